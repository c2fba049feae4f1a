//! Several gains in a flat model: the shared solver, with each of its stages solved ahead by a faster method.

use super::bounds::Bounds;
use super::iterate::Iterate;
use super::quotient::Quotient;
use super::{Flat, methods};
use crate::bracket::Bracket;
use crate::graph::{NONE, Partition};
use crate::linear::Factors;
use crate::monitor::{Monitor, Target};
use crate::multichain::{self, Shortcuts, size_of_gains};
use crate::rows::Rows;
use crate::sparse::Sparse;
use crate::{Method, Solution};

/// Tied actions that wander for ever so long can defeat the choice between components by totals,
/// though not by interval iteration, so the former gets only this many passes.
const SHORTCUT_PASSES: usize = 2000;

pub(super) fn solve(
    flat: &Flat,
    components: &Partition,
    start: &[f64],
    method: Method,
    monitor: &mut Monitor,
) -> Solution {
    let shortcuts = Ahead { flat, components, start, method };
    Solution { method, ..multichain::solve(&flat, components, &shortcuts, monitor) }
}

struct Ahead<'a> {
    flat: &'a Flat,
    components: &'a Partition,
    start: &'a [f64],
    method: Method,
}

impl Shortcuts for Ahead<'_> {
    fn values_within(&self, values: &mut [f64], monitor: &mut Monitor) {
        let target =
            Target { absolute: monitor.target.absolute / 4.0, relative: monitor.target.relative / 4.0 };
        let components = self.components.members().into_iter().filter(|members| members.len() > 1);
        monitor.side_by_side(components, |members, monitor| {
            let part = self.flat.component(&self.components.labels, &members);
            let start: Vec<f64> = members.iter().map(|&state| self.start[state as usize]).collect();
            let mut at = Iterate::new(&part, 1.0, Some(&start));
            monitor.aside(target, f64::INFINITY, |monitor| methods::run(&mut at, self.method, monitor));
            members.iter().zip(at.values).for_each(|(&state, value)| values[state as usize] = value);
        });
    }

    fn narrow_gains(&self, within: &[Bracket], gains: &mut [Bracket], monitor: &mut Monitor) {
        let (range, allowed) = (gains[0].width(), monitor.target.width(size_of_gains(within)));
        if self.method == Method::ValueIteration || range <= allowed {
            return;
        }
        let mut quotient = Quotient::new(self.flat, self.components, |label| within[label].middle(), 0.0);
        let doubt = within.iter().map(|gain| gain.width() / 2.0).fold(0.0, f64::max);

        let bounds = monitor.aside(Target::absolute(allowed / 4.0), range, |monitor| {
            monitor.rationed(SHORTCUT_PASSES, |monitor| {
                Bounds::find(&mut quotient.flat, None, f64::MAX, self.method, monitor)
            })
        });
        for (gain, &node) in gains.iter_mut().zip(&quotient.node_of) {
            let found = bounds.totals[node as usize].widened(doubt);
            *gain = Bracket { low: gain.low.max(found.low), high: gain.high.min(found.high) };
        }
    }

    fn value_moving(&self, moving: &[usize], policy: &[u32], gains: &[f64], values: &mut [f64]) {
        let (flat, mut place) = (self.flat, vec![NONE; values.len()]);
        moving.iter().zip(0..).for_each(|(&state, new)| place[state] = new);
        let (mut chain, mut leak, mut sums) = (Sparse::default(), Vec::new(), Vec::new());
        for &state in moving {
            let action = policy[state] as usize;
            let entries = flat.moves.entries(flat.pairs(state).start + action);
            chain.push(
                entries
                    .filter(|entry| place[entry.0] != NONE)
                    .map(|(next, chance)| (place[next] as usize, chance)),
            );
            leak.push(flat.expect(state, action, |next| f64::from(place[next] == NONE)));
            let settled =
                flat.expect(state, action, |next| if place[next] == NONE { values[next] } else { 0.0 });
            sums.push(flat.reward(state, action) - gains[state] + settled);
        }
        if let Some(factors) = Factors::new(&chain, 1.0, leak, 50 * chain.nonzeros() + 1_000_000) {
            factors.solve(&mut sums);
            let finite = moving.iter().zip(sums).filter(|(_, sum)| sum.is_finite());
            finite.for_each(|(&state, sum)| values[state] = sum);
        }
    }
}
