use windward_core::Forecaster;
use windward_series::Series;
use windward_wind::{Error, Persistence, Skill, StateSpace, Structure};

use crate::{assert_near, synthetic_wind};

#[test]
fn the_true_model_scores_as_theory_says() {
    let series = Series::new(1.0, synthetic_wind(60_000, 7)).unwrap();
    let mut model = StateSpace::fit([&series.values()[..20_000]], Structure::Kalman { size: 2 }).unwrap();
    let skill = Skill::measure(&mut model, &series, 20_000, 5, usize::MAX).unwrap();
    for scores in &skill.by_lead {
        assert_near(&[scores.coverage_68, scores.coverage_95], &[0.68, 0.95], 0.015, "coverage");
        // A normal forecast's expected interval score is 4 σ φ(z) / α.
        let ratios = [scores.interval_score_68, scores.interval_score_95].map(|score| score / scores.rmse);
        assert_near(&ratios, &[3.0414, 4.6756], 0.06, "interval scores");
    }
}

#[test]
fn no_forecast_crosses_a_gap() {
    let ramp = |start: f64, length: u32| (0..length).map(|step| start + f64::from(step)).collect();
    let series = Series::from_stretches(1.0, vec![ramp(0.0, 20), ramp(500.0, 4), ramp(-90.0, 3)]).unwrap();
    let mut persistence = Persistence::fit(series.stretches(), 10).unwrap();
    let skill = Skill::measure(&mut persistence, &series, 20, 10, usize::MAX).unwrap();
    let by_lead: Vec<_> = skill.by_lead.iter().map(|scores| (scores.rmse, scores.forecasts)).collect();
    assert_eq!(by_lead, [(1.0, 5), (2.0, 3), (3.0, 1)]);
    assert_eq!(skill.overall.rmse, ((5.0 + 12.0 + 9.0) / 9.0_f64).sqrt());
    assert!(matches!(Skill::measure(&mut persistence, &series, 27, 10, 1), Err(Error::NothingToScore)));
}

#[test]
fn the_origins_are_as_many_as_asked_for() {
    let series = Series::new(1.0, synthetic_wind(300, 8)).unwrap();
    let mut persistence = Persistence::fit(series.stretches(), 1).unwrap();
    for origins in 1..120 {
        let skill = Skill::measure(&mut persistence, &series, 200, 1, origins).unwrap();
        assert_eq!(skill.overall.forecasts, origins.min(100));
    }
}

#[test]
fn persistence_spreads_as_measured_and_then_as_a_random_walk() {
    let ramp: Vec<f64> = (0..50).map(f64::from).collect();
    let mut persistence = Persistence::fit([&ramp[..]], 2).unwrap();
    assert!(persistence.forecast(1).is_err());
    persistence.observe(3.0).unwrap();
    let forecast = persistence.forecast(8).unwrap();
    assert_eq!(
        [forecast[0].std(), forecast[1].std(), forecast[7].std(), forecast[7].mean()],
        [1.0, 2.0, 4.0, 3.0]
    );
    assert!(matches!(Persistence::fit([&ramp[..5]], 2), Err(Error::TooShort { .. })));
}
