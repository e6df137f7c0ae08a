"""What the figures of results hold, checked against the results' own exact values."""

import ast
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import symframe as sf
from symframe import drawing
from symframe.analysis.results.result import view_of
from symframe.drawing import figure, kinds
from symframe.drawing.diagrams import DrawnState, force_diagram
from symframe.drawing.displaced import DeflectedShape, MechanismShape
from symframe.drawing.evaluator import Evaluator
from symframe.drawing.plotting import Request
from symframe.notation.phrases import Phrases, catalogue
from tests import cases
from tests.drawing import frames
from tests.drawing.checks import assert_tidy, position, texts


@cache
def steps(name):
    return sf.sequence(cases.frame(name))


def evaluator_of(result, **values):
    return Evaluator(view_of(result), Request(Phrases("en"), values))


def number(expression):
    return float(expression.subs(dict.fromkeys(expression.free_symbols, 1)))


def curve(picture):
    return picture.axes[0].lines[0].get_xydata()


@pytest.mark.parametrize("kind", [kind for kind in kinds(steps("textbook/portal_fixed")) if kind != "zones"])
def test_each_kind_is_tidy(kind):
    assert_tidy(figure(steps("textbook/portal_fixed"), kind, lang="es"))


@pytest.mark.parametrize("kind", ["sections", "mechanisms", "fields"])
def test_equations_are_tidy(kind):
    assert_tidy(figure(sf.equations(sf.example("portal_wind")), kind))


def test_moments_lie_on_the_tension_side():
    picture = figure(sf.elastic(sf.example("fixed_beam")))
    heights = {
        text.get_text()[-3:-1]: text.get_position()[1] for text in picture.axes[0].texts if "q" in text.get_text()
    }
    assert heights["24"] < 0 < heights["12"]


@pytest.mark.parametrize("name", ["textbook/gable", "hard/triangular_load", "hard/part_span_load"])
@pytest.mark.parametrize("kind", ["moment", "shear", "axial"])
def test_diagrams_start_at_the_values_of_the_state(name, kind):
    state = steps(name).events[0].state
    drawn = force_diagram(DrawnState(evaluator_of(state), state), kind)
    for segment in (segment for segment in drawn.segments if segment.at[0] == 0):
        member = drawn.layout.model.members[segment.member]
        exact = number(getattr(state, kind)(member.first, member.last))
        assert segment.values[0] == pytest.approx(exact, abs=1e-9, nan_ok=True)


def test_a_partial_collapse_marks_what_it_leaves_open():
    collapse = sf.collapse(cases.frame("hard/partial"))
    assert any("undetermined" in text for text in texts(figure(collapse, "moment")))
    assert not any("undetermined" in text for text in texts(figure(collapse.safe_field)))


def test_a_mechanism_kinks_at_its_span_hinge():
    collapse = sf.collapse(sf.example("propped_cantilever"))
    motion = MechanismShape(evaluator_of(collapse), collapse.mechanism).displaced
    assert motion.at[0] == pytest.approx([0, 2 - 2**0.5, 1])
    assert motion.moves[0][1].imag < 0
    assert position(figure(sf.collapse(sf.example("fixed_beam"))), r"$2\theta$").imag < 0


def test_the_deflected_shape_has_the_textbook_sag():
    state = sf.elastic(sf.example("fixed_beam"))
    shape = DeflectedShape(DrawnState(evaluator_of(state), state))
    assert shape.displaced.moves[0].imag.min() == pytest.approx(-1 / 384)
    assert "384" in shape.displacement_labels[0].label


def test_values_move_the_diagram_of_a_symbolic_position():
    state = sf.elastic(frames.node_in_span())
    drawn = force_diagram(DrawnState(evaluator_of(state, a=1, L=4), state), "moment")
    assert drawn.segments[0].values[0] / drawn.segments[0].values[-1] == pytest.approx(
        float(state.evalf(a=1, L=4, P=1).moment("A", "B") / state.evalf(a=1, L=4, P=1).moment("B", "C"))
    )
    assert_tidy(figure(state))


def test_stages_number_the_hinges():
    labels = texts(figure(steps("textbook/portal_fixed"), show="hinges"))
    assert [labels.count(n) for n in "1234"] == [4, 3, 2, 1]


def test_the_curve_passes_through_the_events():
    sequence = steps("textbook/portal_fixed")
    exact = [(-number(event.state.displacement("c")[1]), number(event.load)) for event in sequence.events]
    points = curve(figure(sequence, "load-displacement", node="c", direction="y"))
    assert points == pytest.approx(np.array([(0, 0), *exact]))


def test_a_travelling_phase_is_drawn_through_its_exact_states():
    sequence = steps("hard/travelling_hinge")
    (load, moment), *_ = curve(figure(sequence, "moments", places=["b"]))[-2:]
    assert float(sequence.events[0].load) < load < float(sequence.load)
    assert moment == pytest.approx(float(sequence.state(round(load, 9)).moment("b", "a")) * -1, rel=1e-5)


def test_a_limit_is_approached_and_not_reached():
    sequence = steps("hard/collapse_in_the_limit")
    picture = figure(sequence, "load-displacement")
    assert float(sequence.events[-2].load) < curve(picture)[-1, 1] < float(sequence.load)
    assert any("withoutbound" in text for text in texts(figure(sequence, "deflection")))


def test_the_users_axes_are_used_and_no_style_changes():
    before, ax = dict(matplotlib.rcParams), Figure().add_subplot()
    assert sf.plot(steps("textbook/portal_fixed").final, ax) is ax
    assert ax.texts
    assert dict(matplotlib.rcParams) == before


def test_titles_and_names_stay_text():
    picture = figure(sf.collapse(frames.awkward_text()))
    assert {"$a$", "50%"} <= set(texts(picture))
    assert drawing.render(picture, "svg")
    assert picture.axes[0].get_title() == frames.TITLE


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("momnt", {}, "Did you mean 'moment'"),
        ("stages", {"events": [9]}, "from 1 to 4"),
        ("moments", {"places": ["z"]}, "no critical section"),
        ("load-displacement", {"node": "a"}, "not free to move"),
    ],
)
def test_bad_options_are_explained(kind, options, message):
    with pytest.raises(sf.ModelError, match=message):
        figure(steps("textbook/portal_fixed"), kind, **options)


def test_every_phrase_has_its_spanish():
    trees = [ast.parse(path.read_text("utf-8")) for path in Path(drawing.__file__).parent.rglob("*.py")]
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call) and node.args]
    said = {
        call.args[0].value
        for call in calls
        if ast.unparse(call.func).split(".")[-1] == "plain" and isinstance(call.args[0], ast.Constant)
    }
    # Some keys wait in a table before they are said.
    constants = {node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    said |= {key for key in constants if str(key).startswith(("drawing.", "place.")) and not key.endswith(".")}
    assert {"drawing.collapse", "drawing.shears"} <= said
    assert said - catalogue("es").keys() == set()


def test_both_sides_of_a_couple_are_labelled():
    state = sf.collapse(cases.frame("hard/couple")).state
    assert sorted(
        ordinate.value for ordinate in force_diagram(DrawnState(evaluator_of(state), state), "moment").ordinates
    ) == [-1, 1]
