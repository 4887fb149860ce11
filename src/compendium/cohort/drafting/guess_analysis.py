"""Guessing from some recordings which settings suit their length, rate, cap and artefacts."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from compendium.cohort.base.labels import counted, listed
from compendium.cohort.base.recording import NO_REFERENCE, Loaded, Source
from compendium.cohort.drafting.guess_design import guess_conditions, is_sleep
from compendium.cohort.drafting.guess_files import Guess
from compendium.cohort.drafting.summaries import HeaderSummary, SignalSummary, summarize_signal
from compendium.cohort.preparing import head
from compendium.cohort.readers.positions import places_of
from compendium.cohort.settings.preparation import Reject
from compendium.cohort.settings.regions import proposed_regions, usual_channels
from compendium.cohort.settings.study import DEFAULT_BANDS, Study
from compendium.methods.core.electrodes import Place

_WINDOWS = (10.24, 8.0, 4.0, 2.0, 1.0)
_FEWEST_WINDOWS = 4
_OFTEN = 10
"""Blinks a minute, from which windows of 2 s seldom fit between them."""
_RAW_SHARE = {"mains": 0.5}
"""Cleaned cohorts keep an artefact here and there, and mains more often. Raw ones have it in this
share of their files, or else in a fifth."""
_ROBUSTNESS = "Says whether each finding holds under other references."
_PROCESSED = re.compile(r"(?i)(?<![a-z])(clean(ed)?|pre-?proc\w*|processed|ica|pruned|derivatives)")


@dataclass
class OpenedRuns:
    """What the runs that were opened show."""

    headers: list[HeaderSummary] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    signals: list[SignalSummary] = field(default_factory=list)
    """Of those that are continuous."""
    places: dict[str, Place] = field(default_factory=dict)
    unreferenced: bool = False

    def add(self, source: Source, loaded: Loaded) -> None:
        """Look at one more run."""
        header = HeaderSummary.of(loaded.signal, loaded.states)
        if header.channels and not header.epoch:
            self.signals.append(summarize_signal(loaded.signal))
        self.places |= places_of(loaded.signal, header.channels)
        self.headers.append(header.by_trial_type() if source.kind == "bids" else header)
        self.names.append(source.name)
        self.unreferenced |= loaded.reference == NO_REFERENCE


def _cleaning(opened: OpenedRuns, guess: Guess) -> bool:
    """Turn cleaning on for raw recordings. Returns whether windows with a blink will be lost."""
    total = len(opened.headers)
    found = Counter(sign for summary in opened.signals for sign in summary.artefacts)
    signs = [sign for sign, n in found.items() if n >= _RAW_SHARE.get(sign, 0.2) * total]
    seen = listed(f"{sign} in {n}" for sign, n in sorted(found.items())) or "no clear artefacts"
    seen += f" of the {counted(total, 'file')} opened" if found else ""
    if all(header.epoch for header in opened.headers):
        reason = "the files hold epochs, which are mostly cut after cleaning"
    elif all(map(_PROCESSED.search, opened.names)):
        reason = f"the names of the files say that they are cleaned (found: {seen})"
    elif not signs:
        reason = f"the files look clean already (found: {seen})"
    else:
        steps: dict[str, object] = {}
        comments = [
            f"GUESS: the recordings are raw (found: {seen}). This removes mains, "
            "drift, bad channels and artefact components; `none` turns it off."
        ]
        if "events" in guess.settings:
            steps["drift"] = 0.1
            comments.append("The usual high-pass filter, at 0.5 Hz, would shrink slow responses.")
        if asleep := is_sleep(opened.headers):
            steps["components"] = "off"
            comments.append("Components are left in, as the slow waves of sleep resemble blinks.")
        guess.set("clean", steps or "auto", *comments)
        return "blinks" in signs and len(opened.places) < head.FEWEST and not asleep
    guess.offer("clean", "auto", f"GUESS: nothing is cleaned, as {reason}. If they are raw, add:")
    return False


def _reference(opened: OpenedRuns, guess: Guess) -> None:
    """Give BioSemi's files a reference, and keep ``robustness`` from trying them without one."""
    why = "BioSemi files have no reference yet: noise that all channels share passes for coupling."
    if min(len(header.channels) for header in opened.headers) < 3:
        guess.offer("reference", "linked ears", f"{why} Name the channels to subtract, or:")
    else:
        guess.set("reference", "average", f"GUESS: {why}")
    if len(opened.places) >= head.FEWEST:
        guess.set("robustness", {"csd": {"reference": "csd"}}, _ROBUSTNESS)


def _reject(opened: OpenedRuns, guess: Guess) -> None:
    """Drop what is gross in raw recordings, but not the windows in which alpha is strongest."""
    limits: dict[str, object] = {}
    comments = []
    # K-complexes are outliers too.
    if "clean" in guess.settings and not is_sleep(opened.headers):
        limits["outliers"] = "auto"
        comments.append("Drops the windows and trials that are gross for their own recording.")
    alpha, usual = max((each.alpha for each in opened.signals), default=0), Reject().amplitude
    # A rhythm that is larger than the limit itself points to a wrong unit.
    if usual and usual / 2 < alpha < usual:
        limits["amplitude"] = int(round(usual + alpha, -2))
        comments.append(
            f"GUESS: in µV. Alpha alone spans {alpha:.0f} µV in a file, so the usual limit of "
            f"{usual:g} would drop the windows where it is strongest."
        )
    if limits:
        guess.set("reject", limits, *comments)


def _window(
    headers: list[HeaderSummary], state: float | None, blinks: float, guess: Guess
) -> float:
    """The longest usual window of which three runs in four hold several."""
    short = float(np.percentile([header.seconds for header in headers], 25, method="lower"))
    whole = np.floor(short * 1000) / 1000
    if all(header.epoch for header in headers):
        window = min(_WINDOWS[0], whole)
        reason = f"The files hold epochs of {short:.3g} s, and no window spans two."
    else:
        fitting = (size for size in _WINDOWS if _FEWEST_WINDOWS * size <= short)
        window = next(fitting, min(_WINDOWS[-1], whole))
        reason = f"GUESS: seconds in a window, to suit recordings of {short:.3g} s or more."
    unbroken = float(np.median([header.unbroken or np.inf for header in headers]))
    if 2 * window > unbroken:
        window = next((size for size in _WINDOWS if 2 * size <= unbroken), min(window, 1.0))
        reason = f"GUESS: seconds in a window, to fit between gaps that are {unbroken:.3g} s apart."
    if state and 2 * window > state:
        window = next(size for size in _WINDOWS if 2 * size <= state)
        reason = f"GUESS: seconds in a window, to fit twice in a state of {state:.3g} s."
    between_blinks = 1.0 if blinks >= _OFTEN else 2.0
    if blinks and window > between_blinks:
        window = between_blinks
        reason = "GUESS: seconds in a window, to fit between blinks: ICA needs more channels."
    guess.set("window", max(float(window), 0.001), reason)
    return window


def _rate(headers: list[HeaderSummary], guess: Guess) -> float:
    """The least rate, or the commonest of those that differ from it only as clocks do."""
    rates = Counter(header.sfreq for header in headers)
    near = [rate for rate in rates if rate <= 1.02 * min(rates)]
    chosen = max(near, key=lambda rate: (rates[rate], rate.is_integer()))
    if len(rates) > 1:
        found = listed(f"{rate:g}" for rate in sorted(rates))
        guess.set("resample", chosen, f"GUESS: the rates differ ({found} Hz), so all get this one.")
    return min(rates)


def _bands(sfreq: float, window: float, guess: Guess) -> None:
    bands = {
        name: [round(low), round(high)]
        for name, (low, high) in DEFAULT_BANDS.items()
        if high < sfreq / 2 and (high - low) * window >= 4
    }
    comments = ["In Hz, the lower edge included."]
    if bands and (lost := [name for name in DEFAULT_BANDS if name not in bands]):
        comments.append(f"Left out, as too fast or too narrow for these files: {listed(lost)}.")
    guess.set("bands", bands or {k: list(v) for k, v in DEFAULT_BANDS.items()}, *comments)


def _regions(opened: OpenedRuns, guess: Guess) -> None:
    channels = usual_channels([header.channels for header in opened.headers])
    regions = proposed_regions(channels, opened.places)
    if set(regions) - {"all"}:
        comment = "GUESS: regions of this cap with three pairs or more, and links between them."
        guess.set("regions", regions, comment)
    elif not opened.places and len(channels) >= head.FEWEST:
        advice = (
            "The channels have no positions, which maps, regions and ICA need. Name the cap as "
            "MNE-Python does, such as biosemi128"
        )
        if "reading" in guess.comments:
            guess.comments["reading"].append(f"{advice}, by adding `montage` here.")
        else:
            guess.offer("reading", {"montage": "GSN-HydroCel-129"}, f"{advice} or:")


def guess_cleaning(signal: Any, guess: Guess) -> None:
    """Propose cleaning if this one ``Raw`` has artefacts."""
    header = HeaderSummary.of(signal)
    signals = [] if header.epoch else [summarize_signal(signal)]
    _cleaning(OpenedRuns([header], [""], signals), guess)


def guess_analysis(glances: list[HeaderSummary] | OpenedRuns, guess: Guess) -> None:
    """Propose what to compare, the cleaning, the window, the bands, regions and measures.

    Bare headers show no artefacts, so cleaning is proposed only from :class:`OpenedRuns`.
    """
    opened = glances if isinstance(glances, OpenedRuns) else OpenedRuns(glances)
    room = guess_conditions(opened.headers, guess)
    blinks_cost_windows = bool(opened.names) and _cleaning(opened, guess)
    blinks = max(each.blinks for each in opened.signals) if blinks_cost_windows else 0
    _reject(opened, guess)
    if room and guess.settings["conditions_from"] == "events":
        window = room
    else:
        window = _window(opened.headers, room, blinks, guess)
    _bands(_rate(opened.headers, guess), window, guess)
    _regions(opened, guess)
    measures = list(Study.model_fields["measures"].default)
    if window < 4:
        measures[measures.index("msc")] = "msc_pooled"
    guess.set("measures", measures)
    guess.set("graphs", {"measures": []}, "For networks too, write graphs: {}.")
    if opened.unreferenced:
        _reference(opened, guess)
    else:
        guess.set("robustness", "auto", _ROBUSTNESS)


Glance = HeaderSummary  # its released name
