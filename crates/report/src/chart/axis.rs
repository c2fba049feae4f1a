//! The range of a numeric axis, and its ticks.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use crate::text;

/// Values closer than this, relative to their size or outright, are drawn as equal.
const FLAT_SHARE: f64 = 1e-10;
const FLAT_SPAN: f64 = 1e-290;
const MARGIN_SHARE: f64 = 0.06;

/// A range of positive length.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub low: f64,
    pub high: f64,
}

impl Axis {
    /// The range of some checked values, widened if they are all equal.
    pub fn over(values: impl IntoIterator<Item = f64>) -> Self {
        let extremes = values.into_iter().map(|value| (value, value));
        let (low, high) = extremes.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        if high - low > (FLAT_SHARE * size).max(FLAT_SPAN) {
            return Self { low, high };
        }
        let half = if size > FLAT_SPAN { 0.1 * size } else { 1.0 };
        Self { low: low - half, high: high + half }
    }

    /// With a margin at each end that is not zero.
    pub fn padded(self) -> Self {
        let margin = |end: f64| if end == 0.0 { 0.0 } else { MARGIN_SHARE * (self.high - self.low) };
        Self { low: self.low - margin(self.low), high: self.high + margin(self.high) }
    }

    /// Where a value lies: 0 at the low end, 1 at the high end.
    pub fn share(self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// Up to `most` round values, with their labels.
    pub fn ticks(self, most: usize) -> Vec<(f64, String)> {
        // Plotters compares with an absolute tolerance, so it is given a range of ordinary size.
        let unit = 10f64.powf((self.high - self.low).log10().floor());
        let points = RangedCoordf64::from(self.low / unit..self.high / unit).key_points(most);
        let step = unit * if let [first, second, ..] = points[..] { second - first } else { 1.0 };
        let power = |value: f64| (value.abs().log10() + 1e-3).floor() as i32;
        let is_plain = power(step) >= -5 && self.low.abs().max(self.high.abs()) < 1e10;
        let label = |value: f64| match value {
            _ if is_plain => text::fixed(value, (-power(step)).max(0) as usize),
            _ if value.abs() < step / 2.0 => "0".into(),
            _ => format!("{value:.*e}", (power(value) - power(step)).max(0) as usize),
        };
        points.into_iter().map(|point| (point * unit, label(point * unit))).collect()
    }
}
