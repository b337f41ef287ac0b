"""An expected answer that is a function, judged on inputs that the student has not seen."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from qtlib.practice.answers import CORRECT, Number, Verdict
from qtlib.practice.plain import abbreviate, for_student, plain
from qtlib.practice.trial import Outcome, try_function


@dataclass(frozen=True)
class Case:
    """One trial of a function: its inputs, and what the reference and each mistake return."""

    inputs: list[Any]
    expected: Number


@dataclass(frozen=True)
class Function:
    """An answer that is a function which returns a number, or a list of numbers.

    Parameters
    ----------
    value : function
        The reference. The names of its parameters appear in the student's answer cell.
    inputs : list of tuples
        The arguments of each trial. Lists of numbers arrive as numpy arrays.
    mistakes : list of (function, diagnosis)
        Known wrong versions. Each must run on every input.
    unit, tolerance
        Of what the function returns, as in `Number`.
    allowed : list of str
        The functions and classes of qtlib that the student may call. By default, none.

    Examples
    --------
    >>> mean_number = Function(lambda load: load / (1 - load), inputs=[(0.5,), (0.9,)])
    >>> mean_number.judge(lambda load: 1 / (1 - load) - 1).message
    'Correct.'
    """

    value: Callable[..., Any]
    inputs: Sequence[Sequence[Any]]
    mistakes: Sequence[tuple[Callable[..., Any], str]] = ()
    unit: str = ""
    tolerance: float = 0.01
    allowed: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not self.inputs or not all(isinstance(row, tuple | list) for row in self.inputs):
            raise ValueError("inputs must be a list with a tuple of arguments for each trial")

    @property
    def parameters(self) -> list[str]:
        """The names of the function's parameters."""
        return list(inspect.signature(self.value).parameters)

    @cached_property
    def cases(self) -> list[Case]:
        """The trials, as plain data."""
        return [self._case(plain(inputs)) for inputs in self.inputs]

    def _case(self, inputs: list[Any]) -> Case:
        def result(function: Callable[..., Any]) -> Any:
            return np.asarray(function(*map(for_student, inputs)), dtype=float).tolist()

        wrong = [(result(function), diagnosis) for function, diagnosis in self.mistakes]
        return Case(inputs, Number(result(self.value), self.unit, wrong, self.tolerance))

    def is_telling(self) -> bool:
        """Is there, for any two versions of the function, a trial on which they differ?"""
        numbers = [case.expected for case in self.cases]
        results = [[n.value, *(value for value, _ in n.mistakes)] for n in numbers]
        return all(
            any(n.can_tell_apart(r[i], r[j]) for n, r in zip(numbers, results, strict=True))
            for i, j in combinations(range(len(self.mistakes) + 1), 2)
        )

    def judge(self, answer: Any) -> Verdict:
        """Try a function on every input, and say what is wrong with it."""
        outcomes = [try_function(answer, case.inputs, self.allowed) for case in self.cases]
        return judge_outcomes(self.cases, outcomes)


def judge_outcomes(cases: Sequence[Case], outcomes: Sequence[Outcome]) -> Verdict:
    """Give credit for each trial passed, and diagnose the rest."""
    trials = list(zip(cases, outcomes, strict=True))
    failed = [
        (case, outcome)
        for case, outcome in trials
        if "error" in outcome or case.expected.judge(outcome["value"]) != CORRECT
    ]
    if not failed:
        return CORRECT
    credit = 1 - len(failed) / len(trials)
    for i, (_, diagnosis) in enumerate(cases[0].expected.mistakes):
        if all(_makes_mistake(i, case, outcome) for case, outcome in trials):
            return Verdict(credit, diagnosis)
    case, outcome = failed[0]
    if "error" in outcome and all(other == outcome for other in outcomes):
        return Verdict(credit, outcome["error"])
    tally = f"Right on {len(trials) - len(failed)} of {len(trials)} trials."
    where = f"On ({', '.join(abbreviate(value) for value in case.inputs)})"
    if "error" in outcome:
        return Verdict(credit, f"{tally} {where}: {outcome['error']}")
    # A known mistake was ruled out above, even if this one result looks like it.
    remark = Number(case.expected.value, case.expected.unit).judge(outcome["value"])
    returned = f"{tally} {where} it returns {abbreviate(outcome['value'])}."
    return Verdict(credit, returned if remark == CORRECT else f"{returned} {remark.message}")


def _makes_mistake(i: int, case: Case, outcome: Outcome) -> bool:
    wrong = case.expected.mistakes[i][0]
    if "error" in outcome:
        return bool(np.isnan(wrong).any())
    return case.expected.matches(np.asarray(outcome["value"]), wrong)
