"""A recording at each stage: found on disk, read, and prepared for measuring."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from compendium.methods.core.electrodes import Place
from compendium.methods.core.inputs import Array

State = tuple[int, int, str]
"""A stretch with one label: its first sample, the one after its last, and the label."""
UNIT = ["group", "subject", "condition"]
"""The labels that tell one recording from another: the unit of every test between subjects."""
DROPPED = ("annotated", "padded", "missing", "flat", "clipped", "amplitude", "surplus")
"""Why a window is not used. One with several faults is counted under the first."""
NO_REFERENCE = "CMS"
"""BioSemi stores each electrode against this one, with the noise that all share still in it."""


@dataclass(frozen=True)
class Source:
    """One run: a file with its side files, a set of single-trial files, or a simulation."""

    name: str
    """How the tables name it: a path relative to the study file, with forward slashes."""
    paths: tuple[Path, ...]
    """Every file whose content affects what is read, the main one first."""
    kind: str = "file"
    """``file``, ``bids``, ``uci``, ``channels`` (a file for each) or ``simulated``."""
    details: dict[str, str] = field(default_factory=dict, hash=False)
    """Whatever else the reader needs. It is part of the key of every stored result."""


@dataclass(frozen=True)
class Part:
    """The share of some files that is one condition, where each file holds several."""

    kind: str
    """``event`` or ``state``."""
    labels: tuple[str, ...]
    """The events or states of this condition."""
    others: tuple[str, ...] = ()
    """Those of the study's other conditions."""


@dataclass(frozen=True)
class Recording:
    """One subject in one condition. The clean windows of its runs are pooled."""

    subject: str
    group: str
    """Empty when the study has no groups."""
    condition: str
    """Empty when the study has no conditions."""
    sources: tuple[Source, ...]
    part: Part | None = None
    """``None`` when the whole of each file belongs to the condition."""

    @property
    def label(self) -> str:
        """Subject and condition, for messages."""
        return f"{self.subject} ({self.condition})" if self.condition else self.subject


@dataclass(frozen=True)
class Inventory:
    """What a study's settings find, before any recording is opened."""

    recordings: tuple[Recording, ...]
    groups: tuple[str, ...]
    """In order, the baseline first; empty when there are none."""
    conditions: tuple[str, ...]
    notes: tuple[str, ...] = ()
    """Sentences on what did not match, such as a participant without files."""
    left_out: tuple[tuple[Recording, str], ...] = ()
    """Recordings that were found but are not analysed, each with the reason."""
    crossing: dict[str, tuple[str, str]] = field(default_factory=dict)
    """Each condition's level in the files' names and within the files, if it joins the two."""


def joined_condition(of_file: str, within_file: str) -> str:
    """The condition that a file's name and an event or a state give together."""
    return f"{of_file}_{within_file}" if of_file else within_file


@dataclass(frozen=True)
class Loaded:
    """A source as read."""

    signal: Any
    """An MNE ``Raw`` (not preloaded, where the format allows) or ``Epochs``, in volts, with names
    normalized, only scalp channels typed ``eeg``, and gaps annotated as bad."""
    notes: tuple[str, ...] = ()
    states: tuple[State, ...] = ()
    """The runs of one value in a marker column, which the signal does not keep."""
    reference: str = ""
    """What it was recorded against, if that is known: an ear or mastoid, or ``NO_REFERENCE``."""


@dataclass(frozen=True)
class Trials:
    """The accepted epochs around a recording's events."""

    values: Array
    """``(trials, channels, samples)`` in microvolts, referenced and filtered, not baselined."""
    tmin: float
    names: list[str]
    """The event of each trial."""


@dataclass(frozen=True)
class Prepared:
    """A recording ready to measure: scalp channels only, referenced, filtered and screened."""

    recording: Recording
    windows: Array
    """``(windows, channels, samples)`` in microvolts. Long recordings are mapped from disk, so
    work through them one window at a time."""
    sfreq: float
    channels: list[str]
    trials: Trials | None = None
    """``None`` when the study has no ``events`` or this recording has no usable trial."""
    bandwidth: float = np.inf
    """The highest frequency that the recording holds: Nyquist before any upsampling."""
    positions: dict[str, Place] = field(default_factory=dict)
    """The channels' places on the map of the head, from their names, the file or its cap."""
    to_potentials: Array | None = None
    """The weights that turn the channels back into potentials, as is needed under the Laplacian."""
    altered: Array | None = None
    """``(channels, channels)``, whose columns span every pattern on the scalp that interpolation,
    or the removal of a whole component, has added or taken away."""

    def rng(self, seed: int, purpose: str) -> np.random.Generator:
        """A random stream that depends only on the seed, the recording and the purpose."""
        identity = "\0".join((self.recording.subject, self.recording.condition, purpose))
        return np.random.default_rng([seed, *identity.encode()])
