"""The three things that can be added to the cohort path, each by one decorated function.

``@measure``
    A number per band for each channel or pair, averaged over clean windows. It reaches the
    tables, the statistics and the graphs, and a study turns it on by name.
``@analysis``
    Anything else that is computed once per recording and stored, such as a spectrum.
``@features``
    Further rows for ``measures.csv``, derived from stored results.
"""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from compendium.cohort.base.section import Settings
from compendium.wording import capitalized

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

Function = TypeVar("Function", bound=Callable[..., Any])
Kind = Literal["channel", "undirected", "directed", "signed", "cross-frequency"]
NO_BAND = "none"
"""The band under which a value that belongs to no band is listed."""


@dataclass(frozen=True)
class Measure:
    """A registered measure; see :func:`measure`."""

    name: str
    compute: Callable[..., Any]
    label: str
    kind: Kind
    method: str
    unit: str = ""
    options: type[Settings] = Settings
    version: int = 1
    log: bool = False
    pooled: bool = False
    banded: bool = True
    short_label: str = ""
    citation: str = ""
    unbiased: bool = False
    broadband: bool = False
    lagged: bool = False

    @property
    def title(self) -> str:
        """Its name above a small panel."""
        return self.short_label or capitalized(self.label)

    def method_with(self, options: Settings) -> str:
        """Its sentence in a methods paragraph. Options that change the method bring their own."""
        return getattr(options, "sentence", self.method)

    def bands_among(self, bands: Iterable[str]) -> list[str]:
        """The labels of its values, given the study's bands."""
        return list(bands) if self.banded else [NO_BAND]


@dataclass(frozen=True)
class Analysis:
    """A registered analysis; see :func:`analysis`."""

    name: str
    compute: Callable[..., xr.Dataset]
    uses: tuple[str, ...]
    wanted: Callable[[Any], bool]
    version: int = 1
    needs: tuple[str, ...] = ()
    each_window: Callable[[Any, float], Any] | None = None


_MEASURES: dict[str, Measure] = {}
_ANALYSES: dict[str, Analysis] = {}
_FEATURES: list[Callable[[Any], pd.DataFrame]] = []


def measure(
    name: str,
    *,
    label: str,
    kind: Kind,
    method: str,
    unit: str = "",
    options: type[Settings] = Settings,
    version: int = 1,
    log: bool = False,
    pooled: bool = False,
    banded: bool = True,
    short_label: str = "",
    citation: str = "",
    unbiased: bool = False,
    broadband: bool = False,
    lagged: bool = False,
) -> Callable[[Function], Function]:
    """Register ``function(window, sfreq, bands, options)`` as a cohort measure.

    ``window`` is ``(channels, samples)`` in microvolts,
    and ``bands`` is a list of ``(low, high)`` below Nyquist. The function returns an array
    ``(channels, bands)`` or ``(source, target, bands)``, or that array and a dictionary of the
    parameters that it used, each a number or one number per band.

    A band that the window cannot support is left NaN, with the reason under the dictionary's
    key ``"note"``. A ``ValueError`` leaves the window out of this measure, and is reported.

    Parameters
    ----------
    name : str
        The name under ``measures`` in a study file.
    label : str
        The name in prose and on axes, in lower case unless it is a proper name.
    kind : {"channel", "undirected", "directed", "signed", "cross-frequency"}
        Whether there is a value for each channel, each pair or each ordered pair. A ``signed``
        value changes its sign when source and target are swapped, and a ``cross-frequency`` one
        also has a meaning for a channel with itself. Neither of these two makes a network.
    method : str
        One sentence for the generated methods paragraph.
    unit : str, default ""
        The unit of the values.
    options : type, optional
        The settings under ``options: {name: ...}`` in the study file, as a subclass of
        ``Settings``. By default there are none.
    version : int, default 1
        Raise it when the numbers change, so that stored results are recomputed. Outside the
        package, a change in the function's code does that too.
    log : bool, default False
        Compare values in decibels.
    pooled : bool, default False
        Call the function once with all windows, ``(windows, channels, samples)``. The bias of
        such an estimate depends on the amount of data, and the book says so.
    banded : bool, default True
        With ``False`` the value belongs to no band, as a peak frequency does. The last axis of
        the result then has one entry, which the tables list under the band ``none``.
    short_label : str, default ""
        The title of a small panel, such as ``PLV``. By default, the label with a capital.
    citation : str, default ""
        The key in the book's bibliography of the work that the methods paragraph cites for it.
    unbiased : bool, default False
        More data make it more precise, and neither higher nor lower. A difference in the amount
        of data is then no reason for caution.
    broadband : bool, default False
        Its value in one band depends on the signal in the others, as a model's does.
    lagged : bool, default False
        It ignores coupling at zero lag. With ``sources``, any other measure of pairs is refused.

    Returns
    -------
    callable
        The decorator, which returns the function unchanged.

    Examples
    --------
    >>> @measure("sd", label="SD", kind="channel", method="The SD was taken.")  # doctest: +SKIP
    ... def sd(window, sfreq, bands, options):
    ...     return np.stack([butterworth(window, sfreq, b).std(axis=1) for b in bands], axis=1)
    """

    def register(function: Function) -> Function:
        _MEASURES[name] = Measure(
            name,
            function,
            label=label,
            kind=kind,
            method=method,
            unit=unit,
            options=options,
            version=version,
            log=log,
            pooled=pooled,
            banded=banded,
            short_label=short_label,
            citation=citation,
            unbiased=unbiased,
            broadband=broadband,
            lagged=lagged,
        )
        return function

    return register


def analysis(
    name: str,
    *,
    uses: tuple[str, ...] = (),
    wanted: Callable[[Any], bool] = lambda study: True,
    version: int = 1,
    needs: tuple[str, ...] = (),
    each_window: Callable[[Any, float], Any] | None = None,
) -> Callable[[Function], Function]:
    """Register ``function(prepared, study) -> xarray.Dataset``, stored once per recording.

    A ``ValueError`` from the function means that this recording cannot support it, and is reported.

    Parameters
    ----------
    name : str
        The name by which ``Cohort.analysis`` finds it.
    uses : tuple of str, default ()
        The settings that the function reads, dotted for part of a section (``"events.baseline"``).
        They key the stored result, and the function can see no others.
    wanted : callable, optional
        Given the study, says whether a build computes the analysis in advance. By default it does.
    version : int, default 1
        Raise it when the numbers change, so that stored results are recomputed. Outside the
        package, a change in the function's code does that too.
    needs : tuple of str, default ()
        Analyses whose stored results follow as further arguments.
    each_window : callable, default None
        A function of one window and its rate. It is called while the measures have that window in
        hand, so it can share their work, and its sum over the windows is given as ``total``.

    Returns
    -------
    callable
        The decorator, which returns the function unchanged.

    Examples
    --------
    >>> @analysis("largest")  # doctest: +SKIP
    ... def largest(prepared, study):
    ...     return xr.Dataset({"peak": ("channel", abs(prepared.windows).max(axis=(0, 2)))})
    """

    def register(function: Function) -> Function:
        _ANALYSES[name] = Analysis(name, function, uses, wanted, version, needs, each_window)
        return function

    return register


def features(function: Function) -> Function:
    """Register ``function(cohort)``, which returns further rows for ``measures.csv``.

    Parameters
    ----------
    function : callable
        Given the ``Cohort``, returns a data frame with the columns of ``measures.csv``.

    Returns
    -------
    callable
        The function, unchanged.

    Examples
    --------
    >>> @features  # doctest: +SKIP
    ... def amount(cohort):
    ...     used = cohort.quality.rename(columns={"windows_used": "value"})
    ...     return used.assign(measure="windows", band="", region="all")
    """
    # A notebook's cell that is run again replaces its function. Lambdas and nested functions
    # share their names, so they replace nothing.
    if getattr(function, "__qualname__", "").isidentifier():
        _FEATURES[:] = [each for each in _FEATURES if _path(each) != _path(function)]
    _FEATURES.append(function)
    return function


def _path(function: Callable[..., Any]) -> tuple[str, str]:
    return function.__module__, getattr(function, "__qualname__", "")


def own_definitions() -> dict[str, Measure | Analysis]:
    """The measures and analyses that were registered from outside the package, by name."""
    every: dict[str, Measure | Analysis] = {**all_measures(), **all_analyses()}
    return {
        name: each
        for name, each in every.items()
        if not each.compute.__module__.startswith("compendium.")
    }


def adopt(definitions: Iterable[Measure | Analysis]) -> None:
    """Register in a worker what the user has registered in another process."""
    for each in definitions:
        if isinstance(each, Measure):
            all_measures()[each.name] = each
        else:
            all_analyses()[each.name] = each


@cache
def _load() -> None:
    package = import_module("compendium.cohort.measures")
    for module in pkgutil.iter_modules(package.__path__):
        import_module(f"{package.__name__}.{module.name}")


def all_measures() -> dict[str, Measure]:
    """Every registered measure, by name."""
    _load()
    return _MEASURES


def all_analyses() -> dict[str, Analysis]:
    """Every registered analysis, by name."""
    _load()
    return _ANALYSES


def all_features() -> list[Callable[[Any], pd.DataFrame]]:
    """Every registered source of derived rows."""
    _load()
    return _FEATURES
