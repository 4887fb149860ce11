"""A cohort's networks of one measure in one band, their graph measures and the tests of those."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from compendium._moved import moved_names
from compendium.cohort.results import Cohort
from compendium.methods.networks.adjacency import threshold_for_density
from compendium.methods.networks.measures import density_sweep, threshold_sweep
from compendium.methods.networks.statistics import compare_sweeps
from compendium.publish.sections.comparisons import comparisons

_SHAPE = ["clustering", "path_length", "efficiency"]
_TESTED = {"threshold": ["degree", *_SHAPE], "density": _SHAPE}  # a density fixes the degree


def sweep_tests(cohort: Cohort, sweeps: xr.Dataset) -> pd.DataFrame:
    """Test each variable of the recordings' sweeps, in each comparison.

    Returns a row for each point that could be tested: ``comparison``, ``property``, ``at`` (the
    threshold or density), and the ``difference``, ``t`` and ``p`` of
    :func:`~compendium.methods.networks.statistics.compare_sweeps`.
    """
    study, rows = cohort.study, []
    for each in comparisons(cohort, sweeps):
        for name, curves in sweeps.items():
            test = compare_sweeps(
                curves[each.a],
                curves[each.b],
                paired=each.paired,
                n_resamples=study.graphs.n_resamples,
                seed=study.seed,
                covariates=each.covariates,
            )
            rows += [(each.title, name, *row) for row in test.to_pandas().dropna().itertuples()]
    return pd.DataFrame(rows, columns=["comparison", "property", "at", "difference", "t", "p"])


def strongest_points(tests: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Keep the point of each curve that has the largest |t|.

    ``tests`` holds a result of :func:`sweep_tests` for each thing that was held equal, such as
    the threshold. Its keys become the column ``equal``.
    """
    points = pd.concat(tests, names=["equal", None]).reset_index("equal").reset_index(drop=True)
    curve = [points[name] for name in ("equal", "comparison", "property")]
    strongest = points.loc[points["t"].abs().groupby(curve, sort=False).idxmax()]
    return strongest.replace({"property": {"path_length": "path length"}})


@dataclass
class Networks:
    """The matrices of one measure and band, as ``network_rows.comparable`` returns them."""

    cohort: Cohort
    measure: str
    values: xr.DataArray

    @property
    def band(self) -> str:
        """The band's name."""
        return str(self.values["band"].item())

    @property
    def label(self) -> str:
        """The measure's name in words."""
        return str(self.values.attrs["label"])

    @property
    def directed(self) -> bool:
        """Whether an edge leads from a source to a target."""
        return bool(self.values.attrs["kind"] == "directed")

    @property
    def title(self) -> str:
        """The measure and the band, for a caption."""
        return f"{self.label} in the {self.band} band"

    @property
    def is_tabled(self) -> bool:
        """Whether ``measures.csv`` describes the networks of this measure."""
        study = self.cohort.study
        return self.measure in study.graphs.measures_among(study.measures)

    @cached_property
    def overall(self) -> xr.DataArray:
        """Each recording's mean over all pairs of channels."""
        return self.values.where(self._pairs()).mean(["source", "target"], keep_attrs=True)

    def overall_tests(self) -> pd.DataFrame:
        """Test that mean in each comparison, as a curve of one point."""
        curves = self.overall.expand_dims(at=[0], axis=1).to_dataset(name="mean")
        return sweep_tests(self.cohort, curves).drop(columns=["property", "at"])

    @cached_property
    def sweeps(self) -> dict[str, xr.Dataset]:
        """Each recording's graph measures against ``threshold``, and against ``density``."""
        couplings = self.values.values[:, self._pairs()]
        low, high = couplings.min(), couplings.max()
        # Steps from 0 to 1 would miss a measure that is tiny, or that has no upper bound.
        thresholds = 1000 if 0.1 < high <= 1 else np.linspace(low, high, 1000)
        densities = np.arange(5, 61) / 100
        values, directed = self.values, self.directed
        return {
            "threshold": threshold_sweep(values, thresholds=thresholds, directed=directed),
            "density": density_sweep(values, densities=densities, directed=directed),
        }

    @cached_property
    def tests(self) -> dict[str, pd.DataFrame]:
        """The tests along each of the two sweeps."""
        return {
            equal: sweep_tests(self.cohort, curves[_TESTED[equal]])
            for equal, curves in self.sweeps.items()
        }

    @property
    def compared(self) -> bool:
        """Whether the study has a comparison that could be tested."""
        return any(len(test) for test in self.tests.values())

    def degree_gap(self) -> float:
        """How far the recordings' mean degrees lie apart at equal density, because of ties."""
        degrees = self.sweeps["density"]["degree"]
        return float((degrees.max("recording") - degrees.min("recording")).max())

    def count_broken(self) -> int:
        """How many networks have nodes with no path between them, at the study's density."""
        densities = [self.cohort.study.graphs.density]
        reach = density_sweep(self.values, densities=densities, directed=self.directed)["reach"]
        return int((reach < 1).sum())

    def feature(self, name: str) -> pd.DataFrame:
        """The rows of ``measures.csv`` for one graph measure, such as ``clustering``."""
        table = self.cohort.table
        return table[(table["band"] == self.band) & (table["measure"] == f"{self.measure}_{name}")]

    def _pairs(self) -> np.ndarray:
        """True for every entry of a matrix but its diagonal."""
        return ~np.eye(self.values.sizes["source"], dtype=bool)


def shared_threshold(means: Collection[xr.DataArray], density: float, *, directed: bool) -> float:
    """The threshold that gives the mean of several matrices a density."""
    overall = sum(means) / len(means)
    return float(threshold_for_density(overall, density=density, directed=directed))


def count_edges(graph: xr.DataArray, *, directed: bool) -> int:
    """The number of edges. An undirected one stands twice in the matrix."""
    entries = int((graph != 0).sum())
    return entries if directed else entries // 2


def edges_by_region(
    graphs: Mapping[str, xr.DataArray], regions: Mapping[str, Collection[str]], *, directed: bool
) -> pd.DataFrame:
    """The mean number of edges that end at a channel, by region (rows) and graph (columns).

    An arrow has an end at its source and at its target. A region with no node has no row.
    """
    columns = {}
    for title, graph in graphs.items():
        edges = graph != 0
        ends = edges.sum("target")
        if directed:
            ends = ends + edges.sum("source").values
        columns[title] = {
            name: float(ends.sel(source=inside).mean())
            for name, channels in regions.items()
            if (inside := [channel for channel in channels if channel in graph["source"].values])
        }
    return pd.DataFrame(columns)


__getattr__ = moved_names(__name__, subnetwork_tests="publish.sections.subnetworks")
