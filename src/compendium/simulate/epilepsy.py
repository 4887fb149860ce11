"""A cohort with the design of Sakkalis et al. (2009), and the differences of their Table III.

Each published mean and standard deviation is turned into the correlation that a Gaussian signal
needs in that band and region to give it. Spectra are the same in both groups, as in the paper.

Below gamma2 the paper finds differences by linear measures alone. There a patient's occipital
channel parts from the others in one brief, large burst, which lowers coherence much more than phase
locking. In gamma2 all of a region's channels are less alike throughout.

What cannot be planted is a difference for one linear measure and not the other two, or for phase
locking and not for coherence, so the cohort has findings that the paper lacks.
``compendium reproduce sakkalis2009 "Table III"`` counts them.

In gamma2 the correlation is set by PLV, which leaves MDL coupling in OPR far above its published
value. A simulated child also changes little between conditions, so tests within subjects find large
differences that the paper does not report.
"""

from functools import cache
from typing import Any

import numpy as np
from scipy import fft, special

from compendium.methods.core.inputs import Array, Band
from compendium.published import published_table
from compendium.simulate.design import Design, Effect, Scene, unit_rms
from compendium.simulate.scalp import blend, share_needed

_CHANNELS = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "FT7", "FC3", "FCz", "FC4", "FT8", "T7", "C3"),
    *("Cz", "C4", "T8", "TP7", "CP3", "CPz", "CP4", "TP8", "P3", "Pz", "P4", "P7", "P8"),
    *("O1", "Oz", "O2"),
)
_BANDS = {
    "theta": (4.0, 8.0),
    "alpha1": (8.0, 10.0),
    "alpha2": (10.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma1": (30.0, 40.0),
    "gamma2": (40.0, 90.0),
}
_PLANTED_IN = _BANDS | {"theta": (0.0, 8.0)}
"""The low-order models behind AR coherence cannot tell theta from what lies below it."""
_REGIONS = {
    "OPL": ("O1", "P3", "P7"),
    "OPR": ("O2", "P4", "P8"),
    "TL": ("FT7", "T7", "TP7"),
    "TR": ("FT8", "T8", "TP8"),
}
_SWELL = {"control": 0.105, "epileptic": 0.085}
"""How much gamma waxes and wanes, which is set to give RS the Z scores of Tables I and II."""


def _compose(scene: Scene) -> None:
    quantile = special.ndtr(scene.standing("coupling"))
    matrices = {band: _as_in_controls(scene, band, quantile) for band in _BANDS}
    bursts = []
    for cell in _planted(scene):
        rows, matrix = scene.rows(_REGIONS[cell.region]), matrices[cell.band]
        share = share_needed(matrix, rows, _needed(cell, quantile, patient=True))
        if cell.band == "gamma2":
            matrices[cell.band] = blend(matrix, rows, share)
        elif share < 0:
            bursts.append((rows[0], _PLANTED_IN[cell.band], -share))
    bands = {_BANDS[band]: matrix for band, matrix in matrices.items()}
    bands[0.0, 4.0] = matrices["theta"]
    scene.add_ongoing(lambda freqs: 2 * scene.background(freqs) + scene.alpha(freqs), bands)
    for row, edges, loss in bursts:
        _add_burst(scene, row, edges, loss)
    gamma = _within(scene, scene.values, _BANDS["gamma2"])
    scene.values += gamma * (scene.swell(_SWELL[scene.group]) - 1)


def _as_in_controls(scene: Scene, band: str, quantile: float) -> Array:
    """Bring the whole head to the controls' level, then each reported region to its own."""
    cells = [cell for cell in _cells() if cell.band == band]
    matrix = scene.correlation()
    level = _needed(cells[-1], quantile, patient=False)
    share = share_needed(matrix, scene.rows(_REGIONS[cells[-1].region]), level)
    matrix = blend(matrix, range(len(matrix)), share)
    own_condition_last = sorted(cells, key=lambda cell: cell.condition == scene.condition)
    for region, cell in {cell.region: cell for cell in own_condition_last}.items():
        rows, level = scene.rows(_REGIONS[region]), _needed(cell, quantile, patient=False)
        matrix = blend(matrix, rows, share_needed(matrix, rows, level))
    return matrix


def _planted(scene: Scene) -> list[Any]:
    """The cells in which this recording differs from a control's, one for each band and region."""
    own = [c for c in _cells() if (c.b, c.condition) == (scene.group, scene.condition)]
    return list({(cell.band, cell.region): cell for cell in own}.values())


def _add_burst(scene: Scene, row: int, band: Band, loss: float) -> None:
    """Move part of one channel's power in a band into a brief burst that no other channel has.

    The channel is in two of its region's three pairs, which must bear the whole ``loss`` of
    correlation. It is the occipital one, since the other two belong to a second region too.
    """
    kept = max((3 * (1 - loss) ** 2 - 1) / 2, 0.02)
    ongoing = _within(scene, scene.values[row], band)
    click = scene.bumps([scene.design.duration * scene.rng.uniform(0.1, 0.9)], 1 / scene.sfreq)
    burst = unit_rms(_within(scene, click, band)) * ongoing.std()
    scene.values[row] += (np.sqrt(kept) - 1) * ongoing + np.sqrt(1 - kept) * burst


def _within(scene: Scene, values: Array, band: Band) -> Array:
    n = len(scene.times)
    freqs = fft.rfftfreq(n, 1 / scene.sfreq)
    return fft.irfft(fft.rfft(values) * ((freqs >= band[0]) & (freqs < band[1])), n)


@cache
def _cells() -> list[Any]:
    """Table III. One correlation cannot meet two measures, so of those in a cell PLV prevails."""
    cells: list[Any] = list(published_table("sakkalis2009_table_3").itertuples())
    # TR has the controls' level of TL in everyone, or the head would be lopsided.
    cells += [cell._replace(region="TR", condition="") for cell in cells if cell.region == "TL"]
    return sorted((c for c in cells if c.measure != "rs"), key=lambda c: c.measure == "plv")


def _needed(cell: Any, quantile: float, patient: bool) -> float:
    """The correlation ρ at which a measure is expected to take a quantile of its group's values."""
    mean, sd = (cell.mean_b, cell.sd_b) if patient else (cell.mean_a, cell.sd_a)
    if cell.measure == "mdl":  # a gamma distribution, since it has no upper bound
        value = special.gammaincinv((mean / sd) ** 2, quantile) * sd**2 / mean
    else:  # a beta distribution
        size = mean * (1 - mean) / sd**2 - 1
        value = special.betaincinv(mean * size, (1 - mean) * size, quantile)
    rho = np.linspace(0.02, 0.99, 200)
    expected = {
        "ar_coh": rho**2,
        "msc": rho**2 + (1 - rho**2) ** 2 / 4,  # with the bias of four segments
        "plv": np.pi / 4 * rho * special.hyp2f1(0.5, 0.5, 2, rho**2),
        "mdl": -np.log(1 - rho**2) / 2,
    }
    return float(np.interp(value, expected[cell.measure], rho))


def _weaker(condition: str, band: str, *regions: str) -> Effect:
    return Effect(
        f"Coupling is weaker within {' and '.join(regions)}",
        f"epileptic against control, {condition}",
        tuple(channel for region in regions for channel in _REGIONS[region]),
        _PLANTED_IN[band],
    )


EPILEPSY = Design(
    "epilepsy",
    {"control": 20, "epileptic": 20},
    ("rest", "fractals"),
    _CHANNELS,
    sfreq=400,
    duration=10.24,
    compose=_compose,
    version=3,
    effects={
        "alpha1 at rest": _weaker("rest", "alpha1", "OPL"),
        "alpha2 at rest": _weaker("rest", "alpha2", "OPL"),
        "theta": _weaker("fractals", "theta", "OPL"),
        "alpha": _weaker("fractals", "alpha1", "OPL", "OPR"),
        "beta": _weaker("fractals", "beta", "OPR"),
        "gamma1": _weaker("fractals", "gamma1", "OPR"),
        "gamma2": _weaker("fractals", "gamma2", "OPL", "OPR", "TL"),
        "alpha in controls": Effect(
            "Coupling is a little stronger within OPL, as the published means require",
            "fractals against rest, control",
            _REGIONS["OPL"],
            _BANDS["alpha1"],
        ),
        "nonlinearity": Effect(
            "Gamma waxes and wanes on all channels together, a little less in the patients",
            "epileptic against control",
            _CHANNELS,
            _BANDS["gamma2"],
        ),
    },
)
