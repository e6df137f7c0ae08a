"""Random frames as people type them: degrees, decimals, catalogue sections, arches, coordinates from a script.

The floating-point reference knows no sections, so it is given a twin of the frame, with the properties worked out here.
"""

import csv
import math
import random
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from pathlib import Path

from tests.support.programme import collapse_load, is_mechanism
from tests.support.structure import Structure, number
from tests.support.transforms import MAGNITUDES, scale_units, scaled_load

FAMILIES = ("shed", "arch", "truss", "storeys")
CATALOGUE = Path(__file__).parents[2] / "symframe" / "sections" / "catalogue.csv"
UNITS = {"kN m": (1, 1), "kN cm": (100, 1), "N mm": (1000, 1000)}  # a metre and a kilonewton in each
MODULUS = 210_000  # MPa
PITCHES = (3, 4, 5, 6, 6, 7, 8, 9, 10, 12, 14, 15, 18, 20, 22, 25, 30, 35, 5.7, 7.5, 8.53, 11.3, 12.5, 16.7, 22.5)
BEAMS = tuple(f"IPE{size}" for size in (200, 240, 270, 300, 330, 360, 400, 450, 500))
COLUMNS = ("IPE360", "IPE450", "IPE500", "IPE600", "HEA200", "HEA240", "HEA300", "HEB200", "HEB260", "HEB300", "HEM200")
STRUTS = ("IPE80", "IPE100", "IPE120", "HEA100", "HEA120", "HEB100")


def real_frame(seed, family=None):
    """One seed in three is symmetric in frame and load, as far as computed floats allow."""
    chance = random.Random(seed)
    drawn = chance.choice(("shed", "shed", "shed", "arch", "arch", "truss", "storeys"))
    family = family or drawn
    while True:
        draft = Draft(chance, symmetric=seed % 3 == 0)
        getattr(draft, family)()
        data = {"title": f"Real frame {seed} ({family})"} | draft.data
        if is_mechanism(Structure(float_twin(data))):
            continue
        if _size_constant_loads(data, chance) and 1e-6 < reference_load(data) < 1e9:
            return data


def float_twin(data):
    """The same frame in floats, with no section or steel. A frame without `units` has none, and is its own twin."""
    if "units" not in data:
        return data
    values = data.get("values", {}) | {data["load"]: 1}
    nodes = {name: [number(x, values), number(y, values)] for name, (x, y) in data["nodes"].items()}
    members = [_with_properties(data["defaults"] | entry, data["units"]) for entry in data["members"]]
    loads = [load | {key: number(load[key], values) for key in MAGNITUDES if key in load} for load in data["loads"]]
    return {"nodes": nodes, "members": members, "loads": loads} | {key: data[key] for key in ("supports", "hinges")}


def reference_load(data):
    """The collapse load by the programme, in kN and m: the solver's tolerances do not suit newtons and millimetres."""
    twin = float_twin(data)
    if "units" in data:
        metre, kilonewton = UNITS[data["units"]]
        twin = scale_units(twin, Fraction(1, metre), Fraction(1, kilonewton))
    return collapse_load(Structure(twin))


def _with_properties(entry, units):
    metre, kilonewton = UNITS[units]
    millimetre, newton = metre / 1000, kilonewton / 1000
    own = {key: value for key, value in entry.items() if key not in ("section", "steel")}
    if "section" not in entry:
        return own
    fy, (area, inertia, modulus) = int(entry["steel"][1:4]), properties(entry["section"])
    if entry.get("kind") in ("bar", "cable"):
        return {"Np": fy * area * newton, "EA": MODULUS * area * newton} | own
    return {"Mp": fy * modulus * newton * millimetre, "EI": MODULUS * inertia * newton * millimetre**2} | own


@cache
def properties(name):
    """A, I and Wpl in millimetres: three plates and four fillets."""
    rows = csv.DictReader(line for line in CATALOGUE.read_text(encoding="utf-8").splitlines() if line[0] != "#")
    row = next(row for row in rows if row["name"] == name)
    h, b, tw, tf, r = (float(row[key]) for key in ("h", "b", "tw", "tf", "r"))
    # A fillet's area, and its first and second moments about the flange's inner face, which lies at `face`.
    fillet, first, second = r**2 * (1 - math.pi / 4), r**3 * (5 / 6 - math.pi / 4), r**4 * (1 - 5 * math.pi / 16)
    face = h / 2 - tf
    area = 2 * b * tf + 2 * face * tw + 4 * fillet
    inertia = (b * h**3 - (b - tw) * (2 * face) ** 3) / 12 + 4 * (fillet * face**2 - 2 * first * face + second)
    modulus = b * tf * (h - tf) + tw * face**2 + 4 * (fillet * face - first)
    return area, inertia, modulus


def _size_constant_loads(data, chance):
    """Make the constant loads a share of what would collapse the frame, to two figures. Says whether that can be."""
    held = [load for load in data["loads"] if load.get("constant")]
    if not held:
        return True
    limit = reference_load(data | {"loads": [load | {"constant": False} for load in held]})
    if not 1e-6 < limit < 1e9:
        return False
    size = float(f"{limit * chance.choice((0.2137, 0.3137, 0.4719, 0.6173, 0.8317)):.1e}")
    for load in held:
        load.update(scaled_load(load, size))
    return True


class Draft:
    """One attempt at a frame. Dimensions are drawn in metres, and typed in the frame's units."""

    def __init__(self, chance, symmetric):
        self.pick, self.chance, self.symmetric = chance.choice, chance, symmetric
        self.data = {"nodes": {}, "members": [], "supports": {}, "hinges": [], "loads": []}
        self.metre = 1

    def sometimes(self, probability):
        return self.chance.random() < probability

    def several(self, count, draw):
        """From left to right: often all alike, and mirrored in a symmetric frame."""
        drawn = [draw()] * count if self.sometimes(0.5) else [draw() for _ in range(count)]
        return [drawn[min(k, count - 1 - k)] for k in range(count)] if self.symmetric else drawn

    def dimension(self, least, greatest):
        step = self.pick((1, 0.5, 0.1, 0.1, 0.05))
        return step * self.chance.randint(math.ceil(least / step), math.floor(greatest / step))

    def typed(self, metres):
        length = round(metres * self.metre, 6)
        return int(length) if length == int(length) else length

    def in_steel(self, load):
        units = self.pick(("kN m",) * 6 + ("kN cm", "N mm"))
        self.metre = UNITS[units][0]
        self.data |= {"units": units, "load": load, "defaults": {"steel": self.pick(("S235", "S275", "S275", "S355"))}}

    def member(self, *nodes, **keys):
        self.data["members"].append({"nodes": list(nodes), **keys})

    def load(self, **keys):
        self.data["loads"].append(keys)

    def bases(self, nodes):
        kinds = self.several(len(nodes), lambda: self.pick(("pin", "fixed")))
        self.data["supports"] = dict(zip(nodes, kinds, strict=True))

    def gravity(self, spans, windy, **keys):
        """A growing load, a constant one, or both. Wind alone can be what grows."""
        held = self.sometimes(0.3)
        grows = not (held and windy and self.sometimes(0.5))
        intensity = self.pick(("-q", "-q", "-1.5*q", "-1.35*q"))
        for ends in spans:
            if held:
                self.load(member=list(ends), qy=-1, constant=True)
            if grows:
                self.load(member=list(ends), qy=intensity, **keys)

    def shed(self):
        self.in_steel("q")
        bays, height = self.pick((1, 1, 1, 2, 2, 3)), self.typed(self.dimension(4, 9))
        spans = self.several(bays, lambda: self.dimension(10, 30))
        xs, nodes = [0, *accumulate(spans)], self.data["nodes"]
        for k, (x, section) in enumerate(zip(xs, self.several(bays + 1, lambda: self.pick(COLUMNS)), strict=True)):
            nodes |= {f"base{k}": [self.typed(x), 0], f"eave{k}": [self.typed(x), height]}
            self.member(f"base{k}", f"eave{k}", section=section)
        self.bases([f"base{k}" for k in range(bays + 1)])
        rafters, tied = [], self.sometimes(0.15)
        roofs = self.several(bays, lambda: (self.pick(PITCHES), self.pick(BEAMS)))
        for k, (pitch, section) in enumerate(roofs):
            chain = self.roof(k, xs[k], spans[k], height, pitch, last=k == bays - 1)
            self.member(*chain, section=section)
            rafters += pairwise(chain)
            if tied and len(chain) == 3:
                self.tie(chain[0], chain[-1])
        windy = not self.symmetric and self.sometimes(0.75)
        self.gravity(rafters, windy, projected=self.sometimes(0.7))
        if windy:
            self.wind(bays, rafters[0])

    def roof(self, bay, left, span, height, pitch, last):
        """Place the ridge, or raise the far eave of a mono-pitch. Returns the rafters' chain."""
        nodes, ridge, far = self.data["nodes"], f"ridge{bay}", f"eave{bay + 1}"
        slope = f"tan({pitch}*deg)"
        shape = "even" if self.symmetric else self.pick(("even", "even", "even", "mono", "offset", "two pitches"))
        if shape == "mono" and last and pitch <= 15:
            nodes[far][1] = f"{height} + {self.typed(span)}*{slope}"
            return [f"eave{bay}", far]
        if shape == "two pitches":
            other = f"tan({self.pick(PITCHES)}*deg)"
            run = f"{self.typed(span)}*{other}/({slope} + {other})"
            nodes[ridge] = [f"{self.typed(left)} + {run}", f"{height} + {slope}*{run}"]
        else:
            run = self.dimension(0.25 * span, 0.75 * span) if shape == "offset" else span / 2
            nodes[ridge] = [self.typed(left + run), f"{height} + {self.typed(run)}*{slope}"]
        return [f"eave{bay}", ridge, far]

    def tie(self, i, j):
        kilonewton = UNITS[self.data["units"]][1]
        rod = {"Np": self.pick((86, 135, 194)) * kilonewton, "EA": self.pick((66_000, 103_000)) * kilonewton}
        self.member(i, j, kind=self.pick(("bar", "cable")), **self.pick((rod, {"section": "IPE80"})))

    def wind(self, bays, rafter):
        if self.sometimes(0.3):
            self.load(node="eave0", Fx=f"{self.typed(self.dimension(1, 4))}*q")
            return
        self.load(member=["base0", "eave0"], qx=self.pick(("0.3*q", "0.45*q", "0.8*q")))
        if self.sometimes(0.4):
            self.load(member=[f"base{bays}", f"eave{bays}"], qx=self.pick(("0.15*q", "0.25*q")))
        if self.sometimes(0.3):
            self.load(member=list(rafter), qn=self.pick(("0.2*q", "0.35*q", "-0.1*q")))

    def arch(self):
        chords = self.pick((6, 6, 7, 8, 8, 9, 10, 12, 12, 14, 16, 16, 20, 24, 32))
        names, computed = [f"n{k}" for k in range(chords + 1)], self.sometimes(0.45)
        load, size = self.pick(("P", "P", "q")), self.dimension(4, 15)
        if self.sometimes(0.4):
            self.in_steel(load)
            self.member(*names, section=self.pick(BEAMS + COLUMNS))
            radius = self.typed(size)
        else:
            self.data |= {"load": load, "defaults": {"Mp": "Mp", "EI": "EI"}, "values": {"Mp": 120, "EI": 17_500}}
            self.member(*names)
            radius = self.typed(size) if computed or self.sometimes(0.4) else "R"
            if radius == "R":
                self.data["values"]["R"] = self.typed(size)
        curve = self.pick((self.circle, self.circle, self.parabola))
        self.data["nodes"] = dict(zip(names, curve(radius, chords, computed), strict=True))
        self.bases([names[0], names[-1]])
        if chords % 2 == 0 and self.sometimes(0.1):
            self.data["hinges"].append(names[chords // 2])
        if load == "q":
            loaded = names if self.symmetric or self.sometimes(0.3) else names[: chords // 2 + 1]
            projected = self.sometimes(0.7)
            for ends in pairwise(loaded):
                self.load(member=list(ends), qy="-q", projected=projected)
            return
        k = self.pick(range(1, chords))
        for place in sorted({k, chords - k}) if self.symmetric else [k]:
            self.load(node=names[place], Fy="-P")
        if not self.symmetric and self.sometimes(0.3):
            self.load(node=self.pick(names[1:-1]), Fx=self.pick(("0.2*P", "P/2")))
        if "units" in self.data and self.sometimes(0.3):
            for name in names[1:-1]:
                self.load(node=name, Fy=-1, constant=True)

    def circle(self, radius, chords, computed):
        """A semicircle, or a segment that leaves out some equal steps at each end."""
        skipped = self.pick((0, 0, 0, 1, 2, chords // 4))
        steps, places = chords + 2 * skipped, range(skipped, skipped + chords + 1)
        if computed:
            return [[-radius * math.cos(k * math.pi / steps), radius * math.sin(k * math.pi / steps)] for k in places]
        return [[f"-{radius}*cos({k}*pi/{steps})", f"{radius}*sin({k}*pi/{steps})"] for k in places]

    def parabola(self, half, chords, computed):
        rise = self.pick((0.3, 0.4, 0.5, 0.75))  # over half the span
        if computed:
            xs = [2 * half * k / chords for k in range(chords + 1)]
            return [[x, rise * half * (1 - (x / half - 1) ** 2)] for x in xs]
        return [
            [f"{half}*{2 * k}/{chords}", f"{rise}*{half}*{4 * k * (chords - k)}/{chords**2}"] for k in range(chords + 1)
        ]

    def truss(self):
        self.in_steel("P")
        self.data["defaults"]["kind"] = "bar"
        self.pick((self.girder, self.girder, self.fan))()

    def girder(self):
        """Panels of unequal width and depth, some of them with both diagonals."""
        panels, nodes = self.pick((3, 4, 4, 5, 6)), self.data["nodes"]
        xs = [0, *accumulate(self.several(panels, lambda: self.dimension(1.5, 3.5)))]
        depths = self.several(panels - 1, lambda: self.dimension(1, 3))
        bottom = [f"b{k}" for k in range(panels + 1)]
        top = [bottom[0], *(f"t{k}" for k in range(1, panels)), bottom[-1]]
        nodes |= {name: [self.typed(x), 0] for name, x in zip(bottom, xs, strict=True)}
        pitch = self.pick(PITCHES) if self.sometimes(0.5) else None
        for k, depth in enumerate(depths, 1):
            run = self.typed(min(xs[k], xs[-1] - xs[k]))
            nodes[top[k]] = [self.typed(xs[k]), f"{run}*tan({pitch}*deg)" if pitch else self.typed(depth)]
        self.member(*bottom, section=self.pick(STRUTS))
        self.member(*top, section=self.pick(STRUTS))
        web = self.pick(STRUTS[:3])
        for k in range(1, panels):
            self.member(bottom[k], top[k], section=web)
        for k, crossed in enumerate(self.several(panels - 2, lambda: self.sometimes(0.6)), 1):
            if crossed or 2 * k + 1 <= panels:
                self.member(top[k], bottom[k + 1], section=web)
            if crossed or 2 * k + 1 >= panels:
                self.member(bottom[k], top[k + 1], section=web)
        self.data["supports"] = {bottom[0]: "pin", bottom[-1]: self.pick(("pin", "roller"))}
        shares = self.several(panels - 1, lambda: self.pick(("-P", "-1.5*P", "-0.6*P")))
        for name, share in zip(self.pick((top, bottom))[1:-1], shares, strict=True):
            self.load(node=name, Fy=share)
        if not self.symmetric and self.sometimes(0.5):
            self.load(node=top[1], Fx="0.4*P")

    def fan(self):
        """Bars that hang one node from a ceiling."""
        count, drop = self.pick((3, 4, 5, 6)), self.typed(self.dimension(2, 4))
        angles = self.chance.sample((-55, -40, -33.5, -25, -12, 0, 10, 17.5, 28, 35, 50), count)
        if self.symmetric:
            sides = self.chance.sample((10, 17.5, 28, 35, 50), count // 2)
            angles = [*(-angle for angle in sides), *[0] * (count % 2), *reversed(sides)]
        self.data["nodes"]["o"], in_degrees = [0, 0], self.sometimes(0.5)
        for k, (angle, section) in enumerate(zip(angles, self.several(count, lambda: self.pick(STRUTS)), strict=True)):
            x = f"{drop}*tan({angle}*deg)" if in_degrees else round(drop * math.tan(math.radians(angle)), 2)
            self.data["nodes"][f"s{k}"], self.data["supports"][f"s{k}"] = [x, drop], "pin"
            self.member("o", f"s{k}", section=section)
        self.load(node="o", Fy="-P", **({} if self.symmetric else {"Fx": self.pick(("0.25*P", "-0.6*P"))}))

    def storeys(self):
        self.in_steel("q")
        levels, bays = self.pick((2, 2, 3)), self.pick((1, 1, 2, 2, 3))
        xs = [0, *accumulate(self.several(bays, lambda: self.dimension(4, 9)))]
        ys = [0, *accumulate(self.dimension(2.8, 4.5) for _ in range(levels))]
        grid = [[f"n{level}{line}" for line in range(bays + 1)] for level in range(levels + 1)]
        for floor, y in zip(grid, ys, strict=True):
            self.data["nodes"] |= {name: [self.typed(x), self.typed(y)] for name, x in zip(floor, xs, strict=True)}
        for line, section in enumerate(self.several(bays + 1, lambda: self.pick(COLUMNS[4:]))):
            self.member(*(floor[line] for floor in grid), section=section)
        for floor in grid[1:]:
            self.member(*floor, section=self.pick(BEAMS))
        self.bases(grid[0])
        windy = not self.symmetric and self.sometimes(0.85)
        self.gravity([ends for floor in grid[1:] for ends in pairwise(floor)], windy)
        if windy:
            for floor in grid[1:]:
                self.load(node=floor[0], Fx=f"{self.typed(self.dimension(0.5, 3))}*q")
