//! Gaussian kernels. For each input, the weights hold every kernel's centre and then every kernel's
//! sharpness, the reciprocal of its spread.

use rand::{Rng, RngExt};

use super::Real;
use super::affine::{dot, vectorised};
use super::layer::{Backward, Forward, zeroed};

pub(super) fn initialise<T: Real>(inputs: usize, weights: &mut [T], random: &mut impl Rng) {
    let kernels = weights.len() / (2 * inputs);
    for of_input in weights.chunks_exact_mut(2 * kernels) {
        let (centres, sharpnesses) = of_input.split_at_mut(kernels);
        centres.fill_with(|| T::of(random.random_range(-2.0..2.0)));
        sharpnesses.fill_with(|| T::of(random.random_range(0.5..1.5)));
    }
}

pub(super) fn centre_on<'a, T: Real>(
    kernels: usize,
    examples: impl Iterator<Item = &'a [T]>,
    weights: &mut [T],
) {
    for (kernel, example) in examples.take(kernels).enumerate() {
        for (of_input, &value) in weights.chunks_exact_mut(2 * kernels).zip(example) {
            of_input[kernel] = value;
        }
    }
}

pub(super) fn forward<T: Real>(kernels: usize, pass: Forward<'_, T>) {
    let Forward { shape, weights, input, output, .. } = pass;
    vectorised(
        #[inline(always)]
        || {
            for (input, exponents) in input.chunks_exact(shape.size()).zip(output.chunks_exact_mut(kernels)) {
                exponents.fill(T::zero());
                for (&value, of_input) in input.iter().zip(weights.chunks_exact(2 * kernels)) {
                    let (centres, sharpnesses) = of_input.split_at(kernels);
                    for ((sum, &centre), &sharpness) in exponents.iter_mut().zip(centres).zip(sharpnesses) {
                        let distance = sharpness * (value - centre);
                        *sum -= T::of(0.5) * distance * distance;
                    }
                }
            }
            for value in output {
                *value = value.bounded_exp();
            }
        },
    );
}

pub(super) fn backward<T: Real>(kernels: usize, mut pass: Backward<'_, T>) {
    // From here on, the gradient of each kernel's exponent.
    pass.output_gradient.iter_mut().zip(pass.output).for_each(|(part, &kernel)| *part *= kernel);
    let (inputs, pulls) = (pass.shape.size(), zeroed(pass.scratch, kernels));
    vectorised(
        #[inline(always)]
        || {
            for (row, gradient) in pass.output_gradient.chunks_exact(kernels).enumerate() {
                for (column, of_input) in pass.weights.chunks_exact(2 * kernels).enumerate() {
                    let (centres, sharpnesses) = of_input.split_at(kernels);
                    let value = pass.input[row * inputs + column];
                    for (((pull, &part), &centre), &sharpness) in
                        pulls.iter_mut().zip(gradient).zip(centres).zip(sharpnesses)
                    {
                        *pull = part * sharpness * (value - centre);
                    }
                    if let Some(result) = &mut pass.input_gradient {
                        result[row * inputs + column] = -dot(pulls, sharpnesses);
                    }
                    if let Some(sum) = &mut pass.weight_gradient {
                        add_weight_gradient(value, pulls, of_input, &mut sum[2 * kernels * column..]);
                    }
                }
            }
        },
    );
}

#[inline(always)]
fn add_weight_gradient<T: Real>(value: T, pulls: &[T], weights: &[T], sum: &mut [T]) {
    let (centres, sharpnesses) = weights.split_at(pulls.len());
    let (per_centre, per_sharpness) = sum.split_at_mut(pulls.len());
    for ((sum, &pull), &sharpness) in per_centre.iter_mut().zip(pulls).zip(sharpnesses) {
        *sum += pull * sharpness;
    }
    for ((sum, &pull), &centre) in per_sharpness.iter_mut().zip(pulls).zip(centres) {
        *sum -= pull * (value - centre);
    }
}
