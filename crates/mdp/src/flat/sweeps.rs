//! The step of value iteration, and the sweeps under a fixed policy that may follow it.

use super::iterate::{Iterate, PIECE};
use crate::bracket::Bracket;
use crate::kernel::{for_each_piece, vectorised, worth_threads};
use crate::sparse::{Sparse, expectation};

/// The share of each change that is taken once progress slows, so that periodic chains settle.
const DAMPING: f64 = 0.8;
/// Progress is slow if a sweep leaves this share of the change.
const SLOW: f64 = 0.85;

pub(super) struct Sweeps {
    share: f64,
    last_span: f64,
    /// The chain of the current policy, copied so that sweeps read memory in order.
    chain: Sparse,
    ahead: Vec<f64>,
}

impl Sweeps {
    pub fn new() -> Self {
        Self { share: 1.0, last_span: f64::INFINITY, chain: Sparse::default(), ahead: Vec::new() }
    }

    /// Takes the change of the last pass, which must have been by phase.
    pub fn step(&mut self, at: &mut Iterate) {
        let span = self.absorb(at);
        self.damp_if_slow(span);
    }

    /// Takes that change, then follows the policy for at most `most` sweeps, until the change is
    /// down to the share `enough`. Returns the share that the last sweep left.
    pub fn follow(&mut self, at: &mut Iterate, most: usize, enough: f64) -> f64 {
        self.chain.clear();
        (0..at.flat.len())
            .for_each(|state| self.chain.push_mapped(at.flat.chosen(state, &at.policy), |next| next));
        self.ahead.resize(at.flat.opening, 0.0);
        self.last_span = self.absorb(at);
        let (goal, mut rate) = (enough * self.last_span, 0.0);
        for _ in 0..most {
            if self.last_span <= goal {
                break;
            }
            self.carry_back(at);
            let span = self.absorb(at);
            rate = span / self.last_span;
            self.damp_if_slow(span);
        }
        rate
    }

    fn damp_if_slow(&mut self, span: f64) {
        if span > SLOW * self.last_span {
            self.share = DAMPING;
        }
        self.last_span = span;
    }

    /// Moves the middle of the change into the gain, and a share of the rest into the values.
    /// Returns its span.
    fn absorb(&self, at: &mut Iterate) -> f64 {
        let (opening, period, discount) = (at.flat.opening, at.flat.period as f64, at.discount);
        let steps = match discount < 1.0 {
            true => -(period * discount.ln()).exp_m1() / (1.0 - discount),
            false => period,
        };
        vectorised(
            #[inline(always)]
            || {
                let range = Bracket::of(&at.change[..opening]);
                at.gain += range.middle() / steps;
                for (value, change) in at.values.iter_mut().zip(&mut at.change[..opening]) {
                    *change -= range.middle();
                    *value += self.share * *change;
                }
                range.width()
            },
        )
    }

    /// Works out the change that the absorbed one causes a cycle earlier.
    fn carry_back(&mut self, at: &mut Iterate) {
        let (chain, share, discount) = (&self.chain, self.share, at.discount);
        for state in (self.ahead.len()..chain.rows()).rev() {
            at.change[state] = discount * expectation(chain.row(state), &at.change);
        }
        let change = &at.change[..];
        let threaded = worth_threads(chain.nonzeros() / at.flat.period / 4);
        for_each_piece(threaded, self.ahead.chunks_mut(PIECE).enumerate(), |(piece, ahead)| {
            let states = piece * PIECE..piece * PIECE + ahead.len();
            for ((ahead, own), row) in
                ahead.iter_mut().zip(&change[states.clone()]).zip(chain.row_range(states))
            {
                *ahead = (1.0 - share) * own + share * discount * expectation(row, change);
            }
        });
        at.change[..self.ahead.len()].copy_from_slice(&self.ahead);
    }
}
