"""From a draft to a frozen model, with every check that needs the frame as a whole."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NoReturn

from sympy import Expr, Pow, Symbol

from ..algebra.reading.signs import NOT_FINITE, Values, is_monomial, sign
from ..algebra.reading.words import computing, listed, quoted, suggestion
from ..errors import ModelError
from .distance import X, in_distance, objection
from .draft import Draft
from .geometry import require_apart, require_on_member
from .growth import common_symbol, load_factor, per_unit
from .loads import magnitudes, positions, with_magnitudes
from .parts import DISTANCE, Load, Model, NodeLoad


class FrozenDict(dict[Any, Any]):
    """A mapping that cannot change. Unlike a mapping proxy, it can be pickled, copied and hashed."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a model cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def freeze(draft: Draft) -> Model:
    """Refuse what no further part could mend, and freeze the rest."""
    if draft.frozen is not None:
        return draft.frozen
    loads, (fixed, growing) = draft.loads, _quantities(draft, draft.loads)
    if draft.values:
        for expr, where in (fixed | growing).items():
            with computing(f"{where}, with the values given", expr):
                _require_real(expr, where, draft.values)
    require_apart(draft.nodes, draft.members, draft.values)
    ends = list(draft.members)
    for where, load in _described(draft, loads):
        if not isinstance(load, NodeLoad):
            i, j = ends[load.member]
            require_on_member(load, draft.nodes[i], draft.nodes[j], where, draft.values)
    symbols = _symbols([*fixed, *growing, *([draft.load] if draft.load else [])])
    symbol = draft.load or common_symbol(growing, _symbols(list(fixed)))
    draft.refusal = None
    if X in symbols and symbol != X and X not in draft.values and not draft.names_x:
        along = [in_distance(load) for load in loads]
        held, grown = _quantities(draft, along)
        if X not in _symbols([*held, *grown]):
            # Only an analysis refuses a bad law, because a call may yet name x as a parameter.
            draft.refusal = next(filter(None, (objection(*entry) for entry in (held | grown).items())), None)
            if draft.refusal is None:
                loads, fixed, growing, symbols = along, held, grown, symbols - {X}
                symbol = draft.load or common_symbol(growing, _symbols(list(fixed)) | {DISTANCE})
    draft.frozen = Model(
        title=draft.title,
        nodes=FrozenDict(draft.nodes),
        members=tuple(draft.member(i, j) for i, j in ends),
        supports=FrozenDict({node: held for node, held in draft.supports.items() if any(held)}),
        loads=tuple(loads) if symbol is None else _per_unit_loads(loads, symbol, fixed, growing),
        load_symbol=symbol or load_factor(symbols),
        load_is_factor=symbol is None,
        values=FrozenDict(draft.values),
        symbols=frozenset(symbols),
        spelling=FrozenDict({ours: theirs for ours, theirs in draft.spelling.items() if ours in symbols}),
        units=draft.units,
    )
    return draft.frozen


def require_complete(model: Model, draft: Draft) -> Model:
    """Refuse a model in which something is still missing, and leave out the nodes that nothing uses."""
    if not model.members:
        raise ModelError("the frame has no members. Join its nodes with frame.members(...), or [[members]] in a file.")
    if draft.refusal:
        raise ModelError(draft.refusal)
    for name in draft.hinges:
        draft.node(name, "hinges")
    for symbol in model.values:
        if symbol not in model.symbols and symbol != model.load_symbol:
            raise unknown_symbol(symbol, model.symbols, "values")
    joined = {node for ends in draft.members for node in ends}
    if len(joined) == len(model.nodes):
        return model
    loaded = {load.node for load in model.loads if isinstance(load, NodeLoad)}
    for name in model.nodes:
        for what, users in (("load", loaded), ("support", model.supports), ("hinge", draft.hinges)):
            if name not in joined and name in users:
                raise ModelError(
                    f"node {name}: it has a {what}, but no member reaches it. "
                    "List it among the nodes of a member, even if it lies along one."
                )
    return replace(model, nodes=FrozenDict({name: point for name, point in model.nodes.items() if name in joined}))


def unknown_symbol(symbol: Symbol, known: Iterable[Symbol], where: str) -> ModelError:
    names = sorted(other.name for other in known)
    return ModelError(
        f"{where}: the frame has no symbol {symbol.name!r}.{suggestion(symbol.name, names)} "
        + (f"Its symbols are {listed(names)}." if names else "It is all in numbers.")
    )


def symbols_of(draft: Draft) -> set[Symbol]:
    fixed, growing = _quantities(draft, draft.loads)
    return _symbols([*fixed, *growing, *([draft.load] if draft.load else [])])


def _symbols(exprs: list[Expr]) -> set[Symbol]:
    return {symbol for expr in exprs for symbol in _free(expr)}


def _free(expr: Expr) -> set[Symbol]:
    """`free_symbols`, sooner for a multiple of a symbol."""
    _, rest = expr.as_coeff_Mul()
    return {rest} if rest.is_Symbol else rest.free_symbols


def _described(draft: Draft, loads: list[Load]) -> Iterator[tuple[str, Load]]:
    ends = list(draft.members)
    for number, load in enumerate(loads, 1):
        if isinstance(load, NodeLoad):
            yield f"load {number} on node {load.node}", load
        else:
            yield f"load {number} on member {'-'.join(ends[load.member][:: -1 if load.backwards else 1])}", load


def _quantities(draft: Draft, loads: list[Load]) -> tuple[dict[Expr, str], dict[Expr, str]]:
    """The distinct quantities that stay fixed and those that grow, each with the first place that it is used."""
    fixed: dict[Expr, str] = {}
    growing: dict[Expr, str] = {}
    for name, point in draft.nodes.items():
        for expr in point:
            fixed.setdefault(expr, f"node {name}")
    owners = [("defaults", draft.defaults), *((f"member {'-'.join(c.nodes[:2])}", c.own) for c in draft.chains())]
    for where, given in owners:
        for key, value in given.items():
            for expr in value.free_symbols if key == "section" else [value] if isinstance(value, Expr) else []:
                fixed.setdefault(expr, f"{where}, {key}")
    for where, load in _described(draft, loads):
        for key, expr in positions(load):
            fixed.setdefault(expr, f"{where}, {key}")
        for key, expr in magnitudes(load):
            (fixed if load.constant else growing).setdefault(expr, f"{'constant ' * load.constant}{where}, {key}")
    return fixed, growing


def _per_unit_loads(
    loads: list[Load], symbol: Symbol, fixed: dict[Expr, str], growing: dict[Expr, str]
) -> tuple[Load, ...]:
    for expr, where in fixed.items():
        if symbol in _free(expr):
            raise ModelError(
                f"{where}: {symbol} is the load that grows, so it cannot also be in the geometry, a property or a "
                "constant load. Use another symbol here."
            )
    units = {}
    for expr, where in growing.items():
        units[expr] = per_unit(expr, symbol)
        if units[expr] is None:
            raise ModelError(
                f"{where}: {quoted(expr)} is not proportional to {symbol}, the load that grows. Write it as a multiple "
                f"of {symbol}, and give any part that does not grow as a load of its own with constant = true."
            )
    return tuple(load if load.constant else with_magnitudes(load, lambda e: units.get(e, e)) for load in loads)


def _require_real(expr: Expr, where: str, values: Values) -> None:
    if is_monomial(expr.as_coeff_Mul()[1]):
        return
    for power in expr.atoms(Pow):
        if not power.exp.is_Integer and sign(power.base, values) == -1:
            raise ModelError(
                f"{where}: with the values given, {quoted(expr)} takes a root of a negative number. Change the values."
            )
    if expr.xreplace(values).has(*NOT_FINITE):
        raise ModelError(f"{where}: with the values given, {quoted(expr)} is not finite. Change the values.")
