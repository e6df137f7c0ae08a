"""The energy of a frame that is disturbed from its first-order elastic state, with exact stability functions.

Twice that energy is a sum of squares in the free displacements. A stretch with a constant axial force adds two, for
bending in single and in double curvature, and one for the sway of its chord. See Livesley, *Matrix Methods of
Structural Analysis*, and "Buckling" in docs/theory.md.
"""

from collections.abc import Callable, Hashable, Iterator
from itertools import groupby, zip_longest
from typing import Any, NamedTuple

from sympy import Expr, S, factor_terms

from ...errors import ModelError, UnstableError
from ...exact.express import express
from ...exact.linear import Echelon, Form, combine, dot, evaluate
from ...exact.number import ONE, ZERO, Number
from ...exact.polynomials import Coefficients, polyint, polytrim, polyval
from ...statics.cases import CONSTANT, GROWING, LoadCase
from ...statics.elasticity import Elasticity
from ...statics.elements import AXIAL, ROTATION, FrameElement, Segment, X, Y, axial_law
from ...statics.structure import Structure, describe_motion
from ..results.state import Solution

Row = dict[int, Any]  # a linear form in the free displacements, which are numbered from 0


class Square(NamedTuple):
    """(constant + t·rate)·form², where t is the factor on the growing loads."""

    constant: Any
    rate: Any
    form: Row


class Strut(NamedTuple):
    """A stretch that bends, with φ² = constant + t·rate, where φ is half of u = ℓ·√(P/EI).

    It adds stiffness·φ cot φ·single², and stiffness·φ²/(1 − φ cot φ)·double².
    """

    stiffness: Any
    constant: Any
    rate: Any
    single: Row  # the difference of its ends' rotations
    double: Row  # their sum, each measured from the chord


class Column(NamedTuple):
    """A stretch whose axial force varies: u² = constant + t·rate, both polynomials along it, by power.

    It adds stiffness·∫(θ′² − u²θ²), least for these slopes θ at its ends and this mean slope.
    """

    stiffness: Any
    constant: Row
    rate: Row
    near: Row
    far: Row
    sway: Row


class Energy(NamedTuple):
    """Its numbers are SymPy expressions, or all of some other one kind."""

    size: int
    squares: list[Square]
    struts: list[Strut]
    columns: list[Column]

    @property
    def numbers(self) -> Iterator[Any]:
        """All of them."""
        for item in (item for term in (*self.squares, *self.struts, *self.columns) for item in term):
            yield from item.values() if isinstance(item, dict) else [item]

    def converted(self, change: Callable[[Any], Any]) -> "Energy":
        """With a function applied to every number."""

        def each(item: Any) -> Any:
            return {key: change(value) for key, value in item.items()} if isinstance(item, dict) else change(item)

        squares = [Square(*map(each, square)) for square in self.squares]
        struts = [Strut(*map(each, strut)) for strut in self.struts]
        return Energy(self.size, squares, struts, [Column(*map(each, column)) for column in self.columns])


class Stretch(NamedTuple):
    """A part of a member with one law of axial force. `laws` are its compression along it, held and growing.

    At each end it has an offset from the member's chord, over the member's length, and a rotation from its own chord.
    """

    element: FrameElement
    start: Number
    end: Number
    laws: tuple[Coefficients, Coefficients]
    offsets: tuple[Form, Form]
    turns: tuple[Form, Form]
    sway: Form

    @property
    def length(self) -> Number:
        return (self.end - self.start) * self.element.length

    @property
    def u_squared_per_force(self) -> Number:
        """ℓ²/EI, of one that bends."""
        return (self.end - self.start) ** 2 * self.element.length_squared / self.element.EI

    @property
    def held(self) -> Number:
        """The mean compression under the constant loads."""
        return polyval(polyint(self.laws[0]), ONE)

    @property
    def growing(self) -> Number:
        """The same under the growing ones."""
        return polyval(polyint(self.laws[1]), ONE)

    @property
    def varies(self) -> bool:
        """Whether it bends under a force that is not the same all along. If it stays straight, only the mean counts."""
        return self.element.is_beam and any(len(law) > 1 for law in self.laws)


def _first_order_state(elasticity: Elasticity, case: LoadCase) -> Solution:
    """If rigid members can spare every member with no EA its mean force, they do so whatever the EA: none stretches."""
    structure, forces = elasticity.structure, elasticity.elastic_field(case)
    fields, echelon = elasticity.strainless_fields, Echelon()
    means = (each.forces[AXIAL] for each in structure.members if each.member.kind != "rigid")
    shares = ((form, {k: v for k, field in enumerate(fields) if (v := dot(form, field))}) for form in means)
    rows = (combine((ONE, row), (evaluate(form, forces), {case: ONE})) for form, row in shares if row)
    if not echelon.eliminate(rows, lambda key: key != case):
        for k, row in echelon.solved.items():
            forces |= {key: forces[key] + row.get(case, ZERO) * share for key, share in fields[k].items()}
        fields = [
            combine(*((v, fields[k]) for k, v in each.items())) for each in echelon.null_space(range(len(fields)))
        ]
    return Solution(structure, forces, (), fields)


class DisturbedFrame:
    """A structure's stretches and its energy. The load is t times `unit`."""

    def __init__(self, structure: Structure) -> None:
        self.structure, scale = structure, structure.scale
        self.unit = scale.stiffness / (scale.length**2 * scale.pattern)
        self._held_unit = scale.force * scale.length**2 / scale.stiffness
        elasticity = Elasticity(structure, quick=True)
        self._states = {case: _first_order_state(elasticity, case) for case in structure.cases}
        self._springs: list[tuple[Number, Form]] = []
        self._constraints = Echelon()
        self._undetermined: set[FrameElement] = set()
        self._datum = structure.datum()
        self.stretches = [stretch for element in structure.members for stretch in self._divide(element)]
        for support in structure.supports:
            self._join(support.direction, support.flexibility().get(0, {}).get(0))
        self._numbers: dict[Hashable, int] = {}
        self._require_forces_known()
        self._require_no_free_sway()
        self.energy = self._assemble()

    def reduced(self, form: Form) -> dict[int, Number]:
        """A form in the nodes' freedoms, or in the stretches' own, as one in the free displacements."""
        found = self._constraints.express(self._free(form))
        return {self._numbers.setdefault(key, len(self._numbers)): value for key, value in found.items()}

    def row(self, form: Form) -> Row:
        """The same in SymPy."""
        return {key: express(value) for key, value in self.reduced(form).items()}

    def compression(self, stretch: Stretch, t: Expr, at: Number | None = None) -> Expr:
        """At a fraction of a stretch, or else its mean; in units of the stiffness over the length squared."""
        held, growing = (stretch.held, stretch.growing) if at is None else (polyval(law, at) for law in stretch.laws)
        return self._held(held) + t * express(growing)

    def compression_law(self, stretch: Stretch, t: Expr) -> list[Expr]:
        """The same as a polynomial along the stretch."""
        return [self._held(held) + t * express(growing) for held, growing in zip_longest(*stretch.laws, fillvalue=ZERO)]

    def energy_under(self, held: Expr, growing: tuple[Expr, Expr]) -> Energy:
        """That under `held` times the constant loads, while `growing` times those and the growing ones rise with t."""

        def mixed(constant: Expr, rate: Expr) -> tuple[Expr, Expr]:
            return held * constant, growing[0] * constant + growing[1] * rate

        size, squares, struts, columns = self.energy
        springs = sum(bool(self.reduced(form)) for _, form in self._springs)  # they come first, and are no load
        squares = [*squares[:springs], *(Square(*mixed(*each[:2]), each.form) for each in squares[springs:])]
        struts = [Strut(each.stiffness, *mixed(*each[1:3]), *each[3:]) for each in struts]
        changed = []
        for each in columns:
            powers = range(max(len(each.constant), len(each.rate)))
            terms = [mixed(each.constant.get(k, S.Zero), each.rate.get(k, S.Zero)) for k in powers]
            constant, rate = (dict(enumerate(law)) for law in zip(*terms, strict=True))
            changed.append(each._replace(constant=constant, rate=rate))
        return Energy(size, squares, struts, changed)

    def _held(self, number: Number) -> Expr:
        return factor_terms(express(number, self._held_unit))

    def _free(self, form: Form) -> Form:
        return {key: v for key, v in form.items() if not self.structure.is_restrained(key) and key not in self._datum}

    def _join(self, deformation: Form, flexibility: Number | None) -> None:
        """By a spring; or rigidly, which takes a displacement away."""
        if flexibility is None:
            self._constraints.eliminate([self._free(deformation)], lambda _: True)
        else:
            self._springs.append((1 / flexibility, deformation))

    def _compression_law(self, segment: Segment, case: LoadCase) -> Coefficients:
        law = [self._states[case].value(form) for form in axial_law(segment)]
        if any(value is None for value in law):
            self._undetermined.add(segment.element)
        return polytrim([ZERO if value is None else -value for value in law])

    def _require_forces_known(self) -> None:
        """A force has no bearing in a member that neither bends nor sways."""
        for each in (each for each in self.stretches if each.element in self._undetermined):
            member = each.element.member
            if member.kind in ("beam", "cable") or self.reduced(each.sway):
                advice = "Make it a beam, with EI and EA" if member.kind == "rigid" else "Give it EA"
                raise ModelError(
                    f"member {member.name}: its axial force depends on an EA that is not given, and buckling depends "
                    f"on that force. {advice}."
                )

    def _divide(self, element: FrameElement) -> Iterator[Stretch]:
        """Where a point load changes the axial force, with a displacement and a rotation of its own there."""
        first, last = element.nodes
        across = {X: -element.dy / element.length_squared, Y: element.dx / element.length_squared}
        chord = combine(
            *((way, {(node, a): v for a, v in across.items()}) for node, way in ((last, ONE), (first, -ONE)))
        )
        self._join(element.compatibility()[AXIAL], element.flexibility().get(AXIAL, {}).get(AXIAL))
        ends = [self._end_rotation(element, end, chord) for end in (0, 1)]

        def forces(segment: Segment) -> tuple[Coefficients, Coefficients, Segment | None]:
            """Segments under the same uniform force are one stretch."""
            held, growing = (self._compression_law(segment, case) for case in (CONSTANT, GROWING))
            return held, growing, segment if max(len(held), len(growing)) > 1 else None

        runs = [(pair, list(segments)) for pair, segments in groupby(element.segments, forces)]
        inner = range(1, len(runs)) if element.is_beam else ()
        offsets: list[Form] = [{((element.index, k), Y): ONE} if k in inner else {} for k in range(len(runs) + 1)]
        rotations = [ends[0], *({((element.index, k), ROTATION): ONE} for k in range(1, len(runs))), ends[1]]
        for k, ((held, growing, _), segments) in enumerate(runs):
            start, end = segments[0].start, segments[-1].end
            sway = combine((ONE, chord), (1 / (end - start), offsets[k + 1]), (-1 / (end - start), offsets[k]))
            near, far = (combine((ONE, rotation), (-ONE, sway)) for rotation in rotations[k : k + 2])
            yield Stretch(element, start, end, (held, growing), (offsets[k], offsets[k + 1]), (near, far), sway)

    def _end_rotation(self, element: FrameElement, end: int, chord: Form) -> Form:
        """The member's own, which is its joint's only if nothing gives between them."""
        joint, flexibility = element.joints[end], element.connection_flexibilities().get(end)
        own = {((element.index, "end", end), ROTATION): ONE} if element.is_beam else chord
        if joint is not None:
            if element.is_beam and flexibility is None:
                return {(joint, ROTATION): ONE}
            self._join(combine((ONE, own), (-ONE, {(joint, ROTATION): ONE})), flexibility)
        return own

    def _require_no_free_sway(self) -> None:
        for motion in self.structure.free_motions:
            if any(any(each.laws) and dot(each.sway, motion) for each in self.stretches):
                raise UnstableError(
                    f"The frame is a mechanism: {describe_motion(motion)}, which turns a member that has an axial "
                    "force. So it has no buckling load. Add a support or a member, or remove a pin."
                )

    def _assemble(self) -> Energy:
        squares = [Square(express(stiffness), express(ZERO), self.row(form)) for stiffness, form in self._springs]
        struts, columns = [], []
        for each in self.stretches:
            if each.varies:
                columns.append(self._column(each))
                continue
            if each.held or each.growing:
                lever = -each.length
                squares.append(
                    Square(self._held(lever * each.held), express(lever * each.growing), self.row(each.sway))
                )
            if each.element.is_beam:
                share = each.u_squared_per_force / 4
                single, double = (self.row(combine((ONE, each.turns[0]), (way, each.turns[1]))) for way in (-ONE, ONE))
                stiffness, held = express(each.element.EI / each.length), self._held(share * each.held)
                struts.append(Strut(stiffness, held, express(share * each.growing), single, double))
        return Energy(len(self._numbers), [square for square in squares if square.form], struts, columns)

    def _column(self, each: Stretch) -> Column:
        share, (held, growing) = each.u_squared_per_force, each.laws
        near, far = (self.row(combine((ONE, turn), (ONE, each.sway))) for turn in each.turns)
        return Column(
            express(each.element.EI / each.length),
            {power: self._held(share * value) for power, value in enumerate(held)},
            {power: express(share * value) for power, value in enumerate(growing)},
            near,
            far,
            self.row(each.sway),
        )
