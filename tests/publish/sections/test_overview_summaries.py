import numpy as np
import pandas as pd
import pytest

from compendium.cohort.settings.study import Study
from compendium.publish.sections.cohort_overview import region_members, window_account
from compendium.publish.sections.methods_text import preparation
from compendium.publish.sections.power_maps import (
    changes_from_baseline,
    in_decibels,
    scalp_pattern,
    subject_power,
)


def test_surplus_windows_are_not_counted_as_faults():
    counts = {"windows_used": 600, "windows_total": 605, "dropped_flat": 2, "dropped_surplus": 3}
    quality = pd.DataFrame([counts] * 2).assign(dropped_clipped=0, trials_used=0, trials_total=0)
    assert window_account(quality) == (
        "Windows used: 1,200 of 1,210. Dropped: 4 that were flat. Not needed: 6."
    )


def test_changes_are_taken_within_the_subjects_who_have_both_conditions():
    rows = pd.DataFrame(
        {
            "subject": list("abcdabc"),
            "condition": ["rest"] * 4 + ["task"] * 3,
            "value": [5, 6, 7, 99, 2, 5, 9],
        }
    )
    changes = changes_from_baseline(rows, ["rest", "absent", "task"])
    assert changes.values.tolist() == [["task", 3, 2, -1]]


@pytest.mark.slow
def test_power_is_shown_in_decibels_in_the_strongest_region(open_cohort, write_fif, noise):
    write_fif("a", noise() * np.array([0.1, 0.1, 0.1, 0.1, 1, 1])[:, None])
    cohort = open_cohort(regions={"front": ["F3", "F4"], "back": ["P3", "P4"]})
    [row] = subject_power(cohort, "beta").to_dict("records")
    assert row["region"] == "back"
    assert row["value"] == pytest.approx(10 * np.log10(10**2 / 50), abs=1)
    pattern = scalp_pattern(in_decibels(cohort.measure("power")))
    assert pattern.sel(band="beta", channel="P3").item() == pytest.approx(20 * 2 / 3, abs=1)
    assert dict(region_members(cohort).values)["back"] == "P3, P4"


@pytest.mark.parametrize(
    ("equalize", "who"),
    [(True, "Every recording was"), ("conditions", "subject's conditions were")],
)
def test_equalizing_is_described_as_far_as_it_went(equalize, who):
    text = preparation(Study(recordings="*.edf", equalize=equalize))
    assert f"{who} cut to the same number" in text
    assert text.count("cut to the same number") == 1
