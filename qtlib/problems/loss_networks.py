"""Nine problems on calls that need several links at once, or several cells in turn."""

import itertools
import math
from collections.abc import Callable

import numpy as np
import scipy

from qtlib import LossNetwork
from qtlib.arguments import Array
from qtlib.markov.birth_death import birth_death_stationary
from qtlib.markov.continuous import CTMC
from qtlib.practice import Choice, Dice, Function, Number, Task, problem, tidy

NUMBER = 20
TITLE = "Loss networks"


def _cell_law(new: float, handovers: float, release: float, channels: int, guards: int) -> Array:
    """The law of the busy channels in a cell whose two streams of calls are Poisson."""
    busy = np.arange(channels)
    births = handovers + new * (busy < channels - guards)
    return birth_death_stationary(births, (busy + 1) * release)


def _erlang(load: float, circuits: int) -> float:
    """Erlang B for one load. A root finder calls it too often for the array version."""
    blocking = 1.0
    for n in range(1, circuits + 1):
        blocking = load * blocking / (n + load * blocking)
    return blocking


def _link_blocking(reduced_load: Callable[[float], float], circuits: int) -> float:
    """The fixed point of a network whose links are all alike."""
    return scipy.optimize.brentq(lambda b: _erlang(reduced_load(b), circuits) - b, 0, 1)


def _three_cells(new: float, moving: float, channels: int) -> tuple[float, float, float]:
    """Exact blocking, dropping and cut-off of three cells that all touch. Calls end at rate 1."""
    states = list(itertools.product(range(channels + 1), repeat=3))
    steps = [(channels + 1) ** 2, channels + 1, 1]  # in the list, for one more call in a cell
    rates = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for cell, calls in enumerate(state):
            if calls < channels:
                rates[row, row + steps[cell]] += new
            if calls:
                left = row - steps[cell]
                rates[row, left] += calls
                for other in {0, 1, 2} - {cell}:
                    rates[row, left + steps[other] * (state[other] < channels)] += (
                        calls * moving / 2
                    )
    law = CTMC(rates - np.diag(rates.sum(axis=1))).stationary
    first, second, _ = np.transpose(states)
    blocking, drops = law @ (first == channels), law @ (second * (first == channels))
    return blocking, drops / (law @ second), moving * drops / (new * (1 - blocking))


@problem(
    "loss-networks/three-hops",
    "Three hops",
    points=2,
    level="warm-up",
    hints=[
        "A call must pass all three links, and independent chances multiply.",
        "A link is offered the calls that the route's other links would let through.",
    ],
)
def three_hops(dice: Dice) -> Task:
    """
    A route is offered `load` erlangs and crosses three links, which it shares with other
    routes. The Erlang fixed point has been found: the links are full with the probabilities
    in `link_blocking`, in order along the route.

    In that approximation, find `route_loss`, the share of the route's calls that is lost,
    and `middle_load`, the erlangs that this route adds to the reduced load of the middle link.
    """
    load = dice.whole(8, 40)
    full = [dice.whole(4, 18) / 100 for _ in range(3)]
    first, middle, last = (1 - b for b in full)
    passing = first * middle * last
    return Task(
        givens={"load": (load, "erlangs"), "link_blocking": (full, "")},
        answers={
            "route_loss": Number(
                1 - passing,
                "probability",
                mistakes=[
                    (sum(full), "The sum counts a call twice when two links are full at once."),
                    (math.prod(full), "That needs all three to be full. One is enough."),
                    (max(full), "That is the worst link alone. The others refuse calls too."),
                    (passing, "That is the share that gets through."),
                ],
            ),
            "middle_load": Number(
                load * first * last,
                "erlangs",
                mistakes=[
                    (load * passing, "That is carried load. A link does not thin its own offer."),
                    (load * first, "A call refused by a later link takes no circuit here either."),
                    (load, "Calls that another link refuses never trouble this one."),
                ],
            ),
        },
    )


@problem(
    "loss-networks/on-the-train",
    "On the train",
    points=2,
    level="warm-up",
    kind="word",
    hints=[
        "At what rate does a call in progress meet a handover that fails? That races "
        "against the natural end of the call.",
        "The call stops at the first of those two events. Find its mean length, and "
        "multiply by the rate of handovers.",
    ],
)
def on_the_train(dice: Dice) -> Task:
    """
    Left undisturbed, a passenger's call would last an exponential time of mean `call_length`
    minutes. The train stays in each cell for an exponential time of mean `cell_time` seconds.
    Each handover fails with probability `failure`, independently, and that ends the call.

    For a call that has been admitted, find `interrupted`, the probability that it is cut off,
    and `attempts`, the mean number of handovers that it attempts, a failed one included.
    """
    call_length, cell_time = dice.pick([3, 4, 5, 6]), dice.pick([30, 40, 45, 50])
    failure = dice.whole(20, 45) / 1000
    moves = 60 * call_length / cell_time
    attempts = moves / (1 + moves * failure)
    return Task(
        givens={
            "call_length": (call_length, "min"),
            "cell_time": (cell_time, "s"),
            "failure": (failure, ""),
        },
        answers={
            "interrupted": Number(
                attempts * failure,
                "probability",
                mistakes=[
                    (failure, "That is the risk of one handover. A call may make many."),
                    (
                        moves * failure,
                        "That shortcut is for tiny risks. A call can be cut off only once.",
                    ),
                    (
                        1 - (1 - failure) ** moves,
                        "Calls do not all make the mean number of handovers. Use a race.",
                    ),
                ],
            ),
            "attempts": Number(
                attempts,
                "handovers",
                mistakes=[
                    (moves, "That is for an undisturbed call. One that is cut off stops early."),
                    (attempts + 1, "The call's start in its first cell is not a handover."),
                ],
            ),
        },
    )


@problem(
    "loss-networks/two-masts",
    "Two masts, one cable",
    points=2,
    kind="word",
    hints=[
        "There are three links and two routes. Which pairs (hill calls, valley calls) fit?",
        "Weigh each pair by the product form. A hill call is lost if its mast is full, if "
        "the cable is, or both.",
    ],
)
def two_masts(dice: Dice) -> Task:
    """
    A mast on a hill has `hill_channels` radio channels, and one in the valley has
    `valley_channels`. Both reach the outside world through one cable of `cable` circuits.
    Every call needs a channel at its own mast and a circuit on the cable, or it is lost.
    Calls are Poisson, and offer `hill_load` and `valley_load` erlangs. Nobody moves.

    Find exactly `hill_loss`, the share of the hill's calls that is lost, and `cable_busy`,
    the mean number of busy circuits on the cable.
    """
    hill, valley = dice.whole(2, 3), dice.whole(3, 4)
    cable = dice.whole(valley + 1, hill + valley - 1)
    loads = [dice.between(1.2, 2.5), dice.between(2, 3.5)]
    network = LossNetwork(loads, [[0, 2], [1, 2]], [hill, valley, cable])
    mast_full, _, cable_full = network.link_blocking
    return Task(
        givens={
            "hill_channels": (hill, ""),
            "valley_channels": (valley, ""),
            "cable": (cable, "circuits"),
            "hill_load": (loads[0], "erlangs"),
            "valley_load": (loads[1], "erlangs"),
        },
        answers={
            "hill_loss": Number(
                network.blocking[0],
                "probability",
                mistakes=[
                    (_erlang(loads[0], hill), "That is the mast alone. The cable matters too."),
                    (
                        mast_full + cable_full,
                        "You counted twice the states in which mast and cable are both full.",
                    ),
                    (mast_full, "The cable can also be full while the mast has room."),
                ],
            ),
            "cable_busy": Number(
                network.mean_number.sum(),
                "circuits",
                mistakes=[
                    (sum(loads), "That is the offered load. Lost calls hold no circuit."),
                    (
                        sum(loads) * (1 - cable_full),
                        "Calls are lost at the masts too, not only on the cable.",
                    ),
                ],
            ),
        },
    )


@problem(
    "loss-networks/knock-on",
    "A knock-on effect",
    kind="concept",
    hints=[
        "Start with the route that uses link 0. Which other link does it now keep busier?",
        "A route that loses more calls leaves more room on its other link. Follow the chain.",
    ],
)
def knock_on(dice: Dice) -> Task:
    """
    A loss network has six links of 6 circuits each, except that link 0 has only 2. Five
    routes are each offered 4 erlangs:

    | Route | A | B | C | D | E |
    |---|---|---|---|---|---|
    | Links | 0, 1 | 1, 2 | 2, 3 | 3, 4 | 5 |

    Link 0 is now enlarged to 6 circuits. Without computing, say what is the `effect`, however
    small, on the share of calls lost by the route named in `route`.

    - **(a)** It falls.
    - **(b)** It rises.
    - **(c)** It stays exactly the same.
    - **(d)** It may rise or fall, depending on the shape of the law of the holding times.
    """
    route = dice.pick("BCDE")
    apart = "Is there any chain of shared links that leads from this route to link 0?"
    follow = "Go one route at a time from A: each competes with the next for a link."
    return Task(
        givens={"route": (route, "")},
        answers={
            "effect": Choice(
                {"B": "b", "C": "a", "D": "b", "E": "c"}[route],
                {
                    "a": apart if route == "E" else f"More circuits need not help all. {follow}",
                    "b": apart if route == "E" else f"A rival's loss is a route's gain. {follow}",
                    "c": f"A route can feel a link that it does not use. {follow}",
                    "d": "The product form depends on the holding times only through their means.",
                },
            )
        },
    )


@problem(
    "loss-networks/guarded-cell",
    "A cell by the motorway",
    points=2,
    hints=[
        "The busy channels form a birth–death chain. A call frees its channel by ending or "
        "by leaving, so add those two rates.",
        "New calls count in the birth rate only while fewer than `channels - guards` are "
        "busy. They are blocked in all the other states, and handovers only in the last.",
    ],
)
def guarded_cell(dice: Dice) -> Task:
    """
    A cell has `channels` channels. It is offered `new_rate` new calls and `handover_rate`
    handovers a minute; take both streams as Poisson, with these measured rates. A new call is
    admitted only if more than `guards` channels are free, and a handover if any is.
    Calls last `call_length` minutes on average, and a caller stays in the cell for `stay`
    minutes on average. Both times are exponential.

    Find `new_blocked`, the share of new calls that is refused, and `handovers_dropped`, the
    share of arriving handovers that fails.
    """
    channels, guards = dice.whole(7, 12), dice.whole(1, 3)
    call_length, stay = dice.pick([2, 3, 4]), dice.pick([0.5, 1, 1.5])
    release = 1 / call_length + 1 / stay
    total, share = dice.between(0.5, 0.7) * channels * release, dice.between(0.3, 0.5)
    new, handovers = tidy(share * total), tidy((1 - share) * total)
    law = _cell_law(new, handovers, release, channels, guards)
    parked = _cell_law(new, handovers, 1 / call_length, channels, guards)
    unguarded = _erlang((new + handovers) / release, channels)
    leaving = "A call also frees its channel when the caller leaves the cell."
    no_guards = unguarded, "That is the cell with no guard channels."
    return Task(
        givens={
            "channels": (channels, ""),
            "guards": (guards, ""),
            "new_rate": (new, "per min"),
            "handover_rate": (handovers, "per min"),
            "call_length": (call_length, "min"),
            "stay": (stay, "min"),
        },
        answers={
            "new_blocked": Number(
                law[-1 - guards :].sum(),
                "probability",
                mistakes=[
                    (law[-guards:].sum(), "With exactly `guards` free, a new call is refused too."),
                    (parked[-1 - guards :].sum(), leaving),
                    no_guards,
                ],
            ),
            "handovers_dropped": Number(
                law[-1],
                "probability",
                mistakes=[
                    (parked[-1], leaving),
                    (
                        _erlang(handovers / release, channels),
                        "Handovers share the cell with the new calls that were admitted.",
                    ),
                    no_guards,
                ],
            ),
        },
    )


@problem(
    "loss-networks/cut-cable",
    "The digger",
    points=3,
    kind="word",
    hints=[
        "Three links are left, with four routes. By symmetry all three links have one "
        "blocking probability b.",
        "A link is offered its own pair's load in full, and the diverted load thinned by the "
        "other two links. Iterate, or build a `qt.LossNetwork` and take its approximation.",
    ],
)
def cut_cable(dice: Dice) -> Task:
    """
    Four exchanges stand at the corners of a square, and each side is a link of `circuits`
    circuits. Poisson calls pass only between neighbouring exchanges, over the side that joins
    them: `side_load` erlangs for each of the four pairs. Then a digger cuts one link, and all
    that pair's calls are sent the long way round, over the other three sides.

    By the Erlang fixed-point approximation, find `diverted_loss`, the share of the diverted
    calls that is lost, and `bystander_loss`, the share lost by any one of the other pairs.
    """
    circuits = dice.whole(20, 60)
    load = round(dice.between(0.6, 0.8) * circuits)
    right = _link_blocking(lambda b: load + load * (1 - b) ** 2, circuits)
    wrong = [
        (_erlang(2 * load, circuits), "Thin the diverted load by the blocking of its other links."),
        (
            _link_blocking(lambda b: load + load * (1 - b) ** 3, circuits),
            "A link must not thin its own load: only the route's other links do.",
        ),
        (
            _link_blocking(lambda b: 2 * load * (1 - b) ** 2, circuits),
            "Only the diverted calls cross other links. The direct ones are not thinned.",
        ),
    ]
    return Task(
        givens={"circuits": (circuits, ""), "side_load": (load, "erlangs")},
        answers={
            "diverted_loss": Number(
                1 - (1 - right) ** 3,
                "probability",
                mistakes=[
                    *((1 - (1 - b) ** 3, diagnosis) for b, diagnosis in wrong),
                    (3 * right, "Do not add blocking. The chances of passing multiply."),
                ],
            ),
            "bystander_loss": Number(
                right,
                "probability",
                mistakes=[*wrong, (_erlang(load, circuits), "That was before the cable was cut.")],
            ),
        },
    )


@problem(
    "loss-networks/ring-road",
    "Round the ring",
    points=3,
    kind="function",
    hints=[
        "How many routes cross one link? Each of them is thinned by `hops - 1` other links.",
        "Solve the one equation for the link blocking b by `scipy.optimize.brentq` on [0, 1], "
        "or by damped steps. Plain substitution may swing for ever.",
    ],
)
def ring_road(dice: Dice) -> Task:
    """
    A great many switches form a ring, in which every link has `circuits` circuits. One route
    starts at each switch, runs clockwise over `hops` links, and is offered `load` erlangs.

    Write `ring_loss(load, hops, circuits)`, which returns the share of calls lost according
    to the Erlang fixed-point approximation. It is tried on inputs that you have not seen,
    some of them overloaded. Of `qtlib` it may call only `qt.erlang_b`. As a test,
    `ring_loss(3, 2, 8)` is 0.176, to three digits.
    """

    def link(load: float, crossing: int, thinning: int, circuits: int) -> float:
        return _link_blocking(lambda b: crossing * load * (1 - b) ** thinning, circuits)

    def ring_loss(load: float, hops: int, circuits: int) -> float:
        return 1 - (1 - link(load, hops, hops - 1, circuits)) ** hops

    inputs = []
    for hops, pressure in [(1, 0.9), (2, 0.8), (3, 0.9), (4, 1.1), (5, 1.6)]:
        circuits = dice.whole(8, 20)
        inputs.append((tidy(dice.between(0.9, 1.1) * pressure * circuits / hops), hops, circuits))
    return Task(
        givens={},
        answers={
            "ring_loss": Function(
                ring_loss,
                inputs,
                unit="probability",
                allowed=["erlang_b"],
                mistakes=[
                    (
                        lambda a, hops, c: link(a, hops, hops - 1, c),
                        "That is the blocking of one link. A call must pass all of its links.",
                    ),
                    (
                        lambda a, hops, c: 1 - (1 - link(a, hops, hops, c)) ** hops,
                        "You thinned a link's load by its own blocking as well.",
                    ),
                    (
                        lambda a, hops, c: 1 - (1 - _erlang(hops * a, c)) ** hops,
                        "That has no thinning. Is it missing, or is your iteration swinging?",
                    ),
                    (
                        lambda a, hops, c: 1 - (1 - link(a, 1, hops - 1, c)) ** hops,
                        "A link is also crossed by routes that started further back.",
                    ),
                ],
            )
        },
    )


@problem(
    "loss-networks/three-sectors",
    "Three small cells",
    points=3,
    kind="simulation",
    hints=[
        "Count the handovers attempted and the handovers that fail. New calls are in neither.",
        "Adapt the lesson's loop, or call `qt.simulate` on a `qt.CellularNetwork` with "
        "`cells=3`. Its arguments are rates, not mean times.",
    ],
)
def three_sectors(dice: Dice) -> Task:
    """
    A warehouse is covered by three cells, each with `channels` channels and no guards. Each
    gets Poisson new calls at `call_rate` a minute. Calls last `call_length` minutes on
    average, and callers stay in a cell for `stay` minutes on average; both times are
    exponential. A caller who moves goes to either of the other two cells with equal
    probability, and is cut off if it is full.

    Simulate at least 400,000 new calls, with your own loop or with `qt.simulate`, and estimate
    `failed_handovers`, the share of all attempted handovers that fails. Then compare it with
    the fixed-point approximation. Why is that so much worse here than in the lesson's city?
    """
    channels, call_length, moves = dice.whole(2, 3), dice.pick([2, 3, 4]), dice.pick([4, 5, 8])
    stay, call_rate = call_length / moves, tidy(dice.between(0.5, 0.8) * channels / call_length)
    load = call_rate * call_length
    blocking, dropping, cut_off = _three_cells(load, moves, channels)
    # With no guards, λ_H = δ E[N] makes a cell's whole load λ/(μ + δ P_D).
    guess = _link_blocking(lambda b: load / (1 + moves * b), channels)
    return Task(
        givens={
            "channels": (channels, ""),
            "call_rate": (call_rate, "per min"),
            "call_length": (call_length, "min"),
            "stay": (stay, "min"),
        },
        answers={
            "failed_handovers": Number(
                dropping,
                "probability",
                standard_error=0.006 * dropping,  # above the spread measured between runs
                mistakes=[
                    (blocking, "That is the share of new calls refused. Count the handovers."),
                    (guess, "That is the approximation, which takes handovers to be Poisson."),
                    (cut_off, "That is the share of admitted calls cut off, not of handovers."),
                ],
            )
        },
    )


@problem(
    "loss-networks/room-to-grow",
    "Room to grow",
    points=3,
    level="challenge",
    kind="word",
    hints=[
        "Work backwards. The target fixes the dropping probability, and with no guards a cell "
        r"is an Erlang system with load $(\lambda + \lambda_H)/(\mu + \delta)$.",
        r"Invert Erlang B to get that load. Its carried part is $E[N]$, which gives $\lambda_H$; "
        r"what is left is $\lambda$.",
    ],
)
def room_to_grow(dice: Dice) -> Task:
    """
    All the cells of a large network are alike, with `channels` channels and no guards. Calls
    last `call_length` minutes on average, and callers stay in a cell for `stay` minutes on
    average; both times are exponential. The operator will rebuild the network when growing
    traffic brings the share of admitted calls that are cut off to `percent` per cent.

    By the fixed-point approximation, find two rates for one cell at that moment, both per
    minute: `new_calls`, the new calls offered to it, and `handovers_in`, the handovers that
    attempt to enter it.
    """
    channels, percent = dice.whole(10, 40), dice.pick([4, 5, 6, 8])
    call_length, stay = dice.pick([2, 3, 4]), dice.pick([0.5, 0.8, 1, 1.25])
    ending, moving, target = 1 / call_length, 1 / stay, percent / 100

    def rates(dropping: float) -> tuple[float, float]:
        load = scipy.optimize.brentq(lambda a: _erlang(a, channels) - dropping, 0, 2 * channels)
        return load * (ending + moving * dropping), moving * load * (1 - dropping)

    dropping = ending * target / (moving * (1 - target))
    new, handovers = rates(dropping)
    per_handover = "The target is for whole calls. One handover must fail less often than that."
    return Task(
        givens={
            "channels": (channels, ""),
            "call_length": (call_length, "min"),
            "stay": (stay, "min"),
            "percent": (percent, "%"),
        },
        answers={
            "new_calls": Number(
                new,
                "per min",
                mistakes=[
                    (rates(target)[0], per_handover),
                    (new + handovers, "That includes the handovers. Only new calls are asked for."),
                    (
                        new * (1 - target),
                        "A cell's load is not quite λ/μ: calls that are cut off end early.",
                    ),
                ],
            ),
            "handovers_in": Number(
                handovers,
                "per min",
                mistakes=[
                    (rates(target)[1], per_handover),
                    (
                        new * moving / ending,
                        "Calls that are blocked or cut off do not make all their handovers.",
                    ),
                ],
            ),
        },
    )
