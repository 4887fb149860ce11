"""Every measure against every known truth, at an equal false-positive rate."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import xarray as xr

from compendium.methods.core.inputs import Array, Seed, check_choice, check_count
from compendium.methods.core.interface import documented
from compendium.simulate.scores import scores
from compendium.simulate.truths import SFREQ, TRUTHS, simulate_truth

_BATCH = 8  # realizations scored together, which lend each other their uncoupled pairs
_DRAWS = 200  # bootstrap samples


@documented("truths : sequence of str\n    The kinds of coupling; by default, all of them.")
def score_truths(
    *,
    seconds: Sequence[float],
    snr: Sequence[float],
    repeats: int,
    truths: Sequence[str] = tuple(TRUTHS),
    slow: bool = False,
    seed: Seed = 0,
) -> xr.DataArray:
    """Score ``repeats`` realizations of each truth, at each record length and noise level.

    Parameters
    ----------
    seconds : sequence of float
        The record lengths, in seconds, each at least 4.
    snr : sequence of float
        The signal-to-noise ratios inside each truth's band, in decibels.
    repeats : int
        The number of realizations of each case, a multiple of 8.
    %(truths)s
    slow : bool, default False
        Also score Granger causality given z, the index L and the mutual prediction error.
    %(seed)s

    Returns
    -------
    xarray.DataArray
        ``truth, seconds, snr, measure, shift, repeat``. Shift 0 is the pair as simulated; the
        others are its matched uncoupled pairs, NaN where a measure has fewer of them.

    Examples
    --------
    >>> found = score_truths(seconds=[4], snr=[10], repeats=8, truths=["lagged"])
    >>> plv = found.sel(measure="PLV")
    >>> bool(plv.sel(shift=0).mean() > plv.sel(shift=1).mean())
    True
    """
    if check_count("repeats", repeats) % _BATCH:
        raise ValueError(f"repeats={repeats}: give a multiple of {_BATCH}")
    rng, cells = np.random.default_rng(seed), []
    for name, length, level in product(truths, seconds, snr):
        band = TRUTHS[check_choice("truths", name, list(TRUTHS))].band
        signals = simulate_truth(name, repeats, seconds=length, snr=level, seed=rng)
        batches = [scores(b, SFREQ, band, slow=slow) for b in np.split(signals, repeats // _BATCH)]
        cell = np.full((len(batches[0]), _BATCH, repeats), np.nan)
        for row, measure in zip(cell, batches[0], strict=True):
            found = np.hstack([batch[measure] for batch in batches])
            row[: len(found)] = found
        cells.append(cell)
    axes = {"truth": list(truths), "seconds": list(seconds), "snr": list(snr)}
    values = np.reshape(cells, (len(truths), len(seconds), len(snr), *cell.shape))
    coords = {**axes, "measure": list(batches[0]), "shift": range(_BATCH)}
    return xr.DataArray(values, coords, [*coords, "repeat"], "score")


@documented()
def detection_rates(found: xr.DataArray, *, alpha: float = 0.05, seed: Seed = 0) -> xr.Dataset:
    """How often each score passes the level that uncoupled pairs pass with probability α.

    Each measure has its own level for each record length, noise level and family of truths. Ties,
    such as MDL coupling's exact zeros, are broken at random, so that no measure is held to a
    stricter rate than another.

    Parameters
    ----------
    found : xarray.DataArray
        The scores from :func:`score_truths`.
    alpha : float, default 0.05
        The false-positive rate α, from 1 / (repeats + 1) up to 1.
    %(seed)s

    Returns
    -------
    xarray.Dataset
        ``rate``, a share from 0 to 1 over ``truth, seconds, snr, measure``; and ``draws``, the
        same for 200 bootstrap samples of the realizations along ``draw``, each with its own
        levels. All measures share the samples, so differences between them are paired.

    Examples
    --------
    >>> values = np.random.default_rng(0).standard_normal((1, 1, 1, 1, 2, 400))
    >>> values[..., 0, :] += 1.645
    >>> dims = ["truth", "seconds", "snr", "measure", "shift", "repeat"]
    >>> round(detection_rates(xr.DataArray(values, {"truth": ["linear"]}, dims)).rate.item(), 1)
    0.5
    """
    rng, repeats = np.random.default_rng(seed), found.sizes["repeat"]
    if not 1 / (repeats + 1) <= alpha < 1:
        raise ValueError(f"alpha={alpha!r}: {repeats} repeats support 1/{repeats + 1} up to 1")
    values = found.values + 1e-12 * rng.random(found.shape)
    samples = np.vstack([np.arange(repeats), rng.integers(repeats, size=(_DRAWS, repeats))])
    families = np.array([TRUTHS[name].family for name in found["truth"].values])
    rates = np.empty((*found.shape[:4], len(samples)))
    for family, cell in product(set(families), np.ndindex(found.shape[1:4])):
        where = (families == family, *cell)
        rates[where] = _rates(values[where], samples, alpha)
    rate = found.isel(shift=0, repeat=0, drop=True).copy(data=rates[..., 0])
    return xr.Dataset({"rate": rate, "draws": ((*rate.dims, "draw"), rates[..., 1:])})


def leaders(result: xr.Dataset) -> list[str]:
    """The measure with the highest rate, then those not clearly below it, in order of rate.

    Clearly below means behind in more than 97.5% of the bootstrap draws.

    Parameters
    ----------
    result : xarray.Dataset
        The result of :func:`detection_rates`, reduced to the dimensions ``measure`` and ``draw``.

    Returns
    -------
    list of str
        The names of the measures, the best first.

    Examples
    --------
    >>> draws = xr.DataArray([[0.1, 0.2], [0.8, 0.6], [0.7, 0.9]], dims=["measure", "draw"])
    >>> result = xr.Dataset({"rate": draws.mean("draw"), "draws": draws}, {"measure": list("abc")})
    >>> leaders(result)
    ['c', 'b']
    """
    ranked = result.sortby(-result["rate"])
    behind = (ranked["draws"] < ranked["draws"].isel(measure=0)).mean("draw")
    return ranked["measure"].values[behind.values <= 0.975].tolist()


def _rates(values: Array, samples: np.ndarray, alpha: float) -> Array:
    """From ``(truths, shifts, repeats)`` to ``(truths, samples)``, with one level for all."""
    uncoupled = values[:, 1:].reshape(-1, values.shape[-1])
    uncoupled = uncoupled[np.isfinite(uncoupled).all(axis=1)]
    pooled = uncoupled.T[samples].reshape(len(samples), -1)
    # The order statistic at (n + 1)(1 − α) is passed with the probability α for any n.
    levels = np.quantile(pooled, 1 - alpha, axis=1, method="weibull")
    return (values[:, 0][:, samples] > levels[:, None]).mean(axis=-1)
