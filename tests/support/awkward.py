"""Random frames in which span hinges form early and travel far: soft columns, loaded beams, nodes in the way."""

import random
from fractions import Fraction
from itertools import pairwise

from tests.support.programme import Unsafe, collapse_load, is_mechanism
from tests.support.structure import Structure


def awkward_frame(seed):
    chance = random.Random(seed)
    while True:
        data = _draft(chance) | {"title": f"Awkward frame {seed}"}
        try:
            if not is_mechanism(Structure(data)) and 1e-6 < collapse_load(Structure(data)) < 1e6:
                return data
        except Unsafe:
            continue


def _draft(chance):
    pick, alike = chance.choice, chance.random() < 0.4

    def drawn(*choices):
        """A source of choices; in a regular frame it gives the same one each time."""
        first = pick(choices)
        return lambda: first if alike else pick(choices)

    storeys, bays = pick([(1, 1), (1, 1), (1, 2), (1, 2), (2, 1), (2, 1), (2, 2), (1, 3)])
    width, foot, weight = drawn(4, 8, 8), drawn("fixed", "pin"), drawn(-1, -1, -2, -3)
    strength, stiffness, column, soft = drawn(1, 2), drawn(2, 5, 20), drawn(1, 1, 2, 3), drawn(1, 1, 2)
    style = drawn("whole", "whole", "whole", "node", "halves", "part", "ramp", "point", "held")
    xs = [0]
    for _ in range(bays):
        xs.append(xs[-1] + width())
    nodes = {f"n{level}{line}": [x, 4 * level] for level in range(storeys + 1) for line, x in enumerate(xs)}
    members, loads, rise = [], [], pick([0, 0, 0, 1, 3])
    for level in range(1, storeys + 1):
        for line in range(bays + 1):
            members.append({"nodes": [f"n{level - 1}{line}", f"n{level}{line}"], "Mp": column(), "EI": soft()})
        for line, (left, right) in enumerate(pairwise(xs)):
            chain, how, q, span = [f"n{level}{line}", f"n{level}{line + 1}"], style(), weight(), right - left
            pitched = rise and level == storeys
            if pitched or how == "node":
                chain.insert(1, middle := f"m{level}{line}")
                offset = 0 if pitched or alike else Fraction(pick([-3, -2, -1, 0, 1]), 4)
                nodes[middle] = [left + span // 2 + offset, 4 * level + (rise if pitched else 0)]
                if pitched and how in ("point", "part", "node"):
                    loads.append({"node": middle, "Fy": pick([Fraction(-1, 2), -1, -2])})
            beam = {"Mp": strength(), "EI": stiffness()}
            for ends in map(list, pairwise(chain)):
                members.append({"nodes": ends} | beam)
                loads += _floor(chance, ends, q, span, "whole" if len(chain) > 2 else how)
        if chance.random() < 0.7:
            loads.append({"node": f"n{level}0", "Fx": pick([Fraction(1, 4), 1, 2, 4])})
        elif not alike:
            loads.append({"member": [f"n{level - 1}0", f"n{level}0"], "qx": pick([Fraction(1, 2), 1, 2])})
    if chance.random() < 0.15:
        for ends in (["n00", "n11"], ["n01", "n10"]):
            members.append({"nodes": ends, "kind": "cable", "Np": Fraction(1, 2), "EA": pick([1, 5])})
    supports = {f"n0{line}": foot() for line in range(bays + 1)}
    return {"nodes": nodes, "members": members, "supports": supports, "loads": loads}


def _floor(chance, ends, q, span, how):
    on, cut = {"member": ends}, Fraction(span * chance.choice([6, 7, 8, 9]), 16)
    return {
        "halves": [on | {"qy": q, "end": cut}, on | {"qy": chance.choice([q, -1]), "start": cut}],
        "part": [on | {"qy": q, "end": cut}],
        "ramp": [on | {"qy": [0, q], "end": cut}, on | {"qy": [q, 0], "start": cut}][: chance.choice([1, 2])],
        "point": [on | {"qy": q}, on | {"at": cut, "Fy": chance.choice([Fraction(-1, 2), -1])}],
        "held": [on | {"qy": Fraction(-chance.choice([10, 12, 15]), span**2), "constant": True}],
    }.get(how, [on | {"qy": q}])
