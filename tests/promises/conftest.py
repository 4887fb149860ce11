import io
import subprocess
import tarfile
from functools import cache
from pathlib import Path

import pytest

RELEASES = ["df54e88", "0b51ba1"]
"""The commits that count as released."""


@pytest.fixture(scope="session")
def unpack(tmp_path_factory, missing):
    """Gives the folder of a released commit's files, taken from the git history."""

    @cache
    def folder_of(commit):
        command = ["git", "archive", commit]
        archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
        if archive.returncode:
            missing(f"the git history lacks the commit {commit}")
        folder = tmp_path_factory.mktemp(commit)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        return folder

    return folder_of


@pytest.fixture(scope="session", params=RELEASES)
def released(request, unpack):
    """The files of each release in turn."""
    return unpack(request.param)
