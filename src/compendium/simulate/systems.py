"""Coupled chaotic systems, and whether they are synchronized, told from their equations.

In each system X drives Y with coupling strength ε, and the first variable of each is observed.

``rossler``
    ẋ₁ = −ωx₂ − x₃, ẋ₂ = ωx₁ + 0.15x₂, ẋ₃ = 0.2 + x₃(x₁ − 10), with ω = 0.99 for X and 0.95 for Y,
    and ε(x₁ − y₁) added to ẏ₁ (Hramov and Koronovskii 2005). Sampled every 0.3 time units.
``mutual_rossler``
    The same with ω = 1 ± 0.015 and ε(y₁ − x₁) added to ẋ₁ as well (Rosenblum et al. 1996).
``rossler_lorenz``
    A Rössler system (0.2, 0.2, 5.7), sped up six times, adds εx₂² to the second equation of a
    Lorenz system (10, 28, 8/3) (Quian Quiroga et al. 2000). Sampled every 0.03 time units.
``dissipative_lorenz``
    The driver of ``rossler`` adds ε(x₁ − y₁) to the first equation of that Lorenz system: the kind
    of coupling in the article that Sakkalis et al. (2009) cite. Sampled every 0.1 time units.
``henon``
    x₁ ← 1.4 − x₁² + 0.3x₂ and y₁ ← 1.4 − (εx₁ + (1 − ε)y₁)y₁ + 0.3y₂, where the second variables
    hold the previous values of the first (Schiff et al. 1996).
"""

from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from compendium.methods.core.compiling import njit
from compendium.methods.core.inputs import Array, Seed, check_choice, check_count
from compendium.methods.core.interface import documented

SYSTEMS = ("rossler", "mutual_rossler", "rossler_lorenz", "henon", "dissipative_lorenz")
STEPS = dict(zip(SYSTEMS, (0.3, 0.3, 0.03, 1.0, 0.1), strict=True))
"""Each system's default sampling interval, in its own time units."""

_ROSSLER, _MUTUAL, _LORENZ, _HENON, _DISSIPATIVE = range(5)
_SUBSTEPS = (6, 6, 6, 1, 20)  # Runge–Kutta steps in each system's default sampling interval
_TRANSIENT = 3000  # default sampling intervals discarded, so that the start is forgotten
_NUDGE = 1e-8  # the distance from Y to which a "nudged" copy is pulled back after each sample

# The arguments that the functions on these systems share.
SYSTEM_ARGUMENTS = """
system : str
    ``'rossler'``, ``'mutual_rossler'``, ``'rossler_lorenz'``, ``'dissipative_lorenz'`` or
    ``'henon'``. The docstring of ``compendium.simulate.systems`` gives their equations.
system_driven : str
    A system in which X drives Y one way: any but ``'mutual_rossler'``.
coupling : float
    The coupling strength ε in the system's equations; 0 leaves X and Y independent.
n_samples : int
    The number of samples, after the transient.
step : float or None
    The sampling interval, in the system's time units. With ``None`` it is 0.3 for two Rössler
    systems, 0.03 for ``'rossler_lorenz'``, 0.1 for ``'dissipative_lorenz'``, and 1 for the
    Hénon maps, which allow no other.
"""


@documented(SYSTEM_ARGUMENTS)
def trajectory(
    system: str,
    coupling: float,
    *,
    n_samples: int = 4096,
    step: float | None = None,
    seed: Seed = 0,
) -> Array:
    """Every variable of X, of Y and of a second copy of Y, once transients have died away.

    The copy starts elsewhere and feels the same X: it is the auxiliary system of Abarbanel et al.
    (1996). Flows are integrated by the fourth-order Runge–Kutta rule. The seed
    sets the initial states.

    Parameters
    ----------
    %(system)s
    %(coupling)s
    %(n_samples)s
    %(step)s
    %(seed)s

    Returns
    -------
    numpy.ndarray
        X, Y and the copy as ``(3, variables, samples)``, in the system's units. A flow has three
        variables and a map two.

    References
    ----------
    Abarbanel, H. D. I., Rulkov, N. F. and Sushchik, M. M. (1996). Generalized synchronization of
    chaos: the auxiliary system approach. Physical Review E 53.

    Examples
    --------
    >>> trajectory("rossler_lorenz", 8, n_samples=100).shape
    (3, 3, 100)
    """
    states = _solve(system, coupling, n_samples, step, seed, nudged=False)[0]
    return states[:, :2] if system == "henon" else states


@documented(SYSTEM_ARGUMENTS)
def observe(
    system: str,
    coupling: float,
    *,
    n_samples: int = 4096,
    step: float | None = None,
    seed: Seed = 0,
) -> Array:
    """The two signals that an experimenter would record, x₁ and y₁, as ``(2, samples)``.

    Parameters
    ----------
    %(system)s
    %(coupling)s
    %(n_samples)s
    %(step)s
    %(seed)s

    Returns
    -------
    numpy.ndarray
        ``(2, samples)``, X first, in the system's units.

    Examples
    --------
    >>> x, y = observe("henon", 0.9, n_samples=100)
    >>> bool(np.allclose(x, y))
    True
    """
    return trajectory(system, coupling, n_samples=n_samples, step=step, seed=seed)[:2, 0].copy()


def conditional_lyapunov(
    system: str, coupling: float, *, n_samples: int = 20_000, seed: Seed = 0
) -> float:
    """The rate at which two nearby copies of Y part under the same drive, per unit of time.

    Y is a function of X, which is generalized synchronization, when the rate is negative (Pecora
    and Carroll 1990; Pyragas 1996). The copy is pulled back to a distance of 10⁻⁸ after every
    sample, and the logarithms of its growth are averaged.

    Examples
    --------
    Without coupling it is the largest Lyapunov exponent of Y:

    >>> round(conditional_lyapunov("henon", 0), 2)
    0.42
    """
    _check_one_way(system)
    growth = _solve(system, coupling, n_samples, None, seed, nudged=True)[1]
    return float(growth.mean() / STEPS[system])


@documented(SYSTEM_ARGUMENTS)
def auxiliary_error(
    system: str, coupling: float, *, n_samples: int = 20_000, seed: Seed = 0
) -> float:
    """How far two copies of Y stay apart under the same drive (Abarbanel et al. 1996).

    This is their root-mean-square distance over the second half of the run, as a fraction of that
    between unrelated states of Y: 0 under generalized synchronization, of order 1 without it.

    Parameters
    ----------
    %(system_driven)s
    %(coupling)s
    %(n_samples)s
    %(seed)s

    Returns
    -------
    float
        The relative distance, 0 or more.

    References
    ----------
    Abarbanel, H. D. I., Rulkov, N. F. and Sushchik, M. M. (1996). Generalized synchronization of
    chaos: the auxiliary system approach. Physical Review E 53.

    Examples
    --------
    >>> round(auxiliary_error("henon", 0), 1), round(auxiliary_error("henon", 0.9), 6)
    (1.0, 0.0)
    """
    _check_one_way(system)
    n_samples = check_count("n_samples", n_samples, 4)
    _, y, copy = trajectory(system, coupling, n_samples=n_samples, seed=seed)[..., n_samples // 2 :]
    return float(np.sqrt(np.mean((y - copy) ** 2) / (2 * y.var(axis=1).mean())))


@documented(SYSTEM_ARGUMENTS)
def add_noise(signals: ArrayLike, snr_db: float, *, seed: Seed = 0) -> Array:
    """Add independent white Gaussian noise to each signal: SNR = 10 log₁₀(var signal / var noise).

    Parameters
    ----------
    signals : array
        The signals, ``(..., samples)``, in any unit.
    snr_db : float
        The signal-to-noise ratio, in decibels. Infinity adds no noise.
    %(seed)s

    Returns
    -------
    numpy.ndarray
        The noisy signals, with the shape and unit of ``signals``.

    Examples
    --------
    >>> x = observe("henon", 0)
    >>> (x.var(axis=1) / (add_noise(x, 10) - x).var(axis=1)).round()
    array([10., 10.])
    """
    if not snr_db > -np.inf:
        raise ValueError(f"snr_db={snr_db!r}: give a ratio in decibels, or inf for no noise")
    clean = np.asarray(signals, dtype=float)
    size = clean.std(axis=-1, keepdims=True) * 10 ** (-snr_db / 20)
    return clean + size * np.random.default_rng(seed).standard_normal(clean.shape)


def _check_one_way(system: str) -> None:
    if system == "mutual_rossler":
        raise ValueError(
            "system='mutual_rossler' has no driver and no response: choose a one-way system"
        )


def _solve(
    system: str, coupling: float, n_samples: int, step: float | None, seed: Seed, *, nudged: bool
) -> tuple[Array, Array]:
    kind = SYSTEMS.index(check_choice("system", system, SYSTEMS))
    n_samples, usual = check_count("n_samples", n_samples), STEPS[system]
    step = usual if step is None else step
    if not 0 < step < np.inf or (kind == _HENON and step != 1):
        raise ValueError(f"step={step!r}: give a positive interval, or leave it out for a map")
    start = np.random.default_rng(seed).uniform(0, 0.5 if kind == _HENON else 5, size=9)
    substeps = ceil(_SUBSTEPS[kind] * step / usual - 1e-9)
    skipped = ceil(_TRANSIENT * usual / step)
    states, growth = _run(
        kind, float(coupling), start, skipped + n_samples, step / substeps, substeps, nudged
    )
    if not np.isfinite(states).all():
        raise ValueError(f"coupling={coupling!r} sends {system} to infinity: choose a weaker one")
    return np.ascontiguousarray(states[skipped:].T).reshape(3, 3, -1), growth[skipped:]


@njit(cache=True, nogil=True)
def _field(kind: int, coupling: float, s: Array, out: Array) -> None:
    """The right-hand sides: X is ``s[0:3]``, Y ``s[3:6]`` and its copy ``s[6:9]``."""
    for at in (0, 3, 6):
        in_y = at > 0  # Y or its copy, not X
        u, v, w = s[at], s[at + 1], s[at + 2]
        if kind == _HENON:
            mixed = coupling * s[0] + (1 - coupling) * u if in_y else u
            rates = 1.4 - mixed * u + 0.3 * v, u, 0.0
        elif kind == _LORENZ and in_y:
            rates = 10 * (v - u), 28 * u - v - u * w + coupling * s[1] ** 2, u * v - 8 / 3 * w
        elif kind == _DISSIPATIVE and in_y:
            rates = 10 * (v - u) + coupling * (s[0] - u), 28 * u - v - u * w, u * v - 8 / 3 * w
        elif kind == _LORENZ:
            rates = -6 * (v + w), 6 * (u + 0.2 * v), 6 * (0.2 + w * (u - 5.7))
        else:
            omega = (0.985 if in_y else 1.015) if kind == _MUTUAL else (0.95 if in_y else 0.99)
            other = s[3] if kind == _MUTUAL and not in_y else s[0]
            pull = coupling * (other - u)
            rates = -omega * v - w + pull, omega * u + 0.15 * v, 0.2 + w * (u - 10)
        out[at], out[at + 1], out[at + 2] = rates


@njit(cache=True, nogil=True, error_model="numpy")
def _run(
    kind: int, coupling: float, s: Array, n: int, h: float, substeps: int, nudged: bool
) -> tuple[Array, Array]:
    states, growth = np.empty((n, 9)), np.zeros(n)
    slope, trial, total = np.zeros(9), np.empty(9), np.empty(9)
    for t in range(n):
        for _ in range(substeps):
            if kind == _HENON:
                _field(kind, coupling, s, total)
            else:
                for i in range(9):
                    total[i] = s[i]
                for reach, weight in ((0.0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)):
                    for i in range(9):
                        trial[i] = s[i] + reach * h * slope[i]
                    _field(kind, coupling, trial, slope)
                    for i in range(9):
                        total[i] += weight * h * slope[i]
            s, total = total, s
        if nudged:
            ratio = np.sqrt((s[6] - s[3]) ** 2 + (s[7] - s[4]) ** 2 + (s[8] - s[5]) ** 2) / _NUDGE
            growth[t] = np.log(ratio)
            for i in range(3, 6):
                s[i + 3] = s[i] + (s[i + 3] - s[i]) / ratio
        for i in range(9):
            states[t, i] = s[i]
    return states, growth
