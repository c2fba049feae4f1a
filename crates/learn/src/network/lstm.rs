//! Long short-term memory, with backpropagation through time.
//!
//! One affine map takes a step's input joined to the last output, and gives four blocks: the forget,
//! input and output gates, and the candidate cell values.

use super::affine::{Affine, vectorised};
use super::layer::{Backward, Forward, zeroed};
use super::real::{sigmoid, tanh};
use super::{Activation, Real};

/// The lengths, over a batch, of what is remembered for each step: the joined inputs, the gates, the cells
/// before the step, and the squashed cells after it.
#[derive(Clone, Copy)]
struct Sizes {
    joined: usize,
    cells: usize,
}

impl Sizes {
    fn new(rows: usize, channels: usize, units: usize) -> Self {
        Self { joined: rows * (channels + units), cells: rows * units }
    }

    fn step(self) -> usize {
        self.joined + 6 * self.cells
    }
}

pub(super) fn forward<T: Real>(units: usize, pass: Forward<'_, T>) {
    let Forward { shape, weights, input, output, memory } = pass;
    let (channels, width) = (shape.channels, shape.channels + units);
    let sizes = Sizes::new(output.len() / units, channels, units);
    memory.resize(sizes.cells + shape.steps * sizes.step(), T::zero());
    let (cells, steps) = memory.split_at_mut(sizes.cells);
    cells.fill(T::zero());
    output.fill(T::zero());
    for (step, remembered) in steps.chunks_exact_mut(sizes.step()).enumerate() {
        let (joined, rest) = remembered.split_at_mut(sizes.joined);
        let (gates, rest) = rest.split_at_mut(4 * sizes.cells);
        let (before, squashed) = rest.split_at_mut(sizes.cells);
        let sources = input.chunks_exact(shape.size()).zip(output.chunks_exact(units));
        for (joined, (example, last)) in joined.chunks_exact_mut(width).zip(sources) {
            joined[..channels].copy_from_slice(&example[step * channels..][..channels]);
            joined[channels..].copy_from_slice(last);
        }
        Affine::new(weights, width).apply(joined, gates);
        before.copy_from_slice(cells);
        vectorised(
            #[inline(always)]
            || open_gates(units, gates, cells),
        );
        squashed.copy_from_slice(cells);
        Activation::Tanh.apply(squashed);
        output.copy_from_slice(squashed);
        for (output, gates) in output.chunks_exact_mut(units).zip(gates.chunks_exact(4 * units)) {
            output.iter_mut().zip(&gates[2 * units..]).for_each(|(output, &gate)| *output *= gate);
        }
    }
}

/// Applies the gates' activations, and moves the cells on by one step.
#[inline(always)]
fn open_gates<T: Real>(units: usize, gates: &mut [T], cells: &mut [T]) {
    for (gates, cells) in gates.chunks_exact_mut(4 * units).zip(cells.chunks_exact_mut(units)) {
        let (gates, candidates) = gates.split_at_mut(3 * units);
        for gate in gates.iter_mut() {
            *gate = sigmoid(*gate);
        }
        let (forget, admit) = gates.split_at(units);
        for (((cell, candidate), &forget), &admit) in cells.iter_mut().zip(candidates).zip(forget).zip(admit)
        {
            *candidate = tanh(*candidate);
            *cell = forget * *cell + admit * *candidate;
        }
    }
}

pub(super) fn backward<T: Real>(units: usize, mut pass: Backward<'_, T>) {
    let (channels, width) = (pass.shape.channels, pass.shape.channels + units);
    let sizes = Sizes::new(pass.output.len() / units, channels, units);
    let (per_joined, rest) = zeroed(pass.scratch, sizes.joined + 5 * sizes.cells).split_at_mut(sizes.joined);
    let (per_gate, per_cell) = rest.split_at_mut(4 * sizes.cells);
    let (affine, per_output) = (Affine::new(pass.weights, width), pass.output_gradient);
    for (step, remembered) in pass.memory[sizes.cells..].chunks_exact(sizes.step()).enumerate().rev() {
        let (joined, rest) = remembered.split_at(sizes.joined);
        let (gates, rest) = rest.split_at(4 * sizes.cells);
        let (before, squashed) = rest.split_at(sizes.cells);
        let rows = gates.chunks_exact(4 * units).zip(per_gate.chunks_exact_mut(4 * units));
        for ((gates, per_gate), first) in rows.zip((0..).step_by(units)) {
            let row = [before, squashed, per_output].map(|values| &values[first..][..units]);
            pull_back_row(gates, row, &mut per_cell[first..][..units], per_gate);
        }
        if let Some(sum) = &mut pass.weight_gradient {
            affine.add_weight_gradient(joined, per_gate, sum);
        }
        affine.input_gradient(per_gate, per_joined);
        for (row, per_joined) in per_joined.chunks_exact(width).enumerate() {
            per_output[row * units..][..units].copy_from_slice(&per_joined[channels..]);
            if let Some(result) = &mut pass.input_gradient {
                let first = row * pass.shape.size() + step * channels;
                result[first..][..channels].copy_from_slice(&per_joined[..channels]);
            }
        }
    }
}

/// Writes the gradient of one example's gates before their activations, and moves `per_cell` back a step.
#[inline]
fn pull_back_row<T: Real>(gates: &[T], row: [&[T]; 3], per_cell: &mut [T], per_gate: &mut [T]) {
    let units = per_cell.len();
    let [before, squashed, per_output] = row.map(|values| &values[..units]);
    let [forget, admit, release, candidate] = [0, 1, 2, 3].map(|block| &gates[block * units..][..units]);
    let (per_forget, rest) = per_gate.split_at_mut(units);
    let (per_admit, rest) = rest.split_at_mut(units);
    let (per_release, rest) = rest.split_at_mut(units);
    let (per_candidate, one) = (&mut rest[..units], T::one());
    for i in 0..units {
        let cell = per_cell[i] + per_output[i] * release[i] * (one - squashed[i] * squashed[i]);
        per_forget[i] = cell * before[i] * forget[i] * (one - forget[i]);
        per_admit[i] = cell * candidate[i] * admit[i] * (one - admit[i]);
        per_release[i] = per_output[i] * squashed[i] * release[i] * (one - release[i]);
        per_candidate[i] = cell * admit[i] * (one - candidate[i] * candidate[i]);
        per_cell[i] = cell * forget[i];
    }
}
