"""The downloads, the browser edition's files, and the PDF."""

import json
import re
import shutil
import subprocess
from hashlib import sha256
from types import SimpleNamespace
from zipfile import ZipFile

import numpy as np
import pytest
from bs4 import BeautifulSoup

from exercises.grader.master import read_master
from exercises.grader.notebooks import student_copy, worked_copy
from exercises.grader.release import set_names
from lifetools.display import Chart, Choice, Slider, explorer
from tools.book import PDF, ROOT, course, downloads, executed, handouts, source
from tools.lite import Unavailable, fetch
from tools.pdf import build as pdf
from tools.pdf.outputs import named_setting, telling_settings


def test_a_notebook_without_lifetools_says_how_to_get_it_or_installs_it(monkeypatch):
    from IPython.core.inputtransformer2 import TransformerManager

    ran = []
    shell = SimpleNamespace(run_line_magic=lambda *call: ran.append(" ".join(call)))

    def run(address):
        cell = TransformerManager().transform_cell(downloads.first_cell("lt.whl", address))
        exec(cell, {"get_ipython": lambda: shell})

    run("https://example.org/book/")
    assert ran == []
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    run("https://example.org/book/")
    assert ran[0].startswith("pip install --quiet https://example.org/book/downloads/lt.whl")
    with pytest.raises(ModuleNotFoundError, match=r"course pack.*%pip install lt\.whl"):
        run("")


@pytest.mark.parametrize("path", source.chapter_files(), ids=lambda path: path.stem)
def test_a_downloaded_chapter_comes_with_its_pictures(site, path):
    text = (site / "downloads" / f"{path.stem}.ipynb").read_text("utf-8")
    page = (site / "chapters" / f"{path.stem}.html").read_text("utf-8")
    figures = BeautifulSoup(page, "lxml").select("figure.lt-figure:has(script)")
    shown = [figure for figure in figures if not figure.find_parent(class_="solution")]
    assert text.count("data:image/png") == len(shown) > 0
    assert "notranslate" not in text
    assert "find_spec" in text


@pytest.mark.parametrize("name", set_names())
def test_nothing_published_holds_a_solution(site, name):
    master = read_master(name)
    blank = {cell.id: cell.source for cell in student_copy(master).cells}
    for folder in (site / "downloads", *site.glob("lite/files")):
        cells = json.loads((folder / "problem-sets" / f"{name}.ipynb").read_text("utf-8"))["cells"]
        published = {c["id"]: "".join(c["source"]) for c in cells if c["id"] != "lifetools"}
        assert published == blank != {cell.id: cell.source for cell in worked_copy(master).cells}
    for wheel in site.rglob("lifetools-*.whl"):
        assert all(
            member.startswith(("lifetools", "lifekit")) for member in ZipFile(wheel).namelist()
        )
    assert not [path for path in site.rglob("*.md") if b"BEGIN SOLUTION" in path.read_bytes()
                and path.name != "instructors.md"]  # fmt: skip


def test_a_download_is_verified_and_cached(tmp_path, monkeypatch):
    served = [b"tampered", b"right", b"right"]
    monkeypatch.setitem(fetch.PINS, "pypi", {"a-1.whl": sha256(b"right").hexdigest()})
    monkeypatch.setattr(
        fetch, "_download", lambda _, to: (to / "a-1.whl").write_bytes(served.pop(0))
    )
    with pytest.raises(Unavailable, match=r"a-1\.whl does not match"):
        fetch.fetch("pypi", tmp_path)
    assert list(tmp_path.iterdir()) == []
    (path,) = fetch.fetch("pypi", tmp_path)
    fetch.fetch("pypi", tmp_path)
    assert len(served) == 1
    path.write_bytes(b"damaged")
    assert fetch.fetch("pypi", tmp_path)[0].read_bytes() == b"right"


def test_without_the_download_the_book_has_no_buttons_and_says_why(tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setattr(fetch.fetch, "__defaults__", (tmp_path / "empty",))
    monkeypatch.setattr(course, "all_notebooks", dict)
    said, finishers = [], []
    monkeypatch.setattr(handouts.logging, "getLogger", lambda _: SimpleNamespace(info=said.append))
    config = SimpleNamespace(browser_edition="site", html_theme_options={}, html_baseurl="")
    app = SimpleNamespace(
        srcdir=ROOT, outdir=tmp_path, doctreedir=tmp_path, config=config, statuscode=0,
        builder=SimpleNamespace(format="html"), connect=lambda _, call: finishers.append(call),
    )  # fmt: skip
    handouts._write_browser_edition(app)
    context = {"body": "<h1>A</h1>", "pathto": lambda to, _: to, "header_buttons": []}
    handouts._offer_notebook(app, "chapters/01-life-table", "", context, None)
    finishers[0](app, None)
    assert "Download the notebook" in context["body"]
    assert "Run in your browser" not in context["body"]
    assert "because pip could not download" in said[0]
    assert (tmp_path / "downloads" / "course-pack.zip").exists()


def test_an_explorer_is_read_back_from_the_site_and_each_control_gets_a_still(monkeypatch):
    monkeypatch.setenv("LIFETOOLS_SITE", "1")

    @explorer(a=Slider("A", [1, 2, 3, 4], 2), b=Choice("B", {"ten": 10, "forty": 40}))
    def view(a, b):
        chart = Chart("x", "y", xlim=(0, 4), ylim=(0, 50)).line([0, 1, a], [5, np.nan, b])
        return chart, f"{a + b}"

    drawing = executed.Drawing(view._site_html())
    assert telling_settings(drawing, 4) == [(1, 0), (3, 0), (1, 1), (0, 0)]
    assert named_setting(drawing, "B: forty; A: 3") == (2, 1)
    with pytest.raises(ValueError, match="A: 5"):
        named_setting(drawing, "A: 5")
    (panel,), readout = drawing.view((2, 1))
    assert (drawing.words((2, 1)), readout) == ("A: 3; B: forty", "43")
    assert panel.frame.y.value(panel.marks[0].y) == pytest.approx([5, np.nan, 40], nan_ok=True)


def test_without_latex_the_packages_are_named(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    assert "texlive-xetex" in pdf.missing_latex()


@pytest.fixture
def latex(unavailable):
    if pdf.missing_latex():
        unavailable("LaTeX is not installed: make pdf names the packages")


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (r"\ref{nowhere}", "undefined"),
        ("中", "Missing character"),
        (r"\rule{30cm}{1pt}", r"Overfull \hbox"),
        (r"\rule{1pt}{40cm}", r"Overfull \vbox"),
    ],
)
def test_a_fault_in_the_typesetting_is_caught(latex, tmp_path, body, fault):
    path = tmp_path / "page.tex"
    path.write_text(
        rf"\documentclass{{article}}\begin{{document}}A {body}\end{{document}}", "utf-8"
    )
    assert fault in " ".join(pdf.typeset(path))


def test_the_pdf_is_whole_and_the_site_links_to_it(site, latex, unavailable):
    if not PDF.exists() or not shutil.which("pdftotext"):
        unavailable("this needs make pdf to have run, and poppler's pdftotext")
    text = subprocess.run(["pdftotext", PDF, "-"], capture_output=True, text=True).stdout
    pages = "".join(path.read_text("utf-8") for path in source.chapter_files())
    assert text.count("solution on page") == pages.count("{exercise}") > 40
    asked = pages.count("{question}") + pages.count("{predict}")
    assert text.count("answer on page") == text.count("asked on page") == asked > 80
    assert "Creative Commons" in text.split("\f")[1]
    assert re.search(r"Gap, \d+", text[text.index("\fIndex") :])
    assert text.count("question on page") == pages.count("{solution-start}")
    assert text.rindex("solution on page") < text.index("question on page")
    assert text.count("CONTENTS") + text.count("\fContents") >= 1
    assert "bibliography\n" not in text.lower()
    assert "downloads/book.pdf" in (site / "chapters" / "01-life-table.html").read_text("utf-8")
    assert (site / "downloads" / "book.pdf").read_bytes() == PDF.read_bytes()
