"""Diagrams of bending moment, shear and axial force.

Along each segment a force is a polynomial. It is sampled in floats for the outline, and labelled exactly at its ends
and peaks. Moments lie on the side asked for, and are labelled by size. Forces have signs, and lie left if positive.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial as npp
from sympy import Expr, S, Symbol

from ..analysis.results.state import State
from ..display import details_of
from ..exact.express import estimated_length
from ..exact.linear import combine
from ..exact.number import ONE, ZERO, Number, round_to_bits
from ..exact.polynomials import Poly, Unknown, coefficients, polyder, polyval
from ..exact.univariate import approximate_roots, real_roots
from ..statics.cases import GROWING, is_case
from ..statics.elements import FrameElement, Law, Segment, axial_law, moment_law, shear_law
from ..statics.yielding import YieldMode
from .canvas import (
    BLUE,
    CURVE,
    MID_BLUE,
    MUTED,
    PALE_BLUE,
    RED,
    SMALL,
    Canvas,
    FloatArray,
    Pen,
    Points,
    join_labels,
    unit,
)
from .evaluator import Evaluator, free_variables
from .layout import Layout
from .symbols import YieldMark, deformation_mark, mode_mark, paint_frame

LawOf = Callable[[Segment], Law]

_LAWS: dict[str, LawOf] = {"moment": moment_law, "shear": shear_law, "axial": axial_law}
_MOST_LABELS = 48
_FEW_LABELS = 8
_SAME = 1e-9  # relative: values this close look the same
_ORDINATE = Pen(BLUE, 0.6, layer=2.4)
_RULING = Pen(MID_BLUE, 0.35, layer=1.2)
_LIMIT = Pen(RED, 0.5, (3, 2), layer=2.6)
_FURTHEST_LIMIT = 2  # times the greatest moment: one beyond would flatten the diagram


class DrawnState:
    """A state at the load at which it is drawn: its forces as polynomials, and what has yielded.

    A state may be in terms of the load. If it is proportional to it, it is drawn at a unit load and labelled in the
    load's symbol. If not, it is drawn at the user's value, or else at the load where something next yields.
    """

    def __init__(self, evaluator: Evaluator, state: State, deflected: bool = False) -> None:
        """If it is drawn `deflected`, its displacements too must be proportional to the load."""
        self.evaluator, self.solution, self.structure = evaluator, details_of(state), evaluator.structure
        self.per: Expr = S.One  # what every unit is multiplied by
        self.sampled = bool(evaluator.view.stand_ins)  # the shape holds at one load, and the state at many
        self._laws: dict[tuple[LawOf, Segment], list[Number | None]] = {}
        factors = [value for key, value in self.solution.values.items() if is_case(key)]
        self.variable = next((unknown for factor in factors for unknown in free_variables(factor)), None)
        if self.variable is not None:
            evaluator.free[self.variable] = self._choose_load(self.variable, deflected)

    def _choose_load(self, variable: Unknown, deflected: bool) -> Number:
        structure, values = self.structure, self.solution.values
        if structure.model.imposed and not (structure.has(GROWING) or structure.imposes(GROWING)):
            return ZERO  # the load multiplies nothing
        numbers = [values[key] for key in (*filter(structure.has, structure.cases), *structure.variables)]
        numbers += [deformation.amount for deformation in self.solution.deformations]
        numbers += [values[case] for case in structure.cases if deflected and structure.imposes(case)]
        if not any(coefficients(number, variable)[0] for number in numbers):
            self.per = variable.display
            return ONE
        self.sampled = True
        if structure.model.load_symbol.name in self.evaluator.given and free_variables(values[GROWING]):
            return round_to_bits(self.evaluator.layout.numbers(variable.display), 60)
        (first, low, high), (last, _, _) = self._sample_forces(variable, ZERO), self._sample_forces(variable, ONE)
        rates = last - first
        changing = np.abs(rates) > _SAME * np.abs(rates).max(initial=0)
        reserves = np.where(rates > 0, high, low) - first
        load = float((reserves[changing] / rates[changing]).min(initial=np.inf))
        if not 0 < load < np.inf:  # with no strength to reach, let the two kinds of load weigh the same
            load = float(np.abs(first).max(initial=0) / np.abs(rates).max()) if changing.any() else 1.0
        return round_to_bits(load or 1.0, 60)

    def _sample_forces(self, variable: Unknown, load: Number) -> FloatArray:
        """Three rows: forces all over the frame at this load, their lower limits, and their upper limits."""
        self.evaluator.free[variable] = load
        values = self.solution.values
        rows = [(self.evaluator(values[s.index]), *self._bounds(False, s.index)) for s in self.structure.sections]
        for number, segment in enumerate(self.structure.spans):
            low, high = self._bounds(True, number)
            rows += [(m, low, high) for m in npp.polyval(np.linspace(0, 1, 41), self.floats(moment_law, segment))]
        return np.array(rows).reshape(-1, 3).T

    def _bounds(self, in_span: bool, number: int) -> tuple[float, float]:
        """The limits at a place, infinite where there are none. Going slack does not count as yielding."""
        negative, positive = (self.structure.limits.get(YieldMode(in_span, number, sign)) for sign in (-1, 1))
        high = math.inf if positive is None else self.evaluator(positive)
        if not in_span and self.structure.sections[number].is_cable:
            return -high, high
        return -math.inf if negative is None else self.evaluator(negative), high

    @property
    def note(self) -> str:
        """The load at which the state is drawn, if that was a choice."""
        if not self.sampled:
            return ""
        evaluator, load = self.evaluator, self.solution.values[GROWING]
        if self.variable is not None and not free_variables(load):
            label = evaluator.decimal(evaluator(evaluator.free[self.variable]), S.One, self.variable.display)
        else:
            label = evaluator.decimal(evaluator(load), evaluator.scale.load, self.structure.model.load_symbol)
        return join_labels(" ", evaluator.say.plain("drawing.drawn_for"), label)

    def exact(self, law: LawOf, segment: Segment) -> list[Number | None]:
        """A law's coefficients along a segment. Those that are undetermined are None."""
        if (law, segment) not in self._laws:
            self._laws[law, segment] = [self.solution.value(form) for form in law(segment)]
        return self._laws[law, segment]

    def determined(self, law: LawOf, segment: Segment) -> list[Number]:
        """The same, for a law that is known to be determined."""
        return [c for c in self.exact(law, segment) if c is not None]

    def floats(self, law: LawOf, segment: Segment) -> list[float]:
        """The same in floats, with nan for what is undetermined."""
        return [np.nan if c is None else self.evaluator(c) for c in self.exact(law, segment)]

    def label(self, number: Number, unit: Expr, name: Expr | None = None, shown: Expr | None = None) -> str:
        """The label of one of the state's values. A decimal is a multiple of `shown`, if that is given."""
        if self.per is not S.One:
            number = self.evaluator.bind(number)
        elif self.evaluator.view.stand_ins and type(number) is not type(ONE):
            number = self.evaluator(number)
        return self.evaluator.label(number, unit * self.per, name, shown=shown and shown * self.per)

    @cached_property
    def marks(self) -> list[YieldMark]:
        """Where the state is at a limit, and where it has yielded and since unloaded."""
        evaluator, solution, structure = self.evaluator, self.solution, self.structure
        if solution.elasticity is None:
            return []
        found = {}
        for deformation in (*solution.deformations, *solution.unbounded):
            mode = deformation.mode
            force, limit = solution.value(structure.form(mode, deformation.x)), evaluator(structure.limits.of(mode))
            closed = force is not None and abs(evaluator(force) - limit) > _SAME * (abs(limit) or 1)
            if not (closed and mode in found):
                found[mode] = deformation_mark(evaluator, deformation, closed)
        if self.variable is None:
            found |= {mode: mode_mark(evaluator, mode, x) for mode, x in self._modes_at_limit()}
        # Facets of both signs yield together only with no moment, where it is the member that is squashed.
        open_places = {structure.place(mode) for mode, mark in found.items() if not mark.closed and not mode.in_span}
        found = {
            mode: mark
            for mode, mark in found.items()
            if mark.kind != "hinge" or mark.closed or structure.place(mode._replace(sign=-mode.sign)) not in open_places
        }
        yielding = {mark.place for mark in found.values() if not mark.closed}
        return [mark for mark in found.values() if not (mark.closed and mark.place in yielding)]

    def _modes_at_limit(self) -> Iterator[tuple[YieldMode, float]]:
        """Each with its place, if it is in a span."""
        forces = []
        for section in self.structure.sections:
            if (force := self.solution.value({section.index: ONE})) is not None:
                forces.append((False, section.index, 0.5, self.evaluator(force)))
        for number, segment in enumerate(self.structure.spans):
            law = self.floats(moment_law, segment)
            forces += [(True, number, x, float(npp.polyval(x, law))) for x in turning_points(law)]
        for in_span, number, x, value in forces:
            low, high = self._bounds(in_span, number)
            if not (1 - _SAME) * low <= value <= (1 - _SAME) * high:
                yield YieldMode(in_span, number, 1 if value > 0 else -1), x

    def peak_value(self, law: LawOf, segment: Segment, x: float) -> Number:
        """Exact where that is quick. A peak moves with the load, unless the state is proportional to it."""
        evaluator, solution, spans = self.evaluator, self.solution, self.structure.spans
        value = float(npp.polyval(x, self.floats(law, segment)))
        sign = 1 if value > 0 else -1
        strength = segment.element.moment_limits.strength(sign)
        if law is moment_law and strength is not None and self.per == 1:
            modes = [deformation.mode for deformation in (*solution.deformations, *solution.unbounded)]
            hinged = any(mode.in_span and spans[mode.number] is segment for mode in modes)
            if abs(abs(value) - evaluator(strength)) < 1e-12 * abs(value) and (hinged or not self.sampled):
                return strength if sign > 0 else -strength
        exact = [evaluator.bind(c) for c in self.determined(law, segment)]
        if self.sampled or any(isinstance(c, Poly) or estimated_length(c) > 40 for c in exact):
            return value
        for root in real_roots(polyder(exact), ZERO, ONE):
            if abs(evaluator(root) - x) < 1e-4:
                return polyval(exact, root)
        return value


def turning_points(law: list[float]) -> list[float]:
    """Where a polynomial turns, strictly between 0 and 1."""
    if len(law) > 4:
        return [x for x in approximate_roots(polyder(law)) if 1e-6 < x < 1 - 1e-6]
    b, c, d = (*law[1:], 0.0, 0.0, 0.0)[:3]
    discriminant = c * c - 3 * b * d
    if not discriminant > 0:
        return []
    half = -(c + math.copysign(discriminant**0.5, c))  # the form of the roots that avoids cancellation
    return sorted(float(x) for x in (b / half, half / (3 * d) if d else 0) if 1e-6 < x < 1 - 1e-6)


class DiagramSegment(NamedTuple):
    """Values along a smooth segment, at rising fractions of the member. Undetermined values are nan."""

    member: int
    at: FloatArray
    values: FloatArray

    @property
    def known(self) -> bool:
        return bool(np.isfinite(self.values).all())


class Ordinate(NamedTuple):
    """A value to label. `lean` is +1 or -1 if it holds on one side only, towards the last node or the first."""

    member: int
    at: float
    value: float
    exact: Number | Callable[[], Number]  # a peak's is dear, so it is found only if it is labelled
    lean: int = 0
    spread: float = 0  # the value holds this far either way, as a fraction of the member
    label: str = ""


@dataclass(frozen=True)
class Diagram:
    """`side` turns a member's axis to where its positive values go: -1j for its right, the tension side of M > 0."""

    layout: Layout
    segments: Sequence[DiagramSegment]
    ordinates: Sequence[Ordinate]
    side: complex
    limits: Sequence[Ordinate] = ()  # strengths, each ruled over its spread

    @property
    def greatest(self) -> float:
        known = [float(np.abs(segment.values).max()) for segment in self.segments if segment.known]
        return max([*known, *(abs(ordinate.value) for ordinate in (*self.ordinates, *self.limits))], default=0)

    def paint(self, canvas: Canvas, greatest: float, size: float) -> None:
        """`greatest` is the value drawn at full height, and `size` that of the text."""
        layout, scale = self.layout, canvas.scale
        sides = [side for side in (layout.extent.width, layout.extent.height) if side]
        share = 0.2 if len(sides) == 2 else 0.4
        height = min(30.0, scale * max(share * min(layout.detail, *sides), 0.03 * layout.size)) / greatest
        for segment in self.segments:
            if not segment.known:
                _paint_undetermined(canvas, *self.outline(segment, scale, 0)[[0, -1]])
        self.paint_areas(canvas, height, greatest)
        for member, at, value, _, _, spread, label in self.limits:
            level = DiagramSegment(member, np.array([at - spread, at + spread]), np.full(2, value))
            first, last = self.outline(level, scale, height)
            canvas.line([first, last], _LIMIT)
            if label:
                towards = math.copysign(1, value) * self.side * layout.axes[member]
                style = {"colour": RED, "size": size, "gap": 2, "rank": 2, "optional": len(self.limits) > 20}
                canvas.label(label, (first + last) / 2, towards, slide=0.4 * (last - first), **style)
        style = {"colour": BLUE, "size": size, "gap": 2, "optional": len(self.ordinates) > 20}
        for member, fraction, value, _, lean, spread, label in self.ordinates:
            axis, foot = layout.axes[member], scale * layout.point(member, fraction)
            tip = foot + height * value * (self.side * axis)
            if not spread:
                canvas.line([foot, tip], _ORDINATE)
            towards = math.copysign(1, value) * self.side * axis + 0.2 * lean * axis
            canvas.label(label, tip, towards, slide=0.8 * spread * scale * layout.lengths[member] * axis, **style)

    def outline(self, segment: DiagramSegment, scale: float, height: float) -> Points:
        """Its values on paper, at a `height` for each unit. With none, that is the member itself."""
        (member, at, values), axis = segment, self.layout.axes[segment.member]
        base = np.asarray(scale * (self.layout.ends[member][0] + at * self.layout.lengths[member] * axis), complex)
        return np.asarray(base + height * values * (self.side * axis)) if height else base

    def paint_areas(self, canvas: Canvas, height: float, greatest: float) -> None:
        for segment in self.segments:
            if segment.known and np.abs(segment.values).max() > 1e-12 * greatest:
                base, outline = (self.outline(segment, canvas.scale, each) for each in (0, height))
                _paint_area(canvas, base, outline, segment.values)


def paint_diagram(
    canvas: Canvas,
    diagram: Diagram,
    marks: Sequence[YieldMark],
    bars: dict[int, str],
    names: bool,
    greatest: float | None = None,
) -> None:
    """The frame, a diagram and the labels of `bars`. Panels that share a scale give `greatest`, and get less room."""
    layout, size = diagram.layout, SMALL if greatest is None else SMALL - 1
    members = paint_frame(canvas, layout, marks, names)
    diagram.paint(canvas, greatest or diagram.greatest or 1, size)
    for member, label in bars.items():
        at = members.point(member, layout.middle(member))
        canvas.label(label, at, layout.outward(member), colour=BLUE, size=size, gap=3.5, slide=members.slide(member))


def _paint_area(canvas: Canvas, base: Points, outline: Points, values: FloatArray) -> None:
    # One shape for each sign: a figure of eight would cancel where it lies over another area.
    before = np.flatnonzero(values[:-1] * values[1:] < 0)
    after = before + 1
    zeros = base[before] + (base[after] - base[before]) * values[before] / (values[before] - values[after])
    feet, tips, signed = np.insert(base, after, zeros), np.insert(outline, after, zeros), np.insert(values, after, 0)
    for part in (signed > 0, signed < 0):
        if part.any():
            corners = [*np.where(part, tips, feet), base[-1], base[0]]
            canvas.shape(corners, PALE_BLUE, Pen(PALE_BLUE, 0, layer=1), obstacle=False)
    canvas.line(outline, CURVE)
    paint_ruling(canvas, base, outline, np.abs(base - base[0]))


def paint_ruling(canvas: Canvas, base: Points, outline: Points, run: FloatArray) -> None:
    """Lines across the area between two curves. `run` is the distance along the member to each of their points."""
    for end in (0, -1):
        canvas.line([base[end], outline[end]], _RULING._replace(colour=BLUE, width=0.6))
    stations = np.linspace(0, run[-1], max(2, round(run[-1] / 5)) + 1)[1:-1]
    for foot, tip in zip(np.interp(stations, run, base), np.interp(stations, run, outline), strict=True):
        canvas.line([foot, tip], _RULING)


def _paint_undetermined(canvas: Canvas, start: complex, end: complex) -> None:
    """Crosses along a segment whose values the model does not fix."""
    along = unit(end - start)
    for at in np.linspace(start, end, max(2, round(abs(end - start) / 9)) + 1)[1:-1]:
        for slant in (1 + 1.3j, 1 - 1.3j):
            canvas.line([at - 2.6 * slant * along, at + 2.6 * slant * along], Pen(MUTED, 0.5, layer=1.2))


def force_diagram(state: DrawnState, kind: str) -> Diagram:
    """The diagram of a state's "moment", "shear" or "axial" force."""
    evaluator, law, is_moment = state.evaluator, _LAWS[kind], kind == "moment"
    elements = [e for e in state.structure.members if kind == "axial" or e.member.kind in ("beam", "rigid")]
    segments = [_sample_segment(state, law, segment) for element in elements for segment in element.segments]
    side, scale = (evaluator.layout.moment_side, evaluator.scale.moment) if is_moment else (1j, evaluator.scale.force)
    found = [each for element in elements if evaluator.form for each in _ordinates(state, law, element)]
    greatest = max((abs(each.value) for each in found), default=0)
    found, ordinates = [each for each in found if abs(each.value) > _SAME * greatest], []
    for each in worth_labelling(evaluator.layout, found, is_moment):
        exact = each.exact() if callable(each.exact) else each.exact
        ordinates.append(each._replace(label=state.label(-exact if is_moment and each.value < 0 else exact, scale)))
    return Diagram(evaluator.layout, segments, ordinates, side)


def with_limits(diagram: Diagram, state: DrawnState, every: bool = False) -> Diagram:
    """A diagram of moments, with `every` strength, or those that one Mp does not tell: unequal, or of connections."""
    if state.per != 1:  # it stands for any load
        return diagram
    evaluator, limits, named = state.evaluator, [], {round(abs(each.value), 9) for each in diagram.ordinates}
    for element in state.structure.members:
        stretches = [(0.5, 0.5, element.moment_limits)] if every or element.member.Mp_negative is not None else []
        for end, connection in enumerate(element.member.connections):
            if connection is not None and connection.Mp is not None:
                stretches.append((abs(end - 0.06), 0.06, element.end_limits(end)[0]))
        for (at, spread, strengths), sign in product(stretches, (1, -1)):
            strength = strengths.strength(sign)
            if strength is not None and evaluator(strength) <= _FURTHEST_LIMIT * diagram.greatest:
                size = evaluator(strength)
                label = "" if round(size, 9) in named else evaluator.label(strength, evaluator.scale.moment)
                named.add(round(size, 9))
                limits.append(Ordinate(element.index, at, sign * size, strength, 0, spread, label))
    return replace(diagram, limits=limits)


def bar_force_labels(state: DrawnState) -> dict[int, str]:
    """A label for each bar and cable that carries one force, which a diagram of moments would not show."""
    bars = [element for element in state.structure.members if element.member.kind in ("bar", "cable")]
    if not state.evaluator.form or len(bars) > _MOST_LABELS / 2:
        return {}
    labels = {}
    for bar in bars:
        force, *rest = (c for segment in bar.segments for c in state.exact(axial_law, segment))
        if force is not None and not rest and state.evaluator(force):
            labels[bar.index] = state.label(force, state.evaluator.scale.force, Symbol("N"))
    return labels


def _sample_segment(state: DrawnState, law: LawOf, segment: Segment) -> DiagramSegment:
    floats, x = state.floats(law, segment), np.array([0.0, 1.0])
    if len(floats) > 2:
        x = np.union1d(np.linspace(0, 1, 25 if len(floats) < 5 else 49), turning_points(floats))
    start, end = state.evaluator(segment.start), state.evaluator(segment.end)
    return DiagramSegment(segment.element.index, start + x * (end - start), npp.polyval(x, floats))


def _ordinates(state: DrawnState, law: LawOf, element: FrameElement) -> list[Ordinate]:
    """At the ends of each segment and at its peaks, or once for a run of segments on which the value is constant."""
    evaluator, divided, member = state.evaluator, state.structure.loading.divided, element.index
    found: list[Ordinate] = []
    level = None
    for segment, following in zip(element.segments, [*element.segments[1:], None], strict=True):
        floats, first = state.floats(law, segment), state.exact(law, segment)[0]
        start, end, noise = evaluator(segment.start), evaluator(segment.end), _SAME * abs(floats[0])
        if first is not None and all(abs(c) <= noise for c in floats[1:]):
            if level is not None and abs(level.value - floats[0]) <= noise:
                start = found.pop().at - level.spread
            level = Ordinate(member, (start + end) / 2, floats[0], first, spread=(end - start) / 2)
            found.append(level)
            continue
        level, last = None, state.solution.value(combine(*((ONE, form) for form in law(segment))))
        # Where a curved load is divided nothing happens, unless the law peaks just there.
        if first is not None and not (segment in divided and abs(floats[1]) > _SAME * max(map(abs, floats))):
            found.append(Ordinate(member, start, floats[0], first, 1))
        if last is not None and following not in divided:
            found.append(Ordinate(member, end, evaluator(last), last, -1))
        for x in turning_points(floats):
            peak = partial(state.peak_value, law, segment, x)
            found.append(Ordinate(member, start + x * (end - start), float(npp.polyval(x, floats)), peak))
    return found


def worth_labelling(layout: Layout, ordinates: list[Ordinate], is_moment: bool) -> list[Ordinate]:
    """One label where a value runs on through a point, or a moment goes round a corner."""
    kept = [ordinate for ordinate in ordinates if ordinate.spread]
    seen: dict[tuple[float, float], list[int]] = defaultdict(list)  # at each point, indices in `kept`

    def at_point(member: int, at: float) -> list[int]:
        point = layout.point(member, at) / layout.size
        return seen[round(point.real, 7), round(point.imag, 7)]

    for index, level in enumerate(kept):
        for end in (level.at - level.spread, level.at + level.spread):
            at_point(level.member, end).append(index)
    for ordinate in (ordinate for ordinate in ordinates if not ordinate.spread):
        member, here = layout.model.members[ordinate.member], at_point(ordinate.member, ordinate.at)
        node = {0.0: member.first, 1.0: member.last}.get(round(ordinate.at, 9))
        corner = is_moment and node is not None and len(layout.rigidly_joined(node)) == 2
        tip, noise = ordinate.value * layout.axes[ordinate.member], _SAME * abs(ordinate.value)
        for index in here:
            other = kept[index].value * layout.axes[kept[index].member]
            if abs(tip - other) < noise:
                kept[index] = kept[index]._replace(lean=0)
                break
            if corner and abs(abs(tip) - abs(other)) < noise < abs(tip + other):  # under a couple, it jumps instead
                break
        else:
            here.append(len(kept))
            kept.append(ordinate)
    return _greatest_few(kept) if len(kept) > _MOST_LABELS else kept


def _greatest_few(ordinates: list[Ordinate]) -> list[Ordinate]:
    """In a large frame, the greatest few of different sizes."""
    sizes: dict[str, Ordinate] = {}
    for ordinate in sorted(ordinates, key=lambda ordinate: -abs(ordinate.value)):
        sizes.setdefault(f"{abs(ordinate.value):.3g}", ordinate)
    return list(sizes.values())[:_FEW_LABELS]
