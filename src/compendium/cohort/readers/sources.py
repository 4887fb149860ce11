"""Which files on disk make up one run."""

import filecmp
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from compendium.cohort.base.encodings import read_bytes, read_start
from compendium.cohort.base.patterns import locate
from compendium.cohort.base.recording import Source
from compendium.errors import InputError

TEXT = (".csv", ".tsv", ".txt", ".asc", ".dat")
ARRAYS = (".npy", ".npz", ".mat")
FOLDERS = (".mff", ".mefd", ".ds")
BINARY = (
    *(".edf", ".bdf", ".rec", ".gdf", ".vhdr", ".ahdr", ".set", ".fif", ".cnt", ".eeg"),
    *(".cdt", ".data", ".nedf", ".lay", ".nxe", ".ns3", ".raw", ".egi", ".xdf", ".xdfz", *FOLDERS),
)
_COMPANIONS = {
    ".set": (".fdt", ".dat"),
    ".eeg": (".21e", ".pnt", ".log"),
    ".cnt": (".evt", ".seg"),
    ".data": (".head",),
    ".lay": (".dat",),
    ".dat": (".dap", ".rs3", ".cef"),
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo"),
}
EDF = (".edf", ".bdf", ".rec")
_SIGNATURES = {
    rb"0 {7}.{160}(\d\d\D\d\d\D\d\d){2}": ".edf",
    rb"\xffBIOSEMI": ".bdf",
    rb"XDF:": ".xdf",
}
_SCORINGS = ("Hypnogram", "hypnogram", "sleepscoring", "annotations", "Annotations")


def suffix(path: Path) -> str:
    """A file's type: its extension in lower case, looking through ``.gz``.

    Examples
    --------
    >>> suffix(Path("a.b.EDF")), suffix(Path("raw.fif.gz"))
    ('.edf', '.fif')
    """
    return Path(path.name.lower().removesuffix(".gz")).suffix


def format_of(path: Path) -> str:
    """A file's type by its extension or, if that names no format, by its first bytes."""
    if suffix(path) not in (*BINARY, *ARRAYS):
        with suppress(InputError):
            start = read_bytes(path, 256)
            for signature, kind in _SIGNATURES.items():
                if re.match(signature, start, re.S):
                    return kind
    return suffix(path)


def stem(path: Path) -> str:
    """A file's name without its type."""
    return Path(re.sub(r"(?i)\.gz$", "", path.name)).stem


def is_trial(path: Path) -> bool:
    """Whether a file is named like one trial of the UCI EEG Database."""
    return re.search(r"(?i)\.rd\.\d+(\.gz)?$", path.name) is not None


def shown(path: Path, folders: Sequence[Path]) -> str:
    """A path as the tables give it: from the first of the folders that holds it.

    Examples
    --------
    >>> shown(Path("/data/rest/01.edf"), [Path("/study"), Path("/data")])
    'rest/01.edf'
    """
    full, *bases = (Path(os.path.normpath(place.absolute())) for place in (path, *folders))
    base = next((base for base in bases if base in full.parents), full.parent.parent)
    return full.relative_to(base).as_posix()


def brainvision_files(header: Path) -> dict[str, Path]:
    """The ``DataFile`` and ``MarkerFile`` of a BrainVision header, where they exist.

    Renaming the three files leaves the old names inside the header. The files that share the
    header's name are taken when those that it names are gone.
    """
    text = read_start(header, 2**16)
    files = {}
    for key, usual in (("DataFile", ".eeg"), ("MarkerFile", ".vmrk")):
        if named := re.search(rf"(?im)^[ \t]*{key}[ \t]*=([^\0\n]{{1,200}})$", text):
            name = named[1].strip(' \t"').replace("$b", header.stem)
            names = (name, header.stem + (Path(name).suffix or usual))
            paths = [path for n in names if (path := header.parent / n).is_file()] or [
                path for n in names if (path := locate(header.parent, n)).is_file()
            ]
            files.update({key: paths[0]} if paths else {})
    return files


def _later_parts(path: Path) -> list[Path]:
    """The files in which a large FIF recording continues."""
    second = path.name.replace("split-01", "split-02")
    if not path.with_name(second if second != path.name else f"{path.stem}-1.fif").exists():
        return []
    import mne

    try:
        return [Path(part) for part in mne.io.read_raw_fif(path, verbose="error").filenames[1:]]
    except Exception:  # the reader will say what is wrong with it
        return []


def event_lists(path: Path) -> list[Path]:
    """The file in which MNE-Python has saved the events of a FIF recording."""
    base = re.sub(r"[-_]raw$", "", stem(path))
    names = (f"{start}{joint}eve.fif" for start in (stem(path), base) for joint in "-_")
    return [file for name in names if (file := path.with_name(name)).is_file()][:1]


def annotation_files(path: Path) -> list[Path]:
    """The EDF+ files that hold a recording's annotations, such as its sleep stages."""
    base = re.sub(r"(?i)[-_ ]psg$", "", stem(path))
    names = (f"{base}{joint}{word}.edf" for word in _SCORINGS for joint in "-_ ")
    # Where letter case does not matter, two of these names find the same file.
    found = {x.lower(): file for x in names if (file := path.with_name(x)).is_file()}
    if not found and re.fullmatch(r"S[CT]\d{4}[A-Z]0-PSG", path.stem):
        # In Sleep-EDF, the last letter of a hypnogram's name stands for its scorer.
        return sorted(path.parent.glob(f"{base[:-1]}?-Hypnogram.edf"))[:1]
    return list(found.values())


def side_files(path: Path) -> list[Path]:
    """The other files that are read with a recording."""
    events = path.with_name(f"{stem(path)}_events.tsv")
    return [*companions(path), *annotation_files(path), *([events] if events.is_file() else [])]


def companions(path: Path) -> list[Path]:
    """The other files that a recording's format consists of."""
    kind = suffix(path)
    if kind in (".vhdr", ".ahdr"):
        return list(brainvision_files(path).values())
    if kind == ".fif":
        return _later_parts(path) + event_lists(path)
    found = []
    for ending in _COMPANIONS.get(kind, ()):
        beside = (path.with_name(path.stem + form) for form in (ending, ending.upper()))
        found += [file for file in beside if file.is_file()][:1]
    return found


def file_source(path: Path, name: str) -> Source:
    """The source for one recording, with its side files and any BIDS sidecars."""
    from compendium.cohort.readers import bids

    own = [path]
    details = {}
    if path.is_dir():
        inside = sorted(file for file in path.rglob("[!.]*") if file.is_file())
        details["depth"] = str(len(inside[0].relative_to(path).parts) if inside else 0)
        own = inside or own
    paths = (*own, *side_files(path))
    if bids.root_of(path):
        return Source(name, tuple(dict.fromkeys((*paths, *bids.sidecars(path)))), "bids", details)
    return Source(name, paths, details=details)


def main_path(source: Source) -> Path:
    """The file to open, or the folder for formats that are folders."""
    depth = int(source.details.get("depth", 0))
    return source.paths[0].parents[depth - 1] if depth else source.paths[0]


def samples_file(source: Source) -> Path:
    """The file of a source that holds its samples."""
    binary = [path for path in source.paths if suffix(path) in (".eeg", ".fdt", ".dat", ".bin")]
    return (binary or source.paths)[0]


def copies(sources: Iterable[Source]) -> list[list[str]]:
    """The names of sources whose samples are the same, byte for byte."""
    alike: dict[tuple[int, int], list[Source]] = {}
    for source in sources:
        if "subject" in source.details:  # it has only some rows of its file
            continue
        try:
            with samples_file(source).open("rb") as file:
                size = file.seek(0, os.SEEK_END)
                file.seek(size // 2)
                alike.setdefault((size, hash(file.read(4096))), []).append(source)
        except OSError:  # the reader will say what is wrong with it
            continue
    sets = [
        [s.name for s in group if filecmp.cmp(samples_file(group[0]), samples_file(s), False)]
        for (size, _), group in alike.items()
        if size and len(group) > 1
    ]
    return [names for names in sets if len(names) > 1]
