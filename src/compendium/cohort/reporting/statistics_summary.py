"""What a cohort's tests rest on, and the rows of them that the statistics chapter shows."""

import pandas as pd

from compendium.cohort.comparing.contrasts import as_compared
from compendium.cohort.comparing.statistics import CONTRAST
from compendium.cohort.results import Cohort


def amounts(cohort: Cohort) -> pd.DataFrame:
    """For each group and condition: the subjects, and the clean seconds and trials of each."""
    used = cohort.quality[cohort.quality["status"] == "ok"]
    used = used.assign(seconds=used["window"] * used["windows_used"])
    by_subject = used.groupby(["group", "condition", "subject"])[["seconds", "trials_used"]].sum()
    table = by_subject.groupby(["group", "condition"]).agg(
        subjects=("seconds", "size"),
        **{f"{how} seconds": ("seconds", how) for how in ("min", "median", "max")},
        **{"median trials": ("trials_used", "median")},
    )
    order = [(g, c) for g in cohort.groups or [""] for c in cohort.conditions or [""]]
    table = table.loc[[cell for cell in order if cell in table.index]].reset_index()
    # A study without groups, conditions or trials has a column that is blank or zero throughout.
    return table.loc[:, table.astype(bool).any()]


def count_families(statistics: pd.DataFrame, alpha: float) -> tuple[int, int]:
    """How many families have a discovery, and how many there are.

    A family is the tests of one measure in one contrast.
    """
    smallest = statistics.groupby(["measure", *CONTRAST])["p_adjusted"].min()
    return int((smallest < alpha).sum()), len(smallest)


def count_passes(statistics: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """For each measure: its tests, how many chance would pass, and how many pass by each p."""
    names = {"p": "unadjusted", "p_adjusted": "adjusted", "p_study": "study-wide"}
    passed = (statistics[list(names)] < alpha).groupby(statistics["measure"], sort=False)
    sizes = pd.DataFrame({"tests": passed.size(), "by chance": alpha * passed.size()})
    return sizes.join(passed.sum().rename(columns=names))


def clearest_cell(cohort: Cohort, measure: str) -> tuple[pd.Series, pd.DataFrame]:
    """A measure's test with the smallest p, and the values that it compared."""
    tests = cohort.statistics
    test = tests[tests["measure"] == measure].nsmallest(1, "p").iloc[0]
    cell, table = ["measure", "band", "region"], cohort.compared
    return test, as_compared(table[(table[cell] == test[cell]).all(axis=1)])


def omnibus_table(tests: pd.DataFrame) -> pd.DataFrame:
    """Lay out the result of ``omnibus`` for one measure and band, by source and region."""
    sources = list(tests["source"].unique())
    table = tests.sort_values("source", key=lambda column: column.map(sources.index), kind="stable")
    table = table.drop(columns=["measure", "band", "p_adjusted"]).set_index(["source", "region"])
    table.insert(1, "df", [f"{a:.3g},\u00a0{b:.3g}" for a, b in table[["df1", "df2"]].values])
    table = table.drop(columns=["df1", "df2"]).round({"F": 2, "eta2_partial": 2})
    names = {"eta2_partial": "partial η²", "p_rank": "rank p"}
    return table.dropna(axis=1, how="all").rename(columns=names)
