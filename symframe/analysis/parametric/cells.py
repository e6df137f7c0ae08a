"""Covering the parameter's range with cells, each proved by the answer at one sample point inside it.

A cell is the critical region of parametric programming: the range over which one optimal basis stays optimal. See Gal,
*Postoptimal Analyses, Parametric Programming, and Related Topics*. Here the data are algebraic in the parameter, so a
cell ends at the nearest roots of the polynomials that its validity conditions project to; or, for a `Requirement`, at
the nearest beyond which it fails.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count, pairwise
from math import inf
from typing import Generic, Literal, Protocol, TypeAlias, TypeVar

from sympy import Pow, postorder_traversal

from ...errors import ModelError, NoCollapseError, SymframeError, UndecidedError, UnstableError
from ...exact.isolation import PositiveRoot
from ...exact.linear import Echelon
from ...exact.normal_form import Generators
from ...exact.number import BITS, HALF, ONE, ZERO, Ball, Number, Q, TooLarge, integer_ratio, round_to_bits
from ...exact.polynomials import Poly, Unknown
from ...progress import Progress
from ...statics.cases import is_case
from ...statics.scale import Scale
from ...statics.structure import Structure
from ...statics.yielding import PlasticDeformation, ValidityCondition, flow_conditions
from ..limit.collapse import Optimum
from ..limit.greatest_load import optimum, unbounded_ray
from ..limit.programme import dual_mechanism, safe_equilibrium
from ..limit.safe_fields import widest_peak_margin
from .algebraic import NeedsValues, Projection
from .parameter import Endpoint, Parameter, ProjectionFactor, critical_values
from .requirements import Requirement
from .specialisation import NotEnclosed, RankedRoot, Specialisation, follow_unknowns

_MOST_CELLS = 1000
_MOST_SLIVERS = 6  # under a curved load, whose cells are slow and may shrink without end
_OUTER_BITS = 12
_PRIMES = (97, 101, 103, 107, 109, 113, 127, 131)  # in the denominators of sample points

Failure: TypeAlias = Literal["invalid", "overloaded", "slack", "unstable", "no collapse"]


class ConditionalAnswer(Protocol):
    """What an analysis finds at a sample point: the static programme's `Optimum`, or the incremental `Path`."""

    @property
    def structure(self) -> Structure: ...

    def validity_conditions(self) -> Iterator[ValidityCondition]: ...


A = TypeVar("A", bound=ConditionalAnswer)
ConditionsOf: TypeAlias = Callable[[Parameter, A], Iterable[ValidityCondition | Requirement]]


def own_conditions(_: Parameter, answer: ConditionalAnswer) -> Iterable[ValidityCondition | Requirement]:
    """Those that the answer states itself."""
    return answer.validity_conditions()


@dataclass
class SamplePoint(Generic[A]):
    """What the frame does at one value of t, with all that must stay true for it to do the same at others.

    The frame itself is degenerate where one of `nonzero` vanishes, or where one of them or of `finite` has a pole.
    """

    t: Number
    solution: A | None = None
    failure: Failure | None = None
    error: SymframeError | None = None
    slack_mechanism: tuple[Structure, list[PlasticDeformation]] | None = None
    validity_conditions: list[ValidityCondition] = field(default_factory=list)
    nonzero: list[Number] = field(default_factory=list)
    finite: list[Number] = field(default_factory=list)
    layout: list[Number] = field(default_factory=list)  # the gaps between loads, and the branches of roots
    generators: list[Generators] = field(default_factory=list)

    @property
    def is_solved(self) -> bool:
        return self.solution is not None

    @property
    def answer(self) -> A:
        """The solution, at a point that has one."""
        assert self.solution is not None
        return self.solution

    @property
    def is_generic(self) -> bool:
        """False if something vanishes here that does not vanish nearby."""
        return not any(generators.coincidences for generators in self.generators)


@dataclass
class Cell(Generic[A]):
    """An open range with no critical value of its sample point's conditions. Or one value, if `low is high`."""

    low: Number
    high: Endpoint
    sample: SamplePoint[A]
    factors: list[ProjectionFactor] = field(default_factory=list)
    degenerate: list[Number] = field(default_factory=list)  # the values at which the frame itself may be

    def contains(self, t: Number) -> bool:
        return self.low < t and (self.high is None or t < self.high)

    def _roots_beside(self, factors: list[ProjectionFactor]) -> tuple[list[PositiveRoot], list[PositiveRoot]]:
        """Those inside the cell, below the sample point and from it on, each in order of their distance from it."""
        if not (roots := [root for factor in factors for root in factor.roots]):
            return [], []
        low, t = map(PositiveRoot.known, (self.low, self.sample.t))
        high = None if self.high is None else PositiveRoot.known(self.high)
        inside = sorted(root for root in roots if low < root and (high is None or root < high))
        return [root for root in reversed(inside) if root < t], [root for root in inside if not root < t]

    def _ends_within(self, factors: list[ProjectionFactor]) -> tuple[Number, Endpoint]:
        """The ends, moved in to the nearest roots on each side of the sample point."""
        below, above = self._roots_beside(factors)
        return below[0].exact if below else self.low, above[0].exact if above else self.high

    def _exclude_roots(self, factors: list[ProjectionFactor]) -> None:
        self.low, self.high = self._ends_within(factors)
        self.factors += factors

    def prove(self, parameter: Parameter, conditions: ConditionsOf[A]) -> None:
        """Shrink to the range over which the sample point's outcome is proved. May raise NotEnclosed."""
        found = list(conditions(parameter, self.sample.answer)) if self.sample.is_solved else []
        self.sample.validity_conditions += [each for each in found if not isinstance(each, Requirement)]
        with ExitStack() as limits:
            for generators in () if parameter.is_alone else self.sample.generators:
                limits.enter_context(generators.limited_to(parameter.budget()))
            self.narrow(parameter)
        if requirements := [each for each in found if isinstance(each, Requirement)]:
            with Progress(f"vary {parameter.symbol}") as report:
                self._meet(parameter, requirements, report)

    def narrow(self, parameter: Parameter) -> None:
        """Shrink to where none of the sample point's validity conditions has a critical value."""
        projection, sample = Projection(fixing_signs=not parameter.is_alone), self.sample

        def project(numbers: list[Number]) -> list[ProjectionFactor]:
            if not parameter.is_alone and any(isinstance(number, Poly) for number in numbers):
                raise NeedsValues
            return parameter.factors(projection.zeros(*numbers))

        degenerate = project(sample.nonzero) + parameter.factors(projection.singularities(*sample.finite))
        self.degenerate = critical_values(degenerate)
        self._exclude_roots(degenerate + project([c for c in sample.validity_conditions if not isinstance(c, list)]))
        for alternatives in (c for c in sample.validity_conditions if isinstance(c, list)):
            if not alternatives:
                raise UndecidedError(
                    f"vary: near {parameter.symbol} = {parameter.value(sample.t)} a span's moment is too flat at Mp "
                    "for its safety to be proved over a range. Analyse frame.subs(...) at the values that you need."
                )
            self._exclude_roots(self._widest(map(project, alternatives)))

    def _meet(self, parameter: Parameter, requirements: list[Requirement], report: Callable[[str], None]) -> None:
        """Shrink to where each requirement holds, in turn."""
        generators, t = self.sample.answer.structure.number_field.generators, self.sample.t
        branches: dict[Unknown, RankedRoot] = {}
        at = cache(lambda ratio: Specialisation.at(parameter, generators, Q(*ratio), branches))

        def holds(requirement: Requirement, t: Number) -> bool:
            with suppress(NotEnclosed, ZeroDivisionError):
                return requirement.holds(at(integer_ratio(t)))
            return False

        for done, requirement in enumerate(requirements):
            report(f"condition {done + 1} of {len(requirements)}")
            for number in requirement.numbers:
                self._exclude_roots(parameter.factors(follow_unknowns(number, branches)))
            below, above = self._roots_beside(parameter.factors(requirement.boundaries(), self._outer_range()))
            if (above and not PositiveRoot.known(t) < above[0]) or not holds(requirement, t):
                raise NotEnclosed
            last = None if self.high is None else PositiveRoot.known(self.high)
            for root, following in zip(above, [*above[1:], last], strict=False):
                if not holds(requirement, _point_between(root, following)):
                    self.high = root.exact
                    break
            for root, following in pairwise([*below, PositiveRoot.known(self.low)]):
                if not holds(requirement, _point_between(following, root)):
                    self.low = root.exact
                    break

    def _outer_range(self) -> tuple[Number, Endpoint]:
        """Short rationals just outside the ends."""
        return _rounded(self.low, -1), None if self.high is None else _rounded(self.high, 1)

    def _widest(self, alternatives: Iterator[list[ProjectionFactor]]) -> list[ProjectionFactor]:
        """The one that leaves most of the cell. Any of them is a proof, so floats may choose."""
        tried = []
        for factors in alternatives:
            low, high = self._ends_within(factors)
            if low is self.low and high is self.high:
                return factors
            tried.append((inf if high is None else float(high) - float(low), factors))
        return max(tried, key=lambda each: each[0])[1]


def _rounded(t: Number, way: int) -> Number:
    """To a few significant bits, upwards if `way` is 1 and downwards if it is -1."""
    ball = Ball.of(t, BITS)
    shift = max(ball.mid.bit_length() - _OUTER_BITS, 0)
    return Q(max(((ball.mid + way * ball.rad) >> shift) + way, 0) << shift, 1 << BITS)


def _point_between(low: PositiveRoot, high: PositiveRoot | None) -> Number:
    if high is None:
        return next(sample_points(low.high, None))
    if not low < high:  # related constants can give two factors a root in common
        raise NotEnclosed
    return next(sample_points(low.high, high.low) if low.high < high.low else sample_points(low.exact, high.exact))


# The sweep


def sweep(
    parameter: Parameter, solve: Callable[[Structure], A], conditions: ConditionsOf[A] = own_conditions
) -> Iterator[Cell[A]]:
    """Cells that cover the range, in no order, but for the single values between them."""
    uncovered = [(parameter.low, parameter.high)]
    slivers = 0
    with Progress(f"vary {parameter.symbol}") as report:
        for done in range(_MOST_CELLS):
            if not uncovered:
                return
            if slivers > _MOST_SLIVERS:
                break
            report(f"{done} ranges proved, {len(uncovered)} open")
            low, high = uncovered.pop(0)  # breadth first, so that a refusal is soon met
            cell = _find_cell(parameter, solve, conditions, low, high)
            yield cell
            if _is_sliver(cell):
                slivers += 1
            if cell.high is not None and (high is None or cell.high < high):
                uncovered.append((cell.high, high))
            if low < cell.low:
                uncovered.append((low, cell.low))
    raise UndecidedError(
        f"vary: the proof does not close near {parameter.symbol} = {parameter.value(uncovered[-1][0]).evalf(6)}. "
        "Give a range that leaves that value out."
    )


def _is_sliver(cell: Cell[A]) -> bool:
    """Whether the frame has a curved load, and the cell is very narrow or very far out."""
    if not cell.sample.is_solved or not any(span.has_curved_load for span in cell.sample.answer.structure.spans):
        return False
    if cell.high is None or not cell.low:
        return False
    low, high = float(cell.low), float(cell.high)
    return high - low < 1e-3 * high or not 1e-6 < high < 1e6


def _find_cell(
    parameter: Parameter, solve: Callable[[Structure], A], conditions: ConditionsOf[A], low: Number, high: Endpoint
) -> Cell[A]:
    for t in sample_points(low, high):
        with suppress(NotEnclosed), _refusing_swell(parameter, t):
            sample = _solve_sample(parameter, t, solve)
            if sample.is_generic and (sample.is_solved or sample.failure):
                cell = Cell(low, high, sample)
                cell.prove(parameter, conditions)
                if sample.is_generic and cell.contains(t):  # narrowing may itself meet a coincidence
                    return cell
    if not parameter.is_alone:
        raise NeedsValues
    place = f"{parameter.symbol} = {parameter.value(t)}"
    raise sample.error or UndecidedError(
        f"vary: no range can be proved next to {place}. Give a range that leaves it out, or analyse frame.subs(...) at "
        "the values that you need."
    )


@contextmanager
def _refusing_swell(parameter: Parameter, t: Number) -> Iterator[None]:
    try:
        yield
    except TooLarge:
        if not parameter.is_alone:  # the values of the other symbols may yet make it small enough
            raise NeedsValues from None
        symbol = parameter.symbol
        raise UndecidedError(
            f"vary: near {symbol} = {parameter.value(t).evalf(3)} the formulas in {symbol} grow too large to prove "
            "over a range. Give a range that avoids that value, keep the symbol out of the lengths of sloping members, "
            "or analyse frame.subs(...) at the values that you need."
        ) from None


def sample_points(low: Number, high: Endpoint) -> Iterator[Number]:
    """A few rationals well inside a range: short, but not so round that a frame is likely to be degenerate there."""
    if high is None or high > 4 * low + 4:
        high = 2 * low + 2
    width = high - low
    bits = next(bits for bits in count() if width * (1 << bits) > HALF)
    for attempt, prime in enumerate(_PRIMES):
        scaled = round_to_bits(low + width * Q(3 + attempt % 3, 8), bits + 16) * (prime << bits)
        numerator, _ = integer_ratio(round_to_bits(scaled, 0))
        if numerator % prime == 0:
            numerator += 1
        yield Q(numerator, prime << bits)


# One sample point


def central_optimum(structure: Structure) -> Optimum:
    """The collapse, with the safe field whose peaks have the greatest margin, so that its cell is wide."""
    found = replace(optimum(structure), start=None)
    if found.known_interior is None or not found.known_interior.free_fields:
        return found
    return replace(found, values=widest_peak_margin(structure, found.known_interior) or found.values)


def _solve_sample(parameter: Parameter, t: Number, solve: Callable[[Structure], A]) -> SamplePoint[A]:
    sample: SamplePoint[A] = SamplePoint(t)
    _check_model(parameter, sample)
    if sample.failure:
        return sample
    try:
        structure = Structure(parameter.model, parameter.point(t), normal_forms=True)
    except (ModelError, UnstableError) as error:  # the parameter has built this frame once, so it is degenerate here
        sample.error = error
        return sample
    _record_degeneracies(structure, sample)
    if len(structure.legs) > 1 and not _carries_constant_loads(parameter, sample):
        sample.failure = "overloaded"
        return sample
    try:
        with structure.number_field.generators.limited_to(parameter.budget()):
            sample.solution = solve(structure)
    except NoCollapseError as error:
        sample.failure, sample.error = "no collapse", error
        sample.validity_conditions += _no_collapse_conditions(structure)
    except UnstableError as error:
        mechanism = _slack_mechanism(structure)
        sample.failure, sample.error, sample.slack_mechanism = "slack", error, (structure, mechanism)
        sample.validity_conditions += flow_conditions(mechanism)
    return sample


def _check_model(parameter: Parameter, sample: SamplePoint[A]) -> None:
    """Roots must be real, properties positive, loads on their members and members clear of each other."""
    scale = Scale(parameter.model, parameter.point(sample.t), normal_forms=True)
    sample.generators.append(scale.number_field.generators)

    def requirements() -> Iterator[Number]:
        for quantity in parameter.quantities:
            for part in postorder_traversal(quantity):
                if isinstance(part, Pow) and part.has(parameter.symbol) and not part.exp.is_Integer:
                    yield scale.number_field(part.base)
        yield from scale.assumed_positive

    for number in requirements():  # one at a time: after a negative one, the rest may not be real
        sample.nonzero.append(number)
        if number < 0:
            sample.failure = "invalid"
            break
    sample.nonzero += scale.number_field.branches


def _record_degeneracies(structure: Structure, sample: SamplePoint[A]) -> None:
    sample.generators.append(structure.number_field.generators)
    sample.layout = [*structure.number_field.branches, *structure.loading.assumed_positive]
    sample.nonzero += [*sample.layout, *(element.length_squared for element in structure.members)]
    densities = [element.force_density for element in structure.members]
    for row in (*structure.equilibrium, *structure.released.solved.values(), *densities):
        sample.finite += row.values()
    # A pivot that vanishes leaves no pole if no load works on the mechanism that it lets loose.
    echelon = Echelon()
    for row in structure.equilibrium:
        form = echelon.express({key: value for key, value in row.items() if not is_case(key)})
        pivot = min(form, key=lambda key: not isinstance(form[key], type(ONE)))  # a rational one if there is any
        sample.nonzero.append(form[pivot])
        echelon.pivot(form, pivot)


def _carries_constant_loads(parameter: Parameter, sample: SamplePoint[A]) -> bool:
    """They are made to grow by themselves, and are carried if that takes them past their full value."""
    loads = tuple(replace(load, constant=False) for load in parameter.model.loads if load.constant)
    structure = Structure(
        replace(parameter.model, loads=loads, imposed=()), parameter.point(sample.t), normal_forms=True
    )
    sample.generators.append(structure.number_field.generators)
    try:
        alone = central_optimum(structure)
    except NoCollapseError:
        sample.validity_conditions += _no_collapse_conditions(structure)
        return True
    except UnstableError:
        sample.validity_conditions += flow_conditions(_slack_mechanism(structure))
        return False
    reserve = alone.load * structure.number_field(structure.scale.load) - 1
    sample.validity_conditions += [*alone.validity_conditions(), abs(reserve)]
    return reserve > 0


def _no_collapse_conditions(structure: Structure) -> list[Number]:
    """The forces in a field that carries the growing loads and stresses nothing that can yield."""
    if (ray := unbounded_ray(structure)) is None:
        raise _unproved_gap()
    return [abs(ray[section.index]) for section in structure.sections]


def _slack_mechanism(structure: Structure) -> list[PlasticDeformation]:
    """A mechanism in which cables only go slack: that of the frame with no limits but those of zero."""
    limits, leg = structure.limits, structure.legs[-1]
    zero_limits = limits.restricted_to([mode for mode in limits.section_modes if not limits.of(mode)])
    programme = safe_equilibrium(structure.with_limits(zero_limits), dict.fromkeys(leg.held, ZERO))
    if not programme.maximise({leg.case: ONE}):
        raise _unproved_gap()
    return dual_mechanism(programme)


def _unproved_gap() -> UndecidedError:
    return UndecidedError(
        "vary: over part of the range the frame has no collapse load, and how far that part reaches cannot be proved. "
        "Give a range that leaves it out, as in vary=(k, 1, 2)."
    )
