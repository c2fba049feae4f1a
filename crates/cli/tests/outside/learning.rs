//! Networks on measured wind.

use std::path::Path;

use crate::Test;
use crate::support::{Scratch, number};

pub const TESTS: &[Test] = &[("learning::a_network_beats_persistence_on_scada_wind", beats_persistence)];

fn beats_persistence(folder: &Path) {
    let scratch = Scratch::new();
    scratch.write("scada.csv.gz", std::fs::read(folder.join("wind/scada-2s-10days.csv.gz")).unwrap());
    let json = scratch.json("forecast scada.csv.gz --at-step 10 --horizon 3 --model cnn");
    assert!(number(&json, "models.cnn.rmse") < number(&json, "models.persistence.rmse"));
    assert!((number(&json, "models.cnn.coverage_95") - 0.95).abs() < 0.02);
}
