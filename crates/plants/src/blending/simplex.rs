//! The dual simplex method on a dense tableau, for programs of a few variables solved very often.

/// Entries are of order 1, so anything smaller is rounding.
const ROUNDING: f64 = 1e-10;
const MAX_PIVOTS: usize = 100_000;

pub(super) enum Stop {
    Infeasible,
    Stalled,
}

/// Minimises `prices · x` subject to `rows · x ≤ limits` and `x ≥ 0`, where `x` is of the order
/// of `size`. No price is negative, so `x = 0` is a dual feasible start.
pub(super) fn minimise(
    prices: &[f64],
    rows: &[Vec<f64>],
    limits: &[f64],
    size: f64,
) -> Result<Vec<f64>, Stop> {
    let (variables, width) = (prices.len(), prices.len() + rows.len() + 1);
    // Each row has its slack, and its limit last. The reduced prices are the last row.
    let mut tableau = vec![0.0; width * (rows.len() + 1)];
    for (index, line) in tableau.chunks_exact_mut(width).enumerate() {
        line[..variables].copy_from_slice(rows.get(index).map_or(prices, Vec::as_slice));
        if let Some(&limit) = limits.get(index) {
            (line[variables + index], line[width - 1]) = (1.0, limit);
        }
    }
    let mut basic: Vec<usize> = (variables..width - 1).collect();
    for _ in 0..MAX_PIVOTS {
        let value = |row: usize| tableau[row * width + width - 1];
        // The lowest-numbered variable leaves and enters, which is Bland's rule against cycling.
        let negative = (0..rows.len()).filter(|&row| value(row) < -ROUNDING * size);
        let Some(leaving) = negative.min_by_key(|&row| basic[row]) else {
            let row_of = |variable| basic.iter().position(|&basic| basic == variable);
            return Ok((0..variables)
                .map(|variable| row_of(variable).map_or(0.0, |row| value(row).max(0.0)))
                .collect());
        };
        let (line, reduced) = (&tableau[leaving * width..], &tableau[rows.len() * width..]);
        let ratio = |column: usize| reduced[column].max(0.0) / -line[column];
        let candidates = (0..width - 1).filter(|&column| line[column] < -ROUNDING);
        basic[leaving] = candidates.min_by(|&a, &b| ratio(a).total_cmp(&ratio(b))).ok_or(Stop::Infeasible)?;
        pivot(&mut tableau, width, leaving, basic[leaving]);
    }
    Err(Stop::Stalled)
}

fn pivot(tableau: &mut [f64], width: usize, row: usize, column: usize) {
    let (before, rest) = tableau.split_at_mut(row * width);
    let (line, after) = rest.split_at_mut(width);
    let divisor = line[column];
    line.iter_mut().for_each(|entry| *entry /= divisor);
    for other in before.chunks_exact_mut(width).chain(after.chunks_exact_mut(width)) {
        let factor = other[column];
        other.iter_mut().zip(&*line).for_each(|(entry, by)| *entry -= factor * by);
    }
}
