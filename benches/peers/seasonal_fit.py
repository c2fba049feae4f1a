"""Times the quantile fit beside R's quantreg, and the transition fit beside CVXPY with Clarabel.

Needs Rscript with quantreg (Debian: r-cran-quantreg). Windward's times include building its basis;
the peers' leave that out.
"""

import timing  # isort: skip

import subprocess
import tempfile
from pathlib import Path

import cvxpy
import numpy as np
from numpy.typing import NDArray

import seasonal_data
from seasonal_data import DAY_H, YEAR_H, Array, waves

LEVELS = (0.25, 0.5, 0.75)
STATES = len(LEVELS) + 1


def quantreg(file: Path, columns: int, method: str) -> tuple[Array, float]:
    """The loss at each level, and the seconds for all."""
    script = Path(__file__).with_suffix(".R")
    command = ["Rscript", str(script), str(file), str(columns), method, *map(str, LEVELS)]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    losses, seconds = np.loadtxt(lines, unpack=True)
    return losses, float(seconds.sum())


def conic_transitions(states: NDArray[np.int64], pooled_h: int) -> tuple[float, float] | None:
    """The negative log-likelihood with one harmonic of the year, and Clarabel's own seconds; None if it fails.

    Moves within `pooled_h` hours share a term, which makes the program smaller and the answer approximate.
    """
    moves, phases = STATES * states[:-1] + states[1:], np.arange(len(states) - 1) % YEAR_H
    series, likelihood = cvxpy.Variable((STATES**2, 3)), 0
    for move in np.unique(moves):
        seen, counts = np.unique(phases[moves == move] // pooled_h, return_counts=True)
        middles = pooled_h * seen + (pooled_h - 1) / 2
        likelihood += counts / len(moves) @ cvxpy.log(waves(middles, YEAR_H, 1) @ series[int(move)])
    # Equal shares make the matrix doubly stochastic; the last column's sum follows from the others.
    ones, identity = np.ones(STATES), np.eye(STATES)
    sums = np.vstack([np.kron(identity, ones), np.kron(ones, identity)[:-1]])
    constraints = [sums @ series == np.tile([1, 0, 0], (len(sums), 1)), cvxpy.SOC(series[:, 0], series[:, 1:], axis=1)]
    problem = cvxpy.Problem(cvxpy.Maximize(likelihood), constraints)
    try:
        problem.solve(solver="CLARABEL", max_threads=1)
    except cvxpy.SolverError:
        return None
    chances = (np.asarray(series.value)[moves] * waves(phases, YEAR_H, 1)).sum(axis=1)
    return float(-np.log(chances).sum()), float(problem.solver_stats.solve_time)


def main() -> None:
    program, values = timing.build("time_seasonal"), seasonal_data.net_demand()
    hours = np.arange(len(values))
    design = np.einsum("ti,tj->tij", waves(hours, YEAR_H, 2), waves(hours, DAY_H, 2)).reshape(len(hours), -1)
    with tempfile.TemporaryDirectory() as folder:
        ours = timing.run(program, "fit", seasonal_data.write(values, 3600, Path(folder) / "net.csv"))
        table = Path(folder) / "table.bin"
        np.vstack([values, design.T]).tofile(table)
        peers = {method: quantreg(table, 1 + design.shape[1], method) for method in ("pfn", "fn")}
    print(f"Quantiles, Windward: {ours['quantile_seconds']:.3f} s, losses {np.round(ours['losses'], 4).tolist()}")
    for method, (losses, seconds) in peers.items():
        difference = np.abs(losses / ours["losses"] - 1).max()
        ratio = seconds / ours["quantile_seconds"]
        print(f"Quantiles, quantreg {method}: {seconds:.3f} s, ratio {ratio:.1f}, losses differ by {difference:.1e}")

    curves = design @ np.transpose(ours["coefficients"])
    states = (values[:, None] >= curves - 1e-4).sum(axis=1)
    print(f"Transitions, Windward: {ours['transition_seconds']:.3f} s, {ours['negative_log_likelihood']:.4f} nats")
    for name, pooled_h in (("pooled by day", DAY_H), ("hour by hour", 1)):
        outcome = "failed"
        if found := conic_transitions(states, pooled_h):
            outcome = f"{found[1]:.3f} s, ratio {found[1] / ours['transition_seconds']:.1f}, {found[0]:.4f} nats"
        print(f"Transitions, Clarabel {name}: {outcome}")


if __name__ == "__main__":
    main()
