"""Ordinary frames in which hinges form together, though no short formula says when."""

from collections import Counter
from itertools import pairwise
from math import cos, cosh, radians, sin

import pytest
import sympy as sp

import symframe as sf
from symframe.analysis.incremental.ties import Restatement
from symframe.exact.lazy import Lazy, Opaque, postorder
from symframe.exact.number import Ball
from tests.soak import solve
from tests.support.real import real_frame

TUBE = {"shape": "tube", "d": 0.0603, "t": 0.004}


def steel(**defaults):
    return sf.Frame(units="kN m", steel="S275", load="q", **defaults)


def girder(panels, pitch=0, diagonals=lambda i: (), kind="beam", braces="bar"):
    frame, points = steel(kind=kind), range(panels + 1)
    for i in points:
        frame.nodes({f"b{i}": (2.5 * i, 0), f"t{i}": (2.5 * i, f"1.5 + 2.5*{min(i, panels - i)}*tan({pitch} deg)")})
        frame.members(f"b{i}", f"t{i}", section="HEA180")
    for chord in "bt":
        frame.members([f"{chord}{i}" for i in points], section="HEA200")
    for i in points[1:]:
        for left, right in diagonals(i):
            frame.members(f"{left}{i - 1}", f"{right}{i}", kind=braces, section=TUBE)
        if i < panels:
            frame.point_load(f"t{i}", Fy="-q")
    frame.supports({"b0": "pin", f"b{panels}": "roller"})
    return frame


def arch(points, base="fixed", crown=False):
    frame, names = steel(section="HEB240"), [f"n{i}" for i in range(len(points))]
    frame.nodes(dict(zip(names, points, strict=True)))
    frame.members(names)
    frame.supports({names[0]: base, names[-1]: base})
    for ends in () if crown else pairwise(names):
        frame.distributed_load(*ends, qy="-q")
    if crown:
        frame.point_load(names[len(names) // 2], Fy="-q")
    return frame


def tied_arch(points, loaded=None):
    frame, rib = steel(), [f"n{i}" for i in range(len(points))]
    deck = [rib[0], *(f"d{i}" for i in range(1, len(points) - 1)), rib[-1]]
    frame.nodes({name: (x, points[0][1]) for name, (x, _) in zip(deck, points, strict=True)})
    frame.nodes(dict(zip(rib, points, strict=True)))
    frame.members(rib, section="HEB240")
    frame.members(deck, section="IPE450")
    for ends in zip(rib[1:-1], deck[1:-1], strict=True):
        frame.members(*ends, kind="cable", section={"shape": "circle", "d": 0.03})
    for ends in pairwise(deck):
        frame.distributed_load(*ends, qy=-8, constant=True)
    frame.distributed_load(deck[0], loaded or deck[-1], qy="-q")
    frame.supports({rib[0]: "pin", rib[-1]: "roller"})
    return frame


def under_wind(storeys, bays, base, gables=False):
    frame = steel()
    for j in range(storeys + 1):
        frame.nodes({f"n{i}_{j}": (6 * i, 3.5 * j) for i in range(bays + 1)})
    for i in range(bays + 1):
        frame.members([f"n{i}_{j}" for j in range(storeys + 1)], section="HEB220")
        frame.supports({f"n{i}_0": base})
    for j in range(1, storeys + 1):
        frame.point_load(f"n0_{j}", Fx="q")
        for i in range(bays):
            ridge = {f"r{i}": (6 * i + 3, f"{3.5 * j} + 3*tan(8 deg)")} if gables and j == storeys else {}
            frame.nodes(ridge)
            frame.members(f"n{i}_{j}", *ridge, f"n{i + 1}_{j}", section="IPE300")
    return frame


def in_degrees(chords):
    angles = [f"(40 + {100 * i}/{chords})*deg" for i in range(chords + 1)]
    return [(f"-15*cos({angle})", f"15*sin({angle})") for angle in angles]


def from_a_script(chords):
    angles = [radians(-30 + 60 * i / chords) for i in range(chords + 1)]
    return [(15 * sin(angle), 15 * cos(angle)) for angle in angles]


FRAMES = {
    "Vierendeel girder": lambda: girder(7),
    "pitched Vierendeel girder": lambda: girder(4, 7),
    "cross-braced truss": lambda: girder(6, 7, lambda i: ("bt", "tb"), kind="bar"),
    "girder with crossed cables": lambda: girder(6, 0, lambda i: ("bt", "tb"), braces="cable"),
    "Pratt girder of five panels": lambda: girder(5, 0, lambda i: ("tb" if i < 3 else "bt",)),
    "tied arch": lambda: tied_arch([(7.5 * i, y) for i, y in enumerate([0, 4.5, 6, 4.5, 0])]),
    "tied arch, half loaded": lambda: tied_arch([(5 * i, round(i * (6 - i) / 1.5, 2)) for i in range(7)], "d3"),
    "tied arch in degrees": lambda: tied_arch(in_degrees(8)),
    "catenary": lambda: arch([(2 * i, 8 * (cosh(10 / 8) - cosh((i - 5) / 4))) for i in range(11)]),
    "arch under its own weight": lambda: arch(in_degrees(16)),
    "arch with a chord at its crown": lambda: arch(from_a_script(9)),
    "arch in SymPy's cosines": lambda: arch(
        [(-10 * sp.cos(sp.pi * i / 16), 10 * sp.sin(sp.pi * i / 16)) for i in range(17)], crown=True
    ),
    "four storeys": lambda: under_wind(4, 3, "fixed"),
    "four storeys and gables": lambda: under_wind(4, 2, "pin", gables=True),
    "four gables": lambda: under_wind(1, 4, "fixed", gables=True),
}


@pytest.fixture
def restated_values_are_checked(monkeypatch):
    """A restated force or a shorter formula with another value would make a false proof, and change no result."""
    restate, seen = Restatement.restate, set()

    def agree(one, other):
        return not Ball.of(one, 200) - other

    def checked(self, columns, *rest):
        found = restate(self, columns, *rest)
        for given, restated in zip(columns, found, strict=True):
            for before, after in zip((*given[0], *given[1]), (*restated[0], *restated[1]), strict=True):
                assert agree(before, after)
                for part in postorder(after, lambda part: part.serial in seen) if isinstance(after, Lazy) else ():
                    seen.add(part.serial)
                    assert not isinstance(part, Opaque) or agree(part, part.inside())
        return found

    monkeypatch.setattr(Restatement, "restate", checked)


@pytest.mark.usefixtures("restated_values_are_checked")
@pytest.mark.parametrize("name", FRAMES)
def test_the_ties_of_an_ordinary_frame_are_proved(name):
    frame = FRAMES[name]()
    steps, direct = sf.sequence(frame), sf.collapse(frame)
    assert abs(steps.load.evalf(50) / direct.load.evalf(50) - 1) < 1e-45
    assert f"{float(direct.load):.5g}" in str(steps)


def test_the_chords_of_a_vierendeel_girder_yield_together():
    steps = sf.sequence(girder(7))
    assert len(steps.events[0].forms) == 4 and steps.load == sf.collapse(girder(7)).load


def gable(steels, pitch, columns=0):
    """Symmetric but for the steels of its rafters."""
    frame = steel(section="IPE300")
    frame.nodes(b=(0, columns), c=(6, f"{columns} + 6*tan({pitch} deg)"), d=(12, columns))
    for ends, grade in zip(("bc", "cd"), steels, strict=True):
        frame.members(*ends, steel=grade)
    if columns:
        frame.nodes(a=(0, 0), e=(12, 0))
        for ends in ("ab", "de"):
            frame.members(*ends, section="HEB300")
    frame.supports(dict.fromkeys("ae" if columns else "bd", "pin"))
    return frame


@pytest.mark.parametrize(("steels", "weaker"), [(("S355", "S275"), "c-d span"), (("S275", "S355"), "b-c span")])
def test_a_stronger_mirror_image_does_not_yield(steels, weaker):
    frame = gable(steels, 25)
    frame.hinges("c")
    for ends in ("bc", "cd"):
        frame.distributed_load(*ends, qy="-q")
    steps = sf.sequence(frame)
    assert [hinge.name for event in steps.events for hinge in event.forms] == [weaker]
    assert float(steps.load) == pytest.approx(34.802, abs=1e-3) and steps.verify()


def test_a_ridge_turns_with_the_stronger_of_its_rafters():
    frame = gable(("S235", "S275"), 10, columns=4)
    frame.point_load("c", Fy="-q")
    steps = sf.sequence(frame)
    state = steps.state((steps.events[0].load + steps.load) / 2)
    sway, _, turn = state.displacement("c")
    assert sway == 0 and float(turn) == pytest.approx(float(state.rotation("c in b-c")) / 2) and float(turn) > 1e-5


# Each has a hard tie: in one bay of three, beside a resting hinge, round an arch.
@pytest.mark.usefixtures("restated_values_are_checked")
@pytest.mark.parametrize("seed", [13, 72, 133, 273, 360, 538, 552, 634])
def test_random_real_frames(seed):
    solve(real_frame(seed), Counter(), audit=False)


def test_like_floors_verify_without_proving_their_ties_again():
    frame = steel(section="HEB200", EA=1200000)
    frame.nodes({f"{column}{j}": (6 * i, 3.5 * j) for i, column in enumerate("abc") for j in range(4)})
    for column in "abc":
        frame.members([f"{column}{j}" for j in range(4)])
        frame.supports({f"{column}0": "fixed"})
    for j in (1, 2, 3):
        frame.members(f"a{j}", f"b{j}", f"c{j}", section="IPE300")
        frame.distributed_load(f"a{j}", f"c{j}", qy="-q")
        frame.point_load(f"a{j}", Fx="q/2")
    steps = sf.sequence(frame)
    assert steps.verify() and float(steps.load) == pytest.approx(float(sf.collapse(frame).load), rel=1e-14)
