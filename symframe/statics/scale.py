"""Units that take a frame's symbols out of its numbers, and the point at which the remaining symbols are compared.

This is dimensional analysis: with L, Mp and EI as units, most frames are left in rational numbers. It also chooses the
kind of number, normal forms or lazy ones; see "Frames with many constants" in docs/theory.md.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import combinations
from random import Random
from typing import Any

from sympy import Expr, Mul, Rational, S, Symbol, cos, factor_terms, sin

from ..errors import ModelError, UndecidedError
from ..exact.conditions import has_symbols
from ..exact.express import express
from ..exact.field import Field, LazyField
from ..exact.normal_form import radicals, sqrt
from ..exact.number import ZERO, Irrational, Number, Q, is_trivially_zero
from ..model.parts import (
    DISTANCE,
    DistributedLoad,
    ImposedDeformation,
    Model,
    NodeLoad,
    PointLoad,
    as_rotation,
    stiffnesses,
    strengths,
)

_TRIES = 400
_MOST_BITS = 56  # beyond N and mm
# Normal forms are kept up to these sizes.
_MOST_ROOTS = 2  # square roots, if there is no other constant
_MOST_MEMBERS = 2  # members, with one constant of another kind
_MOST_BESIDE_SYMBOLS = 2  # constants of any kind, where symbols call for formulas
_ONE_BAY = 4  # members, where an angle is among those


class Scale:
    """A quantity is its number times one of these units. Most frames are left with rational numbers only."""

    def __init__(
        self, model: Model, point: Mapping[Symbol, Expr], normal_forms: bool = False, lazy: bool = False
    ) -> None:
        """With `normal_forms` no number is lazy, however many constants the frame has. With `lazy` they are."""
        self.model, self.number_field = model, Field(point)
        self._numbers: dict[tuple[Expr, Expr], Number] = {}
        self._distances = {c for place in model.nodes.values() for c in place} | {d for _, d in _positions(model)}
        self.length = length = _shared(self._distances)
        self._strengths = strengths(model, length)
        self._directions = {function(angle) for angle in model.support_angles.values() for function in (cos, sin)}
        self.moment = _shared(self._strengths)
        self.force = self.moment / length
        self.intensity = self.force / length
        growing = _forces(model, length, constant=False)
        self.pattern = _shared(growing)  # the growing forces, per unit of the load symbol
        self.load = self.force / self.pattern
        if lazy or (not normal_forms and self._needs_lazy_numbers(growing)):
            constants = {constant for each in (*self._distances, *self._directions) for constant in _constants(each)}
            self.number_field, self._numbers = LazyField(point, constants), {}

    def _needs_lazy_numbers(self, growing: set[Expr]) -> bool:
        """Whether the frame has too many irrational constants, its lengths among them, for normal forms."""
        members, length = self.model.members, self.length
        held = _forces(self.model, length, constant=True)
        groups = [self._distances, self._strengths, growing, held, self._stiffnesses, self._directions]
        if self.model.imposed:
            groups.append({self._imposed_rotation(each) / self.rotation for each in self.model.imposed})
        constants = {
            constant for group in groups for quantity in group if quantity for constant in _constants(quantity)
        }
        roots = {constant for constant in constants if constant.is_Pow}
        has_angles = bool(constants - roots - {S.Pi})
        count = len(constants) + self._count_sloping_lengths(has_angles)
        if not count:
            return False
        units = (length, self.moment, self.pattern, self.force, self.stiffness, S.One, S.One)
        if any(
            (_factored(q) / unit).free_symbols for group, unit in zip(groups, units, strict=False) for q in group if q
        ):
            return count > _MOST_BESIDE_SYMBOLS or (has_angles and len(members) > _ONE_BAY)
        if constants == roots:
            return count > _MOST_ROOTS
        return count > 1 or len(members) > _MOST_MEMBERS

    def _count_sloping_lengths(self, has_angles: bool) -> int:
        """The square roots that they bring in, counted no further than matters. With angles, one for each run."""
        nodes, found = self.model.nodes, set[object]()
        for member in self.model.members:
            (x0, y0), (x1, y1) = nodes[member.first], nodes[member.last]
            if x0 == x1 or y0 == y1:
                continue
            if has_angles:
                found.add(frozenset((x1 - x0, x0 - x1)))
            else:
                dx, dy = self.run(member.first, member.last)
                if not has_symbols(square := dx * dx + dy * dy):
                    found |= radicals(sqrt(square)) - radicals(square)
            if len(found) > max(_MOST_ROOTS, _MOST_BESIDE_SYMBOLS):
                break
        return len(found)

    @cached_property
    def _stiffnesses(self) -> set[Expr]:
        return stiffnesses(self.model, self.length)

    @cached_property
    def stiffness(self) -> Expr:
        """What the members' stiffnesses share, so that compatibility keeps its usual form beside springs."""
        members = self.model.members
        own = {m.EI for m in members} | {EA * self.length**2 for EA in {m.EA for m in members} if EA}
        return _shared(own if any(own) else self._stiffnesses)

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
            self._numbers[quantity, unit] = (
                number if rest == unit else number * self.number_field(_factored(rest) / unit)
            )
        return self._numbers[quantity, unit]

    def imposed(self, deformation: ImposedDeformation) -> Number:
        """An imposed deformation in the units of its kind, per unit of its case's factor."""
        return self(self._imposed_rotation(deformation), self.rotation)

    def _imposed_rotation(self, deformation: ImposedDeformation) -> Expr:
        return as_rotation(deformation, self.length) * (S.One if deformation.constant else self.load)

    def elastic_numbers(self) -> list[Number]:
        """The stiffnesses and the imposed deformations, which join the field only when they are first needed."""
        return [*(self(each, self.stiffness) for each in self._stiffnesses), *map(self.imposed, self.model.imposed)]

    def force_unit(self, axial: bool) -> Expr:
        """The unit of an axial force, or else of a moment."""
        return self.force if axial else self.moment

    def run(self, first: str, last: str) -> tuple[Number, Number]:
        """From one node to another."""
        (x0, y0), (x1, y1), unit = self.model.nodes[first], self.model.nodes[last], self.length
        dx, dy = (ZERO if a == b else self(b, unit) - self(a, unit) for a, b in ((x0, x1), (y0, y1)))
        return dx, dy

    @cached_property
    def assumed_positive(self) -> list[Number]:
        """What any sensible values of the symbols keep positive: properties, and the order of things along a line."""
        properties = strengths(self.model, S.One) | stiffnesses(self.model, S.One)
        doubtful = (value for value in properties if value.free_symbols and not value.as_coeff_Mul()[1].is_positive)
        found = [self(value, _shared([value])) for value in doubtful]
        if any((_factored(d.as_coeff_Mul()[1]) / self.length).free_symbols for d in self._distances if d):
            found += [*self._loads_on_members(), *self._members_end_to_end()]
        return [number for number in found if isinstance(number, Irrational)]

    def _loads_on_members(self) -> Iterator[Number]:
        for load, given in _positions(self.model):
            member, distance = self.model.members[load.member], self(given, self.length)
            dx, dy = self.run(member.first, member.last)
            yield from (distance, self.number_field.sqrt(dx * dx + dy * dy) - distance)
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
                if is_trivially_zero(a * d - b * c):
                    yield -(a * c + b * d)


def choose_scale(model: Model, values: Mapping[Symbol, Expr], normal_forms: bool = False) -> Scale:
    """The scale at the values. Other symbols get trial values; a result stands only where it is proved without them."""
    free = sorted(model.symbols - values.keys(), key=str)
    chance = Random(0)
    for attempt in range(_TRIES):
        spread = min(attempt // 20, 12)
        trial = {s: Rational(chance.randrange(3001, 14000), 10007) * 2 ** chance.randint(0, spread) for s in free}
        try:
            scale = Scale(model, {**trial, **values}, normal_forms)
            if all(given >= 0 for given in scale.assumed_positive if _rests_on(given, trial)):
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


def _constants(quantity: Expr) -> Iterator[Expr]:
    """The irrational numbers that it is written in."""
    if quantity.is_Rational or quantity.is_Symbol:
        return
    is_arithmetic = quantity.is_Add or quantity.is_Mul or (quantity.is_Pow and quantity.exp.is_Integer)
    if not is_arithmetic and quantity.is_number:
        yield quantity
    if is_arithmetic or quantity.is_Pow:
        for part in quantity.args:
            yield from _constants(part)


def _forces(model: Model, length: Expr, constant: bool) -> set[Expr]:
    forces, couples, intensities = set(), set(), set()
    for load in model.loads:
        if load.constant != constant:
            continue
        if isinstance(load, NodeLoad | PointLoad):
            forces |= {load.Fx, load.Fy}
            couples.add(load.M)
        else:
            intensities |= {term for q in (*load.qx, *load.qy, *load.qn) for term in terms_in_x(q, length)}
    return forces | {couple / length for couple in couples if couple} | {q * length for q in intensities if q}


def _factored(quantity: Expr) -> Expr:
    if all(part.is_Atom for part in Mul.make_args(quantity)):
        return quantity
    return factor_terms(quantity)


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
