"""A cohort's networks: which matrices are comparable, what describes them, and their files.

For n nodes, small-worldness uses 1,000 / n random graphs, and never fewer than 10. They are drawn
from the study's seed alone, so equal networks get equal values.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from hashlib import sha256
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.base.files import safe_name, write_file
from compendium.cohort.base.recording import UNIT
from compendium.cohort.registry import all_measures
from compendium.cohort.tabulating.measured import Measured
from compendium.cohort.tabulating.tables import MEASURE_COLUMNS
from compendium.errors import InputError
from compendium.methods.core.places import Places, located, mirror_pairs
from compendium.methods.networks.adjacency import PAIR, threshold_graph
from compendium.methods.networks.export import to_networkx
from compendium.methods.networks.lateralization import lateralization
from compendium.methods.networks.measures import graph_measures
from compendium.methods.networks.small_world import small_worldness

FEWEST_NODES = 4
_MAKER = "compendium network export"


def network_features(cohort: Measured) -> pd.DataFrame:
    """Clustering, path length, efficiency, small-worldness and lateralization at equal density.

    The rows are named like ``plv_clustering``, in the region ``all``. A value that is not
    defined has no row.
    """

    rows = [
        (subject, group, condition, f"{measure}_{name}", band, "all", value)
        for measure, band, described in _described(cohort)
        for name, values in described.items()
        for subject, group, condition, value in zip(
            *(values[label].values.tolist() for label in MEASURE_COLUMNS[:3]),
            values.values,
            strict=True,
        )
    ]
    table = pd.DataFrame(rows, columns=MEASURE_COLUMNS)
    return table.astype({"value": float}).dropna(subset="value")


def _described(cohort: Measured) -> Iterator[tuple[str, str, xr.Dataset]]:
    settings = cohort.study.graphs
    for position, measure in enumerate(settings.measures_among(cohort.study.measures)):
        stored, directed = cohort.measure(measure), all_measures()[measure].kind == "directed"
        for band in cohort.bands:
            values = comparable(stored.sel(band=band), cohort.common_channels)
            if values is None:
                continue
            described = describe_networks(
                values,
                density=settings.density,
                directed=directed,
                seed=cohort.study.seed,
                places=cohort.positions,
            )
            if position == 0 and settings.threshold is not None:
                graphs = threshold_graph(values, threshold=settings.threshold, directed=directed)
                described["degree"] = graphs.sum("target").mean("source")
            yield measure, band, described


def comparable(values: xr.DataArray, channels: Sequence[str]) -> xr.DataArray | None:
    """One band's matrices over the given channels, for the recordings that have every pair.

    Graph measures depend on the number of nodes, so all networks must have the same. Returns
    ``None`` if no recording is complete or there are fewer than four channels.
    """
    if "source" not in values.dims:
        raise InputError(f"measure={values.name!r} is not pairwise: choose one such as 'plv'")
    if len(channels) < FEWEST_NODES:
        return None
    values = values.sel(source=list(channels), target=list(channels)).transpose(..., *PAIR)
    complete = (np.isfinite(values.values) | np.eye(len(channels), dtype=bool)).all(axis=(1, 2))
    return values.isel(recording=complete) if complete.any() else None


def hemispheres(
    channels: Sequence[str], places: Places | None = None
) -> tuple[list[str], list[str]]:
    """The channels on the left that have a mirror image among the others, and those images.

    Parameters
    ----------
    channels : sequence of str
        Names of electrodes. Those with no known place are left out.
    places : dict, default None
        ``{name: (x, y)}``, such as ``Cohort.positions``, for names outside the 10-05 system.

    Returns
    -------
    left, right : list of str
        Equally long, each channel at the same position as its mirror image.

    Examples
    --------
    >>> hemispheres(["F3", "F4", "Cz", "T7", "O2", "O1", "photo"])
    (['F3', 'O1'], ['F4', 'O2'])
    """
    return mirror_pairs(located(channels, places))


def describe_networks(
    values: xr.DataArray, *, density: float, directed: bool, seed: int, places: Places | None = None
) -> xr.Dataset:
    """Describe the binary network of each recording, at one density.

    ``values`` comes from :func:`comparable`. A recording is NaN if tied values, such as many
    zeros, would give it over a tenth more edges than the density allows: its network could not
    be compared with the others. Lateralization needs two pairs of mirror-image channels.
    """
    n = values.sizes["source"]
    graphs = threshold_graph(values, density=density, directed=directed)
    measured = graph_measures(graphs, directed=directed)
    described = measured[["clustering", "path_length", "efficiency"]]
    draws = max(10, 1000 // n)  # a small random graph's clustering varies more
    sigma = [
        small_worldness(g, n_resamples=draws, seed=seed, directed=directed) for g in graphs.values
    ]
    described["small_worldness"] = ("recording", [float(s.small_worldness) for s in sigma])
    left, right = hemispheres(values["source"].values.tolist(), places)
    if len(left) >= 2:
        index = lateralization(graphs, left=left, right=right, directed=directed)
        described = described.assign(lateralization=index, asymmetry=abs(index))
    most = 1.1 * density * (n - 1) + 2 / n  # one edge more allows for rounding
    return described.where((measured.degree > 0) & (measured.degree <= most))


def export_networks(
    graphs: xr.DataArray, out: Path, *, directed: bool, places: Places | None = None
) -> Path:
    """Write each recording's graph as GraphML under ``out/networks``, and return the folder.

    ``graphs`` is one band of a measure, thresholded. A file's name ends in a digest of its
    labels, so labels that differ only in case or punctuation cannot overwrite each other; the
    labels themselves are attributes of the graph. Files from an earlier export that no longer
    belong to a recording are removed.
    """
    from networkx import generate_graphml

    measure, band = str(graphs.name), graphs["band"].item()
    folder, written = out / "networks" / _file_name(measure, band), set()
    places = located(graphs["source"].values, places)
    for graph in graphs.transpose("recording", ...):
        labels = {name: str(graph[name].item()) for name in UNIT}
        network = to_networkx(graph, directed=directed)
        network.graph.update(labels, measure=measure, band=band, creator=_MAKER)
        for node, (x, y) in places.items():
            network.nodes[node].update(x=x, y=y)
        path = folder / f"{_file_name(*labels.values())}.graphml"
        write_file(path, "\n".join(generate_graphml(network)))
        written.add(path)
    for path in set(folder.glob("*.graphml")) - written:
        if re.search(r"_[0-9a-f]{8}$", path.stem) and _MAKER.encode() in path.read_bytes():
            path.unlink()
    return folder


def _file_name(*labels: str) -> str:
    digest = sha256("\0".join(labels).encode()).hexdigest()[:8]
    readable = [safe_name(label).encode()[:30].decode(errors="ignore") for label in labels if label]
    return "_".join([*readable, digest])
