"""Keeping each run's fitted cleaning in the store, so that changing a band refits nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import xarray as xr

from compendium.cohort.base.recording import Source
from compendium.cohort.computing import keys
from compendium.cohort.computing.store import Store, digest
from compendium.cohort.settings.study import Study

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

    def __call__(self, source: Source) -> Callable[[Any, Callable[[], xr.Dataset]], xr.Dataset]:
        """The cache of one source's fit."""
        return partial(self._kept, source)

    def _kept(self, source: Source, channels: Any, fit: Callable[[], xr.Dataset]) -> xr.Dataset:
        settings = self.study.model_dump(mode="json", include=_SETTINGS)
        content = source.name, source.kind, source.details, self.hashes[source]
        key = digest(keys.PREPARATION_VERSION, content, settings, channels)
        if not self.store.has(CLEANING, key):
            self.store.save(CLEANING, key, fit().assign_attrs(key=key))
        return load_fit(self.store, key)


def load_fit(store: Store, key: str) -> xr.Dataset:
    """Read a stored fit. In a release's store, why ICA was ruled out is part of the notes."""
    fit = store.load(CLEANING, key)
    if "why_no_ica" in fit.attrs:
        return fit
    notes, _, rest = fit.attrs["notes"].partition("no ICA, as ")
    return fit.assign_attrs(notes=notes.removesuffix("; "), why_no_ica=rest.partition(";")[0])
