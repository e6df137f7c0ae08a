"""Values given to one call of an analysis."""

import inspect

import pytest
import sympy

import symframe as sf

L, Mp, P, k = sf.symbols("L Mp P k")
NOT_ANALYSES = {"latex", "derivation", "example", "plot", "read", "section", "set_language", "symbols", "write"}
ARGUMENTS = {
    "upper_bound": ((["a", "c", "d", "e"],), {}),
    "lower_bound": (({"a": "-Mp", "d": "-Mp", "e": "Mp"},), {}),
    "check": (("PL = -Mb + 2Mc - Md",), {}),
    "admissible_load": ((), {"factor": 2}),
    "required": (("Mp",), {}),
    "envelope": (([{"P": 1}],), {}),
    "shakedown": (({"P": (0, 1)},), {}),
    "history": (([{"P": 1}],), {}),
    "spread": ((1,), {}),
    "safe_region": (("P", "k"), {}),
}


def portal(ratio="k", **keys):
    frame = sf.Frame(Mp="Mp", EI="EI", load="P", **keys)
    frame.nodes(a=(0, 0), b=(0, L), c=(L, L), d=(2 * L, L), e=(2 * L, 0))
    frame.members(*"abcde")
    frame.supports(a="fixed", e="fixed")
    frame.point_load("c", Fy=-P)
    frame.point_load("b", Fx=P * (k if ratio == "k" else ratio))
    return frame


def test_values_hold_for_one_call_only():
    frame = portal()
    assert sf.collapse(frame, values={"k": 1}).load == 6 * Mp / (L * (k + 1))
    assert frame == portal()
    with pytest.raises(sf.UndecidedError):
        sf.collapse(frame)


def test_they_join_the_frames_own_and_come_first():
    result = sf.collapse(portal(values={"k": 1, "L": 2}), values={k: 3})
    assert result.load == 4 * Mp / (L * k)
    assert result.evalf(Mp=3).load == sympy.Float(2)


def test_the_users_own_symbols_come_back():
    own = sympy.Symbol("k")
    assert sf.collapse(portal(own), values={own: 3}).load == 4 * Mp / (L * own)


@pytest.mark.parametrize("name", [name for name in sf.__all__ if name.islower() and name not in NOT_ANALYSES])
def test_every_analysis_takes_them(name):
    analysis, (arguments, keys) = getattr(sf, name), ARGUMENTS.get(name, ((), {}))
    assert inspect.signature(analysis).parameters["values"].kind is inspect.Parameter.KEYWORD_ONLY
    with pytest.raises(sf.ModelError, match="values: the frame has no symbol 'kk'"):
        analysis(portal(), *arguments, **keys, values={"kk": 1})


@pytest.mark.parametrize("values", [{"k": -1}, {"k": "L"}, [1], 0])
def test_they_are_checked_as_the_frames_own(values):
    with pytest.raises(sf.ModelError, match=r"^values"):
        sf.collapse(portal(), values=values)
