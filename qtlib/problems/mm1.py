"""Nine problems on one server with Poisson arrivals: means, tails, sizing and sharing."""

import math

from qtlib import MM1
from qtlib.practice import Choice, Dice, Function, Number, Task, problem, tidy

NUMBER = 6
TITLE = "The M/M/1 queue"


@problem(
    "mm1/help-desk",
    "The help desk",
    points=2,
    level="warm-up",
    hints=[
        "Put both rates in the same unit first: how many students can the desk serve an hour?",
        r"With $\rho = \lambda/\mu$, the law is $\pi_n = (1-\rho)\rho^n$. Its mean counts "
        "everyone, and the student being helped is not waiting.",
    ],
)
def help_desk(dice: Dice) -> Task:
    """
    Students come to a help desk as a Poisson process, `arrival_rate` of them an hour. One
    assistant helps them in turn, for an exponential time with mean `mean_service` minutes.

    Find `idle`, the share of time that the assistant has nobody to help, and `waiting`,
    the mean number of students who are waiting, not counting the one being helped.
    """
    mean_service = dice.pick([2, 3, 4, 5, 6, 8])
    arrival_rate = tidy(dice.between(0.55, 0.9) * 60 / mean_service)
    desk = MM1(arrival_rate, 60 / mean_service)
    busy = desk.utilization
    return Task(
        givens={
            "arrival_rate": (arrival_rate, "per h"),
            "mean_service": (mean_service, "min"),
        },
        answers={
            "idle": Number(
                1 - busy,
                "fraction",
                mistakes=[(busy, "That is the share of time that the assistant is busy.")],
            ),
            "waiting": Number(
                desk.mean_queue_length,
                "students",
                mistakes=[
                    (desk.mean_number, "That counts the student being helped as well."),
                    (
                        desk.mean_number - 1,
                        "You took away a whole student, but somebody is being helped only "
                        "while the assistant is busy.",
                    ),
                ],
            ),
        },
    )


@problem(
    "mm1/link-delay",
    "Delay on a link",
    points=2,
    level="warm-up",
    hints=[
        "The service rate is in packets a second: the bit rate over the bits in a mean packet.",
        r"The mean response time is $1/(\mu - \lambda)$, in seconds if the rates are per second.",
    ],
)
def link_delay(dice: Dice) -> Task:
    """
    A link sends `bit_rate` megabits a second (1 Mb is a million bits). Packets reach it as
    a Poisson process of rate `packet_rate`, and their sizes are exponential with mean
    `packet_size` bytes. The buffer never overflows.

    Find `response`, the mean time in seconds from a packet's arrival until its last bit
    has been sent.
    """
    bit_rate = dice.pick([2, 5, 8, 10, 20, 50])
    packet_size = dice.pick([400, 500, 625, 800, 1000, 1250])
    service_rate = bit_rate * 1e6 / (8 * packet_size)
    packet_rate = tidy(dice.between(0.55, 0.88) * service_rate)
    link = MM1(packet_rate, service_rate)
    return Task(
        givens={
            "bit_rate": (bit_rate, "Mb/s"),
            "packet_rate": (packet_rate, "packets/s"),
            "packet_size": (packet_size, "bytes"),
        },
        answers={
            "response": Number(
                link.mean_response,
                "s",
                mistakes=[
                    (
                        link.mean_wait,
                        "That is the wait in the queue; the question asks for the time in "
                        "the system, which includes sending the packet.",
                    ),
                    (
                        1 / service_rate,
                        "That is the time to send a packet, with no waiting.",
                    ),
                    (
                        MM1(packet_rate, 8 * service_rate).mean_response,
                        "The link's rate is in bits, but the packet size is in bytes.",
                    ),
                ],
            )
        },
    )


@problem(
    "mm1/faster-and-busier",
    "Faster and busier",
    kind="concept",
    hints=[
        r"What happens to $\rho = \lambda/\mu$, and what happens to $\mu - \lambda$?",
        r"$E[N] = \rho/(1-\rho)$ and $E[T] = 1/(\mu-\lambda)$. Put the new rates into both.",
    ],
)
def faster_and_busier(dice: Dice) -> Task:
    """
    A database is an M/M/1 queue at load `load`. Over a year its arrival rate is multiplied
    by `traffic_factor`, and new hardware multiplies its service rate by `speed_factor`.
    What is the `effect` on the mean number of queries in the system, and on their mean
    response time?

    - **(a)** Neither changes.
    - **(b)** The mean number stays the same, and the mean response time falls.
    - **(c)** Both fall.
    - **(d)** The mean number rises, and the mean response time falls.
    - **(e)** Both rise.
    """
    load, speed = dice.pick([0.5, 0.6, 0.7, 0.8]), dice.pick([2, 3, 4, 5])
    new_loads = {
        "b": load,
        "c": 0.8 * load,
        "d": load + 0.25 * (1 - load),
        "e": 1 - 0.5 * (1 - load) / speed,
    }
    right = dice.pick("bcde")
    traffic = tidy(new_loads[right] * speed / load, 3)
    by_load = "The mean number depends on the load alone: compare the new load with the old."
    by_spare = "The mean response time is set by the spare rate μ − λ: compare new with old."
    return Task(
        givens={
            "load": (load, ""),
            "traffic_factor": (traffic, ""),
            "speed_factor": (speed, ""),
        },
        answers={
            "effect": Choice(
                right,
                {
                    "a": "By Little's law E[N] = λ E[T], so when λ changes they cannot both stay.",
                    "b": f"That needs both rates to grow by the same factor. {by_load}",
                    "c": f"That needs speed to grow by more than traffic. {by_load}",
                    "d": by_spare if right == "e" else by_load,
                    "e": by_spare if right == "d" else by_load,
                },
            )
        },
    )


@problem(
    "mm1/long-waits",
    "Kept waiting at the pharmacy",
    points=2,
    hints=[
        "Only customers who find the pharmacist busy wait at all. What share is that?",
        r"For those who do wait, the wait is exponential with rate $\mu - \lambda$.",
    ],
)
def long_waits(dice: Dice) -> Task:
    """
    A pharmacy counter is an M/M/1 queue, first come first served. Customers arrive at rate
    `arrival_rate`, and the pharmacist serves them at rate `service_rate`.

    Find `kept_waiting`, the probability that a customer waits more than `patience` minutes
    before their service starts, and `wait_if_queued`, the mean wait in minutes of those
    customers who have to wait at all. Both are sensitive to the rates, so round only at the end.
    """
    service_rate = dice.whole(12, 30)
    arrival_rate = round(dice.between(0.55, 0.85) * service_rate)
    patience = dice.pick([8, 10, 12, 15, 20])
    counter = MM1(arrival_rate / 60, service_rate / 60)
    return Task(
        givens={
            "arrival_rate": (arrival_rate, "per h"),
            "service_rate": (service_rate, "per h"),
            "patience": (patience, "min"),
        },
        answers={
            "kept_waiting": Number(
                1 - counter.wait_cdf(patience),
                "probability",
                mistakes=[
                    (
                        1 - counter.response_cdf(patience),
                        "That is the tail of the response time. Some customers never wait.",
                    ),
                    (
                        counter.wait_cdf(patience),
                        "That is the chance that service does start in time.",
                    ),
                    (
                        math.exp(-patience / counter.mean_wait),
                        "The wait is not exponential: it is 0 for a whole share of customers.",
                    ),
                ],
            ),
            "wait_if_queued": Number(
                counter.mean_wait / counter.prob_wait,
                "min",
                mistakes=[
                    (
                        counter.mean_wait,
                        "That averages over everyone, even those who never wait.",
                    )
                ],
            ),
        },
    )


@problem(
    "mm1/service-promise",
    "A promise in the contract",
    points=2,
    kind="word",
    hints=[
        "The promise is about the tail of the response time, not its mean. Which law is that?",
        r"Solve $e^{-(\mu-\lambda)t} = 1 - p$ for $\mu$, with $t$ in seconds.",
    ],
)
def service_promise(dice: Dice) -> Task:
    """
    You are renting one machine to verify card payments. Requests come from a great many
    independent shops, `request_rate` a second in all, and are handled one at a time in
    order of arrival. The processing times are independent, and their histogram looks
    exponential. Your contract promises that `percent` per cent of requests are answered
    within `deadline` milliseconds of arriving.

    Find `speed`, the lowest rate, in requests a second, at which the machine must be able
    to work. Do not round it to a whole number.
    """
    request_rate, deadline = 10 * dice.whole(4, 30), dice.pick([20, 25, 40, 50, 80])
    percent = dice.pick([90, 95, 98, 99])
    seconds, share = deadline / 1000, percent / 100
    speed = MM1.min_service_rate(request_rate, seconds, share)
    return Task(
        givens={
            "request_rate": (request_rate, "requests/s"),
            "percent": (percent, "%"),
            "deadline": (deadline, "ms"),
        },
        answers={
            "speed": Number(
                speed,
                "requests/s",
                mistakes=[
                    (
                        MM1.min_service_rate(request_rate, seconds),
                        "That makes the mean response equal to the deadline, and then more "
                        "than a third of the requests miss it.",
                    ),
                    (
                        speed - request_rate,
                        "That is only the spare rate. The machine must also carry the traffic.",
                    ),
                    (
                        MM1.min_service_rate(request_rate, seconds, 1 - share),
                        "That lets the promised share miss the deadline, not meet it.",
                    ),
                ],
            )
        },
    )


@problem(
    "mm1/slice-or-share",
    "Slice it or share it",
    points=2,
    kind="word",
    hints=[
        "Sliced, each station has an M/M/1 queue of its own. Shared, there is one queue, "
        "and its arrivals are all the streams together.",
        r"Every queue needs a spare rate $\mu - \lambda$ of one over the target. "
        "How many queues pay for that in each design?",
    ],
)
def slice_or_share(dice: Dice) -> Task:
    """
    A satellite link will serve `stations` weather stations. Each sends `message_rate`
    messages a second, at random and independently of the others, with exponential sizes of
    mean `message_size` kilobits. The mean time from a message's creation to the end of its
    transmission must not exceed `target` seconds.

    Find the least total bit rate, in kb/s, in two designs: `sliced`, if each station has an
    equal, private channel that nobody else may use, and `shared`, if all messages join one
    queue for the whole link.
    """
    stations, message_rate = dice.whole(5, 20), dice.between(1, 4)
    message_size, target = dice.pick([2, 4, 5, 8]), dice.pick([0.1, 0.2, 0.25, 0.4])
    channel = message_size * MM1.min_service_rate(message_rate, target)
    traffic = stations * message_rate * message_size
    shared = message_size * MM1.min_service_rate(stations * message_rate, target)
    no_spare = (
        traffic,
        "That only matches the traffic: at load 1 the mean delay is infinite.",
    )
    return Task(
        givens={
            "stations": (stations, ""),
            "message_rate": (message_rate, "messages/s"),
            "message_size": (message_size, "kb"),
            "target": (target, "s"),
        },
        answers={
            "sliced": Number(
                stations * channel,
                "kb/s",
                mistakes=[
                    (channel, "That is one station's channel, not the total."),
                    no_spare,
                ],
            ),
            "shared": Number(
                shared,
                "kb/s",
                mistakes=[
                    (
                        stations * channel,
                        "One queue needs the spare rate once, not once a station.",
                    ),
                    (shared / message_size, "That is in messages a second, not kilobits."),
                    no_spare,
                ],
            ),
        },
    )


@problem(
    "mm1/buffer-alarm",
    "Where to set the alarm",
    points=3,
    kind="function",
    hints=[
        r"Sum the geometric law from $k + 1$ upwards to get $P(N > k)$.",
        r"You need the least whole $k \ge 0$ with $\rho^{k+1} \le$ `risk`. "
        "Count upwards in a loop, or take logarithms.",
    ],
)
def buffer_alarm(dice: Dice) -> Task:
    """
    A monitor sounds an alarm whenever an M/M/1 queue holds *more than* $k$ customers,
    counting the one in service. In normal operation, it should sound for a share of the
    time no greater than `risk`.

    Write `alarm_level(load, risk)`, which returns the least whole number $k$ that achieves
    this. It is tried on inputs that you have not seen, and may not call `qtlib`. As a test,
    `alarm_level(0.5, 0.1)` is 3.
    """

    def exponent(load: float, risk: float) -> float:
        return math.log(risk) / math.log(load)

    def alarm_level(load: float, risk: float) -> int:
        return math.ceil(exponent(load, risk)) - 1

    inputs = [(dice.between(0.3, 0.97), 10.0 ** -dice.whole(2, 6)) for _ in range(5)]
    inputs.append((dice.between(0.01, 0.04), 0.05))  # so light a load that k = 0 will do
    return Task(
        givens={},
        answers={
            "alarm_level": Function(
                alarm_level,
                inputs,
                tolerance=0,
                mistakes=[
                    (
                        lambda load, risk: alarm_level(load, risk) + 1,
                        "One too high. You used P(N ≥ k), but the alarm needs more than k.",
                    ),
                    (
                        lambda load, risk: max(0, math.ceil(exponent(load, risk / (1 - load)))),
                        "You bounded the chance of exactly k customers, not of more than k.",
                    ),
                    (
                        lambda load, risk: exponent(load, risk) - 1,
                        "The level must be a whole number. Which way is it safe to round?",
                    ),
                ],
            )
        },
    )


@problem(
    "mm1/constant-service",
    "When the formula does not apply",
    points=3,
    kind="simulation",
    hints=[
        "A customer's wait is the previous customer's wait plus one service time, minus the "
        "gap between their arrivals, or 0 if that is negative.",
        "Adapt the lesson's loop, or call `qt.simulate` on "
        "`qt.Queue(qt.Exponential(...), qt.Deterministic(...))`.",
    ],
)
def constant_service(dice: Dice) -> Task:
    """
    Cars come to an automatic car wash as a Poisson process, `car_rate` an hour, and queue
    for its one bay. Every wash takes *exactly* `wash_time` minutes, so this is not M/M/1.

    Simulate at least 500,000 cars, with your own loop or with `qt.simulate`, and estimate
    `simulated_wait`, the mean wait in minutes before a wash starts. Then compare it with
    what M/M/1 would have predicted.
    """
    wash_time = dice.pick([3, 4, 5, 6, 8])
    car_rate = tidy(dice.between(0.55, 0.75) * 60 / wash_time)
    as_mm1 = MM1(car_rate / 60, 1 / wash_time)
    load, wait = as_mm1.utilization, as_mm1.mean_wait / 2  # by Pollaczek and Khinchine
    # An upper bound: the relative error of a run of M/M/1, which varies more.
    error = math.sqrt((2 + 5 * load - 4 * load**2 + load**3) / load / 500_000) / (1 - load)
    return Task(
        givens={"car_rate": (car_rate, "per h"), "wash_time": (wash_time, "min")},
        answers={
            "simulated_wait": Number(
                wait,
                "min",
                standard_error=error * wait,
                mistakes=[
                    (
                        2 * wait,
                        "That is the M/M/1 wait. Here every wash takes the same time.",
                    ),
                    (
                        wait + wash_time,
                        "That includes the wash; the question asks for the wait.",
                    ),
                ],
            )
        },
    )


@problem(
    "mm1/resent-packets",
    "Sent again",
    points=3,
    level="challenge",
    kind="word",
    hints=[
        "While the radio is awake, attempts end at rate μ. At what rate do they end in success? "
        "Draw the state diagram for the number of packets in the system.",
        r"It is the M/M/1 diagram with $\mu$ replaced by $\mu(1-p)$, where $p$ is `failure`. "
        "Each waking starts a busy period. What share of the packets find the radio asleep?",
    ],
)
def resent_packets(dice: Dice) -> Task:
    """
    Packets reach a radio as a Poisson process of rate `packet_rate`. Each attempt to send
    one takes an exponential time of mean `attempt_time` milliseconds, drawn afresh each
    time, and fails with probability `failure`, independently of all else. After a failure
    the radio tries the same packet again at once. It sleeps whenever it has nothing to send.

    Find `delivery`, the mean time in milliseconds from a packet's arrival to the end of its
    successful attempt, and `per_waking`, the mean number of packets that the radio delivers
    between waking up and next falling asleep. Both are sensitive to the load, so round only
    at the end.
    """
    attempt_time, failure = dice.pick([2, 4, 5, 8, 10]), dice.between(0.1, 0.3)
    success_rate = (1 - failure) / attempt_time
    packet_rate = tidy(dice.between(0.6, 0.85) * success_rate * 1000)
    radio = MM1(packet_rate / 1000, success_rate)
    flawless = MM1(packet_rate / 1000, 1 / attempt_time)
    per_waking = radio.mean_busy_period * success_rate
    return Task(
        givens={
            "packet_rate": (packet_rate, "packets/s"),
            "attempt_time": (attempt_time, "ms"),
            "failure": (failure, ""),
        },
        answers={
            "delivery": Number(
                radio.mean_response,
                "ms",
                mistakes=[
                    (
                        flawless.mean_response,
                        "That is the delay if no attempt ever failed.",
                    ),
                    (
                        flawless.mean_response / (1 - failure),
                        "Repeated attempts do more than stretch the delay: they raise the load.",
                    ),
                    (
                        radio.mean_response * (1 - failure),
                        "You counted each attempt as a customer: that is the time per attempt.",
                    ),
                ],
            ),
            "per_waking": Number(
                per_waking,
                "packets",
                mistakes=[
                    (per_waking - 1, "Count also the packet that woke the radio."),
                    (
                        per_waking / (1 - failure),
                        "That counts attempts, not packets delivered.",
                    ),
                ],
            ),
        },
    )
