"""Times the turbine's quadratic programs beside OSQP and ProxQP, on one thread.

All three solve the same sequence, each from its own last solution, and factor again only when the model changes.
The peers' times are their own clocks', so Python's overhead is left out. They stop at 1e-6; Windward at 1e-9.
"""

import timing  # isort: skip

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import osqp
from numpy.typing import NDArray
from proxsuite import proxqp
from scipy import sparse

TOLERANCE = 1e-6
Array = NDArray[np.float64]


class Program(NamedTuple):
    """The bounds are the first rows. `is_new` says that the matrices changed."""

    hessian: Array
    rows: Array
    is_new: bool
    gradient: Array
    lower: Array
    upper: Array


def unpack(steps: list[dict[str, Any]]) -> Iterator[Program]:
    size = len(steps[0]["gradient"])
    hessian = rows = np.empty(0)
    for step in steps:
        if step["matrices"]:
            triangle = np.tril(np.reshape(step["matrices"][0], (size, size)))
            hessian = triangle + np.tril(triangle, -1).T
            rows = np.vstack([np.eye(size), np.reshape(step["matrices"][1], (-1, size))])
        lower, upper = np.array(step["limits"]).T.copy()
        yield Program(hessian, rows, bool(step["matrices"]), np.array(step["gradient"]), lower, upper)


def by_osqp(programs: list[Program]) -> Iterator[tuple[Array, float]]:
    solver, first = osqp.OSQP(), programs[0]
    # Each matrix keeps the entries that are ever used, by columns, so that it can be updated in place.
    used = [np.any([getattr(each, name) for each in programs if each.is_new], axis=0) for name in ("hessian", "rows")]
    masks = [np.triu(used[0]), used[1]]

    def entries(program: Program) -> list[Array]:
        return [matrix.T[mask.T] for matrix, mask in zip(program[:2], masks, strict=True)]

    hessian, rows = (sparse.csc_matrix(mask.astype(float)) for mask in masks)
    hessian.data, rows.data = entries(first)
    settings = {"eps_abs": TOLERANCE, "eps_rel": TOLERANCE, "max_iter": 100_000, "check_termination": 5}
    solver.setup(hessian, first.gradient, rows, first.lower, first.upper, verbose=False, **settings)
    for program in programs:
        changed = dict(zip(("Px", "Ax"), entries(program), strict=True)) if program.is_new else {}
        solver.update(q=program.gradient, l=program.lower, u=program.upper, **changed)
        result = solver.solve(raise_error=True)
        yield result.x, result.info.update_time + result.info.solve_time


def by_proxqp(programs: list[Program]) -> Iterator[tuple[Array, float]]:
    first = programs[0]
    solver = proxqp.dense.QP(len(first.gradient), 0, len(first.lower))
    solver.settings.eps_abs = solver.settings.eps_rel = TOLERANCE
    solver.settings.compute_timings = True
    solver.init(first.hessian, first.gradient, None, None, first.rows, first.lower, first.upper)
    solver.solve()
    solver.settings.initial_guess = proxqp.InitialGuess.WARM_START_WITH_PREVIOUS_RESULT
    for program in programs:
        changed = {"H": program.hessian, "C": program.rows, "update_preconditioner": True} if program.is_new else {}
        solver.update(g=program.gradient, l=program.lower, u=program.upper, **changed)
        solver.solve()
        if solver.results.info.status != proxqp.QPSolverOutput.PROXQP_SOLVED:
            raise RuntimeError(f"ProxQP ended with {solver.results.info.status}")
        yield solver.results.x.copy(), 1e-6 * solver.results.info.run_time


def main() -> None:
    timer = timing.build("time_turbine_qp")
    print("apart, ms  programs  at a limit  solver    mean, us  ratio  largest difference")
    for stride in (1, 50):
        ours = timing.run(timer, stride)
        programs = list(unpack(ours["programs"]))
        solutions = np.array([step["solution"] for step in ours["programs"]])
        room = [
            np.minimum(p.rows @ x - p.lower, p.upper - p.rows @ x) for p, x in zip(programs, solutions, strict=True)
        ]
        head = f"{5 * stride:9} {len(programs):9} {np.mean(np.min(room, axis=1) < 1e-9):11.0%}"
        print(f"{head}  Windward {1e6 * ours['seconds'] / len(programs):9.1f}")
        for name, peer in (("OSQP", by_osqp), ("ProxQP", by_proxqp)):
            found, seconds = zip(*peer(programs), strict=True)
            difference, ratio = np.abs(np.array(found) - solutions).max(), sum(seconds) / ours["seconds"]
            print(f"{head}  {name:8} {1e6 * sum(seconds) / len(programs):9.1f} {ratio:6.1f} {difference:19.1e}")


if __name__ == "__main__":
    main()
