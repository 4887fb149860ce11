"""What the readers of the different formats share."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from compendium.cohort.base.labels import counted, listed
from compendium.cohort.base.recording import State
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError

GAP = "BAD_gap"
SPLICE = (
    r"(comment/|stimulus/)?((bad|edge) )?boundary|(new segment|dc correction)(/.*)?"
    r"|amplifier (dis|re)connected"
)
"""How the formats mark a place where the recording was interrupted."""
Event = tuple[float, float, str]
"""Onset, duration and text."""


@dataclass
class Opened:
    """A file as its format's reader leaves it, before names and units are settled."""

    signal: Any
    """An MNE ``Raw`` or ``Epochs``."""
    notes: list[str] = field(default_factory=list)
    unitless: list[str] = field(default_factory=list)
    """The channels whose numbers are as stored, because the file gives them no unit."""
    on_scalp: list[str] = field(default_factory=list)
    """The channels that the file itself shows to be on the scalp."""
    states: list[State] = field(default_factory=list)
    """The runs of one value in a marker column, zero included."""
    points: dict[str, Any] = field(default_factory=dict)
    """Positions that replace the signal's own, with x to the right, y to the nose and z up."""
    codes: dict[str, Any] = field(default_factory=dict)
    """Channels of event codes as the reader has decoded them, each over the whole recording."""
    has_events: bool = False
    """Whether the events are settled, so that no channel is searched for codes."""
    unit: str | None = None
    """The unit that the file states for most channels, where it has a choice."""
    started: datetime | None = None
    """The date and time of the first sample, on the lab's clock, if the signal does not say."""
    reference: str = ""
    """As in ``Loaded``."""


def types_of(signal: Any) -> dict[str, str]:
    """The MNE type of each channel, by name and in order."""
    return dict(zip(signal.ch_names, signal.get_channel_types(), strict=True))


def of_type(signal: Any, kind: str) -> list[str]:
    """The channels of one MNE type, bad ones included."""
    return [name for name, own in types_of(signal).items() if own == kind]


def truncated(evidence: str, reading: Reading) -> str:
    """Refuse a file that is cut short or, if the study allows that, word the note."""
    if not reading.allow_truncated:
        raise UnreadableError(
            f"the file is cut short: {evidence}. Copy it again, or set "
            "`reading: {allow_truncated: true}` to use what there is."
        )
    return f"The file is cut short: {evidence}."


def rescale(signal: Any, factors: dict[str, float]) -> None:
    """Multiply channels by factors, without loading a file that is read piece by piece."""
    from compendium.cohort.readers.mne_internals import scale_when_read

    for name, factor in factors.items():
        index = signal.ch_names.index(name)
        if signal.preload:
            signal.apply_function(partial(np.multiply, factor), [index], channel_wise=False)
        else:
            scale_when_read(signal, index, factor)


def annotate(raw: Any, events: list[Event], triggers: bool = False) -> None:
    """Add events as annotations, timed from the first sample; say if they come from triggers."""
    if events:
        onsets, durations, texts = zip(*events, strict=True)
        extras = [{"trigger": 1} for _ in events] if triggers else None
        raw.annotations.append(raw.first_time + np.array(onsets), durations, texts, extras=extras)


def annotate_within(opened: Opened, events: list[Event]) -> None:
    """Add the events that begin within the recording, and count the others in a note."""
    inside = [event for event in events if 0 <= event[0] < opened.signal.duration]
    annotate(opened.signal, inside)
    if len(inside) < len(events):
        opened.notes.append(f"{len(events) - len(inside)} events lie outside the recording.")


def mark_gaps(raw: Any, samples: Iterable[int]) -> None:
    """Mark the samples before which the recording was interrupted."""
    annotate(raw, [(sample / raw.info["sfreq"], 0.0, GAP) for sample in samples])


def note_events_within_epochs(opened: Opened, count: int) -> None:
    """Say how many events were lost when segments became epochs, which have one event each."""
    if count:
        opened.notes.append(
            f"Its segments are read as epochs, which leaves out {counted(count, 'event')} away "
            "from their time zero. To use those, export the recording before it is segmented."
        )


def mark_losses(opened: Opened, samples: list[int]) -> None:
    """Mark the samples before which others were lost."""
    times = [sample / opened.signal.info["sfreq"] for sample in samples]
    mark_gaps(opened.signal, samples)
    if times:
        first = listed((f"{time:.2f}" for time in times), 4)
        opened.notes.append(f"Samples were lost in {counted(len(times), 'place')} (at {first} s).")


def code_name(code: Any) -> str:
    """A code as an event's name, the same whether it was stored as an integer or not.

    Examples
    --------
    >>> code_name(2.0), code_name(" go "), code_name(np.nan), code_name([])
    ('2', 'go', '', '')
    """
    if code is None or np.size(code) != 1:
        return ""
    code = np.ravel(code)[0]
    if isinstance(code, str):
        return code.strip()
    return "" if np.isnan(code) else f"{code + 0.0:.12g}"  # -0 + 0 is 0


def name_epochs(epochs: Any, names: Sequence[str]) -> None:
    """Give each epoch its event."""
    epochs.event_id = {name: code for code, name in enumerate(dict.fromkeys(names), 1)}
    epochs.events[:, 2] = [epochs.event_id[name] for name in names]


def epochs_of(values: Any, info: Any, tmin: float, names: Sequence[str]) -> Any:
    """MNE ``Epochs`` from ``(epochs, channels, samples)`` and the event of each."""
    import mne

    epochs = mne.EpochsArray(values, info, tmin=tmin)
    name_epochs(epochs, names)
    return epochs


def commonest(units: Iterable[str | None]) -> str | None:
    """The unit that most channels state, if any does."""
    counts = Counter(filter(None, units))
    return counts.most_common(1)[0][0] if counts else None
