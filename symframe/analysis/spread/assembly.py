"""From a structure to the equations of compatibility, and from their unknowns to its forces and deformations.

Whatever has no formula is a free unknown among the exact numbers. Every force and displacement is linear in those, so
statics and kinematics serve as they stand, and only the value that is asked for becomes a root object.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from sympy import Add, Expr, Symbol, Tuple, cancel, expand

from ...display import details_of
from ...errors import ModelError, UndecidedError, comma_list
from ...exact.express import express
from ...exact.linear import Form, dot
from ...exact.number import HALF, ONE, ZERO, Number, Q, round_to_bits, sign
from ...exact.polynomials import Coefficients, Poly, collect_free_unknowns, polyadd, unknowns_in
from ...exact.searched import packed
from ...model.parts import Member, Model
from ...statics.cases import CONSTANT, GROWING, Forces
from ...statics.elasticity import Elasticity
from ...statics.elements import FrameElement, Segment
from ...statics.kinematics import Strains
from ...statics.structure import Structure
from ...statics.yielding import YieldMode
from ..results.result import symbolic_variable
from ..results.walks import Piece, ranges_past_one
from .arithmetic import Real
from .compatibility import BeamSegment, Compatibility, ForceLimit, SpreadProblem, Trial
from .curvature import first_yield, shape_of
from .root_object import DIGITS, path_of, quantities_in, quantity, read_quantity, spread_root
from .symmetry import Symmetry, symmetry_of

_BITS = 400  # after the point, in a coefficient that is only to be rounded


def require_sections(model: Model) -> None:
    """Refuse a beam whose strength and stiffness are not those of a section, as it then has no law."""
    beams = [member for member in model.members if member.kind == "beam"]
    if not beams:
        raise ModelError("spread: plasticity spreads only in beams, and this frame has none. Use sequence.")
    for member in beams:
        section, fy, E = member.section, member.fy, member.E
        if section is None or fy is None or E is None:
            lacking = [name for name, value in (("a section", section), ("fy", fy), ("E", E)) if value is None]
            raise ModelError(
                f"spread: member {member.name} needs {' and '.join(lacking)}, for its moment–curvature law. Give it a "
                'section and a steel, as in section = "IPE 300" and steel = "S275"; or make it kind = "rigid".'
            )
        own = {"Mp": section.Mp(fy), "Mp_negative": section.Mp(fy), "EI": E * section.I}
        for key, value in own.items():
            if (given := getattr(member, key)) not in (None, value) and cancel(given - value) != 0:
                raise ModelError(
                    f"spread: member {member.name} is given {key} = {given}, which is not its section's, so it has no "
                    f"moment–curvature law. Leave {key} out."
                )


def member_shape(member: Member) -> Tuple:
    """That of a beam that has a section."""
    assert member.section is not None
    return shape_of(details_of(member.section))


def has_unknowns(numbers: Iterable[Number]) -> bool:
    """Whether any rests on what is found only in decimals."""
    return any(unknown.display is not None for number in numbers for unknown in unknowns_in(number))


def is_of_a_point(number: Number) -> bool:
    """Whether it can be read only at a given point of a segment."""
    names = (str(unknown.display) for unknown in unknowns_in(number) if unknown.display is not None)
    return any(name.startswith(("spread part", "spread core")) or not name.startswith("spread ") for name in names)


def read_number(equations: Compatibility, trial: Trial, number: Number, x: Real = None) -> tuple[Real, Real]:
    """A number that is linear in the unknowns, and the size against which its error is measured."""
    total = size = equations.number(0)
    for monomial, share in collect_free_unknowns(number) if isinstance(number, Poly) else [((), number)]:
        factor = equations.number(express(round_to_bits(share, _BITS)))
        found, unit = read_quantity(equations, trial, monomial[0][0].display, x) if monomial else (1, 0)
        total, size = total + factor * found, size + abs(factor) * (unit + abs(found))
    return total, size


class SpreadFrame:
    """A structure with the shapes of its beams, at one load. `symbols` are those that do not scale out."""

    def __init__(self, structure: Structure, load: Number, collapses: bool) -> None:
        self.structure, self.elasticity = structure, Elasticity(structure, quick=True)
        self.elasticity.require_limited_forces_known(structure.limits)
        self.load, self.collapses = load, collapses
        self.beams = [element for element in structure.members if element.is_beam]
        self.segments = [segment for beam in self.beams for segment in beam.segments]
        shapes = {beam.index: member_shape(beam.member) for beam in self.beams}
        sizes = (shape[1:] for shape in shapes.values())
        self.symbols: set[Symbol] = Tuple(*sizes, *structure.number_field.generators.expressions).free_symbols
        values = structure.model.values
        if lacking := sorted(symbol.name for symbol in self.symbols - values.keys()):
            raise UndecidedError(
                f"spread: what yields depends on {comma_list(lacking)}. Give values={{...}} for them, or write the "
                "load and the dimensions so that they cancel, as in a load of 11*Mp/L**2 with the section's Mp."
            )
        self.shapes = {index: shape.xreplace(values) for index, shape in shapes.items()}
        self._unknowns: dict[Symbol, Poly] = {}

    def unknown(self, kind: str, *indices: int) -> Poly:
        """The number that stands for a `quantity`."""
        symbol = quantity(kind, *indices)
        if symbol not in self._unknowns:
            self._unknowns[symbol] = symbolic_variable(symbol)
        return self._unknowns[symbol]

    def areas(self, segment: Segment, kind: str = "area") -> list[Number]:
        """The unknowns for ∫ κp dx and ∫ x·κp dx, in units of κy: along a segment, or along a "part" of it."""
        return [self.unknown(kind, self.segments.index(segment), power) for power in range(2)]

    @cached_property
    def symmetry(self) -> Symmetry | None:
        return symmetry_of(self.elasticity, self.shapes)

    def whole_areas(self, yielded: Sequence[Segment]) -> dict[Segment, list[Number]]:
        """The `areas` of these segments, in as few unknowns as symmetry allows."""
        found = {segment: self.areas(segment) for segment in yielded}
        for segment in yielded if self.symmetry else ():
            twin, backwards, factor = self.symmetry.segments[segment]  # type: ignore[union-attr]
            area, moment = found[segment]
            if twin is segment and backwards:
                found[twin] = [area, area / 2] if factor > 0 else [ZERO, moment]
            elif twin in found and self.segments.index(twin) > self.segments.index(segment):
                found[twin] = [factor * area, factor * (area - moment if backwards else moment)]
        return found

    def part_areas(self, segment: Segment, whole: Sequence[Number], x: Number) -> list[Number]:
        """Those as far as x. Half of a segment that is its own image has one unknown fewer."""
        area, moment = self.areas(segment, "part")
        image = self.symmetry and self.symmetry.segments[segment]
        if image and image.segment is segment and image.backwards and not has_unknowns([x]) and x == HALF:
            return [whole[0] / 2, moment] if image.factor > 0 else [area, (whole[1] + area) / 2]
        return [area, moment]

    def strength(self, beam: FrameElement) -> Number:
        assert beam.moment_limits.positive is not None
        return beam.moment_limits.positive

    def yielded(self, segment: Segment, law: Coefficients) -> list[tuple[Number, Number]]:
        """The ranges of x in which a known moment is at or past first yield."""
        return ranges_past_one([Piece(ZERO, ONE, polyadd([], law, 1 / self.yield_moments[segment.element.index]))])

    @cached_property
    def yield_moments(self) -> dict[int, Number]:
        field = self.structure.number_field
        return {beam.index: self.strength(beam) * field(first_yield(self.shapes[beam.index])) for beam in self.beams}

    def plastic_rotations(self, segment: Segment, areas: Sequence[Number]) -> tuple[Number, Number]:
        """From ∫ κp dx and ∫ x·κp dx over some of a segment: the rotation, and its moment about the member's start."""
        beam = segment.element
        unit = segment.length * self.yield_moments[beam.index] / beam.EI
        return unit * areas[0], unit * (segment.start * areas[0] + (segment.end - segment.start) * areas[1])

    def plastic_strains(self, areas: Mapping[Segment, Sequence[Number]]) -> Strains:
        """What the plastic curvature adds to the rotations of the members' ends."""
        found: Strains = {}
        for segment, own in areas.items():
            rotation, moment = self.plastic_rotations(segment, own)
            for end, amount in enumerate((rotation - moment, moment)):
                found[segment.element.index, end] = found.get((segment.element.index, end), ZERO) + amount
        return found

    def in_numbers(self, number: Number) -> Expr:
        """At the model's values."""
        return express(number).xreplace(self.structure.model.values)

    @cached_property
    def on_the_way(self) -> "SpreadSystem":
        """The equations for any load below collapse."""
        solved, variables = self.structure.released.solved, self.structure.variables
        bases = [{k: solved[k][case] for k in variables if case in solved.get(k, {})} for case in (CONSTANT, GROWING)]
        return SpreadSystem(self, [bases[0] | {CONSTANT: ONE}, bases[1] | {GROWING: ONE}], self.elasticity.fields)


class SpreadSystem:
    """The forces as one base for each kind of load, plus unknown multiples of some `fields`.

    At collapse the first base is a safe field with every load on, and the fields spare the `tight` modes.
    """

    def __init__(
        self, frame: SpreadFrame, bases: Sequence[Form], fields: Sequence[Form], tight: Iterable[YieldMode] = ()
    ) -> None:
        self.frame, self.fields, self.tight = frame, list(fields), list(tight)
        self._parts = dict(enumerate(self.fields)) | {-2: bases[0], -1: bases[1]}

    def forces(self, redundants: Sequence[Number], factors: Sequence[Number]) -> Forces:
        structure, amounts = self.frame.structure, [*redundants, *factors]
        found: Form = dict.fromkeys((*structure.variables, *structure.cases), ZERO)
        for index, part in self._parts.items():
            for key, share in part.items():
                found[key] = found[key] + share * amounts[index]
        return found

    def form(self, form: Form) -> dict[int, Number]:
        """A force, in terms of the redundants and, at -2 and -1, the two load factors."""
        return {index: share for index, part in self._parts.items() if (share := dot(form, part))}

    @cached_property
    def problem(self) -> Tuple:
        """The packed `SpreadProblem`."""
        frame, structure, written = self.frame, self.frame.structure, self.frame.in_numbers

        def row(form: Form) -> list[tuple[int, Expr]]:
            return [(index, written(share)) for index, share in self.form(form).items()]

        def beam_segment(segment: Segment) -> BeamSegment:
            beam = segment.element
            ends = [next(((key, written(c)) for key, c in form.items()), (0, 0)) for form in segment.moments]
            free = [list(map(written, segment.free_moment.get(case, []))) for case in (CONSTANT, GROWING)]
            span = structure.spans.index(segment) if segment.free_moment else -1
            numbers = map(written, (segment.length, frame.strength(beam), beam.EI))
            return BeamSegment._make([*numbers, frame.shapes[beam.index], ends, free, span])

        usual = frame.strength(frame.beams[0]) / frame.beams[0].length
        limits = [
            ForceLimit(mode.number, mode.sign, written(strength), written(strength or usual))
            for mode in structure.limits.section_modes
            for strength in [structure.limits.strength(mode)]
        ]
        gaps = frame.elasticity.compatibility if not self.tight else map(frame.elasticity.gap, self.fields)
        forces = [row({section.index: ONE}) for section in structure.sections]
        tight = [tuple(map(int, mode)) for mode in self.tight]
        segments = list(map(beam_segment, frame.segments))
        return packed(SpreadProblem(list(map(row, gaps)), forces, limits, segments, written(frame.load), tight))

    def hinges(self) -> list[YieldMode]:
        """The sections that clearly turn at their limits, apart from the `tight` ones."""
        if not self.fields:
            return []
        _, trial = path_of(self.problem).solution(DIGITS)
        return [mode for mode, z in trial.near.items() if not mode.in_span and z * 10 ** (DIGITS // 2) < -1]

    def yielded(self, index: int) -> list[list[Number]]:
        """The ends of each plastic zone in a segment whose moment has no formula."""
        equations, trial = path_of(self.problem).solution(DIGITS)
        with equations.number.context():
            noise = equations.number.tolerance
            return [
                [
                    end * ONE if abs(x - end) <= noise else self.frame.unknown("edge", index, zone, end)
                    for end, x in enumerate(ends)
                ]
                for zone, ends in enumerate(equations.ranges(trial, index))
            ]

    def count_peaks(self, index: int) -> int:
        """How many places of a segment have no shear."""
        equations, trial = path_of(self.problem).solution(DIGITS)
        with equations.number.context():
            return len(equations.peaks(trial, index))

    def rounded(self, number: Number) -> Number:
        """A fraction near a number with unknowns, or zero if it is lost in their error: for choices and figures."""
        if not has_unknowns([number]):
            return number
        equations, trial = path_of(self.problem).solution(DIGITS)
        with equations.number.context():
            total, size = read_number(equations, trial, number)
            return Q(*total.as_integer_ratio()) if abs(total) * 10 ** (DIGITS * 3 // 4) > size else ZERO

    def in_floats(self) -> tuple[Compatibility, Trial]:
        """The solution again, for figures that read it at many points."""
        path = path_of(self.problem)
        trial = path.solution(DIGITS)[1]
        return path.floats, path.floats.trial(
            list(map(float, trial.values)), {m: float(z) for m, z in trial.near.items()}
        )

    def write(
        self,
        number: Number,
        unit: Expr,
        formulas: Mapping[Symbol, Expr],
        x: Number = ZERO,
        level: Sequence[Number] = (),
    ) -> Expr:
        """A closed form if the `formulas` have every unknown, and otherwise a root object: see `spread_root`."""
        value = express(number)
        if not level and quantities_in(value) <= formulas.keys():
            return unit * expand(value.xreplace(formulas), log=False)
        factor, unit = unit.as_coeff_Mul()
        if not level and not is_of_a_point(number):
            # The root is the size alone, and of no point, so that equal and opposite values cancel.
            x, way = ZERO, sign(factor.p * self.rounded(number)) or 1
            factor, unit = way * factor, way * unit
        value = Add(*(factor * term for term in Add.make_args(value.xreplace(self.frame.structure.model.values))))
        return unit * spread_root(
            self.problem, value, self.frame.in_numbers(x), list(map(self.frame.in_numbers, level))
        )
