"""Every item that tests a claim, against the verdicts in ``verdicts.csv``.

Four tables would take over three minutes on their whole cohorts, so they run on the subjects in
``FEW``. So few give other verdicts than the book's, and their measured values are compared as well.
"""

from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from compendium import load_study
from compendium.papers import paper as paper_module
from compendium.papers.made import COUNTS, slugs_of, source
from compendium.publish.ledger import find_item, ledger_items
from compendium.publish.pages import KEY

EXPECTED = pd.read_csv(Path(__file__).with_name("verdicts.csv"), dtype=str).fillna("")
FEW = {
    "Table I": [1, 2, 3],
    "Table II": [21, 22],
    "Table 4.1": [1, 2, 3, 20, 21, 22],
    "Table 4.2": [1, 2, 3, 20, 21, 22],
}
SUBJECTS = {"sim-epilepsy": 40, "sim-dyslexia": 57}


def with_only(numbers, name):
    others = [f"S{n:02}" for n in range(1, SUBJECTS[name] + 1) if n not in numbers]
    return load_study(name).model_copy(update={"exclude": others})


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("verdicts")


def test_every_item_that_tests_a_claim_is_guarded():
    judged = [[item.paper, item.item] for item in ledger_items() if item.judged]
    assert EXPECTED[["paper", "item"]].values.tolist() == judged


@pytest.mark.slow
@pytest.mark.xdist_group("verdicts")
@pytest.mark.parametrize("expected", EXPECTED.to_dict("records"), ids=lambda row: row["item"])
def test_the_verdict_is_the_one_that_was_released(expected, out, monkeypatch):
    shown = []
    monkeypatch.setenv("COMPENDIUM_JOBS", "1")
    if few := FEW.get(expected["item"]):
        monkeypatch.setattr(paper_module, "load_study", partial(with_only, few))
    monkeypatch.setattr(paper_module.Paper, "figure", lambda _, fig, *a, **k: plt.close(fig))
    monkeypatch.setattr(paper_module.Paper, "_display", lambda _, __, x: shown.append(x[KEY]))
    cells = [cell for cell in source(expected["paper"])["cells"] if cell["cell_type"] == "code"]
    slug = find_item(expected["paper"], expected["item"]).slug
    names = {}
    exec(cells[0]["source"], names)
    names |= {"out": out, "public": False, "seeds": 1}
    with plt.rc_context():
        exec(cells[1]["source"], names)
        exec(next(cell["source"] for cell in cells if slug in slugs_of(cell)), names)

    (verdict,) = [entry for entry in shown if "row" in entry]
    row = verdict["row"] | {name: "" for name in COUNTS if verdict["row"][name] is None}
    row["outcomes"] = "; ".join(
        claim["Measured" if few else "Outcome"] for claim in verdict["claims"]
    )
    assert {name: str(row[name]) for name in expected} == expected
