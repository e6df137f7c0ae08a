"""Critical sections, yield modes and yield constraints.

A yield mode is one linear limit on the forces, and its plastic deformation does work with just that force: the flow
rule. Inside a loaded segment the limit holds at every x, and so at the moment's peak. See Neal, *The Plastic Methods of
Structural Analysis*, and Jirásek and Bažant, *Inelastic Analysis of Structures*.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from ..exact.number import ZERO, Number, sign
from ..exact.polynomials import Coefficients
from ..exact.univariate import is_positive_elsewhere, nonpositivity_certificates, peak_sign
from .cases import Forces
from .elements import FrameElement, Limits, Segment, weakest

# What an answer rests on: a number that must not be negative, or sets of such numbers of which any one set will do.
ValidityCondition: TypeAlias = Number | list[list[Number]]


@dataclass(eq=False)
class ControlSection:
    """A critical section with a fixed place: where a hinge can form, or a member can yield along its axis."""

    index: int
    element: FrameElement
    at: Number  # a fraction of the member
    kind: Literal["end", "point", "bar"]
    member_limits: list[Limits]  # of each member and connection that it stands for, the weakest first
    side: int = 0  # -1 just before a jump, +1 just after it
    has_short_name: bool = True  # its node, or its member if it is a bar, is enough to name it

    @property
    def node(self) -> str | None:
        return self.element.nodes[bool(self.at)] if self.kind == "end" else None

    @property
    def is_cable(self) -> bool:
        return self.element.member.kind == "cable"

    @property
    def strength(self) -> Number | None:
        """Its Mp or Np, or else its limit on compression: the size of force that matters here."""
        if not self.member_limits:
            return None
        negative, positive = self.member_limits[0]
        return negative if positive is None and not self.is_cable else positive


class YieldMode(NamedTuple):
    """One way of yielding: at a critical section, or at the peak inside a loaded segment, in one sense."""

    in_span: bool
    number: int  # in `Structure.sections` or `Structure.spans`
    sign: int


class PlasticDeformation(NamedTuple):
    """A plastic rotation, or a bar's plastic elongation. `x` places a span hinge in its segment."""

    mode: YieldMode
    amount: Number
    x: Number | None = None

    @property
    def position(self) -> Number:
        """The `x` of a span hinge."""
        assert self.x is not None
        return self.x


class HingeForces(NamedTuple):
    """What a hinge carries where moment and axial force interact, and how much it stretches. A bar has no moment."""

    moment: Number | None
    axial_force: Number
    elongation: Number


class YieldConstraints:
    """The limits on a structure's forces. Every method tests safety and yield against these.

    `peaks` are the modes inside spans that may yield. `owners` gives the mode to which each limit is due, where that
    is a span's and not the section's own.
    """

    def __init__(
        self,
        spans: Sequence[Segment],
        at_sections: Sequence[Sequence[Limits]],
        in_spans: Sequence[Limits],
        peaks: Sequence[YieldMode] | None = None,
        owners: dict[YieldMode, YieldMode] | None = None,
    ) -> None:
        """A section has the limits of each member that it stands for."""
        self._spans, self._member_limits, self._in_spans = spans, at_sections, in_spans
        self._at_sections = [weakest(limits) for limits in at_sections]
        self.bounds = [limits.bounds for limits in self._at_sections]
        self.span_bounds = [limits.bounds for limits in in_spans]
        self.peaks = _both_senses(True, range(len(spans))) if peaks is None else peaks
        self.owners = owners or {}

    def get(self, mode: YieldMode) -> Number | None:
        """The moment or force, with its sign, at which a mode yields; None if it never does."""
        return (self.span_bounds if mode.in_span else self.bounds)[mode.number][mode.sign > 0]

    def of(self, mode: YieldMode) -> Number:
        """The same, for a mode that has a limit."""
        limit = self.get(mode)
        assert limit is not None
        return limit

    def strength(self, mode: YieldMode) -> Number:
        """The size of a mode's limit."""
        strength = self._limits(mode).strength(mode.sign)
        assert strength is not None
        return strength

    def _limits(self, mode: YieldMode) -> Limits:
        return (self._in_spans if mode.in_span else self._at_sections)[mode.number]

    @cached_property
    def section_modes(self) -> list[YieldMode]:
        """The ways in which the sections can yield."""
        return [mode for mode in _both_senses(False, range(len(self.bounds))) if self.get(mode) is not None]

    @cached_property
    def modes(self) -> list[YieldMode]:
        """Every way of yielding. A span counts only in the senses in which its load can give it a peak."""
        return [*self.section_modes, *(p for p in self.peaks if p.sign in self._spans[p.number].peak_signs)]

    def section_at_end(self, peak: YieldMode, end: int) -> YieldMode | None:
        """The mode that a span's becomes at one end of its segment. None at a pin."""
        for index, factor in self._spans[peak.number].moments[end].items():
            return YieldMode(False, index, peak.sign * sign(factor))
        return None

    def end_mode(self, peak: YieldMode, end: int) -> YieldMode | None:
        """The same, if a hinge there is as strong as one inside, so that it can pass from one to the other."""
        mode = self.section_at_end(peak, end)
        return mode if mode and self.strength(mode) == self.strength(peak) else None

    def excess(self, peak: YieldMode, forces: Forces) -> Coefficients:
        """Along a loaded segment, how far the moment of the mode's sign lies beyond its limit."""
        law = self._spans[peak.number].law(forces)
        if peak.sign < 0:
            law = [-c for c in law]
        return [law[0] - self.strength(peak), *law[1:]]

    def violation(self, mode: YieldMode, forces: Forces) -> tuple[int, Number | None]:
        """1 beyond the limit, 0 at it and -1 within it; with the place of a peak that is not within it.

        A peak is judged between ends that are known to be safe.
        """
        if mode.in_span:
            return peak_sign(self.excess(mode, forces))
        return mode.sign * sign(forces[mode.number] - self.of(mode)), None

    def peaks_are_safe(self, forces: Forces) -> bool:
        """Whether every peak stays strictly within its limit."""
        return all(self.violation(peak, forces)[0] < 0 for peak in self.peaks)

    def has_higher_peak(self, peak: YieldMode, x: Number, forces: Forces) -> bool:
        """Whether a moment that peaks at its limit at x passes it elsewhere, as it can only under a curved load."""
        return self._spans[peak.number].has_curved_load and is_positive_elsewhere(self.excess(peak, forces), x)

    def margins(self, forces: Forces, touching: Collection[YieldMode] = ()) -> Iterator[ValidityCondition]:
        """What keeps a field safe. The `touching` peaks are known to stay at their limits."""
        for index, members in enumerate(self._member_limits):
            for negative, positive in members:
                if positive is not None:
                    yield positive - forces[index]
                if negative is not None:
                    yield negative + forces[index]
        for peak in self.peaks:
            if peak not in touching or self._spans[peak.number].has_curved_load:
                yield nonpositivity_certificates(self.excess(peak, forces), peak in touching)

    def restricted_to(self, modes: Collection[YieldMode]) -> "YieldConstraints":
        """With no limits but these. A span can yield at its ends too, so it limits the sections there."""
        peaks = sorted(mode for mode in modes if mode.in_span)
        strengths = {mode: self.strength(mode) for mode in modes if not mode.in_span}
        owners = {mode: mode for mode in modes}
        for peak in peaks:
            for end in (self.section_at_end(peak, 0), self.section_at_end(peak, 1)):
                if end is not None and (end not in strengths or self.strength(peak) < strengths[end]):
                    strengths[end], owners[end] = self.strength(peak), peak
        at_sections = [
            [Limits(strengths.get(YieldMode(False, index, -1)), strengths.get(YieldMode(False, index, 1)))]
            for index in range(len(self.bounds))
        ]
        return YieldConstraints(self._spans, at_sections, self._in_spans, peaks, owners)

    def recession_cone(self) -> "YieldConstraints":
        """With every limit at zero. A field that is safe in it can grow for ever."""

        def zeroed(limits: Limits) -> Limits:
            return Limits(*(None if strength is None else ZERO for strength in limits))

        at_sections = [[zeroed(limits)] for limits in self._at_sections]
        return YieldConstraints(self._spans, at_sections, list(map(zeroed, self._in_spans)), self.peaks, self.owners)


def _both_senses(in_span: bool, numbers: Iterable[int]) -> list[YieldMode]:
    return [YieldMode(in_span, number, way) for number in numbers for way in (1, -1)]


def inward_slope(law: Coefficients, end: int) -> Number:
    """The slope of a polynomial on walking into its segment from one end."""
    if not end:
        return law[1]
    return -sum((power * c for power, c in enumerate(law) if power), ZERO)


def flow_conditions(deformations: Iterable[PlasticDeformation]) -> Iterator[ValidityCondition]:
    """What keeps each hinge turning in the sense of its force, and inside its segment."""
    for mode, amount, x in deformations:
        yield amount * mode.sign
        if x is not None:
            yield from (x, 1 - x)
