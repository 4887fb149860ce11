"""Generalized synchronization and surrogates. No installed package has them: the peers are NumPy.

The peers are written to be fast: distances come from one matrix product, neighbours are found once
per channel, and nothing loops over time.
"""

import numpy as np
from harness import Case
from numpy.testing import assert_allclose

import compendium

SFREQ, DIM, LAG, THEILER, K, W2, P_REF = 400, 10, 20, 200, 10, 500, 0.05
SETTINGS = {"dim": DIM, "lag": LAG, "k": K, "theiler": THEILER}


def record(channels):
    def make(scale):
        noise = np.random.default_rng(0).normal(size=(channels + 1, 4096 * scale))
        return compendium.bandpass(noise[1:] + 0.5 * noise[0], SFREQ, band=(40, 90)).values

    return make


def vectors(data):
    return [np.array(compendium.embed(x, dim=DIM, lag=LAG)) for x in data]


def distances(v):
    square = (v**2).sum(axis=1)
    d = v @ (-2 * v.T)
    d += square
    d += square[:, None]
    return d


def neighbours(clouds):
    i = np.arange(len(clouds[0]))
    close, found, whole = np.abs(i[:, None] - i) <= THEILER, [], []
    for v in clouds:
        d = distances(v)
        whole.append(d.sum(axis=1) / (len(v) - 1))
        d[close] = np.inf
        found.append(np.argpartition(d, K, axis=1)[:, :K].copy())
    return found, whole


def numpy_indices(data):
    clouds = vectors(data)
    found, whole = neighbours(clouds)
    result = np.empty((3, len(data), len(data)))
    for a, v in enumerate(clouds):
        steps = (v.take(times, axis=0) - v[:, None] for times in found)
        given = np.array([np.einsum("ikm,ikm->i", step, step) / K for step in steps])
        terms = given[a] / given, np.log(whole[a] / given), 1 - given / whole[a]
        result[:, a] = np.mean(terms, axis=-1)
    return result


def numpy_ranks(data):
    clouds = vectors(data)
    found, i = neighbours(clouds)[0], np.arange(len(clouds[0]))
    close, result = np.abs(i[:, None] - i) <= THEILER, []
    middle = ((~close).sum(axis=1) + 1) / 2
    for v in clouds:
        order = np.where(close, np.inf, distances(v)).argsort(axis=1)
        ranks = np.empty_like(order)
        np.put_along_axis(ranks, order, i + 1, axis=1)
        given = np.array([np.take_along_axis(ranks, times, 1).mean(axis=1) for times in found])
        result.append(np.mean((middle - given) / (middle - (K + 1) / 2), axis=1))
    return np.array(result)


def numpy_prediction(data):
    clouds = vectors(data)
    found = neighbours(clouds)[0]
    missed = [[np.mean((v - v[times].mean(axis=1)) ** 2) for times in found] for v in clouds]
    return np.sqrt(np.divide(missed, [[v.var(axis=0).mean()] for v in clouds]))


def numpy_likelihood(data):
    """Only the diagonals within w2 are computed, and all pairs meet in one batched product."""
    n = data.shape[1] - (DIM - 1) * LAG
    offsets = np.r_[-W2 + 1 : -THEILER, THEILER + 1 : W2]
    others = np.arange(n)[:, None] + offsets
    outside = (others < 0) | (others >= n)
    wanted = np.maximum(np.round(P_REF * (~outside).sum(axis=1)), 1).astype(int)
    recurs = np.empty((n, len(data), len(offsets)), np.float32)
    for c, x in enumerate(data):
        around = np.lib.stride_tricks.sliding_window_view(np.pad(x, W2), 2 * W2 + 1)
        squares = (around.take(W2 + offsets, axis=1) - x[:, None]) ** 2
        d = np.where(outside, np.inf, 0)
        for a in range(DIM):
            d += squares[a * LAG : a * LAG + n]
        recurs[:, c] = d <= np.sort(d, axis=1)[np.arange(n), wanted - 1, None]
    return (recurs @ recurs.swapaxes(1, 2) / wanted[:, None, None]).mean(axis=0)


def numpy_fourier(data):
    rng, spectra = np.random.default_rng(0), np.fft.rfft(data)
    turns = np.exp(2j * np.pi * rng.random((30, 1, spectra.shape[1])))
    turns[..., [0, -1]] = 1
    return np.fft.irfft(spectra * turns)


def close(ours, peer):
    assert_allclose(ours, peer, rtol=0, atol=1e-10)


CASES = [
    Case(
        name="interdependence S, H, N",
        peer_name="NumPy with BLAS distances",
        make=record(30),
        ours=lambda x: compendium.interdependence(x, SFREQ, **SETTINGS),
        peer=numpy_indices,
        agree=lambda ours, peer: close(ours[["S", "H", "N"]].to_array(), peer),
        size="30 channels × 4,096 samples",
    ),
    Case(
        name="synchronization likelihood",
        peer_name="vectorized NumPy",
        make=record(30),
        ours=lambda x: compendium.synchronization_likelihood(
            x, SFREQ, dim=DIM, lag=LAG, w1=THEILER, w2=W2, p_ref=P_REF
        ),
        peer=numpy_likelihood,
        agree=close,
        size="30 channels × 4,096 samples",
    ),
    Case(
        name="interdependence L",
        peer_name="NumPy with BLAS distances",
        make=record(2),
        ours=lambda x: compendium.interdependence(x, SFREQ, **SETTINGS, ranks=True).L,
        peer=numpy_ranks,
        agree=lambda ours, peer: assert_allclose(ours, peer, atol=1e-7),
        size="2 channels × 4,096 samples",
    ),
    Case(
        name="mutual prediction error",
        peer_name="NumPy with BLAS distances",
        make=record(4),
        ours=lambda x: compendium.prediction_error(x, SFREQ, **SETTINGS),
        peer=numpy_prediction,
        agree=close,
        size="4 channels × 4,096 samples",
    ),
    Case(
        name="Fourier surrogates",
        peer_name="NumPy",
        make=record(30),
        ours=lambda x: compendium.surrogates(x, n=30).values,
        peer=numpy_fourier,
        agree=lambda ours, peer: close(np.cov(ours[-1]), np.cov(peer[-1])),
        size="30 surrogates of 30 channels × 4,096 samples",
    ),
]
