"""A progress bar for a terminal or a notebook."""

import sys

from ._document import Progress


class Bar:
    def __init__(self, wanted: bool | None) -> None:
        self.wanted = (sys.stderr.isatty() or "ipykernel" in sys.modules) if wanted is None else wanted
        self.width = 0

    def show(self, step: Progress) -> None:
        if not self.wanted or step["done"] >= step["total"]:
            return
        share = step["done"] / step["total"]
        text = f"{step['model']} [{'=' * int(30 * share):<30}] {share:.0%}"
        if step["warming_up"]:
            text += ", warming up"
        if (left := step["seconds_left"]) is not None:
            text += f", about {left:.0f} s left" if left < 100 else f", about {left / 60:.0f} min left"
        print("\r" + text.ljust(self.width), end="", file=sys.stderr, flush=True)
        self.width = len(text)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)
