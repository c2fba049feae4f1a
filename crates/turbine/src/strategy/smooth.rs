use std::sync::Arc;

use super::envelope::Envelope;
use super::{Demand, References, Strategy};
use crate::{Aerodynamics, Error, OperatingPoint, Turbine};

/// The problem of [`GridSearch`](crate::GridSearch), solved without a grid.
#[derive(Clone)]
pub struct SmoothSearch {
    envelope: Envelope,
    speed_per_wind: f64,
}

impl SmoothSearch {
    /// The search for `turbine`, by `aerodynamics`.
    ///
    /// # Errors
    /// If the turbine is not [valid](Turbine::validate).
    pub fn new(turbine: &Turbine, aerodynamics: Arc<dyn Aerodynamics>) -> Result<Self, Error> {
        let envelope = Envelope::new(turbine, aerodynamics)?;
        Ok(Self { speed_per_wind: envelope.best_speed_per_wind(), envelope })
    }
}

impl Strategy for SmoothSearch {
    fn references(&mut self, demand: Demand, present: OperatingPoint) -> Result<References, Error> {
        let envelope = &self.envelope;
        envelope.references(demand, present, |target| {
            envelope.shed_to(target, envelope.tracking_point(demand.wind, self.speed_per_wind))
        })
    }
}
