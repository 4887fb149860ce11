"""The few public recordings that the lessons open. Only ``fetch`` downloads them."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from compendium.cohort.discovery import datasets
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, unknown

HOW_TO_GET = "To get the public recordings, run `compendium fetch` once (about 30 MB)."
_MOTOR = "EEG Motor Movement/Imagery Dataset, subject 1; Schalk et al. 2004, PhysioNet"
_ARITHMETIC = "EEG During Mental Arithmetic Tasks, subject 1; Zyma et al. 2019, PhysioNet"
_PEOPLE = "EEG During Mental Arithmetic Tasks, subjects 1 to 10; Zyma et al. 2019, PhysioNet"
_VISUAL = "EEGLAB's sample recording; Delorme and Makeig 2004"


@dataclass(frozen=True)
class PublicRecording:
    """One recording of a public dataset."""

    dataset: str
    files: tuple[str, ...]
    """The file to open, and then any that it needs."""
    credit: str


SAMPLES = {
    "eyes open": PublicRecording("eegmmidb", ("S001R01.edf",), _MOTOR),
    "eyes closed": PublicRecording("eegmmidb", ("S001R02.edf",), _MOTOR),
    "fists 1": PublicRecording("eegmmidb", ("S001R03.edf",), _MOTOR),
    "fists 2": PublicRecording("eegmmidb", ("S001R07.edf",), _MOTOR),
    "fists 3": PublicRecording("eegmmidb", ("S001R11.edf",), _MOTOR),
    "rest": PublicRecording("eegmat", ("Subject01_1.edf",), _ARITHMETIC),
    "arithmetic": PublicRecording("eegmat", ("Subject01_2.edf",), _ARITHMETIC),
    "visual task": PublicRecording("eeglab", ("eeglab_data.set", "eeglab_data.fdt"), _VISUAL),
    **{
        f"person {number}": PublicRecording("eegmat", (f"Subject{number:02}_2.edf",), _PEOPLE)
        for number in range(1, 11)
    },
}


def sample_path(name: str) -> Path | None:
    """Where a recording is, in the folder that ``--data`` names or in the cache; or ``None``."""
    if name not in SAMPLES:
        raise InputError(unknown("recording", name, SAMPLES))
    sample, places = SAMPLES[name], []
    if named := os.environ.get("COMPENDIUM_DATA", "").strip():
        places += [Path(named).expanduser() / sample.dataset, Path(named).expanduser()]
    for place in [*places, datasets.cache_folder().expanduser() / sample.dataset]:
        if all((place / file).is_file() for file in sample.files):
            return place.absolute() / sample.files[0]
    return None


def open_sample(path: Path) -> Any:
    """Read a recording as a study would, into memory, with standard names and positions."""
    from compendium.cohort.readers import read
    from compendium.cohort.readers.sources import file_source

    raw = read(file_source(path, path.name), Study(recordings=path.name)).signal
    raw.load_data(verbose="error")
    if raw.get_montage() is None:
        raw.set_montage("colin27_1005", on_missing="ignore", verbose="error")
    return raw


def fetch_samples() -> Path:
    """Download the recordings into the cache, and return its folder."""
    for sample in SAMPLES.values():
        datasets.fetch(sample.dataset, sample.files)
    return datasets.cache_folder()
