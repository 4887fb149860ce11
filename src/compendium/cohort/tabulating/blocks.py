"""``measures.csv`` from parts of each recording: its two halves, or one subject's blocks.

For one subject, blocks of consecutive windows or trials stand in for subjects.
Neighbouring windows are alike, so a test that counted each as independent would find too much.
The means of a few long blocks are nearly independent: this is the method of batch means.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.base.recording import Recording
from compendium.cohort.measures.event_maps import events_with_bands
from compendium.cohort.measures.trials import BLOCKS
from compendium.cohort.tabulating.event_rows import cell_rows, peak_rows
from compendium.cohort.tabulating.measured import Measured
from compendium.cohort.tabulating.tables import MEASURE_COLUMNS, identity, region_rows

ALONE = (
    "The study has one subject, so its conditions are compared over up to six blocks of "
    "consecutive windows or trials. The results hold for this person and these recordings alone. "
    "A slow change that outlasts a block, such as growing drowsiness, makes p too small."
)


def in_blocks(cohort: Measured) -> bool:
    """Whether the study compares the conditions of a single subject."""
    return cohort.planner.by_window and len(cohort.conditions) > 1


def as_subject(recording: Recording, block: int) -> Recording:
    """A block under a name of its own, so that blocks of two conditions are not paired."""
    return replace(recording, subject=f"{recording.condition}, block {block + 1}")


def block_table(cohort: Measured, trials: bool) -> pd.DataFrame:
    """Rows like those of ``measures.csv``, one for each block.

    A measure that needs all windows at once has none. Of the event-related measures, which
    ``trials`` adds, only those have rows whose expected value hardly depends on the number of
    trials: the mean amplitude, PPC and ERD/ERS.
    """
    rows = [*_window_rows(cohort), *(_trial_rows(cohort) if trials else ())]
    return pd.DataFrame(rows, columns=MEASURE_COLUMNS).astype({"value": float}).dropna()


def _window_rows(cohort: Measured) -> Iterator[tuple[Any, ...]]:
    for name, measure in cohort.measures.items():
        for recording, result in cohort.stored(name):
            if "steps" not in result:
                continue
            steps = result["steps"].astype(float)
            for block, chosen in enumerate(np.array_split(range(len(steps)), BLOCKS)):
                if len(chosen):
                    mean = xr.Dataset({"value": steps[chosen].mean("step")})
                    yield from region_rows(
                        as_subject(recording, block), measure, mean, cohort.regions
                    )


def _trial_rows(cohort: Measured) -> Iterator[tuple[Any, ...]]:
    events = events_with_bands(cohort.study)
    for recording, stored in cohort.analysis("erp_blocks").items():
        for block in range(stored.sizes["block"]):
            own, who = stored.isel(block=block), identity(as_subject(recording, block)).values()
            average = own[["erp"]].rename(sample="time")
            means = [r for r in peak_rows(average, events, cohort.regions) if r[0] == "erp_mean"]
            for row in (*means, *cell_rows(own, ("ppc", "erd"), events, cohort.regions)):
                yield *who, *row


def half_tables(cohort: Measured) -> list[pd.DataFrame]:
    """The study's measures from each recording's odd windows, and from its even ones."""
    rows: list[list[tuple[Any, ...]]] = [[], []]
    cohort.compute(cohort.measures)
    for name, measure in cohort.measures.items():
        for recording, stored in cohort.stored(name):
            for own, half in zip(rows, stored.get("halves", ()), strict=False):
                result = xr.Dataset({"value": half.astype(float)})
                own += region_rows(recording, measure, result, cohort.regions)
    return [pd.DataFrame(own, columns=MEASURE_COLUMNS) for own in rows]
