"""The UCI EEG Database: one text file for each one-second trial."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from compendium.cohort.base.encodings import read_start, read_text
from compendium.cohort.base.labels import counted, listed
from compendium.cohort.base.recording import Source
from compendium.cohort.readers.base import Opened
from compendium.cohort.readers.sources import shown
from compendium.errors import UnreadableError
from compendium.methods.core.inputs import Array

_CONDITION = re.compile(r"(?m)^#\s*(S\d[^,\n]*?)\s*,\s*trial")
_INTERVAL = re.compile(r"(?m)^#\s*(\d+\.?\d*)\s*msecs\s+uV")
_CHANNELS = re.compile(r"(\d+)\s*chans")


def _condition(path: Path) -> str:
    found = _CONDITION.search(read_start(path, 512))
    return " ".join(found[1].split()) if found else ""


def gather(
    trials: Mapping[Path, dict[str, str]], folders: Sequence[Path], *, by_stimulus: bool
) -> list[tuple[Source, dict[str, str]]]:
    """Join each subject's trials into one source.

    The subject is the start of the file's name, and the group its fourth letter, ``a`` or ``c``.
    With ``by_stimulus``, the stimulus that each trial names is its condition.
    """
    sets: dict[tuple[tuple[str, str], ...], list[Path]] = {}
    for path, fields in trials.items():
        subject = path.name.split(".")[0]
        labels = {"group": subject[3:4] if re.match(r"co\d[ac]", subject) else ""} | fields
        if by_stimulus and "condition" not in fields:
            labels["condition"] = _condition(path)
        sets.setdefault(tuple((labels | {"subject": subject}).items()), []).append(path)
    runs = []
    for key, paths in sets.items():
        pattern = paths[0].with_name(f"{dict(key)['subject']}.rd.*")
        runs.append((Source(shown(pattern, folders), tuple(paths), "uci"), dict(key)))
    return runs


def _trial(path: Path, text: str) -> tuple[list[str], Array, float, str]:
    """A trial's channels, microvolts, sampling rate and stimulus."""
    condition, interval, count = (x.search(text) for x in (_CONDITION, _INTERVAL, _CHANNELS))
    if not (condition and interval and count):
        raise UnreadableError(f"{path.name} lacks the header of a UCI trial; remove or replace it")
    cells = re.sub(r"(?m)^#.*$", "", text).split()
    names = list(dict.fromkeys(cells[1::4]))
    try:
        values = np.array(cells[3::4], dtype=float).reshape(int(count[1]), -1)
        samples = [str(index) for index in range(values.shape[1])]
        if len(names) != len(values) or cells[2::4] != samples * len(values):
            raise ValueError
    except ValueError:
        raise UnreadableError(f"{path.name} is cut short or damaged; copy it again") from None
    # The interval is printed to a microsecond: 3.906 ms stands for 256 Hz.
    return names, values, float(round(1000 / float(interval[1]))), " ".join(condition[1].split())


def read_trials(paths: Sequence[Path]) -> Opened:
    """Read a subject's trials as epochs that start at the stimulus."""
    import mne

    texts = {path: read_text(path) for path in paths}
    empty = [path.name for path, text in texts.items() if not re.search(r"(?m)^\s*\d", text)]
    trials = {path: _trial(path, text) for path, text in texts.items() if path.name not in empty}
    if not trials:
        raise UnreadableError("none of its trials holds any samples")
    names, first, sfreq, _ = next(iter(trials.values()))
    for path, (own_names, values, own_sfreq, _) in trials.items():
        if (own_names, values.shape, own_sfreq) != (names, first.shape, sfreq):
            raise UnreadableError(f"{path.name} differs from the first trial in channels or length")
    stimuli = [trial[3] for trial in trials.values()]
    codes = {name: code for code, name in enumerate(sorted(set(stimuli)), 1)}
    events = np.array([[n * first.shape[1], 0, codes[name]] for n, name in enumerate(stimuli)])
    volts = 1e-6 * np.array([trial[1] for trial in trials.values()])
    types = ["misc" if name in ("X", "Y", "nd") else "eeg" for name in names]
    epochs = mne.EpochsArray(volts, mne.create_info(names, sfreq, types), events, 0.0, codes)
    note = f"Skipped {counted(len(empty), 'trial')} without samples: {listed(empty)}."
    return Opened(epochs, [note] if empty else [])
