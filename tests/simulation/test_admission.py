"""Admission rules and buckets, on exact traces and against their bounds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qtlib as qt
from qtlib import RED, Deterministic, LeakyBucket, Queue, Threshold, TokenBucket, police, shape


def admitted(arrivals, **options):
    run = qt.simulate(Queue(arrivals, Deterministic(10), **options), seed=1, records=True)
    return run.records.admitted.astype(int).tolist()


def test_a_threshold_counts_everyone_and_a_class_buffer_only_its_own():
    times = [[0, 2, 4, 6], [1, 3, 5]]
    assert admitted(times, admission=[None, Threshold(2)]) == [1, 1, 1, 0, 1, 0, 1]
    assert admitted(times, capacity=[3, 2]) == [1, 1, 1, 1, 1, 0, 0]


def test_red_follows_the_average_and_not_the_backlog():
    # They find 0, 1, 2, 3, 3, 0, 1, so the average is 0, 0.5, 1.25, 2.1, 2.6, 1.3, 1.1.
    times = [0, 1, 2, 3, 4, 50, 51]
    assert admitted(times, admission=RED(2, 2, weight=0.5)) == [1, 1, 1, 0, 0, 1, 1]
    # Here they find 0, 1, 2, 2, 2, 0, 0. The sixth is dropped at an empty queue: 0.91.
    assert admitted(times, admission=RED(0.8, 0.8, weight=0.5)) == [1, 1, 0, 0, 0, 0, 1]


def test_red_drops_with_the_probability_on_its_curve():
    rule = RED(low=2, high=8, max_drop=0.4, weight=0.1)
    queue = Queue(qt.Exponential(1.2), qt.Exponential(1), admission=rule)
    records = qt.simulate(queue, 100_000, seed=1, warmup=0, records=True).records
    average = np.zeros(len(records))
    for i, found in enumerate(records.found):
        average[i] = 0.9 * average[i - 1] + 0.1 * found
    assert records.admitted[average < 2].all() and not records.admitted[average > 8].any()
    ramp = (average > 2) & (average < 8)
    chance = 0.4 * (average[ramp] - 2) / 6
    assert abs(np.sum(~records.admitted[ramp]) - chance.sum()) < 4 * chance.sum() ** 0.5


def test_one_bucket_polices_all_classes_and_a_list_polices_each():
    times, bucket = [[0, 2], [1, 3]], TokenBucket(rate=0.5, depth=1)
    assert admitted(times, admission=bucket) == [1, 0, 1, 0]
    assert admitted(times, admission=[bucket, bucket]) == [1, 1, 1, 1]


def test_buckets_by_hand():
    times, sizes = [0, 1, 2, 10], [4, 3, 1, 4]
    assert police(TokenBucket(1, 4), times, sizes).tolist() == [True, False, True, True]
    assert shape(TokenBucket(1, 4), times, sizes).tolist() == [0, 3, 4, 10]
    assert_array_equal(shape(LeakyBucket(1, 4), times, sizes), [4, np.nan, 5, 14])


def test_traffic_at_exactly_the_token_rate_conforms():
    bucket = TokenBucket(rate=1 / 0.3, depth=1)
    assert police(bucket, 0.3 * np.arange(100_000)).all()
    queue = Queue(Deterministic(0.3), Deterministic(0.1), admission=bucket)
    assert qt.simulate(queue).blocking.value == 0


def test_shaped_traffic_keeps_to_the_bounds_of_network_calculus():
    rng, bucket = np.random.default_rng(1), TokenBucket(rate=1.2, depth=5)
    times, sizes = np.cumsum(rng.exponential(1, 20_000)), rng.uniform(0, 2, 20_000)
    released = shape(bucket, times, sizes)
    assert np.all(released >= times) and np.any(released > times + 5)
    assert police(bucket, released, sizes).all()
    link = qt.simulate(Queue(released, sizes / 2), records=True)
    assert 0.9 * 5 / 2 < link.records.response.max() <= 5 / 2  # depth over link speed


def test_a_leaky_bucket_is_a_queue_with_constant_service():
    times = np.cumsum(np.random.default_rng(1).exponential(0.5, 5000))
    queue = qt.simulate(Queue(times, Deterministic(0.5), capacity=4), records=True)
    assert_allclose(shape(LeakyBucket(2, 4), times), queue.records.departure)
    assert admitted(times, admission=LeakyBucket(2, 4)) == queue.records.admitted.tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RED(5, 3), "low"),
        (lambda: RED(1, 3, weight=0), "weight"),
        (lambda: Threshold(1.5), "limit"),
        (lambda: TokenBucket(0, 1), "rate"),
        (lambda: shape(TokenBucket(1, 2), [0], [3]), "for ever"),
        (lambda: shape(TokenBucket(1, 2), [1, 0]), "increasing"),
        (lambda: police(TokenBucket(1, 2), [0, 1], [1]), "sizes"),
        (lambda: police(Threshold(1), [0]), "bucket"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
