//! A pass that looks only at the actions that could be best (after Hastings, 1976).
//!
//! An action is worth at most its reward plus the greatest value. And one that trails the best by
//! some margin cannot overtake it until the values have moved that far against each other. So most
//! passes read little more than the chain of the current policy, which is kept in one place.

use super::Flat;
use super::chain::{Chain, visit_rows};
use super::iterate::{Iterate, PIECE, first_greatest};
use super::schedule::Schedule;
use crate::bracket::Bracket;
use crate::kernel::{for_each_piece, worth_threads};
use crate::sparse::expectation;

/// Models with more transitions than this do not fit the processor's caches.
const LARGE: usize = 1_000_000;
/// A policy is in flux if the last pass changed this share of its actions.
const IN_FLUX: f64 = 0.03;
/// A hurried pass lowers its ceiling by this share of the way from the greatest value to the mean.
const OVERLOOKED: f64 = 0.8;

pub(super) struct Screen {
    schedule: Schedule,
    pub pieces: Vec<Piece>,
    /// The values at the last pass.
    previous: Vec<f64>,
    /// The spans of all moves of the values so far, summed, with their rounding.
    travel: f64,
}

/// What the policy does in [`PIECE`] consecutive states.
#[derive(Clone, Default)]
pub(super) struct Piece {
    pub chain: Chain,
    /// The actions that the last pass changed.
    changes: usize,
    rewards: Vec<f64>,
    /// The travel up to which each state's action is sure to stay the best.
    sure_until: Vec<f64>,
}

impl Screen {
    pub fn new(at: &Iterate) -> Self {
        let pieces = vec![Piece::default(); at.flat.len().div_ceil(PIECE)];
        Self { schedule: Schedule::by_phase(at.flat), pieces, previous: at.values.clone(), travel: 0.0 }
    }

    /// The share of states whose action the last pass changed.
    pub fn unrest(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.changes).sum::<usize>() as f64 / self.previous.len() as f64
    }

    /// Does what [`Iterate::pass`] does by phase, but for the choice among tied actions.
    ///
    /// If it `may_hurry`, then while a large model's policy is still in flux it passes over actions
    /// that would need far better next states than average to win, and proves a wider bracket.
    pub fn pass(&mut self, at: &mut Iterate, may_hurry: bool) {
        let flat = at.flat;
        if flat.period > 1 {
            at.pass(&self.schedule);
            let pieces = self.pieces.iter_mut().zip(at.policy.chunks(PIECE)).enumerate();
            return pieces.for_each(|(index, (piece, policy))| {
                piece.copy(flat, index * PIECE, policy);
                piece.changes = policy.len();
            });
        }
        self.note_travel(at);
        let range = Bracket::of(&at.values);
        let hurries = may_hurry && flat.moves.nonzeros() > LARGE && self.unrest() > IN_FLUX;
        let above_mean = || (range.high - at.values.iter().sum::<f64>() / flat.len() as f64).max(0.0);
        let overlooked = if hurries { OVERLOOKED * above_mean() } else { 0.0 };
        let (discount, gain, values) = (at.discount, at.gain, &at.values[..]);
        let view = View {
            flat,
            discount,
            values,
            most_ahead: discount * (range.high - overlooked),
            is_level: range.width() == 0.0,
            travel: self.travel,
        };
        let pieces = self.pieces.iter_mut().zip(at.change.chunks_mut(PIECE).zip(at.policy.chunks_mut(PIECE)));
        let threaded = worth_threads(flat.moves.nonzeros() / 8);
        for_each_piece(threaded, pieces.enumerate(), |(index, (piece, (worths, policy)))| {
            piece.improve(&view, index * PIECE, worths, policy);
            if overlooked > 0.0 {
                piece.sure_until.fill(f64::NEG_INFINITY);
            }
            worths
                .iter_mut()
                .zip(&values[index * PIECE..])
                .for_each(|(worth, value)| *worth = *worth - gain - value);
        });
        at.prove(overlooked);
    }

    fn note_travel(&mut self, at: &Iterate) {
        self.previous.iter_mut().zip(&at.values).for_each(|(old, new)| *old -= new);
        let moves = Bracket::of(&self.previous);
        self.previous.copy_from_slice(&at.values);
        self.travel +=
            moves.width() + 2.0 * at.proof.rounding + 4.0 * f64::EPSILON * (self.travel + moves.magnitude());
    }
}

/// What all pieces of a pass read.
struct View<'a> {
    flat: &'a Flat,
    discount: f64,
    values: &'a [f64],
    /// No action is worth more than its reward and this.
    most_ahead: f64,
    /// Whether all values are equal, as at a cold start.
    is_level: bool,
    travel: f64,
}

/// The states of a piece whose action is in doubt, and the pairs that could beat it, with their states.
struct Doubts {
    states: Vec<usize>,
    pairs: Vec<u32>,
    places: Vec<u32>,
}

impl Piece {
    fn copy(&mut self, flat: &Flat, first: usize, policy: &[u32]) {
        let pairs: Vec<u32> = policy
            .iter()
            .zip(first..)
            .map(|(action, state)| flat.pairs(state).start as u32 + action)
            .collect();
        self.chain.copy(&flat.moves, &pairs);
        self.rewards.clear();
        self.rewards.extend(pairs.iter().map(|&pair| flat.rewards[pair as usize]));
    }

    /// Finds the best action of each state from `first` on, and its worth.
    fn improve(&mut self, view: &View, first: usize, worths: &mut [f64], policy: &mut [u32]) {
        let (flat, is_first) = (view.flat, self.sure_until.is_empty());
        self.changes = if is_first { policy.len() } else { 0 };
        if is_first {
            for (action, state) in policy.iter_mut().zip(first..) {
                *action = first_greatest(flat.rewards[flat.pairs(state)].iter().copied()).1;
            }
            self.copy(flat, first, policy);
            self.sure_until = vec![f64::NEG_INFINITY; policy.len()];
            if view.is_level {
                return worths
                    .iter_mut()
                    .zip(&self.rewards)
                    .for_each(|(worth, reward)| *worth = reward + view.most_ahead);
            }
        }
        for (place, (worth, reward)) in worths.iter_mut().zip(&self.rewards).enumerate() {
            *worth = reward + view.discount * self.chain.expect(place, view.values);
        }
        let (doubts, mut is_stale) = (self.doubts(view, first, worths, policy), false);
        visit_rows(&flat.moves, &doubts.pairs, |rival, row| {
            let (place, pair) = (doubts.places[rival] as usize, doubts.pairs[rival] as usize);
            let worth = flat.rewards[pair] + view.discount * expectation(row, view.values);
            self.sure_until[place] = self.sure_until[place].max(worth.min(worths[place]));
            if worth > worths[place] {
                (worths[place], self.rewards[place]) = (worth, flat.rewards[pair]);
                policy[place] = (pair - flat.pairs(first + place).start) as u32;
                self.changes += 1;
                is_stale = is_stale || !self.chain.overwrite(place, row);
            }
        });
        for place in doubts.states {
            self.sure_until[place] = view.travel + 0.999 * (worths[place] - self.sure_until[place]);
        }
        if is_stale {
            self.copy(flat, first, policy);
        }
    }

    /// Also leaves in `sure_until` the most that the doubtful states' other actions can be worth.
    fn doubts(&mut self, view: &View, first: usize, worths: &[f64], policy: &[u32]) -> Doubts {
        let flat = view.flat;
        let states: Vec<usize> =
            (0..policy.len()).filter(|&place| self.sure_until[place] <= view.travel).collect();
        let most = states.iter().map(|place| flat.pairs(first + place).len()).sum();
        let (mut pairs, mut places, mut count) = (vec![0; most], vec![0; most], 0);
        for &place in &states {
            let (own_pairs, best, mut runner_up) =
                (flat.pairs(first + place), worths[place], f64::NEG_INFINITY);
            let chosen = own_pairs.start + policy[place] as usize;
            // Without branches, which would be guessed wrong for every state.
            for (pair, reward) in own_pairs.clone().zip(&flat.rewards[own_pairs]) {
                let (ceiling, is_other) = (reward + view.most_ahead, pair != chosen);
                (pairs[count], places[count]) = (pair as u32, place as u32);
                count += usize::from(is_other & (ceiling > best));
                let beaten = ceiling + [f64::NEG_INFINITY, 0.0][usize::from(is_other & (ceiling <= best))];
                runner_up = if beaten > runner_up { beaten } else { runner_up };
            }
            self.sure_until[place] = runner_up;
        }
        pairs.truncate(count);
        Doubts { states, pairs, places }
    }
}
