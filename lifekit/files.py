"""Write files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from lifetools import MortalityError

Name = str | os.PathLike[str]


def destinations(names: Sequence[Name], sources: Iterable[Name] = ()) -> list[Path]:
    """The files to write, having checked that each can be, and that none is a source."""
    paths, kept = [_resolve(name) for name in names], [_resolve(name) for name in sources]
    for position, (name, path) in enumerate(zip(names, paths, strict=True)):
        if any(_same(path, source) for source in kept):
            problem = "the data is read from it"
        elif any(_same(path, other) for other in paths[:position]):
            problem = "the page and the CSV need a file each"
        elif not os.path.isdir(path.parent):
            problem = "its folder does not exist"
        elif os.path.exists(path) and not os.path.isfile(path):
            problem = "it is a folder or a device"
        elif os.path.exists(path) and not os.access(path, os.W_OK):
            problem = "it is read-only"
        else:
            continue
        raise MortalityError(f"Cannot write {name}: {problem}. Choose another name.")
    return paths


def write_together(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its place, and only then move them all in. An OSError names it."""
    drafts = {path: path.with_name(f".lifetools-{secrets.token_hex(6)}") for path in contents}
    try:
        for path, draft in drafts.items():
            data = contents[path]
            with open(draft, "xb") as file:
                file.write(data if isinstance(data, bytes) else data.encode("utf-8", "replace"))
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, draft)
        for path in reversed(drafts):  # the CSV first, since a spreadsheet may have it locked
            os.replace(drafts[path], path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()


def _resolve(name: Name) -> Path:
    return Path(os.path.realpath(os.path.expanduser(name)))


def _same(one: Path, other: Path) -> bool:
    both_exist = os.path.exists(one) and os.path.exists(other)
    return one.samefile(other) if both_exist else one == other
