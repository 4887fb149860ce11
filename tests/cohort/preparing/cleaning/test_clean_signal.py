import mne
import numpy as np
import pytest

from compendium import InputError, clean
from compendium.cohort.preparing.cleaning.repair import faults_of, kinds_of
from compendium.methods.core.ica import rank

NOTHING = {"mains": False, "drift": False, "channels": False, "components": False}


def only(raw, **steps):
    cleaned, account = clean(raw, **NOTHING | steps)
    return cleaned.get_data(picks="eeg", units="uV"), account


def test_with_every_step_off_nothing_changes(scalp):
    head = scalp()
    x = head.eeg() + head.blinks() + head.hum(50)
    np.testing.assert_allclose(only(head.raw(x))[0], x, atol=1e-9)


@pytest.mark.parametrize(("freq", "found"), [(50, "50"), (49.95, "50"), (60, "60"), (100, "50")])
def test_mains_is_found_and_subtracted_up_to_the_edges(freq, found, scalp):
    head = scalp(sfreq=250)
    x = head.eeg()
    y, account = only(head.raw(x + head.hum(freq, 20) + head.hum(2 * float(found), 3)), mains=True)
    assert account.mains == found
    assert (y - x).std() < 0.5
    assert (y - x)[:, :50].std() < 2
    assert head.decibels(y, 30, 45) == pytest.approx(head.decibels(x, 30, 45), abs=0.01)


def test_nothing_is_found_in_clean_signals(scalp):
    for seed in range(20):
        head = scalp(seed, seconds=10)
        account = only(head.raw(head.eeg()), mains=True, channels=True)[1]
        assert (account.mains, faults_of(account)) == ("", {})


def test_drift_goes_and_delta_stays(scalp):
    head = scalp()
    x = head.eeg()
    y = only(head.raw(x + 5000 + 15 * head.times), drift=True)[0]
    assert np.abs(y[:, :400].mean() - y[:, -400:].mean()) < 2
    assert head.decibels(y, 2, 4) == pytest.approx(head.decibels(x, 2, 4), abs=0.02)


def test_bad_channels_are_named_and_interpolated_as_by_mne(scalp):
    head = scalp()
    x = head.eeg()
    x[4] = 0
    x[9] += head.rng.normal(0, 60, x.shape[1])
    x[[13, 18]] = x[[13, 18]].mean(axis=0) + head.rng.normal(0, 0.2, (2, x.shape[1]))
    x[16] = head.rng.normal(0, 0.3, x.shape[1])
    raw = head.raw(x)
    with pytest.raises(InputError, match=r"5 of its 19 channels are bad .* clean\.most_bad"):
        only(raw, channels=True)
    y, account = only(raw, channels=True, most_bad=0.3)
    expected = {"F7": "flat", "C3": "noisy", "P3": "bridged", "Pz": "bridged", "O2": "dead"}
    assert faults_of(account) == expected
    raw.set_montage("colin27_1005").info["bads"] = list(expected)
    np.testing.assert_allclose(y, raw.interpolate_bads().get_data(units="uV"), atol=1e-3)


def test_noise_is_found_after_an_average_reference_has_spread_it(scalp):
    head = scalp()
    x = head.eeg()
    x[9] += head.rng.normal(0, 300, x.shape[1])
    assert faults_of(only(head.raw(x - x.mean(axis=0)), channels=True)[1]) == {"C3": "noisy"}


def likeness_to(blinks, account):
    """How each removed component's map correlates with that of the planted blinks."""
    return np.abs(np.corrcoef(blinks.std(axis=1), account["mixing"].values.T)[0, 1:])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_only_the_planted_blink_is_removed(seed, scalp):
    head = scalp(seed)
    x = head.eeg()
    blinks = head.blinks()
    account = only(head.raw(x + blinks), components=True)[1]
    assert kinds_of(account) == ["eye"]
    assert likeness_to(blinks, account).item() > 0.99


@pytest.mark.slow
def test_blinks_go_at_no_cost_in_rank_unless_removed_whole(scalp):
    head = scalp()
    x = head.eeg()
    blinks = head.blinks()
    raw = head.raw(x + blinks)
    y, account = only(raw, components=True)
    kinds = kinds_of(account)
    assert np.array(kinds)[likeness_to(blinks, account) > 0.99].tolist() == ["eye"]
    # A component that is taken for an eye by mistake must not cost any channel its EEG.
    for band in ((4, 8), (8, 13), (13, 30)):
        changes = [
            head.decibels(a, *band) - head.decibels(b, *band)
            for a, b in zip(y[2:], x[2:], strict=True)
        ]
        assert np.abs(changes).max() < 0.2
    assert head.decibels(y[:2], 2, 4) == pytest.approx(head.decibels(x[:2], 2, 4), abs=1)
    assert (rank(y), rank(only(raw, components="whole")[0])) == (19, 19 - len(kinds))
    np.testing.assert_array_equal(y, only(raw, components=True)[0])


@pytest.mark.slow
@pytest.mark.parametrize(("share", "left"), [(0.3, 0.1), (1, 0.25)])
def test_bursts_of_muscle_go_and_so_does_most_steady_muscle(share, left, scalp):
    head = scalp()
    x = head.eeg()
    planted = x + head.fast("T7", (20, 90), 15, share) + head.fast("T8", (20, 90), 15, share)
    y = only(head.raw(planted), components=True)[0]
    own, before, after = (head.decibels(z[7:9], 30, 45) for z in (x, planted, y))
    assert before - own > 6
    assert abs(after - own) < left * (before - own)


@pytest.mark.slow
def test_a_gamma_rhythm_is_not_taken_for_muscle(scalp):
    head = scalp()
    x = head.eeg() + head.fast("Pz", (35, 45), 20)
    y = only(head.raw(x), components=True)[0]
    assert head.decibels(y[18], 35, 45) == pytest.approx(head.decibels(x[18], 35, 45), abs=0.5)


@pytest.mark.slow
def test_an_eye_channel_names_what_iclabel_would_not(scalp):
    head = scalp()
    x, course = head.eeg(), head.blinks()[0]
    odd = np.outer(head.around([0.3, -0.3], 0.5), course)
    raw = head.raw(np.vstack([x + odd, course]), [*head.names, "EOG"])
    cleaned, account = clean(raw, channels=False)
    assert account["evidence"].item().startswith("eye channel")
    np.testing.assert_array_equal(cleaned.get_data("EOG"), raw.get_data("EOG"))


@pytest.mark.slow
def test_epochs_are_cleaned_and_keep_their_names(scalp):
    head = scalp()
    x = head.eeg()
    labels = [f"EEG {name}-REF" for name in head.names]
    raw = head.raw(x + head.blinks() + head.hum(60, 20), labels)
    cleaned, account = clean(mne.make_fixed_length_epochs(raw, 2, verbose="error"))
    assert (cleaned.ch_names, len(cleaned), account.mains) == (labels, 20, "60")
    y = cleaned.get_data(units="uV")[:, :2]
    for band in ((2, 4), (55, 65)):
        assert head.decibels(y, *band) == pytest.approx(head.decibels(x[:2], *band), abs=1.5)


def test_few_channels_have_their_blinks_marked(scalp):
    head = scalp()
    x = head.eeg()[:4] + 150 * np.exp(-0.5 * ((head.times % 10 - 5) / 0.07) ** 2)
    cleaned, account = clean(head.raw(x, head.names[:4]).crop(2))
    assert "blinks were rejected instead" in account.summary
    marks = cleaned.annotations
    assert list(marks.description) == ["BAD_blink"] * 4
    np.testing.assert_allclose(marks.onset + marks.duration / 2, [5, 15, 25, 35], atol=0.15)


def test_wrong_arguments_are_named(scalp):
    head = scalp()
    with pytest.raises(InputError, match="give an MNE Raw or Epochs"):
        clean(head.eeg())
    with pytest.raises(InputError, match="mains=-50"):
        clean(head.raw(head.eeg()), mains=-50)
