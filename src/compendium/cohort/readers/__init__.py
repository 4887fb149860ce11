"""Reading a recording in any format into MNE's objects, in volts and with standard names.

No window or trial spans an interruption. What marks one is a late data record in EDF+D, the rise of
bit 16 of BioSemi's Status, BrainVision's ``New Segment`` or ``DC Correction``, a ``boundary`` in
EEGLAB, FIF or ``events.tsv``, a new stretch in EGI, a disconnection in ANT Neuro, and in text and
XDF a skip of the counter or a lasting jump of the clock.
"""

import re
import warnings
from collections.abc import Callable
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

from compendium.cohort.base.encodings import decode, read_bytes
from compendium.cohort.base.labels import listed
from compendium.cohort.base.recording import Loaded, Source
from compendium.cohort.readers import bids, uci
from compendium.cohort.readers.base import SPLICE, Opened, annotate, mark_gaps
from compendium.cohort.readers.naming import standardize
from compendium.cohort.readers.positions import place, with_cap_names
from compendium.cohort.readers.repeats import set_aside_repeats
from compendium.cohort.readers.scorings import apply_scorings
from compendium.cohort.readers.sources import (
    ARRAYS,
    BINARY,
    EDF,
    companions,
    format_of,
    main_path,
    suffix,
)
from compendium.cohort.readers.stated import reconcile, unmatched
from compendium.cohort.readers.triggers import take_events
from compendium.cohort.readers.units import to_volts
from compendium.cohort.settings.reading import Reading
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, UnreadableError

_SPLICE = re.compile(SPLICE, re.I)
_PLAIN_BAD = re.compile(r"(?i)bad(/.*)?")
_DOUBTFUL_MARK = re.compile(r"(?!BAD_|Bad Interval)(?i:bad|edge\b)")
_WELL_KNOWN = (".edf", ".bdf", ".vhdr", ".set", ".fif", ".cnt", ".mff", ".nedf", ".xdf", *ARRAYS)
"""The formats that are read in all their usual forms, so that a failure points to the file."""


def _is_text(path: Path) -> bool:
    if format_of(path) in (*ARRAYS, *BINARY, ".vmrk", ".fdt") or not path.is_file():
        return False
    start, _ = decode(read_bytes(path, 4096))
    return "\0" not in start and not companions(path) and not start.startswith("HeaderLen=")


def _open(source: Source, study: Study) -> Opened:
    from compendium.cohort.readers import arrays, delimited, edf, native, neuroscan
    from compendium.cohort.readers.vendors import brainvision, eeglab, egi, xdf

    path = main_path(source)
    if source.kind == "uci":
        return uci.read_trials(source.paths)
    if source.kind == "channels":
        return delimited.read_channel_files(source.paths, source.details["names"].split("/"), study)
    if not path.exists():
        raise UnreadableError("the file is missing, or is a link to one that is")
    if path.is_file() and not path.stat().st_size:
        raise UnreadableError("the file is empty; copy it again")
    kind = format_of(path)
    readers: dict[str, Callable[[Path, Reading], Opened]] = {
        **dict.fromkeys(EDF, edf.read_edf),
        **dict.fromkeys((".vhdr", ".ahdr"), brainvision.read_brainvision),
        **dict.fromkeys((".raw", ".egi", ".mff"), egi.read_egi),
        **dict.fromkeys((".xdf", ".xdfz"), partial(xdf.read_xdf, sfreq=study.sfreq)),
        ".set": eeglab.read_eeglab,
        ".fif": native.read_fif,
        ".nedf": native.read_nedf,
        ".cnt": neuroscan.read_cnt,
    }
    if kind in (".vmrk", ".fdt"):
        raise UnreadableError("it is a side file; name the .vhdr or .set file in `recordings`")
    if kind in ARRAYS:
        return arrays.read_array(path, study)
    if _is_text(path):
        return delimited.read_delimited(path, study, source.details)
    return readers.get(kind, native.read_other)(path, study.reading)


def _mark_splices(raw: Any) -> None:
    """Give one name to each format's mark for a place where the recording was interrupted."""
    marks, sfreq = raw.annotations, raw.info["sfreq"]
    splices = [index for index, text in enumerate(marks.description) if _SPLICE.fullmatch(text)]
    # EEGLAB puts its mark halfway between two samples, and a gap belongs at the later one.
    samples = {ceil((onset - raw.first_time) * sfreq - 0.25) for onset in marks.onset[splices]}
    marks.delete(splices)
    mark_gaps(raw, [sample for sample in sorted(samples) if sample > 0])


def _tell_events_from_marks(opened: Opened) -> None:
    """Whatever is called "bad…" or "edge" marks unusable data, but an experiment may say so too."""
    raw = opened.signal
    marks = raw.annotations
    # A mark without a length covers no data, so plain "bad" is then an event, such as feedback.
    instant = marks.duration <= 1 / raw.info["sfreq"]
    events = [i for i, x in enumerate(marks.description) if instant[i] and _PLAIN_BAD.fullmatch(x)]
    renamed = [
        (marks.onset[i] - raw.first_time, 0.0, f"event/{marks.description[i]}") for i in events
    ]
    marks.delete(events)
    annotate(raw, renamed)
    if renamed:
        opened.notes.append(f"Marks that last no time are taken for the event {renamed[0][2]}.")
    if doubtful := sorted(set(filter(_DOUBTFUL_MARK.match, marks.description))):
        opened.notes.append(
            f"Taken for marks of bad data, not for events: {listed(doubtful)}. If they are events, "
            "give them other names in NAME_events.tsv."
        )


def _check_files(signal: Any, source: Source) -> None:
    """Refuse samples from a file that is no part of the source, and so of no result's key."""
    for name in filter(None, getattr(signal, "filenames", ())):
        if not any(Path(name).samefile(path) for path in source.paths):
            raise UnreadableError(
                f"it takes its samples from a file with another name; call that file "
                f"{source.paths[0].stem}{Path(name).suffix}, in the header too"
            )


def _load(source: Source, study: Study) -> Loaded:
    path, reading = main_path(source), study.reading
    opened = _open(source, study)
    signal, kind = opened.signal, format_of(path)
    _check_files(signal, source)
    continuous = not hasattr(signal, "events")
    bids.apply_sidecars(opened, source, reading)
    if continuous:
        _mark_splices(signal)
    if kind not in EDF:  # EDF's own reader places them, since it knows how long each pause was
        apply_scorings(opened, path)
    take_events(opened, reading)
    reconcile(opened, study, "text" if _is_text(path) else kind)
    labels = list(signal.ch_names)
    standardize(opened, with_cap_names(reading, labels))
    opened.notes += unmatched([*labels, *signal.ch_names], study)
    place(opened, labels, reading)
    to_volts(opened, reading)
    set_aside_repeats(opened, reading)
    if continuous:
        _tell_events_from_marks(opened)
    signal.info["subject_info"] = None
    return Loaded(signal, tuple(opened.notes), tuple(opened.states), opened.reference)


def read(source: Source, study: Study) -> Loaded:
    """Open one run.

    The result depends only on the source and on the study's ``sfreq`` and ``reading``.

    Raises
    ------
    UnreadableError
        With the cause and, where the file is ambiguous, the setting that settles it.
    """
    if source.kind == "simulated":
        from compendium.cohort.readers import simulated

        return simulated.read(source, study)
    import mne

    try:
        with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
            return _load(source, study)
    except InputError as error:
        raise UnreadableError(str(error)) from None
    except MemoryError:
        raise UnreadableError("it does not fit in memory; save it as EDF or FIF") from None
    except Exception as error:  # a damaged file can trip a reader in any way
        raise UnreadableError(_explained(error, suffix(main_path(source)))) from error


def _explained(error: Exception, kind: str) -> str:
    """Why a library failed. Damage is suggested only where nothing else explains it."""
    wanted = re.search(r"pip install (?:-U )?([\w.-]+)", str(error))
    if wanted or isinstance(error, ImportError):
        package = wanted[1] if wanted else getattr(error, "name", None) or _cause(error)
        return f"this format needs a package that is missing: run `pip install {package}`"
    if isinstance(error, OSError) and error.errno:
        return f"it, or a file that belongs to it, cannot be opened: {_cause(error)}"
    if kind not in (*BINARY, *ARRAYS) and "Unsupported file type" in str(error):
        return "it is not plain text, nor of a format that is read; export it as EDF or as text"
    if isinstance(error, OSError) and "No such file" in str(error):
        return "a file that belongs to it is missing; copy the whole recording again"
    details = f"({type(error).__name__}: {_cause(error)})"
    if kind in _WELL_KNOWN and not isinstance(error, NotImplementedError):
        return (
            f"it cannot be read as a {kind} file, and may be damaged, cut short or of another "
            f"format {details}"
        )
    return (
        f"this kind of {kind or 'recording'} file is not supported; export it as EDF, "
        f"BrainVision or FIF {details}"
    )


def _cause(error: Exception) -> str:
    """A library's complaint, without what it quotes from the header, which may be personal."""
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    first_line = (str(error).strip() or "no details").splitlines()[0]
    return re.sub(r"""b?(['"]).*\1|\S*[/\\]\S*""", "…", first_line)[:160]
