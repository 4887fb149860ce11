"""Spectral Granger causality, plain and time-reversed, against mne-connectivity."""

from itertools import permutations

import numpy as np
from harness import Case
from mne_connectivity import spectral_connectivity_epochs
from numpy.testing import assert_allclose

from compendium.methods.var.granger import granger

SFREQ, ORDER, CHANNELS = 128, 10, 8
FREQS = np.arange(0, 64.5, 0.5)
SOURCES, TARGETS = np.array(list(permutations(range(CHANNELS), 2))).T


def epochs(scale):
    x = np.random.default_rng(0).standard_normal((120 * scale, CHANNELS, 258))
    x[:, 1, 2:] += 0.5 * x[:, 0, :-2]
    return x[..., 2:]


@np.errstate(divide="ignore")  # the peer counts the cycles of 0 Hz in an epoch
def with_mne(x, time_reversed):
    results = spectral_connectivity_epochs(
        x,
        method=["gc", "gc_tr"] if time_reversed else "gc",
        indices=(SOURCES[:, None], TARGETS[:, None]),
        sfreq=SFREQ,
        mode="fourier",
        fmin=FREQS[0],
        fmax=FREQS[-1],
        gc_n_lags=ORDER,
        verbose="error",
    )
    values = np.zeros((CHANNELS, CHANNELS, len(FREQS)))
    if not time_reversed:
        values[SOURCES, TARGETS] = results.get_data()
        return values
    values[SOURCES, TARGETS] = results[0].get_data() - results[1].get_data()
    return values - values.swapaxes(0, 1)


def case(name, time_reversed):
    return Case(
        name=name,
        peer_name="mne-connectivity",
        make=epochs,
        ours=lambda x: granger(x, SFREQ, freqs=FREQS, order=ORDER, time_reversed=time_reversed),
        peer=lambda x: with_mne(x, time_reversed),
        # The peer tapers each epoch, so the two differ by sampling error at any one frequency.
        agree=lambda ours, peer: assert_allclose(ours.mean("freq"), peer.mean(axis=-1), atol=0.03),
        size="120 epochs × 8 channels × 256 samples, order 10",
    )


CASES = [case("Granger causality", False), case("Time-reversed Granger causality", True)]
