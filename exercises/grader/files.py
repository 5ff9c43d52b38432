"""Errors, safe writing and spreadsheets, shared by the commands."""

import codecs
import csv
import hashlib
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from lifekit.files import write_together

ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+")  # what a spreadsheet makes of a long id


class CourseError(ValueError):
    """A master, an option or a file cannot be used. The message says which, and what to do."""


@dataclass(frozen=True)
class Sheet:
    """A CSV file, and how it was saved."""

    header: list[str]
    rows: list[list[str]]
    encoding: str
    delimiter: str
    ends_line: bool


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = " If it is open, close it and run again." * isinstance(error, PermissionError)
        raise CourseError(f"Cannot write {path}: {error.strerror}.{remedy}") from None


def write_bytes(path: Path, data: bytes) -> None:
    """Replace a file in one step, so that an interruption never leaves half of one."""
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_together({path: data})


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    write_bytes(path, text.encode(encoding, errors="replace"))


def write_csv(path: Path, rows: Iterable[Iterable[str]], encoding: str = "utf-8-sig") -> None:
    """Without the byte-order mark of the default encoding, Excel garbles accents."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    write_text(path, text.getvalue(), encoding)


def zipped(members: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def read_sheet(
    path: Path, fits: Callable[[Sheet], object], fallback: str = "cp1252", titles: int = 0
) -> Sheet | None:
    """Read a CSV file in whichever of a spreadsheet's ways of saving it `fits`.

    Its header may lie below as many as `titles` other rows.
    """
    data = path.read_bytes()
    wide = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
    for encoding in [wide[data[:2]]] if data[:2] in wide else ["utf-8", fallback]:
        found = []
        for delimiter in ",;\t":
            try:
                text = re.sub(r"\A\ufeff?(sep=.\r?\n)?", "", data.decode(encoding))
                lines = io.StringIO(text, newline="")
                rows = list(csv.reader(lines, delimiter=delimiter, strict=True))
            except (ValueError, csv.Error):
                continue
            saved = encoding, delimiter, text.endswith(("\n", "\r"))
            for place, header in enumerate(rows[: titles + 1]):
                if "".join(header).strip():
                    found.append((place, Sheet(header, rows[place + 1 :], *saved)))
        for _, sheet in sorted(found, key=lambda pair: (pair[0], -len(pair[1].header))):
            if fits(sheet):
                return sheet
    return None


def as_cell(text: str) -> str:
    """Keep a spreadsheet from reading text as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text


def as_number(value: float | None) -> str:
    return "" if value is None else f"{value:g}"


def file_name(text: str, alike: Sequence[str] = ()) -> str:
    """The text, unless some system would refuse it as a name or confuse it with one of `alike`."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text).encode()[:200].decode(errors="ignore")
    if name != text or sum(other.casefold() == text.casefold() for other in alike) > 1:
        name += "-" + digest(text)[:6]
    return name


def digest(content: object) -> str:
    data = content if isinstance(content, bytes) else str(content).encode(errors="replace")
    return hashlib.sha256(data).hexdigest()[:32]
