"""``classification.csv``: how well a study's cells tell the group of a subject left out."""

from collections.abc import Iterator
from itertools import combinations

import pandas as pd
import xarray as xr

from compendium.cohort.comparing.contrasts import by_subject, variables
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.reach import REACH
from compendium.cohort.comparing.statistics import n_relabellings
from compendium.cohort.quantities import quantity
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, unknown
from compendium.methods.inference.classification import FEWEST, classify

LABELS = ["a", "b", "within", "features"]
_NUMBERS = ["auc", "auc_low", "auc_high", "balanced_accuracy", "p"]
Classifiers = dict[tuple[str, str, str, str], xr.Dataset]
"""The results of :func:`~compendium.classify`, by their ``LABELS``."""


def classifiers(
    table: pd.DataFrame, evidence: pd.DataFrame, study: Study, design: Design
) -> Classifiers:
    """Classify each pair of groups in each condition, and in all conditions side by side."""
    cells = by_subject(_chosen(table, study))
    quality = by_subject(evidence[evidence["measure"].isin(list(REACH))])
    covariates = variables(design.participants, study.covariates)

    found = {}
    for a, b, within, groups in _samples(table, design):
        if _too_few(groups):
            continue
        sets = _feature_sets(_within(cells, within).unstack("condition"))
        indicators = _within(quality, within).groupby("subject").mean()
        sets["baseline"] = _baseline(indicators, covariates)
        for name, features in sets.items():
            features = features.reindex(groups.index)
            features = features.loc[:, features.notna().groupby(groups).any().all()]  # in both
            if not features.empty:
                found[a, b, within, name] = classify(
                    features,
                    groups == b,
                    n_resamples=n_relabellings(study.statistics),
                    alpha=study.statistics.alpha,
                    seed=study.seed,
                )
    return found


def classification(found: Classifiers) -> pd.DataFrame:
    """One row for each classifier."""
    rows = []
    for labels, result in found.items():
        n_b = int(result["label"].sum())
        n_a = result.sizes["subject"] - n_b
        rows.append([*labels, n_a, n_b, *(float(result[name]) for name in _NUMBERS)])
    return pd.DataFrame(rows, columns=[*LABELS, "n_a", "n_b", *_NUMBERS])


def refusals(table: pd.DataFrame, design: Design) -> Iterator[str]:
    """Say what cannot be classified, and what it would take."""
    needed = f"it takes two groups of at least {FEWEST} subjects each"
    if len(design.groups) < 2:
        yield f"Nothing was classified: {needed}."
    for a, b, within, groups in _samples(table, design):
        if _too_few(groups):
            where = f" in {within}" if within else ""
            sizes = f"{a} ({sum(groups == a)}) and {b} ({sum(groups == b)})"
            yield f"The groups {sizes} were not classified{where}: {needed}."


def _samples(table: pd.DataFrame, design: Design) -> Iterator[tuple[str, str, str, pd.Series]]:
    """Each pair of groups and condition, with the group of each of its subjects."""
    conditions = list(design.conditions)
    for a, b in combinations(design.groups, 2):
        for within in conditions if len(conditions) == 1 else ["", *conditions]:
            rows = table[table["condition"] == within] if within else table
            yield a, b, within, rows[rows["group"].isin([a, b])].groupby("subject")["group"].first()


def _too_few(groups: pd.Series) -> bool:
    return groups.nunique() < 2 or groups.value_counts().min() < FEWEST


def _chosen(table: pd.DataFrame, study: Study) -> pd.DataFrame:
    present = list(table["measure"].unique())
    names = study.classify.measures if study.classify else None
    for name in names or ():
        if name not in present:
            raise InputError(f"classify.measures: {unknown('measure', name, present)}")
    return table[table["measure"].isin(names or present)]


def _within(values: pd.DataFrame, condition: str) -> pd.DataFrame:
    """The rows of one condition, or of all."""
    values = values.droplevel("group")
    return values.xs(condition, level="condition", drop_level=False) if condition else values


def _baseline(indicators: pd.DataFrame, covariates: pd.DataFrame) -> pd.DataFrame:
    """Repeat the covariates until they weigh as much as the indicators, which would drown one."""
    copies = max(1, indicators.shape[1] // max(1, covariates.shape[1]))
    return pd.concat([indicators, *[covariates] * copies], axis=1, ignore_index=True)


def _feature_sets(cells: pd.DataFrame) -> dict[str, pd.DataFrame]:
    names = cells.columns.get_level_values("measure")
    return {
        "all": cells,
        "power": cells.loc[:, names.isin(["power", "relative_power"])],
        "coupling": cells.loc[:, [quantity(name).of_pairs for name in names]],
    }
