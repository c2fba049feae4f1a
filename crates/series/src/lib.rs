//! Measured time series: read, clean, resample and describe.

mod error;
mod series;

pub use error::{Error, Result};
pub use series::{Series, StretchStart};
