import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from compendium.figures import coupling

NAMES = ["C3", "Cz", "C4", "odd"]
TABLE = pd.DataFrame(
    [
        (f"s{i}", "", condition, measure, "$α$", region, i / 10)
        for i in range(3)
        for condition in ("rest", "task")
        for measure in ("plv", "pli")
        for region in ("front", "all")
    ],
    columns=["subject", "group", "condition", "measure", "band", "region", "value"],
)


@pytest.fixture
def pairs():
    values = np.stack([np.arange(16.0).reshape(4, 4), np.full((4, 4), np.nan)])
    coords = {"source": NAMES, "target": NAMES}
    yield coupling.pair_table({"PLV": xr.DataArray(values, coords, ["recording", *coords])})
    plt.close("all")


def test_pairs_average_directions_and_skip_absent_recordings(pairs):
    rows = pairs.set_index(["source", "target"])
    assert rows.loc[("C3", "C4"), "PLV"] == (2 + 8) / 2
    assert rows.loc[("C3", "C4"), "distance"] > 1.8 * rows.loc[("C3", "Cz"), "distance"]
    assert rows["distance"].isna().sum() == 3


def test_panels_show_the_table(pairs):
    (ax,) = coupling.pair_panels(pairs.dropna(), "distance", ["PLV"], share=True).axes
    assert np.array_equal(ax.collections[0].get_offsets(), pairs.dropna()[["distance", "PLV"]])


def test_a_constant_has_no_rank_correlation(pairs):
    assert coupling.rank_correlations(pairs.assign(c=1), "PLV", ["c"]) == "c undefined"


def test_the_leading_region_has_the_smallest_p_or_else_comes_last():
    tests = pd.DataFrame(
        {"measure": ["plv", "plv", "pli"], "band": "$α$", "region": ["all", "front", "all"]}
    ).assign(p=[0.3, 0.2, 0.1])
    assert coupling.leading_region(TABLE, tests, "plv", "$α$") == "front"
    assert coupling.leading_region(TABLE, tests[:0], "plv", "$α$") == "all"
    assert coupling.leading_region(TABLE, tests, "plv", "beta") == ""


@pytest.mark.slow
def test_subject_panels_have_one_panel_a_measure_and_safe_labels():
    rows = TABLE[TABLE["region"] == "all"]
    fig = coupling.subject_panels(rows, {"plv": "PLV", "pli": "PLI"}, [], ["rest", "task"])
    assert [ax.get_ylabel() for ax in fig.axes] == ["PLV", "PLI"]
    assert fig.get_suptitle() == r"\$α\$, all"
    plt.close(fig)
