//! Times the turbine's quadratic programs for `peers/turbine_qp.py`, and prints them: `time_turbine_qp STRIDE`.

use std::error::Error;
use std::time::Instant;

use serde_json::json;
use windward_benches::turbine::{programs, replay};

fn main() -> Result<(), Box<dyn Error>> {
    let programs = programs(std::env::args().nth(1).ok_or("usage: time_turbine_qp STRIDE")?.parse()?)?;
    let mut solutions = Vec::new();
    replay(&programs, |qp| solutions.push(qp.solution().to_vec()))?;
    let start = Instant::now();
    replay(&programs, |qp| _ = std::hint::black_box(qp))?;
    let seconds = start.elapsed().as_secs_f64();
    let steps = programs.iter().zip(solutions).map(|(program, solution)| {
        // JSON has no infinity.
        let limits: Vec<_> = program.limits.iter().map(|range| range.map(|end| end.clamp(-1e30, 1e30))).collect();
        json!({ "matrices": program.matrices, "gradient": program.gradient, "limits": limits, "solution": solution })
    });
    println!("{}", json!({ "seconds": seconds, "programs": Vec::from_iter(steps) }));
    Ok(())
}
