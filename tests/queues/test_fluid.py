import math

import mpmath
import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import qtlib as qt
from qtlib import FluidQueue

THREE_STATES = [[-3, 1, 2], [0.5, -1.5, 1], [2, 0, -2]]  # not reversible


def close(value, rel=1e-9):
    return approx(value, rel=rel, abs=0)


def test_one_source():  # db/fluid-onoff
    bucket = FluidQueue.on_off(off_to_on=1.5, on_to_off=3, peak=1.5, drain=1)
    assert [bucket.decay_rate, bucket.prob_empty] == close([4.5, 0.5])
    assert [bucket.mean_content, bucket.mean_delay] == close([0.111111111111, 2 / 9])
    assert 10 * bucket.tail(0) + 2 * bucket.prob_empty == close(6.0)
    assert bucket.tail(100) == close(math.exp(-450) / 2)
    assert list(bucket.tail([-1, 1e9, math.inf])) == [1, 0, 0]
    assert (bucket.prob_full, bucket.blocking) == (0, 0)


def test_busy_period():  # db/fluid-busy-period
    bucket = FluidQueue.on_off(1.5, 3, peak=1.5, drain=1)
    assert [bucket.mean_busy_period, bucket.mean_idle_period] == close([2 / 3, 1 / 1.5])
    assert bucket.busy_period_laplace([0, 1, 2]) == close([1, 0.627718676731, 0.468871125851])


def test_the_slope_of_the_transform_is_the_mean_busy_period():
    queue = FluidQueue(THREE_STATES, [-2, 0, 1])
    # Differences over five steps, extrapolated to a step of 0.
    steps = 2e-4 * np.arange(1, 6)
    slope = (1 - queue.busy_period_laplace(steps)) / steps @ [5, -10, 10, -5, 1]
    assert slope == close(queue.mean_busy_period)


def test_bucket_fed_by_mm1():  # db/fluid-mm1-driven
    moves = np.diag([1.0] * 60, 1) + np.diag([3.0] * 60, -1)
    bucket = FluidQueue(moves - np.diag(moves.sum(axis=1)), [-1] + [0.5] * 60)
    assert [bucket.mean_content, *bucket.tail([0, 1])] == close([0.25, 0.5, 0.07193424391])


def test_finite_buffer():  # db/fluid-finite
    bucket = FluidQueue.on_off(1, 2, peak=2.5, drain=1, capacity=2)
    assert [bucket.prob_empty, bucket.prob_full] == close([0.271030403285, 0.0695758244125])
    assert [bucket.blocking, bucket.mean_content] == close([0.125236483943, 0.72581647748])
    assert bucket.tail([2 - 1e-12, 2]) == close([bucket.prob_full, 0])


def test_ten_sources():  # db/fluid-10-sources
    link = FluidQueue.on_off(0.4, 1, peak=1, drain=3.5, sources=10)
    assert link.tail([0, 1, 5]) == close([0.604494843725, 0.32424954837, 0.0629177144483])
    assert [link.mean_content, link.decay_rate] == close([1.21230533556, 0.395604395604])


def test_token_bucket():  # db/token-bucket
    # Backlog less tokens, plus the size of the pool, is a fluid queue.
    shaper = FluidQueue.on_off(1.5, 3, peak=3, drain=1.25, capacity=2 + 1)
    backlog = scipy.integrate.quad(shaper.tail, 2, 3)[0]
    expected = [0.0439926554693, 0.160373284321, 0.0869855915578]
    assert [shaper.blocking, shaper.tail(2), backlog] == close(expected)


def anick_mitra_sondhi(sources, up, drain):
    """Exponents and weights of the tail, in closed form, for peak = on_to_off = 1."""
    n, up, c = sources, mpmath.mpf(up), mpmath.mpf(drain)
    modes = []
    for k in range(n // 2 + 1):
        # (z(n/2 − c) + n(1 + up)/2)² = (n/2 − k)² ((z + 1 − up)² + 4 up)
        half, m = mpmath.mpf(n) / 2, mpmath.mpf(n) / 2 - k
        a = m**2 - (half - c) ** 2
        b = 2 * (1 - up) * m**2 - n * (1 + up) * (half - c)
        constant = (1 + up) ** 2 * (m**2 - half**2)
        root = mpmath.sqrt(b**2 - 4 * a * constant) if m else 0
        modes += {z for z in ((root - b) / (2 * a), (-root - b) / (2 * a)) if z < -1e-50}
    # Each eigenvector follows from z φ D = φ Q, going down from the state with all on.
    weights = []
    for z in modes:
        above, here, total = 0, 1, 1
        for k in range(n, 0, -1):
            flow = (z * (k - c) + k + (n - k) * up) * here - (k + 1) * above
            above, here = here, flow / ((n - k + 1) * up)
            total += here
        factor = mpmath.fprod(y / (y - z) for y in modes if y != z)
        weights.append((up / (1 + up)) ** n * factor * total)
    assert len(modes) == n - int(drain)
    return list(zip(modes, weights, strict=True))


@pytest.mark.parametrize("drain", [28.6, 33.3, 50.5, 80.25, 99.5])
def test_a_hundred_sources_keep_ten_digits(drain):
    link, levels = FluidQueue.on_off(0.4, 1, 1, drain, sources=100), [0, 0.01, 0.3, 2]
    with mpmath.workdps(400):
        modes = anick_mitra_sondhi(100, 0.4, drain)
        tail = [float(sum(w * mpmath.exp(z * x) for z, w in modes)) for x in levels]
        mean, decay = float(sum(-w / z for z, w in modes)), float(-max(modes)[0])
    assert link.tail(levels) == close(tail, rel=1e-10)
    assert [link.mean_content, link.decay_rate] == close([mean, decay], rel=1e-10)


@pytest.mark.parametrize("load", [1e-9, 1e-3, 0.5, 1 - 1e-6])
def test_from_light_load_to_saturation(load):
    up = load / (2 - load)
    bucket = FluidQueue.on_off(up, 1, peak=2, drain=1)
    decay, busy = 1 - up, 2 * up / (1 + up)
    assert [bucket.decay_rate, bucket.prob_empty] == close([decay, decay / (1 + up)])
    assert bucket.mean_content == close(busy / decay)
    for k in (1, 3, 100):
        assert bucket.tail(k / decay) == close(busy * math.exp(-k))


@pytest.mark.parametrize("sources", [10, 100])
def test_many_sources_near_saturation(sources):
    drain = sources * 0.4 / 1.4 / (1 - 1e-6)
    link = FluidQueue.on_off(0.4, 1, 1, drain, sources)
    with mpmath.workdps(400):
        modes = anick_mitra_sondhi(sources, 0.4, drain)
        mean, decay = float(sum(-w / z for z, w in modes)), float(-max(modes)[0])
        levels = [0, 3 / decay, 600 / decay]
        tail = [float(sum(w * mpmath.exp(z * x) for z, w in modes)) for x in levels]
    assert link.tail(levels) == close(tail, rel=1e-10)
    assert [link.mean_content, link.decay_rate] == close([mean, decay], rel=1e-10)


def spectral_solution(generator, drifts, capacity):
    """Exponents and weights of the tail in a finite buffer, by eigenvectors in mpmath."""
    size, moves = len(drifts), mpmath.matrix(generator.tolist())
    for i in range(size):
        moves[i, i] -= sum(moves[i, :])
    exponents, vectors = mpmath.eig(mpmath.diag(drifts.tolist()) ** -1 * moves.T)
    still = vectors[:, min(range(size), key=lambda k: abs(exponents[k]))]
    # Each mode is measured from the end at which it is largest.
    origins = [capacity * (z.real > 0) for z in exponents]
    edges, given = mpmath.matrix(size), mpmath.matrix(size, 1)
    for i, fills in enumerate((drifts > 0).tolist()):
        given[i] = fills * still[i] / sum(still)
        for k, z in enumerate(exponents):
            edges[i, k] = vectors[i, k] * mpmath.exp(z * (capacity * (not fills) - origins[k]))
    weights = mpmath.lu_solve(edges, given)
    return [(z, origins[k], weights[k] * sum(vectors[:, k])) for k, z in enumerate(exponents)]


@pytest.mark.parametrize("load", [1 - 1e-6, 1 + 1e-6])
@pytest.mark.parametrize("seed", range(4))
def test_a_stiff_chain_and_a_large_buffer_near_saturation(seed, load):
    rng = np.random.default_rng(seed)
    moves, inflows = rng.lognormal(0, 4, (5, 5)) * (1 - np.eye(5)), rng.random(5)
    generator = moves - np.diag(moves.sum(axis=1))
    drifts = inflows - qt.CTMC(generator).stationary @ inflows / load
    with mpmath.workdps(90):
        decay = float(sorted(abs(z) for z, _, _ in spectral_solution(generator, drifts, 1))[1])
        capacity = 30 / decay
        modes = spectral_solution(generator, drifts, capacity)
        tail = [
            sum(w * mpmath.exp(z * (mpmath.mpf(x) - origin)) for z, origin, w in modes).real
            for x in (0, capacity / 2, capacity)
        ]
        expected = [float(1 - tail[0]), float(tail[1]), float(tail[2])]
    queue = FluidQueue(generator, drifts, capacity)
    assert [queue.prob_empty, queue.tail(capacity / 2), queue.prob_full] == close(expected)
    if load < 1:
        assert queue.decay_rate == close(decay)


@pytest.mark.parametrize("capacity", [1e-6, 1, 1e6])
def test_a_mean_drift_of_zero_gives_a_uniform_content(capacity):
    bucket = FluidQueue([[-1, 1], [1, -1]], [-1, 1], capacity)
    atom = 1 / (2 + 2 * capacity)
    assert [bucket.prob_empty, bucket.prob_full] == close([atom, atom])
    assert bucket.tail(capacity / 4) == close(atom + 0.75 * (1 - 2 * atom))
    assert bucket.mean_content == close(capacity / 2)


def test_zero_drift_agrees_with_a_fine_grid_of_levels():
    def grid_mean(steps, capacity=2.0, drifts=(-2, 0, 1)):
        def rule(state):
            level, phase = state
            yield from (((level, j), q) for j, q in enumerate(THREE_STATES[phase]) if q > 0)
            target = min(max(level + int(np.sign(drifts[phase])), 0), steps)
            yield (target, phase), abs(drifts[phase]) * steps / capacity

        return qt.CTMC.from_rule((0, 0), rule).mean(lambda s: s[0] * capacity / steps)

    # The grid's error is a power series in its spacing: extrapolate to a spacing of 0.
    steps = np.array([25, 50, 100, 200, 400, 800])
    extrapolated = np.polyfit(25 / steps, [grid_mean(n) for n in steps.tolist()], 5)[-1]
    assert FluidQueue(THREE_STATES, [-2, 0, 1], 2).mean_content == close(extrapolated)


def test_zero_drift_is_the_limit_from_either_side():
    tails = [FluidQueue(THREE_STATES, [-2, d, 1]).tail(0.5) for d in (-1e-11, 0, 1e-11)]
    assert tails == close([tails[1]] * 3)
    rounded = FluidQueue.on_off(1, 4, peak=0.1, drain=0.3, sources=5)
    assert rounded.prob_empty == close(FluidQueue.on_off(1, 4, 1, 3, sources=5).prob_empty)


@given(st.integers(0, 10**6), st.integers(2, 6), st.floats(0.01, 100))
def test_fluid_is_conserved_and_a_mirrored_buffer_is_upside_down(seed, size, capacity):
    rng = np.random.default_rng(seed)
    moves = rng.lognormal(0, 2, (size, size))
    generator = moves - np.diag(moves.sum(axis=1))
    drifts = np.append(rng.integers(-2, 3, size - 1), rng.choice([-1, 1]))
    queue = FluidQueue(generator, drifts, capacity, drain=rng.uniform(2, 3, size))
    mirror = FluidQueue(generator, -drifts, capacity)
    assert queue.throughput + queue.loss_rate == close(queue.stationary @ (drifts + queue.drain))
    assert queue.prob_full == approx(mirror.prob_empty, rel=1e-9, abs=1e-280)
    assert queue.mean_content + mirror.mean_content == close(capacity)
    assert queue.tail(capacity / 3) + mirror.tail(2 * capacity / 3) == close(1)


def test_effective_bandwidth_adds_up_and_meets_the_drain():
    link = FluidQueue.on_off(0.4, 1, peak=2, drain=70, sources=100)
    decays = [1e-9, 1e-3, 0.1, 1, 50]
    with mpmath.workdps(50):
        up, exact = mpmath.mpf(0.4), []
        for decay in map(mpmath.mpf, decays):
            b = 2 * decay - up - 1
            exact.append(float(100 * (b + mpmath.sqrt(b**2 + 8 * up * decay)) / (2 * decay)))
    assert link.effective_bandwidth(decays) == close(exact)
    assert link.effective_bandwidth(link.decay_rate) == close(70)
    queue = FluidQueue(THREE_STATES, [-2, 0, 1])
    assert math.log(queue.tail(40) / queue.tail(41)) == close(queue.decay_rate)


def test_buffers_that_never_fill_or_never_drain():
    idle = FluidQueue.on_off(1, 1, peak=1, drain=1)
    assert (idle.mean_content, idle.prob_empty, idle.decay_rate) == (0, 1, math.inf)
    with pytest.raises(ValueError, match="no busy periods"):
        _ = idle.mean_busy_period
    full = FluidQueue([[-1, 1], [1, -1]], [1, 3], capacity=5)
    assert [full.mean_content, full.prob_full, full.loss_rate] == close([5, 1, 2])


def test_a_passing_state_does_not_count():
    queue = FluidQueue([[-1, 1, 0], [0, -1.5, 1.5], [0, 3, -3]], [9, -1, 0.5])
    assert queue.tail_by_state(0) == close([0, 1 / 6, 1 / 3])


def test_a_sample_path_follows_the_drifts_between_its_limits():
    queue = FluidQueue(THREE_STATES, [-2, 0, 1.5], capacity=1)
    times, contents, states = queue.sample_path(200, seed=1)
    assert (times[0], times[-1], contents.min(), contents.max()) == (0, 200, 0, 1)
    drifts, start = queue.drifts[states[:-1]], contents[:-1]
    held = ((start == 0) & (drifts < 0)) | ((start == 1) & (drifts > 0))
    assert np.diff(contents) == approx(np.where(held, 0, drifts) * np.diff(times), abs=1e-11)


def test_overload_is_refused_unless_the_buffer_is_finite():
    with pytest.raises(qt.UnstableError, match="load is 1.5"):
        FluidQueue.on_off(1, 1, peak=3, drain=1)
    with pytest.raises(qt.UnstableError, match="mean drift is 0,"):
        FluidQueue([[-1, 1], [1, -1]], [-1, 1])
    assert FluidQueue.on_off(1, 1, 3, 1, capacity=1e4).blocking == close(1 / 3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"generator": [[-1, 2], [1, -1]]}, "generator is not valid"),
        ({"drifts": [-1, 1, 2]}, "each of the 3 drifts"),
        ({"drifts": [0, 0]}, "drifts must not all be 0"),
        ({"drifts": [-1, math.nan]}, "drifts"),
        ({"drifts": [-1] * 502}, "limit is 501"),
        ({"capacity": 0}, "capacity"),
        ({"drain": 1}, "drain is too small"),
        ({"drain": [2, 2, 2]}, "drain must be one number"),
    ],
)
def test_bad_arguments_are_named(change, cause):
    with pytest.raises(ValueError, match=cause):
        FluidQueue(**{"generator": [[-1, 1], [1, -1]], "drifts": [-2, 1]} | change)


def test_flow_measures_need_the_drain():
    queue = FluidQueue([[-1, 1], [1, -1]], [-2, 1])
    assert "mean_content" in queue._repr_html_() and "mean_delay" not in queue.measures()
    with pytest.raises(ValueError, match="give FluidQueue its drain"):
        _ = queue.mean_delay
