"""The frame itself: members by kind, supports, pins and the names of the nodes."""

from collections.abc import Callable, Mapping, Sequence

from .layout import Layout, widest_gap
from .sheet import Points, Sheet, dot, unit
from .style import FAINT, GUIDE, INK, MUTED, PAPER, SHADE, Pen

PENS: dict[str, tuple[Pen, ...]] = {
    "beam": (Pen(INK, 1.7, layer=4),),
    "bar": (Pen(INK, 1.0, layer=4),),
    "cable": (Pen(INK, 0.8, (5, 1.6), layer=4),),
    "rigid": (Pen(INK, 4.6, layer=4), Pen(FAINT, 3.4, layer=4.1)),
}
PIN = 2.3
_OUTLINE = Pen(INK, 0.7, layer=3.5)
_HATCH = Pen(MUTED, 0.5, layer=3.4)
_ON_TOP = Pen(INK, 0.8, layer=6)

Line = Sequence[complex] | Points


def structure(sheet: Sheet, layout: Layout, pens: Mapping[int, Pen] | None = None) -> None:
    """The frame where it stands. `pens` replaces those of some members."""
    supports(sheet, layout)
    members(sheet, layout, [[sheet.scale * end for end in ends] for ends in layout.ends], pens)


def ghost(sheet: Sheet, layout: Layout) -> None:
    """The frame where it stood, faintly."""
    for ends in layout.ends:
        sheet.line([sheet.scale * end for end in ends], GUIDE)


def members(sheet: Sheet, layout: Layout, lines: Sequence[Line], pens: Mapping[int, Pen] | None = None) -> None:
    """Each member along its line on paper, with its pins."""
    for index, (member, line) in enumerate(zip(layout.model.members, lines, strict=True)):
        for pen in (pens[index],) if pens and index in pens else PENS[member.kind]:
            sheet.line(line, pen)
    for node, meeting in layout.meeting.items():
        pinned = [(member, end) for member, end in meeting if layout.model.members[member].pinned[end]]
        held = layout.model.supports.get(node, (False, False, False))
        turns_freely = any(held) and not held[2]
        # A tie hangs from a pin beside a continuous beam, never from one that would seem to cut it.
        if meeting and (
            len(pinned) >= len(meeting) - (bool(pinned) and not held[2]) or (turns_freely and len(meeting) == 1)
        ):
            index, end = meeting[0]
            sheet.disc(lines[index][-end], PIN, PAPER, _ON_TOP)
            continue
        for index, end in pinned:
            line = lines[index][::-1] if end else lines[index]
            sheet.disc(line[0] + (PIN + 1.8) * unit(line[1] - line[0]), PIN, PAPER, _ON_TOP)


def ground_side(layout: Layout, node: str) -> complex:
    """The direction from a supported node to its ground."""
    x, y, rotation = layout.model.supports[node]
    arms = layout.arms(node)
    sides = [-1j, 1j, -1, 1] if x == y else [-1, 1] if x else [-1j, 1j]

    def crowding(side: complex) -> float:
        nearest = max((dot(arm, side) for arm in arms), default=-1)
        if rotation:
            return nearest + 0.3 * (side.imag == 0)
        hangs = side == 1j and nearest < -0.3
        return max(nearest, 0.45) - 0.01 * hangs

    return min(sides, key=crowding)


def supports(sheet: Sheet, layout: Layout, moved: Callable[[str], complex] | None = None) -> None:
    """`moved` gives a node's displacement on paper: a roller goes along with its node."""
    for node, (x, y, rotation) in layout.model.supports.items():
        if not (x or y or rotation):
            continue
        at = sheet.scale * layout.nodes[node] + (moved(node) if moved else 0)
        _support(sheet, at, ground_side(layout, node), x + y, rotation)


def _support(sheet: Sheet, at: complex, down: complex, held: int, rotation: bool) -> None:
    def point(across: float, depth: float) -> complex:
        return at + down * complex(depth, across)

    if not held:
        sheet.shape([point(a, d) for a, d in ((-4, -4), (4, -4), (4, 4), (-4, 4))], SHADE, _OUTLINE)
        return
    depth = 0.0
    if not rotation:
        depth = 10 if held == 2 else 8
        sheet.shape([at, point(-0.6 * depth, depth), point(0.6 * depth, depth)], SHADE, _OUTLINE)
    elif held == 1:
        sheet.line([point(-7, 0), point(7, 0)], Pen(INK, 1.4, layer=3.5))
        depth = 0.5
    if held == 1:
        for across in (-3, 3):
            sheet.disc(point(across, depth + 1.7), 1.6, PAPER, Pen(INK, 0.55, layer=3.5))
        depth += 3.5
    sheet.line([point(-9, depth), point(9, depth)], Pen(INK, 1.2 if rotation and held == 2 else 0.8, layer=3.5))
    for step in range(6):
        sheet.line([point(3.1 * step - 6.5, depth), point(3.1 * step - 10, depth + 4)], _HATCH)


def taken_directions(layout: Layout, node: str) -> list[complex]:
    """Those of the members and the support at a node."""
    if not any(layout.model.supports.get(node, ())):
        return layout.arms(node)
    down = ground_side(layout, node)
    spread = 0.3 + 1j if layout.model.supports[node][2] else 1 + 0.7j
    return [*layout.arms(node), down, down * unit(spread), down * unit(spread.conjugate())]


def names(
    sheet: Sheet, layout: Layout, colour: str = INK, rank: int = 2, moved: Callable[[str], complex] | None = None
) -> None:
    crowded = len(layout.nodes) > 24
    for node, point in layout.nodes.items():
        towards = widest_gap(taken_directions(layout, node), unit(point - layout.extent.centre) + 0.3j)
        at = sheet.scale * point + (moved(node) if moved else 0)
        size = 7 if crowded else 9
        sheet.label(node, at, towards, italic=True, colour=colour, size=size, gap=3, rank=rank, optional=crowded)
        arms = layout.arms(node)
        if not moved and len(arms) == 2 and dot(*arms) < -0.999:  # nothing else shows where such a node is
            sheet.line([at - 2.4j * arms[0], at + 2.4j * arms[0]], _OUTLINE)
        elif not arms:
            sheet.disc(at, 1.2, INK)
