"""Critical loads that the textbooks give."""

import pickle

import mpmath
import pytest
import sympy as sp

import symframe as sf
from tests.analysis.problems import EA, EI, L, Mp, P, W, assert_same, beam, portal, q

k = sp.Symbol("k", positive=True)
EULER = sp.pi**2 * EI / L**2


def column(foot, head=None, load=-P, **properties):
    frame = sf.Frame(**({"EI": EI, "Mp": Mp} | properties))
    frame.nodes(a=(0, 0), b=(0, L))
    frame.members("a", "b")
    frame.supports({"a": foot} | ({"b": head} if head else {}))
    if load != 0:
        frame.point_load("b", Fy=load)
    return frame


def square_portal(base):
    frame = portal(base, span=L)
    for node in "bd":
        frame.point_load(node, Fy=-P)
    return frame


@pytest.mark.parametrize(
    ("foot", "head", "length"),
    [("pin", ["x"], L), ("fixed", None, 2 * L), ("fixed", ["rotation"], L), ("fixed", ["x", "rotation"], L / 2)],
)
def test_eulers_columns(foot, head, length):
    found = sf.buckling(column(foot, head))
    assert (found.load, found.effective_length("a", "b"), found.conditions) == (EULER * (L / length) ** 2, length, ())


def test_modes():
    assert sf.buckling(column("fixed")).mode == {"a": (0, 0, 0), "b": (1, 0, -sp.pi / (2 * L))}
    assert sf.buckling(column("fixed", ["x", "rotation"])).mode == dict.fromkeys("ab", (0, 0, 0))
    mode = sf.buckling(square_portal("fixed")).evalf(L=1).mode
    assert (
        mode["b"] == mode["d"] and float(mode["b"][0]) == 1 and float(mode["b"][2]) == pytest.approx(-0.5863, abs=1e-4)
    )


@pytest.mark.parametrize(
    ("frame", "tangent", "near"),
    [
        (lambda: column("fixed", ["x"]), lambda u: u, 4.5),
        (lambda: square_portal("fixed"), lambda u: -u / 6, 2.7),
        (lambda: square_portal("pin"), lambda u: 6 / u, 1.3),
    ],
)
def test_a_root_of_the_characteristic_equation_to_fifty_digits(frame, tangent, near):
    found, u = sf.buckling(frame()), sp.Symbol("u", positive=True)
    assert found.equation == sp.Eq(sp.tan(u), tangent(u))
    with mpmath.workdps(60):
        root = mpmath.findroot(lambda u: mpmath.tan(u) - tangent(u), near)
        assert abs((found.load * L**2 / EI).evalf(55) - root**2) < 1e-50


def test_the_root_is_the_least_for_any_value_of_a_symbol():
    """A pinned column with a spring at its head tips over at kL, unless it bows first."""
    frame = column("pin")
    frame.spring("b", kx=k * EI / L**3)
    load = sf.buckling(frame).load * L**2 / EI
    assert [float(load.subs(k, value)) for value in (2, 20)] == pytest.approx([2, float(sp.pi**2)], rel=1e-14)
    assert sp.lambdify(k, load)(3.0) == pytest.approx(3)
    assert [float(load.diff(k).subs(k, value)) for value in (2, 20)] == pytest.approx([1, 0], abs=1e-12)
    assert pickle.loads(pickle.dumps(load)) == sp.sympify(sp.srepr(load)) == load
    # At π² the root is double.
    assert [sf.buckling(frame.subs(k=value)).load for value in (2, sp.pi**2, 20)] == [2 * EI / L**2, EULER, EULER]


def test_constant_loads_are_held():
    frame = column("pin", ["x"])
    frame.point_load("b", Fy=-W, constant=True)
    assert_same(sf.buckling(frame, values={W: 1, EI: 1, L: 1}).load, EULER - W)
    with pytest.raises(sf.UnstableError, match="constant loads alone buckle"):
        sf.buckling(frame, values={W: 10, EI: 1, L: 1})
    with pytest.raises(sf.UndecidedError, match="holds where"):
        sf.buckling(frame, values={W: 1, EI: 1, L: 1}).subs(W=10)
    with pytest.raises(sf.UndecidedError, match="depends on EI, L, W"):
        sf.buckling(frame)


def test_a_load_inside_a_column_divides_it_exactly():
    inside, at_node = column("pin", ["x"]), sf.Frame(EI=EI)
    inside.point_load("a", "b", at=L / 2, Fy=-P)
    at_node.nodes(a=(0, 0), m=(0, L / 2), b=(0, L))
    at_node.members(*"amb")
    at_node.supports(a="pin", b=["x"])
    for node in "mb":
        at_node.point_load(node, Fy=-P)
    loads = [float(sf.buckling(frame).load * L**2 / EI) for frame in (inside, at_node)]
    assert loads == pytest.approx([6.53601951451] * 2)


def test_a_column_under_its_own_weight():
    """Greenhill's load comes from the first zero of a Bessel function. Held at both ends, its mean force is zero."""
    heavy = column("fixed", load=0)
    heavy.distributed_load("a", "b", qy=-q)
    found = sf.buckling(heavy)
    with mpmath.workdps(40):
        greenhill = 9 * mpmath.findroot(lambda x: mpmath.besselj(-mpmath.mpf(1) / 3, x), 1.9) ** 2 / 4
        assert abs((found.load * L**3 / EI).evalf(35) - greenhill) < 1e-30
    assert float(found.effective_length("a", "b") / L) == pytest.approx(1.122, abs=1e-3)
    heavy.supports(b="fixed")
    assert float(sf.buckling(heavy).load * L**3 / EI) == pytest.approx(353.45, abs=0.01)


def test_the_greatest_compression_may_move_with_the_load():
    """It is 4(1 − x) + P·x(1 − x), which peaks at (P + 4)²/4P."""
    frame = column("fixed", load=0, EI=1, Mp=1).subs(L=1)
    frame.distributed_load("a", "b", qy=(P, -P))
    frame.distributed_load("a", "b", qy=-4, constant=True)
    found = sf.buckling(frame)
    load = float(found.load)
    assert float(found.effective_length("a", "b")) == pytest.approx(float(2 * sp.pi) * load**0.5 / (load + 4))


def test_a_column_under_heat():
    frame = sf.Frame(EI=EI, EA=EA, load="T")
    frame.nodes(a=(0, 0), b=(0, L))
    frame.members("a", "b")
    frame.supports(a="pin", b="pin")
    frame.impose("a", "b", strain="k*T")
    assert sf.buckling(frame).load == EULER / (k * EA)


def test_bars_buckle_only_as_a_frame():
    frame = sf.Frame(kind="bar")
    frame.nodes(a=(0, 0), b=(0, L), c=(L, L))
    frame.members("a", "b")
    frame.members("b", "c", EA=EA)
    frame.supports(a="pin", c="pin")
    frame.point_load("b", Fy=-P)
    assert sf.buckling(frame).load == EA
    assert sf.buckling(column("pin", ["x"], kind="bar", Mp=None, EI=None)).load == sp.oo


def test_an_undetermined_force_has_no_bearing_where_nothing_can_sway():
    frame = column("fixed")
    frame.nodes(o=(L, 0))
    frame.members("a", "o", kind="rigid")
    frame.supports(o="fixed", a={"kind": "roller", "angle": "atan(3/4)"})
    assert sf.buckling(frame).load == EULER / 4


def test_values_that_turn_a_force_round():
    found = sf.buckling(column("fixed", load=(k - 1) * P, values={k: 0.5}))
    assert_same(found.load, EULER / (4 * (1 - k)))
    with pytest.raises(sf.UndecidedError, match="holds where"):
        found.subs(k=2)
    frame = square_portal("pin")
    frame.point_load("b", Fx=k * P)
    found = sf.buckling(frame, values={k: 2})
    assert found.effective_length("a", "b") == sp.oo
    assert float(found.subs(k="1/100").effective_length("a", "b") / L) == pytest.approx(2.34, abs=0.01)


def test_nothing_in_compression():
    found = sf.buckling(column("fixed", load=P))
    assert (found.load, found.effective_length("a", "b"), found.equation) == (sp.oo, sp.oo, None)


def test_what_has_no_critical_load_is_refused():
    with pytest.raises(sf.UnstableError, match="is a mechanism"):
        sf.buckling(column("pin"))
    with pytest.raises(sf.ModelError, match="would go slack"):
        sf.buckling(column("pin", ["x"], kind="cable", Mp=None, EI=None))
    held = beam("fixed", None, "fixed")
    held.point_load("b", Fx=P)
    with pytest.raises(sf.ModelError, match="Give it EA"):
        sf.buckling(held)


def test_merchant_and_rankine():
    frame = column("fixed")
    frame.point_load("b", Fx=P / 10)
    found = sf.merchant_rankine(frame)
    assert_same([found.load, found.alpha_cr], [1 / (L / (10 * Mp) + 4 / EULER), EULER * L / (40 * Mp)])
    assert (found.collapse.load, found.subs(L=2).buckling.load) == (10 * Mp / L, sp.pi**2 * EI / 16)


VALUES = {L: 4, EI: 5000, Mp: 170, W: 100}


def test_a_constant_thrust_has_a_formula_and_its_condition():
    frame = column("fixed", load=0)
    frame.point_load("b", Fy=-W, constant=True)
    frame.point_load("b", Fx=P)
    found = sf.merchant_rankine(frame, values=VALUES)
    assert_same([found.load, found.alpha_cr], [Mp / L * (1 - 4 * W / EULER), EULER / (4 * W)])
    assert list(map(str, found.conditions)) == ["pi**2*EI > 4*L**2*W"]
    with pytest.raises(sf.UndecidedError, match="break that"):
        found.evalf(W=800)
    with pytest.raises(sf.UndecidedError, match="depends on Mp"):
        sf.merchant_rankine(frame, values={L: 4, EI: 5000, W: 100})
    frame.point_load("b", Fx=W / 100, constant=True)
    with pytest.raises(sf.UnstableError, match=r"about 0\.1647 \+ 0\.9078"):
        sf.merchant_rankine(frame, values=VALUES | {W: 700})


def test_the_mechanism_at_failure_need_not_be_that_of_collapse():
    """The beam's own mechanism, at 16Mp/(2L)², takes no work from the load that grows."""
    frame = portal()
    frame.distributed_load("b", "d", qy=-W / L, constant=True)
    frame.point_load("b", Fx=P / 100, Fy=-P)
    found = sf.merchant_rankine(frame, values=VALUES)
    assert "a" in [hinge.name for hinge in found.collapse.hinges]
    load, alpha = found.evalf(30).load, 1 / (1 - (W * L / (4 * Mp)).subs(VALUES))
    there = portal().subs(L=4, EI=5000, Mp=170)
    there.distributed_load("b", "d", qy=-25 * P)
    there.point_load("b", Fx=sp.Rational(load) * P / 100, Fy=-sp.Rational(load) * P)
    assert abs(sf.buckling(there).load.evalf(30) / alpha - 1) < 1e-27


def test_a_span_hinge_that_moves_with_the_load():
    """The values are those of tests/support/rankine.py, in floats."""
    frame = portal()
    frame.distributed_load("b", "d", qy=-W / L, constant=True)
    frame.point_load("b", Fx=P)
    found = sf.merchant_rankine(frame, values=VALUES)
    assert [float(found.evalf().load), float(found.evalf().alpha_cr)] == pytest.approx([131.776787, 15.294133])
    assert pickle.loads(pickle.dumps(found)).load == found.load == sp.sympify(sp.srepr(found.load))
    # The root holds where another mechanism governs: here the sway alone.
    lighter = VALUES | {W: 10}
    assert found.load.subs(lighter).evalf(20) == sf.merchant_rankine(frame.subs(lighter)).load.evalf(20)


def test_a_frame_that_only_buckles_or_only_collapses():
    found = sf.merchant_rankine(frame := column("fixed"))
    assert (found.load, found.alpha_cr) == (EULER / 4, 0)
    with pytest.raises(sf.NoCollapseError):
        found.collapse  # noqa: B018
    frame.point_load("b", Fx=W / 10, constant=True)
    assert_same(sf.merchant_rankine(frame, values=VALUES).load, EULER / 4 * (1 - W * L / (10 * Mp)))
    with pytest.raises(sf.NoCollapseError):
        sf.merchant_rankine(column("fixed", load=P))
    bent = column("fixed", load=0)
    bent.point_load("b", Fx=Mp / (4 * L), constant=True)
    bent.point_load("b", Fx=P, Fy=P)
    found = sf.merchant_rankine(bent)
    assert (found.load, found.alpha_cr) == (3 * Mp / (4 * L), sp.oo)
    bent.point_load("b", Fy=-W / 10, constant=True)  # less than the pull at collapse, at these values only
    found = sf.merchant_rankine(bent, values=VALUES)
    assert (found.load, found.alpha_cr) == (3 * Mp / (4 * L), sp.oo)
    with pytest.raises(sf.UndecidedError):
        found.evalf(W=1000)


def test_a_rigid_arm_spares_a_column_its_force():
    frame = column("fixed")
    frame.nodes(c=(L, L))
    frame.members("b", "c", kind="rigid")
    frame.supports(c="fixed")
    assert sf.buckling(frame).load == sp.oo
