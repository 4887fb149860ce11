"""What a study with sources may ask, and which places and caps it may have."""

import pandas as pd
import pytest

import compendium
from compendium import InputError
from compendium.cohort.brain.cap import check_cover
from compendium.cohort.brain.places import load_places, network_regions, study_places
from compendium.methods.core.electrodes import positions

EMOTIV = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4"
FRONT = "Fp1 Fp2 AF3 AF4 F7 F5 F3 F1 Fz F2 F4 F6 F8 FC5 FC3 FC1 FCz FC2 FC4 FC6 C3 Cz C4"


def study(**settings):
    return compendium.load_study({"recordings": "{subject}.edf", "sources": "auto"} | settings)


def test_sources_change_the_defaults():
    assert study().measures == ["power", "mim"]
    assert study().asked_for() == {"sources"}
    assert study(sources="none").measures == ["power", "msc", "plv"]
    assert study(Measures=["wpli"]).graphs.measures_among(["wpli"]) == []


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"measures": ["power", "plv", "wpli", "pdc"]}, "plv and pdc would measure leakage.*mim"),
        ({"measures": ["mim"], "sources": "none"}, "mim needs sources"),
        ({"reference": "csd"}, "such as average"),
        ({"graphs": {}}, "ghosts"),
        ({"surrogates": {}}, "leave out surrogates"),
        ({"events": {"tmin": -1, "tmax": 1}}, "no sign"),
        ({"robustness": {"other": {"reference": "bipolar"}}}, "robustness.other: .*average"),
    ],
)
def test_what_means_nothing_there_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        study(**settings)


@pytest.mark.parametrize(("own", "other"), [("auto", "swapped"), ("lcmv", "eloreta")])
def test_the_alternative_is_the_other_inverse(own, other):
    (found,) = study(sources={"inverse": own}, robustness="auto").alternatives().values()
    assert found.sources.inverse == other


@pytest.mark.parametrize(("cap", "words"), [(EMOTIV, "at least 16"), (FRONT, "too little.*O1")])
def test_a_cap_must_cover_the_head(cap, words):
    with pytest.raises(InputError, match=words):
        check_cover(positions(cap.split()))


@pytest.mark.slow
def test_the_atlas_has_135_places_in_five_networks():
    places = load_places(None)
    regions = network_regions(places)
    assert places["name"].nunique() == 135
    assert len(regions) == 5 + 10 + 1
    assert sum(len(each.pairs) for each in regions.values()) == 2 * (135 * 134 // 2)
    pd.testing.assert_frame_equal(load_places(places), places, check_dtype=False)


@pytest.mark.slow
def test_a_table_is_read_as_papers_print_it(tmp_path):
    (tmp_path / "p.csv").write_text("Name;X;Y;Z\nhand;−38;−22,5;56\n007;38;-22;56\n", "utf-8")
    places = load_places(tmp_path / "p.csv")
    assert places.values.tolist() == [["hand", -38, -22.5, 56, ""], ["007", 38, -22, 56, ""]]
    assert list(network_regions(places)) == ["all"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("hand,-38,-22,56\nhat,0,0,110", "outside.*: 'hat'$"),
        ("a,0,0,40\na,0,20,40", "name of its own: 'a'"),
        ("a,0,,40", "numbers: 'a'"),
        ("a,-0.038,-0.022,0.056\nb,0.038,-0.022,0.056", "in mm"),
        ("", "a row for each place"),
    ],
)
def test_a_wrong_place_is_refused_by_name(tmp_path, rows, words):
    (tmp_path / "p.csv").write_text(f"name,x,y,z\n{rows}\n")
    with pytest.raises(InputError, match=words):
        load_places(tmp_path / "p.csv")


@pytest.mark.slow
def test_a_place_may_have_the_name_of_an_electrode(tmp_path):
    (tmp_path / "p.csv").write_text("name,x,y,z\nT3,-50,-20,0\nm1,-38,-22,56\n")
    own = study(sources={"places": str(tmp_path / "p.csv")}, regions={"r": ["T3", "m1"]})
    assert len(study_places(own)) == 2


@pytest.mark.slow
def test_regions_must_name_places():
    with pytest.raises(InputError, match=r"regions\.back: .*O1.*regions list places"):
        study_places(study(regions={"back": ["O1"]}))
