"""What a student's saved notebook relies on: each problem's id, names and first numbers.

`promised_problems.txt` has a line for each problem. Add a line for a new one; change none.
"""

import re
import zlib
from pathlib import Path

from qtlib.practice import bank


def line_for(problem):
    task = problem.draw(1)
    # Six digits, since the last ones of a computed value may differ between computers.
    values = re.sub(r"\d+\.\d+", lambda found: f"{float(found[0]):.6g}", repr(task.givens))
    digest = zlib.crc32(values.encode())
    return f"{problem.id} {digest:08x} {','.join(task.givens)} {','.join(task.answers)}"


def test_problems_keep_their_ids_names_and_numbers():
    promised = Path(__file__).with_name("promised_problems.txt").read_text(encoding="utf-8")
    lines = [line_for(problem) for chapter in bank.load_chapters() for problem in chapter.problems]
    assert sorted(set(promised.splitlines()) - set(lines)) == [], "changed or gone"
    new = sorted(set(lines) - set(promised.splitlines()))
    assert not new, "add to promised_problems.txt:\n" + "\n".join(new)
