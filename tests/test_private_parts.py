"""The private parts of MNE and Numba that we use still do what we rely on."""

import re
from datetime import UTC, datetime
from pathlib import Path

import mne
import numpy as np
from mffpy.bin_writer import BinWriter
from mffpy.writer import Writer

import compendium
from compendium.cohort.readers.mne_internals import (
    PiecewiseRaw,
    scale_when_read,
    stretch_starts,
    stretch_stops,
)
from compendium.methods.core import compiling
from compendium.methods.state_space._lanes import WIDTH, add_squares

VALUES = np.arange(30.0).reshape(3, 10)


def test_they_are_used_in_one_module_for_each_library():
    private = re.compile(r"\._(data|cals|raw_extras)\b|_read_segment|numba\.core|mne[\w.]*\._")
    sources = Path(compendium.__file__).parent.rglob("*.py")
    users = {path.name for path in sources if private.search(path.read_text("utf-8"))}
    assert users == {"mne_internals.py", "compiling.py"}


def test_mne_reads_and_scales_only_the_piece_that_is_asked_for():
    pieces = []

    def read(path, start, stop):
        pieces.append((start, stop))
        return VALUES[:, start:stop]

    raw = PiecewiseRaw(Path(__file__), mne.create_info(["C3", "Cz", "C4"], 10, "eeg"), 10, read)
    scale_when_read(raw, 2, 1000)
    piece = raw.copy().pick(["C3", "C4"]).get_data(start=2, stop=5)
    assert piece.tolist() == [[2, 3, 4], [22_000, 23_000, 24_000]]
    assert pieces == [(2, 5)]


def test_mne_lists_the_stretches_of_an_mff_folder(tmp_path):
    samples = BinWriter(sampling_rate=100)
    samples.add_block(np.ones((33, 200), np.float32))
    samples.add_block(np.ones((33, 200), np.float32), offset_us=0)
    writer = Writer(str(tmp_path / "a.mff"))
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 1, tzinfo=UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(samples)
    writer.write()
    raw = mne.io.read_raw_egi(tmp_path / "a.mff", verbose="error")
    assert list(stretch_starts(raw)) == [0, 200]
    assert list(stretch_stops(raw)) == [200, 400]


def test_numba_announces_a_compilation_and_builds_our_vector_loop(monkeypatch, capsys):
    def squares(total, flat):
        add_squares(total, flat, 0, (WIDTH, WIDTH, WIDTH, WIDTH), 1)

    squares.__module__ = "compendium.test"
    monkeypatch.delenv("COMPENDIUM_QUIET", raising=False)
    monkeypatch.setattr(compiling._NOTICE, "given", False)
    total = np.zeros(WIDTH)
    compiling.njit()(squares)(total, np.repeat([1.0, 4.0], WIDTH))
    assert total.tolist() == [4 * 3**2] * WIDTH
    assert "Compiling the fast routines" in capsys.readouterr().err
