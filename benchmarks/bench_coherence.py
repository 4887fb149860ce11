"""Welch coherence and its relatives, against mne-connectivity, SciPy and plain NumPy."""

from functools import partial
from itertools import combinations

import numpy as np
from harness import Case
from mne_connectivity import spectral_connectivity_epochs
from numpy.testing import assert_allclose
from scipy import signal, stats

import compendium

SFREQ = 256
WHOLE_EPOCHS = {"n_per_seg": 512, "window": np.hanning(512)}  # the taper that MNE uses
EPOCHS = "60 epochs × 64 channels × 512 samples"
RECORD = "30 channels × 4,096 samples"


def epochs(scale):
    return np.random.default_rng(0).standard_normal((60 * scale, 64, 512))


def record(scale):
    rng = np.random.default_rng(0)
    return rng.standard_normal((30, 4096 * scale)) + 2 * rng.standard_normal(4096 * scale)


def mne_spectral(values, method):
    return spectral_connectivity_epochs(
        values, method=method, sfreq=SFREQ, mode="fourier", verbose=False
    )


def same_as_mne(ours, theirs, power):
    lower = np.tril_indices(64, -1)
    expected = theirs.get_data("dense")[lower] ** power
    assert_allclose(ours.sel(freq=theirs.freqs).values[lower], expected, atol=1e-9)


def scipy_spectra(values):
    return signal.csd(values[None], values[:, None], SFREQ, nperseg=128)[1]


def scipy_partial(values):
    inverse = np.linalg.inv(scipy_spectra(values).transpose(2, 0, 1))
    own = np.einsum("fii->fi", inverse).real
    return (abs(inverse) ** 2 / own[:, :, None] / own[:, None]).transpose(1, 2, 0)


def scipy_coherogram(values):
    stretches = values.reshape(len(values), -1, 1024)
    maps = signal.coherence(stretches[None], stretches[:, None], SFREQ, nperseg=128)[1]
    return maps.swapaxes(2, 3)


def scipy_correlation(values):
    z, lags = stats.zscore(values, axis=1), np.arange(-32, 33)
    n = z.shape[1]
    full = signal.fftconvolve(z[None], z[:, None, ::-1], axes=2)
    return full[..., n - 1 + lags] / (n - abs(lags))


def scipy_delay(values):
    spectra, freqs = scipy_spectra(values)[..., 5:50], np.arange(5, 50) * 2.0
    delays = np.zeros(spectra.shape[:2])
    for i, j in combinations(range(len(values)), 2):
        squared = abs(spectra[i, j]) ** 2 / (spectra[i, i] * spectra[j, j]).real
        phase = np.unwrap(np.angle(spectra[i, j]))
        delays[i, j] = np.polyfit(freqs, phase, 1, w=np.sqrt(squared / (1 - squared)))[0]
    return (delays - delays.T) / (2 * np.pi)


def on_record(name, method, peer, **options):
    ours = partial(method, sfreq=SFREQ, **options)
    agree = partial(assert_allclose, atol=1e-9)
    return Case(name, "SciPy", record, ours, peer, agree, size=RECORD)


CASES = [
    Case(
        name="Welch coherence",
        peer_name="mne-connectivity",
        make=epochs,
        ours=partial(compendium.coherence, sfreq=SFREQ, **WHOLE_EPOCHS),
        peer=partial(mne_spectral, method="coh"),
        agree=partial(same_as_mne, power=2),
        size=EPOCHS,
    ),
    Case(
        name="imaginary coherence",
        peer_name="mne-connectivity",
        make=epochs,
        ours=partial(compendium.imaginary_coherence, sfreq=SFREQ, **WHOLE_EPOCHS),
        peer=partial(mne_spectral, method="imcoh"),
        agree=partial(same_as_mne, power=1),
        size=EPOCHS,
    ),
    on_record("partial coherence", compendium.partial_coherence, scipy_partial, n_per_seg=128),
    on_record("coherogram", compendium.coherogram, scipy_coherogram, span=4, step=4, n_per_seg=128),
    on_record(
        "cross-correlation", compendium.cross_correlation, scipy_correlation, max_delay=0.125
    ),
    on_record("group delay", compendium.group_delay, scipy_delay, band=(10, 100), n_per_seg=128),
]
