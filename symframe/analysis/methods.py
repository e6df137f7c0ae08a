"""The two methods of plastic analysis, as users call them: each picks the analysis that its arguments ask for.

The analyses are imported when they are first needed, so that a plain collapse starts quickly.
"""

from typing import TYPE_CHECKING, Literal, TypeAlias, overload

from sympy import Symbol

from ..errors import ModelError, UndecidedError, quote
from ..model import Frame, GivenValues, analysis_copy, model_of
from ..model.parts import Model
from ..notation.reading.quantities import read_flag
from .limit.collapse import Collapse
from .limit.greatest_load import optimum
from .results.conditions import solve_with_conditions, suggest_case, suggest_vary
from .results.result import View

if TYPE_CHECKING:
    from .incremental.sequence import PolygonSequence, Sequence
    from .interaction.polygons import PolygonCollapse, PolygonName
    from .interaction.result import InteractionCollapse
    from .parametric.families import CollapseFamily
    from .parametric.sequences import SequenceFamily

Varied: TypeAlias = "str | Symbol | tuple[object, ...] | list[object]"
_POLYGONS: "dict[str, PolygonName]" = {"linear": "linear", "ec3": "EC3"}


# No overload has `vary=None`: SymPy's symbols have no type, so would match it too, and the result would have none.
@overload
def collapse(frame: Frame, *, interaction: Literal[False] = False, values: GivenValues = None) -> Collapse: ...
@overload
def collapse(frame: Frame, *, interaction: Literal[True], values: GivenValues = None) -> "InteractionCollapse": ...
@overload
def collapse(frame: Frame, *, interaction: "PolygonName", values: GivenValues = None) -> "PolygonCollapse": ...
@overload
def collapse(frame: Frame, *, interaction: bool | str, values: GivenValues = None) -> Collapse: ...
@overload
def collapse(
    frame: Frame, *, vary: Varied, interaction: Literal[False] = False, values: GivenValues = None
) -> "CollapseFamily": ...
def collapse(
    frame: Frame, *, vary: "Varied | None" = None, interaction: bool | str = False, values: GivenValues = None
) -> "Collapse | CollapseFamily":
    """Find the collapse load by the direct method: the greatest load that has a safe field of moments.

    Parameters
    ----------
    frame : Frame
        It needs strengths, but no stiffness.
    vary : symbol, name or (symbol, low, high), optional
        Find the load for every value of this symbol. `.load` is then a Piecewise.
    interaction : bool, "linear" or "EC3", default False
        Limit moment and axial force together. True is each section's own curve, for which every beam needs a section
        and a steel. "linear" is |M|/Mp + |N|/Np ≤ 1, and "EC3" the polygon of EN 1993-1-1 for an I, an H or a box.
    values : dict, optional
        Values for symbols, beside the frame's own. They settle which mechanism governs; the answer stays in symbols.

    Returns
    -------
    Collapse
        An `InteractionCollapse` or a `PolygonCollapse` with `interaction`, and a `CollapseFamily` with `vary`.

    Raises
    ------
    ModelError
        If the frame or an argument is not valid.
    UnstableError
        If the frame is a mechanism, or its constant loads collapse it.
    NoCollapseError
        If no value of the load collapses it.
    UndecidedError
        If the answer depends on values that are not given, or on a tie that cannot be proved.

    Examples
    --------
    >>> import symframe as sf
    >>> sf.collapse(sf.example("portal_wind")).load
    2*Mp*(sqrt(3) + 2)/(9*L**2)
    """
    frame = analysis_copy(frame, values, vary)
    if interaction := _interaction_alone("collapse", interaction, vary):
        return collapse_of(model_of(frame), interaction)
    if vary is not None:
        from .parametric.families import collapse_family

        return collapse_family(model_of(frame), vary)
    with suggest_case(frame), suggest_vary("collapse"):
        return collapse_of(model_of(frame))


def read_interaction(given: object) -> "bool | PolygonName":
    """True for the sections' own curves, False for bending alone, or the name of a polygon."""
    if isinstance(given, str) and (name := _POLYGONS.get(given.strip().casefold())):
        return name
    try:
        return read_flag(given, "interaction")
    except ModelError:
        raise ModelError(f'interaction: write true, false, "linear" or "EC3", not {quote(given)}.') from None


def _interaction_alone(analysis: str, given: object, vary: object) -> "bool | PolygonName":
    if (interaction := read_interaction(given)) and vary is not None:
        raise ModelError(f"{analysis}: vary and interaction cannot be combined. Use frame.subs(...) for each value.")
    return interaction


def collapse_of(model: Model, interaction: bool | str = False) -> Collapse:
    """The collapse of a checked model, for the analyses that rest on one."""
    if isinstance(interaction := read_interaction(interaction), str):
        from .interaction.polygons import polygon_collapse

        return polygon_collapse(model, interaction)
    if interaction:
        from .interaction.result import with_interaction

        return with_interaction(model)
    try:
        found, assumptions = solve_with_conditions(model, optimum)
    except UndecidedError:
        from .parametric.families import single_mechanism_collapse

        if (piece := single_mechanism_collapse(model)) is None:
            raise
        return piece
    return Collapse(View(found.structure, assumptions), found)


@overload
def sequence(frame: Frame, *, interaction: "PolygonName", values: GivenValues = None) -> "PolygonSequence": ...
@overload
def sequence(frame: Frame, *, interaction: bool | str = False, values: GivenValues = None) -> "Sequence": ...
@overload
def sequence(frame: Frame, *, vary: Varied, values: GivenValues = None) -> "SequenceFamily": ...
def sequence(
    frame: Frame, *, vary: "Varied | None" = None, interaction: bool | str = False, values: GivenValues = None
) -> "Sequence | SequenceFamily":
    """Find the hinges in the order that they form and close, up to collapse, by the step-by-step method.

    Parameters
    ----------
    frame : Frame
        It needs strengths and stiffnesses.
    vary : symbol, name or (symbol, low, high), optional
        Find the order for every value of this symbol. `.pieces` then has a sequence for each range with one order.
    interaction : "linear" or "EC3", optional
        Limit moment and axial force together by this polygon, as for `collapse`. Hinges then stretch as they turn.
    values : dict, optional
        Values for symbols, beside the frame's own. They settle the order; the answer stays in symbols.

    Returns
    -------
    Sequence
        A `PolygonSequence` with `interaction`, and a `SequenceFamily` with `vary`.

    Raises
    ------
    ModelError
        If the frame or an argument is not valid.
    UnstableError
        If the frame is a mechanism, or its constant loads collapse it.
    NoCollapseError
        If no value of the load collapses it.
    UndecidedError
        If the order depends on values that are not given, or on a tie that cannot be proved.

    Examples
    --------
    >>> import symframe as sf
    >>> [event.load for event in sf.sequence(sf.example("portal_fixed")).events]
    [80*Mp/(33*L), 172*Mp/(67*L), 68*Mp/(23*L), 3*Mp/L]
    """
    frame = analysis_copy(frame, values, vary)
    if isinstance(interaction := _interaction_alone("sequence", interaction, vary), str):
        from .incremental.sequence import polygon_sequence

        with suggest_case(frame):
            return polygon_sequence(model_of(frame), interaction)
    if interaction:
        raise ModelError(
            "sequence: on the true M–N curve the path is a differential equation with no closed form, so a polygon is "
            'needed. Use interaction="linear" or "EC3", or collapse(frame, interaction=True) for the load alone.'
        )
    if vary is not None:
        from .parametric.sequences import sequence_family

        return sequence_family(model_of(frame), vary)
    from .incremental.sequence import sequence_of

    with suggest_case(frame), suggest_vary("sequence"):
        return sequence_of(model_of(frame))
