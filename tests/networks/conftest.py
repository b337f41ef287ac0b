import numpy as np
import pytest
import scipy


@pytest.fixture(scope="session")
def full_chain():
    """Solve the balance equations of a chain, with no product form assumed."""

    def solve(start, moves):
        states, index, entries = [start], {start: 0}, []
        for i, state in enumerate(states):
            for target, rate in moves(np.array(state)):
                key = tuple(np.ravel(target).tolist())
                if rate > 0:
                    if key not in index:
                        index[key] = len(states)
                        states.append(key)
                    entries += [(index[key], i, rate), (i, i, -rate)]
        rows, columns, rates = zip(*entries, strict=True)
        balance = scipy.sparse.csc_array((rates, (rows, columns)))
        rest = scipy.sparse.linalg.spsolve(balance[1:, 1:], -balance[1:, [0]].toarray())
        law = np.concatenate([[1], rest])
        return np.array(states), law / law.sum()

    return solve
