"""Multitaper coherence, the debiased wPLI and the phase slope index, against mne-connectivity."""

from functools import partial

import mne_connectivity
import numpy as np
from bench_coherence import EPOCHS, SFREQ, WHOLE_EPOCHS, epochs, mne_spectral, same_as_mne
from harness import Case
from numpy.testing import assert_allclose

import compendium


def mne_multitaper(values):
    return mne_connectivity.spectral_connectivity_epochs(
        values, method="coh", sfreq=SFREQ, mode="multitaper", mt_bandwidth=4, verbose=False
    )


def mne_slope(values):
    return mne_connectivity.phase_slope_index(
        values, sfreq=SFREQ, mode="fourier", fmin=8, fmax=30, verbose=False
    )


def same_slope(ours, theirs):
    lower = np.tril_indices(len(ours), -1)
    assert_allclose(ours.values[lower], theirs.get_data("dense")[lower][:, 0], atol=1e-9)


on_epochs = partial(Case, peer_name="mne-connectivity", make=epochs, size=EPOCHS)

CASES = [
    on_epochs(
        name="multitaper coherence",
        ours=partial(compendium.coherence, sfreq=SFREQ, bandwidth=4),
        peer=mne_multitaper,
        agree=partial(same_as_mne, power=2),
    ),
    on_epochs(
        name="debiased wPLI",
        ours=partial(compendium.debiased_wpli, sfreq=SFREQ, **WHOLE_EPOCHS),
        peer=partial(mne_spectral, method="wpli2_debiased"),
        agree=partial(same_as_mne, power=1),
    ),
    on_epochs(
        name="phase slope index",
        ours=partial(compendium.phase_slope_index, sfreq=SFREQ, band=(8, 30), **WHOLE_EPOCHS),
        peer=mne_slope,
        agree=same_slope,
    ),
]
