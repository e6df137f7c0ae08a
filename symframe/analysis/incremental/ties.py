"""A phase's response restated so that its ties can be proved, for a frame in lazy numbers.

Nearly every tie on a path follows from equilibrium, from symmetry or from compatibility at one joint. To see one in
numbers that come out of the flexibility matrix would take that matrix's inverse, multiplied out. So each force is
written again, with the same value, from the forces that are held and as few others as need be. Those others are opaque
to a proof. See "Frames with many constants" in docs/theory.md.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property, partial
from itertools import combinations
from typing import NamedTuple

from ...exact.lazy import opaque, sum_of_products
from ...exact.linear import Echelon, Form, Vector, dot, evaluate
from ...exact.number import BITS, HALF, ONE, ZERO, Ball, Irrational, Number, round_significant, round_to_bits, sign
from ...exact.numerical import LU
from ...statics.cases import Forces, Leg, is_case
from ...statics.elasticity import Elasticity
from ...statics.structure import Structure
from ...statics.symmetry import Mirror, quick_proofs
from ...statics.yielding import PlasticDeformation, YieldMode

_MOST_RELEASED = 10  # redundants that are worth solving for afresh


class ResponseColumn(NamedTuple):
    """The response to one action: the forces, and how far each held section turns in the sense of its force."""

    forces: Vector
    amounts: Vector


class _ReleasedStructure:
    """The frame with a pin at each held section, to be solved afresh by the force method.

    Few redundants are left late in a path, so these formulas are short enough for a proof to multiply out. They are
    built only when one asks. `solved` gives each force in terms of the loads, the held sections and the `redundants`.
    """

    def __init__(self, elasticity: Elasticity, solved: Mapping[int, Form], redundants: Sequence[int]) -> None:
        self._elasticity, self._solved, self.redundants = elasticity, solved, redundants

    def field(self, given: Forces) -> Form:
        """The forces when these redundants and loads have these values, and the others are zero."""
        forces = {key: dot(row, given) for key, row in self._solved.items()} | dict(given)
        return {key: value for key, value in forces.items() if value is not ZERO}

    def gap(self, virtual: Form, real: Form, rotations: Form) -> Number:
        """The work of a virtual field on the strains of a real one, and on plastic rotations."""
        forces = [dot(form, virtual) for form in self._elasticity.forces.values()]
        strains = [dot(form, real) for form in self._elasticity.strains.values()]
        return sum_of_products(forces, strains) + dot(rotations, virtual)

    @cached_property
    def fields(self) -> list[Form]:
        return [self.field({key: ONE}) for key in self.redundants]

    @cached_property
    def flexibility(self) -> LU[Number]:
        upper = [[self.gap(one, other, {}) for other in self.fields[i:]] for i, one in enumerate(self.fields)]
        return LU([[upper[j][i - j] for j in range(i)] + row for i, row in enumerate(upper)], pivoting=False)


class _ReleasedSolution:
    """The released structure under `known` loads and forces at its pins, and plastic `rotations` elsewhere."""

    def __init__(self, released: _ReleasedStructure, known: Forces, rotations: Form) -> None:
        self._released, self._known, self._rotations = released, known, rotations

    def redundant(self, key: int) -> Number:
        return self._redundants[key]

    def rotation(self, mode: YieldMode) -> Number:
        """How far a pin turns, in the sense of its force."""
        return -mode.sign * self._released.gap(self._released.field({mode.number: ONE}), self._field, self._rotations)

    @cached_property
    def _field(self) -> Form:
        return self._released.field({**self._known, **self._redundants})

    @cached_property
    def _redundants(self) -> dict[int, Number]:
        released = self._released
        particular = released.field(self._known)
        gaps = [-released.gap(field, particular, self._rotations) for field in released.fields]
        return dict(zip(released.redundants, released.flexibility.solve(gaps), strict=True))


class _Dependence(NamedTuple):
    """An imposed rotation that makes a mechanism with `earlier` ones and the `held` sections, as a sum of those."""

    earlier: Form
    held: Form


class Restatement:
    """Restates the response of each phase of one path in turn."""

    def __init__(self, structure: Structure, elasticity: Elasticity) -> None:
        self._structure, self._elasticity = structure, elasticity
        self._equilibrium = Echelon()  # each force in terms of the redundants, among which are those that are held
        for key, row in structure.released.solved.items():
            self._equilibrium.attach(key, dict(row))
        self._modes: Sequence[YieldMode] = ()
        self._held: set[int] = set()

    def restate(
        self,
        columns: Sequence[ResponseColumn],
        modes: Sequence[YieldMode],
        leg: Leg,
        imposed: Sequence[Form],
        locked: Sequence[PlasticDeformation],
        carried: Sequence[PlasticDeformation],
        start: Forces,
    ) -> list[ResponseColumn]:
        """The columns of a response in which `modes` are held: at no load, per unit load, and per `imposed` rotation.

        The phase begins with the forces `start`, with `locked` rotations, and with those `carried` by span hinges.
        """
        self._hold(modes)
        at_origin = {mode.number: self._structure.limits.of(mode) for mode in modes} | leg.factors(ZERO)
        zeros: Form = dict.fromkeys(at_origin, ZERO)
        per_load = zeros | leg.rates
        rotations: Form = {}
        for mode, amount, x in locked:
            for key, share in self._structure.form(mode, x).items():
                rotations[key] = rotations.get(key, ZERO) + amount * share
        released, compatibility = self._release(), self._joint_compatibility(columns[0].forces, columns[1].forces)
        restate = partial(self._from_equilibrium, released, compatibility)
        origin, rate = restate(columns[0], at_origin, rotations), restate(columns[1], per_load, {})
        others = [restate(column, zeros, form) for column, form in zip(columns[2:], imposed, strict=True)]
        for number, dependence in self._dependences(imposed).items():
            others[number] = self._combine(others, dependence)
        for mirror in self._elasticity.mirrors:
            if not self._is_held_symmetrically(mirror, at_origin, per_load):
                continue
            rate = self._symmetrise(mirror, rate, rate)
            if mirror.keeps(locked):
                origin = self._symmetrise(mirror, origin, origin)
            elif mirror.keeps(carried) and mirror.keeps_forces(start):
                # A mechanism can turn hinges unevenly. The forces start symmetric and change so, and so they stay so.
                origin = origin._replace(forces=self._symmetrise(mirror, origin, origin).forces)
            dependences = self._dependences([*imposed, *map(mirror.form, imposed)])
            numbers = range(len(imposed), 2 * len(imposed))
            if all(number in dependences for number in numbers):
                images = [self._combine(others, dependences[number]) for number in numbers]
                others = [self._symmetrise(mirror, *pair) for pair in zip(others, images, strict=True)]
        return [ResponseColumn(self._as_variables(forces), amounts) for forces, amounts in (origin, rate, *others)]

    def _as_variables(self, forces: Vector) -> Vector:
        """Each force opaque. Facets that are proved equal here, where that is quick, become one variable.

        Two rafters are alike once their eaves yield, whatever the wind. Their peaks then tie as an identity.
        """
        found, alike = list(map(opaque, forces)), dict[Number, int]()
        for index in self._facets_of_spans:
            if (size := Ball.of(forces[index], BITS)) and isinstance(forces[index], Irrational):
                first = alike.setdefault(round_significant(abs(round_to_bits(size, BITS)), BITS // 2), index)
                way = size.sign() * sign(forces[first])
                with quick_proofs(self._structure):
                    if first != index and forces[index] == way * forces[first]:
                        found[index] = way * found[first]
        return Vector.of(found)

    @cached_property
    def _facets_of_spans(self) -> list[int]:
        spans = self._structure.spans[len(self._structure.plain.spans) :]
        return sorted({index for span in spans for form in span.moments for index in form})

    # Equilibrium and compatibility

    def _hold(self, modes: Sequence[YieldMode]) -> None:
        """Make these independent sections redundants."""
        self._modes, self._held, equilibrium = modes, {mode.number for mode in modes}, self._equilibrium
        for index in (mode.number for mode in modes):
            if index in equilibrium.solved:
                row = equilibrium.detach(index)
                choices = filter(self._is_free_force, row)
                pivot = min(choices, key=lambda key: (isinstance(row[key], Irrational), len(equilibrium.users[key])))
                equilibrium.pivot(row | {index: -ONE}, pivot)

    def _is_free_force(self, key: Hashable) -> bool:
        return type(key) is int and key not in self._held

    def _release(self) -> _ReleasedStructure | None:
        """None if many redundants are left, or if some that strain nothing are coupled."""
        solved, strainless = self._equilibrium.solved, self._elasticity.strainless_fields
        if any(len(field) > 1 for field in strainless):
            return None
        taken = self._held.union(solved, *strainless)
        redundants = [key for key in self._structure.variables if key not in taken]
        if len(redundants) > _MOST_RELEASED:
            return None
        return _ReleasedStructure(self._elasticity, {key: dict(row) for key, row in solved.items()}, redundants)

    def _joint_compatibility(self, origin: Vector, rate: Vector) -> Echelon:
        """The equation of three moments at each joint where two sections seem to yield together.

        Each is solved for a redundant. In it, the key `(i,)` is the plastic rotation at section i.
        """
        bounds = self._elasticity.structure.limits.bounds  # the members' own: they show ties in an elastic analysis too

        def yield_load(index: int) -> Ball | None:
            speed = Ball.of(rate[index], BITS)
            if not speed or (limit := bounds[index][speed > 0]) is None:
                return None
            return (Ball.of(limit, BITS) - origin[index]) / speed

        equations = Echelon()
        for i, j in self._pairs_at_joints:
            if i in self._held or j in self._held:
                continue
            if (one := yield_load(i)) is None or (other := yield_load(j)) is None or one - other:
                continue
            for field in ({i: ONE, j: ONE}, {i: ONE, j: -ONE}):
                if not any(dot(field, row) for row in self._structure.equilibrium):
                    row = self._equilibrium.express(self._elasticity.gap(field))
                    row |= {(index,): share for index, share in field.items()}
                    equations.eliminate([row], self._is_free_force)
        return equations

    @cached_property
    def _pairs_at_joints(self) -> list[tuple[int, int]]:
        meeting: dict[str | None, list[int]] = {}
        for section in self._structure.sections:
            if section.kind == "end":
                meeting.setdefault(section.node, []).append(section.index)
        return [pair for indices in meeting.values() if len(indices) > 2 for pair in combinations(indices, 2)]

    def _from_equilibrium(
        self,
        released: _ReleasedStructure | None,
        compatibility: Echelon,
        column: ResponseColumn,
        known: Form,
        rotations: Form,
    ) -> ResponseColumn:
        """The column in terms of what is `known` and of opaque redundants, which `released` can derive if asked."""
        solved = self._equilibrium.solved
        derived: dict[Hashable, Callable[[], Number]] = {}
        if released is not None:
            afresh = _ReleasedSolution(released, known, rotations)
            derived = {key: partial(afresh.redundant, key) for key in released.redundants}
            derived |= {mode: partial(afresh.rotation, mode) for mode in self._modes}
        values = {key: opaque(force, True, derived.get(key)) for key, force in enumerate(column.forces)} | known
        terms = values | {(index,): rotations.get(index, ZERO) for index in self._structure.variables}
        values |= {key: evaluate(row, terms) for key, row in compatibility.solved.items()}
        forces = [evaluate(solved[key], values) if key in solved else values[key] for key in self._structure.variables]
        amounts = [opaque(amount, True, derived.get(m)) for m, amount in zip(self._modes, column.amounts, strict=True)]
        return ResponseColumn(Vector.of(forces), Vector.of(amounts))

    def _dependences(self, imposed: Sequence[Form]) -> dict[int, _Dependence]:
        """By place in the list, the imposed rotations that strain nothing that earlier ones do not."""
        found, echelon, held = {}, Echelon(), self._held
        for number, form in enumerate(imposed):
            row = {key: value for key, value in self._equilibrium.express(form).items() if not is_case(key)}
            for rest in echelon.eliminate([row | {(number,): -ONE}], self._is_free_force):
                earlier = {key[0]: value for key, value in rest.items() if key not in held and key != (number,)}
                found[number] = _Dependence(earlier, {key: value for key, value in rest.items() if key in held})
        return found

    def _combine(self, columns: Sequence[ResponseColumn], dependence: _Dependence) -> ResponseColumn:
        """The response to a dependent rotation. A held section takes up its own share by turning back."""
        earlier, held = dependence
        amounts = [
            evaluate(earlier, [column.amounts[i] for column in columns]) - mode.sign * held.get(mode.number, ZERO)
            for i, mode in enumerate(self._modes)
        ]
        forces = [evaluate(earlier, [column.forces[i] for column in columns]) for i in self._structure.variables]
        return ResponseColumn(Vector.of(forces), Vector.of(amounts))

    # Symmetry

    def _is_held_symmetrically(self, mirror: Mirror, at_origin: Form, per_load: Form) -> bool:
        """Whether the image of each held section is held too, or is kept at the same force by those that are."""
        if not mirror.unlike <= at_origin.keys():
            return False
        for mode in self._modes:
            row = self._equilibrium.express(mirror.form({mode.number: ONE}))
            if not row.keys() <= at_origin.keys() or evaluate(row, per_load):
                return False
            if evaluate(row, at_origin) != at_origin[mode.number]:
                return False
        return True

    def _symmetrise(self, mirror: Mirror, column: ResponseColumn, image: ResponseColumn) -> ResponseColumn:
        """`image` answers the mirror image of what `column` answers, so reflected it is the same.

        Their mean shows that, and keeps every relation that equilibrium gives to either.
        """
        forces, amounts = list(column.forces), list(column.amounts)
        for index, (other, way) in mirror.sections.items():
            forces[index] = sum_of_products((forces[index], image.forces[other]), (HALF, way * HALF))
        modes = [mirror.mode(mode) for mode in self._modes]
        if set(modes) == set(self._modes) and not mirror.unlike:
            for i, mode in enumerate(modes):
                amounts[i] = sum_of_products((amounts[i], image.amounts[self._modes.index(mode)]), (HALF, HALF))
        return ResponseColumn(Vector.of(forces), Vector.of(amounts))
