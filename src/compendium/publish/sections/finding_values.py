"""The values behind one finding: in each subject, at each channel and in each region."""

import numpy as np
import pandas as pd

from compendium.cohort.base.recording import UNIT
from compendium.cohort.comparing.contrasts import (
    as_compared,
    by_subject,
    of_subjects,
    per_subject,
    rows_of_cell,
    variables,
)
from compendium.cohort.comparing.findings import Finding, findings_in
from compendium.cohort.results import Cohort


def tests_of_kind(cohort: Cohort, kind: str) -> pd.DataFrame:
    """The table that holds the study's differences, interactions or correlations."""
    tables = {"difference": "statistics", "interaction": "interactions"}
    return getattr(cohort, tables.get(kind, "correlations"))


def in_every_region(cohort: Cohort, finding: Finding) -> list[Finding]:
    """The same test in each region. A hypothesis stands alone, since it named its region."""
    if finding.verdict:
        return [finding]
    tests = tests_of_kind(cohort, finding.contrast.kind)
    alike = tests[(tests["measure"] == finding.measure) & (tests["band"] == finding.band)]
    return [each for each in findings_in(alike) if each.contrast == finding.contrast]


def subject_rows(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    """The values behind a difference or an interaction, on the scale of its test."""
    contrast = finding.contrast
    rows = as_compared(rows_of_cell(cohort.compared, finding.cell))
    rows = rows[rows[contrast.factor].isin([contrast.a, contrast.b])]
    if contrast.condition_a:
        return rows[rows["condition"].isin([contrast.condition_a, contrast.condition_b])]
    other = "condition" if contrast.factor == "group" else "group"
    return rows[rows[other] == contrast.within] if contrast.within else rows


def on_the_head(cohort: Cohort, finding: Finding) -> tuple[pd.Series, bool]:
    """The effect by channel or by pair, and whether each channel has a value of its own.

    A difference in a measure is taken channel by channel, or for the region's pairs, and is not
    adjusted for covariates. Anything else is known only by region, and a channel then takes the
    value of the smallest region that holds it.
    """
    measure = cohort.measures.get(finding.measure)
    mapped = measure and measure.kind != "cross-frequency" and finding.region in cohort.regions
    if mapped and finding.contrast.kind == "difference":
        values = _by_channel_or_pair(cohort, finding)
        a, b, paired = finding.contrast.samples(values)
        difference = (b - a).mean() if paired else b.mean() - a.mean()
        return difference, values.columns.nlevels == 1
    by_region = {each.region: each.estimate[0] for each in in_every_region(cohort, finding)}
    placed = [name for name in by_region if name in cohort.regions]
    placed.sort(key=lambda name: (name == finding.region, -len(cohort.regions[name].channels)))
    channels = {c: by_region[name] for name in placed for c in cohort.regions[name].channels}
    return pd.Series(channels, dtype=float), False


def _by_channel_or_pair(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    """A row for each recording, and a column for each channel or for each pair of the region."""
    measure = cohort.measures[finding.measure]
    region = cohort.regions[finding.region]
    stored = cohort.measure(measure.name).sel(band=finding.band)
    columns = pd.Index(cohort.channels)
    values = stored.values
    if measure.kind != "channel":
        pairs = [pair for pair in region.pairs if set(pair) <= set(cohort.channels)]
        columns = pd.MultiIndex.from_tuples(pairs, names=["source", "target"])
        sources = [cohort.channels.index(source) for source, _ in pairs]
        targets = [cohort.channels.index(target) for _, target in pairs]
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
    return by_subject(rows_of_cell(cohort.table, finding.cell))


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
