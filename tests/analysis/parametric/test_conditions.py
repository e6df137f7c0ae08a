import re

import pytest
from sympy import Eq, Ge, Gt, Rational, Symbol, atan, sqrt, tan

import symframe as sf
from symframe.display import details_of
from symframe.exact.conditions import irredundant
from tests.analysis.parametric.frames import H, L, Mp, P, V, gable, h, k, portal, q, same
from tests.benchmark.cases import gable_in_ten_symbols
from tests.support.building import build

beta = Symbol("beta", positive=True)
VALUES = {L: 12, h: 4, beta: "10*deg"}


def roof(**options):
    frame = gable(**options)
    frame.distributed_load("c", "e", qy=-q, projected=True)
    frame.distributed_load("e", "f", qy=-q, projected=True)
    return frame


def windy(**options):
    frame = gable(**options)
    frame.distributed_load("a", "c", qn=-q)
    frame.distributed_load("c", "e", qn=-q)
    return frame


def test_a_gable_gives_its_general_formula():
    result = sf.collapse(roof(values=VALUES))
    assert same(result.load, 4 * Mp * (L * tan(beta) + 2 * h + 2 * sqrt(h**2 + L * h * tan(beta))) / (L**2 * h))
    assert len(result.conditions) == 2 and str(result.conditions[0]) == "tan(beta) > 0"


@pytest.mark.parametrize(
    ("make", "inside", "outside"),
    [(roof, [(1, "1/8"), (9, "3/4")], [(1, "3/4")]), (windy, [(5, "3/4")], [(14, "5/12")])],
)
def test_the_formula_holds_just_where_its_conditions_do(make, inside, outside):
    result = sf.collapse(make(values=VALUES))
    for height, slope in (*inside, *outside):
        point = {L: 12, h: height, beta: atan(Rational(slope)), Mp: 1}
        holds = all(condition.subs(point) for condition in result.conditions)
        gap = result.load.subs(point).evalf(40) - sf.collapse(make().subs(point)).load.evalf(40)
        assert holds == (abs(gap) < 1e-30) == ((height, slope) in inside)


def test_conditions_that_follow_from_others_are_left_out():
    result = sf.sequence(portal(height=h, values={L: 3, h: 4, k: 1}))
    assert len(result.conditions) == 4
    x, y = sf.symbols("x y")
    strong, weak, apart = Ge(x, 2 * y), Ge(x**2 + x * y, 3 * y**2), Ge(3 * y, x)
    assert set(irredundant([weak, apart, strong], {x, y})) == {strong, apart}
    assert irredundant([Ge(x, y), Gt(x, y)], {x, y}) == (Gt(x, y),)
    assert irredundant([Ge((x - y) / x, 0), Eq(x, y)], {x, y}) == (Eq(x, y),)
    assert irredundant([x <= y / (1 + y), x < y / (1 + y)], {x, y}) == (x < y / (1 + y),)
    for independent in ([Gt(x, y), Eq(x, y)], [Ge(x, y), Ge((x - y) / (x - 2 * y), 0)], [x <= y, Ge(2 * x, y)]):
        assert set(irredundant(independent, {x, y})) == set(independent)


def test_numbers_can_make_a_condition_follow_from_another():
    frame = portal(height=h, values={L: 3, h: 4, k: 1})
    result = sf.sequence(frame).subs(L=3, h=4)
    assert len(result.conditions) == 2  # k has one bound on each side


def test_the_portal_has_two_conditions():
    result = sf.collapse(portal(height=h, values={L: 3, h: 4, k: 1}))
    assert result.load == 6 * Mp / (L + h * k) and result.load_symbol == P
    assert list(map(str, result.conditions)) == ["2*L >= h*k", "2*h*k >= L"]


def two_strengths():
    frame = sf.Frame()
    frame.nodes(a=(0, 0), b=(0, L), c=(L, L))
    frame.members("a", "b", Mp=Mp)
    frame.members("b", "c", Mp=k * Mp)
    frame.supports(a="fixed", c="roller")
    frame.point_load("b", "c", at=L / 2, Fx=H, Fy=-V)
    return frame


@pytest.mark.parametrize(
    ("ask", "advice"),
    [
        (sf.collapse, ["collapse"]),
        (sf.sequence, ["sequence"]),
        *((ask, []) for ask in (sf.last_hinge, sf.reserve, sf.mechanisms, sf.safety_factor)),
        (lambda frame: sf.admissible_load(frame, factor=2), []),
        (lambda frame: sf.required(frame, "Mp", load=1), []),
        (lambda frame: sf.safe_region(two_strengths(), V, H), []),
    ],
)
def test_vary_is_advised_only_where_it_is_taken(ask, advice):
    with pytest.raises(sf.UndecidedError, match="values=") as caught:
        ask(portal())
    assert re.findall(r"(\w*)\W*(?:frame, )?vary", str(caught.value)) == advice


def test_a_gable_in_ten_symbols_turns_to_lazy_numbers():
    values = {"h": 4, "L": 6, "r": 2, "a": "5/2", "Mc": 3, "Mr": 2, "Ic": 5, "Ir": 3, "w": "1/2"}
    frame = build(gable_in_ten_symbols() | {"values": values})
    found, wanted = sf.sequence(frame), sf.sequence(frame.subs(values))
    assert details_of(found).structure.number_field.is_lazy
    loads = [float(event.load) for event in found.evalf(**values).events]
    assert loads == pytest.approx([float(event.load) for event in wanted.events], rel=1e-4)
