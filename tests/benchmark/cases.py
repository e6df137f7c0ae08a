"""The frames that are timed, as plain data."""

import re
import tomllib
from itertools import pairwise
from pathlib import Path

SHEDS = ("shed_6_degrees", "shed_12_degrees")
HEADLINE = ("portal_wind", "grid_3x2", "grid_10x3", "grid_20x5", "grid_10x3_uniform", *SHEDS)
GROWTH = ("grid_2x1", "grid_3x2", "grid_5x3", "grid_10x3", "grid_15x4", "grid_20x5")


def case(name):
    """`portal_wind`, one of the `SHEDS`, or `grid_<storeys>x<bays>` with `_uniform` for distributed floor loads."""
    if name == "portal_wind":
        return portal_wind()
    if name in SHEDS:
        text = (Path(__file__).parents[1] / "cases" / "real" / f"{name}.toml").read_text(encoding="utf-8")
        return tomllib.loads(text)
    if match := re.fullmatch(r"grid_([1-9]\d*)x([1-9]\d*)(_uniform)?", name):
        return grid(int(match[1]), int(match[2]), bool(match[3]))
    raise ValueError(
        f"no case {name!r}: use portal_wind, shed_6_degrees, or a name like grid_10x3 or grid_10x3_uniform"
    )


def portal_wind():
    return {
        "load": "q",
        "defaults": {"Mp": "Mp", "EI": "EI"},
        "nodes": {"a": [0, 0], "c": [0, "3*L"], "d": ["5*L", "3*L"], "e": ["5*L", 0]},
        "members": [{"nodes": ["a", "c", "d", "e"]}],
        "supports": {"a": "fixed", "e": "fixed"},
        "loads": [{"member": ["a", "c"], "qx": "q"}],
    }


def grid(storeys, bays, uniform, by_floor=False):
    """The loads are multiples of P; or, `by_floor`, of P1, P2..."""
    levels = [[f"n{level}x{line}" for line in range(bays + 1)] for level in range(storeys + 1)]
    columns = [{"nodes": list(line), "Mp": "3*Mp", "EI": "3*EI"} for line in zip(*levels, strict=True)]
    floors = [{"nodes": level, "Mp": "2*Mp", "EI": "2*EI"} for level in levels[1:]]
    wind, gravity = [], []
    for number, level in enumerate(levels[1:], 1):
        load = f"P{number}" if by_floor else "P"
        on_beam = {"qy": f"-{load}/(2*L)"} if uniform else {"at": "4*L", "Fy": f"-2*{load}"}
        wind.append({"node": level[0], "Fx": f"{load}/2"})
        gravity += [{"member": list(ends)} | on_beam for ends in pairwise(level)]
    return ({} if by_floor else {"load": "P"}) | {
        "nodes": {name: [f"{8 * x}*L", f"{4 * y}*L"] for y, level in enumerate(levels) for x, name in enumerate(level)},
        "members": columns + floors,
        "supports": dict.fromkeys(levels[0], "fixed"),
        "loads": wind + gravity,
    }


def floor_ranges(storeys):
    return {f"P{number}": (0, "Mp/L") for number in range(1, storeys + 1)}


def gable_in_ten_symbols():
    """Its ridge is off centre, so its rafters bring in two square roots of symbols."""
    columns, rafters = {"Mp": "Mc", "EI": "Ic"}, {"Mp": "Mr", "EI": "Ir"}
    return {
        "load": "P",
        "nodes": {"a": [0, 0], "b": [0, "h"], "c": ["a", "h + r"], "d": ["L", "h"], "e": ["L", 0]},
        "members": [
            {"nodes": ["a", "b"]} | columns,
            {"nodes": ["b", "c", "d"]} | rafters,
            {"nodes": ["d", "e"]} | columns,
        ],
        "supports": {"a": "fixed", "e": "fixed"},
        "loads": [{"node": "c", "Fy": "-P"}, {"node": "b", "Fx": "w*P"}],
    }
