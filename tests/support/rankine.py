"""The comparison of `merchant_rankine` with floats. Run `python -m tests.support.rankine FIRST LAST`."""

import sys
import time
from collections import Counter
from copy import deepcopy

import numpy as np
import pytest
from scipy.optimize import brentq
from sympy import oo

import symframe as sf
from tests.support.comparison import Agreement
from tests.support.mesh import axial_forces, critical_load
from tests.support.programme import collapse_load
from tests.support.stability import LOADS, buckling_frame
from tests.support.structure import Structure

FORCES = {"Fx", "Fy", "M", "qx", "qy", "qn"}


class AllGrowing(Structure):
    """Every load grows, from what it is at one value of the load."""

    def __init__(self, data, load):
        self.at = load
        super().__init__(data)

    def _add(self, load, constant):
        def scaled(value):
            return [scaled(each) for each in value] if isinstance(value, list | tuple) else f"({value})*{self.at!r}"

        super()._add(load if constant else load | {key: scaled(load[key]) for key in FORCES & load.keys()}, False)


class RankineComparison(Agreement):
    def plastic(self, load):
        """1/αp."""
        return 1 / collapse_load(AllGrowing(self.data, load))

    def elastic(self, load):
        """1/αcr."""
        forces = deepcopy(self.forces)
        for each in (each for stretches in forces for each in stretches):
            each.laws = [0 * each.laws[0], each.laws[0] + load * each.laws[1]]
            each.means = np.array([0, each.means @ (1, load)])
        return 1 / critical_load(self.structure, forces)[0]

    def run(self):
        self.structure = Structure(self.data)
        self.forces = axial_forces(self.structure)
        if self.plastic(0) + self.elastic(0) >= 1:
            with pytest.raises(sf.UnstableError, match="constant loads alone"):
                sf.merchant_rankine(self.frame)
            self.tally["refused for their constant loads"] += 1
            return
        start = time.process_time()
        result = sf.merchant_rankine(self.frame)
        load, alpha = self.real(result.load), 0 if result.alpha_cr == oo else 1 / self.real(result.alpha_cr)
        self.worst["seconds"] = time.process_time() - start
        collapse = collapse_load(self.structure)
        # The sum starts below 1 and is convex, so a root in any bracket is the only one.
        wanted = brentq(lambda x: self.plastic(x) + self.elastic(x) - 1, 0.99 * load, 1.01 * load, rtol=1e-8)
        self.agree("loads", [("load", load, wanted, wanted)], LOADS, floor=0)
        self.agree("1/alpha_cr", [("alpha_cr", alpha, *[self.elastic(collapse)] * 2)], LOADS, floor=1e-6)
        self.tally["with a span hinge at collapse"] += any(hinge.kind == "span" for hinge in result.collapse.hinges)
        self.tally["with imposed deformations"] += bool(self.data["imposed"])
        self.tally["in symbols"] += bool(self.values)


def compare(seeds):
    """Those of `buckling_frame` that have constant loads, and that `buckling` accepts."""
    worst, tally = Counter(), Counter()
    for seed in seeds:
        data = buckling_frame(seed)
        if not (data.get("self_weight") or any(load.get("constant") for load in data["loads"])):
            continue
        comparison = RankineComparison(data)
        try:
            sf.buckling(comparison.frame)
        except sf.SymframeError:
            continue
        comparison.run()
        print(seed, dict(comparison.worst), flush=True)
        worst, tally = worst | comparison.worst, tally + comparison.tally
    print(dict(worst), dict(tally))


if __name__ == "__main__":
    compare(range(*map(int, sys.argv[1:])))
