"""The hybrid plant's optimal control problem in CasADi, by multiple shooting.

It shares no code with Windward, and states the problem as a user of IPOPT or fatrop would: scaled
variables in stage order, slack variables for the soft limits, and exact Hessians.
"""

import hashlib
import os
import subprocess
from pathlib import Path
from time import perf_counter
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

STEP_S, STEPS, FREE_STEPS = 0.4, 25, 15
MAX_RATES = np.array([20.0, 0.2, 2.0])
STATE_SCALES = np.array([1000, 1000, 1, 4500, 1, 45700, 10, 100, 1, 10.0])
# Breaches that exclude each other share a slack variable.
SLACK_OF = [0, 1, 1, 2, 2, 3, 3]


def head(speed: Any, flow: Any) -> Any:
    n, q = speed / 3600, flow / 800
    return 1065 * (1.25 * n**2 - 0.05 * n * q - 0.20 * q**2)


def wind_power(x: Any) -> Any:
    return 0.78 * 97 * x[5] * x[4] / 1000


def torque_demand(rotor: Any) -> Any:
    return 45700 / (1 + ca.exp(-0.099 * (97 * rotor - 97)))


def rates(x: Any, u: Any, wind: Any) -> Any:
    _, speed, fuel, lossless, rotor, torque, _, flow, throttle, pitch = ca.vertsplit(x)
    n, q, load, tsr = speed / 3600, flow / 800, lossless / 4500, 63 * rotor / wind
    error = 1065 - head(speed, flow)
    head_by_speed, head_by_flow = 1065 * (2.5 * n - 0.05 * q) / 3600, 1065 * (-0.05 * n - 0.40 * q) / 800
    cp = -0.1186 + pitch * (0.009222 + pitch * (-0.0001598 + pitch * 0.000000806))
    cp += tsr * (0.1289 + pitch * (-0.005206 + pitch * 0.0000401) + tsr * (-0.006314 - 0.0001026 * pitch))
    gas = (-0.5714 * load**2 + 1.286 * load + 0.2757) * lossless
    return ca.vertcat(
        error,
        (4 * error - head_by_flow * u[0]) / (1 + head_by_speed),
        (throttle - fuel) / 0.5,
        (4500 * fuel - lossless) / 0.5,
        (0.5 * 1.225 * 12468.98 * wind**3 * cp / rotor - 97 * torque) / (35444067 + 534.116 * 97**2),
        (torque_demand(rotor) - torque) / 0.5,
        (gas + wind_power(x) - 3020 * n**2 * (0.45 * n + 0.55 * q)) / 3600,
        u,
    )


def breaches(x: Any) -> Any:
    speed, energy, flow = x[1], x[6], x[7]
    envelope = (head(speed, flow) - 0.00782 * flow**2) / 100, (0.00104 * flow**2 - head(speed, flow)) / 100
    speeds = (2500 - speed) / 100, (speed - 4000) / 100
    return ca.vertcat((wind_power(x) - 5000) / 500, -energy, energy - 5000, *speeds, *envelope)


def step_function() -> Any:
    x, u, wind = ca.SX.sym("x", 10), ca.SX.sym("u", 3), ca.SX.sym("wind")
    slopes = [rates(x, u, wind)]
    for share in (0.5, 0.5, 1.0):
        slopes.append(rates(x + share * STEP_S * slopes[-1], u, wind))
    after = x + STEP_S / 6 * (slopes[0] + 2 * (slopes[1] + slopes[2]) + slopes[3])
    return ca.Function("step", [x, u, wind], [after], {"cse": True})


class Stack:
    """Blocks of variables or of constraints with their limits, and where each kind of block lies."""

    def __init__(self) -> None:
        self.blocks: list[Any] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.places: dict[str, list[range]] = {}

    def add(self, kind: str, block: Any, lower: Any, upper: Any) -> Any:
        size = block.numel()
        self.places.setdefault(kind, []).append(range(len(self.lower), len(self.lower) + size))
        self.blocks.append(block)
        self.lower.extend(np.broadcast_to(lower, size))
        self.upper.extend(np.broadcast_to(upper, size))
        return block

    def one_step_on(self) -> NDArray[np.int64]:
        """The indices that replace each block by the next of its kind."""
        order = np.arange(len(self.lower))
        for places in self.places.values():
            order[np.ravel(places[:-1]).astype(int)] = np.ravel(places[1:])
        return order


class Problem:
    """The parameters are the state, the wind and the flow reference."""

    def __init__(self) -> None:
        self.step, self.variables, self.constraints = step_function(), Stack(), Stack()
        given = ca.SX.sym("given", 12)
        nodes = [ca.SX.sym(f"x{node}", 10) for node in range(STEPS + 1)]
        cost = STEP_S * sum(self.add_node(node, nodes, given) for node in range(STEPS + 1))
        x, g = (ca.vertcat(*stack.blocks) for stack in (self.variables, self.constraints))
        self.nlp = {"x": x, "p": given, "f": cost, "g": g}

    def add_node(self, node: int, nodes: list[Any], given: Any) -> Any:
        lower, upper = np.full(10, -np.inf), np.full(10, np.inf)
        if node > 0:
            lower[4] = 0.1
        # Throttle and pitch do not move after the free steps.
        if 0 < node <= FREE_STEPS:
            lower[8:], upper[8:] = 0, (1, 90)
        x = self.variables.add("state", nodes[node], lower / STATE_SCALES, upper / STATE_SCALES) * STATE_SCALES
        u = ca.SX.zeros(3)
        if node < FREE_STEPS:
            u = self.variables.add("input", ca.SX.sym(f"u{node}", 3), -1, 1) * MAX_RATES
        cost = 2.1 * (u[0] / 2) ** 2 + 1.2 * (u[1] / 0.02) ** 2 + 1.4 * (u[2] / 0.2) ** 2
        if node < STEPS:
            self.constraints.add("gap", nodes[node + 1] - self.step(x, u, given[10]) / STATE_SCALES, 0, 0)
        if node == 0:
            self.constraints.add("start", nodes[0] - given[:10] / STATE_SCALES, 0, 0)
            return cost
        slack = self.variables.add("slack", ca.SX.sym(f"s{node}", 4), 0, np.inf)
        self.constraints.add("breach", breaches(x) - slack[SLACK_OF], -np.inf, 0)
        cost += 20.9 * ((given[11] - x[7]) / 5) ** 2 + 24.5 * ((5050 - wind_power(x)) / 500) ** 2
        return cost + 2.5 * (x[8] / 0.1) ** 2 + 2000 * ca.sum1(slack) + 200 * ca.sumsqr(slack)

    def roll_out(self, given: Array, inputs: Array) -> Array:
        states = [given[:10]]
        for u in np.vstack([inputs, np.zeros((STEPS - FREE_STEPS, 3))]):
            states.append(self.step(states[-1], u, given[10]).full().ravel())
        return np.array(states)

    def cold_guess(self, given: Array) -> Array:
        states, guess = self.roll_out(given, np.zeros((FREE_STEPS, 3))), np.zeros(len(self.variables.lower))
        guess[np.array(self.variables.places["state"])] = states / STATE_SCALES
        for place, x in zip(self.variables.places["slack"], states[1:], strict=True):
            np.maximum.at(guess, np.array(place)[SLACK_OF], breaches(x).full().ravel())
        return guess

    def ipopt(self, **settings: Any) -> Any:
        options = {"print_time": False, "calc_lam_p": False, "ipopt": {"print_level": 0, "sb": "yes", **settings}}
        return ca.nlpsol("peer", "ipopt", self.nlp, options)

    def compiled_fatrop(self, folder: Path, **settings: Any) -> Any:
        """Fatrop on functions compiled to machine code, which takes minutes the first time."""
        equality = [bool(lower == 0) for lower in self.constraints.lower]
        options = {"print_time": False, "calc_lam_p": False, "structure_detection": "auto", "equality": equality}
        options["fatrop"] = {"print_level": 0, **settings}
        interpreted = ca.nlpsol("peer", "fatrop", self.nlp, options)
        generator = ca.CodeGenerator("peer.c")
        for function in [interpreted.oracle(), *map(interpreted.get_function, interpreted.get_function())]:
            generator.add(function)
        source = generator.dump().encode()
        library = folder / f"hybrid-{hashlib.sha256(source).hexdigest()[:12]}.so"
        if not library.exists():
            folder.mkdir(parents=True, exist_ok=True)
            flags = ["-O1", "-march=native", "-shared", "-fPIC", "-x", "c", "-", "-lm", "-o", str(library)]
            subprocess.run([os.environ.get("CC", "cc"), *flags], input=source, check=True)
        return ca.nlpsol("peer", "fatrop", str(library), options)


class Peer:
    """A solver behind fixed buffers, so that no Python runs while it is timed."""

    def __init__(self, problem: Problem, solver: Any) -> None:
        self.problem, self.is_warm = problem, False
        self.shifts = problem.variables.one_step_on(), problem.constraints.one_step_on()
        self.buffer, self.call = solver.buffer()
        self.arguments = {name: np.zeros(solver.nnz_in(name)) for name in solver.name_in()}
        self.results = {name: np.zeros(solver.nnz_out(name)) for name in ("x", "f", "lam_x", "lam_g")}
        for letter, stack in (("x", problem.variables), ("g", problem.constraints)):
            self.arguments[f"lb{letter}"][:], self.arguments[f"ub{letter}"][:] = stack.lower, stack.upper
        for name, values in self.arguments.items():
            self.buffer.set_arg(solver.index_in(name), values.data)
        for name, values in self.results.items():
            self.buffer.set_res(solver.index_out(name), values.data)

    def start_from_last(self, given: Array) -> None:
        arguments, results, places = self.arguments, self.results, self.problem.variables.places
        arguments["x0"][:], arguments["lam_x0"][:] = results["x"][self.shifts[0]], results["lam_x"][self.shifts[0]]
        arguments["lam_g0"][:] = results["lam_g"][self.shifts[1]]
        end = self.problem.step(results["x"][places["state"][-1]] * STATE_SCALES, 0, given[10])
        arguments["x0"][places["state"][-1]] = end.full().ravel() / STATE_SCALES
        arguments["x0"][places["state"][0]], arguments["x0"][places["input"][-1]] = given[:10] / STATE_SCALES, 0

    def solve(self, given: Array, warm: bool = False) -> tuple[Array, float, float]:
        """The free inputs, the objective and the seconds taken. NaN inputs if the solver failed."""
        if warm and self.is_warm:
            self.start_from_last(given)
        else:
            self.arguments["x0"][:] = self.problem.cold_guess(given)
            self.arguments["lam_x0"][:], self.arguments["lam_g0"][:] = 0, 0
        self.arguments["p"][:] = given
        start = perf_counter()
        self.call()
        seconds = perf_counter() - start
        self.is_warm = self.buffer.stats()["success"]
        inputs = self.results["x"][np.array(self.problem.variables.places["input"])] * MAX_RATES
        return inputs if self.is_warm else inputs * np.nan, float(self.results["f"][0]), seconds
