"""Collapse and the step-by-step method under yield polygons. See "Yield polygons" in docs/axial-force.md."""

from collections.abc import Iterator

from sympy import Eq

from ...analysis.incremental.sequence import PolygonSequence
from ...analysis.interaction.polygons import PolygonCollapse
from ...analysis.interaction.structure import forces_at
from ...analysis.results.equations import Equations
from ...analysis.results.result import view_of
from ...display import details_of
from ...exact.number import ONE, ZERO
from ...notation.items import Math, Raw
from ...notation.phrases import Phrases
from ...statics.cases import Forces
from ...statics.elements import FrameElement
from ...statics.polygons import YieldPolygon, polygon_structure
from ...statics.yielding import PlasticDeformation, YieldMode
from ..blocks import Block, Equation, Heading, Paragraph, Table, handout, summary, working
from ..passages.axial import (
    SafeSection,
    collapse_summary,
    safe_sections_table,
    short_column,
    short_load,
    work_equation,
)
from ..passages.figures import figure
from ..passages.forces import DELTA, class_check, class_warning, displacements_table
from ..passages.frame import conditions_note, opening_section, small_width, theory_assumptions, validity_section
from ..passages.handouts import CHART_WIDTH, compatibility, equilibrium, handout_opening
from ..passages.places import abridge, mechanism_sentence, member_name, numbered_moments
from ..passages.quantities import FORCE, LENGTH, MOMENT, NUMBER, is_large, state_load, table
from ..passages.sequence import (
    event_words,
    events_table,
    history_table,
    limit_statement,
    phase_in_brief,
    phase_working,
    rotation_caveats,
)
from ..passages.statics import write_equation

WithPolygons = PolygonCollapse | PolygonSequence

_MOST_STATED = 10  # yield conditions
_LINEAR = Raw(r"\frac{|M|}{M_p} + \frac{|N|}{N_p} \le 1", "|M|/Mp + |N|/Np ≤ 1")
_EC3 = (
    Raw(r"|M| \le M_p", "|M| ≤ Mp"),
    Raw(r"|M| \le M_p \frac{1 - |N|/N_p}{1 - a/2}", "|M| ≤ Mp(1 − |N|/Np)/(1 − a/2)"),
)
_LEVERS = {"linear": Raw("M_p/N_p", "Mp/Np"), "EC3": Raw(r"\frac{M_p}{N_p (1 - a/2)}", "Mp/(Np(1 − a/2))")}
_MP, _NP, _A, _E = Raw("M_p", "Mp"), Raw("N_p", "Np"), Raw("a", "a"), Raw("e", "e")

summary(PolygonCollapse)(collapse_summary)


@working(PolygonCollapse)
def _collapse_working(result: PolygonCollapse, say: Phrases, full: bool) -> Iterator[Block]:
    assumed = theory_assumptions(result, say, elastic=False)
    yield from opening_section(result, say, say("interaction.title"), full, *assumed)
    yield from _direct_method(result, say)
    if full:
        for kind in ("moment", "axial"):
            yield figure(result.safe_field, kind, say, say(f"direct.safe_figure.{kind}"))
    yield Heading(say("interaction.load"))
    yield Paragraph(say("direct.unique"))
    yield Equation(state_load(result, result.load) if full else short_load(result), boxed=True)
    yield Paragraph(say(f"collapse.{result.kind}"))
    yield from class_check(result, say)
    yield from validity_section(result, say, full)


@handout(PolygonCollapse)
def _collapse_handout(result: PolygonCollapse, say: Phrases) -> Iterator[Block]:
    yield from handout_opening(result, say, say("interaction.title"), has_counts=False)
    yield from _direct_method(result, say)
    yield Paragraph(say("polygon.both_bounds"))
    yield Equation(short_load(result), boxed=True)
    yield from class_warning(result, say)
    yield from conditions_note(result, say, numbers=False)


def _direct_method(result: PolygonCollapse, say: Phrases) -> Iterator[Block]:
    result.verify()
    found, equations = details_of(result), Equations(view_of(result))
    yield from _polygons(result, say)
    yield from _equilibrium(equations, say)
    yield Heading(say("direct.upper"))
    yield Paragraph(mechanism_sentence(result.hinges, say, "direct.governs"))
    yield figure(result, "mechanism", say, say("direct.figure"), width=small_width(result))
    if len(found.deformations) <= _MOST_STATED and not is_large(result):
        yield Paragraph(say("polygon.on_facets"))
        yield Equation(*(limit_statement(result, each.mode, equations) for each in sorted(found.deformations)))
    yield from work_equation(result.mechanism, say)
    yield Heading(say("direct.lower"))
    yield from _safe_field(result, found.values, say)
    yield figure(result, "interaction", say, say("polygon.at_collapse"), width=0.8 * CHART_WIDTH)


@working(PolygonSequence)
def _sequence_working(result: PolygonSequence, say: Phrases, full: bool) -> Iterator[Block]:
    assumed = theory_assumptions(result, say, elastic=True)
    yield from opening_section(result, say, say("polygon.sequence"), full, *assumed)
    yield from _steps(result, say, full)
    yield Heading(say("steps.upper"), level=2)
    yield figure(result, "mechanism", say, say("direct.figure"))
    yield from work_equation(result.mechanism, say)
    yield Heading(say("steps.lower"), level=2)
    yield from _safe_field(result, details_of(result).events[-1].point.values, say)
    yield Paragraph(say("steps.unique"))
    yield Heading(say("steps.summary"))
    yield from _history(result, say)
    if full and not is_large(result) and (moved := displacements_table(result.final, say, say("steps.displacements"))):
        yield moved
    yield from class_check(result, say)
    yield from validity_section(result, say, full)


@handout(PolygonSequence)
def _sequence_handout(result: PolygonSequence, say: Phrases) -> Iterator[Block]:
    yield from handout_opening(result, say, say("polygon.sequence"), has_counts=False)
    yield from _steps(result, say, None)
    yield from class_warning(result, say)
    yield from conditions_note(result, say, numbers=False)
    yield from _history(result, say)


def _steps(result: PolygonSequence, say: Phrases, full: bool | None) -> Iterator[Block]:
    """As far as the collapse load. With `full` None, each phase is as brief as in a handout."""
    result.verify()
    equations = Equations(view_of(result))
    yield from _polygons(result, say)
    yield from _equilibrium(equations, say)
    if not is_large(result) and (blocks := list(compatibility(equations, say))):
        yield from [*blocks, Paragraph(say("polygon.stretches"))]
    yield Heading(say("steps.heading"))
    if is_large(result):
        yield Paragraph(say("steps.large"))
        yield events_table(result, say, say("steps.events"))
    else:
        if details_of(first := result.events[0]).after == 0:
            yield Paragraph(say("steps.at_once", what=event_words(first, say)))
        for phase in result.phases:
            if full is None:
                yield from phase_in_brief(phase, equations, say)
            else:
                yield from phase_working(phase, equations, say, full, drawn=False)
    yield figure(result, "interaction", say, say("polygon.paths"), width=CHART_WIDTH)
    yield Heading(say("steps.collapse"))
    yield Paragraph(mechanism_sentence(result.hinges, say), say("collapse.load_is"))
    yield Equation(state_load(result, result.load) if full else short_load(result), boxed=True)


def _history(result: PolygonSequence, say: Phrases) -> Iterator[Block]:
    yield from rotation_caveats(result.events[-1], say)
    if not is_large(result):
        yield history_table(result, Equations(view_of(result)), say, brief=True)
    yield figure(result, "load-displacement", say, say("steps.curve"), width=CHART_WIDTH)


def _polygons(result: WithPolygons, say: Phrases) -> Iterator[Block]:
    """The yield condition, the flow rule, and each beam's numbers."""
    name, polygons = result.interaction, polygon_structure(view_of(result).structure).polygons
    if not polygons:
        return
    is_uneven = any(limits.negative != limits.positive for each in polygons.values() for limits in each[:2])
    yield Heading(say("polygon.heading"))
    yield Paragraph(say(f"polygon.{name}"))
    yield Equation(*map(Math, [_LINEAR] if name == "linear" else _EC3))
    yield Paragraph(is_uneven and say("polygon.uneven"), say("polygon.flow"), name == "EC3" and say("polygon.flat"))
    yield Equation(Math(DELTA, "=", Raw(r"\pm e\,\theta", "±e·θ")), Math(_E, "=", _LEVERS[name]))
    yield _polygons_table(result, polygons, say)


def _polygons_table(result: WithPolygons, polygons: dict[FrameElement, YieldPolygon], say: Phrases) -> Table:
    alike: dict[object, list[FrameElement]] = {}
    for element in polygons:
        alike.setdefault((element.member.Mp, element.member.Np, element.member.section), []).append(element)
    shown = [polygons[first] for first, *_ in alike.values()]
    strengths = [each.strengths(1, 1) for each in shown]
    names = (abridge(group, lambda element: member_name(*element.nodes), say, 6) for group in alike.values())
    return table(
        [say("polygon.members"), *map(say.list_of, names)],
        short_column(result, _MP, [Mp for Mp, _ in strengths], MOMENT),
        short_column(result, _NP, [Np for _, Np in strengths], FORCE),
        short_column(result, _A, [2 * each.corner or None for each in shown], NUMBER),
        short_column(result, _E, [each.lever(1, 1) for each in shown], LENGTH),
    )


def _equilibrium(equations: Equations, say: Phrases) -> Iterator[Block]:
    if is_large(equations):
        return
    yield Heading(say("handout.equations"))
    yield from equilibrium(equations, say, has_spans=False)
    spans = view_of(equations).structure.spans
    if laws := [details_of(equations).span(number) for number, segment in enumerate(spans) if segment.free_moment]:
        yield Paragraph(say("polygon.spans", count=len(laws)))
        yield Equation(*(write_equation(equations, Eq(law.section.force, law.law, evaluate=False)) for law in laws))
        yield from numbered_moments(equations, [law.section.force for law in laws], say)


def _safe_field(result: WithPolygons, forces: Forces, say: Phrases) -> Iterator[Block]:
    structure = polygon_structure(view_of(result).structure)
    ends = {index: (s, end * ONE) for s in structure.segments for end in (1, 0) for index in s.moments[end]}
    hinges = [PlasticDeformation(YieldMode(False, index, 1), ZERO) for index in ends]
    hinges += [hinge for hinge in details_of(result.mechanism).deformations if hinge.mode.in_span]
    rows = []
    for mode, _, x in hinges:
        segment, x = ends[mode.number] if x is None else (structure.spans[mode.number], x)
        polygon, (N, M) = structure.polygons[segment.element], forces_at(segment, x, forces)
        Np = polygon.strengths(1, -1 if N < 0 else 1)[1]
        rows.append(SafeSection(mode, segment, x, N, N / Np, M, polygon.reduced_moment(-1 if M < 0 else 1, N)))
    yield from safe_sections_table(result, rows, say("polygon.safe"), say)
