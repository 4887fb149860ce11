"""Events and states from a channel of codes.

Codes that were scaled like a voltage are made whole again. A port may rest at a level other than
zero, which then counts as zero: 129 on a rest of 128 is code 1. Where buttons share the port,
``reading.trigger_mask`` keeps only the code's bits.
"""

import re
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compendium.cohort.base.labels import folded, listed
from compendium.cohort.base.recording import State
from compendium.cohort.readers.base import Opened, annotate, code_name, name_epochs, of_type
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError, unknown
from compendium.methods.core.inputs import Array

MARKER = re.compile(
    r"(event )?markers?[ _]?(channel|valueint|\d)?|triggers?|trig|events?|stim(ulus)?|annotations?",
    re.I,
)
"""The names by which a channel or column is taken to hold codes."""
_LIKE_MARKER = re.compile(r"marker|trigger|event", re.I)
_COMBINED = ("sti101", "sti 014", "status")
"""Channels that hold the sum of a system's other trigger lines."""
_STATUS_BITS = 0xFFFF
"""BioSemi amplifiers report their own state in the bits above the sixteenth."""
_OPEN_PORTS = (0xFF, 0xFF00, 0xFFFF)
"""What a port shows when its lines are high at rest."""
_LONGEST_PULSE = 0.5
"""Seconds. A code that is held for longer is a state."""
Codes = NDArray[np.int64]
Run = tuple[int, int, Any]


def runs_of(values: NDArray[Any]) -> list[Run]:
    """Each stretch of one value: its first sample, the one after its last, and the value."""
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return [(start, stop, values[start].item()) for start, stop in pairwise(edges)]


def without_idle(codes: Codes, sfreq: float) -> tuple[Codes, list[str]]:
    """Codes with zero for the level at which the port rests, and a note if that was not zero.

    Examples
    --------
    >>> without_idle(np.array([255, 255, 2, 255, 255, 1, 255]), 100)[0]
    array([0, 0, 2, 0, 0, 1, 0])
    >>> without_idle(np.array([64, 64, 66, 64, 64, 65, 64]), 100)[0]
    array([0, 0, 2, 0, 0, 1, 0])
    """
    levels, counts = np.unique(codes, return_counts=True)
    idle = int(levels[counts.argmax()])
    if idle == 0:
        return codes, []
    runs = runs_of(codes)
    pulses = [stop - start for start, stop, code in runs if code != idle]
    returns = 1 < len(pulses) < 0.7 * len(runs)
    brief = returns and max(np.median(pulses), 1) <= _LONGEST_PULSE * sfreq
    if not (idle in _OPEN_PORTS or (brief and counts.max() > len(codes) / 2)):
        return codes, []
    if levels.tolist() == [0, idle]:
        note = f"The triggers rest at {idle}, so each fall to 0 is taken for the event {idle}."
        return idle - codes, [note]
    # Lines that are high throughout are no part of a code, unless the codes pull lines low.
    stuck = int(np.bitwise_and.reduce(levels))
    stuck = stuck if stuck == idle else stuck & ~0xFF
    note = f"The triggers rest at {idle}, which is taken for no event"
    note += f", and {stuck} is subtracted from every code." if stuck else "."
    return np.where(codes == idle, 0, codes & ~stuck), [note] if pulses else []


def _settled(codes: Codes) -> Codes:
    """Remove the single samples in which only some of a longer code's lines had switched."""
    codes, runs = codes.copy(), runs_of(codes)
    for before, (start, stop, code), after in zip(runs, runs[1:], runs[2:], strict=False):
        if stop - start == 1 and code:
            for whole, other in ((after, before), (before, after)):
                if whole[1] - whole[0] > 1 and code & whole[2] == code and not other[2]:
                    codes[start] = after[2]
    return codes


def decoded(
    values: Array, label: str, sfreq: float, mask: int | None = None
) -> tuple[list[tuple[int, str]], list[State], list[str]]:
    """The events of a channel of codes, its runs of one code, and notes.

    An event is a change to any code but zero. The code at the first sample has no known onset.

    Examples
    --------
    >>> decoded(1e-6 * np.array([0, 5, 5, 3, 3, 0]), "Trigger", 100)[0]
    [(1, '5'), (3, '3')]
    """
    values = np.nan_to_num(values)
    if 0 < np.abs(values).max() < 0.1:  # scaled as if the codes were microvolts
        values = values * 1e6
    notes: list[str] = []
    if not np.allclose(values, values.round(), rtol=0, atol=0.02):
        runs = runs_of(values.round(4))
    else:
        codes = values.round().astype(np.int64)
        if mask or folded(label) == "status":
            codes &= mask or _STATUS_BITS
        codes, notes = without_idle(codes, sfreq)
        runs = runs_of(_settled(codes))
    if len(runs) > max(len(values) / 2, 100):
        return [], [], [f"{label} changes at most samples, so it was not taken for event codes."]
    events = []
    for index, (start, _, code) in enumerate(runs):
        if start and code and not _resumes(runs[max(index - 2, 0) : index + 1], sfreq):
            events.append((start, code_name(code)))
    states = [(start, stop, code_name(code)) for start, stop, code in runs]
    return events, states if len(runs) > 1 or runs[0][2] else [], notes


def _resumes(runs: list[Run], sfreq: float) -> bool:
    """Whether the last of three runs is the first again, after a pulse on further lines."""
    if len(runs) < 3 or not isinstance(runs[0][2], int):
        return False
    (_, _, first), (start, stop, pulse), (_, _, last) = runs
    return first == last and pulse & first == first and stop - start <= _LONGEST_PULSE * sfreq


def trigger_channels(signal: Any) -> list[str]:
    """The channels of an MNE object that hold its triggers."""
    labels = of_type(signal, "stim")
    return [x for name in _COMBINED for x in labels if folded(x) == name][:1] or labels


def _chosen(opened: Opened, reading: Reading) -> list[str]:
    if opened.has_events:
        return []
    labels = list(dict.fromkeys([*opened.signal.ch_names, *opened.codes]))
    if reading.marker:
        if named := [label for label in labels if folded(label) == folded(reading.marker)]:
            return named
        raise UnreadableError(f"reading.marker: {unknown('channel', reading.marker, labels)}")
    if hasattr(opened.signal, "events"):
        return []
    found = trigger_channels(opened.signal) or [*opened.codes]
    found = found or [label for label in labels if MARKER.fullmatch(label)]
    return [label for label in found if label not in reading.types]


def _unread(opened: Opened, chosen: list[str]) -> list[str]:
    """The channels that look as if they held codes, and that give no events."""
    signal = opened.signal
    spent = of_type(signal, "syst")
    named = [x for x in signal.ch_names if x not in spent and _LIKE_MARKER.search(x)]
    return [x for x in dict.fromkeys([*trigger_channels(signal), *named]) if x not in chosen]


def take_events(opened: Opened, reading: Reading) -> None:
    """Turn the channels of codes into annotations and states, and set them aside."""
    signal, labels = opened.signal, _chosen(opened, reading)
    if labels and hasattr(signal, "events"):
        _name_by_channel(opened, labels[0], reading)
    else:
        for label in labels:
            _annotate_channel(opened, label, reading, f"{label}/" if len(labels) > 1 else "")
    unread = [label for label in _unread(opened, labels) if label not in reading.types]
    if unread and not reading.marker and not hasattr(signal, "events"):
        opened.notes.append(
            f"No events were taken from {listed(unread)}; `reading.marker` takes them from one."
        )
    if reading.trigger_mask and not (labels or opened.states):
        opened.notes.append("`reading.trigger_mask` does not apply to this file.")
    spent = of_type(signal, "stim") + [label for label in labels if label in signal.ch_names]
    signal.set_channel_types(dict.fromkeys(spent, "syst"), on_unit_change="ignore")


def _annotate_channel(opened: Opened, label: str, reading: Reading, prefix: str) -> None:
    raw = opened.signal
    values = opened.codes.get(label)
    values = raw.get_data([raw.ch_names.index(label)])[0] if values is None else values
    step = raw.n_times / len(values)  # in EDF, a channel can have a rate of its own
    sfreq = raw.info["sfreq"] / step
    events, states, notes = decoded(values, label, sfreq, reading.trigger_mask)
    annotate(raw, [(at / sfreq, 0.0, prefix + code) for at, code in events], triggers=True)
    opened.states += [(round(a * step), round(b * step), prefix + code) for a, b, code in states]
    opened.notes += notes


def _name_by_channel(opened: Opened, label: str, reading: Reading) -> None:
    """Name each epoch by the code that the channel holds at time zero, or one sample later."""
    epochs = opened.signal
    values = epochs.get_data([epochs.ch_names.index(label)])[:, 0]
    _, states, notes = decoded(values.ravel(), label, epochs.info["sfreq"], reading.trigger_mask)
    codes = np.full(values.size, "0", dtype=object)
    for start, stop, code in states:
        codes[start:stop] = code
    zero = int(np.abs(epochs.times).argmin())
    near = codes.reshape(values.shape)[:, zero : zero + 2]
    name_epochs(epochs, [row[-1] if row[0] == "0" else row[0] for row in near])
    opened.notes += notes
