"""Merchant and Rankine's load λ, where 1/αp + 1/αcr = 1 on constant loads G and growing ones λQ together.

Both terms are convex in λ, so there is one root if their sum starts below 1. Each mechanism's work equation gives a
line a + bλ, and 1/αp is the greatest of those. On one line the frame buckles under (G + λQ)/(1 − a − bλ), which is
G/(1 − a) + s·(Q + bG/(1 − a)) with s = λ/(1 − a − bλ): an ordinary critical load. Taking the line of the mechanism
that governs there, again and again, is Newton's method. It only proposes: an exact collapse and Wittrick and Williams's
count, on either side of the root, prove its enclosure.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from functools import cached_property, lru_cache, partial
from hashlib import sha256
from operator import methodcaller, mul
from typing import Any, NamedTuple

from sympy import Add, AtomicExpr, Expr, Gt, Mul, S, Symbol, default_sort_key, factor, srepr
from sympy.core.relational import Relational
from sympy.printing.printer import Printer

from ...errors import UndecidedError, UnstableError, constant_load_error
from ...exact.code import BranchError, call_text
from ...exact.express import express
from ...exact.lazy import Lazy
from ...exact.number import BITS, ONE, ZERO, Ball, Number, Q, integer_ratio, round_to_bits
from ...exact.polynomials import Poly
from ...exact.searched import SearchedRoot
from ...model.parts import DISTANCE, FrozenDict, Model, magnitudes, with_magnitudes
from ...notation.reading.expressions import sign
from ...statics.cases import CONSTANT, GROWING, Leg
from ...statics.kinematics import KinematicField, internal_work
from ...statics.structure import Structure
from ...statics.yielding import ValidityCondition
from ..limit.collapse import Optimum
from ..limit.greatest_load import greatest_load, slack_cables_error
from ..results.conditions import solve_at_values
from .critical import RootSearch, can_buckle, closed_form
from .energy import DisturbedFrame, Energy
from .root_object import critical_root

_MOST_STEPS = 60
_FIRST_BITS = 24
_ROUGH = 88  # bits of the first enclosure, which serve for a float


class _AllGrowing(Structure):
    """All the loads grow, as they stand at one value of the load. The constant case is off, and kept for its work."""

    def __init__(self, model: Model, load: Expr, values: Mapping[Symbol, Expr] | None = None) -> None:
        held = [each for each in model.loads if each.constant]
        grown = (with_magnitudes(each, partial(mul, load)) for each in model.loads if not each.constant)
        loads = (*held, *(replace(each, constant=False) for each in held), *(e for e in grown if any(magnitudes(e))))
        super().__init__(replace(model, loads=loads, imposed=()), values)

    @cached_property
    def legs(self) -> list[Leg]:
        return [Leg(GROWING, dict.fromkeys(self.cases, ZERO), None)]


class PlasticShare(NamedTuple):
    """1/αp at one load, and the part of it that is the constant loads'. `optimum` is None if no factor collapses it."""

    optimum: Optimum | None
    total: Number  # times `unit`
    unit: Expr
    constant: Number

    def validity_conditions(self) -> Iterable[ValidityCondition]:
        return self.optimum.validity_conditions() if self.optimum else ()

    def enclosure(self, bits: int) -> Ball:
        """Of 1/αp."""
        return Ball.of(self.total, bits) * Ball.of_expression(self.unit, bits)

    def rounded(self, bits: int) -> tuple[Number, Number]:
        """1/αp and the constant loads' part, as binary fractions."""
        return _middle(self.enclosure(bits)), _middle(Ball.of(self.constant, bits))

    def line(self, load: Expr) -> tuple[Expr, Expr]:
        """The a and b of its mechanism, given the load at which it was found."""
        a = express(self.constant)
        return a, (express(self.total, self.unit) - a) / load


def _plastic_share(structure: _AllGrowing) -> PlasticShare:
    if not structure.has(GROWING) or (found := greatest_load(structure)) is None:
        return PlasticShare(None, ZERO, S.One, ZERO)
    if not found.load:
        raise slack_cables_error(structure, found.deformations)
    work = KinematicField(structure, found.deformations).external_work[CONSTANT]
    return PlasticShare(
        found, 1 / found.load, 1 / structure.scale.load, work / internal_work(structure, found.deformations)
    )


def _energy_on_line(frame: DisturbedFrame, a: Expr, b: Expr) -> Energy:
    """Its critical factor is s, in the frame's `unit`."""
    return frame.energy_under(1 / (1 - a), (b * frame.unit / (1 - a), S.One))


def _middle(ball: Ball) -> Number:
    return Q(ball.mid, 1 << ball.bits)


def _ends(ball: Ball) -> tuple[Number, Number]:
    return Q(ball.mid - ball.rad, 1 << ball.bits), Q(ball.mid + ball.rad, 1 << ball.bits)


def _shortened(load: Number, bits: int) -> Number:
    """To so many significant bits, as an exact collapse is dear in long fractions."""
    top, bottom = integer_ratio(load)
    size = Q(2) ** (top.bit_length() - bottom.bit_length())
    return round_to_bits(load / size, bits) * size


class RankineSearch:
    """The load of a model in numbers. Loads here are rational values of the load symbol."""

    def __init__(self, model: Model) -> None:
        self.model, self.frame = model, DisturbedFrame(Structure(model))
        self._shares: dict[Number, PlasticShare] = {}
        self._found: tuple[Number, Number] | None = None
        self._last: Number | None = None  # the critical factor on the last line, which is near that on the next

    def plastic_share(self, load: Number) -> PlasticShare:
        if load not in self._shares:
            self._shares[load] = _plastic_share(_AllGrowing(self.model, express(load)))
        return self._shares[load]

    def _can_buckle(self, held: Number, load: Number) -> bool:
        scale = self.frame.structure.scale
        return can_buckle(self.frame, held, scale(express(load), scale.load))[0]

    def buckles_under(self, load: Expr) -> bool:
        """Whether some factor on all the loads buckles it, at any real load. Where none does is one range of loads."""
        ends = [Q(load.p, load.q)] if load.is_Rational else _ends(Ball.of_expression(load, 2 * BITS))
        found, *others = {self._can_buckle(ONE, end) for end in ends}
        if others:
            raise UndecidedError(
                "An axial force is too near zero at plastic collapse to tell whether the frame can buckle there. "
                "Change a load slightly."
            )
        return found

    def _all_growing(self, load: Number) -> RootSearch:
        return RootSearch(self.frame.energy_under(S.Zero, (S.One, express(load) / self.frame.unit)))

    def elastic_share(self, load: Number) -> Number:
        """1/αcr, to a dozen figures."""
        return 1 / self._all_growing(load).enclose(2 * _FIRST_BITS)[0] if self._can_buckle(ONE, load) else ZERO

    def is_safe(self, load: Number, bits: int) -> bool | None:
        """Whether 1/αp + 1/αcr is below 1. None if it is too near to tell."""
        least, most = _ends(self.plastic_share(load).enclosure(bits + BITS))
        if least >= 1:
            return False
        if not self._can_buckle(ONE, load):
            return most < 1 or None
        search = self._all_growing(load)
        if most < 1 and search.is_stable(1 / (1 - most), bits):
            return True
        return False if search.is_stable(1 / (1 - least), bits) is False else None

    @cached_property
    def _starts_safely(self) -> bool:
        return bool(self.is_safe(ZERO, BITS))

    def require_safe_start(self) -> None:
        """Refuse constant loads that are too much by themselves."""
        if not self._starts_safely:
            plastic, elastic = float(self.plastic_share(ZERO).enclosure(BITS)), float(self.elastic_share(ZERO))
            raise constant_load_error(
                "By the Merchant–Rankine formula the constant loads alone make the frame fail: 1/αp + 1/αcr is about "
                f"{plastic:.4g} + {elastic:.4g}, and must be below 1. Lighten them, or strengthen or stiffen the frame."
            )

    def _root_on_line(self, a: Number, b: Number, bits: int) -> Number | None:
        """About where a + bλ + 1/αcr is 1; None if that is nowhere."""
        if not self._can_buckle(b / (1 - a), ONE):
            return (1 - a) / b if b > 0 else None
        t = RootSearch(_energy_on_line(self.frame, express(a), express(b)), self._last).enclose(bits)[0]
        self._last = _shortened(t, _FIRST_BITS)
        s = t * _middle(Ball.of_expression(self.frame.unit, bits + BITS))
        return s * (1 - a) / (1 + b * s) if 1 + b * s > 0 else None

    def _step(self, load: Number, bits: int) -> Number:
        total, a = self.plastic_share(load).rounded(bits + BITS)
        b = (total - a) / load
        return _shortened(self._root_on_line(a, b, bits) or 16 * load, bits)

    def enclose(self, bits: int) -> tuple[Number, Number]:
        """A safe load and an unsafe one, which agree to so many bits."""
        if self._found and (self._found[1] - self._found[0]) * (1 << bits) <= 4 * self._found[0]:
            return self._found
        self.require_safe_start()
        bits = max(bits, _ROUGH)
        if self._found:
            load, work = self._found[1], min(2 * _ROUGH, bits + 8)
        else:  # from the critical load down, where no cable is slack
            load, work = _shortened(self._root_on_line(ZERO, ZERO, 8) or ONE, 8), _FIRST_BITS
        for _ in range(_MOST_STEPS):
            before, load = load, self._step(load, work)
            if abs(load - before) * (1 << work // 2) > load:
                continue
            if work >= bits + 8:
                low, high = (_shortened(load * (1 + Q(way, 1 << bits)), bits + 8) for way in (-1, 1))
                if self.is_safe(low, work) and self.is_safe(high, work) is False:
                    self._found = low, high
                    return low, high
                if work > 4 * bits:
                    break
            work = min(4 * work, bits + 8) if work < bits + 8 else 2 * work
        raise BranchError("With these values no Merchant–Rankine load can be proved. Change a load slightly.")

    def straight_line(self) -> tuple[Expr, Expr] | None:
        """The a and b of a mechanism that governs on both sides of the root, and so at it. A moving hinge has none."""
        ends = self.enclose(_ROUGH)
        near, far = shares = [self.plastic_share(end) for end in ends]
        if any(isinstance(number, Poly | Lazy) for each in shares for number in (each.total, each.constant)):
            return None  # no closed form would come of such numbers
        if Ball.of(near.constant, 2 * BITS) - Ball.of(far.constant, 2 * BITS):
            return None
        (a, b), (c, d) = (each.line(express(end)) for each, end in zip(shares, ends, strict=True))
        return (a, b.expand()) if (a - c).expand() == 0 and (b - d).expand() == 0 else None


# The root object


def _mapped(item: Any, change: Callable[[Expr], Expr]) -> Any:
    """A model, or a part of one, with a function applied to every expression."""
    if isinstance(item, Expr):
        return change(item)
    if is_dataclass(item):
        return type(item)(*(_mapped(getattr(item, each.name), change) for each in fields(item)))  # type: ignore[misc]
    if isinstance(item, Mapping):
        return FrozenDict({key: _mapped(value, change) for key, value in item.items()})
    return tuple(_mapped(each, change) for each in item) if isinstance(item, tuple) else item


def _source(item: Any) -> str:
    """Python that builds it again."""
    if is_dataclass(item):
        return call_text(type(item), *(_source(getattr(item, each.name)) for each in fields(item)))
    if isinstance(item, Mapping):
        return call_text(FrozenDict, _source(tuple(item.items())))
    if isinstance(item, tuple | frozenset):
        return f"({''.join(f'{_source(each)}, ' for each in item)})"
    if type(item) is int:  # `sympify` would make it an Integer
        return call_text(int, str(item))
    return srepr(item) if isinstance(item, Expr) else repr(item)


class _HiddenModel(AtomicExpr):
    """A model, and the parameters by which its load is differentiated."""

    is_commutative = True

    def __new__(cls, model: Model, slopes: tuple[Symbol, ...]) -> "_HiddenModel":
        self = super().__new__(cls)
        self.model = replace(model, symbols=frozenset())
        self.slopes, symbols = tuple(slopes), set[Symbol]()
        self.parts = self.model, self.slopes
        _mapped(model, lambda value: symbols.update(value.free_symbols))
        self.parameters = tuple(sorted(symbols - {DISTANCE, model.load_symbol}, key=default_sort_key))
        return self

    @cached_property
    def fingerprint(self) -> bytes:
        return sha256(_source(self.parts).encode()).digest()

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return _HiddenModel, self.parts

    def _hashable_content(self) -> tuple[object, ...]:
        return (self.fingerprint,)

    def _sympystr(self, printer: Printer) -> str:
        return "frame"

    def _sympyrepr(self, printer: Printer) -> str:
        return call_text(_HiddenModel, *map(_source, self.parts))


@lru_cache(maxsize=16)
def _search(model: Model, values: tuple[tuple[Symbol, Expr], ...]) -> RankineSearch:
    return RankineSearch(_mapped(model, methodcaller("xreplace", dict(values))))


class RankineRoot(SearchedRoot):
    """Merchant and Rankine's load, for any values of its parameters, whichever mechanism then governs."""

    __slots__ = ()

    def search(self, point: dict[Symbol, Expr]) -> RankineSearch:
        """That for the root, at these values of the definition's own parameters."""
        return _search(self.args[0].model, tuple((symbol, point[symbol]) for symbol in self.args[0].parameters))

    def _value(self, point: dict[Symbol, Expr], bits: int) -> Expr:
        try:
            return express(self.search(point).enclose(bits)[0])
        except UnstableError as error:
            raise BranchError(str(error)) from None


def rankine_root(model: Model) -> RankineRoot:
    """It keeps only what the load depends on."""
    members = tuple(replace(member, section=None, fy=None, E=None) for member in model.members)
    bare = replace(model, title="", members=members, values=FrozenDict(), spelling=FrozenDict(), units=None)
    definition = _HiddenModel(replace(bare, self_weight=False, as_written=None), ())
    return RankineRoot(definition, *definition.parameters)


# Closed forms


def holds(condition: Relational, values: Mapping[Symbol, Expr]) -> bool:
    """Whether these values are proved to meet it."""
    return sign(condition.lhs - condition.rhs, values) in {"==": (0,), ">": (1,), ">=": (0, 1)}[condition.rel_op]


def open_conditions(values: Iterable[Expr], relation: type[Relational] = Gt) -> Iterator[Relational]:
    """That these are positive, or so related to zero, where that turns on their symbols. Known signs are taken out."""
    for value in values:
        parts = [(sign(part), part) for part in Mul.make_args(factor(value))]
        rest = Mul(*(part if way is None else way for way, part in parts)).expand()
        if rest.free_symbols or not holds(relation(rest, 0, evaluate=False), {}):
            terms = Add.make_args(rest)
            right = Add(*(-term for term in terms if term.could_extract_minus_sign()))
            yield relation(rest + right, right, evaluate=False)


def _formula_on_line(frame: DisturbedFrame, a: Expr, b: Expr) -> tuple[Expr, list[Expr]] | None:
    """The load, and what must be positive for it to be the root."""
    energy = _energy_on_line(frame, a, b)
    root = critical_root(energy)
    point = dict.fromkeys(root.free_symbols, S.One) | dict(frame.structure.model.values)
    if (found := closed_form(energy, root.search(point), point)) is None:
        return None
    s = factor(found.factor * frame.unit)
    return factor(s * (1 - a) / (1 + b * s)), [1 - a, s, 1 + b * s]


def rankine_formula(frame: DisturbedFrame, search: RankineSearch) -> tuple[Expr, list[Relational]] | None:
    """The load in closed form, if one is proved, and its conditions. `search` is at the values of the frame's model."""
    model = frame.structure.model
    if frame.energy.columns or (line := search.straight_line()) is None:
        return None
    if (found := _formula_on_line(search.frame, *line)) is None:
        return None
    if not rankine_root(model).free_symbols:
        return found[0], []
    # The mechanism must govern wherever the symbols take the root. So collapse is solved with the load as a symbol.
    load = Symbol("load at failure", positive=True)
    values = FrozenDict({**model.values, load: express(search.enclose(_ROUGH)[0])})
    general = replace(model, symbols=model.symbols | {load}, values=values)

    def solve(values: Mapping[Symbol, Expr]) -> tuple[PlasticShare, Structure]:
        structure = _AllGrowing(general, load, values)
        return _plastic_share(structure), structure

    with suppress(UndecidedError):
        share, validity = solve_at_values(values, solve)
        a, b = map(factor, share.line(load))
        if share.optimum and not (a.has(load) or b.has(load)) and (found := _formula_on_line(frame, a, b)):
            formula, positive = found
            needs = list(open_conditions(positive))
            for each in validity.conditions:
                needs += open_conditions([(each.lhs - each.rhs).xreplace({load: formula})], each.func)
            if all(holds(each, model.values) for each in needs):
                return formula, needs
    return None
