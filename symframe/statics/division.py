"""Where to divide a stretch under a curved load, so that the moment in each part has one peak of each sign at most.

That is so if the load changes sign once at most in each part, in whatever proportion its two cases are mixed.
"""

from fractions import Fraction
from itertools import pairwise
from types import UnionType

from ..algebra.number import ONE, ZERO, Number, Q, near
from ..algebra.poly import Poly
from ..algebra.reduction import simplified
from ..algebra.surd import Surd
from ..algebra.univariate import Coefficients, at, common_factor, monic, plus, real_roots, slope, times, trimmed

_BITS = 48
_CLOSE = Q(1, 512)


def divisions(loads: list[Coefficients]) -> list[Number]:
    """Fractions of the stretch in rising order, given the load across it in each case."""
    loads = [law for law in map(trimmed, loads) if law]
    if all(len(law) < 3 for law in loads):
        return []
    first, last = loads[0], loads[-1]
    wronskian = trimmed(plus(times(slope(first), last), times(first, slope(last)), -ONE))
    product = times(first, last) if wronskian else []  # negative where the two cases oppose each other
    # At a multiple zero a peak would be flat, and no simple root would place it.
    flat = [x for law in loads for x in _roots(common_factor(law, slope(law)))]
    # Where opposed cases have a stationary ratio, two changes of sign are born together.
    folds = [x for x in _roots(wronskian) if at(product, near(x, _BITS)) <= 0]
    cuts = [_plain(x, Poly) for x in flat] + [_plain(x, Poly | Surd) for x in folds if x not in flat]
    zeros = sorted({near(x, _BITS) for law in loads for x in real_roots(monic(law), ZERO, ONE)})
    for low, high in pairwise(zeros):
        if at(product, (low + high) / 2) >= 0 and not any(low <= near(cut, _BITS) <= high for cut in cuts):
            cuts.append(_simplest(low, high))
    return sorted(cut for i, cut in enumerate(cuts) if cut not in cuts[:i])


def _roots(p: Coefficients) -> list[Number]:
    return [simplified(x) for x in real_roots(monic(p), ZERO, ONE)] if p else []


def _plain(x: Number, awkward: type | UnionType) -> Number:
    """The place, or a fraction next to it if every number of the frame would otherwise hold its root.

    A second peak then fits in the gap, in a narrow range of the load. The methods check that none passes Mp.
    """
    if not isinstance(x, awkward):
        return x
    middle = near(x, _BITS)
    reach = min(_CLOSE, middle, 1 - middle)
    return _simplest(middle - reach, middle + reach)


def _simplest(low: Number, high: Number) -> Number:
    """A fraction with a small denominator, strictly between two rationals."""
    middle, largest = (low + high) / 2, 2
    while True:
        guess = Fraction(int(middle.numerator), int(middle.denominator)).limit_denominator(largest)
        if low < (found := Q(*guess.as_integer_ratio())) < high:
            return found
        largest += (largest + 1) // 2
