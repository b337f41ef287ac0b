import re

import pytest
import scipy

import qtlib as qt
from qtlib.measures import Table

THIRD = 1 / 3
LAW = qt.Exponential(1 / 0.3)


@pytest.mark.parametrize(
    "model",
    [
        qt.MM1(THIRD, 1),
        qt.MMcK(THIRD, 1, 2, 3),
        qt.MG1(THIRD, qt.fit_moments(0.7, 3)),
        qt.MG1(THIRD, scipy.stats.gamma(THIRD, scale=THIRD)),
        qt.MG1Priority([THIRD, 0.1], [LAW, LAW]),
        qt.SlottedQueue(0.7, 0.9, timing="early"),
        qt.Queue([LAW, LAW], LAW, admission=qt.TokenBucket(THIRD, 1)),
        qt.RED(THIRD, 2),
        qt.PhaseType([THIRD, 1 - THIRD], [[-THIRD, 0], [0, -1]]),
        qt.HypoExponential([THIRD, 1]),
        qt.Mixture([THIRD, 1 - THIRD], [LAW, LAW]),
        qt.Empirical([1, 2, 3]),
        qt.MMPP.interrupted(THIRD, THIRD, 1),
        qt.MAP([[-THIRD]], [[THIRD]]),
        qt.EAR1(THIRD, 0.5),
    ],
    ids=lambda model: type(model).__name__,
)
def test_computed_numbers_show_six_digits(model):
    assert repr(model).startswith(f"{type(model).__name__}(")
    assert not re.search(r"\d{7}", repr(model))


def test_typed_numbers_show_as_typed():
    assert repr(qt.MM1(0.8, 1)) == "MM1(arrival_rate=0.8, service_rate=1.0)"
    assert repr(qt.MM1(0.9999999, 1)) == "MM1(arrival_rate=0.9999999, service_rate=1.0)"
    assert repr(qt.Deterministic(0.1 + 0.2)) == "Deterministic(value=0.3)"


def test_a_table_lines_up_as_text_and_stays_text_in_html():
    table = Table("Caption", ("name", "value"), [("<b>old", "1")], ["a < b"])
    assert repr(table) == "Caption\nname    value\n<b>old  1\na < b"
    assert "&lt;b&gt;old" in table._repr_html_() and "<p>a &lt; b</p>" in table._repr_html_()
    assert repr(Table("Nothing", (), ())) == "Nothing"
