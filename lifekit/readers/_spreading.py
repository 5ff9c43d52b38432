"""Spread periods over single years, so that cohorts can be followed."""

from dataclasses import replace
from itertools import pairwise

from lifekit.readers._choose import files
from lifekit.readers._series import Series
from lifekit.readers._words import Year
from lifetools import MortalityError


def single_years(series: list[Series], notes: list[str]) -> list[Series]:
    """Repeat each period's values in all its years. Tables that overlap keep their middle years."""
    periods = sorted({s.year for s in series if s.year})
    pairs = list(pairwise(periods))
    adjoin = any(b.first <= a.last + 1 and b.middle > a.middle + 1 for a, b in pairs)
    if not adjoin or any(b.first < a.last for a, b in pairs):
        return series
    counted = {(s.measure, s.year) for s in series if s.measure in ("deaths", "exposure")}
    pooled = {measure for measure, year in counted if year and year.span > 1}
    if len(pooled) == 1 < len({measure for measure, _ in counted}):
        raise MortalityError(f"In {files(series)}, deaths and exposures cover different periods.")
    shared = any(a.last == b.first and a.span > 1 < b.span for a, b in pairs)  # 1950-55, 1955-60
    years = {p: range(p.first, p.last + 1 - shared) for p in periods if p.span > 1}
    example = next(iter(years.values()))
    notes.append(
        f"Each period's rates hold in every one of its years, as from {example[0]} to "
        f"{example[-1]}. Changes within a period cannot be seen."
    )
    repeated = [replace(s, year=Year(y)) for s in series if s.year in years for y in years[s.year]]
    return repeated + [s for s in series if s.year not in years]
