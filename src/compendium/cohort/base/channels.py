"""One spelling for each electrode, and what a channel's label says about its role."""

import re
from collections import Counter
from collections.abc import Sequence
from unicodedata import normalize

from compendium.methods.core.electrodes import OLDER_NAMES, ROWS

_NUMBERS = ["z", *(f"{number}{half}" for number in range(1, 11) for half in ("", "h"))]
_SITES = [f"{row}{n}" for row in ["N", *re.split("[ /]", ROWS)] for n in _NUMBERS]
_SCALP = {name.lower(): name for name in [*_SITES, "CB1", "CB2"]} | OLDER_NAMES
EARS = ("A1", "A2", "M1", "M2")
_ELECTRODES = _SCALP | {ear.lower(): ear for ear in EARS}

_PREFIX = re.compile(r"^(eeg|raw)[\s._:-]*", re.I)
_REFERENCE = re.compile(r"[\s_:-]+(ref\d?|le|ar|av|avg|avr|car|a12|[am]1[+/]?[am]2)$", re.I)
_EYE = re.compile(r"eog|^(eeg )?(loc|roc|hl|hr|veo[gul]?|heo[glr]?|[lis]o[12])\b|eye", re.I)
_OTHER = re.compile(
    r"e[ck]g|emg|resp|s[ap]o2|pleth|pulse|photic|accel|gyro|marker|trigger|status|mastoid|annot"
    r"|(?<![a-z])(aux|ear|gsr|eda|ppg|temp|temperature|chin|snore|flow|airflow|thor|abdo?|pol"
    r"|dc|acc|misc|stim?|trig|events?|ergo|erg|analog|digital|battery|unused|not used|other"
    r"|(acc|gyr|mag|quat)[xyzw]?|magnetometer|quaternion|heart ?rate|hr|bpm|optics|f?nirs|hsi|cq"
    r"|impedance|quality|attention|meditation|delta|theta|(low|high|mid)?(alpha|beta|gamma)"
    r"|time|timestamps?|counter|label|class|condition|subject|trial|epoch)(?![a-z])"
    r"|[(\[](g|m/s\S*|deg\S*|°\S*|%|k?ohms?|hz|[uµ][st])[)\]]$"
    r"|^(v?ref|reref|gnd|ground|cms|drl|lm|rm|lpa|rpa)$",
    re.I,
)
_NUMBERED = re.compile(r"(.*?)[\s_-]*(\d+)(?:-ref)?", re.I)
_EQUIDISTANT = re.compile(r"(Z|[LR][A-ELR]?)\d{1,2}|\d{1,2}(Z|[LR][A-ELR]?)")
"""ANT Neuro names an electrode by its column and its place in it, as in LB4 or 4LB."""
_ELECTRODE_SERIES = re.compile(r"|bank|eeg.*|ch(an(nel)?)?|el(ec(trode)?)?")


def _electrodes(label: str) -> list[str]:
    """The one or two electrodes that a label names; none if any part is unknown."""
    bare = _REFERENCE.sub("", _PREFIX.sub("", normalize("NFKC", label).strip(" .")))
    parts = [part.strip(" .").lower() for part in re.split(r"[-–:]", bare)]
    known = len(parts) <= 2 and all(part in _ELECTRODES for part in parts)
    return [_ELECTRODES[part] for part in parts] if known else []


def canonical(label: str) -> str:
    """Spell a channel's name as the 10-05 system does.

    A type prefix, padding dots and the name of a common or ear reference are removed, and
    T3 to T6 take their modern names. A label that names no known electrode is only trimmed.

    Examples
    --------
    >>> [canonical(label) for label in ("EEG FP1-REF", "Fc5.", "T3", "C3-A2", " ECG ")]
    ['Fp1', 'FC5', 'T7', 'C3', 'ECG']
    >>> canonical("EEG F7-T3"), canonical("EEG A2-A1")
    ('F7-T7', 'A2-A1')
    """
    trimmed = " ".join(label.split())
    electrodes = _electrodes(trimmed)
    if ear_reference(trimmed):
        return electrodes[0]
    return "-".join(electrodes) or trimmed


def is_electrode(label: str) -> bool:
    """Whether a label names a known place on the scalp, or a pair of them.

    Examples
    --------
    >>> is_electrode("EEG CZ"), is_electrode("A1"), is_electrode("Ch1")
    (True, False, False)
    """
    return _role(label) == "scalp"


def ear_reference(label: str) -> str | None:
    """The ear or mastoid against which a label says that a scalp channel was recorded.

    Examples
    --------
    >>> ear_reference("EEG C3-A2"), ear_reference("F3-C3")
    ('A2', None)
    """
    electrodes = _electrodes(label)
    if len(electrodes) == 2 and electrodes[0] not in EARS and electrodes[1] in EARS:
        return electrodes[1]
    return None


def lettered_grid(labels: Sequence[str]) -> list[str]:
    """The labels of a cap numbered A1, A2, ..., B1, B2, ..., whose C3 is not the 10-20 C3.

    Examples
    --------
    >>> len(lettered_grid([f"{bank}{n}" for bank in "ABC" for n in range(1, 33)]))
    96
    >>> lettered_grid(["A1", "A2", "C3", "C4"])
    []
    """
    grid = [label for label in labels if re.fullmatch(r"(\d-)?[A-Za-z]\d{1,2}", label)]
    foreign = [label for label in grid if not _electrodes(label) and re.search("[ABab]", label)]
    return grid if len(foreign) >= 6 else []


def _role(name: str) -> str:
    if electrodes := _electrodes(name):
        return "other" if electrodes[0] in EARS else "scalp"
    if _EYE.search(name):
        return "eye"
    return "other" if _OTHER.search(name) else "unknown"


def _family(name: str) -> str | None:
    """What numbered channels share: ``ch`` for Ch1 and Ch2, and one family for all banks."""
    if _EQUIDISTANT.fullmatch(name):
        return "bank"
    if not (match := _NUMBERED.fullmatch(name)):
        return None
    return "bank" if re.fullmatch(r"(\d-)?[A-Za-z]", match[1]) else match[1].lower()


def roles(names: Sequence[str]) -> list[str]:
    """Sort a file's channels into ``scalp``, ``eye``, ``other`` and ``unknown``.

    A name that is not recognized counts as scalp if it belongs to a numbered series that
    outnumbers the recognized scalp channels, or if the file has neither such a series nor two
    recognized scalp channels.

    Examples
    --------
    >>> roles(["Fz", "Cz", "A1", "VEOG", "X1"])
    ['scalp', 'scalp', 'other', 'eye', 'unknown']
    >>> roles(["E1", "E2", "E3", "Cz", "ECG"])
    ['scalp', 'scalp', 'scalp', 'scalp', 'other']
    """
    found = [_role(name) for name in names]
    unknown = [name for name, role in zip(names, found, strict=True) if role == "unknown"]
    families = Counter(family for name in unknown if (family := _family(name)) is not None)
    if found.count("scalp") >= 2:  # beside named electrodes, Sensor1 to Sensor16 are something else
        families = Counter({x: n for x, n in families.items() if _ELECTRODE_SERIES.fullmatch(x)})
    series, size = families.most_common(1)[0] if families else (None, 0)
    if size > max(found.count("scalp"), 1):
        accepted = {name for name in unknown if _family(name) == series}
    else:
        accepted = set(unknown) if found.count("scalp") < 2 else set()
    return ["scalp" if name in accepted else role for name, role in zip(names, found, strict=True)]
