"""Conditions within a file: one recording for each kind of event, or for each state."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from compendium.cohort.base.labels import listed, natural, plain
from compendium.cohort.base.recording import Inventory, Part, Recording, joined_condition
from compendium.cohort.preparing.events import answers_to, event_names, find_states
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, unknown

_MOST_KINDS = 12
"""More kinds than this are taken for trial numbers or remarks, unless the study names them."""


def names_of_files(study: Study, files: Inventory) -> dict[str, str] | None:
    """The entries of ``conditions`` that name the files' own conditions, if any do."""
    labels = set(map(plain, files.conditions))
    # A new name for one of `events.names` is the event's, even if files have the same label.
    events = study.events.names if study.events and study.conditions_from == "events" else []
    return {
        key: name
        for key, name in (study.conditions or {}).items()
        if plain(key) in labels and (key == name or key not in events)
    } or None


def _ambiguous(files: Inventory, study: Study, taken: dict[str, str], kind: str) -> list[str]:
    """Refuse to rename a label that is both a condition of the files and an event or a state."""
    renamed = [label for label, name in taken.items() if label != name]
    if not renamed:
        return []
    few = replace(files, recordings=files.recordings[: 2 * len(files.conditions)])
    held = _held(few, study, renamed)
    both = [label for label in renamed if any(answers_to(name, label) for name in held)]
    if not both:
        return []
    for_events = "To name the events, list them in `events.names` too. " if kind == "event" else ""
    return [
        f"conditions: {listed(both)} could mean the files' conditions or their {kind}s. "
        f"{for_events}To name the files' conditions, give `recordings` a table of files."
    ]


def split(files: Inventory, study: Study, taken: dict[str, str]) -> tuple[Inventory, list[str]]:
    """Split each recording by its events or states, and say what stands in the way.

    ``taken`` holds the entries of ``conditions`` that the files have used.
    """
    kind = study.conditions_from.removesuffix("s")
    listed_events = study.events.names if study.events and kind == "event" else []
    conditions = {
        label: name
        for label, name in (study.conditions or {}).items()
        if label not in taken or label in listed_events
    }
    conditions = conditions or {label: label for label in listed_events}
    if problems := _ambiguous(files, study, taken, kind):
        return files, problems
    if problems := _beside_the_events(conditions, listed_events):
        return files, problems
    held = _held(files, study, list(conditions))
    if not held:
        return files, [f"conditions_from: no readable file has any {kind}s. {_WHAT[kind]}"]
    if absent := [x for x in conditions if not any(answers_to(name, x) for name in held)]:
        return files, [f"conditions: {unknown(kind, label, held)}" for label in absent]
    if not conditions and len(held) > _MOST_KINDS:
        found = f"the files have {len(held)} kinds of {kind} ({listed(held)})"
        return files, [f"conditions_from: {found}; name those to compare under `conditions`"]
    conditions = conditions or {label: label for label in held}
    recordings = [part for each in files.recordings for part in _parts(each, kind, conditions)]
    levels = [
        joined_condition(own, name)
        for own in files.conditions or [""]
        for name in conditions.values()
    ]
    notes = [*files.notes, *_notes(study, conditions, listed_events)]
    return replace(
        files,
        recordings=tuple(recordings),
        conditions=tuple(dict.fromkeys(levels)),
        notes=tuple(notes),
        crossing={
            joined_condition(*pair): pair for pair in product(files.conditions, conditions.values())
        },
    ), []


_WHAT = {
    "event": "An event is an annotation, a trigger or a value in the column `reading.marker`.",
    "state": "A state is an annotation with a duration, or a run of one value in the column or "
    "channel `reading.marker`.",
}


def _beside_the_events(conditions: dict[str, str], events: list[str]) -> list[str]:
    return [
        f"conditions: {label!r} is not among events.names ({listed(events)}); add it there"
        for label in conditions
        if events and not any(answers_to(label, x) or answers_to(x, label) for x in events)
    ]


def _held(files: Inventory, study: Study, wanted: list[str]) -> list[str]:
    """The events or states in the files, opening only as many as it takes to meet the wanted."""
    from compendium.cohort.readers import read

    held: set[str] = set()
    for source in (source for recording in files.recordings for source in recording.sources):
        if wanted and all(any(answers_to(name, label) for name in held) for label in wanted):
            break
        with suppress(InputError):
            loaded = read(source, study)
            if study.conditions_from == "events":
                held.update(event_names(loaded.signal))
            else:
                held.update(name for _, _, name in find_states(loaded))
    return sorted(held, key=natural)


def _parts(recording: Recording, kind: str, conditions: dict[str, str]) -> Iterator[Recording]:
    for name in dict.fromkeys(conditions.values()):
        own = tuple(label for label in conditions if conditions[label] == name)
        others = tuple(label for label in conditions if label not in own)
        condition = joined_condition(recording.condition, name)
        yield replace(recording, condition=condition, part=Part(kind, own, others))


def _notes(study: Study, conditions: dict[str, str], events: list[str]) -> Iterator[str]:
    unused = [
        x for x in events if not any(answers_to(x, c) or answers_to(c, x) for c in conditions)
    ]
    if unused:
        yield f"These events are not under `conditions`, and are left out: {listed(unused)}."
    if study.conditions_from == "events" and "window" in study.model_fields_set:
        yield "The trials are the windows of every measure; `window` serves to find dead channels."
