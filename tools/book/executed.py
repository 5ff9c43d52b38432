"""Read back what the site's build computed, so that the pack and the PDF need not run it again."""

import json
import os
import re
from base64 import b64decode
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import matplotlib
import nbformat
import numpy as np
from bs4 import BeautifulSoup, Tag
from fontTools.subset import Options
from matplotlib.layout_engine import ConstrainedLayoutEngine

from lifekit import Array
from lifekit.display._canvas import Canvas
from lifekit.display._labels import Label
from lifekit.display._layout import Axis, Frame, Panel, Picture
from lifekit.display._sketch import Mark
from lifekit.display._web import GRID
from tools.book import ROOT, source

Inches = tuple[float, float] | None
_CACHE = ROOT / "_build" / "cache" / "pictures"
# matplotlib places each glyph itself, and these tables would double the time to embed a font.
Options._drop_tables_default += ["GPOS", "GSUB", "GDEF", "MATH", "kern"]  # noqa: SLF001
_MATH = re.compile(r'<span class="math notranslate">\\\((.*?)\\\)</span>')


def cells(site: Path, page: str) -> list[Any]:
    """The cells of a page that a reader sees, with their outputs."""
    path = site.parent / "jupyter_execute" / f"{page}.ipynb"
    notebook = nbformat.read(path, 4)  # type: ignore[no-untyped-call]
    return [cell for cell in notebook.cells if not source.has_tag(cell, "remove-cell")]


def with_dollars(html: str) -> str:
    """The site's maths, marked as a notebook marks it."""
    return _MATH.sub(r"$\1$", html)


@dataclass(frozen=True)
class Control:
    label: str
    stops: list[str]
    start: int


class Drawing:
    """A figure or an explorer, from the HTML that `lifekit.display._web` wrote."""

    def __init__(self, html: str) -> None:
        figure = BeautifulSoup(with_dollars(html), "html.parser")
        self._html = html
        self.caption = figure.figcaption.text if figure.figcaption else ""
        self.alt = str(figure.select("[role=img]")[0]["aria-label"])
        self.controls = [_control(field) for field in figure.select("input, select")]
        self.start = tuple(control.start for control in self.controls)
        data = json.loads(figure.select("script")[0].text)
        self._frames, self._pool = data["frames"], data["pool"]

    @staticmethod
    def is_in(html: str) -> bool:
        return html.startswith('<figure class="lt-figure')

    def view(self, setting: tuple[int, ...]) -> tuple[list[Panel], str]:
        """The panels and the readout, with each control at a position."""
        frame = 0
        for control, position in zip(self.controls, setting, strict=True):
            frame = frame * len(control.stops) + position
        readout, *panels = self._frames[frame]
        return [self._panel(self._pool[i]) for i in panels], readout

    def picture(self, setting: tuple[int, ...], kind: str, inches: Inches = None) -> bytes:
        """A "png" or a "pdf". Drawing is slow, so each is kept under a hash of all its inputs."""
        inputs = repr((self._html, setting, inches, _renderer()))
        path = _CACHE / f"{sha256(inputs.encode()).hexdigest()}.{kind}"
        if not path.exists():
            panels, _ = self.view(setting)
            figure, draft = Canvas(panels).finished(panels), path.with_name(f"{os.getpid()}.{kind}")
            if inches:
                figure.set_size_inches(inches)
            _CACHE.mkdir(parents=True, exist_ok=True)
            with matplotlib.rc_context({"pdf.fonttype": 42}):  # text that can be searched
                ConstrainedLayoutEngine().execute(figure)
                figure.set_layout_engine(None)  # or savefig would draw it twice
                figure.savefig(draft)
            draft.replace(path)
        return path.read_bytes()

    def words(self, setting: tuple[int, ...]) -> str:
        pairs = zip(self.controls, setting, strict=True)
        return "; ".join(f"{control.label}: {control.stops[i]}" for control, i in pairs)

    def _panel(self, panel: dict[str, Any]) -> Panel:
        pool = self._pool
        frame, picture = pool[panel["frame"]], pool[panel["picture"]]
        marks = [
            Mark(kind, _positions(pool[x]), _positions(pool[y]), color, "", *look)
            for kind, x, y, color, *look, _ in (pool[i] for i in panel["marks"])
        ]
        labels = [Label(*pool[i][:4], side=tuple(pool[i][4:])) for i in panel["labels"]]  # type: ignore[misc]
        if picture:
            png, key = b64decode(picture["png"]), _axis(picture["key"])
            picture = Picture(png, tuple(picture["box"]), key, tuple(picture["colors"]))
        axes = Frame(_axis(frame["x"]), _axis(frame["y"]), frame["aspect"])
        return Panel(axes, panel["title"], picture, marks, labels)


@cache
def _renderer() -> tuple[str, str]:
    code = [Path(__file__), *sorted((ROOT / "lifekit" / "display").glob("*.py"))]
    return matplotlib.__version__, sha256(b"".join(p.read_bytes() for p in code)).hexdigest()


def _control(field: Tag) -> Control:
    label = str(field["aria-label"])
    if field.name == "input":
        return Control(label, str(field["data-stops"]).split("\n"), int(str(field["value"])))
    options = field.select("option")
    start = next(i for i, option in enumerate(options) if option.has_attr("selected"))
    return Control(label, [option.text for option in options], start)


def _axis(axis: dict[str, Any]) -> Axis:
    return Axis(axis["label"], tuple(axis["limits"]), axis["log"], tuple(map(tuple, axis["ticks"])))


def _positions(steps: list[int | None]) -> Array:
    values = np.array(steps, dtype=float)
    return np.where(np.isnan(values), np.nan, np.nancumsum(values) / GRID)
