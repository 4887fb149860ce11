"""What the tests of several measures found, as one table with a row for each measure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from compendium.cohort.comparing.cautions import caution_sentence
from compendium.cohort.comparing.statistics import contrast_title
from compendium.cohort.quantities import label_of
from compendium.cohort.tabulating.blocks import in_blocks

if TYPE_CHECKING:
    from compendium.publish.chapter import Chapter

ONE_PERSON = "These results hold for this person and these recordings alone."


def show_tally(chapter: Chapter, measures: Sequence[str], name: str) -> None:
    """Count each measure's tests and findings, and give its test with the smallest p."""
    every, alpha = chapter.cohort.statistics, chapter.study.statistics.alpha
    tests = every[every["measure"].isin(measures) & every["p"].notna()]
    if tests.empty:
        return
    rows = [_row(own, alpha) for each in measures if len(own := tests[tests["measure"] == each])]
    chapter.table(
        pd.DataFrame(rows),
        name,
        f"For each measure, how many tests have an adjusted p below {alpha:g}, and the test with "
        f"the smallest p. Its difference has a {100 * (1 - alpha):g}% interval, which does not "
        "allow for picking it. All tests are in statistics.csv.",
    )
    found = tests[tests["p_adjusted"] < alpha]
    if found.empty:
        text = "No test finds a difference. This does not show that there is none."
    else:
        text = _over_the_study(found, alpha) + caution_sentence(found)
    if in_blocks(chapter.cohort):
        text += f" {ONE_PERSON}"
    if text:
        chapter.say(text.strip())


def _row(tests: pd.DataFrame, alpha: float) -> dict[str, object]:
    top = tests.nsmallest(1, "p").iloc[0]
    region = "all channels" if top["region"] == "all" else top["region"]
    place = ", ".join(filter(None, [top["band"], region]))
    # A difference of two percentages is no percentage.
    unit = "points" if top["unit"] == "%" else top["unit"]
    amount = f"{top['difference']:+.3g} {unit}".strip()
    interval = f"{top['difference_low']:+.3g} to {top['difference_high']:+.3g}"
    return {
        "Measure": label_of(top["measure"]),
        "Found": f"{(tests['p_adjusted'] < alpha).sum()} of {len(tests)}",
        "Smallest p in": f"{contrast_title(top['a'], top['b'], top['within'])}: {place}",
        "Difference": f"{amount} ({interval})".replace("-", "−"),
        "p adjusted": top["p_adjusted"],
    }


def _over_the_study(found: pd.DataFrame, alpha: float) -> str:
    if "p_study" not in found or found["p_study"].isna().any():
        return ""
    held = int((found["p_study"] < alpha).sum())
    return f"Findings that survive the correction over the whole study: {held} of {len(found)}."
