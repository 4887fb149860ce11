"""Wavelet coherence, autoregressive measures and MDL coupling."""

import warnings
from itertools import combinations, permutations

import numpy as np
from harness import Case
from numpy.testing import assert_allclose
from scipy import signal

import compendium
from compendium.methods.timefreq.morlet import morlet_scales

SFREQ = 400.0
FREQS = np.arange(4, 90, 0.5)
SCALES = morlet_scales(64) * 2 ** (np.arange(57) / 10)
WAVELET_FREQS = morlet_scales(1) / SCALES
EVERY = 29
"""statsmodels fits one pair in so many: all 435 would take it five minutes."""


def records(n_channels):
    def make(scale):
        noise = np.random.default_rng(0).standard_normal((n_channels, 4096 * scale))
        x = signal.lfilter([1], [1, -1.6, 0.8], noise)
        x += 0.5 * np.roll(x, (1, 2), axis=(0, 1))
        return x - x.mean(axis=1, keepdims=True)

    return make


def upper(result):
    return result.values[np.triu_indices(len(result), 1)]


def import_pycwt():
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        import pycwt
    return pycwt


def pycwt_transform(x):
    return np.array([import_pycwt().cwt(row, 1 / SFREQ, 0.1, SCALES[0], 56)[0] for row in x])


def pycwt_coherence(x):
    pycwt = import_pycwt()
    mother = pycwt.Morlet(6)
    mother.deltaj0 = 0.35  # seven taps with half weight at the ends: 0.6 octaves
    return np.array(
        [
            pycwt.wct(a, b, 1 / SFREQ, 0.1, SCALES[0], 56, sig=False, wavelet=mother)[0]
            for a, b in combinations(x, 2)
        ]
    )


def agree_inside(ours, peer):
    """pycwt wraps round the ends of the record, and cuts its boxcar at the outer scales."""
    inside = np.s_[:, 3:-3, 1500:-1500]
    assert_allclose(ours[inside], peer[inside], atol=1e-3)


def whitener(fit):
    delays = np.exp(-2j * np.pi * np.outer(FREQS / SFREQ, np.arange(1, fit.k_ar + 1)))
    return np.eye(fit.neqs) - np.tensordot(delays, fit.coefs, 1)


def statsmodels_fit(x, max_order):
    from statsmodels.tsa.vector_ar.var_model import VAR

    return VAR(np.transpose(x)).fit(max_order, ic="bic", trend="n")


def statsmodels_coherence(x):
    rows = []
    for pair in list(combinations(x, 2))[::EVERY]:
        fit = statsmodels_fit(pair, 50)
        transfer = np.linalg.inv(whitener(fit))
        spectra = transfer @ fit.sigma_u @ transfer.conj().mT
        rows.append(abs(spectra[:, 0, 1]) ** 2 / (spectra[:, 0, 0] * spectra[:, 1, 1]).real)
    return np.array(rows)


def agree_on_average(ours, peer):
    """The two estimators, Whittle–Wiggins–Robinson and least squares, differ by O(1/N)."""
    assert abs(ours[::EVERY] - peer).mean() < 0.002


def statsmodels_pdc(x):
    fit = statsmodels_fit(x, 30)
    outflow = abs(whitener(fit)) / np.sqrt(np.diag(fit.sigma_u))[:, None]
    return (outflow / np.linalg.norm(outflow, axis=1, keepdims=True)).T


def plain_mdl(x, order=32):
    """One QR decomposition for each code, which gives the residuals of all its orders."""
    n = x.shape[1] - order
    lags = np.array([x[:, order - k : order - k + n] for k in range(order + 1)])

    def lengths(*rows):
        parts = np.linalg.qr(np.vstack(rows).T, mode="r")[:, -1]
        residuals = np.cumsum(parts[::-1] ** 2)[::-1]
        return np.log(residuals) / 2 + np.arange(len(parts)) * np.log(n) / (2 * n)

    own = [np.argmin(lengths(lags[1:, y], lags[0, y])) for y in range(len(x))]
    savings = np.zeros((len(x), len(x)))
    for source, y in permutations(range(len(x)), 2):
        helped = lengths(lags[1 : own[y] + 1, y], lags[:, source], lags[0, y])[own[y] :]
        savings[source, y] = helped[0] - helped.min()
    return savings


def agree(ours, peer):
    assert_allclose(ours, peer, atol=1e-7)


CASES = [
    Case(
        name="Morlet transform",
        peer_name="pycwt",
        make=records(6),
        ours=lambda x: compendium.morlet(x, SFREQ, freqs=WAVELET_FREQS).values,
        peer=pycwt_transform,
        agree=agree_inside,
        size="6 channels × 4,096 samples × 57 scales",
    ),
    Case(
        name="wavelet coherence",
        peer_name="pycwt",
        make=records(6),
        ours=lambda x: (
            compendium.wavelet_coherence(
                x, SFREQ, freqs=WAVELET_FREQS, pairs=list(combinations(range(6), 2))
            ).values
        ),
        peer=pycwt_coherence,
        agree=agree_inside,
        size="15 pairs × 4,096 samples × 57 scales",
    ),
    Case(
        name="AR coherence",
        peer_name="statsmodels, pair by pair",
        make=records(30),
        ours=lambda x: upper(compendium.ar_coherence(x, SFREQ, freqs=FREQS)),
        peer=statsmodels_coherence,
        agree=agree_on_average,
        peer_share=1 / EVERY,
        size="435 pairs × 4,096 samples, orders 1–50",
    ),
    Case(
        name="PDC",
        peer_name="statsmodels",
        make=records(19),
        ours=lambda x: compendium.pdc(x, SFREQ, freqs=FREQS).values,
        peer=statsmodels_pdc,
        agree=agree,
        size="19 channels × 4,096 samples, orders 1–30",
    ),
    Case(
        name="MDL coupling",
        peer_name="NumPy",
        make=records(19),
        ours=lambda x: compendium.mdl_coupling(x, SFREQ).values,
        peer=plain_mdl,
        agree=agree,
        size="19 channels × 4,096 samples, orders 0–32",
    ),
]
