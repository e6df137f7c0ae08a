"""Unloading, load paths, shakedown and minimum weight."""

import pickle

import numpy as np
import pytest
from matplotlib.path import Path
from sympy import Rational

import symframe as sf
from symframe.drawing import figure
from symframe.drawing.plotting import kinds
from tests.drawing.checks import assert_tidy, position, texts

ONE, SIZE = "Mp/L", "29*Mp/(10*L)"
CYCLE = [{"V": SIZE, "H": SIZE}, {"V": 0, "H": 0}, {"H": SIZE}, {"H": 0}]


def portal(beam="Mp", columns="Mp", down="V", across="H"):
    frame = sf.Frame(EI="EI")
    frame.nodes(a=(0, 0), b=(0, "L"), c=("L", "L"), d=("2*L", "L"), e=("2*L", 0))
    frame.members("a", "b", Mp=columns)
    frame.members("b", "c", "d", Mp=beam)
    frame.members("d", "e", Mp=columns)
    frame.supports(a="fixed", e="fixed")
    frame.point_load("c", Fy=f"-{down}")
    frame.point_load("b", Fx=across)
    return frame


def two_spans(first=1, second=1, loads=("A", "B")):
    frame = sf.Frame(EI=1)
    frame.nodes(a=(0, 0), b=(1, 0), c=(2, 0))
    frame.members("a", "b", Mp=first)
    frame.members("b", "c", Mp=second)
    frame.supports(a="pin", b="roller", c="roller")
    frame.distributed_load("a", "b", qy=f"-{loads[0]}")
    frame.distributed_load("b", "c", qy=f"-{loads[1]}")
    return frame


def shakes_down(wind=0):
    return sf.shakedown(portal(), {"V": (0, ONE), "H": (wind, ONE)})


def lightest(across="P/4"):
    return sf.minimum_weight(portal("Mb", "Mc", "P", across), ["Mb", "Mc"])


def curve(drawn, name):
    (line,) = (line for line in drawn.axes[0].lines if line.get_label() == name)
    return line.get_xydata()


def longest_line(drawn):
    return max((line.get_xydata() for line in drawn.axes[0].lines), key=len)


def dots(drawn):
    return np.array([line.get_xydata()[0] for line in drawn.axes[0].lines if line.get_marker() == "o"])


def has_point(points, point, tolerance=1e-6):
    return np.hypot(*(np.array(points) - point).T).min() < tolerance


def reach(line, direction):
    """How far a ray goes before it leaves the region that a line closes with the axes."""
    region, low, high = Path([(0, 0), *line, (0, 0)]), 0, 100
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if region.contains_point(middle * np.array(direction)) else (low, middle)
    return low


SUBJECTS = {
    "residual": lambda: sf.residual(sf.example("portal_fixed")),
    "history": lambda: sf.history(portal(), CYCLE * 2),
    "event": lambda: sf.history(portal(), CYCLE).events[1],
    "shakedown": shakes_down,
    "design": lightest,
}


@pytest.mark.parametrize("name", SUBJECTS)
def test_every_kind_is_tidy_in_spanish_after_pickling(name):
    subject = pickle.loads(pickle.dumps(SUBJECTS[name]()))
    for kind in (kind for kind in kinds(subject) if kind != "zones"):  # that needs sections
        assert_tidy(figure(subject, kind, lang="es"))


# Unloading


def test_a_residual_state_says_what_it_was_unloaded_from():
    state = sf.residual(sf.example("fixed_beam"))
    drawn = figure(state)
    assert position(drawn, "$M_p/3$").imag < 0 < position(figure(state, moment_side="compression"), "$M_p/3$").imag
    assert any(text.startswith("Unloadedfrom$q=16") for text in texts(drawn))


def test_loaded_less_elastic_is_residual_from_the_top_down():
    drawn = figure(sf.residual(sf.example("fixed_beam")), "unloading")
    levels = ["(a)Loaded", "$2M_p/3$", "(b)Elastic,atthatload", "$M_p/3$", "(a)−(b)Residual"]
    assert (np.diff([position(drawn, label).imag for label in levels]) < 0).all()
    assert texts(drawn).count("$4M_p/3$") == 2
    assert_tidy(drawn)


def test_unloading_with_reverse_yield_is_not_called_elastic():
    frame = sf.Frame(EA=1)
    frame.nodes(a=(0, 0), b=(1, 0), c=(3, 0))
    frame.members("a", "b", kind="bar", Np=1)
    frame.members("b", "c", kind="bar", Np=4)
    frame.supports(a="pin", c="pin")
    frame.point_load("b", Fx="P")
    assert {"(b)Takenoff,notelastically", "$N=2$", "$N={-}3$"} <= set(texts(figure(sf.residual(frame), "unloading")))


# Load paths


@pytest.mark.parametrize("name", ["history", "event", "shakedown"])
def test_the_frame_has_the_loads_as_they_were_written(name):
    drawn = figure(SUBJECTS[name](), "frame")
    assert position(drawn, "$V$").imag > 1 and position(drawn, "$H$").real < 0
    assert not any("Open" in text for text in texts(drawn))


def test_a_state_of_a_path_is_captioned_with_its_loads():
    path = sf.history(two_spans(), [{"A": 11}, {"B": 5}])
    assert "$A=11$,$B=5$" in texts(figure(path.final))
    assert "$A=512/49$,$B=0$" in texts(figure(path.events[0], labels="exact"))


def test_the_loops_ratchet_by_the_sway_that_each_cycle_leaves():
    path = sf.history(portal(), CYCLE * 3)
    drawn = figure(path)
    assert "u_b" in drawn.axes[0].get_xlabel() and drawn.axes[0].get_ylabel().startswith("$H")
    for state in path.evalf(L=1, Mp=1, EI=1).states[3::4]:
        assert has_point(longest_line(drawn), (float(state.displacement("b")[0]), 0))
    assert has_point(dots(drawn), (7 / 96 * 80 / 33, 80 / 33))
    chosen = figure(path, load="V").axes[0]
    assert "v_c" in chosen.get_xlabel() and chosen.get_ylabel().startswith("$V")


def test_the_curve_bends_while_a_span_hinge_travels():
    line = longest_line(figure(sf.history(two_spans(), [{"A": "11.6", "B": 0}, {"A": 0}])))
    rising = line[1 : np.argmax(line[:, 1]) + 1]
    slopes = np.diff(rising[:, 1]) / np.diff(rising[:, 0])
    assert len(slopes) > 2 and np.ptp(slopes) > 1e-3 * slopes[0]


def test_the_path_runs_through_its_corners_and_events():
    drawn = figure(sf.history(two_spans(), [{"A": 11}, {"B": 5}, {"A": 0}]), "path", loads=["B", "A"])
    assert np.allclose(longest_line(drawn), [(0, 0), (0, 11), (5, 11), (5, 0)])
    assert has_point(dots(drawn), (0, 512 / 49))


def test_moments_and_rotations_stand_still_on_a_leg_that_changes_nothing():
    path = sf.history(sf.example("fixed_beam"), [*[{"q": "14*Mp/L**2"}] * 2, {"q": 0}])
    moments, rotations = (longest_line(figure(path, kind, places=["a"])) for kind in ("moments", "rotations"))
    assert np.allclose(moments, [(0, 0), (6 / 7, -1), (1, -1), (2, -1), (3, 1 / 6)])
    assert np.allclose(rotations[:, 1], [0, 0, -1 / 12, -1 / 12, -1 / 12])


def test_a_long_path_shows_its_ends():
    path = sf.history(portal(), CYCLE * 100)
    drawn = figure(path)
    assert "Pale:allbutthefirst16andlast4of400legs." in texts(drawn) and len(dots(drawn)) < 45
    assert longest_line(figure(path, "moments"))[-1, 0] == pytest.approx(16)
    assert longest_line(figure(path, "moments", legs=(392, 400)))[[0, -1], 0] == pytest.approx([392, 400])
    assert_tidy(drawn)


# Shakedown


def test_the_envelope_touches_the_plastic_moment_at_the_hinges():
    drawn = figure(shakes_down())
    assert texts(drawn).count("$M_p$") == 4 and r"Incrementalcollapse:$\lambda=20/7$" in texts(drawn)
    sagging = [text.get_position() for text in drawn.axes[0].texts if text.get_text() == "$M_p$"]
    assert any(abs(x - 1) < 0.1 and y < 1 for x, y in sagging)


def test_a_place_that_alternates_has_its_own_mark_and_does_not_move():
    drawn = figure(shakes_down(f"-{ONE}"), "mechanism")
    assert r"±$\theta$" in texts(drawn) and any("Dotinaring" in text for text in texts(drawn))
    assert position(drawn, "$V$").real == pytest.approx(1)
    assert_tidy(drawn)


def test_the_regions_of_a_portal():
    drawn = figure(shakes_down(), "regions")
    assert np.allclose(curve(drawn, "collapse"), [(4, 0), (4, 2), (2, 4), (0, 4)])
    assert reach(curve(drawn, "shakedown limit"), (1, 1)) == pytest.approx(20 / 7)
    assert reach(curve(drawn, "elastic limit"), (1, 1)) == pytest.approx(80 / 33)
    assert has_point(dots(drawn), (20 / 7, 20 / 7))


@pytest.mark.parametrize("ray", [(1, 4), (5, 4), (3, 1)])
def test_curved_regions_agree_with_solves_on_other_rays(ray):
    frame = two_spans()
    frame.point_load("a", "b", at="1/2", Fy=-1)
    drawn = figure(sf.shakedown(frame, {"A": (0, 3), "B": (-1, 2)}), "regions")
    found = sf.shakedown(frame, {"A": (0, ray[0]), "B": (-Rational(ray[1], 2), ray[1])})
    assert reach(curve(drawn, "shakedown limit"), ray) == pytest.approx(float(found.factor), rel=2e-3)
    assert reach(curve(drawn, "elastic limit"), ray) == pytest.approx(float(found.elastic_limit), rel=2e-3)


# Minimum weight


def test_the_design_plane_has_its_inequalities_and_its_edge_of_equal_weight():
    drawn = figure(lightest(), "plane")
    wanted = {r"$M_b\geqPL/4$", r"$M_b+M_c\geqPL/2$", r"$M_b+2M_c\geq5PL/8$", r"$M_c\geqPL/16$"}
    assert {text for text in texts(drawn) if "geq" in text} == wanted
    edge = max(drawn.axes[0].lines, key=lambda line: line.get_linewidth()).get_xydata()
    assert np.allclose(edge[[0, -1]], [(1 / 4, 1 / 4), (3 / 8, 1 / 8)])


def test_a_side_on_which_a_span_hinge_moves_is_curved_and_has_no_inequality():
    drawn = figure(sf.minimum_weight(two_spans("M1", "M2", (1, 4)), ["M1", "M2"]), "plane")
    assert not any("M_1" in text and "M_2" in text for text in texts(drawn) if "geq" in text)
    (line,) = (line.get_xydata() for line in drawn.axes[0].lines if line.get_linewidth() == 1.2)
    inside = [(x, y) for x, y in line if 0.09 < x < 0.34 and y < 0.5]
    assert len(inside) >= 2
    for x, y in inside:  # the second span sags under qL²/8 = 1/2, with M1 at one end
        assert y == pytest.approx((1 - x / 2) ** 2 / 2, abs=1e-3)


def test_every_corner_of_the_design_plane_just_collapses():
    frame = portal("2*Mb", "Mc + P*L/10", "3*P", "2*P")
    drawn = figure(sf.minimum_weight(frame, ["Mb", "Mc"]), "plane", mechanisms=False)
    (line,) = (line.get_xydata() for line in drawn.axes[0].lines if line.get_linewidth() == 1.2)
    for x, y in line:
        design = frame.subs({"Mb": Rational(f"{x:.9f}"), "Mc": Rational(f"{y:.9f}"), "L": 1})
        assert float(sf.collapse(design.subs({"P": 1})).load) == pytest.approx(1)


def test_each_case_has_its_own_loads_and_field():
    found = sf.minimum_weight(portal("Mb", "Mc"), ["Mb", "Mc"], {"snow": {"V": "8*P"}, "wind": {"H": "6*P"}})
    assert {"Casesnow", "Casewind"} <= set(texts(figure(found, "moment")))
    assert {"$8P$", "$V$", "$6P$"} & set(texts(figure(found))) == {"$8P$"}  # the snow governs
    assert {"$V$", "$H$", "wind:$H=6P$"} <= set(texts(figure(found, "frame")))


@pytest.mark.parametrize(
    ("make", "kind", "options", "message"),
    [
        (lambda: sf.shakedown(sf.example("fixed_beam"), {"q": (0, "w")}), "regions", {}, "two loads.*has 1: q"),
        (lambda: sf.shakedown(portal(), [{"V": ONE}, {"H": ONE}]), "regions", {}, "not a list of cases"),
        (lambda: sf.minimum_weight(sf.example("portal_fixed"), ["Mp"]), "plane", {}, "two strengths.*has 1: Mp"),
        (lambda: sf.history(two_spans(loads="AA"), [{"A": 1}]), "path", {}, "needs two loads"),
        (lambda: sf.history(two_spans(loads="AA"), [{"A": 1}]), "rotations", {}, "Nothing yields"),
        (SUBJECTS["history"], "load-displacement", {"load": "W"}, "no symbol 'W'"),
        (SUBJECTS["history"], "load-displacement", {"node": "a"}, "not free to move"),
        (SUBJECTS["history"], "path", {"loads": ["V"]}, "name two"),
        (SUBJECTS["history"], "moments", {"legs": (3, 99)}, "from 0 to 8"),
        (SUBJECTS["residual"], "unloading", {"show": "hinges"}, "show must be"),
        (shakes_down, "mechanism", {"label": False}, "no option 'label'"),
    ],
)
def test_what_cannot_be_drawn_is_refused(make, kind, options, message):
    with pytest.raises(sf.ModelError, match=message):
        figure(make(), kind, **options)
