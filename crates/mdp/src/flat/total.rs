//! Total reward to absorption.
//!
//! Places where a run can stay for ever at no reward shrink to nodes that may stop. Any other way of
//! never ending must lose without limit, and then [`Bounds`] can bracket the totals.

use super::bounds::Bounds;
use super::iterate::Iterate;
use super::quotient::Quotient;
use super::{Flat, methods};
use crate::bracket::Bracket;
use crate::end_components::{end_components, stays, steer};
use crate::graph::{Partition, closed_classes};
use crate::monitor::{Monitor, Target};
use crate::rows::Rows;
use crate::{Criterion, Error, Method, Solution, program};

const NEVER_ENDS: &str = "no run from it reaches a terminal state (one that leads to itself and pays 0)";
const GROWS: &str = "a run can go on for ever, doing better and better";
const CANCELS: &str = "a run can go on for ever on rewards that cancel out, so their sum has no limit";

pub(super) fn solve(
    whole: &Flat,
    name: &dyn Fn(usize) -> String,
    monitor: &mut Monitor,
) -> Result<Solution, Error> {
    let resting = whole.resting_places();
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
    if let Some(state) = whole.loop_for_profit(&quotient.node_of) {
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
