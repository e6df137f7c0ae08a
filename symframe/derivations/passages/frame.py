"""How a document opens and closes: the frame, its data and what is assumed of it, and the conditions on a result.

The assumptions are those under "Assumptions" in docs/theory.md.
"""

from collections.abc import Hashable, Iterator, Mapping

from sympy import Expr, Function, S, Symbol, pi
from sympy.core.relational import Relational

from ...analysis.results.result import Result, view_of
from ...model.parts import DIRECTIONS, DISTANCE, DistributedLoad, Load, Member, Model, NodeLoad, Settlement, magnitudes
from ...notation.items import Math, Raw, Strong, Text, join_text
from ...notation.numbers import Verbatim, as_typed, is_long, printed_length, sides_to_decimals, state_briefly
from ...notation.phrases import Phrases
from ...sections.units import unit_name
from ...statics.cases import CONSTANT
from ..blocks import Block, Bullets, Equation, Heading, Paragraph, Table, Title
from .figures import figure
from .places import abridge, member_name, node_name
from .quantities import FORCE, LENGTH, MOMENT, NOTHING, Dimension, table

_SMALL_FIGURE, _FEW_MEMBERS = 2.7, 8  # inches; and the most members for which that will do
_MOST_ROWS = 40
_MOST_IN_A_ROW = 30
_IN_SUMMARY, _IN_DERIVATION = (4, 60), (30, 400)  # how many conditions are shown, and how long each may be
_SUPPORTS = {(True, True, True): "fixed", (True, True, False): "pin", (False, True, False): "roller"}
_PROPERTIES = {
    "Mp": (Raw("M_p", "Mp"), MOMENT),
    "Mp_negative": (Raw("M_p^-", "Mp⁻"), MOMENT),
    "EI": (Raw("EI", "EI"), (1, 2)),
    "Np": (Raw("N_p", "Np"), FORCE),
    "Np_compression": (Raw("N_p^-", "Np⁻"), FORCE),
    "EA": (Raw("EA", "EA"), FORCE),
}
STIFFNESS_NAMES = [Raw(f"k_{axis}", f"k{axis}") for axis in "xyr"]
_MOVEMENTS = Raw("u_x", "ux"), Raw("u_y", "uy"), Raw(r"\varphi", "φ")
_STRAINS = {
    "strain": Raw(r"\varepsilon_0", "ε0"),
    "elongation": Raw(r"\Delta l", "Δl"),
    "curvature": Raw(r"\kappa_0", "κ0"),
}


def has_beams(result: Result) -> bool:
    """Whether its frame has moments to speak of: a member bends, or a rigid one turns on a connection."""
    return any(each.is_beam or any(each.member.connections) for each in view_of(result).structure.members)


def phrases_for(subject: object, say: Phrases) -> Phrases:
    """The same phrases, with the variants for a frame in which nothing bends, or on which deformations are imposed."""
    if not isinstance(subject, Result):
        return say
    structure = view_of(subject).structure
    if structure.imposes(CONSTANT):
        say = say.variant("loads_and_imposed" if structure.has(CONSTANT) else "imposed")
    return say if has_beams(subject) else say.variant("bars")


def small_width(result: Result) -> float | None:
    """That of a figure of one panel: small unless the frame has many members, and wider for one that is low."""
    model, scale = view_of(result).structure.model, view_of(result).structure.scale
    if len(model.members) > _FEW_MEMBERS:
        return None
    xs, ys = ([float(scale(each, scale.length)) for each in axis] for axis in zip(*model.nodes.values(), strict=True))
    across, up = max(xs) - min(xs), max(ys) - min(ys)
    return _SMALL_FIGURE * (min(max(1, across / up / 1.8), 1.4) if up else 1.3)


def headline(result: Result, what: object) -> Paragraph:
    """The first line of a summary: the model's title, and what this is."""
    title = view_of(result).structure.model.title
    return Paragraph(Text(Strong(Text(title)), " — ", what) if title else Strong(Text(what)))


def opening_section(
    result: Result, say: Phrases, method: object, full: bool, *assumed: object, written: Model | None = None
) -> Iterator[Block]:
    """The title, and the first section: the frame drawn, its data, and what is assumed (see `theory_assumptions`).

    A `written` model is shown in place of the result's own.
    """
    model = written or view_of(result).structure.model
    yield Title(model.title, method) if model.title else Title(method)
    yield Heading(say("frame.heading"))
    yield from frame_description(model, written or result, say, full)
    if full and assumed:
        yield Paragraph(say("frame.assumed"))
        yield Bullets(assumed)


def theory_assumptions(result: Result, say: Phrases, elastic: bool, plastic: bool = True) -> list[Text]:
    """Those of the classical theory that bear on this frame. `elastic` is for methods that use stiffness."""
    structure, beams = view_of(result).structure, has_beams(result)
    model, members = structure.model, structure.model.members
    has_stiffnesses = model.springs or any(connection.kr for connection in model.connections)
    polygons = structure.plain is not structure
    wanted = {
        "first_order": True,
        "linear": not plastic,
        "hinges": plastic and beams and elastic and not polygons,
        "rigid_plastic": plastic and beams and not elastic and not polygons,
        "polygons": plastic and beams and polygons,
        "bars": plastic and any(m.Np or m.Np_compression for m in members if not (polygons and m.kind == "beam")),
        "hogging": plastic and any(member.Mp_negative for member in members),
        "compression": plastic and any(member.Np_compression for member in members),
        "connections": plastic and any(connection.Mp for connection in model.connections),
        "springs": elastic and has_stiffnesses,
        "no_bearing": not elastic and (has_stiffnesses or model.imposed),
        "cables": any(member.kind == "cable" for member in members),
        "no_axial_strain": elastic and any(member.EA is None and member.kind != "rigid" for member in members),
        "travelling": elastic and plastic and structure.spans,
        "signs": beams,
    }
    return [say(f"frame.assume.{key}") for key, bears in wanted.items() if bears]


def frame_description(model: Model, subject: object, say: Phrases, full: bool) -> Iterator[Block]:
    """The drawing of `subject`'s frame, and its data."""
    yield Paragraph(*frame_remarks(model, say))
    yield figure(subject, "frame", say, say("frame.figure"))
    if full:
        yield from data_tables(model, say, captions=True)


def frame_remarks(model: Model, say: Phrases) -> Iterator[Text]:
    """How many parts the frame has, what grows, the units and the values."""
    parts = {"nodes": model.nodes, "members": model.members, "supports": model.supported, "loads": model.loads}
    yield say("frame.has", parts=[say(f"frame.count.{key}", count=len(part)) for key, part in parts.items()])
    load = _typed(model, model.load_symbol)
    grows = load != 1  # on a load path, each load has a symbol of its own
    if grows and any(not each.constant for each in model.loads):
        yield say("frame.factor" if model.load_is_factor else "frame.grows", load=load)
    if grows and any(not each.constant for each in model.imposed):
        yield say("frame.imposed.grows", load=load)
    if model.self_weight:
        yield say("frame.self_weight")
    has_constant = any(each.constant for each in model.loads)
    if any(each.constant for each in model.imposed):
        yield say("frame.imposed.with_loads" if has_constant else "frame.imposed.held")
    elif has_constant:
        yield say("frame.held")
    if model.units:
        yield say("frame.units", force=model.units[0], length=model.units[1])
    if model.values:
        yield say("frame.values", values=[Math(_typed(model, s), "=", as_typed(v)) for s, v in model.values.items()])


def data_tables(model: Model, say: Phrases, captions: bool = False) -> Iterator[Table]:
    """Tables of the nodes, the members, the loads and the like, less those that would fill pages."""
    makers = {
        "nodes": _nodes_table,
        "members": members_table,
        "connections": _connections_table,
        "loads": _loads_table,
        "imposed": _imposed_table,
    }
    for key, make in makers.items():
        if getattr(model, key):
            found = make(model, say)
            if len(found.rows) <= _MOST_ROWS:
                yield Table(found.header, found.rows, say(f"frame.table.{key}") if captions else None, found.align)


def _typed(model: Model, expr: Expr) -> Expr:
    """A datum as the user wrote it."""
    return as_typed(expr.xreplace({**model.spelling, DISTANCE: Symbol("x", positive=True)}))


def case_values(model: Model, case: Mapping[Symbol, Expr]) -> Text:
    """Such as "G = 27, Q = 15"."""
    return join_text(Math(_typed(model, symbol), "=", _typed(model, value)) for symbol, value in case.items())


def _heading(model: Model, name: Raw, dimension: Dimension) -> Text:
    words = unit_name(model.units, *dimension)
    return Text(name, f" ({words})" if words else None)


def _nodes_table(model: Model, say: Phrases) -> Table:
    def coordinate(value: Expr) -> object:
        typed = _typed(model, value)
        return Verbatim(typed) if typed.has(Function) else typed  # decimals would hide a roof's pitch

    return table(
        [say("frame.node"), *map(node_name, model.nodes)],
        [_heading(model, Raw("x", "x"), LENGTH), *(coordinate(x) for x, _ in model.nodes.values())],
        [_heading(model, Raw("y", "y"), LENGTH), *(coordinate(y) for _, y in model.nodes.values())],
        [say("frame.support.heading"), *(join_text(_supports_at(model, node, say)) or NOTHING for node in model.nodes)],
        align="lccl",
    )


def _supports_at(model: Model, node: str, say: Phrases) -> Iterator[Text]:
    if (holds := model.supports.get(node)) in _SUPPORTS:
        yield say(f"frame.support.{_SUPPORTS[holds]}")
    elif holds:
        ways = [say(f"frame.support.{way}") for way, held in zip(DIRECTIONS, holds, strict=True) if held]
        yield say("frame.support.holds", ways=ways)
    if (angle := model.support_angles.get(node)) is not None:
        degrees = 180 * angle / pi
        shown = Math(as_typed(degrees), Raw(r"{}^\circ", "°")) if degrees.is_Rational else _typed(model, angle)
        yield say("frame.support.turned", angle=shown)
    for spring in model.springs:
        if spring.node == node:
            yield say(
                "frame.support.spring", k=Math(STIFFNESS_NAMES[spring.axis], "=", _typed(model, spring.stiffness))
            )


def _connections_table(model: Model, say: Phrases) -> Table:
    ends = {
        say("place.end", node=node_name(node), member=member_name(member.first, member.last)): connection
        for member in model.members
        for node, connection in zip(member.ends(False), member.connections, strict=True)
        if connection
    }
    return table(
        [say("frame.connection"), *ends],
        [
            _heading(model, STIFFNESS_NAMES[-1], MOMENT),
            *(_typed(model, c.kr) if c.kr else NOTHING for c in ends.values()),
        ],
        [_heading(model, *_PROPERTIES["Mp"]), *(_typed(model, c.Mp) if c.Mp else NOTHING for c in ends.values())],
    )


def _imposed_table(model: Model, say: Phrases) -> Table:
    rows: dict[Text, list[Math]] = {}
    for each in model.imposed:
        if isinstance(each, Settlement):
            place, name = say("frame.imposed.support", node=node_name(each.node)), _MOVEMENTS[each.axis]
        else:
            place, name = member_name(*model.members[each.member].ends(False)), _STRAINS[each.kind]
        amount = each.amount if each.constant else each.amount * model.load_symbol
        rows.setdefault(place, []).append(Math(name, "=", _typed(model, amount)))
    return table(
        [say("frame.load.where"), *rows], [say("frame.imposed.heading"), *map(join_text, rows.values())], align="l"
    )


def members_table(model: Model, say: Phrases) -> Table:
    """Members that are alike share a row."""
    groups: dict[Hashable, list[Member]] = {}
    for member in model.members:
        properties = (getattr(member, key) for key in _PROPERTIES)
        groups.setdefault((member.kind, _pins(member), _section_name(member), *properties), []).append(member)
    firsts = [group[0] for group in groups.values()]
    names = (abridge(group, lambda m: member_name(m.first, m.last), say, _MOST_IN_A_ROW) for group in groups.values())
    mixed = any(member.kind != "beam" for member in firsts)
    return table(
        [say("frame.members"), *map(join_text, names)],
        [say("frame.kind.heading"), *(say(f"frame.kind.{m.kind}") if mixed else NOTHING for m in firsts)],
        [say("frame.section"), *(_section_name(member) or NOTHING for member in firsts)],
        *(
            [_heading(model, *heading), *(_member_property(model, member, key) for member in firsts)]
            for key, heading in _PROPERTIES.items()
        ),
        [say("frame.pinned"), *(join_text(map(node_name, _pins(member))) or NOTHING for member in firsts)],
    )


def _section_name(member: Member) -> str:
    return getattr(member.section, "name", "")


def _member_property(model: Model, member: Member, key: str) -> object:
    """As typed; or in decimals, if it is a long number worked out from a cross-section."""
    if (value := getattr(member, key)) is None:
        return NOTHING
    derived = member.section is not None and value.is_number and printed_length(value) > 10
    return state_briefly(value, limit=0) if derived else _typed(model, value)


def _pins(member: Member) -> tuple[str, ...]:
    ends = zip((member.first, member.last), member.pinned, strict=True)
    return tuple(node for node, pinned in ends if pinned and member.kind in ("beam", "rigid"))


def _loads_table(model: Model, say: Phrases) -> Table:
    """Loads that are alike share a row."""
    groups: dict[Text, list[Load]] = {}
    for load in model.loads:
        groups.setdefault(_load_components(model, load, say), []).append(load)
    places = (
        abridge(group, lambda load: _load_place(model, load, say), say, _MOST_IN_A_ROW) for group in groups.values()
    )
    return table(
        [say("frame.load.where"), *(join_text(names, "; ") for names in places)],
        [say("frame.load.heading"), *groups],
        align="l",
    )


def _load_place(model: Model, load: Load, say: Phrases) -> Text:
    if isinstance(load, NodeLoad):
        return say("frame.load.node", node=node_name(load.node))
    member = model.members[load.member]
    first, last = member.ends(load.backwards)
    name = member_name(first, last)
    if not isinstance(load, DistributedLoad):
        return say("place.at", member=name, distance=_typed(model, load.at))
    if load.start == 0 and load.end is None:
        return name
    end = node_name(last) if load.end is None else _typed(model, load.end)
    return say("frame.load.part", member=name, start=_typed(model, load.start), end=end)


def _load_components(model: Model, load: Load, say: Phrases) -> Text:
    factor = S.One if load.constant else model.load_symbol
    if isinstance(load, DistributedLoad):
        components = {"qx": load.qx, "qy": load.qy, "qn": load.qn}
    else:
        components = {"Fx": (load.Fx,) * 2, "Fy": (load.Fy,) * 2, "M": (load.M,) * 2}
    parts: list[object] = []
    for key, (start, end) in components.items():
        equals = Raw("_".join(key), key), "=", _typed(model, factor * start)
        if start != end:
            parts.append(Math(*equals, "→", _typed(model, factor * end)))
        elif start != 0:
            parts.append(Verbatim(*equals) if start.has(DISTANCE) else Math(*equals))
    notes = {
        "in_x": any(value.has(DISTANCE) for _, value in magnitudes(load)),
        "projected": isinstance(load, DistributedLoad) and load.projected,
        "constant": load.constant,
    }
    return join_text([*parts, *(say(f"frame.load.{key}") for key, applies in notes.items() if applies)])


# What a result rests on


def conditions_note(result: Result, say: Phrases, every: bool = False, numbers: bool = True) -> Iterator[Block]:
    """The inequalities under which the result holds and the values that settled them; and those given to `evalf`."""
    if found := result.conditions:
        most, longest = _IN_DERIVATION if every else _IN_SUMMARY
        shown = [condition for condition in found if printed_length(condition) <= longest][:most]
        values = [Math(symbol, "=", as_typed(value)) for symbol, value in result.assumed.items()]
        yield Paragraph(
            values and say("result.assumed", values=values),
            shown and say("result.holds" if len(shown) == len(found) else "result.needs"),
        )
        if shown:
            yield Equation(*map(_readable_condition, shown))
        if len(shown) < len(found):
            yield Paragraph(say("result.further", count=len(found) - len(shown)))
    if numbers and (sentence := numbers_sentence(result, say)):
        yield Paragraph(sentence)


def numbers_sentence(result: Result, say: Phrases) -> Text | None:
    """Says which numbers `evalf` or `subs` has put in, if any."""
    view = view_of(result)
    spelling = view.structure.model.spelling
    given = [Math(spelling.get(symbol, symbol), "=", as_typed(value)) for symbol, value in view.numbers.items()]
    return say("result.evaluated", values=given) if given else None


def _readable_condition(condition: Relational) -> Relational:
    """If one side must be in decimals, both are. An equation is left to the typesetter, which gives it its ≈."""
    if condition.rel_op == "==" or not is_long(condition):
        return condition
    return condition.func(*sides_to_decimals(*condition.args), evaluate=False)


def validity_section(result: Result, say: Phrases, full: bool) -> Iterator[Block]:
    """The `conditions_note`, as the last section of a derivation."""
    if result.conditions:
        yield Heading(say("result.validity"))
    yield from conditions_note(result, say, every=full)
