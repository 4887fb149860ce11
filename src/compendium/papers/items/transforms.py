"""Iordanidou (2012), section 2.2 and Table 3.1: windows, wavelets and scales."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr

import compendium
from compendium.figures import wavelets
from compendium.methods.timefreq.morlet import morlet_scales
from compendium.methods.timefreq.transforms import mother_wavelet, taper
from compendium.papers.paper import Paper
from compendium.papers.verdicts import Check, Verdict, of_checks
from compendium.published import published_table

_WINDOWS = {
    "rectangle": ("1", lambda u: np.ones_like(u)),
    "bartlett": ("1 − |u|", lambda u: 1 - abs(u)),
    "hann": ("cos²(πu/2)", lambda u: np.cos(np.pi * u / 2) ** 2),
    "hamming": ("0.54 + 0.46 cos πu", lambda u: 0.54 + 0.46 * np.cos(np.pi * u)),
    "blackman": (
        "0.42 + 0.5 cos πu + 0.08 cos 2πu",
        lambda u: 0.42 + 0.5 * np.cos(np.pi * u) + 0.08 * np.cos(2 * np.pi * u),
    ),
}
"""The formulas of Table 2.1, with u = t / a and b = 1."""
_SFREQ = 128
_STFT_WINDOWS = (16, 32, 48, 64, 96, 128)  # samples
_WIGNER_WINDOWS = (5, 13, 25, 37, 51, 75)  # samples over which it is smoothed in time
_MERGED = 0.5  # of the weaker tone's power, midway between the two


def windows(paper: Paper) -> Verdict:
    """Table 2.1: each printed formula against the window of that name in the package."""
    u = np.arange(-128, 128) / 128
    gaps = [abs(f(u) - taper(name, len(u))).max() for name, (_, f) in _WINDOWS.items()]
    table = pd.DataFrame(
        {
            "Window": [name.title() for name in _WINDOWS],
            "Printed, for |u| ≤ 1": [text for text, _ in _WINDOWS.values()],
            "Largest difference from ours": gaps,
        }
    )
    caption = "The five windows, with u = t / a and b = 1, against those that stft uses."
    paper.tabulate(table, caption, data="published")
    hits = sum(bool(gap < 1e-12) for gap in gaps)
    claim = "The printed formulas are the usual windows"
    check = Check(claim, "equal to rounding", f"{hits} of {len(gaps)} are", hits, len(gaps))
    return of_checks("defined", [check], "formulas")


def resolution_cells(paper: Paper) -> Verdict:
    """Fig. 2.1."""
    caption = (
        "Cells of equal area. Those of the short-time Fourier transform all have one shape, which "
        "the window sets. A wavelet's are brief at high frequencies and narrow at low ones."
    )
    paper.draw(wavelets.resolution_cells(), caption, data="scheme")
    return Verdict()


def mother_wavelets(paper: Paper) -> Verdict:
    """Fig. 2.2."""
    names = {"Morlet": "morl", "Mexican hat": "mexh", "Meyer": "dmey"}
    fig, axes = plt.subplots(1, len(names), figsize=(8, 2.3), sharey=True)
    for ax, title in zip(axes, names, strict=True):
        t, psi = mother_wavelet(names[title])
        ax.plot(t, psi * np.sign(psi[abs(psi).argmax()]))
        ax.set(title=title, xlim=(-3, 3), xlabel="Time (cycles)")
    axes[0].set_ylabel("ψ")
    caption = "Three mother wavelets of equal energy and peak frequency."
    paper.draw(fig, caption, data="scheme")
    return Verdict()


def scaling(paper: Paper) -> Verdict:
    """Fig. 2.3."""
    t, psi = mother_wavelet("morl")
    times, freqs = np.linspace(-8, 8, 1601), np.linspace(0, 3.5, 351)
    fig, axes = plt.subplots(2, 2, figsize=(8, 3.8), sharex="col", sharey="col")
    for (in_time, in_freq), letter, a in zip(axes, "ab", (0.5, 2), strict=True):
        for scale, colour in ((1, "0.75"), (a, "C0")):
            wavelet = np.interp(times / scale, t, psi, left=0, right=0) / np.sqrt(scale)
            spectrum = np.exp(-2j * np.pi * np.outer(freqs, times)) @ wavelet * np.diff(times)[0]
            in_time.plot(times, wavelet, color=colour)
            in_freq.plot(freqs, abs(spectrum), color=colour)
        in_time.set(title=f"{letter}) Scale factor a = {a:g}", ylabel="ψ(t / a) / √a")
        in_freq.set_ylabel("Magnitude")
    in_time.set(xlabel="Time (cycles of the mother wavelet)", xlim=(-5, 5))
    in_freq.set_xlabel("Frequency (the mother wavelet's is 1)")
    caption = "The Morlet wavelet compressed and stretched, with the mother wavelet in grey."
    paper.draw(fig, caption, data="scheme")
    return Verdict()


def three_transforms(paper: Paper) -> Verdict:
    """Fig. 2.4, with short windows that give the thesis's result and longer ones that do not."""
    times = np.arange(3 * _SFREQ) / _SFREQ
    tones = np.sin(2 * np.pi * np.outer([5, 10, 20], times))
    signals = {"One tone at a time": np.choose(times.astype(int), tones)}
    signals["Three tones at once"] = tones.sum(axis=0)
    both = np.array(list(signals.values()))
    stft = {
        n: abs(compendium.stft(both, _SFREQ, n_per_seg=n, n_overlap=n - 2, n_fft=256)) ** 2
        for n in _STFT_WINDOWS
    }
    wigner = {
        n: compendium.wigner_ville(both, _SFREQ, lag_window=63, time_window=n, n_freqs=128)
        for n in _WIGNER_WINDOWS
    }
    morlet = abs(compendium.morlet(both, _SFREQ, freqs=np.arange(1, 28.1, 0.25))) ** 2
    maps = {f"STFT, {n / _SFREQ:.2f} s": stft[n] for n in (32, 96)}
    maps |= {f"W–V, {n / _SFREQ:.2f} s": wigner[n] for n in (13, 51)}
    maps["Morlet"] = morlet
    shown = {name: each.sel(freq=slice(1, 28)) for name, each in maps.items()}
    paper.draw(
        wavelets.transform_grid(times, signals, shown),
        "Tones of 5, 10 and 20 Hz under the short-time Fourier transform (STFT), the smoothed "
        "pseudo Wigner–Ville distribution (W–V) and the wavelet. The thesis gives no window "
        "lengths, so the first two have a short and a long one.",
    )
    valley = _valley(morlet)
    check = Check(
        "The wavelet separates simultaneous tones of 5 and 10 Hz",
        "the power at 7.5 Hz is under half that of the tones",
        f"{valley:.0%} of their power lies midway",
        valley < _MERGED,
    )
    checks = [check, _merges("The STFT", stft), _merges("The Wigner–Ville distribution", wigner)]
    return of_checks("chosen", checks, "each claim at each window")


def _merges(name: str, by_window: dict[int, xr.DataArray]) -> Check:
    merged = [n for n, power in by_window.items() if _valley(power) >= _MERGED]
    apart = [n for n in by_window if n not in merged]
    seconds = [", ".join(f"{n / _SFREQ:.2f}" for n in each) or "none" for each in (merged, apart)]
    measured = "windows (s) that merge them: {}; that separate them: {}".format(*seconds)
    criterion = "the power at 7.5 Hz is over half that of the tones"
    return Check(f"{name} merges those tones", criterion, measured, len(merged), len(by_window))


def _valley(power: xr.DataArray) -> float:
    five, between, ten = abs(power[1]).sel(time=slice(1, 2), freq=[5, 7.5, 10]).mean("time").values
    return float(between / min(five, ten))


def scales(paper: Paper) -> Verdict:
    """Table 3.1, from ten scales to the octave that start at two samples of 500 Hz."""
    freqs = morlet_scales(1) / (2 / 500 * 2 ** (np.arange(100) / 10))
    freqs = freqs[(freqs >= 1) & (freqs < 45 * 2**0.05)]  # up to the scale nearest to 45 Hz
    printed = published_table("iordanidou2012_table_3_1")
    band_of, rows = np.digitize(freqs, printed["low"]) - 1, []
    for index, band in enumerate(printed.to_dict("records")):
        first, last = np.flatnonzero(band_of == index)[[0, -1]]
        rows.append(
            {
                "Band": "{band}, {low}–{high} Hz".format(**band),
                "Scales, thesis": "{first_scale}–{last_scale}".format(**band),
                "Scales, ours": f"{first + 1}–{last + 1}",
                "Their frequencies (Hz)": f"{freqs[last]:.2f}–{freqs[first]:.2f}",
            }
        )
    table = pd.DataFrame(rows)
    caption = (
        f"The {len(freqs)} scales, by band. The thesis gives no formula, so we inferred the grid "
        "from this very table. Their agreement is therefore no test. The first scale lies just "
        "outside the gamma band."
    )
    paper.tabulate(table, caption, data="published")
    return Verdict()
