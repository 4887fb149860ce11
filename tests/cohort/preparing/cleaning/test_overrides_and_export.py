"""The researcher overrules the cleaning, and takes the analysed data away."""

import mne
import numpy as np
import pytest
import yaml

from compendium import InputError
from compendium.cohort.export import export
from compendium.cohort.preparing.cleaning import fit
from compendium.publish.sections.cleaning import _override
from compendium.publish.sections.methods_text import methods_paragraphs


def windows(cohort, index=0):
    return cohort.prepared(cohort.recordings[index]).windows


def centred(x):
    return x - x.mean(axis=-1, keepdims=True)


@pytest.mark.slow
def test_components_are_overruled_without_a_refit_and_followed_through_one(
    scalp, write_fif, open_cohort, monkeypatch
):
    calls, fitting = [], fit.Fitter.fit
    monkeypatch.setattr(fit.Fitter, "fit", lambda *given: calls.append(1) or fitting(*given))
    head = scalp(seconds=24, sfreq=128)
    write_fif("a", head.eeg() + head.blinks(), 128, head.names)

    def cleaned(seed=0, **override):
        cohort = open_cohort(
            clean="auto", seed=seed, overrides={file: override} if override else {}
        )
        return cohort, cohort.cleaning(cohort.runs["cleaning_key"].item())

    cohort, account = cleaned()
    file = cohort.quality["file"].item()
    eye = int(account["component"][account["kind"] == "eye"][0])
    line = yaml.safe_load(_override(cohort, file, account))[file]
    kept, account = cleaned(**line | {"keep_components": [eye]})
    assert eye in account["kept"]
    assert windows(kept)[:, 0].std() > 2 * windows(cohort)[:, 0].std()
    assert len(calls) == 1
    for changed in ({"bad_channels": ["T7"]}, {"seed": 1}):
        refitted, account = cleaned(**line | {"remove_components": [eye]} | changed)
        pattern = account["mixing"].isel(component=account["kind"].values == "chosen")
        assert abs(pattern).idxmax("input").item() in ("Fp1", "Fp2")
    assert "1 component removed wholly" in " ".join(methods_paragraphs(refitted))

    def refusal(**override):
        return open_cohort(clean="auto", overrides={file: override}).runs["reason"].item()

    assert "there is no component 99" in refusal(remove_components=[99])
    assert "no longer the decomposition" in refusal(keep_components=[eye], decomposition="ica000")
    # Another recording under the same name has other components under the same numbers.
    write_fif("a", head.eeg() + head.blinks()[::-1], 128, head.names)
    assert f"changed what component {eye} means" in refusal(remove_components=[eye])


def test_channels_times_and_files_are_overruled_one_file_at_a_time(noise, write_fif, open_cohort):
    write_fif("a", noise(), bads=["C3"])
    write_fif("b", noise(1))
    a, b = open_cohort().quality["file"]
    own = {"good_channels": "C3", "bad_channels": "c4", "bad_times": [[3, 5]]}
    cohort = open_cohort(overrides={a: own})
    row = cohort.quality.iloc[0]
    assert (row["channels_dropped"], row["dropped_annotated"]) == ("C4 (marked bad)", 2)
    assert [each.subject for each in cohort.computed] == ["a"]
    pasted = open_cohort(overrides={b: {"bad_times": [], "decomposition": "ica000"}})
    assert (len(pasted.quality), pasted.computed) == (2, set())
    assert open_cohort(overrides={b: {"exclude": True}}).subjects == ("a",)
    with pytest.raises(InputError, match="c_raw"):
        open_cohort(overrides={"c_raw.fif": {}}).write_tables()


@pytest.mark.parametrize(
    ("override", "why"),
    [
        ({"bad_channels": "X9"}, "X9"),
        ({"bad_times": [[99, 100]]}, "99 s is outside"),
        ({"remove_components": [3]}, "has no `clean`"),
    ],
)
def test_an_override_that_does_not_fit_costs_only_its_file(
    override, why, noise, write_fif, open_cohort
):
    write_fif("a", noise())
    write_fif("b", noise(1))
    cohort = open_cohort(overrides={"a_raw.fif": override})
    assert set(cohort.table["subject"]) == {"b"}
    assert list(cohort.quality["status"]) == ["unreadable", "ok"]
    assert "overrides" in cohort.quality["reason"][0]
    assert why in cohort.quality["reason"][0]


@pytest.mark.slow
def test_a_file_that_only_an_alternative_loses_is_named(scalp, write_fif, open_cohort):
    head = scalp(seconds=24, sfreq=128)
    write_fif("a", head.eeg() + head.blinks(), 128, head.names)
    write_fif("b", head.eeg()[:, :1500], 128, head.names)
    cohort = open_cohort(
        clean="auto",
        overrides={"a_raw.fif": {"keep_components": [0]}},
        robustness={"short": {"segment": {"duration": 10}}},
    )
    assert set(cohort.table["subject"]) == {"a", "b"}
    (note,) = (note for note in cohort.notes if note.kind == "robustness")
    assert "short is tested without a_raw.fif" in note
    assert "there is no component 0" in note


@pytest.mark.parametrize("more", [{}, {"resample": 50}, {"max_windows": 3}])
def test_mne_cuts_our_windows_from_the_export(more, noise, write_fif, open_cohort, tmp_path):
    x = noise()
    x[0, 850] += 3000
    write_fif("a", x, marks=[(1, 5, "early"), (4.24, 0, "tone"), (12.2, 0.3, "BAD_cough")])
    cohort = open_cohort(reference="average", filter=[2, 20], segment={"start": 3}, **more)
    (path,) = export(cohort, tmp_path / "export")
    raw = mne.io.read_raw(path, verbose="error")
    events, names = mne.events_from_annotations(raw, verbose="error")
    assert (list(names), events[:, 0].tolist()) == (["tone"], [round(4.24 * raw.info["sfreq"])])
    theirs = mne.make_fixed_length_epochs(raw, 2, preload=True, verbose="error")
    np.testing.assert_allclose(centred(theirs.get_data(units="uV")), windows(cohort), atol=1e-3)
    with pytest.raises(InputError, match="holds none of the study's recordings"):
        list(export(cohort, tmp_path / "in"))


@pytest.mark.parametrize("start", [0, 0.37])
def test_mne_loses_no_window_beside_a_dropped_one(start, noise, write_fif, open_cohort, tmp_path):
    write_fif("a", noise(), marks=[(at, 0.1, "BAD_cough") for at in (3, 7.5, 12, 16.5)])
    cohort = open_cohort(window=1.13, segment={"start": start})
    (path,) = export(cohort, tmp_path / "export")
    raw = mne.io.read_raw(path, verbose="error")
    starts = raw.first_samp + np.arange(0, raw.n_times, 113)
    events = np.column_stack([starts, 0 * starts, 0 * starts + 1])
    theirs = mne.Epochs(raw, events, tmin=0, tmax=1.12, baseline=None, verbose="error")
    x = theirs.get_data(units="uV", verbose="error")
    np.testing.assert_allclose(centred(x), windows(cohort), atol=1e-3)


@pytest.mark.parametrize("rate", [30, 40, 64, 100])
def test_every_zero_of_an_export_is_marked_as_bad(rate, noise, write_fif, open_cohort):
    x = noise()
    x[1, 1333:1339] = np.nan
    write_fif("a", x)
    times = [[1, 2.01], [6, 7.03], [10, 10.46], [16, 16.52]]
    cohort = open_cohort(resample=rate, overrides={"a_raw.fif": {"bad_times": times}})
    raw = cohort.to_mne("a")
    assert (raw.get_data() == 0).any()
    assert raw.get_data(reject_by_annotation="omit", verbose="error").all()


def test_conditions_that_are_events_leave_as_epochs(noise, write_fif, open_cohort, tmp_path):
    x = noise()
    x[0, 510] += 3000
    write_fif("a", x, marks=[(at, 0, "xy"[at % 2]) for at in range(2, 18, 3)])
    events = {"tmin": -0.2, "tmax": 0.8}
    cohort = open_cohort(conditions_from="events", conditions=["x", "y"], events=events)
    epochs = mne.read_epochs(list(export(cohort, tmp_path / "export"))[1], verbose="error")
    assert epochs.events[:, 0].tolist() == [1100, 1700]
    assert epochs.drop_log[0] == ("amplitude",)
    np.testing.assert_allclose(centred(epochs.get_data(units="uV")), windows(cohort, 1), atol=1e-3)
    with pytest.raises(ValueError, match="condition"):
        cohort.to_mne("a")


def test_a_file_of_epochs_leaves_with_its_events(noise, open_cohort, tmp_path):
    (tmp_path / "in").mkdir()
    x = np.stack(np.split(noise(channels=3), 10, axis=1))
    events = np.column_stack([np.arange(1, 11) * 500, np.zeros(10, int), np.ones(10, int)])
    info = mne.create_info(["C3", "Cz", "C4"], 100, "eeg")
    mne.EpochsArray(1e-6 * x, info, events, -0.5, {"go": 1}).save(tmp_path / "in" / "a_epo.fif")
    epochs = open_cohort(recordings="{subject}_epo.fif").to_mne("a")
    assert (epochs.tmin, epochs.event_id) == (-0.5, {"go": 1})
    np.testing.assert_array_equal(epochs.events, events)
    np.testing.assert_allclose(epochs.get_data(info.ch_names, units="uV"), x, atol=1e-3)
