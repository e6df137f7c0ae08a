"""The logarithmic barrier method, in long decimals, which proposes the active constraints and their multipliers.

See the chapter on interior-point methods in Boyd and Vandenberghe, *Convex Optimization*. Each margin is concave in the
redundants and the load, so the programme is convex.

Bending alone uses cutting planes, but tangent cuts would not serve here. They end at a vertex: one of the mechanisms
that share the load, and a field that touches limits needlessly. The central path ends at a field that touches only
those that every safe field at collapse must, and at a mixture of all the mechanisms. Both keep the frame's symmetry.
The exact step relies on that to give equal quantities one unknown, and the proof to show other limits strictly safe.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from ...exact.linear import combine
from ...exact.numerical import NotConverged
from ...exact.polynomials import polyval
from ...statics.axial import same_form
from ...statics.cases import Forces, Leg
from ...statics.elements import Segment
from ...statics.yielding import YieldMode
from .curves import NIL, UNIT, DecimalCurve, derivative_at, to_decimal
from .structure import AxialStructure, SegmentEnd

DecimalForm: TypeAlias = dict[Hashable, Any]  # a Form or a field in decimals, which `combine` takes as they are
_PUSH = "push"  # what the cables may push with, at a heavy price: without it, slack cables leave no room to start in
_MOST_STEPS = 200  # towards one centre


def _decimal_form(form: Forces) -> DecimalForm:
    return {key: to_decimal(value) for key, value in form.items()}


def _evaluate(form: DecimalForm, values: DecimalForm) -> Decimal:
    return sum((value * values.get(key, NIL) for key, value in form.items()), NIL)


def _form_at(law: list[DecimalForm], x: Decimal, order: int) -> DecimalForm:
    """A force along a segment, or its derivative, at x."""
    powers = range(order, len(law))
    return combine(*((derivative_at([NIL] * power + [UNIT], x, order), law[power]) for power in powers))


class BarrierTerm(NamedTuple):
    """One constraint in one field. It adds −weight·log(margin) to the barrier function."""

    mode: YieldMode
    margin: Decimal
    strength: Decimal  # what the margin is measured against
    gradient: DecimalForm
    curvatures: tuple[tuple[Decimal, DecimalForm], ...] = ()  # the margin's Hessian is −Σ c·v·vᵀ over these (c, v)
    segment: Segment | None = None  # None for a bar
    x: Decimal = NIL
    t: Decimal = NIL
    weight: Decimal = UNIT

    @property
    def multiplier(self) -> Decimal:
        return self.weight / self.margin


class DecimalConstraints:
    """Every yield constraint of a structure, as a function of the redundants and the loads."""

    def __init__(self, structure: AxialStructure, samples: int) -> None:
        """A span is searched for peaks between so many samples."""
        self.structure, self._samples = structure, samples
        self._curves = {curve: DecimalCurve(curve) for curve in set(map(structure.curve, structure.segments))}
        self._ends = [(end, _decimal_form(end.N), _decimal_form(end.M)) for end in structure.ends]
        self._spans = [[list(map(_decimal_form, law)) for law in structure.laws(span)] for span in structure.spans]
        strengths = [to_decimal(bar.strength) for bar in structure.bars if bar.strength is not None]
        self.force_scale = max(strengths, default=UNIT)
        self._linear = list(self._linear_constraints())
        self.has_cables = any(_PUSH in gradient for _, _, gradient in self._linear)
        self.variables: list[Hashable] = [*structure.free_forces]
        if self.has_cables:
            self.variables.append(_PUSH)

    def _linear_constraints(self) -> Iterator[tuple[YieldMode, Decimal, DecimalForm]]:
        """Each with its margin under no force, and its gradient."""
        structure = self.structure
        for mode in structure.bar_modes:
            if force := _decimal_form(structure.section_force(mode.number)):
                strength, gradient = to_decimal(structure.limits.strength(mode)), combine((-mode.sign, force))
                yield mode, strength, gradient if strength else gradient | {_PUSH: UNIT}
        # Loose bounds that are never reached: until a span has a peak, only they say how much it can take.
        for number, (_, moment) in enumerate(self._spans):
            curve = self.curve(structure.spans[number])
            for way, x in product((1, -1), (UNIT / 4, UNIT * 3 / 4)):
                yield YieldMode(True, number, way), 2 * curve.Np * curve.depth, combine((-way, _form_at(moment, x, 0)))

    def unloaded_field(self) -> DecimalForm:
        return dict.fromkeys([*self.variables, *self.structure.cases], NIL) | {_PUSH: self.force_scale}

    def curve(self, segment: Segment) -> DecimalCurve:
        return self._curves[self.structure.curve(segment)]

    def span_laws(self, values: DecimalForm) -> Iterator[tuple[YieldMode, Segment, list[Decimal], list[Decimal]]]:
        """For each span in each sense, n and m along it."""
        for number, segment in enumerate(self.structure.spans):
            n, m = ([_evaluate(form, values) for form in law] for law in self._spans[number])
            yield YieldMode(True, number, 1), segment, n, m
            yield YieldMode(True, number, -1), segment, [-c for c in n], [-c for c in m]

    def terms(self, values: DecimalForm) -> Iterator[BarrierTerm]:
        for mode, strength, gradient in self._linear:
            yield BarrierTerm(mode, strength + _evaluate(gradient, values), strength or self.force_scale, gradient)
        for end, N, M in self._ends:
            curve, force, moment = self.curve(end.segment), _evaluate(N, values), _evaluate(M, values)
            for way in (1, -1):
                capacity, t, curvature = curve.capacity(way * force)
                margin, gradient = capacity - way * moment, combine((-way * t * curve.depth, N), (-way, M))
                x = Decimal(end.end)
                yield BarrierTerm(end.mode(way), margin, curve.Mp, gradient, ((curvature, N),), end.segment, x, t)
        for mode, segment, n, m in self.span_laws(values):
            for x in self.curve(segment).peaks(n, m, self._samples):
                yield self._peak_term(mode, segment, n, m, x)

    def _peak_term(self, mode: YieldMode, span: Segment, n: list[Decimal], m: list[Decimal], x: Decimal) -> BarrierTerm:
        """Its weight fades as it flattens or nears an end, so that the barrier does not jump when it comes or goes."""
        curve, way = self.curve(span), mode.sign
        (N, dN), (M, dM) = ([_form_at(law, x, order) for order in (0, 1)] for law in self._spans[mode.number])
        margin, _, sharpness = curve.margin(n, m, x)
        _, t, curvature = curve.capacity(polyval(n, x))
        lever, curvatures = t * curve.depth, [(curvature, N)]
        if sharpness > 0:  # the peak moves as the forces change
            curvatures.append((1 / sharpness, combine((curvature * derivative_at(n, x, 1), N), (lever, dN), (1, dM))))
        weight = min(UNIT, 16 * x * (1 - x)) * min(UNIT, max(sharpness, NIL) / curve.Mp)
        gradient = combine((-way * lever, N), (-way, M))
        return BarrierTerm(mode, margin, curve.Mp, gradient, tuple(curvatures), span, x, t, weight)


class Barrier:
    """Minimises −load/μ − Σ log(margin) as the barrier parameter μ falls. Raises NotConverged if it stalls."""

    def __init__(self, constraints: DecimalConstraints, leg: Leg, values: DecimalForm, digits: int) -> None:
        """`values` is a field with every margin positive, at the start of the leg."""
        self.constraints, self.leg, self.digits = constraints, leg, digits
        self.close = Decimal(10) ** (-digits // 3)  # how near two of its values must be to look equal
        self.values = values | _decimal_form(leg.start)
        self.terms = list(constraints.terms(self.values))
        self._index = {key: i for i, key in enumerate([*constraints.variables, leg.case])}
        # A faint spring holds the forces that no limit bounds.
        self._springs = [NIL] * len(self._index)
        diagonal = [row[-1] for row in self._hessian()]
        self._springs = [(entry or 1 / constraints.force_scale**2) / 10 ** (digits // 2) for entry in diagonal]
        self._objective: DecimalForm = {leg.case: UNIT}
        self._mu = self._load_scale = self._newton_step(self._objective)[leg.case].sqrt()
        if constraints.has_cables:
            self._objective[_PUSH] = -self._load_scale / constraints.force_scale * 10 ** (digits // 5)

    @property
    def load(self) -> Decimal:
        return self.values[self.leg.case]

    def central_path(self) -> Iterator[Decimal]:
        """Move from centre to centre, and give the load at each."""
        reduction, first_length = Decimal("0.1"), UNIT
        while True:
            steps = self._centre(first_length, Decimal("0.01"), _MOST_STEPS)
            if steps == _MOST_STEPS:
                raise NotConverged
            yield self.load
            least_mu = max(abs(self.load), self._load_scale / 10**6) / 10**self.digits
            if self._mu <= 2 * least_mu:
                break
            if steps < 4:
                reduction = max(reduction * reduction, Decimal("1e-6"))
            elif steps >= 7:
                reduction = min(reduction.sqrt(), UNIT / 5)
            first_length = max(reduction, least_mu / self._mu)  # so short a first step follows the path's tangent
            self._mu *= first_length
        self._centre(UNIT, Decimal(10) ** -self.digits, 12)

    def _centre(self, length: Decimal, tolerance: Decimal, most_steps: int) -> int:
        """Take damped Newton steps until the decrement is within the tolerance, and count them."""
        descent = self._descent(self.values, self.terms)
        for count in range(most_steps):
            step = self._newton_step(descent)
            if (decrement := _evaluate(step, descent)) < tolerance:
                return count
            descent, length = self._line_search(step, length, decrement), UNIT
        return most_steps

    def _line_search(self, step: DecimalForm, length: Decimal, decrement: Decimal) -> DecimalForm:
        """Go along the step, but not far past the lowest point on it. Return the descent there."""
        for _ in range(_MOST_STEPS):
            values = self.values | {key: self.values[key] + length * value for key, value in step.items()}
            if values[_PUSH] > 0 and (terms := self._terms_if_safe(values)) is not None:
                descent = self._descent(values, terms)
                if _evaluate(step, descent) >= -decrement / 2:
                    self.values, self.terms = values, terms
                    return descent
            length /= 2
        raise NotConverged

    def _terms_if_safe(self, values: DecimalForm) -> list[BarrierTerm] | None:
        terms = []
        for term in self.constraints.terms(values):
            if term.margin <= 0:
                return None
            terms.append(term)
        return terms

    def _descent(self, values: DecimalForm, terms: list[BarrierTerm]) -> DecimalForm:
        """Minus the gradient."""
        springs = {key: self._springs[i] * values[key] for key, i in self._index.items()}
        pushes = ((term.multiplier, term.gradient) for term in terms)
        return combine((1 / self._mu, self._objective), (-1, springs), (1 / values[_PUSH], {_PUSH: UNIT}), *pushes)

    def _hessian(self) -> list[list[Decimal]]:
        """Its lower triangle."""
        index = self._index
        rows = [[NIL] * i + [spring] for i, spring in enumerate(self._springs)]
        squares: list[tuple[Decimal, DecimalForm]] = [(1 / self.values[_PUSH] ** 2, {_PUSH: UNIT})]
        for term in self.terms:
            multiplier = term.multiplier
            squares += [(multiplier / term.margin, term.gradient), *((multiplier * c, v) for c, v in term.curvatures)]
        for factor, vector in squares:
            entries = sorted((index[key], value) for key, value in vector.items() if key in index)
            for count, (i, value) in enumerate(entries, 1):
                row, scaled = rows[i], factor * value
                for j, other in entries[:count]:
                    row[j] += scaled * other
        return rows

    def _newton_step(self, descent: DecimalForm) -> DecimalForm:
        step = _solve_by_cholesky(self._hessian(), [descent.get(key, NIL) for key in self._index])
        return dict(zip(self._index, step, strict=True))


def _solve_by_cholesky(triangle: list[list[Decimal]], right: list[Decimal]) -> list[Decimal]:
    """It takes half the work of LU factors, and fails as soon as rounding leaves the matrix not positive definite."""
    factor: list[list[Decimal]] = []

    def forward_substitution(entries: list[Decimal]) -> list[Decimal]:
        found: list[Decimal] = []
        for entry, row in zip(entries, factor, strict=False):
            found.append((entry - sum(map(mul, found, row))) / row[-1])
        return found

    for given in triangle:
        row = forward_substitution(given)
        if (square := given[-1] - sum(map(mul, row, row))) <= 0:
            raise NotConverged
        factor.append([*row, square.sqrt()])
    x = forward_substitution(right)
    for i in reversed(range(len(x))):
        x[i] /= factor[i][i]
        x[:i] = [value - x[i] * entry for value, entry in zip(x[:i], factor[i], strict=False)]
    return x


@dataclass
class ProposedConstraint:
    """A constraint that looks active at the end of the central path."""

    mode: YieldMode
    multiplier: Decimal
    segment: Segment | None  # None for a bar
    x: Decimal
    t: Decimal


def propose_active_set(barrier: Barrier) -> list[ProposedConstraint]:
    """The constraints with next to no margin. The largest multiplier is one, and those that fade with μ are zero."""
    constraints, structure, close = barrier.constraints, barrier.constraints.structure, barrier.close
    tight = [
        ProposedConstraint(term.mode, term.multiplier, term.segment, term.x, term.t)
        for term in barrier.terms
        if term.margin < close * term.strength
    ]
    at_sections, peaks = {each.mode: each for each in tight if not each.mode.in_span}, []
    for peak in (each for each in tight if each.mode.in_span):
        if close < peak.x < 1 - close:
            peaks.append(peak)
        elif found := structure.end_at.get((structure.spans[peak.mode.number], round(peak.x))):
            end, way = found
            if hinge := at_sections.get(end.mode(way * peak.mode.sign)):
                hinge.multiplier += peak.multiplier
    for end in structure.ends:
        _move_squashing_to_bar(constraints, end, at_sections)
    for ends in structure.junctions.values():
        _merge_hinges(ends, at_sections, close)
    active = [*at_sections.values(), *peaks, *_stationary_ends(constraints, barrier.values, close)]
    largest = max((each.multiplier for each in active), default=UNIT)
    for each in active:
        each.multiplier = each.multiplier / largest if each.multiplier > close * largest else NIL
    return active


def _move_squashing_to_bar(
    constraints: DecimalConstraints, end: SegmentEnd, tight: dict[YieldMode, ProposedConstraint]
) -> None:
    """At ±Np both halves of a curve are active. Equal rotations both ways are an elongation, which is the member's."""
    structure, sagging, hogging = constraints.structure, tight.get(end.mode(1)), tight.get(end.mode(-1))
    if sagging is None or hogging is None:
        return
    way, both = 1 if sagging.t > 0 else -1, min(sagging.multiplier, hogging.multiplier)
    for bar in structure.bars:
        mode = YieldMode(False, bar.index, way)
        if (
            bar.element is end.segment.element
            and mode in tight
            and same_form(structure.section_force(bar.index), end.N)
        ):
            sagging.multiplier -= both
            hogging.multiplier -= both
            tight[mode].multiplier += both * constraints.curve(end.segment).depth
            return


def _merge_hinges(ends: list[SegmentEnd], tight: dict[YieldMode, ProposedConstraint], close: Decimal) -> None:
    """Two ends that yield together without stretching are one hinge, which belongs to the first."""
    modes = [end.mode(way) for end in ends for way in (1, -1)]
    hinges = [tight[mode] for mode in modes if mode in tight and abs(tight[mode].t) < close]
    if len(ends) == len(hinges) == 2:
        first, second = hinges
        first.multiplier, second.multiplier = first.multiplier + second.multiplier, NIL


def _stationary_ends(
    constraints: DecimalConstraints, values: DecimalForm, close: Decimal
) -> Iterator[ProposedConstraint]:
    """The ends of spans at which the field touches its curve with no slope."""
    for mode, segment, n, m in constraints.span_laws(values):
        curve = constraints.curve(segment)
        tolerance = curve.capacity(NIL).moment * close
        for x in (NIL, UNIT):
            if all(abs(value) < tolerance for value in curve.margin(n, m, x)[:2]):
                yield ProposedConstraint(mode, NIL, segment, x, curve.capacity(polyval(n, x)).t)
