"""The spread of plasticity: textbook formulas, a published beam, fibres, and the figures of OpenSees."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.optimize import brentq

import symframe as sf
from symframe.analysis.spread import compatibility
from tests.benchmark.fibres import compared
from tests.support.building import build
from tests.support.spread import audit, misfit, with_sections

b, h, fy, E, L, x = sf.symbols("b h fy E L x")
MP, SAG = fy * b * h**2 / 4, fy * L**2 / (E * h)  # κy·L² is twice the second


def beam(*supports, section=None, **more):
    """Nodes a, c, d, e at intervals of L, with these supports."""
    frame = sf.Frame(section=section or sf.section("rectangle", b=b, h=h), fy=fy, E=E, **more)
    names = "acde"[: len(supports)]
    frame.nodes({name: (i * L, 0) for i, name in enumerate(names)})
    frame.members(*names)
    frame.supports({name: kind for name, kind in zip(names, supports, strict=True) if kind})
    return frame


def uniform(*supports, **more):
    frame = beam(*supports, **more)
    frame.distributed_load("a", "acde"[len(supports) - 1], qy="-q")
    return frame


def cantilever(**more):
    frame = beam("fixed", None, **more)
    frame.point_load("c", Fy="-P")
    return frame


def test_a_cantilever_has_neals_deflections_and_cores():
    state = sf.spread(cantilever(), 11 * MP / (12 * L))
    assert state.displacement("c")[1] == -sp.Rational(180, 121) * 2 * SAG / 3
    assert [state.core("a", "c"), state.core("c", "a", at=L), state.core("a", "c", at=L / 2)] == [h / 2, h / 2, h]
    assert state.core("a", "c", at=x).subs(x, L / 11) == h * sp.sqrt(2) / 2
    assert (state.plastic_zones("c", "a"), state.unloading, state.hinges) == ([(8 * L / 11, L)], (), ())
    final = sf.spread(cantilever(), MP / L)
    assert final.displacement("c")[1] == final.displacement("a", "c", at=L)[1] == -sp.Rational(20, 9) * 2 * SAG / 3
    assert (final.core("a", "c"), final.rotation("a")) == (0, 0)


@pytest.mark.parametrize(
    ("supports", "load"), [(("pin", "roller"), 7), (("fixed", "fixed"), 15), (("fixed", None), 1.9)]
)
def test_a_rectangles_formulas_are_its_integrals(supports, load):
    """A distance in a symbol is always integrated numerically. The three have parabolas of each kind."""
    state = sf.spread(uniform(*supports), sp.Rational(str(load)) * MP / L**2)
    for axis, unit in ((1, SAG), (2, SAG / L)):
        formula = state.displacement("a", "c", at=2 * L / 7)[axis] / unit
        integral = state.displacement("a", "c", at=x)[axis].subs(x, 2 * L / 7) / unit
        assert "Root" in str(integral) and "Root" not in str(formula)
        assert abs(integral.evalf(24) - formula.evalf(24)) < 1e-22


def test_a_fixed_beams_end_moment_to_forty_digits():
    """The curvature of half the beam adds up to nothing."""
    state = sf.spread(uniform("fixed", "fixed"), 11 * MP / L**2)
    with mpmath.workdps(50):
        end = mpmath.mpf((-state.moment("a") / MP).evalf(45))
        edge = (1 - mpmath.sqrt(1 - 8 * (end - mpmath.mpf(2) / 3) / 11)) / 2
        turned = mpmath.quad(lambda s: -1 / mpmath.sqrt(3 * (1 - end + 5.5 * s * (1 - s))), [0, edge])
        turned += mpmath.quad(lambda s: 1.5 * (5.5 * s * (1 - s) - end), [edge, 0.5])
        assert abs(turned) < 1e-42
    assert float(state.plastic_zones("a", "c")[0][1] / L) == pytest.approx(float(edge), rel=1e-14)
    assert float(state.core("c", "a") / h) == pytest.approx(float(mpmath.sqrt(3 * (1 - end))), rel=1e-14)
    assert float(state.moment("a-c span") / MP) == pytest.approx(11 / 8 - float(end), rel=1e-14)


def test_the_published_welded_beam():
    """The study prints a collapse load of 165, from a Wpl that is not its section's."""
    frame = sf.example("welded_beam")
    assert sf.spread(frame, 104.15).plastic_zones("a", "b") == []
    (start, _), (_, end) = sf.spread(frame, 104.25).plastic_zones("a", "b")
    assert (start, end) == (0, 6000)
    assert [len(sf.spread(frame, load).plastic_zones("a", "b")) for load in (148, 148.2)] == [2, 3]
    final = sf.spread(frame, float(sf.collapse(frame).load))
    assert round(float(final.load), 2) == 157.25
    assert (final.core("a", "b", at=3000), final.displacement("a", "b", at=3000)[1]) == (0, -sp.oo)
    with pytest.raises(sf.ModelError, match=r"collapse load, about 157\.25"):
        sf.spread(frame, 165)


@pytest.mark.parametrize(
    ("name", "load", "opensees"),
    [("beam", 150, [353.830, -0.0241836]), ("portal", 55, [116.638, 0.0388294, -0.0278854])],
)
def test_the_figures_of_opensees(name, load, opensees):
    """With real steel, from `python -m tests.benchmark.fibres`."""
    assert compared(name, load) == pytest.approx(opensees, rel=2e-4)


def test_a_frame_with_everything_bends_as_its_fibres_do():
    data = {
        "defaults": {"Mp": 4, "EI": 50},
        "nodes": {"a": [0, 0], "b": [0, 3], "c": [4, 3], "d": [4, 0], "e": [6, 3]},
        "members": [
            {"nodes": ["a", "b", "c", "d"], "EA": 900},
            {"nodes": ["c", "e"], "kind": "cable", "EA": 9},
            {"nodes": ["a", "c"], "kind": "bar", "EA": 40, "Np": "1/2"},
        ],
        "supports": {"a": "fixed", "d": "pin", "e": "pin"},
        "springs": [{"node": "d", "kr": 20}],
        "loads": [{"member": ["b", "c"], "qy": [-1, -2]}, {"node": "b", "Fx": 4, "constant": True}],
        "imposed": [{"node": "d", "uy": "-1/50"}],
    }
    data["members"] = [data["defaults"] | each if "kind" not in each else each for each in data["members"]]
    data = with_sections(data | {"defaults": {}}, "tee")
    load = round(0.97 * float(sf.collapse(build(data)).load), 2)
    state = sf.spread(build(data), load)
    assert len(state.plastic_zones("b", "c")) >= 2 and state.axial("a", "c") == sp.S.Half and state.slack["bar c-e"] > 0
    assert audit(state, data, "tee", load) < 3e-4 and misfit(state) < 1e-25


def test_the_core_of_a_tee_that_has_yielded_on_one_side():
    section = sf.section("T", b=100, h=130, tw=30, tf=30)
    law, ratio = section.moment_curvature(fy, E), sp.Rational(3, 2)
    state = sf.spread(cantilever(section=section), law.moment(ratio) / L)
    reach = max(section.centroid, 130 - section.centroid) / ratio
    assert float(state.core("a", "c")) == pytest.approx(float(law.neutral_axis(ratio) + reach), rel=1e-14)


def test_a_round_bar_at_collapse():
    """By the work of a unit load, δ/L² = ∫ κ m dm with m = M/Mp; and by parts, over the core ξ, that is finite."""
    state = sf.spread(cantilever(section=sf.section("circle", d=h)), fy * h**3 / (6 * L))

    def ratio(core):
        return (5 - 2 * core**2) * np.sqrt(1 - core**2) / 8 + 3 * np.arcsin(core) / (8 * core)

    first = ratio(1)
    sag = first**2 / 3 + (1 - first**2) / 2 + quad(lambda core: (1 - ratio(core) ** 2) / (2 * core**2), 0, 1)[0]
    assert float(state.displacement("c")[1] / SAG) == pytest.approx(-2 * sag, rel=1e-9)


def test_below_first_yield_it_is_the_elastic_state():
    frame, load = uniform("fixed", "roller"), 16 * MP / (3 * L**2)
    state, elastic = sf.spread(frame, load), sf.elastic(frame, load=load)
    assert state.table("displacements") == elastic.table("displacements") and state.table() == elastic.table()
    assert state.greatest_deflection("a", "c") == elastic.greatest_deflection("a", "c")
    assert (state.plastic_zones("a", "c"), state.core("a", "c")) == ([(0, 0)], h)


def test_the_greatest_deflection_is_where_the_slope_is_zero():
    state = sf.spread(uniform("fixed", "roller"), 11 * MP / L**2)
    size, place = state.greatest_deflection("a", "c")
    _, uy, rz = state.displacement("a", "c", at=sp.Rational(str((place / L).evalf(12))) * L)
    assert abs((rz * L / SAG).evalf(3)) < 1e-11 and float(uy / SAG) == pytest.approx(float(size / SAG), rel=1e-15)


def test_a_node_where_the_moment_peaks_changes_nothing():
    load = 15 * MP / (4 * L**2)
    whole = sf.spread(uniform("fixed", "fixed").subs(L=2 * L), load).displacement("a", "c", at=L)[1]
    halves = sf.spread(uniform("fixed", None, "fixed"), load)
    assert float(halves.displacement("c")[1] / SAG) == pytest.approx(float(whole / SAG), rel=1e-14)
    assert len(halves.plastic_zones("a", "d")) == 3


def test_a_thin_core_in_a_span_that_must_turn_far():
    """Weak springs let the span yield long before the ends, and 1 − M/Mp there falls far below a float's rounding."""
    frame = uniform("pin", "roller")
    for node in "ac":
        frame.spring(node, kr=E * b * h**3 / (120 * L))
    state = sf.spread(frame, 12 * MP / L**2)

    def turned(log_deficit):
        """By half the beam, less what its spring allows, where M/Mp = 1 − δ − 6u²."""
        edge = np.sqrt((1 / 3 - np.exp(log_deficit)) / 6)
        plastic = np.arcsinh(edge * np.sqrt(6 / np.exp(log_deficit))) / np.sqrt(18)
        return plastic + quad(lambda u: 1.5 * (1 - np.exp(log_deficit) - 6 * u * u), edge, 0.5)[0] - 7.5

    core = np.sqrt(3 * np.exp(brentq(turned, -100, -2, xtol=1e-13)))
    assert core < 1e-12 and float(state.core("a", "c", at=L / 2) / h) == pytest.approx(core, rel=1e-9, abs=0)


def test_two_thin_cores_at_once():
    """Beside a weak spring each span peaks at all but Mp, L/√2 from its fixed end, which gives the moment between."""
    frame = uniform("fixed", None, "fixed")
    frame.spring("c", ky=E * b * h**3 / (30 * L**3))
    assert float(sf.spread(frame, 8 * MP / L**2).moment("c") / MP) == pytest.approx(4 * np.sqrt(2) - 5, rel=1e-14)


def test_a_core_too_thin_to_follow(monkeypatch):
    monkeypatch.setattr(compatibility, "_LEAST_Z", -3)
    monkeypatch.setattr(compatibility, "_MOST_TRIES", 48)
    monkeypatch.setattr(compatibility, "_STEPS", 4)
    with pytest.raises(sf.UndecidedError, match="too thin"):
        sf.spread(uniform("fixed", "fixed"), 15.9999 * MP / L**2)


def test_collapse_is_the_limit_of_the_loads_below_it():
    """Only the first span collapses, so a redundant is left to be found."""
    frame = beam("fixed", "roller", "fixed")
    frame.point_load("a", "c", at=L / 2, Fy="-P")
    frame.distributed_load("c", "d", qy="-3*P/(2*L)")
    near, final = (sf.spread(frame, (8 - gap) * MP / L) for gap in (sp.Rational(1, 10**6), 0))
    for ends in ("ac", "cd"):
        a, c = (float(state.displacement(*ends, at=L / 2)[1] / SAG) for state in (near, final))
        assert a == pytest.approx(c, rel=5e-3) and a != c
    assert float(near.moment("d") / MP) == pytest.approx(float(final.moment("d") / MP), rel=1e-5)


def test_collapses_that_several_mechanisms_share():
    spans = beam("pin", "roller", "roller")
    for ends in ("ac", "cd"):
        spans.point_load(*ends, at=L / 2, Fy="-P")
    assert sf.spread(spans, 6 * MP / L).displacement("a", "c", at=L / 2)[1] == -5 * SAG / 18
    level = beam("pin", None, None, "roller")
    for node in "cd":
        level.point_load(node, Fy="-P")
    state = sf.spread(level, MP / L)
    assert (
        state.displacement("c", "d", at=L / 2) == (0, -sp.oo, sp.nan)
        and state.greatest_deflection("a", "e")[0] is sp.nan
    )


def test_hinges_that_could_sway_share_their_rotations():
    frame = sf.Frame(section=sf.section("rectangle", b=b, h=h), fy=fy, E=E)
    frame.nodes(a=(0, 0), c=(0, L / 4), d=(L, L / 4), e=(L, 0))
    frame.members("a", "c", "d", "e")
    frame.supports(a="pin", e="pin")
    frame.distributed_load("c", "d", qy="-q")
    state = sf.spread(frame, 15.9 * MP / L**2)
    assert state.moment("c") == -MP and state.rotations.keys() == {"c", "d"} and state.displacement("c")[0] == 0
    assert state.rotation("c") == state.rotation("d")


def portal(right=None, **more):
    frame = sf.Frame(section=sf.section("rectangle", b=b, h=h), fy=fy, E=E)
    frame.nodes(a=(0, 0), c=(0, L), d=(L, L), e=(L, 0))
    frame.members("a", "c", "d")
    frame.members("e", "d", section=right or sf.section("rectangle", b=b, h=h), **more)
    frame.supports(a="fixed", e="fixed")
    return frame


def test_what_symmetry_fixes_is_exact():
    frame = portal()
    frame.distributed_load("c", "d", qy="-q")
    state = sf.spread(frame, 13 * MP / L**2)
    (push, lift, couple), other = state.reaction("a"), state.reaction("e")
    assert (lift, other) == (13 * MP / (2 * L), (-push, lift, -couple)) and "Root" in str(push)
    ux, uy, rz = state.displacement("c", "d", at=L / 2)
    assert (ux, rz, state.greatest_deflection("c", "d")) == (0, 0, (uy, L / 2))


def test_what_antisymmetry_fixes_is_exact():
    frame = portal()
    frame.point_load("c", Fx="P")
    state = sf.spread(frame, 3 * MP / L)
    assert state.reaction("a")[0] == -3 * MP / (2 * L) and "Root" in str(state.moment("a"))
    assert state.moment("c", "d", at=L / 2) == state.displacement("c", "d", at=L / 2)[1] == 0


def test_a_frame_that_is_symmetric_only_while_elastic():
    """Its columns have one EI and one Mp, but the I yields later than the rectangle."""
    other = sf.section("stack", layers=[[2 * b, h / 4], [b, h / 2], [2 * b, h / 4]])
    frame = portal(other, fy=MP / other.Wpl, E=E * b * h**3 / (12 * other.I))
    frame.point_load("c", Fx="P")
    state = sf.spread(frame, 3 * MP / L)
    assert float(state.reaction("e")[0] / state.reaction("a")[0]) > 1.001


def test_a_smooth_hinge_has_no_one_slope():
    state = sf.spread(uniform("fixed", "fixed"), 16 * MP / L**2)
    assert [state.displacement("a", "c", at=k * L / 4)[2] for k in (1, 2, 3)] == [-sp.oo, sp.nan, sp.oo]


def test_unloading_that_has_only_just_begun():
    """The ends have barely begun to turn, under a growing load or a constant one."""
    load, frame = 12.7 * MP / L**2, uniform("fixed", "fixed")
    state = sf.spread(frame, load)
    assert tuple(state.rotations) == state.unloading == ("a", "c")
    frame.distributed_load("a", "c", qy=-load, constant=True)
    assert sf.spread(frame, 0).unloading == ("a", "c")


def test_unloading_is_reported():
    frame = uniform("fixed", "fixed")
    assert [sf.spread(frame, load * MP / L**2).unloading for load in (11, 14)] == [(), ("a", "c")]
    lifted = cantilever()
    lifted.point_load("c", Fy=9 * MP / (10 * L), constant=True)
    state = sf.spread(lifted, MP / L)
    assert (state.plastic_zones("a", "c"), state.unloading) == ([], ("a",))
    assert "approximation" in str(state) and "approximation" not in str(sf.spread(frame, 11 * MP / L**2))


def test_values_numbers_and_copies():
    state = sf.spread(uniform("fixed", "fixed"), 11 * MP / L**2)
    moment, sag = state.moment("a"), state.displacement("a", "c", at=L / 8)[1]
    assert state.subs(L=8).displacement("a", "c", at=1)[1].evalf(12) == sag.subs(L, 8).evalf(12)
    assert pickle.loads(pickle.dumps(state)).moment("a") == moment == sp.sympify(sp.srepr(moment))
    assert sp.lambdify([b, h, fy], moment)(1, 2, 3) == pytest.approx(-3 * 0.9087965)
    valued = sf.spread(uniform("fixed", "fixed"), 33, values={"b": 1, "h": 2, "fy": 3, "L": 1})
    assert valued.evalf(7).moment("a") == state.evalf(7, b=1, h=2, fy=3).moment("a")
    with pytest.raises(sf.UndecidedError, match="holds where L == 1"):
        valued.evalf(L=2)


@pytest.mark.parametrize(
    ("frame", "load", "error", "words"),
    [
        (lambda: cantilever(), 2 * MP / L, sf.ModelError, "not between 0 and the collapse load"),
        (lambda: cantilever(), -1, sf.ModelError, "zero or positive"),
        (lambda: cantilever(), "P", sf.ModelError, "give a value"),
        (lambda: cantilever(), 5, sf.UndecidedError, "depends on L, b, fy, h"),
        (lambda: cantilever(Mp=2 * MP), MP / L, sf.ModelError, "given Mp = .* not its section's"),
        (lambda: cantilever(EI="EI"), MP / L, sf.ModelError, "given EI = EI"),
        (lambda: sf.example("portal_fixed"), 1, sf.ModelError, "a-b needs a section and fy and E"),
        (lambda: sf.example("two_cables"), 1, sf.ModelError, "has none"),
    ],
)
def test_refusals(frame, load, error, words):
    with pytest.raises(error, match=words):
        sf.spread(frame(), load)
