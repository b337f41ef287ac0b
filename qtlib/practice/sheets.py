"""Lay out a chapter's exercise notebook, and its solutions around their authors' cells."""

from nbformat import NotebookNode

from qtlib.practice import cells
from qtlib.practice.bank import Chapter
from qtlib.practice.notebook_files import new_notebook

GENERATED = {"introduction", "setup", "statement", "numbers", "check", "closing", "score"}

HOW_TO = """\
Run the cell below first. Then, for each problem, run the cell that shows your numbers, \
replace each `...` in the answer cell, and run the check. Three significant digits are \
enough, but round only at the end: small errors can grow. Lists of numbers \
reach you, and your functions, as numpy arrays.

- **Stuck?** Run `qt.hint("{example}")`, with the problem's id, in a new cell.
- **Want another go?** Change `attempt=1` to 2, 3, … for new numbers. An answer that is \
computed from `given` follows along."""

WHERE_SOLUTIONS = """\
Worked solutions are in the folder `solutions`. If you do not see it, start the course \
with `python run.py --solutions` (or `qtlib lab --solutions`). Try both hints first."""


def exercise_sheet(chapter: Chapter) -> NotebookNode:
    """The notebook that a student fills in."""
    work = {problem.id: [cells.answer_cell(problem)] for problem in chapter.problems}
    how_to = HOW_TO.format(example=chapter.problems[0].id)
    return _sheet(chapter, "Exercises", how_to, work, WHERE_SOLUTIONS)


def solution_sheet(chapter: Chapter, old: NotebookNode) -> NotebookNode:
    """The solutions with fresh statements. Reasoning, answers and outputs are kept."""
    work = _authored_cells(old)
    ids = [problem.id for problem in chapter.problems]
    if orphans := set(work) - set(ids):
        raise ValueError(f"solutions/{chapter.name} solves {min(orphans)}, not in the bank")
    for problem in chapter.problems:
        work.setdefault(problem.id, [cells.answer_cell(problem)])
    preface = (
        f"These are worked solutions to [the exercises](../exercises/{chapter.name}.ipynb). "
        "Each is computed from `given`, so it holds for any attempt."
    )
    sheet = _sheet(chapter, "Solutions", preface, work, "")
    ran = {cell.source: cell for cell in old.cells if cell.cell_type == "code"}
    for cell in sheet.cells:
        if cell.cell_type == "code" and cell.source in ran:
            cell.outputs = ran[cell.source].outputs
            cell.execution_count = ran[cell.source].execution_count
    return sheet


def _authored_cells(notebook: NotebookNode) -> dict[str, list[NotebookNode]]:
    """Group an author's cells by problem: some Markdown, then the one answer cell."""
    work: dict[str, list[NotebookNode]] = {}
    reasoning: list[str] = []
    for cell in notebook.cells:
        if GENERATED.intersection(cell.metadata.get("tags", [])):
            continue
        if cell.cell_type != "code":
            reasoning.append(cell.source)
            continue
        found = cells.ANSWER_LINE.match(cell.source)
        if not found or found[1] in work:
            raise ValueError(
                'a solution is one code cell that starts with given = qt.given("ID"); '
                f"this cell is extra: {cell.source[:60]!r}"
            )
        text = cells.make_cell("reasoning", "\n\n".join(reasoning), found[1], code=False)
        answer = cells.make_cell("answer", cell.source, found[1], code=True)
        work[found[1]] = [text, answer] if reasoning else [answer]
        reasoning = []
    if reasoning:
        raise ValueError(f"reasoning goes above its answer cell: {reasoning[0][:60]!r}")
    return work


def _sheet(
    chapter: Chapter, kind: str, preface: str, work: dict[str, list[NotebookNode]], end: str
) -> NotebookNode:
    lesson = f"[the lesson](../course/{chapter.name}.ipynb)"
    heading = f"# {kind} {chapter.number}: {chapter.title}"
    introduction = f"{heading}\n\n{chapter.introduction} They go with {lesson}.\n\n{preface}"
    sheet = [
        cells.make_cell("introduction", introduction, code=False),
        cells.make_cell("setup", cells.IMPORTS, code=True),
    ]
    for number, problem in enumerate(chapter.problems, start=1):
        numbers = f'qt.given("{problem.id}", attempt=1)'
        sheet += [
            cells.statement_cell(problem, number),
            cells.make_cell("numbers", numbers, problem.id, code=True),
            *work[problem.id],
            cells.check_cell(problem),
        ]
    closing = f"## Your score\n\n{end}\n\nBack to {lesson}.".replace("\n\n\n\n", "\n\n")
    sheet += [
        cells.make_cell("closing", closing, code=False),
        cells.make_cell("score", f'qt.score("{chapter.topic}")', code=True),
    ]
    return new_notebook(sheet)
