"""Reading a study file, and wording what is wrong with it."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import ValidationError

from compendium.cohort.base.encodings import decode, read_bytes, read_text
from compendium.cohort.base.section import Settings
from compendium.cohort.registry import all_measures
from compendium.cohort.settings.study import QUESTIONS, Study
from compendium.errors import InputError, unknown
from compendium.resources import bundled

MOST_BYTES = 1_000_000
MOST_VALUES = 100_000
_NOTHING = ("", "~", "null")


def built_in_studies() -> dict[str, Path]:
    """The study files that come with the package, by name."""
    files = sorted(bundled("data").glob("*.yml"))
    return {file.stem: file for file in files if b"\nrecordings:" in file.read_bytes()}


def study_path(study: str | Path) -> Path:
    """Find a study by its path, its built-in name, or the folder that holds ``study.yml``."""
    path = Path(str(study)).expanduser()
    if path.is_file():
        return path.absolute()
    if str(study) in built_in_studies():
        return built_in_studies()[str(study)]
    if (path / "study.yml").is_file():
        return path.absolute() / "study.yml"
    if path.is_dir():
        raise InputError(f"{path} is a folder with no study.yml: `compendium init` writes one")
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"the study file {path} does not exist")
    raise InputError(unknown("study", str(study), built_in_studies()))


def load_study(study: str | Path | Mapping[str, Any] | Study = "demo") -> Study:
    """Read and check a study file, a built-in study or a dictionary of settings.

    Parameters
    ----------
    study : str, path, dict or Study, default "demo"
        A built-in study's name, a study file, or the folder that holds ``study.yml``. The paths
        in a dictionary start from the current folder. A ``Study`` is returned as it is.

    Returns
    -------
    Study
        Every setting as an attribute, with the defaults filled in.

    Raises
    ------
    InputError
        With every problem in the file, and the nearest valid name for each misspelt one.

    Examples
    --------
    >>> load_study("demo").simulated
    True
    """
    if isinstance(study, Study):
        if problems := _option_problems({"options": study.options}):
            raise InputError("\n  ".join(["the study cannot be used:", *problems]))
        return study
    if isinstance(study, Mapping):
        return _checked(dict(study), "the study")
    path = study_path(study)
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"{path} is over {MOST_BYTES:,} bytes, too large for a study file")
    settings = _parse(_text_of(path), path)
    if not any(value for key, value in settings.items() if key.lower() == "name"):
        settings = {key: value for key, value in settings.items() if key.lower() != "name"}
        settings["name"] = path.resolve().parent.name if path.stem == "study" else path.stem
    return _checked(settings, str(path)).at(path.parent)


def _checked(settings: dict[str, Any], origin: str) -> Study:
    problems = _option_problems(settings)
    loaded = None
    try:
        loaded = Study.model_validate(settings)
    except ValidationError as error:
        problems = _worded(error, Study) + problems
    if loaded and isinstance(loaded.robustness, dict):
        for name, changed in loaded.robustness.items():
            found = _alternative_problems(settings, changed)
            problems += [f"robustness.{name}: {problem}" for problem in found]
    if problems or loaded is None:
        raise InputError("\n  ".join([f"{origin} cannot be used:", *problems]))
    return loaded


def _alternative_problems(settings: dict[str, Any], changed: dict[str, Any]) -> list[str]:
    if not changed:
        return ["give at least one setting to replace"]
    if fixed := [name for name in changed if name in QUESTIONS]:
        return [f"{', '.join(fixed)} would change the question: write a study of its own for that"]
    try:
        Study.model_validate(settings | changed)
    except ValidationError as error:
        return _worded(error, Study)
    return _option_problems(changed)


def _text_of(path: Path) -> str:
    """A garbled label would match no file, so a doubt about the encoding is said aloud."""
    text, guess = read_text(path), decode(read_bytes(path))[1]
    if "\ufffd" in text:
        line = text[: text.index("\ufffd")].count("\n") + 1
        raise InputError(f"{path}, line {line}: retype its damaged character, and save as UTF-8")
    if guess not in (None, "cp1252"):
        warnings.warn(
            f"{path.name} is not Unicode and was read as {guess}: check its labels, or save it as "
            "UTF-8",
            stacklevel=3,
        )
    return text


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        root = yaml.compose(text.expandtabs(2), yaml.BaseLoader)
        settings = _plain(root, path, [MOST_VALUES]) if root else None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply to be a study file") from None
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark if "scanning" in (error.context or "") else error.problem_mark
        line = (mark.line if mark else 0) + 1
        raise InputError(
            f"{path}, line {line}: {error.problem}. Check the indentation and the space after "
            "each colon; put text that holds { } * or : in single quotes"
        ) from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not a text file of settings") from None
    if not isinstance(settings, dict):
        raise InputError(f'{path} holds no settings: it needs at least recordings: "PATTERN"')
    return settings


def _plain(node: yaml.Node, path: Path, allowance: list[int]) -> Any:
    """Keep every scalar as text, so that labels such as ``007`` and ``no`` survive."""
    allowance[0] -= 1
    if allowance[0] < 0:
        raise InputError(f"{path} expands to over {MOST_VALUES:,} values")
    if isinstance(node, yaml.ScalarNode):
        return None if not node.style and node.value.lower() in _NOTHING else node.value
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, path, allowance) for item in node.value]
    mapping = {}
    for key, value in node.value:
        where = f"{path}, line {key.start_mark.line + 1}"
        if not isinstance(key, yaml.ScalarNode):
            raise InputError(f"{where}: a name is expected before the colon")
        if key.value.strip() in mapping:
            raise InputError(f"{where}: {key.value!r} is given twice; keep one")
        mapping[key.value.strip()] = _plain(value, path, allowance)
    return mapping


def _option_problems(settings: dict[str, Any]) -> list[str]:
    options = next((value for key, value in settings.items() if key.lower() == "options"), None)
    problems = []
    for name, given in options.items() if isinstance(options, dict) else ():
        if name.lower() not in all_measures():
            problems.append(f"options: {unknown('measure', name, all_measures())}")
            continue
        model = all_measures()[name.lower()].options
        try:
            model.model_validate(given or {})
        except ValidationError as error:
            problems += _worded(error, model, f"options.{name}")
    return problems


def _worded(error: ValidationError, model: type[Settings], prefix: str = "") -> list[str]:
    """One line per setting, though pydantic reports each form that a setting may take."""
    lines: dict[str, str] = {}
    for fault in error.errors():
        place = [part for part in fault["loc"] if not _names_a_type(part)]
        if fault["type"] == "extra_forbidden":
            text = _not_a_setting(str(place[-1]), _section(model, place[:-1]))
        elif fault["type"] == "missing":
            text = "is required"
        elif fault["type"] in ("value_error", "assertion_error"):
            text = fault["msg"].partition(", ")[2]
        else:
            message = fault["msg"].partition(" or instance of")[0].replace("Input should", "should")
            message = message.partition(", unable to")[0].replace("dictionary", "set of settings")
            given = "empty" if fault["input"] is None else f"{fault['input']!r:.80}"
            text = f"{message}, but is {given}"
        steps = [f"item {part + 1}" if isinstance(part, int) else part for part in place]
        name = ".".join(filter(None, [prefix, *steps]))
        lines.setdefault(name, f"{name}: {text}" if name else text)
    return list(lines.values())


def _not_a_setting(name: str, section: type[Settings]) -> str:
    fields = section.model_fields
    spellings = {own: str(field.validation_alias or own) for own, field in fields.items()}
    if name in spellings:
        return f"is another name for {spellings[name]}, which is given too; keep one"
    return unknown("setting", name, spellings.values())


def _names_a_type(part: int | str) -> bool:
    types = {"int", "float", "str", "bool", *(kind.__name__ for kind in Settings.__subclasses__())}
    return isinstance(part, str) and ("[" in part or "constrained-" in part or part in types)


def _section(model: type[Settings], place: list[int | str]) -> type[Settings]:
    for part in place:
        if part in model.model_fields:
            model = next(iter(sections_in(model.model_fields[str(part)].annotation)), model)
    return model


def sections_in(annotation: Any) -> list[type[Settings]]:
    """The sections that a setting of this type can hold."""
    if isinstance(annotation, type) and not get_args(annotation):
        return [annotation] if issubclass(annotation, Settings) else []
    return [section for part in get_args(annotation) for section in sections_in(part)]
