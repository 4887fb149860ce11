"""File patterns such as ``{group}/sub{subject}_{condition}.edf``."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from unicodedata import normalize

from compendium.cohort.base.labels import folded, natural, plain
from compendium.errors import InputError, unknown

FIELDS = ("subject", "number", "group", "condition", "run", "channel")
WILDCARD = re.compile(r"(\{[^{}]*\}|\*+)")
Fields = dict[str, str]


@dataclass
class Matches:
    """What a pattern finds."""

    start: Path
    """The folder in which the pattern's first wildcard applies."""
    files: dict[Path, list[Fields]] = field(default_factory=dict)
    """Each file, with every way in which its name fits."""
    passed_over: list[Path] = field(default_factory=list)
    """The files beside them that do not fit."""


def visible(folder: Path) -> list[Path]:
    """A folder's entries in natural order, without hidden files and editors' lock files."""
    try:
        entries = [path for path in folder.iterdir() if not path.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be listed: {error.strerror}") from None
    return sorted(entries, key=lambda path: natural(path.name))


def _tokens(part: str) -> list[str]:
    tokens = [token for token in WILDCARD.split(normalize("NFC", part)) if token]
    for index, token in enumerate(tokens):
        if token[0] == "{" and token[-1] == "}":
            if (name := folded(token[1:-1])) not in FIELDS:
                raise InputError(f"recordings: {unknown('placeholder', name, FIELDS)}")
            tokens[index] = f"{{{name}}}"
    return tokens


def _splits(tokens: Sequence[str], name: str) -> list[Fields]:
    """Every way in which one file or folder name fits one part of the pattern."""

    def inside_word(at: int) -> bool:
        pair = name[max(at - 1, 0) : at + 1]
        return len(pair) == 2 and pair.isalnum()

    @cache
    def rest(index: int, start: int) -> frozenset[tuple[tuple[str, str], ...]]:
        if index == len(tokens):
            return frozenset([()] if start == len(name) else [])
        token, ends = tokens[index], range(start, len(name) + 1)
        if not WILDCARD.fullmatch(token):
            fits = name[start : start + len(token)].casefold() == token.casefold()
            return rest(index + 1, start + len(token)) if fits else frozenset()
        if token[0] == "*":
            return frozenset(tail for end in ends for tail in rest(index + 1, end))
        after_star, before_star = "*" in tokens[index - 1 : index], "*" in tokens[index + 1 :][:1]
        return frozenset(
            ((token[1:-1], name[start:end].strip()), *tail)
            for end in ends
            if name[start:end].strip()
            and not (after_star and inside_word(start))
            and not (before_star and inside_word(end))
            for tail in rest(index + 1, end)
        )

    ways = sorted(rest(0, 0), key=lambda way: [(len(value), value) for _, value in way])
    agreed = [dict(way) for way in ways if len({(k, folded(v)) for k, v in way}) == len(dict(way))]
    return agreed[:1] if agreed and len(agreed[0]) < 2 else agreed


def _joined(known: list[Fields], ways: list[Fields]) -> list[Fields]:
    """Combine the fields of a folder and of an entry in it, where they agree."""
    return [
        way | before
        for before in known
        for way in ways
        if all(plain(before.get(key, value)) == plain(value) for key, value in way.items())
    ]


def _walk(
    folder: Path, parts: Sequence[list[str]], known: list[Fields], passed_over: list[Path]
) -> Iterator[tuple[Path, list[Fields]]]:
    entries = visible(folder)
    if parts[0] == ["**"] and len(parts) > 1:
        yield from _walk(folder, parts[1:], known, passed_over)
        for entry in entries:
            if entry.is_dir() and not entry.is_symlink():
                yield from _walk(entry, parts, known, passed_over)
        return
    for entry in entries:
        ways = _joined(known, _splits(parts[0], normalize("NFC", entry.name)))
        if len(parts) == 1 and ways:
            yield entry, ways
        elif len(parts) == 1:
            passed_over.append(entry)
        elif ways and entry.is_dir():
            yield from _walk(entry, parts[1:], ways, passed_over)


def locate(folder: Path, name: str) -> Path:
    """The path that a user means, whichever slashes, letter case and accents they typed."""
    path = folder / Path(name.replace("\\", "/")).expanduser()
    if path.exists() or path.parent == path:
        return path
    parent = locate(folder, path.parent.absolute().as_posix())
    entries = visible(parent) if parent.is_dir() else []
    alike = [entry for entry in entries if folded(entry.name) == folded(path.name)]
    return alike[0] if len(alike) == 1 else path


def match(folder: Path, pattern: str) -> Matches:
    """Find the files that fit a pattern, whatever their letter case."""
    parts = re.split(r"[/\\]", pattern)
    fixed = next((i for i, part in enumerate(parts) if WILDCARD.search(part)), len(parts) - 1)
    tokens = [_tokens(part) for part in parts[fixed:] if part]
    start = locate(folder, "".join(f"{part}/" for part in parts[:fixed]))
    if not start.is_dir():
        raise InputError(f"recordings: there is no folder {start}")
    found = Matches(start)
    if tokens:
        found.files.update(_walk(start, tokens, [{}], found.passed_over))
    return found


def settle(
    files: Mapping[Path, list[Fields]], levels: Mapping[str, Sequence[str]]
) -> dict[Path, list[Fields]]:
    """Narrow down names that fit in several ways, as ``a_1_eyes_open`` does.

    A reading is preferred if its subject, or else its group or condition, is known from a name
    that fits in only one way or from the ``levels`` that the study lists.
    """
    known = {key: {plain(level) for level in levels.get(key, ())} for key in FIELDS}
    for ways in files.values():
        for key, value in ways[0].items() if len(ways) == 1 else ():
            known[key].add(plain(value))
    settled = {}
    for path, ways in files.items():
        for key in FIELDS:
            ways = [way for way in ways if plain(way.get(key, "")) in known[key]] or ways
        settled[path] = [way for way in ways if way.get("run", "").isdigit()] or ways
    return settled
