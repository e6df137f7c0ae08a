"""Load factor design: the factor of safety of a load, the load that a factor allows, and the reserve after first yield.

See docs/design.md, and Neal, *The Plastic Methods of Structural Analysis*.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from sympy import Expr, S

from ...errors import UnstableError
from ...model import Frame, GivenValues, checked_model
from ...model.parts import Model
from ...notation.reading.expressions import require_positive
from ...notation.reading.quantities import exact_quantity
from ..limit.collapse import Collapse
from ..methods import collapse_of
from ..results.result import Result, view_of, with_view

if TYPE_CHECKING:
    from ..incremental.sequence import Event, Sequence


@dataclass(frozen=True)
class DesignBasis:
    """What every design question rests on: a collapse, a working load, and a factor on it, in positive symbols."""

    collapse: Collapse
    load: Expr
    factor: Expr


@dataclass(frozen=True, repr=False, eq=False)
class DesignResult(Result):
    """The answer to a design question. The factor multiplies the growing loads only: constant loads stay as given.

    Examples
    --------
    >>> import symframe as sf
    >>> found = sf.safety_factor(sf.example("beam_and_tie"), load=7925)
    >>> found.factor * found.load == found.collapse.load
    True
    """

    _details: DesignBasis

    @cached_property
    def collapse(self) -> Collapse:
        """The collapse that the answer rests on."""
        return with_view(self._details.collapse, self._view)

    @cached_property
    def load(self) -> Expr:
        """The working load."""
        return self._view.finish(self._details.load)

    @cached_property
    def factor(self) -> Expr:
        """The factor of safety on the working load."""
        return self._view.finish(self._details.factor)


def read_positive(given: object, where: str, model: Model) -> Expr:
    """An argument that must be positive, as an exact expression."""
    return require_positive(exact_quantity(given, where), where, model.values)


def working_load(model: Model, given: object) -> Expr:
    """The `load` argument. Left out, it is the loads as written, with the load symbol's value if it has one."""
    if given is not None:
        return read_positive(given, "load", model)
    return S.One if model.load_is_factor else model.values.get(model.load_symbol, model.load_symbol)


def load_of(result: "Collapse | Event") -> Expr:
    """Its `load`, in positive symbols."""
    return view_of(result).unspelt(result.load)


@dataclass(frozen=True, repr=False, eq=False)
class SafetyFactor(DesignResult):
    """The answer of `safety_factor`: `factor` is the collapse load over the working `load`.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.safety_factor(sf.example("portal_fixed")).factor
    3*Mp/(L*P)
    """


def safety_factor(
    frame: Frame, *, load: object = None, interaction: bool | str = False, values: GivenValues = None
) -> SafetyFactor:
    """Find how many times its working load a frame can carry.

    Parameters
    ----------
    frame : Frame
        Its constant loads are not factored.
    load : number, expression or str, optional
        The working value of the symbol that grows. By default its value in the frame, or the symbol itself, or 1 for λ.
    interaction : bool, "linear" or "EC3", default False
        Limit each section by its M–N curve or by a polygon, as in `collapse`.
    values : dict, optional
        Values for symbols, beside the frame's own.

    Returns
    -------
    SafetyFactor
        With the `factor`, and the `collapse` that it rests on.

    Raises
    ------
    ModelError
        If the frame is not valid, or the load is not positive.
    UnstableError, NoCollapseError, UndecidedError
        As `collapse` does.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.safety_factor(sf.example("beam_and_tie"), load=7925).factor
    8/5
    """
    model = checked_model(frame, values)
    working = working_load(model, load)
    found = collapse_of(model, interaction)
    return SafetyFactor(view_of(found), DesignBasis(found, working, load_of(found) / working))


@dataclass(frozen=True, repr=False, eq=False)
class AdmissibleLoad(DesignResult):
    """The answer of `admissible_load`: `load` is the collapse load over the `factor`.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.admissible_load(sf.example("portal_fixed"), factor=2).load
    3*Mp/(2*L)
    """


def admissible_load(
    frame: Frame, *, factor: object, interaction: bool | str = False, values: GivenValues = None
) -> AdmissibleLoad:
    """Find the greatest working load that has a given factor of safety against collapse.

    Parameters
    ----------
    frame : Frame
        Its constant loads are not factored.
    factor : number, expression or str
        The factor of safety on the growing loads.
    interaction : bool, "linear" or "EC3", default False
        Limit each section by its M–N curve or by a polygon, as in `collapse`.
    values : dict, optional
        Values for symbols, beside the frame's own.

    Returns
    -------
    AdmissibleLoad
        With the `load`, and the `collapse` that it rests on.

    Raises
    ------
    ModelError
        If the frame is not valid, or the factor is not positive.
    UnstableError, NoCollapseError, UndecidedError
        As `collapse` does.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.admissible_load(sf.example("beam_and_tie"), factor=1.6).load
    7925
    """
    model = checked_model(frame, values)
    wanted = read_positive(factor, "factor", model)
    found = collapse_of(model, interaction)
    return AdmissibleLoad(view_of(found), DesignBasis(found, load_of(found) / wanted, wanted))


class ReserveBasis(NamedTuple):
    """What a reserve rests on."""

    sequence: "Sequence"
    first_yield: "Event | Expr"  # the first event of the frame with My in place of Mp; or else the load, nan or zero


@dataclass(frozen=True, repr=False, eq=False)
class Reserve(Result):
    """The answer of `reserve`, in bending alone. A load is zero if the constant loads get there by themselves.

    Examples
    --------
    >>> import symframe as sf
    >>> found = sf.reserve(sf.example("portal_fixed"))
    >>> found.first_hinge, found.load
    (80*Mp/(33*L), 3*Mp/L)
    """

    _details: ReserveBasis

    @cached_property
    def sequence(self) -> "Sequence":
        """The hinges in the order that they form."""
        return with_view(self._details.sequence, self._view)

    @cached_property
    def first_yield(self) -> Expr:
        """The load at which a fibre first yields: `nan` unless every beam has a section."""
        event = self._details.first_yield
        if isinstance(event, Expr):
            return event
        if self._view.numbers:
            view_of(event).assumptions.check(self._view.numbers)
        return self._view.finish(load_of(event))

    @property
    def first_hinge(self) -> Expr:
        """The load at which a hinge first forms, or a bar yields."""
        return first_plastic_event(self.sequence).load

    @property
    def load(self) -> Expr:
        """The collapse load."""
        return self.sequence.load

    @property
    def gain(self) -> Expr:
        """The collapse load over that of first yield: what plastic design gains on elastic design."""
        return S.Infinity if self.first_yield == 0 else self.load / self.first_yield


def reserve(frame: Frame, *, values: GivenValues = None) -> Reserve:
    """Find the loads at first yield, at the first hinge and at collapse.

    Parameters
    ----------
    frame : Frame
        It needs strengths and stiffnesses. First yield needs a section and a steel for every beam.
    values : dict, optional
        Values for symbols, beside the frame's own.

    Returns
    -------
    Reserve
        With `first_yield`, `first_hinge`, the collapse `load`, and the `gain` from the first to the last.

    Raises
    ------
    ModelError, UnstableError, NoCollapseError, UndecidedError
        As `sequence` does.

    Examples
    --------
    >>> import symframe as sf
    >>> found = sf.reserve(sf.example("fixed_beam"))
    >>> found.load / found.first_hinge
    4/3
    """
    from ..incremental.sequence import sequence_of  # the other questions start sooner without it

    model = checked_model(frame, values)
    sequence, elastic = sequence_of(model), _with_yield_moments(model)
    try:
        first_yield = S.NaN if elastic is None else first_plastic_event(sequence_of(elastic))
    except UnstableError:
        first_yield = S.Zero
    return Reserve(view_of(sequence), ReserveBasis(sequence, first_yield))


def first_plastic_event(sequence: "Sequence") -> "Event":
    """The first in which something yields. A cable that goes slack does not."""
    events = sequence.events
    return next((event for event in events if any(hinge.kind != "slack" for hinge in event.forms)), events[-1])


def _with_yield_moments(model: Model) -> Model | None:
    """The model with My in place of Mp. None unless every beam's Mp is its section's."""
    members = []
    for member in model.members:
        if member.kind != "beam":
            members.append(member)
        elif member.section and member.fy and member.Mp_negative is None and member.Mp == member.section.Mp(member.fy):
            members.append(replace(member, Mp=member.section.My(member.fy)))
        else:
            return None
    return replace(model, members=tuple(members))
