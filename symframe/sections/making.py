"""Making a section: from the catalogue, or from a shape and its dimensions."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from sympy import Expr, Symbol

from ..errors import ModelError
from ..model.quantities import Intake
from ..model.signs import Values
from ..model.words import as_list, keyed, keyword, quoted
from .catalogue import SERIES, catalogue_name, millimetres
from .properties import Section
from .result import positive
from .shapes import SHAPES, Dimensions, checked
from .units import Units, millimetre, parse_units, required

_DIMENSIONS = tuple(dict.fromkeys(key for keys in SHAPES.values() for key in keys))


def section(
    shape: str, *, units: str | None = None, values: Mapping[Any, Any] | None = None, **dimensions: Any
) -> Section:
    """A cross-section, from a catalogue name or from a shape and its dimensions, in numbers or symbols.

    The shapes are "rectangle" (b, h), "circle" (d), "tube" (d, t), "box" (b, h, t), "I" (b, h, tw, tf, and r if it is
    rolled), "T" (b, h, tw, tf) and "stack" (layers, each [b, h], top first). `units`, such as "kN m", scales the
    catalogue and the steel grades. `values` are numbers that settle what the symbols alone cannot.

    >>> section("rectangle", b="b", h="h").Mp("fy")
    b*fy*h**2/4
    >>> section("IPE 300", units="kN cm").Wpl.evalf(4)
    628.4
    """
    intake, system = Intake({}), None if units is None else parse_units(units)
    numbers = _read_values({} if values is None else values, intake)
    if isinstance(shape, str) and (any(map(str.isdigit, shape)) or shape.strip().upper() in SERIES):
        if dimensions:
            raise ModelError(f"section: {quoted(shape)} names a catalogue section, which takes no {min(dimensions)}.")
        found = catalogue_section(shape, system)
    else:
        shape = keyword(shape, SHAPES, "shape", "section")
        found = shaped_section(shape, read_dimensions(dimensions, "section", intake), system, numbers)
    return replace(found, _values=numbers, _spelling=intake.spelling)


def catalogue_section(name: str, units: Units | None) -> Section:
    name = catalogue_name(name)
    return _rolled(name, required(units, f"the catalogue section {name}"))


@lru_cache(maxsize=512)
def _rolled(name: str, units: Units) -> Section:
    given = tuple((key, length * millimetre(units)) for key, length in millimetres()[name].items())
    return Section("I", given, units, name)


def shaped_section(shape: str, dimensions: Dimensions, units: Units | None, values: Values) -> Section:
    """From exact dimensions."""
    return Section(shape, tuple(checked(shape, dimensions, values).items()), units, None, dict(values))


def read_dimensions(given: Mapping[str, Any], where: str, intake: Intake) -> dict[str, Any]:
    table = keyed(given, _DIMENSIONS, where)
    return {key: (_layers if key == "layers" else _length)(table[key], f"{where}, {key}", intake) for key in table}


def _length(given: object, where: str, intake: Intake) -> Expr:
    return intake(given, where)


def _layers(given: object, where: str, intake: Intake) -> list[tuple[Expr, Expr]]:
    layers = [as_list(layer) or [] for layer in as_list(given) or [None]]
    if any(len(layer) != 2 for layer in layers):
        raise ModelError(f"{where}: give a list of [b, h] pairs, top first, not {quoted(given)}.")
    return [(intake(b, where), intake(h, where)) for b, h in layers]


def _read_values(given: object, intake: Intake) -> dict[Symbol, Expr]:
    if not isinstance(given, Mapping):
        raise ModelError(f"values: map symbols to numbers, as in values={{'b': 0.2}}, not {quoted(given)}.")
    values = {intake.symbol(key, "values"): positive(intake, value, f"values, {key}") for key, value in given.items()}
    for symbol, value in values.items():
        if value.free_symbols:
            raise ModelError(f"values, {symbol}: give a number, not {quoted(value)}.")
    return values
