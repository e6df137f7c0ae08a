"""Checks of a whole sequence, in floating point and through public queries only."""

import math
from fractions import Fraction
from itertools import pairwise

from tests.support.audit import TOLERANCE, audit, real


def inside(phase, share):
    """A short fraction near this share of the way through a phase."""
    start, end = real(phase.start), real(phase.end)
    return Fraction(start + share * (end - start)).limit_denominator(math.ceil(100 / (end - start)))


def audit_history(data, sequence):
    """Audit each event and two states within each phase, between which plastic work must not decrease anywhere."""
    sequence = sequence.evalf(20)
    # Computed coordinates leave mirror images closer than floats can tell, with a phase between that is too short.
    loads = [(event.load, event.fraction) for event in sequence.events]
    assert all(a < b for a, b in pairwise(loads)), f"the events do not rise: {loads}"
    for event in sequence.events:
        audit(data, event.state, real(event.fraction))
    for phase in sequence.phases:
        if not phase.constant and not math.isclose(real(phase.start), real(phase.end), rel_tol=TOLERANCE):
            states = [sequence.state(inside(phase, share)) for share in (0.3, 0.7)]
            for state in states:
                audit(data, state)
            _check_flow(phase, *states)
            if phase.event and not any(hinge.kind == "span" for hinge in phase.event.closes):
                _check_flow(phase, states[1], phase.event.state, at_event=True)


def _check_flow(phase, before, after, at_event=False):
    """Only the phase's hinges turn, each at its limit and in the direction of its moment."""
    yielding = {hinge.name: hinge for hinge in phase.hinges if hinge.kind != "slack"}
    if at_event:  # a mechanism may move at the event's load, until a slack cable stops it
        yielding = {hinge.name: hinge for hinge in phase.event.forms} | yielding
    first, last = ({name: float(turn.evalf(17)) for name, turn in s.rotations.items()} for s in (before, after))
    for name in first.keys() | last.keys():
        step = last.get(name, 0) - first.get(name, 0)
        margin = TOLERANCE * (1 + abs(first.get(name, 0)))
        if name in yielding:
            assert not yielding[name].sign * step < -margin, f"{name} turns against its moment"
        else:
            assert abs(step) <= margin, f"{name} turns, though it does not yield"
    for hinge in yielding.values() if not at_event else ():
        if hinge.kind == "node":
            i, j = hinge.member
            moment = before.moment(i, j) if hinge.node == i else -before.moment(j, i)
            assert math.isclose(real(moment), real(hinge.force)), f"{hinge.name} turns below its limit"
