"""Chapter 0: band power over the head, and in each subject."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from compendium import wording
from compendium.cohort.base.recording import UNIT
from compendium.cohort.comparing.contrasts import contrast_title, contrasts, variables
from compendium.cohort.comparing.testing import contrast_tests
from compendium.cohort.results import Cohort
from compendium.cohort.settings.statistics import Statistics
from compendium.figures.cohort import subjects
from compendium.figures.head import positions
from compendium.figures.recordings import band_maps
from compendium.methods.inference.two_sample import adjust
from compendium.publish.chapter import Chapter
from compendium.publish.sections.pairwise import unadjusted_dots
from compendium.publish.statements import CORRECTIONS


def in_decibels(power: xr.DataArray) -> xr.DataArray:
    """Power in dB, without the bands that have no value."""
    return xr.DataArray(10 * np.log10(power.dropna("band", how="all"))).assign_attrs(power.attrs)


def scalp_pattern(decibels: xr.DataArray) -> xr.DataArray:
    """Each channel's power relative to the mean over channels, averaged over recordings."""
    return (decibels - decibels.mean("channel")).mean("recording")


def subject_power(cohort: Cohort, band: str) -> pd.DataFrame:
    """The rows of ``measures.csv`` for one band's power in one region, with the values in dB.

    The region is the first that a hypothesis names for this band, or else the strongest.
    """
    table = cohort.about(["power"]).table
    rows = table[(table["measure"] == "power") & (table["band"] == band)]
    if rows.empty:
        return rows
    rows = rows.assign(value=10 * np.log10(rows["value"]))
    levels = rows.groupby("region")["value"].mean()
    claimed = (h.region for h in cohort.study.hypotheses if (h.measure, h.band) == ("power", band))
    region = next((name for name in claimed if name in levels), levels.idxmax())
    return rows[rows["region"] == region]


def changes_from_baseline(rows: pd.DataFrame, conditions: Sequence[str]) -> pd.DataFrame:
    """How the subjects' values change from the first condition to each of the others.

    Returns
    -------
    pandas.DataFrame
        For each ``condition``: the ``subjects`` who have both values, in how many of them the
        value ``falls``, and the ``median`` change. A condition without such subjects is left out.
    """
    values = rows.pivot(index="subject", columns="condition", values="value")
    values = values.reindex(columns=conditions)
    found = []
    for condition in conditions[1:]:
        change = (values[condition] - values[conditions[0]]).dropna()
        if len(change):
            found.append((condition, len(change), (change < 0).sum(), change.median()))
    return pd.DataFrame(found, columns=["condition", "subjects", "falls", "median"])


def channel_differences(
    values: xr.DataArray,
    factor: str,
    statistics: Statistics,
    covariates: pd.DataFrame | None = None,
) -> xr.Dataset:
    """Compare the levels of ``group`` or ``condition`` at every channel and band.

    ``values`` is ``recording, channel, band``, on the scale on which it is to be compared. The
    tests are those of ``statistics.csv``, with ``covariates`` as numbers indexed by subject.
    Conditions are compared over all groups, and groups in each condition.

    Returns
    -------
    xarray.Dataset
        ``difference`` and ``significant`` over ``contrast, channel, band``. The study's correction
        runs over all channels and bands of a contrast.
    """
    values = values.transpose("recording", "channel", "band")
    who = pd.MultiIndex.from_arrays([values[name].values for name in UNIT], names=UNIT)
    axes = {"channel": values["channel"].values, "band": values["band"].values}
    cells = pd.MultiIndex.from_product([[""], *axes.values()], names=["measure", *axes])
    table = pd.DataFrame(values.values.reshape(len(who), -1), who, cells).sort_index()

    groups = values.attrs["groups"] if factor == "group" else []
    titles, differences, marks, widths = [], [], [], []
    for contrast in contrasts(groups, values.attrs["conditions"], statistics.contrasts):
        if contrast.factor != factor:
            continue
        a, b, paired = contrast.samples(table)
        means = (b - a).mean() if paired else b.mean() - a.mean()
        if means.isna().all():
            continue
        tests = contrast_tests(table, contrast, statistics, covariates)
        n_a, n_b = tests[["n_a", "n_b"]].max()
        sizes = f"n = {n_a}" if paired else f"n = {n_b} and {n_a}"
        heading = ", ".join(filter(None, (contrast.within, sizes)))
        titles.append(f"{contrast_title(contrast.a, contrast.b)}\n{heading}")
        # A lone subject has a difference to show, though no test.
        differences.append(tests["difference"].fillna(means.reset_index(drop=True)))
        widths += (tests["difference_high"] - tests["difference_low"]).dropna().tolist()
        marks.append(adjust(tests["p"], statistics.correction) < statistics.alpha)

    dims = ("contrast", *axes)
    shape = (len(titles), *values.shape[1:])
    return xr.Dataset(
        {
            "difference": (dims, np.reshape(differences, shape)),
            "significant": (dims, np.reshape(marks, shape).astype(bool)),
        },
        {"contrast": titles, **axes},
        {"interval_width": np.median(widths) if widths else 0.0},
    )


def load_power(chapter: Chapter) -> xr.DataArray | None:
    """Power in dB in every band, or ``None``, after notes on what is missing."""
    power = chapter.measure("power", band="all")
    if power is None:
        return None
    for note in dict.fromkeys(filter(None, chapter.cohort.parameters("power")["note"])):
        chapter.note(f"In some or all recordings, {note}.")
    if not _mappable(chapter):
        chapter.note("Maps need three channels with a known place, and this study has fewer.")
    return in_decibels(power)


def show_pattern(chapter: Chapter, decibels: xr.DataArray | None) -> None:
    """Map where each band is strongest."""
    if decibels is None or not _mappable(chapter):
        return
    pattern = scalp_pattern(decibels).expand_dims(contrast=["all\nrecordings"])
    chapter.cohort_figure(
        band_maps(pattern, "Power (dB)"),
        "power_maps",
        "Where each band is strongest: power relative to its mean over the channels.",
        alt="One head map for each band, red where the band is stronger than average.",
    )


def show_differences(chapter: Chapter, decibels: xr.DataArray | None, factor: str) -> None:
    """Map how power differs between the levels of ``"condition"`` or of ``"group"``."""
    if decibels is None or not _mappable(chapter):
        return
    rules = chapter.cohort.study.statistics
    names = chapter.study.covariates
    covariates = variables(chapter.cohort.participants, names)
    differences = channel_differences(decibels, factor, rules, covariates)
    if not differences.sizes["contrast"]:
        chapter.note(f"This study has no two {factor}s whose power could be compared.")
        return
    marked = differences["significant"]
    allowing = f", allowing for {wording.joined(names)}" if names and factor == "group" else ""
    chapter.cohort_figure(
        band_maps(differences["difference"], "Difference (dB)", marked, differences.interval_width),
        f"power_{factor}s",
        f"The mean difference in power between {factor}s{allowing}. A white dot marks "
        f"p < {rules.alpha:g} at that channel, {CORRECTIONS[rules.correction]} over "
        f"the channels and bands of its row; {marked.sum().item()} are marked.",
        alt=f"A grid of head maps, a column for each band and a row for each pair of {factor}s: "
        "blue where power is lower than the baseline's, red where it is higher.",
    )


def show_subjects(chapter: Chapter, band: str) -> None:
    """Draw each subject's power in one band, and say how it changes between conditions."""
    cohort = chapter.cohort
    rows = subject_power(cohort, band)
    if rows.empty or len(cohort.recordings) == 1:
        return
    region = wording.region_name(rows["region"].iloc[0])
    caption = f"Each subject's {band} power in the region “{region}”.{unadjusted_dots(cohort)}"
    if len(cohort.conditions) > 1:
        caption += " Lines join one subject's conditions."
    label = cohort.study.unit_for("Power (dB re 1 µV²/Hz)")
    ax = subjects(rows, cohort.groups, cohort.conditions, label)
    chapter.cohort_figure(
        ax.figure,  # type: ignore[arg-type]  # these axes are not in a subfigure
        "power_subjects",
        caption,
        alt="A dot for each subject over a box of the quartiles, by group and condition.",
    )
    if len(cohort.subjects) == 1:
        return
    for change in changes_from_baseline(rows, cohort.conditions).itertuples():
        chapter.say(
            f"From {cohort.conditions[0]} to {change.condition}, this power falls in "
            f"{change.falls} of {change.subjects} subjects; the median change is "
            f"{wording.amount(change.median, 'dB')}."
        )


def _mappable(chapter: Chapter) -> bool:
    return len(positions(chapter.cohort.channels)) >= 3
