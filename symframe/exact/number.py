"""What all exact numbers share: rationals, enclosures, signs and comparisons.

An enclosure is a ball in fixed point, as in midpoint-radius interval arithmetic: see Moore, Kearfott and Cloud,
Introduction to Interval Analysis. Enclosures settle a sign when they can, and only a tie needs algebra.
"""

import math
from collections.abc import Iterable
from typing import Any, Protocol

from sympy import Expr, Integer
from sympy.external import gmpy
from sympy.external.pythonmpq import PythonMPQ

BITS = 128
_SLACK = 24  # bits that an enclosure may lose
_OLDEST_FLINT = (0, 9)


class Number(Protocol):
    """A real number with the ordinary operators: an int, a rational `Q`, a `Ball` or any `Irrational`."""

    def __add__(self, other: Any, /) -> "Number": ...
    def __radd__(self, other: Any, /) -> "Number": ...
    def __sub__(self, other: Any, /) -> "Number": ...
    def __rsub__(self, other: Any, /) -> "Number": ...
    def __mul__(self, other: Any, /) -> "Number": ...
    def __rmul__(self, other: Any, /) -> "Number": ...
    def __truediv__(self, other: Any, /) -> "Number": ...
    def __rtruediv__(self, other: Any, /) -> "Number": ...
    def __pow__(self, power: int, /) -> "Number": ...
    def __neg__(self) -> "Number": ...
    def __abs__(self) -> "Number": ...
    def __lt__(self, other: Any, /) -> bool: ...
    def __le__(self, other: Any, /) -> bool: ...
    def __gt__(self, other: Any, /) -> bool: ...
    def __ge__(self, other: Any, /) -> bool: ...
    def __float__(self) -> float: ...


def _flint_is_recent() -> bool:
    from flint import __version__

    major, minor = __version__.split(".")[:2]
    return (int(major), int(minor)) >= _OLDEST_FLINT


# Integers and rationals are python-flint's, gmpy2's or Python's, as SymPy has chosen. SymPy also takes up an old
# python-flint, whose rationals lack operations that we use, `float` among them. We then keep to Python's numbers, and
# convert those that pass to and from SymPy's polynomials.
MPZ: Any
Q: Any
FLINT = gmpy.GROUND_TYPES == "flint" and _flint_is_recent()
if gmpy.GROUND_TYPES == "flint" and not FLINT:
    MPZ, Q, mpz_gcd, mpz_lcm = int, PythonMPQ, math.gcd, math.lcm
else:
    MPZ, Q, mpz_gcd, mpz_lcm = gmpy.MPZ, gmpy.MPQ, gmpy.gcd, gmpy.lcm

ZERO: Number = Q(0)
ONE: Number = Q(1)
HALF: Number = Q(1, 2)


class Ball:
    """An enclosure (mid ± rad)·2**-bits. Comparisons hold only where certain, and a ball that holds zero is false."""

    __slots__ = ("bits", "mid", "rad")

    def __init__(self, mid: int, rad: int, bits: int) -> None:
        self.mid, self.rad, self.bits = mid, rad, bits

    @staticmethod
    def of(number: Number, bits: int) -> "Ball":
        """An enclosure of any exact number."""
        if hasattr(number, "ball"):
            return number.ball(bits)
        rational: Any = number
        mid, rest = divmod(int(rational.numerator) << bits, int(rational.denominator))
        return Ball(mid, 1 if rest else 0, bits)

    @staticmethod
    def of_expression(value: Expr, bits: int) -> "Ball":
        """An enclosure of a real number in SymPy."""
        digits = bits // 3 + 20 + int(abs(value.evalf(5))).bit_length() // 3
        return Ball(int((value * Integer(2) ** bits).evalf(digits, strict=True, maxn=digits + 2000)), 2, bits)

    @staticmethod
    def dot(left: Iterable["Ball"], right: Iterable["Ball"], bits: int) -> "Ball":
        """Σ left·right, for balls of this precision. It is rounded once."""
        mid = rad = 0
        for a, b in zip(left, right, strict=False):
            mid += a.mid * b.mid
            rad += abs(a.mid) * b.rad + (abs(b.mid) + b.rad) * a.rad
        return Ball(mid >> bits, (rad >> bits) + 2, bits)

    def ball(self, bits: int) -> "Ball":
        """The same enclosure at another precision."""
        shift = bits - self.bits
        if shift == 0:
            return self
        if shift > 0:
            return Ball(self.mid << shift, self.rad << shift, bits)
        return Ball(self.mid >> -shift, (self.rad >> -shift) + 2, bits)

    def sign(self) -> int:
        """0 if the ball holds zero."""
        if self.mid > self.rad:
            return 1
        return -1 if self.mid < -self.rad else 0

    @property
    def magnitude(self) -> int:
        """The greatest absolute value in the ball, in units of 2**-bits."""
        return abs(self.mid) + self.rad

    def __add__(self, other: Number) -> "Ball":
        if type(other) is not Ball or other.bits != self.bits:
            other = Ball.of(other, self.bits)
        return Ball(self.mid + other.mid, self.rad + other.rad, self.bits)

    def __neg__(self) -> "Ball":
        return Ball(-self.mid, self.rad, self.bits)

    def __abs__(self) -> "Ball":
        return Ball(abs(self.mid), self.rad, self.bits)

    def __sub__(self, other: Number) -> "Ball":
        if type(other) is not Ball or other.bits != self.bits:
            other = Ball.of(other, self.bits)
        return Ball(self.mid - other.mid, self.rad + other.rad, self.bits)

    def __rsub__(self, other: Number) -> "Ball":
        return -self + other

    def __mul__(self, other: Number) -> "Ball":
        bits = self.bits
        if type(other) is not Ball or other.bits != bits:
            other = Ball.of(other, bits)
        spread = abs(self.mid) * other.rad + (abs(other.mid) + other.rad) * self.rad
        return Ball(self.mid * other.mid >> bits, (spread >> bits) + 2, bits)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> "Ball":
        bits = self.bits
        other = Ball.of(other, bits)
        least = abs(other.mid) - other.rad  # of the divisor's absolute values
        if least <= 0:
            raise ZeroDivisionError("the enclosure holds zero")
        mid = (self.mid << bits) // other.mid
        return Ball(mid, ((self.rad << bits) + (abs(mid) + 1) * other.rad) // least + 2, bits)

    def __rtruediv__(self, other: Number) -> "Ball":
        return Ball.of(other, self.bits) / self

    def __pow__(self, power: int) -> "Ball":
        if power < 0:
            return 1 / self**-power
        if power < 2:
            return self if power else Ball(1 << self.bits, 0, self.bits)
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def sqrt(self) -> "Ball":
        """The root of the part of the ball that is not negative."""
        low = math.isqrt(max(self.mid - self.rad, 0) << self.bits)
        high = math.isqrt(max(self.mid + self.rad, 0) << self.bits) + 1
        return Ball((low + high) // 2, (high - low) // 2 + 1, self.bits)

    def __bool__(self) -> bool:
        return abs(self.mid) > self.rad

    def __lt__(self, other: Number) -> bool:
        return (self - other).sign() < 0

    def __gt__(self, other: Number) -> bool:
        return (self - other).sign() > 0

    def __le__(self, other: Number) -> bool:
        return -self >= -other

    def __ge__(self, other: Number) -> bool:
        difference = self - other
        return difference.mid >= difference.rad

    def __float__(self) -> float:
        return self.mid / (1 << self.bits)

    def __repr__(self) -> str:
        return f"Ball({float(self)} ± 2**{self.rad.bit_length() - self.bits})"


class Irrational:
    """Base of every exact number but the rationals. An operator hands over to an operand of higher `rank`."""

    __slots__ = ("_ball",)
    _ball: Ball | None
    rank: int = 0

    def enclose(self, bits: int) -> Ball:
        """A new enclosure, worked at this precision. `ball` keeps it, and asks again if it is too wide."""
        raise NotImplementedError

    def is_zero(self) -> bool:
        """The exact test, which is asked only when enclosures do not show a sign."""
        raise NotImplementedError

    def is_trivially_zero(self) -> bool:
        """Never, for a normal form: that would have cancelled to a rational."""
        return False

    def add(self, other: Number) -> Number:
        """The sum with a number of no higher rank."""
        raise NotImplementedError

    def times(self, other: Number) -> Number:
        """The product with a number of no higher rank."""
        raise NotImplementedError

    def inverse(self) -> Number:
        """The reciprocal, or ZeroDivisionError."""
        raise NotImplementedError

    def sqrt(self) -> Number:
        """The square root, for a number known to be positive."""
        raise NotImplementedError

    def ball(self, bits: int) -> Ball:
        """An enclosure with about so many good bits after the point."""
        known: Ball | None = getattr(self, "_ball", None)
        work, tries = bits, 0
        # Large terms that cancel leave a wide ball, so it is made again with the bits that were lost.
        while known is None or known.bits < bits or (tries < 3 and known.rad >> (known.bits - bits + _SLACK)):
            if known is not None and known.bits >= bits:
                work, tries = max(work, bits + known.rad.bit_length() + _SLACK), tries + 1
            try:
                known = self._ball = self.enclose(work)
            except ZeroDivisionError:  # a denominator too small for this precision
                work *= 2
        return known.ball(bits)

    def sign(self) -> int:
        """Exactly -1, 0 or 1."""
        if found := self.ball(BITS).sign() or self.ball(3 * BITS).sign():
            return found
        if self.is_zero():
            return 0
        bits = 8 * BITS
        while not (found := self.ball(bits).sign()):
            bits *= 2
        return found

    def __add__(self, other: Number) -> Number:
        if isinstance(other, Irrational):
            return other.add(self) if other.rank > self.rank else self.add(other)
        if isinstance(other, Ball):
            return NotImplemented
        return self.add(other) if other else self

    def __mul__(self, other: Number) -> Number:
        if isinstance(other, Irrational):
            return other.times(self) if other.rank > self.rank else self.times(other)
        if isinstance(other, Ball):
            return NotImplemented
        return self.times(other) if other else ZERO

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Number:
        return self.times(-ONE)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __truediv__(self, other: Number) -> Number:
        return self * (ONE / other)

    def __rtruediv__(self, other: Number) -> Number:
        return ZERO if is_trivially_zero(other) else self.inverse() * other

    def __pow__(self, power: int) -> Number:
        base = self if power >= 0 else self.inverse()
        result = ONE
        for _ in range(abs(power)):
            result = base * result
        return result

    def __abs__(self) -> Number:
        return -self if self.sign() < 0 else self

    def __bool__(self) -> bool:
        return self.sign() != 0

    def __eq__(self, other: Any) -> bool:
        return other is not None and compare(self, other) == 0

    def __lt__(self, other: Number) -> bool:
        return compare(self, other) < 0

    def __le__(self, other: Number) -> bool:
        return compare(self, other) <= 0

    def __gt__(self, other: Number) -> bool:
        return compare(self, other) > 0

    def __ge__(self, other: Number) -> bool:
        return compare(self, other) >= 0

    def __float__(self) -> float:
        ball = self.ball(BITS)
        while ball.rad << 60 > max(abs(ball.mid), 1 << (ball.bits - 60)):
            ball = self.ball(2 * ball.bits)
        return float(ball) if ball else 0.0

    def __repr__(self) -> str:
        return f"{type(self).__name__}(about {float(self)})"


def is_trivially_zero(number: Number) -> bool:
    """Whether it is zero with no proof, or a very short one. A number for which this is false may still be zero."""
    return number.is_trivially_zero() if isinstance(number, Irrational) else not number


def is_clearly_nonzero(number: Number) -> bool:
    """Whether enclosures tell it from zero. No proof is tried."""
    return bool(Ball.of(number, BITS) or Ball.of(number, 4 * BITS))


def sign(number: Number) -> int:
    """-1, 0 or 1. A ball that holds zero gives 0."""
    if isinstance(number, Irrational | Ball):
        return number.sign()
    return (number > 0) - (number < 0)


def compare(left: Number, right: Number) -> int:
    """The sign of left - right. The difference is formed only if enclosures overlap."""
    if left is right:
        return 0
    return (Ball.of(left, BITS) - right).sign() or sign(left - right)


def integer_ratio(rational: Any) -> tuple[int, int]:
    """The numerator and the denominator, as Python's ints, of an int or of any library's rational."""
    return int(rational.numerator), int(rational.denominator)


def round_to_bits(number: Number, bits: int) -> Number:
    """A multiple of 2**-bits next to an exact number, a ball or a float: a trial point, never a result."""
    if isinstance(number, float):
        number = Q(*number.as_integer_ratio())
    ball = Ball.of(number, bits + 64)
    while ball.rad >> (ball.bits - bits - 4) and not isinstance(number, Ball):
        ball = Ball.of(number, 2 * ball.bits)
    return Q((ball.ball(bits + 1).mid + 1) >> 1, 1 << bits)


def narrow_ball(number: Irrational, bits: int) -> Ball:
    """An enclosure with so many significant bits, of a number that is not zero."""
    ball = number.ball(BITS)
    while ball.rad << bits > abs(ball.mid):
        ball = number.ball(2 * ball.bits)
    return ball


def round_significant(number: Number, bits: int) -> Number:
    """A rational that agrees with the number to so many significant bits."""
    if not number:
        return ZERO
    if not isinstance(number, Irrational):
        return number
    ball = narrow_ball(number, bits)
    return Q(ball.mid, 1 << ball.bits)


class TooLarge(Exception):
    """A `Budget` has run out."""


class Budget:
    """A limit on algebra that may swell. It counts operations, not time, so the same problem always ends the same way.

    The unit of work is a product of two terms: `step` at most in one multiplication, and `total` in all.
    """

    def __init__(self, step: int, total: int) -> None:
        self.step, self.total = step, total
        self.largest = 0

    def spend(self, work: int) -> None:
        """Count one step, or raise TooLarge."""
        self.total -= work
        self.require(work)

    def require(self, work: int) -> None:
        """Raise TooLarge unless a step of this size is allowed."""
        self.largest = max(self.largest, work)
        if work > self.step or self.total < 0:
            raise TooLarge
