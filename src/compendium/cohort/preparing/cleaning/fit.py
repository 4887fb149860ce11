"""Learning from a bounded sample of a run how to clean all of it.

The result is called a *fit*. It is a small dataset, which can be stored, applied (``repair``) and
shown; :func:`compendium.clean` lists what it holds.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.preparing import head
from compendium.cohort.preparing.cleaning import blinks, heart
from compendium.cohort.preparing.cleaning.channels import find_bad
from compendium.cohort.preparing.cleaning.components import PULSE, find_artefacts, n_components
from compendium.cohort.preparing.cleaning.repair import interpolated, mains_of, repaired
from compendium.cohort.preparing.cleaning.subtraction import backgrounds
from compendium.cohort.preparing.events import event_names, find_events, names_sleep
from compendium.cohort.preparing.filtering import Conditioner
from compendium.cohort.preparing.mains import find_mains, harmonics
from compendium.cohort.preparing.montage import Montage, unchanged
from compendium.cohort.preparing.screening import Faults
from compendium.cohort.preparing.timeline import BLOCK, Samples, Spans, Timeline, evenly
from compendium.cohort.readers.base import of_type
from compendium.cohort.settings.cleaning import DRIFT
from compendium.cohort.settings.events import Events
from compendium.cohort.settings.preparation import Filter
from compendium.cohort.settings.study import Study
from compendium.errors import InputError
from compendium.methods.core.density import welch_density
from compendium.methods.core.electrodes import front_to_back
from compendium.methods.core.inputs import Array

PIECE = 2.0
"""Seconds. The sample is made of pieces this long, spread evenly over the run."""
SAMPLE = 300.0
"""The most seconds in the sample."""
SHORTEST = 20.0
"""The fewest seconds that are decomposed."""
_RATE = 256
"""Hz. Faster recordings are resampled to it, since ICLabel looks no higher than 100 Hz."""
_FEWEST_COMPONENTS = 6
_MOST_BEATS = 300
_PULSE_SECONDS = 60
"""How much of a run is searched for a component that beats."""
_ECG = re.compile(r"(?i)e[ck]g")
_SHOWN_PIECES, _SHOWN_SECONDS, _SHOWN_CHANNELS = 30, 8.0, 12
_SHOWN_REBUILT = 4


class Fitter:
    """Takes the steps in order, each on what the earlier ones have left."""

    def __init__(self, timeline: Timeline, faults: Faults, study: Study) -> None:
        assert study.clean
        self.timeline, self.faults, self.study, self.steps = timeline, faults, study, study.clean
        self.rate = float(min(_RATE, int(timeline.sfreq)))
        bad = timeline.signal.info["bads"]
        self.eyes = [name for name in of_type(timeline.signal, "eog") if name not in bad]
        self.lines: list[float] = []
        self.notes: list[str] = []
        self.why_no_ica = ""
        self.asleep = names_sleep(event_names(timeline.signal))

    def fit(
        self, scalp: list[str], bad: dict[str, str], others: list[str], trusted: list[str]
    ) -> xr.Dataset:
        """Fit the cleaning of the ``scalp`` channels, of which some are known to be ``bad``.

        The ``others``, such as the ears, are corrected but never judged, and the ``trusted`` are
        never found bad. The result holds every component: ``choices`` picks among them.
        """
        if self.timeline.sfreq < 50:
            raise InputError(
                f"at {self.timeline.sfreq:g} Hz it is too slow to clean: set clean: none"
            )
        good = [name for name in scalp if name not in bad]
        self._check_share(scalp, bad)
        mains = self._mains(good)
        self.lines = harmonics(mains, self.timeline.sfreq)
        sample = self._sample(unchanged(good + others))
        if self.steps.channels == "auto":
            found = find_bad(sample[:, : len(good)], self.rate, good)
            bad = bad | {name: why for name, why in found.items() if name not in trusted}
            self._check_share(scalp, bad)
            sample = np.delete(sample, [i for i, name in enumerate(good) if name in bad], axis=1)
            good = [name for name in good if name not in bad]
        places = head.places_of(self.timeline.signal, scalp)
        fit = self._channels(scalp, bad, good + others, places)
        if self.steps.components != "off":
            beats = self._beats_of_ecg()
            fit = fit.merge(self._components(sample, good, others, places, len(beats) > 0))
            if "evidence" in fit and PULSE in fit["evidence"]:
                lead = fit["unmixing"].values[fit["evidence"].values == PULSE][0]
                beats = self._beats(good + others, lead)
            fit = fit.merge(self._heartbeat(beats, good + others))
        fit.attrs = {
            "mains": " ".join(f"{freq:g}" for freq in mains),
            "drift": self.steps.high_pass(self.study.filter.low) or 0.0,
            "whole": int(self.steps.components == "whole"),
            "searched": int(self.steps.channels == "auto"),
            "notes": "; ".join(self.notes),
            "why_no_ica": self.why_no_ica,
            "asleep": int(self.asleep),
        }
        return fit

    def illustrated(self, fit: xr.Dataset) -> xr.Dataset:
        """A fit whose components have been chosen, with a view of the run before and after it."""
        self.lines = harmonics(mains_of(fit), self.timeline.sfreq)
        good = [str(name) for name, fault in fit["fault"].to_series().items() if not fault]
        return fit.merge(self._before_and_after(fit, good), combine_attrs="override")

    def _check_share(self, scalp: list[str], bad: dict[str, str]) -> None:
        # On a cap too small to interpolate, a channel that the file marks is just left out.
        small = len(scalp) < head.FEWEST
        counted = [why for why in bad.values() if not (small and why == "marked bad")]
        too_many = self.steps.channels == "auto" and len(counted) > self.steps.most_bad * len(scalp)
        if too_many or len(bad) == len(scalp):
            listed = ", ".join(f"{name} {why}" for name, why in bad.items())
            raise InputError(
                f"{len(bad)} of its {len(scalp)} channels are bad ({listed}), over the "
                f"{self.steps.most_bad:.0%} that clean.most_bad allows"
            )

    def _pieces(self, names: list[str], most: int, seconds: float = PIECE) -> Spans:
        """Evenly spread stretches in which none of these channels has a fault."""
        timeline = self.timeline
        length = min(round(seconds * timeline.sfreq), timeline.stretch)
        starts = timeline.tiled(length)
        spans = Spans(starts, length, int(length * self.rate / timeline.sfreq + 1e-6))
        starts = starts[self.faults.reasons(spans, names) == ""]
        if not len(starts) and seconds > PIECE:
            return self._pieces(names, most)
        if not len(starts):
            raise InputError(
                f"it cannot be cleaned: it has no {length / timeline.sfreq:.3g} s that are not "
                "marked as bad and in which no channel is missing, flat or clipped"
            )
        return replace(spans, starts=starts[evenly(len(starts), most)])

    def _cut(self, spans: Spans, montage: Montage, band: Filter, eyes: list[str]) -> Array:
        conditioner = Conditioner(self.timeline, self._only(band), self.lines, self.rate)
        around = self.faults.surroundings(spans, montage.inputs)
        return np.array([piece.copy() for piece in conditioner.cut(spans, around, montage, eyes)])

    def _only(self, band: Filter) -> Study:
        return self.study.model_copy(update={"filter": band, "notch": [], "clean": None})

    def _mains(self, good: list[str]) -> list[float]:
        if self.steps.mains == "off":
            return []
        if self.steps.mains != "auto":
            if harmonics([self.steps.mains], self.timeline.sfreq):
                return [self.steps.mains]
            self.notes.append("clean.mains is not below its Nyquist frequency and was not applied")
            return []
        spans = self._pieces(good, 60)
        pieces = [self.timeline.read(good, start, start + spans.length) for start in spans.starts]
        return find_mains(pieces, self.timeline.sfreq)

    def _sample(self, montage: Montage, low: float = 1.0) -> Array:
        """``(pieces, channels, samples)`` from ``low`` to 100 Hz, with the eye channels last."""
        seconds = min(PIECE, (self.timeline.epoch or np.inf) / self.timeline.sfreq)
        spans = self._pieces(montage.inputs, round(SAMPLE / seconds))
        return self._cut(spans, montage, Filter(low=low, high=100), self.eyes)

    def _channels(
        self, scalp: list[str], bad: dict[str, str], inputs: list[str], places: head.Places
    ) -> xr.Dataset:
        """What is wrong with each channel, and the weights that rebuild all from the good ones."""
        known = [name for name in scalp if name in places and name not in bad]
        lost = [name for name in bad if name not in inputs] if self.steps.channels == "auto" else []
        rebuilt = [name for name in lost if name in places and len(known) >= head.FEWEST]
        if left := [name for name in lost if name not in rebuilt]:
            self.notes.append(
                f"{', '.join(left)} could not be interpolated, which takes a position and "
                f"{head.FEWEST} good channels with positions"
            )
        weights = np.eye(len(inputs) + len(rebuilt), len(inputs))
        if rebuilt:
            columns = [inputs.index(name) for name in known]
            weights[len(inputs) :, columns] = head.interpolation(known, rebuilt, places)
        nowhere = np.full(3, np.nan)
        return xr.Dataset(
            {
                "fault": ("channel", [bad.get(name, "") for name in scalp]),
                "interpolated": ("channel", [name in rebuilt for name in scalp]),
                "position": (("channel", "xyz"), [places.get(name, nowhere) for name in scalp]),
                "rebuilding": (("output", "input"), weights),
            },
            coords={"channel": scalp, "input": inputs, "output": inputs + rebuilt},
        )

    def _components(
        self, sample: Array, good: list[str], others: list[str], places: head.Places, has_ecg: bool
    ) -> xr.Dataset:
        """The artefact components or, where ICA cannot be trusted, the times of the blinks."""
        places = {name: places[name] for name in good if name in places}
        names = good + others
        pieces, eyes = np.split(sample, [len(names)], axis=1)
        placed = [good.index(name) for name in places]
        if len(places) < head.FEWEST:
            why = f"it has fewer than {head.FEWEST} good channels with positions"
        elif sample[:, 0].size < SHORTEST * self.rate:
            why = f"it has under {SHORTEST:g} s of usable signal"
        elif (count := n_components(pieces[:, placed])) < _FEWEST_COMPONENTS:
            why = f"its channels hold fewer than {_FEWEST_COMPONENTS} independent signals"
        else:
            has_pulse = self._pulse_test(names, has_ecg)
            given = pieces, eyes, self.rate, names, places, count, self.study.seed, has_pulse
            return self._with_backgrounds(find_artefacts(*given))
        self.why_no_ica = why
        watched = blinks.near_the_eyes(good) + self.eyes
        if self.asleep or not watched:
            return xr.Dataset()
        rows = [(names + self.eyes).index(name) for name in watched]
        limits = blinks.limits(sample[:, rows], self.rate)
        sfreq = self.timeline.sfreq
        edges = [at + blinks.find_blinks(x, limits, sfreq) for at, x in self._blocks(watched)]
        return xr.Dataset({"blinks": (("blink", "edge"), np.vstack(edges) / sfreq)})

    def _with_backgrounds(self, found: xr.Dataset) -> xr.Dataset:
        """The backgrounds must hold the slow waves that ICA was spared, but the study is not."""
        basis = found["basis"].values
        unmixing = found["unmixing"].values[basis]
        to_sources = Montage(found["input"].values.tolist(), ["source"] * len(unmixing), unmixing)
        sources = np.hstack(list(self._sample(to_sources, DRIFT)[:, : len(unmixing)]))
        freqs, density = backgrounds(sources, found["kind"].values[basis], self.rate)
        background = np.zeros((len(basis), len(freqs)))
        background[basis] = density
        found = found.drop_vars("basis").assign(
            background=(("component", "background_freq"), background), background_freq=freqs
        )
        # Of the recombined components, only the muscle is of further use.
        found = found.isel(component=~basis | (found["kind"].values != ""))
        return found.assign_coords(component=np.arange(found.sizes["component"]))

    def _blocks(self, names: list[str]) -> Iterator[tuple[int, Array]]:
        """The whole run, in blocks with their first samples. A gap holds the value before it."""
        timeline = self.timeline
        step = timeline.epoch or BLOCK // len(names)
        for start in range(timeline.start, timeline.stop, step):
            x = timeline.read(names, start, min(start + step, timeline.stop))
            if not (known := np.isfinite(x)).all():
                x = pd.DataFrame(x.T).where(known.T).ffill().bfill().fillna(0).to_numpy().T
            yield start, x

    def _beats(self, names: list[str], weights: Array) -> Samples:
        sfreq = self.timeline.sfreq
        blocks = self._blocks(names)
        return np.hstack([start + heart.find_beats(weights @ x, sfreq) for start, x in blocks])

    def _beats_of_ecg(self) -> Samples:
        """The beats in the first ECG channel that has enough of them."""
        own = self.timeline.signal
        for name in dict.fromkeys([*of_type(own, "ecg"), *filter(_ECG.search, own.ch_names)]):
            if name not in own.info["bads"]:
                beats = self._beats([name], np.ones(1))
                if len(beats) >= heart.LOWEST_RATE * self.timeline.duration:
                    return beats
                self.notes.append(f"the channel {name} shows too few heartbeats to remove them")
        return np.array([], dtype=np.int64)

    def _pulse_test(self, names: list[str], has_ecg: bool) -> Callable[[Array], bool]:
        """A test of whether a weighted sum of these channels beats like a heart."""
        timeline = self.timeline
        # An ECG is better evidence. In epochs the events repeat evenly, and the beats do not.
        if has_ecg or timeline.epoch:
            return lambda _: False
        start, x = next(self._blocks(names))
        x = x[:, : round(_PULSE_SECONDS * timeline.sfreq)]
        events = find_events(timeline.signal, Events())[0] - start
        events = events[(events >= 0) & (events < x.shape[1])]
        sfreq = timeline.sfreq
        return lambda weights: heart.is_pulse(heart.find_beats(weights @ x, sfreq), sfreq, events)

    def _heartbeat(self, beats: Samples, inputs: list[str]) -> xr.Dataset:
        """The sample at which each beat's wave starts, and that wave in each input."""
        if len(beats) < heart.FEWEST_BEATS:
            return xr.Dataset()
        lags = heart.lags_of(beats, self.timeline.sfreq)
        spans = Spans(beats + lags[0], len(lags), len(lags))
        starts = spans.starts[self.faults.reasons(spans, inputs) == ""]
        if len(starts) < heart.FEWEST_BEATS:
            return xr.Dataset()
        chosen = starts[:: len(starts) // _MOST_BEATS + 1]
        pieces = np.array([self.timeline.read(inputs, at, at + len(lags)) for at in chosen])
        wave = heart.mean_beat(pieces)
        return xr.Dataset({"beat": (("input", "lag"), wave)}, {"beats": starts.astype(float)})

    def _recorded(self, names: list[str], spans: Spans) -> Array:
        """Some spans as they were recorded. A missing sample is drawn as zero."""
        conditioner = Conditioner(self.timeline, self._only(Filter()), rate=self.rate)
        pieces = (self.timeline.read(names, at, at + spans.length) for at in spans.starts)
        filled = (np.nan_to_num(x, posinf=0, neginf=0) for x in pieces)
        return np.array([conditioner.resampled(x, 0, spans) for x in filled])

    def _before_and_after(self, fit: xr.Dataset, good: list[str]) -> xr.Dataset:
        """A mean spectrum, and some channels over the stretch that cleaning changed most."""
        names = front_to_back(good + interpolated(fit))
        spans = self._pieces(fit["input"].values.tolist(), _SHOWN_PIECES, _SHOWN_SECONDS)
        cleaned = repaired(unchanged(names), fit, self.timeline.sfreq)
        drift = Filter(low=fit.attrs["drift"] or self.study.filter.low)
        both = np.array([self._recorded(names, spans), self._cut(spans, cleaned, drift, [])])
        both -= both.mean(axis=3, keepdims=True)
        n = min(round(PIECE * self.rate), spans.n_out)
        spectra = [[welch_density(x, self.rate, PIECE)[1].mean(0) for x in s] for s in both]
        worst = int(np.abs(both[0] - both[1]).mean(axis=(1, 2)).argmax())
        rebuilt = map(names.index, interpolated(fit)[:_SHOWN_REBUILT])
        shown = sorted({*evenly(len(names), _SHOWN_CHANNELS), *rebuilt})
        return xr.Dataset(
            {
                "traces": (("stage", "shown", "time"), both[:, worst, shown].astype(np.float32)),
                "spectrum": (("stage", "freq"), np.mean(spectra, axis=1)),
            },
            coords={
                "stage": ["before", "after"],
                "shown": [names[index] for index in shown],
                "time": spans.starts[worst] / self.timeline.sfreq
                + np.arange(spans.n_out) / self.rate,
                "freq": np.fft.rfftfreq(n, 1 / self.rate),
            },
        )
