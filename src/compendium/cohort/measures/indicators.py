"""Indicators of a recording's quality: a few numbers, each of which a whole family of faults moves.

They describe the analysed windows, after any cleaning and referencing, since only what is still
there can cause a finding. Each is in decibels. All but the gain are ratios within the recording, so
that no gain moves them. ``comparing.reach`` says which findings each one can explain.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy import ndimage, signal

from compendium.cohort.base.recording import Prepared
from compendium.cohort.measures.shared import FRONT, MAINS
from compendium.cohort.registry import analysis
from compendium.cohort.settings.study import Study
from compendium.methods.core._cascade import sosfiltfilt
from compendium.methods.core.inputs import Array, Band
from compendium.methods.core.places import located

SECONDS = 60.0
"""The most data that are examined. A maximum grows with the amount, so all get about the same."""
_SEGMENT = 2.0
"""Seconds in a segment of the spectra."""

_BROAD = (1.0, 40.0)
_SLOWEST = (0.0, 1.0)
_SLOW = (0.5, 4.0)
_MIDDLE = (4.0, 20.0)
_FAST = (15.0, 40.0)
"""Above the alpha rhythm and the eyes. The brain is weak here, so noise shows best."""
_MUSCLE = (25.0, 45.0)
_UPPER = (18.0, 24.0)
_TOP = (38.0, 44.0)
_HEART = (8.0, 35.0)
_BELOW_ALPHA = (3.0, 6.5)
_ABOVE_ALPHA = (14.0, 45.0)
"""Between these two bands, a narrow peak is usually a rhythm."""

_FEWEST_CHANNELS = 4
"""With fewer, no channel can be judged by the others."""
_FEWEST_PLACED = 8
_RIM = 0.875
"""Muscle shows in the few channels above this quantile, at the rim of the cap."""
_ROW = 0.1
"""Channels this close from front to back lie in one row."""
_SIDE = 0.5
"""Head radii from the midline, beyond which a channel sees the eyes turn."""
_LONGEST_BEAT = 1.5
"""Seconds. Every stretch of this length holds a heartbeat."""
_FEWEST_BEATS = 5
_HARMLESS_PULSE = 0.003
"""A smaller share moves no measure, so how much smaller it is does not count."""
_MOST_COMPONENTS = 24
_TINY = 1e-12
"""A share of power below this is rounding error."""


class Examined:
    """Up to a minute of a recording, evenly spread, as samples and as Fourier coefficients."""

    def __init__(self, prepared: Prepared) -> None:
        count, _, length = prepared.windows.shape
        self.sfreq = prepared.sfreq
        wanted = min(count, int(np.ceil(SECONDS * self.sfreq / length)))
        chosen = np.linspace(0, count - 1, wanted).round().astype(int)
        self.windows = np.array([prepared.windows[index] for index in chosen])
        if prepared.to_potentials is not None:
            self.windows = prepared.to_potentials @ self.windows

        size = min(length, round(_SEGMENT * self.sfreq))
        segments = np.lib.stride_tricks.sliding_window_view(self.windows, size, axis=-1)
        segments = np.concatenate(segments[:, :, :: max(1, size // 2)], axis=1)
        segments = segments - segments.mean(axis=-1, keepdims=True)
        taper = signal.windows.hann(size, sym=False)
        freqs = np.fft.rfftfreq(size, 1 / self.sfreq)
        held = (freqs > 0) & (freqs < min(prepared.bandwidth, self.sfreq / 2))
        self.freqs = freqs[held]
        scale = np.sqrt(2 / (self.sfreq * (taper**2).sum()))
        self.coefficients = scale * np.fft.rfft(segments * taper)[..., held]
        """``(channels, segments, freqs)``; their squares are densities."""

        known = located(prepared.channels, prepared.positions)
        self.places = np.array([known.get(name, (np.nan, np.nan)) for name in prepared.channels])

    @cached_property
    def density(self) -> Array:
        """Each channel's spectrum."""
        return (np.abs(self.coefficients) ** 2).mean(axis=1)

    def inside(self, band: Band) -> NDArray[np.bool_]:
        """Which frequencies lie in a band, its upper edge included."""
        chosen = (self.freqs >= band[0]) & (self.freqs <= band[1])
        if not chosen.any():
            raise UnmeasurableError
        return chosen

    def level(self, band: Band) -> Array:
        """Each channel's geometric mean density in a band, which a rhythm's peak hardly moves."""
        return np.exp(np.log(self.density[:, self.inside(band)]).mean(axis=1))

    def cross_spectrum(self, band: Band) -> Array:
        """The channels' cross-spectral matrix in a band, with every frequency weighed alike."""
        if len(self.density) < _FEWEST_CHANNELS:
            raise UnmeasurableError
        inside = self.inside(band)
        typical = np.sqrt(np.median(self.density[:, inside], axis=0))
        rows = (self.coefficients[..., inside] / typical).reshape(len(self.density), -1)
        return rows @ rows.conj().T / rows.shape[1]

    def power_of(self, weights: Array, band: Band) -> float:
        """The power, in a band, of a weighted sum of the channels."""
        summed = np.tensordot(weights, self.coefficients[..., self.inside(band)], axes=1)
        return float((np.abs(summed) ** 2).mean())

    def mean_of(self, chosen: Array) -> Array:
        """The weights that average some channels."""
        if not chosen.any():
            raise UnmeasurableError
        return chosen / chosen.sum()


class UnmeasurableError(Exception):
    """The recording lacks the channels or the frequencies that an indicator needs."""


def gain(data: Examined) -> float:
    """The level of the whole spectrum in the median channel."""
    return float(np.median(data.level(_BROAD)))


def shared_noise(data: Examined) -> float:
    """The share of fast activity that lies in one pattern, as noise in the reference does."""
    sizes = np.linalg.eigvalsh(data.cross_spectrum(_FAST).real)
    return float(sizes[-1] / sizes[:-1].sum())


def own_noise(data: Examined) -> float:
    """How much the typical channel differs from its closest: the brain's fields are smooth."""
    return float(np.median(_closest(data)))


def bridges(data: Examined) -> float:
    """How much closer the two closest channels are than is typical, as when gel bridges them."""
    closest = _closest(data)
    return float(np.median(closest) / closest.min())


def _closest(data: Examined) -> Array:
    """For each channel, how little it differs from the one that is most like it."""
    differences = _differences(data, _BROAD)
    np.fill_diagonal(differences, np.inf)
    return differences.min(axis=1)


def _differences(data: Examined, band: Band) -> Array:
    """The power of the difference between each two channels, over the median channel's power."""
    covariance = data.cross_spectrum(band).real
    power = np.diag(covariance)
    return np.maximum((power[:, None] + power - 2 * covariance) / np.median(power), _TINY)


def misfit(data: Examined) -> float:
    """How badly the worst channel keeps the rule that nearer channels are more alike.

    It is one less the correlation of distance with difference. A channel that is loose, inverted or
    plugged in at another's place breaks the rule.
    """
    placed = np.flatnonzero(np.isfinite(data.places[:, 0]))
    if len(placed) < _FEWEST_PLACED:
        raise UnmeasurableError
    differences = _differences(data, _MIDDLE)[np.ix_(placed, placed)]
    distances = np.linalg.norm(data.places[placed, None] - data.places[placed], axis=-1)
    fits = []
    for difference, distance in zip(differences, distances, strict=True):
        others = distance > 0
        fits.append(np.corrcoef(np.log(difference[others]), np.log(distance[others]))[0, 1])
    return float(1 - np.min(fits))


def delay(data: Examined) -> float:
    """The share of fast activity that is shared with a lag, as when channels are out of step."""
    matrix = data.cross_spectrum(_FAST)
    np.fill_diagonal(matrix, 0)
    return float((matrix.imag**2).sum() / (np.abs(matrix) ** 2).sum())


def drift(data: Examined) -> float:
    """The slowest activity over the middle of the spectrum. Sweat and high-pass filters move it."""
    return float(np.median(data.level(_SLOWEST) / data.level(_MIDDLE)))


def roll_off(data: Examined) -> float:
    """The top of the spectrum over what lies below, which a low-pass filter sets."""
    return float(np.median(data.level(_TOP) / data.level(_UPPER)))


def muscle(data: Examined) -> float:
    """Fast over middle activity in the channels that have most of it, as muscle gives."""
    return float(np.quantile(data.level(_MUSCLE) / data.level(_MIDDLE), _RIM))


def mains(data: Examined) -> float:
    """The higher of the lines at 50 and 60 Hz, over the spectrum beside it."""
    return float(_peaks(data)[_at_mains(data)].max())


def lines(data: Examined, band: Band) -> float:
    """The highest narrow line in a band, as a machine nearby or a tremor gives."""
    return float(_peaks(data)[data.inside(band)].max())


def _at_mains(data: Examined) -> NDArray[np.intp]:
    nearest = [
        np.abs(data.freqs - line).argmin() for line in MAINS if line < data.freqs.max(initial=0)
    ]
    if not nearest:
        raise UnmeasurableError
    return np.array(nearest)


def _peaks(data: Examined) -> Array:
    """The channels' mean spectrum over its running median, nine bins wide."""
    spectrum = data.density.mean(axis=0)
    return spectrum / ndimage.median_filter(spectrum, 9, mode="nearest")


def bursts(data: Examined, band: Band) -> float:
    """A channel's mean power over time against its geometric mean, which is 0 dB if it is steady.

    Movements, pops and gaps raise it.
    """
    power = (np.abs(data.coefficients[..., data.inside(band)]) ** 2).mean(axis=-1)
    power = np.maximum(power, _TINY * power.mean())
    return float(np.mean(power.mean(axis=1) / np.exp(np.log(power).mean(axis=1))))


def blinks(data: Examined) -> float:
    """Slow activity between the foremost channels and the middle, against the same at the back."""
    ahead = data.places[:, 1]
    first_row = np.fmax.reduce(ahead) - _ROW
    last_row = np.fmin.reduce(ahead) + _ROW
    front = data.mean_of((ahead >= FRONT) & (ahead > first_row))
    middle = data.mean_of((ahead < FRONT) & (ahead >= last_row))
    back = data.mean_of(ahead < last_row)
    return data.power_of(front - middle, _SLOW) / data.power_of(back - middle, _SLOW)


def gaze(data: Examined) -> float:
    """Slow activity between left and right at the front, against the same at the back."""
    right, ahead = data.places.T

    def across(row: Array) -> float:
        weights = data.mean_of(row & (right > _SIDE)) - data.mean_of(row & (right < -_SIDE))
        return data.power_of(weights, _SLOW)

    return across(ahead >= FRONT) / across(ahead <= -FRONT)


def heart(data: Examined) -> float:
    """The share of 8–35 Hz in the source that spikes most regularly, as the pulse does."""
    sources, shares = _spiky_sources(data)
    size = round(_LONGEST_BEAT * data.sfreq)
    count = sources.shape[1] // size
    if count < _FEWEST_BEATS or len(sources) < _FEWEST_CHANNELS - 1:
        raise UnmeasurableError
    # A pulse stands out in every stretch, and a pop or a twitch in few.
    stretches = np.abs(sources[:, : count * size]).reshape(len(sources), count, size)
    crest = np.median(stretches.max(axis=-1) / np.median(stretches, axis=-1), axis=1)
    best = crest.argmax()
    pulse = 1 - (np.median(crest) / crest[best]) ** 2  # what is not that source's background
    return float(max(shares[best] * pulse, _HARMLESS_PULSE))


def _spiky_sources(data: Examined) -> tuple[Array, Array]:
    """Independent components of the band of the QRS complex, and their shares of its variance."""
    from sklearn.decomposition import fastica
    from sklearn.exceptions import ConvergenceWarning

    if not (data.freqs > _HEART[1]).any():
        raise UnmeasurableError
    band = signal.butter(2, _HEART, "bandpass", fs=data.sfreq, output="sos")
    joined = np.concatenate(sosfiltfilt(band, data.windows, padlen=0), axis=1)
    sizes, patterns = np.linalg.eigh(np.cov(joined).reshape(len(joined), -1))
    kept = np.flatnonzero(sizes > 1e-6 * sizes[-1])[-_MOST_COMPONENTS:]
    white = (patterns[:, kept] / np.sqrt(sizes[kept])).T @ joined
    step = max(1, int(data.sfreq // (3 * _HEART[1])))  # the band needs no more samples than this
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # a spiky source is found first
        _, unmixing, _ = fastica(
            white[:, ::step].T, whiten=False, fun=_cube, max_iter=30, random_state=0
        )
    return unmixing @ white, unmixing**2 @ sizes[kept] / sizes.sum()


def _cube(y: Array) -> tuple[Array, Array]:
    """FastICA's own ``"cube"``, without its slow ``y**3``."""
    return y * y * y, 3 * (y * y).mean(axis=-1)


INDICATORS: dict[str, Callable[[Examined], float]] = {
    "gain": gain,
    "shared noise": shared_noise,
    "own noise": own_noise,
    "bridges": bridges,
    "misfit": misfit,
    "delay": delay,
    "drift": drift,
    "roll-off": roll_off,
    "muscle": muscle,
    "mains": mains,
    "slow lines": partial(lines, band=_BELOW_ALPHA),
    "fast lines": partial(lines, band=_ABOVE_ALPHA),
    "slow bursts": partial(bursts, band=_SLOW),
    "fast bursts": partial(bursts, band=_FAST),
    "blinks": blinks,
    "gaze": gaze,
    "heart": heart,
}


@analysis("indicators")
def indicators(prepared: Prepared, study: Study) -> xr.Dataset:
    """Each of ``INDICATORS`` in dB, or NaN where the recording cannot show it."""
    data = Examined(prepared)
    ratios = np.full(len(INDICATORS), np.nan)
    for index, indicator in enumerate(INDICATORS.values()):
        with suppress(UnmeasurableError), np.errstate(divide="ignore", invalid="ignore"):
            ratios[index] = indicator(data)
    decibels = 10 * np.log10(np.maximum(ratios, _TINY))
    return xr.Dataset({"value": ("indicator", decibels)}, {"indicator": list(INDICATORS)})
