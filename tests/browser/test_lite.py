"""The browser edition, with every outside request refused.

Starting Python is slow, so the tests that need it share a kernel, and those about saved work use a
copy that has no Python.
"""

import csv
import json
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from exercises.__main__ import main as exercises
from exercises.grader.master import read_master
from exercises.grader.notebooks import worked_copy
from tools.book import browser, contents, course
from tools.book.serve import serving
from tools.lite import build, fetch, notices, packages

SLOW = 300_000  # milliseconds, for a busy machine
CHAPTERS = [f"{path.stem}.ipynb" for path in course.source.notebook_files()]
SETS = list(contents.problem_sets())
A_SET = f"problem-sets/{SETS[0]}.ipynb"
PANEL = "jupyterapp.shell.currentWidget"
MODEL = f"{PANEL}.model.sharedModel"
# Run code in the open notebook's kernel, and return what each cell sent back.
RUN = """async (cells) => {
  const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel, outputs = [];
  for (const code of cells) {
    const request = kernel.requestExecute({ code, stop_on_error: false });
    request.onIOPub = ({ content: { ename, evalue, traceback, name, text, data } }) =>
      (ename || text || data?.["text/plain"]) && outputs.push(
        { code, error: ename && `${ename}: ${evalue}`, stream: name, data,
          text: traceback?.join("\\n") ?? text ?? data["text/plain"] });
    const never = new Promise((_, fail) => setTimeout(fail, 240000, `No reply to: ${code}`));
    await Promise.race([request.done, never]);
  }
  return JSON.stringify(outputs).replace(/base64,[^"']*?(?=\\\\?["'])/g, "");
}"""


@pytest.fixture(scope="session")
def lite(site, unavailable):
    if not (site / "lite").exists():
        unavailable("the site was built without its browser edition")
    return site / "lite"


@pytest.fixture(scope="module")
def without_python(lite, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site") / "lite"
    return shutil.copytree(lite, folder, ignore=shutil.ignore_patterns("pyodide.asm.wasm", "*.whl"))


@contextmanager
def student(chromium, lite, width=1280, allowed=()):
    """A page in a new browser profile, whose addresses start from the site that holds `lite`."""
    asked, size = [], {"width": width, "height": 900}
    with (
        serving(lite.parent) as address,
        chromium.new_context(viewport=size, base_url=address) as context,
    ):
        context.set_default_timeout(SLOW)
        context.on("console", lambda line: line.type == "error" and print(line.text))
        context.on("request", lambda request: asked.append(request.url))
        yield context.new_page()
    assert [
        url for url in asked if url.startswith("http") and not url.startswith((address, *allowed))
    ] == []


def visit(page, path=None):
    """Open a notebook, or reload."""
    page.goto(f"lite/lab/index.html?path={path}") if path else page.reload()
    page.wait_for_selector("#book-download:enabled")
    return page


def says(page, words):
    expect(page.locator("#book-status")).to_contain_text(words, timeout=SLOW)


def press(page, name):
    page.locator("#book-banner, #book-dialog").get_by_role("button", name=name).click()


def sources(page):
    return page.evaluate(f"{MODEL}.cells.map((cell) => cell.source)")


def write(page, position, text):
    page.evaluate(f"([i, text]) => {MODEL}.cells.at(i).setSource(text)", [position, text])


def shows(page, text):
    page.wait_for_function(f"(text) => {MODEL}.cells.some((c) => c.source === text)", arg=text)


def saved(page, text):
    """Wait until the browser's storage holds the text."""
    wait = f"""async (text) => {{
      const {{ contents }} = jupyterapp.serviceManager;
      for (let tries = 0; tries < 600; tries++) {{
        const file = await contents.get({PANEL}.context.path, {{ content: true }});
        if (file.content.cells.some((cell) => cell.source === text)) return true;
        await new Promise((done) => setTimeout(done, 100));
      }}
    }}"""
    assert page.evaluate(wait, text)


def restore(page, line):
    press(page, "Versions")
    page.locator("#book-list li", has_text=line).first.get_by_role("button").click()


def test_work_survives_two_tabs_and_a_crash(without_python, chromium):
    with student(chromium, without_python) as first:
        visit(first, A_SET)
        second = visit(first.context.new_page(), A_SET)
        write(first, -1, "my answer")
        shows(second, "my answer")

        # A tab that slept through the news must merge when it saves.
        first.evaluate("BroadcastChannel.prototype.postMessage = () => {}")
        second.evaluate(f"""async () => {{
          const {{ context }} = {PANEL}, {{ save }} = context;
          context.save = async () => {{}}; // or autosave might wake it
          await save();
          window.wake = () => void (context.save = save);
        }}""")
        write(first, 1, "only in the first")
        write(first, 2, "the first's try")
        first.evaluate(f"void {MODEL}.insertCell(3, {{ cell_type: 'code', source: 'new' }})")
        saved(first, "new")
        second.evaluate(f"[0, 2].forEach((i) => {MODEL}.cells[i].setSource(`second ${{i}}`))")
        second.evaluate("wake()")
        second.keyboard.press("Shift+Enter")
        shows(first, "second 2")
        expected = ["second 0", "only in the first", "second 2", "new"]
        assert sources(first)[:4] == expected
        assert sources(second) == sources(first)
        expect(second.locator("#book-notice")).to_contain_text("Another tab changed the same cell")
        assert first.locator(".jp-Dialog").count() == second.locator(".jp-Dialog").count() == 0

        first.close()  # with no chance to save, as in a crash
        second.close()
        third = visit(first.context.new_page(), A_SET)
        assert sources(third)[:4] == expected
        assert sources(third)[-1] == "my answer"
        restore(third, "From another tab")
        shows(third, "the first's try")


@pytest.fixture(scope="module")
def reader(without_python, chromium):
    with student(chromium, without_python) as page:
        yield visit(page, A_SET)


def test_the_banner_says_that_python_did_not_load(reader):
    says(reader, "Python did not load")
    expect(reader.get_by_role("button", name="Try again")).to_be_visible()


def test_a_student_can_start_again_and_think_better_of_it(reader):
    before = sources(reader)
    write(reader, -1, "an hour's work")
    press(reader, "Versions")
    press(reader, "Start again from")
    shows(reader, before[-1])
    assert sources(reader) == before
    restore(reader, "an hour's work")
    saved(reader, "an hour's work")


def test_a_long_answer_that_is_wiped_can_be_restored(reader):
    answer = "total = sum(survivors[age] for age in range(111))  # mine"
    for text in (answer, "oops"):
        write(reader, -2, text)
        saved(reader, text)
    restore(reader, "# mine")
    shows(reader, answer)


def test_a_double_click_on_text_lets_the_student_type(reader):
    count = len(sources(reader))
    reader.locator(".jp-RenderedMarkdown p").first.dblclick()
    reader.wait_for_selector(".jp-MarkdownCell .cm-focused")
    reader.keyboard.type("abba")
    assert "abba" in "".join(sources(reader))
    assert len(sources(reader)) == count
    reader.keyboard.press("Shift+Enter")


def test_sets_are_listed_by_number_and_the_banner_leads_to_the_sets_page(reader):
    names = reader.locator(".jp-DirListing-itemText")
    expect(names).to_have_text([f"{name}.ipynb" for name in SETS], timeout=SLOW)
    page = contents.problem_sets()[SETS[0]]
    number = names.first.evaluate("(name) => getComputedStyle(name, '::before').content")
    assert number == f'"Set {int(Path(page).name[:2])}: "'
    expect(reader.locator("#book-page")).to_have_attribute("href", f"../../{page}.html")


@pytest.mark.parametrize(
    ("base", "mine", "theirs", "merged"),
    [
        ("a1 b1", "a2 b1", "a1 b2", "a2 b2"),
        ("a1 b1", "a1", "a2 b1", "a2"),
        ("a1 b1", "a1", "a1 b2", "a1 b2"),  # an edit outlives a deletion, from either side
        ("a1 b1", "a1 b2", "a1", "a1 b2"),
        ("a1 b1", "a1 b1", "b1", "b1"),
        ("a1 b1", "c1 a1 d1 b1", "a1 b1 e1", "c1 a1 d1 b1 e1"),
        ("a1 b1", "a2 b1", "b1 a1", "b1 a2"),
    ],
)
def test_two_tabs_changes_are_merged(reader, base, mine, theirs, merged):
    cells = [[{"id": w[0], "source": w} for w in text.split()] for text in (base, mine, theirs)]
    found = reader.evaluate("async (c) => (await import('../book/work.js')).merge(...c)", cells)
    assert [cell["source"] for cell in found["cells"]] == merged.split()
    assert not found["clash"]


def test_a_visit_opens_one_notebook_with_room_to_read_it(without_python, chromium):
    with student(chromium, without_python, width=820) as page:
        visit(page, A_SET)
        command = "(path) => void jupyterapp.commands.execute('docmanager:open', { path })"
        folder = "(path) => jupyterapp.shell.widgets('left').next().value.model.path === path"
        page.wait_for_function(folder, arg="problem-sets")  # where an upload would land
        page.evaluate(command, CHAPTERS[1])
        page.wait_for_function(folder, arg="")
        page.wait_for_url(f"**?path={CHAPTERS[1]}")
        visit(page)
        paths = "[...jupyterapp.shell.widgets('main')].flatMap((tab) => tab.context?.path ?? [])"
        assert page.evaluate(paths) == [CHAPTERS[1]]
        wide = "(least) => document.querySelector('.jp-RenderedMarkdown')?.offsetWidth > least"
        for width, least in ((820, 640), (390, 300)):
            page.set_viewport_size({"width": width, "height": 900})
            page.wait_for_function(f"{PANEL}.node.offsetWidth < {width}")
            page.wait_for_function(wide, arg=least)


def test_work_from_the_last_release_opens_beside_the_correction(without_python, chromium):
    """The record is laid out as release 0.2.0 stored it."""
    shown = {"application/vnd.jupyter.widget-view+json": {"model_id": "gone"}}
    shown |= {"text/html": "<p>As I left it</p>", "text/plain": "A chart"}
    cell = {"id": "cell-0", "cell_type": "code", "source": "mine", "execution_count": 1}
    cell |= {"metadata": {}, "outputs": [{"output_type": "display_data", "data": shown}]}
    metadata = {"kernelspec": build._KERNEL, "book": {"version": "0123456789ab"}}
    name, when = CHAPTERS[0], "2026-01-01T00:00:00.000Z"
    record = {"name": name, "path": name, "created": when, "last_modified": when, "writable": True}
    record |= {"type": "notebook", "format": "json", "mimetype": "application/json"}
    record["content"] = {"cells": [cell], "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    store = """(record) => new Promise((done) => {
      const request = indexedDB.open("JupyterLite Storage - /lite/", 2);
      request.onupgradeneeded = () =>
        request.result.createObjectStore("files").put(record, record.path);
      request.onsuccess = () => done(request.result.close());
    })"""
    with student(chromium, without_python) as page:
        page.goto("lite/book/edition.json")
        page.evaluate(store, record)
        visit(page, name)
        assert sources(page) == ["mine"]
        page.get_by_text("As I left it").wait_for()
        press(page, "Open the corrected one")
        page.wait_for_url(re.compile("corrected"))
        latest = json.loads((without_python / "files" / name).read_text("utf-8"))
        assert sources(page) == ["".join(cell["source"]) for cell in latest["cells"]]
        expect(page.locator("#book-corrected")).to_be_hidden()
        kept = page.evaluate(f"jupyterapp.serviceManager.contents.get('{name}', {{content: true}})")
        assert kept["content"]["cells"][0]["source"] == "mine"


def test_the_notices_hold_a_licence_for_everything_that_is_served(lite, tmp_path):
    shutil.copytree(lite, tmp_path / "lite", ignore=shutil.ignore_patterns("*.js", "*.wasm"))
    notices.write(tmp_path)
    page = BeautifulSoup((tmp_path / notices.PAGE).read_text("utf-8"), "lxml")
    texts = {part.summary.text.split()[0]: part.pre.text for part in page.select("details")}
    assert "Mozilla Public License Version 2.0" in texts["Pyodide"]
    assert "PYTHON SOFTWARE FOUNDATION LICENSE" in texts["Python"]
    assert "Apache License" in texts["MathJax"]
    assert {path.name.split("-")[0] for path in lite.glob("pyodide/*.whl")} < set(texts)
    assert [name for name, text in texts.items() if len(text) < 100] == []


def test_the_site_and_the_browser_edition_lead_to_each_other(site, lite):
    for path, about in json.loads((lite / "book" / "edition.json").read_text()).items():
        page = BeautifulSoup((site / about["page"]).read_text("utf-8"), "lxml")
        link = page.find("a", string="Run in your browser")["href"]
        assert link.endswith(f"../lite/lab/index.html?path={path}")
        link = page.find("a", string="Third-party notices")["href"]
        assert ((site / about["page"]).parent / link).exists()


def test_from_a_folder_the_button_explains_itself(site, lite, chromium):
    with browser.new_page(chromium) as page:
        page.goto((site / "chapters" / CHAPTERS[0]).with_suffix(".html").as_uri())
        page.get_by_role("link", name="Run in your browser").click()
        expect(page.get_by_role("alert")).to_contain_text("make serve")


def test_pyodides_own_distribution_makes_a_smaller_site(lite, chromium, tmp_path):
    notebooks = {CHAPTERS[0]: (lite / "files" / CHAPTERS[0]).read_text("utf-8")}
    wheel = next(lite.glob("pyodide/*/lifetools-*.whl"))
    build.build(tmp_path / "lite", notebooks, wheel, self_hosted=False)
    assert sum(path.stat().st_size for path in tmp_path.rglob("*")) < 30e6

    def stand_in(route):  # for the distribution, whose files the cache holds
        file = route.request.url.removeprefix(packages.DISTRIBUTION)
        kind = "application/wasm" if file.endswith(".wasm") else "text/javascript"
        headers = {"Access-Control-Allow-Origin": "*"}
        route.fulfill(path=fetch.CACHE / file, content_type=kind, headers=headers)

    with student(chromium, tmp_path / "lite", allowed=[packages.DISTRIBUTION]) as page:
        page.context.route(f"{packages.DISTRIBUTION}*", stand_in)
        says(visit(page, CHAPTERS[0]), "Python is ready")
        assert execute(page, "import lifetools, mpmath; 6 * 7")[0]["text"] == "42"


def execute(page, *cells):
    return json.loads(page.evaluate(RUN, list(cells)))


@pytest.fixture(scope="module")
def kernel(lite, chromium):
    """One notebook and its kernel, which each test fills as it likes."""
    with student(chromium, lite) as page:
        page.goto(f"lite/lab/index.html?path={A_SET}")
        says(page, re.compile(r"Loading.* \d+ MB"))
        says(page, re.compile("Python is ready|did not load"))
        assert "ready" in page.inner_text("#book-status")
        late = "{'scipy', 'sympy', 'micropip', 'prompt_toolkit'}"
        loaded = f"import sys, lifetools.display; {late} & set(sys.modules)"
        origin = "import pandas; pandas.__file__.endswith('.pyc')"
        assert [output["text"] for output in execute(page, loaded, origin)] == ["set()", "True"]
        yield page


def run_all(page, *code):
    """Run the notebook, without waiting. Any cells that are given replace its own."""
    if code:
        cells = [{"cell_type": "code", "source": text} for text in code]
        fill = f"{MODEL}.deleteCellRange(0, {MODEL}.cells.length); {MODEL}.insertCells(0, cells)"
        page.evaluate(f"(cells) => {{ {fill} }}", cells)
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")


def printed(page, text):
    """JupyterLab draws only the outputs that are in view, so look in the notebook itself."""
    holds = f"(text) => JSON.stringify({MODEL}.cells[0].outputs).includes(text)"
    page.wait_for_function(holds, arg=text, polling=200)


def test_an_answer_is_checked_downloaded_and_graded(lite, kernel, tmp_path):
    master = read_master(SETS[0])
    first = master.having("answer")[0]
    answer = next(cell.source for cell in worked_copy(master).cells if cell.id == first.id)
    earned = {part.name: part.points for part in master.having("check") if part.name in first.names}
    blank = json.loads((lite / "files" / A_SET).read_text("utf-8"))
    execute(kernel, "%reset -f")
    kernel.evaluate(f"(blank) => {PANEL}.model.fromJSON(blank)", blank)
    write(kernel, [cell["id"] for cell in blank["cells"]].index(first.id), answer)
    kernel.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    with kernel.expect_download() as download:
        press(kernel, "Download this notebook")
    download.value.save_as(tmp_path / "class" / "Ann Oke.ipynb")

    cells = json.loads((tmp_path / "class" / "Ann Oke.ipynb").read_text("utf-8"))["cells"]
    assert all(cell["execution_count"] for cell in cells if cell["cell_type"] == "code")
    assert exercises(["grade", SETS[0], f"{tmp_path}/class", "--output", f"{tmp_path}"]) == 0
    with (tmp_path / "grades" / f"{SETS[0]}.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert float(row["score"]) == sum(earned.values()) > 0


@pytest.mark.parametrize("step", ["pass", "print(turns)", "display(turns)", "time.sleep(60)"])
def test_stop_ends_an_endless_loop_and_loses_nothing(kernel, step):
    loop = f"import time\nturns = 0\nprint('Off we go')\nwhile True:\n    turns += 1\n    {step}"
    run_all(kernel, loop, "turns = -1")
    awaited = "has shown too much" if "turns" in step else "Off we go"
    printed(kernel, awaited)
    says(kernel, "Python is running")
    saved(kernel, loop)
    kernel.locator("[data-jp-item-name=interrupt] jp-button").click()
    printed(kernel, "KeyboardInterrupt")
    says(kernel, "Python is ready")
    expect(kernel.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    assert execute(kernel, "turns > 0")[0]["text"] == "True"
    assert len(kernel.evaluate(f"JSON.stringify({MODEL}.toJSON())")) < 200_000


def test_much_printing_arrives_whole_and_in_order(kernel):
    outputs = execute(kernel, "for i in range(5000): print(i)\n'end'")
    assert "".join(o["text"] for o in outputs).split() == [*map(str, range(5000)), "'end'"]
    assert len(outputs) < 1000


def test_pip_finds_what_is_there(kernel):
    assert [o for o in execute(kernel, "%pip install numpy") if o.get("error")] == []


def test_an_uploaded_file_is_found_and_a_missing_one_is_explained(kernel):
    rows = "".join(f"2030,{age},0.02\n" for age in range(111))
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": f"Year,Age,mx\n{rows}".encode()}
    with kernel.expect_file_chooser() as chooser:
        kernel.locator("[data-jp-item-name=uploader] jp-button").click()
    chooser.value.set_files(file)
    kernel.locator(".jp-DirListing-item", has_text="mine.csv").wait_for()
    code = "import lifetools as lt; round(lt.read_table('mine.csv', sex='female').expectancy())"
    report = """from lifetools.report import write_report
write_report(lt.read_surface("mine.csv", sex="female"), "report.html")
"in 2030 was 50.0 years" in open("report.html", encoding="utf-8").read()"""
    assert execute(kernel, code)[-1]["text"] == "50"
    assert execute(kernel, report)[-1]["text"] == "True"
    assert kernel.evaluate(f"{PANEL}.context.path") == A_SET

    (error,) = execute(kernel, "lt.read_table('../mine.csv')")
    assert "/drive/problem-sets/mine.csv" in error["text"]
    assert len(error["text"].splitlines()) < 10


def code_of(notebook):
    return ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]


def run(kernel, notebook, *, unanswered=False):
    outputs = execute(kernel, "%reset -f", *code_of(notebook))
    assert [o["error"] for o in outputs if o.get("error")] == []
    complaints = [o["text"] for o in outputs if o.get("stream") == "stderr" and o["text"].strip()]
    assert bool(complaints) == unanswered, complaints
    assert "role='alert'" not in str([o.get("data", {}).get("text/html") for o in outputs])
    return outputs


def numbers(text):
    return [float(n) for n in re.findall(r"(?<![\w.])-?\d+\.?\d*(?:e[-+]?\d+)?", text)]


def read_out(outputs):
    """The numbers in sentences, tables and results, and in what a picture reads out."""
    for data in (output["data"] for output in outputs if output.get("data")):
        if "text/html" in data:
            html = BeautifulSoup("".join(data["text/html"]), "lxml")
            parts = html.select("p > b") if html.img else html.select("th, td")
            yield from numbers(" ".join(part.text for part in parts))
        elif not any(kind.startswith("image/") for kind in data):
            yield from numbers("".join(data.get("text/markdown") or data["text/plain"]))


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_chapter_runs_under_pyodide_and_gives_the_sites_numbers(site, lite, kernel, name):
    outputs = run(kernel, json.loads((lite / "files" / name).read_text("utf-8")))
    built = json.loads((site / "downloads" / name).read_text("utf-8"))
    expected = list(read_out(o for cell in built["cells"] for o in cell.get("outputs", [])))
    assert expected
    assert list(read_out(outputs)) == pytest.approx(expected, rel=1e-9, abs=1e-9)
    sentences = {
        "".join(output["data"].get("text/markdown", ""))
        for cell in built["cells"]
        for output in cell.get("outputs", [])
    }
    assert sentences - {"", *(output["text"] for output in outputs)} == set()


def test_a_live_slider_gives_the_sites_numbers(site, lite, kernel):
    name = next(n for n in CHAPTERS if "=Slider(" in (lite / "files" / n).read_text("utf-8"))
    with kernel.context.new_page() as page:
        page.goto(f"chapters/{Path(name).stem}.html")
        figure = page.locator(".lt-figure:has(input[type=range])").first
        figure.scroll_into_view_if_needed()
        expect(figure.locator(".lt-readout")).not_to_be_empty()
        at_first = figure.locator(".lt-readout").inner_text()
        for slider in figure.get_by_role("slider").all():
            slider.press("Home")
        expect(figure.locator(".lt-readout")).not_to_have_text(at_first, use_inner_text=True)
        expected = numbers(figure.locator(".lt-readout").inner_text())

    code = code_of(json.loads((lite / "files" / name).read_text("utf-8")))
    last = next(i for i, cell in enumerate(code) if "=Slider(" in cell)
    execute(kernel, *code[:last])
    run_all(kernel, code[last])
    readout = kernel.locator(".widget-html-content .lt-readout").first
    assert numbers(readout.inner_text()) == numbers(at_first)
    for handle in kernel.locator(".noUi-handle").all():
        handle.press("Home")
    pattern = r"\D+".join(re.escape(f"{abs(number):g}") + r"\.?0*" for number in expected)
    expect(readout).to_contain_text(re.compile(pattern), timeout=SLOW)


def summary(outputs):
    return "".join(o["text"] for o in outputs if o["code"] == outputs[-1]["code"])


@pytest.mark.parametrize("name", SETS)
def test_every_set_checks_itself_under_pyodide(lite, kernel, name):
    master = read_master(name)
    points = f"{master.points('check'):g}"
    assert f"{points} of {points}" in summary(run(kernel, worked_copy(master)))


def test_run_all_goes_on_past_unanswered_questions(lite, kernel):
    blank = json.loads((lite / "files" / A_SET).read_text("utf-8"))
    points = read_master(SETS[0]).points("check")
    assert f" 0 of {points:g}" in summary(run(kernel, blank, unanswered=True))


def test_a_loop_that_ignores_stop_is_ended_by_a_restart(kernel):
    catch = "    try:\n        time.sleep(60)\n    except BaseException:\n        pass"
    loop = f"import time\nprint('Off we go')\nwhile True:\n{catch}"
    run_all(kernel, loop)
    printed(kernel, "Off we go")
    press(kernel, "Stop")
    press(kernel, "Restart Python")
    says(kernel, "Python is ready")
    assert execute(kernel, "'time' in globals()")[0]["text"] == "False"
    assert sources(kernel) == [loop]
