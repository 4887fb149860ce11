"""The sentences of a methods section that say how the recordings were cleaned."""

from collections.abc import Iterator
from importlib.metadata import version

import pandas as pd

from compendium.cohort.base.labels import counted
from compendium.cohort.preparing.cleaning import blinks, channels, components, fit
from compendium.cohort.preparing.cleaning.subtraction import STANDS_OUT, TOP
from compendium.cohort.preparing.head import FEWEST
from compendium.cohort.results import Cohort
from compendium.cohort.settings.cleaning import Clean
from compendium.wording import joined, span


def cleaning_sentences(cohort: Cohort) -> Iterator[str]:
    """Each step that the study takes, with what it found, and then what the authors overruled."""
    yield from _automatic(cohort)
    used = set(cohort.runs.query("status == 'ok'")["file"])
    overrides = [own for file, own in cohort.study.overrides.items() if file in used or own.exclude]
    counts = {
        ("channel", "marked as bad"): sum(len(each.bad_channels) for each in overrides),
        ("channel", "marked as good"): sum(len(each.good_channels) for each in overrides),
        ("component", "removed wholly"): sum(len(each.remove_components) for each in overrides),
        ("component", "kept"): sum(len(each.keep_components) for each in overrides),
        ("time span", "marked as bad"): sum(len(each.bad_times) for each in overrides),
        ("file", "excluded"): sum(each.exclude for each in overrides),
    }
    if made := [f"{counted(n, noun)} {what}" for (noun, what), n in counts.items() if n]:
        files = sum(bool(each.decisions) for each in overrides)
        yield f"We overrode the automatic choices in {counted(files, 'file')}: {joined(made)}."


def _automatic(cohort: Cohort) -> Iterator[str]:
    steps = cohort.study.clean
    if steps is None:
        return
    files = cohort.runs.query("status == 'ok'").drop_duplicates("file")
    yield (
        "Each file was cleaned automatically, by rules that were fitted to up to "
        f"{fit.SAMPLE:g} s spread evenly over it."
    )
    if steps.mains != "off":
        yield _mains(files, steps)
    if edge := steps.high_pass(cohort.study.filter.low):
        yield f"A zero-phase fourth-order Butterworth high-pass at {edge:g} Hz removed drift."
    if steps.channels != "off":
        yield from _channels(files, steps)
    if steps.components != "off":
        if n := (files["heartbeats"] > 0).sum():
            yield (
                f"In {counted(n, 'file')}, the mean wave around the heart's beats was subtracted, "
                "the beats being found in the ECG or else in an independent component."
            )
        without = files["ica_ruled_out"]
        if not without.all():
            yield from _components(files[~without], steps)
        if without.any():
            yield (
                f"In {counted(without.sum(), 'file')}, too few channels, positions or samples "
                "ruled out independent component analysis. There, blinks were rejected if a "
                "frontal or eye channel could show them and the file was not scored for sleep, "
                "as waves of 1–6 Hz above both "
                f"{blinks.SMALLEST:g} µV and {blinks.DEVIATIONS:g} standard deviations."
            )
        if n := files["blinks_cost_channels"].sum():
            yield (
                f"In {counted(n, 'file')} no window fitted between the blinks, so we kept the "
                "windows and dropped the channels in which blinks multiplied the power at 1–6 Hz "
                f"by {blinks.REACH:g} or more."
            )
    if cohort.study.reject.spares_alpha:
        yield "Amplitudes were screened after cleaning, without counting 8–13 Hz."


def _mains(files: pd.DataFrame, steps: Clean) -> str:
    found = files["mains_removed"].str.split().explode().value_counts()
    where = joined(f"{freq} Hz in {counted(n, 'file')}" for freq, n in found.items())
    if not where:
        return "No mains interference was found." if steps.mains == "auto" else "Mains was left in."
    return f"Mains ({where}) and its harmonics were subtracted as sinusoids fitted in 2 s frames."


def _channels(files: pd.DataFrame, steps: Clean) -> Iterator[str]:
    rebuilt = files["channels_interpolated"].str.count("[^,]+")
    yield (
        "A channel was bad if it was marked so, mostly missing, flat or clipped, dead (under "
        f"{channels.DEAD:.0%} of the median channel's amplitude), bridged to another, or noisy "
        f"(what similar channels could not predict of it was over {channels.NOISY:g} times the "
        "median channel's in half of six bands, or three times that at 1–4 Hz), or loose (over "
        f"{channels.LOOSE:g} times the median amplitude in most bands, and unrelated to the rest)."
    )
    yield (
        f"Files with over {steps.most_bad:.0%} bad channels were excluded. In the others, bad "
        "channels were interpolated by spherical splines (Perrin et al. 1989), or left out if "
        f"fewer than {FEWEST} good ones had positions; {span(rebuilt)} were interpolated in a file "
        f"(mean {rebuilt.mean():.1f})."
    )


def _components(files: pd.DataFrame, steps: Clean) -> Iterator[str]:
    removed = files["components_removed"]
    yield (
        "The good channels, at 1–100 Hz (as far as the sampling rate allowed) and referred to "
        f"their average, were split into up to {components.MOST_COMPONENTS} independent "
        "components by extended Infomax, fitted with Picard (Ablin et al. 2018) first to a quarter "
        "of the samples, and stopped short of convergence in large recordings. "
        "A component was an artefact if ICLabel (Pion-Tonachini et al. 2019; mne-icalabel "
        f"{version('mne-icalabel')}) gave eye, muscle or heart a probability of at least "
        f"{components.SURE:g} (eye and heart only with an excess kurtosis over "
        f"{components.BRIEF:g}), or if it correlated with an eye channel by "
        f"{components.LIKE_EYES:g} or more, or, without an ECG, if it beat like a heart. "
        "The other components were recombined by their power above "
        "20 Hz, and counted as muscle if their ratio of power at 20–70 Hz to that at 2–13 Hz was "
        f"{components.LIKE_MUSCLE:g} times the median component's."
    )
    how = (
        "wholly, each at the cost of one rank"
        if steps.components == "whole"
        else "only at the times and frequencies where their power exceeded their background "
        f"{STANDS_OUT['eye']:g}-fold ({STANDS_OUT['muscle']:g}-fold for muscle, above 13 Hz and "
        f"with a separate map above {TOP:g} Hz, or 80% of the Nyquist frequency if that was lower)"
    )
    count = f"{span(removed)} in a file, mean {removed.mean():.1f}"
    yield f"Artefact components ({count}) were subtracted {how}."
