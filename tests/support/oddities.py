"""Random frames with what textbooks leave out: odd supports, axial strengths, many cables, loads that reverse."""

from fractions import Fraction
from random import Random

from tests.support import transforms
from tests.support.frames import random_frame
from tests.support.programme import Unsafe, collapse_load, is_mechanism
from tests.support.structure import Structure


def odd_frame(seed):
    chance = Random(seed)
    while True:
        data = random_frame(
            chance.randrange(10**6), chance.choice(("beam", "beam", "portal", "portal", "gable", "bays"))
        )
        for change in chance.sample(CHANGES, chance.choice((1, 2, 2, 3))):
            change(data, chance)
        try:
            if not is_mechanism(Structure(data)) and 1e-6 < collapse_load(Structure(data)) < 1e6:
                return data | {"title": f"Odd frame {seed}"}
        except Unsafe:
            continue


def _beams(data):
    return [member for member in data["members"] if "Mp" in member]


def guided_support(data, chance):
    holds = (["x"], ["rotation"], ["x", "rotation"], ["y", "rotation"])
    data["supports"][chance.choice(list(data["nodes"]))] = chance.choice(holds)


def axial_strengths(data, chance):
    varying = {frozenset(q["member"]) for q in data["loads"] if any(isinstance(q.get(k), list) for k in ("qx", "qy"))}
    for member in _beams(data):
        member["EA"] = chance.choice((5, 20))
        if frozenset(member["nodes"]) not in varying:
            member["Np"] = chance.choice((Fraction(1, 2), 1, 2))


def stays(data, chance):
    for node in chance.sample(list(data["nodes"]), 2):
        x, y = data["nodes"][node]
        for k, (dx, dy) in enumerate(chance.sample([(0, 9), (0, -9), (-12, 9), (12, 9), (12, -9)], 2)):
            if [x + dx, y + dy] in data["nodes"].values():
                continue
            data["nodes"][anchor := f"{node}{k}"] = [x + dx, y + dy]
            data["supports"][anchor] = "pin"
            strength = {"Np": chance.choice((Fraction(1, 4), Fraction(1, 2), 1))} if chance.random() < 0.8 else {}
            data["members"].append({"nodes": [node, anchor], "kind": "cable", "EA": chance.choice((5, 50))} | strength)


def reversal(data, chance):
    """Most of the collapse load is put on first, and the growing loads then undo it."""
    growing = [load for load in data["loads"] if not load.get("constant")]
    try:
        limit = collapse_load(Structure(data | {"loads": growing}))
    except Unsafe:
        return
    if 1e-6 < limit < 1e6:
        factor = Fraction(f"{limit * 0.9371:.1e}")
        held = [transforms.scaled_load(load, factor) | {"constant": True} for load in growing]
        data["loads"] = held + [transforms.scaled_load(load, chance.choice((-1, -1, -2, 1))) for load in growing]


def load_at_an_end(data, chance):
    ends = chance.sample(chance.choice(_beams(data) or data["members"])["nodes"], 2)
    data["loads"].append({"member": ends, "at": 0, chance.choice(("M", "M", "Fx", "Fy")): chance.choice((-2, 1, 3))})


def rigid_member(data, chance):
    if len(beams := _beams(data)) > 1:
        member = chance.choice(beams)
        for key in ("Mp", "EI", "EA", "Np"):
            member.pop(key, None)
        member["kind"] = "rigid"


CHANGES = (guided_support, axial_strengths, stays, reversal, load_at_an_end, rigid_member)
