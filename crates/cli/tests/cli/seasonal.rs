use std::f64::consts::TAU;

use windward::series::DateTime;
use windward::wind::seasonal::SeasonalChain;

use crate::support::{Scratch, number};

/// Made-up hourly net demand, often negative, with a daily wave and uniform noise of width 4.
fn net_demand(hours: usize) -> Vec<f64> {
    let noise = |hour: usize| 4.0 * ((hour as f64).powf(1.5).sin() * 43_758.5).rem_euclid(1.0) - 2.0;
    (0..hours).map(|hour| 5.0 * (TAU * hour as f64 / 24.0).cos() + noise(hour)).collect()
}

fn bare(values: &[f64]) -> String {
    "net\n".to_owned() + &values.iter().map(|value| format!("{value}\n")).collect::<String>()
}

#[test]
fn the_losses_are_those_of_the_saved_curves() {
    let (scratch, values) = (Scratch::new(), net_demand(4800));
    scratch.write("net.csv", bare(&values));
    let json =
        scratch.json("seasonal net.csv --period 240 24 --harmonics 1 --quantiles 0.25,0.5,0.75 --out r");
    let chain = SeasonalChain::read(scratch.0.path().join("r/model.json")).unwrap();
    for (index, level) in [0.25, 0.5, 0.75].into_iter().enumerate() {
        let residuals = values.iter().enumerate().map(|(hour, value)| value - chain.curves().at(hour)[index]);
        let loss: f64 = residuals.map(|residual| residual * (level - f64::from(residual < 0.0))).sum();
        assert_eq!(number(&json, &format!("quantiles.{index}.level")), level);
        assert!((number(&json, &format!("quantiles.{index}.loss")) / loss - 1.0).abs() < 1e-12);
        assert!((chain.curves().at(12)[index] - (4.0 * level - 7.0)).abs() < 0.4);
    }
    assert!(number(&json, "quantile_seconds") > 0.0);
    assert!(scratch.read("r/report.html").contains("Transitions through the cycle"));
    for sheet in ["quantiles", "quantiles_middle", "staying", "leaving_lowest"] {
        assert!(scratch.read(&format!("r/{sheet}.csv")).lines().count() > 24, "{sheet}");
    }
}

#[test]
fn the_phase_comes_from_the_clock_and_survives_gaps() {
    let (scratch, midnight) = (Scratch::new(), DateTime::constant(2024, 2, 1, 0, 0, 0, 0));
    let values = net_demand(2400);
    let row = |hour: usize| {
        let time = midnight + std::time::Duration::from_secs(3600 * hour as u64);
        format!("{time},{}\n", if hour.is_multiple_of(97) { String::new() } else { values[hour].to_string() })
    };
    scratch.write("a.csv", "time,<b>net\n".to_owned() + &(7..1000).map(row).collect::<String>());
    scratch.write("b.csv", "time,<b>net\n".to_owned() + &(1205..2400).map(row).collect::<String>());
    let json = scratch.json("seasonal b.csv a.csv --period day --harmonics auto --quantiles 0.5 --out r");
    assert_eq!(json["held_out_losses"].as_array().unwrap().len(), 9);
    assert!(number(&json, "harmonics.0") >= 1.0);
    assert!((number(&json, "quantiles.0.coefficients.1") - 5.0).abs() < 0.2, "{json}");
    assert!(number(&json, "quantiles.0.coefficients.2").abs() < 0.2, "{json}");
    assert!(!scratch.read("r/report.html").contains("<b>net"));
}

#[test]
fn a_river_is_averaged_to_weeks() {
    let scratch = Scratch::new();
    scratch.write("river.csv.gz", windward::data::DELAWARE_RIVER.bytes);
    let line = "seasonal river.csv.gz --period year --at-step 604800 --quantiles 0.1,0.5,0.9";
    let json = scratch.json(&format!("{line} --transition-harmonics 0"));
    assert_eq!((number(&json, "period_steps.0"), number(&json, "samples")), (52.0, 4178.0));
    assert!((number(&json, "transitions.shares.1") - 0.4).abs() < 1e-12);
    assert!(scratch.text(&format!("{line} --transition-harmonics auto")).contains("Held-out negative log"));
}

#[test]
fn names_the_cause_of_bad_input() {
    let scratch = Scratch::new();
    scratch.write("net.csv", bare(&net_demand(500)));
    scratch.write("flat.csv", bare(&[-3.0; 500]));
    scratch.refuses("seasonal flat.csv --period 24", &["constant at -3"]);
    scratch.refuses("seasonal net.csv --period 8760 24", &["too few cycles"]);
    scratch.refuses("seasonal net.csv --period 400 --harmonics auto", &["too few cycles"]);
    scratch.refuses("seasonal net.csv --period 24 --quantiles 0.5,0.25", &["out of order"]);
    scratch.refuses("seasonal net.csv --period 24 --quantiles 25,50", &["below 1"]);
    scratch.refuses("seasonal net.csv --period 24 --harmonics 12", &["at most 11"]);
    scratch.refuses("seasonal net.csv --period 24 --harmonics -1", &["harmonics", "-1"]);
    scratch.refuses("seasonal net.csv --period fortnight", &["fortnight", "`year`"]);
    scratch.refuses("seasonal net.csv --period day", &["--step"]);
    scratch.refuses("seasonal net.csv --period 99999999999", &["too large"]);
    scratch.refuses("seasonal net.csv --period day --step 3600 --at-step 60", &["too far"]);
}
