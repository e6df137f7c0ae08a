"""The package's structure: which way its imports point, what each part keeps private, and what importing it costs."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import symframe as sf

PACKAGE = Path(sf.__file__).parent
SHARED = ["errors", "registry", "files", "progress", "display"]
ANALYSES = [
    "results",
    "limit",
    "interaction",
    "bounds",
    "incremental",
    "parametric",
    "methods",
    "envelope",
    "stability",
    "spread",
    "design",
    "classroom",
]
LAYERS = [
    *SHARED,
    *["exact", "notation", "sections", "model", "statics", "analysis"],
    *(f"analysis.{name}" for name in ANALYSES),
    *["drawing", "derivations", "", "cli", "__main__"],
]


def parsed(sources):
    return {path: ast.parse(source) for path, source in sources.items()}


TREES = parsed({p.relative_to(PACKAGE).as_posix(): p.read_text(encoding="utf-8") for p in PACKAGE.rglob("*.py")})


def module(path):
    return ("symframe." + path.removesuffix(".py").replace("/", ".")).removesuffix(".__init__")


def layer(name):
    parts = name.split(".")[1:]
    return ".".join(parts[:2]) if parts[:1] == ["analysis"] else "".join(parts[:1])


def imports(trees):
    """(path, module, name) for every import, those inside functions and those for the type checker included."""
    modules = set(map(module, trees))
    for path, tree in trees.items():
        package = ".".join(["symframe", *path.split("/")[:-1]])
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name, "") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                for name in (alias.name for alias in node.names):
                    yield (path, f"{base}.{name}", "") if f"{base}.{name}" in modules else (path, base, name)


def inner_imports(trees):
    return [row for row in imports(trees) if row[1].split(".")[0] == "symframe" and row[2] != "__version__"]


def imports_against_the_layers(trees):
    for path, imported, _ in inner_imports(trees):
        if LAYERS.index(layer(imported)) > LAYERS.index(layer(module(path))):
            yield f"{path} imports {imported}"


def import_circles(trees):
    graph = defaultdict(set)
    for path, imported, _ in inner_imports(trees):
        graph[module(path)].add(imported)
    while True:
        try:
            return TopologicalSorter(graph).prepare()
        except CycleError as error:
            circle = error.args[1]
            graph[circle[1]].remove(circle[0])
            yield " <- ".join(circle)


def is_private(name):
    return name is not None and name.startswith("_") and not name.endswith("_")


def is_own(attribute):
    return ast.unparse(attribute.value) in ("self", "cls", "super()")


def attributes_defined(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef):
            yield from (item.name for item in node.body if isinstance(item, ast.FunctionDef))
            yield from (item.target.id for item in node.body if isinstance(item, ast.AnnAssign))
        elif isinstance(node, ast.Attribute) and is_own(node) and isinstance(node.ctx, ast.Store):
            yield node.attr


def attributes_used(tree):
    """Those of other objects, as keywords and through `getattr` too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and not is_own(node):
            yield node.attr
        elif isinstance(node, ast.keyword):
            yield node.arg
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "hasattr"):
            yield getattr(node.args[1], "value", None) if isinstance(node.args[1], ast.Constant) else None


def foreign_private_names(trees):
    """A name that several packages define may be used only in a module that defines it."""
    homes = defaultdict(set)
    for path, tree in trees.items():
        for name in filter(is_private, attributes_defined(tree)):
            homes[name].add(path)
    for path, tree in trees.items():
        for name in sorted(homes.keys() & set(attributes_used(tree))):
            if path not in homes[name] and {layer(module(home)) for home in homes[name]} != {layer(module(path))}:
                yield f"{path} uses .{name}"
    yield from (f"{path} imports {name}" for path, _, name in inner_imports(trees) if is_private(name))


def types_defined_twice(trees):
    homes = defaultdict(list)
    for path, tree in trees.items():
        for node in tree.body:
            target = node.targets[0] if isinstance(node, ast.Assign) else getattr(node, "target", None)
            name = (getattr(node, "name", None) or getattr(target, "id", "")).lstrip("_")
            if not isinstance(node, ast.FunctionDef) and name[:1].isupper() and not name.isupper():
                homes[name].append(path)
    yield from (f"{name} is in {' and '.join(paths)}" for name, paths in homes.items() if len(paths) > 1)


FAULTS = {
    imports_against_the_layers: {"exact/a.py": "from ..model import Frame"},
    import_circles: {"model/a.py": "from .b import x", "model/b.py": "def f():\n    from . import a"},
    foreign_private_names: {"model/a.py": "class A:\n    _x: int", "drawing/b.py": "print(a._x)"},
    types_defined_twice: {"model/a.py": "class Line: ...", "drawing/b.py": "Line = list[int]"},
}


@pytest.mark.parametrize("find", FAULTS, ids=lambda find: find.__name__)
def test_the_package_has_no(find):
    assert list(find(TREES)) == []


@pytest.mark.parametrize("find", FAULTS, ids=lambda find: find.__name__)
def test_a_planted_fault_is_found(find):
    assert len(list(find(parsed(FAULTS[find])))) == 1


def test_only_the_drawings_import_matplotlib():
    assert {layer(module(path)) for path, name, _ in imports(TREES) if name.startswith("matplotlib")} == {"drawing"}


def test_the_package_needs_only_its_stated_dependencies():
    outside = {name.split(".")[0] for _, name, _ in imports(TREES)} - sys.stdlib_module_names
    # python-flint and IPython are used only where they are installed.
    assert outside <= {"symframe", "sympy", "mpmath", "matplotlib", "numpy", "flint", "IPython", "pypandoc"}


@pytest.mark.parametrize(
    ("code", "absent"),
    [("pass", "sympy"), ("str(sf.sequence(sf.example('portal_wind')))", "matplotlib")],
)
def test_heavy_modules_load_only_when_needed(code, absent):
    program = f"import sys, symframe as sf; {code}; print({absent!r} in sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "False"
