"""Running Jupyter Book, and putting its pages in place only once they are complete."""

import json
import os
import re
import shutil
import subprocess
from hashlib import sha256
from pathlib import Path

from compendium.cohort.base.files import CACHE, move
from compendium.cohort.base.processes import CHILD_ENVIRONMENT
from compendium.cohort.computing.keys import code_hash
from compendium.cohort.computing.store import digest
from compendium.errors import BuildError, InputError
from compendium.publish.kernel import tool
from compendium.publish.pages import FILES
from compendium.publish.staging import Sources

_MANIFEST = ".compendium.json"
"""Lists the files of ``html`` that a build made. Any others are the user's, and are kept."""


def check_replaceable(out: Path) -> None:
    """Refuse to replace pages that something else made."""
    html = out / "html"
    if html.is_file() or ((html / "index.html").exists() and not (html / _MANIFEST).exists()):
        raise InputError(f"{html} was not made by compendium: choose another output folder")


def publish(out: Path, files: Sources) -> Path:
    """Build ``out/html``, with warnings as errors, unless it was built from these same files."""
    html = out / "html"
    stage = out / CACHE / "book"
    aside = out / CACHE / "previous"
    if aside.exists() and not html.exists():  # an earlier build was stopped between the two moves
        move(aside, html)
    contents = {name: sha256(content).hexdigest() for name, content in files.items()}
    key = digest(contents, code_hash())  # Sphinx reads the docstrings from the source
    before, made = _manifest(html)
    if before == key and all((html / name).is_file() for name in made):
        return html / "index.html"
    built = _typeset(stage, files)
    (built / _MANIFEST).write_text(json.dumps([key, _listing(built)]), encoding="utf-8")
    # Whatever the user has put among the old pages is carried over to the new ones.
    for name in set(_listing(html)) - {*made, _MANIFEST}:
        if (built / name).exists():
            raise BuildError(f"the book needs the name {html / name}: move that file elsewhere")
        (built / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(html / name, built / name, follow_symlinks=False)
    shutil.rmtree(aside, ignore_errors=True)
    if html.exists():
        move(html, aside)
    move(built, html)
    for leftover in (aside, stage):
        shutil.rmtree(leftover, ignore_errors=True)
    return html / "index.html"


def _typeset(stage: Path, files: Sources) -> Path:
    shutil.rmtree(stage, ignore_errors=True)
    for name, content in files.items():
        (stage / name).parent.mkdir(parents=True, exist_ok=True)
        (stage / name).write_bytes(content)
    command = [*tool("jupyter_book.cli.main", "main"), "build", ".", "-W", "--keep-going", "-q"]
    environment = os.environ | CHILD_ENVIRONMENT | {"PYTHONUTF8": "1"}
    process = subprocess.run(command, cwd=stage, env=environment, capture_output=True, check=False)
    if process.returncode:
        log = re.sub(r"\x1b\[[\d;]*m", "", process.stderr.decode(errors="replace"))
        lines = re.findall(r"(?m)^.*(?:WARNING|ERROR|CRITICAL|Errno).*$", log)
        lines = lines or log.splitlines()[-15:]
        raise BuildError("\n  ".join([f"Jupyter Book could not build {stage}:", *lines[:30]]))
    built = stage / "_build" / "html"
    if (stage / FILES).exists():  # Sphinx does not see the links to these, which are plain HTML
        move(stage / FILES, built / FILES)
    return built


def _manifest(html: Path) -> tuple[str, list[str]]:
    try:
        key, made = json.loads((html / _MANIFEST).read_text(encoding="utf-8"))
    except (FileNotFoundError, ValueError):
        return "", []
    return key, made


def _listing(folder: Path) -> list[str]:
    paths = [path for path in folder.rglob("*") if path.is_symlink() or path.is_file()]
    return sorted(path.relative_to(folder).as_posix() for path in paths)
