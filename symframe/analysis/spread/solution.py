"""The forces and deformations at one load: elastic, with plastic zones, or in the limit at collapse.

At collapse the hinges of the mechanism are at their limits whatever the redundants, so those that are left are found
first. Compatibility then gives the hinges' rotations, to within a mechanism, which has moved no further than it must.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from math import comb
from typing import NamedTuple

from sympy import Expr, S, Symbol

from ...exact.linear import Echelon, Form, combine, dot, evaluate, null_space, transpose
from ...exact.number import ONE, ZERO, Number, Q, round_to_bits, sign
from ...exact.polynomials import (
    Coefficients,
    Monomial,
    Poly,
    collect_free_unknowns,
    polyadd,
    polyder,
    polynomial,
    polyval,
)
from ...statics.cases import Forces
from ...statics.elements import Freedom, Segment
from ...statics.symmetry import quick_proofs
from ...statics.yielding import PlasticDeformation, YieldMode
from ..incremental.path import elastic_path
from ..limit.collapse import Optimum
from ..results.places import order_along_members
from ..results.state import Solution
from .assembly import SpreadFrame, SpreadSystem, has_unknowns, is_of_a_point
from .closed_forms import rectangle_areas
from .compatibility import Trial
from .root_object import DIGITS, path_of, quantity

_MOST_CHOICES = 300  # of hinges that may be the last to turn, where several mechanisms share the collapse load
_TIE = Q(1, 10 ** (DIGITS * 2 // 3))


class UnboundedMechanism(NamedTuple):
    """One that turns where the moment peaks smoothly at Mp, as it does at the `smooth` modes."""

    deformations: list[PlasticDeformation]
    smooth: set[YieldMode]


@dataclass(frozen=True, kw_only=True)
class SpreadSolution(Solution):
    """Its numbers are linear in the `system`'s unknowns. `areas` are those of each segment that has yielded."""

    system: SpreadSystem
    areas: Mapping[Segment, Sequence[Number]] = field(default_factory=dict)
    limitless: Sequence[UnboundedMechanism] = ()  # at collapse, some mix of these has moved without bound

    @property
    def frame(self) -> SpreadFrame:
        return self.system.frame

    @cached_property
    def displacements(self) -> dict[Freedom, Number]:
        strains = self.frame.elasticity.strains_under(self.values)
        for key, amount in self.frame.plastic_strains(self.areas).items():
            strains[key] = strains.get(key, ZERO) + amount
        return self._motion(self.deformations, strains)

    @cached_property
    def other_motions(self) -> list[tuple[Mapping[Freedom, Number], Sequence[PlasticDeformation]]]:
        """The free motions, the `limitless` mechanisms, and the `undetermined` ones."""
        mechanisms = [*(each.deformations for each in self.limitless), *self.undetermined]
        free = [(motion, ()) for motion in self.structure.free_motions]
        return [*free, *((self._motion(each), each) for each in mechanisms)]

    def unless_finite(self, shares: Sequence[Number]) -> Expr | None:
        """What a displacement is, if it has a share in any of the `other_motions`."""
        free = len(self.structure.free_motions)
        ways = list(zip(map(sign, shares[free:]), self.limitless, strict=False))
        if not any(shares[:free]) and len(found := {way for way, _ in ways if way}) == 1:
            smooth = {mode for _, each in ways for mode in each.smooth}
            if any(all(way for way, each in ways if mode in each.smooth) for mode in smooth):
                return found.pop() * S.Infinity
        return S.NaN if any(shares) else None

    def is_smooth_hinge(self, segment: Segment, x: Number) -> bool:
        """Whether the curvature grows without bound on both sides of this point, so that it is on neither."""
        return any(
            self.structure.spans[mode.number] is segment and place == x
            if mode.in_span
            else any(mode.number in form and x == end for end, form in enumerate(segment.moments))
            for each in self.limitless
            for mode, _, place in each.deformations
            if mode in each.smooth
        )

    def vanishes(self, number: Number) -> bool:
        """Whether it is proved to be zero: by itself, or as a sum of the equations of compatibility."""
        if not has_unknowns([number]):
            return not number
        if is_of_a_point(number) or self.system.rounded(number):
            return False
        with quick_proofs(self.structure):
            return not self._compatibility.express(_linear_form(number))
        return False

    @cached_property
    def _compatibility(self) -> Echelon:
        hinges = [(self.structure.form(hinge.mode, hinge.x), hinge.amount) for hinge in self.deformations]
        gaps = (
            sum((dot(form, each) * amount for form, amount in hinges), gap)
            for each, gap in _gaps(self.frame, self.values, self.areas)
        )
        echelon = Echelon()
        with quick_proofs(self.structure):
            echelon.eliminate(map(_linear_form, gaps), lambda key: bool(key.monomial))
        return echelon

    def write(self, number: Number, unit: Expr, formulas: Mapping[Symbol, Expr], x: Number = ZERO) -> Expr:
        """As the `system` does, unless it `vanishes`."""
        return S.Zero if self.vanishes(number) else self.system.write(number, unit, formulas, x)

    def known_law(self, segment: Segment) -> Coefficients | None:
        """The moment along a segment, if that has a formula."""
        law = segment.law(self.values)
        return None if has_unknowns(law) else law

    def zones(self, segment: Segment) -> Sequence[Sequence[Number]]:
        """The ranges of its x that are at or past first yield."""
        return _zones(self.system, self.values, segment)

    def rectangle_areas(self, segment: Segment, x: Number = ONE) -> list[Expr] | None:
        """Its areas as far as x, if they have formulas."""
        frame, law = self.frame, self.known_law(segment)
        if law is None or frame.shapes[segment.element.index][0].name != "rectangle" or has_unknowns([x]):
            return None
        return rectangle_areas(polyadd([], law, 1 / frame.strength(segment.element)), frame.yielded(segment, law), x)

    @cached_property
    def formulas(self) -> dict[Symbol, Expr]:
        """Of the unknowns that have them."""
        return {
            quantity("area", self.frame.segments.index(segment), power): area
            for segment in self.areas
            for power, area in enumerate(self.rectangle_areas(segment) or ())
        }

    def formulas_to(self, segment: Segment, x: Number) -> dict[Symbol, Expr]:
        """With those of the unknowns in a `plastic_line`."""
        parts = self.rectangle_areas(segment, x) if segment in self.areas else None
        return self.formulas | {
            quantity("part", self.frame.segments.index(segment), power): part for power, part in enumerate(parts or ())
        }

    def plastic_line(self, segment: Segment, x: Number) -> tuple[Number, Number, Number]:
        """What the plastic curvature of its own member adds to ux, uy and the rotation of a point, from the chord."""
        beam, frame, fraction = segment.element, self.frame, segment.fraction(x)
        across = turn = ZERO
        for other in (each for each in beam.segments if each in self.areas):
            rotation, moment = frame.plastic_rotations(other, self.areas[other])
            across, turn = across - fraction * (rotation - moment), turn - (rotation - moment)
            if other is segment and (has_unknowns([x]) or 0 < x < 1):
                parts = frame.part_areas(segment, self.areas[segment], x)
                rotation, moment = frame.plastic_rotations(other, parts)
            elif not x if other is segment else other.start > segment.start:
                continue
            across, turn = across + fraction * rotation - moment, turn + rotation
        return -beam.dy * across, beam.dx * across, turn

    @cached_property
    def unloading(self) -> list[YieldMode]:
        """The places about which yielded fibres unload on the way, as far as floats show."""
        path, load = path_of(self.frame.on_the_way.problem), float(self.frame.load)
        steps = path.with_short_last_steps(path.to_collapse(load) if self.system.tight else path.steps)
        cables = {section.index for section in self.structure.sections if section.is_cable}  # slack is not yield
        found = (mode for mode in path.unloading(steps) if mode.in_span or mode.sign > 0 or mode.number not in cables)
        return sorted(found, key=lambda mode: order_along_members(self.structure, mode))


def _zones(system: SpreadSystem, values: Forces, segment: Segment) -> Sequence[Sequence[Number]]:
    law = segment.law(values)
    if has_unknowns(law):
        return system.yielded(system.frame.segments.index(segment))
    return system.frame.yielded(segment, law)


def solution_on_the_way(frame: SpreadFrame, steps: Sequence[Trial]) -> SpreadSolution:
    """With unknowns for the load factors too, so that it stands for every one of these steps."""
    system, structure = frame.on_the_way, frame.structure
    redundants = [frame.unknown("redundant", j) for j in range(len(system.fields))]
    values = system.forces(redundants, [frame.unknown("factor", case) for case in (-2, -1)])
    modes = dict.fromkeys(mode for step in steps for mode, z in step.near.items() if not mode.in_span and z < 0)
    hinges = [PlasticDeformation(mode, frame.unknown("rotation", mode.number, mode.sign)) for mode in modes]
    areas = {each: frame.areas(each) for i, each in enumerate(frame.segments) if any(step.zones[i] for step in steps)}
    return SpreadSolution(structure, values, (), (), frame.elasticity, hinges, system=system, areas=areas)


def elastic_solution(frame: SpreadFrame) -> SpreadSolution | None:
    """None if the elastic state passes first yield, or any limit."""
    structure, limits = frame.structure, frame.structure.limits
    path = elastic_path(structure, frame.load)
    if path.mechanism:
        return None
    point = path.phases[-1].end if path.elastic is None else path.elastic.at(ZERO)
    values = {key: point.values[key] for key in (*structure.variables, *structure.cases)}
    if any(limits.violation(mode, values)[0] > 0 for mode in limits.section_modes):
        return None
    if any(start is not end for each in frame.segments for start, end in frame.yielded(each, each.law(values))):
        return None
    strainless = frame.elasticity.strainless_fields
    return SpreadSolution(
        structure, values, (), strainless, frame.elasticity, point.deformations, system=frame.on_the_way
    )


def yielded_solution(frame: SpreadFrame, collapse: Optimum | None = None) -> SpreadSolution:
    """Below the collapse load; or at it, given the `collapse`."""
    structure = frame.structure
    tight = dict(collapse.interior.tight) if collapse else {}
    system, smooth = _at_collapse(frame, collapse) if collapse else (frame.on_the_way, set[YieldMode]())
    factors, hinges = [ONE, ZERO if collapse else frame.load], system.hinges()
    # A hinge fixes its moment, and with it one redundant. So does each pair of mirror images.
    fixed = Echelon()
    rows: list[Form] = [system.form({mode.number: ONE}) | {None: -structure.limits.of(mode)} for mode in hinges]
    for index, (other, way) in frame.symmetry.mirror.sections.items() if frame.symmetry else ():
        rows.append(system.form(combine((ONE, {index: ONE}), (-way * ONE, {other: ONE}))))
    fixed.eliminate(rows, lambda key: key is not None and key >= 0)
    known = {j: frame.unknown("redundant", j) for j in range(len(system.fields))} | {None: ONE}
    known |= {-2: factors[0], -1: factors[1]}
    values = system.forces([evaluate(fixed.express({j: ONE}), known) for j in range(len(system.fields))], factors)
    areas = frame.whole_areas(
        [each for each in frame.segments if any(start is not end for start, end in _zones(system, values, each))]
    )
    turned = _HingeRotations(system, values, areas, tight, hinges, len(fixed.solved) == len(system.fields))
    limitless, undetermined = turned.settle(smooth)
    return SpreadSolution(
        structure,
        values,
        (),
        frame.elasticity.strainless_fields,
        frame.elasticity,
        turned.deformations(turned.amounts),
        undetermined=undetermined,
        peaks=[PlasticDeformation(mode, ZERO, x) for mode, x in tight.items() if mode.in_span],
        system=system,
        areas=areas,
        limitless=limitless,
    )


def _at_collapse(frame: SpreadFrame, collapse: Optimum) -> tuple[SpreadSystem, set[YieldMode]]:
    """The equations for the redundants that collapse leaves free, and the hinges at which the moment has no slope."""
    structure, safe, tight = frame.structure, collapse.interior.values, collapse.interior.tight
    held: list[Form] = [{mode.number: ONE} for mode in tight if not mode.in_span]
    smooth = {mode for mode in tight if mode.in_span}
    held += [form for mode in smooth for form in structure.spans[mode.number].moments]
    for segment in frame.segments:
        for end, form in enumerate(segment.moments):
            for mode in (mode for mode in tight if not mode.in_span and mode.number in form):
                is_own = structure.limits.strength(mode) == frame.strength(segment.element)
                if is_own and not polyval(polyder(segment.law(safe)), end * ONE):
                    smooth.add(mode)
                    held += segment.moments
    fields = frame.elasticity.fields
    weights = null_space(
        ({j: share for j, m in enumerate(fields) if (share := dot(form, m))} for form in held), range(len(fields))
    )
    free = [combine(*((weight, fields[j]) for j, weight in each.items())) for each in weights]
    base = {key: value for key in (*structure.variables, *structure.cases) if (value := safe.get(key, ZERO))}
    return SpreadSystem(frame, [base, {}], free, tight), smooth


def _gaps(
    frame: SpreadFrame, values: Forces, areas: Mapping[Segment, Sequence[Number]]
) -> Iterator[tuple[Form, Number]]:
    """Each self-equilibrated field, and its work with every deformation but those of the hinges."""
    strains = frame.plastic_strains(areas)
    for each, gap in zip(frame.elasticity.fields, frame.elasticity.compatibility, strict=True):
        shares = {key: dot(frame.structure.members[key[0]].forces[key[1]], each) for key in strains}
        yield each, evaluate(gap, values) + dot(shares, strains)


class _HingeRotations:
    """Those that compatibility gives in terms of the areas; the rest are unknowns of their own."""

    def __init__(
        self,
        system: SpreadSystem,
        values: Forces,
        areas: Mapping[Segment, Sequence[Number]],
        tight: Mapping[YieldMode, Number | None],
        hinges: Sequence[YieldMode],
        forces_are_known: bool,
    ) -> None:
        self._system, self._tight, frame = system, tight, system.frame
        self._forms = {mode: frame.structure.form(mode, tight.get(mode)) for mode in (*tight, *hinges)}
        self._rows: list[Form] = []
        echelon = Echelon()
        for mode in hinges if frame.symmetry else ():
            if (image := frame.symmetry.mirror.mode(mode)) != mode and image in hinges:  # type: ignore[union-attr]
                echelon.eliminate([{mode: mode.sign * ONE, image: -image.sign * ONE}], lambda key: True)
        if tight or (hinges and forces_are_known):
            for each, known in _gaps(frame, values, areas):
                row = {mode: share for mode, form in self._forms.items() if (share := dot(form, each))}
                self._rows.append(row | _linear_form(known))
            rest = echelon.eliminate(self._rows, lambda key: isinstance(key, YieldMode) and key in tight)
            if forces_are_known:
                echelon.eliminate(rest, lambda key: isinstance(key, YieldMode))
        own = {mode: frame.unknown("rotation", mode.number, mode.sign) for mode in hinges}

        def amount(mode: YieldMode) -> Number:
            items = echelon.express({mode: ONE}).items()
            terms = (c * (own.get(key, ZERO) if isinstance(key, YieldMode) else key.number) for key, c in items)
            return sum(terms, ZERO)

        self.amounts = {mode: amount(mode) for mode in self._forms}

    def deformations(self, amounts: Mapping[YieldMode, Number]) -> list[PlasticDeformation]:
        return [PlasticDeformation(mode, amount, self._tight.get(mode)) for mode, amount in amounts.items()]

    def settle(self, smooth: set[YieldMode]) -> tuple[list[UnboundedMechanism], list[list[PlasticDeformation]]]:
        """Add as much of the mechanisms as there is. Return those of which that is infinite, and those left open."""
        modes = list(self._tight)
        if not (basis := null_space(self._rows, modes)):
            return [], []
        if comb(len(modes), min(len(basis), len(modes) // 2)) > _MOST_CHOICES:
            return [], list(map(self.deformations, basis))
        if not smooth:
            return [], list(map(self.deformations, self._take_least_motion(basis)))
        rays = {frozenset(ray): ray for ray in self._single_mechanisms(len(basis)) if not smooth.isdisjoint(ray)}
        finite = null_space(self._rows, [mode for mode in modes if mode not in smooth])
        limitless = [UnboundedMechanism(self.deformations(ray), smooth & ray.keys()) for ray in rays.values()]
        return limitless, list(map(self.deformations, finite))

    def _single_mechanisms(self, count: int) -> Iterator[Form]:
        """Those that are no mix of others, with each hinge turning its own way."""
        for resting in combinations(self._tight, count - 1):
            if len(found := null_space(self._rows, [mode for mode in self._tight if mode not in resting])) == 1:
                ways = {sign(amount) * mode.sign for mode, amount in found[0].items()}
                if len(ways) == 1:
                    yield combine((ways.pop() * ONE, found[0]))

    def _take_least_motion(self, basis: list[Form]) -> list[Form]:
        """The last hinges have not turned, no other has turned back, and the growing load has done the least work.

        Return the mechanisms by which other choices, which do as well, differ.
        """
        system, shares = self._system, transpose(enumerate(basis))
        rough = {mode: round_to_bits(system.rounded(self.amounts[mode]), 8 * DIGITS) for mode in self._tight}
        noise = _TIE * max(ONE, *map(abs, rough.values()))
        works = {mode: system.frame.on_the_way.form(self._forms[mode]).get(-1, ZERO) for mode in self._tight}
        choices = []
        for last in combinations(shares, len(basis)):
            echelon = Echelon()
            if echelon.eliminate([shares[mode] | {mode: ONE} for mode in last], lambda key: type(key) is int):
                continue
            rates = {mode: echelon.express(shares[mode]) for mode in shares}  # of each hinge, by what the last lose
            moved = {mode: evaluate(rate, rough) for mode, rate in rates.items()}
            if all(mode.sign * (rough[mode] + amount) > -noise for mode, amount in moved.items()):
                choices.append((dot(works, moved), moved, rates))
        least, first, rates = min(choices, key=lambda choice: float(choice[0]))
        self.amounts |= {mode: self.amounts[mode] + evaluate(rate, self.amounts) for mode, rate in rates.items()}
        ties = (moved for work, moved, _ in choices if work - least < noise * max(map(abs, works.values())))
        others = {mode for moved in ties for mode in moved if abs(moved[mode] - first[mode]) > noise}
        return null_space(self._rows, [mode for mode in self._tight if mode in others])


class _FreeTerm(NamedTuple):
    """A product of free unknowns, as a variable of a form."""

    monomial: Monomial

    @property
    def number(self) -> Number:
        return polynomial({self.monomial: ONE})


def _linear_form(number: Number) -> Form:
    groups = collect_free_unknowns(number) if isinstance(number, Poly) else [((), number)]
    return {_FreeTerm(monomial): value for monomial, value in groups if value}
