"""Places, and what happens at them, in the document's language.

Each name is written from the same `Place` as `Hinge.name`, with the `[place]` table of the language's phrases.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from string import ascii_letters
from typing import TypeVar

from sympy import Basic

from ...analysis.results.equations import CriticalSection, Equations
from ...analysis.results.mechanism import Hinge
from ...analysis.results.places import GivenPlace, critical_modes, describe_place, order_along_members
from ...analysis.results.result import Result, view_of
from ...display import details_of
from ...exact.number import ONE
from ...notation.items import Raw, Text, join_text
from ...notation.phrases import Phrases
from ...statics.elements import X, Y
from ...statics.yielding import YieldMode
from ..blocks import Block, Paragraph
from .quantities import LENGTH, is_long_formula, is_rounded, state_in_line, state_short, state_value, with_decimals

T = TypeVar("T")


def node_name(name: str) -> Text:
    """A single letter is set in italics, as in the figures, so that "at a" does not read as an article."""
    return Text(Raw(name, name) if _is_letter(name) else name)


def member_name(first: str, last: str) -> Text:
    """Such as a-b, set as its nodes are."""
    name = f"{first}-{last}"
    return Text(Raw(rf"{first}\text{{-}}{last}", name) if _is_letter(first) and _is_letter(last) else name)


def _is_letter(name: str) -> bool:
    return len(name) == 1 and name in ascii_letters


def abridge(items: Sequence[T], name: Callable[[T], Text], say: Phrases, most: int = 12) -> list[Text]:
    """The names of the first few, and then how many more there are."""
    names = list(map(name, items[:most]))
    if len(items) > most:
        names.append(say("place.more", count=len(items) - most))
    return names


def place_phrase(result: Result, mode: YieldMode, say: Phrases, article: bool = False) -> Text:
    """As `Hinge.name`, translated. In a sentence it may need its `article`."""
    view, table = view_of(result), "place.the" if article else "place"
    place = describe_place(view.structure, mode)
    name = member_name(*place.element.nodes)
    if place.node is not None:
        return (
            node_name(place.node) if place.has_short_name else say("place.end", node=node_name(place.node), member=name)
        )
    if place.kind == "span":
        return say(f"{table}.span", count=1 if place.has_short_name else 2, member=name, n=place.span_number)
    if place.kind == "bar":
        name = say(f"{table}.{'cable' if place.element.member.kind == 'cable' else 'bar'}", member=name)
    if place.has_short_name:
        return name
    if place.kind == "bar" and place.fraction in (0, 1):
        return say("place.bar_end", bar=name, node=node_name(place.element.nodes[place.fraction == 1]))
    distance = state_in_line(result, view(place.distance, view.structure.scale.length))
    return say(f"{table}.{place.preposition}", member=name, distance=distance)


def given_place(result: Result, given: GivenPlace, say: Phrases) -> Text:
    """A place that the user named: as the frame's own section where the two agree in sign, and otherwise as typed."""
    if given.reaction:
        node, component = given.reaction
        return say(f"bounds.reaction.{component}", node=node)
    if given.mode and given.form in (None, {given.mode.number: ONE}):
        return place_phrase(result, given.mode, say)
    return Text(given.name)


def modes_along_members(result: Result) -> list[YieldMode]:
    """Every critical section, in the order in which a walk along the members meets them."""
    structure = view_of(result).structure
    return sorted(critical_modes(structure), key=lambda mode: order_along_members(structure, mode))


def section_index(result: Result, mode: YieldMode) -> int:
    """A mode's place in `Equations.sections`."""
    return mode.number + len(view_of(result).structure.plain.sections) if mode.in_span else mode.number


def section_at(equations: Equations, mode: YieldMode) -> CriticalSection:
    """The critical section that yields in a mode."""
    return equations.sections[section_index(equations, mode)]


def span_origin(equations: Equations, number: int, say: Phrases) -> Text:
    """The point from which a span's x is measured."""
    section = section_at(equations, YieldMode(True, number, 1))
    start, node = section.at - section.position, node_name(section.member[0])
    return node if start == 0 else say("equations.span.origin", distance=start, node=node)


def hinge_section(equations: Equations, hinge: Hinge) -> CriticalSection:
    """The critical section at which a hinge is."""
    return section_at(equations, details_of(hinge).mode)


def sections_along_members(equations: Equations) -> dict[YieldMode, CriticalSection]:
    """The critical section of each of the `modes_along_members`."""
    return {mode: section_at(equations, mode) for mode in modes_along_members(equations)}


def hinge_place(hinge: Hinge, say: Phrases, located: bool = False, article: bool = False) -> Text:
    """Where a hinge is. With `located`, a span hinge's distance from the member's first node follows."""
    name = place_phrase(hinge, details_of(hinge).mode, say, article)
    if not located or hinge.kind != "span":
        return name
    at = with_decimals(hinge).at
    distance = (
        state_value(hinge, None, at, LENGTH) if is_long_formula(at) or is_rounded(hinge) else state_short(None, at)
    )
    return say("place.located", place=name, distance=distance, node=node_name(hinge.member[0]))


def hinge_places(hinges: Iterable[Hinge], say: Phrases, article: bool = False) -> Text:
    """Such as "a, c and d", cut short in a large frame."""
    every = list(hinges)
    names = abridge(every, lambda hinge: hinge_place(hinge, say, article=article), say)
    if article and len(names) == len(every):
        # After a noun, a bare name would read as one more of its kind: "el vano b-c y d".
        follows_noun = False
        for index, hinge in enumerate(every):
            if hinge.kind != "node":
                follows_noun = True
            elif follows_noun:
                names[index] = say("place.the.node", node=names[index])
    return say.list_of(names)


def event_clause(hinge: Hinge, say: Phrases, closes: bool = False, located: bool = False) -> Text:
    """A clause with no capital and no stop, such as "a hinge forms at c"."""
    kind = {"node": "hinge", "point": "hinge", "bar": "tension" if hinge.sign > 0 else "compression"}
    key = f"happens.{'closes' if closes else 'forms'}.{kind.get(hinge.kind, hinge.kind)}"
    return say(key, place=hinge_place(hinge, say, located, article=hinge.kind != "span"))


def event_clauses(forms: Iterable[Hinge], closes: Iterable[Hinge], say: Phrases, located: bool = False) -> Text:
    """What happens at one load. Hinges at sections that form, or close, together share a clause."""
    forms, closes = list(forms), list(closes)
    located = located or len({hinge.name for hinge in forms}) < len(forms)
    together = [hinge for hinge in forms if hinge.kind in ("node", "point") or (hinge.kind == "span" and not located)]
    closing = [hinge for hinge in closes if hinge.kind in ("node", "point", "span")]
    clauses = [event_clause(hinge, say, closes=True) for hinge in closes if len(closing) < 2 or hinge not in closing]
    if len(closing) > 1:
        places = hinge_places(closing, say, True) if len(closing) <= 6 else say("place.sections", count=len(closing))
        clauses.insert(0, say("history.hinges_close", places=places))
    if len(together) > 1:
        clauses.append(say("happens.forms.hinges", places=hinge_places(together, say, True)))
        forms = [hinge for hinge in forms if hinge not in together]
    clauses += [event_clause(hinge, say, located=located) for hinge in forms]
    if not clauses:
        return say("happens.nothing")
    return (
        say.list_of(clauses) if len(clauses) == 2 and max(len(together), len(closing)) < 2 else join_text(clauses, "; ")
    )


def yielding_phrase(hinges: Iterable[Hinge], say: Phrases) -> Text:
    """Such as "yielding at a and c, with cable d-b slack"; or "elastic"."""
    plastic, slack = _plastic_and_slack(hinges)
    words = say("sequence.elastic")
    if plastic:
        where = hinge_places(plastic, say, True) if len(plastic) <= 4 else say("place.sections", count=len(plastic))
        words = say("sequence.yielding", places=where)
    if not slack:
        return words
    return say("sequence.slack", count=len(slack), what=words, cables=hinge_places(slack, say, True))


def mechanism_sentence(hinges: Iterable[Hinge], say: Phrases, key: str = "collapse.at") -> Text:
    """The sentence that names a mechanism's places, and one for any cables that it slackens."""
    plastic, slack = _plastic_and_slack(hinges)
    cables = slack and say("collapse.slack", count=len(slack), cables=hinge_places(slack, say, True))
    return Paragraph(say(key, places=hinge_places(plastic, say, True)), cables).text


def _plastic_and_slack(hinges: Iterable[Hinge]) -> tuple[list[Hinge], list[Hinge]]:
    every = list(hinges)
    return [hinge for hinge in every if hinge.kind != "slack"], [hinge for hinge in every if hinge.kind == "slack"]


def free_motion_sentence(result: Result, say: Phrases) -> Text | None:
    """Says which nodes can move with no member deforming, if any can."""
    structure = view_of(result).structure
    moving = [node for node in structure.model.nodes if any(structure.is_undetermined((node, axis)) for axis in (X, Y))]
    return say("state.free_motion", count=len(moving), nodes=abridge(moving, node_name, say)) if moving else None


def numbered_moments(equations: Equations, shown: Iterable[Basic], say: Phrases) -> Iterator[Block]:
    """Says where M1, N2 and the like act, if these equations hold any: unlike Ma, their names do not."""
    used = {symbol for equation in shown for symbol in equation.free_symbols}
    structure = view_of(equations).structure
    keys, moments = {"point": "equations.acts_at", "span": "equations.acts_in"}, []
    for mode, section in sections_along_members(equations).items():
        if section.kind in keys and section.force in used:
            moments.append(
                say(keys[section.kind], moment=section.force, place=place_phrase(equations, mode, say, True))
            )
        elif section.kind == "bar" and section.force in used and not describe_place(structure, mode).has_short_name:
            place = place_phrase(equations, mode, say, True)
            moments.append(say("equations.force_in", force=section.force, place=place))
    if moments:
        yield Paragraph(say("equations.numbered", moments=moments))
