"""What else could explain a finding.

A rival explanation is named when two things hold: it differs along the finding's own comparison,
and it is large enough in the finding's band and region to matter to that measure. The quantities
come from ``tabulating.evidence``, and ``book/manual/cautions.md`` gives the rules in words.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from compendium.cohort.base.labels import listed
from compendium.cohort.comparing.contrasts import CELL, by_subject
from compendium.cohort.comparing.trends import COMPARISON, Along, Trend
from compendium.cohort.measures.artefacts import ARTEFACTS, EVOKED, WHOLE
from compendium.cohort.quantities import quantity
from compendium.cohort.registry import all_measures
from compendium.cohort.settings.study import Study

WORDS = (*ARTEFACTS, "channels", "amount", "power")
"""What the column ``cautions`` can hold."""
COLUMNS = ["cautions", "survives", "p_allowing", "caution_text"]

_NAMES = {"blinks": "blinks", "muscle": "muscle activity", "mains": "mains noise", "drift": "drift"}
_REACH = 0.02
"""The share of a band's power that a difference in an artefact must make up."""
_PART = 0.25
"""The part of a finding that a rival must account for, where both are in one unit."""
_AMPLITUDES = ("erp_mean", "erp_peak", "erp_latency", "evoked_power", "erd")
"""Event-related measures of which band power is a part, and no rival."""
_SHARED_REFERENCES = ("average", "csd", "infinity")
_OUTCOMES = {
    "yes": "The finding survives allowing for that.",
    "no": "The finding does not survive allowing for that.",
    "untested": "These data cannot tell the two apart.",
}

Key = tuple[str, str, str]
"""A column of evidence: its quantity, band and region."""


@dataclass(frozen=True)
class Rival:
    """Something that could explain a finding: its word, its name in prose, and its quantity."""

    word: str
    name: str
    key: Key


def with_cautions(
    rows: pd.DataFrame,
    table: pd.DataFrame,
    evidence: pd.DataFrame,
    study: Study,
    scores: pd.DataFrame | None = None,
    covariates: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Add ``COLUMNS`` to a table of results. Rows whose own p is not below alpha get none.

    Parameters
    ----------
    rows
        ``statistics.csv``, ``claims.csv``, ``interactions.csv`` or ``correlations.csv``.
    table, evidence
        ``measures.csv``, and what else was measured in the same recordings.
    scores, covariates
        Numbers, indexed by subject: what is correlated, and what the tests allow for.
    """
    blank = {"cautions": "", "survives": "", "p_allowing": np.nan, "caution_text": ""}
    added = [blank] * len(rows)
    found = rows.reset_index(drop=True).loc[lambda each: each["p"] < study.statistics.alpha]
    if len(found):
        values = pd.concat([by_subject(table), by_subject(evidence)], axis=1)
        labels = [name for name in COMPARISON if name in found]
        for _, family in found.groupby(labels, dropna=False):
            along = Along(values, family[labels].iloc[0].fillna("").to_dict(), scores)
            for index, *cell in family[CELL].itertuples():
                if tuple(cell) not in along.trends:
                    continue
                finding = Finding(cell[0], cell[1], cell[2], along.trends, study)
                if rivals := finding.rivals():
                    added[index] = _verdict(finding, rivals, along, covariates)
    columns = pd.DataFrame(added, rows.index, COLUMNS)
    return rows.assign(**columns.astype({name: type(value) for name, value in blank.items()}))


def caution_sentence(findings: pd.DataFrame) -> str:
    """What to append to a sentence that states some findings; empty if they have no caution.

    Examples
    --------
    >>> rows = pd.DataFrame({"cautions": ["blinks;power", "blinks", ""], "caution_text": "",
    ...                      "survives": ["no", "yes", ""]})
    >>> print(caution_sentence(rows).strip())  # doctest: +NORMALIZE_WHITESPACE
    Take care: a difference in blinks or power could explain 2 of these 3 findings. With that
    difference allowed for, 1 is shown to remain.
    """
    if "cautions" not in findings:
        return ""
    flagged = findings[findings["cautions"].fillna("") != ""]
    if flagged.empty:
        return ""
    if len(findings) == 1:
        return f" Take care. {flagged['caution_text'].iloc[0]}"
    said = set(";".join(flagged["cautions"]).split(";"))
    names = _NAMES | {"channels": "the channels", "amount": "the amount of data"}
    rivals = " or ".join(names.get(word, word) for word in WORDS if word in said)
    n = int((flagged["survives"] == "yes").sum())
    some = "each" if len(flagged) == len(findings) else len(flagged)
    return (
        f" Take care: a difference in {rivals} could explain {some} of these "
        f"{len(findings)} findings. With that difference allowed for, {n or 'none'} "
        f"{'are' if n > 1 else 'is'} shown to remain."
    )


def _verdict(
    finding: "Finding", rivals: list[Rival], along: Along, covariates: pd.DataFrame | None
) -> dict[str, Any]:
    """A finding survives if it keeps half of its size and its p, with its rivals held fixed."""
    keys = list(dict.fromkeys(rival.key for rival in rivals))
    left, p, overlap = along.allowing(finding.cell, keys, covariates)
    if left < 0.5 or (overlap and p >= finding.study.statistics.alpha):
        survives = "no"
    elif overlap:
        survives = "yes"
    else:
        survives = "untested"
    names = listed(dict.fromkeys(rival.name for rival in rivals), len(rivals))
    return {
        "cautions": ";".join(dict.fromkeys(rival.word for rival in rivals)),
        "survives": survives,
        "p_allowing": p,
        "caution_text": f"A difference in {names} could explain this. {_OUTCOMES[survives]}",
    }


class Finding:
    """One row of results, and the rules by which each rival could have produced it."""

    def __init__(
        self, measure: str, band: str, region: str, trends: Mapping[Any, Trend], study: Study
    ) -> None:
        self.cell, self.measure, self.band = (measure, band, region), measure, band
        self.trends, self.study, self.own = trends, study, trends[self.cell]
        self.quantity = quantity(measure)
        self.spec = all_measures().get(measure)
        self.network = not self.spec and band in study.bands and not self.quantity.of_waveform
        self.event = not self.spec and not self.network and study.events is not None
        self.coupling = self.network or bool(self.spec and self.spec.kind != "channel")
        placed = ("interpolated", "", region) in trends and not self.network
        self.region = region if placed else ""
        self.bands = self._bands()

    def rivals(self) -> list[Rival]:
        """Everything that could explain the finding, in the order of ``WORDS``."""
        artefacts = [rival for word in ARTEFACTS for rival in self._artefact(word)]
        return [*artefacts, *self._channels(), *self._amount(), *self._power()]

    def _bands(self) -> list[str]:
        """The bands of the evidence on which the row rests."""
        bands = self.study.bands
        if self.event and self.study.events:
            own = [name for name in self.study.events.bands if self.band.startswith(f"{name} ")]
            if own and not self.quantity.of_waveform:
                return [f"{EVOKED} {max(own, key=len)}"]
            return [name for name in bands if self.band.startswith(f"{name} ")] or [EVOKED]
        if self.measure == "peak_frequency":
            return [name for name, (low, high) in bands.items() if low < 13 and high > 8]
        if self.band not in bands:
            return [*bands, WHOLE]
        if self.measure == "relative_power":
            return [self.band, *bands]
        if self.quantity.broadband:
            return [self.band, WHOLE]
        return [self.band]

    def _differs(self, key: Key, least: float, gross: float, *, times: bool = False) -> bool:
        """Whether a quantity changes by ``least``, and beyond chance or else by ``gross``.

        With ``times``, both are factors. A change that is barely significant counts only against
        a finding that is not much clearer.
        """
        trend = self.trends.get(key)
        if trend is None:
            return False
        size = 1 / max(trend.ratio, 1e-9) if times else abs(trend.change)
        if trend.few and size >= gross:
            return True
        as_clear = abs(trend.t) >= abs(self.own.t) / 2
        return bool(size >= least and (trend.p < 0.01 or (trend.p < 0.05 and as_clear)))

    def _same_way(self, key: Key) -> bool:
        return bool(self.trends[key].change * self.own.change > 0)

    def _artefact(self, word: str) -> Iterator[Rival]:
        tilt = "tilt", "", self.region
        for band in self.bands:
            size, share = (f"{word}_size", band, self.region), (word, band, self.region)
            if not self._differs(size, 1.05, 1.4, times=True):
                continue
            # Power that rises at every frequency alike is not muscle.
            if word == "muscle" and not (
                self._differs(tilt, 0.5, 2)
                and self.trends[tilt].change * self.trends[size].change > 0
            ):
                continue
            needed, part = _REACH, share
            if self.measure == "power":
                needed = 1 - 10 ** (-_PART * abs(self.own.change) / 10)
                part = f"{word}_pooled", band, self.region
            reach = min(self.trends[part].high, 1) * (1 - self.trends[size].ratio ** 2)
            if reach >= needed and (self.measure != "power" or self._same_way(size)):
                # Power and amplitudes follow an artefact's size, and ratios its share.
                key = tilt if word == "muscle" else share
                amplitude = self.measure in ("power", *_AMPLITUDES)
                yield Rival(word, _NAMES[word], size if amplitude else key)
                return

    def _channels(self) -> Iterator[Rival]:
        if self._differs(key := ("interpolated", "", self.region), 0.01, 0.1):
            yield Rival("channels", "interpolated channels", key)
        shared = self.study.reference in _SHARED_REFERENCES
        if shared and self._differs(key := ("missing", "", ""), 0.25, 1):
            yield Rival("channels", "the channels behind the reference", key)
        if self.coupling and self._differs(key := ("components", "", ""), 1, 3):
            yield Rival("channels", "the number of components removed", key)

    def _amount(self) -> Iterator[Rival]:
        if self.quantity.unbiased:
            return
        if self.measure == "power" and self._differs(key := ("too_large", "", ""), 0.15, 0.3):
            yield Rival("amount", "the windows that the amplitude limit dropped", key)
        if self.event and self._differs(key := ("trials", "", ""), 1.1, 1.3, times=True):
            yield Rival("amount", "the number of trials", key)
        if self.coupling and self._differs(key := ("window", "", ""), 1.05, 1.05, times=True):
            yield Rival("amount", "the length of the windows", key)
        if self.coupling and self._differs(key := ("seconds", "", ""), 1.1, 1.3, times=True):
            # Less data raises a pooled estimate, and can move a network either way.
            pooled = self.spec and self.spec.pooled and not self._same_way(key)
            if pooled or self.network:
                yield Rival("amount", "the amount of data", key)

    def _power(self) -> Iterator[Rival]:
        if self.measure == "power":
            yield from self._leak()
        elif self.measure == "relative_power":
            yield from self._total()
        elif self.coupling or (self.event and self.measure not in _AMPLITUDES):
            own = self.bands[:1] if self.band in self.study.bands else self.bands
            names = ("band_power", "prominence")
            keys = [(name, band, self.region) for name in names for band in own]
            # One decibel of power that two channels do not share takes a fifth of their coherence.
            if differing := [key for key in keys if self._differs(key, 0.5, 1)]:
                clearest = max(differing, key=lambda key: abs(self.trends[key].t))
                yield Rival("power", "band power (the signal-to-noise ratio)", clearest)
            floor = "floor", self.band, self.region
            if self.spec and self._differs(floor, 1.05, 1.2, times=True) and self._same_way(floor):
                large = abs(self.trends[floor].change) >= _PART * abs(self.own.change)
                if large and not self._differs(("window", "", ""), 1.05, 1.05, times=True):
                    yield Rival("power", "the chance level that the spectrum sets", floor)

    def _total(self) -> Iterator[Rival]:
        """A band's share moves when the total does, though its own power stays as it was."""
        own, total = (self.trends.get(("band_power", b, self.region)) for b in (self.band, WHOLE))
        sign = np.sign(self.own.change)
        if own is None or total is None or -sign * total.change <= sign * own.change:
            return
        keys = [("band_power", name, self.region) for name in self.study.bands if name != self.band]
        if others := [k for k in keys if self._differs(k, 0.5, 2) and not self._same_way(k)]:
            key = max(others, key=lambda key: abs(self.trends[key].t))
            yield Rival("power", f"{key[1]} power, which is part of the total,", key)

    def _leak(self) -> Iterator[Rival]:
        """A larger difference next door, where the band's own interior shows little."""
        inner = self.trends.get(("inner_power", self.band, self.region))
        if inner is None or inner.change / self.own.change > 0.5:
            return
        low, high = self.study.bands[self.band]
        for name, (start, end) in self.study.bands.items():
            key = "band_power", name, self.region
            beside = name != self.band and start <= 1.5 * high and low <= 1.5 * end
            if beside and self._differs(key, abs(self.own.change), 2) and self._same_way(key):
                yield Rival("power", f"{name} power, which leaks into this band,", key)
