"""A study's contrasts as two samples of recordings, for the tests of whole maps and networks."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.base.recording import UNIT
from compendium.cohort.comparing.cautions import with_cautions
from compendium.cohort.comparing.contrasts import Contrast, contrasts, of_subjects, variables
from compendium.cohort.results import Cohort
from compendium.methods.inference.least_squares import GroupModel
from compendium.methods.inference.relabelling import level_in_doubt
from compendium.wording import joined

ONE_REFERENCE = "This was tested under the study's reference alone, and may change with another."


@dataclass(frozen=True)
class Comparison:
    """Two samples of recordings, as positions along the dimension ``recording``."""

    title: str
    a: list[int]
    b: list[int]
    paired: bool
    contrast: Contrast | None = None
    covariates: np.ndarray | None = None
    """Those of the subjects of ``a`` and then of ``b``, if a test must allow for any."""


def comparisons(
    cohort: Cohort, values: xr.DataArray | xr.Dataset, fewest: int = 2
) -> Iterator[Comparison]:
    """Yield the study's contrasts for which ``values`` has enough subjects on each side.

    With ``fewest=1`` the samples are only described, and so keep the subjects who lack a covariate.
    """
    index = pd.MultiIndex.from_arrays([values[name].values for name in UNIT], names=UNIT)
    rows = pd.DataFrame({"row": range(len(index))}, index).sort_index()
    array = values.to_dataarray() if isinstance(values, xr.Dataset) else values
    stacked = array.transpose("recording", ...).values
    names = cohort.study.covariates
    for contrast in contrasts(cohort.groups, cohort.conditions, cohort.study.statistics.contrasts):
        a, b, paired = contrast.samples(rows)
        if paired:
            a, b = a.where(b.notna()), b.where(a.notna())
        is_adjusted = bool(names) and not paired and fewest > 1
        if is_adjusted:
            known = variables(cohort.participants, names)
            a, b = (pd.concat([side, of_subjects(known, side)], axis=1) for side in (a, b))
        a, b = a.dropna().to_numpy(), b.dropna().to_numpy()
        if min(len(a), len(b)) < fewest:
            continue
        title = contrast.title
        covariates = np.vstack([a, b])[:, 1:] if is_adjusted else None
        if covariates is not None:
            if GroupModel(np.arange(len(covariates)) >= len(a), covariates).obstacle():
                continue
            title += f", allowing for {joined(names)}"
        elif names and not paired:
            title += f", not adjusted for {joined(names)}"
        in_a, in_b = (side[:, 0].astype(int).tolist() for side in (a, b))
        if fewest > 1 and not paired and level_in_doubt(stacked[in_a], stacked[in_b]):
            title += " (p may be too small: one group varies more, and is small or skewed)"
        yield Comparison(title, in_a, in_b, paired, contrast, covariates)


def cautions_on(cohort: Cohort, comparison: Comparison, measure: str, band: str = "") -> str:
    """What else could explain a difference in a measure's whole map or network."""
    assert comparison.contrast
    cell = {"measure": measure, "band": band, "region": "", "p": 0.0}
    row = pd.DataFrame([cell | asdict(comparison.contrast)])
    words = with_cautions(row, cohort.evidence, cohort.study, cohort.design)["cautions"].item()
    if not cohort.design.is_replicated(comparison.contrast):
        words += ";no replication"
    return ", ".join(filter(None, words.split(";")))
