//! The costs are those that `docs/seasonal.md` gives, in million USD a year.

use std::path::Path;

use windward::Source;
use windward::plants::reservoir::Reservoir;
use windward::plants::thermal_backup::ThermalBackup;
use windward::seasonal::{self, Backtest, Demand, InflowScale, PlanningOptions, WindFarm, Years};
use windward::series::ReadOptions;

use crate::Test;
use crate::support::Scratch;

pub const TESTS: &[Test] = &[
    ("seasonal::the_reservoir_runs_on_the_waitaki", the_reservoir_runs_on_the_waitaki),
    ("seasonal::the_backup_runs_on_new_england", the_backup_runs_on_new_england),
];

/// A plain CSV file of what `row` makes of each line that has a number in its second cell.
fn converted(file: &Path, header: &str, row: impl Fn(&[f64]) -> Option<String>) -> Source {
    let (text, scratch) = (std::fs::read_to_string(file).unwrap(), Scratch::new());
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
    let rows = text.lines().map(numbers).filter(|cells: &Vec<f64>| !cells[1].is_nan());
    scratch.write("plain.csv", header.to_owned() + &rows.filter_map(|cells| row(&cells)).collect::<String>());
    Source::read(&[scratch.0.path().join("plain.csv")], &seasonal::any_quantity()).unwrap()
}

fn assert_costs(found: Backtest, expected: [f64; 4]) {
    let costs = [found.plain_rule, found.measured_rule, found.policy, found.foresight];
    assert!(
        costs.iter().zip(expected).all(|(usd, millions)| (usd / 1e6 / millions - 1.0).abs() < 0.002),
        "{found:?}"
    );
}

/// Ohau, Pukaki and Tekapo together. The years after 2017 are copies of it.
fn the_reservoir_runs_on_the_waitaki(folder: &Path) {
    let inflow =
        converted(&folder.join("hydro/new-zealand-weekly-inflows.csv"), "elapsed_s,inflow\n", |row| {
            let weeks = 52.0 * (row[0] - 1970.0) + row[1] - 1.0;
            (row[0] <= 2017.0).then(|| format!("{},{}\n", weeks * 604_800.0, row[6] + row[7] + row[9]))
        });
    let years = Years::of_inflow(&inflow, 168.0, InflowScale::MeanMw(1000.0), 0.3).unwrap();
    assert_eq!((years.training.cycles(), years.held_out.cycles()), (34.0, 14.0));
    let study = seasonal::plan_reservoir(&Reservoir::paper(), &years, &PlanningOptions::reservoir()).unwrap();
    assert!(study.duality.relative_gap() < 1e-8);
    assert_costs(study.backtest.unwrap(), [227.1, 225.7, 213.0, 209.6]);
}

/// The file's hours end at 1 to 24 o'clock.
fn the_backup_runs_on_new_england(folder: &Path) {
    let demand = converted(&folder.join("grid/iso-new-england-2003-2014.csv"), "time,demand\n", |row| {
        Some(format!("{}-{:02}-{:02} {:02}:00,{}\n", row[1], row[2], row[3], row[5] - 1.0, row[6]))
    });
    let wind = Source::bundled(windward::data::ERA5_NEW_YORK_BIGHT, &ReadOptions::default()).unwrap();
    let mut farm = WindFarm::default();
    farm.clock_ahead_hours = 5.0;
    let years = Years::of_net_demand(Demand::Measured(&demand), &wind, &farm, 1.0, 0.3).unwrap();
    assert_eq!(years.training.values().len() + years.held_out.values().len(), 103_776);
    let study = seasonal::plan_backup(&ThermalBackup::paper(), &years, &PlanningOptions::backup()).unwrap();
    assert!(study.duality.relative_gap() < 1e-8);
    assert_costs(study.backtest.unwrap(), [5299.5, 5332.0, 5238.1, 2828.9]);
}
