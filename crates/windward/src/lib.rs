//! Decide how to run a wind- or sun-driven plant, and backtest the decision.
//!
//! This crate gathers the others, each behind a feature of its name, and adds whole studies as
//! functions that return data (feature `studies`, on by default).

#[cfg(feature = "control")]
pub use windward_control as control;
pub use windward_core as core;
#[cfg(feature = "data")]
pub use windward_data as data;
#[cfg(feature = "learn")]
pub use windward_learn as learn;
#[cfg(feature = "mdp")]
pub use windward_mdp as mdp;
#[cfg(feature = "plants")]
pub use windward_plants as plants;
#[cfg(feature = "report")]
pub use windward_report as report;
#[cfg(feature = "series")]
pub use windward_series as series;
#[cfg(feature = "turbine")]
pub use windward_turbine as turbine;
#[cfg(feature = "wind")]
pub use windward_wind as wind;

#[cfg(feature = "studies")]
pub mod hybrid;
#[cfg(feature = "studies")]
pub mod live;
#[cfg(feature = "studies")]
pub mod plan;
pub mod prelude;
#[cfg(feature = "studies")]
pub mod rotor;
#[cfg(feature = "studies")]
pub mod seasonal;
#[cfg(feature = "studies")]
pub mod simulation;

#[cfg(feature = "studies")]
mod error;
#[cfg(feature = "studies")]
pub mod features;
#[cfg(feature = "studies")]
pub mod forecast;
#[cfg(feature = "studies")]
mod source;

#[cfg(feature = "studies")]
pub use error::Error;
#[cfg(feature = "studies")]
pub use source::{Source, Wind};
