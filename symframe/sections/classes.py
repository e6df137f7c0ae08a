"""The class of a section by EN 1993-1-1:2005, table 5.2: that of the worst of its compressed parts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sympy import Expr, S, Symbol, sqrt

from ..errors import ModelError
from . import slenderness
from .forms import tidy
from .interaction import Interaction
from .response import Response
from .slenderness import ALPHA, BUCKLING, EPSILON, PSI, Limits
from .units import megapascal, required


class Part(NamedTuple):
    """A compressed part. Its `formulas` for the three limits are in ε and in the symbols that `stresses` gives."""

    name: str
    kind: str  # "internal", "outstand" or "tube"
    c: Expr
    t: Expr
    stresses: Mapping[Symbol, Expr]
    formulas: Limits
    limits: tuple[Expr, ...]
    number: int


@dataclass(frozen=True, repr=False)
class Classification(Response):
    """`number` is the class, 1 to 4. Only class 1 can turn as a plastic hinge."""

    _N: Expr
    hogging: bool
    _parts: tuple[Part, ...] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        Interaction(self.section, self._fy)._require_within(self._N)
        object.__setattr__(self, "_parts", tuple(self._compressed_parts()))

    @property
    def number(self) -> int:
        return max((part.number for part in self._parts), default=1)

    @property
    def N(self) -> Expr:
        return self._out(self._N)

    @property
    def _epsilon(self) -> Expr:
        return sqrt(235 * megapascal(required(self.section.units, "the class of a section")) / self._fy)

    def _sign(self, expr: Expr) -> int:
        return self._judge.settled(expr, "The class")

    def _compressed_parts(self) -> Iterator[Part]:
        shape, size, profile = self.section.shape, dict(self.section._given), self._profile
        if len(profile.zones) == 1 or self._sign(self._fy * profile.area - self._N) == 0:
            return
        if shape == "tube":
            yield self._part("wall", "tube", size["d"], size["t"], {}, slenderness.TUBE)
            return
        web, last = self._web(), len(profile.zones) - 1
        t = profile.width(web, S.Zero) / (2 if shape == "box" else 1)
        for zone in sorted({0, last} - {web}):
            top, bottom = profile.levels[zone : zone + 2]
            # The flange on the tension side counts once the neutral axis has passed its middle.
            middle = (profile.areas[zone] + profile.areas[zone + 1]) / 2
            if (zone == last) != self.hogging and self._sign(self._area_above - middle) * self._sense <= 0:
                continue
            name, b = "top_flange" if zone == 0 else "bottom_flange", profile.width(zone, top)
            if shape == "box":
                yield self._part(name, "internal", b - 2 * t, t, {}, slenderness.internal(S.One, S.One, self._sign))
            else:
                c, limits = (b - t) / 2 - size.get("r", 0), slenderness.outstand(S.One, S.One, True)
                yield self._part("flange" if last == 1 else name, "outstand", c, bottom - top, {}, limits)
        yield from self._web_part(web, t)

    def _web(self) -> int:
        """Its zone. A stack must be a T or an I, though its flanges may differ."""
        profile = self._profile
        if self.section.shape != "stack":
            return profile.middle
        widths = [profile.width(zone, S.Zero) for zone in range(len(profile.zones))]
        if len(widths) == 2:
            return int(self._sign(widths[0] - widths[1]) > 0)
        if len(widths) == 3 and all(self._sign(width - widths[1]) > 0 for width in widths[::2]):
            return 1
        raise ModelError("EN 1993-1-1 table 5.2 classes a stack only if it is a rectangle, a T or an I.")

    @property
    def _sense(self) -> int:
        return -1 if self.hogging else 1

    @property
    def _area_above(self) -> Expr:
        """Above the plastic neutral axis."""
        return (self._profile.area - self._sense * self._N / self._fy) / 2

    def _web_part(self, web: int, t: Expr) -> Iterator[Part]:
        profile = self._profile
        top, bottom = profile.levels[web : web + 2]
        near, far = (top, bottom)[:: self._sense]  # to the compressed face
        alpha = tidy((profile.depth_of(self._area_above, web) - near) / (far - near))
        if self._sign(alpha) <= 0:
            return
        alpha = alpha if self._sign(1 - alpha) > 0 else S.One
        psi = self._stress_ratio(near, far)
        stresses = {ALPHA: alpha} | ({} if psi is None else {PSI: psi})
        if 0 < web < len(profile.zones) - 1:
            kind, formulas = "internal", slenderness.internal(alpha, psi, self._sign)
        else:
            tip_compressed = (web == 0) != self.hogging
            kind, formulas = "outstand", slenderness.outstand(alpha, psi, tip_compressed)
            if psi is not None and formulas[2].has(BUCKLING):
                stresses[BUCKLING] = tidy(slenderness.buckling_factor(psi, tip_compressed, self._sign))
        yield self._part("webs" if self.section.shape == "box" else "web", kind, bottom - top, t, stresses, formulas)

    def _stress_ratio(self, near: Expr, far: Expr) -> Expr | None:
        """ψ under N, when the moment brings the web's compressed end to fy. None if no end is compressed.

        Where the web lies wholly on the tension side of the centroid, its other end is brought to fy instead.
        """
        mean = -self._N / (self._fy * self._profile.area)
        first, second = (self._sense * (self._profile.centroid - y) for y in (near, far))
        gradient = (1 - mean) / first if self._sign(first) > 0 else -(1 + mean) / second
        if self._sign(mean - 1) == 0:
            return S.One
        greater, lesser = (tidy(mean + gradient * lever) for lever in (first, second))
        return tidy(lesser / greater) if self._sign(greater) > 0 else None

    def _part(self, name: str, kind: str, c: Expr, t: Expr, stresses: dict[Symbol, Expr], formulas: Limits) -> Part:
        limits = tuple(formula.xreplace({EPSILON: self._epsilon, **stresses}) for formula in formulas)
        met = (n for n, limit in enumerate(limits, 1) if limit is S.Infinity or self._sign(limit - c / t) >= 0)
        return Part(name, kind, c, t, stresses, formulas, limits, next(met, 4))
