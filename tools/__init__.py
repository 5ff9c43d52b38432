"""Scripts that build the book, refresh its data and time the package."""

import os
from pathlib import Path

import exercises  # noqa: F401 (it makes importing nbformat quick)

ROOT = Path(__file__).resolve().parents[1]
# The publishers' files, which the repository may not hold: see docs/data.md.
REFERENCE = Path(os.environ.get("LIFETOOLS_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
