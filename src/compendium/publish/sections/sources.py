"""Chapter 10: where a study measured in the brain, and how sharply its cap sees those places."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from compendium.cohort.brain.places import XYZ, atlas
from compendium.figures.brain import glass_brain
from compendium.publish.chapter import Chapter
from compendium.publish.sections.findings import clearest, show_finding, show_tally

_HAND_AREA = (-38, -22, 56)
"""MNI, in mm. The place nearest to it serves as the example."""


def show_resolution(chapter: Chapter) -> None:
    """Draw how far one point spreads, and how that varies over the brain."""
    from compendium.cohort.brain.filters import Filters, point_spread, usable_patterns

    cohort, places = chapter.cohort, atlas()
    shared = [name for name in cohort.electrodes.common_channels if name in cohort.positions]
    electrodes = {name: cohort.positions[name] for name in shared}
    try:
        filters = Filters(electrodes, places, usable_patterns(np.eye(len(electrodes))))
    except ValueError:
        chapter.note("The recordings share too few electrodes for one figure of their resolution.")
        return
    spread = point_spread(filters.eloreta, filters.lead_field)
    points = places[XYZ].to_numpy()
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    reach = np.where(spread >= 0.5, distances, 0).max(axis=0)
    example = np.linalg.norm(points - _HAND_AREA, axis=1).argmin()

    fig, axes = plt.subplots(2, figsize=(7.4, 4.8))
    panels = {"Share of the power\nat the true place": spread[:, example], "Reach (mm)": reach}
    for ax, (label, values) in zip(axes, panels.items(), strict=True):
        scale = glass_brain(ax, pd.Series(values, places["name"]), places, (0, values.max()))
        fig.colorbar(scale, ax=ax, label=label, shrink=0.8)
    low, median, high = np.quantile(reach, [0.1, 0.5, 0.9])
    chapter.cohort_figure(
        fig,
        "resolution",
        f"How sharply these {len(electrodes)} electrodes see, by eLORETA. Above, one source near "
        "the left hand area, as it appears at every place of the atlas. Below, how far from each "
        f"place its source still shows with half of its power: {median:.0f} mm at the median, and "
        f"{low:.0f} to {high:.0f} mm at eight places in ten. Nearer places are confounded. "
        "This is the best case, in a head exactly like the template. A beamformer can be sharper "
        "for a strong source, but its resolution changes with the data.",
        alt="Two rows of glass brains, with a coloured dot at each place.",
    )


def show_findings(chapter: Chapter) -> None:
    """Count each measure's findings, and draw its clearest test."""
    cohort = chapter.cohort
    show_tally(chapter, list(cohort.measures), "tally")
    for name in cohort.measures:
        for finding in clearest(chapter.tests_of(name).dropna(subset="p"))[:1]:
            show_finding(chapter, finding, name, "The test with the smallest p, picked for that.")
