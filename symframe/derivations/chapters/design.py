"""The design questions. Each derivation is that of the collapse or the sequence behind it, and then the answer."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from sympy import Expr, S

from ...analysis.design.safety import AdmissibleLoad, DesignResult, Reserve, SafetyFactor, first_plastic_event
from ...analysis.design.selection import Lightest
from ...analysis.design.sizing import Required
from ...analysis.incremental.sequence import Sequence
from ...analysis.interaction.polygons import PolygonCollapse
from ...analysis.interaction.result import InteractionCollapse
from ...analysis.limit.collapse import Collapse
from ...analysis.results.result import view_of
from ...display import details_of
from ...notation.items import Math, Over, Raw, Strong, Text, Times
from ...notation.numbers import as_typed, state_exactly
from ...notation.phrases import Phrases
from ...statics.cases import CONSTANT
from ..blocks import Block, Equation, Heading, Paragraph, Title, handout, handout_of, summary, working, working_of
from ..passages.axial import short_load, shorten
from ..passages.figures import figure
from ..passages.forces import class_warning
from ..passages.frame import conditions_note, headline
from ..passages.places import hinge_places
from ..passages.quantities import (
    LENGTH,
    MOMENT,
    NUMBER,
    column,
    load_dimension,
    load_name,
    state_load,
    state_value,
    table,
)

_GAMMA = Raw(r"\gamma", "γ")
_MOST_TRIALS = 8


def _given_load(result: DesignResult) -> Math:
    return Math(result.load) if result.load == result.load_symbol else state_load(result, as_typed(result.load), None)


def _given_factor(result: DesignResult) -> Math:
    return Math(_GAMMA, "=", as_typed(result.factor))


def _safety(result: SafetyFactor, say: Phrases) -> Iterator[Block]:
    view, ratio = view_of(result), Math(_GAMMA, "=", Over(load_name(result), result.load_symbol))
    yield Paragraph(say("design.safety.text", collapse=short_load(result.collapse), load=_given_load(result)))
    yield Equation(state_value(result, ratio, shorten(result, result.factor)), boxed=True)
    if (details_of(result).factor.xreplace({**view.structure.model.values, **view.numbers}) - 1).is_negative:
        yield Paragraph(say("design.safety.fails"))


def _admissible(result: AdmissibleLoad, say: Phrases) -> Iterator[Block]:
    ratio, model = Math(result.load_symbol, "=", Over(load_name(result), _GAMMA)), view_of(result).structure.model
    yield Paragraph(say("design.admissible.text", collapse=short_load(result.collapse), factor=_given_factor(result)))
    yield Equation(state_value(result, ratio, shorten(result, result.load), load_dimension(model)), boxed=True)


def _required(result: Required, say: Phrases) -> Iterator[Block]:
    members, basis, dimension = view_of(result).structure.model.members, details_of(result), NUMBER
    if any(m.section is not None and basis.symbol in details_of(m.section).symbols for m in members):
        dimension = LENGTH
    elif any(m.Mp == basis.symbol for m in members):
        dimension = MOMENT
    load, factor, formula = _given_load(result), _given_factor(result), basis.collapse.load
    yield Paragraph(say("design.required.text", symbol=result.symbol, load=load, factor=factor))
    if shorten(result, formula) == formula:
        given = as_typed(result.load)
        target = given if result.factor == 1 else Times(as_typed(result.factor), given)
        yield Equation(Math(load_name(result), "=", formula, "=", target))
    yield Equation(state_value(result, result.symbol, shorten(result, result.value), dimension), boxed=True)


def _lightest(result: Lightest, say: Phrases) -> Iterator[Block]:
    basis, view = details_of(result), view_of(result)
    trials, model = basis.trials[-_MOST_TRIALS:], view.structure.model

    def number(value: Expr) -> Expr:
        return view.finish(value.xreplace(dict(model.values))).evalf(8)

    yield Paragraph(say("design.lightest.text", load=_given_load(result), factor=_given_factor(result)))
    yield table(
        [say("frame.section"), *(trial.section.name for trial in trials)],
        column(result, load_name(result), [number(trial.load) for trial in trials], load_dimension(model), 0),
        column(result, _GAMMA, [number(trial.load / basis.load) for trial in trials], NUMBER, 0),
        [say("design.lightest.verdict"), *(say(f"design.lightest.{trial.verdict}") for trial in trials)],
        align="lccl",
    )
    yield Paragraph(
        isinstance(basis.collapse, InteractionCollapse | PolygonCollapse) and say("design.lightest.bending"),
        say("design.lightest.answer", name=Strong(Text(result.section.name))),
    )


def _reserve(result: Reserve, say: Phrases) -> Iterator[Block]:
    stages = [
        ("yield", result.first_yield, getattr(details_of(result).first_yield, "forms", ())),
        ("hinge", result.first_hinge, first_plastic_event(result.sequence).forms),
        ("collapse", result.load, result.sequence.mechanism.hinges),
    ]
    keys, loads, hinges = zip(*(stage for stage in stages if stage[1] is not S.NaN), strict=True)
    ratios = [None if loads[0] == 0 else shorten(result, load / loads[0]) for load in loads]
    dimension = load_dimension(view_of(result).structure.model)
    yield table(
        [say("design.reserve.stage"), *(say(f"design.reserve.{key}") for key in keys)],
        column(result, result.load_symbol, [shorten(result, load) for load in loads], dimension, 20),
        column(result, say("design.reserve.ratio"), ratios, limit=9),
        [say("design.reserve.where"), *(hinge_places(each, say) for each in hinges)],
        align="lccl",
    )
    if "yield" not in keys:
        yield Paragraph(say("design.reserve.no_sections"))
    elif loads[0] != 0 and result.gain.is_number:
        yield Paragraph(say("design.reserve.gain", percent=state_exactly((100 * (result.gain - 1)).evalf(3))))


# For each question, the key of its phrases and what writes its answer.
_QUESTIONS: dict[type, tuple[str, Callable[[Any, Phrases], Iterator[Block]]]] = {
    SafetyFactor: ("design.safety", _safety),
    AdmissibleLoad: ("design.admissible", _admissible),
    Required: ("design.required", _required),
    Lightest: ("design.lightest", _lightest),
    Reserve: ("design.reserve", _reserve),
}


def _analysis(result: DesignResult | Reserve) -> Collapse | Sequence:
    return result.sequence if isinstance(result, Reserve) else result.collapse


def _answer(result: DesignResult | Reserve, say: Phrases) -> Iterator[Block]:
    _, write = _QUESTIONS[type(result)]
    yield from write(result, say)
    if isinstance(result, DesignResult) and view_of(result).structure.has(CONSTANT):
        yield Paragraph(say("design.constant"))
    if isinstance(_analysis(result), InteractionCollapse | PolygonCollapse):
        yield Paragraph(say("design.interaction"))


@summary(*_QUESTIONS)
def _summary(result: DesignResult | Reserve, say: Phrases) -> Iterator[Block]:
    key, _ = _QUESTIONS[type(result)]
    yield headline(result, say(f"{key}.title"))
    yield from _answer(result, say)
    yield from class_warning(_analysis(result), say)
    if not isinstance(result, Required):  # its conditions were checked at the value found
        yield from conditions_note(result, say)


def _answered(result: DesignResult | Reserve, analysis: Iterable[Block], say: Phrases) -> Iterator[Block]:
    """The analysis under the question's title, and the heading of the answer."""
    key, _ = _QUESTIONS[type(result)]
    title, name = say(f"{key}.title"), view_of(result).structure.model.title
    yield Title(name, title) if name else Title(title)
    yield from (block for block in analysis if not isinstance(block, Title))
    yield Heading(title)


@handout(*_QUESTIONS)
def _handout(result: DesignResult | Reserve, say: Phrases) -> Iterator[Block]:
    analysis = _analysis(result)
    yield from _answered(result, handout_of(analysis)(analysis, say), say)
    yield from _answer(result, say)


@working(*_QUESTIONS)
def _working(result: DesignResult | Reserve, say: Phrases, full: bool) -> Iterator[Block]:
    (key, _), analysis = _QUESTIONS[type(result)], _analysis(result)
    yield from _answered(result, working_of(analysis)(analysis, say, full), say)
    if isinstance(result, Reserve) and full:
        yield Paragraph(say("design.reserve.text"))
    yield from _answer(result, say)
    if isinstance(result, Reserve | Lightest):
        yield figure(result, None, say, say(f"{key}.figure"))
