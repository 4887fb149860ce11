"""``comparability.csv``: whether the two sides of a contrast differ in the recordings' quality."""

from collections.abc import Iterable
from dataclasses import asdict

import pandas as pd

from compendium.cohort.comparing.contrasts import Contrast, of_subjects, variables
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.reach import REACH
from compendium.cohort.comparing.statistics import FEW
from compendium.cohort.comparing.testing import contrast_tests
from compendium.cohort.settings.statistics import Statistics
from compendium.cohort.tabulating.evidence import RHYTHM
from compendium.wording import joined

COLUMNS = [
    *("indicator", "factor", "a", "b", "within", "mean_a", "mean_b", "effect", "p", "differs"),
    *("condition_a", "condition_b", "variable"),
]
LEVEL = 0.005
"""An indicator differs below this p. With some twenty of them, chance gives one in a tenth of
comparisons."""
USUAL = ("blinks", "muscle", "mains", "drift")
USUAL_LEVEL = 0.01
"""The usual artefacts need less evidence. They are likelier, and reach only some bands."""
LEVELS_IN_WORDS = f"{LEVEL:g} ({USUAL_LEVEL:g} for {joined(USUAL)})"
_RHYTHM_LEAST = 0.5
_RHYTHM_GROSS = 1.0
"""In dB. One decibel of power that two channels do not share takes a fifth of their coherence."""


def comparability(
    evidence: pd.DataFrame, planned: Iterable[Contrast], design: Design
) -> pd.DataFrame:
    """Test every indicator of quality along each contrast."""
    indicators = evidence[evidence["measure"].isin(list(REACH))]
    if indicators.empty:
        return pd.DataFrame(columns=COLUMNS)
    values = design.values(indicators)
    rows = []
    for contrast in planned:
        labels = asdict(contrast)
        if contrast.kind != "difference":  # as in claims.csv
            labels["factor"] = "file" if contrast.factor == "file" else contrast.kind
        for (name, _, _), test in differences_along(values, contrast, design).iterrows():
            rows.append({"indicator": name, **labels, **test})
    return pd.DataFrame(rows, columns=COLUMNS).astype({"differs": bool})


def differences_along(values: pd.DataFrame, contrast: Contrast, design: Design) -> pd.DataFrame:
    """For each column of evidence: ``mean_a, mean_b, difference, effect, p`` and ``differs``.

    The test is the plain t test or correlation. A fault is no less there because it goes with a
    covariate, and a rank test of few subjects could not reach ``LEVEL``.
    """
    score = None
    if contrast.variable:
        score = variables(design.participants, [contrast.variable])
        a, b = _halves(contrast.correlated(values), score)
        fewest = a.count() + b.count()
    else:
        a, b, paired = contrast.samples(values)
        if paired:
            a, b = a.where(b.notna()), b.where(a.notna())
        fewest = a.count().clip(upper=b.count())
    tests = contrast_tests(values, contrast, Statistics(), score=score).set_axis(values.columns)
    found = pd.DataFrame({"mean_a": a.mean(), "mean_b": b.mean()})
    found = found.assign(difference=b.mean() - a.mean(), effect=tests["effect"], p=tests["p"])

    limits = {name: (reach.least, reach.gross) for name, reach in REACH.items()}
    limits[RHYTHM] = _RHYTHM_LEAST, _RHYTHM_GROSS
    names = values.columns.get_level_values("measure")
    least = [limits[name][0] for name in names]
    gross = [limits[name][1] for name in names]
    level = [USUAL_LEVEL if name in USUAL else LEVEL for name in names]
    size = found["difference"].abs()
    # Values that do not vary within the sides, such as two lengths of window, have no p.
    beyond_chance = (found["p"] < level) | (found["p"].isna() & (fewest > 1))
    differs = (beyond_chance & (size >= least)) | ((fewest < FEW) & (size >= gross))
    return found.assign(differs=differs).dropna(subset="difference")


def _halves(subjects: pd.DataFrame, score: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The subjects with a score below the mean, and those above it."""
    own = of_subjects(score, subjects).iloc[:, 0]
    return subjects[own <= own.mean()], subjects[own > own.mean()]
