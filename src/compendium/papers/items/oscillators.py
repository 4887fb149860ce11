"""Sakkalis et al. (2009), Figs. 1 and 2: three indices on chaotic systems under noise."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from compendium.papers.paper import Paper
from compendium.papers.verdicts import Basis, Check, Verdict, of_checks
from compendium.publish.markup import number
from compendium.simulate.synchronization_sweeps import noise_sweep
from compendium.simulate.systems import STEPS, conditional_lyapunov

_SNRS = [-10, -5, 0, 5, 10, 20, np.inf]
_INDICES = ["PLV", "RS", "SL"]
_CENTRED = "PLV, mean removed"
_FALLS = ["Fall of RS", "Fall of SL"]
_RUNS = 5
_COUNTED = "each claim at each setting"
_FAILING = 1 / 2  # of the best index, below which another is said to fail
_STRICTER = 1 / 3  # a second reading of that word, to show what rests on ours
_FAILS = "below half of the best index, without noise"
System = tuple[str, float]
"""A system's name, and its coupling."""


def phase_locked(paper: Paper) -> Verdict:
    """Fig. 1."""
    systems = {"One-way Rösslers": ("rossler", 0.14), "Two-way Rösslers": ("mutual_rossler", 0.035)}
    _draw(paper, systems, also="S")
    others = [("rossler", 0.12), ("rossler", 0.2)]
    others += [("mutual_rossler", coupling) for coupling in (0.03, 0.035, 0.05)]
    table = _settings(paper, systems["One-way Rösslers"], others, also="S")
    best = table[_INDICES].max(axis=1)
    found = table[_INDICES].ge(_FAILING * best, axis=0)
    checks = [
        _check(
            "PLV does best on locked phases",
            "it is the largest",
            table[["PLV"]],
            best.eq(table["PLV"]),
        ),
        _check("SL underestimates", "it is below PLV", table[["SL"]], table["SL"] < table["PLV"]),
        _check(
            "RS finds the coupling but underestimates it, as section IV says",
            "it is below PLV, and at least half of it",
            table[["RS", "PLV"]],
            found["RS"] & (table["RS"] < table["PLV"]),
        ),
        _check("RS fails altogether, as section III says", _FAILS, table[["RS"]], ~found["RS"]),
        _check(
            "The stricter index S, taken in place of RS, fails",
            _FAILS,
            table[["S"]],
            table["S"] < _FAILING * best,
            "varied",
        ),
    ]
    return of_checks("chosen", checks, _COUNTED)


def driven_lorenz(paper: Paper) -> Verdict:
    """Fig. 2, judged on the kind of coupling that the paper cites."""
    systems = {"Dissipative": ("dissipative_lorenz", 10.0), "Quadratic": ("rossler_lorenz", 8.0)}
    _draw(paper, systems, also=_CENTRED)
    others = [("dissipative_lorenz", coupling) for coupling in (8, 15, 20)]
    others += [("rossler_lorenz", coupling) for coupling in (4, 8, 12)]
    table = _settings(paper, systems["Dissipative"], others, also=_CENTRED)
    cited = table[table["System"] == "dissipative_lorenz"]
    other = table.drop(cited.index)

    def fails(claim: str, rows: pd.DataFrame, index: str, basis: Basis | None = None) -> Check:
        share = rows[index] / rows[_INDICES].max(axis=1)
        check = _check(claim, _FAILS, rows[[index]], share < _FAILING, basis)
        if (share < _STRICTER).sum() == check.met:
            return check
        return replace(check, measured=f"{check.measured}. {_by_limit(share, rows['ε'])}")

    def steadier(claim: str, rows: pd.DataFrame, basis: Basis | None = None) -> Check:
        met = rows["Fall of RS"].abs() < rows["Fall of SL"].abs()
        return _check(claim, "it falls less from no noise to 10 dB", rows[_FALLS], met, basis)

    better = cited[_INDICES].idxmin(axis=1) == "PLV"
    checks = [
        fails("PLV fails on the driven Lorenz system", cited, "PLV"),
        _check("RS and SL do better", "both exceed PLV", cited[["RS", "SL"]], better),
        steadier("RS varies less with noise than SL", cited),
        fails("PLV still fails once each signal's mean is removed", cited, _CENTRED, "varied"),
        fails("PLV fails with a quadratic drive, mean removed", other, _CENTRED, "varied"),
        steadier("RS varies less than SL with a quadratic drive", other, "varied"),
    ]
    return of_checks("chosen", checks, _COUNTED)


def _check(
    claim: str, criterion: str, values: pd.DataFrame, met: pd.Series, basis: Basis | None = None
) -> Check:
    """Judge a claim at each of the settings."""
    ranges = ", ".join(f"{name} {x.min():.2f} to {x.max():.2f}" for name, x in values.items())
    measured = f"met at {met.sum()} of {len(met)} settings ({ranges})"
    return Check(claim, criterion, measured, int(met.sum()), len(met), basis)


def _by_limit(share: pd.Series, couplings: pd.Series) -> str:
    """Say how a failure depends on our limit. Settings of one coupling are nearly repeats."""
    largest = share.groupby(couplings).max()
    return (
        "That depends on our limit for failing: the index is below half of the best at "
        f"{(largest < _FAILING).sum()} of the {len(largest)} couplings, and below a third at "
        f"{(largest < _STRICTER).sum()}"
    )


def _sweep(system: System, snrs: Sequence[float], **options: Any) -> pd.DataFrame:
    """The paper's equations 4 to 7 remove no mean, so that version is the PLV here."""
    names = {"PLV": _CENTRED, "PLV with mean": "PLV"}
    return noise_sweep(*system, snrs, **options).rename(columns=names)


def _draw(paper: Paper, systems: dict[str, System], also: str) -> None:
    """Draw each system's indices against noise, with one that the paper's figure lacks."""
    fig, axes = plt.subplots(1, 2, figsize=(8, 3.5), sharey=True)
    at = np.minimum(_SNRS, 30)
    for ax, (title, system) in zip(axes, systems.items(), strict=True):
        runs = _sweep(system, _SNRS, runs=_RUNS).groupby("snr")
        for name in _INDICES:
            ax.plot(at, runs[name].mean(), "o-", label=name)
            ax.fill_between(at, runs[name].min(), runs[name].max(), alpha=0.25, linewidth=0)
        ax.plot(at, runs[also].mean(), "--", color="0.25", label=also)
        ax.set_xticks([-10, 0, 10, 20, 30], ["−10", "0", "10", "20", "no noise"])
        ax.set(title=f"{title} (ε = {system[1]:g})", xlabel="Signal-to-noise ratio (dB)")
    axes[0].set(ylabel="Synchronization index", ylim=(-0.03, 1.03))
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    exponent = conditional_lyapunov(*next(iter(systems.values())))
    synchronized = "is" if exponent < 0 else "is not"
    paper.draw(
        fig,
        f"The three indices as printed, under white noise: means and ranges over {_RUNS} runs. The "
        "dashed line is our addition. The system on the left has the cited kind of coupling. Its "
        f"conditional Lyapunov exponent is {number(exponent)}, so it {synchronized} in generalized "
        "synchronization.",
    )


def _settings(paper: Paper, system: System, others: Sequence[System], also: str) -> pd.DataFrame:
    """Vary the first system's sampling interval and embedding, and then the coupling."""
    steps = STEPS[system[0]] * np.array([1 / 3, 1, 3])
    embeddings = [(10, 20), (10, 1), (3, 5)]  # the first is the paper's
    settings = [(system, step, *embedding) for step in steps for embedding in embeddings]
    settings += [(other, STEPS[other[0]], *embeddings[0]) for other in others]
    rows = []
    for each, step, dim, lag in settings:
        sweep = _sweep(each, [np.inf, 10], runs=1, dim=dim, lag=lag, step=step)
        clean = sweep.iloc[0][[*_INDICES, also]]
        falls = (clean - sweep.iloc[1])[["RS", "SL"]].add_prefix("Fall of ")
        setting = {"System": each[0], "ε": each[1], "Interval": step, "m": dim, "τ": lag}
        rows.append({**setting, **clean, **falls})
    table = pd.DataFrame(rows)
    caption = (
        "The settings at which the claims are judged, one run each: the indices without noise, "
        f"and their falls at 10 dB. The first {len(steps) * len(embeddings)} share one coupling "
        "ε, and the PLV does not use the embedding (m, τ), so they are not independent tests."
    )
    paper.table(table.round(3), "settings", caption)
    return table
