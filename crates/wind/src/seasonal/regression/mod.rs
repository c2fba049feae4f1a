//! Exact quantile regression on a design whose rows repeat.
//!
//! Only the samples near the curve decide where it lies. A few Newton steps on a smoothed loss
//! find them; the rest are summed into one sample above and one below (Portnoy and Koenker), and
//! the small linear program is solved. That loss is never above the true one, and equals it if
//! the summed samples keep their sides, which proves the answer optimal.

mod interior;
mod smooth;

use nalgebra::{DMatrix, DVector};

use super::basis::gram;

/// The samples kept near the curve at first, for each coefficient.
const KEPT_PER_TERM: usize = 60;
/// A residual this small may be on either side. Values are of order 1.
const ON_CURVE: f64 = 1e-11;

/// Values of order 1, each with one of a few distinct rows of the design.
#[derive(Clone, Copy)]
pub(super) struct Samples<'a> {
    /// Each distinct row, stored as a column. Its first term is the constant.
    pub rows: &'a DMatrix<f64>,
    pub row_of: &'a [u32],
    pub values: &'a [f64],
}

impl Samples<'_> {
    fn fitted(&self, coefficients: &DVector<f64>) -> Vec<f64> {
        let by_row = self.rows.tr_mul(coefficients);
        let by_row = by_row.as_slice();
        self.row_of.iter().map(|&row| by_row[row as usize]).collect()
    }

    fn residuals(&self, coefficients: &DVector<f64>) -> Vec<f64> {
        let mut residuals = self.fitted(coefficients);
        residuals.iter_mut().zip(self.values).for_each(|(fitted, value)| *fitted = value - *fitted);
        residuals
    }

    /// Sums the samples' weights by row, so that the design is gone through once, not once a cycle.
    fn pooled(&self, weights: impl Iterator<Item = f64>) -> DVector<f64> {
        let mut sums = vec![0.0; self.rows.ncols()];
        self.row_of.iter().zip(weights).for_each(|(&row, weight)| sums[row as usize] += weight);
        sums.into()
    }

    fn moment(&self, weights: impl Iterator<Item = f64>) -> DVector<f64> {
        self.rows * self.pooled(weights)
    }

    fn gram(&self, weights: impl Iterator<Item = f64>) -> DMatrix<f64> {
        gram(self.rows, self.pooled(weights).as_slice())
    }

    /// The coefficients with the least check loss at each level, or `None` if a solve fails.
    pub fn regress(&self, levels: &[f64]) -> Option<Vec<DVector<f64>>> {
        let centre = smooth::least_squares(self)?;
        levels.iter().map(|&level| self.regress_from(centre.clone(), level)).collect()
    }

    fn regress_from(&self, centre: DVector<f64>, level: f64) -> Option<DVector<f64>> {
        let mut wanted = KEPT_PER_TERM * self.rows.nrows();
        let mut best = smooth::approach(self, centre, level, wanted / 2);
        let mut residuals = self.residuals(&best);
        let mut kept = vec![false; self.values.len()];
        while 2 * wanted < kept.len() {
            let reach = smooth::reach(&residuals, wanted);
            kept.iter_mut().zip(&residuals).for_each(|(kept, residual)| *kept |= residual.abs() <= reach);
            wanted *= 2;
            let Some(found) = self.solve_kept(&kept, &residuals, &best, level) else { continue };
            let after = self.residuals(&found);
            let has_crossed = |&at: &usize| !kept[at] && after[at] * residuals[at].signum() < -ON_CURVE;
            let crossed: Vec<usize> = (0..kept.len()).filter(has_crossed).collect();
            if crossed.is_empty() {
                return Some(found);
            }
            if crossed.len() < wanted {
                crossed.into_iter().for_each(|at| kept[at] = true);
            }
            if check_loss(&after, level) < check_loss(&residuals, level) {
                (best, residuals) = (found, after);
            }
        }
        interior::solve(self, best, level)
    }

    /// Solves with the samples that are not kept summed into two, by the sign of their residuals.
    fn solve_kept(
        &self,
        kept: &[bool],
        residuals: &[f64],
        start: &DVector<f64>,
        level: f64,
    ) -> Option<DVector<f64>> {
        let terms = self.rows.nrows();
        let (mut rows, mut row_of, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let mut renumbered = vec![None; self.rows.ncols()];
        for at in (0..kept.len()).filter(|&at| kept[at]) {
            let row = self.row_of[at] as usize;
            row_of.push(*renumbered[row].get_or_insert_with(|| {
                rows.extend(&self.rows.column(row));
                (rows.len() / terms - 1) as u32
            }));
            values.push(self.values[at]);
        }
        for above in [false, true] {
            let members = kept
                .iter()
                .zip(residuals)
                .map(|(kept, &residual)| f64::from(!kept & ((residual > 0.0) == above)));
            row_of.push((rows.len() / terms) as u32);
            rows.extend(&self.moment(members.clone()));
            values.push(members.zip(self.values).map(|(member, value)| member * value).sum());
        }
        let rows = DMatrix::from_vec(terms, rows.len() / terms, rows);
        interior::solve(&Samples { rows: &rows, row_of: &row_of, values: &values }, start.clone(), level)
    }
}

/// The sum of `level` times each positive residual and `1 - level` times the size of each negative one.
pub(super) fn check_loss(residuals: &[f64], level: f64) -> f64 {
    residuals.iter().map(|residual| (level - 0.5) * residual + 0.5 * residual.abs()).sum()
}
