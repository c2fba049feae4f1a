"""Runs Windward's timing programs. Import this first: it holds the peers to one thread."""

import json
import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[_variable] = "1"

ROOT = Path(__file__).resolve().parents[2]
T = TypeVar("T")


def build(program: str) -> Path:
    """Builds a program of `benches/examples` and returns its path."""
    command = ["cargo", "build", "--release", "-p", "windward-benches", "--example", program]
    output = subprocess.run([*command, "--message-format=json"], cwd=ROOT, check=True, stdout=subprocess.PIPE)
    messages = [json.loads(line) for line in output.stdout.splitlines()]
    return Path(next(message["executable"] for message in messages if message.get("executable")))


def run(program: Path, *arguments: object, threads: int = 1) -> dict[str, Any]:
    """The JSON object that a timing program prints."""
    environment = os.environ | {"RAYON_NUM_THREADS": str(threads)}
    output = subprocess.run([program, *map(str, arguments)], env=environment, check=True, stdout=subprocess.PIPE)
    result: dict[str, Any] = json.loads(output.stdout)
    return result


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result of `work`, and the seconds that it took."""
    start = perf_counter()
    return work(), perf_counter() - start
