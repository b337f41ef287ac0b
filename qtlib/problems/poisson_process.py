"""Nine problems on random arrivals: counts, routing, cycles and residual times."""

import math

import numpy as np

from qtlib import Erlang, HyperExponential, erlang_b
from qtlib.arguments import Array
from qtlib.practice import Choice, Dice, Function, Number, Task, problem, tidy

NUMBER = 3
TITLE = "The Poisson process"


def _poisson(k: int, mean: float) -> float:
    return math.exp(-mean) * mean**k / math.factorial(k)


@problem(
    "poisson-process/night-line",
    "The night line",
    points=2,
    level="warm-up",
    hints=[
        "The count in the break is Poisson. Its mean is the rate times the length of the "
        "break, with both in the same unit of time.",
        "The mailbox overflows unless the count is 0, 1, ..., or exactly `mailbox`. Add up "
        "those probabilities, and take them from 1.",
    ],
)
def night_line(dice: Dice) -> Task:
    """
    Calls reach a night helpline as a Poisson process, `call_rate` an hour. The only operator
    takes a break of `pause` minutes. Every call in that time goes to a mailbox, which starts
    empty and has room for `mailbox` messages.

    Find `no_calls`, the probability that nobody calls during the break, and `overflow`, the
    probability that more calls come than the mailbox can hold. If you work by hand, keep five
    significant digits until the end.
    """
    call_rate, pause = dice.whole(5, 14), dice.pick([10, 12, 15, 20])
    mean = call_rate * pause / 60
    dice.require(1.2 <= mean <= 3.5)
    mailbox = math.ceil(mean) + dice.whole(0, 1)
    overflow = 1 - sum(_poisson(k, mean) for k in range(mailbox + 1))
    units = "Check your units: the rate is per hour, but the break is in minutes."
    return Task(
        givens={
            "call_rate": (call_rate, "per h"),
            "pause": (pause, "min"),
            "mailbox": (mailbox, "messages"),
        },
        answers={
            "no_calls": Number(
                math.exp(-mean),
                "probability",
                mistakes=[
                    (1 - math.exp(-mean), "That is the chance that somebody does call."),
                    (math.exp(-call_rate), "That is for a whole hour. The break is shorter."),
                    (math.exp(-call_rate * pause), units),
                    (
                        math.exp(-1 / mean),
                        "The exponent is upside down. It should be the mean number of calls.",
                    ),
                ],
            ),
            "overflow": Number(
                overflow,
                "probability",
                mistakes=[
                    (
                        overflow + _poisson(mailbox, mean),
                        "That includes a mailbox that is exactly full, and has lost nothing.",
                    ),
                    (
                        _poisson(mailbox + 1, mean),
                        "That is exactly one call too many. There could be more.",
                    ),
                    (1 - overflow, "That is the chance that all the calls fit."),
                    (1, units),
                ],
            ),
        },
    )


@problem(
    "poisson-process/full-or-late",
    "Full, or out of time?",
    points=2,
    level="warm-up",
    hints=[
        "The first reading is already there when the timer starts. How many more are needed?",
        "The $k$th further reading comes after time $t$ exactly when fewer than $k$ come "
        "within $t$. That count is Poisson.",
    ],
)
def full_or_late(dice: Dice) -> Task:
    """
    Readings reach a gateway as a Poisson process of rate `reading_rate`. To save power, it
    sends them on in frames. A reading that finds no frame open starts a new one, as its first
    member. The frame is full when it holds `frame_size` readings.

    Find `fill_time`, the mean time in seconds from the start of a frame until it is full.

    The designer then adds a timer: a frame that is still not full `timeout` seconds after its
    start is sent as it is. Find `timed_out`, the probability that this happens to a frame.
    """
    reading_rate, frame_size = dice.between(1.5, 6), dice.whole(4, 7)
    filling = Erlang(frame_size - 1, reading_rate)
    timeout = tidy(dice.between(1.1, 1.7) * filling.mean)
    one_more = Erlang(frame_size, reading_rate)
    first = "The reading that starts the frame is already in it. Count the gaps that remain."
    return Task(
        givens={
            "reading_rate": (reading_rate, "per s"),
            "frame_size": (frame_size, "readings"),
            "timeout": (timeout, "s"),
        },
        answers={
            "fill_time": Number(
                filling.mean,
                "s",
                mistakes=[
                    (one_more.mean, first),
                    ((frame_size - 1) * reading_rate, "A mean gap is one over the rate."),
                ],
            ),
            "timed_out": Number(
                filling.tail(timeout),
                "probability",
                mistakes=[
                    (one_more.tail(timeout), first),
                    (filling.cdf(timeout), "That is the chance that the frame fills in time."),
                    (
                        math.exp(-timeout / filling.mean),
                        "One gap is exponential, but a sum of gaps is not. Ask about a count.",
                    ),
                ],
            ),
        },
    )


@problem(
    "poisson-process/one-servers-view",
    "What one server sees",
    kind="concept",
    hints=[
        "Does each request get a fresh, independent coin? If not, what does knowing where the "
        "last few went tell you about the next?",
        "Sketch the requests that reach one server. Are its gaps more alike than exponential "
        "ones, or are they a mixture of many short ones and a few very long ones?",
    ],
)
def one_servers_view(dice: Dice) -> Task:
    """
    A Poisson stream of requests reaches a dispatcher, which shares it equally among `servers`
    servers by the `rule` given below. Which describes the `stream` that one server receives?

    - **(a)** It is Poisson, with the same rate as the whole stream.
    - **(b)** It is Poisson, with a lower rate.
    - **(c)** It is not Poisson: the SCV of its gaps is below 1.
    - **(d)** It is not Poisson: the SCV of its gaps is above 1.
    """
    rules = {
        "b": "roll a fair die, with one face a server, for each request",
        "c": "send one request to each server in turn",
        "d": "send 20 requests in a row to each server in turn",
    }
    right = dice.pick("bcd")
    coins = "Each request is routed independently of all the others. What does that preserve?"
    smoother = {
        "b": coins,
        "d": "Taking turns smooths only if the turns are short. Picture the wait between turns.",
    }
    burstier = {
        "b": coins,
        "c": "Each gap at a server is a sum of several gaps. What does summing do to the SCV?",
    }
    return Task(
        givens={"servers": (dice.whole(3, 6), ""), "rule": (rules[right], "")},
        answers={
            "stream": Choice(
                right,
                {
                    "a": "A server gets only its share of the requests, so its rate is lower.",
                    "b": "That needs an independent coin for each request. Under this rule, "
                    "the past tells you where the next request will go.",
                    "c": smoother.get(right, ""),
                    "d": burstier.get(right, ""),
                },
            )
        },
    )


@problem(
    "poisson-process/quarantine",
    "Into quarantine",
    points=3,
    kind="word",
    hints=[
        "Split each stream into flagged and clean messages, then merge the two flagged streams.",
        "The branches of a random split are independent. What, then, does the number of "
        "clean messages tell you about the flagged ones?",
    ],
)
def quarantine(dice: Dice) -> Task:
    """
    A mail filter gets messages from a great many independent senders, at steady rates:
    `inside_rate` a minute from inside the firm and `outside_rate` a minute from outside.
    Independently of all else, it flags an inside message with probability `inside_flag`, and an
    outside one with probability `outside_flag`. Flagged messages join one queue for review.

    Find `review_gap`, the mean time in minutes between arrivals at that queue, and
    `from_inside`, the probability that the next message to join it is from inside.

    In one period of `period` minutes, exactly `clean` messages passed *without* being flagged.
    Given that, find `none_flagged`, the probability that no message was flagged in the period.
    """
    inside_rate, outside_rate = dice.whole(8, 20), dice.whole(2, 6)
    inside_flag, outside_flag = dice.pick([0.01, 0.015, 0.02]), dice.pick([0.08, 0.1, 0.12, 0.15])
    total = inside_rate + outside_rate
    flagged = inside_rate * inside_flag + outside_rate * outside_flag
    period = dice.whole(3, 5)
    clean = round(dice.between(1.3, 1.5) * total * period)
    return Task(
        givens={
            "inside_rate": (inside_rate, "per min"),
            "outside_rate": (outside_rate, "per min"),
            "inside_flag": (inside_flag, ""),
            "outside_flag": (outside_flag, ""),
            "period": (period, "min"),
            "clean": (clean, "messages"),
        },
        answers={
            "review_gap": Number(
                1 / flagged,
                "min",
                mistakes=[
                    (flagged, "That is the rate of the stream, not its mean gap."),
                    (
                        1 / (inside_rate * inside_flag) + 1 / (outside_rate * outside_flag),
                        "When streams merge, their rates add, not their mean gaps.",
                    ),
                    (
                        2 / (total * (inside_flag + outside_flag)),
                        "You averaged the two probabilities, but the streams are not equal.",
                    ),
                ],
            ),
            "from_inside": Number(
                inside_rate * inside_flag / flagged,
                "probability",
                mistakes=[
                    (inside_rate / total, "That is the share of all messages, flagged or not."),
                    (
                        inside_flag / (inside_flag + outside_flag),
                        "That would be right if both sources sent equally many messages.",
                    ),
                ],
            ),
            "none_flagged": Number(
                math.exp(-flagged * period),
                "probability",
                mistakes=[
                    (
                        (1 - flagged / total) ** clean,
                        "That treats the clean messages as the total, each still to be tested. "
                        "The total is not given. How are the two branches related?",
                    ),
                    (1 - math.exp(-flagged * period), "That is the chance of at least one."),
                ],
            ),
        },
    )


@problem(
    "poisson-process/lost-timestamps",
    "The timestamps are lost",
    points=2,
    hints=[
        "Given their number, the arrivals are independent uniform points in the interval.",
        "The first arrival is later than $x$ only if every point is. That gives its tail, and "
        "a mean is the area under a tail.",
    ],
)
def lost_timestamps(dice: Dice) -> Task:
    """
    Queries reach a database as a Poisson process of rate `query_rate`. It froze for `outage`
    seconds, and a counter shows that exactly `queued` queries arrived in that time. Their
    timestamps were lost.

    A query gives up if it has waited more than `patience` seconds. Given the counter, find
    `all_stayed`, the probability that none of these had given up when the freeze ended, and
    `first_arrival`, the mean time in seconds from the start of the freeze to the first query.
    """
    outage, queued = dice.pick([20, 30, 40, 60]), dice.whole(4, 8)
    patience = round(dice.between(0.65, 0.85) * outage)
    query_rate = tidy(dice.between(0.5, 0.75) * queued / outage)
    known = "That uses the usual rate. Once the total is known, the rate no longer matters."
    return Task(
        givens={
            "query_rate": (query_rate, "per s"),
            "outage": (outage, "s"),
            "queued": (queued, "queries"),
            "patience": (patience, "s"),
        },
        answers={
            "all_stayed": Number(
                (patience / outage) ** queued,
                "probability",
                mistakes=[
                    (math.exp(-query_rate * (outage - patience)), known),
                    (
                        math.exp(-queued * (1 - patience / outage)),
                        "Given the total, the count in a part of the interval is not Poisson.",
                    ),
                    (patience / outage, "That is the chance for one query. All must stay."),
                ],
            ),
            "first_arrival": Number(
                outage / (queued + 1),
                "s",
                mistakes=[
                    (1 / query_rate, known),
                    (outage / queued, "Into how many pieces do the arrivals cut the interval?"),
                    (outage / 2, "That is the mean for a typical query, not for the earliest."),
                ],
            ),
        },
    )


@problem(
    "poisson-process/timetable",
    "What the passengers feel",
    points=3,
    kind="function",
    hints=[
        "Plot the time until the next tram against the time of day. What shapes do you get?",
        "The mean wait is the total area of the triangles, divided by the total time. "
        "`np.diff` turns times into gaps.",
    ],
)
def timetable(dice: Dice) -> Task:
    """
    A tram company reports the mean gap between its trams, but its passengers care about their
    wait. The array `departures` holds the times, in minutes and in increasing order, at which
    trams left a stop. A passenger comes at a uniformly random moment between the first and
    the last of these times, and takes the next tram.

    Write `passenger_wait(departures)`, which returns the exact mean wait in minutes. It is tried
    on inputs that you have not seen, and may not call `qtlib`. As a test,
    `passenger_wait(np.array([10, 12, 20]))` is 3.4.
    """

    def passenger_wait(departures: Array) -> float:
        gaps = np.diff(departures)
        return float(gaps.mean() * (1 + gaps.var() / gaps.mean() ** 2) / 2)

    def with_sample_variance(departures: Array) -> float:
        gaps = np.diff(departures)
        return float(gaps.mean() * (1 + gaps.var(ddof=1) / gaps.mean() ** 2) / 2)

    inputs = []
    for power in (0.5, 1, 1, 2, 3):  # from fairly regular to badly bunched
        gaps = 1 + np.round(25 * dice.uniforms(dice.whole(4, 9)) ** power)
        inputs.append(((dice.whole(300, 600) + np.cumsum(gaps)).tolist(),))
    return Task(
        givens={},
        answers={
            "passenger_wait": Function(
                passenger_wait,
                inputs,
                unit="min",
                mistakes=[
                    (
                        lambda departures: np.diff(departures).mean() / 2,
                        "That is half the mean gap. More passengers land in the long gaps.",
                    ),
                    (
                        lambda departures: np.diff(departures).mean(),
                        "That is the mean gap, which equals the mean wait only if the SCV is 1.",
                    ),
                    (
                        lambda departures: 2 * passenger_wait(departures),
                        "That is the whole gap in which a passenger lands. Part of it is over.",
                    ),
                    (
                        with_sample_variance,
                        "These gaps are the whole timetable, not a sample: divide by n, not n − 1.",
                    ),
                ],
            )
        },
    )


@problem(
    "poisson-process/snapshot",
    "Caught in the act",
    points=3,
    kind="word",
    hints=[
        "A random moment meets each kind of job in proportion to the *time* that it fills.",
        r"The mean residual is $E[S^2]/(2E[S])$, and an exponential time of mean $m$ has second "
        "moment $2m^2$. Remember that the machine may be idle.",
    ],
)
def snapshot(dice: Dice) -> Task:
    """
    A build machine runs one job at a time, and is busy for a share `busy` of the time. Each job
    is, independently, a full build with probability `full_share`, and otherwise a quick test.
    Both kinds take exponential times, with means of `full_time` and `quick_time` minutes.

    An administrator logs in at a random moment. Find `meets_full`, the probability that the
    job in progress is a full build, given that the machine is busy.

    She must restart the machine, and lets only the job in progress, if there is one, finish
    first. Find `delay`, her mean wait in minutes, *not* given that the machine is busy.
    """
    busy, full_share = dice.between(0.55, 0.85), dice.pick([0.05, 0.08, 0.1, 0.15, 0.2])
    full_time, quick_time = dice.pick([20, 25, 30, 40, 45]), dice.whole(2, 5)
    job = HyperExponential([full_share, 1 - full_share], [1 / full_time, 1 / quick_time])
    residual = job.moment(2) / (2 * job.mean)
    return Task(
        givens={
            "busy": (busy, ""),
            "full_share": (full_share, ""),
            "full_time": (full_time, "min"),
            "quick_time": (quick_time, "min"),
        },
        answers={
            "meets_full": Number(
                full_share * full_time / job.mean,
                "probability",
                mistakes=[
                    (full_share, "That is the share of jobs. A long job is a wider target."),
                    (
                        full_time / (full_time + quick_time),
                        "That would be right if the two kinds were equally common.",
                    ),
                    (
                        busy * full_share * full_time / job.mean,
                        "That is a share of all the time. Here the machine is known to be busy.",
                    ),
                ],
            ),
            "delay": Number(
                busy * residual,
                "min",
                mistakes=[
                    (residual, "That is her wait if the machine is busy. It may be idle."),
                    (
                        busy * job.mean / 2,
                        "Half a mean job is left only when all jobs take the same time.",
                    ),
                    (
                        busy * job.mean,
                        "Each kind has no memory, but she does not meet the kinds in "
                        "proportion to their numbers.",
                    ),
                    (
                        busy * residual / 2,
                        "You treated each kind as a constant time. An exponential job that is "
                        "in progress has more than half its mean left.",
                    ),
                ],
            ),
        },
    )


@problem(
    "poisson-process/rate-limit",
    "A sliding limit",
    points=3,
    kind="simulation",
    hints=[
        "Make the arrival times by adding up exponential gaps. Loop over them, and keep a list "
        "of the times of the accepted requests.",
        "Accept a request if the list has fewer than `limit` entries, or if the entry that is "
        "`limit` places from its end is more than `window` seconds old.",
    ],
)
def rate_limit(dice: Dice) -> Task:
    """
    A web service accepts a request only if it has *accepted* fewer than `limit` requests in
    the `window` seconds just before. Other requests are refused, and do not come back. A
    customer sends requests as a Poisson process of rate `request_rate`. On average that is
    within the limit, so the customer expects no trouble.

    Simulate at least 200,000 requests, and estimate `refused`, the share that are refused.
    """
    limit, window = dice.whole(3, 6), dice.pick([2, 4, 5, 10])
    request_rate = tidy(dice.between(0.7, 0.92) * limit / window)
    mean = request_rate * window
    # An accepted request holds one of `limit` places for a while: this is Erlang's loss system.
    refused = float(erlang_b(mean, limit))
    below = [_poisson(k, mean) for k in range(limit)]
    accepted_in_fixed = limit - sum((limit - k) * chance for k, chance in enumerate(below))
    return Task(
        givens={
            "request_rate": (request_rate, "per s"),
            "limit": (limit, "requests"),
            "window": (window, "s"),
        },
        answers={
            "refused": Number(
                refused,
                "fraction",
                # Refusals come in runs, so allow more than the error of independent trials.
                standard_error=1.5 * math.sqrt(refused * (1 - refused) / 200_000),
                mistakes=[
                    (1 - sum(below), "You counted refused requests against the limit too."),
                    (1 - refused, "That is the share that are accepted."),
                    (
                        erlang_b(mean, limit - 1),
                        "That accepts one request too few in a window. Check your comparison.",
                    ),
                    (
                        1 - accepted_in_fixed / mean,
                        "That is too low. Does your window slide along with each request, and "
                        "does it never hold more accepted requests than the limit?",
                    ),
                ],
            )
        },
    )


@problem(
    "poisson-process/radio-timer",
    "When the radio may sleep",
    points=3,
    level="challenge",
    kind="word",
    hints=[
        "Take one gap between messages as the cycle. In a gap of length $A$, for how long is "
        "the radio awake? How likely is the gap to end with a waking?",
        r"The time awake in a gap is $\min(A, d)$ for a timer $d$, and its mean is the area under "
        "the tail up to $d$. A mean spell is the time awake per second over the wakings per second.",
    ],
)
def radio_timer(dice: Dice) -> Task:
    """
    Messages reach a phone as a Poisson process, `message_rate` a minute, and take no time to
    receive. Each message wakes the radio if it is asleep, and in any case restarts a timer. When
    `timer` seconds pass with no message, the radio goes to sleep. It uses `awake_power` watts
    while awake and nothing while asleep, and each waking costs a further `waking_energy` joules.
    (A watt is a joule a second.)

    Find `power`, the long-run mean power in watts, and `spell`, the mean time in seconds from a
    waking until the radio next goes to sleep.
    """
    message_rate, timer = dice.whole(3, 12), dice.pick([8, 10, 12, 15, 20])
    awake_power, waking_energy = dice.between(0.4, 0.9), dice.whole(3, 8)
    rate = message_rate / 60
    dice.require(0.7 <= rate * timer <= 2)
    asleep = math.exp(-rate * timer)
    running = awake_power * (1 - asleep)
    spell = math.expm1(rate * timer) / rate
    restarts = "Every message restarts the timer, even one that finds the radio awake."
    return Task(
        givens={
            "message_rate": (message_rate, "per min"),
            "timer": (timer, "s"),
            "awake_power": (awake_power, "W"),
            "waking_energy": (waking_energy, "J"),
        },
        answers={
            "power": Number(
                running + waking_energy * rate * asleep,
                "W",
                mistakes=[
                    (running, "That leaves out the cost of waking."),
                    (
                        awake_power,
                        "That is a radio that never sleeps. Is your rate per second, as the "
                        "timer is in seconds?",
                    ),
                    (
                        running + waking_energy * rate,
                        "Only a message that finds the radio asleep pays for a waking.",
                    ),
                    ((awake_power * timer + waking_energy) / (timer + 1 / rate), restarts),
                ],
            ),
            "spell": Number(
                spell,
                "s",
                mistakes=[
                    (timer, restarts),
                    (spell + 1 / rate, "That runs from one waking to the next, sleep included."),
                    (spell - timer, "The radio also stays awake for the last, silent timer."),
                    ((1 - asleep) / rate, "That is the time awake in one gap. A spell has more."),
                ],
            ),
        },
    )
