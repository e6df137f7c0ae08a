"""A result as rows of exact values, for `Result.table`. The tables are listed in docs/api.md, "Tables"."""

from collections.abc import Callable, Iterable, Mapping
from functools import singledispatch
from typing import Any, TypeAlias

from sympy import S

from ..analysis.bounds.kinematic import Mechanisms
from ..analysis.bounds.static import StaticMethod
from ..analysis.bounds.trial import Excess, LowerBound, UpperBound
from ..analysis.classroom.check import Check, Verdict
from ..analysis.classroom.ductility import Ductility
from ..analysis.classroom.last_hinge import LastHinge, LastHingeTrial
from ..analysis.classroom.matrix_method import MatrixMethod
from ..analysis.design.safety import DesignResult, Reserve
from ..analysis.design.selection import Lightest
from ..analysis.design.sizing import Required
from ..analysis.envelope import Envelope
from ..analysis.incremental.history import History, HistoryEvent, Residual, corner_loads
from ..analysis.incremental.sequence import Candidate, Event, Phase, PolygonSequence, Sequence
from ..analysis.interaction.result import Estimate, ReducedSection
from ..analysis.limit.collapse import Collapse
from ..analysis.limit.minimum_weight import MinimumWeight, design_cases, mechanisms_by_case
from ..analysis.limit.shakedown import Shakedown
from ..analysis.parametric.families import CollapseFamily, ExtremeLoad
from ..analysis.parametric.region import RegionSide, SafeRegion
from ..analysis.parametric.sequences import SequenceFamily
from ..analysis.results.equations import Equations
from ..analysis.results.mechanism import AxialHinge, Hinge, Mechanism
from ..analysis.results.places import force_unit, place_name
from ..analysis.results.result import Result, view_of
from ..analysis.results.state import State
from ..analysis.spread.result import Spread
from ..analysis.stability.buckling import Buckling, MerchantRankine
from ..display import details_of
from ..errors import ModelError, comma_list, did_you_mean, quote
from ..statics.cases import CONSTANT
from .passages.places import modes_along_members

TableRow: TypeAlias = dict[str, Any]
TableMakers: TypeAlias = dict[str, Callable[[], Iterable[TableRow]]]  # by name, the default first

_COLUMNS: dict[type, str] = {  # the attributes that make a row of each thing
    Hinge: "name kind member at force rotation",
    AxialHinge: "name kind member at force rotation axial elongation",
    Excess: "name kind member at force limit ratio",
    Event: "load fraction forms closes",
    Phase: "parameter start end hinges travelling",
    Candidate: "kind hinge load governs",
    ReducedSection: "name N ratio Mp reduced_Mp",
    ExtremeLoad: "at load attained",
    RegionSide: "relation start end hinges",
    LastHingeTrial: "hinge valid wrong",
    Verdict: "equation correct kind nearest",
    DesignResult: "load factor",
    Required: "symbol value load factor",
    Lightest: "section load factor achieved",
    Reserve: "first_yield first_hinge load gain",
}


def rows_of(result: Result, name: object) -> list[TableRow]:
    """The table with this name, or with None the first."""
    makers = tables(result)
    if name is None:
        name = next(iter(makers))
    if not isinstance(name, str) or name not in makers:
        raise ModelError(
            f"table: this {type(result).__name__} has no table {quote(name)}.{did_you_mean(str(name), makers)} "
            f"It has {comma_list(map(repr, makers))}."
        )
    return list(makers[name]())


def _rows(items: Iterable[object], columns: str = "") -> list[TableRow]:
    """A row of attributes for each item: its usual ones, unless others are named."""

    def usual(item: object) -> str:
        return next(_COLUMNS[base] for base in type(item).__mro__ if base in _COLUMNS)

    return [{key: _cell(key, getattr(item, key)) for key in (columns or usual(item)).split()} for item in items]


def _cell(key: str, value: object) -> object:
    """Members and hinges go by their names."""
    if isinstance(value, tuple):
        return "-".join(value) if key == "member" else tuple(_cell("", each) for each in value)
    return value.name if isinstance(value, Hinge) else value


def _by_name(key: str, **columns: Mapping[Any, object]) -> list[TableRow]:
    """A row for each name in the first column. Where another lacks the name, it has None."""
    names = next(iter(columns.values()))
    return [{key: name} | {title: column.get(name) for title, column in columns.items()} for name in names]


def _end_forces(state: State) -> Iterable[TableRow]:
    """At both ends of each member, signed as the member was listed."""
    for member in view_of(state).structure.model.members:
        for node, other, way in ((member.first, member.last, 1), (member.last, member.first, -1)):
            yield {
                "member": member.name,
                "node": node,
                "moment": way * state.moment(node, other),
                "shear": state.shear(node, other),
                "axial": state.axial(node, other),
            }


def _reactions(state: State) -> Iterable[TableRow]:
    for node in view_of(state).structure.model.supported:
        yield dict(zip(("node", "Fx", "Fy", "M"), (node, *state.reaction(node)), strict=True))


def _displacements(subject: State | Mechanism) -> Iterable[TableRow]:
    for node in view_of(subject).structure.model.nodes:
        yield dict(zip(("node", "ux", "uy", "rz"), (node, *subject.displacement(node)), strict=True))


def _statics(state: Callable[[], State]) -> TableMakers:
    """The state is found only if one of its tables is asked for."""
    return {"forces": lambda: _end_forces(state()), "reactions": lambda: _reactions(state())}


def _deformed(state: Callable[[], State]) -> TableMakers:
    return _statics(state) | {"displacements": lambda: _displacements(state())}


@singledispatch
def tables(result: Result) -> TableMakers:
    """How to make each of a result's tables. One that has no others is a single row."""
    return {"summary": lambda: _rows([result])}


@tables.register
def _state(state: State) -> TableMakers:
    return _deformed(lambda: state) | {"hinges": lambda: _rows(state.hinges)}


@tables.register
def _spread(state: Spread) -> TableMakers:
    def zones() -> Iterable[TableRow]:
        for beam in (each for each in view_of(state).structure.model.members if each.kind == "beam"):
            for start, end in state.plastic_zones(beam.first, beam.last):
                yield {"member": beam.name, "start": start, "end": end}

    return _state(state) | {"zones": zones}


@tables.register
def _mechanism(mechanism: Mechanism) -> TableMakers:
    return {"hinges": lambda: _rows(mechanism.hinges), "displacements": lambda: _displacements(mechanism)}


@tables.register
def _equations(result: Equations) -> TableMakers:
    return {
        "sections": lambda: _rows(result.sections, "name kind member at force rotation strength"),
        "equilibrium": lambda: (
            {"kind": kind, "equation": equation}
            for kind, equation in zip(result.mechanism_kinds, result.equilibrium, strict=True)
        ),
        "compatibility": lambda: ({"equation": equation} for equation in result.compatibility),
    }


@tables.register
def _collapse(result: Collapse) -> TableMakers:
    return {"hinges": lambda: _rows(result.hinges)} | _statics(lambda: result.state)


@tables.register
def _sequence(result: Sequence) -> TableMakers:
    return {
        "events": lambda: _rows(result.events),
        "phases": lambda: _rows(result.phases),
        "hinges": lambda: _rows(result.hinges),
        "rotations": lambda: _by_name("name", rotation=result.final.rotations),
    } | _deformed(lambda: result.final)


@tables.register
def _polygon_sequence(result: PolygonSequence) -> TableMakers:
    return _sequence(result) | {"events": lambda: _rows(result.events, f"{_COLUMNS[Event]} corners")}


@tables.register
def _event(event: Event) -> TableMakers:
    return {"summary": lambda: _rows([event])} | _deformed(lambda: event.state)


@tables.register
def _phase(phase: Phase) -> TableMakers:
    return {"candidates": lambda: _rows(phase.candidates)} | _deformed(lambda: phase.state)


# Load paths


def _with_loads(row: TableRow, loads: Mapping[Any, object]) -> TableRow:
    """A column for each symbol, primed if another column has its name."""
    return row | {f"{symbol}'" if str(symbol) in row else str(symbol): value for symbol, value in loads.items()}


def _history_event_row(event: HistoryEvent) -> TableRow:
    return _with_loads(_rows([event], "leg fraction forms closes")[0], event.loads)


@tables.register
def _history(result: History) -> TableMakers:
    def at_corners(rows: Callable[[State], Iterable[TableRow]]) -> Callable[[], Iterable[TableRow]]:
        return lambda: ({"corner": n} | row for n, state in enumerate(result.states) for row in rows(state))

    return {
        "events": lambda: map(_history_event_row, result.events),
        "corners": lambda: (_with_loads({"corner": n}, loads) for n, loads in enumerate(corner_loads(result))),
        "rotations": at_corners(lambda state: _by_name("name", rotation=state.rotations)),
        "forces": at_corners(_end_forces),
        "reactions": at_corners(_reactions),
        "displacements": at_corners(_displacements),
    }


@tables.register
def _history_event(event: HistoryEvent) -> TableMakers:
    return {"summary": lambda: [_history_event_row(event)]} | _deformed(lambda: event.state)


@tables.register
def _residual(state: Residual) -> TableMakers:
    def unloading() -> Iterable[TableRow]:
        for before, after in zip(_end_forces(state.loaded), _end_forces(state), strict=True):
            yield after | {f"loaded_{key}": before[key] for key in ("moment", "shear", "axial")}

    return _state(state) | {
        "unloading": unloading,
        "rotations": lambda: _by_name("name", rotation=state.rotations),
        "reverse_yield": lambda: _rows(state.reverse_yield, "name kind member at force"),
    }


@tables.register
def _envelope(result: Envelope) -> TableMakers:
    def cases() -> list[TableRow]:
        hinges = {name: _cell("", found.hinges) for name, found in result.collapses.items()}
        return _by_name("case", factor=result.factors, hinges=hinges)

    def moments() -> Iterable[TableRow]:
        for member in view_of(result).structure.model.members:
            if member.kind in ("beam", "rigid"):
                least, greatest = result.moment(member.first, member.last)
                yield {"member": member.name, "node": member.first, "least": least, "greatest": greatest}
                least, greatest = result.moment(member.last, member.first)
                yield {"member": member.name, "node": member.last, "least": -greatest, "greatest": -least}

    return {"cases": cases, "moments": moments}


@tables.register
def _estimate(result: Estimate) -> TableMakers:
    return {"sections": lambda: _rows(result.sections)}


@tables.register
def _family(result: CollapseFamily | SequenceFamily) -> TableMakers:
    def order(piece: object) -> TableRow:
        return {"order": _cell("", tuple(e.forms for e in piece.events))} if isinstance(piece, Sequence) else {}

    return {
        "pieces": lambda: (_rows([piece], "start end load hinges")[0] | order(piece) for piece in result.pieces),
        "gaps": lambda: _rows(result.gaps, "start end reason"),
    }


@tables.register
def _region(region: SafeRegion) -> TableMakers:
    return {
        "sides": lambda: _rows(region.sides),
        "corners": lambda: (dict(zip(map(str, region.loads), pair, strict=True)) for pair in region.corners),
    }


@tables.register
def _mechanisms(result: Mechanisms) -> TableMakers:
    # A slice refuses at once if there are too many, where iteration would go on finding them.
    return {"mechanisms": lambda: _rows(result[:], "load hinges external_work internal_work")}


@tables.register
def _upper_bound(result: UpperBound) -> TableMakers:
    own: TableMakers = {"hinges": lambda: _rows(result.hinges), "unsafe": lambda: _rows(result.unsafe)}
    return own | _statics(lambda: result.field)


@tables.register
def _lower_bound(result: LowerBound) -> TableMakers:
    return _statics(lambda: result.safe_field) | {"unsafe": lambda: _rows(result.unsafe)}


@tables.register
def _static_method(result: StaticMethod) -> TableMakers:
    return {
        "moments": lambda: _by_name("name", moment=result.moments),
        "redundants": lambda: (
            {"name": name, "symbol": symbol, "value": result.values[symbol]}
            for name, symbol in result.redundants.items()
        ),
        "hinges": lambda: _rows(result.hinges),
    } | _statics(lambda: result.safe_field)


@tables.register
def _last_hinge(result: LastHinge) -> TableMakers:
    own: TableMakers = {"hinges": lambda: _rows(result.hinges), "trials": lambda: _rows(result.trials)}
    return own | _deformed(lambda: result.state)


@tables.register
def _trial(trial: LastHingeTrial) -> TableMakers:
    return {"hinges": lambda: _rows(trial.hinges)}


@tables.register
def _matrix_method(result: MatrixMethod) -> TableMakers:
    return {
        "freedoms": lambda: _by_name("symbol", value=dict(zip(result.freedoms, result.u, strict=True)))
    } | _deformed(lambda: result.state)


@tables.register
def _ductility(result: Ductility) -> TableMakers:
    strains: TableMakers = {"strains": lambda: _by_name("name", strain=result.strains, ratio=result.strain_ratios)}
    rotations: TableMakers = {"rotations": lambda: _by_name("name", rotation=result.rotations)}
    return rotations | strains if result.rotations else strains | rotations


@tables.register
def _check(result: Check) -> TableMakers:
    return {"verdicts": lambda: _rows(result.verdicts), "missing": lambda: _by_name("name", equation=result.missing)}


@tables.register
def _shakedown(result: Shakedown) -> TableMakers:
    def sections() -> Iterable[TableRow]:
        view, found = view_of(result), details_of(result)
        for mode in (mode for mode in modes_along_members(result) if not mode.in_span):
            unit, index = force_unit(view.structure, mode), mode.number
            least, greatest = (found.domain.extremes[index, sense].value for sense in (-1, 1))
            yield {
                "name": place_name(view.structure, mode),
                "constant": view(found.domain.fields[CONSTANT][index], unit),
                "least": view(least, unit / view.structure.scale.load),
                "greatest": view(greatest, unit / view.structure.scale.load),
                "residual": view(found.residual[index], unit),
            }

    return {
        "summary": lambda: _rows([result], "factor kind elastic_limit alternating alternating_yield"),
        "hinges": lambda: _rows(result.hinges),
        "sections": sections,
    } | _statics(lambda: result.residual)


@tables.register
def _minimum_weight(result: MinimumWeight) -> TableMakers:
    def mechanisms() -> Iterable[TableRow]:
        for case, found in zip(design_cases(result) or [None], mechanisms_by_case(result), strict=True):
            yield from ({"case": case} | row for row in _rows(found, "hinges internal_work"))

    return {
        "strengths": lambda: _by_name("symbol", value=result.strengths),
        "summary": lambda: _rows([result], "weight unique"),
        "mechanisms": mechanisms,
    }


@tables.register
def _buckling(result: Buckling) -> TableMakers:
    def lengths() -> Iterable[TableRow]:
        for element in view_of(result).structure.members:
            if element.is_beam:
                yield {"member": element.member.name, "effective_length": result.effective_length(*element.nodes)}

    def mode() -> Iterable[TableRow]:
        for node, moves in result.mode.items():
            yield dict(zip(("node", "ux", "uy", "rz"), (node, *moves), strict=True))

    return {"summary": lambda: _rows([result], "load"), "effective_lengths": lengths, "mode": mode}


@tables.register
def _merchant_rankine(result: MerchantRankine) -> TableMakers:
    collapses = details_of(result).collapse is not None

    def summary() -> Iterable[TableRow]:
        loads = {"collapse": result.collapse.load if collapses else S.Infinity, "buckling": result.buckling.load}
        yield {"load": result.load, **loads, "alpha_cr": result.alpha_cr}

    def hinges() -> Iterable[TableRow]:
        return _rows(result.collapse.hinges if collapses else ())

    return _buckling(result.buckling) | {"summary": summary, "hinges": hinges}
