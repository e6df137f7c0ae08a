"""The x of a distributed load: the distance along the member, unless the frame has another use for that symbol."""

from dataclasses import replace

from sympy import Expr, Symbol

from ..algebra.reading.words import quoted
from . import limits
from .loads import INTENSITIES
from .parts import DISTANCE, DistributedLoad, Load

X = Symbol("x", positive=True)


def in_distance(load: Load) -> Load:
    """The load with x as the distance, wherever one formula gives the whole of an intensity."""
    if not isinstance(load, DistributedLoad):
        return load
    laws = {}
    for key in INTENSITIES:
        first, last = getattr(load, key)
        if first == last and first.has(X):
            laws[key] = (first.xreplace({X: DISTANCE}),) * 2
    return replace(load, **laws) if laws else load


def degree(law: Expr) -> int | None:
    """The degree in the distance, as the law is written; None if it is not a polynomial."""
    if not law.has(DISTANCE):
        return 0
    if law == DISTANCE:
        return 1
    if law.is_Pow and law.exp.is_Integer and law.exp > 0:
        base = degree(law.base)
        return None if base is None else base * int(law.exp)
    if not law.is_Add and not law.is_Mul:
        return None
    degrees = [found for part in law.args if (found := degree(part)) is not None]
    if len(degrees) < len(law.args):
        return None
    return max(degrees) if law.is_Add else sum(degrees)


def objection(law: Expr, where: str) -> str | None:
    """Why this cannot be a load in x, if it cannot."""
    found = degree(law)
    if found is not None and found <= limits.LOAD_DEGREE:
        return None
    cause = "is not a polynomial in x" if found is None else f"is of degree {found} in x"
    return (
        f"{where}: {quoted(law.xreplace({DISTANCE: X}))} {cause}, the distance along the member. Write a polynomial "
        f"of degree {limits.LOAD_DEGREE} at most, or several with start and end. If x is a parameter, give it a value "
        "or another name."
    )
