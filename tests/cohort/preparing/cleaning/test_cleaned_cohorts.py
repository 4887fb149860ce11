import numpy as np
import pytest

from compendium import InputError
from compendium.cohort.base.recording import Loaded
from compendium.cohort.preparing.cleaning import fit
from compendium.cohort.preparing.cleaning.repair import note_on
from compendium.cohort.preparing.prepare import Fatal, preflight
from compendium.cohort.settings.study import Study
from compendium.publish.sections.methods_text import methods_paragraphs

QUICK = {"components": "off"}


def first(cohort):
    return cohort.prepared(cohort.recordings[0])


def cut(x):
    windows = np.stack(np.split(x, x.shape[1] // 400, axis=1))
    return windows - windows.mean(axis=2, keepdims=True)


def test_under_csd_the_amplitude_limit_is_still_in_microvolts(scalp, write_fif, open_cohort):
    head = scalp(seconds=8)
    x = head.eeg()
    x[3, 500] += 700
    write_fif("a", x, 200, head.names)
    row = open_cohort(reference="csd").quality.iloc[0]
    assert (row["windows_used"], row["dropped_amplitude"]) == (3, 1)
    assert "µV/cm²" in row["notes"]


def test_csd_refuses_a_few_channels(noise, write_fif, open_cohort):
    write_fif("a", noise())
    with pytest.raises(InputError, match="csd needs 10 usable channels with positions"):
        first(open_cohort(reference="csd"))


@pytest.mark.slow
def test_the_ears_lose_their_blinks_before_they_become_the_reference(scalp, write_fif, open_cohort):
    head = scalp()
    x, blinks = head.eeg(), head.blinks()
    ears = head.rng.normal(0, 3, (2, x.shape[1]))
    write_fif("a", np.vstack([x + blinks, ears - blinks[0] / 2]), 200, [*head.names, "A1", "A2"])
    prepared = first(open_cohort(clean="auto", reference="linked ears"))
    expected = head.decibels(x[15] - ears.mean(axis=0), 2, 4)
    found = head.decibels(prepared.windows[:, prepared.channels.index("O1")], 2, 4)
    assert found == pytest.approx(expected, abs=1)


def test_one_noisy_channel_is_mended_and_many_exclude_only_their_recording(
    scalp, write_fif, open_cohort
):
    head = scalp(seconds=10)
    for name, count in (("a", 1), ("b", 6)):
        x = head.eeg()
        x[9 : 9 + count] += head.rng.normal(0, 300, (count, x.shape[1]))
        write_fif(name, x, 200, head.names)
    cohort = open_cohort(clean=QUICK, reference="average")
    a, b = cohort.quality.to_dict("records")
    assert (a["channels_interpolated"], a["n_channels"], a["windows_used"]) == ("C3", 19, 5)
    assert b["status"] == "excluded"
    assert "6 of its 19 channels are bad" in b["reason"]
    np.testing.assert_allclose(first(cohort).windows.sum(axis=1), 0, atol=1e-9)


def test_with_few_channels_windows_are_laid_between_blinks(scalp, write_fif, open_cohort):
    head = scalp()
    x = head.eeg()[[0, 1, 15, 16]]
    x[:2] += 700 * np.exp(-(((head.times % 4 - 2) / 0.1) ** 2))
    write_fif("a", x, 200, ["Fp1", "Fp2", "O1", "O2"])
    cohort = open_cohort(clean="auto")
    row = cohort.quality.iloc[0]
    assert "blinks were rejected instead" in row["notes"]
    assert (row["windows_total"], row["windows_used"], row["dropped_blink"]) == (20, 9, 11)
    assert np.abs(first(cohort).windows).max() < 100


def test_if_no_window_fits_between_blinks_the_channels_that_they_spare_are_kept(
    scalp, write_fif, open_cohort
):
    head, names = scalp(), ["Fp1", "Fp2", "O1", "O2"]
    x, blinks = head.eeg()[[0, 1, 15, 16]], np.exp(-(((head.times % 4 - 2) / 0.1) ** 2))
    write_fif("a", x + np.outer([700, 700, 0, 0], blinks), 200, names)
    cohort = open_cohort(clean="auto", window=8, measures=["power"])
    row, prepared = cohort.quality.iloc[0], first(cohort)
    assert (row["windows_used"], row["channels_dropped"]) == (5, "Fp1 (blinks), Fp2 (blinks)")
    assert "muscle is left in" in row["notes"]
    assert "rejected" not in row["notes"]
    expected = head.decibels(x[2], 8, 13)
    assert head.decibels(prepared.windows[:, 0], 8, 13) == pytest.approx(expected, abs=0.5)
    assert "no window fitted between the blinks" in " ".join(methods_paragraphs(cohort))
    write_fif("a", x + np.outer([700, 700, 100, 100], blinks), 200, names)
    with pytest.raises(InputError, match="shorten window"):
        first(open_cohort(clean="auto", window=8))


def test_the_facts_that_a_release_stored_in_words_are_recovered(scalp, write_fif, open_cohort):
    head = scalp()
    x = head.eeg()[[0, 1, 15, 16]]
    x[:2] += 700 * np.exp(-(((head.times % 4 - 2) / 0.1) ** 2))
    write_fif("a", x, 200, ["Fp1", "Fp2", "O1", "O2"])
    settings = {"clean": "auto", "window": 8, "measures": ["power"]}
    cohort = open_cohort(**settings)
    key = cohort.runs["cleaning_key"][0]
    fitted = cohort.cleaning(key)

    # Rewrite the store as a release left it.
    store = cohort.planner.store
    old_fit = fitted.assign_attrs(notes=note_on(fitted))
    del old_fit.attrs["why_no_ica"]
    store.save("cleaning", key, old_fit)

    reopened = open_cohort(**settings)
    row = reopened.runs.iloc[0]
    assert row["ica_ruled_out"]
    assert row["blinks_cost_channels"]
    assert reopened.cleaning(key).attrs == fitted.attrs
    assert not reopened.computed


def test_a_fit_is_stored_until_what_it_depends_on_changes(
    scalp, write_fif, open_cohort, monkeypatch
):
    head, calls, fitting = scalp(seconds=10), [], fit.Fitter.fit
    monkeypatch.setattr(fit.Fitter, "fit", lambda *given: calls.append(1) or fitting(*given))

    def fits_after(**settings):
        assert len(open_cohort(**{"clean": QUICK, "measures": ["power"]} | settings).table)
        return len(calls)

    write_fif("a", head.eeg(), 200, head.names)
    assert fits_after() == fits_after(bands={"low": [2, 6]}, window=4, reference="average") == 1
    assert fits_after(seed=1) == 2
    assert fits_after(clean=QUICK | {"mains": 50}) == 3
    write_fif("a", head.eeg(), 200, head.names)
    assert fits_after() == 4


@pytest.mark.slow
def test_cleaning_one_group_alone_does_not_set_it_apart(scalp, write_fif, open_cohort):
    for number in range(16):
        head = scalp(number, seconds=30)
        x = head.eeg() * 10 ** (head.rng.normal() / 20)
        if number % 2:
            x += head.blinks() + head.hum(50) + head.fast("T7", (20, 90), 15, 0.3)
        write_fif(f"{'ab'[number % 2]}_{number}", x, 200, head.names)
    bands = {"delta": [1, 4], "alpha": [8, 13], "gamma": [30, 45]}
    study = {"recordings": "{group}_{subject}_raw.fif", "bands": bands, "window": 5}
    found = {
        clean: open_cohort(clean=clean, measures=["power", "msc"], **study).statistics.query(
            "p_adjusted < 0.05"
        )
        for clean in ("none", "auto")
    }
    assert {"delta", "gamma"} <= set(found["none"]["band"])
    assert found["auto"].empty


def test_the_header_shows_what_is_fatal_and_what_is_only_worth_a_note(scalp):
    head = scalp(seconds=11)
    loaded = Loaded(head.raw(head.eeg()))
    study = {"recordings": "-", "clean": "auto", "bands": {"slow": [0.5, 4], "alpha": [8, 13]}}
    (note,) = preflight(loaded, Study(**study))
    (fault,) = preflight(loaded, Study(**study, reference="linked ears"))
    assert (isinstance(note, Fatal), isinstance(fault, Fatal)) == (False, True)
    assert "slow will lose power to clean.drift" in note
