//! The Kalman filter of an ARMA process that is measured with noise.

use nalgebra::{DMatrix, DVector};

/// The covariance counts as steady once no entry moves by this share of the error variance.
const STEADY: f64 = 1e-13;
/// The largest state: see the limits of the orders.
const MAX_SIZE: usize = 32;

/// The prediction of the next state in Harvey's form, with variances in units of the shock's.
///
/// The state moves as `x[i] ← ar[i] x[0] + x[i + 1] + loading[i] shock`, and `x[0]` is measured.
#[derive(Clone, Debug)]
pub(super) struct Filter {
    ar: Vec<f64>,
    loading: Vec<f64>,
    noise: f64,
    /// Padded with a zero, as are the covariance's rows and columns, so that `i + 1` always exists.
    state: Vec<f64>,
    covariance: DMatrix<f64>,
    gain: Vec<f64>,
    is_steady: bool,
}

/// The sums from which the Gaussian likelihood follows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    pub samples: usize,
    /// Of each prediction error squared, over its variance.
    pub squares: f64,
    pub log_variances: f64,
}

impl Filter {
    /// A filter that starts from the stationary law of the process.
    pub fn new(ar: &[f64], ma: &[f64], noise: f64) -> Self {
        let size = ar.len().max(ma.len() + 1);
        let (mut ar, mut loading) = (ar.to_vec(), [&[1.0], ma].concat());
        ar.resize(size, 0.0);
        loading.resize(size, 0.0);
        let covariance = stationary_covariance(&ar, &loading).resize(size + 1, size + 1, 0.0);
        Self {
            ar,
            loading,
            noise,
            state: vec![0.0; size + 1],
            covariance,
            gain: vec![0.0; size],
            is_steady: false,
        }
    }

    /// Takes in a measurement. Returns its prediction error and that error's variance.
    pub fn update(&mut self, measurement: f64) -> (f64, f64) {
        let (level, variance) = (self.state[0], self.covariance[(0, 0)] + self.noise);
        if !self.is_steady {
            self.advance_covariance(variance);
        }
        let error = measurement - level;
        for i in 0..self.ar.len() {
            self.state[i] = self.ar[i] * level + self.state[i + 1] + self.gain[i] * error;
        }
        (error, variance)
    }

    /// One step of the Riccati equation, in place: an entry needs only the first row and the entry
    /// diagonally below it.
    fn advance_covariance(&mut self, variance: f64) {
        let (size, ar, p) = (self.ar.len(), &self.ar, &mut self.covariance);
        let mut first = [0.0; MAX_SIZE + 1];
        first[..=size].copy_from_slice(p.column(0).as_slice());
        (0..size).for_each(|i| self.gain[i] = (ar[i] * first[0] + first[i + 1]) / variance);
        // What is left of the measured entry's covariances once it has been measured.
        let left = self.noise / variance;
        let mut change: f64 = 0.0;
        for j in 0..size {
            for i in 0..size {
                let measured = ar[i] * ar[j] * first[0] + ar[i] * first[j + 1] + ar[j] * first[i + 1];
                let hidden = p[(i + 1, j + 1)] - first[i + 1] * first[j + 1] / variance;
                let next = left * measured + hidden + self.loading[i] * self.loading[j];
                change = change.max((next - p[(i, j)]).abs());
                p[(i, j)] = next;
            }
        }
        self.is_steady = change <= STEADY * variance;
    }

    /// Adds the evidence of an unbroken stretch, measured from `mean`.
    pub fn weigh(mut self, stretch: &[f64], mean: f64, evidence: &mut Evidence) {
        evidence.samples += stretch.len();
        let mut rest = stretch;
        while let (false, [measurement, later @ ..]) = (self.is_steady, rest) {
            let (error, variance) = self.update(measurement - mean);
            evidence.squares += error * error / variance;
            evidence.log_variances += variance.ln();
            rest = later;
        }
        let squares = match self.ar.len() {
            ..=2 => self.steady_squares::<2>(rest, mean),
            3..=4 => self.steady_squares::<4>(rest, mean),
            5..=8 => self.steady_squares::<8>(rest, mean),
            _ => self.steady_squares::<MAX_SIZE>(rest, mean),
        };
        let variance = self.covariance[(0, 0)] + self.noise;
        evidence.squares += squares / variance;
        evidence.log_variances += rest.len() as f64 * variance.ln();
    }

    /// [`update`](Self::update) at a steady gain, on arrays that stay in registers.
    fn steady_squares<const N: usize>(&self, stretch: &[f64], mean: f64) -> f64 {
        let padded =
            |values: &[f64]| std::array::from_fn::<f64, N, _>(|i| values.get(i).copied().unwrap_or(0.0));
        let (ar, gain, mut state) = (padded(&self.ar), padded(&self.gain), padded(&self.state));
        let feedback: [f64; N] = std::array::from_fn(|i| ar[i] - gain[i]);
        let mut squares = 0.0;
        for measurement in stretch {
            let (level, centred) = (state[0], measurement - mean);
            squares += (centred - level) * (centred - level);
            state = std::array::from_fn(|i| {
                (state.get(i + 1).unwrap_or(&0.0) + gain[i] * centred) + feedback[i] * level
            });
        }
        squares
    }

    /// The mean and variance at each coming step of the process summed `sums` times from 0.
    /// Only a process without noise may be summed.
    pub fn forecast(&self, sums: usize) -> impl Iterator<Item = (f64, f64)> {
        let size = self.ar.len();
        // How the process, and each sum of it, depends on the predicted state.
        let mut rows = vec![DVector::zeros(size + 1); sums + 1];
        rows[0][0] = 1.0;
        let mut from_shocks = self.noise;
        let dot =
            |row: &DVector<f64>, values: &[f64]| row.iter().zip(values).map(|(a, b)| a * b).sum::<f64>();
        std::iter::repeat_with(move || {
            for sum in 1..=sums {
                let (lower, higher) = rows.split_at_mut(sum);
                higher[0] += &lower[sum - 1];
            }
            let row = &rows[sums];
            let columns = self.covariance.as_slice().chunks_exact(size + 1);
            let from_state: f64 = columns.zip(row).map(|(column, weight)| weight * dot(row, column)).sum();
            let moments = (dot(row, &self.state), from_state.max(0.0) + from_shocks);
            from_shocks += dot(row, &self.loading).powi(2);
            let first = dot(&rows[0], &self.ar);
            rows[0].as_mut_slice()[..size].rotate_right(1);
            rows[0][0] = first;
            moments
        })
    }
}

/// Solves the Lyapunov equation by doubling. Every term is a covariance, so the sum stays one
/// however near a root is to the unit circle.
fn stationary_covariance(ar: &[f64], loading: &[f64]) -> DMatrix<f64> {
    let size = ar.len();
    let mut power = DMatrix::from_fn(size, size, |i, j| if j == 0 { ar[i] } else { f64::from(j == i + 1) });
    let mut covariance = DMatrix::from_fn(size, size, |i, j| loading[i] * loading[j]);
    for _ in 0..64 {
        if power.amax() < 1e-12 {
            break;
        }
        covariance += &power * &covariance * power.transpose();
        power = &power * &power;
    }
    covariance
}
