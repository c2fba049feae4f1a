//! The worth of every policy, by repeated squaring of its dense matrix. Nothing is subtracted, so
//! badly scaled chains lose no accuracy, and no code is shared with the solvers.

use windward_mdp::Criterion;

use crate::Action;

type Matrix = Vec<Vec<f64>>;

fn times(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum()).collect()
}

fn squared(matrix: &Matrix) -> Matrix {
    let row = |row: &Vec<f64>| {
        let entry = |to: usize| row.iter().zip(matrix).map(|(chance, via)| chance * via[to]).sum();
        let entries: Vec<f64> = (0..row.len()).map(entry).collect();
        let total: f64 = entries.iter().sum();
        // Flushing spares the processor subnormal numbers.
        entries.iter().map(|&entry| if entry < 1e-100 { 0.0 } else { entry / total }).collect()
    };
    matrix.iter().map(row).collect()
}

fn chain(table: &[Vec<Action>], policy: &[u32]) -> (Matrix, Vec<f64>) {
    let of_state = |(actions, &action): (&Vec<Action>, &u32)| {
        let ((reward, entries), mut row) = (&actions[action as usize], vec![0.0; table.len()]);
        entries.iter().for_each(|&(next, chance)| row[next] += chance);
        (row, *reward)
    };
    table.iter().zip(policy).map(of_state).unzip()
}

/// The long-run law from each state.
pub fn limit(table: &[Vec<Action>], policy: &[u32]) -> Matrix {
    let mut lazy = chain(table, policy).0;
    lazy.iter_mut().enumerate().for_each(|(state, row)| row[state] += 1.0);
    (0..120).fold(lazy, |matrix, _| squared(&matrix))
}

/// A policy's gains or values. A total that never settles is ±∞ by its gain, or NaN if that is 0.
pub fn worth(table: &[Vec<Action>], policy: &[u32], criterion: Criterion) -> Vec<f64> {
    let (mut power, rewards) = chain(table, policy);
    if criterion == Criterion::Average {
        return times(&limit(table, policy), &rewards);
    }
    let mut sums = rewards.clone();
    for doubling in 0..if criterion == Criterion::Total { 120 } else { 24 } {
        let (later, weight) = (times(&power, &sums), criterion.discount().powf(2_f64.powi(doubling)));
        sums.iter_mut().zip(later).for_each(|(sum, later)| *sum += weight * later);
        power = squared(&power);
    }
    if criterion == Criterion::Total {
        let limit = limit(table, policy);
        let (gains, sizes) =
            (times(&limit, &rewards), times(&limit, &rewards.iter().map(|r| r.abs()).collect::<Vec<_>>()));
        for state in (0..table.len()).filter(|&state| sizes[state] > 0.0) {
            sums[state] = if gains[state].abs() < 1e-13 * sizes[state] {
                f64::NAN
            } else {
                gains[state] * f64::INFINITY
            };
        }
    }
    sums
}

/// The best worth of each state; NaN if any policy's is.
pub fn optimum(table: &[Vec<Action>], criterion: Criterion) -> Vec<f64> {
    let mut best = vec![f64::NEG_INFINITY; table.len()];
    for mut code in 0..table.iter().map(Vec::len).product() {
        let digit = |actions: &Vec<Action>| {
            let action = code % actions.len();
            code /= actions.len();
            action as u32
        };
        let policy: Vec<u32> = table.iter().map(digit).collect();
        for (best, worth) in best.iter_mut().zip(worth(table, &policy, criterion)) {
            *best = if worth > *best || worth.is_nan() { worth } else { *best };
        }
    }
    best
}

/// The best expected sum over a horizon, by searching the whole tree.
pub fn searched(table: &[Vec<Action>], state: usize, steps: usize, discount: f64, last: &[f64]) -> f64 {
    let worth = |(reward, row): &Action| {
        let ahead =
            row.iter().map(|&(next, chance)| chance * searched(table, next, steps - 1, discount, last));
        reward + discount * ahead.sum::<f64>()
    };
    if steps == 0 { last[state] } else { table[state].iter().map(worth).fold(f64::MIN, f64::max) }
}
