"""The elastic critical load by stability functions, and Merchant and Rankine's estimate of failure.

A critical root has no equations short enough to print, so none reaches the page: it is given in decimals, or named.
See "Buckling" in docs/theory.md.
"""

import cmath
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeVar

from sympy import Add, Dummy, Expr, Float, S, Symbol, pi, sqrt

from ...analysis.limit.collapse import Collapse
from ...analysis.results.conditions import ValidityConditions
from ...analysis.results.result import Result, View, view_of, with_view
from ...analysis.stability.buckling import Buckling, MerchantRankine, most_compressed
from ...analysis.stability.energy import Stretch
from ...analysis.stability.rankine import RankineRoot
from ...analysis.stability.root_object import CriticalRoot
from ...display import details_of
from ...exact.code import BranchError
from ...exact.express import express
from ...exact.number import BITS, ONE, ZERO, Number, round_to_bits
from ...exact.polynomials import polyval
from ...exact.searched import SearchedRoot
from ...notation.items import Math, Over, Plus, Raw, Text, Words
from ...notation.numbers import DIGITS, GUARD, Verbatim, as_typed, is_long, printed_length, to_significant
from ...notation.phrases import Phrases
from ...notation.reading.expressions import sign
from ...sections.units import unit_name
from ...statics.cases import CONSTANT
from ...statics.elements import AXES
from ..blocks import Block, Equation, Figure, Heading, Paragraph, Table, handout, summary, working
from ..passages.figures import figure
from ..passages.forces import class_warning
from ..passages.frame import conditions_note, headline, opening_section, small_width, validity_section
from ..passages.handouts import CHART_WIDTH, handout_opening
from ..passages.places import abridge, mechanism_sentence, member_name, node_name
from ..passages.quantities import (
    CELL,
    FORCE,
    LENGTH,
    NOTHING,
    NUMBER,
    Dimension,
    column,
    fresh_symbol,
    is_rounded,
    load_dimension,
    load_name,
    state_value,
    table,
    with_decimals,
)

R = TypeVar("R", bound=Result)

_MOST_ROWS, _MOST_IN_BRIEF = 24, 8
_MOST_IN_WORKING = 12  # figures, which is what `elastic_share` has
_LEAST_ALPHA = 15  # EN 1993-1-1, 5.2.1(3)
_FRAME_SHARE, _MODE_SHARE = 0.75, 0.56  # of the usual width, so that both figures fit on a handout
_ROUNDING = 1e-9
_N, _U, _S, _SC = (Raw(name, name) for name in ("N", "u", "s", "sc"))
_LENGTH, _EFFECTIVE = Raw(r"\ell", "ℓ"), Raw(r"\ell_e", "ℓe")
_RATIO = Raw(r"\ell_e/\ell", "ℓe/ℓ")
_ALPHA, _ALPHA_P = Raw(r"\alpha_{cr}", "αcr"), Raw(r"\alpha_p", "αp")
_PER_PLASTIC, _PER_CRITICAL = Raw(r"1/\alpha_p", "1/αp"), Raw(r"1/\alpha_{cr}", "1/αcr")
_EXTERNAL, _INTERNAL = Raw("W_e", "We"), Raw("W_i", "Wi")
_DEFINE_U = Math(_U, "=", Raw(r"\ell\sqrt{N/EI}", "ℓ√(N/EI)"))
_DEFINE_EFFECTIVE = Math(_EFFECTIVE, "=", Raw(r"\pi\sqrt{EI/N}", "π√(EI/N)"), "=", Raw(r"\pi\ell/u", "πℓ/u"))
_END_MOMENT = Math(
    Raw("M_i", "Mi"),
    "=",
    Raw(
        r"\frac{EI}{\ell}\left[s\,\theta_i + sc\,\theta_j - (s + sc)\,\psi\right]", "(EI/ℓ)[s θi + sc θj − (s + sc) ψ]"
    ),
)
_FUNCTIONS = (
    Math(
        _S,
        "=",
        Raw(r"\frac{u\,(\sin u - u\cos u)}{2 - 2\cos u - u\sin u}", "u (sin u − u cos u)/(2 − 2 cos u − u sin u)"),
    ),
    Math(_SC, "=", Raw(r"\frac{u\,(u - \sin u)}{2 - 2\cos u - u\sin u}", "u (u − sin u)/(2 − 2 cos u − u sin u)")),
)
_MOVEMENTS = Raw("u_x", "ux"), Raw("u_y", "uy"), Raw(r"\varphi", "φ")


def _exact(result: R) -> R:
    """With its numbers put in, and nothing rounded."""
    view = view_of(result)
    return with_view(result, View(view.structure, view.assumptions, numbers=view.numbers, stand_ins=view.stand_ins))


class _Critical:
    """A buckling result's values as a document gives them. Decimals that depend on symbols are at `point`."""

    def __init__(self, result: Buckling, say: Phrases, shown: Result | None = None) -> None:
        self.result, self.say, self.state = shown or result, say, details_of(result)
        self.buckling, self.exact = result, _exact(result)
        self.view, self.figures = view_of(self.exact), view_of(self.result).digits or DIGITS
        self.model = self.view.structure.model
        self.buckles = self.state.t is not S.Infinity
        # A symbol with no value may have any, and the engine's sample is no number to show a reader.
        self._own_point = dict.fromkeys(self.state.point, S.One) | self.view.point
        self.point = self._spelt(self._own_point)
        self.sampled: set[Symbol] = set()  # on which the decimals written so far depend
        self._roots: dict[Expr, Expr] = {}

    def _spelt(self, values: dict[Symbol, Expr]) -> dict[Symbol, Expr]:
        return {self.model.spelling.get(symbol, symbol): value for symbol, value in values.items()}

    def _sample(self, expr: Expr) -> Expr:
        self.sampled |= expr.free_symbols & self.point.keys()
        return self._evaluated(expr.xreplace(self.point))

    def _evaluated(self, expr: Expr) -> Expr:
        """With a float for each root that holds no symbol."""
        for root in expr.atoms(SearchedRoot):
            if root.is_number and root not in self._roots:
                self._roots[root] = root.evalf(self.figures + GUARD)
        return expr.xreplace(self._roots)

    def rootless(self, expr: Expr) -> Expr:
        """The symbols of a root take their numbers throughout, as it would be false to keep them beside it."""
        inside = {symbol for root in expr.atoms(CriticalRoot) for symbol in root.free_symbols}
        self.sampled |= inside
        return self._evaluated(expr.xreplace({symbol: self.point[symbol] for symbol in inside}))

    def short(self, expr: Expr) -> Expr:
        """For a cell: exact if that is brief, and otherwise in decimals."""
        expr = self.rootless(expr)
        if is_rounded(self.result):  # its document rounds, and adds the ≈
            return expr.evalf(self.figures + GUARD) if expr.has(Float) else expr
        is_exact = not (expr.has(Float) or view_of(self.result).digits) and printed_length(expr) <= CELL
        return expr if is_exact else to_significant(expr, self.figures)

    def formula(self, expr: Expr) -> Expr:
        """With decimals for a root that is a number, and a name for one that is not."""
        expr = self._evaluated(expr)
        expr = expr.xreplace(dict.fromkeys(expr.atoms(CriticalRoot), self.root_name))
        return to_significant(expr, self.figures) if expr.has(Float) else expr

    def statement(self, name: object, expr: Expr, dimension: Dimension = NUMBER) -> Math:
        """As `state_value`. A root that holds symbols goes by its name, until the model's values give a number."""
        digits = view_of(self.result).digits
        if not expr.has(SearchedRoot):
            value = expr.evalf(digits) if digits and not is_rounded(self.result) else expr
            return state_value(self.result, name, value, dimension)
        formula = self.formula(expr)
        items = [name, "≈" if formula.has(Float) else "=", formula]
        number = expr.xreplace(self._spelt(self.view.point))
        if number.is_number and not expr.is_number:
            items += ["≈", to_significant(self._evaluated(number), self.figures)]
        unit = number.is_number and unit_name(self.model.units, *dimension)
        return Math(*items, *([" ", Words(unit)] if unit else []))

    @cached_property
    def root_name(self) -> Symbol:
        return fresh_symbol(self.result, "rho")

    def load(self) -> Math:
        return self.statement(load_name(self.result, "cr"), self.exact.load, load_dimension(self.model))

    def root_sentence(self) -> Text | None:
        """Says what the named root is, if the load has one."""
        for root in self.exact.load.atoms(CriticalRoot):
            if root.free_symbols:
                value = to_significant(self._evaluated(root.xreplace(self.point)), self.figures)
                name, when = self.root_name, self._values(root.free_symbols)
                return self.say("buckling.root", name=name, when=when, value=Math(name, "≈", value))
        return None

    def sampled_sentence(self) -> Text | None:
        """For the decimals written since it was last asked for."""
        symbols, self.sampled = self.sampled, set()
        return self.say("buckling.sampled", when=self._values(symbols)) if symbols else None

    def _values(self, symbols: Iterable[Symbol]) -> list[Math]:
        return [Math(symbol, "=", as_typed(self.point[symbol])) for symbol in sorted(symbols, key=str)]

    def name(self, stretch: Stretch) -> Text:
        """A member's, or that of its part between point loads."""
        member = member_name(*stretch.element.nodes)
        if stretch.end - stretch.start == 1:
            return member
        start, end = (self._length(at * stretch.element.length) for at in (stretch.start, stretch.end))
        return self.say("frame.load.part", member=member, start=start, end=end)

    def names(self, stretches: Iterable[Stretch]) -> list[Text]:
        """Those of their members, cut short."""
        ends = list(dict.fromkeys(each.element.nodes for each in stretches))
        return abridge(ends, lambda pair: member_name(*pair), self.say)

    def _length(self, number: Number) -> Expr:
        return view_of(with_decimals(self.result))(number, self.view.structure.scale.length)

    @cached_property
    def _squares(self) -> dict[int, Expr]:
        """The greatest u²/4 at the critical load, by the number of each stretch that bends."""
        state, factor = self.state, Dummy()
        t = self.rootless(self.view.finish(self.state.t)) if self.buckles else S.Zero
        self.sampled.clear()
        beams = ((k, each) for k, each in enumerate(state.frame.stretches) if each.element.is_beam)
        squares = (
            (k, state.half_u_squared(each, factor, most_compressed(state, each, self._own_point))) for k, each in beams
        )
        return {k: self.view.finish(z).xreplace({factor: t}) for k, z in squares}

    @cached_property
    def sizes(self) -> dict[int, float]:
        """The same in floats."""
        return {k: float(z.xreplace(self.point)) for k, z in self._squares.items()}

    def u(self, number: int) -> Expr:
        """That of a stretch that bends: a multiple of π if it is one, and otherwise in decimals."""
        if not self.sizes[number]:
            return S.Zero
        z = self._squares[number]
        if (ratio := (z / pi**2).expand()).is_Rational:
            return 2 * pi * sqrt(abs(ratio))
        if self.state.t.has(CriticalRoot):
            self.sampled |= self.view.finish(self.state.t).free_symbols
        return 2 * sqrt(abs(self._sample(z).evalf(self.figures + GUARD)))

    def chosen(self, numbers: Iterable[int], most: int) -> tuple[list[int], Text | None]:
        """Of too many stretches, those with the greatest u; and a sentence that says so."""
        every = list(numbers)
        kept = sorted(sorted(every, key=lambda k: -round(self.sizes.get(k, 0), 9))[:most])
        return kept, self.say("buckling.greatest", shown=most, total=len(every)) if len(every) > most else None

    def forces(self, numbers: list[int]) -> list[list[object]]:
        """The columns of the first-order state."""
        view, scale = view_of(with_decimals(self.result)), self.view.structure.scale
        stretches, load = [self.state.frame.stretches[k] for k in numbers], self.result.load_symbol
        per_load = scale.force / scale.load
        pairs = (
            [polyval(law, most_compressed(self.state, each, self._own_point)) for law in each.laws]
            for each in stretches
        )
        forces = [Add(view(held, scale.force), view(growing, per_load) * load) for held, growing in pairs]
        return [
            [self.say("buckling.member"), *map(self.name, stretches)],
            column(self.result, _LENGTH, [self._length(each.length) for each in stretches], LENGTH),
            column(self.result, _N, forces, FORCE),
        ]

    def functions(self, numbers: list[int]) -> list[list[object]]:
        """The columns of u, s and sc at the critical load."""
        uniform = {k for k in self.sizes if not self.state.frame.stretches[k].varies}
        pairs = [_stability_functions(self.sizes[k]) if k in uniform else (None, None) for k in numbers]
        us = [self.short(self.u(k)) if k in self.sizes else None for k in numbers]
        s, sc = ([None if value is None else self.short(value) for value in each] for each in zip(*pairs, strict=True))
        return [column(self.result, *each) for each in ((_U, us), (_S, s), (_SC, sc))]

    def lengths(self, numbers: list[int]) -> list[list[object]]:
        """The columns of the effective lengths."""
        stretches, ratios = [self.state.frame.stretches[k] for k in numbers], [pi / self.u(k) for k in numbers]
        unit = self.view.structure.scale.length
        lengths = [ratio * self.view(each.length, unit) for ratio, each in zip(ratios, stretches, strict=True)]
        return [
            [self.say("buckling.member"), *map(self.name, stretches)],
            column(self.result, _EFFECTIVE, list(map(self.short, lengths)), LENGTH),
            column(self.result, _RATIO, list(map(self.short, ratios))),
        ]

    @cached_property
    def rough_mode(self) -> dict[int, float]:
        """At the `point`. It is empty if a member buckles between held ends."""
        return self.state.rough_mode_at(self._own_point)

    @cached_property
    def between_joints(self) -> list[Stretch]:
        """What buckles, if no joint moves."""
        frame, moves = self.state.frame, self.state.roughly(self._own_point)
        if any(moves({(node, axis): ONE}) for node in self.model.nodes for axis in AXES):
            return []
        turning = [each for each in frame.stretches if any(map(moves, each.turns))]
        return turning or [frame.stretches[max(self.sizes, key=self.sizes.__getitem__)]]

    def figure(self, width: float | None) -> Figure:
        """The mode, at the values that the tables use."""
        values = {symbol.name: self._own_point[symbol] for symbol in self.state.t.free_symbols}
        caption = self.say("buckling.figure")
        return figure(self.buckling, "mode", self.say, caption, width=width, values=values)


def _stability_functions(z: float) -> tuple[Expr, Expr]:
    """s and sc, for u² = 4z."""
    if abs(z) < 1e-6:
        return (Float(4 - 8 * z / 15), Float(2 + 2 * z / 15)) if z else (S(4), S(2))
    if abs(z - math.pi**2) < _ROUNDING:
        return S.NegativeInfinity, S.Infinity
    single = (cmath.sqrt(z) / cmath.tan(cmath.sqrt(z))).real
    double = z / (1 - single)
    s, sc = (Float(value) if abs(value) > _ROUNDING else S.Zero for value in (double + single, double - single))
    return s, sc


# Buckling


def _caveats(found: _Critical, is_tabulated: bool = True) -> list[Text]:
    say, stretches = found.say, found.state.frame.stretches
    varying = [each for each in stretches if each.varies]
    bars = [s for s in stretches if s.element.member.kind == "bar" and (s.held or s.growing)]
    keys = {"buckling.varies": varying, "buckling.greatest_compression": varying * is_tabulated, "buckling.bars": bars}
    return [say(key, members=found.names(members)) for key, members in keys.items() if members]


def _critical_load(found: _Critical, boxed: bool) -> Iterator[Block]:
    if not found.buckles:
        yield Paragraph(found.say("buckling.never"))
    yield Equation(found.load(), boxed=boxed)
    if sentence := found.root_sentence():
        yield Paragraph(sentence)


def _table(found: _Critical, columns: list[list[object]], caption: Text | None, *notes: Text | None) -> Iterator[Block]:
    yield table(*columns, caption=caption)
    if sentences := [each for each in (*notes, found.sampled_sentence()) if each]:
        yield Paragraph(*sentences)


def _compressed(found: _Critical) -> list[int]:
    return [k for k, z in found.sizes.items() if z > 0] if found.buckles else []


def _effective_lengths(found: _Critical, most: int, caption: Text | None = None) -> Iterator[Block]:
    numbers, note = found.chosen(_compressed(found), most)
    yield from _table(found, found.lengths(numbers), caption, note)


def _alone_sentence(found: _Critical) -> Text | None:
    alone = found.buckles and found.between_joints
    return found.say("buckling.alone", members=found.names(alone)) if alone else None


@summary(Buckling)
def _summary(result: Buckling, say: Phrases) -> Iterator[Block]:
    found = _Critical(result, say)
    yield headline(result, say("buckling.title"))
    yield from _critical_load(found, boxed=False)
    if _compressed(found):
        yield Paragraph(_alone_sentence(found), say("buckling.lengths_are"))
        yield from _effective_lengths(found, _MOST_IN_BRIEF)
    if caveats := _caveats(found):
        yield Paragraph(*caveats)
    yield from conditions_note(result, say)


def _assumptions(found: _Critical) -> list[Text]:
    say, model = found.say, found.model
    assumed = [say("buckling.assume.perfect"), say("buckling.assume.forces")]
    if any(member.EA is None and member.kind != "rigid" for member in model.members):
        assumed.append(say("frame.assume.no_axial_strain"))
    return assumed


def _characteristic_equation(found: _Critical, full: bool) -> Iterator[Block]:
    say, frame = found.say, found.state.frame
    equation = found.exact.equation
    if equation is None or is_long(equation) or printed_length(equation) > 8 * CELL:
        yield Paragraph(
            say("buckling.determinant", count=frame.energy.size + 2 * len(frame.energy.columns))
            if found.rough_mode
            else say("buckling.pole"),
            say("buckling.count" if full else "buckling.count_brief"),
        )
        return
    loaded = [k for k, z in found.sizes.items() if z]
    members = found.names(frame.stretches[k] for k in loaded)
    lead = "buckling.singular" if found.rough_mode else "buckling.pole"
    yield Paragraph(say(lead), say("buckling.in_u", u=_DEFINE_U, members=members))
    yield Equation(Math(equation) if is_rounded(found.result) and equation.lhs.is_Add else Verbatim(equation))
    u = found.short(found.u(loaded[0]))
    yield Paragraph(
        say("buckling.least", u=Math(_U, "≈" if u.has(Float) else "=", u)),
        found.sampled_sentence(),
        full and say("buckling.count"),
    )


def _mode_table(found: _Critical) -> Table:
    mode = found.exact.mode
    columns = (
        column(found.result, name, [None if each[axis] is S.NaN else found.short(each[axis]) for each in mode.values()])
        for axis, name in enumerate(_MOVEMENTS)
    )
    return table([found.say("frame.node"), *map(node_name, mode)], *columns, caption=found.say("buckling.table.mode"))


def _mode(found: _Critical, full: bool, share: float = 1) -> Iterator[Block]:
    say, alone = found.say, _alone_sentence(found)
    if alone:
        yield Paragraph(alone)
    elif full and len(found.model.nodes) <= _MOST_ROWS / 2:
        with suppress(BranchError):  # other numbers may have another mode, which cannot be scaled as this one is
            shown = _mode_table(found)
            yield Paragraph(say("buckling.scaled"), found.sampled_sentence())
            yield shown
    elif full:
        yield Paragraph(say("buckling.mode_large"))
    yield found.figure(share * width if (width := small_width(found.result) or (not full and CHART_WIDTH)) else None)


def _analysis(found: _Critical, full: bool) -> Iterator[Block]:
    """From the axial forces to the mode."""
    say, most = found.say, _MOST_ROWS if full else _MOST_IN_BRIEF
    numbers, note = found.chosen(range(len(found.state.frame.stretches)), most)
    yield Heading(say("buckling.forces"))
    yield Paragraph(say("buckling.first_order"), *_caveats(found))
    yield from _table(found, found.forces(numbers), say("buckling.table.forces"), note)
    if found.buckles and found.sizes:
        yield Heading(say("buckling.functions"))
        yield Paragraph(say("buckling.slope_deflection"))
        yield Equation(_END_MOMENT, _DEFINE_U)
        yield Equation(*_FUNCTIONS)
        yield Paragraph(say("buckling.limits"), say("buckling.tension"), full and say("buckling.sway"))
    yield Heading(say("buckling.critical"))
    if found.buckles:
        yield from _characteristic_equation(found, full)
    yield from _critical_load(found, boxed=True)
    if not found.buckles:
        return
    if found.sizes:
        beams, note = found.chosen(found.sizes, most)
        columns = [found.forces(beams)[0], *found.functions(beams)]
        yield from _table(found, columns, say("buckling.table.functions"), note)
    if _compressed(found):
        yield Heading(say("buckling.lengths"))
        yield Paragraph(say("buckling.effective", formula=_DEFINE_EFFECTIVE))
        yield from _effective_lengths(found, most, say("buckling.table.lengths"))
    yield Heading(say("buckling.mode"))
    yield from _mode(found, full)


@working(Buckling)
def _working(result: Buckling, say: Phrases, full: bool) -> Iterator[Block]:
    found = _Critical(result, say)
    yield from opening_section(result, say, say("buckling.title"), full, *_assumptions(found))
    yield from _analysis(found, full)
    yield from validity_section(result, say, full)


def _handout_opening(result: Result, say: Phrases, title: Text) -> Iterator[Block]:
    for block in handout_opening(result, say, title, has_counts=False):
        if isinstance(block, Figure) and (width := small_width(result)):
            yield replace(block, draw=partial(block.draw, width=_FRAME_SHARE * width))
        else:
            yield block


@handout(Buckling)
def _handout(result: Buckling, say: Phrases) -> Iterator[Block]:
    found = _Critical(result, say)
    yield from _handout_opening(result, say, say("buckling.title"))
    yield Heading(say("buckling.critical"))
    if found.buckles:
        yield from _characteristic_equation(found, False)
    yield from _critical_load(found, boxed=True)
    loaded = [k for k, each in enumerate(found.state.frame.stretches) if any(each.laws)]
    numbers, note = found.chosen(loaded, _MOST_IN_BRIEF)
    if numbers:
        columns = found.forces(numbers)
        if bent := [k for k in numbers if k in _compressed(found)]:
            columns += found.functions(numbers)
            for heading, *cells in found.lengths(bent)[1:]:
                columns.append([heading, *(cells[bent.index(k)] if k in bent else NOTHING for k in numbers)])
        yield Paragraph(say("buckling.in_brief"), bent and say("buckling.at_critical", u=_DEFINE_U), *_caveats(found))
        pulled = bent and any(found.sizes.get(k, 0) < 0 for k in numbers)
        yield from _table(found, columns, None, note, say("buckling.tension") if pulled else None)
    if found.buckles:
        yield from _mode(found, False, _MODE_SHARE)
    yield from conditions_note(result, say, numbers=False)


# Merchant and Rankine


def _critical_of(result: MerchantRankine, say: Phrases) -> _Critical:
    return _Critical(result.buckling, say, result)


def _collapse_load(result: MerchantRankine, found: _Critical) -> Math:
    load = with_decimals(_exact(result).collapse).load if _collapses(result) else S.Infinity
    return found.statement(load_name(result), load, load_dimension(found.model))


def _mechanism(result: MerchantRankine, say: Phrases) -> Text:
    return (
        mechanism_sentence(result.collapse.hinges, say) if _collapses(result) else say("buckling.rankine.no_collapse")
    )


def _class_warning(result: MerchantRankine, say: Phrases) -> Iterable[Block]:
    return class_warning(result.collapse, say) if _collapses(result) else ()


def _collapses(result: MerchantRankine) -> bool:
    return details_of(result).collapse is not None


def _rankine_statement(
    result: MerchantRankine, found: _Critical, name: object, expr: Expr, dimension: Dimension = NUMBER
) -> Math:
    """Only the critical load's root has a name. Beside constant loads the others are given at the model's values."""
    if details_of(result).root is not None and expr.has(SearchedRoot):
        found.sampled |= expr.free_symbols
        expr = expr.xreplace(found.point)
    return found.statement(name, expr, dimension)


def _both_factors(result: MerchantRankine, found: _Critical, root: RankineRoot) -> Iterator[Block]:
    """Beside constant loads: the mechanism at failure, and how the two factors change with the load."""
    say, symbol, search = found.say, result.load_symbol, root.search(found.view.point)
    figures = min(found.figures, _MOST_IN_WORKING)
    failure = search.enclose(BITS // 2)[0]
    share = search.plastic_share(failure)
    found.sampled = {found.model.spelling.get(each, each) for each in root.free_symbols}
    yield Paragraph(
        say("buckling.rankine.both_change", load=symbol),
        bool(found.model.imposed) and say("buckling.rankine.imposed"),
        found.sampled_sentence(),
    )
    if share.optimum is not None:
        structure = share.optimum.structure
        there = Collapse(View(structure, ValidityConditions(structure, list), figures), share.optimum)
        total, constant = share.rounded(BITS)
        rate = round_to_bits(total - constant, BITS // 2) / failure  # so that no rounding is left of a zero
        a, b = (to_significant(express(each), figures) if each else S.Zero for each in (constant, rate))
        governs = "buckling.rankine.governs" if _collapses(result) else "buckling.rankine.governs_alone"
        yield Paragraph(
            mechanism_sentence(there.hinges, say, governs),
            any(hinge.kind == "span" for hinge in there.hinges) and say("buckling.rankine.span"),
            say("buckling.rankine.work", external=_EXTERNAL, internal=_INTERNAL),
        )
        yield Equation(Math(Over(1, _ALPHA_P), "=", Over(_EXTERNAL, _INTERNAL), "≈", a + b * symbol))

    def shares(load: Number) -> tuple[Expr, Expr, Expr]:
        return express(load), express(search.plastic_share(load).rounded(BITS)[0]), express(search.elastic_share(load))

    rows = {"constant_only": shares(ZERO), "at_failure": shares(failure)}
    if (collapse := details_of(result).collapse) is not None:
        exact = (view_of(collapse).unspelt(collapse.load), 1 / details_of(result).alpha_cr)
        load, elastic = (each.xreplace(found.view.point).evalf(figures + GUARD) for each in exact)
        rows["at_collapse"] = load, S.One, elastic
    loads, plastics, elastics = zip(*rows.values(), strict=True)
    sums = [S.One if key == "at_failure" else plastic + elastic for key, (_, plastic, elastic) in rows.items()]

    def decimals(values: Iterable[Expr]) -> list[Expr]:
        return [S(int(value)) if value in (0, 1) else to_significant(value, figures) for value in values]

    yield Paragraph(say("buckling.rankine.elastic", critical=_ALPHA))
    yield table(
        [say("buckling.rankine.state"), *(say(f"buckling.rankine.{key}") for key in rows)],
        column(result, symbol, decimals(loads), load_dimension(found.model)),
        column(result, _PER_PLASTIC, decimals(plastics)),
        column(result, _PER_CRITICAL, decimals(elastics)),
        column(result, Math(Plus(_PER_PLASTIC, _PER_CRITICAL)), decimals(sums)),
    )


def _estimate(result: MerchantRankine, found: _Critical, boxed: bool) -> Iterator[Block]:
    say, name = found.say, load_name(result, "MR")
    structure = view_of(result).structure
    is_held = structure.has(CONSTANT) or structure.imposes(CONSTANT)
    yield Paragraph(say("buckling.rankine.formula", plastic=_ALPHA_P, critical=_ALPHA))
    rule = Math(Plus(Over(1, _ALPHA_P), Over(1, _ALPHA)), "=", 1)
    if not is_held:
        loads = Plus(Over(1, load_name(result)), Over(1, load_name(result, "cr")))
        rule = Math(*rule.args, "⇒", Over(1, name), "=", loads)
    yield Equation(rule)
    if (root := details_of(result).root) is None:
        if is_held:
            yield Paragraph(say("buckling.rankine.only_plastic"))
    elif boxed:
        yield from _both_factors(result, found, root)
    found.sampled.clear()
    load = _rankine_statement(result, found, name, _exact(result).load, load_dimension(found.model))
    yield Equation(load, boxed=boxed)
    if (sentence := found.sampled_sentence()) and not boxed:
        yield Paragraph(sentence)


def _alpha(result: MerchantRankine, found: _Critical) -> Iterator[Block]:
    say, alpha = found.say, _exact(result).alpha_cr
    rule = say("buckling.rankine.rule", rule=Math(_ALPHA, "≥", _LEAST_ALPHA))
    if not _collapses(result):
        yield Paragraph(say("buckling.rankine.no_alpha", critical=_ALPHA), rule, say("buckling.rankine.never_met"))
        return
    yield Paragraph(say("buckling.rankine.alpha"))
    yield Equation(_rankine_statement(result, found, _ALPHA, alpha))
    number = found.view.unspelt(alpha).xreplace(found.view.point)
    if number.is_number and (way := 1 if number is S.Infinity else sign(number - _LEAST_ALPHA)) is not None:
        yield Paragraph(rule, say("buckling.rankine.met" if way >= 0 else "buckling.rankine.not_met"))
    else:
        yield Paragraph(rule, say("buckling.rankine.needs"))
        yield Equation(Math(found.formula(alpha), "≥", _LEAST_ALPHA))


def _two_loads(result: MerchantRankine, found: _Critical) -> Iterator[Block]:
    is_held = found.view.structure.has(CONSTANT)
    yield Paragraph(found.say("buckling.rankine.loads_held" if is_held else "buckling.rankine.loads"))
    yield Equation(_collapse_load(result, found), found.load())
    never = not found.buckles and found.say("buckling.never")
    if sentences := [each for each in (never, found.root_sentence(), *_caveats(found, False)) if each]:
        yield Paragraph(*sentences)


@summary(MerchantRankine)
def _rankine_summary(result: MerchantRankine, say: Phrases) -> Iterator[Block]:
    found = _critical_of(result, say)
    yield headline(result, say("buckling.rankine.title"))
    yield from _two_loads(result, found)
    yield from _estimate(result, found, boxed=False)
    yield from _alpha(result, found)
    yield from _class_warning(result, say)
    yield from conditions_note(result, say)


@working(MerchantRankine)
def _rankine_working(result: MerchantRankine, say: Phrases, full: bool) -> Iterator[Block]:
    found = _critical_of(result, say)
    assumed = say("buckling.assume.plastic"), *_assumptions(found)
    yield from opening_section(result, say, say("buckling.rankine.title"), full, *assumed)
    yield Heading(say("collapse.load"), name="collapse")
    is_proved = _collapses(result) and result.collapse.verify()
    yield Paragraph(is_proved and say("buckling.rankine.plastic"), _mechanism(result, say))
    if is_proved:
        yield figure(result, "mechanism", say, say("buckling.rankine.figure"), width=small_width(result))
    yield Equation(_collapse_load(result, found))
    yield from _class_warning(result, say)
    yield from _analysis(found, full)
    yield Heading(say("buckling.rankine.estimate"))
    yield from _estimate(result, found, boxed=True)
    yield from _alpha(result, found)
    yield from conditions_note(result, say, every=full)


@handout(MerchantRankine)
def _rankine_handout(result: MerchantRankine, say: Phrases) -> Iterator[Block]:
    found = _critical_of(result, say)
    yield from _handout_opening(result, say, say("buckling.rankine.title"))
    yield Heading(say("buckling.rankine.estimate"))
    yield Paragraph(_mechanism(result, say))
    yield from _two_loads(result, found)
    yield from _estimate(result, found, boxed=True)
    yield from _alpha(result, found)
    yield from _class_warning(result, say)
    yield from conditions_note(result, say, numbers=False)
