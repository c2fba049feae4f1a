//! Turbines from other people's files, and measured wind, in the closed loop.

use std::path::Path;

use crate::Test;
use crate::support::{Scratch, number};

pub const TESTS: &[Test] = &[
    ("turbine::published_files_need_no_tuning", published_files),
    ("turbine::measured_wind_drives_the_turbine", measured_wind),
];

fn assert_within_limits(json: &serde_json::Value) {
    assert!(number(json, "whole_run.max_rotor_speed_pu") < 1.2, "{json}");
    assert!(number(json, "whole_run.max_torque_of_limit") <= 1.0, "{json}");
}

fn published_files(folder: &Path) {
    for (file, controller) in [
        ("nrel5mw/windio_v1/nrel5mw.yaml", "pid"),
        ("iea10mw/windio_v1/yaml/IEA-10-198-RWT.yaml", "lqr"),
        ("iea10mw/openfast/IEA-10.0-198-RWT_AeroDyn15.dat", "mpc"),
    ] {
        let line = format!(
            "turbine --wind 18 --turbulence B --target 0.8 --seconds 200 --controller {controller} --json"
        );
        let scratch = Scratch::new();
        let output = scratch.command(&line).arg(folder.join("turbines").join(file)).output().unwrap();
        let json = serde_json::from_slice(&output.stdout).unwrap();
        assert_within_limits(&json);
        assert!((number(&json, "power_pu.mean") - 0.8).abs() < 0.006, "{file}");
    }
}

fn measured_wind(folder: &Path) {
    let scratch = Scratch::new();
    let mut command = scratch.command("turbine nrel5mw --seconds 1200 --json --wind");
    let output = command.arg(folder.join("wind/scada-2s-10days.csv.gz")).output().unwrap();
    let json = serde_json::from_slice(&output.stdout).unwrap();
    assert_within_limits(&json);
    // Below rated wind the power lies near Cp = 0.4858 at 94.4% efficiency.
    let (mean, std) = (number(&json, "wind_m_s.mean"), number(&json, "wind_m_s.std"));
    let ideal = 0.5
        * 1.225
        * std::f64::consts::PI
        * 63.0
        * 63.0
        * 0.4858
        * 0.944
        * mean
        * (mean * mean + 3.0 * std * std);
    assert!((0.85..1.02).contains(&(number(&json, "power_pu.mean") * 5e6 / ideal)), "{json}");
}
