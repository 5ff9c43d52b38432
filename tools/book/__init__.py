"""Builds the website and the notebooks from the chapters."""

import os

from tools import ROOT as ROOT

CHAPTERS = ROOT / "chapters"
SITE = ROOT / "_build" / "html"
PDF = ROOT / "_build" / "pdf" / "book.pdf"
BUILDING = ROOT / "_build" / "site.lock"  # tests that need the site wait for this lock
JOBS = min(os.cpu_count() or 1, 4)
