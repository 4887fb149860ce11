from compendium.publish.staging import buttons


def test_a_launch_button_appears_only_with_a_repository():
    without = buttons("01_a", {"repository": {"url": ""}})
    assert "</handouts/01_a.ipynb>" in without
    assert "Binder" not in without
    config = {"repository": {"url": "https://example.org/eeg/", "branch": "term/1"}}
    assert "example.org%2Feeg/term%2F1?urlpath=lab/tree/lab/01_a.ipynb" in buttons("01_a", config)
