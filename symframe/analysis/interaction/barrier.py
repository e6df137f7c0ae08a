"""The greatest load, roughly, by following the centre of the safe fields as a barrier at their limits is lowered.

The path ends at a field that touches only the limits which every safe field at collapse must touch, and the barrier's
forces there are the rotations of a mechanism. Both keep whatever symmetry the frame has.
"""

from collections.abc import Iterator
from decimal import Decimal
from operator import mul

from .decimals import NIL, UNIT
from .limits import PUSH, Limit, Limits, Vector, dot, mixed

_MOST_STEPS = 200  # towards one centre


class Stalled(ArithmeticError):
    """Newton's method makes no headway at this precision."""


class Barrier:
    """Minimises −load/softness − Σ log(margin), from a field with every margin positive."""

    def __init__(self, limits: Limits, case: str, values: Vector, digits: int) -> None:
        self._limits, self._case, self.values, self._digits = limits, case, values, digits
        self._index = {key: i for i, key in enumerate([*limits.variables, case])}
        self.found = list(limits.at(values))
        # A faint spring holds the forces that no limit bounds.
        self._springs = [NIL] * len(self._index)
        diagonal = [row[-1] for row in self._hessian()]
        self._springs = [(entry or 1 / limits.force**2) / 10 ** (digits // 2) for entry in diagonal]
        self._reach = self._solve({case: UNIT})[case].sqrt()
        self._goal = {case: UNIT}
        if limits.has_cables:
            self._goal[PUSH] = -self._reach / limits.force * 10 ** (digits // 5)
        self.softness = self._reach

    def centres(self) -> Iterator[None]:
        """Stops at each centre on the way."""
        cut, first = Decimal("0.1"), UNIT
        while True:
            steps = self._centre(first, Decimal("0.01"))
            yield
            floor = max(abs(self.values[self._case]), self._reach / 10**6) / 10**self._digits
            if self.softness <= 2 * floor:
                break
            cut = max(cut * cut, Decimal("1e-6")) if steps < 4 else cut if steps < 7 else min(cut.sqrt(), UNIT / 5)
            first = max(cut, floor / self.softness)  # so short a first step follows the path's tangent
            self.softness *= first
        self._centre(UNIT, Decimal(10) ** -self._digits, patience=12)

    def _centre(self, length: Decimal, tolerance: Decimal, patience: int = _MOST_STEPS) -> int:
        force = self._force(self.values, self.found)
        for count in range(patience):
            step = self._solve(force)
            if (gain := dot(step, force)) < tolerance:
                return count
            force = self._advance(step, length, gain)
            length = UNIT
        if patience == _MOST_STEPS:
            raise Stalled
        return patience

    def _advance(self, step: Vector, length: Decimal, gain: Decimal) -> Vector:
        """Go along the step, but not far past the lowest point on it."""
        allowed = gain * length / 2
        for _ in range(_MOST_STEPS):
            values = self.values | {key: self.values[key] + length * value for key, value in step.items()}
            if values[PUSH] > 0 and (found := self._inside(values)) is not None:
                force = self._force(values, found)
                if dot(step, force) >= -max(allowed, gain / 2):
                    self.values, self.found = values, found
                    return force
            length /= 2
        raise Stalled

    def _inside(self, values: Vector) -> list[Limit] | None:
        found = []
        for limit in self._limits.at(values):
            if limit.margin <= 0:
                return None
            found.append(limit)
        return found

    def _force(self, values: Vector, found: list[Limit]) -> Vector:
        """Minus the gradient."""
        springs = {key: self._springs[i] * values[key] for key, i in self._index.items()}
        pushes = ((limit.weight / limit.margin, limit.gradient) for limit in found)
        return mixed((1 / self.softness, self._goal), (-1, springs), (1 / values[PUSH], {PUSH: UNIT}), *pushes)

    def _hessian(self) -> list[list[Decimal]]:
        """Its lower triangle."""
        index = self._index
        rows = [[NIL] * i + [spring] for i, spring in enumerate(self._springs)]
        squares = [(1 / self.values[PUSH] ** 2, {PUSH: UNIT})]
        for limit in self.found:
            push = limit.weight / limit.margin
            squares += [(push / limit.margin, limit.gradient), *((push * bend, v) for bend, v in limit.bends)]
        for factor, vector in squares:
            entries = sorted((index[key], value) for key, value in vector.items() if key in index)
            for count, (i, value) in enumerate(entries, 1):
                row, scaled = rows[i], factor * value
                for j, other in entries[:count]:
                    row[j] += scaled * other
        return rows

    def _solve(self, force: Vector) -> Vector:
        """By Cholesky's method."""
        factor: list[list[Decimal]] = []
        for given in [*self._hessian(), [*(force.get(key, NIL) for key in self._index), NIL]]:
            row: list[Decimal] = []
            for entry, earlier in zip(given, factor, strict=False):
                row.append((entry - sum(map(mul, row, earlier))) / earlier[-1])
            if len(factor) < len(self._index):
                if (square := given[-1] - sum(map(mul, row, row))) <= 0:
                    raise Stalled
                factor.append([*row, square.sqrt()])
        for i in reversed(range(len(row))):
            row[i] /= factor[i][i]
            row[:i] = [value - row[i] * entry for value, entry in zip(row[:i], factor[i], strict=False)]
        return dict(zip(self._index, row, strict=True))
