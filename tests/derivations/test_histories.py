"""Unloading and load paths, written out. The values are worked by hand, or are those of Neal's portal."""

import json
import pickle
import re
from pathlib import Path

import pytest
from sympy import Symbol, symbols

import symframe as sf
from symframe.derivations.passages.repetition import Cycle, find_cycle
from symframe.derivations.record import as_json

from .tex import compiled_log, needs_tex, overfull

L, Mp, EI, Np, EA = symbols("L Mp EI Np EA", positive=True)
ONE = Mp / L
PEAK = 29 * ONE / 10
SWAYING = [{"V": PEAK, "H": PEAK}, {"V": 0, "H": 0}, {"H": PEAK}, {"H": 0}]


def portal(V="V"):
    frame = sf.Frame(Mp=Mp, EI=EI)
    frame.nodes(a=(0, 0), b=(0, L), c=(L, L), d=(2 * L, L), e=(2 * L, 0))
    frame.members("a", "b", "c", "d", "e")
    frame.supports(a="fixed", e="fixed")
    frame.point_load("c", Fy=f"-({V})")
    frame.point_load("b", Fx="H")
    return frame


def two_spans(uniform=False):
    frame = sf.Frame(Mp=Mp, EI=EI)
    frame.nodes(a=(0, 0), b=(L, 0), c=(2 * L, 0))
    frame.members("a", "b", "c")
    frame.supports(a="pin", b="roller", c="roller")
    for ends, load in (("ab", "-A"), ("bc", "-B")):
        if uniform:
            frame.distributed_load(*ends, qy=load)
        else:
            frame.point_load(*ends, at=L / 2, Fy=load)
    return frame


def rods(first, second, load="P"):
    """Of lengths L and 2L, in line between two pins, and pulled at their joint."""
    frame = sf.Frame(EA=EA)
    frame.nodes(a=(0, 0), b=(L, 0), c=(3 * L, 0))
    frame.members("a", "b", **{"kind": "bar", **first})
    frame.members("b", "c", **{"kind": "bar", **second})
    frame.supports(a="pin", b="roller", c="pin")
    frame.point_load("b", Fx=load)
    return frame


def heated():
    frame = rods({"Np": Np}, {"Np": Np, "Np_compression": 3 * Np / 4}, Np / 2)
    frame.impose("a", "b", strain="e")
    return sf.history(frame, [{"e": 5 * Np / EA}, {"e": 0}] * 4)


def with_a_cable():
    return rods({"Np": Np}, {"kind": "cable", "Np": Np / 4})


RESULTS = {
    "beam": lambda: sf.residual(sf.example("fixed_beam")),
    "portal": lambda: sf.residual(sf.example("portal_fixed")),
    "wind": lambda: sf.residual(sf.example("portal_wind")),
    "reverse": lambda: sf.residual(rods({"Np": Np / 4}, {"Np": Np})),
    "slack": lambda: sf.residual(with_a_cable()),
    "swaying": lambda: sf.history(portal(), SWAYING * 6),
    "travelling": lambda: sf.history(
        two_spans(uniform=True), [{"A": 11 * ONE / L}, {"B": 11 * ONE / L}, {"A": 0, "B": 0}] * 3
    ),
    "heated": heated,
    "cable": lambda: sf.history(with_a_cable(), [{"P": Np / 2}, {"P": -Np}] * 3),
    "event": lambda: sf.history(portal(), SWAYING).events[1],
    "corner": lambda: sf.history(portal(), SWAYING).states[0],
    "shakedown": lambda: sf.shakedown(portal(), {"V": (0, ONE), "H": (0, ONE)}).residual,
}


def text(result, form="full", lang="en"):
    """On one line, with a bar between the cells of a table."""
    result = RESULTS[result]() if isinstance(result, str) else result
    lines = str(sf.derivation(result, lang, form=form)).splitlines()
    return " ".join(re.sub(r" {3,}", " | ", line.strip()) for line in lines if line.strip())


@pytest.mark.parametrize("name", RESULTS)
def test_every_form_is_written_in_both_languages(name):
    result = RESULTS[name]()
    for lang in ("en", "es"):
        for form in ("full", "short", "handout", "summary"):
            assert not re.search(r"λ|\bnan\b|\{\w+\}", text(result, form, lang))
    assert result._repr_markdown_() and result._repr_latex_()
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    document = sf.derivation(result)
    assert pickle.loads(pickle.dumps(document)).sections == document.sections


# Unloading


def test_the_elastic_moments_are_subtracted():
    working = text("beam")
    assert "Ma = −q·L²/12" in working
    assert "a | −1 | −4/3 | 1/3 | Mp" in working
    assert "a-b span (0.5 L) | 1 | 2/3 | 1/3 | Mp" in working
    assert "nothing yields in reverse" in working
    assert "θa = −Mp·L/6EI" in working
    assert "v = −Mp·L²/12EI + Mp·L²/24EI = −Mp·L²/24EI" in working


def test_the_residual_moments_are_put_into_equilibrium():
    assert "−Mb + 2Mc − Md = −3Mp/80 + 2·(Mp/10) − 13Mp/80 = 0" in text("portal", "handout")


def test_constant_loads_stay_on():
    held = sf.Frame(Mp=Mp, EI=EI)
    held.nodes(a=(0, 0), b=(L, 0), c=(2 * L, 0))
    held.members("a", "b", "c")
    held.supports(a="fixed", c="fixed")
    held.point_load("b", Fy=-ONE, constant=True)
    held.point_load("b", Fy="-P")
    working = text(sf.residual(held))
    assert "in equilibrium with the constant loads alone" in working
    assert "−Ma + 2Mb − Mc = Mp/4 + 2·(Mp/4) + Mp/4 = Mp" in working
    path = text(sf.history(portal(7 * ONE / 2), [{"H": ONE}]))
    assert "Fy = −7Mp/2L, constant" in path
    assert "a hinge forms at c, at 20/21 ≈ 0.95238 of the constant loads" in path


def test_reverse_yield_is_followed():
    working = text("reverse")
    assert "unloading is not elastic all the way" in working
    assert "bar a-b | 1/4 | 5/6 | −7/12 ≈ −0.58333 | −1/4 | Np/4" in working
    assert "Nab = 2P/3 − 7Np/12" in working
    assert "when bar a-b yields in compression. Then P = Np/2" in working
    assert "δab = 3Np·L/4EA" in working
    assert "On the way back, bar a-b yields in compression." in text("reverse", "summary")


def test_no_elastic_solution_is_subtracted_past_a_slack_cable():
    working = text("slack")
    assert "A cable is slack as unloading starts" in working
    assert "Elastic N" not in working
    assert "Unloading is elastic" not in text("slack", "summary")


def test_a_travelling_hinge_leaves_a_kink():
    assert "there is a kink in the a-c span, 3(√3−1)L from a" in text("wind")
    assert "kink" not in text("portal")


# Load paths


def test_the_loads_are_those_that_were_written():
    working = text("swaying")
    assert "node c | Fy = −V node b | Fx = H" in working
    assert "V·L = −Mb + 2Mc − Md" in working
    assert "H·L = −Ma + Mb − Md + Me" in working


def test_a_phase_has_its_locked_rotations_and_its_laws():
    working = text("swaying")
    assert "θd = −223Mp·L/1200EI θe = 139Mp·L/1200EI" in working
    assert "Ma = −5H·L/16 − 199Mp/800" in working
    assert "when a hinge forms at a. Then V = 0 H = 601Mp/250L" in working
    assert "[1], 3 | 2.9 | 2.9 | −0.865 | 0.035 | 0.9675 | −1 | 1" in working


def test_incremental_collapse():
    working = text("swaying")
    assert "incremental collapse. From cycle 4 on" in working
    assert "Δθa = −18Mp·L/395EI" in working
    assert "6 | −0.04557 | 0.091139 | −0.091139 | 0.04557 | 0.32261" in working


def test_a_span_ratchets_through_its_kinks():
    """At A = 11 the hinge is at x² = 2/11. The mechanism turns it by 1/x times the rotation at b."""
    working = text("travelling")
    assert "incremental collapse. From cycle 2 on" in working
    assert "Δθ1 = (83√22−352)Mp·L/48EI" in working
    assert "Δθb = (16√22−83)Mp·L/24EI" in working
    assert "a kink in the a-b span, √22·L/11 from a" in working


def test_no_more_is_claimed_than_the_cycles_show():
    working = text(sf.history(portal(), SWAYING * 2), "summary")
    assert "still yields in the last cycle" in working
    assert "Δθa" in working
    assert "collapse" not in working


def test_shakedown():
    cycle = [{"A": 5 * ONE}, {"B": 5 * ONE}, {"A": 0, "B": 0}]
    assert "Cycle 1 is the last in which anything yields" in text(sf.history(two_spans(), cycle * 3), "summary")
    assert "Cycle 1 is the last in which anything yields" in text("cable", "summary")


def test_alternating_plasticity():
    working = text(sf.history(sf.example("fixed_beam"), [{"q": 15 * ONE / L}, {"q": -15 * ONE / L}] * 3), "summary")
    assert "3 | −9 | hinges form at a and b" in working
    assert "both senses at a and b: this is alternating plasticity. From cycle 2 on" in working


def test_an_imposed_strain_ratchets():
    """The forces have a range of 5Np/4, which takes 15Np/4EA of the strain's 5Np/EA. The rest is plastic."""
    working = text("heated")
    assert "ε0 = e" in working
    assert "Δδab = 5Np·L/4EA Δδbc = −5Np·L/4EA" in working


def test_a_load_that_is_its_own_size_is_measured_along_the_leg():
    path = sf.history(sf.example("fixed_beam"), [{"q": "q"}, {"q": "-q"}], values={"q": 13, "L": 1, "Mp": 1})
    assert "As t goes from 0 to 1 along it" in text(path)


def test_the_users_own_symbols_are_kept():
    q = Symbol("q")
    frame = sf.Frame(Mp=Mp, EI=EI)
    frame.nodes(a=(0, 0), b=(L, 0))
    frame.members("a", "b")
    frame.supports(a="fixed", b="fixed")
    frame.distributed_load("a", "b", qy=-q)
    assert "Ma = −q·L²/12" in text(sf.history(frame, [{q: 14 * ONE / L}, {q: 0}]))


def test_a_long_path_has_a_derivation_of_bounded_length():
    assert len(text(sf.history(portal(), SWAYING * 100))) < len(text("swaying")) + 200
    wandering = [{"V": (7 * i * i % 401) * ONE / 140, "H": (3 * i**3 % 397 - 198) * ONE / 70} for i in range(1, 101)]
    working = text(sf.history(portal(), wandering))
    assert "[100]" in working
    assert "Phase 21" not in working
    assert len(working) < 40_000


def test_a_large_frame_gets_tables():
    frame = sf.read(Path(__file__).parents[1] / "cases" / "large" / "grid_3x2.toml")
    state = sf.residual(frame)
    path = sf.history(frame, [{state.load_symbol: state.loaded.load}, {state.load_symbol: 0}] * 2)
    for result in (state, path):
        assert "Phase" not in (working := text(result))
        assert len(working) < 12_000


@pytest.mark.parametrize(
    ("corners", "cycle"),
    [
        ("abab", Cycle(0, 2, 2)),
        ("xabcabcabcay", Cycle(1, 3, 3)),
        ("a0b0a0b0", Cycle(0, 4, 2)),
        ("aba", None),
        ("aaaa", None),
    ],
)
def test_finding_the_cycle(corners, cycle):
    assert find_cycle(corners) == cycle


def test_an_event_and_a_state_name_their_loads():
    assert repr(RESULTS["event"]()) == "<Event at V = 172Mp/67L, H = 172Mp/67L: a hinge forms at d>"
    assert text("corner").startswith("State at V = 29Mp/10L, H = 29Mp/10L")
    assert text("shakedown").startswith("Self-equilibrated residual forces")


# Tables, JSON and files


def test_tables():
    path, state = RESULTS["swaying"](), RESULTS["reverse"]()
    load = 80 * ONE / 33
    assert path.table()[0] == {"leg": 0, "fraction": 1, "forms": ("e",), "closes": (), "V": load, "H": load}
    assert path.events[0].table() == path.table()[:1]
    assert path.table("corners")[2] == {"corner": 2, "V": 0, "H": PEAK}
    assert {"corner": 0, "name": "e", "rotation": 139 * Mp * L / (1200 * EI)} in path.table("rotations")
    first = state.table("unloading")[0]
    assert (first["loaded_axial"], first["axial"]) == (Np / 4, -Np / 4)
    assert [row["force"] for row in state.table("reverse_yield")] == [-Np / 4]


def test_json():
    path, state = (json.loads(as_json(RESULTS[name]())) for name in ("swaying", "reverse"))
    assert path["method"] == "history"
    assert path["events"][0]["loads"]["V"]["exact"] == "80*Mp/(33*L)"
    assert len(path["corners"]) == 24
    assert path["final"]["moments"]["a-b"][0]["exact"] == "-3*Mp/32"
    assert (state["method"], state["load"]["exact"]) == ("residual", "5*Np/4")
    assert state["axial"]["a-b"][0]["exact"] == "-Np/4"
    assert state["reverse_yield"][0]["name"] == "bar a-b"


@needs_tex
@pytest.mark.parametrize(("name", "lang"), [("swaying", "en"), ("wind", "es"), ("reverse", "en")])
def test_a_handout_takes_two_pages(name, lang):
    log = compiled_log(sf.derivation(RESULTS[name](), lang, form="handout"))
    assert int(re.search(r"\((\d+) pages?", log)[1]) <= 2
    assert overfull(log) <= 10


def test_a_permanent_displacement_in_decimals_has_its_total():
    frame = sf.Frame(units="kN m", steel="S275", section="IPE300")
    frame.nodes(a=(0, 0), b=(6, 0))
    frame.members("a", "b")
    frame.supports(a="fixed", b="roller")
    frame.distributed_load("a", "b", qy="-q")
    assert "v ≈ −0.031651 + 0.021523 ≈ −0.010128 m" in str(sf.derivation(sf.residual(frame), form="handout"))


def test_a_cable_that_is_left_stretched_and_slack_says_so():
    frame = sf.Frame()
    frame.nodes(a=(0, 0), b=(4, 0), c=(0, 3))
    frame.members("a", "b", Mp=100, EI=10000)
    frame.members("b", "c", kind="cable", Np=50, EA=20000)
    frame.supports(a="fixed", c="pin")
    frame.point_load("b", Fy="-P")
    for form in ("summary", "handout"):
        text = " ".join(str(sf.derivation(sf.residual(frame), form=form)).split())
        assert "cable b-c has stretched by 39/2000 = 0.0195 for good, and is slack by 39/2000" in text
