"""How the event-related responses of groups or conditions differ, as waves, heads and maps."""

import xarray as xr

from compendium.cohort.results import Cohort
from compendium.cohort.tabulating.event_rows import with_ppc
from compendium.figures.erp_maps import difference_maps
from compendium.figures.erp_waves import difference_waves, window_heads
from compendium.methods.event_related.evoked import evoked_peaks
from compendium.publish.chapter import Chapter
from compendium.publish.sections.comparisons import comparisons
from compendium.publish.sections.event_values import averages, stack
from compendium.publish.sections.events import has_averages, measured_windows, shown_channel

_MOST_CONTRASTS = 12
_MOST_OPEN = 4


def contrast_maps(cohort: Cohort, channel: str) -> dict[str, xr.Dataset]:
    """For each contrast, the mean difference in ``ppc`` and ``erd`` at one channel."""

    def pick(stored: xr.Dataset) -> xr.DataArray:
        clear = with_ppc(stored)[["ppc", "erd"]].where(stored["edge"] == 0)
        return clear.reindex(channel=[channel]).to_dataarray()

    if not cohort.analysis("erp_maps"):
        return {}
    found = _differences(cohort, stack(cohort, "erp_maps", pick))
    means = {title: each.mean(["recording", "channel"]) for title, each in found.items()}
    return {title: m.to_dataset("variable") for title, m in means.items() if m.notnull().any()}


def _differences(cohort: Cohort, values: xr.DataArray) -> dict[str, xr.DataArray]:
    """Each subject's difference where a contrast is paired, and otherwise that of the means."""
    found = {}
    for each in comparisons(cohort, values, fewest=1):
        a, b = (values[side].reset_coords(drop=True) for side in (each.a, each.b))
        if not each.paired:
            a, b = (side.mean("recording", keepdims=True) for side in (a, b))
        found[each.title] = b - a
    return found


def show_differences(chapter: Chapter, channel: str | None = None) -> None:
    """Each contrast's difference wave, its means on the head, and its time-frequency maps."""
    cohort = chapter.cohort
    if not has_averages(chapter) or not (every := _differences(cohort, averages(cohort))):
        return
    waves = dict(list(every.items())[:_MOST_CONTRASTS])
    cut_short = len(every) > len(waves)
    which = f" (the first {len(waves)} contrasts of {len(every)})" if cut_short else ""
    means = {title: wave.mean("recording") for title, wave in waves.items()}
    sizes = xr.concat([abs(mean) for mean in means.values()], "recording")
    shown = shown_channel(chapter, sizes, channel)
    windows, many = measured_windows(chapter), len(waves) > _MOST_OPEN
    caption = (
        f"Difference waves at {shown}{which}. Each is one average minus another, so what both "
        "have in common cancels."
    )
    if channel is None:
        caption += " This channel was chosen for its large differences, so they are overstated."
    if any(len(wave) > 1 for wave in waves.values()):
        caption += " Bands are 95% intervals of the mean of the subjects' own differences."
    chapter.cohort_figure(
        difference_waves({t: wave.sel(channel=shown) for t, wave in waves.items()}, windows),
        "difference_waves",
        caption,
        alt=f"The difference between average waveforms at {shown}, a panel for each contrast.",
    )
    if windows:
        heads = {t: evoked_peaks(mean, windows=windows)["mean"] for t, mean in means.items()}
        chapter.cohort_figure(
            window_heads(heads),
            "difference_heads",
            "The mean of each difference wave in each window, on one scale.",
            alt="Scalp maps of differences in mean potential, for each contrast and window.",
            fold="The differences on the head" if many else "",
        )
    if maps := {t: m for t, m in contrast_maps(cohort, shown).items() if t in waves}:
        erd = " and in ERD/ERS" if any(m["erd"].notnull().any() for m in maps.values()) else ""
        chapter.cohort_figure(
            difference_maps(maps),
            "difference_maps",
            f"Differences in phase locking (PPC){erd} at {shown}. Grey points are too near the "
            f"ends of the trial{', or have no clean baseline' if erd else ''}.",
            alt="Time-frequency maps of differences, a row for each contrast.",
            fold="The differences over time and frequency" if many else "",
        )
