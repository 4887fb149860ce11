"""What else could explain a finding.

A finding gets a caution if an indicator of quality differs along its own contrast
(``comparability``), and that difference can reach its measure, band and place (``reach``). A
caution is never withdrawn: a straight line through a roughly measured fault removes only part of
it.
"""

from collections.abc import Iterator, Mapping
from math import inf

import numpy as np
import pandas as pd

from compendium.cohort.comparing.comparability import differences_along
from compendium.cohort.comparing.contrasts import CELL, by_contrast
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.reach import REACH, Reach
from compendium.cohort.quantities import Quantity, quantity
from compendium.cohort.settings.study import Study
from compendium.cohort.tabulating.evidence import RHYTHM, band_label, frequencies
from compendium.methods.core.inputs import Band
from compendium.wording import joined

SHARED_REFERENCES = ("average", "csd", "infinity")
"""The references that are made of all channels."""
OWN_RHYTHM = Reach(
    "power",
    "this band's power (the signal-to-noise ratio)",
    "A stronger rhythm is shared more widely, and has a steadier phase, without any new coupling.",
    "report power beside it",
)
OTHER_RHYTHM = Reach(
    "power",
    "another band's power",
    "A rhythm leaks into the bands beside it, and is part of the total behind relative power.",
    "look at the spectra",
)

_EVOKED = (0.0, 15.0)
"""The frequencies of an evoked potential."""
_PART = 0.25
"""The part of a difference in dB that the gain must account for."""
_TIMES_LARGER = 2
"""A leak is far smaller than its source."""
_BESIDE = 1.5
"""Bands are neighbours if their nearer edges lie within this factor."""


def with_cautions(
    rows: pd.DataFrame,
    evidence: pd.DataFrame,
    study: Study,
    design: Design,
    at_the_back: frozenset[str] = frozenset(),
) -> pd.DataFrame:
    """Add the columns of cautions to some results. Rows whose own p is not below alpha get none.

    ``evidence`` is ``Cohort.evidence``. ``at_the_back`` names the regions that the eyes spare.
    """
    found: dict[int, list[Reach]] = {}
    passed = rows.reset_index(drop=True).loc[lambda each: each["p"] < study.statistics.alpha]
    if len(passed) and len(evidence):
        values = design.values(evidence)
        # A reference that holds frontal channels carries the eyes to the back. Named ones may.
        if study.reference in SHARED_REFERENCES or isinstance(study.reference, list):
            at_the_back = frozenset()
        for contrast, own in by_contrast(passed):
            along = Confounds(differences_along(values, contrast, design), study, at_the_back)
            for index, row in own.iterrows():
                measure, band, region = row[CELL]
                difference = row.get("difference", np.nan)
                found[index] = along.within_reach(measure, band, region, difference)
    causes = [found.get(index, []) for index in range(len(rows))]
    words = [";".join(dict.fromkeys(cause.word for cause in own)) for own in causes]
    return rows.assign(
        cautions=pd.Series(words, rows.index, str),
        survives=pd.Series(["untested" if own else "" for own in causes], rows.index, str),
        p_allowing=np.nan,
        caution_text=pd.Series(map(_warning, causes), rows.index, str),
    )


def _warning(causes: list[Reach]) -> str:
    if not causes:
        return ""
    remedies = "; ".join(dict.fromkeys(cause.remedy for cause in causes))
    return (
        f"A difference in {joined(cause.what for cause in causes)} could explain this, though it "
        f"may itself come from the brain. To try: {remedies}."
    )


class Confounds:
    """What differs along one contrast, from ``differences_along``."""

    def __init__(self, tests: pd.DataFrame, study: Study, at_the_back: frozenset[str]) -> None:
        self.study = study
        self.at_the_back = at_the_back
        self.frequencies = frequencies(study)
        self.changes: Mapping[tuple[str, str, str], float] = tests["difference"].to_dict()
        self.regions = {region for _, _, region in self.changes}
        self.differing = set(tests.index[tests["differs"]])

    def within_reach(self, measure: str, band: str, region: str, difference: float) -> list[Reach]:
        """Everything that differs, and that could have moved one cell by ``difference``."""
        what = quantity(measure)
        edges = self._edges(what, band)
        causes = [
            reach
            for name, reach in REACH.items()
            if (name, "", "") in self.differing
            and (what.family == "other" or reach.measures(what))
            and edges[0] < reach.hz[1]
            and edges[1] > reach.hz[0]
            and not (reach.frontal and region in self.at_the_back)
            and self._applies(name, what, difference)
        ]
        return [*causes, *self._rhythms(what, band, region, difference)]

    def _edges(self, what: Quantity, band: str) -> Band:
        """The frequencies on which a value rests."""
        if what.of_waveform:
            return _EVOKED
        of_the_spectrum = what.family == "measure" and not (what.of_pairs or what.is_size)
        if what.broadband or of_the_spectrum:
            return 0.0, inf
        return self.frequencies.get(band, (0.0, inf))

    def _applies(self, indicator: str, what: Quantity, difference: float) -> bool:
        """A few indicators act in a known way, and so reach less than their row says."""
        if indicator == "missing channels":
            return bool(self.study.sources) or self.study.reference in SHARED_REFERENCES
        if indicator == "gain" and what.unit == "dB" and difference:
            return not self.changes["gain", "", ""] / difference < _PART
        if REACH[indicator].word == "lines" and what.unit == "dB":  # a line only adds power
            return not self.changes[indicator, "", ""] * difference < 0
        return True

    def _rhythms(
        self, what: Quantity, band: str, region: str, difference: float
    ) -> Iterator[Reach]:
        """The brain's own power is no fault of the recording, but it moves other measures too."""
        region = region if region in self.regions else ""
        own = self.frequencies.get(band)
        keys = {edges: (RHYTHM, band_label(edges), region) for edges in self.study.bands.values()}
        if own:
            keys[own] = RHYTHM, band_label(own), region
        differing = {
            edges: self.changes[key] for edges, key in keys.items() if key in self.differing
        }

        of_phases = what.of_pairs or (what.family == "event" and not what.unit)
        if of_phases and own and self.study.sources:
            # A source's power shows in one lobe of the scalp, and leaks into every network.
            if any(key[:2] == keys[own][:2] for key in self.differing):
                yield OWN_RHYTHM
        elif of_phases:
            if own in differing or (own is None and differing):
                yield OWN_RHYTHM
        elif own and what.family == "measure":
            here = abs(self.changes.get(keys[own], 0))
            for edges, change in differing.items():
                beside = edges[0] <= _BESIDE * own[1] and own[0] <= _BESIDE * edges[1]
                leaks = beside and not change * difference < 0
                if abs(change) > _TIMES_LARGER * here and (leaks or not what.is_size):
                    yield OTHER_RHYTHM
                    return
