"""Recordings on the 10-20 cap whose true network is known."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from compendium.methods.core.inputs import Array, Seed
from compendium.methods.core.interface import documented
from compendium.simulate.scalp import TEN_TWENTY, gains
from compendium.simulate.signals import delayed, oscillator

SFREQ = 128.0
"""The sampling rate of every recording here, in Hz."""
MODULES = (
    ("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8"),
    ("F3", "T7", "C3", "P7", "P3", "O1"),
    ("P3", "Cz", "Pz", "P4", "O2"),
    ("F4", "C4", "T8"),
    ("T8", "P8", "O2"),
)
"""The channels that share a rhythm in :func:`modular_recording`."""

# The argument that the recordings share.
_ARGUMENTS = """
duration : float
    The length of the recording, in seconds.
"""


@documented(_ARGUMENTS)
def modular_recording(*, duration: float = 60.0, seed: Seed = None) -> xr.DataArray:
    """Alpha rhythms shared within five overlapping sets of channels, ``MODULES``.

    Parameters
    ----------
    %(duration)s
    %(seed)s

    Returns
    -------
    xarray.DataArray
        ``channel, time``: the 19 channels of the 10-20 cap at 128 Hz, in arbitrary units.

    Examples
    --------
    >>> modular_recording(duration=2, seed=0).sizes["time"]
    256
    """
    rng = np.random.default_rng(seed)
    member = np.array([[name in module for module in MODULES] for name in TEN_TWENTY])
    return _share_rhythms(member, rng.uniform(0.7, 0.9, (len(member), 1)), duration, rng)


@documented(_ARGUMENTS)
def wired_recording(*, strength: float, duration: float, seed: Seed = None) -> xr.DataArray:
    """Alpha rhythms with a random pattern of coupling, and an overall strength set apart from it.

    Each channel takes the share ``strength`` of its variance from six rhythms, in proportions
    drawn at random. Every correlation is then proportional to ``strength``: changing it leaves
    the ranking of the pairs exactly as it was.

    Parameters
    ----------
    strength : float
        The share of each channel's variance that comes from the shared rhythms, from 0 to 1.
    %(duration)s
    %(seed)s

    Returns
    -------
    xarray.DataArray
        ``channel, time``: the 19 channels of the 10-20 cap at 128 Hz, in arbitrary units.

    Examples
    --------
    >>> weak, strong = (wired_recording(strength=s, duration=600, seed=0) for s in (0.4, 0.8))
    >>> pairs = np.triu_indices(19, 1)
    >>> round(float(np.corrcoef(weak)[pairs].mean() / np.corrcoef(strong)[pairs].mean()), 1)
    0.5
    """
    if not 0 <= strength <= 1:
        raise ValueError(f"strength={strength!r}: give a share between 0 and 1")
    rng = np.random.default_rng(seed)
    return _share_rhythms(rng.gamma(0.6, size=(len(TEN_TWENTY), 6)), strength, duration, rng)


@documented(_ARGUMENTS)
def blurred_recording(*, spread: float, duration: float, seed: Seed = None) -> xr.DataArray:
    """Independent alpha rhythms, one under each electrode, that reach ``spread`` degrees.

    The true network has no edge: whatever a measure finds comes from volume conduction.

    Parameters
    ----------
    spread : float
        The reach of a source, in degrees: its gain at an angle θ is exp(−θ² / 2 spread²).
        Neighbouring electrodes are about 36° apart.
    %(duration)s
    %(seed)s

    Returns
    -------
    xarray.DataArray
        ``channel, time``: the 19 channels of the 10-20 cap at 128 Hz, in arbitrary units.

    Examples
    --------
    >>> x = blurred_recording(spread=25, duration=60, seed=0)
    >>> bool(xr.corr(x.sel(channel="O1"), x.sel(channel="P3")) > 0.4)
    True
    """
    sources = _alpha(len(TEN_TWENTY), duration, np.random.default_rng(seed))
    return _on_cap(gains(TEN_TWENTY, TEN_TWENTY, spread) @ sources)


@documented(_ARGUMENTS)
def relayed_recording(*, coupling: float, duration: float, seed: Seed = None) -> xr.DataArray:
    """Six bursting gamma sources, widely blurred, of which the frontal drives the occipital.

    The sources lie under AFz, Cz, T7, T8, Pz and Oz. The last is ``coupling`` times the first,
    40 ms earlier, plus activity of its own that brings its variance to the same.

    Parameters
    ----------
    coupling : float
        The weight of the frontal source in the occipital one, from 0 to 1.
    %(duration)s
    %(seed)s

    Returns
    -------
    xarray.DataArray
        ``channel, time``: the 19 channels of the 10-20 cap at 128 Hz, in arbitrary units.

    Examples
    --------
    >>> relayed_recording(coupling=0.7, duration=2, seed=0).shape
    (19, 256)
    """
    if not 0 <= coupling <= 1:
        raise ValueError(f"coupling={coupling!r}: give a number between 0 and 1")
    rng, sites = np.random.default_rng(seed), ("AFz", "Cz", "T7", "T8", "Pz", "Oz")
    shape = (len(sites), round(duration * SFREQ))
    sources = oscillator(shape, SFREQ, freq=36, width=8, seed=rng)
    # Bursts: a log-normal envelope, whose mean square the − 0.6² brings to 1.
    sources *= np.exp(0.6 * oscillator(shape, SFREQ, freq=2, seed=rng) - 0.36)
    relayed = delayed(sources[0], SFREQ, delay=0.04)
    sources[-1] = coupling * relayed + np.sqrt(1 - coupling**2) * sources[-1]
    noise = 0.1 * rng.standard_normal((len(TEN_TWENTY), shape[1]))
    return _on_cap(gains(TEN_TWENTY, sites, 32) @ sources + noise)


@documented(_ARGUMENTS)
def noisy_matrices(
    subjects: int,
    *,
    edges: Sequence[tuple[str, str]] = (),
    effect: float = 0.0,
    seed: Seed = None,
) -> xr.DataArray:
    """Symmetric matrices of independent standard normal values, raised by ``effect`` on ``edges``.

    Parameters
    ----------
    subjects : int
        The number of matrices.
    edges : sequence of (str, str), default ()
        The pairs of 10-20 channels whose values are raised.
    effect : float, default 0.0
        How far they are raised, in standard deviations.
    %(seed)s

    Returns
    -------
    xarray.DataArray
        ``subject, source, target``, over the 19 channels of the 10-20 cap, with a zero diagonal.

    Examples
    --------
    >>> sample = noisy_matrices(400, edges=[("O1", "O2")], effect=2, seed=0)
    >>> round(float(sample.sel(source="O2", target="O1").mean()))
    2
    """
    n = len(TEN_TWENTY)
    values = np.triu(np.random.default_rng(seed).standard_normal((subjects, n, n)), 1)
    for one, other in edges:
        values[:, TEN_TWENTY.index(one), TEN_TWENTY.index(other)] += effect
    return xr.DataArray(
        values + values.swapaxes(1, 2),
        dims=("subject", "source", "target"),
        coords={"source": list(TEN_TWENTY), "target": list(TEN_TWENTY)},
    )


def _alpha(count: int, duration: float, rng: np.random.Generator) -> Array:
    return oscillator((count, round(duration * SFREQ)), SFREQ, freq=10.5, width=1.5, seed=rng)


def _share_rhythms(
    loadings: Array, share: Array | float, duration: float, rng: np.random.Generator
) -> xr.DataArray:
    loadings = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
    own, shared = (_alpha(count, duration, rng) for count in loadings.shape)
    return _on_cap(np.sqrt(share) * loadings @ shared + np.sqrt(1 - share) * own)


def _on_cap(values: Array) -> xr.DataArray:
    return xr.DataArray(values, dims=("channel", "time"), coords={"channel": list(TEN_TWENTY)})
