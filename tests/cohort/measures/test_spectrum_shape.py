import mne
import numpy as np
import pytest

from compendium import Cohort
from compendium.publish.sections.methods_text import methods_paragraphs

NAMES = ["power", "relative_power", "peak_frequency", "aperiodic_exponent", "trgc"]


@pytest.mark.slow
def test_they_reach_the_tables_the_statistics_and_the_methods(noise, write_fif, open_cohort):
    for group, freq in (("young", 11), ("old", 8.5)):
        for subject in range(3):
            values = noise(seed=int(freq) + 10 * subject)
            values[4:] += 10 * np.sin(2 * np.pi * freq * np.arange(2000) / 100 + [[0], [1]])
            values[0, 2:] += values[4, :-2] - 10 * np.sin(2 * np.pi * freq * np.arange(1998) / 100)
            write_fif(f"{group}_{group}{subject}", values)
    cohort = open_cohort(
        recordings="{group}_{subject}_raw.fif",
        groups=["young", "old"],
        measures=NAMES,
        regions={"back": ["P3", "P4"], "front": ["F4", "C4"], "forwards": [["P3", "F3"]]},
    )
    rows = cohort.statistics.set_index(["measure", "region", "band"]).sort_index()
    peak = rows.loc["peak_frequency", "back"]
    assert list(peak.index) == ["none"]
    assert peak[["mean_a", "mean_b"]].values[0] == pytest.approx([11, 8.5], abs=0.1)
    assert ("peak_frequency", "front", "none") not in rows.dropna(subset="p").index
    assert "no peak stands out" in cohort.parameters("peak_frequency")["note"].iloc[0]
    assert abs(rows.loc[("aperiodic_exponent", "front", "none"), "mean_a"]) < 0.15
    share = rows.loc[("relative_power", "front", "beta"), "mean_a"]
    assert share == pytest.approx(17 / 44, abs=0.03)
    assert rows.loc[("trgc", "forwards", "beta"), "mean_a"] > 1
    text = " ".join(methods_paragraphs(cohort))
    for words in ("by Welch's method", "Relative power", "peak frequency", "fooof", "reversed"):
        assert words in text


@pytest.mark.slow
def test_real_alpha_peaks_with_the_eyes_closed(real_data, tmp_path):
    for run, condition in (("01", "open"), ("02", "closed")):
        raw = mne.io.read_raw_edf(real_data / "eegmmidb" / f"S001R{run}.edf", verbose="error")
        raw.pick(["O1..", "Oz..", "O2..", "Pz.."]).save(tmp_path / f"s_{condition}_raw.fif")
    (tmp_path / "study.yml").write_text(
        f"recordings: '{{subject}}_{{condition}}_raw.fif'\nconditions: [open, closed]\n"
        f"measures: {NAMES}\nreject: {{amplitude: 1000}}"
    )
    cohort = Cohort(tmp_path / "study.yml", tmp_path / "out", jobs=1)
    values = {name: cohort.measure(name).values for name in NAMES}
    assert values["peak_frequency"][1] == pytest.approx(10, abs=0.5)
    opened, closed = values["relative_power"][:, :3, 2]
    assert (closed > 3 * opened).all()
    assert ((values["aperiodic_exponent"] > 1) & (values["aperiodic_exponent"] < 2.5)).all()
    assert np.isfinite(values["trgc"]).all()
