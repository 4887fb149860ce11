from types import SimpleNamespace

import pandas as pd

from compendium.publish.sections.cohort_overview import census
from compendium.publish.sections.statistics import clearest_cell, count_families, count_passes


def test_amounts_add_a_subjects_files_and_keep_the_order_of_the_groups():
    quality = pd.DataFrame(
        {
            "group": list("aaaab"),
            "subject": list("11234"),
            "windows_used": [1, 2, 5, 50, 4],
            "status": ["ok", "ok", "ok", "failed", "ok"],
        }
    ).assign(condition="", window=2, trials_used=0)
    cohort = SimpleNamespace(quality=quality, groups=("b", "a"), conditions=())
    table = census(cohort)
    assert table.values.tolist() == [["b", 1, "4", "8"], ["a", 2, "3 to 5", "6 to 10"]]


def test_a_family_counts_once_however_many_discoveries_it_has():
    tests = pd.DataFrame({"measure": ["plv", "plv", "msc"], "p_adjusted": [0.01, 0.02, 0.05]})
    tests = tests.assign(factor="group", a="x", b="y", within="")
    assert count_families(tests, 0.05) == (1, 2)


def test_the_clearest_cell_comes_with_its_own_values():
    cells = pd.DataFrame({"measure": "plv", "band": ["alpha", "beta"], "region": "all"})
    cohort = SimpleNamespace(
        statistics=cells.assign(p=[0.5, 0.1], test="Welch t", n_a=2),
        compared=cells.assign(value=[1, 2]),
        table=cells.assign(value=[3, 4]),  # for one subject, these are not what was tested
    )
    test, rows = clearest_cell(cohort, "plv")
    assert (test.band, rows["value"].tolist()) == ("beta", [2])


def test_each_p_is_counted_on_its_own():
    p = {"p": [0.001, 0.01, 0.04, 0.5], "p_adjusted": [0.003, 0.02, 0.06, 0.5]}
    tests = pd.DataFrame({"measure": [*["plv"] * 3, "msc"], **p, "p_study": [0.01, 0.2, 0.6, 1]})
    counts = count_passes(tests, 0.05).drop(columns="by chance")
    assert counts.reset_index().values.tolist() == [["plv", 3, 3, 2, 1], ["msc", 1, 0, 0, 0]]
