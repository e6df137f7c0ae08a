"""The critical factor as a SymPy expression, which evaluates to any precision and takes values for its symbols."""

from functools import lru_cache

from sympy import Add, Expr, S, Symbol, Tuple

from ...exact.express import express
from ...exact.searched import PackedDefinition, SearchedRoot
from .critical import RootSearch
from .energy import Column, Energy, Row, Square, Strut

# In the value of a root object, these stand for the factor and the mode. No model can have their names.
FACTOR = Symbol("critical factor", positive=True)
_MODE = "mode "


def _row(pairs: Tuple) -> Row:
    return {int(key): value for key, value in pairs}


def in_mode(row: Row) -> Expr:
    """A form in the displacements, for the value of a root object."""
    return Add(*(share * Symbol(f"{_MODE}{key}") for key, share in row.items()))


class _Definition(PackedDefinition):
    """An energy, a value at its root, and the parameters by which that is differentiated."""

    def _symbols(self) -> set[Symbol]:
        self.energy, self.value, _ = self.parts
        self.moved = {s: int(s.name.removeprefix(_MODE)) for s in self.value.free_symbols if s.name.startswith(_MODE)}
        return Tuple(*self.parts).free_symbols - {FACTOR, *self.moved}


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
