"""From a matrix of coupling values to a graph."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from compendium.methods.core.inputs import Array
from compendium.methods.core.interface import documented

Indices = NDArray[np.intp]
PAIR = ("source", "target")

# The arguments that the functions on graphs share.
GRAPH_ARGUMENTS = """
matrix : array or xarray.DataArray
    Coupling values in any unit, ``(nodes, nodes)`` or ``(graphs, nodes, nodes)``. A labelled
    array has the dimensions ``source`` and ``target``, and may have others. The diagonal is
    ignored.
graph : array or xarray.DataArray
    The weights of the edges, 0 where there is none, ``(nodes, nodes)`` or ``(graphs, nodes,
    nodes)``. A labelled array has the dimensions ``source`` and ``target``, and may have
    others. The diagonal is ignored.
graph_binary : array or xarray.DataArray
    1 for an edge and 0 for none, as :func:`threshold_graph` gives it: ``source, target``, with
    further dimensions for further graphs.
directed : bool or None
    Whether an edge has a direction, from source to target. With ``None`` it has one if any
    matrix is asymmetric.
"""


@dataclass(frozen=True)
class Matrices:
    """Checked input: one or more square matrices over the same nodes."""

    values: Array
    """``(..., source, target)`` with a zero diagonal; exactly symmetric unless directed."""
    directed: bool
    labelled: xr.DataArray
    """The input, for its labels."""

    @property
    def nodes(self) -> list[Any]:
        """The nodes' names."""
        return list(self.labelled["source"].values.tolist())

    @property
    def links(self) -> tuple[Indices, Indices]:
        """Source and target of every possible edge. An undirected edge appears once."""
        others = ~np.eye(self.values.shape[-1], dtype=bool)
        source, target = np.nonzero(others if self.directed else np.triu(others))
        return source, target

    @property
    def weights(self) -> Array:
        """The value of every possible edge: ``(..., links)``."""
        source, target = self.links
        return self.values[..., source, target]

    def like(self, values: ArrayLike) -> xr.DataArray:
        """Label matrices of the input's shape."""
        return self.labelled.copy(data=np.asarray(values))

    def describe(self, variables: dict[str, Array], **axis: ArrayLike) -> xr.Dataset:
        """Label results that have one value per matrix, or a row of them along ``axis``."""
        dims = (*self.labelled.dims[:-2], *axis)
        coords = self.labelled.drop_vars(
            [name for name, coord in self.labelled.coords.items() if set(coord.dims) & set(PAIR)]
        ).coords
        return xr.Dataset(
            {name: (dims, values) for name, values in variables.items()}, {**coords, **axis}
        )


def as_matrices(matrix: ArrayLike, directed: bool | None = None, name: str = "matrix") -> Matrices:
    """Check square matrices, ignoring their diagonal; asymmetric ones are directed by default.

    A labelled array needs the dimensions ``source`` and ``target`` and may have others. A plain
    array is ``(nodes, nodes)`` or ``(graphs, nodes, nodes)``, and its nodes are numbered from 0.

    Examples
    --------
    >>> as_matrices([[1, 0.2], [0.7, 1]]).directed
    True
    """
    labelled = _with_labels(matrix, name)
    values = np.where(np.eye(labelled.shape[-1], dtype=bool), 0.0, labelled.values.astype(float))
    if not np.isfinite(values).all():
        *_, i, j = np.argwhere(~np.isfinite(values))[0]
        nodes = labelled["source"].values.tolist()
        raise ValueError(
            f"{name} is NaN or infinite from {nodes[i]!r} to {nodes[j]!r}: leave out those nodes"
        )
    mirror = values.swapaxes(-1, -2)
    symmetric = bool(np.abs(values - mirror).max() <= 1e-6 * np.abs(values).max())
    if directed is None:
        _refuse_half_filled(values, name)
        directed = not symmetric
    if not directed and not symmetric:
        raise ValueError(f"{name} is not symmetric: pass directed=True, or average its two halves")
    return Matrices(values if directed else (values + mirror) / 2, directed, labelled)


def _with_labels(matrix: ArrayLike, name: str) -> xr.DataArray:
    if not (isinstance(matrix, xr.DataArray) and set(PAIR) <= set(matrix.dims)):
        values = np.asarray(matrix)
        if values.ndim not in (2, 3):
            raise ValueError(f"{name} has shape {values.shape}: give (nodes, nodes)")
        matrix = xr.DataArray(values, dims=("graph", *PAIR)[-values.ndim :])
    matrix = matrix.transpose(..., *PAIR)
    if matrix.shape[-2] != matrix.shape[-1] or matrix.shape[-1] < 2 or matrix.size == 0:
        raise ValueError(f"{name} has shape {matrix.shape}: give a square one of at least 2 nodes")
    if np.iscomplexobj(matrix):
        raise ValueError(f"{name} is complex: give its modulus")
    if not np.array_equal(matrix["source"].values, matrix["target"].values):
        raise ValueError(f"{name} has different sources and targets: list the same nodes in both")
    return matrix


def _refuse_half_filled(values: Array, name: str) -> None:
    """Some packages store a symmetric matrix as one triangle, which would pass for directed."""
    i, j = np.triu_indices(values.shape[-1], 1)
    for full, empty in (
        (values[..., i, j], values[..., j, i]),
        (values[..., j, i], values[..., i, j]),
    ):
        if len(i) > 3 and full.all() and not empty.any():
            raise ValueError(
                f"{name} has only one triangle filled: add its transpose if the measure is "
                "symmetric, or else pass directed=True"
            )


@documented(GRAPH_ARGUMENTS)
def threshold_graph(
    matrix: ArrayLike,
    *,
    threshold: float | None = None,
    density: float | None = None,
    weighted: bool = False,
    directed: bool | None = None,
) -> xr.DataArray:
    """Make a graph: an edge joins two different nodes where the matrix is ≥ a threshold.

    This is the rule of Sakkalis and Zervakis (2009, section 5).

    Parameters
    ----------
    %(matrix)s
    threshold : float or None, default None
        The smallest value that makes an edge, in the unit of ``matrix``. Give this or ``density``.
    density : float or None, default None
        The share of possible edges to keep, from 0 to 1, the strongest first. Each matrix then has
        its own threshold, from :func:`threshold_for_density`. Edges tied with the weakest are all
        kept, so the result does not depend on the order of the nodes.
    weighted : bool, default False
        Give edges their value in place of 1.
    %(directed)s

    Returns
    -------
    xarray.DataArray
        The graph, ``..., source, target``: 1 or the matrix's value for an edge, and 0 elsewhere.

    References
    ----------
    Sakkalis, V. and Zervakis, M. (2009). Linear and nonlinear synchronization analysis and
    visualization during altered states of consciousness. In Recent Advances in Biomedical
    Engineering. InTech.

    Examples
    --------
    >>> plv = [[1, 0.8, 0.1], [0.8, 1, 0.5], [0.1, 0.5, 1]]
    >>> threshold_graph(plv, threshold=0.5).values
    array([[0., 1., 0.],
           [1., 0., 1.],
           [0., 1., 0.]])
    >>> threshold_graph(plv, density=1 / 3, weighted=True).values[0]
    array([0. , 0.8, 0. ])
    """
    matrices = as_matrices(matrix, directed)
    if density is not None and threshold is None:
        level = density_levels(matrices, [density])[..., None]
    elif threshold is not None and density is None:
        level = check_thresholds("threshold", [threshold])
    else:
        raise ValueError(f"threshold={threshold!r}, density={density!r}: give one of the two")
    edges = (matrices.values >= level) & ~np.eye(len(matrices.nodes), dtype=bool)
    return matrices.like(np.where(edges, matrices.values if weighted else 1.0, 0.0))


@documented(GRAPH_ARGUMENTS)
def threshold_for_density(
    matrix: ArrayLike, *, density: float, directed: bool | None = None
) -> xr.DataArray:
    """Find the threshold that keeps a given share of the possible edges.

    It is the value of the weakest edge kept, or infinity if the share rounds to no edge. Graphs
    of equal density have equal mean degree, on which other measures depend (van Wijk et al. 2010).

    Parameters
    ----------
    %(matrix)s
    density : float
        The share of possible edges to keep, from 0 to 1. It is rounded to the nearest whole edge.
    %(directed)s

    Returns
    -------
    xarray.DataArray
        One threshold for each matrix, in the unit of ``matrix``.

    References
    ----------
    van Wijk, B. C. M., Stam, C. J. and Daffertshofer, A. (2010). Comparing brain networks of
    different size and connectivity density using graph theory. PLoS ONE 5, e13701.

    Examples
    --------
    >>> plv = [[1, 0.8, 0.1], [0.8, 1, 0.5], [0.1, 0.5, 1]]
    >>> float(threshold_for_density(plv, density=2 / 3))
    0.5
    """
    matrices = as_matrices(matrix, directed)
    return matrices.describe({"threshold": density_levels(matrices, [density])[..., 0]}).threshold


def density_levels(matrices: Matrices, densities: ArrayLike) -> Array:
    """The threshold of each checked matrix at each density: ``(..., densities)``.

    Examples
    --------
    >>> density_levels(as_matrices([[1, 0.8, 0.1], [0.8, 1, 0.5], [0.1, 0.5, 1]]), [0, 1 / 3, 1])
    array([inf, 0.8, 0.1])
    """
    shares = check_thresholds("density", densities)
    outside = (shares < 0) | (shares > 1)
    if outside.any():
        raise ValueError(f"density={shares[outside][0]:g}: give a share between 0 and 1")
    descending = -np.sort(-matrices.weights)
    n_edges = np.floor(shares * descending.shape[-1] + 0.5).astype(int)  # a half rounds up
    # With infinity in front, entry k is the threshold that keeps k edges, even for k = 0.
    return np.insert(descending, 0, np.inf, axis=-1)[..., n_edges]


def check_thresholds(name: str, levels: ArrayLike) -> Array:
    """Return one or more numbers as a vector.

    Examples
    --------
    >>> check_thresholds("thresholds", 0.5)
    array([0.5])
    """
    values = np.atleast_1d(np.asarray(levels, dtype=float))
    if values.ndim != 1 or values.size == 0:
        raise ValueError(f"{name} has shape {values.shape}: give a number or a row of numbers")
    if np.isnan(values).any():
        raise ValueError(f"{name} holds NaN: give numbers")
    return values
