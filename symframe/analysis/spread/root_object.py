"""What the equations of compatibility leave without a formula, as SymPy expressions that evaluate to any precision."""

from collections.abc import Sequence
from functools import lru_cache

from sympy import Add, Expr, Float, Rational, S, Symbol, Tuple

from ...exact.code import BranchError
from ...exact.numerical import safeguarded_newton
from ...exact.searched import PackedDefinition, SearchedRoot
from ...statics.yielding import YieldMode
from .arithmetic import Real, root_of
from .compatibility import Compatibility, SpreadPath, SpreadProblem, Trial

DIGITS = 32  # of the first solution, from which what has yielded is read
_GUARD = 6  # digits, for the error of the quadrature
DISTANCE_WALKED = Symbol("distance walked", real=True)


def quantity(kind: str, *indices: int) -> Symbol:
    """The symbol for something that `read_quantity` knows. No model can have its name."""
    return Symbol(" ".join(["spread", kind, *map(str, indices)]), real=True)


def quantities_in(value: Expr) -> set[Symbol]:
    return {symbol for symbol in value.free_symbols if symbol.name.startswith("spread ")}


def read_quantity(equations: Compatibility, trial: Trial, symbol: Symbol, x: Real = None) -> tuple[Real, Real]:
    """Its value, and the size against which its error is measured. Some are at the point `x` of their segment."""
    _, kind, *indices = symbol.name.split()
    one = equations.number(1)
    match kind, *map(int, indices):
        case "redundant", j:
            return trial.values[j], equations.size_of(j)
        case "factor", case:
            return trial.values[case], one
        case "rotation", section, sign:
            mode = YieldMode(False, section, sign)
            return equations.rotation(trial, mode), equations.rotation_unit(mode)
        case "area", segment, power:
            return equations.areas(trial, segment, one)[power], one
        case "part", segment, power:
            return equations.areas(trial, segment, x)[power], one
        case "core", segment:
            return equations.core(trial, segment, x), one
        case "edge", segment, zone, end:
            return equations.ranges(trial, segment)[zone][end], one
        case "peak", segment:
            return equations.peaks(trial, segment)[0], equations.segments[segment].Mp
    raise ValueError(symbol)


@lru_cache(maxsize=32)
def path_of(problem: Tuple) -> SpreadPath:
    """The one path of a packed problem, so that all its values share their solutions."""
    return SpreadPath(SpreadProblem(*problem))


class _SpreadValue(PackedDefinition):
    """A problem, a linear form in its quantities, their point of a segment, a `level`, and the `slopes`."""

    def _symbols(self) -> set[Symbol]:
        _, value, place, level, _ = self.parts
        return set() if level else (value.free_symbols | place.free_symbols) & {DISTANCE_WALKED}


class SpreadRoot(SearchedRoot):
    """A force, a displacement or a length in a frame whose sections follow their true moment–curvature laws.

    It prints as `Root(...)` and evaluates to any precision. Its only parameter, if any, is a distance along a member.
    """

    __slots__ = ()

    def _value(self, point: dict[Symbol, Expr], bits: int) -> Expr:
        """Zero if nothing outlasts cancellation at a dozen digits more than are asked for."""
        problem, value, place, level, _ = self.args[0].parts
        if not level and not 0 <= place.xreplace(point) <= 1:
            raise BranchError("This distance is off the member.")
        wanted, digits = max(bits - 16, 8) * 3 // 10 + 1, DIGITS
        while digits < wanted + _GUARD:
            digits += digits // 2
        while True:
            equations, trial = path_of(problem).solution(digits)
            number = equations.number
            with number.context():
                at = {DISTANCE_WALKED: _level_point(problem, number.digits, place, level)} if level else point
                total, size = _read_form(equations, trial, value.xreplace(at), place.xreplace(at))
                error = size * number(10) ** (_GUARD - number.digits)
                if abs(total) > error * 10**wanted:
                    return Float(Rational(*total.as_integer_ratio()), number.digits)
                if abs(total) <= error and number.digits >= wanted + 2 * _GUARD:
                    return S.Zero
            digits = number.digits + number.digits // 2


def _read_form(equations: Compatibility, trial: Trial, value: Expr, place: Expr) -> tuple[Real, Real]:
    """As `read_quantity`, for a linear form in them."""
    number, symbols = equations.number, sorted(quantities_in(value), key=str)
    total, x = number(value.xreplace(dict.fromkeys(symbols, S.Zero))), number(place)
    size = abs(total)
    for symbol in symbols:
        factor = number(Add(*(term.coeff(symbol) for term in Add.make_args(value))))
        found, unit = read_quantity(equations, trial, symbol, x)
        total, size = total + factor * found, size + abs(factor) * (unit + abs(found))
    return total, size


@lru_cache(maxsize=16)
def _level_point(problem: Tuple, digits: int, place: Expr, level: Tuple) -> Expr:
    """The distance, between the two of a `level`, at which its form rises through zero."""
    equations, trial = path_of(problem).solution(digits)
    rising, low, high = level[0], *map(equations.number, level[1:])
    step = (high - low) * root_of(equations.number.tolerance)

    def at(s: Real) -> Real:
        point = {DISTANCE_WALKED: Rational(*s.as_integer_ratio())}
        return _read_form(equations, trial, rising.xreplace(point), place.xreplace(point))[0]

    def with_secant(s: Real) -> tuple[Real, Real]:
        value = at(s)
        ahead = step if s + step < high else -step
        return value, (at(s + ahead) - value) / ahead

    return Rational(*safeguarded_newton(with_secant, low, high, (low + high) / 2, step, 4 * digits).as_integer_ratio())


def spread_root(problem: Tuple, value: Expr, place: Expr = S.Zero, level: Sequence[Expr] = ()) -> SpreadRoot:
    """A linear form in a packed problem's quantities. It and `place` may be in terms of `DISTANCE_WALKED`.

    A `level` fixes that distance: it is another such form, and two distances between which that rises through zero.
    """
    definition = _SpreadValue(problem, value, place, level, ())
    return SpreadRoot(definition, *definition.parameters)
