"""How long each lesson and widget takes, and `explore` beside `interact`. Linux only.

    python benchmarks/lessons.py          every lesson
    python benchmarks/lessons.py 06 14    only these

Each lesson runs in a fresh kernel. A widget is then moved through up to five stops of each
control, and a redraw is timed from the change of value to the picture that is ready to send.
"""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

COURSE = Path(__file__).resolve().parent.parent / "course"
LESSON_SECONDS, LESSON_MB, MEDIAN_MS, LONGEST_MS = 20, 600, 120, 400

MOVE_WIDGETS = """
import gc, json, re, time
import numpy
from qtlib.display.explorer import Explorer

def redraws(widget):
    for control in widget.controls.values():
        start, stops = control.index, numpy.linspace(0, len(control.options) - 1, 5)
        for stop in [*sorted(set(map(round, stops)) - {start}), start]:
            began = time.perf_counter()
            control.index = stop
            yield 1000 * (time.perf_counter() - began)

peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
widgets = [item for item in gc.get_objects() if type(item) is Explorer]
print(json.dumps([peak, {widget.draw.__name__: list(redraws(widget)) for widget in widgets}]))
"""

EXPLORE_AND_INTERACT = """
import json, time
import ipywidgets, matplotlib.pyplot as plt, numpy as np, qtlib as qt
qt.use_style()

def draw(left, right, load):
    queue, loads, n = qt.MM1(load, 1), np.linspace(0, 0.96, 200), np.arange(30)
    left.plot(loads, 1 / (1 - loads))
    left.plot(load, queue.mean_response, "o")
    left.set(xlim=(0, 1), ylim=(0, 25), xlabel="load", ylabel="mean response")
    right.stairs(queue.pmf(n), fill=True)
    right.set(xlim=(0, 30), ylim=(0, 1), xlabel="customers", ylabel="share of time")

def on_a_new_figure(load):
    draw(*plt.subplots(1, 2)[1], load)
    plt.show()

def median(control):
    times = []
    for stop in range(1, len(control.options)):
        began = time.perf_counter()
        control.index = stop
        times.append(1000 * (time.perf_counter() - began))
    return np.median(times)

ours, theirs = (qt.slider("load", np.arange(0.05, 0.96, 0.05)) for _ in range(2))
widgets = qt.explore(draw, panels=2, load=ours), ipywidgets.interactive(on_a_new_figure, load=theirs)
print(json.dumps([median(ours), median(theirs)]))
"""


def run(cells, probe):
    """Run cells and then a probe. Return the seconds before the probe, and what it printed."""
    notebook = nbformat.v4.new_notebook(cells=[*cells, nbformat.v4.new_code_cell(probe)])
    starts = []
    client = NotebookClient(notebook, kernel_name="python3", timeout=600)
    client.on_cell_execute = lambda **event: starts.append(time.perf_counter())
    began = time.perf_counter()
    client.execute(stderr=subprocess.DEVNULL)
    printed = "".join(output.get("text", "") for output in notebook.cells[-1].outputs)
    return starts[-1] - began, json.loads(printed)


def import_seconds(module):
    code = f"import time; t = time.perf_counter(); import {module}; print(time.perf_counter() - t)"
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))


def main(numbers):
    missed, all_redraws = [], []
    print(f"{'lesson':28} {'s':>5} {'MB':>4}  widgets: median/longest ms")
    for path in sorted(COURSE.glob("*.ipynb")):
        if numbers and path.stem[:2] not in numbers:
            continue
        seconds, (peak, widgets) = run(nbformat.read(path, 4).cells, MOVE_WIDGETS)
        times = {name: (statistics.median(t), max(t)) for name, t in widgets.items()}
        shown = ", ".join(f"{name} {mid:.0f}/{top:.0f}" for name, (mid, top) in times.items())
        print(f"{path.stem:28} {seconds:5.1f} {peak:4.0f}  {shown}", flush=True)
        missed += [path.stem] * (seconds > LESSON_SECONDS or peak > LESSON_MB)
        missed += [
            name for name, (mid, top) in times.items() if mid > MEDIAN_MS or top > LONGEST_MS
        ]
        all_redraws += [ms for t in widgets.values() for ms in t]
    print(
        f"all redraws: median {statistics.median(all_redraws):.0f}, longest {max(all_redraws):.0f} ms"
    )

    _, (ours, theirs) = run([], EXPLORE_AND_INTERACT)
    print(f"explore {ours:.0f} ms, interact {theirs:.0f} ms: {theirs / ours:.1f} times as fast")
    light, heavy = import_seconds("qtlib"), import_seconds("scipy.stats")
    print(f"import qtlib {light:.2f} s, scipy.stats {heavy:.2f} s: ratio {light / heavy:.2f}")
    missed += ["explore"] * (theirs < 2 * ours) + ["import"] * (light > heavy / 2)
    return f"missed the target: {', '.join(missed)}" if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
