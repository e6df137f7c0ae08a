"""What `symframe` exports: every name is typed and documented, and a type checker can follow a user's script."""

import ast
import inspect
import os
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path

import pytest

import symframe as sf

PACKAGE = Path(sf.__file__).parent
EXPORTS = {name: getattr(sf, name) for name in sf.__all__}
CLASSES = {name: item for name, item in EXPORTS.items() if inspect.isclass(item)}


def members(kinds):
    """The public members of the exported classes, those inherited from private bases included."""
    for name, owner in CLASSES.items():
        for key, member in inspect.getmembers_static(owner, lambda member: isinstance(member, kinds)):
            function = getattr(member, "fget", None) or getattr(member, "func", member)
            if not key.startswith("_") and function.__module__.startswith("symframe."):
                yield f"{name}.{key}", (owner, key, function)


FUNCTIONS = {name: (sf, name, item) for name, item in EXPORTS.items() if inspect.isfunction(item)}
METHODS = dict(members(type(members)))
PROPERTIES = dict(members((property, cached_property)))


def docstring(owner, key):
    """Its own, or that of the member which it overrides."""
    found = (vars(base).get(key) for base in getattr(owner, "__mro__", ()))
    return next((inspect.cleandoc(m.__doc__) for m in (*found, getattr(owner, key)) if m and m.__doc__), "")


def section(text, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w+( \w+)?\n-+$|\Z)", text, re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


def test_the_type_checker_sees_the_names_that_load():
    nodes = ast.walk(ast.parse((PACKAGE / "__init__.py").read_text(encoding="utf-8")))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {
        alias.name: f".{node.module}" for node in imports for alias in node.names if alias.asname == alias.name
    } == (sf._HOMES)


def test_functions_and_methods_have_whole_docstrings():
    faults = []
    for name, (owner, key, function) in (FUNCTIONS | METHODS).items():
        text, signature = docstring(owner, key), inspect.signature(function)
        described = set(
            re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", section(text, "Parameters"), re.MULTILINE)))
        )
        faults += [f"{name}: {each}" for each in signature.parameters.keys() - described - {"self"}]
        if signature.return_annotation not in (None, "None") and not section(text, "Returns"):
            faults.append(f"{name}: Returns")
        if ">>>" not in section(text, "Examples"):
            faults.append(f"{name}: Examples")
    assert faults == []


def test_classes_and_properties_are_described():
    assert [name for name, item in CLASSES.items() if ">>>" not in section(inspect.getdoc(item), "Examples")] == []
    assert [name for name, (owner, key, _) in PROPERTIES.items() if not docstring(owner, key)] == []


def test_whatever_is_returned_has_a_public_class():
    sources = "\n".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    private = {"Any", *re.findall(r"^class (\w+)", sources, re.MULTILINE)} - CLASSES.keys()
    faults = []
    for name, (_, _, function) in (FUNCTIONS | METHODS | PROPERTIES).items():
        written = ast.parse(inspect.cleandoc("\n" + inspect.getsource(function))).body[0].returns
        faults += [f"{name}: {each}" for each in private.intersection(re.findall(r"\w+", ast.unparse(written)))]
    # What these give turns on a string: one symbol or several; a length, or a stack's layers.
    # So do the cells of a table.
    faults = [fault for fault in faults if not fault.endswith(".table: Any")]
    assert faults == ["symbols: Any", "Section.dimensions: Any"]


SCRIPT = """
from typing import assert_type
import symframe as sf

frame = sf.example("portal_fixed")
assert_type(sf.collapse(frame), sf.Collapse)
assert_type(sf.collapse(frame, interaction=True), sf.InteractionCollapse)
assert_type(sf.collapse(frame, interaction="EC3"), sf.PolygonCollapse)
assert_type(sf.sequence(frame, interaction="linear"), sf.PolygonSequence)
assert_type(sf.collapse(frame, vary="k").pieces[0], sf.CollapsePiece)
assert_type(sf.collapse(frame, vary=sf.symbols("k")), sf.CollapseFamily)
assert_type(sf.sequence(frame, vary=("k", 1, 2)), sf.SequenceFamily)
assert_type(sf.sequence(frame).events[0].forms[0], sf.Hinge)
assert_type(sf.elastic(frame).evalf(L=4), sf.State)
assert_type(sf.mechanisms(frame)[0], sf.WorkedMechanism)
assert_type(sf.section("IPE300").classify("S275"), sf.Classification)
sf.collapse(frame).laod  # wrong
sf.collapse(frame).estimate  # wrong
sf.collapse(frame, vary="k").hinges  # wrong
sf.collapse(frame, vary="k", interaction=True)  # wrong
sf.sequence(frame).final.shear("a")  # wrong
sf.sequence(frame).events[0].state.reactions  # wrong
sf.colapse(frame)  # wrong
sf.collapse("portal.toml")  # wrong
"""


def test_mypy_finds_the_slips_in_a_script(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    skipped = "[mypy]\nfollow_imports = silent\n[mypy-sympy.*,matplotlib.*,numpy.*,IPython.*]\nfollow_imports = skip\n"
    (tmp_path / "mypy.ini").write_text(skipped, encoding="utf-8")
    environment = os.environ | {"MYPYPATH": str(PACKAGE.parent)}
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "script.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    found = {int(number) for number in re.findall(r"^script.py:(\d+): error", done.stdout, re.MULTILINE)}
    assert found == {number for number, line in enumerate(SCRIPT.split("\n"), 1) if "# wrong" in line}, done.stdout
