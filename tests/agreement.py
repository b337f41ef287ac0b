"""The comparison of a station's formulas with a long simulation of it."""

from pytest import approx

import qtlib as qt


def assert_agrees_with_simulation(queue, customers):
    run = qt.simulate(queue, customers=customers, seed=1)
    pairs = [(getattr(run, name), value) for name, value in queue.measures().items()]
    for law in ("pmf", "wait_cdf", "response_cdf"):
        pairs += [(getattr(run, law)(x), getattr(queue, law)(x)) for x in (1, 4)]
    for estimate, exact in pairs:  # 2.5 half-widths are five standard errors
        assert estimate.value == approx(exact, abs=2.5 * estimate.half_width), (estimate, exact)
        assert estimate.half_width <= 0.05 * exact, (estimate, exact)
