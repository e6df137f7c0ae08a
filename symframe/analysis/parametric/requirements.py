"""Conditions on an answer that are tested between their critical values, and so need not end a cell at each of them.

Projection gives far more critical values than a condition has: the zeros of its conjugates, and of the other roots of
its equations. It is true or false all the way between two of them, so one test by enclosures settles that stretch. This
is the lifting of cylindrical algebraic decomposition. A condition all along a hinge's travel takes one level more.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import combinations
from typing import NamedTuple, TypeAlias

from ...exact.elimination import SortedTerms, discriminant, resultant
from ...exact.normal_form import Generators, Ratio
from ...exact.number import ONE, ZERO, Ball, Irrational, Number, TooLarge
from ...exact.polynomials import Coefficients, Unknown, polyder, polymul, polytrim, polyval
from ...exact.roots import simplify_number
from ...exact.univariate import approximate_peak, is_double_root, points_between_roots
from .algebraic import Projection
from .specialisation import PRECISION, NotEnclosed, Specialisation

_GREATEST_RESULTANT = 40_000  # its own degree, times the degrees of its two polynomials in the place


class Requirement(NamedTuple):
    """Something that holds at the sample point. Its truth can change only at a zero or a pole of its `boundaries`.

    numbers: those that `holds` encloses
    holds: true only if enclosures prove it. It may take for granted the requirements that come before it
    """

    numbers: list[Number]
    boundaries: Callable[[], Iterable[Ratio]]
    holds: Callable[[Specialisation], bool]


class _BranchProjection(Projection):
    """Leaves out the singularities of roots, since `follow_unknowns` ends the cell at those."""

    def _system_singularities(self, system: dict[Unknown, Number]) -> list[Ratio]:
        return []


def not_negative(*numbers: Number) -> Iterator[Requirement]:
    """One for each number that varies. A number that is zero at a generic point stays so."""
    for number in map(simplify_number, numbers):
        if isinstance(number, Irrational):
            if number:
                yield _positive(number)
        elif number < 0:
            raise NotEnclosed


def _positive(number: Number) -> Requirement:
    return Requirement([number], lambda: _BranchProjection().zeros(number), lambda at: at(number) > 0)


def not_positive_inside(given: Coefficients, may_peak: bool) -> Iterator[Requirement]:
    """For a cubic at most, that is at most zero at 0 and 1. Unless it `may_peak`, it is required to stay convex.

    It can turn positive only through a double root. If it has one for good, it keeps the sign of its ends.
    """
    p = polytrim([simplify_number(c) for c in given])
    if len(p) < 3:
        return
    curvature = polyder(polyder(p))
    if not may_peak:
        yield from not_negative(*(polyval(curvature, end) for end in (ZERO, ONE)[: len(curvature)]))
    elif separation := discriminant(p):

        def holds(at: Specialisation) -> bool:
            peak = approximate_peak(list(map(at, p)), PRECISION)
            return peak is None or peak[1] < 0

        projection = _BranchProjection()
        yield Requirement(p, lambda: (*projection.zeros(separation), *projection.singularities(*p)), holds)
    else:
        yield from not_negative(*(-polyval(curvature, end) for end in (ZERO, ONE) if is_double_root(p, end)))


_Curve: TypeAlias = SortedTerms  # an irreducible polynomial in the generators, of which a hinge's place is the last


class HingeTrack:
    """The places from `low` to `high` through which a hinge travels. `place`, the last generator, stands for any."""

    def __init__(self, place: Ratio, low: Number, high: Number) -> None:
        self._generators: Generators = place.generators
        self._index = self._generators.ring.size - 1
        self._ends = [low, high]
        self._end_curves = [self._curve_through(place, end) for end in self._ends]

    def _factors(self, ratios: Iterable[Ratio]) -> list[_Curve]:
        ring = self._generators.ring
        found = (factor for ratio in ratios for part in ratio.parts() for factor, _ in ring.factors(part)[1])
        return list(dict.fromkeys(tuple(sorted(ring.terms(factor).items())) for factor in found))

    def _degree(self, curve: _Curve) -> int:
        return max(powers[self._index] for powers, _ in curve)

    def _in_place(self, curve: _Curve, enclose: Callable[[dict[tuple[int, ...], int]], Ball]) -> list[Ball]:
        """Its coefficients as a polynomial in the place."""
        parts: list[dict[tuple[int, ...], int]] = [{} for _ in range(self._degree(curve) + 1)]
        for powers, value in curve:
            parts[powers[self._index]][powers[: self._index]] = value
        return list(map(enclose, parts))

    def _curve_through(self, place: Ratio, end: Number) -> _Curve:
        def is_through(curve: _Curve) -> bool:
            p = self._in_place(curve, lambda part: self._generators.enclose(part, PRECISION))
            return not polyval(p, Ball.of(end, PRECISION))

        found = list(filter(is_through, filter(self._degree, self._factors(_BranchProjection().zeros(place - end)))))
        if len(found) != 1:
            raise NotEnclosed
        return found[0]

    def throughout(self, requirement: Requirement) -> Requirement:
        """That it holds at every place of the track, whose ends must be known to keep their order."""
        curves: list[_Curve] = []

        def boundaries() -> Iterator[Ratio]:
            """The roots of the curves keep their order, among themselves and with the ends, until two meet."""
            factors = self._factors(requirement.boundaries())
            curves[:] = filter(self._degree, factors)
            pairs = [(curve, self._derivative(curve)) for curve in curves if self._degree(curve) > 1]
            pairs += combinations(curves, 2)
            pairs += [(curve, end) for curve in curves for end in self._end_curves if end not in curves]
            found = [factor for factor in factors if factor not in curves]
            for items in (*found, *(self._resultant(*pair) for pair in pairs)):
                number = self._generators.number(self._generators.ring.make(dict(items)))
                # Constants, which come before the place, can be related so as to hide a common factor.
                if not items or (self._index > 1 and not number):
                    raise NotEnclosed
                if isinstance(number, Ratio):
                    yield number

        def holds(at: Specialisation) -> bool:
            ends, parts = list(map(at, self._ends)), []
            if not ends[0] < ends[1]:
                return False
            for curve in curves:
                p = self._in_place(curve, at.polynomial)
                for end, through in zip(ends, self._end_curves, strict=True):
                    if curve == through:  # that root is divided out
                        p = [polyval(p[i:], end) for i in range(1, len(p))]
                parts.append(p)
            places = points_between_roots(reduce(polymul, parts, [Ball.of(ONE, PRECISION)]), *ends)
            return places is not None and all(requirement.holds(at.moved(self._index, x)) for x in places)

        return Requirement([*requirement.numbers, *self._ends], boundaries, holds)

    def _derivative(self, curve: _Curve) -> _Curve:
        i = self._index
        return tuple(((*powers[:i], powers[i] - 1), value * powers[i]) for powers, value in curve if powers[i])

    def _resultant(self, first: _Curve, second: _Curve) -> SortedTerms:
        m, n = map(self._degree, (first, second))
        a, b = (max(sum(powers[: self._index]) for powers, _ in curve) for curve in (first, second))
        if m * n * (m * b + n * a) > _GREATEST_RESULTANT:
            raise TooLarge
        return resultant(first, second, self._index)
