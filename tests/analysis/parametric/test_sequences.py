import pickle
from functools import cache

import pytest
from sympy import Rational, oo, sqrt

import symframe as sf
from symframe import progress
from symframe.analysis.parametric import cells, parameter
from symframe.exact.rootobject import IsolatedRoot
from tests.analysis.parametric.frames import EI, L, Mp, a, beam, k, portal, propped, q, same, wind_portal
from tests.support.building import build
from tests.support.families import check_piece, family_frame


@cache
def orders():
    return sf.sequence(portal(), vary=k)


def order(sequence):
    return "".join(hinge.name for event in sequence.events for hinge in event.forms)


def test_the_orders_of_a_portal():
    assert " ".join(map(order, orders().pieces)) == "cdb cdeb cdea dcea deca edca edac eadc eadb"
    assert orders().load == sf.collapse(portal(), vary=k).load


def test_each_order_is_the_plain_one_inside_its_range_and_changes_at_its_end():
    for piece in orders().pieces:
        value = piece.start + (
            Rational(1, 1000) if piece.end is oo else (piece.end - piece.start) * Rational(999, 1000)
        )
        plain = sf.sequence(portal().subs(k=value))
        assert order(plain) == order(piece)
        assert [event.load.subs(k, value) for event in piece.events] == [event.load for event in plain.events]
    assert any(len(event.forms) > 1 for event in sf.sequence(portal().subs(k=orders().pieces[3].end)).events)


def test_the_first_hinge_of_a_propped_cantilever():
    first, second = sf.sequence(propped(), vary=a).pieces
    assert same(first.end, (2 - sqrt(2)) * L)
    assert same(first.events[0].load, 2 * L**2 * Mp / (a * (L - a) * (2 * L - a)))
    assert [piece.events[0].forms[0].name for piece in (first, second)] == ["A", "A-B at a"]


def travels(piece):
    return any(phase.travelling for phase in piece.phases)


def three_spans(last=q):
    frame = sf.Frame(Mp=Mp, EI=EI)
    frame.nodes(a=(0, 0), b=(1, 0), c=(1 + k, 0), d=(2 + k, 0))
    frame.members(*"abcd")
    frame.supports(a="pin", b="roller", c="roller", d="roller")
    frame.distributed_load("a", "b", qy=-q)
    frame.distributed_load("c", "d", qy=-last)
    return frame


def test_a_hinge_that_travels_before_collapse():
    family = sf.sequence(wind_portal(), vary=(k, "0.9", 2))
    assert [(piece.end, travels(piece)) for piece in family.pieces] == [
        (Rational(1679, 1681), False),
        (1, True),
        (2, True),
    ]
    for piece in family.pieces:
        check_piece(wind_portal().subs(L=1, Mp=1), piece.subs(L=1, Mp=1))
    assert pickle.loads(pickle.dumps(family)).load == family.load


def test_a_hinge_travels_with_its_mirror_image():
    """The supports' moment is q/(8 + 12k), and the spans' is as great where that is (3/2 − √2)q."""
    first, second = sf.sequence(three_spans(), vary=k).pieces
    assert same(first.end, (1 / (Rational(3, 2) - sqrt(2)) - 8) / 12)
    assert (order(first), order(second)) == ("bca-b spanc-d span", "a-b spanc-d spanbc")
    assert travels(second)


def test_a_peak_that_ends_a_travel_may_leave_its_span():
    """The second span's hinge reaches the support when its load is 2Mp/L², and the first's is then (6 + 4√2)Mp/L²."""
    frame = sf.Frame(Mp=Mp, EI=EI)
    frame.nodes(a=(0, 0), b=(L, 0), c=(2 * L, 0))
    frame.members(*"abc")
    frame.supports(a="pin", b="roller", c="roller")
    frame.distributed_load("a", "b", qy=-q)
    frame.distributed_load("b", "c", qy=k * q)
    family = sf.sequence(frame, vary=k)
    assert list(map(order, family.pieces)) == ["a-b spanb", "a-b spanb-c span", "b-c spana-b span", "b-c spanb"]
    assert [piece.end for piece in family.pieces] == [3 - 2 * sqrt(2), 1, 2 * sqrt(2) + 3, oo]


def test_a_piece_leaves_out_an_end_at_which_its_load_is_zero_over_zero():
    frame = beam(last="fixed")
    frame.distributed_load("A", "B", qy=[-q, k * q])
    first, second = sf.sequence(frame, vary=(k, "0.45", "0.5")).pieces
    assert (k < Rational(1, 2)) in first.conditions
    assert second.subs(k="1/2").load == 54 * Mp / L**2


def test_loads_that_are_root_objects():
    frame = build(family_frame(14))
    pieces = [piece for piece in sf.sequence(frame, vary=(k, 9, 12)).pieces if travels(piece)]
    assert any(event.load.has(IsolatedRoot) for piece in pieces for event in piece.events)
    for piece in pieces:
        check_piece(frame, piece)


def test_two_hinges_that_travel_differently_are_refused():
    with pytest.raises(sf.UndecidedError, match=r"several hinges travel at once \(a-b span, c-d span\)"):
        sf.sequence(three_spans(q * Rational(99, 100)), vary=(k, 2, 3))


def test_formulas_past_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr(parameter, "_MOST_WORK", 100)
    with pytest.raises(sf.UndecidedError, match=r"grow too large .* frame\.subs"):
        sf.sequence(portal(), vary=k)


def test_progress_shows_and_an_interrupt_clears_it(monkeypatch, capsys):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(progress, "_is_interactive", lambda: True)
    monkeypatch.setattr(cells.Cell, "_roots_beside", interrupt)
    with pytest.raises(KeyboardInterrupt):
        sf.sequence(portal(), vary=k)
    *shown, blank, end = capsys.readouterr().err.split("\r")
    assert any("vary k: 0 ranges proved" in line for line in shown)
    assert blank.isspace() and not end
