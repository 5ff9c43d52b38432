"""Take a request through every step, say what was read, and find answers to a question."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from lifekit.readers import _choose, _closing, _identities, _ranges, _spreading, _values, _words
from lifekit.readers._cells import listing
from lifekit.readers._files import File
from lifekit.readers._request import VALUES, Answer, LayoutError, Question, Request
from lifekit.readers._series import Series
from lifetools import LifeTable, MortalityError, Surface

_PEOPLE = {"female": ", females", "male": ", males", "total": ", both sexes", None: ""}
_MOST_TRIALS = 40
_HINT = " If the file is misread, say where its numbers are with cells=. See lifetools inspect."
_LAST_ESTIMATE = 2023  # assumed where a projection does not say when it starts

Result = LifeTable | Surface


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A big file is a million small lists, which Python would search for cycles again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Reader:
    """A file of mortality, perhaps with a file of exposures."""

    @_collector_paused()
    def __init__(self, path: File | Sequence[File], exposures: File | None) -> None:
        self.source = _choose.Source(path, None if exposures is None else "deaths")
        self.exposures = None if exposures is None else _choose.Source(exposures, "exposure")
        self.trials = 0
        self.choice: Callable[[], Answer] = dict  # the last table read, in the form of cells=

    @_collector_paused()
    def read(self, request: Request) -> Result:
        """The table or surface, or an error in which every suggestion has been tried."""
        self.trials = 0
        try:
            try:
                return self._read(request)
            except Question as question:
                raise self._answered(request, question, question.most)[0] from None
        except Question:
            raise
        except MortalityError as error:
            faults = [fault for fault in self.source.skipped.values() if fault not in str(error)]
            hint = _HINT * (isinstance(error, LayoutError) and not request.cells)
            raise MortalityError(" Besides: ".join([str(error), *faults[:1]]) + hint) from None

    def _answered(self, request: Request, question: Question, most: int) -> tuple[Question, Result]:
        """The question with up to `most` answers that work, and what the first of them gives."""
        works: list[tuple[Answer, Result, str]] = []
        failures = []
        for answer in question.answers:
            if "years" in answer:  # only a surface takes them, and the user's last year stands
                if not request.surface:
                    continue
                first, last = answer["years"]
                asked = request.years[1] if request.years else None
                answer["years"] = first, last or (asked and int(asked))
            self.trials += 1
            if self.trials > _MOST_TRIALS or (question.most and len(works) == most):
                break
            try:
                try:
                    works.append((answer, self._read(replace(request, **answer)), ""))
                except Question as further:
                    found, result = self._answered(replace(request, **answer), further, 1)
                    works.append((answer | found.answers[0], result, found.problem))
            except MortalityError as error:
                failures.append(error)
        works = [work for work in works if "columns" not in work[0] or _climbs(work[1])]
        if not works:
            kind = MortalityError if "years" in (question.answers or [{}])[0] else LayoutError
            raise kind(" ".join([question.problem, *map(str, failures[:1])]))
        if not question.most:  # the labels may be sexes, so offer the one that fits
            works.sort(key=lambda work: _last_table(work[1]).expectancy())
            works = [works[{"male": 0, "female": -1}.get(request.sex or "", len(works) // 2)]]
        problem = f"{question.problem} {works[0][2]}".strip()
        return Question(problem, [work[0] for work in works]), works[0][1]

    def _series(self, request: Request, notes: list[str]) -> tuple[list[Series], str | None]:
        """The series for one sex, from the cells that the user gave or else by guessing."""
        roles = [role for role in VALUES if role in request.cells]
        if roles:
            apart = self.exposures if "exposure" in roles else None
            own = [role for role in roles if role != "exposure" or not apart]
            series = [s for f in self.source.files for s in _ranges.extract(f, request, own)]
            if apart:
                theirs = replace(request, sheet=None)
                series += _ranges.extract(apart.files[0], theirs, ["exposure"])
                return series, request.sex
            sex = request.sex
        else:
            series = _choose.matching(self.source.series(request), request.where)
            _check_not_select([s for s in _choose.usable(series) if s.rank < 2])
            series, sex = _choose.one_sex(series, request, notes)
        if self.exposures:
            series = self._with_exposures(series, self.exposures, replace(request, sex=sex))
        return series, sex

    def _read(self, request: Request) -> Result:
        notes: list[str] = []
        series, sex = self._series(request, notes)
        cohorts, born = [s for s in series if s.context.cohort], request.cohort
        by_birth = all(s.context.cohort for s in _choose.usable(series)) and request.year is None
        by_birth = not request.surface and (by_birth or born in _choose.years(cohorts))
        surface, year = request.surface or (born is not None and not by_birth), None
        dates = [] if by_birth else _choose.years(_choose.periods(series))
        pooled = False  # are periods of several years spread over single ones?
        if by_birth:
            series, year = _choose.one_year(cohorts, born, "cohort", notes)
        elif surface:
            life = born and (born, born + max(np.nanmax(s.ages[:, 0], initial=0) for s in series))
            yearly = _spreading.single_years(series := _choose.periods(series), notes)
            pooled = yearly is not series
            series = _choose.between(yearly, life or request.years, notes)
        else:
            series, year = _choose.one_year(_choose.periods(series), request.year, "year", notes)
        _choose.one_population(_choose.usable(series), request, lambda s: (s.name, s.column))
        if not request.cells:
            _identities.identify(series)
        held, measures = _values.by_measure(_choose.with_measure(series, request))
        chosen = held[measures[0]]
        if lost := sorted(set(_choose.years(series)) - set(_choose.years(chosen))):
            notes.append(f"No mx, qx or lx is found for {_choose.span(lost)}.")
        values, tables = _closing.agreed(held, measures, request, sex, surface)
        last_observed = _last_observed(chosen, dates, request, notes)
        said = {text for s in chosen for key, text in s.labels.items() if _words.key(key) == "year"}
        notes += [f"The file calls a year {text!r}." for text in sorted(said) if "(" in text]
        notes += [
            f"A sheet is not read. {fault}" for fault in self.source.skipped.values() if fault
        ]
        account = self._account(series, held, values.used, request)
        name = _name(chosen[0], request) + _PEOPLE[sex]
        if surface and isinstance(tables, Surface):
            tables.name, tables.last_observed = name, int(np.fmin(last_observed, tables.years[-1]))
            tables = tables.by_single_age(keep_groups=not pooled)
            tables = tables.with_notes(before=values.notes, after=[*notes, account])
            return tables if born is None else tables.cohort(born)
        when = {"cohort" if by_birth else "year": year and int(year)}
        facts = {"sex": sex, **when, "per": values.per if values.per != 1 else None}
        self.choice = lambda: facts | _ranges.as_cells({role: held[role] for role in values.used})
        table = _last_table(tables)
        if year is not None:
            name += f", {'born' if by_birth else 'period'} {year:g}"
            ages = table.to_frame().index
            if np.isnan(last_observed):
                notes.append("The file includes projected rates, and does not say from which year.")
            elif len(projected := ages[year + by_birth * ages > last_observed]):
                table.projected_from = float(projected[0])
                notes.append(f"Rates from age {projected[0]:g} are projected.")
        table.name = name
        table.notes = tuple(dict.fromkeys([*values.notes, *table.notes, *notes, account]))
        return table

    @staticmethod
    def _with_exposures(
        series: list[Series], source: _choose.Source, request: Request
    ) -> list[Series]:
        at_risk = _choose.matching(
            source.series(replace(request, sheet=None)), request.where, False
        )
        for s in at_risk:
            s.measure = "exposure" if s.measure == "ex" else s.measure
        deaths = [replace(s, measure="deaths") for s in series if s.measure in ("deaths", "dx")]
        exposures = [s for s in at_risk if s.measure == "exposure"]
        for found, all_found, what in (deaths, series, "deaths"), (exposures, at_risk, "exposures"):
            if not found:
                raise LayoutError(
                    f"{_choose.files(all_found)} holds no {what}. "
                    "exposures= takes the person-years that go with a file of deaths."
                )
        if {s.context.cohort for s in exposures} != {s.context.cohort for s in deaths}:
            raise LayoutError("Of the deaths and the exposures, only one is by cohort.")
        if (
            not (_choose.years(deaths) and _choose.years(exposures))
            and len(_choose.years(deaths + exposures)) == 1
        ):
            year = next(s.year for s in deaths + exposures if s.year)
            deaths, exposures = (
                [replace(s, year=year) for s in each] for each in (deaths, exposures)
            )
        return deaths + _choose.one_sex(exposures, request, [])[0]

    def _account(
        self, series: list[Series], held: _values.Held, used: dict[str, str], request: Request
    ) -> str:
        """What was read and what was not, in words."""
        read = [s for measure in used for s in held[measure]]
        names = {s.name for s in read}
        parts = [
            " ".join(
                filter(None, [measure, units, "from", listing((s.name for s in held[measure]), 2)])
            )
            for measure, units in used.items()
        ]
        sheets = listing(filter(None, (s.context.block.sheet.name for s in read)), 3)
        picked = "".join(f", where {key} is {value}" for key, value in request.where.items())
        skipped = {
            "columns": [s.name for s in series if s.name not in names],
            "rows": [
                row for context in dict.fromkeys(s.context for s in read) for row in context.skipped
            ],
            "sheets": [sheet.name for sheet in self.source.skipped],
        }
        unused = "; ".join(f"{what} {listing(each, 8)}" for what, each in skipped.items() if each)
        return (
            f"Read {'; '.join(parts)}; in {f'sheet {sheets} of ' * bool(sheets)}"
            f"{_choose.files(read)}{picked}.{f' Not used: {unused}.' * bool(unused)}"
        )


def _check_not_select(series: list[Series]) -> None:
    """Refuse rates by age at selection and duration, which would pass for rates by age."""
    for block in dict.fromkeys(s.context.block for s in series):
        headings = [block.heading(j) for j in block.columns if j != block.age]
        texts = headings + block.titles * (headings[:2] in (["1", "2"], ["0", "1"]))
        if any("select" in _words.label(t).meanings or "[x]+" in t for t in texts):
            raise MortalityError(
                f"{block.sheet.file} holds a select table, by age at selection and duration, which "
                "is not read. Save its ultimate rates, by age alone, as a file of their own."
            )


def _climbs(result: Result) -> bool:
    """A column of row numbers can be read as rates, but they hardly rise with age."""
    mx = _last_table(result).to_frame().mx
    return not 1 + 1e-6 < mx.loc[80:89].mean() / (mx.loc[40:49].mean() or np.nan) < 2


def _last_table(result: Result) -> LifeTable:
    return result if isinstance(result, LifeTable) else result.period(result.years[-1])


def _last_observed(
    series: list[Series], years: list[float], request: Request, notes: list[str]
) -> float:
    """By the user's word or the file's. Failing those, years still to come betray a projection."""
    if request.last_observed is not None:
        return request.last_observed
    stated = float(np.min([s.context.last_observed for s in series]))
    if np.isfinite(stated) or not years or years[0] > _LAST_ESTIMATE:
        return stated
    if years[-1] <= date.today().year:
        return stated
    if max(s.when for s in series) > _LAST_ESTIMATE:
        notes.append(
            "The file runs into the future, so it holds its publisher's projection, which is used. "
            f"It does not say from when: {_LAST_ESTIMATE} is taken as the last year observed or "
            "estimated. Give another with last_observed=."
        )
    return _LAST_ESTIMATE


def _name(series: Series, request: Request) -> str:
    block = series.context.block
    file = "Mortality" if block.sheet.file == "the file" else Path(block.sheet.file).stem
    places = [text for key, text in series.labels.items() if _words.key(key) == "place"]
    picked = [
        str(value) for key, value in request.where.items() if "place" in _words.label(key).meanings
    ]
    picked = [text for text in picked + places * bool(picked) if not text.isdigit()]
    return (picked or [_words.place(block.titles[-1] if block.titles else "") or file])[0]
