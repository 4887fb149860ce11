"""``reliability.csv``: how well the odd and the even windows of a recording agree in each cell."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from compendium.cohort.comparing.contrasts import CELL, by_subject
from compendium.methods.core.inputs import Array

COLUMNS = [*CELL, "within", "n", "icc", "icc_low", "icc_high"]
_FEWEST = 3


def reliability(
    odd: pd.DataFrame, even: pd.DataFrame, conditions: Sequence[str], alpha: float = 0.05
) -> pd.DataFrame:
    """The intraclass correlation of each cell over the subjects, in each condition.

    ``odd`` and ``even`` are ``measures.csv`` from each half of the windows. Power is taken in
    decibels. A cell that fewer than three subjects have, or that does not vary, has no row.
    """
    rows = []
    if len(odd) and len(even):
        halves = by_subject(odd).align(by_subject(even), join="inner")
        for within in conditions or [""]:
            inside = halves[0].index.get_level_values("condition") == within
            for cell, own in zip(halves[0], np.dstack(halves)[inside].swapaxes(0, 1), strict=True):
                both = own[np.isfinite(own).all(axis=1)]
                if len(both) >= _FEWEST and np.ptp(both, axis=0).any():
                    rows.append((*cell, within, len(both), *agreement(both, alpha)))
    return pd.DataFrame(rows, columns=COLUMNS)


def agreement(values: Array, alpha: float = 0.05) -> tuple[float, float, float]:
    """ICC(A,1) of ``(subjects, 2)``, and its interval: absolute agreement of single halves.

    It is pingouin's, which is too slow for thousands of cells and rounds its interval.

    Examples
    --------
    >>> round(agreement(np.array([[1, 2], [4, 4], [6, 7], [9, 8]]))[0], 3)
    0.96
    """
    n, sums, gaps = len(values), values.sum(axis=1), values[:, 1] - values[:, 0]
    subjects, halves, error = sums.var(ddof=1) / 2, n * gaps.mean() ** 2 / 2, gaps.var(ddof=1) / 2
    icc = (subjects - error) / (subjects + error + 2 * (halves - error) / n)
    if not gaps.any():
        return 1.0, 1.0, 1.0
    # Satterthwaite's degrees of freedom, for a weighted sum of two mean squares.
    one, other = 2 * icc * halves, (n * (1 + icc) - 2 * icc) * error
    freedom = (one + other) ** 2 / (one**2 + other**2 / (n - 1))
    if not freedom >= 1:  # a negative ICC can give this, and the interval then shrinks to a point
        return float(icc), np.nan, np.nan
    up, down = stats.f.isf(alpha / 2, [n - 1, freedom], [freedom, n - 1])
    rest = 2 * halves + (n - 2) * error
    low = n * (subjects - up * error) / (up * rest + n * subjects)
    high = n * (down * subjects - error) / (rest + n * down * subjects)
    return float(icc), float(low), float(high)
