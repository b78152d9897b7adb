"""The temporary files of one call, which the user never hears of."""

import re
import shutil
import tempfile
import weakref
from pathlib import Path


class Scratch:
    """A folder that lasts as long as this object."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="bsfa-"))
        self.data, self.config = self.path / "data.parquet", self.path / "study.toml"
        self.remover = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def keep(self) -> None:
        self.remover.detach()

    def reword(self, message: str) -> str:
        """Speaks of arguments and a frame, where the program speaks of a config and a file."""
        message = re.sub(re.escape(str(self.config)) + r"[^:]*(:\d+)*: ", "", message)
        message = message.replace(str(self.data), "the data frame").replace(" under [data]", "").replace(" in [data]", "")
        message = re.sub(r"^(--set [^:]*: )?(models\.[\w-]+(\.|: )|data\.|chains\.)", "", message)
        return message.replace("--set data.", "").replace("chains.", "").replace(str(self.path), "the temporary folder")
