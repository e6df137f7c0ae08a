"""Text to an exact expression, by a grammar of our own: nothing is ever evaluated as Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} power
power   = atom ["°" | "²" | "³"] [("**" | "^") signed]
atom    = number | name | `any name` | function "(" sum ")" | "(" sum ")"
"""

import re
from functools import partial
from typing import NoReturn

from sympy import Add, Expr, Mul, Rational, S, Symbol, atan, pi, sqrt

from ...errors import ModelError
from ..angles import circular
from . import limits
from .bulk import Bulk, bulk, power_bulk, too_long
from .signs import NOT_FINITE, seems_zero, sign
from .words import composed, computing, quoted, suggestion

FUNCTIONS = {"sqrt": sqrt, **{name: partial(circular, name) for name in ("sin", "cos", "tan")}, "atan": atan}
CONSTANTS = {"pi": pi, "π": pi, "deg": pi / 180}
NAME = re.compile(r"[^\W\d²³][^\W²³]*")
UNITS_ADVICE = 'Give plain numbers, all in one system of units, and name that system with units = "kN m".'

_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{NAME.pattern}|`[^`]+`|\*\*|\S")
_MULTIPLE = re.compile(r"(-?)(?:([0-9]{1,9})\*)?([A-Za-z]\w{0,20})(?:/([1-9][0-9]{0,8}))?", re.ASCII)  # most of a file
_NOT_NUMBERS = ("nan", "inf", "infinity", "oo", "zoo")
_RESERVED = {*FUNCTIONS, *CONSTANTS, *_NOT_NUMBERS}
_TYPOGRAPHY = str.maketrans("−–×·⋅÷", "--***/")
_POSTFIX = {"²": 2, "³": 3}
_UNIT = re.compile(r"(?:[kKMG]?N(?:[cm]?m)?|[kMG]?Pa|[cm]?m|kgf?|kp|kips?|[kp]si|lbf?|ft|in)[234]?")


def parse(text: str, where: str) -> Expr:
    """The expression that `text` spells, in positive symbols."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise ModelError(
            f"{where}: the expression has {len(text)} characters, and the limit is {limits.EXPRESSION_LENGTH}."
        )
    if (usual := _MULTIPLE.fullmatch(text)) and usual[3].lower() not in _RESERVED:
        minus, times, name, over = usual.groups("1")
        return scaled(Rational(-int(times) if minus else int(times), int(over)), Symbol(name, positive=True))
    with computing(where, text):
        return _Parser(text, where).whole()


def decimal(text: str) -> Rational | None:
    """The number that a decimal literal spells, or None if it has too many digits."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    if len(mantissa) > 2 * limits.DIGITS or len(exponent) > 5:
        return None
    digits, shift = int(whole + fraction), int(exponent or 0) - len(fraction)
    if abs(shift) > 3 * limits.DIGITS:
        return None
    number = Rational(digits * 10**shift) if shift >= 0 else Rational(digits, 10**-shift)
    return None if too_long(number) else number


def scaled(number: Rational, expr: Expr) -> Expr:
    """`number * expr`. SymPy's own product asks its factors many questions, which for 2*L is most of the time."""
    coefficient, rest = expr.as_coeff_Mul()
    if rest is not S.One and not rest.is_Symbol:
        return number * expr
    if coefficient is not S.One:
        number = Rational(number.p * coefficient.p, number.q * coefficient.q)
    if rest is S.One or number is S.Zero:
        return number
    return rest if number is S.One else Mul._from_args((number, rest), is_commutative=True)


class _Parser:
    def __init__(self, text: str, where: str) -> None:
        self.text, self.where = text, where
        found = _TOKEN.findall(composed(text))
        self.tokens = ["", *(t.translate(_TYPOGRAPHY) if len(t) == 1 else t for t in reversed(found))]
        self.last = ""
        self.depth = 0

    def take(self) -> str:
        self.last = self.tokens.pop()
        return self.last

    def fail(self, cause: str) -> NoReturn:
        raise ModelError(f"{self.where}: cannot read {quoted(self.text)}: {cause}")

    def whole(self) -> Expr:
        if "," in self.tokens and (comma := re.search(r"[0-9][0-9.]*,[0-9]+", self.text)):
            point = comma[0].replace(".", "").replace(",", ".")
            self.fail(f"it has a decimal comma. Write {point} with a point, and no thousands separator.")
        expr = self.sum()
        if self.tokens[-1]:
            self.unexpected()
        return expr

    def unexpected(self) -> NoReturn:
        token = self.tokens[-1]
        if token in ("", ")"):
            self.fail("a bracket is never opened." if token else "a bracket is never closed.")
        if _UNIT.fullmatch(token):
            self.fail(f"{token} looks like a unit. {UNITS_ADVICE} If it is a symbol, write {self.last}*{token}.")
        if token.isdigit() and len(token) == 3 and self.last.isdigit():
            self.fail(f"write {self.last}{token}, with no thousands separator.")
        if token == "(" or token[0].isalnum() or (token[0] == "`" and len(token) > 1):
            self.fail(f"an operator is missing between {quoted(self.last)} and {quoted(token)}. Write * to multiply.")
        self.fail(f"{quoted(token)} has no meaning here. Use numbers, symbols, + - * / ** ^ and round brackets.")

    def sum(self) -> Expr:
        terms = [self.product()]
        while self.tokens[-1] in ("+", "-"):
            terms.append(self.product())  # which takes the operator as its sign
        return terms[0] if len(terms) == 1 else self.bounded(Add(*terms))

    def product(self) -> Expr:
        """The factors are multiplied all at once, since two by two SymPy would spread a number over a bracket."""
        number, factors, dividing = S.One, [], False
        while True:
            negative, factor = self.signed()
            if dividing:
                if self.last == "°":
                    self.fail("it divides by an angle in degrees. For a fraction of degrees, write (45/2)°.")
                factor = self.raised(factor, S.NegativeOne)
            if factor.is_Rational:
                number = factor if number is S.One else self.bounded(scaled(number, factor))
            else:
                factors.append(factor)
            if negative:
                number = scaled(S.NegativeOne, number)
            if self.tokens[-1] not in ("*", "/"):
                break
            dividing = self.take() == "/"
        if not factors or (len(factors) == 1 and factors[0].is_Symbol):
            return scaled(number, factors[0]) if factors else number
        # SymPy gathers numbers under one root, and factors them.
        radicands = {p.base for f in factors for p in Mul.make_args(f) if p.is_Pow and p.base.is_Rational}
        self.within_limits(Bulk(0, sum(bulk(radicand).bits for radicand in radicands), 0, 1, 0))
        return self.bounded(Mul(number, *factors))

    def signed(self) -> tuple[bool, Expr]:
        negative = False
        while self.tokens[-1] in ("+", "-"):
            negative ^= self.take() == "-"
        self.depth += 1
        if self.depth > limits.NESTING + 1:
            self.fail(f"brackets and powers are nested more than {limits.NESTING} deep.")
        expr = self.power()
        self.depth -= 1
        return negative, expr

    def power(self) -> Expr:
        expr = self.atom()
        if self.tokens[-1] == "°":
            self.take()
            expr = self.bounded(expr * CONSTANTS["deg"])
        elif self.tokens[-1] in _POSTFIX:
            expr = self.raised(expr, Rational(_POSTFIX[self.take()]))
        if self.tokens[-1] in ("**", "^"):
            self.take()
            negative, exponent = self.signed()
            expr = self.raised(expr, -exponent if negative else exponent)
        return expr

    def atom(self) -> Expr:
        token = self.tokens[-1]
        if not token:
            self.fail(f"something is missing after {quoted(self.last)}." if self.last else "it is empty.")
        if token == "(":
            return self.bracket()
        if token[0] in "0123456789." and token != ".":
            number = decimal(self.take())
            if number is None:
                self.fail(f"a number has more than {limits.DIGITS} digits.")
            return number
        if token[0] == "`" and len(token) > 1:
            return self.symbol(self.take()[1:-1])
        if not token.isidentifier():
            if token in ("+", "-", "*", "/", "**", "^", ")"):
                self.fail(f"a number or a symbol is missing before {quoted(token)}.")
            self.fail(f"{quoted(token)} has no meaning here. Use numbers, symbols, + - * / ** ^ and round brackets.")
        self.take()
        if self.tokens[-1] == "(":
            return self.function(token)
        if token in FUNCTIONS:
            self.fail(f"{token} is a function. Write {token}(...).")
        return CONSTANTS[token] if token in CONSTANTS else self.symbol(token)

    def symbol(self, name: str) -> Symbol:
        if len(name) > limits.NAME_LENGTH or not name.isprintable():
            self.fail(f"a symbol's name has at most {limits.NAME_LENGTH} characters, all visible.")
        if self.last == name and name.casefold() in _NOT_NUMBERS:
            self.fail(f"{name} is not a finite number. For a symbol of that name, write `{name}`.")
        return Symbol(name, positive=True)

    def bracket(self) -> Expr:
        self.take()
        expr = self.sum()
        if self.tokens[-1] != ")":
            self.unexpected()
        self.take()
        return expr

    def function(self, name: str) -> Expr:
        if name.lower() not in FUNCTIONS:
            self.fail(
                f"{quoted(name)} is not a function.{suggestion(name, FUNCTIONS)} "
                f"The functions are {', '.join(FUNCTIONS)}; to multiply, write * before the bracket."
            )
        argument = self.bracket()
        if name.lower() == "sqrt":
            return self.raised(argument, S.Half)
        expr = FUNCTIONS[name.lower()](argument)
        if expr.has(*NOT_FINITE):
            self.fail(f"{name}({quoted(argument)}) is infinite.")
        return self.bounded(expr)

    def raised(self, base: Expr, exponent: Expr) -> Expr:
        """A power, refused before it is computed if it would be huge, infinite or not real."""
        if exponent is S.NegativeOne and base.is_Rational and base.p:
            return Rational(base.q, base.p)
        if not exponent.is_Rational:
            self.fail(f"the exponent {quoted(exponent)} must be a whole number or a fraction.")
        if exponent.q > limits.DEGREE:
            self.fail(
                f"the exponent {quoted(exponent)} is a root of index above {limits.DEGREE}. Write 1/3, not 0.333."
            )
        if exponent.p < 0 or exponent.q > 1:
            found = sign(base)
            if found == 0 and exponent.p < 0:
                self.fail("it divides by zero.")
            if found is None and exponent.p < 0 and seems_zero(base):
                self.fail(f"it divides by {quoted(base)}, which cannot be told from zero.")
            if exponent.q > 1 and (found == -1 or (found is None and base.is_nonpositive)):
                self.fail(f"it takes a root of {quoted(base)}, which is negative.")
        self.within_limits(power_bulk(base, exponent), slack=2)
        return self.bounded(base**exponent)

    def bounded(self, expr: Expr) -> Expr:
        self.within_limits(bulk(expr))
        return expr

    def within_limits(self, size: Bulk, slack: int = 1) -> None:
        if cause := size.excess(slack):
            self.fail(cause)
