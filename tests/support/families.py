"""Random families of frames: a random frame with the symbol k in its heights, a strength or a load."""

import random

from sympy import Rational, log, oo

import symframe as sf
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


def outline(sequence):
    """What forms and closes at each event."""
    return [([h.name for h in event.forms], [h.name for h in event.closes]) for event in sequence.events]


def check_piece(frame, piece, shares=(Rational(1, 1000), Rational(3, 7), Rational(999, 1000))):
    """At these shares of its range, the plain sequence has the same events at the same loads."""
    k = sf.symbols("k")
    start, end = (value if value is oo else Rational(str(value.evalf(30))) for value in (piece.start, piece.end))
    for share in shares:
        value = start + (share / (1 - share) if end is oo else share * (end - start))
        value = Rational(str(value.evalf(8 if end is oo else 8 + int(log(end / (end - start), 10)))))
        plain = sf.sequence(frame.subs(k=value))
        assert outline(plain) == outline(piece), f"at k = {value}"
        for ours, theirs in zip(piece.events, plain.events, strict=True):
            found, wanted = ours.load.subs(k, value).evalf(30), theirs.load.evalf(30)
            assert abs(found - wanted) <= 1e-25 * wanted, f"at k = {value}"
