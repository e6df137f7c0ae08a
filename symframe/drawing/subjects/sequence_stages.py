"""A sequence drawn on its frame: one panel for each event, and the order in which the hinges form."""

from collections.abc import Iterable
from functools import partial
from numbers import Integral

import numpy as np

from ...analysis.incremental.path import EventRecord, Path
from ...analysis.incremental.sequence import Event, Sequence
from ...analysis.incremental.system import PathPoint
from ...analysis.results.result import view_of
from ...display import details_of
from ...errors import ModelError
from ...statics.cases import CONSTANT, GROWING, Forces
from ...statics.yielding import PlasticDeformation, YieldMode
from ..canvas import join_labels
from ..diagrams import DrawnState, bar_force_labels, force_diagram, paint_diagram, with_limits
from ..displaced import DeflectedShape, DisplacementSolver, paint_deflection
from ..evaluator import Evaluator
from ..pictures import Panel, ScaleDrawing
from ..plotting import Request, draws, forwards
from ..symbols import YieldMark, deformation_mark, paint_frame, yield_legend

_SHOWN = ("moment", "hinges", "deflection")
_MOST_IN_A_PANEL = 8  # critical sections, for their values to be labelled
_MOST_IN_ALL = 42
_LARGE = 30  # members


def marks_after_events(
    evaluator: Evaluator, path: Path, count: int, point: PathPoint, numbered: bool = False
) -> list[YieldMark]:
    """What has yielded after so many events, with travelling hinges where `point` has them.

    If `numbered`, each has the number of the event at which it last formed.
    """
    hinges: dict[YieldMode, tuple[PlasticDeformation, bool]] = {}  # with whether it has closed
    formed: dict[YieldMode, int] = {}
    place = path.structure.place
    peaks = {place(mode): hinge for mode, hinge in point.peaks.items()}
    for event in path.events[:count]:
        forms, closes = changes_at_places(evaluator, event)
        for hinge in closes:
            hinges[_mark_key(hinge.mode)] = hinge, True
            formed.setdefault(_mark_key(hinge.mode), event.number)
        for hinge in forms:
            hinges[_mark_key(hinge.mode)] = peaks.get(hinge.mode, hinge), False
            formed[_mark_key(hinge.mode)] = event.number
    marks = [deformation_mark(evaluator, *hinges[key], str(formed[key]) if numbered else "") for key in hinges]
    layout = evaluator.layout
    open_hinges = [layout.point(mark.member, mark.at) for mark in marks if not mark.closed and mark.kind == "hinge"]

    def leaves_trace(mark: YieldMark) -> bool:
        """A hinge that has moved on or off a joint leaves none where the two touch."""
        at = layout.point(mark.member, mark.at)
        is_apart = all(abs(at - other) > 0.02 * layout.detail for other in open_hinges)
        return mark.kind != "slack" and (bool(mark.lean) or is_apart)

    return [mark for mark in marks if not mark.closed or leaves_trace(mark)]


def changes_at_places(evaluator: Evaluator, event: EventRecord) -> list[list[PlasticDeformation]]:
    """What forms and what closes. Under polygons that is at the places of the hinges, whatever their facets."""
    if (structure := event.path.structure).plain is structure:
        return [event.forms, event.closes]
    public = Event(evaluator.view, event)
    return [list(map(details_of, hinges)) for hinges in (public.forms, public.closes)]


def _mark_key(mode: YieldMode) -> YieldMode:
    """A section has one mark whichever way it yields; a span may have a peak each way."""
    return mode if mode.in_span else mode._replace(sign=0)


def load_label(evaluator: Evaluator, factors: Forces) -> str:
    """The load, or how much of the constant loads and imposed deformations is on."""
    if not evaluator.form:
        return ""
    loads, imposed = evaluator.structure.has(CONSTANT), evaluator.structure.imposes(CONSTANT)
    if (loads or imposed) and evaluator(factors[CONSTANT]) < 1:
        key = "constant_factor" if not imposed else "constant_and_imposed_factor" if loads else "imposed_factor"
        fraction = evaluator.label(factors[CONSTANT], thorough=True)
        return join_labels(" ", evaluator.say.plain(f"drawing.{key}"), fraction)
    return evaluator.load_label(factors[GROWING])


@draws("stages", Sequence, default=True)
def draw_stages(
    subject: Sequence,
    request: Request,
    *,
    show: str = "moment",
    events: Iterable[int] | None = None,
    labels: str | bool = "auto",
) -> ScaleDrawing:
    """The moments, the hinges or the deflected shape at each event, all to one scale."""
    if show not in _SHOWN:
        raise ModelError(f"show must be one of {', '.join(map(repr, _SHOWN))}, not {show!r}.")
    evaluator, path, say = Evaluator(view_of(subject), request, labels), details_of(subject), request.say
    structure = evaluator.structure.plain
    is_small = len(structure.members) <= _LARGE
    chosen = [path.events[number - 1] for number in _event_numbers(events, len(path.events), 12 if is_small else 3)]
    places = len(structure.sections) + len(structure.spans)
    has_room = len(chosen) == 1 or (places <= _MOST_IN_A_PANEL and places * len(chosen) <= _MOST_IN_ALL)
    in_panels = evaluator if has_room or labels != "auto" else Evaluator(view_of(subject), request, False)
    marks = [marks_after_events(evaluator, path, event.number, event.point, is_small) for event in chosen]
    states = [DrawnState(in_panels, subject.events[event.number - 1].state) for event in chosen]
    paints: list[partial]
    notes = {"event_numbers": is_small}  # each key of a phrase, in order, with whether it applies
    if show == "moment":
        diagrams = [with_limits(force_diagram(state, "moment"), state) for state in states]
        greatest = max(diagram.greatest for diagram in diagrams)
        paints = [
            partial(paint_diagram, diagram=diagram, bars=bar_force_labels(state), names=False, greatest=greatest)
            for diagram, state in zip(diagrams, states, strict=True)
        ]
        is_known = all(segment.known for diagram in diagrams for segment in diagram.segments)
        notes = {
            "moments": bool(greatest),
            "limits": any(diagram.limits for diagram in diagrams),
            **notes,
            "undetermined": not is_known,
        }
    elif show == "deflection":
        solver = DisplacementSolver(evaluator, path.elasticity.strains)
        shapes = [DeflectedShape(state, solver) for state in states]
        least = min(filter(None, (s.displaced.magnification for s in shapes if not s.unbounded)), default=None)
        paints = [partial(paint_deflection, deflection=s, magnification=None if s.unbounded else least) for s in shapes]
        notes = {"deflected": True, **notes, "free_motion": bool(structure.free_motions)}
        notes["unbounded_displacements"] = shapes[-1].unbounded
    else:
        paints = [partial(paint_frame, layout=evaluator.layout, names=False)] * len(chosen)
    panels = []
    for paint, event, own_marks in zip(paints, chosen, marks, strict=True):
        caption = join_labels("  ", f"({event.number})", load_label(evaluator, event.point.values))
        panels.append(Panel(partial(paint, marks=own_marks), [caption]))
    sentences = [say.plain(f"drawing.{key}") for key, applies in notes.items() if applies]
    sentences.append(yield_legend(say, (mark for own_marks in marks for mark in own_marks)))
    if len(chosen) < len(path.events):
        sentences.append(say.plain("drawing.some_events", shown=len(chosen), count=len(path.events)))
    return evaluator.layout.scale_drawing(panels, [" ".join(filter(None, sentences)), evaluator.note])


def _event_numbers(events: Iterable[int] | None, count: int, most: int) -> list[int]:
    """Those that the user asks for, or else at `most` so many, evenly spread."""
    if events is None:
        return [round(number) for number in np.linspace(1, count, min(count, most))]
    numbers = list(events) if isinstance(events, Iterable) else [events]
    if not numbers or not all(isinstance(n, Integral) and 1 <= n <= count for n in numbers):
        raise ModelError(f"events must be a list of event numbers from 1 to {count}, not {events!r}.")
    return [int(number) for number in numbers]


@draws("hinges", Sequence)
def draw_hinge_order(subject: Sequence, request: Request, *, names: bool = True) -> ScaleDrawing:
    """The frame at collapse, with the number of the event at which each hinge formed."""
    evaluator, last = Evaluator(view_of(subject), request), details_of(subject).events[-1]
    marks = marks_after_events(evaluator, last.path, last.number, last.point, numbered=True)
    paint = partial(paint_frame, layout=evaluator.layout, marks=marks, names=names)
    caption = load_label(evaluator, last.point.values)
    note = f"{request.say.plain('drawing.event_numbers')} {yield_legend(request.say, marks)}"
    return evaluator.layout.scale_drawing([Panel(paint, [caption])], [note.strip(), evaluator.note])


forwards(Sequence, lambda sequence: sequence.mechanism, "mechanism")
