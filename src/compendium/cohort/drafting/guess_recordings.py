"""Telling a folder's recordings from its other files, by opening one of each kind."""

import re
from collections import Counter
from contextlib import suppress
from pathlib import Path

from compendium.cohort.base.channels import is_electrode
from compendium.cohort.base.encodings import read_start
from compendium.cohort.base.labels import counted, listed
from compendium.cohort.base.sheets import SUBJECT_HEADINGS, heading
from compendium.cohort.readers import read
from compendium.cohort.readers.sources import (
    ARRAYS,
    BINARY,
    TEXT,
    file_source,
    format_of,
    is_trial,
    side_files,
    stem,
    suffix,
)
from compendium.cohort.readers.stacked import headings_of
from compendium.cohort.settings.study import Study
from compendium.errors import InputError

_GLANCE = 2**15  # bytes from which the kind of a file is judged
_MOST_TRIED = 30
"""Kinds of file. If there are more, the files have no kinds, and all are kept."""
_TRIAL_RATE = 256.0
"""Hz. Only to see whether a file would open once its rate is given."""
_MOST_LETTERS = 0.1
"""Their share in a table of samples under an unknown extension. Code and logs have more."""
_MNE_BY_PRODUCT = re.compile(r"[-_](eve|annot|ica|proj|cov|ave|trans|src|bem|fwd|inv)\.fif")
"""MNE-Python saves much in FIF that is no recording."""
_NEEDS_LAYOUT = 1
_OPENS = 2
_IS_EEG = 3
"""How much speaks for a kind of file: it lacks settings, it opens, or it names electrodes."""


def _holds_samples(path: Path) -> bool:
    """Whether a file is text, mostly numbers, and too long to be a table of people."""
    start = read_start(path, _GLANCE)
    if suffix(path) not in TEXT:
        letters = len(re.findall(r'[^\d\s.,;|+"eE-]', start))
        if "\0" in start or letters > _MOST_LETTERS * len(start):
            return False
    heads = {heading(cell.strip('"')) for cell in re.split("[,;\t\n]", start[:500])}
    numbers = len(re.findall(r"\d[.,]\d|\d[\s,;]+-?\d", start))
    about_people = bool(heads & set(SUBJECT_HEADINGS)) and len(start) < 2**14
    return numbers > max(200, len(start) / 30) and not about_people


def is_one_column(path: Path) -> bool:
    """Whether a file is text with one number on each line."""
    lines = read_start(path, _GLANCE).split("\n")[1:-1]
    return bool(lines) and all(re.fullmatch(r"\s*[-+\d.,eE]*\s*", line) for line in lines)


def _is_eeg_format(path: Path) -> bool:
    return format_of(path) in BINARY or is_trial(path)


def _kind(path: Path) -> tuple[str, ...]:
    """What the files that one program wrote share: the type, and the names of what they hold."""
    names: list[str] = []
    if suffix(path) == ".mat":
        from scipy.io import whosmat

        with suppress(Exception):  # damaged, or in HDF5, which the reader can tell apart
            names = [name for name, _, _ in whosmat(path)]
    elif suffix(path) not in ARRAYS:
        names = headings_of(path)[:3]
    return (suffix(path), *(re.sub(r"\d+", "", name) for name in names))


def _evidence(path: Path, stated: Study) -> int:
    """How much speaks for a table or an array being EEG."""
    if suffix(path) not in ARRAYS and sum(map(is_electrode, headings_of(path))) > 1:
        return _IS_EEG
    study = stated.model_copy(update={"sfreq": stated.sfreq or _TRIAL_RATE})
    for attempt in (stated, study):
        with suppress(InputError):
            signal = read(file_source(path, path.name), attempt).signal
            own_rate = attempt.sfreq is None
            return _IS_EEG if own_rate or any(map(is_electrode, signal.ch_names)) else _OPENS
    return _OPENS if is_one_column(path) else _NEEDS_LAYOUT


def _likeliest(candidates: list[Path], stated: Study) -> list[Path]:
    """The kinds of file for which most speaks. A damaged file stays with the others of its kind."""
    kinds: dict[tuple[str, ...], list[Path]] = {}
    for path in candidates:
        kinds.setdefault(() if _is_eeg_format(path) else _kind(path), []).append(path)
    if not 1 < len(kinds) <= _MOST_TRIED:
        return candidates
    evidence = {}
    for kind, paths in kinds.items():
        usual = sorted(paths, key=_size)[len(paths) // 2]
        evidence.update(dict.fromkeys(paths, _evidence(usual, stated) if kind else _IS_EEG))
    most = max(evidence.values())
    return [path for path in candidates if evidence[path] == most]


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _once_each(recordings: list[Path]) -> list[Path]:
    """Of a recording that was saved in several formats, the file in the commonest EEG format."""
    counts = Counter(map(suffix, recordings))
    chosen: dict[tuple[str, ...], Path] = {}
    for path in sorted(recordings, key=lambda x: (not _is_eeg_format(x), -counts[suffix(x)])):
        folders = [part for part in path.parent.parts if f".{part.lower()}" != suffix(path)]
        name = path.name if is_trial(path) or suffix(path)[1:].isdigit() else stem(path)
        if suffix(path) == ".fif":  # MNE-Python asks for this ending
            name = name.removesuffix("_raw").removesuffix("-raw")
        chosen.setdefault((*folders, name), path)
    kept = set(chosen.values())
    return [path for path in recordings if path in kept]


def find_recordings(files: list[Path], stated: Study) -> tuple[list[Path], set[Path], list[str]]:
    """The recordings among some files, the files that go with them, and what was passed over."""
    candidates = [x for x in files if _is_eeg_format(x) or suffix(x) in ARRAYS or _holds_samples(x)]
    sides = {side for path in candidates for side in side_files(path)}
    # OpenBCI's program saves each recording twice, in its own format and in BrainFlow's.
    openbci = {path.parent for path in candidates if path.name.startswith("OpenBCI-RAW")}
    sides |= {p for p in candidates if p.name.startswith("BrainFlow-RAW") and p.parent in openbci}
    sides |= {path for path in candidates if _MNE_BY_PRODUCT.search(path.name)}
    candidates = [path for path in candidates if path not in sides]
    likely = _likeliest(candidates, stated)
    recordings = _once_each(likely)
    passed_over = {
        "that look less like EEG": set(candidates) - set(likely),
        "with the name of a recording in another format": set(likely) - set(recordings),
    }
    comments = [
        f"This leaves out {counted(len(paths), 'file')} {why}: "
        f"{listed(sorted(path.name for path in paths), 3)}."
        for why, paths in passed_over.items()
        if paths
    ]
    return recordings, sides, comments
