"""A frame's numbers as algebraic functions of the parameter t: their zeros, values, derivatives and limits.

A number is a `Ratio` of polynomials, a `Surd`, or a `Poly` in the roots of a system, such as the places of span hinges.
Its zeros are found by projection, as in cylindrical algebraic decomposition: norms and resultants eliminate the roots
and leave polynomials in t. See Basu, Pollack and Roy, *Algorithms in Real Algebraic Geometry*.
"""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from math import prod
from typing import cast

from sympy import Dummy, Expr, S, limit

from ...errors import SymframeError, UndecidedError
from ...exact.conditions import has_symbols
from ...exact.elimination import Elimination, irreducible_factors, polynomial_norm, symbolic_eliminant
from ...exact.express import express
from ...exact.linear import determinant
from ...exact.normal_form import IntegerPolynomial, PolynomialRing, Ratio, Surd, make_ratio, sqrt, surd_terms
from ...exact.number import BITS, ONE, ZERO, Ball, Number, Q, round_to_bits, sign
from ...exact.polynomials import (
    Coefficients,
    Poly,
    Unknown,
    derivative,
    new_unknowns,
    polynomial,
    polytrim,
    polyval,
    terms,
    unknowns_in,
    variable,
)
from ...exact.roots import NoRoot, defining_equations, simplify_number, solve_system
from ...exact.univariate import moebius_transform, positive_roots
from .parameter import Endpoint, Parameter, ProjectionFactor, critical_values

_ELIMINATION_BUDGET = 1_000_000


class NeedsValues(Exception):
    """The ranges cannot be proved while the other symbols are free as well."""


# Zeros and singularities


class Projection:
    """Turns numbers into ratios. While none of those vanishes or has a pole, each number keeps its sign.

    With `fixing_signs`, the ratios' signs also fix the number's, which matters when the other symbols are free too.
    """

    def __init__(self, fixing_signs: bool = False) -> None:
        self._fixing_signs = fixing_signs
        self._systems: dict[tuple[Unknown, ...], list[Ratio]] = {}

    def zeros(self, *numbers: Number) -> Iterator[Ratio]:
        """Ratios that vanish, or have a pole, wherever one of the numbers can change its sign."""
        for number in map(simplify_number, numbers):
            if isinstance(number, Ratio):
                yield number
            elif isinstance(number, Surd):
                yield from self.singularities(number)
                norm = polynomial_norm([number])
                if self._fixing_signs:
                    yield from self.zeros(*norm, number.a, number.b)
                else:  # its poles are among the singularities
                    yield from self.zeros(*(r.generators.number(r.parts()[0]) for r in norm if isinstance(r, Ratio)))
            elif isinstance(number, Poly):
                yield from self.singularities(number)
                if number:
                    coefficients = annihilating_polynomial(number)
                    yield from self.zeros(next(c for c in coefficients if c))
                    yield from self.singularities(*coefficients)

    def singularities(self, *numbers: Number) -> Iterator[Ratio]:
        """Ratios that vanish wherever one of the numbers has a pole or a branch point."""
        for given in numbers:
            number = given if isinstance(given, Ratio | Surd) else simplify_number(given)
            if isinstance(number, Ratio):
                generators, (_, denominator) = number.generators, number.parts()
                if not PolynomialRing.is_constant(denominator):
                    yield cast(Ratio, make_ratio(generators, denominator, generators.ring.constant(1)))
            elif isinstance(number, Surd):
                yield from self.singularities(number.a, number.b)
                yield from self.zeros(number.radical.radicand)
            elif isinstance(number, Poly):
                yield from self.singularities(*number.terms.values())
                yield from self._system_singularities(defining_equations(number))

    def _system_singularities(self, system: dict[Unknown, Number]) -> list[Ratio]:
        """A root goes on smoothly while it stays finite and its Jacobian is regular."""
        key = tuple(system)
        if key not in self._systems:
            found = self._systems[key] = []  # entered at once, since the Jacobian leads back to this system
            equations = list(system.values())
            eliminants = [eliminant(equations, unknown) for unknown in system]
            coefficients = [c for equation in equations for c in terms(equation).values()]
            found += list(self.singularities(*coefficients, *(c for each in eliminants for c in each)))
            found += list(self.zeros(*(each[-1] for each in eliminants)))
            found += list(self.zeros(determinant([[derivative(e, u) for u in system] for e in equations])))
        return self._systems[key]


def annihilating_polynomial(number: Number) -> Coefficients:
    """A polynomial of which the number is a root, with no root of a system in its coefficients."""
    if not unknowns_in(number):
        return [-number, ONE]
    (y,) = new_unknowns("y")
    solve_system([y - number], [y], [Ball.of(number, BITS)])
    return eliminant([*defining_equations(number).values(), y - number], y.unknown)


def eliminant(equations: list[Number], unknown: Unknown) -> Coefficients:
    """A polynomial of which one unknown of the equations is a root."""
    found = symbolic_eliminant(equations, unknown) or Elimination(_ELIMINATION_BUDGET).eliminant(equations, unknown)
    if found is None:
        raise UndecidedError(
            "vary: so many span hinges depend on each other that their equations are too large to follow over a "
            "range. Give a range that avoids this mechanism, or analyse frame.subs(...) at the values that you need."
        )
    return found


def no_root_conditions(factors: Iterable[ProjectionFactor], low: Number, high: Endpoint) -> Iterator[Number]:
    """Numbers in the other symbols whose signs keep the factors from vanishing in a range, by Descartes' rule."""
    for p, _ in factors:
        if not any(number is not None and has_symbols(number) for number in (*p, low, high)):
            continue
        mapped = moebius_transform(p, low, high)
        if len({sign(c) for c in mapped} - {0}) < 2:
            yield from map(abs, mapped)
        elif len(p) == 3 and (discriminant := p[1] * p[1] - 4 * p[0] * p[2]) < 0:
            yield from (-discriminant, abs(p[2]))
        else:
            raise NeedsValues


# Values


def value_at(parameter: Parameter, number: Number, t: Endpoint, may_invert: bool = True) -> Number | None:
    """The value in the parameter's field, or None if the formula has no value there."""
    if t is None:
        return None
    try:
        number = simplify_number(number)
        if may_invert and _is_better_inverted(parameter, number):
            return 1 / _evaluate(parameter, 1 / number, t)
        return _evaluate(parameter, number, t)
    except (ZeroDivisionError, NoRoot, SymframeError):
        return None


def formula_of(parameter: Parameter, number: Number, unit: Expr) -> Expr:
    """The formula that `value_at` evaluates."""
    number = simplify_number(number)
    return unit / express(1 / number) if _is_better_inverted(parameter, number) else express(number, unit)


def _is_better_inverted(parameter: Parameter, number: Number) -> bool:
    """Rationalising a denominator can leave 0/0 where the number is smooth: 1/(1 + √k) = (1 − √k)/(1 − k)."""

    def poles(surd: Number) -> set[int]:
        denominators = Projection().singularities(*(coefficient for coefficient, _ in surd_terms(surd)))
        return set(map(id, critical_values(parameter.factors(denominators))))

    if not isinstance(number, Surd):
        return False
    found = poles(number)
    return bool(found) and poles(1 / number) < found


def _evaluate(parameter: Parameter, number: Number, t: Number) -> Number:
    if isinstance(number, Ratio):
        top, bottom = (polyval(parameter.polynomial(number.generators, part), t) for part in number.parts())
        return top / bottom
    if isinstance(number, Surd):
        if (square := _evaluate(parameter, number.radical.radicand, t)) < 0:
            raise NoRoot("the root is not real")
        return _evaluate(parameter, number.a, t) + _evaluate(parameter, number.b, t) * sqrt(square)
    if not isinstance(number, Poly):
        return number
    # The system is solved again at t, in new unknowns, from the value that the formula of each root has there.
    system = defining_equations(number)
    unknowns = dict(zip(system, new_unknowns(unknown.name for unknown in system), strict=True))

    def at_t(item: Number) -> Number:
        total = ZERO
        for monomial, c in terms(item).items():
            total = total + prod((unknowns[u] ** power for u, power in monomial), start=_evaluate(parameter, c, t))
        return total

    point = parameter.point(round_to_bits(t, 64))
    guess = [Q(*float(express(variable(u)).xreplace(point).evalf(17)).as_integer_ratio()) for u in system]
    solve_system([at_t(equation) for equation in system.values()], list(unknowns.values()), guess)
    return at_t(number)


# Derivatives


def stationarity_condition(parameter: Parameter, number: Number) -> Number:
    """A number that vanishes wherever the derivative by t does."""
    number = simplify_number(number)
    if not isinstance(number, Poly):
        return _partial_derivative(parameter, number)
    system = defining_equations(number)
    rows = (*system.values(), number)
    return determinant([[*(derivative(row, u) for u in system), _partial_derivative(parameter, row)] for row in rows])


def _partial_derivative(parameter: Parameter, number: Number) -> Number:
    """By the one generator that holds the symbol, with any unknowns held still."""
    if isinstance(number, Poly):
        return polynomial({monomial: _partial_derivative(parameter, c) for monomial, c in number.terms.items()})
    if isinstance(number, Surd):
        square = number.radical.radicand
        da, db, dsquare = (_partial_derivative(parameter, part) for part in (number.a, number.b, square))
        return da + (db + number.b * dsquare / (2 * square)) * Surd(ZERO, ONE, number.radical)
    if not isinstance(number, Ratio):
        return ZERO
    generators, ring = number.generators, number.generators.ring
    i = next((i for i, generator in enumerate(generators.expressions) if generator.has(parameter.symbol)), None)
    if i is None:
        return ZERO

    def with_slope(part: IntegerPolynomial) -> tuple[Number, Number]:
        lowered = {(*p[:i], p[i] - 1, *p[i + 1 :]): c * p[i] for p, c in ring.terms(part).items() if p[i]}
        slope = make_ratio(generators, ring.make(lowered), ring.constant(1)) if lowered else ZERO
        return make_ratio(generators, part, ring.constant(1)), slope

    (top, top_slope), (bottom, bottom_slope) = map(with_slope, number.parts())
    return (top_slope * bottom - top * bottom_slope) / (bottom * bottom)


# Limits


def limit_at(parameter: Parameter, number: Number, t: Endpoint, side: str) -> Number | None:
    """What a number that is not negative tends to, from the side "+" or "-". None if it grows without bound."""
    if isinstance(number := simplify_number(number), Poly):
        if t is not None:
            raise _unproved_limit(parameter, t)
        return _limit_at_infinity(parameter, number)
    x = Dummy(positive=True)
    formula = express(number).xreplace({parameter.symbol: parameter.formula(x)})
    if parameter.is_alone:
        formula = formula.xreplace(parameter.number_field.point)
    found = limit(formula, x, S.Infinity if t is None else express(t), side)
    return None if found is S.Infinity else parameter.number(found)


def _limit_at_infinity(parameter: Parameter, number: Poly) -> Number | None:
    """A root y of F(y, t) can tend only to a root of F's terms of highest degree in t: an asymptote.

    Far enough out it neither turns nor crosses one of those, so it tends to the next one in its direction.
    """
    by_power_of_y = [_polynomial_in_t(parameter, c) for c in annihilating_polynomial(number)]
    by_power_of_t = [list(row) for row in zip_longest(*by_power_of_y, fillvalue=ZERO)]
    leading, asymptotes = polytrim(by_power_of_t[-1]), [ZERO]
    if len(leading) > 1:
        asymptotes += [y for factor in irreducible_factors(leading) for y in positive_roots(factor)]
    turning_points = critical_values(parameter.factors(Projection().zeros(stationarity_condition(parameter, number))))
    crossings = [polytrim([polyval(row, y) for row in by_power_of_t]) for y in asymptotes]
    cauchy_bounds = [abs(c / p[-1]) for p in crossings for c in p]
    far = 2 + round_to_bits(max([ONE, *cauchy_bounds, *turning_points]), 0)
    here, further = (value_at(parameter, number, t) for t in (far, 2 * far))
    if here is None or further is None:
        raise _unproved_limit(parameter, None)
    if further == here:
        return here
    if further < here:
        return max(y for y in asymptotes if y < here)
    return min((y for y in asymptotes if y > here), default=None)


def _polynomial_in_t(parameter: Parameter, coefficient: Number) -> Coefficients:
    if isinstance(coefficient, Ratio) and PolynomialRing.is_constant(coefficient.parts()[1]):
        top, bottom = coefficient.parts()
        return [c / int(PolynomialRing.leading(bottom)) for c in parameter.polynomial(coefficient.generators, top)]
    if isinstance(coefficient, Ratio | Surd):
        raise _unproved_limit(parameter, None)
    return polytrim([coefficient])


def _unproved_limit(parameter: Parameter, t: Endpoint) -> UndecidedError:
    return UndecidedError(
        f"The load has no closed form towards {parameter.symbol} = {parameter.value(t)}, and its limit there cannot be "
        f"proved. Give a range that stops short of it, as in vary=({parameter.symbol}, 1, 2)."
    )
