"""One record of a result, worded in one place."""

from io import StringIO
from unittest.mock import Mock

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import compendium
from compendium.cohort.comparing.findings import Finding
from compendium.cohort.settings.statistics import Statistics
from compendium.publish import statements
from compendium.publish.sections import designs, findings, statistics
from compendium.publish.sections.power_maps import channel_differences
from compendium.publish.statements import caution_sentence, verdict_counts
from compendium.publish.summary import summary_page


@pytest.fixture
def cohort(write_fif, open_cohort, noise, tmp_path):
    people = []
    for i in range(10):
        group = "ab"[i % 2]
        people.append({"subject": f"s{i}", "group": group, "score": (7 * i) % 10})
        for k, condition in enumerate(["rest", "task"]):
            write_fif(f"s{i}_{condition}", (1 + i % 2) * noise(2 * i + k, samples=600))
    pd.DataFrame(people).to_csv(tmp_path / "in" / "people.csv", index=False)
    claim = {"measure": "power", "band": "alpha", "region": "all", "direction": "higher"}
    return open_cohort(
        recordings="{subject}_{condition}_raw.fif",
        participants="people.csv",
        group="group",
        conditions=["rest", "task"],
        correlate=["score"],
        measures=["power"],
        hypotheses=[claim | {"contrast": ["a", "b"]}],
    )


@pytest.mark.slow
def test_a_new_detail_appears_wherever_a_finding_is_stated(cohort, monkeypatch):
    plain = statements.details
    monkeypatch.setattr(statements, "details", lambda *given: plain(*given) | {"new": "NEW"})
    assert "new: NEW" in statements.describe(cohort.statistics, "power", cohort.study)
    assert "new: NEW" in summary_page(cohort)
    for show in (
        lambda chapter: findings.show_tally(chapter, ["power"], "found"),
        lambda chapter: findings.show_list(chapter, findings.clearest(cohort.statistics), "a", ""),
        designs.show_interactions,
        designs.show_correlations,
        statistics.show_claims,
    ):
        chapter = Mock(cohort=cohort, study=cohort.study)
        show(chapter)
        shown = [call.args[0].to_csv() for call in chapter.table.call_args_list]
        shown += [call.args[2] for call in chapter.cohort_figure.call_args_list]
        assert "NEW" in " ".join(shown)
    plt.close("all")


@pytest.mark.slow
def test_a_finding_is_looked_up_and_drawn(cohort):
    found = cohort.finding("power", "alpha", "all", b="b", within="rest")
    assert found.difference == pytest.approx(20 * np.log10(2), abs=0.6)
    assert cohort.finding("power", "alpha", "all", variable="score", within="task").n_a == 10
    assert (
        cohort.finding("power", "alpha", "all", condition_a="rest").contrast.kind == "interaction"
    )
    fig = compendium.draw_finding(cohort, found)
    assert "95% interval" in fig.get_supxlabel()
    plt.close(fig)
    assert cohort.finding("power", "alpha", "all", a="a").contrast.within == ""
    with pytest.raises(compendium.InputError, match="Choose one of: a='a', b='b'; a='rest'"):
        cohort.finding("power", "alpha", "all")
    with pytest.raises(compendium.InputError, match="did you mean 'alpha'"):
        cohort.finding("power", "alpah", "all")


def test_an_uncorrected_p_is_not_called_adjusted():
    row = {"measure": "erd", "band": "alpha", "region": "all", "test": "Welch t", "n_a": 5}
    numbers = {"difference": 7, "difference_low": 1, "difference_high": 13}
    found = Finding.of(row | numbers | {"p": 0.02, "p_adjusted": 0.02})
    text = statements.in_numbers(found, Statistics(correction="none"))
    assert text == "+7 points (95% interval +1 to +13; p = 0.02)"


def test_maps_of_channels_allow_for_the_covariates():
    rng = np.random.default_rng(0)
    age = np.r_[rng.normal(30, 6, 20), rng.normal(45, 6, 20)]
    subjects = [f"s{i}" for i in range(40)]
    who = {"subject": subjects, "group": ["young"] * 20 + ["old"] * 20, "condition": [""] * 40}
    values = xr.DataArray(
        age[:, None, None] + rng.normal(size=(40, 4, 3)),
        {"channel": list("abcd"), "band": list("xyz")}
        | {name: ("recording", labels) for name, labels in who.items()},
        ["recording", "channel", "band"],
        attrs={"groups": ["young", "old"], "conditions": []},
    )
    assert channel_differences(values, "group", Statistics())["significant"].all()
    ages = pd.DataFrame({"age": age}, subjects)
    assert not channel_differences(values, "group", Statistics(), ages)["significant"].any()


def test_a_count_of_verdicts_keeps_their_doubts():
    claims = pd.DataFrame(
        {
            "verdict": "supported",
            "cautions": ["", "gain", "gain"],
            "robust": ["yes", "", "reverses"],
        }
    )
    assert verdict_counts(claims) == (
        "1 supported, 1 supported with a caution and 1 supported but reversing under an alternative"
    )


def test_cautions_are_counted_in_a_table_that_was_read_from_a_file():
    rows = pd.read_csv(StringIO("p,cautions,robust\n0.01,gain,yes\n0.01,,yes\n0.01,,no"))
    assert caution_sentence(rows) == (
        " Take care: 1 of these 3 findings has a caution (gain)."
        " Under the alternatives, 2 hold and 1 fades."
    )
