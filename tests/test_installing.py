"""The pins, the compiled routines and the kernel work on other machines than this one."""

import ast
import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import numba.core.caching
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from typer.testing import CliRunner

from compendium.cli import app
from compendium.methods.core.compiling import njit
from compendium.publish.execute import Executor

ROOT = Path(__file__).parents[1]
PLATFORMS = ("x86_64-manylinux_2_28", "windows", "aarch64-apple-darwin", "x86_64-apple-darwin")


@pytest.mark.slow
@pytest.mark.parametrize("platform", PLATFORMS)
def test_every_pin_has_a_wheel(platform):
    newest = "3.13" if platform == "x86_64-apple-darwin" else "3.14"
    command = [sys.executable, "-m", "uv", "pip", "compile", "-q", "pyproject.toml"]
    command += ["--extra", "test", "-c", "constraints.txt", "--only-binary", ":all:"]
    for python in ("3.11", newest):
        done = subprocess.run(
            [*command, "--python-version", python, "--python-platform", platform],
            cwd=ROOT,
            env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0", "UV_HTTP_RETRIES": "0"},
            capture_output=True,
            text=True,
            check=False,
        )
        if re.search("Failed to fetch|Request failed|network was disabled", done.stderr):
            pytest.skip("no package index can be reached")
        assert done.returncode == 0, done.stderr


def test_every_dependency_is_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = map(Requirement, (ROOT / "constraints.txt").read_text("utf-8").splitlines())
    wanted = map(Requirement, project["dependencies"] + project["optional-dependencies"]["test"])
    assert {each.name.lower() for each in wanted} <= {pin.name for pin in pins}


@pytest.mark.slow
def test_every_package_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    required = [Requirement(line) for line in project["dependencies"]]
    declared = {name for each in required for name in (each.name, *each.extras)}
    imported = set()
    for path in (ROOT / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {each.name.partition(".")[0] for each in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    providers = packages_distributions()
    for module in imported - {"compendium", *sys.stdlib_module_names}:
        assert declared & set(map(canonicalize_name, providers[module])), module


def test_routines_compile_where_no_cache_can_be_written(monkeypatch):
    def refuse(_):
        raise PermissionError

    def double(x):
        return 2 * x

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(double)
    assert njit(cache=True)(double)(4) == 8


def test_no_routine_is_compiled_by_numba_directly():
    direct = re.compile(r"from numba import .*\bnjit|@numba\.")
    sources = (ROOT / "src").rglob("*.py")
    assert not [path.name for path in sources if direct.search(path.read_text("utf-8"))]


@pytest.fixture
def foreign_kernel(tmp_path, monkeypatch):
    """The user's own ``python3`` kernel is another interpreter, and Jupyter prefers it."""
    folder = tmp_path / "user" / "kernels" / "python3"
    folder.mkdir(parents=True)
    spec = '{"argv": ["/no/python"], "display_name": "other", "language": "python"}'
    (folder / "kernel.json").write_text(spec, "utf-8")
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "user"))
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "0")


@pytest.mark.slow
@pytest.mark.usefixtures("foreign_kernel")
def test_the_lab_uses_this_interpreter(tmp_path, monkeypatch):
    ask = "from jupyter_client.kernelspec import *; print(get_kernel_spec('python3').argv[0])"
    seen = []

    def instead_of_jupyterlab(_, env):
        seen.append(subprocess.check_output([sys.executable, "-c", ask], env=env, text=True))
        return 0

    monkeypatch.setattr(subprocess, "call", instead_of_jupyterlab)
    assert CliRunner().invoke(app, ["lab", str(tmp_path / "lab")]).exit_code == 0
    assert seen == [f"{sys.executable}\n"]


@pytest.mark.slow
@pytest.mark.usefixtures("foreign_kernel")
def test_a_chapter_runs_in_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("random", "yaml"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a script of my own')", "utf-8")
    cell = {"cell_type": "code", "id": "a", "metadata": {}, "source": "import random, yaml"}
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    notebook = {"nbformat": 4, "nbformat_minor": 5, "metadata": {"kernelspec": kernel}}
    notebook["cells"] = [cell | {"outputs": [], "execution_count": None}]
    executor = Executor(tmp_path / f"out{{1}}{os.pathsep}a", {}, "")
    assert list(executor.run({"01_a": notebook}, 1)) == [("01_a", "")]
