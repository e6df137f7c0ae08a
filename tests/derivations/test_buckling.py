"""The documents, tables and JSON of the elastic critical load, and of Merchant and Rankine's estimate."""

import json

import pytest
import sympy as sp

import symframe as sf
from symframe.derivations.record import as_json
from tests.analysis.problems import EI, L, Mp, P, portal


def column(foot, head=None, force=-P, **properties):
    frame = sf.Frame(**({"EI": EI, "Mp": Mp} | properties))
    frame.nodes(a=(0, 0), b=(0, L))
    frame.members("a", "b")
    frame.supports({"a": foot} | ({"b": head} if head else {}))
    frame.point_load("b", Fy=force)
    return frame


def swaying(base="pin", height=L):
    frame = portal(base, height, L)
    for node in "bd":
        frame.point_load(node, Fy=-P)
    return frame


def assert_says(result, *parts, **options):
    text = " ".join(str(sf.derivation(result, **options)).split())
    assert [part for part in parts if part not in text] == []
    assert "Root" not in text and "#" not in text


def test_a_portal_is_worked_by_stability_functions():
    found = sf.buckling(swaying())
    equation, functions = "tan u = 6/u", "≈ 1.3496 ≈ 3.7511 ≈ 2.0643"
    assert_says(found, "for a-b and d-e", equation, functions, "b-d 0 4 2", "a-b ≈ 2.3279", "b 1 0 ≈ −0.30355")
    assert_says(found, "Pcr ≈ 1.8213 EI/L²", form="summary")
    assert_says(found, "ecuación característica", equation, functions, lang="es", form="handout")
    assert_says(found, "Pcr ≈ 1.82 EI/L²", "u ≈ 1.35", numbers="decimal", digits=3)
    assert_says(found.evalf(6, L=4, EI=100), "Pcr ≈ 11.3831", "9.31151", form="summary")


def test_members_in_tension_have_hyperbolic_functions():
    found = sf.buckling(sf.example("portal_fixed"))
    assert_says(found, "determinant of its stiffness matrix", "Wittrick", "b-c ≈ 1.5891 ≈ 4.3261 ≈ 1.922", form="short")


def test_a_root_in_symbols_is_named():
    frame = swaying(height="h")
    assert_says(sf.buckling(frame), "Pcr = EI·ρ", "At L = 1 and h = 1, ρ ≈ 1.8213", form="summary")
    found = sf.buckling(frame, values={"L": 2, "h": 3, "EI": 100})
    assert_says(found, "Pcr = EI·ρ ≈ 22.243", "The decimals are for L = 2 and h = 3", form="summary")


def test_what_the_reader_is_warned_of():
    assert_says(sf.buckling(column("fixed", ["x", "rotation"])), "4π²·EI/L²", "No joint moves", "a-b 1/2 1/2")
    assert_says(sf.buckling(column("fixed", force=P)), "never buckles", "Pcr = ∞")
    heavy = column("fixed")
    heavy.distributed_load("a", "b", qy=-P / L)
    assert_says(sf.buckling(heavy), "varies along a-b", form="summary")
    strut = column("pin", kind="bar", EI=None, Mp=None)
    strut.spring("b", kx="k")
    assert_says(sf.buckling(strut), "Pcr = k·L", "not checked: a-b")


def test_merchant_rankine():
    found = sf.merchant_rankine(sf.example("portal_fixed"))
    assert_says(found, "Pc = 3Mp/L", "Pcr ≈ 12.626 EI/L²", "empirical", "4.2088 EI/(Mp·L) ≥ 15", form="handout")
    assert_says(found.subs(L=4, Mp=100, EI=20000), "PMR ≈ 74.645", "αcr ≈ 210.44", "is met", form="summary")
    assert_says(found.subs(L=4, Mp=100, EI=1000), "αcr ≈ 10.522", "no se cumple", lang="es")


def test_merchant_rankine_with_constant_loads():
    frame = portal().subs(L=4, Mp=170, EI=5000)
    frame.distributed_load("b", "d", qy=-25, constant=True)
    frame.point_load("b", Fx=P)
    found = sf.merchant_rankine(frame)
    working = "We/Wi ≈ 0.0045498 P + 0.33613", "≈ 131.78 ≈ 0.93569 ≈ 0.064313 1", "PMR ≈ 131.78", "αcr ≈ 15.294"
    assert_says(found, *working, "Constant only 0 ≈ 0.58824", "is met", form="handout")
    assert_says(found, "En el fallo", "se cumple", lang="es")
    assert_says(sf.merchant_rankine(column("fixed")), "Pc = ∞", "PMR = π²·EI/4L²", "breaks that rule")


def test_tables_and_json():
    frame = column("fixed")
    frame.point_load("b", Fx=P / 10)
    found, critical = sf.merchant_rankine(frame, values={"L": 2, "Mp": 5, "EI": 160}), sp.pi**2 * EI / (4 * L**2)
    assert found.buckling.table() == [{"load": critical}]
    assert found.table()[0]["buckling"] == critical
    assert found.table("effective_lengths") == [{"member": "a-b", "effective_length": 2 * L}]
    assert found.table("mode")[1] == {"node": "b", "ux": 1, "uy": 0, "rz": -sp.pi / (2 * L)}
    record = json.loads(as_json(found))
    assert record["load"]["value"] == pytest.approx(19.9473, rel=1e-5)
    assert record["alpha_cr"]["value"] == pytest.approx(3.94784, rel=1e-5)
    assert record["collapse"]["load"]["value"] == 25
    assert record["buckling"]["effective_lengths"]["a-b"]["value"] == 4
