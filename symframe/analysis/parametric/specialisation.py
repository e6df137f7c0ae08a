"""An answer's numbers, which are algebraic functions of t, enclosed at other values of t than its sample point.

A square root is the positive one. A root of a system is known by its rank among the real roots of a polynomial, which
stays the same while that polynomial's discriminant does not vanish: the roots are then delineable. See Basu, Pollack
and Roy, *Algorithms in Real Algebraic Geometry*.
"""

from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

from ...exact.elimination import discriminant, irreducible_factors, polynomial_norm, vanishing_factor
from ...exact.normal_form import Generators, IntegerTerms, PolynomialRing, Radical, Ratio, Surd, enclose_terms
from ...exact.number import BITS, Ball, Number
from ...exact.polynomials import Coefficients, Poly, Unknown, terms, unknowns_in, variable
from ...exact.roots import defining_equations
from ...exact.univariate import enclose_root, root_brackets
from .algebraic import Projection, eliminant
from .parameter import Parameter

PRECISION = 6 * BITS


class NotEnclosed(ArithmeticError):
    """A number is not real at this value, or enclosures cannot show that it is."""


class RankedRoot(NamedTuple):
    """An unknown as the real root of a polynomial that has `rank` others below it."""

    polynomial: Coefficients
    rank: int


class Specialisation:
    """Encloses numbers, given the values of their generators. It may raise NotEnclosed or ZeroDivisionError."""

    def __init__(self, values: Sequence[Ball], branches: dict[Unknown, RankedRoot]) -> None:
        self._values, self._branches = values, branches
        self._monomials: dict[tuple[int, ...], Ball] = {}
        self._roots: dict[Radical | Unknown, Ball] = {}

    @staticmethod
    def at(
        parameter: Parameter, generators: Generators, t: Number, branches: dict[Unknown, RankedRoot]
    ) -> "Specialisation":
        """At a rational value of t."""
        point = generators.point | parameter.point(t)
        values = [Ball.of_expression(each.xreplace(point), PRECISION) for each in generators.expressions]
        return Specialisation(values, branches)

    def moved(self, index: int, value: Ball) -> "Specialisation":
        """With another value for a generator that is in no root."""
        other = Specialisation([*self._values[:index], value, *self._values[index + 1 :]], self._branches)
        other._roots = self._roots
        return other

    def __call__(self, number: Number) -> Ball:
        if isinstance(number, Ratio):
            top, bottom = (self.polynomial(PolynomialRing.terms(part)) for part in number.parts())
            return top / bottom
        if isinstance(number, Surd):
            return self(number.b) * self._root(number.radical) + self(number.a)
        if isinstance(number, Poly):
            products = (prod((self._root(u) ** n for u, n in m), start=self(c)) for m, c in number.terms.items())
            return sum(products, Ball(0, 0, PRECISION))
        return Ball.of(number, PRECISION)

    def polynomial(self, items: IntegerTerms) -> Ball:
        """One in the generators."""
        return enclose_terms(items, self._values.__getitem__, self._monomials, PRECISION)

    def _root(self, root: Radical | Unknown) -> Ball:
        if root not in self._roots:
            if isinstance(root, Radical):
                if not (square := self(root.radicand)) > 0:
                    raise NotEnclosed
                self._roots[root] = square.sqrt()
            else:
                p, rank = self._branches[root]
                balls = list(map(self, p))
                self._roots[root] = enclose_root(balls, *_brackets(balls)[rank])
        return self._roots[root]


def _brackets(p: list[Ball]) -> list[tuple[Number, Number]]:
    if (found := root_brackets(p)) is None:
        raise NotEnclosed
    return found


def follow_unknowns(number: Number, branches: dict[Unknown, RankedRoot]) -> Iterator[Ratio]:
    """Enter the branch of each new unknown in a simplified number. It holds up to the zeros of what is yielded."""
    for unknown in sorted(unknowns_in(number) - branches.keys()):
        equations = list(defining_equations(variable(unknown)).values())
        value = variable(unknown).ball(PRECISION)
        if (p := vanishing_factor(irreducible_factors(polynomial_norm(eliminant(equations, unknown))), value)) is None:
            raise NotEnclosed
        brackets = _brackets([Ball.of(c, PRECISION) for c in p])
        ranks = [i for i, (low, high) in enumerate(brackets) if value > low and value < high]
        if len(ranks) != 1 or not (separation := discriminant(p)):
            raise NotEnclosed
        branches[unknown] = RankedRoot(p, ranks[0])
        yield from Projection().singularities(*p, *(c for equation in equations for c in terms(equation).values()))
        yield from Projection().zeros(separation, p[-1])
