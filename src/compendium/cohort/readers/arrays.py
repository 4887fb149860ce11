"""Arrays saved by NumPy and MATLAB. Nothing is ever unpickled.

The recording is the one large array of two or three dimensions, also inside a structure. The rate
comes from a variable named like ``fs``, ``srate`` or ``sfreq``, and the names from one like
``labels`` or ``ch_names``. Three dimensions are epochs.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import mne
import numpy as np

from compendium.cohort.base.labels import listed
from compendium.cohort.readers.base import Opened, annotate_within, code_name, name_epochs
from compendium.cohort.readers.clock import rises
from compendium.cohort.readers.layout import axes_of, names_for, required_rate
from compendium.cohort.readers.native import mapped_raw
from compendium.cohort.readers.sources import suffix
from compendium.cohort.readers.vendors import eeglab, fieldtrip
from compendium.cohort.settings.reading import Reading
from compendium.cohort.settings.study import Study
from compendium.errors import UnreadableError, unknown

_RATE = re.compile(r"(?i)(.*\.)?(fs|sr|srate|sfreq|fsample|sampl(e|ing)_?(rate|freq(uency)?))")
_NAMES = re.compile(r"(?i)(.*\.)?(labels?|channels|electrodes|ch(an(nel)?)?_?(names|labels))")
_START = re.compile(r"(?i)(.*\.)?(tmin|xmin)")
_CODES = re.compile(r"(?i)(.*\.)?(y|mrk|markers?|trig(gers?)?|events?|stim(ulus|uli)?)")
_KNOWN_AXES = {"trial": ["epochs", "channels", "samples"]}
Variables = dict[str, np.ndarray]


def _flattened(value: Any, name: str) -> Iterator[tuple[str, np.ndarray]]:
    """The arrays inside MATLAB's structures and cells, under dotted names."""
    if isinstance(value, dict):
        for key, inner in value.items():
            if not key.startswith("__"):
                yield from _flattened(inner, f"{name}.{key}" if name else key)
        return
    try:
        yield name, np.asarray(value)
    except ValueError:  # cells of different sizes
        return


def _variables(path: Path) -> Variables:
    try:
        if suffix(path) == ".npy":
            return {path.stem: np.load(path, mmap_mode="r", allow_pickle=False)}
        with np.load(path, allow_pickle=False) as archive:
            return dict(archive)
    except ValueError as error:
        if re.search("pickle|object", str(error), re.I):
            raise UnreadableError(
                "it holds pickled Python objects, which are never loaded because they can run "
                "code; save arrays of numbers or strings"
            ) from None
        raise UnreadableError("the file is cut short or damaged; copy it again") from None


def _samples(variables: Variables, reading: Reading) -> str:
    """The name of the variable that holds the recording."""
    fit = [
        name
        for name, value in variables.items()
        if value.dtype.kind in "iuf" and value.squeeze().ndim in (2, 3) and value.size
    ]
    if reading.variable and len(variables) > 1:
        if reading.variable not in fit:
            raise UnreadableError(f"reading.variable: {unknown('array', reading.variable, fit)}")
        return reading.variable
    fit = [name for name in fit if not re.fullmatch(r"(?i)(.*\.)?(times?|cfg\..*)", name)]
    largest = max((variables[name].size for name in fit), default=0)
    fit = [name for name in fit if variables[name].size > largest / 20]
    if len(fit) > 1:
        raise UnreadableError(
            f"it holds several arrays that could be the recording ({listed(fit)}). Set "
            f"`reading: {{variable: {fit[0]}}}`, or another."
        )
    if not fit:
        held = (
            f"{name} {value.dtype.name}{list(value.shape)}" for name, value in variables.items()
        )
        raise UnreadableError(
            f"it holds no real array of channels by samples, only {listed(held) or 'nothing'}"
        )
    return fit[0]


def _beside(variables: Variables, chosen: str, pattern: re.Pattern[str]) -> list[np.ndarray]:
    """The variables with a fitting name, preferring those in the recording's own structure."""
    found = [name for name in variables if pattern.fullmatch(name)]
    own = [name for name in found if name.split(".")[0] == chosen.split(".")[0]]
    return [variables[name] for name in sorted(own or found, key=lambda name: name.count("."))]


def _number(values: list[np.ndarray]) -> float | None:
    """The number that some variables state, if they agree on one."""
    numbers = {float(x.item()) for x in values if x.size == 1 and x.dtype.kind in "iuf"}
    return numbers.pop() if len(numbers) == 1 else None


def _epochs_start(variables: Variables, chosen: str, reading: Reading) -> float | None:
    stated = _number(_beside(variables, chosen, _START))
    return reading.tmin if stated is None else stated


def _take_marker(opened: Opened, variables: Variables, name: str) -> None:
    """Take the events from an array with a code for each sample, or for each epoch."""
    codes, signal = variables[name].ravel(), opened.signal
    if hasattr(signal, "events") and codes.size == len(signal):
        name_epochs(signal, [code_name(code) or "0" for code in codes])
        opened.has_events = True
    elif not hasattr(signal, "events") and codes.size == signal.n_times:
        opened.codes[name] = codes.astype(float)
    else:
        raise UnreadableError(
            f"reading.marker: {name} has {codes.size} entries, not one for each sample or epoch"
        )


def _read_matlab(path: Path, study: Study) -> Opened:
    from pymatreader import read_mat

    content, wanted = read_mat(path), (study.reading.variable or "").removesuffix(".trial")
    found = [name for name, value in content.items() if fieldtrip.is_trials(value)]
    found = [name for name in found if name == wanted or not wanted]
    if len(found) > 1:
        raise UnreadableError(
            f"it holds several sets of trials ({listed(found)}). Set "
            f"`reading: {{variable: {found[0]}}}`, or another."
        )
    if found or fieldtrip.is_trials(content):
        return fieldtrip.read_trials(content[found[0]] if found else content, study)
    opened = _from_variables(path, dict(_flattened(content, "")), study)
    eeg = content.get("EEG", content)
    if isinstance(eeg, dict) and "event" in eeg and not hasattr(opened.signal, "events"):
        annotate_within(opened, eeglab.events_of(eeg["event"], opened.signal.info["sfreq"]))
    return opened


def read_array(path: Path, study: Study) -> Opened:
    """Open a continuous or an epoched array, with any rate and names that are saved beside it."""
    if suffix(path) == ".mat":
        return _read_matlab(path, study)
    return _from_variables(path, _variables(path), study)


def _from_variables(path: Path, variables: Variables, study: Study) -> Opened:
    reading = study.reading
    chosen = _samples(variables, reading)
    values = variables[chosen].squeeze()
    labels = [
        np.char.strip(names.astype(str)).ravel().tolist()
        for names in _beside(variables, chosen, _NAMES)
        if names.dtype.kind in "US" and names.size in values.shape
        if len(set(names.flat)) > names.size / 2
    ]
    known = _KNOWN_AXES.get(chosen.split(".")[-1]) if labels and values.ndim == 3 else None
    axes = known or axes_of(values.shape, reading, len(labels[0]) if labels else None)
    count = values.shape[axes.index("channels")]
    labels = [names for names in labels if len(names) == count]
    names, notes = (labels[0], []) if labels else names_for(count, reading)
    sfreq = required_rate(_number(_beside(variables, chosen, _RATE)) or study.sfreq)
    types = ["eeg"] * count
    if values.ndim == 2 and rises(np.moveaxis(values, axes.index("channels"), 0)[0, :5000] * 1.0):
        types[0] = "misc"
        notes.append(f"{names[0]} rises like a column of times, and was set aside.")
    info = mne.create_info(names, sfreq, types)
    order = [axes.index(axis) for axis in ("epochs", "channels", "samples") if axis in axes]
    if values.ndim == 3:
        tmin = _epochs_start(variables, chosen, reading)
        notes.append(f"The array's axes were taken as {listed(axes)}.")
        if tmin is None:
            notes.append("Epochs are taken to start at 0 s; `reading.tmin` settles it.")
        signal = mne.EpochsArray(np.array(values.transpose(order), float), info, tmin=tmin or 0.0)
    elif suffix(path) == ".npy":
        stored: Any = variables[chosen]
        layout = {"dtype": values.dtype, "offset": stored.offset, "shape": values.shape}
        layout["order"] = "C" if stored.flags.c_contiguous else "F"
        signal = mapped_raw(path, info, layout, in_rows=order == [0, 1])
    else:
        signal = mne.io.RawArray(np.array(values.transpose(order), float), info)
    opened = Opened(signal, notes, unitless=list(signal.ch_names))
    if reading.marker in variables:
        _take_marker(opened, variables, str(reading.marker))
    elif codes := [name for name in variables if _CODES.fullmatch(name) and variables[name].size]:
        notes.append(
            f"No events were taken from {listed(codes)}; `reading.marker` takes them from an array "
            "with a code for each sample or epoch."
        )
    return opened
