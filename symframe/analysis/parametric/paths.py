"""What must stay true for a path to have the same events in the same order, whether or not a hinge travels.

A linear phase is safe if its ends are. A phase in which one hinge travels is a rational curve: for each place of the
hinge, its two equations are linear in the load and the rotation. Every limit, and the sense in which every hinge turns,
is then required of polynomials in that place, all the way from where the hinge starts to where it stops.
"""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from typing import cast

from sympy import Dummy, Rational

from ...errors import UndecidedError
from ...exact.normal_form import Ratio
from ...exact.number import BITS, ONE, ZERO, Ball, Number, sign
from ...exact.polynomials import Poly, coefficients, derivative, new_unknowns, substitute
from ...exact.roots import simplify_number
from ...statics.cases import GROWING
from ...statics.yielding import PlasticDeformation, ValidityCondition, YieldConstraints, YieldMode
from ..incremental.linear import LinearPhase
from ..incremental.path import Path, PhaseRecord
from ..incremental.system import PathPoint, is_slack
from ..incremental.travelling import TravellingPhase
from ..results.places import place_name
from .algebraic import NeedsValues, Projection
from .parameter import Parameter
from .requirements import HingeTrack, Requirement, not_negative, not_positive_inside

_ANY_PLACE = Rational(4177, 10007)  # at which polynomials in a hinge's place are told from zero


def path_conditions(parameter: Parameter, path: Path) -> Iterable[ValidityCondition | Requirement]:
    """Raises UndecidedError if hinges travel in a way that cannot be proved over a range."""
    travelling = [phase for phase in path.phases if not _is_linear(phase)]
    is_curved = any(span.has_curved_load for span in path.structure.spans)
    if travelling and is_curved:
        raise _unproved_travel(parameter, travelling[0], "a hinge travels in a frame with a curved load")
    if travelling and not parameter.is_alone:
        raise NeedsValues
    if is_curved or not parameter.is_alone:
        return path.validity_conditions()
    # Each curve is made before any is proved, so that a refusal comes at once.
    curves = [TravelCurve(parameter, phase) for phase in travelling]
    load = simplify_number(path.events[-1].point.values[GROWING])
    poles = [] if isinstance(load, Poly) else Projection().singularities(load)  # the frame is solved apart at these
    return [*map(abs, poles), *_requirements(path, curves)]


def _is_linear(phase: PhaseRecord) -> bool:
    """The path takes a span hinge at a root for one that travels, even if it stays where it is."""
    if isinstance(phase.law, LinearPhase):
        return True
    start, end = phase.response.start.peaks, phase.end.peaks
    is_plain = not phase.is_asymptotic and not phase.response.active.level
    return is_plain and all(mode in end and start[mode].x == end[mode].x for mode in phase.response.spans)


def _requirements(path: Path, curves: list["TravelCurve"]) -> Iterator[Requirement]:
    """The cheap ones first, as they leave less of the range for the others to be tested in."""
    by_ends = [phase for phase in path.phases if phase.is_asymptotic or all(phase is not c.phase for c in curves)]
    at_sections = replace(path, phases=by_ends, limits=_without_peaks(path.limits)).validity_conditions()
    yield from not_negative(*cast(Iterable[Number], at_sections))
    for end in (phase.end for phase in by_ends):
        for peak in path.limits.peaks:
            if peak not in end.peaks:
                yield from not_positive_inside(path.limits.excess(peak, end.values), peak in path.limits.modes)
    if curves:
        field, symbol = path.structure.number_field, Dummy("place", positive=True)
        field.point[symbol] = _ANY_PLACE
        for curve in curves:
            yield from curve.requirements(cast(Ratio, field(symbol)))


def _without_peaks(limits: YieldConstraints) -> YieldConstraints:
    limits = copy(limits)
    limits.peaks = []
    return limits


class TravelCurve:
    """A travelling phase in terms of the place x of its hinge. Any other span hinge must be that one's mirror image."""

    def __init__(self, parameter: Parameter, phase: PhaseRecord) -> None:
        self.phase, self._limits, response = phase, phase.path.limits, phase.response
        self._x, self._load, self._turn = new_unknowns("xλθ")
        first = response.spans[0]
        self._from, self._to = self._places(first)
        self._way = sign(Ball.of(self._to, 4 * BITS) - self._from)
        hinges = {mode: PlasticDeformation(mode, self._turn * mode.sign, self._image(mode)) for mode in response.spans}
        equations = cast(TravellingPhase, phase.law).equations(self._load, hinges)
        (a, b, c), (d, e, f) = map(self._linear_parts, equations[:2])
        self._state: PathPoint = response.point(self._load, hinges)
        self._weights = [b * f - c * e, c * d - a * f, a * e - b * d]  # of the load, the rotation and 1, by Cramer
        left_over = (c for equation in equations[2:] for c in coefficients(self._along(equation), self._x.unknown))
        if any(left_over) or not all(self._starts_as_image(hinges[mode]) for mode in response.spans[1:]):
            raise _unproved_travel(parameter, phase, "several hinges travel at once")
        if _closes_abruptly(phase):
            raise _unproved_travel(parameter, phase, "a hinge that has travelled closes just as another forms")
        start, middle, end = (self._at(self._weights[2], x) for x in self._start_middle_end())
        if middle < 0:
            self._weights = [-weight for weight in self._weights]
        # The curve passes through a state unless its equations are singular there, as they are where θ has no bound.
        is_regular = bool(self._at(self._weights[1], self._to) and not end if phase.is_asymptotic else end)
        if not (self._way and start and is_regular) or response.active.level:
            raise _unproved_travel(parameter, phase, "the equations of a travelling hinge are singular")

    def _places(self, mode: YieldMode) -> tuple[Number, Number]:
        """Where a hinge starts and stops. One that has arrived at a section is no longer among the peaks."""
        start, end = self.phase.response.start, self.phase.end
        last = end.peaks[mode].position if mode in end.peaks else ONE * (self._limits.end_mode(mode, 1) in end.at_limit)
        return simplify_number(start.peaks[mode].position), simplify_number(last)

    def _image(self, mode: YieldMode) -> Number:
        """A guess at a hinge's place, which its equations then prove or refute."""
        start, end = (Ball.of(x, 4 * BITS) for x in self._places(mode))
        return self._x if sign(end - start) == self._way else 1 - self._x

    def _starts_as_image(self, hinge: PlasticDeformation) -> bool:
        peaks, first = self.phase.response.start.peaks, self.phase.response.spans[0]
        at_start = {self._x.unknown: self._from, self._turn.unknown: peaks[first].amount * first.sign}
        _, amount, x = peaks[hinge.mode]
        return substitute(hinge.position, at_start) == x and substitute(hinge.amount, at_start) == amount

    def _start_middle_end(self) -> list[Ball]:
        start, end = Ball.of(self._from, 4 * BITS), Ball.of(self._to, 4 * BITS)
        return [start, (start + end) / 2, end]

    def _at(self, polynomial: Number, x: Number) -> Ball:
        p = coefficients(polynomial, self._x.unknown)
        return sum((Ball.of(x, 4 * BITS) ** power * c for power, c in enumerate(p)), Ball(0, 0, 4 * BITS))

    def _linear_parts(self, quantity: Number) -> list[Number]:
        load, turn = self._load.unknown, self._turn.unknown
        return [derivative(quantity, load), derivative(quantity, turn), substitute(quantity, {load: ZERO, turn: ZERO})]

    def _along(self, quantity: Number) -> Number:
        """A quantity of the state times the determinant, which is positive: a polynomial in x."""
        return sum(
            (part * weight for part, weight in zip(self._linear_parts(quantity), self._weights, strict=True)), ZERO
        )

    def _rate(self, quantity: Number) -> Number:
        """A polynomial in x with the sign of its change as the hinge goes on."""
        top, bottom, x = self._along(quantity), self._weights[2], self._x.unknown
        return (derivative(top, x) * bottom - top * derivative(bottom, x)) * self._way

    def requirements(self, place: Ratio) -> Iterator[Requirement]:
        """`place` is a generator that stands for x."""
        low, high = (self._from, self._to)[:: self._way]
        yield from not_negative(low, high - low, 1 - high)
        # A peak that ends the phase can leave its segment while every margin on the track stays positive.
        for hinge in self.phase.end.peaks.values():
            yield from not_negative(hinge.position, 1 - hinge.position)
        track = HingeTrack(place, low, high)
        yield from map(track.throughout, self._requirements_at(place))

    def _requirements_at(self, place: Ratio) -> Iterator[Requirement]:
        response, limits, state = self.phase.response, self._limits, self._state

        def there(polynomials: Iterable[Number]) -> list[Number]:
            return [substitute(each, {self._x.unknown: place}) for each in polynomials]

        structure = response.structure
        slack = [-amount for mode, amount in state.accumulated.items() if is_slack(structure, mode)]
        margins = cast(Iterable[Number], _without_peaks(limits).margins(state.values))
        turning = (mode for mode in response.active.rates if not is_slack(structure, mode))
        rising = [self._load, *(state.deformation(mode).amount * mode.sign for mode in turning)]
        yield from not_negative(*there(map(self._along, [ONE, *slack, *margins])), *there(map(self._rate, rising)))
        for peak in limits.peaks:
            if peak not in state.peaks:
                excess = there(map(self._along, limits.excess(peak, state.values)))
                yield from not_positive_inside(excess, peak in limits.modes)


def _closes_abruptly(phase: PhaseRecord) -> bool:
    """Whether a hinge is closed by the rates after the phase. Those that close it belong to no phase of the path."""
    if phase.number == len(phase.path.phases):
        return False
    after, cause = phase.path.phases[phase.number].response.start, phase.end.cause
    closed = after.closed_hinges[len(phase.end.closed_hinges) :]
    return any(cause is None or (cause.kind, cause.mode) != ("close", hinge.mode) for hinge in closed)


def _unproved_travel(parameter: Parameter, phase: PhaseRecord, what: str) -> UndecidedError:
    structure, symbol = phase.path.structure, parameter.symbol
    spans = ", ".join(sorted(place_name(structure, mode) for mode in phase.response.spans))
    return UndecidedError(
        f"vary: near {symbol} = {structure.number_field.point[symbol].evalf(3)} {what} ({spans}), and the order of "
        f"events cannot then be proved over a range. Give a range that avoids it, use collapse(frame, "
        f"vary={symbol.name!r}) for the collapse load, or sequence(frame.subs(...)) for one value."
    )
