"""A mechanism's load as a function of its span hinges' places, and the places that make it least.

See the treatment of distributed loads in Neal, *The Plastic Methods of Structural Analysis*.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from sympy import EXRAW, Add, Expr, Mul, S, Symbol, cancel, collect, factor, factor_terms

from ...analysis.bounds.worked import MOST_FREE, mechanism_family
from ...analysis.results.equations import Equations, rational_content
from ...analysis.results.mechanism import Mechanism
from ...analysis.results.result import View, symbolic_variable, view_of
from ...display import details_of
from ...exact.number import ONE, Irrational, Number, round_to_bits, sign
from ...exact.polynomials import Poly, coefficients, derivative, polytrim, polyval, quadratic_roots, substitute, terms
from ...exact.roots import simplify_for_display
from ...exact.univariate import real_roots
from ...notation.items import Call, Math, Over, Raw, Text
from ...notation.phrases import Phrases
from ...statics.cases import CONSTANT, GROWING, LoadCase
from ...statics.kinematics import internal_work
from ...statics.yielding import PlasticDeformation, YieldMode
from ..blocks import Block, Equation, Paragraph
from .places import place_phrase, section_at, span_origin
from .quantities import (
    LENGTH,
    NUMBER,
    exact_view,
    fresh_symbol,
    is_rounded,
    state_value,
    with_decimals,
)

_BITS = 300  # of the point at which signs are read


@dataclass(frozen=True)
class _Position:
    """A hinge's distance x along its segment; or, where the segment's length has a root in it, the fraction ξ."""

    mode: YieldMode
    symbol: Symbol
    unit: Expr
    variable: Poly  # the symbol over its unit
    length: Number  # the variable at the far end
    value: Number  # the variable at the minimum
    is_fraction: bool


@dataclass(frozen=True)
class MovingHinges:
    """A `mechanism` at its least load, and the same one, `moving`, with its span hinges at unknown `positions`."""

    mechanism: Mechanism
    moving: Mechanism
    positions: list[_Position]
    work: Mapping[LoadCase, Number] | None = None  # where it is not that of the loads, as in a cycle

    @property
    def symbols(self) -> list[Symbol]:
        return [position.symbol for position in self.positions]

    @cached_property
    def point(self) -> dict[Symbol, Expr]:
        """Values for all the symbols, with the hinges in their places."""
        view = view_of(self.moving)
        point = {view.finish(symbol): value for symbol, value in view.structure.number_field.point.items()}
        return point | {p.symbol: _at(view(round_to_bits(p.value, _BITS), p.unit), point) for p in self.positions}

    def sign(self, expr: Expr) -> int:
        """With the hinges in their places."""
        return -1 if _at(expr, self.point).is_negative else 1

    def tidy(self, expr: Expr) -> Expr:
        return _positive_factors(expr, self.symbols, self.point, monic=is_rounded(self.mechanism))

    def where(self, say: Phrases) -> list[Text]:
        """For each hinge, what its unknown measures."""
        equations, found = Equations(view_of(self.mechanism)), []
        for p in self.positions:
            place, origin = place_phrase(equations, p.mode, say), span_origin(equations, p.mode.number, say)
            found.append(
                say(f"direct.{'fraction' if p.is_fraction else 'distance'}", x=p.symbol, place=place, origin=origin)
            )
        return found


def moving_hinges(mechanism: Mechanism) -> MovingHinges | None:
    """None, if the mechanism has no span hinge or its geometry alone ties their positions."""
    spans = [hinge for hinge in details_of(mechanism).deformations if hinge.mode.in_span]
    if not 0 < len(spans) <= MOST_FREE or not all(0 < hinge.position < 1 for hinge in spans):
        return None
    equations = Equations(view_of(mechanism))
    positions = [_position(equations, hinge) for hinge in spans]
    if not (deformations := _family(mechanism, positions)):
        return None
    moving = Mechanism(exact_view(mechanism), tuple(deformations))
    return MovingHinges(mechanism, moving, positions)


def _position(equations: Equations, hinge: PlasticDeformation) -> _Position:
    structure = view_of(equations).structure
    segment = structure.spans[hinge.mode.number]
    x = section_at(equations, hinge.mode).position
    assert x is not None
    length, unit = segment.length, structure.scale.length
    written = view_of(equations)(length)
    if is_fraction := isinstance(length, Irrational) and (written.is_number or not written.is_rational_function()):
        x, length, unit = fresh_symbol(equations, x.name.replace("x", "xi", 1)), ONE, unit**0
    value = simplify_for_display(hinge.position * length)
    return _Position(hinge.mode, x, unit, symbolic_variable(x / unit), length, value, is_fraction)


def _family(mechanism: Mechanism, positions: list[_Position]) -> list[PlasticDeformation]:
    """The mechanism with its span hinges anywhere, if it is one wherever they are."""
    places = {p.mode: p.variable / p.length for p in positions}
    found = mechanism_family(view_of(mechanism).structure, details_of(mechanism).deformations, places.__getitem__)
    if found is None or len(found.free) < len(positions):
        return []
    first = next(hinge for hinge in found.deformations if hinge.mode.in_span)
    if not (way := sign(substitute(first.amount, {p.variable.unknown: p.value for p in positions}))):
        return []
    scale = way * first.mode.sign / abs(min(terms(first.amount).items())[1])
    return [hinge._replace(amount=hinge.amount * scale) for hinge in found.deformations]


def least_load(hinges: MovingHinges, say: Phrases, full: bool) -> Iterator[Block]:
    """From the load as a function of the places, to the sentence that leads to its least value."""
    mechanism, moving, positions, tidy = hinges.mechanism, hinges.moving, hinges.positions, hinges.tidy
    view, structure = view_of(moving), view_of(moving).structure
    symbols, point, load = hinges.symbols, hinges.point, mechanism.load_symbol
    work = hinges.work or details_of(moving).external_work
    above, below = internal_work(structure, details_of(moving).deformations) - work[CONSTANT], work[GROWING]
    yield Paragraph(say("direct.function"))
    yield Equation(Math(Call(load, *symbols), "=", tidy(view(above, structure.scale.load) / view(below))))
    slopes = [
        derivative(above, p.variable.unknown) * below - above * derivative(below, p.variable.unknown) for p in positions
    ]
    d = Raw("d", "d") if len(positions) == 1 else Raw(r"\partial", "∂")
    yield Paragraph(say("direct.least", count=len(positions)))
    rows = []
    for p, slope in zip(positions, slopes, strict=True):
        level = _vanishing_factors(view, slope, below, symbols, point)
        if is_rounded(mechanism):
            level = _over_leading(level, symbols)[1]
        rows.append(Math(Over(Math(d, load), Math(d, p.symbol)), "=", 0, "⇒", level, "=", 0))
    yield Equation(*rows)
    plain = view_of(mechanism if full else with_decimals(mechanism, 400))

    def position(p: _Position, value: Number, exactly: bool = True) -> Math:
        shown = (plain if exactly else view_of(with_decimals(mechanism)))(value, p.unit)
        return state_value(mechanism, p.symbol, shown, NUMBER if p.is_fraction else LENGTH)

    first = positions[0]
    others = _other_roots(slopes[0], below, first) if len(positions) == 1 else []
    inside = [0 < root < first.length for root in others]
    yield Paragraph(say("direct.least_root" if any(inside) else "direct.root", count=len(positions)))
    yield Equation(*(position(p, p.value) for p in positions))
    rejected = (
        say(f"direct.{'not_least' if is_inside else 'outside'}", root=position(first, root, False))
        for root, is_inside in zip(others, inside, strict=True)
    )
    yield Paragraph(*rejected, len(positions) > 1 and say("direct.others"), say("direct.substituted"))


def _over_leading(total: Expr, symbols: list[Symbol]) -> tuple[Expr, Expr]:
    """The size of a polynomial's leading number, and the polynomial over that: 5 and x + 4.2, for 5x + 21."""
    if not total.has(*symbols) or not (whole := total.as_poly(*symbols)):
        return S.One, total
    if whole.domain.is_EX:  # which would try to prove each coefficient zero, at great length
        whole = total.as_poly(*symbols, domain=EXRAW)
    size = abs(whole.LC().as_independent(*whole.LC().free_symbols, as_Add=False)[0])
    return size, Add(*(c / size * Mul(*map(pow, symbols, powers)) for powers, c in whole.terms()))


def _positive_factors(expr: Expr, symbols: list[Symbol], point: Mapping[Symbol, Expr], monic: bool) -> Expr:
    """Each bracket is written so as to be positive at the point: 6L − x, not −(x − 6L). `monic` suits decimals."""
    number, parts = factor(expr).as_coeff_mul()
    found = []
    for base, power in (part.as_base_exp() for part in parts):
        if base.is_Add and power.is_Integer and _at(base, point).is_negative:
            base, number = -base, number * (-1) ** power
        if monic:
            size, base = _over_leading(base, symbols)
            number *= size**power
        elif len(symbols) == 1:
            base = collect(base, symbols, factor_terms)
        found.append(base**power)
    return Mul(number, *found, evaluate=len(found) != 1 or number == 1)


def _vanishing_factors(
    view: View, slope: Number, below: Number, symbols: list[Symbol], point: Mapping[Symbol, Expr]
) -> Expr:
    """The numerator of the load's derivative, with whole coefficients.

    With one position it keeps all the `_other_roots`, and loses only the factors of the load's denominator, `below`.
    With more, it loses those that are plainly not zero at the minimum.
    """
    whole = view(slope / rational_content(terms(slope).values()))
    factors = [part.as_base_exp()[0] for part in Mul.make_args(factor(whole)) if part.has(*symbols)]
    if len(symbols) == 1:
        kept = Mul(*(part for part in factors if cancel(view(below) / part).as_numer_denom()[1].has(*symbols)))
    else:
        kept = Mul(*(part for part in factors if abs(_at(part, point)) < S.Half ** (_BITS // 2)))
    if kept != 1 and kept.as_poly(*symbols).LC().could_extract_minus_sign():
        kept = -kept
    if kept == 1:
        return whole
    return collect(kept.expand(), symbols, factor_terms) if len(symbols) == 1 else kept


def _at(expr: Expr, point: Mapping[Symbol, Expr]) -> Expr:
    return expr.xreplace({symbol: point.get(symbol, S.One) for symbol in expr.free_symbols}).evalf(_BITS // 3)


def _other_roots(slope: Number, below: Number, position: _Position) -> list[Number]:
    """The other real places at which the load is level. Where its denominator vanishes, it has no slope."""
    p, denominator = (polytrim(coefficients(part, position.variable.unknown)) for part in (slope, below))
    reach = 2 + round_to_bits(max(abs(c / p[-1]) for c in p), 1)  # Cauchy's bound
    roots = quadratic_roots(p) if len(p) <= 3 else real_roots(p, -reach, reach)
    taken = min(roots, key=lambda root: abs(round_to_bits(root - position.value, 100)), default=None)
    return [root for root in roots if root is not taken and sign(polyval(denominator, root))]
