//! The step of value iteration, and the sweeps under a fixed policy that may follow it.

use super::iterate::{Iterate, PIECE};
use super::screen::Screen;
use crate::bracket::Bracket;
use crate::kernel::{for_each_piece, vectorised, worth_threads};

/// The share of each change that is taken once progress slows, so that periodic chains settle.
const DAMPING: f64 = 0.8;
/// Progress is slow if a sweep leaves this share of the change.
const SLOW: f64 = 0.85;
/// Sweeps leave a share of the change like the share of actions that just changed, within these limits.
const MOST_LEFT: f64 = 0.15;
const LEAST_LEFT: f64 = 1e-4;

pub(super) struct Sweeps {
    share: f64,
    last_span: f64,
    screen: Screen,
    /// The change still to be absorbed, by state, in units of its first span.
    change: Vec<f32>,
    /// The next change, and the sum of those absorbed, for phase 0.
    ahead: Vec<f32>,
    absorbed: Vec<f32>,
}

impl Sweeps {
    pub fn new(at: &Iterate) -> Self {
        let (change, ahead, absorbed) = Default::default();
        Self { share: 1.0, last_span: f64::INFINITY, screen: Screen::new(at), change, ahead, absorbed }
    }

    /// See [`Screen::pass`].
    pub fn pass(&mut self, at: &mut Iterate, may_hurry: bool) {
        self.screen.pass(at, may_hurry);
    }

    /// Takes the change of the last pass.
    pub fn step(&mut self, at: &mut Iterate) {
        let span = self.absorb_pass(at);
        self.damp_if_slow(span);
    }

    /// Takes that change, then follows the policy for at most `most` sweeps, and not past leaving
    /// the share `needed` of the change. Returns the share that a sweep left on average.
    pub fn follow(&mut self, at: &mut Iterate, most: usize, needed: f64) -> f64 {
        let (unit, opening) = (self.absorb_pass(at), at.flat.opening);
        if !unit.is_normal() {
            return 0.0;
        }
        self.change.clear();
        self.change.extend(at.change.iter().map(|change| (change * unit.recip()) as f32));
        self.ahead.resize(opening, 0.0);
        self.absorbed.clear();
        self.absorbed.resize(opening, 0.0);
        self.last_span = 1.0;
        let (goal, mut rate) = (self.screen.unrest().clamp(LEAST_LEFT, MOST_LEFT).max(needed), 0.0);
        for sweeps in 1..=most {
            self.carry_back(at.discount);
            let range = self.absorb_sweep();
            at.gain += unit * range.middle() / steps_in_cycle(at);
            rate = range.width().powf(1.0 / sweeps as f64);
            self.damp_if_slow(range.width());
            if range.width() <= goal {
                break;
            }
        }
        at.values.iter_mut().zip(&self.absorbed).for_each(|(value, &sum)| *value += unit * f64::from(sum));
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
    fn absorb_pass(&self, at: &mut Iterate) -> f64 {
        let range = Bracket::of(&at.change[..at.flat.opening]);
        at.gain += range.middle() / steps_in_cycle(at);
        for (value, change) in at.values.iter_mut().zip(&mut at.change[..at.flat.opening]) {
            *change -= range.middle();
            *value += self.share * *change;
        }
        range.width()
    }

    /// Centres the next change, makes it the current one, and absorbs a share. Returns its range.
    fn absorb_sweep(&mut self) -> Bracket {
        vectorised(
            #[inline(always)]
            || {
                let range = Bracket::of(&self.ahead);
                let (middle, share) = (range.middle() as f32, self.share as f32);
                for ((change, absorbed), ahead) in
                    self.change.iter_mut().zip(&mut self.absorbed).zip(&self.ahead)
                {
                    *change = ahead - middle;
                    *absorbed += share * *change;
                }
                range
            },
        )
    }

    /// Works out the change that the absorbed one causes a cycle earlier.
    fn carry_back(&mut self, discount: f64) {
        let (pieces, share, discount) = (&self.screen.pieces, self.share as f32, discount as f32);
        for state in (self.ahead.len()..self.change.len()).rev() {
            self.change[state] =
                discount * pieces[state / PIECE].chain.expect_roughly(state % PIECE, &self.change);
        }
        let (change, threaded) = (&self.change[..], worth_threads(self.ahead.len()));
        let work = self.ahead.chunks_mut(PIECE).zip(change.chunks(PIECE)).zip(pieces);
        for_each_piece(threaded, work, |((ahead, own), piece)| {
            for (place, (ahead, own)) in ahead.iter_mut().zip(own).enumerate() {
                *ahead = (1.0 - share) * own + share * discount * piece.chain.expect_roughly(place, change);
            }
        });
    }
}

/// The steps of one cycle, discounted.
fn steps_in_cycle(at: &Iterate) -> f64 {
    let period = at.flat.period as f64;
    if at.discount < 1.0 { -(period * at.discount.ln()).exp_m1() / (1.0 - at.discount) } else { period }
}
