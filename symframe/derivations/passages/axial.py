"""What the derivations with axial force share. Their values are seldom short enough to give exactly."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sympy import Expr, Float, S

from ...analysis.interaction.polygons import PolygonCollapse
from ...analysis.interaction.result import AxialMechanism, InteractionCollapse
from ...analysis.interaction.structure import ActiveConstraint, StretchingHinge
from ...analysis.limit.collapse import Collapse
from ...analysis.results.mechanism import AxialHinge, deformation_units, forces_of, is_unbounded
from ...analysis.results.result import Result, view_of
from ...display import details_of
from ...errors import UndecidedError
from ...exact.express import estimated_length
from ...exact.number import Number
from ...notation.items import Math, Raw, Ref, Text
from ...notation.numbers import BRIEF, printed_length, to_decimals
from ...notation.phrases import Phrases
from ...statics.cases import CONSTANT, GROWING
from ...statics.elements import Segment
from ...statics.kinematics import KinematicField
from ...statics.yielding import YieldMode
from ..blocks import Block, Equation, Paragraph, Table
from .forces import DELTA, THETA, M, N, class_warning
from .frame import conditions_note, headline
from .places import hinge_place, mechanism_sentence, place_phrase
from .quantities import (
    FORCE,
    LARGE,
    LENGTH,
    MOMENT,
    NUMBER,
    Dimension,
    are_numbers,
    column,
    decimal_value,
    fresh_symbol,
    state_load,
    table,
)
from .work import EXTERNAL, INTERNAL

RATIO, REDUCED_MP = Raw("N/N_p", "N/Np"), Raw("M_{p,N}", "Mp,N")
_LONGEST_EXACT = 12  # characters, about


def short_value(result: Result, number: Number, unit: Expr = S.One) -> Expr:
    """An engine's number: exact if it is short, or else in decimals, at the model's values if it holds symbols."""
    view = view_of(result)
    if are_numbers(view, [number]):
        if estimated_length(number) <= _LONGEST_EXACT and not view.digits:
            return view(number, unit)
        return decimal_value(view, number, unit)
    model = view.structure.model
    values = dict(model.values)
    if (view.numbers and dict(view.numbers) != values) or not model.symbols - {model.load_symbol} <= values.keys():
        return view(number, unit)
    return decimal_value(view, number, unit.xreplace(values).evalf(20))


def short_column(result: Result, name: object, numbers: Sequence[Number | None], dimension: Dimension) -> list[object]:
    """A table's column of such values."""
    scale = view_of(result).structure.scale
    unit = {FORCE: scale.force, MOMENT: scale.moment, LENGTH: scale.length}.get(dimension, S.One)
    values = [None if number is None else short_value(result, number, unit) for number in numbers]
    plain = all(value is None or value.is_number for value in values)
    return column(result, name, values, dimension, 0 if plain else BRIEF)


def short_deformations(hinge: AxialHinge) -> tuple[Expr | None, Expr]:
    """A hinge's rotation, which a bar has not, and its elongation."""
    record, forces = details_of(hinge), forces_of(hinge)
    if is_unbounded(record):
        return None if forces.moment is None else hinge.rotation, hinge.elongation
    angle, length = deformation_units(hinge)
    rotation = None if forces.moment is None else short_value(hinge, record.amount, angle)
    return rotation, short_value(hinge, forces.elongation, length)


def shorten(result: Result, value: Expr) -> Expr:
    """An expression in decimals if it is a root, whose equations belong to the derivation, or if it is long."""
    model = view_of(result).structure.model
    if printed_length(value) < (4 * BRIEF if value.free_symbols else BRIEF):
        return value
    number = value.xreplace({model.spelling.get(symbol, symbol): given for symbol, given in model.values.items()})
    return to_decimals(number.evalf(20))


def short_load(result: Any, subscript: object = "c") -> Math:
    """The statement of a result's `load`, shortened."""
    return state_load(result, shorten(result, result.load), subscript)


def relation(value: Expr) -> str:
    """The sign to set before a value."""
    return "≈" if value.atoms(Float) else "="


def with_polygon(result: Result, title: Text, say: Phrases) -> Text | None:
    """The title with the name of the result's polygon, if it has one."""
    name = getattr(result, "interaction", None)
    return say(f"polygon.named.{name}", title=title) if name else None


def collapse_summary(result: InteractionCollapse | PolygonCollapse, say: Phrases) -> Iterator[Block]:
    """The load, and the hinges with their axial forces."""
    yield headline(result, with_polygon(result, say("interaction.load"), say) or say("interaction.load"))
    yield Equation(short_load(result))
    if len(result.hinges) > LARGE:
        yield Paragraph(collapse_kind(result, say), mechanism_sentence(result.hinges, say))
    else:
        yield Paragraph(collapse_kind(result, say), say("interaction.mechanism"))
        yield hinge_table(result.mechanism, say)
    yield from class_warning(result, say)
    yield from conditions_note(result, say)


def collapse_kind(result: Collapse, say: Phrases) -> Text | None:
    """The sentence that gives it, unless it rests on a tie that cannot be proved."""
    try:
        return say(f"collapse.{result.kind}")
    except UndecidedError:
        return None


def hinge_table(mechanism: AxialMechanism, say: Phrases, caption: Text | None = None) -> Table:
    """Each hinge's place, forces and deformations."""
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


def external_work(result: Result, mechanism: KinematicField) -> Expr:
    """In terms of the load symbol."""
    scale, work = mechanism.structure.scale, mechanism.external_work
    growing = short_value(result, work[GROWING], scale.moment / scale.load) * result.load_symbol
    return growing + short_value(result, work[CONSTANT], scale.moment)


def work_equation(mechanism: AxialMechanism, say: Phrases, motion: Sequence[Block] = ()) -> Iterator[Block]:
    """The table of the hinges, any of the `motion`, and the load that their work gives."""
    field, theta = details_of(mechanism), fresh_symbol(mechanism, "theta")
    yield hinge_table(mechanism, say, say("interaction.table"))
    yield from motion
    yield Paragraph(say("interaction.work"))
    external = external_work(mechanism, field)
    internal = short_value(mechanism, field.internal_work, field.structure.scale.moment)
    law = Raw(r"\sum \left(M \theta + N \delta\right)", "Σ(Mθ + Nδ)")
    yield Equation(
        Math(EXTERNAL, relation(external), external * theta),
        Math(INTERNAL, "=", law, relation(internal), internal * theta),
    )
    yield Paragraph(say("work.equal"))
    yield Equation(short_load(mechanism, None))


class SafeSection(NamedTuple):
    """The forces at x in a segment, with N/Np and the plastic moment beside N."""

    mode: YieldMode
    segment: Segment
    x: Number
    N: Number
    ratio: Number
    M: Number
    reduced_Mp: Number


def safe_sections_table(result: Result, rows: list[SafeSection], lead: Text, say: Phrases) -> Iterator[Block]:
    """The `lead` sentence, and the sections along the members unless they are too many."""
    if not 0 < len(rows) <= 2 * LARGE:
        yield Paragraph(lead)
        return
    rows = sorted(rows, key=lambda row: (row.segment.element.index, float(row.segment.fraction(row.x))))
    yield Paragraph(lead, say("interaction.see", table=Ref("field")))
    yield table(
        [say("state.section"), *(place_phrase(result, row.mode, say) for row in rows)],
        short_column(result, N, [row.N for row in rows], FORCE),
        short_column(result, RATIO, [row.ratio for row in rows], NUMBER),
        short_column(result, M, [row.M for row in rows], MOMENT),
        short_column(result, REDUCED_MP, [row.reduced_Mp for row in rows], MOMENT),
        caption=say("interaction.field"),
        key="field",
    )
