"""A study's contrasts as two samples of recordings, for the tests of whole maps and networks."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from compendium.cohort.comparing.contrasts import UNIT, contrast_title, contrasts
from compendium.cohort.results import Cohort
from compendium.wording import joined


@dataclass(frozen=True)
class Comparison:
    """Two samples of recordings, as positions along the dimension ``recording``."""

    title: str
    a: list[int]
    b: list[int]
    paired: bool


def comparisons(
    cohort: Cohort, values: xr.DataArray | xr.Dataset, fewest: int = 2
) -> Iterator[Comparison]:
    """Yield the study's contrasts for which ``values`` has enough subjects on each side.

    These tests cannot allow for covariates, so a title says so where the tables' tests do.
    """
    index = pd.MultiIndex.from_arrays([values[name].values for name in UNIT], names=UNIT)
    rows = pd.DataFrame({"row": range(len(index))}, index).sort_index()
    for contrast in contrasts(cohort.groups, cohort.conditions, cohort.study.statistics.contrasts):
        first, second, paired = contrast.samples(rows)
        a, b = first["row"], second["row"]
        if paired:
            a, b = a[b.notna()], b[a.notna()]
        a, b = (side.dropna().astype(int).tolist() for side in (a, b))
        if min(len(a), len(b)) >= fewest:
            title = contrast_title(contrast.a, contrast.b, contrast.within)
            if cohort.study.covariates and not paired:
                title += f", not adjusted for {joined(cohort.study.covariates)}"
            yield Comparison(title, a, b, paired)
