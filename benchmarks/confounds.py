"""How often a planted fault gives a false finding that has no caution.

``python benchmarks/confounds.py DATA OUT [none|auto] [FAULT ...]``, where DATA is the folder of
public recordings and ``auto`` turns cleaning on. Twenty-four minutes of resting EEG are split at
random, twelve against twelve, and one side gets one fault. A false row is *trusted* if its
``p_study`` is below 0.05 and it has no caution.

Each minute is measured once with the fault and once without. A split then only chooses rows.

Of 20 splits, none had a trusted false row with blinks, glances, muscle, the heartbeat, bridges,
gain, or noise in the reference or the electrodes, with cleaning or without. A model thought up the
faults in ``unforeseen`` without seeing the indicators. At the first try, crossed leads passed in
all 20 splits, and ``electrodes`` was added for them. They, a tremor and channels sampled in turn
pass in none. A cap 1–2 cm too far back passes in 2, and in none with cleaning. With nothing
planted, an indicator differed in 1 split, and in 3 with cleaning.
"""

import sys
from functools import partial
from pathlib import Path

import faults
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from unforeseen import UNFORESEEN

import compendium
from compendium.cohort.comparing.cautions import with_cautions
from compendium.cohort.comparing.comparability import comparability
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.statistics import all_tests

SPLITS = 20
DESIGN = Design(["a", "b"], [])
SETTINGS = {
    "reading": {"unit": "uV"},
    "measures": ["power", "msc", "plv", "wpli"],
    "graphs": {"measures": []},
    "regions": {
        "left frontal": ["Fp1", "F7", "F3"],
        "right frontal": ["Fp2", "F4", "F8"],
        "central": ["C3", "Cz", "C4"],
        "temporal": ["T7", "T8", "P7", "P8"],
        "posterior": ["P3", "Pz", "P4", "O1", "O2"],
        "fronto-parietal": {"between": [["F3", "Fz", "F4"], ["P3", "Pz", "P4"]]},
        "all": faults.CAP,
    },
}
TRUE_CELL = "measure == 'wpli' and band == 'theta' and region == 'fronto-parietal'"


def nothing(stretch, rng):
    return stretch.eeg


def uncoupled(stretch, rng):
    return faults.theta_sources(stretch, rng, 0)


def coupling(stretch, rng):
    return faults.theta_sources(stretch, rng, 0.8)


def coupling_and_gain(stretch, rng):
    return coupling(stretch, rng) * 10 ** (4 / 20)


def measured(plant, stretches, out, settings):
    """The cohort of all the stretches with one thing planted."""
    folder = out / plant.__name__
    folder.mkdir(parents=True, exist_ok=True)
    for seed, stretch in enumerate(stretches):
        if not (path := folder / f"{stretch.name}.npz").exists():
            x = plant(stretch, np.random.default_rng(seed)).astype("f4")
            np.savez(path, data=x, fs=faults.SFREQ, labels=faults.CAP)
    study = SETTINGS | settings | {"recordings": f"{folder}/{{subject}}.npz"}
    cohort = compendium.Cohort(study, folder / "out")
    cohort.compute([*cohort.measures, "indicators", "spectrum"])
    return cohort


def split(first, second, chosen, name):
    """One table of two cohorts: group a from the first, and the chosen subjects from the second."""
    a, b = getattr(first, name), getattr(second, name)
    sides = a[~a["subject"].isin(chosen)].assign(group="a"), b[b["subject"].isin(chosen)]
    return pd.concat([sides[0], sides[1].assign(group="b")], ignore_index=True)


def outcomes(first, second, names):
    """For each split: its false rows, the trusted ones, and what differs."""
    rng = np.random.default_rng(0)
    for _ in range(SPLITS):
        chosen = rng.permutation(names)[: len(names) // 2]
        evidence = split(first, second, chosen, "evidence")
        tests = all_tests(split(first, second, chosen, "table"), first.study, DESIGN)
        firm = with_cautions(tests[tests["p_study"] < 0.05], evidence, first.study, DESIGN)
        trusted = firm[firm["cautions"] == ""]
        indicators = comparability(evidence, DESIGN.questions(first.study), DESIGN)
        yield {
            "rows": len(firm),
            "any row": len(firm) > 0,
            "any trusted": len(trusted) > 0,
            "any differs": indicators["differs"].any(),
            "true link trusted": len(trusted.query(TRUE_CELL)) > 0,
        }


def main(data, out, clean="none", *only):
    threadpool_limits(1)
    stretches = list(faults.stretches(Path(data)))
    names = [stretch.name for stretch in stretches]
    pairs = [(nothing, plant) for plant in (nothing, *faults.KNOWN, *UNFORESEEN)]
    pairs += [(uncoupled, coupling), (uncoupled, coupling_and_gain)]
    print(f"Sums over {SPLITS} splits, with clean: {clean}")
    for before, plant in pairs:
        if only and plant.__name__ not in only:
            continue
        reference = "as recorded" if plant is faults.noisy_reference else "average"
        settings = {"clean": clean, "reference": reference}
        measure = partial(measured, stretches=stretches, out=Path(out), settings=settings)
        found = pd.DataFrame(outcomes(measure(before), measure(plant), names))
        print(f"{plant.__name__:20}", found.sum().to_dict(), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
