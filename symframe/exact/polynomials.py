"""Polynomials with exact coefficients, in two forms.

A `Poly` is sparse, in any number of unknowns. Once those are solved for, it is a number like any other.
A polynomial in one variable is a list of `Coefficients`, lowest power first; its functions are named as NumPy's are.
For both, see Knuth, The Art of Computer Programming, vol. 2, section 4.6.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count, zip_longest
from typing import Any, Protocol, TypeAlias

from sympy import Expr

from .normal_form import sqrt
from .number import ONE, ZERO, Ball, Irrational, Number, Q, is_trivially_zero, sign

Coefficients: TypeAlias = list[Any]  # exact numbers, balls or floats


class RootOracle(Protocol):
    """What a `Poly` needs, to be a number, of the system that fixes its unknowns. `roots.SolvedSystem` provides it."""

    box: list[Ball]

    def ball(self, unknown: "Unknown", bits: int) -> Ball: ...
    def is_zero(self, number: "Poly") -> bool: ...
    def reciprocal(self, number: "Poly") -> Number: ...
    def square_root(self, number: "Poly") -> Number: ...


class Unknown(int):
    """A variable of a `Poly`: an int only so that monomials sort and hash quickly. Later tiers are eliminated first."""

    serials = count()

    name: str
    tier: int
    system: RootOracle  # once it is solved for
    value: Number | None = None  # a closed form, once one is found
    display: Expr | None = None  # what it stands for, if it is left free
    symbol: Expr | None = None  # its name in root objects that keep their equations as given

    def __repr__(self) -> str:
        return self.name


Monomial = tuple[tuple[Unknown, int], ...]  # each unknown with its power, in order


class Poly(Irrational):
    """A polynomial in unknowns. It is never a constant: `polynomial` gives the coefficient itself then."""

    __slots__ = ("terms",)
    rank = 1 << 62

    def __init__(self, terms: dict[Monomial, Number]) -> None:
        self.terms = terms

    @property
    def unknown(self) -> Unknown:
        """The unknown of a polynomial that is nothing else."""
        (((unknown, _),),) = self.terms
        return unknown

    @property
    def _oracle(self) -> RootOracle:
        return max(unknowns_in(self)).system

    def add(self, other: Number) -> Number:
        total = dict(self.terms)
        for monomial, value in terms(other).items():
            total[monomial] = total[monomial] + value if monomial in total else value
        return polynomial(total)

    def times(self, other: Number) -> Number:
        if not isinstance(other, Poly):
            return polynomial({monomial: value * other for monomial, value in self.terms.items()})
        total: dict[Monomial, Number] = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                monomial = monomial_product(left, right)
                total[monomial] = total[monomial] + a * b if monomial in total else a * b
        return polynomial(total)

    def __neg__(self) -> Number:
        return Poly({monomial: -value for monomial, value in self.terms.items()})

    def enclose(self, bits: int) -> Ball:
        return enclose(self, lambda unknown: unknown.system.ball(unknown, bits), bits)

    def inverse(self) -> Number:
        if not self:
            raise ZeroDivisionError("division by an exact zero")
        return self._oracle.reciprocal(self)

    def sqrt(self) -> Number:
        return self._oracle.square_root(self)

    def is_zero(self) -> bool:
        return self._oracle.is_zero(self)


def new_unknowns(names: Iterable[str]) -> list[Poly]:
    """One new unknown for each name, all of one tier."""
    tier, made = next(Unknown.serials), []
    for name in names:
        unknown = Unknown(next(Unknown.serials))
        unknown.name, unknown.tier = name, tier
        made.append(variable(unknown))
    return made


def variable(unknown: Unknown) -> Poly:
    """An unknown as a polynomial."""
    return Poly({((unknown, 1),): ONE})


def polynomial(items: Mapping[Monomial, Number]) -> Number:
    """The sum of these terms: a `Poly`, or a constant if no unknown is left."""
    kept = {monomial: value for monomial, value in items.items() if not is_trivially_zero(value)}
    if len(kept) > 1 or (kept and () not in kept):
        return Poly(kept)
    return kept.get((), ZERO)


def terms(number: Number) -> Mapping[Monomial, Number]:
    """The coefficient of each monomial, for a `Poly` or a constant."""
    if isinstance(number, Poly):
        return number.terms
    return {} if is_trivially_zero(number) else {(): number}


def monomial_product(left: Monomial, right: Monomial) -> Monomial:
    """The product of two monomials."""
    if not left or not right:
        return left or right
    powers = dict(left)
    for unknown, power in right:
        powers[unknown] = powers.get(unknown, 0) + power
    return tuple(sorted(powers.items()))


def monomial_quotient(monomial: Monomial, divisor: Monomial) -> Monomial:
    """The quotient of two monomials. It has a negative power if the division is not exact."""
    reciprocal = tuple((unknown, -power) for unknown, power in divisor)
    return tuple(item for item in monomial_product(monomial, reciprocal) if item[1])


def unknowns_in(number: Number) -> set[Unknown]:
    """The unknowns that a number holds."""
    return {unknown for monomial in terms(number) for unknown, _ in monomial}


def coefficients(number: Number, unknown: Unknown) -> list[Number]:
    """The coefficients of the powers of one unknown, lowest first."""
    by_power: dict[int, dict[Monomial, Number]] = {}
    for monomial, value in terms(number).items():
        rest = tuple(item for item in monomial if item[0] != unknown)
        by_power.setdefault(dict(monomial).get(unknown, 0), {})[rest] = value
    return [polynomial(by_power.get(power, {})) for power in range(max(by_power, default=0) + 1)]


def derivative(number: Number, unknown: Unknown) -> Number:
    """The partial derivative."""
    result = {}
    for monomial, value in terms(number).items():
        if power := dict(monomial).get(unknown):
            result[monomial_quotient(monomial, ((unknown, 1),))] = value * power
    return polynomial(result)


def substitute(number: Number, values: Mapping[Unknown, Number]) -> Number:
    """The number with values put in for some unknowns."""
    if not isinstance(number, Poly) or unknowns_in(number).isdisjoint(values):
        return number
    total: dict[Monomial, Number] = {}
    for monomial, value in number.terms.items():
        for unknown, power in monomial:
            if unknown in values:
                value = value * values[unknown] ** power
        rest = tuple(item for item in monomial if item[0] not in values)
        for part, coefficient in terms(value).items():
            key = monomial_product(rest, part)
            total[key] = total.get(key, ZERO) + coefficient
    return polynomial(total)


def enclose(number: Number, ball_of: Callable[[Unknown], Ball], bits: int) -> Ball:
    """An enclosure of a polynomial, given one of each unknown."""
    total, powers = Ball(0, 0, bits), dict[Unknown, list[Ball]]()
    for monomial, value in terms(number).items():
        term = Ball.of(value, bits)
        for unknown, power in monomial:
            known = powers.get(unknown) or powers.setdefault(unknown, [ball_of(unknown)])
            while len(known) < power:
                known.append(known[-1] * known[0])
            term = term * known[power - 1]
        total = total + term
    return total


def collect_free_unknowns(number: Poly) -> Iterable[tuple[Monomial, Number]]:
    """Each monomial in the unknowns that are left free, with its coefficient."""
    groups: dict[Monomial, dict[Monomial, Number]] = {}
    for monomial, value in number.terms.items():
        free = tuple(item for item in monomial if item[0].display is not None)
        groups.setdefault(free, {})[tuple(item for item in monomial if item not in free)] = value
    return ((free, polynomial(group)) for free, group in groups.items())


def is_identically_zero(number: Number) -> bool:
    """Whether it is zero for every value of any unknown that is left free."""
    if not isinstance(number, Poly):
        return not number
    return not any(coefficient for _, coefficient in collect_free_unknowns(number))


def polyval(p: Sequence[Number], x: Number) -> Any:
    """p(x), by Horner's rule. It is a ball or a float if the arguments are."""
    total = p[-1] if p else ZERO
    for coefficient in p[-2::-1]:
        total = x * total + coefficient
    return total


def polyder(p: Sequence[Number]) -> Coefficients:
    """The derivative."""
    return [power * coefficient for power, coefficient in enumerate(p) if power]


def polyint(p: Sequence[Number]) -> Coefficients:
    """The integral from zero."""
    return [ZERO, *(coefficient * Q(1, power) for power, coefficient in enumerate(p, 1))]


def integral_from(x: Number, p: Sequence[Number]) -> Coefficients:
    """The integral that is zero at x."""
    total = polyint(p)
    return [-polyval(total, x), *total[1:]]


def polyadd(p: Sequence[Number], q: Sequence[Number], factor: Number = ONE) -> Coefficients:
    """p + factor·q."""
    return [a + factor * b for a, b in zip_longest(p, q, fillvalue=ZERO)]


def polymul(p: Sequence[Number], q: Sequence[Number]) -> Coefficients:
    """p·q."""
    result = [ZERO] * max(len(p) + len(q) - 1, 0)
    for i, a in enumerate(p):
        for j, b in enumerate(q):
            result[i + j] = result[i + j] + a * b
    return result


def polycompose(p: Sequence[Number], q: Sequence[Number]) -> Coefficients:
    """p(q(x))."""
    result: Coefficients = []
    for coefficient in reversed(p):
        result = polyadd(polymul(result, q), [coefficient])
    return result


def polytrim(p: Sequence[Number]) -> Coefficients:
    """Without the leading coefficients that are zero."""
    result = list(p)
    while result and not result[-1]:
        result.pop()
    return result


def monic(p: Sequence[Number]) -> Coefficients:
    """Divided by its leading coefficient."""
    scale = ONE / p[-1]
    return [*(coefficient * scale for coefficient in p[:-1]), ONE]


def polygcd(p: Coefficients, q: Coefficients) -> Coefficients:
    """The greatest common divisor, by Euclid's algorithm."""
    while q:
        q, p = monic(q), list(p)
        while len(p) >= len(q):
            leading = p.pop()
            p = polyadd(p, [ZERO] * (len(p) + 1 - len(q)) + q[:-1], -leading)
        p, q = q, polytrim(p)
    return p


def quadratic_roots(p: Coefficients) -> list[Number]:
    """The real roots of a polynomial of degree 1 or 2, in rising order."""
    if len(p) == 2:
        return [-p[0] / p[1]]
    c, b, _ = monic(p)
    middle = -b / 2
    square = middle * middle - c
    if sign(square) <= 0:
        return [] if square else [middle]
    root = sqrt(square)
    return [middle - root, middle + root]
