"""How frames and results show themselves. The one place that reaches down to `derivations`, and only when asked."""

from typing import Any


class Displayed:
    """Prints, and shows in a notebook, the summary that `derivations` holds for the object's type.

    A dataclass that mixes this in takes `repr=False`, or its generated `repr` hides the readable one.
    """

    __slots__ = ()

    def __str__(self) -> str:
        return _shown(self, "text")

    def __repr__(self) -> str:
        return _shown(self, "line")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(_shown(self, "line"))

    def _repr_markdown_(self) -> str:
        return _shown(self, "markdown")

    def _repr_latex_(self) -> str:
        return _shown(self, "latex")


def _shown(subject: object, form: str) -> str:
    from .derivations import shown

    return shown(subject, form)
