"""The figures and tables that each page of a build has put in the output folder.

A record for each page says which files are its own and what they held. So a page is redone if
anything has overwritten them. Until that record is written, each file has a claim. So a page leaves
none behind, wherever its making was interrupted, and no file of the user's is taken for its own.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from compendium.cohort.base.files import CACHE, write_file

IN_BUILD = "COMPENDIUM_IN_BUILD"
"""The environment variable that tells a notebook that its files are those of a page."""
_CLAIMS = Path(CACHE, "claims")
"""Holds an empty file for each file of a page that is not finished."""


def claim(out: Path, file: str) -> None:
    """Note that a build is about to write a file, such as ``tables/00_census.csv``."""
    mark = out / _CLAIMS / file
    mark.parent.mkdir(parents=True, exist_ok=True)
    mark.touch()


@dataclass(frozen=True)
class PageFiles:
    """The files of one page, whose names begin with a chapter's number, or with the page's name."""

    out: Path
    name: str

    def begin(self, earlier: Iterable[str] = ()) -> None:
        """Remove the page's files, and any ``earlier`` ones, before it is made again."""
        self.remove(earlier)
        write_file(self._path, "{}")  # by which remove_outdated finds an unfinished page

    def finish(self, files: Iterable[str]) -> None:
        """Record what the page has written, in place of its claims."""
        claimed = self._named_for_it(self.out / _CLAIMS)
        own = {name: self._content(name) for name in [*files, *claimed] if self._has_prefix(name)}
        write_file(self._path, json.dumps({"own": own}))
        for name in claimed:
            (self.out / _CLAIMS / name).unlink()

    def intact(self) -> bool:
        """Whether the page was finished, and its pictures and tables are as it left them."""
        own = self._record().get("own")
        return own is not None and all(self._content(name) == own[name] for name in own)

    def remove(self, earlier: Iterable[str] = ()) -> None:
        """Remove the page's files. The user's own stay, whatever they are called."""
        claimed = self._named_for_it(self.out / _CLAIMS)
        own = {*earlier, *claimed, *self._record().get("own", ())}
        for name in own.intersection(self._named_for_it(self.out)):
            (self.out / name).unlink()
        for name in claimed:
            (self.out / _CLAIMS / name).unlink()
        self._path.unlink(missing_ok=True)

    @property
    def _path(self) -> Path:
        return self.out / CACHE / "pages" / f"{self.name}.json"

    def _record(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._path.read_bytes()))
        except (FileNotFoundError, ValueError):
            return {}

    def _has_prefix(self, file: str) -> bool:
        number = self.name.partition("_")[0]
        prefix = number if number.isdigit() else self.name
        # A paper's item has a file of its very name, and fig_1 must not claim fig_10.
        return f"{Path(file).stem}_".startswith(f"{prefix}_")

    def _named_for_it(self, folder: Path) -> list[str]:
        paths = [*folder.glob("figures/*"), *folder.glob("tables/*")]
        names = [path.relative_to(folder).as_posix() for path in paths if path.is_file()]
        return list(filter(self._has_prefix, names))

    def _content(self, name: str) -> str:
        """A file's hash, or nothing if it is absent."""
        path = self.out / name
        return sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


def remove_outdated(out: Path, fingerprint: str) -> None:
    """Remove every page's files, if they were made from other data or settings."""
    path = out / CACHE / "fingerprint"
    if path.is_file() and path.read_text(encoding="utf-8") == fingerprint:
        return
    for record in (out / CACHE / "pages").glob("*.json"):
        PageFiles(out, record.stem).remove()
    write_file(path, fingerprint)
