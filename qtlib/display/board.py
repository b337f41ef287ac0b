"""A figure that is wiped and drawn on again, which is far quicker than making a new one."""

from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL.Image import Image

from qtlib.display.pictures import DPI, pixels_of, render
from qtlib.display.style import STYLE

Drawing = Callable[..., str | None]


class Board:
    """A grid of axes that keeps its layout and its ticks from one drawing to the next."""

    def __init__(self, grid: tuple[int, int], size: tuple[float, float]) -> None:
        self.grid, self.size = grid, size
        self.axes: list[Axes] = []
        self.frames: list[Any] | None = None  # what the backdrop shows; None before any layout
        self.steady: list[Any] = []  # what its lower layer shows: the panels that did not change

    def paint(self, draw: Drawing, settings: dict[str, Any]) -> tuple[Image, str | None]:
        """Call `draw` on clean axes. Return the pixels, and the caption that it gave."""
        with matplotlib.rc_context(STYLE):
            if self._can_wipe():
                for ax in self.axes:
                    _wipe(ax)
            else:
                self._start_afresh()
            caption = draw(*self.axes, **settings)
            return self._render(), caption

    def _render(self) -> Image:
        if not self._can_wipe():
            return render(self.canvas)
        if self.frames is None:
            ConstrainedLayoutEngine().execute(self.figure)
            self.figure.set_layout_engine("none")
        # Ticks and labels cost far more than curves, so they are drawn only when they change.
        renderer = self.canvas.get_renderer()
        parts = [self.figure.patch, *_scenery(self.axes)]
        frames = [_frame(ax) for ax in self.axes]
        if frames != self.frames:
            before, self.frames = self.frames or [], []
            self._draw_scenery([frame if frame in before else None for frame in frames])
            if self._labels_collide():
                return self._render_with_own_layout()
            self.frames, self.backdrop = frames, self.canvas.copy_from_bbox(self.figure.bbox)
        self.canvas.restore_region(self.backdrop)
        try:
            for part in parts:
                part.set_visible(False)
            self.figure.draw(renderer)
        finally:
            for part in parts:
                part.set_visible(True)
        return pixels_of(self.canvas)

    def _draw_scenery(self, steady: list[Any]) -> None:
        """Draw ticks and labels, reusing those of the panels whose frame is in `steady`."""
        renderer = self.canvas.get_renderer()
        panels = list(zip(self.axes, steady, strict=True))
        if steady != self.steady:
            for part in [self.figure.patch, *_scenery([ax for ax, frame in panels if frame])]:
                part.draw(renderer)
            self.steady, self.base = steady, self.canvas.copy_from_bbox(self.figure.bbox)
        self.canvas.restore_region(self.base)
        for part in _scenery([ax for ax, frame in panels if not frame]):
            part.draw(renderer)

    def _start_afresh(self) -> None:
        self.figure = Figure(figsize=self.size, dpi=DPI)
        self.canvas = FigureCanvasAgg(self.figure)
        self.frames, self.steady = None, []
        self.axes = list(self.figure.subplots(*self.grid, squeeze=False).flat)

    def _can_wipe(self) -> bool:
        """Twin axes, colour bars and named categories leave traces that a wipe would miss."""
        if not self.axes or self.figure.axes != self.axes or self.figure.legends:
            return False
        return not any(ax.xaxis.have_units() or ax.yaxis.have_units() for ax in self.axes)

    def _labels_collide(self) -> bool:
        """Have longer tick labels pushed a y label off the page, or into the panel beside?"""
        for i, ax in enumerate(self.axes):
            edge = self.axes[i - 1].bbox.x1 if i % self.grid[1] else 0
            if ax.axison and ax.get_ylabel() and ax.yaxis.label.get_window_extent().x0 < edge:
                return True
        return False

    def _render_with_own_layout(self) -> Image:
        usual = [ax.get_position(original=True) for ax in self.axes]
        self.figure.set_layout_engine("constrained")
        pixels = render(self.canvas)
        self.figure.set_layout_engine("none")
        for ax, position in zip(self.axes, usual, strict=True):
            ax.set_position(position)
            ax.set_in_layout(True)
        return pixels


def _scenery(axes: list[Axes]) -> list[Any]:
    """The backgrounds, ticks and labels of these panels."""
    parts = [part for ax in axes if ax.axison for part in (ax.patch, ax.xaxis, ax.yaxis)]
    return [part for part in parts if part.get_visible()]


def _frame(ax: Axes) -> list[Any]:
    """All that decides the look of an axes' ticks, grid and labels."""
    ax.apply_aspect()
    frame: list[Any] = [ax.axison, ax.bbox.bounds, ax.viewLim.bounds]
    for axis in (ax.xaxis, ax.yaxis):
        ticks = list(axis.get_majorticklocs())
        labels = axis.get_major_formatter().format_ticks(ticks)
        frame += [axis.get_scale(), axis.get_label_text(), ticks, labels]
    return frame


def _wipe(ax: Axes) -> None:
    """Do what `ax.clear()` does, but keep the ticks: making them is most of its cost."""
    drawn = [*ax.lines, *ax.patches, *ax.collections, *ax.texts, *ax.images, *ax.artists]
    for artist in [*drawn, *ax.tables, *ax.child_axes, *filter(None, [ax.get_legend()])]:
        artist.remove()
    ax.containers.clear()
    ax.set_prop_cycle(STYLE["axes.prop_cycle"])
    ax.set(title="", xlabel="", ylabel="", xscale="linear", yscale="linear", aspect="auto")
    ax.set_axis_on()
    ax.relim()
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)
