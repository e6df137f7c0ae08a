"""Every value in `cases/expected.toml`."""

import re
from functools import cache

import pytest
import sympy as sp

import symframe as sf
from tests.cases import EXPECTED, frame

SMALL = [name for name in EXPECTED if "events" in EXPECTED[name]]
KNOWN = {"sqrt": sp.sqrt, "tan": sp.tan, "pi": sp.pi, "deg": sp.pi / 180}
CLOSED_FORM = (sp.Add, sp.Mul, sp.Pow, sp.Rational, sp.Symbol, sp.NumberSymbol, sp.tan)


@cache
def sequence(name):
    return sf.sequence(frame(name))


def parse(text):
    names = {name: KNOWN.get(name, sp.Symbol(name)) for name in re.findall(r"(?<![\d.])[A-Za-z]\w*", text)}
    return sp.sympify(text, names, rational=True)


def number(expr, ones=False):
    """Each symbol gets a value of its own, so that a wrong power shows."""
    values = {s: 1 if ones else sp.Rational(sum(s.name.encode()) % 89 + 11, 7) for s in expr.free_symbols}
    return sp.N(expr.subs(values), 50)


def assert_equal(got, want, unit="1", ones=False, tolerance=1e-6):
    assert not got.has(sp.Float)
    target = number(parse(f"({want})*({unit})"), ones)
    assert abs(number(got, ones) - target) <= (1e-40 if isinstance(want, str) else tolerance) * (abs(target) or 1)
    if isinstance(want, str):
        assert all(isinstance(part, CLOSED_FORM) for part in sp.preorder_traversal(got))


def label(hinge):
    """As `expected.toml` writes a hinge that forms, with the distance apart."""
    sign = "+" if hinge.sign > 0 else "-"
    if hinge.kind in ("span", "point"):
        return f"{sign}{'-'.join(hinge.member)}", float(number(hinge.at, ones=True))
    return sign + hinge.name, 0.0


@pytest.mark.parametrize("name", EXPECTED)
def test_collapse(name):
    want, result = EXPECTED[name], sf.collapse(frame(name))
    assert_equal(result.load, want["collapse"], want["unit"])
    assert result.verify() is True
    if "kind" in want:
        assert result.kind == want["kind"]
    if "digits" in want:
        assert isinstance(result.load, sp.CRootOf)
        assert abs(number(result.load) - parse(want["digits"])) < 1e-20


@pytest.mark.parametrize("name", SMALL)
def test_events(name):
    want = EXPECTED[name]
    events = [event for event in sequence(name).events if event.load != 0]
    assert len(events) == len(want["events"])
    for event, wanted in zip(events, want["events"], strict=True):
        assert_equal(event.load, wanted["load"], want["unit"])
        got = sorted(label(hinge) for hinge in event.forms)
        places = sorted((place, float(at or 0)) for place, _, at in (f.partition(" at ") for f in wanted["forms"]))
        assert [place for place, _ in got] == [place for place, _ in places]
        assert [at for _, at in got] == pytest.approx([at for _, at in places], abs=2e-5)
        assert sorted(hinge.name for hinge in event.closes) == sorted(wanted.get("closes", []))


@pytest.mark.parametrize("name", SMALL)
def test_state_at_collapse(name):
    want, final = EXPECTED[name], sequence(name).final
    assert sequence(name).verify() is True
    if "kind" in want:
        assert sequence(name).kind == want["kind"]
    moments = want.get("moments", {})
    for member, moment in moments.items():
        got = number(final.moment(*member.split("-")), ones=True)
        assert abs(got - moment) <= 1e-5 * max(1, *map(abs, moments.values()))
    if "rotations" in want:
        assert sequence(name).unique
        assert final.rotations.keys() == want["rotations"].keys()
        for place, rotation in want["rotations"].items():
            assert_equal(final.rotation(place), rotation, ones=True, tolerance=2e-4)
    assert final.slack.keys() == want.get("slack", {}).keys()
    for place, slack in want.get("slack", {}).items():
        assert_equal(final.slack[place], slack)
    for node, pair in want.get("displacements", {}).items():
        for got, wanted in zip(final.displacement(node), pair, strict=False):
            assert_equal(got, wanted)


def test_rotations_grow_without_bound_in_the_limit():
    final = sequence("hard/collapse_in_the_limit").final
    assert final.rotation("c-e span") == sp.oo
    assert final.rotation("d in c-d") == -sp.oo
    assert final.displacement("e")[0].is_infinite


def test_a_joint_that_turns_freely_leaves_rotations_not_unique():
    assert [event.unique for event in sequence("textbook/two_storey").events] == [True] * 4 + [False] * 3


def test_the_span_hinge_of_the_wind_portal_travels():
    (hinge,) = (hinge for hinge in sequence("textbook/portal_wind").final.hinges if hinge.kind == "span")
    assert_equal(hinge.at, "3*(sqrt(3) - 1)*L")


@pytest.mark.parametrize("name", ["large/grid_3x2", "large/grid_10x3"])
def test_large_sequences_end_at_the_collapse_load(name):
    assert_equal(sequence(name).load, EXPECTED[name]["collapse"], "Mp/L")
