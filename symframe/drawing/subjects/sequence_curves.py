"""A sequence as graphs: the load against a displacement, and moments and rotations against the load.

The path is sampled in floats: exactly at its events, and by continuation while hinges travel.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyint, polyval
from numpy.typing import NDArray
from sympy import Expr, Symbol

from ...analysis.incremental.continuation import Continuation
from ...analysis.incremental.linear import LinearPhase, PhaseResponse
from ...analysis.incremental.path import Path, PhaseRecord
from ...analysis.incremental.sequence import Sequence
from ...analysis.incremental.system import PathLost, PathPoint
from ...analysis.results.equations import Equations
from ...analysis.results.places import place_name, require_node
from ...analysis.results.result import view_of
from ...display import details_of
from ...errors import ModelError, did_you_mean
from ...exact.number import HALF, ZERO
from ...statics.cases import GROWING
from ...statics.elements import ROTATION, FrameElement, Freedom, X, Y, moment_law
from ...statics.structure import Structure
from ...statics.yielding import PlasticDeformation, YieldMode
from ..canvas import GUIDE, HAIR, MUTED, join_labels
from ..diagrams import turning_points
from ..displaced import DisplacementSolver, Kink
from ..evaluator import Evaluator
from ..labels import axis_label, formula
from ..pictures import Chart, Mark, Series, series_pen
from ..plotting import Request, draws
from ..symbols import mode_mark
from .sequence_stages import changes_at_places

_STEPS = 36  # over the whole range of the load
_TOWARDS_LIMIT = 1 - np.array([*np.linspace(1, 0, 9)[1:-1], 0.08])  # shares of a last phase that has no end
_DIRECTIONS = ("x", "y", "rotation")
_LETTERS = ("u", "v", "phi")
MOST_NUMBERED = 14
_MOST_CURVES = 8
_ONWARD = series_pen(0)._replace(dashes=(4, 2))
_JUMP = series_pen(0)._replace(dashes=(1, 1.8))


# Sampling the path


class PathSample(NamedTuple):
    values: Mapping[Any, float]  # of every variable and load case
    kinks: list[Kink]
    event: int = 0  # its number, from 1
    jump: bool = False  # reached from the last sample at one load, as a mechanism takes up a cable's slack

    @property
    def load(self) -> float:
        return self.values[GROWING]


class SampledPath:
    """`samples` run from no load to collapse.

    If collapse is only approached they stop short of it, and `limit` has the forces that they tend to.
    """

    def __init__(
        self, evaluator: Evaluator, path: Path, curved: bool = False, end: PathPoint | None = None, steps: int = _STEPS
    ) -> None:
        """`curved` asks for samples inside linear phases too, where a span's peak is not linear.

        A path that does not run to collapse gives its `end`. A curve has so many `steps` over a whole leg.
        """
        if evaluator.floats.moved and not all(isinstance(phase.law, LinearPhase) for phase in path.phases):
            raise ModelError(
                "values: the path of a travelling hinge is known only for the values at which the frame was solved. "
                "Analyse frame.subs(...) with the new ones instead."
            )
        self.evaluator, self.path, self._curved = evaluator, path, curved
        self._end, self._steps = end or path.events[-1].point, steps
        self.load = evaluator(self._end.values[GROWING])
        self.limit = self._sample(path.asymptote.point, len(path.events)) if path.asymptote else None
        self.mechanism = self._kinks(path.mechanism)

    @cached_property
    def samples(self) -> list[PathSample]:
        path, samples = self.path, []
        numbers = {event.after: event.number for event in path.events}
        starts = [phase.response.start for phase in path.phases]
        if path.asymptote is None:
            starts.append(self._end)
        for done, start in enumerate(starts):
            has_jumped = done > 0 and path.phases[done - 1].end.accumulated is not start.accumulated
            if has_jumped:
                samples.append(self._sample(path.phases[done - 1].end))
            samples.append(self._sample(start, numbers.get(done, 0), has_jumped))
            if done < len(path.phases):
                samples += self._inside(path.phases[done], samples[-1])
        return samples

    def _kinks(self, deformations: Iterable[PlasticDeformation]) -> list[Kink]:
        to_float = self.evaluator
        return [(mode, to_float(amount), 0.5 if x is None else to_float(x)) for mode, amount, x in deformations]

    def _sample(self, point: PathPoint, event: int = 0, jump: bool = False) -> PathSample:
        forces = point.values.forces
        values: dict[Any, float] = dict(enumerate(forces.floats() if forces.scale else map(self.evaluator, forces)))
        values |= {case: self.evaluator(factor) for case, factor in point.values.factors.items()}
        return PathSample(values, self._kinks(point.deformations), event, jump)

    def _inside(self, phase: PhaseRecord, first: PathSample) -> Iterator[PathSample]:
        response, is_linear = phase.response, isinstance(phase.law, LinearPhase)
        if is_linear and not self._curved:
            return
        start, end = self.evaluator(response.load), self.evaluator(phase.end_load)
        leg = response.leg
        whole = self.load if leg.end is None else self.evaluator(leg.end - leg.start[leg.case])
        count = math.ceil(self._steps * (end - start) / whole)
        shares = _TOWARDS_LIMIT if phase.is_asymptotic else np.linspace(0, 1, count + 1)[1:-1]
        if not is_linear:
            yield from self._while_travelling(response, start + shares * (end - start))
            return
        last = self._sample(phase.end).values
        for share in shares:
            yield PathSample({key: value + share * (last[key] - value) for key, value in first.values.items()}, [])

    def _while_travelling(self, response: PhaseResponse, loads: Iterable[float]) -> Iterator[PathSample]:
        continuation, locked = Continuation(response), self._kinks(response.locked)
        forces, amounts = (
            np.array([column.floats() for column in part]) for part in (response.forces, response.amounts)
        )
        for load in loads:
            try:
                point = continuation.approach(load)
            except PathLost:  # the curve goes straight on to the next exact point
                return
            multipliers, (places, rotations) = np.array(continuation.multipliers(point)), continuation.split(point)
            factors = {case: float(factor) for case, factor in response.leg.factors(point[0]).items()}
            turned = zip(response.sections, multipliers @ amounts, strict=True)
            kinks = [(mode, mode.sign * amount, 0.5) for mode, amount in turned]
            kinks += [*locked, *zip(response.spans, rotations, places, strict=True)]
            yield PathSample(dict(enumerate(multipliers @ forces)) | factors, kinks)

    def forces(self, mode: YieldMode, samples: list[PathSample]) -> list[float]:
        """At a section; in a span, the greatest moment in the mode's sense."""
        if not mode.in_span:
            return [sample.values[mode.number] for sample in samples]
        segment, peaks = self.path.structure.spans[mode.number], []
        forms = [{key: self.evaluator(c) for key, c in form.items()} for form in moment_law(segment)]
        for sample in samples:
            law = [mode.sign * sum(c * sample.values[key] for key, c in form.items()) for form in forms]
            peaks.append(mode.sign * float(polyval([0, 1, *turning_points(law)], law).max()))
        return peaks

    def rotations(self, mode: YieldMode, samples: list[PathSample]) -> list[float]:
        """The plastic ones at a place, in both senses. A cable's slack is left out."""
        is_cable = not mode.in_span and self.path.structure.sections[mode.number].is_cable
        senses = [mode._replace(sign=way) for way in ((1,) if is_cable else (1, -1))]
        structure, part = self.path.structure, self.path.structure.is_axial(mode)

        def total(kinks: list[Kink]) -> float:
            here = ((other, amount) for other, amount, _ in kinks if structure.place(other) in senses)
            return sum(amount * self.evaluator(structure.flow(other)[part]) for other, amount in here)

        return [total(sample.kinks) for sample in samples]


# The load against a displacement


class ControlDisplacement(NamedTuple):
    """The displacement that the load is plotted against."""

    symbol: Symbol
    quantity: str  # "displacement" or "rotation"
    values: NDArray  # at each sample, scaled
    onward: float  # in the collapse mechanism
    datum: tuple[Symbol, ...]  # taken as zero, if the displacement is undetermined without them
    freedom: Freedom  # of a node; or of a member's index and a fraction of it


class DisplacementHistory:
    """Displacements at each sample and, last, in the collapse mechanism."""

    def __init__(self, sampled: SampledPath) -> None:
        self._sampled, self._evaluator, self._structure = sampled, sampled.evaluator, sampled.path.structure
        solver = DisplacementSolver(sampled.evaluator, sampled.path.elasticity.strains)
        self._states = [*sampled.samples, PathSample({}, sampled.mechanism)]
        self._table = solver.solve([solver.deformations(state.values, state.kinks) for state in self._states])
        self._at_nodes = {freedom: self._table[:, i] for freedom, i in solver.freedoms.items()}

    def choose(self, node: str | None, direction: str | None) -> ControlDisplacement:
        """By default, of the node that moves most in the mechanism; of a hinge inside a member, if no node moves."""
        structure, columns = self._structure, self._at_nodes
        axes = [X, Y] if direction is None else [_DIRECTIONS.index(direction)]
        noise = 1e-9 * max(abs(amount) for _, amount, _ in self._sampled.mechanism)
        if axes != [ROTATION]:
            noise *= max(self._evaluator(element.length) for element in structure.members)
        moving = {freedom for freedom, column in columns.items() if abs(column[-1]) > noise}
        at_node = [freedom for freedom in columns if node in (None, freedom[0])]
        choices = [freedom for freedom in at_node if freedom[1] in axes]
        if moving.isdisjoint(choices) or not all(map(structure.is_undetermined, moving.intersection(choices))):
            choices = [freedom for freedom in choices if not structure.is_undetermined(freedom)]
        if node is None and axes != [ROTATION] and (inner := self._at_inner_hinge(axes)):
            # Hinges that stretch move a node a little in any mechanism.
            least = abs(inner.onward) / 2 if structure.plain is not structure else 0
            if not any(abs(columns[freedom][-1]) > least for freedom in moving.intersection(choices)):
                return inner
        if not choices and direction is None:
            choices = at_node
        if not choices:
            raise _held_error(node, direction)
        # One that has stood still until collapse, as in a symmetric frame with a choice of mechanisms, shows nothing.
        choices = [freedom for freedom in choices if self._before_collapse(freedom).any()] or choices
        is_still = moving.isdisjoint(choices)
        row = -2 if is_still else -1
        # Rounded, so that of several that move alike the first is taken on every machine.
        best = max(choices, key=lambda freedom: float(f"{abs(columns[freedom][row]):.8g}"))
        return self._at_node(best, 0.0 if is_still else columns[best][-1])

    def candidates(self, node: str | None, direction: str | None, places: Iterable[Kink]) -> list[ControlDisplacement]:
        """Those of the nodes, and of these places in members, that are as asked. Determined ones, if any moves."""
        axes = [X, Y] if direction is None else [_DIRECTIONS.index(direction)]
        at_node = [freedom for freedom in self._at_nodes if node in (None, freedom[0])]
        found = [self._at_node(freedom) for freedom in at_node if freedom[1] in axes]
        if node is None and axes != [ROTATION]:
            found += self._inside_members(places, axes)
        if direction is None and not any(each.values.any() for each in found):
            found += [self._at_node(freedom) for freedom in at_node if freedom[1] == ROTATION]
        if not found:
            raise _held_error(node, direction)
        return [each for each in found if each.values.any() and not each.datum] or found

    def _at_node(self, freedom: Freedom, onward: float = 0.0) -> ControlDisplacement:
        kind = "rotation" if freedom[1] == ROTATION else "displacement"
        values = self._before_collapse(freedom)
        return ControlDisplacement(_symbol(freedom), kind, values, onward, self._datum([freedom]), freedom)

    def _before_collapse(self, freedom: Freedom) -> NDArray:
        """Without the noise of a displacement that is really zero."""
        values = self._at_nodes[freedom][:-1]
        return np.where(np.abs(values) > 1e-12 * np.abs(self._table[:-1]).max(initial=0), values, 0.0)

    def _datum(self, freedoms: list[Freedom]) -> tuple[Symbol, ...]:
        structure = self._structure
        return tuple(map(_symbol, structure.datum())) if any(map(structure.is_undetermined, freedoms)) else ()

    def _at_inner_hinge(self, axes: list[int]) -> ControlDisplacement | None:
        found = self._inside_members(self._sampled.mechanism, axes)
        return max((each for each in found if each.onward), key=lambda each: abs(each.onward), default=None)

    def _inside_members(self, places: Iterable[Kink], axes: list[int]) -> list[ControlDisplacement]:
        evaluator, found = self._evaluator, []
        for mode, _, x in places:
            mark = mode_mark(evaluator, mode, x)
            if mark.kind != "hinge" or not 0 < mark.at < 1:
                continue
            element = self._structure.members[mark.member]
            deflections = self._from_chord(element, mark.at)
            for axis in axes:
                ends: list[Freedom] = [(node, axis) for node in element.nodes]
                first, last = (self._at_nodes.get(end, 0) for end in ends)
                normal = evaluator(element.dy if axis == X else -element.dx) / evaluator(element.length)
                values = (1 - mark.at) * first + mark.at * last + normal * deflections
                symbol = _symbol((element.member.name, axis))
                datum, point = self._datum(ends), ((mark.member, mark.at), axis)
                found.append(ControlDisplacement(symbol, "displacement", values[:-1], values[-1], datum, point))
        return found

    def _from_chord(self, element: FrameElement, at: float) -> NDArray:
        """How far a point moves to the right of the chord, by the work of a unit load there."""
        evaluator, length = self._evaluator, self._evaluator(element.length)
        imposed = element.initial_strain("curvature").items()
        elastic: dict[Any, float] = {case: evaluator(k) * length**2 * at * (1 - at) / 2 for case, k in imposed}
        flexibility = length**2 / evaluator(element.EI)
        for segment in element.segments:
            start, width = evaluator(segment.start), evaluator(segment.end - segment.start)
            cut = min(1, max(0, (at - start) / width))
            parts = (([start * (1 - at), width * (1 - at)], [0, cut]), ([(1 - start) * at, -width * at], [cut, 1]))
            for power, form in enumerate(moment_law(segment)):
                area = sum(np.diff(polyval(ends, polyint([0] * power + weight)))[0] for weight, ends in parts)
                for key, share in form.items():
                    elastic[key] = elastic.get(key, 0) + flexibility * width * area * evaluator(share)
        deflections = []
        for state in self._states:
            marks = [(mode_mark(evaluator, mode, x), amount) for mode, amount, x in state.kinks]
            own = [(mark.at, amount) for mark, amount in marks if mark.member == element.index and mark.kind == "hinge"]
            plastic = sum(amount * length * min(f * (1 - at), at * (1 - f)) for f, amount in own)
            deflections.append(plastic + sum(share * state.values.get(key, 0) for key, share in elastic.items()))
        return np.array(deflections)


def _symbol(freedom: Freedom) -> Symbol:
    return Symbol(f"{_LETTERS[freedom[1]]}_{freedom[0]}")


def _held_error(node: str | None, direction: str | None) -> ModelError:
    which = "No node is" if node is None else f"Node {node} is not"
    way = f" in {direction}" if direction else ""
    return ModelError(f"{which} free to move{way}. Choose another node or direction.")


def checked_node(structure: Structure, node: object, direction: str | None) -> str | None:
    """The node's name, if one is given. Refuses a displacement that cannot be plotted."""
    name = None if node is None else require_node(structure, node)
    if direction is not None and direction not in _DIRECTIONS:
        raise ModelError(f"direction must be one of {', '.join(map(repr, _DIRECTIONS))}, not {direction!r}.")
    if direction is not None and structure.is_undetermined((name, _DIRECTIONS.index(direction))):
        raise ModelError(
            f"Node {name} can move in {direction} with no member deforming, so that displacement is undetermined. "
            "Choose another node or direction."
        )
    return name


def displacement_note(evaluator: Evaluator, control: ControlDisplacement) -> str:
    """The note on a graph of this displacement."""
    note = join_notes(evaluator.note, evaluator.layout.units_note)
    if control.datum:
        zeros = (formula("# = 0", zero) for zero in control.datum)
        note = join_notes(note, join_labels(" ", evaluator.say.plain("drawing.measured_from"), *zeros))
    return note


@draws("load-displacement", Sequence)
def draw_load_displacement(
    subject: Sequence,
    request: Request,
    *,
    node: object = None,
    direction: str | None = None,
    labels: str | bool = "auto",
) -> Chart:
    """The load against one displacement, with the events marked."""
    evaluator = Evaluator(view_of(subject), request, labels, as_solved=True)
    return load_displacement(evaluator, details_of(subject), node, direction)[0]


def load_displacement(
    evaluator: Evaluator, path: Path, node: object, direction: str | None
) -> tuple[Chart, Freedom, complex]:
    """The chart and its displacement; and, as x + iy, the factors on that displacement and on the load."""
    say = evaluator.say
    sampled = SampledPath(evaluator, path)
    name, samples = checked_node(path.structure, node, direction), sampled.samples
    control = DisplacementHistory(sampled).choose(name, direction)
    way = -1 if (control.onward or control.values[-1]) < 0 else 1
    across, x_label = axis_of(evaluator, [(control.symbol * way, control.quantity)])
    up, y_label = _load_axis(evaluator)
    points = np.array([complex(way * across * u, up * s.load) for u, s in zip(control.values, samples, strict=True)])
    jumps = [i for i, sample in enumerate(samples) if sample.jump]
    curves, marks = [Series(part) for part in np.split(points, jumps)], []
    for i in jumps:
        curves.append(Series(points[i - 1 : i + 1], pen=_JUMP))
        middle = (points[i - 1] + points[i]) / 2
        marks.append(Mark(middle, say.plain("drawing.slack_taken_up"), -1j, dot=False, colour=MUTED))
    marks += _event_marks(sampled, points)
    top, left, right = up * sampled.load, points.real.min(), points.real.max()
    if sampled.limit:
        load, words = _load_at(evaluator, path, len(path.events)), say.plain("drawing.collapse_in_limit")
        curves.append(Series([complex(left, top), complex(right, top)], pen=GUIDE))
        at = complex(points.real.mean() / 2 + right / 2, top)
        marks.append(Mark(at, join_labels(": ", words, load) if load else words, 1j, dot=False))
    elif control.onward:
        end = complex(right + 0.45 * (right - left or 1), top)
        curves.append(Series([points[-1], end], pen=_ONWARD))
        marks.append(Mark(end, say.plain("drawing.collapse"), 1j - 0.5, dot=False, colour=MUTED))
    note, margins = displacement_note(evaluator, control), (0.06, 0, 0.04 if control.onward else 0.25, 0.14)
    chart = Chart(x_label, y_label, curves, marks, evaluator.structure.model.title, margins, note=note)
    return chart, control.freedom, complex(way * across, up)


def _event_marks(sampled: SampledPath, points: NDArray) -> Iterator[Mark]:
    count = len(sampled.path.events)
    for point, sample in zip(points, sampled.samples, strict=True):
        if not sample.event:
            continue
        is_last, number, label = sample is sampled.samples[-1], "", ""
        if _is_numbered(sample.event, count):
            number = str(sample.event)
            if sample.load and (count <= 5 or is_last):
                label = _load_at(sampled.evaluator, sampled.path, sample.event)
        yield Mark(point, label, 1 - 1j, number, optional=not is_last or bool(sampled.limit), small=not number)


def _load_at(evaluator: Evaluator, path: Path, event: int) -> str:
    return evaluator.load_label(path.events[event - 1].point.values[GROWING], named=False)


# Moments and rotations against the load


@draws("moments", Sequence)
def draw_moments(subject: Sequence, request: Request, *, places: Iterable[object] | None = None) -> Chart:
    """The moments at critical sections, and the forces in bars, against the load."""
    evaluator, path = Evaluator(view_of(subject), request, as_solved=True), details_of(subject)
    modes, count = plotted_modes(evaluator, path, places)
    sampled = SampledPath(evaluator, path, curved=any(mode.in_span for mode in modes))
    samples = [*sampled.samples, sampled.limit] if sampled.limit else sampled.samples
    return _against_load(sampled, samples, modes, count, is_force=True)


@draws("rotations", Sequence)
def draw_rotations(subject: Sequence, request: Request, *, places: Iterable[object] | None = None) -> Chart:
    """The plastic rotations of hinges, and the plastic elongations of bars, against the load."""
    evaluator, path = Evaluator(view_of(subject), request, as_solved=True), details_of(subject)
    modes, count = plotted_modes(evaluator, path, places)
    sampled = SampledPath(evaluator, path)
    # Nothing turns before the first event, and the last hinge has not turned.
    samples = sampled.samples[next((i for i, sample in enumerate(sampled.samples[:-1]) if sample.event), 0) :]
    if places is None and (turning := [mode for mode in modes if any(sampled.rotations(mode, samples))]):
        modes, count = turning, count - len(modes) + len(turning)
    return _against_load(sampled, samples, modes, count, is_force=False)


def place_curves(
    sampled: SampledPath, samples: list[PathSample], abscissae: NDArray, modes: list[YieldMode], is_force: bool
) -> tuple[list[Series], list[Mark], str]:
    """The force or the plastic deformation at each place, with dots where it yields and stops; and the axis's label."""
    evaluator, path, structure = sampled.evaluator, sampled.path, sampled.path.structure
    if is_force:
        measure, bending, axial = sampled.forces, (Symbol("M"), "moment"), (Symbol("N"), "force")
    else:
        measure = sampled.rotations
        bending, axial = (Symbol("theta"), "rotation"), (Symbol("delta"), "displacement")
    quantities = [axial if structure.is_axial(mode) else bending for mode in modes]
    _, y_label = axis_of(evaluator, [each for each in (bending, axial) if each in quantities] or [bending])
    critical, curves = Equations(evaluator.view).sections, []
    dots: list[Mark] = []
    for i, (mode, (_, quantity)) in enumerate(zip(modes, quantities, strict=True)):
        section = critical[len(structure.plain.sections) + mode.number if mode.in_span else mode.number]
        line = abscissae + 1j * evaluator.axis(quantity)[0] * np.array(measure(mode, samples))
        name = formula("#", section.force if is_force else section.rotation)
        curves.append(Series(line, name, series_pen(i), named_where_clear=True))
        for point, sample in zip(line, samples, strict=True):
            dots += (Mark(point, colour=series_pen(i).colour, hollow=closes) for closes in _changes(path, sample, mode))
    return curves, dots, y_label


def _against_load(
    sampled: SampledPath, samples: list[PathSample], modes: list[YieldMode], count: int, is_force: bool
) -> Chart:
    evaluator, path, structure = sampled.evaluator, sampled.path, sampled.path.structure
    across, x_label = _load_axis(evaluator)
    loads = across * np.array([sample.load for sample in samples])
    curves, dots, y_label = place_curves(sampled, samples, loads, modes, is_force)
    heights = [0.0, *(z.imag for curve in curves for z in curve.points)]
    low, high = (min(heights), max(heights)) if any(heights) else (0, 1)
    ceiling, marks = high + 0.1 * (high - low), []
    curves.append(Series([loads[0], across * sampled.load], pen=HAIR))
    for event in path.events:
        if _is_numbered(event.number, len(path.events)) and (load := across * evaluator(event.point.values[GROWING])):
            curves.append(Series([complex(load, (high + ceiling) / 2), complex(load, ceiling)], pen=HAIR))
            marks.append(Mark(complex(load, ceiling), "", -1j, str(event.number), dot=False, optional=True))
    notes = []
    if sampled.limit and not is_force:
        notes.append(evaluator.say.plain("drawing.unbounded_rotations"))
    if len(modes) < count:
        notes.append(evaluator.say.plain("drawing.first_of", shown=len(modes), count=count))
    note = join_notes(" ".join([*notes, evaluator.layout.units_note]).strip(), evaluator.note)
    margins = (0.06, 0.1, 0.1, 0.24 if note else 0.14)
    return Chart(x_label, y_label, curves, marks + dots, structure.model.title, margins, note=note)


def _changes(path: Path, sample: PathSample, mode: YieldMode) -> list[bool]:
    """For each thing that happens to a place at a sample: whether it is that a hinge closes, not that one forms."""
    if not sample.event:
        return []
    last = path.events[sample.event - 1]  # a mechanism may form at a corner, and close there in the next event
    events = [event for event in path.events[max(0, sample.event - 2) : sample.event] if event.after == last.after]
    events, place = [event for event in events if mode not in event.corners], path.structure.place
    groups = [group for event in events for group in ((False, event.forms), (True, event.closes))]
    return [closes for closes, hinges in groups if any(place(hinge.mode)[:2] == mode[:2] for hinge in hinges)]


def plotted_modes(evaluator: Evaluator, path: Path, places: Iterable[object] | None) -> tuple[list[YieldMode], int]:
    """The places to draw, and how many there could be."""
    structure, place = path.structure.plain, path.structure.place
    formed: dict[tuple[bool, int], YieldMode] = {}
    forms = (hinge for event in path.events for hinge in changes_at_places(evaluator, event)[0])
    for hinge in (*forms, *(path.mechanism if structure is path.structure else ())):
        formed.setdefault(place(hinge.mode)[:2], place(hinge.mode))
    if places is None:
        return list(formed.values())[:_MOST_CURVES], len(formed)
    modes = [YieldMode(False, section.index, 1) for section in structure.sections]
    for number, segment in enumerate(structure.spans):
        middle = segment.moment(HALF)
        free_moment = evaluator(next((middle[case] for case in structure.cases if middle.get(case)), ZERO))
        modes.append(YieldMode(True, number, -1 if free_moment < 0 else 1))
    known = {place_name(structure, mode): formed.get(mode[:2], mode) for mode in modes}
    listed = [places] if isinstance(places, str) or not isinstance(places, Iterable) else list(places)
    names = [getattr(place, "name", str(place)) for place in listed]
    if not names:
        raise ModelError("places is empty. Name at least one critical section, or leave it out.")
    for name in names:
        if name not in known:
            here = [other for other in known if other.startswith(f"{name} in ")]
            hint = f" That node has {', '.join(map(repr, here))}." if here else did_you_mean(name, known)
            raise ModelError(f"places: no critical section is named {name!r}.{hint}")
    return [known[name] for name in names], len(names)


def join_notes(*notes: str) -> str:
    return join_labels("  ", *filter(None, notes))


def _is_numbered(event: int, count: int) -> bool:
    return count <= MOST_NUMBERED or event in (1, count)


def _load_axis(evaluator: Evaluator) -> tuple[float, str]:
    return axis_of(evaluator, [(evaluator.structure.model.load_symbol, "load")])


def axis_of(evaluator: Evaluator, quantities: list[tuple[Expr, str]]) -> tuple[float, str]:
    """What the first quantity's numbers are multiplied by, and a label that gives each one's unit."""
    labels = [axis_label(symbol, evaluator.axis(quantity)[1]) for symbol, quantity in quantities]
    return evaluator.axis(quantities[0][1])[0], join_labels(",   ", *labels)
