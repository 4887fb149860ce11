"""Sources from the lead field to the report. The simulated head is not the package's."""

import sys
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest

import compendium
from compendium.cohort.brain import template
from compendium.cohort.brain.cap import on_template
from compendium.cohort.brain.filters import Filters, usable_patterns
from compendium.cohort.brain.places import XYZ, atlas
from compendium.cohort.drafting.check import check
from compendium.cohort.readers.positions import cap_points
from compendium.methods.core.electrodes import positions
from compendium.methods.core.places import flattened
from compendium.publish.chapter import Chapter
from compendium.publish.sections import sources as section
from compendium.publish.summary import summary_page

sys.path.append(str(Path(__file__).parents[3] / "benchmarks"))
import sources as simulation

# One worker takes them all, so that the head model is computed once.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("sources")]
CAP = simulation.CAPS[64]
ENDS = np.array([[-38.0, -22, 50], [28, -78, 20]])
CONDITIONS = {"a": {"seconds": 40}, "b": {"seconds": 40, "linked": True}}


@pytest.fixture
def folder(tmp_path):
    simulation.write_subject(tmp_path, "1", ENDS, CONDITIONS, np.random.default_rng(0))
    return tmp_path


def read(folder, condition="b"):
    return mne.io.read_raw(folder / f"1_{condition}_raw.fif", preload=True, verbose="error")


def own_places(folder):
    pd.DataFrame(ENDS, columns=XYZ).assign(name=["hand", "eye"]).to_csv(folder / "p.csv")
    return {"places": str(folder / "p.csv")}


def test_the_lead_field_resembles_that_of_spheres():
    places = atlas()[simulation.in_the_brain(atlas()[XYZ].to_numpy())]
    ours = Filters(positions(CAP), places, usable_patterns(np.eye(64))).lead_field
    info, sphere = simulation.other_head()
    points = places[XYZ].to_numpy() / 1000
    space = mne.setup_volume_source_space(pos={"rr": points, "nn": points}, verbose="error")
    theirs = mne.make_forward_solution(info, None, space, sphere, verbose="error")["sol"]["data"]
    ours, theirs = (pd.DataFrame(each.reshape(64, -1)) for each in (ours, theirs))
    assert ours.corrwith(theirs).median() > 0.97
    assert 0.5 < (1000 * ours.std() / theirs.std()).median() < 2  # µV per nA·m, and V per A·m


def test_the_skull_is_where_mne_drops_places():
    points = np.random.default_rng(0).uniform(-0.08, 0.08, (200, 3))
    kept = template.forward(on_template(positions(CAP)), points)["src"][0]["inuse"]
    assert 40 < kept.sum() < 160
    assert (template.inside_skull(points) == kept).all()


def test_numbered_electrodes_land_where_their_names_would():
    named = on_template(positions(CAP))
    places = {f"E{i}": flattened(cap_points("colin27_1005")[name]) for i, name in enumerate(CAP)}
    found = np.array(list(on_template(places).values()))
    assert np.linalg.norm(found - list(named.values()), axis=1).mean() < 0.01


def test_a_planted_link_is_found(folder):
    cohort = simulation.cohort_in(folder)
    assert simulation.miss(cohort, ENDS) < 30
    assert cohort.channels == cohort.places["name"].tolist()
    assert cohort.table.groupby("measure")["region"].nunique().to_dict() == {"mim": 16, "power": 6}
    written = pd.read_csv(cohort.write_tables() / "places.csv")
    assert written.columns.tolist() == ["name", "x", "y", "z", "network"]


def test_blinks_and_cleaning_leave_the_link(tmp_path):
    # One short recording of 32 channels shows only a strong link, with or without blinks.
    strong = {name: own | {"gains": 3} for name, own in CONDITIONS.items()}
    simulation.write_subject(tmp_path, "1", ENDS, strong, np.random.default_rng(1), 32, True)
    for components in ("auto", "whole"):
        cohort = simulation.cohort_in(tmp_path, clean={"components": components}, measures=["mim"])
        assert simulation.miss(cohort, ENDS) < 30


def test_every_allowed_measure_ignores_the_reference(folder):
    measures = ["power", "relative_power", "mim", "wpli", "imcoh", "aec_orth", "psi"]
    settings = {"sources": own_places(folder), "measures": measures}
    settings["bands"] = {"theta": (4, 8), "alpha": (8, 13)}
    one = simulation.cohort_in(folder, **settings)
    other = simulation.cohort_in(folder, reference="average", **settings)
    for name in measures:
        np.testing.assert_allclose(one.measure(name), other.measure(name), 1e-3, 1e-5)


def test_the_strongest_orientation_carries_the_link(tmp_path):
    for subject in range(4):  # in one alone, it can be the background's
        simulation.write_subject(
            tmp_path, subject, ENDS, CONDITIONS, np.random.default_rng(subject)
        )
    wpli = simulation.cohort_in(tmp_path, sources=own_places(tmp_path), measures="wpli").measure(
        "wpli"
    )
    unlinked, linked = wpli.sel(source="hand", target="eye").groupby("condition").mean()
    assert linked > 2 * unlinked


def test_a_channel_interpolated_in_one_condition_makes_no_difference(folder):
    raw = read(folder, "a")
    raw.info["bads"] = ["C3", "Oz"]
    raw.save(folder / "1_b_raw.fif", overwrite=True, verbose="error")
    clean = {"components": "off", "mains": "off"}
    cohort = simulation.cohort_in(folder, clean=clean, robustness="auto")
    assert "C3" in cohort.quality["channels_interpolated"].iloc[1]
    for each in (cohort, *cohort.alternatives.values()):
        for name in ("power", "mim"):
            np.testing.assert_allclose(*each.measure(name).values, rtol=1e-4)


def test_conditions_share_their_filters(folder):
    before = simulation.cohort_in(folder).measure("mim").sel(condition="a")
    read(folder).crop(0, 25).save(folder / "1_b_raw.fif", overwrite=True, verbose="error")
    after = simulation.cohort_in(folder).measure("mim").sel(condition="a")
    assert abs(after - before).max() > 1e-3


def test_a_study_cannot_be_asked_for_leakage(folder):
    with pytest.raises(compendium.InputError, match="leakage"):
        simulation.cohort_in(folder).measure("plv")
    with pytest.raises(compendium.InputError, match="covers too little"):
        simulation.cohort_in(folder, channels=CAP[:28]).measure("mim")


def test_conditions_that_share_too_little_of_a_cap_are_named(folder):
    for condition, lost in {"a": "T7 FT7 FC5 C5 TP7 F7", "b": "CP5 C3 P7 P5 FC3 CP3 P9 F5"}.items():
        raw = read(folder, condition).drop_channels(lost.split())
        raw.save(folder / f"1_{condition}_raw.fif", overwrite=True, verbose="error")
    cohort = simulation.cohort_in(folder)
    (reason,) = set(cohort.failures("mim").values())
    assert "all conditions of 1 share" in reason
    assert "The caps differ" in " ".join(cohort.notes)


def test_check_names_a_hypothesis_about_electrodes(folder):
    claim = {"measure": "power", "region": "back", "contrast": ["a", "b"], "direction": "lower"}
    found = check(simulation.cohort_in(folder, hypotheses=[claim]).study)
    assert found.status == 0
    assert "cannot be tested: unknown region 'back'" in found.text


def test_to_sources_recovers_a_dipole_s_signal(folder):
    rng = np.random.default_rng(2)
    background = read(folder, "a").get_data()
    points = simulation.near_the_atlas(5, 3, rng)
    truth = simulation.in_alpha(rng.normal(size=background.shape[1]))
    likeness, misses = [], []
    for point, pattern in zip(points, simulation.patterns(points, rng).T, strict=True):
        # At its best electrode, it is as strong as the background in the band.
        source = np.outer(pattern / abs(pattern).max(), 5e-6 * truth / truth.std())
        found = compendium.to_sources(background + source, 128, band=(8, 13), channels=CAP)
        each = abs(np.corrcoef(truth, found)[0, 1:])
        best = found[each.argmax()]
        likeness.append(each.max())
        misses.append(np.linalg.norm(point - [best.x, best.y, best.z]))
    assert np.median(likeness) > 0.6
    assert max(misses) < 30


def test_to_sources_takes_epochs_and_needs_names(folder):
    raw = read(folder)
    epochs = mne.make_fixed_length_epochs(raw.pick(simulation.CAPS[19]), 10, verbose="error")
    with pytest.warns(UserWarning, match="only 19 electrodes"):
        found = compendium.to_sources(epochs, band=(8, 13))
    assert found.sizes == {"epoch": 4, "channel": 135, "time": 1280}
    with pytest.raises(ValueError, match="names or positions are known"):
        compendium.to_sources(raw.get_data(), 128, band=(8, 13))


def test_the_report_draws_one_link_and_names_the_traps(tmp_path):
    rng = np.random.default_rng(4)
    for subject in range(5):
        simulation.write_subject(tmp_path, subject, ENDS, CONDITIONS, rng, 19)
    claim = {"measure": "mim", "band": "alpha", "region": "all", "direction": "higher"}
    cohort = simulation.cohort_in(tmp_path, hypotheses=[claim | {"contrast": ["a", "b"]}])
    page = summary_page(cohort).replace("\\", "")
    for words in ("differs most in this direction", "power alone", "template", "only 19", "LCMV"):
        assert words in page
    chapter = Chapter("10_sources", cohort.study, cohort.out)
    section.show_resolution(chapter)
    section.show_findings(chapter)
    assert len(list((cohort.out / "figures").glob("10_*.png"))) == 3


def real_changes(real_data, out, runs, **settings):
    """Each place's alpha power in dB, with a column for each condition."""
    for run in runs:
        name = f"S001R{run}.edf"
        (out / name).write_bytes((real_data / "eegmmidb" / name).read_bytes())
    study = {"sources": "auto", "measures": ["power"], "bands": {"alpha": (8, 13)}} | settings
    cohort = compendium.Cohort(study, out / "out")
    power = cohort.measure("power").sel(band="alpha").swap_dims(recording="condition")
    return cohort.places.set_index("name").join(10 * np.log10(power.to_pandas().T))


def test_closed_eyes_raise_occipital_alpha(real_data, tmp_path):
    files = f"{tmp_path}/S{{subject}}R{{condition}}.edf"
    places = real_changes(real_data, tmp_path, ["01", "02"], recordings=files, clean="auto")
    top = (places["02"] - places["01"]).nlargest(10).index
    assert (places.loc[top, "network"] == "occipital").sum() >= 8


def test_a_fist_lowers_mu_at_the_opposite_hand_area(real_data, tmp_path):
    settings = {"conditions_from": "states", "window": 2}
    settings["recordings"] = f"{tmp_path}/S{{subject}}R{{run}}.edf"
    places = real_changes(real_data, tmp_path, ["03", "07", "11"], **settings)
    for fist, x in {"T1": 38, "T2": -38}.items():
        lowest = places.loc[(places[fist] - places["T0"]).idxmin(), XYZ]
        assert np.linalg.norm(lowest - [x, -22, 56]) < 30
