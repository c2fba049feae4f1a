//! The turbulence model.
//!
//! The speed at each border between intervals is drawn first and shared by both sides, so there
//! are no jumps. Within an interval the wind is then
//!
//! `mean + guide + trend_share · trend + amplitude · noise`.
//!
//! The guide relaxes from the two border speeds towards the mean, the trend bends it into a smooth
//! curve through the neighbouring means, and the noise is an Ornstein–Uhlenbeck bridge. Each
//! averages zero, and the last two vanish at the borders. So the mean and the borders hold for any
//! amplitude, which is left to meet the standard deviation.

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use rand_distr::StandardNormal;

use super::interval::Interval;

/// The trend is flattened until it leaves the noise a fifth of a stated variance.
const MAX_SMOOTH_VARIANCE_SHARE: f64 = 0.8;
const TREND_SHARES: [f64; 4] = [1.0, 0.75, 0.5, 0.25];
const MAX_CLIPPING_ROUNDS: usize = 200;

/// The wind where two intervals meet, in m/s.
#[derive(Clone, Copy, Default)]
struct Border {
    trend: f64,
    speed: f64,
}

/// The parts of one sample, in m/s.
#[derive(Clone, Copy, Default)]
struct Sample {
    guide: f64,
    trend: f64,
    noise: f64,
    /// How far the sample moves when the mean is corrected with both borders held.
    freedom: f64,
}

/// Simulates intervals one after another.
pub(super) struct Gusts {
    step_s: f64,
    rng: Xoshiro256PlusPlus,
    last_border: Border,
    /// The correlation of each sample with the interval's first border.
    decay: Vec<f64>,
    samples: Vec<Sample>,
}

impl Gusts {
    pub fn new(step_s: f64, seed: u64) -> Self {
        let rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self { step_s, rng, last_border: Border::default(), decay: Vec::new(), samples: Vec::new() }
    }

    /// Appends an interval's speeds to `wind`. `next` is the interval that adjoins it, if any.
    pub fn simulate(&mut self, interval: &Interval, next: Option<&Interval>, wind: &mut Vec<f64>) {
        let is_first = interval.stretch_start_s.is_some();
        let start = if is_first { self.draw_border(interval, interval) } else { self.last_border };
        let end = self.draw_border(interval, next.unwrap_or(interval));
        self.last_border = end;

        let end_noise = self.draw_noise(interval);
        self.tie_to_borders(interval.mean, start, end, end_noise);
        self.remove_means();
        let (trend_share, amplitude) = match interval.std {
            Some(std) => self.weights_for(std * std),
            None => (1.0, interval.assumed_gust_std()),
        };
        let first = wind.len();
        let speed = |s: &Sample| interval.mean + s.guide + trend_share * s.trend + amplitude * s.noise;
        wind.extend(self.samples.iter().map(speed));

        let speeds = &mut wind[first..];
        if let Some(std) = interval.std.filter(|_| amplitude == 0.0) {
            narrow(speeds, interval.mean, std);
        }
        keep_above_zero(speeds, interval.mean);
    }

    /// The border lies as many of its own standard deviations from one mean as from the other.
    fn draw_border(&mut self, before: &Interval, after: &Interval) -> Border {
        let spreads = (before.spread(self.step_s), after.spread(self.step_s));
        let total = spreads.0 + spreads.1;
        let towards_after = if total > 0.0 { spreads.0 / total } else { 0.5 };
        let trend = before.mean + towards_after * (after.mean - before.mean);
        let harmonic_mean_spread = 2.0 * towards_after * spreads.1;
        Border { trend, speed: (trend + harmonic_mean_spread * self.normal()).max(0.0) }
    }

    /// Runs a process of unit variance from 0 at the first border, and returns it at the second.
    /// Samples lie in the middle of their steps, so half a step from the borders.
    fn draw_noise(&mut self, interval: &Interval) -> f64 {
        let half_step = (-0.5 * self.step_s / interval.time_scale_s()).exp();
        let whole_step = half_step * half_step;
        let (half_kick, whole_kick) = ((1.0 - whole_step).sqrt(), (1.0 - whole_step * whole_step).sqrt());
        self.samples.clear();
        self.decay.clear();
        let (mut noise, mut decay, mut kick) = (0.0, half_step, half_kick);
        for _ in 0..interval.samples {
            noise = whole_step * noise + kick * self.normal();
            self.samples.push(Sample { noise, ..Sample::default() });
            self.decay.push(decay);
            (decay, kick) = (decay * whole_step, whole_kick);
        }
        half_step * noise + half_kick * self.normal()
    }

    fn tie_to_borders(&mut self, mean: f64, start: Border, end: Border, end_noise: f64) {
        let count = self.samples.len();
        let across = self.decay[0] * self.decay[count - 1];
        let (scale, per_sample) = (1.0 / (1.0 - across * across), 1.0 / count as f64);
        let (start_trend, end_trend) = (start.trend - mean, end.trend - mean);
        for (k, sample) in self.samples.iter_mut().enumerate() {
            let (from_start, from_end) = (self.decay[k], self.decay[count - 1 - k]);
            // The expected path of the process, given its value at both borders.
            let bridge = |start: f64, end: f64| {
                scale * (start * (from_start - across * from_end) + end * (from_end - across * from_start))
            };
            // The parabola through both borders that averages zero.
            let u = (k as f64 + 0.5) * per_sample;
            let parabola = start_trend * (1.0 - u) * (1.0 - 3.0 * u) + end_trend * u * (3.0 * u - 2.0);
            sample.guide = bridge(start.speed - mean, end.speed - mean);
            sample.trend = parabola - bridge(start_trend, end_trend);
            sample.noise -= bridge(0.0, end_noise);
            sample.freedom = (1.0 - from_start) * (1.0 - from_end);
        }
    }

    /// Conditions each part on a mean of zero.
    fn remove_means(&mut self) {
        let [guide, trend, noise, freedom] = self.means(|s| [s.guide, s.trend, s.noise, s.freedom]);
        let (guide, trend, noise) = (guide / freedom, trend / freedom, noise / freedom);
        for sample in &mut self.samples {
            sample.guide -= guide * sample.freedom;
            sample.trend -= trend * sample.freedom;
            sample.noise -= noise * sample.freedom;
        }
    }

    /// The trend's share and the noise's amplitude that give `variance`; 0 and 0 if none do.
    fn weights_for(&self, variance: f64) -> (f64, f64) {
        let [guide_guide, guide_trend, trend_trend, guide_noise, trend_noise, noise_noise] =
            self.means(|&Sample { guide, trend, noise, .. }| {
                [guide * guide, guide * trend, trend * trend, guide * noise, trend * noise, noise * noise]
            });
        let smooth_variance = |share: f64| guide_guide + share * (2.0 * guide_trend + share * trend_trend);
        let fits = |share: &f64| smooth_variance(*share) <= MAX_SMOOTH_VARIANCE_SHARE * variance;
        let share = TREND_SHARES.into_iter().find(fits).unwrap_or(0.0);
        let left = variance - smooth_variance(share);
        if left <= 0.0 || self.samples.len() < 2 {
            return (0.0, 0.0);
        }
        let covariance = guide_noise + share * trend_noise;
        (share, ((covariance * covariance + noise_noise * left).sqrt() - covariance) / noise_noise)
    }

    fn means<const N: usize>(&self, terms: impl Fn(&Sample) -> [f64; N]) -> [f64; N] {
        let mut sums = [0.0; N];
        for sample in &self.samples {
            sums.iter_mut().zip(terms(sample)).for_each(|(sum, term)| *sum += term);
        }
        sums.map(|sum| sum / self.samples.len() as f64)
    }

    fn normal(&mut self) -> f64 {
        self.rng.sample(StandardNormal)
    }
}

/// Shrinks speeds that spread too far, but moves none by more than `std`: more would be a jump.
fn narrow(speeds: &mut [f64], mean: f64, std: f64) {
    let reach = speeds.iter().map(|speed| (speed - mean).abs()).fold(0.0, f64::max);
    let spread = moments(speeds).1;
    if spread > std {
        let factor = (std / spread).max(1.0 - std / reach);
        speeds.iter_mut().for_each(|speed| *speed = mean + factor * (*speed - mean));
    }
}

/// Clips at zero and restores the mean and spread in turn. The mean is restored last.
fn keep_above_zero(speeds: &mut [f64], mean: f64) {
    if mean == 0.0 {
        return speeds.fill(0.0);
    }
    if speeds.iter().all(|&speed| speed >= 0.0) {
        return;
    }
    let spread = moments(speeds).1;
    for round in 1.. {
        speeds.iter_mut().for_each(|speed| *speed = speed.max(0.0));
        let (clipped_mean, clipped_spread) = moments(speeds);
        if clipped_spread == 0.0 {
            return speeds.fill(mean);
        }
        if clipped_mean - mean <= 1e-10 * mean || round == MAX_CLIPPING_ROUNDS {
            return speeds.iter_mut().for_each(|speed| *speed *= mean / clipped_mean);
        }
        speeds.iter_mut().for_each(|speed| *speed = mean + (*speed - clipped_mean) * spread / clipped_spread);
    }
}

/// The mean and the standard deviation.
fn moments(speeds: &[f64]) -> (f64, f64) {
    let count = speeds.len() as f64;
    let mean = speeds.iter().sum::<f64>() / count;
    (mean, (speeds.iter().map(|speed| (speed - mean).powi(2)).sum::<f64>() / count).sqrt())
}
