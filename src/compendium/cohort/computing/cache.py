"""What is kept beside the store to save time: derived tables, and prepared recordings."""

from __future__ import annotations

import json
import pickle
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from compendium.cohort.base.files import CACHE, write_file
from compendium.cohort.computing.store import digest

if TYPE_CHECKING:
    from compendium.cohort.preparing.prepare import Outcome

_MOST_EACH = 200_000_000
"""Bytes. A longer recording is mapped from disk, and would not be if it were unpickled."""
_MOST_IN_ALL = 2_000_000_000


@dataclass(frozen=True)
class PreparedCache:
    """Prepared recordings, kept between jobs so that each is prepared once.

    A cohort that is used from a notebook asks for one thing at a time: first which recordings are
    usable, then a measure, then another. The folder is temporary and lasts as long as the cohort,
    so no samples are left in the output folder. What does not fit in it is prepared again.
    """

    folder: Path

    def take(self, key: str) -> Outcome | None:
        """The preparation with this key, if it was kept."""
        try:
            return pickle.loads((self.folder / key).read_bytes())
        except FileNotFoundError:
            return None

    def put(self, key: str, outcome: Outcome) -> None:
        """Keep a preparation, if there is room."""
        if outcome.prepared is None:
            return
        size = outcome.prepared.windows.nbytes
        if outcome.prepared.trials:
            size += outcome.prepared.trials.values.nbytes
        with suppress(OSError):  # a full disk costs only time
            used = sum(path.stat().st_size for path in self.folder.iterdir())
            if size <= min(_MOST_EACH, _MOST_IN_ALL - used):
                write_file(self.folder / key, pickle.dumps(replace(outcome, runs=[])))


def cached_table(
    out: Path, name: str, key: str, derive: Callable[[], pd.DataFrame]
) -> pd.DataFrame:
    """Return the table that was last derived under this name if its key is the same."""
    if content := _content(out, name, key):
        return _frame(content)
    frame = derive()
    columns = {name: frame[name].astype(object).where(frame[name].notna(), None) for name in frame}
    content = json.dumps(
        {name: [str(frame[name].dtype), c.tolist()] for name, c in columns.items()}
    )
    write_file(out / CACHE / f"{name}.json", f"{digest(key, content)}\n{content}")
    return _frame(content)


def _content(out: Path, name: str, key: str) -> str:
    with suppress(FileNotFoundError, ValueError):
        seal, content = (out / CACHE / f"{name}.json").read_text(encoding="utf-8").split("\n")
        if seal == digest(key, content):
            return content
    return ""


def _frame(content: str) -> pd.DataFrame:
    columns = json.loads(content).items()
    return pd.DataFrame({name: pd.Series(values, dtype=dtype) for name, (dtype, values) in columns})
