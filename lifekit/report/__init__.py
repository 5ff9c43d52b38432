"""The whole book applied to one surface, as a page that needs no other file.

`_future` settles the projection, `_results` computes, `_finding` and `_sections` put the results
into words and charts, and `_page` makes HTML of them.
"""

from importlib.util import find_spec
from os import PathLike

from lifekit.files import destinations, write_together
from lifekit.report import _page, _results
from lifekit.report._future import Method
from lifetools import MortalityError, Surface

__all__ = ["write_report"]


def write_report(
    surface: Surface,
    path: str | PathLike[str],
    method: Method | None = None,
    *,
    base: int | None = None,
    csv: str | PathLike[str] | None = None,
    source: str = "",
) -> None:
    """Write a report on period and cohort life expectancy, as `lifetools report` does.

    What the data is too short or too coarse for is left out, and the page says why. An error
    leaves existing files as they were.

    Parameters
    ----------
    method, base
        As for `project`. With neither, a projection that the surface already holds is kept.
        Otherwise the default is `TargetRate()` from the last observed year. If the data ends in a
        shock, rates recover from it, unless a `base` is named.
    csv
        A second file, for the yearly series.
    source
        Where the data came from, for the page to credit.

    Examples
    --------
    >>> import lifetools as lt
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     page = Path(folder, "report.html")
    ...     write_report(lt.load("us-hmd", sex="total").between(2019, 2019), page)
    ...     "in 2019 was 79.0 years" in page.read_text(encoding="utf-8")
    True
    """
    if not find_spec("matplotlib"):
        raise MortalityError("A report needs matplotlib. Run pip install matplotlib.")
    if not isinstance(surface, Surface):
        raise MortalityError(f"A report needs a Surface of data, not a {type(surface).__name__}.")
    targets = destinations([path] if csv is None else [path, csv])
    data = surface.by_single_age() if surface.follows_cohorts else surface
    results = _results.compute(data, method, base)
    contents = [_page.html(results, source), results.csv()]
    try:
        write_together(dict(zip(targets, contents, strict=False)))
    except OSError as error:
        raise MortalityError(f"Cannot write {error.filename}: {error.strerror}.") from None
