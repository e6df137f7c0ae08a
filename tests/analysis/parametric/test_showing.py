import json

import pytest

import symframe as sf
from symframe.cli import main
from symframe.drawing import figure
from tests.analysis.parametric.frames import L, a, beam, k, portal, propped, q
from tests.analysis.parametric.test_families import family
from tests.analysis.parametric.test_region import octagon
from tests.analysis.parametric.test_sequences import orders
from tests.derivations.tex import compiled_log, needs_tex, overfull
from tests.drawing.checks import assert_tidy, texts


def test_summaries():
    assert "1/2 ≤ k ≤ 2   a, c, d and e" in str(family("portal"))
    assert "constant loads alone collapse" in str(family("held load"))
    assert "decided at" not in str(family("portal").pieces[1])
    assert str(family("portal").pieces[0].safe_field).count("It holds wherever") == len(
        family("portal").pieces[0].certificates
    )
    assert "least at a = " in str(sf.collapse(propped(), vary=a).worst)
    assert "For 4/5 ≤ k ≤ 17/16" in str(orders())
    assert "L(H + V) ≤ 6Mp" in str(octagon())


def test_the_orders_at_one_value():
    shown = str(orders().subs(k=1))
    assert shown.count("For ") == 1 and "For 4/5 ≤ k ≤ 17/16" in shown and "80/33" in shown
    assert "no collapse load at this value" in str(sf.sequence(portal(), vary=(k, 5, 6)).subs(k=1))


def test_a_piece_at_and_beyond_a_value_where_its_root_fails():
    frame = beam()
    frame.distributed_load("A", "B", qy=[-q, -k * q])
    (piece,) = sf.collapse(frame, vary=(k, "1/2", 6)).pieces
    for value, place in ((1, 0.58579), (5, 0.63364)):
        assert float(piece.subs(k=value).hinges[1].at / L) == pytest.approx(place, abs=1e-5)


@pytest.mark.parametrize(
    ("result", "lang", "words"),
    [
        (lambda: family("wind"), "en", "Mechanisms 1 and 2 give the same load"),
        (lambda: family("wind"), "es", "Los mecanismos 1 y 2 dan la misma carga"),
        (lambda: family("portal").pieces[0], "en", "0 < k ≤ 1/2"),
        (orders, "es", "Hay 9 intervalos"),
        (octagon, "es", "vértices"),
    ],
)
def test_derivations(result, lang, words):
    assert words in " ".join(str(sf.derivation(result(), lang)).split())


@needs_tex
def test_the_derivation_fits_the_page():
    assert overfull(compiled_log(sf.derivation(family("wind"), "es"))) <= 10


@pytest.mark.parametrize(
    ("result", "label"),
    [(lambda: family("wind"), "3"), (lambda: sf.collapse(propped(), vary=a), "worst"), (orders, "e"), (octagon, "8")],
)
def test_drawings(result, label):
    drawn = figure(result())
    assert label in texts(drawn)
    assert_tidy(drawn)


def test_the_drawn_load_is_the_formula():
    lines = [line.get_xydata() for line in figure(family("portal")).axes[0].lines if len(line.get_xdata()) > 2]
    assert len(lines) == 3
    assert all(y == pytest.approx(min(4, 6 / (1 + x), 4 / x)) for line in lines for x, y in line)


def test_the_command(tmp_path, capsys):
    sf.write(portal(), path := tmp_path / "portal.toml")
    assert main(["solve", str(path), "--vary", "k"]) == 0
    assert "6Mp/(L(k + 1))" in capsys.readouterr().out
    assert main(["solve", str(path), "--vary", "k=1:3", "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert [piece["end"]["value"] for piece in record["pieces"]] == [2, 3] and record["vary"] == k.name
    assert main(["solve", str(path), "--vary", "k=1"]) == 1
    assert "LOW:HIGH" in capsys.readouterr().err
