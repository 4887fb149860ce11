import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr

from compendium import Chapter, InputError
from compendium.publish import chapter as module
from compendium.publish.exercises import judge_function, judge_value
from compendium.publish.notebooks import check_injected
from compendium.publish.pages import KEY


@pytest.fixture
def shown(monkeypatch):
    entries = []
    monkeypatch.setattr(module, "publish_display_data", lambda _, meta: entries.append(meta[KEY]))
    with plt.rc_context():
        yield entries


@pytest.mark.parametrize(
    ("answer", "expected", "right"),
    [
        (0.52, 0.5, True),
        (0.56, 0.5, False),
        (np.nan, 0.5, False),
        (None, 0.5, False),
        ("half", 0.5, False),
        ([1, 2], np.array([1.0, 2.0]), True),
        (1, [1, 1], False),
        ("PLV", "plv", True),
        (np.True_, True, True),
        (False, True, False),
    ],
)
def test_an_answer_is_checked(answer, expected, right, shown, tmp_path):
    Chapter("01_x", "demo", tmp_path).check(answer, expected, tolerance=0.05)
    assert shown[0]["right"] is right


def test_a_simulated_cohorts_figure_says_so_and_is_saved_twice(shown, tmp_path):
    fig, _ = plt.subplots()
    Chapter("01_x", "demo", tmp_path).figure(fig, "empty", "Axes.", alt="Nothing.", data="cohort")
    assert shown[0]["text"] == "Axes. (Simulated cohort.)"
    assert [text.get_text() for text in fig.texts] == ["Simulated cohort"]
    assert sorted(path.name for path in tmp_path.glob("*/*")) == ["01_empty.pdf", "01_empty.png"]


def test_an_absent_measure_gets_a_reason(shown, noise, write_fif, write_study, tmp_path):
    write_fif("a", noise(), sfreq=50)
    chapter = Chapter("01_x", write_study(), tmp_path / "out")
    assert chapter.measure("plv")["band"] == "alpha"
    assert chapter.measure("wpli") is None
    assert "add wpli to the measures" in shown[0]["text"]
    assert chapter.measure("plv", "beta") is None
    assert "beta reaches the Nyquist frequency" in shown[1]["text"]
    with pytest.raises(InputError, match="did you mean 'beta'"):
        chapter.measure("plv", "bta")


def test_a_misspelt_papermill_parameter_is_refused():
    defaults = "study = 'demo'\nout = None"
    check_injected(["", defaults, "# Parameters\nout = 'x'\n", "import compendium"])
    with pytest.raises(InputError, match="unknown parameter 'studdy'; did you mean 'study'"):
        check_injected(["", defaults, "# Parameters\nstuddy = 'x'\n", "import compendium"])


def unanswered(x):
    raise NotImplementedError


@pytest.mark.parametrize(
    ("function", "right", "words"),
    [
        (np.var, True, "agrees with the package"),
        (np.std, False, "Square it"),
        (lambda x: x, False, "has the shape (9,)"),
        (lambda x: 1 / 0, False, "raised ZeroDivisionError"),
        (lambda x: None, False, "not with print"),
        (unanswered, False, "No answer yet"),
        (lambda x: 100 * np.var(x), False, "percentage"),
        (lambda x: 1.0, False, "from the package's"),
    ],
)
def test_a_function_is_tried_on_fresh_input(function, right, words):
    verdict = judge_function(
        function, np.var, lambda rng: (rng.normal(size=9),), 1e-9, {"Square it.": np.std}
    )
    assert verdict[0] == right
    assert words in verdict[1]


@pytest.mark.parametrize(
    ("answer", "expected", "words"),
    [
        (20, 0.2, "percentage"),
        (0.0125, 12.5, "milliseconds"),
        (2.6, 2.645, "more decimals"),
        (2.5, 2.645, "A way to start"),
        (0, 0.2, "A way to start"),
        (0.33, 0.2, "Halved"),
        ("20%", 0.2, "plain numbers"),
        (np.eye(2), 0.2, "shape (2, 2)"),
        (xr.Dataset({"N": 0.2}), 0.2, "Dataset"),
        ([xr.DataArray([0.2]), xr.DataArray(0.4)], [0.2, 0.4], "is right."),
        ([xr.DataArray([True]), np.False_], [True, False], "is right."),
        (xr.DataArray(["D5"]), "d5", "is right."),
        ("true", True, "is right."),
    ],
)
def test_an_answer_in_another_form_is_accepted_or_told_so(answer, expected, words):
    right, text = judge_value(answer, expected, 0.01, "Think.", {"Halved.": 1 / 3})
    assert words in text
    assert right == (words == "is right.")
