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
from ...analysis.interaction.structure import ActiveConstraint, StretchingHinge, forces_at, hinges_among
from ...analysis.results.mechanism import AxialHinge, forces_of
from ...analysis.results.result import Result, view_of
from ...display import details_of
from ...errors import UndecidedError
from ...exact.number import ONE, Number
from ...notation.items import Math, Plus, Raw, Ref, Text, Times, join_text
from ...notation.phrases import Phrases
from ...statics.cases import CONSTANT, GROWING
from ...statics.kinematics import KinematicField
from ..blocks import Block, Equation, Heading, Paragraph, Table, handout, line, summary, working
from ..passages.axial import relation, short_column, short_deformations, short_load, short_value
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
from ..passages.quantities import FORCE, LARGE, LENGTH, MOMENT, NUMBER, fresh_symbol, state_load, state_value, table
from ..passages.work import EXTERNAL, INTERNAL

_RATIO, _MP, _REDUCED_MP = Raw("N/N_p", "N/Np"), Raw("M_p", "Mp"), Raw("M_{p,N}", "Mp,N")
_MOST_TERMS = 8  # in the estimate's work equation


@summary(InteractionCollapse)
def _collapse_summary(result: InteractionCollapse, say: Phrases) -> Iterator[Block]:
    yield headline(result, say("interaction.load"))
    yield Equation(short_load(result))
    if len(result.hinges) > LARGE:
        yield Paragraph(_kind(result, say), mechanism_sentence(result.hinges, say))
    else:
        yield Paragraph(_kind(result, say), say("interaction.mechanism"))
        yield _hinge_table(result.mechanism, say)
    yield from class_warning(result, say)
    yield from conditions_note(result, say)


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
    yield from _work_equation(result.mechanism, say)

    yield Heading(say("direct.lower"))
    sections = len(details_of(result).structure.ends)
    if 0 < sections <= 2 * LARGE:
        yield Paragraph(say("interaction.safe"), say("interaction.see", table=Ref("field")))
        yield _field_table(result, say)
    else:
        yield Paragraph(say("interaction.safe"))
    if full:
        if sections:
            yield figure(result.safe_field, "moment", say, say("direct.safe_figure.moment"))
        yield figure(result.safe_field, "axial", say, say("direct.safe_figure.axial"))

    yield Heading(say("interaction.load"))
    result.verify()
    yield Paragraph(say("direct.unique"))
    yield Equation(state_load(result, result.load) if full else short_load(result), boxed=True)
    if kind := _kind(result, say):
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
    yield from _work_equation(result.mechanism, say)
    yield figure(result, "interaction", say, say("interaction.figure"), width=0.8 * CHART_WIDTH)
    yield Paragraph(say("handout.within_curves"))
    yield Equation(short_load(result), boxed=True)
    yield from class_warning(result, say)
    yield from conditions_note(result, say, numbers=False)


def _kind(result: InteractionCollapse, say: Phrases) -> Text | None:
    try:
        return say(f"collapse.{result.kind}")
    except UndecidedError:
        return None


def _assumptions(result: Result, say: Phrases) -> list[Text]:
    plain = say("frame.assume.rigid_plastic")
    return [
        say("interaction.assume") if item == plain else item for item in theory_assumptions(result, say, elastic=False)
    ]


def _hinge_table(mechanism: AxialMechanism, say: Phrases, caption: Text | None = None) -> Table:
    positions, moments, forces, rotations, elongations = zip(*map(_row, details_of(mechanism).yielding), strict=True)
    return table(
        [say("state.section"), *(hinge_place(hinge, say) for hinge in mechanism.hinges)],
        short_column(mechanism, say("state.position"), positions, LENGTH),
        short_column(mechanism, M, moments, MOMENT),
        short_column(mechanism, N, forces, FORCE),
        short_column(mechanism, THETA, rotations, NUMBER),
        short_column(mechanism, DELTA, elongations, LENGTH),
        caption=caption,
    )


def _row(each: ActiveConstraint) -> tuple[Number | None, ...]:
    if not isinstance(each, StretchingHinge):
        return None, None, each.axial_force, None, each.elongation
    position = each.segment.fraction(each.x) * each.segment.element.length if each.mode.in_span else None
    return position, each.moment, each.axial_force, each.deformation.amount, each.elongation


def _external_work(result: Result, mechanism: KinematicField) -> Expr:
    scale, work = mechanism.structure.scale, mechanism.external_work
    growing = short_value(result, work[GROWING], scale.moment / scale.load) * result.load_symbol
    return growing + short_value(result, work[CONSTANT], scale.moment)


def _work_equation(mechanism: AxialMechanism, say: Phrases) -> Iterator[Block]:
    field, theta = details_of(mechanism), fresh_symbol(mechanism, "theta")
    yield _hinge_table(mechanism, say, say("interaction.table"))
    yield Paragraph(say("interaction.work"))
    external = _external_work(mechanism, field)
    internal = short_value(mechanism, field.internal_work, field.structure.scale.moment)
    law = Raw(r"\sum \left(M \theta + N \delta\right)", "Σ(Mθ + Nδ)")
    yield Equation(
        Math(EXTERNAL, relation(external), external * theta),
        Math(INTERNAL, "=", law, relation(internal), internal * theta),
    )
    yield Paragraph(say("work.equal"))
    yield Equation(short_load(mechanism, None))


def _field_table(result: InteractionCollapse, say: Phrases) -> Table:
    found = details_of(result)
    points = [(end.mode(1), end.segment, end.end * ONE) for end in found.structure.ends]
    points += [(hinge.mode, hinge.segment, hinge.x) for hinge in hinges_among(found.yielding) if hinge.mode.in_span]
    points.sort(key=lambda point: (point[1].element.index, float(point[1].fraction(point[2]))))
    rows = []
    for _, segment, x in points:
        curve, (n, m) = found.structure.curve(segment), forces_at(segment, x, found.values)
        rows.append((n, n / curve.Np, m, curve.reduced_moment(n if m >= 0 else -n)))
    forces, ratios, moments, limits = zip(*rows, strict=True)
    return table(
        [say("state.section"), *(place_phrase(result, mode, say) for mode, _, _ in points)],
        short_column(result, N, forces, FORCE),
        short_column(result, _RATIO, ratios, NUMBER),
        short_column(result, M, moments, MOMENT),
        short_column(result, _REDUCED_MP, limits, MOMENT),
        caption=say("interaction.field"),
        key="field",
    )


@summary(AxialMechanism)
def _mechanism_summary(mechanism: AxialMechanism, say: Phrases) -> Iterator[Block]:
    yield headline(mechanism, say("mechanism.title"))
    yield from _work_equation(mechanism, say)


@working(AxialMechanism)
def _mechanism_working(mechanism: AxialMechanism, say: Phrases, full: bool) -> Iterator[Block]:
    yield from opening_section(mechanism, say, say("mechanism.title"), full, *_assumptions(mechanism, say))
    yield Heading(say("work.heading"))
    yield figure(mechanism, "mechanism", say, say("work.figure"))
    yield from _work_equation(mechanism, say)


@handout(AxialMechanism)
def _mechanism_handout(mechanism: AxialMechanism, say: Phrases) -> Iterator[Block]:
    yield from handout_opening(mechanism, say, say("mechanism.title"), has_counts=False)
    yield Heading(say("work.heading"))
    yield figure(mechanism, "mechanism", say, say("work.figure"), width=small_width(mechanism))
    yield from _work_equation(mechanism, say)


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
            short_column(estimate, _RATIO, [row.N / row.curve.Np for row in rows], NUMBER),
            short_column(estimate, _MP, [row.curve.Mp for row in rows], MOMENT),
            short_column(estimate, _REDUCED_MP, [row.reduced_Mp for row in rows], MOMENT),
            short_column(estimate, THETA, [row.hinge.amount if row.hinge else None for row in rows], NUMBER),
        )
    yield Paragraph(say("interaction.estimate.work"))
    hinges = [(row.reduced_Mp, row.hinge.amount) for row in rows if row.hinge]
    if len(hinges) == len(bending.hinges) <= _MOST_TERMS:
        terms = (Times(short_value(estimate, Mp, unit), short_value(estimate, abs(angle))) for Mp, angle in hinges)
        yield Equation(Math(_external_work(estimate, details_of(estimate).mechanism), "≈", Plus(*terms)))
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
    moment = _short_statement(section, _REDUCED_MP, row.reduced_Mp, scale.moment)
    return join_text([place_phrase(section, row.mode, say), force, moment])


@summary(ReducedSection)
def _reduction_summary(section: ReducedSection, say: Phrases) -> Iterator[Block]:
    yield Paragraph(_reduction_line(section, say))
