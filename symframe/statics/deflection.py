"""The elastic line: how the points of a member move between its nodes.

They move with the chord, and away from it by the curvature integrated twice, with a kink at each hinge. The terms start
one after another along the member, as in Macaulay's method. See Gere and Goodno, *Mechanics of Materials*.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..exact.linear import evaluate
from ..exact.number import ONE, ZERO, Number
from ..exact.polynomials import Coefficients, integral_from, polyadd, polycompose, polyder, polyval
from .cases import Forces
from .elements import FrameElement, Freedom, X, Y
from .kinematics import location
from .structure import Structure
from .yielding import PlasticDeformation


class _MacaulayTerm(NamedTuple):
    """What is added from a fraction of the member on, over its length: along it, and across it to the left."""

    start: Number
    along: Coefficients
    across: Coefficients


class ElasticLine:
    """That of one member, given how the nodes have `moved`. With no `forces` it is straight between its hinges.

    Polynomials are in the fraction of the member. `breaks` are the fractions at which they change.
    """

    def __init__(
        self,
        structure: Structure,
        element: FrameElement,
        moved: Mapping[Freedom, Number],
        deformations: Iterable[PlasticDeformation] = (),
        forces: Forces | None = None,
    ) -> None:
        self._element = element
        self._ends = [[moved.get((node, axis), ZERO) for node in element.nodes] for axis in (X, Y)]
        self._terms = [] if forces is None else _strain_terms(element, forces)
        for deformation in deformations:
            owner, at = location(structure, deformation)
            if owner is not element:
                continue
            mode, amount, _ = deformation
            rotation, elongation = structure.flow(mode)
            if rotation is not ZERO and 0 < at < 1:
                self._terms.append(_MacaulayTerm(at, [], [-at * amount, amount]))
            # A bar under a uniform force stretches evenly.
            if elongation is not ZERO and (rotation is not ZERO or structure.sections[mode.number].side):
                self._terms.append(_MacaulayTerm(at, [elongation * amount / element.length], []))
        self.breaks = [term.start for term in self._terms if 0 < term.start < 1]

    def beyond(self, fraction: Number) -> tuple[Coefficients, Coefficients, Coefficients]:
        """ux, uy and the rotation, from this fraction to the next break."""
        along: Coefficients = []
        across: Coefficients = []
        for term in self._terms:
            if term.start is fraction or term.start <= fraction:
                along, across = polyadd(along, term.along), polyadd(across, term.across)
            along = polyadd(along, [ZERO, -polyval(term.along, ONE)])
            across = polyadd(across, [ZERO, -polyval(term.across, ONE)])
        dx, dy = self._element.dx, self._element.dy
        (x0, x1), (y0, y1) = self._ends
        ux = polyadd(polyadd([x0, x1 - x0], along, dx), across, -dy)
        uy = polyadd(polyadd([y0, y1 - y0], along, dy), across, dx)
        chord = (dx * (y1 - y0) - dy * (x1 - x0)) / self._element.length_squared
        return ux, uy, polyadd([chord], polyder(across))


def _strain_terms(element: FrameElement, forces: Forces) -> list[_MacaulayTerm]:
    """The change in the axial strain and in the curvature at the start of each segment, integrated from there."""
    imposed = [evaluate(element.initial_strain("curvature"), forces)]
    terms: list[_MacaulayTerm] = []
    last_strain: Coefficients = []
    last_curvature: Coefficients = []
    for segment in element.segments:
        strain: Coefficients = []  # less its mean, which the chord has
        if element.EA is not None:
            for case, law in segment.free_axial.items():
                strain = polyadd(strain, law, forces[case] / (element.length * element.EA))
        curvature = polyadd(imposed, segment.law(forces), 1 / element.EI) if element.is_beam else imposed
        strain, curvature = (polycompose(law, segment.x) for law in (strain, curvature))
        slope = integral_from(segment.start, polyadd([], polyadd(curvature, last_curvature, -ONE), element.length))
        along = integral_from(segment.start, polyadd(strain, last_strain, -ONE))
        terms.append(_MacaulayTerm(segment.start, along, integral_from(segment.start, slope)))
        last_strain, last_curvature = strain, curvature
    return terms
