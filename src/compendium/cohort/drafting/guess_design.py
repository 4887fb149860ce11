"""Guessing from the events and states in some recordings what is to be compared."""

from collections import Counter
from math import floor
from statistics import median

from compendium.cohort.base.labels import listed, natural
from compendium.cohort.drafting.guess_files import Guess
from compendium.cohort.drafting.guess_pattern import BASELINES, NUMBERED_RUN, POOLED, baseline_first
from compendium.cohort.drafting.summaries import HeaderSummary
from compendium.cohort.preparing.events import names_sleep

_FEWEST_TRIALS, _FEWEST_OF_A_KIND, _MOST_KINDS = 10, 5, 8
_SHORTEST_STATE, _LONGEST_TRIAL = 2.0, 6.0
"""Seconds. What lasts longer than a trial, or recurs too seldom to be averaged, is a state."""


def _counts(headers: list[HeaderSummary]) -> Counter[str]:
    """For each event, the most times that one file has it."""
    counts: Counter[str] = Counter()
    for header in headers:
        counts |= Counter(header.events)
    return counts


def _kinds_of_event(headers: list[HeaderSummary]) -> list[str]:
    """Those that recur often enough to be averaged, the most frequent first."""
    counts = _counts(headers)
    kinds = [name for name in sorted(counts, key=natural) if counts[name] >= _FEWEST_OF_A_KIND]
    return sorted(kinds, key=lambda name: -counts[name])


def _durations(headers: list[HeaderSummary]) -> dict[str, float]:
    """How long each state usually lasts, leaving out pulses."""
    found: dict[str, list[float]] = {}
    for header in headers:
        for name, seconds in header.states.items():
            found.setdefault(name, []).extend(seconds)
    usual = {name: median(found[name]) for name in sorted(found, key=natural)}
    return {name: seconds for name, seconds in usual.items() if seconds >= _SHORTEST_STATE}


def _in_most(kinds: list[str], held: list[set[str]]) -> bool:
    """Whether three files in four have at least two of some kinds."""
    return sum(len(own.intersection(kinds)) > 1 for own in held) >= 0.75 * len(held)


def pool_repeated_runs(headers: list[HeaderSummary], guess: Guess) -> None:
    """Take numbered files for runs of one task only if their events show that they are."""
    pattern, comments = str(guess.settings["recordings"]), guess.comments["recordings"]
    kinds = set(_kinds_of_event(headers))
    held = {frozenset(kinds.intersection(header.events)) for header in headers}
    if "{run}" in pattern and "{condition}" not in pattern and len(held) > 1:
        comments.append(
            "TO SETTLE: the runs do not all hold the same events, so they may be different tasks. "
            "A table of files (file, subject, condition, run) can say which belong together."
        )
    elif "{run}" not in pattern and NUMBERED_RUN.search(pattern) and len(held) == 1 < len(kinds):
        guess.settings.pop("conditions", None)
        guess.set(
            "recordings",
            pattern.replace("{condition}", "{run}"),
            *(text for text in comments if "{condition}" not in text),
            POOLED.replace("LEVELS", "all with the same kinds of event"),
        )


def _what_to_measure(tmax: float, *, lasts: bool) -> dict[str, object]:
    """No components of trials; and for an event that lasts, its rhythms while it does."""
    settings: dict[str, object] = {}
    if lasts and tmax >= _SHORTEST_STATE:
        settings["windows"] = {"during": [0.5, tmax - 0.5]}
        settings["bands"] = {"theta": [4, 8], "alpha": [8, 13], "beta": [13, 30]}
    return settings | {"ica": None}


def guess_conditions(headers: list[HeaderSummary], guess: Guess) -> float | None:
    """Propose events or states. Returns the seconds within which a window then has to fit."""
    kinds, durations = _kinds_of_event(headers), _durations(headers)
    lasting = len(durations) > 1 and median(durations.values()) > _LONGEST_TRIAL
    if lasting or (len(durations) > 1 and len(kinds) < 2):
        return _states(durations, headers, guess)
    counts = _counts(headers)
    if not kinds or (len(kinds) == 1 and counts[kinds[0]] < _FEWEST_TRIALS):
        return None
    # An event that lasts, such as a movement, gets a trial that covers it.
    lengths = [durations[name] for name in kinds if name in durations]
    usual = (-1.0, float(floor(min(*lengths, _LONGEST_TRIAL)))) if lengths else (-0.5, 1.0)
    tmin, tmax = next((header.epoch for header in headers if header.epoch), usual)
    span = {"tmin": round(float(tmin), 4), "tmax": round(float(tmax), 4)}
    events = {"names": baseline_first(kinds, BASELINES), **span}
    events |= _what_to_measure(tmax, lasts=bool(lengths) and (tmin, tmax) == usual)
    recurring = (f"{name} ({count})" for name, count in counts.most_common() if count > 1)
    found = f"Found, with the most in one file: {listed(recurring, 24)}."
    if len(kinds) == 1:
        guess.set("events", events, "GUESS: trials are cut round the only frequent event.", found)
        return None
    if len(kinds) > _MOST_KINDS or not _in_most(kinds, [set(g.events) for g in headers]):
        why = "are many" if len(kinds) > _MOST_KINDS else "are not in every file"
        guess.offer("conditions_from", "events", f"The kinds of event {why}, so none is used yet.")
        guess.offer("events", events, "Keep the names to compare.", found)
        return None
    guess.set(
        "conditions_from",
        "events",
        "GUESS: each kind of event is a condition, and its trials are the windows of every "
        "measure. Without this line the kinds are pooled, and the measures use the whole file.",
    )
    guess.set("events", events, "GUESS: keep the names to compare, the baseline first.", found)
    guess.set("equalize", "conditions", "Phase locking depends on the number of trials.")
    return tmax - tmin


def _states(
    durations: dict[str, float], headers: list[HeaderSummary], guess: Guess
) -> float | None:
    names = baseline_first(list(durations), BASELINES)
    usual = listed((f"{name} ({durations[name]:.3g} s)" for name in names), _MOST_KINDS)
    found = f"Found, with their usual length: {usual}."
    if len(names) > _MOST_KINDS or not _in_most(names, [set(g.states) for g in headers]):
        advice = "To compare states within the files, also list them under `conditions`."
        guess.offer("conditions_from", "states", advice, found)
        return None
    guess.set("conditions_from", "states", "GUESS: each state is a condition.", found)
    of_files = guess.settings.get("conditions", [])
    assert isinstance(of_files, list)
    guess.set("conditions", of_files + names, "GUESS: keep those to compare, the baseline first.")
    return min(durations.values())


def is_sleep(headers: list[HeaderSummary]) -> bool:
    """Whether the recordings are scored for sleep."""
    names = {name for header in headers for name in (*header.states, *header.events)}
    return names_sleep(names)
