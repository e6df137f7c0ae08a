"""The full form states every event's load and every span hinge's position exactly, however long."""

from functools import cache

import pytest
from sympy import Float, sqrt

import symframe as sf
from symframe.algebra.notation.items import Call
from symframe.derivations.blocks import Equation
from symframe.derivations.passages import exact_values, quantities
from tests import cases


@cache
def solved(name):
    return sf.sequence(cases.frame(name))


def words(subject):
    return " ".join(str(subject).split())


def stated(document):
    """Each `name = value` that is free of decimals."""
    rows = (row.args for block in document._blocks if isinstance(block, Equation) for row in block.rows)
    pairs = [(row[0], row[2]) for row in rows if row[1:2] == ("=",) and hasattr(row[2], "has")]
    return [(name, value) for name, value in pairs if not value.has(Float)]


def is_among(value, values):
    return any(abs((value - other).evalf(60)) < 1e-50 for other in values if other.is_number)


def test_long_loads_and_positions_are_defined_once_at_the_end():
    result = solved("textbook/gable_two_bay")
    document = sf.derivation(result)
    found = stated(document)
    for number, event in enumerate(result.events[:-1], 1):
        assert [value for name, value in found if str(name) == f"q_{number}"] == [event.load]
    positions = [value for name, value in found if isinstance(name, Call) or str(name).startswith("x_")]
    spans = [hinge for event in result.events for hinge in event.state.hinges if hinge.kind == "span"]
    assert len(spans) >= 3 and all(is_among(hinge.at, positions) for hinge in spans)
    working, _, closing = words(document).partition("9. Exact values")
    assert "q5 ≈ 12.926" in working and "q7 = qc" in closing and "x2(q7) =" in closing and "is a root of" in closing
    assert working.count("rounded only for printing") == 1


def test_a_frame_with_short_values_needs_no_such_section():
    text = words(sf.derivation(solved("textbook/portal_fixed")))
    assert "Exact values" not in text and "last section" not in text


@pytest.mark.parametrize("part", [lambda result: result, lambda result: result.mechanism])
def test_the_direct_method_places_its_hinges_exactly(part):
    result = sf.collapse(cases.frame("textbook/gable_two_bay"))
    values = [value for name, value in stated(sf.derivation(part(result))) if str(name).startswith("x")]
    rafter = sqrt(104)  # a position may be given as a fraction of it
    for hinge in result.hinges:
        if hinge.kind == "span":
            assert is_among(hinge.at, values) or is_among(hinge.at / rafter, values)


def test_a_large_frame_defines_the_loads_that_its_table_rounds(monkeypatch):
    monkeypatch.setattr(quantities, "LARGE", 4)
    result = solved("textbook/gable_two_bay")
    document = sf.derivation(result)
    found = {str(name): value for name, value in stated(document)}
    assert "too large to write out each phase" in words(document)
    assert [found[f"q_{name}"] for name in "123456c"] == [event.load for event in result.events]


def test_what_there_is_no_room_for_is_counted(monkeypatch):
    monkeypatch.setattr(exact_values, "_ROOM", 700)
    text = words(sf.derivation(solved("textbook/gable_two_bay")))
    assert "q6 = " in text and "3 more values would fill many pages" in text
