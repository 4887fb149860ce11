"""Tracing each finding in a simulated cohort back to the planted effect that could explain it.

The tracing goes by where, in which band and in which direction a difference lies. It names a likely
cause and proves none: a chance finding next to a planted effect is put down to that effect.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from compendium.cohort.quantities import quantity
from compendium.cohort.readers.simulated import design_of
from compendium.cohort.registry import all_measures
from compendium.cohort.results import Cohort
from compendium.simulate.demo import Traceable
from compendium.simulate.scalp import gains

PLANTED, CHANCE = "Planted", "Probably chance"
LEAKAGE, CONDUCTION, MODEL = "Leakage", "Volume conduction", "Spread by the model"
POWER, SIDE = "Power, not coupling", "Side effect"
REASONS = {
    PLANTED: "",
    LEAKAGE: "A rhythm does not stop at the edge of its band, and neither does a filter or a "
    "taper, so a planted change also shows in the band next to it.",
    CONDUCTION: "A source reaches the electrodes around it, so a planted change also shows in "
    "the regions next to it, in its own band or, with leakage, in the next one.",
    MODEL: "This measure comes from a model of the whole signal, so a change in one rhythm can "
    "move its value in distant bands.",
    POWER: "No coupling was changed here. A source that several electrodes share grew or shrank, "
    "and with it the part of their signals that they have in common.",
    SIDE: "We planted a change of another kind in this comparison, at about this place and "
    "frequency or time. This measure was not made for that change, but it responds to it too.",
    CHANCE: "Nothing that was planted explains this. A correction for many tests makes false "
    "findings rarer, but does not remove them.",
}
"""What a finding can be put down to, the most direct first, and what each reason means."""

ON, BESIDE, FAR = range(3)
_LEAST_GAIN = 0.1


def is_seen(effect: Traceable, measure: str) -> bool:
    """Whether a measure is made to see an effect."""
    return measure in effect.measures or (effect.kind == "coupling" and _is_coupling(measure))


def covers(tests: pd.DataFrame, effect: Traceable, cohort: Cohort) -> pd.Series:
    """Which tests are of the effect's own comparison, band and place."""
    on = [_distances(row, effect, cohort) == (ON, ON) for row in tests.itertuples()]
    return pd.Series(on, tests.index, bool)


def traced(found: pd.DataFrame, effects: Mapping[str, Traceable], cohort: Cohort) -> pd.DataFrame:
    """Add to each finding its likely ``reason``, and as its ``cause`` a planted effect's name."""
    order, best = list(REASONS), []
    for row in found.itertuples():
        links = []
        for name, effect in effects.items():
            band, place = _distances(row, effect, cohort)
            reason = _reason(row, effect, band, place)
            unlike = (not is_seen(effect, row.measure), band, place, not _agrees(row, effect))
            two_steps = band == place == BESIDE
            links.append(((reason == CHANCE, two_steps, order.index(reason)), unlike, reason, name))
        # Of two causes that fit equally well, the one that is listed first is taken.
        *_, reason, name = min(links, key=lambda link: link[:2], default=(CHANCE, ""))
        best.append((reason, "" if reason == CHANCE else name))
    return found.join(pd.DataFrame(best, found.index, ["reason", "cause"]))


def _is_coupling(measure: str) -> bool:
    """True for a measure of pairs within one band, and for a summary of its network."""
    return quantity(measure).kind not in ("channel", "cross-frequency")


def _agrees(row: Any, effect: Traceable) -> bool:
    """Whether a finding goes the way of the effect."""
    spec = all_measures().get(row.measure)
    if effect.kind == "coupling" and (spec is None or spec.kind == "signed"):
        return True  # a flow of influence, or a network's summary, can move either way
    rises = (row.statistic > 0) == (row.b == effect.levels[1])
    return bool(rises == (effect.sign > 0))


def _reason(row: Any, effect: Traceable, band: int, place: int) -> str:
    if is_seen(effect, row.measure) and _agrees(row, effect):
        if (band, place) == (ON, ON):
            return PLANTED
        if (band, place) == (BESIDE, ON) and effect.kind != "response":
            return LEAKAGE
        if place == BESIDE and band != FAR:
            return CONDUCTION
        spec = all_measures().get(row.measure)
        if place == ON and spec and spec.broadband and effect.kind == "coupling":
            return MODEL
    if FAR in (band, place):
        return CHANCE
    if effect.kind == "power" and _is_coupling(row.measure):
        return POWER
    if effect.kind == "power":
        return SIDE if _agrees(row, effect) or row.measure != "power" else CHANCE
    return CHANCE if row.measure in all_measures() else SIDE


def _distances(row: Any, effect: Traceable, cohort: Cohort) -> tuple[int, int]:
    """How far a test lies from an effect, in band or time window and in place."""
    if {row.a, row.b} != set(effect.levels):
        return FAR, FAR
    return _band(row, effect, cohort), _place(row, effect, cohort)


def _band(row: Any, effect: Traceable, cohort: Cohort) -> int:
    bands = cohort.study.bands
    if effect.kind == "response":
        if row.band in bands or row.measure in all_measures():
            return FAR
        rhythm, _, window = row.band.rpartition(" ")
        right_rhythm = row.measure != "erd" or "alpha" in rhythm
        return ON if window == effect.window and right_rhythm else BESIDE
    if row.band not in bands:
        return BESIDE if row.measure in all_measures() else FAR
    (low, high), (start, end) = bands[row.band], effect.band
    overlap = min(high, end) - max(low, start)
    if overlap > min(high - low, end - start) / 2:
        return ON
    return BESIDE if overlap >= 0 else FAR


def _place(row: Any, effect: Traceable, cohort: Cohort) -> int:
    if row.region not in cohort.regions:
        return ON
    region, spec = cohort.regions[row.region], all_measures().get(row.measure)
    # A change in coupling needs both ends of a pair, and a change in power only one.
    both_ends = spec and spec.kind in ("directed", "undirected") and effect.kind != "power"
    units = region.pairs if both_ends else [(channel,) for channel in region.channels]
    if any(set(unit) <= set(effect.channels) for unit in units):
        return ON
    recorded = design_of(cohort.study).channels
    reach = gains(recorded, effect.channels, effect.spread).max(axis=1)
    reached = {name for name, gain in zip(recorded, reach, strict=True) if gain > _LEAST_GAIN}
    # A bipolar channel is named after its two electrodes.
    near = {channel for channel in region.channels if reached & set(channel.split("-"))}
    return BESIDE if any(set(unit) <= near for unit in units) else FAR
