"""The critical factor as a SymPy expression, which evaluates to any precision and takes values for its symbols."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

from sympy import Add, AtomicExpr, Expr, Float, Rational, S, Symbol, Tuple, default_sort_key
from sympy.printing.printer import Printer

from ...exact.code import BranchError, call_text
from ...exact.express import express
from ...exact.rootobject import DefinedReal, structure_hash
from .critical import RootSearch
from .energy import Column, Energy, Row, Square, Strut

# In the value of a root object, these stand for the factor and the mode. No model can have their names.
FACTOR = Symbol("critical factor", positive=True)
_MODE = "mode "


def _packed(item: Any) -> Any:
    if isinstance(item, dict):
        return Tuple(*(Tuple(*pair) for pair in item.items()))
    return Tuple(*map(_packed, item)) if isinstance(item, list | tuple) else item


def _row(pairs: Tuple) -> Row:
    return {int(key): value for key, value in pairs}


def in_mode(row: Row) -> Expr:
    """A form in the displacements, for the value of a root object."""
    return Add(*(share * Symbol(f"{_MODE}{key}") for key, share in row.items()))


class _Definition(AtomicExpr):
    """An energy, a value at its root, and the parameters by which that is differentiated; out of every walk's reach."""

    is_commutative = True

    def __new__(cls, energy: Sequence[Any], value: Expr, slopes: Sequence[Symbol]) -> "_Definition":
        self = super().__new__(cls)
        self.parts = self.energy, self.value, self.slopes = _packed(energy), value, _packed(slopes)
        self.moved = {s: int(s.name.removeprefix(_MODE)) for s in value.free_symbols if s.name.startswith(_MODE)}
        symbols = Tuple(*self.parts).free_symbols - {FACTOR, *self.moved}
        self.parameters = tuple(sorted(symbols, key=default_sort_key))
        return self

    @cached_property
    def fingerprint(self) -> bytes:
        return structure_hash(Tuple(*self.parts), {})

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return _Definition, self.parts

    def _hashable_content(self) -> tuple[object, ...]:
        return self.parts

    def _sympystr(self, printer: Printer) -> str:
        return "energy"

    def _sympyrepr(self, printer: Printer) -> str:
        return call_text(_Definition, *map(printer._print, self.parts))


@lru_cache(maxsize=32)
def _search(energy: Tuple, values: tuple[tuple[Symbol, Expr], ...]) -> RootSearch:
    size, squares, struts, columns = energy.xreplace(dict(values))
    return RootSearch(
        Energy(
            int(size),
            [Square(constant, rate, _row(form)) for constant, rate, form in squares],
            [Strut._make([*strut[:3], *map(_row, strut[3:])]) for strut in struts],
            [Column(stiffness, *map(_row, rest)) for stiffness, *rest in columns],
        )
    )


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


class CriticalRoot(SearchedRoot):
    """The least root of a stability determinant; or a formula in it, or a ratio of displacements in its mode.

    It prints as `Root(...)` and evaluates to any precision. It is the least root for any values of its parameters.
    """

    __slots__ = ()

    def search(self, point: dict[Symbol, Expr]) -> RootSearch:
        """That for the root, at these values of the definition's own parameters."""
        return _search(self.args[0].energy, tuple((symbol, point[symbol]) for symbol in self.args[0].parameters))

    def _value(self, point: dict[Symbol, Expr], bits: int) -> Expr:
        definition, search = self.args[0], self.search(point)
        known = point | {FACTOR: express(search.enclose(bits)[0])}
        if not definition.moved:
            return definition.value.xreplace(known)
        mode = search.mode(2 * bits)
        noise = max(map(abs, mode.values()), default=0) / (1 << bits)
        known |= {
            s: express(mode[key]) if abs(mode.get(key, 0)) > noise else S.Zero for s, key in definition.moved.items()
        }
        return definition.value.xreplace(known)


def critical_root(energy: Energy, value: Expr = FACTOR) -> CriticalRoot:
    """The critical factor, or a value in `FACTOR` and in forms `in_mode`."""
    definition = _Definition(energy, value, ())
    return CriticalRoot(definition, *definition.parameters)
