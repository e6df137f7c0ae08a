"""The static programme with the load as objective: the greatest load that has a safe field.

The cuts only suggest a mechanism. Its span hinges are then placed exactly, and a safe field is found for that load.
See "The direct method" in docs/theory.md.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from ...errors import NoCollapseError, UndecidedError, UnstableError, constant_load_error
from ...exact.conditions import has_symbols
from ...exact.linear import Form, combine, evaluate
from ...exact.number import BITS, HALF, ONE, ZERO, Ball, Number, Q, round_to_bits
from ...exact.numerical import limit_denominator
from ...exact.polynomials import polyadd, polycompose
from ...exact.programming import LinearProgramme
from ...exact.univariate import control_points
from ...progress import Progress
from ...statics.cases import CONSTANT, GROWING, Forces, Leg
from ...statics.elements import ROTATION
from ...statics.kinematics import KinematicField
from ...statics.structure import Structure, describe_motion
from ...statics.yielding import PlasticDeformation, ValidityCondition, YieldMode, flow_conditions
from ..results.conditions import ValidityConditions
from ..results.places import place_name
from .collapse import Optimum, unproved_tie
from .programme import (
    Cut,
    Equilibrium,
    StaticProgramme,
    TrialPoint,
    dual_mechanism,
    locate_peak,
    safe_equilibrium,
    towards_limit,
)
from .safe_fields import interior_field
from .span_hinges import OptimisedMechanism, at_sections, candidate_mechanisms, optimise_span_hinges

_PROPOSAL_BITS = 768
_PRECISIONS = (10, 16, 24, 40, 80, 160, 320, 640)  # bits to which the peaks are held, each tried when the last fails


def optimum(structure: Structure) -> Optimum:
    """The collapse of a structure. Refuses one that cannot stand, or cannot collapse."""
    structure.require_strength()
    if not structure.has(GROWING):
        raise no_collapse_error(structure)
    start = carry_constant_loads(structure)
    if (found := greatest_load(structure)) is None:
        raise no_collapse_error(structure)
    if not found.load:
        raise slack_cables_error(structure, found.deformations)
    return replace(found, start=start)


def greatest_load(structure: Structure) -> Optimum | None:
    """The greatest factor on the growing loads, beside constant ones that are known to be safe. None if it has none."""
    with Progress("collapse") as report:
        programme = _collapse_load(structure, structure.legs[-1], report)
        return programme.solve() if programme.is_bounded else None


def carry_constant_loads(structure: Structure) -> Forces | None:
    """Refuse constant loads that collapse the frame. If that turns on symbols, return a field that carries them."""
    if not structure.has(CONSTANT):
        return None
    with Progress("collapse") as report:
        programme, symbolic = _collapse_load(structure, structure.legs[0], report), structure.has_symbols
        if not programme.is_bounded or (not symbolic and programme.clearly_passes(ONE)):
            return None
        found = programme.solve()
    factor = found.values[CONSTANT]
    if factor <= 1:
        raise overload_error(structure, factor, found.deformations)
    if not symbolic:
        return None
    scale = 1 / factor
    return {key: value * scale for key, value in found.values.items()}


class GreatestLoad(StaticProgramme):
    """The greatest factor on the case that rises along one leg."""

    def __init__(self, structure: Structure, leg: Leg, programme: LinearProgramme) -> None:
        super().__init__(structure, structure.limits.peaks)
        self._leg, self._programme = leg, programme

    def field(self) -> Forces:
        return self._programme.values

    def _add_row(self, cut: Cut) -> None:
        self._programme.define(
            cut, towards_limit(self.structure, cut.mode, cut.x), None, self.limits.strength(cut.mode)
        )

    def _optimise(self) -> None:
        self._programme.repair(optimal=True)

    def solve(self) -> Optimum:
        """The exact optimum, which must be bounded."""
        structure = self.structure
        for bits in _PRECISIONS:
            self.tighten(bits)
            forces, dual = self._exact_field(), dual_mechanism(self._programme)
            is_exact = self._programme.bits is None and not any(hinge.mode.in_span for hinge in dual)
            if is_exact and self.limits.peaks_are_safe(forces):
                return Optimum(structure, forces, dual)
            for candidate in candidate_mechanisms(structure, dual):
                if (found := self._optimise_hinges(candidate)) is None:
                    continue
                mechanism = at_sections(structure, found.deformations)
                if safe := interior_field(structure, self._leg.factors(found.value), mechanism, forces):
                    peaks = {mode: x for mode, x in safe.tight.items() if mode.in_span}
                    return Optimum(structure, safe.values, mechanism, peaks, safe)
        raise unproved_tie()

    def _exact_field(self) -> Form:
        """The programme's. That of a proposal is rounded, and is still in equilibrium."""
        structure, values = self.structure, self._programme.values
        forces: Form = dict.fromkeys(structure.variables, ZERO)
        forces |= {key: values[key] for key in (*range(len(structure.sections)), *structure.cases)}
        if self._programme.bits is not None:
            forces |= {key: round_to_bits(value, 2 * BITS) for key, value in forces.items() if isinstance(value, Ball)}
            forces |= {key: evaluate(row, forces) for key, row in structure.released.solved.items()}
        return forces

    def _optimise_hinges(self, candidate: list[PlasticDeformation]) -> OptimisedMechanism | None:
        leg, load = self._leg, self.field()[self._leg.case]
        guess = round_to_bits(load, 2 * BITS) if isinstance(load, Ball) else load
        return optimise_span_hinges(Equilibrium(self.structure, leg.held), candidate, leg.case, guess)


class _CollapseLoad(GreatestLoad):
    """With every mode allowed. A cut then holds both senses, and the load stays out of the basis to keep it sparse."""

    def __init__(self, structure: Structure, leg: Leg, report: Callable[[str], None], bits: int | None = None) -> None:
        is_lazy = structure.number_field.is_lazy
        super().__init__(structure, leg, safe_equilibrium(structure, leg.held, worst_first=is_lazy, bits=bits))
        self._report = report
        for number in dict.fromkeys(peak.number for peak in self.peaks):
            segment = structure.spans[number]
            count = 1 if segment.degree == 2 else segment.degree  # too many for the load's moment to vanish at all
            self.add_cuts((YieldMode(True, number, 1), Q(i, count + 1)) for i in range(1, count + 1))
        self.is_bounded = self._programme.maximise_variable(leg.case)

    def _add_row(self, cut: Cut) -> None:
        self._programme.define(cut, self.structure.form(cut.mode, cut.x), *self.limits.span_bounds[cut.mode.number])

    def _optimise(self) -> None:
        self._programme.reoptimise(self._leg.case)

    def _violated_points(self, forces: Forces, bits: int) -> Iterable[TrialPoint]:
        self._report(f"{len(self.cuts)} trial places for span hinges")
        return sorted((peak._replace(sign=1), x) for peak, x in super()._violated_points(forces, bits))

    def tighten(self, bits: int) -> None:
        """Trial places only propose a mechanism, so in lazy numbers no tie among them is worth its proof."""
        programme = self._programme
        programme.compares_enclosures = self.structure.number_field.is_lazy and bool(self.structure.spans)
        super().tighten(bits)
        if programme.compares_enclosures and not any(isinstance(key, Cut) for key in programme.multipliers):
            programme.compares_enclosures = False
            self._optimise()
            super().tighten(bits)

    def _optimise_hinges(self, candidate: list[PlasticDeformation]) -> OptimisedMechanism | None:
        self._report("placing the span hinges exactly")
        return super()._optimise_hinges(candidate)

    def clearly_passes(self, factor: Number) -> bool:
        """Whether the programme's field, scaled down until it is safe, still carries more than this factor."""
        super().tighten(_PRECISIONS[0])
        scaled = {key: value * Q(255, 256) for key, value in self._exact_field().items()}
        rounded = () if self._programme.bits is None else self.limits.section_modes
        if any(self.limits.violation(mode, scaled)[0] > 0 for mode in rounded):
            return False
        return scaled[self._leg.case] > factor and self.limits.peaks_are_safe(scaled)


def _collapse_load(structure: Structure, leg: Leg, report: Callable[[str], None]) -> _CollapseLoad:
    """In lazy numbers a tableau with facets has zeros that are too dear to prove, so enclosures propose the hinges."""
    is_dear = structure.number_field.is_lazy and structure.plain is not structure
    if is_dear and (proposal := _CollapseLoad(structure, leg, report, _PROPOSAL_BITS)).is_bounded:
        return proposal
    return _CollapseLoad(structure, leg, report)


class RestrictedLoad(GreatestLoad):
    """The lowest mechanism in some modes: the collapse of a structure in which no other mode yields.

    The constant loads must be safe. If there is no such mechanism, `ray` is the field that proves it.
    """

    def __init__(self, whole: Structure, modes: Collection[YieldMode], wider: "RestrictedLoad | None" = None) -> None:
        """`wider` allows more modes, and its optimum is the starting point."""
        structure, leg = whole.with_limits(whole.limits.restricted_to(modes)), whole.legs[-1]
        super().__init__(structure, leg, wider._programme.copy() if wider else safe_equilibrium(structure, leg.held))
        self._optimised: dict[frozenset[object], OptimisedMechanism] = wider._optimised if wider else {}
        if wider:
            for index, bounds in enumerate(self.limits.bounds):
                self._programme.bound(index, *bounds)
            for point, cut in wider.cuts.items():
                if cut.mode in self.peaks:
                    self.cuts[point] = cut
                else:
                    self._programme.discard(cut)
        else:
            self.add_cuts((peak, HALF) for peak in self.peaks)
            self._programme.maximise_variable(leg.case)
        self.ray = self._maximise()
        if self.ray is None:
            self.tighten(_PRECISIONS[0])

    @property
    def floor(self) -> Number | None:
        """A quick lower bound on the load: that of the programme's field, scaled down until it is safe."""
        return None if self.structure.has(CONSTANT) else self.field()[GROWING] * Q(511, 512)

    @cached_property
    def proof(self) -> Optimum:
        return self.solve()

    def validity_conditions(self) -> Iterator[ValidityCondition]:
        if self.ray is not None:
            yield from self.limits.recession_cone().margins(self.ray)
        else:
            yield from flow_conditions(self.proof.deformations)
            yield from self.limits.margins(self.proof.values, self.proof.tight_peaks)

    def _maximise(self) -> Forces | None:
        while True:
            self._programme.repair()
            if self._programme.maximise({GROWING: ONE}):
                return None
            knots: _Knots = {peak: [] for peak in self.peaks}
            for peak, x in self.cuts:
                assert x is not None
                knots[peak].append(x)
            if (ray := _ray_along_spans(self.structure, knots)) is not None:
                return ray
            self.add_cuts((peak, x) for peak, places in knots.items() for x in places)

    def _points_near(self, peak: YieldMode, x: Ball, bits: int) -> Iterable[TrialPoint]:
        """A load far above collapse bends the law sharply, and the cut must then be nearer to the peak."""
        curvature = sum(abs(float(c)) for c in self.limits.excess(peak, self.field())[2:])
        sharpness = int(curvature / float(self.limits.strength(peak))).bit_length()
        yield peak, round_to_bits(x, (bits + sharpness) // 2 + 3)

    def _optimise_hinges(self, candidate: list[PlasticDeformation]) -> OptimisedMechanism | None:
        """One root for one mechanism, however it was reached: two would have to be proved equal."""
        key = self._hinge_set(candidate)
        if key not in self._optimised:
            if (found := super()._optimise_hinges(candidate)) is None:
                return None
            self._optimised[key] = self._optimised.setdefault(self._hinge_set(found.deformations), found)
        return self._optimised[key]

    def _hinge_set(self, deformations: list[PlasticDeformation]) -> frozenset[object]:
        """The hinges, each with the span whose strength it has if that is not its own."""
        hinges: set[object] = set()
        for mode, _, _ in deformations:
            is_own = mode.in_span or self.limits.strength(mode) in (0, self.structure.sections[mode.number].strength)
            hinges.add(mode if is_own else (mode, self.limits.owners[mode]))
        return frozenset(hinges)


_Knots = dict[YieldMode, list[Number]]
_ROUNDS = 120
_PATIENCE = 6  # rounds before a peak that is held at exactly zero is sought


def unbounded_ray(structure: Structure, not_positive: Iterable[Form] = ()) -> Forces | None:
    """A field for a unit growing load that pushes no section towards a limit, and keeps these forms at most zero."""
    programme = safe_equilibrium(structure.with_limits(structure.limits.recession_cone()), structure.legs[-1].rates)
    for number, form in enumerate(not_positive):
        programme.define(("row", number), form, None, ZERO)
    return programme.values if programme.repair() else None


def _ray_along_spans(structure: Structure, knots: _Knots) -> Forces | None:
    """The same, all along the spans too. If there is none, `knots` gains the places that prove it."""
    cone = structure.with_limits(structure.limits.recession_cone())
    for attempt in range(_ROUNDS):
        at_knots = [towards_limit(cone, peak, x) for peak, places in knots.items() for x in sorted(places)]
        if (ray := unbounded_ray(cone, at_knots)) is None:
            return None
        rising = [peak for peak in knots if cone.limits.violation(peak, ray)[0] > 0]
        if not rising:
            return ray
        if sure := unbounded_ray(cone, [*at_knots, *_bernstein_forms(cone, knots)]):
            return sure
        # Where a mechanism does no work, its span hinges hold their peaks at zero, at places that no knot need hit.
        if attempt == _PATIENCE and (touching := interior_field(cone, cone.legs[-1].rates, [], ray)):
            return touching.values
        for peak in rising:
            if found := locate_peak(cone, peak, ray, 1024):
                # Simple fractions keep the programme quick, and a peak that is held at exactly zero is often at one.
                x = limit_denominator(round_to_bits(found[0], 256), 8 << attempt)
                if 0 < x < 1 and x not in knots[peak]:
                    knots[peak].append(x)
    raise UndecidedError(
        "The work of the loads on a mechanism with span hinges is too near zero to tell whether it is valid. "
        "Change a load slightly."
    )


def _bernstein_forms(structure: Structure, knots: _Knots) -> Iterator[Form]:
    """The moment's inner Bernstein coefficients between the knots. Where none is positive, nor is the moment."""
    for peak, places in knots.items():
        segment = structure.spans[peak.number]
        degree = max(3, segment.degree)
        for a, b in pairwise([ZERO, *sorted(places), ONE]):
            padding = [ZERO] * (degree + 1)
            loads = {
                case: control_points(polyadd(polycompose(law, [a, b - a]), padding))
                for case, law in segment.free_moment.items()
            }
            for i in range(degree - 1):
                x, own = a + (b - a) * Q(i + 1, degree), {case: values[i] for case, values in loads.items()}
                form = combine((1 - x, segment.moments[0]), (x, segment.moments[1]), (ONE, own))
                yield combine((peak.sign * ONE, form))


def no_collapse_error(structure: Structure) -> NoCollapseError:
    """The error for a frame that carries any load."""
    if structure.imposes(GROWING) and not structure.has(GROWING):
        return NoCollapseError(
            "Only an imposed deformation grows, and that never collapses a frame. Add a growing load, or use elastic."
        )
    if not structure.has(GROWING):
        return NoCollapseError("No load grows, so the frame never collapses. Add a load that is not constant.")
    return NoCollapseError(
        "No value of the growing load collapses the frame: supports, rigid members or axial forces with no limit "
        "carry it all. Check its place and direction, or give Np to the members that can yield along their axes."
    )


def slack_cables_error(structure: Structure, mechanism: list[PlasticDeformation]) -> UnstableError:
    """The error for a mechanism in which cables only go slack."""
    cables = ", ".join(structure.sections[m.number].element.member.name for m, _, _ in mechanism if not m.in_span)
    motion = describe_motion(KinematicField(structure, mechanism).displacements)
    return UnstableError(
        f"The frame is a mechanism under any load, for cables cannot push: {cables} would go slack, and {motion}. "
        'Check the direction of the load, add a member, or use kind = "bar".'
    )


def overload_error(structure: Structure, fraction: Number, mechanism: list[PlasticDeformation]) -> UnstableError:
    """The error for a mechanism that forms under this fraction of the constant loads."""
    if not fraction:
        return slack_cables_error(structure, mechanism)
    if has_symbols(fraction):
        ValidityConditions(structure, lambda: [1 - fraction])  # it is undecided unless the values settle it
    displacements = KinematicField(structure, mechanism).displacements
    if any(value and isinstance(node, str) and axis != ROTATION for (node, axis), value in displacements.items()):
        motion = describe_motion(displacements)
    else:  # within a member, or of a joint
        motion = f"it yields at {', '.join(place_name(structure, hinge.mode) for hinge in sorted(mechanism))}"
    return constant_load_error(
        f"The constant loads alone collapse the frame, at about {float(fraction):.4g} of their value: {motion}. "
        "Lighten them, strengthen the frame, or let them grow by leaving out constant."
    )
