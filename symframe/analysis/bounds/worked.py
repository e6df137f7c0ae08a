"""A mechanism as it is worked by hand: from the independent mechanisms, with span hinges at unknown places."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from sympy import Expr, Mul, S, Symbol, factor

from ...algebra.linear import Echelon, Form, add_to, determinant, dot, evaluate, null_space, transposed
from ...algebra.number import ONE, ZERO, Number
from ...algebra.univariate import at
from ...statics.parts import CASES, CONSTANT, GROWING, Site, Turn
from ...statics.structure import Structure
from ...statics.work import compatibility
from ..equations import Equations
from ..mechanism import Mechanism
from ..result import View, free_variable

_MOST_FREE = 3  # span hinges whose places are written as unknowns: with more, the load fills a page


@dataclass(frozen=True)
class Family:
    """The mechanisms on the same sites as the span hinges move, all multiplied by one polynomial in their places."""

    turns: list[Turn]  # the `x` of a span hinge is its fraction of the stretch, in the unknown places
    free: list[Site]  # the span hinges that move; any other has its place fixed by geometry
    internal: Number
    external: dict[str, Number]


@dataclass(frozen=True, repr=False, eq=False)
class WorkedMechanism(Mechanism):
    """A mechanism that also says how a hand calculation reaches it."""

    @cached_property
    def combination(self) -> dict[int, Expr]:
        """The factor on each of `equations(frame).mechanisms`, by index. That of a span has its hinge moved here."""
        return {index: self._view(number) for index, number in self._combination.items()}

    @cached_property
    def positions(self) -> dict[Symbol, Expr]:
        """Where each span hinge makes the load least, as its distance from the start of its loaded stretch."""
        structure = self._view.structure
        return {
            self._symbol(site): self._view(x * structure.spans[site.number].length, structure.scale.length)
            for site, _, x in self._turns
            if site.span
        }

    @cached_property
    def load_function(self) -> Expr | None:
        """The load in terms of `positions`. None for over three span hinges, or for places tied to each other."""
        if not any(turn.site.span for turn in self._turns):
            return self.load
        if (family := self._family) is None:
            return None
        top, bottom = family.internal - family.external[CONSTANT], family.external[GROWING]
        return self._quotient(top, bottom, self._view.structure.scale.load)

    def _quotient(self, top: Number, bottom: Number, unit: Expr) -> Expr:
        """In factors, each written so as to be positive at the hinges' places: 6L − x, not x − 6L."""
        structure = self._view.structure
        exact, point = View(structure, self._view.assumptions), dict(structure.field.point)
        point |= {structure.model.spelling.get(symbol, symbol): value for symbol, value in point.items()}
        for site, _, x in (turn for turn in self._turns if turn.site.span):
            distance = float(x * structure.spans[site.number].length) * structure.scale.length
            point[self._symbol(site)] = distance.xreplace(point)
        factors = []
        for part in Mul.make_args(factor(exact(top) / exact(bottom) * exact.finish(unit))):
            base, power = part.as_base_exp()
            flip = base.is_Add and power.is_Integer and base.xreplace(point).is_negative
            factors += [S.NegativeOne**power, (-base) ** power] if flip else [part]
        return self._view.finish(Mul(*factors))

    def _symbol(self, site: Site) -> Symbol:
        return self._equations.sections[len(self._view.structure.sections) + site.number].position

    @cached_property
    def _equations(self) -> Equations:
        return Equations(View(self._view.structure, self._view.assumptions))

    @cached_property
    def _combination(self) -> Form:
        structure, independent = self._view.structure, self._equations.mechanisms
        count = len(independent) - len(structure.spans)
        rest = {turn.site.number: turn.amount for turn in self._turns if not turn.site.span}
        factors: Form = {}
        for site, amount, x in self._turns:
            if site.span:
                own = next(turn.amount for turn in independent[count + site.number]._turns if turn.site.span)
                factors[count + site.number] = factors.get(count + site.number, ZERO) + amount / own
                for form, share in zip(structure.spans[site.number].moments, (1 - x, x), strict=True):
                    add_to(rest, form, amount * share)
        rows = transposed((i, {t.site.number: t.amount for t in independent[i]._turns}) for i in range(count))
        echelon = Echelon()
        given = (row | ({("rest", key): -ONE} if key in rest else {}) for key, row in rows.items())
        echelon.eliminate(sorted(given, key=len), lambda key: type(key) is int)
        values = {("rest", key): value for key, value in rest.items()}
        factors |= {index: dot(row, values) for index, row in echelon.solved.items()}
        return {index: factors[index] for index in sorted(factors) if factors[index]}

    @cached_property
    def _family(self) -> Family | None:
        structure = self._view.structure
        spans = [turn for turn in self._turns if turn.site.span]
        keys = [k for t in self._turns for k in (((t.site, 0), (t.site, 1)) if t.site.span else (t.site,))]
        basis = null_space(compatibility(structure, [turn.site for turn in self._turns]), keys)
        free = [t for t in spans if _moves(basis, t.site)]
        if len(free) != len(basis) - 1 or len(free) > _MOST_FREE or len({t.site.number for t in spans}) < len(spans):
            return None
        places = {turn.site: turn.x for turn in spans}
        for site, _, _ in free:
            distance = free_variable(self._symbol(site) / structure.scale.length)
            places[site] = distance * (ONE / structure.spans[site.number].length)
        conditions = [
            [places[s] * m.get((s, 0), ZERO) + (places[s] - 1) * m.get((s, 1), ZERO) for m in basis] for s, _, _ in free
        ]
        weights = [(-1) ** j * determinant([row[:j] + row[j + 1 :] for row in conditions]) for j in range(len(basis))]
        motion = {key: evaluate({j: m[key] for j, m in enumerate(basis) if key in m}, weights) for key in keys}
        turns = [
            Turn(site, motion[site, 0] + motion[site, 1], places[site]) if site.span else Turn(site, motion[site])
            for site, _, _ in self._turns
        ]
        internal = sum((structure.limit(turn.site) * turn.amount for turn in turns), ZERO)
        return Family(turns, [turn.site for turn in free], internal, _work(structure, turns))


def _moves(basis: list[Form], site: Site) -> bool:
    """Whether the shares of a span hinge at the two ends of its stretch can change their ratio."""
    shares = [(motion.get((site, 0), ZERO), motion.get((site, 1), ZERO)) for motion in basis]
    return any(a * d != b * c for (a, b), (c, d) in combinations(shares, 2))


def _work(structure: Structure, turns: list[Turn]) -> dict[str, Number]:
    """By virtual work, that of any field in equilibrium with the loads: here, the free field."""
    work = dict.fromkeys(CASES, ZERO)
    for case in CASES:
        for site, amount, x in turns:
            forms = structure.spans[site.number].moments if site.span else [{site.number: ONE}]
            ends = [structure.released.express(form).get(case, ZERO) for form in forms]
            if site.span:
                ends = [(1 - x) * ends[0] + x * ends[1] + at(structure.spans[site.number].bulge.get(case, []), x)]
            work[case] = work[case] + amount * ends[0]
    return work
