"""The second opinion, the random frames and their transformations are themselves right."""

import math
import random
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest

import symframe
from symframe.model.frame import model_of
from tests.benchmark.cases import HEADLINE, SHEDS, case
from tests.support import real, transforms
from tests.support.building import build, model_text
from tests.support.frames import FAMILIES, random_frame
from tests.support.programme import Unsafe, collapse_load, is_mechanism
from tests.support.structure import Structure, number

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = tomllib.loads((CASES / "expected.toml").read_text(encoding="utf-8"))
VALUES = {"L": 1.7, "Mp": 2.3, "Np": 0.7, "S": 3, "fy": 1.1, "gamma": 1.9}


def reference(name):
    path = CASES / f"{name}.toml"
    if not path.exists():
        path = Path(symframe.__file__).parent / "examples" / path.name
    return tomllib.loads(path.read_text(encoding="utf-8"))


def cantilever(*loads, support="fixed"):
    members = [{"nodes": ["a", "b"], "Mp": 6}]
    return Structure(
        {"nodes": {"a": [0, 0], "b": [2, 0]}, "members": members, "supports": {"a": support}, "loads": loads}
    )


@pytest.mark.parametrize("name", EXPECTED)
def test_programme_gives_the_reference_load(name):
    want = EXPECTED[name]
    load = want.get("digits", want["collapse"])
    expected = pytest.approx(number(load) * number(want["unit"], VALUES), rel=2e-9)
    assert collapse_load(Structure(reference(name), VALUES)) == expected


def test_programme_knows_frames_without_a_collapse_load():
    assert collapse_load(cantilever({"node": "b", "Fx": 1})) == math.inf
    with pytest.raises(Unsafe):
        collapse_load(cantilever({"node": "b", "Fy": -4, "constant": True}, {"node": "b", "Fy": 1}))
    assert is_mechanism(cantilever(support="pin"))
    assert not is_mechanism(cantilever())


@pytest.mark.parametrize("seed", range(25))
def test_transformations_keep_the_collapse_load(seed):
    data, chance = random_frame(seed), random.Random(seed)
    shuffles = (transforms.rename, transforms.reorder, transforms.reverse_members)
    others = [shuffle(data, chance) for shuffle in shuffles]
    others += [f(data) for f in (transforms.reverse_loads, transforms.divide_loads, transforms.mirror, transforms.turn)]
    others += [
        transforms.scale_units(data, Fraction(5, 2), 7),
        transforms.split(data, chance.choice(transforms.splittable(data)), Fraction(1, 3)),
        tomllib.loads(model_text(data)),
    ]
    expected = collapse_load(Structure(data))
    assert [collapse_load(Structure(other)) for other in others] == pytest.approx([expected] * len(others), rel=1e-8)
    symbolic = Structure(transforms.in_symbols(data, "h", "M", "B", "P"), {"h": 2, "M": 7})
    assert collapse_load(symbolic) == pytest.approx(expected * 7 / 2, rel=1e-8)
    assert data == random_frame(seed), "a transformation changed its argument, or the seed does not fix the frame"


def test_random_frames_hold_every_feature():
    frames = [random_frame(seed) for seed in range(120)]
    assert sum(any(map(transforms.is_distributed, data["loads"])) for data in frames) == 90
    text = "".join(map(model_text, frames))
    features = ("constant", "\nM =", "start", "\nend", "qy = [", "qn", "projected", "pinned", "hinges", "roller")
    assert [word for word in (*FAMILIES, *features, '"bar"', '"cable"', '"rigid"') if word not in text] == []


@pytest.mark.parametrize("family", real.FAMILIES)
@pytest.mark.parametrize("seed", range(3))
def test_float_twin_has_the_members_of_the_real_frame(seed, family):
    data = real.real_frame(seed, family)
    frame, twin = build(data), Structure(real.float_twin(data))
    assert data == real.real_frame(seed, family)
    for member in model_of(frame.subs(data.get("values", {}))).members:
        other = twin.member(member.first, member.last)
        for key in ("Mp", "EI", "Np", "EA"):
            assert float(getattr(member, key) or 0) == pytest.approx(getattr(other, key) or 0, rel=1e-12)


@pytest.mark.parametrize("name", [name for name in HEADLINE if name not in SHEDS])  # those are read from their files
def test_benchmark_times_the_reference_frames(name):
    data = reference(f"{'large' if name.startswith('grid') else 'textbook'}/{name}")
    assert case(name) == {key: data[key] for key in case(name)}
