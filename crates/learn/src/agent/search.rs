//! The search for a power target as a game (Li 2024, sections 7.1 to 7.3).

use std::collections::VecDeque;
use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use windward_turbine::{Aerodynamics, OperatingPoint, Turbine};

use super::{Environment, Sequel};

/// Faster, slower, towards feather, and away from it.
pub(super) const ACTIONS: usize = 4;
pub(super) const OBSERVATIONS: usize = 6;
pub(super) const MOST_STEPS: usize = 75;
/// The error, as a share of rated power, at which a search stops.
const CLOSE_ENOUGH: f64 = 0.002;
/// For speed and then pitch: the reward for coming closer to the target, and for not doing so.
const REWARDS: [(f64, f64); 2] = [(7.0, -3.0), (10.0, -1.0)];
const CROSSING_PENALTY: f64 = -5.0;
/// For speed and then pitch: a full step, as a share of rated speed and of the range of pitch.
const FULL_STEPS: [f64; 2] = [0.08, 0.1];
/// A search that starts with less error than this takes shorter steps from the start, down to the next share.
const FAR: f64 = 0.3;
const LEAST_FIRST_STRIDE: f64 = 0.125;
/// A power coefficient that real rotors stay just under.
const BEST_CP: f64 = 0.5;
const REMEMBERED_MOVES: usize = 8;
/// Two places count as one if they are within this share of a full step.
const SAME_PLACE: f64 = 1e-6;

/// Speed and pitch are the coordinates of a place. Powers are the shaft's, as shares of rated.
pub(super) struct Search {
    aerodynamics: Arc<dyn Aerodynamics>,
    rated_power: f64,
    winds: [f64; 2],
    min_speed: f64,
    /// The most power that the rotor can hope for, over the cube of the wind.
    capture: f64,
    /// The speed at which the generator's greatest torque takes rated power.
    speed_per_power: f64,
    limits: [[f64; 2]; 2],
    full_steps: [f64; 2],
    wind: f64,
    target: f64,
    place: [f64; 2],
    power: f64,
    /// For speed and pitch, the share of a full step that bisection has left it.
    strides: [f64; 2],
    /// The latest moves, newest first: each action, and where it was taken.
    recent: VecDeque<(usize, [f64; 2])>,
    steps: usize,
}

impl Search {
    /// The turbine must be valid.
    pub fn new(turbine: &Turbine, aerodynamics: Arc<dyn Aerodynamics>) -> Self {
        let (rated_power, rated_speed) = (turbine.rated_shaft_power(), turbine.rated_speed);
        let pitches = [turbine.pitch.min, idling_pitch(turbine, &*aerodynamics)];
        Self {
            aerodynamics,
            rated_power,
            winds: [turbine.cut_in_wind, turbine.cut_out_wind],
            min_speed: turbine.min_speed,
            capture: BEST_CP * 0.5 * turbine.rotor.air_density() * PI * turbine.rotor.tip_radius().powi(2)
                / rated_power,
            speed_per_power: rated_power / (turbine.generator.max_torque * turbine.drivetrain.gear_ratio),
            limits: [[turbine.min_speed, rated_speed], pitches],
            full_steps: [FULL_STEPS[0] * rated_speed, FULL_STEPS[1] * (pitches[1] - pitches[0])],
            wind: turbine.cut_in_wind,
            target: 0.0,
            place: [rated_speed, pitches[1]],
            power: 0.0,
            strides: [1.0; 2],
            recent: VecDeque::new(),
            steps: 0,
        }
    }

    /// Starts to look for `target` (W), from the allowed place nearest to `start`.
    pub fn begin(&mut self, target: f64, start: OperatingPoint) {
        self.aim(start.wind, target / self.rated_power);
        let [[slowest, fastest], [least, most]] = self.limits;
        self.start_at([start.rotor_speed.clamp(slowest, fastest), start.pitch.clamp(least, most)]);
    }

    /// Speeds too low for the generator to take the power are out of bounds.
    fn aim(&mut self, wind: f64, target: f64) {
        (self.wind, self.target) = (wind, target);
        let power = target.min(self.capture * wind.powi(3));
        self.limits[0][0] = (power * self.speed_per_power).clamp(self.min_speed, self.limits[0][1]);
    }

    fn start_at(&mut self, place: [f64; 2]) {
        self.recent.clear();
        self.steps = 0;
        self.go_to(place);
        self.strides = [(self.error() / FAR).clamp(LEAST_FIRST_STRIDE, 1.0); 2];
    }

    fn go_to(&mut self, place: [f64; 2]) {
        self.place = place;
        self.power = self.aerodynamics.loads(self.point()).power / self.rated_power;
    }

    pub fn point(&self) -> OperatingPoint {
        OperatingPoint::new(self.wind, self.place[0], self.place[1])
    }

    pub fn error(&self) -> f64 {
        (self.power - self.target).abs()
    }

    pub fn sequel(&self) -> Sequel {
        match (self.error() < CLOSE_ENOUGH, self.steps < MOST_STEPS) {
            (true, _) => Sequel::Ended,
            (false, true) => Sequel::Continues,
            (false, false) => Sequel::CutShort,
        }
    }

    /// Algorithm 4: a step is halved for each time that its action was lately taken in this very place.
    ///
    /// Li halves that action's step alone. Then the step back stays long, and many searches run out of time.
    fn bisected_step(&mut self, action: usize) -> f64 {
        let is_here = |place: [f64; 2]| {
            (0..2).all(|i| (place[i] - self.place[i]).abs() < SAME_PLACE * self.full_steps[i])
        };
        let repeats =
            self.recent.iter().filter(|&&(earlier, place)| earlier == action && is_here(place)).count();
        self.strides[action / 2] *= 0.5_f64.powi(repeats as i32);
        self.recent.truncate(REMEMBERED_MOVES - 1);
        self.recent.push_front((action, self.place));
        self.strides[action / 2]
            * self.full_steps[action / 2]
            * if action.is_multiple_of(2) { 1.0 } else { -1.0 }
    }
}

impl Environment for Search {
    fn actions(&self) -> usize {
        ACTIONS
    }

    fn rewards(&self) -> RangeInclusive<f64> {
        REWARDS[0].1 + CROSSING_PENALTY..=REWARDS[1].0
    }

    /// Targets that the wind cannot deliver are drawn too: they teach the way to the most power.
    fn reset(&mut self, seed: u64) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        self.aim(random.random_range(self.winds[0]..=self.winds[1]), random.random());
        self.start_at(self.limits.map(|[low, high]| random.random_range(low..=high)));
    }

    fn observation(&self) -> Vec<f32> {
        let centred =
            |value: f64, [low, high]: [f64; 2]| 3.0 * ((value - low) / (high - low).max(1e-9) - 0.5);
        let state = [
            centred(self.target, [0.0, 1.0]),
            centred(self.place[0], self.limits[0]),
            centred(self.place[1], self.limits[1]),
            self.power.asinh(),
            centred(self.wind, self.winds),
            ((self.power - self.target) / CLOSE_ENOUGH).asinh() / 4.0,
        ];
        state.map(|value| value as f32).to_vec()
    }

    fn step(&mut self, action: usize) -> (f64, Sequel) {
        let (variable, error_before, mut place) = (action / 2, self.error(), self.place);
        let ([low, high], wanted) = (self.limits[variable], place[variable] + self.bisected_step(action));
        let crosses = !(low..=high).contains(&wanted);
        place[variable] =
            if crosses { low + (wanted - low).rem_euclid((high - low).max(1e-12)) } else { wanted };
        place[variable] = place[variable].min(high);
        self.go_to(place);
        self.steps += 1;
        let (closer, further) = REWARDS[variable];
        let reward = if self.error() < error_before { closer } else { further };
        (if crosses { reward + CROSSING_PENALTY } else { reward }, self.sequel())
    }
}

/// The least whole degree at which a rotor at its least speed, or half the rated one, gives no power at cut-out.
fn idling_pitch(turbine: &Turbine, aerodynamics: &dyn Aerodynamics) -> f64 {
    let speed = turbine.min_speed.max(0.5 * turbine.rated_speed);
    let idles = |&pitch: &f64| {
        aerodynamics.loads(OperatingPoint::new(turbine.cut_out_wind, speed, pitch)).power < 0.0
    };
    let pitches = (10..=180).map(|degrees| turbine.pitch.min + f64::from(degrees).to_radians());
    pitches.take_while(|&pitch| pitch < turbine.pitch.max).find(idles).unwrap_or(turbine.pitch.max)
}

#[cfg(test)]
mod tests {
    use windward_turbine::Bem;

    use super::*;

    const FASTER: usize = 0;
    const SLOWER: usize = 1;
    const FEATHER: usize = 2;
    const UNFEATHER: usize = 3;

    fn search(target: f64, wind: f64, pitch: f64) -> Search {
        let turbine = Turbine::nrel_5mw();
        let mut search = Search::new(&turbine, Arc::new(Bem::new(&turbine.rotor)));
        search.begin(target, OperatingPoint::new(wind, 0.85 * turbine.rated_speed, pitch));
        search
    }

    #[test]
    fn rewards_follow_table_7_2_and_limits_wrap_around() {
        // Far too little power, from a rotor that is pitched and turning too fast for it.
        let reward = |action| search(4e6, 12.0, 0.25).step(action).0;
        assert_eq!([FASTER, SLOWER, FEATHER, UNFEATHER].map(reward), [-3.0, 7.0, -1.0, 10.0]);

        let mut search = search(4e6, 8.0, 0.01);
        assert_eq!(search.step(UNFEATHER).0, -1.0 - 5.0);
        assert!((search.place[1] - (search.limits[1][1] + 0.01 - search.full_steps[1])).abs() < 1e-12);
    }

    #[test]
    fn a_repeated_move_is_halved() {
        let mut search = search(4e6, 12.0, 0.25);
        let step = search.full_steps[1];
        let places = [FEATHER, UNFEATHER, FEATHER, UNFEATHER, FEATHER].map(|action| {
            search.step(action);
            ((search.place[1] - 0.25) / step * 1e6).round() / 1e6
        });
        assert_eq!(places, [1.0, 0.0, 0.5, 0.0, 0.125]);
    }
}
