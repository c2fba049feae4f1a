//! Standard test models for flat solvers.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use windward::mdp::{Error, Goal, Mdp};

/// A Garnet model: ten actions in each state, each with a random reward and ten random next states.
pub fn garnet(states: usize) -> Result<Mdp, Error> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    Mdp::from_fn(Goal::Maximise, states, |_, choices| {
        for action in 0..10 {
            let row: [(usize, f64); 10] =
                std::array::from_fn(|_| (rng.random_range(0..states), rng.sample(Exp1)));
            let total: f64 = row.iter().map(|entry| entry.1).sum();
            choices.add(action, rng.random(), row.map(|(next, weight)| (next, weight / total)));
        }
    })
}

/// A forest that ages, burns down one year in ten, and may be cut.
pub fn forest(ages: usize) -> Result<Mdp, Error> {
    Mdp::from_fn(Goal::Maximise, ages, |age, choices| {
        let (waiting, cutting) = if age + 1 == ages { (4.0, 2.0) } else { (0.0, f64::from(age > 0)) };
        choices.add(0, waiting, [(0, 0.1), ((age + 1).min(ages - 1), 0.9)]);
        choices.add(1, cutting, [(0, 1.0)]);
    })
}

/// The shortest way to a corner of a square grid, where one step in five slips sideways.
pub fn slippery_grid(side: usize) -> Result<Mdp, Error> {
    Mdp::from_fn(Goal::Minimise, side * side, |state, choices| {
        if state == 0 {
            return choices.terminal(0.0);
        }
        let (row, column) = (state / side, state % side);
        let neighbours =
            [(row + 1, column), (row, column + 1), (row.max(1) - 1, column), (row, column.max(1) - 1)]
                .map(|(row, column)| row.min(side - 1) * side + column.min(side - 1));
        for way in 0..4 {
            let outcomes =
                [(0, 0.8), (1, 0.1), (3, 0.1)].map(|(turn, chance)| (neighbours[(way + turn) % 4], chance));
            choices.add(way, 1.0, outcomes);
        }
    })
}
