"""Find a recording's events and states, in its annotations and on its stimulus channel."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compendium.cohort.base.recording import Loaded, State
from compendium.cohort.readers.triggers import decoded, trigger_channels
from compendium.cohort.settings.events import Events

# Annotations that describe the file, not the experiment.
_HOUSEKEEPING = re.compile(r"bad|edge\b|boundary$|new segment|dc ?correction|syncstatus", re.I)
_ASLEEP = re.compile(r"(?i)sleep|(?<![a-z])(n?rem|sws)(?![a-z])|stage[\s_-]*[nr]?[1-4]|(^|/)n[23]$")
_AWAKE = re.compile(r"(?i)(^|/)(w|wake|awake)$")
_NUMBERED_STAGE = re.compile(r"(?i)(^|/)([sn]?[1-4]|r)$")

Found = list[tuple[int, str]]


def find_events(raw: Any, settings: Events) -> tuple[NDArray[np.int64], list[str]]:
    """The events that a study asks for: their samples, in order, and their names.

    Samples count from the first sample of the data. Events on one sample count once, and so do
    an annotation and a trigger within one sample of each other, since many files hold both.

    Examples
    --------
    >>> import mne
    >>> raw = mne.io.RawArray(np.ones((1, 500)), mne.create_info(1, 100), verbose="error")
    >>> raw = raw.set_annotations(mne.Annotations([1, 2, 3], 0, ["tone", "press", "tone"]))
    >>> find_events(raw, Events(names=["tone"]))
    (array([100, 300]), ['tone', 'tone'])
    """
    chosen: dict[int, str] = {}
    for sample, name in _annotations(raw):
        if matches(name, settings):
            chosen.setdefault(sample, name)
    annotated = set(chosen)
    for sample, name in _triggers(raw):
        if matches(name, settings) and annotated.isdisjoint((sample - 1, sample, sample + 1)):
            chosen.setdefault(sample, name)
    samples = sorted(chosen)
    return np.array(samples, dtype=np.int64), [chosen[sample] for sample in samples]


def event_names(raw: Any) -> dict[str, int]:
    """How often each event of an MNE ``Raw`` or ``Epochs`` occurs, the most frequent first.

    Examples
    --------
    >>> import mne
    >>> raw = mne.io.RawArray(np.ones((1, 500)), mne.create_info(1, 100), verbose="error")
    >>> raw = raw.set_annotations(mne.Annotations([1, 2, 3], 0, ["tone", "BAD_blink", "tone"]))
    >>> event_names(raw)
    {'tone': 2}
    """
    if hasattr(raw, "events"):
        names = {code: name for name, code in raw.event_id.items()}
        return dict(Counter(names[code] for code in raw.events[:, 2]).most_common())
    annotated = Counter(name for _, name in _annotations(raw) if not _HOUSEKEEPING.match(name))
    return dict((annotated | Counter(name for _, name in _triggers(raw))).most_common())


def matches(name: str, settings: Events) -> bool:
    """Whether a study asks for the event called ``name``.

    Letter case and spaces do not matter. A name with slashes also answers to each of its parts.
    A study that names no event asks for all, except marks such as ``boundary`` and ``BAD_...``.

    Examples
    --------
    >>> matches("Stimulus/S  1", Events(names=["S1"])), matches("S11", Events(names=["S1"]))
    (True, False)
    """
    if not settings.names:
        return not _HOUSEKEEPING.match(name)
    return any(answers_to(name, wanted) for wanted in settings.names)


def answers_to(name: str, wanted: str) -> bool:
    """Whether an event or a state called ``name`` is one that a study calls ``wanted``."""
    return _parts(wanted) <= _parts(name)


def names_sleep(names: Iterable[str]) -> bool:
    """Whether some events or states are stages of sleep. S1 and S2 are so only beside waking.

    Examples
    --------
    >>> names_sleep(["N1", "N2"]), names_sleep(["W", "S2"]), names_sleep(["S1", "S2"])
    (True, True, False)
    """
    names = list(names)
    numbered = any(map(_AWAKE.search, names)) and any(map(_NUMBERED_STAGE.search, names))
    return numbered or any(map(_ASLEEP.search, names))


def find_states(loaded: Loaded) -> list[State]:
    """Annotations with a duration, and runs of one value in a marker column or channel."""
    raw = loaded.signal
    if hasattr(raw, "events"):
        return []
    marks, sfreq = raw.annotations, raw.info["sfreq"]
    states = [*loaded.states, *_trigger_runs(raw)]
    for onset, duration, name in zip(marks.onset, marks.duration, marks.description, strict=True):
        start, stop = (round((t - raw.first_time) * sfreq) for t in (onset, onset + duration))
        if not _HOUSEKEEPING.match(name):
            states.append((start, stop, str(name)))
    # Several formats give every marker the length of one sample.
    return [(start, stop, name) for start, stop, name in states if stop - start > 1]


def _parts(name: str) -> set[str]:
    """The parts between slashes, with a code that a table wrote as ``2.0`` read as ``2``."""
    parts = "".join(name.casefold().split()).split("/")
    return {re.sub(r"^(\d+)\.0+$", r"\1", part) for part in parts}


def _annotations(raw: Any, triggers: bool = False) -> Found:
    """The file's own annotations, or those that its reader made of its triggers."""
    notes = raw.annotations
    samples = np.round((notes.onset - raw.first_time) * raw.info["sfreq"]).astype(int)
    found = zip(samples.tolist(), map(str, notes.description), notes.extras, strict=True)
    return [(sample, name) for sample, name, extras in found if ("trigger" in extras) == triggers]


def _channels(raw: Any) -> list[tuple[Found, list[State], list[str]]]:
    """The trigger channels of a signal that did not come through a reader, decoded."""
    labels, sfreq = trigger_channels(raw), raw.info["sfreq"]
    return [decoded(raw.get_data([raw.ch_names.index(x)])[0], x, sfreq) for x in labels]


def _triggers(raw: Any) -> Found:
    return _annotations(raw, triggers=True) + [x for found, _, _ in _channels(raw) for x in found]


def _trigger_runs(raw: Any) -> list[State]:
    return [state for _, states, _ in _channels(raw) for state in states]
