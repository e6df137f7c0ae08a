"""From exact numbers to tidy SymPy expressions."""

from math import gcd, lcm
from typing import Any

from sympy import Add, CRootOf, Dummy, Expr, Integer, Mul, PurePoly, Rational, S, Symbol, sqrt

from .integer_polynomials import Ring
from .number import BITS, ONE, Irrational, Number, Q, near
from .poly import Poly, Unknown, polynomial, terms, unknowns_in, variable
from .ratio import Generators, Ratio, parts, ratio
from .reduction import defining_equations, identity, simplified, transcendental
from .surd import Radical, Surd, surd_terms
from .univariate import Coefficients

# Beyond these a CRootOf is slower to make and harder to read than the system that it comes from.
_GREATEST_DEGREE = 12
_MOST_DIGITS = 80


def express(number: Number, unit: Expr = S.One) -> Expr:
    """The number times a unit, in the best of the three exact forms."""
    if not isinstance(number, Irrational):
        return Rational(int(number.numerator), int(number.denominator)) * unit
    if not isinstance(number, Poly):
        return Mul(unit, *_closed(number))
    if any(unknown.display is not None for unknown in unknowns_in(number)):
        return _with_free_unknowns(number, unit)
    number = simplified(number)
    if not isinstance(number, Poly):
        return express(number, unit)
    if system := transcendental(number):
        return unit * system.express(number)
    found = identity(number)
    if found.closed is not None:
        return express(found.closed, unit)
    root = _crootof(found.least, number) if found.least else None
    return unit * (_isolated(number) if root is None else root)


def _with_free_unknowns(number: Poly, unit: Expr) -> Expr:
    groups: dict[Expr, dict[Any, Number]] = {}
    for monomial, value in number.terms.items():
        free = Mul(*(u.display**power for u, power in monomial if u.display is not None))
        groups.setdefault(free, {})[tuple(item for item in monomial if item[0].display is None)] = value
    return Add(*(express(polynomial(group), unit * free) for free, group in groups.items()))


def _closed(number: Number) -> list[Expr]:
    """Factors whose product is the number: what its terms share, and their sum without it."""
    items = surd_terms(number)
    generators = next((value.generators for value, _ in items if isinstance(value, Ratio)), None)
    shared = common_factor([value for value, _ in items], generators)
    # Inverted in general terms, for it may be zero at the point.
    inverse = ratio(shared.generators, *shared.parts()[::-1]) if isinstance(shared, Ratio) else ONE / shared
    total = Add(*(Mul(_expanded(value * inverse), *map(_radical, roots)) for value, roots in items))
    if total.could_extract_minus_sign() if generators else all(value < 0 for value, _ in items):
        shared, total = -shared, -total
    return [*_factored(shared), total]


def common_factor(values: list[Number], generators: Generators | None) -> Number:
    """The greatest that leaves each value whole: an integer, or a polynomial in the generators."""
    if generators is None:
        return Q(gcd(*(int(v.numerator) for v in values)), lcm(*(int(v.denominator) for v in values)))
    top, bottom = parts(values[0], generators)
    for value in values[1:]:
        a, b = parts(value, generators)
        top, bottom = Ring.cofactors(top, a)[0], bottom * Ring.cofactors(bottom, b)[2]
    return ratio(generators, top, bottom)


def _expanded(number: Number) -> Expr:
    if isinstance(number, Ratio):
        top, bottom = map(number.generators.expression, number.parts())
        return top / bottom
    return express(number)


def _factored(number: Number) -> list[Expr]:
    if not isinstance(number, Ratio):
        return [express(number)]
    generators, found = number.generators, []
    one = generators.ring.constant(1)
    for part, way in zip(number.parts(), (1, -1), strict=True):
        content, factors = generators.ring.factors(part)
        for factor, power in factors:
            # Written so as to be positive where the model holds: L - a, not -(a - L).
            if ratio(generators, factor, one).ball(BITS).sign() < 0:
                factor, content = -factor, content * (-1) ** power
            found.append(generators.expression(factor) ** (way * power))
        found.append(Integer(content) ** way)
    return found


def _radical(radical: Radical) -> Expr:
    if radical.alias is not None:
        return radical.alias
    inside = radical.radicand
    return sqrt(express(inside) if isinstance(inside, Surd) else _expanded(inside))


def _crootof(least: Coefficients, number: Poly) -> Expr | None:
    if len(least) > _GREATEST_DEGREE + 1 or any(isinstance(c, Irrational) for c in least):
        return None
    whole = [int(c.numerator) for c in reversed(least)]
    # CRootOf lists the divisors of what all coefficients but an outer one share.
    if max(map(abs, whole)) > 10**_MOST_DIGITS or max(gcd(*whole[1:]), gcd(*whole[:-1])) > 10**24:
        return None
    poly, bits = PurePoly(whole, Symbol("z")), BITS
    while True:
        ball = number.ball(bits)
        low, high = (Rational(ball.mid + way * ball.rad, 1 << bits) for way in (-1, 1))
        intervals = [ends for ends, _ in poly.intervals(eps=None if bits == BITS else high - low)]
        touching = [i for i, (a, b) in enumerate(intervals) if a <= high and low <= b]
        if len(touching) == 1:
            return CRootOf(poly, touching[0])
        bits *= 2


def _isolated(number: Poly) -> Expr:
    from .rootobject import isolated_root

    block = defining_equations(number)
    names = {unknown: Dummy(unknown.name) for unknown in block}
    point: dict[Symbol, Expr] = {}

    def written(value: Number) -> Expr:
        for coefficient in terms(value).values():
            point.update(_point(coefficient))
        return Add(*(Mul(express(c), *(names[u] ** p for u, p in monomial)) for monomial, c in terms(value).items()))

    value, equations = written(number), [written(_whole(equation)) for equation in block.values()]
    used = set().union(*(e.free_symbols for e in [value, *equations]))
    at = {symbol: given for symbol, given in point.items() if symbol in used}
    return isolated_root(value, list(names.values()), equations, [_centre(unknown) for unknown in block], at)


def _centre(unknown: Unknown) -> Expr:
    return express(near(variable(unknown), max(160, unknown.system.box[0].bits)))


def _whole(equation: Number) -> Number:
    values = [value for c in terms(equation).values() for value, _ in surd_terms(c)]
    return equation * (ONE / common_factor(values, next((v.generators for v in values if isinstance(v, Ratio)), None)))


def _point(number: Number) -> dict[Symbol, Expr]:
    if isinstance(number, Surd):
        return _point(number.a) or _point(number.b) or _point(number.radical.radicand)
    return number.generators.point if isinstance(number, Ratio) else {}
