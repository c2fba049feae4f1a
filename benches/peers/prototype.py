"""A NumPy solver written by hand for the DOT500PRO alone: the fastest peer at high orders.

Unknown columns: 0 hibernating and free to wake, 1 standby, 2 electricity, 3 water. Newton steps come from
a stand-in that adds geometric timers: 4 hibernation, 5 contaminated standby, 6 contaminated electricity.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse.linalg import LinearOperator, gmres

from dot500pro import BINS, CONTAMINATION, HIBERNATION, RINSE_COST, START_COST, Floats, mode_revenue, wind_chain

LEAK = np.array([0, 0, 0, 0, 1 / (HIBERNATION + 1), 1 / CONTAMINATION, 1 / CONTAMINATION])
LEAKS_TO = np.array([0, 0, 0, 0, 0, 1, 2])
SAMPLED_TIMER, SMOOTHING_SWEEPS = 30, 4


class Reduced:
    """The model of one order, with its timers eliminated."""

    def __init__(self, order: int) -> None:
        self.chain = wind_chain(order)
        self.size, wind, law = len(self.chain.codes), self.chain.transitions, self.chain.law
        self.revenue = np.ascontiguousarray((wind @ mode_revenue(self.chain.speed)).T)
        self.options: list[tuple[list[int], list[Floats]]] = []
        newest = self.chain.codes // BINS ** (order - 1)
        lump = sp.csr_matrix((np.ones(self.size), newest, np.arange(self.size + 1)))
        shares = lump.T.multiply(law / np.bincount(newest, law)[newest])
        self.up, self.wind_up, self.down = (
            sp.kron(part, sp.identity(7), "csr") for part in (lump, wind @ lump, shares)
        )

    def residual(self, values: Floats, gain: float) -> Floats:
        wind, revenue, most = self.chain.transitions, self.revenue - gain, np.maximum
        ahead = (wind @ values).T + revenue[:4]
        asleep = ahead[0]
        for _ in range(HIBERNATION):
            asleep = wind @ asleep + revenue[0]
        rinse_idle, rinse_running = ahead[1] - RINSE_COST, ahead[2] - RINSE_COST
        idle, running, leave = rinse_idle, rinse_running, most(rinse_running, ahead[3])
        for timer in reversed(range(CONTAMINATION)):
            to_idle, to_running = wind @ idle + revenue[4], wind @ running + revenue[5]
            idle = most(most(to_idle, to_running - START_COST), rinse_idle)
            running = most(most(to_idle, to_running), leave)
            if timer == SAMPLED_TIMER:
                dirty = [
                    ([5, 6, 1], [to_idle, to_running - START_COST, rinse_idle]),
                    ([6, 5, 3, 2], [to_running, to_idle, ahead[3], rinse_running]),
                ]
        self.options = [
            ([0, 1], [ahead[0], ahead[1]]),
            ([1, 4, 2], [ahead[1], asleep, ahead[2] - START_COST]),
            ([2, 1, 3], [ahead[2], ahead[1], ahead[3]]),
            ([3, 6], [ahead[3], wind @ running + revenue[5]]),
            ([4], [asleep]),
            *dirty,
        ]
        return np.asarray(np.stack([most.reduce(worth) for _, worth in self.options[:4]], 1) - values)

    def correction(self, residual: Floats) -> tuple[Floats, float]:
        size, unknowns = self.size, 7 * self.size
        chosen = np.stack([np.array(to)[np.argmax(worth, 0)] for to, worth in self.options], 1)
        base = 7 * np.arange(size)[:, None]
        columns = np.stack([base + chosen, base + LEAKS_TO], 2).ravel()
        entries = np.tile(np.stack([1 - LEAK, LEAK], 1).ravel(), size)
        policy = sp.csr_matrix((entries, columns, 2 * np.arange(unknowns + 1)), (unknowns, unknowns))
        policy.eliminate_zeros()
        weights = np.repeat(self.chain.law / 7, 7)
        factors = lu_factor(np.eye(7 * BINS) - (self.down @ policy @ self.wind_up).toarray() + self.up.T @ weights)

        def apply(guess: Floats) -> Floats:
            moved = policy @ (self.chain.transitions @ guess.reshape(size, 7)).ravel()
            return np.asarray(guess - moved + weights @ guess)

        def precondition(right: Floats) -> Floats:
            guess: Floats = self.up @ lu_solve(factors, self.down @ right)
            for _ in range(SMOOTHING_SWEEPS):
                guess += right - apply(guess)
            return guess

        operator = LinearOperator((unknowns, unknowns), lambda right: apply(precondition(right)), dtype=float)
        padded = np.hstack([residual, np.zeros((size, 3))]).ravel()
        step = precondition(gmres(operator, padded, rtol=0.05, restart=20, maxiter=2)[0])
        return step.reshape(size, 7)[:, :4], float(weights @ step)

    def warm_up(self) -> tuple[Floats, float]:
        """Plain passes, until the policy has one recurrent class."""
        values, gain = np.zeros((self.size, 4)), float(self.chain.law @ self.revenue[:4].max(0))
        for _ in range(100):
            residual = self.residual(values, gain)
            drift = float(self.chain.law @ residual.mean(1))
            values, gain = values + residual - drift, gain + 0.02 * drift
        return values, gain

    def solve(self, values: Floats, gain: float, tolerance: float) -> tuple[Floats, float]:
        for _ in range(60):
            residual = self.residual(values, gain)
            if max(residual.max(), 0) - min(residual.min(), 0) < tolerance:
                return values, gain
            step, rise = self.correction(residual)
            values, gain = values + step, gain + rise
        raise RuntimeError("the prototype did not converge")


def gains(top_order: int, tolerance: float = 1e-6) -> Iterator[float]:
    """The gain of each order from 1 up, each started from the one below."""
    model = Reduced(1)
    values, gain = model.solve(*model.warm_up(), tolerance)
    yield gain
    for order in range(2, top_order + 1):
        below, model = model.chain.codes, Reduced(order)
        values, gain = model.solve(values[np.searchsorted(below, model.chain.codes // BINS)], gain, tolerance)
        yield gain
