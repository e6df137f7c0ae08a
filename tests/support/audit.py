"""A floating-point check of a state against the frame's data, through public queries only.

What the state leaves undetermined or unbounded is an unknown: some value of it must satisfy the equations.
"""

import math

import numpy as np
from numpy.polynomial import Polynomial

from tests.support.structure import Structure, evaluate, turning_points

TOLERANCE = 1e-9


def audit(data, state, fraction=None, safe=True, load=None):
    """Assert that a state is in equilibrium, compatible and, unless `safe` is false, within every strength.

    `fraction` is the share of the constant loads. Left out, it is 1 once the load grows, and else whatever fits.
    `load` stands in for the state's own, which one on a path or in a case does not have.
    """
    reading = Reading(Structure(data), state.evalf(20), fraction, load)
    values = reading.balanced()
    assert -TOLERANCE <= values["fraction"] <= 1 + TOLERANCE, "more than the constant loads is on"
    pieces = [reading.walk(member, values)[0] for member in reading.structure.members]
    if safe:
        for member, laws in zip(reading.structure.members, pieces, strict=True):
            reading.check_safety(member, laws)
    _satisfy(lambda motion: reading.compatibility(pieces, values, motion), reading.motion, "compatibility")


def real(expression):
    """A float; nan for what is undetermined or unbounded."""
    value = float(expression.evalf(17))
    return value if math.isfinite(value) else math.nan


def _satisfy(equations, given, what):
    """`equations` maps values to named sums of terms, linear in those that are nan. Each sum must vanish."""
    unknown = [key for key, value in given.items() if math.isnan(value)]
    values = given | dict.fromkeys(unknown, 0.0)

    def residuals(trial):
        return np.array([sum(terms) for terms in equations(trial).values()])

    if unknown:
        base = residuals(values)
        matrix = np.column_stack([residuals(values | {key: 1.0}) - base for key in unknown])
        values |= zip(unknown, np.linalg.lstsq(matrix, -base, rcond=1e-11)[0], strict=True)
    sums = equations(values)
    size = max(abs(term) for terms in sums.values() for term in terms)
    broken = {name: float(sum(terms)) for name, terms in sums.items() if abs(sum(terms)) > TOLERANCE * size + 1e-13}
    assert not broken, f"{what} fails at load {given.get('load', '')}: {broken}"
    return values


class Reading:
    """A state's numbers. Forces at a member's ends are (axial, shear, moment), on the walk from its first node."""

    def __init__(self, structure, state, fraction, load=None):
        self.structure, load = structure, real(state.load) if load is None else load
        assert load >= 0, f"the load is {state.load}"
        share = float(fraction) if fraction is not None else 1.0 if load else math.nan
        self.forces, self.motion = {"load": load, "fraction": share}, {"load": load}
        for member in structure.members:
            ends = member.first, member.last
            for (i, j), way in ((ends, 1), (ends[::-1], -1)):
                found = real(state.axial(i, j)), real(state.shear(i, j)), way * real(state.moment(i, j))
                self.forces |= {(i, j, k): value for k, value in enumerate(found)}
        for node in {node for node, _ in (*structure.held, *structure.springs)}:
            self.forces |= {(node, k): real(value) for k, value in enumerate(state.reaction(node))}
        for node in structure.nodes:
            self.motion |= {(node, k): real(value) for k, value in enumerate(state.displacement(node))}
        self.hinges = [(structure.member(*h.member), h.kind, real(h.at)) for h in state.hinges]
        self.motion |= {index: real(hinge.rotation) for index, hinge in enumerate(state.hinges)}
        self.motion |= {(k, "stretch"): real(h.elongation) for k, h in enumerate(state.hinges) if hasattr(h, "axial")}
        # An endless rotation, times a distance from its last place that vanishes, may leave anything behind.
        self.motion |= {(k, "carried"): 0 * self.motion[k] for k, hinge in enumerate(self.hinges) if hinge[1] == "span"}

    def balanced(self):
        """The forces, with values for any unknowns. They must be in equilibrium."""
        return _satisfy(self.equilibrium, self.forces, "equilibrium")

    def ends(self, member, values):
        """The forces that the member's two nodes feel: outside any load at its very ends."""
        found = []
        for i, j, place, way in ((member.first, member.last, 0, 1), (member.last, member.first, member.length, -1)):
            forces = np.array([values[i, j, k] for k in range(3)])
            for constant, at, along, left, couple in member.points:
                if at == place:
                    forces += way * values["fraction" if constant else "load"] * np.array([along, -left, couple])
            found.append(forces)
        return found

    def walk(self, member, values):
        return member.walk(values["fraction"], values["load"], *self.ends(member, values)[0])

    def equilibrium(self, values):
        applied = self.structure.applied(values["fraction"], values["load"])
        sums = {(node, k): [loads[k]] for node, loads in applied.items() for k in range(3)}
        for node in [node for node in applied if (node, 0) in values]:
            reaction = [values[node, k] for k in range(3)]
            for k in range(3):
                sums[node, k].append(reaction[k])
            sums |= {(node, k, "is free"): way * reaction for k, way in self.structure.free(node).items()}
        for member in self.structure.members:
            nodes, ends = (member.first, member.last), self.ends(member, values)
            for k, carried in enumerate(self.walk(member, values)[1]):
                sums[*nodes, "NVM"[k]] = [carried, -ends[1][k]]
            for node, pinned, forces in zip(nodes, member.pinned, member.on_nodes(*ends), strict=True):
                for k, force in enumerate(forces):
                    sums[node, k].append(force)
                if pinned:
                    sums[*nodes, "pin", node] = [forces[2]]
        return sums

    def check_safety(self, member, pieces):
        i, j = member.first, member.last
        slack = any(on is member and kind == "slack" for on, kind, _ in self.hinges)
        ranges = {
            "moment": (*member.limits("moment"), (1, 2)),
            "axial": (*((0, 0) if slack else member.limits("axial")), (0,)),
        }
        for joint, forces in zip(member.connections, self.ends(member, self.forces), strict=True):
            limit = joint.get("Mp", math.inf) * (1 + TOLERANCE)
            assert not abs(forces[2]) > limit, f"safety fails: moment {forces[2]} in a connection of {i}-{j}"
        for force, (low, high, needed) in ranges.items():
            if any(math.isnan(self.forces[i, j, k]) for k in needed):
                continue
            margin = TOLERANCE * max((abs(limit) for limit in (low, high) if 0 < abs(limit) < math.inf), default=1)
            for piece in pieces:
                law = getattr(piece, force)
                for at in (0, *turning_points(law, piece.length), piece.length):
                    value = evaluate(law, at)
                    assert low - margin <= value <= high + margin, (
                        f"safety fails: {force} {value} in {i}-{j} at {piece.start + at}, load {self.forces['load']}"
                    )

    def supports(self, values, motion):
        """A support moves as it is told, and a spring's force is its share of the reaction."""
        sums, structure = {}, self.structure
        for node in [node for node in structure.nodes if (node, 0) in values]:
            both = np.array([[motion[node, k] for k in range(3)], -structure.ground(node, *self.shares(values))])
            stiffness = np.array([structure.springs.get((node, k), 0) for k in range(3)])
            forces = [values[node, k] for k in range(3)], *(stiffness * both)
            for k, way in enumerate(structure.axes[node]):
                if (node, k) in structure.held:
                    sums[node, k] = (way * both).ravel()
                elif scale := abs(way) @ stiffness:
                    sums[node, k] = (way * forces).ravel() / scale
        return sums

    @staticmethod
    def shares(values):
        return values["fraction"], values["load"]

    def compatibility(self, pieces, values, motion):
        """Each member's elongation and end rotations, from its nodes and from its strains and hinges."""
        if all(math.isnan(value) for key, value in self.motion.items() if key not in {"load", *self.structure.held}):
            return {"nothing is known to move": [0.0]}
        sums = self.supports(values, motion)
        for member, laws in zip(self.structure.members, pieces, strict=True):
            i, j, length = member.first, member.last, member.length
            (u0, v0), (u1, v1) = (member.local(motion[node, 0], motion[node, 1]) for node in (i, j))
            stretch, chord = [u0, -u1], [v1 / length, -v0 / length]
            first, last = [*chord, -motion[i, 2]], [*chord, -motion[j, 2]]
            strain, bend = member.imposed(*self.shares(values)) * length
            joints = zip(self.ends(member, values), member.connections, strict=True)
            turns = [bend / 2 + forces[2] / joint.get("kr", math.inf) for forces, joint in joints]
            stretch, first, last = [*stretch, strain], [*first, -turns[0]], [*last, turns[1]]
            for piece in laws:
                if member.EA:
                    stretch.append(Polynomial(piece.axial).integ()(piece.length) / member.EA)
                if member.EI:
                    share = Polynomial([piece.start / length, 1 / length])
                    curvature = Polynomial(piece.moment) / member.EI
                    first.append(-(curvature * (1 - share)).integ()(piece.length))
                    last.append((curvature * share).integ()(piece.length))
            for index, (on, kind, at) in enumerate(self.hinges):
                if on is member and kind in ("bar", "slack"):
                    stretch.append(motion[index])
                    assert kind == "bar" or not motion[index] > TOLERANCE, f"cable {i}-{j} has a negative slack"
                elif on is member:
                    assert -TOLERANCE <= at / length <= 1 + TOLERANCE, f"a hinge is off member {i}-{j}"
                    carried = motion.get((index, "carried"), 0)
                    first += [-motion[index] * (1 - at / length), carried]
                    last += [motion[index] * at / length, carried]
                    stretch.append(motion.get((index, "stretch"), 0))
            sums[i, j, "length"] = stretch
            sums |= {(i, j, n): t for n, t, pin in zip((i, j), (first, last), member.pinned, strict=True) if not pin}
        return sums
