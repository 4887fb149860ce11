from unittest.mock import Mock

import numpy as np

from compendium.publish.sections.findings import show_tally


def test_each_measure_gets_a_row_with_its_clearest_test(write_fif, open_cohort):
    rng = np.random.default_rng(0)
    rhythm = 40 * np.sin(2 * np.pi * 10 * np.arange(2000) / 100)
    for group, size in {"a": 0, "b": 1}.items():
        for k in range(4):
            values = 10 * rng.standard_normal((2, 2000)) + size * rhythm
            write_fif(f"{group}_{group}{k}", values, channels=["P3", "P4"])
    cohort = open_cohort(
        recordings="{group}_{subject}_raw.fif",
        groups=["a", "b"],
        bands={"alpha": [8, 13], "beta": [20, 30]},
        regions={"back": ["P3", "P4"]},
    )
    chapter = Mock(cohort=cohort, study=cohort.study)
    show_tally(chapter, ["power", "erd"], "found")
    (row,) = chapter.table.call_args.args[0].to_dict("records")
    assert row["Smallest p in"] == "b − a: alpha, back"
    assert row["Found"] == "1 of 2"
    # The rhythm's 800 µV² against the noise's 10 µV² in a band of 5 Hz.
    assert abs(float(row["Estimate (interval)"].split()[0]) - 10 * np.log10(81)) < 1

    chapter.reset_mock()
    show_tally(chapter, ["erd"], "found")
    assert not chapter.method_calls
