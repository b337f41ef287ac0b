import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import qtlib as qt
from qtlib.practice import Choice, Dice, Function, Number, Task, problem
from qtlib.practice.answers import CORRECT

THIRD = Number(1 / 3, "probability", mistakes=[(2 / 3, "The other way round.")])


@pytest.mark.parametrize(
    "typed",
    [0.333, Fraction(1, 3), Decimal("0.333"), np.float32(1 / 3), [1 / 3], (1 / 3,)]
    + [np.array([[1 / 3]]), np.complex128(1 / 3), [np.array([1 / 3])]],
)
def test_accepts_what_people_type(typed):
    assert THIRD.judge(typed) == CORRECT


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (..., "Not answered"),
        (None, "None"),
        ("0.333", "text"),
        (math.nan, "NaN"),
        (math.inf, "between 0 and 1"),
        (10**400, "far larger"),
        (True, "not a number"),
        ({1 / 3}, "not a number"),
        ([1, [2, 3]], "not a number"),
        (1j, "not a number"),
        (math.exp, "function"),
        ([], "list of 0"),
        ([0.3, 0.4], "give one number"),
        (33.3, "percentage"),
        (0.667, "The other way round."),
        (0.34, "Close"),
        (0.5, "not the answer"),
    ],
)
def test_says_what_is_wrong_without_showing_the_answer(typed, words):
    verdict = THIRD.judge(typed)
    assert verdict.credit == 0 and words in verdict.message and "33" not in verdict.message


@pytest.mark.parametrize(
    ("unit", "typed", "words"),
    [
        ("s", 2000, "milliseconds"),
        ("min", 120, "like seconds"),
        ("jobs/s", 120, "a rate per minute"),
        ("per h", 2 / 60, "a rate per minute"),
        ("Mb/s", 2e6, "like b/s"),
        ("bytes", 16, "like bits"),
    ],
)
def test_recognises_a_slip_of_unit(unit, typed, words):
    assert words in Number(2, unit).judge(typed).message


def test_tolerances_are_relative_entry_by_entry():
    assert Number(1e-6).judge(0).credit == 0
    assert Number([1, 1e-20]).judge([1, 0]).credit == 0
    law = Number([0.9, 1e-6, 0])
    assert law.judge(np.array([[0.9], [1e-6], [1e-17]])) == CORRECT
    assert law.judge([0.9, 0, 0]).credit == 0
    assert Number(200, tolerance=0).judge(201).credit == 0
    assert Number(math.inf).judge(math.inf) == CORRECT
    assert Number(math.inf).judge(1e300).credit == 0


def test_takes_the_estimate_of_a_simulation():
    run = qt.simulate(qt.MM1(1, 2), customers=100_000, seed=1)
    assert Number(1, standard_error=0.01).judge(run.mean_response) == CORRECT
    assert "chance" in Number(1.2, standard_error=0.01).judge(run.mean_response).message


def test_a_choice_in_any_spelling():
    choice = Choice("b", {"a": "No.", "b": "Ignored."})
    assert [choice.judge(typed) for typed in ("b", " B ", "(b)", ["b"])] == [CORRECT] * 4
    assert choice.judge("A").message == "No."
    assert '"a", "b"' in choice.judge("ab").message


def mean_number(load):
    return load / (1 - load)


MEAN_NUMBER = Function(
    mean_number, [(0.2,), (0.5,), (0.9,)], [(lambda load: load**2 / (1 - load), "Queue only.")]
)


def test_a_function_earns_credit_by_trial():
    verdict = MEAN_NUMBER.judge(lambda load: min(mean_number(load), 2))
    assert verdict.credit == pytest.approx(2 / 3) and "On (0.9) it returns 2." in verdict.message
    assert MEAN_NUMBER.judge(lambda load: mean_number(load) - load).message == "Queue only."
    assert "ZeroDivisionError" in MEAN_NUMBER.judge(lambda load: 1 / 0).message
    assert "return" in MEAN_NUMBER.judge(lambda load: None).message


def test_a_function_may_not_hand_the_job_to_the_library():
    def borrowed(load):
        return qt.MM1(load, 1).mean_number

    assert "qtlib's MM1" in MEAN_NUMBER.judge(borrowed).message
    assert Function(mean_number, [(0.5,)], allowed=["MM1"]).judge(borrowed) == CORRECT
    assert "qtlib's erlang_b" in Function(qt.erlang_b, [(2, 3)]).judge(qt.erlang_b).message


def test_a_function_cannot_spoil_its_inputs():
    total = Function(np.sum, [([1.0, 2.0],)])
    total.judge(lambda values: values.fill(0))
    assert total.judge(sum) == CORRECT


def test_dice_never_change():
    dice = Dice("mm1/link-delay 1")
    assert [dice.whole(0, 5), dice.whole(0, 5)] == [3, 5]


def test_a_draw_is_repeated_until_mistakes_stand_apart():
    def square(dice):
        """Square `x`."""
        x = dice.whole(1, 3)
        return Task({"x": (x, "")}, {"y": Number(x**2, mistakes=[(2 * x, "Doubled.")])})

    drawn = {problem("t/square", "")(square).draw(seed).givens["x"][0] for seed in range(40)}
    assert drawn == {1, 3}


def test_a_hopeless_problem_says_why():
    @problem("t/hopeless", "")
    def hopeless(dice):
        """Find `y`."""
        return Task({}, {"y": Number(1, mistakes=[(1.001, "Too near.")])})

    with pytest.raises(ValueError, match="a mistake of y is too close"):
        hopeless.draw(1)
