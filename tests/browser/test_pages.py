"""Every page of the built site, opened from file:// as a reader would."""

import gzip
import re
from functools import cache
from urllib.parse import unquote, urlparse

import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup

from exercises.grader.release import set_names
from tests.browser import firefox as driver
from tools.book import CHAPTERS, browser, source

PAGES = [path.stem for path in sorted(CHAPTERS.glob("*.md"))]
PAGES += [f"sets/{number:02}-{name}" for number, name in enumerate(set_names(), start=1)]

UNTYPESET = r"""() => {
  const article = document.querySelector("article").cloneNode(true);
  const broken = [...article.querySelectorAll("mjx-merror, mjx-mtext[style*=red], .math")]
    .filter((node) => !node.querySelector("mjx-container") && !node.closest(".eqno"));
  const found = broken.map((node) => node.textContent);
  article.querySelectorAll("pre, code, script, mjx-container").forEach((node) => node.remove());
  return found.concat(article.textContent.match(/\$[^\d\s].{0,30}|\\[a-z(\[].{0,30}/g) ?? []);
}"""
CLIPPED_FORMULAS = """() => [...document.querySelectorAll('mjx-container[display="true"]')]
  .filter((box) => box.clientWidth && box.firstChild.offsetWidth > box.clientWidth + 2)
  .map((box) => box.textContent.slice(0, 60))"""
MOVE_EACH_CONTROL = """() => [...document.querySelectorAll(".lt-controls label > [aria-label]")]
.map((c) => {
  const figure = c.closest("figure"), key = c.options ? "selectedIndex" : "value", start = c[key];
  const said = () => figure.querySelector(".lt-readout").textContent;
  const drawn = () => figure.querySelector(".lt-panels").innerHTML.replace(/lt-clip-\\d+/g, "");
  const look = () => drawn() + (c.ariaLabel === "Verdict" ? said() : ""); // a verdict is words
  const set = (to) => { c[key] = to; c.dispatchEvent(new Event("input", { bubbles: true })); };
  const before = look();
  const others = c.options ? [...c.options].map((o) => o.index) : [Number(start) ? 0 : c.max];
  const responds = others.some((to) => (set(to), look() !== before && said() !== ""));
  set(start);
  return [c.getAttribute("aria-label"), responds];
})"""
SETTLED = """async () => {
  for (let frame = 0; frame < 4; frame++) {
    await new Promise(requestAnimationFrame);
    document.getAnimations().forEach((one) => one instanceof CSSTransition && one.finish());
  }
}"""
# axe measures every element, even those that it is told to skip. Code has the same colours on
# every page, so one page keeps them.
LIGHTEN = """(plain) => {
  const others = "mjx-container, .lt-panels svg, .bd-sidenav, .bd-toc-nav, .header-article-items";
  for (const node of document.querySelectorAll(others))
    node.replaceChildren(node.tagName === "MJX-CONTAINER" ? "x" : "");
  if (plain) for (const pre of document.querySelectorAll("pre")) pre.textContent = pre.textContent;
}"""
# Contrast is slow to measure. Keep one text in each new ink and type on each stack of backgrounds.
ONE_OF_EACH_LOOK = """(known) => {
  const seen = new Set(known), repeats = [];
  const walk = (node, behind) => {
    const { backgroundColor, backgroundImage, opacity, color, font } = getComputedStyle(node);
    behind += (backgroundColor + backgroundImage + opacity).replace("rgba(0, 0, 0, 0)none1", "");
    const hasText = [...node.childNodes].some((one) => /\\w\\w/.test(one.data ?? ""));
    const look = [behind, node.tagName, node.className, color, font].join();
    const isNew = hasText && node.checkVisibility() && !seen.has(look) && seen.add(look);
    const needed = [...node.children].filter((child) => walk(child, behind)).length || isNew;
    if (!needed) repeats.push(node);
    return needed;
  };
  walk(document.querySelector("article"), "");
  repeats.forEach((node) => node.replaceChildren());
  return [...seen].slice(known.length);
}"""
AUDIT = """async (options) => {
  const ours = { include: ["article"], exclude: ["mjx-container", ".lt-panels svg"] };
  const found = await axe.run(ours, { ...options, preload: false, resultTypes: ["violations"] });
  return found.violations.filter(({ impact }) => ["serious", "critical"].includes(impact))
    .map(({ id, nodes }) => [id, ...nodes.slice(0, 3).map(({ html }) => html.slice(0, 150))]);
}"""


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "lxml")


@pytest.fixture(scope="module")
def tab(chromium):
    """One tab, which keeps its compiled scripts, what goes wrong in it, and the looks seen."""
    problems = []
    with browser.new_page(chromium, browser.PHONE, dark=True) as page:
        page.on("request", lambda one: one.url.startswith("http") and problems.append(one.url))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("requestfailed", lambda request: problems.append(f"failed: {request.url}"))
        yield page, problems, []


def faults_of_access(page, judged, plain=True):
    """What axe finds. Looks that are not `judged` yet are so in both themes, and join that list."""
    page.evaluate(LIGHTEN, plain)
    page.evaluate(Axe().axe_script)
    of_colour = ["color-contrast", "link-in-text-block"]
    found = page.evaluate(AUDIT, {"rules": {rule: {"enabled": False} for rule in of_colour}})
    judged += (new := page.evaluate(ONE_OF_EACH_LOOK, judged))
    for theme in ("light", "dark") if new else ():
        page.emulate_media(color_scheme=theme)
        page.wait_for_function(f"document.documentElement.dataset.theme === '{theme}'")
        page.evaluate(SETTLED)
        found += page.evaluate(AUDIT, {"runOnly": of_colour})
    return found


def check_layout(page, size):
    """Either browser's page, once it has loaded."""
    for step in (browser.TYPESET, browser.OPEN_SOLUTIONS):
        page.evaluate(step)
    assert page.evaluate(UNTYPESET) == []
    assert page.evaluate("() => document.documentElement.scrollWidth") <= size[0]
    assert page.evaluate(CLIPPED_FORMULAS) == []
    assert [label for label, responds in page.evaluate(MOVE_EACH_CONTROL) if not responds] == []
    assert page.evaluate("() => !document.querySelector('.lt-panels:not(:has(svg))')")


@pytest.mark.parametrize("name", PAGES)
def test_page_on_a_phone_in_chromium(site, tab, name):
    page, problems, judged = tab
    problems.clear()
    page.goto((site / "chapters" / f"{name}.html").as_uri())
    check_layout(page, browser.PHONE)
    assert faults_of_access(page, judged, plain=name != "python") + problems == []


@pytest.mark.parametrize("colour", ["#ddd", "#222"])
def test_one_faint_paragraph_among_many_is_found_in_either_theme(site, tab, colour):
    page, _, judged = tab
    browser.visit(page, (site / "chapters" / "glossary.html").as_uri())
    page.locator("article dd p").last.evaluate(f"(p) => (p.style.color = '{colour}')")
    assert [fault[0] for fault in faults_of_access(page, judged)] == ["color-contrast"]


@pytest.fixture(scope="module")
def firefox(unavailable, tmp_path_factory):
    if not driver.PROGRAM:
        unavailable("Firefox is not installed")
    running = driver.Firefox(tmp_path_factory.mktemp("profile"))
    yield running
    running.close()


@pytest.mark.parametrize("name", PAGES)
def test_page_on_a_desktop_in_firefox(site, firefox, name):
    firefox.visit((site / "chapters" / f"{name}.html").as_uri(), browser.DESKTOP)
    check_layout(firefox, browser.DESKTOP)
    assert firefox.errors == []


@pytest.mark.parametrize("name", PAGES)
def test_links_and_anchors_lead_somewhere(site, name):
    path, dead = site / "chapters" / f"{name}.html", []
    for link in parsed(path).select("a[href], link[href]"):
        url = urlparse(link["href"])
        if url.scheme:
            ours = url.hostname in ("github.com", "mybinder.org") and "wpp2024" not in url.path
            assert not ours or repository_url()
            continue
        target = (path.parent / unquote(url.path)).resolve() if url.path else path
        if not target.exists() or (url.fragment and url.fragment not in anchors(target)):
            dead.append(link["href"])
    assert dead == []


@cache
def anchors(path):
    return {node["id"] for node in parsed(path).select("[id]")}


def repository_url():
    return 'url: ""' not in (CHAPTERS.parent / "_config.yml").read_text()


@pytest.mark.parametrize("path", source.chapter_files(), ids=lambda path: path.stem)
def test_chapter_page(site, path):
    html = site / "chapters" / f"{path.stem}.html"
    page = parsed(html)
    figures = page.select("figure.lt-figure")
    assert len(figures) >= (2 if source.number_of(path.stem) else 1)
    for figure in figures:
        assert len(figure.select_one("[role=img]")["aria-label"]) > 30
        assert figure.figcaption.text
        assert len(gzip.compress(figure.script.string.encode())) < 150_000
    assert len(gzip.compress(html.read_bytes())) < 1_500_000
    assert page.select_one(f'.lt-download a[download][href$="{path.stem}.ipynb"]')
    assert [output.text for output in page.select(".cell_output :is(.stream, .text_plain)")] == []

    # The notebooks number equations by themselves, and must agree with the site.
    for equation in page.select("div.math[id]"):
        label = equation["id"].removeprefix("equation-")
        assert equation.select_one(".eqno").text.startswith(f"({source.targets()[label].text})")


@pytest.mark.parametrize(
    ("word", "first"),
    [("lag", "06-gaps"), ("CAL", "glossary|08-linear"), ("read_surface", "lifetools")],
)
def test_search_leads_with_the_page_that_explains_a_word(site, chromium, word, first):
    with browser.new_page(chromium) as page:
        page.goto((site / "search.html").as_uri() + f"?q={word}")
        page.get_by_text("Search finished").wait_for()
        assert re.search(first, page.locator("ul.search a").first.get_attribute("href"))


def test_old_addresses_lead_on(site, chromium):
    with browser.new_page(chromium) as page:
        page.goto((site / "chapters" / "since-gaps.html").as_uri())
        page.wait_for_url("**/08-linear-shifts.html#further-reading")
        assert page.locator("#further-reading").count() == 1


def test_terms_and_citations_lead_there_and_back(site):
    chapter = parsed(site / "chapters" / "07-lag-as-average-age.html")
    assert chapter.select_one('a.lt-term[href^="glossary.html#"]')["title"]
    assert "{" not in chapter.select_one("meta[name=description]")["content"]
    cited = chapter.select_one('article a[href^="references.html#"]')["href"].partition("#")[2]
    entry = parsed(site / "chapters" / "references.html").find(id=cited)
    assert entry.select_one('a[href="07-lag-as-average-age.html"]')


def test_a_chapter_prints_with_still_figures_and_no_clipped_code(site, chromium):
    with browser.new_page(chromium, (680, 1000), dark=True) as page:
        browser.visit(page, (site / "chapters" / "07-lag-as-average-age.html").as_uri())
        browser.open_solutions(page)
        page.evaluate("document.querySelectorAll('details').forEach((d) => (d.open = true))")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        assert page.locator("html").get_attribute("data-theme") == "light"
        code = "[...document.querySelectorAll('article pre')].filter((pre) => pre.clientWidth)"
        assert page.evaluate(f"{code}.length") > 10
        assert page.evaluate(f"{code}.filter((p) => p.scrollWidth > p.clientWidth + 1).length") == 0
        figure = page.locator(".lt-explorer").first
        assert figure.locator("svg").first.is_visible()
        assert figure.locator("label b").first.is_visible()
        assert not figure.locator("input").first.is_visible()
        assert figure.evaluate("(f) => getComputedStyle(f).color") == "rgb(34, 40, 50)"


def test_the_menu_opens_on_a_phone(site, chromium):
    with browser.new_page(chromium, browser.PHONE) as page:
        browser.visit(page, (site / "chapters" / "01-life-table.html").as_uri())
        page.locator("button.primary-toggle:visible").tap()
        page.get_by_role("link", name="6. Gaps and lags").tap()
        page.wait_for_url("**/06-gaps-and-lags.html")
        page.evaluate(browser.TYPESET)
        page.locator("button.secondary-toggle:visible").tap()
        page.locator("dialog[open]").get_by_role("link", name="Summary").tap()
        page.locator("dialog[open]").wait_for(state="detached")
