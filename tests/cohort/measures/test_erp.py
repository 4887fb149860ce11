"""The event-related analysis, from files to tables, on recordings whose responses are known."""

import mne
import numpy as np
import pytest

import compendium
from compendium.methods.timefreq.morlet import morlet_scales
from compendium.publish.sections.event_clusters import cluster_tests

pytestmark = pytest.mark.slow
CHANNELS = ["Fz", "Cz", "Pz"]
STUDY = """
recordings: "{group}_{subject}_raw.fif"
groups: [early, late]
window: 4
measures: [power]
regions: {front: [Fz], back: [Pz], all: [Fz, Cz, Pz]}
"""
EVENTS = "events: {names: [tone], tmin: -1, tmax: 1.4, freqs: [3, 20], bands: {alpha: [9, 11]}, %s}"


def recording(rng, sfreq, latency):
    """Fz has a dip of −10 µV; at Pz a 10 Hz rhythm of random phase halves after each tone."""
    t = np.arange(round(2.6 * sfreq)) / sfreq - 1.1
    trials = rng.laplace(0, 0.05, (3, 12, len(t)))
    trials[0] -= 10 * np.exp(-0.5 * ((t - latency) / 0.02) ** 2)
    trials[2] += np.where(t < 0, 8, 4) * np.cos(2 * np.pi * (10 * t + rng.random((12, 1))))
    info = mne.create_info(CHANNELS, sfreq, "eeg")
    raw = mne.io.RawArray(trials.reshape(3, -1) * 1e-6, info, verbose="error")
    return raw.set_annotations(mne.Annotations(1.1 + 2.6 * np.arange(12), 0, "tone"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Four subjects a group, half of them sampled at 250 Hz and half at 1,000 Hz."""
    path, rng = tmp_path_factory.mktemp("events"), np.random.default_rng(0)
    for index in range(8):
        group, latency = ("early", 0.1) if index < 4 else ("late", 0.12)
        raw = recording(rng, (250, 1000)[index % 2], latency)
        raw.save(path / f"{group}_s{index}_raw.fif", verbose="error")
    return path


def cohort_of(folder, text):
    (folder / "study.yml").write_text(text, encoding="utf-8")
    return compendium.Cohort(folder / "study.yml", folder / "out")


@pytest.fixture(scope="module")
def cohort(folder):
    return cohort_of(folder, STUDY + EVENTS % "")


def values(cohort, *cell):
    table = cohort.table
    return table.value[(table[["measure", "band", "region"]] == list(cell)).all(axis=1)].to_numpy()


def test_rows_hold_the_planted_responses_at_either_sampling_rate(cohort):
    assert values(cohort, "erp_peak", "N100", "front") == pytest.approx([-10] * 8, abs=0.1)
    latencies = values(cohort, "erp_latency", "N100", "front")
    assert latencies == pytest.approx([0.1] * 4 + [0.12] * 4, abs=0.0021)
    assert values(cohort, "erd", "alpha P600", "back") == pytest.approx([-75] * 8, abs=1)
    assert values(cohort, "ppc", "alpha N100", "front").min() > 0.99
    assert abs(values(cohort, "ppc", "alpha P600", "back").mean()) < 0.07
    assert not cohort.table.duplicated(["subject", "measure", "band", "region"]).any()


def test_evoked_power_is_that_of_the_pulse_at_either_sampling_rate(cohort):
    for stored in list(cohort.analysis("erp_maps").values())[:2]:
        point = stored.evoked_power.sel(channel="Fz", freq=6, time=0.1)
        # The wavelet's integral against a Gaussian of width σ, squared and doubled.
        s, sigma = morlet_scales(6), 0.02
        narrowed = sigma**2 / (sigma**2 + s**2)
        expected = 2 * 10**2 * 2 * np.sqrt(np.pi) * s * narrowed * np.exp(-36 * narrowed)
        assert point.item() == pytest.approx(expected, rel=0.01)


def test_cluster_tests_find_the_later_dip(cohort):
    label, title, result = next(cluster_tests(cohort, 200))
    assert (label, title) == ("average", "late − early")
    strongest = result.t[abs(result.t).argmax(...)]
    assert strongest.channel == "Fz" and 0.04 < strongest.time < 0.2
    assert result.p[0] < 0.06  # two groups of four allow no less than 2 / 70


def test_windows_and_baseline_do_not_refit_the_decomposition(cohort, folder):
    def files(name):
        return {p: p.stat().st_mtime_ns for p in (folder / "out" / "store" / name).iterdir()}

    assert len(cohort.table)
    before = {name: files(name) for name in ("erp_ica", "erp_maps")}
    other = cohort_of(folder, STUDY + EVENTS % "windows: {N1: [0.05, 0.2]}")
    assert len(values(other, "erp_latency", "N1", "front")) == 8
    assert before == {name: files(name) for name in before}
    shorter = cohort_of(folder, STUDY + EVENTS % "baseline: [-0.6, -0.4]")
    assert len(shorter.analysis("erp_regions")) == 8
    assert before["erp_ica"] == files("erp_ica")


def test_an_average_reference_costs_a_component_and_the_whole_head_waveform(folder):
    settings = "reference: average\nexclude: [s1, s2, s3, s4, s5, s6, s7]\n"
    one = cohort_of(folder, STUDY.replace("groups: [early, late]", "") + settings + EVENTS % "")
    assert [fit.sizes["component"] for fit in one.analysis("erp_ica").values()] == [2]
    assert set(one.table.region[one.table.measure == "erp_mean"]) == {"front", "back"}
    assert list(cluster_tests(one, 10)) == []


def test_a_study_without_events_has_no_event_rows(folder):
    assert set(cohort_of(folder, STUDY).table.measure) == {"power"}


def test_epoched_files_without_a_baseline_have_no_erd(tmp_path):
    raw = recording(np.random.default_rng(0), 250, 0.1)
    epochs = mne.Epochs(raw, tmin=0, tmax=0.7, baseline=None, verbose="error")
    epochs.save(tmp_path / "s1-epo.fif", verbose="error")
    text = 'recordings: "{subject}-epo.fif"\nmeasures: [power]\nevents: {}'
    table = cohort_of(tmp_path, text).table
    assert {"erp_peak", "itc", "pic_main_time"} <= set(table.measure)
    assert not table.measure.str.startswith("erd").any()
    assert not table.band.str.contains("P600").any()


def test_itc_of_the_eeglab_sample(real_data, tmp_path):
    pattern = (real_data / "eeglab" / "{subject}_data.set").as_posix()
    text = f"recordings: '{pattern}'\nevents: {{names: [square], tmin: -1, tmax: 2, ica: null}}"
    (maps,) = (
        cohort_of(tmp_path, text + "\nreject: {amplitude: null}").analysis("erp_maps").values()
    )
    itc = maps.itc.sel(freq=3, method="nearest")
    peak = itc[itc.argmax(...)]
    assert (maps.n_trials, peak.channel.item()) == (80, "P8")
    assert peak.item() == pytest.approx(0.74, abs=0.01)
    assert peak.time.item() == pytest.approx(0.344, abs=0.02)
