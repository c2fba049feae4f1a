"""Checks and times the hybrid plant's NMPC beside IPOPT and compiled fatrop, on one thread.

Every solver gets the same problems: random conditions from cold, then each step of Windward's nine
closed loops from its own last solution. Errors are against IPOPT at a tolerance of 1e-10.
"""

import timing  # isort: skip

import argparse
import json
from pathlib import Path

import numpy as np

from hybrid_problem import MAX_RATES, Array, Peer, Problem, torque_demand

CASES = "gentle fresh strong gale var_wind var_flow var_both noise_dynamic noise_static".split()
# The exact solver is slow, so it judges only every so many steps.
JUDGED_EVERY = 10


def random_condition(rng: np.random.Generator) -> Array:
    """A state near its own equilibria, a wind and a flow reference."""
    wind, flow, throttle = rng.uniform(4, 20), rng.uniform(550, 900), max(0, rng.uniform(-0.3, 0.9))
    rotor, pitch = rng.uniform(0.7, 1.5), max(0, 1.8 * (wind - 12) + rng.uniform(-4, 4))
    speed = 3600 * np.sqrt((1 + 0.25 * (flow / 800) ** 2) / 1.25) * rng.uniform(0.98, 1.02)
    fuel, lossless = throttle * rng.uniform(0.9, 1.1, 2) * (1, 4500)
    torque, energy = torque_demand(rotor) * rng.uniform(0.95, 1.0), 12 * rng.uniform() ** 2
    state = [speed / 4, speed, fuel, lossless, rotor, torque, energy, flow, throttle, pitch]
    return np.array([*state, wind, rng.uniform(700, 900)]).round(6)


def input_error(first: Array, exact: Array) -> float:
    """As a share of each rate limit."""
    return float(np.max(np.abs(first - exact) / MAX_RATES))


def check_cold(program: Path, exact: Peer, peers: dict[str, Peer], conditions: list[Array]) -> None:
    errors, times = [], []
    for given in conditions:
        inputs, objective, _ = exact.solve(given)
        ours = timing.run(program, "solve", given[10], given[11], *given[:10])
        states = exact.problem.roll_out(given, np.array(ours["inputs"]))
        rollout = np.max(np.abs(states - ours["states"]) / np.maximum(np.abs(states), 1))
        gap = abs(ours["objective"] / objective - 1)
        errors.append([rollout, gap, input_error(ours["inputs"][0], inputs[0]), not ours["converged"]])
        times.append([ours["seconds"], *(peer.solve(given)[2] for peer in peers.values())])
    rollout, gap, first, _ = np.max(errors, axis=0)
    print(f"{len(conditions)} random conditions from cold, {np.sum(errors, axis=0)[3]:.0f} not converged. At worst:")
    print(f"  rollout {rollout:.1e}, objective {gap:.1e}, first input {first:.1e} of its rate limit")
    medians = zip(["Windward", *peers], 1e3 * np.median(times, axis=0), strict=True)
    print("  median ms:", ", ".join(f"{name} {median:.3f}" for name, median in medians))


def time_warm(program: Path, exact: Peer, peers: dict[str, Peer]) -> None:
    times: dict[str, list[float]] = {name: [] for name in ["Windward", *peers]}
    errors: dict[str, list[float]] = {name: [] for name in times}
    failures = dict.fromkeys(times, 0)
    for case in CASES:
        ours = timing.run(program, "loop", case)
        problems = [np.array([*step["state"], step["wind"], step["flow"]]) for step in ours["steps"]]
        answers = {"Windward": [(np.array(step["input"]), step["seconds"]) for step in ours["steps"]]}
        failures["Windward"] += ours["failures"]
        for name, peer in peers.items():
            solved = [peer.solve(given, warm=index > 0) for index, given in enumerate(problems)]
            answers[name] = [(inputs[0], seconds) for inputs, _, seconds in solved]
            failures[name] += sum(bool(np.isnan(first[0])) for first, _ in answers[name])
        truths = [exact.solve(given)[0][0] for given in problems[1::JUDGED_EVERY]]
        for name, steps in answers.items():
            times[name] += [seconds for _, seconds in steps[1:]]
            errors[name] += map(input_error, [first for first, _ in steps[1::JUDGED_EVERY]], truths)
    print(f"\n{len(times['Windward'])} warm steps; the first input's error on {len(errors['Windward'])} of them")
    print("solver    median ms  99th pct    worst  ratio  median error  worst error  failures")
    for name, seconds in times.items():
        median, high, worst = 1e3 * np.percentile(seconds, [50, 99, 100])
        ratio = np.median(seconds) / np.median(times["Windward"])
        accuracy = f"{np.nanmedian(errors[name]):13.1e} {np.nanmax(errors[name]):12.1e}"
        print(f"{name:9} {median:9.3f} {high:9.3f} {worst:8.3f} {ratio:6.1f} {accuracy} {failures[name]:9}")


def print_answers(exact: Peer, conditions: list[Array]) -> None:
    """One line for each condition, as the tests keep them."""
    for given in conditions:
        inputs, objective, _ = exact.solve(given)
        answer = {"objective": objective, "inputs": inputs.tolist()}
        after = {"last_state": exact.problem.roll_out(given, inputs)[-1].tolist()}
        print(json.dumps({"state": given[:10].tolist(), "wind": given[10], "flow": given[11], **answer, **after}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--conditions", type=int, default=20, help="how many random conditions to solve")
    parser.add_argument("--seed", type=int, default=0, help="seeds them")
    parser.add_argument("--answers", action="store_true", help="only print IPOPT's answers to them")
    args = parser.parse_args()
    problem, rng = Problem(), np.random.default_rng(args.seed)
    conditions = [random_condition(rng) for _ in range(args.conditions)]
    tight = dict.fromkeys(["tol", "compl_inf_tol", "constr_viol_tol"], 1e-10)
    exact = Peer(problem, problem.ipopt(**tight, bound_relax_factor=0, acceptable_iter=0))
    if args.answers:
        print_answers(exact, conditions)
        return
    pushes = {f"warm_start_{kind}_push": 1e-6 for kind in ("bound", "slack_bound", "mult_bound")}
    ipopt = problem.ipopt(tol=1e-6, warm_start_init_point="yes", mu_init=1e-4, **pushes)
    fatrop = problem.compiled_fatrop(timing.ROOT / "target" / "peers", tol=1e-6, mu_init=1e-4, bound_push=1e-5)
    peers = {"IPOPT": Peer(problem, ipopt), "fatrop": Peer(problem, fatrop)}
    program = timing.build("time_hybrid")
    check_cold(program, exact, peers, conditions)
    time_warm(program, exact, peers)


if __name__ == "__main__":
    main()
