"""A study run again under alternatives."""

import numpy as np
import pandas as pd
import pytest

import compendium
from compendium.cohort.comparing.robustness import with_robust
from compendium.cohort.preparing import prepare
from compendium.publish.story import Story
from compendium.publish.summary import summary_page

CAP = "Fp1 Fp2 F7 F3 F4 F8 P7 P3 P4 P8 O1 O2".split()
TEST = {"measure": "plv", "band": "theta", "region": "all", "factor": "group", "a": "x", "b": "y"}


@pytest.mark.parametrize(
    ("p", "others", "expected"),
    [
        (0.01, [(-0.5, 0.3), (-2.0, 0.001)], "yes"),
        (0.01, [(-0.49, 0.001), (-1.0, 0.01)], "no"),
        (0.01, [(0.3, 0.06), (-1.0, 0.01)], "no"),
        (0.01, [(0.3, 0.04), (-1.0, 0.01)], "reverses"),
        (0.01, [(-1.0, 0.01), None], "no"),
        (0.06, [(0.3, 0.04), (-1.0, 0.01)], ""),
    ],
)
def test_the_three_words(p, others, expected):
    rows = [
        TEST | {"alternative": str(i)} | ({"effect": x[0], "p": x[1]} if x else {"band": "beta"})
        for i, x in enumerate(others)
    ]
    found = with_robust(pd.DataFrame([TEST | {"effect": -1.0, "p": p}]), pd.DataFrame(rows), 0.05)
    assert found["robust"].item() == expected


@pytest.fixture
def reversing(write_fif, open_cohort):
    """Patients share less at the front, and have a livelier reference."""
    rng = np.random.default_rng(0)
    for i in range(12):
        ill = i % 2
        x = rng.normal(size=(12, 1200))
        x[:6] += (1.0 if ill else 1.6) * rng.normal(size=1200)
        x -= (2.5 if ill else 0.5) * rng.normal(size=1200)
        write_fif(f"{'xy'[ill]}_s{i}", 5 * x, channels=CAP)
    settings = {"recordings": "{group}_{subject}_raw.fif", "regions": {"front": CAP[:6]}}
    return lambda **more: open_cohort(
        **settings, measures=["plv"], bands={"beta": [13, 30]}, **more
    )


@pytest.mark.slow
def test_a_finding_that_reverses_is_no_headline_and_files_are_opened_once(reversing, monkeypatch):
    opened, read = [], prepare.read
    monkeypatch.setattr(prepare, "read", lambda *given: opened.append(1) or read(*given))
    cohort = reversing(robustness="auto")
    cohort.write_tables()
    assert len(opened) == 12
    (row,) = cohort.statistics.itertuples()
    assert (row.effect > 0, row.p_study < 0.05, row.robust) == (True, True, "reverses")
    assert list(cohort.robustness["alternative"]) == ["average", "csd"]
    assert not Story(cohort).firm
    assert "## What reverses" in summary_page(cohort)

    # Sharing the opened files changes no number.
    for other in cohort.robustness.itertuples():
        alone = cohort.study.model_copy(update={"reference": other.alternative, "robustness": None})
        found = compendium.Cohort(alone, cohort.out / other.alternative).statistics
        assert found["effect"].item() == pytest.approx(other.effect)


@pytest.mark.slow
def test_auto_passes_over_what_the_cap_forbids_and_a_named_alternative_must_run(reversing):
    few = {"channels": CAP[:6]}
    assert list(reversing(robustness="auto", **few).robustness["alternative"]) == ["average"]
    with pytest.raises(compendium.InputError, match=r"robustness\.sharp: no recording"):
        reversing(robustness={"sharp": {"reference": "csd"}}, **few).write_tables()
    named = reversing(robustness={"long": {"window": 4}}, **few)
    assert named.statistics["robust"].item() == "yes"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"a": {"refrence": "csd"}}, r"robustness\.a: .*did you mean 'reference'"),
        ({"a": {"measures": ["plv"]}}, "would change the question"),
        ({"a": {}}, "at least one setting"),
        ("always", "give auto, none or named alternatives"),
    ],
)
def test_a_wrong_alternative_is_refused_by_name(given, message):
    with pytest.raises(compendium.InputError, match=message):
        compendium.load_study({"recordings": "{subject}.edf", "robustness": given})
