from unittest.mock import Mock

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import compendium
from compendium.methods.timefreq.morlet import octave_freqs
from compendium.papers import kinds, procedures
from compendium.papers.items.arithmetic import _false_positives, _misprinted_tests
from compendium.simulate.responses import SFREQ, Response, response_trials


def test_the_pooled_test_is_scipys_kruskal_wallis_with_ties_and_gaps():
    a, b = np.random.default_rng(0).integers(0, 9, (2, 12, 3)).astype(float)
    a[0], b = np.nan, b + 1
    higher, p = procedures.pooled_kruskal(a, b)
    assert higher
    assert p == pytest.approx(stats.kruskal(a[1:].ravel(), b.ravel()).pvalue)
    assert np.isnan(procedures.pooled_kruskal([1, 1], [1, 1])[1])


def test_pooling_keeps_its_level_only_if_the_values_are_independent():
    noise = np.random.default_rng(0).standard_normal((400, 2, 20, 5))
    rates = [
        np.mean([procedures.pooled_kruskal(*x)[1] < 0.05 for x in values])
        for values in (noise, noise + 2 * noise[..., :1])
    ]
    assert rates[0] == pytest.approx(0.05, abs=0.03)
    assert rates[1] > 0.25


@pytest.mark.slow
def test_independent_white_noise_passes_the_bootstrap_level_at_its_rate():
    noise, freqs = np.random.default_rng(0).standard_normal((200, 500)), np.array([10.0, 20.0])
    level = procedures.bootstrap_level(noise[:2], 125, freqs, n_resamples=120)
    pairs = np.arange(200).reshape(100, 2).tolist()
    maps = compendium.wavelet_coherence(noise, 125, freqs=freqs, pairs=pairs)
    assert (maps > level).where(~maps["edge"]).mean() == pytest.approx(0.05, abs=0.015)


def test_links_are_found_in_their_direction_and_seldom_in_noise():
    rng, ends = np.random.default_rng(0), {"source": list("abc"), "target": list("abc")}
    noise = xr.DataArray(rng.standard_normal((60, 10, 3, 3)), ends, ("run", "subject", *ends))
    assert np.mean([procedures.tested_links(x, directed=True).min() < 0.05 for x in noise]) < 0.12
    linked = noise[0].copy()
    linked.loc[:, "c", "a"] += 5
    p = procedures.tested_links(linked, directed=True)
    assert (len(p), list(p.index[p < 0.05])) == (6, [("c", "a")])
    assert len(procedures.tested_links(linked, directed=False)) == 3


def maps_of(trials):
    maps = compendium.erp_measures(trials, SFREQ, freqs=octave_freqs(2, 14), tmin=-0.8)
    return maps.rename(se="evoked_power")


@pytest.mark.parametrize(
    ("response", "rule", "kind"),
    [
        (Response(reset=1), kinds.locked_response, "resetting, no power increase"),
        (Response(reset=1, gain=1.6), kinds.locked_response, "resetting, power increase"),
        (Response(gain=0.4), kinds.induced_response, "alpha decrease"),
        (Response(gain=2), kinds.induced_response, "alpha increase"),
    ],
)
def test_known_responses_are_sorted_into_their_kinds(response, rule, kind):
    found = rule(maps_of(response_trials(response, seed=0)).isel(channel=0), 52)
    assert found.kind == kind
    assert found.freq == pytest.approx(10, abs=2)


@pytest.mark.slow
def test_noise_is_seldom_given_a_kind():
    maps = maps_of(np.random.default_rng(0).standard_normal((52, 100, 201)))
    for rule in (kinds.locked_response, kinds.induced_response):
        assert sum(rule(maps.isel(channel=i), 52) is not None for i in range(100)) <= 10


def test_the_misprinted_tests_pass_over_a_subject_who_lacks_a_task():
    a = np.r_[np.nan, np.arange(9.0)]
    paper = Mock()
    _misprinted_tests(paper, {"apart": (a, a + 20), "alike": (a, a + 0.01)})
    text = paper.say.call_args.args[0]
    assert "would pass 2 of these 2 cells instead of 1" in text
    assert "none of them among the 1" in text
    assert "cannot have come" in text
    _misprinted_tests(paper, {"alike": (a, a + 0.01)})
    assert "cannot have come" not in paper.say.call_args.args[0]


def test_the_rate_of_false_positives_is_nominal_for_one_value_a_subject():
    values = np.random.default_rng(0).standard_normal((100, 2, 25))
    assert _false_positives(
        dict(zip(((i,) for i in range(100)), values, strict=True))
    ) == pytest.approx(0.05, abs=0.025)
