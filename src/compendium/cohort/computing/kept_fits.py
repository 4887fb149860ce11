"""One run's fits in the store. Apart from ``fits``, since it imports the slow libraries."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import xarray as xr

from compendium.cohort.computing.store import Store, digest
from compendium.cohort.preparing.runs import FitCache


@dataclass(frozen=True)
class KeptFits(FitCache):
    """The fits of one file."""

    store: Store
    folders: tuple[str, str]
    """Those of its whole fits, and of the applied ones."""
    basis: str
    """The key of the file's content and of the settings."""

    def fitted(self, given: Any, fit: Callable[[], xr.Dataset]) -> xr.Dataset:
        """The stored fit, with a short name that YAML cannot take for a number."""
        return _named(self._kept(self.folders[0], given, fit))

    def applied(self, given: Any, choose: Callable[[], xr.Dataset]) -> xr.Dataset:
        """The stored choice among a fit's components."""
        return self._kept(self.folders[1], given, choose)

    def decompositions(self) -> list[xr.Dataset]:
        """Every whole fit of this file in the store."""
        folder = self.folders[0]
        keys = [path.stem for path in sorted((self.store.folder / folder).glob("*.nc"))]
        return [_named(self.store.load(folder, key)) for key in keys if self.store.has(folder, key)]

    def _kept(self, folder: str, given: Any, make: Callable[[], xr.Dataset]) -> xr.Dataset:
        key = digest(self.basis, given)
        if not self.store.has(folder, key):
            self.store.save(folder, key, make().assign_attrs(key=key))
        return self.store.load(folder, key)


def _named(fit: xr.Dataset) -> xr.Dataset:
    return fit.assign_attrs(decomposition=f"ica{fit.attrs['key'][:6]}")
