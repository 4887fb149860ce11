"""The indicators of quality, and which findings a difference in each can reach."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from compendium.cohort.quantities import Quantity
from compendium.cohort.registry import all_measures


def _any(quantity: Quantity) -> bool:
    return True


def _sizes(quantity: Quantity) -> bool:
    return quantity.is_size


def _coupling(quantity: Quantity) -> bool:
    return quantity.of_pairs


def _band_power(quantity: Quantity) -> bool:
    return quantity.is_size and quantity.family == "measure"


def _pooled(quantity: Quantity) -> bool:
    pooled = quantity.family == "measure" and all_measures()[quantity.name].pooled
    return quantity.family == "network" or (pooled and not quantity.unbiased)


def _biased_coupling(quantity: Quantity) -> bool:
    return quantity.of_pairs and not quantity.unbiased


def _biased_by_trials(quantity: Quantity) -> bool:
    return quantity.family == "event" and not quantity.unbiased


@dataclass(frozen=True)
class Reach:
    """What a difference in one indicator can move, and why."""

    word: str
    """Its word in the column ``cautions``."""
    what: str
    """What differs, for a sentence."""
    reason: str
    remedy: str
    measures: Callable[[Quantity], bool] = _any
    """Which quantities it can move. A user's own feature is always within reach."""
    hz: tuple[float, float] = (0, inf)
    frontal: bool = False
    """Whether it spares the back of the head, unless the reference carries it there."""
    least: float = 0.5
    """A smaller difference moves nothing much. It is in dB, or in the indicator's own unit."""
    gross: float = 3.0
    """With too few subjects for a test, a difference of this size counts."""


_CLEAN = "set clean: auto"
_NO_ZERO_LAG = "compare under another reference, and with wpli, which a shared signal lowers"
_EQUALIZE = "set equalize: true"
_SAME_CHANNELS = "list the channels that are good in everyone under channels"
_SLOW = (0, 13)
_FAST = (13, inf)

REACH = {
    "gain": Reach(
        "gain",
        "the level of all bands alike (gain)",
        "A gain moves power and amplitudes, and no coupling.",
        "compare relative_power",
        _sizes,
    ),
    "shared noise": Reach(
        "noise",
        "what all channels share",
        "Noise in the reference adds power everywhere, and couples every pair.",
        _NO_ZERO_LAG,
    ),
    "own noise": Reach(
        "noise",
        "what each channel has alone",
        "Noise in each electrode adds power, and lowers all coupling.",
        "check the electrodes' impedances",
    ),
    "bridges": Reach(
        "bridges",
        "channels that are too alike (bridges)",
        "Bridged electrodes couple fully, and each holds the mean of both.",
        "with clean, name them as bad_channels in overrides",
    ),
    "misfit": Reach(
        "electrodes",
        "a channel that does not fit its place",
        "A loose or misplaced electrode changes its own power and all its pairs.",
        "check the channels' order and contact",
        least=1,
    ),
    "delay": Reach(
        "timing",
        "broadband delays between channels",
        "Channels that are out of step turn volume conduction into lagged coupling.",
        "check that all channels were sampled and filtered alike",
        _coupling,
        least=1,
    ),
    "drift": Reach(
        "drift",
        "drift",
        "Sweat and high-pass filters change the slowest band.",
        "set filter.low",
        hz=(0, 4),
        least=1,
    ),
    "roll-off": Reach(
        "filters",
        "the top of the spectrum",
        "Another low-pass filter, or noise, changes the fast bands.",
        "check that the amplifier's filters were the same",
        hz=_FAST,
    ),
    "muscle": Reach(
        "muscle",
        "muscle activity",
        "Muscle is broad and fast, and a shared reference carries it to every channel.",
        _CLEAN,
        hz=_FAST,
    ),
    "mains": Reach(
        "mains",
        "mains noise",
        "Filters and wavelets pick up the mains from up to a third of its frequency away.",
        "set notch",
        hz=(35, inf),
        least=1,
    ),
    "slow lines": Reach(
        "lines",
        "narrow lines below the alpha band",
        "A tremor adds power at its rate and at twice that, and locks the channels' phases.",
        "look for them in the spectra",
        hz=_SLOW,
    ),
    "fast lines": Reach(
        "lines",
        "narrow lines above the alpha band",
        "A machine's line adds power to its band, and locks the phases of all channels.",
        "look for them in the spectra, and set notch",
        hz=_FAST,
    ),
    "slow bursts": Reach(
        "bursts",
        "slow bursts",
        "Movements and pops outweigh the EEG while they last.",
        "lower reject.amplitude",
        hz=_SLOW,
        least=0.2,
        gross=1,
    ),
    "fast bursts": Reach(
        "bursts",
        "fast bursts",
        "Spikes, gaps and twitches reach every band.",
        "lower reject.amplitude",
        least=0.2,
        gross=1,
    ),
    "blinks": Reach(
        "blinks", "blinks", "Blinks are slow and frontal.", _CLEAN, hz=_SLOW, frontal=True, least=1
    ),
    "gaze": Reach(
        "gaze",
        "eye movements",
        "Glances are slow and frontal.",
        _CLEAN,
        hz=_SLOW,
        frontal=True,
        least=1,
    ),
    "heart": Reach(
        "heart",
        "the heartbeat",
        "The pulse is one broad source across the whole head.",
        _NO_ZERO_LAG,
        least=1,
        gross=6,
    ),
    "seconds": Reach(
        "amount",
        "the amount of data",
        "Less data raise an estimate that pools all windows, and make networks more random.",
        _EQUALIZE,
        _pooled,
        least=0.4,
        gross=1.1,
    ),
    "window": Reach(
        "amount",
        "the length of the windows",
        "Shorter windows raise most coupling.",
        "shorten window",
        _biased_coupling,
        least=0.2,
        gross=0.2,
    ),
    "trials": Reach(
        "amount",
        "the number of trials",
        "Fewer trials raise ITC and peak amplitudes.",
        _EQUALIZE,
        _biased_by_trials,
        least=0.4,
        gross=1.1,
    ),
    "too large": Reach(
        "amount",
        "the share of windows that the amplitude limit dropped",
        "The quieter windows are left.",
        "raise reject.amplitude",
        _band_power,
        least=0.15,
        gross=0.3,
    ),
    "interpolated": Reach(
        "channels",
        "the share of interpolated channels",
        "An interpolated channel is a sum of its neighbours.",
        _SAME_CHANNELS,
        least=0.01,
        gross=0.1,
    ),
    "missing channels": Reach(
        "channels",
        "the channels behind the reference",
        "A reference that is made of other channels changes every channel.",
        _SAME_CHANNELS,
        least=0.25,
        gross=1,
    ),
    "components": Reach(
        "channels",
        "the number of components removed",
        "Each removed component takes something shared out of all channels.",
        "compare with clean: none",
        _coupling,
        least=1,
    ),
}
"""Each indicator of ``measures.indicators`` and ``tabulating.evidence``, by its name."""
