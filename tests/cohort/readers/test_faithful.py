"""What a file says of its own samples, channels and events is obeyed, or named in a note."""

import json
import shutil
from datetime import UTC, date, datetime, time, timedelta

import edfio
import mne
import numpy as np
import pytest
from mffpy.bin_writer import BinWriter
from mffpy.writer import Writer
from scipy.io import savemat

from compendium.cohort.base.channels import roles
from compendium.cohort.discovery.discover import discover, survey
from compendium.cohort.preparing.events import event_names, find_events, find_states
from compendium.cohort.readers import clock
from compendium.cohort.readers.positions import places_of
from compendium.cohort.readers.sources import file_source
from compendium.cohort.settings.events import Events
from compendium.cohort.settings.study import Study
from compendium.errors import UnreadableError

from .test_vendors import NAMES, assert_samples, brainvision, counts, epoch_names, marks, stream

START = datetime(2021, 3, 4, 22, tzinfo=UTC)


def said(loaded):
    return " ".join(loaded.notes)


def edf(path, values, names=NAMES, events=(), start=START):
    signals = [
        edfio.EdfSignal(row, 128, label=name, physical_dimension="uV", physical_range=(-500, 500))
        for name, row in zip(names, values, strict=True)
    ]
    edfio.Edf(
        signals,
        annotations=[edfio.EdfAnnotation(*event) for event in events] or None,
        recording=edfio.Recording(startdate=start.date()),
        starttime=start.time(),
    ).write(path)
    return path


def mff(path, blocks, segments=None, events=()):
    """Blocks at 250 Hz, with a pause of a second between them."""
    samples = BinWriter(sampling_rate=250)
    for index, block in enumerate(blocks):
        samples.add_block(block.astype("f4"), offset_us=10**6 if index else None)
    writer = Writer(str(path))
    writer.addxml("fileInfo", recordTime=START)
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    if segments:
        writer.addxml("categories", categories=segments)
    if events:
        rows = [
            {"beginTime": START + timedelta(seconds=at), "duration": 1, "code": "stim"}
            for at in events
        ]
        writer.addxml("eventTrack", "Events_a.xml", name="a", trackType="EVNT", events=rows)
    writer.addbin(samples)
    writer.write()
    return path


def xdf(path, values, rate=128, about="", others=b""):
    """A stream that announces 128 Hz and runs at ``rate``."""
    rows = [(n / rate, x.astype("<f4").tobytes()) for n, x in enumerate(values.T)]
    channels = "".join(
        f"<channel><label>{x}</label><unit>uV</unit>{about}</channel>" for x in NAMES
    )
    path.write_bytes(b"XDF:" + stream(1, "EEG", 3, 128, "float32", rows, channels) + others)
    return path


@pytest.fixture
def blocks():
    return np.random.default_rng(0).normal(0, 10, (3, 33, 500))


def segment(index, status="good", channels=(), zero=200_000):
    start = index * 3 * 10**6
    entry = {"signalBin": 1, "exclusion": "badChannels", "channels": list(channels)}
    times = {"beginTime": start, "endTime": start + 2 * 10**6}
    times |= {"evtBegin": start + zero, "evtEnd": start + zero}
    return times | {"status": status} | ({"channelStatus": [entry]} if channels else {})


def test_an_mff_pause_takes_no_time_and_nothing_is_printed(tmp_path, load, blocks, capsys):
    path = mff(tmp_path / "a.mff", blocks[:2], events=[1, 2.5, 4])
    loaded = load(path)
    assert marks(loaded) == [(250, "stim"), (500, "BAD_gap"), (750, "stim")]
    assert "1 event fell where no EEG" in said(loaded)
    piece = 1e6 * loaded.signal.get_data(start=490, stop=510)[:33]
    np.testing.assert_allclose(piece, np.hstack(blocks)[:, 490:510], atol=1e-4)
    assert capsys.readouterr().out == ""
    (tmp_path / "a_events.tsv").write_text("onset\ttrial_type\n3\tspike\n")
    loaded = load(path)
    assert marks(loaded) == [(500, "BAD_gap"), (750, "spike")]
    assert "replaces the file's own events, and lacks 1 of them" in said(loaded)


def test_mff_segments_become_epochs_less_the_bad_ones(tmp_path, load, blocks):
    segments = {"b": [segment(0, channels=[7])], "a": [segment(1, "bad", [3]), segment(2)]}
    loaded = load(mff(tmp_path / "a.mff", blocks, segments))
    assert epoch_names(loaded) == ["b", "a"]
    assert loaded.signal.tmin == -0.2
    assert loaded.signal.info["bads"] == ["E7"]
    np.testing.assert_allclose(1e6 * loaded.signal.get_data()[:, :33], blocks[::2], atol=1e-4)


@pytest.mark.parametrize(("events", "noted"), [([0.2, 3.2], False), ([0.2, 1, 3.2, 4], True)])
def test_events_within_mff_segments_are_counted(tmp_path, load, blocks, events, noted):
    segments = {"a": [segment(0), segment(1)]}
    notes = said(load(mff(tmp_path / "a.mff", blocks[:2], segments, events=events)))
    assert ("read as epochs" in notes) == ("leaves out 2 events" in notes) == noted


def test_mff_segments_without_one_time_axis_lie_end_to_end(tmp_path, load, blocks):
    segments = {"a": [segment(0), segment(1, "bad"), segment(2, zero=400_000)]}
    found = marks(load(mff(tmp_path / "a.mff", blocks, segments)))
    assert [x for x in found if x[1] != "BAD_gap"] == [(50, "a"), (500, "BAD_segment"), (1100, "a")]


def test_mff_averages_are_refused(tmp_path, load, blocks):
    with pytest.raises(UnreadableError, match="holds averages"):
        load(mff(tmp_path / "a.mff", blocks[:1], {"a": [segment(0) | {"name": "Average"}]}))


def test_xdf_counts_are_scaled(tmp_path, load, microvolts):
    about = "<scaling_factor>0.1</scaling_factor>"
    assert_samples(load(xdf(tmp_path / "a.xdf", 10 * microvolts, about=about)), microvolts)


def test_every_xdf_stream_is_read_or_named(tmp_path, load, microvolts):
    others = stream(2, "Words", 2, 10, "string", [(1.0, b"\1\2go\1\4left")])
    others += stream(3, "Buttons", 2, 0, "int8", [(2.0, b"\0\1")])
    loaded = load(xdf(tmp_path / "a.xdf", microvolts, others=others))
    assert marks(loaded) == [(128, "go/left")]
    assert "not read, as EEG or as events: Buttons" in said(loaded)


@pytest.mark.parametrize("name", ["a.xdf", "a.csv", "a.mat"])
def test_sfreq_settles_a_header_against_its_time_stamps(tmp_path, load, microvolts, name):
    times = np.arange(512) / 118
    xdf(tmp_path / "a.xdf", microvolts, rate=118)
    header = "Sample Rate = 128 Hz\ntime (s),Fz,Cz,Pz"
    np.savetxt(tmp_path / "a.csv", np.c_[times, microvolts.T], "%.5f", ",", header=header)
    trials = {"trial": microvolts, "time": times, "label": NAMES, "fsample": 128.0}
    savemat(tmp_path / "a.mat", {"data": trials})
    for sfreq in (None, 256):
        with pytest.raises(UnreadableError, match="`sfreq: 118` if the times are right"):
            load(tmp_path / name, sfreq)
    for sfreq in (118, 128):
        assert load(tmp_path / name, sfreq).signal.info["sfreq"] == sfreq


@pytest.mark.parametrize(
    "second",
    [
        [0, *np.repeat(range(101, 201), 2)],
        [0, *np.repeat(range(1, 101), 2)],
        np.repeat(range(100, 200), 2),
    ],
)
def test_a_lost_packet_is_found_under_each_of_the_ganglions_counters(second):
    counter = np.tile(second, 3).astype(float)
    assert clock.skips(counter).size == 0
    lost = np.flatnonzero(counter == counter[260])[2:4]
    assert clock.skips(np.delete(counter, lost)).tolist() == [lost[0]]


def test_a_cap_is_kept_whole_and_other_sensors_are_not_taken_for_one():
    columns = ["Z", "L", "R", "LL", "RR", "LA", "RE"]
    cap = [f"{column}{n}" for column in columns for n in range(1, 5)]
    assert roles([*cap, "F3", "P4", "BIP1", "Lm"]) == ["scalp"] * 30 + ["unknown", "other"]
    assert set(roles(["0Z", "1Z", "1L", "1R", "2LB", "2RB", "3LD"])) == {"scalp"}
    assert roles(["TP9", "AF7", "Light1", "Light2", "Light3"]).count("scalp") == 2
    sensors = ["AccX", "MagZ", "Heart rate", "lowAlpha", "Attention", "X (g)", "Optics1"]
    assert roles(["left", *sensors]) == ["scalp"] + ["other"] * len(sensors)


@pytest.mark.parametrize("factor", [1, -1, 0.37])
def test_a_signal_that_is_stored_twice_is_one_site(tmp_path, load, microvolts, factor):
    path = edf(tmp_path / "a.edf", [*microvolts, 9 + factor * microvolts[1]], [*NAMES, "Oz"])
    loaded = load(path)
    assert_samples(loaded, microvolts, within=0.01)
    assert "Oz (as Cz)" in said(loaded)
    assert load(path, types={"Oz": "scalp"}).signal.get_channel_types() == ["eeg"] * 4


def test_one_source_with_little_noise_makes_no_copy(write_fif, load, noise):
    gains = np.array([[1], [0.9], [0.3], [0.2], [-0.2], [-0.3]])
    values = gains * noise(0, channels=1) + noise(1) / 2000
    assert load(write_fif("a", values)).signal.get_channel_types() == ["eeg"] * 6


def test_mains_or_close_electrodes_make_no_copy(tmp_path, load, microvolts):
    mains = 450 * np.sin(2 * np.pi * 50 * np.arange(512) / 128)
    for values in (mains + microvolts / 10, microvolts[0] + microvolts / 30):
        assert load(edf(tmp_path / "a.edf", values)).signal.get_channel_types() == ["eeg"] * 3


def test_an_event_called_bad_is_an_event_and_a_doubtful_mark_is_named(tmp_path, load, microvolts):
    events = [(0.5, None, "good"), (1, None, "bad"), (2, 1, "bad answer"), (3, 0.5, "BAD_blink")]
    loaded = load(edf(tmp_path / "a.edf", microvolts, events=events))
    assert event_names(loaded.signal) == {"good": 1, "event/bad": 1}
    assert "not for events: bad answer." in said(loaded)


def test_codes_that_give_no_events_are_named(tmp_path, load, microvolts):
    codes = np.arange(512) % 100 == 50
    np.savez(tmp_path / "a.npz", data=microvolts, sfreq=128, labels=NAMES, trig=codes)
    assert "No events were taken from trig" in said(load(tmp_path / "a.npz"))
    path = edf(tmp_path / "a.edf", [*microvolts, codes], [*NAMES, "Marker B"])
    assert "No events were taken from Marker B" in said(load(path))


@pytest.mark.parametrize(("days", "expected"), [(0, [(256, 384, "N2")]), (1, [])])
@pytest.mark.parametrize("name", ["a.edf", "a.vhdr", "a.fif"])
def test_a_scoring_is_placed_by_date_and_time(tmp_path, load, microvolts, name, days, expected):
    edf(tmp_path / "a.edf", microvolts)
    brainvision(tmp_path, counts(microvolts), "", ["New Segment,,1,1,0,20210304220000000000"])
    raw = mne.io.RawArray(microvolts * 1e-6, mne.create_info(NAMES, 128, "eeg"), verbose="error")
    raw.set_meas_date(START).save(tmp_path / "a.fif", verbose="error")
    start = datetime.combine(date(2021, 3, 4 + days), time(22, 0, 2))
    edf(tmp_path / "a-Hypnogram.edf", [], [], [(0, 1, "N2")], start)
    edf(tmp_path / "a-annotations.edf", [], [], [(1, None, "lights")])
    loaded = load(tmp_path / name)
    assert find_states(loaded) == expected
    assert (128, "lights") in marks(loaded)
    assert ("1 events lie outside" in said(loaded)) == bool(days)


def test_a_label_of_both_files_and_events_is_not_renamed_by_guess(tmp_path, microvolts):
    for session in (1, 2):
        edf(tmp_path / f"s_{session}.edf", microvolts, events=[(1, None, "1"), (2, None, "2")])
    settings = {"recordings": "{subject}_{condition}.edf", "conditions_from": "events"}
    settings["conditions"] = {"1": "low", "2": "high"}
    (problem,) = survey(Study(**settings, events={}).at(tmp_path))[1]
    assert "1, 2 could mean the files' conditions or their events" in problem
    found = discover(Study(**settings, events={"names": ["1", "2"]}).at(tmp_path))
    assert found.conditions == ("1_low", "1_high", "2_low", "2_high")


def test_a_thousands_point_among_decimal_commas_is_refused_in_every_table(
    tmp_path, load, microvolts
):
    rows = [";".join(f"{x:.2f}" for x in row).replace(".", ",") for row in microvolts.T]
    rows[3] = "1,50;1.250;2,50"
    (tmp_path / "a.csv").write_text("\n".join(["Fz;Cz;Pz", *rows]))
    with pytest.raises(UnreadableError, match=r"1\.250, whose mark"):
        load(tmp_path / "a.csv", 128)
    for n in range(3):
        edf(tmp_path / f"s{n}.edf", n + microvolts)
    (tmp_path / "p.csv").write_text("id;age;score\ns0;20,5;1.100\ns1;21,5;1.250\ns2;22;1.430\n")
    study = Study(recordings="{subject}.edf", participants="p.csv", correlate=["score"])
    assert "1.100, whose mark" in survey(study.at(tmp_path))[1][0]
    (tmp_path / "s0_events.tsv").write_text("onset\tduration\n1.250\t0,5\n")
    with pytest.raises(UnreadableError, match=r"1\.250, whose mark"):
        load(tmp_path / "s0.edf")


def test_bids_json_files_are_inherited_key_by_key(tmp_path, load):
    folder = tmp_path / "sub-01" / "eeg"
    folder.mkdir(parents=True)
    cap = mne.channels.make_standard_montage("GSN-HydroCel-32").get_positions()["ch_pos"]
    values = np.random.default_rng(0).normal(0, 10, (len(cap), 256))
    path = edf(folder / "sub-01_task-a_run-1_eeg.edf", values, list(cap))
    rows = "".join(f"{name}\t{y}\t{-x}\t{z}\n" for name, (x, y, z) in cap.items())
    (folder / "sub-01_run-1_electrodes.tsv").write_text(f"name\tx\ty\tz\n{rows}")
    (folder / "sub-01_coordsystem.json").write_text(json.dumps({"EEGCoordinateSystem": "CTF"}))
    (folder / "sub-01_space-X_coordsystem.json").write_text('{"EEGCoordinateSystem": "CapTrak"}')
    x, y = places_of(load(path).signal, ["E1"])["E1"]
    assert x < 0 < y  # on the left of the forehead
    (tmp_path / "task-a_eeg.json").write_text('{"SamplingFrequency": 250}')
    (folder / "sub-01_task-a_eeg.json").write_text('{"TaskName": "a"}')
    with pytest.raises(UnreadableError, match="SamplingFrequency of 250"):
        load(path)


def reads_alike_from_its_listed_files(path, elsewhere, load):
    """A reader that opened any other file would miss it in the copy, even through C code."""
    for file in file_source(path, path.name).paths:
        copy = elsewhere / file.relative_to(path.parent)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, copy)
    first = load(path)
    second = load(elsewhere / path.name)
    np.testing.assert_array_equal(first.signal.get_data(), second.signal.get_data())
    return (marks(first), first.notes) == (marks(second), second.notes)


@pytest.mark.slow
def test_a_source_lists_every_file_that_its_reader_needs(
    tmp_path, load, microvolts, blocks, real_data
):
    own = tmp_path / "own"
    own.mkdir()
    np.savez(own / "a.npz", data=microvolts, sfreq=128, labels=NAMES)
    savemat(own / "a.mat", {"data": microvolts, "fs": 128})
    paths = [own / "a.npz", own / "a.mat", xdf(own / "a.xdf", microvolts)]
    paths += [edf(own / "a.edf", microvolts), mff(own / "a.mff", blocks[:1])]
    paths.append(brainvision(own, counts(microvolts), "", ["Stimulus,S1,9,1,0"]))
    (own / "a_events.tsv").write_text("onset\ttrial_type\n1\tgo\n")
    paths += [real_data / "eeglab" / "eeglab_data.set"]
    paths += [x for x in (real_data / "formats").iterdir() if x.suffix not in (".eeg", ".vmrk")]
    for index, path in enumerate(paths):
        assert reads_alike_from_its_listed_files(path, tmp_path / str(index), load), path.name
    for path in paths[:6]:  # a table of events works beside every format
        assert event_names(load(path).signal) == {"go": 1}


def test_mnes_list_of_events_is_read_with_its_recording(tmp_path, load, microvolts):
    info = mne.create_info(NAMES, 128, "eeg")
    raw = mne.io.RawArray(microvolts * 1e-6, info, first_samp=1000, verbose="error")
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    mne.write_events(tmp_path / "a-eve.fif", np.array([[1128, 0, 7]]), verbose="error")
    samples, names = find_events(load(tmp_path / "a_raw.fif").signal, Events())
    assert (samples.tolist(), names) == ([128], ["7"])


def test_a_list_of_events_adds_none_to_a_trigger_channel(tmp_path, load, microvolts):
    codes = np.zeros(microvolts.shape[1])
    codes[128:132] = 7
    info = mne.create_info([*NAMES, "STI 014"], 128, ["eeg"] * len(NAMES) + ["stim"])
    raw = mne.io.RawArray(np.vstack([microvolts * 1e-6, codes]), info, verbose="error")
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    mne.write_events(tmp_path / "a-eve.fif", np.array([[131, 0, 7]]), verbose="error")
    loaded = load(tmp_path / "a_raw.fif")
    assert find_events(loaded.signal, Events())[0].tolist() == [128]
    assert "No events were taken from a-eve.fif" in said(loaded)
    loaded = load(tmp_path / "a_raw.fif", types={"STI 014": "other"})
    assert find_events(loaded.signal, Events())[0].tolist() == [131]
