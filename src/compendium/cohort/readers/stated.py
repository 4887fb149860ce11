"""Settings that a file contradicts, or has no use for. None is passed over in silence."""

import re

from compendium.cohort.base.channels import canonical, is_electrode
from compendium.cohort.base.labels import folded, listed
from compendium.cohort.readers.base import Opened
from compendium.cohort.settings.reading import VOLTS
from compendium.cohort.settings.study import Study

_USED_BY = {
    "orientation": (".npy", ".npz", ".mat", "text"),
    "variable": (".npy", ".npz", ".mat", ".xdf"),
    "subject": ("text",),
    "sample_bits": (".cnt",),
}


def _given_names(opened: Opened, names: list[str]) -> str | None:
    """Give the stated names to channels that are merely numbered, or say what is against it."""
    signal = opened.signal
    own = [x for x in signal.ch_names if canonical(x) in map(canonical, names)]
    if len(own) == len(names):
        return None
    numbered = [x for x in signal.ch_names if re.search(r"\d$", x) and not is_electrode(x)]
    if len(numbered) != len(names) or any(map(is_electrode, signal.ch_names)):
        return (
            f"it names its channels ({listed(signal.ch_names, 4)}), and `reading.channel_names` "
            "gives other names; `reading.rename` changes a name"
        )
    renames = dict(zip(numbered, names, strict=True))
    signal.rename_channels(renames)
    opened.unitless = [renames.get(label, label) for label in opened.unitless]
    return None


def _contradictions(opened: Opened, study: Study) -> list[str]:
    signal, reading, found = opened.signal, study.reading, []
    sfreq = signal.info["sfreq"]
    if study.sfreq and abs(study.sfreq - sfreq) > 1e-3 * study.sfreq:
        found.append(
            f"it gives its own rate, {sfreq:g} Hz, against `sfreq: {study.sfreq:g}`; `resample` "
            "changes a rate"
        )
    if reading.unit and opened.unit not in (None, reading.unit):
        gain = VOLTS[reading.unit] / VOLTS[str(opened.unit)]
        found.append(
            f"it gives its own unit, {opened.unit}, against `reading.unit: {reading.unit}`; if the "
            f"file is wrong, `reading: {{gain: {gain:g}}}` corrects it"
        )
    timed = reading.tmin is not None and hasattr(signal, "events")
    if timed and abs(signal.tmin - reading.tmin) > 1 / sfreq:
        found.append(f"its epochs start at {signal.tmin:g} s, against `reading.tmin`")
    if reading.channel_names and (why := _given_names(opened, list(reading.channel_names))):
        found.append(why)
    return found


def reconcile(opened: Opened, study: Study, kind: str) -> None:
    """Name the settings that the file contradicts, and those that do not apply to it.

    These settings stand in for what a file leaves unsaid, so a file that says it is followed.
    """
    for sentence in _contradictions(opened, study):
        opened.notes.append(f"The file is followed where {sentence}.")
    reading = study.reading
    idle = [x for x, kinds in _USED_BY.items() if getattr(reading, x) and kind not in kinds]
    if reading.tmin is not None and not hasattr(opened.signal, "events"):
        idle.append("tmin")
    if reading.unit and not (opened.unitless or opened.unit):
        idle.append("unit")
    opened.notes += [f"`reading.{name}` does not apply to this file." for name in idle]


def unmatched(labels: list[str], study: Study) -> list[str]:
    """Notes on the channels that the settings name and the file lacks."""
    known = {spelling for x in labels for spelling in (folded(x), folded(canonical(x)))}
    notes = []
    for setting in ("rename", "types"):
        names = getattr(study.reading, setting)
        if absent := [x for x in names if known.isdisjoint((folded(x), folded(canonical(x))))]:
            notes.append(f"`reading.{setting}` names channels that it lacks: {listed(absent)}.")
    return notes
