use std::f64::consts::{PI, TAU};

use rand::RngExt;
use windward_core::Forecaster;
use windward_learn::{Error, ForecasterKind, ForecasterOptions, NeuralForecaster, Quantity};
use windward_series::Series;

use crate::{assert_refused, seeded};

fn fit(series: &Series, quantity: Quantity, kind: ForecasterKind) -> Result<NeuralForecaster, Error> {
    let mut options = ForecasterOptions::new(kind);
    (options.training.epochs, options.training.batch) = (8, 32);
    Ok(NeuralForecaster::fit(series, quantity, &options, &mut |_| {})?.0)
}

/// Values whose change is 0.7 of the last change plus noise of unit variance, times `size`.
fn drifting(count: usize, start: f64, size: f64, seed: u64) -> Vec<f64> {
    let (mut random, mut value, mut change) = (seeded(seed), start, 0.0);
    let next = |_| {
        change = 0.7 * change + random.random_range(-1.0..1.0) * 3.0_f64.sqrt();
        value += size * change;
        value
    };
    (0..count).map(next).collect()
}

/// The RMSE one step ahead, and the mean standard deviation that was forecast.
fn errors(forecaster: &mut NeuralForecaster, values: &[f64]) -> (f64, f64) {
    let (mut squares, mut spreads, count) = (0.0, 0.0, values.len() as f64 - 1.0);
    for pair in values.windows(2) {
        forecaster.observe(pair[0]).unwrap();
        let next = &forecaster.forecast(1).unwrap()[0];
        squares += forecaster.quantity().change(next.mean(), pair[1]).powi(2);
        spreads += next.std();
    }
    ((squares / count).sqrt(), spreads / count)
}

#[test]
fn each_kind_nears_the_least_possible_error_and_knows_its_size() {
    // The best forecast errs by the noise, 0.01, and persistence by 0.014.
    let values = drifting(4000, 20.0, 0.01, 1);
    let series = Series::new(10.0, values[..3000].to_vec()).unwrap();
    for &kind in ForecasterKind::ALL {
        let (rmse, spread) = errors(&mut fit(&series, Quantity::Speed, kind).unwrap(), &values[3000..]);
        assert!(rmse < 0.0108 && (spread / rmse - 1.0).abs() < 0.15, "{kind:?}: {rmse}, {spread}");
    }
}

#[test]
fn a_direction_is_an_angle() {
    let wrapped: Vec<f64> = drifting(4000, 0.0, 0.1, 2).iter().map(|angle| angle.rem_euclid(TAU)).collect();
    assert!(wrapped.windows(2).filter(|pair| (pair[1] - pair[0]).abs() > PI).count() > 20);
    let series = Series::new(10.0, wrapped[..3000].to_vec()).unwrap();
    let forecaster = fit(&series, Quantity::Direction, ForecasterKind::Cnn).unwrap();
    let (rmse, _) = errors(&mut forecaster.clone(), &wrapped[3000..]);
    let turned: Vec<f64> =
        wrapped[3000..].iter().map(|angle| (angle + 2.0).rem_euclid(TAU) + 5.0 * TAU).collect();
    assert!(rmse < 0.108 && (errors(&mut forecaster.clone(), &turned).0 - rmse).abs() < 1e-6, "{rmse}");
}

#[test]
fn keeps_the_contract_of_a_forecaster() {
    let series = Series::new(10.0, drifting(1000, 20.0, 0.01, 3)).unwrap();
    let mut forecaster = fit(&series, Quantity::Speed, ForecasterKind::Dnn).unwrap();
    assert_refused(forecaster.forecast(1), "nothing has been observed");
    [3.0, 2.0, 1.0, 0.0].into_iter().for_each(|speed| forecaster.observe(speed).unwrap());
    let far = forecaster.forecast(500).unwrap();
    assert!(far.len() == 500 && far.iter().all(|speed| speed.mean() >= 0.0) && far[499].std() > far[2].std());
    assert_refused(forecaster.observe(f64::NAN), "NaN");
    assert_eq!(forecaster.forecast(7).unwrap(), far[..7]);
    assert_refused(forecaster.forecast(usize::MAX), "horizon");
    forecaster.restart();
    assert_refused(forecaster.forecast(1), "nothing has been observed");
}

#[test]
fn records_with_nothing_to_learn_are_refused() {
    let attempt = |series: Series| fit(&series, Quantity::Speed, ForecasterKind::Lstm);
    assert_refused(attempt(Series::new(10.0, drifting(200, 20.0, 0.01, 4)).unwrap()), "too little data");
    assert_refused(attempt(Series::new(10.0, vec![7.1; 1000]).unwrap()), "does not vary");
    let pieces = drifting(2000, 20.0, 0.01, 5).chunks(8).map(<[f64]>::to_vec).collect();
    assert_refused(attempt(Series::from_stretches(10.0, pieces).unwrap()), "0 runs of nine");
}
