"""Awkward frames, each of which needs one particular piece of the engine."""

import pytest

import symframe as sf
from tests.support.awkward import awkward_frame
from tests.support.building import build
from tests.support.programme import collapse_load
from tests.support.structure import Structure

SEEDS = {
    "factors with large coefficients": 67,
    "a span hinge of high degree to verify": 165,
    "two peaks that tie by symmetry": 201,
    "a ridge hinge that leaves to both sides between hinged eaves": 282,
    "many square roots": 572,
    "coefficients that cancel to many digits": 1020,
}


@pytest.mark.parametrize("seed", SEEDS.values(), ids=SEEDS)
def test_both_methods_agree_with_the_second_opinion(seed):
    data = awkward_frame(seed)
    collapse, sequence = sf.collapse(build(data)), sf.sequence(build(data))
    assert collapse.verify()
    assert abs(collapse.load.evalf(40) - sequence.load.evalf(40)) < 1e-35
    assert float(collapse.load) == pytest.approx(collapse_load(Structure(data)), rel=1e-7)
