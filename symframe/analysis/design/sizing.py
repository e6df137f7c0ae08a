"""Sizing: the value that a strength or a dimension must have for the frame to carry a load.

Where one formula gives the collapse load, it is solved for the symbol. Otherwise trial values bracket the answer, by
the Illinois variant of false position, until they show which mechanism governs there; that mechanism's formula is then
solved exactly, and the value is proved. See docs/design.md.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain, pairwise

from mpmath import mpf, workprec
from mpmath.libmp import to_rational
from sympy import Add, Dummy, Expr, Poly, Pow, Rational, S, Symbol, factor_terms, together

from ...display import details_of
from ...errors import ModelError, SymframeError, UndecidedError, UnstableError, comma_list, did_you_mean, quote
from ...exact.code import BranchError
from ...exact.conditions import has_symbols
from ...exact.express import express, express_equations, express_polynomial, root_object_as_given
from ...exact.number import Ball, Number, round_to_bits
from ...exact.numerical import newton
from ...exact.rootobject import IsolatedRoot, isolated_root
from ...exact.roots import is_transcendental, systems_of
from ...model import Frame, GivenValues, analysis_copy, model_of
from ...model.parts import Member, Model
from ...notation.reading.expressions import is_monomial, sign
from ...statics.polygons import PolygonStructure
from ...statics.structure import Structure
from ..interaction.certificate import InteractionOptimum
from ..interaction.greatest_load import interaction_optimum
from ..interaction.structure import AxialStructure
from ..limit.collapse import Collapse, Optimum
from ..limit.greatest_load import optimum
from ..methods import collapse_of
from ..results.result import view_of
from .safety import DesignBasis, DesignResult, load_of, read_positive, working_load

_DIGITS = 60  # of the secant method


@dataclass(frozen=True)
class SizingBasis(DesignBasis):
    """With the symbol that was sought, and its value."""

    symbol: Symbol
    value: Expr


@dataclass(frozen=True, repr=False, eq=False)
class Required(DesignResult):
    """The answer of `required`. Its `collapse` is in terms of `symbol`, and gives `factor` × `load` at this `value`.

    Examples
    --------
    >>> import symframe as sf
    >>> found = sf.required(sf.example("portal_fixed"), "Mp", load=30)
    >>> found.symbol, found.value, found.collapse.load
    (Mp, 10*L, 3*Mp/L)
    """

    _details: SizingBasis

    @property
    def symbol(self) -> Symbol:
        """The symbol that was sought."""
        return self._view.structure.model.spelling.get(self._details.symbol, self._details.symbol)

    @cached_property
    def value(self) -> Expr:
        """The value that it must have."""
        view, symbol, value = self._view, self._details.symbol, self._details.value
        proved_for = view.structure.model.values
        if any(other != symbol and proved_for.get(other) != number for other, number in view.numbers.items()):
            numbers = {**proved_for, **view.numbers}
            view.assumptions.check(numbers | {symbol: value.xreplace(numbers)})
        return view.finish(value)


def required(
    frame: Frame,
    symbol: object,
    *,
    load: object = None,
    factor: object = 1,
    interaction: bool | str = False,
    values: GivenValues = None,
) -> Required:
    """Find the value of one of the frame's symbols at which it collapses under factor × load.

    Parameters
    ----------
    frame : Frame
        Its constant loads are not factored.
    symbol : Symbol or str
        What is sought, such as Mp, a dimension or fy. Any value that the frame gives it is where the search starts.
    load : number, expression or str, optional
        The working load, as in `safety_factor`.
    factor : number, expression or str, default 1
        The factor of safety on the growing loads.
    interaction : bool, "linear" or "EC3", default False
        Limit each section by its M–N curve or by a polygon, as in `collapse`.
    values : dict, optional
        Values for symbols, beside the frame's own. The other symbols need them unless one formula gives the answer.

    Returns
    -------
    Required
        With the exact `value`.

    Raises
    ------
    ModelError
        If the frame or an argument is not valid, the load does not depend on the symbol, or no value tried serves.
    UnstableError
        If the frame stands for no value tried, or carries more than the load as soon as it stands.
    NoCollapseError
        If no value of the load collapses it.
    UndecidedError
        If the answer depends on values that are not given, or it cannot be proved which mechanism governs there.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.required(sf.example("portal_fixed"), "Mp", factor=2).value
    2*L*P/3
    """
    frame = analysis_copy(frame, values, symbol)
    model = model_of(frame)
    unknown = _read_symbol(model, symbol)
    working, wanted = working_load(model, load), read_positive(factor, "factor", model)
    start, sized, answer = model.values.get(unknown, S.One), _sized_members(model, unknown), None
    if sized and interaction:
        with suppress(ModelError, UndecidedError):
            start = details_of(required(frame, symbol, load=load, factor=factor)).value.xreplace(dict(model.values))
    elif all(is_monomial((m.Mp or m.Np or S.One).as_independent(unknown)[1]) for m in sized):
        with suppress(UndecidedError, UnstableError):
            answer = _from_one_formula(collapse_of(model, interaction), unknown, working * wanted)
    found, value = answer or _Search(frame, unknown, working * wanted, interaction).solve(start)
    return Required(view_of(found), SizingBasis(found, working, wanted, unknown, value))


def _read_symbol(model: Model, given: object) -> Symbol:
    known = {symbol.name: symbol for symbol in model.symbols - {model.load_symbol}}
    if (name := str(given)) == model.load_symbol.name:
        raise ModelError(f"required: {name} is the load. For its greatest value, use admissible_load.")
    if name not in known:
        others = f"Its symbols are {comma_list(sorted(known))}." if known else "Write what is sought as a symbol."
        raise ModelError(f"required: the frame has no symbol {quote(name)}.{did_you_mean(name, known)} {others}")
    return known[name]


def _sized_members(model: Model, unknown: Symbol) -> list[Member]:
    """Those with the unknown among the dimensions of their sections."""
    return [m for m in model.members if m.section is not None and unknown in details_of(m.section).symbols]


def _from_one_formula(found: Collapse, unknown: Symbol, target: Expr) -> tuple[Collapse, Expr] | None:
    formula, conditions = load_of(found), view_of(found).assumptions.conditions
    if not formula.has(unknown) and not any(condition.has(unknown) for condition in conditions):
        raise ModelError(f"required: the collapse load, {found.load}, does not depend on {unknown}.")
    value = solve_binomial(formula - target, unknown)
    return (found, value) if value is not None and _formula_holds(found, unknown, value) else None


def _formula_holds(found: Collapse, unknown: Symbol, value: Expr) -> bool:
    model = view_of(found).structure.model
    value = value.xreplace(dict(model.values))
    with suppress(ModelError, UndecidedError):
        if _is_valid(model, unknown, value):
            view_of(found).assumptions.check({**model.values, unknown: value})
            return True
    return False


def _is_valid(model: Model, unknown: Symbol, value: Expr) -> bool:
    """Whether the value is positive and leaves every section of the same build."""
    numbers = {**model.values, unknown: value}
    try:
        for section in map(details_of, {m.section for m in _sized_members(model, unknown) if m.section is not None}):
            section.substitute(lambda length: length.xreplace(numbers))
            if any(sign(c.lhs - c.rhs, numbers) not in (0, 1) for c in section.conditions):
                return False
    except (ModelError, UndecidedError):
        return False
    return value.is_positive is not False


class _Search:
    """Trial values of the unknown, with every other symbol at its value."""

    def __init__(self, frame: Frame, unknown: Symbol, target: Expr, interaction: bool | str) -> None:
        self._frame, self._unknown, self._target, self._interaction = frame, unknown, target, interaction
        model = model_of(frame)
        self._numbers = {s: value for s, value in model.values.items() if s not in (unknown, model.load_symbol)}
        self._collapses: dict[Rational, Collapse] = {}
        self._errors: dict[Rational, SymframeError] = {}
        self._excesses: dict[Rational, Expr] = {}  # the share by which the collapse load passes the target

    def solve(self, guess: Expr) -> tuple[Collapse, Expr]:
        """The collapse that governs at the answer, in terms of the unknown, and the answer."""
        low, high = self._bracket(Rational(f"{float(guess):.3g}") if guess.is_number else S.One)
        for digits, tries in ((1, 1), (3, 1), (7, 2)):
            low, high = self._narrow(low, high, digits)
            for point in [end for end in (high, low) if end in self._collapses][:tries]:
                if answer := self._solve_near(point, low, high, is_close=digits > 1):
                    return answer
        for point in (low, high):
            if isinstance(error := self._errors.get(point), UnstableError):
                raise UnstableError(
                    f"required: no value of {self._unknown} gives just this collapse load. On one side of "
                    f"{float(point):.6g} the frame carries more, and on the other it does not stand. {error}"
                )
        raise UndecidedError(
            f"The value of {self._unknown} sought is about {float(high):.8g}, but it cannot be proved which mechanism "
            "governs there. Change the load slightly, or analyse frame.subs(...) with a value just on the safe side."
        )

    def _excess(self, value: Rational) -> Expr | None:
        """−1 if the frame does not stand at this value, and None if it is not valid."""
        if value not in self._collapses and value not in self._errors:
            numbers = self._numbers | {self._unknown: value}
            try:
                self._collapses[value] = collapse_of(model_of(self._frame.subs(numbers)), self._interaction)
            except UnstableError as error:
                self._errors[value], self._excesses[value] = error, S.NegativeOne
            except ModelError as error:
                self._errors[value] = error
            else:
                share = (_approximate_load(self._collapses[value]) / self._target).xreplace(numbers)
                if not share.is_number:
                    names = comma_list(sorted(map(str, share.free_symbols)))
                    raise UndecidedError(
                        f"Which mechanism governs depends on {self._unknown} and on {names}. "
                        "Give the load as a number with load=..., and the other symbols values={...} in the frame."
                    )
                self._excesses[value] = share.evalf(30) - 1
        return self._excesses.get(value)

    def _bracket(self, start: Rational) -> tuple[Rational, Rational]:
        """Two values between which the excess changes sign. It looks both ways at once, and then each way alone."""
        ratios = Rational(2), S.Half
        both_ways = zip(*(self._outwards(start, ratio) for ratio in ratios), strict=False)
        one_way = ((value,) for ratio in ratios for value in self._outwards(start, ratio))
        seen = {start}
        for values in chain(both_ways, one_way):
            seen.update(values)
            for low, high in pairwise(sorted(seen & self._excesses.keys())):
                if self._excesses[low] * self._excesses[high] <= 0:
                    return low, high
        raise self._no_bracket_error(start)

    def _outwards(self, start: Rational, ratio: Rational) -> Iterator[Rational]:
        """Values ever further from the start, closing in on the edge of the range in which the frame is valid."""
        value = start
        for _ in range(28):
            was_valid, is_valid = (self._excess(each) is not None for each in (value, value * ratio))
            if was_valid and not is_valid:
                ratio = (1 + ratio) / 2
            else:
                value *= ratio
                yield value

    def _narrow(self, low: Rational, high: Rational, digits: int) -> tuple[Rational, Rational]:
        """By false position, halving the weight of an end that stays."""
        at_low, at_high, moved = self._excesses.get(low, S.Zero), self._excesses.get(high, S.Zero), None
        while high - low > high / 10**digits:
            share = 0.5 if at_low == at_high else min(max(float(at_low / (at_low - at_high)), 0.02), 0.98)
            middle = Rational(f"{float(low + share * (high - low)):.11g}")
            excess = self._excess(middle) or S.Zero
            if excess * at_low <= 0:
                if moved == "high":
                    at_low /= 2
                high, at_high, moved = middle, excess, "high"
            else:
                if moved == "low":
                    at_high /= 2
                low, at_low, moved = middle, excess, "low"
        return low, high

    def _solve_near(
        self, point: Rational, low: Rational, high: Rational, is_close: bool
    ) -> tuple[Collapse, Expr] | None:
        """The answer, if the mechanism at one end of the bracket can be proved to govern there."""
        unknown, numbers, target = self._unknown, self._numbers, self._target

        def root(gap: Expr) -> Expr:
            return solve_binomial(gap, unknown) or root_near(gap.xreplace(numbers), unknown, low, high)

        if not is_close and is_transcendental(details_of(self._collapses[point]).load):
            return None
        found = collapse_of(model_of(analysis_copy(self._frame, {unknown: point})), self._interaction)
        if not (gap := load_of(found) - target).has(unknown):
            return None
        near = details_of(found)
        with suppress(BranchError):  # the formula may end short of the target, where another mechanism takes over
            # No inequality says how far arcsines hold.
            if not is_transcendental(near.load) and _formula_holds(found, unknown, value := root(gap)):
                return found, value
            if is_close:
                value, model = root(whole_formula(near) - target), view_of(found).structure.model
                if _is_valid(model, unknown, value.xreplace(numbers)) and is_proved(near, unknown, value, target):
                    return found, value
        return None

    def _no_bracket_error(self, start: Rational) -> SymframeError:
        """If no trial has a collapse load, the fault is the frame's own, and is given as it is."""
        unknown, values = self._unknown, [*self._collapses, *self._errors]
        tried = f"required: of the values of {unknown} from {float(min(values)):.3g} to {float(max(values)):.3g}, none"
        if self._collapses:
            what = (
                "is too small or too great for" if self._excesses[next(iter(self._collapses))] > 0 else "suffices for"
            )
            return ModelError(
                f"{tried} {what} the load. Check the load, or give {unknown} a likely value with values={{...}}."
            )
        for value, error in self._errors.items():
            if isinstance(error, UnstableError):
                return UnstableError(f"{tried} makes the frame stand. Take {unknown} = {float(value):.6g}. {error}")
        return ModelError(
            f"{tried} makes the frame valid. Give {unknown} a likely value with values={{...}}. "
            f"With {unknown} = {float(start):.6g}: {self._errors[start]}"
        )


def _approximate_load(found: Collapse) -> Expr:
    """The load of a trial. Its best exact form would take longer to find than the load itself."""
    load = details_of(found).load
    if has_symbols(load):
        return load_of(found)
    return express(round_to_bits(load, 160), view_of(found).structure.scale.load)


# Solving a formula for one symbol


def solve_binomial(gap: Expr, symbol: Symbol) -> Expr | None:
    """The root of a gap that is a·symbol^i + b·symbol^j, whatever other symbols a and b hold. Otherwise None."""
    if (top := _numerator(gap, symbol)) is None or len(parts := top.terms()) != 2:
        return None
    ((high,), a), ((low,), b) = parts
    base = factor_terms(-b / a)
    return None if base.is_positive is False else base ** Rational(1, high - low)


def root_near(gap: Expr, symbol: Symbol, low: Rational, high: Rational) -> Expr:
    """The exact root that the secant method reaches from two points, for a gap that holds no other symbol."""
    gap_at = cache(lambda x: gap.subs(symbol, x).evalf(_DIGITS))

    def secant_step(points: list[Rational]) -> list[Rational]:
        a, b = points
        if gap_at(a) == gap_at(b) or abs(b - a) < b / 10**45:
            return [S.Zero, S.Zero]
        return [a - b, b - Rational((b - gap_at(b) * (b - a) / (gap_at(b) - gap_at(a))).evalf(_DIGITS))]

    _, guess = newton(secant_step, [low, high], steps=30)
    if (top := _numerator(gap, symbol)) is not None and all(c.is_Rational for c in top.coeffs()):
        return min(top.real_roots(), key=lambda root: abs(root.evalf(50) - guess))
    # A load that is itself a root brings its own equations along.
    x = Dummy(symbol.name, positive=True)
    unknowns, guesses, equations = [x], [guess], list[Expr]()
    for root in (root for root in gap.atoms(IsolatedRoot) if root.has(symbol)):
        system = root.args[0].system
        parameters = tuple(value.subs(symbol, guess) for value in root.args[1 : 1 + len(system.parameters)])
        with workprec(256):
            guesses += map(_as_rational, system.solution(parameters, 200))
        unknowns += root.unknowns
        equations += root.equations
        gap = gap.xreplace({root: root.value})
    return isolated_root(x, unknowns, [equation.xreplace({symbol: x}) for equation in (gap, *equations)], guesses)


def _as_rational(value: mpf) -> Rational:
    return Rational(*map(int, to_rational(value._mpf_)))


def _numerator(gap: Expr, symbol: Symbol) -> Poly | None:
    """None if it is no polynomial in the symbol."""
    # Unlike powers of the symbol under a root stay there, and `together` is slow to find that out.
    sums = (part for root in gap.atoms(Pow) if not root.exp.is_Integer for part in root.base.atoms(Add))
    if any(len({term.as_independent(symbol, as_Add=False)[1] for term in part.args}) > 1 for part in sums):
        return None
    top = together(gap).as_numer_denom()[0]
    return Poly(top, symbol) if top.is_polynomial(symbol) else None


# Proving a value where no inequalities say how far the formula behind it holds


def whole_formula(found: Optimum) -> Expr:
    """The load. If it has no closed form, it holds every equation of its system, as `is_proved` needs."""
    formula = express(found.load, unit := found.structure.scale.load)
    return unit * root_object_as_given(found.load) if formula.has(IsolatedRoot) else formula


def is_proved(near: Optimum, symbol: Symbol, value: Expr, target: Expr) -> bool:
    """Whether the frame collapses under the target at `value`, where the `whole_formula` of a collapse nearby meets it.

    Both bounds are proved again, with every sign taken at that very value and the model's others. The load that they
    give is the target because it obeys the equations that the value was solved from.
    """
    model = near.structure.model
    numbers = {**model.values, symbol: value.xreplace(dict(model.values))}
    try:
        there = _optimum_at(near, numbers)
    except SymframeError:
        return False
    if any(not e.free_symbols <= numbers.keys() for e in there.structure.number_field.generators.expressions):
        return False
    if (formula := whole_formula(near)).has(IsolatedRoot):
        return isinstance(value, IsolatedRoot) and _is_same_root(near.load, there.load, value)
    load = express(there.load, there.structure.scale.load)
    return load == formula or sign(load - target, numbers) == 0


def _optimum_at(near: Optimum, numbers: Mapping[Symbol, Expr]) -> Optimum:
    if isinstance(near, InteractionOptimum):
        return interaction_optimum(AxialStructure(near.structure.model, numbers))
    if isinstance(near.structure, PolygonStructure):
        return optimum(PolygonStructure(near.structure.model, near.structure.corners, numbers))
    return optimum(Structure(near.structure.model, numbers))


def _is_same_root(near: Number, there: Number, value: IsolatedRoot) -> bool:
    """The value's other unknowns solve the same equations as the load there, in a box that holds just one root."""
    names = value.unknowns[1:]

    def definition(load: Number) -> tuple[Expr, set[Expr]] | None:
        systems = systems_of([load])
        if len(own := [unknown for system in systems for unknown in system.unknowns]) != len(names):
            return None
        named = dict(zip(own, names, strict=True))
        return express_polynomial(load, named), {e for system in systems for e in express_equations(system, named)}

    if (ours := definition(near)) is None or ours != definition(there):
        return False
    boxes = [box for system in systems_of([there]) for box in system.box]
    places = value.args[0].system.solution((), 2 * max(box.bits for box in boxes))[1:]
    return all(
        2 * (Ball.of(_as_rational(x), box.bits) - Ball(box.mid, 0, box.bits)).magnitude < box.rad
        for x, box in zip(places, boxes, strict=True)
    )
