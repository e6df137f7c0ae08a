"""Mirror symmetry of a frame and its loads about a vertical line.

The forces of an elastic frame are unique, so in a symmetric one they are symmetric. That proves ties which would take
algebra far longer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..algebra.linear import Form, combined
from ..algebra.number import ONE, Number, sign
from ..algebra.poly import is_zero
from ..algebra.univariate import Coefficients, composed, plus
from .loading import Freedom
from .parts import CASES, Line, Site, Stretch, Turn
from .structure import Structure


@dataclass(frozen=True)
class Mirror:
    """The image of each node, critical section and loaded stretch."""

    nodes: Mapping[Any, str]
    sections: dict[int, tuple[int, int]]  # with the sign that its force takes there
    spans: dict[int, tuple[int, bool]]  # with whether its image runs the other way

    def site(self, site: Site) -> Site:
        if site.span:
            number, backwards = self.spans[site.number]
            return Site(True, number, site.sign if backwards else -site.sign)
        number, way = self.sections[site.number]
        return Site(False, number, site.sign * way)

    def form(self, form: Form) -> Form:
        """The image of a sum of forces at critical sections."""
        return {self.sections[index][0]: value * self.sections[index][1] for index, value in form.items()}

    def keeps(self, turns: Sequence[Turn]) -> bool:
        """Whether each plastic rotation has an equal one as its image."""
        return all(any(self._are_images(turn, other) for other in turns) for turn in turns)

    def _are_images(self, turn: Turn, other: Turn) -> bool:
        if other.site != self.site(turn.site):
            return False
        if turn.site.span and not is_zero(other.x - (1 - turn.x if self.spans[turn.site.number][1] else turn.x)):
            return False
        return is_zero(turn.amount * turn.site.sign - other.amount * other.site.sign)

    def symmetric(self, moved: Mapping[Freedom, Number]) -> dict[Freedom, Number]:
        """Displacements that are known to be symmetric, with those that this makes zero left out."""
        return {
            (node, axis): value for (node, axis), value in moved.items() if axis == 1 or self.nodes.get(node) != node
        }


def mirror(structure: Structure) -> Mirror | None:
    """None unless the geometry, the stiffnesses, the supports and both load cases are all exactly symmetric."""
    nodes = _node_images(structure)
    if nodes is None or not _has_symmetric_nodes(structure, nodes):
        return None
    lines = {frozenset(line.nodes): line for line in structure.lines}
    found, spans = Mirror(nodes, {}, {}), {id(stretch): number for number, stretch in enumerate(structure.spans)}
    bars: dict[int, list[int]] = {}
    for section in structure.sections:
        if section.kind == "bar":
            bars.setdefault(section.line.index, []).append(section.index)
    for line in structure.lines:
        if (image := lines.get(frozenset(nodes[node] for node in line.nodes))) is None:
            return None
        backwards = nodes[line.nodes[0]] != image.nodes[0]
        order = -1 if backwards else 1
        own, others = bars.get(line.index, []), bars.get(image.index, [])[::order]
        if not _are_alike(line, image, order) or len(own) != len(others):
            return None
        found.sections.update({index: (other, 1) for index, other in zip(own, others, strict=True)})
        for stretch, twin in zip(line.stretches, image.stretches[::order], strict=True):
            if not _carry_alike(stretch, twin, backwards) or (id(stretch) in spans) != (id(twin) in spans):
                return None
            if id(stretch) in spans:
                found.spans[spans[id(stretch)]] = spans[id(twin)], backwards
            for form, other in zip(stretch.moments, twin.moments[::order], strict=True):
                if line.member.kind == "beam" and len(form) != len(other):
                    return None
                if line.member.kind == "beam" and form:
                    ((index, a),), ((image_index, b),) = form.items(), other.items()
                    # A reflection changes the right-hand side to the left, and walking backwards changes it back.
                    found.sections[index] = image_index, -order * sign(a * b)
    return found


def _node_images(structure: Structure) -> dict[str, str] | None:
    """Floats suggest each image, which is then checked."""
    scale = structure.scale
    places = {name: [scale(c, scale.length) for c in place] for name, place in structure.model.nodes.items()}
    rough = {name: complex(float(x), float(y)) for name, (x, y) in places.items()}
    left, right = (extreme(rough, key=lambda name: rough[name].real) for extreme in (min, max))
    width, images = places[left][0] + places[right][0], {}
    for name, (x, y) in places.items():
        wanted = float(width) - rough[name].conjugate()
        image = images[name] = min(rough, key=lambda other: abs(rough[other] - wanted))
        if places[image][1] != y or places[image][0] + x != width:
            return None
    return images


def _has_symmetric_nodes(structure: Structure, images: dict[str, str]) -> bool:
    supports, loading = structure.model.supports, structure.loading
    if any(not isinstance(joint, str) for joint, _ in loading.applied):  # a couple on one pinned end
        return False

    def load(node: str, axis: int) -> Form:
        return combined(*((ONE, loads.get((node, axis), {})) for loads in (loading.applied, loading.passed)))

    return all(
        supports.get(node) == supports.get(image)
        and not any(
            combined((ONE, load(node, axis)), (-way, load(image, axis))) for axis, way in enumerate((-1, 1, -1))
        )
        for node, image in images.items()
    )


def _are_alike(line: Line, image: Line, order: int) -> bool:
    """While elastic. Their strengths may differ."""
    own, other = line.member, image.member
    return (
        (own.EI, own.EA, own.kind == "beam") == (other.EI, other.EA, other.kind == "beam")
        and own.pinned == other.pinned[::order]
        and len(line.stretches) == len(image.stretches)
    )


def _carry_alike(stretch: Stretch, twin: Stretch, backwards: bool) -> bool:
    def agree(law: Coefficients, other: Coefficients, factor: int) -> bool:
        return not any(plus(law, composed(other, [ONE, -ONE]) if backwards else other, -factor * ONE))

    return (
        stretch.start == (1 - twin.end if backwards else twin.start)
        and all(agree(stretch.free.get(case, []), twin.free.get(case, []), 1 if backwards else -1) for case in CASES)
        and all(agree(stretch.thrust.get(case, []), twin.thrust.get(case, []), 1) for case in CASES)
    )
