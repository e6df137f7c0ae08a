"""How numbers are written: in decimals, as typed, or exactly with their decimals beside them.

Documents and figures both write their numbers through this module. The rules are in docs/reports.md, "How values are
written". Rounding is half up, and is done once, from the exact value.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from math import gcd, lcm
from typing import Any

import sympy
from sympy import (
    Add,
    Basic,
    CRootOf,
    Expr,
    Float,
    Function,
    Mul,
    NumberSymbol,
    Piecewise,
    Pow,
    Rational,
    S,
    Symbol,
    sympify,
)
from sympy.core.relational import Relational

from ..exact.express import LongValue, has_many_digits
from ..exact.rootobject import IsolatedRoot
from .items import RELATIONS, Item, Math, Raw, Words, statement
from .reading.expressions import NOT_FINITE

DIGITS = 5
GUARD = 20  # the further figures of a value that is still to be computed with, and rounded afterwards
BRIEF = 36  # the `printed_length` of the longest exact value that a table's cell is asked to hold

_LEAST_SCALE = 10**4  # a sum whose every coefficient is as great reads better divided through
_LONGEST_NUMBER = 110  # about a line
_LONGEST_EQUATIONS = 600  # of one root
_ROOT_TYPES = (CRootOf, IsolatedRoot, LongValue)


# Decimals


def digits(number: int) -> str:
    """Like `str`, which refuses more than 4300 digits."""
    return f"{Decimal(int(number)):f}"


def to_decimals(expr: Expr, figures: int = DIGITS) -> Expr:
    """The expression with its numbers in decimals. Whole numbers and exponents stay, and so does a root's equation."""
    if not isinstance(expr, Expr) or isinstance(expr, Symbol) or expr.has(S.NaN, S.Infinity, S.NegativeInfinity):
        return expr
    if not expr.free_symbols:
        if _stays_whole(expr):
            return expr
        value = expr.evalf(figures + 10, maxn=2000)
        # SymPy marks a value whose digits all cancelled with a precision of one bit.
        if not value.is_Float or value._prec == 1:
            return expr
        return Float(str(_round_half_up(value, figures)), figures)
    if expr.is_Add:
        terms = _collect_terms(expr, figures).items()
        return Add(*(to_decimals(number, figures) * to_decimals(rest, figures) for rest, number in terms))
    if not (expr.is_Mul or expr.is_Pow):
        return expr
    number, rest = _split_coefficient(expr, figures)
    factors = [_factor_to_decimals(factor, figures) for factor in Mul.make_args(rest)]
    if number != 1:
        factors.insert(0, to_decimals(number, figures))
    return Mul(*factors, evaluate=False)


def _round_half_up(number: Float, figures: int) -> Decimal:
    return Context(prec=figures, rounding=ROUND_HALF_UP).create_decimal(str(number))


def _stays_whole(number: Expr) -> bool:
    return bool(number.is_Integer and abs(number) < 10**9)


def _factor_to_decimals(factor: Expr, figures: int) -> Expr:
    if factor.is_Pow:
        return factor.func(to_decimals(factor.base, figures), factor.exp)
    return to_decimals(factor, figures) if factor.is_Add else factor


def _collect_terms(total: Expr, figures: int) -> dict[Expr, Expr]:
    """The coefficient of each like term. A number times a sum is multiplied out, before either is rounded."""
    terms: dict[Expr, Expr] = {}
    for term in Add.make_args(total):
        number, rest = _split_coefficient(term, figures)
        inner = _collect_terms(rest, figures) if rest.is_Add else {rest: S.One}
        for part, factor in inner.items():
            terms[part] = terms.get(part, S.Zero) + number * factor
    return terms


@lru_cache(maxsize=1024)  # each sum is met again at every level above it, and in every formula that shares it
def _split_coefficient(term: Expr, figures: int) -> tuple[Expr, Expr]:
    """A number and the rest. The number takes up the scale that clearing denominators has left in each sum."""
    if not term.free_symbols:
        return term, S.One
    number, rest = term.as_independent(*term.free_symbols, as_Add=False)
    factors = list(Mul.make_args(rest))
    for index, factor in enumerate(factors):
        base, power = factor.as_base_exp()
        if not (base.is_Add and power.is_Rational):
            continue
        terms = _collect_terms(base, figures)
        if all(map(_stays_whole, terms.values())):
            continue
        values = {part: value.evalf(figures + 20, maxn=2000) for part, value in terms.items() if value != 0}
        if all(value.is_Float and abs(value) >= _LEAST_SCALE for value in values.values()):
            scale = abs(values[S.One]) if S.One in values else max(map(abs, values.values()))
            number *= scale**power
            factors[index] = Add(*(value / scale * part for part, value in values.items())) ** power
    return number, Mul(*factors, evaluate=False)


def sides_to_decimals(*sides: Expr) -> list[Expr]:
    """The sides of a relation in decimals, divided by their greatest coefficient if they share a scale."""
    sums = [_collect_terms(side, DIGITS) for side in sides]
    sizes = [abs(number.evalf(DIGITS + 20, maxn=2000)) for terms in sums for number in terms.values() if number != 0]
    scale = max(sizes) if sizes and min(sizes) >= _LEAST_SCALE else S.One
    return [to_decimals(Add(*(number / scale * rest for rest, number in terms.items()))) for terms in sums]


def to_significant(expr: Expr, least: int = DIGITS) -> Expr:
    """In decimals, to more figures where the last would be zeros: 13.1 passes for three figures, 13.0999 does not."""
    for figures in range(least, least + 3):
        decimals = to_decimals(expr, figures)
        if not decimals.is_Float or len(str(abs(decimals)).partition("e")[0].replace(".", "").strip("0")) >= least - 1:
            break
    return decimals


def pad_zeros(number: Float) -> Expr | Raw:
    """Five figures with their last zeros, where `to_significant` gave more: in a column, 80.700 goes below 79.742."""
    value = _round_half_up(number, DIGITS)
    if value == Decimal(str(number)) or not -5 < value.adjusted() < DIGITS:
        return to_decimals(number)
    return Raw(f"{value:f}", f"{value:f}".replace("-", "−"))


# Forms that lose nothing


def is_lossless(expr: Basic, decimals: Basic) -> bool:
    """Whether the decimals equal the expression."""
    return bool(decimals.xreplace({f: Rational(str(f)) for f in decimals.atoms(Float)}) == expr)


def exact_decimal(number: Expr, figures: int = 12) -> Expr | None:
    """The decimal that equals a rational number, if that takes no more than so many figures."""
    decimal = to_decimals(number, figures)
    return decimal if is_lossless(number, decimal) else None


def as_typed(expr: Expr) -> Expr:
    """A quantity of the model as it was most likely typed: 172.7, 0.3 L, 3L/4 and x/5."""
    expr = sympify(expr, strict=True)
    decimals = {number: exact_decimal(number) for number in expr.atoms(Rational) if number.q > 1}
    if any(node.is_Function or (node.is_Pow and node.exp in decimals) for node in sympy.preorder_traversal(expr)):
        return decimal_coefficient(expr)  # an argument or an exponent stays a fraction
    if None in decimals.values():
        return expr
    # The formula keeps to one style. Halves and quarters suit either, and x/5 or 3L/8 settles it for fractions.
    factors = [product.as_coeff_Mul(rational=True)[0] for product in expr.atoms(Mul)]
    if any(number.q in (8, 16) or (abs(number.p) == 1 and number.q > 4) for number in factors):
        return expr
    return expr.xreplace(decimals) if expr.is_Rational or any(number.q > 4 for number in decimals) else expr


def decimal_coefficient(expr: Expr) -> Expr:
    """A computed value with its coefficient as a short decimal that equals it: 86.35 and 0.35 PL, but 3PL/16."""
    number, rest = expr.as_coeff_Mul()
    largest_kept = 1 if rest == 1 else 16
    if not number.is_Rational or number.q <= largest_kept or 10**9 % number.q:
        return expr
    decimal = exact_decimal(number, 7 if abs(number) > 1 else 8)  # eight characters, with a point among them
    if decimal is None:
        return expr
    return decimal if rest == 1 else Mul(decimal, rest, evaluate=False)


def factor_numbers(expr: Expr) -> Expr:
    """Sums of numbers over one denominator, with their common factor out: SymPy spreads 2(2+√3)/9 as it builds it."""
    if not isinstance(expr, Expr) or expr.has(Float):
        return expr
    factors = Mul.make_args(expr)
    sums = [factor for factor in factors if factor.is_Add and not factor.free_symbols]
    if not sums:
        return expr
    kept = [factor for factor in factors if factor not in sums]
    for total in sums:
        coefficients = [term.as_coeff_Mul()[0] for term in total.args]
        common = Rational(gcd(*(int(c.p) for c in coefficients)), lcm(*(int(c.q) for c in coefficients)))
        if len(factors) == 1 and common.q == 1:
            return expr
        if all(c < 0 for c in coefficients):
            common = -common
        kept += [common, Add(*(term / common for term in total.args))]
    return Mul(*kept, evaluate=False)


# Root objects


@dataclass(frozen=True)
class RootEquations:
    """What a reader needs of a root object: its equations, and which solution is meant."""

    unknowns: tuple[Symbol, ...]
    equations: tuple[Expr, ...]  # each vanishes
    solution: tuple[Expr, ...]  # exact, or rational and good to 25 digits
    when: tuple[tuple[Expr, Expr], ...] = ()  # the parameters and their values, if `solution` holds only at those


def is_root(item: object) -> bool:
    """Whether it has no formula of its own to print: a root object, or a long value."""
    return isinstance(item, _ROOT_TYPES)


def has_root(expr: Basic) -> bool:
    """Whether any part of it `is_root`."""
    return bool(expr.has(*_ROOT_TYPES))


def open_root(root: CRootOf | IsolatedRoot) -> tuple[Expr, RootEquations]:
    """The root as an expression in the unknowns of its equations, and those."""
    if isinstance(root, CRootOf):
        return root.poly.gen, RootEquations((root.poly.gen,), (root.poly.as_expr(),), (root,))
    definition = root.args[0]
    branch = definition.system
    parameters = root.args[1 : 1 + len(branch.parameters)]
    if all(parameter.is_number for parameter in parameters):
        solution = tuple(IsolatedRoot(type(definition)(x, branch), *parameters) for x in branch.unknowns)
        return root.value, RootEquations(root.unknowns, root.equations, solution)
    when = tuple(zip(parameters, branch.at, strict=True))
    return root.value, RootEquations(root.unknowns, root.equations, tuple(branch.near), when)


# Values that are too long to read


def printed_length(expr: object, root: int = 200) -> int:
    """About how many characters the expression takes, counting `root` for a root and its equations."""
    total, pending = 0, [sympify(expr, strict=True)]
    for node in pending:
        if is_root(node):
            total += root
        elif node.is_Rational:
            total += (int(node.p).bit_length() + int(node.q).bit_length() - 1) * 3 // 10 + 1
        else:
            total += 1
            pending += node.args
    return total


def is_long(item: object) -> bool:
    """Whether an expression or an `Item` holds a number that has too many digits in a row, or would run over a line."""
    if isinstance(item, Item):
        return any(map(is_long, item.args))
    if not isinstance(item, Basic):
        return False
    if item.is_Rational:
        return has_many_digits(item)
    if isinstance(item, LongValue):
        return item.is_number
    if is_root(item):
        return bool(item.is_number) and _has_long_equations(item)
    if item.args and not item.free_symbols and printed_length(item, root=2) > _LONGEST_NUMBER:
        return True
    return any(map(is_long, item.args))


def _has_long_equations(root: CRootOf | IsolatedRoot) -> bool:
    value, system = open_root(root)
    parts = (value, *system.equations)
    return sum(map(printed_length, parts)) > _LONGEST_EQUATIONS or any(map(is_long, parts))


def shorten_long(items: Sequence[Any]) -> list[Any]:
    """The operands and operators of a formula, with decimals for its long numbers, and ≈ for = beside those."""
    if not any(map(is_long, items)):
        return list(items)
    sides = _sides(items)
    short: list[Any] = []
    was_rounded = False
    for index, (relation, side) in enumerate(sides):
        is_rounded = not all(map(_loses_nothing, side))
        if any(map(is_long, side)) and _is_followed_by_decimals(sides[index:]):
            continue
        if (relation == "=" and (is_rounded or was_rounded)) or (len(sides) == 1 and is_rounded):
            relation = "≈"
        if relation:
            short.append(relation)
        short += map(_shorten, side)
        was_rounded = is_rounded
    return short


def _sides(items: Iterable[Any]) -> list[tuple[str, list[Any]]]:
    """The sides of a formula, each with the relation before it."""
    sides: list[tuple[str, list[Any]]] = [("", [])]
    for item in items:
        if isinstance(item, str) and item in (*RELATIONS, ","):
            sides.append((item, []))
        else:
            sides[-1][1].append(item)
    return sides


def _is_followed_by_decimals(sides: list[tuple[str, list[Any]]]) -> bool:
    """Whether the second side gives the first in decimals already."""
    match sides:
        case [("" | "=" | "≈", [Expr() as exact]), ("≈", [Expr() as decimals, *_]), *_]:
            return decimals != 0 and exact.free_symbols == decimals.free_symbols
    return False


def _shorten(item: Any) -> Any:
    return _map_values(item, lambda value: to_significant(value) if is_long(value) else value)


def _map_values(item: Any, change: Callable[[Expr], Expr]) -> Any:
    """The same arrangement, with each expression in it changed."""
    if isinstance(item, Item):
        return type(item)(*(_map_values(arg, change) for arg in item.args))
    if isinstance(item, sympy.ImmutableMatrix):
        return item.applyfunc(lambda entry: _map_values(entry, change))
    if isinstance(item, Piecewise):
        return Piecewise(*(tuple(_map_values(a, change) for a in piece.args) for piece in item.args), evaluate=False)
    if isinstance(item, Expr):
        return change(item)
    if not isinstance(item, Basic) or not item.args:
        return item
    args = [_map_values(arg, change) for arg in item.args]
    return item.func(*args, evaluate=False) if isinstance(item, Relational) else item.func(*args)


def _loses_nothing(item: Any) -> bool:
    if isinstance(item, Item):
        return all(map(_loses_nothing, item.args))
    return not is_long(item) or (printed_length(item) < _LONGEST_NUMBER and is_lossless(item, _shorten(item)))


# A document in decimals


class Verbatim(Math):
    """A formula that stays as it is in a document in decimals."""


def _is_guarded(expr: Expr) -> bool:
    """Whether it holds decimals that still have their `GUARD` figures."""
    return any(number._prec > 3 * GUARD for number in expr.atoms(Float))  # a figure takes over three bits


def round_value(expr: Expr, figures: int) -> tuple[Expr, bool]:
    """The expression in decimals, and whether that loses anything.

    Decimals with no `GUARD` figures were written for print already, as typed or with their own ≈, and so they stay.
    """
    if _is_guarded(expr):
        return to_significant(expr, figures), True
    if expr.has(Float) and not any(part.is_number for part in expr.atoms(NumberSymbol, Pow, Function)):
        return expr, False
    decimals = to_significant(expr, figures)
    if not decimals.has(Float) and not expr.is_Add and any(abs(n) >= _LEAST_SCALE for n in _in_brackets(expr)):
        return to_decimals(expr.evalf(figures + GUARD), figures), True  # which takes the scale out of each bracket
    if not decimals.has(Float):
        return expr, False
    if has_root(expr) or printed_length(expr) > _LONGEST_NUMBER:
        return decimals, True
    read_back = decimals.xreplace({number: Rational(str(number)) for number in decimals.atoms(Float)})
    return decimals, (read_back - expr).expand() != 0


def _in_brackets(product: Expr) -> set[Rational]:
    return {number for total in product.atoms(Add) for number in total.atoms(Rational)}


def round_formula(math: Math, figures: int) -> Math:
    """With every number in decimals, and ≈ for = beside a side that is rounded. No value is given twice."""
    if isinstance(math, Verbatim):
        return math
    losses: list[bool] = []

    def rounded(value: Expr) -> Expr:
        decimals, is_loss = round_value(value, figures)
        losses.append(is_loss)
        return decimals

    sides = _sides(_operands(math))
    for index in reversed(range(1, len(sides))):
        match sides[index - 1 : index + 1]:
            case [(before, [Expr() as value]), ("=" | "≈", [Expr() as decimals, *unit])] if decimals.has(Float):
                if value.free_symbols == decimals.free_symbols and decimals in (value, to_significant(value)):
                    sides[index - 1 : index + 1] = [(before, [value, *unit])]
    items: list[Any] = []
    was_rounded = False
    for relation, side in sides:
        losses.clear()
        shown = [_map_values(item, rounded) for item in side]
        if (relation == "=" and (any(losses) or was_rounded)) or (len(sides) == 1 and any(losses)):
            relation = "≈"
        items += [relation, *shown] if relation else shown
        was_rounded = any(losses)
    return Math(*items)


def _operands(math: Math) -> Iterator[Any]:
    """Its operands and operators, with those of any formula or equation among them."""
    for item in math.args:
        if isinstance(item, Math):
            yield from _operands(item)
        elif isinstance(item, sympy.Eq):
            yield from (item.lhs, "=", item.rhs)
        else:
            yield item


# Statements of a value


def state_exactly(expr: Expr, name: object = None, values: Mapping[Symbol, Expr] | None = None, unit: str = "") -> Math:
    """`name = exact ≈ decimal`. The decimal is left out where it adds nothing; with `values` a number follows."""
    expr = sympify(expr, strict=True)
    shown = as_typed(expr) if expr.is_Rational and abs(expr.p) >= 100 and printed_length(expr) < 12 else expr
    if is_long(shown):  # its name and its decimals say all that a reader can use
        items = list(statement(name, *_relation_and_decimals(expr)).args)
    else:
        relation = "≈" if name is not None and expr.has(Float) else "="
        items = list(statement(name, relation, shown).args)
        if _needs_decimals(shown):
            items += _relation_and_decimals(expr)
    if values and expr.free_symbols and expr.free_symbols <= values.keys():
        expr = expr.xreplace(dict(values))
        items += _relation_and_decimals(expr)
    if unit and expr.is_number and expr.is_finite:
        items += [" ", Words(unit)]
    return Math(*items)


def state_briefly(expr: Expr, name: object = None, limit: int = BRIEF) -> Math:
    """Like `state_exactly`, but a long value is given in decimals alone. The chapter says where to find it exactly."""
    if printed_length(expr) <= limit:
        return state_exactly(expr, name)
    if is_formula(expr):
        return statement(name, "=", expr)
    return statement(name, "≈", to_decimals(expr))


def is_formula(expr: Expr) -> bool:
    """Whether its symbols are so bound up with its numbers that decimals would not shorten it."""
    terms = Add.make_args(expr)
    return len(terms) > 3 or any(_unit(term) == 1 and term.free_symbols for term in terms)


def is_brief(exprs: Iterable[Expr], limit: int = BRIEF) -> bool:
    """Whether none of them prints longer than the limit."""
    return all(printed_length(expr) <= limit for expr in exprs)


def common_unit(exprs: Iterable[Expr]) -> Expr:
    """The product of symbols that every one of these is a number times, or else 1. A table puts it in its header."""
    units = {_unit(expr) for expr in exprs if expr != 0 and not expr.has(*NOT_FINITE)}
    return units.pop() if len(units) == 1 else S.One


def coefficient_of_unit(expr: Expr, unit: Expr) -> Expr:
    """The number that multiplies `unit`, in the form that the expression had it."""
    if unit == 1 or not expr.free_symbols:
        return expr
    return Mul(*(factor for factor in Mul.make_args(expr) if not factor.free_symbols), evaluate=False)


def _unit(expr: Expr) -> Expr:
    factors = [factor for factor in Mul.make_args(expr) if factor.free_symbols]
    return Mul(*factors) if all(factor.as_base_exp()[0].is_Symbol for factor in factors) else S.One


def _relation_and_decimals(expr: Expr) -> tuple[str, Expr]:
    decimals = to_significant(expr)
    return "=" if printed_length(expr) < 40 and is_lossless(expr, decimals) else "≈", decimals


def _needs_decimals(expr: Basic) -> bool:
    """Not so for 3, 1/2 or Mp(2L − a)/a, which are plain as they stand."""
    if not isinstance(expr, Expr) or expr.has(Float) or to_decimals(expr) == expr:
        return False
    if any(total.free_symbols and printed_length(total) > 4 * BRIEF for total in expr.atoms(Add)):
        return False
    factors = Mul.make_args(expr)
    if len(factors) > 1 and all(f.is_Rational or f.free_symbols for f in factors) and is_formula(expr):
        return False
    return _has_awkward_number(expr)


def _has_awkward_number(expr: Expr) -> bool:
    """Whether it has an irrational number, a very large one or a fraction beyond sixths, outside its exponents."""
    if expr.is_Rational:
        return (expr.q != 1 and max(abs(expr.p), expr.q) > 6) or abs(expr.p) >= 10**9
    if not expr.free_symbols and not (expr.is_Mul and all(factor.is_Rational for factor in expr.args)):
        return True
    operands = expr.args[:1] if expr.is_Pow else expr.args
    return not is_root(expr) and any(map(_has_awkward_number, operands))
