"""Times periodic iteration beside HiGHS on the same linear programs, which Windward writes as MPS.

Neither side's time includes building the model; Windward's tabulation is shown by itself.
"""

import timing  # isort: skip

import tempfile
from pathlib import Path

import highspy
import numpy as np

import seasonal_data

TIME_LIMIT_S = 40.0
# HiGHS is given costs in millions, on which its default tolerances are sensible.
UNIT_USD = 1e6


def highs(file: Path, solver: str) -> tuple[float | None, float]:
    """The size of the optimal objective, if it is reached in time, and the seconds taken."""
    model = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "solver": solver, "time_limit": TIME_LIMIT_S}.items():
        model.setOptionValue(name, value)
    model.readModel(str(file))
    costs = np.array(model.getLp().col_cost_) / UNIT_USD
    model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    _, seconds = timing.timed(model.run)
    is_solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return (abs(model.getInfo().objective_function_value) * UNIT_USD if is_solved else None), seconds


def compare(name: str, arguments: tuple[object, ...], solvers: tuple[str, ...], file: Path) -> None:
    ours = timing.run(timing.build("time_seasonal"), *arguments, *([file] if solvers else []))
    print(
        f"{name}: {ours['variables']:,} variables, {ours['cost']:,.2f} USD, gap {ours['gap']:.1e},"
        f" {ours['sweeps']} sweeps; solved in {1e3 * ours['solve_seconds']:.2f} ms,"
        f" tabulated in {1e3 * ours['tabulate_seconds']:.2f}, certified in {1e3 * ours['certify_seconds']:.2f};"
        f" peak {ours['peak_mb'] or float('nan'):.0f} MB",
        flush=True,
    )
    for solver in solvers:
        cost, seconds = highs(file, solver)
        outcome = "unfinished" if cost is None else f"cost differs by {abs(cost / ours['cost'] - 1):.1e}"
        ratio, whole = (seconds / (ours["solve_seconds"] + extra) for extra in (0, ours["tabulate_seconds"]))
        outcome += "; ratio above" if cost is None else "; ratio"
        print(f"  HiGHS {solver}: {seconds:.2f} s, {outcome} {ratio:,.0f}, with tabulation {whole:,.0f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        net = seasonal_data.write(seasonal_data.net_demand(), 3600, folder / "net.csv")
        inflow = seasonal_data.write(seasonal_data.inflow(), 7 * 86400, folder / "inflow.csv")
        compare("Backup, 168 h", ("backup", net, 168), ("ipm", "simplex"), folder / "week.mps")
        compare("Backup, 8760 h", ("backup", net, 8760), (), folder / "year.mps")
        compare("Reservoir", ("reservoir", inflow, 52), ("ipm",), folder / "reservoir.mps")


if __name__ == "__main__":
    main()
