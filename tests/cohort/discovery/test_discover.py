import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from compendium.cohort.discovery.discover import discover
from compendium.cohort.settings.study import Study
from compendium.errors import InputError


def find(folder, files, recordings, texts=(), **settings):
    names = files.split() if isinstance(files, str) else files
    for name, content in ({name: name for name in names} | dict(texts)).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")
    return discover(Study(recordings=recordings, **settings).at(folder))


def cells(inventory):
    return [(r.subject, r.group, r.condition) for r in inventory.recordings]


def with_table(folder, files, table, **settings):
    texts = {"people.csv": table}
    return find(
        folder, files, "{subject}.edf", texts, participants="people.csv", group="group", **settings
    )


WORD = st.from_regex(r"[a-z0-9é]{1,4}", fullmatch=True)


@given(
    st.sets(WORD, min_size=1, max_size=3),
    st.sets(WORD, min_size=1, max_size=2),
    st.sampled_from(
        [
            "s{subject}_{condition}.edf",
            "x {condition}/[{subject}].edf",
            "a{subject}/b{subject}-{condition}.edf",
        ]
    ),
)
def test_a_pattern_gives_back_the_labels_that_filled_it(tmp_path_factory, subjects, tasks, pattern):
    names = [pattern.format(subject=s, condition=c) for s in subjects for c in tasks]
    found = find(tmp_path_factory.mktemp("pattern"), names, pattern)
    assert sorted(cells(found)) == sorted((s, "", c) for s in subjects for c in tasks)


def test_levels_are_renamed_and_ordered_and_runs_pooled(tmp_path):
    files = "S10_1_r1.edf S2_2_r10.edf S2_2_r2.EDF S2_1_r1.edf S2_3_r1.edf S3-1.edf"
    found = find(tmp_path, files, "S{subject}_{condition}_r{run}.edf", conditions={2: "b", 1: "a"})
    assert cells(found) == [("2", "", "b"), ("2", "", "a"), ("10", "", "a")]
    assert [s.name for s in found.recordings[0].sources] == ["S2_2_r2.EDF", "S2_2_r10.edf"]
    assert [(r.label, why) for r, why in found.left_out] == [
        ("2 (3)", "the condition '3' is not in `conditions`")
    ]
    assert "does not match: S3-1.edf" in found.notes[0]
    assert "no file for the condition b: 10" in found.notes[1]


def test_a_name_that_splits_two_ways_is_settled_or_refused(tmp_path):
    pattern, files = "{subject}_{condition}.edf", "a_1_eyes_open.edf a_2_eyes_open.edf"
    with pytest.raises(InputError, match=r"more than one way.*List the `conditions`"):
        find(tmp_path, files, pattern)
    found = find(tmp_path, files, pattern, conditions=["eyes_open"])
    assert cells(found) == [("a_1", "", "eyes_open"), ("a_2", "", "eyes_open")]


def test_a_longer_condition_does_not_invent_a_subject(tmp_path):
    found = find(
        tmp_path,
        "s1_rest.edf s1_post_rest.edf",
        "{subject}_{condition}.edf",
        conditions=["rest"],
    )
    assert cells(found) == [("s1", "", "rest")]


def test_groups_that_number_their_own_subjects(tmp_path):
    files = "ctl/01.edf pat/01.edf"
    with pytest.raises(InputError, match=r"more than one group: 01 \(ctl and pat\).*\{number\}"):
        find(tmp_path, files, "{group}/{subject}.edf")
    found = find(tmp_path, files, "{group}/{number}.edf")
    assert cells(found) == [("ctl-01", "ctl", ""), ("pat-01", "pat", "")]


def test_paths_with_spaces_accents_backslashes_and_another_case(tmp_path):
    name = unicodedata.normalize("NFD", "Mes données/Zoé 1.edf")
    assert cells(find(tmp_path, [name], "mes données\\*.EDF")) == [("Zoé 1", "", "")]
    assert cells(find(tmp_path, [name], "Mes données/Zoé 1.edf")) == [("Zoé 1", "", "")]


def test_names_do_not_reveal_the_folders_above(tmp_path):
    (tmp_path / "study").mkdir()
    found = find(tmp_path / "study", "../raw/a/x.edf", "../raw/{subject}/x.edf")
    assert found.recordings[0].sources[0].name == "a/x.edf"


def test_side_files_belong_to_their_header(tmp_path):
    header = {"a.vhdr": "DataFile=old.eeg\nMarkerFile=old.vmrk\n"}
    (recording,) = find(tmp_path, "a.eeg a.vmrk", "{subject}.*", header).recordings
    assert [path.name for path in recording.sources[0].paths] == ["a.vhdr", "a.eeg", "a.vmrk"]


def test_shared_samples_do_not_pass_silently(tmp_path):
    found = find(tmp_path, "c.edf", "*.edf", {"a.edf": "same", "b.edf": "same"})
    assert found.notes == (
        "These files hold the same samples, so they are not independent: a.edf, b.edf.",
    )
    with pytest.raises(InputError, match=r"a\.vhdr and b\.vhdr read their samples from the same"):
        find(tmp_path, "a.eeg", "*.vhdr", dict.fromkeys(["a.vhdr", "b.vhdr"], "DataFile=a.eeg"))


def test_participants_match_loosely_and_mismatches_are_told(tmp_path):
    table = "No;Subject;Group\n8;7;Control\n7;sub-08;control. \n1;S9;patient\n2;10;n/a\n3;12;x\n"
    found = with_table(tmp_path, "007.edf 08.edf s09.edf 10.edf 11.edf", table)
    assert cells(found) == [("007", "Control", ""), ("08", "Control", ""), ("s09", "patient", "")]
    assert [(r.subject, why) for r, why in found.left_out] == [
        ("10", "no group is given"),
        ("11", "no group is given"),
    ]
    assert "1 participant without files: 12." in found.notes[1]
    assert "no row in people.csv: 11." in found.notes[2]


def test_007_and_7_stay_apart_when_both_exist(tmp_path):
    found = with_table(tmp_path, "007.edf 7.edf", "id,group\n7,b\n007,a\n")
    assert cells(found) == [("007", "a", ""), ("7", "b", "")]
    assert "007 and 7 are taken for different subjects" in found.notes[0]


@pytest.mark.parametrize(
    ("files", "table", "message"),
    [
        ("007.edf 7.edf", "id,group\n7,a", "the row 7 fits the subjects 007 and 7"),
        ("1.edf", "id,group\nC1,a\nP1,b", "subject 1 could be C1 or P1"),
        ("1.edf", "id,group\n1,a\n1,b", "1 is in the groups a and b"),
        ("C1.edf", "id,group\nP1,a", "rows of people.csv do not match"),
        ("7.edf 8.edf", "age,group\n7,a\n9,b", "rows of people.csv do not match"),
        ("1.edf", "id,gruop\n1,a", "did you mean 'gruop'"),
        ("1.edf 2.edf", "row,code,group\n1,2,a\n2,1,b", "both 'row' and 'code' could name"),
    ],
)
def test_doubtful_participants_are_refused(tmp_path, files, table, message):
    with pytest.raises(InputError, match=message):
        with_table(tmp_path, files, table)


def test_every_problem_is_listed_at_once(tmp_path):
    files, pattern = "a_rest_1.edf a_rest_2.edf a_task_1.edf", "{subject}_{condition}_*.edf"
    with pytest.raises(InputError) as caught:
        find(tmp_path, files, pattern, conditions=["rest", "tsak"], exclude=["b"], group="dx")
    assert len(str(caught.value).splitlines()) == 4
    for part in ("give `participants`", "did you mean 'task'", "exclude: unknown", "{run}"):
        assert part in str(caught.value)


def test_exclusion_is_recorded(tmp_path):
    found = find(tmp_path, "S01.edf S02.edf", "*.edf", exclude=["2"])
    assert [(r.subject, why) for r, why in found.left_out] == [("S02", "named in `exclude`")]


def test_a_table_of_files(tmp_path):
    table = "File;Subject;Group;Condition\nraw\\x.edf;007;a;Rest\nraw/y.edf;8;b;rest\n"
    found = find(tmp_path, "raw/x.edf raw/y.edf", "files.csv", {"files.csv": table})
    assert cells(found) == [("007", "a", "rest"), ("8", "b", "rest")]
    table += "raw/y.edf;9;b;rest\nraw/z.edf;10;b;rest\n"
    with pytest.raises(InputError, match=r"line 4: raw/y.edf is listed twice.*\n.*5: there is no"):
        find(tmp_path, "", "files.csv", {"files.csv": table})


def test_bids_sessions_tasks_and_runs(tmp_path):
    files = [
        f"sub-01/ses-{session}/eeg/sub-01_ses-{session}_task-{task}_run-{run}_eeg.edf"
        for session in "12"
        for task in ("rest", "sums")
        for run in "12"
    ]
    texts = {"participants.tsv": "participant_id\tdx\nsub-01\tx", "task-sums_events.tsv": "onset"}
    found = find(tmp_path, [*files, f"derivatives/{files[0]}"], ".", texts, group="dx")
    assert (found.groups, found.conditions) == (("x",), ("rest_1", "rest_2", "sums_1", "sums_2"))
    assert [len(r.sources[1].paths) for r in found.recordings] == [1, 1, 2, 2]
    assert find(tmp_path, "", ".", reading={"task": "rest"}).conditions == ("1", "2")
    with pytest.raises(InputError, match="did you mean 'rest'"):
        find(tmp_path, "", ".", reading={"task": "reset"})


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("{subjcet}.edf", "did you mean 'subject'"),
        ("{subject}.bdf", "no file matches.*where there is a.edf"),
        ("raw/{subject}.edf", "there is no folder"),
        (".", "holds no BIDS recordings"),
    ],
)
def test_a_pattern_that_finds_nothing_says_why(tmp_path, pattern, message):
    with pytest.raises(InputError, match=message):
        find(tmp_path, "a.edf", pattern)


def test_a_minus_beside_a_plus_is_a_group_and_1_is_1_point_0(tmp_path):
    assert with_table(tmp_path, "a.edf b.edf", "id,group\na,+\nb,-").groups == ("+", "-")
    assert with_table(tmp_path, "a.edf b.edf", "id,group\na,1\nb,1.0").groups == ("1",)
