"""Referencing, filtering and resampling, block by block, so that memory stays small."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from math import ceil

import numpy as np
from scipy import signal

from compendium.cohort.preparing.mains import without_hum
from compendium.cohort.preparing.montage import Montage
from compendium.cohort.preparing.timeline import BLOCK, Samples, Spans, Timeline
from compendium.cohort.settings.study import Study
from compendium.errors import InputError
from compendium.methods.core._cascade import sosfiltfilt
from compendium.methods.core.filters import ORDER
from compendium.methods.core.inputs import Array

NOTCH_QUALITY = 30
_SLOWEST = 1e-7
"""As a share of the sampling rate. Below it, rounding swamps a filter's coefficients."""
_LOBES = 32
"""Half the resampling filter, in samples of the slower rate. It is flat to 0.9 of Nyquist."""


class Conditioner:
    """The study's filters, designed for one timeline.

    ``lines`` are frequencies of hum to subtract, and ``rate`` replaces the study's.
    """

    def __init__(
        self,
        timeline: Timeline,
        study: Study,
        lines: Sequence[float] = (),
        rate: float | None = None,
    ) -> None:
        self.timeline, self.notes, self._lines = timeline, [], lines
        # Cleaning works in frames of up to 2 s.
        self._sections, settling = [], 2.0 if study.clean or lines else 0.0
        for kind, freq in _filters(study):
            if freq < _SLOWEST * timeline.sfreq:
                raise InputError(f"a {kind} filter at {freq:g} Hz is too slow to run: leave it out")
            if freq >= timeline.sfreq / 2:
                text = f"the {kind} filter at {freq:g} Hz is not below its Nyquist frequency"
                if kind == "highpass":
                    raise InputError(text)
                self.notes.append(f"{text} and was not applied")
            else:
                self._sections.append(_designed(kind, freq, timeline.sfreq))
                settling = max(settling, (4 * NOTCH_QUALITY if kind == "notch" else 5) / freq)
        self._ratio = Fraction((rate or timeline.rate) / timeline.sfreq).limit_denominator(10_000)
        up, down = self._ratio.as_integer_ratio()
        self._reach = 0 if up == down else down * ceil(_LOBES * max(1 / up, 1 / down))
        self._margin = ceil(settling * timeline.sfreq) + self._reach

    def cut(
        self, spans: Spans, clean: tuple[Samples, Samples], montage: Montage, eyes: list[str]
    ) -> Iterator[Array]:
        """Yield each span, with the eye channels below the others.

        Filters see the samples around a span, as far as its ``clean`` stretch reaches.
        """
        block, start, stop, stretch = np.empty((0, 0)), 0, 0, None
        for first, low, high in zip(spans.starts, *clean, strict=True):
            needed = min(first + spans.length + self._margin, high)
            if stretch != (low, high) or needed > stop or max(first - self._margin, low) < start:
                stretch, start = (low, high), max(first - self._margin, low)
                stop = min(needed + max(BLOCK // len(montage.inputs), self._margin), high)
                block = self._filtered(montage, eyes, int(start), int(stop))
            yield self.resampled(block, int(first - start), spans)

    def _filtered(self, montage: Montage, eyes: list[str], start: int, stop: int) -> Array:
        components = montage.components
        unmixing = components.unmixing if components else montage.weights[:0]
        x = self.timeline.read(montage.inputs, start, stop)
        if montage.heartbeat:
            montage.heartbeat.subtract(x, start)
        x = np.vstack([unmixing, montage.weights]) @ x
        if eyes:
            x = np.vstack([x, np.nan_to_num(self.timeline.read(eyes, start, stop))])
        if self._lines:
            x = without_hum(x, self._lines, self.timeline.sfreq)
        if self._sections:
            pad = min(self._margin, stop - start - 1)
            x = sosfiltfilt(np.vstack(self._sections), x, padlen=pad)
        sources, x = np.split(x, [len(unmixing)])
        if components:
            x[: len(montage.weights)] -= components.patterns @ components.artefacts(sources)
        return x

    def resampled(self, block: Array, first: int, spans: Spans) -> Array:
        """The span that begins at a block's sample ``first``, at the new rate."""
        start, stop = first - self._reach, first + spans.length + self._reach
        x = block[:, max(start, 0) : stop]
        if not self._reach:
            return x
        lacking = (max(-start, 0), max(stop - block.shape[1], 0))
        x = np.pad(x, ((0, 0), lacking), "reflect", reflect_type="odd")
        up, down = self._ratio.as_integer_ratio()
        x = signal.resample_poly(x, up, down, 1, _lowpass(max(up, down)), padtype="mean")
        return x[:, self._reach * up // down :][:, : spans.n_out]


def power_kept(study: Study, freqs: Array, sfreq: float) -> Array:
    """The share of the power at each frequency that the study's filters leave."""
    kept = np.ones(len(freqs))
    for kind, freq in _filters(study):
        if freq < sfreq / 2:
            response = signal.sosfreqz(_designed(kind, freq, sfreq), freqs, fs=sfreq)[1]
            kept *= np.abs(response) ** 4  # squared for power, and again for the backward pass
    return kept


def _filters(study: Study) -> list[tuple[str, float]]:
    lowpass = [("lowpass", study.filter.high)] if study.filter.high else []
    highpasses = [("highpass", freq) for freq in study.high_passes]
    return highpasses + lowpass + [("notch", freq) for freq in study.notch]


def _designed(kind: str, freq: float, sfreq: float) -> Array:
    if kind == "notch":
        return signal.tf2sos(*signal.iirnotch(freq, NOTCH_QUALITY, fs=sfreq))
    return signal.butter(ORDER, freq, kind, fs=sfreq, output="sos")


@cache
def _lowpass(factor: int) -> Array:
    return signal.firwin(2 * _LOBES * factor + 1, 1 / factor, window=("kaiser", 10.0))
