"""What each recording stores for the three kinds of wavelet significance.

A *level* is the coherence that independent signals pass with probability ``alpha``. A time is
*clear* at a frequency if edge effects do not reach it.
"""

from math import ceil
from typing import Any, cast

import numpy as np
import xarray as xr

from compendium.cohort.base.channels import canonical
from compendium.cohort.base.recording import Prepared
from compendium.cohort.measures.wavelet import WaveletCoherence
from compendium.cohort.registry import analysis
from compendium.cohort.settings.study import Study
from compendium.methods.core.inputs import Array
from compendium.methods.timefreq.coherence import cross_wavelet, wavelet_coherence
from compendium.methods.timefreq.morlet import lowest_frequency
from compendium.methods.timefreq.significance import wavelet_coherence_level, wavelet_spectrum

_PER_OCTAVE = 4
_USUAL_PAIRS = (("P3", "P4"), ("O1", "O2"), ("C3", "C4"), ("F3", "F4"))
_POINTS, _MAPPED_WINDOWS, _LEVEL_WINDOWS = 256, 16, 2


@analysis(
    "wavelet",
    uses=("bands", "seed", "options.wtc"),
    wanted=lambda study: "wtc" in study.measures,
    version=2,
)
def wavelet(prepared: Prepared, study: Study) -> xr.Dataset:
    """Every channel's wavelet spectrum, and for one pair its Monte Carlo level and sample points.

    ``spectrum`` and ``cross_power`` are in µV²/Hz, so that sampling rates can be mixed. All come
    from up to 16 windows, evenly spaced. The points are spread evenly over their clear times, and
    the level is the mean of two of those windows' levels.
    """
    options = cast(WaveletCoherence, study.options_of("wtc"))
    windows, sfreq, freqs = prepared.windows, prepared.sfreq, _freqs(prepared, study)
    source, target = _pair(prepared.channels, options.pair)
    both = [prepared.channels.index(source), prepared.channels.index(target)]
    sample = _spread(windows, _MAPPED_WINDOWS)
    mapped = sample[:, both]
    coherence, cross = _points(mapped, sfreq, freqs)
    level = wavelet_coherence_level(
        **_side_by_side(_spread(mapped, _LEVEL_WINDOWS), sfreq, freqs),
        alpha=options.alpha,
        # Windows under 8 s hold fewer points, and get more surrogates to make up for it.
        n_resamples=int(options.surrogates * max(1, 8 * sfreq / windows.shape[-1])),
        seed=prepared.rng(study.seed, "wavelet"),
    )
    spectrum = wavelet_spectrum(sample, sfreq, freqs=freqs).values
    return xr.Dataset(
        {
            "spectrum": (("channel", "freq"), 2 / sfreq * spectrum),
            "cross_power": (("freq", "point"), 2 / sfreq * cross),
            "coherence": (("freq", "point"), coherence),
            "level": ("freq", level.values.mean(axis=0)),
        },
        {"channel": prepared.channels, "freq": freqs},
        {"source": source, "target": target, "alpha": options.alpha},
    ).astype(np.float32)


def _freqs(prepared: Prepared, study: Study) -> Array:
    """The part of one fixed grid that the bands span and this recording supports."""
    lows, highs = zip(*study.bands.values(), strict=True)
    low = max(min(lows), lowest_frequency(prepared.windows.shape[-1], prepared.sfreq))
    high = min(max(highs), prepared.bandwidth)
    steps = np.arange(np.ceil(_PER_OCTAVE * np.log2(low)), _PER_OCTAVE * np.log2(high))
    if len(steps) < 2:
        raise ValueError(f"the bands span too little above {low:.2g} Hz for a wavelet spectrum")
    return 2 ** (steps / _PER_OCTAVE)


def _pair(channels: list[str], wanted: tuple[str, str] | None) -> tuple[str, str]:
    named = [tuple(map(canonical, wanted))] if wanted else [*_USUAL_PAIRS, tuple(channels[:2])]
    for pair in named:
        if len(set(pair) & set(channels)) == 2:
            return pair[0], pair[1]
    raise ValueError(f"options.wtc.pair={list(named[-1])}: give two channels of the recording")


def _spread(windows: Array, most: int) -> Array:
    """At most ``most`` windows, evenly spaced."""
    return windows[:: ceil(len(windows) / most)]


def _side_by_side(windows: Array, sfreq: float, freqs: Array) -> dict[str, Any]:
    """Arguments that treat each two-channel window as a pair of its own, not as an epoch."""
    pairs = np.arange(2 * len(windows)).reshape(-1, 2).tolist()
    return {"data": np.concatenate(windows), "sfreq": sfreq, "freqs": freqs, "pairs": pairs}


def _points(windows: Array, sfreq: float, freqs: Array) -> Array:
    """Coherence and cross-wavelet power at evenly spaced clear times: ``[2, freq, point]``."""
    arguments = _side_by_side(windows, sfreq, freqs)
    coherence = wavelet_coherence(**arguments)
    first, count = coherence["edge"].values.argmin(axis=1), _POINTS // len(windows)
    times = np.linspace(first, windows.shape[-1] - 1 - first, count, axis=1).round().astype(int)
    maps = coherence.values, cross_wavelet(**arguments).values
    return np.abs([np.hstack(list(np.take_along_axis(each, times[None], -1))) for each in maps])
