"""One look for every figure, safe for colour-blind readers."""

from collections.abc import Iterable
from math import ceil
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#B8AC1F")
"""After Okabe and Ito. With the theme in use, ``PALETTE[1]`` is also ``"C1"``."""
GROUP_PALETTE = (PALETTE[2], PALETTE[3], PALETTE[6], PALETTE[7], PALETTE[5], PALETTE[4])
"""Where colour tells groups apart. The first two of ``PALETTE`` stand for conditions."""
SEQUENTIAL = "viridis"
DIVERGING = "RdBu_r"
_FONT = "DejaVu Sans"


def use_theme() -> None:
    """Set Matplotlib's defaults to the book's.

    Examples
    --------
    >>> with mpl.rc_context():
    ...     use_theme()
    ...     mpl.colors.to_hex("C0").upper() == PALETTE[0]
    True
    """
    mpl.rcParams.update(
        {
            "figure.figsize": (7, 3.6),
            "figure.constrained_layout.use": True,
            "figure.titlesize": 11,
            "font.size": 9.5,
            "axes.titlesize": 10,
            "axes.prop_cycle": cycler(color=PALETTE),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "lines.linewidth": 1.4,
            "lines.markersize": 4.5,
            "legend.frameon": False,
            "legend.fontsize": 8.5,
            "xtick.labelsize": 8.5,
            "ytick.labelsize": 8.5,
            "image.cmap": SEQUENTIAL,
        }
    )


def use_fonts_for(labels: Iterable[str]) -> str:
    """Fall back on installed fonts for what the theme's font lacks; return what none can draw.

    Examples
    --------
    >>> use_fonts_for(["rest", "μ rhythm"])
    ''
    """
    families = [_FONT]
    lacking = _undrawn(set("".join(labels)), font_manager.findfont(_FONT))
    for font in font_manager.fontManager.ttflist if lacking else ():
        # Matplotlib's font of last resort has a box for every character.
        if "Last Resort" not in font.name and (left := _undrawn(lacking, font.fname)) != lacking:
            families.append(font.name)
            lacking = left
    if len(families) > 1:
        mpl.rcParams["font.family"] = families
    return "".join(sorted(lacking))


def _undrawn(characters: set[str], file: str) -> set[str]:
    font = font_manager.get_font(file)
    return {
        each for each in characters if each.isprintable() and not font.get_char_index(ord(each))
    }


def panel_grid(
    count: int, columns: int, width: float, row_height: float, margin: float = 0, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure with exactly ``count`` panels, in as many rows as they need.

    Sizes are in inches, and ``margin`` is added to the height once, as for a legend. ``sharing``
    may hold ``sharex`` and ``sharey``.

    Examples
    --------
    >>> fig, axes = panel_grid(5, 3, width=9, row_height=2, margin=1)
    >>> len(fig.axes), fig.get_size_inches().tolist()
    (5, [9.0, 5.0])
    >>> plt.close(fig)
    """
    rows = ceil(count / columns)
    size = (width, rows * row_height + margin)
    fig, grid = plt.subplots(rows, columns, figsize=size, squeeze=False, **sharing)
    for spare in grid.flat[count:]:
        spare.remove()
    return fig, list(grid.flat[:count])


def plain(label: object) -> str:
    r"""Keep Matplotlib from reading a user's label as mathematics or hiding it from a legend.

    Examples
    --------
    >>> print(plain("$5 and $10"))
    \$5 and \$10
    """
    text = str(label).replace(r"\$", "$").replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text
