"""The rotations at collapse, by trying each hinge as the last to form.

The forces at collapse are known, so compatibility fixes the plastic rotations but for the mechanism's own motion. That
is wound back until one hinge has not yet turned. See the estimates of deflection in Neal, *The Plastic Methods of
Structural Analysis*.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from math import inf
from typing import Any, NamedTuple

from sympy import Expr

from ...display import details_of
from ...errors import UndecidedError
from ...exact.linear import Echelon, Form, combine, dot, evaluate
from ...exact.number import ONE, ZERO, Number
from ...exact.polynomials import Poly
from ...exact.programming import LinearProgramme
from ...exact.roots import simplify_number
from ...model import Frame, GivenValues, checked_model
from ...statics.cases import GROWING
from ...statics.elasticity import Elasticity
from ...statics.structure import Structure
from ...statics.yielding import PlasticDeformation, ValidityCondition, YieldMode, inward_slope
from ..incremental.path import follow_path
from ..incremental.system import ElastoplasticSystem, is_slack
from ..limit.collapse import Collapse, Optimum
from ..limit.greatest_load import optimum
from ..limit.least_energy import LeastEnergyField, least_energy
from ..results.conditions import solve_with_conditions
from ..results.mechanism import Hinge, Mechanism, sort_along_members
from ..results.places import place_name
from ..results.result import Result, View
from ..results.state import Solution, State

_GAP, _MOTION = "gap", "motion"  # a variable that is 1, and how far the mechanism has moved


@dataclass(frozen=True)
class Rotations:
    """Those that make the forces at collapse compatible, as the mechanism is about to move."""

    optimum: Optimum
    elasticity: Elasticity
    least: LeastEnergyField
    deformations: list[PlasticDeformation]  # in every mode at its limit; if unbounded, what is left of them
    bounded: bool = True
    unique: bool = True
    loose: list[list[PlasticDeformation]] = field(default_factory=list)
    gains: list[Number] = field(default_factory=list)  # none is negative while the same hinges are the last

    @property
    def structure(self) -> Structure:
        return self.optimum.structure

    def in_spans(self, hinges: list[PlasticDeformation]) -> list[PlasticDeformation]:
        """If unbounded: a hinge of the mechanism that only nears its section is still in its span."""
        mechanism, spans = {hinge.mode for hinge in self.optimum.deformations}, {}
        for (peak, amount, _), end in product(self.deformations, (0, 1)):
            is_travelled = amount and peak.in_span and peak not in mechanism
            if is_travelled and (section := self.structure.limits.end_mode(peak, end)) in mechanism:
                spans[section] = PlasticDeformation(peak, ONE * (peak.sign * section.sign), ONE * end)
        return [s._replace(amount=s.amount * h.amount) if (s := spans.get(h.mode)) else h for h in hinges]

    def validity_conditions(self) -> Iterator[ValidityCondition]:
        yield from self.optimum.validity_conditions()
        yield from self.structure.limits.margins(self.least.values, self.least.tight)
        turning = self.deformations if self.bounded else self.least.turning
        yield from (amount * mode.sign for mode, amount, _ in turning)
        yield from (share for x in self.least.tight.values() if x is not None for share in (x, 1 - x))
        yield from self.gains


def _rotations_at_collapse(structure: Structure) -> Rotations:
    structure.require_strength()
    elasticity = ElastoplasticSystem(structure).elasticity
    found = optimum(structure)
    least = least_energy(elasticity, found.interior)
    mechanism = {mode: amount for mode, amount, _ in found.deformations}
    # The mechanism is one solution without gaps. Leaving out one of its hinges spares proving that again.
    lead = max(mechanism, key=lambda mode: (isinstance(least.tight[mode], Poly), mode.in_span))
    forms = {mode: structure.form(mode, x) for mode, x in least.tight.items()}
    echelon = Echelon()
    rows = _compatibility(elasticity, least, {mode: form for mode, form in forms.items() if mode != lead})
    if not echelon.eliminate(rows, forms.__contains__):
        general = {mode: {} if mode == lead else echelon.express({mode: ONE}) for mode in forms}
        for mode, rate in mechanism.items():
            general[mode][_MOTION] = rate
        several = len(echelon.solved) + 1 < len(forms)
        if chosen := _least_work(structure, general, forms) if several else _least_motion(general):
            amounts, unique, gains = chosen
            deformations = [PlasticDeformation(m, simplify_number(a), least.tight[m]) for m, a in amounts.items()]
            return Rotations(found, elasticity, least, deformations, unique=unique, gains=gains)
    return _unbounded(found, elasticity, least)


def _compatibility(elasticity: Elasticity, least: LeastEnergyField, forms: Mapping[Any, Form]) -> list[Form]:
    rows = [
        {key: dot(form, virtual) for key, form in forms.items()} | {_GAP: evaluate(gap, least.values)}
        for virtual, gap in zip(elasticity.fields, elasticity.compatibility, strict=True)
    ]
    return [{key: value for key, value in row.items() if value} for row in rows]


class _Choice(NamedTuple):
    amounts: dict[YieldMode, Number]
    unique: bool
    gains: list[Number]


def _least_motion(general: Mapping[YieldMode, Form]) -> _Choice | None:
    """With one mechanism: it moves until the last of its hinges has a rotation of the right sign."""
    steps = {mode: -row.get(_GAP, ZERO) / row[_MOTION] for mode, row in general.items() if _MOTION in row}
    step = max(steps.values())
    amounts = {
        mode: ZERO if mode in steps and steps[mode] == step else evaluate(row, {_GAP: ONE, _MOTION: step})
        for mode, row in general.items()
    }
    return _Choice(amounts, True, []) if all(amount * mode.sign >= 0 for mode, amount in amounts.items()) else None


def _least_work(
    structure: Structure, general: Mapping[YieldMode, Form], forms: Mapping[YieldMode, Form]
) -> _Choice | None:
    """With several: collapse is first reached where the growing loads have done least work."""
    programme = LinearProgramme()
    programme.variable(_GAP, ZERO, ZERO)
    for mode in general:
        programme.variable(mode, *((ZERO, None) if mode.sign > 0 else (None, ZERO)))
    echelon = Echelon()
    rows = [{(k, "free") if k != _GAP else k: v for k, v in row.items()} | {s: -ONE} for s, row in general.items()]
    programme.equations(echelon.eliminate(rows, lambda key: key not in programme.values), {_GAP})
    programme.bound(_GAP, ONE, ONE)
    if not programme.repair():
        return None
    work = {mode: structure.released.express(form).get(GROWING, ZERO) for mode, form in forms.items()}
    programme.maximise(combine((-ONE, work)))
    amounts = {mode: programme.values[mode] for mode in general}
    holding = {mode: gain for mode, gain in programme.multipliers.items() if mode in general}
    for mode in holding:
        programme.bound(mode, ZERO, ZERO)
    # The solution is a corner, so any other has a rotation where this one has none.
    still = {mode: ONE * mode.sign for mode, amount in amounts.items() if not amount}
    unique = programme.maximise(still) and not evaluate(still, programme.values)
    return _Choice(amounts, unique, [-mode.sign * gain for mode, gain in holding.items()])


def _unbounded(found: Optimum, elasticity: Elasticity, least: LeastEnergyField) -> Rotations:
    """No finite rotations fit: a span hinge only nears its place, and its kink there is shared in another ratio."""
    structure, limits, tight = found.structure, found.structure.limits, found.interior.tight
    places = {PlasticDeformation(mode, ZERO): structure.form(mode) for mode in tight if not mode.in_span}
    for peak in limits.peaks:
        law, at_limit = limits.excess(peak, least.values), [limits.end_mode(peak, end) in tight for end in (0, 1)]
        if peak in tight or any(at_limit[end] and not inward_slope(law, end) for end in (0, 1)):
            for end, form in enumerate(structure.spans[peak.number].moments):
                if not at_limit[end]:
                    places[PlasticDeformation(peak, ZERO, ONE * end)] = form
    turning = least.turning
    rows = _compatibility(elasticity, least, places | {i: structure.form(t.mode, t.x) for i, t in enumerate(turning)})
    echelon = Echelon()
    known = {_GAP: ONE} | {i: deformation.amount for i, deformation in enumerate(turning)}
    # These may take either sign. Any other section is left at rest if it can be, as it could turn against its moment.
    moving = {hinge.mode for hinge in found.deformations}
    either_way = {key for key in places if key.mode.in_span or key.mode in moving}
    rows = echelon.eliminate(rows, either_way.__contains__)
    if any(evaluate(row, known) for row in echelon.eliminate(rows, places.__contains__)):
        raise UndecidedError(
            "No rotations at the hinges were found to fit the forces at collapse. Use sequence(frame)."
        )
    deformations = [key._replace(amount=dot(row, known)) for key, row in echelon.solved.items()]
    loose = [[key._replace(amount=v) for key, v in motion.items()] for motion in echelon.null_space(places)]
    unique = len(loose) < 2
    return Rotations(found, elasticity, least, [*deformations, *turning], False, unique, [] if unique else loose)


@dataclass(frozen=True, repr=False, eq=False)
class LastHingeTrial(Result):
    """What compatibility gives if one hinge is the last to form, and so has not yet turned.

    Examples
    --------
    >>> import symframe as sf
    >>> [trial.hinge.name for trial in sf.last_hinge(sf.example("portal_fixed")).trials if trial.valid]
    ['a']
    """

    _last: PlasticDeformation
    _deformations: tuple[PlasticDeformation, ...]

    @cached_property
    def hinge(self) -> Hinge:
        """The hinge that is taken as the last."""
        return Hinge(self._view, self._last)

    @cached_property
    def hinges(self) -> tuple[Hinge, ...]:
        """Every hinge, with its rotation in this trial."""
        return tuple(Hinge(self._view, deformation) for deformation in self._deformations)

    @property
    def rotations(self) -> dict[str, Expr]:
        """The same, by name."""
        return _plastic_rotations(self.hinges)

    @cached_property
    def wrong(self) -> tuple[str, ...]:
        """The hinges that would turn against their moments."""
        return tuple(hinge.name for hinge in self.hinges if details_of(hinge).amount * hinge.sign < 0)

    @property
    def valid(self) -> bool:
        """Whether every hinge turns with its moment."""
        return not self.wrong


@dataclass(frozen=True, repr=False, eq=False)
class LastHinge(Result):
    """The state as the mechanism is about to move, on the assumption that no hinge has closed.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.last_hinge(sf.example("portal_fixed")).state.displacement("d")[0]
    L**2*Mp/(3*EI)
    """

    _details: Rotations

    @property
    def load(self) -> Expr:
        """The collapse load."""
        return self._collapse.load

    @property
    def mechanism(self) -> Mechanism:
        """The collapse mechanism."""
        return self._collapse.mechanism

    @cached_property
    def hinges(self) -> tuple[Hinge, ...]:
        """All that is at its limit, in the mechanism or outside it; but in the limit, only what is known to turn."""
        found = self._details
        deformations = found.deformations
        if not found.bounded:
            deformations = [*(each._replace(amount=inf) for each in found.optimum.deformations), *found.least.turning]
        return tuple(Hinge(self._view, each) for each in sort_along_members(found.structure, deformations))

    @property
    def rotations(self) -> dict[str, Expr]:
        """By the name of each hinge; for a bar, its plastic elongation. A cable's slack is in `state.slack`."""
        return _plastic_rotations(self.hinges)

    @cached_property
    def last(self) -> tuple[Hinge, ...]:
        """What has not yet turned. Nothing, if collapse is reached only in the limit."""
        tight = self._details.optimum.interior.tight if self._details.bounded else {}
        return tuple(hinge for hinge in self.hinges if details_of(hinge).mode in tight and not details_of(hinge).amount)

    @cached_property
    def trials(self) -> tuple[LastHingeTrial, ...]:
        """One for each hinge of the mechanism."""
        if not self._details.bounded:
            return ()
        rates = {mode: amount for mode, amount, _ in self._details.optimum.deformations}
        hinges, found = [details_of(hinge) for hinge in self.hinges], []
        for last in (hinge for hinge in hinges if hinge.mode in rates):
            back = simplify_number(last.amount / rates[last.mode])
            amounts = (ZERO if h is last else h.amount - back * rates.get(h.mode, ZERO) for h in hinges)
            moved = tuple(hinge._replace(amount=amount) for hinge, amount in zip(hinges, amounts, strict=True))
            found.append(LastHingeTrial(self._view, last._replace(amount=ZERO), moved))
        return tuple(found)

    @cached_property
    def state(self) -> State:
        """Every force and displacement at collapse."""
        found = self._details
        deformations = [deformation for deformation in found.deformations if deformation.amount]
        elasticity, fresh = found.elasticity, [details_of(hinge) for hinge in self.last if hinge.kind != "slack"]
        solution = Solution(
            found.structure,
            found.least.values,
            (),
            elasticity.strainless_fields,
            elasticity,
            deformations,
            incipient=fresh,
        )
        if not found.bounded:
            left, endless = map(found.in_spans, (deformations, found.optimum.deformations))
            solution = replace(solution, deformations=left, unbounded=endless, undetermined=found.loose)
        return State(self._view, solution)

    @property
    def unique(self) -> bool:
        """False if the hinges could share their rotations in other ways. The forces are the same in all of them."""
        return self._details.unique

    @cached_property
    def closed(self) -> tuple[str, ...] | None:
        """The hinges that turn and then close on the way to collapse. None if `sequence` cannot decide."""
        try:
            path, _ = solve_with_conditions(self._view.structure.model, follow_path)
        except UndecidedError:
            return None
        closing = (each for event in path.events for each in event.closes if not is_slack(path.structure, each.mode))
        return tuple(dict.fromkeys(place_name(path.structure, mode) for mode, amount, _ in closing if amount))

    @property
    def holds(self) -> bool | None:
        """Whether no hinge closes in this frame. If one does, it is `sequence` that gives the true rotations."""
        return None if self.closed is None else not self.closed

    @cached_property
    def _collapse(self) -> Collapse:
        return Collapse(self._view, self._details.optimum)


def _plastic_rotations(hinges: tuple[Hinge, ...]) -> dict[str, Expr]:
    return {hinge.name: hinge.rotation for hinge in hinges if hinge.kind != "slack"}


def last_hinge(frame: Frame, *, values: GivenValues = None) -> LastHinge:
    """Find the rotations at collapse from the collapse moments and compatibility alone.

    Parameters
    ----------
    frame : Frame
        It needs strengths and stiffnesses.
    values : dict, optional
        Values for symbols, beside the frame's own.

    Returns
    -------
    LastHinge

    Raises
    ------
    ModelError, UnstableError, NoCollapseError, UndecidedError
        As `sequence` does.

    Examples
    --------
    >>> import symframe as sf
    >>> result = sf.last_hinge(sf.example("portal_fixed"))
    >>> result.last[0].name, result.rotations["d"], result.holds
    ('a', -L*Mp/(3*EI), True)
    """
    model = checked_model(frame, values)
    found, assumptions = solve_with_conditions(model, _rotations_at_collapse)
    return LastHinge(View(found.structure, assumptions), found)
