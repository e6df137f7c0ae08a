"""What the symbols or their values prove wrong in a frame's geometry."""

from collections.abc import Mapping
from math import lcm

from sympy import Expr, S, sqrt

from ..algebra.reading.signs import Values, is_monomial, multiplied_out, sign
from ..algebra.reading.words import quoted
from ..errors import ModelError
from .loads import positions
from .parts import DistributedLoad, PointLoad

Point = tuple[Expr, Expr]


def require_apart(nodes: Mapping[str, Point], members: Mapping[tuple[str, str], object], values: Values) -> None:
    """Refuse two nodes in one place, and with them any member of zero length."""
    involved = {expr for expr in {expr for point in nodes.values() for expr in point} if not _is_plain(expr)}
    for known in ({}, values) if values else ({},):
        seen: dict[Point, str] = {}
        for name, point in nodes.items():
            if known or involved:
                point = _canonical(point[0], known), _canonical(point[1], known)
            if (other := seen.setdefault(point, name)) != name:
                raise _coincident(other, name, nodes, members, bool(known))
    for i, j in members if involved else ():  # equal radicals need not look alike
        if not involved.isdisjoint(nodes[i] + nodes[j]) and all(
            sign(a - b, values) == 0 for a, b in zip(nodes[i], nodes[j], strict=True)
        ):
            raise _coincident(i, j, nodes, members, False)


def _coincident(
    i: str, j: str, nodes: Mapping[str, Point], members: Mapping[tuple[str, str], object], by_values: bool
) -> ModelError:
    member = f", so member {i}-{j} has zero length" if (i, j) in members or (j, i) in members else ""
    return ModelError(
        f"nodes {i} and {j} coincide at {quoted(nodes[i])}{' with the values given' * by_values}{member}. "
        "Move one, or use one node for both; for a pin between members, list the node in hinges."
    )


def _is_plain(expr: Expr) -> bool:
    return is_monomial(expr.as_coeff_Mul()[1])


def _canonical(expr: Expr, values: Values) -> Expr:
    if values:
        expr = expr.xreplace(values)
    return expr if _is_plain(expr) else multiplied_out(expr)


def require_on_member(load: PointLoad | DistributedLoad, i: Point, j: Point, where: str, values: Values) -> None:
    given = positions(load)
    for key, distance in given:
        if distance is S.Zero:
            continue
        if sign(distance, values) == -1:
            raise ModelError(
                f"{where}: {key} = {quoted(distance)} is negative, so the load is off the member. "
                "Distances run from the first node named towards the second."
            )
        beyond = _beyond(distance, i, j, values)
        if beyond == 1 or (beyond == 0 and key == "start"):
            length = sqrt((j[0] - i[0]) ** 2 + (j[1] - i[1]) ** 2)
            because = "" if _beyond(distance, i, j, {}) == beyond else " with the values given"
            raise ModelError(
                f"{where}: {key} = {quoted(distance)} puts the load off the member{because}. "
                f"Give a distance between 0 and its length, {quoted(length)}."
            )
    if isinstance(load, DistributedLoad) and load.end is not None and sign(load.end - load.start, values) in (0, -1):
        raise ModelError(
            f"{where}: end = {quoted(load.end)} must lie beyond start = {quoted(load.start)}. "
            "Both are distances from the first node named."
        )


def _beyond(distance: Expr, i: Point, j: Point, values: Values) -> int | None:
    """The sign of a distance less the member's length."""
    split = [expr.as_coeff_Mul() for expr in (distance, *i, *j)]
    scales = {rest for number, rest in split if number is not S.Zero}
    if len(scales) == 1 and is_monomial(scales.pop()):  # all multiples of one length, which is the usual case
        common = lcm(*(number.q for number, _ in split))
        d, xi, yi, xj, yj = (number.p * (common // number.q) for number, _ in split)
        excess = d * d - (xj - xi) ** 2 - (yj - yi) ** 2
        return (excess > 0) - (excess < 0)
    dx, dy = j[0] - i[0], j[1] - i[1]
    if sign(distance, values) == 1 and (found := sign(distance**2 - dx**2 - dy**2, values)) is not None:
        return found
    return sign(distance - sqrt(dx**2 + dy**2), values)
