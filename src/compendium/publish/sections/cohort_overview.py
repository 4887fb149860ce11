"""Chapter 0: who was analysed, what became of their data, and what it looks like."""

from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from compendium._moved import moved_names
from compendium.cohort.base.labels import listed
from compendium.cohort.readers.simulated import design_of
from compendium.cohort.results import Cohort
from compendium.cohort.settings.study import Study
from compendium.figures import montages, recordings
from compendium.figures.head import positions
from compendium.publish.chapter import Chapter
from compendium.publish.markup import without_blank_labels
from compendium.publish.sections.methods_text import dropped_windows, members_in_words, preparation
from compendium.publish.sections.quality import unusualness
from compendium.wording import span

_MOST_TRACES = 22
_TRACE_SECONDS = 5
_SPECTRA_A_FIGURE = 48


def census(cohort: Cohort) -> pd.DataFrame:
    """For each group in each condition: its subjects, and how much of each was analysed."""
    used = cohort.quality[cohort.quality["status"] == "ok"]
    used = used.assign(seconds=used["windows_used"] * used["window"])
    amounts = {"windows_used": "windows each", "seconds": "seconds each"}
    amounts |= {"trials_used": "trials each"} if used["trials_used"].any() else {}
    totals = used.groupby(["group", "condition", "subject"])[list(amounts)].sum().reset_index()
    rows = []
    for group, condition in product(cohort.groups or [""], cohort.conditions or [""]):
        cell = totals[(totals["group"] == group) & (totals["condition"] == condition)]
        row = {"group": group, "condition": condition, "subjects": len(cell)}
        rows.append(row | {title: span(cell[column]) for column, title in amounts.items()})
    return without_blank_labels(pd.DataFrame(rows))


def remarks(quality: pd.DataFrame) -> pd.DataFrame:
    """Why files were left out or lost channels, and what reading them assumed; each said once."""
    left_out = quality["status"] + ": " + quality["reason"]
    columns = (
        left_out.where(quality["status"] != "ok", ""),
        quality["channels_dropped"].map(lambda text: text and f"channels dropped: {text}"),
        quality["notes"],
    )
    rows = [
        (text, files.nunique(), listed(files.unique(), 3))
        for column in columns
        for text, files in quality["file"].groupby(column, sort=False)
        if text
    ]
    return pd.DataFrame(rows, columns=["remark", "files", "which"])


def window_account(quality: pd.DataFrame) -> str:
    """How many windows and trials were used, and why the others were not, in sentences."""
    faults = dropped_windows(quality)
    sentences = [
        f"Windows used: {_used_of_total(quality, 'windows')}.",
        f"Dropped: {faults}." if faults else "None was dropped for a fault.",
    ]
    if surplus := quality["dropped_surplus"].sum():
        sentences.append(f"Not needed: {surplus:,}.")
    if quality["trials_total"].any():
        sentences.append(f"Trials used: {_used_of_total(quality, 'trials')}.")
    return " ".join(sentences)


def _used_of_total(quality: pd.DataFrame, what: str) -> str:
    return f"{quality[f'{what}_used'].sum():,} of {quality[f'{what}_total'].sum():,}"


def planted_effects(study: Study) -> pd.DataFrame:
    """One row for each difference that was planted in a simulated study."""
    return pd.DataFrame(
        {
            "what was planted": effect.what,
            "contrast": effect.contrast,
            "Hz": "{:g}–{:g}".format(*effect.band),
            "under": ", ".join(effect.channels) if len(effect.channels) < 20 else "most electrodes",
        }
        for effect in design_of(study).effects.values()
    )


def region_members(cohort: Cohort) -> pd.DataFrame:
    """The channels of each region, or its pairs if the study lists them."""
    return pd.DataFrame(members_in_words(cohort).items(), columns=["region", "channels or pairs"])


def mean_spectra(cohort: Cohort) -> dict[str, dict[str, list[pd.Series]]]:
    """Each recording's spectrum, averaged over its channels, by group and then by condition."""
    curves: dict[str, dict[str, list[pd.Series]]] = {
        group: {name: [] for name in cohort.conditions or [""]} for group in cohort.groups or [""]
    }
    for recording, result in cohort.analysis("spectrum").items():
        curve = result["density"].mean("channel").to_series()
        curves[recording.group][recording.condition].append(curve)
    return curves


def show_census(chapter: Chapter) -> None:
    """Introduce the study, and tabulate who was analysed."""
    cohort = chapter.cohort
    study, used = cohort.study, cohort.quality.query("status == 'ok'")
    if study.description:
        chapter.say(study.description)
    if study.credit:
        chapter.note(f"Credit and terms: {study.credit}")
    chapter.say(
        f"Subjects analysed: {len(cohort.subjects)}. Recordings: {len(cohort.recordings)}, each "
        f"with {span(used['n_channels'])} channels sampled at "
        f"{span(used['sfreq'])} Hz and cut into windows of "
        f"{span(used['window'])} s. {preparation(study)}"
    )
    chapter.table(census(cohort), "census", "Who was analysed, and how much of each.")


def show_planted(chapter: Chapter) -> None:
    """Tabulate what was planted, if the cohort is simulated."""
    if not chapter.cohort.simulated:
        return
    planted = planted_effects(chapter.cohort.study)
    if planted.empty:
        chapter.say("Nothing was planted in this simulated cohort: every difference is chance.")
        return
    chapter.table(planted, "planted", "The truth behind the following chapters.")
    chapter.say(
        "Expect side effects too. Volume conduction carries each change to neighbouring "
        "electrodes, a change in power alters the coupling between electrodes that share the "
        "source, a change in coupling alters power under an average reference, and a response "
        "to stimuli adds slow power. A few differences will arise by chance, and a small "
        "planted one may be missed, above all after the correction for many tests."
    )


def show_montage(chapter: Chapter) -> None:
    """Draw the analysed channels on the head."""
    cohort = chapter.cohort.electrodes
    placed = positions(cohort.channels)
    if not placed:
        chapter.note("No channel has a known place on the head, so this study has no head maps.")
        return
    lacking = [name for name in placed if name not in cohort.common_channels]
    caption = "The analysed channels."
    if len(placed) < len(cohort.channels):
        caption += f" Only {len(placed)} have a known place."
    if lacking:
        caption += " Those in yellow are absent from some recordings."
    chapter.cohort_figure(
        montages.channel_map(cohort.channels, lacking),
        "montage",
        caption,
        alt="A head from above with the name of each analysed channel at its place.",
    )


def show_regions(chapter: Chapter) -> None:
    """Tabulate the members of each region."""
    chapter.table(
        region_members(chapter.cohort),
        "regions",
        "The regions. A region's value is the mean over its channels, or over the pairs inside it.",
    )


def show_windows(chapter: Chapter) -> None:
    """Draw and count what became of the windows."""
    chapter.cohort_figure(
        recordings.window_fates(chapter.cohort.quality),
        "windows",
        "What became of each recording's windows. A group or condition that loses many more than "
        "another may differ in its artefacts as well as in its EEG.",
        alt="One stacked bar for each recording, coloured by whether its windows were used or by "
        "the reason why they were dropped.",
    )
    chapter.say(window_account(chapter.cohort.quality))


def show_remarks(chapter: Chapter) -> None:
    """Tabulate the files and channels that were left out."""
    said = remarks(chapter.cohort.quality)
    if len(said):
        chapter.table(said, "remarks", "Files and channels left out, and remarks from reading.")
    else:
        chapter.say("Every file was read, and no channel was dropped.")


def show_mismatches(chapter: Chapter) -> None:
    """Say what does not match between the recordings."""
    for sentence in chapter.cohort.notes:
        chapter.note(sentence)
    if not chapter.cohort.notes:
        chapter.say("The recordings of this study match in channels, rate and amount of data.")


def show_traces(chapter: Chapter) -> None:
    """Draw the first seconds of two recordings: the most typical and the most unusual."""
    cohort = chapter.cohort
    farthest = unusualness(cohort).abs().max(axis=1).sort_values()
    by_label = {each.label: each for each in cohort.recordings}
    labels = list(farthest.index) or list(by_label)
    examples = [by_label[label] for label in dict.fromkeys([labels[0], labels[-1]])]
    windows = []
    for recording in examples:
        prepared = cohort.prepared(recording)
        step = int(np.ceil(len(prepared.channels) / _MOST_TRACES))
        values = prepared.windows[0, ::step, : round(_TRACE_SECONDS * prepared.sfreq)]
        seconds = np.arange(values.shape[1]) / prepared.sfreq
        axes = {"channel": list(prepared.channels[::step]), "time": seconds}
        windows.append(xr.DataArray(values, axes, list(axes), name=recording.label))
    chapter.cohort_figure(
        recordings.trace_panels(windows),
        "traces",
        "The start of the first clean window, as it was prepared"
        + (", in the most typical recording and in the most unusual" if len(labels) > 2 else "")
        + (f"; one channel in {step} is shown." if step > 1 else "."),
        alt="Stacked EEG traces, from the front of the head at the top to the back at the bottom.",
    )


def show_spectra(chapter: Chapter) -> None:
    """Draw each recording's spectrum, by group and condition."""
    highest = max(65, *(high for _, high in chapter.cohort.bands.values()))
    unit = chapter.cohort.electrodes.study.unit_for("µV²/Hz")
    chapter.cohort_figure(
        recordings.spectra(mean_spectra(chapter.cohort), highest, unit),
        "spectra",
        "Welch spectra, averaged over channels. Each thin line is one recording, and each heavy "
        "line their median.",
        alt="Power against frequency on a logarithmic scale, with a panel for each group and a "
        "colour for each condition.",
    )
    named: dict[str, dict[str, pd.Series]] = {}
    for recording, result in chapter.cohort.analysis("spectrum").items():
        curve = result["density"].mean("channel").to_series().loc[:highest]
        named.setdefault(recording.subject, {})[recording.condition] = curve
    subjects = list(named)
    for number, start in enumerate(range(0, len(subjects), _SPECTRA_A_FIGURE), start=1):
        own = subjects[start : start + _SPECTRA_A_FIGURE]
        if len(subjects) > 1:
            chapter.cohort_figure(
                recordings.named_spectra({name: named[name] for name in own}, unit),
                f"subject_spectra_{number}",
                "The same spectra, with a panel for each subject.",
                alt="Small panels of power against frequency, each with a subject's name.",
                fold=f"The spectrum of each subject, {own[0]} to {own[-1]}",
            )


__getattr__ = moved_names(__name__, channel_differences="publish.sections.power_maps")
