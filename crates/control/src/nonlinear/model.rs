//! What the controller and the estimator ask of a model: steps, outputs and their exact slopes.

use std::array::from_fn;

use windward_core::num_dual::Dual64;
use windward_core::{Dynamics, Error, Scalar, rk4};

/// `Y` functions of `N` states and `W` weather signals: what a controller steers and limits, or
/// what sensors read.
pub trait Outputs<const N: usize, const W: usize, const Y: usize> {
    /// The outputs. They should have continuous slopes.
    fn outputs<T: Scalar>(&self, state: &[T; N], weather: &[T; W]) -> [T; Y];
}

/// The [`Outputs`] that are the states themselves.
#[derive(Clone, Copy, Debug, Default)]
pub struct States;

impl<const N: usize, const W: usize> Outputs<N, W, N> for States {
    #[inline]
    fn outputs<T: Scalar>(&self, state: &[T; N], _weather: &[T; W]) -> [T; N] {
        *state
    }
}

/// Row `i` holds the derivatives of output `i` by the states.
pub(super) fn output_slopes<const N: usize, const W: usize, const Y: usize>(
    outputs: &impl Outputs<N, W, Y>,
    state: &[f64; N],
    weather: &[f64; W],
) -> [[f64; N]; Y] {
    let (seeds, weather) = (identity::<N>(), weather.map(Dual64::from));
    let mut slopes = [[0.0; N]; Y];
    for direction in 0..N {
        let seeded = from_fn(|i| Dual64::new(state[i], seeds[i][direction]));
        for (row, output) in slopes.iter_mut().zip(outputs.outputs(&seeded, &weather)) {
            row[direction] = output.eps;
        }
    }
    slopes
}

#[inline]
fn identity<const N: usize>() -> [[f64; N]; N] {
    let mut rows = [[0.0; N]; N];
    (0..N).for_each(|i| rows[i][i] = 1.0);
    rows
}

/// The derivatives of the state after a step. Row `i` belongs to state `i`.
#[derive(Clone, Copy, Debug)]
pub(super) struct StepSlopes<const N: usize, const M: usize> {
    pub by_state: [[f64; N]; N],
    pub by_input: [[f64; M]; N],
}

impl<const N: usize, const M: usize> StepSlopes<N, M> {
    /// Those of a step that takes no time.
    pub fn still() -> Self {
        Self { by_state: identity(), by_input: [[0.0; M]; N] }
    }
}

/// A model in discrete time, with a constant offset on each rate of change.
#[derive(Clone, Debug)]
pub(super) struct Sampled<D, const N: usize> {
    pub model: D,
    pub rate_offsets: [f64; N],
    substeps: usize,
    substep_s: f64,
    /// Room for the derivatives of a step.
    columns: Vec<[f64; N]>,
}

impl<D: Dynamics<N, M, W>, const N: usize, const M: usize, const W: usize> Dynamics<N, M, W>
    for Sampled<D, N>
{
    #[inline(always)]
    fn derivative<T: Scalar>(&self, state: &[T; N], input: &[T; M], weather: &[T; W]) -> [T; N] {
        let mut rates = self.model.derivative(state, input, weather);
        for (rate, offset) in rates.iter_mut().zip(self.rate_offsets) {
            *rate += offset;
        }
        rates
    }
}

impl<D, const N: usize> Sampled<D, N> {
    pub fn new(model: D, step_s: f64, substeps: usize) -> Self {
        Self {
            model,
            rate_offsets: [0.0; N],
            substeps,
            substep_s: step_s / substeps as f64,
            columns: Vec::new(),
        }
    }

    pub fn step<const M: usize, const W: usize>(
        &mut self,
        mut state: [f64; N],
        input: &[f64; M],
        weather: &[f64; W],
    ) -> Result<[f64; N], Error>
    where
        D: Dynamics<N, M, W>,
    {
        for _ in 0..self.substeps {
            self.model.begin_step(&state, input, weather)?;
            state = rk4(self, &state, input, weather, self.substep_s);
        }
        Ok(state)
    }

    pub fn slopes<const M: usize, const W: usize>(
        &mut self,
        mut state: [f64; N],
        input: &[f64; M],
        weather: &[f64; W],
    ) -> Result<StepSlopes<N, M>, Error>
    where
        D: Dynamics<N, M, W>,
    {
        let mut columns = std::mem::take(&mut self.columns);
        columns.clear();
        columns.extend(identity::<N>().into_iter().chain([[0.0; N]; M]));
        for remaining in (0..self.substeps).rev() {
            self.model.begin_step(&state, input, weather)?;
            self.carry(&state, input, weather, &mut columns);
            if remaining > 0 {
                state = rk4(self, &state, input, weather, self.substep_s);
            }
        }
        let by_state = from_fn(|i| from_fn(|j| columns[j][i]));
        let by_input = from_fn(|i| from_fn(|j| columns[N + j][i]));
        self.columns = columns;
        Ok(StepSlopes { by_state, by_input })
    }

    /// Carries the derivatives by each state and then each input through one substep. With one call of
    /// the integrator in one plain loop, the compiler inlines it and computes the values only once.
    #[inline(never)]
    fn carry<const M: usize, const W: usize>(
        &self,
        state: &[f64; N],
        input: &[f64; M],
        weather: &[f64; W],
        columns: &mut [[f64; N]],
    ) where
        D: Dynamics<N, M, W>,
    {
        let weather = weather.map(Dual64::from);
        for (direction, column) in columns.iter_mut().enumerate() {
            let state = from_fn(|i| Dual64::new(state[i], column[i]));
            let input = from_fn(|i| Dual64::new(input[i], f64::from(N + i == direction)));
            let next = rk4(self, &state, &input, &weather, self.substep_s);
            *column = from_fn(|i| next[i].eps);
        }
    }
}
