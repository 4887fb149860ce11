"""Positions, references, filters and artefacts, each against what is known to be right."""

import mne
import numpy as np
import pytest

from compendium import clean
from compendium.cohort.computing.keys import screening
from compendium.cohort.preparing import head
from compendium.cohort.preparing.cleaning import fit, heart, iclabel
from compendium.cohort.preparing.cleaning._density import LogCosh
from compendium.cohort.preparing.cleaning.repair import faults_of
from compendium.cohort.preparing.prepare import prepare
from compendium.cohort.settings.study import Study

CAP = mne.channels.make_standard_montage("biosemi64").ch_names


def first(cohort):
    return cohort.prepared(cohort.recordings[0])


def centred(x):
    return x - x.mean(axis=-1, keepdims=True)


@pytest.fixture(scope="module")
def cap():
    """Our places by name, and each electrode's height on a sphere that the test fits itself."""
    info = mne.create_info(CAP, 100, "eeg")
    places = head.places_of(mne.io.RawArray(np.ones((64, 1)), info, verbose="error"), CAP)
    given = mne.channels.make_standard_montage("colin27_1005").get_positions()["ch_pos"]
    xyz = np.array([given[name] for name in CAP])
    xyz -= np.linalg.lstsq(np.c_[2 * xyz, np.ones(64)], (xyz**2).sum(axis=1))[0][:3]
    xyz /= np.linalg.norm(xyz, axis=1, keepdims=True)
    return places, xyz @ xyz[CAP.index("Cz")]


def test_the_laplacian_and_interpolation_of_a_spherical_harmonic(cap):
    places, height = cap
    harmonic = 1.5 * height**2 - 0.5
    at_vertex = (head.laplacian(CAP, places) @ harmonic)[CAP.index("Cz")]
    assert at_vertex == pytest.approx(6 / 9.5**2, rel=0.1)
    rebuilt = head.interpolation(CAP[:47] + CAP[48:], ["Cz"], places) @ np.delete(harmonic, 47)
    assert rebuilt.item() == pytest.approx(1, abs=0.03)


@pytest.mark.slow
def test_rest_gives_back_the_potential_of_a_central_dipole(cap):
    places, height = cap  # in concentric spheres, that potential is the height
    found = head.at_infinity(CAP, places) @ centred(height)
    assert abs((found - height).mean()) < 0.25 * height.mean()


def test_iclabel_sees_the_rim_of_the_cap_at_the_equator_as_in_eeglab(cap):
    for name in ("Fpz", "T7", "Oz", "T8"):
        assert abs(cap[0][name][2]) < 0.15 * np.linalg.norm(cap[0][name])


@pytest.mark.parametrize("cleaning", ["none", {"components": "off", "drift": "off"}])
def test_an_electrode_of_zeros_is_data(cleaning, scalp, write_fif, open_cohort):
    x = scalp(seconds=2).eeg()
    x -= x[17]
    write_fif("a", x, 200, scalp.names)
    cleaning = cleaning if cleaning == "none" else cleaning | {"mains": "off", "channels": "off"}
    prepared = first(open_cohort(reference="average", clean=cleaning))
    found = prepared.windows[0, prepared.channels.index("Cz")]
    np.testing.assert_allclose(found, centred(-x.mean(axis=0)), atol=1e-6)
    assert "Cz is constant in a_raw.fif" in " ".join(open_cohort(reference="average").notes)
    as_recorded = open_cohort(clean=cleaning)
    assert "Cz" not in first(as_recorded).channels
    assert "is constant" not in " ".join(as_recorded.notes)


def test_the_references_share_one_reading_of_an_electrode_of_zeros(scalp, write_fif, open_cohort):
    x = scalp(seconds=6).eeg()
    write_fif("a", x - x[17], 200, scalp.names)
    marks = {"a_raw.fif": {"bad_times": [[0, 1]]}}
    study = open_cohort(reference="average", robustness="auto", overrides=marks).study
    studies = [study, *study.alternatives().values()]
    assert all(screening(each) == screening(study) for each in studies)
    recording = open_cohort().recordings[0]
    opened = {}
    for each in studies:
        shared = prepare(recording, each, opened=opened)
        alone = prepare(recording, each)
        assert shared.rows == alone.rows
        np.testing.assert_array_equal(shared.prepared.windows, alone.prepared.windows)


def test_a_dead_mastoid_is_named_and_can_be_overruled(noise, write_fif, open_cohort):
    names = ["C3", "C4", "M1", "M2"]
    write_fif("a", noise(channels=4) * [[1], [1], [0], [1]], channels=names)
    write_fif("b", noise(1, channels=4), channels=names)
    assert "M1 is constant in a_raw.fif," in " ".join(open_cohort(reference="linked ears").notes)
    cohort = open_cohort(reference="linked ears", overrides={"a_raw.fif": {"bad_channels": "M1"}})
    assert list(cohort.quality["status"]) == ["excluded", "ok"]
    assert "reference channel M1" in cohort.quality["reason"][0]


def test_a_pair_of_channels_is_no_range_of_frequencies(noise, write_fif, open_cohort):
    write_fif("a", noise())
    cohort = open_cohort(notch=40, measures=["wtc"], options={"wtc": {"pair": ["C3", "C4"]}})
    assert not [note for note in cohort.notes if "pair of wtc" in note]


@pytest.mark.parametrize(
    ("names", "reading"),
    [(["C3-M1", "C4-M1", "M2-M1"], {}), (["C3", "C4", "M2"], {"reference": "M1"})],
)
def test_mastoids_are_linked_when_one_was_the_reference(
    names, reading, noise, write_fif, open_cohort
):
    x = noise(samples=200, channels=4)
    write_fif("a", x[:3] - x[3], channels=names)
    for reference in ("linked ears", ["M1", "M2"]):
        prepared = first(open_cohort(reference=reference, reading=reading))
        np.testing.assert_allclose(prepared.windows[0], centred(x[:2] - x[2:].mean(0)), atol=1e-6)


def test_two_loose_electrodes_do_not_vouch_for_each_other(scalp):
    simulated = scalp()
    x = simulated.eeg()
    x[[9, 13]] = np.outer([5, 4], scalp(1).eeg()[0]) + simulated.rng.normal(0, 0.5, (2, 8000))
    account = clean(simulated.raw(x + simulated.blinks()), components=False)[1]
    assert set(faults_of(account)) == {"C3", "P3"}


@pytest.mark.slow
@pytest.mark.parametrize("ecg", [True, False])
def test_the_heartbeat_goes_though_it_does_not_look_like_the_ecg(ecg, scalp):
    simulated = scalp(seconds=60)
    beats = np.cumsum(simulated.rng.normal(0.8, 0.03, 73))
    lags = (simulated.times - beats[:, None]) / 0.015
    spike = np.exp(-0.5 * lags**2)
    planted = np.outer(25 * scalp.places[:, 0], spike.sum(axis=0))
    planted += np.outer(15 * scalp.places[:, 1], (lags * spike).sum(axis=0))
    x = simulated.eeg()
    rows = np.vstack([x + planted, 900 * spike.sum(axis=0)])[: 19 + ecg]
    cleaned = clean(simulated.raw(rows, [*scalp.names, "ECG"][: 19 + ecg]), drift=False)[0]
    left = cleaned.get_data(scalp.names, units="uV") - x
    assert abs((left * planted).sum() / (planted**2).sum()) < 0.25


def test_neither_chance_peaks_nor_responses_are_a_pulse():
    even, none = np.arange(1, 60) * 80, np.array([])
    chance = np.cumsum(33 + np.random.default_rng(0).exponential(50, 60))
    assert heart.is_pulse(even, 100, none)
    assert not heart.is_pulse(even, 100, even - 10)
    assert not heart.is_pulse(chance, 100, none)


@pytest.mark.slow
def test_blinks_go_at_64_hz(scalp):
    simulated = scalp(sfreq=64, seconds=60)
    x, blinks = simulated.eeg(), simulated.blinks()
    cleaned = clean(simulated.raw(x + blinks), drift=False)[0].get_data(units="uV")
    assert (cleaned - x)[0].std() < 0.3 * blinks[0].std()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("sfreq", [125, 256])
def test_probabilities_equal_those_of_mne_icalabel(sfreq, scalp):
    from mne_icalabel.iclabel import iclabel_label_components

    simulated = scalp(sfreq=sfreq, seconds=20)
    x = simulated.eeg() + simulated.blinks() + simulated.fast("T7", (20, 60), 10)
    places = head.places_of(simulated.raw(x), scalp.names)
    raw = head.as_raw(1e-6 * (x - x.mean(axis=0)), scalp.names, places, sfreq)
    ica = mne.preprocessing.ICA(8, method="picard", max_iter=20, rng=0).fit(raw)
    weights = ica.unmixing_matrix_ @ ica.pca_components_[:8]
    sources = weights @ raw.get_data(units="uV")
    xyz = np.array(list(places.values()))
    ours = iclabel.probabilities(np.linalg.pinv(weights), sources, xyz, sfreq)
    np.testing.assert_allclose(ours, iclabel_label_components(raw, ica, backend="onnx"), atol=1e-3)


def test_the_waves_of_sleep_are_not_rejected_as_blinks(scalp, write_fif, open_cohort):
    simulated = scalp(seconds=20)
    x = simulated.eeg() + simulated.blinks()
    write_fif("a", x[:4], 200, scalp.names[:4], marks=[(0, 20, "N2")])
    row = open_cohort(clean="auto").quality.iloc[0]
    assert row["windows_used"] == 10
    assert "sleep" in row["notes"]


def test_a_crash_in_one_recording_spares_the_others(noise, write_fif, open_cohort, monkeypatch):
    fitting = fit.Fitter.fit
    monkeypatch.setattr(
        fit.Fitter, "fit", lambda f, *given: fitting(f, *given) if f.rate == 100 else {}["odd"]
    )
    write_fif("a", noise(), 80)
    write_fif("b", noise(1))
    cohort = open_cohort(clean="auto")
    assert list(cohort.quality["status"]) == ["unreadable", "ok"]
    assert set(cohort.table["subject"]) == {"b"}


def test_the_fit_keeps_clear_of_the_filter_and_what_does_not_is_named(
    noise, write_fif, open_cohort
):
    study = Study(recordings="-", filter=[2, 30])
    assert study.options_of("aperiodic_exponent").fit_range == (2.9, 21)
    write_fif("a", noise(), 200)
    options = {"aperiodic_exponent": {"fit_range": [2, 55]}}
    bands = {"alpha": [8, 13], "hum": [48, 52]}
    cohort = open_cohort(notch=50, bands=bands, measures=list(options), options=options)
    named = [note.partition(" (")[0] for note in cohort.notes if "notch" in note]
    assert named == ["The band hum", "The fit_range of aperiodic_exponent"]


@pytest.mark.parametrize("gain", [0.3, 3])
def test_outliers_go_at_any_scale_and_bursts_of_alpha_stay(gain, noise, write_fif, open_cohort):
    x = noise() / 3
    x[0, 250:260] += 90
    x[1, 800:1000] += 60 * np.hanning(200) * np.sin(2 * np.pi * 10 * np.arange(200) / 100)
    write_fif("a", gain * x)
    assert open_cohort().quality["dropped_amplitude"].item() == 0
    assert open_cohort(reject={"outliers": "auto"}).quality["dropped_amplitude"].item() == 1


def test_our_density_is_picards_own():
    from picard.densities import Tanh

    y = np.append(np.random.default_rng(0).laplace(size=1000), 500)
    assert LogCosh().log_lik(y) == pytest.approx(Tanh().log_lik(y).mean(), rel=1e-6)
    np.testing.assert_allclose(LogCosh().score_and_der(y), Tanh().score_and_der(y), atol=1e-6)
