"""Saying once what holds for many files."""

import re

Remarks = dict[str, list[str]]
"""Each text, with the files that it fits."""
_FEWEST = 4
"""Fewer texts than this are shown each with its own numbers."""
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?"
_LIST = rf"(?<![\w.-]){_NUMBER}(?:, {_NUMBER})*(?: and \d+ more)?(?!\w)"
_VARYING = re.compile(rf"`[^`]*`|([^\s`]+\.(?:tsv|edf|fif|json)\b|{_LIST})")
"""A side file's name, a number or a list of them, unless it is part of a setting."""


def merged(remarks: Remarks) -> Remarks:
    """Join the texts that differ only in numbers or files' names, and give the numbers' range.

    Examples
    --------
    >>> merged({f"E1 spans {n} µV.": [f"s{n}"] for n in (9, 12, 10, 11)})
    {'E1 spans 9 to 12 µV.': ['s9', 's12', 's10', 's11']}
    """
    alike: dict[str, list[str]] = {}
    for text in remarks:
        form = _VARYING.sub(lambda found: "\0" if found[1] else found[0], text)
        alike.setdefault(form, []).append(text)
    joined: Remarks = {}
    for form, texts in alike.items():
        if len(texts) < _FEWEST:
            joined |= {text: remarks[text] for text in texts}
            continue
        numbers = [filter(None, _VARYING.findall(text)) for text in texts]
        for values in zip(*numbers, strict=True):
            form = form.replace("\0", _range(set(values)), 1)
        joined[form] = [name for text in texts for name in remarks[text]]
    return joined


def _range(values: set[str]) -> str:
    if len(values) == 1:
        return values.pop()
    if not all(re.fullmatch(_NUMBER, value) for value in values):
        return "…"
    ordered = sorted(values, key=lambda value: float(value.replace(",", "")))
    return f"{ordered[0]} to {ordered[-1]}"
