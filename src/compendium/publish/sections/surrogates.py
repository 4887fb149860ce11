"""The cohort's part of the chapter on surrogate data."""

import matplotlib.pyplot as plt
import pandas as pd

from compendium.cohort.measures.surrogates import (
    STATIONARITY_CHANNELS,
    STATIONARITY_WINDOWS,
    choose_band,
    choose_pairs,
)
from compendium.cohort.readers.simulated import design_of
from compendium.cohort.reporting import nonlinearity
from compendium.figures.statistics import z_strips
from compendium.figures.theme import plain
from compendium.publish.chapter import Chapter
from compendium.simulate.demo import Traceable

_NULL_HYPOTHESES = {
    "fourier": "a stationary linear Gaussian process",
    "iaaft": "a stationary linear Gaussian process, distorted monotonically",
    "independent": "two independent linear Gaussian processes",
    "shift": "two independent stationary processes",
}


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
    if nonlinearity.scores(chapter.cohort).empty:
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
    scores = nonlinearity.scores(chapter.cohort)
    if scores.empty:
        return
    chapter.figure(
        z_strips(scores, nonlinearity.PAPER_BOUND),
        "z_scores",
        f"Z for each recording and pair in the {choose_band(chapter.study)} band. The grey band "
        "is |Z| < 1.96.",
        alt="A strip of dots for each pair of channels, group and condition.",
        data="cohort",
    )


def show_pair_tables(chapter: Chapter) -> None:
    """Give each group a table of its pairs' scores."""
    by_group = nonlinearity.scores(chapter.cohort).groupby("group", sort=False)
    for number, (group, part) in enumerate(by_group, start=1):
        who = f"Group {group}" if group else "All subjects"
        chapter.table(
            nonlinearity.by_pair(part).rename(columns=lambda name: name.replace("above", "|Z| >")),
            f"table_{number}",
            f"{who}: the median (and range) of |Z| over subjects, and the number above 1.96.",
        )


def show_shares(chapter: Chapter) -> None:
    """Show how many tests reject, and say how many would by chance."""
    scores = nonlinearity.scores(chapter.cohort)
    if scores["z"].isna().all():
        return
    chapter.table(
        nonlinearity.shares(scores).round(1),
        "shares",
        "The percentage of tests that reject. The columns of |Z| take Z to be normal. "
        "The others are one-sided at 0.05: by rank, uncorrected, and by Student's t, corrected "
        "within each row. The corrected columns assume that the surrogates' values are Gaussian.",
    )
    chance_z, chance_rank = nonlinearity.chance_rates(chapter.study.surrogates.n_resamples)
    for name, found in nonlinearity.rejections(scores).items():
        text = (
            f"For {name}, |Z| exceeds 1.96 in {found.by_z:.1%} of {found.tests} tests, where "
            f"chance would give about {chance_z:.1%}. The rank test rejects {found.by_rank:.1%}, "
            f"against {chance_rank:.1%}."
        )
        if found.top_share >= 0.5 and len(chapter.cohort.subjects) > 1:
            text += f" The rank test rejects most often at {found.top_pair}"
            if found.top_group:
                text += f" in the group {found.top_group}"
            text += f": {found.top_share:.0%} of recordings."
        chapter.say(text)


def show_rejections(chapter: Chapter, counts: pd.DataFrame) -> None:
    """Draw the share of tests that reject, from their ``sum`` and ``size`` for each pair."""
    if counts.empty:
        chapter.note("This study has no surrogate tests.")
        return
    shares = 100 * counts["sum"] / counts["size"]
    names = shares.index.unique("measure")
    chance = nonlinearity.chance_rates(chapter.study.surrogates.n_resamples)[1]
    fig, axes = plt.subplots(1, len(names), figsize=(7.6, 3.4), sharey=True, squeeze=False)
    for ax, name in zip(axes[0], names, strict=True):
        by_group = shares.loc[name].unstack("group", sort=False)
        by_group = by_group.rename(index=plain, columns=plain)
        by_group.plot.barh(ax=ax, legend=name == names[0] and len(by_group.columns) > 1)
        ax.axvline(100 * chance, color="k", linestyle=":", linewidth=1)
        ax.set(title=name, xlabel="Recordings that reject (%)", ylabel="", xlim=(0, 100))
    axes[0, 0].invert_yaxis()
    chapter.figure(
        fig,
        "course_rejections",
        "The share of recordings in which each pair exceeds its surrogates, by the rank test at "
        f"0.05. The dotted line is what chance would give, {chance:.1%}.",
        alt="A bar for each pair of channels and group, in one panel for each measure.",
        data="cohort",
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
    flagged = nonlinearity.stationary_windows(chapter.cohort)
    if len(flagged):
        chapter.table(
            flagged,
            "stationary_windows",
            "Windows flagged at the 0.05 level, and channels flagged when each is tested alone, "
            f"among up to {STATIONARITY_WINDOWS} windows and {STATIONARITY_CHANNELS} channels "
            "spread evenly over each recording. A stationary Gaussian process would give 5% of "
            "each. The stored analysis “stationarity” names the sample and holds its p-values.",
        )
