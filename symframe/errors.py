"""The errors that symframe raises, and its warning."""


class SymframeError(Exception):
    """Base of every error that symframe raises on purpose."""


class ModelError(SymframeError):
    """The model, or an argument, is not valid. The message names the place and the cause."""


class UnstableError(SymframeError):
    """The loads drive a mechanism before any hinge forms, or the constant loads alone collapse the frame."""


class NoCollapseError(SymframeError):
    """No value of the growing load collapses the frame."""


class UndecidedError(SymframeError):
    """The answer turns on a comparison that the symbols alone do not settle."""

    def __init__(self, *args: object, parameter: str | None = None) -> None:
        super().__init__(*args)
        self._parameter = parameter  # a symbol on whose value the answer turns


class ModelWarning(UserWarning):
    """The model is valid, but may not be what was meant. The message names the place and the remedy."""
