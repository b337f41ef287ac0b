"""Givens and inputs are kept as plain JSON values, and handed to students as arrays."""

from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Return `value` as a number, text, or nested lists of these."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, int | float | str):
        return value
    raise ValueError(f"givens and inputs are numbers, text or lists of these, not {value!r}")


def for_student(value: Any) -> Any:
    """Return a fresh copy of a plain value, with regular lists of numbers as arrays."""
    if not isinstance(value, list):
        return value
    cells = np.array(value, dtype=object)
    if all(isinstance(cell, int | float) for cell in cells.flat):
        return np.array(value)
    return [for_student(item) for item in value]


def abbreviate(value: Any, most: int = 12) -> str:
    """Write a plain value for people to read, with the middle of a long list left out."""
    if not isinstance(value, list):
        return f"{value:.12g}" if isinstance(value, float) else repr(value)
    if len(value) > most:
        return f"{abbreviate(value[:5])[:-1]}, … {len(value)} in all]"
    return f"[{', '.join(abbreviate(item, most) for item in value)}]"
