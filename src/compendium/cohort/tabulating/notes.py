"""Sentences on how a cohort's recordings differ, and on the rule that was applied to each case."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Self

import numpy as np
import pandas as pd

from compendium.cohort.base.channels import canonical
from compendium.cohort.base.labels import counted, listed
from compendium.cohort.brain.cap import sparse_cap
from compendium.cohort.tabulating.measured import Measured
from compendium.cohort.tabulating.tables import too_large

_SAME_PLACE = 0.3
"""The most that one electrode moves between heads, as a share of the map's radius."""

_UNEVEN_LOSS = 0.15
"""A difference in the share of windows or trials."""

_WEAKENED = 0.85
"""A range of frequencies gets a note if the filters leave less than this share of its power."""


class Note(str):
    """A sentence about a cohort, with its ``kind``.

    The kinds are ``listing``, ``design``, ``channels``, ``rates``, ``trials``, ``equalized`` and
    ``amount``. The wording of a note can change between releases, and its kind does not.
    """

    kind: str

    def __new__(cls, text: str, kind: str = "") -> Self:
        """Make the string, and attach its kind."""
        note = super().__new__(cls, text)
        note.kind = kind
        return note


def mismatches(cohort: Measured) -> list[Note]:
    """Everything that a reader of the results should know about the data behind them."""
    used = cohort.runs[cohort.runs["status"] == "ok"]
    of_channels = _sources(cohort) if cohort.study.sources else _channels(cohort)
    by_kind = {
        "design": _design(cohort),
        "channels": chain(of_channels, _namesakes(cohort), _zeros(cohort), _hearts(used)),
        "rates": chain(_rates(cohort, used), _filtered(cohort, used["sfreq"].max())),
        "trials": _trials(cohort, used),
        "equalized": _equalized(cohort),
        "amount": chain(_amounts(cohort, used), _too_large(used)),
    }
    return [Note(text, kind) for kind, texts in by_kind.items() for text in texts]


def lost_under(name: str, alternative: Measured, cohort: Measured) -> Iterator[str]:
    """The files that a study uses and one of its alternatives cannot, by reason."""
    used = set(cohort.runs.query("status == 'ok'")["file"])
    lost: dict[str, set[str]] = {}
    for each in alternative.planner.recordings:
        for source, row in zip(each.sources, alternative.planner.account(each).rows, strict=True):
            if row["status"] != "ok" and source.name in used:
                lost.setdefault(row["reason"], set()).add(source.name)
    for why, files in lost.items():
        yield f"The alternative {name} is tested without {listed(sorted(files))}: {why}."


def _sources(cohort: Measured) -> Iterator[str]:
    """What every value at a place in the brain rests on."""
    yield (
        "The head is an adult's template, with the electrodes at standard positions. A child's "
        "head, a lesion or a hole in the skull would misplace the sources."
    )
    held = {frozenset(cohort.account(each).channels) for each in cohort.recordings}
    yield from filter(None, [sparse_cap(min(map(len, held)))])
    if len(held) > 1:
        yield "The caps differ. A subject's filters use the electrodes that their conditions share."
    if cohort.study.events:
        yield "With sources, events only cut the trials: no evoked or induced response is measured."


def _design(cohort: Measured) -> Iterator[str]:
    for kind in ("groups", "conditions"):
        empty = [
            name for name in getattr(cohort.inventory, kind) if name not in getattr(cohort, kind)
        ]
        if empty:
            yield f"These {kind} have no usable recording and are left out: {listed(empty)}."
    counts = Counter(recording.subject for recording in cohort.recordings)
    partial = [subject for subject, n in counts.items() if n < len(cohort.conditions)]
    if partial:
        yield (
            f"A condition is missing or unusable for {listed(partial)}. A subject enters only the "
            "paired tests for which it has both conditions."
        )
    pooled = [recording.label for recording in cohort.recordings if len(recording.sources) > 1]
    if pooled:
        yield f"The clean windows of several runs are pooled for {listed(pooled)}."


def _channels(cohort: Measured) -> Iterator[str]:
    counts = Counter(name for r in cohort.recordings for name in cohort.channels_of(r))
    total = len(cohort.recordings)
    partial = [
        f"{name} ({total - counts[name]})" for name in cohort.channels if counts[name] < total
    ]
    if partial:
        text = (
            f"Some recordings lack a channel or had it dropped (how many, of {total}): "
            f"{listed(partial)}. Regions leave such a channel out for everyone, so that every "
            "test compares the same channels and pairs."
        )
        if cohort.study.reference == "average":
            text += (
                " The average reference differs between those recordings and the others; listing "
                "the common channels under channels avoids that."
            )
        yield text
        yield from _lost_regions(cohort)
    if uneven := cohort.unevenly_interpolated:
        yield (
            f"One group or condition had {listed(uneven)} interpolated far more often than "
            "another. Regions leave such a channel out for everyone, unless they would lose their "
            "last channel or pair; networks keep it."
        )
    named = [name for region in cohort.stated_regions.values() for name in region.channels]
    rare = [name for name in cohort.channels if name not in named]
    if rare and not cohort.study.regions:
        yield (
            f"No more than half of the recordings have {listed(rare)}, which the default regions "
            "therefore leave out."
        )
    if absent := [name for name in dict.fromkeys(map(canonical, named)) if name not in counts]:
        yield f"No usable recording has {listed(absent)}, which the regions name."
    if unplaced := [name for name in cohort.channels if name not in cohort.positions]:
        yield (
            f"No place on the head is known for {listed(unplaced)}. They are measured like the "
            "others, but are in no default lobe and on no map."
        )


def _lost_regions(cohort: Measured) -> Iterator[str]:
    lacking: dict[tuple[str, ...], list[str]] = {}
    for name, region in cohort.regions.items():
        needed = set(region.channels)
        if who := [r.label for r in cohort.recordings if not needed <= set(cohort.channels_of(r))]:
            lacking.setdefault(tuple(who), []).append(name)
    losses = [f"{listed(who, 4)} in {listed(names)}" for who, names in lacking.items()]
    if losses:
        yield (
            "A region keeps at least half of its channels, and a pair. Recordings that lack those "
            f"have no value there, and are left out of its tests: {'; '.join(losses)}."
        )


def _namesakes(cohort: Measured) -> Iterator[str]:
    """Nets of different sizes number their electrodes alike, at different places."""
    seen: dict[str, list[tuple[float, float]]] = {}
    for recording in cohort.recordings:
        for name, place in cohort.account(recording).positions.items():
            seen.setdefault(name, []).append(place)
    apart = [name for name, places in seen.items() if np.ptp(places, axis=0).max() > _SAME_PLACE]
    if apart:
        yield (
            f"The files put {listed(apart)} at different places on the head, as caps of different "
            "sizes do. Channels are compared by name, so these results mix those places: analyse "
            "each kind of cap in a study of its own."
        )


def _zeros(cohort: Measured) -> Iterator[str]:
    runs = cohort.runs[(cohort.runs["status"] == "ok") & (cohort.runs["taken_for_reference"] != "")]
    for name, files in runs.groupby("taken_for_reference")["file"]:
        yield (
            f"{name} is constant in {listed(files.unique())}, and was taken for the recording "
            "reference. If it is a dead electrode, the re-referenced values there are wrong: "
            "name it in overrides, under bad_channels."
        )


def _hearts(used: pd.DataFrame) -> Iterator[str]:
    found = used["heartbeats"] > 0
    if found.any() and not found.all():
        yield (
            f"The heartbeat was removed where it was found, but not in "
            f"{listed(used['file'][~found].unique())}. "
            "If those hold one too, it adds to their power and coupling below 30 Hz."
        )


def _rates(cohort: Measured, used: pd.DataFrame) -> Iterator[str]:
    study, rates = cohort.study, sorted(set(used["sfreq"].round(2)))
    if len(rates) > 1:
        yield f"The files are sampled at {listed(f'{rate:g}' for rate in rates)} Hz. " + (
            f"All are resampled to {study.resample:g} Hz."
            if study.resample
            else "Each is analysed at its own rate. Measures that count samples (autoregressive, "
            "MDL and state-space ones) are then not comparable: set resample."
        )
    nyquist = used["sfreq"].clip(upper=study.resample) / 2
    for name, (_, high) in study.bands.items():
        if beyond := int((high >= nyquist).sum()):
            yield (
                f"The band {name} reaches the Nyquist frequency of {beyond} of {len(used)} files, "
                "and is left out for those."
            )


def _filtered(cohort: Measured, sfreq: float) -> Iterator[str]:
    """Each band, and each range among the measures' options, that a filter or a notch weakens."""
    study = cohort.study
    if not (study.high_passes or study.filter.high or study.notch):
        return
    from compendium.cohort.preparing.filtering import power_kept

    ranges = [(f"band {name}", band, False) for name, band in study.bands.items()]
    for measure in study.measures:
        for option, value in study.options_of(measure):
            match value:
                case (int() | float(), int() | float()) if isinstance(value, tuple):
                    ranges.append((f"{option} of {measure}", value, option == "fit_range"))
    for name, (low, high), fitted in ranges:
        kept = power_kept(study, np.linspace(low, min(high, sfreq / 2), 500), sfreq)
        # A fitted line is bent by a dip anywhere, and a band's power only by its mean.
        if low < sfreq / 2 and (kept.min() if fitted else kept.mean()) < _WEAKENED:
            yield (
                f"The {name} ({low:g}–{high:g} Hz) reaches outside the study's filter or into "
                f"its notch, which would take {1 - kept.mean():.0%} of a flat spectrum's power "
                "there. Its values describe the filter as well as the EEG."
            )


def _trials(cohort: Measured, used: pd.DataFrame) -> Iterator[str]:
    if cohort.study.events is None:
        return
    eventful = used.groupby("condition")["trials_total"].transform("sum") > 0
    if not eventful.any():
        names = " or ".join(cohort.study.events.names)
        event = f"an event named {names}" if names else "an event"
        yield (
            f"No recording has {event} in the analysed segment, "
            "so nothing event-related is measured. The check command lists the events in the files."
        )
    if len(bare := used[eventful & (used["trials_total"] == 0)]):
        yield f"Unlike the other files, these have none of the events: {listed(bare['file'])}."
    if len(lost := used[(used["trials_total"] > 0) & (used["trials_used"] == 0)]):
        files = (f"{row['file']} ({row['trials_dropped']})" for row in lost.to_dict("records"))
        yield f"Every trial was dropped from {listed(files, 4)}."


def _equalized(cohort: Measured) -> Iterator[str]:
    if cohort.study.equalize == "conditions":
        yield "Equalizing gives each subject as many windows and trials in every condition."
        return
    for i, unit in enumerate(("window", "trial")):
        if cap := max(caps[i] or 0 for caps in cohort.caps.values()):
            poorest = [
                each.label
                for each in cohort.recordings
                if not cohort.caps[each][i] and cohort.account(each).total(f"{unit}s_used")
            ]
            yield (
                f"Equalizing keeps {counted(cap, unit)} of each recording, the number in "
                f"{listed(poorest, 4)}. Excluding the poorest recordings would keep more."
            )


def _too_large(used: pd.DataFrame) -> Iterator[str]:
    for unit in ("windows", "trials"):
        cells = used[used[f"{unit}_total"] > 0].groupby(["group", "condition"], sort=False)
        lost = {"/".join(filter(None, cell)): too_large(rows, unit) for cell, rows in cells}
        if lost and max(lost.values()) - min(lost.values()) >= _UNEVEN_LOSS:
            shares = listed(f"{share:.0%} in {cell}" for cell, share in lost.items())
            yield (
                f"The amplitude limit dropped {unit} unevenly: {shares}. What is left is the "
                "quieter part, so a large rhythm is underestimated where more was dropped. If the "
                "large values are EEG, raise the limit."
            )


def _amounts(cohort: Measured, used: pd.DataFrame) -> Iterator[str]:
    if used["window"].round(2).nunique() > 1:
        yield (
            f"Unequal amounts of data: windows last from {used['window'].min():g} to "
            f"{used['window'].max():g} s, and every coupling measure is biased upwards in shorter "
            "ones. Set window to the shortest."
        )
    totals = used.groupby(["group", "condition", "subject"], sort=False).sum(numeric_only=True)
    of_pairs = [each for each in cohort.measures.values() if each.kind != "channel"]
    pooled = [each.label for each in of_pairs if each.pooled and not each.unbiased]
    bias = (
        f"The bias of {listed(pooled)}, taken from all windows at once, can depend on it."
        if pooled
        else "This changes the precision of each measure, not its bias."
    )
    if cohort.study.graphs.measures_among(cohort.study.measures):
        bias += " Network features depend on the precision of their edges."
    consequences = {"windows": bias}
    if cohort.study.responses:
        consequences["trials"] = (
            "Phase consistency over trials and peaks are biased upwards with fewer."
        )
    for unit, consequence in consequences.items():
        counts = totals.loc[totals[f"{unit}_used"] > 0, f"{unit}_used"]
        if counts.nunique() > 1:
            means = counts.groupby(level=[0, 1], sort=False).mean()
            cells = [
                f"{n:.1f} in {'/'.join(filter(None, cell))}" if any(cell) else f"{n:.1f}"
                for cell, n in means.items()
            ]
            yield (
                f"Unequal amounts of data: recordings have from {counts.min()} to {counts.max()} "
                f"usable {unit} (mean: {listed(cells)}). {consequence} With equalize: true, all "
                "get the same number."
            )
