"""A vector autoregressive (VAR) model, and the spectral measures that follow from it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import linalg

from compendium.methods.core.inputs import Array, ComplexArray, check_freqs
from compendium.methods.core.interface import documented

# The arguments that the autoregressive methods share.
MODEL = """
freqs : array
    The frequencies, in Hz. With ``None``, 129 from 0 to Nyquist.
generalized : bool
    Weight each channel by its noise, so that its gain does not matter. With ``False`` it is the
    original PDC.
order : int
    The number of lags, in samples. With ``None`` it minimizes the criterion.
"""


@dataclass(eq=False)
class VarModel:
    """The process xₙ = A₁ xₙ₋₁ + … + Aₚ xₙ₋ₚ + eₙ, with white noise e of covariance Σ.

    Lütkepohl (2005) gives the theory. Every measure is returned as ``source, target, freq``.

    Parameters
    ----------
    coefficients : array
        ``(order, channels, channels)``. Entry ``[k − 1, i, j]`` is the effect of channel j on
        channel i, k samples later.
    noise : array
        Σ, ``(channels, channels)``, in the squared unit of the signals.
    sfreq : float
        The sampling rate, in Hz.
    channels : list, optional
        The channels' names; by default, numbers from 0.

    References
    ----------
    Lütkepohl, H. (2005). New Introduction to Multiple Time Series Analysis. Springer.

    Examples
    --------
    Channel 0 drives channel 1, and not the reverse:

    >>> model = VarModel(np.array([[[0.0, 0.0], [0.75, 0.0]]]), np.eye(2), sfreq=100)
    >>> model.pdc(10).values[..., 0].round(2)
    array([[0.8, 0.6],
           [0. , 1. ]])
    """

    coefficients: Array
    """``[k − 1, i, j]``: the effect of channel j on channel i, k samples later."""
    noise: Array
    """The covariance Σ."""
    sfreq: float
    channels: list[Any] = field(default_factory=list)
    """Names; by default, numbers from 0."""

    def __post_init__(self) -> None:
        self.coefficients = np.asarray(self.coefficients, dtype=float)
        self.noise = np.asarray(self.noise, dtype=float)
        size = len(self.noise)
        if self.noise.shape != (size, size) or self.coefficients.shape[1:] != (size, size):
            raise ValueError(
                f"coefficients has shape {self.coefficients.shape} and noise {self.noise.shape}: "
                "give (order, channels, channels) and (channels, channels)"
            )
        self.channels = self.channels or list(range(size))

    @property
    def order(self) -> int:
        """The number of lags, p."""
        return len(self.coefficients)

    @property
    def radius(self) -> float:
        """The largest modulus of the model's poles. The model is stable if it is below 1."""
        return float(np.abs(np.linalg.eigvals(_companion(self.coefficients))).max())

    @documented(MODEL)
    def pdc(self, freqs: ArrayLike | None = None, *, generalized: bool = True) -> xr.DataArray:
        """Give partial directed coherence, ``|π(j → i)| = (|Āᵢⱼ| / σᵢ) / √Σₘ (|Āₘⱼ|² / σₘ²)``.

        Ā(f) = I − Σₖ Aₖ exp(−2πi f k / fₛ), and σᵢ² = Σᵢᵢ (Baccalá et al. 2007). With
        ``generalized=False`` every σ is 1 (Baccalá and Sameshima 2001), and the result depends on
        each channel's gain. It is a magnitude; its squares sum to 1 over the targets.

        Parameters
        ----------
        %(freqs)s
        %(generalized)s

        Returns
        -------
        xarray.DataArray
            ``source, target, freq``, from 0 to 1 without a unit.

        References
        ----------
        Baccalá, L. A. and Sameshima, K. (2001). Partial directed coherence: a new concept in neural
        structure determination. Biological Cybernetics 84, 463-474.

        Baccalá, L. A., Sameshima, K. and Takahashi, D. Y. (2007). Generalized partial directed
        coherence. In 15th International Conference on Digital Signal Processing, 163-166.
        """
        freqs = model_freqs(freqs, self.sfreq)
        outflow = np.abs(self._whitener(freqs)) * self._weights(generalized)
        return self._label(outflow / np.linalg.norm(outflow, axis=1, keepdims=True), freqs, "pdc")

    @documented(MODEL)
    def dtf(self, freqs: ArrayLike | None = None) -> xr.DataArray:
        """Give the directed transfer function, ``|Hᵢⱼ| / √Σₘ |Hᵢₘ|²``, where H = Ā⁻¹.

        It follows indirect paths too, and depends on each channel's gain (Kamiński and Blinowska
        1991). It is a magnitude; its squares sum to 1 over the sources.

        Parameters
        ----------
        %(freqs)s

        Returns
        -------
        xarray.DataArray
            ``source, target, freq``, from 0 to 1 without a unit.

        References
        ----------
        Kamiński, M. J. and Blinowska, K. J. (1991). A new method of the description of the
        information flow in the brain structures. Biological Cybernetics 65, 203-210.

        Examples
        --------
        >>> VarModel([[[0, 0], [0.75, 0]]], np.eye(2), 100).dtf(10).values[:, 1, 0].round(2)
        array([0.6, 0.8])
        """
        freqs = model_freqs(freqs, self.sfreq)
        inflow = np.abs(self._transfer(freqs))
        return self._label(inflow / np.linalg.norm(inflow, axis=2, keepdims=True), freqs, "dtf")

    @documented(MODEL)
    def coherence(self, freqs: ArrayLike | None = None) -> xr.DataArray:
        """Give the magnitude-squared coherence of the model's spectrum, ``S = H Σ H*``.

        It is ``|Sᵢⱼ|² / (Sᵢᵢ Sⱼⱼ)``, where H is the transfer function of :meth:`dtf`.

        Parameters
        ----------
        %(freqs)s

        Returns
        -------
        xarray.DataArray
            ``source, target, freq``, from 0 to 1 without a unit.

        Examples
        --------
        >>> VarModel([[[0, 0], [1, 0]]], np.eye(2), 100).coherence(10).values[0, 1].round(2)
        array([0.5])
        """
        freqs = model_freqs(freqs, self.sfreq)
        transfer = self._transfer(freqs)
        spectra = transfer @ self.noise @ transfer.conj().mT
        power = np.einsum("fii->fi", spectra).real
        squared = np.abs(spectra) ** 2 / (power[:, :, None] * power[:, None])
        return self._label(np.minimum(squared, 1), freqs, "coherence")

    @documented(MODEL)
    def granger(self, freqs: ArrayLike | None = None) -> xr.DataArray:
        """Give spectral Granger causality in nats, conditional on the other channels.

        For two channels it is ln(Sᵢᵢ / the part of Sᵢᵢ that is i's own) (Geweke 1982). For more,
        the process without the source is derived from this model, not fitted again (Barnett and
        Seth 2015). The diagonal is 0.

        Parameters
        ----------
        %(freqs)s

        Returns
        -------
        xarray.DataArray
            ``source, target, freq``, in nats; never negative.

        References
        ----------
        Geweke, J. (1982). Measurement of linear dependence and feedback between multiple time
        series. Journal of the American Statistical Association 77, 304-313.

        Barnett, L. and Seth, A. K. (2015). Granger causality for state-space models. Physical
        Review E 91, 040101.

        Examples
        --------
        >>> VarModel([[[0, 0], [1, 0]]], np.eye(2), 100).granger(10).values[0, 1].round(3)  # ln 2
        array([0.693])
        """
        if self.radius >= 1:
            raise ValueError(
                f"the model is unstable (radius={self.radius:.4f}), so it has no spectrum: "
                "remove drifts, or fit with method='wwr'"
            )
        freqs = model_freqs(freqs, self.sfreq)
        # The result does not depend on the gains, and unit variances keep the solver accurate.
        spread = np.sqrt(np.diag(self.noise))
        coefficients = self.coefficients * spread / spread[:, None]
        noise = self.noise / np.outer(spread, spread)
        transfer = VarModel(coefficients, noise, self.sfreq)._transfer(freqs)
        values = np.zeros(transfer.shape)
        for source in range(len(noise)):
            rest = np.delete(np.arange(len(noise)), source)
            whitener, errors = _without(coefficients, noise, rest, freqs / self.sfreq)
            own = np.einsum("fij,fji->fi", whitener, (transfer @ noise)[:, rest][:, :, rest])
            values[:, rest, source] = np.log(np.diag(errors) / np.abs(own) ** 2)
        return self._label(np.maximum(values, 0), freqs, "granger")

    def _delays(self, freqs: Array) -> ComplexArray:
        """exp(−2πi f k / fₛ), the effect of a delay of k samples, as ``[f, k − 1]``."""
        return np.exp(-2j * np.pi * np.outer(freqs / self.sfreq, np.arange(1, self.order + 1)))

    def _whitener(self, freqs: Array) -> ComplexArray:
        """Ā(f), the filter that turns the signals into white noise, as ``[f, i, j]``."""
        return np.eye(len(self.noise)) - np.tensordot(self._delays(freqs), self.coefficients, 1)

    def _transfer(self, freqs: Array) -> ComplexArray:
        """H(f) = Ā(f)⁻¹, the filter that turns the noise into the signals."""
        return linalg.inv(self._whitener(freqs))

    def _weights(self, generalized: bool) -> Array:
        """The weight of each target in PDC, as a column: 1 / σᵢ if generalized, else 1."""
        variances = np.diag(self.noise)[:, None]
        return variances**-0.5 if generalized else np.ones_like(variances)

    def _label(self, values: Array, freqs: Array, name: str) -> xr.DataArray:
        """Turn ``[f, i, j]``, in which j acts on i, into ``source, target, freq``."""
        axes: dict[str, Any] = {"source": self.channels, "target": self.channels, "freq": freqs}
        return xr.DataArray(values.transpose(2, 1, 0), axes, list(axes), name)


def model_freqs(freqs: ArrayLike | None, sfreq: float) -> Array:
    """Check the frequencies of a model's spectrum; ``None`` gives 129 from 0 to Nyquist.

    Examples
    --------
    >>> model_freqs(None, 256)[:3]
    array([0., 1., 2.])
    """
    if freqs is None:
        return np.linspace(0, sfreq / 2, 129)
    return check_freqs(freqs, sfreq, allow_zero=True)


def _companion(coefficients: Array) -> Array:
    """The matrix that advances the state (xₙ₋₁, …, xₙ₋ₚ) by one sample."""
    order, size, _ = coefficients.shape
    return np.vstack([np.hstack(list(coefficients)), np.eye((order - 1) * size, order * size)])


def _without(
    coefficients: Array, noise: Array, seen: ArrayLike, cycles: Array
) -> tuple[ComplexArray, Array]:
    """Ā(f) and Σ of the channels in ``seen`` alone, from the Kalman filter that predicts them."""
    seen = np.asarray(seen)
    advance = _companion(coefficients)
    observe, enter = advance[seen], np.eye(len(advance), len(noise))
    direct, shared = noise[np.ix_(seen, seen)], enter @ noise[:, seen]
    # The covariance of the filter's error about the state, and then about the next sample.
    doubt = linalg.solve_discrete_are(
        advance.T, observe.T, enter @ noise @ enter.T, direct, s=shared
    )
    errors = observe @ doubt @ observe.T + direct
    gain = np.linalg.solve(errors, (advance @ doubt @ observe.T + shared).T).T
    closed, identity = advance - gain @ observe, np.eye(len(advance))
    predictor = [
        observe @ np.linalg.solve(z * identity - closed, gain) for z in np.exp(2j * np.pi * cycles)
    ]
    return np.eye(len(seen)) - np.array(predictor), errors
