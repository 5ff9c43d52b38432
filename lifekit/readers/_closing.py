"""Build the tables: decide what the last age means, and check against the file's own ex."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from lifekit.readers import _values
from lifekit.readers._grid import check_unbroken, place
from lifekit.readers._request import ANY, MEASURES, Question, Request
from lifekit.readers._series import UNDATED
from lifekit.readers._values import Held, Values
from lifetools import LifeTable, MortalityError, Surface, old_age
from lifetools.columns import Columns


class Built(NamedTuple):
    values: Values
    tables: LifeTable | Surface  # a surface if the values have any year

    def frame(self, name: str) -> pd.DataFrame:
        """A column of every table, such as "ex", with ages down and years across."""
        if isinstance(tables := self.tables, LifeTable):
            return tables[name].to_frame(UNDATED)
        ages = tables.ages.to_numpy(float)
        given = (frame.to_numpy() for frame in (tables.mx, tables.qx, tables.ax))
        column = getattr(Columns(ages, np.diff(ages, append=np.inf), *given), name)
        return pd.DataFrame(column, ages, tables.years)


def agreed(
    held: Held, measures: list[str], request: Request, sex: str | None, surface: bool
) -> Built:
    """The first reading that agrees with the file's own expectancies, or whose gap is explained."""
    values, context = _values.gather(held, measures[0], request), held[measures[0]][0].context
    if surface:
        check_unbroken(values.frame, context.block.sheet.file)
    first = _build(_values.at_exact_ages(values) if context.age_reached else values, sex)
    gaps = _gaps(first)
    gaps = gaps.loc[:, gaps.iloc[0].abs() > _tolerance(values)]  # of the tables that disagree
    if gaps.empty:
        return first
    sizes, year = gaps.iloc[0].abs(), gaps.columns.to_numpy()[0]
    theirs = values.ex[year].iloc[0]
    problem = (
        f"The file's own life expectancy at {place(gaps.index[0], year)} is {theirs:.2f}, and its "
        f"{measures[0]} gives {theirs + gaps[year].iloc[0]:.2f}."
    )
    grouped = (np.diff(gaps.index) > 1).any() and values.ax.iloc[1:].isna().all(axis=None)
    if grouped and (sizes < 0.3).all():
        first.values.notes.append(f"{problem} It does not say when in an age group people die.")
        return first
    for reading in _other_readings(values, held, measures, request):
        with suppress(MortalityError):
            other = _build(reading, sex)
            others = _gaps(other).abs()
            if not (np.fmax(others.iloc[0], others.median()) > _tolerance(values)).any():
                return other
    # Each age's share of the gap: a mistyped value puts all of it at one age.
    weighted = gaps * first.frame("lx").reindex_like(gaps)
    shares = (weighted - weighted.shift(-1, fill_value=0)).abs()
    if ((sizes - shares.max()).abs() < 0.1).all():
        reason = f"They part at age {shares[year].idxmax():g}: check that row."
        reason = reason if shares[year].max() > sizes[year] / 2 else "No one row is the cause."
    elif request.cells or request.columns.keys() & set(MEASURES):
        reason = "We found no reason, so check the columns and their units."
    else:
        problem += " We found no reason. To use those values all the same, name them."
        raise Question(problem, [{"columns": request.columns | {measures[0]: ANY}}])
    first.values.notes.append(f"{problem} {reason}")
    return first


def _other_readings(
    values: Values, held: Held, measures: list[str], request: Request
) -> Iterator[Values]:
    yield _values.as_complete(values)
    with suppress(MortalityError):
        yield _values.at_exact_ages(values)
    yield values
    for measure in measures[1:]:
        with suppress(MortalityError):
            other = _values.gather(held, measure, request)
            other.notes.append(
                f"The file's {measures[0]} disagrees with its ex, so {measure} is used."
            )
            yield other


def _gaps(built: Built) -> pd.DataFrame:
    """Our expectancies less the file's."""
    return built.frame("ex").reindex_like(built.values.ex) - built.values.ex


def _tolerance(values: Values) -> float:
    """A tenth of a year, unless the file rounds to whole years."""
    return 0.6 if (values.ex % 1 == 0).all(axis=None) else 0.1


def _build(values: Values, sex: str | None) -> Built:
    values = _trimmed(replace(values, notes=list(values.notes)))
    frame, ax, ex = values.frame.copy(), values.ax.copy(), values.last_ex
    last = _last(values)
    own_rate = values.measure == "mx" and values.end == np.inf  # more exact than a rounded 1 / e
    if last == "open" and ex.notna().all() and not own_rate:
        frame.iloc[-1] = 1 / ex if values.measure == "mx" else 1.0
    elif values.measure == "lx":  # all who reach the last age that it gives die after it
        frame.iloc[-1] = frame.iloc[-1].mask(frame.iloc[-2:].notna().any(), 1.0)
    if values.measure != "mx":
        ax.iloc[-1] = ex.where(frame.iloc[-1] == 1)
    is_rate, frame = values.measure == "mx", frame.rename_axis("age")
    ending = last or ("continued" if is_rate else None)
    if UNDATED in frame.columns:
        one = LifeTable.from_mx if is_rate else LifeTable.from_qx
        return Built(values, one(frame[UNDATED], None, sex, ax[UNDATED].to_numpy(), last=ending))
    many = Surface.from_mx if is_rate else Surface.from_qx
    return Built(values, many(frame, sex, ax=ax, last=ending))


def _last(values: Values) -> Literal["open", "closed"] | None:
    """Whether the last age is open or closed. With None the table is ended or continued."""
    frame, marked = values.frame, values.end == np.inf
    age, is_rate = frame.index[-1], values.measure == "mx"
    ended = not is_rate and bool((frame == 1).any().all())
    if values.last_ex.notna().all() and (marked or (age < old_age.FEW_LEFT and not ended)):
        return "open"
    if values.last_ex.isna().any():
        _check_not_too_young(values, ended)
    if marked or (values.measure == "lx" and not ended):
        return "open"
    if ended and np.isfinite(values.end):
        return "closed"
    if (
        is_rate
        and np.isnan(values.end)
        and old_age.looks_open(frame.index.to_numpy(), frame.to_numpy())
    ):
        values.notes.append(f"Age {age:g} is taken as open, though the file does not say so.")
        return "open"
    return None


def _check_not_too_young(values: Values, ended: bool) -> None:
    """Refuse a last age after which a guess at the years left would decide the result."""
    frame, marked = values.frame, values.end == np.inf
    age, has_rate = frame.index[-1], values.measure == "mx" or (frame.iloc[-1] < 1).all()
    if not (marked or ended) and age < old_age.FIT_FROM:
        raise MortalityError(
            f"The table stops at age {age:g} with people still alive. Supply the older ages, or "
            f"if the last row stands for them all, write its age as {age:g}+."
        )
    sudden = len(frame) > 10 and np.isnan(values.end) and (frame.iloc[-2] < 0.2).all()
    died_out = (frame.iloc[:-1] == 1).any().all()
    if age < old_age.OPEN_FROM and (marked or sudden) and not (has_rate or died_out):
        raise MortalityError(
            f"The table does not say how long people live after age {age:g}. Supply the older "
            f"ages or a column of ex, or if all die within a year, write {age:g}-{age + 1:g}."
        )


def _trimmed(values: Values) -> Values:
    """Drop the blank or zero rows that end a table too early to be repaired."""
    frame = values.frame
    old_zero = (frame == 0).mul(frame.index >= old_age.FIT_FROM, axis=0)
    filled = np.flatnonzero((frame.notna() & ~old_zero).any(axis=1))
    if not len(filled):
        raise MortalityError("The table holds no values.")
    stop = filled[-1] + 1 + (values.measure == "lx")
    ended = values.measure != "mx" and (frame == 1).any().all()
    if ended or stop >= len(frame) or frame.index[stop] >= old_age.REPAIR_FROM:
        return values
    if frame.index[stop - 1] < old_age.FIT_FROM:
        where = place(frame.index[stop], float(frame.columns[0]))
        raise MortalityError(
            f"The values are missing from {where} onwards, while people are still alive. "
            "Supply them, or choose a table that is complete."
        )
    end, unknown = frame.index[stop] - 1, values.last_ex * np.nan
    return replace(
        values, frame=frame.iloc[:stop], ax=values.ax.iloc[:stop], end=end, last_ex=unknown
    )
