//! Total reward to absorption.
//!
//! Places where a run can stay for ever at no reward shrink to nodes that may stop, in a sink. If
//! the sink then pays a small *margin* each step, the model's gain is that margin, and its relative
//! values are the totals with the margin taken off every step. Proving that gain positive proves
//! them a lower bound, and that the policy ends. A negative margin gives an upper bound likewise.

use super::iterate::Iterate;
use super::quotient::Quotient;
use super::{Flat, methods};
use crate::bracket::Bracket;
use crate::end_components::{end_components, end_components_among, stays, steer};
use crate::graph::{Partition, closed_classes};
use crate::monitor::{Monitor, Target};
use crate::rows::Rows;
use crate::{Criterion, Error, Method, Solution, Status, program};

/// The first margin suits runs of up to this many steps.
const EXPECTED_STEPS: f64 = 1000.0;
const MAX_ROUNDS: usize = 8;

const NEVER_ENDS: &str = "no run from it reaches a terminal state (one that leads to itself and pays 0)";
const GROWS: &str = "a run can go on for ever, doing better and better";
const CANCELS: &str = "a run can go on for ever on rewards that cancel out, so their sum has no limit";

pub(super) fn solve(
    whole: &Flat,
    name: &dyn Fn(usize) -> String,
    monitor: &mut Monitor,
) -> Result<Solution, Error> {
    let resting = end_components_among(&whole, |state, action| whole.reward(state, action) == 0.0);
    let mut quotient = Quotient::new(whole, &resting, |_| 0.0, 1.0);
    let least_loss = least_loss(whole, &quotient, monitor)
        .map_err(|(state, cause)| Error::Endless { state: name(state), cause })?;
    let method = monitor.options.method;
    let start: Option<Vec<f64>> = match (method, &monitor.options.start) {
        (Method::LinearProgram, _) => Some(program::values(&quotient.flat, Criterion::Total, monitor)?),
        (_, Some(start)) => {
            Some(quotient.members.iter().map(|states| start[states[0] as usize]).chain([0.0]).collect())
        }
        _ => None,
    };
    let bounds = Bounds::find(&mut quotient.flat, start, least_loss / 2.0, method, monitor);
    Ok(Solution {
        status: bounds.status,
        method: bounds.method,
        iterations: monitor.iterations,
        error_bound: bounds.width() / 2.0,
        values: quotient.node_of.iter().map(|&node| bounds.estimate(node as usize)).collect(),
        policy: expand_policy(whole, &resting, &quotient, &bounds.policy),
        gains: Vec::new(),
        later_policies: Vec::new(),
    })
}

/// A lower bound on what a run that never ends loses each step; or a state with no finite total.
fn least_loss(
    whole: &Flat,
    quotient: &Quotient,
    monitor: &mut Monitor,
) -> Result<f64, (usize, &'static str)> {
    let (flat, sink) = (&quotient.flat, quotient.members.len() as u32);
    let state_of = |nodes: &[u32]| quotient.members[nodes[0] as usize][0] as usize;
    // Actions that never leave their node are not in the quotient.
    let loops_for_profit = |state: usize| {
        let profits =
            |action| whole.reward(state, action) > 0.0 && stays(&whole, &quotient.node_of, state, action);
        (0..whole.actions(state)).any(profits)
    };
    if let Some(state) = (0..whole.len()).find(|&state| loops_for_profit(state)) {
        return Err((state, GROWS));
    }
    let classes = closed_classes(flat.len(), |node, next| next.extend(flat.neighbours(node)));
    if let Some(class) = classes.iter().find(|class| class[0] != sink) {
        return Err((state_of(class), NEVER_ENDS));
    }
    let best_reward = Bracket::of(&flat.rewards[..flat.pairs(sink as usize).start]).high;
    if best_reward < 0.0 {
        return Ok(-best_reward);
    }
    let (components, mut least) = (end_components(&flat), Ok(f64::MAX));
    let cycles = components.members().into_iter().filter(|members| members[0] != sink);
    monitor.side_by_side(cycles, |members, monitor| {
        let loss = loss_within(&flat.component(&components.labels, &members), monitor);
        least = least.and_then(|least| Ok(least.min(loss.map_err(|cause| (state_of(&members), cause))?)));
    });
    least
}

/// A lower bound on the loss per step of staying in an end component.
fn loss_within(component: &Flat, monitor: &mut Monitor) -> Result<f64, &'static str> {
    let best_reward = Bracket::of(&component.rewards).high;
    if best_reward < 0.0 {
        return Ok(-best_reward);
    }
    let mut at = Iterate::new(component, 1.0, None);
    let sign_only = Target { absolute: 0.0, relative: 0.5 };
    monitor.aside(sign_only, f64::INFINITY, |monitor| methods::run(&mut at, Method::Auto, monitor));
    match at.proof.level {
        gain if gain.high < 0.0 => Ok(-gain.high),
        gain if gain.low > 0.0 => Err(GROWS),
        // Nothing is known, and with no margin nothing will be claimed.
        _ if best_reward == 0.0 || monitor.interruption().is_some() => Ok(0.0),
        _ => Err(CANCELS),
    }
}

fn expand_policy(whole: &Flat, resting: &Partition, quotient: &Quotient, choices: &[u32]) -> Vec<u32> {
    let is_free =
        |state, action| whole.reward(state, action) == 0.0 && stays(&whole, &resting.labels, state, action);
    let (mut policy, mut steered) = (vec![0; whole.len()], vec![false; whole.len()]);
    for (node, members) in quotient.members.iter().enumerate() {
        if let Some((exit, action)) =
            quotient.origins[quotient.flat.pairs(node).start + choices[node] as usize]
        {
            policy[exit as usize] = action;
            steer(&whole, is_free, members, exit as usize, &mut steered, &mut policy);
            continue;
        }
        for state in members.iter().map(|&state| state as usize) {
            policy[state] =
                (0..whole.actions(state)).position(|action| is_free(state, action)).unwrap_or(0) as u32;
        }
    }
    policy
}

/// What is proven of the totals of a quotient.
pub(super) struct Bounds {
    /// By node. The lower ends all come from one iterate, whose policy is `policy`.
    pub totals: Vec<Bracket>,
    policy: Vec<u32>,
    /// The last iterate, relative to the sink.
    guess: Option<Vec<f64>>,
    status: Status,
    method: Method,
}

impl Bounds {
    /// Narrows the margin, from at most `most_margin`, until the bounds meet the monitor's target.
    pub fn find(
        flat: &mut Flat,
        guess: Option<Vec<f64>>,
        most_margin: f64,
        method: Method,
        monitor: &mut Monitor,
    ) -> Self {
        let totals = vec![Bracket { low: f64::NEG_INFINITY, high: f64::INFINITY }; flat.len()];
        let mut bounds =
            Self { totals, policy: vec![0; flat.len()], guess, status: Status::PrecisionLimit, method };
        let (mut margin, mut least_margin) = (monitor.target.absolute / (4.0 * EXPECTED_STEPS), 0.0);
        for _ in 0..MAX_ROUNDS {
            margin = margin.min(most_margin);
            let noise = [margin, -margin].map(|margin| bounds.tighten(flat, margin, method, monitor));
            let size = bounds.totals.iter().map(|total| total.least_magnitude()).fold(0.0, f64::max);
            let (width, allowed) = (bounds.width(), monitor.target.width(size));
            if let Some(status) = (width <= allowed).then_some(Status::Converged).or(monitor.interruption()) {
                return Self { status, ..bounds };
            }
            least_margin = noise.into_iter().flatten().fold(least_margin, |least, noise| noise.max(least));
            let next = (0.5 * margin * allowed / width).max(least_margin).min(most_margin);
            if next == margin || !next.is_finite() {
                break;
            }
            margin = next;
        }
        bounds
    }

    /// Solves with the sink paying `margin`. If that is too small to prove, returns one that is not.
    fn tighten(
        &mut self,
        flat: &mut Flat,
        margin: f64,
        method: Method,
        monitor: &mut Monitor,
    ) -> Option<f64> {
        let (sink, last_pair) = (flat.len() - 1, flat.rewards.len() - 1);
        flat.rewards[last_pair] = margin;
        let mut at = Iterate::new(flat, 1.0, self.guess.as_deref());
        let target = Target::absolute(0.9 * margin.abs());
        (_, self.method) =
            monitor.aside(target, self.width(), |monitor| methods::run(&mut at, method, monitor));
        let values: Vec<f64> = at.values.iter().map(|value| value - at.values[sink]).collect();
        let (is_lower, is_upper) = (at.proof.level.low > 0.0, at.proof.level.high < 0.0);
        for (total, &value) in self.totals.iter_mut().zip(&values) {
            let proven = Bracket::point(value).widened(2.0 * f64::EPSILON * value.abs());
            total.low = if is_lower { proven.low } else { total.low };
            total.high = if is_upper { total.high.min(proven.high) } else { total.high };
        }
        if is_lower || self.totals[sink].low.is_infinite() {
            self.policy = at.policy;
        }
        self.guess = at.proof.width().is_finite().then_some(values);
        (!is_lower && !is_upper).then(|| 2.0 * at.proof.width())
    }

    fn width(&self) -> f64 {
        self.totals.iter().map(|total| total.width()).fold(0.0, f64::max)
    }

    fn estimate(&self, node: usize) -> f64 {
        let (total, guess) = (self.totals[node], self.guess.as_ref().map_or(0.0, |guess| guess[node]));
        [total.middle(), total.low].into_iter().find(|value| value.is_finite()).unwrap_or(guess)
    }
}
