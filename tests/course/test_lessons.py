"""Every lesson runs under nbval, prints what is stored, and has sound widgets and links."""

import re

import nbformat
import pytest
from course_files import CHAPTERS, LESSONS, ROOT, path_of, tagged

from qtlib.practice.build import LIVE_WIDGET, fingerprint
from qtlib.practice.marking import run_nbval
from qtlib.practice.workspace import update_workspace

WIDGET_CELL = """\
import sys
sys.path.append({tests!r})
from widget_ends import exercise_widgets
exercise_widgets(expected={count})"""


def read(name):
    return nbformat.read(path_of("course", name), as_version=4)


def prose(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@pytest.mark.parametrize("name", LESSONS)
def test_runs_and_its_widgets_work_at_both_ends(name, tmp_path):
    lesson = read(name)
    source = WIDGET_CELL.format(tests=str(ROOT / "tests"), count=len(tagged(lesson, "widget")))
    lesson.cells.append(nbformat.v4.new_code_cell(source))
    nbformat.write(lesson, tmp_path / "lesson.ipynb")
    causes = run_nbval(tmp_path / "lesson.ipynb", timeout=300)
    assert not any(causes), "\n\n".join(filter(None, causes))
    assert len(causes) == sum(cell.cell_type == "code" for cell in lesson.cells)


@pytest.mark.parametrize("name", LESSONS)
def test_is_stored_as_built(name):
    lesson = read(name)
    nbformat.validate(lesson)
    built = lesson.metadata.get("qtlib", {}).get("outputs_of")
    assert built == fingerprint(lesson), f"run: qtlib build {name}"
    assert path_of("course", name).stat().st_size < 600_000
    for output in outputs(lesson):
        assert output.output_type != "error" and output.get("name") != "stderr", output
        assert LIVE_WIDGET not in output.get("data", {})
        if "image/png" in output.get("data", {}):
            assert len(output.metadata.get("image/png", {}).get("alt", "")) > 30


@pytest.mark.parametrize("name", CHAPTERS)
def test_has_the_parts_of_a_lesson(name):
    lesson, place = read(name), LESSONS.index(name)
    text, widgets = prose(lesson), len(tagged(lesson, "widget"))
    assert sum("image/png" in output.get("data", {}) for output in outputs(lesson)) >= 6
    assert 2 <= widgets <= 4
    assert text.count("**Predict") >= widgets and text.count("<details>") >= widgets
    assert len(re.findall(r"^#+ Worked example", text, re.MULTILINE)) >= 3
    for heading in ("Common mistakes", "Summary", "Further reading"):
        assert f"## {heading}" in text
    assert f"(../exercises/{name}.ipynb)" in text
    for neighbour in LESSONS[place - 1 : place + 2]:
        assert neighbour == name or f"({neighbour}.ipynb)" in text


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("links") / "my-course"
    update_workspace(folder, ROOT)
    return folder


@pytest.mark.parametrize("name", LESSONS)
def test_links_resolve_in_the_checkout_and_in_a_working_folder(name, workspace):
    places = [ROOT / "course", ROOT / "exercises", ROOT / "solutions"]
    for folder in [*places, workspace / "course", workspace / "exercises"]:
        if name in CHAPTERS or folder.name == "course":
            text = prose(nbformat.read(folder / f"{name}.ipynb", as_version=4))
            text = re.sub(r"\$\$.*?\$\$|\$.*?\$|`.*?`", "", text, flags=re.DOTALL)
            links = re.findall(r"\]\((?!https?:)([^)#]+)", text)
            assert links
            assert [link for link in links if not (folder / link).is_file()] == []
