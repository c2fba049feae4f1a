//! The offshore hybrid plant under nonlinear predictive control (Solberg, 2021), beside a simple rule.
//!
//! ```
//! use windward::hybrid::{Options, Scenario, Study};
//!
//! let study = Study::run(Scenario::case("fresh", 0)?, Options::default())?;
//! assert_eq!(study.nmpc.solver.failures, 0);
//! assert!((study.nmpc.totals.gas_kwh - 10.29).abs() < 0.05);
//! # Ok::<(), windward::Error>(())
//! ```

mod closed_loop;
mod estimator;
mod figures;
mod options;
mod predictive;
mod report;
mod rule;
mod scenario;
mod study;
mod totals;
mod validity;

pub use closed_loop::{Decision, Run};
pub use options::{Estimator, Options, cp_table};
pub use predictive::Predictive;
pub use scenario::{Noise, Scenario};
pub use study::{Snapshot, Study};
pub use totals::{SolverEffort, Totals};
