"""Mirror symmetry and antisymmetry of a frame and its loads.

The forces of an elastic frame are unique, so in a symmetric one they are symmetric. That proves ties which would take
algebra far longer. See "Frames with many constants" in docs/theory.md.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from ..errors import UndecidedError
from ..exact.field import LazyField
from ..exact.linear import Form, combine, dot
from ..exact.number import BITS, ONE, Ball, Number, sign
from ..exact.polynomials import Coefficients, is_identically_zero, polyadd, polycompose
from .cases import Forces, is_case
from .elements import AXES, AXIAL, ROTATION, Element, FrameElement, Freedom, Segment, X, Y
from .polygons import Facet, PolygonStructure
from .structure import Structure
from .supports import SupportElement
from .yielding import PlasticDeformation, YieldMode

_PIN_ENDED = ("bar", "cable")


@dataclass(frozen=True)
class Mirror:
    """The image of each critical section and loaded segment. It may differ in strength."""

    structure: Structure
    way: int  # -1 for antisymmetry
    sections: dict[int, tuple[int, int]]  # with the sign that its force takes there
    spans: dict[int, tuple[int, bool]]  # with whether its image runs the other way
    unlike: set[int]  # the sections of bars whose images differ in EA: the response is symmetric only while they yield
    zero_freedoms: frozenset[Freedom] = frozenset()  # in an elastic frame

    def mode(self, mode: YieldMode) -> YieldMode:
        """The image of a yield mode."""
        if mode.in_span:
            number, backwards = self.spans[mode.number]
            return YieldMode(True, number, self.way * (mode.sign if backwards else -mode.sign))
        number, way = self.sections[mode.number]
        return YieldMode(False, number, mode.sign * way)

    def place(self, mode: YieldMode, x: Number) -> Number:
        """Where the image of a point of a loaded segment is, along the image of the segment."""
        return 1 - x if self.spans[mode.number][1] else x

    def form(self, form: Form) -> Form:
        """The image of a sum of forces at critical sections."""
        return {self.sections[index][0]: value * self.sections[index][1] for index, value in form.items()}

    def reflected(self, form: Form) -> Form:
        """The same for a form that holds load factors too."""
        loads = {key: value for key, value in form.items() if is_case(key)}
        return self.form({key: value for key, value in form.items() if key not in loads}) | loads

    def keeps(self, deformations: Sequence[PlasticDeformation]) -> bool:
        """Whether quick proofs show that each plastic rotation has an equal one as its image."""
        with quick_proofs(self.structure):
            return all(any(self._are_images(one, other) for other in deformations) for one in deformations)
        return False

    def unmoved(self, deformations: Sequence[PlasticDeformation]) -> frozenset[Freedom]:
        """The displacements that symmetry makes zero, beside these plastic rotations."""
        if not self.zero_freedoms or self.unlike or not self.keeps(deformations):
            return frozenset()
        # A hinge that two members share is its own image, and its node turns and slides with one of them.
        structure = self.structure
        shared = [mode for mode, _, _ in deformations if not mode.in_span and self.mode(mode) == mode]
        moved = {(structure.sections[mode.number].node, ROTATION) for mode in shared}
        moved |= {(structure.sections[mode.number].node, X) for mode in shared if structure.flow(mode)[1]}
        return self.zero_freedoms - moved

    def keeps_forces(self, values: Forces) -> bool:
        """Whether quick proofs show that a field in equilibrium is its own image."""
        with quick_proofs(self.structure):
            images = ((index, *self.sections[index]) for index in self.structure.plain.redundants)
            return all(is_identically_zero(values[index] - way * values[other]) for index, other, way in images)
        return False

    def _are_images(self, one: PlasticDeformation, other: PlasticDeformation) -> bool:
        if other.mode != self.mode(one.mode):
            return False
        if one.mode.in_span and not is_identically_zero(other.position - self.place(one.mode, one.position)):
            return False
        return is_identically_zero(one.amount * one.mode.sign - other.amount * other.mode.sign)


@contextmanager
def quick_proofs(structure: Structure) -> Iterator[None]:
    """Leaves the block at the first tie that has no quick proof. Only lazy numbers have such ties."""
    if isinstance(structure.number_field, LazyField):
        with structure.number_field.expansion.quick_proofs(), suppress(UndecidedError):
            yield
    else:
        yield


def mirrors(structure: Structure) -> list[Mirror]:
    """The exact symmetries and antisymmetries of a frame in lazy numbers, about an upright line and a level one."""
    if isinstance(structure, PolygonStructure):
        return [each for mirror in mirrors(structure.plain) if (each := _with_facets(mirror, structure))]
    found = []
    for axis in (X, Y):
        nodes = _node_images(structure, axis)
        if nodes is None or all(node == image for node, image in nodes.items()):
            continue
        if mirror := _mirror(structure, nodes, axis, 1) or _mirror(structure, nodes, axis, -1):
            found.append(mirror)
    return found


def _with_facets(mirror: Mirror, structure: PolygonStructure) -> Mirror | None:
    """A mirror of the plain structure, extended to the facets. None if the polygons differ in shape."""
    sections, spans = dict(mirror.sections), dict(mirror.spans)
    for index, (moment, bar, lever) in structure.facets.items():
        (other, way), (other_bar, pull) = (None, 1) if moment is None else sections[moment], sections[bar]
        if not (image := structure.variable(Facet(other, other_bar, lever * (way * pull)))):
            return None
        ((variable, share),) = image.items()
        sections[index] = variable, way * sign(share)
    for number, (along, lever) in structure.span_facets.items():
        other, backwards = spans[along]
        wanted = other, lever if backwards else -lever
        if not (images := [image for image, facet in structure.span_facets.items() if facet == wanted]):
            return None
        spans[number] = images[0], backwards
    return replace(mirror, structure=structure, sections=sections, spans=spans)


def mirror_onto(structure: Structure, other: Structure) -> Mirror | None:
    """The reflection that takes each field in equilibrium with one loading of a frame to one with another, if any."""
    mirror, nodes = Mirror(structure, 1, {}, {}, set()), _node_images(structure, X)
    if nodes is None or _match_members(mirror, nodes, False, other) is None:
        return None
    images = {index for index, _ in mirror.sections.values()}
    if not len(images) == len(structure.sections) == len(other.sections) or len(structure.spans) != len(other.spans):
        return None
    rows = [other.released.express(mirror.reflected(row)) for row in structure.equilibrium]
    return None if any(rows) or len(rows) != len(other.equilibrium) else mirror


_MemberImage = tuple[FrameElement, int]  # with the sign that the axial force takes there
_SupportImage = tuple[SupportElement, int]  # with the sign that the force takes there


def _mirror(structure: Structure, nodes: dict[str, str], axis: int, way: int) -> Mirror | None:
    supports = {support: _support_image(structure, support, nodes, axis, way) for support in structure.supports}
    # Between members that do not stretch, a diagonal answers a shear alike whichever way it slopes.
    has_bars = any(element.member.kind in _PIN_ENDED for element in structure.members)
    for bars_stay in (True, False) if has_bars and way < 0 else (False,):
        mirror = Mirror(structure, way, {}, {}, set())
        if (images := _match_members(mirror, nodes, bars_stay, structure)) is None:
            continue
        is_plain = axis == X and way > 0 and all(axial_sign > 0 for _, axial_sign in images)
        if is_plain and all(supports.values()) and (zeros := _zero_freedoms(structure, nodes)) is not None:
            return replace(mirror, zero_freedoms=zeros)
        if _keeps_equilibrium(structure, mirror, images, supports):
            return mirror
    return None


def _match_members(
    mirror: Mirror, nodes: dict[str, str], bars_stay: bool, target: Structure
) -> list[_MemberImage] | None:
    """Fill in the mirror, and return each member's image in the `target`; None if some member differs from its own."""
    structure, images = mirror.structure, []
    by_ends = {frozenset(element.nodes): element for element in target.members}
    spans = {segment: number for each in (structure, target) for number, segment in enumerate(each.spans)}
    bars: dict[FrameElement, list[int]] = {}
    for section in (section for each in dict.fromkeys((structure, target)) for section in each.sections):
        if section.kind == "bar":
            bars.setdefault(section.element, []).append(section.index)
    for element in structure.members:
        image, axial_sign = by_ends.get(frozenset(nodes[node] for node in element.nodes)), mirror.way
        if (image is None or bars_stay) and element.member.kind in _PIN_ENDED:
            image, axial_sign = target.members[element.index], -mirror.way
        if image is None:
            return None
        images.append((image, axial_sign))
        order = 1 if nodes[element.nodes[0]] == image.nodes[0] else -1
        own, others = bars.get(element, []), bars.get(image, [])[::order]
        if not _bend_alike(element, image, order) or len(own) != len(others):
            return None
        if not _imposed_alike(element, image, {AXIAL: axial_sign, 0: -order * mirror.way}):
            return None
        if element.member.EA != image.member.EA:
            if element.member.kind not in _PIN_ENDED or not own or None in (element.member.EA, image.member.EA):
                return None
            mirror.unlike.update(own)
        mirror.sections.update({index: (other, axial_sign) for index, other in zip(own, others, strict=True)})
        for segment, twin in zip(element.segments, image.segments[::order], strict=True):
            if not _carry_alike(mirror, segment, twin, order) or (segment in spans) != (twin in spans):
                return None
            if segment in spans:
                mirror.spans[spans[segment]] = spans[twin], order < 0
            if element.is_beam and not _match_end_sections(mirror, segment, twin, order):
                return None
    return images


def _support_image(
    structure: Structure, support: SupportElement, nodes: dict[str, str], axis: int, way: int
) -> _SupportImage | None:
    """The one element that mirrors a support's, and is as stiff and moves alike."""
    reflected = {
        (nodes[node], k): -share if k in (axis, ROTATION) else share for (node, k), share in support.direction.items()
    }
    found = [
        (other, way * sense)
        for other in structure.supports
        for sense in (1, -1)
        if other.node == nodes[support.node] and not combine((ONE, reflected), (-sense * ONE, other.direction))
    ]
    if len(found) != 1 or found[0][0].stiffness != support.stiffness:
        return None
    return found[0] if _imposed_alike(support, found[0][0], {0: found[0][1]}) else None


def _imposed_alike(element: Element, image: Element, signs: Mapping[int, int]) -> bool:
    """In these components, each with the sign that it takes in the image."""
    pairs = ((element.imposed.get(k, {}), way, image.imposed.get(k, {})) for k, way in signs.items())
    return not any(combine((ONE, own), (-way * ONE, other)) for own, way, other in pairs)


def _match_end_sections(mirror: Mirror, segment: Segment, twin: Segment, order: int) -> bool:
    for form, other in zip(segment.moments, twin.moments[::order], strict=True):
        if len(form) != len(other):
            return False
        for (index, a), (image, b) in zip(form.items(), other.items(), strict=True):
            # A reflection changes the right-hand side to the left, and walking backwards changes it back.
            taken = image, -order * mirror.way * sign(a * b)
            if mirror.sections.setdefault(index, taken) != taken:
                return False
    return True


def _node_images(structure: Structure, axis: int) -> dict[str, str] | None:
    """With this coordinate reversed. Floats suggest each image, which is then checked."""
    scale = structure.scale
    places = {
        name: [scale(place[k], scale.length) for k in (axis, 1 - axis)] for name, place in structure.model.nodes.items()
    }
    rough = {name: complex(float(x), float(y)) for name, (x, y) in places.items()}
    left, right = (extreme(rough, key=lambda name: rough[name].real) for extreme in (min, max))
    width, images = places[left][0] + places[right][0], {}
    for name, (x, y) in places.items():
        wanted = float(width) - rough[name].conjugate()
        image = images[name] = min(rough, key=lambda other: abs(rough[other] - wanted))
        if places[image][1] != y or places[image][0] + x != width:
            return None
    return images


def _zero_freedoms(structure: Structure, images: dict[str, str]) -> frozenset[Freedom] | None:
    """What symmetry about an upright line keeps from moving; None unless the supports and the nodes' loads have it.

    Where one support alone holds x, as a pin does beside a roller, symmetric loads leave it nothing to hold.
    """
    loading = structure.loading
    if any(not isinstance(joint, str) for joint, _ in loading.applied):  # a couple on one pinned end
        return None

    def load(node: str, axis: int) -> Form:
        return combine(*((ONE, loads.get((node, axis), {})) for loads in (loading.applied, loading.equivalent)))

    anchors = [node for node in images if structure.is_restrained((node, X))]
    is_held_otherwise = any((support.node, X) in support.direction for support in structure.supports)
    shifts = len(anchors) == 1 and images[anchors[0]] != anchors[0] and not is_held_otherwise
    axes = [axis for axis in AXES if axis != X or not shifts]
    ways = {X: -ONE, Y: ONE, ROTATION: -ONE}
    for node, image in images.items():
        if any(structure.is_restrained((node, axis)) != structure.is_restrained((image, axis)) for axis in axes):
            return None
        if any(combine((ONE, load(node, axis)), (-way, load(image, axis))) for axis, way in ways.items()):
            return None
    return frozenset((node, axis) for node in images if images[node] == node for axis in axes if ways[axis] < 0)


def _keeps_equilibrium(
    structure: Structure,
    mirror: Mirror,
    images: list[_MemberImage],
    supports: Mapping[SupportElement, _SupportImage | None],
) -> bool:
    """Whether the image of any field in equilibrium is one too, with the same strain energy.

    The loads need not be symmetric for that: a member that does not stretch shares a load between its two ends.
    """
    reflected, stretching = (
        mirror.reflected,
        [],
    )  # the other forces that do work, each with its image and the sign that it takes there
    for element, (image, way) in zip(structure.members, images, strict=True):
        if element.member.EA is not None or AXIAL in element.imposed:
            stretching.append((element.force_density, image.force_density, way))
    for support, twin in supports.items():
        if support.stiffness is not None or support.imposed:
            if twin is None:
                return False
            stretching.append((support.forces[0], twin[0].forces[0], twin[1]))
    if any(key in structure.noncritical for force, *_ in stretching for key in force):
        return False
    released = structure.released
    with quick_proofs(structure):
        rows = [*map(reflected, structure.equilibrium)]
        rows += [combine((ONE, reflected(force)), (-way * ONE, image)) for force, image, way in stretching]
        # The loads are tried first, and in enclosures, as they are what most often differs.
        for case in structure.cases:
            field = {key: row[case] for key, row in released.solved.items() if case in row} | {case: ONE}
            if any(Ball.of(dot(row, field), BITS) for row in rows):
                return False
        return not any(map(released.express, rows))
    return False


def _bend_alike(element: FrameElement, image: FrameElement, order: int) -> bool:
    """Their strengths may differ."""
    own, other = element.member, image.member
    springs = [[connection and connection.kr for connection in member.connections] for member in (own, other)]
    if not element.is_beam and (any(own.connections) or 0 in element.imposed):
        return False  # the moments of a rigid member are given no images
    return (
        (own.EI, own.kind == "beam") == (other.EI, other.kind == "beam")
        and springs[0] == springs[1][::order]
        and own.pinned == other.pinned[::order]
        and len(element.segments) == len(image.segments)
    )


def _carry_alike(mirror: Mirror, segment: Segment, twin: Segment, order: int) -> bool:
    def agree(laws: Mapping[Any, Coefficients], others: Mapping[Any, Coefficients], factor: int) -> bool:
        for case in mirror.structure.cases:
            other = others.get(case, [])
            if order < 0:
                other = polycompose(other, [ONE, -ONE])
            if any(polyadd(laws.get(case, []), other, -factor * ONE)):
                return False
        return True

    return (
        segment.start == (1 - twin.end if order < 0 else twin.start)
        and agree(segment.member_free_moment, twin.member_free_moment, -order * mirror.way)
        and agree(segment.free_axial, twin.free_axial, mirror.way)
    )
