"""A claim stated before the analysis."""

from typing import Any, Literal, Self

from pydantic import PositiveFloat, field_validator, model_validator

from compendium.cohort.base.section import Label, Settings


class Hypothesis(Settings):
    """A claim stated before the analysis, about one cell of `measures.csv`."""

    measure: Label
    """A measure, or any other name in the `measure` column of `measures.csv`."""
    band: Label | None = None
    """The band. It may be left out if the measure has only one."""
    region: Label | None = None
    """The region. It may be left out if the measure has only one."""
    contrast: tuple[Label, Label] | None = None
    """Two groups or two conditions, `[a, b]`. A claim has either this or `correlate`."""
    direction: Literal["higher", "lower"]
    """What the claim says of `b`, compared with `a`; or of subjects with a higher score, for
    which `positive` and `negative` may be written."""
    within: Label | None = None
    """A level of the other factor. Default: conditions are compared in all subjects together,
    and groups on each subject's mean over the conditions. With `correlate`, a condition or a
    group."""
    claim: str = ""
    """The claim in words, shown beside its verdict."""
    source: str = ""
    """Where the claim comes from."""
    correlate: Label | None = None
    """A score that the study lists under `correlate`, for a claim about a correlation."""
    change: tuple[Label, Label] | None = None
    """Two conditions, `[a, b]`. The claim is then about each subject's change, `b` less `a`. With
    two groups in `contrast`, that is their interaction with the conditions."""
    smallest: PositiveFloat | None = None
    """The smallest effect that would matter, as g, dz or r. The claim can then be found `absent`,
    and `n_needed` gives the subjects that a new study needs."""

    @field_validator("direction", mode="before")
    @classmethod
    def _sign_of_a_correlation(cls, word: Any) -> Any:
        return {"positive": "higher", "negative": "lower"}.get(str(word), word)

    @model_validator(mode="after")
    def _one_question(self) -> Self:
        if (self.contrast is None) == (self.correlate is None):
            raise ValueError("give either contrast, as [a, b], or correlate, as a score's name")
        if self.contrast and self.change and self.within:
            raise ValueError("contrast and change name the groups and conditions; remove within")
        if self.correlate and (self.smallest or 0) >= 1:
            raise ValueError("smallest is a correlation here: give a value below 1")
        return self

    @field_validator("contrast", "change")
    @classmethod
    def _two_levels(cls, levels: tuple[str, str] | None) -> tuple[str, str] | None:
        if levels and levels[0] == levels[1]:
            raise ValueError(f"give two different levels, not {levels[0]!r} twice")
        return levels
