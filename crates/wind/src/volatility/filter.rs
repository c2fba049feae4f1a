//! The running averages from which the next speed and its error are forecast.
//!
//! Saved models hold only coefficients, so the terms and time scales here are part of the format.

use serde::{Deserialize, Serialize};

pub(super) const CHANGE_TERMS: usize = 15;
/// The terms before those whose weight follows the weather.
pub(super) const FIXED_CHANGE_TERMS: usize = 7;
pub(super) const SPREAD_TERMS: usize = 7;

// The memories of the running averages, in steps.
const LEVEL_STEPS: [f64; 4] = [5.0, 20.0, 100.0, 30.0];
const JUMP_STEPS: [f64; 2] = [12.0, 50.0];
const SWING_STEPS: [f64; 2] = [15.0, 50.0];
const ERROR_STEPS: [f64; 3] = [5.0, 25.0, 150.0];

/// The fitted part of the filter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Coefficients {
    /// The mean size of a step-to-step change, which the averages start from.
    pub typical_jump: f64,
    pub change: [f64; CHANGE_TERMS],
    pub spread: [f64; SPREAD_TERMS],
}

/// What a [`VolatilityModel`](crate::VolatilityModel) remembers of the measurements so far.
/// The default is no history.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct RecentWind(pub(super) Option<Averages>);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Averages {
    /// The last three measurements, newest first.
    pub latest: [f64; 3],
    levels: [f64; 4],
    /// Sizes of the change from step to step.
    jumps: [f64; 2],
    /// Sizes of the distance from the two fastest levels.
    swings: [f64; 2],
    /// The last forecast's error, and the sizes of recent ones.
    error: f64,
    errors: [f64; 3],
    /// The forecast of the next measurement, and of its error's size.
    pub mean: f64,
    pub spread: f64,
}

fn follow<const N: usize>(averages: &mut [f64; N], steps: [f64; N], value: impl Fn(usize) -> f64) {
    for (index, average) in averages.iter_mut().enumerate() {
        *average += (value(index) - *average) * (1.0 / steps[index]);
    }
}

fn dot<const N: usize>(coefficients: &[f64; N], terms: [f64; N]) -> f64 {
    coefficients.iter().zip(terms).map(|(coefficient, term)| coefficient * term).sum()
}

impl Coefficients {
    /// Keeps ratios and spreads away from 0 in a dead calm.
    fn floor(&self) -> f64 {
        0.05 * self.typical_jump
    }

    #[inline]
    pub fn observe<'a>(&self, memory: &'a mut RecentWind, speed: f64) -> &'a Averages {
        let now = memory.0.get_or_insert(Averages {
            latest: [speed; 3],
            levels: [speed; 4],
            jumps: [self.typical_jump; 2],
            swings: [self.typical_jump; 2],
            error: 0.0,
            errors: [self.typical_jump; 3],
            mean: speed,
            spread: self.typical_jump,
        });
        now.latest = [speed, now.latest[0], now.latest[1]];
        now.error = speed - now.mean;
        follow(&mut now.levels, LEVEL_STEPS, |_| speed);
        follow(&mut now.jumps, JUMP_STEPS, |_| (speed - now.latest[1]).abs());
        follow(&mut now.swings, SWING_STEPS, |index| (now.levels[index] - speed).abs());
        follow(&mut now.errors, ERROR_STEPS, |_| now.error.abs());
        now.mean = speed + dot(&self.change, self.change_terms(now));
        now.spread = dot(&self.spread, now.spread_terms()).max(0.3 * now.errors[1] + self.floor());
        now
    }

    /// Where swings are large beside the jumps the wind is wandering, not jittering, and returns
    /// to its level more slowly. The later terms let the pull towards each level follow that ratio.
    #[inline]
    pub fn change_terms(&self, now: &Averages) -> [f64; CHANGE_TERMS] {
        let [speed, before, earlier] = now.latest;
        let (back, near, middle, far) =
            (before - speed, now.levels[0] - speed, now.levels[1] - speed, now.levels[2] - speed);
        let wandering = |index: usize| {
            (now.swings[index] + self.floor()) / (now.swings[index] + now.jumps[index] + 2.0 * self.floor())
        };
        let (fast, slow) = (wandering(0), wandering(1));
        [
            1.0,
            speed,
            back,
            earlier - speed,
            near,
            middle,
            far,
            slow * back,
            slow * near,
            slow * middle,
            fast * back,
            fast * near,
            middle.abs(),
            back.abs(),
            now.jumps[0],
        ]
    }

    /// Gusty spells count for less in a fit, since their errors are larger.
    pub fn weight(&self, now: &Averages) -> f64 {
        self.typical_jump / (now.jumps[0] + now.jumps[1] + 2.0 * self.floor())
    }
}

impl Averages {
    #[inline]
    pub fn spread_terms(&self) -> [f64; SPREAD_TERMS] {
        let [fast, middle, slow] = self.errors;
        [1.0, self.mean, self.error, self.error.abs(), fast, middle, slow]
    }

    /// The mean of about the last 30 measurements.
    pub fn level(&self) -> f64 {
        self.levels[3]
    }
}
