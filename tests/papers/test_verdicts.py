from math import comb

import numpy as np
import pytest

from compendium.papers.verdicts import Check, Verdict, of_checks, of_findings


@pytest.mark.parametrize(
    ("found", "words", "counts"),
    [
        ({"a↑", "b↓"}, "planted, recovered", (2, 0, 0)),
        ({"a↑", "b↓", "c↑"}, "planted, partly recovered", (2, 0, 1)),
        ({"a↑", "b↑"}, "planted, partly recovered", (1, 1, 1)),
        (set(), "planted, not recovered", (0, 2, 0)),
    ],
)
def test_extras_and_wrong_directions_count_against_a_table(found, words, counts):
    verdict = of_findings("planted", {"a↑", "b↓"}, found, "arrows")
    assert (verdict.words, (verdict.hits, verdict.misses, verdict.extras)) == (words, counts)
    assert "no evidence for the paper" in verdict.sentence


def test_random_findings_seldom_count_as_found():
    """Thirty findings among 100 cells, 18 of them published: every count of hits, by its chance."""
    passed, chance = [], [comb(18, n) * comb(82, 30 - n) / comb(100, 30) for n in range(19)]
    for hits in range(19):
        found = set(range(18 - hits, 48 - hits))
        verdict = of_findings("public", set(range(18)), found, "", possible=100)
        passed.append("found in" in verdict.words and not verdict.words.startswith("not"))
    assert 0.01 < np.dot(passed, chance) <= 0.05
    assert of_findings("public", {1, 2, 3}, {1, 2}, "", possible=100).words.startswith("partly")


def test_a_claim_is_counted_once_for_each_of_its_cases():
    checks = [Check("a", "", "", 1, cases=2), Check("b", "", "", np.True_), Check("c", "", "", 0)]
    verdict = of_checks("defined", checks)
    assert (verdict.hits, verdict.misses, verdict.extras) == (2, 2, None)
    assert list(map(verdict.outcome, checks)) == ["holds in part", "holds", "does not hold"]


def test_an_illustration_says_that_it_tests_nothing():
    assert "tests no claim" in Verdict().sentence


def test_a_claim_that_was_not_planted_is_not_called_planted():
    checks = [Check("a", "", "", met=True), Check("b", "", "", met=False, basis="unplanted")]
    verdict = of_checks("planted", checks)
    assert list(map(verdict.outcome, checks)) == ["planted, recovered", "not planted, unlike"]
    assert (verdict.words, verdict.hits, verdict.misses) == ("planted, recovered", 1, 0)


@pytest.mark.parametrize(
    ("met", "words"),
    [
        ((8, 8), "holds"),
        ((8, 7), "holds at most of our settings"),
        ((4, 5), "depends on our settings"),
        ((8, 0), "holds in part"),
        ((0, 0), "not seen with our settings"),
    ],
)
def test_settings_of_ours_never_refute_a_claim_and_variations_are_not_counted(met, words):
    checks = [Check("a", "", "", count, cases=8) for count in met]
    assert of_checks("chosen", [*checks, Check("b", "", "", 0, basis="varied")]).words == words


def test_hits_that_chance_could_give_are_neither_found_nor_missed():
    assert (
        of_findings("public", {1, 2, 3, 4}, set(range(2, 17)), "", possible=30).words == "undecided"
    )
