"""Cohort measures of generalized synchronization."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, Self

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

import compendium
from compendium.cohort.base.section import Settings
from compendium.cohort.measures.shared import Result, each_band
from compendium.cohort.registry import measure
from compendium.methods.core.filters import butterworth
from compendium.methods.core.inputs import Array, Band
from compendium.methods.state_space.embedding import choose_embedding
from compendium.methods.state_space.interdependence import choose_k, indices


class Delays(Settings):
    """The delay embedding."""

    dim: PositiveInt | None = None
    """The embedding dimension. Default: enough to span the band's slowest cycle, at most 10 and
    at most a quarter of the window."""
    lag: PositiveInt | None = None
    """Samples between coordinates. Default: a third of the band's fastest cycle."""


class Robust(Delays):
    """The state-space index RS."""

    theiler: NonNegativeInt | None = None
    """Neighbours lie more than this many samples apart. Default: the span of a delay vector, or
    one over the band's width if that is longer."""
    k: PositiveInt | None = None
    """The number of neighbours. Default: 10, or a tenth of the candidates in a short window."""


class Likelihood(Delays):
    """Synchronization likelihood."""

    w1: NonNegativeInt | None = None
    """Recurrences lie more than this many samples apart. Default: the span of a delay vector, or
    one over the band's width if that is longer."""
    w2: PositiveInt | None = None
    """They lie fewer than this many samples apart. Default: 4 `w1` candidates on each side, or
    enough for ten recurrences if that is more."""
    p_ref: float = Field(default=0.05, gt=0, lt=1)
    """The share of candidates that count as recurrences, and so the value of chance."""

    @model_validator(mode="after")
    def _leaves_candidates(self) -> Self:
        if self.w2 is not None and self.w2 < (self.w1 or 0) + 2:
            raise ValueError(f"w2={self.w2} leaves no candidates: make it larger than w1 + 1")
        return self


@measure(
    "rs",
    label="state-space index RS",
    kind="undirected",
    method="The state-space index RS was the mean of the nonlinear interdependences N(X|Y) and "
    "N(Y|X) of each band-passed window, from squared Euclidean distances between delay vectors.",
    options=Robust,
    citation="sakkalis2009",
)
def rs(window: Array, sfreq: float, bands: list[Band], options: Robust) -> Result:
    """The mean of N's two directions in each band; see :func:`compendium.interdependence`."""

    def one(band: Band) -> Result:
        compute, used = robust_index(window, sfreq, band, options)
        return compute(butterworth(window, sfreq, band)), used

    return _pairs_by_band(one, len(window), bands)


def robust_index(
    window: Array, sfreq: float, band: Band, options: Any
) -> tuple[Callable[[Array], Array], dict[str, int]]:
    """RS as a function of filtered signals, with parameters that suit ``window``."""
    space = choose_embedding(window, sfreq, band, **options.model_dump(exclude={"k"}))
    k = choose_k(window.shape[-1], space, options.k)

    def compute(filtered: Array) -> Array:
        n = indices(filtered, space, k, "N")[0]
        return (n + n.T) / 2

    return compute, {**asdict(space), "k": k}


@measure(
    "sl",
    label="synchronization likelihood",
    kind="undirected",
    method="Synchronization likelihood was the share of recurrences that two channels' delay "
    "vectors had in common, averaged over each band-passed window.",
    options=Likelihood,
    citation="stam2002",
)
def sl(window: Array, sfreq: float, bands: list[Band], options: Likelihood) -> Result:
    """:func:`compendium.synchronization_likelihood` in each band."""

    def one(band: Band) -> Result:
        result = compendium.synchronization_likelihood(window, sfreq, band=band, **dict(options))
        return result.values, result.attrs

    return _pairs_by_band(one, len(window), bands)


def _pairs_by_band(one: Callable[[Band], Result], channels: int, bands: list[Band]) -> Result:
    values, used, refused = each_band(one, (channels, channels), bands)
    notes = [f"No value at {low:g}–{high:g} Hz: {why}." for (low, high), why in refused]
    return values, used | ({"note": " ".join(notes)} if notes else {})
