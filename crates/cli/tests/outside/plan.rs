use std::path::Path;

use crate::Test;
use crate::support::{Scratch, number};

pub const TESTS: &[Test] = &[("plan::scada_matches_the_prototype", scada_matches_the_prototype)];

/// The figures are those of an independent NumPy backtest on the same split.
fn scada_matches_the_prototype(folder: &Path) {
    let scratch = Scratch::new();
    scratch.write("scada.csv.gz", std::fs::read(folder.join("wind/scada-2s-10days.csv.gz")).unwrap());
    let json = scratch.json("plan scada.csv.gz --wear-costs 0");
    let revenue = |json, controller: &str| number(json, &format!("backtest.{controller}.eur_per_6h"));
    for (controller, expected) in
        [("paper_threshold", -1.24), ("tuned_threshold", 20.87), ("foresight", 43.62)]
    {
        assert!((revenue(&json, controller) - expected).abs() < 0.01, "{controller}: {json}");
    }
    assert!(revenue(&json, "policy") >= 23.3, "{json}");
    let counted = scratch.json("plan scada.csv.gz --model markov --order 3");
    assert!(revenue(&counted, "policy") < 0.0);
    assert_eq!(counted["recommended"], "tuned_threshold");
}
