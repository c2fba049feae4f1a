//! Against statsmodels: `benches/peers/forecast_reference.py` wrote `statsmodels.json`.

use serde_json::Value;
use windward_core::{Distribution, Forecaster};
use windward_series::Series;
use windward_wind::{StateSpace, Structure};

use crate::{assert_near, synthetic_wind};

fn reference() -> (Vec<f64>, Value) {
    let figures: Value = serde_json::from_str(include_str!("statsmodels.json")).unwrap();
    let wind = synthetic_wind(3000, 1);
    assert_near(&[wind.iter().sum()], &numbers(&figures["sum"]), 1e-8, "the series");
    (wind, figures)
}

fn numbers(value: &Value) -> Vec<f64> {
    value.as_f64().map_or_else(|| serde_json::from_value(value.clone()).unwrap(), |number| vec![number])
}

#[test]
fn estimates_and_forecasts_match_statsmodels() {
    let (wind, figures) = reference();
    let orders = [(1, 0, 0), (2, 0, 1), (0, 1, 1), (1, 1, 1), (2, 2, 0)];
    let arima = orders.map(|(p, d, q)| Structure::Arima { p, d, q });
    for structure in arima.into_iter().chain([1, 2].map(|size| Structure::Kalman { size })) {
        let mut model = StateSpace::fit([&wind[..]], structure).unwrap();
        wind.iter().for_each(|&speed| model.observe(speed).unwrap());
        let (fitted, forecast) = (model.estimates(), model.forecast(20).unwrap());
        assert!(fitted.converged, "{structure}");
        for (name, ours, tolerance) in [
            ("log_likelihood", vec![fitted.log_likelihood], 1e-5),
            ("ar", fitted.ar.clone(), 1e-4),
            ("ma", fitted.ma.clone(), 1e-4),
            ("mean", vec![fitted.mean], 1e-4),
            ("shock_variance", vec![fitted.shock_variance], 1e-5),
            ("noise_variance", vec![fitted.noise_variance], 1e-5),
            ("forecast_mean", forecast.iter().map(Distribution::mean).collect(), 1e-4),
            ("forecast_std", forecast.iter().map(Distribution::std).collect(), 1e-4),
        ] {
            let expected = numbers(&figures[structure.to_string()][name]);
            assert_near(&ours, &expected, tolerance, &format!("{structure}, {name}"));
        }
    }
}

/// Differencing this stationary series gives the likelihood several peaks, and statsmodels starts
/// its search from one place only.
#[test]
fn finds_a_higher_peak_where_statsmodels_stops_at_a_local_one() {
    let (wind, figures) = reference();
    for structure in [(2, 2), (1, 3)].map(|(p, q)| Structure::Arima { p, d: 1, q }) {
        let ours = StateSpace::fit([&wind[..]], structure).unwrap().estimates().log_likelihood;
        let theirs = numbers(&figures[structure.to_string()]["log_likelihood"])[0];
        assert!(ours > theirs, "{structure}: {ours} against {theirs}");
    }
}

#[test]
fn correlations_match_statsmodels() {
    let (wind, figures) = reference();
    let series = Series::new(1.0, wind).unwrap();
    // The two scale the ACF by variances that differ by the few samples at the ends.
    assert_near(&series.autocorrelation(8).unwrap(), &numbers(&figures["acf"]), 3e-3, "ACF");
    assert_near(&series.partial_autocorrelation(8).unwrap(), &numbers(&figures["pacf"]), 1e-10, "PACF");
}
