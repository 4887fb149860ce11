"""Sorting components into kinds of response, by rules in place of the eye of Iordanidou (2012).

Section 4.5.1 of the thesis reads a component's maps for phase locking, for a change in power at
the same place, and for how long it lasts. It gives no limits, so those here are ours.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

LOCKED = (
    "resetting, power increase",
    "resetting, no power increase",
    "partial resetting, no power increase",
    "partial resetting, power increase",
    "additive",
)
"""The rows of the thesis's Fig. 4.5."""

_CHANCE = 0.001
"""Of passing a limit at one point. A map has a few dozen independent points."""
_Z = 3.3  # the same chance, for a normal variable and on both sides
_MOST_TRIALS = 0.6  # the PIC from which the majority of trials count as locked
_BRIEF = 0.3  # seconds


@dataclass(frozen=True)
class Response:
    """One response on a component's maps. Its ``strength`` ranks responses of the same kind."""

    kind: str
    time: float
    freq: float
    strength: float


def locked_response(maps: xr.Dataset, n_trials: int) -> Response | None:
    """Name the activity at the peak of SE after the event, if it is phase-locked."""
    after = maps.sel(time=slice(0, 0.8), freq=slice(None, 12))
    peak = after.isel(after["evoked_power"].argmax(...))
    pic, limit = float(peak["pic"]), _pic_limit(n_trials)
    if pic < limit:
        return None
    increase = float(np.log1p(peak["erd"] / 100)) > 2 * _power_error(n_trials)
    power = "power increase" if increase else "no power increase"
    course = after["evoked_power"].sel(freq=float(peak["freq"]))
    lasts = float((course > course.max() / 2).sum() * np.diff(after["time"])[0])
    if pic < _MOST_TRIALS:
        kind = f"partial resetting, {power}"
    elif increase and lasts < _BRIEF:
        kind = "additive"
    else:
        kind = f"resetting, {power}"
    return Response(kind, float(peak["time"]), float(peak["freq"]), pic)


def induced_response(maps: xr.Dataset, n_trials: int) -> Response | None:
    """Name the largest late change of power in theta or alpha that is not phase-locked."""
    late = maps.sel(time=slice(0.4, 0.9), freq=slice(4, 12))
    change = xr.DataArray(np.log1p(late["erd"] / 100))
    in_a_band = (late["freq"] <= 7) | (late["freq"] >= 8)  # the thesis's bands leave a gap
    change = change.where(in_a_band & (late["pic"] < _pic_limit(n_trials))).fillna(0)
    peak = change.isel(abs(change).argmax(...))
    if abs(peak) < _Z * _power_error(n_trials):
        return None
    kind = f"{'theta' if peak['freq'] < 8 else 'alpha'} {'increase' if peak > 0 else 'decrease'}"
    return Response(kind, float(peak["time"]), float(peak["freq"]), float(abs(peak)))


def _pic_limit(n_trials: int) -> float:
    """In Gaussian noise, PIC² is nearly exponential with a mean of 4 / πM."""
    return float(np.sqrt(-np.log(_CHANCE) * 4 / np.pi / n_trials))


def _power_error(n_trials: int) -> float:
    """The logarithm of mean power has a variance of 1 / M, and a short baseline's half of that."""
    return float(np.sqrt(1.5 / n_trials))
