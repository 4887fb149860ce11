"""The cleaning of a study, as a function on one MNE object."""

from typing import Any

import numpy as np
import xarray as xr
from pydantic import ValidationError

from compendium.cohort.base.recording import Loaded
from compendium.cohort.preparing.cleaning import repair
from compendium.cohort.preparing.montage import unchanged
from compendium.cohort.preparing.runs import Run
from compendium.cohort.preparing.timeline import Spans
from compendium.cohort.readers.base import of_type
from compendium.cohort.readers.naming import classify
from compendium.cohort.settings.reading import Reading
from compendium.cohort.settings.study import Study
from compendium.errors import InputError


def clean(
    data: Any,
    *,
    mains: str | float | bool = "auto",
    drift: str | float | bool = "auto",
    channels: str | bool = "auto",
    components: str | bool = "auto",
    most_bad: float = 0.25,
    seed: int = 0,
) -> tuple[Any, xr.Dataset]:
    """Remove mains, drift, bad channels and artefact components, as ``clean: auto`` does.

    Components are found by extended Infomax and named by ICLabel (Pion-Tonachini, Kreutz-Delgado
    and Makeig 2019), or by their likeness to an eye channel. With fewer than 10 good channels that
    have positions, blinks are marked instead: annotated as ``BAD_blink`` in a ``Raw``, and dropped
    from ``Epochs``. An interpolated channel is a weighted sum of the others, so its coupling with
    them is not evidence of anything.

    Parameters
    ----------
    data : mne.io.Raw or mne.Epochs
        The recording, in volts. Positions come from its montage, or else from the channels' names.
    mains : str, float or bool, default 'auto'
        ``"auto"`` looks for 50 and 60 Hz; a frequency in Hz is removed without looking. Harmonics
        go too. ``False`` leaves this step out, and so for the next three.
    drift : str, float or bool, default 'auto'
        The edge of a high-pass filter, in Hz. ``"auto"`` is 0.5 Hz.
    channels : str or bool, default 'auto'
        ``"auto"`` interpolates noisy, dead and bridged channels, and those in ``info["bads"]``.
    components : str or bool, default 'auto'
        ``"auto"`` subtracts each eye, muscle and heart component at the times and frequencies
        where it stands out. ``"whole"`` subtracts all of it, which costs a rank.
    most_bad : float, default 0.25
        The largest share of the channels that may be bad.
    seed : int, default 0
        Fixes where ICA starts.

    Returns
    -------
    cleaned : mne.io.Raw or mne.Epochs
        A copy, in the same reference and with the same channels; only those on the scalp change.
        Bad channels that could not be interpolated are in ``info["bads"]``. Stretches that are
        padded, missing, flat or clipped are not cleaned, and are marked as blinks are.
    account : xarray.Dataset
        The attribute ``summary`` says in words what was done. ``fault`` and ``interpolated`` are by
        ``channel``, under standard names; ``kind``, ``evidence`` and ``mixing`` (the map, in µV) by
        ``component``, if ICA was run; ``traces`` and ``spectrum`` by ``stage``, before and after.

    Raises
    ------
    ValueError
        If too many channels are bad, or no stretch is usable.

    References
    ----------
    Pion-Tonachini, L., Kreutz-Delgado, K. and Makeig, S. (2019). ICLabel: an automated
    electroencephalographic independent component classifier, dataset, and website. NeuroImage 198,
    181-197.

    Examples
    --------
    >>> import mne
    >>> x = np.random.default_rng(0).normal(0, 10e-6, (4, 5000))
    >>> x += 20e-6 * np.sin(2 * np.pi * 50 * np.arange(5000) / 250)
    >>> info = mne.create_info(["C3", "C4", "P3", "P4"], 250, "eeg")
    >>> cleaned, account = clean(mne.io.RawArray(x, info, verbose=False), components=False)
    >>> account.summary
    'Removed mains at 50 Hz and drift below 0.5 Hz. No channel was bad.'
    """
    import mne

    if not isinstance(data, mne.io.BaseRaw | mne.BaseEpochs):
        raise InputError(f"data is a {type(data).__name__}: give an MNE Raw or Epochs")
    steps = {"mains": mains, "drift": drift, "channels": channels, "components": components}
    window = min(2.0, len(data.times) / data.info["sfreq"])
    settings = {"clean": steps | {"most_bad": most_bad}, "seed": seed, "window": window}
    try:
        study = Study.model_validate({"recordings": "-"} | settings)
    except ValidationError as error:
        wrong = error.errors()[0]
        name = wrong["loc"][1] if wrong["loc"][0] == "clean" else wrong["loc"][0]
        raise InputError(f"{name}={wrong['input']!r} is not allowed: {wrong['msg']}") from None
    with mne.use_log_level("error"):
        cleaned = data.copy().load_data()
        run = Run(Loaded(_standardized(cleaned)), study)
        try:
            run.screen(needs_windows=False)
        except InputError as error:
            raise InputError(f"data cannot be cleaned: {error}") from None
        _write(run, cleaned)
    assert run.cleaning is not None
    return cleaned, run.cleaning.assign_attrs(summary=repair.summary(run.cleaning))


def _standardized(data: Any) -> Any:
    """A copy with standard names, in which only the channels on the scalp are typed as EEG."""
    labels = of_type(data, "eeg")
    names, roles, _ = classify(labels, Reading(), on_scalp=labels)
    kinds = {"scalp": "eeg", "eye": "eog"}
    types = {label: kinds.get(role, "misc") for label, role in zip(labels, roles, strict=True)}
    signal = data.copy().set_channel_types(types, on_unit_change="ignore")
    taken = set(data.ch_names) - set(labels)
    renamed = {old: new for old, new in zip(labels, names, strict=True) if new not in taken}
    return signal.rename_channels(renamed)


def _write(run: Run, cleaned: Any) -> None:
    """Replace the samples of each stretch that has no fault, and mark the other stretches."""
    assert run.cleaning is not None
    timeline, place = run.timeline, run.signal.ch_names.index
    montage = repair.repaired(unchanged(run.usable), run.cleaning, timeline.sfreq)
    picks = [place(name) for name in run.usable]
    x = timeline.read(run.usable, 0, timeline.stop)
    for start, stop in run.faults.between(montage.inputs):
        whole = Spans(np.array([start]), stop - start, stop - start)
        around = np.array([start]), np.array([stop])
        x[:, start:stop] = next(run.conditioner.cut(whole, around, montage, []))
    if timeline.epoch:
        x = np.stack(np.split(x, len(cleaned), axis=1))
    cleaned.apply_function(lambda _: 1e-6 * x, picks, channel_wise=False)
    mended = {cleaned.ch_names[index] for index in picks}
    lost = [cleaned.ch_names[place(name)] for name in run.dropped]
    cleaned.info["bads"] = sorted({*cleaned.info["bads"], *lost} - mended)
    if timeline.epoch:
        epochs = Spans(np.arange(0, timeline.stop, timeline.epoch), timeline.epoch, timeline.epoch)
        cleaned.drop(run.faults.reasons(epochs, montage.inputs) != "", reason="artefact")
        return
    for reason, start, stop in run.faults.listed(montage.inputs):
        onset = cleaned.first_time + start / timeline.sfreq
        cleaned.annotations.append(onset, (stop - start) / timeline.sfreq, f"BAD_{reason}")
