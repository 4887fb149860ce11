"""Chapter 3: the measures of phase and of envelopes in a cohort."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from compendium.cohort.quantities import short_labels
from compendium.cohort.results import Cohort
from compendium.figures.coupling import pair_panels
from compendium.figures.theme import plain
from compendium.publish.chapter import Chapter
from compendium.publish.sections import pairwise
from compendium.wording import sample_name

LABELS = short_labels("plv", "pli", "wpli", "dwpli", "ciplv", "aec", "aec_orth")


def phase_chance(cohort: Cohort, measures: Mapping[str, xr.DataArray]) -> pd.DataFrame:
    """Each recording's mean over all pairs, beside its chance level.

    ``measures`` holds ``plv``, ``wpli`` or both, each in one band.

    Returns
    -------
    pandas.DataFrame
        ``measure, cell, observed, chance``, where a cell is a group in a condition. A recording
        without a chance level is left out.
    """
    stored = cohort.analysis("phase_chance") if measures else {}
    rows = []
    for name, values in measures.items():
        band = values["band"].item()
        means = (
            pairwise.between_channels(values).mean(["source", "target"]).to_dataframe("observed")
        )
        observed = means.set_index(["subject", "condition"])["observed"]
        for recording, levels in stored.items():
            key = recording.subject, recording.condition
            if key in observed.index and band in levels["band"]:
                cell = sample_name(recording.group, recording.condition)
                chance = levels[name].sel(band=band).item()
                rows.append((name, cell, observed[key], chance))
    return pd.DataFrame(rows, columns=["measure", "cell", "observed", "chance"])


def chance_by_cell(levels: pd.DataFrame) -> pd.DataFrame:
    """Average :func:`phase_chance` over the recordings of each group in each condition."""
    columns = {
        "n": ("chance", "count"),
        "All pairs": ("observed", "mean"),
        "Chance": ("chance", "mean"),
        "SE of chance": ("chance", "sem"),
    }
    means = levels.groupby(["measure", "cell"], sort=False).agg(**columns)
    return means.rename_axis(["Measure", "Recordings of"]).reset_index()


def show_parameters(chapter: Chapter, family: pairwise.Family) -> None:
    """Tabulate how much of each window the main measure used."""
    if family.values:
        pairwise.show_median_parameters(chapter, family, family.main, "parameters")


def show_chance(chapter: Chapter, family: pairwise.Family) -> None:
    """Tabulate PLV and wPLI beside what chance gives."""
    checked = {name: each for name, each in family.values.items() if name in ("plv", "wpli")}
    levels = phase_chance(chapter.cohort, checked)
    if levels.empty:
        chapter.note("The chance level needs plv or wpli, and recordings of at least two windows.")
        return
    levels["measure"] = levels["measure"].map(family.labels)
    chapter.table(
        chance_by_cell(levels),
        "cohort_chance",
        f"The mean over all pairs in the {family.band} band beside its chance level, which comes "
        "from up to 12 channels and 4 windows of each recording. SE is the standard error over "
        "subjects.",
    )
    overall = levels.groupby("measure")[["observed", "chance"]].mean()
    sentences = [
        f"The mean {label} is {observed:.2f}, where chance gives {chance:.2f}."
        for label, observed, chance in overall.itertuples()
    ]
    chapter.say(" ".join(sentences))


def show_distance(chapter: Chapter, family: pairwise.Family) -> None:
    """Draw each measure against the distance between electrodes."""
    if not family.has_distances():
        chapter.note(
            "This needs a phase measure, and three pairs of channels with known positions."
        )
        return
    columns = list(family.labels.values())
    fig = pair_panels(family.pairs(), "distance", columns, share=True)
    fig.supylabel(f"Mean in {plain(family.band)}", size="medium")
    pairwise.show_distance_figure(chapter, family, fig, columns, "each measure")
