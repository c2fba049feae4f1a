//! Times the seasonal fits and solves for `peers/seasonal_fit.py` and `peers/seasonal_solve.py`.

use std::error::Error;
use std::io::{BufWriter, Write};
use std::time::Instant;

use serde_json::{Value, json};
use windward::control::tabulate;
use windward::mdp::Model;
use windward::plants::reservoir::Reservoir;
use windward::plants::thermal_backup::ThermalBackup;
use windward::prelude::*;
use windward::wind::seasonal::{Period, PhasedRecord, QuantileCurves, Transitions};
use windward_benches::seasonal::{FirstPhases, INFLOW_LEVELS, QUARTILES, fit, options};

type Outcome<T> = Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: time_seasonal fit FILE | (backup | reservoir) FILE PHASES [OUT.mps]";

/// The result of `work`, and the least seconds of three runs.
fn best<T, E: Error + 'static>(work: impl Fn() -> Result<T, E>) -> Outcome<(T, f64)> {
    let mut least = f64::INFINITY;
    let mut timed = || {
        let start = Instant::now();
        work().inspect(|_| least = least.min(start.elapsed().as_secs_f64()))
    };
    timed()?;
    timed()?;
    Ok((timed()?, least))
}

fn fits(record: &PhasedRecord) -> Outcome<Value> {
    let (curves, quantile_seconds) = best(|| QuantileCurves::fit(record, &QUARTILES, &[2]))?;
    Ok(json!({
        "quantile_seconds": quantile_seconds,
        "losses": curves.losses(record)?,
        "coefficients": curves.coefficients(),
        "transition_seconds": best(|| Transitions::fit(record, &curves, &[1]))?.1,
        "negative_log_likelihood": fit(record, &QUARTILES)?.negative_log_likelihood(record)?,
    }))
}

fn solve(plant: &impl FinitePlant, chain: &impl Chain, mps: Option<&&str>) -> Outcome<Value> {
    let (product, tabulate_seconds) = best(|| tabulate(plant, chain))?;
    let (solution, solve_seconds) = best(|| product.solve(Criterion::Average, &options()))?;
    let (duality, certify_seconds) = best(|| product.duality(&solution))?;
    let peak_mb = windward_benches::peak_memory_mb();
    if let Some(path) = mps {
        let mut file = BufWriter::new(std::fs::File::create(path)?);
        product.linear_program(Criterion::Average)?.write_mps(&mut file)?;
        file.flush()?;
    }
    Ok(json!({
        "variables": product.states() * plant.actions(0).into_iter().count(),
        "cost": -duality.primal,
        "gap": duality.relative_gap(),
        "sweeps": solution.iterations(),
        "tabulate_seconds": tabulate_seconds,
        "solve_seconds": solve_seconds,
        "certify_seconds": certify_seconds,
        "peak_mb": peak_mb,
    }))
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let read = |file: &str, periods: &[Period]| -> Outcome<PhasedRecord> {
        let record = windward::series::read(&[file], &windward::seasonal::any_quantity())?;
        Ok(PhasedRecord::from_record(&record, periods)?)
    };
    let (hourly, weekly) = ([Period::Year, Period::Day], [Period::Year]);
    let result = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["fit", file] => fits(&read(file, &hourly)?)?,
        ["backup", file, phases, mps @ ..] => {
            let chain = fit(&read(file, &hourly)?, &QUARTILES)?;
            solve(&ThermalBackup::paper(), &FirstPhases(&chain, phases.parse()?), mps.first())?
        }
        ["reservoir", file, phases, mps @ ..] => {
            let chain = fit(&read(file, &weekly)?, &INFLOW_LEVELS)?;
            solve(&Reservoir::paper(), &FirstPhases(&chain, phases.parse()?), mps.first())?
        }
        _ => return Err(USAGE.into()),
    };
    println!("{result}");
    Ok(())
}
