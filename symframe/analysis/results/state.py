"""A state of the frame: its forces, reactions, displacements and plastic rotations.

For the signs, see "Signs" in docs/theory.md.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any

from sympy import Add, Expr, S, Symbol

from ...display import details_of
from ...errors import ModelError, UndecidedError, comma_list, did_you_mean
from ...exact.conditions import has_symbols
from ...exact.express import express
from ...exact.linear import Echelon, Form, combine, dot, evaluate
from ...exact.number import ONE, ZERO, Number, sign
from ...exact.polynomials import (
    Coefficients,
    Poly,
    is_identically_zero,
    polyadd,
    polyder,
    polyval,
    substitute,
    unknowns_in,
    variable,
)
from ...exact.roots import simplify_number
from ...exact.univariate import real_roots
from ...model.frame import NodeName, Quantity
from ...notation.reading.quantities import exact_quantity
from ...statics.axial import AxialSections
from ...statics.cases import GROWING, Forces
from ...statics.deflection import ElasticLine
from ...statics.elasticity import Elasticity
from ...statics.elements import (
    AXES,
    AXIAL,
    ROTATION,
    FrameElement,
    Freedom,
    Law,
    Segment,
    axial_law,
    moment_law,
    shear_law,
)
from ...statics.kinematics import Strains, displacements, plastic_strains
from ...statics.polygons import PolygonStructure
from ...statics.structure import Structure
from ...statics.yielding import PlasticDeformation, YieldMode
from .conditions import ValidityConditions
from .mechanism import Hinge, has_one_rotation, hinges_in_order, is_unbounded
from .places import critical_modes, force_unit, place_name, point_on_walk, read_places, require_node
from .result import Result, View, view_of
from .walks import Piece, Walk, greatest_size, ranges_past_one


@dataclass(frozen=True)
class Solution:
    """The forces and deformations of a frame at one load, in scaled numbers, with what they leave undetermined."""

    structure: Structure
    values: Forces
    free_fields: Sequence[Form] = ()  # self-equilibrated forces that could be added
    strainless_fields: Sequence[Form] = ()  # more such, which only a stiffness that is not given could settle
    elasticity: Elasticity | None = None  # None where the method finds no deformations
    deformations: Sequence[PlasticDeformation] = ()  # plastic rotations, and slack
    incipient: Sequence[PlasticDeformation] = ()  # hinges that have formed and not yet turned
    unbounded: Sequence[PlasticDeformation] = ()  # a mechanism that has moved without bound
    undetermined: Sequence[Sequence[PlasticDeformation]] = ()  # mechanisms that have moved by unknown amounts
    peaks: Sequence[PlasticDeformation] = ()  # those known to be at their limits

    def value(self, form: Form) -> Number | None:
        """The value of a force, or None if it is undetermined."""
        values, free_fields = self._resolved_forces
        return None if any(dot(form, field) for field in free_fields) else evaluate(form, values)

    @cached_property
    def _resolved_forces(self) -> tuple[Forces, Sequence[Form]]:
        """The values and the free fields. Strainless forces that can all be zero together are, at any stiffness."""
        if not self.strainless_fields:
            return self.values, self.free_fields
        members = self.structure.members
        basic = {(member.index, i): form for member in members for i, form in enumerate(member.forces)}
        rows = []
        for field in self.strainless_fields:
            shares = {key: dot(form, field) for key, form in basic.items()}
            rows.append(field | {key: share for key, share in shares.items() if share})
        echelon = Echelon()
        echelon.eliminate(rows, basic.__contains__)
        values, free_fields = dict(self.values), list(self.free_fields)
        for keys, group in _coupled_groups(
            {pivot: row | {pivot: -ONE} for pivot, row in echelon.solved.items()}, basic
        ):
            fields = {pivot: {key: v for key, v in row.items() if key not in basic} for pivot, row in group.items()}
            trial = dict(values)
            for pivot, field in fields.items():
                amount = evaluate(basic[pivot], values)
                trial |= {key: trial[key] + amount * share for key, share in field.items()}
            bent = any(i != AXIAL and any(s.member_free_moment for s in members[index].segments) for index, i in keys)
            free = any(dot(basic[key], field) for key in keys for field in self.free_fields)
            if bent or free or not all(is_identically_zero(evaluate(basic[key], trial)) for key in keys):
                free_fields += fields.values()
            else:
                values = trial
        return values, free_fields

    @cached_property
    def displacements(self) -> dict[Freedom, Number]:
        """From the datum, without those of the `unbounded` and `undetermined` mechanisms."""
        if self.elasticity is None:
            return self._motion(self.deformations)
        moved = self._motion(self.deformations, self.elasticity.strains_under(self.values))
        if not self.structure.free_motions:
            for mirror in self.elasticity.mirrors:
                unmoved = mirror.unmoved(self.deformations)
                moved = {freedom: value for freedom, value in moved.items() if freedom not in unmoved}
        return moved

    def _motion(
        self, deformations: Sequence[PlasticDeformation], strains: Strains | None = None
    ) -> dict[Freedom, Number]:
        """The displacements that these plastic deformations and elastic strains give."""
        return displacements(self.structure, plastic_strains(self.structure, deformations, strains))[0]

    @cached_property
    def other_motions(self) -> list[tuple[Mapping[Freedom, Number], Sequence[PlasticDeformation]]]:
        """With their hinges: the `unbounded` mechanism, perhaps none; the free motions; the `undetermined` ones."""
        unbounded = self._motion(self.unbounded) if self.unbounded else {}
        free = [(motion, ()) for motion in self.structure.free_motions]
        return [(unbounded, self.unbounded), *free, *((self._motion(each), each) for each in self.undetermined)]

    def lines(self, element: FrameElement) -> list[ElasticLine]:
        """A member's elastic line, and then its line in each of the `other_motions`."""
        own = ElasticLine(self.structure, element, self.displacements, self.deformations, self.values)
        return [own, *(ElasticLine(self.structure, element, *motion) for motion in self.other_motions)]


def _coupled_groups(rows: Mapping[Any, Form], among: Mapping[Any, Form]) -> list[tuple[set[Any], dict[Any, Form]]]:
    """The rows, in groups that share none of the keys `among`, each with the keys that it has."""
    groups: list[tuple[set[Any], dict[Any, Form]]] = []
    for pivot, row in rows.items():
        keys, group = {key for key in row if key in among}, {pivot: row}
        for other in [other for other in groups if not keys.isdisjoint(other[0])]:
            groups = [kept for kept in groups if kept is not other]
            keys, group = keys | other[0], other[1] | group
        groups.append((keys, group))
    return groups


@dataclass(frozen=True, repr=False, eq=False)
class State(Result):
    """The frame at one load, or in terms of the load: its forces, reactions, displacements and plastic rotations.

    What the model leaves undetermined is `nan`, and what grows without bound is `oo` or `-oo`.

    Examples
    --------
    >>> import symframe as sf
    >>> state = sf.collapse(sf.example("portal_fixed")).state
    >>> state.load, state.moment("a", "b")
    (3*Mp/L, -Mp)
    """

    _details: Solution

    @cached_property
    def load(self) -> Expr:
        """The growing load: its symbol, if the state is in terms of it."""
        return self._view(self._details.values[GROWING], self._view.structure.scale.load)

    def moment(self, i: NodeName, j: NodeName | None = None, at: Quantity = 0) -> Expr:
        """The bending moment, positive with tension on the right as one walks from i to j.

        Parameters
        ----------
        i, j : str or int
            The ends of a member, or of a straight chain of members, in either order. Or i alone is the name of a
            place, as `Hinge.name` gives it, and the sign is that of a hinge there. For a span, such as `"a-c span"`,
            it is the moment at its peak.
        at : number, str or Expr, default 0
            The distance from i. At a jump, the value is that just beyond it. A symbol that is not the frame's gives
            the law along the whole walk.

        Returns
        -------
        Expr
            A `Piecewise`, if it is a law of several pieces.

        Raises
        ------
        ModelError
            If no straight chain joins the nodes, or `at` is off it; if there is no such place, or no one peak.
        UndecidedError
            If which piece `at` lies in depends on symbols that have no values.

        Examples
        --------
        >>> import symframe as sf
        >>> state = sf.collapse(sf.example("portal_fixed")).state
        >>> state.moment("b", "d", at="L"), state.moment("b", "c", at="x")
        (Mp, Mp*x/L)
        >>> state.moment("d")
        -Mp
        """
        if j is None:
            if exact_quantity(at, "at") != 0:
                raise ModelError("moment: `at` is a distance from one node towards another, so give both nodes.")
            return self._moment_at_place(" ".join(str(getattr(i, "name", i)).split()))
        return self._internal_force(i, j, at, moment_law, self._view.structure.scale.moment, -1)

    def shear(self, i: NodeName, j: NodeName, at: Quantity = 0) -> Expr:
        """The shear force: dM/ds on the walk from i to j.

        Parameters
        ----------
        i, j : str or int
            The ends of a member, or of a straight chain of members.
        at : number, str or Expr, default 0
            The distance from i, or a symbol, as for `moment`.

        Returns
        -------
        Expr

        Raises
        ------
        ModelError, UndecidedError
            As for `moment`.

        Examples
        --------
        >>> import symframe as sf
        >>> sf.collapse(sf.example("portal_fixed")).state.shear("c", "d")
        -2*Mp/L
        """
        return self._internal_force(i, j, at, shear_law, self._view.structure.scale.force, 1)

    def axial(self, i: NodeName, j: NodeName, at: Quantity = 0) -> Expr:
        """The axial force, positive in tension.

        Parameters
        ----------
        i, j : str or int
            The ends of a member, or of a straight chain of members.
        at : number, str or Expr, default 0
            The distance from i, or a symbol, as for `moment`.

        Returns
        -------
        Expr

        Raises
        ------
        ModelError, UndecidedError
            As for `moment`.

        Examples
        --------
        >>> import symframe as sf
        >>> sf.collapse(sf.example("portal_fixed")).state.axial("a", "b")
        -Mp/L
        """
        return self._internal_force(i, j, at, axial_law, self._view.structure.scale.force, 1)

    def reaction(self, node: NodeName) -> tuple[Expr, Expr, Expr]:
        """What a support and any springs put on the frame, in the frame's axes.

        Parameters
        ----------
        node : str or int
            The name of a supported node.

        Returns
        -------
        Fx, Fy, M : Expr
            M is anticlockwise. One that the support does not give is zero.

        Raises
        ------
        ModelError
            If there is no such node, or it has no support.

        Examples
        --------
        >>> import symframe as sf
        >>> sf.collapse(sf.example("portal_fixed")).state.reaction("a")
        (-Mp/L, Mp/L, Mp)
        """
        structure = self._view.structure
        name = require_node(structure, node)
        if name not in structure.model.supported:
            raise ModelError(f"Node {name} has no support. The supports are at {', '.join(structure.model.supported)}.")

        def component(axis: int) -> Expr:
            return self._express(
                structure.reactions.get((name, axis), {}), structure.scale.force_unit(axis != ROTATION)
            )

        Fx, Fy, M = map(component, AXES)
        return Fx, Fy, M

    def displacement(
        self, node: NodeName, towards: NodeName | None = None, at: Quantity = 0
    ) -> tuple[Expr, Expr, Expr]:
        """How far a node, or a point of a member, has moved.

        Parameters
        ----------
        node : str or int
            Its name.
        towards : str or int, optional
            The other end of a member, or of a straight chain of members, for a point of that.
        at : number, str or Expr, default 0
            The distance from `node`. A symbol that is not the frame's gives the elastic line, with a kink at each
            hinge. A slack cable is taken along its chord.

        Returns
        -------
        ux, uy, rz : Expr
            rz is anticlockwise. It is `nan` at a node that has no single rotation; on a member it is the member's own,
            just beyond any kink. Those that no fixed support holds are `nan` if the analysis finds no deformations, as
            `collapse` does not.

        Raises
        ------
        ModelError, UndecidedError
            If there is no such node, or as for `moment`.

        Examples
        --------
        >>> import symframe as sf
        >>> state = sf.elastic(sf.example("portal_fixed"))
        >>> state.displacement("b")[0]
        7*L**3*P/(96*EI)
        >>> state.displacement("a", "b", at="L/2")[0]
        43*L**3*P/(1920*EI)
        """
        structure, solution = self._view.structure, self._details
        if towards is not None:
            return self._point_displacement(Walk(self._view, node, towards), at)
        if exact_quantity(at, "at") != 0:
            raise ModelError("displacement: `at` is a distance from one node towards another, so give both nodes.")
        name = require_node(structure, node)
        ux, uy, rz = (self._displacement((name, axis)) for axis in AXES)
        return ux, uy, rz if has_one_rotation(structure, name, [*solution.deformations, *solution.unbounded]) else S.NaN

    def greatest_deflection(self, i: NodeName, j: NodeName) -> tuple[Expr, Expr]:
        """The greatest displacement across a member, and its place.

        Parameters
        ----------
        i, j : str or int
            The ends of a member, or of a straight chain of members.

        Returns
        -------
        deflection, at : Expr
            The deflection is from where the member stood, and is positive to the left as one walks from i to j:
            upwards, on a beam named from left to right. `at` is the least distance from i at which it occurs. Both are
            `nan` if the deflections are undetermined or unbounded.

        Raises
        ------
        ModelError
            If no straight chain joins the nodes, or the state is in terms of the load and the place moves with it.
        UndecidedError
            If the place depends on symbols that have no values.

        Examples
        --------
        >>> import symframe as sf
        >>> sf.elastic(sf.example("fixed_beam")).greatest_deflection("a", "b")
        (-L**4*q/(384*EI), L/2)
        """
        view, walk, solution = self._view, Walk(self._view, i, j), self._details
        if solution.elasticity is None:
            return S.NaN, S.NaN
        (nx, ny), pieces = walk.normal, []
        for start, end, (ux, uy, _) in walk.displacements(solution.lines):
            own, *others = (polyadd(polyadd([], x, nx), y, ny) for x, y in zip(ux, uy, strict=True))
            if any(any(law) for law in others):
                return S.NaN, S.NaN
            pieces.append(Piece(start, end, own))
        load, pieces = _per_unit_load(view, pieces)
        size, place = greatest_size(view, pieces)
        return view(size * load, view.structure.scale.displacement), view(place, view.structure.scale.length)

    def plastic_zones(self, i: NodeName, j: NodeName) -> list[tuple[Expr, Expr]]:
        """Where the moment is at or past first yield, My, so that the section is partly plastic.

        Parameters
        ----------
        i, j : str or int
            The nodes at the ends of a member, or of a straight run of them. Each beam needs a section and a steel.

        Returns
        -------
        list of (start, end)
            Distances from `i`, in order. They are equal where the moment only touches My.

        Raises
        ------
        ModelError
            If a beam has no section, the state leaves the moment undetermined, or it was found with `interaction`.
        UndecidedError
            If the zones depend on a symbol that has no value, or on a load that is left as a symbol.

        Examples
        --------
        >>> import symframe as sf
        >>> beam = sf.Frame(section=sf.section("rectangle", b="b", h="h"), fy="fy")
        >>> beam.nodes(a=(0, 0), c=("L", 0))
        >>> beam.members("a", "c")
        >>> beam.supports(a="pin", c="roller")
        >>> beam.point_load("a", "c", at="L/2", Fy="-P")
        >>> sf.collapse(beam).state.plastic_zones("a", "c")
        [(L/3, 2*L/3)]
        """
        view, scale = self._view, self._view.structure.scale
        require_bending_alone(view.structure)

        def over_first_yield(segment: Segment) -> Law:
            member = segment.element.member
            if not segment.element.is_beam:
                return []
            if member.section is None or member.fy is None:
                raise ModelError(f"plastic_zones: member {member.name} needs a section and a steel, or fy, to have My.")
            first_yield = scale(member.section.My(member.fy), scale.moment)
            return [combine((1 / first_yield, form)) for form in moment_law(segment)]

        pieces = []
        for start, end, forms in Walk(view, i, j).force(over_first_yield, -1):
            law = [value for form in forms if (value := self._details.value(form)) is not None]
            if len(law) < len(forms):
                raise ModelError(
                    f"plastic_zones: this state leaves the moment in {i}-{j} undetermined. Use a state of the sequence."
                )
            _require_settled(view, [start, end, *law])
            pieces.append(Piece(start, end, law))
        return [(view(start, scale.length), view(end, scale.length)) for start, end in ranges_past_one(pieces)]

    @cached_property
    def hinges(self) -> tuple[Hinge, ...]:
        """Every hinge or bar that has yielded, closed since or not, and every slack cable."""
        solution = self._details
        unbounded = {hinge.mode: hinge._replace(amount=inf) for hinge in solution.unbounded}
        finite = [hinge for hinge in (*solution.deformations, *solution.incipient) if hinge.mode not in unbounded]
        return hinges_in_order(self._view, [*finite, *unbounded.values()], solution.values)

    @property
    def rotations(self) -> dict[str, Expr]:
        """The plastic rotation of each place that has turned, by name; for a bar, its plastic elongation."""
        places: dict[str, list[Hinge]] = {}
        for hinge in self.hinges:
            if hinge.kind != "slack" and details_of(hinge).amount is not ZERO:
                places.setdefault(hinge.name, []).append(hinge)
        return {name: total_rotation(self, hinges) for name, hinges in places.items()}

    def rotation(self, place: NodeName | Hinge) -> Expr:
        """The plastic rotation at one place; for a bar, its plastic elongation.

        Parameters
        ----------
        place : str, int or Hinge
            A critical section, named as in `rotations`.

        Returns
        -------
        Expr
            Zero if it has not yielded, and `nan` if the analysis finds no deformations.

        Raises
        ------
        ModelError
            If no critical section has the name.

        Examples
        --------
        >>> import symframe as sf
        >>> sf.sequence(sf.example("portal_fixed")).events[-1].state.rotation("d")
        -L*Mp/(3*EI)
        """
        structure, name = self._view.structure, getattr(place, "name", str(place))
        modes = [*(mode for mode in critical_modes(structure) if not mode.in_span), *structure.limits.peaks]
        names = [place_name(structure, mode) for mode in modes]
        if name not in names:
            raise ModelError(f"No critical section is named {name!r}.{_suggest_section(name, names)}")
        if self._details.elasticity is None:
            return S.NaN
        return total_rotation(self, [hinge for hinge in self.hinges if hinge.name == name and hinge.kind != "slack"])

    @property
    def slack(self) -> dict[str, Expr]:
        """The length that each slack cable must take up before it pulls."""
        return {hinge.name: -hinge.rotation for hinge in self.hinges if hinge.kind == "slack"}

    def _moment_at_place(self, name: str) -> Expr:
        structure = self._view.structure
        if point := point_on_walk(structure, name):
            return self.moment(*point)
        (place,) = read_places(structure, [name], "moment")
        if place.reaction or place.axial:
            what, method = ("a reaction", "reaction(node)") if place.reaction else ("an axial force", "axial(i, j)")
            raise ModelError(f"moment: {name!r} names {what}. Use {method}.")
        if place.form is not None:
            return self._express(place.form, structure.scale.moment)
        assert place.mode is not None
        peak = self._peak_moment(place.mode, name)
        return S.NaN if peak is None else self._view(peak, structure.scale.moment)

    def _peak_moment(self, span: YieldMode, name: str) -> Number | None:
        """That of a span's hinge, or else at the one place in it with no shear. None if it is undetermined."""
        view, solution = self._view, self._details
        structure, limits, segment = view.structure, view.structure.limits, view.structure.spans[span.number]
        modes = [span._replace(sign=way) for way in (1, -1)]
        if any(solution.value(form) is None for form in segment.moments):
            return None
        law = segment.law(solution.values)
        moves = view.stand_ins or any(unknown.display is not None for c in law for unknown in unknowns_in(c))
        yielding = [hinge.mode for hinge in solution.peaks if hinge.mode in modes]
        if not (yielding or moves or any(map(has_symbols, law))):  # far quicker than to solve for the peak
            limited = (mode for mode in modes if limits.get(mode) is not None)
            yielding = [mode for mode in limited if not limits.violation(mode, solution.values)[0]]
        if len(yielding) == 1:
            return limits.of(yielding[0])
        advice = "Ask for a point, as in moment({!r}, {!r}, at=...).".format(*segment.element.nodes)
        if moves:
            raise ModelError(f"moment: {name!r} has no fixed place in a state that is in terms of the load. {advice}")
        slope = polyder(law)
        # The peak is at an end just as a hinge leaves a joint.
        places = real_roots(slope, ZERO, ONE) or [end for end in (ZERO, ONE) if not polyval(slope, end)]
        if len(places) != 1:
            raise ModelError(f"moment: in this state {name!r} has no single peak. {advice}")
        (x,) = places
        needs = [polyval(slope, x), -polyval(slope, x)] if x is ZERO or x is ONE else [x, 1 - x]
        ValidityConditions(structure, lambda: needs, inherit=False).check(view.point)
        return polyval(law, x)

    def _express(self, form: Form, unit: Expr) -> Expr:
        value = self._details.value(form)
        return S.NaN if value is None else self._view(value, unit)

    def _point_displacement(self, walk: Walk, at: Quantity) -> tuple[Expr, Expr, Expr]:
        if self._details.elasticity is None:
            return S.NaN, S.NaN, S.NaN
        scale, pieces = self._view.structure.scale, walk.displacements(self._details.lines)
        ux, uy, rz = (
            self._along_walk(walk, at, [Piece(start, end, laws[axis]) for start, end, laws in pieces], unit)
            for axis, unit in enumerate((scale.displacement, scale.displacement, scale.rotation))
        )
        return ux, uy, rz

    def _displacement(self, freedom: Freedom) -> Expr:
        structure, solution = self._view.structure, self._details
        if structure.is_restrained(freedom):
            return S.Zero
        if solution.elasticity is None:
            return S.NaN
        unit = structure.scale.rotation if freedom[1] == ROTATION else structure.scale.displacement
        shares = [motion.get(freedom, ZERO) for motion, _ in solution.other_motions]
        return _unless_finite(solution, shares) or self._view(solution.displacements.get(freedom, ZERO), unit)

    def _internal_force(
        self, i: NodeName, j: NodeName, at: Quantity, law: Callable[[Segment], Law], unit: Expr, flip: int
    ) -> Expr:
        """`flip` is the factor on the force where the walk goes against the member."""

        def value(forms: Law, s: Number) -> Expr:
            return self._express(combine(*((s**k, form) for k, form in enumerate(forms) if s or not k)), unit)

        def formula(forms: Law, s: Expr) -> Expr:
            return self._polynomial(list(map(self._details.value, forms)), s, unit)

        walk = Walk(self._view, i, j)
        return walk.read(at, walk.force(law, flip), value, formula)

    def _polynomial(self, law: Sequence[Number | None], s: Expr, unit: Expr) -> Expr:
        view, length = self._view, self._view.structure.scale.length
        terms = ((k, c) for k, c in enumerate(law) if c is None or not is_identically_zero(c))
        return Add(*(S.NaN if c is None else view(c, unit / length**k) * s**k for k, c in terms))

    def _along_walk(self, walk: Walk, at: Quantity, pieces: list[Piece[list[Coefficients]]], unit: Expr) -> Expr:
        """One displacement, from its laws in each of the `Solution.lines`."""

        def value(laws: list[Coefficients], s: Number) -> Expr:
            own, *others = (polyval(law, s) for law in laws)
            return _unless_finite(self._details, others) or self._view(own, unit)

        def formula(laws: list[Coefficients], s: Expr) -> Expr:
            own, unbounded, *others = laws
            if any(any(law) for law in others):
                return S.NaN
            if any(unbounded):
                return S.Infinity * self._polynomial(unbounded, s, S.One)
            return self._polynomial(own, s, unit)

        return walk.read(at, pieces, value, formula)


@dataclass(frozen=True, repr=False, eq=False)
class CaseState(State):
    """A state under loads that no one factor describes, so its `load` is `nan`. `_loads` has their symbols' values."""

    _loads: Mapping[Symbol, Expr]

    @property
    def load(self) -> Expr:
        """Undetermined."""
        return S.NaN

    @cached_property
    def hinges(self) -> tuple[Hinge, ...]:
        """As for any state. Kinks that cycle after cycle has left at one place are one hinge."""
        merged: list[PlasticDeformation] = []
        for hinge in map(details_of, State(self._view, self._details).hinges):
            x = hinge.x if hinge.x is None else simplify_number(hinge.x)
            last = merged[-1] if merged and not isinstance(x, Poly | None) else None
            if last and last.mode == hinge.mode and not isinstance(last.x, Poly) and last.x == x:
                merged[-1] = last._replace(amount=last.amount + hinge.amount)
            else:
                merged.append(hinge._replace(x=x))
        return tuple(Hinge(self._view, hinge) for hinge in merged)


def loads_of(state: CaseState) -> dict[Symbol, Expr]:
    """The value of each load symbol in a state; none if it has no loads."""
    return {symbol: view_of(state).finish(value) for symbol, value in state._loads.items()}


def require_bending_alone(structure: Structure) -> None:
    """Refuse to find plastic zones from the moment, where axial force takes part in yielding."""
    if isinstance(structure, AxialSections | PolygonStructure):
        raise ModelError(
            "Plastic zones are those of bending alone, and this state allows for axial force. Analyse the frame "
            'without interaction, or plot "interaction" to see how near each section is to its limit.'
        )


def _require_settled(view: View, numbers: Sequence[Number]) -> None:
    """Refuse numbers that are compared at other values of their symbols than the view's."""
    if any(unknown.display is not None for number in numbers for unknown in unknowns_in(number)):
        raise UndecidedError(
            "The answer depends on the load. Ask a state at one load, such as elastic(frame, load=...) or a "
            "sequence's state(load)."
        )
    held = {symbol for number in numbers if has_symbols(number) for symbol in express(number).free_symbols}
    if unsettled := [s.name for s in held if view.point.get(s) != view.structure.number_field.point[s]]:
        raise UndecidedError(
            f"The answer depends on {comma_list(sorted(unsettled))}. Analyse the frame with values={{...}} for them."
        )


def _unless_finite(solution: Solution, shares: Sequence[Number]) -> Expr | None:
    """What a displacement is if it has a share in a free motion or a mechanism, in the order of `Solution.lines`."""
    unbounded, *others = shares
    if any(others[: len(solution.structure.free_motions)]):
        return S.NaN
    if unbounded:
        return sign(unbounded) * S.Infinity
    return S.NaN if any(others) else None


def _per_unit_load(view: View, pieces: list[Piece[Coefficients]]) -> tuple[Number, list[Piece[Coefficients]]]:
    """A factor and the rest of a law, so that the rest is not in terms of the load."""
    loads = {
        unknown for piece in pieces for c in piece.law for unknown in unknowns_in(c) if unknown.display is not None
    }
    if not loads and not view.stand_ins:
        return ONE, pieces
    if view.stand_ins or any(substitute(c, dict.fromkeys(loads, ZERO)) for piece in pieces for c in piece.law):
        raise ModelError(
            "greatest_deflection: its place moves as the load grows. Ask a state at one load, such as "
            "elastic(frame, load=...) or a sequence's state(load)."
        )
    (load,) = loads
    return variable(load), [piece._replace(law=[substitute(c, {load: ONE}) for c in piece.law]) for piece in pieces]


def section_force(state: State, number: int) -> Expr:
    """The moment or axial force at one of the structure's sections; `nan` if it is undetermined."""
    return state._express({number: ONE}, force_unit(view_of(state).structure, YieldMode(False, number, 1)))


def total_rotation(state: State, hinges: Sequence[Hinge]) -> Expr:
    """The sum of the rotations of some of a state's hinges, all at one critical section."""
    if not hinges:
        return S.Zero
    for hinge in hinges:
        if is_unbounded(details_of(hinge)):
            return hinge.rotation
    first = details_of(hinges[0])
    place = view_of(state).structure.place
    if any(place(other.mode)[:2] == first.mode[:2] for each in details_of(state).undetermined for other in each):
        return S.NaN
    if len(hinges) == 1:
        return hinges[0].rotation
    total = sum((details_of(hinge).amount for hinge in hinges), ZERO)
    return Hinge(view_of(state), first._replace(amount=total)).rotation


def _suggest_section(name: str, names: list[str]) -> str:
    if at_node := [other for other in names if other.startswith(f"{name} in ")]:
        return f" That node has {', '.join(map(repr, at_node))}."
    if not names:
        return ""
    return did_you_mean(name, names) or f" The critical sections are {comma_list(map(repr, dict.fromkeys(names)))}."
