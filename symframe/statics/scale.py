"""Units that take a frame's symbols out of its numbers, and the point at which the remaining symbols are compared."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import combinations
from random import Random
from typing import Any

from sympy import Expr, Mul, Rational, S, Symbol, factor_terms

from ..algebra.express import express
from ..algebra.field import Field
from ..algebra.number import ZERO, Irrational, Number, Q, is_nil
from ..errors import ModelError, UndecidedError
from ..model.parts import DISTANCE, DistributedLoad, Model, NodeLoad, PointLoad

_TRIES = 400
_MOST_BITS = 56  # beyond N and mm


class Scale:
    """A quantity is its number times one of these units. Most frames are left with rational numbers only."""

    def __init__(self, model: Model, point: Mapping[Symbol, Expr]) -> None:
        self.model, self.field = model, Field(point)
        self._numbers: dict[tuple[Expr, Expr], Number] = {}
        self._distances = {c for place in model.nodes.values() for c in place} | {d for _, d in _positions(model)}
        self.length = length = _shared(self._distances)
        strengths = {m.Mp for m in model.members} | {n * length for n in {m.Np for m in model.members} if n}
        self.moment = _shared(strengths)
        self.force = self.moment / length
        self.intensity = self.force / length
        self.pattern = _shared(_growing_forces(model, length))  # the growing forces, per unit of the load symbol
        self.load = self.force / self.pattern

    @cached_property
    def stiffness(self) -> Expr:
        members = self.model.members
        return _shared({m.EI for m in members} | {ea * self.length**2 for ea in {m.EA for m in members} if ea})

    @cached_property
    def rotation(self) -> Expr:
        return self.moment * self.length / self.stiffness

    @cached_property
    def displacement(self) -> Expr:
        return self.rotation * self.length

    def __call__(self, quantity: Expr, unit: Expr) -> Number:
        """The number of units in a quantity."""
        if quantity is S.Zero:
            return ZERO
        if (quantity, unit) not in self._numbers:
            coefficient, rest = quantity.as_coeff_Mul()
            number = Q(coefficient.p, coefficient.q)
            self._numbers[quantity, unit] = number if rest == unit else number * self.field(_factored(rest) / unit)
        return self._numbers[quantity, unit]

    def run(self, first: str, last: str) -> tuple[Number, Number]:
        (x0, y0), (x1, y1), unit = self.model.nodes[first], self.model.nodes[last], self.length
        return self(x1, unit) - self(x0, unit), self(y1, unit) - self(y0, unit)

    @cached_property
    def givens(self) -> list[Number]:
        """What any sensible values of the symbols keep positive: properties, and the order of things along a line."""
        members = self.model.members
        properties = {value for m in members for value in (m.Mp, m.Np, m.EI, m.EA) if value and value.free_symbols}
        found = [self(value, _shared([value])) for value in properties if not value.is_positive]
        if any((_factored(d.as_coeff_Mul()[1]) / self.length).free_symbols for d in self._distances if d):
            found += [*self._loads_on_members(), *self._members_end_to_end()]
        return [number for number in found if isinstance(number, Irrational)]

    def _loads_on_members(self) -> Iterator[Number]:
        for load, given in _positions(self.model):
            member, distance = self.model.members[load.member], self(given, self.length)
            dx, dy = self.run(member.first, member.last)
            yield from (distance, self.field.sqrt(dx * dx + dy * dy) - distance)
            if isinstance(load, DistributedLoad) and load.end is given:
                yield distance - self(load.start, self.length)

    def _members_end_to_end(self) -> Iterator[Number]:
        """Two members in one line leave a node in opposite directions."""
        runs: dict[str, list[tuple[Number, Number]]] = {}
        for member in self.model.members:
            if member.kind in ("beam", "rigid"):
                runs.setdefault(member.first, []).append(self.run(member.first, member.last))
                runs.setdefault(member.last, []).append(self.run(member.last, member.first))
        for meeting in runs.values():
            for (a, b), (c, d) in combinations(meeting, 2):
                if is_nil(a * d - b * c):
                    yield -(a * c + b * d)


def fitted(model: Model, values: Mapping[Symbol, Expr]) -> Scale:
    """The scale at the values. Other symbols get trial values; a result stands only where it is proved without them."""
    free = sorted(model.symbols - values.keys(), key=str)
    chance = Random(0)
    for attempt in range(_TRIES):
        spread = min(attempt // 20, 12)
        trial = {s: Rational(chance.randrange(3001, 14000), 10007) * 2 ** chance.randint(0, spread) for s in free}
        try:
            scale = Scale(model, {**trial, **values})
            if all(given >= 0 for given in scale.givens if _rests_on(given, trial)):
                return scale
        except ModelError:
            if not free or attempt == _TRIES - 1:
                raise
    raise UndecidedError(
        f"No values of {', '.join(map(str, free))} were found that keep every load on its member, every property "
        "positive and members from overlapping. Give some with values={...} (the [values] table of a model file)."
    )


def _rests_on(number: Number, symbols: Mapping[Symbol, Expr]) -> bool:
    return not express(number).free_symbols.isdisjoint(symbols)


def _positions(model: Model) -> Iterator[tuple[PointLoad | DistributedLoad, Expr]]:
    for load in model.loads:
        if isinstance(load, PointLoad):
            yield load, load.at
        elif isinstance(load, DistributedLoad):
            yield from ((load, distance) for distance in (load.start, load.end) if distance)


def terms_in_x(intensity: Expr, length: Expr) -> list[Expr]:
    """The terms of a load written in x, lowest power first, at x = `length`. Any other load is its own only term."""
    terms: list[Expr] = []
    while intensity.has(DISTANCE):  # by Taylor's formula, which leaves the coefficients as they were typed
        terms.append(intensity.xreplace({DISTANCE: S.Zero}))
        intensity = intensity.diff(DISTANCE) * length / len(terms)
    return [*terms, intensity]


def _growing_forces(model: Model, length: Expr) -> set[Expr]:
    forces, couples, intensities = set(), set(), set()
    for load in model.loads:
        if load.constant:
            continue
        if isinstance(load, NodeLoad | PointLoad):
            forces |= {load.Fx, load.Fy}
            couples.add(load.M)
        else:
            intensities |= {term for q in (*load.qx, *load.qy, *load.qn) for term in terms_in_x(q, length)}
    return forces | {couple / length for couple in couples if couple} | {q * length for q in intensities if q}


def _factored(quantity: Expr) -> Expr:
    return (
        quantity
        if quantity.is_Atom or all(part.is_Atom for part in Mul.make_args(quantity))
        else factor_terms(quantity)
    )


def _shared(quantities: Iterable[Expr | None]) -> Expr:
    """The positive symbolic factor that all the quantities have, and a power of two if all are huge or tiny."""
    split = [quantity.as_coeff_Mul() for quantity in quantities if quantity]
    bits = max((int(number.p).bit_length() - int(number.q).bit_length() for number, _ in split), default=0)
    shared = _shared_symbols({rest for _, rest in split})
    return shared if abs(bits) < _MOST_BITS else shared * Rational(2) ** bits


def _shared_symbols(rests: set[Expr]) -> Expr:
    if len(rests) == 1 and next(iter(rests)).is_Symbol:
        return rests.pop()
    powers = [dict(factor.as_base_exp() for factor in Mul.make_args(_factored(rest))) for rest in rests]
    bases = [base for base in (powers[0] if powers else ()) if base.free_symbols and base.is_positive]
    exponents: dict[Expr, list[Any]] = {base: [found.get(base) for found in powers] for base in bases}
    return Mul(*(base ** min(found) for base, found in exponents.items() if all(e and e.is_Rational for e in found)))
