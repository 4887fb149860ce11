"""The package away from its checkout, and a cohort whose labels look like markup."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from bs4 import BeautifulSoup

import compendium

ROOT = Path(__file__).parents[2]
GROUPS = ["<script>alert(1)</script>", r"$\nope$ *a* {ref}`b`"]
CONDITIONS = ["=1+1", "../_up|[x](y)"]


def install(source, target):
    words = [sys.executable, "-m", "uv", "pip", "install", "--python", sys.executable]
    words += ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache", "--target"]
    subprocess.run([*words, str(target), str(source)], check=True, capture_output=True)
    package = target / "compendium"
    return {p.relative_to(package): p.read_bytes() for p in package.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The working tree, installed from a wheel and from a git URL."""
    folder = tmp_path_factory.mktemp("installed")
    ignored = shutil.ignore_patterns(".*", "build", "lab", "course", "dist", "__pycache__")
    tree = shutil.copytree(ROOT, folder / "tree", ignore=ignored)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        subprocess.run(git + words, cwd=tree, check=True, capture_output=True)
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=tree, check=True
    )
    from_wheel = install(next(tree.glob("dist/*.whl")), folder / "wheel")
    from_git = install(f"git+{tree.as_uri()}", folder / "git")
    shutil.rmtree(tree, ignore_errors=True)
    return folder / "wheel", from_wheel, from_git


@pytest.mark.slow
@pytest.mark.xdist_group("installed")
class TestInstalled:
    def test_a_wheel_and_a_git_url_give_the_same_whole_package(self, installed):
        _, from_wheel, from_git = installed
        assert from_wheel == from_git
        assert Path("_bundled", "_config.yml") in from_wheel
        assert (installed[0] / f"compendium-{compendium.__version__}.dist-info").is_dir()
        for folder in ("notebooks", "book", "data"):
            files = [p for p in (ROOT / folder).rglob("*.*") if ".ipynb_checkpoints" not in p.parts]
            assert {"_bundled" / p.relative_to(ROOT) for p in files} <= set(from_wheel)

    def test_it_builds_a_report_in_which_labels_stay_text(self, installed, build, tmp_path):
        study = {
            "name": GROUPS[0],
            "recordings": "simulated:tiny",
            "groups": dict(zip(["control", "patient"], GROUPS, strict=True)),
            "conditions": dict(zip(["rest", "task"], CONDITIONS, strict=True)),
            "window": 8,
            "bands": {"$^$<i>": [8, 13]},
            "regions": {"$_$<u>": ["F3", "F7", "P3"]},
            "measures": ["power", "msc", "plv", "wpli", "pdc", "wtc", "rs", "sl"],
            "events": {"names": ["stimulus"]},
        }
        (folder := tmp_path / "mes études").mkdir()
        (folder / "study.yml").write_text(yaml.safe_dump(study, sort_keys=False), encoding="utf-8")
        process = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(installed[0])}}
        where = [sys.executable, "-c", "import compendium; print(compendium.__file__)"]
        assert str(installed[0]) in subprocess.check_output(where, text=True, **process)
        out = build("study.yml", "--report", **process)
        for path in [out / "html" / "index.html", *out.glob("html/notebooks/*.html")]:
            page = BeautifulSoup(path.read_bytes(), "html.parser")
            assert not page.select("article section script, article u, a[href='y']"), path.name
            assert not [s for s in page("script") if "alert(1)" in s.get_text()], path.name
        summary = BeautifulSoup(
            (out / "html" / "index.html").read_bytes(), "html.parser"
        ).get_text()
        assert all(label in summary for label in GROUPS + CONDITIONS)
        assert not [path for path in out.parent.iterdir() if path.name.startswith("_up")]


def test_the_project_files_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    assert python.startswith(f"python{project['requires-python']},<")
    assert pip == {"pip": ["--constraint constraints.txt", "--editable ."]}
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())
    assert citation["version"] == compendium.__version__
    assert "version" not in project
    assert citation["license"] == project["license"]


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, compendium; print(sorted({'numpy', 'mne', 'pandas'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
