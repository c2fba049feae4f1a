//! A coarse record's intervals, laid on the grid of steps.

use windward_series::Record;

use super::ASSUMED_TURBULENCE_INTENSITY;

/// The integral length scale of the Kaimal spectrum above 60 m in IEC 61400-1: 8.1 × 42 m.
const LENGTH_SCALE_M: f64 = 340.2;
/// Caps the time scale in light wind, where it would outgrow the interval.
const MAX_TIME_SCALE_S: f64 = 120.0;
/// A larger standard deviation, as a multiple of the mean, would need isolated spikes.
const MAX_RELATIVE_STD: f64 = 2.0;

/// One coarse reading, and the samples that it covers.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub mean: f64,
    /// The standard deviation to keep, if one is stated.
    pub std: Option<f64>,
    /// The number of samples whose time falls in the interval; at least 1.
    pub samples: usize,
    /// Seconds since the record's start, if this interval begins a stretch.
    pub stretch_start_s: Option<f64>,
}

impl Interval {
    pub fn all(record: &Record, step_s: f64) -> impl Iterator<Item = Self> + Clone {
        let next_readings = record.readings().skip(1).map(Some).chain([None]);
        let (mut origin_s, mut done) = (0.0, 0);
        record.readings().zip(next_readings).filter_map(move |(reading, next)| {
            if reading.follows_gap {
                (origin_s, done) = (reading.elapsed_s, 0);
            }
            let next = next.filter(|next| !next.follows_gap);
            let end_s = next.map_or(reading.elapsed_s + record.step_s(), |next| next.elapsed_s);
            let end = ((end_s - origin_s) / step_s - 1e-6).ceil() as usize;
            let (samples, stretch_start_s) = (end - done, (done == 0).then_some(origin_s));
            done = end;
            let std = reading.std.map(|std| std.min(MAX_RELATIVE_STD * reading.value));
            (samples > 0).then_some(Self { mean: reading.value, std, samples, stretch_start_s })
        })
    }

    /// How long a gust lasts: the time the mean wind takes to carry an eddy past.
    pub fn time_scale_s(&self) -> f64 {
        (LENGTH_SCALE_M / self.mean).min(MAX_TIME_SCALE_S)
    }

    /// The standard deviation of gusts over a long time, where none is stated.
    pub fn assumed_gust_std(&self) -> f64 {
        ASSUMED_TURBULENCE_INTENSITY * self.mean
    }

    /// The stated standard deviation, or else the one that the assumed gusts give on average.
    pub fn spread(&self, step_s: f64) -> f64 {
        self.std.unwrap_or_else(|| {
            // Gusts slower than the interval move its mean, and add nothing to its spread.
            let length = self.samples as f64 * step_s / self.time_scale_s();
            let share_in_mean = 2.0 * (length + (-length).exp_m1()) / (length * length);
            self.assumed_gust_std() * (1.0 - share_in_mean).max(0.0).sqrt()
        })
    }
}
