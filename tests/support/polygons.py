"""Random frames under yield polygons, and their comparison with a floating-point programme and the audit."""

import math
from fractions import Fraction as F
from itertools import pairwise, product, zip_longest
from random import Random

import symframe as sf
from tests.support.audit import Reading, audit, real
from tests.support.comparison import PROGRAMME, Agreement
from tests.support.frames import random_frame
from tests.support.programme import OVERSHOOT, Programme, Unsafe
from tests.support.real import UNITS, float_twin, properties, real_frame
from tests.support.structure import Structure, evaluate, turning_points
from tests.support.supports import supported_frame
from tests.support.transforms import scale_units


def polygon_frame(seed):
    """In turn: a plain frame, one in I-sections, one with springs and connections, and a plain one again."""
    chance = Random(f"polygon {seed}")
    for attempt in range(seed, 10**9, 10**6):
        data = (random_frame, _welded, supported_frame, random_frame)[seed % 4](attempt)
        if "values" in data or "units" in data or _may_be_undetermined(data):
            continue
        for entry in _beams(data) if seed % 4 != 1 else ():
            entry |= {"Np": f"{chance.choice((1, 2, 3, 5, 10))}*{entry['Mp']}", "EA": chance.choice((20, 100))}
        data |= {"title": f"Polygon frame {seed}"}
        try:
            if 1e-6 < reference_load(data) < 1e9:
                return data
        except Unsafe:
            continue


def real_polygon_frame(seed):
    """One of `real_frame`, in catalogue sections."""
    for attempt in range(seed, 10**9, 10**6):
        data = real_frame(attempt)
        if "units" in data and all("section" in data["defaults"] | entry for entry in _beams(data)):
            try:
                reference_load(data)
            except Unsafe:
                continue
            return data


def _welded(seed):
    """Sections so deep that the axial forces pass the corner."""
    data, chance = random_frame(seed), Random(seed)
    for entry in _beams(data):
        size = {"h": F(chance.choice((4, 6, 10)), 5), "b": chance.choice((1, 2)), "tw": F(1, 10), "tf": F(1, 10)}
        entry |= {"section": {"shape": "I"} | size, "fy": 8, "EA": chance.choice((20, 100))}
        del entry["Mp"]
    return data


def _may_be_undetermined(data):
    """A sequence cannot tell the moment in a connection between things that do not bend."""
    return any(m.kind == "rigid" and any("kr" not in c for c in m.connections if c) for m in Structure(data).members)


def _beams(data):
    return [entry for entry in data["members"] if (data.get("defaults", {}) | entry).get("kind", "beam") == "beam"]


def interaction_of(data):
    has_sections = all("section" in data.get("defaults", {}) | entry for entry in _beams(data))
    return "EC3" if has_sections and ("units" not in data or len(data["loads"]) % 3) else "linear"


def twin_of(data):
    """With no sections, and with each beam's Np and its `corner`, which is a/2 of EN 1993-1-1."""
    twin, is_linear = float_twin(data), interaction_of(data) == "linear"
    members = []
    for own, entry in zip(data["members"], twin["members"], strict=True):
        own, extra = data.get("defaults", {}) | own, {}
        if own.get("kind", "beam") == "beam" and isinstance(section := own.get("section"), dict):
            h, b, tw, tf = (section[key] for key in ("h", "b", "tw", "tf"))
            area, flanges = 2 * b * tf + (h - 2 * tf) * tw, 2 * b * tf
            modulus = b * tf * (h - tf) + tw * (h - 2 * tf) ** 2 / 4
            extra = {"Mp": own["fy"] * modulus, "Np": own["fy"] * area}
        elif own.get("kind", "beam") == "beam" and section:
            area, size = properties(section)[0], sf.section(section, units="N mm").dimensions
            flanges = 2 * float(size["b"] * size["tf"])
            extra = {"Np": int(own["steel"][1:4]) * area * UNITS[data["units"]][1] / 1000}
        if extra and not is_linear:
            extra["corner"] = min(1 - flanges / area, 0.5) / 2
        members.append(extra | {key: value for key, value in entry.items() if key not in ("section", "fy")})
    return twin | {"members": members}


def structure_of(twin):
    structure = Structure(twin)
    for entry in twin["members"]:
        for ends in pairwise(entry["nodes"]):
            structure.member(*ends).corner = float(entry.get("corner", 0))
    return structure


def reference_load(data):
    twin = twin_of(data)
    if "units" in data:
        metre, kilonewton = UNITS[data["units"]]
        twin = scale_units(twin, F(1, metre), F(1, kilonewton))
    programme = PolygonProgramme(structure_of(twin))
    if programme.has_constant_load:
        programme.greatest(ceiling=0)
    return programme.greatest()


def sloping_sides(member):
    """Each as (a, b), where aM + bN is 1 at most."""
    corners = product(member.limits("moment"), member.limits("axial")) if member.kind == "beam" else ()
    return [((1 - member.corner) / Mp, 1 / Np) for Mp, Np in corners]


class PolygonProgramme(Programme):
    def __init__(self, structure):
        super().__init__(structure)
        loaded = {index for index, _, _ in self.laws}
        for index, member in enumerate(self.members):
            for (a, b), end in product(sloping_sides(member) if index not in loaded else (), (1, 2)):
                self._limit({3 * index + end: a * self.unit, 3 * index: b * self.unit}, 0, (-math.inf, 1))
        for law in self.laws:
            for side, part in product(sloping_sides(self.members[law[0]]), range(4)):
                self._cut_side(law, side, law[1].length * part / 3)

    def _cut_side(self, law, side, at):
        index, held, growing = law
        (a, b), fraction = side, (held.start + at) / self.members[index].length
        offset, rate = (a * evaluate(each.moment, at) + b * evaluate(each.axial, at) for each in (held, growing))
        row = {3 * index: b, 3 * index + 1: a * (1 - fraction), 3 * index + 2: a * fraction, self.load: rate}
        row = {key: value * self.unit for key, value in row.items()}
        self._limit(row, offset, (-math.inf, 1), index if 0 < at < held.length else None)

    def _cut_off(self, x):
        before = len(self.limits)
        super()._cut_off(x)
        for law in self.laws:
            index, held, growing = law
            member, load = self.members[index], x[self.load] * self.unit
            axial, first, last = x[3 * index : 3 * index + 3] * self.unit
            shear = (last - first) / member.length
            moment = _sum((1, [first + shear * held.start, shear]), (1, held.moment), (load, growing.moment))
            force = _sum((1, [axial]), (1, held.axial), (load, growing.axial))
            for a, b in sloping_sides(member):
                curve = _sum((a, moment), (b, force))
                for at in turning_points(curve, held.length):
                    if evaluate(curve, at) > 1 + 10 * OVERSHOOT:
                        self._cut_side(law, (a, b), at)
        return len(self.limits) > before


def _sum(*terms):
    return [sum(each) for each in zip_longest(*([factor * c for c in law] for factor, law in terms), fillvalue=0)]


class PolygonComparison(Agreement):
    """The two methods agree with each other and with the programme, and every event obeys the theory."""

    def run(self):
        name, self.twin = interaction_of(self.data), twin_of(self.data)
        self.structure = structure_of(self.twin)
        direct, steps = (method(self.frame, interaction=name) for method in (sf.collapse, sf.sequence))
        assert direct.verify()
        assert steps.verify()
        loads = [result.evalf(50).load for result in (direct, steps)]
        assert abs(loads[0] - loads[1]) < 1e-45 * loads[0], f"the sequence ends at {loads[1]}, not {loads[0]}"
        wanted = reference_load(self.data)
        self.agree("collapse loads", [("load", float(loads[0]), wanted, wanted)], PROGRAMME * 10, wanted)
        for mechanism in (direct.evalf(20).mechanism, steps.evalf(20).mechanism):
            work = mechanism.external_work.subs(mechanism.load_symbol, loads[0])
            assert abs(work / mechanism.internal_work - 1) < 1e-12, "the mechanism's work does not balance"
        self.check_steps(steps.evalf(20))
        self.tally.update([name, direct.kind])

    def check_steps(self, steps):
        for event in steps.events:
            audit(self.twin, event.state, event.fraction)
            self.check_safety(event.state, event.fraction)
        for phase in (phase for phase in steps.phases if phase.event and not phase.travelling):
            before = [event for event in steps.events if (event.fraction, event.load) < self.end(phase)]
            self.check_flow(before[-1].state.hinges if before else (), phase.event.state.hinges)
        self.tally["with a corner"] += any(event.corners for event in steps.events)
        self.tally["with a travelling hinge"] += any(phase.travelling for phase in steps.phases)

    @staticmethod
    def end(phase):
        return phase.event.fraction, phase.event.load

    def check_safety(self, state, fraction):
        reading = Reading(self.structure, state, fraction)
        values = reading.balanced()
        for member in self.structure.members:
            for piece, (a, b) in product(reading.walk(member, values)[0], sloping_sides(member)):
                law = _sum((a, piece.moment), (b, piece.axial))
                worst = max(evaluate(law, at) for at in (0, *turning_points(law, piece.length), piece.length))
                assert worst < 1 + 1e-8, f"{member.first}-{member.last} is outside its polygon: {worst}"

    def check_flow(self, before, after):
        """A hinge that has deformed since the last event did the most work that its polygon allows."""
        earlier = {hinge.name: hinge for hinge in before}
        for hinge in after:
            member, old = self.structure.member(*hinge.member), earlier.get(hinge.name)
            if hinge.kind not in ("node", "point") or member.kind != "beam" or any(member.connections) or not old:
                continue
            turn, stretch = real(hinge.rotation - old.rotation), real(hinge.elongation - old.elongation)
            Mp, Np = member.limits("moment")[turn > 0], member.limits("axial")[stretch > 0]
            most = max(Mp * turn + member.corner * Np * stretch, Np * stretch)
            work = real(hinge.force) * turn + real(hinge.axial) * stretch
            assert not abs(work - most) > 1e-9 * (most + abs(Mp * real(hinge.rotation))), f"{hinge.name} is not normal"
            self.tally["increments normal to the polygon"] += most > 1e-9 * abs(Mp * real(hinge.rotation))
