"""What leaves the repository: the course pack, its notebooks, and the package itself."""

import re
import shutil
import tomllib
from zipfile import ZipFile

import nbformat
import pytest

from tests.book.installing import from_git, install, new_environment, run
from tools.book import ROOT, course

NOTEBOOKS = list(course.all_notebooks())
FORGET = """%reset -f
import sys
for name in [name for name in sys.modules if name.startswith(("lifetools", "lifekit"))]:
    del sys.modules[name]
%reset -f"""


@pytest.fixture(scope="module")
def pack(site, tmp_path_factory):
    """The course pack, installed outside the checkout as its README says.

    The build has run every chapter on the pinned versions, so here they are the lowest that we
    declare. Among them is ipywidgets 7.7, which Colab has.
    """
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [project["optional-dependencies"][name] for name in ("report", "notebooks", "course")]
    declared = [line for lines in (project["dependencies"], *extras) for line in lines]
    lowest = "\n".join(line.replace(">=", "==") for line in declared if ">=" in line)
    assert "ipywidgets==7.7" in lowest
    folder = tmp_path_factory.mktemp("pack") / "period-and-cohort-course"
    ZipFile(site / "downloads" / "course-pack.zip").extractall(folder.parent)
    wanted = re.search(r'pip install "(.+)"', (folder / "README.txt").read_text())[1]
    return folder, new_environment(folder, wanted, pins=lowest)


@pytest.fixture(scope="module")
def ran(pack):
    """Each notebook's code cells once run. One kernel runs them all, and forgets each in turn."""
    folder, python = pack
    joined = nbformat.v4.new_notebook()
    for name in NOTEBOOKS:
        joined.cells.append(nbformat.v4.new_code_cell(FORGET))
        for cell in nbformat.read(folder / name, 4).cells:
            if cell.cell_type == "code":
                about = cell.metadata | {"notebook": name}
                joined.cells.append(nbformat.v4.new_code_cell(cell.source, metadata=about))
    nbformat.write(joined, folder / "all.ipynb")
    run(python, "-m", "jupyter", "execute", "--inplace", "--allow-errors", "all.ipynb", cwd=folder)
    cells = nbformat.read(folder / "all.ipynb", 4).cells
    assert not any(cell.outputs for cell in cells if "notebook" not in cell.metadata)
    return cells


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebook_runs_from_the_course_pack(site, pack, ran, name):
    assert (pack[0] / name).read_bytes() == (site / "downloads" / name).read_bytes()
    cells = [cell for cell in ran if cell.metadata.get("notebook") == name]
    outputs = [output for cell in cells for output in cell.outputs]
    assert cells and all(cell.execution_count for cell in cells)
    sound = [cell for cell in cells if "raises-exception" not in cell.metadata.get("tags", [])]
    assert [o.evalue for cell in sound for o in cell.outputs if o.output_type == "error"] == []
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    if not name.startswith("problem-sets"):
        shown = [output.get("data", {}) for output in outputs]
        explorers = [data for data in shown if "application/vnd.jupyter.widget-view+json" in data]
        assert bool(explorers) == any("@explorer" in cell.source for cell in cells)
        assert not any("role='alert'" in data.get("text/html", "") for data in explorers)


def test_the_wheel_has_the_data_the_script_and_the_command_line(pack):
    folder, python = pack
    names = ZipFile(next(folder.glob("*.whl"))).namelist()
    assert "lifekit/display/static/charts.js" in names
    assert all(name.startswith(("lifetools", "lifekit")) for name in names)
    lifetools = python.with_name("lifetools")
    run(lifetools, "report", "us-hmd", "--sex", "total", "-o", "report.html", cwd=folder)
    assert "<svg" in (folder / "report.html").read_text(encoding="utf-8")


def test_the_library_alone_installs_from_git(tmp_path, unavailable):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        unavailable("this is not a git checkout")
    python = new_environment(tmp_path, from_git(tmp_path / "copy"))
    arguments = ["table", "us-ssa", "--sex", "female", "--year", "1900"]
    assert "48.96" in run(python.with_name("lifetools"), *arguments, cwd=tmp_path)
    files = (
        "import importlib.metadata as m; print(*m.files('lifetools'), *m.packages_distributions())"
    )
    installed = run(python, "-c", files, cwd=tmp_path).split()
    assert "lifekit/display/static/charts.js" in installed
    assert not {"matplotlib", "sympy", "statsmodels"} & set(installed)


def test_the_examples_and_the_grader_work_with_the_lowest_versions(pack, tmp_path):
    """It comes last, since it adds to what the pack's README installs."""
    folder, python = pack
    install(python, folder, f"{next(folder.glob('*.whl'))}[course]", "pytest")
    doctests = ["--doctest-modules", "--pyargs", "lifetools", "lifekit"]
    run(python, "-m", "pytest", "-q", *doctests, cwd=tmp_path)
    run(python, "-m", "exercises", "release", "life-tables", "--output", tmp_path, cwd=ROOT)
