import numpy as np
import pytest

from compendium.cohort.measures.cross_spectral import Segmented, mim
from compendium.methods.fourier.interaction import multivariate_interaction

TWO_TRIPLES = np.eye(6).reshape(2, 3, 6)


def mixed_pair(rng, epochs=40):
    """Two triples of mixed noise, one signal of which follows one of the other."""
    x = rng.normal(size=(epochs, 6, 200))
    x[:, 3] += np.roll(x[:, 0], 2, axis=-1)
    return rng.normal(size=(6, 6)) @ x


def measured(x, weights=TWO_TRIPLES):
    return mim(x, 100, [(8, 13)], Segmented(), [weights])[0][0, 1, 0]


@pytest.mark.slow
def test_mim_agrees_with_mne_connectivity():
    from mne_connectivity import spectral_connectivity_epochs

    x = mixed_pair(np.random.default_rng(0))
    settings = {"mode": "fourier", "sfreq": 100, "fmin": 8, "fmax": 12.5, "verbose": "error"}
    peer = spectral_connectivity_epochs(x, None, "mim", ([[0, 1, 2]], [[3, 4, 5]]), **settings)
    assert peer.get_data().mean() > 0.3
    assert measured(x) == pytest.approx(peer.get_data().mean(), rel=0.01)


def test_mixing_within_a_place_changes_nothing():
    rng = np.random.default_rng(1)
    x = mixed_pair(rng)
    assert measured(x, rng.normal(size=(2, 3, 3)) @ TWO_TRIPLES) == pytest.approx(measured(x))


def test_mixing_alone_gives_none():
    mixing = np.random.default_rng(2).normal(size=(6, 6))
    assert not multivariate_interaction(mixing @ mixing.T + 0j, TWO_TRIPLES).any()


@pytest.mark.parametrize("segments", [10, 40])
def test_the_floor_is_nine_over_twice_the_segments(segments):
    rng = np.random.default_rng(3)
    values = [measured(rng.normal(size=(segments, 6, 200))) for _ in range(12)]
    assert np.mean(values) == pytest.approx(9 / (2 * segments), rel=0.12)


def test_too_few_segments_are_refused():
    with pytest.raises(ValueError, match="5 segments, and mim needs 6"):
        measured(mixed_pair(np.random.default_rng(4), epochs=5))
