//! Seasonal models of a record (Khojaste, Pritchard and Zakeri).

mod figures;
mod fit;
mod fit_report;

pub use fit::{Fit, FitOptions, Harmonics, fit};

use windward_series::{Quantity, ReadOptions};

/// Options for reading a column that is not wind speed, so that no number counts as missing.
pub fn any_quantity() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.quantity = Quantity::Other;
    options
}
