"""Chapter 4: generalized synchronization in a cohort."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from compendium.figures.cohort import Panel, subject_grid
from compendium.figures.coupling import pair_scatter
from compendium.publish.chapter import Chapter
from compendium.publish.sections.pairwise import show_mean_matrices
from compendium.wording import region_name


def embedding_parameters(parameters: pd.DataFrame) -> pd.DataFrame:
    """The distinct parameters of a state-space measure: one row a band, if recordings agree."""
    used = parameters.drop(columns=["subject", "condition", "note"])
    used = used.dropna().drop_duplicates().reset_index(drop=True)
    counts = [column for column in ("dim", "lag", "theiler", "k", "w1", "w2") if column in used]
    return used.astype(dict.fromkeys(counts, int))


def pair_agreement(first: xr.DataArray, second: xr.DataArray) -> tuple[pd.DataFrame, float]:
    """Two symmetric measures of each pair, averaged over recordings, and their rank correlation.

    The table's columns are ``first`` and ``second``; a pair that lacks either is left out.
    """
    upper = np.triu_indices(first.sizes["source"], 1)
    measures = {"first": first, "second": second}
    means = pd.DataFrame(
        {name: values.mean("recording").values[upper] for name, values in measures.items()}
    ).dropna()
    return means, float(means.corr("spearman").iloc[0, 1])


def load_measures(chapter: Chapter, band: str | None = None) -> dict[str, xr.DataArray]:
    """Those of ``rs`` and ``sl`` that have values, each in one band."""
    found = {name: chapter.measure(name, band=band) for name in ("rs", "sl")}
    return {name: values for name, values in found.items() if values is not None}


def show_parameters(chapter: Chapter, name: str) -> None:
    """Tabulate a measure's parameters, and warn if they differ between recordings."""
    parameters = chapter.cohort.parameters(name)
    used = embedding_parameters(parameters)
    caption = f"The parameters of {name.upper()}. Lags and windows count samples."
    if name == "sl":
        caption += " The last column is the SL of independent white noise."
    chapter.table(used, f"{name}_parameters", caption)
    if reason := next(filter(None, parameters["note"]), ""):
        chapter.note(f"{name.upper()} could not be computed everywhere. {reason}")
    if used["band"].duplicated().any():
        chapter.note(
            "The recordings differ in sampling rate or window length, so their parameters differ "
            f"and their values of {name.upper()} are not comparable. Set resample and window."
        )


def show_matrices(chapter: Chapter, name: str, values: xr.DataArray) -> None:
    """Draw a measure's mean matrix for each group in each condition."""
    show_mean_matrices(chapter, values, f"{name}_matrices", name.upper())


def show_subjects(chapter: Chapter, found: Mapping[str, xr.DataArray]) -> None:
    """Draw each subject's mean over all pairs, or else over those of the first region."""
    if not found:
        return
    cohort = chapter.cohort.about(found)
    rows = cohort.table[cohort.table["measure"].isin(list(found))]
    if rows.empty or len(cohort.recordings) == 1:
        return
    region = "all" if (rows["region"] == "all").any() else rows["region"].iloc[0]
    panels = []
    for name, values in found.items():
        band = values["band"].item()
        chosen = (rows["measure"] == name) & (rows["band"] == band) & (rows["region"] == region)
        panels.append(Panel(f"{name.upper()}, {band}", rows[chosen]))
    chapter.cohort_figure(
        subject_grid(panels, cohort.groups, cohort.conditions),
        "subjects",
        f"Each subject's mean over the pairs of the region “{region_name(region)}”. The tests "
        "cover every band and region.",
        alt="One dot for each subject, by group and condition.",
    )


def show_against_plv(chapter: Chapter, found: Mapping[str, xr.DataArray]) -> None:
    """Draw the first measure against PLV, if the study has PLV and at least ten pairs."""
    if not found or not chapter.cohort.wants("plv"):
        return
    name, values = next(iter(found.items()))
    band = values["band"].item()
    locking = chapter.cohort.measure("plv").sel(band=band)
    means, correlation = pair_agreement(locking, values)
    if len(means) < 10:
        return
    chapter.cohort_figure(
        pair_scatter(means["first"], means["second"], "PLV", name.upper()),
        "against_plv",
        f"{name.upper()} against the phase-locking value in the {band} band: one dot for each "
        f"pair of channels, averaged over recordings. Their rank correlation is {correlation:.2f}. "
        "The closer the dots keep to one curve, the less the state-space measure adds to the "
        "simpler one.",
        alt="A scatter plot of the state-space measure against the phase-locking value.",
    )
