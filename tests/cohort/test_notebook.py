"""A cohort as it is used from a notebook."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import compendium
from compendium.cohort import registry

PAGE = Path(__file__).parents[2] / "book" / "manual" / "notebook.md"
MEASURE = """
import numpy as np
from compendium.cohort.registry import measure

def level():
    return LEVEL

@measure("own", label="own", kind="channel", method="")
def own(window, sfreq, bands, options):
    return np.full((len(window), len(bands)), [level() + {} for band in bands])
"""
FEATURES = """
from compendium.cohort.registry import features

@features
def amount(cohort):
    return cohort.quality.assign(measure="amount", band="", region="all", value={})
"""


@pytest.fixture
def cell(monkeypatch):
    """Run code as a notebook does. No other test sees what it registers."""
    monkeypatch.setattr(registry, "_MEASURES", dict(registry.all_measures()))
    monkeypatch.setattr(registry, "_FEATURES", [])
    variables = {"__name__": "__main__", "LEVEL": 1}

    def run(code):
        exec(code, variables)
        return variables

    return run


@pytest.fixture
def settings(noise, write_fif, tmp_path, monkeypatch):
    """Two groups of three subjects in two conditions, in the folder that the manual names."""
    design = product(["control", "patient"], range(3), ["rest", "task"])
    for seed, (group, number, condition) in enumerate(design):
        write_fif(f"{group}_{group[0]}{number}_{condition}", noise(seed, 600))
    (tmp_path / "in").rename(tmp_path / "recordings")
    monkeypatch.chdir(tmp_path)
    return {
        "recordings": "recordings/{group}_{subject}_{condition}_raw.fif",
        "window": 2,
        "bands": {"alpha": [8, 13]},
        "measures": ["power", "plv"],
        "graphs": {"measures": []},
    }


def values_of(name, settings, **options):
    table = compendium.Cohort(settings, **options).table
    return set(table.loc[table["measure"] == name, "value"])


@pytest.mark.slow
def test_the_manuals_page_runs(cell, settings):
    for block in re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL):
        variables = cell(block)
    assert Path("difference.png").exists()
    assert pd.read_csv("results/tables/claims.csv")["measure"].tolist() == ["plv"]
    assert "sd" in set(variables["cohort"].statistics["measure"])


def test_a_dictionary_and_a_study_give_the_same_cohort(settings):
    cohort = compendium.Cohort(settings)
    assert cohort.study == compendium.Cohort(compendium.Study(**settings)).study
    assert repr(cohort).splitlines()[:4] == [
        "Cohort 'study': 12 recordings of 6 subjects",
        "  groups: control, patient",
        "  conditions: rest, task",
        "  measures: power, plv",
    ]
    assert not cohort.out.exists()


def test_a_misspelt_setting_is_refused(settings):
    with pytest.raises(ValueError, match=r"(?s)the study cannot be used.*windwo.*window"):
        compendium.Cohort(settings | {"windwo": 2})
    with pytest.raises(ValueError, match=r"options: .*plvv"):
        compendium.Cohort(compendium.Study(**settings, options={"plvv": {}}))


def test_recordings_are_chosen_by_several_labels(settings):
    plv = compendium.Cohort(settings).measure("plv")
    chosen = plv.sel(group="patient", condition="task", band="alpha")
    assert chosen["subject"].values.tolist() == ["p0", "p1", "p2"]
    wanted = (plv["group"] == "patient") & (plv["condition"] == "task")
    np.testing.assert_array_equal(chosen, plv.values[wanted.values, :, :, 0])
    assert plv.sel(subject=["c0", "p1"], condition="rest").sizes["recording"] == 2
    with pytest.raises(KeyError, match="no recording has"):
        plv.sel(group="patient", condition="sleep")
    plv.to_netcdf("plv.nc")
    np.testing.assert_array_equal(xr.load_dataarray("plv.nc"), plv)


def test_an_edited_measure_is_computed_again(cell, settings):
    settings["measures"] = ["own"]
    cell(MEASURE.format(1))
    assert values_of("own", settings) == {2}
    first = compendium.Cohort(settings)
    cell("\n\n" + MEASURE.format(1))
    assert first.measure("own").max() == 2
    assert not first.computed
    cell(MEASURE.format(2))
    with pytest.raises(ValueError, match=r"own was redefined .* make a new one"):
        first.measure("own")
    assert values_of("own", settings) == {3}
    cell("LEVEL = 10")
    assert values_of("own", settings) == {12}


def test_new_and_edited_features_reach_a_table_that_was_kept(cell, settings):
    assert values_of("amount", settings) == set()
    cell(FEATURES.format(1))
    assert values_of("amount", settings) == {1}
    cell(FEATURES.format(2))
    assert values_of("amount", settings) == {2}


@pytest.mark.slow
def test_a_notebooks_measure_runs_on_workers(cell, settings):
    cell(MEASURE.format(1))
    assert values_of("own", settings | {"measures": ["own"]}, jobs=2) == {2}


def test_a_measure_that_cannot_be_sent_says_so(cell, settings):
    cell(MEASURE.format(1) + "\nimport threading\nLEVEL = threading.Lock()")
    with pytest.raises(ValueError, match=r"own cannot be sent to a worker .*lock.*use jobs=1"):
        compendium.Cohort(settings | {"measures": ["own"]}, jobs=2).measure("own")


@pytest.mark.slow
def test_a_view_is_the_same_whatever_has_been_computed(settings):
    cold = compendium.Cohort(settings).about(["plv"])
    tests = cold.statistics
    whole = compendium.Cohort(settings)
    whole.write_tables()
    for cohort in (whole, compendium.Cohort(settings)):
        warm = cohort.about(["plv"])
        pd.testing.assert_frame_equal(warm.table, cold.table)
        pd.testing.assert_frame_equal(warm.statistics, tests)
    assert set(tests["measure"]) == {"plv"}
