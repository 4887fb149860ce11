"""Writing each recording, as it was analysed, to a FIF file."""

import re
from collections.abc import Iterator
from pathlib import Path

import mne

from compendium.cohort.base.recording import joined_condition
from compendium.cohort.preparing.as_mne import DESCRIPTION
from compendium.cohort.results import Cohort
from compendium.errors import InputError


def export(cohort: Cohort, folder: Path) -> Iterator[Path]:
    """Write the files, and yield their paths. Only an earlier export is ever replaced."""
    inputs = [path for each in cohort.recordings for run in each.sources for path in run.paths]
    if folder.is_file() or folder.resolve() in {path.resolve().parent for path in inputs}:
        raise InputError(f"--to {folder}: name a folder that holds none of the study's recordings")
    folder.mkdir(parents=True, exist_ok=True)
    taken = set()
    for each in cohort.recordings:
        signal = cohort.to_mne(each.subject, each.condition)
        label = joined_condition(each.subject, each.condition).removesuffix("_")
        stem = re.sub(r"[^\w.-]", "-", label)
        while stem.casefold() in taken:  # labels can differ only in what a file's name cannot hold
            stem += "-"
        taken.add(stem.casefold())
        path = folder / f"{stem}_{'raw' if isinstance(signal, mne.io.BaseRaw) else 'epo'}.fif"
        if path.exists() and mne.io.read_info(path, "error")["description"] != DESCRIPTION:
            raise InputError(f"{path} is not an earlier export: move it, or name another folder")
        signal.save(path, overwrite=True, verbose="error")
        yield path
