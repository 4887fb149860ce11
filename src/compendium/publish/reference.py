"""The manual's page of study settings, generated from the code.

The page is committed, so that it can be read without building the book. A test fails if it is
stale, and running this module writes it again.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from compendium._moved import moved_names
from compendium.cohort.base.section import Settings
from compendium.cohort.registry import all_measures
from compendium.cohort.settings.study import Study
from compendium.cohort.settings.study_file import sections_in
from compendium.resources import bundled

PAGE = "manual/settings.md"
_OPENING = """\
<!-- Do not edit: python -m compendium.publish.reference writes this page. -->

# Study settings

A [study file](cohort.md#the-study-file) is YAML. Only `recordings` is required, paths are relative
to the file, and labels such as `007` or `no` stay text."""


def settings_page() -> str:
    """Every setting of a study file, and every option of a measure, with its default."""
    blocks = [_OPENING, "## Top level", _listed(Study)]
    for name, field in Study.model_fields.items():
        for section in sections_in(field.annotation):
            blocks += [f"## `{name}`", _listed(section)]
    blocks += ["## Options of the measures", "Give them as in `options: {plv: {trim: 0}}`."]
    return "\n\n".join([*blocks, _options()]) + "\n"


def _listed(section: type[Settings]) -> str:
    return "\n".join(f"- `{name}`: {text}" for name, text in _fields(section))


def _options() -> str:
    """Each option once, with the measures that share it."""
    owners = defaultdict(list)
    for measure in sorted(all_measures()):
        for option in _fields(all_measures()[measure].options):
            owners[option].append(f"`{measure}`")
    lines = [f"- {', '.join(each)} – `{name}`: {text}" for (name, text), each in owners.items()]
    return "\n".join(sorted(lines))


def _fields(section: type[Settings]) -> Iterator[tuple[str, str]]:
    for name, field in section.model_fields.items():
        description = " ".join((field.description or "").split())
        choices = [f"`{choice}`" for choice in _choices(field.annotation)]
        text, mark, default = description.partition(" Default")
        if not all(choice in description for choice in choices):
            text += f" Choose from {', '.join(choices)}."
        if field.validation_alias:
            text += f" It may also be written `{name}`."
        yield str(field.validation_alias or name), text + mark + (default or _default(name, field))


def _choices(annotation: Any) -> list[Any]:
    """The words that a setting may be, or may map to. Those inside a list are not choices."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return list(parts)
    return [] if origin in (tuple, list) else [each for part in parts for each in _choices(part)]


def _default(name: str, field: FieldInfo) -> str:
    if field.is_required():
        return " Required."
    if sections_in(field.annotation) and not isinstance(field.default, str):
        return f" [More](#{name})."
    value = to_jsonable_python(field.get_default(call_default_factory=True))
    text = json.dumps(value, ensure_ascii=False).replace('"', "")
    return "" if value in (None, "", [], {}) else f" Default: `{text}`."


__getattr__ = moved_names(__name__, api_page="publish.api")

if __name__ == "__main__":
    bundled("book", PAGE).write_text(settings_page(), encoding="utf-8")
