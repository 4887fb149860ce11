"""A cohort with the design of Iordanidou (2012), chapter 3, and the arrows of Tables 3.2 and 3.3.

The thesis gives directions and p-values but no sizes. One arrow is planted as 2 dB of power, or
0.1 of correlation: about what its unpaired test needs for p = 0.01 among these subjects.

Smaller changes appear where none was planted, and paired tests detect them: the wavelet carries
part of alpha into theta and beta, and a change in coherence alters how much power the average
reference removes.
"""

from collections import defaultdict
from functools import cache

import numpy as np

from compendium.methods.core.inputs import Array
from compendium.published import published_table
from compendium.simulate.design import Design, Effect, Scene
from compendium.simulate.scalp import blend, gains, share_needed

_CHANNELS = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "FT7", "FC3", "FCz", "FC4", "FT8", "T7", "C3"),
    *("Cz", "C4", "T8", "TP7", "CP3", "CPz", "CP4", "TP8", "P3", "Pz", "P4", "PO7", "PO8"),
    *("O1", "Oz", "O2"),
)
_BANDS = {
    "delta": (1.0, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma": (30.0, 45.0),
}
_REGIONS = {
    "FL": ("Fp1", "F3", "F7", "FC3", "FT7"),
    "FR": ("Fp2", "F4", "F8", "FC4", "FT8"),
    "TL": ("FT7", "T7", "TP7"),
    "TR": ("FT8", "T8", "TP8"),
    "CL": ("FC3", "C3", "CP3"),
    "CR": ("FC4", "C4", "CP4"),
    "PL": ("P3", "TP7", "PO7"),
    "PR": ("P4", "TP8", "PO8"),
    "OL": ("O1", "PO7"),
    "OR": ("O2", "PO8"),
}


def _compose(scene: Scene) -> None:
    def density(freqs: Array) -> Array:
        decibels = np.full((len(_CHANNELS), len(freqs)), 2 * scene.trait("skull"))
        for band, (low, high) in _BANDS.items():
            inside = (freqs >= low) & (freqs < high)
            decibels[:, inside] += _power_change(scene, band)[:, None]
        return (scene.background(freqs) + scene.alpha(freqs)) * 10 ** (decibels / 10)

    scene.add_ongoing(density, {edges: _correlation(scene, b) for b, edges in _BANDS.items()})


def _power_change(scene: Scene, band: str) -> Array:
    """Decibels at each channel: the mean of its regions, or on the midline of its neighbours."""
    steps = defaultdict(list)
    for region, channels in _REGIONS.items():
        for channel in channels:
            steps[channel].append(_steps("3_2", band, region)[scene.condition])
    weights = gains(_CHANNELS, list(steps), spread=6)
    mean = weights @ [np.mean(own) for own in steps.values()] / weights.sum(axis=1)
    return 2 * (1 + 0.4 * scene.trait(f"{band} response")) * mean


def _correlation(scene: Scene, band: str) -> Array:
    """Regions share channels, so they are brought to their levels in turn, several times."""
    matrix, level = scene.correlation(), 0.7 + 0.05 * scene.standing(f"{band} coherence")
    for region in 5 * list(_REGIONS):
        rows = scene.rows(_REGIONS[region])
        target = min(level + 0.1 * _steps("3_3", band, region)[scene.condition], 0.95)
        matrix = blend(matrix, rows, share_needed(matrix, rows, target))
    return matrix


def _steps(table: str, band: str, region: str) -> dict[str, int]:
    """How many arrows each task lies above the control task."""
    arrows = _arrows(table)
    addition = arrows.get((band, region, "control", "addition"), 0)
    comparison = arrows.get((band, region, "control", "comparison"), 0)
    further = arrows.get((band, region, "addition", "comparison"), 0)
    if further and comparison in (0, np.sign(addition + further)):
        comparison = addition + further
    return {"control": 0, "addition": addition, "comparison": comparison}


@cache
def _arrows(table: str) -> dict[tuple[str, ...], int]:
    rows = published_table(f"iordanidou2012_table_{table}").itertuples()
    return {(r.band, r.region, r.a, r.b): 1 if r.direction == "higher" else -1 for r in rows}


def _effect(what: str, contrast: str, band: str, *regions: str) -> Effect:
    channels = dict.fromkeys(channel for region in regions for channel in _REGIONS[region])
    return Effect(what, contrast, tuple(channels), _BANDS[band])


ARITHMETIC = Design(
    "arithmetic",
    {"": 25},
    ("control", "addition", "comparison"),
    _CHANNELS,
    sfreq=500,
    duration=8,
    compose=_compose,
    effects={
        "delta power": _effect(
            "Frontal and temporal power rises",
            "comparison against control",
            "delta",
            *("FL", "FR", "TL", "TR"),
        ),
        "alpha power": _effect(
            "Power falls, most in central and parietal regions during comparison",
            "both tasks against control",
            "alpha",
            *_REGIONS,
        ),
        "beta power": _effect(
            "Central and parietal power falls; during addition, right parietal power alone",
            "both tasks against control",
            "beta",
            *("CL", "CR", "PL", "PR"),
        ),
        "coherence": Effect(
            "Coherence within regions rises and falls as in Table 3.3 of the thesis",
            "between all three tasks",
            _CHANNELS,
            (1, 45),
        ),
    },
    missing=(("S24", "control"), ("S25", "comparison")),
)
