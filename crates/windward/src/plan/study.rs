use serde::Serialize;
use windward_plants::dot500pro::{Dot500Pro, Thresholds};
use windward_series::Series;

use super::candidate::{Candidate, Planned};
use super::score::slice_steps;
use super::stretches::{part, steps_in};
use super::wear::WearStudy;
use super::{Backtest, KnownWind, PlanOptions, Recommendation, Solved, Validation, WearPoint};
use crate::live::{Policy, stuck_readings};
use crate::{Error, Wind};

/// Everything that [`study`] found. It serialises as the JSON of `windward plan`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlanStudy {
    /// Which controller to run, decided without the held-out wind.
    pub recommended: Recommendation,
    /// The wind model of the policy.
    pub model: String,
    /// The solve on that model.
    pub solution: Solved,
    /// The thresholds tuned on the training part, in m/s.
    pub thresholds: Thresholds,
    /// How the model and the recommendation were chosen.
    pub validation: Validation,
    /// The scores on the held-out wind, if there is any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backtest: Option<Backtest>,
    /// The backtest at each of [`PlanOptions::wear_costs_eur`].
    pub wear: Vec<WearPoint>,
    /// The length of the training part.
    pub training_hours: f64,
    /// Whether the gusts were simulated from a coarser record.
    pub gusts_simulated: bool,
    /// Whether the production curves are Windward's invented stand-ins.
    pub stand_in_curves: bool,
    /// Sentences on what was read, dropped, assumed or simulated.
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(super) source_name: String,
    #[serde(skip)]
    pub(super) plant: Dot500Pro,
    #[serde(skip)]
    pub(super) planned: Planned,
    #[serde(skip)]
    pub(super) known: KnownWind,
    /// The held-out wind, or without any the training wind.
    #[serde(skip)]
    pub(super) shown_wind: Series,
}

/// Fits, chooses and plans on the first part of `wind`, and scores on the rest.
/// `progress` is told each stage. The [module page](super) has an example.
///
/// # Errors
/// For settings out of range, wind that is too short or not at the plant's step, or an order too
/// large for memory.
pub fn study(
    plant: &Dot500Pro,
    wind: &Wind,
    options: &PlanOptions,
    progress: &(dyn Fn(&str) + Sync),
) -> Result<PlanStudy, Error> {
    let (training, held_out) = split(plant, wind, options)?;
    let candidates = Candidate::all(options);
    let refused = |error| match error {
        windward_wind::Error::TooShort { .. } => {
            Error::Record { source_name: wind.name.clone(), fault: error.to_string() }
        }
        _ => error.into(),
    };
    progress("Fitting the wind model");
    // First, so that a short record or a huge order is refused before any long work.
    let first = candidates[0].fit(plant, &training).map_err(refused)?;
    let validation = Validation::run(plant, &training, &candidates, options.seed, progress)?;
    let chosen = validation.trials.first().map_or(candidates[0], |best| best.candidate);
    progress(&format!("Planning on the {chosen}"));
    let fitted = if chosen == candidates[0] { first } else { chosen.fit(plant, &training)? };
    let (planned, solution) = fitted.solve(plant)?;
    progress("Tuning the thresholds");
    let thresholds = Thresholds::tuned(plant, &training)?;
    progress("Backtesting");
    let known = KnownWind::of(plant, &training);
    let backtest = (!held_out.is_empty())
        .then(|| Backtest::run(plant, &planned, known, &thresholds, &held_out, options.seed));
    let backtest = backtest.transpose()?;
    progress("Planning again for each wear cost");
    let wear = backtest.as_ref().map_or(Ok(Vec::new()), |backtest| {
        let study = WearStudy { plant, fitted: &fitted, training: &training, held_out: &held_out, backtest };
        study.run(&options.wear_costs_eur, chosen.is_small())
    })?;
    let trained_steps = steps_in(&training);
    Ok(PlanStudy {
        recommended: validation.recommendation(),
        model: chosen.to_string(),
        solution,
        thresholds,
        validation,
        backtest,
        wear,
        training_hours: trained_steps as f64 * plant.parameters().step_s / 3600.0,
        gusts_simulated: wind.series.is_simulated(),
        stand_in_curves: plant.parameters().uses_stand_in_curves(),
        notes: wind.notes.iter().cloned().chain(stuck_note(&wind.series)).collect(),
        source_name: wind.name.clone(),
        plant: plant.clone(),
        planned,
        known,
        shown_wind: wind.series.slice(if held_out.is_empty() { 0 } else { trained_steps }..wind.series.len()),
    })
}

fn stuck_note(series: &Series) -> Option<String> {
    let stuck: usize = series.stretches().map(|stretch| stuck_readings(stretch, series.step_s())).sum();
    (stuck > 0).then(|| {
        format!(
            "{stuck} steps repeat one speed for over ten minutes, as a stuck sensor does. They were fitted \
             and scored as wind, but live they would be faults; take them out of the record if they are."
        )
    })
}

type Stretches<'a> = Vec<&'a [f64]>;

fn split<'a>(
    plant: &Dot500Pro,
    wind: &'a Wind,
    options: &PlanOptions,
) -> Result<(Stretches<'a>, Stretches<'a>), Error> {
    options.check()?;
    let (series, step_s) = (&wind.series, plant.parameters().step_s);
    if (series.step_s() - step_s).abs() > 1e-9 * step_s {
        let fault = format!("the wind's step is {} s, but the plant's is {step_s} s", series.step_s());
        return Err(Error::Record { source_name: wind.name.clone(), fault });
    }
    // The nudge keeps 70% of 48,000 at 33,600 whichever way the product rounds.
    let cut = ((1.0 - options.holdout) * series.len() as f64 + 1e-6) as usize;
    if (1..2 * slice_steps(plant)).contains(&(series.len() - cut.min(series.len()))) {
        let fault =
            format!("too short for a holdout of {}: under 20 minutes would be scored", options.holdout);
        return Err(Error::Record { source_name: wind.name.clone(), fault });
    }
    let all: Stretches = series.stretches().collect();
    Ok((part(&all, 0, cut), part(&all, cut, series.len())))
}

impl PlanStudy {
    /// The policy with its plant and wind model, ready to save or to run live.
    ///
    /// # Errors
    /// Only if the wind model breaks its contract, which a fitted one does not.
    pub fn policy(&self) -> Result<Policy, Error> {
        Ok(Policy::new(
            self.plant.clone(),
            self.planned.rule()?,
            self.known,
            self.thresholds,
            self.recommended,
            self.gusts_simulated,
        ))
    }
}
