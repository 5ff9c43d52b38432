import gc
import os
import subprocess
import sys

import pytest
from filelock import FileLock
from hypothesis import settings

from tools import REFERENCE, ROOT
from tools.book import BUILDING, SITE

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def unavailable():
    """Skip a test for want of something and say so; in CI, fail instead."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def reference(unavailable):
    """The folder of publishers' files, which the repository may not hold."""
    if not REFERENCE.is_dir():
        unavailable("no publishers' files: point LIFETOOLS_REFERENCE_DATA at them (docs/data.md)")
    return REFERENCE


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Files that need the site come last, since `make test` builds it while the others run."""
    late = set()
    for item in items:
        if "reference" in getattr(item, "fixturenames", ()):
            item.add_marker("reference")
        if "site" in getattr(item, "fixturenames", ()):
            late.add(item.path)
    items.sort(key=lambda item: item.path in late)
    gc.freeze()  # or every full collection would search all that the tests have imported
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def site():
    """The built website. It is built here only if `make test` or `make book` has not done so."""
    with FileLock(BUILDING):
        if not (SITE / "downloads" / "course-pack.zip").exists():
            subprocess.run([sys.executable, "-m", "tools.book", "build"], cwd=ROOT, check=True)
    return SITE


@pytest.fixture(scope="module")
def chromium(unavailable):
    from playwright.sync_api import sync_playwright

    from tools.book import browser

    if not browser.find_chromium():
        unavailable("no browser: install Chromium, or point LIFETOOLS_CHROMIUM at one")
    with sync_playwright() as playwright, browser.launch(playwright) as running:
        yield running
