"""Nine problems on phase-type laws, their fitting, and the matrix-geometric method."""

import math

import numpy as np

from qtlib import CTMC, QBD, Erlang, Lomax, MMcK, PhaseType, fit_moments
from qtlib.arguments import Array
from qtlib.practice import Choice, Dice, Function, Number, Task, problem, tidy

NUMBER = 17
TITLE = "Phase-type queues"


def _chain(rates: Array) -> CTMC:
    """The chain with these moves. The diagonal of `rates` does not matter."""
    return CTMC(rates - np.diag(rates.sum(axis=1)))


@problem(
    "phase-type/sent-back",
    "Sent back",
    points=2,
    level="warm-up",
    hints=[
        "There are two phases, tuning and testing. A test ends at rate 1/`test_time`, and that "
        "rate splits between going back and finishing.",
        r"With $\boldsymbol\alpha = (1, 0)$, the mean is $\boldsymbol\alpha(-\mathbf T)^{-1}"
        r"\mathbf 1$ and the tail is $\boldsymbol\alpha e^{\mathbf Tt}\mathbf 1$.",
    ],
)
def sent_back(dice: Dice) -> Task:
    """
    A workshop tunes an engine for an exponential time of mean `tune_time` minutes, and then
    tests it for an exponential time of mean `test_time` minutes. Each test fails with
    probability `failure`, and the engine is then tuned and tested again, until it passes.
    All times and results are independent.

    Find `mean_job`, the mean time in minutes from the start until the engine passes, and
    `overdue`, the probability that this takes more than `deadline` minutes.
    """
    tune, test = 5 * dice.whole(4, 10), 5 * dice.whole(2, 6)
    failure = dice.pick([0.2, 0.25, 0.3, 0.35, 0.4])
    job = PhaseType([1, 0], [[-1 / tune, 1 / tune], [failure / test, -1 / test]])
    once = PhaseType.cox([1 / tune, 1 / test], [1])
    deadline = 10 * round(dice.between(2.2, 3) * job.mean / 10)
    overdue = job.tail(deadline)
    never_back = "That is for an engine that always passes its first test."
    return Task(
        givens={
            "tune_time": (tune, "min"),
            "test_time": (test, "min"),
            "failure": (failure, ""),
            "deadline": (deadline, "min"),
        },
        answers={
            "mean_job": Number(
                job.mean,
                "min",
                mistakes=[
                    (once.mean, never_back),
                    (once.mean * (1 + failure), "An engine can be sent back more than once."),
                ],
            ),
            "overdue": Number(
                overdue,
                "probability",
                mistakes=[
                    (once.tail(deadline), never_back),
                    (1 - overdue, "That is the chance of finishing in time."),
                    (
                        math.exp(-deadline / job.mean),
                        "Each phase is exponential, but the whole job is not.",
                    ),
                    (
                        np.exp(job.subgenerator[0] * deadline).sum(),
                        "np.exp works entry by entry. You need the matrix exponential.",
                    ),
                ],
            ),
        },
    )


@problem(
    "phase-type/two-moments",
    "Two numbers from a log",
    points=2,
    level="warm-up",
    hints=[
        "The SCV is the variance over the squared mean. Work it out for each kind of job.",
        r"With $k$ phases the SCV is at least $1/k$. With balanced means, each branch has "
        r"$p_i/\mu_i = m/2$, and $p_1p_2 = 1/(2(1 + C^2))$.",
    ],
)
def two_moments(dice: Dice) -> Task:
    """
    On a print server, labels and reports both take `mean_time` seconds on average. The
    standard deviation is `label_deviation` seconds for labels, and `report_deviation`
    seconds for reports.

    Find `fewest_phases`, the least number of phases with which a phase-type law can match
    the mean and variance of the labels. Then fit the reports with two exponential branches
    with balanced means, and find `slow_mean`, the mean time in seconds of a report that
    takes the slower branch.
    """
    mean = dice.whole(8, 30)
    label, report = tidy(dice.between(0.27, 0.48) * mean), tidy(dice.between(1.6, 3) * mean)
    needed = (mean / label) ** 2
    dice.require(0.15 < needed % 1 < 0.85)

    def branch_means(scv: float) -> Array:
        law = fit_moments(mean, scv)
        assert isinstance(law, PhaseType)
        return 1 / law.exit_rates

    fast, slow = branch_means((report / mean) ** 2)
    unsquared = "You used the deviation over the mean. The SCV is the square of that."
    return Task(
        givens={
            "mean_time": (mean, "s"),
            "label_deviation": (label, "s"),
            "report_deviation": (report, "s"),
        },
        answers={
            "fewest_phases": Number(
                math.ceil(needed),
                "phases",
                tolerance=0,
                mistakes=[
                    (math.floor(needed), "Even an Erlang law with so few phases varies too much."),
                    (math.ceil(mean / label), unsquared),
                ],
            ),
            "slow_mean": Number(
                slow,
                "s",
                mistakes=[
                    (fast, "That is the faster branch. The slower one is the rarer one."),
                    (branch_means(report / mean)[1], unsquared),
                    (1 / slow, "That is the branch's rate; the question asks for its mean."),
                ],
            ),
        },
    )


@problem(
    "phase-type/what-a-fit-keeps",
    "What a fit keeps",
    kind="concept",
    hints=[
        "Is there an exact formula for this measure in this queue? What does it need to know?",
        "Recall the utilization law, PASTA and the Pollaczek–Khinchine formula, and the two "
        "footpaths of the lesson. When are the arrivals Poisson?",
    ],
)
def what_a_fit_keeps(dice: Dice) -> Task:
    """
    A stable queue of the kind `queue` has one server, unlimited room, and serves in order of
    arrival. You replace its general law, the G, by a phase-type law with the same mean and
    variance, and solve the new queue exactly. What is the `verdict` on the value that you
    get for `measure`?

    - **(a)** It is always right, and matching the mean alone would have been enough.
    - **(b)** It is always right, but matching the mean alone would not have been enough.
    - **(c)** It can be wrong, although both moments match.
    """
    busy, waits = "the share of time that the server is busy", "the share of customers who wait"
    pollaczek = "See which moments of the service time the Pollaczek–Khinchine formula uses."
    root = "In G/M/1 this comes from an equation with the whole Laplace transform of the gap."
    queue, measure, right, reason = dice.pick(
        [
            ("M/G/1", waits, "a", "Poisson arrivals see time averages. How busy is the server?"),
            ("G/M/1", busy, "a", "Apply Little's law to the server alone. What does it need?"),
            ("M/G/1", "the mean wait", "b", pollaczek),
            ("M/G/1", "the mean number present", "b", f"{pollaczek} Then use Little's law."),
            ("G/M/1", "the mean wait", "c", f"Kingman's formula is not exact. {root}"),
            ("G/M/1", waits, "c", f"These arrivals do not see time averages. {root}"),
            (
                "M/G/1",
                "the share of waits that exceed five mean services",
                "c",
                "The law of the wait depends on the whole transform of the service time.",
            ),
        ]
    )
    return Task(
        givens={"queue": (queue, ""), "measure": (measure, "")},
        answers={"verdict": Choice(right, dict.fromkeys("abc", reason))},
    )


@problem(
    "phase-type/largest-gap",
    "How far from the data?",
    points=2,
    kind="data",
    hints=[
        "Each of the stages has the rate `stages` over the mean. Sort the data, and evaluate "
        "the fit's distribution function at each value.",
        r"At the $i$th smallest of $n$ values, the staircase jumps from $(i-1)/n$ to $i/n$. "
        "Compare the fit with both, or use `qt.FitQuality`.",
    ],
)
def largest_gap(dice: Dice) -> Task:
    """
    The list `durations` holds the times, in minutes, that 25 ships took to pass through a
    lock (synthetic data). A colleague models them by an Erlang law with `stages` stages and
    the same mean as the data.

    Find `distance`, the Kolmogorov–Smirnov distance between the data and this law. Do not
    round the mean or the rate along the way.
    """
    stages, least, spread = dice.whole(2, 4), dice.whole(8, 15), dice.whole(6, 12)
    durations = np.round(least - spread * np.log(dice.uniforms(25)), 1)
    ordered, tops = np.sort(durations), np.arange(1, 26) / 25

    def distance(fitted: Array) -> float:
        return float(max((tops - fitted).max(), (fitted - tops).max() + 1 / 25))

    fitted = Erlang(stages, stages / durations.mean()).cdf(ordered)
    return Task(
        givens={"durations": (durations.tolist(), "min"), "stages": (stages, "")},
        answers={
            "distance": Number(
                distance(fitted),
                mistakes=[
                    (
                        np.abs(tops - fitted).max(),
                        "You looked only at the top of each step. Look at its foot too.",
                    ),
                    (
                        distance(Erlang(stages, 1 / durations.mean()).cdf(ordered)),
                        "Check your law's mean: each stage takes only a part of the whole time.",
                    ),
                ],
            )
        },
    )


@problem(
    "phase-type/peel-the-tail",
    "Peeling a tail",
    points=2,
    hints=[
        r"Solve $p\,e^{-\mu x} = g(x)$ and $p\,e^{-2\mu x} = g(2x)$ by dividing one by the other.",
        r"For the second branch, replace $g(t)$ by $g(t) - p_1e^{-\mu_1t}$ at both new points.",
    ],
)
def peel_the_tail(dice: Dice) -> Task:
    r"""
    Video calls last longer than $t$ minutes with probability $(1 + t/\beta)^{-\alpha}$, where
    $\alpha$ is `shape` and $\beta$ is `scale`. Begin a Feldmann–Whitt fit with many branches.
    The slowest branch is fitted at `far` minutes and at twice that. The second is fitted at
    a tenth of `far` and at twice that.

    Find `first_weight` and `second_weight`, the probabilities of these two branches. Keep
    full precision along the way.
    """
    shape, scale = dice.between(1.2, 1.9), dice.whole(2, 9)
    far = 100 * dice.whole(scale, 2 * scale)
    law = Lomax(shape, scale)
    outer, inner = far * np.array([1.0, 2.0]), far * np.array([0.1, 0.2])

    def weight(tail: Array) -> float:
        return float(tail[0] ** 2 / tail[1])

    high, low = law.tail(outer)
    first = weight(law.tail(outer))
    left = law.tail(inner) - first * (low / high) ** (inner / far)
    at_point = "That is the branch's term at the fitting point. Its weight is its term at t = 0."
    return Task(
        givens={"shape": (shape, ""), "scale": (scale, "min"), "far": (far, "min")},
        answers={
            "first_weight": Number(
                first,
                "probability",
                mistakes=[
                    (high, at_point),
                    (low, "Going back from the fitting point to t = 0, the term must grow."),
                ],
            ),
            "second_weight": Number(
                weight(left),
                "probability",
                mistakes=[
                    (left[0], at_point),
                    (
                        weight(law.tail(inner)),
                        "The first branch already explains part of the tail. Subtract it.",
                    ),
                ],
            ),
        },
    )


@problem(
    "phase-type/decay-rate",
    "How fast the tail falls",
    points=3,
    kind="function",
    hints=[
        r"Far from the boundary, $\boldsymbol\pi_{n+1} = \boldsymbol\pi_n\mathbf R$ is ruled by "
        r"the largest eigenvalue of $\mathbf R$.",
        r"Repeat $\mathbf R \leftarrow (\mathbf U + \mathbf R^2\mathbf D)(-\mathbf L)^{-1}$ from "
        "zero until it stops changing. Then use `np.linalg.eigvals`.",
    ],
)
def decay_rate(dice: Dice) -> Task:
    """
    Write `decay_rate(up, local, down)`. Its arguments are the three repeating blocks of a
    stable QBD, as square numpy arrays of any size. It returns the limit, for large $n$, of
    the share of time at level $n + 1$ divided by the share at level $n$.

    It is tried on inputs that you have not seen, and may not call `qtlib`. As a test, the
    blocks of the lesson's customs post with Poisson arrivals give 0.713.
    """

    def largest(matrix: Array) -> float:
        return float(np.abs(np.linalg.eigvals(matrix)).max())

    solved: dict[bytes, Array] = {}  # the answer and one mistake need the same R

    def rate_matrix(up: Array, local: Array, down: Array) -> Array:
        if (key := np.array([up, local, down]).tobytes()) not in solved:
            solved[key] = QBD(up, local, down).rate_matrix
        return solved[key]

    def decay_rate(up: Array, local: Array, down: Array) -> float:
        return largest(rate_matrix(up, local, down))

    def load(up: Array, local: Array, down: Array) -> float:
        phase = _chain(up + local + down).stationary
        return float((phase @ up).sum() / (phase @ down).sum())

    def entry_by_entry(up: Array, local: Array, down: Array) -> float:
        ratio, stay = np.zeros(up.shape), np.linalg.inv(-local)
        for _ in range(200):
            ratio = (up + ratio**2 @ down) @ stay
        return largest(ratio)

    inputs = []
    for size in (2, 2, 3, 4):
        moves, up, down = 0.1 + dice.uniforms(3 * size**2).reshape(3, size, size)
        up = np.diag(up.diagonal() * np.arange(1, size + 1) ** 2) + 0.02 * up
        down = np.diag(1 + down.diagonal()) + 0.02 * down
        moves = np.round(0.2 * moves * (1 - np.eye(size)), 3)
        up, down = np.round(up * dice.between(0.5, 0.7) / load(up, moves, down), 3), down.round(3)
        local = moves - np.diag((up + moves + down).sum(axis=1))
        inputs.append((up.tolist(), local.tolist(), down.tolist()))
    return Task(
        givens={},
        answers={
            "decay_rate": Function(
                decay_rate,
                inputs,
                mistakes=[
                    (load, "That is the load. It equals the decay rate only in special cases."),
                    (
                        lambda up, local, down: largest(up @ np.linalg.inv(-local)),
                        "That is R after one round. Repeat until it stops changing.",
                    ),
                    (
                        lambda up, local, down: rate_matrix(up, local, down).max(),
                        "That is the largest entry of R. What rules its high powers?",
                    ),
                    (entry_by_entry, "R**2 and R * R square each entry. You need R @ R."),
                ],
            )
        },
    )


@problem(
    "phase-type/paint-shop",
    "The paint shop",
    points=2,
    kind="word",
    hints=[
        "The service is Erlang, and the capacity includes the door being painted. As a state, "
        "use the total number of coats still to be applied.",
        "The doors present are the coats left over `coats`, rounded up. The shop is full in "
        "several states, and Little's law needs the rate of doors admitted.",
    ],
)
def paint_shop(dice: Dice) -> Task:
    """
    Doors reach a painting robot as a Poisson process, `door_rate` an hour. The robot gives a
    door `coats` coats, one after another, before it starts on the next door. Each coat takes
    an independent exponential time of mean `coat_time` minutes. Besides the door being
    painted, `hooks` doors can wait. A door that finds every hook taken goes to another shop.

    Find `diverted`, the share of doors that go elsewhere, and `stay`, the mean time in
    minutes that an admitted door spends in the shop, waiting and being painted.
    """
    coats, coat_time, hooks = dice.whole(2, 4), dice.whole(3, 8), dice.whole(2, 4)
    door_rate = tidy(dice.between(0.8, 1.15) * 60 / (coats * coat_time))
    rate, painting = door_rate / 60, coats * coat_time

    def shop(capacity: int) -> tuple[Array, float, float]:
        """The law of the coats left, the share of doors lost, and the mean stay."""
        size = coats * capacity + 1
        law = _chain(rate * np.eye(size, k=coats) + np.eye(size, k=-1) / coat_time).stationary
        lost = law[-coats:].sum()
        return law, lost, np.ceil(np.arange(size) / coats) @ law / (rate * (1 - lost))

    law, lost, stay = shop(hooks + 1)
    _, cramped_lost, cramped_stay = shop(hooks)
    memoryless = MMcK(rate, 1 / painting, 1, hooks + 1)
    one_more = "The shop also holds the door that is being painted."
    return Task(
        givens={
            "door_rate": (door_rate, "per h"),
            "coats": (coats, ""),
            "coat_time": (coat_time, "min"),
            "hooks": (hooks, ""),
        },
        answers={
            "diverted": Number(
                lost,
                "fraction",
                mistakes=[
                    (cramped_lost, one_more),
                    (memoryless.blocking, "That is M/M/1/K. A sum of coats is not exponential."),
                    (
                        law[-1],
                        "The shop is full whichever coat is being applied, not only the first.",
                    ),
                ],
            ),
            "stay": Number(
                stay,
                "min",
                mistakes=[
                    (cramped_stay, one_more),
                    (
                        stay * (1 - lost),
                        "Diverted doors spend no time here. Which rate does Little's law need?",
                    ),
                    (stay - painting, "That is the wait alone. Add the painting."),
                ],
            ),
        },
    )


@problem(
    "phase-type/bursts-of-scans",
    "Bursts of scans",
    points=2,
    kind="word",
    hints=[
        "Fit each law with `qt.fit_moments`. The queue has two servers, and its capacity "
        "counts the scans in service.",
        "`qt.PhaseTypeQueue` has both measures. Do these arrivals see time averages?",
    ],
)
def bursts_of_scans(dice: Dice) -> Task:
    """
    Medical scans reach two identical processors, which share one queue. The gaps between
    scans are independent, with mean `mean_gap` seconds and SCV `gap_scv`. Processing a scan
    takes `mean_work` seconds on average, with an SCV of 0.5. The system holds at most `room`
    scans, including those being processed, and rejects any others.

    Model the gaps by two branches with balanced means, and the processing by an Erlang law.
    A dashboard shows `time_full`, the share of time that the system is full. Find it, and
    also `rejected`, the share of scans that are rejected.
    """
    mean_gap, scv, room = dice.whole(10, 30), dice.whole(3, 8), dice.whole(4, 7)
    work = round(dice.between(0.55, 0.8) * 2 * mean_gap)
    probs = (1 + np.array([1, -1]) * math.sqrt((scv - 1) / (scv + 1))) / 2
    speeds = 2 * probs / mean_gap

    # The processors' state is the number present, and how many are in their second stage.
    states = [(n, late) for n in range(room + 1) for late in range(min(n, 2) + 1)]
    join, serve = np.zeros((2, len(states), len(states)))
    for i, (n, late) in enumerate(states):
        join[i, states.index((min(n + 1, room), late))] = 1
        if late < min(n, 2):
            serve[i, i + 1] = (min(n, 2) - late) * 2 / work
        if late > 0:
            serve[i, states.index((n - 1, late - 1))] = late * 2 / work
    law = _chain(np.kron(np.outer(speeds, probs), join) + np.kron(np.eye(2), serve)).stationary
    full_by_phase = law.reshape(2, -1)[:, -3:].sum(axis=1)
    full, lost = full_by_phase.sum(), mean_gap * full_by_phase @ speeds
    memoryless = (
        MMcK(1 / mean_gap, 1 / work, 2, room).blocking,
        "That is M/M/2/K, which ignores both SCVs.",
    )
    return Task(
        givens={
            "mean_gap": (mean_gap, "s"),
            "gap_scv": (scv, ""),
            "mean_work": (work, "s"),
            "room": (room, "scans"),
        },
        answers={
            "time_full": Number(
                full,
                "fraction",
                mistakes=[
                    (lost, "That is what arriving scans see, not what a clock sees."),
                    memoryless,
                ],
            ),
            "rejected": Number(
                lost,
                "fraction",
                mistakes=[
                    (
                        full,
                        "That is the share of time full. Scans come faster in one phase of the "
                        "gap than in the other, so count flows.",
                    ),
                    memoryless,
                ],
            ),
        },
    )


@problem(
    "phase-type/running-hot",
    "Running hot",
    points=3,
    level="challenge",
    kind="word",
    hints=[
        "The level is the number of jobs, and the phase is cool or hot. For stability, ask "
        "how the phase behaves when the processor is never idle.",
        r"$\mathbf U = \lambda\mathbf I$, and $\mathbf D$ has the two speeds on its diagonal. "
        r"Level 0 keeps both phases, but its block $\mathbf L_0$ has no move from cool to hot.",
    ],
)
def running_hot(dice: Dice) -> Task:
    """
    Jobs reach a processor as a Poisson process of rate `job_rate`, and there is room for all.
    While it has work, the processor finishes jobs at rate `cool_speed` if it is cool, and at
    rate `hot_speed` if it is hot. A cool processor turns hot at rate `heating`, *but only
    while it is busy*. A hot one turns cool at rate `cooling`, whether busy or idle. All these
    events are memoryless.

    Find `limit`, the arrival rate in jobs a second at which the queue would cease to be
    stable, and `mean_delay`, the mean time in seconds from a job's arrival to its end, at
    the given `job_rate`.
    """
    cool, hot = dice.whole(10, 16), dice.whole(3, 6)
    heating, cooling = dice.between(0.2, 0.9, 1), dice.between(0.2, 0.9, 1)
    limit = (cooling * cool + heating * hot) / (heating + cooling)
    rate = tidy(dice.between(0.55, 0.8) * limit)
    up, down = rate * np.eye(2), np.diag([cool, hot])
    busy = np.array([[-heating, heating], [cooling, -cooling]])

    def delay(idle: Array) -> float:
        return QBD(up, busy - up - down, down, boundary=[(up, idle - up, down)]).mean_level / rate

    return Task(
        givens={
            "job_rate": (rate, "jobs/s"),
            "cool_speed": (cool, "jobs/s"),
            "hot_speed": (hot, "jobs/s"),
            "heating": (heating, "per s"),
            "cooling": (cooling, "per s"),
        },
        answers={
            "limit": Number(
                limit,
                "jobs/s",
                mistakes=[
                    (hot, "The queue may grow while the processor is hot, if it shrinks later."),
                    ((cool + hot) / 2, "The processor does not spend equal times in both phases."),
                    (
                        cool + hot - limit,
                        "The weights are swapped: faster heating means more time spent hot.",
                    ),
                ],
            ),
            "mean_delay": Number(
                delay(busy * [[0], [1]]),
                "s",
                mistakes=[
                    (delay(busy), "In your level 0, an idle processor still heats up."),
                    (delay(0 * busy), "In your level 0, an idle processor never cools down."),
                    (
                        1 / (limit - rate),
                        "That is M/M/1 at the mean speed. Backlogs build up in the hot spells.",
                    ),
                ],
            ),
        },
    )
