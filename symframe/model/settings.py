"""What the command's `--set` must keep. `Frame.subs` is freer: a program may mean to mirror a frame."""

from collections.abc import Mapping

from sympy import Expr, Symbol

from ..algebra.reading.bulk import excess
from ..algebra.reading.quantities import exact, symbol_named
from ..algebra.reading.signs import sign
from ..algebra.reading.words import quoted
from ..errors import ModelError
from .draft import Draft
from .growth import per_unit
from .tables import mapped, to_tables


def require_sound(before: Draft, after: Draft, settings: Mapping[str, str], where: str) -> None:
    """Refuse a length made negative, or a quantity past the limits. Building `after` has checked its properties."""
    changes = {symbol_named(name, where): exact(value, where) for name, value in settings.items()}
    negative = [symbol for symbol, value in changes.items() if sign(value, after.values) == -1]
    for i, j in before.members:
        for axis, extent in enumerate(("width", "height")):
            old, new = (draft.nodes[j][axis] - draft.nodes[i][axis] for draft in (before, after))
            if old != new and _turns_over(old, sign(new, after.values), negative):
                length = -old if old.could_extract_minus_sign() else old
                raise ModelError(
                    f"{where}: it makes a length negative: the {extent} of member {i}-{j}, {quoted(length)}. "
                    "Give a positive value, or move the nodes in the model file."
                )

    def within_limits(quantity: Expr) -> Expr:
        if cause := excess(quantity):
            raise ModelError(f"{where}: it gives {quoted(quantity)}, and {cause}")
        return quantity

    mapped(to_tables(after), within_limits)


def _turns_over(old: Expr, new_sign: int | None, negative: list[Symbol]) -> bool:
    """Whether a difference of coordinates is a multiple of a symbol made negative, or loses the sign that it had."""
    if old != 0 and any(per_unit(old, symbol) is not None for symbol in negative):
        return True
    return {sign(old), new_sign} == {-1, 1}
