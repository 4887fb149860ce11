import numpy as np
import pytest

from compendium.publish.citations import cited_in
from compendium.publish.markdown_page import MarkdownPage
from compendium.publish.sections.cleaning import show_cleaning
from compendium.publish.sections.methods_text import methods_paragraphs


@pytest.mark.slow
def test_each_file_has_a_row_a_fold_and_its_place_in_the_methods(noise, write_fif, open_cohort):
    hum = 20 * np.sin(2 * np.pi * 60 * np.arange(2000) / 200)
    write_fif("a", noise() + hum, 200)
    write_fif("b", noise(1) * [[1], [1], [1], [1], [30], [30]], 200)
    cohort = open_cohort(clean="auto", measures=["power"])
    written = MarkdownPage("00_cohort", cohort)
    show_cleaning(written)
    page = written.text()
    assert '<div class="sortable">' in page
    assert "2 of its 6 channels are bad" in page
    assert page.count("{dropdown}") == 2  # the file, and the lines to paste
    assert "a_raw.fif: {bad_channels: []" in page
    assert "Removed mains at 60 Hz and drift below 0.5 Hz" in page
    assert (cohort.out / "figures" / "00_cleaning_1.png").is_file()
    methods = " ".join(methods_paragraphs(cohort))
    assert "Mains (60 Hz in 1 file)" in methods
    assert "In 1 file, too few channels" in methods
    assert "perrin1989" in cited_in(methods)
