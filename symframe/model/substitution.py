"""Replacing symbols throughout a draft."""

from collections.abc import Iterable
from typing import Any

from sympy import Expr, Symbol

from ..algebra import angles
from ..algebra.reading.quantities import Intake
from ..algebra.reading.words import computing
from ..errors import ModelError
from .draft import Draft, read_values
from .freeze import symbols_of, unknown_symbol
from .tables import from_tables, mapped, to_tables


def substituted(draft: Draft, given: Iterable[tuple[object, object]]) -> Draft:
    """A new draft, built and checked afresh from the old one's tables."""
    intake, known = Intake({}), symbols_of(draft) | draft.values.keys()
    changes: dict[Symbol, Expr] = {}
    for key, value in given:
        symbol = intake.symbol(key, "subs")
        if symbol not in known:
            raise unknown_symbol(symbol, known, "subs")
        if symbol in changes:
            raise ModelError(f"subs: {symbol} is given twice. Keep one.")
        changes[symbol] = intake(value, f"subs, {symbol}")

    remaining: set[Symbol] = set()

    def change(expr: Expr) -> Expr:
        with computing("subs", expr):
            expr = angles.substituted(expr, changes)
        remaining.update(expr.free_symbols)
        return expr

    tables = mapped(to_tables(draft), change)
    tables["load"] = _load_after(draft.load, changes)
    # A value follows its symbol through a renaming, and goes when the symbol does.
    renamed = {new: draft.values[old] for old, new in changes.items() if new.is_Symbol and old in draft.values}
    kept = {symbol: value for symbol, value in draft.values.items() if symbol not in changes}
    tables["values"] = {
        symbol: value for symbol, value in (renamed | kept).items() if symbol in remaining or symbol in kept
    }
    try:
        return _rebuilt(draft, tables, intake)
    except ModelError as error:
        raise ModelError(f"after subs, {error}") from None


def with_values(draft: Draft, given: object) -> Draft:
    """A new draft in which these values join the old one's, or take their place."""
    intake = Intake({})
    return _rebuilt(draft, to_tables(draft) | {"values": draft.values | read_values(given, intake)}, intake)


def _rebuilt(draft: Draft, tables: dict[str, Any], intake: Intake) -> Draft:
    hinges = tables.pop("hinges", [])  # they may name nodes that are still to come
    new = from_tables(tables)
    new.add_hinges(hinges)
    new.spelling = intake.spelling | draft.spelling
    new.names_x = draft.names_x
    return new


def _load_after(load: Symbol | None, changes: dict[Symbol, Expr]) -> Symbol | None:
    """The symbol that grows: the old one, the one that it became a multiple of, or else left open."""
    if load not in changes:
        return load
    _, rest = changes[load].as_coeff_Mul()
    return rest if rest.is_Symbol else None
