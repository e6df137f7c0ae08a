"""The geometry of a section: zones from top to bottom, and integrals over all that lies above a depth."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from sympy import Add, Expr, S, expand

from .forms import tidy
from .pieces import Disc, Plate


@dataclass(frozen=True)
class Profile:
    """Zone i lies between `levels[i]` and `levels[i + 1]`, and within it the width follows one formula.

    Zone −1 is the air above the section, and zone `len(zones)` the air below.
    """

    levels: tuple[Expr, ...]
    zones: tuple[str, ...]  # what each is called
    pieces: tuple[Plate | Disc, ...]
    plate_sides: tuple[tuple[Expr, ...], ...]  # for each plate, lengths of which the least is its thickness
    symmetric: bool = True  # about its mid-depth
    forms: Mapping[str, Expr] = field(default_factory=dict)  # A, I and Wpl as a handbook writes them

    @property
    def depth(self) -> Expr:
        return self.levels[-1]

    def is_round(self, zone: int) -> bool:
        return any(isinstance(piece, Disc) and zone in piece.zones for piece in self.pieces)

    def width(self, zone: int, y: Expr) -> Expr:
        return Add(*(piece.width(y) for piece in self.pieces if zone in piece.zones))

    def above(self, power: int, zone: int, y: Expr) -> Expr:
        """The integral of a power of the depth over the area above `y`, which lies in the zone."""
        partly = (piece for piece in self.pieces if zone in piece.zones)
        rest = (piece.integral(power, y) - piece.integral(power, self.levels[piece.zones.start]) for piece in partly)
        return Add(*(whole[power] for piece, whole in self._wholes if piece.zones.stop <= zone), *rest)

    @cached_property
    def _wholes(self) -> list[tuple[Plate | Disc, list[Expr]]]:
        """Each piece, with its integrals of the powers 0, 1 and 2."""
        ends = [(piece, self.levels[piece.zones.start], self.levels[piece.zones.stop]) for piece in self.pieces]
        return [(p, [p.integral(n, bottom) - p.integral(n, top) for n in range(3)]) for p, top, bottom in ends]

    def whole(self, power: int) -> Expr:
        return expand(self.above(power, len(self.zones), self.depth))

    def first_moment(self, zone: int, y: Expr) -> Expr:
        """Of the area above `y`, about the centroid."""
        return self.centroid * self.above(0, zone, y) - self.above(1, zone, y)

    def depth_of(self, area: Expr, zone: int) -> Expr:
        """The depth that has this area above it, in a zone of constant width."""
        top = self.levels[zone]
        return top + (area - self.areas[zone]) / self.width(zone, top)

    @cached_property
    def areas(self) -> tuple[Expr, ...]:
        """Above each level."""
        return tuple(expand(self.above(0, zone, level)) for zone, level in enumerate(self.levels))

    @cached_property
    def area(self) -> Expr:
        return tidy(self.forms.get("A") or self.whole(0))

    @cached_property
    def centroid(self) -> Expr:
        return self.depth / 2 if self.symmetric else tidy(self.whole(1) / self.area)

    @cached_property
    def second_moment(self) -> Expr:
        return tidy(self.forms.get("I") or self.whole(2) - self.whole(1) ** 2 / self.area)

    @property
    def middle(self) -> int:
        """The zone that holds the mid-depth of a symmetric section."""
        return len(self.zones) // 2


def stacked(layers: list[tuple[Expr, Expr]], zones: tuple[str, ...], **more: object) -> Profile:
    """Rectangles (b, h), top first."""
    fields: dict = {"plate_sides": tuple(layers), "symmetric": layers == layers[::-1]} | more
    levels = tuple(accumulate((h for _, h in layers), initial=S.Zero))
    plates = tuple(Plate(range(zone, zone + 1), b) for zone, (b, _) in enumerate(layers))
    return Profile(levels, zones, plates, **fields)
