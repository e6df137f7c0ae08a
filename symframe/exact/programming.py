"""Linear programming and linear complementarity, over any ordered field.

The simplex method with bounded variables, primal and dual: see Chvátal, Linear Programming. Complementarity with a
positive semidefinite matrix, by an active-set method: see Cottle, Pang and Stone, The Linear Complementarity Problem.
"""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from heapq import heappop, heappush
from typing import Any

from .linear import Echelon, FlintSymmetricMatrix, Form, SymmetricMatrix, Vector, evaluate
from .number import BITS, FLINT, ONE, ZERO, Ball, Irrational, Number, sign

_GOAL = ("goal",)
_MOST_DEGENERATE = 30  # pivots without progress before Bland's rule, which cannot cycle, takes over
_FLINT_SIZE = 8  # of an inverse that is quicker in python-flint


class LinearProgramme:
    """Linear equations among variables with bounds. A variable outside the basis may rest between its bounds."""

    def __init__(self, worst_first: bool = False, bits: int | None = None) -> None:
        """With `worst_first`, the row that is farthest out is repaired first: fewer pivots, but fuller rows.

        With `bits` it works in enclosures, and takes one that holds zero for zero. Its answer is then a proposal.
        """
        self._worst_first, self.bits = worst_first, bits
        # While this is true, a value that enclosures cannot tell from its bound passes for within it.
        self.compares_enclosures = False
        self._tableau = Echelon()
        self._order: dict[Any, int] = {}
        self._gains: Form = {}
        self.values: dict[Any, Number] = {}
        self.bounds: dict[Any, tuple[Number | None, Number | None]] = {}

    def copy(self) -> "LinearProgramme":
        """The same equations, bounds and values, to be changed independently."""
        other = LinearProgramme(self._worst_first, self.bits)
        other._order, other.values, other.bounds = dict(self._order), dict(self.values), dict(self.bounds)
        other.adopt(self._tableau)
        return other

    def variable(self, key: Hashable, low: Number | None, high: Number | None) -> None:
        """A new variable, at zero."""
        self._order.setdefault(key, len(self._order))
        self.values[key], self.bounds[key] = ZERO, (low, high)

    def equations(self, forms: list[Form], keep: set[Any]) -> None:
        """Equations `form = 0` that the present values satisfy; `keep` stays out of the basis where it can."""
        rest = self._tableau.eliminate(forms, lambda key: key not in keep)
        self._tableau.eliminate(rest, lambda key: True)

    def adopt(self, equations: Echelon) -> None:
        """Take equations that are solved already, and that the present values satisfy."""
        for key, row in equations.solved.items():
            self._tableau.attach(key, self._enclosed(row))

    def define(self, key: Hashable, form: Mapping[Any, Number], low: Number | None, high: Number | None) -> None:
        """A new variable equal to a form in the others."""
        self.variable(key, low, high)
        form = self._enclosed(form)
        self._tableau.attach(key, self._tableau.express(form))
        self.values[key] = evaluate(form, self.values)

    def _enclosed(self, form: Mapping[Any, Number]) -> Form:
        return dict(form) if self.bits is None else {key: Ball.of(value, self.bits) for key, value in form.items()}

    def bound(self, key: Hashable, low: Number | None, high: Number | None) -> None:
        """Change a variable's bounds. A basic variable may then need `repair`."""
        self.bounds[key] = low, high
        if key not in self._tableau.solved and (target := self._violated_bound(key)) is not None:
            self._move(key, target - self.values[key])
            self.values[key] = target

    def discard(self, key: Hashable) -> None:
        """Lift a variable's bounds, and forget it if nothing depends on it."""
        self.bounds[key] = None, None
        if key in self._tableau.solved:
            self._tableau.detach(key)

    @property
    def multipliers(self) -> Form:
        """At the optimum, how fast the goal would grow with each variable that holds it back."""
        return dict(self._tableau.solved.get(_GOAL, self._gains))

    def maximise(self, goal: Mapping[Any, Number]) -> bool:
        """By the primal simplex method, from values within their bounds. False if the goal is unbounded."""
        self.discard(_GOAL)
        self.define(_GOAL, goal, None, None)
        gains, degenerate = self._tableau.solved[_GOAL], 0
        while choices := [key for key, gain in gains.items() if self._can_move(key, sign(gain) > 0)]:
            if bland := degenerate > _MOST_DEGENERATE:
                entering = min(choices, key=self._order.__getitem__)
            else:
                entering = max(choices, key=lambda key: abs(gains[key]))
            sense = sign(gains[entering])
            if (blocking := self._ratio_test(entering, sense, bland)) is None:
                return False
            leaving, step, limit = blocking
            if step:
                self._move(entering, sense * step)
                self.values[leaving] = limit  # equal already, but now with no proof needed
            degenerate = 0 if step else degenerate + 1
            if leaving != entering:
                self._pivot(leaving, entering)
        return True

    def repair(self, optimal: bool = False) -> bool:
        """Bring every value within its bounds, keeping an optimal basis optimal. False if that cannot be done."""
        return self._dual_simplex(self._tableau.solved[_GOAL] if optimal else {}, None)

    def maximise_variable(self, key: Hashable) -> bool:
        """Maximise one variable outside the basis, given that zero is feasible for it. False if it has no limit.

        It starts too high and comes down whenever a row cannot be repaired. Kept out of the basis, it does not spread
        through the tableau. `reoptimise` brings it to its maximum again after more bounds are added.
        """
        solved, bounds = self._tableau.solved, self.bounds
        users = self._tableau.users[key]
        rows = (row for row in users if all(None not in bounds[k] for k in (*solved[row], row) if k != key))
        row = min(rows, key=lambda row: len(solved[row]), default=None)
        if row is None:
            self.repair()
            if not self.maximise({key: ONE}):
                return False
            self._tableau.detach(_GOAL)
            self._pivot(key, next(other for other in solved[key] if bounds[other][0] != bounds[other][1]))
            ceiling = self.values[key]
        else:
            others = {other: value for other, value in solved[row].items() if other != key} | {row: ONE}
            largest = {other: max(abs(bound) for bound in bounds[other] if bound is not None) for other in others}
            total = sum((abs(value) * largest[other] for other, value in others.items()), ZERO)
            ceiling = total / abs(solved[row][key])
        self._move(key, 2 * ceiling + 1 - self.values[key])
        return self.reoptimise(key)

    def reoptimise(self, key: Hashable) -> bool:
        """Lower the variable of `maximise_variable` until every bound holds. False if they cannot all hold."""
        return self._dual_simplex({}, key)

    def _dual_simplex(self, gains: Form, falling: Hashable | None) -> bool:
        """`gains` are the reduced costs. The `falling` variable is lowered when no other can repair a row."""
        solved, users, order = self._tableau.solved, self._tableau.users, self._order
        violated: dict[Any, tuple[int, int]] = {}  # with their priorities
        queue: list[tuple[tuple[int, int], Any]] = []  # of those, and of stale entries
        changed = list(solved)
        departures: Counter[Any] = Counter()
        visits: Counter[int] = Counter()  # to each basis, known by the variables that have changed sides
        bland, basis = False, 0
        while True:
            for key in changed:
                if self._violated_bound(key) is None:
                    violated.pop(key, None)
                elif violated.get(key) != (priority := self._priority(key)):
                    violated[key] = priority
                    heappush(queue, (priority, key))
            if not violated:
                return True
            while violated.get(queue[0][1]) != queue[0][0]:
                heappop(queue)
            leaving = min(violated, key=order.__getitem__) if bland else queue[0][1]
            bound, row = self._violated_bound(leaving), solved[leaving]
            gap = bound - self.values[leaving]
            rising = gap > 0
            choices = [k for k, v in row.items() if k != falling and self._can_move(k, (v > 0) == rising)]
            if choices:
                entering = self._dual_ratio_test(choices, row, gains, bland)
            elif falling in row and (row[falling] > 0) != rising:
                entering, scale = falling, -ONE / row[falling]
                self._gains = {key: value * scale for key, value in row.items() if key != falling} | {leaving: -scale}
            else:
                return False
            changed = [*users[entering], entering]
            self._move(entering, gap / row[entering])
            self.values[leaving] = bound
            if choices:
                self._pivot(leaving, entering)
                departures[leaving] += 1
                basis ^= (1 << order[leaving]) | (1 << order[entering])
                visits[basis] += 1
                bland = bland or departures[leaving] > 2 * _MOST_DEGENERATE or visits[basis] > 2

    def _dual_ratio_test(self, choices: list[Any], row: Form, gains: Form, bland: bool) -> Any:
        """The entering variable. Ties go to the sparsest column, or under Bland's rule to the first."""

        def rank(key: Hashable) -> tuple[Number, int, int]:
            ratio = abs(gains[key] / row[key]) if key in gains else ZERO
            return ratio, 0 if bland else len(self._tableau.users[key]), self._order[key]

        return min(choices, key=rank)

    def _priority(self, key: Hashable) -> tuple[int, int]:
        if self._worst_first:
            return -abs(Ball.of(self.values[key], BITS) - self._violated_bound(key)).mid, self._order[key]
        return len(self._tableau.solved[key]), self._order[key]

    def _violated_bound(self, key: Hashable) -> Any:
        (low, high), value = self.bounds[key], self.values[key]
        if self.compares_enclosures and isinstance(value, Irrational):
            value = value.ball(2 * BITS)
        if low is not None and value < low:
            return low
        return high if high is not None and value > high else None

    def _limit(self, key: Hashable, rising: bool) -> Number | None:
        low, high = self.bounds[key]
        return high if rising else low

    def _can_move(self, key: Hashable, rising: bool) -> bool:
        limit = self._limit(key, rising)
        if limit is None or (value := self.values[key]) is limit:
            return limit is None
        return bool(value - limit) if isinstance(value, Ball) else value != limit

    def _ratio_test(self, entering: Hashable, sense: int, bland: bool) -> tuple[Hashable, Number, Number] | None:
        """The variable that blocks first, the step to there, and its bound. Ties go to the sparsest row."""
        solved, values = self._tableau.solved, self.values
        blocking, best_rank = None, (0, -1)
        if (limit := self._limit(entering, sense > 0)) is not None:
            blocking = entering, abs(limit - values[entering]), limit
        for key in self._tableau.users[entering]:
            rate = solved[key][entering] * sense
            if (limit := self._limit(key, rate > 0)) is None:
                continue
            step = (limit - values[key]) / rate
            if blocking is None or not step > blocking[1]:
                rank = (0 if bland else len(solved[key]), self._order[key])
                if blocking is None or rank < best_rank or step < blocking[1]:
                    blocking, best_rank = (key, step, limit), rank
        return blocking

    def _move(self, key: Hashable, step: Number) -> None:
        values, solved = self.values, self._tableau.solved
        values[key] = values[key] + step
        for user in self._tableau.users[key]:
            values[user] = values[user] + solved[user][key] * step

    def _pivot(self, leaving: Hashable, entering: Hashable) -> None:
        self._tableau.pivot(self._tableau.detach(leaving) | {leaving: -ONE}, entering)


class UnboundedRay(Exception):
    """There is no solution: Sx = 0 for x = `direction`, which keeps its signs and on which the drive works."""

    def __init__(self, direction: dict[Any, Number]) -> None:
        self.direction = direction


class ActiveSet:
    """Independent keys, with the inverse of their matrix. `column(key, keys)` gives entries of S.

    `rational()`, false by default, says that every entry is rational, so that python-flint can hold a large inverse.
    """

    def __init__(self, column: Callable[[Any, Sequence[Any]], Vector], rational: Callable[[], bool] = bool) -> None:
        self.column, self._rational = column, rational
        self.keys: list[Any] = []
        self._inverse: SymmetricMatrix | FlintSymmetricMatrix = SymmetricMatrix()
        self._last: tuple[Vector, Vector] | None = None  # the same right-hand side is often asked for again

    def solve(self, right: Vector) -> Vector:
        """S⁻¹·right, among the active keys."""
        last = self._last
        if last is None or right.scale is None or right.scale != last[0].scale or right.items != last[0].items:
            last = self._last = right, self._inverse @ right
        return last[1]

    def schur_complement(self, key: Hashable) -> tuple[Vector, Number]:
        """With b the key's column and c its diagonal entry: S⁻¹b, and c − bᵀS⁻¹b."""
        column = self.column(key, [*self.keys, key])
        shares = self._inverse @ (above := column.take(range(len(self.keys))))
        return shares, column[-1] - shares.dot(above)

    def add(self, key: Hashable, complement: tuple[Vector, Number] | None = None) -> bool:
        """Border the inverse with one more key. False, and no change, if it depends on those already active."""
        shares, pivot = complement or self.schur_complement(key)
        if not pivot:
            return False
        if FLINT and len(self.keys) == _FLINT_SIZE and isinstance(self._inverse, SymmetricMatrix) and self._rational():
            self._inverse = FlintSymmetricMatrix(self._inverse, _FLINT_SIZE)
        self._inverse.grow()
        self._inverse.add_square(ONE / pivot, Vector([*shares.items, -(shares.scale or ONE)], shares.scale))
        self._last = None
        self.keys.append(key)
        return True

    def remove(self, key: Hashable) -> None:
        """Release a key: the inverse becomes the Schur complement of its entry."""
        gone = self.keys.index(key)
        row = self._inverse.row(gone)
        self._inverse.drop(gone)
        self._inverse.add_square(-ONE / row[gone], row.take(i for i in range(len(row)) if i != gone))
        self._last = None
        del self.keys[gone]

    def reset(self, keys: Sequence[Any]) -> None:
        """Hold these keys and no others, less any that depend on earlier ones."""
        for key in [key for key in self.keys if key not in keys]:
            self.remove(key)
        for key in keys:
            if key not in self.keys:
                self.add(key)


class Complementarity:
    """Finds x ≥ 0 with w = drive − Sx ≤ 0, and w = 0 wherever x > 0. A `free` x has any sign, and its w is zero.

    It starts from the active set as it stands, and leaves it at the solution's.
    """

    def __init__(self, active: ActiveSet, drive: Callable[[Sequence[Any]], Vector], free: Collection[Any]) -> None:
        self._active, self._drive, self._free = active, drive, free
        self.x: dict[Any, Number] = dict.fromkeys(active.keys, ZERO)
        self._descend()

    def w(self, key: Hashable) -> Number:
        """drive − Sx for one key, at the present x."""
        if key in self.x:
            return ZERO
        return self._drive([key])[0] - self._active.column(key, self._active.keys).dot(self._solution)

    def solve(self, candidates: Sequence[Any]) -> None:
        """Enter candidates until none has w > 0. Raises UnboundedRay."""
        while (key := next((key for key in candidates if self.w(key) > 0), None)) is not None:
            self.enter(key)

    def enter(self, key: Hashable) -> None:
        """Make one key active, and release those that would turn negative. Raises UnboundedRay."""
        active = self._active
        complement = active.schur_complement(key)
        self.x[key] = ZERO
        if not active.add(key, complement):
            direction = {other: -share for other, share in zip(active.keys, complement[0], strict=True)} | {key: ONE}
            if not (falling := self._negative(direction)):
                del self.x[key]
                raise UnboundedRay({other: value for other, value in direction.items() if value})
            self._advance(direction, falling)
            active.add(key)
        self._descend()

    def _descend(self) -> None:
        while True:
            keys = self._active.keys
            self._solution = self._active.solve(self._drive(keys))
            target = dict(zip(keys, self._solution, strict=True))
            if not (falling := self._negative(target)):
                self.x = target
                return
            self._advance({key: value - self.x[key] for key, value in target.items()}, falling)

    def _negative(self, values: Form) -> list[Hashable]:
        return [key for key, value in values.items() if key not in self._free and value < 0]

    def _advance(self, direction: Form, falling: list[Hashable]) -> None:
        """Move until one of the falling x reaches zero, and release it."""
        steps = {key: self.x[key] / -direction[key] for key in falling}
        leaving = min(steps, key=steps.__getitem__)
        self.x = {key: self.x[key] + steps[leaving] * rate for key, rate in direction.items() if key != leaving}
        self._active.remove(leaving)
