import gzip
import shutil

import mne
import numpy as np
import pytest
from eeglabio.epochs import export_set

from compendium.cohort.discovery.discover import discover
from compendium.cohort.readers import read
from compendium.cohort.settings.study import Study
from compendium.errors import UnreadableError


@pytest.fixture(autouse=True)
def quiet():
    with mne.use_log_level("error"):
        yield


@pytest.fixture
def raw(microvolts):
    made = mne.io.RawArray(microvolts * 1e-6, mne.create_info(["FZ", "T3", "M1"], 128, "eeg"))
    return made.set_annotations(mne.Annotations([1, 3.5], 0, ["boundary", "Stimulus/S  1"]))


def cut(path, size):
    path.write_bytes(path.read_bytes()[:-size])


@pytest.mark.parametrize("name", ["a_raw.fif", "a.fif.gz", "a.set", "a.vhdr"])
@pytest.mark.slow
def test_formats_agree_on_samples_names_types_and_events(tmp_path, load, raw, microvolts, name):
    raw.save(tmp_path / name) if "fif" in name else raw.export(tmp_path / name)
    signal = load(tmp_path / name).signal
    assert signal.ch_names == ["Fz", "T7", "M1"]
    assert signal.get_channel_types() == ["eeg", "eeg", "misc"]
    assert list(signal.annotations.description) == ["BAD_gap", "Stimulus/S  1"]
    np.testing.assert_allclose(signal.annotations.onset, [1, 3.5])
    np.testing.assert_allclose(signal.get_data() * 1e6, microvolts, atol=1e-4)


def test_a_cropped_fif_keeps_its_gap_and_its_bad_channel(tmp_path, load, raw):
    raw.info["bads"] = ["T3"]
    raw.crop(0.5).set_eeg_reference(projection=True).save(tmp_path / "a.fif")
    loaded = load(tmp_path / "a.fif")
    assert loaded.signal.info["bads"] == ["T7"]
    assert loaded.signal.annotations.onset[0] - loaded.signal.first_time == 0.5
    assert "projectors that have not been applied" in loaded.notes[0]


def test_the_parts_of_a_split_fif_are_one_run(tmp_path):
    values = 1e-5 * np.random.default_rng(0).standard_normal((2, 40_000))
    mne.io.RawArray(values, mne.create_info(["Fz", "Cz"], 500, "eeg")).save(
        tmp_path / "a.fif", split_size=2**20 + 200_000
    )
    study = Study(recordings="*.fif").at(tmp_path)
    ((source,),) = (recording.sources for recording in discover(study).recordings)
    assert [path.name for path in source.paths] == ["a.fif", "a-1.fif"]
    assert read(source, study).signal.n_times == 40_000


def test_epoched_files_stay_epoched(tmp_path, load, raw):
    epochs = mne.make_fixed_length_epochs(raw, 1.0, preload=True)
    epochs.save(tmp_path / "a.fif")
    export_set(
        str(tmp_path / "a.set"), epochs.get_data(), 128, epochs.events, 0, epochs.tmax, raw.ch_names
    )
    for name in ("a.fif", "a.set"):
        np.testing.assert_allclose(
            load(tmp_path / name).signal.get_data(), epochs.get_data(), atol=1e-10
        )


@pytest.mark.parametrize(
    ("name", "samples", "size"),
    [
        ("a.fif", "a.fif", 2000),
        ("a.fif", "a.fif", 56 + 16 + 1536),
        ("a.set", "a.set", 2000),
        ("a.vhdr", "a.eeg", 5),
        ("a.vhdr", "a.eeg", 1200),
    ],
)
def test_a_cut_file_is_refused(tmp_path, load, raw, name, samples, size):
    raw.save(tmp_path / name) if "fif" in name else raw.export(tmp_path / name)
    cut(tmp_path / samples, size)
    with pytest.raises(UnreadableError, match="cut short"):
        load(tmp_path / name)


def test_renamed_brainvision_files_never_read_another_subject(tmp_path, load, raw):
    raw.export(tmp_path / "a.vhdr")
    for path in list(tmp_path.iterdir()):
        shutil.copy(path, path.with_stem("b"))
    with pytest.raises(UnreadableError, match=r"names a\.eeg, although b\.eeg lies beside it"):
        load(tmp_path / "b.vhdr")
    for path in tmp_path.glob("a.*"):
        path.unlink()
    np.testing.assert_allclose(
        load(tmp_path / "b.vhdr").signal.get_data(), raw.get_data(), atol=1e-10
    )


@pytest.mark.parametrize("name", ["a.edf", "a.fif", "a.set", "a.cnt", "a.mat", "a.csv", "a.xyz"])
def test_noise_is_refused_under_any_extension(tmp_path, load, name):
    (tmp_path / name).write_bytes(np.random.default_rng(0).bytes(3000))
    with pytest.raises(UnreadableError, match=r"cut short|not plain text"):
        load(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "options", "n_scalp", "event", "count"),
    [
        ("formats/test.vhdr", {}, 26, "Stimulus/S255", 5),
        ("formats/test_bin_raw.fif", {}, 32, "BAD_gap", 0),
        ("formats/scan41_short.cnt", {"data_format": "int16"}, 124, "7", 3),
        ("formats/test_CNT_events_mne_JWoess_clipped.cnt", {"data_format": "int32"}, 2, "99", 1),
        ("eeglab/eeglab_data.set", {}, 30, "square", 80),
    ],
)
@pytest.mark.slow
def test_real_files_agree_with_mne(real_data, load, name, options, n_scalp, event, count):
    signal = load(real_data / name).signal
    peer = (mne.io.read_raw_cnt if options else mne.io.read_raw)(real_data / name, **options)
    assert signal.info["sfreq"] == peer.info["sfreq"]
    assert signal.get_channel_types().count("eeg") == n_scalp
    assert list(signal.annotations.description).count(event) == count
    np.testing.assert_array_equal(signal.get_data(), peer.get_data())


def test_cut_real_files_and_a_wrong_sample_width_are_refused(real_data, tmp_path, load):
    for path in (*(real_data / "eeglab").iterdir(), real_data / "formats/scan41_short.cnt"):
        shutil.copyfile(path, tmp_path / path.name)
    with pytest.raises(UnreadableError, match="not that of scalp EEG"):
        load(tmp_path / "scan41_short.cnt", sample_bits="32")
    cut(tmp_path / "eeglab_data.fdt", 128)
    cut(tmp_path / "scan41_short.cnt", 1_500_000)
    for name in ("eeglab_data.set", "scan41_short.cnt"):
        with pytest.raises(UnreadableError, match="cut short"):
            load(tmp_path / name)


@pytest.mark.slow
def test_bids_agrees_with_mne_bids(real_data, load):
    from mne_bids import BIDSPath, read_raw_bids

    root = real_data / "bids"
    peer = read_raw_bids(BIDSPath("01", "eeg", "rest", root=root, datatype="eeg"), verbose="error")
    signal = load(root).signal
    assert signal.info["bads"] == peer.info["bads"] == ["PO10"]
    assert list(peer.annotations.description) == ["start_experiment", "show_stimulus"]
    assert list(signal.annotations.description) == ["start_experiment/1", "show_stimulus/2"]
    np.testing.assert_allclose(signal.annotations.onset, peer.annotations.onset)
    for kind in ("eeg", "eog"):
        np.testing.assert_array_equal(signal.get_data(kind), peer.get_data(kind))


@pytest.mark.slow
def test_uci_trials_become_epochs(real_data, tmp_path):
    trials = sorted((real_data / "uci/SMNI_CMI_TRAIN/co2a0000370").iterdir())[8:12]
    for path in trials:
        shutil.copyfile(path, tmp_path / path.name)
    study = Study(recordings="*.rd.*").at(tmp_path)
    (recording,) = discover(study).recordings
    epochs = read(recording.sources[0], study).signal
    assert (recording.subject, recording.group) == ("co2a0000370", "a")
    assert (epochs.info["sfreq"], epochs.tmin, len(epochs.copy().pick("eeg").ch_names)) == (
        256,
        0,
        61,
    )
    expected = [np.loadtxt(path, usecols=3).reshape(64, 256) for path in trials]
    np.testing.assert_allclose(epochs.get_data() * 1e6, expected)
    by_stimulus = discover(Study(recordings="*.rd.*", conditions=["S1 obj"]).at(tmp_path))
    assert len(by_stimulus.recordings[0].sources[0].paths) == len(epochs["S1 obj"]) < 4
    (tmp_path / trials[0].name).write_bytes(
        gzip.compress(gzip.decompress(trials[0].read_bytes())[:-40])
    )
    with pytest.raises(UnreadableError, match=f"{trials[0].name} is cut short"):
        read(recording.sources[0], study)


def test_bids_events_replace_the_files_own_but_not_its_gaps(tmp_path, load, raw):
    folder = tmp_path / "sub-1" / "eeg"
    folder.mkdir(parents=True)
    raw.export(folder / "sub-1_task-a_eeg.vhdr")
    (folder / "sub-1_task-a_events.tsv").write_text(
        "onset\tduration\ttrial_type\n2\t0\tgo\n", "utf-8"
    )
    assert list(load(tmp_path).signal.annotations.description) == ["BAD_gap", "go"]
    (tmp_path / "task-a_eeg.json").write_text('{"SamplingFrequency": 250}', "utf-8")
    with pytest.raises(UnreadableError, match=r"128 Hz, but task-a_eeg\.json gives"):
        load(tmp_path)
