import shutil

import mne
import numpy as np
import pytest
import yaml
from scipy.signal import welch

from compendium.cohort.discovery.discover import discover
from compendium.cohort.drafting.check import check
from compendium.cohort.drafting.init import init
from compendium.cohort.preparing.prepare import prepare
from compendium.cohort.settings.study_file import load_study
from compendium.errors import InputError


def save(folder, names, sfreq=128, seconds=4):
    for seed, name in enumerate(names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        values = 20 * np.random.default_rng(seed).standard_normal((2, sfreq * seconds))
        np.savez(folder / f"{name}.npz", data=values, sfreq=sfreq, labels=["Fz", "Cz"])


@pytest.mark.parametrize(
    ("names", "subjects", "groups", "conditions"),
    [
        ("s1_math s1_rest s2_math s2_rest", "1 2", "", "rest math"),
        ("p_1_eyes_open p_1_eyes_closed p_2_eyes_open p_2_eyes_closed", "1 2", "", "closed open"),
        ("a_1_eyes_open a_1_rest a_2_eyes_open a_2_rest", "1 2", "", "rest eyes_open"),
        (
            "adhd/01 adhd/02 control/01 control/02",
            "adhd-01 adhd-02 control-01 control-02",
            "control adhd",
            "",
        ),
        ("h01 h02 s01 s02", "h01 h02 s01 s02", "h s", ""),
        ("x/al y/bo y/cy", "al bo cy", "x y", ""),
        ("post/vp1 post/vp2 pre/vp1 pre/vp2", "1 2", "", "pre post"),
        ("S1_control S1_sums S2_control S2_sums", "1 2", "", "control sums"),
        ("S1/S1R01 S1/S1R02 S1/S1R03 S2/S2R01", "1 2", "", "01 02 03"),
        ("S1_run1 S1_run2 S1_run3 S2_run1", "1 2", "", ""),
        ("P1_2024-01-05_EO P1_2024-01-06_EC P2_2024-02-05_EO P2_2024-03-07_EC", "1 2", "", "EC EO"),
        ("S001/S001R01 S001/S001R02", "001", "", "01 02"),
        ("sub-07_run-1 sub-07_run-2 sub-07_run-3", "07", "", "1 2 3"),
        ("s05_1 s05_2", "05", "", "1 2"),
        ("run1 run2", "1", "", "1 2"),
        ("P300_01 P300_02", "01 02", "", ""),
        ("A1R1 A1R2 A1R3 A2R1 A2R2 A2R3", "1 2", "", "1 2 3"),
        (
            " ".join(f"subject{s}-{c}-{r}" for s in "ab" for c in ("calm", "tense") for r in "12"),
            "subjecta subjectb",
            "",
            "calm tense",
        ),
        ("rest task", "1", "", "rest task"),
        ("anna deep/bob", "anna bob", "", ""),
        ("no", "no", "", ""),
    ],
)
def test_the_design_is_inferred_from_the_names(tmp_path, names, subjects, groups, conditions):
    save(tmp_path, names.split())
    found = discover(load_study(init(tmp_path)))
    assert sum(len(r.sources) for r in found.recordings) == len(names.split())
    assert list(dict.fromkeys(r.subject for r in found.recordings)) == subjects.split()
    assert (list(found.groups), list(found.conditions)) == (groups.split(), conditions.split())


def test_settings_suit_the_files_and_guesses_are_marked(tmp_path):
    folder = tmp_path / "mes données"
    save(folder, ["007", "008"], sfreq=64, seconds=20)
    save(folder, ["009"], sfreq=128, seconds=20)
    (folder / "people.csv").write_text(
        "ID;Sex;Diagnosis\n7;f;mci\n8;m;healthy\n9;f;mci\n", "utf-16"
    )
    path = init(folder)
    study = load_study(path)
    assert (study.window, study.resample, list(study.bands)) == (
        4,
        64,
        ["delta", "theta", "alpha", "beta"],
    )
    assert (study.group, list(study.groups)) == ("Diagnosis", ["healthy", "mci"])
    assert "# GUESS: this column holds the groups" in path.read_text("utf-8")


CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
TIMES = np.arange(40 * 128) / 128
BLINKS = 300 * np.exp(-(((TIMES % 4 - 2) / 0.1) ** 2))


def record(path, marks=(), added=0, channels=("Fp1", "Fp2", "O1", "O2")):
    """Save 40 s of noise, with marks as ``(onset, duration, name)``."""
    noise = np.random.default_rng(list(path.name.encode())).normal(0, 10, (len(channels), 5120))
    info = mne.create_info(list(channels), 128, "eeg")
    raw = mne.io.RawArray(1e-6 * (noise + added), info, verbose="error")
    if marks:
        raw.set_annotations(mne.Annotations(*zip(*marks, strict=True)))
    raw.save(path, verbose="error")


def events(*names):
    return [(second, 0, names[second % len(names)]) for second in range(1, 38)]


def test_runs_with_the_same_events_are_pooled_and_every_kind_is_a_condition(tmp_path):
    for run in "123":
        record(tmp_path / f"S1R{run}.fif", events("T0", "T1", "T0", "T2"))
    found = discover(load_study(init(tmp_path)))
    assert [(r.subject, r.condition, len(r.sources)) for r in found.recordings] == [
        ("1", name, 3) for name in ("T0", "T1", "T2")
    ]


def test_an_event_that_lasts_is_measured_while_it_lasts_and_no_components_are_asked_for(tmp_path):
    record(tmp_path / "a.fif", [(1 + 3.5 * n, 3, ("left", "right")[n % 2]) for n in range(10)])
    study = load_study(init(tmp_path))
    assert (study.events.tmax, study.events.windows) == (3, {"during": (0.5, 2.5)})
    assert study.events.bands.items() <= study.bands.items()
    assert "ica" not in study.asked_for()


def test_runs_with_different_events_stay_apart_and_no_event_is_picked(tmp_path):
    record(tmp_path / "S1R1.fif")
    record(tmp_path / "S1R2.fif", events("left", "right"))
    path = init(tmp_path)
    study = load_study(path)
    assert (list(study.conditions), study.events) == (["1", "2"], None)
    assert "# conditions_from: events" in path.read_text("utf-8")
    assert "#   names: [right, left]" in path.read_text("utf-8")


def test_long_annotations_are_states_and_the_window_fits_them(tmp_path):
    record(tmp_path / "a.fif", [(10 * n, 10, ("open", "closed")[n % 2]) for n in range(4)])
    study = load_study(init(tmp_path))
    assert (study.conditions_from, study.window) == ("states", 4)
    assert discover(study).conditions == ("closed", "open")


def test_the_window_fits_between_gaps(tmp_path):
    record(tmp_path / "a.fif", [(at, 0, "BAD_gap") for at in (3, 8, 12, 17, 23, 26, 31, 36)])
    assert load_study(init(tmp_path)).window == 2


def test_a_column_of_classes_gives_states(tmp_path):
    table = np.c_[TIMES, np.random.default_rng(0).normal(0, 20, (5120, 2)), TIMES // 10 % 2]
    np.savetxt(tmp_path / "eye.csv", table, "%.6f", ",", header="time,O1,O2,class", comments="")
    assert discover(load_study(init(tmp_path))).conditions == ("0", "1")


@pytest.mark.parametrize(
    ("name", "added", "cleaned"),
    [
        ("a", 0, False),
        ("a", BLINKS, True),
        ("a", 20 * np.sin(2 * np.pi * 50 * TIMES), True),
        ("a", 4000, True),
        ("a_cleaned", 20 * np.sin(2 * np.pi * 50 * TIMES), False),
    ],
)
def test_only_raw_recordings_are_cleaned(tmp_path, name, added, cleaned):
    record(tmp_path / f"{name}.fif", added=added)
    path = init(tmp_path)
    assert (load_study(path).clean is not None) == cleaned
    assert ("\n# clean: auto" in path.read_text("utf-8")) != cleaned


def test_with_few_channels_the_window_fits_between_blinks(tmp_path):
    record(tmp_path / "s1_open.fif", added=BLINKS)
    record(tmp_path / "s1_closed.fif")
    findings = check(init(tmp_path))
    assert findings.status == 0
    assert "left out" not in findings.text


def test_the_amplitude_limit_leaves_room_for_strong_alpha(tmp_path):
    record(tmp_path / "a.fif", added=150 * np.sin(2 * np.pi * 10 * TIMES))
    assert load_study(init(tmp_path)).reject.amplitude == 800


@pytest.mark.slow
def test_raw_eyes_open_and_closed_are_cleaned_and_compared_with_no_edit(real_data, tmp_path):
    for run in ("S001R01.edf", "S001R02.edf"):
        shutil.copyfile(real_data / "eegmmidb" / run, tmp_path / run)
    study = load_study(init(tmp_path))
    alpha = []
    for recording in discover(study).recordings:
        prepared = prepare(recording, study).prepared
        assert len(prepared.windows) == 5
        back = [prepared.channels.index(name) for name in ("O1", "Oz", "O2")]
        freqs, density = welch(prepared.windows[:, back], prepared.sfreq, nperseg=320)
        alpha.append(density[..., (freqs >= 8) & (freqs <= 13)].mean())
    assert study.clean
    assert 10 * np.log10(alpha[1] / alpha[0]) == pytest.approx(11, abs=1)


def test_regions_suit_the_cap_and_covariates_are_only_mentioned(tmp_path):
    for subject in "123":
        record(tmp_path / f"s{subject}.fif", channels=CAP)
    (tmp_path / "people.csv").write_text("id,Age,Score\n1,20,3\n2,31,4\n3,25,9\n", "utf-8")
    path = init(tmp_path)
    study = load_study(path)
    assert study.regions["left frontal"] == ["Fp1", "F7", "F3"]
    assert not study.covariates
    assert "# covariates: [Age]\n" in path.read_text("utf-8")
    assert "# correlate: [Score]\n" in path.read_text("utf-8")


def test_nothing_is_overwritten_and_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no recordings"):
        init(tmp_path)
    save(tmp_path, ["a"])
    (tmp_path / "study.yml").write_text("mine", "utf-8")
    with pytest.raises(InputError, match="exists and was left as it is"):
        init(tmp_path)
    assert (tmp_path / "study.yml").read_text("utf-8") == "mine"


def test_a_missing_rate_is_asked_for_and_other_text_is_not_a_subject(tmp_path):
    for seed, name in enumerate("ab"):
        np.savetxt(tmp_path / f"{name}.txt", np.random.default_rng(seed).normal(0, 20, (600, 2)))
    (tmp_path / "README.txt").write_text("Two people.", "utf-8")
    path = init(tmp_path)
    assert "# sfreq: " in path.read_text("utf-8")
    assert (load_study(path).sfreq, load_study(path).exclude) == (None, ["README"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ("formats/test.edf", "512 Hz"),
        ("formats/test.[ve][hme][drg]*", "26 scalp channels"),
        ("formats/test_bin_raw.fif", "32 scalp channels"),
        ("formats/chtypes_edf.edf", "25 scalp channels"),
        ("formats/MB0400FU.EDF", "19 scalp channels"),
        ("formats/scan41_short.cnt", "16 bits"),
        ("formats/test_CNT*", "32 bits"),
        ("formats/OpenBCI*", "8 scalp channels"),
        ("formats/muse*", "1 (165), 2 (32)"),
        ("uci/*/co2?00003[36]9/*", "the baseline first: c (1), a (1)"),
        ("eegmat/[Ss]ubject[-0][01i]*", "the baseline first: 0 (1), 1 (1)"),
    ],
)
def test_real_files_go_through_init_and_check(real_data, tmp_path, files, expected):
    findings = check(drafted(real_data, files, tmp_path))
    assert findings.status == 0
    assert expected in findings.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "expected"), [("formats/test.bdf", "64 scalp channels"), ("bids/**/*", "5000 Hz")]
)
def test_check_refuses_real_files_of_which_run_would_keep_nothing(
    real_data, tmp_path, files, expected
):
    path = drafted(real_data, files, tmp_path)
    findings, study = check(path), load_study(path)
    assert findings.status == 2
    assert expected in findings.text
    assert "reject.amplitude" in findings.text
    assert prepare(discover(study).recordings[0], study).prepared is None
    settings = yaml.safe_load(path.read_text(encoding="utf-8"))
    settings["reject"] = settings.get("reject", {}) | {"amplitude": None}
    path.write_text(yaml.safe_dump(settings), encoding="utf-8")
    assert check(path).status == 0


def test_a_biosemi_file_is_given_a_reference(real_data, tmp_path):
    path = drafted(real_data, "formats/test.bdf", tmp_path)
    assert load_study(path).reference == "average"
    assert "as recorded" not in load_study(path).alternatives()


def drafted(real_data, files, folder):
    for path in filter(lambda path: path.is_file(), real_data.glob(files)):
        copy = folder / path.relative_to(real_data)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    return init(folder)
