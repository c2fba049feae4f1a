"""Times the closed loop beside ROSCO's one-mass simulator, on one thread.

Both run the NREL 5-MW turbine through the same ten minutes of turbulence. Windward's time includes computing
its table and designing its gains; ROSCO reads its table beforehand, and writes no log.
"""

import timing  # isort: skip

import gzip
import re
import tempfile
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import rosco
from rosco.toolbox.control_interface import ControllerInterface
from rosco.toolbox.sim import Sim
from rosco.toolbox.turbine import RotorPerformance
from rosco.toolbox.utilities import load_from_txt

PUBLISHED = timing.ROOT / "crates/turbine/tests/data/published/nrel5mw"
TABLE, SECONDS, ROSCO_STEP = "Cp_Ct_Cq.NREL5MW.txt", 600, 0.025


def run_rosco(ours: dict[str, Any], folder: Path) -> tuple[float, float]:
    """ROSCO's mean power per unit over the last half, and the seconds that its simulation took."""
    (folder / TABLE).write_bytes(gzip.decompress((PUBLISHED / f"{TABLE}.gz").read_bytes()))
    settings = gzip.decompress((PUBLISHED / "DISCON.IN.gz").read_bytes()).decode()
    # ROSCO advises against its wind estimator in this simulator.
    (folder / "DISCON.IN").write_text(re.sub(r"(?m)^\d(\s+! (LoggingLevel|WE_Mode)\b)", r"0\1", settings))
    pitch, tsr, cp, _, cq = load_from_txt(str(folder / TABLE))
    surfaces = {"Cp": RotorPerformance(cp, pitch, tsr), "Cq": RotorPerformance(cq, pitch, tsr)}
    turbine = SimpleNamespace(rotor_radius=63.0, Ng=97.0, J=43.78e6, rho=1.225, GBoxEff=100.0, GenEff=94.4, **surfaces)
    controller = ControllerInterface(rosco.discon_lib_path, str(folder / "DISCON.IN"), sim_name=str(folder / "run"))
    simulator, times = Sim(turbine, controller), np.arange(0.0, SECONDS, ROSCO_STEP)
    wind = np.interp(times, ours["wind_step_s"] * np.arange(len(ours["wind"])), ours["wind"])
    _, seconds = timing.timed(lambda: simulator.sim_ws_series(times, wind, rotor_rpm_init=12.1, make_plots=False))
    return float(simulator.gen_power[len(times) // 2 :].mean() / 5e6), seconds


def main() -> None:
    program = timing.build("time_turbine")
    with tempfile.TemporaryDirectory() as folder:
        power, seconds = run_rosco(timing.run(program, "nrel5mw", "pid", "table", SECONDS), Path(folder))
    peer_pace = SECONDS / seconds
    print(f"{'':24} step, ms  times real time  times ROSCO  power, pu  memory, MB")
    print(f"{'nrel5mw ROSCO':24} {1e3 * ROSCO_STEP:8.0f} {peer_pace:16.0f} {1:12} {power:10.3f}")
    cases: list[tuple[str, str, str, int, list[float]]]
    cases = [("nrel5mw", controller, "table", SECONDS, []) for controller in ("pid", "lqr", "rhc", "mpc")]
    cases += [(turbine, "mpc", "bem", 120, [0.001]) for turbine in ("nrel5mw", "iea10mw", "iea15mw")]
    for turbine, controller, aero, duration, step in [*cases, ("iea15mw", "mpc", "table", 3600, [])]:
        ours = timing.run(program, turbine, controller, aero, duration, *step)
        name, pace = f"{turbine} {controller} {aero} {duration}", duration / ours["seconds"]
        print(
            f"{name:24} {1e3 * ours['step_s']:8.0f} {pace:16.0f} {pace / peer_pace:12.1f}"
            f" {ours['power_pu']:10.3f} {ours['memory_mb'] or float('nan'):11.0f}"
        )


if __name__ == "__main__":
    main()
