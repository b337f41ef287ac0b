"""Elementary reference cases, through qtlib where it has the tool and else from the givens."""

import math

import numpy as np
import scipy
from pytest import approx

import qtlib as qt


def reference(*values):
    return approx(list(values), rel=1e-10, abs=0)


def shared_birthday(people):
    return 1 - math.prod(1 - others / 365 for others in range(people))


def test_bayes():
    """za/bayes-medical-test"""
    found = [0.99 * ill / (0.99 * ill + 0.02 * (1 - ill)) for ill in (0.0001, 0.3)]
    assert found == reference(0.004926108374384, 0.9549839228296)


def test_birthdays():
    """za/birthday, zb/birthday"""
    assert [shared_birthday(people) for people in (2, 5, 10, 23, 70)] == reference(
        0.002739726027397,
        0.02713557369979,
        0.1169481777111,
        0.507297234324,
        0.9991595759652,
    )
    assert [shared_birthday(50)] == reference(0.970373579578)


def test_three_links():
    """zb/three-links"""
    times, errors = np.array([1, 2, 3]), np.array([0.2, 0.3, 0.1])
    assert [np.mean((times == 2) * (1 - errors))] == reference(0.2333333333333)


def test_roulette():
    """za/roulette-mean"""
    payout = qt.Empirical([0, 2], [20 / 38, 18 / 38])
    assert [payout.mean - 1] == reference(-0.05263157894737)


def test_doubling_the_stake():
    """za/martingale-limit, za/martingale-gain-per-game"""
    games = lost = 0
    while lost + 2**games <= 10_000:
        games, lost = games + 1, lost + 2**games
    assert [games, lost] == [13, 8191]
    # A round ends with a win of 1 or with ruin: divide its mean gain by its mean length.
    ruin, length = (20 / 38) ** games, sum((20 / 38) ** k for k in range(games))
    assert [(1 - ruin - ruin * lost) / length] == reference(-0.4491683201235)


def test_insurance():
    """za/total-variance-insurance, za/clt-insurance-tails, za/insurance-cv"""
    cost = scipy.stats.gamma((3000 / 4000) ** 2, scale=4000**2 / 3000)
    claim = qt.Mixture([0.96, 0.04], [qt.Deterministic(0), cost])
    assert [claim.mean, claim.variance, math.sqrt(claim.variance)] == reference(
        120.0, 985600.0, 992.7738916793
    )
    policies = np.array([1000, 10_000])
    spread = np.sqrt(policies * claim.variance) / (policies * (200 - claim.mean))
    assert list(spread) == reference(0.392428337407, 0.1240967364599)
    tails = [scipy.special.ndtr(-drop / cv) for cv in spread for drop in (1, 0.5)]
    assert tails == reference(
        0.005413460638566, 0.1013108038562, 3.870364995873e-16, 2.799363468365e-05
    )


def test_three_sigma_link():
    """za/link-dimensioning-3sigma"""
    counts, peaks = np.array([20, 80]), np.array([10, 1])
    laws = [qt.Empirical([0, 10], [0.9, 0.1]), qt.Empirical([0, 1], [0.95, 0.05])]
    mean, variance = counts @ [(law.mean, law.variance) for law in laws]
    assert [min(counts @ peaks, mean + 3 * math.sqrt(variance))] == reference(64.6718575922)


def test_dice():
    """da/dice-convolution, da/dice-pgf-variance"""
    faces = [0.25, 0.1, 0.3, 0.18, 0.05, 0.12]
    die = qt.Empirical(range(6), faces)
    assert [die.mean, die.variance] == reference(2.04, 2.5584)
    assert list(np.convolve(faces, faces)) == reference(
        0.0625, 0.05, 0.16, 0.15, 0.151, 0.178, 0.0864, 0.09, 0.0457, 0.012, 0.0144
    )
    generating = np.polynomial.Polynomial(faces) ** 2
    mean, factorial = generating.deriv()(1), generating.deriv(2)(1)
    assert [mean, factorial + mean - mean**2] == reference(4.08, 5.1168)


def test_waiting_for_a_train():
    """zb/train-wait"""
    gap = qt.Exponential(1 / 10)
    assert [gap.tail(5), gap.cdf(5), gap.cdf(4), gap.cdf(9) - gap.cdf(5)] == reference(
        0.6065306597126, 0.3934693402874, 0.3296799539644, 0.199960999972
    )


def test_inspection_paradox():
    """zb/inspection-paradox"""
    gap = qt.Exponential(1 / 20)
    covering = gap.moment(2) / gap.mean
    assert [covering / 2, covering] == reference(20.0, 40.0)


def test_traffic_in_erlangs():
    """za/offered-traffic, zb/pbx-load, za/traffic-volume"""

    def erlangs(calls_per_hour, minutes):
        return qt.MMc(calls_per_hour / 60, 1 / minutes, math.inf).mean_number

    assert [erlangs(100 * 1, 3), erlangs(300 * 1.5, 2.5)] == reference(5.0, 18.75)
    load = erlangs(120 / 3, 3)
    assert [load * 3 * 60, load * 3, load] == reference(360, 6.0, 2.0)


def test_bits_to_service_rate():
    """za/bitrate-to-service-rate, zb/channel-utilisation"""
    message_bits = 20e6 * 8
    assert [8e9 / message_bits] == reference(50.0)
    service = qt.Empirical(np.array([48, 480]) / 9600, [0.2, 0.8])
    assert [service.mean, qt.MG1(15, service).utilization] == reference(0.041, 0.615)


def test_flow_conservation():
    """zb/flow-conservation"""
    flows = np.linalg.inv(np.eye(2) - np.transpose([[0, 1], [0.5, 0]]))
    assert list(flows.ravel()) == reference(2.0, 1.0, 2.0, 2.0)


def test_littles_law():
    """za/little-finite-buffer, da/little-restaurant"""
    service_rate, throughput = 1 / (0.1 * 8), 1 * (1 - 0.02)
    found = [service_rate, throughput / service_rate, throughput, throughput * 0.1 * 8]
    assert found == reference(1.25, 0.784, 0.98, 0.784)
    diners = 100 * (1 - 0.1) * 40 / 60
    assert [diners, diners * 1.2] == reference(60.0, 72.0)


def test_least_blocking_with_one_waiting_place():
    """za/mg12-blocking-infeasible"""
    nobody_comes = qt.Deterministic(1).laplace(1)
    assert [1 - 1 / (1 + nobody_comes)] == reference(0.26894142137)


def test_mm1_means():
    """za/mm1-fast-router, zb/fast-food"""
    router = qt.MM1(2e6, 10.5e9 / (625 * 8))
    assert [router.utilization, router.mean_number, router.mean_response] == reference(
        0.952380952381, 20.0, 1e-05
    )
    till = qt.MM1(100 / 60, 120 / 60)
    found = [till.mean_response, till.mean_wait, till.mean_number, till.utilization]
    assert found == reference(3.0, 2.5, 5.0, 0.8333333333333)


def test_mm1_multiplexing():
    """za/mm1-tdma-vs-fmux: with packets of 1,000 bits, 1,000 a second make 1 Mb/s"""
    apart = 100 * qt.MM1.min_service_rate(1000, response=0.05) / 1000
    shared = qt.MM1.min_service_rate(100 * 1000, response=0.05) / 1000
    assert [apart, shared, apart - shared] == reference(102.0, 100.02, 1.98)


def test_mm1_clinic():
    """zb/clinic-basic, zb/clinic-more-than-5, zb/clinic-threshold"""
    clinic = qt.MM1(1 / 18, 1 / 7)
    at_least_5, over_5 = 1 - np.cumsum(clinic.pmf(range(6)))[-2:]
    found = [
        clinic.prob_wait,
        clinic.mean_queue_length,
        at_least_5,
        1 - clinic.wait_cdf(10),
    ]
    assert found == reference(0.3888888888889, 0.2474747474747, 0.008894625649884, 0.1624349797569)
    assert [over_5] == reference(0.003459021086066)
    assert [qt.MM1.max_arrival_rate(1 / 7, response=7 + 7)] == reference(0.07142857142857)


def test_mm1_races():
    """da/mm1-race-holding"""
    queue, either = qt.MM1(3, 5), qt.Exponential(3 + 5)
    quiet = queue.pmf(0) * qt.Exponential(3).tail(0.1) + queue.utilization * either.tail(0.1)
    assert [3 * either.mean, qt.Erlang(3, 5).mean + 0.4, quiet] == reference(
        0.375, 1.0, 0.565924666743
    )


def test_mm1_distributions():
    """da/mm1-distributions"""
    queue, n = qt.MM1(10, 15), np.arange(200)
    found = [queue.mean_number, queue.pmf(n) @ (n - queue.mean_number) ** 2]
    found += [queue.mean_response, queue.mean_wait]
    assert [*found, queue.response_cdf(0.25), queue.wait_cdf(0.25)] == reference(
        2.0, 6.0, 0.2, 0.1333333333333, 0.7134952031398, 0.8089968020932
    )


def test_mm1_output():
    """da/mm1-off-time-cdf, da/mm1-service-start-scv"""
    rho = qt.MM1(1, 4).utilization
    off = qt.Mixture([rho, 1 - rho], [qt.Deterministic(0), qt.Exponential(1)])
    assert [off.cdf(0.5)] == reference(0.5451020052155)
    # With nobody behind, the next start needs both an end of service and an arrival.
    both = [[-5, 1, 4], [0, -4, 0], [0, 0, -1]]
    assert [qt.PhaseType([1 - rho**2, rho**2, 0], both).scv] == reference(0.925)


def test_mm1_busy_period():
    """da/mm1-busy-period"""
    lam, mu, levels = 3, 5, 150
    # It is the time for the number in the system to fall from 1 to 0.
    moves = lam * np.eye(levels, k=1) + mu * np.eye(levels, k=-1) - (lam + mu) * np.eye(levels)
    busy = qt.PhaseType(np.eye(levels)[0], moves)
    found = [
        busy.pdf(0.5),
        busy.laplace(1),
        qt.MM1(lam, mu).mean_busy_period,
        busy.variance,
    ]
    assert found == reference(0.4112917750587, 0.736237384174, 0.5, 1.0)
    up = lam / (lam + mu)
    served = [math.comb(2 * k, k) / (k + 1) * up**k * (1 - up) ** (k + 1) for k in range(3)]
    assert served == reference(0.625, 0.146484375, 0.06866455078125)


def test_next_event_in_a_loss_system():
    """za/mm44-next-event: 3 of 4 servers busy, and blocked arrivals change nothing"""
    arrival, departure = 1, 3 / 3
    event = qt.Exponential(arrival + departure).mean
    leaving = qt.PhaseType([1, 0], [[-arrival - departure, arrival], [0, -4 / 3]]).mean
    assert [1 / arrival, event, arrival * event, departure * event, leaving] == reference(
        1.0, 0.5, 0.5, 0.5, 0.875
    )
