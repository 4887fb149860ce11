from types import SimpleNamespace

import numpy as np
import pandas as pd
import xarray as xr

from compendium.publish.sections.surrogates import (
    Rejections,
    chance_rates,
    rejections,
    stationary_windows,
)


def test_rejections_skip_missing_scores_and_name_the_pair_that_rejects_most():
    scores = pd.DataFrame(
        {"pair": list("aabbb"), "z": [-3, 0, 1, 1.9, np.nan], "p": [1, 0.5, 0.05, 0.01, np.nan]}
    ).assign(measure="RS", group="g")
    assert rejections(scores) == {"RS": Rejections(4, 0.25, 0.5, "g", "b", 1.0)}


def test_flagged_windows_are_given_in_percent_without_blank_labels():
    test = xr.Dataset({"p": ("w", [0.05, 0.2, 0.9, 1]), "channels_flagged": ("w", [0.5, 0, 0, 0])})
    results = SimpleNamespace(items=lambda: [(SimpleNamespace(group="", condition="rest"), test)])
    table = stationary_windows(SimpleNamespace(analysis=lambda name: results))
    assert table.values.tolist() == [["rest", 4, 25, 12.5]]


def test_the_count_of_surrogates_keeps_its_released_name():
    assert chance_rates(n=19) == chance_rates(n_resamples=19)
