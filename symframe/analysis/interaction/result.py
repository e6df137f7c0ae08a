"""Collapse with interaction as users see it, and the estimate that reduces Mp once for the axial forces.

See "The true curve" in docs/axial-force.md.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from sympy import Expr

from ...display import details_of
from ...errors import NoCollapseError, UnstableError
from ...exact.conditions import has_symbols
from ...exact.linear import integer_scale
from ...exact.number import ONE, ZERO, Number, Q
from ...exact.polynomials import Poly, polyval
from ...exact.roots import simplify_number
from ...model.parts import Model
from ...statics.cases import CONSTANT, GROWING
from ...statics.elements import Segment
from ...statics.kinematics import KinematicField
from ...statics.polygons import PolygonStructure
from ...statics.yielding import PlasticDeformation, ValidityCondition, YieldMode
from ..limit.collapse import Collapse, Optimum
from ..limit.greatest_load import optimum
from ..results.conditions import ValidityConditions, solve_with_conditions
from ..results.mechanism import AxialHinge, Mechanism, sort_along_members
from ..results.places import place_name
from ..results.result import Result, View
from .certificate import InteractionOptimum
from .curves import YieldCurve, YieldCurves
from .greatest_load import interaction_optimum
from .structure import ActiveConstraint, AxialKinematicField, AxialStructure, StretchingHinge, force_laws

_LARGEST = 24  # of the whole numbers that a mechanism under polygons is scaled to


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class AxialMechanism(Mechanism):
    """A mechanism whose hinges stretch as they turn. Its internal work includes that of their axial forces.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.Frame(section=sf.section("rectangle", b=1, h=2), fy=12)
    >>> frame.nodes(a=(0, 0), b=(0, 3))
    >>> frame.members("a", "b")
    >>> frame.supports(a="fixed")
    >>> frame.point_load("b", Fx="P", Fy="-4*P")
    >>> mechanism = sf.collapse(frame, interaction=True).mechanism
    >>> mechanism.internal_work, mechanism.external_work
    (15, 5*P)
    """

    _yielding: tuple[ActiveConstraint, ...]

    @cached_property
    def _details(self) -> AxialKinematicField:
        """In order, and scaled so that the rotations are small whole numbers where they all can be."""
        structure = self._view.structure
        owners = {id(deformation): each for deformation, each in zip(self._given, self._yielding, strict=True)}
        yielding = [owners[id(deformation)] for deformation in sort_along_members(structure, list(self._given))]
        sizes = [each.multiplier for each in [c for c in yielding if isinstance(c, StretchingHinge)] or yielding]
        factor = integer_scale([size for size in sizes if not isinstance(size, Poly)])
        if (
            isinstance(structure, PolygonStructure)
            and all(type(size) is Q for size in sizes)
            and max(sizes) * factor > _LARGEST
        ):
            factor = 1 / max(sizes)
        return AxialKinematicField(structure, [replace(each, multiplier=each.multiplier * factor) for each in yielding])

    @cached_property
    def hinges(self) -> tuple[AxialHinge, ...]:
        """The hinges and the yielding bars, along the members as they were listed."""
        return tuple(AxialHinge(self._view, c.deformation, True, c.hinge_forces) for c in self._details.yielding)


def axial_mechanism(view: View, yielding: Sequence[ActiveConstraint], load: Number) -> AxialMechanism:
    """That in which these constraints yield, whose load is known."""
    return AxialMechanism(view, tuple(each.deformation for each in yielding), load, _yielding=tuple(yielding))


class Reduction(NamedTuple):
    """One section's Mp, reduced for the axial force that it has at the collapse in bending alone."""

    mode: YieldMode
    curve: YieldCurve
    N: Number
    reduced_Mp: Number
    hinge: PlasticDeformation | None
    sign: int  # of its moment
    validity_conditions: tuple[Number, ...]  # what keeps the same formula for `reduced_Mp`


class Reductions:
    """The working of an estimate: a collapse in bending alone, and the reduction at each of its sections."""

    def __init__(self, bending: Optimum, mechanism: KinematicField) -> None:
        self.bending, self.mechanism = bending, mechanism
        self._curves = YieldCurves(bending.structure.scale)
        self._hinges = {hinge.mode: hinge for hinge in mechanism.deformations}
        weakest: dict[YieldMode, Reduction] = {}
        for row in self._of_every_member():
            weakest[row.mode] = _weaker(weakest[row.mode], row) if row.mode in weakest else row
        self.rows = list(weakest.values())

    @property
    def load(self) -> Number:
        limits, work = self.bending.structure.limits, self.mechanism.external_work
        forces = {row.mode: row.reduced_Mp * row.mode.sign for row in self.rows if row.hinge is not None}
        dissipations = (forces.get(mode, limits.of(mode)) * amount for mode, amount, _ in self.mechanism.deformations)
        return (sum(dissipations, ZERO) - work[CONSTANT]) / work[GROWING]

    def validity_conditions(self) -> Iterator[ValidityCondition]:
        yield from self.bending.validity_conditions()
        for row in self.rows:
            yield from row.validity_conditions

    def _of_every_member(self) -> Iterator[Reduction]:
        structure = self.bending.structure
        inside = sorted(
            (hinge for mode, hinge in self._hinges.items() if mode.in_span), key=lambda h: float(h.position)
        )
        for segment in (s for element in structure.members if element.is_beam for s in element.segments):
            yield from self._at_end(segment, 0)
            for hinge in inside:  # a span may have one of each sign
                if structure.spans[hinge.mode.number] is segment:
                    yield self._reduce(segment, hinge.position, hinge.mode, ONE)
            yield from self._at_end(segment, 1)

    def _at_end(self, segment: Segment, end: int) -> Iterator[Reduction]:
        for index, factor in segment.moments[end].items():
            hogging = YieldMode(False, index, -1)
            yield self._reduce(
                segment, end * ONE, hogging if hogging in self._hinges else hogging._replace(sign=1), factor
            )

    def _reduce(self, segment: Segment, x: Number, mode: YieldMode, factor: Number) -> Reduction:
        """The segment's moment at x is the mode's times the factor."""
        hinge, (n, m) = self._hinges.get(mode), force_laws(segment, self.bending.values)
        curve, force = self._curves.of(segment.element), simplify_number(polyval(n, x))
        moment = polyval(m, x) if hinge is None else mode.sign * factor
        way = -1 if moment < 0 else 1
        gaps = (way * force - curve.axis_at(level).n for level in range(len(curve.zones) + 1))
        conditions = [abs(gap) for gap in gaps if has_symbols(gap)]  # the force stays in the same zone
        if hinge is None and not curve.symmetric:
            conditions.append(way * moment)
        return Reduction(mode, curve, force, curve.reduced_moment(way * force), hinge, way, tuple(conditions))


def _weaker(first: Reduction, second: Reduction) -> Reduction:
    """On one symmetric curve the forces tell, even where the moments hold arcsines that cannot be proved equal."""
    if first.curve is second.curve and first.curve.symmetric:
        gap = first.N**2 - second.N**2
    elif first.curve is second.curve and first.sign * first.N == second.sign * second.N:
        gap = ZERO
    else:
        gap = second.reduced_Mp - first.reduced_Mp
    weaker = second if gap < 0 else first
    return weaker._replace(validity_conditions=(*first.validity_conditions, *second.validity_conditions, abs(gap)))


@dataclass(frozen=True, repr=False, eq=False)
class ReducedSection(Result):
    """A row of an estimate's table.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.Frame(section=sf.section("rectangle", b=1, h=2), fy=12)
    >>> frame.nodes(a=(0, 0), b=(0, 3))
    >>> frame.members("a", "b")
    >>> frame.supports(a="fixed")
    >>> frame.point_load("b", Fx="P", Fy="-4*P")
    >>> (row,) = sf.collapse(frame, interaction=True).estimate.sections
    >>> row.name, row.ratio, row.Mp, row.reduced_Mp
    ('a', -2/3, 12, 20/3)
    """

    _details: Reduction

    @property
    def name(self) -> str:
        """That of a hinge there."""
        return place_name(self._view.structure, self._details.mode)

    @cached_property
    def N(self) -> Expr:
        """The axial force at the collapse in bending alone, positive in tension."""
        return self._view(self._details.N, self._view.structure.scale.force)

    @cached_property
    def ratio(self) -> Expr:
        """N/Np."""
        return self._view(self._details.N / self._details.curve.Np)

    @cached_property
    def Mp(self) -> Expr:
        """The plastic moment with no axial force."""
        return self._view(self._details.curve.Mp, self._view.structure.scale.moment)

    @cached_property
    def reduced_Mp(self) -> Expr:
        """The plastic moment beside N. Zero beyond Np."""
        return self._view(self._details.reduced_Mp, self._view.structure.scale.moment)


@dataclass(frozen=True, repr=False, eq=False)
class Estimate(Result):
    """The mechanism of bending alone, with each hinge's Mp reduced once, as courses teach.

    Where that collapse leaves an axial force open, it is the safe field's.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.Frame(section=sf.section("rectangle", b=1, h=2), fy=12)
    >>> frame.nodes(a=(0, 0), b=(0, 3))
    >>> frame.members("a", "b")
    >>> frame.supports(a="fixed")
    >>> frame.point_load("b", Fx="P", Fy="-4*P")
    >>> result = sf.collapse(frame, interaction=True)
    >>> result.estimate.bending.load, result.estimate.load, result.load
    (4, 20/9, 3)
    """

    _details: Reductions

    @cached_property
    def bending(self) -> Collapse:
        """The collapse in bending alone."""
        return Collapse(self._view, self._details.bending)

    @cached_property
    def sections(self) -> tuple[ReducedSection, ...]:
        """Each critical section and span hinge. Where two members share one, it is given for the weaker."""
        return tuple(ReducedSection(self._view, row) for row in self._details.rows)

    @cached_property
    def load(self) -> Expr:
        """What the work equation gives with the reduced moments. It is neither an upper nor a lower bound."""
        return self._view(self._details.load, self._view.structure.scale.load)


@dataclass(frozen=True, repr=False, eq=False)
class InteractionCollapse(Collapse):
    """A collapse with every section limited by its M–N curve. Its hinges also have `axial` and `elongation`.

    Its `kind` raises UndecidedError if that rests on a tie that cannot be proved.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.Frame(section=sf.section("rectangle", b=1, h=2), fy=12)
    >>> frame.nodes(a=(0, 0), b=(0, 3))
    >>> frame.members("a", "b")
    >>> frame.supports(a="fixed")
    >>> frame.point_load("b", Fx="P", Fy="-4*P")
    >>> result = sf.collapse(frame, interaction=True)
    >>> result.load, result.verify()
    (3, True)
    """

    _details: InteractionOptimum

    @cached_property
    def mechanism(self) -> AxialMechanism:
        """The collapse mechanism. In an overcomplete collapse, a mixture of those that share the load."""
        found = self._details
        return axial_mechanism(self._view, found.yielding, found.load)

    @property
    def hinges(self) -> tuple[AxialHinge, ...]:
        """The hinges of the mechanism."""
        return self.mechanism.hinges

    @cached_property
    def estimate(self) -> Estimate | None:
        """Mp reduced once, as courses teach. None if bending alone gives no collapse to start from.

        It has conditions of its own, so it raises UndecidedError if the symbols leave them open.
        """
        view = self._view
        try:
            found, assumptions = solve_with_conditions(view.structure.model, optimum)
        except (NoCollapseError, UnstableError):
            return None
        bending = Collapse(View(found.structure, assumptions), found)
        reductions = Reductions(found, details_of(bending.mechanism))
        conditions = list(reductions.validity_conditions())
        assumptions = ValidityConditions(found.structure, conditions.copy)  # the curves bring more symbols
        if view.numbers:
            assumptions.check(view.numbers)
        return Estimate(View(found.structure, assumptions, view.digits, view.numbers), reductions)


def with_interaction(model: Model) -> InteractionCollapse:
    """The collapse of a checked model under its M–N curves."""
    found = interaction_optimum(AxialStructure(model))
    return InteractionCollapse(
        View(found.structure, ValidityConditions(found.structure, found.validity_conditions)), found
    )
