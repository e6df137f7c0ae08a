"""What the results for a family of frames share."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from sympy import And, Expr, Piecewise, S, Symbol
from sympy.core.relational import Relational

from ...algebra.number import Number
from ..result import Result, View
from .axis import Bound
from .probe import Failure, Probe
from .ranges import Cover, Range, bounds, no_answer


class Gap(NamedTuple):
    """A range with no collapse load, and why."""

    start: Expr
    end: Expr
    reason: Failure


def view_of(cover: Cover) -> View:
    if not cover.answered:
        raise no_answer(cover)
    return View(cover.answered[0].probe.answer.structure, cover.assumptions)


def view_within(view: View, cover: Cover, probe: Probe, low: Number, high: Bound, closed: list[bool]) -> View:
    """The view of one answer, whose conditions include the range in which it holds."""
    assumptions = cover.assumptions.also(bounds(cover.axis, low, high, closed))
    return replace(view, structure=probe.answer.structure, assumptions=assumptions)


def by_ranges(view: View, symbol: Symbol, branches: list[tuple[Expr, list[Relational], bool]]) -> Expr:
    """A Piecewise of finished formulas, each with its inequalities, and whether it starts where the last one ends."""
    exact = replace(view, digits=None)
    args: list[tuple[Expr, Any]] = []
    unbroken = True
    for formula, inequalities, follows in branches:
        unbroken = unbroken and follows
        kept = [c for c in inequalities if not unbroken or c.rel_op not in (">", ">=")]
        condition = And(*(c.func(exact.finish(symbol), exact.finish(c.rhs)) for c in kept))
        if unbroken and args and args[-1][0] == formula:
            args.pop()
        args.append((formula, condition))
    return Piecewise(*args)


@dataclass(frozen=True, repr=False, eq=False)
class Family(Result):
    _cover: Cover

    @property
    def symbol(self) -> Symbol:
        """The symbol that varies."""
        return self._cover.axis.model.spelling.get(self._cover.axis.symbol, self._cover.axis.symbol)

    @cached_property
    def gaps(self) -> tuple[Gap, ...]:
        """Where there is no collapse load. Values past the ends of what makes a valid model are not listed."""
        ranges = self._cover.ranges
        inner = [r for r in ranges if r.probe.failure != "invalid" or (r is not ranges[0] and r is not ranges[-1])]
        return tuple(Gap(*map(self._place, (r.low, r.high)), r.probe.failure) for r in inner if r.probe.failure)

    @property
    def _free(self) -> View:
        """The view with no number for the symbol that varies."""
        numbers = {symbol: value for symbol, value in self._view.numbers.items() if symbol != self._cover.axis.symbol}
        return replace(self._view, numbers=numbers)

    def _place(self, t: Bound) -> Expr:
        return self._view.finish(self._cover.axis.value(t))

    def _piecewise(self, formula: Any) -> Expr:
        """`formula(range, view)` on each range that has an answer; `oo` where nothing collapses."""
        cover, branches, follows = self._cover, [], not self._cover.axis.low
        for each in cover.ranges:
            if each.probe.answer:
                value = formula(each, replace(self._view, structure=each.probe.answer.structure))
            elif each.probe.failure == "no collapse":
                value = S.Infinity
            else:
                follows = False
                continue
            branches.append((value, bounds(cover.axis, each.low, each.high, each.closed), follows))
        return by_ranges(self._view, cover.axis.symbol, branches)

    def _view_for(self, each: Range) -> View:
        return view_within(self._free, self._cover, each.probe, each.low, each.high, each.closed)
