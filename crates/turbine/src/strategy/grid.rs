use std::sync::Arc;

use super::envelope::{Choice, Envelope};
use super::{Demand, References, Strategy};
use crate::turbine::RPM;
use crate::{Aerodynamics, Error, OperatingPoint, Turbine};

/// Li's (2024) grid search for any power target: algorithms 2 and 3.
///
/// It first finds the most power: below rated wind over a grid of speeds at the least pitch, and above it over
/// a grid of pitch angles at rated speed. If that exceeds the target, it tries every greater pitch and takes
/// the nearest power. The grids are those of Li's table 5.1, 0.02 rpm and 0.1°, so the references move in
/// steps and miss the target by up to half of one.
#[derive(Clone)]
pub struct GridSearch {
    envelope: Envelope,
    rated_wind: f64,
}

const WIND_STEP: f64 = 0.01;
const SPEED_STEP: f64 = 0.02 * RPM;
const PITCH_STEP: f64 = 0.1_f64.to_radians();
/// Coarsens the speed grid of a small, fast rotor.
const MAX_STEPS: f64 = 10_000.0;

impl GridSearch {
    /// The search for `turbine`, by `aerodynamics`.
    ///
    /// # Errors
    /// If the turbine is not [valid](Turbine::validate).
    pub fn new(turbine: &Turbine, aerodynamics: Arc<dyn Aerodynamics>) -> Result<Self, Error> {
        let envelope = Envelope::new(turbine, aerodynamics)?;
        // The first crossing, not the nearest power: in a gale an unpitched rotor stalls and may cross again.
        let reaches_rated = |&wind: &f64| {
            let point = OperatingPoint::new(wind, envelope.rated_speed, envelope.pitch.min);
            envelope.loads(point).power >= envelope.rated_power
        };
        let rated_wind = grid(envelope.cut_in_wind, envelope.cut_out_wind, WIND_STEP).find(reaches_rated);
        Ok(Self { rated_wind: rated_wind.unwrap_or(f64::INFINITY), envelope })
    }

    /// The least wind that gives rated power at rated speed, to 0.01 m/s, if any does before cut-out.
    pub fn rated_wind(&self) -> Option<f64> {
        self.rated_wind.is_finite().then_some(self.rated_wind)
    }

    fn choose(&self, wind: f64, target: f64) -> Choice {
        let Envelope { min_speed, rated_speed, rated_power, pitch, .. } = self.envelope;
        let origin = OperatingPoint::new(wind, rated_speed, pitch.min);
        let pitches = |from: OperatingPoint| {
            grid(from.pitch, pitch.max, PITCH_STEP).map(move |pitch| OperatingPoint { pitch, ..from })
        };
        let most = if wind < self.rated_wind {
            let speeds = grid(min_speed, rated_speed, SPEED_STEP);
            self.nearest(rated_power, speeds.map(|rotor_speed| OperatingPoint { rotor_speed, ..origin }))
        } else {
            self.nearest(rated_power, pitches(origin))
        };
        if most.loads.power > target {
            self.nearest(target, pitches(most.point))
        } else {
            Choice { enough_wind: wind >= self.rated_wind && most.enough_wind, ..most }
        }
    }

    /// The point whose power is nearest to `power`.
    fn nearest(&self, power: f64, points: impl Iterator<Item = OperatingPoint>) -> Choice {
        let mut enough_wind = false;
        let miss = |choice: &(OperatingPoint, crate::Loads)| (choice.1.power - power).abs();
        let (point, loads) = points
            .map(|point| (point, self.envelope.loads(point)))
            .inspect(|(_, loads)| enough_wind |= loads.power >= power)
            .min_by(|a, b| miss(a).total_cmp(&miss(b)))
            .expect("a grid has at least one point");
        Choice { point, loads, enough_wind }
    }
}

/// Even steps from `low`, ending on `high`.
fn grid(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let step = step.max((high - low) / MAX_STEPS);
    let steps = ((high - low) / step).ceil() as u32;
    (0..=steps).map(move |index| (low + f64::from(index) * step).min(high))
}

impl Strategy for GridSearch {
    fn references(&mut self, demand: Demand, present: OperatingPoint) -> Result<References, Error> {
        self.envelope.references(demand, present, |target| self.choose(demand.wind, target))
    }
}
