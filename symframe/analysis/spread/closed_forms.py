"""What has a formula where the moment is known: the elastic core, and the plastic curvature of a rectangle integrated.

A rectangle has κ = κy/√(3(1 − M/Mp)), so under a linear moment the integrals are square roots, and under a
parabolic one inverse sines. See Neal, *The Plastic Methods of Structural Analysis*.
"""

from sympy import Abs, Expr, Min, S, Tuple, acosh, asin, asinh, expand, log, sqrt

from ...exact.express import express
from ...exact.number import ONE, ZERO, Number, Q, sign
from ...exact.polynomials import Coefficients, Poly, polyadd, polyint, polymul, polytrim, polyval
from .curvature import XI, stages_of


def core_share(shape: Tuple, ratio: Expr) -> Expr | None:
    """The share of the depth that is elastic under M = ratio·Mp; None unless the core lies in one width."""
    stages = stages_of(shape)
    innermost, factor = stages[0], stages[0].deficit / XI**2
    if factor.has(XI) or not (ratio.is_number or len(stages) == 1):
        return None
    core, (upper, lower) = sqrt((1 - Abs(ratio)) / factor), innermost.fronts
    if len(stages) == 1:
        return Min(1, core)
    return expand(lower - upper).xreplace({XI: core}) if core.evalf(30) <= innermost.high.evalf(30) else None


def rectangle_areas(law: Coefficients, ranges: list[tuple[Number, Number]], x: Number = ONE) -> list[Expr] | None:
    """∫ κp dx and ∫ x·κp dx as far as x, in units of κy, where M/Mp is the `law`, and has yielded in the `ranges`.

    None beyond a parabola, or if the curvature has no finite integral.
    """
    law, totals = polytrim(law), [S.Zero, S.Zero]
    if len(law) > 3 or any(isinstance(c, Poly) for c in (*law, x)):
        return None
    for start, end in ranges:
        way = sign(polyval(law, (start + end) / 2))
        c, b, a = polyadd([3 * ONE, ZERO, ZERO], law, -3 * way * ONE)
        if b * b == 4 * a * c and (start <= -b / (2 * a) <= end if a else not c):
            return None
        if start < x and start < end:
            for k, area in enumerate(_inverse_root_integrals(c, b, a, start, min(end, x))):
                elastic = polyint(polymul([*[ZERO] * k, Q(3, 2)], law))
                totals[k] += way * area - express(polyval(elastic, min(end, x)) - polyval(elastic, start))
    return totals


def _inverse_root_integrals(c: Number, b: Number, a: Number, start: Number, end: Number) -> list[Expr]:
    """Those of 1/√P and of x/√P, for P = c + bx + ax²."""
    first, last = (sqrt(express(polyval([c, b, a], x))) for x in (start, end))
    if not a and not b:
        return [express(end - start) / first, express((end * end - start * start) / 2) / first]
    if not a:
        weights = [express(2 * (b * x - 2 * c) / (3 * b * b)) for x in (start, end)]
        return [express(2 / b) * (last - first), weights[1] * last - weights[0] * first]
    rise, slopes, square = sqrt(express(abs(a))), [2 * a * x + b for x in (start, end)], b * b - 4 * a * c
    way, reach = sign(sum(slopes, ZERO)), sqrt(express(abs(square or ONE)))

    def angle(slope: Expr) -> Expr:
        if a < 0:
            return -asin(slope)
        return asinh(slope) if square < 0 else way * (acosh if square else log)(way * slope)

    area = (angle(express(slopes[1]) / reach) - angle(express(slopes[0]) / reach)) / rise
    return [area, (last - first) / express(a) - express(b / (2 * a)) * area]
