"""The same frame, described in another way, has the same answers."""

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

DESCRIPTIONS = {
    "renamed": transforms.rename,
    "reordered": transforms.reorder,
    "members reversed": transforms.reverse_members,
    "loads reversed": lambda data, _: transforms.reverse_loads(data),
    "loads divided": lambda data, _: transforms.divide_loads(data),
    "mirrored": lambda data, _: transforms.mirror(data),
    "turned": lambda data, _: transforms.turn(data),
    "in other units": lambda data, chance: transforms.scale_units(data, *chance.sample((1000, Fraction(2, 7), 3), 2)),
}


def close(numbers):
    return pytest.approx(numbers, rel=1e-13, abs=0)


def levels(events):
    """One number for each event: the fraction of the constant loads, and then 1 plus the load."""
    return [real(event.evalf(20).fraction + event.evalf(20).load) for event in events]


@pytest.mark.parametrize("description", DESCRIPTIONS)
@for_seeds(4)
def test_the_loads_do_not_depend_on_the_description(description, seed):
    data = random_frame(seed)
    one, other = build(data), build(DESCRIPTIONS[description](data, Random(seed)))
    assert real(sf.collapse(other).load) == close(real(sf.collapse(one).load))
    assert sf.collapse(other).kind == sf.collapse(one).kind
    assert levels(sf.sequence(other).events) == close(levels(sf.sequence(one).events))


@for_seeds(5)
def test_symbols_give_the_same_loads_as_numbers(seed):
    data = random_frame(seed)
    symbolic = sf.sequence(build(transforms.in_symbols(data, "x", "M_b", "E", "lambda")))
    loads = [real(event.load) * 7 / 2 for event in sf.sequence(build(data)).events]
    assert [float(event.load) for event in symbolic.evalf(17, x=2, M_b=7).events] == close(loads)
    assert symbolic.conditions == ()


@for_seeds(7)
def test_the_collapse_load_ignores_stiffness(seed):
    data = random_frame(seed)
    load = close(real(sf.collapse(build(data)).load))
    assert real(sf.sequence(build(transforms.change_stiffness(data, Random(seed)))).load) == load
    bare = [{key: value for key, value in member.items() if key not in ("EI", "EA")} for member in data["members"]]
    assert real(sf.collapse(build(data | {"members": bare})).load) == load


@for_seeds(9)
def test_splitting_a_member_changes_nothing_until_a_hinge_travels(seed):
    data, chance = random_frame(seed), Random(seed)
    assume(members := transforms.splittable(data))
    split = transforms.split(data, chance.choice(members), chance.choice((Fraction(1, 2), Fraction(1, 3))))
    one, other = sf.sequence(build(data)), sf.sequence(build(split))
    assert real(other.load) == close(real(one.load))
    assert real(sf.collapse(build(split)).load) == close(real(one.load))
    starts = [real(p.start) + (not p.constant) for p in (*one.phases, *other.phases) if p.travelling]
    until = min(starts, default=float("inf")) * (1 + 1e-12)
    before, after = ([level for level in levels(path.events) if level <= until] for path in (one, other))
    assert after == close(before)
