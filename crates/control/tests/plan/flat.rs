//! The product as dense matrices, solved by brute force with no code of the solver's.

use windward_core::{Chain, FinitePlant};

/// The reward and the next-state probabilities of each state and action.
pub struct Flat(Vec<Vec<(f64, Vec<f64>)>>);

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn squared(matrix: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let square = |row: &Vec<f64>| {
        let mut sums = vec![0.0; row.len()];
        for (weight, via) in row.iter().zip(matrix).filter(|(weight, _)| **weight > 1e-150) {
            sums.iter_mut().zip(via).for_each(|(sum, entry)| *sum += weight * entry);
        }
        let total: f64 = sums.iter().sum();
        sums.iter().map(|sum| sum / total).collect()
    };
    matrix.iter().map(square).collect()
}

impl Flat {
    pub fn of(plant: &impl FinitePlant, chain: &impl Chain) -> Self {
        let (period, states, weathers) = (chain.period(), plant.states(), chain.states());
        let pair = |index: usize, action| {
            let (phase, state, weather) =
                (index / weathers / states, index / weathers % states, index % weathers);
            let (mut reward, mut row) = (0.0, vec![0.0; period * states * weathers]);
            for &(signal, weight) in chain.signal(phase, weather).atoms() {
                for outcome in plant.step(state, action, signal) {
                    reward += weight * outcome.probability * outcome.reward;
                    for (next, changing) in chain.transitions(phase, weather) {
                        row[((phase + 1) % period * states + outcome.next) * weathers + next] +=
                            weight * outcome.probability * changing;
                    }
                }
            }
            (reward, row)
        };
        let state = |index| {
            plant.actions(index / weathers % states).into_iter().map(|action| pair(index, action)).collect()
        };
        Self((0..period * states * weathers).map(state).collect())
    }

    /// A policy's discounted values, or its gains at discount 1, by repeated squaring.
    pub fn worth(&self, policy: &[u32], discount: f64) -> Vec<f64> {
        let chosen = self.0.iter().zip(policy).map(|(actions, &action)| actions[action as usize].clone());
        let (mut values, mut matrix): (Vec<f64>, Vec<Vec<f64>>) = chosen.unzip();
        if discount == 1.0 {
            matrix.iter_mut().enumerate().for_each(|(state, row)| row[state] += 1.0);
            return (0..40)
                .fold(matrix, |matrix, _| squared(&matrix))
                .iter()
                .map(|row| dot(row, &values))
                .collect();
        }
        for weight in
            (0..).map(|doublings| discount.powf(2.0_f64.powi(doublings))).take_while(|weight| *weight > 1e-18)
        {
            values =
                matrix.iter().zip(&values).map(|(row, value)| value + weight * dot(row, &values)).collect();
            matrix = squared(&matrix);
        }
        values
    }

    /// The best worth of each state over every deterministic policy.
    pub fn enumerate(&self, discount: f64) -> Vec<f64> {
        let (mut policy, mut best) = (vec![0; self.0.len()], vec![f64::MIN; self.0.len()]);
        loop {
            best.iter_mut()
                .zip(self.worth(&policy, discount))
                .for_each(|(best, worth)| *best = best.max(worth));
            let Some(state) =
                (0..policy.len()).find(|&state| policy[state] as usize + 1 < self.0[state].len())
            else {
                return best;
            };
            policy[..state].fill(0);
            policy[state] += 1;
        }
    }

    /// The worth of the policy that Howard's iteration finds. A discount near 1 stands in for 1.
    pub fn improve(&self, discount: f64) -> Vec<f64> {
        let (mut policy, near) = (vec![0; self.0.len()], discount.min(1.0 - 1e-8));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            let values = self.worth(&policy, near);
            for (actions, chosen) in self.0.iter().zip(&mut policy) {
                let worth = |action: u32| {
                    actions[action as usize].0 + near * dot(&actions[action as usize].1, &values)
                };
                for action in 0..actions.len() as u32 {
                    if worth(action) > worth(*chosen) + 1e-14 / (1.0 - near) {
                        (*chosen, changed) = (action, true);
                    }
                }
            }
        }
        self.worth(&policy, discount)
    }
}
