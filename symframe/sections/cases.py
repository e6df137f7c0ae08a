"""Comparisons between a section's quantities: settled by the symbols, else by their values, else left as cases."""

from collections.abc import Callable, Iterable, Mapping
from math import prod
from typing import NamedTuple

from sympy import Add, Expr, Ge, Gt, Min, Mul, Piecewise, S, Symbol, count_ops, expand, factor, factor_terms
from sympy.core.relational import Relational

from ..algebra.notation import text
from ..algebra.notation.numbers import rounded
from ..algebra.rootobject import IsolatedRoot
from ..errors import ModelError, UndecidedError
from ..model.signs import sign
from ..model.words import quoted


class Case(NamedTuple):
    """`value()` applies where `greater ≥ lesser`, or `>` if strict, and no earlier case does."""

    value: Callable[[], Expr]
    greater: Expr = S.One
    lesser: Expr = S.Zero
    strict: bool = False


class Judge:
    """`granted` are expressions that are positive in any valid section."""

    def __init__(self, values: Mapping[Symbol, Expr], granted: Iterable[Expr] = ()) -> None:
        self.values = dict(values)
        self._granted = {expand(expr).as_content_primitive()[1] for expr in granted if expr.free_symbols}

    def proved(self, expr: Expr) -> int | None:
        """The sign, if it is the same for all values of the symbols."""
        found = sign(expr)
        if found is not None or not expr.free_symbols or expr.has(Piecewise, IsolatedRoot):
            return found
        signs = [self._of_factor(*part.as_base_exp()) for part in Mul.make_args(factor(expr))]
        return None if None in signs else prod(each or 0 for each in signs)

    def _of_factor(self, base: Expr, power: Expr) -> int | None:
        found = 1 if base in self._granted else -1 if expand(-base) in self._granted else sign(base)
        return found if found != -1 else None if not power.is_Integer else -1 if power % 2 else 1

    def sign(self, expr: Expr) -> int | None:
        return self.proved(expr.xreplace(self.values))

    def holds(self, margin: Expr, strict: bool = False) -> bool | None:
        found = self.sign(margin)
        return None if found is None else found >= int(strict)

    def settled(self, expr: Expr, what: str) -> int:
        """The sign, where the work cannot go on without it."""
        found = self.sign(expr)
        if found is None:
            names = sorted(symbol.name for symbol in expr.free_symbols - self.values.keys())
            example = ", ".join(f"{name!r}: ..." for name in names)
            advice = f"Give values={{{example}}} to settle it." if names else "It is too near zero to tell."
            raise UndecidedError(f"{what} depends on the sign of {quoted(tidy(expr), 120)}. {advice}")
        return found

    def require_between(self, expr: Expr, low: Expr, high: Expr, where: str, fault: str) -> None:
        if -1 in (self.sign(expr - low), self.sign(high - expr)):
            value, low, high = (text(rounded(each)) for each in (expr, low, high))
            raise ModelError(f"{where}: {value} is not between {low} and {high}, so {fault}.")

    def choose(self, cases: Iterable[Case]) -> Expr:
        """The value of the first case that applies; a `Piecewise` of those that may; `nan` if none does."""
        pieces = []
        for case in cases:
            verdict = self.holds(case.greater - case.lesser, case.strict)
            if verdict is not False:
                pieces.append((case.value(), verdict or (Gt if case.strict else Ge)(case.greater, case.lesser)))
            if verdict:
                break
        return Piecewise(*pieces) if pieces else S.NaN

    def least(self, *exprs: Expr) -> Expr:
        kept: list[Expr] = []
        for expr in exprs:
            if not any(self.holds(expr - other) for other in kept):
                kept = [*(other for other in kept if not self.holds(other - expr)), expr]
        return Min(*kept, evaluate=False) if len(kept) > 1 else kept[0]

    def clamped(self, expr: Expr, low: Expr, high: Expr) -> Expr:
        return self.choose([Case(lambda: low, low, expr), Case(lambda: expr, high, expr), Case(lambda: high)])


def relation(margin: Expr) -> Relational:
    """`margin ≥ 0`, with the negative terms moved to the right."""
    terms = Add.make_args(expand(margin).as_content_primitive()[1])
    right = -Add(*(term for term in terms if term.could_extract_minus_sign()))
    return Ge(Add(*terms) + right, right, evaluate=False)


def tidy(expr: Expr) -> Expr:
    """The shortest of a few forms."""
    if expr.is_Rational or expr.has(IsolatedRoot, Min, S.NaN):
        return expr
    if isinstance(expr, Piecewise):
        return Piecewise(*((tidy(value), condition) for value, condition in expr.args))
    if expr.has(Piecewise):
        return expr
    if not expr.free_symbols:
        return expand(expr) if expand(expr).as_numer_denom()[1].is_Rational else factor_terms(expand(expr).together())
    return min(factor(expr), factor_terms(expr), expr, key=count_ops)
