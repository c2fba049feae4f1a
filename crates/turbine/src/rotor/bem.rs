use serde::Serialize;

use super::Rotor;
use super::balance::{Annulus, Balance, Correction, Flow, Partials};
use crate::{Aerodynamics, Error, OperatingPoint, Sensitivities};

/// Steady blade-element momentum theory, with Prandtl's tip and hub losses.
///
/// The rotor is flat and rigid, the wind is uniform, and drag enters both inductions. Loads are integrated by
/// the trapezoid rule, with none at hub and tip. Derivatives follow from the implicit function theorem.
///
/// ```
/// use windward_turbine::{Aerodynamics, Bem, Turbine};
///
/// let rotor = Turbine::nrel_5mw().rotor;
/// let loads = Bem::new(&rotor).loads(rotor.point_at(10.0, 7.7, 0.0));
/// assert!((rotor.coefficients(10.0, loads).cp - 0.4858).abs() < 1e-4);
/// ```
#[derive(Clone, Debug)]
pub struct Bem {
    rotor: Rotor,
    correction: Correction,
    annuli: Vec<Annulus>,
    /// For each annulus, its force on all blades over W² times the force coefficient, in kg/m.
    weights: Vec<f64>,
}

/// The flow and the loads at one station of one blade.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Element {
    /// Distance from the shaft, in m.
    pub radius: f64,
    /// The share of the axial wind that the rotor takes away; 0 in still air.
    pub axial_induction: f64,
    /// The wake's swirl over the blade's own speed; 0 on a parked rotor.
    pub tangential_induction: f64,
    /// Angle of the relative wind to the rotor's plane, in rad.
    pub inflow_angle: f64,
    /// Angle of attack, in rad.
    pub angle_of_attack: f64,
    /// Lift coefficient.
    pub lift: f64,
    /// Drag coefficient.
    pub drag: f64,
    /// Force along the shaft, in N per m of blade.
    pub normal_load: f64,
    /// Force in the direction of travel, in N per m of blade.
    pub tangential_load: f64,
}

/// The bracket needs some wind, so less than this (m/s) is taken as this. It loads a rotor by a nanonewton.
const MIN_WIND: f64 = 1e-6;
/// The most, in rad, by which an element's velocity triangle may fail to close.
const MAX_RESIDUAL: f64 = 1e-6;

impl Bem {
    /// The model of `rotor`, with Buhl's correction.
    pub fn new(rotor: &Rotor) -> Self {
        let stations = &rotor.stations;
        let weights = stations.iter().enumerate().map(|(index, station)| {
            let inner = index.checked_sub(1).map_or(rotor.hub_radius, |inner| stations[inner].radius);
            let outer = stations.get(index + 1).map_or(rotor.tip_radius, |outer| outer.radius);
            f64::from(rotor.blades) * 0.5 * rotor.air_density * station.chord * 0.5 * (outer - inner)
        });
        Self {
            rotor: rotor.clone(),
            correction: Correction::default(),
            annuli: stations.iter().map(|station| Annulus::new(rotor, station)).collect(),
            weights: weights.collect(),
        }
    }

    /// The same model with another correction for heavy loading.
    #[must_use]
    pub fn with_correction(self, correction: Correction) -> Self {
        Self { correction, ..self }
    }

    /// The rotor that it models.
    pub fn rotor(&self) -> &Rotor {
        &self.rotor
    }

    /// The flow and loads at each station, from hub to tip.
    ///
    /// # Errors
    /// If the point is not [valid](OperatingPoint::validate), or an element has no balance.
    pub fn elements(&self, point: OperatingPoint) -> Result<Vec<Element>, Error> {
        point.validate()?;
        let describe = |(annulus, flow, near, step): (&Annulus, Flow, Balance, f64)| {
            self.element(annulus, &flow, &annulus.balance(&flow, near.angle + step, self.correction))
        };
        self.solve(point).map(describe).collect()
    }

    /// Each annulus from hub to tip, with its flow, a balance beside the root and the step to the root.
    #[inline]
    fn solve(&self, point: OperatingPoint) -> impl Iterator<Item = (&Annulus, Flow, Balance, f64)> {
        let wind = point.axial_wind();
        let (axial, side) = (wind.abs().max(MIN_WIND), if wind < 0.0 { -1.0 } else { 1.0 });
        // Induction changes slowly along a blade, so each root is the guess for the next.
        let mut angle_ratio = 1.0;
        self.annuli.iter().map(move |annulus| {
            let tangential = point.rotor_speed * annulus.station.radius;
            let flow = Flow { axial, tangential, setting: annulus.station.twist + point.pitch, side };
            let free = axial.atan2(tangential);
            let (balance, step) = annulus.solve(&flow, free, angle_ratio * free, self.correction);
            angle_ratio = balance.angle / free;
            (annulus, flow, balance, step)
        })
    }

    fn element(&self, annulus: &Annulus, flow: &Flow, root: &Balance) -> Result<Element, Error> {
        let station = &annulus.station;
        let (free_speed, factor) =
            (flow.axial.hypot(flow.tangential), root.axial.value.hypot(root.tangential.value));
        let residual = root.residual(flow).value / (free_speed * factor);
        if residual.is_nan() || residual.abs() > MAX_RESIDUAL {
            return Err(Error::NoBalance { radius: station.radius, residual });
        }
        let speed = free_speed / factor;
        let scale = 0.5 * self.rotor.air_density * speed * speed * station.chord;
        let angle_of_attack = flow.side * root.angle - flow.setting;
        let (lift, drag) = station.polar.lift_and_drag(angle_of_attack);
        let swirl = speed * root.angle.cos() / flow.tangential - 1.0;
        Ok(Element {
            radius: station.radius,
            axial_induction: if flow.axial > MIN_WIND { 1.0 - speed * root.sin / flow.axial } else { 0.0 },
            tangential_induction: if swirl.is_finite() { swirl } else { 0.0 },
            inflow_angle: flow.side * root.angle,
            angle_of_attack,
            lift,
            drag,
            normal_load: flow.side * scale * root.normal_force.value,
            tangential_load: scale * root.driving_force.value,
        })
    }
}

impl Aerodynamics for Bem {
    fn sensitivities(&self, point: OperatingPoint) -> Sensitivities {
        let (mut torque, mut thrust) = ([0.0; 4], [0.0; 4]);
        for ((annulus, flow, balance, step), weight) in self.solve(point).zip(&self.weights) {
            let radius = annulus.station.radius;
            let [normal, driving] = forces(&flow, &balance, step);
            // From the mirrored wind and the blade's speed to the true wind and the rotor's speed.
            let chain = [1.0, flow.side, radius, 1.0];
            for entry in 0..4 {
                thrust[entry] += weight * flow.side * chain[entry] * normal[entry];
                torque[entry] += weight * radius * chain[entry] * driving[entry];
            }
        }
        Sensitivities::from_axial(point, torque, thrust)
    }
}

/// W² times the normal and the driving coefficient at the root, which is `step` from `balance`. Each comes
/// with its total derivatives in the flow's axial speed, its tangential speed and pitch.
#[inline]
fn forces(flow: &Flow, balance: &Balance, step: f64) -> [[f64; 4]; 2] {
    let (axial, tangential, residual) = (balance.axial, balance.tangential, balance.residual(flow));
    // W² = (U² + Ω²r²) / (axial² + tangential²), which unlike U / axial holds in still air too.
    let inverse = 1.0 / (axial.value.powi(2) + tangential.value.powi(2));
    let speed_squared = (flow.axial.powi(2) + flow.tangential.powi(2)) * inverse;
    let log_per_angle =
        -2.0 * inverse * (axial.value * axial.per_angle + tangential.value * tangential.per_angle);
    let log_per_pitch =
        -2.0 * inverse * (axial.value * axial.per_pitch + tangential.value * tangential.per_pitch);
    // Where two roots merge the angle has no derivative, and is held.
    let angle_per_residual = if residual.per_angle == 0.0 { 0.0 } else { -1.0 / residual.per_angle };
    [balance.normal_force, balance.driving_force].map(|force: Partials| {
        let per_angle = speed_squared * (force.per_angle + force.value * log_per_angle);
        let per_residual = per_angle * angle_per_residual;
        [
            speed_squared * force.value + per_angle * step,
            2.0 * flow.axial * inverse * force.value - per_residual * tangential.value,
            2.0 * flow.tangential * inverse * force.value + per_residual * axial.value,
            speed_squared * (force.per_pitch + force.value * log_per_pitch)
                + per_residual * residual.per_pitch,
        ]
    })
}
