"""The parameter of a family: the symbol that varies, made dimensionless as a number t from zero upwards.

Dimensional analysis takes the other symbols out where it can, and an angle is replaced by a function of it. The frame's
numbers are then algebraic functions of t. See "Exact numbers" in docs/theory.md.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

from sympy import Add, Dummy, Expr, Mul, S, Symbol, acos, atan, cos, cot, csc, expand, pi, sec, sin, tan

from ...display import details_of
from ...errors import ModelError, UndecidedError, comma_list, did_you_mean
from ...exact.express import express
from ...exact.field import Field
from ...exact.isolation import IntegerBounds, PositiveRoot, isolate_positive_roots
from ...exact.normal_form import Generators, IntegerPolynomial, PolynomialRing, Ratio
from ...exact.number import ONE, ZERO, Budget, Number, Q
from ...exact.polynomials import Coefficients, polycompose, polytrim
from ...model.parts import (
    Connection,
    DistributedLoad,
    ImposedDeformation,
    Load,
    Member,
    Model,
    Spring,
    as_rotation,
    magnitudes,
    positions,
    stiffnesses,
    strengths,
)
from ...notation.reading.expressions import sign
from ...notation.reading.quantities import exact_quantity
from ...statics.scale import choose_scale, terms_in_x
from ...statics.structure import Structure

Endpoint: TypeAlias = Number | None  # a value of t, or None for infinity
SymbolRange: TypeAlias = tuple[Expr, Expr]  # in the user's terms
_Key: TypeAlias = tuple[tuple[Expr, ...], tuple[tuple[tuple[int, ...], int], ...]]  # generators, and terms in them
ALL_POSITIVE: SymbolRange = (S.Zero, S.Infinity)
_MOST_WORK = 40_000_000  # the squares of the numbers of terms, summed over every number that is made


class ProjectionFactor(NamedTuple):
    """An irreducible polynomial in t, with its positive roots."""

    polynomial: Coefficients
    roots: list[PositiveRoot]


class Parameter:
    """The symbol is t times `unit`; or, for an angle, t is its tangent or else 1 less its cosine.

    Where that leaves t alone in the scaled frame the parameter `is_alone`, and the other symbols are compared at 1.
    Otherwise they stay in `field`, to which the values of t belong, and each range holds under conditions on them.
    """

    def __init__(self, model: Model, symbol: Symbol, ends: SymbolRange, elastic: bool) -> None:
        """Only an `elastic` analysis reads the stiffnesses."""
        self.model = model = replace(model, values={s: v for s, v in model.values.items() if s != symbol})
        self.symbol = symbol
        self.quantities = model_quantities(model, elastic)
        self.others: set[Symbol] = set()  # the symbols that no unit takes out
        self.matters = True  # False if the symbol is only a unit, like L in most frames
        self._factors: dict[_Key, ProjectionFactor] = {}
        self._factorisations: dict[_Key, list[ProjectionFactor]] = {}
        self._bounds: dict[_Key, IntegerBounds | None] = {}
        self._angle = _angle_function(self.quantities, symbol)
        unit = self._find_unit(ends, elastic)
        self.is_alone, self.unit = unit is not None, unit or S.One
        trial = {} if self.is_alone else choose_scale(model, model.values, normal_forms=True).number_field.point
        self.number_field = Field(
            {other: trial.get(other, S.One) for other in sorted(model.symbols - {symbol}, key=str)}
        )
        low, self.high = self._t_at(ends[0]), self._t_at(ends[1])
        self._given_ends = [(end, t) for end, t in zip(ends, (low, self.high), strict=True) if end.is_finite]
        if self._angle is not None and self._angle.func is cos and self.high is None:
            self.high = 2 * ONE
        if low is None or (self.high is not None and not low < self.high):
            raise ModelError(f"vary: the range of {symbol} is empty. Give its lower end first.")
        self.low = low

    def __getstate__(self) -> dict[str, object]:
        """Without the polynomials that only a sweep needs, which run to megabytes."""
        return vars(self) | {"_bounds": {}}

    def _find_unit(self, ends: SymbolRange, elastic: bool) -> Expr | None:
        """The first unit that leaves t alone in the scaled frame and in the ends of the range."""
        t = Dummy(positive=True)
        for unit in [S.One] if self._angle else _possible_units(self.model, self.symbol, elastic):
            structure = Structure(substitute_in_model(self.model, {self.symbol: t * unit}), normal_forms=True)
            scale = structure.scale
            if elastic:  # scaling a stiffness adds its generators to the field
                scale.elastic_numbers()
            generators = structure.number_field.generators.expressions
            used = [*generators, *(end / unit for end in ends if end.is_finite and end != 0)]
            others = {symbol for expression in used for symbol in expression.free_symbols} - {t}
            if not others:
                self.matters = any(generator.has(t) for generator in generators)
                self._load_scale = scale.load.xreplace({t: S.One})
                return unit
            if unit == 1:
                self.others = others
        return None

    @cached_property
    def load_unit(self) -> Expr:
        """What the symbols that are compared at 1 contribute to a load."""
        return self._load_scale / self._load_scale.xreplace(self.number_field.point) if self.is_alone else S.One

    def budget(self) -> Budget:
        """For the arithmetic at one sample point. It is less where the other symbols can take values instead."""
        work = _MOST_WORK if self.is_alone else _MOST_WORK // 20
        return Budget(work, work)

    def number(self, expression: Expr) -> Number:
        """An expression in the other symbols, as a number of `field`."""
        return self.number_field(expression.xreplace(self.number_field.point) if self.is_alone else expression)

    def _t_at(self, value: Expr) -> Endpoint:
        if value is S.Infinity:
            return None
        if self._angle is None:
            return self.number(value)
        angle, is_cosine = self._angle.args[0].xreplace({self.symbol: value}), self._angle.func is cos
        beyond = sign(angle - (pi if is_cosine else pi / 2))
        if beyond not in (0, -1):
            greatest = self.formula(S.Infinity)
            raise ModelError(f"vary: this angle can run only as far as {greatest}. Give a range within that.")
        if is_cosine:
            return self.number(1 - cos(angle))
        return self.number(tan(angle)) if beyond else None

    def value(self, t: Endpoint) -> Expr:
        """The symbol's value at t. An end of the range comes back as it was given."""
        for end, place in self._given_ends:
            if place is t:
                return end
        if t is None:
            return self.formula(S.Infinity)
        return self.formula(express(t)) if self._angle else express(t, self.unit)

    def formula(self, t: Expr) -> Expr:
        """The symbol in terms of t."""
        if self._angle is None:
            return t if t is S.Infinity else t * self.unit
        if self._angle.func is tan:
            angle = atan(t)
        elif t is S.Infinity:
            angle = pi
        else:
            angle = acos(1 - t)
        return angle * self.symbol / self._angle.args[0]

    def point(self, t: Number) -> dict[Symbol, Expr]:
        """A value for every symbol."""
        return {**self.number_field.point, self.symbol: self.value(t).xreplace(self.number_field.point)}

    def polynomial(self, generators: Generators, polynomial: IntegerPolynomial) -> Coefficients:
        """A polynomial in the generators of a frame's numbers, as one in t."""
        return self._in_t(_key(generators, polynomial))

    def _in_t(self, key: _Key) -> Coefficients:
        generators, items = key
        own = [i for i, generator in enumerate(generators) if generator.has(self.symbol)]
        for generator in (generators[i] for i in own):
            if generator != (self._angle or self.symbol):
                raise UndecidedError(
                    f"vary: the frame holds {generator}, and its ranges cannot be proved in terms of that. A "
                    "symbol that varies may be in sums, products and square roots, or else only in the functions "
                    "of one angle. Give that quantity a symbol of its own."
                )
        constants = [(i, self.number(generator)) for i, generator in enumerate(generators) if i not in own]
        by_power: dict[int, Number] = {}
        for powers, coefficient in items:
            term, power = Q(coefficient), powers[own[0]] if own else 0
            for i, constant in constants:
                term = term * constant ** powers[i]
            by_power[power] = by_power[power] + term if power in by_power else term
        p = [by_power.get(power, ZERO) for power in range(max(by_power, default=-1) + 1)]
        return polytrim(polycompose(p, [ONE, -ONE]) if own and generators[own[0]].func is cos else p)

    def factors(self, ratios: Iterable[Ratio], within: tuple[Number, Endpoint] | None = None) -> list[ProjectionFactor]:
        """The distinct factors of the numerators and denominators. A factor is always the same object.

        Those with no root `within` two rationals may be left out, which saves factorising most polynomials.
        """
        found: list[ProjectionFactor] = []
        parts = ((r.generators, part) for r in ratios for part in r.parts() if not PolynomialRing.is_constant(part))
        for generators, part in parts:
            if (key := _key(generators, part)) not in self._factorisations:
                if within and self._has_no_root(key, *within):
                    continue
                irreducible = (_key(generators, factor) for factor, _ in generators.ring.factors(part)[1])
                self._factorisations[key] = list(map(self._factor, irreducible))
            found += self._factorisations[key]
        return list({id(factor): factor for factor in found}.values())

    def _has_no_root(self, key: _Key, low: Number, high: Endpoint) -> bool:
        """By Descartes' rule. Neighbouring cells meet the same polynomials, and most have no positive root at all."""
        if key not in self._bounds:
            bounds = IntegerBounds(self._in_t(key))
            self._bounds[key] = None if bounds.most_roots(ZERO, None) == 0 else bounds
        return (known := self._bounds[key]) is None or known.most_roots(low, high) == 0

    def _factor(self, key: _Key) -> ProjectionFactor:
        if key not in self._factors:
            self._factors[key] = ProjectionFactor(in_t := self._in_t(key), isolate_positive_roots(in_t))
        return self._factors[key]


def _key(generators: Generators, polynomial: IntegerPolynomial) -> _Key:
    """Each sample point has its own generators, so a polynomial is known by those that it uses, in order of name."""
    items = PolynomialRing.terms(polynomial)
    used = [i for i, powers in enumerate(zip(*items, strict=True)) if any(powers)]
    if len(used) > 1:
        used.sort(key=lambda i: str(generators.expressions[i]))
    if used != list(range(generators.ring.size)):
        items = {tuple(powers[i] for i in used): value for powers, value in items.items()}
    return tuple(generators.expressions[i] for i in used), tuple(sorted(items.items()))


def critical_values(factors: Iterable[ProjectionFactor]) -> list[Number]:
    """The positive roots of all the factors."""
    return [root.exact for factor in factors for root in factor.roots]


def _angle_function(quantities: list[Expr], symbol: Symbol) -> Expr | None:
    """The tangent or the cosine that stands for the symbol's functions, if it is an angle."""
    functions = {f for quantity in quantities for f in quantity.atoms(sin, cos, tan, cot, sec, csc) if f.has(symbol)}
    angles = {function.args[0] for function in functions}
    if len(angles) != 1:
        return None
    angle = angles.pop()
    if (multiple := angle / symbol).free_symbols or not multiple.is_positive:
        return None
    return tan(angle) if all(isinstance(function, tan | cot) for function in functions) else cos(angle)


# The user's arguments


def read_model_symbol(model: Model, given: object, where: str) -> Symbol:
    """One of the model's symbols, given as a symbol or by its name."""
    name, known = getattr(given, "name", given), {symbol.name: symbol for symbol in model.symbols}
    if not isinstance(name, str):
        raise ModelError(f"{where}: give a symbol or its name, not {given!r}.")
    if name not in known:
        rest = f"Its symbols are {comma_list(sorted(known))}." if known else "It is all in numbers."
        raise ModelError(f"{where}: the frame has no symbol {name!r}.{did_you_mean(name, known)} {rest}")
    return known[name]


def read_vary(model: Model, vary: object) -> tuple[Symbol, SymbolRange]:
    """The symbol and its range, from `k`, `"k"` or `(k, low, high)`."""
    given, *ends = vary if isinstance(vary, tuple | list) and vary else (vary,)
    if len(ends) not in (0, 2):
        raise ModelError("vary: give one symbol, as in vary=k, or one with both ends of its range: vary=(k, 1, 3).")
    symbol = read_model_symbol(model, given, "vary")
    if symbol == model.load_symbol:
        raise ModelError(f"vary: {symbol} is the load that grows. Vary a ratio, a strength or a dimension instead.")
    if any(c.has(symbol) for member in model.members if member.section for c in details_of(member.section).conditions):
        raise UndecidedError(
            f"vary: a section's plastic modulus changes its formula with {symbol}. Give that member Mp outright."
        )
    if not ends:
        return symbol, ALL_POSITIVE
    low, high = exact_quantity(ends[0], "vary, lower end"), S.Infinity
    if ends[1] is not None and str(ends[1]) not in ("inf", "oo"):
        high = exact_quantity(ends[1], "vary, upper end")
    for end in (low, high):
        if not end.free_symbols <= model.symbols - {symbol, model.load_symbol}:
            raise ModelError(f"vary: write the range in numbers or in the frame's other symbols, not as {end}.")
        if end.is_finite and sign(end, model.values) == -1:
            raise ModelError(f"vary: symbols are positive, so the range cannot reach {end}. Start it at 0 or above.")
    return symbol, (low, high)


# The model's quantities and their dimensions


def substitute_in_model(model: Model, changes: Mapping[Symbol, Expr]) -> Model:
    """The same model, with the same load symbol, after these replacements."""

    def changed(part: Any) -> Any:
        if isinstance(part, Expr):
            return part.xreplace(changes)
        if isinstance(part, tuple):
            return tuple(map(changed, part))
        if isinstance(part, Member | Connection | Spring | Load | ImposedDeformation):
            return replace(part, **{name: changed(value) for name, value in vars(part).items()})
        return part

    return replace(
        model,
        nodes={name: changed(place) for name, place in model.nodes.items()},
        members=changed(model.members),
        support_angles={name: changed(angle) for name, angle in model.support_angles.items()},
        springs=changed(model.springs),
        loads=changed(model.loads),
        imposed=changed(model.imposed),
        values={symbol: value for symbol, value in model.values.items() if symbol not in changes},
        symbols=model.symbols.difference(changes).union(*(new.free_symbols for new in changes.values())),
    )


def model_quantities(model: Model, elastic: bool) -> list[Expr]:
    """All that an analysis reads. Only an `elastic` one reads the stiffness."""
    return [quantity for group in _by_dimension(model, elastic, S.One) for quantity in group]


def _possible_units(model: Model, symbol: Symbol, elastic: bool) -> list[Expr]:
    """1, and each product of other symbols that would make a term with the symbol like another of its dimension."""
    lengths = _monomials(_by_dimension(model, elastic, S.One)[0])
    length = min(lengths, key=lambda term: (term.has(symbol), str(term)))
    units = [S.One]
    for group in _by_dimension(model, elastic, length):
        for first, second in combinations(sorted(_monomials(group), key=str), 2):
            rest, power = (first / second).as_coeff_exponent(symbol)
            if power.is_Rational and power and not rest.has(symbol):
                units.append(rest ** (-1 / power))
    return list(dict.fromkeys(units))


def _monomials(quantities: Iterable[Expr]) -> set[Expr]:
    """Their terms, without coefficients or whatever else is not a power of a symbol."""
    return {
        Mul(*(factor for factor in Mul.make_args(term) if factor.as_base_exp()[0].is_Symbol))
        for quantity in quantities
        for term in Add.make_args(expand(quantity))
    }


def _by_dimension(model: Model, elastic: bool, length: Expr) -> list[set[Expr]]:
    """Lengths, strengths, growing loads, stiffnesses and directions, each brought to one dimension by `length`."""
    lengths = {c for place in model.nodes.values() for c in place}
    lengths |= {distance for load in model.loads for _, distance in positions(load)}
    held = strengths(model, length)
    held |= {moment for load in model.loads if load.constant for moment in _as_moments(load, length)}
    growing = {moment for load in model.loads if not load.constant for moment in _as_moments(load, length)}
    stiffness = stiffnesses(model, length) if elastic else set()
    for imposed in model.imposed if elastic else ():  # as the moment that it could cause
        (held if imposed.constant else growing).update(as_rotation(imposed, length) * EI / length for EI in stiffness)
    directions = {function(angle) for angle in model.support_angles.values() for function in (cos, sin)}
    return [{quantity for quantity in group if quantity} for group in (lengths, held, growing, stiffness, directions)]


def _as_moments(load: Load, length: Expr) -> Iterator[Expr]:
    for key, value in magnitudes(load):
        if isinstance(load, DistributedLoad):
            yield from (term * length**2 for term in terms_in_x(value, length))
        else:
            yield value if key == "M" else value * length
