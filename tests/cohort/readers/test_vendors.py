import ctypes
import re
import struct
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from compendium.cohort.preparing.events import event_names, find_states
from compendium.cohort.readers.positions import places_of
from compendium.errors import UnreadableError

NAMES = ["Fz", "Cz", "Pz"]


def marks(loaded):
    raw = loaded.signal
    return [(round(x["onset"] * raw.info["sfreq"]), x["description"]) for x in raw.annotations]


def epoch_names(loaded):
    names = {code: name for name, code in loaded.signal.event_id.items()}
    return [names[code] for code in loaded.signal.events[:, 2]]


def assert_samples(loaded, microvolts, within=1e-4):
    np.testing.assert_allclose(loaded.signal.get_data("eeg") * 1e6, microvolts, atol=within)


def brainvision(folder, data, keys, markers=(), encoding="utf-8", more=""):
    channels = "".join(f"Ch{n}={name},,0.01,µV\n" for n, name in enumerate(NAMES, 1))
    header = (
        "[Common Infos]\nDataFile=a.eeg\nMarkerFile=a.vmrk\nNumberOfChannels=3\n"
        f"SamplingInterval=7812.5\n{keys}\n[Channel Infos]\n{channels}{more}"
    )
    rows = "".join(f"Mk{n}={marker}\n" for n, marker in enumerate(markers, 1))
    (folder / "a.vhdr").write_text(header, encoding)
    (folder / "a.vmrk").write_text(f"[Marker Infos]\n{rows}", encoding)
    (folder / "a.eeg").write_bytes(data)
    return folder / "a.vhdr"


def counts(microvolts, dtype="<i2"):
    return (100 * microvolts).round().T.astype(dtype).tobytes()


def as_text(x):
    rows = [f"{n} " + " ".join(f"{100 * v:.1f}" for v in r) for n, r in zip(NAMES, x, strict=True)]
    return "\n".join(["title", *rows]).replace(".", ",").encode()


@pytest.mark.parametrize(
    ("keys", "encoded"),
    [
        ("[Binary Infos]\nUseBigEndianOrder=YES", lambda x: counts(x, ">i2")),
        ("[Binary Infos]\nDataOffset=8\nTrailerSize=4", lambda x: bytes(8) + counts(x) + bytes(4)),
        ("DataOrientation=VECTORIZED\nBinaryFormat=INT_32", lambda x: counts(x.T, "<i4")),
        (
            "DataFormat=ASCII\nDataOrientation=VECTORIZED\n"
            "[ASCII Infos]\nDecimalSymbol=,\nSkipLines=1\nSkipColumns=1",
            as_text,
        ),
    ],
)
def test_brainvision_keys_are_honoured(tmp_path, load, microvolts, keys, encoded):
    assert_samples(load(brainvision(tmp_path, encoded(microvolts), keys)), microvolts)


@pytest.mark.parametrize("key", ["DataType=FREQUENCYDOMAIN", "ChannelOffset=4", "Averaged=YES"])
def test_other_brainvision_keys_are_refused(tmp_path, load, microvolts, key):
    with pytest.raises(UnreadableError, match=f"{key}, which is not supported"):
        load(brainvision(tmp_path, counts(microvolts), key))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_brainvision_text_in_any_encoding(tmp_path, load, microvolts, encoding):
    unplaced = "[Coordinates]\nCh1=0,0,0\nCh2=0,0,0\nCh3=0,0,0\n"
    markers = ["Comment,geöffnet,11,1,0"]
    loaded = load(brainvision(tmp_path, counts(microvolts), "", markers, encoding, unplaced))
    assert marks(loaded) == [(10, "Comment/geöffnet")]
    assert_samples(loaded, microvolts)


def test_brainvision_segments_are_epochs(tmp_path, load, microvolts):
    markers = [f"Time 0,,{128 * n + 33},1,0" for n in range(4)] + ["Bad Interval,,300,5,0"]
    markers += [f"Stimulus,S{n},{128 * n + 33},1,0" for n in range(4)]
    markers += ["Response,R1,90,1,0"]
    keys = "SegmentationType=MARKERBASED\nSegmentDataPoints=128"
    loaded = load(brainvision(tmp_path, counts(microvolts), keys, markers))
    assert epoch_names(loaded) == ["Stimulus/S0", "Stimulus/S1", "Stimulus/S3"]
    assert any("leaves out 1 event away" in note for note in loaded.notes)
    assert loaded.signal.tmin == -0.25
    assert_samples(loaded, np.array(np.split(microvolts, 4, axis=1))[[0, 1, 3]])


def structures(**columns):
    return np.array([list(zip(*columns.values(), strict=True))], [(x, object) for x in columns])


def eeglab(path, data, event, apart=False, **more):
    fields = {"nbchan": 3, "pnts": data.shape[1], "trials": np.atleast_3d(data).shape[2]}
    fields |= {"srate": 128.0, "xmin": -0.25, "xmax": (data.shape[1] - 33) / 128, "data": data}
    if apart:
        data.astype("<f4").ravel("F").tofile(path.with_suffix(".fdt"))
        fields["data"] = path.with_suffix(".fdt").name
    fields |= {"chanlocs": structures(labels=NAMES), "event": event, **more}
    savemat(path, fields, appendmat=False)
    return path


@pytest.fixture
def epoched(microvolts):
    """Four epochs with their own event at time zero, and the next one's half a second later."""
    own = ["target", "other", "other", "target"]
    event = structures(
        type=[name for n in range(4) for name in (own[n], own[(n + 1) % 4])],
        latency=[128.0 * n + at for n in range(4) for at in (33, 97)],
        side=[1.0, 9.0, 2.0, 9.0] * 2,
    )
    return np.dstack(np.split(microvolts, 4, axis=1)), event


def test_an_epoch_is_named_by_its_time_zero(tmp_path, load, epoched):
    path = eeglab(tmp_path / "a.set", *epoched)
    assert epoch_names(load(path)) == ["target", "other", "other", "target"]
    assert epoch_names(load(path, marker="side")) == ["1", "2", "1", "2"]
    eeglab(path, *epoched, reject={"rejmanual": [0, 1, 0, 0]})
    assert epoch_names(load(path)) == ["target", "other", "target"]


def test_a_renamed_epoched_set_never_reads_another_subject(tmp_path, load, epoched):
    data, event = epoched
    eeglab(tmp_path / "a.set", data, event, apart=True).rename(tmp_path / "b.set")
    (tmp_path / "a.fdt").rename(tmp_path / "b.fdt")
    assert_samples(load(tmp_path / "b.set"), data.transpose(2, 0, 1))
    eeglab(tmp_path / "a.set", 3 * data, event, apart=True)
    with pytest.raises(UnreadableError, match="a file with another name"):
        load(tmp_path / "b.set")


def test_erplab_boundaries_are_gaps_and_the_stated_unit_is_used(tmp_path, load, microvolts):
    event = structures(type=[7.0, -99.0], latency=[11.0, 101.5], duration=[[], 900.0])
    loaded = load(eeglab(tmp_path / "a.set", microvolts / 1000, event), unit="mV")
    assert (marks(loaded), find_states(loaded)) == ([(10, "7"), (101, "BAD_gap")], [])
    assert_samples(loaded, microvolts)


def fieldtrip(path, trials, starts):
    trial, time = np.empty((2, len(trials)), object)
    for n, (values, start) in enumerate(zip(trials, starts, strict=True)):
        trial[n], time[n] = values, (start + np.arange(values.shape[1])) / 128
    data = {"trial": trial, "time": time, "fsample": 128, "label": np.array(NAMES, object)}
    savemat(path, {"data": data | {"trialinfo": [[1.0, 5.0], [2.0, 6.0]]}})
    return path


def test_fieldtrip_trials_are_named_by_trialinfo(tmp_path, load, microvolts):
    path = fieldtrip(tmp_path / "a.mat", np.split(microvolts, 2, axis=1), [-32, -32])
    assert (epoch_names(load(path)), epoch_names(load(path, marker=2))) == (["1", "2"], ["5", "6"])
    assert "-0.25 s, against `reading.tmin`" in " ".join(load(path, tmin=-0.5).notes)


@pytest.mark.parametrize("cut", [200, 256])
def test_fieldtrip_trials_keep_their_own_time_zero(tmp_path, load, microvolts, cut):
    loaded = load(fieldtrip(tmp_path / "a.mat", np.split(microvolts, [cut], axis=1), [-10, -30]))
    assert marks(loaded) == [(10, "1"), (cut, "BAD_gap"), (cut + 30, "2")]
    assert find_states(loaded) == [(0, cut, "1"), (cut, 512, "2")]
    assert_samples(loaded, microvolts)


def chunk(tag, stream, content):
    return struct.pack("<BIHI", 4, len(content) + 6, tag, stream) + content


def stream(number, kind, count, rate, form, rows, described=""):
    header = (
        f"<info><name>{kind}</name><type>{kind}</type><channel_count>{count}</channel_count>"
        f"<nominal_srate>{rate}</nominal_srate><channel_format>{form}</channel_format>"
        f"<desc><channels>{described}</channels></desc></info>"
    )
    samples = b"".join(struct.pack("<Bd", 8, time) + value for time, value in rows)
    samples = struct.pack("<BI", 4, len(rows)) + samples
    return chunk(2, number, header.encode()) + chunk(3, number, samples)


def test_xdf_markers_follow_their_samples_across_a_loss(tmp_path, load, microvolts):
    times = 50 + np.arange(512) / 128 + 2 * (np.arange(512) >= 300)
    stamps = times + np.random.default_rng(0).uniform(-0.002, 0.002, 512)
    rows = [(t, x.astype("<f4").tobytes()) for t, x in zip(stamps, microvolts.T, strict=True)]
    channels = "".join(f"<channel><label>{x}</label><unit>uV</unit></channel>" for x in NAMES)
    markers = [(time, b"\1\2go") for time in (times[100], times[299] + 1, times[400])]
    data = b"XDF:" + stream(2, "Markers", 1, 0, "string", markers)
    data += stream(1, "EEG", 3, 128, "float32", rows, channels)
    (tmp_path / "a.xdf").write_bytes(data)
    loaded = load(tmp_path / "a.xdf")
    assert marks(loaded) == [(100, "go"), (300, "BAD_gap"), (400, "go")]
    assert_samples(loaded, microvolts)
    (tmp_path / "a.xdf").write_bytes(data[:-50])
    with pytest.raises(UnreadableError, match="cut short"):
        load(tmp_path / "a.xdf")


def test_nedf_can_be_read_from_any_sample(tmp_path, load, microvolts):
    header = (
        "<nedf><NEDFversion>1.4</NEDFversion><NumberOfChannelsOfAccelerometer>3"
        "</NumberOfChannelsOfAccelerometer><EEGSettings><TotalNumberOfChannels>3"
        "</TotalNumberOfChannels><NumberOfRecordsOfEEG>512</NumberOfRecordsOfEEG><EEGSamplingRate>"
        "500</EEGSamplingRate><EEGMontage><a>Fz</a><a>Cz</a><a>Pz</a></EEGMontage></EEGSettings>"
        "</nedf>"
    )
    data = header.encode().ljust(10240, b"\0")
    for n, row in enumerate((microvolts.T / (2.4e6 / (6 * 8388607))).round().astype(int).tolist()):
        data += bytes(6) if n % 5 == 0 else b""
        data += b"".join(x.to_bytes(3, signed=True) for x in row)
        data += (100_001 if n == 77 else 0).to_bytes(4)
    (tmp_path / "a.nedf").write_bytes(data)
    loaded = load(tmp_path / "a.nedf")
    assert marks(loaded) == [(77, "100001")]
    np.testing.assert_allclose(
        loaded.signal.get_data("eeg", 3, 8) * 1e6, microvolts[:, 3:8], atol=0.03
    )


def test_an_mff_folder_gives_samples_positions_and_each_event_once(tmp_path, load):
    from mffpy.bin_writer import BinWriter
    from mffpy.writer import Writer

    values = 20 * np.random.default_rng(0).standard_normal((33, 1000)).astype("f4")
    start, samples = datetime(2020, 1, 1, tzinfo=UTC), BinWriter(sampling_rate=250)
    samples.add_block(values)
    writer = Writer(str(tmp_path / "a.mff"))
    writer.addxml("fileInfo", recordTime=start)
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(samples)
    event = {"beginTime": start.replace(second=2), "duration": 1000, "code": "stim"}
    writer.addxml("eventTrack", "Events_a.xml", name="a", trackType="EVNT", events=[event])
    writer.write()
    (tmp_path / "a.mff" / "._info.xml").write_bytes(b"\0\5\26\7")
    loaded = load(tmp_path / "a.mff")
    assert (marks(loaded), event_names(loaded.signal)) == ([(500, "stim")], {"stim": 1})
    np.testing.assert_allclose(loaded.signal.get_data()[:33] * 1e6, values, atol=1e-4)
    x, y = places_of(loaded.signal, ["E1"])["E1"]
    assert x < 0 < y  # on the left of the forehead


def test_brainflow_keeps_only_its_eeg(tmp_path, load):
    table = np.random.default_rng(0).uniform(0, 200, (512, 24))
    table[:, 0], table[:, 1:9] = np.arange(512) % 256, table[:, 1:9] - 100
    table[:, 22], table[:, 23] = 1.6e9 + np.arange(512) / 250, 3 * (np.arange(512) == 99)
    np.savetxt(tmp_path / "a.csv", table, "%.6f", "\t")
    loaded = load(tmp_path / "a.csv")
    assert (loaded.signal.info["sfreq"], marks(loaded)) == (250, [(99, "3")])
    assert_samples(loaded, table[:, 1:9].T)


@pytest.mark.skipif(sys.platform != "linux", reason="it loads the library by its Linux name")
@pytest.mark.parametrize("wide", [0, 1])
def test_an_ant_file_without_a_date_of_birth(tmp_path, load, microvolts, wide):
    """The file is written by the maker's library, which comes with antio."""
    from antio import libeep

    path, folder = tmp_path / "a.cnt", Path(libeep.__file__).parent
    library = ctypes.CDLL(str(folder / "libEep.so"))
    library.libeep_init()
    channels, values = library.libeep_create_channel_info(), microvolts.T.astype("f4").tobytes()
    for name in NAMES:
        library.libeep_add_channel(channels, name.encode(), b"CPz", b"uV")
    file = library.libeep_write_cnt(bytes(path), 128, channels, wide)
    library.libeep_add_samples(file, values, 512)
    library.libeep_add_trigger(file, ctypes.c_uint64(300), b"7")
    library.libeep_close(file)
    loaded = load(path)
    assert marks(loaded) == [(300, "7")]
    assert_samples(loaded, microvolts, within=0.01)
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(UnreadableError, match="cut short"):
        load(path)


@pytest.mark.parametrize(
    ("line", "written"),
    [
        ("SamplingInterval=.*", "SamplingInterval=2,000"),
        ("Ch1=.*", "Ch1=F3,,0,5,µV"),
        ("Ch1=.*", "Ch1=F3,,1,25"),
    ],
)
def test_a_doubtful_comma_in_a_brainvision_header_is_refused(
    tmp_path, load, microvolts, line, written
):
    header = brainvision(tmp_path, counts(microvolts), "")
    header.write_text(re.sub(line, written, header.read_text("utf-8")), "utf-8")
    with pytest.raises(UnreadableError, match="write decimals with a point"):
        load(header)
