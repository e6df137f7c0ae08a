"""The diagram of a force or moment along the members, from numbers alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .layout import Layout
from .sheet import Sheet, unit
from .style import BLUE, CURVE, MID_BLUE, MUTED, PALE_BLUE, SMALL, Pen

_FILL = Pen(PALE_BLUE, 0, layer=1)
_RULING = Pen(MID_BLUE, 0.35, layer=1.2)
_ORDINATE = Pen(BLUE, 0.6, layer=2.4)
_UNKNOWN = Pen(MUTED, 0.5, layer=1.2)


@dataclass(frozen=True)
class Trace:
    """Values along a smooth stretch, at rising fractions of the member. Undetermined values are nan."""

    member: int
    at: NDArray[np.float64]
    values: NDArray[np.float64]

    @property
    def known(self) -> bool:
        return bool(np.isfinite(self.values).all())


@dataclass(frozen=True)
class Ordinate:
    """A labelled value. `lean` is +1 or -1 if it holds on one side only, towards the last node or the first."""

    member: int
    at: float
    value: float
    label: str
    lean: int = 0
    spread: float = 0  # the value holds this far either way, as a fraction of the member


@dataclass(frozen=True)
class Diagram:
    """`side` turns a member's axis to where its positive values go: -1j for its right, the tension side of M > 0."""

    layout: Layout
    traces: Sequence[Trace]
    ordinates: Sequence[Ordinate]
    side: complex

    @property
    def greatest(self) -> float:
        known = [float(np.abs(trace.values).max()) for trace in self.traces if trace.known]
        return max([*known, *(abs(ordinate.value) for ordinate in self.ordinates)], default=0)

    def paint(self, sheet: Sheet, greatest: float | None = None, size: float = SMALL, optional: bool = False) -> None:
        """`greatest` is the value drawn at full height, for diagrams that share a scale."""
        layout, greatest = self.layout, greatest or self.greatest or 1
        share = 0.2 if layout.extent.width and layout.extent.height else 0.4
        shortest = min(layout.detail, *(side for side in (layout.extent.width, layout.extent.height) if side))
        height = min(30.0, sheet.scale * max(share * shortest, 0.03 * layout.size)) / greatest
        for trace in self.traces:
            base = sheet.scale * (
                layout.ends[trace.member][0] + trace.at * layout.lengths[trace.member] * layout.axes[trace.member]
            )
            normal = self.side * layout.axes[trace.member]
            if not trace.known:
                _paint_unknown(sheet, base[0], base[-1])
            elif np.abs(trace.values).max() > 1e-12 * greatest:
                outline = base + height * trace.values * normal
                _paint_area(sheet, base, outline, trace.values)
        for ordinate in self.ordinates:
            axis = layout.axes[ordinate.member]
            foot, normal = sheet.scale * layout.point(ordinate.member, ordinate.at), self.side * axis
            tip = foot + height * ordinate.value * normal
            if not ordinate.spread:
                sheet.line([foot, tip], _ORDINATE)
            towards = math.copysign(1, ordinate.value) * normal
            sheet.label(
                ordinate.label,
                tip,
                towards + 0.2 * ordinate.lean * axis,
                colour=BLUE,
                size=size,
                gap=2,
                slide=0.8 * ordinate.spread * sheet.scale * layout.lengths[ordinate.member] * axis,
                rank=1,
                optional=optional,
            )


def _paint_area(sheet: Sheet, base: NDArray, outline: NDArray, values: NDArray) -> None:
    # One shape for each sign: a figure of eight would cancel where it lies over another area.
    crossings = np.flatnonzero(values[:-1] * values[1:] < 0)
    zeros = base[crossings] + (base[crossings + 1] - base[crossings]) * values[crossings] / (
        values[crossings] - values[crossings + 1]
    )
    feet, tips, signed = (np.insert(a, crossings + 1, b) for a, b in ((base, zeros), (outline, zeros), (values, 0)))
    for sign in (1, -1):
        if (sign * signed > 0).any():
            sheet.shape([*np.where(sign * signed > 0, tips, feet), base[-1], base[0]], PALE_BLUE, _FILL, obstacle=False)
    sheet.line(outline, CURVE)
    for end in (0, -1):
        sheet.line([base[end], outline[end]], _RULING._replace(colour=BLUE, width=0.6))
    run = np.abs(base - base[0])
    marks = np.linspace(0, run[-1], max(2, round(run[-1] / 5)) + 1)[1:-1]
    for foot, tip in zip(np.interp(marks, run, base), np.interp(marks, run, outline), strict=True):
        sheet.line([foot, tip], _RULING)


def _paint_unknown(sheet: Sheet, start: complex, end: complex) -> None:
    """Crosses along a stretch whose values the model does not fix."""
    along = unit(end - start)
    for at in np.linspace(start, end, max(2, round(abs(end - start) / 9)) + 1)[1:-1]:
        for slant in (1 + 1.3j, 1 - 1.3j):
            sheet.line([at - 2.6 * slant * along, at + 2.6 * slant * along], _UNKNOWN)
