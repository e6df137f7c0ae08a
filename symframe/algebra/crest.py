"""The local maximum of a polynomial of degree three at most, between 0 and 1."""

from .ball import Ball
from .number import BITS, ZERO, Number, Q, sign
from .poly import variable
from .reduction import simplified, systems_of
from .univariate import Coefficients, at, quadratic_roots, slope, trimmed


def controls(p: Coefficients) -> list[Number]:
    """The inner Bernstein coefficients. If these and both ends are at most zero, so is the whole polynomial."""
    if len(p) < 4:
        return [p[0] + p[1] * Q(1, 2)]
    return [p[0] + p[1] * Q(1, 3), p[0] + p[1] * Q(2, 3) + p[2] * Q(1, 3)]


def crest(p: Coefficients) -> Number | None:
    """The place of the maximum, if it lies strictly inside."""
    p = trimmed(p)
    if len(p) == 3:
        return -p[1] / (2 * p[2]) if p[1] > 0 > p[1] + 2 * p[2] else None
    roots = quadratic_roots(slope(p)) if len(p) == 4 else []
    return x if len(roots) == 2 and 0 < (x := roots[p[3] < 0]) < 1 else None


def rough_crest(p: Coefficients, bits: int = BITS) -> tuple[Ball, Ball] | None:
    """Enclosures of the place and the value of a maximum that may lie inside. ZeroDivisionError if too coarse."""
    balls = [Ball.of(c, bits) for c in (*p, ZERO, ZERO)[:4]]
    _, b, c, d = balls
    square = c * c - 3 * b * d
    if square < 0 or (len(p) < 4 and c > 0):
        return None
    x = -(c + square.sqrt()) / (3 * d) if c > 0 else b / (square.sqrt() - c)
    return None if x < 0 or x > 1 else (x, at(balls, x))


def summit(p: Coefficients) -> tuple[int, Number | None]:
    """For a polynomial at most zero at both ends: the sign of its inner maximum, and the place unless that is -1."""
    balls = [Ball.of(c, BITS) for c in p]
    if len(p) < 3 or all(control < 0 for control in controls(balls)):
        return -1, None
    try:
        rough = rough_crest(balls)
        if rough is None or rough[1] < 0:
            return -1, None
        if rough[1] > 0 and 0 < rough[0] < 1:
            return 1, rough[0]
        if rough[0] > 0 and rough[0] < 1 and (x := _mirrored(p, rough[0])) is not None:
            return 0, x
    except ZeroDivisionError:
        pass
    p = trimmed([simplified(c) for c in p])
    if len(p) == 4 and (x := _double_root(p)) is not None:
        return (0, x) if at(slope(slope(p)), x) < 0 and 0 < x < 1 else (-1, None)
    if (x := crest(p)) is None:
        return -1, None
    return sign(p[1] * p[1] - 4 * p[0] * p[2]) if len(p) == 3 else sign(at(p, x)), x


def touches(p: Coefficients, x: Number) -> bool:
    """Whether x is a double root. The tangent is tested at the ends, where it matches the equations that found x."""
    value, rise = at(p, x), at(slope(p), x)
    return not value - x * rise and not value + (1 - x) * rise


def _mirrored(p: Coefficients, place: Ball) -> Number | None:
    """A double root that is one of the unknowns already solved for, or its mirror image, as in a symmetric frame."""
    known = [variable(unknown) for system in reversed(systems_of(p)) for unknown in system.unknowns]
    return next((x for u in known for x in (u, 1 - u) if not place - x and touches(p, x)), None)


def _double_root(p: Coefficients) -> Number | None:
    """A cubic's double root, if it has one. Unlike the place of its maximum in general, it needs no square root."""
    d, c, b, a = p
    first, mixed, last = b * b - 3 * a * c, b * c - 9 * a * d, c * c - 3 * b * d
    return None if mixed * mixed - 4 * first * last or not first else simplified(-mixed / (2 * first))


def safeguards(p: Coefficients) -> list[list[Number]]:
    """Sets of numbers, none negative here. While one set stays so and the ends are safe, p ≤ 0 all along."""
    p = trimmed([simplified(c) for c in p])
    if len(p) < 3:
        return [[]]
    options = [[-control for control in controls(p)]]
    if len(p) == 3:
        options += [[p[2]], [-p[2], 4 * p[0] * p[2] - p[1] * p[1]], [-p[1]], [p[1] + 2 * p[2]]]
    elif len(roots := quadratic_roots(slope(p))) < 2:
        options.append([3 * p[1] * p[3] - p[2] * p[2]])
    else:
        x, real = roots[p[3] < 0], [abs(p[3]), p[2] * p[2] - 3 * p[1] * p[3]]
        options += [[*real, -at(p, x)], [*real, -x], [*real, x - 1]]
    return [option for option in options if all(number >= 0 for number in option)]
