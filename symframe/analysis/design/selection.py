"""The lightest catalogue section that serves, by trying each in order of weight.

See docs/design.md.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from sympy import Expr, S

from ...display import details_of
from ...errors import (
    ModelError,
    SymframeError,
    UndecidedError,
    UnstableError,
    comma_list,
    did_you_mean,
    is_overload,
    quote,
)
from ...model import Frame, GivenValues, checked_model
from ...model.geometry import named_chain
from ...model.parts import Member, Model
from ...model.weight import with_members
from ...notation.reading.expressions import sign
from ...sections import Section, catalogue_section
from ...sections.catalogue import SERIES, catalogue_names
from ..limit.collapse import Collapse
from ..methods import collapse_of, read_interaction
from ..results.classes import classifications
from ..results.conditions import suggest_case
from ..results.result import view_of
from .safety import DesignBasis, DesignResult, load_of, read_positive, working_load


class SectionTrial(NamedTuple):
    """One section that was tried."""

    section: Section
    load: Expr  # at collapse; in bending alone where that already falls short
    verdict: Literal["weak", "slender", "serves"]


@dataclass(frozen=True)
class SelectionBasis(DesignBasis):
    """With the sections that were tried, in order. The last one serves."""

    trials: tuple[SectionTrial, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Lightest(DesignResult):
    """The answer of `lightest`. Its `collapse` is that of the frame with this `section`.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.Frame(units="kN m", steel="S275")
    >>> frame.nodes(a=(0, 0), b=(2, 0))
    >>> frame.members("a", "b")
    >>> frame.supports(a="fixed")
    >>> frame.point_load("b", Fy="-P")
    >>> found = sf.lightest(frame, "IPE", load=4, factor=2)
    >>> found.section.name, found.achieved.evalf(3)
    ('IPE120', 2.09)
    """

    _details: SelectionBasis

    @property
    def section(self) -> Section:
        """The lightest section that serves."""
        return self._details.trials[-1].section

    @cached_property
    def achieved(self) -> Expr:
        """The factor of safety that it gives, which is at least `factor`."""
        return self._view.finish(self._details.trials[-1].load / self._details.load)


def lightest(
    frame: Frame,
    series: str | Iterable[str] = SERIES,
    *,
    load: object = None,
    factor: object = 1,
    members: Iterable[object] | None = None,
    interaction: bool | str = False,
    values: GivenValues = None,
) -> Lightest:
    """Find the lightest catalogue section that carries factor × load and is class 1 at its hinges.

    Parameters
    ----------
    frame : Frame
        It needs units, and a steel for the members that take the section. Its constant loads are not factored.
    series : str or list of str, optional
        The series to search, such as "IPE". By default the whole catalogue.
    load : number, expression or str, optional
        The working load, as in `safety_factor`.
    factor : number, expression or str, default 1
        The factor of safety on the growing loads.
    members : list, optional
        The beams that take the section, as in ["a-b", ("c", "d")]. By default all.
    interaction : bool, "linear" or "EC3", default False
        Limit each section by its M–N curve or by a polygon, as in `collapse`.
    values : dict, optional
        Values for symbols, beside the frame's own.

    Returns
    -------
    Lightest
        With the `section`, and the factor `achieved` with it.

    Raises
    ------
    ModelError
        If the frame or an argument is not valid, or no section serves.
    UnstableError
        If the frame is a mechanism, or its constant loads collapse it with every section.
    NoCollapseError
        If no value of the load collapses it.
    UndecidedError
        If the answer depends on values that are not given.

    Examples
    --------
    >>> import symframe as sf
    >>> frame = sf.Frame(units="kN m", steel="S275")
    >>> frame.nodes(a=(0, 0), b=(2, 0))
    >>> frame.members("a", "b")
    >>> frame.supports(a="fixed")
    >>> frame.point_load("b", Fy="-P")
    >>> sf.lightest(frame, "IPE", load=4, factor=2).section.name
    'IPE120'
    """
    model = checked_model(frame, values)
    interaction = read_interaction(interaction)
    working, wanted = working_load(model, load), read_positive(factor, "factor", model)
    chosen, trials = _chosen_beams(model, members), []
    for section in _candidates(series, model):
        with suggest_case(frame):
            found = _trial_collapse(_with_section(model, chosen, section), interaction, working * wanted)
            is_strong = found is not None and _carries(found, working * wanted, model)
        if found is None:
            trials.append(SectionTrial(section, S.Zero, "weak"))
        elif not is_strong:
            trials.append(SectionTrial(section, load_of(found), "weak"))
        elif not _is_class_1(found, chosen):
            trials.append(SectionTrial(section, load_of(found), "slender"))
        else:
            trials.append(SectionTrial(section, load_of(found), "serves"))
            return Lightest(view_of(found), SelectionBasis(found, working, wanted, tuple(trials)))
    raise _no_section_error(model, trials, working)


def _listed(given: object) -> list[object]:
    return list(given) if isinstance(given, list | tuple | set) else [given]


def _candidates(series: object, model: Model) -> list[Section]:
    names: set[str] = set()
    for each in _listed(series) or [series]:
        if not isinstance(each, str) or each.upper() not in SERIES:
            raise ModelError(f"lightest: there is no series {quote(each)}. Choose from {comma_list(SERIES)}.")
        names.update(catalogue_names(each.upper()))
    return sorted((catalogue_section(name, model.units) for name in names), key=lambda s: (_area(s), s.name))


def _area(section: Section) -> Expr:
    """That of a rolled section, without building its profile."""
    size = section.dimensions
    return 2 * size["b"] * size["tf"] + (size["h"] - 2 * size["tf"]) * size["tw"] + (4 - S.Pi) * size["r"] ** 2


def _chosen_beams(model: Model, given: object) -> list[Member]:
    if given is None:
        chosen = [member for member in model.members if member.kind == "beam"]
    else:
        chosen = [member for item in _listed(given) for member in _beams_named(model, item)]
    if not chosen:
        raise ModelError("lightest: there is no beam to give a section to.")
    for member in chosen:
        if member.fy is None:
            raise ModelError(
                f'member {member.name}: a section needs a steel. Give fy, or a grade as in steel = "S275".'
            )
        if member.Mp_negative is not None:
            raise ModelError(
                f"member {member.name}: a section is as strong in both senses, so lightest cannot keep its "
                "Mp_negative. Remove that, or leave the member out with members=[...]."
            )
    return chosen


def _beams_named(model: Model, item: object) -> list[Member]:
    """One member, or a straight chain of them."""
    name = "-".join(map(str, item)) if isinstance(item, list | tuple) else str(item)
    known = {f"{i}-{j}": m for m in model.members for i, j in ((m.last, m.first), (m.first, m.last))}
    members: list[Member] = []
    if name in known:
        members.append(known[name])
    elif chain := named_chain(model, name):
        members += chain.members
    if not members or any(member.kind != "beam" for member in members):
        hint = did_you_mean(name, known) or ' Name each as in members=["a-b"].'
        raise ModelError(f"lightest: there is no beam {quote(name)}.{hint}")
    return members


def _with_section(model: Model, chosen: list[Member], section: Section) -> Model:
    def fit(member: Member) -> Member:
        return replace(member, section=section, Mp=section.Mp(member.fy), EI=member.E and member.E * section.I)

    return with_members(model, tuple(fit(member) if member in chosen else member for member in model.members))


def _trial_collapse(model: Model, interaction: bool | str, target: Expr) -> Collapse | None:
    """None if the constant loads are too much. A frame that is a mechanism is refused whatever its sections."""
    sections = (member.section for member in model.members if member.kind == "beam" and member.section is not None)
    # In symmetric sections an axial force can only lower the load, so bending alone rules most of them out.
    bending_first = interaction and all(details_of(section).profile.symmetric for section in sections)
    try:
        if bending_first and not _carries(found := collapse_of(model), target, model):
            return found
        return collapse_of(model, interaction)
    except UnstableError as error:
        if not is_overload(error):
            raise
        return None


def _carries(found: Collapse, target: Expr, model: Model) -> bool:
    gap = (load_of(found) - target).xreplace(dict(model.values))
    if (side := sign(gap)) is None:
        names = ", ".join(sorted(symbol.name for symbol in gap.free_symbols))
        raise UndecidedError(
            f"Whether the frame carries the load depends on {names or 'a tie that cannot be proved'}. "
            "Give the load as a number with load=..., and any other symbols values={...} in the frame."
        )
    return side >= 0


def _is_class_1(found: Collapse, chosen: list[Member]) -> bool:
    ends = {(member.first, member.last) for member in chosen}
    return all(each is not None and each.number <= 1 for hinge, each in classifications(found) if hinge.member in ends)


def _no_section_error(model: Model, trials: list[SectionTrial], working: Expr) -> SymframeError:
    if all(trial.load == 0 for trial in trials):
        return UnstableError(
            f"lightest: the constant loads alone collapse the frame, even with {trials[-1].section.name}. "
            "Lighten them, try another series, or strengthen the other members."
        )

    def factor(trial: SectionTrial) -> Expr:
        return (trial.load / working).xreplace(dict(model.values))

    best = max(trials, key=lambda trial: factor(trial).evalf())
    slender = " and is not class 1" if best.verdict == "slender" else ""
    return ModelError(
        f"lightest: no section serves. The strongest, {best.section.name}, gives a factor of {float(factor(best)):.4g}"
        f"{slender}. Try another series, or strengthen the other members."
    )
