//! Convolution and pooling along time.

use std::ops::Range;

use super::affine::Affine;
use super::layer::{Backward, Forward, zeroed};
use super::{Activation, Real, Shape};

/// Copies out the window around each step, which turns the convolution into one matrix product.
pub(super) fn forward<T: Real>(width: usize, activation: Activation, pass: Forward<'_, T>) {
    let windows = zeroed(pass.memory, pass.input.len() * width);
    for (in_windows, in_input) in overlaps(pass.shape, width, pass.input.len()) {
        windows[in_windows].copy_from_slice(&pass.input[in_input]);
    }
    Affine::new(pass.weights, width * pass.shape.channels).apply(windows, pass.output);
    activation.apply(pass.output);
}

pub(super) fn backward<T: Real>(width: usize, activation: Activation, pass: Backward<'_, T>) {
    let affine = Affine::new(pass.weights, width * pass.shape.channels);
    activation.pull_back(pass.output, pass.output_gradient);
    if let Some(sum) = pass.weight_gradient {
        affine.add_weight_gradient(pass.memory, pass.output_gradient, sum);
    }
    if let Some(result) = pass.input_gradient {
        let windows = zeroed(pass.scratch, pass.memory.len());
        affine.input_gradient(pass.output_gradient, windows);
        for (in_windows, in_input) in overlaps(pass.shape, width, pass.input.len()) {
            result[in_input].iter_mut().zip(&windows[in_windows]).for_each(|(sum, &part)| *sum += part);
        }
    }
}

/// For each step of each example, the part of its window that is not padding: where it lies among the
/// windows, and where in the input.
fn overlaps(shape: Shape, width: usize, length: usize) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let (Shape { steps, channels }, before) = (shape, (width - 1) / 2);
    (0..length / shape.size()).flat_map(move |example| {
        (0..steps).map(move |step| {
            let (first, end) = (step.saturating_sub(before), (step + width - before).min(steps));
            let in_windows = ((example * steps + step) * width + first + before - step) * channels;
            let (in_input, count) = ((example * steps + first) * channels, (end - first) * channels);
            (in_windows..in_windows + count, in_input..in_input + count)
        })
    })
}

pub(super) fn pool<T: Real>(width: usize, pass: Forward<'_, T>) {
    let channels = pass.shape.channels;
    for (run, greatest) in
        runs(pass.shape, width, pass.input.len()).zip(pass.output.chunks_exact_mut(channels))
    {
        greatest.copy_from_slice(&pass.input[run.start..][..channels]);
        for step in pass.input[run].chunks_exact(channels).skip(1) {
            greatest.iter_mut().zip(step).for_each(|(greatest, &value)| *greatest = greatest.max(value));
        }
    }
}

/// Hands each gradient to the first step that holds the greatest value.
pub(super) fn unpool<T: Real>(width: usize, pass: Backward<'_, T>) {
    let Some(result) = pass.input_gradient else { return };
    let channels = pass.shape.channels;
    let pooled = pass.output.chunks_exact(channels).zip(pass.output_gradient.chunks_exact_mut(channels));
    for (run, (greatest, unclaimed)) in runs(pass.shape, width, pass.input.len()).zip(pooled) {
        let steps =
            pass.input[run.clone()].chunks_exact(channels).zip(result[run].chunks_exact_mut(channels));
        for (values, result) in steps {
            let channels = values.iter().zip(greatest).zip(unclaimed.iter_mut().zip(result));
            for ((value, greatest), (unclaimed, result)) in channels {
                *result = if value == greatest { *unclaimed } else { T::zero() };
                *unclaimed -= *result;
            }
        }
    }
}

fn runs(shape: Shape, width: usize, length: usize) -> impl Iterator<Item = Range<usize>> {
    let size = width * shape.channels;
    (0..length).step_by(shape.size()).flat_map(move |example| {
        (0..shape.steps / width).map(move |run| example + run * size..example + (run + 1) * size)
    })
}
