"""Nine problems on writing a simulator, and on how far to believe what it says."""

import heapq
import math
from collections.abc import Callable

import numpy as np
import scipy

from qtlib import Uniform, erlang_b
from qtlib.arguments import Array
from qtlib.practice import Choice, Dice, Function, Number, Task, problem, tidy

NUMBER = 5
TITLE = "Simulation"


def _waits(gaps: Array, services: Array, floor: float = 0.0) -> Array:
    """Lindley's recursion, where `gaps[i]` comes before customer i."""
    waits = np.zeros(len(gaps))
    for i in range(1, len(gaps)):
        waits[i] = max(floor, waits[i - 1] + services[i - 1] - gaps[i])
    return waits


def _half_width(results: Array) -> float:
    """Half the length of the 95% t interval of independent results."""
    t = scipy.special.stdtrit(len(results) - 1, 0.975)
    return float(t * results.std(ddof=1) / math.sqrt(len(results)))


def _exponentials(dice: Dice, mean: float, n: int) -> Array:
    return -mean * np.log(dice.uniforms(n))


@problem(
    "simulation/seven-packets",
    "Seven packets",
    points=2,
    level="warm-up",
    hints=[
        "Packet 0 does not wait. When does it leave, and when does packet 1 arrive?",
        "Each wait is the previous wait, plus the previous packet's sending time, minus the "
        "gap between the two, or 0 if that is negative.",
    ],
)
def seven_packets(dice: Dice) -> Task:
    """
    Seven packets reach a link that is idle at first, and are sent in order of arrival.
    Packet `i` arrives `gaps[i]` milliseconds after the one before it (packet 0, that long
    after the start), and takes `sending[i]` milliseconds to send.

    Find `mean_wait`, the average over all seven of the time in milliseconds from a packet's
    arrival until its sending starts. Try it on paper first.
    """
    gaps = np.array([dice.whole(1, 12) for _ in range(7)], dtype=float)
    sending = np.array([dice.whole(2, 10) for _ in range(7)], dtype=float)
    waits = _waits(gaps, sending)
    dice.require(np.count_nonzero(waits) >= 3)
    return Task(
        givens={
            "gaps": (gaps.astype(int).tolist(), "ms"),
            "sending": (sending.astype(int).tolist(), "ms"),
        },
        answers={
            "mean_wait": Number(
                waits.mean(),
                "ms",
                mistakes=[
                    (
                        _waits(gaps, sending, floor=-math.inf).mean(),
                        "Some of your waits are negative. A link cannot save up idle time.",
                    ),
                    (
                        _waits(gaps, np.roll(sending, -1)).mean(),
                        "A packet waits for the sending of the packet before it, not its own.",
                    ),
                    (
                        (waits + sending).mean(),
                        "That is the mean response time. A wait ends when sending starts.",
                    ),
                ],
            )
        },
    )


@problem(
    "simulation/error-bar",
    "An honest error bar",
    points=2,
    level="warm-up",
    hints=[
        "The runs are independent, so treat their results as a small sample. How many degrees "
        "of freedom does it have?",
        r"The half-width is $t_{b-1}\,s/\sqrt b$. Use `ddof=1` for $s$, and "
        "`scipy.special.stdtrit(b - 1, 0.975)` for $t_{b-1}$.",
    ],
)
def error_bar(dice: Dice) -> Task:
    """
    You simulate a router a few times, each time with a new seed and an ample warm-up. The
    mean delays of the runs, in milliseconds, are in `results`.

    Find `half_width`, the half-width in milliseconds of the 95% confidence interval for the
    router's true mean delay.
    """
    runs, centre = dice.whole(4, 6), dice.between(15, 60)
    results = np.round(centre * (0.8 + 0.4 * dice.uniforms(runs)), 1)
    dice.require(results.std() > 1)
    half, error = _half_width(results), results.std(ddof=1) / math.sqrt(runs)
    return Task(
        givens={"results": (results.tolist(), "ms")},
        answers={
            "half_width": Number(
                half,
                "ms",
                mistakes=[
                    (1.96 * error, "1.96 is for a known σ. You estimated it from a few runs."),
                    (
                        1.96 * results.std() / math.sqrt(runs),
                        "That is the recipe for a large sample. With a few runs, both the "
                        "multiplier and the divisor in the variance must change.",
                    ),
                    (
                        half * math.sqrt((runs - 1) / runs),
                        "The sample variance divides by one less than the number of runs.",
                    ),
                    (
                        scipy.special.stdtrit(runs, 0.975) * error,
                        "The degrees of freedom are one fewer than the runs.",
                    ),
                    (
                        scipy.special.stdtrit(runs - 1, 0.95) * error,
                        "That leaves 5% in each tail, which makes a 90% interval.",
                    ),
                    (error, "That is the standard error. A 95% interval is wider."),
                    (
                        half * math.sqrt(runs),
                        "That uses the spread of single runs. Their mean varies less.",
                    ),
                ],
            )
        },
    )


@problem(
    "simulation/referee",
    "Referee a study",
    kind="concept",
    hints=[
        "Ask three things. Has the empty start been forgotten? Are the batches long beside "
        "the queue's memory? Do the runs differ from each other?",
        "Compare the warm-up, and the length of a batch, with the few hundred packets that "
        "this queue takes to forget. Then count the seeds.",
    ],
)
def referee(dice: Dice) -> Task:
    """
    A colleague wants the steady-state mean wait at a switch port, a queue that takes a few
    hundred packets to forget its past. She makes `runs` runs, each from empty, and uses
    `seeds` different seeds in all. In each run she leaves out `warmup` packets, measures the
    next `measured`, and cuts these into `batches` equal batches. Then she puts a 95% t interval
    on all the batch means together. What is your `verdict`?

    - **(a)** The method is sound.
    - **(b)** The interval is centred too low, and more such runs would not mend that.
    - **(c)** The interval is too narrow, because neighbouring batches are strongly correlated.
    - **(d)** The interval is too narrow, because some runs are copies of others.
    """
    right = dice.pick("abcd")
    runs = dice.pick([500, 1000, 2000]) if right == "b" else dice.pick([10, 12, 20])
    seeds = 2 if right == "d" else runs
    warmup = 0 if right == "b" else dice.pick([5000, 10_000])
    measured = dice.pick([50, 80, 100]) if right == "b" else dice.pick([100_000, 200_000])
    batches = {"b": 1, "c": measured // dice.pick([5, 10])}.get(right, dice.pick([2, 4, 5]))
    return Task(
        givens={
            "runs": (runs, ""),
            "seeds": (seeds, ""),
            "warmup": (warmup, "packets"),
            "measured": (measured, "packets"),
            "batches": (batches, ""),
        },
        answers={
            "verdict": Choice(
                right,
                {
                    "a": "A t interval needs values that are unbiased and independent. Look "
                    "again at the warm-up, the length of a batch and the seeds.",
                    "b": "That is the mark of an empty start. Here the warm-up is many times "
                    "the queue's memory.",
                    "c": "That needs short batches that follow each other within a run. How "
                    "many batches does a run have, and how long is each?",
                    "d": "Runs are copies only if they share a seed. Here each has its own.",
                },
            )
        },
    )


@problem(
    "simulation/overnight",
    "Will it finish overnight?",
    points=2,
    kind="word",
    hints=[
        "Turn the interval into a half-width, and the percentage into the half-width wanted.",
        "The half-width falls like one over the square root of the length of the run.",
    ],
)
def overnight(dice: Dice) -> Task:
    """
    A trial simulation of a data centre's network took `pilot_time` minutes, of which the
    warm-up was a negligible part. By batch means, it put the mean delay between `low` and
    `high` microseconds, with 95% confidence. Your report must give that delay to within plus
    or minus `percent` per cent of its value, with the same confidence.

    Going by the trial, and adding no safety margin, find `run_time`, the time in hours that a
    fresh run with the same number of batches will need.
    """
    centre, pilot_time = 10 * dice.whole(20, 60), dice.whole(4, 15)
    half, percent = round(centre * dice.between(0.07, 0.14)), dice.pick([1, 1.5, 2])
    factor, hours = half / (centre * percent / 100), pilot_time / 60
    return Task(
        givens={
            "pilot_time": (pilot_time, "min"),
            "low": (centre - half, "µs"),
            "high": (centre + half, "µs"),
            "percent": (percent, "%"),
        },
        answers={
            "run_time": Number(
                hours * factor**2,
                "h",
                tolerance=0.02,  # squaring doubles any rounding along the way
                mistakes=[
                    (hours * factor, "A run twice as long does not halve the error."),
                    (
                        hours * (2 * factor) ** 2,
                        "You compared the whole width of the interval with a plus-or-minus.",
                    ),
                ],
            )
        },
    )


@problem(
    "simulation/too-late-to-play",
    "Too late to play",
    points=3,
    kind="function",
    hints=[
        "Keep one number as you go: the work that the link still has to do. That is the wait "
        "that a newcomer faces.",
        "For each packet, take its gap off the work, stopping at 0. Then either drop the "
        "packet, or add its sending time to the work.",
    ],
)
def too_late_to_play(dice: Dice) -> Task:
    """
    A voice packet that is late is useless. So a link, idle at first and first in first out,
    drops on arrival any packet that would have to wait more than `limit` before its sending
    starts. A dropped packet takes none of the link's time. Packet `i` arrives `gaps[i]` after
    the one before it, dropped or not, and would take `services[i]` to send.

    Adapt Lindley's recursion to write `count_dropped(gaps, services, limit)`, which returns
    the number of packets dropped. It is tried on inputs that you have not seen, and may not
    call `qtlib`. As a test, `count_dropped([1, 1, 1, 4], [5, 4, 2, 6], 4.5)` is 1.
    """

    def version(slip: str) -> Callable[[Array, Array, float], int]:
        def count_dropped(gaps: Array, services: Array, limit: float) -> int:
            work, dropped = 0.0, 0
            for gap, service in zip(gaps.tolist(), services.tolist(), strict=True):
                work = work - gap if slip == "no floor" else max(0.0, work - gap)
                late = work + (service if slip == "response" else 0) > limit
                dropped += late
                work += 0 if late and slip != "sent anyway" else service
            return dropped

        return count_dropped

    inputs = [
        (_exponentials(dice, 10, 60), _exponentials(dice, mean, 60), dice.between(8, 20))
        for mean in (6, 8, 9, 12)
    ]
    return Task(
        givens={},
        answers={
            "count_dropped": Function(
                version(""),
                inputs,
                tolerance=0,
                mistakes=[
                    (version("sent anyway"), "Your dropped packets still delay those behind them."),
                    (
                        version("response"),
                        "The limit is on the wait, without the packet's sending.",
                    ),
                    (version("no floor"), "Your work goes below 0: idle time cannot be saved up."),
                ],
            )
        },
    )


@problem(
    "simulation/one-long-run",
    "One long run",
    points=2,
    kind="data",
    hints=[
        "Slice off the warm-up first. Each batch is then a stretch of consecutive minutes.",
        "`reshape(batches, -1).mean(axis=1)` gives the batch means. Treat them as replications.",
    ],
)
def one_long_run(dice: Dice) -> Task:
    """
    A simulation of a busy mail server starts empty. The synthetic data in `backlog` are the
    time average of the number of messages in the system, for each minute of the run in turn.

    Leave out the first `warmup` minutes, and cut the rest into `batches` equal batches. Find
    `mean_backlog`, the estimate of the steady-state mean, and `margin`, the half-width of its
    95% confidence interval by batch means. Do not round the batch means.
    """
    warmup, batches, level = dice.pick([20, 24, 30]), dice.pick([5, 6, 8]), dice.whole(40, 90)
    shocks = level * (0.2 + 1.6 * dice.uniforms(warmup + 120))
    backlog = np.zeros(shocks.size)
    for i in range(1, shocks.size):
        backlog[i] = round(0.82 * backlog[i - 1] + 0.18 * shocks[i])
    kept = backlog[warmup:]
    means = kept.reshape(batches, -1).mean(axis=1)
    return Task(
        givens={
            "backlog": (backlog.astype(int).tolist(), "messages"),
            "warmup": (warmup, "min"),
            "batches": (batches, ""),
        },
        answers={
            "mean_backlog": Number(
                kept.mean(),
                "messages",
                mistakes=[(backlog.mean(), "That includes the warm-up, which pulls it down.")],
            ),
            "margin": Number(
                _half_width(means),
                "messages",
                tolerance=0.02,  # the batch means lie close together, so their rounding shows
                mistakes=[
                    (_half_width(kept), "That treats successive minutes as independent."),
                    (
                        _half_width(kept.reshape(-1, batches).mean(axis=0)),
                        "Your batches are dealt out like cards, so they all look alike. A batch "
                        "is a stretch of consecutive minutes.",
                    ),
                    (
                        1.96 * means.std(ddof=1) / math.sqrt(batches),
                        "With so few batches you need Student's t, not 1.96.",
                    ),
                    (
                        _half_width(means) * math.sqrt(1 - 1 / batches),
                        "The sample variance divides by one less than the number of batches.",
                    ),
                ],
            ),
        },
    )


@problem(
    "simulation/no-room-to-wait",
    "No room to wait",
    points=3,
    kind="simulation",
    hints=[
        "With no waiting room, the capacity equals the number of servers.",
        "Copy `simulate_events` and its imports from the lesson, and draw the gaps with "
        "`rng.uniform`. A lost picture's wait stays NaN, which `np.isnan` finds.",
    ],
)
def no_room_to_wait(dice: Dice) -> Task:
    """
    A traffic camera sends pictures to `readers` identical processors, which read number
    plates. The gaps between pictures are independent, and uniform between `shortest` and
    `longest` milliseconds. Reading a picture takes one processor an exponential time with mean
    `mean_reading` milliseconds. A picture that finds all the processors busy is lost.

    Simulate at least 100,000 pictures, and estimate `share_lost`, the share of them that are
    lost. Use an event simulator, yours or the lesson's, and then see whether `qt.simulate` agrees.
    """
    readers, gap = dice.whole(2, 4), dice.pick([20, 30, 40, 50, 60, 80])
    mean_reading = tidy(dice.between(0.9, 1.3) * readers * gap)
    gaps, load = Uniform(gap / 2, 3 * gap / 2), mean_reading / gap
    # Takács's formula for G/M/c/c. Each of `no_end` is P(j readings all outlast one gap).
    no_end = [gaps.laplace(j / mean_reading) for j in range(1, readers + 1)]
    odds = [(1 - chance) / chance for chance in no_end]
    lost = 1 / sum(math.comb(readers, j) * math.prod(odds[:j]) for j in range(readers + 1))
    time_full = load * lost * odds[-1] / readers
    return Task(
        givens={
            "readers": (readers, ""),
            "shortest": (gap // 2, "ms"),
            "longest": (3 * gap // 2, "ms"),
            "mean_reading": (mean_reading, "ms"),
        },
        answers={
            "share_lost": Number(
                lost,
                "fraction",
                standard_error=0.7 / math.sqrt(100_000),  # measured: about 0.6/√n at most
                mistakes=[
                    (erlang_b(load, readers), "That is the loss if the gaps were exponential."),
                    (
                        time_full,
                        "That is the share of time with all busy. These arrivals are not "
                        "Poisson, so count the pictures themselves.",
                    ),
                    (1 - lost, "That is the share of pictures that are read."),
                ],
            )
        },
    )


@problem(
    "simulation/loss-by-the-day",
    "Loss, day by day",
    points=3,
    kind="data",
    hints=[
        "A call on a busy day counts as much as a call on a quiet one: divide total by total.",
        "Compute that ratio again with each day left out in turn, from both totals. Put these "
        "values into the jackknife's formula.",
    ],
)
def loss_by_the_day(dice: Dice) -> Task:
    """
    You simulate eight independent days of a helpline, some busy and some quiet. On day `j`,
    `offered[j]` calls were made and `refused[j]` of them found every line taken.

    Find `blocking`, the estimate of the long-run share of all calls that are refused, with no
    correction for bias. Find also `jackknife_error`, its standard error by the jackknife,
    leaving out one day at a time.
    """
    offered = np.round(300 + 1200 * dice.uniforms(8))
    refused = np.round(offered * (offered / 4000) ** 2 * (0.7 + 0.6 * dice.uniforms(8)))
    blocking, daily = refused.sum() / offered.sum(), refused / offered
    without = (refused.sum() - refused) / (offered.sum() - offered)
    return Task(
        givens={
            "offered": (offered.astype(int).tolist(), "calls"),
            "refused": (refused.astype(int).tolist(), "calls"),
        },
        answers={
            "blocking": Number(
                blocking,
                "fraction",
                mistakes=[
                    (daily.mean(), "That gives a quiet day as much weight as a busy one."),
                ],
            ),
            "jackknife_error": Number(
                math.sqrt(7 * without.var()),
                "fraction",
                tolerance=0.02,  # the eight estimates lie close together, so their rounding shows
                mistakes=[
                    (
                        without.std(),
                        "That is the spread of the eight estimates. They share most of their "
                        "data, so it must be scaled up.",
                    ),
                    (
                        math.sqrt(7 * without.var(ddof=1)),
                        "A little too large. Check the factor in front of the sum of squares.",
                    ),
                    (
                        daily.std(ddof=1) / math.sqrt(8),
                        "That is the error of the average daily share, another estimator.",
                    ),
                    (
                        math.sqrt(blocking * (1 - blocking) / offered.sum()),
                        "That treats the calls as independent. Only the days are.",
                    ),
                ],
            ),
        },
    )


@problem(
    "simulation/redial",
    "Try again later",
    points=4,
    level="challenge",
    kind="function",
    hints=[
        "There is no waiting line: the state is the number of busy lines. The events are "
        "attempts and hang-ups, and you may book all the first attempts at the start.",
        "An attempt that succeeds books a hang-up, counted from now. One that fails books "
        "another attempt by the same caller.",
    ],
)
def redial(dice: Dice) -> Task:
    """
    A switchboard has `lines` lines, all free at first, and no queue. Caller `i` first rings
    at time `arrivals[i]`, and these times are in increasing order. A caller who finds a line
    free takes it at once, and holds it for `durations[i]`. One who does not rings again `pause`
    later, and again, until they get through. Newcomers may get through in the meantime.

    Write an event simulator, `attempts(arrivals, durations, lines, pause)`, which returns a
    list of how many times each caller rings, the successful time included. It is tried on
    inputs that you have not seen, in which no two events coincide, and may not call `qtlib`.
    As a test, `attempts([0, 1, 5.5], [5, 2, 2], 1, 3)` is `[1, 4, 1]`.
    """

    def version(slip: str) -> Callable[[Array, Array, int, float], list[int]]:
        def attempts(arrivals: Array, durations: Array, lines: int, pause: float) -> list[int]:
            rings = [-1 if slip == "failures" else 0] * len(arrivals)
            free_at = [0.0] * lines
            due = [(time, i) for i, time in enumerate(arrivals.tolist())]
            while due:
                now, i = due.pop(0) if slip == "in turn" else heapq.heappop(due)
                rings[i] += 1
                if free_at[0] <= now:
                    begun = arrivals[i] if slip == "first ring" else now
                    heapq.heapreplace(free_at, begun + durations[i])
                elif slip == "in turn":
                    due.insert(0, (now + pause, i))
                else:
                    heapq.heappush(due, (now + pause, i))
            return rings

        return attempts

    inputs = [
        (
            _exponentials(dice, 1, 20).cumsum(),
            _exponentials(dice, 0.9 * lines, 20),
            lines,
            dice.between(1, 3),
        )
        for lines in (1, 2, 2, 3)
    ]
    return Task(
        givens={},
        answers={
            "attempts": Function(
                version(""),
                inputs,
                tolerance=0,
                mistakes=[
                    (version("failures"), "Count the ring that gets through as well."),
                    (
                        version("first ring"),
                        "A call lasts from the moment it gets through, not from the first ring.",
                    ),
                    (
                        version("in turn"),
                        "You finish with each caller before turning to the next, so nobody can "
                        "overtake. Handle the attempts in order of time.",
                    ),
                ],
            )
        },
    )
