"""Root objects that are found by a search of their own, not from polynomial equations, and their hidden definitions."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

from sympy import Add, AtomicExpr, Expr, Float, Rational, S, Symbol, Tuple, default_sort_key
from sympy.printing.printer import Printer

from .code import BranchError, call_text
from .rootobject import DefinedReal, structure_hash


def packed(item: Any) -> Any:
    """Nested lists and dictionaries of expressions, as SymPy's tuples."""
    if isinstance(item, dict):
        return Tuple(*(Tuple(*pair) for pair in item.items()))
    return Tuple(*map(packed, item)) if isinstance(item, list | tuple) else item


class PackedDefinition(AtomicExpr):
    """What defines a root, out of reach of everything that walks or rewrites an expression.

    The last of its `parts` are the parameters by which it is differentiated.
    """

    is_commutative = True

    def __new__(cls, *parts: Any) -> Self:
        self = super().__new__(cls)
        self.parts = tuple(map(packed, parts))
        self.slopes = self.parts[-1]
        self.parameters = tuple(sorted(self._symbols(), key=default_sort_key))
        return self

    def _symbols(self) -> set[Symbol]:
        """Those that can be given values."""
        raise NotImplementedError

    @cached_property
    def fingerprint(self) -> bytes:
        return structure_hash(Tuple(*self.parts), {})

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return type(self), self.parts

    def _hashable_content(self) -> tuple[object, ...]:
        return self.parts

    def _sympystr(self, printer: Printer) -> str:
        return "definition"

    def _sympyrepr(self, printer: Printer) -> str:
        return call_text(type(self), *map(printer._print, self.parts))


class SearchedRoot(DefinedReal):
    """A root that is sought afresh at any values of its parameters. Its definition's `parts` end with `slopes`."""

    __slots__ = ()
    _label, _shown_digits = "Root", 12

    def _value(self, point: dict[Symbol, Expr], bits: int) -> Expr:
        raise NotImplementedError

    def _eval_evalf(self, prec: int) -> Expr | None:
        if not self.is_number:
            return None
        point = {
            s: value.xreplace({x: Rational(x) for x in value.atoms(Float)}) for s, value in self._arguments.items()
        }
        value = self._at(point, self.args[0].slopes, prec + 16).evalf(prec)
        if not value.is_real:
            raise BranchError("With these values it is not defined. Analyse frame.subs(...) with them instead.")
        return Float(value, precision=prec) if value else S.Zero

    def _at(self, point: dict[Symbol, Expr], slopes: Sequence[Symbol], bits: int) -> Expr:
        if slopes:  # by a central difference, of values with twice the bits
            symbol, *others = slopes
            step = (abs(point[symbol]) or S.One) / 2 ** (bits // 2 + 8)
            ends = [self._at(point | {symbol: point[symbol] + way * step}, others, 2 * bits + 32) for way in (1, -1)]
            return (ends[0] - ends[1]) / (2 * step)
        return self._value(point, bits)

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        definition, *arguments = self.args
        *parts, slopes = definition.parts
        rates = ((parameter, argument.diff(symbol)) for parameter, argument in self._arguments.items())
        return Add(*(rate * self.func(type(definition)(*parts, (*slopes, p)), *arguments) for p, rate in rates))

    def _approximate_sign(self) -> int:
        value = self.evalf(3)
        return int(bool(value > 0)) - int(bool(value < 0))
