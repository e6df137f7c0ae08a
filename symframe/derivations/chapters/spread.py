"""The spread of plasticity: each section's law, compatibility with the true curvature, and the plastic zones.

A root of those equations has no form short enough to print, so it is given in decimals. See docs/spread.md.
"""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Expr, Float, S

from ...analysis.results.equations import Equations
from ...analysis.results.result import view_of, with_view
from ...analysis.results.walks import Walk
from ...analysis.spread.curvature import XI, stages_of
from ...analysis.spread.result import Spread, rounded_state, unrounded, zones_on
from ...analysis.spread.root_object import SpreadRoot
from ...display import details_of
from ...exact.express import express
from ...exact.number import HALF, Number, Q
from ...notation.items import Math, Raw, Text, Times, join_text
from ...notation.numbers import DIGITS, GUARD, as_typed, is_long, to_decimals, to_significant
from ...notation.phrases import Phrases
from ...statics.elements import FrameElement
from ..blocks import Block, Equation, Heading, Paragraph, Table, handout, summary, working
from ..passages.figures import figure
from ..passages.forces import forces_table, reactions_table, unbounded_note
from ..passages.frame import conditions_note, headline, opening_section, small_width, theory_assumptions
from ..passages.handouts import CHART_WIDTH, equilibrium, handout_opening
from ..passages.places import abridge, member_name, node_name, place_phrase
from ..passages.quantities import (
    LENGTH,
    MOMENT,
    NUMBER,
    column,
    figures_of,
    is_large,
    is_rounded,
    state_load,
    state_short,
    table,
    with_decimals,
)
from ..passages.statics import chosen_fields, counts_section, equilibrium_section, spans_section, virtual_forces

_MOST_ROWS = 24
_MY, _MP, _KY = Raw("M_y", "My"), Raw("M_p", "Mp"), Raw(r"\kappa_y", "κy")
_ELASTIC = Math(Raw(r"\kappa", "κ"), "=", Raw(r"\frac{M}{EI}", "M/EI"))
_RATIO, _SQUARE = Raw(r"\kappa/\kappa_y", "κ/κy"), Raw(r"\left(\frac{\kappa_y}{\kappa}\right)^2", "(κy/κ)²")
_SHARE = Raw(r"\frac{M}{M_p}", "M/Mp")
_MOVEMENTS = (Raw("u_x", "ux"), LENGTH), (Raw("u_y", "uy"), LENGTH), (Raw(r"\varphi", "φ"), NUMBER)


def _at_its_values(state: Spread) -> Spread:
    """In numbers, if it holds only at the frame's values: the symbols that were left would suggest otherwise."""
    view = view_of(state)
    if not details_of(state).frame.symbols:
        return state
    return with_view(state, replace(view, numbers=view.point, digits=view.digits or DIGITS))


def _shown(state: Spread, value: Expr) -> Expr:
    """In decimals if it holds a root or is long, with figures to spare if the document is to round it."""
    if not (value.has(SpreadRoot, Float) or is_long(value)):
        return view_of(state).finish(value) if view_of(state).digits else value
    value = value.evalf(figures_of(state) + GUARD // 2)
    return value.evalf(figures_of(state) + GUARD) if is_rounded(state) else to_significant(value)


def _title(state: Spread, say: Phrases) -> Text:
    load = with_decimals(rounded_state(state)).load
    is_typed = load.is_Rational and as_typed(load) != load  # 11.73, and not 1173/100
    stated = Math(state.load_symbol, "=", as_typed(load)) if is_typed else state_short(state.load_symbol, load)
    return say("spread.at", load=stated)


def _unloading(state: Spread, say: Phrases) -> Text | None:
    if not (modes := details_of(state).unloading):
        return None
    places = list(dict.fromkeys(place_phrase(state, mode, say, article=True) for mode in modes))
    return say("spread.unloads", places=abridge(places, Text, say))


def _zones_table(state: Spread, say: Phrases, caption: object = None) -> Table | Paragraph:
    """Each plastic zone, with its thinnest core."""
    solution, exact = details_of(state), view_of(unrounded(state))
    length, rows = exact.structure.scale.length, []
    for beam in solution.frame.beams:
        for ends in zones_on(solution, Walk(exact, *beam.nodes)):
            core = _least_core(state, beam, *map(solution.system.rounded, ends))
            rows.append([member_name(*beam.nodes), *(_shown(state, exact(end, length)) for end in ends), core])
    if not rows or len(rows) > _MOST_ROWS:
        return Paragraph(say("spread.many_zones", count=len(rows)) if rows else say("spread.elastic"))
    members, *values = zip(*rows, strict=True)
    names = (say(f"spread.{key}") for key in ("start", "end", "core"))
    columns = (column(state, name, each, LENGTH) for name, each in zip(names, values, strict=True))
    return table([say("buckling.member"), *members], *columns, caption=caption)


def _least_core(state: Spread, beam: FrameElement, start: Number, end: Number) -> Expr:
    """At the greatest moment between two scaled distances: exactly, if that is at a section or at the middle."""
    solution, exact = details_of(state), unrounded(state)
    equations, trial = solution.system.in_floats()
    tops = [(1.0, float(start / beam.length), 1.0)]
    for segment in beam.segments:
        index = solution.frame.segments.index(segment)
        for zone in trial.zones[index]:
            fraction = float(segment.start) + float(segment.end - segment.start) * zone.top
            if float(start) - 1e-9 <= fraction * float(beam.length) <= float(end) + 1e-9:
                tops.append((zone.deficit, fraction, equations.core(trial, index, zone.top)))
    _, fraction, share = min(tops)
    depth = view_of(exact).finish(details_of(beam.member.section).profile.depth)  # type: ignore[arg-type]
    if share in (0, 1):
        return _shown(state, int(share) * depth)
    for place in (Q(0), HALF, *(segment.end for segment in beam.segments)):
        if abs(float(place) - fraction) < 1e-12:
            core = exact.core(*beam.nodes, at=view_of(exact)(place * beam.length, solution.structure.scale.length))
            if abs(float(core / depth) - share) < 1e-6:  # past a couple, the moment is another
                return _shown(state, core)
    return _shown(state, depth * Float(share))


def _displacements_table(state: Spread, say: Phrases, caption: object = None) -> Iterator[Table]:
    """Of the nodes that move, and of the middle of each beam that is loaded between its ends."""
    exact, structure = unrounded(state), view_of(state).structure
    rows = [(node_name(node), exact.displacement(node)) for node in structure.model.nodes]
    for beam in details_of(state).frame.beams:
        if any(segment.member_free_moment for segment in beam.segments):
            middle = express(beam.length / 2, structure.scale.length)
            rows.append(
                (say("spread.middle", member=member_name(*beam.nodes)), exact.displacement(*beam.nodes, middle))
            )
    shown = [(name, [_shown(state, each) for each in moves]) for name, moves in rows]
    if shown := [(name, moves) for name, moves in shown if any(each != 0 and each is not S.NaN for each in moves)]:
        columns = (
            column(state, name, [moves[axis] for _, moves in shown], dimension)
            for axis, (name, dimension) in enumerate(_MOVEMENTS)
            if any(moves[axis] not in (0, S.NaN) for _, moves in shown)
        )
        yield table([say("spread.point"), *(name for name, _ in shown)], *columns, caption=caption)


def _laws(state: Spread, say: Phrases, full: bool) -> Iterator[Block]:
    """My, Mp and κy of each kind of beam, and its law once the core lies in one width."""
    frame, twin = details_of(state).frame, with_decimals(rounded_state(state))
    view, scale, kinds = view_of(twin), frame.structure.scale, dict[object, list[FrameElement]]()
    for beam in frame.beams:
        kinds.setdefault((frame.shapes[beam.index], beam.member.Mp, beam.member.EI), []).append(beam)
    beams = [same[0] for same in kinds.values()][:_MOST_ROWS]
    yield Paragraph(full and say("spread.law"), say("spread.law_brief", elastic=_ELASTIC))
    first = [frame.yield_moments[beam.index] for beam in beams]
    curvatures = [view(My / beam.EI, scale.moment / scale.stiffness) for My, beam in zip(first, beams, strict=True)]
    names = [_members(same, say) for same in kinds.values()][:_MOST_ROWS]
    yield table(
        [say("spread.members"), *names],
        column(state, _MY, [view(My, scale.moment) for My in first], MOMENT),
        column(state, _MP, [view(frame.strength(beam), scale.moment) for beam in beams], MOMENT),
        column(state, _KY, curvatures, (0, -1)),
    )
    shapes = list(dict.fromkeys(frame.shapes.values()))
    for shape in shapes if len(shapes) <= 3 else ():
        stage = stages_of(shape)[0]
        if not (factor := stage.deficit / XI**2).has(XI):
            brief = (
                to_decimals(each) if is_long(each) or not each.is_Rational or each.q > 99 else each
                for each in (factor, 1 / stage.high)
            )
            factor, least = brief
            members = _members([beam for beam in frame.beams if frame.shapes[beam.index] == shape], say)
            start = Math(_RATIO, "≥", least)
            yield Paragraph(
                say("spread.last_stage" if len(shapes) > 1 else "spread.only_stage", members=members, start=start)
            )
            yield Equation(Math(_SHARE, "≈" if factor.has(Float) else "=", 1, "−", Times(factor, _SQUARE)))
    if full:
        member = beams[0].member
        assert member.section is not None
        law = member.section.moment_curvature(member.fy, member.E)
        yield figure(law, "moment-curvature", say, say("spread.figure.law", member=member_name(*beams[0].nodes)))


def _members(beams: list[FrameElement], say: Phrases) -> Text:
    return join_text(abridge(beams, lambda each: member_name(*each.nodes), say, 4))


def _compatibility(state: Spread, say: Phrases, fields: bool) -> Iterator[Block]:
    equations, solution = Equations(view_of(rounded_state(state))), details_of(state)
    if not solution.frame.elasticity.fields:
        yield Paragraph(say("spread.determinate"))
        return
    yield Paragraph(say("spread.compatibility"))
    yield from virtual_forces(equations, say, plastic=bool(solution.deformations), linear=False)
    if fields and not is_large(state):
        yield from chosen_fields(equations, say)
    turning = bool(solution.deformations) and say("spread.turning")
    yield Paragraph(turning, say("spread.solved" if solution.areas else "spread.linear"))


def _curve(state: Spread, say: Phrases, width: float | None = None) -> Iterator[Block]:
    if details_of(state).frame.collapses and not is_large(state):
        yield figure(unrounded(state), "load-displacement", say, say("spread.figure.curve"), width=width)


@summary(Spread)
def _summary(state: Spread, say: Phrases) -> Iterator[Block]:
    state = _at_its_values(state)
    twin = rounded_state(state)
    yield headline(state, _title(state, say))
    if is_large(state):
        yield Paragraph(say("state.large"))
    else:
        yield forces_table(twin, say)
        yield _zones_table(state, say)
        yield reactions_table(twin, say)
        yield from _displacements_table(state, say)
    yield from unbounded_note(twin, say)
    if note := _unloading(state, say):
        yield Paragraph(note)
    yield from conditions_note(state, say)


@working(Spread)
def _working(state: Spread, say: Phrases, full: bool) -> Iterator[Block]:
    state = _at_its_values(state)
    twin = rounded_state(state)
    equations, large = Equations(view_of(twin)), is_large(state)
    replaced = [say(f"frame.assume.{key}") for key in ("hinges", "travelling")]
    first, *assumed = (each for each in theory_assumptions(state, say, elastic=True) if each not in replaced)
    own = say("spread.assume.sections"), say("spread.assume.loading")
    yield from opening_section(twin, say, _title(state, say), full, first, *own, *assumed)
    yield Heading(say("spread.laws"))
    yield from _laws(state, say, full)
    yield from counts_section(equations, say, False)
    if not large:
        yield from equilibrium_section(equations, say, full)
        yield from spans_section(equations, say, full)
    yield Heading(say("spread.forces"))
    yield from _compatibility(state, say, full)
    yield forces_table(twin, say, say("elastic.forces"))
    yield figure(twin, "moment", say, say("elastic.figure.moment"))
    yield reactions_table(twin, say, say("elastic.reactions_table"))
    yield Heading(say("spread.zones"))
    yield Paragraph(say("spread.zones_are"))
    yield _zones_table(state, say, say("spread.table.zones"))
    yield figure(twin, "zones", say, say("spread.figure.zones"))
    yield Paragraph(_unloading(state, say) or (bool(details_of(state).areas) and say("spread.no_unloading")))
    yield Heading(say("spread.displacements"))
    yield Paragraph(say("spread.unit_load"))
    if not large:
        yield from _displacements_table(state, say, say("spread.table.displacements"))
    yield from unbounded_note(twin, say)
    yield from _curve(state, say)
    yield from conditions_note(state, say, every=full)


@handout(Spread)
def _handout(state: Spread, say: Phrases) -> Iterator[Block]:
    state = _at_its_values(state)
    twin = rounded_state(state)
    yield from handout_opening(twin, say, say("spread.title"), has_counts=False)
    yield Heading(say("spread.laws"))
    yield from _laws(state, say, False)
    yield Heading(say("spread.forces"))
    if not is_large(state):
        yield from equilibrium(Equations(view_of(twin)), say, has_spans=False)
    yield from _compatibility(state, say, False)
    yield Paragraph(say("spread.with_load", load=state_load(twin, with_decimals(twin).load, None)))
    yield forces_table(twin, say)
    yield Heading(say("spread.zones"))
    yield _zones_table(state, say)
    yield figure(twin, "zones", say, say("spread.figure.zones"), width=small_width(state))
    yield Heading(say("spread.displacements"))
    if not is_large(state):
        yield from _displacements_table(state, say)
    yield from unbounded_note(twin, say)
    yield from _curve(state, say, CHART_WIDTH)
    if note := _unloading(state, say):
        yield Paragraph(note)
    yield from conditions_note(state, say, numbers=False)
