"""The public datasets behind ``dataset:``: where they are, and how they get there."""

import gzip
import hashlib
import os
import re
import tarfile
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from compendium.cohort.base.files import cache_folder
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, unknown
from compendium.resources import bundled

_TRIAL = re.compile(r"(?:.*/)?(co\d[ac]\d{7})/(\1\.rd\.\d{3}\.gz)")
_MOST_TRIAL_BYTES = 5_000_000


@dataclass(frozen=True)
class Dataset:
    """A dataset as its publisher offers it. ``data/checksums/NAME.txt`` lists its entries."""

    name: str
    url: str
    """The address of the folder that holds the files, or the archive."""
    unpacked: str = ""
    """For an archive of trials: its name without ``.tar.gz``. Its entries are subjects' folders."""

    @property
    def checksums(self) -> dict[str, str]:
        """The SHA-256 digest of each entry."""
        lines = bundled("data", "checksums", f"{self.name}.txt").read_text("utf-8").splitlines()
        pairs = (line.split() for line in lines if not line.startswith("#"))
        return {entry: digest for digest, entry in pairs}

    def held_in(self, place: Path) -> list[str]:
        """The entries that a folder holds."""
        return [entry for entry in self.checksums if (place / entry).exists()]


DATASETS = {
    "eegmat": Dataset("eegmat", "https://physionet.org/files/eegmat/1.0.0/"),
    "eegmmidb": Dataset("eegmmidb", "https://physionet.org/files/eegmmidb/1.0.0/S001/"),
    "uci": Dataset("uci", "https://kdd.ics.uci.edu/databases/eeg/", unpacked="SMNI_CMI_TRAIN"),
    "eeglab": Dataset(
        "eeglab",
        "https://raw.githubusercontent.com/sccn/eeglab/"
        "94b8557aa27484c4e2cb4775315802d420b93f32/sample_data/",
    ),
}


def folder(study: Study) -> Path:
    """The folder that the study's paths start from, after downloading its dataset if need be.

    ``COMPENDIUM_DATA`` names a local copy, which is used as it is and never written to; nothing
    is then downloaded. Otherwise the dataset is kept, and checked against its checksums, in
    ``COMPENDIUM_CACHE`` or else in the user's cache folder.

    Raises
    ------
    InputError
        If the local copy is not there or the download fails, saying what to put where.
    """
    if study.dataset is None:
        return study.folder
    dataset = _named(study.dataset)
    return _local_copy(dataset) or _download(dataset)


def fetch(name: str, files: Sequence[str] = ()) -> Path:
    """Download a dataset, or only some of its files, into the cache, and return its folder."""
    return _download(_named(name), files)


def notes(study: Study) -> tuple[str, ...]:
    """What a reader should know about the copy in use: that it is local, and if it is partial."""
    if study.dataset is None:
        return ()
    dataset = _named(study.dataset)
    copy = _local_copy(dataset)
    if copy is None:
        return ()
    held, whole = len(dataset.held_in(copy)), len(dataset.checksums)
    entries = "subjects" if dataset.unpacked else "files"
    extent = f"It is partial: it holds {held} of the" if held < whole else "It holds all"
    return (
        f"A local copy of the {dataset.name} dataset was used as it is, without comparing "
        f"checksums. {extent} {whole} {entries}.",
    )


def trials_digest(trials: Iterable[Path]) -> str:
    """SHA-256 over the names and the decompressed text of trial files, in order of name.

    Examples
    --------
    >>> trials_digest([])[:8]
    'e3b0c442'
    """
    digest = hashlib.sha256()
    for trial in sorted(trials):
        with gzip.open(trial) as text:
            digest.update(trial.name.encode() + text.read(_MOST_TRIAL_BYTES))
    return digest.hexdigest()


def _named(name: str) -> Dataset:
    if name.lower() not in DATASETS:
        raise InputError(unknown("dataset", name, DATASETS))
    return DATASETS[name.lower()]


def _local_copy(dataset: Dataset) -> Path | None:
    named = os.environ.get("COMPENDIUM_DATA", "").strip()
    if not named:
        return None
    root = Path(named).expanduser().absolute()
    for place in (root / dataset.name / dataset.unpacked, root / dataset.unpacked, root):
        if dataset.held_in(place):
            return place
    raise InputError(
        f"{root} holds no copy of the {dataset.name} dataset. Point --data (or COMPENDIUM_DATA) "
        f"to the folder that holds {next(iter(dataset.checksums))}, or leave it out to download"
    )


def _download(dataset: Dataset, files: Sequence[str] = ()) -> Path:
    from filelock import FileLock

    root = cache_folder()
    cache = root.expanduser().absolute() / dataset.name
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with FileLock(cache.with_suffix(".lock")):
            if dataset.unpacked:
                return _from_archive(dataset, cache)
            return _by_file(dataset, cache, files)
    except OSError as error:
        raise InputError(
            f"the cache {cache} cannot be written ({error.strerror or error}): set "
            "COMPENDIUM_CACHE to a folder with room, or name a local copy with --data"
        ) from None


def _by_file(dataset: Dataset, cache: Path, files: Sequence[str]) -> Path:
    checksums = {name: dataset.checksums[name] for name in files or dataset.checksums}
    for number, (name, digest) in enumerate(checksums.items(), start=1):
        _fetch(dataset, name, digest, cache, f"{dataset.name} {number}/{len(checksums)}")
    return cache


def _from_archive(dataset: Dataset, cache: Path) -> Path:
    """The publisher gives no checksum, so the trials are checked, and then moved in at once."""
    target, archive = cache / dataset.unpacked, cache / f"{dataset.unpacked}.tar.gz"
    checksums = dataset.checksums
    absent = [subject for subject in checksums if not (target / subject).is_dir()]
    if not absent:
        return target
    _fetch(dataset, archive.name, None, cache, dataset.name)
    with TemporaryDirectory(dir=cache) as scratch:
        try:
            _unpack(archive, Path(scratch), absent)
            for subject in absent:
                if trials_digest(Path(scratch, subject).glob("*.gz")) != checksums[subject]:
                    raise ValueError(f"the trials of {subject} differ from their checksum")
        except (ValueError, EOFError, tarfile.TarError, gzip.BadGzipFile, zlib.error) as error:
            archive.unlink()
            why = f"the archive was damaged and has been discarded: {error}"
            raise InputError(_by_hand(dataset, archive.name, cache, why)) from None
        target.mkdir(exist_ok=True)
        for subject in absent:
            Path(scratch, subject).rename(target / subject)
    return target


def _unpack(archive: Path, into: Path, subjects: list[str]) -> None:
    """Copy out regular trial files only, to paths that are built here and not by the archive."""
    with tarfile.open(archive) as members:
        for member in members:
            trial = _TRIAL.fullmatch(member.name)
            if not (trial and trial[1] in subjects and member.isfile()):
                continue
            if content := members.extractfile(member):
                (into / trial[1]).mkdir(exist_ok=True)
                (into / trial[1] / trial[2]).write_bytes(content.read(_MOST_TRIAL_BYTES))


def _fetch(dataset: Dataset, name: str, digest: str | None, cache: Path, title: str) -> None:
    import pooch
    from requests import HTTPError, RequestException
    from tqdm import tqdm

    def transfer(url: str, output: str, owner: pooch.Pooch) -> None:
        with tqdm(desc=title, unit="B", unit_scale=True, leave=False, total=1) as bar:
            pooch.HTTPDownloader(progressbar=bar, timeout=30)(url, output, owner)

    pooch.get_logger().setLevel("WARNING")
    try:
        pooch.Pooch(cache, dataset.url, {name: digest}).fetch(name, downloader=transfer)
    except HTTPError as error:
        why = f"the server answered {str(error).partition(' for url')[0]}"
    except RequestException:
        why = "the server cannot be reached, or the transfer was cut"
    except ValueError:
        why = "what arrived differs from its checksum and has been discarded"
    else:
        return
    raise InputError(_by_hand(dataset, name, cache, why))


def _by_hand(dataset: Dataset, name: str, cache: Path, why: str) -> str:
    lacking = [] if dataset.unpacked else [e for e in dataset.checksums if not (cache / e).exists()]
    others = [entry for entry in lacking if entry != name]
    listed = ", ".join(others if len(others) < 4 else [others[0], "…", others[-1]])
    rest = f" and {len(others)} more from the same address ({listed})" if others else ""
    return (
        f"{name} of the {dataset.name} dataset could not be downloaded: {why}.\n"
        "  Run the command again to go on from this file.\n"
        f"  Or download {dataset.url}{name}{rest} by hand into {cache}\n"
        "  Or name a copy that you have with --data FOLDER (or COMPENDIUM_DATA)."
    )
