"""What sections are made of. A piece lies between two depths, measured down from the section's top."""

from dataclasses import dataclass
from functools import lru_cache
from math import comb

from sympy import Add, Expr, S, asin, cancel, count_ops, expand, factor_terms, sqrt


@dataclass(frozen=True)
class Plate:
    """A rectangle that runs through the zones numbered `zones`."""

    zones: range
    b: Expr

    def width(self, y: Expr) -> Expr:
        return self.b

    def integral(self, power: int, y: Expr) -> Expr:
        """An antiderivative of the width times a power of the depth."""
        return self.b * y ** (power + 1) / (power + 1)


@dataclass(frozen=True)
class Disc:
    """The part of a disc that lies in the zones numbered `zones`. With `sense` −1 it is taken away."""

    zones: range
    centre: Expr
    radius: Expr
    sense: int = 1

    def width(self, y: Expr) -> Expr:
        return 2 * self.sense * self._half_chord(expand(y - self.centre))

    def integral(self, power: int, y: Expr) -> Expr:
        r, (u, chord, angle) = self.radius, _cut(self, y)
        about_centre = (
            u * chord + r**2 * angle,
            -2 * chord**3 / 3,
            (u * (2 * u**2 - r**2) * chord + r**4 * angle) / 4,
        )
        terms = (comb(power, n) * self.centre ** (power - n) * about_centre[n] for n in range(power + 1))
        return self.sense * Add(*terms)

    def _angle(self, u: Expr) -> Expr:
        if u.could_extract_minus_sign():
            return -self._angle(-u)
        return asin(min(cancel(u / self.radius), factor_terms(u / self.radius), key=count_ops))

    def _half_chord(self, u: Expr) -> Expr:
        if u is S.Zero:
            return self.radius
        square = self.radius**2 - (-u if u.could_extract_minus_sign() else u) ** 2  # one form either side of the centre
        return S.Zero if expand(square) is S.Zero else sqrt(square)


@lru_cache(maxsize=512)
def _cut(disc: Disc, y: Expr) -> tuple[Expr, Expr, Expr]:
    """The depth below the centre, the half chord and the angle. The same few cuts are asked for again and again."""
    u = expand(y - disc.centre)
    return u, disc._half_chord(u), disc._angle(u)
