"""Parts of the boundary of a safe region. In a quadrant the loads are ±λ and ±λk, and their ratio k varies."""

from dataclasses import dataclass
from functools import cached_property

from sympy import Add, Eq, Expr, Le, S, Symbol, cancel, expand, factor_terms, together
from sympy.core.relational import Relational

from ...algebra.express import express
from ...algebra.number import Number
from ...algebra.poly import Poly
from ...algebra.reading.signs import sign
from ...algebra.reduction import simplified
from ...algebra.univariate import irreducible_factors, norm, vanishing_factor
from ...statics.parts import GROWING, Turn
from ...statics.structure import Structure
from ..mechanism import Mechanism
from ..result import View
from .axis import Bound
from .calculus import value_at
from .extremes import limit_at
from .pieces import COLLAPSE
from .ranges import Cover
from .sweep import Cell
from .zeros import annihilator

Point = tuple[Expr, Expr]


@dataclass(frozen=True)
class Arc:
    """From the ratio `first` to `last`, anticlockwise. The cell's formulas hold all the way."""

    cover: Cover
    cell: Cell
    first: Bound
    last: Bound
    signs: tuple[int, int]
    loads: tuple[Symbol, Symbol]

    @property
    def motion(self) -> tuple[Structure, list[Turn]]:
        probe = self.cell.probe
        return probe.slack or (probe.answer.structure, probe.answer.turns)

    @property
    def ratio(self) -> dict[Symbol, Expr]:
        (sx, sy), (x, y) = self.signs, self.loads
        return {self.cover.axis.symbol: sx * sy * y / x}

    @cached_property
    def load(self) -> Number:
        return COLLAPSE.full_load(self.cell.probe.answer)

    @cached_property
    def relation(self) -> Relational:
        """The inequality of a straight side, or the equation of a curve."""
        (structure, turns), x = self.motion, self.signs[0] * self.loads[0]
        factor, k = x / structure.scale.load, self.cover.axis.symbol
        if self.cell.probe.slack:
            work = Mechanism(View(structure, self.cover.assumptions), tuple(turns))._work
            return self._arranged(Le, express(work[GROWING]) * factor)
        load = simplified(self.cell.probe.answer.load)
        if not isinstance(load, Poly):
            used = express(1 / load) * factor
            if not cancel(used.diff(k)).has(k):
                return self._arranged(Le, used - 1)
        whole = norm(annihilator(load))
        least = vanishing_factor(irreducible_factors(whole), load) or whole
        return self._arranged(Eq, Add(*(express(c) * factor**power for power, c in enumerate(least))))

    def _arranged(self, relation: type[Relational], total: Expr) -> Relational:
        """With no fractions, and the loads on the left."""
        top, bottom = cancel(together(total.xreplace(self.ratio))).as_numer_denom()
        if relation is Le and sign(bottom, self.cover.axis.field.point) == -1:
            top = -top
        top = expand(top).primitive()[1]
        rest, left = top.as_independent(*self.loads, as_Add=True)
        if relation is Eq and (-rest or left).could_extract_minus_sign():
            rest, left = -rest, -left
        return relation(factor_terms(left), factor_terms(-rest), evaluate=False)

    def corner(self, t: Bound) -> Point:
        axis, probe = self.cover.axis, self.cell.probe
        if probe.failure == "slack":
            return S.Zero, S.Zero
        if probe.failure:
            return self.signs[0] * (S.Zero if t is None else S.Infinity), self.signs[1] * (
                S.Zero if t == 0 else S.Infinity
            )
        side = "+" if t is not None and t < probe.t else "-"

        def coordinate(number: Number, unit: Expr) -> Expr:
            value = None if t is None else value_at(axis, number, t)
            value = limit_at(axis, number, t, side) if value is None else value
            return S.Infinity if value is None else express(value, unit * axis.load_unit)

        second = self.load * probe.answer.structure.field(axis.symbol)
        return self.signs[0] * coordinate(self.load, S.One), self.signs[1] * coordinate(second, axis.unit)
