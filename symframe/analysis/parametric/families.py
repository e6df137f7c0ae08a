"""The results for a family of frames, and the collapse load as a function of the parameter.

Over each piece one mechanism governs, and the uniqueness theorem holds in terms of the parameter: see "The direct
method" in docs/theory.md, and docs/parameters.md.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import Any, Generic, NamedTuple, TypeVar

from sympy import And, Eq, Expr, Piecewise, S, Symbol, expand, together
from sympy.core.relational import Relational

from ...display import details_of
from ...errors import SymframeError, UndecidedError
from ...exact.express import express
from ...exact.polynomials import Poly
from ...exact.rootobject import IsolatedRoot
from ...exact.roots import simplify_number
from ...model.frame import NodeName, Quantity
from ...model.parts import Model
from ...statics.structure import Structure
from ...statics.yielding import PlasticDeformation, YieldMode
from ..limit.collapse import Collapse, NotProved, Optimum
from ..results.conditions import ValidityConditions
from ..results.places import place_name
from ..results.result import Result, View, view_of, with_view
from ..results.state import State
from .algebraic import NeedsValues
from .cells import A, Cell, SamplePoint, central_optimum, sweep
from .decomposition import Decomposition, Extremum, ExtremumSearch, Interval, ParametricAnalysis, decompose, join_cells
from .parameter import Endpoint, Parameter, model_quantities, read_vary

# What all families share


class Gap(NamedTuple):
    """A range of the symbol with no collapse load.

    Attributes
    ----------
    start, end : Expr
        Its ends, which are equal for a single value.
    reason : str
        "overloaded" by the constant loads, "slack" cables, "unstable", "no collapse" or an "invalid" model.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.example("portal_fixed")
    >>> frame.point_load("c", Fy="-k*Mp/L", constant=True)
    >>> sf.collapse(frame, vary=("k", 3, 5)).gaps
    (Gap(start=4, end=5, reason='overloaded'),)
    """

    start: Expr
    end: Expr
    reason: str


@dataclass(frozen=True)
class PieceRange(Generic[A]):
    """The part of a decomposition over which one piece holds."""

    decomposition: Decomposition[A]
    intervals: tuple[Interval[A], ...]  # several if the formula is 0/0 at single values, which are solved apart

    @cached_property
    def whole(self) -> Interval[A]:
        cells = [cell for interval in self.intervals for cell in interval.cells]
        return Interval(cells, self.intervals[0].includes_low, self.intervals[-1].includes_high)

    def view(self, family_view: View) -> View:
        """The piece's own view, in which the symbol has no number."""
        return self.decomposition.view_over(self.whole, self.decomposition.free_view(family_view))


Range_co = TypeVar("Range_co", bound=PieceRange[Any], covariant=True)


class FamilyPiece(Generic[Range_co]):
    """Mixed into a result that holds over one range of the symbol that varies."""

    _view: View
    _range: Range_co

    @property
    def start(self) -> Expr:
        """The lower end of the range. `conditions` says whether it is included."""
        return self._view.finish(self._range.decomposition.parameter.value(self._range.whole.low))

    @property
    def end(self) -> Expr:
        """The upper end of the range, which may be `oo`."""
        return self._view.finish(self._range.decomposition.parameter.value(self._range.whole.high))


def range_of(piece: FamilyPiece[Range_co]) -> Range_co:
    """The engine's record of a piece's range. It is a function so that it stays out of the public API."""
    return piece._range


@dataclass(frozen=True, repr=False, eq=False)
class FrameFamily(Result, Generic[A]):
    """The base of the results for every value of one symbol."""

    _details: Decomposition[A]

    @property
    def symbol(self) -> Symbol:
        """The symbol that varies."""
        parameter = self._details.parameter
        return parameter.model.spelling.get(parameter.symbol, parameter.symbol)

    @cached_property
    def gaps(self) -> tuple[Gap, ...]:
        """Where there is no collapse load. Values past the ends of what makes a valid model are not listed."""
        return tuple(Gap(self._at(gap.low), self._at(gap.high), str(gap.sample.failure)) for gap in self._details.gaps)

    def _at(self, t: Endpoint) -> Expr:
        return self._details.free_view(self._view).finish(self._details.parameter.value(t))

    @cached_property
    def load(self) -> Expr:
        """The collapse load, as a Piecewise: `oo` where nothing collapses, and with no branch in any other gap."""
        parameter, branches = self._details.parameter, []
        from_zero = not parameter.low
        for interval in self._details.intervals:
            if interval.sample.is_solved:
                formula = self._view.finish(self._details.load_formula(interval))
            elif interval.sample.failure == "no collapse":
                formula = S.Infinity
            else:
                from_zero = False
                continue
            branches.append(_PiecewiseBranch(formula, interval.inequalities(parameter), from_zero))
        return _piecewise(self._view, parameter, branches)


class _PiecewiseBranch(NamedTuple):
    formula: Expr
    inequalities: list[Relational]
    follows: bool = True  # the earlier branches take every lesser value, so it needs no lower bound


def _piecewise(view: View, parameter: Parameter, branches: Iterable[_PiecewiseBranch]) -> Expr:
    """The formulas are finished already. The conditions take the view's numbers, but stay exact."""
    exact = replace(view, digits=None)
    args: list[tuple[Expr, Expr]] = []
    for formula, inequalities, follows in branches:
        kept = [c for c in inequalities if not follows or c.rel_op not in (">", ">=")]
        condition = And(*(c.func(exact.finish(parameter.symbol), exact.finish(c.rhs)) for c in kept))
        if follows and args and args[-1][0] == formula and not args[-1][1].has(Eq) and not condition.has(Eq):
            args.pop()
        args.append((formula, condition))
    return Piecewise(*args)


def _piecewise_over(view: View, parameter: Parameter, formulas: list[Expr], intervals: Sequence[Interval[A]]) -> Expr:
    """A formula for each interval of one piece. The last takes whatever the others leave."""
    inequalities = [*(interval.inequalities(parameter) for interval in intervals[:-1]), []]
    return _piecewise(view, parameter, map(_PiecewiseBranch, formulas, inequalities))


def same_formula(first: Expr, second: Expr, point: dict[Symbol, Expr]) -> bool:
    """For two formulas that the same hinges give. Two roots are then one, unless they lie on different branches."""
    if not first.has(IsolatedRoot) or not second.has(IsolatedRoot):
        return first == second or expand(together(first - second).as_numer_denom()[0]) == 0
    try:
        ours, theirs = (formula.xreplace(point).evalf(50) for formula in (first, second))
    except SymframeError:
        return False
    return bool(abs(ours - theirs) * 10**40 <= abs(theirs))


def hinge_names(structure: Structure, hinges: Iterable[PlasticDeformation]) -> list[tuple[str, int]]:
    """The name and sense of each, sorted. Numbers would not do: each sample point numbers its sections anew."""
    return sorted(_mode_name(structure, hinge.mode) for hinge in hinges)


def _mode_name(structure: Structure, mode: YieldMode) -> tuple[str, int]:
    return place_name(structure, mode), mode.sign


# Collapse: the engine's side


def _mechanism_names(answer: Optimum) -> set[tuple[str, int]]:
    return set(hinge_names(answer.structure, answer.deformations))


def _same_collapse(parameter: Parameter, first: SamplePoint[Optimum], second: SamplePoint[Optimum]) -> bool:
    """Where several mechanisms share the load, the second may have come upon another."""
    ours, theirs = first.answer, second.answer
    hinges = _mechanism_names(ours)
    is_same = hinges == _mechanism_names(theirs)
    if not is_same and not hinges <= {_mode_name(theirs.structure, mode) for mode in theirs.interior.tight}:
        return False
    our_load, their_load = (express(answer.load, answer.structure.scale.load) for answer in (ours, theirs))
    return same_formula(our_load, their_load, parameter.point(second.t))


COLLAPSE = ParametricAnalysis(central_optimum, attrgetter("load"), _same_collapse)


class MechanismRange(PieceRange[Optimum]):
    """The range over which one mechanism governs."""

    @cached_property
    def field_intervals(self) -> list[Interval[Optimum]]:
        """The range divided so that each part has one safe field."""
        parts: list[Interval[Optimum]] = []
        for interval in self.intervals:
            parts.append(Interval(interval.cells[:1], interval.includes_low))
            for cell in interval.cells[1:]:
                if _field_formulas(parts[-1].sample) == _field_formulas(cell.sample):
                    parts[-1].cells.append(cell)
                else:
                    parts.append(Interval([cell]))
            parts[-1].includes_high = interval.includes_high
        return parts

    def check(self) -> None:
        """Raise NotProved unless both bounds hold in terms of the parameter, from end to end."""
        for cell in self.whole.cells:
            cell.sample.answer.check()
            if cell.low is not cell.high:
                _check_cell(self.decomposition.parameter, cell)
        if any(before.high != after.low for before, after in pairwise(self.whole.cells)):
            raise NotProved("its ranges do not meet")


def _field_formulas(sample: SamplePoint[Optimum]) -> list[object]:
    """What tells one safe field from another. Roots are not compared: they agree only if collapse fixes the field."""
    answer = sample.answer
    forces = [simplify_number(answer.values[section.index]) for section in answer.structure.sections]
    is_fixed = any(isinstance(force, Poly) for force in forces) and not answer.interior.free_fields
    root = "fixed" if is_fixed else id(answer)
    return [root if isinstance(number, Poly) else express(number) for number in (*forces, *sample.layout)]


def _check_cell(parameter: Parameter, cell: Cell[Optimum]) -> None:
    """Nothing that the bounds rest on is negative at the sample point, and none of it has a root in the cell."""
    conditions = list(cell.sample.answer.validity_conditions())
    alternatives = (condition if isinstance(condition, list) else [[condition]] for condition in conditions)
    holds = all(any(all(number >= 0 for number in option) for option in options) for options in alternatives)
    again = Cell(cell.low, cell.high, replace(cell.sample, validity_conditions=conditions))
    again.narrow(parameter)
    if not holds or not cell.contains(cell.sample.t) or again.low is not cell.low or again.high is not cell.high:
        low, high = parameter.value(cell.low), parameter.value(cell.high)
        raise NotProved(f"its bounds do not hold from {parameter.symbol} = {low} to {high}")


def _mechanism_ranges(decomposition: Decomposition[Optimum]) -> list[MechanismRange]:
    """The intervals with an answer. Those of one mechanism go together, with any single value between them."""
    groups: list[tuple[Interval[Optimum], ...]] = []
    for interval in decomposition.intervals:
        if len(groups) > 1 and _is_removable(groups[-2][-1], groups[-1][0], interval):
            groups[-2:] = [(*groups[-2], *groups[-1], interval)]
        else:
            groups.append((interval,))
    return [MechanismRange(decomposition, group) for group in groups if group[0].sample.is_solved]


def _is_removable(before: Interval[Optimum], point: Interval[Optimum], after: Interval[Optimum]) -> bool:
    """Whether a single value parts two intervals of one mechanism only because their formula fails there."""
    return (
        point.is_point
        and all(interval.sample.is_solved for interval in (before, point, after))
        and _mechanism_names(before.sample.answer) == _mechanism_names(after.sample.answer)
        and not any(point.low == t for t in (*before.cells[-1].degenerate, *after.cells[0].degenerate))
    )


# Collapse: the results


@dataclass(frozen=True, repr=False, eq=False)
class PiecewiseState(State):
    """A `State` whose forces have a formula for each of several neighbouring ranges, and so come as a Piecewise.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.example("portal_fixed")
    >>> frame.point_load("c", Fx="-k*P")
    >>> sf.collapse(frame, vary="k").pieces[1].safe_field.moment("a", "b")
    Piecewise((-Mp*(3 - 4*k), k <= 3/4), (0, k <= 5/4), (Mp*(4*k - 5), True))
    """

    _parameter: Parameter
    _intervals: tuple[Interval[Optimum], ...]
    _states: tuple[State, ...]

    def moment(self, i: NodeName, j: NodeName | None = None, at: Quantity = 0) -> Expr:
        return self._over_ranges(lambda state: state.moment(i, j, at))

    def shear(self, i: NodeName, j: NodeName, at: Quantity = 0) -> Expr:
        return self._over_ranges(lambda state: state.shear(i, j, at))

    def axial(self, i: NodeName, j: NodeName, at: Quantity = 0) -> Expr:
        return self._over_ranges(lambda state: state.axial(i, j, at))

    def reaction(self, node: NodeName) -> tuple[Expr, Expr, Expr]:
        components = zip(*(state.reaction(node) for state in states_of(self)), strict=True)
        Fx, Fy, M = (_piecewise_over(self._view, self._parameter, list(each), self._intervals) for each in components)
        return Fx, Fy, M

    def _over_ranges(self, query: Callable[[State], Expr]) -> Expr:
        return _piecewise_over(self._view, self._parameter, list(map(query, states_of(self))), self._intervals)


def states_of(whole: PiecewiseState) -> list[State]:
    """The state over each range, in the numbers of the whole."""
    view = view_of(whole)
    return [with_view(s, replace(view_of(s), digits=view.digits, numbers=view.numbers)) for s in whole._states]


@dataclass(frozen=True, repr=False, eq=False)
class CollapsePiece(Collapse, FamilyPiece[MechanismRange]):
    """A `Collapse` in terms of the symbol that varies, whose mechanism governs from `start` to `end`.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.example("portal_fixed")
    >>> frame.point_load("c", Fy="-k*P")
    >>> piece = sf.collapse(frame, vary="k").pieces[0]
    >>> piece.start, piece.end, piece.load
    (0, 1, 6*Mp/(L*(k + 2)))
    """

    _range: MechanismRange

    def __post_init__(self) -> None:
        """Given a number for the symbol, it takes the answer that holds there: roots do not carry across a 0/0."""
        inside = (each for each in self._range.intervals if not self._range.decomposition.excludes(each, self._view))
        if (answer := next(inside, self._range.whole).sample.answer) is not self._details:
            object.__setattr__(self, "_details", answer)
            object.__setattr__(self, "_view", replace(self._view, structure=answer.structure))

    @cached_property
    def load(self) -> Expr:
        """The collapse load. It is a Piecewise if its formula is 0/0 at a value inside the range."""
        decomposition = self._range.decomposition
        intervals = sorted(self._range.intervals, key=lambda interval: not interval.is_point)
        formulas = [self._view.finish(decomposition.load_formula(interval)) for interval in intervals]
        return _piecewise_over(self._view, decomposition.parameter, formulas, intervals)

    @cached_property
    def certificates(self) -> tuple[Collapse, ...]:
        """One for each safe field, with its range in `.conditions`. A partial collapse may need several."""
        decomposition, parts = self._range.decomposition, self._range.field_intervals
        return tuple(Collapse(decomposition.view_over(part, self._view), part.sample.answer) for part in parts)

    @cached_property
    def state(self) -> State:
        """The forces that collapse fixes. They are Piecewise where loads pass each other within the range."""
        first, *layouts = (list(map(express, cell.sample.layout)) for cell in self._range.whole.cells)
        if len(self._range.intervals) == 1 and all(layout == first for layout in layouts):
            return with_view(self.certificates[0].state, self._view)
        return self._join([certificate.state for certificate in self.certificates])

    @cached_property
    def safe_field(self) -> State:
        """A safe field for the collapse load. It is Piecewise where no one field is safe over the whole range."""
        return self._join([certificate.safe_field for certificate in self.certificates])

    def _join(self, states: list[State]) -> State:
        if len(states) == 1:
            return states[0]
        parameter, intervals = self._range.decomposition.parameter, tuple(self._range.field_intervals)
        return PiecewiseState(self._view, details_of(states[0]), parameter, intervals, tuple(states))

    def verify(self) -> bool:
        """Check both bounds in terms of the symbol, and that they hold from end to end.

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
        >>> frame = sf.example("portal_fixed")
        >>> frame.point_load("c", Fy="-k*P")
        >>> sf.collapse(frame, vary="k").pieces[0].verify()
        True
        """
        self._range.check()
        return True


@dataclass(frozen=True, repr=False, eq=False)
class ExtremeLoad(Result):
    """The least or the greatest collapse load of a family.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.example("portal_fixed")
    >>> frame.point_load("c", Fy="-k*P")
    >>> best = sf.collapse(frame, vary="k").best
    >>> best.at, best.load, best.attained
    (0, 3*Mp/L, False)
    """

    _details: Extremum

    @cached_property
    def at(self) -> Expr:
        """The value of the symbol that varies: the first, if several give this load."""
        return self._view.finish(self._details.parameter.value(self._details.point.t))

    @cached_property
    def load(self) -> Expr:
        """The collapse load there, or its limit. It is `oo` if it has no bound."""
        return self._view.finish(self._details.load)

    @property
    def attained(self) -> bool:
        """False if the load is only approached, towards an open end of the range."""
        return self._details.point.attained


@dataclass(frozen=True, repr=False, eq=False)
class CollapseFamily(FrameFamily[Optimum]):
    """The collapse load for every value of one symbol, from `collapse(frame, vary=...)`.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.example("portal_fixed")
    >>> frame.point_load("c", Fy="-k*P")
    >>> sf.collapse(frame, vary="k").load
    Piecewise((6*Mp/(L*(k + 2)), k <= 1), (4*Mp/(L*(k + 1)), True))
    """

    @cached_property
    def pieces(self) -> tuple[CollapsePiece, ...]:
        """One for each mechanism that governs, in rising order."""
        ranges = _mechanism_ranges(self._details)
        return tuple(CollapsePiece(each.view(self._view), each.whole.sample.answer, each) for each in ranges)

    @cached_property
    def worst(self) -> ExtremeLoad:
        """The least collapse load. Raises UndecidedError if the other symbols decide where it is."""
        return self._extreme(-1)

    @cached_property
    def best(self) -> ExtremeLoad:
        """The greatest collapse load. Raises UndecidedError if the other symbols decide where it is."""
        return self._extreme(1)

    @cached_property
    def _search(self) -> ExtremumSearch[Optimum]:
        return ExtremumSearch(self._details)

    def _extreme(self, sense: int) -> ExtremeLoad:
        try:
            extremum, assumptions = self._search.find(sense)
        except NeedsValues:
            raise UndecidedError(
                f"Which {self.symbol} is worst or best depends on the other symbols. "
                "Give them numbers, or tie them together, with frame.subs(...)."
            ) from None
        view = self._details.free_view(self._view)
        assumptions.check(view.numbers)
        return ExtremeLoad(replace(view, assumptions=assumptions), extremum)

    def verify(self) -> bool:
        """Check both bounds of every piece over its whole range, and that no value is left out.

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
        >>> frame = sf.example("portal_fixed")
        >>> frame.point_load("c", Fy="-k*P")
        >>> sf.collapse(frame, vary="k").verify()
        True
        """
        parameter, intervals = self._details.parameter, self._details.intervals
        reached = [parameter.low, *(interval.high for interval in intervals)]
        resumed = [*(interval.low for interval in intervals), parameter.high]
        if any(first != second for first, second in zip(reached, resumed, strict=True)):
            raise NotProved(f"some values of {self.symbol} are left out")
        return all(piece.verify() for piece in self.pieces)


def collapse_family(model: Model, vary: object) -> CollapseFamily:
    """The collapse of a checked model for every value of the symbol that `vary` names."""
    decomposition = decompose(model, *read_vary(model, vary), COLLAPSE)
    return CollapseFamily(decomposition.view(), decomposition)


def single_mechanism_collapse(model: Model) -> CollapsePiece | None:
    """The collapse of a frame with one free ratio, if one mechanism governs for all its values."""
    used = {symbol for quantity in model_quantities(model, elastic=False) for symbol in quantity.free_symbols}
    with suppress(SymframeError):
        for symbol in sorted(used - model.values.keys(), key=str):
            parameter = Parameter(model, *read_vary(model, symbol), elastic=False)
            if parameter.is_alone and parameter.matters:
                return _only_piece(parameter)
    return None


def _only_piece(parameter: Parameter) -> CollapsePiece | None:
    """The sweep stops at the first sign of a second piece."""
    cells: list[Cell[Optimum]] = []
    first = None
    for cell in sweep(parameter, central_optimum):
        cells.append(cell)
        if cell.sample.failure == "invalid":
            continue
        if cell.sample.failure or (first and not _same_collapse(parameter, first, cell.sample)):
            return None
        first = first or cell.sample
    decomposition = join_cells(parameter, COLLAPSE, cells)
    view = decomposition.view()
    family = CollapseFamily(view, decomposition)
    if len(family.pieces) > 1 or family.gaps:
        return None
    return with_view(
        family.pieces[0], replace(view, assumptions=ValidityConditions(view.structure, tuple, inherit=False))
    )
