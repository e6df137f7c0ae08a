"""Yield polygons in the M–N plane, and the structure in which each of their facets is a yield mode.

A facet limits M + eN. That force is entered as one more critical section, or along a loaded segment as one more span,
so the static programme and the path follower take it as they take a moment. The deformation that works with it is a
rotation θ with an elongation eθ, which is the normality rule. See Maier, "A matrix structural theory of piecewise
linear elastoplasticity with interacting yield planes" (1970).
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from math import inf
from typing import NamedTuple

from sympy import Expr, S, Symbol

from ..exact.linear import Echelon, Form, combine, evaluate
from ..exact.number import HALF, ONE, ZERO, Number, sign
from ..exact.polynomials import is_identically_zero, polyadd, polyval
from ..model.parts import Model
from .axial import AxialSections, law_at_end, same_form
from .cases import Forces
from .elements import UNLIMITED, FrameElement, Limits, Segment, X, Y, axial_law, moment_law
from .structure import MemberEnd, Structure
from .yielding import ControlSection, HingeForces, PlasticDeformation, YieldConstraints, YieldMode


class YieldPolygon(NamedTuple):
    """The moment is the full Mp while |N|/Np is at most `corner`, and then falls straight to zero at Np."""

    moments: Limits
    forces: Limits
    corner: Number

    def facets(self) -> list[tuple[Number, Limits]]:
        """Each lever e, with the limits on M + eN."""
        found: list[tuple[Number, Limits]] = [(ZERO, self.moments)] if self.corner else []
        for way, pull in product((1, -1), repeat=2):
            lever, limit = self.lever(way, pull), self.strengths(way, pull)[0] / (1 - self.corner)
            if opposite := [i for i, (other, _) in enumerate(found) if way < 0 and other == lever]:
                found[opposite[0]] = lever, found[opposite[0]][1]._replace(negative=limit)
            else:
                found.append((lever, Limits(None, limit).seen_with(way)))
        return found

    def strengths(self, way: int, pull: int) -> tuple[Number, Number]:
        """Mp and Np, for a moment and an axial force of these signs."""
        Mp, Np = self.moments.strength(way), self.forces.strength(pull)
        assert Mp is not None
        assert Np is not None
        return Mp, Np

    def lever(self, way: int, pull: int) -> Number:
        """That of the sloping facet on which M and N have these signs."""
        Mp, Np = self.strengths(way, pull)
        return way * pull * Mp / (Np * (1 - self.corner))

    def reduced_moment(self, way: int, N: Number) -> Number:
        """The size of the plastic moment of this sign, beside an axial force."""
        Mp, Np = self.strengths(way, -1 if N < 0 else 1)
        return min(Mp, Mp * (1 - abs(N) / Np) / (1 - self.corner))


class _PolygonSections(AxialSections):
    """The sections before any facet is added. Each beam has an Np."""

    def _squash_load(self, element: FrameElement) -> None:
        return None

    def _is_one_beam(self, ends: list[MemberEnd]) -> bool:
        (one, end), (other, other_end) = ends
        node, along = one.nodes[end], {X: one.dx, Y: one.dy}
        strengths = [(m.Mp, m.Mp_negative, m.Np, m.Np_compression, m.section) for m in (one.member, other.member)]
        if end == other_end or strengths[0] != strengths[1] or one.dx * other.dy != one.dy * other.dx:
            return False
        if sum(node in element.nodes for element in self.members) > 2:
            return False
        if any(share and self.is_supported((node, axis)) for axis, share in along.items()):
            return False
        return not combine(*((share, self.loading.applied.get((node, axis), {})) for axis, share in along.items()))


class Facet(NamedTuple):
    """M + eN at one end of a segment, as the sections that hold M and N there. A pin has no M."""

    moment: int | None
    bar: int
    lever: Number

    @property
    def form(self) -> Form:
        return combine((ONE, {} if self.moment is None else {self.moment: ONE}), (self.lever, {self.bar: ONE}))


class PolygonStructure(Structure):
    """A frame whose beams are limited by polygons. Its variables and spans are those of `plain`, and then the facets.

    polygons: that of each beam
    facets: what each added section stands for
    span_facets: for each added span, the plain one that it lies along, and its lever
    """

    def __init__(self, model: Model, corners: Mapping[int, Expr], values: Mapping[Symbol, Expr] | None = None) -> None:
        """`corners` gives each beam's `YieldPolygon.corner` by its index. It is taken as 1/4 at most."""
        self._plain = plain = _PolygonSections(model, values)
        plain.require_strength()
        vars(self).update({name: value for name, value in vars(plain).items() if name != "limits"})
        self.segments, self.corners = plain.segments, corners
        self.polygons = {self.members[i]: self._polygon(self.members[i], corner) for i, corner in corners.items()}
        self.facets: dict[int, Facet] = {}
        self.span_facets: dict[int, tuple[int, Number]] = {}
        self._variables: dict[tuple[int | None, int], list[tuple[Number, Form]]] = {}
        self.sections = [s if s.kind == "bar" else replace(s, member_limits=[]) for s in plain.sections]
        # The forces that were not critical keep their numbers, as sections with no limit.
        self.sections += [ControlSection(key, self.members[0], HALF, "bar", []) for key in plain.noncritical]
        self.noncritical, self.equilibrium, self.released = [], list(plain.equilibrium), Echelon()
        for key, row in plain.released.solved.items():
            self.released.attach(key, dict(row))
        self.bars = {(segment, end): self._bar_at(segment, end) for segment in self.segments for end in (0, 1)}
        self._add_facet_sections()
        self._add_facet_spans()

    @property
    def plain(self) -> _PolygonSections:
        return self._plain

    def flow(self, mode: YieldMode) -> tuple[Number, Number]:
        if mode.in_span:
            return ONE, self.span_facets[mode.number][1] if mode.number in self.span_facets else ZERO
        if (facet := self.facets.get(mode.number)) is None:
            return super().flow(mode)
        return ZERO if facet.moment is None else ONE, facet.lever

    def place(self, mode: YieldMode) -> YieldMode:
        if mode.in_span:
            return mode._replace(number=self.span_facets.get(mode.number, (mode.number,))[0])
        if (facet := self.facets.get(mode.number)) is None:
            return mode
        if facet.moment is None:
            return YieldMode(False, facet.bar, mode.sign * sign(facet.lever))
        return mode._replace(number=facet.moment)

    def variable(self, facet: Facet) -> Form | None:
        """The section that limits this force, with its sign; None if it is no facet."""
        known = self._variables.get((facet.moment, facet.bar), ())
        return next((form for lever, form in known if lever == facet.lever), None)

    def bar_of(self, mode: YieldMode) -> int | None:
        """The section that holds a facet's axial force. None inside a span along which that varies."""
        if not mode.in_span:
            return self.facets[mode.number].bar
        first, last = (self.bars[self.spans[self.place(mode).number], end] for end in (0, 1))
        return first if first == last else None

    def segment_end(self, index: int) -> tuple[Segment, int]:
        """Where a plain section's moment acts, in the section's own member."""
        element = self.sections[index].element
        return next((s, end) for s in element.segments for end in (0, 1) if index in s.moments[end])

    def hinges(
        self, deformations: Iterable[PlasticDeformation], forces: Forces
    ) -> list[tuple[PlasticDeformation, HingeForces]]:
        """The deformations of facets, summed at each plain place. One that bends both ways at once is a bar's."""
        places: dict[Hashable, list[PlasticDeformation]] = {}
        for each in deformations:
            place = self.place(each.mode)
            if place.in_span:
                kinks = (key for key, (first, *_) in places.items() if self._is_same_kink(first, each))
                places.setdefault(next(kinks, (place, len(places))), []).append(each)
            else:
                places.setdefault(place if self.is_axial(place) else place.number, []).append(each)
        found: dict[Hashable, tuple[PlasticDeformation, HingeForces]] = {}
        for key, group in places.items():
            hinge, held = self._hinge(group, forces)
            if held.moment is None and (bar := found.get(key := hinge.mode)):
                held = held._replace(elongation=_total([held.elongation, bar[1].elongation]))
            found[key] = hinge._replace(amount=held.elongation) if held.moment is None else hinge, held
        return list(found.values())

    def _is_same_kink(self, one: PlasticDeformation, other: PlasticDeformation) -> bool:
        """Whether two facets of a span turn at one place."""
        if one.mode == other.mode or self.place(one.mode) != self.place(other.mode):
            return False
        return is_identically_zero(one.position - other.position)

    def _hinge(self, group: list[PlasticDeformation], forces: Forces) -> tuple[PlasticDeformation, HingeForces]:
        place, x = self.place(group[-1].mode), group[-1].x
        rotation, elongation = (
            _total([_times(each.amount, self.flow(each.mode)[k], each.mode.sign) for each in group]) for k in (0, 1)
        )
        if self.is_axial(place):
            return PlasticDeformation(place, elongation), HingeForces(None, forces[place.number], elongation)
        if x is not None:
            segment = self.spans[place.number]
            N, M = (polyval([evaluate(form, forces) for form in law(segment)], x) for law in (axial_law, moment_law))
            return PlasticDeformation(place, rotation, x), HingeForces(M, N, elongation)
        if not self.sections[place.number].element.is_beam:  # the connection of a rigid member
            N = evaluate(axial_law(self.segment_end(place.number)[0])[0], forces)
            return PlasticDeformation(place, rotation), HingeForces(forces[place.number], N, elongation)
        bar = self.bars[self.segment_end(place.number)]
        pulls = {each.mode.sign * sign(self.flow(each.mode)[1]) for each in group}
        is_both_ways = len({each.mode.sign for each in group}) > 1 and pulls in ({1}, {-1})
        if is_both_ways and not isinstance(rotation, float) and is_identically_zero(rotation):
            squashed = YieldMode(False, bar, pulls.pop())
            return PlasticDeformation(squashed, elongation), HingeForces(None, forces[bar], elongation)
        return PlasticDeformation(place, rotation), HingeForces(forces[place.number], forces[bar], elongation)

    def _polygon(self, element: FrameElement, corner: Expr) -> YieldPolygon:
        room = HALF * HALF - self.scale(corner, S.One)
        self.loading.assumed_positive.append(abs(room))
        return YieldPolygon(element.moment_limits, element.axial_limits, HALF * HALF - max(room, ZERO))

    def _bar_at(self, segment: Segment, end: int) -> int:
        """The section that holds the axial force at one end of a segment."""
        bars = [s.index for s in self.plain.sections if s.kind == "bar" and s.element is segment.element]
        if len(bars) == 1:
            return bars[0]
        force = self.released.express(law_at_end(axial_law(segment), end))
        return next(index for index in bars if same_form(force, self.released.express({index: ONE})))

    def _facets_of(self, segment: Segment) -> list[tuple[Number, Limits]]:
        """With no axial force, the facets are all one limit on the moment."""
        if any(self.released.express(form) for form in axial_law(segment)):
            return self.polygons[segment.element].facets()
        return [(ZERO, segment.element.moment_limits)]

    def _facet(self, segment: Segment, end: int, lever: Number) -> Facet:
        return Facet(next(iter(segment.moments[end]), None), self.bars[segment, end], lever)

    def _limited_forces(self) -> Iterator[tuple[Hashable, Facet, Limits]]:
        """Each with its junction. With no moment the bar's own limit is enough, unless a span hinge may come there."""
        for segment in self.segments:
            for (lever, limits), end in product(self._facets_of(segment), (0, 1)):
                facet = self._facet(segment, end, lever)
                if facet.moment is None:
                    if lever and segment.is_loaded:
                        yield ("pin", facet.bar), facet, limits
                elif not lever or segment.is_loaded or self.released.express({facet.moment: ONE}):
                    yield self.plain.junction(segment, end), facet, limits
        for element, end in product(self.members, (0, 1)):
            if (limits := element.connection_limits(end)) != UNLIMITED:
                for index in element.forces[end]:
                    yield self.plain.junction(element.segments[-end], end), Facet(index, index, ZERO), limits

    def _add_facet_sections(self) -> None:
        """Forces at one junction that are always equal are one section, or their hinges would always tie."""
        junctions: dict[Hashable, list[tuple[Form, list[tuple[Facet, Limits, int]]]]] = {}
        for junction, facet, limits in self._limited_forces():
            groups, form = junctions.setdefault(junction, []), self.released.express(facet.form)
            for (force, group), way in product(groups, (1, -1)):
                if same_form(force, combine((way * ONE, form))):
                    group.append((facet, limits, way))
                    break
            else:
                groups.append((form, [(facet, limits, 1)]))
        for _, group in (each for groups in junctions.values() for each in groups):
            group.sort(key=lambda each: min(size for size in each[1] if size is not None))
            weakest, _, own_way = group[0]
            section = self._section_for(weakest)
            for facet, limits, way in group:
                section.member_limits.append(limits.seen_with(way * own_way))
                known = self._variables.setdefault((facet.moment, facet.bar), [])
                known.append((facet.lever, {section.index: ONE * (way * own_way)}))

    def _section_for(self, facet: Facet) -> ControlSection:
        like = self.sections[facet.bar if facet.moment is None else facet.moment]
        if not facet.lever:
            return like
        index = len(self.sections)
        self.sections.append(replace(like, index=index, member_limits=[]))
        self.facets[index] = facet
        self.equilibrium.append(combine((ONE, facet.form), (-ONE, {index: ONE})))
        self.released.attach(index, self.released.express(facet.form))
        return self.sections[index]

    def _add_facet_spans(self) -> None:
        self.spans, in_spans, peaks = list(self.spans), [UNLIMITED] * len(self.spans), []
        for number, segment in enumerate(self.plain.spans):
            for lever, limits in self._facets_of(segment):
                moments = [self.variable(self._facet(segment, end, lever)) or {} for end in (0, 1)]
                laws = {
                    case: polyadd(law, segment.free_axial[case], lever / segment.element.length) if lever else law
                    for case, law in segment.member_free_moment.items()
                }
                span = replace(segment, moments=moments, member_free_moment=laws)
                if span.free_moment:
                    peaks += [YieldMode(True, len(self.spans), way) for way in (1, -1) if limits.strength(way)]
                    self.span_facets[len(self.spans)] = number, lever
                    self.spans.append(span)
                    in_spans.append(limits)
        self.limits = YieldConstraints(self.spans, [s.member_limits for s in self.sections], in_spans, peaks)


def polygon_structure(structure: Structure) -> PolygonStructure:
    """The structure of a result that is known to have polygons."""
    assert isinstance(structure, PolygonStructure)
    return structure


def _times(amount: Number, share: Number, way: int) -> Number:
    """An amount of `inf` grows without bound in the sense `way`."""
    if share is ZERO or amount is ZERO:
        return ZERO
    return inf * way * sign(share) if isinstance(amount, float) else amount * share


def _total(amounts: list[Number]) -> Number:
    finite = [amount for amount in amounts if amount is not ZERO]
    unbounded = [amount for amount in finite if isinstance(amount, float)]
    return unbounded[0] if unbounded else sum(finite[1:], finite[0]) if finite else ZERO
