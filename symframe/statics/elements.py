"""Elements, in the basic forces and deformations of the force method.

An element gives three things: its deformations in terms of the nodes' displacements, its flexibility, and its initial
deformations. Equilibrium is the transpose of the first, so the solvers need not know what kind of element it is.
See Przemieniecki, *Theory of Matrix Structural Analysis*.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ..errors import ModelError
from ..exact.linear import Form, add_to, combine, evaluate
from ..exact.number import HALF, ONE, ZERO, Number, Q
from ..exact.polynomials import Coefficients, polyadd, polyder, polyint, polymul, polyval
from ..exact.univariate import signs_taken
from ..model.parts import InitialStrain, Member
from .cases import Forces, LoadCase, case_of
from .scale import Scale

X, Y, ROTATION = AXES = range(3)  # the freedoms of a node
AXIAL = 2  # among a frame element's basic forces, after the moments at its ends 0 and 1

Freedom: TypeAlias = tuple[Hashable, int]  # a node, and one of its AXES
Law: TypeAlias = list[Form]  # a force along a segment: the coefficients of a polynomial in x


class Limits(NamedTuple):
    """The size of the force at which something yields, in each sense. None is no limit."""

    negative: Number | None
    positive: Number | None

    def strength(self, sign: int) -> Number | None:
        """The limit in one sense."""
        return self.positive if sign > 0 else self.negative

    def seen_with(self, sign: int) -> "Limits":
        """The same limits on the force times this sign."""
        return self if sign > 0 else Limits(self.positive, self.negative)

    @property
    def bounds(self) -> tuple[Number | None, Number | None]:
        """The least and the greatest force."""
        return None if self.negative is None else -self.negative, self.positive


UNLIMITED = Limits(None, None)


def weakest(limits: Sequence[Limits]) -> Limits:
    """The least of these limits in each sense."""
    if len(limits) < 2:
        return limits[0] if limits else UNLIMITED
    return Limits(
        *(min((size for size in sense if size is not None), default=None) for sense in zip(*limits, strict=True))
    )


class Element(ABC):
    """Anything that joins nodes, or a node and the ground. Each basic force does work with one deformation."""

    def __init__(self, index: int, components: int) -> None:
        self.index = index
        self.forces: list[Form] = [{} for _ in range(components)]  # in the structure's variables

    @property
    @abstractmethod
    def name(self) -> str:
        """For messages."""

    @abstractmethod
    def compatibility(self) -> dict[int, Form]:
        """Each deformation, in terms of the freedoms. A force that is released has none."""

    @abstractmethod
    def flexibility(self) -> dict[int, dict[int, Number]]:
        """Each deformation per unit of each basic force. Those that are always zero are left out."""

    @cached_property
    @abstractmethod
    def imposed(self) -> dict[int, Form]:
        """Each deformation that is imposed on it, per unit of each load case."""

    def initial_deformation(self, component: int) -> Form:
        """The deformation with no basic force, per unit of each load case."""
        return self.imposed.get(component, {})

    def strains(self) -> dict[int, Form]:
        """Each deformation that is elastic or imposed, in terms of the structure's variables."""
        found, flexibility = {}, self.flexibility()
        for component in flexibility | self.imposed:
            terms = [(value, self.forces[other]) for other, value in flexibility.get(component, {}).items()]
            found[component] = combine(*terms, (ONE, self.initial_deformation(component)))
        return found


class FrameElement(Element):
    """A straight member. Its forces are those of a simply supported member under its loads, plus its basic forces.

    These are its end moments, and its force density: the mean axial force over the length. So its axial deformation
    is its elongation times its length, and no square root enters equilibrium.
    """

    def __init__(self, index: int, member: Member, scale: Scale) -> None:
        super().__init__(index, 3)
        self.member, self._scale = member, scale
        self.nodes = member.first, member.last
        self.dx, self.dy = scale.run(*self.nodes)
        self.length_squared = self.dx * self.dx + self.dy * self.dy
        if not self.length_squared:
            raise ModelError(f"member {member.name}: its length is zero. Move one of its nodes.")
        Mp = member.Mp and scale(member.Mp, scale.moment)
        Np = member.Np and scale(member.Np, scale.force)
        hogging = Mp if member.Mp_negative is None else scale(member.Mp_negative, scale.moment)
        compression = Np if member.Np_compression is None else scale(member.Np_compression, scale.force)
        self.moment_limits = Limits(hogging, Mp)
        self.axial_limits = Limits(ZERO if member.kind == "cable" else compression, Np)
        # What each end turns with: its node, or nothing at a pin.
        self.joints: list[Hashable | None] = [
            None if pinned else node for node, pinned in zip(self.nodes, member.pinned, strict=True)
        ]
        self.segments = [Segment(self, ZERO, ONE)]

    @property
    def name(self) -> str:
        return f"member {self.member.name}"

    def end_limits(self, end: int) -> list[Limits]:
        """Those of a beam and of its connection at one end, after the least of both. With none, it cannot yield."""
        limits = [self.moment_limits] if self.is_beam else []
        if (connection := self.connection_limits(end)) is not UNLIMITED:
            limits.append(connection)
        return [weakest(limits), *limits] if len(limits) > 1 else limits

    def connection_limits(self, end: int) -> Limits:
        """Those of its connection at one end."""
        connection = self.member.connections[end]
        if connection is None or connection.Mp is None:
            return UNLIMITED
        strength = self._scale(connection.Mp, self._scale.moment)
        return Limits(strength, strength)

    @cached_property
    def length(self) -> Number:
        return self._scale.number_field.sqrt(self.length_squared)

    @property
    def is_beam(self) -> bool:
        """Whether it bends, and can form hinges."""
        return self.member.kind == "beam"

    @property
    def moments(self) -> list[Form]:
        return self.forces[:AXIAL]

    @property
    def force_density(self) -> Form:
        return self.forces[AXIAL]

    @cached_property
    def EI(self) -> Number:
        if self.member.EI is None:
            raise ModelError(
                f"member {self.member.name}: EI is missing. Give EI, or a section and E, to the member or as a "
                "default. Only collapse and the methods built on it need no stiffness."
            )
        return self._scale(self.member.EI, self._scale.stiffness)

    @cached_property
    def EA(self) -> Number | None:
        """None if it does not stretch."""
        scale = self._scale
        return self.member.EA and scale(self.member.EA, scale.stiffness / scale.length**2)

    def compatibility(self) -> dict[int, Form]:
        first, last = self.nodes
        elongation: Form = {}
        sway: Form = {}  # the chord's rotation
        for node, way in ((last, ONE), (first, -ONE)):
            if self.dx:
                elongation[node, X] = way * self.dx
            if self.dy:
                elongation[node, Y] = way * self.dy
                sway[node, X] = -elongation[node, Y] / self.length_squared
            if self.dx:
                sway[node, Y] = elongation[node, X] / self.length_squared
        rows = {AXIAL: elongation}
        if self.joints[0] is not None:
            rows[0] = sway | {(self.joints[0], ROTATION): -ONE}
        if self.joints[1] is not None:
            rows[1] = {freedom: -value for freedom, value in sway.items()} | {(self.joints[1], ROTATION): ONE}
        return rows

    def flexibility(self) -> dict[int, dict[int, Number]]:
        rows: dict[int, dict[int, Number]] = {}
        if self.is_beam:
            own, far = self._bending_flexibility * Q(1, 3), self._bending_flexibility * Q(1, 6)
            rows = {0: {0: own, 1: far}, 1: {1: own, 0: far}}
        for end, flexibility in self.connection_flexibilities().items():
            add_to(rows.setdefault(end, {}), {end: flexibility})
        if self.EA is not None:
            rows[AXIAL] = {AXIAL: self.length_squared * self.length / self.EA}
        return rows

    def connection_flexibilities(self) -> dict[int, Number]:
        """At each end that has a semi-rigid connection, which is a spring in series with the member."""
        ends, scale = enumerate(self.member.connections), self._scale
        return {end: 1 / scale(each.kr, scale.stiffness / scale.length) for end, each in ends if each and each.kr}

    @cached_property
    def _bending_flexibility(self) -> Number:
        stiffness = self.EI
        return self.length / stiffness

    def initial_strain(self, kind: str) -> Form:
        """The strain, the elongation or the curvature that is imposed on it, per unit of each load case."""
        total: Form = {}
        for each in self._scale.model.imposed:
            if isinstance(each, InitialStrain) and (each.member, each.kind) == (self.index, kind):
                add_to(total, {case_of(each): self._scale.imposed(each)})
        return total

    @cached_property
    def imposed(self) -> dict[int, Form]:
        if not self._scale.model.imposed:
            return {}
        found = {AXIAL: combine((self.length_squared, self.initial_strain("strain")))}
        if elongation := self.initial_strain("elongation"):
            add_to(found[AXIAL], elongation, self.length)
        if curvature := self.initial_strain("curvature"):
            found |= dict.fromkeys((0, 1), combine((HALF * self.length, curvature)))
        return {component: form for component, form in found.items() if form}

    def initial_deformation(self, component: int) -> Form:
        """With the end rotations of the simply supported member. Its free axial force has a mean of zero."""
        if component == AXIAL or not self.is_beam:
            return super().initial_deformation(component)
        areas: Form = {}
        for segment in self.segments:
            width = segment.end - segment.start
            weight = [segment.start, width] if component else [1 - segment.start, -width]
            for case, law in segment.member_free_moment.items():
                areas[case] = areas.get(case, ZERO) + width * polyval(polyint(polymul(weight, law)), ONE)
        rotation = {case: self._bending_flexibility * area for case, area in areas.items() if area}
        add_to(rotation, super().initial_deformation(component))
        return rotation

    def hinge_strains(self, fraction: Number) -> dict[int, Number]:
        """The deformations that a unit rotation makes, at this fraction of the length."""
        return {0: 1 - fraction, 1: fraction}


@dataclass(eq=False)
class Segment:
    """A part of a member with no point load in it. Polynomials are in x, from 0 at its start to 1 at its end."""

    element: FrameElement
    start: Number  # fractions of the member
    end: Number
    # The moment in the simply supported member; and the axial force less its mean, times the member's length.
    member_free_moment: dict[LoadCase, Coefficients] = field(default_factory=dict)
    free_axial: dict[LoadCase, Coefficients] = field(default_factory=dict)
    moments: list[Form] = field(default_factory=lambda: [{}, {}])  # at each end

    @cached_property
    def length(self) -> Number:
        return (self.end - self.start) * self.element.length

    @cached_property
    def x(self) -> Coefficients:
        """Its x, as a polynomial in the fraction of the member."""
        width = self.end - self.start
        return [-self.start / width, 1 / width]

    def fraction(self, x: Number) -> Number:
        """Where a point of the segment lies along the member."""
        return self.start + (self.end - self.start) * x

    @cached_property
    def free_moment(self) -> dict[LoadCase, Coefficients]:
        """The moment less the straight line between its end values, for the cases that load the segment."""
        laws = self.member_free_moment.items()
        return {case: [ZERO, -sum(law[2:], ZERO), *law[2:]] for case, law in laws if len(law) > 2}

    @property
    def is_loaded(self) -> bool:
        """Whether its moment or its axial force is curved along it."""
        return bool(self.free_moment) or any(len(law) > 2 for law in self.free_axial.values())

    def free_moment_under(self, factors: Forces) -> Coefficients:
        total: Coefficients = []
        for case, law in self.free_moment.items():
            total = polyadd(total, law, factors[case])
        return total

    @cached_property
    def degree(self) -> int:
        """That of its moment."""
        return max((len(law) - 1 for law in self.free_moment.values()), default=1)

    @property
    def has_curved_load(self) -> bool:
        """Whether the load across it is neither uniform nor linear."""
        return self.degree > 3

    @cached_property
    def peak_signs(self) -> set[int]:
        """The signs of the peaks that its loads can give the moment."""
        return {-way for law in self.free_moment.values() for way in signs_taken(polyder(polyder(law)))}

    def moment(self, x: Number) -> Form:
        """The moment at x."""
        loads = {case: polyval(law, x) for case, law in self.free_moment.items()}
        return combine((1 - x, self.moments[0]), (x, self.moments[1]), (ONE, loads))

    def moment_slope(self, x: Number) -> Form:
        """dM/dx at x."""
        loads = {case: polyval(polyder(law), x) for case, law in self.free_moment.items()}
        return combine((ONE, self.moments[1]), (-ONE, self.moments[0]), (ONE, loads))

    def law(self, forces: Forces) -> Coefficients:
        """The moment along the segment, in one field of forces."""
        left, right = (evaluate(form, forces) for form in self.moments)
        return polyadd([left, right - left], self.free_moment_under(forces))


def moment_law(segment: Segment) -> Law:
    """The moment along a segment, in terms of the structure's variables."""
    left, right = segment.moments
    return _with_loads([left, combine((ONE, right), (-ONE, left))], segment.free_moment, ONE)


def shear_law(segment: Segment) -> Law:
    """The shear along a segment, dM/ds."""
    return [combine((power / segment.length, form)) for power, form in enumerate(moment_law(segment)) if power]


def axial_law(segment: Segment) -> Law:
    """The axial force along a segment."""
    length = segment.element.length
    return _with_loads([combine((length, segment.element.force_density))], segment.free_axial, 1 / length)


def _with_loads(law: Law, loads: dict[LoadCase, Coefficients], factor: Number) -> Law:
    law = law + [{}] * (max(map(len, loads.values()), default=0) - len(law))
    return [
        combine((ONE, form), (factor, {case: p[power] for case, p in loads.items() if power < len(p)}))
        for power, form in enumerate(law)
    ]
