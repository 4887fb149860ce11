"""Small tables that people keep by hand: CSV, TSV and xlsx, read as text."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from compendium.cohort.base.encodings import decode, read_bytes
from compendium.cohort.base.labels import folded
from compendium.errors import InputError

SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
SUBJECT_HEADINGS = (
    *("subject", "subjects", "subject id", "subjectid", "subject code", "subj", "sub"),
    *("participant", "participants", "participant id", "participantid", "patient id", "id"),
)
MAX_ROWS = 100_000
Rows = list[list[str]]


def heading(name: str) -> str:
    """A column's name without case or punctuation.

    Examples
    --------
    >>> heading(" Participant_ID")
    'participant id'
    """
    return re.sub(r"[\s_.:#-]+", " ", folded(name)).strip()


@dataclass(frozen=True)
class Spreadsheet:
    """A table's header and the rows below it, each with its line number."""

    name: str
    header: list[str]
    rows: dict[int, list[str]]
    notes: tuple[str, ...] = ()

    def find(self, names: Collection[str]) -> list[int]:
        """The places of the columns whose heading is one of ``names``."""
        return [index for index, name in enumerate(self.header) if heading(name) in names]

    def column(self, index: int) -> list[str]:
        """One column's cells."""
        return [row[index] for row in self.rows.values()]


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = " ".join(re.sub("[\u200b\u2060]", "", "" if value is None else str(value)).split())
    return re.sub(r"""^(?:="(.*)"|'([^']*))$""", r"\1\2", text)  # spreadsheets' marks for text


def _workbook(path: Path) -> list[Rows]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            pages = [page for page in book.worksheets if page.sheet_state == "visible"]
            for page in pages:
                page.reset_dimensions()
            return [
                [[_cell(value) for value in row] for row in islice(page.values, MAX_ROWS + 1)]
                for page in pages
            ]
    except Exception as error:  # zipfile, the XML parser and openpyxl each have their own
        raise InputError(f"{path.name} cannot be read ({error}); save it as xlsx or CSV") from None


def _split(text: str, delimiter: str) -> Rows:
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [[_cell(value) for value in row] for row in islice(reader, MAX_ROWS + 1)]
    except csv.Error:
        return []


def _regularity(rows: Rows) -> int:
    """How many rows share the commonest number of cells, if that is more than one."""
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _delimited(text: str) -> list[Rows]:
    """The text split in each way that it could be, the most regular first."""
    readings = sorted((_split(text, mark) for mark in "\t;,|"), key=_regularity, reverse=True)
    return [rows for rows in readings if _regularity(rows)] or [_split(text, " "), readings[0]]


def _header_row(rows: Rows, expected: Collection[str]) -> int | None:
    """The first row that names most expected columns. A title has no neighbours."""
    fewest_cells = 2 if any(sum(map(bool, row)) > 1 for row in rows) else 1
    scores = [
        len({heading(cell) for cell in row} & set(expected))
        if sum(map(bool, row)) >= fewest_cells
        else 0
        for row in rows[:50]
    ]
    return scores.index(max(scores)) if any(scores) else None


def _first_full_row(rows: Rows) -> int:
    filled = [sum(map(bool, row)) for row in rows]
    usual = Counter(filter(None, reversed(filled))).most_common(1)[0][0]
    return next(index for index, count in enumerate(filled) if count >= usual)


def _below(name: str, rows: Rows, start: int, notes: tuple[str, ...]) -> Spreadsheet:
    header, body = rows[start], {}
    for line, row in enumerate(rows[start + 1 :], start + 2):
        if not any(row) or row == header or (row[0].startswith("#") and not any(row[1:])):
            continue
        if any(row[len(header) :]):
            raise InputError(
                f"{name}, line {line}, has more cells than the header; put quotation marks round "
                "a cell that holds the separator, or give the column a heading"
            )
        body[line] = (row + [""] * len(header))[: len(header)]
    return Spreadsheet(name, header, body, notes)


def read_sheet(path: Path, expected: Collection[str]) -> Spreadsheet:
    """Read a table, skipping titles and empty rows.

    The header is the row, and in a workbook the sheet, that holds the ``expected`` headings;
    failing that, the first row that is as full as most.
    """
    guess = None
    if read_bytes(path, 4) == b"PK\x03\x04":
        readings = _workbook(path)
    else:
        text, guess = decode(read_bytes(path))
        if "\0" in text:
            raise InputError(f"{path.name} is neither text nor xlsx; save it as xlsx or CSV")
        readings = _delimited(text)
    readings = [rows for rows in readings if any(map(any, rows))]
    if not readings:
        raise InputError(f"{path.name} is empty")
    if any(len(rows) > MAX_ROWS and any(rows[-1]) for rows in readings):
        raise InputError(f"{path.name} has more than the limit of {MAX_ROWS:,} rows")
    note = f"{path.name} was read in the code page {guess}; if labels look wrong, save it as UTF-8."
    notes = (note,) if guess else ()
    for rows in readings:
        if (start := _header_row(rows, expected)) is not None:
            return _below(path.name, rows, start, notes)
    return _below(path.name, readings[0], _first_full_row(readings[0]), notes)


Sheet = Spreadsheet  # its released name
