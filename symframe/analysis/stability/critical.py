"""The least factor at which an energy stops being positive: its enclosures, and its closed form if it has one.

By Wittrick and Williams's count, no critical load lies below a factor if the stiffness matrix has only positive pivots
there, and no strut is past its own buckling between fixed ends. Enclosures decide that rigorously on either side of the
root, so double roots and members that buckle between joints need no rule of their own.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import combinations, count
from math import frexp, isqrt
from typing import Any, NamedTuple

from sympy import Expr, Rational, S, Symbol, cancel, cot, pi, sqrt

from ...errors import UndecidedError
from ...exact.code import BranchError
from ...exact.express import express
from ...exact.field import Field
from ...exact.linear import Echelon, null_space
from ...exact.number import BITS, ONE, ZERO, Ball, Number, Q, TooLarge, integer_ratio, round_to_bits
from ...exact.numerical import limit_denominator
from ...exact.polynomials import polyadd, polycompose, polyder, polyint, polytrim, polyval
from ...exact.rootobject import DefinedReal
from ...exact.univariate import real_roots
from ...statics.yielding import ValidityCondition
from .energy import Column, DisturbedFrame, Energy, Row, Square, Strut

OVERLOADED = "The constant loads alone buckle the frame. Lighten them, or stiffen it."
_LOAD = -1  # the key of one more row, of loads that disturb every mode
_FURTHEST = 200  # powers of 4 searched, either side of 1
_MOST_PIECES = 200
_MOST_EXACT = 40  # displacements, beyond which no closed form is sought
_ANGLES = (1, 2, 3, 4, 6, 8, 12)  # φ = kπ/n has a short cotangent


class _Pivot(NamedTuple):
    key: int
    value: Any
    row: Row


def stiffness_matrix(squares: Iterable[tuple[Any, Row]]) -> dict[int, Row]:
    """That of a sum of squares."""
    matrix: dict[int, Row] = {}
    for weight, form in squares:
        for i, a in form.items():
            row, share = matrix.setdefault(i, {}), weight * a
            for j, b in form.items():
                row[j] = row[j] + share * b if j in row else share * b
    return matrix


def eliminate(matrix: dict[int, Row]) -> Iterator[_Pivot]:
    """Symmetric elimination in place, the sparsest row first. It passes over a pivot of zero."""
    while keys := [key for key in matrix if key != _LOAD]:
        key = min(keys, key=lambda key: len(matrix[key]))
        row = matrix.pop(key)
        yield (pivot := _Pivot(key, row.pop(key), row))
        for i, a in row.items():
            other = matrix[i]
            del other[key]
            if pivot.value:
                share = a / pivot.value
                other.update({j: other[j] - share * b if j in other else -share * b for j, b in row.items()})


def can_buckle(
    frame: DisturbedFrame, held: Number = ZERO, growing: Number = ONE
) -> tuple[bool, list[ValidityCondition]]:
    """Whether it does as this mix of the scaled loads rises, and what that rests on.

    It does if a beam is compressed more and more, or if the axial forces work on some sway.
    """
    laws = [
        (each, polyadd(polyadd([], each.laws[1], growing), each.laws[0] if held else [], held))
        for each in frame.stretches
    ]
    bent = [polytrim(law) for each, law in laws if each.element.is_beam]
    forces = [polyval(law, x) for law in bent for x in (ZERO, *real_roots(polyder(law), ZERO, ONE), ONE)]
    if compressed := [[force] for force in forces if force > 0]:
        return True, [compressed]
    needs: list[ValidityCondition] = [-force for force in forces]
    sways = (
        (-each.length * polyval(polyint(law), ONE), frame.reduced(each.sway)) for each, law in laws if not each.varies
    )
    for _, pivot, row in eliminate(stiffness_matrix(sways)):
        if pivot < 0 or (not pivot and any(row.values())):
            return True, [*needs[len(forces) :], -pivot]
        needs.append(pivot)
    return False, needs


def stability_functions(z: Ball) -> tuple[Ball, Ball]:
    """φ cot φ and φ²/(1 − φ cot φ), for z = φ² below π². By series for a small angle, which is then doubled."""
    halvings = max(0, (z.magnitude.bit_length() - z.bits + 5) // 2)
    z = z * Q(1, 4**halvings)
    term, sine, rest, n = Ball.of(ONE, z.bits), Ball(0, 0, z.bits), Ball(0, 0, z.bits), 0
    while term:
        sine, rest = sine + term, rest + term * Q(1, 2 * n + 3)
        term, n = -term * z * Q(1, (2 * n + 2) * (2 * n + 3)), n + 1
    tail = Ball(0, 2 * term.magnitude, z.bits)
    ratio = (rest + tail) / (sine + tail)  # (1 − φ cot φ)/φ²
    single = 1 - z * ratio
    for _ in range(halvings):
        ratio, single, z = (ratio + 1 / single) * Q(1, 4), single - z / single, 4 * z
    return single, 1 / ratio


def _piece_matrix(law: list[Ball]) -> list[list[Any]]:
    """A piece's stiffness under u² = law(x), in its end slopes and its mean slope. The law's terms sum to under 9.

    The slope obeys θ″ + u²θ = V, whose three solutions are power series.
    """
    bits, ends, forces = law[0].bits, [], []
    for start in ((1, 0, 0), (0, 1, 0), (0, 0, 1)):
        *series, shear = (Ball.of(value, bits) for value in start)
        while len(series) < 8 + len(law) or any(series[-len(law) - 1 :]):
            n = len(series)
            total = sum((c * series[n - 2 - k] for k, c in enumerate(law[: n - 1])), -shear if n == 2 else ZERO)
            series.append(total * Q(-1, n * (n - 1)))
        # Each further term is under a seventh of the greatest of the last few.
        tail = Ball(0, max(c.magnitude for c in series[-len(law) - 1 :]) * (len(series) + 2 * len(law)) ** 2, bits)
        ends.append([series[0], polyval(series, ONE) + tail, polyval(polyint(series), ONE) + tail])
        forces.append([-series[1], polyval(polyder(series), ONE) + tail, -shear])
    # The solutions that give a unit value to one of the three, and zero to the others. Only the first moves θ(0).
    (_, a, b), (_, c, d), (_, e, f) = ends
    size = c * f - d * e
    far, mean = ([ZERO, x / size, y / size] for x, y in ((f, -d), (-e, c)))
    near = [ONE, *(-a * x - b * y for x, y in zip(far[1:], mean[1:], strict=True))]
    return [
        [sum(force[j] * w for w, force in zip(each, forces, strict=True)) for j in range(3)]
        for each in (near, far, mean)
    ]


def _column_squares(column: Column, t: Number, keys: Iterator[int]) -> Iterator[tuple[Ball, Row]]:
    """It is cut into pieces too short to buckle by themselves, with a slope and a deflection at each cut."""
    zero = column.stiffness * ZERO
    powers = range(max(len(column.constant), len(column.rate)))
    law = [column.constant.get(k, zero) + column.rate.get(k, zero) * t for k in powers]
    pieces = 2 + isqrt(sum(c.magnitude for c in law) >> zero.bits) // 3
    if pieces > _MOST_PIECES:
        raise BranchError("A member is too slender for its varying axial force to be followed. Make it a bar.")
    one = Ball.of(ONE, zero.bits)
    slopes = [column.near, *({next(keys): one} for _ in range(pieces - 1)), column.far]
    deflections = [{}, *({next(keys): one} for _ in range(pieces - 1)), column.sway]
    for n in range(pieces):
        matrix = _piece_matrix([zero + c * Q(1, pieces**2) for c in polycompose(law, [Q(n, pieces), Q(1, pieces)])])
        mean = _sum_of_rows((pieces, deflections[n + 1]), (-pieces, deflections[n]))
        forms, stiffness = (slopes[n], slopes[n + 1], mean), column.stiffness * pieces
        for i, j in combinations(range(3), 2):
            yield stiffness * matrix[i][j], _sum_of_rows((1, forms[i]), (1, forms[j]))
        for i, row in enumerate(matrix):
            yield stiffness * (row[i] - sum(matrix[min(i, j)][max(i, j)] for j in range(3) if j != i)), forms[i]


def _sum_of_rows(*terms: tuple[int, Row]) -> Row:
    """Unlike `combine`, it keeps an enclosure that may be zero."""
    total: Row = {}
    for factor, row in terms:
        total |= {key: total.get(key, ZERO) + value * factor for key, value in row.items()}
    return total


@cache
def _pi_squared(bits: int) -> Ball:
    return Ball.of_expression(pi**2, bits)


class RootSearch:
    """The critical factor of an energy in numbers."""

    def __init__(self, energy: Energy, near: Number | None = None) -> None:
        """A factor that may be `near` the root saves most of the search."""
        self._energy, self._near, self._in_balls = energy, near, dict[int, Energy]()
        self._slack = BITS + 2 * energy.size  # elimination widens enclosures
        self._found: tuple[Number, Number] | None = None
        self._modes: dict[int, dict[int, Number]] = {}
        self.moves = True  # False once the root is seen to be a strut's own, between fixed ends

    def in_balls(self, bits: int) -> Energy:
        if bits not in self._in_balls:
            self._in_balls[bits] = self._energy.converted(cache(lambda value: _enclose(value, bits)))
        return self._in_balls[bits]

    def _work(self, t: Number, bits: int) -> int:
        size = abs(sum(way * part.bit_length() for way, part in zip((1, -1), integer_ratio(t), strict=True)))
        return -(-(bits + self._slack + 2 * size) // BITS) * BITS

    def _matrix(self, t: Number, bits: int) -> dict[int, Row] | None:
        """None if a strut is past φ = π. ZeroDivisionError if the enclosures cannot tell."""
        energy = self.in_balls(bits)
        squares = [(constant + rate * t, form) for constant, rate, form in energy.squares]
        functions: dict[tuple[int, int], tuple[Ball, Ball]] = {}
        for strut in energy.struts:
            z = strut.constant + strut.rate * t
            if z > _pi_squared(bits):
                return None
            if not z < _pi_squared(bits):
                raise ZeroDivisionError
            if (key := (z.mid, z.rad)) not in functions:
                functions[key] = stability_functions(z)
            squares += zip((strut.stiffness * f for f in functions[key]), (strut.single, strut.double), strict=True)
        keys = count(_LOAD - 1, -1)
        for column in energy.columns:
            squares += _column_squares(column, t, keys)
        return stiffness_matrix(squares)

    def is_stable(self, t: Number, bits: int = 0) -> bool | None:
        """None if t is too near the root to tell."""
        for work in (self._work(t, bits), 2 * self._work(t, bits)):
            with suppress(ZeroDivisionError):
                matrix = self._matrix(t, work)
                return matrix is not None and _is_positive(matrix)
        return None

    def _response(self, t: Number, bits: int) -> tuple[list[_Pivot], Ball]:
        """To the disturbing loads: the elimination, and their work, which has a simple pole at a root of any order."""
        if (matrix := self._matrix(t, work := self._work(t, bits))) is None:
            raise ZeroDivisionError
        loads = {key: Ball.of(Q(1009 + 97 * key * key % 1013, 1021), work) for key in matrix}
        for key, load in loads.items():
            matrix[key][_LOAD] = load
        matrix[_LOAD] = loads | {_LOAD: Ball(0, 0, work)}
        pivots = []
        for pivot in eliminate(matrix):
            if not pivot.value:
                raise ZeroDivisionError
            pivots.append(pivot)
        return pivots, -matrix[_LOAD][_LOAD]

    def _bracket(self) -> tuple[Number, Number]:
        if not self.is_stable(ZERO):
            raise BranchError(OVERLOADED)
        if (near := self._near) is not None:
            for reach in (Q(1, 1024), Q(1, 32)):
                if self.is_stable(low := near * (1 - reach)) and self.is_stable(high := near * (1 + reach)) is False:
                    return low, high
        energy = self.in_balls(self._work(ONE, 0))
        rates = (abs(float(rate)) for column in energy.columns for rate in column.rate.values())
        t = Q(1013, 1009) * Q(2) ** -frexp(max(rates, default=0.5))[1]  # a far greater one would need many pieces
        is_below = bool(self.is_stable(t))
        for _ in range(_FURTHEST):
            further = t * 4 if is_below else t / 4
            if bool(self.is_stable(further)) != is_below:
                return (t, further * 2) if is_below else (further, t * 2)
            t = further
        raise BranchError("With these values the frame does not buckle.")

    def _estimates(self, low: Number, bits: int) -> Iterator[Ball]:
        """Where the first strut would buckle by itself; and the limit of the secant method."""
        energy = self.in_balls(work := self._work(low, bits))
        own = [(_pi_squared(work) - strut.constant) / strut.rate for strut in energy.struts if strut.rate > 0]
        yield min(own, key=lambda t: t.mid, default=Ball(0, 0, work))
        before, t = low * Q(1023, 1024), low
        with suppress(ZeroDivisionError):
            last = self._response(before, bits)[1]
            for _ in range(24):
                new = self._response(t, bits)[1]
                before, t, last = t, round_to_bits(t + (t - before) * last / (new - last), work), new
                if not t > 0 or abs(t - before) * (16 << bits) < t:
                    break
        yield Ball.of(t, work)

    def enclose(self, bits: int) -> tuple[Number, Number]:
        """A stable factor and an unstable one, which agree to so many bits."""
        low, high = self._found or self._bracket()
        narrow = 8
        while (high - low) * (1 << bits) > 4 * low:
            if (high - low) * (1 << narrow) > low:
                for share in (Q(1, 2), Q(3, 7), Q(4, 7)):  # the root itself cannot be decided
                    if (is_below := self.is_stable(t := low + share * (high - low), narrow)) is not None:
                        low, high = (t, high) if is_below else (low, t)
                        break
                else:
                    self._slack *= 2
                continue
            narrow += 12
            for number, estimate in enumerate(self._estimates(low, bits)):
                below, above = (Q(estimate.mid, 1 << estimate.bits) * (1 + Q(way, 1 << bits)) for way in (-1, 1))
                if (
                    low < above
                    and below < high
                    and self.is_stable(below, bits)
                    and self.is_stable(above, bits) is False
                ):
                    low, high, self.moves = below, above, bool(number) or self._is_singular(below, bits)
                    break
        self._found = low, high
        return low, high

    def _is_singular(self, t: Number, bits: int) -> bool:
        """Whether the disturbance grows without bound as the factor rises to t."""
        with suppress(ZeroDivisionError):
            near, far = (self._response(each, bits)[1] for each in (t, t * (1 - Q(1, 1 << bits // 2))))
            return bool(near > 16 * far)
        return False

    def mode(self, bits: int) -> dict[int, Number]:
        """The displacements that the disturbing loads give just below the root: a mode, to about so many bits."""
        if bits not in self._modes:
            self._modes[bits] = self._find_mode(bits)
        return self._modes[bits]

    def _find_mode(self, bits: int) -> dict[int, Number]:
        low, _ = self.enclose(bits + 32)
        found: dict[int, Any] = {_LOAD: -ONE}
        for key, pivot, row in reversed(self._response(low, bits + 32)[0] if self.moves else ()):
            found[key] = -sum((value * found[other] for other, value in row.items()), ZERO) / pivot
        return {key: Q(value.mid, 1 << value.bits) for key, value in found.items() if key != _LOAD}


def _enclose(value: Expr, bits: int) -> Ball:
    return Ball.of(Q(value.p, value.q), bits) if value.is_Rational else Ball.of_expression(value, bits)


def _is_positive(matrix: dict[int, Row]) -> bool:
    for pivot in eliminate(matrix):
        if not pivot.value:
            raise ZeroDivisionError
        if pivot.value < 0:
            return False
    return True


# Closed forms


class ClosedForm(NamedTuple):
    """A critical factor, and a mode. That is empty if only a strut buckles, between fixed ends."""

    factor: Expr
    mode: Row


def closed_form(energy: Energy, search: RootSearch, point: dict[Symbol, Expr]) -> ClosedForm | None:
    """A fraction, its root or a formula in π: one that enclosures at the point suggest, proved for any values."""
    if energy.columns or energy.size > _MOST_EXACT or any(number.has(DefinedReal) for number in energy.numbers):
        return None
    t = search.enclose(BITS)[0]
    square = limit_denominator(t * t, 1 << 44)
    guesses = [sqrt(express(square))] if abs(square - t * t) * (1 << 112) < square else []
    for strut in energy.struts:
        if strut.rate != 0 and (share := _share_of_pi((strut.constant + strut.rate * express(t)).xreplace(point))):
            guesses.append(((share * pi) ** 2 - strut.constant) / strut.rate)
    for guess in list(dict.fromkeys(guesses))[:2]:
        with suppress(UndecidedError, TooLarge, ZeroDivisionError):
            there = _held_at(energy, guess)
            if all(number.is_number for number in there.numbers) and (mode := _critical_mode(there)) is not None:
                return ClosedForm(guess, mode)
    return None


def _held_at(energy: Energy, t: Expr) -> Energy:
    """With the growing loads made constant at this factor, and over one stiffness, whose symbols may then cancel."""
    unit = energy.struts[0].stiffness if energy.struts else S.One
    squares = [Square(cancel((constant + rate * t) / unit), S.Zero, form) for constant, rate, form in energy.squares]
    struts = [
        Strut(stiffness / unit, cancel(constant + rate * t), S.Zero, single, double)
        for stiffness, constant, rate, single, double in energy.struts
    ]
    return Energy(energy.size, squares, struts, [])


def _share_of_pi(z: Expr) -> Expr | None:
    """φ/π, if it seems to be a simple fraction."""
    square = (z / pi**2).evalf(40)
    shares = (Rational(round(n * float(square) ** 0.5), n) for n in _ANGLES) if square > 0 else ()
    return next((share for share in shares if share and abs(share**2 - square) < Rational(1, 10**30)), None)


def _critical_mode(energy: Energy) -> Row | None:
    """A mode, if the matrix under constant loads has exact null vectors and is positive in the rest: they are critical.

    A strut whose functions have no closed form there must stay straight in such a mode.
    """
    field, bits = Field({}), 4 * BITS + 2 * energy.size
    exact = energy.converted(field)
    known = [(constant, form) for constant, _, form in exact.squares]
    others: list[tuple[Ball, Row]] = []
    buckles_alone = False
    for given, strut in zip(energy.struts, exact.struts, strict=True):
        z, forms = strut.constant, (strut.single, strut.double)
        share = _share_of_pi(given.constant) if z else None
        if share is not None and z != field((share * pi) ** 2):
            return None
        if share == 1 and not strut.single:
            buckles_alone = True
        elif not z or (share is not None and share < 1):
            single = field(share * pi * cot(share * pi)) if z else ONE
            double = z / (1 - single) if z else Q(3)
            known += zip((strut.stiffness * single, strut.stiffness * double), forms, strict=True)
        elif Ball.of(z, bits) < _pi_squared(bits):
            others += zip((f * strut.stiffness for f in stability_functions(Ball.of(z, bits))), forms, strict=True)
        else:
            return None
    rows = [*stiffness_matrix(known).values(), *(form for _, form in others)]
    modes = null_space([{key: value for key, value in row.items() if value} for row in rows], range(energy.size))
    held = Echelon()
    held.eliminate(modes, lambda _: True)
    rest = [
        (Ball.of(weight, bits), {key: Ball.of(v, bits) for key, v in form.items() if key not in held.solved})
        for weight, form in (*known, *others)
    ]
    if not (modes or buckles_alone) or not _is_positive(stiffness_matrix(rest)):
        return None
    return {key: express(value) for key, value in modes[0].items()} if modes else {}
