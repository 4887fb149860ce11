import numpy as np
import pytest
import xarray as xr

from compendium.cohort.base.recording import Prepared, Recording
from compendium.cohort.computing.measuring import Total, apply, gather
from compendium.cohort.measures import phase, power
from compendium.cohort.measures.power import spectrum
from compendium.cohort.registry import Measure, all_analyses, all_measures
from compendium.cohort.settings.study import Study
from compendium.methods.core import density, filters

NAMES = ["msc", "imcoh", "msc_pooled", "plv", "pli", "wpli", "ciplv", "aec", "aec_orth"]
BANDS = {"theta": (4, 8), "alpha": (8, 13)}


@pytest.fixture
def prepared():
    windows = np.random.default_rng(0).standard_normal((3, 4, 4096))
    return Prepared(Recording("1", "", "", ()), windows, 500, list("abcd"))


def scribble(window, sfreq, bands, options):
    window **= 2
    return np.zeros((len(window), len(bands)))


def test_no_value_depends_on_the_other_measures(prepared):
    options = {"wpli": {"trim": 0}, "imcoh": {"segments": 8}}
    study = Study(recordings="*.edf", bands=BANDS, measures=NAMES, options=options)
    measures = [all_measures()[name] for name in NAMES]
    alone = [apply(measure, prepared, study) for measure in measures]
    careless = Measure("scribble", scribble, "", "channel", "")
    all_measures()["scribble"] = careless
    try:
        together = gather([careless, *measures[::-1]], prepared, study)
    finally:
        del all_measures()["scribble"]
    for one, average in zip(alone, together[:0:-1], strict=True):
        xr.testing.assert_identical(one, average.result())


def test_each_band_of_a_window_is_filtered_once(prepared, monkeypatch):
    calls, plain = [], filters.butterworth
    monkeypatch.setattr(phase, "butterworth", lambda *given: calls.append(1) or plain(*given))
    study = Study(recordings="*.edf", bands=BANDS)
    gather([all_measures()[name] for name in NAMES], prepared, study)
    assert len(calls) == len(prepared.windows) * len(BANDS)


def test_the_spectrum_shares_the_transforms_of_power(prepared, monkeypatch):
    study = Study(recordings="*.edf", bands=BANDS)
    alone = spectrum(prepared, study)
    calls, plain = [], density.welch_density
    monkeypatch.setattr(power, "welch_density", lambda *given: calls.append(1) or plain(*given))
    total = Total(all_analyses()["spectrum"].each_window, prepared.sfreq)
    gather([all_measures()["power"]], prepared, study, totals=[total])
    assert len(calls) == len(prepared.windows)
    assert spectrum(prepared, study, total.value).identical(alone)
