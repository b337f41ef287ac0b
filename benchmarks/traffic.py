"""Read, sample and estimate a million values, each beside a peer.

Run: python benchmarks/traffic.py

Times are CPU seconds. The targets are 5 s to read a million rows and
1 s for a million points of fractional Gaussian noise. The files are synthetic.
"""

import csv
import datetime
import tempfile
import time
from pathlib import Path

import numpy as np

import qtlib as qt

N = 1_000_000


def report(task, ours, peer_name, peer):
    """Time both, and return what they gave."""
    results, clock = [], [time.process_time()]
    for work in (ours, peer):
        results.append(work())
        clock.append(time.process_time())
    mine, theirs = np.diff(clock)
    print(f"{task:24}{mine:6.2f} s {mine / theirs:6.1f} x {peer_name} ({theirs:.2f} s)")
    return results


def reading(path, task, cells, separator, peer_name, convert, others=("1500",), encoding="utf-8"):
    """The peer is told the layout and the spelling, and checks nothing."""
    header = separator.join(["time", *"abcd"[: len(others)]])
    rest = separator.join(others)
    rows = "".join(f"{cell}{separator}{rest}\n" for cell in cells)
    path.write_text(f"{header}\n{rows}", encoding)

    def peer():
        with path.open(newline="", encoding=encoding) as file:
            next(file)
            return np.array([convert(row[0]) for row in csv.reader(file, delimiter=separator)])

    ours, theirs = report(task, lambda: qt.read_trace(path, "time"), f"csv + {peer_name}", peer)
    np.testing.assert_allclose(ours - ours[0], theirs - theirs[0], atol=1e-6)


def main():
    rng = np.random.default_rng(1)
    times = np.cumsum(rng.exponential(0.2, N)).round(6).tolist()
    start = datetime.datetime(2024, 1, 20)
    dates = [start + datetime.timedelta(seconds=t) for t in times]

    def comma(cell):
        return float(cell.replace(",", "."))

    def iso(cell):
        return (datetime.datetime.fromisoformat(cell) - start).total_seconds()

    def spelled(task, spelling, **saved):
        def convert(cell):
            date = datetime.datetime.strptime(cell, spelling)
            return (date.replace(tzinfo=None) - start).total_seconds()

        cells = (date.replace(tzinfo=datetime.UTC).strftime(spelling) for date in dates)
        reading(path, task, cells, ",", "strptime", convert, **saved)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trace.csv")
        reading(path, "read numbers", times, ",", "float", float)
        cells = (str(t).replace(".", ",") for t in times)
        reading(path, "read decimal commas", cells, ";", "float", comma)
        reading(path, "read ISO dates", dates, ",", "fromisoformat", iso)
        spelled("read American dates", "%m/%d/%Y %I:%M:%S.%f %p")
        spelled("read month names, UTF-16", "%d %b %Y %H:%M:%S.%f %z", encoding="utf-16")
        cells, log = (f'"{date}"' for date in dates), ('"10.0.0.7"', '"TCP"', '"443"', '"1500"')
        reading(path, "read five quoted columns", cells, ",", "fromisoformat", iso, log)

    calls = qt.MMPP([[-0.02, 0.02], [0.08, -0.08]], rates=[0.4, 1.4])
    noise = qt.fgn(N, 0.8, seed=1)
    qt.hurst(noise[:1000])  # scipy loads its parts on first use
    report("MMPP gaps", lambda: calls.sample(N), "Poisson gaps", lambda: rng.exponential(1, N))
    report("fgn", lambda: qt.fgn(N, 0.8), "white noise", lambda: rng.standard_normal(N))
    report("hurst by Whittle", lambda: qt.hurst(noise), "one FFT", lambda: np.fft.rfft(noise))


if __name__ == "__main__":
    main()
