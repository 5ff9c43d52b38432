"""Years of war or epidemic, which say nothing about the pace of progress."""

from statistics import median_low

import numpy as np

from lifetools._inputs import Array
from lifetools.surface import Surface

# From age, to age, and the least excess that is a shock there. An ordinary bad winter adds less.
_BANDS = ((15, 50, 0.15), (50, 90, 0.07))
_LONGEST = 8  # years: a rise that lasts longer is a new level, and not a shock
_RECENT = 20  # the yearly steps that show what is usual
_POOLED = (0, 0, -0.5, 0, 0)  # how steps of pooled noise correlate, 1 to 5 years apart


def shocks(past: Surface) -> list[int]:
    """The years in which deaths had leapt up, among younger or among older adults.

    Deaths are counted in a population with fixed ages. A leap must be large in itself, and beside
    the usual swings from year to year. It must also pass four standard errors, judged from how far
    neighbouring ages disagree, so that chance in a small population is no epidemic.
    """
    c, found = past.grid.columns, np.zeros(len(past.years), dtype=bool)
    pooled = years_pooled(past)  # such tables show only that fraction of one year's leap
    for start, stop, least in _BANDS:
        band = (c.mx * c.Lx[:, -1:])[(c.ages >= start) & (c.ages < stop)]
        if min(band.shape) < 2 or not band.any(axis=0).all():
            continue
        total = band.sum(axis=0)
        scatter = np.diff(np.diff(band / total, axis=0), axis=1)[:, -_RECENT:]
        chance = 4 * np.sqrt(np.sum(scatter**2 / 2, axis=0).mean())
        found |= _raised(np.log(total), max(least / pooled, chance), pooled)
        # The data may also open in a shock, which shows as a leap when time runs backwards.
        # Fast progress looks the same, so pooled tables get no lower limit here.
        found |= np.logical_and.accumulate(_raised(np.log(total[::-1]), max(least, chance))[::-1])
    return [int(year) for year in past.years[found]]


def years_pooled(past: Surface) -> int:
    """3 if each table averages three years, as the ONS's national tables do, and otherwise 1.

    Chance deaths raise a rate as their year enters the tables, and lower it three years later as
    it leaves. In single years it falls back at once. We look at younger adults, where chance
    counts for most, and give each year the same weight, so that no crisis decides.
    """
    c = past.grid.columns
    rates = c.mx[(c.ages >= _BANDS[0][0]) & (c.ages < _BANDS[0][1]), -_RECENT - 1 :]
    if len(rates) < 5 or len(past.years) < 10 or not rates.any(axis=0).all():
        return 1
    steps = np.diff(np.diff(np.sqrt(rates / rates.sum(axis=0)), axis=0), axis=1)
    steps /= np.sqrt(np.mean(steps**2, axis=0)) + 1e-9  # a formula's rounding is not noise
    echoes = [np.mean(steps[:, k:] * steps[:, :-k]) for k in range(1, len(_POOLED) + 1)]
    return 3 if np.allclose(echoes, _POOLED, atol=0.2) else 1


def _raised(level: Array, enough: float, pooled: int = 1) -> np.typing.NDArray[np.bool_]:
    """Which years stand unusually far above what the last ordinary year led one to expect?"""
    steps, raised, calm = np.diff(level).tolist(), np.zeros(len(level), dtype=bool), 0
    for t in range(1, len(level)):
        recent = [0.0, *steps[max(calm - _RECENT, 0) :][:_RECENT]]  # the 0 steadies a short series
        usual = median_low(recent)
        swings = (abs(step - usual) for step in recent)  # 1.48 medians are a robust deviation
        expected = max(usual, usual / pooled)  # or a mere pause in progress would pass for a leap
        rise = level[t] - level[calm]
        if rise <= expected + enough or rise <= usual + 3 * 1.48 * median_low(swings):
            calm = t
        elif t - calm >= _LONGEST + pooled:
            raised[calm:t], calm = False, t
        else:
            raised[t] = True
    return raised


def last_ordinary(past: Surface) -> int:
    """The last year of the data, or the last before the shock in which it ends."""
    return int(max(set(past.years) - set(shocks(past)), default=past.years[-1]))
