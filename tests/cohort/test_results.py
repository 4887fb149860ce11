import csv
import json
import os
import sys

import edfio
import mne
import numpy as np
import pytest
import xarray as xr

import compendium
from compendium.cohort import registry
from compendium.cohort.base.files import write_csv
from compendium.cohort.computing.keys import restricted
from compendium.cohort.outputs import cautions, write_outputs
from compendium.cohort.settings.study import Study

CAP = ["F3", "F4", "C3", "C4", "P3", "P4"]


@pytest.fixture
def register(monkeypatch):
    """Let a test add measures that no other test sees."""
    monkeypatch.setattr(registry, "_MEASURES", dict(registry.all_measures()))
    return registry.measure


def test_one_registered_function_reaches_the_table(register, noise, write_fif, open_cohort):
    @register("lead", label="lead", kind="directed", method="")
    def lead(window, sfreq, bands, options):
        variance = window.var(axis=1)
        return np.dstack([variance[:, None] + 1000 * variance] * len(bands)), {"rate": sfreq}

    x = noise()
    write_fif("a", x)
    regions = {"left": ["f3", "C3", "P3"], "link": [["F4", "P4"]], "lone": ["C4"]}
    cohort = open_cohort(measures=["lead"], regions=regions)
    variance = x.reshape(6, 10, 200).var(axis=2).mean(axis=1)
    values = cohort.table.query("band == 'alpha'").set_index("region")["value"].to_dict()
    expected = {"left": 1001 * variance[::2].mean(), "link": variance[1] + 1000 * variance[5]}
    assert values == pytest.approx(expected)
    assert cohort.parameters("lead")["rate"].tolist() == [100, 100]


def test_a_refused_window_is_left_out_and_reported(register, noise, write_fif, open_cohort):
    @register("picky", label="picky", kind="channel", method="")
    def picky(window, sfreq, bands, options):
        if window.std() > 15:
            raise ValueError("too loud")
        return np.ones((len(window), len(bands)))

    write_fif("a", noise() * np.repeat([1, 2], [1400, 600]))
    write_fif("b", 2 * noise())
    cohort = open_cohort(measures=["picky"])
    assert cohort.measure("picky")["n_windows"].values.tolist() == [7, 0]
    assert cohort.parameters("picky")["note"][0] == "3 window(s) left out: too loud"
    assert list(cohort.failures("picky").values()) == ["too loud"]
    assert set(cohort.table["subject"]) == {"a"}


def test_mismatched_recordings_follow_the_stated_rules(noise, write_fif, open_cohort):
    x = noise()
    write_fif("a_rest", x)
    write_fif("a_task", x[3::-1], channels=["EEG C4-REF", "c3", "F4.", "F3"])
    write_fif("b_rest", noise(samples=800), sfreq=50)
    regions = {"back": ["C3", "P3", "P4"], "front": ["F3", "F4", "P3"]}
    cohort = open_cohort(recordings="{subject}_{condition}_raw.fif", regions=regions)
    plv = cohort.measure("plv")
    np.testing.assert_allclose(plv[1, :4, :4], plv[0, :4, :4])
    assert plv[1, 4:].isnull().all()
    cells = cohort.table.groupby(["subject", "condition"])
    assert set(cells.get_group(("a", "task"))["region"]) == {"front"}
    assert set(cells.get_group(("b", "rest"))["band"]) == {"alpha"}
    notes = " ".join(cohort.notes)
    for words in (
        "P3 (1), P4 (1)",
        "50, 100 Hz",
        "beta reaches the Nyquist",
        "from 8 to 10 usable",
    ):
        assert words in notes
    assert "A condition is missing or unusable for b" in notes


def test_upsampling_does_not_invent_a_band(noise, write_fif, open_cohort):
    write_fif("a", noise(), sfreq=50)
    assert set(open_cohort(resample=100).table["band"]) == {"alpha"}


def test_equalizing_gives_everyone_the_fewest(noise, write_fif, open_cohort):
    write_fif("a", noise(1), marks=[(t, 0, "tone") for t in (2, 4, 6, 8)])
    write_fif("b", noise(2, samples=800), marks=[(t, 0, "tone") for t in (2, 4)])
    cohort = open_cohort(equalize=True, events={"names": "tone"})
    columns = ["windows_used", "dropped_surplus", "trials_used"]
    assert cohort.quality[columns].values.tolist() == [[4, 6, 2], [4, 0, 2]]
    assert not any("Unequal" in note for note in cohort.notes)
    np.testing.assert_array_equal(cohort.measure("plv"), open_cohort(max_windows=4).measure("plv"))


def test_a_misspelt_channel_stops_the_run_at_once(noise, write_fif, open_cohort, tmp_path):
    write_fif("a", noise())
    with pytest.raises(compendium.InputError, match=r"regions.back: .*'P33'; did you mean 'P3'"):
        _ = open_cohort(regions={"back": ["P33", "P4"]}).table
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_only_what_changed_is_computed(noise, write_fif, open_cohort):
    def run(**settings):
        cohort = open_cohort(**settings)
        write_outputs(cohort)
        return {each.subject for each in cohort.planner.computed}, cohort.table

    write_fif("a", noise(1))
    write_fif("b", noise(2))
    assert run()[0] == {"a", "b"}
    write_fif("c", noise(3))
    assert run()[0] == {"c"}
    write_fif("b", noise(4))
    computed, first = run()
    assert computed == {"b"}
    assert run(statistics={"correction": "holm"}, regions={"x": CAP[:2]})[0] == set()
    computed, other = run(reference="average")
    assert computed == {"a", "b", "c"}
    assert not np.allclose(other["value"], first["value"])
    computed, again = run()
    assert computed == set()
    assert again.equals(first)


@pytest.mark.parametrize("damage", ["cut", "flip", "empty", "swap"])
def test_a_damaged_result_is_recomputed(damage, noise, write_fif, open_cohort):
    write_fif("a", noise(1))
    write_fif("b", noise(2))
    cohort = open_cohort()
    before = cohort.measure("plv")
    path, other = (cohort.out / "store" / "plv").iterdir()
    content = bytearray(path.read_bytes())
    content[-200] ^= 1
    forms = {"cut": content[:500], "flip": content, "empty": b"", "swap": other.read_bytes()}
    path.write_bytes(forms[damage])
    mended = open_cohort()
    xr.testing.assert_identical(mended.measure("plv"), before)
    assert len(mended.planner.computed) == 1


def test_a_file_that_changes_after_hashing_is_not_stored(noise, write_fif, open_cohort):
    write_fif("a", noise(1))
    cohort = open_cohort()
    cohort.measure("power")
    write_fif("a", noise(2, samples=2200))
    with pytest.raises(compendium.InputError, match="changed during the run"):
        cohort.measure("plv")


def test_provenance_leads_to_plain_netcdf(noise, write_fif, open_cohort):
    write_fif("a", noise())
    cohort = open_cohort()
    write_outputs(cohort)
    provenance = json.loads((cohort.out / "provenance.json").read_text(encoding="utf-8"))
    assert Study.model_validate(provenance["study"]).bands == cohort.bands
    assert len(provenance["inputs"][0]["sha256"][0]) == 64
    stored = xr.load_dataset(cohort.out / provenance["results"][0]["plv"])
    assert (stored.attrs["format_version"], stored.attrs["subject"]) == (1, "a")
    np.testing.assert_array_equal(stored["value"], cohort.measure("plv")[0])


def test_an_analysis_sees_only_the_settings_in_its_key():
    view = restricted(Study(recordings="*", events={}), ["seed", "options.plv"])
    assert (view.seed, view.events.tmin) == (0, -0.5)
    assert view.options_of("plv") == Study(recordings="*").options_of("plv")
    for read in (lambda: view.bands, lambda: view.events.baseline, lambda: view.options_of("msc")):
        with pytest.raises(AttributeError):
            read()


def test_no_label_becomes_a_formula(noise, write_fif, open_cohort, tmp_path):
    for name in ("=1+1", "@x", "-3", "007"):
        write_fif(name, noise())
    write_csv(tmp_path / "quality.csv", open_cohort().quality)
    with (tmp_path / "quality.csv").open(encoding="utf-8") as file:
        assert {row["subject"] for row in csv.DictReader(file)} == {"'=1+1", "'@x", "-3", "007"}


def test_a_misspelt_channel_is_refused_though_nothing_is_to_compute(noise, write_fif, open_cohort):
    write_fif("a", noise())
    write_outputs(open_cohort())
    with pytest.raises(compendium.InputError, match=r"regions.back: .*'P33'; did you mean 'P3'"):
        write_outputs(open_cohort(regions={"back": ["P33", "P4", "C4"]}))


def test_one_dense_cap_changes_nobody_elses_rows(noise, write_fif, open_cohort):
    x = noise(channels=14)
    write_fif("a", x[:6])
    write_fif("b", noise(2))
    before = open_cohort().table
    write_fif("c", x, channels=[*CAP, "F1", "F2", "F5", "F6", "P1", "P2", "P5", "P6"])
    cohort = open_cohort()
    values = cohort.table.groupby("subject")["value"].agg(list)
    assert (
        values["a"] + values["b"] == before.sort_values("subject", kind="stable")["value"].tolist()
    )
    assert values["c"] == pytest.approx(values["a"])
    assert any("default regions therefore leave out" in note for note in cohort.notes)


def test_a_band_without_values_is_reported(noise, write_fif, open_cohort):
    write_fif("a", noise())
    cohort = open_cohort(window=1, measures=["plv"], bands={"slow": [1, 4], "beta": [13, 30]})
    (line,) = cautions(cohort)
    assert line.startswith("No plv in slow for 1 recording(s): Windows of 1 s are too short")


def test_recordings_without_trials_are_named(noise, write_fif, open_cohort):
    write_fif("a_task", noise(1), marks=[(4, 0, "tone")])
    write_fif("b_task", noise(2), marks=[(0.1, 0, "tone")])
    write_fif("c_task", noise(3))
    write_fif("a_rest", noise(4))

    def notes(name):
        pattern = "{subject}_{condition}_raw.fif"
        return " ".join(open_cohort(recordings=pattern, events={"names": name}).notes)

    found = notes("tone")
    assert "none of the events: c_task_raw.fif." in found
    assert "Every trial was dropped from b_task_raw.fif (1 edge)." in found
    assert "No recording has an event named tnoe" in notes("tnoe")


def test_equalizing_names_who_set_the_number(noise, write_fif, open_cohort):
    write_fif("a", noise(1))
    write_fif("b", noise(2, samples=200))
    (note,) = open_cohort(equalize=True).notes
    assert note.startswith("Equalizing keeps 1 window of each recording, the number in b.")


def test_a_run_that_trials_exclude_leaves_no_stale_measure(noise, tmp_path, open_cohort):
    (tmp_path / "in").mkdir()
    for run, tmin in enumerate((-0.2, -0.3)):
        values = noise(run).reshape(6, 20, 100).transpose(1, 0, 2) * 1e-6
        epochs = mne.EpochsArray(values, mne.create_info(CAP, 100, "eeg"), tmin=tmin)
        epochs.save(tmp_path / "in" / f"a_{run}-epo.fif")
    for settings, windows in (({"events": {}}, 20), ({}, 40)):
        cohort = open_cohort(recordings="{subject}_{run}-epo.fif", **settings)
        assert cohort.quality["windows_used"].sum() == windows
        assert cohort.measure("power")["n_windows"].item() == windows


def test_a_measures_new_version_reaches_the_table(register, noise, write_fif, open_cohort):
    write_fif("a", noise())
    for version in (1, 2):
        register("own", label="own", kind="channel", method="", version=version)(
            lambda window, sfreq, bands, options, value=version: np.full((6, len(bands)), value)
        )
        assert set(open_cohort(measures=["own"]).table["value"]) == {version}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow only Unicode names")
def test_a_file_name_in_a_windows_code_page_is_read(noise, write_fif, open_cohort):
    path = write_fif("a", noise())
    path.rename(path.with_name(os.fsdecode("René_raw.fif".encode("cp1252"))))
    cohort = open_cohort()
    write_outputs(cohort)
    assert cohort.quality[["file", "subject"]].values.tolist() == [["René_raw.fif", "René"]]


def test_a_runs_own_tables_are_not_taken_for_recordings(noise, write_study, tmp_path):
    study = write_study(recordings="{group}/{subject}/{condition}.csv", sfreq=100)
    folder = tmp_path / "in" / "control" / "a"
    folder.mkdir(parents=True)
    np.savetxt(folder / "rest.csv", noise().T, delimiter=",", header=",".join(CAP), comments="")
    write_outputs(compendium.Cohort(study, tmp_path / "in" / "results"))
    again = compendium.Cohort(study, tmp_path / "in" / "results")
    assert again.quality["file"].tolist() == ["control/a/rest.csv"]


def test_no_patient_field_reaches_the_outputs(noise, tmp_path, open_cohort):
    signals = [
        edfio.EdfSignal(x, 100, label=name, physical_dimension="uV")
        for x, name in zip(noise(), CAP, strict=True)
    ]
    (tmp_path / "in").mkdir()
    path = tmp_path / "in" / "a.edf"
    edfio.Edf(signals, patient=edfio.Patient(code="SECRET7", name="SECRET_NAME")).write(path)
    path.with_stem("cut").write_bytes(path.read_bytes()[:3000])
    cohort = open_cohort(recordings="{subject}.edf")
    write_outputs(cohort)
    assert cohort.quality["status"].tolist() == ["ok", "unreadable"]
    assert not [p for p in cohort.out.rglob("*.*") if p.is_file() and b"SECRET" in p.read_bytes()]


def test_a_recording_is_prepared_once_however_it_is_asked_for(
    open_cohort, write_fif, noise, monkeypatch
):
    from compendium.cohort.preparing import prepare

    calls, original = [], prepare.prepare
    monkeypatch.setattr(prepare, "prepare", lambda *a: calls.append(a[0]) or original(*a))
    for i in range(2):
        write_fif(f"s{i}", noise(i))
    cohort = open_cohort()
    assert len(cohort.recordings) == 2
    assert cohort.measure("power").notnull().all()
    assert set(cohort.table["measure"]) == {"power", "plv"}
    assert calls == list(cohort.recordings)


def test_no_job_starts_while_a_table_is_built(open_cohort, write_fif, noise):
    write_fif("s", noise())
    cohort = open_cohort()
    assert cohort.recordings
    with cohort.planner.reading_only(), pytest.raises(RuntimeError, match="needs plv"):
        cohort.measure("plv")


def test_a_run_and_a_chapter_compute_only_what_they_need(open_cohort, write_fif, noise, tmp_path):
    from compendium.cohort.outputs import write_outputs

    def stored():
        return {folder.name for folder in (tmp_path / "out" / "store").iterdir()}

    for i in range(4):
        write_fif(f"{'ab'[i % 2]}_s{i}", noise(i))
    cohort = open_cohort(recordings="{group}_{subject}_raw.fif", measures=["power", "plv", "pdc"])
    some = cohort.about(["plv"]).statistics
    assert cohort.about(["plv"]).statistics is some
    assert cohort.about(["plv"]).evidence is cohort.evidence
    assert "plv" in stored()
    assert not stored() & {"pdc", "stationarity"}
    write_outputs(cohort)
    assert "pdc" in stored()
    assert not stored() & {"stationarity", "surrogates_plv"}
    whole = cohort.statistics.query("measure == 'plv'")
    assert some["p_adjusted"].tolist() == whole["p_adjusted"].tolist()
    assert cohort.about(["plv"]).statistics is some
    assert cohort.about(["plv_clustering"]) is cohort
