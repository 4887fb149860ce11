"""Picard's own density, 1 / cosh(y), in loops that need almost no call of exp, log or tanh."""

import numpy as np

from compendium.methods.core.compiling import njit
from compendium.methods.core.inputs import Array

_COMPILED = njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
_FACTORS = 1000
"""The product of so many numbers between 1 and 2 cannot overflow."""


@_COMPILED
def _decay(y: float) -> float:
    """exp(−2|y|) within 1e-7: the series of its 32nd root, squared five times."""
    u = -min(abs(y), 12.0) / 16
    return (1 + u * (1 + u / 2 * (1 + u / 3 * (1 + u / 4 * (1 + u / 5))))) ** 32


class LogCosh:
    """What Picard's argument ``fun`` takes."""

    @staticmethod
    @_COMPILED
    def log_lik(y: Array) -> float:
        """The mean of log(2 cosh y) = |y| + log(1 + exp(−2|y|)), which is all that Picard uses."""
        total = 0.0
        for start in range(0, len(y), _FACTORS):
            part = y[start : start + _FACTORS]
            product = 1.0
            for i in range(len(part)):
                total += abs(part[i])
                product *= 1 + _decay(part[i])
            total += np.log(product)
        return total / len(y)

    @staticmethod
    @_COMPILED
    def score_and_der(y: Array) -> tuple[Array, Array]:
        """The first and second derivatives of log cosh y."""
        score = np.empty_like(y)
        for i in range(y.size):
            score.flat[i] = np.copysign(2 / (1 + _decay(y.flat[i])) - 1, y.flat[i])
        return score, 1 - score * score
