"""Collapse with a polygon in place of each M–N curve: the linear one, or that of EN 1993-1-1, 6.2.9.1(5).

The static programme solves it as it solves bending alone. See "Yield polygons" in docs/axial-force.md.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Literal, TypeAlias, TypeVar

from sympy import Expr, S, Symbol

from ...display import details_of
from ...errors import ModelError
from ...exact.number import BITS, ONE, ZERO, Number, round_to_bits
from ...model.parts import Member, Model
from ...statics.cases import GROWING, Forces
from ...statics.polygons import PolygonStructure, polygon_structure
from ...statics.structure import Structure
from ...statics.yielding import PlasticDeformation
from ..limit.collapse import Collapse
from ..limit.greatest_load import optimum
from ..limit.programme import locate_peak
from ..results.conditions import Conditional, ValidityConditions, solve_at_values
from ..results.mechanism import AxialHinge
from ..results.result import View, view_of
from .result import AxialMechanism, axial_mechanism
from .structure import ActiveConstraint, StretchingHinge

PolygonName: TypeAlias = Literal["linear", "EC3"]
C = TypeVar("C", bound=Conditional)


def solve_with_polygons(
    model: Model, name: PolygonName, method: Callable[[Structure], C]
) -> tuple[C, ValidityConditions]:
    """As `solve_with_conditions`, with each beam limited by its polygon."""
    members = tuple(_with_squash_load(member, name) if member.kind == "beam" else member for member in model.members)
    corners = {index: _corner(member, name) for index, member in enumerate(members) if member.kind == "beam"}
    model = replace(model, members=members)

    def solve(values: Mapping[Symbol, Expr]) -> tuple[C, Structure]:
        structure = PolygonStructure(model, corners, values)
        return method(structure), structure

    return solve_at_values(model.values, solve)


def _with_squash_load(member: Member, name: PolygonName) -> Member:
    if member.Np is not None:
        return member
    if member.section is None or member.fy is None:
        raise ModelError(
            f'member {member.name}: interaction="{name}" needs its squash load. Give it Np, or a section and a steel; '
            'or make it kind = "rigid".'
        )
    return replace(member, Np=member.section.Np(member.fy))


def _corner(member: Member, name: PolygonName) -> Expr:
    """a/2, where a is the share of the area that is not in the flanges."""
    if name == "linear":
        return S.Zero
    section = None if member.section is None else details_of(member.section)
    if section is None or section.shape not in ("I", "box"):
        has = "has no section" if section is None else f"is a {section.shape}"
        raise ModelError(
            f"member {member.name}: EN 1993-1-1 gives a polygon for an I, an H or a box, and this {has}. "
            'Use interaction="linear", or collapse with interaction=True for the true curve.'
        )
    size = section.dimensions
    return S.Half - size["b"] * size["tf" if section.shape == "I" else "t"] / section.profile.area


def stretching_mechanism(view: View, deformations: Sequence[PlasticDeformation], forces: Forces) -> AxialMechanism:
    """The mechanism in which facets yield by these amounts, at collapse under these forces."""
    structure, yielding = polygon_structure(view.structure), list[ActiveConstraint]()
    for (mode, amount, x), (moment, N, elongation) in structure.hinges(deformations, forces):
        mode = mode._replace(sign=1 if amount > 0 else -1)
        if moment is None:
            yielding.append(ActiveConstraint(mode, abs(amount), N))
            continue
        segment, end = (structure.spans[mode.number], 0) if mode.in_span else structure.segment_end(mode.number)
        x = end * ONE if x is None else x
        yielding.append(_PolygonHinge(mode, abs(amount), N, segment, x, moment, elongation / amount))
    return axial_mechanism(view, yielding, forces[GROWING])


def span_peaks(mechanism: AxialMechanism, forces: Forces) -> list[PlasticDeformation]:
    """The span hinges; and for showing, about where each other span comes nearest to its polygon, if that is inside."""
    structure = view_of(mechanism).structure
    hinges = [hinge for hinge in details_of(mechanism).deformations if hinge.mode.in_span]
    found: dict[int, tuple[float, PlasticDeformation]] = {}
    for peak in structure.limits.peaks:
        place = structure.place(peak)
        if all(hinge.mode.number != place.number for hinge in hinges) and (
            near := locate_peak(structure, peak, forces, 2 * BITS)
        ):
            excess, x = float(near[1]) / float(structure.limits.strength(peak)), round_to_bits(near[0], 24)
            if 0 < x < 1 and excess > found.get(place.number, (-inf,))[0]:
                found[place.number] = excess, PlasticDeformation(place, ZERO, x)
    return [*hinges, *(peak for _, peak in found.values())]


@dataclass(frozen=True, eq=False)
class _PolygonHinge(StretchingHinge):
    """At a corner its lever is a mean of those of the two facets."""

    _moment: Number
    lever: Number

    @property
    def moment(self) -> Number:
        return self._moment

    @property
    def elongation(self) -> Number:
        return self.deformation.amount * self.lever


@dataclass(frozen=True, repr=False, eq=False)
class PolygonCollapse(Collapse):
    """A collapse with every beam limited by a polygon of moment and axial force. Its hinges stretch as they turn.

    Attributes
    ----------
    interaction : {"linear", "EC3"}
        Which polygon.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.Frame(Mp=12, Np=24)
    >>> frame.nodes(a=(0, 0), b=(0, 3))
    >>> frame.members("a", "b")
    >>> frame.supports(a="fixed")
    >>> frame.point_load("b", Fx="P", Fy="-4*P")
    >>> result = sf.collapse(frame, interaction="linear")
    >>> result.load, result.hinges[0].force, result.hinges[0].axial
    (12/5, -36/5, -48/5)
    """

    interaction: PolygonName

    @cached_property
    def mechanism(self) -> AxialMechanism:
        """The collapse mechanism. In an overcomplete collapse, one of those that share the load."""
        return stretching_mechanism(self._view, self._details.deformations, self._details.values)

    @property
    def hinges(self) -> tuple[AxialHinge, ...]:
        """The hinges of the mechanism."""
        return self.mechanism.hinges


def polygon_collapse(model: Model, name: PolygonName) -> PolygonCollapse:
    """The collapse of a checked model under polygons."""
    found, conditions = solve_with_polygons(model, name, optimum)
    return PolygonCollapse(View(found.structure, conditions), found, name)
