"""The base of the results about a section of one steel."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Self

from sympy import Expr, Symbol

from .cases import Judge
from .profile import Profile
from .result import Change, Result

if TYPE_CHECKING:
    from .properties import Section


@dataclass(frozen=True, repr=False)
class Response(Result):
    section: "Section"
    _fy: Expr

    @property
    def fy(self) -> Expr:
        return self._out(self._fy)

    @property
    def Mp(self) -> Expr:
        """The plastic moment in pure bending."""
        return self._out(self._fy * self.section._plastic_modulus)

    @property
    def _profile(self) -> Profile:
        return self.section._profile

    @property
    def _judge(self) -> Judge:
        return self.section._judge

    def _quantities(self) -> dict[str, Expr]:
        return {each.name: value for each in fields(self) if isinstance(value := getattr(self, each.name), Expr)}

    def _symbols(self) -> set[Symbol]:
        return self.section._symbols().union(*(value.free_symbols for value in self._quantities().values()))

    def _changed(self, change: Change) -> Self:
        quantities = {name: change(value) for name, value in self._quantities().items()}
        return replace(self, section=self.section._changed(change), _spelling={}, _digits=None, **quantities)

    def __post_init__(self) -> None:
        shown = {"_spelling": self._spelling, "_digits": self._digits}
        if any(getattr(self.section, name) != value for name, value in shown.items()):
            object.__setattr__(self, "section", replace(self.section, **shown))  # type: ignore[arg-type]
