"""Phase and envelope measures, against mne-connectivity where it has them, else plain NumPy.

mne-connectivity has no Hilbert phase, so its Morlet phase at one frequency stands in for the
band. The filters differ; the tests check agreement with the filter held equal.
"""

from functools import partial

import mne_connectivity
import numpy as np
from harness import Case
from numpy.testing import assert_allclose
from scipy import signal, stats

import compendium

SFREQ, BAND, HARMONIC = 400, (8, 13), (16, 26)
RECORD = "30 channels × 4,096 samples"
SECTIONS = {
    band: signal.butter(4, band, "bandpass", fs=SFREQ, output="sos") for band in (BAND, HARMONIC)
}
same = partial(assert_allclose, atol=1e-9)


def record(scale):
    return np.random.default_rng(0).standard_normal((30, 4096 * scale))


def trials(scale):
    return np.random.default_rng(0).standard_normal((40 * scale, 30, 400))


def analytic(values, band=BAND):
    return signal.hilbert(signal.sosfiltfilt(SECTIONS[band], values))


def mne_over_time(values, method):
    return mne_connectivity.spectral_connectivity_time(
        values[None], [10.0], method=method, sfreq=SFREQ, n_cycles=6, verbose=False
    )


def mne_envelopes(values, orthogonalize):
    result = mne_connectivity.envelope_correlation(
        analytic(values)[None], orthogonalize=orthogonalize, absolute=False
    )
    return result.get_data("dense")[0, :, :, 0]


def plain_over_trials(values):
    unit = np.exp(1j * np.angle(analytic(values)))
    return np.array([abs((unit[:, [i]] * unit.conj()).mean(axis=0)) for i in range(30)])


def plain_nm(values):
    slow = np.exp(2j * np.angle(analytic(values)))
    fast = np.exp(-1j * np.angle(analytic(values, HARMONIC)))
    return np.array([abs((row * fast).mean(axis=1)) for row in slow])


def plain_entropy(values):
    phases, index = np.angle(analytic(values)), np.ones((30, 30))
    for i, j in zip(*np.triu_indices(30, 1), strict=True):
        difference = (phases[i] - phases[j] + np.pi / 16) % (2 * np.pi)
        counts, _ = np.histogram(difference, 16, (0, 2 * np.pi))
        index[i, j] = index[j, i] = 1 - stats.entropy(counts) / np.log(16)
    return index


def in_band(method, **options):
    return partial(method, sfreq=SFREQ, band=BAND, **options)


def against_mne(name, ours, peer, agree=None):
    return Case(name, "mne-connectivity", record, ours, peer, agree, RECORD)


CASES = [
    against_mne("PLV over time", in_band(compendium.plv), partial(mne_over_time, method="plv")),
    against_mne("phase lag index", in_band(compendium.pli), partial(mne_over_time, method="pli")),
    against_mne("weighted PLI", in_band(compendium.wpli), partial(mne_over_time, method="wpli")),
    against_mne("ciPLV", in_band(compendium.ciplv), partial(mne_over_time, method="ciplv")),
    against_mne(
        "wavelet PLV",
        partial(compendium.wavelet_plv, sfreq=SFREQ, freqs=[10]),
        partial(mne_over_time, method="plv"),
    ),
    against_mne(
        "envelope correlation",
        in_band(compendium.envelope_correlation),
        partial(mne_envelopes, orthogonalize=False),
        same,
    ),
    against_mne(
        "orthogonalized envelope correlation",
        in_band(compendium.envelope_correlation, orthogonalize=True),
        partial(mne_envelopes, orthogonalize="pairwise"),
        same,
    ),
    Case(
        "PLV over trials",
        "NumPy",
        trials,
        in_band(compendium.plv_over_trials),
        plain_over_trials,
        same,
        size="40 trials × 30 channels × 400 samples",
    ),
    Case(
        "n:m PLV",
        "NumPy",
        record,
        partial(compendium.nm_plv, sfreq=SFREQ, n=2, m=1, source_band=BAND, target_band=HARMONIC),
        plain_nm,
        same,
        size=RECORD,
    ),
    Case(
        "entropy index",
        "NumPy",
        record,
        in_band(compendium.entropy_index),
        plain_entropy,
        same,
        size=RECORD,
    ),
]
