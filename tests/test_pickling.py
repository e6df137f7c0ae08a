"""Results can be pickled and copied, and work as before in another process, with python-flint or without."""

import copy
import os
import pickle
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
import sympy as sp
from sympy.external.gmpy import GROUND_TYPES

import symframe as sf
from symframe.exact.express import _number_at, express
from symframe.exact.field import Field, LazyField
from symframe.exact.number import ONE, ZERO, Q
from symframe.exact.pickling import Portable
from symframe.exact.rootobject import _shared_branch
from tests import cases
from tests.exact.test_code import root_with_long_coefficients

PORTAL, WIND, BOARD = map(sf.example, ("portal_fixed", "portal_wind", "board_three_cables"))
IPE = sf.section("IPE 300", units="kN cm")


def windy(across="k*P", **options):
    frame = sf.Frame(Mp="Mp", EI="EI", **options)
    frame.nodes(a=(0, 0), b=(0, "L"), c=("L", "L"), d=("2*L", "L"), e=("2*L", 0))
    frame.members(*"abcde")
    frame.supports(a="fixed", e="fixed")
    frame.point_load("c", Fy="-P")
    frame.point_load("b", Fx=across)
    return frame


def sprung():
    frame = windy("P")
    frame.supports(a={"kind": "pin", "angle": "30*deg"})
    frame.spring("a", kr="2*EI/L")
    frame.connection("b", ("b", "c"), kr="8*EI/L")
    frame.impose("a", uy="-Mp*L**2/(9*EI)")
    return frame


def column(section):
    frame = sf.Frame(section=section, fy=27.5, E=21000, units="kN cm")
    frame.nodes(a=(0, 0), b=(0, 100))
    frame.members("a", "b")
    frame.supports(a="fixed")
    frame.point_load("b", Fx="P", Fy="-5*P")
    return frame


RESULTS = {
    "equations": lambda: sf.equations(WIND),
    "elastic": lambda: sf.elastic(WIND),
    "envelope": lambda: sf.envelope(WIND, {"left": {"q": "w"}, "right": {"q": "-2*w"}}),
    "sprung": lambda: sf.sequence(sprung()),
    "residual": lambda: sf.residual(WIND),
    "history": lambda: sf.history(WIND, [{"q": "0.8*Mp/L**2"}, {"q": "-0.8*Mp/L**2"}]),
    "shakedown": lambda: sf.shakedown(WIND, {"q": ("-w/4", "w")}),
    "minimum weight": lambda: sf.minimum_weight(WIND),
    "buckling": lambda: sf.buckling(PORTAL),
    "merchant": lambda: sf.merchant_rankine(PORTAL),
    "spread": lambda: sf.spread(sf.example("welded_beam"), 110),
    "surds": lambda: sf.sequence(WIND),
    "travelling": lambda: sf.sequence(cases.frame("hard/travelling_hinge")),
    "lazy": lambda: sf.sequence(cases.frame("real/shed_6_degrees")),
    "matrices": lambda: sf.sequence(cases.frame("large/grid_3x2")),
    "symbols": lambda: sf.sequence(windy(load="P", values={"k": 1})),
    "root": lambda: sf.collapse(sf.example("gable_two_bay")),
    "decimals": lambda: sf.collapse(PORTAL).evalf(6, L=4),
    "polygon collapse": lambda: sf.collapse(column(IPE), interaction="linear"),
    "polygon sequence": lambda: sf.sequence(sf.example("two_storey_steel"), interaction="EC3"),
    "arcsines": lambda: sf.collapse(column(sf.section("circle", d=10)), interaction=True),
    "collapses": lambda: sf.collapse(windy(load="P"), vary="k"),
    "sequences": lambda: sf.sequence(windy(load="P"), vary=("k", 1, 2)),
    "region": lambda: sf.safe_region(windy("H"), "P", "H"),
    "mechanisms": lambda: sf.mechanisms(PORTAL),
    "upper": lambda: sf.upper_bound(WIND, ["a", "c", "d", "e"]),
    "lower": lambda: sf.lower_bound(PORTAL, {"a": "-Mp", "d": "-Mp", "e": "Mp"}),
    "static": lambda: sf.static_method(PORTAL, redundants=["a", "d", "e"]),
    "last hinge": lambda: sf.last_hinge(PORTAL),
    "matrix method": lambda: sf.matrix_method(BOARD),
    "ductility": lambda: sf.ductility(BOARD, ultimate_strain="10*Np/EA"),
    "check": lambda: sf.check(PORTAL, "2PL = -Ma + 2Mc - Md + Me"),
    "safety": lambda: sf.safety_factor(sf.example("beam_and_tie"), load=7925),
    "admissible": lambda: sf.admissible_load(PORTAL, factor=1.6),
    "required": lambda: sf.required(PORTAL, "Mp", factor=2),
    "lightest": lambda: sf.lightest(column(IPE), "IPE", load=10),
    "reserve": lambda: sf.reserve(sf.example("fixed_beam")),
    "section": lambda: sf.section("rectangle", b="b", h="h"),
    "class": lambda: IPE.classify("S275"),
    "interaction": lambda: IPE.interaction("S275"),
    "curvature": lambda: IPE.moment_curvature("S275"),
    "shear": lambda: IPE.shear("S275"),
}


def uses(result):
    """What a user may ask of it, including what needs more of the engine's work."""
    found = [str(result), str(result.evalf(6))]
    if hasattr(result, "verify"):
        found.append(result.verify())
    if isinstance(result, sf.Sequence):
        found += [str(result.state(load).evalf(30)) for load in (result.load, result.load * 999 / 1000)]
    if isinstance(result, sf.Collapse | sf.LowerBound | sf.InteractionCollapse):
        found.append(str(sf.derivation(result)))
    return found


@cache
def kept(name):
    """Its pickles from before and after use, and what the use gave."""
    result = RESULTS[name]()
    fresh, wanted = pickle.dumps(result), uses(result)
    return fresh, pickle.dumps(result), wanted


@pytest.mark.parametrize("name", RESULTS)
def test_a_used_result_loads_and_copies(name):
    _, used, wanted = kept(name)
    result = pickle.loads(used)
    assert uses(result) == wanted
    assert str(copy.copy(result)) == str(copy.deepcopy(result)) == wanted[0]


def test_fresh_results_load_in_another_process_with_the_other_numbers():
    program = (
        "import pickle, sys; from tests.test_pickling import uses\n"
        "results = [pickle.loads(each) for each in pickle.load(sys.stdin.buffer)]\n"
        "pickle.dump(([uses(result) for result in results], results[2]), sys.stdout.buffer)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        input=pickle.dumps([kept(name)[0] for name in RESULTS]),
        env=os.environ | {"SYMPY_GROUND_TYPES": "auto" if GROUND_TYPES == "python" else "python"},
        cwd=Path(__file__).parents[1],
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr.decode()
    found, returned = pickle.loads(done.stdout)
    assert found == [kept(name)[2] for name in RESULTS]
    assert uses(returned) == found[2]


def test_the_parts_of_a_result_load_alone_and_are_drawn():
    steps = sf.sequence(WIND)
    phase = steps.phases[-1]
    for part in (phase, phase.event, phase.candidates[0], steps.final, steps.mechanism, steps.mechanism.hinges[1]):
        assert str(pickle.loads(pickle.dumps(part))) == str(part)
    again, first = (sf.plot(each, "moment").texts for each in (pickle.loads(pickle.dumps(steps)), steps))
    assert [text.get_text() for text in again] == [text.get_text() for text in first] != []


class Holder(Portable):
    def __init__(self, held):
        self.held = held


def reloaded(held):
    return pickle.loads(pickle.dumps(Holder(held))).held


def test_a_graph_deeper_than_the_stack():
    number = pi = LazyField({})(sp.pi)
    for _ in range(2 * sys.getrecursionlimit()):
        number = number / 2 + pi
    again, value = reloaded((number, express(number)))
    assert float(again) == float(value) == float(number) and value == express(number)


def test_the_shared_rationals_stay_themselves():
    zero, one, other = reloaded((ZERO, ONE, Q(1)))
    assert zero is ZERO and one is ONE and other is not ONE


def test_roots_that_now_rank_in_another_order_still_cancel():
    first, second = sp.sqrt(1009), sp.sqrt(1013)
    data = pickle.dumps(Holder(Field({})(first) * Field({})(second)))
    later, earlier = Field({})(second), Field({})(first)
    assert type(pickle.loads(data).held - earlier * later) is Q


def test_an_expression_keeps_its_form():
    factored = sp.factor(2 * sp.Symbol("x") + 2)
    assert reloaded(factored) == factored


def test_a_root_with_long_values_in_its_equations():
    root = root_with_long_coefficients()
    data = pickle.dumps(Holder(root))
    _shared_branch.cache_clear()
    _number_at.cache_clear()
    assert pickle.loads(data).held == root
