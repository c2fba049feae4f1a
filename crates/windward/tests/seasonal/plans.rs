use windward::Source;
use windward::plants::reservoir::{self, Reservoir};
use windward::plants::thermal_backup::{self, ThermalBackup};
use windward::prelude::*;
use windward::seasonal::{
    Demand, InflowScale, PlanningOptions, WindFarm, Years, plan_backup, plan_reservoir,
};
use windward::wind::sample;
use windward::wind::seasonal::{Period, PhasedRecord};

use crate::{assert_near, delaware, message, source};

fn weekly(inflow_mw: Vec<f64>, holdout: f64) -> Years {
    let series = Series::new(604_800.0, inflow_mw).unwrap();
    Years::new(&PhasedRecord::from_series(&series, &[Period::Year]).unwrap(), holdout).unwrap()
}

/// A year a line, from `inflow` in `benches/peers/seasonal_data.py`.
fn synthetic_inflow() -> Vec<f64> {
    include_str!("synthetic-inflow.txt").split_whitespace().map(|value| value.parse().unwrap()).collect()
}

fn offshore(step_hours: f64) -> Years {
    let wind = Source::bundled(windward::data::ERA5_NEW_YORK_BIGHT, &ReadOptions::default()).unwrap();
    Years::of_net_demand(Demand::Synthetic(1), &wind, &WindFarm::default(), step_hours, 0.3).unwrap()
}

/// The cost is that of a NumPy model that keeps every sample of each state.
#[test]
fn the_full_size_reservoir_costs_what_an_independent_model_finds() {
    let years = weekly(synthetic_inflow(), 0.0);
    let study = plan_reservoir(&Reservoir::paper(), &years, &PlanningOptions::reservoir()).unwrap();
    assert_eq!((study.lp_variables, study.lp_cost, study.backtest), (95_472, None, None));
    assert_near(study.modelled.policy, 177_020_966.25, 1e-3);
    assert!(study.duality.relative_gap() < 1e-8);
    assert!(!study.summary().unwrap().contains("Foresight"));
}

#[test]
fn a_river_that_always_suffices_costs_nothing() {
    let years = weekly(synthetic_inflow()[..520].iter().map(|inflow| inflow + 2000.0).collect(), 0.3);
    let study = plan_reservoir(&Reservoir::paper(), &years, &PlanningOptions::reservoir()).unwrap();
    assert_eq!((study.modelled.policy, study.backtest.unwrap().policy), (0.0, 0.0));
    assert!(study.report().unwrap().html().contains("not clearly better"));
}

#[test]
fn the_linear_program_agrees_with_the_iteration() {
    let small = reservoir::Parameters::from_toml("p", "block_mw = 200\nstorage_gwh = 268.8\nhydro_mw = 1400");
    let plant = Reservoir::new(small.unwrap()).unwrap();
    let study = plan_reservoir(&plant, &delaware(0.0), &PlanningOptions::reservoir()).unwrap();
    assert_near(study.lp_cost.unwrap(), study.modelled.policy, 1e-7);

    let small = thermal_backup::Parameters::from_toml("p", "step_hours = 12\nunits = 2\nunit_mw = 9000");
    let mut options = PlanningOptions::backup();
    options.fit.harmonics = "2,0".parse().unwrap();
    options.fit.levels = vec![0.5];
    options.max_lp_variables = 20_000;
    let study = plan_backup(&ThermalBackup::new(small.unwrap()).unwrap(), &offshore(12.0), &options).unwrap();
    assert_near(study.lp_cost.unwrap(), study.modelled.policy, 1e-7);
}

/// If the held-out years are drawn from the fitted chain, each backtest tends to its modelled cost.
#[test]
fn backtests_on_the_chains_own_weather_give_the_modelled_costs() {
    let (plant, options, mut years) =
        (Reservoir::paper(), PlanningOptions::reservoir(), weekly(synthetic_inflow(), 0.0));
    let first = plan_reservoir(&plant, &years, &options).unwrap();
    years.held_out = weekly(sample(&first.fit.chain, 1, 52 * 500, 5).unwrap(), 0.0).training;
    let second = plan_reservoir(&plant, &years, &options).unwrap();
    // The held-out years changed no choice.
    assert_eq!((&first.rivals, first.plan.solution()), (&second.rivals, second.plan.solution()));
    let (modelled, held_out) = (second.modelled, second.backtest.unwrap());
    assert_near(held_out.policy, modelled.policy, 0.03);
    assert_near(held_out.repeated_rule, modelled.repeated_rule, 0.03);
    assert_near(held_out.plain_rule, modelled.plain_rule, 0.03);
    let saving = held_out.saving_over_plain;
    assert!(
        (saving.low..saving.high).contains(&(modelled.plain_rule - modelled.policy)),
        "{saving:?} {modelled:?}"
    );
}

#[test]
fn the_full_size_backup_is_certified_and_says_that_its_demand_is_synthetic() {
    let study = plan_backup(&ThermalBackup::paper(), &offshore(1.0), &PlanningOptions::backup()).unwrap();
    let (modelled, held_out) = (study.modelled, study.backtest.unwrap());
    assert_eq!((study.lp_variables, study.rivals.repeated_actions.len()), (1_576_800, 24));
    assert!(study.duality.relative_gap() < 1e-8);
    assert!(modelled.policy < modelled.repeated_rule.min(modelled.plain_rule));
    assert!(held_out.foresight < held_out.policy.min(held_out.measured_rule));
    let page = study.report().unwrap().html();
    assert!(["SYNTHETIC", "on 1 July", "one rule for every day"].iter().all(|text| page.contains(text)));
}

#[test]
fn wind_is_raised_to_the_hub_and_matched_to_the_demand_by_the_clock() {
    let hourly = |name: &str, values: &[f64]| {
        let rows =
            values.iter().enumerate().map(|(hour, value)| format!("2021-01-02 {hour:02}:00,{value}\n"));
        source(&(format!("time,{name}\n") + &rows.collect::<String>()))
    };
    // Doubled, these are below cut-in, above rated and above cut-out.
    let (wind, demand) =
        (hourly("wind", &[9.0, 9.0, 1.0, 6.0, 13.0]), hourly("load", &[100.0, 200.0, 300.0, 400.0]));
    let mut farm = WindFarm::default();
    (farm.capacity_mw, farm.clock_ahead_hours) = (500.0, 2.0);
    (farm.measured_height_m, farm.hub_height_m, farm.shear_exponent) = (10.0, 160.0, 0.25);
    let net = |farm: &WindFarm| Years::of_net_demand(Demand::Measured(&demand), &wind, farm, 1.0, 0.0);
    let years = net(&farm).unwrap();
    assert_eq!(years.training.phases(), [24, 25, 26]);
    assert!(years.training.values().iter().zip([100.0, -300.0, 300.0]).all(|(a, b)| (a - b).abs() < 0.1));
    assert!(years.notes.concat().contains("raised to 160 m with exponent 0.25"));
    farm.clock_ahead_hours = 20.0;
    assert!(message(net(&farm)).contains("no time in common"));
    farm.hub_height_m = f64::NAN;
    assert!(message(net(&farm)).contains("hub height"));
}

#[test]
fn years_that_do_not_suit_are_refused() {
    let daily = source("date,flow\n2020-01-01,1\n2020-01-02,2\n2020-01-03,3\n2020-01-04,4\n");
    assert!(message(Years::of_inflow(&daily, 24.0, InflowScale::MwPerUnit(-1.0), 0.3)).contains("above 0"));
    assert!(
        message(Years::of_inflow(&daily, 24.0, InflowScale::MeanMw(1.0), 1.0)).contains("held-out share")
    );
    let years = Years::of_inflow(&daily, 168.0, InflowScale::MeanMw(1.0), 0.0).unwrap();
    assert!(
        message(plan_reservoir(&Reservoir::paper(), &years, &PlanningOptions::reservoir()))
            .contains("too few cycles")
    );
    assert!(
        message(plan_backup(&ThermalBackup::paper(), &years, &PlanningOptions::backup()))
            .contains("the plant's, 1")
    );
    let fine = Reservoir::new(reservoir::Parameters::from_toml("p", "block_mw = 1").unwrap()).unwrap();
    assert!(
        message(plan_reservoir(&fine, &years, &PlanningOptions::reservoir())).contains("at most 50000000")
    );
}
