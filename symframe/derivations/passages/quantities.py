"""A result's values in a document: stated with their units, or as the columns of a table.

`with_decimals` decides from the engine's number, before its exact form is built, that a value is too long to read:
building it would be most of the work. How an expression is then set beside its decimals is left to `notation.numbers`.
"""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any, TypeVar

from sympy import Add, Expr, Float, Mul, S, Symbol, pi

from ...analysis.results.places import fresh_symbols
from ...analysis.results.result import Result, View, view_of, with_view
from ...exact.conditions import has_symbols
from ...exact.express import LongValue, estimated_length, express
from ...exact.number import Number, round_to_bits
from ...exact.polynomials import Poly, polynomial, terms
from ...exact.roots import simplify_for_display
from ...model.parts import DistributedLoad, Model
from ...notation.items import Math, Text, Times, Words, statement
from ...notation.numbers import (
    BRIEF,
    DIGITS,
    GUARD,
    as_typed,
    coefficient_of_unit,
    common_unit,
    is_formula,
    is_long,
    pad_zeros,
    printed_length,
    round_value,
    state_briefly,
    state_exactly,
    to_decimals,
    to_significant,
)
from ...sections.units import unit_name
from ...statics.structure import Structure
from ..blocks import Table

R = TypeVar("R", bound=Result)
Dimension = tuple[int, int]  # the powers of force and of length
NUMBER, LENGTH, FORCE, MOMENT, INTENSITY = (0, 0), (0, 1), (1, 0), (1, 1), (1, -1)

NOTHING = "—"
LARGE = 24  # critical sections, beyond which a frame gets tables in place of equations
CELL = 22  # the `printed_length` of the longest exact number in a table
_BESIDE_FILLETS = 12  # the same where cross-sections bring in π, whose exact forms tell a reader nothing
_BITS = 400


def is_large(result: Result) -> bool:
    """Whether the frame has too many critical sections for its equations to be read."""
    structure = view_of(result).structure.plain
    return len(structure.sections) + len(structure.spans) > LARGE


def has_fillets(result: Result) -> bool:
    """Whether cross-sections bring π into its numbers, as those of the catalogue do."""
    structure = view_of(result).structure
    return pi in structure.number_field.generators.expressions and any(
        m.section is not None for m in structure.model.members
    )


def load_dimension(model: Model) -> Dimension:
    """That of the load symbol, where the loads that are plain multiples of it agree."""
    found = set()
    for load in model.loads:
        if isinstance(load, DistributedLoad):
            parts = [(INTENSITY, q) for q in (*load.qx, *load.qy, *load.qn)]
        else:
            parts = [(FORCE, load.Fx), (FORCE, load.Fy), (MOMENT, load.M)]
        found |= {dimension for dimension, value in parts if value != 0 and value.is_number and not load.constant}
    return found.pop() if len(found) == 1 and not model.load_is_factor else NUMBER


def fresh_symbol(result: Result, name: str) -> Symbol:
    """A symbol of ours, primed if the user has the name."""
    return fresh_symbols(view_of(result).structure, [name], positive=True)[0]


def load_name(result: Result, subscript: object = "c") -> Symbol:
    """The load symbol with a subscript: qc for collapse, q1 for the first event."""
    return fresh_symbol(result, f"{result.load_symbol.name}_{subscript}")


# From the engine's numbers to decimals


@dataclass(frozen=True)
class _DecimalView(View):
    """Gives in decimals each number whose exact form would take more than about `limit` characters."""

    limit: int = BRIEF

    def __call__(self, number: Number, unit: Expr = S.One) -> Expr:
        parts = by_symbolic_variables(number)
        is_evaluated = self.digits and not isinstance(self, RoundedView)
        is_short = is_evaluated or sum(map(estimated_length, parts.values())) <= self.limit
        if is_short or not are_numbers(self, parts.values()):
            return super().__call__(number, unit)
        return Add(*(decimal_value(self, part, unit * variables) for variables, part in parts.items()))


@dataclass(frozen=True)
class RoundedView(_DecimalView):
    """That of a document in decimals. A value that `digits` figures hold stays exact, and any other is a float.

    A float has `GUARD` figures more, for the chapter to compute with: `decimals.round_blocks` takes them off.
    """

    def finish(self, expression: Expr) -> Expr:
        expression = View.finish(replace(self, digits=None), expression)
        if self.digits is None or not round_value(expression, self.digits)[1]:
            return expression
        return Mul(*Mul.make_args(to_decimals(expression, self.digits + GUARD)))


def by_symbolic_variables(number: Number) -> dict[Expr, Number]:
    """The coefficient of each product of the unknowns that are shown as symbols, such as the load."""
    groups: dict[Expr, dict[Any, Number]] = {}
    for monomial, value in terms(number).items():
        shown = Mul(*(unknown.display**power for unknown, power in monomial if unknown.display is not None))
        rest = tuple((unknown, power) for unknown, power in monomial if unknown.display is None)
        groups.setdefault(shown, {})[rest] = value
    return {shown: polynomial(group) for shown, group in groups.items()}


def with_decimals(result: R, limit: int = BRIEF) -> R:
    """The same result, which gives in decimals each value that would take more than about `limit` characters."""
    if is_rounded(result):
        return result
    if has_fillets(result):
        limit = min(limit, _BESIDE_FILLETS)
    return with_view(result, _DecimalView(**_view_fields(result), limit=limit))


def rounded(result: R, digits: int) -> R:
    """The same result, for a document in decimals with so many figures."""
    return with_view(result, replace(RoundedView(**_view_fields(result)), digits=digits))


def exact_view(result: Result) -> View:
    """A view whose values can be factorised. In a document in decimals, they are rounded only once written."""
    view = view_of(result)
    if isinstance(view, RoundedView):
        return replace(view, digits=None, limit=sys.maxsize)
    return View(view.structure, view.assumptions, numbers=view.replaced, stand_ins=view.stand_ins)


def _view_fields(result: Result) -> dict[str, Any]:
    return {field.name: getattr(view_of(result), field.name) for field in fields(View)}


def is_rounded(result: Result) -> bool:
    """Whether its document is in decimals."""
    return isinstance(view_of(result), RoundedView)


def figures_of(result: Result) -> int:
    """The significant figures to which its document rounds."""
    return (is_rounded(result) and view_of(result).digits) or DIGITS


def in_numbers_if_needed(result: R) -> R:
    """In numbers, if the result's symbols do not scale out and the model gives them all values."""
    structure = view_of(result).structure
    model = structure.model
    if _has_symbolic_field(structure) and model.symbols - {model.load_symbol} <= model.values.keys():
        return result.evalf(figures_of(result) if is_rounded(result) else DIGITS + 5)
    return result


def _has_symbolic_field(structure: Structure) -> bool:
    """Whether any of the model's symbols stays in the scaled numbers."""
    symbols = structure.model.symbols
    return any(
        not symbols.isdisjoint(generator.free_symbols) for generator in structure.number_field.generators.expressions
    )


def are_numbers(view: View, numbers: Iterable[Number]) -> bool:
    """Whether they are sure to hold no symbol, so that their decimals stand for any values."""
    symbolic = _has_symbolic_field(view.structure)
    return not any(has_symbols(n) or (symbolic and isinstance(n, Poly)) for n in map(simplify_for_display, numbers))


def decimal_value(view: View, number: Number, unit: Expr) -> Expr:
    """A scaled number that holds no symbol, in decimals times its unit."""
    approximate = express(round_to_bits(number, _BITS))
    if abs(approximate) < S.Half ** (_BITS // 2):  # it may be rounding error alone
        approximate = express(number).evalf(DIGITS + 10)
        if approximate == 0:
            return S.Zero
    factor, unit = unit.as_coeff_Mul()
    if isinstance(view, RoundedView):
        return view.finish((approximate * factor).evalf((view.digits or DIGITS) + GUARD) * unit)
    value = (approximate * factor).evalf((view.digits or DIGITS) + 10)
    return view.finish((to_decimals(value, view.digits) if view.digits else to_significant(value)) * unit)


# Statements. With None for a name, each gives the value alone


def state_value(result: Result, name: object, expr: Expr, dimension: Dimension = NUMBER) -> Math:
    """`name = exact ≈ decimal`, and then the number that the model's values give, with its unit."""
    values, unit = _model_values(result), _unit_name(result, dimension)
    if not is_rounded(result):
        return state_exactly(expr, name, values, unit)
    items, number = [statement(name, "=", expr)], expr.xreplace(values)
    given = ["=", number] if number.is_number and not expr.is_number else []
    return Math(*items, *given, *([" ", Words(unit)] if unit and number.is_number and number.is_finite else []))


def state_load(result: Result, expr: Expr, subscript: object = "c") -> Math:
    """Such as `qc = 3Mp/L`. With a subscript of None, the name is the load symbol itself."""
    name = result.load_symbol if subscript is None else load_name(result, subscript)
    return state_value(result, name, expr, load_dimension(view_of(result).structure.model))


def state_short(name: object, expr: Expr) -> Math:
    """`name = exact`, or `name ≈ decimal` if that is long. For a line that must stay one line."""
    if (printed_length(expr) <= BRIEF or is_formula(expr)) and not expr.has(Float):
        return statement(name, "=", expr)
    return statement(name, "=" if name is None else "≈", to_decimals(expr))


def state_in_line(result: Result, expr: Expr) -> Math:
    """A value in a sentence or a cell: as typed, or else as `state_short` or a document in decimals gives it."""
    if is_rounded(result):
        return Math(expr)
    is_worked_out = any(each.is_number for each in expr.atoms(Add))  # such as (97 − 60√2)/32, which no one typed
    return state_short(None, expr if is_worked_out else as_typed(expr))


def state_strength(result: Result, value: Expr, name: object = None) -> Math:
    """As typed; or in decimals, if it is a long number worked out from a cross-section."""
    from_fillets = has_fillets(result) and value.has(pi) and not is_formula(value)
    if is_rounded(result):
        return statement(name, "=", value)
    if is_long(value) or (from_fillets and printed_length(value) > _BESIDE_FILLETS):
        return statement(name, "≈", to_decimals(value))
    return statement(name, "=", as_typed(value))


def equality_chain(*sides: object) -> Math:
    """Sides joined by =, or by ≈ wherever decimals enter. A side that repeats the last is left out."""
    items = [sides[0]]
    for last, side in pairwise(sides):
        if side != last:
            items += ["≈" if _has_decimals(side) or _has_decimals(last) else "=", side]
    return Math(*items)


def _has_decimals(item: object) -> bool:
    parts = getattr(item, "args", ())
    if isinstance(item, Times):  # a product starts with a datum, exact as typed
        parts = parts[1:]
    return isinstance(item, Float) or any(map(_has_decimals, parts))


def is_long_formula(expr: Expr | None) -> bool:
    """Whether it is in symbols, and too long for a reader to put the model's values in."""
    return expr is not None and bool(expr.free_symbols) and is_formula(expr) and (is_long(expr) or expr.has(LongValue))


def _model_values(result: Result) -> dict[Symbol, Expr]:
    model = view_of(result).structure.model
    return {model.spelling.get(s, s): value for s, value in model.values.items() if s != model.load_symbol}


def _unit_name(result: Result, dimension: Dimension) -> str:
    return unit_name(view_of(result).structure.model.units, *dimension)


# Tables


def table(*columns: Sequence[object], caption: object = None, key: str = "", align: str = "") -> Table:
    """From columns, each with its heading first. One that holds only dashes is left out."""
    kept = [c for c in columns if len(c) == 1 or not all(isinstance(item, str) and item == NOTHING for item in c[1:])]
    header, *rows = zip(*kept, strict=True)
    return Table(header, rows, caption, align, key=key)


def column(
    result: Result, name: object, exprs: Sequence[Expr | None], dimension: Dimension = NUMBER, limit: int = CELL
) -> list[Any]:
    """The heading and then each `cell`. What all the values share goes in the heading, and None leaves a dash."""
    known = [expr for expr in exprs if expr is not None]
    unit = common_unit(known)
    words = _unit_name(result, dimension) if all(expr.is_number for expr in known) else ""
    heading = Text(name, " (", words or unit, ")") if words or unit != 1 else Text(name)
    return [
        heading,
        *(NOTHING if expr is None else cell(result, coefficient_of_unit(expr, unit), limit) for expr in exprs),
    ]


def numbers_column(result: Result, exprs: Sequence[Expr | None], dimension: Dimension, heading: object) -> list[Any]:
    """What the model's values make of these, to stand beside their column. Only dashes, if that adds nothing."""
    values = _model_values(result)
    numbers = [None if expr is None else expr.xreplace(values) for expr in exprs]
    if numbers == list(exprs) or not all(number is None or number.is_number for number in numbers):
        return [heading, *[NOTHING] * len(exprs)]
    return column(result, heading, numbers, dimension, 0)


def cell(result: Result, expr: Expr, limit: int = CELL) -> Math:
    """A value longer than `limit` is given in decimals alone. With a limit of 0 every fraction is, with no ≈."""
    if (expr.is_Integer and abs(expr) < 10**9) or expr in (S.NaN, S.Infinity, S.NegativeInfinity):
        return Math(expr)
    if not limit:
        return Math(to_decimals(expr, figures_of(result)) if expr.has(Float) or not is_formula(expr) else expr)
    if is_rounded(result):
        return Math(expr)
    if not expr.has(Float):
        return state_briefly(expr, limit=limit)
    if view_of(result).digits:
        return Math(expr)
    return Math("≈", pad_zeros(expr) if expr.is_Float else expr)
