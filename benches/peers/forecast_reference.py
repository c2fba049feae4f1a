"""Writes the statsmodels figures that `crates/wind/tests/forecast` checks ARIMA, Kalman, ACF and PACF against."""

import json
import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import statsmodels
from numpy.typing import NDArray
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.stattools import acf, pacf_burg

OUTPUT = Path(__file__).resolve().parents[2] / "crates/wind/tests/forecast/statsmodels.json"
SAMPLES = 3000
LAGS = 8
HORIZON = 20
ARIMA_ORDERS = [(1, 0, 0), (2, 0, 1), (0, 1, 1), (1, 1, 1), (2, 1, 2), (1, 1, 3), (2, 2, 0)]
KALMAN_SIZES = [1, 2]


def synthetic_wind() -> NDArray[np.float64]:
    """A hidden AR(2) about 8 m/s, measured with noise. The Rust test repeats it."""
    state = 1

    def uniform() -> float:
        nonlocal state
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        return ((state >> 11) + 0.5) / 2**53

    def normal() -> float:
        return math.sqrt(-2.0 * math.log(uniform())) * math.cos(math.tau * uniform())

    now, before, speeds = 0.0, 0.0, []
    for _ in range(SAMPLES):
        now, before = 1.6 * now - 0.63 * before + 0.2 * normal(), now
        speeds.append(8.0 + now + 0.15 * normal())
    return np.array(speeds)


def fit(wind: NDArray[np.float64], order: tuple[int, int, int], noisy: bool) -> dict[str, Any]:
    """Exact maximum likelihood, polished by a second optimiser. A constant regressor gives the mean."""
    ones = np.ones(len(wind) + HORIZON) if order[1] == 0 else None
    past, future = (None, None) if ones is None else (ones[:-HORIZON], ones[-HORIZON:])
    model = SARIMAX(wind, exog=past, order=order, measurement_error=noisy, use_exact_diffuse=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rough = model.fit(disp=False, maxiter=1000)
        result = model.fit(rough.params, method="nm", xtol=1e-9, ftol=1e-14, maxiter=20000, maxfun=20000, disp=False)
    parameters = dict(zip(model.param_names, result.params, strict=True))
    forecast = result.get_forecast(HORIZON, exog=future)
    return {
        "ar": [value for name, value in parameters.items() if name.startswith("ar.")],
        "ma": [value for name, value in parameters.items() if name.startswith("ma.")],
        "mean": parameters.get("const", 0.0),
        "shock_variance": parameters["sigma2"],
        "noise_variance": parameters.get("var.measurement_error", 0.0),
        # The first d samples only start the differences.
        "log_likelihood": float(result.llf_obs[order[1] :].sum()),
        "forecast_mean": forecast.predicted_mean.tolist(),
        "forecast_std": forecast.se_mean.tolist(),
    }


def main() -> None:
    wind = synthetic_wind()
    figures = {
        "statsmodels": statsmodels.__version__,
        "sum": wind.sum(),
        "acf": acf(wind, nlags=LAGS, adjusted=True).tolist(),
        "pacf": pacf_burg(wind, LAGS)[0].tolist(),
        **{"ARIMA({},{},{})".format(*order): fit(wind, order, noisy=False) for order in ARIMA_ORDERS},
        **{f"Kalman({size})": fit(wind, (size, 0, 0), noisy=True) for size in KALMAN_SIZES},
    }
    lines = [f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in figures.items()]
    OUTPUT.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
