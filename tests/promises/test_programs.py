"""A program that was written against a release keeps working."""

import ast
import inspect
import json
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import compendium


def definitions(released):
    """Each module of a release, with the syntax of its top level."""
    for path in sorted((released / "src").rglob("*.py")):
        parts = path.relative_to(released / "src").with_suffix("").parts
        if parts[-1] != "__main__":
            name = ".".join(parts).removesuffix(".__init__")
            yield import_module(name), ast.parse(path.read_text(encoding="utf-8")).body


def lost_arguments(old, function):
    function = getattr(function, "py_func", function)
    if not inspect.isfunction(function):
        return []
    now = inspect.signature(function).parameters
    positional = [argument.arg for argument in old.args.args]
    if "_intrinsic" in map(ast.unparse, old.decorator_list):
        del positional[0]  # Numba passed this one, and no caller did
    known = {*now, *getattr(function, "aliases", ())}
    lost = [each.arg for each in old.args.kwonlyargs if each.arg not in known]
    aliases = getattr(function, "aliases", {})
    if list(now)[: len(positional)] != [aliases.get(name, name) for name in positional]:
        lost.append(f"the order {positional}")
    return lost


def test_every_function_class_and_argument_is_where_it_was(unpack):
    """The first release did not say which of its names are public, so all of them are."""
    lost, count = [], 0
    for module, body in definitions(unpack("df54e88")):
        owners = [(module, body)]
        for owner, nodes in owners:
            for node in nodes:
                if not isinstance(node, ast.FunctionDef | ast.ClassDef) or node.name[0] == "_":
                    continue
                count, where = count + 1, f"{owner.__name__}.{node.name}"
                item = getattr(owner, node.name, None)
                if item is None:
                    lost.append(where)
                elif isinstance(node, ast.ClassDef):
                    owners.append((item, node.body))
                else:
                    lost += [f"{where}: {name}" for name in lost_arguments(node, item)]
    assert count > 600
    assert lost == []


def test_settings_are_still_guessed_from_bare_signals():
    import mne
    import numpy as np
    from compendium.cohort.guess_analysis import Glance, guess_analysis, guess_cleaning
    from compendium.cohort.guess_files import Guess

    noise = np.random.default_rng(0).standard_normal((3, 4000))
    volts = 1e-5 * (noise + 10 * np.sin(2 * np.pi * 50 * np.arange(4000) / 200))
    raw = mne.io.RawArray(volts, mne.create_info(["C3", "Cz", "C4"], 200, "eeg"), verbose="error")
    guess = Guess()
    guess_cleaning(raw, guess)
    guess_analysis([Glance.of(raw)], guess)
    assert (guess.settings["clean"], guess.settings["window"]) == ("auto", 4)


def interface(source, *paths):
    """What ``interface.py`` says of the package in a folder."""
    command = [sys.executable, Path(__file__).with_name("interface.py"), *paths]
    environment = os.environ | {"PYTHONPATH": str(source)}
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-2000:]
    return json.loads(result.stdout)


@pytest.mark.slow
def test_the_interface_of_the_api_pages_is_kept(unpack):
    old = interface(unpack("0b51ba1") / "src")
    new = interface(Path(compendium.__file__).parents[1], *old)
    assert len(old) > 140
    assert {"planner", "statistics", "measure"} <= old["compendium.Cohort"].keys()
    lost = []
    for path, members in old.items():
        for member, before in members.items():
            now = new[path].get(member)
            if now is None:
                lost.append(f"{path}.{member}")
            elif now["positional"][: len(before["positional"])] != before["positional"]:
                lost.append(f"{path}.{member}: the order {before['positional']}")
            elif not set(before["keywords"]) <= set(now["keywords"]):
                lost.append(f"{path}.{member}: one of {before['keywords']}")
            elif not set(now["required"]) <= set(before["required"]):
                lost.append(f"{path}.{member}: now requires {now['required']}")
    assert lost == []


def syntax_of(notebook):
    """Every node of the syntax of a notebook's code."""
    cells = json.loads(notebook.read_bytes())["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    return [node for source in sources for node in ast.walk(ast.parse(source))]


def imported_names(nodes):
    """Execute a notebook's imports from the package, and return what they define."""
    names = {}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom) and "compendium" in ast.unparse(node):
            exec(ast.unparse(node), names)
    return names


def resolved(node, names):
    """What a name such as ``events.show_trials`` stands for, if it is from the package."""
    if isinstance(node, ast.Name):
        return names.get(node.id)
    if isinstance(node, ast.Attribute):
        owner = resolved(node.value, names)
        if inspect.ismodule(owner) or inspect.isclass(owner):
            return getattr(owner, node.attr)
    return None


def check_arguments(call, function):
    """Raise a ``TypeError`` unless the function takes the arguments of the call."""
    if function is compendium.InputError:  # a built-in signature, which cannot be inspected
        return
    aliases = getattr(function, "aliases", {})
    positional = [each for each in call.args if not isinstance(each, ast.Starred)]
    keywords = {aliases.get(each.arg, each.arg): each for each in call.keywords if each.arg}
    all_known = len(positional) + len(keywords) == len(call.args) + len(call.keywords)
    signature = inspect.signature(function)
    bind = signature.bind if all_known else signature.bind_partial
    bind(*positional, **keywords)


def test_every_name_that_the_notebooks_import_or_call_is_found(released):
    lost = []
    found = set()
    for notebook in sorted((released / "notebooks").rglob("*.ipynb")):
        nodes = syntax_of(notebook)
        names = imported_names(nodes)
        for node in nodes:
            try:
                if resolved(node, names) is not None:
                    found.add(ast.unparse(node))
                if isinstance(node, ast.Call) and (function := resolved(node.func, names)):
                    check_arguments(node, function)
            except (AttributeError, TypeError) as error:
                lost.append(f"{notebook.stem}: {ast.unparse(node)[:60]}: {error}")
    assert len(found) > 120
    assert lost == []


def test_an_old_path_is_the_module_at_the_new_one():
    from compendium.methods import phase
    from compendium.methods.phases import locking

    assert phase is locking
    assert locking.__spec__.name == "compendium.methods.phases.locking"
    assert phase.plv is compendium.plv


def run_chapters(released, names, out):
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    for name in names:
        (notebook,) = (released / "notebooks").glob(f"{name}*.ipynb")
        command = [sys.executable, "-m", "papermill", notebook, out / notebook.name]
        command += ["-p", "out", out / "out", "--log-level", "ERROR", "--no-progress-bar"]
        result = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr[-2000:]


@pytest.mark.slow
def test_a_released_notebook_runs_unchanged(released, tmp_path):
    """``COMPENDIUM_TEST_ALL_CHAPTERS=1`` runs all ten, which takes several minutes."""
    names = [f"0{i}" for i in range(10)] if os.getenv("COMPENDIUM_TEST_ALL_CHAPTERS") else ["03"]
    run_chapters(released, names, tmp_path)
    assert len(list((tmp_path / "out" / "figures").glob("*.png"))) >= 5 * len(names)
