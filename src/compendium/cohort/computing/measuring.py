"""Applying a measure to a prepared recording, and averaging it over windows."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from compendium.cohort.base.recording import Prepared
from compendium.cohort.measures.shared import sharing
from compendium.cohort.registry import Measure
from compendium.cohort.settings.study import Study
from compendium.errors import FAILURES
from compendium.methods.core.inputs import Array, ratio

_MOST_STEPS = 200
"""Of more windows than this, consecutive ones are averaged before they are stored."""


def apply(
    measure: Measure, prepared: Prepared, study: Study, by_window: bool = False
) -> xr.Dataset:
    """Return ``value``, the windows that it rests on, and the median of each parameter used.

    ``halves`` holds the value from the odd and from the even windows alone, and with ``by_window``
    ``steps`` holds its course over time. Bands that reach the recording's Nyquist frequency are
    NaN. Raises ``ValueError`` if the measure gives no value at all.
    """
    (average,) = gather([measure], prepared, study, by_window)
    return average.result()


def gather(
    measures: Sequence[Measure],
    prepared: Prepared,
    study: Study,
    by_window: bool = False,
    totals: Sequence["Total"] = (),
) -> list["Average"]:
    """Take each window through the measures and totals, so that they share their common work."""
    averages = [Average(measure, prepared, study, by_window) for measure in measures]
    possible = [average for average in averages if average.labels]
    for average in possible:
        if average.measure.pooled:
            average.add_pooled()
    windowed: list[Average | Total] = [each for each in possible if not each.measure.pooled]
    if windowed := [*windowed, *totals]:
        window = np.empty(prepared.windows.shape[1:])
        for index, original in enumerate(prepared.windows):
            with sharing(window):
                for taker in windowed:
                    window[:] = original  # in case the measure before wrote in it
                    taker.add(index, window)
    return averages


@dataclass
class Total:
    """The sum of a function over the windows, or None if it refused one."""

    function: Callable[[Array, float], Array]
    sfreq: float
    value: Array | float | None = 0.0

    def add(self, index: int, window: Array) -> None:
        """Add one window."""
        try:
            if self.value is not None:
                self.value = self.value + self.function(window, self.sfreq)
        except FAILURES:
            self.value = None


class _Means:
    """Several running means of arrays, which pass over NaN."""

    def __init__(self, number: int, shape: tuple[int, ...]) -> None:
        self.total, self.count = np.zeros((number, *shape)), np.zeros((number, *shape), dtype=int)

    def add(self, which: int, values: Array) -> None:
        self.total[which] += np.where(np.isnan(values), 0, values)
        self.count[which] += ~np.isnan(values)

    def means(self) -> Array:
        return ratio(self.total, self.count)


class Average:
    """One measure of one recording, gathered window by window."""

    def __init__(self, measure: Measure, prepared: Prepared, study: Study, by_window: bool) -> None:
        self.measure, self.prepared, self.study = measure, prepared, study
        self.bands = {name: b for name, b in study.bands.items() if b[1] < prepared.bandwidth}
        self.notes = [
            f"{name} reaches the Nyquist frequency, {prepared.bandwidth:g} Hz"
            for name in study.bands
            if name not in self.bands and measure.banded
        ]
        self.labels = measure.bands_among(self.bands)
        self.options = study.options_of(measure.name)
        self.dims = ["channel"] if measure.kind == "channel" else ["source", "target"]
        self.shape = (*[len(prepared.channels)] * len(self.dims), len(self.labels))
        self.whole, self.halves = _Means(1, self.shape), _Means(2, self.shape)
        n_steps = min(len(prepared.windows), _MOST_STEPS)
        self.steps = _Means(n_steps, self.shape) if by_window and not measure.pooled else None
        self.parameters: dict[str, list[Array]] = defaultdict(list)
        self.refusals: Counter[str] = Counter()

    def add(self, index: int, window: Array) -> None:
        """Measure one window."""
        if (values := self._recorded(window)) is not None:
            self.halves.add(index % 2, values)
            if self.steps:
                self.steps.add(index * len(self.steps.total) // len(self.prepared.windows), values)

    def add_pooled(self) -> None:
        """Measure all windows at once, and then each half of them."""
        windows = self.prepared.windows
        if self._recorded(windows) is not None and len(windows) > 1:
            # The halves are equally long, or a floor that falls with the data would set them apart.
            windows = windows[: len(windows) // 2 * 2]
            for half in (0, 1):
                with suppress(*FAILURES):
                    self.halves.add(half, self._measured(windows[half::2])[0])

    def result(self) -> xr.Dataset:
        """What is stored."""
        notes, refusals, dims = self.notes, self.refusals, (*self.dims, "band")
        if not self.labels:
            raise ValueError("; ".join(notes))
        if not self.whole.count.any():
            raise ValueError("; ".join([*list(refusals)[:1], *notes[:3]]) or "it gave no value")
        if refusals:
            notes = [*notes, f"{refusals.total()} window(s) left out: {next(iter(refusals))}"]
        n_windows = self.whole.count.reshape(-1, len(self.labels)).max(axis=0)
        if self.measure.pooled:
            n_windows *= len(self.prepared.windows)
        variables = {
            "value": (dims, self.whole.means()[0]),
            "n_windows": ("band", n_windows),
            **{f"parameter_{name}": ("band", _median(v)) for name, v in self.parameters.items()},
            "halves": (("half", *dims), self.halves.means().astype(np.float32)),
        }
        if self.steps:
            variables["steps"] = (("step", *dims), self.steps.means().astype(np.float32))
        coords = dict.fromkeys(self.dims, self.prepared.channels) | {"band": self.labels}
        label, unit = self.measure.label, self.measure.unit
        attrs = {"label": label, "unit": unit, "note": "; ".join(notes[:5])}
        dataset = xr.Dataset(variables, coords, attrs)
        every = self.measure.bands_among(self.study.bands)
        return dataset.reindex(band=every, fill_value={"n_windows": 0})

    def _measured(self, samples: Array) -> tuple[Array, dict[str, Any]]:
        bands = list(self.bands.values())
        result = self.measure.compute(samples, self.prepared.sfreq, bands, self.options)
        values, used = result if isinstance(result, tuple) else (result, {})
        values = np.asarray(values, dtype=float)
        if values.shape != self.shape:
            name = self.measure.name
            raise TypeError(f"the measure {name} returned {values.shape}, not {self.shape}")
        return values, used

    def _recorded(self, samples: Array) -> Array | None:
        """Measure some samples, and keep their values and parameters or the reason for none."""
        try:
            values, used = self._measured(samples)
        except FAILURES as error:
            self.refusals[str(error)] += 1
            return None
        self.whole.add(0, values)
        for name, value in used.items():
            if name != "note":
                each = np.broadcast_to(np.asarray(value, float), len(self.labels))
                self.parameters[name].append(each)
            elif value and value not in self.notes:
                self.notes.append(value)
        return values


def _median(values: list[Array]) -> Array:
    return np.ma.median(np.ma.masked_invalid(values), axis=0).filled(np.nan)
