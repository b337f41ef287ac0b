"""Nine problems on open networks: flows, product form, capacity, and where the theory ends."""

import math

import numpy as np

from qtlib import MM1, MMc, MMcK, OpenNetwork
from qtlib.arguments import Array
from qtlib.practice import Choice, Dice, Function, Number, Task, problem, tidy

NUMBER = 18
TITLE = "Open networks"


@problem(
    "open-networks/repair-shop",
    "Repaired twice",
    points=2,
    level="warm-up",
    hints=[
        "The bench gets the new phones and those that fail. Write that as an equation in its flow.",
        "Multiply each node's visits per phone by its mean time. The node with the most work "
        "per phone fills first.",
    ],
)
def repair_shop(dice: Dice) -> Task:
    """
    Broken phones reach a workshop at rate `phone_rate`. Each is inspected once, for
    `inspection` minutes on average. It is then repaired at the bench, for `repair` minutes,
    and tested, for `testing` minutes. Every test fails with probability `failure`, and the
    phone then goes back to the bench, to be repaired and tested again. Each of the three
    steps has one worker of its own.

    Find `bench_flow`, the number of repairs an hour, repeats included, and `most_phones`,
    the arrival rate in phones an hour at which the workshop would cease to be stable.
    Do not round either to a whole number.
    """
    repair, testing, failure = dice.whole(8, 15), dice.whole(3, 6), dice.between(0.2, 0.4)
    inspection = repair + dice.whole(1, 2)
    dice.require(repair / (1 - failure) > inspection)
    phone_rate = tidy(dice.between(0.5, 0.85) * 60 * (1 - failure) / repair)
    times = np.array([inspection, repair, testing])
    shop = OpenNetwork([phone_rate, 0, 0], 60 / times, [[0, 1, 0], [0, 0, 1], [0, failure, 0]])
    return Task(
        givens={
            "phone_rate": (phone_rate, "per h"),
            "inspection": (inspection, "min"),
            "repair": (repair, "min"),
            "testing": (testing, "min"),
            "failure": (failure, ""),
        },
        answers={
            "bench_flow": Number(
                shop.throughput[1],
                "per h",
                mistakes=[
                    (phone_rate, "That counts first repairs only. Some phones come back."),
                    (
                        phone_rate * (1 + failure),
                        "A phone can fail its second test too, and so on.",
                    ),
                ],
            ),
            "most_phones": Number(
                phone_rate / shop.utilization.max(),
                "per h",
                mistakes=[
                    (
                        60 / inspection,
                        "That is the limit of the slowest step. Another step gets more visits.",
                    ),
                    (60 / repair, "That is the limit in repairs an hour, not in phones."),
                    (
                        60 / (repair * (1 + failure)),
                        "That allows each phone two repairs at most. It may need more.",
                    ),
                    (
                        60 / (shop.visits @ times),
                        "The three work at the same time, on different phones. Only the busiest "
                        "sets the limit.",
                    ),
                ],
            ),
        },
    )


@problem(
    "open-networks/app-and-store",
    "An app and its store",
    points=2,
    level="warm-up",
    hints=[
        "Solve the traffic equations first. Every visit to the store causes another to the server.",
        "At one instant the nodes are like independent M/M/1 queues. For the time, apply "
        "Little's law to the whole network.",
    ],
)
def app_and_store(dice: Dice) -> Task:
    """
    A Jackson network has two single-server nodes. Calls from outside reach an application
    server at rate `call_rate`, and it serves at rate `server_rate`. After each service
    there, a call goes to a data store with probability `lookup`, and otherwise leaves.
    The store serves at rate `store_rate`, and sends every call back to the server.

    Find `both_busy`, the share of time that both nodes are busy at once, and `call_time`,
    the mean time in milliseconds from a call's entry to its exit.
    """
    call_rate, lookup = dice.whole(10, 40), dice.pick([0.4, 0.6, 0.7, 0.75, 0.8])
    flows = call_rate / (1 - lookup) * np.array([1, lookup])
    rates = [tidy(flow / dice.between(0.4, 0.8)) for flow in flows]
    app = OpenNetwork([call_rate, 0], rates, [[0, lookup], [1, 0]])
    return Task(
        givens={
            "call_rate": (call_rate, "calls/s"),
            "lookup": (lookup, ""),
            "server_rate": (rates[0], "per s"),
            "store_rate": (rates[1], "per s"),
        },
        answers={
            "both_busy": Number(
                app.utilization.prod(),
                "fraction",
                mistakes=[
                    (
                        1 - np.prod(1 - app.utilization),
                        "That is the share with at least one node busy.",
                    ),
                    (
                        call_rate**2 * lookup / math.prod(rates),
                        "Your loads count first visits only. Solve the traffic equations.",
                    ),
                ],
            ),
            "call_time": Number(
                1000 * app.mean_total_response,
                "ms",
                mistakes=[
                    (
                        1000 * app.mean_response.sum(),
                        "That is one visit to each node. How many does a call pay on average?",
                    ),
                    (
                        1000 * app.mean_number.sum() / flows.sum(),
                        "That is the mean time of a visit. Little's law for the whole network "
                        "needs the rate of arrivals from outside.",
                    ),
                    (
                        1000 * app.visits @ app.mean_wait,
                        "That is the waiting alone, with no service.",
                    ),
                ],
            ),
        },
    )


@problem(
    "open-networks/what-survives",
    "What survives?",
    kind="concept",
    hints=[
        "Look up this pair of discipline and service law among the BCMP kinds of node.",
        "Product form is about the numbers at one instant. Whether a flow is Poisson is a "
        "separate question: can one customer appear in it several times?",
    ],
)
def what_survives(dice: Dice) -> Task:
    """
    Jobs arrive as a Poisson process at node 1, and go on to node 2. From there they return
    to node 1 with probability `feedback`, and otherwise leave. Both nodes have one server,
    unlimited room and a load below 1. Both use the given `discipline`, and their service
    times are independent and of the kind given by `service`.

    Compare this with the Jackson network that has the same routing and the same means.
    Which `verdict` is right?

    - **(a)** The numbers at the nodes have Jackson's joint law, and the flow into node 2 is Poisson.
    - **(b)** They have Jackson's joint law, but the flow into node 2 is not Poisson.
    - **(c)** They do not have Jackson's joint law, but the utilizations are the same.
    - **(d)** They do not have Jackson's joint law, and the utilizations differ too.
    """
    right = dice.pick("abc")
    feedbacks: dict[str, list[float]] = {"a": [0], "b": [0.5, 0.8], "c": [0, 0.5, 0.8]}
    feedback = dice.pick(feedbacks[right])
    kinds = [("FIFO", "exponential"), ("processor sharing", "constant")]
    if right == "c":
        kinds = [("FIFO", "constant"), ("FIFO", "uniform")]
    discipline, service = dice.pick(kinds)
    sensitive = "Which service laws does the BCMP theorem allow at a FIFO node?"
    return Task(
        givens={
            "feedback": (feedback, ""),
            "discipline": (discipline, ""),
            "service": (service, ""),
        },
        answers={
            "verdict": Choice(
                right,
                {
                    "a": sensitive
                    if right == "c"
                    else "A job that passes now may well pass again soon. Can that be Poisson?",
                    "b": sensitive
                    if right == "c"
                    else "No job comes back here. What does Burke's theorem say of such a node?",
                    "c": "Look again at the BCMP kinds of node. Feedback does no harm to them.",
                    "d": "Utilization is flow times mean service time, and the traffic "
                    "equations ask nothing about laws or disciplines.",
                },
            )
        },
    )


@problem(
    "open-networks/visa-office",
    "At the visa office",
    points=2,
    kind="word",
    hints=[
        "There are three nodes: one server, several servers with one line, and a delay node. "
        "The counters see both kinds of applicant, and those who come back.",
        "Find the mean time of one visit to the counters from Erlang C. The time t from joining "
        "their line to leaving is one visit, plus, with some probability, the form and t again.",
    ],
)
def visa_office(dice: Dice) -> Task:
    """
    Applicants come to a visa office at random and independently. Those with no booking,
    `walk_in_rate` an hour, first queue for one clerk, who takes `clerk_time` minutes. They
    then join a single line for `counters` counters. Those who booked online, `online_rate`
    an hour, join that line directly. An interview at a counter takes `interview` minutes.
    After any interview, with probability `redo`, the applicant must fill in a new form,
    which takes `form_time` minutes and needs no queueing, and then rejoin the back of the
    line for the counters. Otherwise they leave. All these times are independent and
    exponential, with the means given.

    Find `online_stay` and `walk_in_stay`, the mean time in minutes that each kind of
    applicant spends in the office.
    """
    counters, interview = dice.whole(2, 4), dice.pick([6, 8, 10, 12])
    redo, form_time = dice.pick([0.15, 0.2, 0.25, 0.3]), dice.pick([10, 15, 20])
    total = dice.between(0.65, 0.85) * counters * 60 / interview * (1 - redo)
    walk_in_rate, online_rate = tidy(0.6 * total), tidy(0.4 * total)
    clerk_time = tidy(dice.between(0.5, 0.75) * 60 / walk_in_rate)
    office = OpenNetwork(
        [walk_in_rate / 60, online_rate / 60, 0],
        [1 / clerk_time, 1 / interview, 1 / form_time],
        [[0, 1, 0], [0, 0, redo], [0, 1, 0]],
        servers=[1, counters, math.inf],
    )
    walk_in, online, _ = office.mean_total_response_by_entry
    visit = office.mean_response[1]
    own_line = MM1(office.throughput[1] / counters, 1 / interview).mean_response
    first_visits = MMc((walk_in_rate + online_rate) / 60, 1 / interview, counters).mean_response
    missed = (visit - first_visits) / (1 - redo)
    repeats = "The load on the counters includes those who come back."
    everyone = (office.mean_total_response, "That is the mean over both kinds of applicant.")
    return Task(
        givens={
            "walk_in_rate": (walk_in_rate, "per h"),
            "online_rate": (online_rate, "per h"),
            "clerk_time": (clerk_time, "min"),
            "counters": (counters, ""),
            "interview": (interview, "min"),
            "redo": (redo, ""),
            "form_time": (form_time, "min"),
        },
        answers={
            "online_stay": Number(
                online,
                "min",
                mistakes=[
                    (visit, "That is one visit to the counters. Some applicants need more."),
                    (visit / (1 - redo), "Add the time spent on new forms."),
                    (online - missed, repeats),
                    (
                        online + (own_line - visit) / (1 - redo),
                        "That gives each counter a line of its own. They share one.",
                    ),
                    everyone,
                ],
            ),
            "walk_in_stay": Number(
                walk_in,
                "min",
                mistakes=[
                    (online + clerk_time, "There is a queue for the clerk too."),
                    (walk_in - missed, repeats),
                    everyone,
                ],
            ),
        },
    )


@problem(
    "open-networks/entry-to-exit",
    "Any Jackson network",
    points=3,
    kind="function",
    hints=[
        r"The flows solve $\lambda(I - P) = r$, with row vectors. `np.linalg.solve` wants columns.",
        "Add up the mean numbers at the nodes, and apply Little's law to the whole network.",
    ],
)
def entry_to_exit(dice: Dice) -> Task:
    """
    Write `total_time(external, rates, routing)`, which returns the mean time from entry to
    exit, over all customers, in a stable Jackson network of single-server nodes. The
    arguments are numpy arrays: the external arrival rates, the service rates, and the table
    in which `routing[i, j]` is the probability of going from node `i` to node `j`.

    It is tried on networks of several sizes, and may not call `qtlib`. As a test, external
    rates `[2, 0]`, service rates `[8, 4]` and routing `[[0, 0.5], [1, 0]]` give 1.
    """

    def flows(external: Array, routing: Array) -> Array:
        return np.linalg.solve(np.eye(len(external)) - routing.T, external).astype(float)

    def total_time(external: Array, rates: Array, routing: Array) -> float:
        return present(flows(external, routing), rates) / float(external.sum())

    def present(flow: Array, rates: Array) -> float:
        return float(np.sum(flow / (rates - flow)))

    inputs = []
    for nodes in (2, 3, 3, 4):
        weights = dice.uniforms(nodes**2).reshape(nodes, nodes) ** 2
        routing = (dice.between(0.5, 0.8) * weights / weights.sum(axis=1, keepdims=True)).round(2)
        external = np.array([dice.whole(4, 9), *(dice.whole(0, 2) for _ in range(nodes - 1))])
        rates = np.ceil(flows(external, routing) / dice.between(0.5, 0.8)) + 1
        dice.require(abs(rates - flows(external, routing.T)).min() > 0.01)
        dice.require((rates > external).all())
        inputs.append((external.tolist(), rates.tolist(), routing.tolist()))
    return Task(
        givens={},
        answers={
            "total_time": Function(
                total_time,
                inputs,
                mistakes=[
                    (
                        lambda r, mu, p: present(flows(r, p.T), mu) / r.sum(),
                        "Your flows run backwards. The traffic into j comes down column j.",
                    ),
                    (
                        lambda r, mu, p: np.sum(1 / (mu - flows(r, p))),
                        "That is one visit to each node. Weight each by its mean number of visits.",
                    ),
                    (
                        lambda r, mu, p: present(flows(r, p), mu) / flows(r, p).sum(),
                        "That is the mean time of a visit. At what rate do customers enter?",
                    ),
                ],
            )
        },
    )


@problem(
    "open-networks/three-links",
    "Spend it well",
    points=2,
    kind="word",
    hints=[
        "Each link must first get its own traffic. Only what is left of the budget is yours to "
        "share, and a little more of it should be worth the same on every link.",
        "Spare rates go as the square roots of the flows. For the delay, remember that each "
        "message crosses two links but enters the network once.",
    ],
)
def three_links(dice: Dice) -> Task:
    """
    Two branches send messages to a hub, each over a link of its own, at rates `small_rate`
    and `large_rate`. A third link, the trunk, carries all these messages on to head office.
    Treat the links as a Jackson network. You may choose their three service rates freely,
    so long as they add up to `budget`, and you want the least mean time from branch to head
    office, over all messages.

    Find `link_rates`, the best service rates in messages a second, as a list in the order
    small branch, large branch, trunk. Find also `least_delay`, that mean time in milliseconds.
    """
    small, large = dice.whole(4, 15), 10 * dice.whole(8, 20)
    flows = np.array([small, large, small + large])
    budget = tidy(flows.sum() * dice.between(1.3, 1.8))
    spare, roots = budget - flows.sum(), np.sqrt(flows)
    best, proportional = flows + spare * roots / roots.sum(), budget * flows / flows.sum()

    def delay(rates: Array) -> float:
        return float(1000 * np.sum(flows / (rates - flows)) / (small + large))

    return Task(
        givens={
            "small_rate": (small, "messages/s"),
            "large_rate": (large, "messages/s"),
            "budget": (budget, "messages/s"),
        },
        answers={
            "link_rates": Number(
                best,
                "messages/s",
                mistakes=[
                    (proportional, "Equal loads are not the best: they leave the small link slow."),
                    (flows + spare / 3, "A busy link's spare rate helps more messages."),
                    (
                        budget * roots / roots.sum(),
                        "The square roots share out the spare capacity, not the whole budget.",
                    ),
                    (best - flows, "Those are the spare rates. Add each link's traffic."),
                ],
            ),
            "least_delay": Number(
                delay(best),
                "ms",
                mistakes=[
                    (delay(best) / 2, "That is per link crossed. Divide by the external rate."),
                    (delay(proportional), "That is the delay with equal loads. You can do better."),
                ],
            ),
        },
    )


@problem(
    "open-networks/photos-and-videos",
    "Photos and videos",
    points=2,
    kind="word",
    hints=[
        "Both nodes share their processors, so only means matter. Add up the load that each "
        "class brings to each node.",
        r"At a processor-sharing node of total load $\rho$, a visit that needs $E[S]$ takes "
        r"$E[S]/(1-\rho)$.",
    ],
)
def photos_and_videos(dice: Dice) -> Task:
    """
    Photos and videos are uploaded to a site as independent Poisson streams, at rates
    `photo_rate` and `video_rate`. All go first to a virus scanner, where a photo needs
    exactly `photo_scan` seconds of work and a video exactly `video_scan`. A photo is then
    finished. A video goes on to an encoder, where its work has mean `encoding` seconds and
    squared coefficient of variation `encoding_scv`. Each of the two machines divides its
    speed equally among all the files that it holds.

    Find `photo_time` and `video_time`, the mean time in seconds from upload until a file
    of each kind is finished.
    """
    photo_scan, video_scan = dice.pick([0.05, 0.08, 0.1, 0.2]), dice.whole(2, 5)
    photo_rate = tidy(dice.between(0.25, 0.45) / photo_scan)
    video_rate = tidy(dice.between(0.2, 0.35) / video_scan)
    encoding, scv = tidy(dice.between(0.5, 0.8) / video_rate), dice.whole(3, 6)
    site = OpenNetwork(
        [[photo_rate, 0], [video_rate, 0]],
        1 / np.array([[photo_scan, encoding], [video_scan, encoding]]),
        [[[0, 0], [0, 0]], [[0, 1], [0, 0]]],
        discipline="processor-sharing",
    )
    photo, video = site.mean_total_response
    scanning, encoder = site.mean_response[1]
    scanner_load, encoder_load = site.utilization
    fifo_wait = (photo_rate * photo_scan**2 + video_rate * video_scan**2) / (2 - 2 * scanner_load)
    alone = "The scanner's load is that of both classes together."
    in_order = "That is the M/G/1 wait, for service in order of arrival. This machine is shared."
    return Task(
        givens={
            "photo_rate": (photo_rate, "per s"),
            "video_rate": (video_rate, "per s"),
            "photo_scan": (photo_scan, "s"),
            "video_scan": (video_scan, "s"),
            "encoding": (encoding, "s"),
            "encoding_scv": (scv, ""),
        },
        answers={
            "photo_time": Number(
                photo,
                "s",
                mistakes=[
                    (photo_scan / (1 - photo_rate * photo_scan), alone),
                    (photo_scan + fifo_wait, in_order),
                ],
            ),
            "video_time": Number(
                video,
                "s",
                mistakes=[
                    (video_scan / (1 - video_rate * video_scan) + encoder, alone),
                    (encoder, "A video passes through the scanner first."),
                    (scanning + encoding + encoder * encoder_load * (1 + scv) / 2, in_order),
                ],
            ),
        },
    )


@problem(
    "open-networks/print-and-bind",
    "Print and bind",
    points=3,
    kind="simulation",
    hints=[
        "For the estimate, find the C² of the printer's departures, and use it as the binder's "
        "arrival C² in Kingman's formula. A constant time has C² = 0.",
        "Give `qt.GeneralNetwork` a tandem and `service_shapes=qt.Deterministic(1)`, or apply "
        "Lindley's recursion twice. You want the wait at the second node.",
    ],
)
def print_and_bind(dice: Dice) -> Task:
    """
    Orders for books arrive as a Poisson process of rate `order_rate`. One machine prints each
    in exactly `printing` seconds, and another then binds it in exactly `binding` seconds.
    Both work in order of arrival, with unlimited room. We want the mean wait in seconds
    between the end of printing and the start of binding.

    Find `estimated_wait`, by the two-moment approximation of the lesson. Then find
    `simulated_wait`, from a simulation of at least 200,000 orders. How good is the estimate?
    """
    binding = dice.whole(40, 90)
    printing = round(binding * dice.between(0.84, 0.88))
    order_rate = round(dice.between(0.6, 0.7) * 3600 / binding)
    first, second = order_rate * printing / 3600, order_rate * binding / 3600
    poisson_fed = binding * second / (2 - 2 * second)
    # With constant times, the two waits add up to that of the slower machine standing alone.
    exact = poisson_fed - printing * first / (2 - 2 * first)
    estimate = (1 - first**2) * poisson_fed
    unsmoothed = (poisson_fed, "That feeds the binder a Poisson stream. The printer smooths it.")
    jackson = (2 * poisson_fed, "That is Jackson's answer, for exponential times.")
    return Task(
        givens={
            "order_rate": (order_rate, "per h"),
            "printing": (printing, "s"),
            "binding": (binding, "s"),
        },
        answers={
            "estimated_wait": Number(
                estimate,
                "s",
                mistakes=[
                    unsmoothed,
                    jackson,
                    ((1 - first) * poisson_fed, "The queue rule weights by the load squared."),
                    ((1 - second**2) * poisson_fed, "The printer's load shapes its departures."),
                ],
            ),
            "simulated_wait": Number(
                exact,
                "s",
                standard_error=0.02 * exact,
                mistakes=[
                    (estimate, "That is near the approximation. Simulate the two machines."),
                    (
                        poisson_fed,
                        "That is both waits together, or the binder's if fed a Poisson stream.",
                    ),
                    jackson,
                ],
            ),
        },
    )


@problem(
    "open-networks/held-back",
    "Held back",
    points=3,
    level="challenge",
    kind="word",
    hints=[
        "Let the state be the numbers at the two nodes. The decoder's event is possible only "
        "while it has a frame and the analyser has room. Arrivals are Poisson, so PASTA applies.",
        "Under a flood the decoder is never empty. What queue is the analyser then, and what "
        "is its arrival rate?",
    ],
)
def held_back(dice: Dice) -> Task:
    """
    Frames from many cameras reach a decoder as a Poisson process of rate `frame_rate`, and go
    on to an analyser. Each is a single server with exponential times, of rates `decoder_rate`
    and `analyser_rate`. The decoder holds at most `decoder_room` frames and the analyser at
    most `analyser_room`, counting those in service. A frame that finds the decoder full is
    lost. None is lost between the two: the decoder does no work while the analyser is full.

    Find, exactly, `lost_share`, the share of frames lost, and `frame_time`, the mean time in
    milliseconds that an admitted frame spends in the system. Find also `ceiling`, the limit
    of the throughput, in frames a second, as `frame_rate` grows without bound.
    """
    decoder, analyser = 5 * dice.whole(8, 14), 5 * dice.whole(8, 14)
    first_room, second_room = dice.whole(3, 6), dice.whole(2, 3)
    arrivals = round(dice.between(0.7, 0.95) * min(decoder, analyser))

    first, second = np.indices((first_room + 1, second_room + 1)).reshape(2, -1)
    steps = first - first[:, None], second - second[:, None]  # indexed [from, to]
    moves = np.zeros((first.size, first.size))
    for rate, (across, up) in [(arrivals, (1, 0)), (decoder, (-1, 1)), (analyser, (0, -1))]:
        moves[(steps[0] == across) & (steps[1] == up)] = rate
    balance = moves.T - np.diag(moves.sum(axis=1))
    balance[0] = 1  # one equation is redundant, and gives way to the normalization
    shares = np.linalg.solve(balance, np.eye(first.size)[0])
    lost, present = shares[first == first_room].sum(), shares @ (first + second)
    front = MMcK(arrivals, decoder, 1, first_room)
    back = MMcK(front.throughput, analyser, 1, second_room)
    return Task(
        givens={
            "frame_rate": (arrivals, "frames/s"),
            "decoder_rate": (decoder, "frames/s"),
            "analyser_rate": (analyser, "frames/s"),
            "decoder_room": (first_room, "frames"),
            "analyser_room": (second_room, "frames"),
        },
        answers={
            "lost_share": Number(
                lost,
                "fraction",
                mistakes=[
                    (front.blocking, "That is the decoder alone, as if it never had to halt."),
                    (
                        1 - back.throughput / arrivals,
                        "That is the link-by-link estimate for a path that drops at both nodes.",
                    ),
                ],
            ),
            "frame_time": Number(
                1000 * present / (arrivals * (1 - lost)),
                "ms",
                mistakes=[
                    (1000 * present / arrivals, "Little's law needs the rate of admitted frames."),
                    (
                        1000 * (front.mean_response + back.mean_response),
                        "The nodes are not separate M/M/1/K queues: one holds the other back.",
                    ),
                ],
            ),
            "ceiling": Number(
                MMcK(decoder, analyser, 1, second_room).throughput,
                "frames/s",
                mistakes=[
                    (
                        min(decoder, analyser),
                        "Even in a flood, the decoder must sometimes halt and the analyser "
                        "sometimes runs dry.",
                    ),
                    (
                        MMcK(decoder, analyser, 1, second_room + 1).throughput,
                        "One place too many. The room counts the frame in service, and the "
                        "decoder does not work ahead.",
                    ),
                ],
            ),
        },
    )
