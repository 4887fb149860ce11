"""How a number, a range, an estimate, a p and a region are written, wherever they are stated."""

from collections.abc import Iterable
from math import floor, log10

import pandas as pd

_SMALLEST_P = 0.001
"""A smaller p is given as a bound, since its digits rest on the far tail of an approximation."""
_WHOLE = (999.5, 1e9)
"""Numbers of this size are written without an exponent."""
_ROUNDING = 1e-9
"""A standard deviation below this share of the mean is rounding error."""


def joined(items: Iterable[str]) -> str:
    """Join items with commas and a final "and".

    Examples
    --------
    >>> joined("abc"), joined("a"), joined("")
    ('a, b and c', 'a', '')
    """
    *most, last = list(items) or [""]
    return f"{', '.join(most)} and {last}" if most else last


def with_minus(text: str) -> str:
    """Give numbers a true minus sign. The text must hold no word with a hyphen."""
    return text.replace("-", "−")


def digits(value: float) -> str:
    """A number to three significant digits, or to its last whole digit if it has more.

    Examples
    --------
    >>> digits(0.12345), digits(-999.7), digits(1234.5)
    ('0.123', '−1000', '1234')
    """
    whole = _WHOLE[0] <= abs(value) < _WHOLE[1]
    return with_minus(format(value, ".0f" if whole else ".3g"))


def signed(value: float) -> str:
    """A difference or a correlation, always with its sign."""
    return digits(value) if value < 0 else f"+{digits(abs(value))}"


def span(values: Iterable[float]) -> str:
    """The range of some numbers, or the number if they are all alike.

    Examples
    --------
    >>> span([256, 128]), span([0.5, 0.5]), span([])
    ('128 to 256', '0.5', 'none')
    """
    known = pd.Series(list(values), dtype=float).dropna()
    if known.empty:
        return "none"
    ends = [format(end, ".4g" if abs(end) < 1000 else ".0f") for end in (known.min(), known.max())]
    return with_minus(" to ".join(dict.fromkeys(ends)))


def mean_and_sd(mean: float, sd: float, decimals: int | None = None) -> str:
    """Mean ± SD, by default to two digits of the SD. Without a spread it is the mean alone.

    Examples
    --------
    >>> mean_and_sd(-12.345, 2.345), mean_and_sd(12.345, float("nan"))
    ('−12.3 ± 2.3', '12.3')
    """
    if not sd > _ROUNDING * abs(mean):
        return digits(mean)
    if decimals is None:
        decimals = max(0, 1 - floor(log10(sd)))
    return with_minus(f"{mean:.{decimals}f} ± {sd:.{decimals}f}")


def confidence(alpha: float) -> str:
    """The level of an interval, such as 95%."""
    return f"{100 * (1 - alpha):g}%"


def amount(value: float, unit: str = "") -> str:
    """A difference with its unit.

    Examples
    --------
    >>> amount(-1.5, "dB"), amount(7, "%")
    ('−1.5 dB', '+7 points')
    """
    return f"{signed(value)} {difference_unit(unit)}".strip()


def difference_unit(unit: str) -> str:
    """The unit of a difference. That of two percentages is no percentage."""
    return "points" if unit == "%" else unit


def interval(low: float, high: float) -> str:
    """The limits of a difference or a correlation."""
    return f"{signed(low)} to {signed(high)}"


def estimate(value: float, low: float, high: float, unit: str = "") -> str:
    """A difference or a correlation, with its interval in brackets.

    Examples
    --------
    >>> estimate(-1.5, -2.5, -0.5, "dB")
    '−1.5 dB (−2.5 to −0.5)'
    """
    return f"{amount(value, unit)} ({interval(low, high)})"


def p_value(p: float) -> str:
    """A p without its name, as in a column of a table.

    Examples
    --------
    >>> p_value(0.0123), p_value(0.0496), p_value(0.0504)
    ('0.012', '0.0496', '0.0504')
    """
    if p < _SMALLEST_P:
        return f"< {_SMALLEST_P:g}"
    # Rounded to a usual level, it would not show on which side of that level it lies.
    return f"{p:.3g}" if f"{p:.2g}" in ("0.05", "0.01") else f"{p:.2g}"


def named(name: str, value: str) -> str:
    """A worded value after its name, as in a sentence.

    Examples
    --------
    >>> named("p", p_value(0.0123)), named("p", p_value(1e-5)), named("cautions", "blinks")
    ('p = 0.012', 'p < 0.001', 'cautions: blinks')
    """
    if value.startswith("<"):
        return f"{name} {value}"
    return f"{name}: {value}" if value[:1].isalpha() else f"{name} = {value}"


def stated_p(p: float, name: str = "p") -> str:
    """A p after its name."""
    return named(name, p_value(p))


def region_name(region: str) -> str:
    """A region as a reader is told it."""
    return "whole head" if region == "all" else region


def sample_name(group: str, condition: str) -> str:
    """A group in a condition, for a legend or a column."""
    return ", ".join(filter(None, (group, condition))) or "all subjects"


def with_unit(label: str, unit: str) -> str:
    """A quantity's name for an axis or a heading."""
    return f"{label} ({unit})" if unit else label


def capitalized(text: str) -> str:
    """Begin with a capital, and leave the other letters as they are."""
    return text[:1].upper() + text[1:]
