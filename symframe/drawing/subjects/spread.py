"""The spread of plasticity: members in elevation with what has yielded, and the true deflections."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial as npp
from sympy import Expr

from ...analysis.incremental.sequence import Event, Phase, Sequence as HingeSequence, sequence_of
from ...analysis.limit.collapse import Collapse
from ...analysis.results.result import view_of
from ...analysis.results.state import State, require_bending_alone
from ...analysis.spread.assembly import member_shape, read_number
from ...analysis.spread.compatibility import FLOATS
from ...analysis.spread.curvature import curvature_law
from ...analysis.spread.result import Spread, rounded_state
from ...analysis.spread.root_object import path_of
from ...analysis.spread.solution import SpreadSolution, solution_on_the_way
from ...display import details_of
from ...errors import ModelError
from ...exact.number import ZERO, Number, round_to_bits
from ...exact.polynomials import polyval
from ...exact.univariate import approximate_roots
from ...statics.cases import GROWING
from ...statics.elements import ROTATION, FrameElement, Freedom, moment_law
from ..canvas import INK, MUTED, PAPER, RED, SMALL, Canvas, FloatArray, Pen, dot
from ..diagrams import DrawnState, turning_points
from ..displaced import DeflectedShape, Sag, displaced_shape, paint_deflection
from ..evaluator import Evaluator
from ..layout import Layout
from ..pictures import Chart, Mark, Panel, ScaleDrawing, Series
from ..plotting import Request, draws, forwards
from ..supports import ground_side
from ..symbols import MOST_NAMED, MemberLines, YieldMark, paint_names, paint_structure, yield_legend
from .sequence_curves import load_displacement
from .states import SIGN_CONVENTIONS, HasState, load_caption, state_and_marks

_ALONG = (1 - np.cos(np.linspace(0, np.pi, 25))) / 2  # a zone, closer together where its outline is steep
_DEEPEST = 24.0  # points
_MOST_LENGTHS = 10  # that are labelled
_YIELDED = "#d9776d"
_TRUE = Pen(RED, 1.3, layer=3.2)


class Elevation(NamedTuple):
    """A beam, with depths as shares of its own. Each zone has rows of a fraction of the beam and the two fronts."""

    member: int
    depth: float | None  # None if the model does not say
    centroid: float
    zones: list[FloatArray]


@draws("zones", Spread, default=True)
@draws("zones", State, Event, Phase, Collapse, HingeSequence)
def draw_zones(
    subject: HasState, request: Request, *, labels: str | bool = "auto", names: bool = True, load: object = None
) -> ScaleDrawing:
    """The members in elevation, shaded where they have yielded, with the length of each plastic zone."""
    if load is not None:
        if not isinstance(subject, HingeSequence):
            raise ModelError("load picks a state of a sequence. Any other result is drawn at its own load.")
        subject = subject.state(load)
    require_bending_alone(view_of(subject).structure)
    subject = rounded_state(subject) if isinstance(subject, Spread) else subject
    evaluator, say = Evaluator(view_of(subject), request, labels), request.say
    state, marks = state_and_marks(evaluator, subject, "zones")
    if state.variable is not None or state.sampled:
        raise ModelError("The plastic zones depend on the load. Draw a state at one value of it.")
    beams = [_elevation(state, each) for each in evaluator.structure.members if each.is_beam]
    stretches, layout, lengths = _stretches(evaluator.layout, beams), evaluator.layout, []
    for member, first, last in stretches if evaluator.form and len(stretches) <= _MOST_LENGTHS else ():
        length = abs(last - first) / layout.lengths[member] * evaluator(evaluator.structure.members[member].length)
        lengths.append((member, (first + last) / 2, evaluator.decimal(length, evaluator.scale.length, None)))
    paint = partial(_paint_zones, layout=layout, beams=beams, marks=marks, lengths=lengths, names=names)
    words = ["zones", *["zone_lengths"] * bool(lengths)] if any(beam.zones for beam in beams) else ["no_zones"]
    notes = [say.plain(f"drawing.{key}") for key in words], [layout.units_note, yield_legend(say, marks)]
    caption = load_caption(evaluator, subject, state) if evaluator.form else []
    lines = [" ".join(filter(None, line)) for line in notes]
    return layout.scale_drawing([Panel(paint, caption)], [*lines, evaluator.note])


def _stretches(layout: Layout, beams: Sequence[Elevation]) -> list[tuple[int, complex, complex]]:
    """Each zone's member and ends. One that runs straight on through a node is one zone, as in `plastic_zones`."""
    found = list[tuple[int, complex, complex]]()
    for beam in beams:
        start, end = layout.ends[beam.member]
        for zone in beam.zones:
            ends = [start + (end - start) * at for at in zone[[0, -1], 0]]
            for other in [each for each in found if each[0] != beam.member]:
                is_straight = abs(dot(layout.axes[other[0]], layout.axes[beam.member])) > 1 - 1e-9
                if is_straight and min(abs(a - b) for a in ends for b in other[1:]) < 1e-9 * layout.size:
                    found.remove(other)
                    along = sorted([*ends, *other[1:]], key=lambda point: dot(point, end - start))
                    ends = [along[0], along[-1]]
            found.append((beam.member, ends[0], ends[1]))
    return found


def _elevation(state: DrawnState, beam: FrameElement) -> Elevation:
    evaluator, member = state.evaluator, beam.member
    if member.section is None or member.fy is None:
        raise ModelError(f"Member {member.name} needs a section and a steel, or fy, to have plastic zones.")
    section, known = details_of(member.section), {**evaluator.structure.model.values, **evaluator.view.numbers}
    if (shape := member_shape(member).xreplace(known))[1:] != (sampled := shape.xreplace(evaluator.point))[1:]:
        shape = sampled
    law, zones = curvature_law(shape.xreplace(section.sample({})), FLOATS), list[FloatArray]()
    strength = evaluator.value_of(member.section.Mp(member.fy) / evaluator.scale.moment)
    for segment in beam.segments:
        ratio, limit = np.array(state.floats(moment_law, segment)) / strength, 1 - law.at_first_yield
        if np.isnan(ratio).any():
            raise ModelError(f"This state leaves the moment in {member.name} undetermined. Draw one of the sequence.")
        edges = (x for way in (1, -1) for x in approximate_roots([ratio[0] + way * limit, *ratio[1:]]))
        places = np.unique([0, 1, *edges, *turning_points(list(ratio))])
        for a, b in pairwise(places):
            if abs(npp.polyval((a + b) / 2, ratio)) > limit:
                x = a + (b - a) * _ALONG
                fronts = [law.fronts(1 - abs(float(each))) for each in npp.polyval(x, ratio)]
                rows = np.column_stack([evaluator(segment.start) + evaluator(segment.end - segment.start) * x, fronts])
                is_joined = zones and abs(zones[-1][-1, 0] - rows[0, 0]) < 1e-9
                zones.append(np.vstack([zones.pop(), rows]) if is_joined else rows)
    depth: Expr = section.profile.depth.xreplace(known)
    centroid = float((section.profile.centroid / section.profile.depth).xreplace(section.sample(known)))
    return Elevation(beam.index, float(depth) if depth.is_number else None, centroid, zones)


def _paint_zones(
    canvas: Canvas,
    layout: Layout,
    beams: Sequence[Elevation],
    marks: Sequence[YieldMark],
    lengths: Sequence[tuple[int, complex, str]],
    names: bool,
) -> None:
    members = MemberLines.at_rest(layout, canvas.scale)
    shortest = min((canvas.scale * layout.lengths[beam.member] for beam in beams), default=0)
    deepest = min(_DEEPEST, max(0.2 * shortest, 0.04 * canvas.scale * layout.size))
    greatest = max((beam.depth or 0 for beam in beams), default=0)
    faces = {}  # from each beam's axis
    for member, depth, centroid, zones in beams:
        down = -1j * layout.axes[member] * deepest * (depth / greatest if depth else 1)
        faces[member] = -centroid * down, (1 - centroid) * down
        first, last = members.lines[member] - centroid * down
        corners = [first, last, last + down, first + down]
        canvas.line([*corners, first], Pen(INK, 1.3, layer=4.9))  # under the fills, so that members join with no seam
        canvas.shape(corners, PAPER, Pen(PAPER, 0, layer=5))
        for at, upper, lower in (zone.T for zone in zones):
            top = first + at * (last - first)
            for face, front in ((top, top + upper * down), (top + down, top + lower * down)):
                canvas.shape([*front, face[-1], face[0]], _YIELDED, Pen(_YIELDED, 0, layer=5.1))
    seats = {}
    for node in layout.nodes:
        _paint_knee(canvas, members, node, faces)
        if any(held := layout.model.supports.get(node, ())) and not held[ROTATION]:
            ground = ground_side(layout, node)
            reach = (dot(face, ground) for member, _ in layout.meeting[node] for face in faces.get(member, ()))
            seats[node] = ground * max(reach, default=0)
    paint_structure(canvas, _SeatedLines(layout, members.at, members.lines, members.scale, seats=seats), marks)
    for member, middle, label in lengths:
        side = layout.outward(member)
        canvas.label(label, canvas.scale * middle + side * deepest / 2, side, colour=RED, size=SMALL, gap=3)
    if names and len(layout.nodes) <= MOST_NAMED:
        paint_names(canvas, members, MUTED, rank=3, ticks=False)


@dataclass(frozen=True)
class _SeatedLines(MemberLines):
    """With each pin or roller at the face of its beam, which would hide one on its axis."""

    seats: Mapping[str, complex] = field(default_factory=dict)

    def node(self, name: str) -> complex:
        return super().node(name) + self.seats.get(name, 0)


def _paint_knee(canvas: Canvas, members: MemberLines, node: str, faces: Mapping[int, Sequence[complex]]) -> None:
    """Fill the notch outside two beams that are rigidly joined at an angle."""
    layout, at = members.layout, members.node(node)
    joined = [(m, end) for m, end in layout.meeting[node] if m in faces and m in layout.rigidly_joined(node)]
    if len(joined) != 2:
        return
    one, other = arms = [layout.axes[member] * (1 - 2 * end) for member, end in joined]
    if abs(sine := dot(1j * one, other)) < 1e-6:
        return
    first, last = (min(faces[m], key=partial(dot, arm)) for (m, _), arm in zip(joined, arms[::-1], strict=True))
    back = dot(1j * other, last - first) / sine  # along the first outer face, to where it meets the other
    mitre = first - back * one
    is_mitred = back > 0 and dot(mitre - last, other) < 0 and abs(mitre) < 2 * max(abs(first), abs(last))
    edge = [at + first, *[at + mitre] * is_mitred, at + last]
    canvas.line(edge, Pen(INK, 1.3, layer=4.9))
    canvas.shape([at + one + other, *edge], PAPER, Pen(PAPER, 0, layer=5))


forwards(Spread, rounded_state, *SIGN_CONVENTIONS)


class _TrueShape(DeflectedShape):
    """The deflected shape, with the plastic curvature."""

    def __init__(self, state: DrawnState, solution: SpreadSolution) -> None:
        self._solution = solution
        super().__init__(state)
        if not self.unbounded:
            moves = {freedom: solution.system.rounded(move) for freedom, move in solution.displacements.items()}
            shape = displaced_shape(self.evaluator, moves, self.kinks, self._true_bending)
            self.displaced = replace(shape, settled=self.displaced.settled)

    def _true_bending(self, member: int) -> Sag:
        (at, sags), solution, evaluator = self._bending(member), self._solution, self.evaluator
        beam = solution.structure.members[member]
        if not any(segment in solution.areas for segment in beam.segments):
            return at, sags
        equations, trial = solution.system.in_floats()
        across = []
        for fraction in at:
            segment = next(each for each in beam.segments if fraction <= evaluator(each.end) + 1e-12)
            x = min(max(round_to_bits(polyval(segment.x, round_to_bits(float(fraction), 50)), 40), ZERO), 1 + ZERO)
            ux, uy, _ = solution.plastic_line(segment, x)
            across.append(read_number(equations, trial, beam.dx * uy - beam.dy * ux, float(x))[0])
        return at, sags - np.array(across) / evaluator(beam.length) * self._length

    def _is_quick(self) -> bool:
        return not self._solution.areas and not self._solution.deformations and super()._is_quick()


@draws("deflection", Spread)
def draw_deflection(
    subject: Spread, request: Request, *, labels: str | bool = "auto", names: bool = True
) -> ScaleDrawing:
    """The deflected shape; at a collapse that is only approached, that of the mechanism."""
    twin, solution, say = rounded_state(subject), details_of(subject), request.say
    if solution.undetermined and not details_of(twin).unbounded:
        raise ModelError("Several mechanisms share this collapse, so its shape is undetermined. Give a lower load.")
    evaluator = Evaluator(view_of(twin), request, labels)
    shape = _TrueShape(state := DrawnState(evaluator, twin), solution)
    paint = partial(
        paint_deflection, deflection=shape, marks=state.marks, rotations=shape.plastic_labels(), names=names
    )
    words = say.plain("drawing.unbounded_shape" if shape.unbounded else "drawing.deflected")
    legend = " ".join(filter(None, [words, evaluator.layout.units_note, yield_legend(say, state.marks)]))
    caption = load_caption(evaluator, twin, state) if evaluator.form else []
    return evaluator.layout.scale_drawing([Panel(paint, caption)], [legend, evaluator.note])


@draws("load-displacement", Spread)
def draw_true_curve(
    subject: Spread, request: Request, *, node: object = None, direction: str | None = None, labels: str | bool = "auto"
) -> Chart:
    """The true curve of the load against one displacement, over that of the hinge model, with this state marked."""
    view, solution, say = view_of(subject), details_of(subject), request.say
    steps = sequence_of(view.structure.model)
    evaluator = Evaluator(replace(view_of(steps), digits=view.digits, numbers=view.numbers), request, labels, True)
    if evaluator.floats.moved:
        raise ModelError("values: the true curve is known only for the values at which the frame was solved.")
    chart, freedom, factors = load_displacement(evaluator, details_of(steps), node, direction)
    path, collapse = path_of(solution.frame.on_the_way.problem), details_of(steps).events[-1].point.values[GROWING]
    trials = path.to_collapse(float(collapse))
    own = [] if solution.system.tight else [solution.system.in_floats()[1]]
    number, x = _displacement(solution_on_the_way(solution.frame, [*trials, *own]), freedom)
    moves = [factors.real * read_number(path.floats, trial, number, x)[0] for trial in (*trials, *own)]
    points = np.array(moves) + 1j * factors.imag * np.array([trial.values[-1] for trial in (*trials, *own)])
    hinged, *others = chart.curves
    reach = max(z.real for z in (*points[len(trials) :], *(z for each in chart.curves for z in each.points)))
    shown = points[: min(len(trials), 1 + next((i for i, z in enumerate(points) if z.real > reach), len(trials)))]
    curves = [
        replace(hinged, label=say.plain("drawing.hinge_model"), keyed=True),
        *others,
        Series(shown, say.plain("drawing.true_law"), _TRUE, keyed=True),
    ]
    marks = [*chart.marks, *(Mark(point, colour=RED, hollow=True) for point in points[len(trials) :])]
    return replace(chart, curves=curves, marks=marks, margins=(*chart.margins[:3], 0.3))


def _displacement(solution: SpreadSolution, freedom: Freedom) -> tuple[Number, float]:
    """That of a node, or of a point of a member; and that point's x in its segment."""
    place, axis = freedom
    if not isinstance(place, tuple):
        return solution.displacements.get(freedom, ZERO), 0.0
    beam, fraction = solution.structure.members[place[0]], round_to_bits(place[1], 40)
    segment = next(each for each in beam.segments if fraction <= each.end)
    x, line = polyval(segment.x, fraction), solution.lines(beam)[0].beyond(fraction)[axis]
    return polyval(line, fraction) + solution.plastic_line(segment, x)[axis], float(x)
