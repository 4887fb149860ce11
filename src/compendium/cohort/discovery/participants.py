"""Matching the subjects of the files with the rows of a table of participants.

Without a telling heading, the subjects' column is one that matches at least four subjects in five.
A subject that fits two rows, or a row that fits two subjects, is an error.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from compendium.cohort.base.labels import Matcher, counted, folded, listed, plain
from compendium.cohort.base.sheets import SUBJECT_HEADINGS, Spreadsheet, heading, read_sheet
from compendium.errors import InputError, unknown

MISSING = ("", "n/a", "na", "nan", "#n/a", "null", "-", "–", "?")


@dataclass
class Roster:
    """A table of participants, once its rows have been matched to the subjects that have files."""

    groups: dict[str, str] = field(default_factory=dict)
    """The group of each subject that has a row; empty where the row gives none."""
    absent: list[str] = field(default_factory=list)
    """The participants without files."""
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def subject_column(sheet: Spreadsheet, subjects: Sequence[str]) -> int:
    """The column that names the subjects: by its heading, or else by what it holds."""
    rows = {}
    for index in sheet.find(SUBJECT_HEADINGS) or range(len(sheet.header)):
        cells = sheet.column(index)
        closest, place = Matcher(filter(None, cells)), {cell: n for n, cell in enumerate(cells)}
        rows[index] = {s: place[found[0]] for s in subjects if (found := closest(s))}
    best = max(rows, key=lambda index: len(rows[index]))
    # A column without a telling heading may match a few subjects by chance, as ages would.
    enough = 1 if sheet.find(SUBJECT_HEADINGS) else min(len(subjects), len(sheet.rows)) * 0.8
    if len(rows[best]) < max(enough, 1):
        raise InputError(
            f"participants: the rows of {sheet.name} do not match the subjects. The files give "
            f"{listed(subjects, 3)}, and the column {sheet.header[best]!r} holds "
            f"{listed(sheet.column(best), 3) or 'nothing'}. Head the right column `subject`, or "
            "change what {subject} covers in `recordings`."
        )
    rivals = [i for i in rows if len(rows[i]) == len(rows[best]) and rows[i] != rows[best]]
    if rivals:
        raise InputError(
            f"participants: in {sheet.name}, both {sheet.header[best]!r} and "
            f"{sheet.header[rivals[0]]!r} could name the subjects. Head the right column "
            "`subject`, and the other something else."
        )
    return best


def named_cells(sheet: Spreadsheet, column: str, setting: str) -> list[str]:
    """The cells of the column that a setting names, empty where they mark a missing value."""
    places = sheet.find([heading(column)])
    if not places:
        raise InputError(f"{setting}: in {sheet.name}, {unknown('column', column, sheet.header)}")
    if len(places) > 1:
        raise InputError(f"{setting}: {sheet.name} has {len(places)} columns named {column!r}")
    cells = sheet.column(places[0])
    missing = set(MISSING) - ({"-", "–"} if "+" in cells else set())
    return ["" if folded(cell) in missing else cell for cell in cells]


def read_roster(path: Path, column: str | None, subjects: Sequence[str]) -> Roster:
    """Look up each subject in a table, and take their group from the named column."""
    if not path.is_file():
        raise InputError(f"participants: there is no file {path}")
    sheet = read_sheet(path, [*SUBJECT_HEADINGS, heading(column or "group")])
    roster = Roster(notes=list(sheet.notes))
    groups = named_cells(sheet, column, "group") if column else [""] * len(sheet.rows)
    rows: dict[str, dict[str, str]] = {}
    own = subject_column(sheet, subjects)
    if own not in sheet.find(SUBJECT_HEADINGS):
        roster.notes.append(f"The column {sheet.header[own]!r} was taken to name the subjects.")
    for name, group in zip(sheet.column(own), groups, strict=True):
        if name:
            rows.setdefault(name, {}).update({plain(group): group} if group else {})
    closest, claimed = Matcher(rows), dict[str, str]()
    for subject in subjects:
        if not (names := closest(subject)):
            continue
        given = list(rows[names[0]].values())
        if len(names) > 1:
            problem = f"subject {subject} could be {' or '.join(names)}; spell it as the files do"
        elif claimed.setdefault(names[0], subject) != subject:
            both = f"{claimed[names[0]]} and {subject}"
            problem = f"the row {names[0]} fits the subjects {both}; give each a row of its own"
        elif len(given) > 1:
            problem = f"{names[0]} is in the groups {' and '.join(given)}; keep one row"
        else:
            roster.groups[subject] = given[0] if given else ""
            continue
        roster.problems.append(f"participants: in {sheet.name}, {problem}")
    if loose := [f"{subject} as {name}" for name, subject in claimed.items() if name != subject]:
        roster.notes.append(f"Subjects were matched to {sheet.name} thus: {listed(loose, 2)}.")
    roster.absent = [name for name in rows if name not in claimed]
    if roster.absent:
        roster.notes.append(
            f"{sheet.name} lists {counted(len(roster.absent), 'participant')} without files: "
            f"{listed(roster.absent)}."
        )
    if unlisted := [subject for subject in subjects if not closest(subject)]:
        roster.notes.append(f"Subjects with files but no row in {sheet.name}: {listed(unlisted)}.")
    return roster
