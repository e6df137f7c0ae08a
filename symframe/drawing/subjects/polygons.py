"""Sections on their yield polygons at collapse, and the path of each hinge in the M–N plane."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ...analysis.incremental.path import Path
from ...analysis.incremental.sequence import PolygonSequence
from ...analysis.interaction.polygons import PolygonCollapse, span_peaks
from ...analysis.results.equations import Equations
from ...analysis.results.places import critical_modes, describe_place
from ...analysis.results.result import view_of
from ...display import details_of
from ...exact.number import ZERO
from ...model.parts import Member
from ...statics.elements import FrameElement, Segment, axial_law, moment_law
from ...statics.polygons import polygon_structure
from ...statics.yielding import YieldMode
from ..canvas import MUTED, Pen, join_labels
from ..evaluator import Evaluator
from ..labels import formula
from ..pictures import Chart, Mark, Series, series_pen
from ..plotting import Request, draws
from .sequence_curves import MOST_NUMBERED, SampledPath, plotted_modes

_MOST_NAMED = 12
_ZOOM = 0.4  # of Np: axial forces that stay below it get an axis of their own size


class _Plane:
    """The plane of N/Np and M/Mp, which every member shares."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self.structure = evaluator, polygon_structure(evaluator.structure)

    def point(self, segment: Segment, x: float, forces: Mapping[Any, float]) -> complex:
        N, M = (
            sum(x**k * self._evaluator(c) * forces[key] for k, form in enumerate(law) for key, c in form.items())
            for law in (axial_law(segment), moment_law(segment))
        )
        Mp, Np = map(self._evaluator, self.structure.polygons[segment.element].strengths(1, 1))
        return complex(N / Np, M / Mp)

    def place(self, mode: YieldMode, x: float) -> tuple[Segment, float] | None:
        """Where a plain mode yields, if that is in a beam."""
        structure = self.structure
        if mode.in_span:
            return structure.spans[mode.number], x
        if structure.is_axial(mode):
            return next((end for end, bar in structure.bars.items() if bar == mode.number), None)
        segment, end = structure.segment_end(mode.number)
        return (segment, end) if segment.element.is_beam else None

    def chart(self, elements: Iterable[FrameElement], curves: list[Series], marks: list[Mark], title: str) -> Chart:
        """With the polygon of each of these beams, cut short where the axial forces are small."""
        points = [*(mark.point for mark in marks), *(point for curve in curves for point in curve.points)]
        greatest = max((abs(point.real) for point in points), default=1.0)
        shapes = {tuple(np.round(self._vertices(element), 9)): element.member for element in elements}
        reach = max([1.5 * greatest, *(1.3 * abs(shape[1].real) for shape in shapes), 0.05])
        outlines = [
            Series(part, _label(member) if len(shapes) > 1 and not half else "", _outline_pen(i), keyed=True)
            for i, (shape, member) in enumerate(shapes.items())
            for half, part in enumerate(_within(np.array(shape), reach if reach < _ZOOM else None))
        ]
        axes, room = (formula("N/N_p"), formula("M/M_p")), 0.3 if curves or len(shapes) > 1 else 0.05  # for the key
        return Chart(*axes, [*outlines, *curves], marks, title, (0.05, 0.1, room, 0.1), size=(350.0, 0.75))

    def _vertices(self, element: FrameElement) -> list[complex]:
        polygon, found = self.structure.polygons[element], []
        (Mp, Np), corner = map(self._evaluator, polygon.strengths(1, 1)), self._evaluator(polygon.corner)
        for way in (1, -1):
            for pull, share in ((way, 1), (way, corner), (-way, corner)):
                M, N = map(self._evaluator, polygon.strengths(way, pull))
                found.append(complex(pull * share * N / Np, way * M / Mp * (share < 1)))
        return [*found, found[0]]


def _label(member: Member) -> str:
    return (member.section and member.section.name) or member.name


def _outline_pen(number: int) -> Pen:
    return Pen(MUTED, 0.8, series_pen(number).dashes)


def _within(vertices: np.ndarray, reach: float | None) -> Iterator[np.ndarray]:
    """The whole outline; or its top and its bottom, as far as `reach` to either side."""
    if reach is None:
        yield vertices
        return
    for half in (vertices[3::-1], vertices[3:]):
        xs = np.union1d(np.clip(half.real, -reach, reach), [])
        yield xs + 1j * np.interp(xs, half.real, half.imag)


def _name(evaluator: Evaluator, mode: YieldMode) -> str:
    """Without words, so that it serves in any language. A place inside a member has its force's symbol."""
    place, structure = describe_place(evaluator.structure, mode), evaluator.structure.plain
    member = place.element.member.name
    if place.node is not None:
        return place.node if place.has_short_name else f"{place.node} ({member})"
    force = Equations(evaluator.view).sections[critical_modes(structure).index(mode._replace(sign=1))].force
    return join_labels(" ", formula("#", force), f"({member})")


def _outward(point: complex) -> complex:
    return 1j if point.imag > 0 else -1j


@draws("interaction", PolygonCollapse)
def sections_on_polygons(subject: PolygonCollapse, request: Request) -> Chart:
    """The polygons, with a solid mark for each hinge and a hollow one for each other section."""
    evaluator = Evaluator(view_of(subject), request)
    plane, forces = _Plane(evaluator), {key: evaluator(value) for key, value in details_of(subject).values.items()}
    structure, hinges = plane.structure, details_of(subject.mechanism).deformations
    ends = ((segment, end) for segment in structure.segments for end in (0, 1) if segment.moments[end])
    marks = [Mark(plane.point(*end, forces), hollow=True, small=True) for end in ends]
    for mode, amount, x in span_peaks(subject.mechanism, details_of(subject).values):
        if amount is ZERO and x is not None:
            marks.append(Mark(plane.point(structure.spans[mode.number], evaluator(x), forces), hollow=True, small=True))
    for mode, _, x in hinges:
        if place := plane.place(mode, 0 if x is None else evaluator(x)):
            point, name = plane.point(*place, forces), _name(evaluator, mode)
            marks.append(Mark(point, name if len(hinges) <= _MOST_NAMED else "", _outward(point), small=True))
    return plane.chart(structure.polygons, [], marks, request.say.plain("drawing.sections_at_collapse"))


@draws("interaction", PolygonSequence)
def hinge_paths(subject: PolygonSequence, request: Request, *, places: Iterable[object] | None = None) -> Chart:
    """From no load to collapse. Until a span hinge forms, its path is that of the section at which it will."""
    evaluator, path = Evaluator(view_of(subject), request, as_solved=True), details_of(subject)
    plane, sampled = _Plane(evaluator), SampledPath(evaluator, path)
    samples = [*sampled.samples, sampled.limit] if sampled.limit else sampled.samples
    curves, marks, beams = list[Series](), [], []
    for mode, facets in _hinges_with_facets(path, plotted_modes(evaluator, path, places)[0]):
        met = {e.number: hinge for e in path.events for hinge in (*e.closes, *e.forms) if hinge.mode in facets}
        x = next((evaluator(hinge.position) for hinge in met.values() if hinge.mode.in_span), 0.5)
        if (found := plane.place(mode, x)) is None:
            continue
        (segment, x), pen, points = found, series_pen(len(curves)), []
        for sample in samples:
            if mode.in_span:
                x = next((at for other, _, at in reversed(sample.kinks) if other in facets), x)
            points.append(point := plane.point(segment, x, sample.values))
            if sample.event in met:
                number = str(sample.event) if len(path.events) <= MOST_NUMBERED else ""
                marks.append(Mark(point, "", _outward(point), number, pen.colour, small=True))
        curves.append(Series(points, _name(evaluator, mode), pen, keyed=True))
        beams.append(segment.element)
    return plane.chart(beams or plane.structure.polygons, curves, marks, request.say.plain("drawing.hinge_paths"))


def _hinges_with_facets(path: Path, places: Iterable[YieldMode]) -> Iterator[tuple[YieldMode, set[YieldMode]]]:
    """Each place with the modes that yield at it. A span has two hinges if it yields in tension and in compression."""
    structure = path.structure
    for place in places:
        facets = {h.mode for event in path.events for h in event.forms if structure.place(h.mode)[:2] == place[:2]}
        sides = [{mode for mode in facets if way * mode.sign * structure.flow(mode)[1] > 0} for way in (1, -1)]
        yield from ((place, each) for each in (sides if place.in_span and all(sides) else [facets]))
