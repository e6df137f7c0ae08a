"""The elastic critical load, and Merchant and Rankine's estimate of failure, as users ask for them."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from sympy import (
    Eq,
    Expr,
    Matrix,
    Mul,
    Poly,
    Pow,
    Rational,
    S,
    Symbol,
    cancel,
    cos,
    cot,
    factor,
    factor_list,
    factor_terms,
    fraction,
    pi,
    sin,
    sqrt,
    tan,
)
from sympy.core.relational import Relational

from ...display import details_of
from ...errors import ModelError, NoCollapseError, UndecidedError, UnstableError, comma_list
from ...exact.express import express
from ...exact.linear import Form
from ...exact.number import BITS, ONE, ZERO, Number, Q, round_to_bits
from ...exact.polynomials import polyder, polyval
from ...exact.univariate import real_roots
from ...model import Frame, GivenValues, checked_model
from ...model.frame import NodeName
from ...model.parts import Model
from ...notation.reading.expressions import SymbolValues, sign
from ...statics.cases import CONSTANT, GROWING
from ...statics.elements import AXES, ROTATION
from ...statics.structure import Structure
from ..limit.collapse import Collapse
from ..limit.greatest_load import RestrictedLoad, no_collapse_error
from ..methods import collapse_of
from ..results.conditions import ValidityConditions, broken_condition_error, solve_with_conditions
from ..results.places import fresh_symbols, members_between
from ..results.result import Result, View, view_of, with_view
from .critical import OVERLOADED, can_buckle, closed_form, stiffness_matrix
from .energy import DisturbedFrame, Row, Stretch
from .rankine import RankineRoot, holds, open_conditions, rankine_formula, rankine_root
from .root_object import FACTOR, critical_root, in_mode

_MOST_IN_EQUATION = 7  # displacements
_NEGLIGIBLE = 1e-12  # of the greatest displacement: too small to scale a mode by


class CriticalState:
    """A frame at its critical factor `t`, or `oo`. `exact_mode` is None unless t has a closed form."""

    def __init__(self, model: Model) -> None:
        self.structure = Structure(model)
        self.frame = DisturbedFrame(self.structure)
        self.t: Expr = S.Infinity
        self.exact_mode: Row | None = None
        root, energy = critical_root(self.frame.energy), self.frame.energy
        self._root = root
        self.point = dict.fromkeys(root.free_symbols, S.One) | self.structure.number_field.point
        is_held = any(each.laws[0] for each in self.frame.stretches)
        if is_held and (lacking := root.free_symbols - model.values.keys()):
            raise UndecidedError(
                f"Whether the constant loads buckle the frame depends on {comma_list(sorted(map(str, lacking)))}. "
                "Give values={...} to the frame (the [values] table of a model file) to settle it."
            )
        if is_held and not root.search(self.point).is_stable(ZERO):
            raise UnstableError(OVERLOADED)
        buckles, self.needs = can_buckle(self.frame)
        if buckles:
            self.t, self.exact_mode = closed_form(energy, root.search(self.point), self.point) or (root, None)
            if is_held and self.exact_mode is not None and self.t.free_symbols:
                self.needs.append(self.structure.number_field(self.t))  # or the constant loads buckle it
        self._require_taut_cables()

    def _require_taut_cables(self) -> None:
        for each in (each for each in self.frame.stretches if each.element.member.kind == "cable"):
            at_end = express(each.growing) if self.t is S.Infinity else self.frame.compression(each, self.t)
            if any(self.sign(force) > 0 for force in (self.frame.compression(each, S.Zero), at_end)):
                raise ModelError(
                    f"cable {each.element.member.name}: it would go slack, and buckling needs a linear first-order "
                    'state. Leave it out, prestress it, or use kind = "bar".'
                )

    def sign(self, value: Expr, values: SymbolValues | None = None) -> int:
        """For any values of the symbols, or else at these: by default, the model's."""
        if (found := sign(value, values or self.structure.model.values)) is None:
            names = comma_list(sorted(map(str, value.free_symbols)))
            raise UndecidedError(f"Whether a member is in compression depends on {names}. Give values={{...}}.")
        return found

    @cached_property
    def rough_mode(self) -> dict[int, float]:
        """At the `point`."""
        return self.rough_mode_at(self.point)

    def rough_mode_at(self, point: dict[Symbol, Expr]) -> dict[int, float]:
        """The mode in floats. It is empty if only a strut buckles, between fixed ends."""
        if self.t is S.Infinity:
            return {}
        mode = self._root.search(point).mode(64) if self.exact_mode is None else self.exact_mode
        return {key: float(value) for key, value in mode.items()}

    def half_u_squared(self, stretch: Stretch, t: Expr, at: Number | None = None) -> Expr:
        """That of a stretch that bends, under its compression at a fraction of it, or else the mean."""
        return express(stretch.u_squared_per_force / 4) * self.frame.compression(stretch, t, at)

    def roughly(self, point: dict[Symbol, Expr]) -> Callable[[Form], float]:
        """A form's value in the mode at the point, over the greatest displacement; 0 where that is only rounding."""
        mode = self.rough_mode_at(point)
        size = max(map(abs, mode.values()), default=1)

        def value(form: Form) -> float:
            terms = (float(share.xreplace(point)) * mode.get(key, 0) for key, share in self.frame.row(form).items())
            return found if abs(found := sum(terms) / size) > _NEGLIGIBLE else 0.0

        return value

    def ratio_in_mode(self, row: Row, unit: Row) -> Expr:
        """The ratio of two forms in the mode."""
        if self.exact_mode is not None:
            mode = self.exact_mode
            top, bottom = (sum((v * mode.get(key, 0) for key, v in form.items()), S.Zero) for form in (row, unit))
            return factor(top / bottom)
        if not row or row == unit:
            return S.One if row else S.Zero
        return critical_root(self.frame.energy, in_mode(row) / in_mode(unit))


@dataclass(frozen=True, repr=False, eq=False)
class Buckling(Result):
    """The lowest load at which the elastic frame buckles in its plane.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.buckling(sf.example("portal_fixed")).load.evalf(4)
    12.63*EI/L**2
    """

    _details: CriticalState

    @cached_property
    def load(self) -> Expr:
        """The critical value of the load symbol; `oo` if the frame never buckles."""
        t = self._details.t
        return t if t is S.Infinity else self._view.finish(factor_terms((t * self._details.frame.unit).expand()))

    @cached_property
    def mode(self) -> dict[str, tuple[Expr, Expr, Expr]]:
        """By node: ux, uy and the rotation, with the greatest translation 1, or else the greatest rotation.

        All are zero if a member buckles while no joint moves. Where several modes have the load, it is one of them.
        """
        state, structure = self._details, self._view.structure
        rows = {(node, axis): state.frame.row({(node, axis): ONE}) for node in structure.model.nodes for axis in AXES}
        roughly = state.roughly(state.point)
        sizes = {key: size for key in rows if (size := abs(roughly({key: ONE})))}
        lead = max(sizes, key=lambda key: (key[1] != ROTATION, float(f"{sizes[key]:.9g}")), default=None)

        def value(node: str, axis: int) -> Expr:
            if state.t is S.Infinity or (axis == ROTATION and not structure.joints[node]):
                return S.NaN
            if lead is None:
                return S.Zero
            unit = structure.scale.length ** ((axis != ROTATION) - (lead[1] != ROTATION))
            return self._view.finish(state.ratio_in_mode(rows[node, axis], rows[lead]) * unit)

        return {node: (value(node, 0), value(node, 1), value(node, ROTATION)) for node in structure.model.nodes}

    @cached_property
    def equation(self) -> Relational | None:
        """The characteristic equation in u = ℓ·√(N/EI), for a small frame whose loaded beams share one u; or None."""
        found = characteristic_equation(self._details)
        return found if found is None else Eq(*map(self._view.finish, found.args), evaluate=False)

    def effective_length(self, i: NodeName, j: NodeName) -> Expr:
        """The length of a pinned column that buckles under a member's greatest compression, at the critical load.

        Parameters
        ----------
        i, j : str or int
            The nodes at the ends of a beam, or of a straight run of them.

        Returns
        -------
        Expr
            π·√(EI/N); `oo` if the member is not in compression, or the frame never buckles.

        Raises
        ------
        ModelError
            If no beam joins the nodes.

        Examples
        --------
        >>> import symframe as sf
        >>> sf.buckling(sf.example("portal_fixed")).effective_length("d", "e").evalf(3)
        1.07*L
        """
        state, members = self._details, [element for element, _ in members_between(self._view.structure, i, j)]
        if bars := [element.member.name for element in members if not element.is_beam]:
            raise ModelError(f"effective_length: {bars[0]} has no EI. Make it a beam, with pinned ends if it is a bar.")
        point = self._view.point
        lengths = [effective_length(state, each, point) for each in state.frame.stretches if each.element in members]
        finite = [length for length in dict.fromkeys(lengths) if length is not S.Infinity]
        return self._view.finish(min(finite, key=lambda each: at_point(state, each, point))) if finite else S.Infinity


def at_point(state: CriticalState, value: Expr, values: SymbolValues) -> Expr:
    """In decimals, with 1 for each symbol that is only a unit."""
    return value.xreplace(dict.fromkeys(value.free_symbols, S.One) | state.point | dict(values)).evalf(30)


def _exact_places(stretch: Stretch) -> list[Number]:
    """Its ends, and where its held or its growing compression is stationary."""
    return [ZERO, ONE, *(x for law in stretch.laws for x in real_roots(polyder(law), ZERO, ONE))]


def most_compressed(state: CriticalState, stretch: Stretch, values: SymbolValues) -> Number:
    """The fraction of a stretch at which its compression is greatest; rounded, where that moves with the load."""
    if not stretch.varies:
        return ZERO
    t = S.One if state.t is S.Infinity else at_point(state, state.t, values)
    places = _exact_places(stretch)
    if min(map(len, stretch.laws)) > 1:
        law = (Rational(at_point(state, c, values)) for c in state.frame.compression_law(stretch, t))
        places += (round_to_bits(x, BITS) for x in real_roots(polyder([Q(c.p, c.q) for c in law]), ZERO, ONE))
    return max(places, key=lambda x: at_point(state, state.frame.compression(stretch, t, x), values).evalf(25))


def effective_length(state: CriticalState, stretch: Stretch, values: SymbolValues) -> Expr:
    """That of one stretch of a beam, in the engine's symbols."""
    if state.t is S.Infinity:
        return S.Infinity
    at = most_compressed(state, stretch, values)
    force = state.frame.compression(stretch, FACTOR, at)
    if at not in _exact_places(stretch):
        if len(law := state.frame.compression_law(stretch, FACTOR)) > 3:
            raise ModelError(
                f"effective_length: in {stretch.element.member.name} the place of the greatest compression moves with "
                "the load, and has no formula. Let the loads along it all grow, or make them linear."
            )
        force = law[0] - law[1] ** 2 / (4 * law[2])
    critical = factor_terms(force.xreplace({FACTOR: state.t}))
    if state.sign(critical if stretch.laws[0] else express(polyval(stretch.laws[1], at)), values) <= 0:
        return S.Infinity
    stiffness, length = express(stretch.element.EI), state.structure.scale.length
    if state.exact_mode is not None:
        return pi * length * sqrt(stiffness / critical)
    return length * critical_root(state.frame.energy, pi * sqrt(stiffness / force))


def characteristic_equation(state: CriticalState) -> Relational | None:
    """The determinant is rational in φ and cot φ, so it factorises. Without symbols, the root's factor is kept."""
    energy = state.frame.energy
    rates = {strut.rate for strut in energy.struts} - {S.Zero}
    if state.t is S.Infinity or energy.columns or len(rates) != 1 or energy.size > _MOST_IN_EQUATION:
        return None
    if any(each.held for each in state.frame.stretches) or not (rate := rates.pop()).is_positive:
        return None
    (u,), k = fresh_symbols(state.structure, ["u"], positive=True), Symbol("cotangent")
    z, single = u**2 / 4, u * k / 2
    squares = [(constant + share * z / rate, form) for constant, share, form in energy.squares]
    for strut in energy.struts:
        functions = (single, z / (1 - single)) if strut.rate != 0 else (1, 3)
        squares += zip((strut.stiffness * f for f in functions), (strut.single, strut.double), strict=True)
    if not state.rough_mode:
        return Eq(sin(u / 2), 0)
    rows = stiffness_matrix(squares)
    matrix = Matrix(energy.size, energy.size, lambda i, j: rows.get(i, {}).get(j, 0))
    if not all(atom.is_Rational or atom.is_Symbol for atom in matrix.atoms()) or any(
        not power.exp.is_Integer for power in matrix.atoms(Pow)
    ):
        return None
    entries = matrix.applyfunc(cancel).to_DM().to_field()
    top = fraction(entries.domain.to_sympy(entries.det()))[0]
    factors = [each for each, _ in factor_list(top)[1] if each.has(u, k) and each != u]
    if not state.t.free_symbols:
        root = (2 * sqrt(rate * state.t)).evalf(30)
        factors = [min(factors, key=lambda each: abs(each.xreplace({u: root, k: cot(root / 2)}).evalf()))]
    first, *others = (_in_sines(Poly(each, k), u) for each in factors)
    return Eq(Mul(*(each.lhs - each.rhs for each in (first, *others))), 0) if others else first


def _in_sines(polynomial: Poly, u: Symbol) -> Relational:
    """An equation in cot(u/2), as the textbooks write it."""
    match polynomial.all_coeffs():
        case [_, 0]:
            return Eq(cos(u / 2), 0)
        case [b, a]:
            return Eq(tan(u / 2), factor(-b / a))
        case [c, b, a] if (a + c).expand() == 0:
            return Eq(tan(u), factor((a - c) / b)) if b else Eq(cos(u), 0)
        case [c, b, a]:
            return Eq(factor(c - a) * cos(u) + factor(b) * sin(u), factor(-a - c))
    return Eq(polynomial.as_expr().xreplace({polynomial.gen: cot(u / 2)}), 0)


def _buckling_of(model: Model) -> Buckling:
    state = CriticalState(model)
    return Buckling(View(state.structure, ValidityConditions(state.structure, state.needs.copy)), state)


def buckling(frame: Frame, *, values: GivenValues = None) -> Buckling:
    """Find the lowest elastic critical load in the plane, by exact stability functions.

    Parameters
    ----------
    frame : Frame
        It needs stiffnesses, and no strengths. The axial forces are those of its first-order elastic state, with the
        constant loads held. A bar has no EI, and so buckles only as part of the frame.
    values : dict, optional
        Values for symbols, beside the frame's own. They are needed only beside constant loads, or to settle a sign.

    Returns
    -------
    Buckling
        With the `load`, the `mode` and each member's `effective_length`.

    Raises
    ------
    ModelError
        If the frame is not valid, an axial force needs an `EA` that is not given, or a cable would go slack.
    UnstableError
        If the frame is a mechanism, or its constant loads buckle it.
    UndecidedError
        If the answer depends on values that are not given.

    Examples
    --------
    >>> import symframe as sf
    >>> column = sf.Frame(EI="EI")
    >>> column.nodes(a=(0, 0), b=(0, "L"))
    >>> column.members("a", "b")
    >>> column.supports(a="fixed")
    >>> column.point_load("b", Fy="-P")
    >>> sf.buckling(column).load
    pi**2*EI/(4*L**2)
    """
    return _buckling_of(checked_model(frame, values))


class _RankineLoads(NamedTuple):
    """The loads are exact, and in the engine's symbols."""

    collapse: Collapse | None
    buckling: Buckling
    load: Expr
    alpha_cr: Expr
    root: RankineRoot | None = None  # where it was searched for


@dataclass(frozen=True, repr=False, eq=False)
class MerchantRankine(Result):
    """An estimate of the load at which yield and instability together make a frame fail.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.merchant_rankine(sf.example("portal_fixed")).alpha_cr.evalf(3)
    4.21*EI/(L*Mp)
    """

    _details: _RankineLoads

    @cached_property
    def collapse(self) -> Collapse:
        """The first-order plastic collapse. It raises `NoCollapseError` if the frame only buckles."""
        if (found := self._details.collapse) is None:
            raise no_collapse_error(self._view.structure)
        return with_view(found, replace(self._view, assumptions=view_of(found).assumptions))

    @cached_property
    def buckling(self) -> Buckling:
        """The elastic critical load, with the constant loads held."""
        view, found = self._view, self._details.buckling
        return with_view(found, replace(view_of(found), digits=view.digits, numbers=view.numbers))

    @cached_property
    def load(self) -> Expr:
        """That at which the reciprocals of the collapse and buckling factors on all the loads add up to 1."""
        return self._view.finish(self._details.load)

    @cached_property
    def alpha_cr(self) -> Expr:
        """The buckling factor on all the loads as they stand at plastic collapse; 0 if that never comes."""
        return self._view.finish(self._details.alpha_cr)


class _FurtherConditions(ValidityConditions):
    """Those of collapse and buckling, and further ones. A `root` also refuses constant loads that are too much."""

    def __init__(
        self,
        plastic: ValidityConditions,
        elastic: ValidityConditions,
        further: Iterable[Relational],
        root: RankineRoot | None,
    ) -> None:
        self._structure, self._both, self._further, self._root = (
            plastic._structure,
            (plastic, elastic),
            tuple(further),
            root,
        )

    @cached_property
    def conditions(self) -> tuple[Relational, ...]:
        return tuple(dict.fromkeys((*(c for each in self._both for c in each.conditions), *self._further)))

    def check(self, numbers: Mapping[Symbol, Expr]) -> None:
        for each in self._both:
            each.check(numbers)
        for condition in self._further:
            if not holds(condition, numbers):
                raise broken_condition_error(condition)
        if self._root is not None:
            self._root.search(dict(numbers)).require_safe_start()


def _own_load(result: Collapse | Buckling) -> Expr:
    return view_of(result).unspelt(result.load)


def _never_collapsing(structure: Structure) -> RestrictedLoad:
    """Its `ray` proves that, and has the conditions."""
    return RestrictedLoad(structure, {*structure.limits.section_modes, *structure.limits.peaks})


def _with_constant_loads(plastic: Collapse | None, elastic: Buckling) -> tuple[_RankineLoads, list[Relational]]:
    """The estimate, and what it needs beyond the conditions of collapse and buckling."""
    state = details_of(elastic)
    model, further = state.structure.model, list[Relational]()
    if plastic is not None and state.t is S.Infinity and not (alone := can_buckle(state.frame, ONE, ZERO))[0]:
        further += ValidityConditions(state.structure, alone[1].copy).conditions
        return _RankineLoads(plastic, elastic, _own_load(plastic), S.Infinity), further
    root = rankine_root(model)
    if lacking := root.free_symbols - model.values.keys():
        raise UndecidedError(
            f"With constant loads, the Merchant–Rankine load depends on {comma_list(sorted(map(str, lacking)))}. "
            "Give values={...} to the frame (the [values] table of a model file) to settle it."
        )
    search = root.search(dict(model.values))
    search.require_safe_start()
    alpha = S.Zero
    if plastic is not None:
        load = _own_load(plastic)
        if not search.buckles_under(load.xreplace(model.values)):
            further += (Eq(s, model.values[s], evaluate=False) for s in sorted(root.free_symbols, key=str))
            return _RankineLoads(plastic, elastic, load, S.Infinity), further
        energy = state.frame.energy_under(S.Zero, (S.One, load / state.frame.unit))
        alpha, point = critical_root(energy), state.point | dict(model.values)
        if found := closed_form(energy, alpha.search(point), point):
            alpha = factor_terms(found.factor)
            further += open_conditions([alpha])
    load, needs = rankine_formula(state.frame, search) or (root, [])
    return _RankineLoads(plastic, elastic, load, alpha, root), further + needs


def merchant_rankine(frame: Frame, *, values: GivenValues = None) -> MerchantRankine:
    """Combine plastic collapse and elastic buckling by the Merchant–Rankine formula, 1/αp + 1/αcr = 1.

    Parameters
    ----------
    frame : Frame
        It needs strengths and stiffnesses. Both factors are on all its loads and imposed deformations, constant or not.
    values : dict, optional
        Values for symbols, beside the frame's own. Beside constant loads, every symbol but the load needs one.

    Returns
    -------
    MerchantRankine
        With the `load`, and `alpha_cr`.

    Raises
    ------
    UnstableError
        If the frame is a mechanism, or fails by the formula under its constant loads alone.
    NoCollapseError
        If it neither collapses nor buckles.
    ModelError, UndecidedError
        As for `collapse` and `buckling`.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.merchant_rankine(sf.example("fixed_beam")).load
    16*Mp/L**2
    """
    model = checked_model(frame, values)
    plastic = None
    with suppress(NoCollapseError):
        plastic = collapse_of(model)
    elastic = _buckling_of(model)
    critical, structure = _own_load(elastic), view_of(elastic).structure
    if plastic is not None:
        view = view_of(plastic)
    elif critical is S.Infinity:
        raise no_collapse_error(structure)
    elif structure.has(GROWING):
        ray, conditions = solve_with_conditions(model, _never_collapsing)
        view = View(ray.structure, conditions)
    else:
        view = view_of(elastic)
    further: list[Relational] = []
    if structure.has(CONSTANT) or structure.imposes(CONSTANT):
        found, further = _with_constant_loads(plastic, elastic)
    elif plastic is None:
        found = _RankineLoads(None, elastic, critical, S.Zero)
    else:
        load = _own_load(plastic)
        alpha = critical if critical is S.Infinity else critical / load
        found = _RankineLoads(plastic, elastic, 1 / (1 / load + 1 / critical), alpha)
    conditions = _FurtherConditions(view.assumptions, view_of(elastic).assumptions, further, found.root)
    return MerchantRankine(replace(view, assumptions=conditions), found)
