"""Each group in each condition, described: its spectrum and its means."""

import numpy as np
import pandas as pd

from compendium import wording
from compendium.cohort.comparing.contrasts import CELL, as_compared
from compendium.cohort.quantities import label_of, unit_of
from compendium.cohort.results import Cohort
from compendium.methods.inference.descriptive import mean_interval
from compendium.publish.sections.cohort_overview import mean_spectra
from compendium.wording import sample_name

_MOST_ROWS = 40
Sample = tuple[str, str]
"""A group and a condition."""


def spectra(cohort: Cohort) -> tuple[dict[Sample, pd.Series], dict[Sample, np.ndarray]]:
    """Each sample's mean spectrum over channels and subjects in dB, and its 95% interval."""
    curves = {
        (group, condition): own
        for group, conditions in mean_spectra(cohort).items()
        for condition, own in conditions.items()
        if own
    }
    every = [each for own in curves.values() for each in own]
    top = max(high for _, high in cohort.bands.values())
    freqs = min(every, key=len).loc[: min(top, *(each.index[-1] for each in every))].index
    means, bounds = {}, {}
    for sample, own in curves.items():
        decibels = np.array([np.interp(freqs, each.index, 10 * np.log10(each)) for each in own])
        means[sample] = pd.Series(decibels.mean(axis=0), freqs)
        if len(own) > 1:
            bounds[sample] = np.array(mean_interval(decibels))
    return means, bounds


def descriptives(cohort: Cohort) -> pd.DataFrame:
    """The number of subjects, the mean and the SD of every cell in every sample."""
    rows = as_compared(cohort.table)
    grouped = rows.groupby([*CELL, "group", "condition"], sort=False)["value"]
    table = grouped.agg(n="count", mean="mean", sd="std").reset_index()
    return table.assign(unit=table["measure"].map(unit_of))


def chief_rows(cohort: Cohort, described: pd.DataFrame) -> pd.DataFrame:
    """The study's own measures, with amplitudes and ERD/ERS: in every region, or in one if many."""
    rows = described[described["measure"].isin([*cohort.measures, "erp_mean", "erd"])]
    if len(rows.drop_duplicates(CELL)) <= _MOST_ROWS:
        return rows
    rows, regions = rows[rows["measure"] != "erd"], list(rows["region"])
    return rows[rows["region"] == ("all" if "all" in regions else regions[0])]


def means_table(cohort: Cohort, rows: pd.DataFrame) -> pd.DataFrame:
    """Mean ± SD from some rows of :func:`descriptives`, with a column for each sample."""
    cells: dict[tuple[str, str, str], dict[str, str]] = {}
    for row in rows.to_dict("records"):
        label = wording.with_unit(label_of(row["measure"]), row["unit"])
        own = cells.setdefault((label, row["band"], wording.region_name(row["region"])), {})
        own[sample_name(row["group"], row["condition"])] = wording.mean_and_sd(
            row["mean"], row["sd"]
        )
    table = pd.DataFrame.from_dict(cells, "index").reindex(columns=_samples(cohort))
    return table.dropna(axis=1, how="all").rename_axis(CELL)


def _samples(cohort: Cohort) -> list[str]:
    groups, conditions = cohort.groups or [""], cohort.conditions or [""]
    return [sample_name(group, condition) for group in groups for condition in conditions]
