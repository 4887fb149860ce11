import numpy as np
import pytest
from numpy.testing import assert_allclose

from compendium.cohort.results import Cohort
from compendium.errors import InputError
from compendium.methods.core.filters import butterworth
from compendium.publish.sections.wavelet_coupling import control_background, significant_points

STUDY = """
recordings: "{subject}_{condition}.npy"
conditions: [rest, task]
sfreq: 128
reading: {unit: uV}
window: 8
bands: {theta: [4, 8], beta: [16, 32]}
measures: [wtc]
"""


@pytest.mark.slow
def test_both_tests_hold_their_rate_at_rest_and_find_the_coupling_of_the_task(tmp_path):
    rng = np.random.default_rng(0)
    for subject in "abcd":
        rest, task = 10 * rng.standard_normal((2, 2, 8 * 1024))
        task += butterworth(50 * rng.standard_normal(8 * 1024), 128, (3, 9))
        np.save(tmp_path / f"{subject}_rest.npy", rest)
        np.save(tmp_path / f"{subject}_task.npy", task)
    (tmp_path / "study.yml").write_text(STUDY, encoding="utf-8")
    cohort = Cohort(tmp_path / "study.yml", tmp_path / "out")

    background = control_background(cohort)
    assert_allclose(background, 10**2 / 64, rtol=0.1)
    table = significant_points(cohort, background)
    share = table.groupby(["condition", "band", "test"])["share"].mean()
    assert (share["task", "theta"] > 0.7).all()
    assert_allclose(share.drop(("task", "theta")), 0.05, atol=0.02)
    with pytest.raises(InputError, match="unknown condition 'rst'; did you mean 'rest'"):
        control_background(cohort, "rst")
