"""An independent model of a section: thin horizontal fibres, in floats."""

from functools import cache

import numpy as np
from scipy.optimize import brentq

import symframe as sf

COUNT = 52_000  # every corner of the examples falls between two fibres

EXAMPLES = {
    "rectangle": ("rectangle", {"b": 40, "h": 130}),
    "circle": ("circle", {"d": 130}),
    "tube": ("tube", {"d": 130, "t": 12}),
    "box": ("box", {"b": 80, "h": 130, "t": 9}),
    "welded": ("I", {"b": 70, "h": 130, "tw": 6, "tf": 11}),
    "rolled": ("I", {"b": 70, "h": 130, "tw": 6, "tf": 11, "r": 14}),
    "tee": ("T", {"b": 100, "h": 130, "tw": 30, "tf": 30}),
    "tee, axis in the flange": ("T", {"b": 200, "h": 130, "tw": 8, "tf": 25}),
    "tee, axis in the web": ("T", {"b": 50, "h": 130, "tw": 20, "tf": 10}),
    "tee, centroid in the flange": ("T", {"b": 90, "h": 130, "tw": 60, "tf": 110}),
    "unequal flanges": ("stack", {"layers": [[30, 10], [5, 100], [90, 20]]}),
    "cross": ("stack", {"layers": [[10, 50], [80, 30], [10, 50]]}),
    "steps": ("stack", {"layers": [[60, 20], [60, 5], [8, 35], [40, 30], [4, 25], [25, 15]]}),
}


@cache
def both(name):
    shape, size = EXAMPLES[name]
    return sf.section(shape, **size), Fibres(shape, size)


def widths(shape, size, y):
    def chord(diameter, centre):
        return 2 * np.sqrt(np.maximum(diameter**2 / 4 - (y - centre) ** 2, 0))

    if shape in ("circle", "tube"):
        d = size["d"]
        return chord(d, d / 2) - (chord(d - 2 * size["t"], d / 2) if shape == "tube" else 0)
    if shape == "stack":
        b, h = np.array(size["layers"]).T
        return b[np.searchsorted(np.cumsum(h), y)]
    b, h = size["b"], size["h"]
    tw, tf = (2 * size["t"], size["t"]) if shape == "box" else (size.get("tw", b), size.get("tf", 0))
    inward, r = (y if shape == "T" else np.minimum(y, h - y)) - tf, size.get("r", 0)
    fillets = 2 * (r - np.sqrt(np.maximum(r**2 - (r - inward) ** 2, 0))) * (inward < r)
    return np.where(inward < 0, b, tw + fillets)


class Fibres:
    """Of depth 130, at a yield stress of 1."""

    def __init__(self, shape, size):
        self.y = (np.arange(COUNT) + 0.5) * 130 / COUNT
        self.b = widths(shape, size, self.y)
        self.dA = self.b * 130 / COUNT
        self.A = self.dA.sum()
        self.centroid = (self.y * self.dA).sum() / self.A
        self.I = ((self.y - self.centroid) ** 2 * self.dA).sum()
        self.reach = max(self.centroid, 130 - self.centroid)

    def forces(self, axis, core=2.5e-3):
        force = np.clip((self.y - axis) / core, -1, 1) * self.dA
        return force.sum(), (force * (self.y - self.centroid)).sum()

    def bent(self, N=0, core=2.5e-3):
        """The depth of the neutral axis, and the sagging moment."""
        axis = brentq(lambda depth: self.forces(depth, core)[0] - N, 0, 130, xtol=1e-7)
        return axis, self.forces(axis, core)[1]

    def shear_at_first_yield(self):
        first_moments = np.cumsum((self.centroid - self.y) * self.dA)
        return self.I / (first_moments / self.b).max() / 3**0.5
