use std::path::Path;

use crate::Test;
use crate::support::{Scratch, number};

pub const TESTS: &[Test] =
    &[("hybrid::measured_wind_needs_no_failed_solve", measured_wind_needs_no_failed_solve)];

fn measured_wind_needs_no_failed_solve(folder: &Path) {
    let scratch = Scratch::new();
    for name in ["scada-2s-10days.csv.gz", "44025h2025.txt.gz"] {
        scratch.write(name, std::fs::read(folder.join("wind").join(name)).unwrap());
        let json = scratch.json(&format!("hybrid --wind {name} --seconds 600 --shortfall 0.3"));
        assert!(number(&json, "failures") == 0.0 && number(&json, "flow_rmse") < 1.0, "{json}");
        assert!(number(&json, "min_battery_kwh") > 0.0, "{json}");
    }
}
