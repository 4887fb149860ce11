"""From a study's settings to its subjects, groups, conditions and files.

A listed level that no file has is an error if other levels are left out, since it is then probably
misspelt. Levels that differ only in case or zeros are one label, but files for both ``007`` and
``7`` are two subjects, with a note.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from compendium.cohort.base.encodings import legible
from compendium.cohort.base.files import CACHE
from compendium.cohort.base.labels import Matcher, folded, listed, natural, plain
from compendium.cohort.base.patterns import locate
from compendium.cohort.base.recording import Inventory, Recording
from compendium.cohort.discovery import parts
from compendium.cohort.discovery.listing import Entry, Listing, list_runs
from compendium.cohort.discovery.participants import read_roster
from compendium.cohort.readers.sources import copies, samples_file
from compendium.cohort.settings.overrides import NO_OVERRIDE
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, unknown


def _subjects(listing: Listing) -> list[str]:
    return sorted({entry.subject for entry in listing.entries}, key=natural)


def _one_spelling(labels: Iterable[str], key: Callable[[str], str]) -> dict[str, str]:
    """Map labels with the same key to their commonest spelling."""
    counts, chosen = Counter(labels), dict[str, str]()
    for label in sorted(counts, key=lambda label: (-counts[label], len(label), label.swapcase())):
        chosen.setdefault(key(label), label)
    return {label: chosen[key(label)] for label in counts}


def _is_output(path: Path) -> bool:
    """Whether an earlier run wrote a file, into an output folder among the recordings."""
    return any(f.name in ("tables", "store") and (f.parent / CACHE).is_dir() for f in path.parents)


def _decode_names(listing: Listing) -> None:
    for index, entry in enumerate(listing.entries):
        labels = {key: legible(getattr(entry, key)) for key in ("subject", "group", "condition")}
        source = replace(entry.source, name=legible(entry.source.name))
        listing.entries[index] = replace(entry, source=source, **labels)
    listing.notes = list(map(legible, listing.notes))
    listing.problems = list(map(legible, listing.problems))


def _unify_subjects(listing: Listing) -> None:
    spelling = _one_spelling((entry.subject for entry in listing.entries), folded)
    listing.entries = [replace(e, subject=spelling[e.subject]) for e in listing.entries]
    if merged := [f"{old} as {new}" for old, new in spelling.items() if old != new]:
        listing.notes.append(f"Letter case was ignored, taking {listed(merged)}.")
    alike: dict[str, list[str]] = {}
    for subject in _subjects(listing):
        alike.setdefault(plain(subject), []).append(subject)
    listing.notes += [
        f"{' and '.join(names)} are taken for different subjects; if they are one, rename a file."
        for names in alike.values()
        if len(names) > 1
    ]


def _join_participants(listing: Listing, study: Study) -> list[str]:
    """Give entries the groups of the participants table. Returns those who have no files."""
    path = locate(study.folder, study.participants) if study.participants else listing.participants
    column = None if listing.grouped else study.group
    if path is None:
        if column:
            listing.problems.append(f"group: {column!r} names a column, so give `participants`")
        return []
    if not study.participants and not column:
        return []
    try:
        roster = read_roster(path, column, _subjects(listing))
    except InputError as error:
        listing.problems.append(str(error))
        return []
    listing.notes += roster.notes
    listing.problems += roster.problems
    for index, entry in enumerate(listing.entries if column else ()):
        group = roster.groups.get(entry.subject, "")
        if entry.group and entry.source.kind != "uci" and plain(group) != plain(entry.group):
            listing.problems.append(
                f"{entry.source.name} is in the group {entry.group!r} by its name, but not in "
                f"{path.name}; remove `group`, or replace {{group}} with *"
            )
        listing.entries[index] = replace(entry, group=group)
    if not any(entry.group for entry in listing.entries):
        message = f"{path.name} gives no groups; name a column that holds them in `group`."
        (listing.problems if column else listing.notes).append(message)
    return roster.absent


def _levels(listing: Listing, factor: str, named: dict[str, str] | None) -> dict[str, str]:
    """The name of each label of a factor that is to be analysed, in the order of the levels."""
    spelling = _one_spelling(filter(None, (getattr(e, factor) for e in listing.entries)), plain)
    labels = sorted(spelling, key=natural)
    if not named:
        return {label: spelling[label] for label in labels}
    if not labels:
        source = "`participants` and `group`"
        if factor == "condition":
            source = "a table of files; for events or states in the files, set `conditions_from`"
        if not listing.problems:
            listing.problems.append(
                f"{factor}s: nothing gives the recordings a {factor}; put {{{factor}}} in "
                f"`recordings`, or use {source}"
            )
        return {}
    names = {label: name for key, name in named.items() for label in labels if label == key}
    for key, name in (*named.items(), *((name, name) for name in named.values())):
        names |= {x: name for x in labels if plain(x) == plain(key) and x not in names}
    unnamed = [label for label in labels if label not in names]
    for key, name in named.items():
        if name not in names.values() and unnamed:
            listing.problems.append(f"{factor}s: {unknown(factor, key, unnamed)}")
        elif name not in names.values():
            listing.notes.append(f"No recording is in the {factor} {name}.")
    order = list(named.values())
    return dict(sorted(names.items(), key=lambda item: order.index(item[1])))


def _excluded(listing: Listing, names: list[str], absent: list[str]) -> set[str]:
    subjects, excluded = _subjects(listing), set()
    closest, without_files = Matcher(subjects), Matcher(absent)
    for name in names:
        found = [] if name in absent else closest(name)
        if len(found) > 1:
            listing.problems.append(f"exclude: {name} could be {' or '.join(found)}")
        elif not found and not without_files(name):
            listing.problems.append(f"exclude: {unknown('subject', name, subjects)}")
        excluded.update(found)
    return excluded


def _clashes(entries: list[Entry], groups: dict[str, str]) -> list[str]:
    """Subjects in two groups, two files in one place, and one file in two places."""
    memberships: dict[str, set[str]] = {}
    places: dict[tuple[str, ...], list[str]] = {}
    readers: dict[object, list[str]] = {}
    for entry in entries:
        memberships.setdefault(entry.subject, set()).add(groups.get(entry.group, ""))
        place = (entry.subject, plain(entry.group), plain(entry.condition), entry.run)
        places.setdefault(place, []).append(entry.source.name)
        samples = (samples_file(entry.source).absolute(), entry.source.details.get("subject"))
        readers.setdefault(samples, []).append(entry.source.name)
    problems = []
    if torn := [f"{s} ({' and '.join(sorted(g))})" for s, g in memberships.items() if len(g) > 1]:
        problems.append(
            f"Subjects are in more than one group: {listed(torn, 4)}. If each group numbers its "
            "own subjects, write {number} for {subject}; if they are the same people, these are "
            "conditions, not groups."
        )
    if crowded := [" and ".join(names[:3]) for names in places.values() if len(names) > 1]:
        problems.append(
            f"Several files have the same subject and condition: {listed(crowded, 4)}. To pool "
            "them, tell them apart with {run} (in a table, a column `run`); otherwise narrow "
            "`recordings`."
        )
    return problems + [
        f"{' and '.join(names)} read their samples from the same file; correct the header or row."
        for names in readers.values()
        if len(names) > 1
    ]


def _recordings(
    entries: Iterable[Entry], groups: dict[str, str], conditions: dict[str, str]
) -> list[Recording]:
    """Pool the runs of each subject in each condition, by subject and then by level."""
    rank = {label: list(conditions.values()).index(name) for label, name in conditions.items()}
    cells: dict[tuple[str, str, str], list[Entry]] = {}
    for entry in sorted(
        entries,
        key=lambda e: (natural(e.subject), rank.get(e.condition, len(rank)), natural(e.run)),
    ):
        group = groups.get(entry.group, entry.group)
        condition = conditions.get(entry.condition, entry.condition)
        cells.setdefault((entry.subject, group, condition), []).append(entry)
    return [Recording(*cell, tuple(run.source for run in runs)) for cell, runs in cells.items()]


def _reason(entry: Entry, groups: dict[str, str], conditions: dict[str, str]) -> str:
    """Why an entry belongs to no level that is analysed; empty if it does."""
    for factor, levels in (("group", groups), ("condition", conditions)):
        label = getattr(entry, factor)
        if levels and not label:
            return f"no {factor} is given"
        if levels and label not in levels:
            return f"the {factor} {label!r} is not in `{factor}s`"
    return ""


def _gaps(recordings: list[Recording], conditions: Iterable[str]) -> list[str]:
    subjects, notes = dict.fromkeys(recording.subject for recording in recordings), []
    for condition in conditions:
        present = {r.subject for r in recordings if r.condition == condition}
        if lacking := [subject for subject in subjects if subject not in present]:
            notes.append(f"Subjects with no file for the condition {condition}: {listed(lacking)}.")
    return notes


def _arranged(listing: Listing, study: Study) -> tuple[Inventory, list[str]]:
    listing.entries = [e for e in listing.entries if not _is_output(e.source.paths[0])]
    if not listing.entries and not listing.problems:
        listing.problems.append(f"No recording is left: none is listed in {study.recordings}.")
    _decode_names(listing)
    _unify_subjects(listing)
    absent = _join_participants(listing, study) if listing.entries else []
    groups = _levels(listing, "group", study.groups)
    conditions = _levels(listing, "condition", study.conditions)
    excluded = _excluded(listing, study.exclude, absent)
    files = [entry.source.name for entry in listing.entries]
    strangers = [name for name in study.overrides if files and name not in files]
    listing.problems += [f"overrides: {unknown('file', name, files)}" for name in strangers]
    by_reason: dict[str, list[Entry]] = {}
    for entry in listing.entries:
        reason = "named in `exclude`" if entry.subject in excluded else ""
        if study.overrides.get(entry.source.name, NO_OVERRIDE).exclude:
            reason = "excluded in `overrides`"
        by_reason.setdefault(reason or _reason(entry, groups, conditions), []).append(entry)
    kept = by_reason.pop("", [])
    listing.problems += _clashes(kept, groups)
    if not kept and not listing.problems:
        listing.problems.append(f"No recording is left: {listed(by_reason)}.")
    recordings = _recordings(kept, groups, conditions)
    used_groups, used_conditions = {r.group for r in recordings}, {r.condition for r in recordings}
    group_order = [name for name in dict.fromkeys(groups.values()) if name in used_groups]
    order = [name for name in dict.fromkeys(conditions.values()) if name in used_conditions]
    notes = listing.notes + _gaps(recordings, order)
    notes += [
        f"These files hold the same samples, so they are not independent: {listed(names)}."
        for names in copies(entry.source for entry in kept)
    ]
    left_out = tuple(
        (recording, reason)
        for reason, entries in by_reason.items()
        for recording in _recordings(entries, groups, conditions)
    )
    found = Inventory(tuple(recordings), tuple(group_order), tuple(order), tuple(notes), left_out)
    return found, list(dict.fromkeys(listing.problems))


def survey(study: Study) -> tuple[Inventory, list[str]]:
    """What a study finds, and the problems that would stop it from running."""
    inventory, problems = _survey_parts(study)
    if (study.covariates or study.correlate) and not problems:
        from compendium.cohort.discovery.variables import read_variables

        variables = read_variables(study, inventory)
        return replace(inventory, notes=(*inventory.notes, *variables.notes)), variables.problems
    return inventory, problems


def _survey_parts(study: Study) -> tuple[Inventory, list[str]]:
    if study.conditions_from == "files":
        return _survey_files(study)
    files, problems = _survey_files(study.model_copy(update={"conditions": None}))
    if of_files := parts.names_of_files(study, files):
        files, problems = _survey_files(study.model_copy(update={"conditions": of_files}))
    return (files, problems) if problems else parts.split(files, study, of_files or {})


def _survey_files(study: Study) -> tuple[Inventory, list[str]]:
    if study.simulated:
        from compendium.cohort.readers import simulated

        problems = ["overrides: a simulation has no files to correct"] if study.overrides else []
        return simulated.inventory(study), problems
    if not study.dataset:
        return _arranged(list_runs(study), study)
    from compendium.cohort.discovery import datasets

    local = study.at(datasets.folder(study))
    listing = list_runs(local)
    listing.notes += datasets.notes(study)
    return _arranged(listing, local)


def discover(study: Study) -> Inventory:
    """Find a study's recordings and give each its subject, group and condition.

    The order is that of the subjects, then of the conditions. No file is opened, unless the
    conditions come from its events or states.

    Raises
    ------
    InputError
        With every problem found, one to a line.
    """
    inventory, problems = survey(study)
    if problems:
        raise InputError("\n".join(problems))
    return inventory
