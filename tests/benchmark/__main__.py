"""Time symframe beside an OpenSees pushover and a floating-point linear programme, and print Markdown tables."""

import argparse
import json
import math
import os
import platform
import subprocess
import sys
from importlib import metadata, util
from pathlib import Path
from statistics import linear_regression

from tests.benchmark.cases import GROWTH, HEADLINE, case

PEERS = ("OpenSees", "HiGHS")
METHODS = ("collapse", "sequence")
PLAIN = " without flint"
# How far a collapse load may be from the linear programme's. The pushover's springs harden and its spans are meshed.
AGREEMENT = {"OpenSees": 2e-3}
ROOT = Path(__file__).parents[2]


class Bench:
    def __init__(self, limit):
        self.limit, self.results, self.faults = limit, {}, []

    def environment(self, solver):
        environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        environment["SYMPY_GROUND_TYPES"] = "python" if solver.endswith(PLAIN) else "flint"
        if solver == "OpenSees" and (wheel := util.find_spec("openseespylinux")):
            folders = (str(Path(wheel.origin).parent / "lib"), os.environ.get("LD_LIBRARY_PATH"))
            environment["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, folders))
        return environment

    def run(self, solver, name):
        """A measurement, or the words that stand in its place."""
        if solver == "OpenSees" and not util.find_spec("openseespy"):
            return "no openseespy"
        if solver in METHODS and not util.find_spec("flint"):
            return "no python-flint"
        print(f"{name}: {solver}", file=sys.stderr, flush=True)
        command = [sys.executable, "-m", "tests.benchmark.measure", solver.removesuffix(PLAIN), name]
        try:
            done = subprocess.run(
                command, cwd=ROOT, env=self.environment(solver), capture_output=True, text=True, timeout=self.limit
            )
        except subprocess.TimeoutExpired:
            return f"over {self.limit:g} s"
        if done.returncode:
            self.faults.append(f"{solver} failed on {name}:\n{done.stderr[-1500:]}")
            return "failed"
        return json.loads(next(line for line in done.stdout.splitlines() if line.startswith("{")))

    def result(self, solver, name):
        if (solver, name) not in self.results:
            self.results[solver, name] = self.run(solver, name)
        return self.results[solver, name]

    def cell(self, solver, name, key, form):
        result = self.result(solver, name)
        return result if isinstance(result, str) else format(result[key], form)

    def ratio(self, solver, peer, name):
        ours, theirs = self.result(solver, name), self.result(peer, name)
        if isinstance(ours, str) or isinstance(theirs, str):
            return "–"
        return f"{ours['seconds'] / theirs['seconds']:.3g}"

    def exponent(self, solver, names):
        """The power of the member count that fits the times best."""
        results = [(members(name), self.result(solver, name)) for name in names]
        points = [(math.log(size), math.log(r["seconds"])) for size, r in results if not isinstance(r, str)]
        return f"{linear_regression(*zip(*points, strict=True)).slope:.1f}" if len(points) > 1 else "–"

    def compare_loads(self):
        for (solver, name), result in list(self.results.items()):
            floor = self.result("HiGHS", name)
            if isinstance(result, str) or isinstance(floor, str):
                continue
            if not math.isclose(result["load"], floor["load"], rel_tol=AGREEMENT.get(solver, 1e-7)):
                self.faults.append(f"{solver} gives {result['load']} for {name}, and HiGHS {floor['load']}")


def members(name):
    return sum(len(entry["nodes"]) - 1 for entry in case(name)["members"])


def table(title, header, rows):
    rows = [header, ["---"] * len(header), *rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows]
    print(f"\n### {title}\n", *lines, sep="\n", flush=True)


def machine():
    processor = platform.processor() or platform.machine()
    if (description := Path("/proc/cpuinfo")).exists():
        lines = description.read_text().splitlines()
        processor = next((line.partition(": ")[2] for line in lines if line.startswith("model name")), processor)
    installed = {package.name: package.version for package in metadata.distributions()}
    names = ("sympy", "python-flint", "scipy", "openseespy")
    versions = ", ".join(f"{name} {installed[name]}" for name in names if name in installed)
    return f"{processor}, one core; Python {platform.python_version()}, {versions}"


def headline(bench, names):
    ours = [*METHODS, *(method + PLAIN for method in METHODS)]
    solvers = [*PEERS, *ours]

    def show(title, key, form):
        table(title, ["case", *solvers], [[name, *(bench.cell(s, name, key, form) for s in solvers)] for name in names])

    show("Seconds from the model file to the loads, quickest run", "seconds", ".3g")
    pairs = [*((solver, "OpenSees") for solver in ours), ("collapse", "HiGHS"), ("collapse" + PLAIN, "HiGHS")]
    rows = [[name, *(bench.ratio(*pair, name) for pair in pairs)] for name in names]
    table("Our time over the peer's", ["case", *map(" / ".join, pairs)], rows)
    show("Collapse load, every symbol equal to 1", "load", ".9g")
    show("Peak memory of the whole process, MB", "megabytes", ".0f")


def growth(bench):
    columns = [(solver, "seconds", ".3g", "s") for solver in (*PEERS, *METHODS)]
    columns += [(method, "megabytes", ".0f", "MB") for method in METHODS]
    rows = [[name, str(members(name)), *(bench.cell(s, name, k, f) for s, k, f, _ in columns)] for name in GROWTH]
    powers = [bench.exponent(solver, GROWTH[2:]) if key == "seconds" else "" for solver, key, _, _ in columns]
    header = ["case", "members", *(f"{solver}, {unit}" for solver, _, _, unit in columns)]
    table("Growth with size", header, [*rows, [f"power of size, from {GROWTH[2]}", "", *powers]])


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmark", description=__doc__)
    parser.add_argument("cases", nargs="*", help="portal_wind, grid_10x3, grid_4x2_uniform...; default: every table")
    parser.add_argument("--repeated", action="store_true", help="only repeated loads, design and buckling")
    parser.add_argument("--families", action="store_true", help="only families of frames")
    parser.add_argument("--limit", type=float, default=300, help="seconds allowed to one solver on one frame")
    arguments = parser.parse_args()
    try:
        for name in arguments.cases:
            case(name)
    except ValueError as error:
        parser.error(str(error))
    bench = Bench(arguments.limit)
    print(machine())
    everything = not (arguments.cases or arguments.repeated or arguments.families)
    if everything or arguments.cases:
        headline(bench, arguments.cases or HEADLINE)
        if everything:
            growth(bench)
        bench.compare_loads()
    # These run in this process, and so come last: a child's peak memory is never less than its parent's was.
    if everything or arguments.families:
        from tests.benchmark import families

        table("Families of frames", families.HEADER, families.rows())
    if everything or arguments.repeated:
        from tests.benchmark.repeated import HEADER, rows

        table("Repeated loads, design and buckling", HEADER, rows())
    for fault in bench.faults:
        print(f"\n{fault}", file=sys.stderr)
    return 1 if bench.faults else 0


if __name__ == "__main__":
    sys.exit(main())
