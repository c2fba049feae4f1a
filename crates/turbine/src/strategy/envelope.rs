//! What every strategy shares: the turbine's limits, stopping, yaw, and the searches along one variable.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::{Demand, References};
use crate::error::{Error, require, require_within};
use crate::{Aerodynamics, Loads, OperatingPoint, PitchServo, Turbine};

/// A turbine's aerodynamics within its operating limits. Powers here are the shaft's.
#[derive(Clone)]
pub(super) struct Envelope {
    aerodynamics: Arc<dyn Aerodynamics>,
    pub min_speed: f64,
    pub rated_speed: f64,
    pub rated_power: f64,
    pub pitch: PitchServo,
    pub cut_in_wind: f64,
    pub cut_out_wind: f64,
    tip_radius: f64,
    efficiency: f64,
}

/// Where a strategy chose to run.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub point: OperatingPoint,
    pub loads: Loads,
    /// Whether the wind holds the power that was sought.
    pub enough_wind: bool,
}

/// The share of rated power within which a power counts as met.
const POWER_TOLERANCE: f64 = 1e-9;
/// The longest move in pitch (rad) before the answer is bracketed, so as not to leap over it.
const PITCH_STRIDE: f64 = 0.1;

impl Envelope {
    pub fn new(turbine: &Turbine, aerodynamics: Arc<dyn Aerodynamics>) -> Result<Self, Error> {
        turbine.validate()?;
        Ok(Self {
            aerodynamics,
            min_speed: turbine.min_speed,
            rated_speed: turbine.rated_speed,
            rated_power: turbine.rated_shaft_power(),
            pitch: turbine.pitch,
            cut_in_wind: turbine.cut_in_wind,
            cut_out_wind: turbine.cut_out_wind,
            tip_radius: turbine.rotor.tip_radius(),
            efficiency: turbine.generator.efficiency,
        })
    }

    pub fn loads(&self, point: OperatingPoint) -> Loads {
        self.aerodynamics.loads(point)
    }

    /// Checks the demand, stops the turbine outside its winds, and otherwise asks `choose` for a shaft power.
    pub fn references(
        &self,
        demand: Demand,
        present: OperatingPoint,
        choose: impl FnOnce(f64) -> Choice,
    ) -> Result<References, Error> {
        require_within("wind (m/s)", demand.wind, 0.0, 1e3)?;
        require("power target (W)", demand.power, demand.power >= 0.0, "must not be negative")?;
        require("wind direction (rad)", demand.wind_direction, true, "")?;
        require("yaw misalignment (rad)", present.yaw_misalignment, true, "")?;
        let yaw = demand.wind_direction - TAU * (present.yaw_misalignment / TAU).round();
        if demand.wind > self.cut_out_wind {
            let thrust = self.loads(OperatingPoint::new(demand.wind, 0.0, self.pitch.max)).thrust;
            let reachable = demand.power == 0.0;
            return Ok(References {
                rotor_speed: 0.0,
                pitch: self.pitch.max,
                yaw,
                power: 0.0,
                thrust,
                reachable,
            });
        }
        // Below cut-in the generator takes nothing, and the rotor waits at its least speed or under it.
        let target = demand.power / self.efficiency;
        let generating = demand.wind >= self.cut_in_wind;
        let choice = if generating { choose(target.min(self.rated_power)) } else { self.idle(demand.wind) };
        let within_rating = target <= self.rated_power * (1.0 + POWER_TOLERANCE);
        Ok(References {
            rotor_speed: choice.point.rotor_speed,
            pitch: choice.point.pitch,
            yaw,
            power: if generating { choice.loads.power.max(0.0) * self.efficiency } else { 0.0 },
            thrust: choice.loads.thrust,
            reachable: target == 0.0 || (choice.enough_wind && within_rating),
        })
    }

    fn idle(&self, wind: f64) -> Choice {
        let point = OperatingPoint::new(wind, self.min_speed, self.pitch.min);
        Choice { point, loads: self.loads(point), enough_wind: false }
    }

    /// The rotor speed per unit wind (rad/m) that captures most at the least pitch.
    pub fn best_speed_per_wind(&self) -> f64 {
        const STEP: f64 = 0.25;
        // A wind in which the speeds tried are mostly the turbine's own, where a learned model is valid.
        let wind = 0.5 * (self.min_speed + self.rated_speed) * self.tip_radius / 8.0;
        let power = |tsr: f64| {
            self.loads(OperatingPoint::new(wind, tsr * wind / self.tip_radius, self.pitch.min)).power
        };
        let mut best = (f64::NEG_INFINITY, STEP);
        for tsr in (1..=80).map(|index| f64::from(index) * STEP) {
            let captured = power(tsr);
            if captured > best.0 {
                best = (captured, tsr);
            }
        }
        // Linear polars ripple the peak, so it is narrowed by ever finer scans rather than by slopes.
        for step in [STEP / 8.0, STEP / 64.0, STEP / 512.0] {
            let centre = best.1;
            for tsr in (-7..=7).map(|index| centre + f64::from(index) * step) {
                let captured = power(tsr);
                if captured > best.0 {
                    best = (captured, tsr);
                }
            }
        }
        best.1 / self.tip_radius
    }

    /// The point of least pitch on the line of best tip-speed ratio, within the speed limits.
    pub fn tracking_point(&self, wind: f64, speed_per_wind: f64) -> OperatingPoint {
        OperatingPoint::new(
            wind,
            (speed_per_wind * wind).clamp(self.min_speed, self.rated_speed),
            self.pitch.min,
        )
    }

    /// Pitches from `start` towards feather until the power falls to `target`, by Newton's method in a bracket.
    pub fn shed_to(&self, target: f64, start: OperatingPoint) -> Choice {
        let tolerance = POWER_TOLERANCE * self.rated_power;
        let (mut point, mut low, mut high) = (start, start.pitch, None);
        let mut here = self.aerodynamics.sensitivities(point);
        if here.loads.power < target - tolerance {
            return Choice { point, loads: here.loads, enough_wind: false };
        }
        for step in 0..100 {
            let excess = here.loads.power - target;
            if excess > 0.0 {
                low = point.pitch
            } else {
                high = Some(point.pitch)
            }
            if excess.abs() <= tolerance || low >= self.pitch.max {
                break;
            }
            let newton = point.pitch - excess / here.per_pitch.power;
            let limit = high.unwrap_or((low + PITCH_STRIDE).min(self.pitch.max));
            let fallback = high.map_or(limit, |high| 0.5 * (low + high));
            point.pitch = if step < 40 && newton > low && newton < limit { newton } else { fallback };
            here = self.aerodynamics.sensitivities(point);
        }
        Choice { point, loads: here.loads, enough_wind: true }
    }
}
