"""Floats, or decimals of any precision, behind one interface; and tanh-sinh quadrature in either.

Python's decimals are some twenty times quicker than mpmath's numbers. For the quadrature, which is not troubled by
singularities at the ends, see Takahasi and Mori, *Double Exponential Formulas for Numerical Integration*.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Context, Decimal, getcontext, localcontext
from functools import cached_property, lru_cache
from itertools import count
from typing import Any, TypeAlias

import mpmath
from sympy import Expr

from ...exact.numerical import NotConverged

Real: TypeAlias = Any  # a float or a Decimal, the same throughout a calculation
_FLOAT_DIGITS = 8
_SEED = Context(prec=18)
_EXTRA_LEVELS = 6  # of halving the step, beyond what a smooth integrand needs


def root_of(x: Real) -> Real:
    """The square root, of a number that rounding may have made negative."""
    if x <= 0:
        return 0 * x
    if not isinstance(x, Decimal):
        return math.sqrt(x)
    root = _SEED.sqrt(_SEED.plus(x))  # Newton's method from there is many times quicker than the correctly rounded root
    for _ in range((getcontext().prec // (_SEED.prec - 2)).bit_length()):
        root = (root + x / root) / 2
    return root


def arcsine(x: Real) -> Real:
    """Of a number that rounding may have taken past ±1."""
    if not isinstance(x, Decimal):
        return math.asin(max(-1, min(1, x)))
    return _in_mpmath(mpmath.asin, max(-1, min(1, x)))


def _in_mpmath(function: Callable[[Any], Any], x: Real) -> Decimal:
    with mpmath.workdps(getcontext().prec):
        return Decimal(str(function(mpmath.mpf(str(x)))))


def exponential(x: Real) -> Real:
    return _in_mpmath(mpmath.exp, x) if isinstance(x, Decimal) else math.exp(x)


def logarithm(x: Real) -> Real:
    return _in_mpmath(mpmath.log, x) if isinstance(x, Decimal) else math.log(x)


@dataclass(frozen=True)
class Arithmetic:
    """Results are good to `digits`, and are worked with twice as many: that pays for every cancellation."""

    digits: int = _FLOAT_DIGITS

    @property
    def is_float(self) -> bool:
        return self.digits <= _FLOAT_DIGITS

    def context(self, times: int = 2) -> AbstractContextManager[Context]:
        """That in which to compute."""
        return localcontext(Context(prec=times * self.digits + 10))

    def __call__(self, value: Expr | Real) -> Real:
        """A real number of any kind, as one of these."""
        if self.is_float:
            return float(value.evalf(20) if isinstance(value, Expr) else value)
        if not isinstance(value, Expr):
            return Decimal(value)
        if value.is_Rational:
            return Decimal(int(value.p)) / int(value.q)
        return Decimal(str(value.evalf(getcontext().prec)))

    @cached_property
    def tolerance(self) -> Real:
        return self(10) ** -self.digits

    def integrate(self, function: Callable[[Real], Sequence[Real]], low: Real, high: Real, size: Real) -> list[Real]:
        """Several integrals at once. The step is halved until the first has settled, beside itself plus `size`."""
        # Each halving about doubles the digits, so the last change overstates the error.
        wanted = self(10) ** -(_FLOAT_DIGITS if self.is_float else self.digits * 3 // 4 + 1)
        width, totals = high - low, list[Real]()
        for level in range(self.digits.bit_length() + _EXTRA_LEVELS):
            terms = [
                [weight * value for value in function(low + width * x if x > 0 else high + width * x)]
                for x, weight in _nodes(self, level)
            ]
            sums = [width * sum(column) for column in zip(*terms, strict=True)]
            last, totals = totals, [a / 2 + b for a, b in zip(totals, sums, strict=True)] if totals else sums
            if last and abs(totals[0] - last[0]) <= wanted * (abs(totals[0]) + size):
                return totals
        raise NotConverged


@lru_cache(maxsize=64)
def _nodes(number: Arithmetic, level: int) -> list[tuple[Real, Real]]:
    """Those that a level adds on a range of length 1, with their weights. A negative one is from the far end."""
    step, found = number(2) ** -(level + 1), []
    least = number(10) ** -max(number.digits + 4, 14)
    for k in count(1, 2) if level else count():
        growth = exponential(k * step)
        x = 1 / (1 + exponential(3 * (growth - 1 / growth) / 2))
        if x < least:
            break
        weight = 3 * step * (growth + 1 / growth) * x * (1 - x) / 2
        found += [(x, weight), (-x, weight)] if k else [(x, weight)]
    return found
