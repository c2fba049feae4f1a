use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::{Error, Status};

/// What a policy should maximise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Criterion {
    /// The long-run reward per step, called the gain.
    Average,
    /// The sum of rewards, each step counting this factor (from 0, below 1) of the one before.
    Discounted(f64),
}

impl Criterion {
    /// The weight of each step relative to the one before: 1 unless discounted.
    pub fn discount(self) -> f64 {
        match self {
            Self::Average => 1.0,
            Self::Discounted(discount) => discount,
        }
    }

    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Discounted(value) if !(0.0..1.0).contains(&value) => {
                Err(Error::Setting { name: "discount", value, allowed: "at least 0 and below 1" })
            }
            _ => Ok(()),
        }
    }
}

/// How to solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The fastest method that applies, with value iteration to fall back on.
    #[default]
    Auto,
    /// Relative value iteration, which converges on every model.
    ValueIteration,
    /// Newton steps on the states left after eliminating those on no cycle.
    /// Falls back on value iteration where it does not apply, or stalls.
    Newton,
}

/// A solver's state after an iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Passes over the model so far.
    pub iterations: usize,
    /// The bound on the error so far.
    pub error_bound: f64,
}

type Callback = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// Settings of a solve.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The width of the bracket at which to stop, in the unit of the answer: the gain, or the
    /// discounted value of any state. The policy then loses at most this much. Default 1e-6.
    pub tolerance: f64,
    /// The most passes over the model. Default 1,000,000.
    pub max_iterations: usize,
    /// Default [`Method::Auto`].
    pub method: Method,
    progress: Option<Arc<Callback>>,
}

impl Default for Options {
    fn default() -> Self {
        Self { tolerance: 1e-6, max_iterations: 1_000_000, method: Method::Auto, progress: None }
    }
}

impl Options {
    /// Sets [`tolerance`](Self::tolerance).
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets [`max_iterations`](Self::max_iterations).
    #[must_use]
    pub fn with_max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Sets [`method`](Self::method).
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Calls `progress` after each iteration. `Break` ends the solve with [`Status::Cancelled`].
    #[must_use]
    pub fn with_progress(
        self,
        progress: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if !(self.tolerance > 0.0 && self.tolerance.is_finite()) {
            return Err(Error::Setting { name: "tolerance", value: self.tolerance, allowed: "above 0" });
        }
        if self.max_iterations == 0 {
            return Err(Error::Setting { name: "iteration limit", value: 0.0, allowed: "at least 1" });
        }
        Ok(())
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Options")
            .field("tolerance", &self.tolerance)
            .field("max_iterations", &self.max_iterations)
            .field("method", &self.method)
            .finish_non_exhaustive()
    }
}

/// Counts iterations, reports them, and decides when any solver stops.
pub(crate) struct Monitor<'a> {
    pub options: &'a Options,
    pub iterations: usize,
    cancelled: bool,
}

impl<'a> Monitor<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, iterations: 0, cancelled: false }
    }

    /// Records an iteration whose bracket is `width` wide, `rounding` of it owed to floating point.
    pub fn record(&mut self, width: f64, rounding: f64) -> Option<Status> {
        self.iterations += 1;
        if let Some(progress) = self.options.progress.as_ref().filter(|_| !self.cancelled) {
            let state = Progress { iterations: self.iterations, error_bound: width / 2.0 };
            self.cancelled = progress(state).is_break();
        }
        if width <= self.options.tolerance {
            Some(Status::Converged)
        } else if width <= 1.5 * rounding {
            Some(Status::PrecisionLimit)
        } else if self.cancelled {
            Some(Status::Cancelled)
        } else {
            (self.iterations >= self.options.max_iterations).then_some(Status::IterationLimit)
        }
    }
}
