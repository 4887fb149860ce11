"""Every transfer here comes from a server on the loopback interface that the test starts."""

import gzip
import hashlib
import io
import shutil
import socket
import tarfile
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from compendium.cohort.discovery import datasets
from compendium.cohort.settings.study import Study
from compendium.errors import InputError

FILES = {"a.edf": b"first" * 5000, "b.edf": b"second" * 5000}
TRIAL = "co2a0000364/co2a0000364.rd.000.gz"
ARCHIVE = "SMNI_CMI_TRAIN.tar.gz"


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.asked.append(name)
        if name not in self.server.files:
            return self.send_error(404)
        body = self.server.files[name]
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if name in self.server.cut else body)

    def log_message(self, *args):
        pass


def point_at(port, monkeypatch):
    for name, dataset in datasets.DATASETS.items():
        local = replace(dataset, url=f"http://127.0.0.1:{port}/")
        monkeypatch.setitem(datasets.DATASETS, name, local)


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    """Stands in for every publisher in every test."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as running:
        running.files, running.cut, running.asked = dict(FILES), set(), []
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        point_at(running.server_port, monkeypatch)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("COMPENDIUM_CACHE", str(tmp_path / "cache"))
        monkeypatch.delenv("COMPENDIUM_DATA", raising=False)
        yield running
        running.shutdown()


@pytest.fixture
def small(tmp_path, monkeypatch, server):
    """Replaces eegmat by two small files and uci by one trial."""
    lists = tmp_path / "data" / "checksums"
    lists.mkdir(parents=True)
    lines = [f"{hashlib.sha256(body).hexdigest()}  {name}" for name, body in FILES.items()]
    (lists / "eegmat.txt").write_text("\n".join(lines))
    digest = hashlib.sha256(b"co2a0000364.rd.000.gz" + b"trial").hexdigest()
    (lists / "uci.txt").write_text(f"{digest}  co2a0000364")
    monkeypatch.setattr(datasets, "bundled", tmp_path.joinpath)
    server.files[ARCHIVE] = archive({f"SMNI_CMI_TRAIN/{TRIAL}": gzip.compress(b"trial")})


def archive(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        for name, body in members.items():
            member = tarfile.TarInfo(name)
            if isinstance(body, str):
                member.type, member.linkname = tarfile.SYMTYPE, body
                tar.addfile(member)
            else:
                member.size = len(body)
                tar.addfile(member, io.BytesIO(body))
    return packed.getvalue()


def study(dataset):
    return Study(recordings="*", dataset=dataset)


def contents(folder):
    files = filter(lambda path: path.is_file(), folder.rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_downloads_once_with_a_progress_bar(small, server, capsys):
    assert contents(datasets.folder(study("eegmat"))) == FILES
    assert "eegmat 2/2" in capsys.readouterr().err
    datasets.folder(study("eegmat"))
    assert server.asked == ["a.edf", "b.edf"]
    assert capsys.readouterr().err == ""
    assert datasets.notes(study("eegmat")) == ()


def test_a_cut_transfer_leaves_nothing_and_the_next_run_goes_on(small, server, tmp_path):
    server.cut.add("b.edf")
    with pytest.raises(InputError, match=r"b\.edf .* the transfer was cut"):
        datasets.folder(study("eegmat"))
    assert list(contents(tmp_path / "cache" / "eegmat")) == ["a.edf"]
    server.cut.clear()
    assert contents(datasets.folder(study("eegmat"))) == FILES
    assert server.asked.count("a.edf") == 1


def test_a_corrupted_transfer_is_discarded(small, server, tmp_path):
    server.files["a.edf"] = b"F" + FILES["a.edf"][1:]
    with pytest.raises(InputError, match="differs from its checksum"):
        datasets.folder(study("eegmat"))
    assert contents(tmp_path / "cache" / "eegmat") == {}


def test_a_file_damaged_in_the_cache_is_fetched_again(small):
    (datasets.folder(study("eegmat")) / "a.edf").write_bytes(b"damaged")
    assert contents(datasets.folder(study("eegmat"))) == FILES


def test_a_file_that_has_moved_is_named(small, server):
    del server.files["b.edf"]
    with pytest.raises(InputError, match=r"b\.edf .* answered 404"):
        datasets.folder(study("eegmat"))


def test_without_network_following_the_message_works(small, server, tmp_path, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        point_at(port, monkeypatch)
        for name, files in (("eegmat", list(FILES)), ("uci", [ARCHIVE])):
            with pytest.raises(InputError, match="cannot be reached") as caught:
                datasets.folder(study(name))
            cache = tmp_path / "cache" / name
            assert f"http://127.0.0.1:{port}/{files[0]}" in str(caught.value)
            assert str(cache) in str(caught.value)
            for file in files:
                assert file in str(caught.value)
                (cache / file).write_bytes(server.files[file])
            assert contents(datasets.folder(study(name)))


def test_only_trials_leave_the_archive(small, server, tmp_path):
    server.files[ARCHIVE] = archive(
        {
            "../../stray.txt": b"stray",
            "SMNI_CMI_TRAIN/README": b"text",
            "SMNI_CMI_TRAIN/co2a0000364/co2a0000364.rd.001.gz": "../README",
            f"SMNI_CMI_TRAIN/{TRIAL}": gzip.compress(b"trial"),
        }
    )
    assert list(contents(datasets.folder(study("uci")))) == [TRIAL]
    assert not list(tmp_path.rglob("stray.txt"))
    datasets.folder(study("uci"))
    assert server.asked == [ARCHIVE]


@pytest.mark.parametrize(
    "damage",
    [
        lambda good: good[: len(good) // 2],
        lambda good: b"<html>Sign in to this network</html>",
        lambda good: archive({TRIAL: gzip.compress(b"other")}),
        lambda good: archive({TRIAL: b"not gzip"}),
        lambda good: archive({"README": b"no trials"}),
    ],
)
def test_a_damaged_archive_is_discarded_and_fetched_again(small, server, tmp_path, damage):
    good = server.files[ARCHIVE]
    server.files[ARCHIVE] = damage(good)
    with pytest.raises(InputError, match="archive was damaged"):
        datasets.folder(study("uci"))
    assert contents(tmp_path / "cache" / "uci") == {}
    server.files[ARCHIVE] = good
    assert list(contents(datasets.folder(study("uci")))) == [TRIAL]


@pytest.mark.parametrize("named", ["copies", "copies/eegmat"])
def test_a_partial_local_copy_is_used_as_it_is(small, server, tmp_path, monkeypatch, named):
    copy = tmp_path / "copies" / "eegmat"
    copy.mkdir(parents=True)
    (copy / "b.edf").write_bytes(FILES["b.edf"])
    monkeypatch.setenv("COMPENDIUM_DATA", str(tmp_path / named))
    assert datasets.folder(study("eegmat")) == copy
    assert "partial: it holds 1 of the 2 files" in datasets.notes(study("eegmat"))[0]
    assert list(contents(tmp_path / "copies")) == ["eegmat/b.edf"]
    assert server.asked == []


def test_bad_names_and_places_are_refused(server, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="did you mean 'eegmat'"):
        datasets.folder(study("eegmatt"))
    (tmp_path / "cache").write_text("a file, not a folder")
    with pytest.raises(InputError, match=r"cannot be written.*COMPENDIUM_CACHE"):
        datasets.folder(study("eegmat"))
    monkeypatch.setenv("COMPENDIUM_DATA", str(tmp_path))
    with pytest.raises(InputError, match=r"holds no copy.*Subject00_1\.edf"):
        datasets.folder(study("eegmat"))
    assert server.asked == []


@pytest.mark.parametrize("named", ["", "uci", "uci/SMNI_CMI_TRAIN"])
def test_the_trials_are_found_from_any_level(real_data, monkeypatch, named):
    monkeypatch.setenv("COMPENDIUM_DATA", str(real_data / named))
    assert datasets.folder(study("uci")) == real_data / "uci" / "SMNI_CMI_TRAIN"
    assert "It holds all 20 subjects" in datasets.notes(study("uci"))[0]


@pytest.mark.slow
def test_the_shipped_checksums_accept_the_real_files(real_data, server, tmp_path):
    packed = shutil.make_archive(tmp_path / "all", "tar", real_data / "uci")
    server.files = contents(real_data / "eeglab") | contents(real_data / "eegmat")
    server.files[ARCHIVE] = gzip.compress((tmp_path / packed).read_bytes(), compresslevel=0)
    assert contents(datasets.folder(study("eeglab"))) == contents(real_data / "eeglab")
    assert len(list(datasets.folder(study("uci")).glob("*/*.gz"))) == 600
    server.files.pop("Subject12_1.edf", None)
    with pytest.raises(InputError, match=r"Subject12_1\.edf .* 404"):
        datasets.folder(study("eegmat"))
    assert len(list((tmp_path / "cache" / "eegmat").glob("*.edf"))) == 24


@pytest.mark.slow
def test_fetch_downloads_the_lessons_recordings_once(server, real_data):
    from typer.testing import CliRunner

    from compendium.cli import app
    from compendium.cohort.discovery.samples import SAMPLES, sample_path

    files = {x: real_data / each.dataset / x for each in SAMPLES.values() for x in each.files}
    server.files = {name: path.read_bytes() for name, path in files.items()}
    for _ in range(2):
        assert CliRunner().invoke(app, ["fetch"]).exit_code == 0
    assert sorted(server.asked) == sorted(files)
    assert all(map(sample_path, SAMPLES))


def test_the_book_fetches_only_what_is_not_at_hand(server, real_data, monkeypatch):
    from typer.testing import CliRunner

    from compendium.cli import app

    server.files = {}
    failed = CliRunner().invoke(app, ["fetch", "--if-needed"])
    assert failed.exit_code == 2
    assert "Downloading about 30 MB" in failed.output
    server.asked.clear()
    monkeypatch.setenv("COMPENDIUM_DATA", str(real_data))
    at_hand = CliRunner().invoke(app, ["fetch", "--if-needed"])
    assert (at_hand.exit_code, at_hand.output, server.asked) == (0, "", [])
