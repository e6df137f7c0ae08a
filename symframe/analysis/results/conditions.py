"""Validity conditions: what a result assumes of its symbols.

An analysis compares numbers at one point in the symbols. Its answer stands wherever those comparisons come out the
same, which is a set of inequalities. See "Exact numbers" in docs/theory.md.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import chain
from random import Random
from typing import Protocol, TypeVar

from sympy import Eq, Expr, Rational, Symbol
from sympy.core.relational import Relational

from ...display import details_of
from ...errors import ModelError, SymframeError, UndecidedError, comma_list, deciding_parameter
from ...exact.conditions import Conditions, irredundant, is_long_condition
from ...exact.express import express
from ...exact.number import Budget, Number, TooLarge
from ...model.draft import X, fixed_quantities, symbols_in
from ...model.frame import Frame, draft_of
from ...model.parts import Model, magnitudes
from ...notation.reading.expressions import sign
from ...statics.scale import Scale
from ...statics.structure import Structure
from ...statics.yielding import ValidityCondition

# Terms examined for the conditions: in one number, and in all.
_MOST_TERMS = 2_000, 40_000
_FEW_TERMS = 300, 6_000  # where the values will do, and an angle or π makes the inequalities too long to read
_FEW_SYMBOLS = 6  # with more, normal forms give way to lazy numbers after `_MOST_WORK`: see `Generators.budget`
_MOST_WORK = 25_000_000


class ValidityConditions:
    """The inequalities under which a result holds.

    Raises UndecidedError unless they are proved for all values of the symbols, or the model's values settle them.
    """

    def __init__(
        self, structure: Structure, needs: Callable[[], Iterable[ValidityCondition]], inherit: bool = True
    ) -> None:
        """`needs` is called only if there are symbols. With `inherit`, the structure's own comparisons count too."""
        self._structure, self._needs = structure, needs
        generators = structure.number_field.generators
        sections = (member.section for member in structure.model.members if member.section)
        # A section's modulus may be one branch of several.
        self._branches = [condition for section in sections for condition in details_of(section).conditions]
        self._symbols = {symbol for each in (*generators.expressions, *self._branches) for symbol in each.free_symbols}
        self._coincidences = list(generators.coincidences) if inherit else []
        self._inherited = [*structure.number_field.branches, *structure.loading.assumed_positive] if inherit else []
        if not self._symbols <= structure.model.values.keys():
            self.conditions  # noqa: B018  (it may refuse, and the analysis must do that now)

    @cached_property
    def conditions(self) -> tuple[Relational, ...]:
        """Those that are not true for all values."""
        if not self._symbols:
            return ()
        field, values = self._structure.number_field, self._structure.model.values
        unvalued = self._symbols - values.keys()
        brief = not unvalued and not all(generator.is_Symbol for generator in field.generators.expressions)
        positive = [given for given in self._structure.scale.assumed_positive if given > 0]
        found = Conditions(field, positive, Budget(*(_FEW_TERMS if brief else _MOST_TERMS)))
        found.require_zero(self._coincidences)
        needs, complete = self._short_needs()
        if complete or unvalued:
            complete = self._require_all(found, needs) and complete
        if not complete and not unvalued:  # it is proved at the values, and claimed only there
            return tuple(Eq(symbol, field.point[symbol], evaluate=False) for symbol in sorted(self._symbols, key=str))
        found.open |= dict.fromkeys(self._branches)
        conditions = found.resolve(values)
        if not complete:
            names = ", ".join(f"{name!r}: ..." for name in sorted(symbol.name for symbol in unvalued))
            raise UndecidedError(
                "The answer depends on inequalities among the symbols that are too long to prove. "
                f"Give values={{{names}}} to the frame (the [values] table of a model file) to settle them."
            )
        return conditions

    def _short_needs(self) -> tuple[list[list[list[Number]]], bool]:
        """The alternatives of each need, up to the first that has no short one; and whether that is all the needs."""
        needs: list[list[list[Number]]] = []
        for need in chain(self._inherited, self._needs()):
            alternatives = need if isinstance(need, list) else [[need]]
            short = [numbers for numbers in alternatives if not any(map(is_long_condition, numbers))]
            if not short:
                return needs, False
            needs.append(short)
        return needs, True

    def _require_all(self, found: Conditions, needs: list[list[list[Number]]]) -> bool:
        """False if the budget runs out."""
        values = self._structure.model.values
        try:
            for alternatives in needs:
                known = len(found.open)
                found.require_any(alternatives)
                if len(found.open) > known and not values:
                    found.resolve(values)  # a refusal need not wait for the rest
        except TooLarge:
            return False
        return True

    @property
    def values(self) -> dict[Symbol, Expr]:
        """The model's values of the symbols in the conditions."""
        used = {symbol for condition in self.conditions for symbol in condition.free_symbols}
        return {symbol: value for symbol, value in self._structure.model.values.items() if symbol in used}

    def check(self, numbers: Mapping[Symbol, Expr]) -> None:
        """Refuse numbers for which the result does not stand."""
        if all(self._structure.model.values.get(symbol) == numbers.get(symbol) for symbol in self._symbols):
            return
        for given in self._structure.scale.assumed_positive:
            if given > 0 and sign(written := express(given), numbers) == -1:
                raise ModelError(f"evalf: the frame needs {written} >= 0, and these values break that.")
        for condition in self.conditions:
            if not _holds(condition, numbers, strictly=False):
                raise broken_condition_error(condition)


def without_implied(conditions: Iterable[Relational]) -> tuple[Relational, ...]:
    """In the same order, without those that the others are proved to imply."""
    distinct = list(dict.fromkeys(conditions))
    kept = irredundant(
        distinct, {symbol for condition in distinct for symbol in condition.free_symbols if symbol.is_positive}
    )
    return tuple(condition for condition in distinct if condition in kept)


def broken_condition_error(condition: Relational) -> UndecidedError:
    """The error for numbers that lie outside a result's validity."""
    return UndecidedError(
        f"This result holds where {condition.lhs} {condition.rel_op} {condition.rhs}, and these values break that. "
        "Analyse frame.subs(...) with them instead."
    )


def _holds(condition: Relational, numbers: Mapping[Symbol, Expr], strictly: bool) -> bool:
    found = sign(condition.lhs - condition.rhs, numbers)
    if isinstance(condition, Eq):
        return found == 0
    return found == 1 or (found == 0 and not strictly and condition.rel_op == ">=")


class Conditional(Protocol):
    """A method's answer, which can say what it rests on."""

    def validity_conditions(self) -> Iterable[ValidityCondition]: ...


C = TypeVar("C", bound=Conditional)


def solve_with_conditions(model: Model, method: Callable[[Structure], C]) -> tuple[C, ValidityConditions]:
    """Assemble a model and apply a method to it. Return the answer, and the conditions under which it holds."""

    def solve(values: Mapping[Symbol, Expr]) -> tuple[C, Structure]:
        structure = Structure(model, values)
        field = structure.number_field
        if field.is_lazy or len(model.symbols) <= _FEW_SYMBOLS:
            return method(structure), structure
        with suppress(TooLarge), field.generators.limited_to(Budget(_MOST_WORK, _MOST_WORK)):
            return method(structure), structure
        structure = Structure(model, scale=Scale(model, field.point, lazy=True))
        return method(structure), structure

    return solve_at_values(model.values, solve)


def solve_at_values(
    values: Mapping[Symbol, Expr], solve: Callable[[Mapping[Symbol, Expr]], tuple[C, Structure]]
) -> tuple[C, ValidityConditions]:
    """The same for a method that assembles its own structure, in which symbols are compared at the values given."""
    answer, structure = solve(values)
    if structure.number_field.generators.coincidences:
        # Values such as H = L hide terms. Next to them the formula is general, and it stands if nothing ties there.
        with suppress(SymframeError):
            general, nearby = solve(_perturb(values))
            validity = ValidityConditions(nearby, general.validity_conditions)
            # Members that are in line only at the values share their forces as they do nowhere near.
            alike = len(nearby.free_motions) == len(structure.free_motions)
            if alike and all(_holds(condition, values, strictly=True) for condition in validity.conditions):
                return general, validity
    return answer, ValidityConditions(structure, answer.validity_conditions)


def _perturb(values: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
    random = Random(0)
    return {s: value * (1 + Rational(random.randrange(1, 999), 10**12)) for s, value in sorted(values.items(), key=str)}


@contextmanager
def suggest_case(frame: Frame) -> Iterator[None]:
    """A refusal for want of values may only mean that the frame's cases, which have them, were not applied."""
    try:
        yield
    except UndecidedError:
        if not (cases := draft_of(frame).cases):
            raise
        raise UndecidedError(
            f"The answer depends on the values of symbols, and this analysis does not apply the frame's cases. "
            f"Pick one, as in frame.case({next(iter(cases))!r}), or give values={{...}}."
        ) from None


@contextmanager
def suggest_naming(frame: Frame, named: Collection[Symbol], what: str) -> Iterator[None]:
    """A refusal for want of values may only mean that a load was left out by mistake, and so is constant."""
    try:
        yield
    except UndecidedError as error:
        draft = draft_of(frame)
        held = symbols_in(value for each in draft.loads for _, value in magnitudes(each.load))
        left = held - symbols_in(fixed_quantities(draft, draft.loads)) - draft.values.keys() - {X, *named}
        if not left:
            raise
        raise UndecidedError(
            f"{error} No {what} names {comma_list(sorted(map(str, left)))}, so that load is constant. "
            "If it should be off, give it the value 0."
        ) from None


@contextmanager
def suggest_vary(analysis: str) -> Iterator[None]:
    """For the analyses that take `vary`: a refusal that turns on one symbol says that it can be varied."""
    try:
        yield
    except UndecidedError as error:
        parameter = deciding_parameter(error)
        if parameter is None:
            raise
        raise UndecidedError(f"{error} Or get every case with {analysis}(frame, vary={parameter!r}).") from None
