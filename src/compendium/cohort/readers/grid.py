"""Delimited text as a grid of numbers: its separator, its decimal mark and where it starts.

The separator may be a comma, a semicolon, a tab, a bar or spaces, and the decimal mark a point or a
comma. Empty cells, ``NaN`` and ``n/a`` are missing samples. Any other text among the numbers, or a
row of another width, is an error that gives the line. A single column that holds every channel
needs ``reading.channel_names``, and ``reading.orientation``: ``rows`` if the channels follow one
another whole, or ``columns`` if they alternate.
"""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from compendium.cohort.base.numbers import THOUSANDS_ADVICE, decimal_marks, doubtful_number
from compendium.cohort.readers.base import truncated
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError
from compendium.methods.core.inputs import Array

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
_COMMENT = ("#", "%", "//")
_NUMBER = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|inf)", re.I)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([.,' ’])\d{3})(?:\1\d{3})*(?!\1)[.,]\d+")
_BLOCK_CELLS = 200_000
_SHORTEST_HOLE = 3
"""This many rows in a row of nothing but separators are missing samples, not spacing."""


@dataclass
class Grid:
    """A text file cut into cells: its body, which is the rows of samples, and what is above it."""

    above: list[list[str]]
    """The cells of the titles, comments and headings, without their comment marks."""
    preamble: str
    values: Array
    """``(rows, columns)``, with NaN for empty cells and for text."""
    words: dict[int, list[str]]
    """The cells of the columns that hold text."""
    notes: list[str] = field(default_factory=list)


def number(cell: str) -> float | None:
    """A cell's value, NaN if it is missing, and None if it is text.

    Examples
    --------
    >>> number("-1,5"), number("1.234,5"), number("n/a"), number("Fp1")
    (-1.5, 1234.5, nan, None)
    """
    cell = cell.strip().replace("−", "-").replace("\u202f", " ")
    if grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    if _NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    return np.nan if cell.lower() in MISSING else None


def _cells(line: str, separator: str | None) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    line = line if separator else " ".join(line.split())
    return next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))


def _filled(cells: list[str]) -> int:
    """The number of cells up to the last that is not empty."""
    return next((n for n in range(len(cells), 0, -1) if cells[n - 1].strip()), 0)


def is_comment(line: str) -> bool:
    """Whether a line is a comment. A spreadsheet's error, such as #N/A, is none."""
    start = line.lstrip(' "')
    return start.startswith(_COMMENT) and not start.startswith(("#N/A", "#VALUE", "#DIV", "##"))


def _count_numbers(cells: list[str]) -> int:
    return sum(number(cell) is not None for cell in cells if cell.strip())


def _separator(sample: list[str]) -> str | None:
    """The separator that leaves most cells as numbers; None stands for runs of spaces."""

    def score(separator: str | None) -> float:
        rows = [_cells(line[:4000], separator) for line in sample]
        share = [_count_numbers(row) / sum(map(bool, row)) for row in rows if _filled(row) > 1]
        # A tab or a semicolon in every line is a separator, however much text there is.
        certain = separator in ("\t", ";", "|") and len(share) > 0.8 * len(rows)
        if certain and any(share):
            return sum(share) + len(rows)
        return sum(share)

    return max(("\t", ";", "|", ",", None), key=score)


def _text_columns(rows: list[list[str]]) -> set[int]:
    """The columns that hold text and hardly a number."""
    balance: Counter[int] = Counter()
    for row in rows:
        for index, cell in enumerate(row[:1000]):
            if cell.strip():
                # One number outweighs nine words, so a column of text is over 90% text.
                balance[index] += 1 if number(cell) is None else -9
    return {index for index, excess in balance.items() if excess > 0}


def _first_row(lines: list[str], separator: str | None, usual: list[list[str]]) -> int:
    """The first line of the body: as wide as most, with text only where most have it."""
    width, worded = int(np.median([_filled(row) for row in usual])), _text_columns(usual)
    start = None
    for index, line in enumerate(lines):
        cells = _cells(line, separator)
        if is_comment(line) or not _filled(cells):
            continue
        words = {n for n, cell in enumerate(cells[:1000]) if number(cell) is None}
        measured = [x for x in cells[:1000] if re.search(r"-\d|\d[.,]\d", x) and number(x)]
        damaged = len(measured) >= max(2, min(width, 1000) / 2)  # not a heading, despite its text
        empty = all(cell.strip() in ("", "-") for n, cell in enumerate(cells) if n not in worded)
        if (words - worded and not damaged) or len(cells) < width or empty:
            start = None
            continue
        start = index if start is None else start
        if 2 * _count_numbers(cells[:1000]) >= min(width, 1000) - len(worded):
            return start
    raise UnreadableError("it holds no rows of numbers")


def _body(lines: list[str], start: int, separator: str | None) -> tuple[list[int], list[str]]:
    """The places of the lines that hold samples, and notes on those that were skipped."""
    end = len(lines)
    while end > start + 1 and not _count_numbers(_cells(lines[end - 1][:4000], separator)):
        end -= 1
    # Empty rows are a hole (missing samples) if there are enough together, and else spacers.
    kept, hole, spacers = list[int](), list[int](), 0
    for index in range(start, end):
        line = lines[index]
        if not line.strip(" ") or is_comment(line):
            continue
        if not line.strip(f' "{separator or chr(9)}'):
            hole.append(index)
            continue
        if len(hole) >= _SHORTEST_HOLE and separator:
            kept += hole
        else:
            spacers += len(hole)
        kept.append(index)
        hole.clear()
    return kept, [f"Empty rows among the samples were skipped: {spacers}."] if spacers else []


def _convert(rows: list[list[str]], places: list[int], words: dict[int, list[str]]) -> Array:
    """A block of equally long rows as numbers. The columns of text are moved to ``words``."""
    for column, cells in words.items():
        for row in rows:
            cells.append(row[column].strip())
            row[column] = "nan"
    try:
        return np.array([[cell.replace(",", ".") or "nan" for cell in row] for row in rows], float)
    except ValueError:
        values = [[number(cell) for cell in row] for row in rows]
    for place, row, found in zip(places, rows, values, strict=True):
        if None in found:
            column = found.index(None)
            raise UnreadableError(
                f"line {place + 1}, column {column + 1}, holds {row[column].strip()[:20]!r} where "
                "a number belongs. Mend or remove it; if the column holds events, name it in "
                "`reading.marker`."
            )
    return np.array(values, float)


def _refuse_thousands(rows: list[list[str]]) -> None:
    """1,234 among whole numbers below a thousand is a thousand, not a decimal; do not guess."""
    for mark in ",.":
        cells = [cell.strip() for row in rows for cell in row[:1000] if number(cell) is not None]
        marked = [cell for cell in cells if mark in cell]
        grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}")
        large_wholes = [cell for cell in cells if re.fullmatch(r"[-+]?\d{3}", cell)]
        small = sum(abs(number(cell) or 0) < 100 for cell in marked)
        if all(map(grouped.fullmatch, marked)) and min(small, len(large_wholes)) > len(cells) / 8:
            raise UnreadableError(
                f"{marked[0]!r} could be a decimal or have a thousands separator; save the "
                "numbers without thousands separators"
            )


def _refuse_other_mark(body: list[str], separator: str | None, usual: list[list[str]]) -> None:
    """Refuse 1.250 anywhere among decimal commas, and 1,250 among decimal points."""
    marks = decimal_marks(cell for row in usual for cell in row[:1000])
    others = {"." if mark == "," else "," for mark in marks}
    if separator == ",":  # only a quoted cell can hold a comma
        body = [line for line in body if '"' in line]
    suspects = [_cells(line, separator) for line in body if any(x in line for x in others)]
    for column in zip_longest(*usual, *suspects, fillvalue="") if suspects else ():
        if cell := doubtful_number(column, marks):
            raise UnreadableError(f"it has {cell}, {THOUSANDS_ADVICE}")


def _one_column(lines: list[str], reading: Reading) -> Grid:
    """A single column that holds every channel, which only the settings can divide."""
    count = len(reading.channel_names or ())
    if not count or (count > 1 and reading.orientation not in ("rows", "columns")):
        raise UnreadableError(
            "it is one column of numbers. Name its channels in `reading.channel_names`, and set "
            "`reading.orientation` to `rows` if they follow one another whole, or to `columns` "
            "if they alternate sample by sample."
        )
    places = [n for n, line in enumerate(lines) if line.strip() and not is_comment(line)]
    places = places[1:] if number(lines[places[0]]) is None else places  # a heading
    cells = [lines[place].strip() for place in places]
    _refuse_other_mark(cells, ";", [[cell] for cell in cells[:1000]])
    values = _convert([[cell] for cell in cells], places, {}).ravel()
    if values.size % count:
        raise UnreadableError(
            f"its {values.size:,} numbers do not divide among the {count} channels of "
            "`reading.channel_names`"
        )
    shape = (count, -1) if reading.orientation == "rows" else (-1, count)
    return Grid([], "", values.reshape(shape), {})


def read_grid(text: str, reading: Reading, marker: re.Pattern[str]) -> Grid:
    """Parse delimited text. Columns whose heading fits ``marker`` are kept as text."""
    lines = text.split("\n")
    used = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    # The layout is judged from lines past the first third, well clear of any headings.
    later = used[len(used) // 3 :]
    sample = later[:: max(len(later) // 40, 1)]
    separator = _separator(sample)
    usual = [row for line in sample if _count_numbers((row := _cells(line, separator))[:1000])]
    if not usual:
        raise UnreadableError("it is not a table of numbers")
    if np.median([_filled(row) for row in usual]) < 2 and len(usual[0]) < 3:
        return _one_column(lines, reading)
    _refuse_thousands(usual)
    start = _first_row(lines, separator, usual)
    above = [_cells(line.lstrip("#%/ "), separator) for line in lines[:start]]
    above = [[cell.strip() for cell in row] for row in above if _filled(row)]
    places, notes = _body(lines, start, separator)
    _refuse_other_mark([lines[place] for place in places], separator, usual)
    least = int(np.median([len(row) for row in usual]))
    least = min(least, max(_filled(row) for row in usual))
    if len(_cells(lines[places[-1]], separator)) < least:
        notes.append(truncated(f"its last row, line {places.pop() + 1}, is incomplete", reading))
    headings = above[-1] if above and least <= _filled(above[-1]) <= least + 8 else []
    width = max(_filled(headings), *(_filled(row) for row in usual))
    marks = {n for n, cell in enumerate(headings[:width]) if marker.fullmatch(cell)}
    sparse = set(range(max(_filled(row) for row in usual), width))
    words: dict[int, list[str]] = {n: [] for n in sorted(_text_columns(usual) | marks | sparse)}
    values, step = np.empty((len(places), width)), max(_BLOCK_CELLS // width, 1)
    for first in range(0, len(places), step):
        block = places[first : first + step]
        rows = [_fitted(_cells(lines[place], separator), place, least, width) for place in block]
        values[first : first + step] = _convert(rows, block, words)
    return Grid(above, "\n".join(lines[:start]), values, words, notes)


def _fitted(cells: list[str], place: int, least: int, width: int) -> list[str]:
    """A row made as wide as the table, if no value is lost or could have slipped sideways."""
    if len(cells) == width:
        return cells
    if _filled(cells) and (len(cells) < least or _filled(cells) > width):
        raise UnreadableError(
            f"line {place + 1} has {len(cells)} cells where the others have {least}; mend or "
            "remove it"
        )
    return (cells + [""] * width)[:width]
