"""Turns a sheet into matplotlib artists: one patch for each pen, and one text for each line of a label."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text

from .sheet import Label, Points, Sheet
from .style import INK, PAPER, TITLE_SIZE, Pen, shade
from .text import lettering, wrap

ToData = Callable[[Any], Any]


def is_dark(ax: Axes) -> bool:
    """Whether the user's figure has a dark background."""
    red, green, blue, alpha = to_rgba(ax.figure.patch.get_facecolor())
    return alpha > 0.5 and red + green + blue < 1.2


def size_of(ax: Axes) -> tuple[float, float]:
    """Width and height in points, before any earlier drawing fixed the aspect."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return 72 * box.width / ax.figure.dpi, 72 * box.height / ax.figure.dpi


def dashes(pen: Pen) -> Any:
    return (0, tuple(length / pen.width for length in pen.dashes)) if pen.dashes else "solid"


def transfer(sheet: Sheet, ax: Axes, to_data: ToData, zoom: float = 1.0) -> None:
    """`to_data` takes points of the sheet to the axes' data; `zoom` scales pens and text."""
    dark = is_dark(ax)
    groups: dict[tuple[Pen, str | None], list[Points]] = defaultdict(list)
    for stroke in sheet.strokes:
        groups[stroke.pen, stroke.fill].append(stroke.points)
    for (pen, fill), outlines in groups.items():
        patch = PathPatch(
            _path(outlines, to_data, closed=fill is not None),
            facecolor=shade(fill, dark) if fill else "none",
            edgecolor=shade(pen.colour, dark) if pen.width else "none",
            linewidth=pen.width * zoom,
            linestyle=dashes(pen),
            capstyle="butt" if pen.dashes else "round",
            joinstyle="round",
            zorder=pen.layer,
            clip_on=False,
            snap=False,
        )
        ax.add_artist(patch)
    for label in sheet.labels:
        _write(label, ax, to_data, zoom, dark)


def title_lines(title: str, width: float) -> list[str]:
    return wrap(title, width, TITLE_SIZE) if title else []


def entitle(ax: Axes, lines: list[str]) -> None:
    if lines:
        style = lettering("", TITLE_SIZE)
        ax.set_title("\n".join(lines), loc="center", y=1, pad=5, color=shade(INK, is_dark(ax)), **style)


def _path(outlines: list[Points], to_data: ToData, closed: bool) -> Path:
    if closed:  # all one way round, or overlapping shapes would cut holes in each other
        outlines = [z if (z[:-1].conj() * z[1:]).imag.sum() >= 0 else z[::-1] for z in outlines]
    points = to_data(np.concatenate(outlines))
    ends = np.cumsum([len(outline) for outline in outlines])
    codes = np.full(len(points), Path.LINETO)
    codes[0] = codes[ends[:-1]] = Path.MOVETO
    if closed:
        codes[ends - 1] = Path.CLOSEPOLY
    return Path(np.column_stack([points.real, points.imag]), codes)


def _write(label: Label, ax: Axes, to_data: ToData, zoom: float, dark: bool) -> None:
    assert label.centre is not None
    colour = shade(label.colour, dark)
    level = label.centre + 1j * label.half.imag
    for line, extent in zip(label.lines, label.extents, strict=True):
        at = to_data(label.centre - 0.3j * label.size if label.ring else level - 1j * extent.ascent)
        level -= 1j * (extent.ascent + extent.descent + 1.5)
        style = lettering(line, label.size * zoom, label.italic)
        text = Text(at.real, at.imag, line, color=colour, ha="center", va="baseline", zorder=9, clip_on=False, **style)
        ax.add_artist(text)
    if label.ring:
        at = to_data(label.centre)
        ax.plot(
            [at.real],
            [at.imag],
            marker="o",
            markersize=2 * (label.half.real - 0.5) * zoom,
            markerfacecolor=shade(PAPER, dark),
            markeredgecolor=colour,
            markeredgewidth=0.6 * zoom,
            color=colour,
            linestyle="none",
            zorder=8,
            clip_on=False,
            scalex=False,
            scaley=False,
        )
