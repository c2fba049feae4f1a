use std::fmt;

use crate::Method;

/// Why a solver stopped. [`Solution::error_bound`] holds in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// The bracket is within the tolerance.
    Converged,
    /// Floating point cannot certify the tolerance for rewards of this size.
    PrecisionLimit,
    /// The iterations ran out first.
    IterationLimit,
    /// The progress callback asked to stop.
    Cancelled,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Converged => "converged",
            Self::PrecisionLimit => "not converged: the tolerance is finer than floating point can certify",
            Self::IterationLimit => "not converged: the iteration limit was reached",
            Self::Cancelled => "not converged: cancelled",
        })
    }
}

/// A policy, what it is worth, and how sure that is.
///
/// Lists are by state; for a product, see [`Product::index`](crate::Product::index).
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) status: Status,
    pub(crate) method: Method,
    pub(crate) iterations: usize,
    pub(crate) error_bound: f64,
    pub(crate) values: Vec<f64>,
    pub(crate) policy: Vec<u32>,
    /// Repeats to cover the states, so that a common gain takes one number. Empty if discounted.
    pub(crate) gains: Vec<f64>,
}

impl Solution {
    /// Why the solver stopped.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The method that gave the answer; never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.method
    }

    /// The number of passes over the model.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// A proven bound, rounding included, on the error of every gain, or of every value if
    /// discounted. It holds both for the optimum and for what [`policy`](Self::policy) earns.
    pub fn error_bound(&self) -> f64 {
        self.error_bound
    }

    /// The discounted value of each state. Under the average criterion these are relative values:
    /// only differences between states of equal gain matter, and the bound does not cover them.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The best action in each state, as its position among that state's actions.
    pub fn policy(&self) -> &[u32] {
        &self.policy
    }

    /// The long-run reward per step from a state; `None` if discounted, or past the last state.
    pub fn gain(&self, state: usize) -> Option<f64> {
        (state < self.values.len() && !self.gains.is_empty()).then(|| self.gains[state % self.gains.len()])
    }
}
