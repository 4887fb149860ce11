"""A study's findings in the order in which a report states them, and what their pictures show."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from compendium.cohort.base.recording import UNIT
from compendium.cohort.comparing.contrasts import (
    CELL,
    Contrast,
    as_compared,
)
from compendium.cohort.comparing.statistics import CONTRAST, contrast_title
from compendium.cohort.quantities import label_of, quantity, unit_of
from compendium.cohort.registry import NO_BAND

if TYPE_CHECKING:
    from compendium.cohort.results import Cohort
    from compendium.cohort.settings.study import Study

INTERACTION = ["group_a", "group_b", "condition_a", "condition_b"]
_COMPARISONS = {
    "difference": CONTRAST,
    "interaction": INTERACTION,
    "correlation": ["variable", "within"],
}
"""The columns that say what a row compares, for each kind of row."""


@dataclass(frozen=True)
class Finding:
    """One test, among those of the same measure, band and comparison in every region."""

    kind: str
    """``difference``, ``interaction`` or ``correlation``."""
    row: Mapping[str, Any]
    family: pd.DataFrame

    @property
    def comparison(self) -> str:
        """What is compared, as a subtraction or a score."""
        return comparison_of(self.kind, self.row)

    @property
    def quantity(self) -> str:
        """The measure with its band."""
        label, band = label_of(self.row["measure"]), self.row["band"]
        return label if band in ("", NO_BAND) else f"{label}, {band}"

    @property
    def effect_label(self) -> str:
        """The name of the estimate, with its unit."""
        if self.kind == "correlation":
            return f"r with {self.row['variable']}"
        unit = unit_of(self.row["measure"])
        return f"{self.comparison}, {unit}" if unit else self.comparison

    def intervals(self) -> pd.DataFrame:
        """Each region's estimate with its interval, and which is the finding's own."""
        name = "r" if self.kind == "correlation" else "difference"
        rows = self.family.set_index("region")[[name, f"{name}_low", f"{name}_high"]]
        rows = rows.set_axis(["value", "low", "high"], axis=1).astype(float)
        return rows.assign(own=rows.index == self.row["region"])


def comparison_of(kind: str, row: Mapping[str, Any]) -> str:
    """What a row of results compares, in a few words."""
    if row.get("title"):
        return row["title"]
    if kind == "correlation":
        return f"r with {row['variable']} ({row['within']})".removesuffix(" ()")
    if kind == "interaction":
        change = contrast_title(row["condition_a"], row["condition_b"])
        return f"{contrast_title(row['group_a'], row['group_b'])} (change {change})"
    return contrast_title(row["a"], row["b"], row["within"])


def asked_for(study: Study, tests: pd.DataFrame) -> pd.DataFrame:
    """Leave out the network features, which every study gets, unless this one asks for them."""
    if "graphs" in study.asked_for():
        return tests
    networks = [name for name in tests["measure"].unique() if quantity(name).family == "network"]
    return tests[~tests["measure"].isin(networks)]


def in_other_samples(cohort: Cohort, finding: Finding) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For a difference inside one group or condition: its tests in the others, and interactions."""
    row, tests, interactions = finding.row, cohort.statistics, cohort.interactions
    keys = [*CELL, "factor", "a", "b"]
    same = tests[(tests[keys] == [row[name] for name in keys]).all(axis=1)]
    keys = [*CELL, f"{row['factor']}_a", f"{row['factor']}_b"]
    wanted = [row[name] for name in (*CELL, "a", "b")]
    related = interactions[(interactions[keys] == wanted).all(axis=1)]
    return same[same["within"] != row["within"]], related


def clearest(kind: str, tests: pd.DataFrame, among: pd.Series) -> list[Finding]:
    """The clearest region of each measure, band and comparison that has a row ``among`` some.

    Each measure's clearest finding comes before any measure's second, so that the first few differ.
    """
    family = ["measure", "band", *_COMPARISONS[kind]]
    best = tests[among].sort_values("p", kind="stable").drop_duplicates(family)
    best = best.iloc[np.argsort(best.groupby("measure").cumcount().to_numpy(), kind="stable")]
    families = tests.groupby(family, sort=False)
    return [
        Finding(kind, row, families.get_group(tuple(row[name] for name in family)))
        for row in best.to_dict("records")
    ]


def of_claim(claim: Mapping[str, Any]) -> Finding:
    """A tested row of ``claims.csv`` as a finding."""
    kind = claim["factor"] if claim["factor"] in _COMPARISONS else "difference"
    row = {**claim, "group_a": claim["a"], "group_b": claim["b"], "n": claim["n_a"]}
    row |= {f"r{end}": claim[f"effect{end}"] for end in ("", "_low", "_high")}
    return Finding(kind, row, pd.DataFrame([row]))


def subject_rows(cohort: Cohort, finding: Finding) -> pd.DataFrame:
    """The values behind a difference or an interaction, on the scale of its test."""
    row, rows = finding.row, cohort.compared
    rows = as_compared(rows[(rows[CELL] == [row[name] for name in CELL]).all(axis=1)])
    if finding.kind == "interaction":
        levels = {
            factor: [row[f"{factor}_a"], row[f"{factor}_b"]] for factor in ("group", "condition")
        }
    else:
        other = "condition" if row["factor"] == "group" else "group"
        levels = {row["factor"]: [row["a"], row["b"]], other: list(filter(None, [row["within"]]))}
    for factor, names in levels.items():
        rows = rows[rows[factor].isin(names)] if names else rows
    return rows


def on_the_head(cohort: Cohort, finding: Finding) -> tuple[pd.Series, bool]:
    """The effect by channel or by pair, and whether each channel has a value of its own.

    A difference in a measure is taken channel by channel, or for the region's pairs, and is not
    adjusted for covariates. Anything else is known only by region, and a channel then takes the
    value of the smallest region that holds it.
    """
    row = finding.row
    measure, region = cohort.measures.get(row["measure"]), cohort.regions.get(row["region"])
    if measure and region and finding.kind == "difference" and measure.kind != "cross-frequency":
        values = cohort.measure(measure.name).sel(band=row["band"])
        if measure.kind == "channel":
            columns, flat = pd.Index(cohort.channels), values.values
        else:
            pairs = [pair for pair in region.pairs if set(pair) <= set(cohort.channels)]
            columns = pd.MultiIndex.from_tuples(pairs, names=["source", "target"])
            first, second = ([cohort.channels.index(pair[i]) for pair in pairs] for i in (0, 1))
            flat = values.values[:, first, second]
            if measure.kind == "directed" and not region.listed_pairs:
                flat = (flat + values.values[:, second, first]) / 2
        who = pd.MultiIndex.from_arrays([values[name].values for name in UNIT], names=UNIT)
        table = pd.DataFrame(10 * np.log10(flat) if measure.log else flat, who).sort_index()
        a, b, paired = Contrast(*(row[name] for name in CONTRAST)).samples(table)
        difference = (b - a).mean() if paired else b.mean() - a.mean()
        return difference.set_axis(columns), measure.kind == "channel"
    by_region = finding.intervals()["value"]
    placed = [name for name in by_region.index if name in cohort.regions]
    placed.sort(key=lambda name: (name == row["region"], -len(cohort.regions[name].channels)))
    channels = {c: by_region[name] for name in placed for c in cohort.regions[name].channels}
    return pd.Series(channels, dtype=float), False
