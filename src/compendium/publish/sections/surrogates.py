"""The cohort's part of the chapter on surrogate data."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import special

from compendium.cohort.measures.surrogates import (
    STATIONARITY_CHANNELS,
    STATIONARITY_WINDOWS,
    choose_band,
    choose_pairs,
)
from compendium.cohort.readers.simulated import design_of
from compendium.cohort.results import Cohort
from compendium.figures.statistics import z_strips
from compendium.figures.theme import plain
from compendium.methods.core.interface import also_spelt
from compendium.methods.inference.two_sample import adjust
from compendium.publish.chapter import Chapter
from compendium.publish.markup import without_blank_labels
from compendium.simulate.demo import Traceable

PAPER_BOUND = 1.96
_LEVEL = 0.05
_CELL = ["group", "condition", "measure"]
_NULL_HYPOTHESES = {
    "fourier": "a stationary linear Gaussian process",
    "iaaft": "a stationary linear Gaussian process, distorted monotonically",
    "independent": "two independent linear Gaussian processes",
    "shift": "two independent stationary processes",
}


def scores(cohort: Cohort) -> pd.DataFrame:
    """One row for each recording, measure and pair, with groups and conditions in their order."""
    rows = [
        (recording.subject, recording.group, recording.condition, name.upper(), *values)
        for name in cohort.study.surrogates.measures_among(cohort.study.measures)
        for recording, test in cohort.analysis(f"surrogates_{name}").items()
        for values in test[["observed", "z", "p", "p_gaussian"]].to_dataframe().itertuples()
    ]
    table = pd.DataFrame(rows, columns=["subject", *_CELL, "pair", "value", "z", "p", "p_gaussian"])
    levels = {"group": cohort.groups or ("",), "condition": cohort.conditions or ("",)}
    return table.sort_values(
        list(levels), key=lambda column: column.map(levels[str(column.name)].index), kind="stable"
    ).reset_index(drop=True)


def by_pair(table: pd.DataFrame) -> pd.DataFrame:
    """For one group's scores: the median and range of |Z|, and how many subjects exceed 1.96.

    Examples
    --------
    >>> table = pd.DataFrame({"condition": "", "pair": "a–b", "measure": "RS", "z": [-3, 0.5, 1]})
    >>> by_pair(table).values.tolist()
    [['a–b', '1.00 (0.50–3.00)', '1 of 3']]
    """
    rows: dict[tuple[str, str], dict[str, str]] = {}
    cells = table.groupby(["condition", "pair", "measure"], sort=False)
    for (condition, pair, name), part in cells:
        size = part["z"].dropna().abs()
        row = rows.setdefault((condition, pair), {"condition": condition, "pair": pair})
        row[f"{name} |Z|"] = f"{size.median():.2f} ({size.min():.2f}–{size.max():.2f})"
        row[f"{name} above {PAPER_BOUND}"] = f"{(size > PAPER_BOUND).sum()} of {len(size)}"
    return without_blank_labels(pd.DataFrame(rows.values()))


def shares(table: pd.DataFrame) -> pd.DataFrame:
    """The percentage of tests that reject, by five criteria, for each group, condition and measure.

    The first two are the paper's: |Z| above 1.96, and above the one-sided normal bound for 0.05
    over the number of tests. The others are one-sided at 0.05: the rank p-value, and the p-value
    from Student's t corrected by Benjamini–Hochberg and by Bonferroni.

    Examples
    --------
    >>> table = pd.DataFrame({"z": [4, -2, 0, 1], "p": [0.03, 1, 0.5, 0.2]})
    >>> table = table.assign(group="", condition="", measure="RS", p_gaussian=[1e-4, 1, 0.5, 0.2])
    >>> shares(table).values.tolist()
    [['RS', 4, 50.0, 25.0, 25.0, 25.0, 25.0]]
    """
    rows = []
    for cell, part in table.dropna(subset="z").groupby(_CELL, sort=False):
        size, n = part["z"].abs(), len(part)
        rejected = {
            f"|Z| > {PAPER_BOUND}": size > PAPER_BOUND,
            "|Z|, Bonferroni": size > -special.ndtri(_LEVEL / n),
            "rank": part["p"] <= _LEVEL,
            "t, FDR": adjust(part["p_gaussian"], "fdr") <= _LEVEL,
            "t, Bonferroni": part["p_gaussian"] <= _LEVEL / n,
        }
        percent = {name: 100 * np.mean(each) for name, each in rejected.items()}
        rows.append(dict(zip(_CELL, cell, strict=True)) | {"tests": n} | percent)
    return without_blank_labels(pd.DataFrame(rows))


@also_spelt(n="n_resamples")
def chance_rates(n_resamples: int) -> tuple[float, float]:
    """How often a surrogate test rejects a null hypothesis that is true.

    Parameters
    ----------
    n_resamples : int
        The number of surrogates, at least 2.

    Returns
    -------
    by_z : float
        The share of tests in which Z lies beyond ±1.96, if the statistic is Gaussian. It exceeds
        0.05 because the surrogates' mean and spread are themselves estimates.
    by_rank : float
        The share of tests with a rank p-value of at most 0.05, if no values are tied.

    Examples
    --------
    >>> np.round(chance_rates(30), 3)
    array([0.064, 0.032])
    """
    # Z divided by sqrt(1 + 1/n) follows Student's t with n - 1 degrees of freedom.
    by_z = 2 * special.stdtr(n_resamples - 1, -PAPER_BOUND / np.sqrt(1 + 1 / n_resamples))
    # The recording is equally likely to take each rank, and one rank in twenty rejects.
    ranks = n_resamples + 1
    return float(by_z), (ranks // round(1 / _LEVEL)) / ranks


def stationary_windows(cohort: Cohort) -> pd.DataFrame:
    """The percentages of windows and of channels that the stationarity test flags at 0.05."""
    rows = [
        (recording.group, recording.condition, p <= _LEVEL, share)
        for recording, test in cohort.analysis("stationarity").items()
        for p, share in zip(test["p"].values, test["channels_flagged"].values, strict=True)
    ]
    if not rows:
        return pd.DataFrame()
    flags = pd.DataFrame(rows, columns=["group", "condition", "windows", "channels"])
    by_cell = flags.groupby(["group", "condition"], sort=False)
    summary = (100 * by_cell.mean()).round(1).add_suffix(" flagged (%)")
    summary.insert(0, "windows", by_cell.size())
    return without_blank_labels(summary.reset_index())


def show_untested(chapter: Chapter) -> None:
    """Note the measures, recordings and pairs that have no surrogate test."""
    cohort, settings = chapter.cohort, chapter.study.surrogates
    tested = settings.measures_among(chapter.study.measures)
    if not tested:
        chapter.note(
            "This study turns the surrogate test off. Remove surrogates.measures to see it."
        )
    elif "rs" not in tested:
        chapter.note(
            "Only PLV is tested. To test RS too, add rs to the study's measures, or write "
            "surrogates: {measures: [plv, rs]} in the study file."
        )
    for name in tested:
        if failures := cohort.failures(f"surrogates_{name}"):
            reasons = "; ".join(list(dict.fromkeys(failures.values()))[:3])
            chapter.note(f"{name.upper()} was not tested in {len(failures)} recordings: {reasons}.")
    pairs = settings.pairs or []
    if absent := [pair for pair in pairs if not choose_pairs(list(cohort.channels), [pair])]:
        chapter.note(f"No recording has the pairs {', '.join(map('–'.join, absent))}.")


def show_null_hypothesis(chapter: Chapter) -> None:
    """Say in which band the pairs are tested, and against what."""
    if scores(chapter.cohort).empty:
        return
    settings, band = chapter.study.surrogates, choose_band(chapter.study)
    low, high = chapter.cohort.bands[band]
    chapter.say(
        f"The band is {band} ({low:g}–{high:g} Hz), and each pair has {settings.n_resamples} "
        f"surrogates of the kind “{settings.method}”. The null hypothesis is that the pair is "
        f"{_NULL_HYPOTHESES[settings.method]}."
    )


def show_z_scores(chapter: Chapter) -> None:
    """Draw the Z score of every recording and pair."""
    tests = scores(chapter.cohort)
    if tests.empty:
        return
    chapter.cohort_figure(
        z_strips(tests, PAPER_BOUND),
        "z_scores",
        f"Z for each recording and pair in the {choose_band(chapter.study)} band. The grey band "
        "is |Z| < 1.96.",
        alt="A strip of dots for each pair of channels, group and condition.",
    )


def show_pair_tables(chapter: Chapter) -> None:
    """Give each group a table of its pairs' scores."""
    by_group = scores(chapter.cohort).groupby("group", sort=False)
    for number, (group, part) in enumerate(by_group, start=1):
        who = f"Group {group}" if group else "All subjects"
        chapter.table(
            by_pair(part).rename(columns=lambda name: name.replace("above", "|Z| >")),
            f"table_{number}",
            f"{who}: the median (and range) of |Z| over subjects, and the number above 1.96.",
        )


def show_shares(chapter: Chapter) -> None:
    """Show how many tests reject, and say how many would by chance."""
    tests = scores(chapter.cohort)
    if tests["z"].isna().all():
        return
    chapter.table(
        shares(tests).round(1),
        "shares",
        "The percentage of tests that reject. The columns of |Z| take Z to be normal. "
        "The others are one-sided at 0.05: by rank, uncorrected, and by Student's t, corrected "
        "within each row. The corrected columns assume that the surrogates' values are Gaussian.",
    )
    chance_z, chance_rank = chance_rates(chapter.study.surrogates.n_resamples)
    for name, own in tests.dropna(subset="z").groupby("measure", sort=False):
        by_z = own["z"].abs() > PAPER_BOUND
        by_rank = own["p"] <= _LEVEL
        text = (
            f"For {name}, |Z| exceeds 1.96 in {by_z.mean():.1%} of {len(own)} tests, where "
            f"chance would give about {chance_z:.1%}. The rank test rejects {by_rank.mean():.1%}, "
            f"against {chance_rank:.1%}."
        )
        by_place = by_rank.groupby([own["group"], own["pair"]], sort=False).mean()
        if by_place.max() >= 0.5 and len(chapter.cohort.subjects) > 1:
            group, pair = by_place.idxmax()
            text += f" The rank test rejects most often at {pair}"
            text += f" in the group {group}" if group else ""
            text += f": {by_place.max():.0%} of recordings."
        chapter.say(text)


def show_rejections(chapter: Chapter, counts: pd.DataFrame) -> None:
    """Draw the share of tests that reject, from their ``sum`` and ``size`` for each pair."""
    if counts.empty:
        chapter.note("This study has no surrogate tests.")
        return
    shares = 100 * counts["sum"] / counts["size"]
    names = shares.index.unique("measure")
    chance = chance_rates(chapter.study.surrogates.n_resamples)[1]
    fig, axes = plt.subplots(1, len(names), figsize=(7.6, 3.4), sharey=True, squeeze=False)
    for ax, name in zip(axes[0], names, strict=True):
        by_group = shares.loc[name].unstack("group", sort=False)
        by_group = by_group.rename(index=plain, columns=plain)
        by_group.plot.barh(ax=ax, legend=name == names[0] and len(by_group.columns) > 1)
        ax.axvline(100 * chance, color="k", linestyle=":", linewidth=1)
        ax.set(title=name, xlabel="Recordings that reject (%)", ylabel="", xlim=(0, 100))
    axes[0, 0].invert_yaxis()
    chapter.cohort_figure(
        fig,
        "course_rejections",
        "The share of recordings in which each pair exceeds its surrogates, by the rank test at "
        f"0.05. The dotted line is what chance would give, {chance:.1%}.",
        alt="A bar for each pair of channels and group, in one panel for each measure.",
    )


def show_planted_and_rejected(chapter: Chapter, scores: pd.DataFrame) -> None:
    """Set the rejections against the harmonics that were planted, if the study has any."""
    study = chapter.study
    if not study.simulated or scores.empty or study.surrogates.method not in ("fourier", "iaaft"):
        return
    for effect in design_of(study).effects.values():
        if not isinstance(effect, Traceable) or effect.kind != "harmonic":
            continue
        group = effect.levels[1]
        there = scores["pair"].str.split("–").map(set(effect.channels).issuperset)
        aimed = there & (scores["group"] == group)
        text = f"Planted in the group {group}: {effect.what[0].lower()}{effect.what[1:]}."
        for name, rejected in (scores["p"] <= 0.05).groupby(scores["measure"]):
            inside, outside = rejected[aimed], rejected[~aimed]
            text += (
                f" {name} rejects in {inside.sum()} of the {len(inside)} tests of those channels "
                f"in that group, and in {outside.sum()} of the other {len(outside)}."
            )
        chapter.say(text)
        chapter.say(
            "A harmonic ties two frequencies together. RS can see that, while PLV compares phases "
            "at one frequency and is not made to. Rejections elsewhere are not planted coupling: "
            "chance gives up to one in twenty, a source also reaches the electrodes around it, "
            "and a rhythm whose strength changes is not stationary."
        )


def show_stationarity(chapter: Chapter) -> None:
    """Show how many windows and channels the stationarity test flags."""
    if not chapter.study.surrogates.stationarity:
        chapter.note("This study turns the stationarity test off, with surrogates.stationarity.")
        return
    if failures := chapter.cohort.failures("stationarity"):
        reason = next(iter(failures.values()))
        chapter.note(f"Stationarity was not tested in {len(failures)} recordings: {reason}.")
    flagged = stationary_windows(chapter.cohort)
    if len(flagged):
        chapter.table(
            flagged,
            "stationary_windows",
            "Windows flagged at the 0.05 level, and channels flagged when each is tested alone, "
            f"among up to {STATIONARITY_WINDOWS} windows and {STATIONARITY_CHANNELS} channels "
            "spread evenly over each recording. A stationary Gaussian process would give 5% of "
            "each. The stored analysis “stationarity” names the sample and holds its p-values.",
        )
