import numpy as np
import pytest
from matplotlib.figure import Figure

import qtlib as qt


def law(ax, load):
    ax.plot(qt.MM1(load, 1).pmf(range(10)))
    return f"<b>{load}</b>"


def explore_law():
    return qt.explore(law, alt="a law", load=qt.slider("load", [0.5, 0.8, 1.2]))


def test_widgets_share_nothing():
    first, second = explore_law(), explore_law()
    before = second.picture.value
    first.controls["load"].value = 0.8
    assert first.picture.value != before == second.picture.value
    assert first.caption.value == "&lt;b&gt;0.8&lt;/b&gt;"


def test_no_steady_state_is_a_sentence_and_the_widget_recovers():
    widget = explore_law()
    widget.controls["load"].value = 1.2
    assert "its load is 1.2" in widget.caption.value
    assert widget.picture.layout.visibility == "hidden"
    widget.controls["load"].value = 0.8
    assert widget.picture.layout.visibility == "visible"


def test_a_fault_in_the_drawing_is_shown_and_raised():
    widget = qt.explore(lambda ax, n: ax.plot([1 / n]), n=qt.slider("n", [1, 0]))
    with pytest.raises(ZeroDivisionError):
        widget.controls["n"].value = 0
    assert "ZeroDivisionError" in widget.caption.value


def test_carries_a_still_picture():
    data, metadata = explore_law()._repr_mimebundle_()
    assert data["image/png"].startswith("iVBOR") and metadata["image/png"]["alt"] == "a law"


LOOKS = {
    "plain": lambda ax: ax.plot([1, 2, 3]),
    "log": lambda ax: (ax.loglog([1, 10], [1, 100], label="x"), ax.legend(), ax.set_title("t")),
    "names": lambda ax: ax.bar(["a", "b"], [1, 2]),
    "twin": lambda ax: ax.twinx().plot([5, 1]),
    "image": lambda ax: ax.imshow(np.eye(3)),
    "diagram": lambda ax: qt.draw([(0, 1, "λ"), (1, 1, 0.5)], ax),
    "wide": lambda ax: ax.set(yticks=[0, 1], yticklabels=["a very long label", ""], ylabel="y"),
}


@pytest.mark.parametrize("look", list(LOOKS)[1:])
def test_a_drawing_leaves_nothing_behind(look):
    widget = qt.explore(lambda ax, look: look(ax), look=qt.menu("look", LOOKS))
    first = widget.picture.value
    widget.controls["look"].label = look
    assert widget.picture.value != first
    widget.controls["look"].label = "plain"
    assert widget.picture.value == first


def test_a_bare_tuple_is_not_a_control():
    with pytest.raises(ValueError, match="load must be a qt.slider"):
        qt.explore(law, load=(0, 1))


def test_a_chain_is_drawn_with_a_circle_a_state_and_a_label_an_arrow():
    ax = Figure().subplots()
    qt.draw(qt.DTMC([[0.25, 0.75], [1, 0]], states=["dry", "wet"]), ax)
    assert len(ax.patches) == 2
    assert sorted(text.get_text() for text in ax.texts) == ["0.25", "0.75", "1", "dry", "wet"]
    with pytest.raises(ValueError, match="1 to 60 states"):
        qt.draw([(n, n + 1, 1) for n in range(100)], ax)


def test_a_panel_that_changes_its_scale_leaves_the_other_as_it_should_be():
    def draw(left, right, a, b):
        left.set(ylim=(0, a), yticks=[0, a])
        right.set(ylim=(0, b), yticks=[0, b])

    widget = qt.explore(draw, panels=2, a=qt.slider("a", [1, 2]), b=qt.slider("b", [1, 2]))
    pictures = {}
    for name, value in zip("aabbababbaab", [2, 1, 2, 1, 2, 2, 1, 1, 2, 2, 1, 1], strict=True):
        widget.controls[name].value = value
        setting = widget.controls["a"].value, widget.controls["b"].value
        assert pictures.setdefault(setting, widget.picture.value) == widget.picture.value
    assert len(set(pictures.values())) == 4
