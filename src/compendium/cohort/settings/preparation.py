"""The sections that say how recordings are prepared."""

from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from compendium.cohort.base.section import Label, Settings


class Segment(Settings):
    """The part of each continuous file to analyse."""

    start: NonNegativeFloat = 0.0
    """Seconds from the file's first sample."""
    duration: PositiveFloat | None = None
    """Seconds. Default: to the end."""


class Filter(Settings):
    """A zero-phase fourth-order Butterworth filter. Either edge may be left out."""

    low: PositiveFloat | None = None
    """Remove what is slower than this, in Hz."""
    high: PositiveFloat | None = None
    """Remove what is faster than this, in Hz."""

    @model_validator(mode="before")
    @classmethod
    def _from_edges(cls, value: object) -> object:
        if isinstance(value, list | tuple) and len(value) == 2:
            return {"low": value[0], "high": value[1]}
        return value

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low and self.high and self.low >= self.high:
            raise ValueError(f"low ({self.low:g} Hz) must be below high ({self.high:g} Hz)")
        return self


class Bipolar(Settings):
    """A bipolar montage."""

    bipolar: list[tuple[Label, Label]] = Field(min_length=1)
    """Pairs of channels; the second of each is subtracted from the first."""


class Reject(Settings):
    """When a window is dropped. One faulty channel drops the window for all."""

    amplitude: PositiveFloat | None = 500.0
    """Largest peak-to-peak amplitude in µV, after referencing, filtering and removing the
    window's linear trend. `null` keeps every amplitude. With `clean`, 8–13 Hz does not count
    against a limit of 500 µV or more."""
    outliers: Literal["auto", "off"] = "off"
    """`auto` also drops the windows and trials in which a channel spans 4 times its median range in
    that recording, not counting 8–13 Hz."""
    flat: PositiveFloat = 0.25
    """A channel that holds one value for this many seconds is flat there."""
    clipped: PositiveFloat = 0.02
    """A channel that stays at its highest or lowest value for this many seconds, and for at
    least four samples, is clipped there."""

    @property
    def spares_alpha(self) -> bool:
        """Whether the limit is meant for gross faults alone, which a rhythm is not."""
        return (self.amplitude or 0) >= 500
