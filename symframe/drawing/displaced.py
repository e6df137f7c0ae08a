"""Displaced shapes: a mechanism with the angle at each hinge, and the deflected shape of a state.

A member's points move with its chord, plus a sag from it: a kink at each hinge, and the curvature integrated twice. For
a state, the nodes' displacements solve the compatibility equations by least squares, in floats. A displacement that is
labelled is read exactly off the elastic line.
"""

import cmath
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial as npp
from sympy import Symbol

from ..analysis.results.mechanism import Mechanism, hinges_in_order
from ..analysis.results.places import fresh_symbols
from ..analysis.results.result import view_of
from ..display import details_of
from ..exact.linear import evaluate
from ..exact.number import HALF, ONE, ZERO, Number
from ..exact.polynomials import Poly, polyval
from ..statics.elements import AXIAL, ROTATION, Freedom, X, Y, moment_law
from ..statics.kinematics import location, unit_strains
from ..statics.yielding import PlasticDeformation, YieldMode
from .canvas import (
    BLUE,
    FAINT,
    GUIDE,
    INK,
    MUTED,
    RED,
    SIZE,
    SMALL,
    Canvas,
    FloatArray,
    Pen,
    Points,
    Rect,
    free_position,
    join_labels,
    unit,
)
from .diagrams import DrawnState
from .evaluator import Evaluator
from .layout import Layout
from .loads import Loads
from .plotting import Request
from .supports import ground_side, spiral, spring_places, zigzag
from .symbols import (
    MOST_NAMED,
    MemberLines,
    YieldMark,
    deformation_mark,
    mode_mark,
    paint_names,
    paint_structure,
    yield_pens,
)

_MOST_ANGLES = 24  # that a mechanism labels
_MOST_KINKS = 8  # that a deflected shape labels
_MOST_EXACT = 24  # members
_ROUNDING = 1e-12  # relative: what is left where a restraint cancels an imposed deformation
_ANGLE = Pen(BLUE, 0.5, layer=3.8)

Kink = tuple[YieldMode, float, float]  # a plastic deformation in floats: its mode, its amount, and its place in a span
Sag = tuple[FloatArray, FloatArray]  # fractions of a member, and how far it lies to the right of its chord there

_STRAIGHT: Sag = np.array([0.0, 1.0]), np.zeros(2)


def kinks_of(evaluator: Evaluator, deformations: Iterable[PlasticDeformation]) -> list[Kink]:
    """Plastic deformations in floats."""
    return [(d.mode, evaluator(d.amount), evaluator(d.position) if d.mode.in_span else 0.5) for d in deformations]


@dataclass(frozen=True)
class DisplacedShape:
    """For each member, rising fractions `at` of its length from 0 to 1, and the displacements x + iy there."""

    layout: Layout
    at: Sequence[FloatArray]
    moves: Sequence[Points]
    settled: Mapping[Freedom, float] = field(default_factory=dict)  # the ground's turns, and its moves under springs

    @cached_property
    def greatest(self) -> float:
        return max(float(np.abs(moves).max()) for moves in self.moves)

    @cached_property
    def magnification(self) -> float:
        """That at which the shape shows, and no piece turns so far as to look stretched."""
        if not self.greatest:
            return 0.0
        rotation = 0.0
        for at, moves, length in zip(self.at, self.moves, self.layout.lengths, strict=True):
            steps, changes = np.diff(at), np.abs(np.diff(moves))
            rotation = max(rotation, float((changes[steps > 1e-6] / steps[steps > 1e-6]).max()) / length)
        by_size = min(0.11 * self.layout.size, 0.6 * self.layout.detail) / self.greatest
        return min(by_size, max(0.3 / rotation, 0.4 * by_size)) if rotation else 0.6 * by_size

    def on_paper(self, scale: float, magnification: float | None = None) -> MemberLines:
        """Shapes that are drawn side by side share a `magnification`."""
        factor = self.magnification if magnification is None else magnification
        lines = [
            scale * (first + at * (last - first) + factor * moves)
            for (first, last), at, moves in zip(self.layout.ends, self.at, self.moves, strict=True)
        ]
        settled = {f: factor * move * (1 if f[1] == ROTATION else scale) for f, move in self.settled.items()}
        return MemberLines(self.layout, self.at, lines, scale, settled)

    def paint(self, canvas: Canvas, marks: Sequence[YieldMark], magnification: float | None = None) -> MemberLines:
        """The displaced frame, over a faint one where it stood."""
        for first, last in self.layout.ends:
            canvas.line([canvas.scale * first, canvas.scale * last], GUIDE)
        members = self.on_paper(canvas.scale, magnification)
        paint_structure(canvas, members, marks)
        return members


def displaced_shape(
    evaluator: Evaluator,
    displacements: Mapping[Freedom, Number],
    kinks: Iterable[tuple[YieldMark, float]],
    bending: Callable[[int], Sag] = lambda member: _STRAIGHT,
) -> DisplacedShape:
    """From the nodes' scaled displacements, the hinges' rotations, and the bending of each member."""
    layout, nodes = evaluator.layout, _node_displacements(evaluator, displacements)
    hinges = defaultdict(list)
    for mark, angle in kinks:
        if mark.kind == "hinge" and 0 < mark.at < 1:
            hinges[mark.member].append((mark.at, angle))
    fractions, moves = [], []
    for index, member in enumerate(layout.model.members):
        stations, sags = bending(index)
        at = np.union1d(stations, [fraction for fraction, _ in hinges[index]])
        sag = np.interp(at, stations, sags)
        for fraction, angle in hinges[index]:
            sag += angle * layout.lengths[index] * np.minimum(at * (1 - fraction), fraction * (1 - at))
        fractions.append(at)
        moves.append((1 - at) * nodes[member.first] + at * nodes[member.last] - 1j * layout.axes[index] * sag)
    return DisplacedShape(layout, fractions, moves)


def _node_displacements(evaluator: Evaluator, displacements: Mapping[Freedom, Number]) -> dict[str, complex]:
    """In the model's lengths, less any share of a free motion, so that the choice of a datum does not show."""
    nodes, length = evaluator.layout.nodes, evaluator.layout.numbers(evaluator.scale.length)
    freedoms = [(node, axis) for node in nodes for axis in (X, Y)]
    moves = length * np.array([evaluator(displacements.get(freedom, ZERO)) for freedom in freedoms])
    if motions := evaluator.structure.free_motions:
        free = np.array([[evaluator(motion.get(freedom, ZERO)) for motion in motions] for freedom in freedoms])
        moves -= free @ np.linalg.lstsq(free, moves, rcond=None)[0]
    return dict(zip(nodes, moves[::2] + 1j * moves[1::2], strict=True))


def marks_with_amounts(
    evaluator: Evaluator, deformations: Iterable[PlasticDeformation]
) -> list[tuple[YieldMark, list[Number]]]:
    """A mark for each place, with its deformation. In a cycle a place may have two: the positive, then the negative."""
    places: dict[object, tuple[YieldMark, dict[int, Number]]] = {}
    for deformation in deformations:
        mark, sense = deformation_mark(evaluator, deformation), deformation.mode.sign
        amounts = places.setdefault((deformation.mode[:2], mark.place), (mark, {}))[1]
        amounts[sense] = amounts[sense] + deformation.amount if sense in amounts else deformation.amount
    return [
        (replace(mark, alternates=len(amounts) > 1), [amounts[sense] for sense in sorted(amounts, reverse=True)])
        for mark, amounts in places.values()
    ]


class MechanismShape:
    """A mechanism to draw. Each label is the size of a rotation, or a bar's elongation, as a multiple of `angle`."""

    def __init__(self, evaluator: Evaluator, mechanism: Mechanism, angle: str = "theta") -> None:
        self.layout, motion = evaluator.layout, details_of(mechanism)
        places = marks_with_amounts(evaluator, motion.deformations)
        self.marks = [mark for mark, _ in places]
        self.kinks = [(mark, _net(list(map(evaluator, amounts)))) for mark, amounts in places]
        self.displaced = displaced_shape(evaluator, motion.displacements, self.kinks)
        self.spins: dict[str, float] = {}  # the rotations of the joints, if nothing else moves
        if not self.displaced.magnification:
            spins = {node: evaluator(motion.displacements.get((node, ROTATION), ZERO)) for node in self.layout.nodes}
            self.spins = {node: spin for node, spin in spins.items() if spin}
        theta, delta = fresh_symbols(evaluator.structure, [angle, "delta"], positive=True)
        self.labels: list[str] = []
        if evaluator.form and len(self.marks) <= _MOST_ANGLES:
            for (mark, size), (_, (amount, *back)) in zip(self.kinks, places, strict=True):
                if back:
                    each = theta if mark.kind == "hinge" else theta * evaluator.scale.length
                    forth = evaluator.label(amount, each, thorough=True)
                    if amount + back[0]:
                        self.labels.append(join_labels(", ", forth, evaluator.label(back[0], each, thorough=True)))
                    else:
                        self.labels.append(join_labels("", "±", forth))
                elif mark.kind == "hinge":
                    self.labels.append(evaluator.label(amount if size > 0 else -amount, theta, thorough=True))
                else:
                    self.labels.append(evaluator.label(amount, theta * evaluator.scale.length, delta, thorough=True))

    def paint(self, canvas: Canvas, names: bool = False, size: float = SIZE, loads: Loads | None = None) -> None:
        """`size` is that of the labels."""
        members = self.displaced.paint(canvas, self.marks)
        for node, spin in self.spins.items():
            _paint_spin(canvas, members.node(node), 1 if spin > 0 else -1)
        style = {"colour": BLUE, "size": size if len(self.marks) < 10 else SMALL, "rank": 0}
        for (mark, angle), label in zip(self.kinks, self.labels, strict=False):
            if mark.kind != "hinge":
                gap = 4
            elif self.spins:
                gap = 10
            else:
                gap = 5
                self._paint_angle(canvas, members, mark, angle)
            mark.label(canvas, members, label, gap=gap + 2 * mark.alternates, **style)
        if names:
            paint_names(canvas, members, ticks=False)
        if loads:
            loads.paint(canvas, members)

    def _paint_angle(self, canvas: Canvas, members: MemberLines, mark: YieldMark, angle: float) -> None:
        """An arc from the member to the line that it would follow with no hinge."""
        lean = mark.lean or (1 if mark.at < 0.5 else -1)
        axis, stations = self.layout.axes[mark.member], self.displaced.at[mark.member]
        beyond = stations[lean * (stations - mark.at) > 1e-9]
        if not beyond.size:
            return
        run = float(np.abs(beyond - mark.at).min())
        at, length = members.point(mark.member, mark.at), run * canvas.scale * self.layout.lengths[mark.member]
        arm = (members.point(mark.member, mark.at + lean * run) - at) / length
        unturned = arm - 1j * axis * self.displaced.magnification * angle
        radius, sweep = min(19.0, 0.42 * length), cmath.phase(unturned / arm)
        if radius > 8 and abs(sweep) * radius > 1.5:
            canvas.line([at, at + (radius + 3) * unit(unturned)], _ANGLE)
            canvas.arc(at, radius, cmath.phase(arm), sweep, _ANGLE)


def _paint_spin(canvas: Canvas, centre: complex, way: int) -> None:
    """A joint that turns on the spot."""
    pen = Pen(BLUE, 0.8, layer=6.5)
    end = canvas.arc(centre, 13, 2.4 - 2.2 * way, 4.1 * way, pen)
    tip = centre + cmath.rect(13, 2.4 + 2.3 * way)
    canvas.arrowhead(tip, unit(tip - end), pen, 5)


def paint_inset(
    canvas: Canvas, mechanism: Mechanism, request: Request, at: complex, size: float, towards: complex, within: Rect
) -> None:
    """A small, bare mechanism, `size` points wide, in the free room nearest to a point on its side `towards`."""
    shape = MechanismShape(Evaluator(view_of(mechanism), Request(request.say, {}), False, as_solved=True), mechanism)
    layout, pens = shape.layout, yield_pens(shape.marks)
    small = Canvas(size / max(layout.extent.width, 1.3 * layout.extent.height))
    members = shape.displaced.on_paper(small.scale)
    for index, (ends, line) in enumerate(zip(layout.ends, members.lines, strict=True)):
        small.line([small.scale * end for end in ends], Pen(FAINT, 0.4, layer=3))
        pen = pens.get(index, Pen(INK, 0.9, layer=4))
        small.line(line, pen._replace(width=min(pen.width, 1.7)))
    for node in layout.model.supported:
        _paint_small_supports(small, layout, node, members.node(node))
    for mark in shape.marks:
        if mark.kind == "hinge":
            small.disc(mark.position(members, 1.5), 1.7, RED, Pen(RED, 0, layer=7))
    box = small.bounds().grown(2)
    half = complex(box.width, box.height) / 2
    centre = free_position(canvas, at, towards, half, within)
    canvas.paste(small, centre - box.centre)
    canvas.reserved.append(Rect.around([centre - half, centre + half]))


def _paint_small_supports(canvas: Canvas, layout: Layout, node: str, at: complex) -> None:
    """The ground is a bare stroke."""
    pen = Pen(INK, 0.6, layer=4)
    grounds = [(at, 3j * ground_side(layout, node))] if node in layout.model.supports else []
    for spring, down, _ in spring_places(layout, node):
        if spring.axis == ROTATION:
            canvas.line(spiral(at, 3.4, down, turns=1.5), pen._replace(width=0.4))
        else:
            canvas.line(zigzag(at, at + 8 * down, 1.4, peaks=4), pen._replace(width=0.4))
            grounds.append((at + 8 * down, 2j * down))
    for foot, across in grounds:
        canvas.line([foot - across, foot + across], pen)


class DisplacementSolver:
    """From forces and plastic deformations to the displacements of the nodes, in floats and scaled units.

    `elastic` gives each elastic or imposed deformation as a form in the forces and the load factors.
    """

    def __init__(self, evaluator: Evaluator, elastic: Mapping[Any, Mapping[Any, Number]]) -> None:
        self._evaluator, members = evaluator, evaluator.structure.members
        rows = evaluator.structure.compatibility_matrix()
        self._rows = {key: i for i, key in enumerate(rows)}
        self.freedoms = {f: i for i, f in enumerate(dict.fromkeys(f for row in rows.values() for f in row))}
        matrix = np.zeros((len(rows), len(self.freedoms)))
        for i, row in enumerate(rows.values()):
            matrix[i, [self.freedoms[freedom] for freedom in row]] = list(map(evaluator, row.values()))
        # Lengths may be in any unit, so rows and columns are brought to one size.
        self._weights = np.array([1 / evaluator(members[i].length_squared) if k == AXIAL else 1.0 for i, k in rows])
        matrix *= self._weights[:, None]
        self._sizes = np.linalg.norm(matrix, axis=0)
        self._matrix = matrix / self._sizes
        self._elastic = {
            self._rows[key]: {k: evaluator(c) for k, c in form.items()} for key, form in elastic.items() if key in rows
        }
        self._marks: dict[YieldMode, YieldMark] = {}

    def deformations(self, values: Mapping[Hashable, float] | None, kinks: Sequence[Kink]) -> FloatArray:
        """The right-hand side for these forces, if any, and these plastic deformations."""
        evaluator, total = self._evaluator, np.zeros(len(self._rows))
        if values:
            for row, form in self._elastic.items():
                total[row] = _net([share * values[key] for key, share in form.items()])
        for mode, amount, x in kinks:
            if mode.in_span or mode not in self._marks:
                self._marks[mode] = mode_mark(evaluator, mode, x)
            mark = self._marks[mode]
            element = evaluator.structure.members[mark.member]
            for component, share in unit_strains(evaluator.structure, mode, element, mark.at).items():
                if (mark.member, component) in self._rows:
                    total[self._rows[mark.member, component]] += evaluator(share) * amount
        return total * self._weights

    def solve(self, deformations: Sequence[FloatArray]) -> FloatArray:
        """One row of displacements for each set of deformations, in the order of `freedoms`."""
        if not self.freedoms:
            return np.zeros((len(deformations), 0))
        q, r = np.linalg.qr(self._matrix)
        return np.asarray(np.linalg.solve(r, q.T @ np.array(deformations).T).T / self._sizes)


def _net(terms: Sequence[float]) -> float:
    """Their sum, less any rounding error, which a shape that does not move would magnify."""
    return 0.0 if abs(sum(terms)) < _ROUNDING * sum(map(abs, terms)) else sum(terms)


class DisplacementLabel(NamedTuple):
    """The label of a displacement, at a fraction of a member."""

    member: int
    at: float
    towards: complex
    label: str


class DeflectedShape:
    """The deflected shape of a state. Where displacements grow without bound, it is that of the mechanism."""

    def __init__(self, state: DrawnState, solver: DisplacementSolver | None = None) -> None:
        evaluator, solution = state.evaluator, state.solution
        assert solution.elasticity is not None
        self.state, self.evaluator, self.unbounded = state, evaluator, bool(solution.unbounded)
        self.deformations = solution.unbounded or solution.deformations
        self._length = evaluator.layout.numbers(evaluator.scale.length)
        solver = solver or DisplacementSolver(evaluator, solution.elasticity.strains)
        values = None if self.unbounded else {key: evaluator(value) for key, value in solution.values.items()}
        kinks = kinks_of(evaluator, self.deformations)
        (moves,) = solver.solve([solver.deformations(values, kinks)])
        self.kinks = [(mode_mark(evaluator, mode, x), amount) for mode, amount, x in kinks]
        displacements = dict(zip(solver.freedoms, moves, strict=True))
        shape = displaced_shape(evaluator, displacements, self.kinks, self._bending)
        self.displaced = shape if self.unbounded else replace(shape, settled=self._settlements())

    def _settlements(self) -> dict[Freedom, float]:
        """Those that a support does not show just by going along with its node."""
        found = {}
        for support in self.state.structure.supports:
            if support.imposed and (support.is_rotational or support.stiffness is not None):
                (freedom,), amount = support.direction, evaluate(support.imposed[0], self.state.solution.values)
                found[freedom] = self.evaluator(amount) * (1 if support.is_rotational else self._length)
        return found

    def _bending(self, member: int) -> Sag:
        evaluator, element = self.evaluator, self.state.structure.members[member]
        imposed = evaluator(evaluate(element.initial_strain("curvature"), self.state.solution.values))
        if self.unbounded or not (element.is_beam or imposed):
            return _STRAIGHT
        x, stations, sags, slope = np.linspace(0, 1, 25)[1:], [0.0], [0.0], 0.0
        for segment in element.segments:
            start, width = evaluator(segment.start), evaluator(segment.end - segment.start)
            curvature = np.zeros(1)
            if element.is_beam:
                curvature = np.array(self.state.floats(moment_law, segment)) / evaluator(element.EI)
            curvature[0] = _net([curvature[0], imposed])
            slopes = npp.polyint(-width * curvature, k=slope)
            stations += list(start + width * x)
            sags += list(npp.polyval(x, npp.polyint(width * slopes, k=sags[-1])))
            slope = float(npp.polyval(1.0, slopes))
        at = np.array([*stations[:-1], 1.0])
        return at, (np.array(sags) - at * sags[-1]) * evaluator(element.length_squared) * self._length

    def plastic_labels(self) -> list[tuple[YieldMark, str]]:
        """The plastic rotation at each kink, and each bar's plastic elongation or slack."""
        if self.unbounded or not self.evaluator.form or len(self.kinks) > _MOST_KINKS:
            return []
        labels = []
        for deformation in map(
            details_of, hinges_in_order(self.evaluator.view, self.deformations, self.state.solution.values)
        ):
            mark = deformation_mark(self.evaluator, deformation)
            quantity, name = ("rotation", "theta") if mark.kind == "hinge" else ("displacement", "delta")
            if self.evaluator(deformation.amount):
                labels.append((mark, self._label(deformation.amount, quantity, name)))
        return labels

    def _label(self, number: Number, quantity: str, name: str) -> str:
        unit, shown = getattr(self.evaluator.scale, quantity), self.evaluator.unit_with_stiffness(quantity)
        return self.state.label(number, unit, Symbol(name), shown)

    @cached_property
    def displacement_labels(self) -> list[DisplacementLabel]:
        """The greatest displacement along each axis, unless it is too small to see or is undetermined."""
        if self.unbounded or not self.evaluator.form:
            return []
        return [label for label in map(self._greatest_along, (X, Y)) if label]

    def _greatest_along(self, axis: int) -> DisplacementLabel | None:
        evaluator, structure = self.evaluator, self.state.structure
        parts = [moves.imag if axis == Y else moves.real for moves in self.displaced.moves]
        # Rounded, so that of several that move alike the first is taken on every machine.
        member = max(range(len(parts)), key=lambda i: float(f"{np.abs(parts[i]).max():.9g}"))
        element, at, part = structure.members[member], self.displaced.at[member], parts[member]
        peak = np.abs(part).max()
        if peak <= 0.15 * self.displaced.greatest:
            return None
        # A point with a name is worth more than a greater value a little way off it.
        named = [ZERO, ONE, *(segment.end for segment in element.segments[:-1]), HALF]
        named += [x for other, x in (location(structure, d) for d in self.deformations) if other is element]
        best = next((x for x in named if abs(np.interp(evaluator(x), at, part)) > 0.9 * peak), HALF)
        if structure.slides(element, best, axis):
            return None
        value = float(np.interp(evaluator(best), at, part))
        number: Number = value / self._length
        if self._is_quick():
            number = polyval(self.state.solution.lines(element)[0].beyond(best)[axis], best)
        label = self._label(number, "displacement", "uv"[axis])
        return DisplacementLabel(member, evaluator(best), value * 1j**axis, label)

    def _is_quick(self) -> bool:
        """Whether an exact displacement is cheap: the frame is small, and its state holds no root."""
        numbers = [*self.state.solution.values.values(), *(deformation.amount for deformation in self.deformations)]
        small = len(self.state.structure.members) <= _MOST_EXACT
        return small and not any(isinstance(self.evaluator.bind(number), Poly) for number in numbers)


def paint_deflection(
    canvas: Canvas,
    deflection: DeflectedShape,
    marks: Sequence[YieldMark],
    rotations: Sequence[tuple[YieldMark, str]] = (),
    names: bool = False,
    magnification: float | None = None,
) -> None:
    """A deflected shape, with its greatest displacements and the labels of its plastic `rotations`."""
    members = deflection.displaced.paint(canvas, marks, magnification)
    for member, at, towards, label in deflection.displacement_labels:
        canvas.label(label, members.point(member, at), towards, colour=BLUE, size=SMALL, gap=4.5)
    for mark, label in rotations:
        mark.label(canvas, members, label, colour=RED, size=SMALL, gap=4.5)
    if names and len(members.layout.nodes) <= MOST_NAMED:
        paint_names(canvas, members, MUTED, rank=0, ticks=False)
