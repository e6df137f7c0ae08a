"""The course: every notebook runs, and is stored so that it reads well unrun."""

import ast
import json
import re
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import symframe as sf

FOLDER = Path(__file__).parents[1] / "notebooks"
LARGEST = 500_000  # bytes
MACHINE = re.compile(r"(?<![\w.)}])/(?:tmp|home|root|work|usr|var|opt|Users)/|\b[A-Z]:\\+Users|site-packages| at 0x")
TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")

every_notebook = pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=4)


def cells(notebook, kind):
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def outputs(notebook):
    return [output for cell in cells(notebook, "code") for output in cell.outputs]


def complaints(notebook):
    return [output for output in outputs(notebook) if output.output_type == "error" or output.get("name") == "stderr"]


def shown(notebook):
    """What each code cell shows, by type alone: pixels and wording may differ from one installation to the next."""
    types = [[sorted(output.get("data", ["stream"])) for output in cell.outputs] for cell in cells(notebook, "code")]
    return [list(filter(None, each)) for each in types]  # a line of progress leaves an empty output


def private_names(source):
    found = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            of_package = isinstance(node.value, ast.Name) and node.value.id in ("sf", "symframe")
            if node.attr.startswith("_") or (of_package and node.attr not in sf.__all__):
                found.append(node.attr)
        elif isinstance(node, ast.Import):
            found += [alias.name for alias in node.names if alias.name.startswith("symframe.")]
        elif isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == "symframe":
            found += [alias.name for alias in node.names if node.module != "symframe" or alias.name not in sf.__all__]
    return found


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """The name of a kernel that is this interpreter, with the symframe under test and none of the user's settings."""
    spec = tmp_path / "jupyter" / "kernels" / "under-test"
    spec.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (spec / "kernel.json").write_text(json.dumps({"argv": command, "display_name": spec.name, "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)  # so that figures go inline
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each kernel compiles the package again
    return spec.name


def test_progress_shows_while_it_lasts_and_leaves_nothing_to_see(kernel):
    start = "from symframe import progress; progress._DELAY = 0; report = progress.Progress('collapse').__enter__()"
    sources = [f"{start}; report('3 hinges')", f"{start}; report('3 hinges'); report.__exit__(None, None, None)"]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    NotebookClient(notebook, kernel_name=kernel, timeout=60).execute()
    assert notebook.cells[0].outputs[0].data["text/plain"].startswith("symframe collapse: 3 hinges")
    assert shown(notebook) == [[["text/plain"]], []]


def test_the_lessons_are_numbered_without_a_gap():
    numbers = sorted(int(path.name[:2]) for path in FOLDER.glob("[0-9][0-9]-*.ipynb") if path.name[:2] != "00")
    assert numbers and numbers == list(range(1, len(numbers) + 1))


@every_notebook
def test_it_runs_in_an_empty_folder_and_shows_what_is_stored(path, kernel, tmp_path):
    notebook, folder = read(path), tmp_path / "empty"
    folder.mkdir()
    client = NotebookClient(notebook, kernel_name=kernel, timeout=300, coalesce_streams=True)
    client.execute(cwd=str(folder))
    assert not complaints(notebook)
    assert shown(notebook) == shown(read(path))


@every_notebook
def test_it_is_stored_small_with_the_outputs_of_one_clean_run(path):
    notebook = read(path)
    nbformat.validate(notebook)
    counts = [cell.execution_count for cell in cells(notebook, "code")]
    assert counts == list(range(1, len(counts) + 1))
    assert any("image/png" in output.get("data", {}) for output in outputs(notebook))
    assert not complaints(notebook)
    assert path.stat().st_size <= LARGEST


@every_notebook
def test_it_keeps_no_trace_of_where_or_when_it_ran(path):
    notebook = read(path)
    assert notebook.metadata.kernelspec.name == "python3"
    text = re.sub(r"[A-Za-z0-9+/]{200,}", "", json.dumps(notebook))  # images may spell anything
    assert not MACHINE.findall(text)
    assert not TIMESTAMP.findall(text)


@every_notebook
def test_it_checks_its_answers_with_public_names_only(path):
    source = "\n".join(cell.source for cell in cells(read(path), "code"))
    assert not private_names(source)
    assert any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(source)))


@every_notebook
def test_its_links_lead_somewhere(path):
    text = "\n".join(cell.source for cell in cells(read(path), "markdown"))
    targets = re.findall(r"\]\(([\w./-]+\.(?:ipynb|md))(?:#[^)]*)?\)", text)
    assert [target for target in targets if not (FOLDER / target).is_file()] == []


@pytest.mark.parametrize(
    "source",
    [
        "result._view",
        "sf.analysis",
        "import symframe.model",
        "from symframe.model import Frame",
        "from symframe import cli",
    ],
)
def test_a_private_name_is_noticed(source):
    assert private_names(source)
