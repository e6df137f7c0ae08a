"""Time families of frames, and a frame in many symbols."""

from functools import partial

import symframe as sf
from tests import cases
from tests.benchmark.cases import gable_in_ten_symbols, portal_wind
from tests.benchmark.measure import quickest
from tests.support.building import build

HEADER = ["analysis", "s"]
VALUES = {"h": 4, "L": 6, "r": 2, "a": "5/2", "Mc": 3, "Mr": 2, "Ic": 5, "Ir": 3, "w": "1/2"}


def orders(make):
    return sf.sequence(make(), vary="k").pieces


def analyses():
    beam_of_k = portal_wind() | {
        "members": [{"nodes": list("ac")}, {"nodes": list("cd"), "Mp": "k*Mp"}, {"nodes": list("de")}]
    }
    yield "`sequence(vary=)` of `portal_wind`, by its beam's strength", partial(orders, partial(build, beam_of_k))
    yield (
        "`sequence(vary=)` of `varied_geometry_slow`",
        partial(orders, partial(cases.frame, "faults/varied_geometry_slow")),
    )
    yield (
        "the derivation of `collapse(vary=)` of `varied_gable_derivation_slow`",
        lambda: str(sf.derivation(sf.collapse(cases.frame("faults/varied_gable_derivation_slow"), vary="k"))),
    )
    yield "`sequence` of a gable in ten symbols", lambda: str(sf.sequence(build(gable_in_ten_symbols()), values=VALUES))


def rows():
    return [[name, f"{quickest(solve)[0]:.2g}"] for name, solve in analyses()]
