//! Small random models of the kinds that break solvers.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::{Table, go};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Sparse,
    Periodic,
    Multichain,
    Tied,
    BadlyScaled,
}

pub const KINDS: [Kind; 5] = [Kind::Sparse, Kind::Periodic, Kind::Multichain, Kind::Tied, Kind::BadlyScaled];

pub fn rng(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

pub fn normalised(row: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
    let total: f64 = row.iter().map(|entry| entry.1).sum();
    row.into_iter().map(|(next, weight)| (next, weight / total)).collect()
}

pub fn table(kind: Kind, seed: u64) -> Table {
    let rng = &mut rng(seed);
    let period = rng.random_range(2..=3);
    let states = if kind == Kind::Periodic { 2 * period } else { rng.random_range(1..=5) };
    let outcome = |rng: &mut Xoshiro256PlusPlus, state: usize| match kind {
        Kind::Sparse => (rng.random_range(0..states), rng.random_range(0.1..1.0)),
        Kind::Periodic => {
            ((state + 1) % period + period * rng.random_range(0..2), rng.random_range(0.1..1.0))
        }
        Kind::Multichain => (rng.random_range(0..=state | 1).min(states - 1), rng.random_range(0.1..1.0)),
        Kind::Tied => (rng.random_range(0..states), 1.0),
        Kind::BadlyScaled => (rng.random_range(0..states), 10_f64.powi(-rng.random_range(0..7))),
    };
    let action = |rng: &mut Xoshiro256PlusPlus, state: usize| {
        let reward: f64 = rng.random_range(-1.0..1.0);
        let reward = match kind {
            Kind::Tied => reward.round(),
            Kind::BadlyScaled => reward * 10_f64.powi(rng.random_range(-6..7)),
            _ => reward,
        };
        (reward, normalised((0..rng.random_range(1..=3)).map(|_| outcome(rng, state)).collect()))
    };
    (0..states).map(|state| (0..rng.random_range(1..=3)).map(|_| action(rng, state)).collect()).collect()
}

/// The same with state 0 terminal and most rewards made costs, so that most totals are finite.
pub fn ending_table(kind: Kind, seed: u64) -> Table {
    let (mut table, rng) = (table(kind, seed), &mut rng(!seed));
    table.iter_mut().flatten().filter(|_| rng.random_bool(0.7)).for_each(|action| action.0 = -action.0.abs());
    table[0] = vec![go(0.0, 0)];
    table
}

/// Every action leads to `successors` states drawn at random.
pub fn garnet(states: usize, actions: usize, successors: usize, seed: u64) -> Table {
    let rng = &mut rng(seed);
    let mut action = || {
        let row =
            (0..successors).map(|_| (rng.random_range(0..states), rng.random_range(0.1..1.0))).collect();
        (rng.random(), normalised(row))
    };
    (0..states).map(|_| (0..actions).map(|_| action()).collect()).collect()
}
