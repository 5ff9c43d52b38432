"""Find the blocks of numbers in a sheet by their ages, and turn each so that the ages run down."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from lifekit.readers import _cells, _words
from lifekit.readers._files import Sheet
from lifetools import MortalityError

T = TypeVar("T")
Rows = list[list[str]]


@dataclass(frozen=True, eq=False)
class Block:
    """Cells with one column of ages, and the text around them."""

    sheet: Sheet
    titles: list[str]  # the nearest first, and then those of the blocks above
    head: Rows  # the rows that label columns
    body: NDArray[np.object_]
    lines: NDArray[np.intp]  # the sheet's row for each cell of the body
    letters: NDArray[np.intp]  # and its column
    age: int
    columns: range  # other columns belong to a block beside this one
    footnotes: str
    above: Sequence[str] = ()  # the row over the header, in which a heading may begin

    @property
    def turned(self) -> bool:
        return bool(self.lines[0, 0] != self.lines[0, -1])

    def place(self, row: int | np.integer, column: int) -> str:
        line, letter = int(self.lines[row, column]), int(self.letters[row, column])
        return f"{self.sheet.place(line)} (cell {_cells.address(line, letter)})"

    def heading(self, column: int) -> str:
        return " ".join(" ".join(row[column] for row in self.head).split())

    def name(self, column: int) -> str:
        return self.heading(column) or f"column {column + 1}"


def find_blocks(sheet: Sheet, age_heading: str | None) -> list[Block]:
    """Blocks one above another or side by side. The user may have named the heading of ages."""
    return list(_across(sheet)) or list(_down(sheet, age_heading))


def sample(rows: Sequence[T]) -> list[T]:
    """Enough rows of a long file to tell what its columns hold: the first, and some of the rest."""
    return [*rows[:1500], *rows[1500 :: 1 + len(rows) // 1000]]


def _steps(labels: Sequence[str]) -> int:
    """How often an age is followed by the next one, or by the next group."""
    starts = [age.start for age in map(_words.age, labels) if age]
    return sum(later - start in (1, 4, 5, 10, -1) for start, later in pairwise(starts))


def _age_columns(rows: Rows, name: str | None) -> tuple[list[int], str]:
    """The columns of ages and their heading. A long run of ages needs no heading."""
    found = []
    for j, column in enumerate(zip(*rows, strict=True)):
        if len(cells := set(column)) > 600:
            continue
        ages = {cell: age for cell in cells if (age := _words.age(cell))}
        at = [i for i, cell in enumerate(column) if cell in ages]
        if not at:
            continue
        first, steps = at[0], _steps([column[i] for i in at])
        if not all(map(_cells.is_number, ages)):  # labels with words need not be in order
            steps = max(steps, _steps(sorted(ages, key=ages.__getitem__)))
        top = max((i for i in range(first) if _heads_ages(column[i], name)), default=-1)
        from_birth = any(age.start == 0 for age in ages.values())
        run = steps >= max(8, 0.6 * len(ages)) and 2 * len(ages) >= len(set(column[first : at[-1]]))
        run &= from_birth or not all(map(str.isdigit, ages))
        bare = j == 0 and any(map(_labels_values, rows[: first + 1]))
        if top >= 0 or (not name and (run or bare)):
            headed = top >= 0 and (steps >= 5 or sum(map(bool, rows[top])) > 1)
            found.append((headed, steps >= 5 and from_birth, steps, top, -j))
    if not found:
        return [], ""
    *_, top, j = max(found)
    if top < 0:
        return [-j], ""
    names = [re.sub(r"\.\d+$", "", _cells.plain(cell)) for cell in rows[top]]
    return [k for k, each in enumerate(names) if each == names[-j]], rows[top][-j]


def _heads_ages(cell: str, name: str | None) -> bool:
    if name:
        return _cells.plain(cell) == _cells.plain(name)
    return not _cells.is_number(cell) and _words.key(cell) == "age"


def _labels_values(row: list[str]) -> bool:
    labels = (_words.label(cell) for cell in row[1:] if cell)
    return any(row[1:]) and not _words.age(row[0]) and all(x.pure and any(x[:3]) for x in labels)


def _is_data(row: list[str], ages: list[int]) -> bool:
    """Does a row have an age? With no value beside it, a small number may be a footnote's."""
    for j in ages:
        if age := _words.age(row[j]):
            return not 0 < age.start < 50 or any(map(_words.is_value, row[:j] + row[j + 1 :]))
    return False


def _like(row: list[str], data: list[str]) -> bool:
    """Does a row with no age hold about as many numbers as a row of data, and no more words?"""

    def count(cells: list[str]) -> tuple[int, int]:
        numbers = sum(_cells.is_number(cell) and not _is_year(cell) for cell in cells)
        return numbers, sum(not (c == "" or _words.is_value(c) or _words.age(c)) for c in cells)

    (numbers, words), (usual, usual_words) = count(row), count(data)
    return numbers >= max(1, usual / 2) and words <= usual_words + 1


def _is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(1[5-9]|2[01])\d\d([.,]0+)?", cell))


def _counts_columns(row: list[str]) -> bool:
    """Some offices number their columns, in a row under the headings."""
    numbers = [int(cell) for cell in row if cell.isdecimal()]
    return len(numbers) > 3 and numbers[0] < 3 and (np.diff(numbers) == 1).all().item()


def _runs(rows: Rows, ages: list[int], heading: str) -> list[list[int]]:
    """The rows of data, in runs with only blank rows inside. A row whose age is mistyped counts."""
    filled = [i for i, row in enumerate(rows) if any(row)]
    data = {i for i in filled if _is_data(rows[i], ages)}
    for order in filled, filled[::-1]:
        for near, i in [pair for pair in pairwise(order) if pair[1] not in data]:
            if near in data and not (heading and heading in rows[i]):
                data |= {i} if _like(rows[i], rows[near]) else set()
    runs = [list(run) for is_data, run in groupby(filled, data.__contains__) if is_data]
    runs = [run[_counts_columns(rows[run[0]]) :] for run in runs]
    return [run for run in runs if any(_cells.is_number(c) for i in run for c in rows[i][1:] or "")]


def _without_subtotals(rows: Rows, j: int) -> Rows:
    """A row that opens a section, as "Males" does, may carry its totals. Keep only the label."""
    labels = {cell: _words.label(cell) for cell in {row[j] for row in rows} if not _words.age(cell)}
    opens = {cell for cell, x in labels.items() if x.measure or x.sex in ("female", "male")}
    return [
        [cell * (k == j) for k, cell in enumerate(row)]
        if row[j] in opens and _like(row, ["0"])
        else row
        for row in rows
    ]


def _with_ages_filled(rows: Rows, j: int) -> Rows:
    """Where an age is written once for the several rows that it heads, repeat it on each."""
    blank = [not row[j] and _like(row, ["0"] + ["label"] * 5) for row in rows]
    if sum(blank) < 8 or sum(blank) < 0.8 * sum(bool(_words.age(row[j])) for row in rows):
        return rows
    filled, age = [], ""
    for row, is_blank in zip(rows, blank, strict=True):
        age = row[j] if _words.age(row[j]) else age
        own = row[j] if not _words.age(row[j]) or any(map(_words.is_value, row[j + 1 :])) else ""
        filled.append([*row[:j], age if is_blank else own, *row[j + 1 :]])
    return filled


def _down(sheet: Sheet, name: str | None) -> Iterator[Block]:
    """A new block starts where text divides the rows, unless the ages simply go on after it."""
    ages, heading = _age_columns(sample(sheet.rows), name)
    if not ages:
        return
    rows = _with_ages_filled(_without_subtotals(sheet.rows, ages[0]), ages[0])
    runs = _runs(rows, ages, heading)
    parts: list[tuple[list[str], Rows, list[str], list[int]]] = []
    titles, head, above, end = list[str](), Rows(), list[str](), 0
    for run in runs:
        gap = [row for row in rows[end : run[0]] if any(row)]
        gap = [row for row in gap if not _counts_columns(row) or (heading and heading in row)]
        new_titles, new_head, new_above = _split_header(gap, sheet, ages[0], head)
        labels = [_words.label(title) for title in new_titles if title not in titles]
        goes_on = parts and _steps([rows[end - 1][ages[0]], rows[run[0]][ages[0]]])
        if goes_on and new_head in ([], head) and not any(x.pure and any(x[:3]) for x in labels):
            parts[-1][3].extend(run)
        else:
            titles = _inherit(new_titles, titles)
            head, above = (new_head, new_above) if new_head else (head, above)
            parts.append((titles, head, above, run))
        end = run[-1] + 1
    footnotes = _footnotes(rows[end:], sheet)
    for titles, head, above, run in parts:
        body = np.array([rows[i] for i in run], dtype=object)
        width = body.shape[1]
        lines, letters = np.broadcast_arrays(np.array(run)[:, None], np.arange(width))
        block = Block(
            sheet, titles, head, body, lines, letters, ages[0], range(width), footnotes, above
        )
        _check_alignment(block)
        lead = sum(bool(block.heading(j)) for j in range(ages[0]))
        edges = [0, *(j - lead for j in ages[1:]), width]
        for age, (left, right) in zip(ages, pairwise(edges), strict=True):
            yield replace(block, age=age, columns=range(left, right))


def _join(row: list[str], sheet: Sheet) -> str:
    """A title in one piece again, if the file's delimiter has split it."""
    return (" " if sheet.delimiter == " " else ", ").join(filter(None, row))


def _footnotes(rows: Rows, sheet: Sheet) -> str:
    return " ".join(_join(row, sheet) for row in rows[:200] if any(row))[:4000]


def _split_header(
    gap: Rows, sheet: Sheet, age: int, old: Rows
) -> tuple[list[str], Rows, list[str]]:
    """Part the rows over some data into titles and headings, and give the row over the latter."""
    named = [i for i, row in enumerate(gap) if _words.key(row[age]) == "age" or row in old[-1:]]
    start = 0 if named and not any(any(row[age + 1 :]) for row in gap) else age + 1  # ages last
    wide = [i for i, row in enumerate(gap) if any(row[start:]) and sum(map(bool, row)) > 1]
    if old and not named:  # a section's label or a remark, unless it heads the columns anew
        wide = [i for i in wide if _differs(gap[i])]
    top = (named or wide or [len(gap)])[-1]
    is_head = [
        i >= top and (i in wide or (bool(row[age]) and i == top)) for i, row in enumerate(gap)
    ]
    groups = groups_of(gap[wide[-1]], age) if wide else []
    for i in [] if sheet.delimiter == " " else wide:
        cells = [j for j, cell in enumerate(gap[i]) if cell]
        is_split_title = cells[-1] == len(cells) - 1 < len(groups) - 1
        over_groups = len({groups[j] for j in cells if j > age}) > 1 and not is_split_title
        is_head[i] |= top - i < 7 and (over_groups or _differs(gap[i]))
    titles = [_join(row, sheet) for row, head in zip(gap, is_head, strict=True) if not head]
    head = [row for row, head in zip(gap, is_head, strict=True) if head]
    return titles[::-1], head, gap[top - 1] if top else []


def _differs(row: list[str]) -> bool:
    """Do the cells of a row name different sexes, years or measures?"""
    facts = zip(*(_words.label(cell)[:3] for cell in row if len(cell) < 200), strict=True)
    return any(len(set(fact) - {None}) > 1 for fact in facts)


def groups_of(row: list[str], age: int) -> list[int]:
    """Number the groups of columns in a row of headings, such as the two in qx, ex, qx, ex."""
    first = next((cell for cell in row[age + 1 :] if cell), None)
    return [max(0, count - 1) for count in np.cumsum([cell == first for cell in row])]


def _inherit(new: list[str], old: list[str]) -> list[str]:
    """Earlier titles still hold, but a sex ends where another title takes its place."""
    labels = [_words.label(title) for title in old[: len(new)]]
    ended = [t for t, x in zip(old, labels, strict=False) if x.sex or (x.year and x.pure)]
    return list(dict.fromkeys(new + [title for title in old if title not in ended]))


def _check_alignment(block: Block) -> None:
    """In a text file, a cell too many or too few shifts those that follow it."""
    body, headed = block.body, [j + 1 for j in block.columns if block.heading(j)]
    if not block.sheet.delimiter or len(headed) < 2:
        return
    wrong, width = np.zeros(len(body), dtype=bool), headed[-1]
    if width < body.shape[1]:
        wrong = np.array([bool(cell) and _cells.is_number(cell) for cell in body[:, width]])
    if block.sheet.delimiter == " " and block.age + 2 < width:
        wrong |= (body[:, width - 1] == "") & (body[:, block.age + 1] != "")
    for row in np.flatnonzero(wrong):
        if _words.age(body[row, block.age]):
            raise MortalityError(
                f"There are {np.count_nonzero(body[row])} cells for {width} headings on "
                f"{block.sheet.place(block.lines[row, 0])}. Put quotes round a cell that holds "
                "the delimiter, and a full stop for a missing value."
            )


def _first_age_across(row: list[str]) -> int:
    """Where the ages start in a row of them, or 0 if the row is not one."""
    start = next((j for j, cell in enumerate(row) if _words.age(cell)), 0)
    labels = [cell for cell in row[start:] if cell]
    ages = [age.start for age in map(_words.age, labels) if age]
    if (
        not start
        or any(map(_cells.is_number, row[:start]))
        or len(ages) < max(4, len(labels) * 0.8)
    ):
        return 0
    counted = all(map(str.isdigit, labels)) and min(ages) > 0 and max(ages) < 50  # as columns are
    named = any(map(_words.key, row[:start])) or _steps(labels) >= 0.8 * len(labels) - 1
    return start if not counted and (named or ages == sorted(set(ages))) else 0


def _across(sheet: Sheet) -> Iterator[Block]:
    """Swap rows and columns, so that the columns before the ages become the header."""
    rows, filled = sheet.rows, (i for i, row in enumerate(sheet.rows) if any(row))
    top = next((i for i in islice(filled, 60) if _first_age_across(rows[i])), None)
    if top is None:
        return
    start = _first_age_across(rows[top])
    below = range(top + 1, len(rows))
    is_data = [
        any(map(_words.is_value, row[start:])) and row[start:] != rows[top][start:] for row in rows
    ]
    last = max((i for i in below if is_data[i]), default=top)
    if (
        start > 1
        and not _words.key(rows[top][start - 1])
        and (_words.age(rows[top][start]) or [0])[0]
    ):
        start -= _like([rows[last][start - 1]], ["0"])  # values under a mistyped first age
    labels = [top]  # a row over the ages may name the sex or the measure of each group of them
    while labels[0] and _differs(rows[labels[0] - 1][start:]):
        labels.insert(0, labels[0] - 1)
    filled_rows = [i for i in range(last + 1) if any(rows[i]) and i not in labels]
    footnotes = _footnotes(rows[last + 1 :], sheet)
    titles: list[str] = []
    for holds_values, group in groupby(filled_rows, lambda i: i > top and is_data[i]):
        run = list(group)
        if not holds_values:
            new = [_join(rows[i], sheet) for i in run[::-1] if rows[i] != rows[top]]
            titles = _inherit(new, titles)
            continue
        cells = np.array([rows[i] for i in labels + run], dtype=object).T
        lines, letters = np.broadcast_arrays(labels + run, np.arange(start, len(cells))[:, None])
        head, age = [row for row in cells[:start].tolist() if any(row)], len(labels) - 1
        body, columns = cells[start:], range(cells.shape[1])
        yield Block(sheet, titles, head, body, lines, letters, age, columns, footnotes)
