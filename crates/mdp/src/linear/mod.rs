//! The two linear solvers behind evaluating a policy: one direct, one iterative.

mod elimination;
mod gmres;

pub(crate) use elimination::Factors;
pub(crate) use gmres::{Gmres, add, dot};
