import pytest

from compendium.cohort.discovery.samples import SAMPLES, open_sample, sample_path


@pytest.mark.slow
@pytest.mark.parametrize("name", ["eyes closed", "arithmetic", "visual task"])
def test_a_recording_opens_with_names_and_positions(name, real_data, monkeypatch):
    monkeypatch.setenv("COMPENDIUM_DATA", str(real_data))
    raw = open_sample(sample_path(name))
    assert {"O1", "Cz"} < set(raw.get_montage().ch_names)
    assert 1e-6 < raw.get_data("O1").std() < 2e-4


def test_nothing_is_found_or_downloaded_unasked(monkeypatch, tmp_path):
    monkeypatch.delenv("COMPENDIUM_DATA", raising=False)
    monkeypatch.setenv("COMPENDIUM_CACHE", str(tmp_path))
    assert [sample_path(name) for name in SAMPLES] == [None] * 18
    assert not list(tmp_path.iterdir())
