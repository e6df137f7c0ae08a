"""The positive roots of a polynomial, and rational points between them."""

from collections.abc import Iterator
from itertools import count

from sympy import QQ
from sympy.polys.rootisolation import dup_isolate_real_roots_sqf

from ...algebra.number import ONE, ZERO, Irrational, Number, Q, near, sign
from ...algebra.poly import unknowns
from ...algebra.roots import solve
from ...algebra.univariate import Coefficients, at, quadratic_roots, real_roots

_BISECTIONS = 80
_PRIMES = (97, 101, 103, 107, 109, 113, 127, 131)


def positive_roots(p: Coefficients) -> list[Number]:
    """In rising order, for a polynomial with no repeated root."""
    if len({sign(c) for c in p} - {0}) < 2:
        return []
    if len(p) <= 3:
        return [root for root in quadratic_roots(p) if root > 0]
    if any(isinstance(c, Irrational) for c in p):
        return real_roots(p, ZERO, 2 + max(near(abs(c / p[-1]), 0) for c in p))
    return [_root(p, Q(low), Q(high)) for low, high in dup_isolate_real_roots_sqf(p[::-1], QQ, inf=ZERO) if high]


def _root(p: Coefficients, low: Number, high: Number) -> Number:
    if low == high:
        return low
    first, last, before = low, high, sign(at(p, low))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if sign(at(p, middle)) == before else (low, middle)
    (x,) = unknowns("x")
    solve([at(p, x)], [x], [high])
    return x if first < x < last else real_roots(p, first, last)[0]


def samples(low: Number, high: Number | None) -> Iterator[Number]:
    """A few rationals well inside a range: short, but not so round that a frame is likely to be special there."""
    if high is None or high > 4 * low + 4:
        high = 2 * low + 2
    width = high - low
    bits = next(bits for bits in count() if width * (1 << bits) > ONE / 2)
    for turn, prime in enumerate(_PRIMES):
        rough = near(low + width * Q(3 + turn % 3, 8), bits + 16) * (prime << bits)
        whole = int(near(rough, 0))
        yield Q(whole + (whole % prime == 0), prime << bits)
