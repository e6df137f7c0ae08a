"""A frame in floating point, read from plain data without the package's help."""

import ast
import math
import operator
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

import numpy as np
from numpy.polynomial import Polynomial

HOLDS = {"fixed": ("x", "y", "rotation"), "pin": ("x", "y"), "roller": ("y",)}
FREEDOMS = ("x", "y", "rotation")
STEEL = 78.5  # kN/m³
NAMES = {"pi": math.pi, "deg": math.pi / 180}
OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def number(quantity, values=None):
    """The float that a quantity stands for. A symbol without a value is 1."""
    return float(_value(quantity, values))


def _value(quantity, values):
    """A number; or a `Polynomial`, if that is the value of one of its symbols."""

    def walk(node):
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                return NAMES.get(name) or (values or {}).get(name, 1)
            case ast.UnaryOp(op, operand):
                return OPERATORS[type(op)](walk(operand))
            case ast.BinOp(left, op, right):
                return OPERATORS[type(op)](walk(left), walk(right))
            case ast.Call(ast.Name("sqrt" | "sin" | "cos" | "tan" | "atan" as name), [argument]):
                return getattr(math, name)(walk(argument))
        raise ValueError(f"cannot evaluate {quantity!r}")

    if isinstance(quantity, str):
        return walk(ast.parse(quantity.replace("^", "**"), mode="eval").body)
    return float(quantity)


def pair(intensity):
    """A distributed load's first and last values."""
    return tuple(intensity) if isinstance(intensity, list | tuple) else (intensity, intensity)


def evaluate(coefficients, x):
    """A polynomial's value, lowest power first."""
    total = 0.0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def _integral(coefficients, first):
    return [first, *(value / power for power, value in enumerate(coefficients, 1))]


def _added(total, law, factor, origin):
    """`total` plus a multiple of a polynomial, whose origin is first moved to this place."""
    moved = [sum(math.comb(n, k) * c * origin ** (n - k) for n, c in enumerate(law) if n >= k) for k in range(len(law))]
    return [a + factor * b for a, b in zip_longest(total, moved, fillvalue=0.0)]


def turning_points(coefficients, length):
    """Where a polynomial is stationary, strictly between 0 and `length`."""
    if any(coefficients[4:]):
        slope = Polynomial(coefficients)(Polynomial([0, length])).deriv()
        roots = slope.trim(1e-13 * max(abs(slope.coef))).roots()
        return [root.real * length for root in roots if abs(root.imag) < 1e-4 and 0 < root.real < 1]
    _, c, b, a = (power * value for power, value in enumerate([*coefficients, 0, 0, 0][:4]))
    if (discriminant := b * b - 4 * a * c) < 0:
        return []
    half = -(b + math.copysign(math.sqrt(discriminant), b)) / 2  # this form stays accurate as `a` vanishes
    roots = ([half / a] if a else []) + ([c / half] if half else [])
    return [x for x in roots if 0 < x < length]


@dataclass
class Piece:
    """A stretch over which the moment and the axial force are polynomials in the distance from its start."""

    start: float
    length: float
    moment: list
    axial: list


@dataclass
class Member:
    """Loads are in the member's own axes: along it, and to the left of it."""

    first: str
    last: str
    length: float
    cos: float
    sin: float
    kind: str
    pinned: tuple
    Mp: float | None
    EI: float | None
    EA: float | None
    Np: float | None
    Mp_negative: float | None
    Np_compression: float | None
    corner: float = 0  # of its yield polygon
    connections: list = field(default_factory=lambda: [{}, {}])  # at each end, its kr and Mp if it has them
    strains: list = field(default_factory=list)  # constant, strain, curvature
    points: list = field(default_factory=list)  # constant, at, along, left, couple
    spreads: list = field(default_factory=list)  # constant, start, end, along, left: polynomials in the distance

    def local(self, x, y):
        return x * self.cos + y * self.sin, y * self.cos - x * self.sin

    def limits(self, force):
        """The least and the greatest "moment" or "axial" force."""
        high, low = (self.Mp, self.Mp_negative) if force == "moment" else (self.Np, self.Np_compression)
        return 0.0 if force == "axial" and self.kind == "cable" else -(low or high or math.inf), high or math.inf

    def end_limits(self, end):
        (low, high), joint = self.limits("moment"), self.connections[end].get("Mp", math.inf)
        return (0.0, 0.0) if self.pinned[end] else (max(low, -joint), min(high, joint))

    def imposed(self, constant, growing):
        """The strain and the curvature that it would take if it were free."""
        return sum((np.multiply(both, constant if held else growing) for held, *both in self.strains), np.zeros(2))

    def stations(self):
        inner = {point[1] for point in self.points} | {at for spread in self.spreads for at in spread[1:3]}
        return sorted(inner | {0.0, self.length})

    def walk(self, constant, growing, axial=0.0, shear=0.0, moment=0.0):
        """Carry the forces at the first end along the member, under these multiples of the two kinds of load.

        Returns the pieces, and the axial force, shear and moment at the last end.
        """
        pieces, stations = [], self.stations()
        for start, end in pairwise([*stations, None]):
            for is_constant, at, along, left, couple in self.points:
                if at == start:
                    factor = constant if is_constant else growing
                    axial, shear, moment = axial - factor * along, shear + factor * left, moment - factor * couple
            if end is None:
                break
            thrust, load = [0.0], [0.0]
            for is_constant, a, b, along, left in self.spreads:
                if a <= start and end <= b:
                    factor = constant if is_constant else growing
                    thrust, load = _added(thrust, along, -factor, start), _added(load, left, factor, start)
            shears = _integral(load, shear)
            pieces.append(piece := Piece(start, end - start, _integral(shears, moment), _integral(thrust, axial)))
            axial, shear, moment = (evaluate(law, piece.length) for law in (piece.axial, shears, piece.moment))
        return pieces, (axial, shear, moment)

    def simply_supported(self, constant, growing):
        """The pieces and the end forces under the member's own loads, with no end moments."""
        shear = -self.walk(constant, growing)[1][2] / self.length
        pieces, (axial, last_shear, _) = self.walk(constant, growing, shear=shear)
        return pieces, ((0, shear, 0), (axial, last_shear, 0))

    def on_nodes(self, at_first, at_last):
        """What the member does to its two nodes, as (Fx, Fy, M), given (axial, shear, moment) at each end."""
        return [
            (sign * (N * self.cos + V * self.sin), sign * (N * self.sin - V * self.cos), sign * M)
            for sign, (N, V, M) in ((1, at_first), (-1, at_last))
        ]


class Structure:
    """Nodes, members, supports and loads. Growing loads are those at load 1.

    Of sections, it knows only what a rectangle weighs, in kN and m. `held` is in each support's own axes.
    """

    def __init__(self, data, values=None):
        given = {name: number(value) for name, value in data.get("values", {}).items()}
        self.values = given | (values or {}) | {data.get("load"): 1}
        self.nodes = {name: (self._number(x), self._number(y)) for name, (x, y) in data["nodes"].items()}
        self.held, self.axes = set(), dict.fromkeys(self.nodes, np.eye(3))  # a support's axes are the rows
        for node, support in data.get("supports", {}).items():
            self._support(node, **(support if isinstance(support, dict) else {"kind": support}))
        self.springs = {
            (spring["node"], k): self._number(spring[key])
            for spring in data.get("springs", [])
            for k, key in enumerate(("kx", "ky", "kr"))
            if key in spring
        }
        entries = [(*ends, data.get("defaults", {}) | m) for m in data["members"] for ends in pairwise(m["nodes"])]
        self.members = [self._member(*entry, data.get("hinges", [])) for entry in entries]
        self._by_ends = {frozenset((member.first, member.last)): member for member in self.members}
        self.node_loads = []  # constant, node, (Fx, Fy, M)
        for load in data.get("loads", []):
            self._add(load, load.get("constant", False))
        for entry in entries if data.get("self_weight") else ():
            self._weigh(*entry)
        for joint in data.get("connections", []):
            member, backwards = self.chain(*sorted(joint["member"], key=lambda node: node != joint["node"]))[0]
            member.connections[backwards] = {key: self._number(joint[key]) for key in ("kr", "Mp") if key in joint}
        self.movements = []  # constant, node, (ux, uy, rz) in the support's axes
        for entry in data.get("imposed", []):
            self._impose(entry, data.get("load"))

    def member(self, i, j):
        return self._by_ends[frozenset((i, j))]

    def chain(self, i, j):
        """The members on the straight line from i to j, each with whether it is listed the other way."""

        def apart(a, b):
            return math.dist(self.nodes[a], self.nodes[b])

        on = [node for node in self.nodes if math.isclose(apart(i, node) + apart(node, j), apart(i, j))]
        steps = [(i, j)] if frozenset((i, j)) in self._by_ends else pairwise(sorted(on, key=lambda n: apart(i, n)))
        return [(self.member(a, b), self.member(a, b).first != a) for a, b in steps]

    def free(self, node):
        """The directions in which neither a support nor a spring can push, by their place among the node's axes."""
        held, sprung = ({k for k in range(3) if (node, k) in table} for table in (self.held, self.springs))
        if held - {2} and sprung - {2}:  # they are never parallel, so together they span the plane
            held |= {0, 1}
        axes = self.axes[node] if held - {2} else np.eye(3)
        return {k: axes[k] for k in range(3) if k not in held | sprung}

    def ground(self, node, constant, growing):
        """How a node's support and the far ends of its springs move, in the frame's axes."""
        moves = (np.multiply(by, constant if held else growing) for held, at, by in self.movements if at == node)
        return sum(moves, np.zeros(3)) @ self.axes[node]

    def _number(self, quantity):
        return number(quantity, self.values)

    def _support(self, node, kind, angle=0):
        self.held |= {(node, FREEDOMS.index(freedom)) for freedom in (HOLDS[kind] if isinstance(kind, str) else kind)}
        cos, sin = (round(f(self._number(angle)), 15) for f in (math.cos, math.sin))  # a right angle is exact
        self.axes[node] = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])

    def _weigh(self, first, last, entry):
        member = self.member(first, last)
        if member.kind == "rigid":
            return
        qy = -STEEL * self._number(entry["section"]["b"]) * self._number(entry["section"]["h"])
        halves = [{"node": node, "Fy": qy * member.length / 2} for node in (first, last)]
        for load in [{"member": [first, last], "qy": qy}] if member.kind == "beam" else halves:
            self._add(load, constant=True)

    def _impose(self, entry, load):
        for key in sorted(entry.keys() - {"node", "member"}):
            amount = self._number(entry[key])
            constant = number(entry[key], self.values | {load: 2}) == amount
            if "node" in entry:
                self.movements.append((constant, entry["node"], [amount * (key == k) for k in ("ux", "uy", "rz")]))
                continue
            chain = self.chain(*entry["member"])
            strain = {"strain": amount, "elongation": amount / sum(member.length for member, _ in chain)}.get(key, 0)
            for member, backwards in chain:
                member.strains.append((constant, strain, (key == "curvature") * (-amount if backwards else amount)))

    def _member(self, first, last, entry, hinges):
        (x0, y0), (x1, y1) = self.nodes[first], self.nodes[last]
        length, kind = math.hypot(x1 - x0, y1 - y0), entry.get("kind", "beam")
        keys = ("EA", "Np", "Np_compression", "EI", "Mp", "Mp_negative")
        used = {"beam": keys, "rigid": ()}.get(kind, keys[:3])
        properties = dict.fromkeys(keys) | {k: self._number(entry[k]) for k in used if k in entry}
        pins = (first, last) if kind in ("bar", "cable") else (*hinges, *entry.get("pinned", []))
        pinned = (first in pins, last in pins)
        return Member(first, last, length, (x1 - x0) / length, (y1 - y0) / length, kind, pinned, **properties)

    def _add(self, load, constant):
        Fx, Fy, M = (self._number(load.get(key, 0)) for key in ("Fx", "Fy", "M"))
        if "node" in load:
            self.node_loads.append((constant, load["node"], (Fx, Fy, M)))
            return
        member = self.member(*load["member"])
        backwards = load["member"][0] != member.first

        def place(distance):
            at = member.length - self._number(distance) if backwards else self._number(distance)
            # One place reached from both ends must be one station, whatever the rounding.
            return next((known for known in member.stations() if abs(known - at) < 1e-12 * member.length), at)

        if "at" in load:
            end = {0.0: 0, member.length: 1}.get(at := place(load["at"]))
            if end is None or (M and member.pinned[end]):
                member.points.append((constant, at, *member.local(Fx, Fy), M))
            else:
                self.node_loads.append((constant, (member.first, member.last)[end], (Fx, Fy, M)))
            return
        first, last = (self._number(at) for at in (load.get("start", 0), load.get("end", member.length)))
        x = Polynomial([member.length, -1] if backwards else [0, 1])

        def law(intensity):
            ends = [_value(value, {"x": x} | self.values) for value in pair(intensity)]
            return ends[0] + (ends[1] - ends[0]) * (x - first) / (last - first)

        qx, qy, qn = (law(load.get(key, 0)) for key in ("qx", "qy", "qn"))
        if load.get("projected"):
            qx, qy = qx * abs(member.sin), qy * abs(member.cos)
        along, left = member.local(qx, qy)
        laws = (along.coef.tolist(), (left - qn if backwards else left + qn).coef.tolist())
        member.spreads.append((constant, *sorted(map(place, (first, last))), *laws))

    def applied(self, constant, growing):
        """The load on each node."""
        totals = {node: np.zeros(3) for node in self.nodes}
        for is_constant, node, load in self.node_loads:
            totals[node] += np.multiply(load, constant if is_constant else growing)
        return totals
