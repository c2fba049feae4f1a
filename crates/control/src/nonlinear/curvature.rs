//! Second derivatives by hyper-dual numbers, for only the pairs of variables that have any.

use std::array::from_fn;

use windward_core::Dynamics;
use windward_core::num_dual::HyperDual64;

use super::Outputs;

/// A symmetric matrix over the state and the input of one step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block<const N: usize, const M: usize> {
    pub state: [[f64; N]; N],
    pub mixed: [[f64; N]; M],
    pub input: [[f64; M]; M],
}

impl<const N: usize, const M: usize> Block<N, M> {
    pub const ZERO: Self = Self { state: [[0.0; N]; N], mixed: [[0.0; N]; M], input: [[0.0; M]; M] };

    /// Adds to an entry and its mirror image. Inputs are numbered after the states, and `row ≥ column`.
    fn add(&mut self, [row, column]: [usize; 2], value: f64) {
        let mirrored = if row == column { 0.0 } else { value };
        match (row.checked_sub(N), column.checked_sub(N)) {
            (Some(row), Some(column)) => {
                self.input[row][column] += value;
                self.input[column][row] += mirrored;
            }
            (Some(row), None) => self.mixed[row][column] += value,
            (None, _) => {
                self.state[row][column] += value;
                self.state[column][row] += mirrored;
            }
        }
    }
}

/// A point, and the weights with which the rates and the outputs there enter the Lagrangian.
pub(super) struct Node<'a, const N: usize, const M: usize, const W: usize, const Y: usize> {
    pub state: &'a [f64; N],
    pub input: &'a [f64; M],
    pub weather: &'a [f64; W],
    pub rate_weights: [f64; N],
    pub output_weights: [f64; Y],
}

/// The pairs of variables that have shown a second derivative so far. A pair that is missing slows
/// convergence, but does not change the answer.
#[derive(Clone, Debug)]
pub(super) struct Pattern {
    curved: Vec<[usize; 2]>,
    flat: Vec<[usize; 2]>,
}

impl Pattern {
    pub fn new(variables: usize) -> Self {
        let flat: Vec<_> =
            (0..variables).flat_map(|row| (0..=row).map(move |column| [row, column])).collect();
        Self { curved: Vec::with_capacity(flat.len()), flat }
    }

    /// Tries the pairs that have been flat until now.
    pub fn probe<const N: usize, const M: usize, const W: usize, const Y: usize>(
        &mut self,
        model: &impl Dynamics<N, M, W>,
        outputs: &impl Outputs<N, W, Y>,
        node: &Node<N, M, W, Y>,
    ) {
        // Unequal weights, so that the terms of different rates do not cancel.
        let weight = |index: usize| (2.0 + index as f64).sqrt();
        let node =
            Node { rate_weights: from_fn(weight), output_weights: from_fn(|i| weight(N + i)), ..*node };
        let known = self.curved.len();
        second_derivatives(model, outputs, &node, &self.flat, |pair, value| {
            if value != 0.0 {
                self.curved.push(pair);
            }
        });
        self.flat.retain(|pair| !self.curved[known..].contains(pair));
    }

    /// Adds the second derivatives of the node's weighted rates and outputs to `block`.
    pub fn add<const N: usize, const M: usize, const W: usize, const Y: usize>(
        &self,
        model: &impl Dynamics<N, M, W>,
        outputs: &impl Outputs<N, W, Y>,
        node: &Node<N, M, W, Y>,
        block: &mut Block<N, M>,
    ) {
        second_derivatives(model, outputs, node, &self.curved, |pair, value| block.add(pair, value));
    }
}

#[inline(never)]
fn second_derivatives<const N: usize, const M: usize, const W: usize, const Y: usize>(
    model: &impl Dynamics<N, M, W>,
    outputs: &impl Outputs<N, W, Y>,
    node: &Node<N, M, W, Y>,
    pairs: &[[usize; 2]],
    mut take: impl FnMut([usize; 2], f64),
) {
    let weather = node.weather.map(HyperDual64::from);
    for &[row, column] in pairs {
        let seed = |index: usize, value: f64| {
            HyperDual64::new(value, f64::from(index == row), f64::from(index == column), 0.0)
        };
        let (state, input) = (from_fn(|i| seed(i, node.state[i])), from_fn(|i| seed(N + i, node.input[i])));
        let (rates, outputs) =
            (model.derivative(&state, &input, &weather), outputs.outputs(&state, &weather));
        let of_rates: f64 = (0..N).map(|i| node.rate_weights[i] * rates[i].eps1eps2).sum();
        let of_outputs: f64 = (0..Y).map(|i| node.output_weights[i] * outputs[i].eps1eps2).sum();
        take([row, column], of_rates + of_outputs);
    }
}
