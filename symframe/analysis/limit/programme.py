"""The static programme: equilibrium, yield constraints and an objective, by the cutting-plane method.

A loaded span is limited at every point, which makes the programme semi-infinite. It holds the span at a few trial
points, and adds one, a cut, wherever the moment's peak is found beyond its limit. The methods of limit analysis differ
only in their objective and in the row that a cut adds. The multipliers of the cuts are the rotations of a
mechanism.

See Kelley, "The cutting-plane method for solving convex programs" (1960), and the chapters on linear programming in
Jirásek and Bažant, *Inelastic Analysis of Structures*.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ...exact.linear import Echelon, Form, evaluate
from ...exact.number import BITS, ONE, ZERO, Ball, Number, Q, round_to_bits, sign
from ...exact.polynomials import polyder, polyval
from ...exact.programming import LinearProgramme
from ...exact.roots import simplify_number
from ...exact.univariate import approximate_peak
from ...statics.cases import Forces, LoadCase
from ...statics.structure import Structure
from ...statics.yielding import PlasticDeformation, YieldMode

TrialPoint: TypeAlias = tuple[YieldMode, Number | None]  # a section's mode, or a span's with a place
MARGIN = "margin"  # the variable that says how far within their limits the forces are kept


@dataclass(frozen=True, eq=False)
class Cut:
    """The variable of the row that holds a trial point. It is the force there, positive towards the limit."""

    mode: YieldMode
    x: Number | None


class StaticProgramme(ABC):
    """The cutting-plane loop. A subclass gives the objective, and the row for each cut."""

    def __init__(self, structure: Structure, peaks: Sequence[YieldMode]) -> None:
        """`peaks` are those that may need cuts."""
        self.structure, self.limits, self.peaks = structure, structure.limits, peaks
        self.cuts: dict[TrialPoint, Cut] = {}

    @abstractmethod
    def field(self) -> Forces:
        """The forces at the present optimum."""

    @abstractmethod
    def _add_row(self, cut: Cut) -> None: ...

    @abstractmethod
    def _optimise(self) -> None:
        """Find the optimum again, now that there are more rows."""

    def tighten(self, bits: int) -> None:
        """Cut until no peak passes its limit by more than about one part in 2**bits."""
        while self.add_cuts(self._violated_points(self.field(), bits)):
            self._optimise()

    def add_cuts(self, points: Iterable[TrialPoint]) -> bool:
        """False if all were there already."""
        count = len(self.cuts)
        for point in list(points):
            if point not in self.cuts:
                self.cuts[point] = Cut(*point)
                self._add_row(self.cuts[point])
        return len(self.cuts) > count

    def _violated_points(self, forces: Forces, bits: int) -> Iterable[TrialPoint]:
        for peak in self.peaks:
            found = locate_peak(self.structure, peak, forces, 128 + 2 * bits)
            if found and found[1] > self._tolerance(peak, bits):
                yield from self._points_near(peak, found[0], bits)

    def _tolerance(self, peak: YieldMode, bits: int) -> Number:
        """How far a peak may pass its limit without a cut. Exact checks follow, so this decides no result."""
        return self.limits.strength(peak) * Q(1, 1 << bits)

    def _points_near(self, peak: YieldMode, x: Ball, bits: int) -> Iterable[TrialPoint]:
        """Short fractions keep the programme quick, and a peak is level, so half the bits place it well enough."""
        yield peak, round_to_bits(x, bits // 2 + 4)


def locate_peak(structure: Structure, peak: YieldMode, forces: Forces, bits: int) -> tuple[Ball, Ball] | None:
    """About where a span's moment peaks, and by how much it passes its limit there."""
    try:
        return approximate_peak(structure.limits.excess(peak, forces), bits)
    except ZeroDivisionError:  # the segment carries no load in this field
        return None


def towards_limit(structure: Structure, mode: YieldMode, x: Number | None) -> Form:
    """The force at a trial point, positive in the mode's sense."""
    form = structure.form(mode, x)
    return form if mode.sign > 0 else {key: -value for key, value in form.items()}


def safe_equilibrium(
    structure: Structure, held: Mapping[LoadCase, Number], worst_first: bool = False, bits: int | None = None
) -> LinearProgramme:
    """A linear programme with equilibrium and the sections' limits. A case that is not `held` may rise from zero."""
    programme = LinearProgramme(worst_first, bits)
    for index, bounds in enumerate(structure.limits.bounds):
        programme.variable(index, *bounds)
    for case in structure.cases:
        programme.variable(case, ZERO, None)
    programme.adopt(structure.released)
    for case, factor in held.items():
        programme.bound(case, factor, factor)
    return programme


def dual_mechanism(programme: LinearProgramme) -> list[PlasticDeformation]:
    """The multipliers of the sections and the cuts that hold the objective back."""
    found = []
    for key, gain in programme.multipliers.items():
        if isinstance(gain, Ball):
            gain = round_to_bits(gain, 2 * BITS)
        if isinstance(key, Cut):
            amount = gain if key.mode.sign > 0 else -gain
            found.append(PlasticDeformation(key.mode._replace(sign=sign(amount)), amount, key.x))
        elif isinstance(key, int):
            found.append(PlasticDeformation(YieldMode(False, key, sign(gain)), gain))
    return found


def end_moments(structure: Structure, peak: YieldMode, x: Number, factors: Forces) -> tuple[Number, Number]:
    """The end moments of a loaded segment whose moment peaks at its limit, at x."""
    free_moment = structure.spans[peak.number].free_moment_under(factors)
    level, rise = structure.limits.of(peak) - polyval(free_moment, x), polyval(polyder(free_moment), x)
    return level + x * rise, level + (x - 1) * rise


@dataclass(frozen=True)
class Equilibrium:
    """Equilibrium with some variables known: load factors, and the forces that hinges hold.

    Known values may be roots, so they stay out of any linear programme, which is left with the `free` forces.
    """

    structure: Structure
    known: Forces
    further_rows: tuple[Form, ...] = ()

    @property
    def rows(self) -> list[Form]:
        return [*self.structure.equilibrium, *self.further_rows]

    def with_hinges(self, hinges: Iterable[PlasticDeformation], margin: Number = ZERO) -> "Equilibrium":
        """With each of these modes at its limit. A peak stays within it by `margin`."""
        structure, hinges = self.structure, list(hinges)
        known = {**self.known, **{mode.number: structure.limits.of(mode) for mode, _, _ in hinges if not mode.in_span}}
        rows = []
        for mode, _, x in hinges:
            if x is not None:
                for end, moment in enumerate(end_moments(structure, mode, x, known)):
                    known[mode, end] = simplify_number(moment - mode.sign * margin)
                    rows.append(structure.spans[mode.number].moments[end] | {(mode, end): -ONE})
        return Equilibrium(structure, known, (*self.further_rows, *rows))

    @cached_property
    def _echelon(self) -> Echelon:
        echelon = Echelon()
        echelon.eliminate(self.rows, lambda key: key not in self.known)
        return echelon

    @property
    def is_consistent(self) -> bool:
        """Whether the known values meet the equations that hold nothing else."""
        rest = Echelon().eliminate(self.rows, lambda key: key not in self.known)
        return not any(evaluate(row, self.known) for row in rest)

    @cached_property
    def free(self) -> list[int]:
        """Sections whose forces can be chosen, and then fix the rest."""
        indices = range(len(self.structure.sections))
        return [index for index in indices if index not in self.known and index not in self._echelon.solved]

    @property
    def free_fields(self) -> list[Form]:
        """A self-equilibrated field for each free force."""
        return self._echelon.null_space(self.free)

    def split(self, form: Form) -> tuple[Form, Number]:
        """The part of a form that is in the free forces, and the value of the rest."""
        form = self._echelon.express(form)
        fixed = {key: form.pop(key) for key in list(form) if key in self.known}
        return form, evaluate(fixed, self.known)

    @cached_property
    def section_forces(self) -> list[tuple[Form, Number]]:
        """The force at each section, split."""
        return [self.split({section.index: ONE}) for section in self.structure.sections]

    def is_free(self, mode: YieldMode) -> bool:
        """Whether the free forces change the force that a mode limits."""
        if not mode.in_span:
            return bool(self.section_forces[mode.number][0])
        return any(
            self.section_forces[index][0] for form in self.structure.spans[mode.number].moments for index in form
        )

    def field(self, free: Forces) -> dict[Hashable, Number]:
        """The whole field, for these values of the free forces."""
        structure = self.structure
        forces: Form = {case: self.known[case] for case in structure.cases}
        forces |= {index: fixed + evaluate(form, free) for index, (form, fixed) in enumerate(self.section_forces)}
        return forces | dict.fromkeys(structure.noncritical, ZERO)
