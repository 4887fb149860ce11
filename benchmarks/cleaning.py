"""A raw study beside a plain script, by CPU time on one core: python benchmarks/cleaning.py.

Both clean three 64-channel runs of `eegmmidb`, from the folder in COMPENDIUM_DATA, and take four
measures. Imports and compilation are not timed.
"""

import os
import shutil
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import mne
import numpy as np
from mne_connectivity import spectral_connectivity_epochs
from mne_icalabel import label_components
from threadpoolctl import threadpool_limits

import compendium

RUNS = ("S001R03.edf", "S001R07.edf", "S001R11.edf")
LOWS, HIGHS = (1, 4, 8, 13, 30), (4, 8, 13, 30, 45)
WINDOW = 10.24


def script(folder, seconds=None):
    """What a user of MNE would write, with as many components and the same tolerance for ICA.

    It takes up to 150 steps. On these runs we take up to 30 on a quarter of the samples, then 15.
    """
    removed = []
    for path in sorted(folder.glob("*.edf"))[: 1 if seconds else None]:
        raw = mne.io.read_raw(path, preload=True).crop(0, seconds)
        mne.datasets.eegbci.standardize(raw)
        raw.set_montage("colin27_1005").notch_filter(60).filter(1, None)
        raw.set_eeg_reference("average")
        options = {"ortho": False, "extended": True, "tol": 1e-3}
        ica = mne.preprocessing.ICA(
            5 if seconds else 40, method="picard", fit_params=options, max_iter=150, rng=0
        )
        found = label_components(raw, ica.fit(raw), "iclabel")
        artefact = np.isin(found["labels"], ["eye blink", "muscle artifact", "heart beat"])
        exclude = np.flatnonzero(artefact & (found["y_pred_proba"] >= 0.8))
        removed.append(dict(Counter(found["labels"][index] for index in exclude)))
        epochs = mne.make_fixed_length_epochs(ica.apply(raw, exclude=exclude), WINDOW, preload=True)
        spectrum = epochs.compute_psd("welch", fmin=1, fmax=45).average()
        for low, high in zip(LOWS, HIGHS, strict=True):
            spectrum.get_data(fmin=low, fmax=high).mean(axis=-1)
        spectral_connectivity_epochs(
            epochs,
            method=["coh", "plv", "wpli"],
            mode="fourier",
            fmin=LOWS,
            fmax=HIGHS,
            faverage=True,
        )
    return removed


def ours(folder, seconds=None):
    """The same study, into an empty output folder."""
    study = {
        "recordings": str(folder / ("{subject}03.edf" if seconds else "{subject}.edf")),
        "segment": {"duration": seconds},
        "clean": "auto",
        "reference": "average",
        "window": WINDOW,
        "measures": ["power", "msc", "plv", "wpli"],
    }
    cohort = compendium.Cohort(study, tempfile.mkdtemp(dir=folder), jobs=1)
    cohort.write_tables()
    return cohort.quality["components"].tolist()


def main():
    mne.set_log_level("error")
    os.environ["ORT_INTRA_OP_NUM_THREADS"] = "1"  # or the script pays for threads that only wait
    warnings.simplefilter("ignore")
    times = []
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        for run in RUNS:
            shutil.copy(Path(os.environ["COMPENDIUM_DATA"]) / "eegmmidb" / run, name)
        for side in (ours, script):
            side(Path(name), seconds=22)  # loads the libraries
            start = time.process_time()
            removed = side(Path(name))
            times.append(time.process_time() - start)
            print(f"{side.__name__}: {times[-1]:.1f} s, removing {removed}", flush=True)
    print(f"{times[1] / times[0]:.1f} times as fast")


if __name__ == "__main__":
    main()
