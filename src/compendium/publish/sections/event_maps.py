"""The cohort's time-frequency maps of phase locking and of ERD/ERS."""

from collections.abc import Sequence

import pandas as pd
import xarray as xr

from compendium.cohort.measures.event_maps import events_with_bands
from compendium.cohort.measures.trials import OVER_TRIALS
from compendium.cohort.settings.events import Events
from compendium.cohort.tabulating.event_rows import usable_points
from compendium.figures.cohort import cells
from compendium.figures.erp_maps import map_grid
from compendium.publish.chapter import Chapter
from compendium.publish.sections import event_values
from compendium.publish.sections.events import has_averages, needs_trials, reasons, shown_channel
from compendium.publish.sections.findings import show_tally

_MOST_OPEN_ROWS = 24


def erd_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Mean ± SD of ERD/ERS in each region and cell, with a column for each sample."""
    who = (rows["group"] + " " + rows["condition"]).str.strip().replace("", "ERD/ERS")
    values = rows.assign(who=who).groupby(["region", "band", "who"], sort=False)["value"]
    table = values.agg(event_values.mean_and_sd_of).unstack("who", sort=False).fillna("none")
    table = table.loc[list(dict.fromkeys(rows["region"]))]
    return table.rename_axis(index=["region", "band and window"], columns=None)


def largest_change(rows: pd.DataFrame) -> str:
    """The region that holds the cell whose mean, over all recordings, is furthest from zero."""
    means = rows.groupby(["region", "band"])["value"].mean().abs()
    return str(means.groupby("region").max().idxmax())


def highest_itc(maps: Sequence[xr.Dataset]) -> pd.DataFrame:
    """Where the mean ITC peaks after the event, clear of edges, at a few frequencies."""
    first = maps[0]
    mean = sum(stored["itc"].reindex_like(first["itc"]) for stored in maps) / len(maps)
    clear = (first["edge"] == 0) & (first["time"] >= 0)
    itc = xr.DataArray(mean).where(clear).dropna("freq", how="all")
    rows = []
    if itc.size:
        freqs = itc["freq"].values
        # The grid has ten steps to the octave, so 4% is about half a step.
        wanted = [f for f in (2, 3, 5, 10, 20, 40) if freqs[0] / 1.04 < f < 1.04 * freqs[-1]]
        for row in itc.sel(freq=wanted or freqs[:1], method="nearest").transpose("freq", ...):
            best = row[row.argmax(...)]
            time = round(1000 * best["time"].item())
            rows.append((best["freq"].item(), best.item(), best["channel"].item(), time))
    return pd.DataFrame(rows, columns=["frequency (Hz)", "highest ITC", "channel", "time (ms)"])


def coverage(maps: xr.Dataset, events: Events) -> pd.DataFrame:
    """The percentage of each band and window that edge effects spare in a recording's maps."""
    percent = {
        title: {cell: 100 * share for cell, (_, share) in usable_points(maps, name, events).items()}
        for title, name in {"other measures": "itc", "ERD/ERS": "erd"}.items()
    }
    return pd.DataFrame(percent).round().astype(int).unstack(sort=False).rename_axis("band")


def _maps(chapter: Chapter) -> list[xr.Dataset]:
    return list(chapter.cohort.analysis("erp_maps").values()) if has_averages(chapter) else []


def show_channel_maps(chapter: Chapter, channel: str | None = None) -> None:
    """Each sample's maps of ITC and, given a baseline, of ERD/ERS at one channel."""
    if not needs_trials(chapter):
        return
    if not chapter.cohort.analysis("erp_maps"):
        chapter.note(f"No recording gives time-frequency maps: {reasons(chapter, 'erp_maps')}.")
        return
    erps = event_values.averages(chapter.cohort)
    shown = shown_channel(chapter, erps, channel)
    measures = ["itc", "erd"] if event_values.has_baseline(chapter.cohort) else ["itc"]
    maps = event_values.stack(
        chapter.cohort,
        "erp_maps",
        lambda stored: stored[measures].reindex(channel=[shown]).to_dataarray(),
    )
    rows = {
        label.replace(", ", ",\n"): part.mean(["recording", "channel"]).to_dataset("variable")
        for label, part in cells(maps)
    }
    averaged = ", averaged over subjects" if len(erps) > len(dict(cells(erps))) else ""
    caption = (
        f"Time-frequency maps at {shown}{averaged}. A white veil covers the points that are too "
        "near the ends of the trial to be measured."
    )
    if "erd" in measures:
        caption += (
            " The dotted line shows how far a response can leak into the baseline. ERD/ERS uses "
            "only the baseline between the two, and is grey at frequencies that have none."
        )
    fig = map_grid(rows, measures, inches=1.6 if len(rows) <= 3 else 1.1)
    fig.set_figwidth(2.6 + 2.9 * len(measures))
    chapter.cohort_figure(
        fig,
        "channel_maps",
        caption,
        alt="Time-frequency maps, with a row for each group and condition.",
    )


def show_erd(chapter: Chapter) -> None:
    """The ERD/ERS of each sample in each band, window and region."""
    if not _maps(chapter):
        return
    rows = chapter.cohort.table[chapter.cohort.table["measure"] == "erd"]
    if rows.empty:
        return
    table, which = erd_table(rows), ""
    if len(table) > _MOST_OPEN_ROWS:
        region = largest_change(rows)
        table = erd_table(rows[rows["region"] == region])
        which = " This is the region with the largest change; the others are in measures.csv."
    spread = ", as mean ± SD over subjects" if len(chapter.cohort.subjects) > 1 else ""
    chapter.table(
        table,
        "erd",
        f"ERD/ERS in per cent of the baseline's power{spread}. A negative value is a fall.{which}",
    )


def show_highest_itc(chapter: Chapter) -> None:
    """Where phase locking is strongest, beside what noise would give."""
    if (maps := _maps(chapter)) and len(table := highest_itc(maps)):
        n_trials = event_values.averages(chapter.cohort)["n_trials"].values
        chance = event_values.chance_itc(n_trials).mean()
        chapter.table(
            table,
            "highest_itc",
            "Where ITC, averaged over all recordings, is highest after the event. Pure noise gives "
            f"about {chance:.2f} at a given point, and more at its peak.",
        )


def show_coverage(chapter: Chapter) -> None:
    """How much of each band and window the trials are long enough to measure."""
    if not (maps := _maps(chapter)):
        return
    table = coverage(maps[0], events_with_bands(chapter.study))
    if not event_values.has_baseline(chapter.cohort):
        table = table["other measures"]
    if (table < 100).any(axis=None):
        chapter.table(
            table,
            "coverage",
            "The percentage of each band and window that can be measured in the first "
            "recording's trials. "
            "The tables of results hold the mean over that part, and omit a cell below 50%.",
        )


def say_map_findings(chapter: Chapter) -> None:
    """Tabulate how the samples differ in phase locking and, given a baseline, in ERD/ERS."""
    if _maps(chapter):
        coupling = [f"{name}_trials" for name in OVER_TRIALS]
        show_tally(chapter, ["ppc", "erd", *coupling], "map_findings")
