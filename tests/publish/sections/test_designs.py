import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import yaml

from compendium.cohort.comparing.findings import findings_in
from compendium.cohort.outputs import write_outputs
from compendium.cohort.results import Cohort
from compendium.errors import InputError
from compendium.publish.chapter import Chapter
from compendium.publish.sections import designs as sections
from compendium.publish.sections import finding_values
from compendium.publish.sections.methods_statistics import statistics_sentences

pytestmark = pytest.mark.slow
SCORE = "Number of subtractions"


def study_file(folder, eegmat, people, **changes):
    people.to_csv(folder / "people.csv")
    settings = {
        "recordings": f"{eegmat}/{{subject}}_{{condition}}.edf",
        "participants": "people.csv",
        "group": "Count quality",
        "groups": {0: "poor", 1: "good"},
        "conditions": {1: "rest", 2: "task"},
        "covariates": ["Age", "Gender"],
        "correlate": [SCORE],
        "segment": {"duration": 11},
        "window": 2,
        "measures": ["power"],
        "bands": {"alpha": [8, 13]},
    }
    (folder / "study.yml").write_text(yaml.safe_dump(settings | changes))
    return folder / "study.yml"


@pytest.fixture(scope="module")
def people(real_data):
    table = pd.read_csv(real_data / "eegmat" / "subject-info.csv", index_col="Subject")
    table.loc["Subject03", "Age"] = np.nan
    return table


@pytest.fixture(scope="module")
def cohort(real_data, people, tmp_path_factory):
    folder = tmp_path_factory.mktemp("eegmat")
    found = Cohort(study_file(folder, real_data / "eegmat", people), folder / "out")
    write_outputs(found)
    return found


def first(table):
    return findings_in(table.query("region == 'all'"))[0]


def test_eegmat_allows_for_age_and_sex_as_statsmodels_does(cohort, people):
    rest = cohort.table.query("region == 'all' and condition == 'rest'").join(people, on="subject")
    rest = rest.assign(db=10 * np.log10(rest["value"]), score=rest[SCORE])
    written = {
        n: pd.read_csv(cohort.out / f"tables/{n}.csv") for n in ("statistics", "correlations")
    }
    fit = smf.ols("db ~ Q('Count quality') + Age + Gender", rest).fit(cov_type="HC3", use_t=True)
    assert first(written["statistics"]).p == pytest.approx(fit.pvalues["Q('Count quality')"])
    fit = smf.ols("db ~ score + Age + Gender", rest).fit()
    assert first(written["correlations"]).p == pytest.approx(fit.pvalues["score"])
    assert any("no Age" in note and "Subject03" in note for note in cohort.notes)


def test_the_plots_show_what_the_tests_say(cohort):
    for values, row in (
        (finding_values.adjusted_values, first(cohort.statistics)),
        (finding_values.changes, first(cohort.interactions)),
    ):
        means = values(cohort, row).set_index("group")["fitted"].to_dict()
        assert means["good"] - means["poor"] == pytest.approx(row.difference)
    row = first(cohort.correlations)
    dots = finding_values.scores(cohort, row)
    assert [dots["x"].corr(dots["y"]), len(dots)] == pytest.approx([row.effect, 11])
    chapter = Chapter("08_statistics", cohort.study, cohort.out)
    for show in (sections.show_adjusted, sections.show_interactions, sections.show_correlations):
        show(chapter)
    assert len(list((cohort.out / "figures").glob("08_*_1.pdf"))) == 3


def test_the_people_and_the_methods_are_described(cohort):
    table = sections.people_table(cohort)
    assert table.loc["Gender"].tolist() == ["4 F, 1 M", "6 F, 1 M"]
    assert table.loc["Age", "good"] == "19.2 ± 3.5 (16 to 26); 1 unknown"
    text = " ".join(statistics_sentences(cohort))
    assert "allowed for Age and Gender" in text
    assert "left out 1 subject" in text


def test_the_tests_follow_an_edit_of_the_table(cohort, people, real_data, tmp_path):
    before = first(cohort.correlations).effect
    flipped = people.assign(**{SCORE: -people[SCORE]})
    study = study_file(cohort.study.folder, real_data / "eegmat", flipped)
    assert first(Cohort(study, cohort.out).correlations).effect == pytest.approx(-before)
    confounded = study_file(tmp_path, real_data / "eegmat", people, covariates="Count quality")
    with pytest.raises(InputError, match="'Count quality' is confounded"):
        Cohort(confounded, tmp_path / "out")
