"""Random frames as plain data. A seed always gives the same frame, and that frame stands and can collapse.

Numbers are small and whole, so that hinges and mechanisms often tie. Each entry of `members` is one member.
"""

import math
import random
from fractions import Fraction

from tests.support import transforms
from tests.support.programme import collapse_load, is_mechanism
from tests.support.structure import Structure

FAMILIES = ("beam", "portal", "gable", "bays", "storeys")


def random_frame(seed, family=None, distributed=None):
    """Three seeds in four give distributed loads, unless `distributed` says otherwise."""
    chance = random.Random(seed)
    drawn = chance.choice(FAMILIES)
    family = family or drawn
    distributed = seed % 4 != 0 if distributed is None else distributed
    while True:
        data = {"title": f"Random frame {seed} ({family})"} | Draft(chance, family, distributed).data
        if distributed and not any(transforms.is_distributed(load) for load in data["loads"]):
            continue
        if is_mechanism(Structure(data)):
            continue
        _size_constant_loads(data, chance)
        if 1e-6 < collapse_load(Structure(data)) < 1e6:
            return data


def _size_constant_loads(data, chance):
    """Make the constant loads a good share of what would collapse the frame, often enough to form hinges."""
    held = [load for load in data["loads"] if load.get("constant")]
    if not held:
        return
    limit = collapse_load(Structure(data | {"loads": [load | {"constant": False} for load in held]}))
    if limit < 1e6:
        # Odd shares keep the product away from the points at which rounding could go either way.
        factor = Fraction(f"{limit * chance.choice((0.3137, 0.6173, 0.8317, 0.9371)):.1e}")
        for load in held:
            load.update(transforms.scaled_load(load, factor))


class Draft:
    """One attempt at a frame, which may turn out to be a mechanism."""

    def __init__(self, chance, family, distributed):
        self.pick, self.chance, self.distributed = chance.choice, chance, distributed
        self.data = {"nodes": {}, "members": [], "supports": {}, "hinges": [], "loads": []}
        self.symmetric, self.uniform = self.sometimes(0.2), self.sometimes(0.3)
        self.spans, self.windward, self.floors, self.panels = [], [], [], []
        if family == "beam":
            self.beam(self.pick((1, 2, 2, 3, 3, 4)))
        elif family == "storeys":
            self.building(self.pick((2, 2, 3)), self.pick((1, 1, 2)), pitched=0.1)
        elif family == "bays":
            self.building(1, self.pick((2, 2, 3)), pitched=0.2)
        else:
            self.building(1, 1, pitched=family == "gable")
        self.loads()
        self.details()
        if self.symmetric:
            self.symmetrise()

    def sometimes(self, probability):
        return self.chance.random() < probability

    def node(self, x, y):
        nodes = self.data["nodes"]
        name = next((name for name, place in nodes.items() if place == [x, y]), chr(ord("a") + len(nodes)))
        nodes[name] = [x, y]
        return name

    def member(self, i, j):
        Mp, EI = (1, 1) if self.uniform else (self.pick((1, 1, 2, 3)), self.pick((1, 1, 2, 5)))
        self.data["members"].append({"nodes": [i, j], "Mp": Mp, "EI": EI})
        return [i, j]

    def tie(self, i, j, kind):
        Np, EA = self.pick((Fraction(1, 4), Fraction(1, 2), 1, 2)), self.pick((1, 2, 10))
        self.data["members"].append({"nodes": [i, j], "kind": kind, "Np": Np, "EA": EA})

    def grid_lines(self, count, choices):
        widths = [self.pick(choices) for _ in range(count)]
        if self.symmetric:
            widths = [widths[min(k, count - 1 - k)] for k in range(count)]
        return [sum(widths[:k]) for k in range(count + 1)]

    def beam(self, count):
        xs = self.grid_lines(count, (2, 3, 4, 4, 6, 8))
        nodes = [self.node(x, 0) for x in xs]
        self.spans = [self.member(*nodes[k : k + 2]) for k in range(count)]
        supports = self.data["supports"]
        supports.update(dict.fromkeys(nodes, "roller"))
        supports[nodes[0]] = self.pick(("fixed", "fixed", "pin"))
        supports[nodes[-1]] = self.pick(("fixed", "fixed", "roller", "pin"))
        if self.sometimes(0.15) and not self.symmetric:
            self.spans.append(self.member(nodes[-1], self.node(xs[-1] + self.pick((1, 2)), 0)))
        if self.sometimes(0.2):
            k = self.pick(range(1, count + 1))
            del supports[nodes[k]]
            anchor = self.node(xs[k] - (0 if self.symmetric else self.pick((0, 0, 4))), 3)
            supports[anchor] = "pin"
            self.tie(nodes[k], anchor, self.pick(("bar", "cable")))

    def building(self, storeys, bays, pitched):
        xs, ys = self.grid_lines(bays, (4, 4, 6, 8)), [0]
        for _ in range(storeys):
            ys.append(ys[-1] + self.pick((2, 3, 3, 4, 5)))
        grid = [[self.node(x, y) for x in xs] for y in ys]
        base = self.pick(("fixed", "fixed", "pin", None))
        self.data["supports"] = {
            node: base or self.pick(("fixed", "fixed", "pin", "pin", "roller")) for node in grid[0]
        }
        if storeys == 1 and not self.symmetric and self.sometimes(0.15):
            self.data["nodes"][grid[0][-1]] = [xs[-1] + self.pick((0, 0, 1, 3)), self.pick((-1, 1))]
        for level in range(1, storeys + 1):
            below, floor = grid[level - 1], grid[level]
            columns = [self.member(i, j) for i, j in zip(below, floor, strict=True)]
            self.windward.append(columns[0])
            self.floors.append(floor[0])
            for k in range(bays):
                self.panels.append(((below[k], floor[k + 1]), (below[k + 1], floor[k])))
                if level == storeys and self.sometimes(pitched):
                    self.roof(floor[k], floor[k + 1], xs[k], xs[k + 1], ys[-1])
                else:
                    self.spans.append(self.member(floor[k], floor[k + 1]))

    def roof(self, left, right, x0, x1, y):
        half = (x1 - x0) // 2
        ridge = self.node(x0 + half, y + self.pick((1, 2, Fraction(3 * half, 4), Fraction(3 * half, 4))))
        self.spans += [self.member(left, ridge), self.member(ridge, right)]
        if self.sometimes(0.4):
            self.data["loads"].append({"node": ridge, "Fy": -self.pick((1, 2, 3, 4))})
        if self.sometimes(0.15):
            self.tie(left, right, self.pick(("bar", "cable")))

    def places(self, ends):
        """Distances strictly inside a member."""
        length = math.dist(*(self.data["nodes"][node] for node in ends))
        return list(range(1, math.ceil(length - 1e-9))) or [Fraction(1, 2)]

    def spread(self, ends, key, sign):
        load = {"member": list(ends), key: sign * self.pick((1, 1, 2))}
        if self.sometimes(0.12):
            load[key] = [sign * q for q in self.pick(((0, 1), (2, 0), (1, 2), (3, 1), (-1, 2)))]
        if self.sometimes(0.15):
            places = self.places(ends)
            if len(places) > 1 and self.sometimes(0.4):
                load["start"], load["end"] = sorted(self.chance.sample(places, 2))
            else:
                load[self.pick(("start", "end"))] = self.pick(places)
        if key == "qy" and self.sometimes(0.5):
            load["projected"] = True
        return load

    def loads(self):
        gravity, wind = self.data["loads"], []
        share = min(0.7, 2.5 / len(self.spans))
        for ends in self.spans:
            sign = 1 if self.sometimes(0.07) else -1
            if self.distributed and self.sometimes(share):
                gravity.append(self.spread(ends, self.pick(("qy", "qy", "qy", "qn")), sign))
            for _ in range(self.pick((0, 0, 0, 1) if self.distributed else (0, 1, 1, 1, 2))):
                at = self.pick(self.places(ends))
                gravity.append({"member": list(ends), "at": at, "Fy": sign * self.pick((1, 2, 3, 4, 6))})
        if not self.symmetric or self.sometimes(0.3):
            for ends, node in zip(self.windward, self.floors, strict=True):
                if self.distributed and self.sometimes(0.3):
                    wind.append(self.spread(ends, "qx", 1))
                elif self.sometimes(0.1):
                    wind.append({"member": list(ends), "at": self.pick(self.places(ends)), "Fx": self.pick((1, 2, 4))})
                elif self.sometimes(0.8):
                    wind.append({"node": node, "Fx": self.pick((1, 1, 2, 4, -1))})
        if self.sometimes(0.15):
            ends = self.pick(self.spans)
            inside = {"member": list(ends), "at": self.pick(self.places(ends))}
            wind.append(self.pick((inside, {"node": self.pick(ends)})) | {"M": self.pick((-4, -2, 1, 3, 6))})
        if self.sometimes(0.2):
            every = wind and self.sometimes(0.6)
            for load in gravity if every else [load for load in gravity + wind if self.sometimes(0.4)]:
                load["constant"] = True
        self.data["loads"] = gravity + wind

    def details(self):
        beams = [member for member in self.data["members"] if "Mp" in member]
        if self.sometimes(0.15):
            member = self.pick(beams)
            member["pinned"] = [self.pick(member["nodes"])]
        if self.sometimes(0.07):
            self.data["hinges"].append(self.pick(self.pick(self.spans)))
        if self.sometimes(0.06):
            for member in beams:
                member["EA"] = self.pick((10, 50))
        if len(beams) > 2 and self.sometimes(0.04):
            member = self.pick(beams)
            for key in ("Mp", "EI", "EA"):
                member.pop(key, None)
            member["kind"] = "rigid"
        if self.panels and self.sometimes(0.15):
            diagonals, kind = self.pick(self.panels), self.pick(("bar", "cable", "cable"))
            for ends in diagonals if self.symmetric or self.sometimes(0.5) else [self.pick(diagonals)]:
                self.tie(*ends, kind)

    def symmetrise(self):
        """Give the right half the properties, supports and vertical loads of the left, where it has the shape."""
        nodes, supports = self.data["nodes"], self.data["supports"]
        width = max(x for x, _ in nodes.values())
        twin = {i: j for i, (x, y) in nodes.items() for j, place in nodes.items() if place == [width - x, y]}
        members = {frozenset(member["nodes"]): member for member in self.data["members"]}
        if len(twin) < len(nodes) or any(frozenset(twin[node] for node in ends) not in members for ends in members):
            return
        for ends, member in members.items():
            other = members[frozenset(twin[node] for node in ends)]
            if other is not member:
                listed = other["nodes"]
                other.clear()
                other.update(transforms.renamed_entry(member, twin) | {"nodes": listed})
        for node in list(supports):
            supports[twin[node]] = supports[node]
        self.data["hinges"] = sorted({*self.data["hinges"], *(twin[node] for node in self.data["hinges"])})
        loads = []
        for load in self.data["loads"]:
            on = load.get("member") or [load["node"]]
            if "Fx" in load or "qx" in load:
                loads.append(load)
            elif 2 * sum(nodes[node][0] for node in on) <= width * len(on):
                loads += [load, transforms.renamed_entry(transforms.mirrored_load(load), twin)]
        self.data["loads"] = loads
