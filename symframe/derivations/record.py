"""A result as JSON, for programs. The keys are listed in docs/reports.md, "JSON"."""

import json
import math
from collections.abc import Iterable, Mapping
from functools import singledispatch
from typing import Any

from sympy import Expr, S

from ..analysis.envelope import Envelope
from ..analysis.incremental.history import History, HistoryEvent, Residual, corner_loads
from ..analysis.incremental.sequence import PolygonSequence, Sequence
from ..analysis.interaction.polygons import PolygonCollapse
from ..analysis.interaction.result import InteractionCollapse
from ..analysis.limit.collapse import Collapse
from ..analysis.limit.minimum_weight import MinimumWeight, design_cases, mechanisms_by_case
from ..analysis.limit.shakedown import Shakedown
from ..analysis.parametric.families import CollapseFamily
from ..analysis.parametric.sequences import SequenceFamily
from ..analysis.results.equations import Equations
from ..analysis.results.mechanism import AxialHinge, Hinge
from ..analysis.results.result import Result, view_of
from ..analysis.results.state import CaseState, State, loads_of
from ..analysis.spread.result import Spread
from ..analysis.stability.buckling import Buckling, MerchantRankine
from ..analysis.stability.root_object import SearchedRoot
from ..display import details_of
from ..errors import ModelError, NoCollapseError, UndecidedError
from ..exact.express import LongValue
from ..notation.numbers import to_decimals


def as_json(result: Result) -> str:
    """The result as one JSON object."""
    model = view_of(result).structure.model
    head = {"title": model.title, "load_symbol": str(result.load_symbol), "units": model.units}
    tail = {
        "conditions": [str(condition) for condition in result.conditions],
        "assumed": {str(symbol): str(value) for symbol, value in result.assumed.items()},
    }
    return json.dumps(head | record(result) | tail, indent=2, allow_nan=False)


def _quantity(result: Result, expr: Expr) -> dict[str, Any]:
    """Exact and in decimals, as SymPy writes them; and as a number, if the model's values leave no symbol."""
    model = view_of(result).structure.model
    number = expr.xreplace({symbol: value for symbol, value in model.values.items() if symbol != model.load_symbol})
    value = float(number.evalf(20)) if number.is_number and number is not S.NaN else math.nan
    written = expr.xreplace({long: long.doit() for long in expr.atoms(LongValue)})
    # A long value or a critical root in symbols has no formula to round, so its figures are at the model's values.
    is_opaque = any(part.free_symbols for part in written.atoms(LongValue, SearchedRoot))
    decimal = to_decimals(number if is_opaque else expr, 15)
    return {"exact": str(written), "decimal": str(decimal), "value": value if math.isfinite(value) else None}


@singledispatch
def record(result: object) -> dict[str, Any]:
    """What is particular to this kind of result. Another kind adds its own with `@record.register`."""
    raise ModelError(f"A {type(result).__name__} has no JSON form. Leave out --json.")


@record.register
def _hinge(hinge: Hinge) -> dict[str, Any]:
    return {
        "name": hinge.name,
        "kind": hinge.kind,
        "member": hinge.member,
        "at": _quantity(hinge, hinge.at),
        "sign": hinge.sign,
    }


def _hinge_rotations(hinges: tuple[Hinge, ...]) -> list[dict[str, Any]]:
    def keys(hinge: Hinge) -> list[str]:
        return ["rotation", "axial", "elongation"] if isinstance(hinge, AxialHinge) else ["rotation"]

    return [_hinge(hinge) | {key: _quantity(hinge, getattr(hinge, key)) for key in keys(hinge)} for hinge in hinges]


@record.register
def _collapse(result: Collapse) -> dict[str, Any]:
    load = _quantity(result, result.load)
    return {"method": "collapse", "load": load, "kind": result.kind, "hinges": _hinge_rotations(result.hinges)}


@record.register
def _interaction(result: InteractionCollapse) -> dict[str, Any]:
    try:
        kind = result.kind
    except UndecidedError:
        kind = None
    hinges = _hinge_rotations(result.hinges)
    return {"method": "interaction", "load": _quantity(result, result.load), "kind": kind, "hinges": hinges}


@record.register
def _sequence(result: Sequence) -> dict[str, Any]:
    events = [
        {
            "load": _quantity(event, event.load),
            "fraction": _quantity(event, event.fraction),
            "forms": [_hinge(hinge) for hinge in event.forms],
            "closes": [_hinge(hinge) for hinge in event.closes],
        }
        for event in result.events
    ]
    return {
        "method": "sequence",
        "load": events[-1]["load"],
        "kind": result.kind,
        "hinges": _hinge_rotations(result.mechanism.hinges),
        "events": events,
        "unique": result.unique,
    }


@record.register
def _polygon_collapse(result: PolygonCollapse) -> dict[str, Any]:
    return _collapse(result) | {"interaction": result.interaction}


@record.register
def _polygon_sequence(result: PolygonSequence) -> dict[str, Any]:
    found: dict[str, Any] = _sequence(result) | {"interaction": result.interaction}
    for entry, event in zip(found["events"], result.events, strict=True):
        entry["corners"] = [_hinge(hinge) for hinge in event.corners]
    return found


@record.register
def _envelope(result: Envelope) -> dict[str, Any]:
    cases: dict[str, Any] = dict.fromkeys(result.factors) | {name: record(c) for name, c in result.collapses.items()}
    try:
        governing = result.governing
    except (NoCollapseError, UndecidedError):
        governing = None
    return {"method": "envelope", "governing": governing, "cases": cases}


@record.register
def _equations(result: Equations) -> dict[str, Any]:
    return {
        "method": "equations",
        "indeterminacy": result.indeterminacy,
        "sections": {section.name: str(section.force) for section in result.sections},
        "equilibrium": [str(equation) for equation in result.equilibrium],
        "compatibility": [str(equation) for equation in result.compatibility],
    }


@record.register
def _state(state: State) -> dict[str, Any]:
    model = view_of(state).structure.model

    def quantities(values: Iterable[Expr]) -> list[dict[str, Any]]:
        return [_quantity(state, value) for value in values]

    return {
        "method": "elastic",
        "moments": {
            m.name: quantities((state.moment(m.first, m.last), -state.moment(m.last, m.first))) for m in model.members
        },
        "reactions": {node: quantities(state.reaction(node)) for node in model.supported},
        "displacements": {node: quantities(state.displacement(node)) for node in model.nodes},
    }


# Load paths


def _by_name(result: Result, values: Mapping[Any, Expr]) -> dict[str, Any]:
    return {str(name): _quantity(result, value) for name, value in values.items()}


def _yielded_state(state: State, method: str) -> dict[str, Any]:
    members = view_of(state).structure.model.members
    return _state(state) | {
        "method": method,
        "axial": {
            m.name: [_quantity(state, state.axial(*m.ends(backwards))) for backwards in (False, True)] for m in members
        },
        "rotations": _by_name(state, state.rotations),
        "slack": _by_name(state, state.slack),
    }


@record.register
def _case_state(state: CaseState) -> dict[str, Any]:
    return _yielded_state(state, "state") | {"loads": _by_name(state, loads_of(state))}


@record.register
def _spread(state: Spread) -> dict[str, Any]:
    beams = [each for each in view_of(state).structure.model.members if each.kind == "beam"]
    zones = {beam.name: state.plastic_zones(beam.first, beam.last) for beam in beams}
    return _yielded_state(state, "spread") | {
        "load": _quantity(state, state.load),
        "plastic_zones": {name: [[_quantity(state, s) for s in zone] for zone in own] for name, own in zones.items()},
        "unloading": state.unloading,
    }


@record.register
def _residual(state: Residual) -> dict[str, Any]:
    return _yielded_state(state, "residual") | {
        "load": _quantity(state, state.loaded.load),
        "loaded": _yielded_state(state.loaded, "state"),
        "reverse_yield": [_hinge(hinge) for hinge in state.reverse_yield],
    }


@record.register
def _history_event(event: HistoryEvent) -> dict[str, Any]:
    return {
        "leg": event.leg,
        "loads": _by_name(event, event.loads),
        "fraction": _quantity(event, event.fraction),
        "forms": [_hinge(hinge) for hinge in event.forms],
        "closes": [_hinge(hinge) for hinge in event.closes],
    }


@record.register
def _history(result: History) -> dict[str, Any]:
    return {
        "method": "history",
        "corners": [_by_name(result, loads) for loads in corner_loads(result)],
        "events": [_history_event(event) for event in result.events],
        "final": record(result.final),
    }


@record.register
def _family(result: CollapseFamily | SequenceFamily) -> dict[str, Any]:
    def ends(part: Any) -> dict[str, Any]:
        return {"start": _quantity(result, part.start), "end": _quantity(result, part.end)}

    return {
        "vary": str(result.symbol),
        "load": {"exact": str(result.load), "decimal": str(result.load.evalf(15)), "value": None},
        "pieces": [ends(piece) | record(piece) for piece in result.pieces],
        "gaps": [ends(gap) | {"reason": gap.reason} for gap in result.gaps],
        "method": "sequence" if isinstance(result, SequenceFamily) else "collapse",
    }


@record.register
def _shakedown(result: Shakedown) -> dict[str, Any]:
    def limit(name: str) -> dict[str, Any] | None:
        try:
            value = getattr(result, name)
        except UndecidedError:
            return None
        return None if value is S.NaN else _quantity(result, value)

    return {
        "method": "shakedown",
        "factor": _quantity(result, result.factor),
        "kind": result.kind,
        **{name: limit(name) for name in ("elastic_limit", "alternating", "alternating_yield")},
        "hinges": _hinge_rotations(result.hinges),
    }


@record.register
def _minimum_weight(result: MinimumWeight) -> dict[str, Any]:
    cases = zip(design_cases(result) or [None], mechanisms_by_case(result), strict=True)
    return {
        "method": "minimum_weight",
        "weight": _quantity(result, result.weight),
        "strengths": {str(symbol): _quantity(result, value) for symbol, value in result.strengths.items()},
        "unique": result.unique,
        "mechanisms": [{"case": case, "hinges": _hinge_rotations(m.hinges)} for case, found in cases for m in found],
    }


@record.register
def _buckling(result: Buckling) -> dict[str, Any]:
    beams = [element for element in view_of(result).structure.members if element.is_beam]
    lengths = {beam.member.name: result.effective_length(*beam.nodes) for beam in beams}
    return {
        "method": "buckling",
        "load": _quantity(result, result.load),
        "effective_lengths": _by_name(result, lengths),
        "mode": {node: [_quantity(result, each) for each in moves] for node, moves in result.mode.items()},
    }


@record.register
def _merchant_rankine(result: MerchantRankine) -> dict[str, Any]:
    return {
        "method": "merchant_rankine",
        "load": _quantity(result, result.load),
        "alpha_cr": _quantity(result, result.alpha_cr),
        "collapse": None if details_of(result).collapse is None else record(result.collapse),
        "buckling": record(result.buckling),
    }
