"""What users stored with a release opens, whole."""

import json
import os

import pandas as pd
import pytest

import compendium
from compendium.cohort.computing.store import Store
from compendium.cohort.outputs import write_outputs

MOVED = {"plv": 0.005}
"""How far a value may be from the release's. Power is free, since its method was corrected."""


def test_the_released_study_files_load(released):
    studies = [path for path in (released / "data").glob("*.yml") if path.stem != "ledger"]
    assert len(studies) == 7
    for path in studies:
        assert compendium.load_study(path).measures


@pytest.mark.slow
def test_an_output_folder_of_a_release_opens_and_keeps_its_rows(
    released, command, write_fif, write_study, noise, tmp_path, capsys
):
    for i in range(3):
        marks = [(onset, 0, "go") for onset in range(2, 18, 2)]
        write_fif(f"s{i}", noise(i), marks=marks)
    study, out = write_study(events={"names": ["go"], "ica": None}), tmp_path / "out"
    environment = os.environ | {"PYTHONPATH": str(released / "src")}
    assert command("run", study, "--out", out, "--jobs", 1, env=environment).returncode == 0
    stored = {path: path.read_bytes() for path in (out / "store").rglob("*.nc")}
    tables = {path.name: pd.read_csv(path) for path in (out / "tables").iterdir()}
    results = json.loads((out / "provenance.json").read_bytes())["results"]
    assert len(stored) > 15

    cohort = compendium.Cohort(study, out)
    write_outputs(cohort)
    write_outputs(compendium.Cohort(study, out))
    assert capsys.readouterr().err.count("an earlier release were recomputed") == 1

    assert {path: path.read_bytes() for path in stored} == stored
    for path in stored:
        assert Store(out).load(path.parent.name, path.stem).attrs["format_version"] == 1
    assert len(json.loads((out / "provenance.json").read_bytes())["results"]) == len(results)
    for name, old in tables.items():
        assert list(pd.read_csv(out / "tables" / name))[: old.shape[1]] == list(old)
    cell = ["subject", "measure", "band", "region"]
    old = tables["measures.csv"].set_index(cell)["value"]
    new = pd.read_csv(out / "tables" / "measures.csv").set_index(cell)["value"][old.index]
    for measure, bound in MOVED.items():
        assert abs(new - old)[:, measure].max() < bound
    same = ~old.index.get_level_values("measure").isin(["power", *MOVED])
    assert new[same].tolist() == pytest.approx(old[same].tolist(), rel=1e-4, abs=1e-6)
