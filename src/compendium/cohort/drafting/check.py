"""Saying what a study finds, what is wrong with it and how long it will take."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from compendium.cohort.base.labels import counted, listed
from compendium.cohort.base.recording import Inventory, Loaded, Recording, Source
from compendium.cohort.brain.places import network_regions, study_places
from compendium.cohort.discovery.discover import survey
from compendium.cohort.drafting.rehearsal import Costs, costs, rehearse, sampled, timed, without_ica
from compendium.cohort.drafting.remarks import Remarks, merged
from compendium.cohort.drafting.summaries import HeaderSummary
from compendium.cohort.preparing.channel_check import misspelt_channels
from compendium.cohort.preparing.events import answers_to, matches
from compendium.cohort.preparing.marking import marked
from compendium.cohort.preparing.prepare import Fatal, preflight
from compendium.cohort.preparing.runs import Run
from compendium.cohort.readers import read
from compendium.cohort.settings.overrides import NO_OVERRIDE
from compendium.cohort.settings.study import Study
from compendium.cohort.settings.study_file import load_study
from compendium.errors import InputError, UnreadableError, unknown
from compendium.wording import span

_MOST_IN_FULL = 4
"""Once the study is known to run, no more files than this are prepared whole to settle a doubt."""


@dataclass(frozen=True)
class Findings:
    """The outcome of :func:`check`."""

    text: str
    status: int
    """0 if the study can run; 1 if it can, but some files are unreadable; 2 if it cannot."""


@dataclass(frozen=True)
class _Share:
    """What one run gives to one recording, before screening."""

    recording: Recording
    """With that run as its only source."""
    windows: int
    trials: int
    seconds: float
    """Its share of the run's analysed length."""
    size: float
    """Channels × sampling rate, with which the work grows."""


@dataclass
class _Files:
    """What opening every run shows. Each remark is kept once, with the files that it fits."""

    study: Study
    headers: list[HeaderSummary] = field(default_factory=list)
    shares: list[_Share] = field(default_factory=list)
    """Of the runs that can be used."""
    unreadable: Remarks = field(default_factory=dict)
    unusable: Remarks = field(default_factory=dict)
    notes: Remarks = field(default_factory=dict)
    reading: list[float] = field(default_factory=list)
    """The seconds that each run took to open."""
    in_full: int = 0
    probe: tuple[Costs, _Share] | None = None
    """The times of the first run that went through every stage."""

    def open(self, source: Source, recordings: list[Recording]) -> None:
        """Look at a run, for each of the recordings that draw on it."""
        try:
            loaded, seconds = timed(read, source, self.study)
            self.reading.append(seconds)
            self.headers.append(HeaderSummary.of(loaded.signal, loaded.states))
            loaded = marked(loaded, self.study.overrides.get(source.name, NO_OVERRIDE))
            found = preflight(loaded, self.study)
            for text in (*loaded.notes, *(text for text in found if not isinstance(text, Fatal))):
                self.notes.setdefault(text, []).append(source.name)
            if fatal := [text for text in found if isinstance(text, Fatal)]:
                raise InputError(fatal[0])
            self._use(loaded, [replace(each, sources=(source,)) for each in recordings])
        except InputError as error:
            remarks = self.unreadable if isinstance(error, UnreadableError) else self.unusable
            remarks.setdefault(str(error), []).append(source.name)

    def _use(self, loaded: Loaded, recordings: list[Recording]) -> None:
        whole, shares = Run(loaded, self.study), []
        size = len(whole.usable) * whole.timeline.rate
        for recording in recordings:
            try:
                run = whole.share(recording.part)
            except InputError as error:
                self.unusable.setdefault(str(error), []).append(recording.sources[0].name)
                continue
            windows, trials = len(run.windows.starts), len(run.trials.names) if run.trials else 0
            seconds = whole.timeline.duration / len(recordings)
            shares.append((_Share(recording, windows, trials, seconds, size), run))
        # A file's conditions share its faults, so the one with the most windows speaks for all.
        for share, run in sorted(shares, key=lambda pair: -pair[0].windows)[:1]:
            self._screen(share, loaded, run)
        self.shares += [share for share, _ in shares]

    def _screen(self, share: _Share, loaded: Loaded, run: Run) -> None:
        """Raise why a run is of no use. A sample can pass it, but only the whole can fail it."""
        sample = sampled(run)
        if self.probe is None:
            with suppress(InputError):
                self.probe = costs(share.recording, loaded, sample), share
            self.probe = self.probe or (costs(share.recording, loaded, self.study), share)
            return
        quick = without_ica(sample, run)
        try:
            rehearse(share.recording, loaded, quick)
        except InputError:
            if quick is self.study:
                raise
            self.in_full += 1
            if self.in_full <= _MOST_IN_FULL:
                rehearse(share.recording, loaded, self.study)
                return
            before = "" if quick is sample else " before artefact components are removed"
            doubt = f"no window of a sample is clean{before}, so it may be left out"
            self.notes.setdefault(doubt, []).append(share.recording.sources[0].name)

    def windows(self) -> list[int]:
        """For each recording that can be used, how many windows it has before screening."""
        totals: Counter[str] = Counter()
        for share in self.shares:
            totals[share.recording.label] += share.windows
        return [min(total, self.study.max_windows or total) for total in totals.values()]


def _open_all(inventory: Inventory, study: Study) -> _Files:
    users: dict[Source, list[Recording]] = {}
    for recording in inventory.recordings:
        for source in recording.sources:
            users.setdefault(source, []).append(recording)
    files = _Files(study)
    for source, recordings in users.items():
        files.open(source, recordings)
    return files


def _design(inventory: Inventory) -> list[str]:
    recordings = inventory.recordings
    subjects = dict.fromkeys(recording.subject for recording in recordings)
    lines = [f"{counted(len(subjects), 'subject')}: {listed(subjects)}"]
    for factor, levels in (("group", inventory.groups), ("condition", inventory.conditions)):
        sizes = Counter(level for level, _ in {(getattr(r, factor), r.subject) for r in recordings})
        described = listed((f"{level} ({sizes[level]})" for level in levels), 12)
        lines.append(f"{factor}s, the baseline first: {described}" if levels else f"no {factor}s")
    for first in recordings[:1]:
        labels = {"subject": first.subject, "group": first.group, "condition": first.condition}
        place = ", ".join(f"{factor} {label}" for factor, label in labels.items() if label)
        lines.append(f"for example, {first.sources[0].name} is {place}")
    return lines


def _contents(files: _Files) -> list[str]:
    if not (headers := files.headers):
        return []
    rates = listed(f"{rate:g}" for rate in sorted({header.sfreq for header in headers}))
    seconds = span(round(header.seconds, 1) for header in headers)
    each = "epoch" if all(header.epoch for header in headers) else "run"
    channels = Counter(name for header in headers for name in header.channels)
    lines = [
        f"{counted(len(headers), 'readable run')} at {rates} Hz, {seconds} s per {each}",
        f"{counted(len(channels), 'scalp channel')}: {listed(channels, 24)}",
    ]
    if partial := [name for name, count in channels.items() if count < len(headers)]:
        lines.append(f"absent from some runs: {listed(partial, 24)}")
    if files.shares:
        unit = "trials" if files.study.conditions_from == "events" else "windows"
        lines.append(f"{unit} per recording, before screening: {span(files.windows())}")
    # A text that occurs once may be a technician's remark on the patient, so it is not shown.
    if repeated := [f"{x} ({count:,})" for x, count in _events(files).most_common() if count > 1]:
        lines.append(f"events that recur within a run: {listed(repeated)}")
    return lines


def _events(files: _Files) -> Counter[str]:
    totals: Counter[str] = Counter()
    for header in files.headers:
        totals.update({name: count for name, count in header.events.items() if count > 1})
    return totals


def _event_notes(files: _Files, study: Study) -> list[str]:
    """Events that no file has, and kinds of event that are pooled."""
    if study.events is None or not files.headers:
        return []
    present = {name for header in files.headers for name in header.events}
    states = {name for header in files.headers for name in header.states}
    notes = []
    for wanted in study.events.names:
        if any(answers_to(name, wanted) for name in present):
            continue
        notes.append(f"events.names: {unknown('event', wanted, _events(files))}")
        if any(answers_to(name, wanted) for name in states):
            notes.append(f"{wanted} is a state: `conditions_from: states` compares those.")
    kinds = [name for name in _events(files) if matches(name, study.events)]
    if len(kinds) > 1 and study.conditions_from != "events":
        notes.append(
            f"The trials of {listed(kinds)} are pooled: `conditions_from: events` compares them."
        )
    return notes


def _lost_levels(inventory: Inventory, files: _Files) -> list[str]:
    return [
        f"No recording of the {factor} {level} can be used, so it will be in no comparison."
        for factor, levels in (("group", inventory.groups), ("condition", inventory.conditions))
        for level in levels
        if files.shares and all(getattr(x.recording, factor) != level for x in files.shares)
    ]


def _failing_measures(files: _Files) -> list[str]:
    if files.probe is None:
        return []
    times, share = files.probe
    where = f"a sample of {share.recording.sources[0].name}"
    return [f"{name} gives no value on {where}: {why}" for name, why in times.failures.items()]


def _estimate(files: _Files, study: Study) -> str:
    assert files.probe
    times, probed = files.probe
    # The first reading also loads the libraries.
    seconds = sum(files.reading[1:]) + sum(
        times.of_run(
            each.seconds, min(each.windows, study.max_windows or each.windows), each.trials
        )
        * (each.size / probed.size)
        for each in files.shares
    )
    if seconds < 60:
        amount = "under a minute"
    elif seconds < 7200:
        amount = f"roughly {counted(round(seconds / 60), 'minute')}"
    else:
        amount = f"roughly {counted(round(seconds / 3600), 'hour')}"
    return (
        f"Reading, {'cleaning' if study.clean else 'screening'} and measuring should take {amount} "
        "on one core. Surrogates, the components of trials, the statistics and the book's chapters "
        "come on top."
    )


def _by_file(remarks: Remarks) -> list[str]:
    once = merged(remarks).items()
    return [f"{listed(dict.fromkeys(names), 3)}: {text}" for text, names in once]


def _section(title: str, lines: Sequence[str]) -> list[str]:
    return [f"{title}:", *(f"  {line}" for line in lines), ""] if lines else []


def check(study: Study | str | Path) -> Findings:
    """Find and open every recording of a study, and report all problems at once.

    Nothing is stored. A sample of each file is screened as in a real run, and one of them is
    cleaned and measured too, which gives the estimate of the time.

    Examples
    --------
    >>> check("no/such/study.yml").status
    2
    """
    try:
        study = load_study(study)
        inventory, problems = survey(study)
        places = study_places(study)
    except InputError as error:
        return Findings(str(error), 2)
    files = _open_all(inventory, study)
    problems += misspelt_channels(study, inventory.recordings)
    if inventory.recordings and not files.shares:
        problems.append("No recording can be used, for the reasons above.")
    left_out: Remarks = {}
    for recording, reason in inventory.left_out:
        left_out.setdefault(reason, []).append(recording.label)
    notes = [*inventory.notes, *_event_notes(files, study), *_by_file(files.notes)]
    regions = study.regions or ({} if places is None else network_regions(places))
    notes += [
        f"A hypothesis cannot be tested: {unknown('region', each.region, regions)}"
        for each in study.hypotheses
        if regions and each.measure in study.measures and each.region and each.region not in regions
    ]
    notes += _lost_levels(inventory, files) + _failing_measures(files)
    lines = [
        *_section(f"Found in {study.name}", _design(inventory) + _contents(files)),
        *_section("Notes", notes),
        *_section("Will be left out", _by_file(left_out) + _by_file(files.unusable)),
        *_section("Cannot be read", _by_file(files.unreadable)),
        *_section("Problems", problems),
        "The study cannot run until these are mended." if problems else _estimate(files, study),
    ]
    if problems:
        return Findings("\n".join(lines), 2)
    return Findings("\n".join(lines), 1 if files.unreadable else 0)
