"""Real roots of a polynomial in one variable, and its peak: the highest local maximum between 0 and 1.

Up to degree three there is one peak at most, in closed form. Beyond, the range is halved until the Bernstein
coefficients show each piece to be concave, convex, monotonic or negative; only a concave piece can hold a peak that
matters. For Descartes' rule and the Bernstein basis see Basu, Pollack and Roy, Algorithms in Real Algebraic Geometry.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from math import comb
from typing import Any, Literal, NamedTuple

from sympy import QQ
from sympy.polys.rootisolation import dup_isolate_real_roots_sqf

from .number import BITS, HALF, ONE, ZERO, Ball, Irrational, Number, Q, integer_ratio, round_to_bits, sign
from .numerical import bisection, newton
from .polynomials import (
    Coefficients,
    Poly,
    polyadd,
    polycompose,
    polyder,
    polymul,
    polytrim,
    polyval,
    quadratic_roots,
    variable,
)
from .roots import NoRoot, simplify_number, solve_equation, systems_of

_CUBIC = 4  # coefficients
_NARROWEST = Q(1, 1 << 24)  # of a piece; a level point of inflection stays in doubt however narrow its piece
_ISOLATING_BITS = 2048
_SPLIT = Q(47, 97)  # of a range: near its middle, where symmetry may put a root
_DEEPEST = 120  # halvings to isolate a root


class PeakSign(NamedTuple):
    """The sign of a polynomial at its peak, and where that is. The position may be None if the sign is -1."""

    sign: int
    position: Any  # exact if the sign is 0; it may be a ball if the sign is 1


_NO_PEAK = PeakSign(-1, None)


def real_roots(p: Sequence[Number], low: Number, high: Number) -> list[Number]:
    """The distinct roots strictly between two rationals, in rising order. Those of the derivative separate them."""
    p = polytrim(p)
    if len(p) < 2:
        return []
    if len(p) == 2 or (len(p) == 3 and not any(isinstance(c, Poly) for c in p)):
        return [root for root in quadratic_roots(p) if low < root < high]
    points = [low, *real_roots(polyder(p), low, high), high]
    found = []
    for (a, before), (b, after) in pairwise((x, sign(polyval(p, x))) for x in points):
        if before * after < 0:
            found.append(_root_between(p, a, b, before))
        elif not after and b is not high:
            found.append(b)
    return found


def _root_between(p: Coefficients, a: Number, b: Number, sign_at_a: int) -> Number:
    """The only root between two exact numbers."""
    for bits in (24, 96, 384):
        balls = [Ball.of(c, 4 * bits) for c in p]
        guess = _bisect_sign(balls, round_to_bits(a, 2 * bits), round_to_bits(b, 2 * bits), sign_at_a, bits)
        try:
            x = _root_near(p, guess)
        except NoRoot:
            continue
        if a < x < b:
            return x
    raise NoRoot("the roots lie too close together")


def _bisect_sign(p: Coefficients, low: Number, high: Number, sign_at_low: int, steps: int) -> Number:
    return bisection(lambda x: sign(polyval(p, x)) != sign_at_low, low, high, steps)[1]


def _root_near(p: Coefficients, guess: Number) -> Number:
    return solve_equation("x", lambda x: polyval(p, x), guess)


def positive_roots(p: Coefficients) -> list[Number]:
    """The positive roots, in rising order, of a polynomial with no repeated root: isolated by Descartes' rule."""
    if len({sign(c) for c in p} - {0}) < 2:
        return []
    if len(p) <= 3:
        return [root for root in quadratic_roots(p) if root > 0]
    if not any(isinstance(c, Irrational) for c in p):
        found = dup_isolate_real_roots_sqf([QQ(*integer_ratio(c)) for c in reversed(p)], QQ, inf=QQ.zero)
        return [root_in_bracket(p, Q(*integer_ratio(low)), Q(*integer_ratio(high))) for low, high in found if high]
    balls = [Ball.of(c, _ISOLATING_BITS) for c in p]
    limit = _root_bound(balls)
    found = _isolate(balls, ZERO, limit * Q(103, 97), 0)  # so that no halving lands on a round root
    if found is None:
        return real_roots(p, ZERO, 2 * limit)
    return [root_in_bracket(p, low, high) for low, high in found]


def _root_bound(p: list[Ball]) -> Number:
    """A power of two beyond Cauchy's bound."""
    bound = max(ball.magnitude for ball in p) // max(abs(p[-1].mid) - p[-1].rad, 1) + 1
    return Q(1 << bound.bit_length())


def root_brackets(p: list[Ball]) -> list[tuple[Number, Number]] | None:
    """Two rationals around each real root, in rising order. None if the enclosures do not show them to be simple."""
    limit = _root_bound(p)
    return _isolate(p, -limit * Q(103, 97), limit * Q(107, 101), 0) if p[-1] else None


def enclose_root(p: list[Ball], low: Number, high: Number) -> Ball:
    """The only root in a bracket: by bisection, until the interval Newton method takes over."""
    bits, slope, before = p[0].bits, polyder(p), sign(polyval(p, low))

    def newton_step(box: Ball) -> Ball | None:
        centre, rate = Ball(box.mid, 0, bits), polyval(slope, box)
        return step if rate and (step := centre - polyval(p, centre) / rate).rad < box.rad // 4 else None

    while True:
        middle = Ball.of((low + high) / 2, bits)
        box = Ball(middle.mid, middle.rad + Ball.of((high - low) / 2, bits).magnitude, bits)
        if newton_step(box) is not None or not (there := sign(polyval(p, middle))):
            break
        low, high = ((low + high) / 2, high) if there == before else (low, (low + high) / 2)
    while (smaller := newton_step(box)) is not None:
        box = smaller
    return box


def points_between_roots(p: list[Ball], low: Ball, high: Ball) -> list[Ball] | None:
    """A point in each of the parts into which the roots cut a range. None if the enclosures do not show them."""
    if (found := _isolate(p, low, high, 0)) is None:
        return None
    points: list[Any] = []
    for first, last in found:
        a, b, before = first, last, sign(polyval(p, first))
        while a is first or b is last:
            if not (there := sign(polyval(p, middle := a + (b - a) * _SPLIT))):
                return None
            a, b = (middle, b) if there == before else (a, middle)
        points += [a, b]
    return points or [low + (high - low) * _SPLIT]


def _isolate(p: list[Ball], low: Number, high: Number, depth: int) -> list[tuple[Number, Number]] | None:
    """Intervals with one root each. None if roots lie too close for the enclosures."""
    signs = [sign(c) for c in moebius_transform(p, low, high)]
    changes = sum(a != b for a, b in pairwise(signs))
    if all(signs) and changes < 2:
        return [(low, high)] if changes else []
    if depth == _DEEPEST or not signs[0] or not signs[-1]:
        return None
    middle = (low + high) / 2
    if (left := _isolate(p, low, middle, depth + 1)) is None or (right := _isolate(p, middle, high, depth + 1)) is None:
        return None
    return left + right


def root_in_bracket(p: Coefficients, low: Number, high: Number) -> Number:
    """The only root between two rationals, which is simple."""
    if low == high:
        return low
    approximation = [Ball.of(c, _ISOLATING_BITS) if isinstance(c, Irrational) else c for c in p]
    x = _root_near(p, _bisect_sign(approximation, low, high, sign(polyval(approximation, low)), 80))
    return x if low < x < high else real_roots(p, low, high)[0]


def moebius_transform(p: Coefficients, low: Number, high: Number | None) -> Coefficients:
    """A polynomial that takes on the positive axis the signs that p takes between two ends. None is infinity."""
    if high is None:
        return polycompose(p, [low, ONE])
    mapped, weight = p[-1:], [ONE]
    for coefficient in p[-2::-1]:
        weight = polymul(weight, [ONE, ONE])
        raised = zip([*(c * low for c in mapped), ZERO], [ZERO, *(c * high for c in mapped)], weight, strict=True)
        mapped = [coefficient * share + a + b for a, b, share in raised]
    return mapped


def _bernstein_coefficient(p: Coefficients, j: int) -> Number:
    return sum((p[k] * Q(comb(j, k), comb(len(p) - 1, k)) for k in range(1, j + 1)), p[0])


def _bernstein(p: Coefficients) -> list[Number]:
    """The coefficients in Bernstein's basis. Between 0 and 1 the polynomial lies among them."""
    return [_bernstein_coefficient(p, j) for j in range(len(p))]


def control_points(p: Coefficients) -> list[Number]:
    """The inner Bernstein coefficients. If these and both ends are at most zero, so is the whole polynomial."""
    return [_bernstein_coefficient(p, j) for j in range(1, len(p) - 1)]


def signs_taken(p: Coefficients) -> set[int]:
    """Which of +1 and -1 the polynomial takes as its sign between 0 and 1."""
    found = {sign(c) for c in _bernstein(p)} - {0}
    if len(found) < 2 or len(p) < 3:
        return found
    return {sign(polyval(p, x)) for x in (ZERO, *real_roots(polyder(p), ZERO, ONE), ONE)} - {0}


def first_touch(p: Coefficients, r: Coefficients) -> tuple[Number, Number] | None:
    """The least λ at which p + λr rises to zero at a peak strictly inside, and the place of that peak.

    The λ = −p/r that each point can take is least where p′r = pr′.
    """
    stationary = polytrim(polyadd(polymul(polyder(p), r), polymul(p, polyder(r)), -ONE))
    found: tuple[Number, Number] | None = None
    for root in real_roots(_deflate_at_ends(stationary), ZERO, ONE):
        x = simplify_number(root)
        if (rate := polyval(r, x)) > 0:
            factor = simplify_number(-polyval(p, x) / rate)
            is_maximum = polyval(polyder(polyder(polyadd(p, r, factor))), x) < 0
            if is_maximum and (found is None or factor < found[0]):
                found = factor, x
    return found


def _deflate_at_ends(p: Coefficients) -> Coefficients:
    """The polynomial with its roots at 0 and 1 divided out."""
    for end in (ZERO, ONE):
        while len(p) > 1 and not polyval(p, end):
            p = [polyval(p[k:], end) for k in range(1, len(p))]
    return p


def peak_position(p: Coefficients) -> Number | None:
    """The exact position of the peak, if there is one strictly inside."""
    p = polytrim(p)
    if len(p) > _CUBIC:
        return max(_local_maxima(p), key=lambda x: polyval(p, x), default=None)
    if len(p) == 3 and p[1] > 0 > p[1] + 2 * p[2]:
        return -p[1] / (2 * p[2])
    if len(p) == _CUBIC and (x := _cubic_maximum(p)) is not None and 0 < x < 1:
        return x
    return None


def _cubic_maximum(p: Coefficients) -> Number | None:
    """The position of a cubic's local maximum, wherever that is."""
    roots = quadratic_roots(polyder(p))
    if len(roots) < 2:
        return None
    return roots[1] if p[3] < 0 else roots[0]


def _local_maxima(p: Coefficients) -> Iterator[Number]:
    """Every local maximum strictly inside: where the lowest nonzero derivative is of even order and negative."""
    for x in real_roots(polyder(p), ZERO, ONE):
        derivative, order = polyder(polyder(p)), 2
        while not (found := sign(polyval(derivative, x))):
            derivative, order = polyder(derivative), order + 1
        if found < 0 and order % 2 == 0:
            yield x


def approximate_roots(p: list[float], low: float = 0.0, high: float = 1.0) -> list[float]:
    """About where a polynomial in floats changes sign between two ends."""
    if len(p) < 2:
        return []
    values = [(x, polyval(p, x)) for x in (low, *approximate_roots(polyder(p), low, high), high)]
    return [_float_root(p, a, b) for (a, u), (b, v) in pairwise(values) if u < 0 < v or v < 0 < u]


def _float_root(p: list[float], low: float, high: float) -> float:
    rising = polyval(p, low) < polyval(p, high)
    return sum(bisection(lambda x: (polyval(p, x) > 0) == rising, low, high, 50)) / 2


def _approximate_maxima(p: list[Ball], low: float, high: float) -> Iterator[Ball]:
    """Points close to the maxima between two ends: found in floats, and refined by Newton's method."""
    slope, bits = polyder(p), p[0].bits
    size, curvature = max(abs(c.mid) for c in slope) or 1, polyder(slope)

    def correction(x: list[Ball]) -> list[Ball]:
        bend = polyval(curvature, x[0])
        return [Ball((polyval(slope, x[0]) / bend).mid if bend < 0 else 0, 0, bits)]

    for guess in approximate_roots([c.mid / size for c in slope], low - 0.01, high + 0.01):
        (x,) = newton(correction, [Ball(int(guess * 2**60), 0, 60).ball(bits)], (bits // 32).bit_length())
        if not polyval(curvature, x) > 0:
            yield x


def approximate_peak(p: Coefficients, bits: int = BITS) -> tuple[Ball, Ball] | None:
    """The position and the value of a peak that may lie inside. ZeroDivisionError if the enclosures are too coarse.

    They are rigorous up to degree three. Beyond, the position is only close, as a trial point may be.
    """
    if len(p) > _CUBIC:
        balls = [Ball.of(c, bits) for c in p]
        tops = [(x, polyval(balls, x)) for x in _approximate_maxima(balls, 0.0, 1.0) if 0 < x < 1]
        return max(tops, key=lambda top: top[1].mid, default=None)
    balls = [Ball.of(c, bits) for c in (*p, ZERO, ZERO)[:4]]
    _, b, c, d = balls
    square = c * c - 3 * b * d
    if square < 0 or (len(p) < 4 and c > 0):
        return None
    x = -(c + square.sqrt()) / (3 * d) if c > 0 else b / (square.sqrt() - c)
    return None if x < 0 or x > 1 else (x, polyval(balls, x))


def peak_sign(p: Coefficients) -> PeakSign:
    """For a polynomial at most zero at both ends: whether its peak is above zero, touches it, or stays below."""
    balls = [Ball.of(c, BITS) for c in p]
    if len(p) < 3 or all(control < 0 for control in control_points(balls)):
        return _NO_PEAK
    if len(p) > _CUBIC:
        return _peak_sign_by_subdivision(p)
    with suppress(ZeroDivisionError):
        peak = approximate_peak(balls)
        if peak is None or peak[1] < 0:
            return _NO_PEAK
        position, value = peak
        if 0 < position < 1 and value > 0:
            return PeakSign(1, position)
        if 0 < position < 1 and (x := _known_double_root(p, position)) is not None:
            return PeakSign(0, x)
    p = polytrim([simplify_number(c) for c in p])
    if len(p) == _CUBIC and (x := _cubic_double_root(p)) is not None:
        if polyval(polyder(polyder(p)), x) < 0 and 0 < x < 1:
            return PeakSign(0, x)
        return _NO_PEAK
    if (x := peak_position(p)) is None:
        return _NO_PEAK
    if len(p) == 3:  # the discriminant needs no division
        return PeakSign(sign(p[1] * p[1] - 4 * p[0] * p[2]), x)
    return PeakSign(sign(polyval(p, x)), x)


def is_positive_elsewhere(p: Coefficients, x: Number) -> bool:
    """Whether a polynomial at most zero at both ends, with a double root at x, is positive anywhere. No cubic is."""
    return len(p) > _CUBIC and _peak_sign_by_subdivision(p, known=x).sign > 0


class _Subinterval(NamedTuple):
    """A piece of the range, and what its Bernstein coefficients show."""

    low: Number
    high: Number
    shape: Literal["concave", "convex", "monotonic", "negative"]


def _restrict(p: Coefficients, low: Number, high: Number) -> Coefficients:
    """The same polynomial, with this part of the range stretched to run from 0 to 1."""
    return polycompose(p, [low, high - low])


def _subdivide(p: Coefficients) -> list[_Subinterval] | None:
    """In rising order. None if some piece stays in doubt."""
    balls, curvature = [Ball.of(c, BITS) for c in p], polyder(polyder(p))
    found, pending = [], [(ZERO, ONE)]
    while pending:
        low, high = pending.pop()
        bends, local = {sign(c) for c in _bernstein(_restrict(curvature, low, high))}, _restrict(balls, low, high)
        if not {1, -1} <= bends:
            found.append(_Subinterval(low, high, "concave" if -1 in bends else "convex"))
        elif all(c < 0 for c in _bernstein(local)):
            found.append(_Subinterval(low, high, "negative"))
        elif {sign(c) for c in _bernstein(polyder(local))} in ({1}, {-1}):
            found.append(_Subinterval(low, high, "monotonic"))
        elif high - low < _NARROWEST:
            return None
        else:
            middle = (low + high) / 2
            pending += [(middle, high), (low, middle)]
    return found


def _peak_sign_by_subdivision(p: Coefficients, known: Number | None = None) -> PeakSign:
    """As `peak_sign`, for any degree. A maximum at a `known` position is passed over."""
    slope, peaks = polyder(p), []
    if (pieces := _subdivide(p)) is None:
        p, pieces = polytrim([simplify_number(c) for c in p]), []
        peaks = [PeakSign(sign(polyval(p, x)), x) for x in _local_maxima(p) if known is None or x != known]
    for i, (low, high, shape) in enumerate(pieces):
        if shape != "concave" or (known is not None and low <= known <= high):
            continue
        first = sign(polyval(slope, low))
        if first > 0 > polyval(slope, high):
            peaks.append(_concave_peak_sign(p, low, high))
        elif not first and i > 0 and pieces[i - 1].shape == "concave":
            peaks.append(PeakSign(sign(polyval(p, low)), low))
    return max((peak for peak in peaks if peak.sign >= 0), key=lambda peak: peak.sign, default=_NO_PEAK)


def _concave_peak_sign(p: Coefficients, low: Number, high: Number) -> PeakSign:
    """For the maximum inside a concave piece, which lies under each of its tangents."""
    balls = [Ball.of(c, BITS) for c in p]
    for trial in _approximate_maxima(balls, float(low), float(high)):
        if not (trial > low and trial < high):
            continue
        if (value := polyval(balls, trial)) > 0:
            return PeakSign(1, trial)
        if value + abs(polyval(polyder(balls), trial)) < 0:
            return _NO_PEAK
        x = _known_double_root(p, Ball(trial.mid, 1 << BITS // 2, BITS))
        if x is not None and low < x < high:
            return PeakSign(0, x)
    p = [simplify_number(c) for c in p]
    (x,) = map(simplify_number, real_roots(polyder(p), low, high))
    return PeakSign(sign(polyval(p, x)), x)


def is_double_root(p: Coefficients, x: Number) -> bool:
    """Whether x is a double root. The tangent is tested at the ends, where it matches the equations that found x."""
    value, rise = polyval(p, x), polyval(polyder(p), x)
    return not value - x * rise and not value + (1 - x) * rise


def _known_double_root(p: Coefficients, place: Ball) -> Number | None:
    """A double root that is one of the unknowns already solved for, or its mirror image, as in a symmetric frame."""
    known = [variable(unknown) for system in reversed(systems_of(p)) for unknown in system.unknowns]
    return next((x for u in known for x in (u, 1 - u) if not place - x and is_double_root(p, x)), None)


def _cubic_double_root(p: Coefficients) -> Number | None:
    """A cubic's double root, if it has one. Unlike the place of its maximum in general, it needs no square root."""
    d, c, b, a = p
    # The coefficients of its Hessian, a quadratic that has the same double root.
    first, mixed, last = b * b - 3 * a * c, b * c - 9 * a * d, c * c - 3 * b * d
    if mixed * mixed - 4 * first * last or not first:
        return None
    return simplify_number(-mixed / (2 * first))


def nonpositivity_certificates(p: Coefficients, touching: bool = False) -> list[list[Number]]:
    """Sets of numbers, none negative now. While one set stays so, and p ≤ 0 at both ends, p ≤ 0 all along.

    With `touching`, p is known to keep a double root between 0 and 1.
    """
    if touching and len(p) <= _CUBIC:
        return [[]]
    p = polytrim([simplify_number(c) for c in p])
    if len(p) < 3 or (touching and len(p) <= _CUBIC):
        return [[]]
    if len(p) > _CUBIC:
        found = _double_root_certificates(p) if touching else [_bernstein_certificate(p, 5), _shape_certificate(p)]
        return [option for option in found if option is not None and all(number >= 0 for number in option)]
    options = [[-control for control in control_points(p)]]
    if len(p) == 3:
        options += [[p[2]], [-p[2], 4 * p[0] * p[2] - p[1] * p[1]], [-p[1]], [p[1] + 2 * p[2]]]
    elif (x := _cubic_maximum(p)) is None:
        options.append([3 * p[1] * p[3] - p[2] * p[2]])
    else:
        real = [abs(p[3]), p[2] * p[2] - 3 * p[1] * p[3]]
        options += [[*real, -polyval(p, x)], [*real, -x], [*real, x - 1]]
    return [option for option in options if all(number >= 0 for number in option)]


def _bernstein_certificate(p: Coefficients, halvings: int) -> list[Number] | None:
    """A certificate that holds no root: the Bernstein coefficients of parts of the range, if none need be positive."""
    found = [-control for control in control_points(p)]
    if all(number >= 0 for number in found):
        return found
    if not halvings or (middle := -polyval(p, HALF)) < 0:
        return None
    left, right = (_bernstein_certificate(_restrict(p, low, low + HALF), halvings - 1) for low in (ZERO, HALF))
    return None if left is None or right is None else [*left, middle, *right]


def _double_root_certificates(p: Coefficients) -> list[list[Number] | None]:
    """For a polynomial that keeps a double root: it is concave, or its quotient by that root is at most zero."""
    concave = [-c for c in _bernstein(polyder(polyder(p)))]
    top, x = _peak_sign_by_subdivision(p)
    if top < 0:
        x = next((end for end in (ZERO, ONE) if is_double_root(p, end)), None)
    if x is None or top > 0:
        return [concave]
    for _ in range(2):  # synthetic division by the root
        p = [polyval(p[k:], x) for k in range(1, len(p))]
    ends = [-polyval(p, x)] if top < 0 else []
    return [concave, *([*ends, *option] for option in nonpositivity_certificates(p))]


def _shape_certificate(p: Coefficients) -> list[Number] | None:
    """A certificate that holds until a maximum reaches zero: what keeps each piece its shape, and its maximum ≤ 0."""
    if (pieces := _subdivide(p)) is None:
        return None
    found = [-polyval(p, piece.low) for piece in pieces[1:]]
    for low, high, shape in pieces:
        local = _restrict(p, low, high)
        if shape == "negative":
            found += [-control for control in control_points(local)]
        elif shape == "monotonic":
            found += map(abs, _bernstein(polyder(local)))
        elif shape == "convex":
            found += _bernstein(polyder(polyder(local)))
        else:
            found += [-c for c in _bernstein(polyder(polyder(local)))]
            rise, fall = local[1], -polyval(polyder(local), ONE)
            if rise > 0 and fall > 0:
                (x,) = real_roots(polyder(p), low, high)
                found += [rise, fall, -polyval(p, x)]
            else:
                found.append(-min(rise, fall))
    return found
