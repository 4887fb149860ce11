import mne
import numpy as np
import pytest
from scipy import stats

from compendium.methods.inference.maximum import ContrastData, step_down
from compendium.methods.inference.two_sample import adjust

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:compendium")


def correlated(rng, n, cells=24):
    return 0.4 * rng.normal(size=(n, cells)) + rng.normal(size=(n, 3)).repeat(cells // 3, axis=1)


def paired(change, **options):
    p = stats.ttest_1samp(change, 0).pvalue
    return p, step_down([ContrastData(change, range(len(change)))], p, **options)


def test_the_strongest_test_has_the_p_of_mnes_maximum_and_the_others_no_more():
    change = correlated(np.random.default_rng(0), 12) + 0.6
    p, found = paired(change, n_resamples=20_000)
    _, single_step, _ = mne.stats.permutation_t_test(change, "all", verbose="error")
    assert found.min() == pytest.approx(single_step.min(), abs=0.005)
    assert (found <= single_step + 0.015).all()
    assert (found >= p).all()
    assert (np.diff(found[np.argsort(p)]) >= 0).all()
    assert found.min() < adjust(p, "holm").min()


def test_it_is_seeded():
    change = correlated(np.random.default_rng(0), 12) + 0.5
    first, again, other = (paired(change, seed=seed)[1] for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_a_clear_effect_in_four_subjects_can_survive():
    change = correlated(np.random.default_rng(0), 4)
    change[:, 0] += 50
    assert (paired(change)[1] < 0.05).tolist() == [True] + [False] * 23


@pytest.mark.slow
@pytest.mark.parametrize(("n_a", "n_b", "sd_a"), [(10, 10, 3), (8, 24, 3), (3, 3, 1)])
def test_groups_with_equal_means_give_a_finding_at_the_stated_rate(n_a, n_b, sd_a):
    rng, in_b, found = np.random.default_rng(0), np.arange(n_a + n_b) >= n_a, []
    for seed in range(400):
        values = correlated(rng, len(in_b)) * np.where(in_b, 1, sd_a)[:, None]
        p = stats.ttest_ind(values[in_b], values[~in_b], equal_var=False).pvalue
        sample = ContrastData(values, range(len(in_b)), in_b=in_b)
        found.append(step_down([sample], p, n_resamples=99, seed=seed).min() <= 0.05)
    assert 0.02 < np.mean(found) < 0.08


def test_groups_that_do_not_overlap_survive_among_tied_ranks():
    rng, in_b = np.random.default_rng(0), np.arange(20) >= 10
    values = np.column_stack([np.arange(20.0), rng.integers(3, size=(20, 600))])
    p = np.array([stats.mannwhitneyu(cell[:10], cell[10:]).pvalue for cell in values.T])
    found = step_down([ContrastData(values, range(20), in_b=in_b)], p, rank=True)
    assert found[0] < 0.05 < adjust(p, "holm")[0]
