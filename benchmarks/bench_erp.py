"""The event-related measures and Infomax, against MNE."""

import mne
import numpy as np
from harness import Case
from numpy.testing import assert_allclose

import compendium
from compendium.methods.timefreq.morlet import morlet_scales, octave_freqs

SFREQ = 1000
# MNE refuses wavelets longer than the trial, which rules out anything below 6.5 Hz.
FREQS = octave_freqs(7, 45)


def trials(scale):
    values = np.random.default_rng(0).normal(size=(52 * scale, 15, 1500))
    return values - values.mean(axis=-1, keepdims=True)


def mne_power_and_itc(values):
    centres = 6 / (2 * np.pi * morlet_scales(FREQS))
    return mne.time_frequency.tfr_array_morlet(
        values, SFREQ, centres, n_cycles=6, output="avg_power_itc"
    )


def same_maps(ours, theirs):
    assert_allclose(ours.power, theirs.real / 2, rtol=1e-4)
    assert_allclose(ours.itc, theirs.imag, atol=1e-3)


def mixture(scale):
    rng = np.random.default_rng(0)
    return rng.normal(size=(15, 15)) @ rng.laplace(size=(15, 10_000 * scale))


def mne_infomax(values):
    raw = mne.io.RawArray(values, mne.create_info(len(values), SFREQ, "eeg"), verbose="error")
    model = mne.preprocessing.ICA(15, method="infomax", fit_params={"extended": True}, rng=0)
    return model.fit(raw, verbose="error").get_sources(raw).get_data()


def same_sources(ours, theirs):
    assert np.abs(np.corrcoef(ours.sources, theirs)[:15, 15:]).max(axis=1).min() > 0.99


CASES = [
    Case(
        name="event-related measures",
        peer_name="MNE (power and ITC only)",
        make=trials,
        ours=lambda values: compendium.erp_measures(values, SFREQ, freqs=FREQS, tmin=-0.5),
        peer=mne_power_and_itc,
        agree=same_maps,
        size=f"52 trials × 15 channels × 1,500 samples, {len(FREQS)} frequencies",
    ),
    Case(
        name="Infomax ICA",
        peer_name="MNE (extended Infomax)",
        make=mixture,
        ours=lambda values: compendium.ica(values, SFREQ),
        peer=mne_infomax,
        agree=same_sources,
        size="15 channels × 10,000 samples",
    ),
]
