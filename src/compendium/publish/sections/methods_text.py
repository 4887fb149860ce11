"""The methods section of a paper, written from what a run did."""

import re
from collections.abc import Iterable, Iterator
from importlib.metadata import version

import pandas as pd

from compendium import __version__
from compendium.cohort.base.labels import counted
from compendium.cohort.preparing.filtering import NOTCH_QUALITY
from compendium.cohort.preparing.outliers import GROSS
from compendium.cohort.results import Cohort
from compendium.cohort.settings.preparation import Bipolar
from compendium.cohort.settings.sources import ATLAS
from compendium.cohort.settings.study import Study
from compendium.publish.citations import cited
from compendium.publish.sections.methods_analyses import (
    event_sentences,
    network_sentences,
    surrogate_sentences,
)
from compendium.publish.sections.methods_cleaning import cleaning_sentences
from compendium.publish.sections.methods_statistics import check_sentences, statistics_sentences
from compendium.wording import joined, span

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
    "blink": "crossed by a blink",
    "amplitude": "too large",
}
_PHRASES = {
    "segments": "{} segments",
    "segment": "segments of {} s",
    "taper": "the {} taper",
    "tapers": "{} tapers",
    "resolution_hz": "frequency bins {} Hz apart",
    "band": "the band {}",
    "total": "a total range of {}",
    "fit_range": "a fitted range of {}",
    "bandwidth_hz": "a bandwidth of {} Hz",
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
    before = (_recordings, _preparation, _sources, _bands_and_regions)
    after = (network_sentences, surrogate_sentences, event_sentences, _tests_and_software)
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
    # A file has a row for each of its conditions, and takes part if any of them does.
    left_out = quality[~quality["file"].isin(used["file"])].drop_duplicates("file")
    if len(left_out):
        counts = left_out["status"].value_counts()
        reasons = joined(f"{n} {status}" for status, n in counts.items())
        files = counted(quality["file"].nunique(), "file")
        yield f"Of {files}, {len(left_out)} took no part ({reasons})."


def preparation(study: Study) -> str:
    """How a study prepares its recordings, in sentences for a methods section.

    Examples
    --------
    >>> preparation(Study(recordings="*.edf", reference="average", notch=50))[:68]
    'Channels were referred to their average. We applied a notch at 50 Hz'
    """
    cleaning = ["Each file was cleaned automatically."] if study.clean else []
    return " ".join([*_signal(study, cleaning), f"{_rejection(study)}.", *_limits(study)])


def _preparation(cohort: Cohort) -> Iterator[str]:
    """The same account as :func:`preparation`, with what each step did in this run."""
    study = cohort.study
    used = cohort.quality[cohort.quality["status"] == "ok"]
    yield from _signal(study, cleaning_sentences(cohort))
    lasting = f"{counted(used['windows_total'].sum(), 'window')} of {span(used['window'])} s"
    yield {
        "files": f"The data were cut into {lasting}.",
        "events": f"Each kind of event was a condition, and its trials gave {lasting}.",
        "states": f"Each state was a condition, and its stretches were cut into {lasting}.",
    }[study.conditions_from]
    yield f"{_rejection(study)}; this removed {dropped_windows(used) or 'none'}."
    windows = used.groupby(["group", "subject", "condition"])["windows_used"].sum()
    which = ""
    if used["dropped_surplus"].any():
        spread = study.equalize and study.conditions_from != "files"
        which = "an evenly spread " if spread else "the first "
    noun = "window" if windows.max() == 1 else "windows"
    yield f"Of each recording we used {which}{span(windows)} clean {noun}."


def _signal(study: Study, cleaning: Iterable[str]) -> Iterator[str]:
    """What was done to the continuous signal, in order."""
    if study.reading.gain != 1:
        yield f"Every voltage was multiplied by a gain of {study.reading.gain:g}."
    segment = study.segment
    if segment.start or segment.duration:
        end = f"{segment.start + segment.duration:g} s" if segment.duration else "its end"
        yield f"Each continuous file was used from {segment.start:g} s to {end}."
    yield from cleaning
    yield f"{_reference(study)}."
    yield from _filters(study)


def _rejection(study: Study) -> str:
    limit = study.reject.amplitude
    outliers = f", or spanned {GROSS:g} times its median range in that recording, 8–13 Hz aside"
    return (
        "A window was rejected if it was annotated as bad, or if any channel was padded, "
        "incomplete, flat or clipped"
        + (f", or exceeded {limit:g} µV peak to peak" if limit else "")
        + (outliers if study.reject.outliers == "auto" else "")
    )


def _limits(study: Study) -> Iterator[str]:
    if study.max_windows == 1:
        yield "Only the first clean window of each recording was used."
    elif study.max_windows:
        yield f"Of the clean windows of a recording, at most {study.max_windows} were used."
    if study.equalize == "conditions":
        yield "Each subject's conditions were cut to the same number of windows and trials."
    elif study.equalize:
        yield "Every recording was cut to the same number of windows and trials."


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


def _sources(cohort: Cohort) -> Iterator[str]:
    sources = cohort.study.sources
    if sources is None:
        return
    from compendium.cohort.brain.filters import LCMV_REGULARIZATION

    whose = "of Dosenbach et al. (2010)" if sources.places == ATLAS else "of our own choice"
    yield (
        f"Currents were estimated at {len(cohort.places)} places {whose}, in a three-layer "
        "boundary-element model of an adult template head (fsaverage) with standard electrode "
        "positions. The reference, interpolated channels and wholly removed components were "
        "projected out of both the data and the lead field."
    )
    inverses = {
        "eloreta": "eLORETA (Pascual-Marqui 2007) with λ² = 1/9",
        "lcmv": f"a unit-noise-gain LCMV beamformer (Van Veen et al. 1997) with "
        f"{LCMV_REGULARIZATION:.0%} regularization, shared by a subject's conditions "
        "and fitted to the frequencies of each value",
    }
    for inverse, words in inverses.items():
        measures = [m for m in cohort.measures.values() if sources.inverse_for(m) == inverse]
        if measures:
            yield f"For {joined(each.label for each in measures)} we used {words}."
    yield "Power summed the three orientations; single signals took the one of most power."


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
            phrases["segments"] += f" of {_worded(values['segment'])} s"
            del phrases["segment"]
        if phrases:
            text += f" It used {joined(phrases.values())}."
        if "trim_s" in values and values.get("trim") is None:
            seconds = span(numbers["trim_s"].round(2))
            text += (
                f" At each end, {seconds} s (1 / bandwidth) were left out for the filter to settle."
            )
        elif values.get("trim"):
            text += f" At each end, {values['trim']:g} s were left out while the filter settled."
        if others := chosen.model_fields_set - {*_PHRASES, "trim", "method"}:
            stated = chosen.model_dump(mode="json", include=others)
            text += f" We set {joined(f'{key} to {value}' for key, value in stated.items())}."
        yield text


def dropped_windows(quality: pd.DataFrame) -> str:
    """How many windows were dropped for each fault, such as "3 that were too large"."""
    totals = quality.filter(like="dropped_").sum()
    counts = {words: totals.get(f"dropped_{why}", 0) for why, words in _FAULTS.items()}
    return joined(
        f"{n:,} that {'was' if n == 1 else 'were'} {words}" for words, n in counts.items() if n
    )


def _worded(value: object) -> str:
    if isinstance(value, tuple):
        return f"{value[0]:g}–{value[1]:g} Hz"
    return f"{value:g}" if isinstance(value, float) else str(value).capitalize()


def members_in_words(cohort: Cohort) -> dict[str, str]:
    """What each region holds. Networks have too many places to list."""
    if cohort.study.sources and not cohort.study.regions:
        sizes = {name: len(r.channels) for name, r in cohort.regions.items() if not r.only_pairs}
        words = {name: counted(size, "place") for name, size in sizes.items()}
        if len(words) < len(cohort.regions):
            words["each pair of networks"] = "the links between them"
        return words
    return {name: region.in_words(cohort.channels) for name, region in cohort.regions.items()}


def _bands_and_regions(cohort: Cohort) -> Iterator[str]:
    bands = joined(f"{name} ({low:g}–{high:g} Hz)" for name, (low, high) in cohort.bands.items())
    yield f"The frequency bands were {bands}."
    pooled = [measure.label for measure in cohort.measures.values() if measure.pooled]
    exception = (
        f", except {joined(pooled)}, for which all windows were used at once" if pooled else ""
    )
    regions = "; ".join(f"{name}: {words}" for name, words in members_in_words(cohort).items())
    yield f"Measures were computed in each window and averaged{exception}."
    yield f"They were then averaged over the channels, or the pairs, of each region ({regions})."


def _tests_and_software(cohort: Cohort) -> Iterator[str]:
    yield from statistics_sentences(cohort)
    yield from check_sentences(cohort)
    tools = joined(f"{name} {version(name)}" for name in ("MNE", "SciPy", "pingouin"))
    yield f"The analysis used compendium {__version__} with {tools}, and seed {cohort.study.seed}."
