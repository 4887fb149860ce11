"""Keeping each run's fitted cleaning in the store, so that changing a band refits nothing."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import xarray as xr

from compendium.cohort.base.recording import Source
from compendium.cohort.computing import keys
from compendium.cohort.computing.store import Store, digest
from compendium.cohort.settings.study import Study

if TYPE_CHECKING:
    from compendium.cohort.preparing.runs import FitCache

CLEANING = "cleaning"
"""The store's folder of fits."""
_SETTINGS: Any = {
    **dict.fromkeys(("sfreq", "reading", "clean", "segment", "seed"), True),
    "filter": {"low"},
    "reject": {"flat", "clipped"},
}
"""What a fit depends on, beside the file and the channels that it is given."""


@dataclass(frozen=True)
class Fits:
    """Called with a source, gives what ``prepare`` needs to keep that source's fit."""

    store: Store
    study: Study
    hashes: dict[Source, list[str]]
    """The SHA-256 of each source's files."""

    def __call__(self, source: Source) -> "FitCache":
        """The cache of one source's fits."""
        from compendium.cohort.computing.kept_fits import KeptFits

        settings = self.study.model_dump(mode="json", include=_SETTINGS)
        content = source.name, source.kind, source.details, self.hashes[source]
        folders = f"decompositions/{digest(source.name)}", CLEANING
        return KeptFits(self.store, folders, digest(keys.PREPARATION_VERSION, content, settings))


def load_fit(store: Store, key: str) -> xr.Dataset:
    """Read a stored fit. In a release's store, why ICA was ruled out is part of the notes."""
    fit = store.load(CLEANING, key)
    if "why_no_ica" in fit.attrs:
        return fit
    notes, _, rest = fit.attrs["notes"].partition("no ICA, as ")
    return fit.assign_attrs(notes=notes.removesuffix("; "), why_no_ica=rest.partition(";")[0])
