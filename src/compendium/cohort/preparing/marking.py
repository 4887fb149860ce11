"""Marking a signal's channels and times as the study's overrides say."""

from dataclasses import replace
from typing import Any

from compendium.cohort.base.channels import canonical
from compendium.cohort.base.recording import Loaded
from compendium.cohort.readers.base import annotate
from compendium.cohort.settings.overrides import Override
from compendium.errors import OverrideError, unknown


def marked(loaded: Loaded, override: Override) -> Loaded:
    """A copy that is as if the file itself had carried these marks."""
    if not (override.bad_channels or override.good_channels or override.bad_times):
        return loaded
    signal = loaded.signal.copy()
    bad = {*signal.info["bads"], *channels_named(override.bad_channels, signal)}
    signal.info["bads"] = sorted(bad - channels_named(override.good_channels, signal))
    for start, stop in override.bad_times:
        if hasattr(signal, "events"):
            raise OverrideError("bad_times needs a continuous file, and this one holds epochs")
        if not 0 <= start < signal.duration:
            raise OverrideError(f"bad_times: {start:g} s is outside its {signal.duration:g} s")
        annotate(signal, [(start, min(stop, signal.duration) - start, "BAD_override")])
    return replace(loaded, signal=signal)


def channels_named(labels: list[str], signal: Any) -> set[str]:
    """The signal's names for some channels, however the study spells them."""
    names = {name.lower(): name for name in signal.ch_names}
    for label in labels:
        if canonical(label).lower() not in names:
            raise OverrideError(unknown("channel", label, signal.ch_names))
    return {names[canonical(label).lower()] for label in labels}
