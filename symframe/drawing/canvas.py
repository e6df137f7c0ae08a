"""The canvas: the strokes and labels of a drawing, collected before matplotlib sees them, and the placing of labels.

A point is a complex number x + iy, in typographic points, so that rotating is multiplying. Symbols and text keep their
size whatever the scale of the frame. Weight, dashes and fill carry every meaning, so that a figure reads the same in
greyscale. A `str` prints as typed, whatever it holds; only a `Mathtext` is set as mathematics.

Labels are placed greedily: each takes the first of its candidate positions that is free on an occupancy grid. See
Christensen, Marks and Shieber, "An Empirical Study of Algorithms for Point-Feature Label Placement".
"""

import cmath
import colorsys
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

INK = "#111111"
PAPER = "#ffffff"
MUTED = "#555555"
FAINT = "#9a9a9a"
SHADE = "#dddddd"
BLUE = "#17508c"
PALE_BLUE = "#dbe7f4"
MID_BLUE = "#8fafd2"
RED = "#a3201a"
PALE_RED = "#f1c9c4"
GREEN = "#2c6b34"
PALE_GREEN = "#e3efe0"

SIZE = 9.0
SMALL = 8.0
TITLE_SIZE = 10.5
LEADING = 1.5  # between the lines of a label


class Pen(NamedTuple):
    """How a line is drawn. Higher layers cover lower ones."""

    colour: str = INK
    width: float = 0.7
    dashes: tuple[float, ...] | None = None
    layer: float = 3


THIN = Pen()
HAIR = Pen(MUTED, 0.4, layer=2)
GUIDE = Pen(FAINT, 0.6, (3, 2), layer=1.5)
CURVE = Pen(BLUE, 1.0, layer=2.5)


def shade(colour: str, dark: bool) -> tuple[float, float, float]:
    """The colour, with light and dark exchanged on a dark background."""
    if not dark:
        return to_rgb(colour)
    hue, lightness, saturation = colorsys.rgb_to_hls(*to_rgb(colour))
    return colorsys.hls_to_rgb(hue, 1 - lightness, saturation)


class Mathtext(str):
    """Text with formulas between dollars. No name or title of the user's may go in as it stands."""

    __slots__ = ()


def join_labels(separator: str, *parts: str) -> str:
    """Plain text and formulas on one line."""
    if not any(isinstance(part, Mathtext) for part in parts):
        return separator.join(parts)
    return Mathtext(separator.join(part if isinstance(part, Mathtext) else part.replace("$", r"\$") for part in parts))


class Extent(NamedTuple):
    """The size of a line of text, in points."""

    width: float
    ascent: float
    descent: float


@lru_cache(maxsize=256)
def font(size: float, italic: bool = False) -> FontProperties:
    """Fonts that ship with matplotlib, so that a figure is the same on every machine."""
    return FontProperties(
        family=["STIXGeneral", "DejaVu Sans"],
        style="italic" if italic else "normal",
        variant="normal",
        weight="normal",
        stretch="normal",
        size=size,
        math_fontfamily="stix",
    )


def text_style(line: str, size: float, italic: bool = False) -> dict[str, Any]:
    """Keywords for a matplotlib text that no rcParams can turn into TeX."""
    return {"fontproperties": font(size, italic), "usetex": False, "parse_math": isinstance(line, Mathtext)}


def printable(line: str) -> str:
    """The line with a space for each character that has no glyph by nature, such as a tab."""
    return line if line.isprintable() else type(line)("".join(c if c.isprintable() else " " for c in line))


@lru_cache(maxsize=8192, typed=True)
def measure(line: str, size: float, italic: bool = False) -> Extent:
    """The size of a line of text. Raises ValueError for a formula that mathtext cannot set."""
    formula = isinstance(line, Mathtext) and "$" in line
    width, height, descent = text_to_path.get_text_width_height_descent(line, font(size, italic), formula)
    # Hinting on a screen widens text a little.
    return Extent(1.04 * width + 0.5, max(height - descent, 0.76 * size), max(descent, 0.24 * size))


def wrap(text: str, width: float, size: float) -> list[str]:
    """Plain text broken at spaces into lines of the given width. A longer word is cut where it must be."""
    lines: list[str] = []
    for paragraph in text.splitlines():
        line = ""
        for word in printable(paragraph).split(" "):
            longer = f"{line} {word}" if line else word
            if line and measure(longer, size).width > width:
                lines.append(line)
                longer = word
            while len(longer) > 1 and (full := measure(longer, size).width) > width:
                cut = max(1, int(0.9 * len(longer) * width / full))
                lines.append(longer[:cut])
                longer = longer[cut:]
            line = longer
        lines.append(line)
    return lines


Points = NDArray[np.complex128]
FloatArray = NDArray[np.float64]

_CIRCLE = np.exp(2j * np.pi * np.arange(25) / 24)


def unit(vector: complex) -> complex:
    """The vector scaled to length 1; zero stays zero."""
    return vector / abs(vector) if vector else 0j


def dot(a: complex, b: complex) -> float:
    """The scalar product."""
    return (a * b.conjugate()).real


class Rect(NamedTuple):
    """An upright rectangle."""

    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, points: Iterable[complex] | Points) -> "Rect":
        """The bounding box of the points."""
        z = points if isinstance(points, np.ndarray) else np.array(list(points), complex)
        if not z.size:
            return cls(0, 0, 0, 0)
        return cls(float(z.real.min()), float(z.imag.min()), float(z.real.max()), float(z.imag.max()))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.bottom + self.top) / 2

    @property
    def corners(self) -> tuple[complex, complex]:
        return complex(self.left, self.bottom), complex(self.right, self.top)

    def grown(self, margin: float) -> "Rect":
        return Rect(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)


class Stroke(NamedTuple):
    """A polyline, or a polygon if it has a fill. Labels keep off an `obstacle`."""

    points: Points
    pen: Pen
    fill: str | None
    obstacle: bool


@dataclass
class Label:
    """Lines of text that belong at `anchor`, best on its side `towards`. Placement sets `centre`."""

    lines: tuple[str, ...]
    anchor: complex
    towards: complex = 1j
    colour: str = INK
    size: float = SIZE
    italic: bool = False
    ring: bool = False  # a number in a circle
    gap: float = 2.5
    slide: complex = 0j  # the anchor may move this far either way, as along a member
    rank: int = 1  # lower ranks choose their place first
    optional: bool = False  # left out, and counted, if there is no room near the anchor
    is_note: bool = False  # it belongs to no point, so it has no leader line
    centre: complex | None = None

    @cached_property
    def extents(self) -> list[Extent]:
        return [measure(line, self.size, self.italic) for line in self.lines]

    @cached_property
    def half(self) -> complex:
        """From the centre to the top right corner."""
        width = max(extent.width for extent in self.extents)
        height = sum(extent.ascent + extent.descent + LEADING for extent in self.extents) - LEADING
        if self.ring:
            return (max(width, height) / 2 + 1.5) * (1 + 1j)
        return complex(width, height) / 2


@dataclass
class Canvas:
    """Strokes and labels on paper. `scale` is the number of points to a unit of the model's length."""

    scale: float = 1.0
    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    omitted: int = 0
    reserved: list[Rect] = field(default_factory=list)  # labels keep out of these

    def line(self, points: Sequence[complex] | Points, pen: Pen = THIN, *, obstacle: bool = True) -> None:
        """Labels keep off the line, unless it is no `obstacle`."""
        self.strokes.append(Stroke(np.asarray(points, complex), pen, None, obstacle))

    def shape(self, points: Sequence[complex] | Points, fill: str, pen: Pen = THIN, *, obstacle: bool = True) -> None:
        """A filled polygon."""
        corners = np.asarray(points, complex)
        self.strokes.append(Stroke(np.append(corners, corners[0]), pen, fill, obstacle))

    def disc(self, centre: complex, radius: float, fill: str = PAPER, pen: Pen = THIN) -> None:
        self.shape(np.asarray(centre + radius * _CIRCLE[:-1], complex), fill, pen)

    def arrow(self, tail: complex, tip: complex, pen: Pen = THIN, head: float = 5.0, *, hollow: bool = False) -> None:
        along = unit(tip - tail)
        head = min(head, abs(tip - tail))
        self.line([tail, tip - head * along], pen)
        self.arrowhead(tip, along, pen, head, hollow=hollow)

    def arrowhead(self, tip: complex, along: complex, pen: Pen, head: float, *, hollow: bool = False) -> None:
        corners = [tip, tip - head * along * (1 + 0.33j), tip - head * along * (1 - 0.33j)]
        self.shape(corners, PAPER if hollow else pen.colour, Pen(pen.colour, 0.55, None, pen.layer + 0.1))

    def arc(self, centre: complex, radius: float, start: float, sweep: float, pen: Pen = THIN) -> complex:
        """An arc from the angle `start`, anticlockwise for a positive `sweep`. Returns its end."""
        self.line(centre + radius * np.exp(1j * np.linspace(start, start + sweep, 4 + int(6 * abs(sweep)))), pen)
        return centre + cmath.rect(radius, start + sweep)

    def label(self, text: str | Sequence[str], anchor: complex, towards: complex = 1j, **style: Any) -> Label:
        """Ask for a label, which `place_labels` will position. `style` holds further fields of `Label`."""
        lines = tuple(printable(line) for line in ([text] if isinstance(text, str) else text))
        label = Label(lines, complex(anchor), unit(complex(towards)) or 1j, **style)
        self.labels.append(label)
        return label

    def bounds(self) -> Rect:
        """Around all the ink, and the labels that have their place."""
        corners = [x.centre + side * x.half for x in self.labels if x.centre is not None for side in (1, -1)]
        return Rect.around(np.concatenate([np.array(corners, complex), *(stroke.points for stroke in self.strokes)]))

    def paste(self, other: "Canvas", shift: complex) -> None:
        """Take over what another canvas holds, shifted."""
        self.strokes += [stroke._replace(points=stroke.points + shift) for stroke in other.strokes]
        for label in other.labels:
            label.anchor += shift
            if label.centre is not None:
                label.centre += shift
        self.labels += other.labels
        self.omitted += other.omitted


_CLEARANCE = 1.0
_NEAR = (0, 2, 4, 7)  # a label this far out still reads as its anchor's; further out it needs a leader line
_FAR = (13, 19, 26, 35, 46, 60, 80, 110, 150)
_TURNS = (0, 22, -22, 45, -45, 68, -68, 90, -90, 112, -112, 135, -135, 158, -158, 180)


def place_labels(canvas: Canvas, within: Rect | None = None) -> None:
    """Set the centre of every label; take out, and count, those that find no room."""
    waiting = sorted((label for label in canvas.labels if label.centre is None), key=lambda label: label.rank)
    if not waiting:
        return
    reach = Rect.around([*canvas.bounds().corners, *(label.anchor for label in waiting)])
    grid = _occupancy(canvas, within or reach.grown(_FAR[-1] + 2 * max(abs(label.half) for label in waiting)))
    for label in waiting:
        _place_label(label, grid, canvas)
    canvas.omitted += sum(label.centre is None for label in waiting)
    canvas.labels = [label for label in canvas.labels if label.centre is not None]


def free_position(
    canvas: Canvas, anchor: complex, towards: complex, half: complex, within: Rect | None = None
) -> complex:
    """The centre of a free box near the anchor, best on its side `towards`; on that side, if nowhere is free."""
    grid = _occupancy(canvas, within or Rect.around([anchor]).grown(_FAR[-1] + 2 * abs(half)))
    trials = ((distance, unit(towards) * turn) for distance, turn, _ in _candidates(False, False))
    centres = [anchor + (3 + distance) * way + _box_offset(half, way) for distance, way in trials]
    return next((centre for centre in centres if grid.is_free(centre, half)), centres[0])


def _occupancy(canvas: Canvas, box: Rect) -> "_OccupancyGrid":
    grid = _OccupancyGrid(box)
    for stroke in canvas.strokes:
        if stroke.obstacle:
            grid.add_line(stroke.points, stroke.pen.width)
    for label in canvas.labels:
        if label.centre is not None:
            grid.add_box(label.centre, label.half)
    for kept in canvas.reserved:
        grid.add_box(kept.centre, complex(kept.width, kept.height) / 2)
    return grid


def _place_label(label: Label, grid: "_OccupancyGrid", canvas: Canvas) -> None:
    for distance, turn, slide in _candidates(bool(label.slide), label.optional):
        anchor = label.anchor + slide * label.slide
        direction = label.towards * turn
        centre = anchor + (label.gap + distance) * direction + _label_offset(label, direction)
        if not grid.is_free(centre, label.half):
            continue
        leader = np.array([anchor + label.gap * direction, _nearest(label, centre, anchor)])
        if 0 < distance <= _NEAR[-1] and grid.crosses(leader, grid.MEMBER_FLAG):
            continue  # across a member, it would seem to belong to something else
        if distance > _NEAR[-1] and not label.is_note:
            leader[0] = anchor + 0.6 * label.gap * direction
            if grid.crosses(leader, grid.LABEL_FLAG):
                continue
            canvas.line(leader, HAIR)
            grid.add_line(leader, 0)
        label.centre = centre
        grid.add_box(centre, label.half)
        return


@cache
def _candidates(sliding: bool, optional: bool) -> list[tuple[float, complex, float]]:
    """Distances, turns from the favoured side and slides of the anchor, best first."""
    distances = _NEAR + (_FAR[:2] if optional else _FAR)
    slides = (0, 0.25, -0.25, 0.5, -0.5, 0.75, -0.75, 1, -1) if sliding else (0,)

    def cost(trial: tuple[float, float, float]) -> float:
        distance, turn, slide = trial
        leader = 12 if distance > _NEAR[-1] else 0
        return distance + leader + abs(turn) / 15 + 4 * abs(slide)

    trials = [(d, turn, slide) for d, turn, slide in product(distances, _TURNS, slides) if not (slide and turn % 180)]
    return [(d, cmath.rect(1, math.radians(turn)), slide) for d, turn, slide in sorted(trials, key=cost)]


def _label_offset(label: Label, direction: complex) -> complex:
    """From the label's nearest point to its centre, when it lies in the given direction."""
    if label.ring:
        return label.half.real * direction
    return _box_offset(label.half, direction, bool(label.slide))


def _box_offset(half: complex, direction: complex, sliding: bool = False) -> complex:
    """From the nearest point of a box to its centre, when it lies in the given direction."""
    x, y = (max(-1.0, min(1.0, 2.2 * part)) for part in (direction.real, direction.imag))
    if sliding:  # beside a sloping line, only a corner may come near
        x, y = (math.copysign(1, part) if abs(part) > 0.05 else 0 for part in (x, y))
    return complex(x * half.real, y * half.imag)


def _nearest(label: Label, centre: complex, point: complex) -> complex:
    offset, half = point - centre, label.half
    if label.ring:
        return centre + half.real * unit(offset)
    return centre + complex(np.clip(offset.real, -half.real, half.real), np.clip(offset.imag, -half.imag, half.imag))


class _OccupancyGrid:
    """Which cells of the paper, each one point square, are free, inked, under a member or under a label."""

    INK_FLAG, LABEL_FLAG, MEMBER_FLAG = 1, 2, 4

    def __init__(self, box: Rect) -> None:
        self.origin = box.corners[0]
        self.cells = np.zeros((int(box.width) + 1, int(box.height) + 1), np.uint8)

    def add_line(self, points: Points, width: float) -> None:
        along = densify(points)
        if width > 2:
            along = np.concatenate([along + width / 2 * side for side in (1, 1j, -1, -1j)])
        self.cells[self._under(along)] |= self.MEMBER_FLAG if width > 1.5 else self.INK_FLAG

    def crosses(self, points: Points, what: int) -> bool:
        return bool((self.cells[self._under(densify(points))] & what).any())

    def is_free(self, centre: complex, half: complex) -> bool:
        x, y = self._block(centre, half + _CLEARANCE * (1 + 0.5j))
        inside = x.start >= 0 and y.start >= 0 and x.stop <= self.cells.shape[0] and y.stop <= self.cells.shape[1]
        return inside and not self.cells[x, y].any()

    def add_box(self, centre: complex, half: complex) -> None:
        self.cells[self._block(centre, half + _CLEARANCE * (1.5 + 0.5j))] |= self.LABEL_FLAG

    def _block(self, centre: complex, half: complex) -> tuple[slice, slice]:
        low, high = centre - half - self.origin, centre + half - self.origin
        return slice(math.floor(low.real), math.ceil(high.real)), slice(math.floor(low.imag), math.ceil(high.imag))

    def _under(self, points: Points) -> tuple[np.ndarray, np.ndarray]:
        x, y = np.floor((points - self.origin).real).astype(int), np.floor((points - self.origin).imag).astype(int)
        inside = (x >= 0) & (y >= 0) & (x < self.cells.shape[0]) & (y < self.cells.shape[1])
        return x[inside], y[inside]


def densify(points: Points) -> Points:
    """Points along a polyline, less than a cell apart."""
    run = np.concatenate([[0], np.cumsum(np.abs(points[1:] - points[:-1]))])
    return np.interp(np.linspace(0, run[-1], int(1.3 * run[-1]) + 2), run, points)
