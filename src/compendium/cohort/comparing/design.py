"""A study's factors, and the questions that they allow."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from compendium.cohort.base.recording import UNIT
from compendium.cohort.comparing.contrasts import Contrast, by_subject, contrasts, margin
from compendium.cohort.settings.study import Study


@dataclass(frozen=True)
class Design:
    """Who was recorded in what. Levels are in order, the baseline first."""

    groups: Sequence[str]
    conditions: Sequence[str]
    participants: pd.DataFrame | None = None
    crossing: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """Each condition's ``file`` and ``event``, if the conditions join those two factors."""
    files: Mapping[str, Hashable] = field(default_factory=dict)
    """In a study of one subject, the files that each condition comes from."""

    @property
    def levels(self) -> dict[str, Sequence[str]]:
        """The levels of each factor. Two within subjects count only if all combinations occur."""
        found = {"group": self.groups, "condition": self.conditions}
        pairs = [self.crossing[name] for name in self.conditions if name in self.crossing]
        files = list(dict.fromkeys(file for file, _ in pairs))
        events = list(dict.fromkeys(event for _, event in pairs))
        crossed = min(len(files), len(events)) > 1 and len(pairs) == len(files) * len(events)
        return found | {"file": files, "event": events} if crossed and not self.files else found

    def questions(self, study: Study) -> list[Contrast]:
        """Every difference, interaction and correlation that the study tests in each cell."""
        which = study.statistics.contrasts
        pairs = {
            factor: [replace(each, factor=factor) for each in contrasts(levels, [], which)]
            for factor, levels in self.levels.items()
        }
        asked = list(contrasts(self.groups, self.conditions, which))

        # Main effects. With one factor alone, they are the contrasts above.
        if pairs["group"] and pairs["condition"]:
            asked += pairs["group"] + pairs["condition"]
        asked += pairs.get("file", []) + pairs.get("event", [])

        for between, changing in (("group", "condition"), ("file", "event")):
            asked += [
                replace(each, condition_a=moved.a, condition_b=moved.b)
                for each in pairs.get(between, ())
                for moved in pairs[changing]
            ]
        asked += [
            Contrast("", "", "", condition, variable=score)
            for score in study.correlate
            for condition in self.conditions or [""]
        ]
        return asked

    def values(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table like ``measures.csv`` as the tests take it."""
        return self.with_margins(by_subject(table))

    def with_margins(self, values: pd.DataFrame) -> pd.DataFrame:
        """Add each level of two factors within subjects, as a further condition."""
        parts = [values]
        for place, factor in enumerate(("file", "event")):
            for level in self.levels.get(factor, ()):
                own = [name for name in self.conditions if self.crossing[name][place] == level]
                rows = values[values.index.get_level_values("condition").isin(own)]
                means = rows.groupby(["subject", "group"]).sum(min_count=len(own)) / len(own)
                means = pd.concat({margin(factor, level): means}, names=["condition"])
                parts.append(means.reorder_levels(UNIT))
        return pd.concat(parts).sort_index()

    def main_question(self, contrast: Contrast) -> Contrast:
        """The main effect of which a contrast is a part. Any other stands for itself."""
        contrast = replace(contrast, within="")
        if contrast.factor == "condition" and "file" in self.levels:
            (file_a, event_a), (file_b, event_b) = (
                self.crossing[contrast.a],
                self.crossing[contrast.b],
            )
            if event_a == event_b:
                return Contrast("file", file_a, file_b)
            if file_a == file_b:
                return Contrast("event", event_a, event_b)
        return contrast

    def conditions_of(self, contrast: Contrast) -> list[str]:
        """The conditions whose values a contrast uses."""
        if contrast.factor in ("file", "event"):
            place = ("file", "event").index(contrast.factor)
            sides = contrast.a, contrast.b
            return [name for name in self.conditions if self.crossing[name][place] in sides]
        if contrast.condition_a:
            return [contrast.condition_a, contrast.condition_b]
        if contrast.factor == "condition":
            return [contrast.a, contrast.b]
        return (
            [contrast.within] if contrast.within in self.conditions else [*self.conditions] or [""]
        )

    def is_replicated(self, contrast: Contrast) -> bool:
        """False for one subject's conditions from different files, which differ in more than that.

        Blocks of one file share all that sets the file apart, such as the time of day.
        """
        return self.files.get(contrast.a) == self.files.get(contrast.b)
