"""The results that every analysis shares: the equations, a state (the elastic analysis too), a hinge and a mechanism.

See "The equations" in docs/theory.md.
"""

from collections.abc import Iterator

from sympy import S

from ...analysis.results.equations import Equations
from ...analysis.results.mechanism import AxialHinge, Hinge, Mechanism
from ...analysis.results.result import view_of
from ...analysis.results.state import State, section_force
from ...display import details_of
from ...notation.items import Call, Math, Plus, Text, join_text
from ...notation.numbers import state_exactly
from ...notation.phrases import Phrases
from ...statics.elements import moment_law
from ...statics.yielding import YieldMode
from ..blocks import Block, Equation, Heading, Paragraph, line, summary, working
from ..passages.exact_values import exact_positions
from ..passages.figures import figure
from ..passages.forces import (
    M,
    X,
    displacements_table,
    forces_table,
    hinges_table,
    reactions_table,
    state_tables,
    unbounded_note,
    work_pair,
)
from ..passages.frame import conditions_note, has_beams, headline, opening_section, theory_assumptions
from ..passages.places import (
    free_motion_sentence,
    hinge_place,
    hinge_places,
    hinge_section,
    node_name,
    numbered_moments,
    place_phrase,
)
from ..passages.quantities import LENGTH, equality_chain, is_large, state_load, state_short, state_value, with_decimals
from ..passages.statics import (
    compatibility_section,
    counts_section,
    equilibrium_section,
    lacks_stiffness,
    needs_decimals,
    spans_section,
    write_equation,
    write_in_decimals,
)
from ..passages.work import WorkEquation, sketch_figure, work_equation


@summary(Equations)
def _equations_summary(result: Equations, say: Phrases) -> Iterator[Block]:
    yield headline(result, say("equations.title"))
    n, h = len(result.sections), result.redundancies
    yield Paragraph(say("equations.counts", degree=result.indeterminacy, n=n, h=h, mechanisms=n - h))
    if motion := free_motion_sentence(result, say):
        yield Paragraph(motion, say("equations.free_motion"))
    if is_large(result):
        yield Paragraph(say("equations.large"))
        return
    if result.equilibrium:
        yield Paragraph(say("equations.equilibrium_is"))
        yield Equation(*(write_equation(result, equation) for equation in result.equilibrium))
    if lacks_stiffness(result):
        yield Paragraph(say("equations.no_stiffness"))
    elif result.compatibility:
        yield Paragraph(say("equations.compatibility_is"))
        write = write_in_decimals if needs_decimals(result, result.compatibility) else write_equation
        yield Equation(*(write(result, equation) for equation in result.compatibility))
    yield from numbered_moments(result, result.equilibrium, say)
    yield from conditions_note(result, say)


@working(Equations)
def _equations_working(result: Equations, say: Phrases, full: bool) -> Iterator[Block]:
    assumed = theory_assumptions(result, say, elastic=True)
    yield from opening_section(result, say, say("equations.title"), full, *assumed)
    yield from conditions_note(result, say, every=full)
    for section in (counts_section, equilibrium_section, spans_section, compatibility_section):
        yield from section(result, say, full)


def _state_title(state: State, say: Phrases) -> Text:
    if (load := with_decimals(state).load) != state.load_symbol:
        return say("state.at", load=state_short(state.load_symbol, load))
    return say("elastic.title") if _is_elastic(state) else say("state.in_terms", load=load)


def _is_elastic(state: State) -> bool:
    return details_of(state).elasticity is not None and all(hinge.kind == "slack" for hinge in state.hinges)


@summary(State)
def _state_summary(state: State, say: Phrases) -> Iterator[Block]:
    yield headline(state, _state_title(state, say))
    yield from state_tables(state, say)
    yield from conditions_note(state, say)


@working(State)
def _state_working(state: State, say: Phrases, full: bool) -> Iterator[Block]:
    equations, large, elastic = Equations(view_of(state)), is_large(state), _is_elastic(state)
    deformed = details_of(state).elasticity is not None
    assumed = theory_assumptions(state, say, elastic=deformed, plastic=not elastic)
    yield from opening_section(state, say, _state_title(state, say), full, *assumed)
    yield from counts_section(equations, say, full and not elastic)
    if not large:
        yield from equilibrium_section(equations, say, full)
        yield from spans_section(equations, say, full)
    if deformed and not large:
        turning = {hinge_section(equations, hinge).rotation for hinge in state.hinges}
        stretched = {hinge.member for hinge in state.hinges if isinstance(hinge, AxialHinge)}
        turning |= {s.rotation for s in equations.sections if s.kind == "bar" and s.member in stretched}
        yield from compatibility_section(equations, say, full, turning)
    yield Heading(say("elastic.solution"))
    if elastic and not large:
        yield from _elastic_solution(with_decimals(state, 150), equations, say)
    elif equations.sections:
        yield forces_table(state, say, say("elastic.forces"))
    yield from unbounded_note(state, say)
    yield from conditions_note(state, say, every=full)
    diagrams = ["moment", "shear", "axial"] if has_beams(state) else ["axial"]
    if not full:
        del diagrams[1:]
    for kind in diagrams:
        yield figure(state, kind, say, say(f"elastic.figure.{kind}"))
    yield Heading(say("elastic.supports" if deformed else "elastic.reactions_only"))
    yield Paragraph(full and say("elastic.reactions"), full and deformed and say("elastic.unit_load"))
    yield reactions_table(state, say, say("elastic.reactions_table"))
    if moved := displacements_table(state, say, say("elastic.displacements_table")):
        yield moved
    if deformed and full and not details_of(state).unbounded:
        yield figure(state, "deflection", say, say("elastic.figure.deflection"))


def _elastic_solution(state: State, equations: Equations, say: Phrases) -> Iterator[Block]:
    """The force at each critical section, the slack of each cable, and the moment law of each loaded span."""
    view = view_of(state)
    structure, scale = view.structure.plain, view.structure.scale
    rows = [state_exactly(section_force(state, s.index), equations.sections[s.index].force) for s in structure.sections]
    rows += [state_exactly(cable.rotation, hinge_section(equations, cable).rotation) for cable in state.hinges]
    if rows:
        slack = [Math(hinge_section(equations, cable).force, "=", 0) for cable in state.hinges]
        yield Paragraph(slack and say("elastic.slack", count=len(slack), forces=slack), say("elastic.solved"))
        yield Equation(*rows)
    for number, segment in enumerate(structure.spans):
        x, forms = equations.spans[number].section.position, moment_law(segment)
        law = [c for c in map(details_of(state).value, forms) if c is not None]
        if x is not None and len(law) == len(forms):
            terms = (view(c / segment.length**k, scale.moment / scale.length**k) * x**k for k, c in enumerate(law))
            yield Paragraph(say("elastic.law", place=place_phrase(state, YieldMode(True, number, 1), say)))
            yield Equation(equality_chain(Call(M, x), Plus(*(term for term in terms if term != 0))))


def _hinge_title(hinge: Hinge, say: Phrases) -> Text:
    return say(f"hinge.{'node' if hinge.kind == 'point' else hinge.kind}", place=hinge_place(hinge, say))


@line(Hinge)
def _hinge_line(hinge: Hinge, say: Phrases) -> Text:
    at = [state_short(X, hinge.at)] if hinge.kind == "span" else []
    force = state_short(work_pair(hinge, details_of(hinge).mode).force, hinge.force)
    return join_text([_hinge_title(hinge, say), *at, force])


@summary(Hinge)
def _hinge_summary(hinge: Hinge, say: Phrases) -> Iterator[Block]:
    pair = work_pair(hinge, details_of(hinge).mode)
    at = [state_value(hinge, X, hinge.at, LENGTH)] if hinge.kind == "span" else []
    yield Paragraph(_hinge_title(hinge, say), at and say("hinge.measured", node=node_name(hinge.member[0])))
    yield Equation(
        *at,
        state_value(hinge, pair.force, hinge.force, pair.force_dimension),
        state_value(hinge, pair.deformation, hinge.rotation, pair.deformation_dimension),
    )


@line(Mechanism)
def _mechanism_line(mechanism: Mechanism, say: Phrases) -> Text:
    load = state_short(mechanism.load_symbol, mechanism.load)
    return say("mechanism.line", places=hinge_places(mechanism.hinges, say), load=load)


@summary(Mechanism)
def _mechanism_summary(mechanism: Mechanism, say: Phrases) -> Iterator[Block]:
    yield headline(mechanism, say("mechanism.title"))
    yield hinges_table(mechanism.hinges, say)
    if mechanism.load is S.Infinity:
        yield Paragraph(say("mechanism.no_work"))
    else:
        yield Paragraph(say("mechanism.gives"))
        yield Equation(Math(mechanism.external_work, "=", mechanism.internal_work))
        yield Equation(state_load(mechanism, mechanism.load, None))
    yield from conditions_note(mechanism, say)


@working(Mechanism)
def _mechanism_working(mechanism: Mechanism, say: Phrases, full: bool) -> Iterator[Block]:
    assumed = theory_assumptions(mechanism, say, elastic=False)
    yield from opening_section(mechanism, say, say("mechanism.title"), full, *assumed)
    yield Heading(say("work.heading"))
    yield sketch_figure([WorkEquation(mechanism, as_scaled=True)], say, say("work.figure"))
    yield hinges_table(mechanism.hinges, say, say("work.table"))
    if full:
        yield from exact_positions(mechanism, say)
    yield from work_equation(mechanism, say)
    if mechanism.load is not S.Infinity:
        yield Paragraph(say("work.bound"))
    yield from conditions_note(mechanism, say, every=full)
