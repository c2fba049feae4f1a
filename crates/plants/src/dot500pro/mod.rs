//! The DOT500PRO of Kronemeijer (2025): a hydraulic wind turbine that makes electricity and, by
//! reverse osmosis, fresh water.
//!
//! [`Parameters`] describe a plant, [`Dot500Pro`] is its state machine and revenue, and
//! [`Thresholds`] are the simple controller that a planned policy has to beat.
//!
//! The paper gives its production curves only as a figure, so the preset's are **invented
//! stand-ins**; see [`Parameters::uses_stand_in_curves`].

mod curves;
mod machine;
mod parameters;
mod plant;
mod replay;
mod thresholds;
mod tuning;

pub use curves::CurvePoint;
pub use machine::{Action, Mode};
pub use parameters::Parameters;
pub use plant::Dot500Pro;
pub use thresholds::{ThresholdController, Thresholds};

/// A commented plant file that equals [`Parameters::paper`], for users to edit.
pub const SAMPLE_TOML: &str = include_str!("../../samples/dot500pro.toml");
