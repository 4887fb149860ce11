"""The researcher's corrections to what screening and cleaning made of one file."""

from typing import Annotated, Any, Self

from pydantic import NonNegativeInt, model_validator

from compendium.cohort.base.channels import canonical
from compendium.cohort.base.section import Interval, Label, Labels, OneOrMore, Settings

Numbers = Annotated[list[NonNegativeInt], OneOrMore]


class Override(Settings):
    """What you decide for one file, whatever was found automatically."""

    bad_channels: Labels = []
    """Channels to interpolate or, without `clean`, to leave out. A bad eye or ECG channel is not
    consulted."""
    good_channels: Labels = []
    """Channels to keep as recorded, whatever the file or the cleaning says of them."""
    remove_components: Numbers = []
    """Components to subtract wholly, by their numbers in the report. Each costs a rank."""
    keep_components: Numbers = []
    """Components to leave in."""
    decomposition: Label | None = None
    """The report's name for the ICA that those numbers belong to. With it, they still mean the
    same components after a refit."""
    bad_times: list[Interval] = []
    """Stretches to drop, as `[[12, 15.5]]`, in seconds from the file's first sample."""
    exclude: bool = False
    """Leave the file out."""

    @property
    def components(self) -> list[int]:
        """The numbers of all the components that it names."""
        return self.remove_components + self.keep_components

    @property
    def decisions(self) -> dict[str, Any]:
        """What it changes, which is nothing if the report's line was pasted as it stood."""
        idle = None if self.components else {"decomposition"}
        return self.model_dump(exclude_defaults=True, exclude=idle)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        channels = set(map(canonical, self.bad_channels)) & set(map(canonical, self.good_channels))
        components = set(self.remove_components) & set(self.keep_components)
        if both := [*channels, *components]:
            raise ValueError(f"{both[0]} is listed as good and as bad; keep it in one list")
        return self


NO_OVERRIDE = Override()
