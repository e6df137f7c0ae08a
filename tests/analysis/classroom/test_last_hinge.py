import pytest
from sympy import Rational, oo

import symframe as sf
from symframe.display import details_of
from tests import cases
from tests.support.building import build
from tests.support.frames import random_frame
from tests.support.supports import supported_frame

L, Mp, EI = sf.symbols("L Mp EI")


def scaled(rotations):
    return {name: rotation * EI / (Mp * L) for name, rotation in rotations.items()}


def test_fixed_portal():
    result = sf.last_hinge(sf.example("portal_fixed"))
    assert [hinge.name for hinge in result.last] == ["a"]
    assert scaled(result.rotations) == {"a": 0, "c": Rational(1, 6), "d": Rational(-1, 3), "e": Rational(1, 6)}
    assert [trial.hinge.name for trial in result.trials if trial.valid] == ["a"]
    assert result.trials[1].wrong == ("a",)
    assert result.holds and result.unique


def test_portal_with_one_pinned_base():
    result = sf.last_hinge(sf.example("portal_fixed_pinned"))
    assert [hinge.name for hinge in result.last] == ["b"]
    assert scaled(result.rotations) == {"b": 0, "c": Rational(5, 3), "d": Rational(-8, 9)}


def test_it_says_when_a_hinge_has_closed():
    result = sf.last_hinge(cases.frame("hard/unloading_beam"))
    assert result.holds is False and result.closed


def test_collapse_in_the_limit_has_no_last_hinge():
    result = sf.last_hinge(cases.frame("hard/collapse_in_the_limit"))
    assert not result.last and not result.trials
    assert all(abs(result.rotations[hinge.name]) == oo for hinge in result.mechanism.hinges)


def test_slack_is_not_a_plastic_elongation():
    result = sf.last_hinge(cases.frame("hard/slack_cable"))
    assert result.rotations == {"b": 0, "c": 0, "bar a-c": Rational(71, 400)}
    assert result.state.slack == {"bar d-b": Rational(6, 25)}
    assert {name for trial in result.trials for name in trial.rotations} == result.rotations.keys()


def amounts(state):
    totals = {}
    for site, amount, _ in details_of(state).deformations:
        totals[site[:2]] = totals.get(site[:2], 0) + float(amount)
    return totals


def test_random_frames_turn_as_in_the_sequence():
    compared = outside = 0
    for seed in range(24):
        frame = build(random_frame(seed))
        result = sf.last_hinge(frame)
        if result.last and result.unique and result.holds:
            assert amounts(result.state) == pytest.approx(amounts(sf.sequence(frame).final), rel=1e-12), seed
            compared += 1
            outside += len(result.hinges) > len(result.mechanism.hinges)
    assert compared >= 18 and outside >= 3


def test_in_the_limit_a_level_stretch_gets_no_hinge_against_its_moment():
    hinges = sf.last_hinge(build(supported_frame(143))).state.hinges
    assert [hinge.rotation for hinge in hinges] == [oo, -oo, Rational(9853, 51816)]
