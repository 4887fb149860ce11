"""The figures and tables that each page of a build has put in the output folder.

A record for each page says which files are its own and what they held. So a page is redone if
anything has overwritten them, and leaves none behind, wherever its making was interrupted.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from compendium.cohort.base.files import CACHE, write_file


@dataclass(frozen=True)
class PageFiles:
    """The files of one page, whose names begin with a chapter's number, or with the page's name."""

    out: Path
    name: str

    def begin(self, earlier: Iterable[str] = ()) -> None:
        """Remove the page's files, and any ``earlier`` ones, before it is made again."""
        self.remove()
        for name in self._among(earlier):
            (self.out / name).unlink()
        # Whatever appears from now on is the page's, even if it is never finished.
        write_file(self._path, json.dumps({"others": self._present()}))

    def finish(self, files: Iterable[str]) -> None:
        """Record what the page has written. A PDF may still be waiting to be drawn."""
        own = {name: self._content(name) for name in files if self._is_named_for_it(name)}
        write_file(self._path, json.dumps({"own": own}))

    def intact(self) -> bool:
        """Whether the page was finished, and its pictures and tables are as it left them."""
        own = self._record().get("own")
        return own is not None and all(self._content(name) == own[name] for name in own)

    def remove(self) -> None:
        """Remove the page's files. The user's own stay, whatever they are called."""
        record = self._record()
        if "others" in record:
            names = set(self._present()) - set(record["others"])
        else:
            names = self._among(record.get("own", ()))
        for name in names:
            (self.out / name).unlink()
        self._path.unlink(missing_ok=True)

    @property
    def _path(self) -> Path:
        return self.out / CACHE / "pages" / f"{self.name}.json"

    def _record(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._path.read_bytes()))
        except (FileNotFoundError, ValueError):
            return {}

    def _is_named_for_it(self, file: str) -> bool:
        number = self.name.partition("_")[0]
        prefix = number if number.isdigit() else self.name
        # A paper's item has a file of its very name, and fig_1 must not claim fig_10.
        return f"{Path(file).stem}_".startswith(f"{prefix}_")

    def _present(self) -> list[str]:
        paths = [*self.out.glob("figures/*"), *self.out.glob("tables/*")]
        names = [path.relative_to(self.out).as_posix() for path in paths if path.is_file()]
        return list(filter(self._is_named_for_it, names))

    def _among(self, files: Iterable[str]) -> set[str]:
        return set(files).intersection(self._present())

    def _content(self, name: str) -> str:
        """A file's hash. A PDF has none: it is always written after its PNG, which has."""
        with suppress(FileNotFoundError):
            if not name.endswith(".pdf"):
                return sha256((self.out / name).read_bytes()).hexdigest()
        return ""


def remove_outdated(out: Path, fingerprint: str) -> None:
    """Remove every page's files, if they were made from other data or settings."""
    path = out / CACHE / "fingerprint"
    if path.is_file() and path.read_text(encoding="utf-8") == fingerprint:
        return
    for record in (out / CACHE / "pages").glob("*.json"):
        PageFiles(out, record.stem).remove()
    write_file(path, fingerprint)
