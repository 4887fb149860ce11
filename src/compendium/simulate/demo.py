"""The course's cohort, and two small relatives for trying things out.

Each planted effect leaves the others alone as far as physics allows: the couplings and the
induced change keep the power of their sources the same in both groups.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from scipy import signal

from compendium.methods.core.inputs import Array
from compendium.simulate.design import Design, Effect, Scene, unit_rms
from compendium.simulate.scalp import TEN_TWENTY
from compendium.simulate.signals import delayed

_FOCAL, _BROAD, _WIDE = 16, 26, 40  # the reach of a source, in degrees
_DRIVER = "F3"
_DELAYS = {"F7": 0.023, "Fp1": 0.031, "C3": 0.027, "T7": 0.039}
_HARMONICS = {"P3": "O1", "P4": "P8"}
_SMALL_CAP = ("F7", "F3", "P3", "P4", "P8", "O1")
_POSTERIOR = ("P3", "Pz", "P4", "O1", "O2")
_TASK, _PATIENT = ("rest", "task"), ("control", "patient")


@dataclass(frozen=True, kw_only=True)
class Traceable(Effect):
    """An effect that is described closely enough to trace a finding back to it."""

    kind: Literal["power", "coupling", "harmonic", "response"]
    levels: tuple[str, str]
    sign: int
    """1 if the second level has the higher value, and −1 if it has the lower."""
    spread: float
    """The reach of its sources, in degrees."""
    measures: tuple[str, ...] = ()
    """The measures that are made to see it. Every measure of coupling sees a ``coupling``."""
    window: str = ""
    """For a response, the time window that holds it."""


_task_power = partial(Traceable, contrast="task against rest", kind="power", levels=_TASK)
_patient_response = partial(
    Traceable, contrast="patient against control, in the task", kind="response", levels=_PATIENT
)
_EFFECTS = {
    "alpha power": _task_power(
        "Posterior alpha power falls",
        channels=_POSTERIOR,
        band=(8, 13),
        sign=-1,
        spread=_BROAD,
        measures=("power", "relative_power"),
    ),
    "theta power": _task_power(
        "Frontal midline theta power rises",
        channels=("Fz",),
        band=(4, 8),
        sign=1,
        spread=_BROAD,
        measures=("power", "relative_power"),
    ),
    "evoked response": _task_power(
        "Each stimulus evokes a response, which adds a little slow power",
        channels=("Cz", "Pz"),
        band=(1, 13),
        sign=1,
        spread=_WIDE,
    ),
    "lagged coupling": Traceable(
        "An alpha rhythm under F3 drives four others with delays of 23 to 39 ms, and this drive "
        "is weaker",
        "patient against control",
        (_DRIVER, *_DELAYS),
        (6, 15),
        kind="coupling",
        levels=_PATIENT,
        sign=-1,
        spread=_FOCAL,
    ),
    "nonlinear coupling": Traceable(
        "The 28 Hz rhythms under O1 and P8 are the harmonics of 14 Hz rhythms under P3 and P4, "
        "instead of being independent of them",
        "patient against control",
        ("P3", "O1", "P4", "P8"),
        (13, 30),
        kind="harmonic",
        levels=_PATIENT,
        sign=1,
        spread=_FOCAL,
        measures=("rs", "sl", "aec", "aec_orth"),
    ),
    "N100": _patient_response(
        "The evoked negative peak comes at 125 ms instead of 100 ms",
        channels=("Cz",),
        band=(4, 13),
        sign=1,
        spread=_WIDE,
        measures=("erp_latency",),
        window="N100",
    ),
    "P300": _patient_response(
        "The evoked positive peak at 350 ms is half as large",
        channels=("Pz",),
        band=(1, 4),
        sign=-1,
        spread=_WIDE,
        measures=("erp_mean", "erp_peak"),
        window="P300",
    ),
    "induced alpha": _patient_response(
        "The dip in posterior alpha around 550 ms after each stimulus is shallower",
        channels=_POSTERIOR,
        band=(8, 13),
        sign=1,
        spread=_BROAD,
        measures=("erd",),
        window="P600",
    ),
}


def _demo(scene: Scene) -> None:
    _planted(scene)
    scene.add_blinks(count=int(scene.rng.integers(2, 6)))
    _faults(scene)


def _planted(scene: Scene) -> None:
    task, patient = scene.condition == "task", scene.group == "patient"
    onsets = _stimuli(scene) if task else np.array([])
    scene.add_ongoing(scene.background)
    dip = (0.2 if patient else 0.75) + 0.06 * scene.trait("induced alpha")
    envelope = unit_rms(1 - dip * scene.bumps(onsets + 0.55, 0.17))
    _posterior_alpha(scene, envelope * _gain(scene, "alpha fall", -4.5 if task else 0))
    theta = 3.5 * _gain(scene, "theta rise", 6 if task else 0) * scene.rhythm(6, 0.6)
    scene.add(theta * scene.swell(0.4), "Fz", _BROAD)
    _lagged_network(scene, (0.4 if patient else 0.85) + 0.05 * scene.trait("coupling"))
    _harmonic(scene, coupled=patient)
    _evoked(scene, onsets, n100=0.125 if patient else 0.1, p300=6 if patient else 12)


def _null(scene: Scene) -> None:
    scene.add_ongoing(scene.background)
    _posterior_alpha(scene, 1.0)


def _gain(scene: Scene, trait: str, decibels: float) -> float:
    """An amplitude ratio for a change whose size differs by a quarter between subjects."""
    return 10 ** (decibels * (1 + 0.25 * scene.trait(trait)) / 20)


def _stimuli(scene: Scene) -> Array:
    slots = np.arange(1.2, scene.design.duration - 1.5, 1.52)
    onsets = np.round((slots + scene.rng.uniform(-0.1, 0.1, len(slots))) * scene.sfreq)
    scene.annotations += [(onset, 0.0, "stimulus") for onset in onsets / scene.sfreq]
    return onsets / scene.sfreq


def _posterior_alpha(scene: Scene, envelope: Array | float) -> None:
    peak = 10.2 + 0.45 * scene.trait("alpha frequency")
    size = 13 * np.exp(0.2 * scene.trait("alpha size"))
    for site in ("O1", "O2", "Pz"):
        scene.add(size * envelope * scene.rhythm(peak, 0.6) * scene.swell(0.35), site, _BROAD)


def _lagged_network(scene: Scene, strength: float) -> None:
    """y(t) = ε x(t − delay) + √(1 − ε²) own(t), so the power does not depend on ε."""
    size, strength = 7 * np.exp(0.1 * scene.trait("network size")), min(strength, 1.0)
    driver = scene.rhythm(10.5, 1.5) * scene.swell(0.35)
    scene.add(1.3 * size * driver, _DRIVER, _FOCAL)
    for site, delay in _DELAYS.items():
        own = np.sqrt(1 - strength**2) * scene.rhythm(10.5, 1.5) * scene.swell(0.35)
        scene.add(size * (strength * delayed(driver, scene.sfreq, delay=delay) + own), site, _FOCAL)


def _harmonic(scene: Scene, coupled: bool) -> None:
    """y = A cos 2φ is a function of x = A cos φ, yet shares no frequency with it."""
    for origin, site in _HARMONICS.items():
        driver = scene.rhythm(14.2, 0.35)
        scene.add(7 * driver, origin, _FOCAL)
        analytic = signal.hilbert(driver if coupled else scene.rhythm(14.2, 0.35))
        scene.add(7 * np.abs(analytic) * np.cos(2 * np.angle(analytic)), site, _FOCAL)


def _evoked(scene: Scene, onsets: Array, n100: float, p300: float) -> None:
    early = onsets + n100 + 0.006 * scene.trait("N100 latency")
    late = onsets + 0.35 + 0.015 * scene.trait("P300 latency")
    early_size = 12 * np.exp(0.15 * scene.trait("N100 size"))
    late_size = p300 * np.exp(0.15 * scene.trait("P300 size"))
    jitter = scene.rng.standard_normal((2, len(onsets)))
    scene.add(-early_size * scene.bursts(early + 0.005 * jitter[0], 0.04, freq=6), "Cz", _WIDE)
    scene.add(late_size * scene.bumps(late + 0.02 * jitter[1], 0.07), "Pz", _WIDE)


def _faults(scene: Scene) -> None:
    """At most one fault, too short to spoil more than two windows of eight seconds."""
    start = float(scene.rng.uniform(1, 30))
    during = (scene.times >= start) & (scene.times < start + 1)
    row = scene.rng.integers(len(scene.channels))
    fault = scene.rng.choice(["none", "movement", "pop", "dropout"], p=[0.55, 0.15, 0.15, 0.15])
    if fault == "movement":
        sway = scene.bursts([start + 0.5], 0.15, freq=2)
        scene.values += scene.rng.normal(0, 90, (len(scene.channels), 1)) * sway
        scene.annotations.append((start, 1.0, "BAD_movement"))
    elif fault == "pop":
        scene.values[row, during] += 800 * np.exp(-(scene.times[during] - start) / 0.15)
    elif fault == "dropout":
        scene.values[row, during] = 0


DEMO = Design("demo", {"control": 10, "patient": 10}, _TASK, TEN_TWENTY, 128, 48, _demo, _EFFECTS)
TINY = Design("tiny", {"control": 4, "patient": 4}, _TASK, _SMALL_CAP, 128, 16, _planted, _EFFECTS)
NULL = Design("null", {"control": 10, "patient": 10}, _TASK, _SMALL_CAP, 128, 16, _null, {})
