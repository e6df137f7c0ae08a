"""The order of the hinges in a family of frames.

The step-by-step method (docs/theory.md) is followed at each sample point, in terms of the parameter. The events keep
their order until two of them coincide. What proves that is in `paths`.
"""

from dataclasses import dataclass
from functools import cached_property

from sympy import Expr

from ...exact.conditions import has_symbols
from ...exact.express import express
from ...exact.normal_form import Surd
from ...exact.number import Number
from ...model.parts import Model
from ...statics.cases import GROWING
from ..incremental.linear import LinearPhase
from ..incremental.path import Path, follow_path
from ..incremental.sequence import Sequence
from .cells import SamplePoint
from .decomposition import ParametricAnalysis, decompose
from .families import FamilyPiece, FrameFamily, PieceRange, hinge_names, same_formula
from .parameter import Parameter, read_vary
from .paths import path_conditions


@dataclass(frozen=True, repr=False, eq=False)
class SequencePiece(Sequence, FamilyPiece[PieceRange[Path]]):
    """A `Sequence` in terms of the symbol that varies, whose order of events holds from `start` to `end`.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.example("portal_fixed")
    >>> frame.point_load("c", Fy="-k*P")
    >>> piece = sf.sequence(frame, vary=("k", 5, 6)).pieces[0]
    >>> piece.start, piece.end, [event.forms[0].name for event in piece.events]
    (5, 6, ['c', 'd', 'b'])
    """

    _range: PieceRange[Path]


@dataclass(frozen=True, repr=False, eq=False)
class SequenceFamily(FrameFamily[Path]):
    """The order of the hinges for every value of one symbol, from `sequence(frame, vary=...)`.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.example("portal_fixed")
    >>> frame.point_load("c", Fy="-k*P")
    >>> family = sf.sequence(frame, vary=("k", 5, 6))
    >>> len(family.pieces), family.pieces[0].load
    (1, 4*Mp/(L*(k + 1)))
    """

    @cached_property
    def pieces(self) -> tuple[SequencePiece, ...]:
        """One for each order, by rising values of the symbol. Where two meet, events coincide."""
        ranges = (PieceRange(self._details, (interval,)) for interval in self._details.solved)
        return tuple(SequencePiece(each.view(self._view), each.whole.sample.answer, each) for each in ranges)


def sequence_family(model: Model, vary: object) -> SequenceFamily:
    """The sequence of a checked model for every value of the symbol that `vary` names."""
    symbol, ends = read_vary(model, vary)
    analysis = ParametricAnalysis(
        follow_path,
        _collapse_load,
        _same_sequence,
        elastic=True,
        conditions=path_conditions,
        swells_at_roots=_swells_at_roots,
        may_invert=False,
    )
    decomposition = decompose(model, symbol, ends, analysis)
    return SequenceFamily(decomposition.view(), decomposition)


def _swells_at_roots(path: Path) -> bool:
    """A travelling hinge's place would be a root of a sloping length, itself a square root of the symbol's value."""
    is_sloping = any(isinstance(each.length, Surd) and has_symbols(each.length) for each in path.structure.members)
    return is_sloping and not all(isinstance(phase.law, LinearPhase) for phase in path.phases)


def _collapse_load(path: Path) -> Number:
    return path.events[-1].point.values[GROWING]


def _same_sequence(parameter: Parameter, first: SamplePoint[Path], second: SamplePoint[Path]) -> bool:
    def names(path: Path) -> list[object]:
        return [hinge_names(path.structure, hinges) for event in path.events for hinges in (event.forms, event.closes)]

    def phases(path: Path) -> list[type]:
        return [type(phase.law) for phase in path.phases]

    def layout(path: Path) -> list[Expr]:
        """A state's formulas change where two loads pass each other, even if no event's does."""
        return list(map(express, path.structure.loading.assumed_positive))

    def loads(path: Path) -> list[Expr]:
        units = dict.fromkeys(path.structure.cases, 1) | {GROWING: path.structure.scale.load}
        return [express(event.point.values[case]) * unit for event in path.events for case, unit in units.items()]

    ours, theirs, point = first.answer, second.answer, parameter.point(second.t)
    if names(ours) != names(theirs) or phases(ours) != phases(theirs) or layout(ours) != layout(theirs):
        return False
    return all(same_formula(a, b, point) for a, b in zip(loads(ours), loads(theirs), strict=True))
