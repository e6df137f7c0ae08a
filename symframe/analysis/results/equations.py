"""The equations of a frame, as the analyses solve them, written in symbols as a textbook would write them.

Equilibrium is virtual work on each independent mechanism, and compatibility is virtual work on each self-equilibrated
field. See "The equations" in docs/theory.md, and Neal, *The Plastic Methods of Structural Analysis*.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from math import gcd, lcm
from typing import Literal, NamedTuple

from sympy import Add, Eq, Expr, Mul, Rational, S, Symbol, factor_terms, sqrt

from ...display import details_of
from ...exact.express import express
from ...exact.linear import Form, combine, dot, integer_scale
from ...exact.number import HALF, ONE, ZERO, Number, Q
from ...model import Frame, GivenValues, checked_model
from ...statics.cases import CONSTANT, GROWING, Forces, is_case
from ...statics.elasticity import Elasticity
from ...statics.elements import Segment, X, Y, axial_law
from ...statics.structure import Structure
from ...statics.yielding import PlasticDeformation, ValidityCondition, YieldMode
from .conditions import solve_with_conditions
from .mechanism import Mechanism
from .places import PlaceKind, describe_place, force_names, force_unit, fresh_symbols, place_name, subscripts
from .result import Result, View, symbolic_load

MechanismKind = Literal["beam", "sway", "gable", "joint", "other"]


@dataclass(frozen=True)
class CriticalSection:
    """A place where yield can start, and the symbols that stand for it in the equations.

    Attributes
    ----------
    name : str
        As a hinge there would be named.
    kind : {"node", "point", "span", "bar"}
        At a node, at a fixed point of a member, anywhere inside a loaded stretch, or along a bar's axis.
    member : tuple of str
        The nodes of the member that it is in.
    at : Expr
        The distance from the member's first node; in a span, in terms of `position`.
    force : Symbol
        Its moment, or a bar's axial force.
    rotation : Symbol
        Its plastic rotation, or a bar's plastic elongation.
    strength : Expr or None
        Its Mp or Np, if it has one: its limit in the positive sense.
    position : Symbol or None
        In a span, the distance from the start of the loaded stretch.

    Examples
    --------
    >>> import symframe as sf
    >>> section = sf.equations(sf.example("portal_fixed")).sections[0]
    >>> section.name, section.force, section.rotation, section.strength
    ('a', M_a, theta_a, Mp)
    """

    name: str
    kind: PlaceKind
    member: tuple[str, str]
    at: Expr
    force: Symbol
    rotation: Symbol
    strength: Expr | None
    position: Symbol | None = None


@dataclass(frozen=True)
class Span:
    """A loaded stretch of a beam: its moment law, and the peak of that moment.

    Attributes
    ----------
    section : CriticalSection
        The critical section inside it.
    length : Expr
        Its length.
    law : Expr
        The moment at `section.position`, in terms of the end moments and the load.
    peak_at, peak : Expr or None
        The place and the value of the peak. Under a load of degree two or more they have no short formula, and both
        are None: the peak lies where `law` is level.

    Examples
    --------
    >>> import symframe as sf
    >>> span = sf.equations(sf.example("propped_cantilever")).spans[0]
    >>> span.peak_at
    L/2 - M_a/(L*q)
    """

    section: CriticalSection
    length: Expr
    law: Expr
    peak_at: Expr | None
    peak: Expr | None


class VirtualField(NamedTuple):
    """A self-equilibrated field m, scaled to small whole numbers."""

    forces: Form
    gap: (
        Form  # ∫ mM/EI ds with the terms of axial forces, springs and imposed deformations, in terms of the real forces
    )


class SymbolicEquations:
    """The structure's equations in scaled numbers, and the symbols and units in which they are written."""

    def __init__(self, view: View) -> None:
        self.view, self.structure = view, view.structure
        self.sections = _critical_sections(view)
        count, noncritical = len(self.structure.sections), len(self.structure.noncritical)
        self.span_sections = self.sections[count:]
        hidden = fresh_symbols(self.structure, (f"X_{i + 1}" for i in range(noncritical)), real=True)
        self.unknowns = [*(section.force for section in self.sections[:count]), *hidden]  # one for each variable
        self._factors: Forces = {GROWING: symbolic_load(self.structure), CONSTANT: ONE}

    def _is_moment(self, variable: int) -> bool:
        sections = self.structure.sections
        return variable < len(sections) and sections[variable].kind != "bar"

    def _has_moment(self, form: Form) -> bool:
        return any(not is_case(key) and self._is_moment(key) for key in form)

    def unit(self, variable: int) -> Expr:
        """That of one of the structure's variables."""
        return self.structure.scale.moment if self._is_moment(variable) else self.structure.scale.force

    def _natural_unit(self, form: Form) -> Expr:
        """The one that leaves the factors on its moments, or else those on its forces, pure numbers."""
        return self.structure.scale.moment if self._has_moment(form) else self.structure.scale.force

    def _write(self, form: Form, unit: Expr) -> Expr:
        """A form whose value has this unit, in the symbols."""
        view = self.view
        terms = [view(v, unit / self.unit(key)) * self.unknowns[key] for key, v in form.items() if not is_case(key)]
        return Add(*terms, view(self._factors[GROWING] * form.get(GROWING, ZERO) + form.get(CONSTANT, ZERO), unit))

    # Equilibrium

    @cached_property
    def rows(self) -> list[Form]:
        """The structure's equilibrium, each row scaled to whole rotations on which the load does positive work."""
        rows = []
        for row in self.structure.equilibrium:
            keys = sorted(key for key in row if not is_case(key))
            angles = [row[key] for key in keys if self._is_moment(key)] or [row[key] for key in keys]
            lead = -(row.get(GROWING) or row.get(CONSTANT) or -row[keys[0]])
            rows.append(combine((integer_scale(angles) * (1 if lead > 0 else -1), row)))
        return rows

    @cached_property
    def equilibrium(self) -> list[Eq]:
        found = []
        for row in self.rows:
            unit = self._natural_unit(row)
            work = {key: -value for key, value in row.items() if is_case(key)}
            forces = {key: value for key, value in row.items() if not is_case(key)}
            found.append(Eq(self._write(work, unit), self._write(forces, unit), evaluate=False))
        for number, section in enumerate(self.span_sections):
            left, right, free = self.moment_law_terms(number)
            found.append(Eq(free, section.force - left - right, evaluate=False))
        return found

    # Compatibility

    @cached_property
    def fields(self) -> list[VirtualField]:
        """One for each equation of compatibility."""
        found, elasticity = [], Elasticity(self.structure)
        strainless: list[tuple[Form, Form]] = [(field, {}) for field in elasticity.strainless_fields]
        for field, gap in (*zip(elasticity.fields, elasticity.compatibility, strict=True), *strainless):
            keys = sorted(key for key in field if key < len(self.structure.sections))
            if keys or gap:
                sizes = [field[key] for key in keys if self._is_moment(key)] or list(field.values())
                factor = integer_scale(sizes) * (1 if sizes[0] > 0 else -1)
                factor = factor / rational_content(size * factor for size in sizes)
                found.append(VirtualField(combine((factor, field)), combine((factor, gap))))
        return found

    def field_unit(self, field: Form) -> Expr:
        """Virtual moments are pure numbers; or, in a field with none, virtual forces are."""
        return S.One if self._has_moment(field) else 1 / self.structure.scale.length

    def field_values(self, field: Form) -> list[Expr]:
        """A virtual field's value at each critical section."""
        view, structure = self.view, self.structure
        unit = structure.scale.moment * self.field_unit(field)
        values = [view(field.get(s.index, ZERO), self.unit(s.index) / unit) for s in structure.sections]
        for segment, section in zip(structure.spans, self.span_sections, strict=True):
            left, right = (dot(form, field) for form in segment.moments)
            length = view(segment.length, structure.scale.length)
            values.append(view(left) + view(right - left) * section.position / length)
        return values

    @cached_property
    def compatibility(self) -> list[Eq]:
        return [Eq(self._virtual_work(*field), S.Zero, evaluate=False) for field in self.fields]

    def work_on(self, field: Form, force: Form, deformation: Form) -> Expr:
        """That of a virtual field's value of one force on one real deformation."""
        work = combine((dot(force, field), deformation))
        return self._write(work, self.structure.scale.rotation / self.field_unit(field))

    def _virtual_work(self, field: Form, gap: Form) -> Expr:
        """That of a field on the real deformations, with the flexibility cleared: 2Ma + Mb + 6EI/L · (θa + θb)."""
        unit = self.structure.scale.rotation / self.field_unit(field)
        plastic = Add(*(m * s.rotation for s, m in zip(self.sections, self.field_values(field), strict=True)))
        flexibilities = [value for key, value in gap.items() if not is_case(key)]
        if not flexibilities:
            return self._write(gap, unit) + plastic
        factor, cleared_unit = ONE / rational_content(flexibilities), self._natural_unit(gap)
        stiffness = self.view(factor, cleared_unit / unit)
        bracketed = stiffness.is_Number and stiffness is not S.One and plastic.is_Add  # or SymPy would multiply out
        return self._write(combine((factor, gap)), cleared_unit) + Mul(stiffness, plastic, evaluate=not bracketed)

    # Loaded segments

    def moment_law_terms(self, number: int) -> tuple[Expr, Expr, Expr]:
        """In one span, the shares of the two end moments, and the free moment as x(l − x)(a + bx + ...)."""
        view, scale = self.view, self.structure.scale
        segment, x = self.structure.spans[number], self.span_sections[number].position
        assert x is not None
        left, right = (self._write(form, scale.moment) for form in segment.moments)
        quotient = accumulate(segment.free_moment_under(self._factors)[1:-1])  # by x(1 − x)
        length = view(segment.length, scale.length)
        terms = (
            view(c / segment.length**n, scale.moment / scale.length**n) * x ** (n - 2)
            for n, c in enumerate(quotient, 2)
        )
        return left * (1 - x / length), right * x / length, factor_terms(Add(*terms)) * x * (length - x)

    def axial_law(self, number: int, first: int, last: int) -> Expr:
        """The axial force along one span, in terms of the sections that hold it at its ends."""
        scale, segment, x = self.structure.scale, self.structure.spans[number], self.span_sections[number].position
        assert x is not None
        curved = axial_law(segment)[2:]
        slope = combine((ONE, {last: ONE}), (-ONE, {first: ONE}), *((-ONE, form) for form in curved))
        terms = (combine((1 / segment.length**k, form)) for k, form in enumerate([{first: ONE}, slope, *curved]))
        return Add(*(self._write(form, scale.force / scale.length**k) * x**k for k, form in enumerate(terms)))

    def span(self, number: int) -> Span:
        view, scale = self.view, self.structure.scale
        segment, section = self.structure.spans[number], self.span_sections[number]
        length, law = view(segment.length, scale.length), Add(*self.moment_law_terms(number))
        if segment.has_curved_load:
            return Span(section, length, law, None, None)
        left, right = (self._write(form, scale.moment) for form in segment.moments)
        free = segment.free_moment_under(self._factors)
        _, b, c, d = (view(coefficient, scale.moment) for coefficient in (*free, ZERO)[:4])
        if d == 0:
            half_w = view(free[1] / segment.length**2, scale.moment / scale.length**2)
            distance = length / 2 + (right - left) / (2 * half_w * length)
            peak = (left + right) / 2 + half_w * length**2 / 4 + (right - left) ** 2 / (4 * half_w * length**2)
        else:  # the maximum if the load sags the segment, and else the minimum
            x = -(c + _free_moment_sign(segment) * sqrt(c**2 - 3 * d * (b + right - left))) / (3 * d)
            distance, peak = length * x, left + (right - left + b) * x + c * x**2 + d * x**3
        return Span(section, length, law, distance, peak)


def _critical_sections(view: View) -> tuple[CriticalSection, ...]:
    structure = view.structure
    labels = subscripts(structure)
    forces = fresh_symbols(structure, force_names(structure, labels), real=True)
    names = [f"delta_{label}" if structure.is_axial(mode) else f"theta_{label}" for mode, label in labels.items()]
    rotations = fresh_symbols(structure, names, real=True)
    names = [f"x_{label}" for mode, label in labels.items() if mode.in_span]
    positions = fresh_symbols(structure, ["x"] if len(names) == 1 else names, positive=True)
    found = []
    for mode, force, rotation in zip(labels, forces, rotations, strict=True):
        place, name = describe_place(structure, mode), place_name(structure, mode)
        strength = None if place.strength is None else view(place.strength, force_unit(structure, mode))
        at, x = view(place.distance, structure.scale.length), None
        if mode.in_span:
            x = positions[mode.number]
            at += x
        found.append(CriticalSection(name, place.kind, place.element.nodes, at, force, rotation, strength, x))
    return tuple(found)


def rational_content(numbers: Iterable[Number]) -> Number:
    """The greatest rational that leaves whole coefficients in all of these."""
    found: list[Rational] = [express(number).as_content_primitive()[0] for number in numbers]
    return Q(gcd(*(int(r.p) for r in found)), lcm(*(int(r.q) for r in found)))


# The independent mechanisms


def _free_moment_sign(segment: Segment) -> int:
    middle = segment.moment(HALF)
    return -1 if (middle.get(GROWING) or middle.get(CONSTANT, ZERO)) < 0 else 1


def _row_mechanism(row: Form) -> tuple[PlasticDeformation, ...]:
    """The factors in an equation of equilibrium are the rotations of a mechanism."""
    return tuple(
        PlasticDeformation(YieldMode(False, key, 1 if value > 0 else -1), value)
        for key, value in row.items()
        if not is_case(key)
    )


def _span_mechanism(number: int, segment: Segment) -> tuple[PlasticDeformation, ...]:
    """A loaded segment's own mechanism, with its hinge in the middle."""
    way = _free_moment_sign(segment)
    ends = combine(*((-way * ONE, form) for form in segment.moments))
    return *_row_mechanism(ends), PlasticDeformation(YieldMode(True, number, way), 2 * way * ONE, HALF)


def _mechanism_kind(structure: Structure, mechanism: Mechanism) -> MechanismKind:
    kinds, moved = {hinge.kind for hinge in mechanism.hinges}, details_of(mechanism).displacements
    if kinds & {"bar", "slack"}:
        return "other"
    moving = [node for node in structure.model.nodes if moved.get((node, X)) or moved.get((node, Y))]
    if not moving and kinds <= {"node"}:
        return "joint"
    corners = [node for node in moving if _is_corner(structure, node)]
    if not corners:
        return "beam"
    return "gable" if any(moved.get((node, Y)) and _is_ridge(structure, node) for node in corners) else "sway"


def _directions_from(structure: Structure, node: str) -> list[tuple[Number, Number]]:
    members = [member for member in structure.members if node in member.nodes]
    return [(member.dx, member.dy) if member.nodes[0] == node else (-member.dx, -member.dy) for member in members]


def _is_corner(structure: Structure, node: str) -> bool:
    (a, b), *others = _directions_from(structure, node)
    return any(a * d != b * c for c, d in others)


def _is_ridge(structure: Structure, node: str) -> bool:
    return all(dx and dy < 0 for dx, dy in _directions_from(structure, node))


@dataclass(frozen=True, repr=False, eq=False)
class Equations(Result):
    """A frame's critical sections and counts, and its equations of equilibrium and compatibility.

    Examples
    --------
    >>> import symframe as sf
    >>> found = sf.equations(sf.example("portal_fixed"))
    >>> len(found.sections), found.redundancies, found.mechanism_kinds
    (5, 3, ('beam', 'sway'))
    """

    def __post_init__(self) -> None:
        """The facets of yield polygons are no sections of the frame's own."""
        object.__setattr__(self, "_view", replace(self._view, structure=self._view.structure.plain))

    @cached_property
    def _details(self) -> SymbolicEquations:
        return SymbolicEquations(self._view)

    @property
    def indeterminacy(self) -> int:
        """The degree of static indeterminacy."""
        return self._view.structure.indeterminacy

    @property
    def redundancies(self) -> int:
        """h: the indeterminacy, without the redundancies that stress no critical section."""
        return len(self._view.structure.redundants)

    @property
    def independent_mechanisms(self) -> int:
        """n − h, for n critical sections."""
        return len(self.sections) - self.redundancies

    @property
    def sections(self) -> tuple[CriticalSection, ...]:
        """The critical sections, with those inside loaded stretches last."""
        return self._details.sections

    @property
    def equilibrium(self) -> list[Eq]:
        """Work of the loads = Σ Mθ, for each independent mechanism. Those of the loaded stretches come last."""
        return list(self._details.equilibrium)

    @cached_property
    def mechanisms(self) -> tuple[Mechanism, ...]:
        """The mechanism of each equilibrium equation. A span's is given with its hinge in the middle."""
        found = [_row_mechanism(row) for row in self._details.rows]
        found += [_span_mechanism(number, segment) for number, segment in enumerate(self._view.structure.spans)]
        return tuple(Mechanism(self._view, deformations) for deformations in found)

    @cached_property
    def mechanism_kinds(self) -> tuple[MechanismKind, ...]:
        """The kind of each mechanism: "beam", "sway", "gable", "joint" or "other"."""
        return tuple(_mechanism_kind(self._view.structure, mechanism) for mechanism in self.mechanisms)

    @cached_property
    def fields(self) -> tuple[dict[str, Expr], ...]:
        """The self-equilibrated field of each compatibility equation: its value at each critical section."""
        names, details = [section.name for section in self.sections], self._details
        return tuple(dict(zip(names, details.field_values(field.forces), strict=True)) for field in details.fields)

    @property
    def compatibility(self) -> list[Eq]:
        """∫ mM/EI ds + Σ mθ = 0 for each field m, scaled to whole factors on the moments.

        It has the terms of any axial strains, springs, connections and imposed deformations too.
        """
        return list(self._details.compatibility)

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        """The moment law of each loaded stretch, with the place and the value of its peak."""
        return tuple(map(self._details.span, range(len(self._view.structure.spans))))


@dataclass(frozen=True)
class _Assembly:
    """An answer that is the structure itself, and rests on nothing more."""

    structure: Structure

    def validity_conditions(self) -> list[ValidityCondition]:
        return []


def equations(frame: Frame, *, values: GivenValues = None) -> Equations:
    """The counts of a frame, and its equations of equilibrium and compatibility.

    Parameters
    ----------
    frame : Frame
        Only `compatibility` and `fields` need its stiffnesses.
    values : mapping, optional
        Numbers for symbols, as well as the frame's own. They settle comparisons, and the answer stays in symbols.

    Returns
    -------
    Equations

    Raises
    ------
    ModelError
        If the frame is incomplete or inconsistent.
    UndecidedError
        If the order of its loads along a member, or the like, depends on symbols that have no values.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.equations(sf.example("portal_fixed")).equilibrium
    [Eq(L*P, -M_b + 2*M_c - M_d), Eq(L*P, -M_a + M_b - M_d + M_e)]
    """
    assembly, validity = solve_with_conditions(checked_model(frame, values), _Assembly)
    return Equations(View(assembly.structure, validity))
