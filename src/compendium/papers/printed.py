"""The arithmetic of Sakkalis et al. (2009), which its printed numbers alone let us check."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from compendium.papers.verdicts import Verdict
from compendium.published import published_table

_ROUNDING = 0.005  # of a number that is printed with two decimals


def recomputed_p(printed: pd.DataFrame) -> pd.DataFrame:
    """Each p of Table III from its means and deviations, and the range that rounding allows."""

    def anova_p(slack: float) -> pd.Series:
        a = printed.mean_a + slack, printed.sd_a - slack, printed.n_a
        b = printed.mean_b - slack, printed.sd_b - slack, printed.n_b
        return pd.Series(stats.ttest_ind_from_stats(*np.array([*a, *b])).pvalue, printed.index)

    columns = {"recomputed": anova_p(0), "least": anova_p(_ROUNDING), "most": anova_p(-_ROUNDING)}
    return pd.DataFrame({"printed p": printed.p} | columns)


def printed_claims(paper: str) -> list[tuple[str, dict[str, Any]]]:
    """Such checks for a paper's summary, each with the name of its item."""
    if paper != "sakkalis2009":
        return []
    table = recomputed_p(published_table("sakkalis2009_table_3"))
    agree = int(table["printed p"].between(table["least"], table["most"]).sum())
    claim = {
        "Claim": "The printed p-values follow from the printed means and deviations",
        "Measured": f"{agree} of {len(table)} do, within rounding",
        "Outcome": Verdict("defined", agree, len(table) - agree).words,
        "basis": "defined",
    }
    return [("Table III", claim)]
