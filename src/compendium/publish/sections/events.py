"""The cohort's event-related averages, and their amplitudes and latencies.

Each function shows one figure or table, and nothing if the study cannot give it. A ``channel`` of
``None`` stands for the one with the largest response in the study's regions. A *sample* is one
group in one condition.
"""

from math import ceil

import xarray as xr

from compendium._moved import moved_names
from compendium.cohort.measures.event_maps import events_of
from compendium.figures.cohort import Panel, cells, subject_grid
from compendium.figures.erp_waves import gallery, responses, window_heads
from compendium.methods.event_related.evoked import evoked_peaks
from compendium.publish.chapter import Chapter
from compendium.publish.sections import event_values
from compendium.publish.sections.event_values import averages
from compendium.publish.sections.findings import show_tally

_MOST_PANELS = 64
_MOST_EVENTS = 6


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
        event_values.trial_counts(chapter.cohort),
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
    erps = averages(cohort)
    times, kept = erps["time"].values, erps["n_trials"].values
    text = f"Trials run from {times[0]:.2f} to {times[-1]:.2f} s. "
    if event_values.has_baseline(cohort):
        start, end = events.baseline or (times[0], 0)
        text += f"The baseline runs from {start:.2f} to {end:.2f} s. "
    text = text.replace("-", "−")
    if len(kept) < len(cohort.recordings):
        text += (
            f"Of {len(cohort.recordings)} recordings, {len(kept)} give an average. Where one does "
            f"not, the reason is that {reasons(chapter, 'erp')}."
        )
    chapter.say(text)
    counts = event_values.trial_counts(cohort)
    found, used = counts["trials found"].sum(), counts["trials kept"].sum()
    if used < found / 2:
        chapter.note(
            f"Only {used} of {found} trials are kept, so everything below rests on a small and "
            "perhaps untypical part of the data. quality.csv gives the reasons. If artefacts are "
            "to blame, clean: auto may save trials."
        )
    if not event_values.has_baseline(cohort):
        chapter.note(
            "Trials start at the event or after it, so there is no baseline. ERD/ERS cannot be "
            "computed, and amplitudes are measured from each trial's own mean, which moves part of "
            "any slow wave into the other windows. To measure them from the first moments of the "
            "trial instead, set events.baseline, for example to [0, 0.03]."
        )
    windows = event_values.windows_of(erps, events)
    if short := [name for name in events.windows if name not in windows]:
        chapter.note(
            f"The trials do not cover these windows, which are left out: {', '.join(short)}."
        )
    if kept.min() < kept.max():
        chance = event_values.chance_itc(kept)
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
    erps = averages(chapter.cohort)
    samples, count = dict(cells(erps)), len(erps)
    most = count if count <= _MOST_PANELS else max(1, _MOST_PANELS // len(samples))
    panels = {
        erp["subject"].item() + " " * index: {label: erp}  # spaces keep a subject's panels apart
        for index, (label, part) in enumerate(samples.items())
        for erp in part[:most]
    }
    which = f" (the first {most} of each colour)" if len(panels) < count else ""
    advice = " Look for a subject who is unlike the others." if count > 2 else ""
    chapter.cohort_figure(
        gallery(panels, list(samples)),
        "subject_averages",
        f"Each subject's average, with a line for each channel{which}. The upright line is the "
        f"event.{advice}",
        alt="Small panels of overlaid waveforms, one panel for each recording.",
        fold="Every subject's average",
    )


def show_grand_averages(chapter: Chapter) -> None:
    """Each sample's mean over subjects, in a panel for each channel."""
    if not has_averages(chapter):
        return
    erps = averages(chapter.cohort)
    grand, channels = _grand_averages(erps), erps["channel"].values
    names = channels[:: ceil(len(channels) / _MOST_PANELS)]
    panels = {
        name: {label: erp.sel(channel=name) for label, erp in grand.items()} for name in names
    }
    how_many = "all" if len(names) == len(channels) else len(names)
    chapter.cohort_figure(
        gallery(panels, list(grand)),
        "grand_averages",
        f"{'Grand averages' if len(erps) > 1 else 'The average'} at {how_many} channels, from the "
        "front of the head to the back.",
        alt="Small panels of waveforms, one panel for each channel.",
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
    return event_values.choose_channel(waves, channel)


def draw_waveforms(chapter: Chapter, erps: xr.DataArray, name: str) -> None:
    """Each sample's mean of some ``recording, time`` averages from one channel."""
    samples, shown = dict(cells(erps)), erps["channel"].item()
    chapter.cohort_figure(
        responses(samples, {}, measured_windows(chapter)),
        name,
        f"The response at {shown}, with the study's windows marked above it.{_bands(erps)}",
        alt=f"Average waveforms at {shown}, with the measurement windows marked.",
    )


def _bands(erps: xr.DataArray) -> str:
    several = any(len(part) > 1 for _, part in cells(erps))
    return " Bands are 95% intervals of the mean over subjects." if several else ""


def show_waveforms(chapter: Chapter, channel: str | None = None) -> None:
    """The response at one channel, with a note if different events are pooled in it."""
    if not needs_trials(chapter):
        return
    cohort, erps = chapter.cohort, averages(chapter.cohort)
    shown = shown_channel(chapter, erps, channel)
    samples = dict(cells(erps.sel(channel=shown)))
    waves, counts = event_values.event_averages(cohort, shown)
    pooled = chapter.study.conditions_from != "events"
    frequent = counts.most_common(_MOST_EVENTS) if pooled and len(counts) > 1 else []
    by_event = {name: waves[name] for name, _ in frequent}
    caption = f"The response at {shown}"
    if channel is None:
        caption += ", the channel of the study's regions where it varies most over time"
    caption += f".{_bands(erps)}"
    if by_event:
        caption += " On the right, each kind of event by itself, over all recordings."
    chapter.cohort_figure(
        responses(samples, by_event, measured_windows(chapter)),
        "waveforms",
        caption,
        alt=f"Average waveforms at {shown}, with the measurement windows marked.",
    )
    mixed = (stored.n_names > 1 for stored in cohort.analysis("erp").values())
    if pooled and (by_event or any(mixed)):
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
    return event_values.windows_of(averages(chapter.cohort), events_of(chapter.study))


def show_window_means(chapter: Chapter) -> None:
    """Each sample's mean potential in each window, on the head."""
    if windows := measured_windows(chapter):
        grand = _grand_averages(averages(chapter.cohort))
        means = {label: evoked_peaks(erp, windows=windows)["mean"] for label, erp in grand.items()}
        chapter.cohort_figure(
            window_heads(means),
            "window_means",
            "The mean potential in each window, on one scale.",
            alt="Scalp maps of mean potential, one for each window and each group or condition.",
        )


def show_peaks(chapter: Chapter, channel: str | None = None) -> None:
    """The amplitudes and latencies in the channel's region."""
    if not (windows := measured_windows(chapter)):
        return
    erps = averages(chapter.cohort)
    region, rows = event_values.peak_rows(chapter.cohort, shown_channel(chapter, erps, channel))
    if region:
        spread = ", as mean ± SD" if len(chapter.cohort.subjects) > 1 else ""
        chapter.table(
            event_values.peak_table(rows, list(windows)),
            "peaks",
            f"Measurements in the region “{region}”{spread}. Noise has peaks too: a latency means "
            "little unless the waveform shows a peak in that window.",
        )


def show_subject_peaks(chapter: Chapter, channel: str | None = None) -> None:
    """Each subject's amplitude and latency in the channel's region, in the largest window."""
    if not measured_windows(chapter):
        return
    cohort, erps = chapter.cohort, averages(chapter.cohort)
    region, rows = event_values.peak_rows(cohort, shown_channel(chapter, erps, channel))
    if not region or len(cohort.subjects) < 2:
        return
    window = event_values.largest_window(rows)
    conditions = [name for name in cohort.conditions if name in set(rows["condition"])]
    rows = rows[rows["band"] == window]
    panels = [
        Panel(f"{window} {event_values.PEAK_TITLES[measure]}", rows[rows["measure"] == measure])
        for measure in ("erp_mean", "erp_latency")
    ]
    chapter.cohort_figure(
        subject_grid(panels, cohort.groups, conditions),
        "subject_peaks",
        f"Each subject's values in the region “{region}” and the window “{window}”. This is the "
        "window whose mean, over all subjects together, is furthest from zero.",
        alt="Dots for each subject's mean amplitude and peak latency, over boxes of quartiles.",
    )


def say_peak_findings(chapter: Chapter) -> None:
    """Tabulate how the samples differ in amplitude and latency."""
    if measured_windows(chapter):
        show_tally(chapter, ["erp_mean", "erp_peak", "erp_latency"], "peak_findings")


__getattr__ = moved_names(
    __name__,
    run_cluster_tests="publish.sections.event_clusters",
    show_clusters="publish.sections.event_clusters",
    show_cluster_maps="publish.sections.event_clusters",
    say_cluster_findings="publish.sections.event_clusters",
    show_channel_maps="publish.sections.event_maps",
    show_erd="publish.sections.event_maps",
    show_highest_itc="publish.sections.event_maps",
    show_coverage="publish.sections.event_maps",
    say_map_findings="publish.sections.event_maps",
)
