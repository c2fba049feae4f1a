//! Random small plants and chains: sparse, so that many are periodic or reducible.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use windward_core::{Chain, Distribution, FinitePlant, Outcome};

const SIGNALS: usize = 3;

fn row(rng: &mut Rng, states: usize, most: usize) -> Vec<(usize, f64)> {
    let weights: Vec<f64> = (0..rng.random_range(1..=most)).map(|_| rng.random_range(0.2..1.0)).collect();
    weights.iter().map(|weight| (rng.random_range(0..states), weight / weights.iter().sum::<f64>())).collect()
}

/// Outcomes by state, action and signal.
#[derive(Debug)]
pub struct RandomPlant(Vec<Vec<[Vec<Outcome>; SIGNALS]>>);

impl RandomPlant {
    pub fn new(rng: &mut Rng, states: usize, most_actions: usize) -> Self {
        let (most_outcomes, follows_signal) = (rng.random_range(1..=2), rng.random_bool(0.3));
        let (has_timer, has_ties) = (rng.random_bool(0.5), rng.random_bool(0.2));
        let action = |rng: &mut Rng, state: usize, action: usize| {
            let common = match action {
                0 if has_timer && state + 1 < states => vec![(state + 1, 1.0)],
                _ => row(rng, states, most_outcomes),
            };
            std::array::from_fn(|_| {
                let moves = if follows_signal { row(rng, states, most_outcomes) } else { common.clone() };
                let reward: f64 = rng.random_range(-1.0..1.0);
                let reward = if has_ties { reward.round() } else { reward };
                moves.iter().map(|&(next, probability)| Outcome { next, reward, probability }).collect()
            })
        };
        let state =
            |state| (0..rng.random_range(1..=most_actions)).map(|index| action(rng, state, index)).collect();
        Self((0..states).map(state).collect())
    }
}

impl FinitePlant for RandomPlant {
    type Action = usize;

    fn states(&self) -> usize {
        self.0.len()
    }

    fn actions(&self, state: usize) -> impl IntoIterator<Item = usize> {
        0..self.0[state].len()
    }

    fn step(&self, state: usize, action: usize, signal: f64) -> impl IntoIterator<Item = Outcome> {
        self.0[state][action][signal as usize].iter().copied()
    }
}

type ChainState = (Vec<(usize, f64)>, Distribution);

/// Transitions and signals by phase and state.
#[derive(Debug)]
pub struct RandomChain {
    phases: Vec<Vec<ChainState>>,
    false_law: Option<Vec<f64>>,
}

impl RandomChain {
    pub fn new(rng: &mut Rng, states: usize, period: usize) -> Self {
        let most = rng.random_range(1..=4);
        let mut state = || {
            let signal = row(rng, SIGNALS, 2).into_iter().map(|(value, weight)| (value as f64, weight));
            (row(rng, states, most), Distribution::weighted(signal).unwrap())
        };
        let phases = (0..period).map(|_| (0..states).map(|_| state()).collect()).collect();
        Self { phases, false_law: rng.random_bool(0.3).then(|| vec![1.0 / states as f64; states]) }
    }
}

impl Chain for RandomChain {
    type Memory = ();

    fn states(&self) -> usize {
        self.phases[0].len()
    }

    fn period(&self) -> usize {
        self.phases.len()
    }

    fn transitions(&self, phase: usize, state: usize) -> impl IntoIterator<Item = (usize, f64)> {
        self.phases[phase][state].0.iter().copied()
    }

    fn signal(&self, phase: usize, state: usize) -> Distribution {
        self.phases[phase][state].1.clone()
    }

    fn track(&self, (): &mut (), _: usize, _: f64) -> usize {
        0
    }

    fn known_stationary_law(&self) -> Option<Vec<f64>> {
        self.false_law.clone()
    }
}
