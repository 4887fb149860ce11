from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import xarray as xr

from compendium.publish.sections import surrogates
from compendium.publish.sections.surrogates import chance_rates, stationary_windows


def test_rejections_skip_missing_scores_and_name_the_pair_that_rejects_most(monkeypatch):
    scores = pd.DataFrame(
        {"pair": list("aabbb"), "z": [-3, 0, 1, 1.9, np.nan], "p": [1, 0.5, 0.05, 0.01, np.nan]}
    ).assign(measure="RS", group="g", condition="", p_gaussian=0.5)
    monkeypatch.setattr(surrogates, "scores", lambda cohort: scores)
    chapter = Mock(**{"study.surrogates.n_resamples": 19, "cohort.subjects": ["s1", "s2"]})
    surrogates.show_shares(chapter)
    (text,) = chapter.say.call_args.args
    assert "exceeds 1.96 in 25.0% of 4 tests" in text
    assert "rejects 50.0%, against 5.0%" in text
    assert text.endswith("most often at b in the group g: 100% of recordings.")


def test_flagged_windows_are_given_in_percent_without_blank_labels():
    test = xr.Dataset({"p": ("w", [0.05, 0.2, 0.9, 1]), "channels_flagged": ("w", [0.5, 0, 0, 0])})
    results = SimpleNamespace(items=lambda: [(SimpleNamespace(group="", condition="rest"), test)])
    table = stationary_windows(SimpleNamespace(analysis=lambda name: results))
    assert table.values.tolist() == [["rest", 4, 25, 12.5]]


def test_the_count_of_surrogates_keeps_its_released_name():
    assert chance_rates(n=19) == chance_rates(n_resamples=19)
