"""The methods section of a paper, written from what a run did."""

from __future__ import annotations

import re
from collections.abc import Iterator
from importlib.metadata import version
from typing import TYPE_CHECKING

from compendium import __version__
from compendium.cohort.base.labels import counted
from compendium.cohort.preparing.filtering import NOTCH_QUALITY
from compendium.cohort.reporting.citations import cited
from compendium.cohort.reporting.methods_analyses import (
    event_sentences,
    network_sentences,
    surrogate_sentences,
)
from compendium.cohort.reporting.methods_cleaning import cleaning_sentences
from compendium.cohort.reporting.methods_statistics import statistics_sentences
from compendium.cohort.settings.preparation import Bipolar
from compendium.cohort.settings.study import Study
from compendium.wording import joined, span

if TYPE_CHECKING:
    import pandas as pd

    from compendium.cohort.results import Cohort

_REFERENCES = {
    "as recorded": "The reference was left as recorded",
    "average": "Channels were referred to their average",
    "linked ears": "Channels were referred to linked ears",
    "csd": "The surface Laplacian was taken by spherical splines (Perrin et al. 1989), "
    "so signals are in µV/cm²; amplitude limits applied to the average-referenced potentials",
    "infinity": "Channels were referred to infinity by the reference electrode standardization "
    "technique (REST), on a spherical head model (Yao 2001)",
    "bipolar": "Longitudinal bipolar chains were derived",
}
_FAULTS = {
    "annotated": "annotated as bad",
    "padded": "padded",
    "missing": "incomplete",
    "flat": "flat",
    "clipped": "clipped",
    "blink": "with a blink",
    "amplitude": "too large",
}
_PHRASES = {
    "segments": "{} segments",
    "segment": "segments of {} s",
    "taper": "the {} taper",
    "tapers": "{} tapers",
    "resolution_hz": "frequency bins {} Hz apart",
    "band": "the band {}",
    "omega0": "ω₀ = {}",
    "rate_hz": "a sampling rate of {} Hz",
    "order": "a model order of {}",
    "dim": "an embedding dimension of {}",
    "lag": "a lag of {} samples",
    "theiler": "a Theiler window of {} samples",
    "k": "{} neighbours",
    "p_ref": "a recurrence rate of {}",
}
"""The parameters that a reader needs in order to repeat a measure, each in words."""


def methods_paragraphs(cohort: Cohort) -> list[str]:
    """Describe the recordings, their preparation, each measure and analysis, and the tests.

    Counts and parameters are those of the run, not the settings that asked for them. Networks,
    surrogate tests and event-related activity have a paragraph only if the study has them.
    """
    before = (_recordings, _preparation, _bands_and_regions)
    after = (network_sentences, surrogate_sentences, event_sentences, _statistics)
    paragraphs = [
        *(" ".join(part(cohort)) for part in before),
        *_measures(cohort),
        *(" ".join(part(cohort)) for part in after),
    ]
    return [paragraph for paragraph in paragraphs if paragraph]


def _recordings(cohort: Cohort) -> Iterator[str]:
    quality = cohort.quality
    used = quality[quality["status"] == "ok"]
    sizes = used.groupby("group")["subject"].nunique()
    signals = "simulated EEG" if cohort.simulated else "EEG"
    text = f"We analysed {signals} from {counted(sizes.sum(), 'subject')}"
    if cohort.groups:
        text += f" ({', '.join(f'{group}: {sizes[group]}' for group in cohort.groups)})"
    if cohort.conditions:
        counts = used.drop_duplicates(["group", "subject", "condition"])["condition"].value_counts()
        levels = ", ".join(
            f"{name}: {counted(counts[name], 'subject')}" for name in cohort.conditions
        )
        text += f" in {counted(len(cohort.conditions), 'condition')} ({levels})"
    yield f"{text}, on {span(used['n_channels'])} channels sampled at {span(used['sfreq'])} Hz."
    left_out = quality.loc[quality["status"] != "ok", "status"].value_counts()
    if len(left_out):
        reasons = joined(f"{n} {status}" for status, n in left_out.items())
        yield f"Of {counted(len(quality), 'file')}, {left_out.sum()} took no part ({reasons})."


def _preparation(cohort: Cohort) -> Iterator[str]:
    study, used = cohort.study, cohort.quality[cohort.quality["status"] == "ok"]
    start, duration = study.segment.start, study.segment.duration
    if start or duration:
        end = f"{start + duration:g} s" if duration else "its end"
        yield f"Each continuous file was used from {start:g} s to {end}."
    yield from cleaning_sentences(cohort)
    yield f"{_reference(study)}."
    yield from _filters(study)
    faults = {words: used[f"dropped_{name}"].sum() for name, words in _FAULTS.items()}
    listed = joined(f"{n} ({words})" for words, n in faults.items() if n)
    total = counted(used["windows_total"].sum(), "window")
    lasting = f"{total} of {span(used['window'])} s"
    yield {
        "files": f"The data were cut into {lasting}.",
        "events": f"Each kind of event was a condition, and its trials gave {lasting}.",
        "states": f"Each state was a condition, and its stretches were cut into {lasting}.",
    }[study.conditions_from]
    limit = study.reject.amplitude
    yield (
        "A window was rejected if it was annotated as bad, or if any channel was incomplete, "
        "flat or clipped"
        + (f", or exceeded {limit:g} µV peak to peak" if limit else "")
        + (f"; this removed {listed}." if listed else "; this removed none.")
    )
    windows = used.groupby(["group", "subject", "condition"])["windows_used"].sum()
    which = ""
    if used["dropped_surplus"].any():
        spread = study.equalize and study.conditions_from != "files"
        which = "an evenly spread " if spread else "the first "
    noun = "window" if windows.max() == 1 else "windows"
    yield f"Of each recording we used {which}{span(windows)} clean {noun}."


def _reference(study: Study) -> str:
    if isinstance(study.reference, Bipolar):
        return f"Bipolar channels were derived ({joined(map('-'.join, study.reference.bipolar))})"
    if isinstance(study.reference, list):
        mean = "the mean of " if len(study.reference) > 1 else ""
        return f"Channels were referred to {mean}{joined(study.reference)}"
    return _REFERENCES[study.reference]


def _filters(study: Study) -> Iterator[str]:
    edges = {"high-pass": study.filter.low, "low-pass": study.filter.high}
    steps = [f"a fourth-order Butterworth {kind} at {f:g} Hz" for kind, f in edges.items() if f]
    steps += [f"a notch at {f:g} Hz (Q = {NOTCH_QUALITY})" for f in study.notch]
    if steps:
        yield f"We applied {joined(steps)} forwards and backwards, if below the Nyquist frequency."
    if study.resample:
        yield f"The signals were resampled to {study.resample:g} Hz."


def _measures(cohort: Cohort) -> Iterator[str]:
    for name, measure in cohort.measures.items():
        used = cohort.parameters(name)
        if used.empty:
            yield f"No recording could support {measure.label}."
            continue
        numbers = used.select_dtypes("number").dropna(axis=1, how="all")
        chosen = cohort.study.options_of(name)
        values = chosen.model_dump(exclude_none=True)
        if "segment" in values and "resolution_hz" in numbers:  # a short window cuts it short
            numbers["segment"] = 1 / numbers["resolution_hz"]
        values |= {key: span(column) for key, column in numbers.items()}
        text = measure.method_with(chosen)
        if measure.citation and not re.search(r"\b(19|20)\d\d\)", text):
            text = f"{text.removesuffix('.')} ({cited(measure.citation)})."
        phrases = {k: x.format(_worded(values[k])) for k, x in _PHRASES.items() if k in values}
        if {"segments", "segment"} <= set(phrases):
            phrases["segments"] += phrases.pop("segment").removeprefix("segments")
        if phrases:
            text += f" It used {joined(phrases.values())}."
        if "trim_s" in values and values.get("trim") is None:
            text += " One over the band's width was left out at each end, where the filter settles."
        elif values.get("trim"):
            text += f" At each end, {values['trim']:g} s were left out while the filter settled."
        yield text


def unused_windows(quality: pd.DataFrame) -> str:
    """How many windows were left out for each reason, such as ``3 too large, 1 flat``."""
    fates = _FAULTS | {"surplus": "beyond the number wanted"}
    counts = {words: quality[f"dropped_{why}"].sum() for why, words in fates.items()}
    return ", ".join(f"{n} {words}" for words, n in counts.items() if n)


def _worded(value: object) -> str:
    if isinstance(value, tuple):
        return f"{value[0]:g}–{value[1]:g} Hz"
    return f"{value:g}" if isinstance(value, float) else str(value).capitalize()


def _bands_and_regions(cohort: Cohort) -> Iterator[str]:
    bands = joined(f"{name} ({low:g}–{high:g} Hz)" for name, (low, high) in cohort.bands.items())
    yield f"The frequency bands were {bands}."
    pooled = [measure.label for measure in cohort.measures.values() if measure.pooled]
    exception = (
        f", except {joined(pooled)}, for which all windows were used at once" if pooled else ""
    )
    regions = "; ".join(
        f"{name}: {r.in_words(cohort.channels)}" for name, r in cohort.regions.items()
    )
    yield f"Measures were computed in each window and averaged{exception}."
    yield f"They were then averaged over the channels, or the pairs, of each region ({regions})."


def _statistics(cohort: Cohort) -> Iterator[str]:
    yield from statistics_sentences(cohort)
    tools = joined(f"{name} {version(name)}" for name in ("MNE", "SciPy", "pingouin"))
    yield f"The analysis used compendium {__version__} with {tools}, and seed {cohort.study.seed}."
