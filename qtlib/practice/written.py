"""An answer in the student's own words, which only an instructor can mark."""

from dataclasses import dataclass
from typing import Any

from qtlib.practice.answers import UNANSWERED, Unreadable, Verdict

MAX_CHARACTERS = 10_000


def read_words(answer: Any) -> str:
    """Return a written answer, without the blanks around it."""
    if answer is ... or (isinstance(answer, str) and not answer.strip(" \t\r\n.")):
        raise Unreadable(UNANSWERED)
    if not isinstance(answer, str):
        raise Unreadable('Write your answer as text, between """ and """.')
    if len(answer) > MAX_CHARACTERS:
        raise Unreadable(f"That is over {MAX_CHARACTERS:,} characters. Shorten it.")
    return answer.strip()


@dataclass(frozen=True)
class Written:
    """An answer in words, for homework. `qtlib grade` lists it for the instructor to mark.

    Parameters
    ----------
    rubric : str
        What earns the points. The instructor sees it beside each answer; students never do.

    Examples
    --------
    >>> Written("Names the variance of service as the cause.").judge("It varies.").message
    'Your instructor marks this answer.'
    """

    rubric: str

    @property
    def mistakes(self) -> list[tuple[str, str]]:
        """None is known in advance."""
        return []

    def is_telling(self) -> bool:
        """Always, as there are no mistakes to tell apart."""
        return True

    def judge(self, answer: Any) -> Verdict:
        """Give no credit yet, and say whether there is anything to mark."""
        try:
            read_words(answer)
        except Unreadable as error:
            return Verdict(0.0, str(error))
        return Verdict(0.0, "Your instructor marks this answer.")
