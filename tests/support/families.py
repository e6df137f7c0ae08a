"""Random families of frames: a random frame with the symbol k in its heights, a strength or a load."""

import random

from tests.support.frames import random_frame

_MAGNITUDES = ("Fx", "Fy", "M", "qx", "qy", "qn")


def _times_k(value):
    return [_times_k(each) for each in value] if isinstance(value, list) else f"({value})*k"


def family_frame(seed):
    """The seeds take turns. A beam has no height, so its load varies instead."""
    data, chance = random_frame(seed), random.Random(seed)
    kind = ("heights", "strength", "load")[seed % 3]
    if kind == "heights" and any(y for _, y in data["nodes"].values()):
        data["nodes"] = {name: [x, _times_k(y)] for name, (x, y) in data["nodes"].items()}
    elif kind == "strength" or len(data["loads"]) == 1:
        kind, member = "strength", chance.choice([member for member in data["members"] if "Mp" in member])
        member["Mp"] = _times_k(member["Mp"])
    else:
        kind, load = "load", chance.choice(data["loads"])
        load |= {key: _times_k(load[key]) for key in _MAGNITUDES if key in load}
    return data | {"title": f"{data['title']}, with k in its {kind}"}
