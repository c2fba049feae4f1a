use nalgebra::{DMatrix, DVector};

/// Relative to each term's own size, so that nearly equal terms share their weight.
const RIDGE: f64 = 1e-4;

/// Weighted least squares, accumulated one sample at a time.
pub(super) struct Regression<const N: usize> {
    products: [[f64; N]; N],
    targets: [f64; N],
}

impl<const N: usize> Regression<N> {
    pub fn new() -> Self {
        Self { products: [[0.0; N]; N], targets: [0.0; N] }
    }

    pub fn add(&mut self, terms: [f64; N], target: f64, weight: f64) {
        for ((products, sum), term) in self.products.iter_mut().zip(&mut self.targets).zip(terms) {
            products.iter_mut().zip(terms).for_each(|(product, other)| *product += weight * term * other);
            *sum += weight * term * target;
        }
    }

    /// The coefficients of the first `used` terms; the others, and any that is always 0, get 0.
    /// `None` if the sums overflowed.
    pub fn solve(&self, used: usize) -> Option<[f64; N]> {
        let entry = |row: usize, column: usize| match self.products[row][column] {
            product if row != column => product,
            0.0 => 1.0,
            product => product * (1.0 + RIDGE),
        };
        let solution = DMatrix::from_fn(used, used, entry)
            .cholesky()?
            .solve(&DVector::from_row_slice(&self.targets[..used]));
        let coefficients = std::array::from_fn(|term| solution.get(term).copied().unwrap_or(0.0));
        solution.iter().all(|coefficient| coefficient.is_finite()).then_some(coefficients)
    }
}
