"""Collapse, as the uniqueness theorem proves it: a safe field and a mechanism with the same load.

`verify()` checks the proof exactly, node by node and member by member, whatever found it. See the basic theorems in
Neal, *The Plastic Methods of Structural Analysis*.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

from sympy import Expr

from ...errors import SymframeError, UndecidedError
from ...exact.lazy import Lazy
from ...exact.linear import Form, evaluate
from ...exact.number import BITS, ONE, ZERO, Ball, Number
from ...exact.polynomials import Coefficients, Poly, polyval
from ...exact.programming import LinearProgramme
from ...exact.univariate import is_double_root, is_positive_elsewhere, peak_sign
from ...statics.cases import GROWING, Forces
from ...statics.kinematics import KinematicField, at_places, internal_work, mechanism_equations
from ...statics.structure import Structure
from ...statics.yielding import PlasticDeformation, ValidityCondition, YieldMode, flow_conditions
from ..results.classes import Classified
from ..results.mechanism import Hinge, Mechanism
from ..results.places import place_name
from ..results.state import Solution, State
from .safe_fields import InteriorField, interior_field

CollapseKind: TypeAlias = Literal["complete", "partial", "overcomplete"]
_LOAD = "The collapse load"


class NotProved(SymframeError):
    """A bound fails its exact check."""

    def __init__(self, failure: str, claim: str = _LOAD) -> None:
        super().__init__(f"{claim} is not proved: {failure}.")


def unproved_tie() -> UndecidedError:
    """The error for a collapse that no precision could settle."""
    return UndecidedError(
        "Two mechanisms with span hinges have loads too close to tell apart or to prove equal. "
        "Change a load or a strength slightly to break the tie."
    )


@dataclass(frozen=True)
class Optimum:
    """The static programme's solution and its dual: a safe field, and a mechanism with the same load."""

    structure: Structure
    values: Forces
    deformations: list[PlasticDeformation]
    tight_peaks: Mapping[YieldMode, Number | None] = field(default_factory=dict)  # at their limits, with places
    known_interior: InteriorField | None = None
    start: Forces | None = None  # a safe field for the constant loads alone, where that turns on symbols

    @property
    def load(self) -> Number:
        return self.values[GROWING]

    @cached_property
    def interior(self) -> InteriorField:
        factors = {case: self.values[case] for case in self.structure.cases}
        found = self.known_interior or interior_field(self.structure, factors, self.deformations, self.values)
        if found is None:
            raise unproved_tie()
        return found

    def validity_conditions(self) -> Iterator[ValidityCondition]:
        """What must stay true for the same mechanism to govern."""
        yield self.load
        yield from flow_conditions(self.deformations)
        yield from self.structure.limits.margins(self.values, self.tight_peaks)
        if self.start is not None:
            yield from self.structure.limits.margins(self.start)

    def fixed_forces(self) -> Solution:
        """The forces at collapse, with the self-equilibrated ones that could be added to them."""
        free_fields = [
            {key: value for key, value in each.items() if type(key) is int} for each in self.interior.free_fields
        ]
        noncritical: list[Form] = [{key: ONE} for key in self.structure.noncritical]
        return Solution(self.structure, self.interior.values, free_fields, noncritical)

    def kind(self) -> CollapseKind:
        if self._has_second_mechanism():
            return "overcomplete"
        return "complete" if fixes_every_force(self.structure, self.interior.free_fields) else "partial"

    def _has_second_mechanism(self) -> bool:
        """Enough of the first mechanism can be added to any other, so only the further hinges' signs are bound."""
        tight, first = self.interior.tight, [hinge.mode for hinge in self.deformations]
        return has_mechanism(self.structure, tight, [mode for mode in tight if mode not in first])

    def check(self) -> None:
        """Raise NotProved unless both bounds hold."""
        structure = self.structure
        check_held_loads(structure, self.values)
        check_equilibrium(structure, self.values)
        self.check_safety()
        mechanism = KinematicField(structure, self.deformations)
        if not mechanism.is_mechanism():
            raise NotProved("the rotations of the hinges are not those of a mechanism")
        for hinge in self.deformations:
            check_yields(structure, hinge, self.values, self.tight_peaks.get(hinge.mode))
        check_work(internal_work(structure, self.deformations), mechanism.external_work, self.values, GROWING)

    def check_safety(self, claim: str = _LOAD) -> None:
        """Raise NotProved if the field passes a limit."""
        structure, limits = self.structure, self.structure.limits
        for mode in limits.section_modes:
            if limits.violation(mode, self.values)[0] > 0:
                raise NotProved(f"the field is not safe at {place_name(structure, mode)}", claim)
        for peak in limits.peaks:
            check_peak(structure, peak, limits.excess(peak, self.values), self.tight_peaks.get(peak), claim)


def has_mechanism(structure: Structure, places: Mapping[YieldMode, Number | None], signed: Sequence[YieldMode]) -> bool:
    """Whether hinges at these places make a mechanism in which the `signed` turn their own ways, and not all rest."""
    if not signed:
        return False
    programme = LinearProgramme()
    for mode in places:
        programme.variable(mode, None, None)
    for mode in signed:
        programme.bound(mode, *((ZERO, None) if mode.sign > 0 else (None, ZERO)))
    programme.equations([at_places(row, places) for row in mechanism_equations(structure, places)], set(signed))
    return not programme.maximise({mode: ONE * mode.sign for mode in signed})


def check_peak(structure: Structure, peak: YieldMode, excess: Coefficients, x: Number | None, claim: str) -> None:
    """Raise NotProved if a span's moment passes its limit. It may be known to touch that at x."""
    if x is not None and 0 < x < 1 and is_double_root(excess, x):
        is_unsafe = is_positive_elsewhere(excess, x)
    else:
        is_unsafe = peak_sign(excess)[0] > 0
    if is_unsafe:
        raise NotProved(f"the field is not safe in {place_name(structure, peak)}", claim)


def check_yields(
    structure: Structure, hinge: PlasticDeformation, forces: Forces, peak_at: Number | None, claim: str = _LOAD
) -> None:
    """Raise NotProved unless a hinge turns with its force, and that is at its limit: the flow rule."""
    mode, amount, x = hinge
    name = place_name(structure, mode)
    if x is not None and not 0 <= x <= 1:
        raise NotProved(f"the hinge in {name} is off its stretch", claim)
    if amount * mode.sign <= 0:
        raise NotProved(f"the rotation at {name} has not the sign of its moment", claim)
    if x is None:
        yields = forces[mode.number] == structure.limits.get(mode)
    else:
        excess = structure.limits.excess(mode, forces)
        # The field's own form of the place makes the shorter proof.
        yields = is_double_root(excess, peak_at if peak_at is not None and peak_at == x else x) or not polyval(
            excess, x
        )
    if not yields:
        raise NotProved(f"the mechanism turns at {name}, where the field is below its limit", claim)


def fixes_every_force(structure: Structure, free_fields: list[Form]) -> bool:
    """Whether these self-equilibrated fields change no moment, and no force in a bar that can yield."""
    sections = structure.plain.sections
    counted = {s.index for s in sections if s.kind != "bar" or (s.strength and not s.element.is_beam)}
    return all(counted.isdisjoint(each) for each in free_fields)


def check_held_loads(structure: Structure, forces: Forces) -> None:
    """Raise NotProved unless the loads that do not grow are on in full."""
    if any(forces[case] != factor for case, factor in structure.legs[-1].held.items()):
        raise NotProved("the field does not carry the constant loads")


def check_equilibrium(structure: Structure, forces: Forces, claim: str = _LOAD) -> None:
    """Raise NotProved unless every node and member is in equilibrium."""
    for freedom, row in structure.on_nodes().items():
        if not structure.is_restrained(freedom) and evaluate(row, forces):
            raise NotProved(f"the field is not in equilibrium with the load at node {freedom[0]}", claim)
    if any(evaluate(row, forces) for row in structure.equilibrium):
        raise NotProved("the field is not in equilibrium with the loads along the members", claim)


def check_work(dissipation: Number, work: Forces, forces: Forces, rising: str) -> None:
    """Raise NotProved unless the work equation gives the field's load. `work` is by load case."""
    gap = dissipation - evaluate(work, forces)
    # By virtual work the other checks make the gap zero, so for a root or a lazy number an enclosure is check enough.
    if not work[rising] > 0 or (Ball.of(gap, 4 * BITS) if isinstance(gap, Poly | Lazy) else gap):
        raise NotProved("the mechanism's work equation gives another load")


@dataclass(frozen=True, repr=False, eq=False)
class Collapse(Classified):
    """The collapse load, with the mechanism and the safe field that prove it.

    Examples
    --------
    >>> import symframe as sf
    >>> result = sf.collapse(sf.example("portal_fixed"))
    >>> result.load, result.kind, [hinge.name for hinge in result.hinges]
    (3*Mp/L, 'complete', ['a', 'c', 'd', 'e'])
    """

    _details: Optimum

    @cached_property
    def load(self) -> Expr:
        """The value of the growing load at collapse."""
        return self._view(self._details.load, self._view.structure.scale.load)

    @cached_property
    def kind(self) -> CollapseKind:
        """`overcomplete` if mechanisms share the load; else `complete` if it fixes every moment, or `partial`."""
        return self._details.kind()

    @cached_property
    def mechanism(self) -> Mechanism:
        """The collapse mechanism. In an overcomplete collapse, one of those that share the load."""
        return Mechanism(self._view, tuple(self._details.deformations), self._details.load)

    @property
    def hinges(self) -> tuple[Hinge, ...]:
        """The hinges of the mechanism."""
        return self.mechanism.hinges

    @cached_property
    def state(self) -> State:
        """The forces that collapse fixes. The rest are `nan`, as are displacements, which need `sequence`."""
        return State(self._view, self._details.fixed_forces())

    @cached_property
    def safe_field(self) -> State:
        """One field in equilibrium with the collapse load that nowhere passes a limit."""
        return State(self._view, Solution(self._view.structure, self._details.values))

    def _hinges_with_states(self) -> Iterator[tuple[Hinge, State]]:
        return ((hinge, self.safe_field) for hinge in self.hinges)

    def verify(self) -> bool:
        """Check both bounds exactly, trusting nothing of how they were found.

        Returns
        -------
        bool
            True.

        Raises
        ------
        SymframeError
            If a check fails. The message says which.

        Examples
        --------
        >>> import symframe as sf
        >>> sf.collapse(sf.example("portal_wind")).verify()
        True
        """
        self._details.check()
        return True
