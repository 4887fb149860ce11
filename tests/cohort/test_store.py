"""Every kind of result comes out of the store as it went in."""

import numpy as np
import pytest
import xarray as xr

from compendium.cohort.computing.store import Store

GRID = np.array([[1.5, np.nan], [-np.inf, 0]])
RESULTS = {
    "measure": xr.Dataset(
        {"value": (("channel", "band"), GRID, {"unit": "µV²"}), "n": ("band", [3, 0])},
        {"channel": ["Fp1", "α–β 中"], "band": ["", "none"]},
        {"note": "", "label": "Größe", "alpha": 0.05, "k": 3, "edges": [8.0, 13.0]},
    ),
    "single precision": xr.Dataset({"x": (("a", "b"), GRID.astype(np.float32))}, {"a": [0.1, 2]}),
    "scalars": xr.Dataset({"x": 1.5, "n": 2, "word": "Cz"}),
    "only a failure": xr.Dataset(attrs={"failure": "it gave no value"}),
    "words and bytes": xr.Dataset({"w": (("a", "b"), [["a", "bc"]]), "r": ("b", [b"x", b"yz"])}),
    "truth values": xr.Dataset({"edge": ("time", [True, False])}),
    "a second label": xr.Dataset({"x": ("a", [1.0])}, {"order": ("a", [4]), "band": "alpha"}),
    "a label alone": xr.Dataset(coords={"order": ("a", [4])}),
    "nothing along one dimension": xr.Dataset({"x": ("a", np.zeros(0))}),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_read_as_it_was_saved(name, tmp_path):
    store = Store(tmp_path)
    store.save("result", "key", RESULTS[name])
    loaded = store.load("result", "key")
    xr.testing.assert_identical(loaded, RESULTS[name].assign_attrs(format_version=1))
    assert all(each.values.flags.writeable for each in loaded.data_vars.values())
