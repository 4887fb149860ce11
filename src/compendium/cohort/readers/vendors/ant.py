"""ANT Neuro's CNT, through antio. MNE also asks for a date of birth, and crashes without one."""

from pathlib import Path
from typing import Any

import mne
from antio import parser, read_cnt

from compendium.cohort.readers.base import GAP, Opened, annotate, commonest, rescale
from compendium.cohort.readers.mne_internals import PiecewiseRaw
from compendium.cohort.readers.naming import reference_notes
from compendium.cohort.settings.reading import VOLTS, voltage_unit
from compendium.errors import UnreadableError


def _read_piece(path: Path, start: int, stop: int) -> Any:
    return parser.read_data(read_cnt(path), start, stop)


def _check_outline(path: Path) -> None:
    """The library can crash on a file that is not whole, so its stated size is checked first."""
    with path.open("rb") as file:
        start = file.read(512)
    width = 4 if start[:4] == b"RIFF" else 8
    promised = int.from_bytes(start[4 : 4 + width], "little")
    if not 0 < promised <= path.stat().st_size or not start[8 + width :].strip(b"\0"):
        raise UnreadableError("this ANT Neuro file is cut short or empty; copy it again")


def read_ant(path: Path) -> Opened:
    """Open the samples, with the triggers and the times when the amplifier was away."""
    _check_outline(path)
    cnt = read_cnt(path)
    names, written, references, *_ = parser.read_info(cnt, encoding="latin-1")
    sfreq, units = cnt.get_sample_frequency(), [voltage_unit(unit) for unit in written]
    info = mne.create_info(names, sfreq, ["eeg" if unit else "misc" for unit in units])
    raw = PiecewiseRaw(path, info, cnt.get_sample_count(), _read_piece)
    rescale(raw, {x: VOLTS[unit or "V"] for x, unit in zip(raw.ch_names, units, strict=True)})
    onsets, lengths, texts, _, away = parser.read_triggers(cnt)
    texts = ["BAD_impedance" if text.lower() == "impedance" else text for text in texts]
    events = list(zip(onsets, lengths, texts, strict=True))
    events += [(sample, 0, GAP) for sample in away["stop"]]
    for start in away["start"]:
        stop = min((sample for sample in away["stop"] if sample >= start), default=start)
        events.append((start, stop - start, GAP))
    annotate(raw, [(at / sfreq, length / sfreq, text) for at, length, text in events])
    return Opened(raw, reference_notes(zip(names, references, strict=True)), unit=commonest(units))
