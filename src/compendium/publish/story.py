"""What a study found, as a few phenomena and a few plain sentences.

One change in the brain shows in many rows: in several regions and measures, and in the main effect
as well as in each group. Rows with the same question, band and sign are therefore told once.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from compendium import wording
from compendium.cohort.base.labels import counted, listed
from compendium.cohort.comparing.contrasts import Contrast, by_contrast
from compendium.cohort.comparing.findings import Finding, findings_in
from compendium.cohort.quantities import label_of
from compendium.cohort.registry import NO_BAND
from compendium.cohort.results import Cohort
from compendium.publish import statements
from compendium.publish.sections.findings import asked_for
from compendium.wording import joined

_MOST_NAMED = 4
"""Of measures or of regions in one sentence."""


@dataclass(frozen=True)
class Phenomenon:
    """The tests that pass with one question, band and sign, the best first."""

    question: Contrast
    tests: list[Finding]
    weaker: list[Finding] = field(default_factory=list)
    """Further tests of a firm phenomenon, which pass only within their measure."""

    @property
    def lead(self) -> Finding:
        """The test that stands for the others."""
        return self.tests[0]

    @property
    def headline(self) -> str:
        """What was found, and how widely, in one sentence."""
        # Only a part of the question may have shown it, such as one group.
        contrast = self.lead.contrast
        alike = [each for each in self.tests if each.contrast == contrast]
        measures = _some([label_of(each.measure) for each in alike])
        band = "" if self.lead.band in ("", NO_BAND) else f" ({self.lead.band})"
        verb = "is" if len({each.measure for each in alike}) == 1 else "are"
        side = "higher" if self.lead.statistic > 0 else "lower"
        if contrast.variable:
            outcome = f"{verb} {side} with a higher {contrast.variable}"
        elif contrast.condition_a:
            change = f"from {contrast.condition_a} to {contrast.condition_b}"
            measures = f"the change {change} in {measures}"
            outcome = f"is more {'positive' if side == 'higher' else 'negative'} "
            outcome += f"in {contrast.b} than in {contrast.a}"
        else:
            outcome = f"{verb} {side} in {contrast.b} than in {contrast.a}"
        outcome += f", within {contrast.within}" if contrast.within else ""
        regions = _some([wording.region_name(each.region) for each in alike])
        return wording.capitalized(f"{measures}{band} {outcome}. Where: {regions}.")

    @property
    def trust(self) -> str:
        """Its cautions, and what becomes of it under the alternatives."""
        sentences = []
        flagged = [each for each in self.tests if each.cautions]
        if flagged:
            words = dict.fromkeys(word for each in flagged for word in each.cautions.split(";"))
            some = "" if len(flagged) == len(self.tests) else f" on {len(flagged)} of its tests"
            sentences.append(f"Cautions{some}: {', '.join(words)}.")
        if self.lead.robust:
            word = statements.ROBUSTNESS[self.lead.robust]
            subject = "It" if len(self.tests) == 1 else "Its clearest test"
            advice = "" if self.lead.robust == "yes" else ", so its size depends on the analysis"
            sentences.append(f"{subject} {word} under the alternatives{advice}.")
        return " ".join(sentences)


def _some(names: list[str]) -> str:
    different = list(dict.fromkeys(names))
    return (
        joined(different) if len(different) <= _MOST_NAMED else listed(different, _MOST_NAMED - 1)
    )


class Story:
    """A study's distinct tests, sorted by what may be claimed of them."""

    def __init__(self, cohort: Cohort) -> None:
        self.cohort = cohort
        self.alpha = cohort.study.statistics.alpha
        self.tests = cohort.tests[~cohort.tests["repeat"]]
        asked = asked_for(cohort.study, self.tests)
        self.unasked = self.tests.drop(asked.index)
        """The network features, which a study gets without asking."""

        holds = asked["p_study"] < self.alpha
        passes = holds | (asked["p_adjusted"] < self.alpha)
        reverses = asked["robust"] == "reverses"
        unreplicated = asked["p_study"].isna()
        self.reversing = findings_in(asked[passes & reverses].sort_values("p"))
        self.firm = self._phenomena(asked[holds & ~reverses])
        self.described = self._phenomena(asked[passes & ~reverses & unreplicated])
        """Differences between one subject's files, which nothing replicates."""

        # A weaker row of a firm phenomenon is no second finding.
        self.exploratory = []
        firm = {self._key(each.lead): each for each in self.firm}
        for each in self._phenomena(asked[passes & ~holds & ~reverses & ~unreplicated]):
            if same := firm.get(self._key(each.lead)):
                same.weaker.extend(each.tests)
            else:
                self.exploratory.append(each)

    def _key(self, test: Finding) -> tuple[Contrast, str, bool]:
        # Without a band, two measures have nothing in common.
        band = test.measure if test.band in ("", NO_BAND) else test.band
        return self.cohort.design.main_question(test.contrast), band, test.statistic > 0

    def _phenomena(self, rows: pd.DataFrame) -> list[Phenomenon]:
        """Main effects come before simple ones, and within each the smallest p."""

        def order(test: Finding) -> tuple[bool, float]:
            is_simple = test.contrast != self._key(test)[0] and not test.contrast.variable
            return is_simple, test.p

        alike: dict[tuple[Contrast, str, bool], list[Finding]] = {}
        for test in sorted(findings_in(rows), key=order):
            alike.setdefault(self._key(test), []).append(test)
        return [Phenomenon(key[0], tests) for key, tests in alike.items()]

    def questions(self) -> dict[Contrast, pd.DataFrame]:
        """Each main question that the design asks, with its tests, of which there may be none."""
        design = self.cohort.design
        asked = map(design.main_question, design.questions(self.cohort.study))
        # Two joined conditions that differ in both factors answer no question of the design.
        crossed = "file" in design.levels
        rows: dict[Contrast, list[int]] = {
            question: [] for question in asked if not (crossed and question.factor == "condition")
        }
        for contrast, own in by_contrast(self.tests):
            rows.get(design.main_question(contrast), []).extend(own.index)
        return {question: self.tests.loc[own] for question, own in rows.items()}

    def asked(self) -> str:
        """What was measured, in whom, and what was compared."""
        cohort = self.cohort
        labels = [each.label for each in cohort.measures.values()]
        if cohort.study.responses:
            labels.append("event-related responses")
        measures = _some(labels)
        text = f"The study “{cohort.name}” measured {measures} on "
        text += f"{counted(len(cohort.electrodes.channels), 'channel')} "
        if cohort.study.sources:
            text += (
                f"(traced to {counted(len(cohort.places), 'place')} in an adult's template head) "
            )
        text += f"in {counted(len(cohort.subjects), 'subject')}"
        if len(cohort.groups) > 1:
            sizes = cohort.participants["group"].value_counts()
            text += f" ({', '.join(f'{name}: {sizes[name]}' for name in cohort.groups)})"
        if len(cohort.conditions) > 1:
            text += f", in the conditions {joined(cohort.conditions)}"
        tested = [_in_words(question) for question, rows in self.questions().items() if len(rows)]
        if tested:
            text += f". It looked for {'; '.join(tested)}"
        if any(each.procedure.adjusted for each in findings_in(self.tests.drop_duplicates("test"))):
            text += f". Tests between people allow for {joined(cohort.study.covariates)}"
        return f"{text}."

    def not_found(self) -> Iterator[str]:
        """The questions that could not be tested, and those in which no test holds."""
        design = self.cohort.design
        unshown = []
        for question, rows in self.questions().items():
            words = _in_words(question)
            if rows.empty:
                yield f"There were too few subjects with values that vary to test for {words}."
            elif design.is_replicated(question) and not (rows["p_study"] < self.alpha).any():
                smallest = wording.stated_p(rows["p_study"].min(), "smallest study-wide p")
                unshown.append(f"{words} ({smallest})")
        if unshown:
            yield (
                f"The search did not show {'; nor '.join(unshown)}. That is no evidence of "
                "absence: an effect may be too small for these data."
            )


def _in_words(question: Contrast) -> str:
    if question.variable:
        return f"a correlation with {question.variable}"
    between = f"a difference between {question.a} and {question.b}"
    if question.condition_a:
        return f"{between} in the change from {question.condition_a} to {question.condition_b}"
    return between
