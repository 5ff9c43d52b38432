"""python -m tools.book build | serve | pdf | lab | notebooks | preview CHAPTER"""

import argparse
import gc
import shutil
import subprocess
import sys
import threading
from pathlib import Path

from tools.book import PDF, ROOT, SITE, course

NOTEBOOKS = ROOT / "notebooks"


def write_notebooks(folder: Path) -> None:
    """Write the notebooks that are not there yet. One that is there may hold a reader's work."""
    for name, text in course.all_notebooks().items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            path.write_text(text, encoding="utf-8")
    print(f"The notebooks are in {folder}. Your changes are kept: delete one for a fresh copy.")


def build_site() -> None:
    from tools.book.site import build

    shutil.rmtree(SITE, ignore_errors=True)
    build(ROOT, SITE)
    print(f"\nOpen the book in a browser: {(SITE / 'index.html').as_uri()}")
    if (SITE / "lite").exists():
        print("For its “Run in your browser” buttons, use make serve.")


def serve(port: int) -> None:
    from tools.book.serve import serving

    if not (SITE / "index.html").exists():
        build_site()
    try:
        with serving(SITE, port) as address:
            print(f"The book is at {address} until you press Ctrl-C.", flush=True)
            threading.Event().wait()
    except OSError as error:
        sys.exit(f"Cannot use port {port}: {error.strerror}. Try: make serve PORT={port + 1}")
    except KeyboardInterrupt:
        return


def typeset(reuse: bool) -> None:
    from tools.book.handouts import link_pdf
    from tools.pdf import build
    from tools.teach import readings

    if advice := build.missing_latex():
        sys.exit(advice)
    if not reuse or not (SITE / "downloads").exists():
        subprocess.run([sys.executable, "-m", "tools.book", "build"], cwd=ROOT, check=True)
    build.build(SITE)
    link_pdf(SITE)
    readings.typeset(SITE)
    print(f"The typeset edition is {PDF}")


def main() -> None:
    gc.set_threshold(20_000)  # Sphinx makes millions of objects, and frees few
    parser = argparse.ArgumentParser("python -m tools.book")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("build", help="run every chapter and write _build/html")
    serving = commands.add_parser("serve", help="serve the site to this computer")
    serving.add_argument("--port", type=int, default=8000)
    typesetting = commands.add_parser("pdf", help="build the book, and write _build/pdf/book.pdf")
    typesetting.add_argument("--reuse", action="store_true", help="from the last build's results")
    commands.add_parser("notebooks", help="write the chapters as notebooks")
    commands.add_parser("lab", help="write the notebooks and open them in JupyterLab")
    previewing = commands.add_parser("preview", help="build and photograph one page")
    previewing.add_argument("chapter")
    previewing.add_argument("--no-pictures", action="store_true")
    arguments, for_lab = parser.parse_known_args()
    if for_lab and arguments.command != "lab":
        parser.error(f"unrecognised arguments: {' '.join(for_lab)}")

    if arguments.command == "build":
        build_site()
    elif arguments.command == "serve":
        serve(arguments.port)
    elif arguments.command == "pdf":
        typeset(arguments.reuse)
    elif arguments.command == "preview":
        from tools.book.preview import preview

        preview(Path(arguments.chapter), pictures=not arguments.no_pictures)
    else:
        write_notebooks(NOTEBOOKS)
        if arguments.command == "lab":
            lab = [sys.executable, "-m", "jupyterlab", *for_lab]
            sys.exit(subprocess.run(lab, cwd=NOTEBOOKS).returncode)


if __name__ == "__main__":
    main()
