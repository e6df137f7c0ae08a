"""The equations of compatibility with the true curvature, Newton's method on them, and the path from no load.

For each self-equilibrated field m, the elastic terms + ∫ m·κp(M) ds + Σ mθ = 0, where θ is the rotation of a section
that is at its limit. They make the complementary energy least, and that is convex, so the forces are unique.

Near its limit a force no longer tells the curvature, so each such place has an unknown z of its own. At a section the
reserve of strength is z², or z in a bar or a connection; or else z is negative and is a rotation. At a peak inside a
span it is exp(2z): the rotation about it grows without bound as the reserve vanishes, so no hinge is needed.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from math import comb
from typing import Any, NamedTuple

from ...errors import UndecidedError
from ...exact.numerical import LU, NotConverged, newton, safeguarded_newton
from ...exact.polynomials import polyder, polyval
from ...progress import Progress
from ...statics.yielding import YieldMode
from .arithmetic import Arithmetic, Real, exponential, logarithm, root_of
from .curvature import CurvatureLaw, ZoneIntegrals, curvature_law

_NEAR = 64  # a reserve this many times less than the strength has an unknown of its own
_STEPS = 24  # of the load, on a leg
_MOST_TRIES = 400  # steps of the load, in all
_LEAST_Z = -100  # at a peak. Beyond it the slopes of the integrals on its two sides cancel every digit
_STATIONS = 8  # in a yielded zone, at which unloading is looked for
_NOISE = 1e-6  # relative: a fall in a moment or a rotation, from step to step, that is not taken for unloading
_NEARLY = 1 - 1e-4  # of a load: the last step in which unloading is looked for starts there
FLOATS = Arithmetic()


class ForceLimit(NamedTuple):
    """A limit on the force at a critical section."""

    section: Any
    sign: Any
    strength: Any
    size: Any  # of such forces: the strength, unless that is zero


class BeamSegment(NamedTuple):
    """A segment of a beam. `ends` has the section at each end and the factor on its moment, which at a pin is 0."""

    length: Any
    Mp: Any
    EI: Any
    shape: Any
    ends: Any
    free_moments: Any  # of the constant and the growing loads
    span: Any  # its number among the loaded ones, or -1


class SpreadProblem(NamedTuple):
    """All that the equations need, as exact scaled numbers.

    A form is a list of pairs of an index and a factor. The indices are those of the redundants, and then -2 for the
    constant loads and -1 for the growing ones.
    """

    gaps: Any  # a form for each field: the elastic and imposed terms of its compatibility
    forces: Any  # a form for each section
    limits: Any
    segments: Any
    load: Any
    tight: Any  # at collapse, the modes that are at their limits whatever the redundants; then 0 for those is safe


class Zone(NamedTuple):
    """A yielded part of a segment, along which the moment falls from its `top`, an x, in the direction `way`."""

    mode: YieldMode  # at the top
    sign: int
    top: Real
    way: int
    deficit: Real
    drop: list[Real]
    integrals: ZoneIntegrals

    @property
    def ends(self) -> list[Real]:
        return sorted([self.top, self.top + self.way * self.integrals.length])


@dataclass
class Trial:
    """The frame at some values of the unknowns. `values` has the redundants, and then the two load factors."""

    values: list[Real]
    near: dict[YieldMode, Real]  # z
    laws: list[list[Real]] = field(default_factory=list)  # the moment along each segment
    zones: list[list[Zone]] = field(default_factory=list)
    # For each mode that is near: its strength's size, the reserve that the redundants leave, and their shares in it.
    reserves: dict[YieldMode, tuple[Real, Real, dict[int, Real]]] = field(default_factory=dict)


class Compatibility:
    """A problem in one arithmetic. It is made, and its methods are called, in that arithmetic's context."""

    def __init__(self, problem: SpreadProblem, number: Arithmetic) -> None:
        def form(pairs: Any) -> dict[int, Real]:
            return {int(key): number(value) for key, value in pairs}

        self.number, self.load = number, number(problem.load)
        self.on_step: Callable[[], None] = lambda: None  # of Newton's method
        self._gaps, self._forces = list(map(form, problem.gaps)), list(map(form, problem.forces))
        self._limits = {
            YieldMode(False, int(section), int(sign)): (number(strength), number(size))
            for section, sign, strength, size in problem.limits
        }
        self._tight = {YieldMode(bool(in_span), int(index), int(sign)) for in_span, index, sign in problem.tight}
        self.segments = [
            BeamSegment(
                *map(number, (length, Mp, EI)),  # type: ignore[call-arg]
                curvature_law(shape, number),
                [(int(section), int(factor)) for section, factor in ends],
                [list(map(number, law)) for law in free_moments],
                int(span),
            )
            for length, Mp, EI, shape, ends, free_moments, span in problem.segments
        ]
        self.energy = max(each.Mp**2 * each.length / each.EI for each in self.segments)
        ends = (
            (YieldMode(False, i, way * k), each.Mp) for each in self.segments for i, k in each.ends for way in (1, -1)
        )
        self._in_beams = {mode for mode, Mp in ends if mode.sign and self._limits[mode][0] == Mp}
        self._shares = [
            [
                {j: factor * m for j, m in self._forces[index].items() if j >= 0} if factor else {}
                for index, factor in ends
            ]
            for ends in (each.ends for each in self.segments)
        ]

    def size_of(self, redundant: int) -> Real:
        """A value of it that would bend the frame as much as its strength does."""
        return root_of(self.energy / self._gaps[redundant][redundant])

    def yield_curvature(self, index: int) -> Real:
        segment = self.segments[index]
        return segment.Mp * (1 - segment.shape.at_first_yield) / segment.EI

    def rotation_unit(self, mode: YieldMode) -> Real:
        return self.energy / self._limits[mode][1]

    def rotation(self, trial: Trial, mode: YieldMode) -> Real:
        """That which is concentrated at a section, with its sign."""
        return mode.sign * self.rotation_unit(mode) * max(-trial.near.get(mode, 0), 0)

    def _relative_reserve(self, mode: YieldMode, z: Real) -> tuple[Real, Real]:
        """That for which z stands, and its derivative."""
        if mode.in_span:
            reserve = exponential(2 * min(z, 0 * z))
            return reserve, 2 * reserve
        if z <= 0:
            return 0 * z, 0 * z
        return (z * z, 2 * z) if mode in self._in_beams else (z, 1 + 0 * z)

    # The frame at given unknowns

    def trial(self, values: list[Real], near: dict[YieldMode, Real]) -> Trial:
        """Modes that have come near their limits get unknowns, and those that have left them lose theirs."""
        found = Trial(values, {})
        forces = [sum((factor * values[key] for key, factor in form.items()), 0 * self.load) for form in self._forces]
        reserves = {}
        for mode, (strength, size) in self._limits.items():
            shares = {j: mode.sign * m for j, m in self._forces[mode.number].items() if j >= 0}
            reserves[mode] = self._reserve(found, near, mode, size, strength - mode.sign * forces[mode.number], shares)
        for index, segment in enumerate(self.segments):
            left, right = (factor * forces[section] if factor else 0 * self.load for section, factor in segment.ends)
            law = [left, right - left, *[0 * left] * (max(map(len, segment.free_moments)) - 2)]
            for factor, free in zip(values[-2:], segment.free_moments, strict=True):
                for power, c in enumerate(free):
                    law[power] += factor * c
            found.laws.append(law)
            found.zones.append(list(self._zones(found, near, index, reserves)))
        return found

    def _reserve(
        self,
        trial: Trial,
        near: dict[YieldMode, Real],
        mode: YieldMode,
        size: Real,
        left: Real,
        shares: dict[int, Real],
    ) -> Real:
        """The reserve that the curvature is found from. `left` is that which the redundants leave."""
        if mode in self._tight:
            return 0 * size
        z: Real = near.get(mode)
        if z is None or self._relative_reserve(mode, z)[0] * _NEAR > 2:
            if left * _NEAR > size:
                return left
            share = left / size if left > 0 else self.number(1) / (4 * _NEAR)
            z = logarithm(share) / 2 if mode.in_span else root_of(share) if mode in self._in_beams else share
        trial.near[mode], trial.reserves[mode] = z, (size, left, shares)
        return size * self._relative_reserve(mode, z)[0]

    def _zones(
        self, trial: Trial, near: dict[YieldMode, Real], index: int, reserves: dict[YieldMode, Real]
    ) -> Iterator[Zone]:
        segment, law, number = self.segments[index], trial.laws[index], self.number
        edge, curvature = number.tolerance, segment.shape
        places = [number(0), *_sign_changes(polyder(law), edge, 1 - edge, edge), number(1)]
        peaks: dict[Real, Real] = {}
        for a, b in pairwise(places):
            rise = polyval(law, b) - polyval(law, a)
            for sign in (1, -1):
                top, way = (b, -1) if sign * rise > 0 else (a, 1)
                height = sign * polyval(law, top)
                if 0 < top < 1:
                    mode = YieldMode(True, segment.span, sign)
                    if top not in peaks:
                        known = near if mode in near else self._entering(near, index, mode, top, segment.Mp - height)
                        shares = {j: sign * m for j, m in self._field_at(index, top).items()}
                        peaks[top] = self._reserve(trial, known, mode, segment.Mp, segment.Mp - height, shares)
                    deficit = peaks[top] / segment.Mp
                else:
                    section, factor = segment.ends[int(top)]
                    if not factor:
                        continue
                    mode = YieldMode(False, section, sign * factor)
                    deficit = (segment.Mp - self._limits[mode][0] + reserves[mode]) / segment.Mp
                if deficit < curvature.at_first_yield:
                    drop = [-sign * c * way**k / segment.Mp for k, c in enumerate(_shifted(law, top))]
                    drop[:2] = 0 * top, 0 * top if mode.in_span else max(drop[1], 0 * top)
                    yield Zone(mode, sign, top, way, deficit, drop, curvature.zone(deficit, drop, b - a))

    def _entering(
        self, near: dict[YieldMode, Real], index: int, peak: YieldMode, x: Real, reserve: Real
    ) -> dict[YieldMode, Real]:
        """A peak that is past its limit as it comes in from an end starts with the reserve that it had there."""
        section, factor = self.segments[index].ends[int(2 * x > 1)]
        z = near.get(YieldMode(False, section, peak.sign * factor), 0)
        return {peak: logarithm(z)} if z > 0 and reserve < z * z * self.segments[index].Mp else {}

    def _field_at(self, index: int, x: Real) -> dict[int, Real]:
        left, right = self._shares[index]
        return {j: (1 - x) * left.get(j, 0) + x * right.get(j, 0) for j in left | right}

    # Newton's method

    def linearised(self, trial: Trial) -> tuple[list[Real], list[dict[int, Real]]]:
        """The residuals and their Jacobian: for the fields, and then for the modes that are near their limits."""
        count = len(self._gaps)
        columns = {mode: count + i for i, mode in enumerate(trial.near)}
        residuals = [sum(factor * trial.values[key] for key, factor in gap.items()) for gap in self._gaps]
        rows = [{key: factor for key, factor in gap.items() if key >= 0} for gap in self._gaps]

        def add(row: int, column: int, value: Real) -> None:
            rows[row][column] = rows[row].get(column, 0) + value

        for mode, z in trial.near.items():
            size, left, shares = trial.reserves[mode]
            rows.append({j: -m / size for j, m in shares.items()})
            if z <= 0 and not mode.in_span:
                # A trace of hardening shares the rotations among hinges that could make a mechanism.
                residuals.append(left / size - self.number.tolerance * z)
                add(columns[mode], columns[mode], -self.number.tolerance)
                for j, m in shares.items():
                    residuals[j] -= m * self.rotation_unit(mode) * z
                    add(j, columns[mode], -m * self.rotation_unit(mode))
            else:
                reserve, rate = self._relative_reserve(mode, z)
                residuals.append(left / size - reserve)
                add(columns[mode], columns[mode], -rate)
        for index, (segment, zones) in enumerate(zip(self.segments, trial.zones, strict=True)):
            unit, (first, last) = self.yield_curvature(index) * segment.length, self._shares[index]
            for zone in zones:
                at_top = self._field_at(index, zone.top)
                along = {j: zone.way * (last.get(j, 0) - first.get(j, 0)) for j in at_top}
                (area, moment), (j0, j1, j2) = zone.integrals.areas, zone.integrals.slopes
                rises = dict(at_top)  # of the moment at the top, per unit of each unknown
                if zone.mode in columns:
                    rate = trial.reserves[zone.mode][0] * self._relative_reserve(zone.mode, trial.near[zone.mode])[1]
                    rises = {columns[zone.mode]: -zone.sign * rate}
                for j, m in at_top.items():
                    residuals[j] += zone.sign * unit * (m * area + along[j] * moment)
                    for k, rise in rises.items():
                        add(j, k, unit * (m * j0 + along[j] * j1) * rise / segment.Mp)
                    for k, tilt in along.items():
                        add(j, k, unit * (m * j1 + along[j] * j2) * tilt / segment.Mp)
        return residuals, rows

    def solve(
        self, values: Sequence[Real], near: dict[YieldMode, Real], steps: int, left: Sequence[Real] = ()
    ) -> Trial:
        """From a start nearby. The first residuals are brought to `left`, not to zero. Raises NotConverged."""
        number, count = self.number, len(self._gaps)
        factors, near = list(map(number, values[-2:])), {mode: number(z) for mode, z in near.items()}
        trial, change = self.trial([*map(number, values[:-2]), *factors], near), number(0)
        start = trial

        def correction(redundants: list[Real]) -> list[Real]:
            nonlocal change, near
            self.on_step()
            residuals, rows = self.linearised(trial)
            for j, wanted in enumerate(left):
                residuals[j] -= wanted
            step = LU(rows).solve(residuals)
            near = {mode: z - dz for (mode, z), dz in zip(trial.near.items(), step[count:], strict=True)}
            leaps = (mode.in_span and abs(near[mode] - z) > 1 for mode, z in trial.near.items())
            if trial is start and not number.is_float and any(leaps):
                near = dict(trial.near)  # the start's error may dwarf a peak's reserve, so the forces go first
            sizes = [*map(self.size_of, range(count)), *(1 + abs(z) for z in trial.near.values())]
            change = max((abs(each) / size for each, size in zip(step, sizes, strict=True)), default=0)
            return step[:count]

        def converged(redundants: list[Real], _: Sequence[Real]) -> bool:
            nonlocal trial
            if any(mode.in_span and z < _LEAST_Z for mode, z in near.items()):
                raise NotConverged
            last, trial = trial, self.trial([*redundants, *factors], near)
            # The error left is about the square of the step, but only the step itself where a law has a corner.
            is_smooth = all((z > 0) == (mode in last.near and last.near[mode] > 0) for mode, z in trial.near.items())
            reach = number(10) ** -(number.digits * 3 // 4 if is_smooth else number.digits - 1)
            return change <= reach and all(mode in last.near for mode in trial.near)

        try:
            newton(correction, trial.values[:-2], steps, converged)
        except ArithmeticError:  # a step far out of range may overflow
            raise NotConverged from None
        if any(
            not each.deficit and not each.drop[1] and each.mode not in self._tight for z in trial.zones for each in z
        ):
            raise NotConverged  # a hinge where the moment has no slope: the curvature about it was left out
        return trial

    def follow(self, start: Trial, factors: Sequence[Real], first_step: Real) -> Iterator[Trial]:
        """Step by step to other load factors, taking out any residual of the start on the way. Raises NotConverged."""
        number, done, step, trial = self.number, self.number(0), first_step, start
        residuals = self.linearised(start)[0][: len(self._gaps)] if self._tight else []
        for _ in range(_MOST_TRIES if number.is_float else _STEPS):
            if done == 1:
                return
            share = done + step if 1000 * (1 - done - step) > step else number(1)  # rounding leaves no step of nothing
            loads = [b + (1 - share) * (a - b) for a, b in zip(start.values[-2:], factors, strict=True)]
            try:
                trial = self.solve([*trial.values[:-2], *loads], trial.near, 12, [(1 - share) * r for r in residuals])
            except NotConverged:
                if (step := (share - done) / 4) < number.tolerance:
                    break
            else:
                done, step = share, min(2 * step, first_step)
                yield trial
        raise NotConverged

    def unloaded(self) -> Trial:
        """The start of the path. At collapse it is the safe field, with every load on."""
        factors = [self.number(1), self.load] if self._tight else [self.number(0)] * 2
        return self.trial([*[self.number(0)] * len(self._gaps), *factors], {})

    # What is read off a solution

    def areas(self, trial: Trial, index: int, x: Real) -> list[Real]:
        """∫ κp dx and ∫ x·κp dx along a segment as far as x, in units of κy."""
        totals = [0 * x, 0 * x]

        def add(zone: Zone, top: Real, integrals: ZoneIntegrals, factor: int) -> None:
            area, moment = integrals.areas
            totals[0] += factor * zone.sign * area
            totals[1] += factor * zone.sign * (top * area + zone.way * moment)

        for zone in trial.zones[index]:
            low, high = zone.ends
            if x >= high - self.number.tolerance:
                add(zone, zone.top, zone.integrals, 1)
            elif x > low + self.number.tolerance:
                u = abs(x - zone.top)
                fall, *rest = _shifted(zone.drop, u)
                tail = self.segments[index].shape.zone(zone.deficit + fall, [0 * u, *rest], zone.integrals.length - u)
                add(zone, x, tail, -zone.way)
                if zone.way > 0:
                    add(zone, zone.top, zone.integrals, 1)
        return totals

    def core(self, trial: Trial, index: int, x: Real) -> Real:
        """The share of the depth that is elastic, at a point of a segment."""
        law: CurvatureLaw = self.segments[index].shape
        for zone in trial.zones[index]:
            low, high = zone.ends
            if low - self.number.tolerance <= x <= high + self.number.tolerance:
                upper, lower = law.fronts(zone.deficit + polyval(zone.drop, abs(x - zone.top)))
                return lower - upper
        return self.number(1)

    def ranges(self, trial: Trial, index: int) -> list[list[Real]]:
        """The ends of each yielded part of a segment, in order."""
        found: list[list[Real]] = []
        for low, high in sorted(zone.ends for zone in trial.zones[index]):
            if found and low <= found[-1][1] + self.number.tolerance:
                found[-1][1] = high
            else:
                found.append([low, high])
        return found

    def peaks(self, trial: Trial, index: int) -> list[Real]:
        """The moment at each place of a segment, its ends included, that has no shear."""
        law, edge = trial.laws[index], self.number.tolerance
        return [polyval(law, x) for x in _sign_changes(polyder(law), -edge, 1 + edge, edge)]


def _shifted(p: Sequence[Real], x: Real) -> list[Real]:
    """p(x + u), as a polynomial in u."""
    return [polyval([comb(n, k) * c for n, c in enumerate(p) if n >= k], x) for k in range(len(p))]


def _sign_changes(p: Sequence[Real], low: Real, high: Real, tolerance: Real) -> list[Real]:
    """Where a polynomial changes sign between two ends, in order."""
    if len(p) < 2:
        return []
    slope, found = polyder(p), []
    for a, b in pairwise([low, *_sign_changes(slope, low, high, tolerance), high]):
        if (before := polyval(p, a)) * polyval(p, b) < 0:

            def rising(x: Real, way: int = 1 if before < 0 else -1) -> tuple[Real, Real]:
                return way * polyval(p, x), way * polyval(slope, x)

            found.append(safeguarded_newton(rising, a, b, (a + b) / 2, tolerance, _MOST_TRIES))
    return found


class SpreadPath:
    """A problem's solutions: in floats on the way to its load, and to any precision there."""

    def __init__(self, problem: SpreadProblem) -> None:
        self.problem, self.floats = problem, Compatibility(problem, FLOATS)
        self._solutions: dict[int, tuple[Compatibility, Trial]] = {}

    def towards(self, load: float, steps: int = _STEPS) -> list[Trial]:
        """The constant loads go on, and then the others grow. It stops short where floats cannot tell the way."""
        found = [self.floats.unloaded()]
        is_held = any(key == -2 for form in (*self.problem.gaps, *self.problem.forces) for key, _ in form)
        is_held |= any(segment.free_moments[0] for segment in self.floats.segments)
        with suppress(NotConverged):
            if is_held and not self.problem.tight:
                found.extend(self.floats.follow(found[-1], [1.0, 0.0], 1 / steps))
            found.extend(self.floats.follow(found[-1], [1.0, load], 1.0 if self.problem.tight else 1 / steps))
        return found

    def to_collapse(self, load: float) -> list[Trial]:
        """The path up to all but a ten-thousandth of this load, in steps that shorten as it is neared."""
        found = self.towards(0.96 * load, 2 * _STEPS)
        with suppress(NotConverged):
            for k in range(1, _STEPS // 2) if found[-1].values[-1] == 0.96 * load else ():
                found.extend(self.floats.follow(found[-1], [1.0, (1 - 0.04 * 0.58**k) * load], 1.0))
        return found

    @cached_property
    def steps(self) -> list[Trial]:
        return self.towards(self.floats.load)

    def with_short_last_steps(self, steps: Sequence[Trial]) -> list[Trial]:
        """The constant loads and the growing ones each end with a short step, or a fall so late would be missed."""
        found = list(steps[:1])
        for before, trial in pairwise(steps):
            case = -1 if trial.values[-1] else -2
            is_last = trial is steps[-1] or (case == -2 and trial.values[-2] == 1)
            if is_last and before.values[case] < _NEARLY * trial.values[case]:
                values = list(trial.values)
                values[case] *= _NEARLY
                with suppress(NotConverged):
                    found.append(self.floats.solve(values, trial.near, _STEPS))
            found.append(trial)
        return found

    def solution(self, digits: int) -> tuple[Compatibility, Trial]:
        """With at least so many digits. Each precision starts from the best before it."""
        if (best := max(self._solutions, default=0)) >= digits:
            return self._solutions[min(known for known in self._solutions if known >= digits)]
        number, start = Arithmetic(digits), self._solutions[best][1] if best else self.steps[-1]
        with number.context(), Progress("spread") as show:
            equations = Compatibility(self.problem, number)
            equations.on_step = lambda: show(f"solving to {digits} digits")
            factors = [number(1), equations.load]
            try:
                if not best and start.values[-2:] != [1.0, self.floats.load]:
                    start = equations.solve(start.values, start.near, _MOST_TRIES // 8)
                    *_, start = equations.follow(start, factors, number(1))
                found = equations.solve([*start.values[:-2], *factors], start.near, 4 * digits)
            except NotConverged:
                raise UndecidedError(
                    "spread: at this load an elastic core is too thin to follow. Give a lower load, or use sequence, "
                    "whose hinges are the limit of such cores."
                ) from None
        self._solutions[digits] = equations, found
        return equations, found

    def unloading(self, steps: Sequence[Trial]) -> list[YieldMode]:
        """The places about which yielded fibres unload along some steps, or at which a hinge turns back."""
        floats, found = self.floats, dict[YieldMode, None]()
        for before, after in pairwise(steps):
            for mode, z in before.near.items():
                if not mode.in_span and z < 0 and after.near.get(mode, 0) > z + _NOISE * (1 - z):
                    found[mode] = None
            for segment, zones, old, new in zip(floats.segments, before.zones, before.laws, after.laws, strict=True):
                for zone in zones:
                    places = (zone.top + zone.way * zone.integrals.length * k / _STATIONS for k in range(_STATIONS + 1))
                    if any(zone.sign * (polyval(old, x) - polyval(new, x)) > _NOISE * segment.Mp for x in places):
                        found[zone.mode] = None
        return list(found)
