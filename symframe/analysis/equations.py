"""The equations of a frame, as the analyses solve them, written in symbols."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from sympy import Add, Eq, Expr, S, Symbol, sqrt

from ..algebra.linear import Form, combined, dot
from ..algebra.number import HALF, ONE, ZERO, Number
from ..algebra.sparse import whole_factor
from ..model import Frame, snapshot
from ..statics.elasticity import Elasticity
from ..statics.parts import CASES, CONSTANT, GROWING, Site, Stretch, Turn
from ..statics.safety import Need
from ..statics.structure import Structure
from .assumptions import decided
from .mechanism import Mechanism
from .names import fresh_symbols, site_name, subscripts
from .result import Result, View, free_variable

MechanismKind = Literal["beam", "sway", "gable", "joint", "other"]


@dataclass(frozen=True)
class CriticalSection:
    """A place where yield can start, and the symbols that stand for it in the equations."""

    name: str
    kind: Literal["node", "point", "span", "bar"]
    member: tuple[str, str]
    at: Expr  # from the member's first node; in a span, in terms of `position`
    force: Symbol  # its moment, or a bar's axial force
    rotation: Symbol  # its plastic rotation, or a bar's plastic elongation
    strength: Expr | None
    position: Symbol | None = None  # in a span, the distance from the start of the loaded stretch


@dataclass(frozen=True)
class Span:
    """A loaded stretch: its moment at `section.position`, and the place and value of that moment's peak."""

    section: CriticalSection
    length: Expr
    law: Expr
    peak_at: Expr
    peak: Expr


@dataclass(frozen=True, repr=False, eq=False)
class Equations(Result):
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

    @cached_property
    def sections(self) -> tuple[CriticalSection, ...]:
        """The critical sections, with those inside loaded stretches last."""
        view, structure, scale = self._view, self._view.structure, self._view.structure.scale
        axial = [section.kind == "bar" for section in structure.sections] + [False] * len(structure.spans)
        labels = list(zip(subscripts(structure), axial, strict=True))
        forces = fresh_symbols(structure, (f"{'MN'[bar]}_{label}" for label, bar in labels), real=True)
        turns = fresh_symbols(structure, (f"{('theta', 'delta')[bar]}_{label}" for label, bar in labels), real=True)
        count, found = len(structure.sections), []
        places = ["x"] if len(structure.spans) == 1 else [f"x_{label}" for label, _ in labels[count:]]
        for s in structure.sections:
            strength = view(s.limits[0], scale.force if axial[s.index] else scale.moment) if s.limits else None
            kind: Any = "node" if s.kind == "end" else s.kind
            name, distance = site_name(structure, Site(False, s.index, 1)), view(s.at * s.line.length, scale.length)
            found.append(CriticalSection(name, kind, s.line.nodes, distance, forces[s.index], turns[s.index], strength))
        for i, (span, x) in enumerate(
            zip(structure.spans, fresh_symbols(structure, places, positive=True), strict=True)
        ):
            name, line = site_name(structure, Site(True, i, 1)), span.line
            strength = None if line.Mp is None else view(line.Mp, scale.moment)
            distance = view(span.start * line.length, scale.length) + x
            found.append(
                CriticalSection(name, "span", line.nodes, distance, forces[count + i], turns[count + i], strength, x)
            )
        return tuple(found)

    @cached_property
    def equilibrium(self) -> list[Eq]:
        """Work of the loads = Σ Mθ, for each independent mechanism. Those of the loaded stretches come last."""
        found = []
        for row in self._rows:
            work = combined((-ONE, {key: value for key, value in row.items() if key in CASES}))
            moments = {key: value for key, value in row.items() if key not in CASES}
            found.append(Eq(self._written(work), self._written(moments), evaluate=False))
        for span, stretch in zip(self.spans, self._view.structure.spans, strict=True):
            chord, bulge = self._law(stretch, span.section.position, span.length)
            found.append(Eq(bulge, Add(span.section.force, *(-term for term in chord)), evaluate=False))
        return found

    @cached_property
    def mechanisms(self) -> tuple[Mechanism, ...]:
        """The mechanism of each equilibrium equation. A span's is given with its hinge in the middle."""
        structure = self._view.structure
        turns = [_turns(row) for row in self._rows]
        for i, stretch in enumerate(structure.spans):
            middle = stretch.moment(HALF)
            way = -1 if (middle.get(GROWING) or middle.get(CONSTANT, ZERO)) < 0 else 1
            ends = combined(*((-way * ONE, form) for form in stretch.moments))
            turns.append([*_turns(ends), Turn(Site(True, i, way), 2 * way * ONE, HALF)])
        return tuple(Mechanism(self._view, tuple(each)) for each in turns)

    @cached_property
    def mechanism_kinds(self) -> tuple[MechanismKind, ...]:
        return tuple(_kind(self._view.structure, mechanism) for mechanism in self.mechanisms)

    @cached_property
    def fields(self) -> tuple[dict[str, Expr], ...]:
        """The self-equilibrated field of each compatibility equation: its value at each critical section."""
        return tuple(
            {s.name: m for s, m in zip(self.sections, self._field(field), strict=True)} for field, _ in self._fields
        )

    @cached_property
    def compatibility(self) -> list[Eq]:
        """∫ mM/EI ds + Σ mθ = 0 for each field m, with the axial terms."""
        found = []
        for field, row in self._fields:
            unit = self._view.structure.scale.rotation / self._field_unit(field)
            turns = (m * section.rotation for section, m in zip(self.sections, self._field(field), strict=True))
            found.append(Eq(Add(self._written(row, unit), *turns), S.Zero, evaluate=False))
        return found

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        view, structure, found = self._view, self._view.structure, []
        for stretch, section in zip(structure.spans, self.sections[len(structure.sections) :], strict=True):
            length = view((stretch.end - stretch.start) * stretch.line.length, structure.scale.length)
            chord, bulge = self._law(stretch, section.position, length)
            left, right = (self._written(form) for form in stretch.moments)
            _, b, c, d = (view(c, structure.scale.moment) for c in (*self._bulge(stretch), ZERO)[:4])
            if d == 0:
                place = S.Half + (right - left) / (2 * b)
                peak = (left + right) / 2 + b / 4 + (right - left) ** 2 / (4 * b)
            else:  # the maximum if the load sags the stretch, and else the minimum
                middle = stretch.moment(HALF)
                way = -1 if (middle.get(GROWING) or middle.get(CONSTANT, ZERO)) < 0 else 1
                place = -(c + way * sqrt(c**2 - 3 * d * (b + right - left))) / (3 * d)
                peak = left + (right - left + b) * place + c * place**2 + d * place**3
            found.append(Span(section, length, Add(*chord, bulge), _spread(length, place), peak))
        return tuple(found)

    @cached_property
    def _rows(self) -> list[Form]:
        """The engine's equations, each scaled to whole rotations on which the load does positive work."""
        structure, rows = self._view.structure, []
        for row in structure.equilibrium:
            keys = sorted(key for key in row if key not in CASES)
            angles = [row[key] for key in keys if structure.sections[key].kind != "bar"] or [row[key] for key in keys]
            lead = -(row.get(GROWING) or row.get(CONSTANT) or -row[keys[0]])
            rows.append(combined((whole_factor(angles) * (1 if lead > 0 else -1), row)))
        return rows

    @cached_property
    def _fields(self) -> list[tuple[Form, Form]]:
        structure, found = self._view.structure, []
        elasticity = Elasticity(structure)
        pairs = [*zip(elasticity.fields, elasticity.compatibility, strict=True), *((f, {}) for f in elasticity.idle)]
        for field, row in pairs:
            keys = sorted(key for key in field if key < len(structure.sections))
            if keys or row:
                sizes = [field[key] for key in keys if structure.sections[key].kind != "bar"] or list(field.values())
                factor = whole_factor(sizes) * (1 if sizes[0] > 0 else -1)
                found.append((combined((factor, field)), combined((factor, row))))
        return found

    def _field_unit(self, field: Form) -> Expr:
        """Virtual moments are pure numbers; or, in a field with none, virtual forces are."""
        structure = self._view.structure
        bending = any(key < len(structure.sections) and structure.sections[key].kind != "bar" for key in field)
        return S.One if bending else 1 / structure.scale.length

    def _field(self, field: Form) -> Iterator[Expr]:
        view, structure = self._view, self._view.structure
        unit = structure.scale.moment * self._field_unit(field)
        yield from (view(field.get(s.index, ZERO), self._unit(s.index) / unit) for s in structure.sections)
        for stretch, span in zip(structure.spans, self.spans, strict=True):
            left, right = (dot(form, field) for form in stretch.moments)
            yield view(left) + view(right - left) * span.section.position / span.length

    def _unit(self, variable: int) -> Expr:
        structure = self._view.structure
        axial = variable >= len(structure.sections) or structure.sections[variable].kind == "bar"
        return structure.scale.force if axial else structure.scale.moment

    @cached_property
    def _unknowns(self) -> list[Symbol]:
        structure = self._view.structure
        hidden = fresh_symbols(structure, (f"X_{i + 1}" for i in range(len(structure.hidden))), real=True)
        return [*(section.force for section in self.sections[: len(structure.sections)]), *hidden]

    def _written(self, form: Form, unit: Expr | None = None) -> Expr:
        """A form whose value is a moment, unless another unit is given."""
        view, unit = self._view, unit or self._view.structure.scale.moment
        terms = [view(v, unit / self._unit(key)) * self._unknowns[key] for key, v in form.items() if key not in CASES]
        return Add(*terms, view(self._factors[GROWING] * form.get(GROWING, ZERO) + form.get(CONSTANT, ZERO), unit))

    @cached_property
    def _factors(self) -> dict[str, Number]:
        structure = self._view.structure
        return {GROWING: free_variable(structure.model.load_symbol / structure.scale.load), CONSTANT: ONE}

    def _bulge(self, stretch: Stretch) -> list[Number]:
        return stretch.bulge_under(self._factors)

    def _law(self, stretch: Stretch, x: Any, length: Expr) -> tuple[list[Expr], Expr]:
        """The terms of the straight line between the end moments, and the load's own moment, x(l − x)(a + bx)."""
        view, unit = self._view, self._view.structure.scale.moment
        left, right = (self._written(form) for form in stretch.moments)
        _, b, _, d = (*self._bulge(stretch), ZERO)[:4]
        size = (stretch.end - stretch.start) * stretch.line.length
        scale = self._view.structure.scale.length
        rest = view(b / size**2, unit / scale**2) - view(d / size**3, unit / scale**3) * x
        return [left * (1 - x / length), right * x / length], rest * x * (length - x)


def _spread(factor: Expr, total: Expr) -> Expr:
    return Add(*(factor * term for term in Add.make_args(total)))


def _turns(row: Form) -> list[Turn]:
    return [Turn(Site(False, key, 1 if value > 0 else -1), value) for key, value in row.items() if key not in CASES]


def _kind(structure: Structure, mechanism: Mechanism) -> MechanismKind:
    moved = mechanism._moved
    shifts = {node: (moved.get((node, 0), ZERO), moved.get((node, 1), ZERO)) for node in structure.model.nodes}
    shifts = {node: shift for node, shift in shifts.items() if any(shift)}
    if any(hinge.kind in ("bar", "slack") for hinge in mechanism.hinges):
        return "other"
    if not shifts and all(hinge.kind == "node" for hinge in mechanism.hinges):
        return "joint"
    corners = {node: shift for node, shift in shifts.items() if _is_corner(structure, node)}
    if not corners:
        return "beam"
    ridges = [node for node, (_, uy) in corners.items() if uy and _is_ridge(structure, node)]
    return "gable" if ridges else "sway"


def _runs(structure: Structure, node: str) -> list[tuple[Number, Number]]:
    lines = [line for line in structure.lines if node in line.nodes]
    return [(line.dx, line.dy) if line.nodes[0] == node else (-line.dx, -line.dy) for line in lines]


def _is_corner(structure: Structure, node: str) -> bool:
    (a, b), *others = _runs(structure, node)
    return any(a * d != b * c for c, d in others)


def _is_ridge(structure: Structure, node: str) -> bool:
    return all(dx and dy < 0 for dx, dy in _runs(structure, node))


@dataclass(frozen=True)
class _Assembly:
    structure: Structure

    def needs(self) -> list[Need]:
        return []


def equations(frame: Frame) -> Equations:
    """The counts, and the equations of equilibrium and compatibility.

    >>> import symframe as sf
    >>> sf.equations(sf.example("portal_fixed")).equilibrium
    [Eq(L*P, -M_b + 2*M_c - M_d), Eq(L*P, -M_a + M_b - M_d + M_e)]
    """
    assembly, assumptions = decided(snapshot(frame), _Assembly)
    return Equations(View(assembly.structure, assumptions))
