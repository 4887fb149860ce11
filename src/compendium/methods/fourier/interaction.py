"""Lagged coupling between two groups of signals, however each group is mixed within itself."""

import numpy as np

from compendium.methods.core.inputs import Array, ComplexArray


def multivariate_interaction(cross: ComplexArray, weights: Array) -> Array:
    """The multivariate interaction measure (MIM) of Ewald et al. (2012), at one frequency.

    Each group's signals are first made uncorrelated and of unit power. MIM is then the sum of the
    squared imaginary coherencies of each signal of one group with each of the other.

    Parameters
    ----------
    cross : array
        ``(channels, channels)``: the complex cross-spectra at that frequency, on any scale.
    weights : array
        ``(groups, signals, channels)``: each signal as a weighted sum of the channels, such as
        the three orientations of the current at a place in the brain.

    Returns
    -------
    numpy.ndarray
        ``(groups, groups)``; symmetric, from 0 to the number of signals, and 0 on the diagonal.

    References
    ----------
    Ewald, A., Marzetti, L., Zappasodi, F., Meinecke, F. C. and Nolte, G. (2012). Estimating true
    brain connectivity from EEG/MEG data invariant to linear and static transformations in sensor
    space. NeuroImage 60, 476-488.

    Examples
    --------
    With one signal in each group, it is the square of the imaginary coherency:

    >>> cross = np.array([[1, 0.3 + 0.5j], [0.3 - 0.5j, 1]])
    >>> float(multivariate_interaction(cross, np.eye(2)[:, None])[0, 1])
    0.25
    """
    n_groups, n_signals, n_channels = weights.shape
    within = weights @ cross.real @ weights.mT
    whitened = np.linalg.solve(np.linalg.cholesky(within), weights).reshape(-1, n_channels)
    lagged = whitened @ cross.imag @ whitened.T
    values = (lagged**2).reshape(n_groups, n_signals, n_groups, n_signals).sum(axis=(1, 3))
    np.fill_diagonal(values, 0)
    return np.asarray(values)
