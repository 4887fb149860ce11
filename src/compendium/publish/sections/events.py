"""The cohort's event-related averages, maps and cluster tests.

Each function shows one figure or table, and nothing if the study cannot give it. A ``channel`` of
``None`` stands for the one with the largest response in the study's regions. A *sample* is one
group in one condition.
"""

from __future__ import annotations

from math import ceil
from typing import TYPE_CHECKING

from compendium.cohort.base.labels import counted
from compendium.cohort.measures.event_maps import events_of, events_with_bands
from compendium.cohort.measures.trials import OVER_TRIALS
from compendium.cohort.reporting import event_summary as summary
from compendium.cohort.reporting import event_tables as tables
from compendium.figures.cohort import Panel, cells, subject_grid
from compendium.figures.erp_cohort import responses
from compendium.figures.erp_maps import cluster_panels, map_grid
from compendium.figures.erp_waves import gallery, window_heads
from compendium.methods.event_related.evoked import evoked_peaks
from compendium.publish.sections.tally import show_tally

if TYPE_CHECKING:
    import xarray as xr

    from compendium.cohort.reporting.event_summary import ClusterTest
    from compendium.publish.chapter import Chapter

_MOST_PANELS = 64
_MOST_EVENTS = 6
_MOST_OPEN_ROWS = 24


def has_averages(chapter: Chapter) -> bool:
    """Whether the study has events, and any recording enough trials for an average."""
    return chapter.study.events is not None and bool(chapter.cohort.analysis("erp"))


def needs_trials(chapter: Chapter) -> bool:
    """Whether there are averages. If not, a note says why the section is empty."""
    if not (present := has_averages(chapter)):
        chapter.note("This section needs trials, and the study has none.")
    return present


def reasons(chapter: Chapter, analysis: str) -> str:
    """Up to three different reasons why recordings lack a stored analysis."""
    return "; ".join(list(dict.fromkeys(chapter.cohort.failures(analysis).values()))[:3])


def show_trials(chapter: Chapter) -> None:
    """The trials found and kept, or a note on why there are none."""
    if chapter.study.events is None:
        chapter.note(
            "This study has no events, so it has no event-related analysis. If its recordings mark "
            "events, name them in the study file: events: {names: [stimulus], tmin: -0.5, tmax: 1}."
        )
        return
    chapter.table(
        summary.trial_counts(chapter.cohort),
        "trials",
        "Trials found and kept, with the median and range per subject. The reasons for dropping "
        "a trial are in quality.csv.",
    )
    if not has_averages(chapter):
        why = reasons(chapter, "erp")
        chapter.note(f"No recording gives an average ({why}). See quality.csv for why.")


def describe_trials(chapter: Chapter) -> None:
    """Say how long the trials are, and note what their length and number do to the results."""
    if not has_averages(chapter):
        return
    cohort, events = chapter.cohort, events_of(chapter.study)
    erps = summary.averages(cohort)
    times, kept = erps["time"].values, erps["n_trials"].values
    text = f"Trials run from {times[0]:.2f} to {times[-1]:.2f} s. "
    if has_baseline := summary.has_baseline(cohort):
        start, end = events.baseline or (times[0], 0)
        text += f"The baseline runs from {start:.2f} to {end:.2f} s. "
    text = text.replace("-", "−")
    if len(kept) < len(cohort.recordings):
        text += (
            f"Of {len(cohort.recordings)} recordings, {len(kept)} give an average. Where one does "
            f"not, the reason is that {reasons(chapter, 'erp')}."
        )
    chapter.say(text)
    counts = summary.trial_counts(cohort)
    found, used = counts["trials found"].sum(), counts["trials kept"].sum()
    if used < found / 2:
        chapter.note(
            f"Only {used} of {found} trials are kept, so everything below rests on a small and "
            "perhaps untypical part of the data. quality.csv gives the reasons. If artefacts are "
            "to blame, clean: auto may save trials."
        )
    if not has_baseline:
        chapter.note(
            "Trials start at the event or after it, so there is no baseline. ERD/ERS cannot be "
            "computed, and amplitudes are measured from each trial's own mean, which moves part of "
            "any slow wave into the other windows. To measure them from the first moments of the "
            "trial instead, set events.baseline, for example to [0, 0.03]."
        )
    windows = summary.windows_of(erps, events)
    if short := [name for name in events.windows if name not in windows]:
        chapter.note(
            f"The trials do not cover these windows, which are left out: {', '.join(short)}."
        )
    if kept.min() < kept.max():
        chance = tables.chance_itc(kept)
        chapter.note(
            f"Recordings keep from {kept.min()} to {kept.max()} trials, so the ITC expected of "
            f"pure noise runs from {chance.min():.2f} to {chance.max():.2f}. ITC and peak "
            "amplitudes are larger with fewer trials; PPC and mean amplitudes are only noisier. "
            "To give every recording the same number, set equalize: true in the study file."
        )


def show_subject_averages(chapter: Chapter) -> None:
    """Each recording's average at every channel."""
    if not has_averages(chapter):
        return
    erps = summary.averages(chapter.cohort)
    samples, count = dict(cells(erps)), len(erps)
    most = count if count <= _MOST_PANELS else max(1, _MOST_PANELS // len(samples))
    panels = {
        erp["subject"].item() + " " * index: {label: erp}  # spaces keep a subject's panels apart
        for index, (label, part) in enumerate(samples.items())
        for erp in part[:most]
    }
    which = f" (the first {most} of each colour)" if len(panels) < count else ""
    advice = " Look for a subject who is unlike the others." if count > 2 else ""
    chapter.figure(
        gallery(panels, list(samples)),
        "subject_averages",
        f"Each subject's average, with a line for each channel{which}. The upright line is the "
        f"event.{advice}",
        alt="Small panels of overlaid waveforms, one panel for each recording.",
        data="cohort",
        fold="Every subject's average",
    )


def show_grand_averages(chapter: Chapter) -> None:
    """Each sample's mean over subjects, in a panel for each channel."""
    if not has_averages(chapter):
        return
    erps = summary.averages(chapter.cohort)
    grand, channels = _grand_averages(erps), erps["channel"].values
    names = channels[:: ceil(len(channels) / _MOST_PANELS)]
    panels = {
        name: {label: erp.sel(channel=name) for label, erp in grand.items()} for name in names
    }
    how_many = "all" if len(names) == len(channels) else len(names)
    chapter.figure(
        gallery(panels, list(grand)),
        "grand_averages",
        f"{'Grand averages' if len(erps) > 1 else 'The average'} at {how_many} channels, from the "
        "front of the head to the back.",
        alt="Small panels of waveforms, one panel for each channel.",
        data="cohort",
        fold="The averages at every channel",
    )


def _grand_averages(erps: xr.DataArray) -> dict[str, xr.DataArray]:
    return {label: part.mean("recording") for label, part in cells(erps)}


def shown_channel(chapter: Chapter, waves: xr.DataArray, channel: str | None = None) -> str:
    """The named channel, or the one of the study's regions where ``waves`` vary most."""
    named = {name for region in chapter.cohort.regions.values() for name in region.channels}
    inside = waves["channel"].isin(list(named))
    if channel is None and inside.any():
        waves = waves.isel(channel=inside)
    return summary.choose_channel(waves, channel)


def draw_waveforms(chapter: Chapter, erps: xr.DataArray, name: str) -> None:
    """Each sample's mean of some ``recording, time`` averages from one channel."""
    samples, shown = dict(cells(erps)), erps["channel"].item()
    chapter.figure(
        responses(samples, {}, measured_windows(chapter)),
        name,
        f"The response at {shown}, with the study's windows marked above it.{_bands(erps)}",
        alt=f"Average waveforms at {shown}, with the measurement windows marked.",
        data="cohort",
    )


def _bands(erps: xr.DataArray) -> str:
    several = any(len(part) > 1 for _, part in cells(erps))
    return " Bands are 95% intervals of the mean over subjects." if several else ""


def show_waveforms(chapter: Chapter, channel: str | None = None) -> None:
    """The response at one channel, with a note if different events are pooled in it."""
    if not needs_trials(chapter):
        return
    cohort, erps = chapter.cohort, summary.averages(chapter.cohort)
    shown = shown_channel(chapter, erps, channel)
    samples = dict(cells(erps.sel(channel=shown)))
    waves, counts = summary.event_averages(cohort, shown)
    frequent = counts.most_common(_MOST_EVENTS) if len(counts) > 1 else []
    if chapter.study.conditions_from == "events":
        frequent = []
    by_event = {name: waves[name] for name, _ in frequent}
    caption = f"The response at {shown}"
    if channel is None:
        caption += ", the channel of the study's regions where it varies most over time"
    caption += f".{_bands(erps)}"
    if by_event:
        caption += " On the right, each kind of event by itself, over all recordings."
    chapter.figure(
        responses(samples, by_event, summary.windows_of(erps, events_of(chapter.study))),
        "waveforms",
        caption,
        alt=f"Average waveforms at {shown}, with the measurement windows marked.",
        data="cohort",
    )
    pooled = chapter.study.conditions_from != "events"
    if pooled and (
        by_event or any(stored.n_names > 1 for stored in cohort.analysis("erp").values())
    ):
        listed = ", ".join(f"{name} ({count} trials)" for name, count in frequent)
        chapter.note(
            "Different events are pooled in everything else in this chapter"
            + (f": {listed}." if listed else ".")
            + " If they are not repetitions of one thing, set conditions_from: events in the "
            "study file to compare them."
        )


def measured_windows(chapter: Chapter) -> dict[str, tuple[float, float]]:
    """The study's windows that the averages cover; none if there are no averages."""
    if not has_averages(chapter):
        return {}
    return summary.windows_of(summary.averages(chapter.cohort), events_of(chapter.study))


def show_window_means(chapter: Chapter) -> None:
    """Each sample's mean potential in each window, on the head."""
    if windows := measured_windows(chapter):
        grand = _grand_averages(summary.averages(chapter.cohort))
        means = {label: evoked_peaks(erp, windows=windows)["mean"] for label, erp in grand.items()}
        chapter.figure(
            window_heads(means),
            "window_means",
            "The mean potential in each window, on one scale.",
            alt="Scalp maps of mean potential, one for each window and each group or condition.",
            data="cohort",
        )


def show_peaks(chapter: Chapter, channel: str | None = None) -> None:
    """The amplitudes and latencies in the channel's region."""
    if not (windows := measured_windows(chapter)):
        return
    erps = summary.averages(chapter.cohort)
    region, rows = tables.peak_rows(chapter.cohort, shown_channel(chapter, erps, channel))
    if region:
        spread = ", as mean ± SD" if len(chapter.cohort.subjects) > 1 else ""
        chapter.table(
            tables.peak_table(rows, list(windows)),
            "peaks",
            f"Measurements in the region “{region}”{spread}. Noise has peaks too: a latency means "
            "little unless the waveform shows a peak in that window.",
        )


def show_subject_peaks(chapter: Chapter, channel: str | None = None) -> None:
    """Each subject's amplitude and latency in the channel's region, in the largest window."""
    if not measured_windows(chapter):
        return
    cohort, erps = chapter.cohort, summary.averages(chapter.cohort)
    region, rows = tables.peak_rows(cohort, shown_channel(chapter, erps, channel))
    if not region or len(cohort.subjects) < 2:
        return
    window = tables.largest_window(rows)
    conditions = [name for name in cohort.conditions if name in set(rows["condition"])]
    rows = rows[rows["band"] == window]
    panels = [
        Panel(f"{window} {tables.PEAK_TITLES[measure]}", rows[rows["measure"] == measure])
        for measure in ("erp_mean", "erp_latency")
    ]
    chapter.figure(
        subject_grid(panels, cohort.groups, conditions),
        "subject_peaks",
        f"Each subject's values in the region “{region}” and the window “{window}”. This is the "
        "window whose mean, over all subjects together, is furthest from zero.",
        alt="Dots for each subject's mean amplitude and peak latency, over boxes of quartiles.",
        data="cohort",
    )


def say_peak_findings(chapter: Chapter) -> None:
    """Tabulate how the samples differ in amplitude and latency."""
    if measured_windows(chapter):
        show_tally(chapter, ["erp_mean", "erp_peak", "erp_latency"], "peak_findings")


def _maps(chapter: Chapter) -> list[xr.Dataset]:
    return list(chapter.cohort.analysis("erp_maps").values()) if has_averages(chapter) else []


def show_channel_maps(chapter: Chapter, channel: str | None = None) -> None:
    """Each sample's maps of ITC and, given a baseline, of ERD/ERS at one channel."""
    if not needs_trials(chapter):
        return
    if not chapter.cohort.analysis("erp_maps"):
        chapter.note(f"No recording gives time-frequency maps: {reasons(chapter, 'erp_maps')}.")
        return
    erps = summary.averages(chapter.cohort)
    shown = shown_channel(chapter, erps, channel)
    measures = ["itc", "erd"] if summary.has_baseline(chapter.cohort) else ["itc"]
    maps = summary.stack(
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
    chapter.figure(
        fig,
        "channel_maps",
        caption,
        alt="Time-frequency maps, with a row for each group and condition.",
        data="cohort",
    )


def show_erd(chapter: Chapter) -> None:
    """The ERD/ERS of each sample in each band, window and region."""
    if not _maps(chapter):
        return
    rows = chapter.cohort.table[chapter.cohort.table["measure"] == "erd"]
    if rows.empty:
        return
    table, which = tables.erd_table(rows), ""
    if len(table) > _MOST_OPEN_ROWS:
        region = tables.largest_change(rows)
        table = tables.erd_table(rows[rows["region"] == region])
        which = " This is the region with the largest change; the others are in measures.csv."
    spread = ", as mean ± SD over subjects" if len(chapter.cohort.subjects) > 1 else ""
    chapter.table(
        table,
        "erd",
        f"ERD/ERS in per cent of the baseline's power{spread}. A negative value is a fall.{which}",
    )


def show_highest_itc(chapter: Chapter) -> None:
    """Where phase locking is strongest, beside what noise would give."""
    if (maps := _maps(chapter)) and len(table := tables.highest_itc(maps)):
        chance = tables.chance_itc(summary.averages(chapter.cohort)["n_trials"].values).mean()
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
    table = tables.coverage(maps[0], events_with_bands(chapter.study))
    if not summary.has_baseline(chapter.cohort):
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


def run_cluster_tests(chapter: Chapter, n_resamples: int = 1000) -> list[ClusterTest]:
    """Test each contrast on each kind of map, or note why there is nothing to test."""
    if not needs_trials(chapter):
        return []
    if not (tests := list(summary.cluster_tests(chapter.cohort, n_resamples))):
        chapter.note(
            "There is nothing to compare: a cluster test needs trials from two groups or two "
            "conditions, with at least two subjects in each, or one subject in two conditions."
        )
    return tests


def show_clusters(chapter: Chapter, tests: list[ClusterTest], n_resamples: int = 1000) -> None:
    """Each test's heaviest cluster, with a note where the numbers of trials differ."""
    if not tests:
        return
    chapter.table(
        tables.cluster_table(tests),
        "clusters",
        f"The heaviest cluster of each test, from up to {n_resamples} permutations, with points "
        "admitted at p < 0.05. The adjustment is Holm's, over the rows of this table. "
        "A cluster of sign + is higher in the level that is named first.",
    )
    if unequal := tables.unequal_trials(tests):
        chapter.note(
            f"The mean number of trials differs in {'; '.join(unequal)}. The tests of PPC and "
            "ERD/ERS can then find a difference where there is none: set equalize: true before "
            "relying on them."
        )


def show_cluster_maps(chapter: Chapter, tests: list[ClusterTest]) -> None:
    """For each kind of map, the cluster with the smallest p."""
    if tests and (panels := tables.strongest_clusters(tests)):
        chapter.figure(
            cluster_panels(panels),
            "cluster_maps",
            "For each kind of map, the cluster with the smallest p, significant or not. Above is t "
            "at the channel that holds most of it, and below t over the head at its peak. White "
            "dots belong to the cluster; grey points were not tested.",
            alt="Plots of t over time and frequency, and scalp maps, with cluster members dotted.",
            data="cohort",
        )


def say_cluster_findings(chapter: Chapter, tests: list[ClusterTest]) -> None:
    """Say how many cluster tests find a difference after adjustment."""
    if not tests:
        return
    found = (tables.cluster_table(tests)["p adjusted"] < chapter.study.statistics.alpha).sum()
    chapter.say(
        f"After adjustment, a difference is found by {found or 'none'} of the "
        f"{counted(len(tests), 'cluster test')}."
        + ("" if found else " This does not show that there is none.")
    )
