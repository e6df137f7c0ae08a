"""Drawings of fields of forces: a state's diagrams and deflected shape, and the virtual fields of the equations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from sympy import Symbol

from ...analysis.incremental.history import HistoryEvent, Residual, unloading_of
from ...analysis.incremental.sequence import Event, Phase, Sequence as HingeSequence, state_at
from ...analysis.limit.collapse import Collapse
from ...analysis.results.equations import Equations
from ...analysis.results.result import view_of
from ...analysis.results.state import CaseState, Solution, State, loads_of
from ...display import details_of
from ...errors import ModelError
from ...exact.number import ZERO
from ...statics.cases import CONSTANT, GROWING
from ..canvas import join_labels
from ..diagrams import DrawnState, bar_force_labels, force_diagram, paint_diagram, with_limits
from ..displaced import DeflectedShape, paint_deflection
from ..evaluator import Evaluator
from ..labels import formula, in_lines
from ..pictures import Painter, Panel, ScaleDrawing
from ..plotting import Request, draws, forwards
from ..symbols import YieldMark, deformation_mark, yield_legend
from .frames import MOST_PANELS, first_of
from .sequence_stages import load_label, marks_after_events

HasState = State | Event | Phase | Collapse | HingeSequence

SIGN_CONVENTIONS = {"moment": "drawing.moments", "shear": "drawing.shears", "axial": "drawing.axial_forces"}


def draw_state(
    kind: str,
    subject: HasState,
    request: Request,
    *,
    labels: str | bool = "auto",
    names: bool = True,
    load: object = None,
) -> ScaleDrawing:
    """One diagram of a state, or its deflected shape, over its load."""
    if load is not None:
        if not isinstance(subject, HingeSequence):
            raise ModelError("load picks a state of a sequence. For a state in terms of the load, give values={...}.")
        subject = subject.state(load)
    evaluator = Evaluator(view_of(subject), request, labels)
    state, marks = state_and_marks(evaluator, subject, kind)
    paint, notes = (
        _deflection(state, marks, names) if kind == "deflection" else diagram_painter(kind, state, marks, names)
    )
    caption = []
    if evaluator.form and state.variable is None and not state.sampled:
        caption = load_caption(evaluator, subject, state)
    legend = " ".join(filter(None, [*notes, evaluator.layout.units_note, yield_legend(request.say, marks)]))
    return evaluator.layout.scale_drawing([Panel(paint, caption)], [legend, state.note, evaluator.note])


for _kind in SIGN_CONVENTIONS:
    draws(_kind, State, Event, Phase, Collapse, HingeSequence)(partial(draw_state, _kind))
draws("deflection", State, Event, Phase, HingeSequence)(partial(draw_state, "deflection"))
draws("moment", Residual, default=True)(partial(draw_state, "moment"))
forwards(HistoryEvent, lambda event: event.state, *SIGN_CONVENTIONS, "deflection")


def load_caption(evaluator: Evaluator, subject: HasState, state: DrawnState) -> list[str]:
    """The lines that say under which loads the state is."""
    say, values = evaluator.say, state.solution.values
    if isinstance(subject, Residual):
        load = evaluator.load_label(details_of(subject.loaded).values[GROWING])
        return [join_labels(" ", say.plain("drawing.unloaded_from"), load)]
    if not isinstance(subject, CaseState):
        return [load_label(evaluator, values)]
    if not (loads := loads_of(subject)):
        return [say.plain("drawing.self_equilibrated")]
    structure = evaluator.structure
    if (structure.has(CONSTANT) or structure.imposes(CONSTANT)) and evaluator(values[CONSTANT]) < 1:
        return [load_label(evaluator, values)]
    return in_lines(evaluator.quantity_label(value, symbol) for symbol, value in loads.items())


@draws("unloading", Residual)
def draw_unloading(
    subject: Residual, request: Request, *, show: str = "moment", labels: str | bool = "auto"
) -> ScaleDrawing:
    """The forces under load, less those that unloading takes off, are the residual ones. All are to one scale."""
    evaluator, say, unloading = Evaluator(view_of(subject), request, labels), request.say, unloading_of(subject)
    if not isinstance(show, str) or show not in SIGN_CONVENTIONS:
        raise ModelError(f"show must be one of {', '.join(map(repr, SIGN_CONVENTIONS))}, not {show!r}.")
    loaded, left = details_of(subject.loaded), details_of(subject)
    change = {key: value - left.values[key] for key, value in loaded.values.items()}
    removed = State(evaluator.view, Solution(left.structure, change, (), left.strainless_fields))
    states = [DrawnState(evaluator, state) for state in (subject.loaded, removed, subject)]
    is_elastic = not any(phase.response.active.rates for phase in unloading.path.phases[unloading.phases :])
    load = evaluator.load_label(loaded.values[GROWING])
    words = ("loaded", "elastic_rebound" if is_elastic else "inelastic_rebound", "residual")
    first, second, third = (say.plain(f"drawing.{key}") for key in words)
    captions = [list(filter(None, [f"(a)  {first}", load])), [f"(b)  {second}"], [f"(a) − (b)  {third}"]]
    greatest = max(force_diagram(state, show).greatest for state in states)
    panels, notes = [], list[str]()
    for state, caption in zip(states, captions, strict=True):
        paint, own = diagram_painter(show, state, state.marks, names=False)
        panels.append(Panel(partial(paint, greatest=greatest), caption))
        notes += [note for note in own if note != say.plain("drawing.all_zero")]
    notes += [evaluator.layout.units_note, yield_legend(say, (mark for state in states for mark in state.marks))]
    layout = evaluator.layout
    drawn = layout.scale_drawing(panels, [" ".join(filter(None, dict.fromkeys(notes))), evaluator.note])
    return replace(drawn, columns=1 if layout.extent.width > 1.4 * layout.extent.height else 3)


def state_and_marks(evaluator: Evaluator, subject: HasState, kind: str) -> tuple[DrawnState, Sequence[YieldMark]]:
    """A phase is drawn at its end, and a sequence at its last event."""
    if isinstance(subject, State):
        state = DrawnState(evaluator, subject, deflected=kind == "deflection")
        return state, state.marks
    if isinstance(subject, Collapse):
        hinges = details_of(subject.mechanism).deformations
        return DrawnState(evaluator, subject.state), [deformation_mark(evaluator, hinge) for hinge in hinges]
    if isinstance(subject, Phase):
        phase = details_of(subject)
        path, point = phase.path, phase.end
        done = 1 + next(i for i, other in enumerate(path.phases) if other is phase)
        count = sum(event.after < done for event in path.events)
        if subject.event is not None:
            point, count = details_of(subject.event).point, count + 1
    else:
        last = details_of(subject) if isinstance(subject, Event) else details_of(subject).events[-1]
        path, point = last.path, last.point
        count = 1 + next(i for i, event in enumerate(path.events) if event is last)
    state = DrawnState(evaluator, state_at(evaluator.view, path, point))
    return state, marks_after_events(evaluator, path, count, point)


def diagram_painter(
    kind: str, state: DrawnState, marks: Sequence[YieldMark], names: bool, limits: bool = True
) -> tuple[partial[None], list[str]]:
    """What paints one of a state's diagrams, and the notes on how to read it."""
    say, diagram = state.evaluator.say, force_diagram(state, kind)
    bars = {}
    if kind == "moment":
        diagram, bars = with_limits(diagram, state) if limits else diagram, bar_force_labels(state)
    known = all(segment.known for segment in diagram.segments)
    notes = []
    if diagram.greatest:
        notes.append(say.plain(SIGN_CONVENTIONS[kind]))
    elif known and not bars:
        notes += [say.plain(SIGN_CONVENTIONS[kind]), say.plain("drawing.all_zero")]
    if diagram.limits:
        notes.append(say.plain("drawing.limits"))
    if not known:
        notes.append(say.plain("drawing.undetermined"))
    return partial(paint_diagram, diagram=diagram, marks=marks, bars=bars, names=names), notes


def _deflection(state: DrawnState, marks: Sequence[YieldMark], names: bool) -> tuple[Painter, list[str]]:
    if state.solution.elasticity is None and state.structure.model.as_written:
        raise ModelError("These forces come with no displacements. Follow the loads with history, and draw its states.")
    if state.solution.elasticity is None:
        raise ModelError(
            "The direct method finds no displacements, so this state has no deflected shape. Draw the mechanism, or "
            "the deflection of sequence(frame)."
        )
    say, shape = state.evaluator.say, DeflectedShape(state)
    notes = [say.plain("drawing.unbounded_shape" if shape.unbounded else "drawing.deflected")]
    if state.structure.model.imposed and not shape.displaced.greatest:
        notes = [say.plain("drawing.no_movement")]
    if state.structure.free_motions:
        notes.append(say.plain("drawing.free_motion"))
    paint = partial(paint_deflection, deflection=shape, marks=marks, rotations=shape.plastic_labels(), names=names)
    return paint, notes


@draws("fields", Equations)
def draw_virtual_fields(subject: Equations, request: Request, *, labels: str | bool = "auto") -> ScaleDrawing:
    """The self-equilibrated field of each compatibility equation."""
    evaluator, fields = Evaluator(view_of(subject), request, labels), [field for field, _ in details_of(subject).fields]
    if not fields:
        raise ModelError("The frame is statically determinate, so it has no self-equilibrated field to draw.")
    structure, panels = evaluator.structure, []
    for number, field in enumerate(fields[: MOST_PANELS if len(structure.members) <= 24 else 4], 1):
        values = dict.fromkeys((*structure.variables, *structure.cases), ZERO) | field
        state = DrawnState(evaluator, State(evaluator.view, Solution(structure, values)))
        state.per = 1 / (structure.scale.moment * details_of(subject).field_unit(field))
        diagram, bars = force_diagram(state, "moment"), bar_force_labels(state)
        paint = partial(paint_diagram, diagram=diagram, marks=[], bars=bars, names=False, greatest=diagram.greatest)
        panels.append(Panel(paint, [formula("#", Symbol(f"m_{number}"))]))
    notes = [request.say.plain("drawing.virtual_moments"), first_of(request, len(panels), len(fields))]
    return evaluator.layout.scale_drawing(panels, [" ".join(filter(None, notes)), evaluator.note])
