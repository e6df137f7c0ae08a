"""Exact linear algebra: sparse forms with Gauss–Jordan elimination, and dense vectors and matrices.

A rational vector or matrix is held as integers over one denominator, which spares a gcd at every step; large ones go
to python-flint where we use it. For the methods see Golub and Van Loan, Matrix Computations.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain
from operator import mul
from typing import Any, TypeAlias

from ..progress import Progress
from .lazy import Lazy, sum_of_products
from .normal_form import common_factor, surd_terms
from .number import (
    BITS,
    FLINT,
    MPZ,
    ONE,
    ZERO,
    Ball,
    Irrational,
    Number,
    Q,
    integer_ratio,
    is_trivially_zero,
    mpz_gcd,
    mpz_lcm,
    sign,
)

Form: TypeAlias = dict[Any, Number]  # variable -> coefficient, with no zeros. Anything hashable can be a variable

_MOST_TERMS = 4  # in a sum of roots that is worth dividing by
_MOST_IRRATIONAL = 12  # forms, beyond which tidying irrational ones costs more than it gives
_MOST_LAZY = 30  # coefficients, likewise
_MOST_SHOWN = 40  # forms, beyond which nobody reads them, so that only their number of terms matters
_LONG_BEAM = 60  # redundants


def add_to(form: Form, other: Mapping[Any, Number], factor: Number = ONE) -> Form:
    """form += factor·other."""
    for key, value in other.items():
        total = form[key] + factor * value if key in form else factor * value
        if total:
            form[key] = total
        else:
            form.pop(key, None)
    return form


def combine(*pairs: tuple[Number, Mapping[Any, Number]]) -> Form:
    """Σ factor·form."""
    total: Form = {}
    for factor, form in pairs:
        add_to(total, form, factor)
    return total


def evaluate(form: Mapping[Any, Number], values: Any) -> Number:
    """The value of a form, given that of each of its variables: a mapping, a list or a `Vector`."""
    return sum_of_products(form.values(), [values[key] for key in form])


def dot(form: Mapping[Any, Number], other: Mapping[Any, Number]) -> Number:
    """The scalar product of two forms."""
    shared = [key for key in form if key in other]
    return sum_of_products([form[key] for key in shared], [other[key] for key in shared])


class Echelon:
    """Equations `form = 0`, solved one at a time for a pivot in terms of the variables that are not pivots."""

    def __init__(self) -> None:
        self.solved: dict[Any, Form] = {}
        self.users: defaultdict[Any, dict[Any, None]] = defaultdict(dict)  # ordered, so that runs repeat

    def express(self, form: Mapping[Any, Number]) -> Form:
        """The form with no pivot left in it."""
        result = {key: value for key, value in form.items() if key not in self.solved}
        for key, value in form.items():
            if key in self.solved:
                add_to(result, self.solved[key], value)
        return result

    def pivot(self, form: Form, key: Hashable) -> None:
        """Solve an expressed form for one of its variables."""
        scale = -ONE / form[key]
        row = {other: value * scale for other, value in form.items() if other != key}
        users = self.users
        for user in users.pop(key, ()):
            target = self.solved[user]
            factor = target.pop(key)
            for other, value in row.items():
                if other not in target:
                    target[other] = factor * value
                    users[other][user] = None
                elif total := target[other] + factor * value:
                    target[other] = total
                else:
                    del target[other], users[other][user]
        self.attach(key, row)

    def attach(self, key: Hashable, row: Form) -> None:
        """Take an equation that is already solved for its pivot."""
        self.solved[key] = row
        for other in row:
            self.users[other][key] = None

    def detach(self, key: Hashable) -> Form:
        """Take out the equation of a pivot, and return its row."""
        row = self.solved.pop(key)
        for other in row:
            del self.users[other][key]
        return row

    def eliminate(self, forms: Iterable[Mapping[Any, Number]], wanted: Callable[[Any], bool]) -> list[Form]:
        """Solve each equation for a wanted variable, and return those left with none."""
        rest = []
        for given in forms:
            form = self.express(given)
            if choices := [key for key in form if wanted(key)]:
                cost = {key: (isinstance(form[key], Irrational), len(self.users.get(key, ()))) for key in choices}
                self.pivot(form, min(choices, key=cost.__getitem__))
            elif form:
                rest.append(form)
        return rest

    def null_space(self, variables: Iterable[Any]) -> list[Form]:
        """One solution for each of the variables that is not a pivot."""
        return [
            {key: ONE} | {user: self.solved[user][key] for user in self.users.get(key, ())}
            for key in variables
            if key not in self.solved
        ]


def null_space(forms: Iterable[Mapping[Any, Number]], variables: Iterable[Any]) -> list[Form]:
    """The solutions of the equations when every other variable is zero."""
    keys = dict.fromkeys(variables)
    echelon = Echelon()
    echelon.eliminate(({key: v for key, v in form.items() if key in keys} for form in forms), keys.__contains__)
    return echelon.null_space(keys)


def transpose(forms: Iterable[tuple[Any, Mapping[Any, Number]]]) -> dict[Any, Form]:
    """The columns of named rows."""
    columns: dict[Any, Form] = {}
    for name, form in forms:
        for key, value in form.items():
            columns.setdefault(key, {})[name] = value
    return columns


def determinant(rows: Sequence[Sequence[Number]]) -> Number:
    """By expansion in minors, which needs no division."""

    @cache
    def minor(columns: tuple[int, ...]) -> Number:
        if not columns:
            return ONE
        row = rows[len(rows) - len(columns)]
        pairs = ((i, row[j]) for i, j in enumerate(columns) if not is_trivially_zero(row[j]))
        return sum((entry * minor(columns[:i] + columns[i + 1 :]) * (-1) ** i for i, entry in pairs), ZERO)

    return minor(tuple(range(len(rows))))


def sparse_basis(forms: list[Form], ignoring: Collection[Hashable] = ()) -> list[Form]:
    """A basis of the same span as a person would choose it, with few terms, by adding one form to another."""
    forms = list(forms)
    if len(forms) > _MOST_IRRATIONAL and any(isinstance(v, Irrational) for form in forms for v in form.values()):
        return forms
    if sum(isinstance(value, Lazy) for form in forms for value in form.values()) > _MOST_LAZY:
        return forms
    keys = [{key for key in form if key not in ignoring} for form in forms]
    holders: defaultdict[Hashable, set[int]] = defaultdict(set)
    for i, key in ((i, key) for i, held in enumerate(keys) for key in held):
        holders[key].add(i)
    pending = set(range(len(forms)))
    most_growth = -1 if len(forms) > _MOST_SHOWN else 0  # in the number of terms, at one step
    while pending:
        i = min(pending)
        pending.remove(i)
        overlaps = Counter(chain.from_iterable(holders[key] for key in keys[i]))
        for j in sorted(j for j, count in overlaps.items() if j != i and 2 * count >= len(keys[j])):
            other, shared = forms[j], keys[i] & keys[j]
            if len(keys[j]) - 2 * len(shared) > most_growth:  # even if every shared term cancels
                continue
            ratios = [forms[i][key] / other[key] for key in sorted(shared)]
            for ratio, cancelled in _tally(ratios):
                if (growth := len(keys[j]) - len(shared) - cancelled) > most_growth:
                    continue
                trial = combine((ONE, forms[i]), (-ratio, other))
                if growth < 0 or _distinct_sizes(trial, ignoring) < _distinct_sizes(forms[i], ignoring):
                    for key in keys[i]:
                        holders[key].remove(i)
                    forms[i], keys[i] = trial, {key for key in trial if key not in ignoring}
                    for key in keys[i]:
                        holders[key].add(i)
                        pending |= holders[key]
                    break
    return forms


def _tally(numbers: list[Number]) -> list[tuple[Number, int]]:
    """Each distinct number, and how often it occurs."""
    if not any(isinstance(number, Irrational) for number in numbers):
        counts = Counter(map(integer_ratio, numbers))  # flint's own hash is slow
        return [(Q(*pair), count) for pair, count in counts.most_common()]
    return [(n, numbers.count(n)) for i, n in enumerate(numbers) if n not in numbers[:i]]


def _distinct_sizes(form: Form, ignoring: Collection[Hashable]) -> int:
    return len(_tally([abs(value) for key, value in form.items() if key not in ignoring]))


def _rational_if_proved(number: Number) -> Number:
    """A lazy number does not show that it is rational."""
    fraction = number.expansion.rational(number) if isinstance(number, Lazy) else None
    return number if fraction is None else fraction


def integer_scale(values: Collection[Number]) -> Number:
    """The positive factor that turns numbers into small integers, or as many of them as it can."""
    sizes = sorted(map(abs, values)) or [ONE]
    if not any(isinstance(size, Irrational) for size in sizes):
        return ONE / common_factor(sizes)
    bases = [_rational_if_proved(size) for size in sizes if len(surd_terms(size)) <= _MOST_TERMS] or [ONE]
    quotients = ((base, [_rational_if_proved(size / base) for size in sizes]) for base in bases)
    options = [(base, [ratio for ratio in found if not isinstance(ratio, Irrational)]) for base, found in quotients]
    base, ratios = max(options, key=lambda option: (len(option[1]), not isinstance(option[0], Irrational)))
    return ONE / common_factor(ratios or [ONE]) / base


class Vector:
    """Entry i is `items[i] / scale`, two `MPZ`s. If not all are rational, `scale` is None and `items` holds them."""

    __slots__ = ("_numbers", "items", "scale")

    def __init__(self, items: list[Any], scale: Any) -> None:
        self.items, self.scale = items, scale
        self._numbers = items if scale is None else None

    @staticmethod
    def of(numbers: Iterable[Number]) -> "Vector":
        """From numbers of any kind."""
        items: list[Any] = list(numbers)
        if any(type(item) is not Q for item in items):
            return Vector(items, None)
        scale = mpz_lcm(MPZ(1), *[item.denominator for item in items])
        return Vector([item.numerator * (scale // item.denominator) for item in items], scale)

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, index: int) -> Number:
        return self.items[index] if self.scale is None else Q(self.items[index], self.scale)

    def __iter__(self) -> Iterator[Number]:
        if self._numbers is None:
            self._numbers = [Q(item, self.scale) for item in self.items]
        return iter(self._numbers)

    def floats(self) -> list[float]:
        """The entries as floats."""
        if self.scale is None:
            return [float(item) for item in self.items]
        return [int(item) / int(self.scale) for item in self.items]

    def take(self, indices: Iterable[int]) -> "Vector":
        """The entries at these indices."""
        return Vector([self.items[index] for index in indices], self.scale)

    def pad(self, count: int) -> "Vector":
        """With so many zeros added."""
        return Vector(self.items + [ZERO if self.scale is None else MPZ(0)] * count, self.scale)

    def dot(self, other: "Vector") -> Number:
        """The scalar product."""
        if self.scale is None or other.scale is None:
            if bits := _shared_precision(self.items, other.items):
                return Ball.dot(self.items, other.items, bits)
            return sum_of_products(self, other)
        return Q(sum(map(mul, self.items, other.items), MPZ(0)), self.scale * other.scale)

    @staticmethod
    def sum(pairs: Iterable[tuple[Number, "Vector"]], size: int = 0) -> "Vector":
        """Σ factor·vector. `size` is for when there may be no terms."""
        pairs = list(pairs)
        size = len(pairs[0][1]) if pairs else size
        pairs = [pair for pair in pairs if type(pair[0]) is not Q or pair[0]]
        if not pairs:
            return Vector([MPZ(0)] * size, MPZ(1))
        if any(type(factor) is not Q or vector.scale is None for factor, vector in pairs):
            factors = [factor for factor, _ in pairs]
            return Vector.of(sum_of_products(factors, row) for row in zip(*(v for _, v in pairs), strict=True))
        shares = Vector.of(factor / vector.scale for factor, vector in pairs)
        if len(pairs) == 2:
            (a, b), (first, second) = shares.items, (vector.items for _, vector in pairs)
            items = [a * x + b * y for x, y in zip(first, second, strict=True)]
        else:
            items = [sum(map(mul, shares.items, row)) for row in zip(*(v.items for _, v in pairs), strict=True)]
        return Vector(items, shares.scale).in_lowest_terms()

    def in_lowest_terms(self) -> "Vector":
        """With the least denominator. The divisor is sought among a few sums, and only then in every entry."""
        items = self.items
        common = mpz_gcd(self.scale, sum(items[::2], MPZ(0)), sum(items[1::3], MPZ(0)), *items[-3:])
        if common == 1:
            return self
        quotients = [item // common for item in items]
        # Remainders are never negative, so they are all zero if their sum is.
        if sum(quotients) * common != sum(items):
            common = mpz_gcd(common, *items)
            quotients = [item // common for item in items]
        return Vector(quotients, self.scale // common)


def _shared_precision(*lists: list[Any]) -> int | None:
    """Their bits, if all the items are balls with as many."""
    found = {item.bits if type(item) is Ball else None for items in lists for item in items}
    return found.pop() if len(found) == 1 else None


class RatioTest:
    """The ratio test: which of the first entries of a moving vector reaches its bound first. None is no bound."""

    def __init__(self, bounds: Sequence[tuple[Number | None, Number | None]]) -> None:
        self._bounds = bounds
        self._flat = Vector.of(ZERO if bound is None else bound for pair in bounds for bound in pair)

    def first_reached(self, origin: Vector, rate: Vector) -> tuple[Number | None, list[tuple[int, int]]]:
        """The least t at which origin + t·rate passes a limit, and each entry that does so then, with its direction."""
        flat = self._flat
        if None in (flat.scale, origin.scale, rate.scale):
            times = self.earliest(origin, rate)
            first = min(times.values(), default=None)
            return first, [key for key, time in times.items() if time == first]
        least = 1, 0  # a time, as a numerator and a denominator: infinite so far
        tied: list[tuple[int, int]] = []
        for i, ((low, high), speed) in enumerate(zip(self._bounds, rate.items, strict=False)):
            if not speed:
                continue
            sense, bound, slot = (1, high, 2 * i + 1) if speed > 0 else (-1, low, 2 * i)
            if bound is None:
                continue
            gap = flat.items[slot] * origin.scale - origin.items[i] * flat.scale
            if sense < 0:
                gap, speed = -gap, -speed
            order = gap * least[1] - least[0] * speed
            if order < 0:
                least, tied = (gap, speed), []
            if order <= 0:
                tied.append((i, sense))
        if not tied:
            return None, []
        return Q(least[0] * rate.scale, least[1] * origin.scale * flat.scale), tied

    def earliest(self, origin: Vector, rate: Vector) -> dict[tuple[int, int], Number]:
        """The t of each entry and direction that may be first. Enclosures set the others aside, and prove no tie."""
        times, slow = {}, []

        def add(i: int, sense: int) -> None:
            low, high = self._bounds[i]
            limit = high if sense > 0 else low
            if sense and limit is not None:
                times[i, sense] = (limit - origin[i]) / rate[i]

        for i in range(len(self._bounds)):
            if sense := Ball.of(rate[i], BITS).sign():
                add(i, sense)
            else:
                slow.append(i)
        balls = {key: Ball.of(time, BITS) for key, time in times.items()}
        early = min(balls.values(), key=lambda ball: ball.mid, default=None)
        for i in slow:  # most are at rest, which need be proved only of those that are close to a limit
            if early is None or not self._is_inside(i, Ball.of(origin[i], BITS) + early * Ball.of(rate[i], BITS)):
                add(i, sign(rate[i]))
        late = {key for key, ball in balls.items() if early is not None and ball > early}
        return {key: times[key] for key in sorted(times) if key not in late}

    def _is_inside(self, i: int, value: Ball) -> bool:
        low, high = self._bounds[i]
        return (low is None or value > low) and (high is None or value < high)


class SymmetricMatrix:
    """A symmetric matrix that grows, shrinks and takes updates of rank one. It keeps its lower triangle."""

    def __init__(self) -> None:
        self._flat, self._size = Vector([], MPZ(1)), 0
        self._rows: list[list[Any]] | None = None

    def row(self, i: int) -> Vector:
        return Vector(self._full_rows()[i], self._flat.scale)

    def _full_rows(self) -> list[list[Any]]:
        if self._rows is None:
            items, starts = self._flat.items, [i * (i + 1) // 2 for i in range(self._size)]
            self._rows = [
                items[start : start + i] + [items[later + i] for later in starts[i:]] for i, start in enumerate(starts)
            ]
        return self._rows

    def __matmul__(self, vector: Vector) -> Vector:
        if self._flat.scale is None or vector.scale is None:
            return Vector.of(self.row(i).dot(vector) for i in range(self._size))
        items = [sum(map(mul, row, vector.items)) for row in self._full_rows()]
        return Vector(items, self._flat.scale * vector.scale).in_lowest_terms()

    def grow(self) -> None:
        """Add a row and a column of zeros."""
        self._size += 1
        self._flat, self._rows = self._flat.pad(self._size), None

    def drop(self, gone: int) -> None:
        """Remove a row and its column."""
        kept = [i for i in range(self._size) if i != gone]
        self._flat = self._flat.take(i * (i + 1) // 2 + j for i in kept for j in kept if j <= i)
        self._size, self._rows = len(kept), None

    def add_square(self, factor: Number, vector: Vector) -> None:
        """Add factor·vvᵀ."""
        flat, self._rows = self._flat, None
        if flat.scale is None or vector.scale is None or not isinstance(factor, Q):
            v, old = list(vector), iter(flat)
            scaled = [factor * x for x in v]
            self._flat = Vector.of(next(old) + x * y for i, x in enumerate(scaled) for y in v[: i + 1])
            return
        ratio = Q(flat.scale, vector.scale**2) * factor
        keep, v, old = ratio.denominator, vector.items, iter(flat.items)
        scaled = [ratio.numerator * x for x in v]
        items = [keep * next(old) + x * y for i, x in enumerate(scaled) for y in v[: i + 1]]
        self._flat = Vector(items, flat.scale * keep).in_lowest_terms()


class FlintSymmetricMatrix:
    """A rational `SymmetricMatrix` in python-flint, with spare rows and columns of zeros to grow into."""

    def __init__(self, plain: SymmetricMatrix, size: int) -> None:
        self._size = size
        self._load([plain.row(i).items for i in range(size)], plain.row(0).scale)

    def __reduce__(self) -> tuple[object, ...]:
        """As a `SymmetricMatrix`, which loads without python-flint."""
        lower = [self._matrix[i, j] for i in range(self._size) for j in range(i + 1)]
        return SymmetricMatrix, (), {"_flat": Vector(lower, self._scale), "_size": self._size}

    def _load(self, rows: list[list[Any]], scale: Any) -> None:
        from flint import fmpz_mat

        room = len(rows) + 6
        self._matrix, self._scale = fmpz_mat(room, room), scale
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                self._matrix[i, j] = value

    def _column(self, items: list[Any]) -> Any:
        room = self._matrix.nrows()
        return type(self._matrix)(room, 1, items + [0] * (room - len(items)))

    def row(self, i: int) -> Vector:
        return Vector([self._matrix[i, j] for j in range(self._size)], self._scale)

    def __matmul__(self, vector: Vector) -> Vector:
        if vector.scale is None:
            return Vector.of(self.row(i).dot(vector) for i in range(self._size))
        items = (self._matrix * self._column(vector.items)).entries()[: self._size]
        return Vector(items, self._scale * vector.scale).in_lowest_terms()

    def grow(self) -> None:
        if self._size == self._matrix.nrows():
            self._load(self._matrix.tolist(), self._scale)
        self._size += 1

    def drop(self, gone: int) -> None:
        rows = self._matrix.tolist()[: self._size]
        self._load([row[:gone] + row[gone + 1 : self._size] for i, row in enumerate(rows) if i != gone], self._scale)
        self._size -= 1

    def add_square(self, factor: Number, vector: Vector) -> None:
        from flint.utils.flint_exceptions import DomainError

        ratio, v = Q(self._scale, vector.scale**2) * factor, self._column(vector.items)
        matrix = self._matrix * ratio.denominator + (v * ratio.numerator) * v.transpose()
        scale = self._scale * ratio.denominator
        common = mpz_gcd(scale, *(matrix[i, j] for i in range(self._size) for j in (0, i)))
        try:
            self._matrix = matrix / common
        except DomainError:  # the sample of entries shared more than all do
            common = mpz_gcd(common, *matrix.entries())
            self._matrix = matrix / common
        self._scale = scale // common


class ColumnMatrix:
    """Vectors of one length, to be combined often. With python-flint, those that share a denominator are one matrix."""

    def __init__(self, size: int) -> None:
        self._size = size
        self.vectors: dict[Any, Vector] = {}
        self._slots: dict[Any, int] = {}
        self._matrix: Any = None
        self._scale: Any = None

    def __reduce__(self) -> tuple[object, ...]:
        """Without the matrix, which only saves time."""
        return ColumnMatrix, (self._size,), {"vectors": self.vectors}

    def add(self, key: Hashable, vector: Vector) -> None:
        """Hold one more column."""
        self.vectors[key] = vector
        if FLINT and self._size > 16 and vector.scale is not None and self._scale in (None, vector.scale):
            from flint import fmpz_mat

            self._scale, slot = vector.scale, self._slots.setdefault(key, len(self._slots))
            if self._matrix is None or slot == self._matrix.ncols():
                self._matrix, pending = fmpz_mat(self._size, 2 * slot + 16), list(self._slots)
            else:
                pending = [key]
            for other in pending:
                for i, item in enumerate(self.vectors[other].items):
                    self._matrix[i, self._slots[other]] = item

    def combination(self, keys: Sequence[Any], weights: Vector) -> Vector:
        """Σ weight·column over these keys."""
        if weights.scale is None or not keys or not all(key in self._slots for key in keys):
            return Vector.sum(zip(weights, map(self.vectors.__getitem__, keys), strict=True), self._size)
        column = type(self._matrix)(self._matrix.ncols(), 1)
        for key, weight in zip(keys, weights.items, strict=True):
            column[self._slots[key], 0] += weight
        return Vector((self._matrix * column).entries(), self._scale * weights.scale)


class InverseProduct:
    """Z·A⁻¹, for a sparse Z and a sparse, symmetric, positive definite A. Results share a denominator if they can."""

    def __init__(self, outer: Sequence[Form], inner: list[Form]) -> None:
        self._size, self._inner = len(inner), inner
        flat = Vector.of(value for row in outer for value in row.values())
        items, self._scale = iter(flat.items), flat.scale
        self._outer = [(list(row), [next(items) for _ in row]) for row in outer]
        self.is_rational = flat.scale is not None and all(type(v) is Q for row in inner for v in row.values())
        # The three-moment equations of a long beam are solved for each column sooner than they are inverted.
        self._is_tridiagonal = self.is_rational and self._size > _LONG_BEAM and sum(map(len, inner)) <= 3 * self._size

    def __getstate__(self) -> dict[str, Any]:
        """Without the inverse, which is large: a loaded one inverts afresh, if it is asked for more."""
        return {key: value for key, value in vars(self).items() if key != "_factors"}

    @cached_property
    def _factors(self) -> "_SparseFactors":
        return _SparseFactors(self._inner)

    def __matmul__(self, form: Form) -> Vector:
        if self._is_tridiagonal:
            return self._apply_outer(self._factors.solve(form))
        rows = [self._factors.inverse[i] for i in form]
        if not (rows and self.is_rational and (given := Vector.of(form.values())).scale is not None):
            return self._apply_outer(Vector.sum(zip(form.values(), rows, strict=True), self._size))
        spare = self._scale // given.scale if self._scale % given.scale == 0 else 1
        weights = [item * spare for item in given.items]
        items = [sum(map(mul, weights, column)) for column in zip(*(row.items for row in rows), strict=True)]
        return self._apply_outer(Vector(items, rows[0].scale * given.scale * spare))

    def _apply_outer(self, vector: Vector) -> Vector:
        def products(entry: Callable[[int], Any], zero: Any) -> list[Any]:
            return [sum(map(mul, map(entry, keys), values), zero) for keys, values in self._outer]

        if self._scale is None:
            return Vector.of(products(vector.__getitem__, ZERO))
        if vector.scale is None:
            return Vector.of(item * Q(1, self._scale) for item in products(vector.__getitem__, ZERO))
        return Vector(products(vector.items.__getitem__, MPZ(0)), self._scale * vector.scale)


class _SparseFactors:
    """The triangular factors of a positive definite matrix, by elimination in order of minimum degree."""

    def __init__(self, rows: list[Form]) -> None:
        left = {i: dict(row) for i, row in enumerate(rows)}
        self._steps: list[tuple[int, Number, Form, Form]] = []  # a pivot, its reciprocal, its row and its multipliers
        while left:
            i = min(left, key=lambda i: len(left[i]))
            row, multipliers = left.pop(i), {}
            reciprocal = ONE / row.pop(i)
            for j in row:
                if j in left and not is_trivially_zero(factor := -left[j].pop(i) * reciprocal):
                    # Nothing is gained by proving an entry zero, as the pivots are on the diagonal.
                    for k, value in row.items():
                        left[j][k] = left[j][k] + factor * value if k in left[j] else factor * value
                    multipliers[j] = factor
            self._steps.append((i, reciprocal, row, multipliers))

    def solve(self, right: Form) -> Vector:
        """For one right-hand side."""
        found = [right.get(i, ZERO) for i in range(len(self._steps))]
        for i, _, _, multipliers in self._steps:
            for j, factor in multipliers.items():
                found[j] = found[j] + factor * found[i]
        for i, reciprocal, row, _ in reversed(self._steps):
            found[i] = reciprocal * (found[i] - evaluate(row, found))
        return Vector.of(found)

    @cached_property
    def inverse(self) -> list[Vector]:
        """Its rows. If they are rational, they share a denominator."""
        if all(type(value) is Q for _, pivot, row, _ in self._steps for value in (pivot, *row.values())):
            return self._rational_inverse()
        size = len(self._steps)
        found = [Vector.of(ONE if i == j else ZERO for j in range(size)) for i in range(size)]
        pending: list[list[tuple[Number, Vector]]] = [[(ONE, unit)] for unit in found]
        for i, _, _, multipliers in self._steps:
            found[i] = Vector.sum(pending[i])
            for j, factor in multipliers.items():
                pending[j].append((factor, found[i]))
        for i, reciprocal, row, _ in reversed(self._steps):
            later = ((-reciprocal * value, found[j]) for j, value in row.items())
            found[i] = Vector.sum([(reciprocal, found[i]), *later])
        return found

    def _rational_inverse(self) -> list[Vector]:
        """By Takahashi's equations, in integers: from the last pivot back, each row follows from the later ones."""
        rows: dict[int, list[Any]] = {}  # each has the columns in the order of these keys
        position, scale = dict[int, int](), MPZ(1)
        with Progress("elastic analysis") as report:
            for i, reciprocal, row, _ in reversed(self._steps):
                report(f"{len(rows)} of {len(self._steps)} redundants")
                new = Vector.sum([(-reciprocal * value, Vector(rows[j], scale)) for j, value in row.items()], len(rows))
                diagonal: Any = reciprocal * (1 - sum((value * new[position[j]] for j, value in row.items()), ZERO))
                if (common := mpz_lcm(scale, new.scale, diagonal.denominator)) != scale:
                    rows = {j: list(map((common // scale).__mul__, items)) for j, items in rows.items()}
                    scale = common
                items = new.items if new.scale == scale else list(map((scale // new.scale).__mul__, new.items))
                for later, item in zip(rows.values(), items, strict=True):
                    later.append(item)
                position[i], rows[i] = len(rows), [*items, diagonal.numerator * (scale // diagonal.denominator)]
        columns = [position[j] for j in range(len(rows))]
        return [Vector(rows[i], scale).take(columns) for i in range(len(rows))]
