"""Collapse with moment–axial interaction, and the estimate that reduces Mp once for the axial forces."""

from collections.abc import Iterator
from contextlib import suppress

from sympy import Expr

from ...analysis.interaction.result import (
    AxialMechanism,
    Estimate,
    InteractionCollapse,
    ReducedSection,
)
from ...analysis.interaction.structure import forces_at, hinges_among
from ...analysis.results.mechanism import AxialHinge, forces_of
from ...analysis.results.result import Result, view_of
from ...display import details_of
from ...errors import UndecidedError
from ...exact.number import ONE, Number
from ...notation.items import Math, Plus, Raw, Text, Times, join_text
from ...notation.phrases import Phrases
from ..blocks import Block, Equation, Heading, Paragraph, handout, line, summary, working
from ..passages.axial import (
    RATIO,
    REDUCED_MP,
    SafeSection,
    collapse_kind,
    collapse_summary,
    external_work,
    relation,
    safe_sections_table,
    short_column,
    short_deformations,
    short_load,
    short_value,
    work_equation,
)
from ..passages.figures import figure
from ..passages.forces import DELTA, THETA, M, N, class_check, class_warning
from ..passages.frame import (
    conditions_note,
    headline,
    opening_section,
    small_width,
    theory_assumptions,
    validity_section,
)
from ..passages.handouts import CHART_WIDTH, handout_opening
from ..passages.places import hinge_place, mechanism_sentence, place_phrase
from ..passages.quantities import FORCE, LARGE, LENGTH, MOMENT, NUMBER, state_load, state_value, table

_MP = Raw("M_p", "Mp")
_MOST_TERMS = 8  # in the estimate's work equation


summary(InteractionCollapse)(collapse_summary)


@working(InteractionCollapse)
def _collapse_working(result: InteractionCollapse, say: Phrases, full: bool) -> Iterator[Block]:
    yield from opening_section(result, say, say("interaction.title"), full, *_assumptions(result, say))
    with suppress(UndecidedError):  # the answer does not rest on the estimate
        if result.estimate is not None:
            yield from [Heading(say("interaction.estimate.title")), *_estimate(result.estimate, say)]

    yield Heading(say("interaction.curves"))
    yield Paragraph(say("interaction.block"))
    yield Equation(
        Math(N, "=", Raw(r"\pm f_y \left(A - 2 A_c\right)", "±fy(A − 2Ac)")),
        Math(M, "=", Raw(r"\pm 2 f_y S_c", "±2fy·Sc")),
        Math(DELTA, "=", Raw(r"e\,\theta", "e·θ")),
    )
    yield Paragraph(say("interaction.unknowns"))
    yield figure(result, "interaction", say, say("interaction.figure"))

    yield Heading(say("direct.upper"))
    yield Paragraph(mechanism_sentence(result.hinges, say, "direct.governs"))
    yield figure(result, "mechanism", say, say("direct.figure"))
    yield from work_equation(result.mechanism, say)

    yield Heading(say("direct.lower"))
    sections = len(details_of(result).structure.ends)
    shown = list(_safe_sections(result)) if sections <= 2 * LARGE else []
    yield from safe_sections_table(result, shown, say("interaction.safe"), say)
    if full:
        if sections:
            yield figure(result.safe_field, "moment", say, say("direct.safe_figure.moment"))
        yield figure(result.safe_field, "axial", say, say("direct.safe_figure.axial"))

    yield Heading(say("interaction.load"))
    result.verify()
    yield Paragraph(say("direct.unique"))
    yield Equation(state_load(result, result.load) if full else short_load(result), boxed=True)
    if kind := collapse_kind(result, say):
        yield Paragraph(kind)
    yield from class_check(result, say)
    yield from validity_section(result, say, full)


@handout(InteractionCollapse)
def _collapse_handout(result: InteractionCollapse, say: Phrases) -> Iterator[Block]:
    result.verify()
    yield from handout_opening(result, say, say("interaction.title"), has_counts=False)
    with suppress(UndecidedError):
        if result.estimate is not None:
            yield from [Heading(say("interaction.estimate.title")), *_estimate(result.estimate, say, every=False)]
    yield Heading(say("interaction.load"))
    yield Paragraph(say("handout.on_curves"))
    yield from work_equation(result.mechanism, say)
    yield figure(result, "interaction", say, say("interaction.figure"), width=0.8 * CHART_WIDTH)
    yield Paragraph(say("handout.within_curves"))
    yield Equation(short_load(result), boxed=True)
    yield from class_warning(result, say)
    yield from conditions_note(result, say, numbers=False)


def _assumptions(result: Result, say: Phrases) -> list[Text]:
    plain = say("frame.assume.rigid_plastic")
    return [
        say("interaction.assume") if item == plain else item for item in theory_assumptions(result, say, elastic=False)
    ]


def _safe_sections(result: InteractionCollapse) -> Iterator[SafeSection]:
    found = details_of(result)
    points = [(end.mode(1), end.segment, end.end * ONE) for end in found.structure.ends]
    points += [(hinge.mode, hinge.segment, hinge.x) for hinge in hinges_among(found.yielding) if hinge.mode.in_span]
    for mode, segment, x in points:
        curve, (n, m) = found.structure.curve(segment), forces_at(segment, x, found.values)
        yield SafeSection(mode, segment, x, n, n / curve.Np, m, curve.reduced_moment(n if m >= 0 else -n))


@summary(AxialMechanism)
def _mechanism_summary(mechanism: AxialMechanism, say: Phrases) -> Iterator[Block]:
    yield headline(mechanism, say("mechanism.title"))
    yield from work_equation(mechanism, say)


@working(AxialMechanism)
def _mechanism_working(mechanism: AxialMechanism, say: Phrases, full: bool) -> Iterator[Block]:
    yield from opening_section(mechanism, say, say("mechanism.title"), full, *_assumptions(mechanism, say))
    yield Heading(say("work.heading"))
    yield figure(mechanism, "mechanism", say, say("work.figure"))
    yield from work_equation(mechanism, say)


@handout(AxialMechanism)
def _mechanism_handout(mechanism: AxialMechanism, say: Phrases) -> Iterator[Block]:
    yield from handout_opening(mechanism, say, say("mechanism.title"), has_counts=False)
    yield Heading(say("work.heading"))
    yield figure(mechanism, "mechanism", say, say("work.figure"), width=small_width(mechanism))
    yield from work_equation(mechanism, say)


def _short_statement(result: Result, name: object, number: Number, unit: Expr) -> Math:
    value = short_value(result, number, unit)
    return Math(name, relation(value), value)


@line(AxialHinge)
def _hinge_line(hinge: AxialHinge, say: Phrases) -> Text:
    scale, constraint = view_of(hinge).structure.scale, forces_of(hinge)
    kind = "node" if hinge.kind == "point" else hinge.kind
    parts: list[object] = [say(f"hinge.{kind}", place=hinge_place(hinge, say))]
    if constraint.moment is not None:
        parts.append(_short_statement(hinge, M, constraint.moment, scale.moment))
    return join_text([*parts, _short_statement(hinge, N, constraint.axial_force, scale.force)])


@summary(AxialHinge)
def _hinge_summary(hinge: AxialHinge, say: Phrases) -> Iterator[Block]:
    yield Paragraph(_hinge_line(hinge, say))
    rotation, elongation = short_deformations(hinge)
    rows = [] if rotation is None else [state_value(hinge, THETA, rotation)]
    yield Equation(*rows, state_value(hinge, DELTA, elongation, LENGTH))


def _estimate(estimate: Estimate, say: Phrases, every: bool = True) -> Iterator[Block]:
    """Its table has `every` section, or only the hinges."""
    unit, bending = view_of(estimate).structure.scale.moment, estimate.bending
    rows = [row for row in details_of(estimate).rows if every or row.hinge]
    yield Paragraph(
        say("interaction.estimate.bending", load=short_load(bending, 0)), say("interaction.estimate.reduce")
    )
    if rows:
        yield table(
            [say("state.section"), *(place_phrase(estimate, row.mode, say) for row in rows)],
            short_column(estimate, N, [row.N for row in rows], FORCE),
            short_column(estimate, RATIO, [row.N / row.curve.Np for row in rows], NUMBER),
            short_column(estimate, _MP, [row.curve.Mp for row in rows], MOMENT),
            short_column(estimate, REDUCED_MP, [row.reduced_Mp for row in rows], MOMENT),
            short_column(estimate, THETA, [row.hinge.amount if row.hinge else None for row in rows], NUMBER),
        )
    yield Paragraph(say("interaction.estimate.work"))
    hinges = [(row.reduced_Mp, row.hinge.amount) for row in rows if row.hinge]
    if len(hinges) == len(bending.hinges) <= _MOST_TERMS:
        terms = (Times(short_value(estimate, Mp, unit), short_value(estimate, abs(angle))) for Mp, angle in hinges)
        yield Equation(Math(external_work(estimate, details_of(estimate).mechanism), "≈", Plus(*terms)))
    yield Equation(short_load(estimate, 1))
    yield Paragraph(say("interaction.estimate.caveat"), bending.kind == "partial" and say("interaction.estimate.open"))


@summary(Estimate)
def _estimate_summary(estimate: Estimate, say: Phrases) -> Iterator[Block]:
    yield headline(estimate, say("interaction.estimate.title"))
    yield from _estimate(estimate, say)
    yield from conditions_note(estimate, say)


@working(Estimate)
def _estimate_working(estimate: Estimate, say: Phrases, full: bool) -> Iterator[Block]:
    yield from opening_section(estimate, say, say("interaction.estimate.title"), full)
    yield Heading(say("interaction.estimate.title"))
    yield figure(estimate, "mechanism", say, say("direct.figure"))
    yield from _estimate(estimate, say)
    yield from validity_section(estimate, say, full)


@handout(Estimate)
def _estimate_handout(estimate: Estimate, say: Phrases) -> Iterator[Block]:
    yield from handout_opening(estimate, say, say("interaction.title"), has_counts=False)
    yield Heading(say("interaction.estimate.title"))
    yield figure(estimate, "mechanism", say, say("direct.figure"), width=small_width(estimate))
    yield from _estimate(estimate, say, every=False)
    yield from conditions_note(estimate, say, numbers=False)


@line(ReducedSection)
def _reduction_line(section: ReducedSection, say: Phrases) -> Text:
    row, scale = details_of(section), view_of(section).structure.scale
    force = _short_statement(section, N, row.N, scale.force)
    moment = _short_statement(section, REDUCED_MP, row.reduced_Mp, scale.moment)
    return join_text([place_phrase(section, row.mode, say), force, moment])


@summary(ReducedSection)
def _reduction_summary(section: ReducedSection, say: Phrases) -> Iterator[Block]:
    yield Paragraph(_reduction_line(section, say))
