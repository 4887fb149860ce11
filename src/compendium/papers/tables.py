"""``statistics.csv`` in the forms in which the papers print their results."""

from typing import Any

import pandas as pd

from compendium import wording
from compendium._moved import moved_names
from compendium.cohort.comparing.contrasts import contrast_title
from compendium.published import published_table

_ARROWS = {"higher": "↑", "lower": "↓"}
_THESIS_TABLES = {"power": "iordanidou2012_table_3_2", "msc": "iordanidou2012_table_3_3"}


def discoveries(statistics: pd.DataFrame, alpha: float = 0.05) -> pd.DataFrame:
    """Count, for each measure, the tests that each procedure calls significant.

    ``by chance`` is the number that an uncorrected test is expected to give if nothing differs.

    Examples
    --------
    >>> p = dict.fromkeys(["p", "p_anova", "p_kruskal"], [0.01, 0.04])
    >>> rows = pd.DataFrame({"measure": "plv", **p, "p_adjusted": [0.02, 0.08]})
    >>> discoveries(rows).loc["plv", ["tests", "ANOVA", "adjusted"]].tolist()
    [2, 2, 1]
    """
    names = {
        "p_anova": "ANOVA",
        "p_kruskal": "Kruskal–Wallis",
        "p": "unadjusted",
        "p_adjusted": "adjusted",
    }
    significant = (statistics[list(names)] < alpha).groupby(statistics["measure"], sort=False)
    sizes = pd.DataFrame({"tests": significant.size(), "by chance": alpha * significant.size()})
    return sizes.join(significant.sum().rename(columns=names))


def means_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Lay rows of ``statistics.csv`` out as Table III of Sakkalis et al. (2009) does.

    Examples
    --------
    >>> printed = published_table("sakkalis2009_table_3").rename(columns={"p": "p_anova"})
    >>> rows = printed.assign(within=printed["condition"], p_adjusted=float("nan"))
    >>> means_table(rows).loc[0, ["higher", "lower"]].tolist()
    ['control: 0.66 ± 0.17', 'epileptic: 0.55 ± 0.15']
    """
    laid_out = [
        {
            "measure": row["measure"],
            "within": row["within"],
            "band": row["band"],
            "region": row["region"],
            **dict(zip(("higher", "lower"), _sides(row), strict=True)),
            "ANOVA p": row["p_anova"],
            "adjusted p": row["p_adjusted"],
        }
        for row in rows.to_dict("records")
    ]
    return pd.DataFrame(laid_out)


def beside_table_3(statistics: pd.DataFrame) -> pd.DataFrame:
    """Set our results beside the entries of that table whose names the study shares.

    Examples
    --------
    >>> printed = published_table("sakkalis2009_table_3")
    >>> ours = printed.assign(within=printed["condition"], p_anova=0.5, p_adjusted=0.9)[:2]
    >>> beside_table_3(ours)[["measure", "published p", "our ANOVA p"]]
      measure  published p  our ANOVA p
    0     msc        0.049          0.5
    1  ar_coh        0.019          0.5
    """
    printed = published_table("sakkalis2009_table_3").rename(columns={"condition": "within"})
    cell = ["measure", "within", "band", "region"]
    both = printed.merge(statistics, on=[*cell, "a", "b"], suffixes=("", "_ours"))
    for source, suffix, p in (("published", "", "p"), ("our", "_ours", "p_anova")):
        for side in "ab":
            numbers = both[[f"mean_{side}{suffix}", f"sd_{side}{suffix}"]].to_numpy()
            both[f"{source} {printed[side][0]}"] = [
                wording.mean_and_sd(mean, sd, 2) for mean, sd in numbers
            ]
        both["our ANOVA p" if suffix else "published p"] = both[p]
    both["our adjusted p"] = both["p_adjusted"]
    return both[[*cell, *both.filter(regex="^(published|our) ")]]


def arrows_table(statistics: pd.DataFrame, measure: str, alpha: float = 0.05) -> pd.DataFrame:
    """List the regions that differ in each band, as Tables 3.2 and 3.3 of Iordanidou (2012) do.

    Conditions are compared if they can be, or else groups. One column follows the thesis's
    procedure and one the study's. A study that has the thesis's region PL or PR gets the printed
    results beside them: those of the same contrast, or else of both tasks against the control.

    Examples
    --------
    >>> cell = dict(measure="power", band="alpha", region="PL", factor="condition", within="")
    >>> test = dict(difference=-1, statistic=-3, p_kruskal=0.01, p_adjusted=0.2)
    >>> rows = pd.DataFrame([cell | test | dict(a="addition", b="comparison")])
    >>> arrows_table(rows, "power").iloc[0].to_dict()
    {'Kruskal–Wallis': 'PL↓', 'adjusted': '–', 'published': 'PL↓, PR↓, CL↓, CR↓'}
    """
    rows = statistics[statistics["measure"] == measure]
    if (rows["factor"] == "condition").any():
        rows = rows[rows["factor"] == "condition"]
    printed = None
    if measure in _THESIS_TABLES:
        printed = published_table(_THESIS_TABLES[measure])
        printed = printed if rows["region"].isin(["PL", "PR"]).any() else None
    lines = []
    for (a, b, within, band), cells in rows.groupby(["a", "b", "within", "band"], sort=False):
        line = {"contrast": contrast_title(a, b, within), "band": band}
        for name, p, sign in (
            ("Kruskal–Wallis", "p_kruskal", "difference"),
            ("adjusted", "p_adjusted", "statistic"),
        ):
            found = cells[cells[p] < alpha]
            line[name] = _arrows(
                found["region"], ["higher" if x > 0 else "lower" for x in found[sign]]
            )
        lines.append(line | ({} if printed is None else _printed(printed, a, b, band)))
    return pd.DataFrame(lines).set_index(["contrast", "band"]) if lines else pd.DataFrame()


def _sides(row: dict[Any, Any]) -> list[str]:
    """Each level with its mean and standard deviation, the higher first."""
    order = "ab" if row["mean_a"] >= row["mean_b"] else "ba"
    return [f"{row[x]}: {wording.mean_and_sd(row[f'mean_{x}'], row[f'sd_{x}'])}" for x in order]


def _arrows(regions: Any, directions: Any) -> str:
    marked = (f"{region}{_ARROWS[way]}" for region, way in zip(regions, directions, strict=True))
    return ", ".join(marked) or "–"


def _printed(printed: pd.DataFrame, a: str, b: str, band: str) -> dict[str, str]:
    """The thesis's entries for one band, by column heading."""
    columns = {"published": (a, b)}
    if not ((printed["a"] == a) & (printed["b"] == b)).any():
        tasks = ("addition", "comparison")
        columns = {f"published: {contrast_title('control', t)}": ("control", t) for t in tasks}
    if band not in ("delta", "theta", "alpha", "beta", "gamma"):
        return dict.fromkeys(columns, "not studied")
    entries = {}
    for heading, (first, second) in columns.items():
        found = printed[printed["a"].eq(first) & printed["b"].eq(second) & printed["band"].eq(band)]
        entries[heading] = _arrows(found["region"], found["direction"])
    return entries


__getattr__ = moved_names(__name__, claims_table="publish.sections.statistics")
