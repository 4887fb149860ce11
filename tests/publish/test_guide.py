"""The manual's guide says what happens when it is followed, and its tables are complete."""

import re
import shutil

import pytest

from compendium.cohort.discovery.samples import HOW_TO_GET
from compendium.cohort.drafting.init import init
from compendium.cohort.registry import all_measures
from compendium.publish import guide
from compendium.publish.pages import files_of
from compendium.resources import bundled

TEXT = bundled("book", guide.PAGE).read_text("utf-8")


def test_without_the_recordings_each_picture_says_how_to_get_them(monkeypatch, tmp_path):
    monkeypatch.setenv("COMPENDIUM_DATA", "")
    monkeypatch.setenv("COMPENDIUM_CACHE", str(tmp_path))
    page = guide.illustrated(TEXT, guide.guide_pictures(tmp_path, "state"))
    assert (page.count(HOW_TO_GET), "<!--" in page) == (3, False)


@pytest.mark.slow
def test_init_writes_the_lines_that_the_guide_quotes(real_data, tmp_path):
    for path in real_data.glob("eegmmidb/S001R0[12].edf"):
        shutil.copyfile(path, tmp_path / path.name)
    written = init(tmp_path).read_text("utf-8")
    quoted = re.findall(r"(?s)```yaml\n(.*?)```", TEXT)[0]
    assert set(quoted.splitlines()) <= set(written.splitlines())
    assert "clean: auto" in written
    assert "robustness: auto" in written
    assert re.search("blinks in 2.*mains in 2", written)


@pytest.mark.slow
def test_the_pictures_show_what_the_prose_says_and_are_made_once(real_data, monkeypatch, tmp_path):
    monkeypatch.setenv("COMPENDIUM_DATA", str(real_data))
    pictures = guide.guide_pictures(tmp_path / "first", "state")
    page = guide.illustrated(TEXT, pictures).replace("\\", "")
    assert page.count("Schalk et al. 2004, PhysioNet") == 3
    # Uncleaned, it is 12.5 dB. Cleaning takes a heartbeat of 80 µV out of the eyes-open file.
    rise = re.search(r"Supported\. .* The difference, closed − open, is \+([\d.]+) dB", page)
    assert float(rise[1]) == pytest.approx(13.5, abs=1)
    assert re.search(
        r"is \+0\.0\d+ \(.*cautions: power.*band.{1,6}s power .* could explain", page, re.S
    )

    monkeypatch.setattr(guide, "Cohort", None)
    assert guide.guide_pictures(tmp_path / "second", "state") == pictures
    assert all((tmp_path / "second" / name).is_file() for name in files_of(pictures))


def test_the_table_of_measures_has_one_row_for_each():
    table = bundled("book", "manual", "choosing.md").read_text("utf-8")
    assert sorted(re.findall(r"(?m)^\| `(\w+)`", table)) == sorted(all_measures())


def test_every_row_of_the_validation_names_a_file_that_exists(pytestconfig):
    text = bundled("book", "manual", "validation.md").read_text("utf-8")
    checks = text.partition("\n## ")[0]
    for row in re.findall(r"(?m)^\| (?!Method \|).*", checks):
        named = re.findall(r"(?:tests|benchmarks)/[\w/]+\.py", row)
        assert named and all((pytestconfig.rootpath / name).is_file() for name in named), row
