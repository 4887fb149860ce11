import re
from pathlib import Path

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from compendium import InputError
from compendium.cohort.discovery.datasets import DATASETS
from compendium.papers.gallery import verdict_table
from compendium.papers.paper import at_hand
from compendium.papers.reproduce import _assembled, reproduce
from compendium.publish.execute import Executor
from compendium.publish.ledger import PAPERS, find_item, ledger_items
from compendium.publish.notebooks import as_json, parameters, read_notebook, tags
from compendium.resources import bundled


@pytest.fixture(autouse=True)
def no_datasets(monkeypatch, tmp_path):
    monkeypatch.setenv("COMPENDIUM_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("COMPENDIUM_DATA", raising=False)


def source(paper):
    return read_notebook(bundled("notebooks", "papers", f"{paper}.ipynb"))


@pytest.mark.parametrize("paper", PAPERS)
def test_a_notebook_makes_each_of_its_papers_items_once_and_in_order(paper):
    notebook = source(paper)
    items = [item for item in ledger_items() if item.paper == paper]
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert parameters(notebook)[:3] == ["item", "out", "data"]
    assert not any(cell["outputs"] for cell in code)
    names = {}
    exec(code[1]["source"].partition("\n\n")[0], names)
    for item, cell in zip(items, code[2:], strict=True):
        name, function = re.match(r'paper.make\(\s*"(.+?)", ([\w.]+)', cell["source"]).groups()
        assert (name, tags(cell)) == (item.item, [f"item-{item.slug}"])
        assert callable(eval(function, names))


def test_a_dataset_is_used_only_if_enough_of_it_is_at_hand(tmp_path):
    def put(folder, count):
        folder.mkdir(parents=True, exist_ok=True)
        for name in list(DATASETS["eegmat"].checksums)[:count]:
            (folder / name).touch()

    copy, cache = tmp_path / "copy" / "eegmat", tmp_path / "cache" / "eegmat"
    put(copy, 2)
    put(cache, 20)
    assert at_hand("eegmat", copy.parent) is None
    put(cache, 100)
    assert at_hand("eegmat", copy.parent).folder == cache
    put(copy, 12)
    study = at_hand("eegmat", copy.parent)
    assert (study.folder, study.dataset) == (copy, None)  # without a dataset, nothing is fetched


def test_bad_input_is_refused_before_anything_is_written(tmp_path):
    out = tmp_path / "out"
    with pytest.raises(InputError, match="no such folder"):
        reproduce(out=out, data=tmp_path / "absent")
    with pytest.raises(InputError, match="unknown item"):
        reproduce("sakkalis2009", "Fig. 9", out=out)
    assert not out.exists()
    (out / "tables").mkdir(parents=True)
    (out / "tables" / "measures.csv").touch()
    with pytest.raises(InputError, match="holds the results of a study"):
        reproduce(out=out)


def test_items_of_earlier_runs_are_kept_unless_they_failed(tmp_path):
    (tmp_path / "notebooks").mkdir()
    for slug, status in {"fig_1": "completed", "fig_2": "failed", "fig_3": "completed"}.items():
        cell = next(x for x in source("sakkalis2009")["cells"][::-1] if f"item-{slug}" in tags(x))
        cell["metadata"]["papermill"], cell["outputs"] = {"status": status}, [{"text": slug}]
        path = tmp_path / "notebooks" / f"sakkalis2009_{slug}.ipynb"
        path.write_text(as_json({"cells": [cell]}), encoding="utf-8")
    cells = _assembled("sakkalis2009", tmp_path)["cells"]
    assert [x["text"] for cell in cells for x in cell.get("outputs", [])] == ["fig_1", "fig_3"]
    assert _assembled("iordanidou2012", tmp_path) is None


@pytest.mark.slow
def test_one_item_is_made_alone_and_says_what_to_fetch(tmp_path):
    out = tmp_path / "out"
    told = []
    page = reproduce("iordanidou2012", "Fig. 1.5", out=out, tell=told.append)
    assert "[1/1] iordanidou2012 Fig. 1.5" in told
    verdicts = pd.read_csv(out / "verdicts.csv")
    assert " ".join(verdicts) == "paper item study file verdict hits misses extras"
    assert verdicts[["item", "study", "verdict"]].values.tolist() == [
        ["Fig. 1.5", "sim-arithmetic", "illustration"]
    ]
    assert list(out.glob("figures/*.png")) == [out / verdicts.loc[0, "file"]]
    assert not list(tmp_path.glob("cache/eegmat/*"))
    text = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser")
    assert "compendium fetch eegmat" in text.get_text()
    assert not text.select(".caption-number")
    gallery = BeautifulSoup((out / "html" / "index.html").read_text("utf-8"), "html.parser")
    assert len(gallery.select(".gallery > *")) == 55
    (card,) = gallery.select(".gallery > a")
    address, anchor = card["href"].split("#")
    assert out / "html" / address == page
    assert text.find(id=anchor)
    assert (out / "html" / card.img["src"]).is_file()


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_the_verdicts_are_those_that_were_released(paper, tmp_path):
    """``verdicts.csv`` lists the items that judge a claim without public recordings.

    To save minutes it lacks Table II, which is Table I's procedure on the other group. Table III
    and Fig. 3 are judged on the first of their seeds.
    """
    expected = pd.read_csv(Path(__file__).with_name("verdicts.csv"))
    expected = expected[expected["paper"] == paper].reset_index(drop=True)
    wanted = {f"item-{find_item(paper, item).slug}" for item in expected["item"]}
    left_out = {f"item-{item.slug}" for item in ledger_items()} - wanted
    notebook = source(paper)
    notebook["cells"] = [cell for cell in notebook["cells"] if left_out.isdisjoint(tags(cell))]

    executor = Executor(tmp_path, {"out": str(tmp_path), "seeds": 1}, "")
    executed = executor.run_all({paper: notebook}, 1, print)

    verdicts = verdict_table(executed)[expected.columns]
    counts = dict.fromkeys(["hits", "misses", "extras"], "Int64")
    pd.testing.assert_frame_equal(verdicts.astype(counts), expected.astype(counts))
