"""How well sources work, on simulated cohorts: python benchmarks/sources.py [PART ...].

The parts are `link`, `blinks`, `null`, `power` and `speed`. The simulated head is not the
package's: it is four spheres, fitted to another person's electrodes, with MNE's conductivities.
"""

import os
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from scipy import signal
from threadpoolctl import threadpool_limits

import compendium
from compendium.cohort.brain.places import XYZ, atlas
from compendium.cohort.brain.template import head_model
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.statistics import all_tests

SFREQ = 128
ALPHA = (8, 13)
NEAR = 30  # mm
BACKGROUND = 500  # sources
STRENGTH = 6  # of a planted source in the alpha band, against one of the background
CAPS = {
    19: "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split(),
    32: mne.channels.make_standard_montage("biosemi32").ch_names,
    64: mne.channels.make_standard_montage("biosemi64").ch_names,
}
EYES = np.array([[-32, 72, -30], [32, 72, -30]])


@cache
def other_head():
    """The electrodes in MNI coordinates, and the spheres that fit them."""
    known = mne.channels.make_standard_montage("colin27_1005").get_positions()["ch_pos"]
    cap = mne.channels.make_dig_montage(
        {name: known[name] for name in CAPS[64]}, coord_frame="head"
    )
    info = mne.create_info(CAPS[64], SFREQ, "eeg").set_montage(cap)
    return info, mne.make_sphere_model("auto", "auto", info, verbose="error")


def in_the_brain(points):
    sphere = other_head()[1]
    return np.linalg.norm(points / 1000 - sphere["r0"], axis=1) < 0.85 * sphere.radius


def patterns(points, rng):
    """``(64, points)``: the voltages of a dipole of random orientation at each point, in mm."""
    info, sphere = other_head()
    directions = rng.normal(size=points.shape)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    with mne.use_log_level("error"):
        space = mne.setup_volume_source_space(pos={"rr": points / 1000, "nn": directions})
        gains = mne.make_forward_solution(info, None, space, sphere)["sol"]["data"]
    return np.einsum("epo,po->ep", gains.reshape(64, -1, 3), directions)


def near_the_atlas(count, scatter, rng):
    """Random points in the brain, each some mm from a place."""
    places = atlas()[XYZ].to_numpy()
    points = rng.choice(places, 4 * count + 20) + rng.normal(0, scatter, (4 * count + 20, 3))
    return points[in_the_brain(points)][:count]


def two_ends(rng):
    """Two points at least 60 mm apart, neither exactly at a place."""
    while True:
        ends = near_the_atlas(2, 3, rng)
        if np.linalg.norm(ends[0] - ends[1]) > 60:
            return ends


def in_alpha(x):
    return signal.sosfiltfilt(signal.butter(4, ALPHA, "bandpass", fs=SFREQ, output="sos"), x)


def pink(count, samples, rng):
    spectrum = np.fft.rfft(rng.normal(size=(count, samples)))
    return np.fft.irfft(spectrum / np.sqrt(np.maximum(np.fft.rfftfreq(samples, 1 / SFREQ), 1)))


def blinks(samples, rng):
    """Fifteen a minute, of about 150 µV at the forehead."""
    electrodes = 1000 * np.array([each["loc"][:3] for each in other_head()[0]["chs"]])
    pattern = sum(np.linalg.norm(electrodes - eye, axis=1) ** -2 for eye in EYES)
    onsets = rng.random(samples) < 15 / 60 / SFREQ
    train = np.convolve(onsets, np.hanning(round(0.35 * SFREQ)), "same")
    return 150 * np.outer(pattern / pattern.max(), train)


def write_subject(folder, subject, ends, conditions, rng, channels=64, blinking=False):
    """One file for each condition, whose settings are ``seconds``, ``linked`` and ``gains``.

    Both ends have an alpha rhythm. If they are linked, the second follows the first by a quarter
    of a cycle. ``gains`` multiply their amplitudes.
    """
    others = patterns(near_the_atlas(BACKGROUND, 12, rng), rng)
    planted = patterns(ends, rng)
    for condition, settings in conditions.items():
        samples = settings.get("seconds", 60) * SFREQ
        first, second = STRENGTH * in_alpha(pink(2, samples, rng))
        if settings.get("linked"):
            second = 0.8 * np.roll(first, 3) + 0.6 * second
        x = others @ pink(others.shape[1], samples, rng)
        x += (planted * settings.get("gains", 1)) @ [first, second]
        x *= 15 / np.sqrt(np.mean(others**2) * BACKGROUND) / 0.27  # about 15 µV of background
        x += rng.normal(0, 1.5, x.shape)
        if blinking:
            x += blinks(samples, rng)
        raw = mne.io.RawArray(1e-6 * x, mne.create_info(CAPS[64], SFREQ, "eeg"), verbose="error")
        path = Path(folder, f"{subject}_{condition}_raw.fif")
        raw.pick(CAPS[channels]).save(path, verbose="error")


def cohort_in(folder, **settings):
    study = {"recordings": f"{folder}/{{subject}}_{{condition}}_raw.fif", "sources": "auto"}
    study |= {"conditions": ["a", "b"], "window": 10, "bands": {"alpha": ALPHA}}
    return compendium.Cohort(study | settings, Path(folder, "out"))


def miss(cohort, ends):
    """How far the worse end of the link that rises most lies from the truth, in mm."""
    mim = cohort.measure("mim").sel(band="alpha").groupby("condition").mean()
    rise = (mim.sel(condition="b") - mim.sel(condition="a")).values
    found = cohort.places[XYZ].to_numpy()[list(np.unravel_index(rise.argmax(), rise.shape))]
    return min(np.linalg.norm(each - ends, axis=1).max() for each in (found, found[::-1]))


def misses(seed, caps, blinking=False, **settings):
    """In one cohort of three subjects, for each cap."""
    rng = np.random.default_rng(seed)
    ends = two_ends(rng)
    with tempfile.TemporaryDirectory() as folder:
        for subject in "123":
            write_subject(
                folder, subject, ends, {"a": {}, "b": {"linked": True}}, rng, 64, blinking
            )
        return [
            miss(cohort_in(folder, channels=CAPS[size], measures=["mim"], **settings), ends)
            for size in caps
        ]


def link(cohorts=20):
    found = pd.DataFrame([misses(seed, CAPS) for seed in range(cohorts)], columns=list(CAPS))
    print(f"Of {cohorts} cohorts, both ends within {NEAR} mm:", (found <= NEAR).sum().to_dict())
    print("Median miss in mm:", found.median().round().to_dict())


def with_blinks(cohorts=10):
    found = np.ravel([misses(seed, [64], blinking=True, clean="auto") for seed in range(cohorts)])
    print(f"After blinks and cleaning: {(found <= NEAR).sum()} of {cohorts}", found.round())


def null(pool=60, size=10, draws=200):
    """Cohorts are drawn from one pool of subjects, so they share some of their chance."""
    rng = np.random.default_rng(0)
    ends = two_ends(rng)
    with tempfile.TemporaryDirectory() as folder:
        for subject in range(pool):
            alike = {"linked": True, "seconds": 30}
            write_subject(folder, subject, ends, {"a": alike, "b": alike}, rng, 32)
        cohort = cohort_in(folder, bands={"theta": (4, 8), "alpha": ALPHA})
        false = 0
        for _ in range(draws):
            chosen = rng.choice(cohort.subjects, size, replace=False)
            design = Design((), cohort.conditions, cohort.participants.loc[chosen], {}, {})
            rows = cohort.table[cohort.table["subject"].isin(chosen)]
            false += (all_tests(rows, cohort.study, design, whole=True)["p_study"] < 0.05).any()
    print(f"Any p_study below 0.05 in {false} of {draws} null cohorts")


def power(cohorts=4, size=8):
    """What the networks' means make of a strong link, and of a source that only grows stronger."""
    cases = {
        "a link appears": ({"gains": 3}, {"gains": 3, "linked": True}),
        "an unlinked source triples": ({"gains": (1, 3)}, {"gains": 3}),
        "a linked source triples": (
            {"linked": True, "gains": (1, 3)},
            {"linked": True, "gains": 3},
        ),
    }
    for case, (a, b) in cases.items():
        found = []
        for seed in range(cohorts):
            rng = np.random.default_rng(seed)
            ends = two_ends(rng)
            with tempfile.TemporaryDirectory() as folder:
                for subject in range(size):
                    write_subject(folder, subject, ends, {"a": a, "b": b}, rng, 32)
                tests = cohort_in(folder, measures=["mim"]).statistics
            cautions = tests.loc[tests["p_adjusted"] < 0.05, "cautions"]
            found.append((len(cautions), int(cautions.str.contains("power").sum())))
        print(f"If {case}, the findings in mim and those with the caution `power` are {found}")


def speed():
    """Five minutes of 64 real channels, beside the same study at the electrodes."""
    raw = mne.io.read_raw(Path(os.environ["COMPENDIUM_DATA"], "eegmmidb/S001R03.edf"), preload=True)
    raw = mne.concatenate_raws([raw.copy().crop(0, 100) for _ in range(3)]).set_annotations(None)
    for sfreq in (160, 500):
        with tempfile.TemporaryDirectory() as folder:
            raw.copy().resample(sfreq).save(Path(folder, "1_raw.fif"))
            study = {"recordings": f"{folder}/{{subject}}_raw.fif", "reject": {"amplitude": None}}
            for settings in ({"sources": "auto"}, {}):
                start = time.process_time()
                cohort = compendium.Cohort(study | settings, Path(folder, "out"))
                cohort.write_tables()
                seconds = time.process_time() - start
                print(f"{sfreq} Hz, {list(cohort.measures)}: {seconds:.1f} s")


if __name__ == "__main__":
    parts = {"link": link, "blinks": with_blinks, "null": null, "power": power, "speed": speed}
    mne.set_log_level("error")
    head_model()
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            parts[name]()
