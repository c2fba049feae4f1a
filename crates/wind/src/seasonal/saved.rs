//! A fitted chain as JSON.

use serde::{Deserialize, Serialize};

use super::basis::Basis;
use super::curves::check_levels;
use super::within::Within;
use super::{Cycle, Period, QuantileCurves, SeasonalChain, SeasonalError, Transitions};

const FORMAT_VERSION: u32 = 1;

#[derive(Deserialize)]
struct Version {
    format_version: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved {
    format_version: u32,
    periods: Vec<Period>,
    step_s: f64,
    levels: Vec<f64>,
    harmonics: Vec<usize>,
    coefficients: Vec<Vec<f64>>,
    on_curve_tolerance: f64,
    shares: Vec<f64>,
    transition_harmonics: Vec<usize>,
    transition_coefficients: Vec<Vec<f64>>,
    within: Within,
}

impl SeasonalChain {
    /// The whole model as JSON with a format version. It holds coefficients, not the record.
    pub fn to_json(&self) -> String {
        let (curves, transitions) = (self.curves(), self.matrices());
        let saved = Saved {
            format_version: FORMAT_VERSION,
            periods: curves.cycle().periods().into(),
            step_s: curves.cycle().step_s(),
            levels: curves.levels().into(),
            harmonics: curves.harmonics().into(),
            coefficients: curves.coefficients().into(),
            on_curve_tolerance: curves.tolerance,
            shares: transitions.shares().into(),
            transition_harmonics: transitions.harmonics().into(),
            transition_coefficients: transitions.coefficients().into(),
            within: self.within.clone(),
        };
        serde_json::to_string(&saved).expect("JSON holds any list of numbers") + "\n"
    }

    /// The model that [`to_json`](Self::to_json) wrote, exactly.
    ///
    /// # Errors
    /// [`SeasonalError::Saved`] for other text, another format version, or parts that do not fit
    /// together; and the errors of fitting for a cycle, levels or harmonics out of range.
    pub fn from_json(text: &str) -> Result<Self, SeasonalError> {
        let unreadable = |cause: serde_json::Error| SeasonalError::Saved(cause.to_string());
        // The version comes first, because a newer format may well have keys unknown here.
        let version = serde_json::from_str::<Version>(text).map_err(unreadable)?.format_version;
        require(
            version == FORMAT_VERSION,
            &format!("its format is {version}, and this reads {FORMAT_VERSION}"),
        )?;
        let saved: Saved = serde_json::from_str(text).map_err(unreadable)?;
        check_levels(&saved.levels)?;
        let (cycle, states) = (Cycle::new(&saved.periods, saved.step_s)?, saved.levels.len() + 1);
        let basis = Basis::new(&cycle, &saved.harmonics)?;
        let moves = Transitions::basis(&cycle, &saved.transition_harmonics, states)?;
        let has_shape = |lists: &[Vec<f64>], count: usize, basis: &Basis| {
            lists.len() == count && lists.iter().all(|list| list.len() == basis.terms())
        };
        require(has_shape(&saved.coefficients, states - 1, &basis), "`coefficients` has the wrong shape")?;
        require(
            has_shape(&saved.transition_coefficients, states * states, &moves),
            "`transition_coefficients` has the wrong shape",
        )?;
        require(saved.shares.len() == states, "`shares` must have one entry for each state")?;
        require(saved.within.positions.len() == states, "`positions` must have one list for each state")?;
        require(saved.on_curve_tolerance >= 0.0, "`on_curve_tolerance` is negative")?;
        let transitions = Transitions::from_coefficients(moves, saved.shares, saved.transition_coefficients)
            .ok_or_else(|| {
                SeasonalError::Saved("the transitions are not probabilities at every phase".into())
            })?;
        let curves = QuantileCurves::from_coefficients(
            cycle,
            basis,
            saved.levels,
            saved.coefficients,
            saved.on_curve_tolerance,
        )?;
        Self::from_parts(curves, transitions, saved.within)
    }
}

fn require(holds: bool, fault: &str) -> Result<(), SeasonalError> {
    if holds { Ok(()) } else { Err(SeasonalError::Saved(fault.into())) }
}
