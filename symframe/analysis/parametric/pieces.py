"""The collapse over a range in which one mechanism governs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sympy import Expr

from ...algebra.express import express
from ...algebra.poly import Poly
from ...algebra.reduction import simplified
from ...errors import SymframeError
from ...statics.structure import Structure
from ..collapse import Collapse
from ..direct.certificate import check
from ..direct.optimum import Optimum
from ..names import site_name
from ..state import State
from .axis import Axis
from .family import by_ranges, view_within
from .probe import Probe, by_collapse
from .ranges import Analysis, Cover, Range, bounds, same_formula
from .sweep import Cell, proved


def _named(structure: Structure, sites: Any) -> set[tuple[str, int]]:
    return {(site_name(structure, site), site.sign) for site in sites}


def _alike(axis: Axis, first: Probe, second: Probe) -> bool:
    """Where several mechanisms share the load, the second may have come upon another."""
    ours, theirs = first.answer, second.answer
    hinges = _named(ours.structure, (turn.site for turn in ours.turns))
    found = _named(theirs.structure, (turn.site for turn in theirs.turns))
    if hinges != found and not hinges <= _named(theirs.structure, theirs.interior.tight):
        return False
    loads = (express(answer.load, answer.structure.scale.load) for answer in (ours, theirs))
    return same_formula(*loads, axis.point(second.t))  # type: ignore[call-arg]


COLLAPSE = Analysis(by_collapse, lambda answer: answer.load, _alike)


@dataclass(frozen=True, repr=False, eq=False)
class Piece(Collapse):
    """A collapse in terms of the symbol that varies, which holds from `start` to `end`."""

    _cover: Cover
    _range: Range

    @property
    def start(self) -> Expr:
        return self._view.finish(self._cover.axis.value(self._range.low))

    @property
    def end(self) -> Expr:
        return self._view.finish(self._cover.axis.value(self._range.high))

    @cached_property
    def certificates(self) -> tuple[Collapse, ...]:
        """One for each safe field, with its range in `.conditions`. A partial collapse may need several."""
        return tuple(
            Collapse(
                view_within(self._view, self._cover, part.probe, part.low, part.high, part.closed), part.probe.answer
            )
            for part in self._parts
        )

    @cached_property
    def state(self) -> State:
        return self._joined([certificate.state for certificate in self.certificates])

    @cached_property
    def safe_field(self) -> State:
        """Its forces are Piecewise where no one field is safe over the whole range."""
        return self._joined([certificate.safe_field for certificate in self.certificates])

    def verify(self) -> bool:
        """True, once both bounds are checked in general terms and shown to hold from end to end."""
        for cell in self._range.cells:
            check(answer := cell.probe.answer)
            if not self._range.is_point:
                _check_range(self._cover.axis, cell, answer)
        cells = self._range.cells
        if any(before.high != after.low for before, after in zip(cells, cells[1:], strict=False)):
            raise SymframeError("The collapse load is not proved: its ranges do not meet.")
        return True

    @cached_property
    def _parts(self) -> list[Range]:
        parts: list[Range] = []
        for cell in self._range.cells:
            if parts and _same_field(parts[-1].probe.answer, cell.probe.answer):
                parts[-1].cells.append(cell)
            else:
                parts.append(Range([cell], [True, True]))
        parts[0].closed[0], parts[-1].closed[1] = self._range.closed
        return parts

    def _joined(self, states: list[State]) -> State:
        if len(states) == 1:
            return states[0]
        return Patchwork(
            self._view, states[0]._solution, self._cover.axis, tuple(zip(self._parts, states, strict=True))
        )


def _check_range(axis: Axis, cell: Cell, answer: Optimum) -> None:
    """Nothing that the bounds rest on is negative at one value of the cell, and none of it has a root in the cell."""
    needs = list(answer.needs())
    holds = all(
        any(all(number >= 0 for number in option) for option in need) if isinstance(need, list) else need >= 0
        for need in needs
    )
    again = proved(axis, Cell(cell.low, cell.high, replace(cell.probe, needs=needs)))
    if not holds or not cell.holds(cell.probe.t) or again.low is not cell.low or again.high is not cell.high:
        raise SymframeError(
            f"The collapse load is not proved: its bounds do not hold from {axis.symbol} = {axis.value(cell.low)} "
            f"to {axis.value(cell.high)}."
        )


def _same_field(first: Optimum, second: Optimum) -> bool:
    def written(answer: Optimum) -> list[Any]:
        structure = answer.structure
        forces = [simplified(answer.values[section.index]) for section in structure.sections]
        numbers = [*forces, *structure.loading.orders, *structure.field.branches]
        fixed = not answer.interior.freedom if any(isinstance(force, Poly) for force in forces) else False
        return [(fixed or id(answer)) if isinstance(number, Poly) else express(number) for number in numbers]

    return written(first) == written(second)


@dataclass(frozen=True, repr=False, eq=False)
class Patchwork(State):
    """States over neighbouring ranges, read as one."""

    _axis: Axis
    _parts: tuple[tuple[Range, State], ...]

    def moment(self, i: object, j: object, at: object = 0) -> Expr:
        return self._pieced(lambda state: state.moment(i, j, at))

    def shear(self, i: object, j: object, at: object = 0) -> Expr:
        return self._pieced(lambda state: state.shear(i, j, at))

    def axial(self, i: object, j: object, at: object = 0) -> Expr:
        return self._pieced(lambda state: state.axial(i, j, at))

    def reaction(self, node: object) -> tuple[Expr, Expr, Expr]:
        Fx, Fy, M = (self._pieced(lambda state, i=i: state.reaction(node)[i]) for i in range(3))  # type: ignore[misc]
        return Fx, Fy, M

    def _pieced(self, query: Callable[[State], Expr]) -> Expr:
        view, branches = self._view, []
        for part, state in self._parts:
            own = replace(state, _view=replace(state._view, digits=view.digits, numbers=view.numbers))
            last = part is self._parts[-1][0]
            branches.append((query(own), [] if last else bounds(self._axis, part.low, part.high, part.closed), True))
        return by_ranges(view, self._axis.symbol, branches)
