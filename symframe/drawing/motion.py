"""A displaced frame, from numbers alone: a mechanism, or a deflected shape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from . import structure
from .layout import Layout
from .sheet import Points, Sheet, unit
from .style import Pen


@dataclass(frozen=True)
class Motion:
    """For each member, rising fractions of its length from 0 to 1, and the displacements x + iy there."""

    layout: Layout
    at: Sequence[NDArray[np.float64]]
    moves: Sequence[Points]
    shared_gain: float | None = None  # for motions drawn side by side

    @cached_property
    def gain(self) -> float:
        """The magnification at which the shape shows, and no piece turns so far as to look stretched."""
        if self.shared_gain is not None:
            return self.shared_gain
        greatest = max(float(np.abs(moves).max()) for moves in self.moves)
        if not greatest:
            return 0.0
        turns = [
            float((np.abs(np.diff(moves))[np.diff(at) > 1e-6] / np.diff(at)[np.diff(at) > 1e-6]).max()) / length
            for at, moves, length in zip(self.at, self.moves, self.layout.lengths, strict=True)
        ]
        by_size = min(0.11 * self.layout.size, 0.6 * self.layout.detail) / greatest
        return min(by_size, max(0.3 / max(turns), 0.4 * by_size)) if max(turns) else 0.6 * by_size

    def lines(self, scale: float) -> list[Points]:
        """The displaced members on paper."""
        gain = self.gain
        return [
            scale * (first + at * (last - first) + gain * moves)
            for (first, last), at, moves in zip(self.layout.ends, self.at, self.moves, strict=True)
        ]

    def paint(self, sheet: Sheet, pens: Mapping[int, Pen] | None = None) -> "Moved":
        moved = Moved(self.layout, self.at, self.lines(sheet.scale), sheet.scale)
        structure.ghost(sheet, self.layout)
        structure.supports(sheet, self.layout, moved.shift)
        structure.members(sheet, self.layout, moved.lines, pens)
        return moved


@dataclass(frozen=True)
class Moved:
    """The members as they lie on paper."""

    layout: Layout
    at: Sequence[NDArray[np.float64]]
    lines: Sequence[Points]
    scale: float

    @classmethod
    def at_rest(cls, layout: Layout, scale: float) -> "Moved":
        return cls(layout, [np.array([0.0, 1.0])] * len(layout.ends), [scale * np.array(e) for e in layout.ends], scale)

    def point(self, member: int, at: float) -> complex:
        return complex(np.interp(at, self.at[member], self.lines[member]))

    def direction(self, member: int, at: float, lean: int) -> complex:
        """Away from the point along the member, towards its last node (+1) or its first (-1)."""
        return unit(self.point(member, at + 1e-4 * lean) - self.point(member, at))

    def arms(self, node: str) -> list[complex]:
        """The directions in which members leave the node."""
        return [self.direction(member, end, 1 - 2 * end) for member, end in self.layout.meeting[node]]

    def shift_at(self, point: complex) -> complex:
        """The displacement on paper of a point of the frame."""
        for member, (first, last) in enumerate(self.layout.ends):
            if abs((at := (point - first) / (last - first)).imag) < 1e-9 and -1e-9 < at.real < 1 + 1e-9:
                return self.point(member, at.real) - self.scale * point
        return 0j

    def shift(self, node: str) -> complex:
        for member, end in self.layout.meeting[node]:
            return complex(self.lines[member][-end]) - self.scale * self.layout.nodes[node]
        return 0j
