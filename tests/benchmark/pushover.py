"""The numerical peer: an OpenSees pushover of a rigid-jointed frame under growing loads.

Members are elastic, with an elastic-plastic rotational spring wherever a hinge may form. A span under distributed load
is cut into pieces. The top of the frame, or a shed's far eave, is pushed sideways in equal steps, and a step that
fails is halved.
"""

import os
from collections import Counter
from itertools import count, pairwise

import openseespy.opensees as ops

PIECES = 30
STEPS = 200
HALVINGS = 16
DRIFT = 2.0  # how far to push, in Mp * height * length / EI of the weakest member: past collapse in every case
SPRING = 1e3  # stiffness of a spring, in EI / length of its member
AXIAL = 1e5  # EA, in EI / length**2
HARDENING = 1e-8  # keeps the tangent regular where every spring at a joint has yielded
SYSTEM = "BandSPD"  # quicker here than BandGeneral, ProfileSPD, SparseSYM and UmfPack


class Mesh:
    def __init__(self, structure):
        ops.wipe()
        ops.logFile(os.devnull, "-noEcho")
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf("Linear", 1)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        self.tags = count(1)
        self.joints = {name: self.node(*place) for name, place in structure.nodes.items()}
        for name, tag in self.joints.items():
            if any(held := [int((name, k) in structure.held) for k in range(3)]):
                ops.fix(tag, *held)
        for _, name, forces in structure.node_loads:
            ops.load(self.joints[name], *forces)
        # Where two members meet alone, one spring serves both: it goes to the weaker.
        meeting = Counter(end for member in structure.members for end in (member.first, member.last))
        self.sprung = {name for name, ends in meeting.items() if ends != 2 or (name, 2) in structure.held}
        self.shared = set(meeting) - self.sprung
        for member in sorted(structure.members, key=lambda member: member.Mp):
            self.member(member)

    def node(self, x, y):
        ops.node(tag := next(self.tags), x, y)
        return tag

    def spring(self, node, material):
        """A second node in the same place, joined to this one by a hinge."""
        twin = self.node(*ops.nodeCoord(node))
        ops.equalDOF(node, twin, 1, 2)
        ops.element("zeroLength", next(self.tags), node, twin, "-mat", material, "-dir", 3)
        return twin

    def end(self, name, material):
        hinged = name in self.sprung or name in self.shared
        self.shared.discard(name)
        return self.spring(self.joints[name], material) if hinged else self.joints[name]

    def member(self, member):
        material = next(self.tags)
        ops.uniaxialMaterial("Steel01", material, member.Mp, SPRING * member.EI / member.length, HARDENING)
        stations = member.stations()
        if member.spreads:
            stations = sorted({*stations, *(member.length * k / PIECES for k in range(1, PIECES))})
        x, y = ops.nodeCoord(self.joints[member.first])
        behind = self.end(member.first, material)
        for start, end in pairwise(stations):
            last = end == member.length
            ahead = self.end(member.last, material) if last else self.node(x + end * member.cos, y + end * member.sin)
            area = AXIAL * member.EI / member.length**2
            ops.element("elasticBeamColumn", element := next(self.tags), behind, ahead, area, 1.0, member.EI, 1)
            for _, a, b, (along, *_), (left, *_) in member.spreads:
                if a <= start and end <= b:
                    ops.eleLoad("-ele", element, "-type", "-beamUniform", left, along)
            for _, at, along, left, couple in member.points:
                if at == end:
                    Fx, Fy = along * member.cos - left * member.sin, along * member.sin + left * member.cos
                    ops.load(ahead, Fx, Fy, couple)
            if not last:
                behind = self.spring(ahead, material)


def pushover(structure):
    """The greatest load reached."""
    mesh = Mesh(structure)
    is_shed = any(member.cos * member.sin for member in structure.members)
    top = max(structure.nodes, key=lambda name: structure.nodes[name] if is_shed else structure.nodes[name][1])
    control, height = mesh.joints[top], structure.nodes[top][1]
    target = DRIFT * height * min(member.Mp * member.length / member.EI for member in structure.members)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system(SYSTEM)
    ops.test("NormDispIncr", 1e-7 * target, 12)
    ops.algorithm("KrylovNewton" if is_shed else "Newton")  # plain Newton stalls as a rafter's hinge travels
    ops.integrator("DisplacementControl", control, 1, target / STEPS)
    ops.analysis("Static")
    peak, halved = 0.0, 0
    while ops.nodeDisp(control, 1) < target * (1 - 1e-9) and halved <= HALVINGS:
        before = halved
        if ops.analyze(1) == 0:
            peak, halved = max(peak, ops.getLoadFactor(1)), max(halved - 1, 0)
        else:
            halved += 1
        if halved != before:
            ops.integrator("DisplacementControl", control, 1, target / STEPS / 2**halved)
    return peak
