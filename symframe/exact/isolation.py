"""The positive roots of a polynomial of high degree: isolated in integers, and solved for exactly only on demand.

Descartes' rule bounds the roots in a range, which is halved until each part has one or none. For this method of
Vincent, Collins and Akritas see Basu, Pollack and Roy, Algorithms in Real Algebraic Geometry.
"""

from functools import cached_property
from itertools import accumulate, pairwise
from math import lcm
from operator import mul

from .number import BITS, ZERO, Ball, Irrational, Number, Q, compare, integer_ratio, sign
from .polynomials import Coefficients
from .univariate import positive_roots, root_in_bracket

_CONSTANT_BITS = 4 * BITS  # of an irrational coefficient
_NARROW_BITS = 40  # significant, of the bracket by which roots are put in order
_DEEPEST = 200  # halvings

_Integers = list[int]


def _scaled(p: _Integers, top: int, bottom: int) -> _Integers:
    """A positive multiple of p(x·top/bottom)."""
    rising, falling = (list(accumulate([base] * (len(p) - 1), mul, initial=1)) for base in (top, bottom))
    return list(map(mul, p, map(mul, rising, reversed(falling))))


def _shifted(p: _Integers) -> _Integers:
    """p(x + 1), by Horner's rule."""
    found, rest = [], p[::-1]
    while rest:
        rest = list(accumulate(rest))
        found.append(rest.pop())
    return found


def _on_positive_axis(p: _Integers, low: Number, high: Number | None) -> _Integers:
    """A polynomial that takes there the signs that p takes between two rationals. None is infinity."""
    if low:
        p = _shifted(_scaled(p, *integer_ratio(low)))
    if high is None:
        return p
    return _shifted(_scaled(p, *integer_ratio(high / low - 1 if low else high))[::-1])


class IntegerBounds:
    """Integer polynomials between which a positive multiple of p lies on the positive axis: one, if p is rational."""

    def __init__(self, p: Coefficients) -> None:
        if any(isinstance(c, Irrational) for c in p):
            balls = [Ball.of(c, _CONSTANT_BITS) for c in p]
            self._bounds = [[ball.mid + way * ball.rad for ball in balls] for way in (-1, 1)]
        else:
            pairs = list(map(integer_ratio, p))
            multiple = lcm(*(bottom for _, bottom in pairs))
            self._bounds = [[top * (multiple // bottom) for top, bottom in pairs]]

    def most_roots(self, low: Number, high: Number | None) -> int | None:
        """Descartes' bound on those strictly between two rationals, exact if it is 0 or 1. None if in doubt."""
        first, *others = ([(c > 0) - (c < 0) for c in _on_positive_axis(p, low, high)] for p in self._bounds)
        if any(signs != first for signs in others):
            return None
        return sum(a != b for a, b in pairwise(filter(None, first)))

    def sign_at(self, x: Number) -> int:
        """At a rational. It is 0 at a root, or if in doubt."""
        signs = {sign(Q(sum(_scaled(p, *integer_ratio(x))))) for p in self._bounds}
        return signs.pop() if len(signs) == 1 else 0

    def brackets(self) -> list[tuple[Number, Number]] | None:
        """A range around each positive root, in rising order. None if one may be repeated, or lies at a halving."""
        found: list[tuple[Number, Number]] = []
        pending: list[tuple[Number, Number | None, int]] = [(ZERO, None, 0)]
        while pending:
            low, high, depth = pending.pop()
            if (count := self.most_roots(low, high)) is None or depth > _DEEPEST:
                return None
            if count == 1 and low and high is not None:
                found.append((low, high))
            elif count:
                if not self.sign_at(middle := _middle(low, high)):
                    return None
                pending += [(middle, high, depth + 1), (low, middle, depth + 1)]
        return found


def _middle(low: Number, high: Number | None) -> Number:
    """Towards zero and infinity it goes by ratios."""
    if high is None:
        return 4 * low if low else Q(1)
    return (low + high) / 2 if low else high / 4


class PositiveRoot:
    """A root that lies from `low` to `high`, two rationals that close in on it when it is compared."""

    def __init__(self, p: Coefficients, bounds: IntegerBounds | None, low: Number, high: Number) -> None:
        self._p, self._bounds, self.low, self.high = p, bounds, low, high

    @staticmethod
    def known(number: Number) -> "PositiveRoot":
        """Any exact number that is not negative, to be compared with roots."""
        ball = Ball.of(number, BITS)
        root = PositiveRoot([], None, Q(max(ball.mid - ball.rad, 0), 1 << BITS), Q(ball.mid + ball.rad, 1 << BITS))
        root.exact = number
        return root

    @cached_property
    def exact(self) -> Number:
        """The root as an exact number, which is always the same object."""
        return root_in_bracket(self._p, self.low, self.high)

    def _halve(self) -> bool:
        """False if the bracket is as narrow as it is worth making it."""
        if self._bounds is None or (self.high - self.low) * (1 << _NARROW_BITS) < self.low:
            return False
        if not (there := self._bounds.sign_at(middle := (self.low + self.high) / 2)):
            return False
        self.low, self.high = (middle, self.high) if there == self._sign_below else (self.low, middle)
        return True

    @cached_property
    def _sign_below(self) -> int:
        assert self._bounds is not None
        return self._bounds.sign_at(self.low)

    def __lt__(self, other: "PositiveRoot") -> bool:
        """Afterwards the two brackets are apart, unless the roots are equal or very close."""
        while self is not other and self.low <= other.high and other.low <= self.high:
            if not self._halve() | other._halve():
                return compare(self.exact, other.exact) < 0
        return self.high < other.low


def isolate_positive_roots(p: Coefficients) -> list[PositiveRoot]:
    """In rising order, for a polynomial with no repeated root."""
    if len(p) > 3 and (brackets := (bounds := IntegerBounds(p)).brackets()) is not None:
        return [PositiveRoot(p, bounds, low, high) for low, high in brackets]
    return list(map(PositiveRoot.known, positive_roots(p)))
