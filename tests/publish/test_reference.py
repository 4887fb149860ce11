import re

import pytest

import compendium
from compendium.publish.api import api_page, public_names, topic_pages
from compendium.publish.reference import PAGE, settings_page
from compendium.resources import bundled


def test_the_committed_page_of_settings_is_that_of_the_code():
    remedy = "run: python -m compendium.publish.reference"
    assert bundled("book", PAGE).read_text("utf-8") == settings_page(), remedy


def test_settings_name_the_words_that_they_accept():
    page = settings_page()
    assert "Choose from `higher`, `lower`. Required." in page
    assert "Choose from `infomax`, `fastica`, `picard`. Default: `infomax`." in page
    assert "`columns`, `epochs`" not in page


@pytest.mark.slow
def test_every_public_name_is_listed_once_and_every_method_has_a_topic():
    pages = topic_pages()
    entries = re.findall(r"\.\. auto\w+:: ([\w.]+)", "".join(pages.values()))
    assert sorted(entries) == sorted(re.findall(r"~(\S+)", api_page())) == sorted(public_names())
    assert {f"compendium.{name}" for name in compendium.__all__} < set(entries)
    assert ".. autoclass:: compendium.Study(**settings)\n" in pages["manual/api_cohort.md"]
    rest = re.findall(r":: ([\w.]+)", pages["manual/api_cohort.md"])
    assert not [name for name in rest if ".methods." in public_names()[name].__module__]
