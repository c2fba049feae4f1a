//! Where a policy spends its time, and what that proves of the linear program.

use crate::Status;
use crate::flat::Flat;
use crate::linear::{Factors, Gmres};

/// A chance of ending each step that is far too small to matter, but makes visits finite.
const LEAK: f64 = 1e-100;
const BALANCED: f64 = 1e-12;
const DIRECTIONS: usize = 60;
const MAX_CYCLES: usize = 300;

/// The long-run share of time that a policy spends in each state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationaryLaw {
    /// By state. In a periodic model the shares of each phase sum to 1.
    pub shares: Vec<f64>,
    /// The probability that one more cycle would move, summed over the states of phase 0.
    pub imbalance: f64,
    /// [`Status::Converged`] if the imbalance is at most 2e-12, or what rounding loses in a long cycle.
    pub status: Status,
}

/// A primal and a dual point of the average-reward [`LinearProgram`](crate::LinearProgram), found
/// without solving it. Objectives are for a whole cycle, and the optimum lies between them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Duality {
    /// The objective of the occupation measure, which is feasible up to its imbalance.
    pub primal: f64,
    /// The objective of a dual point that is feasible, rounding included. No policy does better.
    pub dual: f64,
    /// The occupation measure: each state's share falls on the policy's action, and none on the others.
    pub occupation: StationaryLaw,
}

impl Duality {
    /// The distance between the two objectives, as a share of the larger.
    pub fn relative_gap(&self) -> f64 {
        (self.dual - self.primal).abs() / self.dual.abs().max(self.primal.abs()).max(f64::MIN_POSITIVE)
    }
}

impl StationaryLaw {
    /// The long-run law of a model with one action in each state, from the law `start` on phase 0.
    pub(crate) fn of(chain: &Flat, start: &[f64]) -> Self {
        // Each phase loses a little probability to rounding, which no correction can restore.
        let additions = (chain.period - 1) * chain.moves.longest_row();
        let balanced = BALANCED.max(4.0 * additions as f64 * f64::EPSILON);
        let mut cycle = Cycle { chain, shares: vec![0.0; chain.len()] };
        let mut opening = eliminated(chain, start).unwrap_or_else(|| start.to_vec());
        let mut moved = vec![0.0; opening.len()];
        let mut imbalance = cycle.imbalance(&opening, &mut moved);
        for _ in 0..MAX_CYCLES {
            if imbalance <= balanced {
                break;
            }
            // Corrections are sums of imbalances, so each recurrent class keeps the weight that is its due.
            let enough = 0.1 * balanced / (opening.len() as f64).sqrt();
            let mut gmres = Gmres::new(moved.clone(), enough);
            gmres.cycle(DIRECTIONS, |input, output| _ = cycle.imbalance(input, output));
            opening.iter_mut().zip(gmres.solution).for_each(|(share, excess)| *share -= excess);
            imbalance = cycle.imbalance(&opening, &mut moved);
        }
        opening.iter_mut().for_each(|share| *share = share.max(0.0));
        let imbalance = cycle.imbalance(&normalised(opening), &mut moved);
        let status = if imbalance <= 2.0 * balanced { Status::Converged } else { Status::IterationLimit };
        Self { shares: cycle.shares, imbalance, status }
    }
}

fn normalised(mut weights: Vec<f64>) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    weights
}

/// The law on phase 0 by elimination, which is accurate in every share, if that is cheap.
fn eliminated(chain: &Flat, start: &[f64]) -> Option<Vec<f64>> {
    // A long cycle forgets its start in a few turns.
    if chain.period > 1 && chain.len() > 2000 {
        return None;
    }
    let budget = 50 * chain.moves.nonzeros() + 20_000_000;
    let factors = Factors::new(&chain.moves, 1.0, vec![LEAK; chain.len()], budget)?;
    let mut visits = start.to_vec();
    visits.resize(chain.len(), 0.0);
    factors.solve_transposed(&mut visits);
    visits.truncate(start.len());
    Some(normalised(visits))
}

struct Cycle<'a> {
    chain: &'a Flat,
    shares: Vec<f64>,
}

impl Cycle<'_> {
    /// Carries `opening` through every phase. Writes what each state has lost on its return to
    /// phase 0, and returns the sum of their magnitudes.
    fn imbalance(&mut self, opening: &[f64], lost: &mut [f64]) -> f64 {
        self.shares.fill(0.0);
        self.shares[..opening.len()].copy_from_slice(opening);
        lost.copy_from_slice(opening);
        for state in 0..self.shares.len() {
            let share = self.shares[state];
            for (next, probability) in self.chain.moves.entries(state) {
                match lost.get_mut(next) {
                    Some(lost) => *lost -= share * probability,
                    None => self.shares[next] += share * probability,
                }
            }
        }
        lost.iter().map(|lost| lost.abs()).sum()
    }
}
