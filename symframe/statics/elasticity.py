"""The force method: compatibility by virtual forces, and the forces due to the loads and to each plastic rotation.

See Ghali and Neville, *Structural Analysis: A Unified Classical and Matrix Approach*.
"""

from collections.abc import Hashable, Sequence
from functools import cached_property

from ..errors import ModelError, comma_list
from ..exact.linear import (
    ColumnMatrix,
    Echelon,
    Form,
    InverseProduct,
    Vector,
    add_to,
    combine,
    dot,
    evaluate,
    transpose,
)
from ..exact.number import ONE, ZERO
from .cases import Forces, LoadCase
from .kinematics import Strains
from .structure import Structure
from .symmetry import Mirror, mirrors
from .yielding import ControlSection, YieldConstraints


class Elasticity:
    """A structure's elastic response.

    strains, forces: each elastic or imposed deformation and the force that works with it, by element and component
    fields: a basis of the self-equilibrated forces that strain something
    strainless_fields: those that strain nothing, and so stay unknown
    """

    def __init__(self, structure: Structure, quick: bool = False) -> None:
        """With `quick`, the fields of a frame in lazy numbers are not tidied."""
        self.structure = structure
        self.strains = {
            (e.index, component): form for e in structure.elements for component, form in e.strains().items()
        }
        self.forces = {
            (index, component): structure.elements[index].forces[component] for index, component in self.strains
        }
        self.fields = [*(structure.quick_fields if quick else structure.fields)]
        self.fields += [{key: ONE} for key in structure.noncritical]
        self.strainless_fields: list[Form] = []
        if structure.plain.noncritical or any(map(_may_be_rigid, structure.sections)):
            self._set_strainless_fields_apart()
        self._shares = transpose(enumerate(self.fields))
        self._columns = ColumnMatrix(len(structure.variables))

    def _set_strainless_fields_apart(self) -> None:
        shares, echelon = transpose(enumerate(self.fields)), Echelon()
        flexible = [form for key, form in self.forces.items() if self._is_flexible(key)]
        echelon.eliminate((_in_each_field(form, shares) for form in flexible), lambda key: True)
        for weights in echelon.null_space(range(len(self.fields))):
            self.strainless_fields.append(combine(*((weight, self.fields[i]) for i, weight in weights.items())))
        self.fields = [field for i, field in enumerate(self.fields) if i in echelon.solved]
        for field in self.strainless_fields if self.structure.model.imposed else ():
            if self.gap(field):
                raise self._misfit_error(field)

    def _is_flexible(self, key: tuple[int, int]) -> bool:
        element = self.structure.elements[key[0]]
        return key[1] not in element.imposed or key[1] in element.flexibility()

    def _misfit_error(self, field: Form) -> ModelError:
        """For a field that strains nothing, and yet works on an imposed deformation: its force would be infinite."""
        structure = self.structure
        causes = dict.fromkeys(structure.elements[key[0]].name for key, form in self.forces.items() if dot(form, field))
        stressed = [each.member for each in structure.members if any(dot(form, field) for form in each.forces)]
        advice = (
            "Give EA to" if any(member.kind != "rigid" for member in stressed) else "Make beams, with EI and EA, of"
        )
        return ModelError(
            f"{comma_list(causes)}: members that do not stretch cannot follow the imposed deformation. "
            f"{advice} {comma_list(member.name for member in stressed)}."
        )

    def require_limited_forces_known(self, limits: YieldConstraints) -> None:
        """Refuse a force that has a limit, and that no stiffness determines."""
        sections = self.structure.sections
        for index in sorted({key for forces in self.strainless_fields for key in forces if key < len(sections)}):
            if any(bound is not None for bound in limits.bounds[index]):
                if sections[index].node is not None:
                    raise ModelError(
                        f"connection at {sections[index].node}: its moment has a limit, but rigid members leave it "
                        "undetermined. Give it kr, or use collapse, which needs no stiffness."
                    )
                raise ModelError(
                    f"member {sections[index].element.member.name}: its axial force has a limit, but depends on "
                    "an EA that is not given. Give it EA, or use collapse, which needs no stiffness."
                )

    @cached_property
    def compatibility(self) -> list[Form]:
        """For each field m, ∫ mM/EI ds and its counterparts. With Σ mθ added, each is zero."""
        rows: list[Form] = [{} for _ in self.fields]
        for key, form in self.forces.items():
            for i, share in _in_each_field(form, self._shares).items():
                add_to(rows[i], self.strains[key], share)
        return rows

    def gap(self, field: Form) -> Form:
        """The same for one field of any kind."""
        return combine(*((dot(form, field), self.strains[key]) for key, form in self.forces.items()))

    @cached_property
    def _stiffness(self) -> InverseProduct:
        """From a gap in each field's compatibility to the self-equilibrated forces that would open it."""
        fields = [self._shares.get(key, {}) for key in self.structure.variables]
        return InverseProduct(fields, [_in_each_field(row, self._shares) for row in self.compatibility])

    @cached_property
    def elastic_forces(self) -> dict[LoadCase, Vector]:
        """The forces under each load case."""
        structure, found = self.structure, {}
        for case in structure.cases:
            released = [structure.released.solved.get(key, {}).get(case, ZERO) for key in structure.variables]
            gaps = {}
            if structure.has(case) or structure.imposes(case):
                forces: Form = {**dict(enumerate(released)), **dict.fromkeys(structure.cases, ZERO), case: ONE}
                gaps = {i: evaluate(row, forces) for i, row in enumerate(self.compatibility)}
            found[case] = Vector.sum([(ONE, Vector.of(released)), (-ONE, self._stiffness @ gaps)])
        return found

    def elastic_field(self, case: LoadCase) -> Form:
        """Those of one case, with the factor on every case."""
        return dict(enumerate(self.elastic_forces[case])) | dict.fromkeys(self.structure.cases, ZERO) | {case: ONE}

    def influence(self, section: int) -> Vector:
        """Influence coefficients: how far the forces fall under a unit plastic rotation at a section."""
        if section not in self._columns.vectors:
            self._columns.add(section, self._stiffness @ self._shares.get(section, {}))
        return self._columns.vectors[section]

    def influence_of(self, sections: Sequence[int], rotations: Vector) -> Vector:
        """How far the forces fall under these plastic rotations."""
        for section in sections:
            self.influence(section)
        return self._columns.combination(sections, rotations)

    def is_rational(self) -> bool:
        """Whether every influence coefficient is rational."""
        return self._stiffness.is_rational

    def strains_under(self, forces: Forces) -> Strains:
        """The elastic deformations in one field of forces."""
        return {key: evaluate(form, forces) for key, form in self.strains.items()}

    @cached_property
    def mirrors(self) -> list[Mirror]:
        """The frame's symmetries, where they are needed to prove ties, and every section's force is unique."""
        structure = self.structure
        is_unique = all(key >= len(structure.plain.sections) for field in self.strainless_fields for key in field)
        return mirrors(structure) if structure.number_field.is_lazy and is_unique else []


def _may_be_rigid(section: ControlSection) -> bool:
    """Whether its force need strain nothing: in a bar with no EA, or at the connection of a rigid member."""
    return section.element.EA is None if section.kind == "bar" else not section.element.is_beam


def _in_each_field(form: Form, shares: dict[Hashable, Form]) -> Form:
    """The form's value in each field."""
    return combine(*((value, shares[key]) for key, value in form.items() if key in shares))
