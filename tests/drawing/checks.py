"""What every figure must satisfy, measured by matplotlib's own renderer rather than by the code that placed it."""

import itertools

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.path import Path


def texts(figure):
    """The labels of the first axes, with no spaces."""
    return [text.get_text().replace(" ", "") for text in figure.axes[0].texts]


def position(figure, label):
    """Where the one label with this text stands, in the axes' data."""
    (text,) = (text for text in figure.axes[0].texts if text.get_text().replace(" ", "") == label)
    return complex(*text.get_position())


def faults(figure):
    renderer = FigureCanvasAgg(figure).get_renderer()
    found = []
    for ax in figure.axes:
        ax.apply_aspect()
        words = [text for text in (*ax.texts, ax.title) if text.get_text()]
        # A text's box holds its line's leading, which is not ink.
        boxes = [
            (t.get_text(), t.get_window_extent(renderer).padded(0, -0.08 * t.get_size() * figure.dpi / 72))
            for t in words
        ]
        found += [
            f"{a!r} overlaps {b!r}" for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.overlaps(other)
        ]
        page = figure.bbox.padded(1)
        found += [f"{t!r} is cut off" for t, box in boxes if not (page.contains(*box.p0) and page.contains(*box.p1))]
        heavy = [patch for patch in ax.patches if patch.get_linewidth() > 0.5 and patch.get_edgecolor()[3]]
        lines = [
            Path(line) for patch in heavy for line in patch.get_path().to_polygons(ax.transData, closed_only=False)
        ]
        lines += [
            Path(ax.transData.transform(line.get_xydata())) for line in ax.lines if line.get_linestyle() != "None"
        ]
        lines = [line for line in lines if len(line) > 1]
        if lines:
            low, high = (np.array([extreme(line.vertices, axis=0) for line in lines]) for extreme in (np.min, np.max))
            for text, box in boxes:
                near = np.flatnonzero(((low <= box.p1) & (high >= box.p0)).all(axis=1))
                if any(lines[i].intersects_bbox(box, filled=False) for i in near):
                    found.append(f"a line runs through {text!r}")
    return found


def assert_tidy(figure):
    """No label overlaps another, is crossed by a line, or leaves the figure."""
    assert faults(figure) == []
