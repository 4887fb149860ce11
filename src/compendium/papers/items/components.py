"""Iordanidou (2012), chapter 4 and the appendix: single subjects' independent components."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr

import compendium
from compendium._moved import moved_names
from compendium.cohort.base.recording import Prepared
from compendium.cohort.measures.event_maps import component_maps, events_of
from compendium.figures.erp_maps import component_grid, draw_map, height, label_map
from compendium.papers.paper import Paper
from compendium.papers.verdicts import Verdict
from compendium.publish import markup

__getattr__ = moved_names(
    __name__, locked_kinds="papers.items.responses", induced_kinds="papers.items.responses"
)

_MEASURES = ["se", "pic", "psic", "erd"]


def decomposed(
    paper: Paper, group: str = "control", number: int = 1
) -> tuple[Prepared, xr.Dataset, xr.Dataset]:
    """One subject of a group: the recording, its decomposition, and its components' maps."""
    everyone = paper.variant().inventory.recordings
    chosen = [each for each in everyone if each.group in (group, "")][number - 1]
    cohort = paper.variant(exclude=[each.subject for each in everyone if each != chosen])
    prepared, fit = cohort.prepared(chosen), cohort.analysis("erp_ica")[chosen]
    maps = component_maps(prepared, events_of(paper.study), fit)
    maps["se"] = maps["evoked_power"] / maps["evoked_power"].max(["freq", "time"])
    return prepared, fit, maps


def main_areas(paper: Paper) -> Verdict:
    """Fig. 4.2, on the first map of PIC that has two areas, or else the nearest number."""
    maps = decomposed(paper)[2]["pic"]
    values = min(maps, key=lambda each: abs(len(compendium.main_activity(each)) - 2))
    freqs, times = values["freq"], values["time"]
    fig, axes = plt.subplots(1, 2, figsize=(8.5, 3.3), sharey=True)
    for ax in axes:
        image = draw_map(ax, values, (0, float(values.max())), marks=False)
        label_map(ax, freqs)
        ax.label_outer()
    places = []
    ax.contour(times, height(freqs, freqs), values, [0.8 * values.max()], colors="C1")
    for letter, area in zip(
        "ABCDEFGH", compendium.main_activity(values).itertuples(), strict=False
    ):
        y = height([area.freq], freqs)[0]
        ax.plot([times[0], area.time, area.time], [y, y, 0], "w--o", markevery=[1], linewidth=1)
        ax.annotate(letter, (area.time, y), (12, 6), textcoords="offset points", color="white")
        places.append(f"{letter} at {markup.number(area.time)} s and {area.freq:.1f} Hz")
    fig.colorbar(image, ax=axes, label="PIC")
    paper.draw(
        fig,
        f"Component {values['component'].item()} of the first control. On the right, the areas "
        "within 20% of its maximum are outlined, and their centroids projected on the axes: "
        f"{', and '.join(places)}.",
    )
    return Verdict()


def subject_maps(paper: Paper, group: str, number: int, measures: Sequence[str]) -> Verdict:
    """Figs. 0.5 to 0.12."""
    prepared, fit, maps = decomposed(paper, group, number)
    blank = {name: xr.full_like(maps[name], np.nan) for name in _MEASURES if name not in measures}
    centroids = pd.concat(
        compendium.main_activity(each).assign(measure=name, component=each["component"].item())
        for name in measures
        for each in maps[name]
    )
    fig = component_grid(maps.assign(blank), fit, centroids)
    fig.suptitle(f"{group.capitalize()} subject {number} ({prepared.recording.subject})")
    paper.draw(
        fig,
        f"Each of the {fit.sizes['component']} components, with dots at the centroids of main "
        "activity, and on the right its topography and its share of the variance.",
    )
    return Verdict()
