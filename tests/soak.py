"""Solve many random frames, outside CI: `python -m tests.soak [FIRST [COUNT]]`.

Each collapse load must verify, equal the sequence's last load and agree with the floating-point programme. The
states at and between events must pass the audit. The time counts both analyses and writing out every event's load.
With `--frames supports`, every analysis is compared with the stiffness method instead, and the time counts it all.
So it does with `shakedown`, `weight`, `paths`, `cycles`, `buckling` and the polygons, which have references
of their own.
"""

import argparse
import signal
import sys
import time
import traceback
from collections import Counter, defaultdict
from itertools import pairwise
from statistics import median

import pytest
from sympy import Rational

import symframe as sf
from tests.support.awkward import awkward_frame
from tests.support.building import build
from tests.support.comparison import Comparison
from tests.support.curved import curved_frame
from tests.support.families import FamilyComparison, family_frame
from tests.support.frames import random_frame
from tests.support.history import audit_history
from tests.support.oddities import odd_frame
from tests.support.polygons import PolygonComparison, polygon_frame, real_polygon_frame
from tests.support.real import float_twin, real_frame, reference_load
from tests.support.several import SEVERAL
from tests.support.stability import BucklingComparison, buckling_frame
from tests.support.supports import features, supported_frame

SECONDS = {"plain": 30, "awkward": 30, "odd": 30, "real": 10, "curved": 30, "supports": 40, "buckling": 20}
FRAMES = {"plain": random_frame, "awkward": awkward_frame, "odd": odd_frame, "real": real_frame, "curved": curved_frame}
COMPARED = {"supports": (supported_frame, Comparison), "buckling": (buckling_frame, BucklingComparison)} | SEVERAL
COMPARED |= {"polygons": (polygon_frame, PolygonComparison), "real-polygons": (real_polygon_frame, PolygonComparison)}
COMPARED["families"], SECONDS["families"] = (family_frame, FamilyComparison), 120
FRAMES |= {name: draw for name, (draw, _) in COMPARED.items()}
SECONDS |= dict.fromkeys(SEVERAL, 15) | {"polygons": 40, "real-polygons": 40}


def solve(data, tally, audit):
    start = time.process_time()
    frame = build(data)
    collapse, sequence = sf.collapse(frame), sf.sequence(frame)
    assert collapse.verify()
    tally[collapse.kind] += 1
    exact = [collapse.load, *(event.load for event in sequence.events)]
    seconds = time.process_time() - start
    direct, *loads = (with_values(load, data).evalf(50) for load in exact)
    assert abs(direct - loads[-1]) < 1e-45 * direct, f"the sequence ends at {loads[-1]}, not {direct}"
    assert abs(direct / reference_load(data) - 1) < 1e-7, "the floating-point programme disagrees"
    assert all(a < b or a == b == 0 for a, b in pairwise(loads)), "the events do not rise"
    tally["with a travelling hinge"] += any(phase.travelling for phase in sequence.phases)
    tally["with a hinge that closes"] += any(event.closes for event in sequence.events)
    tally["with hinges under constant load"] += not loads[0]
    if audit:
        audit_history(float_twin(data), sequence)
    return seconds


def compare(kind, data, tally, errors):
    start, comparison = time.process_time(), kind(data)
    comparison.run()
    tally.update(comparison.tally + Counter(f"with {each}" for each in (features(data) if "imposed" in data else ())))
    for what, error in comparison.worst.items():
        errors[what].append(error)
    return time.process_time() - start


def with_values(load, data):
    return load.xreplace({symbol: Rational(str(data["values"][symbol.name])) for symbol in load.free_symbols})


def out_of_time(*_):
    raise TimeoutError


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", nargs="?", type=int, default=0)
    parser.add_argument("count", nargs="?", type=int, default=1000)
    parser.add_argument("--no-audit", action="store_true", help="check the loads only")
    kinds = (
        "awkward: hinges travel far; odd: rare parts; real: degrees, decimals, catalogue sections and arches; "
        "curved: loads written in x; supports: springs, connections and imposed deformations; "
        "shakedown, weight, paths, cycles: several loads, under that analysis; buckling: against a mesh; "
        "polygons, real-polygons: with axial force; "
        "families: sequence(vary=) against the plain sequence"
    )
    parser.add_argument("--frames", choices=FRAMES, default="plain", help=kinds)
    arguments = parser.parse_args()
    signal.signal(signal.SIGVTALRM, out_of_time)
    tally, times, failed, limit = Counter(), {}, [], SECONDS[arguments.frames]
    errors = defaultdict(list)
    for seed in range(arguments.first, arguments.first + arguments.count):
        data = FRAMES[arguments.frames](seed)
        signal.setitimer(
            signal.ITIMER_VIRTUAL, limit * (1 if arguments.no_audit or arguments.frames in COMPARED else 4)
        )
        try:
            if arguments.frames in COMPARED:
                times[seed] = compare(COMPARED[arguments.frames][1], data, tally, errors)
            else:
                times[seed] = solve(data, tally, not arguments.no_audit)
            assert times[seed] < limit, f"it took {times[seed]:.0f} s"
        except (Exception, pytest.fail.Exception):  # a missing refusal is no `Exception`
            failed.append(seed)
            print(f"seed {seed}, {data.get('title')}:\n{traceback.format_exc(limit=-4)}", flush=True)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    slowest = sorted(times, key=times.get, reverse=True)[:5]
    print(f"{arguments.count - len(failed)} of {arguments.count} frames hold; failed: {failed}")
    print(", ".join(f"{count} {what}" for what, count in sorted(tally.items())))
    for what, each in sorted(errors.items()):
        print(f"relative error in {what}: worst {max(each):.1e}, median of {len(each)} frames {median(each):.1e}")
    print("slowest:", ", ".join(f"{times[seed]:.1f} s (seed {seed})" for seed in slowest))
    print(f"mean: {sum(times.values()) / max(len(times), 1):.2f} s")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
