use std::sync::Arc;

use super::envelope::Envelope;
use super::{Demand, References, Strategy};
use crate::{Aerodynamics, Error, OperatingPoint, Turbine};

/// The conventional power curve (Li 2024, section 6.1), which ignores the target.
///
/// Below rated power it holds the best tip-speed ratio, within the speed limits, at the least pitch. Above, it
/// pitches to hold rated power. A target counts as reachable if the curve gives at least that much.
#[derive(Clone)]
pub struct MaximumPower {
    envelope: Envelope,
    speed_per_wind: f64,
}

impl MaximumPower {
    /// The power curve of `turbine`, by `aerodynamics`.
    ///
    /// # Errors
    /// If the turbine is not [valid](Turbine::validate).
    pub fn new(turbine: &Turbine, aerodynamics: Arc<dyn Aerodynamics>) -> Result<Self, Error> {
        let envelope = Envelope::new(turbine, aerodynamics)?;
        Ok(Self { speed_per_wind: envelope.best_speed_per_wind(), envelope })
    }
}

impl Strategy for MaximumPower {
    fn references(&mut self, demand: Demand, present: OperatingPoint) -> Result<References, Error> {
        let envelope = &self.envelope;
        envelope.references(demand, present, |target| {
            let start = envelope.tracking_point(demand.wind, self.speed_per_wind);
            let mut choice = envelope.shed_to(envelope.rated_power, start);
            choice.enough_wind |= choice.loads.power >= target;
            choice
        })
    }
}
