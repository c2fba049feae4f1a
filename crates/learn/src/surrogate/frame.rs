//! The coordinates in which a network sees the rotor.
//!
//! Loads grow with the square of the relative wind, and otherwise depend on little but two angles. Taking that
//! out leaves the network a bounded, gentle function, and gives sane loads from a standstill to a gale.

use windward_turbine::OperatingPoint;

use crate::identity::Identity;

/// The share of the tip radius at which the relative wind is taken.
const STATION: f64 = 0.7;
/// The inflow angle and the angle of attack (rad) beyond which each is compressed like a logarithm.
const LINEAR_RANGES: [f64; 2] = [0.15, 0.1];

/// A value, and its derivatives in axial wind, rotor speed and pitch.
pub(super) type Jet = [f64; 4];

pub(super) struct Coordinates {
    /// The compressed inflow angle and angle of attack, and the relative wind less its rated value.
    pub features: [Jet; 3],
    /// The square of the relative wind, which is in units of the station's rated speed.
    pub pressure: Jet,
}

impl Coordinates {
    pub fn new(turbine: &Identity, point: OperatingPoint) -> Self {
        let (per_wind, per_speed) =
            (1.0 / (STATION * turbine.tip_radius * turbine.rated_speed), 1.0 / turbine.rated_speed);
        let (axial, tangential) = (point.axial_wind() * per_wind, point.rotor_speed * per_speed);
        let square = axial * axial + tangential * tangential;
        // In still air a parked rotor has no angles, and no loads for them to matter to.
        let inverse = 1.0 / square.max(1e-100);
        let pressure = [square, 2.0 * axial * per_wind, 2.0 * tangential * per_speed, 0.0];
        let inflow =
            [axial.atan2(tangential), tangential * inverse * per_wind, -axial * inverse * per_speed, 0.0];
        let attack = [inflow[0] - point.pitch, inflow[1], inflow[2], -1.0];
        let relative = chain(pressure, square.sqrt() - 1.0, 0.5 * inverse.sqrt());
        let compress = |angle: Jet, range: f64| {
            chain(angle, (angle[0] / range).asinh(), 1.0 / (angle[0] * angle[0] + range * range).sqrt())
        };
        Self {
            features: [compress(inflow, LINEAR_RANGES[0]), compress(attack, LINEAR_RANGES[1]), relative],
            pressure,
        }
    }
}

/// A function of `inner` that has this `value` and `slope` there.
fn chain(inner: Jet, value: f64, slope: f64) -> Jet {
    [value, slope * inner[1], slope * inner[2], slope * inner[3]]
}
