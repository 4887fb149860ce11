"""Reports on real recordings."""

import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yaml
from bs4 import BeautifulSoup

import compendium
from compendium.resources import bundled

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("real")]


def save(folder, **settings):
    (folder / "study.yml").write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    return folder / "study.yml"


def arithmetic(real_data):
    return {
        "recordings": str(real_data / "eegmat" / "Subject{subject}_{condition}.edf"),
        "conditions": {1: "rest", 2: "arithmetic"},
        "reference": "average",
        "bands": {"alpha": [8, 13], "beta": [13, 30]},
        "regions": {"parietal": ["P3", "Pz", "P4"], "central": ["C3", "Cz", "C4"]},
    }


def text_of(out, page):
    return (out / "html" / f"{page}.html").read_text(encoding="utf-8")


def test_parietal_alpha_falls_during_arithmetic(real_data, build, tmp_path):
    as_reference = {"segment": {"duration": 60}, "reject": {"amplitude": None}}  # drops no window
    out = build(save(tmp_path, **arithmetic(real_data), **as_reference, window=10), "--report")
    table = pd.read_csv(out / "tables" / "measures.csv")
    cell = table.query("measure == 'power' and band == 'alpha' and region == 'parietal'")
    power = cell.pivot(index="subject", columns="condition", values="value")
    change = 10 * np.log10(power["arithmetic"] / power["rest"])
    assert (len(change), (change < 0).sum()) == (12, 10)
    assert change.median() == pytest.approx(-2.6, abs=0.4)
    assert "arithmetic − rest" in text_of(out, "index")
    chapters = [page.stem[:2] for page in sorted(out.glob("html/notebooks/*.html"))]
    assert chapters == ["00", "01", "03", "08"]  # nothing that the study did not ask for
    index = BeautifulSoup(text_of(out, "index"), "html.parser")
    assert index.select("article figure img")
    assert all((out / "html" / link["href"]).is_file() for link in index.select("a.file"))
    for page in out.glob("html/notebooks/*.html"):
        prose = BeautifulSoup(page.read_bytes(), "html.parser").select("article p:not(.citation p)")
        assert not [p for p in prose if re.search("epilepsy|Table III", p.get_text())], page.name
    whole = BeautifulSoup((out / "report.html").read_bytes(), "html.parser")
    assert len(whole.select("article")) == 5
    assert (out / "report.html").stat().st_size < 10_000_000
    assert all(each["src"].startswith("data:") for each in whole.select("[src]"))
    assert not whole.select("link, .math")
    anchors = {f"#{each['id']}" for each in whole.select("[id]")}
    links = {each["href"] for each in whole.select("a[href]")}
    assert {link for link in links if not link.startswith(("data:", "http"))} <= anchors
    assert "Exercise" not in text_of(out, "notebooks/03_phase_synchronization")
    prose = BeautifulSoup(text_of(out, "notebooks/00_cohort"), "html.parser").select("article p")
    assert not [p for p in prose if "simulated" in p.get_text().lower()]


def test_the_fall_of_alpha_keeps_its_sign_under_every_reference(real_data, tmp_path):
    """Over P3, Pz and P4 alone, the Laplacian leaves 48% of the effect, just under the rule."""
    regions = {"parietal": ["P3", "Pz", "P4"], "posterior": ["P3", "Pz", "P4", "O1", "O2"]}
    settings = {"reference": "as recorded", "robustness": "auto", "measures": ["power"]}
    cohort = compendium.Cohort(arithmetic(real_data) | settings | {"regions": regions}, tmp_path)
    parietal = cohort.robustness.query("band == 'alpha' and region == 'parietal'")
    kept = parietal["effect"] / cohort.finding("power", "alpha", "parietal").effect
    assert dict(zip(parietal["alternative"], kept, strict=True)) == pytest.approx(
        {"average": 0.83, "csd": 0.48}, abs=0.05
    )
    found = cohort.finding("power", "alpha", "posterior")
    assert (found.difference < 0, found.robust) == (True, "yes")


def test_the_constant_tails_are_left_out(real_data, tmp_path):
    cohort = compendium.Cohort(save(tmp_path, **arithmetic(real_data), window=2), tmp_path)
    assert len(cohort.quality) == 24
    assert (cohort.quality["dropped_padded"] == 1).all()
    for recording in cohort.recordings[:4]:
        held = np.diff(cohort.prepared(recording).windows) == 0
        assert held.all(axis=1).sum() == 0


def test_every_measure_runs_on_real_recordings(real_data, build, tmp_path):
    measures = compendium.load_study("demo").measures
    few = {"exclude": [f"{n:02}" for n in range(3, 12)], "max_windows": 1, "window": 8}
    out = build(save(tmp_path, **arithmetic(real_data), **few, measures=measures), "--report")
    table = pd.read_csv(out / "tables" / "measures.csv")
    assert (table.groupby("measure").size()[measures] == 3 * 2 * 2 * 2).all()
    assert np.isfinite(table["value"]).all()
    for page in out.glob("html/notebooks/0[1-5]*.html"):
        assert "does not ask for" not in page.read_text(encoding="utf-8"), page.name


def test_one_subject_builds_and_says_why_nothing_is_compared(real_data, build):
    out = build("eeglab", "--report", "--data", real_data)
    assert "Nothing could be compared" in text_of(out, "index")
    assert pd.read_csv(out / "tables" / "statistics.csv").empty
    assert "itc" in set(pd.read_csv(out / "tables" / "measures.csv")["measure"])


def test_a_chapter_runs_alone_under_papermill(real_data, tmp_path):
    save(tmp_path, **arithmetic(real_data), max_windows=1, measures=["plv"])
    notebook = bundled("notebooks", "03_phase_synchronization.ipynb")
    words = [sys.executable, "-m", "papermill", str(notebook), "out.ipynb", "-p"]
    subprocess.run([*words, "study", "study.yml"], cwd=tmp_path, check=True, capture_output=True)
    assert len(list(tmp_path.glob("build/*/store/plv/*.nc"))) == 24
    subprocess.run([*words, "studdy", "study.yml"], cwd=tmp_path, check=False, capture_output=True)
    cells = json.loads((tmp_path / "out.ipynb").read_text(encoding="utf-8"))["cells"]
    assert "did you mean 'study'" in str(cells)
