"""The parameter's range decomposed into intervals with one answer each, and the extremes of the load over them.

This is a cylindrical decomposition of the line: open cells, and the critical values between them. Neighbours with the
same answer are joined, and a critical value is solved by itself only where the load may jump. See Basu, Pollack and
Roy, *Algorithms in Real Algebraic Geometry*.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Generic, NamedTuple

from sympy import Eq, Expr, S, Symbol
from sympy.core.relational import Relational

from ...errors import ModelError, NoCollapseError, SymframeError, UndecidedError, UnstableError, comma_list
from ...exact.conditions import Conditions
from ...exact.express import express
from ...exact.number import ONE, Number, TooLarge
from ...exact.polynomials import Poly
from ...exact.roots import simplify_number
from ...model.parts import Model, stiffnesses, strengths
from ...notation.reading.expressions import NOT_FINITE, sign
from ...progress import Progress
from ...statics.structure import Structure
from ..results.conditions import ValidityConditions, broken_condition_error, without_implied
from ..results.result import View
from .algebraic import (
    NeedsValues,
    Projection,
    formula_of,
    limit_at,
    no_root_conditions,
    stationarity_condition,
    value_at,
)
from .cells import A, Cell, ConditionsOf, SamplePoint, own_conditions, sample_points, sweep
from .parameter import Endpoint, Parameter, SymbolRange, critical_values, model_quantities, substitute_in_model


@dataclass(frozen=True)
class ParametricAnalysis(Generic[A]):
    """What a decomposition needs of an analysis. Only an `elastic` one reads the stiffnesses."""

    solve: Callable[[Structure], A]
    scaled_load: Callable[[A], Number]  # an answer's collapse load
    same_answer: Callable[[Parameter, SamplePoint[A], SamplePoint[A]], bool]  # whether one's formulas are the other's
    elastic: bool = False
    conditions: ConditionsOf[A] = own_conditions
    swells_at_roots: Callable[[A], bool] | None = None  # whether its family cannot be solved at a value that is a root
    may_invert: bool = True  # whether its pieces write their loads by `formula_of`, which avoids a 0/0

    def load(self, answer: A) -> Number:
        """The collapse load with its scale, which may depend on the parameter too."""
        return simplify_number(self.scaled_load(answer) * answer.structure.number_field(answer.structure.scale.load))


@dataclass
class Interval(Generic[A]):
    """Neighbouring cells with one answer, or with one reason for having none. A single value is an interval too."""

    cells: list[Cell[A]]
    includes_low: bool = True
    includes_high: bool = True

    @property
    def low(self) -> Number:
        return self.cells[0].low

    @property
    def high(self) -> Endpoint:
        return self.cells[-1].high

    @property
    def sample(self) -> SamplePoint[A]:
        return self.cells[0].sample

    @property
    def is_point(self) -> bool:
        return self.low is self.high

    def inequalities(self, parameter: Parameter) -> list[Relational]:
        """The interval in terms of the symbol, with no bound at zero or at infinity."""
        symbol, low = parameter.symbol, parameter.value(self.low)
        if self.is_point:
            return [Eq(symbol, low, evaluate=False)]
        above, below = ">=" if self.includes_low else ">", "<=" if self.includes_high else "<"
        ends = [(low, above), (parameter.value(self.high), below)]
        return [Relational(symbol, end, way, evaluate=False) for end, way in ends if end not in (S.Zero, S.Infinity)]


class KnownConditions(ValidityConditions):
    """Assumptions whose conditions are found already."""

    def __init__(self, conditions: Iterable[Relational], values: Mapping[Symbol, Expr]) -> None:
        self._all = tuple(conditions)
        used = {symbol for condition in self._all for symbol in condition.free_symbols}
        self._values = {symbol: value for symbol, value in values.items() if symbol in used}

    @cached_property
    def conditions(self) -> tuple[Relational, ...]:
        return without_implied(self._all)

    @property
    def values(self) -> dict[Symbol, Expr]:
        return dict(self._values)

    def extended(self, conditions: Iterable[Relational], values: Mapping[Symbol, Expr]) -> "KnownConditions":
        """With more conditions, and the values that settled them if any did."""
        return KnownConditions((*conditions, *self._all), {**self._values, **values})

    def check(self, numbers: Mapping[Symbol, Expr]) -> None:
        for condition in self._all:
            if _is_broken(condition, numbers):
                raise broken_condition_error(condition)


def _is_broken(condition: Relational, numbers: Mapping[Symbol, Expr]) -> bool:
    broken = {"==": (-1, 1), ">=": (-1,), ">": (-1, 0), "<=": (1,), "<": (0, 1)}
    return sign(condition.lhs - condition.rhs, numbers) in broken[condition.rel_op]


def resolve_conditions(parameter: Parameter, numbers: Iterable[Number]) -> tuple[Relational, ...]:
    """The inequalities in the other symbols under which none of these numbers turns negative."""
    if parameter.is_alone:
        return ()
    found = Conditions(parameter.number_field)
    for number in (*numbers, *parameter.number_field.branches):
        found.require(number)
    if parameter.number_field.generators.coincidences:
        raise NeedsValues
    try:
        return found.resolve(parameter.model.values)
    except UndecidedError:
        raise NeedsValues from None


@dataclass(frozen=True)
class Decomposition(Generic[A]):
    """The parameter's whole range, in rising order."""

    parameter: Parameter
    analysis: ParametricAnalysis[A]
    intervals: list[Interval[A]]
    assumptions: KnownConditions
    as_given: Model | None = None  # the frame in symbols, if it had to be solved at its values

    @property
    def solved(self) -> list[Interval[A]]:
        """The intervals that have an answer."""
        return [interval for interval in self.intervals if interval.sample.is_solved]

    @property
    def gaps(self) -> list[Interval[A]]:
        """Those that have none, but for any past the ends of what makes a valid model."""
        outside = {id(end) for end in (self.intervals[0], self.intervals[-1]) if end.sample.failure == "invalid"}
        return [interval for interval in self.intervals if interval.sample.failure and id(interval) not in outside]

    @property
    def is_overloaded(self) -> bool:
        """Whether the constant loads alone collapse the frame anywhere."""
        return any(interval.sample.failure == "overloaded" for interval in self.intervals)

    def solved_point(self, t: Endpoint) -> Interval[A] | None:
        """The value t, if it was solved by itself and has an answer."""
        return next((interval for interval in self.solved if interval.is_point and interval.low == t), None)

    def load_formula(self, interval: Interval[A]) -> Expr:
        """The collapse load over an interval, in terms of the symbol."""
        answer = interval.sample.answer
        return formula_of(self.parameter, self.analysis.scaled_load(answer), answer.structure.scale.load)

    def view(self) -> View:
        """The view of the whole family. Raises the reason if no value has an answer."""
        if not self.solved:
            raise self.no_answer_error()
        return View(self.solved[0].sample.answer.structure, self.assumptions)

    def free_view(self, view: View) -> View:
        """A view with no number for the symbol that varies."""
        return replace(view, numbers={s: v for s, v in view.numbers.items() if s != self.parameter.symbol})

    def excludes(self, interval: Interval[A], view: View) -> bool:
        """Whether a view gives the symbol a number that lies outside the interval."""
        return self.parameter.symbol in view.numbers and any(
            _is_broken(inequality, view.point) for inequality in interval.inequalities(self.parameter)
        )

    def view_over(self, interval: Interval[A], view: View) -> View:
        """The view of one answer, whose conditions include the interval over which it holds."""
        assumptions = self.assumptions.extended(interval.inequalities(self.parameter), {})
        return replace(view, structure=interval.sample.answer.structure, assumptions=assumptions)

    def no_answer_error(self) -> SymframeError:
        """Why no value has a collapse load."""
        for cell in (cell for interval in self.intervals for cell in interval.cells):
            if cell.sample.error:
                return cell.sample.error
        if self.is_overloaded:
            return UnstableError(
                f"The constant loads alone collapse the frame for every {self.parameter.symbol} in the range. "
                "Lighten them, strengthen the frame, or widen the range."
            )
        return ModelError(
            f"vary: no {self.parameter.symbol} in the range keeps every load on its member, every property positive "
            "and members from overlapping. Check the range."
        )


# From cells to intervals


def decompose(model: Model, symbol: Symbol, ends: SymbolRange, analysis: ParametricAnalysis[A]) -> Decomposition[A]:
    """Solve a whole family: in terms of all the other symbols if that can be proved, and otherwise at their values."""
    parameter = Parameter(model, symbol, ends, analysis.elastic)
    try:
        with parameter.number_field.generators.limited_to(None if parameter.is_alone else parameter.budget()):
            return join_cells(parameter, analysis, sweep(parameter, analysis.solve, analysis.conditions))
    except (NeedsValues, TooLarge):
        if missing := sorted(other.name for other in parameter.others - model.values.keys()):
            raise UndecidedError(
                f"vary: the ranges of {symbol} depend on {comma_list(missing)} too. Give "
                f"values={{{missing[0]!r}: ...}} to the frame (the [values] table of a model file), or tie them "
                "together with frame.subs(...)."
            ) from None
    fixed = {other: model.values[other] for other in sorted(parameter.others, key=str)}
    numeric = replace(substitute_in_model(model, fixed), symbols=model.symbols, values=model.values)
    parameter = Parameter(numeric, symbol, (ends[0].xreplace(fixed), ends[1].xreplace(fixed)), analysis.elastic)
    found = join_cells(parameter, analysis, sweep(parameter, analysis.solve, analysis.conditions))
    equations = [Eq(other, value, evaluate=False) for other, value in fixed.items()]
    return replace(found, assumptions=found.assumptions.extended(equations, fixed), as_given=model)


def join_cells(parameter: Parameter, analysis: ParametricAnalysis[A], swept: Iterable[Cell[A]]) -> Decomposition[A]:
    """Join the cells of a sweep, and settle to which interval each value between them belongs."""
    cells = sorted(swept, key=lambda cell: cell.sample.t)
    intervals: list[Interval[A]] = []
    points: list[Cell[A]] = []
    with Progress(f"vary {parameter.symbol}") as report:
        for done, (before, after) in enumerate(pairwise([None, *cells, None])):
            report(f"{done} of {len(cells)} ranges joined")
            t = after.low if after else cells[-1].high
            sides = [cell for cell in (before, after) if cell]
            point = None
            closes_before = closes_after = len(sides) == 2  # whether the formula on that side holds at t too
            if t is not None and t and (len(sides) == 1 or _may_jump(parameter, analysis, sides, t)):
                _require_solvable(parameter, analysis, cells, t)
                point = _solve_point(parameter, analysis, t)
                points.append(point)
                closes_before = before is not None and _extends_to(parameter, analysis, before.sample, point.sample)
                closes_after = after is not None and _extends_to(parameter, analysis, after.sample, point.sample)
            if after and closes_before and closes_after and _same_outcome(parameter, analysis, intervals[-1], after):
                intervals[-1].cells.append(after)
                continue
            if before:
                intervals[-1].includes_high = closes_before
            is_inner = len(sides) == 2 and all(cell.sample.failure != "invalid" for cell in sides)
            if point and not closes_before and not closes_after and (point.sample.is_solved or is_inner):
                intervals.append(Interval([point]))
            if after:
                intervals.append(Interval([after], closes_after, False))
    conditions = resolve_conditions(parameter, _cell_conditions([*cells, *points]))
    return Decomposition(parameter, analysis, intervals, KnownConditions(conditions, parameter.model.values))


def _cell_conditions(cells: list[Cell[A]]) -> Iterator[Number]:
    """What the other symbols must not turn negative, for every cell to keep its place and stay free of roots."""
    for cell in cells:
        if cell.high is not None:
            yield cell.high - cell.low
        yield from no_root_conditions({id(factor): factor for factor in cell.factors}.values(), cell.low, cell.high)


def _may_jump(parameter: Parameter, analysis: ParametricAnalysis[A], sides: list[Cell[A]], t: Number) -> bool:
    """Whether t must be solved by itself. Elsewhere the load is continuous, so the formula on either side gives it."""
    failures = {cell.sample.failure for cell in sides}
    if failures != {None}:
        return failures not in ({"invalid"}, {"overloaded"})
    loads = [analysis.load(cell.sample.answer) for cell in sides]
    if any(isinstance(load, Poly) and value_at(parameter, load, t) is None for load in loads):
        return True
    singularities = Projection().singularities(*(load for load in loads if not isinstance(load, Poly)))
    poles = critical_values(parameter.factors(singularities))
    return any(t == root for root in (*poles, *sides[0].degenerate, *sides[1].degenerate))


def _require_solvable(parameter: Parameter, analysis: ParametricAnalysis[A], cells: list[Cell[A]], t: Number) -> None:
    answers = (cell.sample.answer for cell in cells if cell.sample.is_solved)
    if (
        analysis.swells_at_roots
        and isinstance(simplify_number(t), Poly)
        and any(map(analysis.swells_at_roots, answers))
    ):
        raise UndecidedError(
            f"vary: the frame must be solved apart at {parameter.symbol} = {parameter.value(t).evalf(6)}, a root with "
            "no closed form, and the algebra there is too large. Give a range that leaves that value out."
        )


def _solve_point(parameter: Parameter, analysis: ParametricAnalysis[A], t: Number) -> Cell[A]:
    """The frame at one critical value, with that value written into the model."""
    model = substitute_in_model(parameter.model, {parameter.symbol: parameter.value(t)})
    model = replace(model, symbols=parameter.model.symbols)
    sample: SamplePoint[A] = SamplePoint(t)
    cell = Cell(t, t, sample)
    properties = strengths(model, S.One) | stiffnesses(model, S.One)
    try:
        is_finite = not any(quantity.has(*NOT_FINITE) for quantity in model_quantities(model, analysis.elastic))
        if not is_finite or not all(parameter.number(value) > 0 for value in properties):
            sample.failure = "invalid"
            return cell
        structure = Structure(model, {**parameter.number_field.point, parameter.symbol: S.One}, normal_forms=True)
        sample.solution = analysis.solve(structure)
        if not parameter.is_alone:  # the answer then rests on conditions in the other symbols
            Cell(t, None, sample, cell.factors).prove(parameter, analysis.conditions)
    except NoCollapseError:
        sample.failure = "no collapse"
    except UnstableError:
        sample.failure = "unstable"
    except (ModelError, ZeroDivisionError):
        sample.failure = "invalid"
    return cell


def _extends_to(
    parameter: Parameter, analysis: ParametricAnalysis[A], inside: SamplePoint[A], end: SamplePoint[A]
) -> bool:
    """Whether a cell's load, or its reason for having none, is also that at its end."""
    if not inside.is_solved or not end.is_solved:
        return end.failure == inside.failure or (
            end.failure == "unstable" and inside.failure in ("overloaded", "slack")
        )
    loads = (analysis.load(sample.answer) for sample in (inside, end))
    ours, theirs = (value_at(parameter, load, end.t, analysis.may_invert) for load in loads)
    return ours is not None and theirs is not None and ours == theirs


def _same_outcome(parameter: Parameter, analysis: ParametricAnalysis[A], interval: Interval[A], cell: Cell[A]) -> bool:
    if interval.sample.is_solved and cell.sample.is_solved:
        return analysis.same_answer(parameter, interval.sample, cell.sample)
    return interval.sample.failure == cell.sample.failure


# The least and the greatest load


class ExtremumCandidate(NamedTuple):
    """An end of an interval, or a stationary point inside one. A load of None has no bound."""

    t: Endpoint
    load: Number | None
    attained: bool


class Extremum(NamedTuple):
    """The candidate with the greatest load if `sense` is 1, or with the least if it is -1."""

    parameter: Parameter
    point: ExtremumCandidate
    sense: int

    @property
    def load(self) -> Expr:
        return S.Infinity if self.point.load is None else express(self.point.load, self.parameter.load_unit)


class ExtremumSearch(Generic[A]):
    """The candidates for an extreme load, and the conditions on the other symbols for there to be no more of them."""

    def __init__(self, decomposition: Decomposition[A]) -> None:
        self._decomposition, self._parameter = decomposition, decomposition.parameter
        self._conditions: list[Number] = []
        self._candidates: list[ExtremumCandidate] = []
        for interval in decomposition.intervals:
            if interval.sample.failure == "no collapse":
                t = interval.low if interval.includes_low else interval.sample.t
                self._candidates.append(ExtremumCandidate(t, None, True))
            if interval.sample.is_solved:
                load = decomposition.analysis.load(interval.sample.answer)
                self._add_end(interval, load, interval.low, interval.includes_low, "+")
                self._add_end(interval, load, interval.high, interval.includes_high, "-")
                self._add_stationary_points(interval, load)

    def _add_end(self, interval: Interval[A], load: Number, t: Endpoint, included: bool, side: str) -> None:
        if included and any(known.attained and known.t is t and known.load is not None for known in self._candidates):
            return  # two pieces that share an end have one load there, and that tie is dear to prove again
        value = value_at(self._parameter, load, t)
        if value is None:
            degenerate = (root for cell in interval.cells for root in cell.degenerate)
            if self._decomposition.solved_point(t) and not any(t == root for root in degenerate):
                return  # only the formula fails here, and the load tends to the one that was solved at t
            value = limit_at(self._parameter, load, t, side)
        self._candidates.append(ExtremumCandidate(t, value, included))

    def _add_stationary_points(self, interval: Interval[A], load: Number) -> None:
        parameter, whole = self._parameter, Cell(interval.low, interval.high, interval.sample)
        slope = stationarity_condition(parameter, load)
        factors, inside = [], []
        if slope:
            factors = parameter.factors(Projection(fixing_signs=not parameter.is_alone).zeros(slope))
            if not interval.is_point:
                inside = sorted(filter(whole.contains, critical_values(factors)))
        elif not interval.includes_low and not interval.includes_high:  # a constant load, attained only inside
            inside = [ONE if whole.contains(ONE) else next(sample_points(interval.low, interval.high))]
        if not parameter.is_alone:
            for low, high in zip([interval.low, *inside], [*inside, interval.high], strict=True):
                self._conditions += no_root_conditions(factors, low, high)
                if high is not None:
                    self._conditions.append(high - low)
        for t in inside:
            if (value := value_at(parameter, load, t)) is not None:
                self._candidates.append(ExtremumCandidate(t, value, True))

    def find(self, sense: int) -> tuple[Extremum, KnownConditions]:
        """The extremum, with all that it assumes. Of equal loads it takes the first that is attained."""
        candidates = sorted(self._candidates, key=lambda candidate: not candidate.attained)
        best, margins = _best_candidate(candidates, sense)
        conditions = resolve_conditions(self._parameter, [*self._conditions, *margins])
        assumptions = self._decomposition.assumptions.extended(conditions, self._parameter.model.values)
        return Extremum(self._parameter, best, sense), assumptions


def _best_candidate(candidates: list[ExtremumCandidate], sense: int) -> tuple[ExtremumCandidate, list[Number]]:
    """With the margin by which it beats each of the others."""
    if sense > 0 and (unbounded := [candidate for candidate in candidates if candidate.load is None]):
        return unbounded[0], []
    finite = [(candidate, candidate.load) for candidate in candidates if candidate.load is not None]
    best, best_load = finite[0]
    for candidate, load in finite[1:]:
        if load != best_load and (load > best_load) == (sense > 0):
            best, best_load = candidate, load
    return best, [sense * (best_load - load) for _, load in finite]
