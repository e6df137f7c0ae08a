"""Values that rest on M–N curves, which are seldom short enough to give exactly."""

from collections.abc import Sequence
from typing import Any

from sympy import Expr, Float, S

from ...analysis.results.mechanism import AxialHinge, deformation_units, forces_of, is_unbounded
from ...analysis.results.result import Result, view_of
from ...display import details_of
from ...exact.express import estimated_length
from ...exact.number import Number
from ...notation.items import Math
from ...notation.numbers import BRIEF, printed_length, to_decimals
from .quantities import FORCE, LENGTH, MOMENT, Dimension, are_numbers, column, decimal_value, state_load

_LONGEST_EXACT = 12  # characters, about


def short_value(result: Result, number: Number, unit: Expr = S.One) -> Expr:
    """An engine's number: exact if it is short, or else in decimals, at the model's values if it holds symbols."""
    view = view_of(result)
    if are_numbers(view, [number]):
        if estimated_length(number) <= _LONGEST_EXACT and not view.digits:
            return view(number, unit)
        return decimal_value(view, number, unit)
    model = view.structure.model
    values = dict(model.values)
    if (view.numbers and dict(view.numbers) != values) or not model.symbols - {model.load_symbol} <= values.keys():
        return view(number, unit)
    return decimal_value(view, number, unit.xreplace(values).evalf(20))


def short_column(result: Result, name: object, numbers: Sequence[Number | None], dimension: Dimension) -> list[object]:
    """A table's column of such values."""
    scale = view_of(result).structure.scale
    unit = {FORCE: scale.force, MOMENT: scale.moment, LENGTH: scale.length}.get(dimension, S.One)
    values = [None if number is None else short_value(result, number, unit) for number in numbers]
    plain = all(value is None or value.is_number for value in values)
    return column(result, name, values, dimension, 0 if plain else BRIEF)


def short_deformations(hinge: AxialHinge) -> tuple[Expr | None, Expr]:
    """A hinge's rotation, which a bar has not, and its elongation."""
    record, forces = details_of(hinge), forces_of(hinge)
    if is_unbounded(record):
        return None if forces.moment is None else hinge.rotation, hinge.elongation
    angle, length = deformation_units(hinge)
    rotation = None if forces.moment is None else short_value(hinge, record.amount, angle)
    return rotation, short_value(hinge, forces.elongation, length)


def shorten(result: Result, value: Expr) -> Expr:
    """An expression in decimals if it is a root, whose equations belong to the derivation, or if it is long."""
    model = view_of(result).structure.model
    if printed_length(value) < (4 * BRIEF if value.free_symbols else BRIEF):
        return value
    number = value.xreplace({model.spelling.get(symbol, symbol): given for symbol, given in model.values.items()})
    return to_decimals(number.evalf(20))


def short_load(result: Any, subscript: object = "c") -> Math:
    """The statement of a result's `load`, shortened."""
    return state_load(result, shorten(result, result.load), subscript)


def relation(value: Expr) -> str:
    """The sign to set before a value."""
    return "≈" if value.atoms(Float) else "="
