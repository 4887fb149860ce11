"""What a stored result depends on: the input's content, the settings and the method's version."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dis import get_instructions
from functools import cache, partial
from hashlib import file_digest, sha256
from inspect import unwrap
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

import compendium
from compendium.cohort.base.recording import Recording
from compendium.cohort.registry import (
    Analysis,
    Measure,
    all_analyses,
    all_measures,
    own_definitions,
)
from compendium.cohort.settings.study import Study

PREPARATION_VERSION = 5
"""Raise it when reading or preparation changes any number, so that the store is recomputed."""
SOURCES_VERSION = 1
"""Likewise for the head model and the spatial filters."""
HASHES = "COMPENDIUM_HASHES"
"""The environment variable that names the file in which a build hands its hashes to chapters."""
QUALITY = "quality"
"""The stored account of a recording's preparation."""
WINDOWS = (
    *("sfreq", "reading", "channels", "clean", "reference", "notch", "filter", "resample"),
    *("segment", "window", "max_windows", "reject", "sources.places"),
)
"""The settings that shape a recording's windows."""
TRIALS = ("events.names", "events.tmin", "events.tmax", "events.reject", "events.reject_eog")


def file_hash(path: Path) -> str:
    """The SHA-256 of a file, or of each file in a folder; empty if it cannot be opened."""
    try:
        if path.is_dir():
            return sha256("".join(map(file_hash, sorted(path.iterdir()))).encode()).hexdigest()
        with path.open("rb") as file:
            return file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def hashes_of(paths: Iterable[Path]) -> dict[Path, str]:
    """Hash each file, unless the build that started this chapter has done so just now."""
    handed = os.environ.get(HASHES)
    known = json.loads(Path(handed).read_bytes()) if handed else {}
    return {path: known.get(stamped(path)) or file_hash(path) for path in paths}


def stamped(path: Path) -> str:
    """A file's path with its size and time, which name its content for the length of a build."""
    return f"{path.absolute()} {_stamp(path)}"


def _stamp(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_size, path.stat().st_mtime_ns) if path.is_file() else None


def stamps(recording: Recording) -> list[tuple[int, int] | None]:
    """Size and time of each file, to notice one that changes after it was hashed."""
    paths = [path for source in recording.sources for path in source.paths]
    return [_stamp(path) for path in paths]


@cache
def code_hash() -> str:
    """Identify the package's source, for caches that are cheap to rebuild."""
    files = sorted(Path(compendium.__file__).parent.rglob("*.py"))
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def recipe(name: str, study: Study) -> list[Any]:
    """The version and the settings behind a result, whatever the recording."""
    if name == QUALITY:
        return [name, _values(study, (*WINDOWS, *TRIALS))]
    own = own_definitions()
    code = [own_code(own[name])] if name in own else []
    if name in all_measures():
        uses = (*WINDOWS, "bands", "sources", f"options.{name}")
        return [name, all_measures()[name].version, _values(study, uses), *code]
    analysis = all_analyses()[name]
    needed = [recipe(other, study) for other in analysis.needs]
    settings = _values(study, (*WINDOWS, *TRIALS, *analysis.uses))
    return [name, analysis.version, settings, needed, *code]


def screening(study: Study) -> dict[str, Any]:
    """The settings behind reading, screening and cleaning a file.

    The reference is one of them only if it names channels, which must then be screened too.
    """
    values = _values(study, (*WINDOWS, "events", "overrides"))
    if study.reference != "linked ears" and not isinstance(study.reference, list):
        del values["reference"]
    return values


def own_code(definition: Measure | Analysis) -> list[Any]:
    """What a user's function does, so that editing it is noticed without a new version.

    That is its instructions, and the values and functions of its own module that it uses. Its
    file and its line numbers are left out, since they differ in each run of a notebook.
    """
    parts: list[Any]
    if isinstance(definition, Measure):
        parts = [definition.compute, definition.kind, definition.pooled, definition.banded]
    else:
        parts = [definition.compute, definition.each_window]
    return [_described(part, definition.compute.__module__, set()) for part in parts]


def _described(value: Any, module: str, seen: set[Any]) -> Any:
    """A value as JSON that is the same in every process."""
    each = partial(_described, module=module, seen=seen)
    if value is None or isinstance(value, str | bytes | int | float | complex | slice | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray):
        return each(value.tolist())
    if isinstance(value, pd.Series | pd.DataFrame | xr.DataArray):
        return each(value.to_dict())
    if isinstance(value, list | tuple):
        return list(map(each, value))
    if isinstance(value, set | frozenset):
        return sorted(map(each, value), key=str)
    if isinstance(value, dict):
        return each(list(value.items()))
    if isinstance(value, CodeType):
        return each([value.co_code, value.co_names, value.co_consts])
    if isinstance(value, partial):
        inner = _described(value.func, value.func.__module__, seen)
        return [inner, each([value.args, value.keywords])]
    value = unwrap(value) if callable(value) else value
    if isinstance(value, FunctionType) and value.__module__ == module and value not in seen:
        seen.add(value)  # a function may call itself
        return each([value.__code__, value.__defaults__, value.__kwdefaults__, *_used_by(value)])
    return getattr(value, "__name__", type(value).__name__)


def _used_by(function: FunctionType) -> Iterator[Any]:
    """The values that a function takes from around it."""
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the variable has no value yet
            yield cell.cell_contents
    blocks = [function.__code__]
    for block in blocks:  # a comprehension is a block of its own
        blocks += [each for each in block.co_consts if isinstance(each, CodeType)]
        names = [step.argval for step in get_instructions(block) if step.opname == "LOAD_GLOBAL"]
        yield from map(function.__globals__.get, names)


def _values(study: Study, uses: Iterable[str]) -> dict[str, Any]:
    values = {}
    for use in uses:
        section, _, part = use.partition(".")
        value = getattr(study, section)
        if section == "options" and part:
            value = study.options_of(part)
        elif part and value is not None:
            value = getattr(value, part)
        values[use] = to_jsonable_python(value)
    if study.clean:
        values["seed"] = study.seed  # where ICA starts
    return values


def restricted(study: Study, uses: Iterable[str]) -> Study:
    """A copy that lacks every setting outside an analysis's key, so that none is read unkeyed."""
    allowed = {*WINDOWS, *TRIALS, *uses}
    view = _without_others(study, {use.partition(".")[0] for use in allowed})
    for section, value in vars(view).items():
        parts = {use.partition(".")[2] for use in allowed if use.partition(".")[0] == section}
        if "" in parts:
            continue
        if section == "options":
            vars(view)[section] = _Declared({name: value.get(name, {}) for name in parts})
        elif isinstance(value, BaseModel):
            vars(view)[section] = _without_others(value, parts)
    return view


def _without_others(model: Any, names: set[str]) -> Any:
    view = model.model_copy()
    for name in set(vars(view)) - names:
        del vars(view)[name]
    return view


class _Declared(dict[str, Any]):
    def get(self, name: str, default: Any = None) -> Any:
        if name not in self:
            raise AttributeError(f"add 'options.{name}' to what the analysis uses")
        return self[name]
