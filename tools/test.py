"""Lint, check types, build the book with warnings as errors, and run every test.

With --quick, as `make check`, it stops at the package's own tests. Other arguments go to pytest.
"""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from filelock import FileLock

from tools.book import BUILDING, JOBS

LINT = [
    ["ruff", "check", "."],
    ["ruff", "format", "--check", "."],
    ["lint-imports"],
]
TYPES = ["mypy"]
# A file goes to one worker, so that what its tests share, such as a kernel, is made only once.
PYTEST = ["pytest", "-q", "-n", str(JOBS), "--dist=loadfile", "--no-loadscope-reorder"]
# Threads only slow arrays this small, and so does handing their memory back to Linux.
_QUICK = {
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_MMAP_THRESHOLD_": "30000000",
    "MALLOC_TRIM_THRESHOLD_": "300000000",
}
_NOT_THE_PACKAGE = ("book", "browser", "grading", "released/test_stored.py")


def run(*steps: list[str]) -> int:
    """The status of the first step that fails, or 0. They give way to a build that is running."""
    for name, *words in steps:
        print(name, *words, flush=True)
        script = [str(Path(sys.executable).with_name(name))]
        program = script if name == "lint-imports" else [sys.executable, "-m", name]
        nice = ["nice"] if shutil.which("nice") else []
        if status := subprocess.run([*nice, *program, *words]).returncode:
            return status
    return 0


def build(lock: FileLock) -> subprocess.CompletedProcess[str]:
    """The site, and the PDF if there is LaTeX."""
    try:
        from tools.pdf.build import missing_latex

        command = [sys.executable, "-m", "tools.book", "build" if missing_latex() else "pdf"]
        return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    finally:
        lock.release()


def main(arguments: list[str]) -> int:
    os.environ.update(_QUICK | dict(os.environ))
    if arguments[:1] == ["--quick"]:
        ignored = [f"--ignore=tests/{name}" for name in _NOT_THE_PACKAGE]
        quick = [*PYTEST, *ignored, "-m", "not reference and not slow", *arguments[1:]]
        return run(*LINT, TYPES, quick)
    if status := run(*LINT):
        return status
    lock = FileLock(BUILDING, thread_local=False)
    lock.acquire()
    with ThreadPoolExecutor() as pool:
        building = pool.submit(build, lock)
        status = run(TYPES, [*PYTEST, *arguments])
    if (built := building.result()).returncode:
        print(built.stdout)
    return built.returncode or status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
