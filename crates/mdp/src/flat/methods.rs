//! The methods, which differ only in how they move the values between two passes.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::evaluation::Evaluation;
use super::iterate::Iterate;
use super::schedule::Schedule;
use super::sweeps::Sweeps;
use super::{Flat, classes};
use crate::end_components::end_components;
use crate::monitor::Monitor;
use crate::{Criterion, Error, Method, Solution, Status, program};

/// Sweeps under one policy, and the share of the change at which they stop early.
const MAX_SWEEPS: usize = 50;
const SWEPT_ENOUGH: f64 = 0.02;
/// The default gives up sweeping if it foresees more sweeps than this, or has made this many passes.
const SWEEP_BUDGET: f64 = 120.0;
const TRIAL_PASSES: usize = 15;
const TRIAL_SWEEPS: usize = 12;
/// Policies are evaluated with at least this much discount, so that one with several recurrent
/// classes has an answer. The next pass measures what that leaves, and the next step mends it.
const LEAST_CAUTION: f64 = 1e-11;
const FIRST_CAUTION: f64 = 0.01;
const CAUTION_DECAY: f64 = 0.25;
/// Fruitless steps after which a method is given up.
const MAX_STRIKES: usize = 4;

/// Why a method stopped, and which one it was by then.
pub(super) type Stop = (Status, Method);

/// Solves for the discounted or the average criterion.
pub(super) fn solve(flat: &Flat, criterion: Criterion, monitor: &mut Monitor) -> Result<Solution, Error> {
    let mut method = monitor.options.method;
    let mut at = match method {
        Method::LinearProgram => {
            Iterate::new(flat, criterion.discount(), Some(&program::values(flat, criterion, monitor)?))
        }
        _ => Iterate::new(flat, criterion.discount(), monitor.options.start.as_deref()),
    };
    if method == Method::Auto {
        match try_sweeping(&mut at, monitor) {
            Some(status) => return Ok(at.into_solution(status, Method::ModifiedPolicyIteration, monitor)),
            None => method = Method::Newton,
        }
    }
    if criterion == Criterion::Average {
        let components = end_components(&flat);
        if components.count > 1 {
            return Ok(classes::solve(flat, &components, &at.values, method, monitor));
        }
    }
    let (status, method) = run(&mut at, method, monitor);
    Ok(at.into_solution(status, method, monitor))
}

/// Iterates on a model that is discounted, or has one gain, and ends just after a pass.
pub(super) fn run(at: &mut Iterate, method: Method, monitor: &mut Monitor) -> Stop {
    let (stop, fallback) = match method {
        Method::Auto => match try_sweeping(at, monitor) {
            Some(status) => return (status, Method::ModifiedPolicyIteration),
            None => (None, Method::Newton),
        },
        Method::PolicyIteration | Method::LinearProgram => {
            (improve_policies(at, true, monitor), Method::Newton)
        }
        Method::Newton => (improve_policies(at, false, monitor), Method::ValueIteration),
        Method::ValueIteration | Method::ModifiedPolicyIteration => {
            return (sweep(at, method, monitor), method);
        }
    };
    stop.map_or_else(|| run(at, fallback, monitor), |status| (status, method))
}

/// Value iteration, or modified policy iteration.
fn sweep(at: &mut Iterate, method: Method, monitor: &mut Monitor) -> Status {
    let (schedule, mut sweeps) = (Schedule::by_phase(at.flat), Sweeps::new());
    let (mut best_width, mut since_best) = (f64::INFINITY, 0);
    loop {
        at.pass(&schedule);
        if let Some(status) = at.proof.judged(monitor) {
            return status;
        }
        let width = at.proof.width();
        (best_width, since_best) = if width < best_width { (width, 0) } else { (best_width, since_best + 1) };
        if !width.is_finite() || (since_best > 100 && is_noise(at)) {
            return Status::PrecisionLimit;
        }
        match method {
            Method::ValueIteration => sweeps.step(at),
            _ => _ = sweeps.follow(at, MAX_SWEEPS, SWEPT_ENOUGH),
        }
        at.centre();
    }
}

/// Whether the bracket is as narrow as rounding along a whole cycle lets it be.
fn is_noise(at: &Iterate) -> bool {
    at.proof.width() <= at.proof.rounding * (8 + at.flat.period) as f64
}

/// Modified policy iteration for as long as it promises to end soon, as it does on models that mix fast.
fn try_sweeping(at: &mut Iterate, monitor: &mut Monitor) -> Option<Status> {
    let (schedule, mut sweeps) = (Schedule::by_phase(at.flat), Sweeps::new());
    for _ in 0..TRIAL_PASSES {
        at.pass(&schedule);
        if let Some(status) = at.proof.judged(monitor) {
            return Some(status);
        }
        let needed = monitor.target.width(at.proof.size).max(at.proof.rounding) / at.proof.width();
        let rate = sweeps.follow(at, TRIAL_SWEEPS, SWEPT_ENOUGH.max(0.5 * needed));
        at.centre();
        if rate.powf(SWEEP_BUDGET) > needed {
            break;
        }
    }
    None
}

/// Howard's policy iteration if `exact`, else Newton steps. `None` after a stall, at the best iterate.
///
/// Newton steps improve the policy along the order of elimination, and evaluate it loosely. Far
/// from the answer they discount the future more than the problem does, which makes them cheap.
fn improve_policies(at: &mut Iterate, exact: bool, monitor: &mut Monitor) -> Option<Status> {
    let (eliminating, by_phase) = (Schedule::eliminating(at.flat), Schedule::by_phase(at.flat));
    let (schedule, mut caution, enough) =
        if exact { (&by_phase, LEAST_CAUTION, 1e-10) } else { (&eliminating, FIRST_CAUTION, 0.03) };
    let mut evaluation = Evaluation::new(&eliminating);
    let (mut best, mut seen) = (at.clone(), HashSet::new());
    let (mut best_width, mut strikes, mut was_accurate) = (f64::INFINITY, 0, true);
    loop {
        at.pass(schedule);
        let width = at.proof.width();
        if let Some(status) = at.proof.judged(monitor) {
            if best_width < width {
                *at = best;
            }
            return Some(status);
        }
        // Policy iteration may widen the bracket for long, but never meets a policy twice.
        let is_new = seen.insert(BuildHasherDefault::<DefaultHasher>::default().hash_one(&at.policy));
        if width < 0.9 * best_width {
            (best_width, strikes) = (width, 0);
            best.clone_from(at);
        } else if caution <= LEAST_CAUTION.max(1.0 - at.discount) {
            strikes += usize::from(!is_new || !was_accurate || is_noise(at));
        }
        if strikes > MAX_STRIKES || !width.is_finite() {
            *at = best;
            return (best_width.is_finite() && is_noise(at)).then_some(Status::PrecisionLimit);
        }
        was_accurate = evaluation.correct(at, &schedule.kept, at.discount.min(1.0 - caution), enough);
        caution = (caution * CAUTION_DECAY).max(LEAST_CAUTION);
    }
}
