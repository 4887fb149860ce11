"""``classify: auto``, from the files to its sentences."""

import numpy as np
import pytest

from compendium.publish.sections.classification import classification_sentences
from compendium.publish.summary import summary_page

pytestmark = pytest.mark.slow


@pytest.fixture
def cohort_with(write_fif, noise, open_cohort, tmp_path):
    def make(change, ill=8, older=0, **settings):
        people = ["subject,age"]
        for i in range(10 + ill):
            x = noise(i, 1200)
            write_fif(f"{'ill' if i < ill else 'well'}_s{i}", change(x) if i < ill else x)
            people.append(f"s{i},{30 + i % 7 + older * (i < ill)}")
        (tmp_path / "in" / "people.csv").write_text("\n".join(people))
        return open_cohort(
            recordings="{group}_{subject}_raw.fif",
            groups=["well", "ill"],
            participants="people.csv",
            covariates=["age"],
            graphs={"measures": []},
            **{"classify": "auto", **settings},
        )

    return make


def test_a_planted_coupling_is_found_by_coupling_alone(cohort_with):
    def couple(x):
        """The first two channels share their alpha band, and every spectrum stays as it was."""
        spectra = np.fft.rfft(x)
        alpha = slice(8 * 12, 13 * 12)
        spectra[1, alpha] = 1j * spectra[0, alpha]
        return np.fft.irfft(spectra)

    cohort = cohort_with(couple, bands={"alpha": [8, 13]}, regions={"front": ["F3", "F4"]})
    rows = cohort.classification.set_index("features")
    assert list(rows.index) == ["all", "power", "coupling", "baseline"]
    assert rows.loc["coupling", ["n_a", "n_b", "auc"]].tolist() == [10, 8, 1]
    assert rows.loc["power", "auc_low"] < 0.5
    assert "One person at a time" in summary_page(cohort)
    assert (cohort.out / "figures" / "summary_classification_1.png").is_file()


@pytest.mark.parametrize(("gain", "older"), [(2, 0), (1, 4)])
def test_a_difference_in_gain_or_age_is_said_first(cohort_with, gain, older):
    cohort = cohort_with(lambda x: gain * x, older=older)
    first, *_, last = classification_sentences(cohort)
    assert first.startswith("A baseline that knows only age and the recordings' quality tells ill")
    assert "no validated test" in last


def test_too_few_are_refused_with_the_number_needed(cohort_with):
    cohort = cohort_with(lambda x: x, ill=4)
    assert cohort.classification.empty
    (note,) = [note for note in cohort.notes if note.kind == "classify"]
    assert "well (10) and ill (4)" in note
    assert "at least 5" in note


def test_an_unknown_measure_is_named(cohort_with):
    with pytest.raises(ValueError, match="did you mean 'plv'"):
        cohort_with(lambda x: x, classify={"measures": ["plvv"]}).write_tables()
