from pathlib import Path

import pytest

from compendium import InputError, load_study
from compendium.publish.ledger import (
    NO_STUDY,
    STATUSES,
    find_item,
    items_taught,
    ledger_items,
)
from compendium.publish.notebooks import chapters

ITEMS = ledger_items()


def figures(last, chapter=""):
    return [f"Fig. {chapter}{number}" for number in range(1, last + 1)]


def test_every_figure_and_table_of_each_paper_is_listed_once():
    thesis = [
        *figures(8, "1."),
        *figures(11, "2."),
        "Fig. 3.1",
        *figures(6, "4."),
        *figures(12, "0."),
    ]
    expected = {
        "sakkaliszervakis2009": figures(5),
        "sakkalis2009": [*figures(3), "Table I", "Table II", "Table III"],
        "iordanidou2012": thesis + [f"Table {n}" for n in (2.1, 3.1, 3.2, 3.3, 4.1, 4.2)],
    }
    assert [len(names) for names in expected.values()] == [5, 6, 44]
    listed = sorted((item.paper, item.item) for item in ITEMS)
    assert listed == sorted((paper, name) for paper, names in expected.items() for name in names)


def test_each_item_has_its_own_file_and_studies_that_fit_its_status():
    assert len({item.counterpart for item in ITEMS}) == 55
    for item in ITEMS:
        assert item.status in STATUSES, item
        assert item.study == NO_STUDY or load_study(item.study).simulated, item
        assert bool(item.public) == (item.status == "public"), item
        assert not item.public or load_study(item.public).dataset, item


@pytest.mark.parametrize("name", ["Fig. 2.10", "figure 2.10", "FIG2.10", "fig_2_10"])
def test_an_item_is_found_however_it_is_written(name):
    assert find_item("Iordanidou2012", name).item == "Fig. 2.10"


def test_wrong_names_are_refused():
    with pytest.raises(InputError, match="choose one of sakkaliszervakis2009"):
        find_item("sakkalis", "Fig. 1")
    with pytest.raises(InputError, match="sakkalis2009: unknown item 'Table IV'"):
        find_item("sakkalis2009", "Table IV")


def test_each_item_is_linked_from_the_chapter_that_teaches_it():
    sections = {name: items_taught(name) for name in chapters()}
    for item in ITEMS:
        assert [name for name in sections if f'{item.address}"' in sections[name]] == [item.chapter]


def test_the_readme_counts_the_items_that_test_a_claim():
    readme = " ".join((Path(__file__).parents[2] / "README.md").read_text("utf-8").split())
    judged = sum(item.judged for item in ITEMS)
    assert f"{judged} test a claim and get a computed verdict, and {55 - judged} are" in readme
