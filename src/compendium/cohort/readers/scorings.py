"""EDF+ files of annotations, such as sleep stages, beside recordings in other formats.

Their times are placed by the date and time at which each of the two files starts.
"""

from datetime import datetime, timedelta
from pathlib import Path

from compendium.cohort.readers.base import GAP, Opened, annotate, annotate_within
from compendium.cohort.readers.sources import annotation_files
from compendium.errors import UnreadableError


def _started(opened: Opened) -> datetime | None:
    """When the recording starts by the lab's clock, as EDF gives its times."""
    raw = opened.signal
    if opened.started or not raw.info["meas_date"]:
        return opened.started
    first = raw.info["meas_date"] + timedelta(seconds=raw.first_time)
    if offset := raw.info.get("utc_offset"):
        first = first.astimezone(datetime.strptime(offset, "%z").tzinfo)
    return first.replace(tzinfo=None)


def apply_scorings(opened: Opened, path: Path) -> None:
    """Add the events of each file of annotations that lies beside a recording."""
    from compendium.cohort.readers.edf import scored_events

    raw = opened.signal
    for file in annotation_files(path):
        if hasattr(raw, "events") or GAP in raw.annotations.description:
            raise UnreadableError(
                f"it is not continuous, so the clock times of {file.name} cannot be placed in it. "
                "Move that file away, and give the events in NAME_events.tsv."
            )
        events = scored_events(file, _started(opened), opened.notes)
        # A stage that began before the recording still holds at its start.
        early = [event for event in events if event[0] < 0 < event[0] + event[1]]
        annotate(raw, [(0.0, onset + length, text) for onset, length, text in early])
        annotate_within(opened, [event for event in events if event not in early])
