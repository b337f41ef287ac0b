"""Nine problems on arrivals that are not Poisson: the G/M/1 root, bounds, backlog and loss."""

import math

import numpy as np
import scipy

from qtlib import GM1, GM1K, MM1, Deterministic, Erlang, MMc, MMcK, erlang_c
from qtlib.arguments import Array
from qtlib.practice import Choice, Dice, Function, Number, Task, problem, tidy

NUMBER = 16
TITLE = "General arrivals"


@problem(
    "general-arrivals/passport-desk",
    "The passport desk",
    points=2,
    level="warm-up",
    hints=[
        r"In G/M/1 the share of arrivals that find the server busy is the root $\sigma$.",
        r"Times depend on $\sigma$ and $\mu$ alone. For a mean over time, use Little's law.",
    ],
)
def passport_desk(dice: Dice) -> Task:
    """
    A passport desk is a G/M/1 queue. A receptionist sends applicants over at fairly even
    intervals, and the mean gap between them is `mean_gap` minutes. An interview takes
    `mean_service` minutes on average. A share `find_busy` of applicants find the desk busy.

    Find `desk_wait`, an applicant's mean wait in minutes before the interview, and
    `present`, the mean over time of the number of applicants there, the one being
    interviewed included.
    """
    mean_gap = dice.pick([10, 12, 15, 20, 25, 30])
    mean_service = tidy(mean_gap * dice.between(0.65, 0.85))
    load = mean_service / mean_gap
    punctual = GM1(Deterministic(mean_gap), 1 / mean_service).prob_wait
    root = tidy(punctual + dice.between(0.2, 0.5) * (load - punctual))
    return Task(
        givens={
            "mean_gap": (mean_gap, "min"),
            "mean_service": (mean_service, "min"),
            "find_busy": (root, ""),
        },
        answers={
            "desk_wait": Number(
                mean_service * root / (1 - root),
                "min",
                mistakes=[
                    (
                        mean_service * load / (1 - load),
                        "That is the wait under Poisson arrivals. These applicants find the "
                        "desk busy less often than the clock does.",
                    ),
                    (mean_service / (1 - root), "That includes the interview itself."),
                ],
            ),
            "present": Number(
                load / (1 - root),
                "applicants",
                mistakes=[
                    (
                        root / (1 - root),
                        "That is the mean number that an arrival finds. Without Poisson "
                        "arrivals it is not the mean over time.",
                    ),
                    (load / (1 - load), "That is M/M/1, but these arrivals are not Poisson."),
                    (load * root / (1 - root), "That leaves out the one being interviewed."),
                ],
            ),
        },
    )


@problem(
    "general-arrivals/print-shop",
    "Two moments at the print shop",
    points=2,
    level="warm-up",
    hints=[
        "An SCV is the square of the standard deviation over the mean. You need two of them.",
        r"Both approximations are $(C_A^2 + C_S^2)/2$ times the mean wait of the same system "
        "with exponential times. For several presses, that needs Erlang C.",
    ],
)
def print_shop(dice: Dice) -> Task:
    """
    Orders reach a print shop with independent gaps of mean `gap_mean` and standard deviation
    `gap_deviation`. Its one press takes them in turn, for independent times of mean `job_mean`
    and standard deviation `job_deviation`. Find `one_press`, Kingman's *approximation* to the
    mean wait before printing starts, in minutes.

    A larger shop has `presses` such presses, with one queue, and `presses` times as many
    orders an hour. Its gaps have the same squared coefficient of variation as the small
    shop's. Find `many_presses`, the Allen–Cunneen *approximation* to its mean wait in minutes.
    """
    gap_mean, presses = dice.pick([20, 25, 30, 40, 50]), dice.whole(2, 5)
    job_mean = round(gap_mean * dice.between(0.7, 0.88))
    gap_deviation = round(gap_mean * dice.between(1.3, 2))
    job_deviation = round(job_mean * dice.between(0.3, 0.8))
    gap_ratio, job_ratio = gap_deviation / gap_mean, job_deviation / job_mean
    factor, unsquared = (gap_ratio**2 + job_ratio**2) / 2, (gap_ratio + job_ratio) / 2
    load = job_mean / gap_mean
    alone = MM1(1 / gap_mean, 1 / job_mean).mean_wait
    pooled = MMc(presses / gap_mean, 1 / job_mean, presses).mean_wait
    square = "Square each ratio of standard deviation to mean."
    return Task(
        givens={
            "gap_mean": (gap_mean, "min"),
            "gap_deviation": (gap_deviation, "min"),
            "job_mean": (job_mean, "min"),
            "job_deviation": (job_deviation, "min"),
            "presses": (presses, ""),
        },
        answers={
            "one_press": Number(
                factor * alone,
                "min",
                mistakes=[
                    (unsquared * alone, square),
                    (
                        (gap_deviation**2 + job_deviation**2) / (2 * (gap_mean - job_mean)),
                        "That is Kingman's upper bound. The question asks for his approximation.",
                    ),
                    (
                        (1 + job_ratio**2) / 2 * alone,
                        "That is M/G/1, which takes the SCV of the gaps to be 1.",
                    ),
                ],
            ),
            "many_presses": Number(
                factor * pooled,
                "min",
                mistakes=[
                    (unsquared * pooled, square),
                    (pooled, "That is the wait of M/M/c. Now allow for the variability."),
                    (
                        factor * pooled * load / erlang_c(presses * load, presses),
                        "That is one very fast press. With several, the chance of waiting "
                        "is Erlang C, and not the load.",
                    ),
                ],
            ),
        },
    )


@problem(
    "general-arrivals/consultants-report",
    "The consultant's report",
    kind="concept",
    hints=[
        "An approximation proves nothing. Which results of the lesson are bounds?",
        r"Work out Marchal's lower bound and Kingman's upper bound. $\mathrm{Var}[A]$ is "
        r"$C_A^2\,E[A]^2$, and $E[S^2]$ is $(1 + C_S^2)\,E[S]^2$.",
    ],
)
def consultants_report(dice: Dice) -> Task:
    """
    A repair bench is a G/G/1 queue, with independent gaps and services, at load `load`. A
    repair takes `repair_mean` hours on average. The squared coefficients of variation are
    `gap_scv` for the gaps and `repair_scv` for the repairs, and you know nothing else about
    their laws. A consultant reports that the steady-state mean wait is `reported` hours.
    What is your `verdict`?

    - **(a)** It must be wrong: it is below a proved lower bound.
    - **(b)** It must be wrong: it is above a proved upper bound.
    - **(c)** It must be wrong: it differs from Kingman's approximation.
    - **(d)** The lesson's bounds do not rule it out.
    """
    load, repair_mean = dice.pick([0.6, 0.65, 0.7, 0.75]), dice.whole(2, 6)
    gap_scv, repair_scv = dice.pick([1.5, 2, 2.5, 3]), dice.whole(5, 9)
    as_mm1 = repair_mean * load / (1 - load)
    lower = (1 + repair_scv) / 2 * as_mm1 - repair_mean / (1 - load)
    upper = (gap_scv / load**2 + repair_scv) / 2 * as_mm1
    guess = (gap_scv + repair_scv) / 2 * as_mm1
    right = dice.pick("abd")
    reported = {"a": 0.7 * lower, "b": 1.2 * upper, "d": dice.pick([0.88, 1.07]) * guess}[right]
    return Task(
        givens={
            "load": (load, ""),
            "repair_mean": (repair_mean, "h"),
            "gap_scv": (gap_scv, ""),
            "repair_scv": (repair_scv, ""),
            "reported": (tidy(reported, 3), "h"),
        },
        answers={
            "verdict": Choice(
                right,
                {
                    "a": "The lower bound is the M/G/1 wait less one mean busy period. "
                    "Compare the report with that.",
                    "b": "The upper bound is built from the two variances, and is larger than "
                    "the approximation. Compare the report with that.",
                    "c": "The approximation can err either way, so to differ from it proves "
                    "nothing. Only a bound can convict.",
                    "d": "Work out both bounds, and see whether the report lies between them.",
                },
            )
        },
    )


@problem(
    "general-arrivals/taking-turns",
    "Taking turns",
    points=3,
    kind="word",
    hints=[
        "Look at one server. How many of the balancer's gaps make up one of its gaps?",
        r"A sum of $k$ exponential gaps has $\tilde A(s) = (\lambda/(\lambda+s))^k$, where "
        r"$\lambda$ is the total rate. Find the root $\sigma$.",
    ],
)
def taking_turns(dice: Dice) -> Task:
    """
    Requests from a great many independent users reach a load balancer, `request_rate` a
    second in all. It deals them out in strict rotation to `servers` servers. Each server has
    a queue of its own, and takes its requests in order, for independent exponential times of
    mean `mean_service` milliseconds.

    Find `response`, the exact mean time in milliseconds from a request's arrival to the end
    of its service.
    """
    servers, mean_service = dice.whole(3, 8), dice.pick([10, 20, 25, 40, 50])
    request_rate = tidy(dice.between(0.55, 0.8) * servers * 1000 / mean_service)
    rate, speed = request_rate / 1000, 1 / mean_service
    server, at_random = GM1(Erlang(servers, rate), speed), MM1(rate / servers, speed)
    return Task(
        givens={
            "request_rate": (request_rate, "per s"),
            "servers": (servers, ""),
            "mean_service": (mean_service, "ms"),
        },
        answers={
            "response": Number(
                server.mean_response,
                "ms",
                mistakes=[
                    (
                        at_random.mean_response,
                        "That would be right if each request chose a server at random. "
                        "Rotation makes each server's gaps more regular.",
                    ),
                    (server.mean_wait, "That is the wait alone. Add the service."),
                    (
                        (1 / servers + 1) / 2 * at_random.mean_wait + mean_service,
                        "That is Kingman's approximation. Service is exponential, so you can "
                        "have the exact answer.",
                    ),
                    (
                        GM1(Deterministic(servers / rate), speed).mean_response,
                        "Rotation makes the gaps more regular, but not constant.",
                    ),
                ],
            )
        },
    )


@problem(
    "general-arrivals/measured-gaps",
    "From measured gaps to the wait",
    points=3,
    kind="function",
    hints=[
        r"For this law, $\tilde A(s)$ is the average of $e^{-sA}$ over the listed gaps.",
        r"Start from $\sigma = 0$, and replace $\sigma$ by $\tilde A(\mu - \mu\sigma)$ a few "
        "thousand times.",
    ],
)
def measured_gaps(dice: Dice) -> Task:
    """
    In a G/M/1 queue, each gap is drawn independently from the numpy array `gaps`, all entries
    being equally likely. The server works at rate `service_rate`, and the load is below 0.9.

    Write `wait_from_gaps(gaps, service_rate)`, which returns the exact mean wait before
    service. It is tried on inputs that you have not seen, and may not call `qtlib`. As a
    test, `wait_from_gaps(np.array([15.0]), 1 / 12)` is the booked lorries' 20.3.
    """

    def wait_from_gaps(gaps: Array, service_rate: float) -> float:
        # Solve for u = 1 − σ. Dividing the equation by u removes the useless root.
        spare = scipy.optimize.brentq(
            lambda u: np.expm1(-service_rate * u * gaps).sum() / u + len(gaps), 1e-9, 1
        )
        return float((1 - spare) / (service_rate * spare))

    def kingman(gaps: Array, service_rate: float, scv: float) -> float:
        return float((scv + 1) / 2 / (service_rate * (service_rate * gaps.mean() - 1)))

    inputs = []
    for power, load in [(0.5, 0.4), (1, 0.85), (2, 0.3), (4, 0.7)]:
        sample = [tidy(20 * u**power + 0.1) for u in dice.uniforms(dice.whole(5, 9))]
        inputs.append((sample, tidy(len(sample) / (load * sum(sample)), 3)))
    return Task(
        givens={},
        answers={
            "wait_from_gaps": Function(
                wait_from_gaps,
                inputs,
                mistakes=[
                    (
                        lambda gaps, rate: wait_from_gaps(gaps.mean(keepdims=True), rate),
                        "You put the mean gap into the exponential, which makes the gaps "
                        "constant. Average the exponentials instead.",
                    ),
                    (
                        lambda gaps, rate: wait_from_gaps(gaps, rate) + 1 / rate,
                        "That is the response time, which includes the service.",
                    ),
                    (
                        lambda gaps, rate: kingman(gaps, rate, 1),
                        "That is M/M/1. The root σ is not the load ρ.",
                    ),
                    (
                        lambda gaps, rate: kingman(gaps, rate, gaps.var() / gaps.mean() ** 2),
                        "That is Kingman's approximation. Solve the root equation instead.",
                    ),
                ],
            )
        },
    )


@problem(
    "general-arrivals/dropped-frames",
    "Dropped frames",
    points=3,
    kind="word",
    hints=[
        "This is D/M/1/K. Build the chain of the numbers that frames find, or use `qt.GM1K`.",
        r"A frame is lost if it finds $K$. One that finds $n < K$ stays for $n + 1$ services. "
        r"In the unlimited queue, what frames find is geometric with ratio $\sigma$.",
    ],
)
def dropped_frames(dice: Dice) -> Task:
    """
    A camera sends a frame exactly every `interval` milliseconds to a processor, which
    analyses frames in turn, for independent exponential times of mean `mean_analysis`
    milliseconds. It has memory for `places` frames, counting the one being analysed, and a
    frame that finds the memory full is dropped.

    Find `dropped`, the share of frames that are dropped, and `frame_delay`, the mean time in
    milliseconds from arrival to the end of analysis, for the frames that are kept. Then find
    the upper bound `ceiling` on the loss: the share of frames that would find `places` or
    more frames present, if the memory were unlimited.
    """
    interval, places = dice.pick([20, 25, 40, 50, 100]), dice.whole(2, 4)
    mean_analysis = tidy(interval * dice.between(0.75, 0.92))
    rate, speed = 1 / interval, 1 / mean_analysis
    memory = GM1K(Deterministic(interval), speed, places)
    unlimited = GM1(Deterministic(interval), speed)
    poisson = MMcK(rate, speed, 1, places)
    ceiling = unlimited.prob_wait**places
    not_poisson = "That is for Poisson arrivals, but frames come like clockwork."
    return Task(
        givens={
            "interval": (interval, "ms"),
            "mean_analysis": (mean_analysis, "ms"),
            "places": (places, "frames"),
        },
        answers={
            "dropped": Number(
                memory.blocking,
                "fraction",
                mistakes=[
                    (
                        memory.pmf(places),
                        "That is the share of time that the memory is full. Frames do not "
                        "see time averages.",
                    ),
                    (poisson.blocking, not_poisson),
                ],
            ),
            "frame_delay": Number(
                memory.mean_response,
                "ms",
                mistakes=[
                    (
                        memory.mean_response * (1 - memory.blocking),
                        "That counts each dropped frame as a delay of 0. Average over the "
                        "frames that are kept.",
                    ),
                    (memory.mean_wait, "That is the wait alone. Add the analysis."),
                ],
            ),
            "ceiling": Number(
                ceiling,
                "fraction",
                mistakes=[
                    (
                        ceiling * unlimited.utilization,
                        "That is the overflow probability, a share of time. Count frames.",
                    ),
                    (
                        ceiling * unlimited.prob_wait,
                        "Include the frames that find exactly that many.",
                    ),
                    (unlimited.utilization**places, not_poisson),
                ],
            ),
        },
    )


@problem(
    "general-arrivals/telescope-disk",
    "The telescope's disk",
    points=3,
    kind="data",
    hints=[
        "In megabytes, the excess of a window is the data that arrives in it, less the link's "
        "rate times its length.",
        "The backlog peaks just after an arrival. For the slowest link, every window from one "
        "arrival to a later one sets a least rate. Or search for the rate by bisection.",
    ],
)
def telescope_disk(dice: Dice) -> Task:
    """
    A telescope writes files to a disk that starts empty. Each appears all at once, at one of
    the `times` (in seconds), with the matching one of the `sizes` (in megabytes). Whenever the
    disk holds any data, a link drains it steadily at `link_rate` megabytes a second, and each
    byte is erased as soon as it has been sent.

    Find `peak`, the most data that the disk ever holds, in megabytes. Then find `slowest`,
    the lowest rate of the link, in megabytes a second, at which the disk would never hold
    more than `disk` megabytes.
    """
    pace = np.repeat([12, 3, 15, 2, 10], 8)  # calm spells and rushes
    times = np.cumsum(np.ceil(-pace * np.log(dice.uniforms(40))))
    sizes = np.ceil(20 + 70 * dice.uniforms(40))
    average = sizes.sum() / times[-1]
    link_rate = tidy(average * dice.between(1.2, 1.6))
    first, last = np.triu_indices(40)  # every window from one arrival to another
    data = sizes.cumsum()[last] - sizes.cumsum()[first] + sizes[first]
    length = times[last] - times[first]
    excess = data - link_rate * length
    disk = tidy(excess.max() * dice.between(0.55, 0.75))
    dice.require(disk > 130)
    least_rates = (data - disk)[length > 0] / length[length > 0]
    from_start = (sizes.cumsum() - link_rate * times).max()
    dice.require(from_start > 0)
    return Task(
        givens={
            "times": (times.astype(int).tolist(), "s"),
            "sizes": (sizes.astype(int).tolist(), "MB"),
            "link_rate": (link_rate, "MB/s"),
            "disk": (disk, "MB"),
        },
        answers={
            "peak": Number(
                excess.max(),
                "MB",
                mistakes=[
                    (
                        (excess - sizes[last]).max(),
                        "That is the most that a new file finds. Add the file itself.",
                    ),
                    (
                        from_start,
                        "You tried only the windows that start at time 0. An idle link cannot "
                        "save up its capacity for later.",
                    ),
                    (excess.max() / link_rate, "That is in seconds of work, not megabytes."),
                ],
            ),
            "slowest": Number(
                least_rates.max(),
                "MB/s",
                mistakes=[
                    (average, "That keeps up on average, but the disk must survive the rushes."),
                    (
                        link_rate * excess.max() / disk,
                        "The peak is not in inverse proportion to the rate. Look at the windows.",
                    ),
                ],
            ),
        },
    )


@problem(
    "general-arrivals/rework",
    "Rework on the line",
    points=3,
    kind="simulation",
    hints=[
        "Every gap is the same. Draw the services, and apply Lindley's recursion.",
        "Or simulate a `qt.Queue` with `qt.Deterministic` gaps and `qt.Empirical` services.",
    ],
)
def rework(dice: Dice) -> Task:
    """
    A conveyor delivers a circuit board to a tester exactly every `cycle` seconds, and boards
    are tested in turn. A sound board takes `quick` seconds and a faulty one `slow` seconds.
    Each board is faulty with probability `faulty`, independently of the others.

    Simulate at least 300,000 boards, and find `simulated_wait`, their mean wait in seconds
    before testing starts. Compare it with Kingman's approximation.
    """
    cycle, step = dice.pick([30, 40, 45, 50, 60]), dice.whole(10, 20)
    faulty = dice.between(0.2, 0.32)
    # The wait goes up or down by one step, so it is a birth-death chain with this ratio.
    ratio = faulty / (1 - faulty)
    wait = step * ratio / (1 - ratio)
    # The time-average variance of the same chain in continuous time, which is a little larger.
    variance = step**2 * 2 * ratio * (1 + ratio) / ((1 - faulty) * (1 - ratio) ** 4)
    mean_test = cycle - step * (1 - 2 * faulty)
    return Task(
        givens={
            "cycle": (cycle, "s"),
            "quick": (cycle - step, "s"),
            "slow": (cycle + step, "s"),
            "faulty": (faulty, ""),
        },
        answers={
            "simulated_wait": Number(
                wait,
                "s",
                standard_error=math.sqrt(variance / 250_000),  # allows for a warm-up
                mistakes=[
                    (
                        2 * faulty * (1 - faulty) * step**2 / (cycle - mean_test),
                        "That is Kingman's approximation, not the result of a simulation.",
                    ),
                    (wait + mean_test, "That includes the test itself."),
                    (wait / ratio, "That averages over only the boards that have to wait."),
                ],
            )
        },
    )


@problem(
    "general-arrivals/no-shows",
    "Patients who never come",
    points=4,
    level="challenge",
    kind="word",
    hints=[
        "The gap between two patients who do come is a geometric number of slots. "
        "Sum a geometric series to get its Laplace transform.",
        r"The target fixes $\sigma$, and so $s = \mu(1-\sigma)$. With slots of length $d$, "
        r"solve $\sigma = \tilde A(s)$ for $e^{-sd}$.",
    ],
)
def no_shows(dice: Dice) -> Task:
    """
    A clinic books one patient into each of an endless series of equal slots. Each patient,
    independently, fails to come with probability `no_show`, and otherwise comes exactly on
    time. One doctor sees them in order, for independent exponential times of mean
    `mean_visit` minutes.

    Find `slot`, the shortest slot, in minutes and not rounded, for which the steady-state
    mean wait of those who come is at most `target` minutes. With that slot, find `crowded`,
    the share of *time* that two or more patients are in the waiting room, not counting the
    one with the doctor.
    """
    no_show, mean_visit = dice.between(0.2, 0.4), dice.pick([10, 12, 15, 20])
    target = round(mean_visit * dice.between(0.5, 1.2))
    comes, root, scale = 1 - no_show, target / (target + mean_visit), target + mean_visit
    slot = scale * math.log(no_show + comes / root)
    if_all_came = -scale * math.log(root)
    load = comes * mean_visit / slot
    return Task(
        givens={
            "no_show": (no_show, ""),
            "mean_visit": (mean_visit, "min"),
            "target": (target, "min"),
        },
        answers={
            "slot": Number(
                slot,
                "min",
                mistakes=[
                    (if_all_came, "That is the slot if everybody comes."),
                    (
                        comes * if_all_came,
                        "No-shows do more than stretch the mean gap: they make gaps irregular.",
                    ),
                    (
                        comes * mean_visit / root,
                        "That treats those who come as Poisson, but they come on the slots.",
                    ),
                    (slot / comes, "That is the mean gap between patients who come."),
                ],
            ),
            "crowded": Number(
                load * root**2,
                "fraction",
                mistakes=[
                    (root**3, "That is the share of patients who find it so, not of time."),
                    (load * root, "Two in the waiting room means three in the system."),
                    (
                        load / comes * root**2,
                        "Only the patients who come count towards the load.",
                    ),
                ],
            ),
        },
    )
