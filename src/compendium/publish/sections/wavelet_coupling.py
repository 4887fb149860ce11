"""Chapter 2: wavelet coherence in a cohort, and two tests of one pair's points."""

from collections import Counter
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.base.recording import Recording
from compendium.cohort.measures.wavelet import WaveletCoherence
from compendium.cohort.results import Cohort
from compendium.errors import InputError, unknown
from compendium.figures.coupling import significant_shares
from compendium.figures.wavelets import significance_maps
from compendium.methods.timefreq.coherence import cross_wavelet, wavelet_coherency
from compendium.methods.timefreq.morlet import octave_freqs
from compendium.methods.timefreq.significance import cross_wavelet_level
from compendium.publish.chapter import Chapter
from compendium.publish.markup import without_blank_labels
from compendium.publish.sections.pairwise import show_mean_matrices

_STATISTICS = {
    "mean": "Wavelet coherence",
    "significant": "Wavelet coherence, over the significant points,",
    "share": "The share of significant points in the wavelet coherence",
}


def control_background(cohort: Cohort, condition: str | None = None) -> xr.DataArray:
    """Average each channel's wavelet spectrum over everyone in the control condition.

    This is the population background of Sakkalis and Zervakis (2009, section 2.3.1).
    ``condition`` defaults to the baseline, or to every recording if the study has no conditions.

    Returns
    -------
    xarray.DataArray
        ``channel, freq``, in µV²/Hz. Times ``sfreq / 2``, it is the background that
        ``cross_wavelet_level`` needs for data in µV.
    """
    if condition is None:
        condition = cohort.conditions[0] if cohort.conditions else ""
    elif condition not in cohort.conditions:
        raise InputError(unknown("condition", condition, cohort.conditions))
    stored = cohort.analysis("wavelet")
    spectra = [stored[each]["spectrum"] for each in stored if each.condition == condition]
    if not spectra:
        raise InputError(f"no recording of the condition {condition!r} has a wavelet spectrum")
    return xr.concat(spectra, "recording", join="outer").mean("recording").sortby("freq")


def significant_points(cohort: Cohort, background: xr.DataArray) -> pd.DataFrame:
    """Test one pair's points in each recording, by Monte Carlo and against a background.

    The pair is ``options.wtc.pair``, or else the one that most recordings stored; recordings
    without it are left out. ``background`` is from :func:`control_background`.

    Returns
    -------
    pandas.DataFrame
        ``subject, group, condition, source, target, band, test``, the ``share`` of the band's
        points that are significant, and their mean ``coherence`` (NaN if there are none).
    """
    stored = dict(cohort.analysis("wavelet"))
    pairs = {each: (data.attrs["source"], data.attrs["target"]) for each, data in stored.items()}
    [(pair, _)] = Counter(pairs.values()).most_common(1)
    rows = []
    for recording, data in stored.items():
        if pairs[recording] != pair:
            continue
        freqs, coherence = data["freq"].values, data["coherence"].values
        top = freqs[-1] ** 2 / freqs[-2] + 1e-9  # where the grid's next step would fall
        own = background.reindex(channel=list(pair), freq=freqs)
        level = cross_wavelet_level(own, alpha=data.attrs["alpha"], pairs=[pair]).values[0]
        tests = {
            "Monte Carlo": (coherence, data["level"].values),
            "control background": (data["cross_power"].values, level),
        }
        who = (recording.subject, recording.group, recording.condition, *pair)
        for test, (values, limit) in tests.items():
            for band, (low, high) in cohort.bands.items():
                inside = (freqs >= low) & (freqs < high) & np.isfinite(limit)
                passed = values[inside] > limit[inside, None]
                if passed.size and high <= top:
                    mean = coherence[inside][passed].mean() if passed.any() else np.nan
                    rows.append((*who, band, test, passed.mean(), mean))
    columns = "subject group condition source target band test share coherence"
    return pd.DataFrame(rows, columns=columns.split())


def mean_points(points: pd.DataFrame) -> pd.DataFrame:
    """Average :func:`significant_points` over subjects: a row for each condition and band."""
    means = points.groupby(["condition", "band", "test"], sort=False)[["share", "coherence"]].mean()
    means = means.unstack("test", sort=False)
    means.columns = [f"{quantity}, {test}" for quantity, test in means.columns]
    return means.reset_index()


def first_window_maps(
    cohort: Cohort, recording: Recording, pair: tuple[str, str], background: xr.DataArray
) -> tuple[xr.DataArray, xr.DataArray, xr.DataArray]:
    """Both tests of :func:`significant_points` in a recording's first window, on a fine grid.

    Returns
    -------
    coherency, level, power_ratio : xarray.DataArray
        The pair's coherency over ``freq, time``, the Monte Carlo level of its coherence, and its
        cross-wavelet power divided by the level that the background gives.
    """
    prepared, stored = cohort.prepared(recording), cohort.analysis("wavelet")[recording]
    window = prepared.windows[0][[prepared.channels.index(name) for name in pair]]
    freqs = octave_freqs(*stored["freq"].values[[0, -1]].astype(float))
    coherency = wavelet_coherency(window, prepared.sfreq, freqs=freqs)[0, 1]
    power = abs(cross_wavelet(window, prepared.sfreq, freqs=freqs)[0, 1])
    power_level = cross_wavelet_level(
        background * prepared.sfreq / 2, alpha=stored.attrs["alpha"], pairs=[pair]
    )[0]
    return coherency, stored["level"].interp(freq=freqs), power / power_level.interp(freq=freqs)


@dataclass(frozen=True)
class PointTests:
    """One pair's points in the tested ``recordings``, against a background and by Monte Carlo."""

    background: xr.DataArray
    points: pd.DataFrame
    pair: tuple[str, str]
    recordings: list[Recording]
    alpha: float


def show_matrices(chapter: Chapter, wtc: xr.DataArray) -> None:
    """Draw the mean matrix of wavelet coherence for each group in each condition."""
    options = cast(WaveletCoherence, chapter.cohort.study.options_of("wtc"))
    show_mean_matrices(chapter, wtc, "cohort_wtc", _STATISTICS[options.statistic])


def load_point_tests(chapter: Chapter) -> PointTests | None:
    """Test one pair's points, or return ``None`` after a note that says why that cannot be done."""
    cohort = chapter.cohort
    stored = cohort.analysis("wavelet")
    if not any(each.condition in ("", *cohort.conditions[:1]) for each in stored):
        reasons = "; ".join(dict.fromkeys(cohort.failures("wavelet").values()))
        chapter.note(
            f"No baseline recording has a wavelet spectrum, so no point is tested. {reasons}"
        )
        return None
    background = control_background(cohort)
    points = significant_points(cohort, background)
    pair = points.loc[0, "source"], points.loc[0, "target"]
    keys = set(zip(points["subject"], points["condition"], strict=True))
    tested = [each for each in stored if (each.subject, each.condition) in keys]
    return PointTests(background, points, pair, tested, stored[tested[0]].attrs["alpha"])


def show_scalogram(chapter: Chapter, tests: PointTests) -> None:
    """Explain the two tests, and draw them for the first window of the first recording."""
    cohort, example, (first, second) = chapter.cohort, tests.recordings[0], tests.pair
    control = cohort.conditions[0] if cohort.conditions else "the whole cohort"
    chapter.say(
        f"One pair, {first} and {second}, is also tested point by point, in two ways. The Monte "
        "Carlo test asks whether its coherence exceeds that of independent signals with the same "
        "spectra. The test against the control background asks whether its cross-wavelet power "
        f"exceeds what the mean spectra of {control} would give. That background is averaged "
        "over all subjects, whatever their group, and passing it shows power, not coupling. "
        "Points and spectra come from up to 16 windows of each recording, and the Monte Carlo "
        "level from two of them."
    )
    maps = first_window_maps(cohort, example, tests.pair, tests.background)
    chapter.cohort_figure(
        significance_maps(*maps),
        "cohort_scalogram",
        f"{first} and {second} in the first window of {example.label}, after Fig. 1 of "
        "Sakkalis and Zervakis (2009). "
        f"Contours enclose points significant at {100 * tests.alpha:g}%, uncorrected: "
        f"above, against the mean spectra of {control}; below, against this recording's "
        "stored Monte Carlo level. The white veil is the cone of influence. Arrows point right for "
        f"in phase, and up where {first} leads by a quarter of a cycle.",
        alt="Two time-frequency maps of one pair of channels, with outlined regions and arrows.",
    )


def show_shares(chapter: Chapter, tests: PointTests, band: str) -> None:
    """Draw each subject's share of significant points in one band."""
    rows = tests.points[tests.points["band"] == band]
    if rows.empty:
        chapter.note(f"No stored frequency lies in the {band} band, so its points are not counted.")
        return
    chapter.cohort_figure(
        significant_shares(rows, chapter.cohort.groups, chapter.cohort.conditions, tests.alpha),
        "cohort_significant_share",
        f"Significant points between {' and '.join(tests.pair)} in the {band} band, for each "
        "subject; the dotted line is chance. The background on the right is a mean over "
        "people, so someone with more power than the rest passes it in any condition, coupled "
        "or not.",
        alt="Two panels of dots, one dot for each subject in each condition.",
    )


def show_means(chapter: Chapter, tests: PointTests) -> None:
    """Tabulate the share of significant points and their coherence, in every band."""
    chapter.table(
        without_blank_labels(mean_points(tests.points)),
        "cohort_significant_coherence",
        f"The share of significant points between {' and '.join(tests.pair)}, and their mean "
        f"coherence, under each test. Means over {len(tests.recordings)} recordings; one with no "
        "significant point has no coherence to contribute.",
    )
