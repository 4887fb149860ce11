import re

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from compendium import InputError
from compendium.cohort.base.files import write_file
from compendium.cohort.base.page_files import PageFiles, claim
from compendium.cohort.discovery.datasets import DATASETS
from compendium.papers.assembling import appendix
from compendium.papers.made import COUNTS, made_in, source
from compendium.papers.paper import at_hand
from compendium.papers.reproduce import reproduce
from compendium.papers.verdicts import VERSION
from compendium.publish.ledger import PAPERS, find_item, ledger_items
from compendium.publish.markup import escape
from compendium.publish.notebooks import as_json, parameters, tags
from compendium.publish.pages import KEY


@pytest.fixture(autouse=True)
def no_datasets(monkeypatch, tmp_path):
    monkeypatch.setenv("COMPENDIUM_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("COMPENDIUM_DATA", raising=False)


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


def keep_run(folder, name, status="completed", version=VERSION, outcome="holds"):
    """Write the executed notebook of one item of Sakkalis et al. (2009), and its figure."""
    item = find_item("sakkalis2009", name)
    file = f"figures/{item.counterpart}.png"
    row = {"paper": item.paper, "item": name, "study": "none", "file": file, "verdict": outcome}
    claim = {"Claim": f"Claim of {name}", "Measured": "1", "Outcome": outcome, "basis": "chosen"}
    figure = {"kind": "figure", "label": item.counterpart, "text": "", "alt": "", "width": 1}
    verdict = {"kind": "note", "text": "Verdict", "row": row | dict.fromkeys(COUNTS)}
    verdict |= {"basis": "chosen", "claims": [claim], "version": version}
    cell = {"cell_type": "code", "source": "", "metadata": {"papermill": {"status": status}}}
    cell["outputs"] = [{"metadata": {KEY: entry}} for entry in (figure, verdict)]
    write_file(folder / "notebooks" / f"{item.counterpart}.ipynb", as_json({"cells": [cell]}))
    for ending in ("png", "pdf"):
        write_file(folder / "figures" / f"{item.counterpart}.{ending}", ending)


def test_items_of_earlier_runs_are_kept_unless_failed_outdated_or_incomplete(tmp_path):
    keep_run(tmp_path, "Fig. 1")
    keep_run(tmp_path, "Fig. 2", status="failed")
    keep_run(tmp_path, "Fig. 3", version=VERSION - 1)
    keep_run(tmp_path, "Table I")
    (tmp_path / "figures" / "sakkalis2009_table_i.pdf").unlink()
    (tmp_path / "notebooks" / "iordanidou2012.ipynb").write_text("{", encoding="utf-8")
    assert [item.item for item in made_in(tmp_path)] == ["Fig. 1"]


def test_trying_a_failed_item_again_removes_only_its_own_files(tmp_path):
    failed = PageFiles(tmp_path, "sakkalis2009_table_i")
    failed.begin()
    for name in ("sakkalis2009_table_i.csv", "sakkalis2009_table_i_claims.csv"):
        claim(tmp_path, f"tables/{name}")
        write_file(tmp_path / "tables" / name, "unfinished")
    keep_run(tmp_path, "Table II")
    keep_run(tmp_path, "Fig. 1")
    failed.begin()
    assert {item.item for item in made_in(tmp_path)} == {"Table II", "Fig. 1"}
    assert not list(tmp_path.glob("tables/*"))


def test_a_book_shows_what_was_made_beside_it_and_sums_it_up(tmp_path):
    typeset = appendix(tmp_path / "demo").typeset
    command = find_item("sakkalis2009", "Fig. 3").command
    assert command in typeset({})["notebooks/sakkalis2009.md"].decode()
    keep_run(tmp_path / "papers", "Fig. 1", outcome="not seen with our settings")
    keep_run(tmp_path / "papers", "Fig. 3")
    sources = typeset({})
    text = sources["notebooks/sakkalis2009.md"].decode()
    assert command not in text
    assert sources["figures/sakkalis2009_fig_3.png"] == b"png"
    assert sources["files/sakkalis2009_fig_3.pdf"] == b"pdf"
    order = ["What held", "13 of 13", "Claim of Fig. 3", "could not reproduce", "Claim of Fig. 1"]
    places = [text.index(escape(words)) for words in order]
    assert places == sorted(places)


@pytest.mark.slow
def test_one_item_is_made_alone_and_says_what_to_fetch(tmp_path):
    out = tmp_path / "papers"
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
    sources = appendix(tmp_path / "demo").typeset({})
    assert sources["figures/iordanidou2012_fig_1_5.png"].startswith(b"\x89PNG")
    assert b"figures/iordanidou2012_fig_1_5.png" in sources["notebooks/iordanidou2012.md"]
    assert sources["files/iordanidou2012_fig_1_5.pdf"].startswith(b"%PDF")
    assert (out / "html" / "files" / "iordanidou2012_fig_1_5.pdf").is_file()
