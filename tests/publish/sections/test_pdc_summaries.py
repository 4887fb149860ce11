import numpy as np
import pandas as pd
import pytest
import xarray as xr

from compendium.publish.sections.directed_coupling import (
    model_cautions,
    model_checks,
    model_fits,
    most_one_sided,
    strongest_links,
)


@pytest.fixture
def pdc():
    """Two recordings, the second twice the first, in which Z drives X."""
    first = np.array([[9, 0.10, 0.05], [0.15, 9, 0.20], [0.45, 0.25, 9]])
    who = {"subject": ["a", "b"], "condition": ["", ""], "group": ["", ""]}
    coords = {key: ("recording", labels) for key, labels in who.items()}
    coords |= {"source": list("XYZ"), "target": list("XYZ"), "band": "alpha"}
    return xr.DataArray([first, 2 * first], coords, ["recording", "source", "target"])


def test_one_threshold_serves_all_panels_and_ignores_the_diagonal(pdc):
    links, threshold = strongest_links({"a": pdc[:1], "b": pdc[1:]})
    assert threshold == 0.25
    assert [np.count_nonzero(each) for each in links.values()] == [2, 4]


def test_the_most_one_sided_link_points_from_its_driver(pdc):
    excess = most_one_sided(pdc)
    assert (excess["source"].item(), excess["target"].item()) == ("Z", "X")
    assert excess.values == pytest.approx([0.4, 0.8])


def test_models_are_checked_in_the_band_shown(pdc):
    parameters = pd.DataFrame(
        {
            "subject": ["b", "a", "a"],
            "band": ["alpha", "alpha", "beta"],
            "order": [7, 5, 20],
            "radius": [1.1, 0.9, 0.9],
            "whiteness_p": [0.01, 0.5, 0.5],
        }
    ).assign(condition="", rate_hz=128, rank=3, sampling_error=0.1, note="")
    fits = model_fits(parameters, pdc)
    assert fits["mean"].tolist() == pytest.approx([0.4, 0.2])
    [row] = model_checks(fits).values.tolist()
    assert row == ["128", "5 to 7", "3", "1 of 2", "1 of 2", pytest.approx(0.3), 0.1]
    order, whiteness = model_cautions(fits)
    assert "{pdc: {order: 7}}" in order
    assert "not white in 1 of 2 models" in whiteness
    assert model_cautions(fits[1:]) == []
