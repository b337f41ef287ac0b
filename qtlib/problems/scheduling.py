"""Nine problems on the order of service: priorities, conservation, sizes and sharing."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy

from qtlib import Deterministic, DiscriminatorySharing, Exponential, MG1Priority
from qtlib.practice import Choice, Dice, Function, Number, Task, problem, tidy

NUMBER = 15
TITLE = "Scheduling"


@problem(
    "scheduling/shared-uplink",
    "A shared uplink",
    points=2,
    level="warm-up",
    hints=[
        "Find the load first: the bits that arrive in a second, over the bits that can be sent.",
        r"Under processor sharing a job of size $x$ takes $x/(1-\rho)$, and the number present "
        "has the law of M/M/1, whatever the law of the sizes.",
    ],
)
def shared_uplink(dice: Dice) -> Task:
    """
    Photographers start uploads as a Poisson process, `upload_rate` a minute. All uploads in
    progress share a link of `bit_rate` Mb/s equally. Their sizes have mean `mean_size` MB and
    standard deviation `size_deviation` MB. (1 MB is 8 Mb.)

    Find `upload_time`, the mean time in seconds to upload a file of `my_size` MB, and
    `in_progress`, the mean number of uploads in progress.
    """
    bit_rate, mean_size = dice.pick([40, 50, 80, 100, 200]), dice.pick([20, 25, 40, 50])
    mean_service = 8 * mean_size / bit_rate
    upload_rate = tidy(dice.between(0.55, 0.85) * 60 / mean_service)
    spread, factor = dice.pick([2, 3]), dice.pick([3, 4, 6, 8])
    load, alone = upload_rate / 60 * mean_service, factor * mean_service
    fifo_wait = load * mean_service * (1 + spread**2) / 2 / (1 - load)
    return Task(
        givens={
            "upload_rate": (upload_rate, "per min"),
            "bit_rate": (bit_rate, "Mb/s"),
            "mean_size": (mean_size, "MB"),
            "size_deviation": (spread * mean_size, "MB"),
            "my_size": (factor * mean_size, "MB"),
        },
        answers={
            "upload_time": Number(
                alone / (1 - load),
                "s",
                tolerance=0.02,  # 1 − ρ magnifies the rounding of the rate per second
                mistakes=[
                    (alone, "That is the time with the link to yourself."),
                    (mean_service / (1 - load), "That is for a file of the mean size, not yours."),
                    (alone + fifo_wait, "That is FIFO. Here nobody waits in line: all share."),
                    (alone / 8 / (1 - load / 8), "Sizes are in bytes, and the link is in bits."),
                ],
            ),
            "in_progress": Number(
                load / (1 - load),
                "uploads",
                tolerance=0.02,
                mistakes=[
                    (load, "That is the share of time that the link is busy."),
                    (
                        load + upload_rate / 60 * fifo_wait,
                        "That is M/G/1 under FIFO. Does the variance matter under sharing?",
                    ),
                ],
            ),
        },
    )


@problem(
    "scheduling/urgent-scans",
    "Urgent scans",
    points=2,
    hints=[
        r"The mean residual is $\sum \lambda_i E[S_i^2]/2$ over both classes, with the rates per "
        "minute. What is the second moment of a constant?",
        r"Divide it by $(1-\sigma_{k-1})(1-\sigma_k)$, where $\sigma_k$ is the load of class $k$ "
        "and those above it.",
    ],
)
def urgent_scans(dice: Dice) -> Task:
    """
    A hospital scanner runs day and night. Urgent patients come at `urgent_rate` an hour and
    take exactly `urgent_time` minutes. Routine patients come at `routine_rate` an hour and take
    exactly `routine_time` minutes. Both streams are Poisson. An urgent patient goes ahead of
    all routine patients who are waiting, but a scan is never interrupted.

    Find `urgent_wait` and `routine_wait`, the mean waits in minutes before a scan starts.
    """
    times = [dice.pick([8, 10, 12, 15]), dice.pick([20, 25, 30])]
    hourly = [
        tidy(dice.between(0.2, 0.35) * 60 / times[0]),
        tidy(dice.between(0.35, 0.5) * 60 / times[1]),
    ]
    rates = np.array(hourly) / 60
    urgent, routine = MG1Priority(rates, [Deterministic(time) for time in times]).mean_wait
    first, second = rates * times
    residual = urgent * (1 - first)
    doubled = "That is for exponential scans. A constant time has a smaller second moment."
    return Task(
        givens={
            "urgent_rate": (hourly[0], "per h"),
            "urgent_time": (times[0], "min"),
            "routine_rate": (hourly[1], "per h"),
            "routine_time": (times[1], "min"),
        },
        answers={
            "urgent_wait": Number(
                urgent,
                "min",
                mistakes=[
                    (
                        first * times[0] / 2 / (1 - first),
                        "An urgent patient must also sit out a routine scan that has begun.",
                    ),
                    (residual, "That is the scan in progress. Other urgent patients wait too."),
                    (2 * urgent, doubled),
                    (urgent + times[0], "That includes the patient's own scan."),
                ],
            ),
            "routine_wait": Number(
                routine,
                "min",
                mistakes=[
                    (
                        residual / (1 - first - second),
                        "That is the work found on arrival. Urgent patients who come later "
                        "go ahead as well.",
                    ),
                    (
                        residual / (1 - first) / (1 - second),
                        "Each σ is a running total: it includes the classes above.",
                    ),
                    (2 * routine, doubled),
                ],
            ),
        },
    )


@problem(
    "scheduling/newest-first",
    "Newest first",
    kind="concept",
    hints=[
        "Which of the three rules ever make a job sit through the residual of another?",
        r"Compare $E[S] + E[R]/(1-\rho)$ with $E[S]/(1-\rho)$, using "
        r"$E[R] = \rho E[S](1 + C_S^2)/2$.",
    ],
)
def newest_first(dice: Dice) -> Task:
    """
    Jobs reach one server as a Poisson process, at load `load`. Their sizes have mean `mean_size`
    and standard deviation `size_deviation`. Compare the *mean response time* under FIFO, under
    plain LIFO (which never interrupts) and under pre-emptive LIFO. Which `ranking` is right?

    - **(a)** All three are equal.
    - **(b)** FIFO and plain LIFO are equal, and pre-emptive LIFO is lower.
    - **(c)** FIFO and plain LIFO are equal, and pre-emptive LIFO is higher.
    - **(d)** The two LIFOs are equal, and FIFO is lower.
    - **(e)** FIFO is lowest, then plain LIFO, then pre-emptive LIFO.
    """
    mean_size, spread = dice.pick([4, 8, 12, 20]), dice.pick([0.25, 0.5, 1, 2, 3])
    by_variance = (
        "The mean under FIFO grows with the variance of the sizes, and that under pre-emptive "
        "LIFO does not. For which variance are they equal, and where is yours?"
    )
    blind = (
        "Plain LIFO has a longer tail than FIFO. But whichever job it picks is a fresh draw from "
        "the same law: what does that mean for the number present, and so for the mean?"
    )
    return Task(
        givens={
            "load": (dice.pick([0.6, 0.7, 0.8, 0.9]), ""),
            "mean_size": (mean_size, "s"),
            "size_deviation": (spread * mean_size, "s"),
        },
        answers={
            "ranking": Choice(
                "a" if spread == 1 else "b" if spread > 1 else "c",
                dict.fromkeys("abc", by_variance) | dict.fromkeys("de", blind),
            )
        },
    )


@problem(
    "scheduling/flight-computer",
    "The flight computer",
    points=2,
    kind="word",
    hints=[
        "This is pre-emptive priority. Which of the three kinds can delay a navigation task?",
        "Take the work found in the M/G/1 queue of the top two kinds, add the task's own size, "
        "and stretch the sum by the load that may interrupt it.",
    ],
)
def flight_computer(dice: Dice) -> Task:
    """
    A drone's one processor runs three kinds of task: motor control, navigation and logging, in
    falling order of importance. They arrive as independent Poisson streams, at `task_rates` a
    second, and need exponential times with means `task_times` milliseconds (both lists in that
    order). A task is suspended the instant that a more important one appears, and later carries
    on from where it was. Tasks of one kind are run in order of arrival.

    For a navigation task, find `until_done`, the mean time in milliseconds from its arrival to
    its end, and `start_to_end`, the mean time in milliseconds from when it first runs to its end.
    """
    times = [dice.pick([1, 2]), dice.pick([4, 5, 8]), dice.pick([20, 25, 40])]
    shares = [dice.between(0.2, 0.35), dice.between(0.2, 0.35), dice.between(0.1, 0.2)]
    per_second = [tidy(1000 * share / time) for share, time in zip(shares, times, strict=True)]
    rates, sizes = np.array(per_second) / 1000, [Exponential(1 / time) for time in times]
    response = MG1Priority(rates, sizes, preemptive=True).mean_response[1]
    unbroken = MG1Priority(rates, sizes).mean_wait[1]
    loads = rates * times
    stretched = times[1] / (1 - loads[0])
    return Task(
        givens={"task_rates": (per_second, "per s"), "task_times": (times, "ms")},
        answers={
            "until_done": Number(
                response,
                "ms",
                mistakes=[
                    (unbroken + times[1], "That is priority with no interruptions."),
                    (unbroken + stretched, "Your residual includes logging, which gives way."),
                    (
                        response - stretched + times[1],
                        "The task can still be interrupted after it has started.",
                    ),
                    (
                        (response + stretched) / 2,
                        "The second moment of an exponential time is twice its squared mean.",
                    ),
                ],
            ),
            "start_to_end": Number(
                stretched,
                "ms",
                mistakes=[
                    (times[1], "That is its running time alone, without the interruptions."),
                    (
                        times[1] / (1 - loads[0] - loads[1]),
                        "Other navigation tasks do not interrupt it.",
                    ),
                    (times[1] * (1 + loads[0]), "More interruptions arrive during interruptions."),
                ],
            ),
        },
    )


@problem(
    "scheduling/missing-row",
    "The missing row",
    points=2,
    kind="word",
    hints=[
        "You need not know the rule. Which sum is the same under all rules of this kind?",
        r"$\sum \rho_k E[W_k] = \rho\,E[W_{\text{FIFO}}]$. Solve for the one wait that is missing.",
    ],
)
def missing_row(dice: Dice) -> Task:
    """
    A print shop has one press and three kinds of order: flyers, posters and books. They come
    as Poisson streams, `order_rates` an hour, and take `press_times` minutes on average (both
    lists in that order). In order of arrival, the mean wait was `old_wait` minutes.

    A vendor installs a secret scheduler. It knows an order's kind but not its own length, never
    interrupts an order, and never lets the press idle while one waits. The vendor reports that
    flyers and posters now have the mean waits `new_waits`, and says nothing about books.

    Find `book_wait`, the mean wait of books in minutes.
    """
    times = [dice.pick([3, 4, 5]), dice.pick([8, 10, 12]), dice.pick([30, 40, 45])]
    hourly = [tidy(dice.between(0.2, 0.29) * 60 / time) for time in times]
    rates = np.array(hourly) / 60
    loads = rates * times
    old_wait = round(loads @ times / (1 - loads.sum()))
    strict = MG1Priority(rates, [Exponential(1 / time) for time in times]).mean_wait
    # Part of the way from FIFO to strict priority, so that some rule does give these waits.
    part = dice.between(0.6, 0.85)
    new_waits = [round(part * wait + (1 - part) * old_wait) for wait in strict[:2]]

    def balance(weights: np.ndarray) -> float:
        return float((weights.sum() * old_wait - weights[:2] @ new_waits) / weights[2])

    return Task(
        givens={
            "order_rates": (hourly, "per h"),
            "press_times": (times, "min"),
            "old_wait": (old_wait, "min"),
            "new_waits": (new_waits, "min"),
        },
        answers={
            "book_wait": Number(
                balance(loads),
                "min",
                mistakes=[
                    (
                        balance(rates),
                        "You kept the mean over all orders fixed. It is work that is conserved.",
                    ),
                    (
                        (old_wait - loads[:2] @ new_waits) / loads[2],
                        "The loads add up to ρ, not to 1. Weight the old wait in the same way.",
                    ),
                    (old_wait, "What flyers and posters have gained, somebody has lost."),
                ],
            )
        },
    )


@problem(
    "scheduling/dock-crane",
    "Who gets the crane?",
    points=3,
    kind="word",
    hints=[
        "Neither the dearest nor the quickest need go first. Rank by cost over mean service time.",
        r"Get each wait from Cobham's formula, in your order. Kind $k$ has $\lambda_k E[W_k]$ "
        "barges waiting on average, and each costs its own amount an hour.",
    ],
)
def dock_crane(dice: Dice) -> Task:
    """
    One crane unloads three kinds of barge. They come as Poisson streams, `barge_rates` an hour,
    and take exponential times with means `unload_times` hours. For every hour that a barge
    waits *before its unloading starts*, the port pays a fee: `fees` euros. The three lists are
    in the same order. Unloading is never interrupted, the crane never idles while a barge
    waits, and the port knows a barge's kind but not its own unloading time.

    Choose the best rule for who goes next, and find `least_cost`, the mean total of fees in
    euros an hour under that rule.
    """
    times = np.array([dice.pick([0.5, 0.8, 1]), dice.pick([1.5, 2]), dice.pick([3, 4, 5])])
    rates = np.array([tidy(dice.between(0.2, 0.29) / time) for time in times])
    fees = np.array([10 * dice.whole(2, 8), 10 * dice.whole(15, 30), 10 * dice.whole(16, 45)])
    dice.require(len(set(fees)) == 3)

    def waits(rank: np.ndarray) -> np.ndarray:
        order = np.argsort(rank)
        crane = MG1Priority(rates[order], [Exponential(1 / time) for time in times[order]])
        return crane.mean_wait[np.argsort(order)]

    best, price = waits(-fees / times), fees * rates
    return Task(
        givens={
            "barge_rates": (rates.tolist(), "per h"),
            "unload_times": (times.tolist(), "h"),
            "fees": (fees.tolist(), "euros/h"),
        },
        answers={
            "least_cost": Number(
                price @ best,
                "euros/h",
                mistakes=[
                    (
                        price @ waits(-fees),
                        "That serves the dearest first. It matters too how long a barge holds "
                        "up the others.",
                    ),
                    (
                        price @ waits(times),
                        "That serves the quickest first, which is best if all fees are equal.",
                    ),
                    (price @ (best + times), "No fee is paid during unloading."),
                    (fees @ best, "That is for one barge of each kind. How many come an hour?"),
                ],
            )
        },
    )


def _responses(
    arrivals: Sequence[float],
    sizes: Sequence[float],
    rank: Callable[[float, float], float],
) -> list[float]:
    """Always serve the job with the lowest `rank(size, left)`. Times are whole numbers."""
    left, responses, now = list(sizes), [0.0] * len(sizes), 0
    while any(left):
        present = [i for i, arrival in enumerate(arrivals) if arrival <= now and left[i]]
        now += 1
        if present:
            job = min(present, key=lambda i: rank(sizes[i], left[i]))
            left[job] -= 1
            responses[job] = now - arrivals[job]
    return responses


@problem(
    "scheduling/least-left",
    "Least left goes first",
    points=3,
    kind="function",
    hints=[
        "Keep a clock and the work left in each job. The choice can change only when a job "
        "arrives or ends.",
        "Run the chosen job until it ends or the next arrival comes, whichever is sooner. If "
        "nobody is present, move the clock on to the next arrival.",
    ],
)
def least_left(dice: Dice) -> Task:
    """
    Write `srpt_response(arrivals, sizes)`, which returns the *mean* response time of the given
    jobs at one server, empty at first, under shortest remaining processing time. The arguments
    are arrays of whole numbers: the arrival times, in increasing order, and the sizes. The
    server may fall idle between jobs. Break ties as you like: the mean is the same.

    It is tried on inputs that you have not seen, and may not call `qtlib`. As a test, arrivals
    `[0, 1, 2]` with sizes `[5, 2, 3]` give 16/3.
    """

    def mean_under(rank: Callable[[float, float], float]) -> Callable[..., float]:
        return lambda arrivals, sizes: float(np.mean(_responses(arrivals, sizes, rank)))

    shortest_left = mean_under(lambda size, left: left)

    def srpt_response(arrivals: Sequence[float], sizes: Sequence[float]) -> float:
        return shortest_left(arrivals, sizes)

    inputs = [
        (np.cumsum([dice.whole(1, 4) for _ in range(5)]), [dice.whole(1, 7) for _ in range(5)])
        for _ in range(3)
    ]
    long = dice.whole(6, 8)
    inputs.append((np.array([0, long - 1]), [long, long - 2]))  # smaller, but with more left
    inputs.append((np.array([1, 2, long + 6]), [long, 1, 2]))  # an interruption, then a pause
    return Task(
        givens={},
        answers={
            "srpt_response": Function(
                srpt_response,
                [(arrivals.tolist(), sizes) for arrivals, sizes in inputs],
                mistakes=[
                    (
                        mean_under(lambda size, left: size),
                        "You compare whole sizes. A large job that is nearly done should go on.",
                    ),
                    (
                        mean_under(lambda size, left: size if left == size else 0),
                        "That is shortest job first. A newcomer must be able to interrupt.",
                    ),
                    (
                        lambda arrivals, sizes: shortest_left(arrivals, sizes) + np.mean(arrivals),
                        "That is the mean time of departure. Count from each job's arrival.",
                    ),
                ],
            )
        },
    )


@problem(
    "scheduling/buried-requests",
    "Buried requests",
    points=3,
    kind="simulation",
    hints=[
        'Build a `qt.Queue` with `qt.Deterministic` service and `discipline="preemptive-lifo"`.',
        "Simulate with `records=True` and count the responses above the deadline, or use the "
        "run's `response_cdf`. Keep the rate and the times in the same unit.",
    ],
)
def buried_requests(dice: Dice) -> Task:
    """
    A map server always works on the newest request, and suspends any other, which later resumes
    where it stopped. Requests are Poisson, `request_rate` a second, and each needs *exactly*
    `draw_time` milliseconds of work.

    Simulate at least 300,000 requests, and estimate `too_late`, the share whose response time
    exceeds `deadline` milliseconds.
    """
    draw_time, allowed = dice.pick([10, 20, 40, 50]), dice.whole(10, 12)
    request_rate = tidy(dice.between(0.6, 0.72) * 1000 / draw_time)
    load, limit = request_rate * draw_time / 1000, allowed + 0.5
    # A response is a busy period of M/D/1, whose number of services has Borel's law.
    late = 1 - sum(
        math.exp(-load * n) * (load * n) ** (n - 1) / math.factorial(n)
        for n in range(1, allowed + 1)
    )
    ahead = [load * (n + 1 - limit) for n in range(allowed)]  # Erlang's series for FIFO
    fifo = 1 - (1 - load) * sum(
        x**n * math.exp(-x) / math.factorial(n) for n, x in enumerate(ahead)
    )

    def mm1_busy_density(t: float) -> float:
        x = t * math.sqrt(load)
        return math.exp(-(1 + load) * t) * float(scipy.special.i1(2 * x)) / x

    exponential = 1 - scipy.integrate.quad(mm1_busy_density, 0, limit)[0]
    return Task(
        givens={
            "request_rate": (request_rate, "per s"),
            "draw_time": (draw_time, "ms"),
            "deadline": (limit * draw_time, "ms"),
        },
        answers={
            "too_late": Number(
                late,
                "fraction",
                # Late requests come in clumps, which about doubles the error of a share.
                standard_error=2.5 * math.sqrt(late * (1 - late) / 300_000),
                mistakes=[
                    (fifo, "That is the share under FIFO. Here every newcomer pushes in."),
                    (exponential, "That is for exponential drawing times. These are all equal."),
                    (1 - late, "That is the share that meet the deadline."),
                ],
            )
        },
    )


@problem(
    "scheduling/premium-weight",
    "What weight for premium?",
    points=4,
    level="challenge",
    kind="word",
    hints=[
        r"With exponential classes, $\sum \rho_k E[T_k]$ is the same for all weights. Equal "
        "weights tell you its value, and then the target fixes the free queries' response.",
        "Put both responses into the lesson's equation for the premium class, which leaves the "
        "weight as its one unknown. Or search with `qt.DiscriminatorySharing`.",
    ],
)
def premium_weight(dice: Dice) -> Task:
    """
    A database works on all its queries at once. Premium and free queries come as Poisson streams,
    `query_rates` a second, and alone would take exponential times with means `query_times`
    seconds (premium first in both lists). Each premium query runs $g$ times as fast as each free
    query that is present with it, and together they use the whole machine.

    Premium queries are to have a mean response time of exactly `target` seconds. Find
    `free_response`, the mean response time in seconds that free queries will then have, and
    `weight`, the value of $g$ that does it. Keep five digits along the way.
    """
    times = np.array([dice.pick([2, 2.5, 4]), dice.pick([0.5, 0.8, 1])])
    rates = np.array([tidy(dice.between(0.32, 0.42) / time) for time in times])
    loads = rates * times
    equal = times / (1 - loads.sum())
    weights = np.array([dice.between(3, 8), 1])
    target = tidy(DiscriminatorySharing(rates, 1 / times, weights).mean_response[0])
    # For two classes, E[T₁] is a ratio of two linear functions of g, which we invert.
    gain, spare = (1 - target / equal[0]) * times[0] / loads[1], (1 - loads) / times
    weight = (1 + gain * spare[1]) / (1 - gain * spare[0])
    free = DiscriminatorySharing(rates, 1 / times, np.array([weight, 1])).mean_response[1]
    return Task(
        givens={
            "query_rates": (rates.tolist(), "per s"),
            "query_times": (times.tolist(), "s"),
            "target": (target, "s"),
        },
        answers={
            "free_response": Number(
                free,
                "s",
                mistakes=[
                    (equal[1], "That is with equal weights. Somebody pays for premium's gain."),
                    (
                        equal[1] + rates[0] / rates[1] * (equal[0] - target),
                        "You kept the number of queries fixed. It is the work that is conserved.",
                    ),
                ],
            ),
            "weight": Number(
                weight,
                "",
                tolerance=0.02,
                mistakes=[
                    (1 / weight, "That is the weight of a free query, if a premium one has 1."),
                    (
                        equal[0] / target,
                        "Response does not fall in proportion to weight: premium queries also "
                        "compete with each other.",
                    ),
                ],
            ),
        },
    )
