"""Read mortality files: the HMD's, the ONS's, the SSA's, the NCHS's or your own.

`_files` makes sheets of cells. Series of values by age come from the user's ranges, in `_ranges`,
or from the guesser, which is frozen: `_layout` finds blocks of numbers, `_labels` and `_series`
label them in the words of `_words`, and `_identities` tells columns apart by their arithmetic.
From there the route is one. `_choose` picks the years, `_spreading` makes them single, `_grid` and
`_values` make rates, and `_closing` builds the tables and checks them. A step that lacks evidence
raises a `Question`, whose answers `_reading` tries.
"""

from collections.abc import Mapping, Sequence
from typing import cast

from lifekit.readers._files import File
from lifekit.readers._reading import Reader
from lifekit.readers._request import Request
from lifetools import LifeTable, Surface

__all__ = ["read_surface", "read_table"]


def read_surface(
    path: File | Sequence[File],
    sex: str | None = None,
    *,
    years: tuple[int | None, int | None] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    cells: Mapping[str, str] | None = None,
    per: float | None = None,
    exposures: File | None = None,
    last_observed: int | None = None,
) -> Surface:
    """Mortality by age and calendar year, from a text file or a workbook.

    The layout is recognised from the content: long or wide, either way round, holding mx, qx, lx,
    or deaths and exposure. Periods of several years are spread over single years, and so are age
    groups wherever cohorts are followed. The result's `notes` list whatever had to be assumed, and
    end by saying what was read. `lifetools inspect FILE` shows what a file holds.

    Parameters
    ----------
    path
        A path or an open file of up to 200 MB unpacked, which may be a .gz or a .zip. Or a list of
        them to join, such as the SSA's historical and projected files.
    sex
        "female", "male" or "total". It picks one of the file's sexes, and never relabels it.
    years
        The first and last year to read, as in `(1919, None)` for a file with a hole before 1919.
    where
        The rows to read, by any column, as in `{"Country": "Angola"}`.
    sheet
        The one sheet to read, or the one file in a .zip. By default all are searched.
    columns
        Headings that are not recognised, as in `{"age": "Ikä", "qx": "Risk"}`. The keys are age,
        year, cohort, sex, mx, qx, lx, deaths, exposure, ax and ex. For a grid of unnamed values,
        just what they are: "mx", "qx", "lx" or "deaths".
    cells
        Where the numbers are, as in `{"age": "A2:A", "year": "B1:AZ1", "mx": "B2:AZ"}`, with keys
        like those of `columns`. Then no title or heading decides anything.
    per
        1000 for rates or probabilities per thousand, and so on, if the file does not say.
    exposures
        The file of person-years that goes with a file of deaths.
    last_observed
        The last year before the publisher's projection, if the file does not say.

    Examples
    --------
    >>> from io import StringIO
    >>> file = StringIO("Death rates\\nAge;2000;2001\\n0-49;0,02;0,01\\n50+;0,02;0,01")
    >>> read_surface(file).period_expectancy().round(6).to_dict()
    {2000: 50.0, 2001: 100.0}
    """
    request = Request(
        True, sex, None, None, years, where, sheet, columns, per, last_observed, cells
    )
    return cast(Surface, Reader(path, exposures).read(request))


def read_table(
    path: File | Sequence[File],
    sex: str | None = None,
    year: int | None = None,
    *,
    cohort: int | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    cells: Mapping[str, str] | None = None,
    per: float | None = None,
    exposures: File | None = None,
) -> LifeTable:
    """One life table from a file. Other arguments are as for `read_surface`.

    Parameters
    ----------
    year
        The calendar year, if the file holds several. A table for 2017-2019 is that of 2018.
    cohort
        A year of birth instead. The file's own cohort table is used if it has one, and otherwise
        the diagonal of its periods.

    Examples
    --------
    >>> from io import StringIO
    >>> round(read_table(StringIO("Age,Deaths,Exposure\\n0-49,2,100\\n50+,1,50")).expectancy(), 6)
    50.0
    """
    request = Request(False, sex, year, cohort, None, where, sheet, columns, per, None, cells)
    return cast(LifeTable, Reader(path, exposures).read(request))
