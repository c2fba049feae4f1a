//! The affine map at the heart of the dense, convolution and LSTM layers.

use ndarray::linalg::general_mat_mul;
use ndarray::{ArrayView2, ArrayViewMut2};

use super::Real;

/// Fewer rows than this do not repay the packing that a blocked matrix product starts with.
const LEAST_ROWS_TO_PACK: usize = 4;
const WHOLE_ROWS: &str = "layers pass whole rows";

/// Runs `work`, compiled for the widest vector instructions that this processor has.
/// Only code inlined into `work` gains.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// A matrix with a row for each input, followed by a row of biases.
#[derive(Clone, Copy)]
pub(super) struct Affine<'a, T> {
    pub weights: &'a [T],
    pub inputs: usize,
    pub outputs: usize,
}

impl<'a, T: Real> Affine<'a, T> {
    pub fn new(weights: &'a [T], inputs: usize) -> Self {
        Self { weights, inputs, outputs: weights.len() / (inputs + 1) }
    }

    /// Maps each row of `input` to a row of `output`.
    pub fn apply(self, input: &[T], output: &mut [T]) {
        let (matrix, biases) = self.weights.split_at(self.inputs * self.outputs);
        output.chunks_exact_mut(self.outputs).for_each(|row| row.copy_from_slice(biases));
        if input.len() >= LEAST_ROWS_TO_PACK * self.inputs {
            let (input, matrix) = (view(input, self.inputs), view(matrix, self.outputs));
            return general_mat_mul(T::one(), &input, &matrix, T::one(), &mut view_mut(output, self.outputs));
        }
        for (input, output) in input.chunks_exact(self.inputs).zip(output.chunks_exact_mut(self.outputs)) {
            vectorised(
                #[inline(always)]
                || add_row_times_matrix(input, matrix, output),
            );
        }
    }

    /// Adds the gradient of the weights to `sum`, given that of the output.
    pub fn add_weight_gradient(self, input: &[T], output_gradient: &[T], sum: &mut [T]) {
        let (matrix, biases) = sum.split_at_mut(self.inputs * self.outputs);
        let (input, gradient) = (view(input, self.inputs), view(output_gradient, self.outputs));
        general_mat_mul(T::one(), &input.t(), &gradient, T::one(), &mut view_mut(matrix, self.outputs));
        for row in output_gradient.chunks_exact(self.outputs) {
            biases.iter_mut().zip(row).for_each(|(bias, &part)| *bias += part);
        }
    }

    /// Writes the gradient of the input, given that of the output.
    pub fn input_gradient(self, output_gradient: &[T], result: &mut [T]) {
        let matrix = &self.weights[..self.inputs * self.outputs];
        if result.len() >= LEAST_ROWS_TO_PACK * self.inputs {
            let (gradient, matrix) = (view(output_gradient, self.outputs), view(matrix, self.outputs));
            let result = &mut view_mut(result, self.inputs);
            return general_mat_mul(T::one(), &gradient, &matrix.t(), T::zero(), result);
        }
        let rows = output_gradient.chunks_exact(self.outputs).zip(result.chunks_exact_mut(self.inputs));
        vectorised(
            #[inline(always)]
            || {
                for (gradient, result) in rows {
                    for (entry, weights) in result.iter_mut().zip(matrix.chunks_exact(self.outputs)) {
                        *entry = dot(gradient, weights);
                    }
                }
            },
        );
    }
}

/// Takes the columns sixteen at a time, so that their sums stay in registers.
#[inline(always)]
fn add_row_times_matrix<T: Real>(row: &[T], matrix: &[T], output: &mut [T]) {
    const BLOCK: usize = 16;
    let width = output.len();
    let (blocks, rest) = output.as_chunks_mut::<BLOCK>();
    for (block, first) in blocks.iter_mut().zip((0..).step_by(BLOCK)) {
        let mut sums = *block;
        for (&factor, weights) in row.iter().zip(matrix.chunks_exact(width)) {
            for (sum, &weight) in sums.iter_mut().zip(&weights[first..first + BLOCK]) {
                *sum += factor * weight;
            }
        }
        *block = sums;
    }
    for (entry, column) in rest.iter_mut().zip(blocks.len() * BLOCK..) {
        let terms = row.iter().zip(matrix.chunks_exact(width));
        *entry = terms.fold(*entry, |sum, (&factor, weights)| sum + factor * weights[column]);
    }
}

/// Keeps eight separate sums, which the compiler may not make of one.
#[inline(always)]
pub(crate) fn dot<T: Real>(left: &[T], right: &[T]) -> T {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut sums = [T::zero(); 8];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..8 {
            sums[lane] += left[lane] * right[lane];
        }
    }
    let whole = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    left_rest.iter().zip(right_rest).fold(whole, |sum, (&left, &right)| sum + left * right)
}

fn view<T>(values: &[T], width: usize) -> ArrayView2<'_, T> {
    ArrayView2::from_shape((values.len() / width, width), values).expect(WHOLE_ROWS)
}

fn view_mut<T>(values: &mut [T], width: usize) -> ArrayViewMut2<'_, T> {
    ArrayViewMut2::from_shape((values.len() / width, width), values).expect(WHOLE_ROWS)
}
