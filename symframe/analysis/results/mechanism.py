"""Hinges, and mechanisms with the load that their work equation gives.

See the kinematic theorem in Neal, *The Plastic Methods of Structural Analysis*, and "Signs" in docs/theory.md.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from sympy import Expr, S

from ...errors import ModelError, quote
from ...exact.linear import integer_scale
from ...exact.number import ZERO, Number
from ...exact.polynomials import Poly, is_identically_zero
from ...model.frame import NodeName
from ...statics.cases import CONSTANT, GROWING, Forces
from ...statics.elements import AXES, ROTATION
from ...statics.kinematics import KinematicField, location
from ...statics.polygons import PolygonStructure
from ...statics.structure import Structure
from ...statics.yielding import HingeForces, PlasticDeformation
from .places import Place, describe_place, force_unit, order_along_members, place_name, require_node
from .result import Result, View, symbolic_load, view_of


def is_unbounded(deformation: PlasticDeformation) -> bool:
    """Whether it grows without bound as the load nears collapse, which an amount of `inf` stands for."""
    return isinstance(deformation.amount, float)


@dataclass(frozen=True, repr=False, eq=False)
class Hinge(Result):
    """A plastic hinge, a yielding bar or a slack cable. Signs follow the member as it was listed.

    Examples
    --------
    >>> import symframe as sf
    >>> hinge = sf.collapse(sf.example("portal_fixed")).hinges[1]
    >>> hinge.name, hinge.kind, hinge.force, hinge.rotation
    ('c', 'node', Mp, 2)
    """

    _details: PlasticDeformation
    _virtual: bool = False  # it belongs to a mechanism, whose rotations are pure numbers

    @cached_property
    def _place(self) -> Place:
        return describe_place(self._view.structure, self._details.mode)

    @cached_property
    def name(self) -> str:
        """Such as `c`, `d in c-d`, `b-c at 1`, `a-c span` or `bar A-D`."""
        return place_name(self._view.structure, self._details.mode)

    @property
    def kind(self) -> Literal["node", "point", "span", "bar", "slack"]:
        """A hinge at a node, at a fixed point of a member or free in a span; a yielding bar; a slack cable."""
        return "slack" if self._place.element.member.kind == "cable" and self.sign < 0 else self._place.kind

    @property
    def member(self) -> tuple[str, str]:
        """The nodes of the member that it is in."""
        return self._place.element.nodes

    @property
    def node(self) -> str | None:
        """The node that it is at, if any."""
        return self._place.node

    @cached_property
    def at(self) -> Expr:
        """The distance from the member's first node."""
        element, fraction = location(self._view.structure, self._details)
        return self._view(fraction * element.length, self._view.structure.scale.length)

    @property
    def sign(self) -> int:
        """1 if it yields under a positive moment or in tension, and otherwise -1."""
        return self._details.mode.sign

    @property
    def force(self) -> Expr:
        """The moment at which it turns, or a bar's axial force."""
        structure, mode = self._view.structure, self._details.mode
        structure.require_strength()
        limit = structure.limits.get(mode)
        return S.Infinity if limit is None else self._view(limit, force_unit(structure, mode))

    @cached_property
    def rotation(self) -> Expr:
        """The plastic rotation, or a bar's plastic elongation. For a slack cable it is minus the slack."""
        if is_unbounded(self._details):
            return self.sign * S.Infinity
        return self._view(self._details.amount, deformation_units(self)[self._place.kind == "bar"])


def deformation_units(hinge: Hinge) -> tuple[Expr, Expr]:
    """Those of its rotation and of its elongation."""
    scale = view_of(hinge).structure.scale
    return (S.One, scale.length) if hinge._virtual else (scale.rotation, scale.displacement)


@dataclass(frozen=True, repr=False, eq=False)
class AxialHinge(Hinge):
    """A hinge on its section's M–N curve or polygon, or a member that yields along its axis.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.Frame(section=sf.section("rectangle", b=1, h=2), fy=12)
    >>> frame.nodes(a=(0, 0), b=(0, 3))
    >>> frame.members("a", "b")
    >>> frame.supports(a="fixed")
    >>> frame.point_load("b", Fx="P", Fy="-4*P")
    >>> (hinge,) = sf.collapse(frame, interaction=True).hinges
    >>> hinge.force, hinge.axial, hinge.rotation, hinge.elongation
    (-9, -12, -1, -1/2)
    """

    _virtual: bool = field()  # without the default, which no field that follows could lack
    _forces: HingeForces

    @property
    def force(self) -> Expr:
        """Its moment, or a bar's axial force."""
        moment = self._forces.moment
        return self.axial if moment is None else self._view(moment, self._view.structure.scale.moment)

    @cached_property
    def axial(self) -> Expr:
        """Its axial force, positive in tension."""
        return self._view(self._forces.axial_force, self._view.structure.scale.force)

    @cached_property
    def elongation(self) -> Expr:
        """How much it stretches, at the centroid, as it turns by `rotation`."""
        elongation = self._forces.elongation
        if isinstance(elongation, float):
            return S.Infinity if elongation > 0 else S.NegativeInfinity
        return self._view(elongation, deformation_units(self)[1])


def forces_of(hinge: AxialHinge) -> HingeForces:
    """The engine's record of a hinge's forces. It is a function so that it stays out of the public API."""
    return hinge._forces


def hinges_in_order(view: View, deformations: Iterable[PlasticDeformation], forces: Forces) -> tuple[Hinge, ...]:
    """The public hinges, along the members. Under yield polygons each has its `forces`, and is all its facets."""
    structure = view.structure
    if not isinstance(structure, PolygonStructure):
        return tuple(Hinge(view, hinge) for hinge in sort_along_members(structure, deformations))
    found = sorted(structure.hinges(deformations, forces), key=lambda h: order_along_members(structure, h[0].mode))
    return tuple(AxialHinge(view, deformation, False, held) for deformation, held in found)


@dataclass(frozen=True, repr=False, eq=False)
class Mechanism(Result):
    """Hinges that let the frame move. Rotations, displacements and work are all per unit of one small angle.

    Examples
    --------
    >>> import symframe as sf
    >>> mechanism = sf.collapse(sf.example("portal_fixed")).mechanism
    >>> mechanism.rotations
    {'a': -1, 'c': 2, 'd': -2, 'e': 1}
    >>> mechanism.external_work, mechanism.internal_work, mechanism.load
    (2*L*P, 6*Mp, 3*Mp/L)
    """

    _given: tuple[PlasticDeformation, ...]
    _load: Number | None = None  # where it is known already

    @cached_property
    def _details(self) -> KinematicField:
        return KinematicField(self._view.structure, normalise_mechanism(self._view.structure, self._given))

    @cached_property
    def hinges(self) -> tuple[Hinge, ...]:
        """In order along the members, as they were listed."""
        return tuple(Hinge(self._view, deformation, True) for deformation in self._details.deformations)

    @property
    def rotations(self) -> dict[str, Expr]:
        """The rotation of each hinge, or the elongation of each bar, by name."""
        return {hinge.name: hinge.rotation for hinge in self.hinges}

    @cached_property
    def load(self) -> Expr:
        """The upper bound that the mechanism gives: `oo` if the growing loads do no work on it, or it cannot yield."""
        load = self._load
        if load is None:
            work = self._details.external_work
            if not work[GROWING] or self._details.internal_work is None:
                return S.Infinity
            load = (self._details.internal_work - work[CONSTANT]) / work[GROWING]
        return self._view(load, self._view.structure.scale.load)

    @cached_property
    def internal_work(self) -> Expr:
        """The work that the hinges absorb: `oo` if one of them has no limit."""
        work = self._details.internal_work
        return S.Infinity if work is None else self._view(work, self._view.structure.scale.moment)

    @cached_property
    def external_work(self) -> Expr:
        """The work of the loads, in terms of the load symbol."""
        structure, work = self._view.structure, self._details.external_work
        return self._view(symbolic_load(structure) * work[GROWING] + work[CONSTANT], structure.scale.moment)

    def displacement(self, node: NodeName) -> tuple[Expr, Expr, Expr]:
        """How a node moves.

        Parameters
        ----------
        node : str or int
            Its name.

        Returns
        -------
        ux, uy, rz : Expr
            rz is anticlockwise. One that a motion with no hinge could change is `nan`, and so is the rotation of a
            node that has no single one.

        Raises
        ------
        ModelError
            If there is no such node.

        Examples
        --------
        >>> import symframe as sf
        >>> sf.collapse(sf.example("portal_fixed")).mechanism.displacement("b")
        (L, 0, -1)
        """
        structure = self._view.structure
        name = require_node(structure, node)

        def component(axis: int) -> Expr:
            if structure.is_undetermined((name, axis)):
                return S.NaN
            unit = S.One if axis == ROTATION else structure.scale.length
            return self._view(self._details.displacements.get((name, axis), ZERO), unit)

        ux, uy, rz = map(component, AXES)
        return ux, uy, rz if has_one_rotation(structure, name, self._details.deformations) else S.NaN


def known_load(mechanism: Mechanism) -> Number | None:
    """Its scaled load, if the analysis that found it has worked that out already."""
    return mechanism._load


def sort_along_members(structure: Structure, deformations: Iterable[PlasticDeformation]) -> list[PlasticDeformation]:
    """In the order in which a walk along the members, as they were listed, meets them."""
    return sorted(deformations, key=lambda deformation: order_along_members(structure, deformation.mode))


def normalise_mechanism(structure: Structure, deformations: Iterable[PlasticDeformation]) -> list[PlasticDeformation]:
    """In order, and scaled so that the rotations are small whole numbers where they can be."""
    hinges = sort_along_members(structure, deformations)
    turning = [hinge for hinge in hinges if not structure.is_axial(hinge.mode)] or hinges
    factor = integer_scale([hinge.amount for hinge in turning if not isinstance(hinge.amount, Poly)])
    return [hinge._replace(amount=hinge.amount * factor) for hinge in hinges]


def has_one_rotation(structure: Structure, node: str, deformations: Iterable[PlasticDeformation]) -> bool:
    """Not where every member is pinned, nor where a hinge has turned between two members that could each own it."""
    if structure.is_supported((node, ROTATION)):
        return True
    ends = structure.joints[node]
    for mode, amount, _ in deformations if len(ends) == 2 else ():
        number = structure.place(mode).number
        if not mode.in_span and all(number in element.forces[end] and element.end_limits(end) for element, end in ends):
            section = structure.plain.sections[number]
            strengths = [limits.strength(mode.sign) for limits in section.member_limits[:2]]
            if (
                section.node == node
                and len(strengths) == 2
                and strengths[0] == strengths[1]
                and not is_identically_zero(amount)
            ):
                return False
    return bool(ends)


def read_place_names(given: object, where: str) -> list[str]:
    """The names of places, from names, hinges or anything that has `hinges`."""
    given = getattr(given, "hinges", given)
    if isinstance(given, str | Hinge):
        given = [given]
    if not isinstance(given, Iterable):
        raise ModelError(f"{where}: give a list of places, such as ['a', 'c', 'a-c span'], not {quote(given)}.")
    return [" ".join(str(getattr(item, "name", item)).split()) for item in given]
