"""Every public name documents its arguments, its result and its source, and has an example."""

import ast
import inspect
import re
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

import compendium
from compendium.publish.api import public_names

METHODS = Path(compendium.__file__).parent / "methods"
PUBLIC = public_names()
SIGNED = {path: item for path, item in PUBLIC.items() if item is not compendium.Study}
"""A study's arguments are its fields, which the page of settings describes."""
MEMBERS = {
    f"{path}.{name}": member
    for path, item in SIGNED.items()
    if isinstance(item, type)
    for name, member in inspect.getmembers(item, inspect.isfunction)
    if not name.startswith("_")
}
CALLABLE = {path: item for path, item in (SIGNED | MEMBERS).items() if path[-5:] != "Error"}


def each_of(items):
    """Name each case after its module, so that ``-k fourier`` picks a family."""
    ids = [f"{item.__module__}.{item.__qualname__}" for item in items.values()]
    return pytest.mark.parametrize("item", items.values(), ids=ids)


def sections(item):
    return NumpyDocString(inspect.getdoc(item) or "")


@each_of(CALLABLE)
def test_each_argument_has_a_type_a_description_and_its_default(item):
    assert "%(" not in item.__doc__
    described = {
        name.strip().lstrip("\\*"): entry
        for entry in sections(item)["Parameters"]
        for name in entry.name.split(",")
    }
    arguments = [p for p in inspect.signature(item).parameters.values() if p.name != "self"]
    assert list(described) == [argument.name for argument in arguments]
    for argument in arguments:
        entry = described[argument.name]
        assert entry.type, argument.name
        assert entry.desc, argument.name
        if isinstance(argument.default, bool | int | float | str | tuple | None):
            assert f"default {argument.default!r}".replace('"', "'") in entry.type.replace('"', "'")


@each_of({path: item for path, item in CALLABLE.items() if not isinstance(item, type)})
def test_the_result_is_described(item):
    result = sections(item)["Returns"] or sections(item)["Yields"]
    if inspect.signature(item).return_annotation not in (None, "None"):
        assert result
        assert all(entry.desc for entry in result)


def test_each_setting_of_a_study_is_described():
    fields = compendium.Study.model_fields
    assert [name for name, field in fields.items() if not field.description] == []


@each_of(PUBLIC)
def test_there_is_an_example(item):
    assert any(">>>" in line for line in sections(item)["Examples"])


@each_of({path: item for path, item in PUBLIC.items() if ".methods." in item.__module__})
def test_a_method_gives_its_reference(item):
    assert re.search(r"\((19|20)\d\d\)", " ".join(sections(item)["References"]))


def test_the_functions_behind_the_methods_have_examples_too():
    functions = {
        f"{path.parent.name}.{path.stem}.{node.name}": ast.get_docstring(node) or ""
        for path in sorted(METHODS.rglob("*.py"))
        if path.stem != "_lanes"  # its functions can be called only from compiled code
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
    }
    assert len(functions) > 150
    assert [name for name, text in functions.items() if ">>>" not in text] == []


def test_the_number_of_resamplings_has_one_name():
    for path, item in CALLABLE.items():
        arguments = inspect.signature(item).parameters
        assert not {"permutations", "n_permutations"} & set(arguments), path
        if ".methods." in item.__module__ and "seed" in arguments:
            assert "n" not in arguments, path
