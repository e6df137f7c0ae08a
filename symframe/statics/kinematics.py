"""Kinematics: from the deformations of elements to the displacements of nodes, and mechanisms with their work.

A mechanism is a set of plastic deformations that does no work with any self-equilibrated field. See the principle of
virtual work in Neal, *The Plastic Methods of Structural Analysis*.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from ..exact.linear import Echelon, Form, add_to, combine, dot, evaluate, null_space, transpose
from ..exact.number import BITS, ONE, ZERO, Ball, Irrational, Number
from ..exact.polynomials import Poly, new_unknowns, polynomial, polyval, terms
from ..exact.roots import simplify_number, solve_system
from .cases import LoadCase, is_case
from .elements import AXIAL, FrameElement, Freedom
from .structure import Structure
from .yielding import PlasticDeformation, YieldMode

Strains: TypeAlias = dict[tuple[int, int], Number]  # the elements' deformations, by element and component


def location(structure: Structure, deformation: PlasticDeformation) -> tuple[FrameElement, Number]:
    """The member in which a plastic deformation lies, and the fraction along it."""
    if deformation.mode.in_span:
        segment = structure.spans[deformation.mode.number]
        return segment.element, segment.fraction(deformation.position)
    section = structure.sections[deformation.mode.number]
    return section.element, section.at


def unit_strains(structure: Structure, mode: YieldMode, element: FrameElement, fraction: Number) -> dict[int, Number]:
    """What a unit of a mode's plastic deformation adds to those of its member."""
    rotation, elongation = structure.flow(mode)
    shares = {} if rotation is ZERO else element.hinge_strains(fraction)
    return shares if elongation is ZERO else shares | {AXIAL: elongation * element.length}


def plastic_strains(
    structure: Structure, deformations: Iterable[PlasticDeformation], start: Strains | None = None
) -> Strains:
    """What plastic deformations add to the elements' deformations."""
    total = dict(start or {})
    for deformation in deformations:
        element, fraction = location(structure, deformation)
        for component, share in unit_strains(structure, deformation.mode, element, fraction).items():
            key = element.index, component
            total[key] = total.get(key, ZERO) + share * deformation.amount
    return total


def displacements(structure: Structure, strains: Strains) -> tuple[dict[Freedom, Number], list[Number]]:
    """The displacements from the datum, and the misfits: numbers that are zero if the strains are compatible."""
    if structure.number_field.is_lazy:
        moved, misfits = _influence_coefficients(structure)
        motion = {freedom: dot(form, strains) for freedom, form in moved.items()}
        return motion, [dot(form, strains) for form in misfits.values()]

    def number(row: Form) -> Number:
        return polynomial({tuple(term): value for term, value in row.items()})

    given = {key: {_Term(m): value for m, value in terms(total).items() if value} for key, total in strains.items()}
    moved, misfits = _solve_compatibility(structure, given)
    return {freedom: number(row) for freedom, row in moved.items()}, list(map(number, misfits.values()))


def _influence_coefficients(structure: Structure) -> list[dict[Any, Form]]:
    """The same as forms in the strains. In lazy numbers it is the elimination that costs, so it is done once."""
    if not structure.displacement_influence:
        given = {key: {_Term(key): _Untested(ONE)} for key in structure.compatibility_matrix()}
        structure.displacement_influence += [
            {key: {tuple(term): _Untested.inside(value) for term, value in row.items()} for key, row in rows.items()}
            for rows in _solve_compatibility(structure, given)
        ]
    return structure.displacement_influence


def _solve_compatibility(structure: Structure, given: Mapping[Any, Mapping[Any, Number]]) -> list[dict[Any, Form]]:
    """The displacements, and then the misfits, in the terms of the right-hand side."""
    rows = [
        row | {term: -value for term, value in given.get(key, {}).items()}
        for key, row in structure.compatibility_matrix().items()
    ]
    echelon = Echelon()
    misfits = echelon.eliminate(sorted(rows, key=len), lambda key: not isinstance(key, _Term))
    return [echelon.solved, dict(enumerate(map(echelon.express, misfits)))]


class _Term(tuple[Hashable, ...]):
    """A monomial of the right-hand side, or a strain. Carried as a variable, it needs no test for zero."""


class _Untested(Irrational):
    """A coefficient on the right-hand side that passes for not zero: a proof either way would be slow, and needless."""

    __slots__ = ("number",)
    rank = Poly.rank

    def __init__(self, number: Number) -> None:
        self.number = number

    @staticmethod
    def inside(value: Number) -> Number:
        assert isinstance(value, _Untested)
        return value.number

    def add(self, other: Number) -> Number:
        return _Untested(self.number + self.inside(other))

    def times(self, other: Number) -> Number:
        return _Untested(self.number * other)

    def __bool__(self) -> bool:
        return isinstance(self.number, Irrational) or bool(self.number)


class KinematicField:
    """Plastic deformations with no elastic ones: how they move the frame, and the work that is done."""

    def __init__(self, structure: Structure, deformations: Sequence[PlasticDeformation]) -> None:
        self.structure, self.deformations = structure, deformations

    def strains(self) -> Strains:
        return plastic_strains(self.structure, self.deformations)

    @cached_property
    def _motion(self) -> tuple[dict[Freedom, Number], list[Number]]:
        return displacements(self.structure, self.strains())

    @property
    def displacements(self) -> dict[Freedom, Number]:
        return self._motion[0]

    def is_mechanism(self) -> bool:
        """Whether the deformations fit a motion of the nodes."""
        return bool(self.deformations) and not any(self._motion[1])

    @cached_property
    def internal_work(self) -> Number | None:
        """None if something with no limit yields, such as a cable with no Np."""
        self.structure.require_strength()
        if any(self.structure.limits.get(mode) is None for mode, _, _ in self.deformations):
            return None
        return internal_work(self.structure, self.deformations)

    @cached_property
    def external_work(self) -> dict[LoadCase, Number]:
        """That of each load case."""
        return external_work(self.structure, self.deformations, self.displacements)


def internal_work(structure: Structure, deformations: Iterable[PlasticDeformation]) -> Number:
    """The plastic dissipation."""
    return sum((structure.limits.of(mode) * amount for mode, amount, _ in deformations), ZERO)


def external_work(
    structure: Structure, deformations: Iterable[PlasticDeformation], moved: Mapping[Freedom, Number]
) -> dict[LoadCase, Number]:
    """The work of each load case as the nodes move, and as the members kink and stretch between them."""
    work = dict.fromkeys(structure.cases, ZERO)
    for freedom, form in structure.loading.on_nodes():
        for case, force in form.items():
            work[case] += force * moved.get(freedom, ZERO)
    for deformation in deformations:
        for case, force in _free_force(structure, deformation).items():
            work[case] += force * deformation.amount
    return work


def _free_force(structure: Structure, deformation: PlasticDeformation) -> dict[LoadCase, Number]:
    """The force that works with a deformation, in the simply supported member."""
    mode = deformation.mode
    if mode.in_span:
        return {
            case: polyval(law, deformation.position)
            for case, law in structure.spans[mode.number].member_free_moment.items()
        }
    section = structure.sections[mode.number]
    for segment in section.element.segments:
        if section.at <= segment.end if section.side < 0 else section.at < segment.end:
            break
    x = (section.at - segment.start) / (segment.end - segment.start)
    (rotation, elongation), force = structure.flow(mode), {}
    if rotation is not ZERO:
        force = {case: polyval(law, x) for case, law in segment.member_free_moment.items()}
    for case, law in segment.free_axial.items() if elongation is not ZERO else ():
        force[case] = force.get(case, ZERO) + elongation * polyval(law, x) / section.element.length
    return force


def mechanism_equations(structure: Structure, modes: Iterable[YieldMode]) -> list[Form]:
    """What a mechanism's rotations satisfy. A span's appears as its shares at the ends, (mode, 0) and (mode, 1)."""
    forms: dict[Hashable, Form] = {}
    for mode in modes:
        if mode.in_span:
            forms |= {(mode, end): form for end, form in enumerate(structure.spans[mode.number].moments)}
        else:
            forms[mode] = {mode.number: ONE}
    rows = transpose((key, structure.released.express(form)) for key, form in forms.items())
    return [row for key, row in rows.items() if not is_case(key)]


def end_share(x: Number, end: int) -> Number:
    """How much of a rotation at x goes to one end of its segment."""
    return x if end else 1 - x


def at_places(row: Form, places: Mapping[YieldMode, Any]) -> Form:
    """One of the `mechanism_equations`, once each span hinge has its place."""
    form: Form = {}
    for key, value in row.items():
        if isinstance(key, YieldMode):
            form[key] = value
        else:
            mode, end = key
            add_to(form, {mode: value}, end_share(places[mode], end))
    return form


def exact_mechanism(
    structure: Structure, approximate: Mapping[YieldMode, Number], places: Mapping[YieldMode, Number]
) -> list[PlasticDeformation]:
    """The mechanism that has about these rotations and is the only one in their modes; or else nothing."""
    spans = {mode: simplify_number(places[mode]) for mode in approximate if mode.in_span}
    sections, ends = Echelon(), Echelon()
    rest = sections.eliminate(mechanism_equations(structure, approximate), lambda key: isinstance(key, YieldMode))
    ends.eliminate(rest, bool)
    rows = [row | {key: -ONE} for key, row in ends.solved.items()]
    lead = next(iter(spans), None) or next((mode for mode in approximate if mode not in sections.solved), None)
    if lead is None:
        return []
    amounts = {lead: ONE if approximate[lead] > 0 else -ONE}
    if others := [mode for mode in spans if mode != lead]:
        amounts |= _span_rotations([at_places(row, spans) for row in rows], lead, others, approximate, amounts[lead])
    shares = {(mode, end): amounts.get(mode, ZERO) * end_share(x, end) for mode, x in spans.items() for end in (0, 1)}
    values: Form = {**amounts, **shares}
    if len(amounts) < len(spans) or any(evaluate(row, values) for row in rows):
        return []
    amounts |= {mode: evaluate(sections.express(row), values) for mode, row in sections.solved.items()}
    return [PlasticDeformation(mode, amounts[mode], spans.get(mode)) for mode in approximate]


def _span_rotations(
    rows: list[Form], lead: YieldMode, others: list[YieldMode], approximate: Mapping[YieldMode, Number], first: Number
) -> dict[YieldMode, Number]:
    """Those of the other span hinges, when the leading one turns by `first`."""
    if not any(isinstance(value, Poly) for row in rows for value in row.values()):
        found = [vector for vector in null_space(rows, [lead, *others]) if lead in vector]
        return combine((first / found[0][lead], found[0])) if found else {}
    # Dividing by a root would cost more than solving for the rotations as further roots.
    echelon, independent = Echelon(), []
    for row in rows:
        enclosed: Form = {mode: Ball.of(value, 4 * BITS) for mode, value in row.items()}
        if not echelon.eliminate([enclosed | {None: ONE}], others.__contains__):
            independent.append(row)
    if len(independent) < len(others):
        return {}
    amounts = dict(zip(others, new_unknowns("θ" * len(others)), strict=True))
    equations = [evaluate(row, {**amounts, lead: first}) for row in independent]
    solve_system(equations, list(amounts.values()), [approximate[mode] / abs(approximate[lead]) for mode in others])
    return {mode: simplify_number(amount) for mode, amount in amounts.items()}
