"""Statics and kinematics with axial force: the critical sections, the active constraints, and their mechanisms.

Each beam has an axial force, and each end of a segment is a section. A hinge's rotation and elongation are normal to
its M–N curve. See "The true curve" in docs/axial-force.md.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from sympy import Expr, Symbol

from ...errors import ModelError
from ...exact.linear import Echelon, Form, combine, evaluate
from ...exact.number import ONE, ZERO, Number, is_trivially_zero
from ...exact.polynomials import Coefficients, polyadd, polyder, polyval
from ...model.parts import Member, Model
from ...statics.axial import AxialSections, law_at_end, same_form
from ...statics.cases import Forces, LoadCase, is_case
from ...statics.elements import AXIAL, FrameElement, Law, Segment, axial_law, moment_law
from ...statics.kinematics import KinematicField, Strains, end_share, external_work
from ...statics.structure import Structure
from ...statics.yielding import ControlSection, HingeForces, PlasticDeformation, YieldMode
from .curves import NeutralAxis, YieldCurve, YieldCurves


@dataclass(frozen=True, eq=False)
class SegmentEnd:
    """A critical section at one end of a segment, with its forces in terms of the redundants and the loads."""

    section: ControlSection
    segment: Segment
    end: int
    N: Form
    M: Form

    def mode(self, sign: int) -> YieldMode:
        return YieldMode(False, self.section.index, sign)


class AxialStructure(AxialSections):
    """A frame whose beams are limited by their M–N curves. Of its `limits`, only those on axial forces apply.

    ends: the ends of segments that carry a moment. Two that always have the same forces are one
    end_at: the one that stands for each (segment, end), with the sign that its moment takes there
    """

    def __init__(self, model: Model, values: Mapping[Symbol, Expr] | None = None) -> None:
        for member in model.members:
            if member.kind == "beam":
                _require_curve(member)
            for node, connection in zip(member.ends(False), member.connections, strict=True):
                if connection is not None and connection.Mp is not None:
                    raise ModelError(
                        f"connection at {node} of member {member.name}: interaction needs an M–N curve, and a "
                        "connection has none. Leave out its Mp, or leave out interaction."
                    )
        super().__init__(model, values)
        self.ends: list[SegmentEnd] = []
        self.end_at: dict[tuple[Segment, int], tuple[SegmentEnd, int]] = {}
        self.junctions: dict[Hashable, list[SegmentEnd]] = {}
        for segment in self.segments:
            for end in (0, 1):
                self._add_end(segment, end)

    @cached_property
    def curves(self) -> YieldCurves:
        return YieldCurves(self.scale)

    def curve(self, segment: Segment) -> YieldCurve:
        return self.curves.of(segment.element)

    @cached_property
    def bars(self) -> list[ControlSection]:
        """The sections whose axial force has a limit of its own."""
        return [section for section in self.sections if section.kind == "bar"]

    @cached_property
    def bar_modes(self) -> list[YieldMode]:
        """The ways in which they can yield."""
        modes = (YieldMode(False, bar.index, way) for bar in self.bars for way in (-1, 1))
        return [mode for mode in modes if self.limits.get(mode) is not None]

    @property
    def free_forces(self) -> list[int]:
        """The variables that, with the loads, fix every force."""
        return [*self.redundants, *self.noncritical]

    def section_force(self, index: int) -> Form:
        """In terms of the redundants and the loads."""
        return self.released.express({index: ONE})

    def laws(self, segment: Segment) -> tuple[Law, Law]:
        """N and M along a segment, in terms of the redundants and the loads."""
        N, M = ([self.released.express(form) for form in law(segment)] for law in (axial_law, moment_law))
        return N, M

    def _add_end(self, segment: Segment, end: int) -> None:
        N, M = (law_at_end(law, end) for law in self.laws(segment))
        if not M:
            return  # the limit on the axial force is enough
        curve, others = self.curve(segment), self.junctions.setdefault(self.junction(segment, end), [])
        signs = (1, -1) if curve.symmetric else (1,)
        for other in others:
            if self.curve(other.segment) is not curve or not same_form(N, other.N):
                continue
            for way in signs:
                if same_form(combine((ONE * way, M)), other.M):
                    other.section.has_short_name = way > 0
                    self.end_at[segment, end] = other, way
                    return
        own = SegmentEnd(self.sections[next(iter(segment.moments[end]))], segment, end, N, M)
        self.end_at[segment, end] = own, 1
        self.ends.append(own)
        others.append(own)

    def _squash_load(self, element: FrameElement) -> Number:
        return self.curves.of(element).Np


def _require_curve(member: Member) -> None:
    where = f"member {member.name}: interaction needs each beam's M–N curve"
    if member.section is None:
        raise ModelError(f'{where}, and this one has no section. Give it a section and fy, or make it kind = "rigid".')
    if member.fy is None:
        raise ModelError(f'{where}, and this one has no yield stress. Give it fy, or a grade such as steel = "S275".')
    if member.Mp != (own := member.section.Mp(member.fy)) and (member.Mp - own).cancel() != 0:
        raise ModelError(f"{where}, and its Mp, given outright, is not its section's. Leave Mp out.")
    if member.Mp_negative is not None:
        raise ModelError(f"{where}, which has no place for Mp_negative. Leave that out.")


def _free_axial_force(segment: Segment, factors: Forces) -> Coefficients:
    """The axial force less the member's mean."""
    total: Coefficients = []
    for case, law in segment.free_axial.items():
        total = polyadd(total, law, factors[case] / segment.element.length)
    return total


def force_laws(segment: Segment, forces: Forces, way: int = 1) -> tuple[Coefficients, Coefficients]:
    """n and m along a segment in one field: the axial force and the moment, times a sign."""
    mean = evaluate(segment.element.force_density, forces) * segment.element.length
    axial = polyadd([mean], _free_axial_force(segment, forces))
    return [way * c for c in axial], [way * c for c in segment.law(forces)]


def forces_at(segment: Segment, x: Number, forces: Forces) -> tuple[Number, Number]:
    """The axial force and the moment at a point of a segment."""
    n, m = force_laws(segment, forces)
    return polyval(n, x), polyval(m, x)


@dataclass(frozen=True, eq=False)
class ActiveConstraint:
    """A limit that the field at collapse reaches. Unless it is a `StretchingHinge`, it is that of a bar."""

    mode: YieldMode
    multiplier: Number  # the size of its elongation, or of a hinge's rotation; zero if it does not yield
    axial_force: Number

    @property
    def is_yielding(self) -> bool:
        return not is_trivially_zero(self.multiplier)

    @property
    def deformation(self) -> PlasticDeformation:
        return PlasticDeformation(self.mode, self.mode.sign * self.multiplier)

    @property
    def elongation(self) -> Number:
        return self.deformation.amount

    @property
    def dissipation(self) -> Number:
        return self.axial_force * self.elongation

    @property
    def hinge_forces(self) -> HingeForces:
        return HingeForces(None, self.axial_force, self.elongation)

    def forms(self) -> list[Form]:
        """The forces that it fixes."""
        return [{self.mode.number: ONE}]

    def forces(self, factors: Forces) -> list[Number]:
        """The values at which it fixes them."""
        return [self.axial_force]

    def normal(self) -> list[Number]:
        """The deformation that works with each of them, per unit multiplier."""
        return [ONE * self.mode.sign]

    def is_reached(self, field: Forces) -> bool:
        return all(evaluate(form, field) == force for form, force in zip(self.forms(), self.forces(field), strict=True))


@dataclass(frozen=True, eq=False)
class StretchingHinge(ActiveConstraint, ABC):
    """A hinge at x in a segment. A subclass gives its moment and its elongation."""

    segment: Segment
    x: Number

    @property
    @abstractmethod
    def moment(self) -> Number: ...

    @property
    def deformation(self) -> PlasticDeformation:
        return PlasticDeformation(self.mode, self.mode.sign * self.multiplier, self.x if self.mode.in_span else None)

    @property
    def dissipation(self) -> Number:
        return self.moment * self.deformation.amount + self.axial_force * self.elongation

    @property
    def hinge_forces(self) -> HingeForces:
        return HingeForces(self.moment, self.axial_force, self.elongation)


@dataclass(frozen=True, eq=False)
class ActiveHinge(StretchingHinge):
    """A section on its M–N curve."""

    axis: NeutralAxis

    @property
    def moment(self) -> Number:
        return self.mode.sign * self.axis.m

    @property
    def elongation(self) -> Number:
        """At the centroid."""
        return self.mode.sign * self.multiplier * self.axis.lever

    @property
    def dissipation(self) -> Number:
        return self.multiplier * (self.axis.m + self.axis.n * self.axis.lever)

    def forms(self) -> list[Form]:
        element, moments = self.segment.element, self.segment.moments
        mean = combine((element.length, element.force_density))
        return [mean, *moments] if self.mode.in_span else [mean, moments[int(self.x == 1)]]

    def forces(self, factors: Forces) -> list[Number]:
        """Inside a span the margin has no slope, which fixes both end moments."""
        x, free_axial = self.x, _free_axial_force(self.segment, factors)
        mean = self.axial_force - polyval(free_axial, x)
        if not self.mode.in_span:
            return [mean, self.moment]
        free_moment = self.segment.free_moment_under(factors)
        level = self.moment - polyval(free_moment, x)
        fall = polyval(polyder(free_moment), x) + self.axis.lever * polyval(polyder(free_axial), x)
        return [mean, level + x * fall, level + (x - 1) * fall]

    def normal(self) -> list[Number]:
        way = ONE * self.mode.sign
        if not self.mode.in_span:
            return [way * self.axis.lever, way]
        return [way * self.axis.lever, *(way * end_share(self.x, end) for end in (0, 1))]


def hinges_among(constraints: Iterable[ActiveConstraint]) -> list[ActiveHinge]:
    """Those that are not bars."""
    return [each for each in constraints if isinstance(each, ActiveHinge)]


def solve_for_redundants(structure: AxialStructure, active: Iterable[ActiveConstraint]) -> tuple[Echelon, list[Form]]:
    """The redundants in terms of the `known_values`, and the equations that those must satisfy."""
    rows = [
        structure.released.express(form) | {(each, k): -ONE} for each in active for k, form in enumerate(each.forms())
    ]
    echelon = Echelon()
    return echelon, echelon.eliminate(rows, lambda key: type(key) is int)


def known_values(active: Iterable[ActiveConstraint], factors: Forces) -> Form:
    """The load factors, and the k-th force that each constraint fixes, under the key (constraint, k)."""
    return {**factors, **{(each, k): force for each in active for k, force in enumerate(each.forces(factors))}}


def compatibility_equations(structure: AxialStructure, active: Iterable[ActiveConstraint]) -> list[Form]:
    """For each redundant, the work that it does per unit multiplier of each constraint. In a mechanism it does none."""
    rows: dict[Hashable, Form] = {}
    for each in active:
        for form, share in zip(each.forms(), each.normal(), strict=True):
            for key, value in structure.released.express(form).items():
                if not is_case(key) and not is_trivially_zero(share):
                    row = rows.setdefault(key, {})
                    row[each] = row.get(each, ZERO) + value * share
    return list(rows.values())


class AxialKinematicField(KinematicField):
    """The motion and the work of yielding constraints, whose hinges stretch as they turn."""

    def __init__(self, structure: Structure, yielding: list[ActiveConstraint]) -> None:
        super().__init__(structure, [each.deformation for each in yielding])
        self.yielding = yielding
        self._hinges = [each for each in yielding if isinstance(each, StretchingHinge)]

    def strains(self) -> Strains:
        total = super().strains()
        for hinge in self._hinges:
            element = hinge.segment.element
            total[element.index, AXIAL] = total.get((element.index, AXIAL), ZERO) + element.length * hinge.elongation
        return total

    @cached_property
    def internal_work(self) -> Number:
        return sum((each.dissipation for each in self.yielding), ZERO)

    @cached_property
    def external_work(self) -> dict[LoadCase, Number]:
        work = external_work(self.structure, self.deformations, self.displacements)
        for hinge in self._hinges:
            for case, law in hinge.segment.free_axial.items():
                work[case] += polyval(law, hinge.x) * hinge.elongation / hinge.segment.element.length
        return work
