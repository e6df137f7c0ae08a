"""A result in a free symbol is right wherever its conditions hold, not only at the value that settled it."""

from fractions import Fraction
from random import Random

import pytest
from hypothesis import assume

import symframe as sf
from tests.properties.seeds import for_seeds
from tests.support import transforms
from tests.support.audit import real
from tests.support.building import build
from tests.support.frames import random_frame

VALUES = [Fraction(1, 3), Fraction(9, 10), 1, Fraction(1001, 1000), Fraction(5, 4), 3]


def with_a_symbol(seed, distributed=None):
    """One load or one member's property times k, with k = 1: there the frame is as full of ties as ever."""
    chance = Random(seed)
    data = random_frame(seed, chance.choice(("beam", "portal")), distributed)
    entry = chance.choice(data[chance.choice(("loads", "loads", "members"))])
    key = chance.choice([key for key in (*transforms.MAGNITUDES, "Mp", "EI", "Np", "EA") if key in entry] or [None])
    assume(key)
    entry[key] = transforms.each(lambda value: f"({value})*k", entry[key])
    return build(transforms.in_symbols(data, "L", "Mp", "EI", "P") | {"values": {"k": 1}}).subs(L=1, Mp=1, EI=1)


def covered(result):
    """The values of k for which the result claims to stand, each with the result in numbers."""
    for k in VALUES:
        try:
            yield k, result.evalf(17, k=k)
        except sf.UndecidedError:
            assert k != 1


@for_seeds(7)
def test_the_collapse_load(seed):
    frame = with_a_symbol(seed)
    for k, result in covered(sf.collapse(frame)):
        assert float(result.load) == pytest.approx(real(sf.collapse(frame.subs(k=k)).load), rel=1e-12)


@for_seeds(6)
def test_the_loads_of_the_events(seed):
    """On the edge of its range two events may fall together."""
    frame = with_a_symbol(seed, distributed=False)
    for k, result in covered(sf.sequence(frame)):
        got, want = ({f"{real(e.load):.11g}" for e in path.events} for path in (result, sf.sequence(frame.subs(k=k))))
        assert got == want
