"""The three ways to say where recordings are: a pattern, a BIDS root and a table of files.

In BIDS, tasks or sessions become conditions when there are several; if both vary, the conditions
are named like ``rest_pre``. Paths in a table of files start from the table's folder, or failing
that from the study file's.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from unicodedata import normalize

from compendium.cohort.base import patterns
from compendium.cohort.base.encodings import decode, read_bytes
from compendium.cohort.base.labels import counted, listed, plain
from compendium.cohort.base.recording import Source
from compendium.cohort.base.sheets import SHEET_SUFFIXES, heading, read_sheet
from compendium.cohort.discovery.participants import SUBJECT_HEADINGS
from compendium.cohort.readers import bids, uci
from compendium.cohort.readers.sources import (
    FOLDERS,
    file_source,
    is_trial,
    shown,
    side_files,
    stem,
    suffix,
)
from compendium.cohort.readers.stacked import Stack
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, unknown

_COLUMNS = {
    "file": ("file", "files", "filename", "file name", "path", "file path", "recording"),
    "subject": SUBJECT_HEADINGS,
    "group": ("group",),
    "condition": ("condition",),
    "run": ("run",),
}


@dataclass(frozen=True)
class Entry:
    """One run, labelled as its file name or its row labels it."""

    source: Source
    subject: str
    group: str = ""
    condition: str = ""
    run: str = ""


@dataclass
class Listing:
    """The runs found so far, with what the user should know and what they must mend."""

    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    participants: Path | None = None
    """The table of participants that comes with the recordings."""
    grouped: bool = False
    """Whether the column that ``group`` names was in the table of files."""


def _join_channels(
    files: dict[Path, patterns.Fields], folders: Sequence[Path]
) -> list[tuple[Source, patterns.Fields]]:
    """One source for the files whose names differ only in their ``{channel}``."""
    sets: dict[tuple[tuple[str, str], ...], list[Path]] = {}
    for path, fields in files.items():
        labels = tuple(sorted((key, value) for key, value in fields.items() if key != "channel"))
        sets.setdefault(labels, []).append(path)
    runs = []
    for labels, paths in sets.items():
        names = [files[path]["channel"] for path in paths]
        if len(set(names)) < len(names):
            raise InputError(
                f"recordings: several files beside {paths[0].name} hold one channel of the same "
                "recording; tell them apart with {subject}, {condition} or {run}"
            )
        name = "*".join(shown(paths[0], folders).rsplit(names[0], 1))
        source = Source(name, tuple(paths), "channels", {"names": "/".join(names)})
        runs.append((source, dict(labels)))
    return runs


def _split_by_subject(listing: Listing, study: Study, column: str) -> None:
    """Give each subject of a table their own entry, and a group if the table has that column."""
    whole = listing.entries
    listing.entries = []
    for entry in whole:
        try:
            stack = Stack.read(entry.source.paths[0], column)
        except InputError as error:
            listing.problems.append(f"{entry.source.name}: {error}")
            continue
        subjects = stack.column(column)
        groups = stack.column(study.group) if study.group else []
        listing.grouped |= bool(groups)
        members: dict[str, dict[str, str]] = {}
        for subject, group in dict.fromkeys(zip_longest(subjects, groups, fillvalue=entry.group)):
            members.setdefault(subject, {}).setdefault(plain(group), group)
        members.pop("", None)
        if len(members) > 1 and (sides := side_files(entry.source.paths[0])):
            listing.problems.append(
                f"{entry.source.name} has several subjects, and nothing says whose events "
                f"{sides[0].name} holds; move it away, and put the events in a column"
            )
        if nameless := subjects.count(""):
            listing.notes.append(f"{entry.source.name}: {nameless} rows have no {column}.")
        for subject, levels in members.items():
            group, *others = levels.values()
            if others:
                listing.problems.append(
                    f"{entry.source.name}: the rows of {subject} give more than one group "
                    f"({listed(map(repr, levels.values()), 3)}); correct the column {study.group}"
                )
            details = {"subject": subject, "group_column": str(study.group) if groups else ""}
            source = replace(entry.source, name=f"{entry.source.name} ({subject})", details=details)
            listing.entries.append(replace(entry, source=source, subject=subject, group=group))


def _labelled(files: dict[Path, patterns.Fields], start: Path, study: Study) -> list[Entry]:
    """Entries for files, leaving out those that are only the side files of others."""
    trials = {path: fields for path, fields in files.items() if is_trial(path)}
    folders = (study.folder, start)
    channels = {path: fields for path, fields in files.items() if "channel" in fields}
    whole = [path for path in files if path not in trials and path not in channels]
    sources = {path: file_source(path, shown(path, folders)) for path in whole}
    sides = {side for source in sources.values() for side in source.paths[1:]}
    runs = [(source, files[path]) for path, source in sources.items() if path not in sides]
    runs += _join_channels(channels, folders)
    entries = []
    for source, fields in runs + uci.gather(trials, folders, by_stimulus=bool(study.conditions)):
        subject = fields.get("subject") or normalize("NFC", stem(Path(source.name)))
        if "number" in fields and "subject" not in fields:
            between = re.search(r"\{group\}([^{}*/\\]*)\{number\}", study.recordings)
            parts = filter(None, (fields.get("group"), fields["number"]))
            subject = (between[1] if between else "-").join(parts)
        others = (fields.get(key, "") for key in ("group", "condition", "run"))
        entries.append(Entry(source, subject, *others))
    return entries


def _with_subject(pattern: str) -> str:
    """A lone ``*`` stands for the subject when nothing else does."""
    named = re.search(r"(?i)\{\s*(subject|number)\s*\}", pattern)
    if named or pattern.endswith(".*"):  # an extension is nobody
        return pattern
    return re.sub(r"^([^*]*)\*([^*]*)$", r"\1{subject}\2", pattern)


def _from_pattern(study: Study) -> Listing:
    pattern, listing = _with_subject(study.recordings), Listing()
    found = patterns.match(study.folder, pattern)
    table = patterns.locate(study.folder, study.participants or "")
    files = {p: ways for p, ways in found.files.items() if not p.is_dir() or suffix(p) in FOLDERS}
    files.pop(table, None)
    if not files:
        nearby = listed((path.name for path in found.passed_over), 5) or "nothing that could fit"
        raise InputError(
            f"recordings: no file matches {study.recordings!r} in {study.folder}, where there is "
            f"{nearby}. `compendium init FOLDER` proposes a pattern."
        )
    levels = {"group": list(study.groups or ()), "condition": list(study.conditions or ())}
    files = patterns.settle(files, levels)
    if unclear := [path for path, ways in files.items() if len(ways) > 1]:
        ways = [", ".join(f"{k} {v!r}" for k, v in way.items()) for way in files[unclear[0]]]
        listing.problems.append(
            f"recordings: the pattern fits {counted(len(unclear), 'file')} in more than one way: "
            f"{unclear[0].name} could be {ways[0]}, or {ways[-1]}. List the `conditions` or "
            "`groups`, or spell out more of the name."
        )
    one_subject = {} if "*" in pattern or "{number}" in pattern else {"subject": "1"}
    clear = {path: one_subject | ways[0] for path, ways in files.items() if len(ways) == 1}
    listing.entries = _labelled(clear, found.start, study)
    used = {table, *files, *(path for entry in listing.entries for path in entry.source.paths)}
    kinds = {suffix(path) for path in files}
    if missed := [p for p in found.passed_over if suffix(p) in kinds and p not in used]:
        names = listed(shown(path, (study.folder, found.start)) for path in missed)
        listing.notes.append(f"Not used, because the pattern does not match: {names}.")
    return listing


def _from_bids(root: Path, study: Study) -> Listing:
    listing, files = Listing(), bids.recordings(root)
    if not files:
        raise InputError(
            f"recordings: the folder {root} holds no BIDS recordings (sub-*/eeg/*_eeg.*). Give a "
            "file pattern, or let `compendium init FOLDER` propose one."
        )
    for key, wanted in (("task", study.reading.task), ("session", study.reading.session)):
        present = {plain(entities[key]): entities[key] for entities in files.values()}
        chosen = {plain(re.sub("^(ses|task)-", "", label)) for label in wanted}
        listing.problems += [
            f"reading.{key}: {unknown(key, label, filter(None, present.values()))}"
            for label in sorted(chosen - set(present))
        ]
        files = {p: e for p, e in files.items() if not chosen or plain(e[key]) in chosen}
    varying = [key for key in ("task", "session") if len({e[key] for e in files.values()}) > 1]
    for entities in files.values():
        labels = [entities[key] for key in varying or (["task"] if study.conditions else [])]
        entities["condition"] = "_".join(filter(None, labels))
    listing.entries = _labelled(files, root, study)
    if earlier := sorted(path.name for path in root.glob("sub-*/**/*_eeg_old*.xdf")):
        listing.notes.append(f"Not used, as LabRecorder has replaced them: {listed(earlier)}.")
    if (root / "participants.tsv").is_file():
        listing.participants = root / "participants.tsv"
    return listing


def _from_table(path: Path, study: Study) -> Listing:
    headings = dict(_COLUMNS, group=(heading(study.group or "group"),))
    sheet = read_sheet(path, [name for names in headings.values() for name in names])
    places = {key: sheet.find(names) for key, names in headings.items()}
    for key, found in places.items():
        if len(found) > 1 or (not found and key in ("file", "subject")):
            raise InputError(
                f"{sheet.name}: a table of files needs one column named {key!r}, and its columns "
                f"are {listed(sheet.header)}"
            )
    listing = Listing(notes=list(sheet.notes), grouped=bool(places["group"]))
    files: dict[Path, patterns.Fields] = {}
    for line, row in sheet.rows.items():
        fields = {key: row[found[0]] for key, found in places.items() if found}
        name, where = fields.pop("file"), f"{sheet.name}, line {line}"
        options = (patterns.locate(folder, name) for folder in (path.parent, study.folder))
        file = next((option for option in options if option.exists()), None)
        if not name:
            listing.notes.append(f"{where}, names no file and was skipped.")
        elif file is None:
            listing.problems.append(f"{where}: there is no file {name!r}")
        elif not fields["subject"]:
            listing.problems.append(f"{where}: {name} has no subject")
        elif file in files:
            listing.problems.append(f"{where}: {name} is listed twice; remove one row")
        else:
            files[file] = fields
    listing.entries = _labelled(files, path.parent, study)
    return listing


def is_file_table(path: Path) -> bool:
    """Whether a file lists recordings, rather than being one."""
    if suffix(path) not in SHEET_SUFFIXES:
        return False
    if suffix(path).startswith(".xls"):
        return True
    lines = decode(read_bytes(path, 2**14))[0].split("\n")[:50]
    rows = [{heading(cell.strip(' "')) for cell in re.split("[,;\t|]", line)} for line in lines]
    return any(row & set(_COLUMNS["file"]) and row & set(SUBJECT_HEADINGS) for row in rows) or (
        sum(bool(re.search(r"(?i)\w\.(edf|bdf|vhdr|set|fif|cnt|csv|npy|mat)\b", x)) for x in lines)
        > len(lines) / 2
    )


def list_runs(study: Study) -> Listing:
    """Find the runs that a study's ``recordings`` names."""
    listing = _list_files(study)
    if study.reading.subject:
        _split_by_subject(listing, study, study.reading.subject)
    return listing


def _list_files(study: Study) -> Listing:
    path = patterns.locate(study.folder, study.recordings)
    if not path.exists():
        return _from_pattern(study)
    if path.is_dir() and suffix(path) not in FOLDERS:
        return _from_bids(path, study)
    if is_file_table(path):
        return _from_table(path, study)
    return Listing(_labelled({path: {}}, path.parent, study))
