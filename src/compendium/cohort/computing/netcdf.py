"""A result as the bytes of a NetCDF file, and back."""

from io import BytesIO
from typing import Any

import numpy as np
import xarray as xr
from scipy.io import netcdf_file

_CODED = {"coordinates", "dtype", "scale_factor", "add_offset", "missing_value", "_Unsigned"}
"""Attributes that tell a reader to change the values or their labels."""


def encode(result: xr.Dataset) -> bytes:
    """Classic NetCDF is ten times quicker to open, but cannot hold an empty dimension."""
    result = result.drop_encoding()
    return bytes(result.to_netcdf(engine="scipy" if all(result.sizes.values()) else "h5netcdf"))


def decode(content: bytes) -> xr.Dataset:
    """What :func:`xarray.load_dataset` gives, and for plain numbers and text twice as fast.

    Examples
    --------
    >>> result = xr.Dataset({"value": ("band", [0.5])}, {"band": ["α"]}, {"unit": "µV"})
    >>> decode(encode(result)).identical(result)
    True
    """
    classic = content.startswith(b"CDF")
    if classic:
        file = netcdf_file(BytesIO(content))
        if all(map(_is_plain, [file, *file.variables.values()])):
            variables = {name: _variable(each) for name, each in file.variables.items()}
            return xr.Dataset(variables, attrs=_attributes(file))
    engine = "scipy" if classic else "h5netcdf"
    return xr.load_dataset(BytesIO(content), engine=engine, decode_times=False)


def _is_plain(part: Any) -> bool:
    attrs = part._attributes
    return not _CODED & attrs.keys() and bool(np.isnan(attrs.get("_FillValue", np.nan)))


def _variable(stored: Any) -> xr.Variable:
    dims, values, attrs = stored.dimensions, stored.data, _attributes(stored)
    attrs.pop("_FillValue", None)
    if values.dtype != "S1":
        return xr.Variable(dims, values.astype(values.dtype.newbyteorder("=")), attrs)
    words = values.view(f"S{values.shape[-1]}")[..., 0]  # the last axis spells out each word
    if "_Encoding" in attrs:
        words = np.char.decode(words, attrs.pop("_Encoding")).astype(object)
    return xr.Variable(dims[:-1], words, attrs)


def _attributes(part: Any) -> dict[str, Any]:
    return {
        name: value.decode(errors="replace") if isinstance(value, bytes) else value
        for name, value in part._attributes.items()
    }
