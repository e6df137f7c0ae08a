"""`spread` against OpenSees fibre models of a beam and a portal. Run `python -m tests.benchmark.fibres`.

Each member is 40 force-based elements, closer together at its ends, with five sections of 600 fibres in each. One
stiff fibre at the centroid keeps the axial strain at zero, as `spread` does. The steel is elastic and all but perfectly
plastic: once with no memory, so that it unloads along its own curve, and once as real steel.
"""

import os
from itertools import count, pairwise

import numpy as np

import symframe as sf
from tests.sections.fibres import widths

ELEMENTS, LAYERS, STEPS, HARDENING = 40, 200, 100, 1e-8
FY, E = 275_000, 210_000_000  # kN and m
WELDED = {"h": 0.3255, "b": 0.22, "tw": 0.012, "tf": 0.015}
IPE_300 = {"h": 0.3, "b": 0.15, "tw": 0.0071, "tf": 0.0107, "r": 0.015}
# Nodes in a chain, the section, the load along each member and at each node, the loads, and the displacements compared.
MODELS = {
    "beam": ({"a": (0, 0), "m": (3, 0), "b": (6, 0)}, WELDED, {"a": -1, "m": -1}, {}, [115, 150, 156], [("m", 1)]),
    "portal": (
        {"a": (0, 0), "b": (0, 4), "c": (3, 4), "d": (6, 4), "e": (6, 0)},
        IPE_300,
        {"b": -1, "c": -1},
        {"b": 2},
        [45, 55, 60],
        [("b", 0), ("c", 1)],
    ),
}


def frame_of(name):
    nodes, size, along, sideways, *_ = MODELS[name]
    frame = sf.Frame(section=sf.section("I", **size), fy=FY, E=E, units="kN m")
    frame.nodes(nodes)
    frame.members(*nodes)
    frame.supports(dict.fromkeys([*nodes][:: len(nodes) - 1], "fixed"))
    for first, last in pairwise(nodes):
        if first in along:
            frame.distributed_load(first, last, qy=f"{along[first]}*q")
    for node, force in sideways.items():
        frame.point_load(node, Fx=f"{force}*q")
    return frame


def compared(name, load):
    """The reaction's moment at the first node, and the displacements."""
    state = sf.spread(frame_of(name), load)
    return [float(state.reaction("a")[2]), *(float(state.displacement(node)[axis]) for node, axis in MODELS[name][5])]


def opensees(name, remembers):
    """The same at each of the model's loads."""
    import openseespy.opensees as ops

    nodes, size, along, sideways, loads, moves = MODELS[name]
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    if remembers:
        ops.uniaxialMaterial("Steel01", 1, FY, E, HARDENING)
    else:
        ops.uniaxialMaterial("ElasticBilin", 1, E, HARDENING * E, FY / E)
    ops.uniaxialMaterial("Elastic", 2, E)
    ops.section("Fiber", 1)
    ops.fiber(0, 0, 1e3, 2)
    h, tf = size["h"], size["tf"]
    levels = [np.linspace(0, tf, LAYERS // 4 + 1), np.linspace(tf, h / 2, LAYERS * 5 // 4 + 1)]
    for top, bottom in (layer for each in levels for layer in pairwise(each)):
        depths = np.linspace(top, bottom, 41)[1::2]
        areas = widths("I", size, depths) * (bottom - top) / len(depths)
        for side in (1, -1):
            ops.fiber(side * (h / 2 - np.average(depths, weights=areas)), 0, areas.sum(), 1)
    ops.geomTransf("Linear", 1)
    ops.beamIntegration("Lobatto", 1, 1, 5)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    tags = count(1)
    joints = {node: next(tags) for node in nodes}
    for node, tag in joints.items():
        ops.node(tag, *map(float, nodes[node]))
    for first, last in pairwise(nodes):
        inner = [next(tags) for _ in range(ELEMENTS - 1)]
        for tag, share in zip(inner, (1 - np.cos(np.linspace(0, np.pi, ELEMENTS + 1)[1:-1])) / 2, strict=True):
            ops.node(tag, *(a + share * (b - a) for a, b in zip(nodes[first], nodes[last], strict=True)))
        for i, j in pairwise([joints[first], *inner, joints[last]]):
            ops.element("forceBeamColumn", element := next(tags), i, j, 1, 1, "-iter", 100, 1e-10)
            if first in along:
                ops.eleLoad("-ele", element, "-type", "-beamUniform", float(along[first]))
    for node in [*nodes][:: len(nodes) - 1]:
        ops.fix(joints[node], 1, 1, 1)
    for node, force in sideways.items():
        ops.load(joints[node], float(force), 0, 0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-8, 60)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    found = []
    for load in loads:
        step = loads[-1] / STEPS
        while (left := load - ops.getLoadFactor(1)) > 1e-9:
            ops.integrator("LoadControl", min(step, left))
            step = min(2 * step, loads[-1] / STEPS) if ops.analyze(1) == 0 else step / 4
            assert step > 1e-9, "OpenSees does not converge"
        ops.reactions()
        found.append([ops.nodeReaction(joints["a"], 3), *(ops.nodeDisp(joints[n], axis + 1) for n, axis in moves)])
    return found


if __name__ == "__main__":
    for name, (*_, loads, _) in MODELS.items():
        print(f"{name}: collapse at {float(sf.collapse(frame_of(name)).load):.6g}")
        ours = [compared(name, load) for load in loads]
        for remembers in (False, True):
            for load, own, theirs in zip(loads, ours, opensees(name, remembers), strict=True):
                cells = (f"{b:.6g} ({a / b - 1:+.1e})" for a, b in zip(own, theirs, strict=True))
                print("real steel" if remembers else "no memory", load, *cells, sep="  ", flush=True)
