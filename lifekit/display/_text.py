"""Rounded tables and computed sentences."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from html import escape
from numbers import Integral, Real
from typing import Any

import pandas as pd

from lifekit.display._web import building_site


@dataclass(frozen=True, repr=False)
class _Output:
    plain: str
    kind: str
    rich: str

    def __repr__(self) -> str:
        return self.plain

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return {"text/plain": self.plain, self.kind: self.rich}


def say(markdown: str) -> object:
    """Show a sentence, with any maths in dollar signs typeset, as the result of a cell.

    >>> say(f"Life expectancy is {80.2:.0f} years.")
    Life expectancy is 80 years.
    """
    return _Output(markdown, "text/markdown", markdown)


def show_table(
    frame: pd.DataFrame, decimals: int | Mapping[Any, int] = 2, *, caption: str = ""
) -> object:
    """Show every row of a frame, rounded alike or by column. Text may hold maths.

    >>> show_table(pd.DataFrame({"gap": [1 / 3, None]}, index=[1900, 1901]))
           gap
    1900  0.33
    1901     –
    """
    places = decimals if isinstance(decimals, Mapping) else dict.fromkeys(frame.columns, decimals)
    text = pd.DataFrame(
        {name: [_cell(v, places.get(name, 2)) for v in frame[name]] for name in frame.columns},
        index=frame.index,
    )
    words = [name for name in frame.columns if not pd.api.types.is_numeric_dtype(frame[name])]
    return _Output(text.to_string(), "text/html", table_html(text, caption, words))


def table_html(
    text: pd.DataFrame, caption: str, words: Collection[Any] = (), notes: Iterable[str] = ()
) -> str:
    """A frame of text, with the columns that hold `words` set to the left, and notes below."""

    def row(first: object, cells: Any, tag: str) -> str:
        left, named = " style='text-align:left'", zip(text.columns, cells, strict=True)
        rest = (f"<{tag}{left * (name in words)}>{typeset(str(c))}</{tag}>" for name, c in named)
        corner = "td" if first == "" else "th"
        return f"<tr><{corner}{left}>{typeset(str(first))}</{corner}>{''.join(rest)}</tr>"

    title = f"<caption style='caption-side:top'>{typeset(caption)}</caption>" if caption else ""
    head = row(text.index.name or "", text.columns, "th")
    body = "".join(row(name, cells, "td") for name, *cells in text.itertuples())
    table = f"<table>{title}<thead>{head}</thead><tbody>{body}</tbody></table>"
    below = "".join(f"<p><small>{escape(note)}</small></p>" for note in notes)
    return f"<div class='lt-table'>{table}</div>{below}"


def typeset(text: str) -> str:
    """Text as HTML. The website needs its $maths$ marked; Jupyter finds the dollars itself."""
    safe = escape(text)
    if building_site():
        return re.sub(r"\$(.+?)\$", r'<span class="math notranslate">\\(\1\\)</span>', safe)
    return safe


def _cell(value: Any, places: int) -> str:
    if pd.isna(value):
        return "–"
    if not isinstance(value, Real) or isinstance(value, bool):
        return str(value)
    grouping = "," if abs(float(value)) >= 10_000 else ""
    return f"{float(value):z{grouping}.{0 if isinstance(value, Integral) else places}f}".replace(
        "-", "−"
    )
