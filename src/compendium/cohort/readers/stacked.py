"""Text that holds several subjects one below another, with a column that says whose a row is."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from compendium.cohort.base.encodings import decode, read_bytes, read_text
from compendium.cohort.base.sheets import heading
from compendium.cohort.readers.grid import is_comment
from compendium.errors import UnreadableError, unknown

_MOST_TITLES = 50
"""Lines above the header."""
_FEWEST_ROWS = 50
"""A value with fewer rows than this, on average, numbers samples or packets and not people."""
_SEPARATORS = "\t;,| "


def _split(lines: Iterable[str], separator: str) -> Iterable[list[str]]:
    """Each line's cells, read alone so that a stray quotation mark swallows no later line."""
    for line in lines:
        yield next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))


def headings_of(path: Path) -> list[str]:
    """The words in the first lines of a text file, among which are its columns' names."""
    lines = decode(read_bytes(path, 2**14))[0].split("\n")[:_MOST_TITLES]
    cells = (cell.strip(' "') for line in lines for cell in re.split("[,;\t|]", line))
    return list(dict.fromkeys(cell for cell in cells if re.match(r"[^\W\d]", cell)))


def names_people(cells: list[str]) -> bool:
    """Whether a column has several values, each with enough rows to be a recording."""
    return 1 < len(set(cells) - {""}) <= len(cells) / _FEWEST_ROWS


@dataclass(frozen=True)
class Stack:
    """A text file, cut below the header that names a column."""

    top: list[str]
    body: list[str]
    separator: str

    @classmethod
    def read(cls, path: Path, column: str) -> "Stack":
        """Find the header by the column of subjects."""
        lines = [line for line in read_text(path).split("\n") if line.strip()]
        for index, line in enumerate(islice(lines, _MOST_TITLES), 1):
            for separator in _SEPARATORS:
                (cells,) = _split([line], separator)
                if sum(map(bool, cells)) > 2 and heading(column) in map(heading, cells):
                    body = [x for x in lines[index:] if x != line and not is_comment(x)]
                    return cls(lines[:index], body, separator)
        raise UnreadableError(f"reading.subject: {unknown('column', column, headings_of(path))}")

    @property
    def header(self) -> list[str]:
        """The names of the columns."""
        (cells,) = _split(self.top[-1:], self.separator)
        return cells

    def column(self, name: str) -> list[str]:
        """A column's cell in each row; empty if there is no such column."""
        names = list(map(heading, self.header))
        if heading(name) not in names:
            return []
        at = names.index(heading(name))
        return ["".join(row[at : at + 1]).strip() for row in _split(self.body, self.separator)]

    def rows_of(self, column: str, subject: str) -> tuple[list[str], list[int]]:
        """One subject's rows, and those that follow another subject's rows."""
        own = [n for n, cell in enumerate(self.column(column)) if cell == subject]
        joints = [n for n in range(1, len(own)) if own[n] != own[n - 1] + 1]
        in_turn = len(joints) > len(own) / 2  # sorted by time, so nothing lies between the rows
        return [self.body[n] for n in own], [] if in_turn else joints
