"""The two kinds of picture, and how they become matplotlib artists.

A `ScaleDrawing` shows panels of one subject at one scale, found by shrinking until they fit. A `Chart` is a graph on
ordinary axes, with its curves named where they run and not by colour. Both paint on a `Canvas`, which is transferred
to the axes as one patch for each pen and one text for each line of a label.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, FuncFormatter, MaxNLocator
from matplotlib.typing import LineStyleType

from ..notation.phrases import Phrases
from .canvas import (
    BLUE,
    GREEN,
    INK,
    LEADING,
    MUTED,
    PAPER,
    RED,
    SIZE,
    SMALL,
    TITLE_SIZE,
    Canvas,
    Label,
    Mathtext,
    Pen,
    Points,
    Rect,
    densify,
    font,
    measure,
    place_labels,
    printable,
    shade,
    text_style,
    wrap,
)

Painter = Callable[[Canvas], object]
Transform = Callable[[Any], Any]  # of a point, or of an array of points


def _is_dark(ax: Axes) -> bool:
    """Whether the user's figure has a dark background."""
    red, green, blue, alpha = to_rgba(ax.figure.patch.get_facecolor())
    return alpha > 0.5 and red + green + blue < 1.2


def _axes_size(ax: Axes) -> tuple[float, float]:
    """Width and height in points, before any earlier drawing fixed the aspect."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return 72 * box.width / ax.figure.dpi, 72 * box.height / ax.figure.dpi


def _linestyle(pen: Pen) -> LineStyleType:
    return (0, tuple(length / pen.width for length in pen.dashes)) if pen.dashes else "solid"


def _transfer(canvas: Canvas, ax: Axes, to_data: Transform, zoom: float = 1.0) -> None:
    """`to_data` takes points of the canvas to the axes' data; `zoom` scales pens and text."""
    dark = _is_dark(ax)
    groups: dict[tuple[Pen, str | None], list[Points]] = defaultdict(list)
    for stroke in canvas.strokes:
        groups[stroke.pen, stroke.fill].append(stroke.points)
    for (pen, fill), outlines in groups.items():
        patch = PathPatch(
            _compound_path(outlines, to_data, closed=fill is not None),
            facecolor=shade(fill, dark) if fill else "none",
            edgecolor=shade(pen.colour, dark) if pen.width else "none",
            linewidth=pen.width * zoom,
            linestyle=_linestyle(pen),
            capstyle="butt" if pen.dashes else "round",
            joinstyle="round",
            zorder=pen.layer,
            clip_on=False,
            snap=False,
        )
        ax.add_artist(patch)
    for label in canvas.labels:
        _add_label(label, ax, to_data, zoom, dark)


def _set_title(ax: Axes, lines: list[str]) -> None:
    if lines:
        style = text_style("", TITLE_SIZE)
        ax.set_title("\n".join(lines), loc="center", y=1, pad=5, color=shade(INK, _is_dark(ax)), **style)


def _compound_path(outlines: list[Points], to_data: Transform, closed: bool) -> Path:
    if closed:  # all one way round, or overlapping shapes would cut holes in each other
        outlines = [z if (z[:-1].conj() * z[1:]).imag.sum() >= 0 else z[::-1] for z in outlines]
    points = to_data(np.concatenate(outlines))
    ends = np.cumsum([len(outline) for outline in outlines])
    codes = np.full(len(points), Path.LINETO)
    codes[0] = codes[ends[:-1]] = Path.MOVETO
    if closed:
        codes[ends - 1] = Path.CLOSEPOLY
    return Path(np.column_stack([points.real, points.imag]), codes)


def _add_label(label: Label, ax: Axes, to_data: Transform, zoom: float, dark: bool) -> None:
    assert label.centre is not None
    colour = shade(label.colour, dark)
    level = label.centre + 1j * label.half.imag
    for line, extent in zip(label.lines, label.extents, strict=True):
        at = to_data(label.centre - 0.3j * label.size if label.ring else level - 1j * extent.ascent)
        level -= 1j * (extent.ascent + extent.descent + LEADING)
        style = text_style(line, label.size * zoom, label.italic)
        text = Text(at.real, at.imag, line, color=colour, ha="center", va="baseline", zorder=9, clip_on=False, **style)
        ax.add_artist(text)
    if label.ring:
        at, diameter = to_data(label.centre), 2 * (label.half.real - 0.5) * zoom
        (ring,) = ax.plot(at.real, at.imag, "o", color=colour, zorder=8, clip_on=False, scalex=False, scaley=False)
        ring.set(ms=diameter, mfc=shade(PAPER, dark), mec=colour, mew=0.6 * zoom)


_MARGIN = 3.0
_GUTTER = 14.0
_TALLEST = 7.5 * 72
_SYMBOL_ROOM = 50.0  # a first guess at what supports, loads and labels add to a panel
_LEAST_DETAIL = 30.0  # members shorter than this on paper are lost among their symbols


@dataclass(frozen=True)
class Panel:
    """One view within a scale drawing: what paints it, and the lines of its caption."""

    paint: Painter
    caption: Sequence[str] = ()


@dataclass(frozen=True)
class ScaleDrawing:
    """Panels of one subject at one scale.

    `extent` is the subject's size and `detail` that of a typical member, both in the model's lengths.
    A panel may be painted more than once, at different scales, so it should do no algebra.
    """

    panels: Sequence[Panel]
    extent: Rect
    detail: float
    title: str = ""
    notes: Sequence[str] = ()
    columns: int | None = None  # by default, as many as suit the room

    def on_axes(self, ax: Axes, title: str, say: Phrases) -> None:
        """Fit the drawing to the axes."""
        width, height = _axes_size(ax)
        canvas, zoom = self._fit(width, height, math.inf, say)
        _show(canvas, ax, zoom, width, height)
        _set_title(ax, wrap(title, width, TITLE_SIZE))

    def on_figure(self, figure: Figure, widest: float, title: str, say: Phrases) -> Axes:
        """Size the figure to the drawing."""
        lines = wrap(title, widest - 2 * _MARGIN, TITLE_SIZE)
        heading = 1.3 * TITLE_SIZE * len(lines) + 6 if lines else 0
        canvas, zoom = self._fit(widest, max(_TALLEST - heading, _TALLEST / 2), self._natural_scale(), say)
        box = canvas.bounds().grown(_MARGIN)
        width = max([zoom * box.width, *(measure(line, TITLE_SIZE).width + 2 * _MARGIN for line in lines)])
        height = zoom * box.height
        figure.set_size_inches(width / 72, (height + heading) / 72)
        ax = figure.add_axes((0, 0, 1, height / (height + heading)))
        _show(canvas, ax, zoom, width, height)
        _set_title(ax, lines)
        return ax

    def _natural_scale(self) -> float:
        """Large enough to read, and no larger."""
        size = max(self.extent.width, 1.35 * self.extent.height)
        scale = max(215 / size, 72 / self.detail)
        return scale if len(self.panels) == 1 else 0.7 * scale

    def _fit(self, width: float, height: float, scale: float, say: Phrases) -> tuple[Canvas, float]:
        """The canvas, and the factor by which all of it, text too, must shrink if no scale will do."""
        columns = self.columns or self._columns(width, height, scale)
        rows = math.ceil(len(self.panels) / columns)
        least = min(scale, max(_LEAST_DETAIL / self.detail, 60 / max(self.extent.width, self.extent.height)))
        scale = max(least, min(scale, self._scale_for(width, height, columns)))
        for _ in range(5):
            canvas = self._compose(scale, columns, width, say)
            box = canvas.bounds().grown(_MARGIN)
            excess = (box.width - width, columns * self.extent.width), (box.height - height, rows * self.extent.height)
            cut = max(((over + 2) / size for over, size in excess if over > 0 and size > 0), default=0)
            if not cut or scale <= least:
                break
            scale = max(least, scale - cut)
        return canvas, min(1, width / box.width, height / box.height)

    def _scale_for(self, width: float, height: float, columns: int) -> float:
        """A first guess at the scale that fills the room."""
        rows = math.ceil(len(self.panels) / columns)
        caption = 14 * max(len(panel.caption) for panel in self.panels)
        across, up = width / columns - _SYMBOL_ROOM, height / rows - _SYMBOL_ROOM - caption
        return min(room / size for room, size in ((across, self.extent.width), (up, self.extent.height)) if size > 0)

    def _columns(self, width: float, height: float, wanted: float) -> int:
        """As many as keep near the best scale, and no more than the rows need."""
        count = len(self.panels)
        scales = {n: min(wanted, self._scale_for(width, height, n)) for n in range(1, min(count, 8) + 1)}
        best = max(scales.values())
        loss = 0.42 if self.extent.height else 0.15  # another row of beams costs little
        most = max(n for n, scale in scales.items() if scale >= best - loss * abs(best))
        return math.ceil(count / math.ceil(count / most))

    def _compose(self, scale: float, columns: int, width: float, say: Phrases) -> Canvas:
        """Paint the panels, and set them out in a grid over the notes."""
        parts = [Canvas(scale) for _ in self.panels]
        for part, panel in zip(parts, self.panels, strict=True):
            panel.paint(part)
            place_labels(part)
        middle = scale * self.extent.centre.real
        whole, top = Canvas(scale), 0.0
        rows = [range(start, min(start + columns, len(parts))) for start in range(0, len(parts), columns)]
        for row in rows:
            floor = min(parts[i].bounds().bottom for i in row)
            for i in row:
                _write_under(parts[i], self.panels[i].caption, complex(middle, floor - 5), SIZE, INK)
        boxes = [part.bounds() for part in parts]
        lefts = [0.0]
        for column in range(1, columns):
            reach = max(box.right for box in boxes[column - 1 :: columns])
            lefts.append(lefts[-1] + reach + _GUTTER - min(box.left for box in boxes[column::columns]))
        for row in rows:
            level = top - max(boxes[i].top for i in row) if row.start else 0
            for left, i in zip(lefts, row, strict=False):
                whole.paste(parts[i], complex(left, level))
            top = level + min(boxes[i].bottom for i in row) - _GUTTER
        self._footnotes(whole, width, say)
        return whole

    def _footnotes(self, canvas: Canvas, width: float, say: Phrases) -> None:
        box = canvas.bounds()
        middle = canvas.scale * self.extent.centre.real if len(self.panels) == 1 else box.centre.real
        room = max(min(width - 4 * _MARGIN, max(box.width, 260)), 120)
        lines: list[str] = []
        for note in _with_omissions(self.notes, canvas, say):
            lines += [note] if isinstance(note, Mathtext) else wrap(note, room, SMALL)
        _write_under(canvas, lines, complex(middle, box.bottom - 6), SMALL, MUTED)


def _with_omissions(notes: Sequence[str], canvas: Canvas, say: Phrases) -> list[str]:
    """The notes that are not empty, and one that counts the labels that found no room."""
    if canvas.omitted:
        notes = [*notes, say.plain("drawing.omitted", count=canvas.omitted)]
    return [note for note in notes if note]


def _write_under(canvas: Canvas, lines: Sequence[str], top: complex, size: float, colour: str) -> None:
    if lines:
        label = canvas.label(lines, top, size=size, colour=colour)
        label.centre = top - 1j * label.half.imag
        # A figure that the user saves has hinted text, which runs wider in small type.
        label.half += 0.06 * label.half.real


def _show(canvas: Canvas, ax: Axes, zoom: float, width: float, height: float) -> None:
    """The axes' data are the model's coordinates, so that the user can draw on top."""
    centre, half = canvas.bounds().centre / canvas.scale, complex(width, height) / (2 * zoom * canvas.scale)
    ax.set_axis_off()
    ax.set_xlim(centre.real - half.real, centre.real + half.real)
    ax.set_ylim(centre.imag - half.imag, centre.imag + half.imag)
    ax.set_aspect("equal", adjustable="box")
    _transfer(canvas, ax, lambda z: z / canvas.scale, zoom)


PLANE = (380.0, 0.8)  # the `size` of a chart whose two axes are of one kind
_DASHES = (None, (5, 2), (1.2, 1.6), (6, 1.8, 1.2, 1.8), (9, 2.5))
_COLOURS = (BLUE, RED, INK, GREEN)


def series_pen(index: int) -> Pen:
    """The pen of a chart's curve, by its place among the others."""
    return Pen(_COLOURS[index % len(_COLOURS)], 1.2, _DASHES[index % len(_DASHES)])


@dataclass(frozen=True)
class Series:
    """A curve of points x + iy in the chart's units. The label goes by the last point; `fill` shades the inside."""

    points: Sequence[complex] | Points
    label: str = ""
    pen: Pen = series_pen(0)  # noqa: RUF009
    fill: str | None = None
    named_where_clear: bool = False  # where it is furthest from the others: for curves that end together
    keyed: bool = False  # named in a key at the top right instead: for curves that may lie on each other


@dataclass(frozen=True)
class Mark:
    """A dot with a label, and perhaps a number in a ring."""

    point: complex
    label: str | Sequence[str] = ""
    towards: complex = 1 - 1j
    number: str = ""
    colour: str = INK
    hollow: bool = False
    dot: bool = True
    optional: bool = False
    small: bool = False


@dataclass(frozen=True)
class Chart:
    """A graph of curves and marked points.

    `overlay(canvas, to_paper)` may draw more in points, such as a small mechanism; labels then avoid it.
    `margins` is the room around the data, to the left, below, right and above, as fractions of its range.
    """

    x_label: str
    y_label: str
    curves: Sequence[Series]
    marks: Sequence[Mark] = ()
    title: str = ""
    margins: tuple[float, float, float, float] = (0.08, 0.08, 0.14, 0.12)
    overlay: Callable[[Canvas, Transform], None] | None = None
    note: str | Sequence[str] = ""  # one line, or several
    whole_x: bool = False  # x counts something, so its ticks are at whole numbers
    size: tuple[float, float] = (350.0, 0.62)  # a new figure's greatest width, and its axes' height over their width

    def on_figure(self, figure: Figure, widest: float, title: str, say: Phrases) -> Axes:
        """Size the figure to the chart, and add axes in the house style."""
        width = min(widest, self.size[0])
        box = self._limits()
        ticks = AutoLocator().tick_values(box.bottom, box.top)
        x_label, y_label = measure(self.x_label, SIZE), measure(self.y_label, SIZE)
        left = max(measure(_tick_text(value), SMALL).width for value in ticks) + y_label.ascent + y_label.descent + 17
        bottom = x_label.ascent + x_label.descent + 24
        lines = wrap(title, width - left - 12, TITLE_SIZE)
        top = 1.3 * TITLE_SIZE * len(lines) + 8
        height = self.size[1] * (width - left) + bottom + top
        figure.set_size_inches(width / 72, height / 72)
        ax = figure.add_axes((left / width, bottom / height, 1 - (left + 12) / width, 1 - (bottom + top) / height))
        ax.set_facecolor("none")
        ax.grid(False)
        ax.spines[["top", "right"]].set_visible(False)
        ink = shade(INK, _is_dark(ax))
        ax.spines[["left", "bottom"]].set(linewidth=0.6, color=ink, visible=True)
        ax.tick_params(labelsize=SMALL, labelfontfamily=font(SMALL).get_family(), width=0.6, length=3, colors=ink)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: _tick_text(value)))
        self.on_axes(ax, title, say)
        for tick in (*ax.get_xticklabels(), *ax.get_yticklabels()):
            tick.set_usetex(False)
        return ax

    def on_axes(self, ax: Axes, title: str, say: Phrases) -> None:
        """Plot on the axes, leaving their style as it is."""
        dark, box = _is_dark(ax), self._limits()
        if ax.has_data():  # leave in view what the user drew before
            (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
            box = Rect.around([*box.corners, complex(left, bottom), complex(right, top)])
        ax.set_xlim(box.left, box.right)
        ax.set_ylim(box.bottom, box.top)
        ax.set_xlabel(printable(self.x_label), color=shade(INK, dark), **text_style(self.x_label, SIZE))
        ax.set_ylabel(printable(self.y_label), color=shade(INK, dark), **text_style(self.y_label, SIZE))
        if self.whole_x:
            ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 4, 5, 10]))
        width, height = _axes_size(ax)
        across, up = width / box.width, height / box.height

        def to_paper(z: Any) -> Any:
            return (z.real - box.left) * across + 1j * (z.imag - box.bottom) * up

        def to_data(z: Any) -> Any:
            return z.real / across + box.left + 1j * (z.imag / up + box.bottom)

        canvas = Canvas()
        self._plot(ax, canvas, to_paper, dark)
        plotted = len(canvas.strokes)
        self._paint_key(canvas, complex(width, height))
        if self.overlay:
            self.overlay(canvas, to_paper)
        place_labels(canvas, Rect(1, 1, width + 8, height + 3))
        if notes := _with_omissions([self.note] if isinstance(self.note, str) else self.note, canvas, say):
            canvas.label(notes, complex(2, height), 1 - 1j, size=SMALL, colour=MUTED, is_note=True)
            place_labels(canvas, Rect(1, 1, width, height))
        del canvas.strokes[:plotted]
        _transfer(canvas, ax, to_data)
        _set_title(ax, wrap(title, width, TITLE_SIZE))

    def _plot(self, ax: Axes, canvas: Canvas, to_paper: Transform, dark: bool) -> None:
        """Curves and dots are ordinary lines of the axes. The canvas gets them too, for labels to avoid."""
        for curve in self.curves:
            z, pen = np.asarray(curve.points, complex), curve.pen
            if curve.fill:
                ax.fill(z.real, z.imag, color=shade(curve.fill, dark), linewidth=0, zorder=1)
            (line,) = ax.plot(z.real, z.imag, color=shade(pen.colour, dark), label=curve.label or None)
            line.set(linewidth=pen.width, linestyle=_linestyle(pen), zorder=pen.layer, marker="")
            canvas.line(to_paper(z), pen)
            if curve.label and curve.named_where_clear:
                others = [to_paper(np.asarray(c.points, complex)) for c in self.curves if c.label and c is not curve]
                canvas.label(curve.label, *_clearest_point(to_paper(z), others), colour=pen.colour, gap=1.5, rank=2)
            elif curve.label and not curve.keyed:
                canvas.label(curve.label, to_paper(z[-1]), 1, colour=pen.colour, rank=2)
        for mark in self.marks:
            at, colour = to_paper(complex(mark.point)), shade(mark.colour, dark)
            if mark.dot:
                face = shade(PAPER, dark) if mark.hollow else colour
                size = 2.2 if mark.small else 3.6
                ax.plot(mark.point.real, mark.point.imag, "o", color=colour, mfc=face, ms=size, mew=0.8, zorder=5)
                canvas.disc(at, 2.2)
            shared = {"colour": mark.colour, "gap": 4, "optional": mark.optional}
            if mark.number:
                canvas.label(mark.number, at, -mark.towards, ring=True, size=SMALL - 1, rank=0, **shared)
            if mark.label:
                canvas.label(mark.label, at, mark.towards, size=SMALL, **shared)

    def _paint_key(self, canvas: Canvas, corner: complex) -> None:
        """A sample of each keyed curve, beside its name, from this corner down."""
        curves = [curve for curve in self.curves if curve.keyed and curve.label]
        left = corner - max((measure(curve.label, SMALL).width for curve in curves), default=0)
        for row, curve in enumerate(curves):
            at = left - 1j * (6 + 11 * row)
            canvas.line([at - 20, at - 4], curve.pen)
            label = canvas.label(curve.label, at, size=SMALL, colour=curve.pen.colour)
            label.centre = at + label.half.real

    def _limits(self) -> Rect:
        """An axis whose data start at zero starts there too."""
        data = Rect.around([*(z for curve in self.curves for z in curve.points), *(mark.point for mark in self.marks)])
        width, height = data.width or abs(data.left) or 1, data.height or abs(data.top) or 1
        left, below, right, above = self.margins
        return Rect(
            data.left and data.left - left * width,
            data.bottom and data.bottom - below * height,
            data.right + right * width,
            data.top + above * height,
        )


def _clearest_point(line: Points, others: Sequence[Points]) -> tuple[complex, complex]:
    """The point of a curve with most room beside it, and the side on which that room lies."""
    own = densify(line)
    at = np.linspace(0.3 * (len(own) - 1), len(own) - 1, 30).astype(int)
    heading = own[at] - own[np.maximum(at - 3, 0)]
    normals = 1j * np.exp(1j * np.angle(heading))
    points, sides = np.tile(own[at], 2), np.concatenate([normals, -normals])
    rest = np.concatenate([densify(other)[::4] for other in others]) if others else np.array([1e6])
    room = np.abs((points + 7 * sides)[:, None] - rest).min(axis=1)
    best = np.argmax(np.minimum(room, 24) + 1e-3 * points.real + 0.1 * sides.imag)
    return complex(points[best]), complex(sides[best])


def _tick_text(value: float) -> str:
    return f"{value + 0.0:.8g}".replace("-", "−")
