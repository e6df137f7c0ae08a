"""Symmetry and antisymmetry about an upright line, where the sections' laws and limits have it too.

Floats propose each member's image. It is then proved that the reflection keeps equilibrium, the limits and the
complementary energy. The least of that energy is unique, so it is its own image.
"""

from typing import NamedTuple

from sympy import Tuple

from ...exact.linear import combine
from ...exact.number import ONE, sign
from ...exact.polynomials import polyadd, polycompose
from ...statics.elasticity import Elasticity
from ...statics.elements import FrameElement, Segment
from ...statics.structure import Structure
from ...statics.symmetry import Mirror, quick_proofs


class SegmentImage(NamedTuple):
    """The moment at each point of it is `factor` times that at the mirrored point."""

    segment: Segment
    backwards: bool
    factor: int


class Symmetry(NamedTuple):
    """The image of each critical section, and of each segment of a beam."""

    mirror: Mirror
    segments: dict[Segment, SegmentImage]


def symmetry_of(elasticity: Elasticity, shapes: dict[int, Tuple]) -> Symmetry | None:
    """None unless it is proved. `shapes` are those of the beams."""
    images = _member_images(elasticity.structure)
    for way in (1, -1) if images else ():
        with quick_proofs(elasticity.structure):
            found = _proposed(elasticity.structure, images, way)
            if found and _beams_are_alike(found, shapes) and _keeps_the_problem(found.mirror, elasticity):
                return found
    return None


def _member_images(structure: Structure) -> dict[FrameElement, tuple[FrameElement, bool]]:
    """Each with whether it runs the other way; empty if any member has none."""
    scale = structure.scale
    places = {
        name: complex(*(float(scale(each, scale.length)) for each in place))
        for name, place in structure.model.nodes.items()
    }
    width = min(z.real for z in places.values()) + max(z.real for z in places.values())
    nodes = {name: min(places, key=lambda n: abs(places[n] - width + z.conjugate())) for name, z in places.items()}
    by_ends, images = {frozenset(element.nodes): element for element in structure.members}, {}
    for element in structure.members:
        image = by_ends.get(frozenset(nodes[node] for node in element.nodes))
        if image is None or (image.is_beam, len(image.segments)) != (element.is_beam, len(element.segments)):
            return {}
        images[element] = image, nodes[element.nodes[0]] != image.nodes[0]
    return images


def _proposed(structure: Structure, images: dict[FrameElement, tuple[FrameElement, bool]], way: int) -> Symmetry | None:
    """None unless it pairs off all the sections and the segments."""
    sections, segments, bars = {}, {}, dict[FrameElement, list[int]]()
    for section in structure.sections:
        if section.kind == "bar":
            bars.setdefault(section.element, []).append(section.index)
    for element, (image, backwards) in images.items():
        order = -1 if backwards else 1
        for index, other in zip(bars.get(element, []), bars.get(image, [])[::order], strict=False):
            sections[index] = other, way
        for segment, twin in zip(element.segments, image.segments[::order], strict=True) if element.is_beam else ():
            segments[segment] = SegmentImage(twin, backwards, -order * way)
            for own, theirs in zip(segment.moments, twin.moments[::order], strict=True):
                for (index, a), (other, b) in zip(own.items(), theirs.items(), strict=False):
                    sections[index] = other, -order * way * sign(a * b)
    is_paired = (
        len(sections) == len(structure.sections)
        and all(sections.get(other) == (index, factor) for index, (other, factor) in sections.items())
        and all(segments[twin] == (segment, *rest) for segment, (twin, *rest) in segments.items())
    )
    return Symmetry(Mirror(structure, way, sections, {}, set()), segments) if is_paired else None


def _beams_are_alike(symmetry: Symmetry, shapes: dict[int, Tuple]) -> bool:
    """Whether each segment has its image's section, length and moment, when the forces are reflected."""
    mirror = symmetry.mirror
    for segment, (twin, backwards, factor) in symmetry.segments.items():
        own, other = ((shapes[s.element.index], s.element.member.Mp, s.element.member.EI) for s in (segment, twin))
        if own != other or segment.length != twin.length:
            return False
        for form, image in zip(segment.moments, twin.moments[:: -1 if backwards else 1], strict=True):
            if combine((ONE, mirror.form(form)), (-factor * ONE, image)):
                return False
        for case in mirror.structure.cases:
            free = twin.free_moment.get(case, [])
            free = polycompose(free, [ONE, -ONE]) if backwards else free
            if any(polyadd(segment.free_moment.get(case, []), free, -factor * ONE)):
                return False
    return True


def _keeps_the_problem(mirror: Mirror, elasticity: Elasticity) -> bool:
    """Its equilibrium, its limits, and the elastic and imposed terms of its compatibility."""
    structure, limits = mirror.structure, mirror.structure.limits
    reduced, modes = structure.released.express, set(limits.section_modes)
    if any(reduced(mirror.reflected(row)) for row in structure.equilibrium):
        return False
    if any(mirror.mode(m) not in modes or limits.strength(m) != limits.strength(mirror.mode(m)) for m in modes):
        return False
    if any(key in mirror.sections for field in elasticity.strainless_fields for key in field):
        return False
    for field, gap in zip(elasticity.fields, elasticity.compatibility, strict=True):
        if field.keys().isdisjoint(mirror.sections):
            continue  # it stresses no section, and the gaps of the others must not hold it
        if any(key in structure.noncritical for key in (*field, *gap)):
            return False
        if reduced(combine((ONE, mirror.reflected(gap)), (-ONE, elasticity.gap(mirror.form(field))))):
            return False
    return True
