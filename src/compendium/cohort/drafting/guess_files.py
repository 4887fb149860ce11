"""Guessing which files of a folder are the recordings, and which lists the participants."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from compendium.cohort.base.channels import is_electrode
from compendium.cohort.base.encodings import read_start
from compendium.cohort.base.labels import counted, folded, listed
from compendium.cohort.base.patterns import visible
from compendium.cohort.base.sheets import SHEET_SUFFIXES, Spreadsheet, heading, read_sheet
from compendium.cohort.discovery.discover import survey
from compendium.cohort.discovery.listing import is_file_table
from compendium.cohort.discovery.participants import (
    MISSING,
    SUBJECT_HEADINGS,
    read_roster,
    subject_column,
)
from compendium.cohort.drafting.guess_pattern import CONTROLS, guess_pattern
from compendium.cohort.drafting.guess_recordings import find_recordings, is_one_column
from compendium.cohort.readers import bids
from compendium.cohort.readers.sources import (
    ARRAYS,
    BINARY,
    FOLDERS,
    TEXT,
    is_trial,
    main_path,
    stem,
    suffix,
)
from compendium.cohort.readers.stacked import Stack, headings_of, names_people
from compendium.cohort.settings.study import Study
from compendium.errors import InputError

MAX_FILES = 200_000
_GROUP = re.compile(r"group|diagnos|cohort|arm\b|status|class")
_BACKGROUND = re.compile(r"sex|gender|age\b|hand|year|date|site|note|comment|weight|height")
_COVARIATE = re.compile(r"\b(sex|gender|age|hand(edness)?|site|education)\b")
_LEAST_FOUND = 0.25
"""A pattern that finds a smaller share of the recordings has missed their scheme."""
_CHANNEL = "ELECTRODE"
"""Stands for any channel in a name, while the rest of its pattern is guessed."""
_STATE = re.compile(r"class|label|state|stage|condition|eye ?(state|detection)")


@dataclass
class Guess:
    """Settings, each with the comment that goes above it."""

    settings: dict[str, object] = field(default_factory=dict)
    comments: dict[str, list[str]] = field(default_factory=dict)
    offers: dict[str, object] = field(default_factory=dict)
    """Settings that are written behind a ``#``, for the user to turn on."""

    def offer(self, name: str, value: object, *comments: str) -> None:
        """Mention a setting with its reasons, without making it."""
        self.offers[name], self.comments[name] = value, list(comments)

    def set(self, name: str, value: object, *comments: str) -> None:
        """Add a setting with its reasons."""
        self.settings[name], self.comments[name] = value, list(comments)

    def read_with(self, name: str, value: object, comment: str) -> None:
        """Add a setting under ``reading``, beside any that are there."""
        before = self.settings.get("reading", {})
        assert isinstance(before, dict)
        self.set("reading", before | {name: value}, *self.comments.get("reading", []), comment)

    def study(self, folder: Path) -> Study:
        """The study as guessed so far."""
        return Study.model_validate(self.settings).at(folder)


def _files(folder: Path) -> Iterator[Path]:
    for path in visible(folder):
        if not path.is_dir() or suffix(path) in FOLDERS:
            yield path
        elif not path.is_symlink() and not (path / "store").is_dir():  # not an output folder
            yield from _files(path)


def _channel_patterns(folder: Path, names: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Patterns with ``{channel}``, if the files are single columns and named after electrodes."""
    joined = []
    for name in names:
        words = re.split(r"([\s_./-]+)", name)
        places = [index for index, word in enumerate(words) if is_electrode(word)]
        if places:
            words[places[-1]] = _CHANNEL
            joined.append("".join(words))
    runs = list(dict.fromkeys(joined))
    if len(runs) < len(joined) > len(names) / 2 and is_one_column(folder / names[0]):
        for pattern, doubts in _candidates(runs):
            if _CHANNEL in pattern:
                comment = "Each file holds one channel, and those of a recording are joined."
                yield pattern.replace(_CHANNEL, "{channel}"), [comment, *doubts]


def _candidates(names: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Patterns for some files, the most informative first."""
    kinds = Counter(suffix(Path(name)) for name in names)
    usual = [name for name in names if suffix(Path(name)) == kinds.most_common(1)[0][0]]
    ending = Path(usual[0]).name.removeprefix(stem(Path(usual[0])))
    choices = [(usual, ending)]
    if len(kinds) > 1 and len({Path(name).with_suffix("") for name in names}) > 1:
        choices.insert(0, (names, ".*"))
    for chosen, end in choices:
        stems = [Path(name).with_name(stem(Path(name))).as_posix() for name in chosen]
        if len(chosen) == 1:
            yield chosen[0], []
        if max(Counter(name.count("/") for name in stems).values()) < 0.75 * len(stems):
            pattern, doubts = guess_pattern([Path(name).name for name in stems])
            yield f"**/{pattern}{end}", doubts
        pattern, doubts = guess_pattern(stems)
        yield pattern + end, doubts
    # A few stray files, such as examples, can hide the scheme that one folder keeps to.
    folders = Counter(Path(name).parent for name in usual)
    fullest, size = folders.most_common(1)[0]
    if len(usual) / 2 < size < len(usual):
        own = [name.removesuffix(ending) for name in usual if Path(name).parent == fullest]
        pattern, doubts = guess_pattern(own)
        yield pattern + ending, doubts
    yield f"**/{{subject}}{ending}", ["The names share no scheme, so each file is a subject."]
    yield usual[0], ["TO SETTLE: no pattern tells the files apart. List them in a table."]


def _by_pattern(folder: Path, recordings: list[Path], guess: Guess) -> None:
    """Take the first pattern that finds recordings, and gives each a place of its own."""
    names = [path.relative_to(folder).as_posix() for path in recordings]
    for pattern, doubts in chain(_channel_patterns(folder, names), _candidates(names)):
        guess.settings.pop("groups", None)
        guess.settings.pop("conditions", None)
        guess.set("recordings", pattern, *doubts)
        for factor in ("group", "condition"):
            if levels := _levels_in(pattern, factor, names):
                guess.set(f"{factor}s", levels)
        try:
            inventory, problems = survey(guess.study(folder))
        except InputError:
            continue
        used = {main_path(s): r.subject for r in inventory.recordings for s in r.sources}
        for each in inventory.recordings if "{channel}" in pattern else ():
            used |= {path: each.subject for source in each.sources for path in source.paths}
        strays = {used[path] for path in used.keys() - set(recordings)}
        enough = len(used.keys() & set(recordings)) >= _LEAST_FOUND * len(recordings)
        if enough and not problems and strays.isdisjoint(used.get(path) for path in recordings):
            break
    else:
        guess.comments["recordings"].append("The table needs the columns file and subject.")
        return
    if strays:
        guess.set("exclude", sorted(strays), "The pattern fits these too; they are no recordings.")
    if unused := [name for name, path in zip(names, recordings, strict=True) if path not in used]:
        found = f"This leaves out {counted(len(unused), 'recording')}: {listed(unused)}."
        guess.comments["recordings"].append(found)


def _levels_in(pattern: str, factor: str, names: list[str]) -> list[str]:
    """A factor's levels, for patterns that cannot be cut into their parts without them."""
    shapes = {"subject": r"\d+|[^\W_]+", "number": r"\d+", "run": r"\d+"}
    expression = ""
    for token in re.split(r"(\{\w+\}|\*)", pattern):
        if token == f"{{{factor}}}" and "?P<level>" not in expression:
            expression += "(?P<level>[^/]+?)"
        elif token == "*" or re.fullmatch(r"\{\w+\}", token):
            expression += f"(?:{shapes.get(token[1:-1], '[^/]*?')})"
        else:
            expression += re.escape(token)
    found = (re.fullmatch(expression, name, re.I) for name in names if "?P<level>" in expression)
    return list({folded(match["level"]): match["level"] for match in found if match}.values())


def _group_columns(sheet: Spreadsheet, subjects: list[str]) -> list[str]:
    """The columns that divide the participants into a few sets, the likeliest first."""
    own, ranks = subject_column(sheet, subjects), {}
    for index, name in enumerate(sheet.header):
        levels = {folded(cell) for cell in sheet.column(index)} - set(MISSING)
        named = bool(_GROUP.search(heading(name))) or any(map(CONTROLS.fullmatch, levels))
        # A column that differs in every row is taken for groups only if its words suggest them.
        most_levels = len(sheet.rows) if named else len(sheet.rows) - 1
        if name and index != own and 2 <= len(levels) <= min(6, most_levels):
            ranks[name] = (bool(_BACKGROUND.search(heading(name))), not named)
    return sorted(ranks, key=lambda name: ranks[name])


def _participants(folder: Path, tables: list[Path], guess: Guess) -> None:
    """Name the table that lists most of the subjects, and a column of it for the groups."""
    inventory, _ = survey(guess.study(folder))
    subjects = list(dict.fromkeys(recording.subject for recording in inventory.recordings))
    matched = {}
    for path in tables[:20]:
        with suppress(InputError):
            matched[path] = len(read_roster(path, None, subjects).groups)
    if not any(matched.values()):
        return
    table = max(matched, key=lambda path: matched[path])
    sheet = read_sheet(table, SUBJECT_HEADINGS)
    columns = _group_columns(sheet, subjects)
    comment = f"GUESS: it has a row for {matched[table]} of {counted(len(subjects), 'subject')}."
    guess.set("participants", table.relative_to(folder).as_posix(), comment)
    if columns and not inventory.groups and not _BACKGROUND.search(heading(columns[0])):
        others = f" Other columns that could: {listed(columns[1:])}." if columns[1:] else ""
        guess.set("group", columns[0], f"GUESS: this column holds the groups.{others}")
    elif columns and not inventory.groups:
        guess.comments["participants"].append(f"For groups, add `group:` one of {listed(columns)}.")
    _variables(sheet, subjects, guess)


def _variables(sheet: Spreadsheet, subjects: list[str], guess: Guess) -> None:
    """Mention the columns that could be allowed for, or correlated with the measures."""
    own, covariates, scores = subject_column(sheet, subjects), [], []
    for index, name in enumerate(sheet.header):
        values = {folded(cell) for cell in sheet.column(index)} - set(MISSING)
        if not name or index == own or name == guess.settings.get("group") or len(values) < 2:
            continue
        numeric = all(re.fullmatch(r"[-+−]?\d+([.,]\d+)?", value) for value in values)
        if _COVARIATE.search(heading(name)) and (numeric or len(values) <= 6):
            covariates.append(name)
        elif numeric and len(values) > 2 and not _BACKGROUND.search(heading(name)):
            scores.append(name)
    if covariates:
        guess.offer("covariates", covariates, "To allow for these when groups are compared:")
    if scores:
        guess.offer("correlate", scores, "To correlate these with every measure:")


def state_column(path: Path) -> str | None:
    """The column of a text recording whose heading says that it labels each sample."""
    if suffix(path) not in TEXT:
        return None
    header = read_start(path, 2**13).partition("\n")[0]
    names = [cell.strip(' "') for cell in re.split("[,;\t]", header)]
    return next((name for name in names if _STATE.fullmatch(heading(name))), None)


def _subjects_in_rows(path: Path, guess: Guess) -> None:
    """Take subjects, and their groups, from the columns of a table that holds several people."""
    names = headings_of(path) if suffix(path) not in BINARY + ARRAYS else []
    for name in (name for name in names if heading(name) in SUBJECT_HEADINGS):
        with suppress(InputError):
            stack = Stack.read(path, name)
            if names_people(subjects := stack.column(name)):
                break
    else:
        return
    guess.read_with("subject", name, f"GUESS: the column {name} holds several subjects.")
    for other in (x for x in stack.header if _GROUP.search(heading(x)) or heading(x) == "label"):
        groups = stack.column(other)
        one_each = len(set(zip(subjects, groups, strict=True))) == len(set(subjects))
        if one_each and len(set(groups)) > 1:
            guess.set("group", other, "GUESS: this column holds the groups.")
            return


def _lists_files(folder: Path, path: Path) -> bool:
    try:
        study = Study(recordings=path.relative_to(folder).as_posix()).at(folder)
        return is_file_table(path) and bool(survey(study)[0].recordings)
    except InputError:
        return False


def guess_files(folder: Path, stated: Guess | None = None) -> Guess:
    """Propose ``recordings``, ``participants`` and ``group``, beside what the user has stated."""
    guess = stated or Guess()
    files = list(islice(_files(folder), MAX_FILES + 1))
    if len(files) > MAX_FILES:
        raise InputError(f"{folder} holds over {MAX_FILES:,} files; name a folder inside it")
    study = Study.model_validate(guess.settings | {"recordings": "*"})
    recordings, sides, passed_over = find_recordings(files, study)
    if not recordings:
        kinds = Counter(suffix(path) or "no extension" for path in files)
        seen = listed(f"{kind} ({count})" for kind, count in kinds.most_common()) or "no files"
        raise InputError(
            f"{folder} holds no recordings in a known format, and no long table of numbers. It "
            f"has {seen}. Unpack any archives, name another folder, or export the recordings as "
            "EDF, BrainVision or text."
        )
    taken = {*recordings, *sides}
    tables = [path for path in files if suffix(path) in SHEET_SUFFIXES and path not in taken]
    tables.sort(key=lambda path: len(path.parts))
    roots = [root for path in recordings if (root := bids.root_of(path))]
    root = min(roots, key=lambda path: len(path.parts), default=None)
    listing = next((path for path in tables[:20] if _lists_files(folder, path)), None)
    if root and root.is_relative_to(folder) and bids.recordings(root):
        guess.set("recordings", root.relative_to(folder).as_posix(), "A BIDS dataset.")
        tables = [path for path in tables if path == root / "participants.tsv"]
    elif listing:
        guess.set("recordings", listing.relative_to(folder).as_posix(), "GUESS: a table of files.")
        tables.remove(listing)
    elif all(map(is_trial, recordings)):
        guess.set("recordings", "**/*.rd.*", "UCI trials: their names give subject and group.")
    else:
        _by_pattern(folder, recordings, guess)
        guess.comments["recordings"].insert(0, "GUESS, from the names of the files.")
        guess.comments["recordings"] += passed_over
        _subjects_in_rows(recordings[0], guess)
    with suppress(InputError):  # `init` says what is wrong with the pattern
        _participants(folder, tables, guess)
    return guess
