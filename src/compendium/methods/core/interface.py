"""What keeps the public functions alike: arguments that are described once, and their aliases."""

import inspect
import re
from collections.abc import Callable
from functools import wraps
from textwrap import indent
from typing import Any, TypeVar, cast

Documented = TypeVar("Documented", bound=Callable[..., Any])

# The type and the description of arguments that several families of methods take. A key such as
# ``band_filter`` is a second description of the argument ``band``.
SHARED = """
data : array, DataFrame or MNE object
    The signals, in any unit: ``(channels, samples)``, ``(epochs, channels, samples)``, a table
    with a column for each channel, or an MNE ``Raw`` or ``Epochs``. Of an MNE object the good
    data channels are used; ``pick_channels`` takes others.
sfreq : float
    The sampling rate, in Hz. An MNE object brings its own, and so does an array or a table with
    times in seconds.
x : array
    One signal, ``(samples,)``, in any unit.
band : (float, float)
    The lowest and the highest frequency, in Hz.
band_filter : (float, float)
    Filter to ``(low, high)`` Hz first, with a zero-phase fourth-order Butterworth filter. With
    ``None`` the signals are not filtered.
freqs : array
    The frequencies, in Hz.
omega0 : float
    The Morlet wavelet's angular frequency, in radians per standard deviation of its envelope. A
    larger value resolves frequency better, and time worse.
tmin : float
    The time of the first sample relative to the event, in seconds. With ``None`` it is that of
    an MNE ``Epochs``, or else 0.
alpha : float
    The significance level, between 0 and 1.
seed : int, numpy.random.Generator or None
    Fixes the random numbers. With ``None`` they differ on each call.
ax : matplotlib.axes.Axes
    The axes to draw on.
"""
_ENTRY = re.compile(r"(?m)^(\w+) : (.+)((?:\n    .+)+)")
"""An argument as NumPy's style writes it: its name and type, and below them its description."""


def documented(*tables: str) -> Callable[[Documented], Documented]:
    """Fill in each line of a docstring that reads ``%(key)s``, as MNE does.

    The text comes from ``SHARED`` or from a family's own ``tables``, and the default from the
    function's signature.

    Examples
    --------
    >>> @documented()
    ... def test(alpha=0.05):
    ...     "%(alpha)s"
    >>> print(test.__doc__)
    alpha : float, default 0.05
        The significance level, between 0 and 1.
    """
    # A later entry replaces an earlier one, so a family can describe a shared argument its own way.
    found = _ENTRY.findall("".join([SHARED, *tables]))
    entries = {key: (kind, text) for key, kind, text in found}

    def decorate(function: Documented) -> Documented:
        parameters = inspect.signature(function).parameters

        def describe(match: re.Match[str]) -> str:
            margin, key = match.groups()
            kind, text = entries[key]
            parameter = parameters[key if key in parameters else key.rpartition("_")[0]]
            if parameter.default is not parameter.empty:
                kind += f", default {parameter.default!r}"
            return indent(f"{parameter.name} : {kind}{text}", margin)

        function.__doc__ = re.sub(r"(?m)^( *)%\((\w+)\)s$", describe, function.__doc__ or "")
        return function

    return decorate


def also_spelt(**names: str) -> Callable[[Documented], Documented]:
    """Accept released spellings of keyword arguments, each given as ``old="new"``.

    Examples
    --------
    >>> @also_spelt(n="n_resamples")
    ... def test(*, n_resamples=99):
    ...     return n_resamples
    >>> test(n=19)
    19
    """

    def decorate(function: Documented) -> Documented:
        @wraps(function)
        def call(*args: Any, **kwargs: Any) -> Any:
            for old, new in names.items():
                if old in kwargs and new in kwargs:
                    raise TypeError(f"{old} is another name for {new}: give only {new}")
                if old in kwargs:
                    kwargs[new] = kwargs.pop(old)
            return function(*args, **kwargs)

        vars(call)["aliases"] = names
        return cast(Documented, call)

    return decorate
