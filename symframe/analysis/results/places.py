"""Places in a frame: their names, the symbols that stand for them, and reading a name that a user gives.

`describe_place` says once what identifies each critical section. The English name, the subscript of its symbols and
the phrase in a document's language are all written from that `Place`.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import count, pairwise
from typing import Any, Literal, NamedTuple

from sympy import Expr, S, Symbol

from ...errors import ModelError, did_you_mean, quote
from ...exact.express import express
from ...exact.linear import Form, combine
from ...exact.number import ONE, Number, sign
from ...model.geometry import named_chain, neighbours, straight_chain
from ...model.parts import Model, PointLoad
from ...notation.reading.quantities import exact_quantity
from ...statics.axial import AxialSections
from ...statics.elements import ROTATION, FrameElement
from ...statics.structure import Structure
from ...statics.yielding import ControlSection, YieldMode

PlaceKind = Literal["node", "point", "span", "bar"]
REACTIONS = ("Fx", "Fy", "M")
_PREPOSITIONS = {-1: "before", 0: "at", 1: "after"}  # by the side of a jump
_POINT_NAME = re.compile(r"(?P<bar>bar )?(?P<member>.+) (?P<preposition>at|before|after) (?P<distance>.+)")
_NO_MOMENT = "it is a pin or a free end, and carries no moment"


class Place(NamedTuple):
    """Where a critical section is, and what it takes to tell it from the others."""

    kind: PlaceKind
    element: FrameElement
    fraction: Number  # along the member; for a span, that of its start
    strength: Number | None  # its Mp or Np in the sense of the mode, for labels
    has_short_name: bool  # its node, or else its member and its kind, is enough to name it
    node: str | None = None
    side: int = 0  # -1 just before a jump, +1 just after it
    span_number: int = 0  # among the loaded segments of its member, from 1

    @property
    def distance(self) -> Number:
        """From the member's first node."""
        return self.fraction * self.element.length

    @property
    def preposition(self) -> str:
        """The word before its distance."""
        return _PREPOSITIONS[self.side]


def describe_place(structure: Structure, mode: YieldMode) -> Place:
    """The place at which a mode yields."""
    structure, mode = structure.plain, structure.place(mode)
    if mode.in_span:
        segment = structure.spans[mode.number]
        element = segment.element
        loaded = [other for other in element.segments if other.free_moment or other is segment]
        strength, number = element.moment_limits.strength(mode.sign), loaded.index(segment) + 1
        return Place("span", element, segment.start, strength, has_short_name=len(loaded) == 1, span_number=number)
    section = structure.sections[mode.number]
    kind: PlaceKind = "node" if section.kind == "end" else section.kind
    has_short_name = section.has_short_name and kind != "point"
    strength = section.strength
    if section.member_limits and not section.is_cable:
        strength = section.member_limits[0].strength(mode.sign)
    return Place(kind, section.element, section.at, strength, has_short_name, section.node, section.side)


def critical_modes(structure: Structure) -> list[YieldMode]:
    """The positive mode of every critical section, in the order of `Equations.sections`: the spans come last."""
    sections = [YieldMode(False, number, 1) for number in range(len(structure.plain.sections))]
    return sections + [YieldMode(True, number, 1) for number in range(len(structure.plain.spans))]


def order_along_members(structure: Structure, mode: YieldMode) -> tuple[int, float, YieldMode]:
    """A key that sorts modes as a walk along the members, as they were listed, meets them."""
    if mode.in_span:
        segment = structure.spans[mode.number]
        return segment.element.index, float(segment.start + segment.end) / 2, mode
    section = structure.sections[mode.number]
    return section.element.index, float(section.at), mode


def force_unit(structure: Structure, mode: YieldMode) -> Expr:
    """The unit of a mode's moment or axial force."""
    return structure.scale.force_unit(structure.is_axial(mode))


def place_name(structure: Structure, mode: YieldMode) -> str:
    """Such as `c`, `d in c-d`, `b-c at 1`, `a-c span` or `bar A-D`."""
    place = describe_place(structure, mode)
    name = place.element.member.name
    if place.node is not None:
        return place.node if place.has_short_name else f"{place.node} in {name}"
    if place.kind == "span":
        return f"{name} span" if place.has_short_name else f"{name} span {place.span_number}"
    if place.kind == "bar":
        name = f"bar {name}"
    return (
        name
        if place.has_short_name
        else f"{name} {place.preposition} {express(place.distance, structure.scale.length)}"
    )


def subscripts(structure: Structure) -> dict[YieldMode, str]:
    """For each of the `critical_modes`: its node, both nodes if need be, or a number for a place inside a member."""
    found, inner = {}, []
    for mode in critical_modes(structure):
        place = describe_place(structure, mode)
        nodes: Iterable[str] = place.element.nodes
        if place.node is not None:
            far = [node for node in nodes if node != place.node]
            nodes = [place.node] if place.has_short_name else [place.node, *far]
        elif place.kind == "bar" and isinstance(structure.plain, AxialSections) and place.fraction in (0, 1):
            nodes = place.element.nodes[:: -1 if place.fraction else 1]
        elif place.kind == "span" or not place.has_short_name:
            inner.append((place.element.index, float(place.fraction), mode.in_span, place.side, mode))
        found[mode] = ("" if max(map(len, nodes)) == 1 else ",").join(nodes)
    numbers = (str(number) for number in count(1) if str(number) not in structure.model.nodes)
    return found | {mode: next(numbers) for *_, mode in sorted(inner)}


def force_names(structure: Structure, labels: Mapping[YieldMode, str]) -> list[str]:
    """Such as `M_c` and `N_ad`, from the `subscripts`."""
    return [f"N_{label}" if structure.is_axial(mode) else f"M_{label}" for mode, label in labels.items()]


def fresh_symbols(structure: Structure, names: Iterable[str], **assumptions: bool) -> list[Symbol]:
    """Symbols with these names, primed where the user or an earlier one has the name."""
    model = structure.model
    taken = {symbol.name for symbol in (*model.symbols, *(model.as_written or model).symbols, model.load_symbol)}
    made = []
    for name in names:
        while name in taken:
            name += "'"
        taken.add(name)
        made.append(Symbol(name, **assumptions))
    return made


# Reading the names that a user gives


def require_node(structure: Structure, node: object) -> str:
    """The name of a node that the frame has."""
    name = str(node)
    if name not in structure.model.nodes:
        raise ModelError(f"There is no node {name!r}.{did_you_mean(name, structure.model.nodes)}")
    return name


def members_between(structure: Structure, i: object, j: object) -> list[tuple[FrameElement, bool]]:
    """The members that lead straight from one node to another, each with whether it was listed the other way."""
    first, last = require_node(structure, i), require_node(structure, j)
    elements = {element.nodes: element for element in structure.members}
    nodes = straight_chain(structure.model.nodes, neighbours(elements), first, last)
    if nodes is None:
        near = [element.member.name for element in structure.members if first in element.nodes]
        raise ModelError(
            f"No member joins {first} and {last}, nor one straight chain. Those at {first} are {', '.join(near)}."
        )
    return [(elements[ends], False) if ends in elements else (elements[ends[::-1]], True) for ends in pairwise(nodes)]


@dataclass(frozen=True)
class GivenPlace:
    """A place that a user has named for a hinge, a redundant or a moment."""

    name: str
    form: Form | None  # the force there, with the sign that the name's own walk gives it. A span has none
    axial: bool = False
    mode: YieldMode | None = None  # None for a reaction, and where no hinge of its own can form
    why_not: str = ""  # why no hinge can form
    reaction: tuple[str, str] | None = None  # the node, and which of REACTIONS


def with_sections_at(model: Model, names: list[str]) -> Model:
    """The model with a critical section at each `b-c at 1` that has none, made by a point load of zero."""
    constant, added = all(load.constant for load in model.loads), []
    for name in names:
        match = _POINT_NAME.fullmatch(name)
        if name in model.nodes or not match or match["bar"]:
            continue
        point = _locate(model, match)
        if point and model.members[point[0]].kind == "beam":
            added.append(PointLoad(*point, S.Zero, S.Zero, S.Zero, constant))
    if added:
        model = replace(model, loads=(*model.loads, *added))
        try:
            Structure(model)
        except ModelError as error:
            raise ModelError(str(error).replace("a load at", "the place at")) from None
    return model


def read_places(structure: Structure, names: list[str], where: str) -> list[GivenPlace]:
    """The places with these names. `where` starts each error message."""
    return list(map(_PlaceReader(structure.plain, where).read, names))


def point_on_walk(structure: Structure, name: str) -> tuple[str, str, Expr] | None:
    """The two nodes and the distance in a name such as `b-c at 1`, unless it is a critical section's own."""
    match, nodes = _POINT_NAME.fullmatch(name), structure.model.nodes
    if not match or match["preposition"] != "at" or match["bar"] or name in nodes:
        return None
    if any(name == place_name(structure, mode) for mode in critical_modes(structure)):
        return None
    member = match["member"]
    ends = [(i, j) for i in nodes if member.startswith(f"{i}-") and (j := member[len(i) + 1 :]) in nodes]
    return (*ends[0], _read_distance(structure.model, match)) if len(ends) == 1 else None


def section_place(structure: Structure, section: ControlSection) -> GivenPlace:
    """A critical section, as if the user had named it."""
    mode = YieldMode(False, section.index, 1)
    why_not = "" if section.member_limits else "it has no limit"
    return GivenPlace(place_name(structure, mode), {section.index: ONE}, section.kind == "bar", mode, why_not)


def _members_by_name(model: Model) -> dict[str, tuple[int, bool]]:
    """Each member's index under both of its names, with whether the name walks it backwards."""
    backwards = {f"{member.last}-{member.first}": (index, True) for index, member in enumerate(model.members)}
    return backwards | {member.name: (index, False) for index, member in enumerate(model.members)}


def _locate(model: Model, match: re.Match[str]) -> tuple[int, bool, Expr] | None:
    """A member, whether it is walked backwards, and a distance. The name may be that of a straight chain."""
    if member := _members_by_name(model).get(match["member"]):
        return *member, _read_distance(model, match)
    chain = named_chain(model, match["member"])
    return chain.locate(_read_distance(model, match), f"{match['member']} at") if chain else None


def _read_distance(model: Model, match: re.Match[str]) -> Expr:
    distance = exact_quantity(match["distance"], match[0])
    if strange := distance.free_symbols - (model.symbols - {model.load_symbol}):
        raise ModelError(f"{match[0]}: give the distance in the frame's own lengths, without {min(map(str, strange))}.")
    return distance


class _PlaceReader:
    """Takes a critical section's own name or symbol, or any other way to name a node, a point or a reaction."""

    def __init__(self, structure: Structure, where: str) -> None:
        self._structure, self._where, self._members = structure, where, _members_by_name(structure.model)
        labels = subscripts(structure)
        self._places = places = [section_place(structure, section) for section in structure.sections]
        places += [GivenPlace(place_name(structure, mode), None, mode=mode) for mode in labels if mode.in_span]
        self._by_name = {place.name: place for place in places}
        self._by_symbol = dict(zip(force_names(structure, labels), places, strict=True))

    def read(self, name: str) -> GivenPlace:
        found = self._by_name.get(name) or self._node(name) or self._by_symbol.get(name)
        if found := found or self._in_member(name) or self._reaction(name):
            return found
        shown = ", ".join(map(repr, list(self._by_name)[:16])) + (", ..." if len(self._by_name) > 16 else "")
        raise self._error(
            f"there is no place {name!r}.{did_you_mean(name, self._by_name)} The critical sections are "
            f"{shown}; any other point of a beam is named as in 'b-c at 1'."
        )

    def _error(self, message: str) -> ModelError:
        return ModelError(f"{self._where}: {message}")

    def _node(self, node: str) -> GivenPlace | None:
        structure = self._structure
        if node not in structure.model.nodes:
            return None
        here = [self._places[section.index] for section in structure.sections if section.node == node]
        if len(here) > 1:
            choices = ", ".join(repr(place.name) for place in here)
            raise self._error(f"several members end at {node}. Say which is meant: {choices}.")
        if here:
            return here[0]
        if any(element.member.kind == "rigid" for element, _ in structure.joints[node]):
            raise self._error(f"only rigid members meet at {node}, and they never yield.")
        return GivenPlace(node, {}, why_not=_NO_MOMENT)

    def _in_member(self, name: str) -> GivenPlace | None:
        elements, match = self._structure.members, _POINT_NAME.fullmatch(name)
        if match and (point := _locate(self._structure.model, match)):
            return self._point(match, *point)
        node, _, member = name.partition(" in ")
        if member in self._members:
            index, backwards = self._members[member]
            if node in elements[index].nodes:
                return self._end(name, elements[index], elements[index].nodes.index(node), backwards)
        for member, (index, _) in self._members.items():
            listed = elements[index].member.name
            if name in (member, f"bar {member}") and (found := self._by_name.get(f"bar {listed}")):
                return found
            if name.startswith(f"{member} span") and (found := self._by_name.get(listed + name.removeprefix(member))):
                return found
        return None

    def _end(self, name: str, element: FrameElement, end: int, backwards: bool) -> GivenPlace:
        form = combine((-ONE if backwards else ONE, element.moments[end]))
        if element.member.kind == "rigid" and not element.end_limits(end):
            return GivenPlace(name, form, why_not="the member is rigid")
        if not form:
            return GivenPlace(name, form, why_not=_NO_MOMENT)
        index = next(iter(form))
        if self._structure.sections[index].strength != element.end_limits(end)[0].strength(
            sign(form[index]) * (-1 if backwards else 1)
        ):
            return GivenPlace(name, form, why_not=f"the weaker member yields first, at {self._places[index].name!r}")
        return replace(self._places[index], name=name, form=form)

    def _point(self, match: re.Match[str], index: int, backwards: bool, distance: Expr) -> GivenPlace | None:
        structure, name, member = self._structure, match[0], match["member"]
        element, axial, way = structure.members[index], bool(match["bar"]), -1 if backwards else 1
        fraction = structure.scale(distance, structure.scale.length) / element.length
        if backwards:
            fraction = 1 - fraction
        if not axial and not element.is_beam:
            raise self._error(f"{name!r} is in a member of kind {element.member.kind}, which takes no hinge.")
        if not axial and (fraction == 0 or fraction == 1):
            end = int(fraction == 1)
            node = element.nodes[end]
            if not (member.startswith(f"{node}-") or member.endswith(f"-{node}")):
                self._node(node)  # inside a chain, it refuses a node that has several sections
            return self._end(name, element, end, backwards)
        here = [
            s for s in structure.sections if s.element is element and s.at == fraction and (s.kind == "bar") == axial
        ]
        if len(here) > 1:
            here = [section for section in here if _PREPOSITIONS[way * section.side] == match["preposition"]]
            if not here:
                before, after = (
                    f"{match['bar'] or ''}{member} {_PREPOSITIONS[s]} {match['distance']}" for s in (-1, 1)
                )
                raise self._error(f"the force jumps at {name!r}. Say {before!r} or {after!r}.")
        if not here:
            return None
        return replace(self._places[here[0].index], name=name, form={here[0].index: ONE if axial else way * ONE})

    def _reaction(self, name: str) -> GivenPlace | None:
        kind, _, node = name.partition(" at ")
        if kind not in REACTIONS or node not in self._structure.model.nodes:
            return None
        axis = REACTIONS.index(kind)
        if (form := self._structure.reactions.get((node, axis))) is None:
            raise self._error(f"no support gives a reaction {name}.")
        return GivenPlace(name, form, axis != ROTATION, why_not="it is a reaction", reaction=(node, kind))


def require_force(structure: Structure, place: GivenPlace, where: str) -> Form:
    """The force at a place that is to be given a value, or taken as a redundant."""
    if place.form is None:
        assert place.mode is not None
        member = structure.spans[place.mode.number].element.member.name
        raise ModelError(f"{where}: {place.name!r} has no fixed place. Give one, as in '{member} at 1'.")
    if not set(structure.noncritical).isdisjoint(place.form):
        raise ModelError(
            f"{where}: {place.name!r} can change without changing any moment or limited force, so it plays "
            "no part. Leave it out."
        )
    return place.form


def require_mapping(given: object, where: str) -> Mapping[Any, Any]:
    """What a user gave as moments by place."""
    if not isinstance(given, Mapping):
        raise ModelError(f"{where}: give the moments by place, such as {{'a': -Mp, 'c': Mp}}, not {quote(given)}.")
    return given
