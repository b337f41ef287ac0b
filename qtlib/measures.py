"""The vocabulary that all models and simulations share, and its display as a table."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, ClassVar

import numpy as np

MEANINGS = {
    "utilization": "share of time that a server is busy",
    "throughput": "customers served per unit of time",
    "blocking": "share of arrivals that are lost",
    "prob_wait": "share of admitted customers who wait",
    "mean_number": "mean number in the system",
    "mean_queue_length": "mean number waiting",
    "mean_wait": "mean time before service",
    "mean_response": "mean time in the system",
}


class Model:
    """Anything that has measures. In a notebook it shows them as a table."""

    meanings: ClassVar[dict[str, str]] = MEANINGS

    def measures(self) -> dict[str, Any]:
        """Return every measure, by name."""
        return {name: getattr(self, name) for name in self.meanings}

    def _repr_html_(self) -> str:
        rows = [
            (name, format_value(value), self.meanings[name])
            for name, value in self.measures().items()
        ]
        return html_table(repr(self), ("measure", "value", "meaning"), rows)


def format_value(value: Any) -> str:
    """Write a number, or each number of an array, to four significant digits."""
    if np.ndim(value) > 0:
        return ", ".join(format_value(item) for item in value)
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a plain HTML table in which every cell stays text."""

    def line(tag: str, cells: Sequence[str]) -> str:
        inner = (f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
        return f"<tr>{''.join(inner)}</tr>"

    body = "".join(line("td", row) for row in rows)
    return (
        f'<table><caption style="caption-side:top">{escape(caption)}</caption>'
        f"<thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
    )
