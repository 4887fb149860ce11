"""``statistics.csv``: every cell of ``measures.csv`` compared between groups and conditions."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from compendium.cohort.base.labels import counted
from compendium.cohort.comparing.cautions import caution_sentence
from compendium.cohort.comparing.contrasts import (
    CELL,
    Contrast,
    by_subject,
    contrasts,
    of_subjects,
    variables,
)
from compendium.cohort.quantities import label_of, unit_of
from compendium.cohort.settings.statistics import Statistics
from compendium.cohort.settings.study import Study
from compendium.methods.inference.least_squares import adjusted_test
from compendium.methods.inference.maximum import ContrastData, step_down
from compendium.methods.inference.two_sample import adjust, difference_test, unpaired_tests
from compendium.wording import joined

CONTRAST = ["factor", "a", "b", "within"]
COLUMNS = [
    *CELL,
    *("a", "b", "within", "test", "n_a", "n_b", "effect", "p", "p_adjusted", "factor"),
    *("effect_low", "effect_high", "difference", "difference_low", "difference_high", "unit"),
    *("mean_a", "sd_a", "mean_b", "sd_b", "statistic", "p_anova", "p_kruskal", "p_study"),
]
CORRECTIONS = {
    "fdr": "after Benjamini–Hochberg correction",
    "holm": "after Holm's correction",
    "none": "without correction",
}
FEW = 5
"""With fewer subjects than this on one side, findings carry a caution: Welch's test rejects 10%
of true nulls at 2 subjects against 10, and 6% at 3 against 10."""


def compare(
    table: pd.DataFrame,
    study: Study,
    groups: Sequence[str],
    conditions: Sequence[str],
    participants: pd.DataFrame | None = None,
    *,
    whole: bool = True,
) -> pd.DataFrame:
    """Test every measure, band and region between groups and between conditions.

    Groups are compared in each condition, and conditions within the subjects of each group, by
    :func:`~compendium.difference_test`. Comparisons between different subjects allow for
    ``study.covariates``. ``p_adjusted`` corrects over the bands and regions of one measure and
    contrast, and ``p_study`` over the whole table. ``p_anova`` and ``p_kruskal`` are the papers'
    tests: unpaired, uncorrected and without covariates.

    Parameters
    ----------
    table
        ``measures.csv``, in linear units. Power is compared in decibels.
    groups, conditions
        The levels, baseline first; empty if the study has none.
    participants
        ``Cohort.participants``, which a study with covariates needs.
    whole
        False if the table is only a part of the study's. ``p_study`` is then NaN.

    Returns
    -------
    pandas.DataFrame
        One row per test. :func:`untested` lists the cells that have none.

    Examples
    --------
    >>> cell = dict(condition="", measure="plv", band="alpha", region="all")
    >>> table = pd.DataFrame(
    ...     dict(subject=range(6), group=list("xxxyyy"), value=[1, 2, 3, 5, 6, 7], **cell)
    ... )
    >>> found = compare(table, Study(recordings="*.edf"), ["x", "y"], [])
    >>> found[["a", "b", "test", "effect", "p"]].round(3)
       a  b     test  effect      p
    0  x  y  Welch t     3.2  0.008
    """
    rows = _attempts(table, study, groups, conditions, participants)
    rows = adjusted_within(rows, CONTRAST, study)
    if whole and len(rows):
        rows["p_study"] = _study_wide(rows, by_subject(table), study, participants)
    return rows.reindex(columns=COLUMNS)


def adjusted_within(attempts: pd.DataFrame, family: list[str], study: Study) -> pd.DataFrame:
    """The tests that could be made, with p adjusted within each measure and ``family``."""
    rows = attempts[attempts["note"] == ""].reset_index(drop=True)
    families = rows.groupby(["measure", *family])["p"]
    return rows.assign(
        p_adjusted=families.transform(lambda p: adjust(p, study.statistics.correction))
    )


def n_relabellings(settings: Statistics) -> int:
    """How many relabellings ``p_study`` rests on: enough to expect 100 beyond ``alpha``."""
    return int(np.clip(round(100 / settings.alpha), 2000, 100_000))


def _study_wide(
    rows: pd.DataFrame, values: pd.DataFrame, study: Study, participants: pd.DataFrame | None
) -> np.ndarray:
    """``p_study`` for rows that are in the order of their contrasts."""
    samples = []
    for levels, own in rows.groupby(CONTRAST, sort=False):
        contrast = Contrast(*map(str, levels))
        a, b, paired = contrast.samples(values[pd.MultiIndex.from_frame(own[CELL])])
        if paired:
            samples.append(ContrastData((b - a).to_numpy(), a.index.tolist()))
            continue
        both = pd.concat([a, b], keys=[contrast.a, contrast.b])
        covariates = of_subjects(variables(participants, study.covariates), both).to_numpy(float)
        labels, in_b = f"{contrast.a} or {contrast.b}", np.arange(len(both)) >= len(a)
        samples.append(ContrastData(both.to_numpy(), both.index.tolist(), labels, in_b, covariates))
    rank, count = study.statistics.test == "rank", n_relabellings(study.statistics)
    return step_down(samples, rows["p"].to_numpy(), rank=rank, n_resamples=count, seed=study.seed)


def untested(
    table: pd.DataFrame,
    study: Study,
    groups: Sequence[str],
    conditions: Sequence[str],
    participants: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """List the comparisons that :func:`compare` cannot make, each with a ``note`` on why.

    Examples
    --------
    >>> cell = dict(condition="", measure="plv", band="alpha", region="all")
    >>> table = pd.DataFrame(dict(subject=range(3), group=list("xxy"), value=[1, 2, 3], **cell))
    >>> untested(table, Study(recordings="*.edf"), ["x", "y"], [])["note"].tolist()
    ['fewer than two subjects on one side']
    """
    rows = _attempts(table, study, groups, conditions, participants)
    return rows.loc[rows["note"] != "", [*CELL, *CONTRAST, "n_a", "n_b", "note"]]


def sample_tests(
    a: pd.DataFrame,
    b: pd.DataFrame,
    paired: bool,
    settings: Statistics,
    covariates: pd.DataFrame | None,
) -> pd.DataFrame:
    """Compare two samples by the study's test. Paired subjects are their own controls."""
    rank, alpha = settings.test == "rank", settings.alpha
    if paired or covariates is None or covariates.empty:
        return difference_test(a, b, paired=paired, rank=rank, alpha=alpha)
    first, second = of_subjects(covariates, a), of_subjects(covariates, b)
    return adjusted_test(a, b, first, second, rank=rank, alpha=alpha)


def contrast_tests(
    values: pd.DataFrame,
    contrast: Contrast,
    settings: Statistics,
    covariates: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Test one contrast in each column of ``contrasts.by_subject``."""
    a, b, paired = contrast.samples(values)
    tests = sample_tests(a, b, paired, settings, covariates)
    cells = values.columns.to_frame(index=False).assign(**asdict(contrast))
    cells["unit"] = cells["measure"].map(unit_of)
    return pd.concat([cells, tests, unpaired_tests(a, b)], axis=1)


def _attempts(
    table: pd.DataFrame,
    study: Study,
    groups: Sequence[str],
    conditions: Sequence[str],
    participants: pd.DataFrame | None = None,
) -> pd.DataFrame:
    planned = list(contrasts(groups, conditions, study.statistics.contrasts))
    if table.empty or not planned:
        words = [*CELL, *CONTRAST, "test", "unit", "note"]
        names = [*COLUMNS, "note"]
        return pd.DataFrame({c: pd.Series(dtype=str if c in words else float) for c in names})
    values, covariates = by_subject(table), variables(participants, study.covariates)
    tests = [contrast_tests(values, each, study.statistics, covariates) for each in planned]
    return pd.concat(tests, ignore_index=True)


def contrast_title(a: str, b: str, within: str = "") -> str:
    """Name a contrast by its subtraction, so that the sign of an effect needs no key.

    Examples
    --------
    >>> contrast_title("rest", "task", "control")
    'task − rest (control)'
    """
    return f"{b} − {a} ({within})" if within else f"{b} − {a}"


def describe(statistics: pd.DataFrame, measure: str, study: Study) -> str:
    """Say in one paragraph what differs for one measure, or why nothing could be tested.

    It counts the tests that found a difference, and gives the clearest in numbers.

    Examples
    --------
    >>> cell = dict(condition="", measure="degree", band="alpha", region="all")
    >>> table = pd.DataFrame(
    ...     dict(subject=range(10), group=list("xy") * 5, value=[1, 2, 3, 4, 5] * 2, **cell)
    ... )
    >>> study = Study(recordings="*.edf")
    >>> describe(compare(table, study, ["x", "y"], []), "degree", study)[:63]
    'For degree, the one test found no difference at the 0.05 level '
    """
    rows = statistics[statistics["measure"] == measure]
    label = label_of(measure)
    if rows.empty:
        return (
            f"No comparison of {label} could be made. One needs two groups or two conditions, "
            "at least two subjects with a value in each, and values that vary between subjects."
        )
    settings = study.statistics
    found = rows[rows["p_adjusted"] < settings.alpha]
    tests = "the one test" if len(rows) == 1 else f"the {len(rows)} tests"
    outcome = f"{len(found)} of {tests} found a difference"
    if found.empty:
        outcome = f"{tests} found no difference"
    elif len(rows) == 1:
        outcome = f"{tests} found a difference"
    sentences = [
        f"For {label}, {outcome} at the {settings.alpha:g} level "
        f"{CORRECTIONS[settings.correction]}."
    ]
    if found.empty:
        return f"{sentences[0]} This does not show that there is none."
    sentences += [_whole_study(found, settings.alpha), _clearest(found, study)]
    if found[["n_a", "n_b"]].min(axis=None) < FEW:
        sentences.append(f"Take care: some of this rests on fewer than {FEW} subjects a side.")
    return " ".join(filter(None, sentences)) + caution_sentence(found)


def _whole_study(found: pd.DataFrame, alpha: float) -> str:
    """How many discoveries survive ``p_study``, if the table has it."""
    if "p_study" not in found or found["p_study"].isna().any():
        return ""
    count = int((found["p_study"] < alpha).sum())
    subject = f"{count or 'None'} of them {'survives' if count < 2 else 'survive'}"
    if len(found) == 1:
        subject = "It survives" if count else "It does not survive"
    return f"{subject} the correction over the whole study."


def _clearest(found: pd.DataFrame, study: Study) -> str:
    """The discovery with the smallest p, in numbers, and how many regions share it."""
    settings, top = study.statistics, found.nsmallest(1, "p").iloc[0]
    alike = (found[[*CONTRAST, "band"]] == top[[*CONTRAST, "band"]]).all(axis=1)
    alike &= np.sign(found["statistic"]) == np.sign(top["statistic"])
    others = set(found["region"][alike]) - {top["region"], "all"}
    region = "all channels" if top["region"] == "all" else top["region"]
    place = ", ".join(filter(None, (top["band"], region, top.get("rests_on"))))
    opening = "The clearest difference" if len(found) > 1 else "The difference"
    scope = f"within {top['within']}, " if top["within"] else ""
    side = "higher" if top["statistic"] > 0 else "lower"
    amount = f"{top['difference']:+.3g} {top['unit']}".strip()
    interval = f"{top['difference_low']:+.3g} to {top['difference_high']:+.3g}"
    p = "p < 0.001" if top["p_adjusted"] < 0.001 else f"p = {top['p_adjusted']:.2g}"
    adjusted = "" if settings.correction == "none" else "adjusted "
    numbers = f"{amount} ({100 * (1 - settings.alpha):g}% interval {interval}; {adjusted}{p})"
    allowing = f", allowing for {joined(study.covariates)}" if "ANCOVA" in top["test"] else ""
    text = (
        f"{opening}{f' ({place})' if place else ''} is {numbers.replace('-', '−')}: {scope}"
        f"the value is {side} for {top['b']} than for {top['a']}{allowing}."
    )
    if others:
        noun = "region" if top["region"] == "all" else "other region"
        text += f" The same holds in {counted(len(others), noun)}."
    return text
