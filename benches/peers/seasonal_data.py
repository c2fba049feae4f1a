"""Synthetic records of the sizes in Khojaste, Pritchard and Zakeri. None of this is measured."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

Array = NDArray[np.float64]

YEAR_H, DAY_H, YEAR_WEEKS = 8760, 24, 52
WARM_UP = 1000


def persistent(shocks: Array, kept: Array, first: int = 0) -> Array:
    """Noise of unit variance in which each sample from `first` on keeps a share of the one before."""
    noise, level = np.zeros(len(shocks)), 0.0
    for step in range(first, len(shocks)):
        level = kept[step] * level + np.sqrt(1 - kept[step] ** 2) * shocks[step]
        noise[step] = level
    return noise


def net_demand() -> Array:
    """Fifteen years of hourly demand less 21,687 MW of offshore wind, in MW."""
    rng, hours = np.random.default_rng(1), np.arange(15 * YEAR_H)
    count = len(hours) + WARM_UP
    load_noise, wind_noise = (
        persistent(rng.standard_normal(count), np.full(count, kept))[WARM_UP:] for kept in (0.985, 0.96)
    )
    year = 2 * np.pi * hours / YEAR_H
    winter = np.cos(year - 0.3)
    demand = 14400 + 1400 * np.cos(2 * (year - 0.3)) - 400 * winter + (1200 - 400 * winter) * load_noise
    demand += (2300 - 700 * winter) * np.cos(2 * np.pi * (hours - 15.5) / DAY_H)
    demand += (800 + 450 * winter) * np.cos(4 * np.pi * (hours - 8) / DAY_H)
    speed = (10 + 2 * np.cos(year - 0.2)) * (-np.log(ndtr(-wind_noise))) ** (1 / 2.2)
    share = np.where(speed < 25, np.clip((speed**3 - 3**3) / (10.59**3 - 3**3), 0, 1), 0)
    return np.asarray(demand - 21687 * share)


def inflow() -> Array:
    """Eighty years of weekly inflow in MW: skewed, highest at new year, and most persistent at mid-year."""
    year = 2 * np.pi * np.arange(80 * YEAR_WEEKS) / YEAR_WEEKS
    noise = persistent(np.random.default_rng(2).standard_normal(len(year)), 0.6 - 0.15 * np.cos(year), first=1)
    return np.asarray(880 * np.exp(0.5 * np.cos(year - 0.2) - 0.05 * np.cos(2 * year) + 0.42 * noise))


def waves(steps: NDArray[np.int64] | Array, period: int, harmonics: int) -> Array:
    """The Fourier basis, with a row for each step."""
    angles = 2 * np.pi / period * np.outer(steps, np.arange(1, harmonics + 1))
    pairs = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(steps), -1)
    return np.column_stack([np.ones(len(steps)), pairs])


def write(values: Array, step_s: int, file: Path) -> Path:
    rows = np.column_stack([step_s * np.arange(len(values)), values])
    np.savetxt(file, rows, fmt="%d,%.17g", header="elapsed_s,synthetic_mw", comments="")
    return file
