import io
import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from sympy import Rational, simplify, sqrt, sympify

import symframe as sf
from symframe import cli
from tests.analysis.design.frames import SHAPES, column

WIND = ["--example", "portal_wind"]
ROOT = Path(__file__).parent.parent


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            status = cli.main([str(argument) for argument in arguments])
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return run


def test_the_wind_portal(run):
    status, out, err = run("solve", *WIND)
    assert (status, err) == (0, "")
    assert "qc = 2(2+√3)Mp/9L²" in out
    places = [line.rpartition("forms ")[2] for line in out.splitlines() if "hinge forms" in line]
    assert places == ["at a", "at e", "in the a-c span", "at d"]


def test_spanish(run):
    assert "se forma una rótula en el vano a-c" in run("solve", *WIND, "--lang", "es")[1]


@pytest.mark.parametrize("settings", ["L=4 Mp=172.7", "L=4,Mp=172.7", "Mp=172,7,L=2,5*1,6"])
def test_json_with_numbers(run, settings):
    record = json.loads(run("solve", *WIND, "--json", *(f"--set={each}" for each in settings.split()))[1])
    assert simplify(sympify(record["load"]["exact"]) - 2 * (2 + sqrt(3)) * Rational(1727, 10) / 144) == 0
    assert record["load"]["value"] == pytest.approx(8.951738534265905, rel=1e-15)
    assert record["kind"] == "complete"
    assert [event["forms"][0]["name"] for event in record["events"]] == ["a", "e", "a-c span", "d"]


@pytest.mark.parametrize(
    ("method", "key"), [("collapse", "hinges"), ("equations", "equilibrium"), ("elastic", "moments")]
)
def test_json_of_the_other_methods(run, method, key):
    record = json.loads(run("solve", "--example", "portal_fixed", "--json", "--method", method)[1])
    assert record["method"] == method and record[key]


def test_a_model_with_no_stiffness_still_gets_its_collapse_load(run, tmp_path):
    model = tmp_path / "beam.toml"
    model.write_text(run("examples", "fixed_beam")[1].replace('EI = "EI"', ""))
    status, out, err = run("solve", model)
    assert status == 0 and "qc = 16Mp/L²" in out and "EI" in err
    assert run("solve", model, "--method", "sequence")[0] == 1


def test_a_polygon(run):
    found = json.loads(run("solve", "--example", "two_storey_steel", "--polygon", "ec3", "--json")[1])
    assert (found["method"], found["interaction"], len(found["events"])) == ("sequence", "EC3", 7)
    assert found["load"]["value"] == pytest.approx(61.1706, abs=1e-4)
    assert found["hinges"][0]["elongation"]["value"] < 0 and found["events"][0]["corners"] == []


def test_interaction(run, tmp_path):
    model = tmp_path / "column.toml"
    sf.write(column(SHAPES[0], {"Fx": 1}, {"Fy": -2062.5, "constant": True}), model)
    status, out, _ = run("solve", model, "--interaction", "--json")
    found = json.loads(out)
    assert (status, found["load"]["exact"], found["hinges"][0]["axial"]["value"]) == (0, "7425/64", -2062.5)
    assert "Collapse with axial force" in run("report", model, "--interaction")[1]


@pytest.fixture
def cantilever(tmp_path):
    frame = sf.Frame(Mp="sqrt(m)", EI=1)
    frame.nodes(a=(0, 0), b=("L + e", "h*sin(t)"))
    frame.members("a", "b")
    frame.supports(a="fixed")
    frame.point_load("b", Fy="-V", M="C")
    sf.write(frame, tmp_path / "model.toml")
    return tmp_path / "model.toml"


def test_set_takes_a_negative_load_offset_or_angle(run, cantilever):
    status, out, _ = run("solve", cantilever, "--json", "--set", "m=36,L=4,e=-1,h=2,t=-30 deg,V=1,C=-0,125")
    assert (status, json.loads(out)["load"]["exact"]) == (0, "48/25")


def test_a_number_that_is_set_reaches_the_other_settings(run, cantilever):
    status, out, _ = run("solve", cantilever, "--json", "--set", "m=9*L,e=h/2,h=L,L=4,t=30 deg,V=1,C=0")
    assert (status, json.loads(out)["load"]["exact"]) == (0, "1")


@pytest.mark.parametrize(
    ("settings", "words"),
    [("L=4,e=-5", "width of member a-b"), ("h=-1", "height"), ("h=2-L,L=6", "height"), ("m=1e150+7", "under a root")],
)
def test_set_is_checked_where_it_lands(run, cantilever, settings, words):
    status, _, err = run("solve", cantilever, "--set", settings)
    assert status == 1 and words in err


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
@pytest.mark.parametrize(("written", "output"), [("out.txt", "out.txt"), ("out-figures/figure-2.svg", "out.md")])
def test_a_report_never_writes_over_its_model(run, tmp_path, monkeypatch, link, written, output):
    monkeypatch.chdir(tmp_path)
    Path("out-figures").mkdir()
    model, text = tmp_path / ("model.toml" if link else written), run("examples", "fixed_beam")[1]
    model.write_text(text, encoding="utf-8")
    if link:
        link(model, written)
    status, _, err = run("report", model, "-o", f"out-figures/../{output}")
    assert status == 1 and "write over the model" in err
    assert model.read_text(encoding="utf-8") == text


def test_a_warning_is_told_once_and_leaves_the_json_clean(run, monkeypatch):
    def doubtful(frame, solve=sf.sequence):
        for line in (1, 2):
            warnings.warn_explicit("node c: check it.", sf.ModelWarning, "model.py", line)
        return solve(frame)

    monkeypatch.setattr(sf, "sequence", doubtful)
    status, out, err = run("solve", *WIND, "--json")
    assert (status, err) == (0, "symframe: warning: node c: check it.\n")
    assert json.loads(out)["kind"] == "complete"


def test_examples_are_listed_with_their_titles(run):
    assert "portal_wind" in (out := run("examples")[1]) and sf.example("portal_wind").title in out


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["solve"], 2, "--example"),
        (["solve", "a.toml", *WIND], 2, "not allowed"),
        (["solv"], 2, "solve"),
        (["solve", "missing.toml"], 1, "no such file"),
        (["solve", "--example", "portal_wnd"], 1, "portal_wind"),
        (["examples", "portal_wnd"], 1, "portal_wind"),
        (["solve", *WIND, "--set", "L"], 1, "NAME=VALUE"),
        (["solve", *WIND, "--set", "Z=1"], 1, "--set: the frame has no symbol"),
        (["solve", *WIND, "--set", "L=1", "--set", "L=2"], 1, "twice"),
        (["solve", *WIND, "--set", "L=4 m\nx"], 1, "--set"),
        (["solve", *WIND, "--set", "Mp=172,700"], 1, "Write 172.700 or 172700"),
        (["solve", *WIND, "--set", "Mp=1.250,5"], 1, "Write 1250.5"),
        (["solve", *WIND, "--set", "L=-2"], 1, "makes a length negative"),
        (["solve", *WIND, "--set", "L=-h"], 1, "makes a length negative"),
        (["solve", *WIND, "--set", "Mp=S355J2+N"], 1, "not a sum"),
        (["solve", *WIND, "--set", "Mp=-1"], 1, "must be positive"),
        (["solve", *WIND, "--set", "EI=1-√2"], 1, "must be positive"),
        (["solve", *WIND, "--set", "Mp=1e400"], 1, "400 digits"),
        (["solve", *WIND, "--set", "L=9e399"], 1, "400 digits"),
        (["solve", *WIND, "--lang", "xx"], 1, "en, es"),
        (["solve", *WIND, "--polygon", "linear"], 1, "squash load"),
        (["solve", *WIND, "--polygon", "linear", "--method", "elastic"], 1, "--method sequence or collapse"),
        (["solve", *WIND, "--interaction"], 1, "no section"),
        (["solve", *WIND, "--interaction", "--method", "sequence"], 1, "--method collapse"),
        (["solve", *WIND, "--interaction", "--vary", "L"], 1, "cannot be combined"),
        (["report", *WIND, "-o", "out.odt"], 1, ".tex"),
        (["report", *WIND, "-o", "no/such/out.tex"], 1, "no folder"),
        (["report", *WIND, "--fragment"], 1, "-o"),
    ],
)
def test_an_error_is_one_line(run, arguments, status, words):
    found, out, err = run(*arguments)
    assert (found, out) == (status, "")
    assert err.startswith("symframe: ") and err.count("\n") == 1 and words in err


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 1)])
def test_no_traceback_after_an_interruption_or_a_fault(run, monkeypatch, error, status):
    def fail(frame):
        raise error

    monkeypatch.setattr(sf, "sequence", fail)
    found, _, err = run("solve", *WIND)
    assert found == status and err.count("\n") == 1


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_terminal_with_no_root_sign(monkeypatch, encoding):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(raw := io.BytesIO(), encoding=encoding))
    assert cli.main(["solve", *WIND, "--lang", "es"]) == 0
    out = raw.getvalue().decode(encoding)
    assert "qc = 2(2+sqrt(3))Mp/9L^2" in out and "?" not in out
    assert len({line.index("se forma") for line in out.splitlines() if "se forma" in line}) == 1


def test_reports(run, tmp_path):
    beam = ["report", "--example", "propped_cantilever"]
    full, short = run(*beam)[1], run(*beam, "--short")[1]
    assert "Compatibility" in short and len(short) < 0.7 * len(full)
    assert run(*beam, "--short", "--lang", "es", "--fragment", "-o", tmp_path / "beam.tex") == (0, "", "")
    source = (tmp_path / "beam.tex").read_text(encoding="utf-8")
    assert "Compatibilidad" in source and "documentclass" not in source
    assert (tmp_path / "beam-figures" / "figure-1.pdf").exists()


@pytest.mark.parametrize("argument", ["--help", "--version", "examples"])
def test_quick_answers_do_not_import_sympy(argument):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "symframe", argument], capture_output=True, text=True, cwd=ROOT
    )
    assert done.returncode == 0 and done.stdout
    assert "symframe.cli" in done.stderr and "sympy" not in done.stderr


def test_a_closed_pipe_is_silent():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-m", "symframe", "examples"], stdout=writer, stderr=subprocess.PIPE, cwd=ROOT
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.fixture
def with_cases(tmp_path):
    path = tmp_path / "cases.toml"
    sf.write(sf.example("fixed_beam"), path)
    with path.open("a", encoding="utf-8") as file:
        file.write('[cases]\nsnow = { q = "w" }\n"ULS 2" = { q = "-2*w" }\nnone = { q = 0 }\n')
    return path


def test_each_case_and_the_one_that_governs(run, with_cases):
    status, out, _ = run("solve", with_cases)
    assert status == 0 and "Case ULS 2 governs" in out and "λc = 8Mp/(w·L²)" in out
    found = json.loads(run("solve", with_cases, "--json", "--set", "L=2,Mp=3,w=1")[1])
    factors = {name: case and case["load"]["value"] for name, case in found["cases"].items()}
    assert (found["governing"], factors) == ("ULS 2", {"snow": 12, "ULS 2": 6, "none": None})


def test_shakedown_design_and_a_path_from_the_cases(run, with_cases):
    def solve(method, *more):
        return json.loads(run("solve", with_cases, "--method", method, "--json", *more)[1])

    found = solve("shakedown", "--set", "L=2,Mp=3,w=1")
    assert (found["factor"]["value"], found["kind"], found["alternating"]["value"]) == (6, "collapse", 6)
    assert solve("minimum-weight", "--set", "L=2,w=4")["strengths"]["Mp"]["value"] == 2
    assert solve("minimum_weight", "--strengths", "Mp")["weight"]["exact"] == "L**3*w/8"
    assert solve("history", "--set", "L=1,Mp=1,w=7")["events"][0]["loads"]["q"]["value"] == -12
    assert solve("residual", "--case", "snow", "--set", "L=1,Mp=1,w=1")["load"]["value"] == 16
    for method, words in (("shakedown", "Adaptación plástica"), ("minimum-weight", "peso mínimo")):
        status, out, _ = run("report", with_cases, "--method", method, "--handout", "--lang", "es")
        assert status == 0 and words in out


def test_buckling_and_the_estimate_of_failure(run):
    portal = "--example", "portal_fixed", "--set", "L=4,Mp=170,EI=17500", "--json", "--method"
    assert json.loads(run("solve", *portal, "buckling")[1])["load"]["value"] == pytest.approx(13809.97, abs=0.01)
    assert json.loads(run("solve", *portal, "merchant-rankine")[1])["alpha_cr"]["value"] == pytest.approx(
        108.3, abs=0.05
    )


def test_the_spread_of_plasticity(run):
    beam = "--example", "welded_beam", "--method", "spread"
    found = json.loads(run("solve", *beam, "--load", "150", "--json")[1])
    assert (len(found["plastic_zones"]["a-b"]), found["unloading"]) == (3, ["a", "b"])
    assert "grow without bound" in " ".join(run("solve", *beam)[1].split())
    assert "--load goes with --method spread" in run("solve", *beam[:2], "--load", "150")[2]


def test_one_case(run, with_cases):
    found = json.loads(run("solve", with_cases, "--case", "snow", "--json", "--set", "L=2,Mp=3,w=1")[1])
    assert [event["load"]["value"] for event in found["events"]] == [9, 12]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--case", "snw"], "Did you mean 'snow'"),
        (["--method", "sequence"], "Add --case, with one of snow, ULS 2"),
        (["--method", "residual"], "Add --case"),
        (["--method", "shakedown", "--case", "snow"], "Leave --case out"),
        (["--strengths", "Mp"], "goes with --method minimum-weight"),
        (["--set", "q=3"], "the cases give the values of q"),
    ],
)
def test_cases_are_never_passed_over(run, with_cases, arguments, message):
    status, out, err = run("solve", with_cases, *arguments)
    assert (status, out) == (1, "") and message in err
