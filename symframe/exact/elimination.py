"""From a polynomial system with a known root to the minimal polynomial of one unknown, and to its closed form.

Unknowns are eliminated by resultants, and the result is factored. Enclosures of the root say which factors matter.
See Cox, Little and O'Shea, Ideals, Varieties, and Algorithms; for subresultants and norms, Cohen, A Course in
Computational Algebraic Number Theory.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, lru_cache, reduce
from heapq import heapify, heappop, heappush
from itertools import count, islice
from math import prod
from operator import floordiv, sub
from typing import NamedTuple

from .lazy import Lazy, lazy_coefficients
from .normal_form import (
    Generators,
    PolynomialRing,
    Radical,
    Ratio,
    Surd,
    generators_of,
    integer_resultant,
    radicals,
    ratio_parts,
    sqrt,
    surd_terms,
)
from .number import (
    BITS,
    HALF,
    ONE,
    ZERO,
    Ball,
    Budget,
    Number,
    Q,
    TooLarge,
    integer_ratio,
    is_clearly_nonzero,
    is_trivially_zero,
    sign,
)
from .polynomials import (
    Coefficients,
    Monomial,
    Poly,
    Unknown,
    coefficients,
    monic,
    monomial_product,
    monomial_quotient,
    polyadd,
    polycompose,
    polygcd,
    polymul,
    polynomial,
    polytrim,
    polyval,
    quadratic_roots,
    terms,
    unknowns_in,
    variable,
)

SortedTerms = tuple[tuple[tuple[int, ...], int], ...]  # an integer polynomial that can be hashed
_Indeterminate = Unknown | Radical

_GREATEST_NORM = 48  # degree beyond which factoring costs more than a closed form is likely
_GREATEST_RESULTANT = 3_000_000  # the product of the sizes and the squared degrees of two integer polynomials


def without_monomial_factor(number: Number) -> Number:
    """Divided by the powers of unknowns, none zero at the root, that all its terms share."""
    items = terms(number)
    shared = dict(next(iter(items), ()))
    for monomial in items:
        powers = dict(monomial)
        shared = {u: min(power, powers[u]) for u, power in shared.items() if u in powers}
    divisor = tuple((u, power) for u, power in shared.items() if is_clearly_nonzero(variable(u)))
    if not divisor:
        return number
    return polynomial({monomial_quotient(monomial, divisor): value for monomial, value in items.items()})


def without_zero_terms(number: Number) -> Number:
    """Without the lazy coefficients that are zero, which takes a proof for each."""
    if not lazy_coefficients(number):
        return number
    return polynomial({monomial: value for monomial, value in terms(number).items() if value})


def _product_cost(number: Number) -> int:
    """Roughly what a product with this coefficient costs, in products of small rationals."""
    if isinstance(number, Surd):
        return 2 * (_product_cost(number.a) + _product_cost(number.b))
    if isinstance(number, Lazy):
        return 20
    if isinstance(number, Ratio):
        return 2 * sum(map(len, number.parts()))
    return 1 + (integer_ratio(number)[0].bit_length() >> 9) ** 2


def _lex_order(monomial: Monomial) -> tuple[tuple[int, int], ...]:
    """Sorts the lexicographically greatest monomial first."""
    return (*((-unknown, -power) for unknown, power in reversed(monomial)), (1, 0))


class Elimination:
    """Elimination with coefficients of any kind, within a `budget` of operations on them."""

    def __init__(self, budget: int) -> None:
        self._budget = Budget(budget, budget)
        self._extraneous: list[Poly] = []  # factors that resultants bring in and that are not zero at the root

    def eliminant(self, equations: list[Number], target: Unknown) -> Coefficients | None:
        """A polynomial of which the target is a root, or None if none is found within the budget."""
        equations = list(map(without_zero_terms, equations))
        with suppress(TooLarge, ZeroDivisionError):  # a pivot may vanish at the values of the symbols alone
            while equations:
                if alone := [e for e in equations if unknowns_in(e) == {target}]:
                    found = min((polytrim(coefficients(e, target)) for e in alone), key=len)
                    return found if len(found) > 1 else None
                equations = self._eliminate_one(equations, target)
        return None

    def remainder(self, number: Number, equations: list[Number]) -> Number:
        """A number that is zero if and only if this one is, by Wu's division from the latest unknown down."""
        number, equations = without_zero_terms(number), list(map(without_zero_terms, equations))
        with suppress(TooLarge, ZeroDivisionError):
            for unknown in sorted(set().union(*map(unknowns_in, equations)), reverse=True):
                if not isinstance(number, Poly):
                    break
                x = variable(unknown)
                held = [coefficients(e, unknown) for e in equations if unknown in unknowns_in(e)]
                equations = [e for e in equations if unknown not in unknowns_in(e)]
                while usable := [p for p in held if is_clearly_nonzero(p[-1])]:
                    divisor = min(usable, key=lambda p: (len(p), len(terms(p[-1]))))
                    rest = self._pseudo_remainder(coefficients(number, unknown), divisor)
                    number = without_monomial_factor(polyval(rest, x))
                    others = (self._pseudo_remainder(p, divisor) for p in held if p is not divisor)
                    rests = [self._normalise(polyval(p, x)) for p in others]
                    equations += [e for e in rests if isinstance(e, Poly) and unknown not in unknowns_in(e)]
                    held = [coefficients(e, unknown) for e in rests if unknown in unknowns_in(e)]
                    if any(is_clearly_nonzero(p[-1]) for p in held):
                        held.append(divisor)
        return number

    def _eliminate_one(self, equations: list[Number], target: Unknown) -> list[Number]:
        """The equations without one unknown: their resultants with the pivot that promises the least swell."""
        held = [unknowns_in(e) for e in equations]

        def cost(choice: tuple[int, Unknown]) -> tuple[int, ...]:
            i, unknown = choice
            *lower, leading = coefficients(equations[i], unknown)
            users = sum(unknown in others for others in held)
            work = users * len(terms(equations[i]))
            return users > 1, not is_clearly_nonzero(leading), len(lower), len(terms(leading)), work

        i, unknown = min(((i, u) for i, found in enumerate(held) for u in sorted(found - {target})), key=cost)
        pivot = coefficients(equations[i], unknown)
        leading = without_monomial_factor(pivot[-1])
        if isinstance(leading, Poly) and len(leading.terms) > 1 and is_clearly_nonzero(leading):
            self._extraneous.append(leading)
        rest = []
        for j, equation in enumerate(equations):
            if unknown not in held[j]:
                rest.append(equation)
            elif j != i:
                rest.append(self._normalise(self._resultant(pivot, coefficients(equation, unknown), unknown)))
        return [equation for equation in rest if isinstance(equation, Poly)]

    def _normalise(self, number: Number) -> Number:
        """Monic, and without the factors that are known to be extraneous."""
        number = without_monomial_factor(number)
        for factor in self._extraneous:
            while unknowns_in(factor) <= unknowns_in(number) and (part := self._quotient(number, factor)) is not None:
                number = part
        if items := terms(number):
            return self._product(number, ONE / items[min(items, key=_lex_order)])
        return number

    def _spend(self, left: Number, right: Number) -> None:
        a, b = terms(left), terms(right)
        if a and b:
            self._budget.spend(len(a) * len(b) * max(_product_cost(a[min(a)]), _product_cost(b[min(b)])))

    def _product(self, left: Number, right: Number) -> Number:
        self._spend(left, right)
        return without_zero_terms(left * right)

    def _quotient(self, number: Number, divisor: Number) -> Number | None:
        """The exact quotient by long division, or None if that leaves a remainder."""
        if not isinstance(divisor, Poly):
            return self._product(number, ONE / divisor)
        leading = min(divisor.terms, key=_lex_order)
        scale, rest, result = ONE / divisor.terms[leading], dict(terms(number)), {}
        queue = [(_lex_order(monomial), monomial) for monomial in rest]
        heapify(queue)
        while queue:
            top = heappop(queue)[1]
            if not (value := rest.pop(top)):
                continue
            shift = monomial_quotient(top, leading)
            if any(power < 0 for _, power in shift):
                return None
            value = result[shift] = value * scale
            self._spend(value, divisor)
            for monomial, coefficient in divisor.terms.items():
                if monomial != leading:
                    key = monomial_product(monomial, shift)
                    if key not in rest:
                        heappush(queue, (_lex_order(key), key))
                    rest[key] = rest.get(key, ZERO) - value * coefficient
        return polynomial(result)

    def _power(self, number: Number, power: int) -> Number:
        return reduce(self._product, [number] * power, ONE)

    def _pseudo_remainder(self, p: Coefficients, q: Coefficients) -> Coefficients:
        p = list(p)
        while len(p) >= len(q):
            leading = p.pop()
            pairs = zip(p, [ZERO] * (len(p) + 1 - len(q)) + q[:-1], strict=True)
            p = [without_zero_terms(self._product(a, q[-1]) - self._product(leading, b)) for a, b in pairs]
        while p and is_trivially_zero(p[-1]):
            p.pop()
        return p

    def _resultant(self, first: Coefficients, second: Coefficients, unknown: Unknown) -> Number:
        """By subresultants; zero if that fails. A shared factor that is not zero at the root is divided out first."""
        p, q = sorted((first, second), key=len, reverse=True)
        g = h = ONE
        while len(q) > 1:
            drop = len(p) - len(q)
            divisor = self._product(g, self._power(h, drop))
            rest: Coefficients = [self._quotient(c, divisor) for c in self._pseudo_remainder(p, q)]
            if any(c is None for c in rest):
                return ZERO
            if not rest:
                return self._resultant_of_cofactors(first, second, q, unknown)
            p, q, g = q, rest, q[-1]
            if drop:
                if (quotient := self._quotient(self._power(g, drop), self._power(h, drop - 1))) is None:
                    return ZERO
                h = quotient
        return q[0]

    def _resultant_of_cofactors(self, p: Coefficients, q: Coefficients, gcd: Coefficients, unknown: Unknown) -> Number:
        x = variable(unknown)
        factor = polyval(gcd, x)
        if not is_clearly_nonzero(factor):
            return ZERO
        scale = self._power(gcd[-1], max(len(p), len(q)))
        first, second = (self._quotient(self._product(polyval(each, x), scale), factor) for each in (p, q))
        if first is None or second is None:
            return ZERO
        p, q = (coefficients(self._normalise(part), unknown) for part in (first, second))
        return self._resultant(p, q, unknown)


def symbolic_eliminant(equations: list[Number], target: Unknown) -> Coefficients | None:
    """A polynomial of which the target is a root, for coefficients that hold symbols: `Elimination` swells on those.

    Generators and square roots become variables of integer polynomials, so that no step needs a common divisor of
    coefficients. Each resultant is factored, and only what vanishes at the root is kept. None if there are no symbols,
    or if the equations are too large or lose the root on the way.
    """
    values = [value for equation in equations for value in terms(equation).values()]
    roots = sorted(set().union(*map(radicals, values)), key=lambda radical: radical.rank)
    generators = generators_of(c for value in (*values, *(r.radicand for r in roots)) for c, _ in surd_terms(value))
    if generators is None:
        return None
    names: list[_Indeterminate] = [*sorted(set().union(*map(unknowns_in, equations)) - {target}), *roots, target]
    rows = [_clear_denominators(generators, names, _products(equation)) for equation in equations]
    rows += [_clear_denominators(generators, names, [(-ONE, (r, r)), *surd_terms(r.radicand)]) for r in roots]
    point = [(name if isinstance(name, Radical) else variable(name)).ball(4 * BITS) for name in names]
    point += [generators.ball(i, 4 * BITS) for i in range(len(generators.values))]
    last = len(names) - 1
    while rows:
        degrees = [[max(powers[i] for powers, _ in row) for i in range(last + 1)] for row in rows]
        for row, degree in zip(rows, degrees, strict=True):
            if not any(degree[:last]):
                return _collect(row, last, generators) if degree[last] else None
        users = [sum(bool(degree[i]) for degree in degrees) for i in range(last)]
        choices = ((n, i) for n in range(len(rows)) for i in range(last) if degrees[n][i])
        *_, n, i = min((users[i] > 1, degrees[n][i], users[i] * len(rows[n]), n, i) for n, i in choices)
        pivot, pivot_degree = rows.pop(n), degrees.pop(n)[i]
        pairs = [(row, degree[i]) for row, degree in zip(rows, degrees, strict=True)]
        if any(len(row) * len(pivot) * (power * pivot_degree) ** 2 > _GREATEST_RESULTANT for row, power in pairs):
            return None
        found = (_vanishing_part(_resultant_factors(pivot, row, i), point) if power else row for row, power in pairs)
        rows = list(dict.fromkeys(filter(None, found)))
    return None


def _products(equation: Number) -> list[tuple[Number, Sequence[_Indeterminate]]]:
    """The equation as a sum of root-free coefficients times products of roots and unknowns."""
    return [
        (c, (*roots, *(unknown for unknown, power in monomial for _ in range(power))))
        for monomial, value in terms(equation).items()
        for c, roots in surd_terms(value)
    ]


def _clear_denominators(
    generators: Generators, names: list[_Indeterminate], products: list[tuple[Number, Sequence[_Indeterminate]]]
) -> SortedTerms:
    """An integer polynomial in the names and then the generators."""
    ring = generators.ring
    multiple = ring.constant(1)
    for value, _ in products:
        multiple = multiple * ring.cofactors(multiple, ratio_parts(value, generators)[1])[2]
    total: dict[tuple[int, ...], int] = {}
    for value, factors in products:
        top, bottom = ratio_parts(value, generators)
        own = tuple(map(factors.count, names))
        for powers, coefficient in ring.terms(top * ring.cofactors(multiple, bottom)[1]).items():
            total[own + powers] = total.get(own + powers, 0) + coefficient
    return tuple(sorted(item for item in total.items() if item[1]))


@lru_cache(maxsize=4096)  # neighbouring ranges of a parameter ask for the same ones
def resultant(first: SortedTerms, second: SortedTerms, index: int) -> SortedTerms:
    """Of two integer polynomials, by the variable at `index`. Its sign is left open."""
    size = len(first[0][0])
    others = {i for powers, _ in (*first, *second) for i, power in enumerate(powers) if power and i != index}
    if len(others) == 1:
        other = others.pop()
        p = _interpolated_resultant(_dense(first, index, other), _dense(second, index, other))
        return tuple((tuple(power * (i == other) for i in range(size)), c) for power, c in enumerate(p) if c)

    def swap(powers: tuple[int, ...]) -> tuple[int, ...]:
        swapped = list(powers)
        swapped[0], swapped[index] = powers[index], powers[0]
        return tuple(swapped)

    ring = PolynomialRing(size)
    found = ring.resultant(*(ring.make({swap(powers): value for powers, value in row}) for row in (first, second)))
    return tuple(sorted((swap(powers), value) for powers, value in ring.terms(found).items()))


def _dense(items: SortedTerms, outer: int, inner: int) -> list[Coefficients]:
    """A polynomial in one variable whose coefficients are polynomials in another."""
    rows, columns = (max(powers[i] for powers, _ in items) + 1 for i in (outer, inner))
    found = [[0] * columns for _ in range(rows)]
    for powers, value in items:
        found[powers[outer]][powers[inner]] = value
    return found


def _interpolated_resultant(p: list[Coefficients], q: list[Coefficients]) -> Coefficients:
    """From its values at whole numbers, by Newton's divided differences. Subresultants in two variables swell."""
    degree = (len(p) - 1) * (len(q[0]) - 1) + (len(q) - 1) * (len(p[0]) - 1)
    regular = (t for n in count(1) for t in (n, 1 - n) if polyval(p[-1], t) and polyval(q[-1], t))
    points = list(islice(regular, degree + 1))
    values = [integer_resultant(*([polyval(c, t) for c in each] for each in (p, q))) for t in points]
    for order in range(1, degree + 1):  # those of an integer polynomial are integers
        steps = map(sub, points[order:], points)
        values[order:] = map(floordiv, map(sub, values[order:], values[order - 1 : -1]), steps)
    found: Coefficients = []
    for t, value in zip(reversed(points), reversed(values), strict=True):
        found = [a - t * b for a, b in zip([value, *found], [*found, 0], strict=True)]
    return found


@lru_cache(maxsize=4096)
def _resultant_factors(first: SortedTerms, second: SortedTerms, index: int) -> tuple[SortedTerms, ...]:
    ring = PolynomialRing(len(first[0][0]))
    if not (found := resultant(first, second, index)):
        return ()
    return tuple(tuple(sorted(ring.terms(factor).items())) for factor, _ in ring.factors(ring.make(dict(found)))[1])


def _vanishing_part(factors: tuple[SortedTerms, ...], point: list[Ball]) -> SortedTerms:
    """The product of the factors that may be zero at the point."""

    @cache
    def power(index: int, n: int) -> Ball:
        return point[index] if n == 1 else power(index, n - 1) * point[index]

    def may_vanish(factor: SortedTerms) -> bool:
        one = Ball.of(ONE, point[0].bits)
        return not sum(prod((power(i, n) for i, n in enumerate(p) if n), start=one) * (ONE * c) for p, c in factor)

    kept = factors if len(factors) < 2 else tuple(filter(may_vanish, factors))
    if len(kept) < 2:
        return kept[0] if kept else ()
    ring = PolynomialRing(len(point))
    return tuple(sorted(ring.terms(prod(ring.make(dict(factor)) for factor in kept)).items()))


def _collect(items: Iterable[tuple[tuple[int, ...], int]], index: int, generators: Generators | None) -> Coefficients:
    """An integer polynomial as one in the variable at `index`. The variables after it are the generators."""
    by_power: dict[int, dict[tuple[int, ...], int]] = {}
    for powers, value in items:
        by_power.setdefault(powers[index], {})[powers[index + 1 :]] = value
    found: Coefficients = [ZERO] * (max(by_power) + 1)
    for power, part in by_power.items():
        found[power] = Q(part[()]) if generators is None else generators.number(generators.ring.make(part))
    return found


def polynomial_norm(p: Coefficients, most: int | None = None) -> Coefficients:
    """A multiple of p with no square root in its coefficients, unless its degree would be over `most`."""
    while (surds := [c for c in p if isinstance(c, Surd)]) and (most is None or 2 * (len(p) - 1) <= most):
        radical = max(surds, key=lambda c: c.rank).radical
        pairs = [(c.a, c.b) if isinstance(c, Surd) and c.radical is radical else (c, ZERO) for c in p]
        a, b = zip(*pairs, strict=True)
        # Where the roots depend on each other the conjugate can vanish, and then p = 2a.
        p = polytrim(polyadd(polymul(a, a), polymul(b, b), -radical.radicand)) or polytrim(a)
    return p


def discriminant(p: Coefficients) -> Number:
    """A multiple of it, by a constant or the leading coefficient. Beyond a cubic, p must hold no square root."""
    if len(p) == 3:
        return p[1] * p[1] - 4 * p[0] * p[2]
    if len(p) == 4:  # from its Hessian, a quadratic that has the same double root
        d, c, b, a = p
        return discriminant([c * c - 3 * b * d, b * c - 9 * a * d, b * b - 3 * a * c])
    if len(p) < 3:
        return ONE
    generators = generators_of(p)
    whole = _integer_terms(p, generators)
    slope = {(power - 1, *rest): power * value for (power, *rest), value in whole.items() if power}
    found = resultant(tuple(sorted(whole.items())), tuple(sorted(slope.items())), 0)
    return _collect(found, 0, generators)[0] if found else ZERO


def irreducible_factors(p: Coefficients) -> list[Coefficients]:
    """The distinct factors of a polynomial with no square root in its coefficients."""
    generators = generators_of(p)
    ring = PolynomialRing(1 if generators is None else generators.ring.size + 1)
    whole = ring.make(_integer_terms(p, generators))
    found = (_collect(ring.terms(factor).items(), 0, generators) for factor, _ in ring.factors(whole)[1])
    return [factor for factor in found if len(factor) > 1]


def _integer_terms(p: Coefficients, generators: Generators | None) -> dict[tuple[int, ...], int]:
    """A multiple of p, as an integer polynomial in its variable and then the generators."""
    for i in range(len(p)):  # clear the denominators, one at a time
        c = p[i]
        bottom = c.generators.number(c.parts()[1]) if isinstance(c, Ratio) else Q(c.denominator)
        p = [other * bottom for other in p]
    if generators is None:
        return {(power,): int(c.numerator) for power, c in enumerate(p)}
    tops = (PolynomialRing.terms(ratio_parts(c, generators)[0]) for c in p)
    return {(power, *rest): value for power, top in enumerate(tops) for rest, value in top.items()}


def vanishing_factor(factors: list[Coefficients], x: Number) -> Coefficients | None:
    """Of factors whose product vanishes at x, the one that does, if enclosures rule out all the others."""
    for bits in (BITS, 4 * BITS, 32 * BITS):
        ball = Ball.of(x, bits)
        factors = [factor for factor in factors if not polyval(factor, ball)]
        if len(factors) == 1:
            return factors[0]
    return None


class Identification(NamedTuple):
    """What is known of an algebraic number."""

    closed_form: Number | None = None  # in square roots
    minimal_polynomial: Coefficients | None = None  # with no square root in its coefficients


def identify_root(p: Coefficients, x: Number) -> Identification:
    """The closed form or the minimal polynomial of x, given that it is a root of p."""
    if len(p) <= 3:
        return Identification(_root_in_radicals(p, x))
    if any(isinstance(c, Lazy) for c in p):  # these cannot be factored
        return Identification()
    norm = polynomial_norm(p, _GREATEST_NORM)
    if len(norm) > _GREATEST_NORM + 1 or any(isinstance(c, Surd) for c in norm):
        return Identification()
    minimal = vanishing_factor(irreducible_factors(norm), x)
    if minimal is None:
        return Identification()
    if len(minimal) <= 3 or not any(isinstance(c, Surd) for c in p):
        p = minimal
    elif len(minimal) < len(norm):
        p = polygcd(p, minimal)
    return Identification(_root_in_radicals(p, x), minimal)


def _root_in_radicals(p: Coefficients, x: Number) -> Number | None:
    """The root of p that equals x, if it can be written in square roots and enclosures single it out."""
    if len(p) not in (2, 3, 5):
        return None
    roots = _quartic_roots(monic(p)) if len(p) == 5 else quadratic_roots(p)
    if roots and (factor := vanishing_factor([[-root, ONE] for root in roots], x)):
        return -factor[0]
    return None


def _quartic_roots(p: Coefficients) -> list[Number]:
    """The real roots, if Descartes' resolvent splits it into quadratics over one real square root; else none."""
    shift = -p[3] / 4
    r, q, a = polycompose(p, [shift, ONE])[:3]
    if not q:
        squares = [square for square in quadratic_roots([r, a, ONE]) if sign(square) > 0]
        return [shift + sense * root for root in map(sqrt, squares) for sense in (1, -1)]
    resolvent = [-q * q, a * a - 4 * r, 2 * a, ONE]
    for factor in irreducible_factors(polynomial_norm(resolvent)):
        part = polygcd(resolvent, factor)
        if len(part) == 2 and sign(z := -part[0]) > 0:
            u = sqrt(z)
            quadratics = [[(a + z - q / v) * HALF, v, ONE] for v in (u, -u)]
            return [shift + root for quadratic in quadratics for root in quadratic_roots(quadratic)]
    return []
