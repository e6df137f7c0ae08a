"""Random beams and portals under loads written in x: curved, changing sign, and opposed by constant loads."""

import math
from itertools import pairwise
from random import Random

from tests.support.programme import Unsafe, collapse_load
from tests.support.structure import Structure


def curved_frame(seed):
    chance = Random(seed)
    while True:
        data = chance.choice([_beam, _beam, _portal])(chance)
        data |= {"title": f"curved {seed}", "load": "q", "defaults": {"Mp": 10, "EI": 1000}}
        members = [ends for member in data["members"] for ends in pairwise(member["nodes"])]
        loaded = chance.sample(members, chance.randint(1, min(2, len(members))))
        data["loads"] = [_load(chance, data, ends, "q") for ends in loaded]
        if chance.random() < 0.4:
            data["loads"].append(_load(chance, data, loaded[0], chance.choice([1, -1, 2])) | {"constant": True})
        try:
            if 1e-3 < collapse_load(Structure(data)) < 1e6:
                return data
        except Unsafe:
            continue


def _beam(chance):
    places = [0]
    for _ in range(chance.randint(1, 3)):
        places.append(places[-1] + chance.randint(3, 6))
    names = "abcd"[: len(places)]
    supports = dict.fromkeys(names, "roller")
    supports |= {names[0]: chance.choice(["fixed", "pin", "roller"]), names[-1]: chance.choice(["fixed", "roller"])}
    nodes = {name: [x, 0] for name, x in zip(names, places, strict=True)}
    return {"nodes": nodes, "members": [{"nodes": list(names)}], "supports": supports}


def _portal(chance):
    height, span = chance.randint(3, 5), chance.choice([4, 8])
    nodes = {"a": [0, 0], "b": [0, height], "c": [span, height + chance.choice([0, 0, 0, 3])], "d": [span, 0]}
    members = [{"nodes": ["a", "b"]}, {"nodes": ["b", "c"], "Mp": chance.choice([6, 10, 15])}, {"nodes": ["c", "d"]}]
    return {"nodes": nodes, "members": members, "supports": {end: chance.choice(["fixed", "pin"]) for end in "ad"}}


def _load(chance, data, ends, size):
    first, last = (data["nodes"][node] for node in ends)
    length = math.floor(math.dist(first, last))
    s = f"(x/{length})"
    zeros = [f"({s} - {chance.randint(1, 9)}/10)" for _ in range(3)]
    shape = chance.choice(
        [
            "1",
            f"{s}**{chance.randint(1, 4)}",
            f"4*{s}*(1 - {s})",
            f"1 + {chance.randint(-4, 4)}*{s} + {chance.randint(-4, 4)}*{s}**2",
            f"6*{zeros[0]}*{zeros[1]}",
            f"20*{'*'.join(zeros)}",
        ]
    )
    key = chance.choice(["qn", "qx" if first[0] == last[0] else "qy"])
    load = {"member": list(ends[:: chance.choice([1, -1])]), key: f"-({size})*({shape})"}
    if chance.random() < 0.2:
        load |= chance.choice([{"start": 1}, {"end": 2}])
    return load | ({"projected": True} if key == "qy" and chance.random() < 0.3 else {})
