"""The machinery of exercises. These names are all that the author of a problem needs."""

from qtlib.practice.answers import Choice, Number
from qtlib.practice.dice import Dice, tidy
from qtlib.practice.form import Problem, Task, problem
from qtlib.practice.functions import Function
from qtlib.practice.written import Written

__all__ = ["Choice", "Dice", "Function", "Number", "Problem", "Task", "Written", "problem", "tidy"]
