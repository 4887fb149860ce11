"""Writing a first study file for a folder of recordings."""

import textwrap
from collections.abc import Sequence
from copy import deepcopy
from math import inf
from pathlib import Path

import yaml

from compendium.cohort.base.files import write_file
from compendium.cohort.base.labels import counted, listed
from compendium.cohort.base.recording import Inventory, Source
from compendium.cohort.discovery.discover import survey
from compendium.cohort.drafting.guess_analysis import OpenedRuns, guess_analysis
from compendium.cohort.drafting.guess_design import pool_repeated_runs
from compendium.cohort.drafting.guess_files import Guess, guess_files, state_column
from compendium.cohort.drafting.guess_pattern import BASELINES, CONTROLS, baseline_first
from compendium.cohort.drafting.remarks import merged
from compendium.cohort.readers import read
from compendium.cohort.registry import all_measures
from compendium.cohort.settings.reading import VOLTS, voltage_unit
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, UnreadableError, unknown

TO_SETTLE = "TO SETTLE"
"""Begins a comment on what stands in the way of a run."""
_MOST_OPENED = 24
_OPTIONAL = {
    "reference": "average  # or linked ears, bipolar, [Cz]; default: as recorded",
    "notch": "[50]",
    "filter": "{low: 0.5, high: 45}",
    "segment": "{start: 0, duration: 60}  # seconds; default: everything",
    "equalize": "true  # the same amount of data from every recording",
}


def _order_levels(inventory: Inventory, guess: Guess) -> None:
    factors = (
        ("groups", inventory.groups, CONTROLS),
        ("conditions", inventory.conditions, BASELINES),
    )
    for name, levels, words in factors:
        guess.settings.pop(name, None)
        if levels:
            ordered = baseline_first(levels, words)
            example = f"{{{ordered[0]}: a better name, ...}}"
            guess.set(name, ordered, f"GUESS: the first is the baseline. To rename: {example}")


def _look_inside(sources: list[Source], study: Study) -> tuple[OpenedRuns, list[str]]:
    """Open some runs. Returns what they show, and what the user should know."""
    stride = -(-len(sources) // _MOST_OPENED) | 1  # odd, so as to meet both of two conditions
    opened, remarks = OpenedRuns(), dict[str, list[str]]()
    for source in sources[::stride]:
        try:
            loaded = read(source, study)
            opened.add(source, loaded)
        except UnreadableError as error:
            remarks.setdefault(f"TO SETTLE: {{}} cannot be read: {error}", []).append(source.name)
            continue
        for note in loaded.notes:
            remarks.setdefault(f"{{}}: {note}", []).append(source.name)
    texts = [text.replace("{}", listed(names, 1), 1) for text, names in merged(remarks).items()]
    texts.sort(key=lambda text: not text.startswith(TO_SETTLE))
    return opened, texts[:12]


def _sample(inventory: Inventory, folder: Path, guess: Guess) -> tuple[OpenedRuns, list[str]]:
    """Look inside, taking a column such as ``class`` for the marker if no other gives events."""
    sources = [source for recording in inventory.recordings for source in recording.sources]
    opened, remarks = _look_inside(sources, guess.study(folder))
    column = state_column(sources[0].paths[0]) if sources else None
    if not column or any(header.events for header in opened.headers):
        return opened, remarks
    if column == guess.settings.get("group"):
        return opened, remarks
    comment = "GUESS: this column labels each sample."
    trial = deepcopy(guess)
    trial.read_with("marker", column, comment)
    if opened.headers and (marked := _look_inside(sources, trial.study(folder)))[0].headers:
        guess.read_with("marker", column, comment)
        return marked
    if "reading" in guess.settings:
        guess.comments["reading"].append(f"If {column} labels each sample, add `marker: {column}`.")
    else:
        guess.offer("reading", {"marker": column}, comment)
    guess.offer("conditions_from", "states", "To compare its values, with a `window` that fits:")
    return opened, remarks


def _comment(text: str) -> str:
    printable = "".join(char if char.isprintable() else " " for char in text)
    return "".join(f"# {line}\n" for line in textwrap.wrap(printable, 98, break_on_hyphens=False))


def _setting(name: str, value: object) -> str:
    style = None if isinstance(value, list | dict) else False
    return yaml.safe_dump(
        {name: value}, default_flow_style=style, allow_unicode=True, sort_keys=False, width=98
    )


def _render(guess: Guess, inventory: Inventory, remarks: list[str]) -> str:
    subjects = {recording.subject for recording in inventory.recordings}
    opening = (
        f"A study of {counted(len(subjects), 'subject')}, written by `compendium init`. Read each "
        "GUESS and correct it, then run `compendium check` on this file. Paths start from here."
    )
    blocks = [_comment(opening), *map(_comment, remarks)]
    if "sfreq" not in guess.settings and any("`sfreq" in remark for remark in remarks):
        blocks.append("# sfreq: 256  # put the true rate here, and remove the first #\n")
    names = [name for name in Study.model_fields if name in guess.settings | guess.offers]
    for name in names:
        text = _setting(name, (guess.offers | guess.settings)[name])
        if name not in guess.settings:
            text = textwrap.indent(text, "# ")
        blocks.append("".join(map(_comment, guess.comments[name])) + text)
    unused = [f"# {name}: {text}\n" for name, text in _OPTIONAL.items() if name not in names]
    return "\n".join(
        [*blocks, "# Other common settings; the manual lists all.\n" + "".join(unused)]
    )


def _stated(sfreq: float | None, channels: Sequence[str] | None, unit: str | None) -> Guess:
    """What the user has said of the files, as settings."""
    guess = Guess()
    if sfreq is not None:
        if not 0 < sfreq < inf:
            raise InputError(f"--sfreq {sfreq:g}: give the sampling rate in Hz, above 0")
        guess.set("sfreq", sfreq, "As you stated, for files that do not say.")
    if channels is not None:
        names = [name.strip() for name in channels]
        if not all(names) or len(set(names)) < len(names):
            raise InputError("--channels: give each channel a name of its own, as in Fz,Cz,Pz")
        guess.read_with("channel_names", names, "The channels' names are as you stated.")
    if unit is not None:
        if not voltage_unit(unit):
            raise InputError(f"--unit: {unknown('unit', unit, VOLTS)}")
        guess.read_with("unit", voltage_unit(unit), "The unit is as you stated.")
    return guess


def init(
    folder: str | Path,
    *,
    sfreq: float | None = None,
    channels: Sequence[str] | None = None,
    unit: str | None = None,
) -> Path:
    """Look at a folder of recordings and write a commented ``study.yml`` in it.

    The pattern, the groups, the conditions, the cleaning and the regions are inferred, and each
    guess is marked as one. Nothing is overwritten.

    Parameters
    ----------
    folder : str or path
        The folder of recordings.
    sfreq : float, default None
        The sampling rate in Hz, for files that do not state it.
    channels : sequence of str, default None
        The channels' names in order, for files that have none.
    unit : str, default None
        ``V``, ``mV``, ``uV`` or ``nV``, for files that state no unit.

    Returns
    -------
    Path
        The study file.

    Raises
    ------
    InputError
        If the folder holds no recordings, has a study file already or cannot be written to.
    """
    folder = Path(folder).expanduser().absolute()
    path = folder / "study.yml"
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; name the folder that holds the recordings")
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} exists and was left as it is; edit it, or move it away first")
    guess = guess_files(folder, _stated(sfreq, channels, unit))
    try:
        inventory, problems = survey(guess.study(folder))
    except InputError as error:
        inventory = Inventory((), (), ())
        problems = [f"{error} Or list the files in a table with the columns file and subject."]
    _order_levels(inventory, guess)
    opened, remarks = _sample(inventory, folder, guess)
    if opened.headers:
        pool_repeated_runs(opened.headers, guess)
        guess_analysis(opened, guess)
        guess.comments["measures"] = [
            f"Choose from {', '.join(sorted(all_measures()))}.",
            "To state a claim in advance, add a line such as this one:",
            "hypotheses: [{measure: power, band: alpha, region: all, contrast: [a, b], "
            "direction: lower}]",
            "For places in the brain, replace measures and regions by sources: auto.",
        ]
    text = _render(guess, inventory, [f"TO SETTLE: {problem}" for problem in problems] + remarks)
    try:
        write_file(path, text)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Save the following elsewhere, with "
            f"{folder.as_posix()}/ in front of its paths:\n\n{text}"
        ) from None
    return path
