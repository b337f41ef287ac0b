"""Systems from the literature, each built as a one-off chain."""

import math

import numpy as np
import pytest
from pytest import approx

import qtlib as qt


def close(expected):
    return approx(expected, rel=1e-9, abs=0)


def changed(counts, i, by):
    return (*counts[:i], counts[i] + by, *counts[i + 1 :])


@pytest.mark.parametrize(
    ("steps", "scale", "rows"),
    [
        pytest.param(2, 16, [[12, 2, 2], [3, 7, 6], [3, 6, 7]], id="zb/lift-p2"),
        pytest.param(3, 64, [[12, 26, 26], [39, 12, 13], [39, 13, 12]], id="zb/lift-p3"),
        pytest.param(4, 256, [[156, 50, 50], [75, 91, 90], [75, 90, 91]], id="zb/lift-p4"),
    ],
)
def test_lift(steps, scale, rows):
    lift = qt.DTMC([[0, 0.5, 0.5], [0.75, 0, 0.25], [0.75, 0.25, 0]])
    for floor, row in enumerate(rows):
        assert scale * lift.transient(steps, floor) == close(row)


def test_instruction_cycle():
    """db/dtmc-period"""
    plain = [{1: 1}, {0: 0.7, 2: 0.3}, {3: 1}, {0: 1}]
    interrupted = [*plain[:3], {0: 0.9, 4: 0.1}, {0: 1}]
    chains = [qt.DTMC.from_rule(0, moves.__getitem__) for moves in (plain, interrupted)]
    assert [chain.period() for chain in chains] == [2, 1]
    assert [1 + chain.mean_passage_time(1, 0) for chain in chains] == close([2.6, 2.63])


def test_time_to_empty_two_circuits():
    """za/mm22-first-passage"""
    link = qt.CTMC.from_rule(0, lambda n: {n + 1: 9 * (n < 2), n - 1: 5 * n})
    assert link.mean_passage_time(2, 0) == close(0.48)


def test_next_event_on_four_circuits():
    """za/mm44-next-event"""

    def rule(state):
        n = state[0]
        return {(min(n + 1, 4), "arrival"): 1, (n - 1, "departure"): n / 3}

    start = (3, "start")
    link = qt.CTMC.from_rule(start, rule)
    first = link.absorption_probabilities(start, lambda state: state != start)
    assert [
        link.mean_passage_time(start, lambda state: state[1] == "arrival"),
        link.mean_passage_time(start, lambda state: state != start),
        first[4, "arrival"],
        first[2, "departure"],
        link.mean_passage_time(start, lambda state: state[1] == "departure"),
    ] == close([1, 0.5, 0.5, 0.5, 0.875])


def test_singles_and_pairs():
    """da/batch-finite"""
    queue = qt.CTMC.from_rule(
        0, lambda n: [(min(n + 1, 4), 3), (min(n + 2, 4), 1), (n - 1, 10 * (n > 0))]
    )
    singles, paired = queue.mean(lambda n: [3 * (n < 4), min(2, 4 - n)])
    assert queue.stationary == close(
        [
            0.529773257046,
            0.2119093028184,
            0.137741046832,
            0.07628734901462,
            0.04428904428904,
        ]
    )
    assert 1 - (singles + paired) / 5 == close(0.05954651409197)
    assert singles / paired == close(1.562355658199)


def test_server_with_a_setup_time():
    """da/sluggish-server"""

    def rule(state):
        n, serving = state
        yield (n + 1, serving), 1 * (n < 80)
        if n > 0:
            yield ((n - 1, n > 1), 2) if serving else ((n, True), 3)

    queue = qt.CTMC.from_rule((0, False), rule)
    assert queue.probability((0, False)) == close(0.375)
    assert queue.probability((2, True)) == close(0.140625)
    assert queue.mean(lambda state: state[0]) == close(1.333333333333)


def test_vacation_after_every_job():
    """f/vacation-mm1-5"""

    def rule(state):
        n, away = state
        yield (n + 1, away), 0.4 * (n < 5)
        yield ((n, not away), 2) if away or n == 0 else ((n - 1, True), 1)

    queue = qt.CTMC.from_rule((0, False), rule)
    assert queue.mean(lambda s: [s[0] == 5, s[0], s[0] == 0]) == close(
        [0.0183822965383, 1.0436660144, 0.452132315715]
    )


def scheduled(rates, has_room, weights):
    """One server; the state is the count of each flow and the flow in service."""

    def rule(state):
        counts, serving = state
        for i, rate in enumerate(rates):
            if has_room(counts, i):
                yield (changed(counts, i, 1), serving if any(counts) else i), rate
        if any(counts):
            left = changed(counts, serving, -1)
            if not any(left):
                yield (left, -1), 1
                return
            odds = weights(left)
            yield from (((left, i), odd / sum(odds)) for i, odd in enumerate(odds))

    queue, flows = qt.CTMC.from_rule(((0,) * len(rates), -1), rule), range(len(rates))
    admitted = queue.mean(lambda state: [has_room(state[0], i) for i in flows])
    response = queue.mean(lambda state: state[0]) / (admitted * rates)
    return len(queue.states), 1 - admitted, response


def test_strict_priority_in_overload():
    """f/priority-finite-overload"""
    size, blocking, response = scheduled(
        [0.75, 0.45, 0.3],
        has_room=lambda counts, i: counts[i] < 3,
        weights=lambda counts: [n > 0 and not any(counts[:i]) for i, n in enumerate(counts)],
    )
    assert size == 145
    assert blocking == close([0.219827711411, 0.371514939904, 0.637086286076])
    assert response == close([2.46893474104, 6.40563161246, 21.5174419597])


@pytest.mark.parametrize(
    ("backlog", "expected"),
    [
        (bool, [11.4322315801, 6.24261939665, 4.00427262732, 2.97517949697]),
        (int, [10.0649067273, 6.63853967689, 4.57223970798, 3.37861698892]),
    ],
)
def test_weighted_random_queueing(backlog, expected):
    """f/wrq-shared-9"""
    size, blocking, response = scheduled(
        [0.3] * 4,
        has_room=lambda counts, i: sum(counts) < 9,
        weights=lambda counts: [2**i * backlog(n) for i, n in enumerate(counts)],
    )
    assert size == 1981
    assert blocking == close([0.198768964069] * 4)
    assert response == close(expected)


def test_random_early_drop():
    """f/red-instantaneous"""

    def admitted(n):
        limits = [(4, 9), (7, 7), (6, 8), (6, 9)]
        return np.array(
            [0 if n >= hi else 1 if n <= lo else (hi - n) / (hi - lo) for lo, hi in limits]
        )

    queue = qt.CTMC.from_rule(0, lambda n: {n + 1: 0.3 * admitted(n).sum(), n - 1: n > 0})
    assert 1 - queue.mean(admitted) == close(
        [0.277295626663, 0.270500976279, 0.182971537928, 0.126369167795]
    )
    assert queue.mean(lambda n: n * admitted(n)) / queue.mean(admitted) == close(
        [3.84304983772, 3.68305509073, 4.03840418618, 4.26167839529]
    )


def test_leaky_bucket_with_batches():
    """f/leaky-bucket-batch"""
    sizes = [math.exp(-1) / math.factorial(k) for k in range(30)]

    def rule(n):
        yield from ((min(n + k, 9), 0.8 * chance) for k, chance in enumerate(sizes))
        yield n - 1, n > 0

    queue = qt.CTMC.from_rule(0, rule)
    number, throughput, overflow = queue.mean(lambda n: [n, n > 0, sum(sizes[10 - n :])])
    assert [number, 1 - throughput / 0.8, overflow, number / throughput - 1] == close(
        [3.05250152603, 0.0706137932427, 0.0474856392662, 3.10553425453]
    )


def test_token_bucket():
    """f/token-bucket"""

    def shaper(rate, room):
        def rule(state):
            packets, tokens = state
            yield (packets + 1, tokens), rate * (packets < room)
            yield (packets, tokens + 1), 0.5 * (tokens < 6)
            yield (packets - 1, tokens - 1), min(state) > 0

        chain = qt.CTMC.from_rule((0, 0), rule)
        return chain.mean(lambda state: [state[0] == room, state[0], min(state) > 0])

    assert shaper(0.4, 9)[:2] == close([0.010732995745, 1.39656783072])
    assert shaper(0.4, 200)[1] == close(1.93301593442)
    assert shaper(50, 50)[2] == close(0.496062992126)


def test_back_pressure():
    """f/tandem-backpressure"""

    def tandem(rate):
        def rule(state):
            first, second = state
            yield (first + 1, second), rate * (first < 150)
            yield (first - 1, second + 1), first > 0 and second < 4
            yield (first, second - 1), 1.25 * (second > 0)

        return qt.CTMC.from_rule((0, 0), rule)

    numbers = tandem(0.6).mean(lambda state: state)
    assert [*numbers, numbers.sum() / 0.6] == close([1.71123594142, 0.839323083728, 4.25093170859])
    assert 1.25 * tandem(50).probability(lambda state: state[1] > 0) == close(0.878153260352)


def test_slotted_servers_of_unequal_speed():
    """db/hetero-edge-coeffs and db/hetero-solution"""

    def departures(state):
        a, b, waiting = state
        for stays_a, chance_a in [(0, 0.5), (a, 0.5)]:
            for stays_b, chance_b in [(0, 0.4), (b, 0.6)]:
                yield (stays_a, stays_b, waiting), chance_a * chance_b

    def seated(a, b, waiting):
        if waiting and not (a and b):
            return seated(1, a or b, waiting - 1)
        return a, b, waiting

    def rule(state):
        for (a, b, waiting), chance in departures(state):
            yield seated(a, b, waiting), 0.7 * chance
            yield seated(a, b, waiting + (a + b + waiting < 3)), 0.3 * chance

    def at_edge(state, count):
        return sum(chance for left, chance in departures(state) if sum(left) == count)

    queue = qt.DTMC.from_rule((0, 0, 0), rule)
    states = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0), (1, 1, 1)]
    assert list(map(at_edge, states[1:], [0, 0, 0, 3])) == close([0.5, 0.4, 0.2, 0.3])
    assert [queue.probability(state) for state in states] == close(
        [0.491879591179, 0.350249800513, 0.0374646707614, 0.103473852579, 0.0169320849675]
    )
    served = queue.mean(lambda state: [0.5 * state[0], 0.4 * state[1]])
    assert [sum(served), served[0] / sum(served)] == close([0.298476112353, 0.788431165143])
