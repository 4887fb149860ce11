"""One run of a recording: its usable channels, its clean windows and trials, and their count."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from compendium.cohort.base.recording import DROPPED, NO_REFERENCE, Loaded, Part
from compendium.cohort.preparing.cleaning import blinks, repair
from compendium.cohort.preparing.events import answers_to, find_states
from compendium.cohort.preparing.filtering import Conditioner
from compendium.cohort.preparing.mains import harmonics
from compendium.cohort.preparing.marking import channels_named, marked
from compendium.cohort.preparing.montage import (
    Montage,
    derive,
    of_type,
    reference_channels,
    scalp_channels,
)
from compendium.cohort.preparing.outliers import outlier_limits, swings, without_alpha
from compendium.cohort.preparing.own_reference import own_reference
from compendium.cohort.preparing.screening import Faults
from compendium.cohort.preparing.timeline import (
    Samples,
    Spans,
    Stretch,
    Timeline,
    stretches_of,
    trials_within,
    windows_within,
)
from compendium.cohort.settings.overrides import NO_OVERRIDE, Override
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, OverrideError
from compendium.methods.core.inputs import Array

_HARMLESS_DRIFT = 0.3
"""Hz. A high-pass above this shrinks the slow waves of an evoked potential."""
_MOST_COMPARED = 200
"""The most windows or trials from which a recording's usual amplitude is taken."""


class FitCache:
    """Where the fits of one run's cleaning are kept. This one keeps none; the store's does."""

    def fitted(self, given: Any, fit: Callable[[], xr.Dataset]) -> xr.Dataset:
        """The fit with all its components, from the channels and marks that it is ``given``."""
        return fit()

    def applied(self, given: Any, choose: Callable[[], xr.Dataset]) -> xr.Dataset:
        """The fit with only the components to remove."""
        return choose()

    def decompositions(self) -> list[xr.Dataset]:
        """Every fit that has been made of this file, under any settings."""
        return []


class Run:
    """A source that has been read. Building one checks its header against the study.

    ``window_counts`` and ``trial_counts`` say what became of the windows and the trials: ``used``,
    ``surplus`` (not needed, since enough were kept), or the reason why they were dropped.
    """

    def __init__(self, loaded: Loaded, study: Study, override: Override = NO_OVERRIDE) -> None:
        self.study = study
        self.override = override
        self.loaded = loaded
        """As it was read, without the override's marks."""
        self.signal = marked(loaded, override).signal
        self._trusted = channels_named(override.good_channels, self.signal)
        if override.components and not study.clean:
            raise OverrideError("it names components, but the study has no `clean`")
        self.timeline = Timeline(self.signal, study)
        self.conditioner = Conditioner(self.timeline, study)
        self.notes = [*loaded.notes, *self.conditioner.notes]
        if self.timeline.epoch and (study.segment.start or study.segment.duration):
            self.notes.append("it holds epochs, so segment was not applied")
        self.scalp = scalp_channels(self.signal, study)
        self.reference = reference_channels(self.signal, study, loaded.reference)
        self._zeros: list[str] = []
        """The scalp channel that the file was recorded against, if it holds that one."""
        self._on_trials = study.conditions_from == "events"
        longest = max(self.timeline.duration, 16 / self.timeline.rate)
        seconds = min(study.window, longest) if self._on_trials else study.window
        self.windows = self.timeline.windows(seconds)
        self.trials = self.timeline.trials(study.events) if study.events else None
        bad = self.signal.info["bads"]
        self.dropped = {name: "marked bad" for name in self.scalp if name in bad}
        self.cleaning: xr.Dataset | None = None
        self._fit: xr.Dataset | None = None
        """The cleaning before its components were chosen."""
        self._montage: Montage | None = None
        self.used_windows: list[int] = []
        self.used_trials: list[int] = []
        self._blinks_rejected, self._lost_to_blinks = False, 0
        self.window_counts: Counter[str] = Counter()
        self.trial_counts: Counter[str] = Counter()
        self._too_large: Counter[str] = Counter()
        if not len(self.windows.starts):
            raise InputError(
                f"it has {self.timeline.duration:.3g} s in the analysed segment, less than one "
                f"window of {study.window:g} s: shorten window, or move segment"
            )

    @property
    def usable(self) -> list[str]:
        """The scalp channels that have not been dropped."""
        return [name for name in self.scalp if name not in self.dropped]

    @property
    def clean(self) -> bool:
        """Whether a clean window or trial has been found, used or not."""
        both = self.window_counts + self.trial_counts
        return bool(both["used"] + both["surplus"])

    def share(self, part: Part | None, study: Study | None = None) -> "Run":
        """A copy with only one condition's windows and trials. It is not read or screened again.

        ``study`` may differ from the run's own in a reference that names no channels.
        """
        run = copy(self)
        run.study = study = study or self.study
        run.notes = list(self.notes)
        if study.reference in ("csd", "infinity"):
            placed = derive(self.usable, [], study, self.signal).outputs
            unplaced = [name for name in self.usable if name not in placed]
            run.dropped = self.dropped | dict.fromkeys(unplaced, "no position")
        if study.reference == "as recorded":
            run.dropped = self.dropped | dict.fromkeys(self._zeros, "flat")
            if self.loaded.reference == NO_REFERENCE:
                run.notes.append(
                    "BioSemi files have no reference yet, so noise that all channels share counts "
                    "as power and coupling: set reference, unless this file was given one"
                )
        if study.reference == "csd":
            run.notes.append("under reference: csd, read µV/cm² wherever its results say µV")
        run.window_counts, run.trial_counts, run._too_large = Counter(), Counter(), Counter()
        stretches = [(self.timeline.start, self.timeline.stop)]
        if part and part.kind == "event":
            run.windows = run.trials = self._trials_of(part)
        elif part:
            stretches = self._stretches_of(part)
            run.windows = windows_within(stretches, self.windows)
            run.trials = trials_within(stretches, self.trials) if self.trials else None
        if self._blinks_rejected and not (self._on_trials or self.timeline.epoch):
            run._fit_between_blinks(stretches)
        return run

    @property
    def _n_windows(self) -> int:
        return len(self.windows.starts) + self._lost_to_blinks

    def _fit_between_blinks(self, stretches: list[Stretch]) -> None:
        """Start windows afresh after each blink, which keeps more of them than a fixed grid."""
        gaps = self.faults.between([], ["blink"])
        free = [(max(a, start), min(b, stop)) for start, stop in stretches for a, b in gaps]
        fitted = windows_within(free, self.windows)
        self.windows, self._lost_to_blinks = fitted, len(self.windows.starts) - len(fitted.starts)

    def _trials_of(self, part: Part) -> Spans:
        assert self.study.events
        trials = self.timeline.trials(self.study.events.model_copy(update={"names": part.labels}))
        if not trials.names:
            raise InputError(f"it has no event {' or '.join(part.labels)} in the analysed segment")
        for name, other in product(set(trials.names), part.others):
            if answers_to(name, other):
                raise InputError(
                    f"its event {name!r} belongs to two conditions, {part.labels[0]} and {other}: "
                    "give the events' full names under conditions"
                )
        return trials

    def _stretches_of(self, part: Part) -> list[Stretch]:
        stretches = stretches_of(part, find_states(self.loaded), self.timeline)
        state = " or ".join(part.labels)
        if not stretches:
            raise InputError(f"it is never in the state {state} in the analysed segment")
        if (longest := max(stop - start for start, stop in stretches)) < self.windows.length:
            raise InputError(
                f"the state {state} lasts at most {longest / self.timeline.sfreq:.3g} s, "
                f"less than one window of {self.study.window:g} s: shorten window"
            )
        return stretches

    def forget(self) -> None:
        """Clear the counts of windows and trials."""
        for counts in (self.window_counts, self.trial_counts, self._too_large):
            counts.clear()

    def screen(self, fit_cache: FitCache | None = None, *, needs_windows: bool = True) -> None:
        """Find the run's faults and drop its dead channels, and then fit its cleaning.

        If it ``needs_windows`` and none fits between blinks, it loses the channels that they reach.
        """
        if not self.usable:
            raise InputError("every scalp channel is marked as bad")
        others = [name for name in self.reference if name not in self.usable]
        self.faults = Faults(self.timeline, self.usable, others, self.study.reject)
        flat = self.faults.constant
        if flat.isdisjoint(self.reference) and not self.loaded.reference:
            self._zeros = own_reference(self.timeline, self.usable, flat, self._trusted)
        dead = self.faults.dead(self.windows, self.usable + others)
        self.dropped |= {name: why for name, why in dead.items() if name not in self._trusted}
        for name in self._zeros:
            self.dropped.pop(name, None)
        for name in self._constant:
            self.faults.allow_constant(name)
            self.notes.append(
                f"{name} is constant and was taken for the recording reference; "
                "if it is a dead electrode, mark it as bad"
            )
        self._check_reference(dict.fromkeys(self.signal.info["bads"], "marked bad") | self.dropped)
        if self.study.clean:
            scalp = [name for name in self.scalp if name not in self._constant]
            self._fit_cleaning(scalp, fit_cache or FitCache())
        if self.cleaning is not None and "blinks" in self.cleaning:
            found = np.round(self.cleaning["blinks"].values * self.timeline.sfreq).astype(np.int64)
            if not (needs_windows and self._drop_channels_with(found)):
                self.faults.add_blinks(found)
                self._blinks_rejected = True
        if self.cleaning is not None:
            self._note_cleaning(self.cleaning)

    @property
    def _constant(self) -> list[str]:
        """The channels that are taken for the recording's own reference, unless overruled."""
        flat = self.faults.constant - channels_named(self.override.bad_channels, self.signal)
        return [name for name in self.reference if name in flat] + self._zeros

    def _check_reference(self, bad: dict[str, str]) -> None:
        for name in self.reference:
            if name in bad and name not in self._constant:
                raise InputError(f"its reference channel {name} is {bad[name]}")

    def _automatic_fit(self, cache: FitCache) -> xr.Dataset | None:
        """What cleaning makes of the file without overrides, if it can clean it so."""
        plain = Run(self.loaded, self.study)
        with suppress(InputError):
            plain.screen(cache)
        return plain._fit

    def _fit_cleaning(self, scalp: list[str], cache: FitCache) -> None:
        from compendium.cohort.preparing.cleaning.choices import chosen, renumbered
        from compendium.cohort.preparing.cleaning.fit import Fitter

        fitter = Fitter(self.timeline, self.faults, self.study)
        bad = {name: why for name, why in self.dropped.items() if name in scalp}
        others = [name for name in self.reference + self._zeros if name not in scalp]
        given = scalp, bad, others, sorted(self._trusted)
        marks = channels_named(self.override.bad_channels, self.signal)
        first, last = np.array([self.timeline.start, self.timeline.stop]) / self.timeline.sfreq
        times = [(a, b) for a, b in self.override.bad_times if a < last and b > first]
        automatic = self._automatic_fit(cache) if marks or times or self._trusted else None
        found = set() if automatic is None else set(repair.faults_of(automatic))
        # Marks that only agree with what was found need no refit.
        if automatic is None or times or marks - found or self._trusted & found:
            key = given, sorted(marks), times
            whole = cache.fitted(key, lambda: renumbered(fitter.fit(*given), automatic))
        else:
            whole = automatic
        self._fit = whole
        known = cache.decompositions() if self.override.components else []
        choices = whole.attrs.get("key"), self.override.model_dump(mode="json")
        self.cleaning = fit = cache.applied(
            choices, lambda: fitter.illustrated(chosen(whole, self.override, known))
        )
        self._check_reference(repair.faults_of(fit))
        self.dropped |= repair.faults_of(fit)
        for name in repair.interpolated(fit):
            del self.dropped[name]
        lines = harmonics(repair.mains_of(fit), self.timeline.sfreq)
        self.conditioner = Conditioner(self.timeline, self.study, lines)

    def _note_cleaning(self, fit: xr.Dataset) -> None:
        self.notes += filter(None, [repair.note_on(fit, blinks_rejected=self._blinks_rejected)])
        if self.trials and fit.attrs["drift"] > _HARMLESS_DRIFT:
            self.notes.append(
                f"drift was removed below {fit.attrs['drift']:g} Hz, which shrinks slow waves such "
                "as the P300: `clean: {drift: 0.1}` spares them"
            )
        if "blinks" in self.dropped.values():
            self.notes.append(
                "no window fits between its blinks, so the channels that they reach were dropped "
                "in place of the windows; the others may keep a little of them at 1–6 Hz, and a "
                "shorter window would keep every channel"
            )

    def _drop_channels_with(self, found: Samples) -> bool:
        """Save a run that its blinks would leave no window, if they spare some of its channels."""
        timeline, names = self.timeline, list(dict.fromkeys(self.usable + self.reference))
        free = np.append(found[:, 0], timeline.stop) - np.append(timeline.start, found[:, 1])
        if timeline.epoch or self.trials or free.max() >= self.windows.length:
            return False
        stop = min(timeline.stop, timeline.start + round(120 * timeline.sfreq))
        x = timeline.read(names, timeline.start, stop)
        reached = blinks.reached(np.nan_to_num(x), found - timeline.start, timeline.sfreq)
        lost = [name for name, hit in zip(names, reached, strict=True) if hit]
        if set(self.usable) <= set(lost) or set(lost) & set(self.reference):
            return False
        self.dropped |= dict.fromkeys(lost, "blinks")
        return True

    def clean_windows(self, montage: Montage, room: int) -> Iterator[Array]:
        """Yield the first ``room`` clean windows, each less its mean."""
        counts = self.window_counts
        self._montage = montage
        self.used_windows = []
        self.used_trials = []
        if self._on_trials:
            clean = self._accepted(self.windows, montage, counts)
        else:
            clean = self._clean(self.windows, montage, [], counts)
        for index, x in clean:
            if counts["used"] >= room:
                break
            counts["used"] += 1
            self.used_windows.append(index)
            window = x[: len(montage.outputs)]
            yield window - window.mean(axis=1, keepdims=True)
        counts["surplus"] = len(self.windows.starts) - counts.total()
        counts["blink"] += self._lost_to_blinks
        # Trials can fail in two further ways, which have no column of their own.
        counts["missing"] += counts.pop("edge", 0)
        counts["amplitude"] += counts.pop("eog", 0)

    def clean_trials(self, montage: Montage, room: int) -> Iterator[tuple[str, Array]]:
        """Yield the event and the samples of the first ``room`` accepted trials."""
        if self.trials is None:
            return
        for index, x in self._accepted(self.trials, montage, self.trial_counts):
            if self.trial_counts["used"] >= room:
                self.trial_counts["surplus"] += 1
            else:
                self.trial_counts["used"] += 1
                self.used_trials.append(index)
                yield self.trials.names[index], x

    def _accepted(
        self, trials: Spans, montage: Montage, counts: Counter[str]
    ) -> Iterator[tuple[int, Array]]:
        """The clean trials that also pass the limits of the study's ``events``."""
        events, n = self.study.events, len(montage.outputs)
        assert events
        eyes = of_type(self.signal, "eog") if events.reject_eog else []
        if events.reject_eog and not eyes and trials.names:
            self.notes.append("it has no eye channel, so events.reject_eog was not applied")
        for index, x in self._clean(trials, montage, eyes, counts):
            swing = np.abs(x - x.mean(axis=1, keepdims=True)).max(axis=1)
            if eyes and swing[-len(eyes) :].max() > events.reject_eog:
                counts["eog"] += 1
            elif events.reject and montage.potentials(swing).max() > events.reject:
                counts["amplitude"] += 1
            else:
                yield index, x[:n]

    def _clean(
        self, spans: Spans, montage: Montage, eyes: list[str], counts: Counter[str]
    ) -> Iterator[tuple[int, Array]]:
        montage = self.cleaned_montage(montage)
        why = self.faults.reasons(spans, montage.inputs)
        counts.update(why[why != ""])
        kept = np.flatnonzero(why == "")
        spans = replace(spans, starts=spans.starts[kept])
        gross = None
        if self.study.reject.outliers == "auto":
            some = replace(spans, starts=spans.starts[:: len(kept) // _MOST_COMPARED + 1])
            usual = map(montage.potentials, self.cut(some, montage, []))
            gross = outlier_limits(usual, self.timeline.rate)
        for index, x in zip(kept, self.cut(spans, montage, eyes), strict=True):
            swing = swings(montage.potentials(x))
            if swing.min() <= 1e-9 * swing.max():
                counts["flat"] += 1
            elif self._exceeds(swing.max(), montage.potentials(x), gross):
                counts["amplitude"] += 1
                self._too_large[montage.outputs[swing.argmax()]] += 1
            else:
                yield int(index), x

    def cleaned_montage(self, montage: Montage | None = None) -> Montage:
        """A montage, by default that of the last windows, with the run's cleaning in front."""
        montage = montage or self._montage
        assert montage
        if self.cleaning is None:
            return montage
        return repair.repaired(montage, self.cleaning, self.timeline.sfreq)

    def cut(self, spans: Spans, montage: Montage, eyes: list[str]) -> Iterator[Array]:
        """Yield each of some spans without faults, referenced and filtered."""
        around = self.faults.surroundings(spans, montage.inputs)
        return self.conditioner.cut(spans, around, montage, eyes)

    def _exceeds(self, swing: float, x: Array, gross: Array | None) -> bool:
        """Whether a span is too large. With ``clean``, alpha does not count as a gross fault."""
        rate = self.timeline.rate
        if gross is not None and (swings(without_alpha(x, rate)) > gross).any():
            return True
        limit = self.study.reject.amplitude or np.inf
        if swing > limit and self.study.clean and self.study.reject.spares_alpha:
            swing = swings(without_alpha(x, rate)).max()
        return bool(swing > limit)

    def why_empty(self) -> str:
        """Say why no window was used."""
        text = f"none of its {self._n_windows} windows is used ({_listed(self.window_counts)})"
        if self._too_large:
            text += (
                f"; {self._too_large.most_common(1)[0][0]} most often passes reject.amplitude: "
                "check the unit and the filter, leave that channel out, or raise the limit"
            )
            if not self.study.clean:
                text += "; for raw recordings, set `clean: auto`"
        if self.window_counts["blink"]:
            text += (
                "; ICA was not possible, so blinks are rejected: shorten window to fit between "
                "them, leave the frontal channels out, or set `clean: {components: off}`"
            )
        return text

    def counts(self, pooled: set[str]) -> dict[str, Any]:
        """This run's columns of ``quality.csv``, given the channels of the pooled runs."""
        lacking = {name: "lacking in another run" for name in self.usable if name not in pooled}
        dropped = self.dropped | lacking
        zeros = [name for name in self._constant if name in self.reference or name not in dropped]
        return {
            "sfreq": self.timeline.sfreq,
            "duration": round(self.timeline.duration, 6),
            "window": round(self.windows.n_out / self.timeline.rate, 6),
            "windows_total": self._n_windows,
            "windows_used": self.window_counts["used"],
            **{f"dropped_{reason}": self.window_counts[reason] for reason in DROPPED},
            "trials_total": len(self.trials.names) if self.trials else 0,
            "trials_used": self.trial_counts["used"],
            "trials_dropped": _listed(self.trial_counts),
            "trials_too_large": self.trial_counts["amplitude"],
            "channels_dropped": ", ".join(f"{name} ({why})" for name, why in dropped.items()),
            "taken_for_reference": ", ".join(zeros),
            "notes": "; ".join(note.rstrip(".") for note in dict.fromkeys(self.notes)),
            **self._cleaning_counts(),
        }

    def _cleaning_counts(self) -> dict[str, Any]:
        if self.cleaning is None:
            return {}
        kinds = repair.kinds_of(self.cleaning)
        return {
            "channels_interpolated": ", ".join(repair.interpolated(self.cleaning)),
            "components_removed": len(kinds),
            "components": _listed(Counter(kinds)),
            "heartbeats": self.cleaning.sizes.get("beats", 0),
            "mains_removed": self.cleaning.attrs["mains"],
            "dropped_blink": self.window_counts["blink"],
            "ica_ruled_out": bool(self.cleaning.attrs["why_no_ica"]),
            "blinks_cost_channels": "blinks" in self.dropped.values(),
            "cleaning_key": self.cleaning.attrs.get("key", ""),
        }


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{n} {why}" for why, n in counts.most_common() if n and why != "used")
