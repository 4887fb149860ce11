import pandas as pd

from compendium.papers.tables import arrows_table, beside_table_3, discoveries, means_table
from compendium.published import published_table


def results(regions, a="rest", b="sums"):
    """A fall that both procedures find, a rise that only the adjusted one does, and nothing."""
    return pd.DataFrame(
        {
            **{
                "measure": "power",
                "band": "beta",
                "factor": "condition",
                "a": a,
                "b": b,
                "within": "",
            },
            "region": regions,
            "difference": [-1, 1, 1],
            "statistic": [-4, 3, 0.5],
            "p_kruskal": [0.01, 0.3, 0.6],
            "p_adjusted": [0.01, 0.02, 0.7],
        }
    )


def test_arrows_follow_each_procedure():
    line = arrows_table(results(["front", "back", "side"]), "power").loc[("sums − rest", "beta")]
    assert line.to_dict() == {"Kruskal–Wallis": "front↓", "adjusted": "front↓, back↑"}


def test_the_thesis_regions_bring_the_published_entries():
    line = arrows_table(results(["PL", "PR", "OL"]), "power").iloc[0]
    assert line["published: addition − control"] == "PR↓"
    assert line["published: comparison − control"] == "PL↓, PR↓, CL↓, CR↓"
    same = arrows_table(results(["PL", "PR", "OL"], "addition", "comparison"), "power")
    assert same["published"].item() == "–"
    assert arrows_table(results(["FL", "TL", "OPL"]), "power").shape == (1, 2)
    assert arrows_table(results(["PL", "PR", "OL"]), "plv").empty


def test_table_3_is_matched_cell_by_cell_and_keeps_the_sides_apart():
    ours = published_table("sakkalis2009_table_3").rename(columns={"condition": "within"})
    ours = ours.assign(mean_a=0.1, mean_b=0.2, sd_a=0.01, sd_b=0.02, p_anova=0.3, p_adjusted=0.4)
    beside = beside_table_3(ours[::-1])
    assert len(beside) == 13
    assert beside.iloc[0, 4:].to_dict() == {
        "published control": "0.66 ± 0.17",
        "published epileptic": "0.55 ± 0.15",
        "published p": 0.049,
        "our control": "0.10 ± 0.01",
        "our epileptic": "0.20 ± 0.02",
        "our ANOVA p": 0.3,
        "our adjusted p": 0.4,
    }
    assert beside_table_3(ours.assign(b="patient")).empty
    assert means_table(ours)["higher"][0] == "epileptic: 0.200 ± 0.020"


def test_discoveries_are_counted_at_the_given_level():
    counts = discoveries(results(list("abc")).assign(p=0.012, p_anova=0.5), alpha=0.015)
    assert counts.loc["power"].tolist() == [3, 0.045, 0, 1, 3, 1]
