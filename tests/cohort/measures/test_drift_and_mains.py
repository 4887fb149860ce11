"""No measure may find a difference between recordings that differ only in drift or in mains."""

from functools import cache

import numpy as np
import pytest

from compendium.cohort.registry import all_measures
from compendium.simulate.signals import delayed, oscillator, pink_noise

SFREQ, BANDS = 250, [(1, 4), (4, 8), (8, 13), (13, 30), (30, 45)]
TIMES = np.arange(32 * SFREQ) / SFREQ
SIZES = np.array([[0.7], [1.0], [1.4]])
ADDED = {  # µV
    "nothing": 0,
    "drift": 15 * SIZES * TIMES + 40 * np.sin(2 * np.pi * 0.07 * SIZES * TIMES),
    "mains": 10 * SIZES * np.sin(2 * np.pi * 50.03 * TIMES + SIZES),
}


@cache
def measured(name, added):
    x = 10 * pink_noise((3, len(TIMES)), SFREQ, seed=0)
    x += 5 * oscillator(x.shape, SFREQ, freq=10, width=2, seed=1)
    x[1] += 0.7 * delayed(x[0], SFREQ, delay=0.02)
    windows = (x + ADDED[added]).reshape(3, 4, -1).swapaxes(0, 1)
    measure = all_measures()[name]
    filters = [[np.eye(3)[:, None]] * len(BANDS)] if name == "mim" else []  # a place for each
    results = [
        measure.compute(part, SFREQ, BANDS, measure.options(), *filters)
        for part in ([windows] if measure.pooled else windows)
    ]
    values = np.mean([each[0] if isinstance(each, tuple) else each for each in results], axis=0)
    values = np.log(values) if measure.log else values
    return values if measure.kind == "channel" else values[~np.eye(3, dtype=bool)]


@pytest.mark.slow
@pytest.mark.parametrize("added", ["drift", "mains"])
@pytest.mark.parametrize("name", list(all_measures()))
def test_no_band_moves(name, added):
    before, after = measured(name, "nothing"), measured(name, added)
    assert np.isfinite(before).any()
    np.testing.assert_allclose(after.mean(axis=0), before.mean(axis=0), atol=0.03)
    # The two directions of a signed measure cancel in that mean.
    assert np.nanmean(np.abs(after - before)) < 0.03
