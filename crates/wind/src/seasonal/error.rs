use super::Period;

/// Why a seasonal model could not be fitted or loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SeasonalError {
    /// The periods do not make a cycle at the record's step.
    #[error("{0}")]
    Cycle(String),
    /// The quantile levels do not rise from above 0 to below 1.
    #[error("the quantiles {levels:?} {fault}")]
    Levels {
        /// The levels as given.
        levels: Vec<f64>,
        /// What is wrong with them.
        fault: String,
    },
    /// The harmonics do not suit the cycle.
    #[error("the harmonics {harmonics:?} do not suit the cycle: {fault}")]
    Harmonics {
        /// The number asked for in each period.
        harmonics: Vec<usize>,
        /// What is wrong with them.
        fault: String,
    },
    /// The record is too short to tell the coefficients.
    #[error(
        "too few cycles for the harmonics asked: the record has {samples} samples ({cycles:.2} cycles), but \
         {purpose} needs {needed}; use a longer record or fewer harmonics"
    )]
    TooFewCycles {
        /// How many samples there are.
        samples: usize,
        /// How many cycles they would fill.
        cycles: f64,
        /// What needs more.
        purpose: String,
        /// How many samples it needs.
        needed: usize,
    },
    /// Part of a period is never seen, so a curve there would be a guess.
    #[error(
        "too few cycles for the harmonics asked: the record has no sample in {unseen} consecutive steps of the \
         {steps} in the period `{period}`, and {harmonics} harmonics can bridge only {bridged}"
    )]
    Uncovered {
        /// The period.
        period: Period,
        /// Its length in steps.
        steps: usize,
        /// The longest run of steps without a sample.
        unseen: usize,
        /// The harmonics asked for in it.
        harmonics: usize,
        /// The longest run accepted.
        bridged: usize,
    },
    /// Every value is the same.
    #[error("the series is constant at {0}, so it has no quantiles to tell apart")]
    Constant(f64),
    /// The model would be past a limit on size.
    #[error("the model is too large: {size} {what}, and the limit is {limit}; {advice}")]
    TooLarge {
        /// What is counted.
        what: &'static str,
        /// How many there would be.
        size: usize,
        /// The most accepted.
        limit: usize,
        /// How to get under the limit.
        advice: &'static str,
    },
    /// [`Tails::Ratio`](super::Tails::Ratio) was asked for, but a curve is not positive.
    #[error("the outer states cannot be scaled by ratio, because the lowest curve falls to {0}")]
    NotPositive(f64),
    /// An iterative fit stopped short of its tolerance.
    #[error("the {0} did not converge")]
    NotConverged(&'static str),
    /// The file is not a saved model that this release reads.
    #[error(transparent)]
    Saved(#[from] windward_core::saved::Error),
    /// The samples do not make a series.
    #[error(transparent)]
    Series(#[from] windward_series::Error),
    /// The values do not make a distribution.
    #[error(transparent)]
    Core(#[from] windward_core::Error),
}

pub(super) fn check_size(
    what: &'static str,
    size: usize,
    limit: usize,
    advice: &'static str,
) -> Result<(), SeasonalError> {
    if size > limit { Err(SeasonalError::TooLarge { what, size, limit, advice }) } else { Ok(()) }
}
