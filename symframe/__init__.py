"""Exact plastic analysis of plane frames.

Describe a `Frame`, or `read` one, and pass it to `collapse` or `sequence`; then give the result to `derivation` or
`plot`.

Everything public is imported from here. Each name loads on first use, so that the command starts without SymPy, and
analyses run without matplotlib.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .display import Summaries as _Summaries

if TYPE_CHECKING:
    from .analysis.bounds.kinematic import Mechanisms as Mechanisms, mechanisms as mechanisms
    from .analysis.bounds.static import StaticMethod as StaticMethod, static_method as static_method
    from .analysis.bounds.trial import (
        Excess as Excess,
        LowerBound as LowerBound,
        UpperBound as UpperBound,
        lower_bound as lower_bound,
        upper_bound as upper_bound,
    )
    from .analysis.bounds.worked import WorkedMechanism as WorkedMechanism
    from .analysis.classroom.check import Check as Check, Verdict as Verdict, check as check
    from .analysis.classroom.ductility import Ductility as Ductility, ductility as ductility
    from .analysis.classroom.last_hinge import (
        LastHinge as LastHinge,
        LastHingeTrial as LastHingeTrial,
        last_hinge as last_hinge,
    )
    from .analysis.classroom.matrix_method import MatrixMethod as MatrixMethod, matrix_method as matrix_method
    from .analysis.design.safety import (
        AdmissibleLoad as AdmissibleLoad,
        Reserve as Reserve,
        SafetyFactor as SafetyFactor,
        admissible_load as admissible_load,
        reserve as reserve,
        safety_factor as safety_factor,
    )
    from .analysis.design.selection import Lightest as Lightest, lightest as lightest
    from .analysis.design.sizing import Required as Required, required as required
    from .analysis.envelope import Envelope as Envelope, envelope as envelope
    from .analysis.incremental.history import (
        History as History,
        HistoryEvent as HistoryEvent,
        Residual as Residual,
        history as history,
        residual as residual,
    )
    from .analysis.incremental.sequence import (
        Candidate as Candidate,
        Event as Event,
        Phase as Phase,
        PolygonSequence as PolygonSequence,
        Sequence as Sequence,
        elastic as elastic,
    )
    from .analysis.interaction.polygons import PolygonCollapse as PolygonCollapse
    from .analysis.interaction.result import (
        AxialMechanism as AxialMechanism,
        Estimate as Estimate,
        InteractionCollapse as InteractionCollapse,
        ReducedSection as ReducedSection,
    )
    from .analysis.limit.collapse import Collapse as Collapse
    from .analysis.limit.minimum_weight import MinimumWeight as MinimumWeight, minimum_weight as minimum_weight
    from .analysis.limit.shakedown import Shakedown as Shakedown, shakedown as shakedown
    from .analysis.methods import collapse as collapse, sequence as sequence
    from .analysis.parametric.families import (
        CollapseFamily as CollapseFamily,
        CollapsePiece as CollapsePiece,
        ExtremeLoad as ExtremeLoad,
        Gap as Gap,
        PiecewiseState as PiecewiseState,
    )
    from .analysis.parametric.region import (
        RegionSide as RegionSide,
        SafeRegion as SafeRegion,
        safe_region as safe_region,
    )
    from .analysis.parametric.sequences import SequenceFamily as SequenceFamily, SequencePiece as SequencePiece
    from .analysis.results.equations import (
        CriticalSection as CriticalSection,
        Equations as Equations,
        Span as Span,
        equations as equations,
    )
    from .analysis.results.mechanism import AxialHinge as AxialHinge, Hinge as Hinge, Mechanism as Mechanism
    from .analysis.results.result import Result as Result
    from .analysis.results.state import State as State
    from .analysis.spread.result import Spread as Spread, spread as spread
    from .analysis.stability.buckling import (
        Buckling as Buckling,
        MerchantRankine as MerchantRankine,
        buckling as buckling,
        merchant_rankine as merchant_rankine,
    )
    from .derivations.document import Derivation as Derivation, derivation as derivation
    from .drawing import plot as plot
    from .errors import (
        ModelError as ModelError,
        ModelWarning as ModelWarning,
        NoCollapseError as NoCollapseError,
        SymframeError as SymframeError,
        UndecidedError as UndecidedError,
        UnstableError as UnstableError,
    )
    from .model import (
        Frame as Frame,
        example as example,
        read as read,
        section as section,
        symbols as symbols,
        write as write,
    )
    from .notation import latex as latex
    from .notation.phrases import set_language as set_language
    from .sections import (
        Classification as Classification,
        Interaction as Interaction,
        MomentCurvature as MomentCurvature,
        Section as Section,
        Shear as Shear,
    )

__version__ = "0.1.0"

_MODULES = {
    ".analysis.bounds.kinematic": "Mechanisms mechanisms",
    ".analysis.bounds.static": "StaticMethod static_method",
    ".analysis.bounds.trial": "Excess LowerBound UpperBound lower_bound upper_bound",
    ".analysis.bounds.worked": "WorkedMechanism",
    ".analysis.classroom.check": "Check Verdict check",
    ".analysis.classroom.ductility": "Ductility ductility",
    ".analysis.classroom.last_hinge": "LastHinge LastHingeTrial last_hinge",
    ".analysis.classroom.matrix_method": "MatrixMethod matrix_method",
    ".analysis.design.safety": "AdmissibleLoad Reserve SafetyFactor admissible_load reserve safety_factor",
    ".analysis.design.selection": "Lightest lightest",
    ".analysis.design.sizing": "Required required",
    ".analysis.envelope": "Envelope envelope",
    ".analysis.incremental.history": "History HistoryEvent Residual history residual",
    ".analysis.incremental.sequence": "Candidate Event Phase PolygonSequence Sequence elastic",
    ".analysis.interaction.polygons": "PolygonCollapse",
    ".analysis.interaction.result": "AxialMechanism Estimate InteractionCollapse ReducedSection",
    ".analysis.limit.collapse": "Collapse",
    ".analysis.limit.minimum_weight": "MinimumWeight minimum_weight",
    ".analysis.limit.shakedown": "Shakedown shakedown",
    ".analysis.stability.buckling": "Buckling MerchantRankine buckling merchant_rankine",
    ".analysis.spread.result": "Spread spread",
    ".analysis.methods": "collapse sequence",
    ".analysis.parametric.families": "CollapseFamily CollapsePiece ExtremeLoad Gap PiecewiseState",
    ".analysis.parametric.region": "RegionSide SafeRegion safe_region",
    ".analysis.parametric.sequences": "SequenceFamily SequencePiece",
    ".analysis.results.equations": "CriticalSection Equations Span equations",
    ".analysis.results.mechanism": "AxialHinge Hinge Mechanism",
    ".analysis.results.result": "Result",
    ".analysis.results.state": "State",
    ".derivations.document": "Derivation derivation",
    ".drawing": "plot",
    ".errors": "ModelError ModelWarning NoCollapseError SymframeError UndecidedError UnstableError",
    ".model": "Frame example read section symbols write",
    ".notation": "latex",
    ".notation.phrases": "set_language",
    ".sections": "Classification Interaction MomentCurvature Section Shear",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

if not TYPE_CHECKING:  # a type checker would let any name pass
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'symframe' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
        return value


def __dir__() -> list[str]:
    return sorted(_HOMES)


def _summary(subject: object, form: str) -> str:
    from .derivations.document import show_summary

    return show_summary(subject, form)


def _table(result: "Result", name: object) -> list[dict[str, object]]:
    from .derivations.tables import rows_of

    return rows_of(result, name)


_Summaries.write, _Summaries.tabulate = _summary, _table
