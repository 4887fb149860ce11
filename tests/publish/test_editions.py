from compendium.cohort.registry import all_measures
from compendium.cohort.settings.study import Study
from compendium.publish.editions import course_part, for_study, report_part
from compendium.publish.notebooks import chapters, tags

OF_ELECTRODES = set(all_measures()) - {"mim"}  # with sources, one page reports every measure


def report_of(**settings):
    return for_study(chapters(report=True), Study(recordings="*.edf", **settings), report=True)


def test_a_report_has_pages_only_for_what_the_study_asks():
    assert [name[:2] for name in report_of(measures=["power"])] == ["00", "08"]
    asked = report_of(measures=["pdc", "plv"], graphs={}, surrogates={}, events={})
    assert [name[:2] for name in asked] == ["00", "02", "03", "05", "06", "07", "08"]
    sources = [cell["source"] for cell in asked["02_wavelet_coherence_pdc"]["cells"]]
    assert not [source for source in sources if 'measure("wtc"' in source]


def test_a_report_explains_no_estimator_that_the_study_lacks():
    def text(*measures):
        pages = map(report_part, report_of(measures=list(measures)).values())
        return " ".join(cell["source"] for page in pages for cell in page["cells"])

    words = ["msc_pooled", "imaginary part", "MDL", "estimators agree", "phase slope", "debiased"]
    words += ["amplitude coupling", "ciPLV"]
    every = text(*OF_ELECTRODES)
    assert [word for word in words if word not in every] == []
    assert [word for word in words if word in text("power", "msc", "plv")] == []


def test_every_measure_has_its_place_in_a_report():
    cells = [cell for notebook in chapters(report=True).values() for cell in notebook["cells"]]
    placed = {tag.removeprefix("needs-") for cell in cells for tag in tags(cell)}
    assert not OF_ELECTRODES - placed


def test_no_cell_is_in_both_editions_and_none_of_the_cohort_is_long():
    for name, notebook in chapters().items():
        report = report_part(notebook) or {"cells": [None]}
        assert len(course_part(notebook)["cells"]) + len(report["cells"]) - 1 == len(
            notebook["cells"]
        )
        for cell in notebook["cells"]:
            if cell["cell_type"] == "code" and {"report", "course"} & set(tags(cell)):
                assert "lesson" not in tags(cell), name
                assert len(cell["source"].splitlines()) <= 28, name
