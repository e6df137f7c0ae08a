"""Lazy exact numbers: each remembers the operation that made it, and is never multiplied out unless it must be.

The numbers form a shared expression graph. Enclosures at rising precision settle nearly every comparison, and only a
tie goes to an `Expansion` for a proof. This is exact geometric computation, as in the `real` numbers of Mehlhorn and
Näher, LEDA: A Platform for Combinatorial and Geometric Computing.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count, product
from math import prod
from typing import Any

from sympy import Expr, S, Symbol

from ..errors import UndecidedError
from .angles import CosineField, as_cosine, trig_constant, trig_function, trig_polynomial_vanishes
from .factored import Factored, FactorTable, Primitive, exponents, without_last
from .normal_form import Radical, Ratio, Surd, radicals, reduced_once, sqrt
from .number import BITS, HALF, ONE, ZERO, Ball, Budget, Irrational, Number, Q, TooLarge, is_trivially_zero, sign
from .numerical import limit_denominator
from .polynomials import Poly, terms

_NORMAL_PAIRS = set(product((Q, Ratio, Surd), repeat=2)) - {(Q, Q)}
_FIRST_BITS = 768  # Python's overhead costs more than the digits do, so one precision serves nearly every question

# Budgets, in products of two terms: in one multiplication, and in all.
_SHORT = 400, 200_000
_SHORT_PROOF = 2_000, 20_000
_QUICK_PROOF = 20_000, 200_000
_FULL_PROOF = 2_000_000, 6_000_000
_WRITING_OUT = 200_000, 2_000_000

_PROOF_BITS = 4 * BITS  # of the enclosures that rule factors out of a proof
_BALL_WORK = 10  # to enclose one term
_MOST_BITS = 6000  # what vanishes to so many bits, and is not proved zero, is undecided
_MOST_TERMS = 60  # of a value worth writing out
_MOST_VARIABLES = 3  # constants and roots, in a long value that is written out on request
_MOST_ROOTS = 2  # in a denominator, each of which doubles its terms as it is cleared


class Lazy(Irrational):
    """Its operands are rationals, or lazy numbers of the same `expansion`. It may be zero, or rational."""

    __slots__ = ("_is_zero", "digest", "expanded", "expansion", "has_symbols", "is_plain", "operands", "serial", "work")
    rank = 1 << 61
    serials = count()

    def __init__(self, expansion: "Expansion", operands: tuple[Number, ...]) -> None:
        self.expansion, self.operands, self.serial = expansion, operands, next(Lazy.serials)
        self.has_symbols = False
        self.is_plain = True  # it rests on no solved number: see `opaque`
        for operand in operands:
            if isinstance(operand, Lazy):
                self.has_symbols |= operand.has_symbols
                self.is_plain &= operand.is_plain
        self._ball = None
        self._is_zero: bool | None = None  # by a short proof
        self.expanded: Any = None  # a `Factored`, once that is asked for
        self.digest = b""  # of its whole graph, once that is asked for
        self.work = 0  # the largest step that expanding it takes, as far as is known

    def enclose_from_operands(self, bits: int) -> Ball:
        """The enclosure, once every operand has one of this precision."""
        raise NotImplementedError

    def apply(self, operands: Sequence[Number]) -> Number:
        """The same operation on other operands, of any kind."""
        raise NotImplementedError

    def enclose(self, bits: int) -> Ball:
        level = _FIRST_BITS
        while level < bits:
            level *= 2
        for number in postorder(self, lambda number: number._ball is not None and number._ball.bits >= level):
            number._ball = number.enclose_from_operands(level)
        assert self._ball is not None
        return self._ball

    def is_zero(self) -> bool:
        return self.expansion.is_zero(self)

    def is_trivially_zero(self) -> bool:
        """Where a normal form would have cancelled to nothing, a short proof shows it."""
        if self._is_zero is None:
            self._is_zero = not self.ball(BITS) and self.expansion.is_proved_zero(self, _SHORT_PROOF)
        return self._is_zero

    def add(self, other: Number) -> Number:
        return Sum(self.expansion, (self, ONE, self.expansion.lift(other), ONE))

    def times(self, other: Number) -> Number:
        return self if other is ONE else Sum(self.expansion, (self, self.expansion.lift(other)))

    def inverse(self) -> Number:
        if not self:
            raise ZeroDivisionError("division by an exact zero")
        return Reciprocal(self.expansion, (self,))

    def sqrt(self) -> Number:
        outside, root = self.expansion.square_root(self)
        return outside * root

    def closed_form(self) -> Number | None:
        """The number in normal form, unless that would be long."""
        return self.expansion.closed_form(self)


class Constant(Lazy):
    """π, tan 6°, a symbol at its value: whatever the model is written in. `value` has no symbols."""

    __slots__ = ("expression", "value")

    def __init__(self, expansion: "Expansion", expression: Expr, value: Expr) -> None:
        super().__init__(expansion, ())
        self.expression, self.value, self.has_symbols = expression, value, bool(expression.free_symbols)

    def enclose_from_operands(self, bits: int) -> Ball:
        return Ball.of_expression(self.value, bits)


class Sum(Lazy):
    """a₁b₁ + a₂b₂ + ..., with the factors listed in that order."""

    __slots__ = ()

    def pairs(self) -> Iterator[tuple[Number, Number]]:
        return zip(self.operands[::2], self.operands[1::2], strict=True)

    def apply(self, operands: Sequence[Number]) -> Number:
        return sum_of_products(operands[::2], operands[1::2])

    def enclose_from_operands(self, bits: int) -> Ball:
        mid = rad = 0
        for left, right in self.pairs():
            a = _ball(left, bits)
            if right is ONE:
                mid, rad = mid + (a.mid << bits), rad + (a.rad << bits)
            else:
                b = _ball(right, bits)
                mid, rad = mid + a.mid * b.mid, rad + abs(a.mid) * b.rad + (abs(b.mid) + b.rad) * a.rad
        return Ball(mid >> bits, (rad >> bits) + 2, bits)


class Reciprocal(Lazy):
    """1/a."""

    __slots__ = ()

    def apply(self, operands: Sequence[Number]) -> Number:
        return ONE / operands[0]

    def enclose_from_operands(self, bits: int) -> Ball:
        return 1 / _ball(self.operands[0], bits)


class SquareRoot(Lazy):
    """√a."""

    __slots__ = ()

    def apply(self, operands: Sequence[Number]) -> Number:
        return sqrt(operands[0])

    def enclose_from_operands(self, bits: int) -> Ball:
        return _ball(self.operands[0], bits).sqrt()


class Opaque(Lazy):
    """Equal to its operand. A proof takes it for a variable, and looks inside only if that is not enough."""

    __slots__ = ("_derived", "_inside")

    def __init__(self, number: Lazy, derived: Callable[[], Number] | None) -> None:
        """`derived` makes the same number by a shorter formula, should a proof need it."""
        super().__init__(number.expansion, (number,))
        self._inside: Number = number
        self._derived = derived

    def apply(self, operands: Sequence[Number]) -> Number:
        return operands[0]

    def inside(self) -> Number:
        """What a proof finds when it looks inside."""
        if self._derived is not None:
            self._inside, self._derived = self._derived(), None
        return self._inside

    def enclose_from_operands(self, bits: int) -> Ball:
        return _ball(self.operands[0], bits)


def is_plain(number: Number) -> bool:
    """Whether a coefficient rests on no solved number."""
    return not isinstance(number, Lazy) or number.is_plain


def lazy_coefficients(*numbers: Number) -> list[Lazy]:
    """Those coefficients of some polynomials that are lazy."""
    return [value for number in numbers for value in terms(number).values() if isinstance(value, Lazy)]


def opaque(number: Number, solved: bool = False, derived: Callable[[], Number] | None = None) -> Number:
    """The same number, as a variable for proofs. In a polynomial, each coefficient is one.

    A `solved` number comes out of a large linear system, so that to look inside it is a last resort: it is not plain.
    """
    if isinstance(number, Poly):
        return Poly({monomial: opaque(value, solved) for monomial, value in number.terms.items()})
    if not isinstance(number, Sum | Reciprocal):
        return number
    found = Opaque(number, derived)
    found.is_plain &= not solved
    return found


def _ball(number: Number, bits: int) -> Ball:
    known = number._ball if isinstance(number, Lazy) else None
    return Ball.of(number, bits) if known is None else known.ball(bits)


def postorder(
    top: Lazy, is_done: Callable[[Lazy], bool], is_leaf: Callable[[Lazy], bool] | None = None
) -> Iterator[Lazy]:
    """The numbers that `top` rests on and that are not done, operands first. The caller makes each one done.

    A graph is far deeper than Python's stack, so this does not recurse.
    """
    pending = [(top, False)]
    while pending:
        number, is_ready = pending.pop()
        if is_done(number):
            continue
        if is_ready or (is_leaf is not None and is_leaf(number)):
            yield number
        else:
            pending.append((number, True))
            pending += [(x, False) for x in number.operands if isinstance(x, Lazy) and not is_done(x)]


def _nodes(numbers: Iterable[Lazy], is_wanted: Callable[[Lazy], bool]) -> Iterator[Lazy]:
    """Each node of their graphs once, without going below those that are not wanted."""
    seen: set[int] = set()
    for number in numbers:
        for node in postorder(number, lambda node: node.serial in seen or not is_wanted(node)):
            seen.add(node.serial)
            yield node


def sum_of_products(left: Iterable[Number], right: Iterable[Number]) -> Number:
    """Σ left·right for any numbers. The lazy products make one number between them, and not two each."""
    total, operands, expansion = ZERO, list[Number](), None
    normal: list[tuple[Number, Number]] = []
    for a, b in zip(left, right, strict=False):
        if isinstance(b, Lazy):
            a, b = b, a
        if (type(a), type(b)) in _NORMAL_PAIRS:
            if (type(a) is not Q or a) and (type(b) is not Q or b):
                normal.append((a, b))
        elif not isinstance(a, Lazy) or (isinstance(b, Irrational) and not isinstance(b, Lazy)):
            total = total + a * b
        elif isinstance(b, Lazy) or b:
            operands += (a, b)
            expansion = a.expansion
    if len(normal) > 1 and (reduced := reduced_once(normal)) is not None:
        total = total + reduced
    elif normal:
        total = sum((a * b for a, b in normal), total)
    if expansion is None:
        return total
    if len(operands) == 2:
        return operands[0] * operands[1] + total
    return Sum(expansion, tuple(operands)) + total


class Expansion:
    """The lazy numbers of one problem as rational functions of their constants: to prove a tie, or write a value out.

    Each constant, square root and opaque number is a variable. Most ties are identities in those. For the rest, the
    latest variable is removed by what defines it, and so on down to the angles, whose relations are those of a
    cyclotomic field. A proof may fail for its size, but one that succeeds is complete.

    `normal_form` turns a constant into a `Ratio` or a `Surd`.
    """

    def __init__(
        self, normal_form: Callable[[Expr], Number], point: Mapping[Symbol, Expr], field: CosineField | None
    ) -> None:
        self._normal_form, self._point = normal_form, point
        self._factors = FactorTable(field)
        self._variables: list[Lazy] = []
        self._roots: list[SquareRoot] = []
        self._radicals: dict[Radical, Number] = {}
        self._closed: dict[int, Number | None] = {}  # by serial
        self._normal: dict[int, Number] = {}  # by serial
        self._normal_budget = Budget(*_WRITING_OUT)  # shared, as the values of one problem share most of their graphs
        self._zero: dict[Primitive, bool] = {}
        self._monomials = {0: Ball(1 << _PROOF_BITS, 0, _PROOF_BITS)}
        self._thorough = True
        self._field = field
        if field is not None:
            generator = 2 * trig_function("cos", 2 * S.Pi / field.order)
            self._variables.append(Constant(self, generator, generator))
            self._variables[0].expanded = self._factors.new_variable()

    def point_of(self, numbers: Iterable[Lazy]) -> dict[Symbol, Expr]:
        """The symbols on which the numbers depend, with their values."""
        constants = (node for node in _nodes(numbers, lambda node: node.has_symbols) if isinstance(node, Constant))
        return {symbol: self._point[symbol] for node in constants for symbol in node.expression.free_symbols}

    def lift(self, number: Number) -> Number:
        """A rational, a lazy number or a surd of rationals, as an operand."""
        if not isinstance(number, Surd):
            return number if isinstance(number, Lazy | Q) else Q(number)
        radical = number.radical
        if radical not in self._radicals:
            self._radicals[radical] = SquareRoot(self, (self.lift(radical.radicand),))
        return self._radicals[radical] * self.lift(number.b) + self.lift(number.a)

    def square_root(self, number: Number) -> tuple[Number, Number]:
        """Two factors of the root of a positive number: what comes out from under it, and the root of the rest.

        Members of one slope, or of one length, then share a variable.
        """
        if not isinstance(number, Lazy):
            return ONE, self.lift(sqrt(number))
        if isinstance(number, Sum) and len(number.operands) == 2 and number.operands[0] is number.operands[1]:
            return abs(number.operands[0]), ONE
        outside = ONE
        try:
            function = self._expand(number, budget := Budget(*_SHORT))
            in_field = self._factors.square_root(function, budget)
        except TooLarge:
            pass
        else:
            if in_field is not None and function.powers:
                return ONE, self._number(in_field)
            odd = {factor: 1 for factor, power in function.powers.items() if power % 2}
            halves = {factor: power // 2 for factor, power in function.powers.items() if power // 2}
            outside, scale = abs(self._number(Factored(ONE, halves))), sqrt(abs(function.coefficient))
            if not odd:
                return outside, self.lift(scale)
            if isinstance(scale, Irrational):
                number = self._number(Factored(function.coefficient, odd))
            else:
                number, outside = abs(self._number(Factored(ONE, odd))), outside * scale
        for root in self._roots:
            with self.quick_proofs(), suppress(UndecidedError):
                if root.operands[0] == number:
                    return outside, root
        self._roots.append(SquareRoot(self, (number,)))
        return outside, self._roots[-1]

    @contextmanager
    def quick_proofs(self) -> Iterator[None]:
        """For work that can be done without: a tie with no quick proof is undecided at once."""
        before, self._thorough = self._thorough, False
        try:
            yield
        finally:
            self._thorough = before

    def is_zero(self, number: Lazy) -> bool:
        """For a number that enclosures have not told from zero."""
        if self.is_proved_zero(number, _QUICK_PROOF):
            return True
        if number.ball(5 * BITS):
            return False
        if self._thorough:
            if self.is_proved_zero(number, _FULL_PROOF):
                return True
            if number.ball(_MOST_BITS):
                return False
        raise UndecidedError(
            "Two quantities agree to hundreds of digits, and their formulas are too large to prove them equal. "
            "Change a load or a dimension slightly to break the tie."
        )

    def is_proved_zero(self, number: Number, allowance: tuple[int, int]) -> bool:
        """False if it is not zero, or if the proof needs more than a `Budget` of this size."""
        budget = Budget(*allowance)
        try:
            proved = self._vanishes(self._expand(number, budget), budget)
        except TooLarge:
            return False
        # What is built on it then stays small. Among solved numbers, that would spoil identities that hold as they are.
        if proved and isinstance(number, Lazy) and number.is_plain and not number.has_symbols:
            number.expanded = Factored(ZERO, {})
        return proved

    def _expand(self, top: Number, budget: Budget) -> Factored:
        if not isinstance(top, Lazy):
            return Factored(top, {})
        for number in postorder(top, lambda node: node.expanded is not None or node.work > budget.step, _is_variable):
            budget.largest = 0
            try:
                number.expanded = self._expand_node(number, budget)
            finally:
                number.work = budget.largest
        budget.require(top.work)
        return top.expanded

    def _expand_node(self, number: Lazy, budget: Budget) -> Factored:
        if isinstance(number, Constant) and (coefficients := self._twice_in_field(number.expression)):
            return self._factors.in_field(coefficients, budget).times(Factored(HALF, {}))
        if isinstance(number, SquareRoot) and self._field is not None and number.is_plain:
            with suppress(TooLarge):
                inside = self._expand(number.operands[0], quick := Budget(*_QUICK_PROOF))
                if (root := self._factors.square_root(inside, quick)) is not None:
                    return root
        if _is_variable(number):
            self._variables.append(number)
            return self._factors.new_variable()
        budget.require(max(x.work for x in number.operands if isinstance(x, Lazy)))
        operands = [x.expanded if isinstance(x, Lazy) else Factored(x, {}) for x in number.operands]
        if isinstance(number, Reciprocal):
            return operands[0].power(-1)
        return self._factors.sum(map(Factored.times, operands[::2], operands[1::2]), budget)

    def _twice_in_field(self, constant: Expr) -> list[int] | None:
        """Twice a sine or cosine that lies in the field."""
        function = trig_constant(constant)
        if self._field is None or function is None or function[0] == "tan":
            return None
        return self._field.twice_cosine(as_cosine(function)[1])

    def _vanishes(self, function: Factored, budget: Budget) -> bool:
        if not function.coefficient:
            return True
        numerator = [factor for factor, power in function.powers.items() if power > 0]
        for factor in sorted(numerator, key=lambda factor: len(factor.terms) == 1):  # lone variables last
            if factor not in self._zero:
                self._zero[factor] = not self._ball(factor, budget) and self._factor_vanishes(factor, budget)
            if self._zero[factor]:
                return True
        return False

    def _factor_vanishes(self, factor: Primitive, budget: Budget) -> bool:
        """By eliminating its latest variable that is not a constant."""
        variables = factor.variables()
        defined = [i for i in variables if not isinstance(self._variables[i], Constant)]
        if not defined:
            return self._constants_vanish(factor, variables, budget)
        latest = max(defined, key=lambda i: self._variables[i].serial)
        variable, coefficients = self._variables[latest], self._factors.coefficients(factor, latest, budget)
        parts = coefficients.values()
        may_all_vanish = not any(self._enclosure_sign(part, budget) for part in parts)
        if may_all_vanish and all(self._vanishes(part, budget) for part in parts):
            return True
        inside = self._expand(variable.inside() if isinstance(variable, Opaque) else variable.operands[0], budget)
        if isinstance(variable, Opaque):
            opened = (coefficient.times(inside.power(power)) for power, coefficient in coefficients.items())
            return self._vanishes(self._factors.sum(opened, budget), budget)
        # The variable is √d, and the even and odd powers of it make the factor a + b√d.
        a, b = (
            self._factors.sum((c.times(inside.power(k // 2)) for k, c in coefficients.items() if k % 2 == odd), budget)
            for odd in (0, 1)
        )
        signs = self._enclosure_sign(a, budget) * self._enclosure_sign(b, budget)
        if not signs:
            return self._vanishes(a, budget) and self._vanishes(b, budget)
        norm = self._factors.sum([a.power(2), b.power(2).times(inside).times(Factored(-ONE, {}))], budget)
        return signs < 0 and self._vanishes(norm, budget)

    def _constants_vanish(self, factor: Primitive, variables: list[int], budget: Budget) -> bool:
        """The angles must cancel for each power of the other constants: π is transcendental, and a symbol is free."""
        constants = {i: constant for i in variables if isinstance(constant := self._variables[i], Constant)}
        scaled = {i: constant.expression.as_coeff_Mul() for i, constant in constants.items()}
        angles = {i: function for i, (_, rest) in scaled.items() if (function := trig_constant(rest))}
        groups: dict[tuple[int, ...], dict[tuple[int, ...], int]] = {}
        for monomial, value in factor.terms.items():
            powers = dict(exponents(monomial))
            others = tuple(powers.get(i, 0) for i in variables if i not in angles)
            size = prod(int(scaled[i][0]) ** powers.get(i, 0) for i in angles)  # the field's generator is 2cos
            groups.setdefault(others, {})[tuple(powers.get(i, 0) for i in angles)] = value * size
        if all(trig_polynomial_vanishes(group, list(angles.values()), budget) for group in groups.values()):
            return True
        if all(i in angles or c.expression is S.Pi for i, c in constants.items()) or len(angles) > 2:
            return False
        # It may hold only at the values of the symbols, which the normal form notes; or by a cube root's equation.
        return not self._value(factor, self._closed_variable)

    def _ball(self, factor: Primitive, budget: Budget) -> Ball:
        budget.spend(_BALL_WORK * len(factor.terms))
        balls = [(value, self._monomial_ball(monomial)) for monomial, value in factor.terms.items()]
        mid = sum(value * ball.mid for value, ball in balls)
        return Ball(mid, sum(abs(value) * ball.rad for value, ball in balls), _PROOF_BITS)

    def _monomial_ball(self, monomial: int) -> Ball:
        if monomial not in self._monomials:
            variable, rest = without_last(monomial)
            self._monomials[monomial] = self._variables[variable].ball(_PROOF_BITS) * self._monomial_ball(rest)
        return self._monomials[monomial]

    def _enclosure_sign(self, function: Factored, budget: Budget) -> int:
        """0 if the enclosures do not show it."""
        signs = (self._ball(factor, budget).sign() ** abs(power) for factor, power in function.powers.items())
        return prod(signs, start=sign(function.coefficient))

    def _value(self, factor: Primitive, variable: Callable[[Lazy], Number]) -> Number:
        values = {i: variable(self._variables[i]) for i in factor.variables()}
        products = (prod((values[i] ** k for i, k in exponents(monomial)), start=ONE) for monomial in factor.terms)
        return sum_of_products(map(Q, factor.terms.values()), products)

    def _number(self, function: Factored) -> Number:
        values = (self._value(factor, lambda variable: variable) ** power for factor, power in function.powers.items())
        return prod(values, start=function.coefficient)

    def closed_form(self, number: Lazy) -> Number | None:
        """The number as a rational, a `Ratio` or a `Surd`; or None if that would be long."""
        if number.serial not in self._closed:
            found = None
            with suppress(TooLarge):
                found = self._closed_form(number)
            may_be_rational = found is None or (isinstance(found, Irrational) and not number.has_symbols)
            if may_be_rational and (fraction := self.rational(number)) is not None:
                found = fraction
            self._closed[number.serial] = found
        return self._closed[number.serial]

    def _closed_form(self, number: Lazy) -> Number:
        if self._field is not None and not number.is_plain:  # an arch's flexibility leaves nothing short
            raise TooLarge
        function = self._expand(number, Budget(*_SHORT))
        if sum(len(factor.terms) * abs(power) for factor, power in function.powers.items()) > _MOST_TERMS:
            raise TooLarge
        parts = {1: function.coefficient, -1: ONE}
        for factor, power in function.powers.items():
            held = (radicals(self._closed_variable(self._variables[i])) for i in factor.variables())
            if len(set().union(*held)) > 2 * _MOST_ROOTS + 2:  # a sum of many roots has a term for each subset
                raise TooLarge
            value = self._value(factor, self._closed_variable)
            for _ in range(abs(power)):
                parts[sign(power)] = _require_short(parts[sign(power)] * value)
        if len(radicals(parts[-1])) > _MOST_ROOTS:
            raise TooLarge
        return _require_short(parts[1] / parts[-1])

    def _closed_variable(self, variable: Lazy) -> Number:
        if isinstance(variable, Constant):
            return self._normal_form(variable.expression)
        (operand,) = variable.operands
        inside = operand.closed_form() if isinstance(operand, Lazy) else operand
        if inside is None:
            raise TooLarge
        if isinstance(variable, Opaque):
            return inside
        if len(radicals(inside)) > _MOST_ROOTS:  # the search for a denested form branches at each
            raise TooLarge
        return sqrt(inside)

    def normal_form(self, number: Lazy) -> Number | None:
        """As `closed_form`, however long, for a user who asks to see it. None for many constants or much work."""
        if sum(isinstance(node, Constant | SquareRoot) for node in _nodes([number], lambda _: True)) > _MOST_VARIABLES:
            return None
        made, budget = self._normal, self._normal_budget
        with suppress(TooLarge):
            for part in postorder(number, lambda part: part.serial in made):
                operands = [made[x.serial] if isinstance(x, Lazy) else x for x in part.operands]
                size = max(map(_term_count, operands), default=0)
                budget.spend(len(operands) * size**2)
                made[part.serial] = part.apply(operands) if operands else self._closed_variable(part)
        return made.get(number.serial)

    def rational(self, number: Lazy) -> Number | None:
        """The simple fraction that an enclosure suggests, if it is quickly proved to be the number."""
        ball = number.ball(2 * BITS)
        guess = limit_denominator(Q(ball.mid, 1 << ball.bits), 1 << BITS // 2)
        if ball - guess:
            return None
        if number.has_symbols:  # it must be so for all their values
            with suppress(TooLarge):
                return None if self._expand(number, Budget(*_SHORT)).powers else guess
            return None
        return guess if self.is_proved_zero(number - guess, _QUICK_PROOF) else None


def _is_variable(number: Lazy) -> bool:
    return not isinstance(number, Sum | Reciprocal)


def _require_short(number: Number) -> Number:
    if _term_count(number) > _MOST_TERMS:
        raise TooLarge
    return number


def _term_count(number: Number) -> int:
    if isinstance(number, Surd):
        return sum(map(_term_count, number.components))
    if isinstance(number, Ratio):
        return sum(map(len, number.parts()))
    return 0 if is_trivially_zero(number) else 1
