"""Every release's chapters run on today's package, installed from a wheel and from a git URL.

It takes about nine minutes and needs the git history, so `make test` leaves it out:

    python tools/run.py pytest -n 2 tests/released/chapters.py

Each chapter also runs on its own release's package, and must show the same numbers. Its hidden
cells run too, which check the numbers in its prose.
"""

import re
import shutil
import sys
from pathlib import Path

import jupytext
import nbformat
import pytest

from tests.book.installing import from_git, new_environment, run
from tools import ROOT
from tools.book.course import build_wheel

RELEASES = sorted(path.parent.name for path in Path(__file__).parent.glob("*/interface.json"))
# The chapters in which some text or a hidden check differs, and why.
DIFFERENT = {
    ("1a71a12", "03-projections"): "The variants and the current pace have been corrected.",
    ("1a71a12", "13-why-cohorts-gain-faster"): "A hidden cell reads the private Chart._marks.",
    ("1a71a12", "14-your-own-country"): "A note now gives 2020, 2021, 2022 as 2020–2022.",
}


def pytest_generate_tests(metafunc):
    listed = [
        (release, Path(path).stem)
        for release in RELEASES
        for path in run("git", "ls-tree", "--name-only", release, "chapters/", cwd=ROOT).split()
        if re.match(r"chapters/(\d\d-|python)", path)
    ]
    metafunc.parametrize(("release", "chapter"), listed)


@pytest.fixture(scope="module")
def pythons(tmp_path_factory):
    wheel, git = tmp_path_factory.mktemp("wheel"), tmp_path_factory.mktemp("git")
    return [
        new_environment(wheel, f"{build_wheel(wheel)}[notebooks]"),
        new_environment(git, f"lifetools[notebooks] @ {from_git(git / 'copy')}"),
    ]


def shown(python, notebook):
    """The errors in hidden cells, and all text with numbers. A package beside it comes first."""
    done = notebook.with_name("done.ipynb")
    execute = ["-m", "jupyter", "execute", "--allow-errors", f"--output={done}", notebook]
    run(python, *execute, cwd=notebook.parent)
    cells = [cell for cell in nbformat.read(done, 4).cells if cell.cell_type == "code"]
    seen = [cell for cell in cells if "remove-cell" not in cell.metadata.get("tags", [])]
    assert [o.evalue for cell in seen for o in cell.outputs if "ename" in o] == []
    outputs = [output for cell in cells for output in cell.outputs]
    errors = [f"{output.ename}: {output.evalue}" for output in outputs if "ename" in output]
    texts = [output.get("data", {}).get("text/plain", "") for output in outputs]
    texts += [output.text for output in outputs if output.get("name") == "stdout"]
    for html in (output.get("data", {}).get("text/html", "") for output in outputs):
        texts += re.findall("<b>(.*?)</b>", html)  # what an explorer reads out
    return errors, [text for text in texts if re.search(r"\d", text)]


def test_chapter_runs_and_shows_what_it_did(pythons, release, chapter, tmp_path):
    run("git", "archive", f"--output={tmp_path / 'release.zip'}", release, cwd=ROOT)
    shutil.unpack_archive(tmp_path / "release.zip", tmp_path)
    notebook = tmp_path / f"{chapter}.ipynb"
    jupytext.write(jupytext.read(tmp_path / "chapters" / f"{chapter}.md"), notebook)
    errors, before = shown(sys.executable, notebook)
    assert before and not errors
    shutil.rmtree(tmp_path / "lifetools")
    from_wheel, from_url = (shown(python, notebook) for python in pythons)
    assert from_wheel == from_url
    errors, now = from_wheel
    if (release, chapter) in DIFFERENT:
        assert errors or now != before
    else:
        assert (errors, now) == ([], before)
