/// Why a wind model could not be fitted or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range.
    #[error("the {name} is {value}, but must be from {least} to {most}")]
    Setting {
        /// The setting.
        name: &'static str,
        /// Its value.
        value: usize,
        /// The least allowed.
        least: usize,
        /// The most allowed.
        most: usize,
    },
    /// There is too little to fit on.
    #[error("the record is too short: {samples} samples to fit on, but {model} needs at least {needed}")]
    TooShort {
        /// How many samples there are.
        samples: usize,
        /// How many are needed.
        needed: usize,
        /// What was to be fitted.
        model: String,
    },
    /// The chain would have more states than allowed.
    #[error(
        "order {order} is too large for memory: order {reached} already has {histories} wind histories, \
         and the limit is {limit}; use order {} or fewer bins", reached - 1
    )]
    TooManyHistories {
        /// The order asked for.
        order: usize,
        /// The first order past the limit.
        reached: usize,
        /// The histories of that order.
        histories: usize,
        /// How many are allowed.
        limit: usize,
    },
    /// The record has no likelihood under a Gaussian model.
    #[error("{model} cannot be fitted: {cause}")]
    NoLikelihood {
        /// What was to be fitted.
        model: String,
        /// Why not.
        cause: &'static str,
    },
    /// No forecast can be compared with an outcome.
    #[error("there is nothing to score: no sample of the scored part follows another without a gap")]
    NothingToScore,
    /// A value or a chain breaks a contract of `windward-core`.
    #[error(transparent)]
    Core(#[from] windward_core::Error),
}

pub(crate) fn check_setting(
    name: &'static str,
    value: usize,
    least: usize,
    most: usize,
) -> Result<(), Error> {
    if (least..=most).contains(&value) { Ok(()) } else { Err(Error::Setting { name, value, least, most }) }
}

pub(crate) fn check_finite(stretches: &[&[f64]]) -> Result<(), Error> {
    let bad = stretches.iter().copied().flatten().find(|value| !value.is_finite());
    bad.map_or(Ok(()), |&value| Err(windward_core::Error::NotFinite(value).into()))
}

/// The furthest lead, in steps, at which forecasts are fitted or scored.
pub(crate) const MAX_HORIZON: usize = 10_000;

/// Refuses a forecast that would fill the memory.
pub(crate) fn check_steps(steps: usize) -> Result<(), windward_core::Error> {
    check_setting("number of steps to forecast", steps, 0, 1_000_000).map_err(windward_core::Error::other)
}
