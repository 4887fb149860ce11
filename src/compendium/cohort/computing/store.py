"""The result store: one NetCDF file per recording and result, named by what determines it.

A measure's file has the variables ``value``, ``n_windows``, ``halves`` (from the odd and the even
windows) and one ``parameter_…`` for each parameter that it chose. Its attributes give ``subject``,
``condition`` and ``format_version``.
"""

import json
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import Any

import xarray as xr

from compendium.cohort.base.files import write_file
from compendium.errors import InputError

FORMAT_VERSION = 1
_SEAL = 64
"""A file ends with the SHA-256 of its content and key, in hexadecimal. NetCDF readers ignore it."""


def digest(*parts: Any) -> str:
    """A key for anything that JSON can hold.

    Examples
    --------
    >>> digest({"window": 8}) == digest({"window": 8}) != digest({"window": 4})
    True
    """
    return sha256(json.dumps(parts).encode()).hexdigest()[:32]


class Store:
    """The folder ``store`` of an output folder. A damaged file counts as absent."""

    def __init__(self, out: Path) -> None:
        self.folder = out / "store"

    def path(self, name: str, key: str) -> Path:
        """Where a result is kept."""
        return self.folder / name / f"{key}.nc"

    def has(self, name: str, key: str) -> bool:
        """Whether a result is there, whole."""
        return self._verified(name, key) is not None

    def save(self, name: str, key: str, result: xr.Dataset) -> None:
        """Write a result in one step."""
        result = result.assign_attrs(format_version=FORMAT_VERSION)
        content = _encode(result)
        write_file(
            self.path(name, key), content + sha256(content + key.encode()).hexdigest().encode()
        )

    def load(self, name: str, key: str) -> xr.Dataset:
        """Read a result."""
        content = self._verified(name, key)
        if content is None:
            raise InputError(f"{self.path(name, key)} is missing or damaged: run again to mend it")
        result = _decode(content)
        if result.attrs["format_version"] > FORMAT_VERSION:
            raise InputError(f"{self.folder} was written by a later release: upgrade the package")
        return result

    def _verified(self, name: str, key: str) -> bytes | None:
        try:
            sealed = self.path(name, key).read_bytes()
        except FileNotFoundError:
            return None
        content, seal = sealed[:-_SEAL], sealed[-_SEAL:]
        return content if sha256(content + key.encode()).hexdigest().encode() == seal else None


def _encode(result: xr.Dataset) -> bytes:
    # Classic NetCDF is ten times quicker to open, but cannot hold an empty dimension.
    engine: Any = "scipy" if all(result.sizes.values()) else "h5netcdf"
    return bytes(result.drop_encoding().to_netcdf(engine=engine))


def _decode(content: bytes) -> xr.Dataset:
    engine = "scipy" if content.startswith(b"CDF") else "h5netcdf"
    return xr.load_dataset(BytesIO(content), engine=engine, decode_times=False)
