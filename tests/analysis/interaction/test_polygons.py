"""Collapse and the sequence under yield polygons."""

import json

import pytest
from sympy import Rational, nan, simplify, sqrt

import symframe as sf
from symframe.derivations.record import as_json
from symframe.drawing import figure
from tests.analysis.problems import EI, L, Mp, P
from tests.drawing.checks import assert_tidy, texts
from tests.support.polygons import PolygonComparison, polygon_frame, real_polygon_frame

Np, EA, q = sf.symbols("Np EA q")


def mast(Fx=P, Fy=-4 * P, **properties):
    frame = sf.Frame(**(properties or {"Mp": Mp, "Np": Np, "EI": EI}))
    frame.nodes(a=(0, 0), b=(0, 1 if properties.get("section") else L))
    frame.members("a", "b")
    frame.supports(a="fixed")
    frame.point_load("b", Fx=Fx, Fy=Fy)
    return frame


def beam(far, **properties):
    frame = sf.Frame(**({"Mp": Mp, "Np": 20 * Mp / L, "EI": EI} | properties))
    frame.nodes(a=(0, 0), b=(L, 0))
    frame.members("a", "b")
    frame.supports(a="fixed", b=far)
    frame.distributed_load("a", "b", qy=-q)
    return frame


def portal(height, half, **properties):
    frame = sf.Frame(**properties)
    frame.nodes(a=(0, 0), b=(0, height), c=(half, height), d=(2 * half, height), e=(2 * half, 0))
    frame.members("a", "b", "c", "d", "e")
    frame.supports(a="fixed", e="fixed")
    frame.point_load("b", Fx=P, Fy=-P)
    frame.point_load("c", Fy=-P)
    frame.point_load("d", Fy=-P)
    return frame


@pytest.fixture(scope="module")
def steel():
    return sf.sequence(portal(4, 3, section="HEB200", steel="S275", units="kN m"), interaction="EC3")


def test_a_mast_shortens_as_it_turns():
    found = sf.collapse(mast(), interaction="linear")
    (hinge,) = found.hinges
    assert (found.load, found.conditions, found.verify()) == (Mp * Np / (L * Np + 4 * Mp), (), True)
    assert (hinge.rotation, hinge.elongation) == (-1, -Mp / Np)
    assert simplify(hinge.force + L * found.load) == simplify(hinge.axial + 4 * found.load) == 0
    assert found.mechanism.displacement("b")[:2] == (L, -Mp / Np)


@pytest.mark.parametrize(("Fx", "Fy", "load"), [(1, -4, 2), (-1, -4, 3), (1, 4, 4), (-1, 4, 12)])
def test_each_quadrant_has_its_own_strengths(Fx, Fy, load):
    frame = mast(Fx * P, Fy * P, Mp=24, Mp_negative=Rational(24, 5), Np=96, Np_compression=Rational(96, 7)).subs(L=1)
    assert sf.collapse(frame, interaction="linear").load == load


@pytest.mark.parametrize(
    ("section", "flanges"),
    [
        (sf.section("I", h=10, b=8, tw=1, tf=1), 16),
        (sf.section("I", h=30, b=4, tw=1, tf=1), 8),  # a is cut to 0.5
        (sf.section("box", h=10, b=12, t=1), 24),
    ],
)
@pytest.mark.parametrize("n", [Rational(1, 10), Rational(1, 4), Rational(9, 10)])
def test_the_polygon_is_that_of_the_standard(section, flanges, n):
    frame = mast(Fy=0, section=section, fy=1)
    frame.point_load("b", Fy=-n * section.A, constant=True)
    a = min(1 - flanges / section.A, Rational(1, 2))
    assert sf.collapse(frame, interaction="EC3").load == section.Mp(1) * min(1, (1 - n) / (1 - a / 2))


def test_a_span_hinge_under_thrust():
    """With a constant N along it, the beam is a propped cantilever whose Mp is reduced."""
    frame = beam("roller")
    frame.point_load("b", Fx=-q * L)
    steps = sf.sequence(frame, interaction="linear")
    assert steps.events[0].load == 40 * Mp / (7 * L**2)
    assert simplify(steps.load * L**2 - (6 + 4 * sqrt(2)) * (Mp - steps.load * L**2 / 20)) == 0
    assert simplify(steps.hinges[1].at - (2 - sqrt(2)) * L) == 0
    turned = steps.final.hinges[0]
    assert simplify(turned.elongation - turned.rotation * L / 20) == 0
    assert simplify(steps.final.displacement("b")[0] - turned.elongation) == 0


def test_with_no_axial_force_nothing_changes():
    assert sf.sequence(beam("roller"), interaction="linear").load == sf.sequence(beam("roller")).load
    steps = sf.sequence(beam("fixed", EA=EA), interaction="linear")
    assert [event.load for event in steps.events] == [12 * Mp / L**2, 16 * Mp / L**2]
    assert sum(hinge.elongation for hinge in steps.final.hinges) == 0 and not steps.unique


def test_a_section_gives_the_axial_stiffness_that_is_needed():
    section = sf.section("I", h=10, b=8, tw=1, tf=1)
    frame = beam("fixed", section=section, fy=1, E=1000, Mp=None, Np=None, EI=None).subs(L=100)
    frame.point_load("a", "b", at=25, Fx=q)
    steps = sf.sequence(frame, interaction="EC3")
    assert steps.final.axial("a", "b") == 3 * steps.load / 4


def test_a_column_with_no_moment_squashes():
    steps = sf.sequence(mast(Fx=0, Fy=-P), interaction="linear")
    assert (steps.load, [hinge.name for hinge in steps.events[0].forms]) == (Np, ["bar a-b"])


def test_a_hinge_passes_a_corner(steel):
    third = steel.events[2]
    assert [[hinge.name for hinge in each] for each in (third.forms, third.closes, third.corners)] == [
        ["d in d-e"],
        ["d in c-d"],
        ["e"],
    ]
    section = sf.section("HEB200", units="kN m")
    web = section.A - 2 * section.dimensions["b"] * section.dimensions["tf"]
    assert float(third.corners[0].axial) == pytest.approx(-275_000 * float(web) / 2, rel=1e-12)
    assert third.corners[0].elongation == 0 < third.corners[0].rotation
    assert steel.final.hinges[-1].elongation < 0
    assert steel.table()[2]["corners"] == ("e",)
    assert [each["name"] for each in json.loads(as_json(steel))["events"][2]["corners"]] == ["e"]
    assert {each.kind for each in steel.phases[2].candidates if each.governs} == {"forms", "corner"}


def test_a_node_has_no_one_rotation_where_a_hinge_stretches_in_it():
    frame = portal(L, L, Mp=Mp, Np=20 * Mp / L)
    assert sf.collapse(frame, interaction="linear").mechanism.displacement("c")[2] is nan


def test_the_working_is_written_in_both_languages(steel):
    def text(result, lang, form):
        return written(result, lang=lang, form=form)

    assert "the hinge at e passes a corner of its polygon" in text(steel, "en", "handout")
    assert "la rótula en e rebasa un vértice" in text(steel, "es", "full")
    assert "Me − 0.093068 Nde ≈ 199.84" in text(steel, "en", "handout")
    for form in ("handout", "full"):
        assert "|M|/Mp + |N|/Np ≤ 1" in text(sf.collapse(mast(), interaction="linear"), "es", form)


def test_the_paths_are_drawn(steel):
    drawn = figure(steel, "interaction")
    assert_tidy(drawn)
    assert {"e", "d(d-e)", "1", "5"} <= set(texts(drawn))


def written(result, **options):
    return " ".join(str(sf.derivation(result, **options)).split())


def test_a_sloping_beam_has_a_hinge_in_tension_and_one_in_compression():
    frame = sf.Frame(Mp=100, Np=1000, EI=20000)
    frame.nodes(a=(0, 0), b=(3, 4))
    frame.members("a", "b")
    frame.supports(a="pin", b="roller")
    frame.distributed_load("a", "b", qy=-P)
    steps = sf.sequence(frame, interaction="linear")
    assert {hinge.at for hinge in steps.events[0].forms} == {Rational(71, 30), Rational(79, 30)}
    assert "71/30 from a" in written(steps, form="summary")
    assert "N1 = Nab +" in written(steps, form="handout")


def test_under_thrust_the_span_is_what_is_shown():
    frame = beam("roller")
    frame.point_load("b", Fx=-q * L)
    steps = sf.sequence(frame, interaction="linear")
    names = [each.hinge.name for each in steps.phases[0].candidates]
    assert names == ["a", "a-b span", "bar a-b"]
    assert "v_{a" in figure(steps, "load-displacement").axes[0].get_xlabel()
    assert "constant" not in str(steps.evalf(5))


def test_the_safe_field_has_the_peak_of_a_span_with_no_hinge():
    frame = portal(4, 3, Mp=100, Np=2000)
    frame.nodes(f=(12, 4))
    frame.members("d", "f", Mp=500)
    frame.supports(f="roller")
    frame.distributed_load("d", "f", qy=-20, constant=True)
    found = sf.collapse(frame, interaction="linear")
    assert "span" not in [hinge.kind for hinge in found.hinges]
    assert "span" in written(found).partition("A safe field at the")[2]


def test_symbols_that_do_not_scale_out_are_worked_at_their_values():
    found = sf.collapse(portal(L, L, Mp=Mp, Np=Np), interaction="linear", values={L: 4, Mp: 170, Np: 2000})
    text = written(found, form="handout")
    assert "Me − 0.085 Nde ≈ 170" in text and "Np" in text.rpartition("Pc =")[2]


def test_design_questions_take_a_polygon():
    assert sf.safety_factor(mast(), interaction="linear").collapse.interaction == "linear"
    frame = mast(Mp=Mp, Np=500).subs(L=4)
    assert sf.required(frame, "Mp", load=25, factor=2, interaction="linear").value == Rational(1000, 3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sf.sequence(mast(), interaction=True), "a polygon is needed"),
        (lambda: sf.sequence(mast(), interaction="ec2"), '"linear" or "EC3"'),
        (lambda: sf.sequence(mast(), interaction="linear", vary="L"), "cannot be combined"),
        (lambda: sf.collapse(mast(), interaction="EC3"), "has no section"),
        (lambda: sf.collapse(mast(section=sf.section("circle", d=1), fy=1), interaction="EC3"), "is a circle"),
        (lambda: sf.collapse(mast(Mp=Mp), interaction="linear"), "needs its squash load"),
        (lambda: sf.sequence(beam("fixed"), interaction="linear"), "Give it EA"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(sf.ModelError, match=words):
        call()


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 9])
def test_random_frames(seed):
    comparison = PolygonComparison(polygon_frame(seed))
    comparison.run()
    assert comparison.tally["collapse loads compared"] == 1


def test_twin_rafters_tie_in_a_shed_under_wind():
    comparison = PolygonComparison(real_polygon_frame(1))
    comparison.run()
    assert comparison.tally["overcomplete"] == 1


def test_a_hinge_that_stretches_on_the_axis_of_symmetry():
    nodes = {"a": [0, 0], "b": [0, 3], "c": [4, 3], "d": [8, 3], "e": [8, 0]}
    data = {
        "title": "Symmetric portal",
        "units": "kN m",
        "load": "P",
        "defaults": {"steel": "S275", "section": "IPE300"},
        "nodes": nodes,
        "members": [{"nodes": list(nodes)}],
        "supports": {"a": "fixed", "e": "fixed"},
        "hinges": [],
        "loads": [{"node": "c", "Fy": "-P"}, {"node": "b", "Fx": "P/2"}, {"node": "d", "Fx": "-P/2"}],
    }
    comparison = PolygonComparison(data)
    comparison.run()
    assert comparison.tally["linear"] == 1


def test_plastic_zones_are_refused_where_axial_force_takes_part(steel):
    curved = sf.collapse(mast(section=sf.section("rectangle", b=0.1, h=0.2), fy=1000), interaction=True)
    for result, state in ((steel, steel.final), (curved, curved.state)):
        with pytest.raises(sf.ModelError, match="those of bending alone"):
            state.plastic_zones("a", "b")
        with pytest.raises(sf.ModelError, match="those of bending alone"):
            figure(result, "zones")
