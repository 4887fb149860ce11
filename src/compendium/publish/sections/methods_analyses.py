"""The sentences of a methods section on networks, surrogate tests and event-related activity."""

from collections.abc import Iterator

import pandas as pd

from compendium.cohort.base.labels import counted, default_band
from compendium.cohort.measures.event_maps import events_with_bands
from compendium.cohort.measures.surrogates import (
    STATIONARITY_CHANNELS,
    STATIONARITY_WINDOWS,
    choose_band,
    choose_pairs,
)
from compendium.cohort.measures.trials import OVER_TRIALS
from compendium.cohort.quantities import label_of
from compendium.cohort.results import Cohort
from compendium.cohort.settings.events import Events
from compendium.wording import joined, span, with_minus

_FEATURES = {
    "clustering": "clustering",
    "path_length": "path length (over connected pairs)",
    "efficiency": "efficiency",
    "small_worldness": "small-worldness (against random graphs of the same degrees)",
    "lateralization": "lateralization",
    "asymmetry": "asymmetry",
}
_SURROGATES = {
    "fourier": "Fourier surrogates that keep both spectra and the cross-spectrum",
    "iaaft": "iterated amplitude-adjusted Fourier surrogates",
    "independent": "Fourier surrogates with independent phases in the two channels",
    "shift": "copies with the channels shifted against each other in time",
}
ICA_NAMES = {"infomax": "extended Infomax", "fastica": "FastICA", "picard": "Picard-O"}


def network_sentences(cohort: Cohort) -> Iterator[str]:
    """How the networks were made and compared, if they were asked for or were among the tests."""
    settings, present = cohort.study.graphs, set(cohort.table["measure"])
    wanted = settings.measures_among(cohort.study.measures)
    measures = [name for name in wanted if f"{name}_efficiency" in present]
    asked = "graphs" in cohort.study.asked_for()
    features = {f"{name}_{key}" for name in measures for key in _FEATURES}
    if not asked and not any(claim.measure in features for claim in cohort.study.hypotheses):
        # Every run tests these, so the count of tests and its correction include them.
        tested = set(cohort.statistics["measure"])
        if measures := [name for name in measures if f"{name}_efficiency" in tested]:
            yield (
                f"The tests below also covered graph measures of {joined(map(label_of, measures))} "
                f"at a density of {100 * settings.density:g}%."
            )
        return
    if measures:
        yield (
            f"We made a binary network of {joined(map(label_of, measures))} for each recording "
            f"and band, on the {len(cohort.common_channels)} channels that all recordings share, "
            f"by keeping the strongest {100 * settings.density:g}% of the possible edges."
        )
        found = (
            words
            for key, words in _FEATURES.items()
            if any(f"{name}_{key}" in present for name in measures)
        )
        yield f"Each was described by its {joined(found)}."
    if asked and measures and wanted[0] in set(measures) & set(cohort.statistics["measure"]):
        band = settings.band or default_band(cohort.bands)
        yield (
            f"For {label_of(wanted[0])} in the {band} band we also compared graph measures over "
            "a range of thresholds and of densities, allowing for the range by the largest |t|, "
            "and compared edges by the network-based statistic, admitting those with "
            f"p < {settings.edge_p:g}. Each test used up to {settings.n_resamples:,} "
            "relabellings of the subjects. Between groups t was Welch's, or had an HC3 error if "
            "there were covariates, and the larger p from exchanging subjects and from flipping "
            "signs counted."
        )
    if settings.component_band and cohort.analysis("component_network"):
        yield (
            "Coupling between independent components (extended Infomax), one for each region of "
            f"the scalp, was described in the {settings.component_band} band by the index N and "
            "by generalized partial directed coherence, and was not tested."
        )


def surrogate_sentences(cohort: Cohort) -> Iterator[str]:
    """What was tested against surrogates, and how; nothing if no recording could be."""
    if "surrogates" not in cohort.study.asked_for():
        return
    settings = cohort.study.surrogates
    wanted = settings.measures_among(cohort.study.measures)
    tested = {name: done for name in wanted if (done := cohort.analysis(f"surrogates_{name}"))}
    if tested:
        recordings = dict.fromkeys(each for done in tested.values() for each in done)
        pairs = dict.fromkeys(
            "–".join(pair)
            for each in recordings
            for pair in choose_pairs(cohort.channels_of(each), settings.pairs)
        )
        yield (
            f"In the first clean window of {counted(len(recordings), 'recording')}, we tested "
            f"{joined(map(label_of, tested))} in the {choose_band(cohort.study)} band, on "
            f"{joined(pairs)}."
        )
        yield (
            "Each pair was filtered, trimmed so that its ends matched, and then compared with "
            f"{settings.n_resamples} {_SURROGATES[settings.method]}, by a Z score and by a "
            "one-sided rank p-value."
        )
    if settings.stationarity and cohort.analysis("stationarity"):
        yield (
            f"Up to {STATIONARITY_WINDOWS} clean windows and {STATIONARITY_CHANNELS} channels of "
            "each recording, evenly spread, were tested for stationarity against Fourier "
            "surrogates; windows that failed stayed in the analysis."
        )


def event_sentences(cohort: Cohort) -> Iterator[str]:
    """How trials were cut, screened and measured; nothing if no recording has an average."""
    events = cohort.study.responses
    if events is None or not (averaged := cohort.analysis("erp")):
        return
    first = next(iter(averaged.values()))
    start, end = first["time"].values[[0, -1]]
    kinds = [
        x for each in averaged if each.part and each.part.kind == "event" for x in each.part.labels
    ]
    names = joined(f"“{name}”" for name in dict.fromkeys(kinds or events.names))
    around = f"each event named {names.replace('” and “', '” or “')}" if names else "every event"
    yield f"Trials ran from {_seconds(start)} to {_seconds(end)} s around {around}."
    yield from _screening(cohort, events)
    low, high = events.baseline or (start, 0)
    yield (
        f"The baseline ran from {_seconds(low)} to {_seconds(high)} s."
        if first.attrs["has_baseline"]
        else "There was no baseline, so each trial lost its own mean and ERD/ERS was not computed."
    )
    rows = cohort.table
    measured = set(rows.loc[rows["measure"] == "erp_mean", "band"])
    windows = joined(
        f"{name} ({_seconds(a)} to {_seconds(b)} s)"
        for name, (a, b) in events.windows.items()
        if name in measured
    )
    if windows:
        yield (
            f"In each region's average we took the mean, and the most extreme local peak of the "
            f"expected polarity, in each window of time: {windows}."
        )
    if (rows["measure"] == "itc").any():
        yield from _maps(events_with_bands(cohort.study))
    if over_trials := [name for name in OVER_TRIALS if (rows["measure"] == f"{name}_trials").any()]:
        yield (
            f"We also took {joined(map(label_of, over_trials))} over trials at each time, from "
            "the Hilbert transform in each band, and averaged over each time window, leaving out "
            "the times within 1 / bandwidth seconds of either end of the trial."
        )
    if events.ica and (fits := cohort.analysis("erp_ica")):
        sizes = pd.Series([fit.sizes["component"] for fit in fits.values()])
        yield (
            f"The joined trials of each recording were split into {span(sizes)} independent "
            f"components by {ICA_NAMES[events.ica]}, and each component's maps, edges included, "
            "were reduced to the regions within 20% of their maximum."
        )


def _screening(cohort: Cohort, events: Events) -> Iterator[str]:
    limits = {
        "a scalp channel departed from its mean by": events.reject,
        "an eye channel departed from its mean by": events.reject_eog,
        "a scalp channel spanned": cohort.study.reject.amplitude,
    }
    rules = [f"{what} more than {limit:g} µV" for what, limit in limits.items() if limit]
    faults = "it was annotated as bad, incomplete, flat or clipped"
    yield f"A trial was rejected if {', or if '.join([faults, *rules])}."
    used = cohort.quality[cohort.quality["status"] == "ok"]
    kept = used.groupby(["group", "condition", "subject"])["trials_used"].sum()
    samples = "; ".join(
        f"{', '.join(filter(None, cell)) or 'all recordings'}: median {each.median():g}"
        + (f", range {span(each)}" if each.nunique() > 1 else "")
        for cell, each in kept[kept >= 2].groupby(level=["group", "condition"])
    )
    equal = {
        False: "",
        True: ", the same number for every recording",
        "conditions": ", the same number in each of a subject's conditions",
    }[cohort.study.equalize]
    yield f"The remaining trials were averaged{equal} ({samples})."


def _maps(events: Events) -> Iterator[str]:
    bands = joined(f"{name} ({a:g}–{b:g} Hz)" for name, (a, b) in events.bands.items())
    yield (
        f"Trials were transformed with Morlet wavelets (ω₀ = 6) from {events.freqs[0]:g} to "
        f"{events.freqs[1]:g} Hz, ten to the octave, and the maps of phase locking and power "
        f"were averaged over each window in {bands}."
    )
    yield (
        "On channels, we left out points within the wavelet's e-folding time of either end of "
        "the trial, baseline points within that time of the event, and any band and window that "
        "lost over half of its points."
    )


def _seconds(time: float) -> str:
    # Adding 0 turns a rounded −0.0 into 0.0.
    return with_minus(f"{round(float(time), 3) + 0:g}")
