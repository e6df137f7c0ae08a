"""`spread`, and the state that it returns. See docs/spread.md."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import pairwise
from math import inf
from typing import TypeAlias, TypeVar

from sympy import CRootOf, Eq, Expr, Float, Rational, S, Symbol
from sympy.core.relational import Relational

from ...display import details_of
from ...errors import ModelError, NoCollapseError
from ...exact.conditions import has_symbols
from ...exact.express import express
from ...exact.linear import Form
from ...exact.number import ONE, ZERO, Number, Q, sign
from ...exact.polynomials import Coefficients, polyadd, polyval, unknowns_in
from ...exact.rootobject import DefinedReal
from ...model import Frame, GivenValues, checked_model
from ...model.frame import NodeName, Quantity
from ...notation.reading import expressions
from ...statics.elements import AXES, ROTATION, Freedom, Law, Segment
from ...statics.structure import Structure
from ...statics.yielding import YieldMode
from ..incremental.sequence import read_load
from ..limit.collapse import Optimum
from ..limit.greatest_load import optimum
from ..results.conditions import ValidityConditions, suggest_case
from ..results.mechanism import Hinge, is_unbounded, sort_along_members
from ..results.places import place_name
from ..results.result import View, symbolic_variable, view_of
from ..results.state import Solution, State
from ..results.walks import Piece, Walk
from .assembly import SpreadFrame, has_unknowns, read_number, require_sections
from .closed_forms import core_share
from .root_object import DISTANCE_WALKED, quantity
from .solution import SpreadSolution, elastic_solution, yielded_solution

T = TypeVar("T")
# For each axis, its law in each of the `Solution.lines`; and the segment, with its x. All are in the distance walked.
MemberLine: TypeAlias = tuple[list[list[Coefficients]], tuple[Segment, Coefficients]]
_SAMPLES = 24  # along a segment, between which the places with no slope are sought
_TIE = 18  # digits, to which two deflections agree if the first is to be taken
_ROUNDING = Rational(1, 2**50)  # of a float, relative
_UNDETERMINED = quantity("undetermined")


class _AtValues(ValidityConditions):
    """For a result that is claimed only at the model's values of some symbols."""

    def __init__(self, structure: Structure, symbols: set[Symbol]) -> None:
        self._structure, self._symbols = structure, symbols

    @cached_property
    def conditions(self) -> tuple[Relational, ...]:
        values = self._structure.model.values
        return tuple(Eq(symbol, values[symbol], evaluate=False) for symbol in sorted(self._symbols, key=str))


@dataclass(frozen=True)
class SpreadView(View):
    """It also writes the numbers that hold a solution's unknowns."""

    solution: SpreadSolution = field(kw_only=True)

    def __call__(self, number: Number, unit: Expr = S.One) -> Expr:
        if not has_unknowns([number]):
            return super().__call__(number, unit)
        if any(unknown.display == _UNDETERMINED for unknown in unknowns_in(number)):
            return S.NaN
        return self.finish(self.solution.write(number, unit, self.solution.formulas))


@dataclass(frozen=True, repr=False, eq=False)
class Spread(State):
    """The frame at one load, with every section on its true moment–curvature law.

    Its `hinges` are only the sections that have reached their limits and turn there. The rest of the plastic
    deformation is curvature, spread over the `plastic_zones`.

    Examples
    --------
    >>> import symframe as sf
    >>> state = sf.spread(sf.example("welded_beam"), 110)
    >>> state.core("a", "b").evalf(4), state.unloading
    (294.6, ())
    """

    _details: SpreadSolution

    @cached_property
    def unloading(self) -> tuple[str, ...]:
        """The places near which yielded fibres unload on the way here. If any do, the state is an approximation."""
        structure = self._view.structure
        return tuple(dict.fromkeys(place_name(structure, mode) for mode in self._details.unloading))

    def core(self, i: NodeName, j: NodeName, at: Quantity = 0) -> Expr:
        """The depth of a section that is still elastic.

        Parameters
        ----------
        i, j : str or int
            The ends of a beam, or of a straight chain of beams.
        at : number, str or Expr, default 0
            The distance from i, or a symbol, as for `moment`.

        Returns
        -------
        Expr
            The whole depth below first yield, and 0 at a hinge.

        Raises
        ------
        ModelError, UndecidedError
            If a member on the way is not a beam, or as for `moment`.

        Examples
        --------
        >>> import symframe as sf
        >>> arm = sf.Frame(section=sf.section("rectangle", b="b", h="h"), fy="fy", E="E")
        >>> arm.nodes(a=(0, 0), c=("L", 0))
        >>> arm.members("a", "c")
        >>> arm.supports(a="fixed")
        >>> arm.point_load("c", Fy="-P")
        >>> sf.spread(arm, "11*fy*b*h**2/(48*L)").core("a", "c", at=0)
        h/2
        """
        solution, frame, walk = self._details, self._details.frame, Walk(self._view, i, j)
        pieces = _segments_on(walk)
        if others := [segment.element.member for _, _, (segment, _) in pieces if not segment.element.is_beam]:
            raise ModelError(f"core: member {others[0].name} is not a beam, so it has no elastic core.")

        def core(place: tuple[Segment, Coefficients], s: Number) -> Expr:
            segment, x = place[0], polyval(place[1], s)
            beam, law = segment.element, solution.known_law(segment)
            depth = details_of(beam.member.section).profile.depth  # type: ignore[arg-type]
            if segment not in solution.areas:
                return depth
            moment = polyval(segment.law(solution.values), x)
            if not has_unknowns([moment]) and abs(moment) <= frame.yield_moments[beam.index]:
                return depth
            if law is not None or not has_unknowns([moment]):
                share = core_share(frame.shapes[beam.index], frame.in_numbers(moment / frame.strength(beam)))
                if share is not None:
                    return depth * share
            elif not has_unknowns([x]):
                zones = (map(solution.system.rounded, zone) for zone in solution.zones(segment))
                if not any(start <= x <= end for start, end in zones):
                    return depth
            return solution.system.write(frame.unknown("core", frame.segments.index(segment)), depth, {}, x)

        return self._read(walk, at, pieces, core)

    def plastic_zones(self, i: NodeName, j: NodeName) -> list[tuple[Expr, Expr]]:
        view, unit = self._view, self._view.structure.scale.length
        return [(view(first, unit), view(last, unit)) for first, last in zones_on(self._details, Walk(view, i, j))]

    plastic_zones.__doc__ = State.plastic_zones.__doc__

    def greatest_deflection(self, i: NodeName, j: NodeName) -> tuple[Expr, Expr]:
        view, solution, walk = self._view, self._details, Walk(self._view, i, j)
        if not (solution.areas or has_unknowns(hinge.amount for hinge in solution.deformations)):
            return super().greatest_deflection(i, j)
        (nx, ny), pieces, scale = walk.normal, self._lines(walk), view.structure.scale
        for _, _, ((ux, uy, _), _) in pieces:
            if any(any(polyadd(polyadd([], x, nx), y, ny)) for x, y in zip(ux[1:], uy[1:], strict=True)):
                return S.NaN, S.NaN
        found = []
        for line, s, level in self._extremes(pieces):
            x, moved = _moved(solution, line, s)
            formulas = solution.formulas_to(line[1][0], x)
            size = solution.system.write(nx * moved[0] + ny * moved[1], scale.displacement, formulas, x, level)
            found.append((size, solution.system.write(s, scale.length, {}, x, level)))
        sizes = [
            abs((size / scale.displacement).xreplace(view.structure.model.values).evalf(_TIE)) for size, _ in found
        ]
        size, place = next(
            each for each, own in zip(found, sizes, strict=True) if own * (1 + S(10) ** (3 - _TIE)) >= max(sizes)
        )
        return view.finish(size), view.finish(place)

    greatest_deflection.__doc__ = State.greatest_deflection.__doc__

    def _extremes(self, pieces: list[Piece[MemberLine]]) -> Iterator[tuple[MemberLine, Number, list[Number]]]:
        """In order, the ends of the pieces, and each place between at which floats show the slope to change sign."""
        solution, walked = self._details, symbolic_variable(DISTANCE_WALKED)
        equations, trial = solution.system.in_floats()
        for start, end, line in pieces:
            yield line, start, []
            places = [start + (end - start) * Q(k, _SAMPLES) for k in range(_SAMPLES + 1)]
            moves = (_moved(solution, line, s) for s in places)
            slopes = [read_number(equations, trial, move[ROTATION], float(x))[0] for x, move in moves]
            for k in (0, -1):  # at a fixed end, or on an axis of symmetry, floats would give the slope a sign
                x, move = _moved(solution, line, places[k])
                slopes[k] *= 0 < x < 1 or bool(solution.system.rounded(move[ROTATION]))
            middle = _SAMPLES // 2
            if is_level := solution.vanishes(_moved(solution, line, places[middle])[1][ROTATION]):
                slopes[middle] = 0.0
            turn, margin = _moved(solution, line, walked)[1][ROTATION], (end - start) / _SAMPLES**3
            for k, (before, after) in enumerate(pairwise(slopes)):
                if is_level and k + 1 == middle:
                    yield line, places[middle], []
                elif before * after < 0 or (before and not after and k < _SAMPLES - 1):
                    # Wider than the two places, as one of them may be the root, to within rounding.
                    low, high = (max(start, places[k] - margin), min(end, places[k + 1] + margin))
                    yield line, walked, [turn if before < 0 else -turn, low, high]
        yield line, end, []

    @cached_property
    def hinges(self) -> tuple[Hinge, ...]:
        """The sections that turn at their limits, the bars that have yielded, and the slack cables."""
        solution, found = self._details, []
        for hinge in sort_along_members(solution.structure, solution.deformations):
            shares = [sum((d.amount for d in each if d.mode == hinge.mode), ZERO) for _, each in solution.other_motions]
            if (limit := solution.unless_finite(shares)) is not None:
                hinge = hinge._replace(amount=solution.frame.unknown("undetermined") if limit is S.NaN else inf)
            found.append(Hinge(self._view, hinge))
        return tuple(found)

    def _peak_moment(self, span: YieldMode, name: str) -> Number | None:
        solution = self._details
        segment = solution.structure.spans[span.number]
        if solution.known_law(segment) is not None:
            return super()._peak_moment(span, name)
        if solution.system.count_peaks(index := solution.frame.segments.index(segment)) != 1:
            first, last = segment.element.nodes
            raise ModelError(
                f"moment: in this state {name!r} has no single peak. Ask for a point, as in "
                f"moment({first!r}, {last!r}, at=...)."
            )
        return solution.frame.unknown("peak", index)

    def _displacement(self, freedom: Freedom) -> Expr:
        solution, scale = self._details, self._view.structure.scale
        if solution.structure.is_restrained(freedom):
            return S.Zero
        limit = solution.unless_finite([motion.get(freedom, ZERO) for motion, _ in solution.other_motions])
        unit = scale.rotation if freedom[1] == ROTATION else scale.displacement
        return limit or self._view(solution.displacements.get(freedom, ZERO), unit)

    def _lines(self, walk: Walk) -> list[Piece[MemberLine]]:
        places = _segments_on(walk)
        return [
            Piece(start, end, (laws, next(place for _, last, place in places if end <= last)))
            for start, end, laws in walk.displacements(self._details.lines)
        ]

    def _point_displacement(self, walk: Walk, at: Quantity) -> tuple[Expr, Expr, Expr]:
        solution, scale, pieces = self._details, self._view.structure.scale, self._lines(walk)

        def move(axis: int, line: MemberLine, s: Number) -> Expr:
            _, *others = line[0][axis]
            if not has_unknowns([s]):
                if axis == ROTATION and solution.is_smooth_hinge(line[1][0], polyval(line[1][1], s)):
                    return S.NaN
                if limit := solution.unless_finite([polyval(each, s) for each in others]):
                    return limit
            elif any(c for other in others for c in other):
                if any(c for other in others[: len(solution.structure.free_motions)] for c in other):
                    return S.NaN
                raise ModelError("displacement: at collapse this member has no finite elastic line. Give a distance.")
            x, moved = _moved(solution, line, s)
            unit = scale.rotation if axis == ROTATION else scale.displacement
            return solution.write(moved[axis], unit, solution.formulas_to(line[1][0], x), x)

        ux, uy, rz = (self._read(walk, at, pieces, partial(move, axis)) for axis in AXES)
        return ux, uy, rz

    def _read(self, walk: Walk, at: Quantity, pieces: list[Piece[T]], value: Callable[[T, Number], Expr]) -> Expr:
        """As `Walk.read`, where one function serves for a distance and for a symbol."""
        view, length = self._view, self._view.structure.scale.length

        def formula(law: T, s: Expr) -> Expr:
            found = view.finish(value(law, symbolic_variable(DISTANCE_WALKED)))
            return found.xreplace({DISTANCE_WALKED: s / View.finish(replace(view, digits=None), length)})

        def at_distance(law: T, s: Number) -> Expr:
            """One that still holds symbols, as 1 does on a member of length L, would be compared at trial values."""
            if not has_symbols(s) or express(s).free_symbols <= self._details.frame.symbols:
                return view.finish(value(law, s))
            if (scaled := express(s).xreplace(view.numbers)).is_number:
                return view.finish(value(law, view.structure.number_field(scaled)))
            return view.finish(value(law, symbolic_variable(DISTANCE_WALKED)).xreplace({DISTANCE_WALKED: scaled}))

        return walk.read(at, pieces, at_distance, formula)


def _moved(solution: SpreadSolution, line: MemberLine, s: Number) -> tuple[Number, list[Number]]:
    """At a distance walked: the x in its segment; and ux, uy and the rotation."""
    laws, (segment, x_law) = line
    x = polyval(x_law, s)
    return x, [polyval(law[0], s) + more for law, more in zip(laws, solution.plastic_line(segment, x), strict=True)]


def _segments_on(walk: Walk) -> list[Piece[tuple[Segment, Coefficients]]]:
    """Each with its x, in terms of the distance walked."""

    def place(segment: Segment) -> Law:
        return [{segment: ONE}, {"x": ONE}]

    return [
        Piece(start, end, (next(key for key in law[0] if key != "x"), [form.get("x", ZERO) for form in law]))
        for start, end, law in walk.force(place, 1)
    ]


def zones_on(solution: SpreadSolution, walk: Walk) -> list[list[Number]]:
    """The scaled distances between which a walk is at or past first yield."""
    found, reached = list[list[Number]](), None
    for start, end, (segment, (origin, rate)) in _segments_on(walk):
        way, zones = sign(rate), solution.zones(segment) if segment.element.is_beam else []
        for zone in zones[::way]:
            first, last = ((x - origin) / rate for x in zone[::way])
            if reached is not None and not has_unknowns([first]) and first == start == reached:
                found[-1][1] = last
            else:
                found.append([first, last])
            reached = end if not has_unknowns([last]) and last == end else None
    return found


def spread(frame: Frame, load: Quantity, *, values: GivenValues = None) -> Spread:
    """Find the state at one load when every section follows its true moment–curvature law.

    Parameters
    ----------
    frame : Frame
        Each beam needs a section, fy and E, or a steel.
    load : number, text or expression
        The value of the growing load, from zero to collapse, in numbers or in the frame's other symbols. A float
        that is within its own rounding of the collapse load stands for that load.
    values : dict, optional
        Values for symbols, beside the frame's own. They are needed for those that are not merely units, and the
        state then holds only at them.

    Returns
    -------
    Spread
        A `State` that also has each section's elastic `core`, and says where there is `unloading`.

    Raises
    ------
    ModelError
        If the frame is not valid, a beam has no moment–curvature law, or the load is negative or beyond collapse.
    UnstableError
        If the frame is a mechanism, or its constant loads collapse it.
    UndecidedError
        If what yields depends on values that are not given, or an elastic core is too thin to follow.

    Examples
    --------
    >>> import symframe as sf
    >>> state = sf.spread(sf.example("welded_beam"), 150)
    >>> state.displacement("a", "b", at=3000)[1].evalf(4)
    -24.19
    """
    model = checked_model(frame, values)
    require_sections(model)
    with suggest_case(frame):
        structure = Structure(model)
        try:
            collapse: Optimum | None = optimum(structure)
        except NoCollapseError:
            collapse = None
        is_final = collapse is not None and _is_collapse_load(collapse, load)
        if collapse is not None and is_final:
            number = collapse.load
        else:
            given = read_load(model, load, "The state is not linear in the load, so has no formula in it.")
            if expressions.sign(given, model.values) == -1:
                raise ModelError(f"load: give a value that is zero or positive, not {given}.")
            number = structure.scale(given, structure.scale.load)
        assembled = SpreadFrame(structure, number, collapse is not None)
    conditions = _AtValues(structure, assembled.symbols)
    excess = 0 if is_final else -1 if collapse is None else sign(number - collapse.load)
    if number < 0 or excess > 0:
        limit = S.Infinity if collapse is None else View(structure, conditions)(collapse.load, structure.scale.load)
        raise ModelError(
            f"load: {load} is not between 0 and the collapse load, {_with_figures(limit)}. For the state at collapse, "
            "give collapse(frame).load."
        )
    if excess:
        solution = elastic_solution(assembled) or yielded_solution(assembled)
    else:
        solution = yielded_solution(assembled, collapse)
    return Spread(SpreadView(structure, conditions, solution=solution), solution)


def _with_figures(load: Expr) -> str:
    return f"about {load.evalf(10)}" if load.is_number and load.is_finite and not load.is_Integer else str(load)


def _is_collapse_load(collapse: Optimum, load: object) -> bool:
    """Whether a float rounds it; or a result's root, which is too dear to compare exactly, has its hundred figures."""
    structure = collapse.structure
    if not isinstance(load, Expr | float) or not (given := S(load)).atoms(Float, CRootOf, DefinedReal):
        return False
    floats, exact = given.atoms(Float), express(collapse.load, structure.scale.load)
    own = {user: ours for ours, user in structure.model.spelling.items()}
    gap = (given.xreplace({each: Rational(each) for each in floats} | own) / exact).xreplace(structure.model.values)
    if not gap.is_number or not gap.is_finite:
        return False
    return bool(abs(gap.evalf(30) - 1) <= _ROUNDING and (floats or abs(gap.evalf(110) - 1) < Rational(1, 10**100)))


def rounded_state(state: Spread) -> State:
    """The same forces and hinges with a fraction for each unknown, for tables and diagrams. It has no plastic zones."""
    solution, view = details_of(state), view_of(state)
    rounded, hinges = solution.system.rounded, [details_of(hinge) for hinge in state.hinges]
    mechanisms = [each.deformations for each in solution.limitless]
    is_open = any(hinge.amount is solution.frame.unknown("undetermined") for hinge in hinges)
    twin = _RoundedSolution(
        solution.structure,
        {key: rounded(value) for key, value in solution.values.items()},
        (),
        solution.strainless_fields,
        solution.elasticity,
        [hinge._replace(amount=rounded(hinge.amount)) for hinge in solution.deformations],
        unbounded=[d for each in mechanisms for d in each if any(h.mode == d.mode and is_unbounded(h) for h in hinges)],
        undetermined=[*solution.undetermined, *(mechanisms if is_open else ())],
        peaks=solution.peaks,
        exact=solution,
    )
    return State(
        View(view.structure, view.assumptions, view.digits, view.numbers) if isinstance(view, SpreadView) else view,
        twin,
    )


def unrounded(state: Spread) -> Spread:
    """With its own view again, and the numbers that another has put in."""
    view, solution = view_of(state), details_of(state)
    return Spread(SpreadView(view.structure, view.assumptions, numbers=view.numbers, solution=solution), solution)


@dataclass(frozen=True, kw_only=True)
class _RoundedSolution(Solution):
    """A force is rounded as a whole, so that one which is zero by symmetry is so here."""

    exact: SpreadSolution

    def value(self, form: Form) -> Number | None:
        found = self.exact.value(form)
        return None if found is None else self.exact.system.rounded(found)
