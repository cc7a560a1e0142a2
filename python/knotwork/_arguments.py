"""Python's values, spelt as the command line has them. The library judges them."""

import numbers
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

FilePath = str | os.PathLike[str]
Value = FilePath | float | np.generic | Sequence[Any] | NDArray[Any] | None


def _is_list(value: object) -> bool:
    return isinstance(value, (list, tuple, range)) or isinstance(value, np.ndarray) and value.ndim > 0


def _spell(name: str, value: Any, separators: str = ";,") -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if _is_list(value) and separators:
        if separators == ";," and any(_is_list(entry) for entry in value):
            return ";".join(_spell(name, row, ",") for row in value)
        return ",".join(_spell(name, entry, "") for entry in value)
    raise TypeError(f"{name} takes a text, a number, a path, a list or a list of lists, not {value!r}")


def command_line(files: Sequence[FilePath], options: Mapping[str, Value]) -> list[str]:
    """Each option is one word with its value, so that no value can pass for an option or a file."""
    empty = '""'
    return ["knotwork", *map(os.fsdecode, files),
            *(f"-{name}={_spell(name, value).strip() or empty}" for name, value in options.items())]
