"""Exercises and solutions are in step with the bank, and nbval tells one from the other."""

import nbformat
import pytest
from course_files import CHAPTERS, ROOT, path_of, tagged, topic_of

from qtlib.practice import bank, session
from qtlib.practice.cells import IMPORTS
from qtlib.practice.marking import run_nbval
from qtlib.practice.sheets import exercise_sheet, solution_sheet


def read(folder, name):
    return nbformat.read(path_of(folder, name), as_version=4)


def test_every_chapter_has_problems_exercises_and_solutions():
    assert [chapter.name for chapter in bank.load_chapters()] == CHAPTERS
    for folder in ("exercises", "solutions"):
        assert sorted(path.stem for path in (ROOT / folder).glob("*.ipynb")) == CHAPTERS


@pytest.mark.parametrize("name", CHAPTERS)
def test_is_in_step_with_the_bank(name):
    chapter, solutions = bank.load_chapter(topic_of(name)), read("solutions", name)
    assert read("exercises", name) == exercise_sheet(chapter), "run: qtlib build"
    assert solutions == solution_sheet(chapter, solutions), "run: qtlib build"
    assert len(tagged(solutions, "reasoning")) == len(chapter.problems)
    points = sum(problem.points for problem in chapter.problems)
    assert f"Score: {points:g} of {points:g}" in str(solutions.cells[-1].outputs)


@pytest.mark.parametrize("name", CHAPTERS)
def test_nbval_passes_the_solutions(name):
    code = [cell for cell in read("solutions", name).cells if cell.cell_type == "code"]
    assert run_nbval(path_of("solutions", name), timeout=300) == [None] * len(code)


@pytest.mark.parametrize("name", CHAPTERS)
def test_nbval_fails_each_check_of_the_untouched_exercises_and_nothing_else(name):
    code = [cell for cell in read("exercises", name).cells if cell.cell_type == "code"]
    causes = run_nbval(path_of("exercises", name), timeout=300)
    for cell, cause in zip(code, causes, strict=True):
        if "check" in cell.metadata.tags:
            assert "Not answered yet" in cause
        else:
            assert cause is None


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_solution_stands_alone_and_passes_on_five_further_draws(name, monkeypatch):
    solutions = read("solutions", name)
    monkeypatch.setattr(session, "current", session.Session())
    pairs = zip(tagged(solutions, "answer"), tagged(solutions, "check"), strict=True)
    for answer, check in pairs:
        problem = bank.load_problem(answer.metadata.qtlib.problem)
        for attempt in range(2, 7):
            session.given(problem.id, attempt)
            exec("\n".join([IMPORTS, answer.source, check.source]), {})
            assert session.current.earned[problem.id] == problem.points
