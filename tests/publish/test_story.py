"""The first page says only what the tables hold, whatever the design."""

import html
import re
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from compendium.publish.chapter import Chapter
from compendium.publish.story import Story
from compendium.publish.summary import summary_page

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _unrendered(monkeypatch):
    def caption_alone(chapter, fig, name, caption, **_):
        plt.close(fig)
        chapter.say(caption)

    monkeypatch.setattr(Chapter, "figure", caption_alone)


@pytest.fixture
def random_cohort(write_fif, open_cohort, tmp_path):
    """Up to three groups and conditions, with lone subjects, missing files and empty cells."""

    def make(seed):
        rng = np.random.default_rng(seed)
        groups = ["ga", "gb", "gc"][: 1 + seed % 3]
        conditions = ["ca", "cb", "cc"][: 1 + seed // 3 % 3]
        people = [(g, f"{g}{i}") for g in groups for i in range(rng.choice([1, 3, 6]))]
        hole = groups[-1], conditions[-1] if len(groups) * len(conditions) > 3 and seed % 2 else ""
        for k, ((group, subject), condition) in enumerate(product(people, conditions)):
            if k == 0 or (rng.random() > 0.12 and (group, condition) != hole):
                gain = 1 + (condition == "cb") + (group == "gb") * (seed % 2)
                x = 10 * gain * rng.normal(size=(6, 800))
                write_fif(f"{group}_{subject}_{condition}", x)
        settings = {"recordings": "{group}_{subject}_{condition}_raw.fif", "measures": ["power"]}
        if len(people) > 6:
            table = pd.DataFrame(rng.normal(size=(len(people), 2)), columns=["age", "score"])
            table.assign(subject=[s for _, s in people]).to_csv(tmp_path / "in/p.csv", index=False)
            settings |= {"participants": "p.csv", "covariates": ["age"], "correlate": ["score"]}
        regions = {"front": ["F3", "F4"], "frontal": ["F4", "F3"], "back": ["P3", "P4"]}
        return open_cohort(**settings, regions=regions)

    return make


@pytest.mark.parametrize("seed", range(12))
def test_the_pages_counts_and_claims_are_those_of_the_tables(random_cohort, seed):
    cohort = random_cohort(seed)
    page = html.unescape(summary_page(cohort))
    opening = page.partition("\n## ")[0]
    rows = pd.concat([cohort.statistics, cohort.interactions, cohort.correlations])
    rows = rows[rows["region"] != "frontal"]
    firm = rows[rows["p_study"] < 0.05]

    assert f"in {len(cohort.subjects)} subject" in opening
    counts = re.findall(r"(?:The study made|In all, of|finding among) (\d+) test", page)
    assert set(counts) == ({str(len(rows))} if len(rows) else set())
    assert ("Nothing could be compared" in opening) == rows.empty
    assert ("**Found**" in opening) == bool(len(firm))
    assert sum(len(each.tests) for each in Story(cohort).firm) == len(firm)
    assert ("allow for age" in opening) == rows["test"].str.contains("ANCOVA|partial").any()
    assert not re.search(r"no difference|(?m:^(#+) .*\n\n(\1|##) )", page)

    for side, b, a in re.findall(
        r"(?m)^\d\. Power \(\w+\) is (\w+) in (\w+) than in (\w+)", opening
    ):
        told = rows if rows["p_study"].isna().all() else firm
        own = told[(told["a"] == a) & (told["b"] == b)]
        assert ((own["difference"] > 0) == (side == "higher")).any()
    not_shown = opening.partition("did not show")[2]
    for a, b in re.findall(r"between (\w+) and (\w+) \(", not_shown):
        assert not ((firm["a"] == a) & (firm["b"] == b)).any()
    for a, b in re.findall(r"test for a difference between (\w+) and (\w+)\.", opening):
        assert not ((rows["a"] == a) & (rows["b"] == b)).any()


def test_one_phenomenon_is_told_once_and_by_its_main_effect(write_fif, open_cohort, noise):
    for i, (k, condition) in product(range(12), enumerate(["rest", "task"])):
        write_fif(f"{'ab'[i % 2]}_s{i}_{condition}", noise(2 * i + k, 600) * (1 + k))
    cohort = open_cohort(
        recordings="{group}_{subject}_{condition}_raw.fif", bands={"beta": [13, 30]}
    )
    (found,) = Story(cohort).firm
    assert len(found.tests) > 10
    assert found.headline.startswith("Power (beta) is higher in task than in rest. Where: ")
    assert found.trust == "Cautions: gain."


def test_one_subjects_two_files_are_described_and_not_claimed(write_fif, open_cohort, noise):
    for k, condition in enumerate(["rest", "task"]):
        write_fif(f"s1_{condition}", noise(k) * (1 + k))
    cohort = open_cohort(recordings="{subject}_{condition}_raw.fif")
    assert cohort.statistics["p_study"].isna().all()
    page = summary_page(cohort)
    assert "Described, and not tested" in page
    assert "**Found" not in page


def test_both_factors_within_subjects_come_from_the_files_and_their_events(
    write_fif, open_cohort, noise
):
    marks = [(1 + 1.5 * j, 0, ["usual", "rare"][j % 2]) for j in range(8)]
    for i, (k, session) in product(range(8), enumerate(["pre", "post"])):
        write_fif(f"s{i}_{session}", noise(2 * i + k, 1400) * (1 + k), marks=marks)
    cohort = open_cohort(
        recordings="{subject}_{condition}_raw.fif",
        conditions=["pre", "post", "usual", "rare"],
        conditions_from="events",
        events={"tmin": 0, "tmax": 1, "ica": None, "windows": {"late": [0.3, 0.6]}},
        measures=["power"],
        bands={"beta": [13, 30]},
        regions={"front": ["F3", "F4"]},
        retest=["pre", "post"],
    )
    assert set(cohort.statistics["factor"]) == {"condition", "file", "event"}
    assert set(cohort.retest["within"]) == {"usual", "rare"}
    page = html.unescape(summary_page(cohort))
    assert "Power (beta) is higher in post than in pre." in page
    assert "between pre and post in the change from usual to rare (smallest" in page


def test_labels_that_no_font_can_draw_get_one_note_and_no_warnings(write_fif, open_cohort, noise):
    for i in range(2):
        write_fif(f"{chr(0x1E800 + i)}_s{i}", noise(i, 400))  # Mende Kikakui, which few fonts have
    page = summary_page(open_cohort(recordings="{group}_{subject}_raw.fif"))
    assert page.count("No installed font") == 1
