"""Cohort measures of a spectrum's shape, each from one spectrum of all a recording's windows."""

import re
import warnings
from collections.abc import Callable

import xarray as xr
from pydantic import PositiveFloat

from compendium.cohort.base.section import BandEdges, Settings
from compendium.cohort.measures.shared import Result, each_band
from compendium.cohort.registry import measure
from compendium.methods.core.inputs import Array, Band
from compendium.methods.fourier import shape
from compendium.methods.fourier.shape import SpectrumWarning, check_range, pooled_density, share

_FIT = (
    "a fit to Welch's spectrum, by fooof, of a straight line in log–log coordinates and up to six "
    "Gaussian peaks"
)


class _Spectrum(Settings):
    segment: PositiveFloat = 2.0
    """Seconds in each of Welch's segments. A shorter window is one segment."""


class RelativePower(_Spectrum):
    """Each band's share of the power."""

    total: BandEdges = (1, 45)
    """The frequencies that make up the whole, in Hz. A band outside them has no value."""


class AperiodicExponent(_Spectrum):
    """The slope of the spectrum beneath its peaks."""

    fit_range: BandEdges = (2, 40)
    """The frequencies to fit, in Hz. Keep them clear of any filter's edge and of the mains."""


class PeakFrequency(AperiodicExponent):
    """The frequency of the alpha peak, or of another."""

    band: BandEdges = (7, 13)
    """Where the peak's centre may lie, in Hz."""


@measure(
    "relative_power",
    label="relative power",
    kind="channel",
    method="Relative power was the integral of Welch's spectrum over each band, divided by its "
    "integral over the total range, so that a change in one band moves the shares of the others.",
    options=RelativePower,
    pooled=True,
    unbiased=True,
)
def relative_power(
    windows: Array, sfreq: float, bands: list[Band], options: RelativePower
) -> Result:
    """Each band's share, from 0 to 1."""
    total = check_range("total", options.total, sfreq)
    freqs, density = pooled_density(windows, sfreq, options.segment)
    values, _, refused = each_band(
        lambda band: (share(freqs, density, band, total), {}), (len(density),), bands
    )
    note = "; ".join(dict.fromkeys(why for _, why in refused))
    return values, {"segment": 1 / freqs[1], "note": note}


@measure(
    "peak_frequency",
    label="peak frequency",
    kind="channel",
    unit="Hz",
    method=f"The peak frequency was the centre of the highest peak within a band, in {_FIT}. A "
    "channel had no value unless that peak exceeded the line by 2 dB and by four standard errors.",
    options=PeakFrequency,
    pooled=True,
    unbiased=True,
    banded=False,
    citation="donoghue2020",
)
def peak_frequency(
    windows: Array, sfreq: float, bands: list[Band], options: PeakFrequency
) -> Result:
    """The centre of the peak, and NaN at a channel without one."""
    return _fitted(shape.peak_frequency, windows, sfreq, options)


@measure(
    "aperiodic_exponent",
    label="aperiodic exponent",
    kind="channel",
    method=f"The aperiodic exponent was minus the line's slope in {_FIT}.",
    options=AperiodicExponent,
    pooled=True,
    unbiased=True,
    banded=False,
    citation="donoghue2020",
)
def aperiodic_exponent(
    windows: Array, sfreq: float, bands: list[Band], options: AperiodicExponent
) -> Result:
    """The χ of a background that falls as 1 / f^χ."""
    return _fitted(shape.aperiodic_exponent, windows, sfreq, options)


def _fitted(
    method: Callable[..., xr.DataArray], windows: Array, sfreq: float, options: _Spectrum
) -> Result:
    """Call a method with the options as its arguments, and turn its warnings into the note."""
    with warnings.catch_warnings(record=True, action="ignore") as caught:
        warnings.simplefilter("always", SpectrumWarning)
        values = method(windows, sfreq, **options.model_dump()).values
    # The channels are only numbered here, so their list would tell the reader nothing.
    note = "; ".join(re.sub(r": [\d, ]+$", "", str(each.message)) for each in caught)
    segment = min(options.segment, windows.shape[-1] / sfreq)
    return values[:, None], {"segment": segment, "note": note}
