"""The order of imports, and what importing the package costs."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import symframe as sf

PACKAGE = Path(sf.__file__).parent
SHARED = ["errors", "files", "progress", "language", "display"]
ORDER = [*SHARED, "algebra", "sections", "model", "statics", "analysis", "drawing", "derivations", "cli", "__main__"]


def imports():
    """Each part of the package, with each module that it imports."""
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((parts[0], alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(["symframe", *parts[:-1]]))
                yield from ((parts[0], f"{base}.{alias.name}") for alias in node.names)


def test_imports_point_one_way():
    inner = {(part, name.split(".")[1]) for part, name in imports() if name.startswith("symframe.")}
    inner = {(part, other) for part, other in inner if part != "__init__" and other != "__version__"}
    assert {(part, other) for part, other in inner if ORDER.index(other) > ORDER.index(part)} == {
        ("display", "derivations")
    }


def test_only_the_drawings_import_matplotlib():
    assert {part for part, name in imports() if name.startswith("matplotlib")} == {"drawing"}


def test_the_package_needs_only_its_stated_dependencies():
    outside = {name.split(".")[0] for _, name in imports()} - sys.stdlib_module_names
    # python-flint and IPython are used only where they are installed.
    assert outside <= {"symframe", "sympy", "mpmath", "matplotlib", "numpy", "flint", "IPython"}


@pytest.mark.parametrize(
    ("code", "absent"),
    [("pass", "sympy"), ("str(sf.sequence(sf.example('portal_wind')))", "matplotlib")],
)
def test_heavy_modules_load_only_when_needed(code, absent):
    program = f"import sys, symframe as sf; {code}; print({absent!r} in sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "False"


def test_every_public_name_loads():
    assert all(callable(getattr(sf, name)) for name in sf.__all__)
