"""Putting a fitted cleaning in front of a montage."""

from collections import Counter
from functools import partial

import numpy as np
import xarray as xr

from compendium.cohort.base.labels import counted
from compendium.cohort.preparing.cleaning.subtraction import artefacts_in
from compendium.cohort.preparing.montage import Components, Heartbeat, Montage
from compendium.wording import joined

CHOSEN = "chosen"
"""The kind of a component that an override removes."""


def repaired(montage: Montage, fit: xr.Dataset, sfreq: float) -> Montage:
    """The same outputs, from the good channels alone and less their artefact components."""
    weights = montage.weights @ fit["rebuilding"].sel(output=montage.inputs).values
    # A fault in a channel that is not used must not cost a window.
    used = np.any([*weights, *fit.get("unmixing", [])], axis=0)
    components = None
    if kinds := kinds_of(fit):
        whole = (np.array(kinds) == CHOSEN) | bool(fit.attrs["whole"])
        mixing = fit["mixing"].values[:, whole]
        unmixing = fit["unmixing"].values[whole]
        weights = weights - weights @ mixing @ np.linalg.pinv(unmixing @ mixing) @ unmixing
        if not whole.all():
            rest = fit.isel(component=~whole)
            artefacts = partial(artefacts_in, fit=rest, sfreq=sfreq)
            patterns = weights @ np.hstack([rest["mixing"], rest["added_at_top"]])
            components = Components(rest["unmixing"].values[:, used], patterns, artefacts)
    heartbeat = None
    if "beats" in fit:
        heartbeat = Heartbeat(fit["beats"].values.astype(np.int64), fit["beat"].values[used])
    needed = fit["input"].values[used].tolist()
    return Montage(needed, montage.outputs, weights[:, used], components, heartbeat)


def interpolated(fit: xr.Dataset) -> list[str]:
    """The bad channels that are rebuilt from the good ones."""
    return fit["channel"].values[fit["interpolated"].values > 0].tolist()


def faults_of(fit: xr.Dataset) -> dict[str, str]:
    """What is wrong with each bad channel."""
    return {str(name): str(why) for name, why in fit["fault"].to_series().items() if why}


def kinds_of(fit: xr.Dataset) -> list[str]:
    """The kind of each artefact component."""
    return fit["kind"].values.tolist() if "kind" in fit else []


def mains_of(fit: xr.Dataset) -> list[float]:
    """The mains frequencies that are removed, without their harmonics."""
    return [float(word) for word in fit.attrs["mains"].split()]


def note_on(fit: xr.Dataset, *, blinks_rejected: bool = True) -> str:
    """What a cleaning could not do, and what was done instead; empty if it did all."""
    clauses = [fit.attrs["notes"]]
    if why := fit.attrs["why_no_ica"]:
        clauses.append(f"no ICA, as {why}")
        if fit.attrs.get("asleep"):
            clauses.append("blinks are left in, since the slow waves of sleep resemble them")
        elif "blinks" not in fit:
            clauses.append("with no channel near the eyes, blinks are left in")
        elif blinks_rejected:
            clauses.append("blinks were rejected instead, and muscle is left in")
        else:
            clauses.append("muscle is left in")
    return "; ".join(filter(None, clauses))


def summary(fit: xr.Dataset) -> str:
    """What a cleaning did, in a few sentences."""
    removed = [f"mains at {freq:g} Hz" for freq in mains_of(fit)]
    if fit.attrs["drift"]:
        removed.append(f"drift below {fit.attrs['drift']:g} Hz")
    if "beats" in fit:
        removed.append(f"the mean wave of {fit.sizes['beats']} heartbeats")
    removed += [counted(n, f"{kind} component") for kind, n in Counter(kinds_of(fit)).items()]
    sentences = [f"removed {joined(removed) or 'nothing'}"]
    if "kind" in fit and not kinds_of(fit):
        sentences.append("no component was an artefact")
    faults, rebuilt = faults_of(fit), interpolated(fit)
    dropped = [name for name in faults if name not in rebuilt]
    for verb, names in (("interpolated", rebuilt), ("left out", dropped)):
        if names:
            sentences.append(f"{verb} {joined(f'{name} ({faults[name]})' for name in names)}")
    if not faults and fit.attrs["searched"]:
        sentences.append("no channel was bad")
    sentences += filter(None, [note_on(fit)])
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in sentences)
