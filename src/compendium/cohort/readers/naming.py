"""Giving a file's channels their standard names and their types.

A channel with an unknown name is analysed if ``base.channels`` counts it as scalp, a BIDS sidecar
types it as EEG, or the file gives it a location. Otherwise it is set aside, with a note.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from compendium.cohort.base.channels import (
    canonical,
    ear_reference,
    is_electrode,
    lettered_grid,
    roles,
)
from compendium.cohort.base.labels import folded, listed
from compendium.cohort.readers.base import Opened, types_of
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError
from compendium.methods.core.interface import also_spelt

_TYPES = {"scalp": "eeg", "eye": "eog", "other": "misc", "unknown": "misc", "repeat": "misc"}


def setting_for(values: Mapping[str, str], *labels: str) -> str | None:
    """What a setting says of a channel, under the file's spelling or the standard one."""
    for spelling in (folded, lambda label: folded(canonical(label))):
        for key, value in values.items():
            if spelling(key) in map(spelling, labels):
                return value
    return None


def _as_written(labels: Sequence[str]) -> list[str]:
    """Undo the running numbers that MNE appends to repeated labels."""
    stems = [re.sub(r"-\d+$", "", label) for label in labels]
    repeated = {stem for stem in stems if {f"{stem}-0", f"{stem}-1"} <= set(labels)}
    known = {stem for stem in repeated if is_electrode(stem)}
    return [stem if stem in known else label for stem, label in zip(stems, labels, strict=True)]


def _names(labels: Sequence[str], reading: Reading) -> tuple[list[str], list[str]]:
    written = [" ".join(label.split()) for label in _as_written(labels)]
    given = [setting_for(reading.rename, label) for label in written]
    grid = {label for label in lettered_grid(written) if not given[written.index(label)]}
    names = [
        re.sub(r"(\d+)$", r"_\1", label) if label in grid else canonical(name or label)
        for label, name in zip(written, given, strict=True)
    ]
    notes = []
    if grid and not reading.montage:
        notes.append(
            "The cap is numbered in lettered banks, so its channels are written A_1, A_2, ...; "
            "`reading.montage` gives them positions, as in `biosemi128`."
        )
    ears = [(label, ear) for label in written if (ear := ear_reference(label))]
    return names, notes + reference_notes(ears)


def reference_notes(channels: Iterable[tuple[str, str]]) -> list[str]:
    """A note if the scalp channels, each given with its reference, do not share one."""
    references = {own or "the common one" for label, own in channels if is_electrode(label)}
    if len(references) < 2:
        return []
    return [
        f"The channels were recorded against different references ({listed(sorted(references))}), "
        "which re-referencing does not undo."
    ]


@also_spelt(vouched="on_scalp")
def classify(
    labels: Sequence[str], reading: Reading, on_scalp: Collection[str] = ()
) -> tuple[list[str], list[str], list[str]]:
    """The standard name and the role of each label, and notes on how they were found."""
    names, notes = _names(labels, reading)
    found = roles(names)
    seen: Counter[str] = Counter()
    for index, (label, name) in enumerate(zip(labels, names, strict=True)):
        if found[index] == "unknown" and label in on_scalp:
            found[index] = "scalp"
        found[index] = setting_for(reading.types, label, name) or found[index]
        seen[name] += 1
        if seen[name] > 1:
            names[index] = f"{name} ({seen[name]})"
            if found[index] == "scalp":
                found[index] = "repeat"
                notes.append(
                    f"{label} is a second channel named {name} and was set aside; "
                    "`reading.rename` can tell them apart."
                )
    return names, found, notes


def standardize(opened: Opened, reading: Reading) -> None:
    """Rename the channels, and leave only those on the scalp typed as EEG."""
    signal = opened.signal
    types = types_of(signal)
    labels = [
        label for label, kind in types.items() if kind == "eeg" or setting_for(reading.types, label)
    ]
    names, found, notes = classify(labels, reading, opened.on_scalp)
    renames = {label: canonical(label) for label in types} | dict(zip(labels, names, strict=True))
    ears = {ear_reference(label) for label in labels if is_electrode(label)}
    labelled = ears.pop() if len(ears) == 1 else None
    opened.reference = reading.reference or labelled or opened.reference
    taken = set(names)
    for label in (label for label in types if label not in labels):
        name = canonical(setting_for(reading.rename, label) or label)
        renames[label] = f"{label} ({types[label]})" if name in taken else name
        taken.add(renames[label])
    changes = {label: _TYPES[role] for label, role in zip(labels, found, strict=True)}
    changes |= {x: "eog" for x, kind in types.items() if kind == "misc" and "eog" in x.lower()}
    signal.del_proj([i for i, proj in enumerate(signal.info["projs"]) if not proj["active"]])
    for label, kind in changes.items():
        retype(signal, label, kind)
    signal.rename_channels(renames)
    opened.unitless = [renames[label] for label in opened.unitless if label in renames]
    opened.notes += notes
    if strangers := [name for name, role in zip(names, found, strict=True) if role == "unknown"]:
        opened.notes.append(
            f"Set aside, because the names are not those of scalp electrodes: {listed(strangers)}. "
            f"`reading: {{types: {{{strangers[0]}: scalp}}}}` keeps one."
        )
    others = [renames[label] for label in types if label not in labels]
    if mistyped := [name for name in others if is_electrode(name)]:
        opened.notes.append(
            f"Set aside, because the file gives them a type or unit other than EEG's: "
            f"{listed(mistyped)}."
        )
    if "eeg" not in signal.get_channel_types():
        raise UnreadableError(
            f"none of its channels ({listed(signal.ch_names)}) is on the scalp by its name or "
            "type; name those that are in `reading.types` or `reading.rename`"
        )


def retype(signal: Any, label: str, kind: str) -> None:
    """Set a type directly: MNE's own method would drop the unit, and refuses under projectors."""
    from mne.io.constants import FIFF

    kinds = {"eeg": FIFF.FIFFV_EEG_CH, "eog": FIFF.FIFFV_EOG_CH, "misc": FIFF.FIFFV_MISC_CH}
    info = signal.info
    channel = info["chs"][info["ch_names"].index(label)]
    coil = FIFF.FIFFV_COIL_EEG if kind == "eeg" else FIFF.FIFFV_COIL_NONE
    channel.update(kind=kinds[kind], coil_type=coil, unit=FIFF.FIFF_UNIT_V)
