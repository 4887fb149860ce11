"""The sampling rate and the gaps that a column of times or of sample numbers shows.

A loss that is shorter than the usual scatter of the stamps cannot be seen without a counter.
"""

import numpy as np
from numpy.typing import NDArray

from compendium.errors import UnreadableError
from compendium.methods.core.inputs import Array

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_USUAL_RATES = (100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 1000, 1024, 2000, 2048)
_NEIGHBOURS = 256
"""The samples within which a late clock must catch up."""
MOST_DRIFT = 0.05
"""The share by which time stamps may disagree with a stated rate."""
_SLIGHT_DRIFT = 0.01
"""The share up to which they are taken to agree."""
_GANGLION_RESTART = (0, 101)
"""After its one uncompressed packet, OpenBCI's Ganglion counts on from 101."""
Places = NDArray[np.intp]


def rises(values: Array) -> bool:
    """Whether a series climbs as steadily as a clock does, and no EEG.

    Examples
    --------
    >>> rises(np.arange(50.0)), rises(np.sin(np.arange(50.0)))
    (True, False)
    """
    steps = np.diff(values[np.isfinite(values)])
    return bool(steps.size >= 15 and (steps >= 0).mean() > 0.98 and (steps > 0).mean() > 0.45)


def _is_regular(times: Array, steps: Array) -> bool:
    """Whether the usual steps differ by no more than the rounding of the stamps."""
    digit = 10 ** np.floor(np.log10(steps.mean()) + 1e-3)
    counts = (times - times[0]) / digit
    rounding = digit if np.allclose(counts, counts.round(), rtol=0, atol=0.01) else 0
    return bool(steps.min() > 0 and np.ptp(steps) <= 1.01 * rounding + 0.04 * steps.mean())


def jumps(times: Array, expected: float | None = None) -> Places:
    """The samples that come after a jump of the clock, whose step may be ``expected``.

    A late time stamp after which the clock catches up is jitter. A jump shifts it for good, and
    by more than the stamps usually scatter.

    Examples
    --------
    >>> jumps(np.delete(np.arange(500) / 250, [100, 101]))
    array([100])
    """
    steps = np.diff(times)
    if not (steps > 0).any():
        return np.array([], dtype=np.intp)
    longest = np.percentile(steps[steps > 0], 75, method="lower")
    suspect = (steps > 1.5 * longest) | (steps < -0.5 * longest)
    after, usual = np.flatnonzero(suspect) + 1, steps[~suspect]
    likely = [expected] if expected else [step_at(sfreq, times) for sfreq in _USUAL_RATES]
    on_time = any(step and abs(usual.mean() - step) < 0.002 * step for step in likely)
    if on_time and _is_regular(times, usual):
        return after  # a regular clock never catches up
    # Over many samples the jitter averages out, and the median passes over the jumps.
    lag = max(min(2 * _NEIGHBOURS, times.size // 4), 1)
    step = np.median(times[lag:] - times[:-lag]) / lag
    delay = times - times[0] - step * np.arange(times.size)
    blocks = np.array_split(delay, max(times.size // _NEIGHBOURS, 4))
    least = max(0.6 * step, np.median([np.ptp(block) for block in blocks if block.size]))
    found = []
    for at in sorted(after, key=lambda at: -abs(steps[at - 1] - step)):
        excess = steps[at - 1] - step
        shift = delay[at : at + _NEIGHBOURS].min() - delay[max(at - _NEIGHBOURS, 0) : at].min()
        size = min(shift, excess, key=abs)
        if shift * excess > 0 and abs(size) > least:
            found.append(at)
            delay[at:] -= size  # so that the jitter beside it is not blamed as well
    return np.array(sorted(found), dtype=np.intp)


def smoothed(times: Array, gaps: Places) -> Array:
    """Time stamps without their jitter: a straight line between one jump and the next."""
    lines = []
    for part in np.split(times, gaps):
        count = np.arange(part.size)
        fit = np.polyfit(count, part - part[0], 1) if part.size > 1 else [0]
        lines.append(part[0] + np.polyval(fit, count))
    return np.concatenate(lines)


def drift_notes(measured: float, stated: float) -> list[str]:
    """A note if the time stamps stray from the rate that is used."""
    if abs(measured - stated) <= _SLIGHT_DRIFT * stated:
        return []
    return [
        f"Its time stamps give {measured:.4g} Hz, and {stated:g} Hz is used as stated; samples "
        "may have been lost unseen."
    ]


def settled_rate(header: float, measured: float, sfreq: float | None) -> tuple[float, list[str]]:
    """The rate of a file that has both a header and time stamps, and notes.

    Where the two disagree, the study's ``sfreq`` says which is right.

    Examples
    --------
    >>> settled_rate(100, 92.9, 93)[0], settled_rate(100, 92.9, 100)[0]
    (93, 100)
    """
    drift = abs(measured - header) / header
    both = f"states a rate of {header:g} Hz, but its times give {measured:.4g} Hz"
    if sfreq and drift > _SLIGHT_DRIFT and abs(sfreq - measured) <= _SLIGHT_DRIFT * measured:
        return sfreq, [f"It {both}; `sfreq` settles it at {sfreq:g} Hz."]
    if drift > MOST_DRIFT and sfreq != header:
        raise UnreadableError(
            f"it {both}. Set `sfreq: {measured:.4g}` if the times are right, or "
            f"`sfreq: {header:g}` if the stated rate is."
        )
    return header, drift_notes(measured, header)


def skips(counter: Array) -> Places:
    """The samples that come after a skip of a counter, which may wrap round.

    Examples
    --------
    >>> skips(np.delete(np.arange(600.0) % 256, 300))
    array([300])
    """
    steps = np.diff(counter)
    moves = steps[steps != 0]
    step = np.median(moves) if moves.size else 0
    if not step > 0:
        return np.array([], dtype=np.intp)
    wraps = (counter[:-1] > counter.max() - step) & (counter[1:] <= max(counter.min(), 0) + step)
    skipped = (steps != step) & ~(wraps & (steps < 0))
    if (steps == 0).mean() > 0.2:  # it counts packets of several samples
        skipped &= steps != 0
        skipped &= (counter[:-1] != _GANGLION_RESTART[0]) | (counter[1:] != _GANGLION_RESTART[1])
    return np.flatnonzero(skipped) + 1


def step_at(sfreq: float | None, times: Array) -> float | None:
    """The step that a rate implies, in whichever unit the times seem to have."""
    if not sfreq or times.size < 2 or not (typical := np.abs(np.diff(times[:1000])).mean()) > 0:
        return None
    steps = [1 / (sfreq * seconds) for seconds in SECONDS.values()]
    return min(steps, key=lambda step: abs(np.log(step / typical)))


def rate(times: Array, unit: str | None, stated: float | None = None) -> float | None:
    """Samples per second between the jumps; None if the times could be mere sample numbers.

    Without a unit, the one that gives between 30 Hz and 10 kHz is taken.

    Examples
    --------
    >>> rate(4.0 * np.arange(100), None), rate(np.arange(100.0), None)
    (250.0, None)
    """
    steps = np.delete(np.diff(times), jumps(times, step_at(stated, times)) - 1)
    step = float(steps.mean()) if steps.size else 0.0
    if not step > 0 or (unit is None and (steps == 1).all()):
        return None
    if unit:
        return 1 / (step * SECONDS[unit])
    rates = (1 / (step * seconds) for seconds in SECONDS.values())
    return next((value for value in rates if 30 <= value <= 10_050), None)


def nominal(measured: float, interrupted: bool = False) -> float:
    """The rate that a measured one stands for: a usual rate within 0.5%, or a whole number.

    A stream that was ``interrupted`` gets 1%, as its clock has only short stretches to settle in.

    Examples
    --------
    >>> nominal(256.03), nominal(173.61)
    (256.0, 173.61)
    >>> nominal(254.2), nominal(254.2, interrupted=True)
    (254.2, 256.0)
    """
    usual = min(_USUAL_RATES, key=lambda value: abs(value - measured))
    if abs(usual - measured) <= (0.01 if interrupted else 0.005) * usual:
        return float(usual)
    whole = float(round(measured))
    return whole if abs(whole - measured) <= 2e-4 * measured else round(measured, 3)
