"""The critical sections of a frame in which moment and axial force limit each other.

Each beam's axial force is one of them, and wherever that force jumps the moment has a section on each side.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from itertools import pairwise

from sympy import Expr, Symbol

from ..exact.linear import Form, combine
from ..exact.number import ONE, ZERO, Number
from ..exact.polynomials import Coefficients, polyval
from ..model.parts import Model
from .elements import FrameElement, Limits, Segment, weakest
from .structure import MemberEnd, Structure


class AxialSections(Structure, ABC):
    """A subclass says what each beam's squash load is.

    segments: those of the beams
    spans: the segments inside which a hinge can form
    """

    def __init__(self, model: Model, values: Mapping[Symbol, Expr] | None = None) -> None:
        self._before: dict[int, int] = {}  # for the section just after an axial point load, the one just before
        super().__init__(model, values)
        self.segments = [segment for element in self.members if element.is_beam for segment in element.segments]
        self.spans = [segment for segment in self.segments if segment.is_loaded]

    @abstractmethod
    def _squash_load(self, element: FrameElement) -> Number | None:
        """Where a beam's M–N curve meets the axis of N. None if that is at the member's own limits."""

    def junction(self, segment: Segment, end: int) -> Hashable:
        """A key that is equal for two ends of segments that carry one moment, at a joint or either side of a load."""
        joint = segment.element.joints[end]
        if segment.fraction(end * ONE) == end and joint is not None and self._joins_two(joint):
            return (joint,)
        return next((self._before.get(index, index) for index in segment.moments[end]), None)

    def _joins_two(self, joint: Hashable) -> bool:
        return len(self.joints[joint]) == 2 and self.has_one_moment(joint)

    def add_joint_sections(self, joint: Hashable, ends: list[MemberEnd]) -> None:
        """Two beams that share a moment have different axial forces, so each has a section."""
        if not self._joins_two(joint) or not all(e.end_limits(end) for e, end in ends) or self._is_one_beam(ends):
            return super().add_joint_sections(joint, ends)
        for element, end in ends:
            element.forces[end] = self.add_section(
                element, end * ONE, "end", element.end_limits(end), has_short_name=False
            )

    def _is_one_beam(self, ends: list[MemberEnd]) -> bool:
        """Whether two ends at a joint are known to have the same forces and the same limits."""
        return False

    def add_inner_sections(self, element: FrameElement) -> list[Form]:
        """The axial force jumps at an axial point load, so each side of it is a section."""
        rows = super().add_inner_sections(element)
        if not element.is_beam:
            return rows
        for before, after in pairwise(element.segments):
            jumps = (
                polyval(before.free_axial.get(case, []), ONE) - polyval(after.free_axial.get(case, []), ZERO)
                for case in self.cases
            )
            if before.moments[1] is after.moments[0] and any(jumps):
                (first,) = before.moments[1]
                self.sections[first].side = -1
                after.moments[0] = self.add_section(element, before.end, "point", [element.moment_limits], side=1)
                self._before[self.sections[-1].index] = first
                rows.append(combine((ONE, before.moments[1]), (-ONE, after.moments[0])))
        return rows

    def add_axial_sections(self, element: FrameElement) -> list[Form]:
        """A beam's axial force is limited by its squash load, unless it has a lower limit of its own."""
        if not element.is_beam:
            return super().add_axial_sections(element)
        Np, own = self._squash_load(element), element.axial_limits
        laws = [segment.free_axial for segment in element.segments]
        element.axial_limits = weakest([own, Limits(Np, Np)])
        if Np is None or all(strength is None or strength > Np for strength in own):
            # The curve limits the force inside a segment, so the ends are all that these sections need stand for.
            for segment in element.segments:
                segment.free_axial = {case: _chord(law) for case, law in segment.free_axial.items()}
        rows = super().add_axial_sections(element)
        for segment, law in zip(element.segments, laws, strict=True):
            segment.free_axial = law
        return rows


def _chord(law: Coefficients) -> Coefficients:
    return law if len(law) < 3 else [polyval(law, ZERO), polyval(law, ONE) - polyval(law, ZERO)]


def law_at_end(law: list[Form], end: int) -> Form:
    """A force at one end of its segment."""
    return combine(*((ONE, form) for form in law)) if end else law[0]


def same_form(first: Form, second: Form) -> bool:
    """Whether two forms are equal."""
    return not combine((ONE, first), (-ONE, second))
