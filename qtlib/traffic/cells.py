"""Turning a column of text into numbers, however its decimals are spelled."""

import math
import re
import unicodedata

import numpy as np

from qtlib.arguments import Array

NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'’\s]*([eE][-+−]?\d+)?")
_EITHER_WAY = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = str.maketrans("−’", "-'")


class CellError(ValueError):
    """A cell cannot be read. The caller knows which line it came from."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


def to_numbers(cells: list[str], decimal: str | None, likely: str | None = None) -> Array:
    """Read numbers that share one decimal mark, and may have their thousands grouped.

    `likely` is the mark that the rest of the file points to. It settles only what the
    column leaves open.

    >>> to_numbers(["1.234", "0,5"], decimal=None)
    array([1.234e+03, 5.000e-01])
    """
    decimal = decimal or _decimal_mark(cells, likely)
    text = "".join(cells)
    if not re.search(rf"[^0-9eE+\-{decimal}]", text):
        try:
            plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
            values = np.array(plain, dtype=float)
            if np.isfinite(values).all():
                return values
        except ValueError:
            pass  # the slow way finds the cell to blame
    group = "," if decimal == "." else "."
    spelling = re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([ '{group}]\d{{2,3}})*[ '{group}]\d{{3}})"
        rf"([{decimal}]\d*)?([eE][-+]?\d+)?"
    )
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        if not cell.isascii():
            cell = unicodedata.normalize("NFKC", cell).translate(_PLAIN)
        digits = cell.replace(group, "").replace(" ", "").replace("'", "")
        try:
            value = float(digits.replace(",", ".")) if spelling.fullmatch(cell) else math.nan
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            mark = f" with the decimal mark {decimal!r}" if group in cell else ""
            raise CellError(index, f"is not a finite number{mark}")
        values[index] = value
    return values


def proven_mark(cell: str) -> str | None:
    """The decimal mark, if this cell can be read in only one way.

    >>> [proven_mark(cell) for cell in ("0,125", "1,234,567", "1.234,5", "1,234", "12")]
    [',', '.', ',', None, None]
    """
    last = max(cell.rfind("."), cell.rfind(","))
    if last < 0 or _EITHER_WAY.fullmatch(cell) or not NUMBER.fullmatch(cell):
        return None
    mark = cell[last]
    return mark if cell.count(mark) == 1 else ".,".replace(mark, "")


def _decimal_mark(cells: list[str], likely: str | None) -> str:
    open_case = None
    for index, cell in enumerate(cells):
        if "." in cell or "," in cell:
            if mark := proven_mark(cell):
                return mark
            if open_case is None and _EITHER_WAY.fullmatch(cell):
                open_case = index
    if open_case is None or likely:
        return likely or "."
    raise CellError(open_case, "could have decimals or thousands: pass decimal='.' or decimal=','")
