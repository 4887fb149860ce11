"""Picard's own density, in single precision, in which NumPy's exp, log and tanh are far quicker."""

import numpy as np

from compendium.methods.core.inputs import Array


class LogCosh:
    """The density 1 / cosh(y), as Picard's argument ``fun`` takes one."""

    def log_lik(self, y: Array) -> Array:
        """The mean of log(2 cosh y), which is all that Picard uses, summed in full precision."""
        size = np.abs(y, dtype=np.float32)
        rest = np.exp(-2 * size)
        rest += 1
        size += np.log(rest, out=rest)
        return np.asarray(size.mean(dtype=float))

    def score_and_der(self, y: Array) -> tuple[Array, Array]:
        """The first and second derivatives of log cosh y."""
        score = np.tanh(y, dtype=np.float32)
        slope = np.square(score)
        return score, np.subtract(1, slope, out=slope)
