"""Derivations by parametric programming: the collapse load and the order of the hinges as one symbol varies, and the
safe region of two loads. See docs/parameters.md.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from sympy import Expr, S, expand

from ...analysis.parametric.cells import A
from ...analysis.parametric.decomposition import Interval
from ...analysis.parametric.families import (
    CollapseFamily,
    CollapsePiece,
    ExtremeLoad,
    FrameFamily,
    PiecewiseState,
    range_of,
    states_of,
)
from ...analysis.parametric.parameter import Endpoint, Parameter
from ...analysis.parametric.region import RegionSide, SafeRegion
from ...analysis.parametric.sequences import SequenceFamily, SequencePiece
from ...analysis.results.mechanism import Mechanism
from ...analysis.results.result import View, view_of, with_view
from ...display import details_of
from ...errors import UndecidedError
from ...notation.items import Math, Ref, Strong, Text
from ...notation.numbers import printed_length, state_briefly, state_exactly, to_decimals
from ...notation.phrases import Phrases
from ..blocks import Block, Equation, Heading, Paragraph, Table, handout, line, summary, summary_of, working
from ..passages.combining import comparison, sketches, work_columns, worked_in_full
from ..passages.figures import figure
from ..passages.forces import forces_table, hinges_table
from ..passages.frame import conditions_note, headline, opening_section, theory_assumptions
from ..passages.handouts import CHART_WIDTH, handout_opening
from ..passages.places import hinge_places
from ..passages.quantities import column, is_large, load_name, state_load, table
from ..passages.sequence import events_table
from ..passages.work import hand_work, least_work, minimisation, rule_sentences, sketch_figure, work_done

_LONGEST_END = 14  # of a range, in printed length
_LONGEST_IN_TABLE = 30  # for the relation of a safe region's side


# Ranges


def _interval(view: View, parameter: Parameter, interval: Interval[A], short: bool) -> Math:
    """Such as 1/2 ≤ k ≤ 2. With `short`, a long end is cut to a few decimals."""

    def end(t: Endpoint) -> Expr:
        value = view.finish(parameter.value(t))
        return to_decimals(value) if short and printed_length(value) > _LONGEST_END else value

    symbol, low, high = view.finish(parameter.symbol), end(interval.low), end(interval.high)
    if interval.is_point:
        return Math(symbol, "=", low)
    if high is S.Infinity:
        return Math(symbol, "≥" if interval.includes_low else ">", low)
    first, last = ("≤" if included else "<" for included in (interval.includes_low, interval.includes_high))
    return Math(low, first, symbol, last, high)


def _piece_range(piece: CollapsePiece | SequencePiece, short: bool = False) -> Math:
    record = range_of(piece)
    return _interval(view_of(piece), record.decomposition.parameter, record.whole, short)


def _gaps(result: FrameFamily[A], say: Phrases) -> Iterator[Block]:
    decomposition, sentences = details_of(result), []
    for gap in decomposition.gaps:
        reason = str(gap.sample.failure).replace(" ", "_")
        where = _interval(decomposition.free_view(view_of(result)), decomposition.parameter, gap, short=True)
        sentences.append(say(f"vary.gap.{reason}", range=where))
    if sentences:
        yield Paragraph(*sentences)


@line(CollapsePiece, SequencePiece)
def _piece_line(piece: CollapsePiece | SequencePiece, say: Phrases) -> Text:
    return Text(_piece_range(piece, short=True), ": ", state_briefly(piece.load, load_name(piece)))


# The collapse load


@summary(CollapseFamily)
def _collapse_summary(result: CollapseFamily, say: Phrases) -> Iterator[Block]:
    yield headline(result, say("vary.load", symbol=result.symbol))
    yield from _loads(result, say)
    yield from _gaps(result, say)
    yield from conditions_note(result, say)


def _subscript(result: CollapseFamily, number: int) -> str:
    return f"c{number}" if len(result.pieces) > 1 else "c"


def _loads(result: CollapseFamily, say: Phrases) -> Iterator[Block]:
    pieces = result.pieces
    if details_of(result).parameter.symbol in view_of(result).numbers:
        yield Paragraph(say("vary.none")) if result.load is S.NaN else Equation(state_load(result, result.load))
        return
    yield Equation(*(Math(load_name(result, _subscript(result, n)), "=", p.load) for n, p in enumerate(pieces, 1)))
    ranges = [_piece_range(piece, short=True) for piece in pieces]
    yield table(
        [say("vary.piece"), *map(str, range(1, len(pieces) + 1))],
        [say("vary.governs"), *ranges],
        [say("vary.yields"), *(hinge_places(piece.hinges, say) for piece in pieces)],
        align="lcl",
    )
    if ranges != list(map(_piece_range, pieces)):
        yield Paragraph(say("vary.rounded"))


@working(CollapseFamily)
def _collapse_working(result: CollapseFamily, say: Phrases, full: bool) -> Iterator[Block]:
    pieces, symbol = result.pieces, result.symbol
    yield from opening_section(
        result, say, say("vary.load", symbol=symbol), full, *theory_assumptions(result, say, elastic=False)
    )
    yield Heading(say("vary.mechanisms"))
    yield Paragraph(full and say("vary.method", symbol=symbol), say("vary.count", count=len(pieces), symbol=symbol))
    for n, piece in enumerate(pieces, 1):
        places, caption = hinge_places(piece.hinges, say), say("vary.mechanism_figure", n=n)
        yield Heading(say("vary.mechanism", n=n), 2)
        yield Paragraph(say("vary.range", range=_piece_range(piece, short=True), places=places))
        yield from _upper_bound(piece.mechanism, say, full, caption, _subscript(result, n))
        if full:
            yield from _lower_bounds(piece, say, f"safe field {n}")
    yield Heading(say("collapse.load"))
    for n, first, _ in _meetings(result):
        yield Paragraph(say("vary.meet", first=n, second=n + 1))
        yield Equation(state_exactly(first.end, symbol))
    yield Paragraph(result.verify() and say("vary.proved"))
    yield from _loads(result, say)
    yield from _gaps(result, say)
    yield figure(result, "load", say, say("vary.figure", symbol=symbol))
    yield Heading(say("vary.extremes"))
    yield Paragraph(full and say("vary.extremes_method", symbol=symbol))
    for name in ("worst", "best"):
        try:
            yield from _extreme(getattr(result, name), say)
        except UndecidedError:
            yield Paragraph(say(f"vary.{name}.undecided"))
    yield from conditions_note(result, say, every=full)


def _meetings(result: CollapseFamily) -> Iterator[tuple[int, CollapsePiece, CollapsePiece]]:
    """Each two pieces that share an end, after the number of the first."""
    for n, (first, second) in enumerate(pairwise(result.pieces), 1):
        before, after = range_of(first).whole, range_of(second).whole
        if before.includes_high and after.includes_low and before.high == after.low:
            yield n, first, second


@handout(CollapseFamily)
def _collapse_handout(result: CollapseFamily, say: Phrases) -> Iterator[Block]:
    result.verify()
    pieces, symbol = result.pieces, result.symbol
    works = {str(n): hand_work(piece.mechanism) for n, piece in enumerate(pieces, 1)}
    yield from handout_opening(result, say, say("vary.load", symbol=symbol), has_counts=False)
    yield Heading(say("handout.mechanisms"))
    fixed = {n: work for n, work in works.items() if not work.unknown}
    yield Paragraph(say("vary.count", count=len(pieces), symbol=symbol), *rule_sentences(list(works.values()), say))
    if fixed:
        yield sketches(list(fixed.values()), fixed, say)
        yield comparison(list(fixed.values()), list(map(Text, fixed)), say, least=None, is_apart=False)
    for n, work in works.items():
        if work.unknown:
            yield from worked_in_full(work, say, Text(Strong(say("vary.mechanism_figure", n=n))), n)
    yield Heading(say("collapse.load"))
    if meetings := [(a, b) for _, a, b in _meetings(result) if a.load != b.load]:
        yield Paragraph(say("handout.meet"))
        yield Equation(*(Math(a.load, "=", b.load, "⇒", state_exactly(a.end, symbol)) for a, b in meetings))
    if details_of(result).parameter.symbol in view_of(result).numbers:
        yield from _loads(result, say)
    else:
        yield Paragraph(say("handout.each_safe"))
        yield Equation(*(Math(load_name(result), "=", p.load, ",", _piece_range(p, True)) for p in pieces), boxed=True)
    yield from _gaps(result, say)
    yield figure(result, "load", say, say("handout.envelope", symbol=symbol), mechanisms=False, width=0.8 * CHART_WIDTH)
    with suppress(UndecidedError):
        if result.worst.attained:
            yield from _extreme(result.worst, say)
    yield from conditions_note(result, say, numbers=False)


@handout(CollapsePiece)
def _piece_handout(piece: CollapsePiece, say: Phrases) -> Iterator[Block]:
    piece.verify()
    yield from handout_opening(piece, say, say("handout.by_mechanisms"))
    yield Heading(say("work.heading"))
    lead = say("vary.range", range=_piece_range(piece), places=hinge_places(piece.hinges, say, True))
    yield from worked_in_full(hand_work(piece.mechanism), say, lead)
    yield Heading(say("handout.check"))
    yield from _lower_bounds(piece, say, "safe field")
    yield Paragraph(say("direct.unique"))
    yield Equation(state_load(piece, piece.load), boxed=True)
    yield from conditions_note(piece, say, numbers=False)


@working(CollapsePiece)
def _piece_working(piece: CollapsePiece, say: Phrases, full: bool) -> Iterator[Block]:
    yield from opening_section(piece, say, say("direct.title"), full, *theory_assumptions(piece, say, elastic=False))
    yield Heading(say("direct.upper"))
    yield Paragraph(say("vary.range", range=_piece_range(piece), places=hinge_places(piece.hinges, say)))
    yield from _upper_bound(piece.mechanism, say, full, say("direct.figure"), None)
    yield Heading(say("direct.lower"))
    yield Paragraph(full and say("direct.static"))
    yield from _lower_bounds(piece, say, "safe field")
    yield Heading(say("collapse.load"))
    yield Paragraph(piece.verify() and say("direct.unique"))
    yield Equation(state_load(piece, piece.load), boxed=True)
    yield from conditions_note(piece, say, every=full)


def _upper_bound(mechanism: Mechanism, say: Phrases, full: bool, caption: Text, subscript: object) -> Iterator[Block]:
    """The mechanism drawn, and its load."""
    if not full:
        yield figure(mechanism, "mechanism", say, caption)
    elif (work := least_work(mechanism)).unknown:
        yield sketch_figure([work], say, caption)
        yield from minimisation(work, say, full)
    else:
        yield sketch_figure([work], say, caption)
        yield hinges_table(mechanism.hinges, say)
        yield from work_done(work, say)
        yield Paragraph(say("work.equal"))
    yield Equation(state_load(mechanism, mechanism.load, subscript))


def _lower_bounds(piece: CollapsePiece, say: Phrases, key: str) -> Iterator[Block]:
    """Each safe field, with the range in which it is safe."""
    if is_large(piece):
        yield Paragraph(say("direct.safe_large"))
        return
    if len(piece.certificates) > 1:
        yield Paragraph(say("vary.several_fields"))
    record = range_of(piece)
    for n, (interval, certificate) in enumerate(zip(record.field_intervals, piece.certificates, strict=True)):
        where = _interval(view_of(piece), record.decomposition.parameter, interval, short=True)
        yield Paragraph(say("vary.safe", table=Ref(f"{key} {n}"), range=where))
        yield forces_table(certificate.safe_field, say, say("vary.safe_table", range=where), f"{key} {n}", limits=True)


@summary(PiecewiseState)
def _piecewise_summary(whole: PiecewiseState, say: Phrases) -> Iterator[Block]:
    for state in states_of(whole):
        yield from summary_of(state)(state, say)


@working(PiecewiseState)
def _piecewise_working(whole: PiecewiseState, say: Phrases, full: bool) -> Iterator[Block]:
    yield from _piecewise_summary(whole, say)


@summary(ExtremeLoad)
def _extreme_summary(result: ExtremeLoad, say: Phrases) -> Iterator[Block]:
    yield from _extreme(result, say)
    yield from conditions_note(result, say)


def _extreme(result: ExtremeLoad, say: Phrases) -> Iterator[Block]:
    extremum = details_of(result)
    name, symbol = "best" if extremum.sense > 0 else "worst", view_of(result).finish(extremum.parameter.symbol)
    if result.attained:
        place, finite, infinite = state_exactly(result.at, symbol), f"vary.{name}.at", "vary.best.never"
    else:
        place, finite, infinite = Math(symbol, "→", result.at), f"vary.{name}.towards", "vary.best.unbounded"
    if result.load is S.Infinity:
        yield Paragraph(say(infinite, place=place))
    else:
        yield Paragraph(say(finite, place=place))
        yield Equation(state_load(result, result.load))


# The order of the hinges


@summary(SequenceFamily)
def _sequence_summary(result: SequenceFamily, say: Phrases) -> Iterator[Block]:
    yield headline(result, say("vary.order", symbol=result.symbol))
    yield from _orders(result, say)
    yield from conditions_note(result, say)


def _orders(result: SequenceFamily, say: Phrases) -> Iterator[Block]:
    """Every order; or, if the symbol has a number, the events at that value."""
    decomposition, view = details_of(result), view_of(result)
    pieces = [piece for piece in result.pieces if not decomposition.excludes(range_of(piece).whole, view)]
    for piece in pieces:
        yield Paragraph(Strong(say("vary.for", range=_piece_range(piece))))
        yield events_table(with_view(piece, replace(view_of(piece), numbers=view.numbers)), say)
    if not pieces:
        yield Paragraph(say("vary.none"))
    if not pieces or decomposition.parameter.symbol not in view.numbers:
        yield from _gaps(result, say)


@handout(SequenceFamily)
def _sequence_handout(result: SequenceFamily, say: Phrases) -> Iterator[Block]:
    yield from handout_opening(result, say, say("vary.order", symbol=result.symbol), has_counts=False)
    yield Heading(say("vary.orders"))
    yield from _orders(result, say)
    yield figure(result, "events", say, say("vary.order_figure", symbol=result.symbol), width=CHART_WIDTH)
    yield from conditions_note(result, say, numbers=False)


@working(SequenceFamily)
def _sequence_working(result: SequenceFamily, say: Phrases, full: bool) -> Iterator[Block]:
    symbol, pieces = result.symbol, result.pieces
    yield from opening_section(
        result, say, say("vary.order", symbol=symbol), full, *theory_assumptions(result, say, elastic=True)
    )
    yield Heading(say("vary.orders"))
    yield Paragraph(full and say("vary.order_method", symbol=symbol), say("vary.order_count", count=len(pieces)))
    yield figure(result, "events", say, say("vary.order_figure", symbol=symbol))
    for n, piece in enumerate(pieces, 1):
        yield Heading(say("vary.order_n", n=n), 2)
        yield Paragraph(say("vary.for", range=_piece_range(piece)))
        yield events_table(piece, say)
    yield from _gaps(result, say)
    yield from conditions_note(result, say, every=full)


# The safe region


@summary(SafeRegion)
def _region_summary(result: SafeRegion, say: Phrases) -> Iterator[Block]:
    yield headline(result, say("region.title", first=result.loads[0], second=result.loads[1]))
    yield from _sides(result.sides, say)
    yield from conditions_note(result, say)


def _sides(sides: Sequence[RegionSide], say: Phrases, *work: list[object]) -> Iterator[Block]:
    """A table of the sides, with any columns of their `work`. A relation that is too long for it follows below."""
    bounds: list[Text | Math] = []
    below: list[Block] = []
    for n, side in enumerate(sides, 1):
        if not side.curved and printed_length(side.relation) <= _LONGEST_IN_TABLE:
            bounds.append(Math(side.relation))
            continue
        bounds.append(say("region.below.curved" if side.curved else "region.below.straight"))
        below.append(Paragraph(say("region.side_n", n=n), say("region.curve" if side.curved else "region.line")))
        below.append(Equation(side.relation))
    yield table(
        [say("region.side"), *map(str, range(1, len(bounds) + 1))],
        *work,
        [say("region.bound"), *bounds],
        [say("vary.yields"), *(hinge_places(side.hinges, say) for side in sides)],
        align="l" + "c" * (len(work) + 1) + "l",
    )
    yield from below


def _corners(result: SafeRegion, say: Phrases) -> Table:
    corners = {n: side.end for n, side in enumerate(result.sides, 1) if side.end in result.corners}
    return table(
        [say("region.sides"), *(f"{n}, {n % len(result.sides) + 1}" for n in corners)],
        *(column(result, load, [corner[i] for corner in corners.values()]) for i, load in enumerate(result.loads)),
        caption=say("region.corners"),
    )


@working(SafeRegion)
def _region_working(result: SafeRegion, say: Phrases, full: bool) -> Iterator[Block]:
    first, second = result.loads
    title = say("region.title", first=first, second=second)
    yield from opening_section(result, say, title, full, *theory_assumptions(result, say, elastic=False))
    yield Heading(say("vary.mechanisms"))
    yield Paragraph(say("region.method", first=first, second=second))
    if full:
        for n, side in enumerate(result.sides, 1):
            caption = say("region.side_figure", n=n)
            yield Heading(say("region.side_heading", n=n), 2)
            yield Paragraph(say("collapse.at", places=hinge_places(side.hinges, say)))
            yield figure(side, "mechanism", say, caption, loads=False, labels=not side.curved, width=2.6)
            yield from _side_relation(side, say)
    yield Heading(say("region.heading"))
    yield Paragraph(result.verify() and say("region.proved"))
    yield from _sides(result.sides, say)
    if result.corners:
        yield _corners(result, say)
    yield figure(result, "region", say, say("region.figure"))
    yield from conditions_note(result, say, every=full)


@handout(SafeRegion)
def _region_handout(result: SafeRegion, say: Phrases) -> Iterator[Block]:
    result.verify()
    (first, second), sides = result.loads, _up_to_reversal(result)
    works = [hand_work(_at_factor_one(side.mechanism)) for side in sides]
    where = list(dict.fromkeys(place for work in works if work.unknown for place in work.unknown.where(say)))
    yield from handout_opening(result, say, say("region.title", first=first, second=second), has_counts=False)
    yield Heading(say("handout.mechanisms"))
    yield Paragraph(
        say("handout.region", first=first, second=second, factor=Math(result.load_symbol, "=", 1)),
        where and say("handout.unknown", count=len(where), where=where),
        any(hinge.kind == "span" for side in sides for hinge in side.hinges) and say("handout.at_best"),
        *rule_sentences(works, say),
    )
    yield sketches(works, map(str, range(1, len(works) + 1)), say)
    yield from _sides(sides, say, *work_columns(works, say))
    yield Heading(say("region.heading"))
    yield Paragraph(len(sides) < len(result.sides) and say("handout.reversed"), say("region.proved"))
    yield figure(result, "region", say, say("handout.safe_region"), mechanisms=False, width=CHART_WIDTH)
    yield from conditions_note(result, say, numbers=False)


def _up_to_reversal(result: SafeRegion) -> tuple[RegionSide, ...]:
    """The first half of the sides, if reversing both loads gives the second; and otherwise all."""
    half, reverse = len(result.sides) // 2, {load: -load for load in result.loads}
    bounds = [side.relation.lhs - side.relation.rhs for side in result.sides]
    opposite = [expand(bound.xreplace(reverse)) for bound in bounds[:half]]
    return result.sides[:half] if opposite == list(map(expand, bounds[half:])) else result.sides


def _at_factor_one(mechanism: Mechanism) -> Mechanism:
    """So that a side's work is in the two loads alone."""
    view = view_of(mechanism)
    return with_view(mechanism, replace(view, stand_ins={**view.stand_ins, view.structure.model.load_symbol: S.One}))


def _side_relation(side: RegionSide, say: Phrases) -> Iterator[Block]:
    if side.curved:
        yield hinges_table(side.hinges, say)
    yield Paragraph(say("region.eliminated" if side.curved else "region.work"))
    yield Equation(side.relation)


@summary(RegionSide)
def _side_summary(side: RegionSide, say: Phrases) -> Iterator[Block]:
    yield Paragraph(say("collapse.at", places=hinge_places(side.hinges, say)))
    yield from _side_relation(side, say)


@line(RegionSide)
def _side_line(side: RegionSide, say: Phrases) -> Text:
    return Text(side.relation)
