"""Times the flat solver's default method beside quantecon and Storm, at tolerance 1e-6 on one thread.

No time includes building the model. Arguments choose cases by name; `scaling` needs 2 GB.
"""

import timing  # isort: skip

import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from quantecon.markov import DiscreteDP

import dot500pro
import storm
from dot500pro import Flat, Floats

# quantecon's methods, with the sweeps of modified policy iteration.
HOWARD, VALUE_ITERATION = ("pi", 0), ("vi", 0)
FAST_MIXING = [("mpi", 5), ("mpi", 10), ("mpi", 20), ("mpi", 50), VALUE_ITERATION]
SLOW_MIXING = [("mpi", 100), ("mpi", 500), HOWARD]


def garnet(states: int = 100_000, actions: int = 10, successors: int = 10) -> Flat:
    """Random rewards, and random probabilities on distinct random next states."""
    rng, pairs = np.random.default_rng(0), states * actions
    columns = np.sort(rng.integers(0, states - successors + 1, (pairs, successors)), 1) + np.arange(successors)
    weights = rng.dirichlet(np.ones(successors), pairs)
    matrix = sp.csr_matrix((weights.ravel(), columns.ravel(), successors * np.arange(pairs + 1)), shape=(pairs, states))
    return Flat(actions * np.arange(states + 1), matrix, rng.random(pairs))


def from_outcomes(following: Any, chances: Any, rewards: Floats) -> Flat:
    """A model from arrays by state, action and outcome."""
    states, actions, outcomes = following.shape
    rows = np.repeat(np.arange(states * actions), outcomes)
    weights = np.broadcast_to(chances, following.shape).ravel()
    matrix = sp.csr_matrix((weights, (rows, following.ravel())), shape=(states * actions, states))
    matrix.eliminate_zeros()
    return Flat(actions * np.arange(states + 1), matrix, rewards.ravel())


def forest(ages: int = 100_000) -> Flat:
    """Wait (action 0) and risk a fire one year in ten, or cut."""
    following, rewards = np.zeros((ages, 2, 2), int), np.zeros((ages, 2))
    following[:, 0, 1] = np.minimum(np.arange(ages) + 1, ages - 1)
    rewards[1:, 1], rewards[-1] = 1, (4, 2)
    return from_outcomes(following, [[0.1, 0.9], [1, 0]], rewards)


def grid(side: int = 200) -> Flat:
    """The shortest way to a corner, where one step in five slips sideways."""
    row, column = np.divmod(np.arange(side * side), side)
    ways = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    cells = np.stack(
        [(row + down).clip(0, side - 1) * side + (column + right).clip(0, side - 1) for down, right in ways], 1
    )
    following, rewards = cells[:, np.add.outer(np.arange(4), [0, 1, 3]) % 4], -np.ones((side * side, 4))
    following[0], rewards[0] = 0, 0
    return from_outcomes(following, [0.8, 0.1, 0.1], rewards)


def queue(places: int = 20_000) -> Flat:
    """A queue with three rates of service, the faster the dearer."""
    length, rates = np.arange(places)[:, None], np.array([0.25, 0.3, 0.35])
    following = np.repeat((length + [1, -1, 0]).clip(0, places - 1)[:, None], 3, 1)
    chances = np.stack([np.full(3, 0.3), rates, 0.7 - rates], 1)
    return from_outcomes(following, chances, -0.001 * length - 10 * rates**2)


def quantecon_best(model: Flat, discount: float, methods: list[tuple[str, int]]) -> tuple[str, Floats, float]:
    """The name, values and seconds of the fastest of `methods`."""
    states = np.repeat(np.arange(len(model.first) - 1), np.diff(model.first))
    actions = np.arange(len(states)) - model.first[states]
    problem = DiscreteDP(model.rewards, model.transitions, discount, states, actions)
    problem.solve("mpi", max_iter=2)  # compiles its kernels

    def run(method: tuple[str, int]) -> tuple[Any, float]:
        return timing.timed(lambda: problem.solve(method[0], epsilon=1e-6, max_iter=10**6, k=method[1]))

    runs = {method: run(method) for method in methods}
    best = min(runs, key=lambda method: runs[method][1])
    result, seconds = runs[best]
    if seconds < 1:
        seconds = min(seconds, run(best)[1], run(best)[1])
    return f"quantecon {best[0]} {best[1] or ''}", result.v, seconds


def save(model: Flat, folder: Path) -> None:
    matrix = model.transitions
    arrays = {"first": model.first, "rewards": model.rewards}
    for name, array in (arrays | {"starts": matrix.indptr, "columns": matrix.indices, "weights": matrix.data}).items():
        array.astype("<f8").tofile(folder / name)


def compare(program: Path, name: str, model: Flat, discount: float | None, methods: list[tuple[str, int]]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        save(model, Path(folder))
        ours = timing.run(program, folder, discount or "average")
        answers = np.fromfile(Path(folder) / "answers", "<f8")
    if discount:
        peer, values, seconds = quantecon_best(model, discount, methods)
        apart = np.abs(values - answers).max()
    else:
        peer, (gain, seconds) = "Storm", timing.timed(storm.solver(model))
        apart = abs(gain - answers[0])
    print(
        f"{name:14}{len(answers):9,}{ours['seconds']:9.4f}{ours['error_bound']:9.1e}  {peer:18}{seconds:8.3f}"
        f"{seconds / ours['seconds']:7.1f}{apart:9.1e}  {ours['status']}, {ours['iterations']} passes",
        flush=True,
    )


def scaling(program: Path) -> None:
    print("Garnet states  transitions  build, s  solve, s  peak MB")
    for states in (100_000, 1_000_000):
        ours = timing.run(program, states, 0.99)
        print(
            f"{states:13,}{ours['transitions']:13,}{ours['build_seconds']:10.2f}{ours['seconds']:10.3f}"
            f"{ours['peak_mb'] or float('nan'):9.0f}"
        )


CASES: dict[str, tuple[Callable[[], Flat], float | None, list[tuple[str, int]]]] = {
    "garnet": (garnet, 0.99, FAST_MIXING),
    "forest": (forest, 0.99, [*FAST_MIXING, HOWARD]),
    "dot1": (partial(dot500pro.flat, 1), 0.999, SLOW_MIXING),
    "dot2": (partial(dot500pro.flat, 2), 0.999, SLOW_MIXING[:2]),
    "grid": (grid, 0.999, [("mpi", 20), ("mpi", 100), VALUE_ITERATION]),
    "queue": (queue, 0.999, SLOW_MIXING),
    "dot1-average": (partial(dot500pro.flat, 1), None, []),
    "dot2-average": (partial(dot500pro.flat, 2), None, []),
}


def main() -> None:
    program, chosen = timing.build("time_mdp"), sys.argv[1:] or [*CASES, "scaling"]
    print("model            states  ours, s    bound  peer               peer, s  ratio    apart")
    for name in chosen:
        if name == "scaling":
            scaling(program)
        else:
            make, discount, methods = CASES[name]
            compare(program, name, make(), discount, methods)


if __name__ == "__main__":
    main()
