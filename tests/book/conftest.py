import os
import shutil

import pytest


@pytest.fixture(scope="session")
def build(command, tmp_path_factory):
    """Build a study's book in a fresh folder, in one process, and return that folder."""

    def run(study, *options, **process):
        out = tmp_path_factory.mktemp("book")
        result = command("build", study, "--out", out, "--jobs", 1, *options, **process)
        assert result.returncode == 0, result.stderr
        page = out / ("report.html" if "--report" in options else "html/index.html")
        assert f"Open {page}" in result.stdout
        return out

    return run


@pytest.fixture(scope="session")
def browser(missing):
    from playwright.sync_api import sync_playwright

    path = os.environ.get("COMPENDIUM_BROWSER") or shutil.which("chromium")
    if not path:
        missing("no browser: install chromium, or set COMPENDIUM_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
