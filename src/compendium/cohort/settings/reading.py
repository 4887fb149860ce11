"""What a file leaves unsaid."""

import re
from typing import Any, Literal

from pydantic import PositiveFloat, PositiveInt, field_validator

from compendium.cohort.base.section import Label, Labels, Settings
from compendium.errors import unknown

Axis = Literal["epochs", "channels", "samples"]
VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "nV": 1e-9}
_SPELLINGS = {
    "V": "v|volts?",
    "mV": "mv|millivolts?",
    "uV": "(u|â?µ|μ|î¼|\x83ê|micro)(v|volts?)",
    "nV": "nv|nanovolts?",
}


def voltage_unit(text: str) -> str | None:
    """Recognize a unit of voltage, however it is spelt.

    Examples
    --------
    >>> voltage_unit("µV"), voltage_unit("Microvolts"), voltage_unit("bpm")
    ('uV', 'uV', None)
    """
    bare = text.strip(" []()\0").lower()
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, bare)), None)


class Reading(Settings):
    """What a file leaves unsaid. Most studies need none of this."""

    unit: Literal["V", "mV", "uV", "nV"] | None = None
    """The unit of files that do not state one. Default: the only unit that gives amplitudes
    like those of EEG, with a note."""
    gain: PositiveFloat = 1.0
    """Multiplies every voltage in every file: for converter counts, or a header that is wrong."""
    orientation: Literal["rows", "columns"] | list[Axis] | None = None
    """Whether the channels of text and arrays are in `rows` or `columns`; for three dimensions,
    their order, such as `[channels, samples, epochs]`. Default: from the labels or the shape."""
    channel_names: Labels | None = None
    """The names of the channels, in order, for text and arrays that have none."""
    rename: dict[Label, Label] = {}
    """Other names for channels, as `{name in the file: name to use}`."""
    types: dict[Label, Literal["scalp", "eye", "other"]] = {}
    """The role of channels whose names mislead or say nothing, as `{X1: scalp, E8: eye}`."""
    montage: Label | None = None
    """The cap, by its name in MNE-Python, such as `GSN-HydroCel-129` or `biosemi128`. Default:
    the positions in `electrodes.tsv` or in the file, and those of the 10-05 names."""
    marker: Label | None = None
    """The channel or column that holds event codes. It can also be a column of `events.tsv` or of
    `trialinfo`, a field of EEGLAB's events, an array or an XDF stream. Default: the trigger
    channel, or one named like `Marker`."""
    subject: Label | None = None
    """The column that says whose each row is, in text that holds several subjects. `group` may
    then name another of its columns."""
    trigger_mask: PositiveInt | None = None
    """The bits of a trigger that are the code, such as 255 where buttons use the higher ones."""
    variable: Label | None = None
    """The variable of a `.mat` or `.npz` file that holds the samples, such as `EEG.data`, or
    the stream of an XDF file."""
    tmin: float | None = None
    """The time of the first sample of each epoch, in seconds, for arrays that do not state it.
    Default: 0."""
    sample_bits: Literal[16, 32] | None = None
    """The sample width of Neuroscan CNT files. Default: from the samples themselves."""
    reference: Literal["A1", "A2", "M1", "M2"] | None = None
    """The ear or mastoid that the files were recorded against, if their labels do not say so, as
    `C3-M1` does. `linked ears` then needs only the other one."""
    allow_truncated: bool = False
    """Use what there is of a file that is cut short, where the format allows."""
    task: Labels = []
    """The BIDS tasks to use. Default: all."""
    session: Labels = []
    """The BIDS sessions to use. Default: all."""

    @field_validator("unit", mode="before")
    @classmethod
    def _any_spelling(cls, value: Any) -> Any:
        return (voltage_unit(value) or value) if isinstance(value, str) else value

    @field_validator("montage")
    @classmethod
    def _known_cap(cls, name: str | None) -> str | None:
        if name is None:
            return None
        from mne.channels import get_builtin_montages

        caps = {cap.lower(): cap for cap in get_builtin_montages()}
        if name.lower() not in caps:
            raise ValueError(unknown("cap", name, caps.values()))
        return caps[name.lower()]

    @field_validator("sample_bits", mode="before")
    @classmethod
    def _bits_from_text(cls, value: Any) -> Any:
        return {"16": 16, "int16": 16, "32": 32, "int32": 32}.get(str(value).lower(), value)

    @field_validator("orientation", "types", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return {name: str(role).lower() for name, role in value.items()}
        if isinstance(value, list):
            return [str(axis).lower() for axis in value]
        return value.lower() if isinstance(value, str) else value

    @field_validator("orientation")
    @classmethod
    def _each_axis_once(cls, axes: Any) -> Any:
        if isinstance(axes, list) and (
            len(set(axes)) < len(axes) or not {"channels", "samples"} <= set(axes)
        ):
            raise ValueError(f"name channels, samples and, if there are any, epochs, not {axes}")
        return axes
