"""docs/reference.md is true to the library."""

import doctest
import inspect
import re
from pathlib import Path

import qtlib as qt
from qtlib.measures import MEANINGS

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
TEXT = PAGE.read_text(encoding="utf-8")


def signature(name):
    """How a public name is called, without annotations. Bases and errors are just named."""
    thing = getattr(qt, name)
    if inspect.isabstract(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return name
    parameters = inspect.signature(thing).parameters.values()
    return name + str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def test_the_rows_are_the_measures_and_the_public_names_with_their_signatures():
    rows = re.findall(r"^\| `([^`]+)` \|", TEXT.replace('"', "'"), re.MULTILINE)
    assert sorted(rows) == sorted([*MEANINGS, *map(signature, qt.__all__)])


def test_the_examples_run():
    # A closing fence would otherwise be read as expected output.
    page = doctest.DocTestParser().get_doctest(TEXT.replace("```", ""), {}, PAGE.name, None, 0)
    results = doctest.DocTestRunner().run(page)
    assert results.attempted > 0 and results.failed == 0
