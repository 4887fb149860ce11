"""Band power, and the spectrum that the cohort chapter shows."""

from collections.abc import Callable
from typing import Any, Literal, Self

import numpy as np
import xarray as xr
from pydantic import (
    Field,
    PositiveFloat,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from compendium.cohort.base.recording import Prepared
from compendium.cohort.base.section import Settings
from compendium.cohort.measures.shared import Result, each_band, once
from compendium.cohort.registry import analysis, measure
from compendium.cohort.settings.study import Study
from compendium.methods.core.density import band_mean, welch_density
from compendium.methods.core.inputs import Array, Band
from compendium.methods.timefreq.power import band_freqs, morlet_density

_LOWEST = 0.5
_SEGMENT = 2.0
_METHODS = {
    "welch": "Band power was the mean over each band of the one-sided density by Welch's method, "
    "from half-overlapping segments, each freed of its linear trend and given a Hann taper.",
    "morlet": "Band power was the squared modulus of the Morlet transform, scaled to a one-sided "
    "density and averaged over ten frequencies to the octave and over the times clear of edge "
    "effects.",
}


class Power(Settings):
    """Band power."""

    method: Literal["welch", "morlet"] = "welch"
    """`morlet` is the method of Iordanidou (2012). It counts part of a strong alpha peak as theta
    and beta, and part of the mains as gamma."""
    segment: PositiveFloat = _SEGMENT
    """Seconds in each of Welch's segments. A shorter window is one segment."""
    omega0: float = Field(default=6, ge=5, le=20)
    """The Morlet wavelet's ω₀; giving it chooses `morlet`. Larger values keep bands apart better,
    and need longer windows."""

    @property
    def sentence(self) -> str:
        """The chosen method, for the methods paragraph."""
        return _METHODS[self.method]

    @property
    def _unused(self) -> str:
        return "omega0" if self.method == "welch" else "segment"

    @model_validator(mode="before")
    @classmethod
    def _omega0_implies_morlet(cls, given: Any) -> Any:
        names = {str(name).lower() for name in given} if isinstance(given, dict) else set()
        if "omega0" in names and "method" not in names:
            return given | {"method": "morlet"}
        return given

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self._unused in self.model_fields_set:
            raise ValueError(f"the method {self.method} has no {self._unused}: leave one out")
        return self

    @model_serializer(mode="wrap")
    def _only_what_is_used(self, fields: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {name: value for name, value in fields(self).items() if name != self._unused}


@measure(
    "power",
    label="power",
    kind="channel",
    unit="µV²/Hz",
    log=True,
    options=Power,
    method=_METHODS["welch"],
    version=2,
)
def power(window: Array, sfreq: float, bands: list[Band], options: Power) -> Result:
    """Band power by Welch's method, or by wavelets as in Iordanidou (2012, equation 3.1)."""
    if options.method == "morlet":
        return _morlet_power(window, sfreq, bands, options.omega0)
    return _welch_power(window, sfreq, bands, options.segment)


def _welch_power(window: Array, sfreq: float, bands: list[Band], segment: float) -> Result:
    freqs, density = once(welch_density, window, sfreq, segment)
    starts = [max(low, freqs[1]) for low, _ in bands]
    values, used = _by_band(
        lambda band: (band_mean(freqs, density, band), {}), len(window), bands, starts
    )
    return values, {"segment": 1 / freqs[1]} | used


def _morlet_power(window: Array, sfreq: float, bands: list[Band], omega0: float) -> Result:
    def one(band: Band) -> Result:
        freqs = band_freqs(band)
        density = morlet_density(window, sfreq, freqs, omega0)
        return density.mean(axis=-1), {"frequencies": len(freqs)}

    values, used = _by_band(one, len(window), bands, [low or _LOWEST for low, _ in bands])
    return values, {"omega0": omega0} | used


def _by_band(
    one: Callable[[Band], Result], n_channels: int, bands: list[Band], starts: list[float]
) -> Result:
    """Measure each band from its entry in ``starts``, and note those cut short or refused."""
    reachable = [
        (start if start < high else low, high)
        for start, (low, high) in zip(starts, bands, strict=True)
    ]
    values, used, refused = each_band(one, (n_channels,), reachable)
    notes = [
        f"{asked:g} Hz is too slow to measure, so {asked:g}–{high:g} Hz starts at {low:.3g} Hz"
        for (asked, _), (low, high) in zip(bands, reachable, strict=True)
        if low > 1.01 * asked
    ]
    notes += [f"no power at {low:g}–{high:g} Hz ({why})" for (low, high), why in refused]
    return values, used | ({"note": "; ".join(notes)} if notes else {})


def _density(window: Array, sfreq: float) -> Array:
    return once(welch_density, window, sfreq, _SEGMENT)[1]


@analysis("spectrum", version=2, each_window=_density)
def spectrum(prepared: Prepared, study: Study, total: Array | None = None) -> xr.Dataset:
    """Welch's density in µV²/Hz over the clean windows, from half-overlapping 2 s segments.

    ``total`` is the sum of the windows' densities, if a run has it already.
    """
    freqs = welch_density(prepared.windows[0], prepared.sfreq)[0]
    if total is None:
        total = np.asarray(sum(_density(window, prepared.sfreq) for window in prepared.windows))
    held = (freqs > 0) & (freqs < prepared.bandwidth)
    density = (total / len(prepared.windows))[:, held].astype(np.float32)
    return xr.Dataset(
        {"density": (("channel", "freq"), density)},
        coords={"channel": prepared.channels, "freq": freqs[held]},
    )
