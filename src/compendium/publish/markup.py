"""Text and tables as markup. Whatever comes from a user's files stays text."""

import html
import json
import re
from numbers import Integral, Real

import numpy as np
import pandas as pd

from compendium.wording import digits, with_minus

_ACTIVE = re.compile(r"[\\`*_{}\[\]<>#|$~&@^]|:(?=[:/])|\.(?=[A-Za-z])|^[-+=%:(]|(?<=\d)[.)](?!\S)")
"""What could begin markup: emphasis, links, HTML, mathematics, addresses, or a list's item."""


def escape(text: object) -> str:
    """Make one paragraph that Markdown, MyST and HTML all show as it was written.

    Examples
    --------
    >>> escape("<b> costs $5")
    '&#60;b&#62; costs &#36;5'
    """
    return _ACTIVE.sub(lambda match: f"&#{ord(match[0])};", " ".join(str(text).split()))


def directive(kind: str, argument: str = "", body: str = "", **options: str) -> str:
    """Write a MyST directive, in a fence longer than any inside it.

    Examples
    --------
    >>> print(directive("admonition", "Title", "Text.", class_="tip"))
    ```{admonition} Title
    :class: "tip"
    <BLANKLINE>
    Text.
    ```
    """
    fence = "`" * max(3, *(len(run) + 1 for run in re.findall("`*", body)))
    settings = []
    for key, value in options.items():
        quoted = json.dumps(" ".join(value.split()), ensure_ascii=False)
        settings.append(f":{key.strip('_').replace('_', '-')}: {quoted}")
    return "\n".join([f"{fence}{{{kind}}} {argument}".rstrip(), *settings, "", body, fence])


def number(value: object) -> str:
    """Show a cell of a table: three significant digits, a true minus, a dash for nothing.

    Examples
    --------
    >>> [number(value) for value in (0.012345, -2.0, 1234.5, 3e-7, float("nan"), "007")]
    ['0.0123', '−2', '1234', '3e−07', '–', '007']
    """
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if not isinstance(value, Real):
        return str(value)
    return with_minus(str(value)) if isinstance(value, Integral) else digits(float(value))


def table_html(frame: pd.DataFrame) -> str:
    """Write a table as one line of HTML that scrolls sideways on a narrow screen."""
    shown = frame.astype(object).map(number)
    if has_index(frame):
        # As columns, the index's names share the header row instead of taking one of their own.
        names = [name or "" for name in frame.index.names]
        shown = shown.reset_index(names=names, allow_duplicates=True)
    with pd.option_context("display.max_colwidth", None):
        table = shown.to_html(index=False, border=0, classes="table", justify="left")
    table = re.sub(r"\s*\n\s*", " ", table).replace("dataframe ", "")
    table = table.replace(" ± ", "\u00a0±\u00a0")  # a mean stays on one line with its SD
    return f'<div class="result-table tex2jax_ignore mathjax_ignore" tabindex="0">{table}</div>'


def without_blank_labels(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the column of groups, or of conditions, if the study has none."""
    blank = [name for name in ("group", "condition") if name in table and not any(table[name])]
    return table.drop(columns=blank)


def has_index(frame: pd.DataFrame) -> bool:
    """Whether the index says something, or only numbers the rows."""
    return frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index)


def paragraph_html(text: str, style: str = "") -> str:
    """Write one paragraph for JupyterLab, where a dollar sign would start an equation."""
    body = html.escape(text).replace("$", "<span>$</span>")
    return f'<p class="tex2jax_ignore mathjax_ignore" style="{style}">{body}</p>'
