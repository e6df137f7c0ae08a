"""Numbers in normal form: ratios of polynomials in generators, and towers of square roots over those.

A generator is a symbol, or a constant such as π or tan 10°. Arithmetic is in general terms; signs are those at one
point, where every symbol has a value. See Geddes, Czapor and Labahn, Algorithms for Computer Algebra.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, reduce
from itertools import chain, count, product
from math import gcd, isqrt, lcm, prod
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias
from weakref import WeakValueDictionary

from sympy import (
    ZZ,
    Add,
    CRootOf,
    Dummy,
    Expr,
    Mul,
    NotAlgebraic,
    Poly,
    Pow,
    Symbol,
    factorint,
    minimal_polynomial,
    pi,
    primerange,
)
from sympy.polys.euclidtools import dup_resultant
from sympy.polys.rings import PolyElement, PolyRing

from ..errors import UndecidedError
from .angles import TRIG_FUNCTIONS, trig_constant_vanishes
from .number import (
    FLINT,
    ONE,
    ZERO,
    Ball,
    Budget,
    Irrational,
    Number,
    Q,
    TooLarge,
    integer_ratio,
    is_trivially_zero,
    sign,
)
from .rootobject import DefinedReal, reduce_powers_of_roots

IntegerPolynomial: TypeAlias = Any  # python-flint's or SymPy's
IntegerTerms = Mapping[tuple[int, ...], int]  # powers of the variables -> coefficient

_MOST_DEGREE, _MOST_TERMS = 16, 30  # of a tie among several roots, from which its minimal polynomial takes minutes
_TIED_ROOTS = (
    "Two quantities that hold roots from an earlier result seem equal, and that cannot be proved. "
    "Put decimals in place of those roots, as result.evalf() gives them."
)
_RANKS = count(2)
_INTEGER_ROOTS: "WeakValueDictionary[int, Radical]" = WeakValueDictionary()


class PolynomialRing:
    """Polynomials in `size` variables with integer coefficients: python-flint's when we use it, and SymPy's otherwise.

    They take +, - and * themselves; everything else goes through the ring.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        names = tuple(f"g{i}" for i in range(size))
        if FLINT:
            from flint import fmpz_mpoly_ctx

            self._ring = fmpz_mpoly_ctx.get(names, "lex")
        else:
            self._ring = PolyRing(names, ZZ)

    def __reduce__(self) -> tuple[object, ...]:
        return PolynomialRing, (self.size,)

    @staticmethod
    def size_of(item: Any) -> int | None:
        """That of the ring, if the item is one of these polynomials."""
        if FLINT:
            return item.context().nvars() if type(item).__name__ == "fmpz_mpoly" else None
        return item.ring.ngens if isinstance(item, PolyElement) and item.ring.domain == ZZ else None

    def make(self, terms: IntegerTerms) -> IntegerPolynomial:
        return self._ring.from_dict(dict(terms))

    def constant(self, value: int) -> IntegerPolynomial:
        return self._ring.constant(value) if FLINT else self._ring.ground_new(value)

    @staticmethod
    def terms(polynomial: IntegerPolynomial) -> IntegerTerms:
        if not FLINT:
            return {powers: int(value) for powers, value in polynomial.items()}
        values = polynomial.coeffs()
        if polynomial.degrees() == (len(values) - 1,):  # dense in one variable; python-flint is slow to list powers
            return dict(zip(zip(range(len(values) - 1, -1, -1)), map(int, values), strict=True))
        by_variable = (map(int, powers) for powers in zip(*polynomial.monoms(), strict=True))
        return dict(zip(zip(*by_variable, strict=True), map(int, values), strict=True))

    @staticmethod
    def leading(polynomial: IntegerPolynomial) -> int:
        return polynomial.leading_coefficient() if FLINT else polynomial.LC

    @staticmethod
    def is_constant(polynomial: IntegerPolynomial) -> bool:
        return polynomial.is_constant() if FLINT else polynomial.is_ground

    @staticmethod
    def cofactors(left: IntegerPolynomial, right: IntegerPolynomial) -> tuple[IntegerPolynomial, ...]:
        """The greatest common divisor, and each polynomial divided by it."""
        if right == 1 or left == 1:
            return right if right == 1 else left, left, right
        if not FLINT:
            return left.cofactors(right)
        common = left.gcd(right)
        return (common, left, right) if common.is_one() else (common, left / common, right / common)

    def resultant(self, left: IntegerPolynomial, right: IntegerPolynomial) -> IntegerPolynomial:
        """With respect to the first variable."""
        if FLINT:
            return left.resultant(right, 0)
        return self.make({(0, *powers): value for powers, value in left.resultant(right).items()})

    def factors(self, polynomial: IntegerPolynomial) -> tuple[int, list[tuple[IntegerPolynomial, int]]]:
        """The content, and each irreducible factor with its power, in an order that both libraries share."""
        content, found = self._flint_factors(polynomial) if FLINT else polynomial.factor_list()
        ordered = sorted(found, key=lambda item: sorted(self.terms(item[0]).items()))
        return int(content), [(factor, int(power)) for factor, power in ordered]

    def _flint_factors(self, polynomial: IntegerPolynomial) -> tuple[int, list[tuple[IntegerPolynomial, int]]]:
        try:
            return polynomial.factor()
        except OverflowError:  # python-flint 0.9 cannot sort factors with large integer coefficients
            from flint import fmpq_mpoly_ctx

            rational = fmpq_mpoly_ctx.get(self._ring.names(), "lex").from_dict(polynomial.to_dict())
            content, found = rational.factor()
            return content.p, [(self.make({k: v.p for k, v in f.to_dict().items()}), power) for f, power in found]


def integer_resultant(p: list[int], q: list[int]) -> int:
    """Of two polynomials in one variable, lowest power first."""
    if FLINT:
        from flint import fmpz_poly

        return int(fmpz_poly(p).resultant(fmpz_poly(q)))
    return int(dup_resultant([ZZ(c) for c in reversed(p)], [ZZ(c) for c in reversed(q)], ZZ))


def enclose_terms(
    terms: IntegerTerms, ball_of: Callable[[int], Ball], monomials: dict[tuple[int, ...], Ball], bits: int
) -> Ball:
    """An enclosure of a polynomial, given one of each variable by its index. It keeps those of its `monomials`."""
    mid = rad = 0
    for powers, coefficient in terms.items():
        if (monomial := monomials.get(powers)) is None:
            factors = (ball_of(index) ** power for index, power in enumerate(powers) if power)
            monomial = monomials[powers] = prod(factors, start=Ball(1 << bits, 0, bits))
        mid += coefficient * monomial.mid
        rad += abs(coefficient) * monomial.rad
    return Ball(mid, rad, bits)


class Generators:
    """The generators of one problem, each with its value at the point. The list only grows."""

    ring: PolynomialRing  # once there is a generator

    def __init__(self, point: dict[Symbol, Expr]) -> None:
        self.point = point
        self.expressions: list[Expr] = []
        self.values: list[Expr] = []
        self.radicals: dict[Expr, Radical] = {}  # by radicand
        self.coincidences: list[Ratio] = []  # found to be zero at the point, though not in general
        self.budget: Budget | None = None  # each new `Ratio` spends the square of its number of terms
        self._balls: dict[tuple[int, int], Ball] = {}
        self._monomials: dict[int, dict[tuple[int, ...], Ball]] = {}  # by precision

    def add(self, expression: Expr, value: Expr) -> "Ratio":
        """A new generator, as a number."""
        self.expressions.append(expression)
        self.values.append(value)
        ring = self.ring = PolynomialRing(len(self.values))
        return Ratio(self, ring, ring.make({(0,) * (ring.size - 1) + (1,): 1}), ring.constant(1))

    @contextmanager
    def limited_to(self, budget: Budget | None) -> Iterator[None]:
        """Meanwhile, arithmetic raises TooLarge once the numbers have swollen."""
        self.budget = budget
        try:
            yield
        finally:
            self.budget = None

    def number(self, polynomial: IntegerPolynomial) -> Number:
        """A polynomial in the generators, as a number."""
        return make_ratio(self, polynomial, self.ring.constant(1))

    def ball(self, index: int, bits: int) -> Ball:
        """An enclosure of one generator."""
        if (index, bits) not in self._balls:
            self._balls[index, bits] = Ball.of_expression(self.values[index], bits)
        return self._balls[index, bits]

    def enclose(self, terms: IntegerTerms, bits: int) -> Ball:
        """An enclosure of a polynomial in them."""
        return enclose_terms(terms, lambda index: self.ball(index, bits), self._monomials.setdefault(bits, {}), bits)

    def expression(self, polynomial: IntegerPolynomial, at_point: bool = False) -> Expr:
        """A polynomial in them, or in their values, in SymPy."""
        bases = self.values if at_point else self.expressions
        terms = PolynomialRing.terms(polynomial).items()
        return Add(*(Mul(value, *(b**p for b, p in zip(bases, powers, strict=False) if p)) for powers, value in terms))

    def symbols(self, polynomial: IntegerPolynomial) -> set[Symbol]:
        """The symbols in the generators that a polynomial uses."""
        used = {index for powers in PolynomialRing.terms(polynomial) for index, power in enumerate(powers) if power}
        return set().union(*(self.expressions[index].free_symbols for index in used))


class Ratio(Irrational):
    """A rational function of the generators, in lowest terms. It is never a constant."""

    __slots__ = ("_bottom", "_ring", "_top", "generators")
    rank = 1

    def __init__(
        self, generators: Generators, ring: PolynomialRing, top: IntegerPolynomial, bottom: IntegerPolynomial
    ) -> None:
        self.generators, self._ring, self._top, self._bottom = generators, ring, top, bottom

    def parts(self) -> tuple[IntegerPolynomial, IntegerPolynomial]:
        """Numerator and denominator, in the generators' present ring."""
        ring = self.generators.ring
        if self._ring is not ring:
            padding = (0,) * (ring.size - self._ring.size)
            self._top, self._bottom = (
                ring.make({powers + padding: value for powers, value in ring.terms(part).items()})
                for part in (self._top, self._bottom)
            )
            self._ring = ring
        return self._top, self._bottom

    def add(self, other: Number) -> Number:
        (a, b), (c, d) = self.parts(), ratio_parts(other, self.generators)
        if d == 1:
            return make_ratio(self.generators, a + c * b, b)
        common, b, d = PolynomialRing.cofactors(b, d)
        top = a * d + c * b
        if top == 0:
            return ZERO
        _, top, common = PolynomialRing.cofactors(top, common)
        return make_ratio(self.generators, top, b * d * common)

    def times(self, other: Number) -> Number:
        (a, b), (c, d) = self.parts(), ratio_parts(other, self.generators)
        _, a, d = PolynomialRing.cofactors(a, d)
        _, c, b = PolynomialRing.cofactors(c, b)
        return make_ratio(self.generators, a * c, b * d)

    def __neg__(self) -> Number:
        return Ratio(self.generators, self._ring, -self._top, self._bottom)

    def inverse(self) -> Number:
        if not self:
            raise ZeroDivisionError("division by an exact zero")
        return self.formal_inverse()

    def formal_inverse(self) -> Number:
        """The reciprocal as a rational function, which exists even if it is zero at the point."""
        top, bottom = self.parts()
        return make_ratio(self.generators, bottom, top)

    def sqrt(self) -> Number:
        """√(a/b) = √(ab)/|b|, with the square factors of ab taken out."""
        generators = self.generators
        ring, (top, bottom) = generators.ring, self.parts()
        content, factors = ring.factors(top * bottom)
        outside, inside = ring.constant(1), ring.constant(sign(content))
        for factor, power in factors:
            outside, inside = outside * factor ** (power // 2), inside * factor ** (power % 2)
        root = abs(generators.number(outside) / generators.number(bottom))
        if ring.is_constant(inside):
            return root * sqrt(Q(abs(content)))
        square, rest = _split_square(abs(content))
        key = generators.expression(inside * rest)
        if key not in generators.radicals:
            generators.radicals[key] = Radical(generators.number(inside * rest))
        return Surd(ZERO, root * square, generators.radicals[key])

    def enclose(self, bits: int) -> Ball:
        top, bottom = (self.generators.enclose(PolynomialRing.terms(part), 2 * bits) for part in self.parts())
        return (top / bottom).ball(bits)

    def is_zero(self) -> bool:
        top = self.parts()[0]
        if self.ball(2048) or not _is_zero_constant(self.generators.expression(top, at_point=True)):
            return False
        if self.generators.symbols(top):
            self.generators.coincidences.append(self)
        return True


def make_ratio(generators: Generators, top: IntegerPolynomial, bottom: IntegerPolynomial) -> Number:
    """The number top/bottom, for polynomials with no common factor."""
    if PolynomialRing.is_constant(top) and PolynomialRing.is_constant(bottom):
        return Q(int(PolynomialRing.leading(top)), int(PolynomialRing.leading(bottom)))
    if generators.budget is not None:
        generators.budget.spend((len(top) + len(bottom)) ** 2)
    if PolynomialRing.leading(bottom) < 0:
        top, bottom = -top, -bottom
    return Ratio(generators, generators.ring, top, bottom)


def ratio_parts(number: Number, generators: Generators) -> tuple[IntegerPolynomial, IntegerPolynomial]:
    """The numerator and the denominator of a `Ratio` or a rational, as polynomials in the generators."""
    if isinstance(number, Ratio):
        return number.parts()
    top, bottom = integer_ratio(number)
    return generators.ring.constant(top), generators.ring.constant(bottom)


def generators_of(numbers: Iterable[Number]) -> Generators | None:
    """Those of the first `Ratio` among the numbers."""
    return next((number.generators for number in numbers if isinstance(number, Ratio)), None)


def common_factor(values: list[Number]) -> Number:
    """The greatest divisor that leaves each value an integer, or a polynomial in the generators. No value is a surd."""
    generators = generators_of(values)
    if generators is None:
        pairs = list(map(integer_ratio, values))
        return Q(gcd(*(top for top, _ in pairs)), lcm(*(bottom for _, bottom in pairs)))
    top, bottom = ratio_parts(values[0], generators)
    for value in values[1:]:
        a, b = ratio_parts(value, generators)
        top, bottom = PolynomialRing.cofactors(top, a)[0], bottom * PolynomialRing.cofactors(bottom, b)[2]
    return make_ratio(generators, top, bottom)


def _is_zero_constant(constant: Expr) -> bool:
    """Generators may be related, as tan 10° is to its own powers; π is related to no algebraic number."""
    roots = constant.atoms(CRootOf)
    surds = {power.base for power in constant.atoms(Pow) if not power.exp.is_Integer}
    if len(roots) > 1 and prod(root.poly.degree() for root in roots) * 2 ** len(surds) >= _MOST_DEGREE:
        raise UndecidedError(_TIED_ROOTS)
    constant = reduce_powers_of_roots(constant).expand()
    if constant.is_Rational:
        return constant == 0
    if len(constant.args) > _MOST_TERMS and len(constant.atoms(CRootOf, DefinedReal)) > 1:
        raise UndecidedError(_TIED_ROOTS)
    with suppress(TooLarge):
        if (is_zero := trig_constant_vanishes(constant)) is not None:
            return is_zero
        # `minimal_polynomial` knows only SymPy's own functions.
        x, known = Dummy(), constant.xreplace({f: f.doit() for f in constant.atoms(*TRIG_FUNCTIONS)})
        try:
            coefficients = Poly(known, pi).coeffs() if known.is_polynomial(pi) else [known]
            return all(minimal_polynomial(coefficient, x) == x for coefficient in coefficients)
        except (NotAlgebraic, NotImplementedError):
            if constant.simplify() == 0:
                return True
    if constant.has(CRootOf, DefinedReal):
        raise UndecidedError(_TIED_ROOTS)
    raise UndecidedError(f"Cannot prove whether {constant} is zero. Write it in a simpler form.")


class Radical:
    """The square root of a positive number. It need not be independent of earlier ones."""

    def __init__(self, radicand: Number) -> None:
        self.radicand = radicand
        self.rank = next(_RANKS)
        self.alias: Expr | None = None  # a better name, such as 1/cos β for √(1 + tan²β)
        self._balls: dict[int, Ball] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return _loaded_radical, (self.radicand, self.alias)

    def ball(self, bits: int) -> Ball:
        if bits not in self._balls:
            self._balls[bits] = Ball.of(self.radicand, bits).sqrt()
        return self._balls[bits]


class Surd(Irrational):
    """A number a + b√d, where a, b and d may hold earlier roots."""

    __slots__ = ("_fraction", "a", "b", "generators", "radical", "rank")

    def __init__(self, a: Number, b: Number, radical: Radical) -> None:
        self.a, self.b, self.radical, self.rank = a, b, radical, radical.rank
        self.generators: Generators | None = _generators(radical.radicand) or _generators(b) or _generators(a)
        self._fraction: _Fraction | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return _loaded_surd, (self.a, self.b, self.radical)

    @property
    def components(self) -> tuple[Number, Number, Number]:
        """a, b and d."""
        return self.a, self.b, self.radical.radicand

    def add(self, other: Number) -> Number:
        if type(other) is Surd and other.radical is self.radical:
            return _surd(self.a + other.a, self.b + other.b, self.radical)
        return Surd(self.a + other, self.b, self.radical)

    def times(self, other: Number) -> Number:
        a, b, radical = self.a, self.b, self.radical
        if type(other) is Surd and other.radical is radical:
            if self.generators and other.generators and (found := reduced_once([(self, other)])) is not None:
                return found
            return _surd(a * other.a + b * other.b * radical.radicand, a * other.b + b * other.a, radical)
        return _surd(a * other, b * other, radical)

    def __neg__(self) -> Number:
        return Surd(-self.a, -self.b, self.radical)

    def norm(self) -> Number:
        """The product with its conjugate a − b√d."""
        if self.generators:
            return self * Surd(self.a, -self.b, self.radical)
        return self.a * self.a - self.b * self.b * self.radical.radicand

    def inverse(self) -> Number:
        if norm := self.norm():
            scale = ONE / norm
            return Surd(self.a * scale, -self.b * scale, self.radical)
        if not self:
            raise ZeroDivisionError("division by an exact zero")
        return ONE / (2 * self.a)  # the conjugate is zero, so b√d = a

    def sqrt(self) -> Number:
        if denested := self._denested_sqrt():
            return denested
        # Integers go under the root, without any square that they share.
        values = [value for value, _ in surd_terms(self)]
        scale = ONE if generators_of(values) else _split_rational_square(common_factor(values))[0]
        return Surd(ZERO, scale, Radical(self / (scale * scale)))

    def _denested_sqrt(self) -> Number | None:
        """√(a + b√d) = √((a + n)/2) ± √((a − n)/2), of use when n = √(a² − b²d) needs no new root."""
        norm = self.norm()
        if sign(self.a) <= 0 or sign(norm) < 0:
            return None
        n = sqrt(norm)
        if not radicals(n) <= radicals(self.a) | radicals(self.b):
            return None
        root = sqrt((self.a + n) / 2) + sign(self.b) * sqrt((self.a - n) / 2)
        if any(isinstance(new.radicand, Surd) for new in radicals(root) - radicals(self)):
            return None
        return root

    def enclose(self, bits: int) -> Ball:
        return self.radical.ball(bits) * self.b + self.a

    def is_zero(self) -> bool:
        return sign(self.a) == -sign(self.b) and not self.norm()


def _generators(number: Number) -> Generators | None:
    return getattr(number, "generators", None)


class _Fraction(NamedTuple):
    """A number over one denominator, not in lowest terms: a polynomial for each product of roots, in order of rank."""

    ring: PolynomialRing
    tops: dict[tuple[Radical, ...], IntegerPolynomial]
    bottom: IntegerPolynomial

    def plus(self, other: "_Fraction") -> "_Fraction":
        if self.bottom == other.bottom:
            bottom, tops, added = self.bottom, dict(self.tops), other.tops
        else:
            _, ours, theirs = PolynomialRing.cofactors(self.bottom, other.bottom)
            bottom, tops = self.bottom * theirs, {roots: top * theirs for roots, top in self.tops.items()}
            added = {roots: top * ours for roots, top in other.tops.items()}
        for roots, top in added.items():
            tops[roots] = tops[roots] + top if roots in tops else top
        return _Fraction(self.ring, tops, bottom)

    def times(self, other: "_Fraction", generators: Generators) -> "_Fraction":
        tops: dict[tuple[Radical, ...], IntegerPolynomial] = {}
        for (first, a), (second, b) in product(self.tops.items(), other.tops.items()):
            top, roots = a * b, first or second
            if first and second:
                roots = tuple(sorted(set(first) ^ set(second), key=attrgetter("rank")))
                for root in set(first) & set(second):
                    top *= ratio_parts(root.radicand, generators)[0]
            tops[roots] = tops[roots] + top if roots in tops else top
        return _Fraction(self.ring, tops, self.bottom * other.bottom)

    def reduced(self, generators: Generators) -> Number:
        total = ZERO
        for roots, top in self.tops.items():
            if top != 0:
                term = make_ratio(generators, *PolynomialRing.cofactors(top, self.bottom)[1:])
                total = total + reduce(lambda inner, root: Surd(ZERO, inner, root), roots, term)
        return total


def _as_fraction(number: Number, generators: Generators) -> _Fraction | None:
    """None if it has a root of anything but a polynomial."""
    if type(number) is not Surd:
        top, bottom = ratio_parts(number, generators)
        return _Fraction(generators.ring, {(): top} if top != 0 else {}, bottom)
    if number._fraction is None or number._fraction.ring is not generators.ring:
        square = number.radical.radicand
        if isinstance(square, Surd) or ratio_parts(square, generators)[1] != 1:
            return None
        if (a := _as_fraction(number.a, generators)) is None or (b := _as_fraction(number.b, generators)) is None:
            return None
        b = b._replace(tops={(*roots, number.radical): top for roots, top in b.tops.items()})
        number._fraction = a.plus(b) if a.tops else b
    return number._fraction


def reduced_once(pairs: Sequence[tuple[Number, Number]]) -> Number | None:
    """Σ a·b of numbers in normal form, brought to lowest terms only at the end, as common divisors are the dear part.

    None if there are no generators, or if roots are nested.
    """
    generators = next(filter(None, map(_generators, chain(*pairs))), None)
    if generators is None:
        return None
    total: _Fraction | None = None
    for a, b in pairs:
        if (left := _as_fraction(a, generators)) is None or (right := _as_fraction(b, generators)) is None:
            return None
        term = left.times(right, generators)
        total = term if total is None else total.plus(term)
    return ZERO if total is None else total.reduced(generators)


def _surd(a: Number, b: Number, radical: Radical) -> Number:
    return a if is_trivially_zero(b) else Surd(a, b, radical)


def _loaded_radical(radicand: Number, alias: Expr | None) -> Radical:
    """It takes its rank in this process, which may have the root of an integer already."""
    if not isinstance(radicand, Irrational):
        return _integer_root(integer_ratio(radicand)[0]).radical
    radical = Radical(radicand)
    radical.alias = alias
    return radical


def _loaded_surd(a: Number, b: Number, radical: Radical) -> Number:
    """By arithmetic, as its roots may now rank in another order."""
    return Surd(ZERO, ONE, radical) * b + a


def sqrt(number: Number) -> Number:
    """The root of any exact number that is not negative. Squares are taken out, and roots denested if they can be."""
    if not number:
        return ZERO
    if isinstance(number, Irrational):
        return number.sqrt()
    scale, inside = _split_rational_square(number)
    # Small primes are kept apart, or √2, √3 and √6 would count as three roots and double the size of every number.
    primes = [prime for prime in (2, 3, 5, 7) if inside % prime == 0]
    return prod((_integer_root(factor) for factor in (*primes, inside // prod(primes)) if factor > 1), start=scale)


def _integer_root(integer: int) -> Surd:
    if (radical := _INTEGER_ROOTS.get(integer)) is None:
        radical = _INTEGER_ROOTS[integer] = Radical(Q(integer))
    return Surd(ZERO, ONE, radical)


@cache
def _primorial() -> int:
    return prod(primerange(2000))


def _split_rational_square(rational: Number) -> tuple[Number, int]:
    """A rational s and an integer r with rational = s²r."""
    (top, top_rest), (bottom, bottom_rest) = map(_split_square, integer_ratio(rational))
    return Q(top, bottom * bottom_rest), top_rest * bottom_rest


def _split_square(integer: int) -> tuple[int, int]:
    """(s, r) with integer = s²r. A large number may keep a square of large primes in r, which is only untidy."""
    outside = 1
    if integer.bit_length() > 48:
        once = gcd(integer, _primorial())
        while (twice := gcd(once, integer // once)) > 1:
            outside, integer = outside * twice, integer // twice**2
            once = gcd(integer, _primorial())
        root = isqrt(integer // once)
        if root * root * once == integer:
            return outside * root, once
    if integer.bit_length() > 56:
        return outside, integer
    powers = [(int(prime), int(power)) for prime, power in factorint(integer).items()]
    return outside * prod(p ** (n // 2) for p, n in powers), prod(p for p, n in powers if n % 2)


def radicals(number: Number) -> set[Radical]:
    """Every root in the number, those under other roots included."""
    if not isinstance(number, Surd):
        return set()
    return {number.radical}.union(*map(radicals, number.components))


def surd_terms(number: Number) -> list[tuple[Number, tuple[Radical, ...]]]:
    """The number as a sum of root-free coefficients times products of roots."""
    if not isinstance(number, Surd):
        return [] if is_trivially_zero(number) else [(number, ())]
    return surd_terms(number.a) + [(value, (*roots, number.radical)) for value, roots in surd_terms(number.b)]
