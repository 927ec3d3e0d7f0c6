"""Arrays of records, which keep kernels' argument lists short and their data close together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]


def record(floats: str = "", ints: str = "", shorts: str = "") -> np.dtype[Any]:
    """A record type from the names of its fields: 64-bit floats, 32-bit integers and 16-bit integers."""
    fields = [(name, "f8") for name in floats.split()]
    fields += [(name, "i4") for name in ints.split()]
    fields += [(name, "i2") for name in shorts.split()]
    return np.dtype(fields, align=True)


def filled(dtype: np.dtype[Any], size: int, **fields: Any) -> Records:
    """An array of records with these values in the named fields, and 0 in the others."""
    records = np.zeros(size, dtype)
    for name, values in fields.items():
        records[name] = values
    return records
