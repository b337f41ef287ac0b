"""Nine problems on traffic with a memory: its dispersion, its gaps and the queues it makes."""

import math
from dataclasses import dataclass

import numpy as np

from qtlib import MM1, QBD
from qtlib.arguments import Array
from qtlib.practice import Choice, Dice, Function, Number, Task, problem, tidy

NUMBER = 21
TITLE = "Bursty traffic"


def _climbed(window: float, memory: float) -> float:
    """How far the dispersion of a two-phase MMPP has gone from 1 to its plateau."""
    return 1 + math.expm1(-window / memory) * memory / window


@dataclass(frozen=True)
class _Source:
    """A two-phase MMPP in closed form, which is far quicker to draw than the general one."""

    calm: float
    rush: float
    calm_rate: float
    rush_rate: float

    @property
    def shares(self) -> Array:
        return np.array([self.calm, self.rush]) / (self.calm + self.rush)

    @property
    def rates(self) -> Array:
        return np.array([self.calm_rate, self.rush_rate], dtype=float)

    @property
    def D0(self) -> Array:
        switching = np.array([[-1 / self.calm, 1 / self.calm], [1 / self.rush, -1 / self.rush]])
        return switching - np.diag(self.rates)

    @property
    def rate(self) -> float:
        return float(self.shares @ self.rates)

    @property
    def variance(self) -> float:
        return float(self.shares @ (self.rates - self.rate) ** 2)

    @property
    def scv(self) -> float:
        return float(1 + 2 * self.variance / np.linalg.det(self.D0))

    def dispersion(self, window: float = math.inf) -> float:
        memory = 1 / (1 / self.calm + 1 / self.rush)
        return 1 + 2 * self.variance * memory / self.rate * _climbed(window, memory)

    def queue(self, speed: float, capacity: float = math.inf) -> QBD:
        """The chain of (number, phase) at an exponential server."""
        down = speed * np.eye(2)
        return QBD(np.diag(self.rates), self.D0 - down, down, top=capacity)


@problem(
    "bursty-traffic/taxi-rank",
    "When it rains",
    points=2,
    level="warm-up",
    hints=[
        "Dry and wet spells alternate, so they share the time in the ratio of their means.",
        r"The mean rate is $\lambda = p_0\lambda_0 + p_1\lambda_1$. Which term counts the "
        "requests that come in the rain?",
    ],
)
def taxi_rank(dice: Dice) -> Task:
    """
    Dry and wet spells alternate, and last for exponential times with means `dry_spell` and
    `wet_spell` minutes. A taxi firm gets requests as a Poisson process, of rate `dry_rate`
    in dry weather and `wet_rate` in the rain.

    Find `mean_rate`, the long-run number of requests an hour, and `wet_share`, the share of
    all requests that are made in the rain.
    """
    dry, wet = 30 * dice.whole(5, 12), 5 * dice.whole(4, 12)
    dry_rate, wet_rate = dice.whole(10, 25), 5 * dice.whole(12, 24)
    raining = wet / (dry + wet)
    rate = (1 - raining) * dry_rate + raining * wet_rate
    return Task(
        givens={
            "dry_spell": (dry, "min"),
            "wet_spell": (wet, "min"),
            "dry_rate": (dry_rate, "per h"),
            "wet_rate": (wet_rate, "per h"),
        },
        answers={
            "mean_rate": Number(
                rate,
                "per h",
                mistakes=[
                    ((dry_rate + wet_rate) / 2, "The two kinds of spell are not equally long."),
                    (
                        raining * dry_rate + (1 - raining) * wet_rate,
                        "The weights are swapped. The longer spell gets more of the time.",
                    ),
                ],
            ),
            "wet_share": Number(
                raining * wet_rate / rate,
                "fraction",
                mistakes=[
                    (raining, "That is the share of time. Requests come faster in the rain."),
                    (
                        wet_rate / (dry_rate + wet_rate),
                        "That would be right if it rained for half of the time.",
                    ),
                ],
            ),
        },
    )


@problem(
    "bursty-traffic/bit-errors",
    "Errors on a fading link",
    points=2,
    hints=[
        r"Find the mean $\lambda$ and the variance $\sigma^2$ of the rate, and the memory "
        r"$\tau = 1/(q_0 + q_1)$.",
        r"The lesson's formula gives $I(t)$ and its plateau. A count's variance is its "
        "index of dispersion times its mean.",
    ],
)
def bit_errors(dice: Dice) -> Task:
    """
    A radio link is clear and faded by turns, for exponential times with means `clear_time`
    and `fade_time` seconds. Errors occur as a Poisson process, of rate `clear_rate` while it
    is clear and `fade_rate` in a fade.

    Find `plateau`, the index of dispersion of the errors in very long windows, and
    `count_variance`, the variance of the number of errors in a window of `window` seconds
    that starts at a random moment.
    """
    clear, fade, window = dice.whole(8, 20), dice.whole(2, 5), dice.pick([2, 3, 4, 5, 6])
    clear_rate, fade_rate = dice.between(0.2, 0.9, 1), dice.whole(4, 9)
    errors = _Source(clear, fade, clear_rate, fade_rate)
    plateau, index, mean = errors.dispersion(), errors.dispersion(window), errors.rate * window
    return Task(
        givens={
            "clear_time": (clear, "s"),
            "fade_time": (fade, "s"),
            "clear_rate": (clear_rate, "per s"),
            "fade_rate": (fade_rate, "per s"),
            "window": (window, "s"),
        },
        answers={
            "plateau": Number(
                plateau,
                mistakes=[
                    (plateau - 1, "You left out the Poisson noise, which is always there."),
                    (errors.scv, "That is the SCV of the gaps. Their correlation adds more."),
                    (
                        1 + (plateau - 1) * (clear + fade) / clear,
                        "The memory is not the mean fade. It depends on both switching rates.",
                    ),
                ],
            ),
            "count_variance": Number(
                index * mean,
                mistakes=[
                    (mean, "That is the Poisson variance. The rate wanders too."),
                    (index, "That is the index of dispersion, not yet the variance."),
                    (plateau * mean, "This window is too short to have reached the plateau."),
                ],
            ),
        },
    )


@problem(
    "bursty-traffic/slow-seasons",
    "Ever longer seasons",
    kind="concept",
    hints=[
        "The mean rate does not change. Compare the service rate with it, and then with the "
        "rate in each phase.",
        "If a phase lasts very long, does the queue settle down within it? If it does, in "
        "which phase does a typical customer arrive?",
    ],
)
def slow_seasons(dice: Dice) -> Task:
    """
    Orders reach a workshop as an MMPP with two phases, of rates `low_rate` and `high_rate`.
    The high phase takes up a share `high_share` of the time. There is one exponential server
    of rate `service_rate`, and unlimited room.

    Both phases are now stretched by the same factor, more and more, with all these numbers
    unchanged. What is the `outcome` for the mean wait of an order?

    - **(a)** It tends to the wait of M/M/1 at the mean arrival rate.
    - **(b)** It tends to the average of two M/M/1 waits, weighted by the time in each phase.
    - **(c)** It tends to the average of two M/M/1 waits, weighted by the orders in each phase.
    - **(d)** It is finite for every factor, but grows without limit.
    - **(e)** Beyond some factor, the queue has no steady state.
    """
    low, high, share = dice.whole(2, 6), dice.whole(16, 30), dice.pick([0.1, 0.2, 0.25])
    right = dice.pick("cd")
    speed = high + dice.whole(2, 5) * (1 if right == "c" else -1)
    dice.require(speed > 1.2 * (low + share * (high - low)))
    settles = "That needs the queue to settle in both phases. Can it, in the high one?"
    return Task(
        givens={
            "low_rate": (low, "per day"),
            "high_rate": (high, "per day"),
            "high_share": (share, ""),
            "service_rate": (speed, "per day"),
        },
        answers={
            "outcome": Choice(
                right,
                {
                    "a": "The phases blur into their mean when they are very short, not long.",
                    "b": settles if right == "d" else "A mean wait is not an average over time.",
                    "c": settles,
                    "d": "That needs a backlog that keeps growing throughout a phase. Does it?",
                    "e": "Stability depends on the mean rate, which stretching leaves alone.",
                },
            )
        },
    )


@problem(
    "bursty-traffic/false-alarm",
    "Silence from the press",
    points=2,
    kind="word",
    hints=[
        "Parts come only while the press runs. What is such a process called, and in which "
        "phase does every gap start?",
        r"A gap is phase-type with subgenerator $\mathbf D_0$, so its tail is "
        r"$\boldsymbol\varphi e^{\mathbf D_0t}\mathbf 1$. Its SCV equals the plateau $I_\infty$.",
    ],
)
def false_alarm(dice: Dice) -> Task:
    """
    While a press is running, it turns out parts as a Poisson process of rate `part_rate`.
    It runs for an exponential time with mean `run_time` minutes, then stands idle for an
    exponential time with mean `stop_time` minutes, and so on. A monitor sees only the parts,
    and raises an alarm when a gap between two of them exceeds `timeout` minutes.

    Find `gap_scv`, the squared coefficient of variation of the gaps, and `alarm_share`, the
    share of gaps that raise the alarm.
    """
    rate, run, stop = dice.between(1, 3), dice.whole(3, 8), dice.whole(9, 20)
    timeout = dice.whole(5, 12)
    press = _Source(stop, run, 0, rate)
    decays, vectors = np.linalg.eig(press.D0)
    tails = (vectors @ (np.exp(decays * timeout) * np.linalg.solve(vectors, np.ones(2)))).real
    return Task(
        givens={
            "part_rate": (rate, "per min"),
            "run_time": (run, "min"),
            "stop_time": (stop, "min"),
            "timeout": (timeout, "min"),
        },
        answers={
            "gap_scv": Number(
                press.scv,
                mistakes=[
                    (1, "Gaps within a run are short, but some gaps span a stop."),
                    (math.sqrt(press.scv), "That is the coefficient of variation. Square it."),
                    (
                        _Source(run, stop, 0, rate).scv,
                        "Running and standing idle have changed places.",
                    ),
                ],
            ),
            "alarm_share": Number(
                tails[1],
                "fraction",
                mistakes=[
                    (
                        press.shares @ tails,
                        "You started from a random moment. A gap starts just after a part.",
                    ),
                    (
                        math.exp(-press.rate * timeout),
                        "That is for Poisson parts at the mean rate. These gaps vary more.",
                    ),
                ],
            ),
        },
    )


@problem(
    "bursty-traffic/shared-uplink",
    "Scanners on one uplink",
    points=2,
    kind="word",
    hints=[
        "Independent counts add their means and their variances. Each scanner is an IPP.",
        "The number of active scanners is binomial. How many does it take, together with the "
        "background, to exceed the uplink's rate?",
    ],
)
def shared_uplink(dice: Dice) -> Task:
    """
    A warehouse has `scanners` independent scanners. Each is active and asleep by turns, for
    exponential times with means `active_time` and `sleep_time` seconds. An active scanner
    sends messages as a Poisson process of rate `active_rate`, and a sleeping one sends none.
    An independent Poisson stream of rate `background` joins them on an uplink, which can
    send `uplink_rate` messages a second.

    Find `merged_dispersion`, the index of dispersion of all the messages together in very
    long windows, and `overloaded`, the share of time during which the total arrival rate in
    force exceeds the uplink's rate.
    """
    count, active, sleep = dice.whole(6, 14), dice.whole(2, 5), dice.whole(10, 20)
    peak, background = dice.pick([4, 6, 8, 10]), dice.whole(11, 25)
    scanner, on = _Source(sleep, active, 0, peak), active / (active + sleep)
    carried = math.ceil(count * on) + dice.whole(1, 2)  # active scanners that just fit
    uplink = background + carried * peak + peak // 2
    bursty, alone = count * scanner.rate, scanner.dispersion()

    def more_than(limit: int) -> float:
        return sum(
            math.comb(count, j) * on**j * (1 - on) ** (count - j)
            for j in range(limit + 1, count + 1)
        )

    dice.require(more_than(carried) > 0.002)
    return Task(
        givens={
            "scanners": (count, ""),
            "active_time": (active, "s"),
            "sleep_time": (sleep, "s"),
            "active_rate": (peak, "per s"),
            "background": (background, "per s"),
            "uplink_rate": (uplink, "per s"),
        },
        answers={
            "merged_dispersion": Number(
                (bursty * alone + background) / (bursty + background),
                mistakes=[
                    (alone, "That is the scanners alone. The background dilutes them."),
                    (
                        (count * alone + 1) / (count + 1),
                        "You gave every source the same weight. Weight them by their rates.",
                    ),
                    (count * alone + 1, "Variances add, but indices of dispersion do not."),
                ],
            ),
            "overloaded": Number(
                more_than(carried),
                "fraction",
                mistakes=[
                    (more_than(uplink // peak), "The background uses part of the uplink too."),
                    (more_than(carried - 1), "You counted a number of scanners that still fits."),
                ],
            ),
        },
    )


@problem(
    "bursty-traffic/lost-alerts",
    "Alerts in a storm",
    points=2,
    kind="word",
    hints=[
        "The arrivals are an MMPP, and the state is the pair (alerts held, weather). Use "
        "`qt.PhaseTypeQueue` with a capacity, or `qt.CTMC.from_rule`.",
        "Alerts are lost at the arrival rate of whichever phase the full system is in. "
        "Little's law needs the rate of those that get in.",
    ],
)
def lost_alerts(dice: Dice) -> Task:
    """
    A power company's alerts come at random, at rate `quiet_rate` in quiet weather and
    `storm_rate` in a storm. Quiet spells and storms alternate, with exponential lengths of
    mean `quiet_time` and `storm_time` hours. One operator deals with the alerts in turn, in
    exponential times at rate `operator_rate`. Her screen holds `places` alerts, counting the
    one in hand, and any that find it full are lost.

    Find `lost`, the share of alerts that are lost, and `time_on_screen`, the mean time in
    hours from the arrival of an alert that is not lost until she has finished with it.
    """
    quiet, storm, places = dice.whole(10, 24), dice.whole(2, 4), dice.whole(5, 9)
    quiet_rate, storm_rate, speed = dice.whole(1, 3), dice.whole(14, 22), dice.whole(7, 10)
    alerts = _Source(quiet, storm, quiet_rate, storm_rate)
    screen = alerts.queue(speed, places)
    full, number = screen.level(places), screen.mean_level
    lost = full @ alerts.rates / alerts.rate
    response = number / (alerts.rate * (1 - lost))
    poisson = (alerts.rate / speed) ** np.arange(places + 1)
    poisson /= poisson.sum()
    poisson_response = np.arange(places + 1) @ poisson / (alerts.rate * (1 - poisson[-1]))
    not_poisson = "That is for Poisson alerts at the mean rate. Most of these come in storms."
    return Task(
        givens={
            "quiet_rate": (quiet_rate, "per h"),
            "storm_rate": (storm_rate, "per h"),
            "quiet_time": (quiet, "h"),
            "storm_time": (storm, "h"),
            "operator_rate": (speed, "per h"),
            "places": (places, ""),
        },
        answers={
            "lost": Number(
                lost,
                "fraction",
                mistakes=[
                    (full.sum(), "That is the share of time full. PASTA does not apply."),
                    (poisson[-1], not_poisson),
                ],
            ),
            "time_on_screen": Number(
                response,
                "h",
                mistakes=[
                    (response - 1 / speed, "That is the wait alone. Add her time on the alert."),
                    (
                        number / alerts.rate,
                        "You used the offered rate in Little's law, but some alerts never enter.",
                    ),
                    (poisson_response, not_poisson),
                ],
            ),
        },
    )


@problem(
    "bursty-traffic/any-map",
    "From two matrices to a correlation",
    points=3,
    kind="function",
    hints=[
        r"Solve $\mathbf p(\mathbf D_0 + \mathbf D_1) = \mathbf 0$, with one equation replaced "
        r"by $\mathbf p\mathbf 1 = 1$. From it get $\boldsymbol\varphi$, where a gap starts.",
        r"With $\mathbf M = (-\mathbf D_0)^{-1}$ and $\mathbf P = \mathbf M\mathbf D_1$, you need "
        r"$E[A]$, $E[A^2]$ and $E[A_0A_k]$. For $\mathbf P^k$ use `np.linalg.matrix_power`.",
    ],
)
def any_map(dice: Dice) -> Task:
    """
    Write `gap_correlation(D0, D1, lag)`, which returns the correlation of two gaps that are
    `lag` apart in a stationary MAP. The matrices are numpy arrays with any number of phases,
    `D1` need not be diagonal, and `lag` is a whole number of at least 1.

    It is tried on inputs that you have not seen, and may not call `qtlib`. As a test, with
    `D0 = np.diag([-1.0, -4.0])` and `D1 = np.array([[0, 1.0], [4.0, 0]])` the gaps are long
    and short by turns, and the correlation at lag 1 is about $-0.209$.
    """

    def correlation(D0: Array, D1: Array, lag: int, by_time: bool = False) -> float:
        times, equations = np.linalg.inv(-D0), D0 + D1
        equations[:, 0] = 1
        shares = np.linalg.inv(equations)[0]
        start = shares if by_time else shares @ D1 / (shares @ D1).sum()
        first, left = start @ times, times.sum(axis=1)
        product = first @ np.linalg.matrix_power(times @ D1, lag) @ left
        return float((product - first.sum() ** 2) / (2 * first @ left - first.sum() ** 2))

    def gap_correlation(D0: Array, D1: Array, lag: int) -> float:
        return correlation(D0, D1, lag)

    def trial(size: int, lag: int) -> tuple[Array, Array, int]:
        ring = np.roll(np.eye(size), 1, axis=1)
        D1 = np.diag([dice.whole(2, 4) * 3.0**i for i in range(size)])
        D1 += dice.whole(1, 2) / 8 * ring
        silent = dice.whole(1, 3) / 8 * ring
        return silent - np.diag((silent + D1).sum(axis=1)), D1, lag

    return Task(
        givens={},
        answers={
            "gap_correlation": Function(
                gap_correlation,
                [trial(2, 1), trial(2, 3), trial(3, 2), trial(4, 1)],
                mistakes=[
                    (
                        lambda D0, D1, lag: correlation(D0, D1, lag, by_time=True),
                        "You started a gap from the time shares p. Arrivals favour fast phases.",
                    ),
                    (
                        lambda D0, D1, lag: correlation(D0, D1, lag - 1),
                        "One power of P is missing: the first gap moves the phase on too.",
                    ),
                ],
            )
        },
    )


@problem(
    "bursty-traffic/coach-parties",
    "Parties at the turnstile",
    points=3,
    kind="simulation",
    hints=[
        "Draw a gap and a size for each group. The members of a group are parted by gaps of 0, "
        "and each has a wait of their own.",
        "Use Lindley's recursion, or `qt.simulate` on a `qt.Queue` whose arrivals are "
        "`qt.Batches`. Keep to one unit of time.",
    ],
)
def coach_parties(dice: Dice) -> Task:
    """
    Groups reach a museum's one turnstile as a Poisson process, `group_rate` groups a minute.
    Each group is, independently, a party of `party_size` people with probability
    `party_chance`, and otherwise one person. People pass one at a time, in order of arrival,
    and each takes *exactly* `pass_time` seconds.

    Simulate at least 500,000 people, and estimate `visitor_wait`, the mean time in seconds
    from a person's arrival until their own turn starts.
    """
    size, chance, service = dice.whole(4, 8), dice.pick([0.15, 0.2, 0.3, 0.4]), dice.whole(3, 6)
    mean = 1 + chance * (size - 1)
    group_rate = tidy(dice.between(0.5, 0.6) * 60 / (service * mean))
    load, index = group_rate / 60 * mean * service, (1 + chance * (size**2 - 1)) / mean
    # A group is one customer of M/G/1, and a person also waits for those ahead in the group.
    first = service * index * load / (2 * (1 - load))
    wait = first + service * (index - 1) / 2
    error = math.sqrt(4 * index / 500_000) / (1 - load)  # relative; measured errors are lower
    return Task(
        givens={
            "group_rate": (group_rate, "per min"),
            "party_size": (size, "people"),
            "party_chance": (chance, ""),
            "pass_time": (service, "s"),
        },
        answers={
            "visitor_wait": Number(
                wait,
                "s",
                standard_error=error * wait,
                mistakes=[
                    (first, "That is the wait of a group's first member. The rest wait longer."),
                    (first / index, "That is for people who come singly, as a Poisson process."),
                    (
                        service * ((index + 1) / (2 * (1 - load)) - 1),
                        "That is for exponential service. Here every turn takes the same time.",
                    ),
                ],
            )
        },
    )


@problem(
    "bursty-traffic/from-the-dashboard",
    "From the dashboard to the delay",
    points=4,
    level="challenge",
    kind="word",
    hints=[
        r"The ratio $(I(t) - 1)/(I_\infty - 1)$ depends on $t/\tau$ alone. Solve for $\tau$ "
        "numerically, say with `scipy.optimize.brentq`.",
        r"The plateau then gives $\sigma^2$, and $(\lambda - \lambda_0)(\lambda_1 - \lambda) = "
        r"\sigma^2$ gives the other rate. Build the MMPP, and solve its queue.",
    ],
)
def from_the_dashboard(dice: Dice) -> Task:
    """
    A dashboard reports that requests reach a server at the mean rate `request_rate`, and at
    the rate `floor_rate` when things are quiet. Their index of dispersion is `short_index` in
    windows of `short_window` seconds, and levels off at `long_index` in very long windows.
    You model them by the two-phase MMPP that matches these facts, with `floor_rate` as its
    lower rate.

    Find its `memory` τ, in seconds. Then find `exact_wait`, the mean wait in seconds before
    service at one exponential server of rate `server_rate` with unlimited room.
    """
    calm, rush = dice.whole(12, 30), dice.whole(2, 5)
    # Modest bursts keep the service a visible part of the response time.
    floor, peak = dice.whole(2, 6) / 10, dice.whole(25, 45) / 10
    source, memory = _Source(calm, rush, floor, peak), calm * rush / (calm + rush)
    window = max(1, round(dice.between(0.6, 1.5) * memory))
    rate = tidy(source.rate, 3)
    short, plateau = tidy(source.dispersion(window), 3), tidy(source.dispersion(), 3)
    speed = tidy(rate / dice.between(0.45, 0.65))

    # Fit afresh to the rounded figures. The climb is shorter the longer the memory.
    low, high = memory / 2, memory * 2
    for _ in range(40):
        memory = (low + high) / 2
        too_short = _climbed(window, memory) > (short - 1) / (plateau - 1)
        low, high = (memory, high) if too_short else (low, memory)
    rush_rate = rate + (plateau - 1) * rate / (2 * memory) / (rate - floor)
    share = (rate - floor) / (rush_rate - floor)
    fitted = _Source(memory / share, memory / (1 - share), floor, rush_rate)
    wait = fitted.queue(speed).mean_level / fitted.rate - 1 / speed
    poisson = MM1(rate, speed).mean_wait
    return Task(
        givens={
            "request_rate": (rate, "per s"),
            "floor_rate": (floor, "per s"),
            "short_index": (short, ""),
            "short_window": (window, "s"),
            "long_index": (plateau, ""),
            "server_rate": (speed, "per s"),
        },
        answers={
            "memory": Number(
                memory,
                "s",
                mistakes=[
                    (memory / (1 - share), "That is the mean rush. The memory is 1/(q₀ + q₁)."),
                    (
                        -window / math.log(1 - (short - 1) / (plateau - 1)),
                        "The autocovariance decays exponentially, but I(t) climbs more slowly.",
                    ),
                ],
            ),
            "exact_wait": Number(
                wait,
                "s",
                tolerance=0.02,
                mistakes=[
                    (wait + 1 / speed, "That is the response time. Take away the service."),
                    (poisson, "That is M/M/1, which ignores the bursts."),
                    (
                        poisson * (plateau + 1) / 2,
                        "That is the heavy-traffic approximation. Solve the queue exactly.",
                    ),
                    (
                        poisson * (fitted.scv + 1) / 2,
                        "That is Kingman's approximation, which needs independent gaps.",
                    ),
                ],
            ),
        },
    )
