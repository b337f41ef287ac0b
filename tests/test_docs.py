"""The manual's links lead somewhere, and its examples run."""

import doctest
import re

import pytest
from course_files import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("examples/*/*.md")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_resolve(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_example():
    results = doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")
    assert results.attempted and not results.failed


def test_the_example_of_a_problem():
    text, names = (ROOT / "docs" / "authoring.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    task = names["till"].draw(1)
    response = 1 / (1 - task.givens["arrival_rate"][0] / 60)
    assert task.answers["response"].judge(response).credit == 1
