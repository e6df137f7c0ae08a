"""Random families of frames: a random frame with the symbol k in its heights, a strength or a load."""

import random
import re
from collections import Counter

from sympy import Rational, log, oo

import symframe as sf
from tests.support.building import build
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
    return data | {"title": f"{data['title']}, with k in its {kind}", "springs": [], "connections": [], "imposed": []}


def outline(sequence):
    """What forms and closes at each event. A distance in a name is left out, as it may hold k."""

    def names(hinges):
        return [re.sub(r" (at|after|before) .*", "", hinge.name) for hinge in hinges]

    return [(names(event.forms), names(event.closes)) for event in sequence.events]


def check_piece(frame, piece):
    """Just inside each end and between them, the plain sequence has the same events at the same loads."""
    k = sf.symbols("k")
    start, end = (value if value is oo else Rational(str(value.evalf(30))) for value in (piece.start, piece.end))
    for share in (Rational(1, 1000), Rational(3, 7), Rational(999, 1000)):
        value = start + (share / (1 - share) if end is oo else share * (end - start))
        value = Rational(str(value.evalf(8 if end is oo else 8 + int(log(end / (end - start), 10)))))
        plain = sf.sequence(frame.subs(k=value))
        assert outline(plain) == outline(piece), f"at k = {value}"
        for ours, theirs in zip(piece.events, plain.events, strict=True):
            found, wanted = ours.load.subs(k, value).evalf(30), theirs.load.evalf(30)
            assert abs(found - wanted) <= 1e-25 * wanted, f"at k = {value}"


class FamilyComparison:
    """For the soak: every piece against the plain sequence. A refusal is counted by its reason."""

    def __init__(self, data):
        self.frame, self.tally, self.worst = build(data), Counter(), {}

    def run(self):
        try:
            pieces = sf.sequence(self.frame, vary="k").pieces
        except (sf.UndecidedError, sf.ModelError) as error:
            self.tally["refused: " + re.sub(r"vary: (near k = \S+ )?| \(.*|\. .*", "", str(error))] += 1
            return
        self.tally["with a travelling hinge"] += any(phase.travelling for piece in pieces for phase in piece.phases)
        for piece in pieces:
            if piece.start != piece.end:
                check_piece(self.frame, piece)
