"""Tables of a state and of its hinges: forces, reactions, displacements, and the classes of the cross-sections.

A table of the forces against their limits is the proof of a lower bound: see "The direct method" in docs/theory.md.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from sympy import Add, Expr, S

from ...analysis.results.classes import Classified, classifications
from ...analysis.results.mechanism import AxialHinge, Hinge, is_unbounded
from ...analysis.results.places import force_unit
from ...analysis.results.result import Result, view_of
from ...analysis.results.state import State, section_force, total_rotation
from ...display import details_of
from ...exact.express import estimated_length
from ...exact.number import BITS, ONE, ZERO, Number, round_to_bits
from ...exact.polynomials import Coefficients, Poly, polyder, polyval, unknowns_in
from ...exact.roots import simplify_for_display
from ...exact.univariate import approximate_peak, peak_position, peak_sign, real_roots
from ...notation.items import Math, Raw, Ref, Text, join_text
from ...notation.numbers import BRIEF, to_decimals
from ...notation.phrases import Phrases
from ...statics.yielding import YieldMode
from ..blocks import Block, Heading, Paragraph, Table
from .figures import figure
from .frame import has_beams
from .places import free_motion_sentence, hinge_place, hinge_places, modes_along_members, node_name, place_phrase
from .quantities import (
    FORCE,
    LENGTH,
    MOMENT,
    NOTHING,
    NUMBER,
    Dimension,
    are_numbers,
    column,
    decimal_value,
    figures_of,
    is_large,
    is_long_formula,
    numbers_column,
    state_in_line,
    state_value,
    table,
    with_decimals,
)

M, N, X = (Raw(letter, letter) for letter in "MNx")
THETA, DELTA = Raw(r"\theta", "θ"), Raw(r"\delta", "δ")
_REACTIONS = (Raw("R_x", "Rx"), FORCE), (Raw("R_y", "Ry"), FORCE), (M, MOMENT)
_DISPLACEMENTS = (Raw("u_x", "ux"), LENGTH), (Raw("u_y", "uy"), LENGTH), (Raw(r"\varphi", "φ"), NUMBER)


class WorkPair(NamedTuple):
    """The symbols and dimensions of a force, and of the deformation that does work with it."""

    force: Raw
    force_dimension: Dimension
    deformation: Raw
    deformation_dimension: Dimension


_BENDING, _AXIAL = WorkPair(M, MOMENT, THETA, NUMBER), WorkPair(N, FORCE, DELTA, LENGTH)


def work_pair(result: Result, mode: YieldMode) -> WorkPair:
    """M and θ; or for a bar, N and δ."""
    return _AXIAL if view_of(result).structure.is_axial(mode) else _BENDING


def critical_force(state: State, mode: YieldMode) -> Expr | None:
    """At a section; or the peak inside a span, if it has one that does not move with a free load."""
    if not mode.in_span:
        return section_force(state, mode.number)
    if _is_undetermined(state, mode.number):
        return S.NaN
    peak = _span_peak(state, mode.number)
    return None if peak is None else peak[0]


def _is_undetermined(state: State, span: int) -> bool:
    return any(details_of(state).value(form) is None for form in view_of(state).structure.spans[span].moments)


def _span_peak(state: State, span: int) -> tuple[Expr, Expr] | None:
    """A span's greatest peak moment and its distance along the member; None if it has none that statics fixes.

    A peak below Mp that rests on a root is given in decimals: its exact form would cost much and tell nothing.
    """
    view, solution = view_of(state), details_of(state)
    segment = view.structure.spans[span]
    law = segment.law(solution.values)
    is_symbolic = any(unknown.display is not None for c in law for unknown in unknowns_in(c))
    if is_symbolic or view.stand_ins or _is_undetermined(state, span):
        return None
    scale, limits, length = view.structure.scale, view.structure.limits, segment.element.length
    for way, near in approximate_peaks(law):
        mode = YieldMode(True, span, way)
        if known := [peak.position for peak in solution.peaks if peak.mode == mode]:
            x, value = known[0], limits.of(mode)
        elif limits.get(mode) is not None and not (touch := peak_sign(limits.excess(mode, solution.values)))[0]:
            assert touch[1] is not None
            x, value = touch[1], limits.of(mode)
        elif _has_long_peak(law) and are_numbers(view, (*law, length)):
            x = round_to_bits(near, BITS)
            distance = decimal_value(view, segment.fraction(x) * length, scale.length)
            return decimal_value(view, polyval(law, x), scale.moment), distance
        elif (exact := peak_position([way * simplify_for_display(c) for c in law])) is not None:
            x, value = exact, polyval(law, exact)
        else:
            continue
        return view(value, scale.moment), view(segment.fraction(x) * length, scale.length)
    return None


def approximate_peaks(law: Coefficients) -> list[tuple[int, Number]]:
    """The sign and about the place of a moment's maximum and its minimum inside a span, the greater in size first."""
    rounded, found = [round_to_bits(c, BITS) for c in law], []
    for way in (1, -1):
        signed = [way * c for c in rounded]
        if len(law) <= 4:
            if (x := peak_position(signed)) is not None:
                found.append((way, x))
        # Rounding may split a multiple root at an end, so a peak very near one is left out.
        elif (peak := approximate_peak(signed, 2 * BITS)) and 0 < round_to_bits(peak[0], 12) < 1:
            found.append((way, round_to_bits(peak[0], BITS)))
    return sorted(found, key=lambda item: -abs(float(polyval(rounded, item[1]))))


def _has_long_peak(law: Coefficients) -> bool:
    """Whether the exact form of its peak would be long."""
    if sum(map(estimated_length, law)) > 3 * BRIEF:
        return True
    return len(law) > 4 and any(isinstance(simplify_for_display(x), Poly) for x in real_roots(polyder(law), ZERO, ONE))


def forces_table(state: State, say: Phrases, caption: object = None, key: str = "", limits: bool = False) -> Table:
    """The moment or axial force at each critical section, with its plastic rotation or, if asked, its limit."""
    state = with_decimals(state)
    hinges: dict[YieldMode, list[Hinge]] = {}
    if not limits:
        for hinge in state.hinges:
            hinges.setdefault(details_of(hinge).mode._replace(sign=1), []).append(hinge)
    forces = {mode: critical_force(state, mode) for mode in modes_along_members(state)}
    modes = [mode for mode, force in forces.items() if force is not None or mode in hinges]
    rotations = {mode: total_rotation(state, here) for mode, here in hinges.items()}

    def only(pair: WorkPair, values: Mapping[YieldMode, Expr | None]) -> list[Expr | None]:
        return [values.get(mode) if work_pair(state, mode) is pair else None for mode in modes]

    columns = [[say("state.section"), *(_place_with_peak(state, mode, say) for mode in modes)]]
    for pair in (_BENDING, _AXIAL):
        columns.append(column(state, pair.force, only(pair, forces), pair.force_dimension))
        deformations = only(pair, rotations)
        if pair is _AXIAL:
            deformations = [
                _elongation(hinges.get(mode, ()), own) for mode, own in zip(modes, deformations, strict=True)
            ]
        columns.append(column(state, pair.deformation, deformations, pair.deformation_dimension))
    strengths = (strength_cell(state, mode, state_in_line) if limits else NOTHING for mode in modes)
    return table(*columns, [say("equations.sections.strength"), *strengths], caption=caption, key=key)


def _elongation(hinges: Sequence[Hinge], of_bar: Expr | None) -> Expr | None:
    """That of hinges that stretch as they turn, or else of a bar."""
    stretches = [hinge.elongation for hinge in hinges if isinstance(hinge, AxialHinge)]
    return Add(*stretches) if stretches else of_bar


def strength_cell(result: Result, mode: YieldMode, write: Callable[[Result, Expr], Math]) -> object:
    """A section's strength; or both its limits, with their signs, if they differ."""
    view, unit = view_of(result), force_unit(view_of(result).structure, mode)
    low, high = (view.structure.limits.get(mode._replace(sign=way)) for way in (-1, 1))
    is_cable = not mode.in_span and view.structure.sections[mode.number].is_cable
    negative, positive = high if is_cable else None if low is None else -low, high
    if negative is positive or negative == positive:
        return NOTHING if positive is None else write(result, view(positive, unit))
    limits = ((-1, negative), (1, positive))
    return join_text([write(result, view(way * limit, unit)) for way, limit in limits if limit is not None], " … ")


def _place_with_peak(state: State, mode: YieldMode, say: Phrases) -> Text:
    name = place_phrase(state, mode, say)
    if mode.in_span and (peak := _span_peak(state, mode.number)):
        return say("place.peak", place=name, distance=to_decimals(peak[1], figures_of(state)))
    return name


def reactions_table(state: State, say: Phrases, caption: object = None) -> Table:
    """The reactions that each support gives."""
    state, structure, rows = with_decimals(state), view_of(state).structure, {}
    for node in structure.model.supported:
        rows[node] = [
            value if (node, axis) in structure.reactions else None for axis, value in enumerate(state.reaction(node))
        ]
    return _table_by_node(state, say("state.support"), _REACTIONS, rows, caption)


def displacements_table(state: State, say: Phrases, caption: object = None) -> Table | None:
    """The displacements of the nodes that are known to move; None if none is."""
    state = with_decimals(state)
    rows = {node: state.displacement(node) for node in view_of(state).structure.model.nodes}
    rows = {node: row for node, row in rows.items() if any(value != 0 and value is not S.NaN for value in row)}
    is_truss = all(member.kind in ("bar", "cable") for member in view_of(state).structure.model.members)
    components = _DISPLACEMENTS[:2] if is_truss else _DISPLACEMENTS  # a pin has no rotation of its own
    return _table_by_node(state, say("frame.node"), components, rows, caption) if rows else None


def _table_by_node(
    state: State,
    heading: Text,
    components: Sequence[tuple[Raw, Dimension]],
    rows: Mapping[str, Sequence[Expr | None]],
    caption: object,
) -> Table:
    columns = (
        column(state, name, [row[axis] for row in rows.values()], dimension)
        for axis, (name, dimension) in enumerate(components)
    )
    return table([heading, *map(node_name, rows)], *columns, caption=caption)


def state_tables(state: State, say: Phrases, captions: bool = False) -> Iterator[Block]:
    """Its forces, reactions and displacements, unless the frame is large; and what they leave open."""
    forces, reactions, displacements = (
        say(f"elastic.{key}") if captions else None for key in ("forces", "reactions_table", "displacements_table")
    )
    if is_large(state):
        yield Paragraph(say("state.large"))
    else:
        if (found := forces_table(state, say, forces)).rows:
            yield found
        yield reactions_table(state, say, reactions)
        if moved := displacements_table(state, say, displacements):
            yield moved
    if not is_large(state):
        yield from slack_note(state, say)
    if motion := free_motion_sentence(state, say):
        yield Paragraph(motion, say("state.undetermined"))
    yield from unbounded_note(state, say)


def slack_note(state: State, say: Phrases) -> Iterator[Block]:
    """Of each cable that has yielded and is slack, as its δ is only the difference of the two."""
    for hinge in (hinge for hinge in state.hinges if hinge.kind == "slack" and hinge.name in state.rotations):
        stretch, slack = (state_value(state, None, each[hinge.name], LENGTH) for each in (state.rotations, state.slack))
        yield Paragraph(say("state.stretched", place=hinge_place(hinge, say), stretch=stretch, slack=slack))


def unbounded_note(state: State, say: Phrases) -> Iterator[Block]:
    """Says so if rotations grow without bound."""
    if unbounded := [hinge for hinge in state.hinges if is_unbounded(details_of(hinge))]:
        yield Paragraph(say("state.unbounded", places=[hinge_place(hinge, say, article=True) for hinge in unbounded]))


def hinges_table(hinges: Sequence[Hinge], say: Phrases, caption: object = None, key: str = "") -> Table:
    """Each hinge's place, force and rotation. Beside a long formula stands its value."""
    hinges = list(map(with_decimals, hinges))
    columns: list[list[Any]] = [[say("state.section"), *(hinge_place(hinge, say) for hinge in hinges)]]

    def add(name: object, values: list[Expr | None], dimension: Dimension) -> None:
        columns.append(column(hinges[0], name, values, dimension))
        if any(map(is_long_formula, values)):
            columns.append(numbers_column(hinges[0], values, dimension, say("sequence.value")))

    add(say("state.position"), [hinge.at if hinge.kind == "span" else None for hinge in hinges], LENGTH)
    for pair in (_BENDING, _AXIAL):
        these = {hinge for hinge in hinges if work_pair(hinge, details_of(hinge).mode) is pair}
        add(pair.force, [hinge.force if hinge in these else None for hinge in hinges], pair.force_dimension)
        add(pair.deformation, [h.rotation if h in these else None for h in hinges], pair.deformation_dimension)
    return table(*columns, caption=caption, key=key)


def safe_field_passage(state: State, say: Phrases, full: bool) -> Iterator[Block]:
    """The forces of a lower bound against their limits, and their diagram."""
    if is_large(state):
        yield Paragraph(say("direct.safe_large"))
    else:
        yield Paragraph(say("direct.safe", table=Ref("safe field")))
        caption = Paragraph(say("direct.safe_table"), view_of(state).structure.spans and say("direct.safe_spans")).text
        yield forces_table(state, say, caption, "safe field", limits=True)
    if full:
        yield force_figure(state, say, "direct.safe_figure")


def force_figure(result: Result, say: Phrases, caption: str, width: float | None = None, **words: object) -> Block:
    """The diagram of the moments; or, in a frame with no beam, of the axial forces. `caption` has a phrase for each.

    `width`, in inches, holds for a frame of a few members.
    """
    kind, few = "moment" if has_beams(result) else "axial", len(view_of(result).structure.members) <= 4
    return figure(result, kind, say, say(f"{caption}.{kind}", **words), width=width if few else None)


def class_warning(result: Classified, say: Phrases) -> Iterator[Block]:
    """Nothing, unless a hinge is in a cross-section that is known not to be class 1."""
    found = classifications(result)
    groups = {n: [hinge for hinge, each in found if each is not None and each.number == n] for n in (2, 3, 4)}
    if parts := [say("design.class.at", n=n, places=hinge_places(at, say, True)) for n, at in groups.items() if at]:
        yield Paragraph(say("design.class.warning", parts=parts))


def class_check(result: Classified, say: Phrases) -> Iterator[Block]:
    """The section on whether the hinges can turn, for a frame that has cross-sections."""
    if not (found := classifications(result)):
        return
    unknown = [hinge for hinge, each in found if each is None]
    too_slender = any(each is not None and each.number > 1 for _, each in found)
    yield Heading(say("design.class.heading"))
    yield Paragraph(
        say("design.class.rule"),
        not unknown and not too_slender and say("design.class.fine"),
        unknown and say("design.class.unknown", places=hinge_places(unknown, say, True)),
    )
    if too_slender and not is_large(result):
        yield table(
            [say("design.class.hinge"), *(hinge_place(hinge, say) for hinge, _ in found)],
            [say("frame.section"), *((each and each.section.name) or NOTHING for _, each in found)],
            [say("design.class.name"), *(str(each.number) if each else NOTHING for _, each in found)],
        )
    yield from class_warning(result, say)
