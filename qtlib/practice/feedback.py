"""What a student sees in a notebook: givens, verdicts, hints and the score."""

import sys
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qtlib.measures import Table
from qtlib.practice.plain import abbreviate, for_student


class WrongAnswer(AssertionError):
    """An answer is wrong or missing."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows these lines in place of a traceback.
        lines = str(self).splitlines()
        return [textwrap.fill(line, 88, subsequent_indent="    ") for line in lines]


def fail(message: str) -> None:
    """Mark the running cell as failed but let Run All go on. Outside IPython, raise."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    error = WrongAnswer(message)
    if shell is None:
        raise error
    shell.showtraceback((WrongAnswer, error, None))


@dataclass(frozen=True, repr=False)
class Note:
    """A few paragraphs of Markdown."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.text


class Givens:
    """The numbers of a problem, each an attribute: `given.arrival_rate`."""

    def __init__(self, caption: str, givens: Mapping[str, Sequence[Any]]) -> None:
        rows = [(f"given.{k}", abbreviate(v), unit) for k, (v, unit) in givens.items()]
        caption = caption if givens else "This problem needs no numbers."
        self._table = Table(caption, ("name", "value", "unit") if givens else (), rows)
        vars(self).update({name: for_student(value) for name, (value, _) in givens.items()})

    def __getattr__(self, name: str) -> Any:
        known = ", ".join(key for key in vars(self) if not key.startswith("_")) or "none"
        raise AttributeError(f"this problem has no given called {name!r}; it has: {known}")

    def __repr__(self) -> str:
        return repr(self._table)

    def _repr_html_(self) -> str:
        return self._table._repr_html_()
