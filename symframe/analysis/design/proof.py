"""That a value found for a symbol is right, where no inequalities say how far the formula behind it holds.

Both bounds are proved again, with every sign taken at that very value. The load that they give is the target because
it obeys the equations that the value was solved from.
"""

from mpmath.libmp import to_rational
from sympy import Expr, Symbol

from ...algebra.ball import Ball
from ...algebra.express import express
from ...algebra.number import Q
from ...algebra.reading.signs import sign
from ...algebra.rootobject import IsolatedRoot
from ...errors import SymframeError
from ..interaction.arcs import as_root, written_equations
from ..interaction.certificate import Certificate
from ..interaction.optimum import optimum
from ..interaction.stations import AxialStructure


def whole_formula(found: Certificate) -> Expr:
    """The load. If it has no closed form, it holds every equation of its system, as `is_proved` needs."""
    formula = express(found.load, unit := found.structure.scale.load)
    return unit * as_root(found.load) if formula.has(IsolatedRoot) else formula


def is_proved(near: Certificate, symbol: Symbol, value: Expr, target: Expr) -> bool:
    """`value` is where the `whole_formula` of a collapse nearby meets the target, given the model's other values."""
    model = near.structure.model
    numbers = {**model.values, symbol: value.xreplace(dict(model.values))}
    try:
        there = optimum(AxialStructure(model, numbers))
    except SymframeError:
        return False
    if any(not e.free_symbols <= numbers.keys() for e in there.structure.field.generators.expressions):
        return False
    if (formula := whole_formula(near)).has(IsolatedRoot):
        return isinstance(value, IsolatedRoot) and _is_same_root(near, there, value)
    load = express(there.load, there.structure.scale.load)
    return load == formula or sign(load - target, numbers) == 0


def _is_same_root(near: Certificate, there: Certificate, value: IsolatedRoot) -> bool:
    """The value's other unknowns solve the same equations as the collapse there, in a box that holds just one root."""
    first, second = (found.load.unknown.system for found in (near, there))
    names, branch = value.unknowns[1:], value.args[0].system
    if not len(first.unknowns) == len(second.unknowns) == len(names):
        return False
    ours, theirs = (written_equations(s, dict(zip(s.unknowns, names, strict=True))) for s in (first, second))
    places = branch.solution((), 2 * second.box[0].bits)[1:]
    return set(ours) == set(theirs) and all(
        2 * (Ball.of(Q(*map(int, to_rational(x._mpf_))), box.bits) - Ball(box.mid, 0, box.bits)).reach < box.rad
        for x, box in zip(places, second.box, strict=True)
    )
