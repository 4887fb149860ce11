"""How well each cell repeats: between the odd and even windows, and between two sessions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from compendium.cohort.comparing.contrasts import CELL, by_contrast, by_subject
from compendium.cohort.comparing.design import Design
from compendium.errors import InputError, unknown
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


def with_icc(rows: pd.DataFrame, agreements: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Add ``icc`` to a table of results: the cell's lowest in the conditions that a row uses."""
    known = agreements.set_index([*CELL, "within"])["icc"].to_dict()
    lowest = pd.Series(np.nan, rows.index)
    for contrast, own in by_contrast(rows.dropna(subset="p")):
        conditions = design.conditions_of(contrast)
        cells = own[CELL].itertuples(index=False)
        iccs = [[known.get((*cell, name), np.nan) for name in conditions] for cell in cells]
        lowest[own.index] = np.fmin.reduce(iccs, axis=1)
    return rows.assign(icc=lowest)


def retest(
    table: pd.DataFrame, sessions: tuple[str, str], design: Design, alpha: float
) -> pd.DataFrame:
    """``retest.csv``: the same agreement between two conditions, or two levels of the files' names.

    For such levels, ``within`` is the kind of event or the state.
    """
    if set(sessions) <= set(design.conditions):
        levels = {name: (name, "") for name in design.conditions}
    else:
        levels = dict(design.crossing)
    known = [session for session, _ in levels.values()]
    for name in sessions:
        if name not in known:
            raise InputError(f"retest: {unknown('condition', name, [*design.conditions, *known])}")
    session = table["condition"].map({name: pair[0] for name, pair in levels.items()})
    table = table.assign(condition=table["condition"].map({n: p[1] for n, p in levels.items()}))
    within = list(dict.fromkeys(part for _, part in levels.values()))
    return reliability(table[session == sessions[0]], table[session == sessions[1]], within, alpha)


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
