//! What can be wrong with a record.

/// The result of reading or reshaping a record.
pub type Result<T> = std::result::Result<T, Error>;

/// Bad input, with its cause and place.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    #[error("the step must be a positive number of seconds, not {step_s}")]
    BadStep { step_s: f64 },
    #[error("sample {index} is {value}, but a series holds only finite numbers")]
    NotFinite { index: usize, value: f64 },
    #[error("stretches must begin at sample 0 and follow each other in index and in time")]
    BadStretches,
    #[error("a share of a record must be between 0 and 1, not {share}")]
    BadShare { share: f64 },
}

pub(crate) fn check_step(step_s: f64) -> Result<()> {
    if step_s.is_finite() && step_s > 0.0 { Ok(()) } else { Err(Error::BadStep { step_s }) }
}
