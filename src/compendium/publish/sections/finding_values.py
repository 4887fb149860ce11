"""The values behind one finding: in each subject, at each channel and in each region."""

import numpy as np
import pandas as pd

from compendium.cohort.base.recording import UNIT
from compendium.cohort.comparing.contrasts import (
    CELL,
    as_compared,
    of_subjects,
    per_subject,
    rows_of_cell,
    variables,
)
from compendium.cohort.comparing.findings import Finding, findings_in
from compendium.cohort.comparing.robustness import keys_of
from compendium.cohort.comparing.testing import run_tests
from compendium.cohort.quantities import quantity
from compendium.cohort.results import Cohort
from compendium.cohort.settings.regions import Region
from compendium.cohort.tabulating.blocks import in_blocks


def in_every_region(cohort: Cohort, finding: Finding) -> list[Finding]:
    """The same test in each region. A hypothesis stands alone, since it named its region."""
    if finding.verdict:
        return [finding]
    tests = cohort.tests
    alike = tests[(tests["measure"] == finding.measure) & (tests["band"] == finding.band)]
    return [each for each in findings_in(alike) if each.contrast == finding.contrast]


def subject_rows(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    """The values behind a difference or an interaction, on the scale of its test."""
    contrast = finding.contrast
    rows = as_compared(rows_of_cell(cohort.compared, finding.cell))
    rows = rows[rows["condition"].isin(cohort.design.conditions_of(contrast))]
    if contrast.factor == "group":
        return rows[rows["group"].isin([contrast.a, contrast.b])]
    return rows[rows["group"] == contrast.within] if contrast.within else rows


def on_the_head(cohort: Cohort, finding: Finding) -> tuple[pd.Series, float]:
    """The finding's estimate at each channel or for each pair, and how far its colours must reach.

    It is empty if the quantity is known only by region. The colours reach twice as far as a typical
    interval's margin, so that what chance gives stays pale.
    """
    measure = cohort.measures.get(finding.measure)
    if not measure or measure.kind == "cross-frequency" or finding.region not in cohort.regions:
        return pd.Series(dtype=float), 0.0
    values = cohort.design.with_margins(_by_channel_or_pair(cohort, finding))
    if in_blocks(cohort):  # whole recordings have a difference, and no test
        a, b, _ = finding.contrast.samples(values)
        return b.mean() - a.mean(), finding.difference_high - finding.difference_low
    cells = pd.MultiIndex.from_product([[measure.name], range(values.shape[1])], names=CELL[:2])
    named = values.set_axis(cells, axis=1)
    tests = run_tests(named, [finding.contrast], cohort.study, cohort.participants)
    if finding.contrast.variable:
        return tests["effect"].set_axis(values.columns), 1.0
    widths = tests["difference_high"] - tests["difference_low"]
    return tests["difference"].set_axis(values.columns), float(np.nan_to_num(widths.median()))


def peak(head: pd.Series, finding: Finding) -> pd.Series:
    """The one place or pair at which the estimate goes furthest in the finding's direction."""
    either_way = quantity(finding.measure).kind == "signed"  # a pair has the sign of its order
    along = head.abs() if either_way else head * np.sign(finding.estimate[0])
    return head[along.nlargest(1).index]


def under_alternatives(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    """The finding's standardized effect and its interval, in the study and in each alternative."""
    rows = rows_of_cell(cohort.robustness, finding.cell)
    rows = rows.loc[[key[-1] == finding.contrast for key in keys_of(rows)]]
    columns = ["effect", "effect_low", "effect_high"]
    own = pd.DataFrame([[getattr(finding, name) for name in columns]], ["this study"], columns)
    return pd.concat([own, rows.set_index("alternative")[columns]])


def _by_channel_or_pair(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    """A row for each recording, and a column for each channel or for each pair of the region."""
    measure = cohort.measures[finding.measure]
    # In the brain, a region's links may be ghosts of one outside it, so all are looked at.
    region = (
        Region(tuple(cohort.channels)) if cohort.study.sources else cohort.regions[finding.region]
    )
    stored = cohort.measure(measure.name).sel(band=finding.band)
    columns = pd.Index(cohort.channels)
    values = stored.values
    if measure.kind != "channel":
        pairs = [pair for pair in region.pairs if all(name in columns for name in pair)]
        sources = columns.get_indexer([source for source, _ in pairs])
        targets = columns.get_indexer([target for _, target in pairs])
        columns = pd.MultiIndex.from_tuples(pairs, names=["source", "target"])
        values = stored.values[:, sources, targets]
        if measure.kind == "directed" and not region.listed_pairs:
            values = (values + stored.values[:, targets, sources]) / 2
    who = pd.MultiIndex.from_arrays([stored[name].values for name in UNIT], names=UNIT)
    return pd.DataFrame(10 * np.log10(values) if measure.log else values, who, columns).sort_index()


def adjusted_values(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    """Each subject's ``value``, first ``covariate``, and ``adjusted`` and ``fitted`` values."""
    people = _at_equal_covariates(cohort, finding)
    known = of_subjects(cohort.participants, people)
    return people.assign(covariate=known[cohort.study.covariates[0]])


def changes(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    """Each subject's ``before`` and ``after``, and their change as ``adjusted`` and ``fitted``."""
    people = _at_equal_covariates(cohort, finding)
    people.index = pd.MultiIndex.from_arrays(
        [people["group"], people.index.get_level_values("subject")], names=["group", "subject"]
    )
    values = _cell(cohort, finding)
    before = per_subject(values, finding.contrast.condition_a).iloc[:, 0]
    after = per_subject(values, finding.contrast.condition_b).iloc[:, 0]
    return people.assign(before=before, after=after)


def scores(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    """Each subject's score ``x`` and value ``y`` at equal covariates, and the ``fitted`` line."""
    variable = finding.contrast.variable
    own = finding.contrast.correlated(_cell(cohort, finding))
    others = [name for name in cohort.study.covariates if name != variable]
    score = of_subjects(cohort.participants, own)[variable]
    both = pd.DataFrame({"x": score, "y": own.iloc[:, 0]})
    both, covariates = _complete(cohort, both, others)
    both -= covariates @ np.linalg.lstsq(covariates, both - both.mean())[0]
    line = np.polynomial.Polynomial.fit(both["x"], both["y"], 1)
    return both.assign(fitted=line(both["x"]), group=both.index.get_level_values("group"))


def _cell(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    return cohort.design.values(rows_of_cell(cohort.table, finding.cell))


def _complete(
    cohort: Cohort, people: pd.DataFrame, names: list[str]
) -> tuple[pd.DataFrame, np.ndarray]:
    """The subjects who have every value, and their covariates less the means."""
    covariates = of_subjects(variables(cohort.participants, names), people)
    kept = people.notna().all(axis=1) & covariates.notna().all(axis=1)
    return people[kept], (covariates[kept] - covariates[kept].mean()).to_numpy(float)


def _at_equal_covariates(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    """Move every value to the mean covariates, so that the sides differ as the test says."""
    contrast = finding.contrast
    a, b, _ = contrast.samples(_cell(cohort, finding))
    values = pd.concat([a, b], keys=[contrast.a, contrast.b], names=["side"]).iloc[:, 0]
    people = pd.DataFrame({"value": values, "group": values.index.get_level_values("side")})
    people, covariates = _complete(cohort, people, cohort.study.covariates)
    members = pd.get_dummies(people["group"]).to_numpy(float)
    slopes = np.linalg.lstsq(np.hstack([members, covariates]), people["value"])[0][2:]
    adjusted = people["value"] - covariates @ slopes
    fitted = adjusted.groupby(people["group"].to_numpy()).transform("mean")
    return people.assign(adjusted=adjusted, fitted=fitted)
