"""The path follower on load paths of several legs, and stopped part of the way."""

from dataclasses import replace
from itertools import takewhile

import pytest

import symframe as sf
from symframe.analysis.incremental.path import PathFollower
from symframe.exact.number import Q
from symframe.model import model_of
from symframe.statics.cases import LoadCase
from symframe.statics.structure import Structure

ON, OFF = LoadCase("on"), LoadCase("off")


def loaded_and_unloaded(load, supports):
    """Spans with L = Mp = EI = 1. The first takes a uniform load, which is then taken off again."""
    frame = sf.Frame(Mp=1, EI=1)
    nodes = list("abc"[: len(supports)])
    frame.nodes({node: (x, 0) for x, node in enumerate(nodes)})
    frame.members(nodes)
    frame.supports(dict(zip(nodes, supports, strict=True)))
    frame.distributed_load("a", "b", qy=-load)
    frame.distributed_load("a", "b", qy=load)
    model = model_of(frame)
    loads = (replace(load, case=case) for load, case in zip(model.loads, (ON, OFF), strict=True))
    return Structure(replace(model, loads=tuple(loads)))


def follow_held_legs(structure):
    follower = PathFollower(structure)
    return list(follower.follow(structure.legs[:-1])), follower.path


def test_a_fixed_beam_is_left_with_residual_moments():
    """The ends yield at q = 12, and unload elastically by qL²/12: −1 + 14/12 is left all along."""
    structure = loaded_and_unloaded(14, ("fixed", "fixed"))
    phases, path = follow_held_legs(structure)
    assert [(phase.response.case, phase.end_load) for phase in phases] == [(ON, Q(6, 7)), (ON, 1), (OFF, 1)]
    assert [(len(event.forms), len(event.closes)) for event in path.events] == [(2, 0), (0, 2)]
    end = phases[-1].end
    assert end.values[0] == end.values[1] == Q(1, 6) and not end.at_limit and not path.mechanism
    assert [hinge.amount for hinge in end.deformations] == [Q(-2, 24), Q(-2, 24)]  # (14 − 12)·L³/24EI


def test_a_propped_cantilever_is_left_with_a_residual_moment():
    """The fixed end yields at q = 8, and unloads elastically by qL²/8."""
    phases, _ = follow_held_legs(loaded_and_unloaded(11, ("fixed", "roller")))
    assert phases[-1].end.values[0] == Q(3, 8)


def test_a_travelling_hinge_closes_as_the_load_comes_off():
    """With the hinge, the end reaction is √(2q) and the support's moment √(2q) − q/2. That unloads by q/16."""
    phases, _ = follow_held_legs(loaded_and_unloaded(11, ("pin", "roller", "roller")))
    end = phases[-1].end
    assert float(end.values[0]) == pytest.approx(22**0.5 - 11 / 2 + 11 / 16)
    assert [float(hinge.x) for hinge in end.closed_hinges] == pytest.approx([22**0.5 / 11]) and not end.peaks


def test_collapse_on_a_leg_that_should_end_is_an_error():
    with pytest.raises(sf.UnstableError, match=r"about 0\.8 of their value"):
        follow_held_legs(loaded_and_unloaded(20, ("fixed", "fixed")))


def test_the_follower_stops_when_it_is_no_longer_asked():
    structure = Structure(model_of(sf.example("portal_fixed")))
    follower = PathFollower(structure)
    elastic = list(takewhile(lambda phase: not phase.yielding, follower.follow(structure.legs)))
    assert len(elastic) == 1 and len(follower.path.phases) == 2 and not follower.path.mechanism


def long_beam(spans):
    frame = sf.Frame(Mp=1, EI=1)
    frame.nodes({f"n{i}": (2 * i, 0) for i in range(spans + 1)})
    frame.members([f"n{i}" for i in range(spans + 1)])
    frame.supports({f"n{i}": "roller" if i else "pin" for i in range(spans + 1)})
    for i in (0, spans // 2):
        frame.point_load(f"n{i}", f"n{i + 1}", at=1, Fy="-P")
    return frame


def test_a_long_beam_is_solved_column_by_column_to_the_same_answer(monkeypatch):
    by_columns = sf.sequence(long_beam(64))
    monkeypatch.setattr("symframe.exact.linear._LONG_BEAM", 100)
    inverted = sf.sequence(long_beam(64))
    assert [event.load for event in by_columns.events] == [event.load for event in inverted.events]
    assert by_columns.final.moment("n40") == inverted.final.moment("n40") != 0
    assert by_columns.load == 3


def test_past_the_stated_size_a_sequence_is_refused(monkeypatch):
    monkeypatch.setattr("symframe.analysis.incremental.path._MOST_REDUNDANTS", 3)
    assert sf.sequence(long_beam(4)).load == sf.collapse(long_beam(5)).load == 3
    with pytest.raises(sf.UndecidedError, match=r"has 4 redundants.*at most 3\. Use collapse"):
        sf.sequence(long_beam(5))
