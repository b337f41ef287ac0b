"""Protocols for a shared channel from the literature, built from the general tools."""

import itertools
import math

import numpy as np
import scipy
from pytest import approx

import qtlib as qt


def peak(function, low, high):
    best = scipy.optimize.minimize_scalar(
        lambda x: -function(x), bounds=(low, high), options={"xatol": 1e-9}
    )
    return best.x, -best.fun


def best_shares(cost, floors):
    """The three shares, each above its floor and summing to 1, of the least cost."""

    def shares(x):
        return floors + (1 - sum(floors)) * scipy.special.softmax([0, *x])

    best = scipy.optimize.minimize(lambda x: cost(shares(x)), [0.3, 0.5], jac="3-point")
    return shares(best.x), best.fun


def test_aloha():
    """zb/aloha-max"""

    def throughput(attempts, vulnerable):
        others = qt.CTMC.from_rule("none", lambda state: {"some": attempts})
        return attempts * others.transient(vulnerable, "none")[0]

    for vulnerable, best in [(1, (1, 0.3678794411714)), (2, (0.5, 0.1839397205857))]:
        assert peak(lambda g, v=vulnerable: throughput(g, v), 0.1, 3) == approx(best)


def frame(users):
    """Who of `users` must try again after each picks one of eight slots."""
    for picks in itertools.product(range(8), repeat=len(users)):
        left = [user for user, pick in zip(users, picks, strict=True) if picks.count(pick) > 1]
        yield "".join(left), 8.0 ** -len(users)


def retries(chain, start):
    return chain.mean_passage_time(start, lambda users: "a" not in users) - 1


def test_random_access_channel():
    """zb/rach-2 and zb/rach-3-frames"""
    chain = qt.DTMC.from_rule("abc", frame)
    assert retries(chain, "ab") == approx(0.1428571428571, rel=1e-9)
    assert chain.mean_passage_time("abc", "") - 1 == approx(0.3968253968254, rel=1e-9)
    assert retries(chain, "abc") == approx(17 / 63, rel=1e-9)


def test_random_access_with_a_latecomer():
    """zb/rach-late-third"""

    def rule(users):
        if users == "ab, then c":
            return [(left + "c", chance) for left, chance in frame("ab")]
        return frame(users)

    chain = qt.DTMC.from_rule("ab, then c", rule)
    assert retries(chain, "ab, then c") == approx(0.1587301587302, rel=1e-9)


def test_csma_cd():
    """da/csma-cd-optimum"""

    def throughput(a):
        moves = {
            "free": {"sending": a * 20 / (a + 20), "collision": a * a / (a + 20)},
            "collision": {"recovery": 20},
            "recovery": {"free": 20},
            "sending": {"free": 1},
        }
        return qt.CTMC.from_rule("free", moves.get).probability("sending")

    assert peak(throughput, 1, 100) == approx((14.14213562373, 0.8393336201041))


LOADS = np.array([0.1, 0.2, 0.3])


def test_token_lan_that_holds_a_packet_until_the_next_turn():
    """da/token-lan-book-objective"""

    def station(load, share):
        def rule(state):  # turns come at rate `share`; the first only starts the work
            n, started = state
            yield (n + 1, started), load * (n < 70)
            yield (n - started, n > started), share

        return qt.CTMC.from_rule((0, False), rule).mean(lambda state: state[0])

    shares, number = best_shares(lambda shares: sum(map(station, LOADS, shares)), LOADS)
    assert shares == approx([0.1997871285336, 0.3362166417914, 0.463996229675], rel=1e-5)
    assert number == approx(6.041637261028, rel=1e-9)


def test_token_lan_whose_packets_leave_when_sent():
    """da/token-lan-sqrt-rule"""

    def station(load, share):
        def rule(state):  # every turn, used or not, takes an exponential time of mean 1
            n, sending = state
            yield (n + 1, sending), load * (n < 70)
            yield (n - sending, n > sending), share
            yield (n - sending, False), 1 - share

        return qt.CTMC.from_rule((0, False), rule).mean(lambda state: state[0])

    shares, number = best_shares(lambda shares: sum(map(station, LOADS, shares)), LOADS)
    assert shares == approx([0.196472381959, 0.3364325509608, 0.4670950670802], rel=1e-5)
    assert number == approx(4.897877056363, rel=1e-9)


def test_random_slot_schedule():
    """db/slotted-lan-schedule"""
    rates = np.array([0.1, 0.2, 0.4])

    def station(rate, share):
        return qt.SlottedQueue(rate, share, timing="early").mean_number

    shares, number = best_shares(lambda shares: sum(map(station, rates, shares)), rates)
    assert shares == approx([0.17563673852, 0.300848984693, 0.523514276788], rel=1e-5)
    assert number / rates.sum() == approx(6.7421767999, rel=1e-9)


NOISE = 1 / (2 * scipy.special.erfcinv(2e-3) ** 2)  # one bit in 1,000 is wrong at 1 Mbit/s


def noisy_frame(speed):
    """Bit by bit: one bit is wrong, or the frame ends whole, or it goes on."""
    wrong = math.erfc(math.sqrt(1 / (2 * NOISE * speed))) / 2
    bit = {"spoilt": wrong, "whole": (1 - wrong) * 0.001, "bit": (1 - wrong) * 0.999}
    return qt.DTMC.from_rule("bit", lambda state: bit if state == "bit" else {state: 1})


def survives(speed):
    return noisy_frame(speed).absorption_probabilities("bit")["whole"]


def test_best_speed_of_a_noisy_link():
    """da/link-rate-optimum, da/link-bit-goodput and da/link-arq-delay"""

    def good_bits(speed):  # how a frame ends is independent of when it does
        length = noisy_frame(speed).mean_passage_time("bit", ["whole", "spoilt"])
        return speed * survives(speed) * length / 1000

    speed, goodput = peak(lambda speed: speed * survives(speed), 0.3, 1.2)
    assert [NOISE, speed, goodput] == approx([0.1047171329348, 0.7444034028772, 0.6358486965106])
    assert peak(good_bits, 0.3, 1.2) == approx((0.6577720558414, 0.575188894269))
    assert qt.MM1(300, 1000 * goodput).mean_response == approx(0.00297753128236, rel=1e-9)


def test_retransmissions_into_a_finite_buffer():
    """da/link-finite-buffer"""
    fresh = 300 / (750 * survives(0.75))

    def blocking(load):
        chain = qt.CTMC.from_rule(0, lambda n: {n + 1: load * (n < 3), n - 1: n > 0})
        return chain.probability(3)

    load = scipy.optimize.brentq(lambda load: load * (1 - blocking(load)) - fresh, 0.1, 1)
    assert [blocking(load), load] == approx([0.0686987278774, 0.5066844268695], rel=1e-9)
