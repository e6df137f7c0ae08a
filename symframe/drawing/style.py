"""Colours and pens. Weight, dashes and fill carry every meaning, so that a figure reads the same in greyscale."""

import colorsys
from typing import NamedTuple

from matplotlib.colors import to_rgb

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

SIZE = 9.0
SMALL = 8.0
TITLE_SIZE = 10.5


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
