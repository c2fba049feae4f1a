//! The derivatives of a trajectory's cost and limited quantities by its free inputs alone.

use std::array::from_fn;

use windward_core::Dynamics;

use super::curvature::{Block, Node, Pattern};
use super::horizon::{Horizon, Trajectory};
use super::model::{StepSlopes, output_slopes};
use super::{NmpcProblem, Outputs, Quantity};

/// Adds the weighted sum of `rows`, which start `stride` apart. Most weights are zero in most plants.
#[inline]
fn add_rows(target: &mut [f64], weights: impl IntoIterator<Item = f64>, rows: &[f64], stride: usize) {
    for (index, weight) in weights.into_iter().enumerate() {
        if weight != 0.0 {
            let row = &rows[index * stride..][..target.len()];
            target.iter_mut().zip(row).for_each(|(target, entry)| *target += weight * entry);
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Condensed<const N: usize, const M: usize, const Y: usize> {
    variables: usize,
    steps: Vec<StepSlopes<N, M>>,
    /// After each step, the outputs by the states.
    output_slopes: Vec<[[f64; N]; Y]>,
    /// Now and after each step, a row for each state: its derivatives by the free inputs.
    responses: Vec<f64>,
    /// Now and after each step, the second derivatives of the Lagrangian.
    blocks: Vec<Block<N, M>>,
    /// The responses of the costate, at two instants in a row.
    costates: [Vec<f64>; 2],
    pattern: Pattern,
    probes: usize,
}

impl<const N: usize, const M: usize, const Y: usize> Condensed<N, M, Y> {
    pub fn new(problem: &NmpcProblem<M, Y>) -> Self {
        let (steps, variables) = (problem.prediction_steps, M * problem.control_steps);
        Self {
            variables,
            steps: vec![StepSlopes::still(); steps],
            output_slopes: vec![[[0.0; N]; Y]; steps],
            responses: vec![0.0; (steps + 1) * N * variables],
            blocks: vec![Block::ZERO; steps + 1],
            costates: from_fn(|_| vec![0.0; N * variables]),
            pattern: Pattern::new(N + M),
            probes: 0,
        }
    }

    /// Forgets which second derivatives exist, so that a cold solve does not depend on earlier ones.
    pub fn restart(&mut self) {
        (self.pattern, self.probes) = (Pattern::new(N + M), 0);
    }

    /// How many variables have acted after so many steps.
    fn width(&self, steps: usize) -> usize {
        self.variables.min(M * steps)
    }

    fn response(&self, steps: usize) -> &[f64] {
        &self.responses[steps * N * self.variables..][..N * self.variables]
    }

    pub fn linearise<D: Dynamics<N, M, W>, O: Outputs<N, W, Y>, const W: usize>(
        &mut self,
        horizon: &mut Horizon<D, O, N, M, W, Y>,
        path: &Trajectory<N, M, Y>,
    ) -> Result<(), windward_core::Error> {
        for step in 0..self.steps.len() {
            let input = path.input(&horizon.problem, step);
            self.steps[step] = horizon.sampled.slopes(path.states[step], &input, &horizon.weather[step])?;
            self.output_slopes[step] =
                output_slopes(&horizon.outputs, &path.states[step + 1], &horizon.weather[step + 1]);
            self.respond(step, horizon.problem.free_input(step));
        }
        Ok(())
    }

    fn respond(&mut self, step: usize, free_input: Option<usize>) {
        let (stride, width, slopes) = (self.variables, self.width(step), &self.steps[step]);
        let (before, after) = self.responses[step * N * stride..].split_at_mut(N * stride);
        after[..N * stride].fill(0.0);
        for (i, row) in after.chunks_exact_mut(stride).take(N).enumerate() {
            add_rows(&mut row[..width], slopes.by_state[i], before, stride);
            if let Some(free) = free_input {
                add_rows(&mut row[M * free..][..M], [1.0], &slopes.by_input[i], 0);
            }
        }
    }

    /// The gradient of the cost without its penalties.
    pub fn gradient(&self, problem: &NmpcProblem<M, Y>, path: &Trajectory<N, M, Y>, gradient: &mut [f64]) {
        gradient.fill(0.0);
        for step in 0..self.steps.len() {
            let by_state = self.by_state(step, &path.cost_slopes[step]);
            add_rows(
                &mut gradient[..self.width(step + 1)],
                by_state,
                self.response(step + 1),
                self.variables,
            );
            let Some(free) = problem.free_input(step) else { continue };
            for i in 0..M {
                let effort = path.inputs[free][i] - problem.rest_input[i];
                gradient[M * free + i] += 2.0 * problem.step_s * problem.input_weights[i] * effort;
            }
        }
    }

    /// The derivatives by the state of a weighted sum of the outputs after a step.
    fn by_state(&self, step: usize, weights: &[f64; Y]) -> [f64; N] {
        let mut sum = [0.0; N];
        add_rows(&mut sum, *weights, self.output_slopes[step].as_flattened(), N);
        sum
    }

    /// The gradient of each limited quantity after each step, in units of its scale.
    pub fn limit_rows(&self, problem: &NmpcProblem<M, Y>, rows: &mut [f64]) {
        let mut rows = rows.chunks_exact_mut(self.variables);
        for step in 0..self.steps.len() {
            for (limit, row) in problem.limits.iter().zip(&mut rows) {
                let (row, per_scale) = (&mut row[..self.width(step + 1)], limit.scale.recip());
                let weights: [f64; N] = match limit.quantity {
                    Quantity::State(index) => from_fn(|i| if i == index { per_scale } else { 0.0 }),
                    Quantity::Output(index) => self.output_slopes[step][index].map(|slope| slope * per_scale),
                };
                row.fill(0.0);
                add_rows(row, weights, self.response(step + 1), self.variables);
            }
        }
    }

    /// Sets the second derivatives to those of Gauss and Newton, which are never negative.
    pub fn set_convex_part(&mut self, problem: &NmpcProblem<M, Y>) {
        self.blocks.fill(Block::ZERO);
        let mut add = |step: usize, weight: f64, i: usize, j: usize| {
            let slopes = &self.output_slopes[step];
            for (row, slope) in self.blocks[step + 1].state.iter_mut().zip(slopes[i]) {
                add_rows(row, [weight * slope], &slopes[j], 0);
            }
        };
        for (i, weight) in problem.output_weights.into_iter().enumerate() {
            if weight > 0.0 {
                (0..problem.prediction_steps).for_each(|step| add(step, 2.0 * problem.step_s * weight, i, i));
            }
            for j in 0..Y {
                let weight = problem.terminal_weights[i][j] + problem.terminal_weights[j][i];
                add(problem.prediction_steps - 1, weight, i, j);
            }
        }
        for block in &mut self.blocks {
            (0..M).for_each(|i| block.input[i][i] = 2.0 * problem.step_s * problem.input_weights[i]);
        }
    }

    /// Adds the curvature of the outputs, and that of the rates summed by the trapezoid rule.
    /// `multiplier` gives that of each row of [`Self::limit_rows`].
    pub fn add_curvature<D: Dynamics<N, M, W>, O: Outputs<N, W, Y>, const W: usize>(
        &mut self,
        horizon: &mut Horizon<D, O, N, M, W, Y>,
        path: &Trajectory<N, M, Y>,
        multiplier: impl Fn(usize) -> f64,
    ) -> Result<(), windward_core::Error> {
        let (problem, last) = (&horizon.problem, self.steps.len());
        let probed = last - self.probes % last;
        self.probes += 1;
        // The costate just after a node, and just before it, where the node's own cost is added.
        let mut after = [0.0; N];
        for node in (0..=last).rev() {
            let (mut before, mut output_weights) = ([0.0; N], [0.0; Y]);
            if let Some(step) = node.checked_sub(1) {
                (before, output_weights) = self.node_slopes(problem, path, step, &multiplier);
                add_rows(&mut before, [1.0], &after, 0);
            }
            let rate_weights = from_fn(|i| 0.5 * problem.step_s * (before[i] + after[i]));
            let (state, weather) = (&path.states[node], &horizon.weather[node]);
            let input = &path.input(problem, node.min(last - 1));
            horizon.sampled.model.begin_step(state, input, weather)?;
            let point = Node { state, input, weather, rate_weights, output_weights };
            if node == probed {
                self.pattern.probe(&horizon.sampled.model, &horizon.outputs, &point);
            }
            self.pattern.add(&horizon.sampled.model, &horizon.outputs, &point, &mut self.blocks[node]);
            after = [0.0; N];
            add_rows(&mut after, before, self.steps[node.saturating_sub(1)].by_state.as_flattened(), N);
        }
        Ok(())
    }

    /// The derivatives of the Lagrangian's terms after a step: by the state, and by the outputs.
    fn node_slopes(
        &self,
        problem: &NmpcProblem<M, Y>,
        path: &Trajectory<N, M, Y>,
        step: usize,
        multiplier: impl Fn(usize) -> f64,
    ) -> ([f64; N], [f64; Y]) {
        let (mut by_state, mut by_output) = ([0.0; N], path.cost_slopes[step]);
        for (limit, row) in problem.limits.iter().zip(step * problem.limits.len()..) {
            *match limit.quantity {
                Quantity::State(index) => &mut by_state[index],
                Quantity::Output(index) => &mut by_output[index],
            } += multiplier(row) / limit.scale;
        }
        add_rows(&mut by_state, by_output, self.output_slopes[step].as_flattened(), N);
        (by_state, by_output)
    }

    /// The lower triangle of the second derivatives by the free inputs, in one backward sweep.
    pub fn hessian(&mut self, problem: &NmpcProblem<M, Y>, hessian: &mut [f64]) {
        let (stride, last) = (self.variables, self.steps.len());
        let [mut later, mut now] = std::mem::take(&mut self.costates);
        hessian.fill(0.0);
        for node in (0..=last).rev() {
            let (block, response, width) = (&self.blocks[node], self.response(node), self.width(node));
            let free = problem.free_input(node).filter(|_| node < last);
            now.fill(0.0);
            for (i, row) in now.chunks_exact_mut(stride).enumerate() {
                add_rows(&mut row[..width], block.state[i], response, stride);
                if let Some(slopes) = self.steps.get(node) {
                    add_rows(&mut row[..width], slopes.by_state.iter().map(|row| row[i]), &later, stride);
                }
                if let Some(free) = free {
                    (0..M).for_each(|j| row[M * free + j] += block.mixed[j][i]);
                }
            }
            if let Some(free) = free {
                for (j, row) in hessian.chunks_exact_mut(stride).skip(M * free).take(M).enumerate() {
                    let by_input = self.steps[node].by_input.iter().map(|row| row[j]);
                    add_rows(&mut row[..M * (free + 1)], by_input, &later, stride);
                    add_rows(&mut row[..width], block.mixed[j], response, stride);
                    add_rows(&mut row[M * free..][..M], [1.0], &block.input[j], 0);
                }
            }
            std::mem::swap(&mut later, &mut now);
        }
        self.costates = [later, now];
    }
}
