from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from compendium.publish.sections.pairwise import Family, show_median_parameters
from compendium.publish.sections.phase_coupling import chance_by_cell, phase_chance
from compendium.publish.sections.state_space_coupling import embedding_parameters, pair_agreement


def test_parameters_are_medians_with_the_bands_in_their_order():
    used = pd.DataFrame({"band": ["theta"] * 3 + ["alpha"], "bins": [1, 2, 9, 5]})
    chapter = Mock(**{"cohort.parameters.return_value": used.assign(note="")})
    show_median_parameters(chapter, Family({}, {"plv": "PLV"}), "plv", "parameters")
    table = chapter.table.call_args.args[0]
    assert table.to_dict("list") == {"Band": ["theta", "alpha"], "Bins": [2, 5]}


def test_each_distinct_embedding_is_listed_once_in_whole_numbers():
    used = pd.DataFrame({"subject": list("abcd"), "band": "alpha", "lag": [2, 2, 4, np.nan]})
    table = embedding_parameters(used.assign(condition="", note=""))
    assert table.to_csv(index=False).split() == ["band,lag", "alpha,2", "alpha,4"]


def test_agreement_is_spearmans_over_the_pairs_that_have_both_measures():
    first, second = np.random.default_rng(0).random((2, 3, 5, 5))
    second[:, 0, 1] = np.nan
    arrays = (xr.DataArray(v, dims=["recording", "source", "target"]) for v in (first, second))
    means, correlation = pair_agreement(*arrays)
    x, y = (v.mean(0)[np.triu_indices(5, 1)][1:] for v in (first, second))
    assert len(means) == 9
    assert correlation == pytest.approx(stats.spearmanr(x, y).statistic)


@pytest.mark.slow
def test_independent_channels_lie_at_their_chance_level(open_cohort, write_fif, noise):
    for seed, name in enumerate("abc"):
        write_fif(name, noise(seed))
    cohort = open_cohort()
    levels = phase_chance(cohort, {"plv": cohort.measure("plv").sel(band="beta")})
    [row] = chance_by_cell(levels).to_dict("records")
    assert (row["Measure"], row["Recordings of"], row["n"]) == ("plv", "all subjects", 3)
    assert row["All pairs"] == pytest.approx(row["Chance"], rel=0.15)
    assert row["SE of chance"] == pytest.approx(stats.sem(levels["chance"]))
    assert phase_chance(cohort, {}).empty
