"""Times the reading of made-up records beside pandas, on one thread, each in a fresh process.

pandas is told the separator, the decimal mark, the date format and the two columns to read.
Windward finds them, and also checks the order, the step and the gaps. Memory is shown on Linux.
"""

import timing  # isort: skip

import argparse
import math
import multiprocessing
import re
import tempfile
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

ROWS_A_DAY, REPEATS = 43_200, 3


class Case(NamedTuple):
    name: str
    rows: int
    separator: str = ","
    decimal: str = "."
    date_format: str = "%Y-%m-%d"


CASES = (Case("ISO", 10**6), Case("ISO", 10**7), Case("European", 10**6, ";", ",", "%d.%m.%Y"))


def write(path: Path, case: Case) -> None:
    """Writes times two seconds apart, with random speeds and directions."""
    random = np.random.default_rng(0)
    clock = [f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" for s in range(0, 86_400, 2)]
    pool = zip(9 * random.weibull(2, 50_000), random.uniform(0, 360, 50_000), strict=True)
    cells = [f"{case.separator}{v:.3f}{case.separator}{d:.1f}\n".replace(".", case.decimal) for v, d in pool]
    with path.open("w") as file:
        file.write(case.separator.join(["time", "wind_speed", "wind_direction"]) + "\n")
        for day, first in enumerate(range(0, case.rows, ROWS_A_DAY)):
            today = (date(2020, 1, 1) + timedelta(day)).strftime(case.date_format)
            picks = random.integers(len(cells), size=min(ROWS_A_DAY, case.rows - first)).tolist()
            file.write("".join(f"{today} {time}{cells[pick]}" for time, pick in zip(clock, picks, strict=False)))


def read_with_pandas(path: Path, case: Case) -> dict[str, Any]:
    layout = {"sep": case.separator, "decimal": case.decimal, "date_format": f"{case.date_format} %H:%M:%S"}
    frame, seconds = timing.timed(
        lambda: pd.read_csv(path, usecols=["time", "wind_speed"], parse_dates=["time"], **layout)
    )
    status = Path("/proc/self/status")
    return {
        "seconds": seconds,
        "status": status.read_text() if status.exists() else "",
        "mean": frame["wind_speed"].mean(),
        "last_time": frame["time"].iloc[-1].isoformat(),
    }


def peak_mb(result: dict[str, Any]) -> float:
    found = re.search(r"VmHWM:\s*(\d+)", result["status"])
    return int(found[1]) * 1024 / 1e6 if found else math.nan


def compare(program: Path, path: Path, case: Case) -> str:
    ours, theirs = [], []
    # In turns, so that both meet the same load on the machine.
    for _ in range(REPEATS):
        ours.append(timing.run(program, path))
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            theirs.append(pool.apply(read_with_pandas, (path, case)))
    our, their = (min(results, key=lambda result: result["seconds"]) for results in (ours, theirs))
    if not math.isclose(our["mean"], their["mean"], rel_tol=1e-9) or our["last_time"] != their["last_time"]:
        raise SystemExit(f"the readings differ: {our['mean']} and {their['mean']}")
    return (
        f"{case.name:8} {case.rows:10,} {our['seconds']:12.3f} {their['seconds']:10.3f}"
        f" {their['seconds'] / our['seconds']:6.1f} {peak_mb(our):13.0f} {peak_mb(their):11.0f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, help="a time_records that is already built")
    program = parser.parse_args().program or timing.build("time_records")
    print(f"pandas {pd.__version__}\nlayout         rows  Windward, s  pandas, s  ratio  Windward, MB  pandas, MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "record.csv"
        for case in CASES:
            write(path, case)
            print(compare(program, path, case), flush=True)


if __name__ == "__main__":
    main()
