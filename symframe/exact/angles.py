"""Sines, cosines and tangents of fractions of π: kept as they were typed, and compared in their cyclotomic field.

tan 6° stays tan 6°, where SymPy would write nested square roots. With z a primitive nth root of unity,
2cos(2πk/n) = zᵏ + z⁻ᵏ: see Washington, Introduction to Cyclotomic Fields, ch. 2.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import gcd, isqrt, lcm

import sympy
from sympy import Add, Expr, Function, Mul, Pow, S, cyclotomic_poly, ordered, primefactors, sqrt, totient
from sympy.printing.printer import Printer

from .code import call_text
from .number import Budget, TooLarge


class _Unevaluated(Function):
    """A circular function of an acute fraction of π, which no later rebuilding evaluates.

    It is no subclass of SymPy's own, as `trigsimp` takes for granted that those have evaluated themselves.
    """

    is_positive = True

    @classmethod
    def eval(cls, angle: Expr) -> Expr | None:
        turns = angle / S.Pi
        if turns.is_Rational and 0 < turns < S.Half:
            return None
        return getattr(sympy, cls.__name__)(angle)

    def doit(self, **hints: object) -> Expr:
        """SymPy's own form, which `simplify` asks for."""
        return getattr(sympy, type(self).__name__)(*self.args)

    def _sympyrepr(self, printer: Printer) -> str:
        return call_text(type(self), printer._print(self.args[0]))

    def _eval_rewrite(self, rule: object, args: tuple[Expr], **hints: object) -> Expr:
        return getattr(sympy, type(self).__name__)(*args, evaluate=False).rewrite(rule, deep=False)


# SymPy's printers and `evalf` go by the name of the class.
class sin(_Unevaluated):
    """A sine as it was typed."""


class cos(_Unevaluated):
    """A cosine as it was typed."""


class tan(_Unevaluated):
    """A tangent as it was typed."""


TRIG_FUNCTIONS = (sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc, _Unevaluated)
_UNEVALUATED = {"sin": sin, "cos": cos, "tan": tan}


def trig_function(name: str, angle: Expr) -> Expr:
    """The function "sin", "cos" or "tan" of an angle. Only multiples of 30° and 45° become square roots.

    >>> trig_function("tan", S.Pi / 30), trig_function("tan", S.Pi / 3)
    (tan(pi/30), sqrt(3))
    """
    function = getattr(sympy, name)
    turns = angle / S.Pi
    if not turns.is_Rational or turns.q in (1, 2, 3, 4, 6):
        return function(angle)
    # To the first quadrant, so that mirror images hold the same constant.
    half_turns, rest = turns // 1, turns % 1
    sign = 1 if name == "tan" or half_turns % 2 == 0 else -1
    if rest > S.Half:
        rest = 1 - rest
        if name != "sin":
            sign = -sign
    if 120 % rest.q == 0:  # SymPy would write it in nested roots, and take long to
        return sign * _UNEVALUATED[name](rest * S.Pi)
    evaluated = function(rest * S.Pi)
    return sign * (evaluated if evaluated.func is function else _UNEVALUATED[name](rest * S.Pi))


def substitute_angles(expr: Expr, changes: Mapping[Expr, Expr]) -> Expr:
    """Like `xreplace`, but an angle that is put in stays an angle."""
    functions = {
        function: trig_function(type(function).__name__, substitute_angles(function.args[0], changes))
        for function in expr.atoms(sympy.sin, sympy.cos, sympy.tan)
        if not function.free_symbols.isdisjoint(changes)
    }
    return expr.xreplace({**changes, **functions})


TrigConstant = tuple[str, Fraction]  # "sin", "cos" or "tan", and the angle over π
_Cyclotomic = dict[int, int]  # power of z -> coefficient
_SQUARE_ROOTS = {sqrt(2): 8, sqrt(3): 12, sqrt(6): 24, sqrt(5): 10}  # each with a polygon that holds it
_FEWEST_COSINES = 3
_GREATEST_DEGREE = 64
_GREATEST_ORDER = 600  # no greater one has so low a degree
_GREATEST_POWER = 200
_PROOF_WORK = 1_000_000
_GREATEST_RADICAND = 30
_GREATEST_SYMPY_DEGREE = 6  # of angles mixed with other constants, on which SymPy can take minutes


def trig_constant(expression: Expr) -> TrigConstant | None:
    """The name and the angle of a sine, cosine or tangent of a fraction of π."""
    name = type(expression).__name__
    if name not in ("sin", "cos", "tan") or not (turns := expression.args[0] / S.Pi).is_Rational:
        return None
    return name, Fraction(int(turns.p), int(turns.q))


def as_cosine(function: TrigConstant) -> TrigConstant:
    """A sine as the cosine of its complement; any other as it is."""
    name, angle = function
    return ("cos", Fraction(1, 2) - angle) if name == "sin" else function


def trig_polynomial_vanishes(
    terms: Mapping[tuple[int, ...], int], functions: Sequence[TrigConstant], budget: Budget
) -> bool:
    """Whether a polynomial in them is zero. `terms` gives the coefficient of each product of their powers."""
    order = lcm(4, *(2 * angle.denominator for _, angle in functions))
    degrees = [max(powers[i] for powers in terms) for i in range(len(functions))]

    def product(left: _Cyclotomic, right: _Cyclotomic) -> _Cyclotomic:
        budget.spend(len(left) * len(right))
        total: _Cyclotomic = {}
        for a, x in left.items():
            for b, y in right.items():
                power = (a + b) % order
                total[power] = total.get(power, 0) + x * y
        return total

    @cache
    def power_of_twice(name: str, angle: Fraction, exponent: int) -> _Cyclotomic:
        """A power of twice the sine or the cosine."""
        if not exponent:
            return {0: 1}
        k = int(as_cosine((name, angle))[1] * order / 2)
        twice = {k: 1, -k: 1} if k else {0: 2}
        return product(power_of_twice(name, angle, exponent - 1), twice)

    total: _Cyclotomic = {}
    for powers, coefficient in terms.items():
        term = {0: coefficient}
        for (name, angle), power, degree in zip(functions, powers, degrees, strict=True):
            # Every term is multiplied by the same denominator: a power of 2, or of the tangent's cosine.
            if name == "tan":
                term = product(
                    product(term, power_of_twice("sin", angle, power)), power_of_twice("cos", angle, degree - power)
                )
            else:
                term = product(product(term, {0: 2 ** (degree - power)}), power_of_twice(name, angle, power))
        for power, value in term.items():
            total[power] = total.get(power, 0) + value
    # This product is zero at every nth root of unity but the primitive ones, which are conjugates of each other.
    for prime in primefactors(order):
        total = product(total, {order // prime: 1, 0: -1})
    return not any(total.values())


def trig_constant_vanishes(constant: Expr) -> bool | None:
    """Whether an expanded sum in sines, cosines and tangents of fractions of π, ours or SymPy's, is zero.

    None if it has none, or if that turns on other constants. Raise TooLarge if the degree is too high to go on.
    """
    angles = [found[1] for found in map(trig_constant, constant.atoms(Function)) if found]
    if not angles:
        return None
    # A square root is in a cyclotomic field too: √m is the product of 2sin(kπ/2m) for 0 < k < m.
    roots = {
        root: Mul(*(2 * sin(S.Pi * k / (2 * root.base)) for k in range(1, root.base)))
        for root in constant.atoms(Pow)
        if root.exp is S.Half and root.base.is_Integer and 1 < root.base <= _GREATEST_RADICAND
    }
    total = constant.xreplace(roots)
    functions = {atom: found for atom in ordered(total.atoms(Function)) if (found := trig_constant(atom))}
    summands = [term.as_coeff_Mul(rational=True) for term in Add.make_args(total)]
    rows = [[_whole_power(rest, function) for function in functions] for _, rest in summands]
    # It is multiplied through by its denominators, to leave polynomials with integer coefficients.
    scale, lowest = lcm(*(value.q for value, _ in summands)), [min(column) for column in zip(*rows, strict=True)]
    groups: dict[Expr, Counter[tuple[int, ...]]] = defaultdict(Counter)  # by the product of the other constants
    for (value, rest), row in zip(summands, rows, strict=True):
        powers = tuple(power - least for power, least in zip(row, lowest, strict=True))
        if any(power > _GREATEST_POWER for power in powers):
            raise TooLarge
        groups[rest / Mul(*map(Pow, functions, row))][powers] += int(value * scale)
    budget, used = Budget(_PROOF_WORK, _PROOF_WORK), list(functions.values())
    left = [other for other, terms in groups.items() if not trig_polynomial_vanishes(terms, used, budget)]
    # π is transcendental, so its powers cannot cancel each other.
    if all(other == 1 or (other.as_base_exp()[0] is S.Pi and other.is_polynomial(S.Pi)) for other in left):
        return not left
    order = lcm(*(2 * angle.denominator for angle in angles))
    if order > _GREATEST_ORDER or totient(order) > 2 * _GREATEST_SYMPY_DEGREE:
        raise TooLarge
    return None


def _whole_power(product: Expr, base: Expr) -> int:
    power = S(product.as_powers_dict().get(base, 0))
    return int(power) if power.is_Integer else 0


class CosineField:
    """The numbers of a regular polygon of `order` sides, as polynomials in c = 2cos(2π/order), lowest power first."""

    def __init__(self, order: int) -> None:
        self.order = order
        # The cyclotomic polynomial is a palindrome, so over a power of z it is a sum of the zᵏ + z⁻ᵏ.
        palindrome = [int(c) for c in cyclotomic_poly(order, polys=True).all_coeffs()]
        self.degree = degree = len(palindrome) // 2
        cosines = [[2], [0, 1]]
        while len(cosines) <= order // 2:
            cosines.append([a - b for a, b in zip([0, *cosines[-1]], [*cosines[-2], 0, 0], strict=True)])
        self._minimal = [palindrome[degree]] + [0] * degree
        for k in range(1, degree + 1):
            for power, value in enumerate(cosines[k]):
                self._minimal[power] += palindrome[degree + k] * value
        self._cosines = [self.reduce(cosine) for cosine in cosines]
        self._conjugate_powers: dict[int, list[list[int]]] = {}

    def twice_cosine(self, angle: Fraction) -> list[int] | None:
        """Of an angle over π, in the first quadrant; None if it is no multiple of the polygon's."""
        steps = angle * self.order / 2
        return self._cosines[int(steps)] if steps.denominator == 1 else None

    def reduce(self, p: Sequence[int]) -> list[int]:
        """The remainder by the minimal polynomial of c."""
        rest = [*p, *[0] * (self.degree - len(p))]
        while len(rest) > self.degree:
            if head := rest.pop():
                for k, value in enumerate(self._minimal[:-1], len(rest) - self.degree):
                    rest[k] -= head * value
        return rest

    def product(self, p: Sequence[int], q: Sequence[int]) -> list[int]:
        """p·q."""
        total = [0] * (len(p) + len(q) - 1)
        for i, a in enumerate(p):
            if a:
                for k, b in enumerate(q, i):
                    total[k] += a * b
        return self.reduce(total)

    def square_root(self, p: Sequence[int]) -> tuple[Fraction, list[int]] | None:
        """A fraction f and a positive r with p = (fr)², if r is √5 or a cosine: the roots that SymPy writes."""
        roots = self._cosines[: (self.order + 3) // 4]
        if fifth := self.twice_cosine(Fraction(1, 5)):
            roots.append([2 * fifth[0] - 1, *(2 * value for value in fifth[1:])])  # √5 = 4cos 36° − 1
        p = self.reduce(p)
        lead = next(power for power, value in enumerate(p) if value)
        for root in roots:
            square = self.product(root, root)
            if square[lead] and all(a * square[lead] == b * p[lead] for a, b in zip(p, square, strict=True)):
                top, bottom = Fraction(p[lead], square[lead]).as_integer_ratio()
                if top > 0 and isqrt(top * bottom) ** 2 == top * bottom:
                    return Fraction(isqrt(top * bottom), bottom), root
        return None

    def inverse(self, p: Sequence[int]) -> tuple[list[int], int]:
        """The product of its other conjugates, and its norm, by which that is to be divided.

        The norm is taken down a tower of subfields. Without python-flint, Euclid's algorithm would take seconds.
        """
        norm, cofactor, fixing = self.reduce(p), [1], {1, self.order - 1}
        for unit in (k for k in range(2, self.order) if gcd(k, self.order) == 1):
            while unit not in fixing:
                index = next(k for k in range(2, self.order) if pow(unit, k, self.order) in fixing)
                prime = primefactors(index)[0]
                step, conjugate, others = pow(unit, index // prime, self.order), norm, [1]
                for _ in range(prime - 1):
                    conjugate = self._conjugate(conjugate, step)
                    others = self.product(others, conjugate)
                norm, cofactor = self.product(norm, others), self.product(cofactor, others)
                fixing = {k * step**power % self.order for k in fixing for power in range(prime)}
        return cofactor, norm[0]

    def _conjugate(self, p: Sequence[int], step: int) -> list[int]:
        """With every angle multiplied by `step`."""
        if step not in self._conjugate_powers:
            powers = self._conjugate_powers[step] = [self.reduce([1])]
            while len(powers) < self.degree:
                powers.append(self.product(powers[-1], self._cosines[min(step, self.order - step)]))
        rows = zip(*self._conjugate_powers[step], strict=True)
        return [sum(a * b for a, b in zip(p, row, strict=True)) for row in rows]


def _angle_of_root(constant: Expr) -> Fraction | None:
    """The angle over π whose cosine a nested root seems to be, as SymPy writes cos(π/16). It only chooses the field."""
    if not constant.is_Pow or not constant.base.is_Add or not 0 < (value := float(constant)) < 1:
        return None
    angle = Fraction(math.acos(value) / math.pi).limit_denominator(_GREATEST_ORDER // 2)
    return angle if math.isclose(math.cos(angle * math.pi), value, rel_tol=1e-13) else None


def polygon_field(constants: Collection[Expr]) -> CosineField | None:
    """The field of an arch's sines and cosines. A few angles, or unrelated ones, are better left as variables."""
    functions = {as_cosine(found) for found in map(trig_constant, constants) if found and found[0] != "tan"}
    functions |= {("cos", angle) for constant in constants if (angle := _angle_of_root(constant))}
    order = lcm(*((angle / 2).denominator for _, angle in functions), *(_SQUARE_ROOTS.get(c, 1) for c in constants))
    if len(functions) < _FEWEST_COSINES or order > _GREATEST_ORDER or totient(order) > 2 * _GREATEST_DEGREE:
        return None
    return CosineField(order)
