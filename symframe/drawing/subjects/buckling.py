"""The buckled shape of a frame. Between its ends, each stretch takes the curve of a beam-column."""

import cmath
import math
from collections import defaultdict
from functools import partial

import numpy as np
from sympy import Expr, Float, S, Symbol

from ...analysis.results.places import fresh_symbols
from ...analysis.results.result import view_of
from ...analysis.stability.buckling import Buckling, CriticalState, MerchantRankine, most_compressed
from ...analysis.stability.root_object import CriticalRoot
from ...display import details_of
from ...exact.number import ONE, Q
from ...notation.numbers import GUARD
from ...statics.elements import AXES, ROTATION
from ..canvas import MUTED, Canvas, FloatArray, join_labels
from ..displaced import DisplacedShape, Sag, displaced_shape
from ..evaluator import Evaluator
from ..labels import value_label
from ..pictures import Panel, ScaleDrawing
from ..plotting import Request, draws, forwards
from ..symbols import MOST_NAMED, paint_names

_ACROSS = np.linspace(-1, 1, 33)  # a stretch, from end to end
_ROUNDING = 1e-9
_LEAST_Z, _TAUTEST = 1e-5, -1e5  # of φ²: nearer zero the formulas cancel, and further below it they overflow

forwards(MerchantRankine, lambda result: result.buckling, "mode", default=True)
forwards(MerchantRankine, lambda result: result.collapse, "mechanism")


@draws("mode", Buckling, default=True)
def draw_mode(subject: Buckling, request: Request, *, labels: str | bool = "auto", names: bool = True) -> ScaleDrawing:
    """The mode over the frame, with the critical load."""
    state, evaluator = details_of(subject), Evaluator(view_of(subject), request, labels)
    point = {s: evaluator.given.get(s.name, evaluator.point.get(s, value)) for s, value in state.point.items()}
    paint = partial(_paint, shape=buckled_shape(state, evaluator, point), names=names)
    if state.t is S.Infinity:
        return evaluator.layout.scale_drawing([Panel(paint, [])], [request.say.plain("drawing.never_buckles")])
    caption, note = _load_label(state, evaluator, point) if evaluator.form else ("", "")
    legend = " ".join(filter(None, [request.say.plain("drawing.buckled"), evaluator.layout.units_note]))
    return evaluator.layout.scale_drawing([Panel(paint, [caption] if caption else [])], [legend, note])


def _paint(canvas: Canvas, shape: DisplacedShape, names: bool) -> None:
    members = shape.paint(canvas, [])
    if names and len(members.layout.nodes) <= MOST_NAMED:
        paint_names(canvas, members, MUTED, rank=0, ticks=False)


def _load_label(state: CriticalState, evaluator: Evaluator, point: dict[Symbol, Expr]) -> tuple[str, str]:
    """The critical load, and a note of the values on which its decimals depend."""
    (name,) = fresh_symbols(state.structure, [f"{state.structure.model.load_symbol.name}_cr"], positive=True)
    load = (state.t * state.frame.unit).xreplace(evaluator.view.numbers)
    inside = {symbol: point[symbol] for root in load.atoms(CriticalRoot) for symbol in root.free_symbols}
    load = load.xreplace(inside)
    load = load.xreplace({root: Float(root.evalf(GUARD), GUARD) for root in load.atoms(CriticalRoot)})
    form = "decimal" if load.has(Float) else evaluator.form
    label = value_label(load, name, form) or evaluator.quantity_label(load, name)
    if not inside:
        return label, evaluator.note
    values = (value_label(inside[symbol], symbol, "decimal") for symbol in sorted(inside, key=str))
    return label, join_labels(" ", evaluator.say.plain("drawing.drawn_for"), join_labels(", ", *values))


def buckled_shape(state: CriticalState, evaluator: Evaluator, point: dict[Symbol, Expr]) -> DisplacedShape:
    """The mode at these values of the symbols, the same way round as `Buckling.mode`."""
    if state.t is S.Infinity:
        return displaced_shape(evaluator, {}, [])
    frame, value = state.frame, state.roughly(point)
    moves = {(node, axis): value({(node, axis): ONE}) for node in state.structure.model.nodes for axis in AXES}
    lead = max(moves, key=lambda key: (bool(moves[key]) and key[1] != ROTATION, float(f"{abs(moves[key]):.9g}")))
    way, t = math.copysign(1, moves[lead]), float(state.t.xreplace(point))
    beams = [each for each in frame.stretches if each.element.is_beam]
    squares = [float(state.half_u_squared(each, S(t)).xreplace(point)) for each in beams]
    alone = None
    if not any(moves.values()) and not any(value(turn) for each in beams for turn in each.turns):
        greatest = (state.half_u_squared(each, S(t), most_compressed(state, each, point)) for each in beams)
        alone = int(np.argmax([float(z.xreplace(point)) for z in greatest]))
    parts: dict[int, list[Sag]] = defaultdict(list)
    for number, (stretch, z) in enumerate(zip(beams, squares, strict=True)):
        start, end = evaluator(stretch.start), evaluator(stretch.end)
        if stretch.varies:
            places = (Q(k, len(_ACROSS) - 1) for k in range(len(_ACROSS)))
            law = np.array([float(state.half_u_squared(stretch, S(t), x).xreplace(point)) for x in places])
            first, last = map(value, stretch.turns)
            curve = _varying_column(4 * law, first, last, value(stretch.sway), number == alone)
        else:
            curve = 1 + np.cos(np.pi * _ACROSS) if number == alone else _beam_column(z, *map(value, stretch.turns))
        offsets = np.interp(_ACROSS, [-1, 1], list(map(value, stretch.offsets))) + (end - start) * curve
        parts[stretch.element.index].append((np.interp(_ACROSS, [-1, 1], [start, end]), offsets))

    def bending(member: int) -> Sag:
        at, left = map(np.concatenate, zip(*parts[member] or [(np.array([0.0, 1.0]), np.zeros(2))], strict=True))
        return at, -way * evaluator.layout.lengths[member] * left

    return displaced_shape(evaluator, {key: way * move for key, move in moves.items()}, [], bending)


def _beam_column(z: float, first: float, last: float) -> FloatArray:
    """The offsets to the left of the chord, over its length, for these rotations of the ends from it. z is u²/4."""
    angle = cmath.sqrt(max(z, _TAUTEST) if abs(z) > _LEAST_Z else _LEAST_Z)
    sine, cosine = cmath.sin(angle), cmath.cos(angle)
    single = (np.cos(angle * _ACROSS) - cosine) / (angle * sine) if abs(sine) > _ROUNDING else 0
    double = (np.sin(angle * _ACROSS) - _ACROSS * sine) / (angle * cosine - sine)
    return np.asarray(((first - last) * single + (first + last) * double).real / 4)


def _varying_column(u_squared: FloatArray, first: float, last: float, sway: float, is_alone: bool) -> FloatArray:
    """The same under a force that varies, by finite differences on θ″ + u²θ = V. `is_alone` if its ends are still."""
    count = len(u_squared)
    step, unit = 1 / (count - 1), np.eye(count + 1)  # the slopes, and then V
    rows = [(unit[k - 1] + unit[k + 1]) / step**2 + (u_squared[k] - 2 / step**2) * unit[k] for k in range(1, count - 1)]
    mean = step * (unit[:count].sum(axis=0) - (unit[0] + unit[count - 1]) / 2)
    matrix = np.array([*(step**2 * row - unit[count] for row in rows), unit[0], unit[count - 1], mean])
    given = np.concatenate([np.zeros(count - 2), [first + sway, last + sway, sway]])
    slopes = (np.linalg.svd(matrix)[2][-1] if is_alone else np.linalg.lstsq(matrix, given, rcond=None)[0])[
        :count
    ] - sway
    return np.concatenate([[0], np.cumsum(slopes[1:] + slopes[:-1]) * step / 2])
