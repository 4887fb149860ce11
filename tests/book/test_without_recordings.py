"""The course as it is built before `compendium fetch`.

Only the lessons and the guide use the public recordings. So the cohort's cells and the pages of the
Python interface, which ``test_demo`` builds, are left out here to save time.
"""

import pytest
from bs4 import BeautifulSoup

from compendium import Cohort
from compendium.papers import assembling
from compendium.publish import guide, site, staging
from compendium.publish.execute import Executor, warnings_in
from compendium.publish.notebooks import chapters, read_notebook, tags
from compendium.publish.summary import Summary

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("without recordings")]


def lessons_of(notebook):
    cells = [cell for cell in notebook["cells"] if not {"course", "report"} & set(tags(cell))]
    return notebook | {"cells": cells}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The output folder, and the executed chapters."""
    out, cache = map(tmp_path_factory.mktemp, ("book", "cache"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COMPENDIUM_DATA", "")
        patch.setenv("COMPENDIUM_CACHE", str(cache))
        lessons = {name: lessons_of(each) for name, each in chapters().items()}
        values = {"study": "demo", "out": str(out)}
        executor = Executor(out, values, "state")
        assert dict(executor.run(lessons, 1)) == dict.fromkeys(lessons, "")
        executed = {name: read_notebook(executor.path(name)) for name in lessons}
        pictures = guide.guide_pictures(out, "state")
    papers = {name: text.encode() for name, text in assembling.pages({}, course=True).items()}
    files = staging.sources(
        Cohort("demo", out), executed, False, Summary("# Findings\n", []), pictures, papers
    )
    files |= {name: b"# Left out\n" for name in files if name.startswith("manual/api")}
    site.publish(out, files)
    return out, executed


def test_each_place_that_needs_real_eeg_says_how_to_get_it(built):
    out, executed = built
    with_eeg = [name for name in executed if name != "09_which_measure"]
    for name in [*(f"notebooks/{name}" for name in with_eeg), "manual/guide"]:
        page = BeautifulSoup((out / "html" / f"{name}.html").read_bytes(), "html.parser")
        assert [note for note in page.select(".note") if "compendium fetch" in note.get_text()], (
            name
        )
        assert not [x for x in page.select("figcaption") if "Real EEG: " in x.get_text()], name


def test_no_lesson_warns(built):
    assert [text for notebook in built[1].values() for text in warnings_in(notebook)] == []
