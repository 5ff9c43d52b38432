"""Start the Chromium that is installed on this computer, for previews and tests."""

import os
import shutil

from playwright.sync_api import Browser, Page, Playwright

DESKTOP, PHONE = (1280, 900), (390, 844)
_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-gpu",  # which would be emulated
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    # The address bar's menus take a second to load in each window. This replaces Playwright's own
    # list, so those of its entries that matter here follow.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,AimEnabled,PaintHolding,"
    "DestroyProfileOnBrowserClose,OptimizationHints,SuppressFullscreenFromUnfocusedView",
]
TYPESET = "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
OPEN_SOLUTIONS = """async () => {
  const pause = () => new Promise((done) => setTimeout(done, 20));
  document.querySelectorAll(".lt-skip").forEach((button) => button.click());
  document.querySelectorAll(".toggle-hidden").forEach((box) => box.firstElementChild.click());
  do await pause(); while (document.getAnimations().length);
  await pause(); // book.js then fits the new formulas
}"""


def find_chromium() -> str | None:
    return os.environ.get("LIFETOOLS_CHROMIUM") or next(
        filter(None, map(shutil.which, _NAMES)), None
    )


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)


def new_page(browser: Browser, size: tuple[int, int] = DESKTOP, *, dark: bool = False) -> Page:
    return browser.new_page(
        viewport={"width": size[0], "height": size[1]},
        color_scheme="dark" if dark else "light",
        has_touch=size == PHONE,
    )


def visit(page: Page, url: str) -> None:
    """Open a page of the book and wait until its maths is typeset."""
    page.goto(url)
    page.evaluate(TYPESET)


def open_solutions(page: Page) -> None:
    page.evaluate(OPEN_SOLUTIONS)
