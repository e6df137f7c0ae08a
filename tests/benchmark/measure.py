"""Time one solver on one frame, in a process of its own, and print the outcome as JSON."""

import functools
import gc
import json
import resource
import sys
import tempfile
import time
import tomllib
from pathlib import Path

from tests.benchmark.cases import case
from tests.support.building import model_text
from tests.support.structure import Structure

SECONDS, RUNS = 2, 25  # repeat until either is spent, and keep the quickest run
WARM_UP = "grid_1x2"


def peer(name):
    from tests.support.real import float_twin

    if name == "OpenSees":
        from tests.benchmark.pushover import pushover as solve
    else:
        from tests.support.programme import collapse_load as solve
    return lambda path: solve(Structure(float_twin({"hinges": []} | tomllib.loads(path.read_text("utf-8")))))


def ours(name):
    import symframe as sf

    if name == "collapse":
        return lambda path: sf.collapse(sf.read(path)).load
    return lambda path: [event.load for event in sf.sequence(sf.read(path)).events][-1]


def forget():
    """Empty SymPy's caches and every `functools` cache of the package, so that no run profits by the last."""
    if sympy := sys.modules.get("sympy"):
        sympy.core.cache.clear_cache()
        sympy.CRootOf.clear_cache()
        cached = type(functools.cache(abs))
        for thing in gc.get_objects():
            if type(thing) is cached and (thing.__module__ or "").startswith(("symframe", "sympy")):
                thing.cache_clear()
    gc.collect()


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)


def quickest(solve):
    """The seconds of the quickest run, and the answer."""
    times = []
    while sum(times) < SECONDS and len(times) < RUNS:
        forget()
        start = time.perf_counter()
        answer = solve()
        times.append(time.perf_counter() - start)
    return min(times), answer


def measure(solver, name):
    solve = peer(solver) if solver in ("OpenSees", "HiGHS") else ours(solver)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "frame.toml")
        path.write_text(model_text(case(WARM_UP)))
        solve(path)  # brings in whatever is imported on first use
        path.write_text(model_text(case(name)), "utf-8")
        seconds, load = quickest(lambda: solve(path))
    megabytes = peak_megabytes()
    if not isinstance(load, float):
        load = float(load.subs(dict.fromkeys(load.free_symbols, 1)).evalf(20))
    return {"seconds": seconds, "load": load, "megabytes": megabytes}


if __name__ == "__main__":
    print(json.dumps(measure(*sys.argv[1:])), flush=True)
