"""From a file to sheets of text cells, whatever its packing, format, encoding or delimiter."""

import codecs
import csv
import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, TypeAlias, cast

from lifekit.readers import _cells, _words
from lifetools import MortalityError

File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

MOST_BYTES = 200_000_000
_PIECE = 2**22
_MOST_CELLS = 50_000_000
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DELIMITERS = "\t;|, "  # the likeliest first, where several would do
_ENCODINGS = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp932",
    "cp949",
    "gb18030",
    "cp950",
)
_NOT_TABLES = {
    r"(?s)\s*<.{0,500}<XTbML": "XTbML, which is not read. The same table's CSV export works",
    r"\s*<(!doctype|html|\?xml|table)": "a web page or XML. Download the table as CSV or xlsx",
    r'\s*(\[\s*)?\{\s*"': "JSON, which is not read. Download the table as CSV or xlsx",
    r"(CHARSET|AXIS-VERSION)=": "in PC-Axis format, which is not read. Download it as CSV or xlsx",
}


@dataclass(frozen=True, eq=False)
class Sheet:
    """A sheet of a workbook, a file in an archive, or a whole text file, in equally long rows."""

    file: str
    name: str
    rows: list[list[str]]
    delimiter: str = ""  # where it is a space, an empty cell cannot be seen

    def place(self, row: int) -> str:
        if self.name:
            return f"row {row + 1} of sheet {self.name!r} in {self.file}"
        return f"line {row + 1} of {self.file}"


def read_sheets(source: File) -> list[Sheet]:
    """Every sheet of a file."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    file = Path(path).name if isinstance(path, str | os.PathLike) else "the file"
    content = _content(source, file)
    if isinstance(content, bytes) and content.startswith(b"\x1f\x8b"):
        content = _content(cast(File, gzip.GzipFile(fileobj=io.BytesIO(content))), file)
    return _sheets(content, file, "")


def named(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    """The sheet with this name, or with none all the sheets."""
    if chosen := [s for s in sheets if _cells.plain(str(name or s.name)) == _cells.plain(s.name)]:
        return chosen
    file, names = sheets[0].file, _cells.listing(s.name for s in sheets)
    if not sheets[0].name:
        raise MortalityError(f"{file} is text and has no sheets. Leave sheet= out.")
    raise MortalityError(f"{file} has no sheet {name!r}. Its sheets are {names}.")


def _sheets(content: bytes | str, file: str, name: str) -> list[Sheet]:
    if isinstance(content, str) or not content.startswith((_ZIP, _XLS)):
        return [_split(content if isinstance(content, str) else _decode(content, file), file, name)]
    import python_calamine as calamine

    try:
        if content.startswith(_ZIP):
            archive = zipfile.ZipFile(io.BytesIO(content))
            _check_archive(archive, file)
            if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                if name:
                    raise MortalityError(f"{file} is an archive in an archive. Unpack it first.")
                return _members(archive, file)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        cells = {
            f"{name} {n}".strip(): book.get_sheet_by_name(n).to_python(skip_empty_area=False)
            for n in book.sheet_names
        }
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise MortalityError(
            f"{file} cannot be opened as a workbook or archive ({error}). Is it damaged or locked?"
        ) from None
    sheets = [Sheet(file, n, [list(map(_cells.text, row)) for row in cells[n]]) for n in cells]
    if any(len(each.rows[0]) > 1 for each in sheets if each.rows):
        return sheets
    # A text file was pasted into one column.
    return [_split("\n".join(map("".join, each.rows)), file, each.name) for each in sheets]


def _members(archive: zipfile.ZipFile, file: str) -> list[Sheet]:
    """The files in an archive, as sheets. One that holds no cells is an empty sheet."""
    sheets, faults, size = [], [], 0
    for name in archive.namelist():
        if not re.search(r"/$|__MACOSX|(^|/)\.", name):
            content = archive.read(name)
            inner = zipfile.ZipFile(io.BytesIO(content)).infolist() if content[:4] == _ZIP else []
            size += max(len(content), sum(member.file_size for member in inner))
            _check_size(size, file)
            try:
                sheets += _sheets(content, file, name)
            except MortalityError as error:
                sheets.append(Sheet(file, name, []))
                faults.append(str(error).replace(file, name, 1))
    if len(faults) == len(sheets):
        raise MortalityError(" ".join([f"The archive {file} holds no table.", *faults[:1]]))
    return sheets


def _content(source: File, file: str) -> bytes | str:
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        raise MortalityError(f"Give a path or an open file, not a {type(source).__name__}.")
    try:
        if isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            _check_size(path.stat().st_size, file)
            with path.open("rb") as opened:
                return _content(opened, file)
        stream: Any = getattr(source, "buffer", source)
        pieces = [stream.read(_PIECE)]  # asking for the limit at once would reserve all of it
        while pieces[-1] and sum(map(len, pieces)) <= MOST_BYTES:
            pieces.append(stream.read(_PIECE))
        content = pieces[0][:0].join(pieces)
    except (OSError, UnicodeError, EOFError, zlib.error) as error:
        where = source if isinstance(source, str | os.PathLike) else file
        reason = getattr(error, "strerror", None) or error
        raise MortalityError(f"Cannot read {where}: {reason}.") from None
    _check_size(len(content), file)
    return content if isinstance(content, str) else bytes(content)


def _check_size(size: int, file: str) -> None:
    if size > MOST_BYTES:
        raise MortalityError(
            f"{file} is above the limit of {MOST_BYTES // 10**6} MB unpacked. "
            "Save the part that you need as a file of its own."
        )


def _decode(content: bytes, file: str) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", "replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    for encoding, high_bytes in ("utf-16-le", content[1:200:2]), ("utf-16-be", content[:200:2]):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return content.decode(encoding, "replace")
    if content.startswith(b"%PDF") or b"\0" in content[:2000].rstrip(b"\0"):
        raise MortalityError(
            f"{file} is neither text nor an xlsx, xls or ods workbook. Save its table as CSV."
        )
    text = content.decode("utf-8", "replace")
    if text.count("\ufffd") <= len(re.findall(r"[^\0-\x7f\ufffd]", text[:20_000])) / 10:
        return text  # UTF-8, perhaps with a stray byte
    sample = b" ".join(dict.fromkeys(re.findall(rb'[^\s,;"\d]+', content[:20_000])))

    def known(encoding: str) -> int:
        words = _words.scan(sample.decode(encoding, "replace"))
        return sum(size for word, meant in words if meant and (size := len(word.encode())) > 2)

    return content.decode(max(_ENCODINGS, key=known), "replace")  # the one with most known words


def _split(text: str, file: str, name: str) -> Sheet:
    """Split text with the delimiter that finds numbers in the most lines."""
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    for start, what in _NOT_TABLES.items():
        if re.match(start, text, re.IGNORECASE):
            raise MortalityError(f"{file} is {what}.")
    if re.match(r"[\w,]+,\w+\\\w+\t", text):  # Eurostat packs its labels into one cell
        text = re.sub(r"\\\w+", "", text, count=1).replace(",", "\t")
    lines = io.StringIO(text, newline=None).readlines()
    try:
        scores = {d: sum(map(_has_numbers, _rows(lines[:150], d))) for d in _DELIMITERS}
        delimiter = next(d for d in _DELIMITERS if scores[d] >= 0.6 * max(scores.values()))
        rows = _rows(lines, delimiter)
    except csv.Error as error:
        raise MortalityError(f"{file} is not valid CSV ({error}). Is a quote left open?") from None
    width = max(map(len, rows), default=0)
    if len(rows) * width > _MOST_CELLS:
        raise MortalityError(f"{file} has too many cells: {len(rows):,} rows of up to {width:,}.")
    for row in rows:
        row.extend([""] * (width - len(row)))
    return Sheet(file, name, rows, delimiter)


def _rows(lines: list[str], delimiter: str) -> list[list[str]]:
    if delimiter == " ":
        lines = [_close_up(line) for line in lines]
        if not any('"' in line for line in lines):
            return [line.split() for line in lines]
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return [list(map(str.strip, row)) for row in reader]


def _close_up(line: str) -> str:
    """Keep "100 and over" in one cell where spaces divide the cells."""
    if "r" in line or "R" in line:
        return re.sub(r"(?i)(?<=\d)( years)? (and|or) (over|older|more)", "+", line)
    return line


def _has_numbers(row: list[str]) -> float:
    """1 for a row with several numbers, and a little for a label with one."""
    cells = row[:40] if len(row) > 1 else []
    count = sum(1 for cell in cells if _cells.is_number(cell) or _words.age(cell))
    return 1 if count > 1 else count / 1000


def _check_archive(archive: zipfile.ZipFile, file: str) -> None:
    """Refuse a workbook whose few cells lie so far apart that its sheet would not fit in memory."""
    _check_size(sum(member.file_size for member in archive.infolist()), file)
    for member in archive.namelist():
        if re.fullmatch(r"xl/worksheets/.*\.xml|content\.xml", member):
            height = width = count = 0
            farthest = 0, 0
            for row, column in _filled_cells(archive.read(member)):
                if row >= height or column >= width:
                    height, width = max(height, row + 1), max(width, column + 1)
                    farthest = max(farthest, (row, column), key=sum)
                count += 1
            if height * width > min(10**6 + 50 * count, _MOST_CELLS):
                raise MortalityError(
                    f"{file} spans {height:,} rows and {width:,} columns, which is too many cells. "
                    f"Delete the stray cell {_cells.address(*farthest)}, and any others so far out."
                )


def _filled_cells(xml: bytes) -> Iterator[tuple[int, int]]:
    """The row and column of each cell that holds something, in an xlsx sheet or an ods file."""
    for cell in re.finditer(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,4})(\d{1,9})"[^>]*(?<!/)>', xml):
        yield int(cell[2]) - 1, _cells.column(cell[1].decode())
    row = column = -1
    for tag in re.finditer(rb"<table:(?:covered-)?table(-row|-cell|)(\s[^>]*)?/?>", xml):
        repeated = re.search(rb'-repeated="(\d{1,12})"', tag[0])
        times = int(repeated[1]) if repeated else 1
        if tag[1] == b"-cell":
            column += times
            yield from [(row, column)] * (b"value-type" in tag[0])
        else:
            row, column = row + times if tag[1] else -1, -1
