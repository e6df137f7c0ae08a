"""A section's moment–curvature law in numbers, and the plastic curvature integrated over a yielded zone.

The law is known in terms of the `core`, ξ = κy/κ. It is used as the deficit 1 − M/Mp, which goes as ξ², and so keeps
its digits as the moment nears Mp. The integrals are taken by parts, over ξ, so that the law is inverted only at the
ends of a zone, and an infinite curvature does no harm.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import mpmath
from sympy import Dummy, Expr, Function, S, Symbol, Tuple, asin, cancel, expand, lambdify

from ...exact.numerical import safeguarded_newton
from ...exact.polynomials import polyder, polyval
from ...sections.properties import SectionProperties
from ...sections.shapes import SHAPES
from ...sections.yielding import CORE, MomentCurvatureLaw
from .arithmetic import Arithmetic, Real, arcsine, exponential, logarithm, root_of

XI = Dummy("xi", positive=True)
_THIN = 50  # a core this many times thinner than its stage's greatest cancels too many digits of a round shape's law
_MOST_STEPS = 400


class Stage(NamedTuple):
    """The deficit, in terms of `XI`, for cores from `low` to `high`."""

    low: Expr
    high: Expr
    deficit: Expr
    fronts: tuple[Expr, Expr]  # the depths of the top and the bottom of the elastic part, over that of the section


def shape_of(section: SectionProperties) -> Tuple:
    """Its name and its proportions, on which alone its law depends."""
    profile = section.profile
    depth, is_round = profile.depth, any(map(profile.is_round, profile.zones))
    width = depth if is_round or section.shape == "box" else profile.width(0, S.Zero)
    if section.shape == "stack":
        return Tuple(
            Symbol("stack"), *(Tuple(cancel(b / width), cancel(h / depth)) for b, h in section.dimensions["layers"])
        )
    sizes = (cancel(size / (width if key in ("b", "tw") else depth)) for key, size in section.dimensions.items())
    return Tuple(Symbol(section.shape), *sizes)


@lru_cache(maxsize=64)
def _section(shape: Tuple) -> SectionProperties:
    name, *sizes = shape
    dimensions = {"layers": sizes} if name.name == "stack" else dict(zip(SHAPES[name.name], sizes, strict=False))
    return SectionProperties(name.name, dimensions)


def first_yield(shape: Tuple) -> Expr:
    """My/Mp."""
    return _section(shape).elastic_modulus / _section(shape).plastic_modulus


@lru_cache(maxsize=64)
def stages_of(shape: Tuple) -> list[Stage]:
    """From the hinge to first yield. The `shape` is in numbers."""
    section = _section(shape)
    law, high, found = MomentCurvatureLaw(section, S.One, S.One), S.One, []
    for stage in law.stages:
        reach = section.extreme_fibre * XI
        axis, modulus = (each.xreplace({CORE: reach}) for each in law.stage_laws(stage))
        lost = section.plastic_modulus - modulus
        upper = axis - reach if stage.upper in section.profile.zones else S.Zero
        lower = axis + reach if stage.lower in section.profile.zones else S.One
        deficit = (expand(lost) if lost.is_polynomial(XI) else lost) / section.plastic_modulus
        found.append(Stage(1 / stage.end, high, deficit, (upper, lower)))
        high = found[-1].low
    return found[::-1]


@lru_cache(maxsize=256)
def _compiled(formula: Expr) -> tuple[Callable[..., Real], list[Expr]]:
    """A function of some constants and then of ξ, for any kind of real number; and those constants."""
    constants: dict[Expr, Dummy] = {}

    def rewrite(node: Expr) -> Expr:
        if node.is_number:
            return constants.setdefault(node, Dummy())
        if node.is_Pow:
            return (rewrite(node.base) if node.exp.q == 1 else Function("root_of")(rewrite(node.base))) ** node.exp.p
        if isinstance(node, asin):
            return Function("arcsine")(rewrite(node.args[0]))
        if node.is_Add or node.is_Mul:
            number, rest = node.as_independent(XI)
            return node.func(*map(rewrite, node.func.make_args(rest)), *([rewrite(number)] * (number != node.identity)))
        return node

    body, functions = rewrite(formula), {"root_of": root_of, "arcsine": arcsine}
    return lambdify([*constants.values(), XI], body, [functions], cse=True), list(constants)


class ZoneIntegrals(NamedTuple):
    """Over a yielded zone, with u the distance from its top, and the plastic curvature κp in units of κy."""

    length: Real
    areas: Sequence[Real]  # ∫ uᵏ κp du, for k = 0 and 1
    slopes: Sequence[Real]  # ∫ uᵏ dκp/d(M/Mp) du, for k = 0, 1 and 2


class CurvatureLaw:
    """One shape's law in one arithmetic, within whose context it is made and used."""

    def __init__(self, shape: Tuple, number: Arithmetic) -> None:
        self._number, self._stages = number, stages_of(shape)
        self._ranges = [(number(stage.low), number(stage.high)) for stage in self._stages]
        self._formulas = [lru_cache(maxsize=1024)(self._function(stage.deficit)) for stage in self._stages]
        self._is_round = not self._stages[0].deficit.is_polynomial(XI)
        self._ends = [self.deficit(index, high) for index, (_, high) in enumerate(self._ranges)]
        self.at_first_yield = self._ends[-1]
        self._known_zone = lru_cache(maxsize=64)(self._zone)  # a point's displacements all ask for the same

    def _function(self, formula: Expr) -> Callable[[Real], Real]:
        function, constants = _compiled(formula)
        return partial(function, *map(self._number, constants))

    def deficit(self, stage: int, core: Real) -> Real:
        if not stage and self._is_round and core * _THIN < self._ranges[0][1]:
            return self._thin_formula(core)
        return self._formulas[stage](core)

    @cached_property
    def _thin_formula(self) -> Callable[[Real], Real]:
        number, formula = self._number, self._stages[0].deficit
        if number.is_float:
            exact = lambdify(XI, formula / XI**2, "mpmath")
            with mpmath.workdps(40):
                fit = list(map(float, mpmath.chebyfit(exact, [0, self._ranges[0][1] / _THIN], 6)[::-1]))
            return lambda core: core * core * polyval(fit, core)
        with number.context(6):
            function = self._function(formula)

        def finely(core: Real) -> Real:
            least = max(core, number.tolerance / 100)  # below it, the deficit goes as ξ² to every digit
            with number.context(6):
                return function(least) * (core / least) ** 2

        return finely

    def core(self, deficit: Real) -> Real:
        """ξ at a deficit: 1 at or below first yield."""
        if deficit <= 0 or deficit >= self.at_first_yield:
            return self._number(int(deficit > 0))
        stage = next(index for index, end in enumerate(self._ends) if deficit <= end)
        (low, high), before = self._ranges[stage], self._ends[stage - 1] if stage else 0
        share = (deficit - before) / (self._ends[stage] - before)
        guess = low + (high - low) * (share if stage else root_of(share))

        def excess(core: Real) -> tuple[Real, Real]:
            return self.deficit(stage, core) - deficit, self._rate(stage, core)

        return safeguarded_newton(excess, low, high, guess, self._number.tolerance * guess, _MOST_STEPS)

    def fronts(self, deficit: Real) -> list[Real]:
        """The depths between which the section is elastic, as shares of its own."""
        core = self.core(deficit)
        return [front(core) for front in self._fronts[self._stage_of(core)]]

    @cached_property
    def _fronts(self) -> list[list[Callable[[Real], Real]]]:
        return [list(map(self._function, stage.fronts)) for stage in self._stages]

    def _stage_of(self, core: Real) -> int:
        return next(index for index, (_, high) in enumerate(self._ranges) if core <= high)

    def _rate(self, stage: int, core: Real) -> Real:
        """The deficit's derivative, by a difference that stays inside the stage."""
        step = self._number.tolerance * core * (1 if 2 * core < sum(self._ranges[stage]) else -1)
        return (self.deficit(stage, core + step) - self.deficit(stage, core)) / step

    def zone(self, top: Real, drop: Sequence[Real], length: Real) -> ZoneIntegrals:
        """The deficit is `top` at u = 0, and more by the polynomial `drop`, which rises as far as `length`.

        Where the moment is Mp and has no slope, what would be infinite is left out: a hinge there stands for it.
        """
        return self._known_zone(top, tuple(drop), length)

    def _zone(self, top: Real, drop: Sequence[Real], length: Real) -> ZoneIntegrals:
        number, zero, fall = self._number, 0 * top, polyval(drop, length)
        if top + fall > self.at_first_yield:
            fall = self.at_first_yield - top
            length = self._distance(drop, fall, length)
        first, last = self.core(top), self.core(top + fall)
        powers = [length ** (k + 1) / (k + 1) for k in range(3)]
        if not top and fall <= number.tolerance:
            return ZoneIntegrals(length, [zero] * 2, [zero] * 3)
        is_infinite = not top and drop[1] <= number.tolerance
        if is_infinite:
            drop = [zero, zero, *drop[2:]]
        areas, slopes = [power / last for power in powers[:2]], [zero] * 3
        if fall <= number.tolerance * top:  # the moment is uniform
            slopes = [power / (first * first * self._rate(self._stage_of(first), first)) for power in powers]
        else:
            for stage, (low, high) in enumerate(self._ranges):
                if max(low, first) < min(high, last):
                    integrand = self._integrand(stage, top, drop, length, is_infinite)
                    parts = self._integrate(integrand, max(low, first), min(high, last), length)
                    areas = [areas[0] + parts[1], areas[1] + parts[2]]
                    slopes = [a + b for a, b in zip(slopes, parts[3:], strict=True)]
        factor, moment = 1 / (1 - self.at_first_yield), [1 - top, *(-c for c in drop[1:])]  # less the elastic part
        for k in range(2):
            areas[k] -= factor * sum(c * length ** (n + k + 1) / (n + k + 1) for n, c in enumerate(moment))
        return ZoneIntegrals(length, areas, [slope - factor * p for slope, p in zip(slopes, powers, strict=True)])

    def _integrand(
        self, stage: int, top: Real, drop: Sequence[Real], length: Real, is_infinite: bool
    ) -> Callable[[Real], list[Real]]:
        """Per unit of ln ξ: the term by which convergence is judged, those of the areas, and those of the slopes."""
        gradient, zero = polyder(drop), 0 * top

        def terms(core: Real) -> list[Real]:
            u = self._distance(drop, self.deficit(stage, core) - top, length)
            rate, area = polyval(gradient, u), u / core
            slope = 1 / (core * rate) if rate > 0 and u and not is_infinite else zero
            if is_infinite:
                return [area * u, zero, area * u / 2, zero, zero, zero]
            return [area, area, area * u / 2, slope if top else zero, slope * u, slope * u * u]

        return terms

    def _integrate(self, terms: Callable[[Real], list[Real]], low: Real, high: Real, size: Real) -> list[Real]:
        if low and 16 * low < high:
            return self._number.integrate(lambda t: terms(exponential(t)), logarithm(low), logarithm(high), size)
        return self._number.integrate(lambda core: [term / core for term in terms(core)], low, high, size)

    def _distance(self, drop: Sequence[Real], fall: Real, length: Real) -> Real:
        """Where the drop is `fall`."""
        if fall <= 0:
            return 0 * length
        divisor = drop[1] + root_of(drop[1] ** 2 + 4 * drop[2] * fall) if len(drop) > 2 else 2 * drop[1]
        guess = min(2 * fall / divisor, length) if divisor > 0 else length
        if len(drop) <= 3:
            return guess
        gradient = polyder(drop)

        def excess(u: Real) -> tuple[Real, Real]:
            return polyval(drop, u) - fall, polyval(gradient, u)

        return safeguarded_newton(excess, 0 * length, length, guess, self._number.tolerance * guess, _MOST_STEPS)


@lru_cache(maxsize=64)
def curvature_law(shape: Tuple, number: Arithmetic) -> CurvatureLaw:
    """The one law of a shape, so that all its members share the values that it keeps."""
    return CurvatureLaw(shape, number)
