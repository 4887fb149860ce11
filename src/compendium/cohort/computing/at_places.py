"""Measuring at places in the brain, through filters that all of a subject's conditions share."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.base.recording import Prepared
from compendium.cohort.brain.filters import Filters, strongest, usable_patterns
from compendium.cohort.registry import Measure
from compendium.cohort.settings.study import Study
from compendium.errors import InputError
from compendium.methods.core.inputs import Array, Band


class Subject:
    """One subject's filters, from the stored ``covariance`` of each of their recordings."""

    def __init__(self, stored: Sequence[xr.Dataset], places: pd.DataFrame, study: Study) -> None:
        self.places = places
        self.study = study
        # Only the electrodes that have a place, and that every condition has, can share a filter.
        aligned = xr.align(*stored, join="inner", exclude=["band"])
        joined = xr.concat(aligned, "recording", join="outer")
        placed = joined["place"].mean("recording").dropna("source").to_pandas()
        self.electrodes = {str(name): (x, y) for name, x, y in placed.itertuples()}
        self.shared = joined.sel(source=placed.index.values, target=placed.index.values)
        self.pooled = self.shared["products"].sum("recording")
        self._beamformers: dict[Band | None, Array] = {}

    @cached_property
    def filters(self) -> Filters:
        """The filters of this subject's cap. A ``ValueError`` says why there can be none."""
        of_each = self.shared["products"].sum("band").values
        try:
            usable = usable_patterns(of_each, self.shared["altered"].sum("recording").values)
            return Filters(self.electrodes, self.places, usable)
        except InputError as error:
            subject = self.shared.attrs["subject"]
            raise InputError(f"in what all conditions of {subject} share, {error}") from None

    def covariance(self, band: Band | None) -> Array:
        """The covariance in one of the study's bands, or in all together, up to a factor."""
        if band is None:
            return self.pooled.sum("band").values
        names = {edges: name for name, edges in self.study.bands.items()}
        return self.pooled.sel(band=names[band]).values

    def weights(self, measure: Measure, band: Band | None) -> Array:
        """``(places, 3 orientations, electrodes)`` for a measure in one band, or in all."""
        assert self.study.sources
        if self.study.sources.inverse_for(measure) == "eloreta":
            return self.filters.eloreta
        if band not in self._beamformers:
            self._beamformers[band] = self.filters.lcmv(self.covariance(band))
        return self._beamformers[band]

    def at_places(self, measure: Measure, prepared: Prepared) -> Measure:
        """The same measure, taking a recording's electrodes and giving values for the places."""
        # Electrodes that the filters leave out get a weight of 0.
        picking = np.equal.outer(list(self.electrodes), prepared.channels).astype(float)
        return replace(measure, compute=partial(self._measured, measure, picking))

    def _measured(
        self,
        measure: Measure,
        picking: Array,
        samples: Array,
        sfreq: float,
        bands: list[Band],
        options: Any,
    ) -> Any:
        def through(own: list[Band], fitted_to: Band | None) -> tuple[Array, dict[str, Any]]:
            weights = self.weights(measure, fitted_to)
            if measure.name == "power":  # the three orientations' powers add up
                rows = np.concatenate(weights @ picking)
                values, used = measure.compute(rows @ samples, sfreq, own, options)
                return values.reshape(len(weights), 3, -1).sum(axis=1), used
            rows = strongest(weights, self.covariance(fitted_to)) @ picking
            result = measure.compute(rows @ samples, sfreq, own, options)
            return result if isinstance(result, tuple) else (result, {})

        if measure.name == "mim":  # it needs no signals at the places, which saves much memory
            each = [self.weights(measure, band) @ picking for band in bands]
            return measure.compute(samples, sfreq, bands, options, each)
        assert self.study.sources
        if measure.name == "power":
            one_filter = self.study.sources.inverse_for(measure) == "eloreta"
        else:  # a value that rests on the whole spectrum cannot come through one band's filter
            one_filter = measure.kind == "channel" or measure.broadband or not measure.banded
        if one_filter:
            return through(bands, None)
        values, used = zip(*(through([band], band) for band in bands), strict=True)
        return np.concatenate(values, axis=-1), _joined(used)


def _joined(used: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The parameters of several calls with one band, as if from one call with all."""
    table = pd.DataFrame(
        [{name: np.ravel(value)[0] for name, value in own.items()} for own in used]
    )
    notes = dict.fromkeys(filter(None, (own.get("note") for own in used)))
    return dict(table.items()) | {"note": "; ".join(notes)}
