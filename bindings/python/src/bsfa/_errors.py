"""What the program's errors and warnings become."""


class InputError(ValueError):
    """A fault in the data or the keys, which the message says how to mend."""


class ProgramError(RuntimeError):
    """The program is missing, does not match this package, or failed."""


class BsfaWarning(UserWarning):
    """A warning of the program. Its code is stable."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class ConvergenceWarning(BsfaWarning):
    """The figures of a fit cannot be relied on."""
