"""Folders as people share them, and the drafts that `init` makes of them."""

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from typer.testing import CliRunner

from compendium.cli import app
from compendium.cohort.discovery.discover import discover, survey
from compendium.cohort.drafting.check import check
from compendium.cohort.drafting.init import init
from compendium.cohort.readers import read
from compendium.cohort.readers.stacked import Stack
from compendium.cohort.settings.study import Study
from compendium.cohort.settings.study_file import load_study
from compendium.errors import InputError, UnreadableError

from ..readers.test_faithful import edf, xdf

NAMES = ["F3", "F4", "O1", "O2"]


def samples(seed, count=1280):
    return np.random.default_rng(seed).normal(0, 15, (count, 4)).round(2)


def found_in(path):
    """Each recording's subject, group and microvolts."""
    study = load_study(path)
    return [
        (each.subject, each.group, 1e6 * read(each.sources[0], study).signal.get_data("eeg").T)
        for each in discover(study).recordings
    ]


@pytest.mark.parametrize("ids", [["P1", "P2", "P3", "P4"], [1, 2, 3, 4]])
@pytest.mark.parametrize("separator", [",", ";"])
def test_a_table_of_several_people_gives_each_their_rows(tmp_path, ids, separator):
    groups = ["control", "control", "patient", "patient"]
    tables = [
        pd.DataFrame(samples(n), columns=NAMES).assign(Class=groups[n], ID=ids[n]) for n in range(4)
    ]
    pd.concat(tables).to_csv(tmp_path / "all.csv", index=False, sep=separator)
    unaware = Study(recordings="all.csv", sfreq=128).at(tmp_path)
    with pytest.raises(UnreadableError, match="column ID seems to hold several subjects"):
        read(discover(unaware).recordings[0].sources[0], unaware)
    found = found_in(init(tmp_path, sfreq=128))
    assert [each[:2] for each in found] == list(zip(map(str, ids), groups, strict=True))
    for seed, (_, _, values) in enumerate(found):
        np.testing.assert_allclose(values, samples(seed), atol=1e-9)


def test_a_subjects_separate_blocks_are_not_joined_nor_put_in_two_groups(tmp_path):
    table = pd.DataFrame(samples(0, 768), columns=NAMES)
    table = table.assign(who=np.repeat(["a", "b", "a"], 256), arm=np.repeat(["x", "y", "y"], 256))
    table.to_csv(tmp_path / "all.csv", index=False)
    study = Study(recordings="all.csv", sfreq=128, reading={"subject": "who"}).at(tmp_path)
    marks = read(discover(study).recordings[0].sources[0], study).signal.annotations
    assert (list(marks.onset), list(marks.description)) == ([2], ["BAD_gap"])
    assert "more than one group" in survey(study.model_copy(update={"group": "arm"}))[1][0]


@pytest.mark.parametrize("name", ["Person{n}/{channel}.txt", "s{n}_{channel}.dat"])
def test_files_of_one_channel_each_are_joined(tmp_path, name):
    for n in range(3):
        for channel, values in zip(NAMES, samples(n).T, strict=True):
            path = tmp_path / name.format(n=n, channel=channel)
            path.parent.mkdir(exist_ok=True)
            np.savetxt(path, values, "%.2f")
    study = init(tmp_path, sfreq=128)
    found = found_in(study)
    assert [subject for subject, _, _ in found] == ["0", "1", "2"]
    np.testing.assert_allclose(found[2][2], samples(2), atol=1e-9)
    np.savetxt(path, values[:-1], "%.2f")
    with pytest.raises(UnreadableError, match="cannot be aligned"):
        found_in(study)


def test_behaviour_files_are_left_alone(tmp_path):
    for n in range(3):
        pd.DataFrame(samples(n), columns=NAMES).to_csv(tmp_path / f"s{n}_eeg.csv", index=False)
    for n in range(4):
        savemat(tmp_path / f"s{n}_output.mat", {"output": samples(n, 70)})
        answers = pd.DataFrame(samples(n, 400), columns=["rt", "x", "y", "size"])
        answers.to_csv(tmp_path / f"s{n}_answers.csv", index=False)
    study = init(tmp_path, sfreq=128)
    assert load_study(study).recordings == "s{subject}_eeg.csv"
    assert "8 files that look less like EEG" in study.read_text()


@pytest.mark.parametrize("names", [["AB1.edf", "AB1.fif"], ["edf/AB1.edf", "fif/AB1.fif"]])
def test_one_recording_in_two_formats_is_one_subject(tmp_path, names):
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
    edf(tmp_path / names[0], samples(0).T, NAMES)
    mne.io.read_raw_edf(tmp_path / names[0], verbose="error").save(
        tmp_path / names[1], verbose="error"
    )
    study = init(tmp_path)
    assert [subject for subject, _, _ in found_in(study)] == ["AB1"]
    assert "AB1.fif" in study.read_text()


def test_an_extension_is_never_a_subject(tmp_path):
    edf(tmp_path / "AB1.edf", samples(0).T, NAMES)
    assert discover(Study(recordings="AB1.*").at(tmp_path)).recordings[0].subject == "AB1"


def test_a_format_is_known_under_any_extension(tmp_path):
    for n in range(2):
        edf(tmp_path / f"s{n}.night", samples(n).T, NAMES)
    np.testing.assert_allclose(found_in(init(tmp_path))[1][2], samples(1), atol=0.01)


def test_labrecorders_folders_are_known(tmp_path):
    for n in range(2):
        folder = tmp_path / f"sub-P00{n}" / "ses-S001" / "eeg"
        folder.mkdir(parents=True)
        xdf(folder / f"sub-P00{n}_ses-S001_task-Default_run-001_eeg.xdf", samples(n).T[:3])
    xdf(folder / "sub-P001_ses-S001_task-Default_run-001_eeg_old1.xdf", samples(5).T[:3])
    found = discover(load_study(init(tmp_path)))
    assert [each.subject for each in found.recordings] == ["P000", "P001"]
    assert "eeg_old1.xdf" in found.notes[0]


def test_options_say_what_the_files_do_not(tmp_path):
    for n in range(2):
        np.savetxt(tmp_path / f"s{n}.eea", samples(n) / 1000, "%.5f")
    assert "--sfreq" in CliRunner().invoke(app, ["init", str(tmp_path)]).stdout
    (tmp_path / "study.yml").unlink()
    for wrong in (["--sfreq", "0"], ["--unit", "dB"], ["--channels", "Fz,Fz"]):
        assert wrong[0] in CliRunner().invoke(app, ["init", str(tmp_path), *wrong]).stderr
    options = ["--sfreq", "128", "--channels", "F3, F4,O1,O2", "--unit", "mV"]
    assert "TO SETTLE" not in CliRunner().invoke(app, ["init", str(tmp_path), *options]).stdout
    assert load_study(tmp_path / "study.yml").reading.channel_names == NAMES
    np.testing.assert_allclose(found_in(tmp_path / "study.yml")[1][2], samples(1), atol=1e-6)


def test_a_folder_without_recordings_gets_a_next_step(tmp_path):
    (tmp_path / "all.zip").write_bytes(b"PK\3\4\0")
    with pytest.raises(InputError, match=r"It has \.zip \(1\)\. Unpack"):
        init(tmp_path)


@pytest.mark.slow
def test_check_says_a_fault_of_every_file_once(tmp_path):
    for n in range(5):
        np.save(tmp_path / f"s{n}.npy", (14 + n) * samples(n))
    study = Study(recordings="{subject}.npy", sfreq=128, window=2, measures=["power"])
    (line,) = [x for x in check(study.at(tmp_path)).text.split("\n") if "is unusual" in x]
    low, _, high = line.split("amplitude, ")[1].split()[:3]
    assert (float(low), float(high)) == pytest.approx((14 * 15, 18 * 15), rel=0.05)


def test_a_few_examples_do_not_hide_the_cohort(tmp_path):
    names = [f"all/subject{s}-{c}-{r}" for s in "abc" for c in ("calm", "tense") for r in "12"]
    for seed, name in enumerate([*names, "test/1sec", "test/10sec"]):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        np.savez(tmp_path / name, data=samples(seed, 512), sfreq=128, labels=NAMES)
    (tmp_path / "all" / "subjectd-eve.fif").write_bytes(b"events without their recording")
    found = discover(load_study(init(tmp_path)))
    assert (len(found.recordings), found.conditions) == (6, ("calm", "tense"))


def test_a_damaged_first_row_of_a_subject_is_not_skipped(tmp_path):
    table = pd.DataFrame(samples(0, 512), columns=NAMES).astype(object)
    table.iloc[256, 0] = "#DIV/0!"
    table.assign(ID=np.repeat(["a", "b"], 256)).to_csv(tmp_path / "all.csv", index=False)
    study = Study(recordings="all.csv", sfreq=128, reading={"subject": "ID"}).at(tmp_path)
    with pytest.raises(UnreadableError, match="where a number belongs"):
        read(discover(study).recordings[1].sources[0], study)


def test_one_table_of_events_is_not_given_to_several_people(tmp_path):
    table = pd.DataFrame(samples(0, 512), columns=NAMES)
    table.assign(ID=np.repeat(["a", "b"], 256)).to_csv(tmp_path / "all.csv", index=False)
    study = Study(recordings="all.csv", sfreq=128, reading={"subject": "ID"}).at(tmp_path)
    (tmp_path / "all_events.tsv").write_text("onset\ttrial_type\tID\n1\tgo\ta\n1.5\tstop\tb\n")
    (problem,) = survey(study)[1]
    assert "whose events all_events.tsv holds" in problem


def test_a_stray_quotation_mark_moves_no_row_to_another_person(tmp_path):
    (tmp_path / "all.csv").write_text('ID,F3,F4,note\na,1,2,"moved\na,3,4,still"\nb,5,6,\n')
    assert Stack.read(tmp_path / "all.csv", "ID").rows_of("ID", "b") == (["b,5,6,"], [])


def test_an_id_in_the_first_row_alone_is_one_person(tmp_path):
    table = pd.DataFrame(samples(0, 512), columns=NAMES)
    table.assign(ID=pd.Series([7])).to_csv(tmp_path / "a.csv", index=False)
    study = Study(recordings="a.csv", sfreq=128).at(tmp_path)
    signal = read(discover(study).recordings[0].sources[0], study).signal
    np.testing.assert_allclose(1e6 * signal.get_data("eeg").T, table)
