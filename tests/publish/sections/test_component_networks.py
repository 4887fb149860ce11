import numpy as np
import pytest
import xarray as xr

from compendium.cohort.base.recording import Recording
from compendium.publish.sections.component_networks import pooled_components

REGIONS = ["front", "side", "back"]


def result(excess, channels=("Cz", "Pz")):
    """The side has no component; the front drives the back by ``excess``."""
    floor = np.full((3, 3), np.nan)
    floor[0, 2] = floor[2, 0] = 0.1
    pair, flow = ("source", "target"), np.array([[0, 0, 1], [0, 0, 0], [-1, 0, 0]])
    return xr.Dataset(
        {
            "gs": (pair, floor + excess),
            "gs_floor": (pair, floor),
            "pdc": (pair, floor + excess * flow),
            "pdc_floor": (pair, floor),
            "peak": ("source", ["Fz", "", "O1"]),
            "electrodes": (("channel", "other"), np.ones((len(channels),) * 2)),
        },
        {"source": REGIONS, "target": REGIONS, "channel": [*channels], "other": [*channels]},
    )


def test_subjects_count_once_and_links_keep_their_direction():
    results = {Recording(str(i), "", "rest", ()): result(i / 100) for i in range(1, 9)}
    results[Recording("1", "", "task", ())] = result(0.02, channels=("Cz", "Fz", "Pz"))
    pooled = pooled_components(results)
    there, back = (pooled.sel(source=a, target=b) for a, b in (REGIONS[::2], REGIONS[::-2]))
    assert there.gs == pytest.approx((1.5 + sum(range(2, 9))) / 800)
    assert there.pdc == pytest.approx(float(there.gs))
    assert back.pdc == pytest.approx(-float(there.gs))
    assert pooled.recordings.values.tolist() == [9, 0, 9]
    assert pooled.channel.values.tolist() == ["Cz", "Pz"]
