//! Interpolation in tables of one and two variables, with exact slopes.
//!
//! Beyond either end of an axis a table holds its end value, with zero slope. A NaN argument gives NaN.
//!
//! ```
//! use windward_core::lookup::{Axis, Curve};
//!
//! let power = Curve::new(Axis::new(vec![3.0, 11.0, 25.0])?, vec![0.0, 5.0, 5.0])?;
//! assert_eq!(power.value(7.0), 2.5);
//! # Ok::<(), windward_core::lookup::Error>(())
//! ```

/// Why a table was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An axis has fewer than two points.
    #[error("a table needs at least 2 points along each axis, and has {0}")]
    TooShort(usize),
    /// A point or a value is NaN or infinite.
    #[error("entry {} is {value}, not a finite number", .index + 1)]
    NotFinite {
        /// The entry, counted from 0.
        index: usize,
        /// Its value.
        value: f64,
    },
    /// An axis does not rise.
    #[error("the points must rise, but entry {} is {value} after {previous}", .index + 1)]
    NotRising {
        /// The entry, counted from 0.
        index: usize,
        /// Its value.
        value: f64,
        /// The value before it.
        previous: f64,
    },
    /// There is not one value for each point.
    #[error("{values} values were given for {points} points")]
    Length {
        /// How many points the axes have.
        points: usize,
        /// How many values were given.
        values: usize,
    },
}

/// Strictly rising points, at any spacing, indexed so that finding an interval seldom needs a search.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    points: Vec<f64>,
    /// For each of many equal buckets, the first interval that can hold an argument in that bucket.
    first_interval: Vec<usize>,
    buckets_per_unit: f64,
}

impl Axis {
    const BUCKETS_PER_POINT: usize = 4;

    /// An axis through `points`.
    ///
    /// # Errors
    /// If there are fewer than two, or they are not finite and strictly rising.
    pub fn new(points: Vec<f64>) -> Result<Self, Error> {
        if points.len() < 2 {
            return Err(Error::TooShort(points.len()));
        }
        check_values(&points, points.len())?;
        if let Some(index) = (1..points.len()).find(|&i| points[i] <= points[i - 1]) {
            return Err(Error::NotRising { index, value: points[index], previous: points[index - 1] });
        }
        let buckets = Self::BUCKETS_PER_POINT * points.len();
        let buckets_per_unit = buckets as f64 / (points[points.len() - 1] - points[0]);
        let inner = &points[1..points.len() - 1];
        let first_interval = (0..=buckets)
            .map(|bucket| inner.partition_point(|x| (((x - points[0]) * buckets_per_unit) as usize) < bucket))
            .collect();
        Ok(Self { points, first_interval, buckets_per_unit })
    }

    /// The points.
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    /// The index of the point that starts the interval holding `x`, or of the nearest interval.
    #[inline]
    pub fn interval(&self, x: f64) -> usize {
        let bucket = ((x - self.points[0]) * self.buckets_per_unit) as usize;
        let mut interval = self.first_interval[bucket.min(self.first_interval.len() - 1)];
        while interval + 2 < self.points.len() && x >= self.points[interval + 1] {
            interval += 1;
        }
        interval
    }

    /// The interval, how far along it `x` is (0 to 1), and that fraction's slope.
    #[inline]
    fn locate(&self, x: f64) -> (usize, f64, f64) {
        let interval = self.interval(x);
        let (left, right) = (self.points[interval], self.points[interval + 1]);
        let slope = if x < left || x > right { 0.0 } else { 1.0 / (right - left) };
        (interval, ((x - left) / (right - left)).clamp(0.0, 1.0), slope)
    }

    /// Weights on points `at - 1`, `at` and `at + 1` that give the slope at `at`: the parabola's, or at an
    /// end the chord's.
    fn slope_weights(&self, at: usize) -> [f64; 3] {
        let width = |interval: usize| self.points[interval + 1] - self.points[interval];
        if at == 0 {
            return [0.0, -1.0 / width(0), 1.0 / width(0)];
        }
        let before = width(at - 1);
        if at + 1 == self.points.len() {
            return [-1.0 / before, 1.0 / before, 0.0];
        }
        let after = width(at);
        let (back, forward) = (after / (before * (before + after)), before / (after * (before + after)));
        [-back, back - forward, forward]
    }

    fn cubic_stencil(&self, x: f64) -> Stencil {
        let (interval, t, t_slope) = self.locate(x);
        let width = self.points[interval + 1] - self.points[interval];
        let (left, right) = (self.slope_weights(interval), self.slope_weights(interval + 1));
        let spread = |[start, end, start_slope, end_slope]: [f64; 4]| {
            let (a, b) = (start_slope * width, end_slope * width);
            [a * left[0], start + a * left[1] + b * right[0], end + a * left[2] + b * right[1], b * right[2]]
        };
        let u = 1.0 - t;
        let hermite = [u * u * (1.0 + 2.0 * t), t * t * (1.0 + 2.0 * u), t * u * u, -t * t * u];
        let hermite_slope = [-6.0 * t * u, 6.0 * t * u, u * (u - 2.0 * t), t * (t - 2.0 * u)];
        let last = self.points.len() - 1;
        Stencil {
            indices: [interval.saturating_sub(1), interval, interval + 1, (interval + 2).min(last)],
            weights: spread(hermite),
            slope_weights: spread(hermite_slope.map(|slope| slope * t_slope)),
        }
    }
}

/// The four points that a cubic reads along one axis, and what each adds to the value and the slope.
struct Stencil {
    indices: [usize; 4],
    weights: [f64; 4],
    slope_weights: [f64; 4],
}

/// A function of one variable, linear between its points.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    axis: Axis,
    values: Vec<f64>,
}

impl Curve {
    /// A curve with one value at each point of `axis`.
    ///
    /// # Errors
    /// If the counts differ or a value is not finite.
    pub fn new(axis: Axis, values: Vec<f64>) -> Result<Self, Error> {
        check_values(&values, axis.points.len())?;
        Ok(Self { axis, values })
    }

    /// The points.
    pub fn points(&self) -> &[f64] {
        &self.axis.points
    }

    /// The values at the points.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The value at `x`.
    #[inline]
    pub fn value(&self, x: f64) -> f64 {
        self.value_and_slope(x).0
    }

    /// The value and the slope at `x`. On an inner point the slope is that to its right.
    #[inline]
    pub fn value_and_slope(&self, x: f64) -> (f64, f64) {
        let (interval, t, t_slope) = self.axis.locate(x);
        let (left, right) = (self.values[interval], self.values[interval + 1]);
        (left * (1.0 - t) + right * t, (right - left) * t_slope)
    }
}

/// A function of two variables, bicubic between its points, so that its slopes are continuous.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    rows: Axis,
    columns: Axis,
    values: Vec<f64>,
}

impl Surface {
    /// A surface from `values`, listed row by row.
    ///
    /// # Errors
    /// If there is not one finite value for each row and column.
    pub fn new(rows: Axis, columns: Axis, values: Vec<f64>) -> Result<Self, Error> {
        check_values(&values, rows.points.len().saturating_mul(columns.points.len()))?;
        Ok(Self { rows, columns, values })
    }

    /// The first variable's points.
    pub fn rows(&self) -> &[f64] {
        &self.rows.points
    }

    /// The second variable's points.
    pub fn columns(&self) -> &[f64] {
        &self.columns.points
    }

    /// The values, row by row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The value where the first variable is `row` and the second `column`.
    pub fn value(&self, row: f64, column: f64) -> f64 {
        self.value_and_slopes(row, column).0
    }

    /// The value, and its slopes in the first and the second variable.
    pub fn value_and_slopes(&self, row: f64, column: f64) -> (f64, [f64; 2]) {
        let (down, across) = (self.rows.cubic_stencil(row), self.columns.cubic_stencil(column));
        let dot = |a: [f64; 4], b: [f64; 4]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
        let width = self.columns.points.len();
        let patch = down.indices.map(|row| across.indices.map(|column| self.values[row * width + column]));
        let values = patch.map(|row| dot(row, across.weights));
        let slopes = patch.map(|row| dot(row, across.slope_weights));
        (dot(values, down.weights), [dot(values, down.slope_weights), dot(slopes, down.weights)])
    }
}

fn check_values(values: &[f64], points: usize) -> Result<(), Error> {
    if values.len() != points {
        return Err(Error::Length { points, values: values.len() });
    }
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(Error::NotFinite { index, value: values[index] }),
        None => Ok(()),
    }
}
