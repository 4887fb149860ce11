"""Iordanidou (2012), section 2.3: independent component analysis."""

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from scipy import signal

import compendium
from compendium.cohort.measures.event_maps import trials_of
from compendium.figures.erp_waves import traces
from compendium.figures.head import topography
from compendium.figures.theme import DIVERGING
from compendium.papers.items.components import decomposed
from compendium.papers.paper import Paper
from compendium.papers.verdicts import Check, Verdict, of_checks

_SHOWN = 12


def four_sources(paper: Paper) -> Verdict:
    """Fig. 2.5."""
    rng, t = np.random.default_rng(0), np.arange(3000) / 100
    tangent, triangle = np.tan(3.1 * t).clip(-8, 8), signal.sawtooth(8.7 * t, 0.5)
    sources = np.array([np.sin(21 * t), tangent, triangle, rng.standard_normal(len(t))])
    mixtures = (np.eye(4) + rng.uniform(0.5, 1.5, (4, 4))) @ (sources.T / sources.std(axis=1)).T
    found = compendium.ica(mixtures, 100)["sources"].values
    stages = {"Sources": sources, "Mixtures": mixtures, "Recovered by ICA": found}
    fig, axes = plt.subplots(1, 3, figsize=(9, 3.2))
    for ax, title in zip(axes, stages, strict=True):
        scaled = stages[title] / stages[title].std(axis=1, keepdims=True)
        traces(ax, xr.DataArray(t[:220]), scaled[:, :220], range(1, 5))
        ax.set(title=title, xlabel="Time (s)")
    caption = "A sine, a clipped tangent, a triangle and noise. ICA loses order, sign and size."
    paper.draw(fig, caption)
    worst = abs(np.corrcoef(sources, found)[:4, 4:]).max(axis=1).min()
    criterion = "each correlates above 0.95 with a component"
    measured = f"the least correlation is {worst:.3f}"
    check = Check("ICA recovers the sources", criterion, measured, worst > 0.95)
    return of_checks("defined", [check])


def against_pca(paper: Paper) -> Verdict:
    """Fig. 2.7."""
    truth = np.array([[1, 0.45], [0.35, 1]])
    mixed = truth @ np.random.default_rng(0).laplace(scale=0.7, size=(2, 3000))
    found = {
        "PCA": np.linalg.eigh(np.cov(mixed)).eigenvectors,
        "ICA": compendium.ica(mixed, 100)["mixing"].values,
    }
    truth, errors = truth / np.linalg.norm(truth, axis=0), {}
    fig, axes = plt.subplots(1, 2, figsize=(7.5, 3.8), sharey=True)
    for ax, (title, vectors) in zip(axes, found.items(), strict=True):
        unit = vectors / np.linalg.norm(vectors, axis=0)
        errors[title] = np.degrees(np.arccos(abs(truth.T @ unit).max(axis=1).min()))
        ax.scatter(*mixed, s=1.5, color="0.65", rasterized=True)
        for directions, style in ((unit, "C1-"), (truth, "k:")):
            ax.plot(*(np.outer([-4.5, 4.5], along) for along in directions), style)
        ax.set(title=title, xlabel="Mixture 1", xlim=(-5, 5), ylim=(-5, 5), aspect="equal")
    axes[0].set_ylabel("Mixture 2")
    paper.draw(fig, "The axes that each method finds (orange), and the sources' own (dotted).")
    check = Check(
        "ICA finds the sources' axes, and PCA does not",
        "ICA is within 5° of both, and PCA is not",
        f"ICA {errors['ICA']:.1f}°, PCA {errors['PCA']:.1f}°",
        errors["ICA"] < 5 < errors["PCA"],
    )
    return of_checks("defined", [check])


def decomposition(paper: Paper) -> Verdict:
    """Fig. 2.8."""
    prepared, fit, _ = decomposed(paper)
    trial, largest = trials_of(prepared)[0], fit.isel(component=slice(_SHOWN))
    channels = trial[:: -(-len(trial) // 15)]
    fig = plt.figure(figsize=(9.5, 4.6))
    left, middle, right = fig.subfigures(1, 3, squeeze=False, width_ratios=[1.2, 1.2, 1])[0]
    ax = left.subplots()
    gap = traces(ax, trial["time"], channels.values, list(channels["channel"].values))
    ax.set(title=f"a) Channels, {gap:g} µV apart", xlabel="Time (s)")
    ax, numbers = middle.subplots(), list(largest["component"].values)
    traces(ax, trial["time"], largest["unmixing"].values @ trial.values, numbers)
    ax.set(title="b) Components", xlabel="Time (s)")
    right.suptitle("c) Topographies", size=10)
    for ax, number in zip(right.subplots(4, 3).flat, numbers, strict=True):
        weights = largest["mixing"].sel(component=number)
        limit = float(abs(weights).max())
        topography(ax, weights, prepared.channels, (-limit, limit), DIVERGING)
        ax.set_title(str(number), size=8, pad=0)
    paper.draw(
        fig,
        f"One trial on {len(channels)} of {len(trial)} channels, and the {_SHOWN} largest of its "
        f"{fit.sizes['component']} components. Each map has its own scale, with red positive.",
    )
    return Verdict()
