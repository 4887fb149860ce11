import numpy as np
import pytest

from compendium.cohort.discovery.discover import survey
from compendium.cohort.discovery.variables import read_variables
from compendium.cohort.settings.study import Study

AGES = ["21,5", "", "30", "44.25", "n/a", "25", "38", "27", "52", "33"]
SEXES = ["F", "f", "M", "m ", "F", "M", "F", "F", "M", "M"]


def read(folder, columns, **settings):
    for number in range(10):
        (folder / f"s{number}.edf").write_text(str(number))
    columns = {"Subject": [f"S{i:02}" for i in range(10)], "Arm": "aaaaabbbbb", **columns}
    lines = [columns, *zip(*columns.values(), strict=True)]
    (folder / "people.csv").write_text("\n".join(";".join(line) for line in lines))
    given = {"participants": "people.csv", "group": "arm"} | settings
    study = Study(recordings="{subject}.edf", **given).at(folder)
    return read_variables(study, survey(study)[0])


def test_empty_cells_decimal_commas_and_mixed_case_read_right(tmp_path):
    found = read(tmp_path, {"AGE": AGES, "Sex": SEXES}, covariates=["age", "sex"])
    assert not found.problems
    np.testing.assert_equal(found.table["age"].values[:5], [21.5, np.nan, 30, 44.25, np.nan])
    assert "".join(found.table["sex"]) == "FFMMFMFFMM"
    assert found.notes == ["Subjects with no age are left out of the tests that use it: s1, s4."]


@pytest.mark.parametrize(
    ("cells", "problem"),
    [
        ("xxxxxyyyyy", "'v' is confounded with the groups a and b"),
        ("1111122222", "'v' is confounded with the groups a and b"),
        ("xxzzzyyyww", "'v' is confounded with the groups a and b"),
        ("1111111111", "for every subject"),
        (["89+", *AGES[1:]], "has '89+' for s0"),
        (["1,204", *["987"] * 9], "decimals or for thousands"),
        (["female", *SEXES[1:]], "spell each category one way"),
        ([f"{n} years" for n in range(10)], "has 10 categories"),
        ([*"12345", *[""] * 5], "fewer than two subjects of the group b"),
    ],
)
def test_a_covariate_that_would_mislead_is_refused_by_name(tmp_path, cells, problem):
    (found,) = read(tmp_path, {"v": cells}, covariates="v").problems
    assert problem in found


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({"correlate": "sex"}, "correlate: 'sex' must hold numbers"),
        ({"covariates": "aeg"}, "did you mean 'age'"),
        ({"covariates": "age", "group": None}, "no test would use age"),
        ({"correlate": "age", "group": None, "participants": None}, "so give `participants`"),
    ],
)
def test_a_setting_that_cannot_be_obeyed_is_refused(tmp_path, settings, problem):
    (found,) = read(tmp_path, {"age": AGES, "sex": SEXES}, **settings).problems
    assert problem in found


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        ("1231231231", "taken as a quantity"),
        (["999", *AGES[1:]], "stands for a missing one"),
        ([str(20 + n) for n in range(10)], "does not overlap"),
    ],
)
def test_a_doubtful_covariate_is_named(tmp_path, cells, note):
    found = read(tmp_path, {"v": cells}, covariates="v")
    assert not found.problems
    assert note in " ".join(found.notes)


def test_a_score_that_follows_a_covariate_is_refused_if_nothing_is_left(tmp_path):
    columns = {"years": "1928374655", "same": "1928374655", "close": "1928374656"}
    (problem,) = read(tmp_path, columns, covariates="years", correlate="same").problems
    assert "nothing is left of 'same'" in problem
    found = read(
        tmp_path, columns, covariates="years", correlate="close", statistics={"test": "rank"}
    )
    assert not found.problems
