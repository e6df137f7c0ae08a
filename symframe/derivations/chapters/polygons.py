"""Collapse and the step-by-step method under yield polygons. See "Yield polygons" in docs/axial-force.md."""

from collections.abc import Callable, Iterable, Iterator

from sympy import Add, Eq

from ...analysis.incremental.sequence import PolygonSequence
from ...analysis.interaction.polygons import PolygonCollapse, span_peaks
from ...analysis.interaction.result import AxialMechanism
from ...analysis.interaction.structure import forces_at
from ...analysis.results.equations import Equations
from ...analysis.results.result import view_of
from ...display import details_of
from ...exact.number import BITS, ONE, ZERO, Ball
from ...notation.items import Math, Raw
from ...notation.phrases import Phrases
from ...statics.cases import Forces
from ...statics.elements import FrameElement, X, Y, axial_law
from ...statics.polygons import YieldPolygon, polygon_structure
from ...statics.yielding import PlasticDeformation, YieldMode
from ..blocks import Block, Equation, Heading, Paragraph, Table, handout, summary, working
from ..decimals import round_blocks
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
from ..passages.frame import (
    conditions_note,
    numbers_sentence,
    opening_section,
    small_width,
    theory_assumptions,
    validity_section,
)
from ..passages.handouts import CHART_WIDTH, compatibility, equilibrium, handout_opening
from ..passages.places import abridge, mechanism_sentence, member_name, node_name, numbered_moments
from ..passages.quantities import (
    FORCE,
    LENGTH,
    MOMENT,
    NUMBER,
    figures_of,
    in_numbers_if_needed,
    is_large,
    rounded,
    state_load,
    table,
)
from ..passages.sequence import (
    axial_symbol,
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
    yield from _in_numbers(_direct_method, result, say)
    if full:
        for kind in ("moment", "axial"):
            yield figure(in_numbers_if_needed(result).safe_field, kind, say, say(f"direct.safe_figure.{kind}"))
    yield Heading(say("interaction.load"))
    yield Paragraph(say("direct.unique"))
    yield Equation(state_load(result, result.load) if full else short_load(result), boxed=True)
    yield Paragraph(say(f"collapse.{result.kind}"))
    yield from class_check(result, say)
    yield from validity_section(result, say, full)


@handout(PolygonCollapse)
def _collapse_handout(result: PolygonCollapse, say: Phrases) -> Iterator[Block]:
    yield from handout_opening(result, say, say("interaction.title"), has_counts=False)
    yield from _in_numbers(_direct_method, result, say)
    yield Paragraph(say("polygon.both_bounds"))
    yield Equation(short_load(result), boxed=True)
    yield from class_warning(result, say)
    yield from conditions_note(result, say, numbers=False)


def _direct_method(result: PolygonCollapse, say: Phrases) -> Iterator[Block]:
    result.verify()
    found, equations = details_of(result), Equations(view_of(result))
    yield from _polygons(result, say)
    yield from _equilibrium(result, say)
    yield Heading(say("direct.upper"))
    yield Paragraph(mechanism_sentence(result.hinges, say, "direct.governs"))
    yield figure(result, "mechanism", say, say("direct.figure"), width=small_width(result))
    if len(found.deformations) <= _MOST_STATED and not is_large(result):
        yield Paragraph(say("polygon.on_facets"))
        yield Equation(*(limit_statement(result, each.mode, equations) for each in sorted(found.deformations)))
    yield from work_equation(result.mechanism, say, _motion(result.mechanism, say))
    yield Heading(say("direct.lower"))
    yield from _safe_field(result, found.values, say)
    yield figure(result, "interaction", say, say("polygon.at_collapse"), width=0.8 * CHART_WIDTH)


@working(PolygonSequence)
def _sequence_working(result: PolygonSequence, say: Phrases, full: bool) -> Iterator[Block]:
    assumed = theory_assumptions(result, say, elastic=True)
    yield from opening_section(result, say, say("polygon.sequence"), full, *assumed)
    yield from _in_numbers(_steps, result, say, full)
    yield from _collapse_load(result, say, full)
    yield from _in_numbers(_checks, result, say, full)
    yield from class_check(result, say)
    yield from validity_section(result, say, full)


@handout(PolygonSequence)
def _sequence_handout(result: PolygonSequence, say: Phrases) -> Iterator[Block]:
    yield from handout_opening(result, say, say("polygon.sequence"), has_counts=False)
    yield from _in_numbers(_steps, result, say, None)
    yield from _collapse_load(result, say, full=False)
    yield from class_warning(result, say)
    yield from conditions_note(result, say, numbers=False)
    yield from _in_numbers(_history, result, say)


def _steps(result: PolygonSequence, say: Phrases, full: bool | None) -> Iterator[Block]:
    """With `full` None, each phase is as brief as in a handout."""
    result.verify()
    equations = Equations(view_of(result))
    yield from _polygons(result, say)
    yield from _equilibrium(result, say)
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


def _collapse_load(result: PolygonSequence, say: Phrases, full: bool) -> Iterator[Block]:
    yield Heading(say("steps.collapse"))
    yield Paragraph(mechanism_sentence(result.hinges, say), say("collapse.load_is"))
    yield Equation(state_load(result, result.load) if full else short_load(result), boxed=True)


def _checks(result: PolygonSequence, say: Phrases, full: bool) -> Iterator[Block]:
    """Both bounds, and the summary."""
    yield Heading(say("steps.upper"), level=2)
    yield figure(result, "mechanism", say, say("direct.figure"))
    yield from work_equation(result.mechanism, say, _motion(result.mechanism, say))
    yield Heading(say("steps.lower"), level=2)
    yield from _safe_field(result, details_of(result).events[-1].point.values, say)
    yield Paragraph(say("steps.unique"))
    yield Heading(say("steps.summary"))
    yield from _history(result, say)
    if full and not is_large(result) and (moved := displacements_table(result.final, say, say("steps.displacements"))):
        yield moved


def _in_numbers(write: Callable[..., Iterable[Block]], result: WithPolygons, *more: object) -> Iterable[Block]:
    """Where Np·L/Mp or the like stays a symbol, the working would be long fractions. It is then at the values."""
    if (shown := in_numbers_if_needed(result)) is result:
        return write(result, *more)
    shown = rounded(shown, figures_of(result))
    return round_blocks(shown, write(shown, *more))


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
    yield Paragraph(numbers_sentence(result, say))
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


def _equilibrium(result: WithPolygons, say: Phrases) -> Iterator[Block]:
    if is_large(equations := Equations(view_of(result))):
        return
    yield Heading(say("handout.equations"))
    yield from equilibrium(equations, say, has_spans=False)
    details, laws = details_of(equations), []
    for number, (segment, section) in enumerate(zip(details.structure.spans, details.span_sections, strict=True)):
        laws.append(Eq(section.force, Add(*details.moment_law_terms(number)), evaluate=False))
        if len(axial_law(segment)) > 1:
            ends = (polygon_structure(view_of(result).structure).bars[segment, end] for end in (0, 1))
            laws.append(Eq(axial_symbol(equations, section), details.axial_law(number, *ends), evaluate=False))
    if laws:
        yield Paragraph(say("polygon.spans", count=len(details.span_sections)))
        yield Equation(*(write_equation(equations, law) for law in laws))
        yield from numbered_moments(equations, [section.force for section in details.span_sections], say)


def _motion(mechanism: AxialMechanism, say: Phrases) -> list[Block]:
    """The displacements from which the work of the loads can be checked."""
    structure, moved = view_of(mechanism).structure, details_of(mechanism).displacements
    nodes = [node for node in structure.model.nodes if any(Ball.of(moved.get((node, k), ZERO), BITS) for k in (X, Y))]
    if not nodes or is_large(mechanism):
        return []
    columns = (
        short_column(mechanism, name, [moved.get((node, axis), ZERO) for node in nodes], LENGTH)
        for axis, name in ((X, Raw("u_x", "ux")), (Y, Raw("u_y", "uy")))
    )
    return [Paragraph(say("polygon.motion")), table([say("frame.node"), *map(node_name, nodes)], *columns)]


def _safe_field(result: WithPolygons, forces: Forces, say: Phrases) -> Iterator[Block]:
    structure = polygon_structure(view_of(result).structure)
    ends = {index: (s, end * ONE) for s in structure.segments for end in (1, 0) for index in s.moments[end]}
    hinges = [PlasticDeformation(YieldMode(False, index, 1), ZERO) for index in ends]
    hinges += span_peaks(result.mechanism, forces)
    rows = []
    for mode, _, x in hinges:
        segment, x = ends[mode.number] if x is None else (structure.spans[mode.number], x)
        polygon, (N, M) = structure.polygons[segment.element], forces_at(segment, x, forces)
        Np = polygon.strengths(1, -1 if N < 0 else 1)[1]
        rows.append(SafeSection(mode, segment, x, N, N / Np, M, polygon.reduced_moment(-1 if M < 0 else 1, N)))
    yield from safe_sections_table(result, rows, say("polygon.safe"), say)
