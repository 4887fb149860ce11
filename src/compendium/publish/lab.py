"""A folder of notebooks to work in, and JupyterLab on that folder."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from compendium.cohort.base.files import remove_partial, write_file
from compendium.publish.handouts.copies import copies, first_page, syllabus
from compendium.publish.handouts.marking import CONFIG
from compendium.publish.kernel import own_kernel

FIRST_PAGE = "0_start_here.ipynb"


def copy_notebooks(
    folder: Path, *, student: bool = False, nbgrader: bool = False
) -> tuple[list[Path], list[Path]]:
    """Write the chapters that a folder lacks. Return those written, and those left as they were.

    The syllabus goes with them. With ``nbgrader`` the folder becomes a course for that program, in
    which each chapter is an assignment.
    """
    texts = copies("student" if student or nbgrader else "solved")
    written: list[Path] = []
    kept: list[Path] = []
    for name, text in texts.items():
        path = (folder / "source" / name if nbgrader else folder) / f"{name}.ipynb"
        (written if _create(path, text) else kept).append(path)
    text = syllabus([] if nbgrader else list(texts))
    _create(folder / "syllabus.md", text)
    _create(folder / FIRST_PAGE, first_page(text))
    if nbgrader:
        _create(folder / "nbgrader_config.py", CONFIG)
    return written, kept


def open_lab(folder: Path, options: list[str]) -> int:
    """Run JupyterLab on a folder, with this interpreter as its kernel, and return its status."""
    command = [sys.executable, "-P", "-m", "jupyterlab", f"--notebook-dir={folder.resolve()}"]
    if not any("default_url" in option for option in options):
        command.append(f"--LabApp.default_url=/lab/tree/{FIRST_PAGE}")
    with TemporaryDirectory() as kernels:
        return subprocess.call([*command, *options], env=os.environ | own_kernel(Path(kernels)))


def _create(path: Path, text: str) -> bool:
    """Write a file unless it exists, and say whether it was written."""
    remove_partial(path.parent, ".")
    if path.exists() or path.is_symlink():
        return False
    write_file(path, text)
    return True
