"""`spread` on random frames, audited with fibres in floats. Run `python -m tests.support.spread FIRST LAST`."""

import sys
import time
import warnings
from collections import Counter
from copy import deepcopy
from functools import cache
from itertools import pairwise

import numpy as np
from sympy import Rational, nan

import symframe as sf
from symframe.display import details_of
from symframe.statics.kinematics import displacements, plastic_strains
from tests.sections.fibres import EXAMPLES, both
from tests.support.building import build
from tests.support.curved import curved_frame
from tests.support.frames import random_frame
from tests.support.structure import Structure, number
from tests.support.supports import supported_frame

SHARES = Rational(4, 5), Rational(19, 20), Rational(999, 1000), 1
THINNEST = 1e-5  # of 1 − M/Mp, which the fibres' own Mp can still tell
POINTS = 4000  # in a stretch


def with_sections(data, name):
    """Each beam has this section, and a steel that about keeps its Mp and its EI."""
    data, (shape, size), (_, fibres) = deepcopy(data), EXAMPLES[name], both(name)
    defaults = data.pop("defaults", {})
    data["members"] = [defaults | member for member in data["members"]]
    for member in (each for each in data["members"] if each.get("kind", "beam") == "beam"):
        member.pop("Mp_negative", None)
        fy, E = number(member.pop("Mp")) / fibres.bent()[1], number(member.pop("EI")) / fibres.I
        member |= {"section": {"shape": shape, **size}, "fy": float(f"{fy:.3g}"), "E": float(f"{E:.3g}")}
    return data


@cache
def fibre_law(name):
    """√(1 − M/Mp) and κy/κ, which are about in proportion; then Mp and My at a yield stress of 1.

    That Mp is the exact one: beside a hinge, the moment would pass the fibres' own by their rounding.
    """
    fibres = both(name)[1]
    cores = np.linspace(0, 1, 201)[1:] ** 1.5
    moments, Mp = np.array([fibres.bent(core=core * fibres.reach)[1] for core in cores]), fibres.bent(core=1e-3)[1]
    return np.sqrt([0, *np.maximum(1 - moments / Mp, 0)]), np.array([0, *cores]), float(both(name)[0].Wpl), moments[-1]


def curvature(name, moment, fy, E):
    roots, cores, Mp, My = fibre_law(name)
    core = np.interp(np.sqrt(np.maximum(1 - np.abs(moment) / (fy * Mp), 1e-18)), roots, cores)
    fibres = both(name)[1]
    return np.where(np.abs(moment) > fy * My, np.sign(moment) * fy / (E * fibres.reach * core), moment / (E * fibres.I))


def audit(state, data, name, load):
    """The worst relative error in how far each member bends, by the fibres' curvature."""
    structure, found, wanted = Structure(data), [], []
    steels = {ends: entry for entry in data["members"] for ends in pairwise(entry["nodes"])}
    for member in (each for each in structure.members if each.kind == "beam"):
        ends, length = (member.first, member.last), member.length
        first, last = float(state.moment(*ends)), -float(state.moment(*ends[::-1]))
        at = round(3 * length) / 8
        sag = member.imposed(1, load)[1] * at * (length - at) / 2
        for piece in member.simply_supported(1, load)[0]:
            edges = piece.length * (1 - np.cos(np.linspace(0, np.pi, POINTS + 1))) / 2
            s = piece.start + (x := (edges[1:] + edges[:-1]) / 2)
            moment = np.polyval(piece.moment[::-1], x) + first + (last - first) * s / length
            bending = curvature(name, moment, steels[ends]["fy"], steels[ends]["E"])
            sag += (bending * np.diff(edges) * np.minimum(s * (1 - at / length), at * (1 - s / length))).sum()
        for hinge in (each for each in state.hinges if each.member == ends and each.kind == "point"):
            s = float(hinge.at)
            sag += float(hinge.rotation) * min(s * (1 - at / length), at * (1 - s / length))
        moves = [state.displacement(ends[0]), state.displacement(ends[1]), state.displacement(*ends, at=at)]
        if not any(move is nan for each in moves for move in each[:2]):
            a, b, c = (member.local(float(ux), float(uy))[1] for ux, uy, _ in moves)
            found.append(a + (b - a) * at / length - c)
            wanted.append(float(sag))
    size = max(map(abs, wanted), default=0) or 1
    return max((abs(a - b) for a, b in zip(found, wanted, strict=True)), default=0) / size


def misfit(state):
    """What the deformations lack of fitting a motion of the nodes, beside a member's Mp·L/EI."""
    solution = details_of(state)
    frame, rounded = solution.frame, solution.system.rounded
    strains = plastic_strains(frame.structure, solution.deformations, frame.elasticity.strains_under(solution.values))
    for key, amount in frame.plastic_strains(solution.areas).items():
        strains[key] += amount
    strains = {key: rounded(value) for key, value in strains.items()}
    size = max(float(frame.strength(beam) * beam.length / beam.EI) for beam in frame.beams)
    return max((abs(float(each)) for each in displacements(frame.structure, strains)[1]), default=0) / size


def compare(seeds):
    worst, tally = Counter(), Counter()
    for seed in seeds:
        name = list(EXAMPLES)[seed % len(EXAMPLES)]
        data = (random_frame, supported_frame, random_frame, curved_frame, random_frame)[seed % 5](seed)
        if data.get("self_weight") or data.get("values"):
            continue
        frame = build(data := with_sections(data, name))
        try:
            collapse = sf.collapse(frame).load
        except sf.SymframeError:
            continue
        for share in SHARES:
            load, start = collapse if share == 1 else Rational(f"{float(share * collapse):.6g}"), time.process_time()
            try:
                state = sf.spread(frame, load)
                tally["with unloading"] += bool(state.unloading)
            except sf.SymframeError as error:
                tally[str(error).partition(": ")[2][:40]] += 1
                print(seed, share, name, error, flush=True)
                continue
            errors = {"seconds": time.process_time() - start, "misfit": misfit(state)}
            _, trial = details_of(state).system.in_floats()
            if any(zone.mode.in_span and zone.deficit < THINNEST for zones in trial.zones for zone in zones):
                tally["too near Mp in a span for the fibres"] += share != 1
            elif share != 1:
                errors[f"sag at {float(share)}"] = audit(state, data, name, float(load))
            print(seed, share, name, {key: float(f"{value:.2g}") for key, value in errors.items()}, flush=True)
            worst, tally["solved"] = worst | Counter(errors), tally["solved"] + 1
    print(dict(worst), dict(tally))


if __name__ == "__main__":
    warnings.simplefilter("ignore", sf.ModelWarning)
    compare(range(*map(int, sys.argv[1:])))
