"""Writing into the output folder, so that a reader never meets half a file."""

from __future__ import annotations

import errno
import os
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

from compendium.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

CACHE = ".compendium"
"""The folder, inside an output folder, of what can be deleted at the cost of some time."""
PARTIAL = ".compendium-partial"
"""The suffix of a file that is still being written."""
_PAUSES = (0.05, 0.1, 0.25, 0.6, 1.0)
"""Seconds between attempts. A virus scanner or an indexer lets go of a file within these."""
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


def safe_name(label: str) -> str:
    """Turn a label into one harmless part of a path.

    Examples
    --------
    >>> safe_name("../my study: 1")
    'my-study-1'
    """
    return re.sub(r"[^\w-]+", "-", label).strip("-")[:80] or "study"


def output_folder(name: str, out: str | Path | None) -> Path:
    """The folder that was asked for, or else ``build/<name>``. It is not created."""
    folder = Path(str(out)).expanduser() if out else Path("build", safe_name(name))
    folder = folder.resolve()
    for part in (folder, *folder.parents):
        if part.is_file():
            raise InputError(f"the output folder cannot be {folder}: {part} is a file")
    return folder


def cache_folder() -> Path:
    """Where downloads, lessons and the head model go: ``COMPENDIUM_CACHE``, or the user's cache."""
    import pooch

    return Path(os.environ.get("COMPENDIUM_CACHE") or pooch.os_cache("compendium"))


def write_file(path: Path, content: bytes | str) -> None:
    """Replace a file in one step, or not at all. Text is written as UTF-8."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid4().hex}{PARTIAL}")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        move(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def remove_partial(folder: Path, pattern: str = "**", older_than: float = 0) -> None:
    """Remove what a killed process was writing, if it is more than some seconds old."""
    for path in folder.glob(f"{pattern}/.*{PARTIAL}"):
        with suppress(FileNotFoundError):  # its writer has just finished
            if time.time() - path.stat().st_mtime >= older_than:
                path.unlink()


def move(source: Path, target: Path) -> None:
    """Rename a file or a folder over ``target``, waiting a little if either is held open.

    Windows refuses to move or to replace what another program has open.
    """
    for pause in _PAUSES:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    try:
        source.replace(target)
    except PermissionError as error:
        held = target if target.exists() else source
        raise PermissionError(
            errno.EACCES,
            f"{held} is open in another program, such as Excel, or is read-only. Close it and run "
            "again: nothing that was computed is lost",
        ) from error


def write_csv(path: Path, frame: pd.DataFrame, *, index: bool = False) -> None:
    """Write a table in which no label can act as a formula in a spreadsheet."""
    safe = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "biufc":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_inert))
    safe = safe.rename(columns=_inert, index=_inert if index else None)
    write_file(path, safe.to_csv(index=index, lineterminator="\n"))


def _inert(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell
