"""What chapters 1 and 3 share: a family of pairwise measures, shown in one band."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from compendium.cohort.comparing.findings import findings_in
from compendium.cohort.results import Cohort
from compendium.figures import coupling
from compendium.figures.cohort import matrices
from compendium.publish.chapter import Chapter
from compendium.wording import joined, region_name

_MOST_NOTES = 3
_PARAMETERS = {
    "trim_s": "Left out at each end (s)",
    "duration_s": "Used of each window (s)",
    "segments": "Segments K",
    "tapers": "Tapers",
    "bandwidth_hz": "Bandwidth (Hz)",
    "resolution_hz": "Bin spacing (Hz)",
    "bins": "Bins",
    "floor": "Floor 1/K",
}


def between_channels(values: xr.DataArray) -> xr.DataArray:
    """A pairwise measure with NaN where a channel meets itself."""
    return values.where(values["source"] != values["target"])


@dataclass(frozen=True)
class Family:
    """Those of a chapter's measures that have values, all in one band. It may be empty."""

    values: dict[str, xr.DataArray]
    labels: dict[str, str]

    @property
    def main(self) -> str:
        """The first measure, which stands for the family where only one is shown."""
        return next(iter(self.values))

    @property
    def band(self) -> str:
        """The band of the values."""
        return str(self.values[self.main]["band"].item())

    def pairs(self) -> pd.DataFrame:
        """A row for each pair of channels: its distance, and each measure under its label."""
        return coupling.pair_table({self.labels[name]: v for name, v in self.values.items()})

    def has_distances(self) -> bool:
        """Whether the main measure has values for three pairs with a known distance."""
        if not self.values:
            return False
        return len(self.pairs().dropna(subset=["distance", self.labels[self.main]])) >= 3


def unadjusted_dots(cohort: Cohort) -> str:
    """What to append to the caption of subjects' values, if the tests allow for covariates."""
    if not cohort.study.covariates or len(cohort.groups) < 2:
        return ""
    return f" Tests of groups allow for {joined(cohort.study.covariates)}; the dots do not."


def leading_band(chapter: Chapter, measures: Sequence[str]) -> str | None:
    """The band of the clearest discovery in some measures, if there is one."""
    tests = [chapter.tests_of(name) for name in measures if chapter.cohort.wants(name)]
    alpha = chapter.study.statistics.alpha
    found = [test for rows in tests for test in findings_in(rows[rows["p_adjusted"] < alpha])]
    return min(found, key=lambda test: test.p).band if found else None


def load_family(chapter: Chapter, labels: Mapping[str, str], band: str | None = None) -> Family:
    """Fetch the measures in ``labels`` that the study asks for, and name the others in a note."""
    found, wanted = {}, list(filter(chapter.cohort.wants, labels))
    chapter.cohort.compute(wanted)  # together, so that each recording is read once
    if band is None and (band := leading_band(chapter, wanted)):
        chapter.say(f"The pictures show the {band} band, which has the clearest finding.")
    for name in wanted:
        values = chapter.measure(name, band=band)
        if values is not None:
            found[name], band = values, values["band"].item()  # the rest follow the first's band
    if absent := [name for name in labels if not chapter.cohort.wants(name)]:
        chapter.hint(f"To see more here, add to the study's measures: {', '.join(absent)}.")
    return Family(found, {name: labels[name] for name in found})


def show_mean_matrices(chapter: Chapter, values: xr.DataArray, name: str, what: str) -> None:
    """Draw a measure's mean matrix, in one band, for each group in each condition."""
    way = ", from the row's channel to the column's" if values.attrs["kind"] == "directed" else ""
    chapter.cohort_figure(
        matrices(values),
        name,
        f"{what} of every pair of channels in the {values['band'].item()} band{way}, averaged over "
        "subjects. Channels run from front to back.",
        alt="Channel-by-channel matrices on one colour scale, one for each group and condition.",
    )


def show_matrices(chapter: Chapter, family: Family) -> None:
    """Draw the matrices of a family's main measure."""
    if family.values:
        main = family.main
        show_mean_matrices(chapter, family.values[main], "cohort_matrices", family.labels[main])


def show_median_parameters(chapter: Chapter, family: Family, measure: str, name: str) -> None:
    """Tabulate what a measure's estimates rest on, with the first few notes that it left."""
    used = chapter.cohort.parameters(measure)
    present = [column for column in _PARAMETERS if column in used]
    medians = used.groupby("band", sort=False)[present].median()
    chapter.table(
        medians.rename(columns=_PARAMETERS).rename_axis("Band").reset_index(),
        name,
        f"{family.labels[measure]}: what each band's estimate rests on (medians over recordings).",
    )
    for text in filter(None, used["note"].dropna().unique()[:_MOST_NOTES]):
        chapter.note(text)


def show_distance_figure(
    chapter: Chapter, family: Family, fig: Figure, columns: list[str], what: str, remark: str = ""
) -> None:
    """Show a figure of ``what`` against distance, and the rank correlations of its ``columns``."""
    chapter.cohort_figure(
        fig,
        "cohort_distance",
        f"{joined(columns)} in the {family.band} band. Each dot is a pair of channels, averaged "
        "over all recordings and placed by the distance between its electrodes on the flat map of "
        f"the head. {remark}".rstrip(),
        alt=f"Scatter plots of {what} against the distance between electrodes.",
    )
    chapter.say(
        "Rank correlations with distance, over pairs (a U-shaped relation gives little): "
        f"{coupling.rank_correlations(family.pairs(), 'distance', columns)}."
    )


def show_subjects(
    chapter: Chapter, family: Family, region: str | None = None, *, kind: str = "measure"
) -> None:
    """Draw each subject's values in a region: by default, the one with the smallest p.

    ``kind`` is what the figure's description calls a member of the family.
    """
    if not family.values:
        chapter.note(
            "The study has none of this chapter's measures, so there is nothing to compare."
        )
        return
    cohort, band = chapter.cohort.about(family.values), family.band
    table = cohort.table
    place = region or coupling.leading_region(table, cohort.statistics, family.main, band)
    rows = table[
        (table["band"] == band) & (table["region"] == place) & table["measure"].isin(family.values)
    ]
    if len(cohort.recordings) == 1:
        chapter.note("With one recording there is no spread between subjects to show.")
        return
    if rows.empty:
        chapter.note(
            f"No pair lies in the region “{place}”. The regions are: {', '.join(cohort.regions)}."
        )
        return
    caption = f"{joined(family.labels.values())} of each subject in the {band} band, "
    caption += f"in the region “{region_name(place)}”."
    if not region:
        caption += (
            " Where regions were tested, this is the one with the smallest p for the first "
            "measure, so the picture flatters the effect."
        )
    chapter.cohort_figure(
        coupling.subject_panels(rows, family.labels, cohort.groups, cohort.conditions),
        "cohort_subjects",
        caption + unadjusted_dots(cohort),
        alt=f"Dot and box plots of each subject's value, one panel for each {kind}.",
    )
