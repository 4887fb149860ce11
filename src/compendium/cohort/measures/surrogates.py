"""Stored surrogate tests: of chosen channel pairs, and of some windows' stationarity.

Windows that seem not to be stationary are counted and not dropped, since most windows of waking EEG
may be flagged.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import xarray as xr
from scipy.signal import hilbert

import compendium
from compendium.cohort.base.channels import canonical
from compendium.cohort.base.labels import default_band
from compendium.cohort.base.recording import Prepared
from compendium.cohort.measures.generalized import robust_index
from compendium.cohort.measures.shared import evenly
from compendium.cohort.registry import analysis
from compendium.cohort.settings.study import Study
from compendium.methods.core.filters import butterworth
from compendium.methods.core.inputs import Array, Band
from compendium.methods.nulls.surrogates import batches
from compendium.methods.nulls.testing import clean_stretch, compare_with_surrogates
from compendium.methods.phases.locking import locking

STATIONARITY_WINDOWS, STATIONARITY_CHANNELS = 8, 12
"""The most windows and channels of a recording that are tested for stationarity."""
_USES = ("bands", "seed", *(f"surrogates.{name}" for name in ("band", "pairs", "n", "method")))
_PAIRS = (  # those of Sakkalis et al. (2009), each followed by its stand-ins on smaller caps
    ("Fp1 F3", "Fp1 F7", "AF3 F3"),
    ("Fp2 F4", "Fp2 F8", "AF4 F4"),
    ("T7 TP7", "T7 P7", "T7 C3"),
    ("T8 TP8", "T8 P8", "T8 C4"),
    ("CP3 P3", "C3 P3"),
    ("CP4 P4", "C4 P4"),
    ("P4 O2", "P8 O2"),
    ("P3 O1", "P7 O1"),
)


def choose_pairs(
    channels: list[str], named: list[tuple[str, str]] | None = None
) -> list[tuple[str, str]]:
    """The pairs to test among a recording's channels.

    These are the named pairs that it has. If none are named they are those of Sakkalis et al.
    (2009) or their stand-ins, and failing those, up to eight pairs spread over the channel list.

    Examples
    --------
    >>> choose_pairs(["C3", "P3", "O1"]), choose_pairs(["a", "b", "c", "d"])
    ([('C3', 'P3'), ('P3', 'O1')], [('a', 'b'), ('c', 'd')])
    """
    spelt = {canonical(name).lower(): name for name in channels}

    def present(pairs: Iterable[Sequence[str]]) -> list[tuple[str, str]]:
        keys = dict.fromkeys((canonical(a).lower(), canonical(b).lower()) for a, b in pairs)
        return [(spelt[a], spelt[b]) for a, b in keys if a in spelt and b in spelt and a != b]

    if named is not None:
        return present(named)
    usual = [pair for choices in _PAIRS for pair in present(map(str.split, choices))[:1]]
    adjacent = list(zip(channels[::2], channels[1::2], strict=False))
    return usual or adjacent[:: max(len(adjacent) // len(_PAIRS), 1)][: len(_PAIRS)]


def choose_band(study: Study) -> str:
    """The name of the band in which pairs are tested."""
    return study.surrogates.band or default_band(study.bands)


def _wants(name: str) -> Callable[[Study], bool]:
    return lambda study: name in study.surrogates.measures_among(study.measures)


@analysis("surrogates_plv", uses=_USES, wanted=_wants("plv"))
def surrogates_plv(prepared: Prepared, study: Study) -> xr.Dataset:
    """Each pair's phase-locking value in the first window against surrogates."""
    return _test_pairs(prepared, study, lambda stack: locking(hilbert(stack))[:, 0, 1])


@analysis("surrogates_rs", uses=(*_USES, "options.rs"), wanted=_wants("rs"))
def surrogates_rs(prepared: Prepared, study: Study) -> xr.Dataset:
    """Each pair's RS in the first window against the same surrogates as its PLV."""
    options = study.options_of("rs")
    rs, used = robust_index(prepared.windows[0], prepared.sfreq, _band(prepared, study), options)
    result = _test_pairs(prepared, study, lambda stack: np.array([rs(x)[0, 1] for x in stack]))
    return result.assign_attrs(used)


@analysis(
    "stationarity", uses=("seed",), wanted=lambda study: study.surrogates.stationarity, version=2
)
def stationarity(prepared: Prepared, study: Study) -> xr.Dataset:
    """The p-value for stationarity of a sample of windows, and the share of channels at 0.05.

    The sample is spread evenly over the windows and over the list of channels. ``window`` and
    ``channel`` say which were taken.
    """
    n_windows, n_channels, _ = prepared.windows.shape
    chosen, rows = (
        evenly(n_windows, STATIONARITY_WINDOWS),
        evenly(n_channels, STATIONARITY_CHANNELS),
    )
    rng = prepared.rng(study.seed, "stationarity")
    tests = compendium.stationarity(np.array([prepared.windows[i][rows] for i in chosen]), seed=rng)
    share = (tests.p_channel.values <= 0.05).mean(axis=-1)
    return xr.Dataset(
        {"p": ("window", tests.p.values), "channels_flagged": ("window", share)},
        {"window": chosen, "channel": [prepared.channels[row] for row in rows]},
    )


def _band(prepared: Prepared, study: Study) -> Band:
    name = choose_band(study)
    low, high = study.bands[name]
    if high >= prepared.bandwidth:
        raise ValueError(
            f"the band {name} reaches past {prepared.bandwidth:g} Hz, the recording's limit"
        )
    if prepared.windows.shape[-1] < 4 * prepared.sfreq / (high - low):
        raise ValueError(f"the band {name} needs windows of at least {4 / (high - low):.3g} s")
    return low, high


def _test_pairs(
    prepared: Prepared, study: Study, statistic: Callable[[Array], Array]
) -> xr.Dataset:
    """``statistic`` gives one value for each filtered pair of ``(copies, 2, samples)``."""
    settings, band = study.surrogates, _band(prepared, study)
    pairs = choose_pairs(prepared.channels, settings.pairs)
    if not pairs:
        raise ValueError("it has none of the channel pairs to be tested; see surrogates.pairs")
    observed, null = [], []
    for pair in pairs:
        rows = [prepared.channels.index(name) for name in pair]
        filtered = butterworth(prepared.windows[0][rows], prepared.sfreq, band)
        filtered = filtered[:, clean_stretch(filtered, prepared.sfreq, band)]
        rng = prepared.rng(study.seed, f"surrogates {pair}")
        copies = batches(filtered, settings.n_resamples, settings.method, rng)
        observed.append(statistic(filtered[None])[0])
        null.append(np.concatenate([statistic(batch) for batch in copies]))
    labelled = xr.DataArray(observed, coords={"pair": ["–".join(pair) for pair in pairs]})
    return compare_with_surrogates(labelled, np.transpose(null))[
        ["observed", "z", "p", "p_gaussian"]
    ]
