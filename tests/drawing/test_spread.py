"""The plastic zones in elevation, the true deflections, and the documents that show them."""

import numpy as np
import pytest

import symframe as sf
from symframe.drawing import figure
from symframe.drawing.plotting import Request, make_picture
from symframe.drawing.subjects import spread as drawings
from symframe.notation.phrases import Phrases
from tests.analysis.test_spread import MP, L, cantilever, uniform
from tests.drawing.checks import assert_tidy, texts


def test_the_shading_is_the_yielded_depth():
    """In a rectangle the core is h·√(3(1 − M/Mp)), here with M = Mp·(1 − x/L)."""
    picture = drawings.draw_zones(sf.collapse(cantilever()), Request(Phrases(), {}))
    (beam,) = picture.panels[0].paint.keywords["beams"]
    ((at, upper, lower),) = (zone.T for zone in beam.zones)
    assert (at[0], at[-1]) == pytest.approx((0, 1 / 3)) and lower - upper == pytest.approx(np.sqrt(3 * at), abs=1e-7)
    assert_tidy(figure(sf.spread(cantilever(), MP / L)))


def test_a_zone_that_runs_through_a_node_has_one_length():
    """At collapse it is L/√3 long in a span of L, and here the span is 2L."""
    labels = texts(figure(sf.collapse(uniform("pin", None, "roller")), "zones"))
    assert sum("1.155" in text for text in labels) == 1 and not any("0.577" in text for text in labels)


def test_the_title_has_the_load_as_it_was_typed():
    assert "q = 100.5\n" in str(sf.spread(sf.example("welded_beam"), 100.5))


def test_the_true_curve_passes_through_the_state():
    state = sf.spread(sf.example("welded_beam"), 155)
    chart = make_picture(state, "load-displacement", Request(Phrases(), {}), {})
    true, sag = np.array(chart.curves[-1].points), -float(state.displacement("a", "b", at=3000)[1])
    assert chart.marks[-1].point == pytest.approx(sag + 155j)
    assert np.interp(155, true.imag, true.real) == pytest.approx(sag, rel=0.01)
    assert any("29.87" in text for text in texts(figure(state, "deflection")))


@pytest.mark.parametrize(
    ("subject", "words"),
    [
        (lambda: sf.collapse(sf.example("portal_fixed")), "needs a section"),
        (lambda: sf.elastic(cantilever()), "depend on the load"),
    ],
)
def test_zones_that_cannot_be_drawn(subject, words):
    with pytest.raises(sf.ModelError, match=words):
        figure(subject(), "zones")


def test_a_document_in_decimals_rounds_the_roots():
    text = str(sf.derivation(sf.spread(sf.example("welded_beam"), 155), form="handout"))
    assert "≈ −29.873\n" in text and "≈ 89.985 " in text


@pytest.mark.parametrize(
    ("lang", "form", "words"), [("en", "full", "This is an approximation"), ("es", "handout", "es una aproximación")]
)
def test_the_documents(lang, form, words):
    text = " ".join(str(sf.derivation(sf.spread(uniform("fixed", "roller"), 11 * MP / L**2), lang, form=form)).split())
    assert words in text and "∫ m·κ(M) ds + Σ mi·θi = 0" in text and "0.29145" in text and "Root" not in text
