"""The first page of a report."""

import html
import re

import matplotlib.pyplot as plt
import pytest

from compendium import Cohort, draw_finding
from compendium.cohort.settings.study import Study
from compendium.publish.summary import summary_page, write_summary

CLAIM = {"measure": "power", "band": "beta", "region": "all", "direction": "higher"}


@pytest.mark.slow
def test_hypotheses_come_first_and_every_finding_is_a_picture(
    write_fif, noise, open_cohort, tmp_path
):
    people = ["subject,age,score"]
    for i in range(12):
        group = "ill" if i % 2 else "well"
        people.append(f"s{i},{20 + i * 7 % 11},{i * 5 % 13}")
        for k, condition in enumerate(("pre", "post")):
            write_fif(f"{group}_s{i}_{condition}", noise(2 * i + k, 800) * (1 + i % 2))
    (tmp_path / "in" / "people.csv").write_text("\n".join(people))
    cohort = open_cohort(
        recordings="{group}_{subject}_{condition}_raw.fif",
        groups=["well", "ill"],
        participants="people.csv",
        covariates=["age"],
        correlate=["score"],
        regions={"all": ["F3", "F4", "C3", "C4"], "link": {"between": [["F3"], ["P3", "P4"]]}},
        hypotheses=[
            CLAIM | {"contrast": ["well", "ill"]},
            CLAIM | {"contrast": ["well", "ill"], "change": ["pre", "post"]},
            CLAIM | {"correlate": "score"},
            CLAIM | {"contrast": ["well", "ill"], "band": "alpah"},
        ],
    )
    cohort.write_tables()
    page, files = write_summary(cohort)
    text = html.unescape(page)
    headings = re.findall(r"(?m)^## (.*)", page)
    assert headings[:3] == [
        "Are the recordings comparable?",
        "Hypotheses stated in advance",
        "What holds over the whole study",
    ]
    assert headings[-4:] == ["The people", "The data", "Methods", "Every number"]
    hypothesis = text.partition("Supported: ")[2].partition("summary_hypothesis_2")[0]
    assert re.search(r"is \+6\.\d+ dB .* rests on 4 channels", hypothesis)
    assert "did you mean 'alpha'" in text
    # The groups differ alike in both conditions, and a finding in one must say so.
    simple = cohort.finding("power", "beta", "all", b="ill", within="pre")
    caption = " ".join(draw_finding(cohort, simple).get_supxlabel().split())
    plt.close("all")
    assert re.search(r"In post, the difference is \+[56](\.\d+)? dB .* does not show that", caption)
    assert ">all<" not in text
    assert ">whole head<" in text
    assert {f"figures/summary_hypothesis_{i}.png" for i in (1, 2, 3)} < set(files)
    assert all((cohort.out / name).is_file() for name in files)
    methods = text.partition("## Methods")[2]
    assert "Mormann et al. (2000). Mean phase coherence" in methods
    assert "@article{mormann2000" in (cohort.out / "tables" / "summary_methods.bib").read_text()
    assert not re.search(r"trim|surrogate|network|_s\b", methods.partition("### References")[0])


@pytest.mark.slow
@pytest.mark.parametrize(("n", "warned"), [(5, True), (6, False)])
def test_a_change_in_too_few_subjects_for_a_sign_test_has_a_caution(
    write_fif, noise, open_cohort, n, warned
):
    for i in range(n):
        for k, condition in enumerate(("a", "b")):
            write_fif(f"s{i}_{condition}", noise(2 * i + k, 800) * (1 + k))
    cohort = open_cohort(
        recordings="{subject}_{condition}_raw.fif",
        measures=["power"],
        bands={"beta": [13, 30]},
        regions={"front": ["F3", "F4"]},
    )
    text = html.unescape(summary_page(cohort))
    assert "of the changes (Cohen's dz)" in text
    assert ("by chance one time in" in text) is warned


@pytest.mark.slow
@pytest.mark.parametrize(("tmin", "warned"), [(0, True), (-0.2, False)])
def test_an_amplitude_without_a_baseline_has_a_caution(tmp_path, tmin, warned):
    claim = {"measure": "erp_mean", "band": "P300", "contrast": ["control", "patient"]}
    study = Study(
        recordings="simulated:tiny",
        conditions=["task"],
        measures=["power"],
        events={"tmin": tmin, "tmax": 0.8, "ica": None},
        hypotheses=[CLAIM | claim],
    )
    assert (
        "each trial's own mean" in html.unescape(summary_page(Cohort(study, tmp_path)))
    ) is warned
