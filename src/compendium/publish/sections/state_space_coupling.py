"""Chapter 4: generalized synchronization in a cohort."""

from collections.abc import Mapping

import xarray as xr

from compendium.cohort.reporting import pair_summaries
from compendium.figures import cohort_panels
from compendium.figures.cohort import Panel, matrices, subject_grid
from compendium.publish.chapter import Chapter


def load_measures(chapter: Chapter, band: str | None = None) -> dict[str, xr.DataArray]:
    """Those of ``rs`` and ``sl`` that have values, each in one band."""
    found = {name: chapter.measure(name, band=band) for name in ("rs", "sl")}
    return {name: values for name, values in found.items() if values is not None}


def show_parameters(chapter: Chapter, name: str) -> None:
    """Tabulate a measure's parameters, and warn if they differ between recordings."""
    parameters = chapter.cohort.parameters(name)
    used = pair_summaries.embedding_parameters(parameters)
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
    chapter.figure(
        matrices(values),
        f"{name}_matrices",
        f"Mean {name.upper()} of every pair of channels in the {values['band'].item()} band.",
        alt=f"Channel-by-channel matrices of {name.upper()}, one for each group and condition.",
        data="cohort",
    )


def show_subjects(chapter: Chapter, found: Mapping[str, xr.DataArray]) -> None:
    """Draw each subject's mean over all pairs, or else over those of the first region."""
    if not found:
        return
    cohort = chapter.cohort.about(found)
    rows = cohort.table[cohort.table["measure"].isin(list(found))]
    if rows.empty or len(cohort.recordings) == 1:
        return
    region = "all" if (rows["region"] == "all").any() else rows["region"].iloc[0]
    place = "the whole head" if region == "all" else f"the region “{region}”"
    panels = []
    for name, values in found.items():
        band = values["band"].item()
        chosen = (rows["measure"] == name) & (rows["band"] == band) & (rows["region"] == region)
        panels.append(Panel(f"{name.upper()}, {band}", rows[chosen]))
    chapter.figure(
        subject_grid(panels, cohort.groups, cohort.conditions),
        "subjects",
        f"Each subject's mean over the pairs of {place}. The tests cover every band and region.",
        alt="One dot for each subject, by group and condition.",
        data="cohort",
    )


def show_against_plv(chapter: Chapter, found: Mapping[str, xr.DataArray]) -> None:
    """Draw the first measure against PLV, if the study has PLV and at least ten pairs."""
    if not found or not chapter.cohort.wants("plv"):
        return
    name, values = next(iter(found.items()))
    band = values["band"].item()
    locking = chapter.cohort.measure("plv").sel(band=band)
    means, correlation = pair_summaries.pair_agreement(locking, values)
    if len(means) < 10:
        return
    chapter.figure(
        cohort_panels.pair_scatter(means["first"], means["second"], "PLV", name.upper()),
        "against_plv",
        f"{name.upper()} against the phase-locking value in the {band} band: one dot for each "
        f"pair of channels, averaged over recordings. Their rank correlation is {correlation:.2f}. "
        "The closer the dots keep to one curve, the less the state-space measure adds to the "
        "simpler one.",
        alt="A scatter plot of the state-space measure against the phase-locking value.",
        data="cohort",
    )
