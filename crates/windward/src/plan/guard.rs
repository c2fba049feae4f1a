//! Hands over to the thresholds in wind that the model knows nothing of.

use serde::{Deserialize, Serialize};
use windward_core::{Controller, Error, Observation};
use windward_plants::dot500pro::{Action, Dot500Pro};

/// The speeds at which a policy decides: those of its training wind, up to the cut-out speed.
/// A chain takes any other for the nearest that it has seen, and would make water in a dead calm.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct KnownWind {
    least_m_s: f64,
    most_m_s: f64,
}

impl KnownWind {
    pub fn of(plant: &Dot500Pro, stretches: &[&[f64]]) -> Self {
        let speeds = || stretches.iter().flat_map(|stretch| stretch.iter().copied());
        let cut_out = plant.parameters().cut_out_wind_m_s.unwrap_or(f64::MAX);
        Self {
            least_m_s: speeds().fold(f64::MAX, f64::min),
            most_m_s: speeds().fold(0.0, f64::max).min(cut_out),
        }
    }

    pub fn holds(self, speed_m_s: f64) -> bool {
        (self.least_m_s..=self.most_m_s).contains(&speed_m_s)
    }
}

pub(super) struct Guarded<'a, T> {
    pub policy: Box<dyn Controller<Observation, Action = Action> + 'a>,
    pub thresholds: T,
    pub known: KnownWind,
}

impl<T: Controller<Observation, Action = Action>> Controller<Observation> for Guarded<'_, T> {
    type Action = Action;

    fn act(&mut self, seen: &Observation) -> Result<Action, Error> {
        // Asked in any wind, so that it keeps track of the history.
        let planned = self.policy.act(seen)?;
        if self.known.holds(seen.signal) { Ok(planned) } else { self.thresholds.act(seen) }
    }

    fn restart(&mut self) {
        self.policy.restart();
    }
}
